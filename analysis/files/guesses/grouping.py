"""Whether the rows that were taken for one unit are one unit's, and which column says otherwise."""

from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import reading_order
from analysis.errors import InputError
from analysis.files.tables import headers
from analysis.files.tables.layouts import Listed
from analysis.files.tables.roles import (
    EACH,
    JOIN,
    Roles,
    combinations,
    is_outcome,
    option,
    unit_columns,
)
from analysis.files.tables.table import Table
from analysis.reports.numbers import counted
from analysis.reports.wording import quoted, rows_named

DESTRUCTIVE = (
    "If each row is a different specimen, this is a destructive test: give --destructive / "
    "destructive=True."
)
_MEANS = "take them as replicates, with --measurement-error yes / measurement_error='yes'"
_MOST_ROWS, _MOST_COLUMNS = 20_000, 30  # that are searched for a better grouping
_SHORTEST_RUN = 3  # rows from one restart of the time to the next
_ROUGHER, _LEVEL = 3, 0.01  # the ratio of variances that marks a zigzag, and its chance
_BACKWARDS = 0.1  # the least share of a zigzag's movement that is against its direction


class _Rows(NamedTuple):
    """A table's rows in the file's order: each one's unit as a number, its time and its value."""

    unit: np.ndarray
    time: np.ndarray
    value: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "_Rows":
        return _Rows(*(column[rows] for column in self))

    def split(self, codes: np.ndarray) -> "_Rows":
        """The same rows, with each unit divided by some codes."""
        return self._replace(unit=pd.factorize(self.unit * (codes.max() + 1) + codes)[0])

    def repeats(self) -> np.ndarray:
        """The rows that have the unit and time of an earlier one."""
        order = reading_order(self.unit, self.time)
        same = (np.diff(self.unit[order]) == 0) & (np.diff(self.time[order]) == 0)
        return np.sort(np.arange(self.time.size)[order][1:][same])

    def restarts(self) -> np.ndarray:
        """The rows whose time is less than that of their unit's row before."""
        order = np.argsort(self.unit, kind="stable")
        back = (np.diff(self.unit[order]) == 0) & (np.diff(self.time[order]) < 0)
        return np.sort(order[1:][back])

    def paths(self) -> "_Rows":
        read = self.take(~np.isnan(self.value))
        return read.take(reading_order(read.unit, read.time))


def check(table: Table, roles: Roles, listed: Listed, unit_column: str | int | None) -> None:
    """Ask about units that are read twice at once, whose time restarts, or whose paths zigzag."""
    rows, names = _rows(table, roles, listed)
    if rows.repeats().size:
        raise InputError(_repeated(table, roles, rows, names, listed.labels))
    if roles.units and rows.unit.max() + 1 == rows.unit.size:
        _refuse_row_counter(table, roles, rows)
    if unit_columns(table, unit_column)[1] or not (doubt := _mixed(table, roles, rows)):
        return
    if unit_column is None:
        same = option("unit", _name(table, roles, roles.units) or EACH)
        raise InputError(f"{doubt} If the units are right as they are, say so with {same}.")
    table.warnings["mixed_units"] = f"{doubt} Paths that mix several units give a wrong life."


def check_replicates(table: Table, roles: Roles, listed: Listed) -> None:
    """With no column of units, ask before all the rows at one time are taken as one unit's."""
    if len(roles.values) > 1:
        return
    remedy = f"Name it with {option('unit')}."
    if found := _best_grouping(table, roles, _rows(table, roles, listed)[0]):
        remedy = _if_named_by(table, roles, found[0])
    raise InputError(
        f"{table.where} has several readings at one time, and no column of units is recognised. "
        f"{remedy} If every row is of one unit, say so with {option('unit', EACH)}. {DESTRUCTIVE}"
    )


def _rows(table: Table, roles: Roles, listed: Listed) -> tuple[_Rows, np.ndarray]:
    """The table's rows, and the names of their units."""
    # A column that was taken for a unit's path may name the units, so the most varied one is used.
    varied = np.argmax([table.columns[index].distinct.size for index in roles.values])
    part = listed.frame.iloc[varied * table.rows.size : (varied + 1) * table.rows.size]
    unit = part["unit"].to_numpy(int)
    rows = _Rows(unit - unit.min(), part["time"].to_numpy(), part["value"].to_numpy())
    return rows, listed.names[unit.min() :]


def _name(table: Table, roles: Roles, columns: list[int]) -> str:
    """What the user would type for these columns of units."""
    paths = [table.name(index) for index in roles.values if index not in columns]
    each = [EACH] if len(paths) > 1 and headers.alike(paths) else []
    return JOIN.join([*map(table.name, columns), *each])


