"""Exact draws from the Tweedie distributions of mean 1 that NumPy does not offer."""

from collections.abc import Callable

import numpy as np
from scipy import special

from analysis.numerics.arrays import Array, Batch
from analysis.numerics.tweedie import log_zolotarev

Proposal = Callable[[Array, Array, np.random.Generator], tuple[Array, Array]]


def compound_poisson(
    dispersion: Batch, power: Batch, shape: tuple[int, ...], rng: np.random.Generator
) -> Array:
    """1 < ρ < 2: a Poisson number of gamma jumps, whose sum is one gamma draw."""
    jumps = rng.poisson(1 / (dispersion * (2 - power)), shape)
    return rng.standard_gamma(jumps * ((2 - power) / (power - 1))) * (dispersion * (power - 1))


def tilted_stable(dispersion: Array, power: Array, rng: np.random.Generator) -> Array:
    """ρ > 2: an exponentially tilted stable distribution, at a cost that is bounded for any dispersion.

    With index α = (ρ−2)/(ρ−1) and tilt L = 1/(φ(ρ−2)), a draw is ζ(U) T^(−(1−α)/α), where ζ is
    Zolotarev's function and (U, T) has density proportional to ζ exp(−L ζ g(T)), for
    g(T) = (1−α) T + α T^(−(1−α)/α). Each proposal below samples that pair by rejection.
    """
    index, tilt = (power - 2) / (power - 1), 1 / (dispersion * (power - 2))
    out = np.empty(tilt.size)
    proposals: list[tuple[Proposal, Array]] = [
        (_weak_tilt, tilt < 1.5),
        (_strong_tilt, tilt >= 1.5),
    ]
    for propose, chosen in proposals:
        waiting = np.flatnonzero(chosen)
        while waiting.size:
            with np.errstate(all="ignore"):
                draw, log_acceptance = propose(index[waiting], tilt[waiting], rng)
            accepted = -rng.standard_exponential(waiting.size) < log_acceptance
            out[waiting[accepted]] = draw[accepted]
            waiting = waiting[~accepted]
    return out


def _weak_tilt(index: Array, tilt: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Propose from the stable distribution itself; a share exp(−L) is accepted."""
    angle = rng.uniform(0, np.pi, tilt.size)
    log_zeta = log_zolotarev(angle, np.pi - angle, index)
    log_t = np.log(rng.standard_exponential(tilt.size) / ((1 - index) * tilt)) - log_zeta
    draw = np.exp(log_zeta - (1 - index) / index * log_t)
    return draw, -tilt * index * draw


def _strong_tilt(index: Array, tilt: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Propose U and T independently, as ζ g − 1 ≥ (ζ − 1) + (g − 1) allows.

    ζ − 1 ≥ α(1−α)U²/2 gives U a half-normal envelope. g is convex, so T's envelope is flat
    around the mode at 1 and follows the tangents of g outside.
    """
    b, each = (1 - index) / index, np.arange(tilt.size)

    def excess(t: Array) -> Array:  # L (g(t) − 1)
        return tilt * ((1 - index) * (t - 1) + index * np.expm1(-b * np.log(t)))

    rate = np.sqrt((tilt - 1) * index * (1 - index) / 2)
    angle = special.erfinv(rng.random(tilt.size) * special.erf(rate * np.pi)) / rate
    log_zeta = log_zolotarev(angle, np.pi - angle, index)

    width = 1 / np.sqrt(tilt * b)
    edges = np.array([1 - np.minimum(width, np.minimum(0.5, 2 / b)), 1 + width])
    slopes = -tilt * (1 - index) * np.expm1(-(b + 1) * np.log(edges))
    heights = excess(edges)
    left, right = np.exp(-heights) / np.abs(slopes)
    flat = edges[1] - edges[0]
    place = rng.random(tilt.size) * (flat + left + right)
    side, depth = (place > flat + left).astype(int), rng.standard_exponential(tilt.size)
    t = np.where(place < flat, edges[0] + place, edges[side, each] + depth / slopes[side, each])
    envelope = np.where(place < flat, 0, heights[side, each] + depth) + (rate * angle) ** 2

    log_target = log_zeta - tilt * np.expm1(log_zeta) - np.exp(log_zeta) * excess(t)
    return np.exp(log_zeta - b * np.log(t)), np.where(t > 0, log_target + envelope, -np.inf)
