"""Estimates that need no search: a first guess for any model, and the answer for the simplest."""

import numpy as np

from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.objective import Objective
from analysis.core.model.distributions import Law
from analysis.core.model.process import LOG_LIMIT, Model
from analysis.numerics.arrays import TINY, Array

_LEAST_RATE = 0.1  # that is guessed at any stress, as a share of the mean absolute rate
_NEWTON_STEPS, _LAST_STEP = 20, 1e-5  # the next would be about its square


def first_guess(objective: Objective, time_power: float = 1.0, sloping: bool = True) -> Array:
    """A point for each data set: a line through its rates of degradation on a given time scale."""
    form = objective.form
    levels, rates = _pooled_rates(
        objective.likelihood, time_power, sloping and form.slope is not None
    )
    guess = {name: np.zeros_like(rates[0]) for name in form.parameter_names}
    if form.rate_law == "linear":  # start level, as a sloping line may cross zero
        guess["intercept"] = np.mean(rates, axis=0)
    elif len(levels) == 1:
        guess["intercept"] = np.log(rates[0])
    else:
        guess["slope"] = np.log(rates[1] / rates[0]) / (levels[1] - levels[0])
        guess["intercept"] = np.log(rates[0]) - guess["slope"] * levels[0]
    if form.time_power is not None:
        guess["time_power"] += np.log(time_power)
    return with_best_precision(objective, np.column_stack(list(guess.values())))


def _pooled_rates(
    likelihood: Likelihood, time_power: float, in_halves: bool
) -> tuple[list[float], list[Array]]:
    """The mean stress and the rate of the whole test, or of its lower and its upper stresses.

    Rates pooled like this are steady even when the increments are not.
    """
    intervals = likelihood.intervals
    stress, count, elapsed = intervals.stress, intervals.count, intervals.duration
    if time_power != 1:
        elapsed = (intervals.start + elapsed) ** time_power - intervals.start**time_power
    time, degradation = count * elapsed, count * likelihood.average
    upper = in_halves & (stress > stress @ count / count.sum())
    parts = [part for part in (~upper, upper) if time[part].sum() > 0]
    least = _LEAST_RATE * (np.abs(degradation).sum(axis=-1) / time.sum()) + TINY
    levels = [stress[part] @ time[part] / time[part].sum() for part in parts]
    rates = [degradation[..., part].sum(axis=-1) / time[part].sum() for part in parts]
    return levels, [np.maximum(rate, least) for rate in rates]


@np.errstate(all="ignore")
def with_best_precision(objective: Objective, point: Array) -> Array:
    """The point with the precision that suits its other coordinates.

    Under the saddlepoint density, n increments give ½ n log λ − λ D, where D is their misfit at
    λ = 1. That is greatest at λ = n / 2D.
    """
    likelihood, column = objective.likelihood, objective.form.parameter_names.index("precision")
    point = point.copy()
    point[:, column] = 0
    moments = objective.rescaled(point).moments(likelihood.intervals)
    misfit = likelihood.misfit(objective.form.law, moments).sum(axis=-1)
    log_precision = np.log(likelihood.nonzero.sum(axis=-1) / (2 * misfit))
    point[:, column] = np.clip(np.nan_to_num(log_precision), -LOG_LIMIT, LOG_LIMIT)
    return point


def closed_form(form: Model, likelihood: Likelihood) -> Model | None:
    """The estimates with no stress and a linear time scale, if the distribution allows it.

    The rate is the total degradation over the total time, and the precision is n / 2D again.
    """
    law, intervals = form.law, likelihood.intervals
    if form.parameter_names != ("intercept", "precision") or law.needs_values:
        return None
    rate = likelihood.average @ intervals.count / (intervals.duration @ intervals.count)
    if not np.all((rate > 0) & np.isfinite(rate)):
        return None
    intercept = rate if form.rate_law == "linear" else np.log(rate)
    moments = form.with_values({"intercept": intercept, "precision": 1.0}).moments(intervals)
    misfit = likelihood.misfit(law, moments).sum(axis=-1)
    log_precision = np.log(likelihood.nonzero.sum(axis=-1) / (2 * misfit))
    if law.corrected:
        log_precision = _refine(
            law, likelihood.nonzero, moments.log_dispersion, misfit, log_precision
        )
    if not np.all(is_finite_precision(log_precision)):
        return None
    return form.with_values({"intercept": intercept, "precision": np.exp(log_precision)})


def _refine(law: Law, count: Array, log_dispersion: Array, misfit: Array, guess: Array) -> Array:
    """Newton's method for log λ where R is not zero, so that λ D = n/2 − Σ dR/d(log φ)."""
    log_precision = guess
    for _ in range(_NEWTON_STEPS):
        at = log_dispersion - log_precision[:, None]
        slope = (count * law.correction(at, 0, order=1)).sum(axis=-1)
        bend = (count * law.correction(at, 0, order=2)).sum(axis=-1)
        wanted = count.sum(axis=-1) / 2 - slope
        step = (np.log(wanted / misfit) - log_precision) / (1 - bend / wanted)
        log_precision = log_precision + step
        if np.abs(step).max() < _LAST_STEP:
            break
    return log_precision


def is_finite_precision(log_precision: Array) -> Array:
    """Whether each precision is clear of the limit at which it is cut off."""
    return np.abs(log_precision) < LOG_LIMIT - 1
