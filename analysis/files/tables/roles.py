"""Which column is the unit, the time, the value and the stress."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError, choice
from analysis.files.tables import headers
from analysis.files.tables.dates import holds_clock_times, holds_dates
from analysis.files.tables.numerals import is_missing, is_number
from analysis.files.tables.table import Table

_MOST_LEVELS = 12  # of a column that is taken for a stress by its values
_SAMPLE = 50  # distinct cells that show what a column holds


class Roles(NamedTuple):
    """Columns by position. With no `unit`, each column of `values` is a unit."""

    unit: int | None
    time: int
    clock: int | None  # the times of day that go with a column of dates
    values: list[int]
    stress: int | None


def option(role: str) -> str:
    return f"--{role}-column / {role}_column="


def assign(table: Table, named: dict[str, str | None]) -> Roles:
    """Give each role the column that the user `named`, or the one that its header points to."""
    given = _given(table, named)
    free = [index for index in _filled(table) if index not in given.values()]
    time = given["time"] if "time" in given else _time(table, free)
    clock = _clock(table, free, time)
    free = [i for i in free if i not in (time, clock) and not headers.date(table.name(i))]
    unit = given["unit"] if "unit" in given else _unit(table, free, time)
    free = _measurements(table, [i for i in free if i != unit], need_value="value" not in given)
    stresses = [i for i in free if _is_stress(table, i, wide=unit is None)]
    values = [given["value"]] if "value" in given else _values(table, free, stresses, unit)
    stresses = [i for i in stresses if i not in values]
    stress = given["stress"] if "stress" in given else _stress(table, stresses)
    if stress is None and "value" not in given:
        _refuse_possible_stress(table, [i for i in free if i not in values])
    roles = Roles(unit, time, clock, values, stress)
    _note_unused(table, roles, stresses)
    return roles


def _given(table: Table, named: dict[str, str | None]) -> dict[str, int]:
    """The columns that the user named, by role."""
    given = {
        role: _find(table, role, str(name)) for role, name in named.items() if name is not None
    }
    if len(set(given.values())) < len(given):
        raise InputError(
            f"One column is named for two roles. Give {' and '.join(map(option, given))} different ones."
        )
    return given


def _filled(table: Table) -> list[int]:
    """The columns that have a header and something under it."""
    return [
        index
        for index, column in enumerate(table.columns)
        if table.headers[index] and (column.distinct != "").any()
    ]


def _clock(table: Table, free: list[int], time: int) -> int | None:
    """The times of day that go with the `time` column, if that holds dates."""
    if holds_dates(table.columns[time]):
        for index in free:
            is_clock = index != time and holds_clock_times(table.columns[index])
            if is_clock and headers.time(table.name(index)):
                return index
    return None


def _measurements(table: Table, free: list[int], need_value: bool) -> list[int]:
    """The columns that could be a value or a stress. Remarks count only if nothing else can."""
    found = [index for index in free if not headers.aside(table.name(index))]
    if not found and need_value:
        found = free
    return [i for i in found if headers.time(table.name(i)) < 2 and table.name(i).lower() != "id"]


def _stress(table: Table, stresses: list[int]) -> int | None:
    if len(stresses) > 1:
        raise InputError(
            f"{table.where} has more than one stress column: {table.names(stresses)}. The model "
            f"takes one stress. Keep readings at which the others are constant, and name the one "
            f"that varies with {option('stress')}."
        )
    return stresses[0] if stresses else None


def _find(table: Table, role: str, name: str) -> int:
    names = [table.name(index) for index in range(len(table.columns))]
    for key in (str, str.casefold, lambda text: text.casefold().partition(" (")[0]):
        found = [i for i, each in enumerate(names) if key(each) == key(" ".join(name.split()))]
        if len(found) > 1:
            raise InputError(f"{table.where} has several columns called {name!r}. Rename them.")
        if found and (key in (str, str.casefold) or "(" not in name):
            return found[0]
    return names.index(choice(f"{role} column", name, names))


def _best(table: Table, columns: list[int], test: Callable[[str], int]) -> list[int]:
    ranks = {index: test(table.name(index)) for index in columns}
    top = max(ranks.values(), default=0)
    return [index for index in columns if ranks[index] == top > 0]


def _one(table: Table, role: str, found: list[int]) -> int:
    if len(found) == 1:
        return found[0]
    problem = (
        f"the {role} could be in any of {table.names(found)}"
        if found
        else f"no column of {role}s is recognised among {table.names(range(len(table.columns)))}"
    )
    raise InputError(f"In {table.where}, {problem}. Name its column with {option(role)}.")


def _numeric(table: Table, index: int) -> bool:
    cells = [cell for cell in table.columns[index].distinct[:_SAMPLE] if not is_missing(cell)]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _levels(table: Table, index: int) -> int:
    return table.columns[index].distinct.size


def _time(table: Table, free: list[int]) -> int:
    """The time on test if there is one; failing that, the dates."""
    free = [index for index in free if not headers.unit(table.name(index))]
    dates = [index for index in free if holds_dates(table.columns[index])]
    times = [
        i for i in free if i not in dates and not (dates and holds_clock_times(table.columns[i]))
    ]
    found = _best(table, times, headers.time)
    dates = dates or _best(table, free, headers.date)
    if not found:
        found = dates
    elif headers.time(table.name(found[0])) < 2:
        found += [index for index in dates if index not in found and _levels(table, index) > 1]
    if not found and sum(is_number(name) for name in table.headers) > 1:
        raise InputError(
            f"{table.where} seems to have the times across its header, and one row a unit. "
            f"Transpose it, so that the times run down a column, or name that with {option('time')}."
        )
    return _one(table, "time", found)


def _unit(table: Table, free: list[int], time: int) -> int | None:
    rows, repeats = table.rows.size, _levels(table, time) < table.rows.size
    found = [index for index in free if headers.unit(table.name(index))]
    if repeats:  # a column called "Unit" may hold "mm" throughout
        found = [index for index in found if _levels(table, index) > 1] or found
    found = _best(table, found, headers.unit)
    if len(found) > 1:  # and one called "ID" may count the rows
        found = [index for index in found if _levels(table, index) < rows] or found
        first = table.columns[found[0]].codes
        if all(np.array_equal(table.columns[index].codes, first) for index in found):
            found = found[:1]
    if not repeats and len(free) > 3:  # as it may in a wide table
        found = [i for i in found if headers.unit(table.name(i)) == 2 or _levels(table, i) < rows]
    if found:
        return _one(table, "unit", found)
    words = [i for i in free if not _numeric(table, i) and not headers.aside(table.name(i))]
    words = [i for i in words if not headers.stress(table.name(i)) and _levels(table, i) < rows]
    return _one(table, "unit", words) if words and repeats else None


def _is_stress(table: Table, index: int, wide: bool) -> bool:
    """A header such as "Forward voltage" is a stress only if the column keeps to a few levels."""
    name = table.name(index)
    few = _levels(table, index) <= min(_MOST_LEVELS, table.rows.size / 3)
    if headers.stress(name) == 2:
        return True
    if wide and any(letter.isdigit() for letter in name):  # "Current 2" is a unit's path
        return False
    return bool(headers.stress(name)) and (few or (bool(headers.temperature(name)) and not wide))


def _values(table: Table, free: list[int], stresses: list[int], unit: int | None) -> list[int]:
    others = [index for index in free if index not in stresses]
    numeric = {index for index in others if _numeric(table, index)}
    paths = [
        i
        for i in others
        if i in numeric or any(map(is_number, table.columns[i].distinct[:_SAMPLE]))
    ]
    if unit is None and len(paths) > 1:
        return _paths(table, paths)
    measured = [i for i in stresses if not headers.only_a_stress(table.name(i))]
    if not numeric and len(measured) > 1:
        measured = [i for i in measured if headers.stress(table.name(i)) < 2] or measured
    plain = [index for index in others if headers.value(table.name(index)) == 2]
    varying = [index for index in sorted(numeric) if _levels(table, index) > 1]
    return [_one(table, "value", plain or varying or sorted(numeric) or measured or others)]


def _paths(table: Table, columns: list[int]) -> list[int]:
    """The columns of a wide table, after checking that they can be units."""
    names = [table.name(index) for index in columns]
    measures = {headers.measured_in(name) for name in names if not headers.stated_temperature(name)}
    if len(measures) > 1 or any(headers.value(name) == 2 and len(name) > 1 for name in names):
        raise InputError(
            f"In {table.where}, no column of units is recognised, and {table.names(columns)} do not "
            f"look like one column a unit. Name the columns with {option('unit')} and "
            f"{option('value')}, or give every unit's column a header of the same form."
        )
    if len(set(names)) < len(names):
        twice = next(index for index in columns if names.count(table.name(index)) > 1)
        raise InputError(
            f"{table.where} has several columns called {table.names([twice])}. Give each unit a "
            f"name of its own."
        )
    for index in range(columns[0], len(table.columns)):
        if not table.headers[index]:
            numbers = [is_number(cell) for cell in table.columns[index].distinct]
            table.refuse_cells(index, numbers, "has no header. Name its unit, or remove it")
    return columns


def _refuse_possible_stress(table: Table, unused: list[int]) -> None:
    """Leaving out a stress would pool units that were tested differently."""
    for index in unused:
        if _numeric(table, index) and 1 < _levels(table, index) <= min(
            _MOST_LEVELS, table.rows.size / 2
        ):
            raise InputError(
                f"In {table.where}, column {table.names([index])} keeps to a few levels, as a stress "
                f"does. If it is the stress, name it with {option('stress')}. To leave it out, name "
                f"the column of values with {option('value')}."
            )


def _note_unused(table: Table, roles: Roles, stresses: list[int]) -> None:
    used = {roles.unit, roles.time, roles.clock, roles.stress, *roles.values}
    unused = [
        index
        for index, column in enumerate(table.columns)
        if index not in used and (table.headers[index] or (column.distinct != "").any())
    ]
    if unused:
        numbers = any(_numeric(table, i) and not headers.aside(table.name(i)) for i in unused)
        note = f"Not used: {table.names(unused)}."
        if numbers and roles.stress is None:
            note += f" If the stress is there, name it with {option('stress')}."
        table.notes.append(note)
    if varying := [i for i in stresses if i in unused and _levels(table, i) > 1]:
        table.notes.append(
            f"The stress in {table.names(varying)} varies too. Its effect will be put down to "
            f"{table.names([roles.stress or 0])} or to chance."
        )
