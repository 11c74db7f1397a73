"""Log lives for many models or many units at once, without a root search for each."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special
from scipy.interpolate import CubicSpline

from analysis.core.model.lifetime import Lifetime
from analysis.core.model.mixed_lifetime import MixedLifetime
from analysis.core.model.process import Model
from analysis.errors import within
from analysis.numerics.arrays import HUGE, TINY, Array, Numbers

_BAND_SCORES = np.linspace(-4.5, 4.5, 37)
#: The shares failed whose intervals make up a reliability band.
BAND_SHARES = special.ndtr(_BAND_SCORES)
_MANY = 32  # lives, from which interpolating costs less than solving
_LEAST_LOG_NOISE, _MOST_LOG_NOISE = -60, 30  # of the grid
_SCORES, _WEIGHTS = special.roots_hermitenorm(16)


def degrades(model: Model, stress: float | None = None) -> Array:
    """Whether the rate at a stress (by default, in use) is positive and finite, as a life needs."""
    with np.errstate(over="ignore"):
        rate = np.asarray(model.rate(stress))
    return (rate > TINY) & (rate < HUGE)


@lru_cache(maxsize=64)
def _spline(power: float, shares: tuple[float, ...], low: int, high: int) -> CubicSpline:
    log_noise = np.linspace(low, high, 5 * (high - low) + 1)
    unit = Lifetime(power, rate=1.0, variance_rate=np.exp(log_noise), time_power=1.0, threshold=1.0)
    roots = np.log(unit.quantile(np.array(shares)[:, None]))
    solved = np.isfinite(roots).all(axis=0)
    return CubicSpline(log_noise[solved], roots[:, solved], axis=1, extrapolate=False)


def _log_noise(life: Lifetime) -> Array:
    return np.asarray(np.log(life.variance_rate / life.rate / life.threshold))


def _solve(life: Lifetime) -> bool:
    """Whether the batch is small, or is not of one Tweedie power, or has noises beyond the grid."""
    log_noise = _log_noise(life)
    if isinstance(life, MixedLifetime) or life.law is not None or np.ndim(life.power) > 0:
        return True
    return bool(np.size(log_noise) < _MANY or np.nanmax(log_noise) > _MOST_LOG_NOISE)


@np.errstate(all="ignore")
def log_quantiles(life: Lifetime, shares: Numbers) -> Array:
    """The log life by which each of `shares` has failed, along a new first axis.

    In units of threshold/rate on the time scale, a life depends on one number, the noise. For a large
    batch it is solved on a grid of noises and interpolated, to four digits or better.
    """
    shares, log_noise = np.atleast_1d(shares), _log_noise(life)
    if _solve(life):
        axes = life._members.ndim if isinstance(life, MixedLifetime) else np.ndim(log_noise)
        return np.log(life.quantile(shares.reshape(-1, *[1] * axes)))
    log_noise = np.maximum(log_noise, _LEAST_LOG_NOISE)
    low, high = min(np.nanmin(log_noise), 8), np.nanmax(log_noise)
    spline = _spline(float(life.power), tuple(shares), int(low // 1) - 1, int(high // 1) + 2)
    return (spline(log_noise) + np.log(life.threshold / life.rate)) / life.time_power


@np.errstate(all="ignore")
def log_mean(life: Lifetime) -> Array:
    """The log of the mean life. For a large batch it is an average of interpolated quantiles."""
    if _solve(life):
        return np.log(life.mean())
    lives = log_quantiles(life, special.ndtr(_SCORES))
    return special.logsumexp(np.moveaxis(lives, 0, -1), b=_WEIGHTS / _WEIGHTS.sum(), axis=-1)


def curve(life: Lifetime, quantiles: pd.DataFrame, times: Numbers | None = None) -> pd.DataFrame:
    """Reliability at `times`, with the band of the intervals of the `quantiles` at `BAND_SHARES`."""
    estimate, lower, upper = (quantiles[name].to_numpy() for name in ("estimate", "lower", "upper"))
    # Some units may start failed, or never fail. Those shares have no life to put an interval on.
    at_once, never = estimate == 0, np.isinf(estimate)
    lower = np.where(at_once, 0, np.where(never & np.isnan(lower), HUGE, lower))
    upper = np.where(never, HUGE, upper)
    if isinstance(life, MixedLifetime):  # and a limit near those is looser than its neighbour's
        lower, upper = np.fmax.accumulate(lower), np.fmin.accumulate(upper[::-1])[::-1]
    if times is None:
        first, last = np.searchsorted(_BAND_SCORES, [-2.75, 2.75])
        first, last = min(max(first, at_once.sum()), last), min(last, np.sum(~never) - 1)
        start = np.fmax(estimate[first] / 10, np.fmin(lower[first], estimate[first]))
        end = np.fmin(estimate[last] * 10, np.fmax(upper[last], estimate[last]))
        times = np.geomspace(start, end, 41) if 0 < start <= end < np.inf else []
    times = np.atleast_1d(within("A time", times))
    band = np.full((2, times.size), np.nan)
    if not np.isnan([lower, upper]).any():
        with np.errstate(divide="ignore"):
            at = np.log(np.maximum(times, 0))
        earliest = np.log(np.minimum.accumulate(lower[::-1])[::-1].clip(TINY, HUGE))
        latest = np.log(np.maximum.accumulate(upper).clip(TINY, HUGE))
        band[0] = special.ndtr(-np.interp(at, earliest, _BAND_SCORES, right=np.inf))
        band[1] = special.ndtr(-np.interp(at, latest, _BAND_SCORES, left=-np.inf))
    working = life.reliability(times) if times.size else times
    lowest, highest = np.minimum(band[0], working), np.maximum(band[1], working)
    return pd.DataFrame({"time": times, "estimate": working, "lower": lowest, "upper": highest})
