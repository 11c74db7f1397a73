"""Log densities for the families of a prior's marginals, without SciPy's overhead.

SciPy takes far longer to check a call's arguments than to evaluate a few points, and a posterior
makes dozens of such calls. The arguments here have SciPy's names and order. Each formula is the
standard density at z, less the log of the scale.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from analysis.numerics.arrays import Array


def _normal(x: Array, loc: float = 0.0, scale: float = 1.0) -> Array:
    z = (x - loc) / scale
    return -(z**2) / 2 - np.log(np.sqrt(2 * np.pi)) - np.log(scale)


def _extreme_value(x: Array, loc: float = 0.0, scale: float = 1.0) -> Array:
    z = (x - loc) / scale
    return z - np.exp(z) - np.log(scale)


def _logistic(x: Array, loc: float = 0.0, scale: float = 1.0) -> Array:
    z = np.abs(x - loc) / scale
    return -z - 2 * special.log1p(np.exp(-z)) - np.log(scale)


def _gamma(x: Array, a: float, loc: float = 0.0, scale: float = 1.0) -> Array:
    z = (x - loc) / scale
    standard = special.xlogy(a - 1, z) - z - special.gammaln(a)
    return np.where(z < 0, -np.inf, standard - np.log(scale))


def _weibull(x: Array, c: float, loc: float = 0.0, scale: float = 1.0) -> Array:
    z = (x - loc) / scale
    standard = np.log(c) + special.xlogy(c - 1, z) - z**c
    return np.where(z < 0, -np.inf, standard - np.log(scale))


_FORMULAS: dict[type, Callable[..., Array]] = {
    type(stats.norm): _normal,
    type(stats.gumbel_l): _extreme_value,
    type(stats.logistic): _logistic,
    type(stats.gamma): _gamma,
    type(stats.weibull_min): _weibull,
}


@np.errstate(all="ignore")
def logpdf(family: Any, x: Array, *arguments: float, **named: float) -> Array:
    """`family.logpdf` for any SciPy family, by its formula if there is one here."""
    return _FORMULAS.get(type(family), family.logpdf)(x, *arguments, **named)
