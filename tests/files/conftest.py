"""Saving small tables to read."""

import openpyxl
import pytest

from analysis import read


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, and read it."""

    def run(content, **options):
        path = tmp_path / "readings.csv"
        raw = content if isinstance(content, bytes) else content.encode()
        path.write_bytes(raw)
        readings = read(path, **options)
        assert path.read_bytes() == raw
        return readings

    return run


@pytest.fixture
def workbook(tmp_path):
    """Save sheets of rows as a workbook, with number `formats` for some columns of each."""

    def make(formats=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for letter, style in (formats or {}).items():
                for cell in sheet[letter]:
                    cell.number_format = style
        book.save(tmp_path / "readings.xlsx")
        return tmp_path / "readings.xlsx"

    return make
