"""Exact densities and tail areas of the Tweedie distributions that have no closed form.

A Tweedie density is its saddlepoint approximation times exp(R), and R depends on the value y and
the dispersion φ only through ξ = φ y^(ρ−2). So one function of one variable carries all that is
hard. Everything here is for a mean of 1, where the dispersion is the squared coefficient of
variation; `Law` rescales.
"""

import numpy as np
from scipy import special

from analysis.numerics.arrays import Array, Batch
from analysis.numerics.special import stirling_error, tabulated

_NODES, _WEIGHTS = special.roots_sh_legendre(96)
_NEGLIGIBLE = 42.0  # a fall in log density past which nothing adds to an integral


def _box_cox(log_y: Batch, k: Batch) -> Array:
    """(y^k − 1)/k, which is log y at k = 0."""
    return np.expm1(k * log_y) / k if np.all(k) else log_y * special.exprel(k * log_y)


def half_deviance(log_y: Batch, power: Batch) -> Array:
    """Half the unit deviance of y from a mean of 1, continuous in the power through 1 and 2."""
    with np.errstate(all="ignore"):
        # (y^(2−ρ) − y)/(1−ρ) with the larger exponential outside, so that it cannot be 0 × ∞
        outside = np.copysign(np.exp(np.maximum(log_y, (2 - power) * log_y)), log_y)
        value = outside * _box_cox(np.abs(log_y), 1 - power) - _box_cox(log_y, 2 - power)
        at_zero = np.where(power < 2, np.divide(1, 2 - power), np.inf)
    value = np.where(np.isnan(value) & ~np.isnan(log_y), np.inf, value)  # ∞ − ∞, far in a tail
    return np.where(np.isneginf(log_y), at_zero, value)


def _log_poisson(count: Array, mean: Array) -> Array:
    """Log Poisson mass without the cancellation of the textbook form at large means."""
    deviance = mean * half_deviance(np.log(count / mean), 1.0)
    return -deviance - stirling_error(count) - 0.5 * np.log(2 * np.pi * count)


def _jump_counts(mean: Array, width: Array, reach: int) -> tuple[Array, Array]:
    """The counts that matter in a sum over jumps, and the stride between them.

    A sum over a bell `width` wide equals the sum over every k-th term times k, to rounding error,
    while k stays below the width. The cost therefore does not grow with the mean.
    """
    stride = np.maximum(1, np.floor(width / 1.5))
    first = np.maximum(1, np.round(mean) - reach * stride)
    return first + stride * np.arange(2 * reach + 12), stride


def _series_correction(log_xi: Array, power: float) -> Array:
    """R for 1 < ρ < 2, by summing gamma densities over the Poisson number of jumps."""
    shape = (2 - power) / (power - 1)
    mean = np.exp(-log_xi)[:, None] / (2 - power)
    jumps, stride = _jump_counts(mean, np.sqrt(mean * (power - 1)), 30)
    terms = -mean * half_deviance(np.log(jumps / mean), 1.0) / (power - 1)
    terms -= stirling_error(jumps) + stirling_error(jumps * shape)
    total = special.logsumexp(terms + np.log(stride), axis=1)
    return total + 0.5 * (log_xi + np.log(shape / (2 * np.pi)))


def _log_sinc(x: Array, rest: Array) -> Array:
    """log(sin x / x), accurate at both ends of (0, π) given `rest` = π − x."""
    series = -(x**2) * np.polyval([1 / 467775, 1 / 37800, 1 / 2835, 1 / 180, 1 / 6], x**2)
    with np.errstate(all="ignore"):
        return np.where(x < 0.1, series, np.log(np.sin(np.minimum(x, rest)) / x))


def log_zolotarev(angle: Array, rest: Array, index: Batch) -> Array:
    """Log of Zolotarev's function for a stable distribution of this `index`, scaled to be 1 at angle 0."""
    parts = [a * _log_sinc(a * angle, rest + (1 - a) * angle) for a in (index, 1 - index)]
    return parts[0] + parts[1] - _log_sinc(angle, rest)


def _integral_correction(log_xi: Array, power: float) -> Array:
    """R for ρ > 2, from Zolotarev's integral for the positive stable density.

    Its integrand is positive, where the usual series alternates and loses every digit. The change
    of variable opens up both ends of (0, π), after which the trapezoid rule converges geometrically.
    """
    index = (power - 2) / (power - 1)
    z = np.exp(-log_xi)[:, None] / ((power - 1) * (power - 2))
    reach = np.expm1((1 - index) * np.log1p(50 / z.min())) / (index * (1 - index))
    step = 0.1 * min(1.0, 2 / (power - 1))
    w = np.arange(step / 2, np.log1p(reach) + 4, step)
    squeeze = 1 / np.sqrt(1 + index * z)
    t = squeeze * np.sinh(w)
    log_b = (power - 1) * log_zolotarev(2 * np.arctan(t), 2 * np.arctan(1 / t), index)
    log_width = np.log(2 * step * squeeze * np.cosh(w)) - 2 * np.log(np.hypot(1, t))
    with np.errstate(over="ignore"):
        total = special.logsumexp(log_b - z * np.expm1(log_b) + log_width, axis=1)
    return total + 0.5 * np.log(2 * index * z[:, 0] / np.pi)


def _correction(log_xi: Array, power: float) -> Array:
    if abs(power - 2) < 1e-8:
        return -stirling_error(np.exp(-log_xi))
    if log_xi.max() < -16:  # the next term of the expansion is below rounding error
        return power * (power - 3) / 24 * np.exp(log_xi)
    return (_series_correction if power < 2 else _integral_correction)(log_xi, power)


