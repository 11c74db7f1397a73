"""Expected Fisher information: how much a test will tell about a model's parameters."""

from typing import Protocol

import numpy as np

from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model, Moments
from analysis.errors import InputError
from analysis.numerics.arrays import Array
from analysis.numerics.matrices import invert


class Design(Protocol):
    """A test, planned or done: a `Plan` or `Readings`."""

    def intervals(self, model: Model) -> Intervals:
        """Its intervals, with those merged that `model` cannot tell apart."""


def information_from(moments: Moments, mean_weight: Array, dispersion_weight: Array) -> Array:
    """Σ (mean_weight ∇m ∇mᵀ + dispersion_weight ∇log φ ∇log φᵀ) over the intervals."""
    by_mean, by_dispersion = moments.mean_gradient, moments.log_dispersion_gradient
    return (by_mean * mean_weight[..., None]).mT @ by_mean + (
        by_dispersion * dispersion_weight[..., None]
    ).mT @ by_dispersion


def information(model: Model, plan: Design | Intervals) -> Array:
    """The expected information matrix, in the order of `model.parameter_names`.

    Each increment adds ∇m ∇mᵀ / v + w ∇log φ ∇log φᵀ, where m is its mean, v its variance, φ its
    dispersion and w the law's `dispersion_weight`. Batches of models and plans broadcast.
    `Readings` can stand for the `plan`, as the test that was done.

    >>> from analysis import Plan
    >>> model = Model("wiener", intercept=0, precision=2)
    >>> information(model, Plan([0], units=5, inspections=[8])).round(6).tolist()
    [[80.0, 0.0], [0.0, 5.0]]
    """
    intervals = plan if isinstance(plan, Intervals) else plan.intervals(model)
    law, moments = model.law, model.checked_moments(intervals, gradients=True)
    variance = np.exp(moments.log_dispersion) * moments.mean**law.power
    weight = law.dispersion_weight(moments.mean, moments.log_dispersion)
    return information_from(moments, intervals.count / variance, intervals.count * weight)


def identifying_information(model: Model, plan: Design | Intervals) -> Array:
    """`information`, with an error that says which parameters the test cannot tell apart."""
    intervals = plan if isinstance(plan, Intervals) else plan.intervals(model)
    seen = intervals.count > 0
    if model.slope is not None and np.ptp(intervals.stress[seen]) == 0:
        raise InputError(
            f"Every reading is at stress {intervals.stress[seen][0]:g}, so the slope cannot be told "
            f"from the intercept. Read units at a second stress, or use a model with no slope."
        )
    if model.time_power is not None and np.ptp((intervals.start + intervals.duration)[seen]) == 0:
        raise InputError(
            "Every reading is at the same time, so time_power cannot be told from the intercept. "
            "Read each unit at least twice, or use the linear time scale."
        )
    names = model.parameter_names
    if intervals.count.sum() < len(names):
        raise InputError(
            f"{intervals.count.sum():g} increments cannot identify {len(names)} parameters "
            f"({', '.join(names)}). Add units or inspections."
        )
    matrix = information(model, intervals)
    singular = np.isnan(invert(matrix)[1])
    if singular.any():
        worst = np.nan_to_num(matrix[singular][0])
        scale = np.sqrt(np.maximum(np.diag(worst), 1e-300))
        blind = np.abs(np.linalg.eigh(worst / scale / scale[:, None])[1][:, 0]) > 0.01
        raise InputError(
            f"This test cannot identify {' and '.join(np.array(names)[blind])}: its information "
            f"matrix is singular. Spread the stresses further apart, or read more often at each."
        )
    return matrix
