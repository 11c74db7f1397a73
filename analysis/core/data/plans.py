"""Test plans, under step or constant stress."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, number, refuse_first, whole, within
from analysis.numerics.arrays import Array
from analysis.reports.display import Display, Displayed

#: One whole number for the whole test, or one for each stress.
Counts = int | Sequence[int] | Array


class Schedules(NamedTuple):
    """Groups of `units` that are treated alike: the `time` of each reading (groups × readings), and
    the `stress` since the one before (groups × readings × stresses)."""

    time: Array
    stress: Array
    units: Array


@dataclass(frozen=True)
class Plan(Displayed):
    """A degradation test that reads every unit at time 0, and then once an `interval` or at `times`.

    Give `inspections` for each stress for a step-stress test, in which all units go through the
    stresses in the order given. Give `units` for each stress for a constant-stress test. For a
    model of several stresses, each entry of `stresses` is a tuple.

    A `destructive` test reads each unit once. Each stress's units are shared evenly over the
    inspections, with any odd ones at the last few, and `baseline` more units are read at time 0.

    >>> Plan([25, 105], units=22, inspections=[44, 11], interval=168).duration
    9240.0
    >>> Plan([65, 85, 100], units=[6, 6, 6], times=[24, 48, 168]).stepped
    False
    """

    stresses: Sequence[Any]
    units: Counts
    inspections: Counts = ()
    interval: float = 1.0
    _: KW_ONLY
    times: Sequence[float] | None = None
    destructive: bool = False
    baseline: int = 0

    def __post_init__(self) -> None:
        stresses = np.atleast_1d(within("A stress", self.stresses))
        levels = stresses.tolist() if stresses.ndim == 1 else map(tuple, stresses.tolist())
        object.__setattr__(self, "stresses", tuple(levels))
        object.__setattr__(self, "interval", number("interval", self.interval, 0))
        object.__setattr__(self, "baseline", whole("baseline", self.baseline, 0))
        if self.times is not None:
            times = np.atleast_1d(within("Each of the times", self.times, 0))
            object.__setattr__(self, "times", tuple(times.tolist()))
            if not np.size(self.inspections):
                object.__setattr__(self, "inspections", times.size)
        if np.ndim(self.units) == 0 and (np.ndim(self.inspections) or len(stresses) > 1):
            single, listed = "units", "inspections"
        else:
            single, listed = "inspections", "units"
        counts, size = np.atleast_1d(getattr(self, listed)), len(stresses)
        if np.ndim(getattr(self, single)) or counts.shape != (size,) or stresses.ndim > 2:
            raise InputError(
                f"A plan with {size} stresses needs a list of {size} for either inspections (step "
                f"stress) or units (constant stress), and one number for the other."
            )
        object.__setattr__(self, single, whole(single, getattr(self, single)))
        object.__setattr__(self, listed, tuple(whole(listed, n, 0) for n in counts.tolist()))
        whole(f"The total of {listed}", sum(self.allocation))
        if self.times is not None or self.destructive or self.baseline:
            self._check_readings()

    def _check_readings(self) -> None:
        times, total = self.inspection_times, self.total_inspections
        faults = {
            "destructive must be True or False": self.destructive not in (True, False),
            "Give the times as one list, which every stress shares": times.ndim > 1,
            "Give the times or an interval, not both": self.times and self.interval != 1,
            "The times must rise. Give each once, in order": (np.diff(times) <= 0).any(),
            f"There are {times.size} times for {total} inspections. Give one for each": (
                times.size != total
            ),
            "A destructive test holds each unit at one stress. Give the units for each stress": (
                self.destructive and self.stepped
            ),
            "Only a destructive test has baseline units. In others, every unit is read at time 0": (
                self.baseline and not self.destructive
            ),
        }
        refuse_first(faults)

    def __repr__(self) -> str:
        values = {f.name: getattr(self, f.name) for f in fields(self) if not f.kw_only}
        values |= {f.name: v for f in fields(self) if f.kw_only and (v := getattr(self, f.name))}
        return f"Plan({', '.join(f'{name}={value!r}' for name, value in values.items())})"

    @property
    def stepped(self) -> bool:
        """Whether units step through the stresses, or each stays at one."""
        return isinstance(self.inspections, tuple)

    @property
    def allocation(self) -> tuple[int, ...]:
        """What each stress gets: inspections under step stress, units under constant stress."""
        counts = self.inspections if self.stepped else self.units
        assert isinstance(counts, tuple)
        return counts

    @property
    def total_units(self) -> int:
        """The number of units on test."""
        return int(np.sum(self.units)) + self.baseline

    @property
    def total_inspections(self) -> int:
        """The number of times after 0 at which units are read."""
        return int(np.sum(self.inspections))

    @property
    def inspection_times(self) -> Array:
        """Those times, however they were given."""
        if self.times is None:
            return self.interval * np.arange(1, self.total_inspections + 1)
        return np.array(self.times)

    @property
    def duration(self) -> float:
        """The length of the test."""
        return self.times[-1] if self.times else self.total_inspections * self.interval

    def reallocate(self, allocation: Sequence[int] | Array) -> "Plan":
        """The same test with another `allocation`."""
        counts = tuple(allocation)
        return replace(self, inspections=counts) if self.stepped else replace(self, units=counts)

    def information_adds(self, model: Model) -> bool:
        """Whether its information is a sum over the stresses, in proportion to what each gets."""
        uneven = self.destructive or (self.stepped and self.times is not None)
        return model.information_adds(self.stepped) and not uneven

    def _groups(self, counts: Array) -> tuple[Array, Array, Array]:
        """The times of groups of units, the number of each one's stress, and their sizes."""
        time, levels = self.inspection_times, np.arange(len(self.stresses))
        if self.stepped:
            step_ends = np.cumsum(counts, axis=-1)[..., None, None, :]
            level = (np.arange(time.size)[:, None] >= step_ends).sum(axis=-1)
            return time[None], level, np.array([self.units])
        if not self.destructive:
            return time[None].repeat(levels.size, 0), levels[:, None].repeat(time.size, 1), counts
        units = (counts[..., None] + np.arange(time.size)) // time.size
        units = np.insert(units.reshape(*counts.shape[:-1], -1), 0, self.baseline, axis=-1)
        level = np.append(0, levels.repeat(time.size))
        return np.append(0, np.tile(time, levels.size))[:, None], level[:, None], units

    def schedules(self) -> Schedules:
        """What happens to each group of units, but for the reading at time 0 that all of them have
        if the test is not destructive."""
        time, level, units = self._groups(np.array(self.allocation))
        stress = np.reshape(self.stresses, (len(self.stresses), -1))[level]
        return Schedules(time[units > 0], stress[units > 0], units[units > 0])

    def _stresses_for(self, model: Model) -> Array:
        """A row for each kind of stress, after a check that the model has as many."""
        stresses = np.array(self.stresses).reshape(len(self.stresses), -1).T
        if len(stresses) != (kinds := 1 + len(model.other_scales)):
            wanted = "one number" if kinds == 1 else f"a tuple of {kinds}, in the model's order"
            raise InputError(f"For this model, each of the plan's stresses must be {wanted}.")
        return stresses

    def intervals(self, model: Model, allocations: Array | None = None) -> Intervals:
        """The plan's intervals, or those of a batch of other `allocations` of the same total."""
        counts = np.array(self.allocation) if allocations is None else allocations
        stresses, even = self._stresses_for(model), not (self.times or self.destructive)
        if model.time_power is None and even and not model.terms:  # a level's intervals are alike
            each = self.total_units if self.stepped else self.total_inspections
            zeros = np.zeros(len(self.stresses))
            return Intervals(stresses[0], zeros, zeros + self.interval, counts * each)

        time, level, units = self._groups(counts)
        start = np.concatenate([0 * time[:, :1], time[:, :-1]], axis=1)
        duration = np.full(time.shape, self.interval) if even else time - start
        count = units[..., None].repeat(time.shape[1], axis=-1)
        parts: list[Array] = [start, duration, count, level]
        if self.destructive and not model.terms:  # whose start is known, and needs no baseline
            parts = [part[..., 1:, :] for part in parts]
        elif not self.destructive and (model.error_sd is not None or model.start_sd is not None):
            # The reading at time 0 is data if the start is estimated. Otherwise it only adds error.
            firsts = [0 * start, 0 * start, count * (model.start is not None), level]
            parts = [
                np.concatenate([f[..., :1], p], -1) for f, p in zip(firsts, parts, strict=True)
            ]
        position = (
            np.arange(parts[0].size) % parts[0].shape[1] if self.stepped or model.terms else None
        )
        *timing, level = (part.reshape(*part.shape[:-2], -1) for part in parts)
        first, *others = stresses[:, level]
        return Intervals(first, timing[0], timing[1], timing[2], position, *others)

    def to_frame(self) -> pd.DataFrame:
        """The schedule, with one row for each stress in use, or each group of a destructive test."""
        stresses = np.reshape(self.stresses, (len(self.stresses), -1))
        names = ["stress", *(f"stress_{n + 1}" for n in range(1, stresses.shape[1]))]
        if self.destructive:
            time, stress, units = self.schedules()
            frame = pd.DataFrame(np.where(time > 0, stress[:, 0], np.nan), columns=names)
            return frame.assign(units=units, inspections=1, start=0.0, end=time[:, 0])
        frame = pd.DataFrame(stresses, columns=names)
        frame = frame.assign(units=self.units, inspections=self.inspections)
        time = frame["inspections"] * self.interval
        end = time.cumsum() if self.stepped else time
        frame = frame.assign(start=end - time, end=end)
        if self.times:  # so far those have counted inspections
            frame[["start", "end"]] = np.append(0, self.times)[frame[["start", "end"]].astype(int)]
        return frame[np.array(self.allocation) > 0].reset_index(drop=True)

    def _display(self) -> Display:
        return Display(table=self.to_frame(), digits=6)
