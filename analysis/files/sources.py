"""From a path or a DataFrame to a table of cells, whatever the file's name says it is."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.numerals import looks_numeric
from analysis.files.table import HEAD_ROWS, Column, Table, as_text, check_size
from analysis.files.text import decode_any

MAX_BYTES = 500_000_000

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAVE = "Save the readings as CSV or xlsx."
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (xls), or one with a password",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf": "a compressed archive",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format": "a database",
}
_OTHER_TEXT = {
    r"(?i)<(\?xml|!doctype|html|table)": "HTML or XML",
    r'\{\s*"|\[\s*[\[{]': "JSON",
    r"\{\\rtf": "rich text",
}


def from_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame's cells. Its rows are counted from 0, and a named index counts as columns."""
    check_size("The DataFrame", *frame.shape)
    if frame.columns.nlevels > 1:
        raise InputError("The DataFrame has several levels of headers. Give each column one name.")
    if frame.index.dtype.kind in "Mm" and frame.index.name is None:
        frame = frame.rename_axis("time")
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    try:
        columns = [Column.of(cells) for _, cells in frame.items()]
    except TypeError:
        raise InputError("The DataFrame has lists for cells. Give one row a reading.") from None
    headers = [as_text(name).strip() for name in frame.columns]
    return Table("The DataFrame", np.arange(len(frame)), columns, headers)


def from_file(path: Path, sheet: str | int | None, encoding: str | None) -> Table:
    """Every row of a file, title and header included."""
    raw = _read_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        from analysis.files.workbooks import from_workbook  # openpyxl is slow to import

        return from_workbook(raw, path, sheet)
    _refuse_formats(path, [kind for mark, kind in _OTHER_FORMATS.items() if re.match(mark, raw)])
    if sheet is not None:
        raise InputError(f"{path} is not a workbook and has no sheets. Leave out --sheet / sheet=.")
    text, guessed = decode_any(raw, path, encoding)
    del raw
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        _refuse_formats(path, ["binary data"])
    opening = text[:1000].lstrip()
    _refuse_formats(path, [kind for mark, kind in _OTHER_TEXT.items() if re.match(mark, opening)])
    table = _from_text(re.sub(r"\r+\n?", "\n", text) if "\r" in text else text, str(path))
    if guessed:
        table.notes.append(
            f"The file is not Unicode, so its encoding was guessed to be {guessed}. If names look "
            f"wrong, give --encoding / encoding=."
        )
    return table


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:  # a pipe has no size, so the reading is bounded too
                raw = b"".join(islice(iter(lambda: file.read(2**20), b""), MAX_BYTES // 2**20 + 1))
            if len(raw) <= MAX_BYTES:
                return raw
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {path}: {reason}. Check the path.") from None
    raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Keep fewer readings.")


def _refuse_formats(path: Path, kinds: list[str]) -> None:
    if kinds:
        raise InputError(f"{path} is not a table that can be read: it is {kinds[0]}. {_SAVE}")


def _head(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text[:2_000_000])
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), HEAD_ROWS))


def _separator(text: str) -> str:
    """The separator that cuts the first rows into the most numbers."""
    if declared := re.match(r'"?sep=([\t;|,])', text):
        return declared[1]

    def score(separator: str) -> tuple[bool, int, bool]:
        rows = [row for row in _head(text, separator) if len(row) > 1]
        numbers = [sum(map(looks_numeric, row[:50])) for row in rows]
        return max(numbers, default=0) > 1, sum(numbers), bool(rows)

    scores = {separator: score(separator) for separator in _SEPARATORS if separator != " "}
    best = max(scores, key=scores.__getitem__)
    return " " if not scores[best][1] and score(" ")[0] else best


def _from_text(text: str, where: str) -> Table:
    if not text or text.isspace():
        raise InputError(f"{where} is empty. Give a table with a header and one row a reading.")
    lines = text.count("\n") + (not text.endswith("\n"))
    check_size(where, lines, 1)
    try:
        separator = _separator(text)
        width = max(1, *map(len, _head(text, separator)))
    except csv.Error:
        raise InputError(
            f"{where} has a cell too long to be a reading. Look for a quotation mark that is never "
            f"closed. {_SAVE}"
        ) from None
    cells = _parse(text, where, separator, width, lines)
    columns = [Column.of(cells.pop(name).to_numpy()) for name in list(cells)]
    table = Table(where, np.arange(len(cells)) + 1, columns, separator=separator)
    if len(cells) < lines:
        _refuse_swallowed_rows(replace(table, headers=[""] * len(columns)), separator, width)
    table.notes.append(f"Read {where} as text separated by {_SEPARATORS[separator]}.")
    return table


def _parse(text: str, where: str, separator: str, width: int, lines: int) -> pd.DataFrame:
    for _ in range(5):  # a row further down may be wider than the first ones
        check_size(where, lines, width)
        try:
            # The added first line fixes the width, whatever the file's own first line holds.
            return pd.read_csv(
                io.BytesIO(separator.join("x" * width).encode() + b"\n" + text.encode()),
                sep=separator,
                header=None,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            ).iloc[1:]
        except pd.errors.ParserError as error:
            if wider := re.search(r"line (\d+), saw (\d+)", str(error)):
                width = int(wider[2])
                problem = f"row {int(wider[1]) - 1} has more cells than the rows above. Correct it"
            elif unclosed := re.search(r"string starting at row (\d+)", str(error)):
                problem = (
                    f"row {unclosed[1]} opens a quotation mark that is never closed. Remove it"
                )
                break
            else:
                problem = "the rows cannot be told apart. Save the file again as CSV"
                break
    raise InputError(f"{where}, {problem}.")


def _refuse_swallowed_rows(table: Table, separator: str, width: int) -> None:
    """Two stray quotation marks turn the rows between them into one cell."""

    def holds_a_row(cell: str) -> bool:
        rows = [line.split(separator) for line in cell.split("\n")[1:]]
        return any(2 * len(row) > width and sum(map(looks_numeric, row)) > 1 for row in rows)

    for index, column in enumerate(table.columns):
        table.refuse_cells(
            index,
            ["\n" in cell and holds_a_row(cell) for cell in column.distinct],
            "runs on over the rows below. Close or remove its quotation mark",
        )
