"""The mean path of a unit: its exposure z under a history of stress, and the bend on top of that."""

import numpy as np

from analysis.numerics.arrays import Array, Batch

_STRAIGHT = 1e-150  # a curvature that stands for zero


def exposure(log_rate: Array, time: Array, time_power: Batch) -> Array:
    """z at each time along the last axis, where `log_rate` held since the time before.

    Under one stress z = μ t^β. A stress speeds up time by μ^(1/β), and exposures add on that scale.
    """
    duration, fastest = np.diff(time, prepend=0), log_rate.max(axis=-1, keepdims=True)
    age = np.cumsum(np.exp((log_rate - fastest) / time_power) * duration, axis=-1)
    return np.exp(fastest) * age**time_power


def bend(z: Batch, curvature: Batch | None) -> Batch:
    """The mean degradation M = (exp(c z) − 1) / c. It levels off at −1/c if c is negative."""
    if curvature is None:
        return z
    curvature = np.where(curvature == 0, _STRAIGHT, curvature)
    return np.expm1(curvature * z) / curvature


def bend_between(before: Array, change: Array, curvature: Batch | None) -> Batch:
    """The rise in M as z goes on from `before`, without the rounding error of a difference."""
    return change if curvature is None else np.exp(curvature * before) * bend(change, curvature)


@np.errstate(all="ignore")
def unbend(degradation: Batch, curvature: Batch | None) -> Batch:
    """The z at which the mean path reaches some degradation; infinite if it never does."""
    if curvature is None:
        return degradation
    x = np.maximum(curvature * degradation, -1)
    return degradation * np.where(x == 0, 1, np.log1p(x) / x)