def correction(log_xi: Batch, power: Batch, order: int = 0) -> Array:
    """R, the log of exact over saddlepoint density, or its derivative in log ξ."""
    return tabulated(_correction, log_xi, power, order)


def _outward_rule(
    start: Array, side: Batch, dispersion: Array, power: Batch
) -> tuple[Array, Array]:
    """Nodes in log y, and the probability at each, from `start` to the end of one tail."""
    target = half_deviance(start, power) + _NEGLIGIBLE * dispersion
    low, high = np.full(target.shape, -40.0), np.full(target.shape, 12.0)
    for _ in range(14):  # bisect for the log of the distance to where the density has died
        middle = (low + high) / 2
        far = half_deviance(start + side * np.exp(middle), power) > target
        low, high = np.where(far, low, middle), np.where(far, middle, high)
    # Below ρ = 2 the deviance is bounded on the left, and a single jump's gamma density ends the tail.
    with np.errstate(all="ignore"):
        shape = np.divide(2 - power, power - 1)
        single = np.maximum(0, -np.log(dispersion * (2 - power))) + _NEGLIGIBLE / shape + 2
    span = np.arcsinh(np.fmin(np.exp(high), np.where((power < 2) & (side < 0), single, np.inf)))
    pieces = int(np.ceil(1 / min(1.0, np.min(power) - 1)))
    along = span * (np.arange(pieces)[:, None] + _NODES).ravel() / pieces
    log_y = start + side * np.sinh(along)
    log_xi = np.log(dispersion) + (power - 2) * log_y
    log_density = correction(log_xi, power) - 0.5 * (np.log(2 * np.pi) + log_xi)
    density = np.exp(log_density - half_deviance(log_y, power) / dispersion)
    return log_y, density * np.cosh(along) * span * np.tile(_WEIGHTS, pieces) / pieces


def _poisson_tail(y: Array, dispersion: Array, power: Array, upper: bool) -> Array:
    shape, mean = (2 - power) / (power - 1), 1 / (dispersion * (2 - power))
    reach = int(30 / np.sqrt(power.min() - 1))
    jumps, stride = _jump_counts(mean, np.sqrt(mean * (power - 1)), reach)
    area = (special.gammaincc if upper else special.gammainc)(jumps * shape, y * mean * shape)
    total = (stride * np.exp(_log_poisson(jumps, mean)) * area).sum(axis=1)
    return total if upper else total + np.exp(-mean[:, 0])


def _stable_tail(y: Array, dispersion: Array, power: Array, upper: bool) -> Array:
    side = np.where(y >= 1, 1, -1)
    one_power = power[0, 0] if np.ptp(power) == 0 else power
    _, mass = _outward_rule(np.log(np.maximum(y, 1e-300)), side, dispersion, one_power)
    area = np.where(y[:, 0] > 0, mass.sum(axis=1), 0.0)
    return np.where((side[:, 0] > 0) == upper, area, 1 - area)


def inverse_gaussian_tail(y: Batch, dispersion: Batch, upper: bool) -> Array:
    """`tail` at ρ = 3, where it has a closed form."""
    with np.errstate(divide="ignore"):
        root = 1 / np.sqrt(dispersion * y)
    z = root * (y - 1)
    # The textbook exp(2/φ) Φ(·) overflows on quiet paths; erfcx cancels it exactly.
    mirror = 0.5 * np.exp(-0.5 * z**2) * special.erfcx(root * (y + 1) / np.sqrt(2))
    area = special.ndtr(-z) - mirror if upper else special.ndtr(z) + mirror
    return np.clip(area, 0, 1)


def tail(y: Batch, dispersion: Batch, power: Batch, upper: bool) -> Array:
    """P(Y > y) if `upper`, else P(Y ≤ y), for y ≥ 0."""
    arrays = np.broadcast_arrays(y, dispersion, power)
    columns = [a.reshape(-1, 1) for a in arrays]
    out = np.empty(arrays[0].size)
    below_two = columns[2][:, 0] < 2
    for method, chosen in ((_poisson_tail, below_two), (_stable_tail, ~below_two)):
        rows = np.flatnonzero(chosen)
        for at in range(0, rows.size, 2000):
            part = rows[at : at + 2000]
            out[part] = method(columns[0][part], columns[1][part], columns[2][part], upper)
    return np.clip(out, 0, 1).reshape(arrays[0].shape)


def _dispersion_weight(log_dispersion: Array, power: float) -> Array:
    dispersion = np.exp(log_dispersion)[:, None]
    total = np.zeros(log_dispersion.size)
    for side in (-1, 1):
        log_y, mass = _outward_rule(np.zeros_like(dispersion), side, dispersion, power)
        log_xi = np.log(dispersion) + (power - 2) * log_y
        score = half_deviance(log_y, power) / dispersion - 0.5 + correction(log_xi, power, 1)
        total += (mass * score**2).sum(axis=1)
    if power < 2:  # no jump at all: the score is the mean number of jumps
        jumps = 1 / (dispersion[:, 0] * (2 - power))
        total += np.exp(-jumps) * jumps**2
    return total


def dispersion_weight(log_dispersion: Batch, power: Batch) -> Array:
    """Fisher information about log φ in one observation: the variance of its score."""
    return tabulated(_dispersion_weight, np.maximum(log_dispersion, -25), power)
