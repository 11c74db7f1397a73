"""Values and weights with which to average a function of a standard normal variable."""

from functools import cache

import numpy as np
from scipy import special

from analysis.numerics.arrays import Array

HERMITE = 12  # the most Gauss–Hermite nodes
_REACH = 7.5  # of an even grid, in standard deviations


@np.errstate(all="ignore")
def size(scatter: Array, width: Array) -> Array:
    """How many values a variable with this `scatter` needs, for a function that turns over `width`.

    A few Hermite nodes serve a smooth function, but one that is nearly a step needs a fine grid.
    Sizes are rounded up to a power of √2, so that many averages can share a grid.
    """
    needed = np.nan_to_num(4 * _REACH * np.hypot(scatter, width) / width).clip(1, 1000)
    fine = np.ceil(2 ** (np.ceil(2 * np.log2(needed)) / 2)).astype(int)
    return np.select([scatter == 0, scatter > width / 2], [1, fine], HERMITE)


@cache
def of(count: int) -> tuple[Array, Array]:
    """The values and their weights, which add to 1."""
    if count <= HERMITE:
        values, weights = special.roots_hermitenorm(max(count, 1))
    else:
        values = np.linspace(-_REACH, _REACH, count)
        weights = np.exp(-(values**2) / 2)
    return values, weights / weights.sum()