def _if_named_by(table: Table, roles: Roles, columns: list[int]) -> str:
    advice = option("unit", _name(table, roles, columns))
    if roles.stress in columns and headers.stress(table.name(roles.stress or 0)) < 2:
        advice += f" with {option('stress', table.name(roles.stress or 0))}"
    return f"If the unit is named by {table.names(columns)}, give {advice}."


def _candidates(table: Table, roles: Roles) -> list[int]:
    """The columns that could tell units apart, the stress last and otherwise the coarsest first."""
    paths = roles.values if len(roles.values) > 1 else []
    paths = [] if headers.alike([table.name(index) for index in paths]) else paths
    sizes = {index: table.columns[index].distinct.size for index in roles.unused(table) + paths}
    found = [
        index
        for index in sorted(sizes, key=sizes.__getitem__)
        if 1 < sizes[index] <= (table.rows.size + 1) / 2
        and not (is_outcome(table, index) and index not in paths)
        and not table.columns[index].equals("").any()
    ]
    stress = [] if roles.stress is None or roles.stress in roles.units else [roles.stress]
    return found[:_MOST_COLUMNS] + stress


def _groupings(table: Table, roles: Roles) -> list[list[int]]:
    """Other sets of columns that may name the units, the simplest first."""
    candidates = _candidates(table, roles)
    found = [[index] for index in candidates]
    if roles.units:
        return found + [[index, *roles.units] for index in candidates]
    if roles.stress is not None:
        found += [[roles.stress, index] for index in candidates[:-1]]
    return found


def _regrouped(table: Table, rows: _Rows, columns: list[int]) -> _Rows | None:
    """The rows with these columns as the unit, unless that leaves most units with one time."""
    other = rows._replace(unit=combinations(table, columns))
    times = other.unit.size - other.repeats().size
    return other if times >= 2 * (other.unit.max() + 1) else None


def _same_time(table: Table, rows: _Rows) -> tuple[str, int]:
    """The first rows that share a unit and a time, in words, and the position of one."""
    at = rows.repeats()[0]
    same = (rows.unit == rows.unit[at]) & (rows.time == rows.time[at])
    return rows_named(table.rows[same]), at


def _repeated(
    table: Table, roles: Roles, rows: _Rows, names: np.ndarray, labels: dict[str, str]
) -> str:
    """The message for readings of one unit at one time."""
    (which, at), count = _same_time(table, rows), rows.repeats().size
    whose = f"of unit {quoted(names[rows.unit[at]])} " if roles.units else ""
    problem = (
        f"{table.where}, {which} are readings {whose}at the same time, {rows.time[at]:g} in "
        f"{quoted(labels['time'])}."
    )
    if count > 1:
        problem += f" In all, {count:,} of {rows.time.size:,} readings repeat a time."
    return f"{problem} {_remedy(table, roles, rows)}"


def _best_grouping(table: Table, roles: Roles, rows: _Rows) -> tuple[list[int], _Rows] | None:
    """The columns of units that leave the fewest repeated times, if any will serve."""
    found = [
        (other.repeats().size, other.restarts().size > 0, columns, other)
        for columns in _groupings(table, roles)
        if (other := _regrouped(table, rows, columns))
    ]
    repeats = 0 if roles.units else rows.repeats().size  # that a grouping of batches must lessen
    found = [
        each for each in found if not each[0] or (each[0] < repeats and _batches(roles, *each[2:]))
    ]
    return min(found, key=lambda each: each[:2])[2:] if found else None


def _remedy(table: Table, roles: Roles, rows: _Rows) -> str:
    """What to do about repeated times."""
    if not (found := _best_grouping(table, roles, rows)):
        if roles.units:
            return f"Keep one of them, or {_MEANS}, or give different units different names."
        return (
            f"No column tells units apart. {DESTRUCTIVE} If units were read again and again, add "
            f"a column that names them, and give it with {option('unit')}. If all the rows are of "
            f"one unit, {_MEANS}."
        )
    columns, other = found
    remedy = _if_named_by(table, roles, columns)
    if fewest := other.repeats().size:
        remedy += (
            f" That leaves {counted(fewest, 'repeat')}, as in {_same_time(table, other)[0]}, so "
            f"also {_MEANS}."
        )
    return f"{remedy} If not, {_MEANS}." if roles.units else f"{remedy} {DESTRUCTIVE}"


def _batches(roles: Roles, columns: list[int], rows: _Rows) -> bool:
    """Whether groups that hold replicates are units: in blocks, or several of about one size."""
    sizes = np.bincount(rows.unit)
    in_blocks = np.count_nonzero(np.diff(rows.unit)) + 1 == sizes.size
    alike = sizes.size > 2 and sizes.max() <= 2 * sizes.min()
    return roles.stress not in columns and (in_blocks or alike)


