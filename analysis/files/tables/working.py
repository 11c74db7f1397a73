"""The remarks, statistics and working that people add under a table or beside it."""

import re
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np

from analysis.files.tables import headers
from analysis.files.tables.numerals import is_missing, is_number, looks_numeric
from analysis.files.tables.table import HEAD_ROWS, Column, Table, as_text, column_letters
from analysis.reports.wording import listing, quoted

_MEANS = {"mean", "average", "avg", "mittelwert", "moyenne", "promedio", "среднее", "平均"}
_STATISTICS = {
    *headers.SUMMARIES,
    *_MEANS,
    *("summary", "statistic", "statistics", "stats", "means", "averages", "slope", "intercept"),
    *("stddev", "deviation", "variance", "cv", "sem", "range", "rsq", "r²"),
    *("summe", "stabw", "standardabweichung", "steigung", "écart", "pente", "media", "desviación"),
}
_BESIDE_A_STATISTIC = {
    *("grand", "overall", "standard", "st", "dev", "error", "sample", "of", "at", "by", "per"),
    *("all", "the", "final", "value", "type", "estándar"),
}
_LONGEST_BLOCK = 10_000  # rows
_SAMPLE = 50  # cells that show what a row or a column holds


def _words(cell: Any) -> set[str]:
    """The words in a cell: none in a bare number, "cycles" in "200 cycles", and "sd1" in "SD1"."""
    return set(re.findall(r"\b[^\W\d_][^\W_]*", as_text(cell).lower().replace("_", " ")))


def _label(row: list[Any]) -> tuple[int, Any]:
    """A row's first cell that holds something, and its column."""
    return next((index, cell) for index, cell in enumerate(row) if cell != "")


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not is_missing(cell) and not looks_numeric(cell)


def _is_statistic(table: Table, cell: Any) -> bool:
    """Whether a cell is a label such as "Std. dev." or, under a header "Loss", "Mean loss (%)"."""
    words = _words(cell.partition("(")[0]) if isinstance(cell, str) else set()
    if not words & _STATISTICS:
        return False
    return words <= _STATISTICS | _BESIDE_A_STATISTIC | _words(" ".join(table.headers[:_SAMPLE]))


def is_heading(table: Table, row: list[Any]) -> bool:
    """Whether a row is words that, a unit and a time aside, mostly name statistics."""
    cells = [cell for cell in row[:_SAMPLE] if cell != ""]
    if not all(map(_is_word, cells)):
        return False
    others = [cell for cell in cells if not (headers.unit(cell) or headers.time(cell) == 2)]
    return 2 * sum(_is_statistic(table, cell) for cell in others) > len(others)


def _is_another_table(table: Table, cells: list[Any]) -> bool:
    """Whether some cells hold a header of times, and no sign that it heads statistics."""
    timed = any(
        _is_word(cell) and (headers.time(cell) == 2 or headers.date(cell)) for cell in cells
    )
    return timed and not any(_is_statistic(table, cell) for cell in cells)


def _names_units(table: Table, index: int) -> bool:
    return index < _SAMPLE and headers.unit(table.headers[index]) == 2


class _Rows:
    """Tells a table's rows apart, by where the `first` has its time and its values."""

    def __init__(self, table: Table, first: list[Any]) -> None:
        def is_time(index: int) -> tuple[int, bool]:
            name = table.headers[index]
            return max(headers.time(name), headers.date(name)), looks_numeric(first[index])

        self.table, self.first = table, first
        self.time = max(range(len(first)), key=is_time)
        self.values = {
            index
            for index, cell in enumerate(first)
            if index != self.time and not _is_word(cell) and not _names_units(table, index)
        }
        self.repeated = cache(self._repeated)

    def _repeated(self, index: int) -> set[Any]:
        codes, cells = self.table.columns[index]
        return set(cells[np.bincount(codes, minlength=cells.size) > 1])

    def has_values(self, row: list[Any]) -> bool:
        return any(is_number(row[index]) for index in self.values)

    def has_time_and_values(self, row: list[Any]) -> bool:
        return looks_numeric(row[self.time]) and self.has_values(row)

    def is_reading(self, row: list[Any]) -> bool:
        """A row with a time and a value is one, unless it alone has a label that is no unit's."""
        index, label = _label(row)
        if not self.has_time_and_values(row):
            return False
        if not _is_word(label) or label in self.repeated(index):
            return True
        names = [as_text(name) for name in self.repeated(index) - {""}]
        unlike = len(names) > 1 and headers.alike(names) and not headers.alike([*names, label])
        return not (unlike or _is_statistic(self.table, label) or label.endswith(":"))

    def is_remark(self, row: list[Any], after_gap: bool) -> bool:
        """Whether a row that is no reading is plainly not meant as one, as a mistyped one is."""
        index, label = _label(row)
        if not isinstance(label, str):
            return False
        if after_gap and index in self.values and _words(label) - _words(self.first[index]):
            return True  # words where the table has bare numbers
        if looks_numeric(label) or label[0].isdigit():
            return False
        if _is_statistic(self.table, label):
            return True
        if label in self.repeated(index):
            return False
        if label.endswith(":") or not any(map(looks_numeric, row)):
            return True
        return after_gap and not (self.has_values(row) and re.search(r"\d", label))

    def are_statistics(self, block: np.ndarray) -> bool:
        """Whether the rows between two gaps say that they are statistics, though they have times."""
        first = self.table.row(block[0])
        if self.has_time_and_values(first):
            labels = {_label(self.table.row(position))[1] for position in block}
            has_mean = any(_words(label) & _MEANS for label in labels)
            return has_mean and all(_is_statistic(self.table, label) for label in labels)
        return block.size > 1 and self._heads_statistics(first, self.table.row(block[1]))

    def _heads_statistics(self, row: list[Any], below: list[Any]) -> bool:
        cells = [cell for cell in row if cell != ""]
        if len(cells) == 1:  # a title, which may stand over more readings
            like_first = (
                self.has_time_and_values(below) and _label(below)[0] == _label(self.first)[0]
            )
            return is_heading(self.table, row) and not like_first
        # Such as "Unit, Slope, Fit", with something else where the times should be.
        untimed = (
            all(map(_is_word, cells))
            and len(cells) == sum(cell != "" for cell in below)
            and _is_word(row[self.time])
            and not any(headers.time(cell) or headers.date(cell) for cell in cells)
        )
        named = any(_is_statistic(self.table, cell) for cell in cells)
        return is_heading(self.table, row) or (untimed and named)


