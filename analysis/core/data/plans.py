"""Test plans, under step or constant stress."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, number, whole, within
from analysis.numerics.arrays import Array
from analysis.reports.display import Display, Displayed

#: One whole number for the whole test, or one for each stress.
Counts = int | Sequence[int] | Array


@dataclass(frozen=True)
class Plan(Displayed):
    """A degradation test that reads every unit once an `interval`.

    Give `inspections` for each stress for a step-stress test, in which all units go through the
    stresses in the order given. Give `units` for each stress for a constant-stress test.

    >>> Plan([25, 105], units=22, inspections=[44, 11], interval=168).duration
    9240.0
    >>> Plan([65, 85, 100], units=[6, 6, 6], inspections=10).stepped
    False
    """

    stresses: Sequence[float]
    units: Counts
    inspections: Counts
    interval: float = 1.0

    def __post_init__(self) -> None:
        stresses = np.atleast_1d(within("A stress", self.stresses))
        object.__setattr__(self, "stresses", tuple(stresses.tolist()))
        object.__setattr__(self, "interval", number("interval", self.interval, 0))
        if np.ndim(self.units) == 0:
            single, listed = "units", "inspections"
        else:
            single, listed = "inspections", "units"
        counts = np.atleast_1d(getattr(self, listed))
        if np.ndim(getattr(self, single)) or counts.shape != stresses.shape or stresses.ndim > 1:
            raise InputError(
                f"A plan with {stresses.size} stresses needs a list of {stresses.size} for either "
                f"inspections (step stress) or units (constant stress), and one number for the other."
            )
        object.__setattr__(self, single, whole(single, getattr(self, single)))
        object.__setattr__(self, listed, tuple(whole(listed, n, 0) for n in counts.tolist()))
        whole(f"The total of {listed}", sum(self.allocation))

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
        return int(np.sum(self.units))

    @property
    def total_inspections(self) -> int:
        """The number of times that each unit is read."""
        return int(np.sum(self.inspections))

    @property
    def duration(self) -> float:
        """The length of the test."""
        return self.total_inspections * self.interval

    def reallocate(self, allocation: Sequence[int] | Array) -> "Plan":
        """The same test with another `allocation`."""
        counts = tuple(allocation)
        return replace(self, inspections=counts) if self.stepped else replace(self, units=counts)

    def intervals(self, model: Model, allocations: Array | None = None) -> Intervals:
        """The plan's intervals, or those of a batch of other `allocations` of the same total."""
        counts = np.array(self.allocation) if allocations is None else allocations
        stresses = np.array(self.stresses)
        if model.time_power is None:  # on the linear time scale, a level's intervals are all alike
            each = self.total_units if self.stepped else self.total_inspections
            duration = np.full(stresses.size, self.interval)
            return Intervals(stresses, np.zeros(stresses.size), duration, counts * each)

        length = self.total_inspections
        position = np.arange(length)
        if self.stepped:
            step_ends = np.cumsum(counts, axis=-1)[..., None, :]
            level = (position[:, None] >= step_ends).sum(axis=-1)
            duration, count = np.full(length, self.interval), np.full(length, self.total_units)
            return Intervals(stresses[level], position * self.interval, duration, count, position)
        start = np.tile(position * self.interval, stresses.size)
        duration, count = np.full(start.size, self.interval), np.repeat(counts, length, axis=-1)
        return Intervals(np.repeat(stresses, length), start, duration, count)

    def to_frame(self) -> pd.DataFrame:
        """The schedule, with one row for each stress in use."""
        frame = pd.DataFrame(
            {"stress": self.stresses, "units": self.units, "inspections": self.inspections}
        )
        time = frame["inspections"] * self.interval
        end = time.cumsum() if self.stepped else time
        frame = frame.assign(start=end - time, end=end)
        return frame[np.array(self.allocation) > 0].reset_index(drop=True)

    def _display(self) -> Display:
        return Display(table=self.to_frame(), digits=6)
