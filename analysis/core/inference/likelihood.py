"""The one likelihood, for every distribution and for batches of models and data sets."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.inference.weights import Weights, information_from, weights
from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.distributions import Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model, Moments
from analysis.numerics import families
from analysis.numerics.arrays import Array, Batch, Index

_LEAST_WEIGHT = 0.05  # an increment's information about log φ, in a step of Fisher scoring


def _totals(values: Array, count: Array) -> Array:
    """Sums of `values` over the increments of each interval."""
    seen = count > 0
    totals = np.zeros((*values.shape[:-1], count.size))
    totals[..., seen] = np.add.reduceat(values, (np.cumsum(count) - count)[seen], axis=-1)
    return totals


@dataclass(frozen=True)
class Likelihood:
    """Increments reduced, for one distribution, to a few sums an interval.

    The log-likelihood adds up −d(y, m)/φ − ½ log φ − ½ log(2π y^ρ) + R(y, φ) over the increments.
    The deviance d splits like a sum of squares, into the `spread` of an interval's increments about
    their `average`, and the distance of that average from the mean m. Only the second part moves
    with the parameters, so the cost of a fit does not grow with the number of units.

    `constant` is the sum of the third term. An increment of exactly zero has only the first, and
    `nonzero` counts the others. Where R depends on y, `values` keeps every increment.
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

        nonzero, log_powers = np.broadcast_to(count, average.shape), np.zeros(1)
        if not law.normal:
            log_powers = law.power * np.log(np.where(y > 0, y, 1.0))
            if not y.all():
                nonzero = _totals((y > 0).astype(float), count)
        constant = -0.5 * (np.log(2 * np.pi) * nonzero.sum(axis=-1) + log_powers.sum(axis=-1))
        values = y if law.needs_values else y[..., :0]
        return cls(intervals, average, _totals(deviances, count), nonzero, constant, values)

    def select(self, index: Index) -> "Likelihood":
        """The data sets of a batch that a NumPy `index` picks."""
        names = ("average", "spread", "nonzero", "constant", "values")
        return replace(self, **{name: getattr(self, name)[index] for name in names})

    def misfit(self, law: Law, moments: Moments) -> Array:
        """The sum of d(y, m)/φ in each interval. It is proportional to the precision λ."""
        distance = self.intervals.count * law.half_deviance(self.average, moments.mean)
        return (self.spread + distance) * np.exp(-moments.log_dispersion)

    def _for_each_increment(self, by_interval: Array) -> Array:
        return np.repeat(by_interval, self.intervals.count, axis=-1)

    def _correction(self, law: Law, moments: Moments, order: int) -> Batch:
        """The sum in each interval of R, or of a derivative of it in log φ."""
        if not law.needs_values:
            return self.nonzero * law.correction(moments.log_dispersion, 0.0, order)
        y = self.values
        log_y = np.log(np.where(y > 0, y, y.mean()))  # any stand-in for a zero will do
        each = law.correction(self._for_each_increment(moments.log_dispersion), log_y, order)
        return _totals(np.where(y > 0, each, 0.0), self.intervals.count)

    def _total(self, law: Law, moments: Moments, misfit: Array) -> Array:
        if isinstance(law, ScipyLaw):
            total = law.logpdf(self.values, *self._each_mean_and_dispersion(moments)).sum(axis=-1)
        else:
            terms = self._correction(law, moments, 0) - misfit
            terms = terms - 0.5 * self.nonzero * moments.log_dispersion
            total = self.constant + terms.sum(axis=-1)
        return np.where(np.isnan(total), -np.inf, total)

    def _each_mean_and_dispersion(self, moments: Moments) -> tuple[Array, Array]:
        dispersion = np.exp(moments.log_dispersion)
        return self._for_each_increment(moments.mean), self._for_each_increment(dispersion)

    @np.errstate(all="ignore")
    def __call__(self, model: Model) -> Array:
        """The log-likelihood; −∞ for parameters that give the data no distribution."""
        moments = model.moments(self.intervals)
        return self._total(model.law, moments, self.misfit(model.law, moments))

    def _scores(self, law: Law, moments: Moments, misfit: Array) -> tuple[Array, Array, Weights]:
        """Each interval's derivatives in m and in log φ, and its information about them."""
        count = self.intervals.count
        if isinstance(law, ScipyLaw):
            each = families.scores(
                law.frozen, self.values, *self._each_mean_and_dispersion(moments)
            )
            return _totals(each[0], count), _totals(each[1], count), weights(law, moments, count)
        variance = np.exp(moments.log_dispersion) * moments.mean**law.power
        slope, bend = self._correction(law, moments, 1), self._correction(law, moments, 2)
        by_mean = count * (self.average - moments.mean) / variance
        by_dispersion = misfit - 0.5 * self.nonzero + slope
        # This has the dispersion weight as its expectation, and needs no quadrature.
        weight = np.maximum(0.5 * self.nonzero - slope - bend, _LEAST_WEIGHT * count)
        return by_mean, by_dispersion, Weights(count / variance, weight)

    @np.errstate(all="ignore")
    def derivatives(self, model: Model) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient, and an information matrix for Fisher scoring."""
        law, moments = model.law, model.moments(self.intervals, gradients=True)
        misfit = self.misfit(law, moments)
        by_mean, by_dispersion, weight = self._scores(law, moments, misfit)
        score = by_mean[..., None, :] @ moments.mean_gradient
        score = score + by_dispersion[..., None, :] @ moments.log_dispersion_gradient
        loglik = self._total(law, moments, misfit)
        return loglik, score[..., 0, :], information_from(moments, weight)