def rows_under(table: Table, positions: np.ndarray) -> list[int]:
    """The last of the rows at `positions`, if they are remarks or working and hold no reading."""
    if positions.size < 2:
        return []
    start = _start_of_working(table, positions)
    under = positions[positions >= start].tolist()
    for position in under:
        cells = [cell for cell in table.row(position) if cell != ""]
        if len(cells) > 1 and all(map(_is_word, cells)) and _is_another_table(table, cells):
            return []
    return under


def _start_of_working(table: Table, positions: np.ndarray) -> int:
    """Climb from the last row to the last reading, and give the highest remark on the way."""
    rows, start = _Rows(table, table.row(positions[0])), table.rows.size
    last = positions[1:][-_LONGEST_BLOCK:]
    after_gap = np.zeros(table.rows.size, bool)  # by row number: a workbook holds no blank rows
    after_gap[last] = np.diff(table.rows[positions[-last.size - 1 :]]) > 1
    for block in reversed(np.split(last, np.flatnonzero(after_gap[last]))):
        # No summary is as long as its table.
        set_apart = (
            block.size and after_gap[block[0]] and block.size < np.searchsorted(positions, block[0])
        )
        if set_apart and rows.are_statistics(block):
            start = block[0]
            continue
        for position in block[::-1]:
            row = table.row(position)
            if rows.is_reading(row):
                return start
            if rows.is_remark(row, after_gap[position]):
                start = position
    return start


def refuse_what_is_left(table: Table) -> None:
    """Rows of means, or a second table, would be fitted as more units."""
    names = set(filter(_is_word, table.headers))
    for index, column in enumerate(table.columns):
        if (index and not _names_units(table, index)) or column.distinct.size == 1:
            continue
        for cell in column.distinct[-_LONGEST_BLOCK:]:
            if cell in names or str(cell).lower() in _MEANS:
                table.refuse(
                    index,
                    column.equals(cell),
                    "seems to begin a summary or a second table. Remove those rows or, if it is "
                    "the name of a unit, change it",
                )


def without_side_blocks(table: Table) -> Table:
    """Empty the blocks of working that an empty column sets apart from the table, saying which."""
    blocks = _blocks(table)
    if len(blocks) < 2:
        return table
    timed = {i for i, name in enumerate(table.headers) if headers.time(name) or headers.date(name)}
    main = next((block for block in blocks if timed.intersection(block)), blocks[0])
    working = [block for block in blocks if block != main and _is_working(table, block, main)]
    aside = [index for block in working for index in block]
    if not aside:
        return table
    first = table.headers[aside[0]] or next(c for c in table.columns[aside[0]].distinct if c != "")
    table.notes.append(
        f"Skipped {'column' if len(aside) == 1 else 'columns'} "
        f"{listing([column_letters(index) for index in aside])} as a note or summary beside the "
        f"table: {quoted(as_text(first))}."
    )
    empty = Column.of(np.full(table.rows.size, "", object))
    names, columns = list(table.headers), list(table.columns)
    for index in aside:
        names[index], columns[index] = "", empty
    return replace(table, headers=names, columns=columns)


def _blocks(table: Table) -> list[list[int]]:
    """The runs of columns between the empty ones."""

    def is_used(index: int) -> bool:
        return bool(table.headers[index]) or table.columns[index].is_filled()

    return [list(run) for used, run in groupby(range(len(table.columns)), is_used) if used]


def _is_working(table: Table, block: list[int], main: list[int]) -> bool:
    """Whether a block has statistics for labels or headers, or is a few remarks with no header."""
    names = [table.headers[index] for index in block if table.headers[index]]
    labels = [cell for cell in table.columns[block[0]].distinct[:_SAMPLE] if cell != ""]
    if 2 * sum(_is_statistic(table, label) for label in labels) >= max(1, len(labels)):
        return True
    short = _height(table, block) < _height(table, main)
    if not names:
        cells = [cell for index in block for cell in table.columns[index].distinct[:HEAD_ROWS]]
        return short and any(map(_is_word, cells)) and not _is_another_table(table, cells)
    own = replace(table, headers=[table.headers[index] for index in main])
    new = [name for name in names if name not in own.headers and not is_number(name)]
    statistics = [name for name in new if _is_statistic(own, name)]
    return bool(new) and statistics == new and (short or len(new) < len(names))


def _height(table: Table, block: list[int]) -> int:
    """How many rows have something in a block of columns."""
    return int(np.any([~table.columns[index].equals("") for index in block], axis=0).sum())
