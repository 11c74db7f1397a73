"""Expected Fisher information: how much a test will tell about a model's parameters."""

from typing import Protocol

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.data.unit_paths import as_modelled, unit_paths
from analysis.core.inference.unit_information import refuse_too_few_units, unit_information
from analysis.core.inference.weights import information_from, weights
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.numerics.arrays import TINY, Array
from analysis.numerics.matrices import invert

_PART_OF_THE_FAULT = 0.01  # a parameter's part in the direction that has no information


class Design(Protocol):
    """A test, planned or done: a `Plan` or `Readings`."""

    def intervals(self, model: Model) -> Intervals:
        """Its intervals, with those merged that `model` cannot tell apart."""


def intervals_of(model: Model, plan: Design | Intervals) -> Intervals:
    """The intervals of a test, however it is given."""
    if isinstance(plan, Readings) and model.terms:
        return unit_paths(as_modelled(plan, model))[0]
    return plan if isinstance(plan, Intervals) else plan.intervals(model)


def information(model: Model, plan: Design | Intervals) -> Array:
    """The expected information matrix, in the order of `model.parameter_names`.

    Each increment adds ∇m ∇mᵀ / v + w ∇log φ ∇log φᵀ, where m is its mean, v its variance, φ its
    dispersion and w its distribution's `dispersion_weight`. Batches of models and plans broadcast.
    `Readings` can stand for the `plan`, as the test that was done.

    Under the general model's terms it adds over units, and a unit's readings count together.
    A `start` is then taken in the direction of degradation, as if the readings rose.

    >>> from analysis import Plan
    >>> model = Model("wiener", intercept=0, precision=2)
    >>> information(model, Plan([0], units=5, inspections=[8])).round(6).tolist()
    [[80.0, 0.0], [0.0, 5.0]]
    """
    intervals = intervals_of(model, plan)
    if model.terms:
        return unit_information(model, intervals)
    moments = model.checked_moments(intervals, gradients=True)
    return information_from(moments, weights(model.law, moments, intervals.count))


def identifying_information(model: Model, plan: Design | Intervals) -> Array:
    """`information`, with an error that says which parameters the test cannot tell apart."""
    intervals = intervals_of(model, plan)
    seen = (intervals.count > 0) & (intervals.duration > 0)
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
    refuse_too_few_units(model, intervals)
    matrix = information(model, intervals)
    if model.terms and not np.isfinite(matrix).all():
        raise InputError(
            "In this test the model's paths run away, or grow too large beside their noise. Shorten "
            "it, or check that the stress is standardised or the model has a stress scale."
        )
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
