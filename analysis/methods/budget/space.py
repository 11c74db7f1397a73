"""What a test costs, and which tests a budget and a laboratory's limits allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.data.plans import Plan
from analysis.methods.demonstration.requirement import Costs
from analysis.numerics.arrays import Array, Batch

ROUNDING = 1e-12  # so that a plan which costs exactly the budget is not lost to binary fractions
_LARGEST = 10**12  # counts stop here, so that they stay whole numbers in floating point
_GRID = 100_000  # pairs of units and interval looked at in one go


def cost_of(costs: Costs, plan: Plan) -> float:
    """He et al. (2018), eq. 15. Time is paid for once, however many stresses run side by side.

    >>> cost_of(Costs(unit=85, reading=1, time=0.5), Plan([0, 1], 4, [8, 2], interval=24))
    500.0
    """
    readings = 1 if plan.destructive else plan.total_inspections  # of each unit
    return float(costs.total(plan.total_units, plan.duration, readings))


class Boxes(NamedTuple):
    """Sets of plans, one a row. A box whose `low` equals its `high` is a single plan.

    A box fixes the units, the interval and the inspections in all. It holds every allocation from
    `low` to `high` that shares out the inspections (step stress) or the units (constant stress).
    """

    units: Array
    interval: Array
    inspections: Array
    low: Array
    high: Array

    def take(self, rows: Array | list[int]) -> "Boxes":
        """The rows that a NumPy index picks."""
        return Boxes(*(column[rows] for column in self))

    @staticmethod
    def join(parts: Sequence["Boxes"]) -> "Boxes":
        """All the rows of `parts`."""
        return Boxes(*map(np.concatenate, zip(*parts, strict=True)))


def _count(available: Batch, each: Batch) -> Array:
    """How many times `each` fits into what is `available`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        times = np.where(each > 0, np.divide(available, each), np.where(available < 0, 0, np.inf))
    return np.floor(np.clip(times, 0, _LARGEST)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Space:
    """The plans within a budget and limits. An interval is a whole number of `time_step`s."""

    costs: Costs
    budget: float
    floors: Array
    stepped: bool = True
    time_step: float = 1.0
    fewest_steps: int = 1
    max_units: float = np.inf
    max_duration: float = np.inf

    @property
    def least(self) -> tuple[int, int]:
        """The fewest units and inspections that the minimum allocations allow."""
        total = max(1, int(self.floors.sum()))
        return (1, total) if self.stepped else (total, 1)

    def cost(self, units: Batch, inspections: Batch, interval: Batch) -> Batch:
        """The cost of reading all of `units` at each of `inspections`."""
        return self.costs.total(units, inspections * interval, inspections)

    def most_inspections(self, units: Batch, interval: Batch) -> Array:
        """The most inspections that these units can have at this interval."""
        left = self.budget * (1 + ROUNDING) - self.costs.unit * units
        paid = _count(left, self.costs.reading * units + self.costs.time * interval)
        timely = _count(self.max_duration * (1 + ROUNDING), interval)
        return np.where(units <= self.max_units, np.minimum(paid, timely), 0)

    def most_steps(self, units: Batch, inspections: Batch) -> Array:
        """The longest interval, in time steps, at which these units can have these inspections."""
        left = self.budget * (1 + ROUNDING) - self.cost(units, inspections, 0)
        paid = _count(left, self.costs.time * self.time_step * inspections)
        timely = _count(self.max_duration * (1 + ROUNDING), self.time_step * inspections)
        return np.minimum(paid, timely)

    @property
    def ranges(self) -> tuple[range, range]:
        """The numbers of units, and of time steps in an interval, that some plan has."""
        units, inspections = self.least
        running = self.cost(0, inspections, self.fewest_steps * self.time_step)
        paid = _count(self.budget * (1 + ROUNDING) - running, self.cost(1, inspections, 0))
        return (
            range(units, int(min(int(paid), self.max_units)) + 1),
            range(self.fewest_steps, int(self.most_steps(units, inspections)) + 1),
        )

    def total(self, boxes: Boxes) -> Array:
        """What each box shares among the stresses."""
        return boxes.inspections if self.stepped else boxes.units

    def whole_boxes(self, units: Array, interval: Array, inspections: Array) -> Boxes:
        """For each size of test, the box of all its allocations."""
        spare = (inspections if self.stepped else units) - self.floors.sum()
        high = self.floors + spare[:, None]
        low = np.broadcast_to(self.floors, high.shape)
        return self._tight(Boxes(units, interval, inspections, low, high))

    def frontier(self) -> Iterator[Boxes]:
        """The tests to which neither a unit nor an inspection can be added. One of them is best."""
        sizes, steps = self.ranges
        for at in range(0, pairs := len(sizes) * len(steps), _GRID):
            step, size = np.divmod(np.arange(at, min(at + _GRID, pairs)), len(sizes))
            units, interval = size + sizes.start, (step + steps.start) * self.time_step
            most = self.most_inspections(units, interval)
            full = (most >= self.least[1]) & (self.most_inspections(units + 1, interval) < most)
            yield self.whole_boxes(units[full], interval[full], most[full])

    def _tight(self, boxes: Boxes) -> Boxes:
        """The same plans, with each level's range cut to what the other levels leave for it."""
        total, low, high = self.total(boxes)[:, None], boxes.low, boxes.high
        return boxes._replace(
            low=np.maximum(low, total - high.sum(axis=1, keepdims=True) + high),
            high=np.minimum(high, total - low.sum(axis=1, keepdims=True) + low),
        )

    def halve(self, boxes: Boxes) -> Boxes:
        """Two boxes for each, which between them hold each of its plans once."""
        # A reading matters more at a level that has few, so ranges are measured on a root scale.
        bottom, top = np.sqrt(boxes.low), np.sqrt(boxes.high)
        at = np.arange(len(top)), (top - bottom).argmax(axis=1)
        cut = np.clip(((top + bottom)[at] / 2) ** 2, boxes.low[at], boxes.high[at] - 1).astype(int)
        high, low = boxes.high.copy(), boxes.low.copy()
        high[at], low[at] = cut, cut + 1
        return self._tight(Boxes.join([boxes._replace(high=high), boxes._replace(low=low)]))

    def pick(self, boxes: Boxes, shares: Array | None = None) -> Boxes:
        """One plan of each box: its middle, or for a whole box the nearest to these `shares`."""
        weights = np.cumsum(boxes.high - boxes.low if shares is None else shares, axis=-1)
        spare = (self.total(boxes) - boxes.low.sum(axis=1))[:, None]
        reached = np.floor(spare * (weights / np.maximum(weights[..., -1:], 1e-300)) + 0.5)
        allocation = boxes.low + np.diff(reached.astype(int), axis=1, prepend=0)
        return boxes._replace(low=allocation, high=allocation)
