"""Stacking columns into a table with one row a reading, which is then read like any other."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from analysis.files.tables import roles
from analysis.files.tables.numerals import read_numbers
from analysis.files.tables.roles import Named
from analysis.files.tables.table import Column, Table, check_size


class Shape(NamedTuple):
    """A table that is ready for its roles, with the columns that are `named` for them."""

    table: Table
    stress_row: Table | None
    named: Named
    layout: str | None = None  # in words, if the table was reshaped
    by_header: bool = False  # whether the units' names were headers


def stacked(columns: Sequence[Column]) -> Column:
    """Columns one under another."""
    merged = Column.of(np.concatenate([column.distinct for column in columns]))
    offsets = np.cumsum([0, *(column.distinct.size for column in columns)])
    codes = np.concatenate([c.codes + offset for c, offset in zip(columns, offsets, strict=False)])
    return Column(merged.codes[codes], merged.distinct)


def repeated(cells: Sequence[Any], count: int) -> Column:
    """A column that holds each of the cells `count` times."""
    column = Column.of(np.array(cells, object))
    return Column(np.repeat(column.codes, count), column.distinct)


def long_table(
    table: Table,
    count: int,
    parts: list[tuple[str, Column]],
    shared: list[int],
    keep: np.ndarray | slice,
) -> Table:
    """A table of the stacked `parts`, and of `count` copies of the `shared` columns after them."""
    parts = parts + [(table.name(i), stacked([table.columns[i]] * count)) for i in shared]
    return replace(
        table,
        rows=np.tile(table.rows, count)[keep],
        headers=[header for header, _ in parts],
        columns=[column.take(keep) for _, column in parts],
    )


def moved(table: Table, named: Named, shared: list[int], first: int) -> Named:
    """The named columns by position, once the `shared` ones are moved to begin at `first`."""
    found = {role: roles.matches(table, name) for role, name in named.items() if name is not None}
    return named | {
        role: first + shared.index(columns[0])
        for role, columns in found.items()
        if len(columns) == 1 and columns[0] in shared
    }


def check_cells(table: Table, columns: list[int], decimal: str | None) -> None:
    """Refuse a bad cell while a message can still name its own column."""
    check_size(table.where, table.rows.size * len(columns), 1)
    read_numbers(replace(table, notes=[], warnings={}), columns, decimal)
