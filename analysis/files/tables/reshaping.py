"""Tables with the times across the header, or a column of times for each unit.

Both are stacked into a table with one row a reading, which is then read like any other.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from analysis.errors import InputError
from analysis.files.tables import headers, roles
from analysis.files.tables.dates import holds_clock_times, holds_dates
from analysis.files.tables.numerals import is_missing, is_number, looks_numeric, read_numbers
from analysis.files.tables.roles import EACH, Named, letter, option
from analysis.files.tables.table import Column, Table, as_name, check_size
from analysis.reports.wording import quoted

_FEWEST_TIMES = 2  # across a header
_FEWEST_ROWS = 5  # that show a column to increase


class Shape(NamedTuple):
    """A table that is ready for its roles, with the columns that are `named` for them."""

    table: Table
    stress_row: Table | None
    named: Named
    layout: str | None = None  # in words, if the table was reshaped
    by_header: bool = False  # whether the units' names were headers


def reshape(table: Table, stress_row: Table | None, named: Named, decimal: str | None) -> Shape:
    """The table with one row a reading, if it is in one of these layouts; otherwise as it is."""
    if stress_row is None and (times := _times_across(table, named)):
        return _stack_rows(table, times, named, decimal)
    if blocks := _blocks(table, named):
        return _stack_blocks(table, blocks, stress_row, named, decimal)
    return Shape(table, stress_row, named)


def heads_times(rows: list[list]) -> bool:
    """Whether the first of some rows, a label and then numbers, is a header and not readings."""
    label, *cells = (as_name(cell) for cell in rows[0])
    if looks_numeric(label) or any(row[0] == rows[0][0] != "" for row in rows[1:]):
        return False
    known = not label or headers.stress(label) or (headers.unit(label) and label.isalpha())
    word = len(label) > 2 and not any(map(str.isdigit, label))
    whole = all(cell.isdigit() or not is_number(cell) or cell[-1].isalpha() for cell in cells)
    return bool(known or (word and whole))


def lettered(table: Table, first: int, rows: list[list], time_column: str | None) -> list[str]:
    """Names for the columns of a table that begins with readings, if the time's letter is given."""
    names = [letter(index) for index in range(len(table.columns))]
    if str(time_column).casefold() in map(str.casefold, names):
        table.notes.append(f"There is no header: the readings begin in row {first}.")
        return names
    changing = [
        name
        for later in (rows[1:2], rows[1:])
        for i, name in enumerate(names)
        if looks_numeric(rows[0][i]) and any(row[i] != rows[0][i] for row in later)
    ]
    raise InputError(
        f"{table.where} has no header that can be recognised: row {first} holds numbers. Put a row "
        f"above the readings that names the columns, such as unit,hours,value, or give the letter "
        f"of the column of times, as in {option('time', (changing or names)[0])}. If that row "
        f"holds the times, and each row below it a unit, write Unit in its first cell."
    )


def _stacked(columns: Sequence[Column]) -> Column:
    """Columns one under another."""
    merged = Column.of(np.concatenate([column.distinct for column in columns]))
    offsets = np.cumsum([0, *(column.distinct.size for column in columns)])
    codes = np.concatenate([c.codes + offset for c, offset in zip(columns, offsets, strict=False)])
    return Column(merged.codes[codes], merged.distinct)


def _repeated(cells: Sequence[Any], count: int) -> Column:
    """A column that holds each of the cells `count` times."""
    column = Column.of(np.array(cells, object))
    return Column(np.repeat(column.codes, count), column.distinct)


def _long(
    table: Table,
    count: int,
    parts: list[tuple[str, Column]],
    shared: list[int],
    keep: np.ndarray | slice,
) -> Table:
    """A table of the stacked `parts`, and of `count` copies of the `shared` columns after them."""
    parts = parts + [(table.name(i), _stacked([table.columns[i]] * count)) for i in shared]
    return replace(
        table,
        rows=np.tile(table.rows, count)[keep],
        headers=[header for header, _ in parts],
        columns=[column.take(keep) for _, column in parts],
    )


def _moved(table: Table, named: Named, shared: list[int], first: int) -> Named:
    """The named columns by position, once the `shared` ones are moved to begin at `first`."""
    found = {role: roles.matches(table, name) for role, name in named.items() if name is not None}
    return named | {
        role: first + shared.index(columns[0])
        for role, columns in found.items()
        if len(columns) == 1 and columns[0] in shared
    }


