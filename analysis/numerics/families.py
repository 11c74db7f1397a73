"""Scores and Fisher information of any SciPy family, in its mean m and its log dispersion log φ."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import special

from analysis.numerics.arrays import Array, Batch

_STEP = 1e-4  # of finite differences, in standard deviations and in log φ
_FARTHEST = 7  # normal score: beyond it the weights are nil, and SciPy's quantiles unreliable
_NODES, _WEIGHTS = special.roots_hermitenorm(40)
_NODES, _WEIGHTS = _NODES[abs(_NODES) < _FARTHEST], _WEIGHTS[abs(_NODES) < _FARTHEST]


class Frozen(Protocol):
    """A SciPy distribution with its arguments given, such as `scipy.stats.lognorm(0.5)`."""

    def logpdf(self, y: Batch, /) -> Array: ...
    def cdf(self, y: Batch, /) -> Array: ...
    def sf(self, y: Batch, /) -> Array: ...
    def ppf(self, p: Batch, /) -> Array: ...
    def isf(self, p: Batch, /) -> Array: ...
    def std(self) -> Array: ...
    def rvs(self, *, size: tuple[int, ...], random_state: np.random.Generator) -> Array: ...


#: From a mean and a dispersion to a distribution.
Family = Callable[[Batch, Batch], Frozen]


def scores(family: Family, y: Array, mean: Array, dispersion: Array) -> tuple[Array, Array]:
    """The derivatives of the log density at `y` in m and in log φ."""
    step = _STEP * np.minimum(family(mean, dispersion).std(), mean)
    by_mean = family(mean + step, dispersion).logpdf(y) - family(mean - step, dispersion).logpdf(y)
    wider, narrower = dispersion * np.exp(_STEP), dispersion * np.exp(-_STEP)
    by_dispersion = family(mean, wider).logpdf(y) - family(mean, narrower).logpdf(y)
    return by_mean / (2 * step), by_dispersion / (2 * _STEP)


def information(family: Family, mean: Array, dispersion: Array) -> tuple[Array, Array, Array]:
    """The variances of the two scores, and their covariance, by Gauss–Hermite quadrature."""
    mean, dispersion = mean[..., None], dispersion[..., None]
    distribution, beyond = family(mean, dispersion), special.ndtr(-np.abs(_NODES))
    y = np.where(_NODES < 0, distribution.ppf(beyond), distribution.isf(beyond))
    with np.errstate(all="ignore"):
        found = np.array(scores(family, y, mean, dispersion))
    by_mean, by_dispersion = np.where(y > 0, found, 0.0)  # the farthest nodes can underflow
    weights = _WEIGHTS / _WEIGHTS.sum()
    return by_mean**2 @ weights, by_dispersion**2 @ weights, (by_mean * by_dispersion) @ weights
