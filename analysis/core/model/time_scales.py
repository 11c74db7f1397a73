"""The power time scale Λ(t) = t^β, and how it carries over a step in stress."""

import numpy as np

from analysis.core.model.intervals import Intervals
from analysis.numerics.arrays import Array, Batch

#: The derivatives of a quantity, by the name of the parameter. Those that are zero are left out.
Derivatives = dict[str, Batch]


def power_increment(age: Array, duration: Array, power: Batch, slopes: bool) -> tuple[Array, ...]:
    """ΔΛ = (age + duration)^β − age^β, and if asked the `slopes` of its log in β and in the age.

    It is computed as a share of Λ at the end, since the plain difference loses its digits when the
    duration is small beside the age.
    """
    end, started = age + duration, age > 0
    log_ratio = np.log1p(duration / np.where(started, age, duration))  # of end to age
    share = np.where(started, -np.expm1(-power * log_ratio), 1.0)
    if not slopes:
        return (end**power * share,)
    by_power = np.log(end) + (1 - share) / share * log_ratio
    by_age = np.where(started, -power * np.expm1((1 - power) * log_ratio) / (share * end), 0.0)
    return end**power * share, by_power, by_age


def equivalent_time(
    intervals: Intervals, log_rate: Array, power: Batch, by_log_rate: Derivatives
) -> tuple[Array, Derivatives]:
    """The time at each interval's own stress that would have degraded a unit as its history has.

    Mean degradation is μ t^β = (μ^(1/β) t)^β, so a stress speeds up time by μ^(1/β). The exposure
    so far is the sum of speed × duration, and the equivalent time is that over the present speed
    (He et al. 2018, eq. 8). Given the log rate's derivatives, this gives the time's too.
    """
    assert intervals.position is not None
    log_speed = (log_rate - log_rate.max(axis=-1, keepdims=True)) / power
    speed = np.exp(log_speed)
    exposure = speed * intervals.duration
    age = _sum_before(exposure, intervals.position) / speed
    if not by_log_rate:
        return age, {}
    # Each is β times a derivative of the log speed.
    changes = by_log_rate | {"time_power": -log_speed}
    return age, {
        name: (_sum_before(exposure * change, intervals.position) / speed - age * change) / power
        for name, change in changes.items()
    }


def _sum_before(values: Array, position: Array) -> Array:
    """For each interval, the sum of `values` over the earlier ones on its path."""
    follows = position[1:] > 0
    total = np.zeros_like(values)
    total[..., 1:] = np.where(follows, values[..., :-1], 0.0)
    if follows.all():  # there is one path
        return np.cumsum(total, axis=-1)
    # Sum by doubling: one running total over all paths would let a fast path drown a slow one.
    gap = 1
    while gap < position.max():
        total[..., gap:] += np.where(position[gap:] >= gap, total[..., :-gap], 0.0)
        gap *= 2
    return total
