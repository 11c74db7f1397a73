"""Expected Fisher information: how much a test will tell about a model's parameters."""

from typing import NamedTuple, Protocol

import numpy as np

from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.distributions import Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model, Moments
from analysis.errors import InputError
from analysis.numerics import families
from analysis.numerics.arrays import TINY, Array
from analysis.numerics.matrices import invert

_PART_OF_THE_FAULT = 0.01  # a parameter's part in the direction that has no information


class Design(Protocol):
    """A test, planned or done: a `Plan` or `Readings`."""

    def intervals(self, model: Model) -> Intervals:
        """Its intervals, with those merged that `model` cannot tell apart."""


class Weights(NamedTuple):
    """Each interval's information about its mean m, about its log φ, and between the two.

    The last is zero throughout the Tweedie family.
    """

    mean: Array
    dispersion: Array
    cross: Array | None = None


def weights(law: Law, moments: Moments, count: Array) -> Weights:
    """The expected information in `count` increments of each interval."""
    mean, dispersion = moments.mean, np.exp(moments.log_dispersion)
    if isinstance(law, ScipyLaw):
        return Weights(*(count * w for w in families.information(law.frozen, mean, dispersion)))
    variance = dispersion * mean**law.power
    return Weights(count / variance, count * law.dispersion_weight(mean, moments.log_dispersion))


def information_from(moments: Moments, weight: Weights) -> Array:
    """Carry information about m and log φ over to the parameters, and add up the intervals."""
    by_mean, by_dispersion = moments.mean_gradient, moments.log_dispersion_gradient
    matrix = (by_mean * weight.mean[..., None]).mT @ by_mean
    matrix = matrix + (by_dispersion * weight.dispersion[..., None]).mT @ by_dispersion
    if weight.cross is not None:
        cross = (by_mean * weight.cross[..., None]).mT @ by_dispersion
        matrix = matrix + cross + cross.mT
    return matrix


def information(model: Model, plan: Design | Intervals) -> Array:
    """The expected information matrix, in the order of `model.parameter_names`.

    Each increment adds ∇m ∇mᵀ / v + w ∇log φ ∇log φᵀ, where m is its mean, v its variance, φ its
    dispersion and w its distribution's `dispersion_weight`. Batches of models and plans broadcast.
    `Readings` can stand for the `plan`, as the test that was done.

    >>> from analysis import Plan
    >>> model = Model("wiener", intercept=0, precision=2)
    >>> information(model, Plan([0], units=5, inspections=[8])).round(6).tolist()
    [[80.0, 0.0], [0.0, 5.0]]
    """
    intervals = plan if isinstance(plan, Intervals) else plan.intervals(model)
    moments = model.checked_moments(intervals, gradients=True)
    return information_from(moments, weights(model.law, moments, intervals.count))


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
        confounded = np.array(names)[_confounded(matrix[singular][0])]
        raise InputError(
            f"This test cannot identify {' and '.join(confounded)}: its information "
            f"matrix is singular. Spread the stresses further apart, or read more often at each."
        )
    return matrix


def _confounded(matrix: Array) -> Array:
    """Which parameters move in the direction about which a singular matrix says least."""
    matrix = np.nan_to_num(matrix)
    scale = np.sqrt(np.maximum(np.diag(matrix), TINY))
    direction = np.linalg.eigh(matrix / scale / scale[:, None]).eigenvectors[:, 0]
    return np.abs(direction) > _PART_OF_THE_FAULT
