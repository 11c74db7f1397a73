"""The remarks, statistics and working that people add under a table or beside it."""

import re
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from analysis.files.tables import headers
from analysis.files.tables.numerals import is_missing, is_number, looks_numeric
from analysis.files.tables.table import HEAD_ROWS, Column, Table, as_text, column_letters
from analysis.reports.wording import listing, quoted

_MEANS = {
    "mean",
    "average",
    "avg",
    "mittelwert",
    "moyenne",
    "promedio",
    "среднее",
    "平均",
    "平均值",
}
_STATISTICS = {
    *headers.SUMMARIES,
    *_MEANS,
    *("summary", "statistic", "statistics", "stats", "means", "averages", "slope", "intercept"),
    *("stddev", "deviation", "variance", "cv", "sem", "range", "rsq", "r2", "r²"),
    *("summe", "stabw", "standardabweichung", "steigung", "écart", "pente", "media", "desviación"),
}
_BESIDE_A_STATISTIC = {
    *("grand", "overall", "standard", "st", "dev", "error", "sample", "of", "at", "by", "per"),
    *("all", "the", "final", "value", "type", "estándar"),
}
_LONGEST_BLOCK = 10_000  # rows
_SAMPLE = 50  # cells that show what a row or a column holds


def _words(text: str) -> set[str]:
    return set(re.findall(r"r[2²]|[^\W\d_]+", text.lower()))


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


class _Pattern:
    """Where the table's own rows have their time and their values."""

    def __init__(self, table: Table, positions: np.ndarray) -> None:
        self.table = table
        first = table.row(positions[0])
        numeric = [index for index, cell in enumerate(first) if looks_numeric(cell)] or [0]
        names = table.headers
        self.time = max(numeric, key=lambda i: max(headers.time(names[i]), headers.date(names[i])))
        self.values = [
            index
            for index, cell in enumerate(first)
            if index != self.time and not _is_word(cell) and not _names_units(table, index)
        ]
        self.first = first

    def has_values(self, row: list[Any]) -> bool:
        return any(is_number(row[index]) for index in self.values)

    def is_reading(self, row: list[Any]) -> bool:
        return looks_numeric(row[self.time]) and self.has_values(row)

    def heads_statistics(self, row: list[Any]) -> bool:
        """Whether a row is like "Summary" or "Unit, Slope, Intercept", or begins with "Mean"."""
        cells = [cell for cell in row[:_SAMPLE] if cell != ""]
        if self.is_reading(row):
            return bool(cells) and _is_statistic(self.table, cells[0])
        return is_heading(self.table, cells)

    def is_remark(self, row: list[Any], after_gap: bool) -> bool:
        """Whether a row that is no reading is plainly not meant as one, as a mistyped one is."""
        index, label = next((i, cell) for i, cell in enumerate(row) if cell != "")
        if not isinstance(label, str):
            return False
        if after_gap and index != self.time and index in self.values:
            return _form(label) != _form(self.first[index]) and not is_missing(label)
        if looks_numeric(label) or label[0].isdigit():
            return False
        if _is_statistic(self.table, label):
            return True
        if self.table.columns[index].equals(label).sum() > 1:
            return False
        if label.endswith(":") or not any(map(looks_numeric, row)):
            return True
        return after_gap and not (self.has_values(row) and re.search(r"\d", label))


def _form(cell: Any) -> set[str]:
    """The words in a cell: none in a bare number, and "cycles" in "200 cycles"."""
    return _words(as_text(cell)) - {"e"}


def rows_under(table: Table, positions: np.ndarray, blank: np.ndarray) -> list[int]:
    """The last of the rows at `positions`, if they are remarks or working and hold no reading."""
    if positions.size < 2:
        return []
    pattern = _Pattern(table, positions)
    after_gap = np.append(False, blank[:-1])
    begins = positions[np.flatnonzero(np.append(True, after_gap[positions[1:]]))]
    start, cells = None, []
    heading = -1  # the row that heads the block in hand, if that is a block of statistics
    for position in positions[:0:-1][:_LONGEST_BLOCK]:
        row = table.row(position)
        begin = begins[np.searchsorted(begins, position, "right") - 1]
        if begin != heading and _is_block_of_statistics(pattern, positions, begin, position):
            heading = begin
        if begin == heading:
            found = position == heading
        elif pattern.is_reading(row) and not _is_lone_summary(table, row):
            break
        else:
            found = pattern.is_remark(row, after_gap[position])
        cells += row[:_SAMPLE]
        if found:
            start, held = position, len(cells)
    if start is None:
        return []
    under = positions[positions >= start]
    if sum(map(is_number, cells[:held])) > 4 and _is_another_table(table, cells[:held]):
        return []
    return under.tolist()


def _is_lone_summary(table: Table, row: list[Any]) -> bool:
    """Whether a row's label is like "Mean" or "Checked:", and so not the name of a unit."""
    index, label = next((i, cell) for i, cell in enumerate(row) if cell != "")
    labelled = _is_statistic(table, label) or (_is_word(label) and label.endswith(":"))
    return labelled and table.columns[index].equals(label).sum() == 1


def _is_block_of_statistics(pattern: _Pattern, positions: np.ndarray, begin: int, end: int) -> bool:
    """Whether the rows between two gaps say that they are statistics, though they may have times."""
    table = pattern.table
    if end - begin >= np.searchsorted(positions, begin):  # no summary is longer than its table
        return False
    first = table.row(begin)
    if not pattern.heads_statistics(first):
        return False
    rows = (table.row(position) for position in range(begin + 1, end + 1))
    if pattern.is_reading(first):
        return all(map(pattern.heads_statistics, rows))
    heads_columns = sum(cell != "" for cell in first) > 1
    return heads_columns or (end > begin and not pattern.is_reading(next(rows)))


def refuse_mean_as_unit(table: Table) -> None:
    """Rows of means among the readings would be fitted as one more unit."""
    for index, column in enumerate(table.columns):
        if _names_units(table, index) and column.distinct.size > 1:
            table.refuse_cells(
                index,
                [isinstance(cell, str) and cell.lower() in _MEANS for cell in column.distinct],
                "seems to be a summary of the units. Remove its rows or, if it is a unit, rename it",
            )


def without_side_blocks(table: Table) -> Table:
    """Empty the blocks of working that an empty column sets apart from the table, saying which."""
    used = [
        bool(name) or any(cell != "" for cell in column.distinct)
        for name, column in zip(table.headers, table.columns, strict=True)
    ]
    blocks = [
        list(block) for filled, block in groupby(range(len(used)), used.__getitem__) if filled
    ]
    if len(blocks) < 2:
        return table
    main = next(
        (
            block
            for block in blocks
            if any(headers.time(table.headers[i]) or headers.date(table.headers[i]) for i in block)
        ),
        blocks[0],
    )
    aside = [
        i
        for block in blocks
        if block is not main and _is_working(table, block, main)
        for i in block
    ]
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


def _is_working(table: Table, block: list[int], main: list[int]) -> bool:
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
