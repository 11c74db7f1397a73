"""A table of cells as a file holds them, with the file's own row numbers and headers."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.reports.wording import listing, quoted

MAX_READINGS = 5_000_000
MAX_CELLS = 30_000_000
MAX_COLUMNS = 20_000
DATAFRAME = "DataFrame"  # stands for a path in messages
HEAD_ROWS = 200  # the header must be among these
RECALCULATE = (
    "Open the workbook in a spreadsheet, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
    "LibreOffice) and save it."
)


class Column(NamedTuple):
    """A column as its `distinct` cells and, for each row, which of them it holds.

    Text is trimmed and an empty cell is "". Working on the distinct cells keeps long files fast.
    """

    codes: np.ndarray
    distinct: np.ndarray

    @classmethod
    def of(cls, cells: Any) -> "Column":
        codes, distinct = pd.factorize(cells)  # gives None and NaN the code -1
        if distinct.dtype.kind not in "fiu":
            distinct = np.asarray(distinct, dtype=object).tolist()
            distinct = [cell.strip(PADDING) if type(cell) is str else cell for cell in distinct]
        else:
            distinct = distinct.tolist()
        if (codes < 0).any():
            codes, distinct = np.where(codes < 0, len(distinct), codes), [*distinct, ""]
        return cls(codes, np.fromiter(distinct, object, len(distinct)))

    def take(self, rows: np.ndarray | slice) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=self.distinct.size) > 0
        return Column((np.cumsum(used) - 1)[codes], self.distinct[used])

    def cell(self, position: int) -> Any:
        return self.distinct[self.codes[position]]

    def is_filled(self) -> bool:
        return any(cell != "" for cell in self.distinct)

    def equals(self, cell: Any) -> np.ndarray:
        same = self.distinct == cell
        return same[self.codes] if same.any() else np.zeros(self.codes.size, bool)


PADDING = " \t\r\n\xa0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff\x1a"


@dataclass(frozen=True)
class Table:
    """Named columns, the file's number for each row, and the remarks made so far in reading them."""

    where: str
    rows: np.ndarray
    columns: list[Column]
    headers: list[str] = field(default_factory=list)
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)

    def row(self, position: int) -> list[Any]:
        return [column.cell(position) for column in self.columns]

    def name(self, column: int) -> str:
        """A column's header or, if it has none, its letter in a spreadsheet."""
        return self.headers[column] or f"column {column_letters(column)}"

    def names(self, columns: Iterable[int]) -> str:
        return listing([quoted(self.name(column)) for column in columns])

    def refuse(self, column: int, wrong: np.ndarray, problem: str) -> None:
        """Raise an error that names the first row that is `wrong`, and its cell, if there is one."""
        if count := int(wrong.sum()):
            first = int(wrong.argmax())
            cell = as_text(self.columns[column].cell(first))
            header = self.headers[column]
            place = f"column {quoted(header)}" if header else self.name(column)
            others = f" ({count:,} rows in all are like this.)" if count > 1 else ""
            gaps = np.flatnonzero(np.diff(self.rows) > 1) + 1
            if gaps.size and self.rows.size / 2 < gaps[-1] <= first:
                others += (
                    f" If the readings end in row {self.rows[gaps[-1] - 1]}, remove all below."
                )
            raise InputError(
                f"{self.where}, row {self.rows[first]}, {place}: "
                f"{quoted(cell) if cell else 'the empty cell'} {problem}.{others}"
            )

    def refuse_cells(self, column: int, wrong: Sequence[bool] | np.ndarray, problem: str) -> None:
        """As `refuse`, where `wrong` has an entry for each distinct cell."""
        self.refuse(column, np.asarray(wrong, dtype=bool)[self.columns[column].codes], problem)


@dataclass(frozen=True)
class Uncalculated:
    """A formula that no spreadsheet has worked out. It does no harm unless its cell is used."""

    place: str

    def __str__(self) -> str:
        return "a formula"


def refuse_uncalculated(cells: Iterable[Any]) -> None:
    for cell in cells:
        if isinstance(cell, Uncalculated):
            raise InputError(
                f"{cell.place} has a formula but no result: a program wrote it, and nothing has "
                f"calculated it. {RECALCULATE}"
            )


def column_letters(column: int) -> str:
    """What a spreadsheet calls a column that is counted from 0."""
    letters, number = "", column + 1
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def check_size(where: str, rows: int, columns: int) -> None:
    """Refuse a table that is past the limits, before it is built."""
    for found, limit, what in [
        (rows - HEAD_ROWS, MAX_READINGS, "readings"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ]:
        if found > limit:
            raise InputError(
                f"{where} is over the limit of {limit:,} {what}. Keep fewer readings of each unit, "
                f"and only the columns that are needed."
            )


def as_text(cell: Any) -> str:
    """A cell as a spreadsheet shows it: the number 7.0 is "7"."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def as_name(cell: Any) -> str:
    """A header or a unit's name, without the differences in spaces and accents that cannot be seen."""
    refuse_uncalculated([cell])
    return unicodedata.normalize("NFC", " ".join(as_text(cell).split()))
