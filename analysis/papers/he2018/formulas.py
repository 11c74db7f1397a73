"""The paper's formulas, in its parameters. They share no code with the general model.

With no `Departures` they are correct, and so check that model. With them they give the printed
tables.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.numerics.arrays import Array


class Theta(NamedTuple):
    """θ = (a, b, σ², β): drift exp(a + bs), volatility σ times the drift, time scale t^β."""

    a: float
    b: float
    variance: float
    beta: float


@dataclass(frozen=True)
class Departures:
    """Where the printed tables leave the correct method. Each was inferred by matching them.

    clock_derivative : from the second step on, ∂λ/∂β is the appendix's, which multiplies two terms
        that should be added, and drops a factor.
    dropped_bracket : ∂ξ/∂σ² is evaluated without the appendix's last pair of square brackets.
    hottest_exponent : in the second step's ∂λ/∂b and ∂λ/∂β, the exponent has the last stress for
        the second. It makes no difference with two levels.
    """

    clock_derivative: bool = False
    dropped_bracket: bool = False
    hottest_exponent: bool = False


CORRECT, PUBLISHED = Departures(), Departures(True, True, True)


def life(theta: Theta, threshold: float, p: float) -> float:
    """Equation 13: the approximate p-quantile of life in use, ξ."""
    z = special.ndtri(p) * theta.variance**0.5
    return ((z + np.sqrt(z**2 + 4 * threshold * np.exp(-theta.a))) / 2) ** (2 / theta.beta)


def life_gradient(theta: Theta, threshold: float, p: float, slips: Departures = CORRECT) -> Array:
    """Equation 14, from the appendix."""
    a, _, variance, beta = theta
    z, sigma = special.ndtri(p), variance**0.5
    root = np.sqrt(z**2 * variance + 4 * threshold * np.exp(-a))
    base = (z * sigma + root) / 2
    factor = base ** (2 / beta - 1) / (2 * beta)
    by_variance = factor * z / sigma + (1 if slips.dropped_bracket else factor) * z**2 / root
    by_beta = -2 / beta**2 * base ** (2 / beta) * np.log(base)
    return np.array([-4 * factor * threshold * np.exp(-a) / root, 0, by_variance, by_beta])


def information(
    theta: Theta,
    s: Array,
    units: Array,
    interval: Array,
    counts: Array,
    slips: Departures = CORRECT,
) -> Array:
    """The appendix's matrix for a batch of plans, whose `counts` of readings are plans × levels."""
    _, b, variance, beta = theta
    gap = np.triu(s - s[:, None], 1)  # from an earlier step, in rows, to a later one
    shrink, spent = np.triu(np.exp(-b * gap / beta), 1), counts * interval[:, None]
    age, lag = spent @ shrink, spent @ (gap * shrink)  # eq. 8, and the sum in both derivatives
    if slips.hottest_exponent and s.size > 1:
        lag[:, 1] = spent[:, 0] * gap[0, 1] * shrink[0, -1]

    # One entry for each reading of each plan, in order.
    each = counts.ravel()
    plan, step = np.divmod(np.repeat(np.arange(each.size), each), s.size)
    done = np.arange(plan.size) - np.repeat(np.cumsum(each) - each, each)
    before = age[plan, step] + done * interval[plan]
    after, level = before + interval[plan], s[step]
    safe = np.where(before > 0, before, 1.0)
    span = after**beta - before**beta
    bend = after ** (beta - 1) - before**beta / safe
    stretch = after**beta * np.log(after) - before**beta * np.log(safe)
    by_b = -bend * lag[plan, step]
    if slips.clock_derivative:
        by_beta = stretch * np.where(step > 0, b / beta**2 * lag[plan, step], 1)
    else:
        by_beta = stretch + b / beta * bend * lag[plan, step]

    own, mixed = 2 + span / variance, 1 / variance + 1 / span
    square = 1 / (2 * span**2) + 1 / (variance * span)
    entries = {
        (0, 0): own,
        (0, 1): own * level + mixed * by_b,
        (0, 2): 0 * own + 1 / variance,
        (0, 3): mixed * by_beta,
        (1, 1): square * by_b**2 + 2 * level * mixed * by_b + level**2 * own,
        (1, 2): (by_b / (2 * span) + level) / variance,
        (1, 3): (square * by_b + level * mixed) * by_beta,
        (2, 2): 0 * own + 1 / (2 * variance**2),
        (2, 3): by_beta / (2 * variance * span),
        (3, 3): square * by_beta**2,
    }
    matrix = np.empty((len(counts), 4, 4))
    for (i, j), terms in entries.items():
        matrix[:, i, j] = matrix[:, j, i] = units * np.bincount(plan, terms)
    return matrix
