"""Which column is the unit, the time, the value and the stress."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import InputError, choice
from analysis.files.tables import headers
from analysis.files.tables.dates import holds_clock_times, holds_dates
from analysis.files.tables.numerals import is_missing, is_number, read_numbers
from analysis.files.tables.table import Table, column_letters

EACH = "each"  # in place of a column of units: each column of values is a unit
JOIN = " + "  # between columns that name a unit together
_MOST_LEVELS = 12  # of a column that is taken for a stress by its values
_FEWEST_CHANGES = 3  # of a column that is taken for a measurement by its values
_SAMPLE = 50  # distinct cells that show what a column holds

OWN_ROW = "its own row"  # heads the column of units that is added to a destructive test
#: Columns by role: the headers that the user gave, or the positions that a layout settles.
Named = dict[str, str | int | None]


class Roles(NamedTuple):
    """Columns by position. The `units` name a unit together, and each of `values` is a unit too."""

    units: list[int]
    time: int
    clock: int | None  # the times of day that go with a column of dates
    values: list[int]
    stress: int | None
    further: Mapping[str, int] = MappingProxyType({})  # further stresses, and the censoring

    def unused(self, table: Table) -> list[int]:
        """The columns that have no role, but a header or something in them."""
        used = {
            *self.units,
            self.time,
            self.clock,
            self.stress,
            *self.values,
            *self.further.values(),
        }
        return [
            index
            for index, column in enumerate(table.columns)
            if index not in used and (table.headers[index] or column.is_filled())
        ]


def option(role: str, header: str | None = None) -> str:
    """How to name a role's column, at the command line and in Python."""
    role = role.partition("_")[0]  # a further stress is named as the first is
    if header is None:
        return f"--{role}-column / {role}_column="
    return f"--{role}-column {header!r} / {role}_column={header!r}"


def stress_options(table: Table, columns: list[int]) -> str:
    """How to ask for a model of several stresses."""
    names = [table.name(index) for index in columns]
    return (
        f"{' '.join(f'--stress-column {name!r}' for name in names)} / stress_column={names!r}, "
        f"and then --use-stress and --stress-law (arrhenius for a temperature, power or "
        f"exponential) once for each, in that order"
    )


def assign(table: Table, named: Named) -> Roles:
    """Give each role the column that the user `named`, or the one that its header points to."""
    units, each = unit_columns(table, named["unit"])
    given = _given(table, named, units)
    free = [index for index in filled(table) if index not in given.values()]
    # Ovens are units where each holds one, so a column of units may still be the stress.
    free = [i for i in free if i not in units or headers.stress(table.name(i)) == 2]
    time = given["time"] if "time" in given else _time(table, free)
    clock = _clock(table, free, time)
    free = [i for i in free if i not in (time, clock) and not headers.date(table.name(i))]
    if named["unit"] is None:
        units = _unit(table, free, time)
        free = [index for index in free if index not in units]
    wide = each or not units
    free = _measurements(table, free, need_value="value" not in given)
    stresses = [i for i in free if _is_stress(table, i, wide)]
    if not units:
        stresses = [i for i in stresses if not _is_measured(table, i, [*free, given.get("value")])]
    free = [index for index in free if index not in units]
    values = [given["value"]] if "value" in given else _values(table, free, stresses, wide)
    stresses = [i for i in stresses if i not in values]
    stress = given["stress"] if "stress" in given else _stress(table, stresses)
    if stress is None and "value" not in given:
        _refuse_possible_stress(table, [i for i in free if i not in values])
    further = {role: i for role, i in given.items() if role not in ("time", "value", "stress")}
    roles = Roles(units, time, clock, values, stress, further)
    _note_unused(table, roles, stresses)
    return roles


def unit_columns(table: Table, name: str | int | None) -> tuple[list[int], bool]:
    """The columns that the user named for the unit, and whether `EACH` was among them."""
    if name is None:
        return [], False
    if isinstance(name, int):
        return [name], False
    parts = [name] if matches(table, name) else name.split(JOIN)
    columns = [part for part in parts if part != EACH or matches(table, part)]
    return [find(table, "unit", part) for part in columns], len(columns) < len(parts)


def _given(table: Table, named: Named, units: list[int]) -> dict[str, int]:
    """The other columns that the user named, by role."""
    given = {
        role: find(table, role, name)
        for role, name in named.items()
        if name is not None and role != "unit"
    }
    if len(set(given.values())) < len(given) or {given.get("time"), given.get("value")} & {*units}:
        options = " and ".join(option(role) for role, name in named.items() if name is not None)
        raise InputError(f"One column is named for two roles. Give {options} different ones.")
    return given


def filled(table: Table) -> list[int]:
    """The columns that have a header and something under it."""
    return [i for i, column in enumerate(table.columns) if table.headers[i] and column.is_filled()]


def combinations(table: Table, columns: Sequence[int]) -> np.ndarray:
    """A number for each row, shared by the rows that are the same in these columns."""
    if not columns:
        return np.zeros(table.rows.size, int)
    codes = table.columns[columns[0]].codes.astype(int)
    for index in columns[1:]:
        codes = pd.factorize(codes * _levels(table, index) + table.columns[index].codes)[0]
    return codes


def numbers_in(table: Table, index: int) -> np.ndarray | None:
    """A column's numbers, if that is what it holds. No note is made of them."""
    with suppress(InputError):
        return read_numbers(replace(table, notes=[], warnings={}), [index], None)[index].values
    return None


def is_outcome(table: Table, index: int) -> bool:
    return headers.outcome(table.name(index), table.columns[index].distinct[:_SAMPLE].tolist())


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
    found = [index for index in found if table.name(index).lower() != "id"]
    return [i for i in found if max(headers.time(table.name(i)), headers.unit(table.name(i))) < 2]


