"""The studentised parametric bootstrap."""

from typing import NamedTuple

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.inference.confidence import Quantity, standard_error, tail
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.objective import covariance
from analysis.core.model.process import Model
from analysis.methods.inference.lives import degrades
from analysis.numerics.arrays import Array, Batch


class Resamples(NamedTuple):
    """Fits to simulated tests, with their covariances. `kept` marks the tests that gave one."""

    model: Model
    covariance: Array
    kept: Array
    names: tuple[str, ...]

    @classmethod
    def of(cls, form: Model, increments: Increments) -> "Resamples":
        """Fit each simulated test. A Tweedie power stays at its value in `form`."""
        found = maximise(form, increments)
        matrix = covariance(found.model, Likelihood.of(increments, form.law))
        kept = found.converged & np.isfinite(matrix).all(axis=(1, 2)) & degrades(found.model)
        return cls(found.model.select(kept), matrix[kept], kept, found.model.parameter_names)

    def pivots(self, quantity: Quantity, truth: Batch) -> Array:
        """Each test's error in units of its own standard error; NaN where it gave no fit."""
        shape = np.broadcast_shapes(np.shape(truth), self.kept.shape)
        pivots = np.full(shape, np.nan)
        if self.kept.any():
            se = standard_error(quantity, self.model, self.covariance, self.names)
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
