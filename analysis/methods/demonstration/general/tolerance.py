"""The tolerance bound, mean + k × standard deviation, and its distribution in a sample of units."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from analysis.numerics import roots
from analysis.numerics.arrays import TINY, Array, Batch

_GRID = np.linspace(-14, 6, 161)  # of the log of the sample's variance, in its standard deviations
_LEAST_SKEW = 1e-8  # that stands for none
_FAR = 1e-15  # a chance beyond which normal scores are not resolved


class Shape(NamedTuple):
    """The distribution of one unit's score, by its first four moments. `kurtosis` is the excess."""

    mean: Array
    sd: Array
    skewness: Array
    kurtosis: Array

    @classmethod
    def of(cls, values: Array, weights: Array) -> "Shape":
        """That of `values` with these chances, along the last axis."""
        mean = (weights * values).sum(axis=-1)
        gaps = values - mean[..., None]
        sd = np.sqrt((weights * gaps**2).sum(axis=-1)) + 1e-9 * np.abs(mean) + TINY
        z = gaps / sd[..., None]
        weighted = weights * z * z * z
        return cls(mean, sd, weighted.sum(axis=-1), np.maximum((weighted * z).sum(axis=-1) - 3, -1))


def tolerance_factor(units: Batch, reliability: float, risk: float) -> Array:
    """k, such that mean + k sd of normal scores is under their `reliability` quantile with this risk."""
    root = np.sqrt(units)
    return stats.nct.isf(risk, units - 1, special.ndtri(reliability) * root) / root


def _scatter(shape: Shape, units: Batch) -> tuple[Array, Array]:
    """The degrees of freedom of the sample's variance, and its correlation with the sample's mean."""
    freedom = 2 / (2 / (units - 1) + shape.kurtosis / units)
    return freedom, np.clip(shape.skewness * np.sqrt(freedom / (2 * units)), -0.95, 0.95)


def roughly(shape: Shape, units: float, factor: float) -> tuple[Array, Array]:
    """The mean and the standard deviation of the bound, in a large sample."""
    if not factor:
        return shape.mean, shape.sd / np.sqrt(units)
    freedom, correlation = _scatter(shape, units)
    of_mean, of_sd = 1 / np.sqrt(units), factor / np.sqrt(2 * freedom)
    spread = np.sqrt(of_mean**2 + 2 * correlation * of_mean * of_sd + of_sd**2)
    return shape.mean + factor * shape.sd * np.exp(-1 / (4 * freedom)), shape.sd * spread


def _of_mean(shape: Shape, units: int) -> tuple[Array, Array]:
    """σ and a stretch, such that stretch × (exp(σZ − σ²/2) − 1) has the variance and the skewness of
    the sample's mean. Both are negative if the skewness is."""
    skewness = shape.skewness / np.sqrt(units)
    scatter = 2 * np.sinh(np.arcsinh(skewness / 2) / 3)
    scatter = np.where(np.abs(scatter) < _LEAST_SKEW, _LEAST_SKEW, scatter)
    return np.sign(scatter) * np.sqrt(np.log1p(scatter**2)), shape.sd / np.sqrt(units) / scatter


def chance_within(limit: Batch, shape: Shape, units: int, factor: float) -> Array:
    """The chance that the bound is at most `limit`.

    For normal scores this is the noncentral t distribution. For others, the sample's variance is
    taken as chi-squared and its mean as normal given that, with their true variances and correlation.
    With k = 0, the mean is taken as a shifted log-normal variable.
    """
    if not factor:
        sigma, stretch = _of_mean(shape, units)
        log_ratio = np.log1p(np.maximum((limit - shape.mean) / stretch, _FAR - 1))
        return special.ndtr(log_ratio / sigma + sigma / 2)
    standard = (limit - shape.mean) / shape.sd
    freedom, correlation = (np.asarray(each)[..., None] for each in _scatter(shape, units))
    log_variance = _GRID * np.sqrt(2 / freedom)
    weights = np.exp(freedom / 2 * (log_variance - np.expm1(log_variance)))
    weights /= weights.sum(axis=-1, keepdims=True)
    sd = np.exp(log_variance / 2)
    usual = Shape.of(sd, weights)
    pull = correlation * (sd - usual.mean[..., None]) / usual.sd[..., None]
    room = (np.asarray(standard)[..., None] - factor * sd) * np.sqrt(units) - pull
    return (weights * special.ndtr(room / np.sqrt(1 - correlation**2))).sum(axis=-1)


def quantile(chance: Batch, shape: Shape, units: int, factor: float) -> Array:
    """The limit that the bound stays within with this chance."""
    if not factor:
        sigma, stretch = _of_mean(shape, units)
        return shape.mean + stretch * np.expm1(sigma * special.ndtri(chance) - sigma**2 / 2)

    def gap(limit: Array, score: Array, *moments: Array) -> Array:
        within = chance_within(limit, Shape(*moments), units, factor)
        return special.ndtri(np.clip(within, _FAR, 1 - _FAR)) - score

    (middle, spread), score = roughly(shape, units, factor), special.ndtri(chance)
    return roots.solve(gap, middle + score * spread, spread, (score, *shape), close=1e-6)