def _refuse_row_counter(table: Table, roles: Roles, rows: _Rows) -> None:
    """A column that differs in every row names specimens, and another may name the units."""
    for index in _candidates(table, roles):
        other = _regrouped(table, rows, [index])
        if other and not other.repeats().size:
            raise InputError(
                f"{table.where} has only one reading of each {table.names(roles.units)}. "
                f"{_if_named_by(table, roles, [index])} {DESTRUCTIVE}"
            )


def _mixed(table: Table, roles: Roles, rows: _Rows) -> str | None:
    """The sign that several units were taken for one, with its remedy, if there is such a sign."""
    enough = np.searchsorted(np.bincount(rows.unit).cumsum(), _MOST_ROWS)
    kept = np.flatnonzero(rows.unit <= enough)
    rows = rows.take(kept)
    restarts = rows.restarts()
    again = f"the time starts again in {rows_named(table.rows[kept][restarts])}"
    splits = {}
    for columns in _groupings(table, roles):
        parts = rows.split(combinations(table, columns)[kept])
        in_turn = not roles.units and roles.stress not in columns and _start_afresh(parts)
        # The levels of a rounded path are interleaved too, but each lasts for only part of a test.
        together = _interleaved(rows, parts) and (
            {*columns}.isdisjoint(roles.values) or _last(parts)
        )
        if set(roles.units) <= set(columns) and (in_turn or together):
            splits[tuple(columns)] = parts
    signs = chain(
        ((again, key) for key, parts in splits.items() if _restart(rows, parts)),
        (("the values zigzag", key) for key, parts in splits.items() if _zigzags(rows, parts)),
    )
    for sign, key in signs:
        return (
            f"In {table.where}, {sign} as {table.names(key[:1])} changes. "
            f"{_if_named_by(table, roles, list(key))}"
        )
    if roles.units or not restarts.size:
        return None
    runs = rows.split(np.searchsorted(restarts, np.arange(rows.time.size), "right"))
    if _restart(rows, runs):
        return f"In {table.where}, {again}. If another unit begins there, add a column headed Unit."
    return None


def _restart(rows: _Rows, parts: _Rows) -> bool:
    """Whether the time starts again with each of some `parts` that cover the same span."""
    return rows.restarts().size > 0 and _in_runs(parts) and _interleaved(rows, parts)


def _in_runs(rows: _Rows) -> bool:
    """Whether each unit's rows are in order of time, and too many to be so by chance."""
    sizes = np.bincount(rows.unit)
    return (
        not rows.restarts().size and int(np.quantile(sizes, 0.5, method="lower")) >= _SHORTEST_RUN
    )


def _interleaved(rows: _Rows, parts: _Rows) -> bool:
    """Whether units go back and forth between their `parts`, as a step-stress test does not."""
    in_time = parts.unit[reading_order(rows.unit, rows.time)]
    count = parts.unit.max() + 1
    return np.count_nonzero(np.diff(in_time)) >= count and 2 * count <= in_time.size


def _last(parts: _Rows) -> bool:
    """Whether each of some parts lasts for over half the test."""
    times = pd.Series(parts.time).groupby(parts.unit)
    return bool(2 * (times.max() - times.min()).min() > np.ptp(parts.time))


def _start_afresh(parts: _Rows) -> bool:
    """Whether each of some parts begins over halfway back to where the one before it began."""
    paths = parts.paths()
    ends = pd.Series(paths.value).groupby(paths.unit).agg(["first", "last"]).to_numpy()
    moved, back = ends[:-1, 1] - ends[:-1, 0], ends[:-1, 1] - ends[1:, 0]
    return _in_runs(parts) and moved.size > 0 and bool(np.all(2 * back * moved > moved**2))


def _roughness(paths: _Rows) -> np.ndarray:
    """Each reading's squared distance from the line through its neighbours, on a common scale."""
    unit, time, value = paths
    at = np.flatnonzero(unit[:-2] == unit[2:])
    share = (time[at + 1] - time[at]) / (time[at + 2] - time[at])
    line = (1 - share) * value[at] + share * value[at + 2]
    return (value[at + 1] - line) ** 2 / (1 + share**2 + (1 - share) ** 2)


def _zigzags(whole: _Rows, parts: _Rows) -> bool:
    """Whether paths go up and down, and are far smoother once they are taken in `parts`."""
    some = np.random.default_rng(0).random(whole.time.size) < _MOST_ROWS / whole.time.size
    whole, parts = whole.take(some).paths(), parts.take(some).paths()
    changes = np.diff(whole.value)[np.diff(whole.unit) == 0]
    up, down = changes[changes > 0].sum(), -changes[changes < 0].sum()
    before, after = _roughness(whole), _roughness(parts)
    if not after.size or min(up, down) <= _BACKWARDS * (up + down):
        return False
    by_chance = special.fdtri(before.size, after.size, 1 - _LEVEL)
    return before.mean() > max(_ROUGHER, by_chance) * after.mean()
