"""Intervals that allow for how little a few units say about the scatter among them.

However often each is read, N units give only N − k degrees of freedom for that scatter, where k
counts the coefficients of their mean. So it is averaged over the values that the test leaves
plausible, which is how Student's t arises when the quantity does not depend on the scatter itself.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator
from scipy.optimize import elementwise

from analysis.core.inference.confidence import Quantity, tail
from analysis.core.model.process import PARAMETERS, Model
from analysis.numerics.arrays import Array, Batch

_SHARES = (np.arange(200) + 0.5) / 200
_KNOTS = [0, 20, 60, 100, 140, 175, 193, 199]  # where a quantity is computed, among those shares
_DIFFERENCE = 1e-4  # of a standard error
_LEAST_SD = 1e-6  # of its estimate
_MOST_RATE_SD = 5.0
_ALONG = (-1, -0.7, 0, 0.7, 1)  # places in a parameter's own interval
_SLIGHT_BEND = 0.5  # in standard errors, of a second difference over two to each side
_WELL_KNOWN = 0.5  # a standard error on the log scale


class UnitScatter(NamedTuple):
    """The estimate of a variance σ² among units, and the variance ω² with which one unit is known."""

    variance: float
    within: float
    units: int
    freedom: int

    def plausible(self, shares: Array) -> tuple[Array, Array]:
        """Quantiles of σ, and by how much each would widen the standard errors.

        The units' apparent values have the variance τ² = σ² + ω², whose estimate is τ² χ² / N.
        """
        total = self.variance + self.within
        other = np.maximum(self.units * total / special.chdtri(self.freedom, shares), self.within)
        return np.sqrt(other - self.within), np.sqrt(other / total)


def _interpolated(knots: Array, values: Array, places: Array) -> Array:
    """Columns of `values` at other places. An infinite value holds halfway to the next knot."""
    if knots.size == 1:
        return values[np.zeros(places.size, dtype=int)]
    nearest = values[np.abs(places[:, None] - knots).argmin(axis=1)]
    finite = np.isfinite(values)
    low, high = (
        np.min(values, 0, where=finite, initial=1e9),
        np.max(values, 0, where=finite, initial=-1e9),
    )
    filled = np.where(finite, values, np.where(values > 0, high, low))
    return np.where(np.isfinite(nearest), PchipInterpolator(knots, filled)(places), nearest)


@np.errstate(all="ignore")
def slopes(quantity: Quantity, model: Model, matrix: Array, names: Sequence[str]) -> Array:
    """The derivatives of a quantity along a last axis, from one call on a batch of models."""
    values, errors = np.array([getattr(model, name) for name in names]), np.sqrt(np.diag(matrix))
    positive = [PARAMETERS[name].positive for name in names]
    steps = _DIFFERENCE * np.fmin(errors, np.where(positive, values, np.inf))
    steps = np.where((steps > 0) & (steps < np.inf), steps, _DIFFERENCE * np.abs(values))
    moved = values + np.vstack([np.diag(steps), -np.diag(steps)])
    heights = quantity(model.with_values(dict(zip(names, moved.T, strict=True))))
    up, down = np.split(heights + np.zeros(len(moved)), 2, axis=-1)
    return (up - down) / (2 * steps)


@np.errstate(all="ignore")
def spread(gradient: Array, matrix: Array) -> Array:
    """The delta method's standard error."""
    return np.sqrt(np.einsum("...i,ij,...j->...", gradient, matrix, gradient))


def mixture(
    quantity: Quantity,
    model: Model,
    se: Array,
    scatters: Mapping[str, UnitScatter],
    confidence: float,
) -> Array:
    """The two ends of the interval, from a standard error `se` that takes the `scatters` as known.

    The first of them widens that error. Two are taken as high or low together, which errs wide.
    """
    sds = {name: scatter.plausible(_SHARES)[0] for name, scatter in scatters.items()}
    if "rate_sd" in sds:
        sds["rate_sd"] = np.minimum(sds["rate_sd"], _MOST_RATE_SD)
    places = sum(sds[n] / np.sqrt(each.variance + each.within) for n, each in scatters.items())
    knots, first = np.unique(np.asarray(places)[_KNOTS], return_index=True)
    at = np.array(_KNOTS)[first]
    sizes = {name: np.maximum(sd[at], _LEAST_SD * getattr(model, name)) for name, sd in sds.items()}
    values = np.reshape(quantity(model.with_values(sizes)) + np.zeros(at.size), (-1, at.size)).T
    centres = _interpolated(knots, values, np.asarray(places))
    spreads = next(iter(scatters.values())).plausible(_SHARES)[1][:, None] * np.ravel(se)

    def beyond(end: Array, column: Array, share: Array) -> Array:
        at = column.astype(int)
        return special.ndtr((end - centres[:, at]) / spreads[:, at]).mean(axis=0) - share

    shares, finite = np.array([[tail(confidence)], [1 - tail(confidence)]]), np.isfinite(centres)
    low = np.min(centres - 9 * spreads, axis=0, where=finite, initial=np.inf)
    high = np.max(centres + 9 * spreads, axis=0, where=finite, initial=-np.inf)
    ends = elementwise.find_root(beyond, (low, high), args=(np.arange(low.size), shares)).x
    ends = np.where((centres == -np.inf).mean(axis=0) >= shares, -np.inf, ends)
    ends = np.where((centres == np.inf).mean(axis=0) >= 1 - shares, np.inf, ends)
    return ends.reshape(2, *np.shape(se))


def holding(matrix: Array, names: Sequence[str], held: Sequence[str]) -> Array:
    """The covariance that is left if the parameters in `held` are taken as known."""
    for at in map(names.index, held):
        matrix = matrix - np.outer(matrix[at], matrix[at]) / matrix[at, at]
    return matrix


def nearly_straight(low: Batch, middle: Batch, high: Batch, se: Array) -> Array:
    """Whether a quantity is near a line, from its values at a parameter's estimate and two standard
    errors to each side. If it is not, its interval needs `along`."""
    return np.abs(low + high - 2 * middle) <= _SLIGHT_BEND * se


def along(
    name: str,
    model: Model,
    matrix: Array,
    names: Sequence[str],
    ends: Callable[[Model, Array, float], Array],
    confidence: float,
) -> Array:
    """An interval for a quantity that is far from linear in one parameter, or may be infinite.

    That parameter is moved through its own interval, and the others follow as they correlate with
    it. At each place, `ends(model, covariance, confidence)` spends the confidence that is left. The
    widest of those ends are the delta method's, if the quantity is linear after all.
    """
    at, z, found = names.index(name), -special.ndtri(tail(confidence)), []
    for place in _ALONG:
        values = {}
        for column, other in enumerate(names):
            parameter, value = PARAMETERS[other], getattr(model, other)
            stretch = parameter.stretch(value)
            if not parameter.positive or np.sqrt(matrix[column, column]) < _WELL_KNOWN * stretch:
                move = place * z * matrix[at, column] / np.sqrt(matrix[at, at]) / stretch
                values[other] = parameter.natural(parameter.free(value) + move)
        left = max(2 * special.ndtr(z * np.sqrt(1 - place**2)) - 1, 1e-3)
        found.append(ends(model.with_values(values), holding(matrix, names, [name]), left))
    lower, upper = np.stack(found, axis=1)
    return np.array([np.fmin.reduce(lower), np.fmax.reduce(upper)])
