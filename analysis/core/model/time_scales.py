"""The intervals between readings, and how far the power clock Λ(t) = t^β runs in each."""

import numpy as np

from analysis.core.model.intervals import Intervals
from analysis.numerics.arrays import Array, Batch


def _sum_before(values: Array, position: Array) -> Array:
    """For each interval, the sum of `values` over the earlier ones on its path."""
    total = np.zeros_like(values)
    total[..., 1:] = values[..., :-1] * (position[1:] > 0)
    if np.all(position[1:] > 0):
        return np.cumsum(total, axis=-1)
    # Sum by doubling: one running total over all paths would let a fast path drown a slow one.
    gap = 1
    while gap < position.max():
        total[..., gap:] += total[..., :-gap] * (position[gap:] >= gap)
        gap *= 2
    return total


def equivalent_age(
    intervals: Intervals, log_rate: Array, power: Batch, rate_slopes: list[Batch]
) -> tuple[Array, list[Array]]:
    """The time at each interval's own stress that would have worn a unit as its history has.

    This is He et al. (2018), eq. 8. Also returns the age's derivatives: one for each of
    `rate_slopes`, the derivatives of the log rate, and last the one in the clock's `power`.
    """
    assert intervals.position is not None
    position = intervals.position
    log_speed = (log_rate - log_rate.max(axis=-1, keepdims=True)) / power
    speed = np.exp(log_speed)
    work = speed * intervals.duration
    age = _sum_before(work, position) / speed
    directions = [*rate_slopes, -log_speed] if rate_slopes else []
    return age, [(_sum_before(work * d, position) / speed - age * d) / power for d in directions]


def power_clock(age: Array, duration: Array, power: Batch) -> tuple[Array, Array, Array]:
    """ΔΛ = (age + duration)^β − age^β, and the derivatives of its log in β and in the age."""
    end, started = age + duration, age > 0
    log_ratio = np.log1p(duration / np.where(started, age, duration))  # of end to age
    share = np.where(started, -np.expm1(-power * log_ratio), 1.0)  # of Λ(end), gained here
    by_power = np.log(end) + (1 - share) / share * log_ratio
    by_age = np.where(started, -power * np.expm1((1 - power) * log_ratio) / (share * end), 0.0)
    return end**power * share, by_power, by_age
