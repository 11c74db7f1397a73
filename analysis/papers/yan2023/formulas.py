"""The paper's closed forms. They share no code with the general model, and so check it.

All take an interval of one unit of time unless a plan says otherwise.
"""

import numpy as np
from scipy import special

from analysis.core.data.plans import Plan
from analysis.numerics.arrays import Array


def deviance(y: Array, rate: Array, power: float) -> Array:
    """Equation 4."""
    if power == 0:
        return (y - rate) ** 2
    if power == 2:
        return 2 * (np.log(rate / y) + y / rate - 1)
    one, two = 1 - power, 2 - power
    return 2 * (y**two / (one * two) - y * rate**one / one + rate**two / two)


def best_precision(y: Array, rate: Array, power: float) -> float:
    """Equation 14: the λ that suits given rates."""
    return float(1 / deviance(y, rate, power).mean())


def loglik(y: Array, rate: Array, precision: float, power: float) -> float:
    """Equation 13."""
    terms = np.log(precision / (2 * np.pi * y**power)) - precision * deviance(y, rate, power)
    return float(terms.sum() / 2)


def coolest_shares(coolest: float, hottest: float, beta: float, power: float) -> dict[str, float]:
    """Theorem 2: the best share of inspections at the coolest of two levels."""
    levers = [s * np.exp((2 - power) * beta * s / 2) for s in (coolest, hottest)]
    return {"D": 0.5, "V": levers[1] / sum(levers)}


def mean_information(plan: Plan, alpha: float, beta: float, power: float) -> list[float]:
    """Σ m A s^k for k = 0, 1, 2, times n Δt: equation 16 without its factors of α and λ."""
    stresses, counts = np.array(plan.stresses), np.array(plan.allocation)
    weights = counts * np.exp((2 - power) * beta * stresses)
    factor = plan.total_units * plan.interval * alpha**-power
    return [float(factor * (weights @ stresses**k)) for k in range(3)]


def criteria(
    plan: Plan,
    alpha: float,
    beta: float,
    precision: float,
    power: float,
    threshold: float,
    p: float,
    as_in_table_5: bool = False,
) -> dict[str, float]:
    """Equations 17 and 21, with the derivatives printed under equation 19.

    `as_in_table_5` makes the two departures that give that table's variances: the normal quantile
    has the other sign, and h₂ has ρ where the paper's formula has η^ρ.
    """
    z, h2 = special.ndtri(p), np.sqrt(alpha**power / precision)
    h1 = np.sqrt((z * h2) ** 2 + 4 * alpha * threshold)
    if as_in_table_5:
        z, h2 = -z, np.sqrt(power / precision)
    root = h1 + z * h2
    by_alpha = root * (
        (power - 2) * z * alpha**power * root - 4 * precision * alpha * threshold * h2
    )
    by_alpha /= 4 * precision * alpha**3 * h1 * h2
    by_precision = -z * h2 * root**2 / (4 * precision * alpha**2 * h1)
    plain, linear, square = mean_information(plan, alpha, beta, power)
    spread, readings = plain * square - linear**2, plan.total_units * plan.total_inspections
    of_alpha, of_precision = square / (precision * spread), 2 * precision**2 / readings
    return {
        "D": readings * alpha**2 * spread / 2,
        "V": by_alpha**2 * of_alpha + by_precision**2 * of_precision,
    }
