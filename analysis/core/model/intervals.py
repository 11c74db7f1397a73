"""The intervals between readings."""

from dataclasses import dataclass

from analysis.numerics.arrays import Array


@dataclass(frozen=True)
class Intervals:
    """Intervals between readings, along the last axis; leading axes hold a batch of plans.

    `count` increments are observed over each. An interval with a count of 0 still ages its units.
    Where a unit's history matters, `position` numbers the intervals of each path from 0, and a
    path's intervals stand together in order.

    It always matters to a model with terms. Each count on a path is then its number of units or 0,
    and an interval of no duration ends at a reading at time 0, or at a replicate.
    """

    stress: Array
    start: Array
    duration: Array
    count: Array
    position: Array | None = None
    stress_2: Array | None = None
    stress_3: Array | None = None
