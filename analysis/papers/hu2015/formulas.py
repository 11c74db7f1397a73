"""The paper's closed forms. They share no code with the general model, and so check it."""

import numpy as np
from scipy import optimize, special, stats

from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.numerics.arrays import Array, Batch


def estimates(readings: Readings) -> tuple[float, float, float]:
    """α, β and σ² by equations 9 to 11, for equal intervals and standardised stresses."""
    steps = readings.steps
    x, y, interval = steps["stress"], steps["wear"], (steps["time"] - steps["start"]).mean()
    beta = x.cov(y) / x.var() / interval
    alpha = y.mean() / interval - beta * x.mean()
    return alpha, beta, ((y - (alpha + beta * x) * interval) ** 2).mean() / interval


def coolest_shares(coolest: float, hottest: float) -> dict[str, float]:
    """Proposition 2: the best share of inspections at the coolest level, for each criterion."""
    low, high = coolest**2 + 1, hottest**2 + 1
    return {
        "D": 0.5,
        "MTTF and quantile": hottest / (coolest + hottest),
        "A": (high - np.sqrt(low * high)) / (high - low),
    }


def quantile(alpha: Batch, sigma: Batch, threshold: float, p: float) -> Array:
    """The p-quantile of the inverse Gaussian life of equation 5."""
    life = stats.invgauss(sigma**2 / (alpha * threshold), scale=(threshold / sigma) ** 2)
    # Newton's method from the mode, where the CDF bends, cannot overshoot; it is far quicker than ppf.
    skew = 1.5 * sigma**2 / (alpha * threshold)
    mode = threshold / alpha / (np.hypot(1, skew) + skew)
    return optimize.newton(lambda time: life.cdf(time) - p, mode, life.pdf, tol=1e-10)


def quantile_gradient(
    alpha: Batch, sigma: Batch, threshold: float, time: Batch
) -> tuple[Array, Array]:
    """The derivatives in α and σ of the quantile of life that equals `time`."""
    mirror = (alpha * time + threshold) / (sigma * np.sqrt(time))
    by_alpha = -np.sqrt(2 * np.pi) * time**1.5 / sigma * special.erfcx(mirror / np.sqrt(2))
    return by_alpha, -2 * (time + alpha * by_alpha) / sigma


def criteria(
    plan: Plan, alpha: Batch, sigma: Batch, threshold: float, time: Batch
) -> dict[str, Array]:
    """[C1] to [C4] from the matrix of equation 12, for the quantile of life that equals `time`."""
    readings = plan.total_units * sum(plan.allocation)
    mean, square = (np.average(np.power(plan.stresses, k), weights=plan.allocation) for k in (1, 2))
    of_beta = sigma**2 / (readings * plan.interval * (square - mean**2))
    of_alpha, of_sigma = square * of_beta, sigma**2 / (2 * readings)
    by_alpha, by_sigma = quantile_gradient(alpha, sigma, threshold, time)
    return {
        "D": 1 / (of_beta**2 * (square - mean**2) * of_sigma),
        "MTTF": (threshold / alpha**2) ** 2 * of_alpha,
        "A": of_alpha + of_beta + of_sigma,
        "quantile": by_alpha**2 * of_alpha + by_sigma**2 * of_sigma,
    }


def draw_estimates(
    plan: Plan, alpha: float, sigma: float, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Estimates of α and σ from their exact normal and chi-squared distributions."""
    readings, design = plan.total_units * sum(plan.allocation), np.vander(plan.stresses, 2)
    moments = design.T * plan.allocation @ design * plan.total_units * plan.interval
    alphas = rng.normal(alpha, sigma * np.sqrt(np.linalg.inv(moments)[1, 1]), size)
    return alphas, sigma * np.sqrt(rng.chisquare(readings - 2, size) / readings)
