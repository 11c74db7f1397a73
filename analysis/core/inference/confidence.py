"""Confidence intervals for any function of a fitted model, or of a batch of them.

A `Quantity` gives values on a scale with no ends, such as log life. The model's batch axes come
last in its result, and any axes of its own come first.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.model.process import PARAMETERS, Model
from analysis.errors import number
from analysis.numerics.arrays import Array, Batch

Quantity = Callable[[Model], Batch]


class Estimate(NamedTuple):
    """An estimate, its standard error and its confidence interval."""

    estimate: float
    se: float
    lower: float
    upper: float


def tail(confidence: float) -> float:
    """The chance left beyond each end of an interval."""
    return (1 - number("The confidence (0.95 for 95%)", confidence, 0, 1)) / 2


def standard_error(quantity: Quantity, model: Model, matrix: Array, names: Sequence[str]) -> Array:
    """The delta method's √(gᵀ C g), from the gradient and the covariance `matrix` of `names`."""
    with np.errstate(all="ignore"):
        # Only its standard error says what a small change is in a curvature or a start.
        unscaled = ((at, name) for at, name in enumerate(names) if PARAMETERS[name].has_units)
        errors = {name: np.sqrt(matrix[..., at, at]) for at, name in unscaled}
        sizes = {name: 100 * error for name, error in errors.items() if np.all(error > 0)}
        gradient = model.gradient(quantity, names, sizes)
        return np.sqrt(np.einsum("...i,...ij,...j->...", gradient, matrix, gradient))


def delta(value: Array, se: Array, confidence: float) -> tuple[Array, Array]:
    """The large-sample interval: 1.96 standard errors to each side, for 95%."""
    margin = -special.ndtri(tail(confidence)) * se
    return value - margin, value + margin


def small_sample_factor(increments: int, parameters: int, confidence: float) -> float:
    """What takes the place of 1.96: Student's t, and the noise that fitting has absorbed."""
    freedom = increments - parameters + 1  # estimating the precision itself uses none
    return float(-special.stdtrit(freedom, tail(confidence)) * np.sqrt(increments / freedom))


def corrected(
    quantity: Quantity, model: Model, se: Array, increments: int, parameters: int, confidence: float
) -> tuple[Array, Array]:
    """The delta interval with the corrections that make it exact in linear regression.

    Maximum likelihood overstates the precision by n/(n − k), for n increments and k other
    parameters. Taking that back moves the centre and widens the interval, and t replaces z.
    """
    shrink = (increments - parameters + 1) / increments
    centre = quantity(replace(model, precision=model.precision * shrink))
    margin = small_sample_factor(increments, parameters, confidence) * se
    return centre - margin, centre + margin
