"""Intervals that allow for how little a few units say about the scatter among them.

However often each is read, N units give only N − k degrees of freedom for that scatter, where k
counts the coefficients of their rate. So σᵤ is averaged over the values that the test leaves
plausible, which is how Student's t arises when the quantity does not depend on σᵤ itself.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator
from scipy.optimize import elementwise

from analysis.core.inference.confidence import Quantity, tail
from analysis.core.model.process import Model
from analysis.numerics.arrays import HUGE, Array

_SHARES = (np.arange(200) + 0.5) / 200
_KNOTS = 7  # values of σᵤ at which a quantity is computed; the rest are interpolated
_LEAST_SD, _MOST_SD = 1e-6, 5.0
_FAR = float(np.log(HUGE))  # stands for an infinite log life


class UnitScatter(NamedTuple):
    """The estimate of σᵤ², the variance ω² with which a unit's own rate is known, and their count."""

    variance: float
    within: float
    units: int
    freedom: int

    def plausible(self, shares: Array) -> tuple[Array, Array]:
        """Quantiles of σᵤ, and by how much each would widen the standard errors.

        The units' apparent rates have the variance τ² = σᵤ² + ω², whose estimate is τ² χ² / N.
        """
        total = self.variance + self.within
        other = np.maximum(self.units * total / special.chdtri(self.freedom, shares), self.within)
        return np.sqrt(other - self.within), np.sqrt(other / total)


def mixture(
    quantity: Quantity, model: Model, se: Array, scatter: UnitScatter, confidence: float
) -> tuple[Array, Array]:
    """The ends of the interval, from a standard error `se` that takes σᵤ as known."""
    sds, wider = scatter.plausible(_SHARES)
    sds = sds.clip(_LEAST_SD, _MOST_SD)
    knots = np.unique(np.quantile(sds, np.linspace(0, 1, _KNOTS)))
    knots = np.union1d(knots, np.quantile(sds, [0.95]))  # where the long tail begins
    values = np.array([quantity(replace(model, rate_sd=sd)) for sd in knots]).clip(-_FAR, _FAR)
    values = np.nan_to_num(values).reshape(knots.size, -1)
    centres = PchipInterpolator(knots, values)(sds) if knots.size > 1 else values[[0] * sds.size]
    spreads = wider[:, None] * np.ravel(se)

    def beyond(end: Array, column: Array, share: Array) -> Array:
        at = column.astype(int)
        return special.ndtr((end - centres[:, at]) / spreads[:, at]).mean(axis=0) - share

    shares = np.array([[tail(confidence)], [1 - tail(confidence)]])
    bracket = (centres - 9 * spreads).min(axis=0), (centres + 9 * spreads).max(axis=0)
    ends = elementwise.find_root(beyond, bracket, args=(np.arange(values.shape[1]), shares)).x
    return ends[0].reshape(np.shape(se)), ends[1].reshape(np.shape(se))
