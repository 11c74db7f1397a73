"""The one likelihood, for every law and for batches of models and data sets."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.inference.information import information_from
from analysis.core.model.distributions import Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model, Moments
from analysis.numerics.arrays import Array, Batch


def _totals(values: Array, count: Array) -> Array:
    """Sums of `values` over the increments of each interval."""
    seen = count > 0
    totals = np.zeros((*values.shape[:-1], count.size))
    totals[..., seen] = np.add.reduceat(values, (np.cumsum(count) - count)[seen], axis=-1)
    return totals


@dataclass(frozen=True)
class Likelihood:
    """Increments reduced, for one law, to a few sums an interval.

    Deviance splits like a sum of squares, into the spread of an interval's increments about their
    average and the distance of that average from the model's mean. Only the second part moves with
    the parameters, so the cost of a fit does not grow with the number of units. The exact Tweedie
    density also needs each increment, which `values` keeps.
    """

    intervals: Intervals
    average: Array
    spread: Array
    nonzero: Array
    constant: Array
    values: Array

    @classmethod
    def of(cls, increments: Increments, law: Law) -> "Likelihood":
        """Summarise `increments`. Models evaluated on the result must have this `law`."""
        intervals, y = increments
        count = intervals.count
        average = np.where(count > 0, _totals(y, count) / np.maximum(count, 1), 1.0)
        centre = np.repeat(average, count, axis=-1)
        deviances = law.half_deviance(y, centre)
        deviances[y == centre] = 0  # also where both are 0
        spread = _totals(deviances, count)
        nonzero, log_y = np.broadcast_to(count, average.shape), np.zeros(1)
        if not law.normal:
            nonzero = nonzero if y.all() else _totals((y > 0).astype(float), count)
            log_y = law.power * np.log(np.where(y > 0, y, 1.0))
        constant = -0.5 * (np.log(2 * np.pi) * nonzero.sum(axis=-1) + log_y.sum(axis=-1))
        return cls(
            intervals, average, spread, nonzero, constant, y if law.needs_values else y[..., :0]
        )

    def select(self, index: Batch) -> "Likelihood":
        """The data sets of a batch that a NumPy `index` picks."""
        names = ("average", "spread", "nonzero", "constant", "values")
        return replace(self, **{name: getattr(self, name)[index] for name in names})

    def _correction(self, law: Law, moments: Moments, order: int) -> Batch:
        if not law.needs_values:
            return self.nonzero * law.correction(moments.log_dispersion, 0.0, order)
        count, y = self.intervals.count, self.values
        log_dispersion = np.repeat(moments.log_dispersion, count, axis=-1)
        log_y = np.log(np.where(y > 0, y, y.mean()))
        return _totals((y > 0) * law.correction(log_dispersion, log_y, order), count)

    def misfit(self, law: Law, moments: Moments) -> Array:
        """Half the scaled deviance in each interval. It is proportional to the precision λ."""
        distance = self.intervals.count * law.half_deviance(self.average, moments.mean)
        return (self.spread + distance) * np.exp(-moments.log_dispersion)

    def _total(self, law: Law, moments: Moments, misfit: Array) -> Array:
        terms = self._correction(law, moments, 0) - misfit
        total = self.constant + (terms - 0.5 * self.nonzero * moments.log_dispersion).sum(axis=-1)
        return np.where(np.isnan(total), -np.inf, total)

    def __call__(self, model: Model) -> Array:
        """The log-likelihood; −∞ for parameters that give the data no law."""
        moments = model.moments(self.intervals)
        with np.errstate(all="ignore"):
            return self._total(model.law, moments, self.misfit(model.law, moments))

    def derivatives(self, model: Model) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient, and an information matrix for Fisher scoring."""
        law, count = model.law, self.intervals.count
        moments = model.moments(self.intervals, gradients=True)
        with np.errstate(all="ignore"):
            misfit, slope = self.misfit(law, moments), self._correction(law, moments, 1)
            variance = np.exp(moments.log_dispersion) * moments.mean**law.power
            by_mean = count * (self.average - moments.mean) / variance
            by_dispersion = misfit - 0.5 * self.nonzero + slope
            score = by_mean[..., None, :] @ moments.mean_gradient
            score = score + by_dispersion[..., None, :] @ moments.log_dispersion_gradient
            # This has the dispersion weight as its expectation, and needs no quadrature.
            weight = 0.5 * self.nonzero - slope - self._correction(law, moments, 2)
            matrix = information_from(moments, count / variance, np.maximum(weight, 0.05 * count))
            return self._total(law, moments, misfit), score[..., 0, :], matrix
