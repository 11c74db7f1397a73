"""The cells of an xlsx workbook, as its sheet shows them."""

import io
import re
import warnings
import zipfile
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl

from analysis.errors import InputError, choice
from analysis.files.tables.numerals import Percentage, looks_numeric
from analysis.files.tables.table import HEAD_ROWS, Column, Table, check_size
from analysis.reports.wording import listing, quoted

MAX_UNZIPPED_BYTES = 100_000_000


def from_workbook(raw: bytes, path: Path, sheet: str | int | None) -> Table:
    """Every row of one sheet: the one named, or the only one with a table of numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles and extensions it drops
            return _read(raw, path, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged part can fail anywhere in zipfile, XML or openpyxl
        raise InputError(
            f"{path} is a damaged workbook ({type(error).__name__}). Open it in a spreadsheet and "
            f"save it again, as xlsx or CSV."
        ) from None


def _check_archive(raw: bytes, path: Path) -> None:
    parts = {part.filename: part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()}
    if sum(parts.values()) > MAX_UNZIPPED_BYTES:
        raise InputError(
            f"{path} is over the limit of {MAX_UNZIPPED_BYTES:,} bytes when unzipped. Save the "
            f"sheet with the readings as CSV."
        )
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in parts):
        kind = "an OpenDocument file (ods)" if "content.xml" in parts else "not an xlsx workbook"
        raise InputError(f"{path} is {kind}. Save the readings as CSV or xlsx.")


def _read(raw: bytes, path: Path, wanted: str | int | None) -> Table:
    _check_archive(raw, path)
    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    for each in book.worksheets:
        each.reset_dimensions()  # the stated size is often wrong
    sheet = _choose(book.worksheets, path, wanted)
    where = f"{path}, sheet {quoted(sheet.title)}"
    rows, numbers, width, valueless = [], [], 0, set()
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = [_shown(cell) for cell in cells]
        valueless |= {
            c.coordinate
            for c in cells
            if c.value is None and hasattr(c, "coordinate") and c.data_type != "str"
        }
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
            width = max(width, len(row))
            check_size(where, len(rows), width)
    if valueless:
        _refuse_uncomputed(raw, sheet.title, where, valueless)
    columns = [Column.of(np.array(cells, object)) for cells in zip_longest(*rows, fillvalue="")]
    others = [quoted(other.title) for other in book.worksheets if other is not sheet]
    note = f"Read {where}" + (f", and not {listing(others)}." if others else ".")
    return Table(where, np.array(numbers, int), columns, notes=[note])


def _choose(sheets: list[Any], path: Path, wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        positions = {str(number): title for number, title in enumerate(titles, 1)}
        title = str(wanted) if str(wanted) in titles else positions.get(str(wanted), wanted)
        return sheets[titles.index(choice("sheet", title, titles))]

    def holds_numbers(sheet: Any) -> bool:
        rows = islice(sheet.iter_rows(values_only=True), HEAD_ROWS)
        return sum(sum(map(looks_numeric, row)) > 1 for row in rows) > 1

    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    found = [sheet for sheet in visible if holds_numbers(sheet)] or visible[:1]
    if len(found) > 1:
        raise InputError(
            f"{path} has tables on the sheets {listing([quoted(s.title) for s in found])}. Choose "
            f"one with --sheet / sheet=, or put all the readings on one sheet."
        )
    return found[0]


def _shown(cell: Any) -> Any:
    value = cell.value
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).upper()
    if isinstance(value, int | float) and (style := cell.number_format) != "General":
        if "%" in re.sub(r'"[^"]*"|\\.', "", style):
            return Percentage(float(f"{100 * value:.15g}"))
        if re.fullmatch("00+", style) and value == int(value):
            return f"{int(value):0{len(style)}d}"  # a name such as 007
    return value


def _refuse_uncomputed(raw: bytes, title: str, where: str, valueless: set[str]) -> None:
    """A formula that no spreadsheet has worked out would pass for a missing reading."""
    sheet = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, keep_links=False)[title]
    sheet.reset_dimensions()
    for cells in sheet.iter_rows():
        for cell in cells:
            if cell.data_type == "f" and cell.coordinate in valueless:
                raise InputError(
                    f"{where}, row {cell.row}: cell {cell.coordinate} has a formula but no result. "
                    f"Open the workbook in a spreadsheet and save it, so that results are stored."
                )
