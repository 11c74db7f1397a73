"""The cells of CSV and similar text, whatever separates them."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.tables import headers
from analysis.files.tables.numerals import COMMON_MISSING, looks_numeric, plain_mark
from analysis.files.tables.table import HEAD_ROWS, Column, Table, check_size

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_LONG = 2 * HEAD_ROWS  # past this many lines, columns of plain numbers skip being text


def _head(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text[:2_000_000])
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), HEAD_ROWS))


def _separator(text: str) -> str:
    """The separator that cuts the first rows into the most numbers."""
    if declared := re.match(r'"?sep=([\t;|,])', text):
        return declared[1]

    def score(separator: str) -> tuple[bool, int, bool]:
        try:
            rows = [row for row in _head(text, separator) if len(row) > 1]
        except csv.Error:  # a whole row of a very wide table, taken as one cell
            rows = []
        numbers = [sum(map(looks_numeric, row[:50])) for row in rows]
        return max(numbers, default=0) > 1, sum(numbers), bool(rows)

    scores = {separator: score(separator) for separator in _SEPARATORS if separator != " "}
    best = max(scores, key=scores.__getitem__)
    return " " if not scores[best][1] and score(" ")[0] else best


def from_text(text: str, where: str, unit_column: str | None) -> Table:
    """Every row of the text. `unit_column` stays text even if it looks like numbers."""
    if not text or text.isspace():
        raise InputError(f"{where} is empty. Give a table with a header and one row a reading.")
    lines = text.count("\n")
    if not text.endswith("\n"):
        lines += 1
    check_size(where, lines, 1)
    try:
        separator = _separator(text)
        width = max(1, *map(len, _head(text, separator)))
    except csv.Error:
        raise InputError(
            f"{where} has a cell too long to be a reading. Look for a quotation mark that is never "
            f"closed, or save the readings again as CSV."
        ) from None
    check_size(where, lines, width)
    columns = _parse_long(text, separator, width, unit_column) if lines > _LONG else None
    if columns is None:
        cells = _parse(text, where, separator, width, lines)
        columns = [Column.of(column) for column in cells.to_numpy().T]
    table = Table(where, np.arange(columns[0].codes.size) + 1, columns, separator=separator)
    if table.rows.size < lines:
        _refuse_swallowed_rows(replace(table, headers=[""] * len(columns)), separator, width)
    table.notes.append(f"Read {where} as text separated by {_SEPARATORS[separator]}.")
    return table


def _cells(text: str, separator: str, width: int, **options: Any) -> pd.DataFrame:
    # An added first row fixes the width, whatever the text's own first row holds.
    raw = separator.join("0" * width).encode() + b"\n" + text.encode()
    common = {"skip_blank_lines": False, "skipinitialspace": True, "low_memory": False}
    return pd.read_csv(io.BytesIO(raw), sep=separator, header=None, **common, **options).iloc[1:]


def _parse_long(
    text: str, separator: str, width: int, unit_column: str | None
) -> list[Column] | None:
    """The fast path: below the first rows, pandas parses the columns that begin as plain decimals.

    Gives None if anything further down needs a closer look.
    """
    *first, rest = text.split("\n", _LONG)
    named = (unit_column or "\0").casefold()
    try:
        head = _cells("\n".join(first) + "\n", separator, width, dtype=object, na_filter=False)
        marks = {
            index: mark
            for index, cells in head.items()
            if (mark := plain_mark(cells.tolist()[HEAD_ROWS:]))
            and not any(
                headers.unit(cell) or named in cell.casefold()
                for cell in cells.tolist()[:HEAD_ROWS]
                if not looks_numeric(cell) or cell == named
            )
        }
        if len(set(marks.values())) != 1:
            return None
        body = _cells(
            rest,
            separator,
            width,
            dtype={index: float if index in marks else _text_type(head[index]) for index in head},
            na_values=dict.fromkeys(marks, COMMON_MISSING),
            keep_default_na=False,
            decimal=next(iter(marks.values())),
        )
    except ValueError:
        return None
    columns = []
    for index in head:
        top, cells = head[index].to_numpy(), body[index]
        if index in marks:
            above, below = Column.of(top), cells.to_numpy().astype(object)
            below[cells.isna()] = ""
            codes = np.append(above.codes, above.distinct.size + np.arange(below.size))
            columns.append(Column(codes, np.append(above.distinct, below)))
        else:
            columns.append(Column.of(top).followed_by(Column.of(cells)))
    return columns


def _text_type(first: pd.Series) -> Any:
    """Cells that repeat are faster as categories."""
    return "category" if 2 * first.nunique() < len(first) else object


def _parse(text: str, where: str, separator: str, width: int, lines: int) -> pd.DataFrame:
    for _ in range(5):  # a row further down may be wider than the first ones
        check_size(where, lines, width)
        try:
            return _cells(text, separator, width, dtype=object, na_filter=False)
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
            ["\n" in str(cell) and holds_a_row(cell) for cell in column.distinct],
            "runs on over the rows below. Close or remove its quotation mark",
        )
