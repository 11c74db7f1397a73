"""Maximum likelihood for a batch of data sets at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.inference import guesses
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.objective import Objective
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array
from analysis.numerics.optimiser import climb

# A search stops this near the maximum, in squared standard errors.
_EXACT, _COSTLY, _ROUGH = 1e-14, 1e-8, 1e-7
_COSTLY_INTERVALS = 10_000
_PILOT_INTERVALS = 20_000
_OTHER_TIME_POWERS = (0.4, 2.5)  # to start from, if a search fails
_TIE = 1e-6  # in log-likelihood


class Maximum(NamedTuple):
    """Fitted models, one for each data set. `on_bound` marks a Tweedie power at an end."""

    model: Model
    loglik: Array
    converged: Array
    on_bound: Array


@np.errstate(all="ignore")
def maximise(
    form: Model, increments: Increments, *, start: Model | None = None, rough: bool = False
) -> Maximum:
    """Fit models shaped like `form` to data sets along the first axis of `increments.values`.

    Only the form's settings count, not its parameter values. The search begins at `start`, or else
    at a guess. Unless it is `rough`, one that fails is tried again from other guesses.
    """
    likelihood = Likelihood.of(increments, form.law)
    none = np.zeros(len(increments.values), dtype=bool)
    model = guesses.closed_form(form, likelihood)
    if model is not None:
        return Maximum(model, likelihood(model), converged=~none, on_bound=none)

    objective, size = Objective.of(form, likelihood), increments.intervals.count.size
    tolerance = _COSTLY if size > _COSTLY_INTERVALS else _EXACT
    point = _starting_point(objective, start or _pilot(form, increments))
    point, loglik, converged = climb(objective, point, _ROUGH if rough else tolerance, rough)
    if not rough and size <= _PILOT_INTERVALS:
        _try_again(objective, tolerance, point, loglik, converged)
    model = objective.model(point)
    converged &= guesses.is_finite_precision(np.asarray(np.log(model.precision)))
    return Maximum(model, loglik, converged, on_bound=none)


def _starting_point(objective: Objective, start: Model | None) -> Array:
    if start is None:
        return guesses.first_guess(objective)
    if np.any(start.power != objective.form.power):  # its precision is then in other units
        return guesses.with_best_precision(objective, objective.point(start))
    return objective.point(start)


def _try_again(
    objective: Objective, tolerance: float, point: Array, loglik: Array, converged: Array
) -> None:
    """Search from other guesses where the first failed, and put what is better in its place."""
    starts = [(1.0, False)]
    if objective.form.time_power is not None:
        starts += [(time_power, True) for time_power in _OTHER_TIME_POWERS]
    for time_power, sloping in starts:
        rows = np.flatnonzero(~converged)
        if not rows.size:
            return
        part = objective.select(rows)
        other, height, settled = climb(
            part, guesses.first_guess(part, time_power, sloping), tolerance
        )
        better = height > np.where(settled, loglik[rows] - _TIE, loglik[rows])
        won = rows[better]
        point[won], loglik[won], converged[won] = other[better], height[better], settled[better]


def _pilot(form: Model, increments: Increments) -> Model | None:
    """A fit to a part of a large test with uneven times, which leaves few steps for the whole."""
    intervals, values = increments
    stride = intervals.count.size // _PILOT_INTERVALS
    if stride < 3:
        return None
    if intervals.position is None:
        path = np.arange(intervals.count.size)
    else:
        path = np.cumsum(intervals.position == 0) - 1
    kept = path % stride == 0
    if kept.mean() > 0.5:
        return None
    fewer = replace(intervals, **{k: v[kept] for k, v in vars(intervals).items() if v is not None})
    found = maximise(form, Increments(fewer, values[:, np.repeat(kept, intervals.count)]))
    return found.model if found.converged.all() else None