def _check_cells(table: Table, columns: list[int], decimal: str | None) -> None:
    """Refuse a bad cell while a message can still name its own column."""
    check_size(table.where, table.rows.size * len(columns), 1)
    read_numbers(replace(table, notes=[], warnings={}), columns, decimal)


def _has_cells(column: Column) -> np.ndarray:
    return ~np.array([is_missing(cell) for cell in column.distinct], bool)[column.codes]


def _holds_times(table: Table, index: int) -> bool:
    return roles.numeric(table, index) or holds_dates(table.columns[index])


def _time_in(header: str) -> tuple[str, str] | None:
    """A header as a cell of times, and the unit of time that it names."""
    is_date = looks_numeric(header) and not is_number(header)
    if is_date or (is_number(header) and not header[-1].isalpha()):
        return header, ""
    return headers.stated_time(header)


def _timed_headers(table: Table) -> dict[int, tuple[str, str]]:
    """The headers that are times, if they stand together and are not names such as S1, S2, S3."""
    times = {i: time for i, header in enumerate(table.headers) if (time := _time_in(header))}
    between = table.headers[min(times, default=0) : max(times, default=0) + 1]
    numbered = all(re.fullmatch(r"[A-Za-z][-_ ]?0*[1-9]\d*", table.headers[i]) for i in times)
    if len(times) < _FEWEST_TIMES or (numbered and _counts(times)):
        return {}
    return times if sum(not headers.aside(h) for h in between if h) <= len(times) else {}


def _counts(times: dict[int, tuple[str, str]]) -> bool:
    numbers = [int(numeral) for numeral, _ in times.values()]
    return max(numbers) - min(numbers) < len(numbers)


def _times_across(table: Table, named: Named) -> dict[int, tuple[str, str]]:
    """Each header that is a time, if each row is a unit."""
    if named["time"] is not None or not (times := _timed_headers(table)):
        return {}
    labels = _other_columns(table, times)
    units = roles.unit_columns(table, named["unit"])[0]
    name = units[0] if units else _name_column(table, labels)
    for index in set(labels) - set(units):
        timed = headers.time(table.name(index)) and _holds_times(table, index)
        if timed or (holds_dates(table.columns[index]) and not _all_differ(table, name)):
            return {}
    if name is not None or all(headers.stress(table.name(index)) == 2 for index in labels):
        return times
    worded = not any(is_number(table.headers[index]) for index in times)
    if worded and all(_increases(table, index) for index in times):
        return {}  # as "Cycles 1" and "Cycles 2" do, beside a column of values
    first = table.name(labels[0])
    down = table.name(min(times)) if all(headers.time(table.name(i)) for i in times) else first
    raise InputError(
        f"In {table.where}, the headers {table.names(times)} may be times or units' names. If they "
        f"are times, and one row is a unit, give {option('unit', first)}. If the times run down "
        f"{quoted(down)}, give {option('time', down)}."
    )


def _other_columns(table: Table, times: Container[int]) -> list[int]:
    return [i for i, c in enumerate(table.columns) if i not in times and (c.distinct != "").any()]


def _all_differ(table: Table, index: int | None) -> bool:
    """Whether a column is headed as one of units, and names another in every row."""
    if index is None or not headers.unit(table.name(index)):
        return False
    return table.columns[index].distinct.size == table.rows.size


def _increases(table: Table, index: int) -> bool:
    """Whether a column's numbers go up from row to row, for too long to be chance."""
    numbers = roles.numbers_in(table, index)
    if numbers is None or table.rows.size < _FEWEST_ROWS:
        return False
    return bool(np.all(np.diff(numbers[~np.isnan(numbers)]) > 0))


def _name_column(table: Table, labels: list[int]) -> int | None:
    """The column that best names the rows: by its header, or else by holding words."""
    ranks = {
        index: (headers.unit(table.name(index)), table.columns[index].distinct.size)
        for index in labels
        if headers.unit(table.name(index))
        or not (_holds_times(table, index) or headers.stress(table.name(index)))
    }
    named = [i for i, (rank, size) in ranks.items() if rank or not headers.aside(table.name(i))]
    named = named or [i for i, (_, size) in ranks.items() if size == table.rows.size]
    return max(named, key=ranks.__getitem__, default=None)


