"""Confidence intervals for any function of a fitted model, or of a batch of them.

A `Quantity` gives values on a scale with no ends, such as log life. The model's batch axes come
last in its result, and any axes of its own come first.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.data.increments import Increments
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.objective import covariance
from analysis.core.model.process import Model
from analysis.errors import number
from analysis.numerics.arrays import Array, Batch

METHODS = ("corrected", "delta", "bootstrap")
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
    """The delta method's standard error, from the covariance `matrix` of the parameters `names`."""
    with np.errstate(all="ignore"):
        gradient = model.gradient(quantity, names)
        return np.sqrt(np.einsum("...i,...ij,...j->...", gradient, matrix, gradient))


def delta(value: Array, se: Array, confidence: float) -> tuple[Array, Array]:
    """The large-sample interval."""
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


class Resamples(NamedTuple):
    """Fits to simulated tests, with their covariances. `kept` marks the tests that gave one."""

    model: Model
    covariance: Array
    kept: Array

    @classmethod
    def of(cls, form: Model, increments: Increments) -> "Resamples":
        """Fit each simulated test. A Tweedie power stays at its value in `form`."""
        found = maximise(form, increments)
        matrix = covariance(found.model, Likelihood.of(increments, form.law))
        with np.errstate(over="ignore"):
            rate = found.model.rate()
        kept = found.converged & np.isfinite(matrix).all(axis=(1, 2))
        kept &= (rate > 1e-300) & (rate < 1e300)
        return cls(found.model.select(kept), matrix[kept], kept)

    def pivots(self, quantity: Quantity, truth: Array) -> Array:
        """Each test's error in units of its own standard error; NaN where it gave no fit."""
        shape = np.broadcast_shapes(np.shape(truth), self.kept.shape)
        pivots = np.full(shape, np.nan)
        if self.kept.any():
            se = standard_error(quantity, self.model, self.covariance, self.model.parameter_names)
            with np.errstate(all="ignore"):
                error = quantity(self.model) - np.broadcast_to(truth, shape)[..., self.kept]
                pivots[..., self.kept] = error / se
        return pivots


def studentised(value: Array, se: Array, pivots: Array, confidence: float) -> tuple[Array, Array]:
    """The bootstrap-t interval: quantiles of `pivots`, on their last axis, stand in for ±1.96."""
    ends = [tail(confidence), 1 - tail(confidence)]
    some = np.asarray(np.isfinite(pivots).any(axis=-1, keepdims=True))
    low, high = np.nanquantile(np.where(some, pivots, 0), ends, axis=-1, method="weibull")
    se = np.where(some[..., 0], se, np.nan)
    return value - high * se, value - low * se
