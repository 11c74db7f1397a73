"""Fisher information in a chain of normal values, and what a random effect takes from it.

A normal vector of mean m and covariance V has the information ∇mᵀ V⁻¹ ∇m + ½ tr(V⁻¹ ∇V V⁻¹ ∇V).
The work here grows only in proportion to the chain's length. The last axis of every array is that
of the parameters (or has length 1), and the one before is that of the chain.

The *effect* is a change in the first parameter, which moves the mean by g = ∇m[..., 0].
"""

from typing import NamedTuple

import numpy as np

from analysis.numerics.arrays import Array

_LEAST_LEFT = 1e-12  # of the information about the effect, or too few digits are left of the rest


class Chain(NamedTuple):
    """The `information` of a chain whose effect is known, and what it takes to forget the effect.

    With h = V⁻¹ g, `first` is hᵀ ∇V h, and `second` is hᵀ ∇V V⁻¹ ∇V h.
    """

    information: Array
    first: Array
    second: Array


def _squares(rows: Array, weights: Array) -> Array:
    return (rows * weights).mT @ rows


def _earlier(values: Array) -> Array:
    """Each one's predecessor along the chain, with 0 for the first."""
    return np.concatenate([np.zeros_like(values[..., :1, :]), values[..., :-1, :]], axis=-2)


def _reversed(values: Array) -> Array:
    return values[..., ::-1, :]


def _later(values: Array) -> Array:
    return _reversed(_earlier(_reversed(values)))


def _onward(terms: Array, factors: Array) -> Array:
    """The recursion xⱼ = termⱼ + factorⱼ xⱼ₋₁."""
    x, factors = (np.moveaxis(a, -2, 0) for a in np.broadcast_arrays(terms, factors))
    x = x.copy()
    for j in range(1, len(x)):
        x[j] += factors[j] * x[j - 1]
    return np.moveaxis(x, 0, -2)


def _backward(terms: Array, factors: Array) -> Array:
    """The recursion xⱼ = termⱼ + factorⱼ₊₁ xⱼ₊₁."""
    return _reversed(_onward(_reversed(terms), _reversed(_later(factors))))


def independent(information: Array, about_effect: Array, by_log_variance: Array) -> Chain:
    """A chain with a diagonal V, each of whose values has the information g²/v `about_effect`."""
    first = (about_effect * by_log_variance).sum(axis=-2)
    return Chain(information, first, _squares(by_log_variance, about_effect))


def tridiagonal(
    by_mean: Array, variance: Array, by_variance: Array, link: Array, by_link: Array
) -> Chain:
    """A chain in which each value has the covariance `link` with the one before, and none further.

    Each value, less `gain` times the surprise in the one before, is a surprise of its own. The
    surprises are independent, with the variances `own`, so their information adds.
    """
    own, link = np.broadcast_arrays(variance, link)
    own, gain = own.copy(), np.zeros(own.shape)
    for j in range(1, own.shape[-2]):
        gain[..., j, :] = link[..., j, :] / own[..., j - 1, :]
        own[..., j, :] -= gain[..., j, :] * link[..., j, :]
    by_own = _onward(by_variance - 2 * gain * by_link, gain**2)
    by_surprise = _onward(by_mean, -gain)
    information = _squares(by_surprise, 1 / own) + _squares(by_own / own, np.array(0.5))
    # A change in one gain passes a part of an old surprise on to all the later ones.
    passed_on = _backward(1 / own, gain**2) / np.where(link == 0, np.inf, _earlier(own))
    information += _squares(by_link - gain * _earlier(by_own), passed_on)

    h = _backward(by_surprise[..., :1] / own, -gain)
    moved = by_variance * h + by_link * _earlier(h) + _later(by_link * h)  # ∇V h
    return Chain(information, (h * moved).sum(axis=-2), _squares(_onward(moved, -gain), 1 / own))


def _outer(one: Array, other: Array) -> Array:
    return one[..., :, None] * other[..., None, :]


def with_random_effect(chain: Chain, sd: Array, by_sd: Array) -> Array:
    """The information that is left if the effect is unknown, and normal with this `sd`.

    That adds sd² g gᵀ to V, whose inverse follows by the Sherman–Morrison formula. It is exact if
    the effect leaves V alone, and g is fixed. `sd` has the two last axes of a matrix, of length 1,
    and `by_sd` marks its place among the parameters. It is NaN where rounding would swamp it.
    """
    matrix, first, second = chain
    about_effect = matrix[..., :1, :1]
    kept = 1 / (1 + sd**2 * about_effect)
    doubt = sd**2 * kept  # the variance of the effect, once the chain is seen
    both = _outer(first, by_sd)
    matrix = matrix - doubt * second + doubt**2 / 2 * _outer(first, first)
    matrix += sd * kept**2 * (both + both.mT)
    matrix += 2 * (sd * kept * about_effect) ** 2 * _outer(by_sd, by_sd)
    # What was known of the first parameter is shared with the effect. Its own row is scaled, as
    # a difference would lose every digit where the readings pin the effect down.
    row, total = matrix[..., 0, :], matrix[..., :1, :1]
    left = 1 / (1 + sd**2 * total)
    matrix = matrix - sd**2 * left * _outer(row, row)
    matrix[..., 0, :] = matrix[..., :, 0] = row * left[..., 0]
    return np.where(left > _LEAST_LEFT, matrix, np.nan)
