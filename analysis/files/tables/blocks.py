"""Tables with a column of times for each unit."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files.tables import headers, roles
from analysis.files.tables.dates import holds_clock_times
from analysis.files.tables.numerals import is_missing, is_number
from analysis.files.tables.roles import EACH, Named, option
from analysis.files.tables.stacking import Shape, check_cells, long_table, moved, repeated, stacked
from analysis.files.tables.table import Column, Table


def _time_family(table: Table, columns: list[int], name: str | int | None) -> list[int]:
    """The columns whose headers are like that of the column of times."""

    def rank(index: int) -> tuple[int, int, int]:
        header = table.name(index)
        stem = " ".join(headers.stem(header))
        return (
            headers.time(header) == 2,
            headers.time(header) or headers.time(stem),
            headers.date(header),
        )

    seeds = [max(columns, key=rank)] if name is None else roles.matches(table, name)
    if not seeds or (name is None and not any(rank(seeds[0]))):
        return []
    header = table.name(seeds[0])
    family = [i for i in columns if headers.stem(table.name(i)) == headers.stem(header)]
    if len(family) > 1 or not (words := headers.time_words(header)):
        return family
    family = [i for i in columns if headers.time_words(table.name(i)) == words]
    in_pairs = 2 * len(family) == len(columns) and family == columns[::2]
    tagged = name is not None and all(headers.time(table.name(i)) == 1 for i in family)
    return family if in_pairs or tagged else []


def find_blocks(table: Table, named: Named) -> list[list[int]]:
    """Each unit's columns, its times first, if the table has a column of times for each."""
    columns = [i for i in roles.filled(table) if not headers.aside(table.name(i))]
    if len(columns) < 3 or named["unit"] not in (None, EACH):
        return []
    times = _time_family(table, columns, named["time"])
    places = [columns.index(index) for index in times]
    if not 1 < len(times) < len(columns) or len(set(np.diff(places))) > 1:
        return []
    if named["time"] and named["value"] and len(roles.matches(table, named["time"])) == 1:
        return []  # the user has picked one unit
    width = places[1] - places[0]
    if width == 1 and not _side_by_side(table, times, named["time"] is not None):
        return []
    before = max(0, places[-1] + width - len(columns))  # columns of a block that precede its times
    if before > places[0]:
        return []
    blocks = [columns[place - before : place - before + width] for place in places]
    shared = set(columns).difference(*blocks)
    if any(headers.unit(table.name(index)) for index in shared) or _is_one_list(
        table, blocks, times
    ):
        return []
    if _differ_in_unit(table, times):
        raise InputError(
            f"In {table.where}, {table.names(times)} are times in different units. Write them in "
            f"one, or choose a pair with {option('time')} and {option('value')}."
        )
    return [[block[before], *block[:before], *block[before + 1 :]] for block in blocks]


def _is_one_list(table: Table, blocks: list[list[int]], times: list[int]) -> bool:
    """Whether times repeat among unlike columns, as they do in "Unit, t, y, T"."""
    names = ([table.name(index) for index in columns] for columns in zip(*blocks, strict=True))
    columns = (table.columns[index] for index in times)
    repeat = any(2 * (column.distinct.size - 1) < _has_cells(column).sum() for column in columns)
    return repeat and not all(map(headers.alike, names))


def _side_by_side(table: Table, times: list[int], named: bool) -> bool:
    """Whether adjacent columns are several units' times. T1, T2 and T3 may as well be units."""
    plain = headers.time(" ".join(headers.stem(table.name(times[0])))) == 2
    return (named or plain) and not _differ_in_unit(table, times)


def _differ_in_unit(table: Table, times: list[int]) -> bool:
    """As "Time (h)" and "time_d" do, though "Time C" and "Time D" do not."""
    names = [_untagged(table.name(index)) for index in times]
    words = {headers.time_words(name) - headers.stem(name) for name in names}
    return len(headers.measures(names)) > 1 or (len(words) > 1 and all(words))


def _untagged(header: str) -> str:
    return header.partition("(")[0] if headers.stated_temperature(header) else header


def _common(table: Table, columns: Sequence[int], otherwise: str) -> str:
    """What some headers share: "Loss (%)" for "Loss A (%)" and "Loss B (%)"."""
    names = [_untagged(table.name(index)) for index in columns]
    pieces = [re.findall(r"\(.*?\)|°?[^\W\d_]+", name) for name in names]
    shared = " ".join(piece for piece in pieces[0] if all(piece in other for other in pieces))
    return shared if shared[:1] not in "(" else f"{otherwise} {shared}".strip()


def _block_stresses(
    table: Table, blocks: list[list[int]], row: Table | None
) -> tuple[str, list[Any]] | None:
    """A header for the stress and each unit's own, from a row of them or from its headers."""
    if row is not None:
        label = next(cell for cell in row.row(0) if cell != "")
        cells = [[row.columns[index].cell(0) for index in block] for block in blocks]
        return label, [next(filter(is_number, each), "") for each in cells]
    stated = [headers.stated_temperature(" ".join(map(table.name, block))) for block in blocks]
    if len(set(stated)) < 2:
        return None
    return "Temperature", [f"{each[0]} °{each[1]}" if each else "" for each in stated]


def stack_blocks(
    table: Table, blocks: list[list[int]], row: Table | None, named: Named, decimal: str | None
) -> Shape:
    """From a column of times for each unit, beside its own values or beside one column of them."""
    if named["value"] and len(picked := roles.matches(table, named["value"])) == 1:
        for block in blocks:
            if picked[0] in block[1:]:
                return Shape(table, row, named | {"time": block[0]})
    times, *others = (list(columns) for columns in zip(*blocks, strict=True))
    if len(others) == 1:
        check_cells(table, others[0], decimal)
    tags = [table.name(index) for index in (others[0] if len(others) == 1 else times)]
    if len(set(tags)) < len(tags):
        tags = [str(number) for number in range(1, len(blocks) + 1)]
    parts = [
        (_common(table, columns, role), stacked([table.columns[index] for index in columns]))
        for columns, role in [(times, "Time"), *((columns, "Value") for columns in others)]
    ]
    if len({header for header, _ in parts}) < len(parts):
        raise InputError(
            f"{table.where} has several columns of times, each with several of values. Give each "
            f"column of values its own column of times, or put all the times in one column."
        )
    # A unit that ends early leaves its own cells empty from there on.
    keep = np.any([_has_cells(column) for _, column in parts], axis=0)
    if own := _block_stresses(table, blocks, row):
        parts.append((own[0], repeated(own[1], table.rows.size)))
    shared = sorted(set(roles.filled(table)).difference(*blocks))
    unit = next((i for i, (header, _) in enumerate(parts) if i and headers.unit(header) == 2), None)
    if unit is None or len(others) == 1:
        unit = len(parts)
        parts.append(("Unit", repeated(tags, table.rows.size)))
    settled: Named = {"unit": unit, "time": None if holds_clock_times(parts[0][1]) else 0}
    if len(others) == 1:
        settled["value"] = 1
    return Shape(
        long_table(table, len(blocks), parts, shared, keep),
        None,
        moved(table, named, shared, len(parts)) | settled,
        f"Each of {len(blocks):,} units has its own column of times: {table.names(times)}.",
        by_header=len(others) == 1,
    )


def _has_cells(column: Column) -> np.ndarray:
    return ~np.array([is_missing(cell) for cell in column.distinct], bool)[column.codes]
