"""Readings as rectangular arrays, with a row for each unit and a column for each of its steps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.numerics.arrays import Array

MOST_CELLS = 500_000


class Shared(NamedTuple):
    """The distinct rows of a panel's times, stresses and gaps, and which of them each unit has."""

    time: Array
    levels: dict[str, Array]
    observed: Array
    of_unit: Array

    def by_unit(self, values: Array) -> Array:
        """Values whose last axis is that of the schedules, for each unit. One broadcasts as it is."""
        return values if values.shape[-1] == 1 else values[..., self.of_unit]


@dataclass(frozen=True, eq=False)
class Panel:
    """Each unit's steps from one reading to the next, padded at the end with steps of no length.

    time : when each step ends.
    levels : the standardised stress during it, by the name of the slope that multiplies it.
    change : the degradation in it, or NaN where that is not data. Such a step ends at a reading
        from which the next is measured, as one at time 0 does. Where the start is estimated, a
        unit's first change is from zero to its first reading.
    row : the row of `Readings.frame` that ends it, or −1 for padding.
    sign : −1 if the readings fall as units degrade, or else 1.
    bound : for each unit of a destructive test, 1 or −1 if its degradation is known only to be
        above or below the one given, or else 0.
    tests : the changes of several tests with this schedule, along a first axis, to be fitted in
        place of `change`.
    """

    time: Array
    levels: dict[str, Array]
    change: Array
    row: Array
    sign: float
    bound: Array
    tests: Array | None = None

    @classmethod
    def of(cls, readings: Readings, model: Model) -> "Panel":
        """The panel of some readings, on a model's stress scales and with its kind of start."""
        rows, change = readings._changes()
        frame, time = readings.frame, readings._columns.time[rows]
        first = np.diff(readings._columns.unit[rows], prepend=-1) != 0
        unit = first.cumsum() - 1
        place = np.arange(unit.size) - np.flatnonzero(first)[unit]
        shape = unit.max() + 1, place.max() + 1
        if shape[0] * shape[1] > MOST_CELLS:
            raise InputError(
                f"These terms can be fitted to at most {MOST_CELLS:,} readings, counting every unit "
                f"as having as many as the one with most. Keep fewer readings of each unit."
            )

        def laid_out(values: Array, padding: float) -> Array:
            if values.size == shape[0] * shape[1]:
                return values.reshape(shape)
            table = np.full(shape, padding)
            table[unit, place] = values
            return table

        # A step of no length borrows the stress of the nearest that has some, to no effect.
        levels, timed = {}, laid_out(time, 0.0) > 0
        for name, (column, scale) in model._stresses.items():
            level, stress = np.zeros(unit.size), frame[column].to_numpy()[rows][time > 0]
            level[time > 0] = stress if scale is None else scale.standardise(stress)
            table = laid_out(level, 0.0)
            nearest = np.maximum.accumulate(timed * np.arange(shape[1]), axis=1)
            nearest = np.maximum(nearest, timed.argmax(axis=1)[:, None])
            table = np.take_along_axis(table, nearest, axis=1)
            levels[name] = np.where(timed.any(axis=1, keepdims=True), table, level[time > 0].min())
        sign = -1.0 if readings.falling else 1.0
        if model.start is not None and isinstance(readings.start, int | float):
            change[first] += sign * readings._transformed(readings.start, "start")  # to levels
        elif model.start is None and readings.start == "estimate":
            change[first] = np.nan
        bound = frame["bound"].to_numpy()[rows][first] if "bound" in frame else np.zeros(shape[0])
        times = np.maximum.accumulate(laid_out(time, 0.0), axis=1)
        panel = cls(times, levels, laid_out(change, np.nan), laid_out(rows, -1), sign, sign * bound)
        read = panel.observed.any(axis=1)
        return panel if read.all() else panel.select(np.flatnonzero(read))

    @classmethod
    def planned(cls, intervals: Intervals, model: Model) -> "Panel":
        """The panel of a test's paths, with readings that rise. Its changes are all zero."""
        assert intervals.position is not None
        path, place = np.cumsum(intervals.position == 0) - 1, intervals.position
        # Padding repeats a path's last interval.
        index = np.zeros((path[-1] + 1, place.max() + 1), dtype=int)
        index[path, place] = np.arange(path.size)
        index = np.maximum.accumulate(index, axis=1)
        seen = (intervals.count[index] > 0) & (place[index] == np.arange(index.shape[1]))
        units = intervals.count[index].max(axis=1).round().astype(int)
        index, seen = index.repeat(units, axis=0), seen.repeat(units, axis=0)
        time, levels = (intervals.start + intervals.duration)[index], {}
        for name, (column, scale) in model._stresses.items():
            stress = getattr(intervals, column)[index]
            levels[name] = np.asarray(stress if scale is None else scale.standardise(stress))
        if model.start is None:
            seen[:, 0] &= time[:, 0] > 0
        panel = cls(time, levels, np.where(seen, 0.0, np.nan), index, 1.0, np.zeros(len(time)))
        return panel.select(np.flatnonzero(seen.any(axis=1)))

    def select(self, units: Array) -> "Panel":
        """Some of the units."""
        arrays = {name: getattr(self, name)[units] for name in ("time", "change", "row", "bound")}
        levels = {name: level[units] for name, level in self.levels.items()}
        return replace(self, levels=levels, **arrays)

    def with_tests(self, tests: Array) -> "Panel":
        """The same schedule, with the changes of other tests, none of them censored."""
        panel = replace(self, tests=tests, bound=np.zeros_like(self.bound))
        vars(panel)["schedules"] = self.schedules
        return panel

    @cached_property
    def observed(self) -> Array:
        """Which steps are data."""
        return ~np.isnan(self.change)

    @cached_property
    def schedules(self) -> Shared:
        """Most units share their schedule with others, and its mean path is worked out once."""
        tables = self.time, self.observed, *self.levels.values()
        of_unit, seen = np.zeros(len(self.time), dtype=int), dict[bytes, int]()
        if not all((table == table[0]).all() for table in tables):
            of_unit[:] = [seen.setdefault(row.tobytes(), len(seen)) for row in np.hstack(tables)]
        first = np.unique(of_unit, return_index=True)[1]
        levels = {name: level[first] for name, level in self.levels.items()}
        return Shared(self.time[first], levels, self.observed[first], of_unit)

    @cached_property
    def by_step(self) -> Array:
        """The changes with the axes of `steps.py`, and 1 in place of those that are not data."""
        tests = self.change[None] if self.tests is None else self.tests
        return np.where(self.observed, tests, 1.0).transpose(2, 0, 1)[:, None, None].copy()

    @property
    def last(self) -> Array:
        """The column of each unit's last step that is data."""
        return self.time.shape[1] - 1 - self.observed[:, ::-1].argmax(axis=1)
