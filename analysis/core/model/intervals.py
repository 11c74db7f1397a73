"""The intervals between readings."""

from dataclasses import dataclass

from analysis.numerics.arrays import Array


@dataclass(frozen=True)
class Intervals:
    """Intervals between readings, along the last axis; leading axes hold a batch of plans.

    `count` increments are observed over each. An interval with a count of 0 still ages its units.
    Where units change stress and their history matters, `position` numbers the intervals of each
    path from 0, and a path's intervals stand together in order.
    """

    stress: Array
    start: Array
    duration: Array
    count: Array
    position: Array | None = None
