"""Stirling's error, and tables of functions that are costly to compute."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from analysis.numerics.arrays import Array, Batch

_DEGREE = 17


def stirling_error(k: Batch, order: int = 0) -> Array:
    """log k! less Stirling's formula, or its derivative of this `order` in log k."""
    small, inverse = np.minimum(k, 25.0), 1 / np.maximum(k, 25.0)
    terms = {1: 1 / 12, 3: -1 / 360, 5: 1 / 1260, 7: -1 / 1680, 9: 1 / 1188}
    series = inverse * np.polyval([c * (-n) ** order for n, c in terms.items()][::-1], inverse**2)
    if order == 0:
        direct = special.gammaln(small) - (small - 0.5) * np.log(small) + small
        direct = direct - 0.5 * np.log(2 * np.pi)
    else:
        direct = small * (special.digamma(small) - np.log(small)) + 0.5
        if order == 2:
            direct = direct + small**2 * special.zeta(2, small) - small - 0.5
    return np.where(k < 25, direct, series)


@lru_cache(maxsize=50_000)
def _panel(function: Callable[[Array, float], Array], power: float, index: int) -> Array:
    """Chebyshev coefficients of a function and its first two derivatives on one panel."""
    width = min(1.0, power - 1)
    fitted: Array = chebyshev.chebinterpolate(
        lambda z: function((index + (z + 1) / 2) * width, power),
        _DEGREE,
    )
    slopes = [np.pad(chebyshev.chebder(fitted, m, scl=2 / width), (0, m)) for m in (1, 2)]
    return np.array([fitted, *slopes])


def tabulated(
    function: Callable[[Array, float], Array], x: Batch, power: Batch, order: int = 0
) -> Array:
    """A costly smooth `function(x, power)`, or a derivative in x, read from a cached interpolant.

    Panels narrow as the power nears 1, where Tweedie densities break into spikes. A point's value
    does not depend on which other points are asked for.
    """
    if np.ndim(power):
        x, power = np.broadcast_arrays(x, power)
        out = np.empty(x.shape)
        for one in np.unique(power):
            out[power == one] = tabulated(function, x[power == one], one, order)
        return out
    place = np.clip(np.nan_to_num(x), -40, 600) / min(1.0, power - 1)
    index = np.floor(place)
    needed, which = np.unique(index, return_inverse=True)
    table = np.array([_panel(function, float(power), int(i))[order] for i in needed])
    coefficients = table.reshape(-1, _DEGREE + 1).T[:, which.reshape(index.shape)]
    value = chebyshev.chebval(2 * (place - index) - 1, coefficients, tensor=False)
    return np.where(np.isnan(x), np.nan, value)