def _stress(table: Table, stresses: list[int]) -> int | None:
    if len(stresses) > 1:
        varying = [index for index in stresses if _levels(table, index) > 1]
        remedy = (
            f"Name the one that varies: {option('stress', table.name(varying[0]))}."
            if len(varying) == 1
            else f"To fit them together, give {stress_options(table, varying or stresses)}. If "
            f"only one acts, name it with {option('stress')}."
        )
        raise InputError(
            f"{table.where} has more than one stress column: {table.names(stresses)}. {remedy}"
        )
    return stresses[0] if stresses else None


def letter(index: int) -> str:
    """A column's name by its place, such as "column B"."""
    return f"column {column_letters(index)}"


def matches(table: Table, name: str | int) -> list[int]:
    """The columns that a name may mean: by header, by header less its brackets, or by letter."""
    if isinstance(name, int):
        return [name]
    names, name = [table.name(i) for i in range(len(table.columns))], " ".join(name.split())
    for key in (str, str.casefold, lambda text: text.casefold().partition(" (")[0]):
        found = [i for i, each in enumerate(names) if key(each) == key(name)]
        if found and (key in (str, str.casefold) or "(" not in name):
            return found
    lettered = name.casefold().startswith("column ")
    return [i for i in range(len(names)) if lettered and letter(i).casefold() == name.casefold()]


def find(table: Table, role: str, name: str | int) -> int:
    """The one column that the user means by `name`."""
    found = matches(table, name)
    if len(found) > 1:
        raise InputError(
            f"{table.where} has several columns called {name!r}. Rename them, or give the letter "
            f"of one, as in {option(role, letter(found[0]))}."
        )
    if found:
        return found[0]
    names = [table.name(index) for index in range(len(table.columns))]
    offered = [each for each in names if each != OWN_ROW or each == name]
    return names.index(choice(f"{role} column", name, dict.fromkeys(offered)))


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


def numeric(table: Table, index: int) -> bool:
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
    return _one(table, "time", found)


def _unit(table: Table, free: list[int], time: int) -> list[int]:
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
    if not found and repeats:
        found = [index for index in free if _names_units(table, index, time)]
    return [_one(table, "unit", found)] if found else []


def _names_units(table: Table, index: int, time: int) -> bool:
    """Whether a column holds repeated words, none of which has the same time twice."""
    name, rows = table.name(index), table.rows.size
    if numeric(table, index) or headers.aside(name) or headers.stress(name):
        return False
    if _levels(table, index) == rows or is_outcome(table, index):
        return False
    return combinations(table, [index, time]).max() + 1 == rows


def _is_stress(table: Table, index: int, wide: bool) -> bool:
    """A header such as "Forward voltage" is a stress only if the column keeps to a few levels."""
    name = table.name(index)
    few = _levels(table, index) <= min(_MOST_LEVELS, table.rows.size / 3)
    if headers.stress(name) == 2:
        return True
    if wide and any(letter.isdigit() for letter in name):  # "Current 2" is a unit's path
        return False
    return bool(headers.stress(name)) and (few or (bool(headers.temperature(name)) and not wide))


def _is_measured(table: Table, index: int, columns: list[int | None]) -> bool:
    """Whether a column such as "Torque" is one of several quantities that are read each time."""
    others = [table.name(i) for i in columns if i is not None and i != index]
    changing = _levels(table, index) > max(_FEWEST_CHANGES, table.rows.size / 2)
    values = headers.alike(others) if len(others) > 1 else all(map(headers.value, others))
    return changing and not values and not headers.only_a_stress(table.name(index))


def _values(table: Table, free: list[int], stresses: list[int], wide: bool) -> list[int]:
    others = [index for index in free if index not in stresses]
    numbers = {index for index in others if numeric(table, index)}
    paths = [
        i
        for i in others
        if i in numbers or any(map(is_number, table.columns[i].distinct[:_SAMPLE]))
    ]
    if wide and len(paths) > 1:
        return _paths(table, paths)
    measured = [i for i in stresses if not headers.only_a_stress(table.name(i))]
    if not numbers and len(measured) > 1:
        measured = [i for i in measured if headers.stress(table.name(i)) < 2] or measured
    plain = [index for index in others if headers.value(table.name(index)) == 2]
    varying = [index for index in sorted(numbers) if _levels(table, index) > 1]
    return [_one(table, "value", plain or varying or sorted(numbers) or measured or others)]


def _paths(table: Table, columns: list[int]) -> list[int]:
    """The columns of a wide table, after checking that each has a name of its own."""
    names = [table.name(index) for index in columns]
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
        if numeric(table, index) and 1 < _levels(table, index) <= min(
            _MOST_LEVELS, table.rows.size / 2
        ):
            raise InputError(
                f"In {table.where}, column {table.names([index])} keeps to a few levels, as a stress "
                f"does. If it is the stress, name it with {option('stress')}. To leave it out, name "
                f"the column of values with {option('value')}."
            )


def _note_unused(table: Table, roles: Roles, stresses: list[int]) -> None:
    unused = roles.unused(table)
    if unused:
        numbers = any(numeric(table, i) and not headers.aside(table.name(i)) for i in unused)
        note = f"Not used: {table.names(unused)}."
        if numbers and roles.stress is None:
            note += f" If the stress is there, name it with {option('stress')}."
        table.notes.append(note)
    if varying := [i for i in stresses if i in unused and _levels(table, i) > 1]:
        table.notes.append(
            f"The stress in {table.names(varying)} varies too. Its effect will be put down to "
            f"{table.names([roles.stress or 0])} or to chance, unless you name it too."
        )
