"""Test plans, under step or constant stress."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError, number, whole, within
from analysis.inference.readings import Readings
from analysis.inference.simulation import draw, generator
from analysis.model.arrays import Array, Seed
from analysis.model.clocks import Intervals
from analysis.model.process import Model


@dataclass(frozen=True)
class Plan:
    """A degradation test that reads every unit once an `interval`.

    Give `inspections` for each stress for a step-stress test, in which all units go through the
    stresses in the order given. Give `units` for each stress for a constant-stress test.

    >>> Plan([25, 105], units=22, inspections=[44, 11], interval=168).duration
    9240.0
    >>> Plan([65, 85, 100], units=[6, 6, 6], inspections=10).stepped
    False
    """

    stresses: Sequence[float]
    units: Any
    inspections: Any
    interval: float = 1.0

    def __post_init__(self) -> None:
        stresses = np.atleast_1d(within("A stress", self.stresses))
        object.__setattr__(self, "stresses", tuple(stresses.tolist()))
        object.__setattr__(self, "interval", number("interval", self.interval, 0))
        shared, spread = ("units", "inspections")[:: -1 if np.ndim(self.units) else 1]
        counts = np.atleast_1d(getattr(self, spread))
        if np.ndim(getattr(self, shared)) or counts.shape != stresses.shape or stresses.ndim > 1:
            raise InputError(
                f"A plan with {stresses.size} stresses needs a list of {stresses.size} for either "
                f"inspections (step stress) or units (constant stress), and one number for the other."
            )
        object.__setattr__(self, shared, whole(shared, getattr(self, shared)))
        object.__setattr__(self, spread, tuple(whole(spread, n, 0) for n in counts.tolist()))
        whole(f"The total of {spread}", sum(self.allocation))

    @property
    def stepped(self) -> bool:
        """Whether units step through the stresses, or each stays at one."""
        return isinstance(self.inspections, tuple)

    @property
    def allocation(self) -> tuple[int, ...]:
        """What each stress gets: inspections under step stress, units under constant stress."""
        return self.inspections if self.stepped else self.units

    @property
    def duration(self) -> float:
        """The length of the test."""
        return float(np.sum(self.inspections) * self.interval)

    def reallocate(self, allocation: Sequence[int] | Array) -> "Plan":
        """The same test with another `allocation`."""
        counts = tuple(allocation)
        return replace(self, inspections=counts) if self.stepped else replace(self, units=counts)

    def intervals(self, model: Model, allocations: Array | None = None) -> Intervals:
        """The plan's intervals, or those of a batch of other `allocations` of the same total."""
        counts = np.array(self.allocation) if allocations is None else allocations
        stresses, length = np.array(self.stresses), int(np.sum(self.inspections))
        if model.time_power is None:  # a linear clock makes a level's intervals all alike
            each = self.units if self.stepped else self.inspections
            return Intervals(
                stresses, 0 * stresses, np.full(stresses.size, self.interval), counts * each
            )
        position = np.arange(length)
        if self.stepped:
            level = (position[:, None] >= np.cumsum(counts, axis=-1)[..., None, :]).sum(axis=-1)
            durations, count = np.full(length, self.interval), np.full(length, self.units)
            return Intervals(stresses[level], position * self.interval, durations, count, position)
        start = np.tile(position * self.interval, stresses.size)
        count = np.repeat(counts, length, axis=-1)
        return Intervals(
            np.repeat(stresses, length), start, np.full(start.size, self.interval), count
        )

    def to_frame(self) -> pd.DataFrame:
        """The schedule, with one row for each stress in use."""
        frame = pd.DataFrame(
            {"stress": self.stresses, "units": self.units, "inspections": self.inspections}
        )
        time = frame["inspections"] * self.interval
        end = time.cumsum() if self.stepped else time
        frame = frame.assign(start=end - time, end=end)
        return frame[np.array(self.allocation) > 0].reset_index(drop=True)

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, float_format="{:g}".format)


def simulate(model: Model, plan: Plan, seed: Seed) -> Readings:
    """The readings of one simulated test, as wear from 0.

    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> readings = simulate(model, Plan([0.2, 1], units=5, inspections=[4, 2]), seed=1)
    >>> readings.n_units, readings.n_increments
    (5, 30)
    """
    if model.shape:
        raise InputError(
            "simulate takes a single model, not a batch. Pick one with model.select(i)."
        )
    # A power clock keeps every inspection apart, and with β = 1 it is the linear clock.
    intervals = plan.intervals(replace(model, time_power=model.time_power or 1.0))
    wear = draw(model, intervals, generator(seed)).values
    offset = np.cumsum(intervals.count) - intervals.count
    unit = np.arange(wear.size) - np.repeat(offset, intervals.count) + 1
    if not plan.stepped:  # number the units on from those at the stresses before
        before = np.cumsum(plan.units) - plan.units
        unit += np.repeat(np.repeat(before, plan.inspections), intervals.count)
    frame = pd.DataFrame(
        {
            "unit": unit,
            "time": np.repeat(intervals.start + intervals.duration, intervals.count),
            "value": pd.Series(wear).groupby(unit).cumsum(),
            "stress": np.repeat(intervals.stress, intervals.count),
        }
    )
    return Readings(frame, start=0.0, stress_unit=getattr(model.stress_scale, "unit", None))
