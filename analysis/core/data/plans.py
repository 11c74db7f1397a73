"""Test plans, under step or constant stress."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, number, whole, within
from analysis.numerics.arrays import Array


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