def _stack_rows(
    table: Table, times: dict[int, tuple[str, str]], named: Named, decimal: str | None
) -> Shape:
    """From one row a unit."""
    columns, length = list(times), table.rows.size
    forms = {
        headers.wording(table.name(i)) for i, (time, unit) in times.items() if unit and time != "0"
    }
    if len(forms) > 1 or len({time for time, _ in times.values()}) < len(times):
        raise InputError(
            f"In {table.where}, the times across the header, {table.names(columns)}, are not one "
            f"series. Write them all in one unit, and keep one column for each time."
        )
    measure = max((unit for _, unit in times.values()), key=len)
    _check_cells(table, columns, decimal)
    shared = _other_columns(table, times)
    parts = [
        (
            f"Time ({measure})" if measure else "Time",
            _repeated([t for t, _ in times.values()], length),
        ),
        ("Value", _stacked([table.columns[index] for index in columns])),
    ]
    unit = named["unit"]
    if unit is None and (index := _name_column(table, shared)) is not None:
        unit = None if headers.unit(table.name(index)) else table.name(index)
    elif unit is None:
        rows = Column.of(np.array([f"row {row}" for row in table.rows], object))
        parts.append(("Unit", _stacked([rows] * len(columns))))
    return Shape(
        _long(table, len(columns), parts, shared, slice(None)),
        None,
        _moved(table, named | {"unit": unit}, shared, len(parts)) | {"time": 0, "value": 1},
        f"One row is a unit, and the times are across the header: {table.names(columns)}.",
    )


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


def _blocks(table: Table, named: Named) -> list[list[int]]:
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
    if (
        width == 1
        and not named["time"]
        and headers.time(" ".join(headers.stem(table.name(times[0])))) < 2
    ):
        return []  # T1, T2 and T3 may as well be units
    before = max(0, places[-1] + width - len(columns))  # columns of a block that precede its times
    if before > places[0]:
        return []
    blocks = [columns[place - before : place - before + width] for place in places]
    shared = set(columns).difference(*blocks)
    if any(headers.unit(table.name(index)) for index in shared):
        return []
    if len({headers.measured_in(_untagged(table.name(index))) for index in times}) > 1:
        raise InputError(
            f"In {table.where}, {table.names(times)} are times in different units. Write them in "
            f"one, or choose a pair with {option('time')} and {option('value')}."
        )
    return [[block[before], *block[:before], *block[before + 1 :]] for block in blocks]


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


def _stack_blocks(
    table: Table, blocks: list[list[int]], row: Table | None, named: Named, decimal: str | None
) -> Shape:
    """From a column of times for each unit, beside its own values or beside one column of them."""
    if named["value"] and len(picked := roles.matches(table, named["value"])) == 1:
        for block in blocks:
            if picked[0] in block[1:]:
                return Shape(table, row, named | {"time": block[0]})
    times, *others = (list(columns) for columns in zip(*blocks, strict=True))
    if len(others) == 1:
        _check_cells(table, others[0], decimal)
    tags = [table.name(index) for index in (others[0] if len(others) == 1 else times)]
    if len(set(tags)) < len(tags):
        tags = [str(number) for number in range(1, len(blocks) + 1)]
    parts = [
        (_common(table, columns, role), _stacked([table.columns[index] for index in columns]))
        for columns, role in [(times, "Time"), *((columns, "Value") for columns in others)]
    ]
    # A unit that ends early leaves its own cells empty from there on.
    keep = np.any([_has_cells(column) for _, column in parts], axis=0)
    if own := _block_stresses(table, blocks, row):
        parts.append((own[0], _repeated(own[1], table.rows.size)))
    shared = sorted(set(roles.filled(table)).difference(*blocks))
    unit = next((i for i, (header, _) in enumerate(parts) if i and headers.unit(header) == 2), None)
    if unit is None or len(others) == 1:
        unit = len(parts)
        parts.append(("Unit", _repeated(tags, table.rows.size)))
    settled: Named = {"unit": unit, "time": None if holds_clock_times(parts[0][1]) else 0}
    if len(others) == 1:
        settled["value"] = 1
    return Shape(
        _long(table, len(blocks), parts, shared, keep),
        None,
        _moved(table, named, shared, len(parts)) | settled,
        f"Each of {len(blocks):,} units has its own column of times: {table.names(times)}.",
        by_header=len(others) == 1,
    )
