"""The cells of an xlsx, xls or ods workbook, as its sheet shows them."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from analysis.errors import InputError, choice
from analysis.files.tables import markup
from analysis.files.tables.markup import Markup
from analysis.files.tables.numerals import is_number, looks_numeric
from analysis.files.tables.table import (
    HEAD_ROWS,
    MAX_CELLS,
    RECALCULATE,
    Column,
    Table,
    Uncalculated,
    check_size,
    column_letters,
)
from analysis.reports.numbers import counted
from analysis.reports.wording import listing, quoted, rows_named

MAX_UNZIPPED_BYTES = 100_000_000

_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")


def from_workbook(raw: bytes, path: Path, sheet: str | int | None) -> Table:
    """Every row of one sheet: the one named, or the only one with a table of numbers."""
    try:
        return _read(raw, path, sheet)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage can fail anywhere, and calamine's panic is no Exception
        if isinstance(error, PasswordError) or "is encrypted" in str(error):
            raise InputError(
                f"{path} is a workbook with a password. Open it in a spreadsheet and save it "
                f"without one, or as CSV."
            ) from None
        raise InputError(
            f"{path} is a damaged workbook ({type(error).__name__}), or not a workbook. Open it in "
            f"a spreadsheet and save it again, as xlsx or CSV."
        ) from None


def _markups(raw: bytes, path: Path) -> Callable[[str], Markup]:
    """Each sheet's markup by its title, once the file is known to be a workbook within the limits."""
    if not raw.startswith(b"PK"):
        if _ENCRYPTED_XLSX in raw:
            raise PasswordError
        return markup.of_xls(raw).__getitem__
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNZIPPED_BYTES:
        raise InputError(
            f"{path} is over the limit of {MAX_UNZIPPED_BYTES:,} bytes when unzipped. Save the "
            f"sheet with the readings as CSV."
        )
    parts = archive.namelist()
    if main := [name for name in parts if re.fullmatch(r"xl/workbook\d*\.xml", name)]:
        return cache(partial(markup.of_xlsx, archive, main[0]))
    if "META-INF/manifest.xml" in parts and b"encryption-data" in archive.read(
        "META-INF/manifest.xml"
    ):
        raise PasswordError
    if "mimetype" in parts and b"opendocument.spreadsheet" in archive.read("mimetype"):
        return markup.of_ods(archive, partial(_check_extent, str(path))).__getitem__
    raise InputError(
        f"{path} is not an xlsx, xls or ods workbook. Save the readings as CSV or xlsx."
    )


def _check_extent(where: str, sheet: Markup) -> None:
    """calamine sets aside room for every cell up to the last one, however few are filled."""
    if sheet.height * sheet.width > MAX_CELLS:
        raise InputError(
            f"{where} reaches to row {sheet.height:,} and column {column_letters(sheet.width - 1)}, "
            f"which is over the limit of {MAX_CELLS:,} cells. Delete any stray cells there, or save "
            f"the readings alone as CSV."
        )


def _read(raw: bytes, path: Path, wanted: str | int | None) -> Table:
    markup_of = _markups(raw, path)
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))

    @cache
    def cells_of(title: str) -> np.ndarray:
        where, sheet = f"{path}, sheet {quoted(title)}", markup_of(title)
        _check_extent(where, sheet)
        check_size(where, sheet.height, sheet.width)
        values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return _shown(values, sheet, where)

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    titles = [each.name for each in sheets]
    visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible] or titles
    title = _find(visible, path, cells_of) if wanted is None else _named(titles, wanted)
    where, cells = f"{path}, sheet {quoted(title)}", cells_of(title)
    filled = cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    width = np.flatnonzero(filled.any(axis=0)).max(initial=-1) + 1
    others = [quoted(other) for other in titles if other != title]
    note = f"Read {where}" + (f", and not {listing(others)}." if others else ".")
    columns = [Column.of(column) for column in cells[rows, :width].T]
    warnings = _hidden(markup_of(title), filled) | _zeros(markup_of(title), cells)
    return Table(where, rows + 1, columns, notes=[note], warnings=warnings)


def _shown(values: list[list[Any]], sheet: Markup, where: str) -> np.ndarray:
    height, width = len(values), max(map(len, values), default=0)
    cells = np.full((max(height, sheet.height), max(width, sheet.width)), "", object)
    for row, found in enumerate(values):
        cells[row, : len(found)] = [
            str(cell).upper() if type(cell) is bool else cell for cell in found
        ]
    for place, shown in sheet.shown.items():
        cells[place] = shown
    for row, column in sheet.uncalculated:
        cells[row, column] = Uncalculated(
            f"{where}, row {row + 1}: cell {column_letters(column)}{row + 1}"
        )
    return cells


def _named(titles: list[str], wanted: str | int) -> str:
    positions = {str(number): title for number, title in enumerate(titles, 1)}
    title = str(wanted) if str(wanted) in titles else positions.get(str(wanted), wanted)
    return choice("sheet", title, titles)


def _find(titles: list[str], path: Path, cells_of: Callable[[str], np.ndarray]) -> str:
    def holds_numbers(title: str) -> bool:
        return sum(sum(map(looks_numeric, row)) > 1 for row in cells_of(title)[:HEAD_ROWS]) > 1

    found = list(filter(holds_numbers, titles)) if len(titles) > 1 else titles
    if len(found) > 1:
        raise InputError(
            f"{path} has tables on the sheets {listing([quoted(title) for title in found])}. Choose "
            f"one with --sheet / sheet=, or put all the readings on one sheet."
        )
    return (found or titles)[0]


def _hidden(sheet: Markup, filled: np.ndarray) -> dict[str, str]:
    """A warning of the rows and columns that hold something and cannot be seen."""

    def among(spans: list[range], across: int) -> np.ndarray:
        used = np.asarray(filled.any(axis=across))
        hidden = np.zeros(used.size, bool)
        for span in spans:
            hidden[span.start : span.stop] = True
        return np.flatnonzero(hidden & used)

    found = []
    if (rows := among(sheet.hidden_rows, across=1)).size:
        found.append(f"{counted(rows.size, 'hidden or filtered row')} ({rows_named(rows + 1)})")
    if (columns := among(sheet.hidden_columns, across=0)).size:
        letters = listing([column_letters(column) for column in columns])
        found.append(f"{counted(columns.size, 'hidden column')} ({letters})")
    if not found:
        return {}
    return {
        "hidden_cells": f"The sheet has {listing(found)}. Hidden cells are read like the others. "
        f"Delete what should be left out, and unhide the rest."
    }


def _zeros(sheet: Markup, cells: np.ndarray) -> dict[str, str]:
    """LibreOffice saves a program's placeholders as results, unless it is told to recalculate."""
    for column, rows in sheet.placeholders().items():
        above = cells[: rows[0], column]
        if 1 in np.diff(rows) and any(is_number(cell) and cell != 0 for cell in above):
            return {
                "zero_formulas": f"Every formula in column {column_letters(column)} gives 0, unlike "
                f"the numbers above ({rows_named(np.add(rows, 1))}). They may never have been "
                f"calculated. {RECALCULATE}"
            }
    return {}
