"""Maximum likelihood for a batch of data sets at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import elementwise

from analysis.inference.likelihood import Likelihood
from analysis.inference.readings import Increments
from analysis.model.arrays import Array, invert
from analysis.model.process import Model

#: Where an estimated Tweedie power is sought. The lower bound matters: on rounded readings the
#: exact likelihood grows without limit as ρ → 1, where the law becomes a lattice of spikes.
POWER_GRID = np.array([1.1, 1.101, 1.25, 1.5, 1.75, 1.989, 1.99, 2.3, 2.7, 3.3, 4.2, 5.999, 6.0])
_MOST_STEPS = 400


class Maximum(NamedTuple):
    """Fitted models, one for each data set. `on_bound` marks a Tweedie power at an end."""

    model: Model
    loglik: Array
    converged: Array
    on_bound: Array


def _with(form: Model, point: Array) -> Model:
    """The models at points whose precision is on the log scale."""
    values = dict(zip(form.parameter_names, point.T, strict=True))
    return replace(form, **values | {"precision": np.exp(values["precision"])})


def _first_guess(form: Model, likelihood: Likelihood) -> Array:
    """A linear clock, a line through the wear rates, and the precision that suits them."""
    intervals = likelihood.intervals
    time, wear = intervals.count * intervals.duration, intervals.count * likelihood.average
    level = form.standardise(intervals.stress) * (form.slope is not None)
    # Rates pooled over the lower and the upper stresses are steady even when increments are not.
    upper = level > np.average(level, weights=intervals.count)
    halves = [~upper, upper] if upper.any() else [~upper]
    levels = [np.average(level[h], weights=time[h]) for h in halves]
    floor = 0.1 * (np.abs(wear).sum(axis=-1) / time.sum()) + 1e-300
    rates = [np.maximum(wear[..., h].sum(axis=-1) / time[h].sum(), floor) for h in halves]
    if form.rate_law == "linear":  # start level, as a sloping line may cross zero
        intercept, slope = np.mean(rates, axis=0), 0 * rates[0]
    else:
        slope = np.log(rates[-1] / rates[0]) / ((levels[-1] - levels[0]) or 1)
        intercept = np.log(rates[0]) - slope * levels[0]
    start = {"intercept": intercept, "slope": slope, "precision": 0 * slope}
    point = np.column_stack([start.get(name, np.ones_like(slope)) for name in form.parameter_names])
    with np.errstate(all="ignore"):
        misfit = likelihood.misfit(form.law, _with(form, point).moments(intervals)).sum(axis=-1)
        log_precision = np.log(likelihood.nonzero.sum(axis=-1) / (2 * misfit))
    point[:, form.parameter_names.index("precision")] = np.clip(
        np.nan_to_num(log_precision), -600, 600
    )
    return point


def _score(form: Model, likelihood: Likelihood) -> Maximum:
    """Fisher scoring, with each data set keeping a step length of its own."""
    names = form.parameter_names
    precision = names.index("precision")

    def look(rows: Array, point: Array) -> tuple[Array, Array, Array]:
        model = _with(form.select(rows), point)
        loglik, score, matrix = likelihood.select(rows).derivatives(model)
        with np.errstate(all="ignore"):
            step = (invert(matrix)[0] @ score[..., None])[..., 0]
            step[:, precision] /= model.precision
            score[:, precision] *= model.precision
        return loglik, score, step

    point = _first_guess(form, likelihood)
    loglik, score, step = look(np.arange(len(point)), point)
    length = np.ones(len(point))
    for _ in range(_MOST_STEPS):
        gain = (score * step).sum(axis=1)  # squared distance to the top, in standard errors
        rows = np.flatnonzero((gain > 1e-15) & (length > 1e-9))
        if not rows.size:
            break
        excess = np.abs(step[rows, precision]) / 8
        if form.time_power is not None:
            excess = np.maximum(excess, 2 * np.abs(step[rows, -1] / point[rows, -1]))
        trial = point[rows] + step[rows] * (length[rows] / np.maximum(1, excess))[:, None]
        trial = np.where(np.isfinite(trial), trial, point[rows])
        trial[:, precision] = np.clip(trial[:, precision], -600, 600)
        new_loglik, new_score, new_step = look(rows, trial)
        with np.errstate(invalid="ignore"):
            # Near the top, rounding hides the rise; the slope still shows an overshoot.
            onward = (new_score * step[rows]).sum(axis=1) / gain[rows]
            rise = np.where(gain[rows] < 1e-4, onward > -0.6, new_loglik > loglik[rows])
        good = rise & np.isfinite(new_loglik) & np.isfinite(new_step).all(axis=1)
        moved = rows[good]
        point[moved], loglik[moved] = trial[good], new_loglik[good]
        score[moved], step[moved] = new_score[good], new_step[good]
        steady = np.where(onward > 0.25, 1.6, np.where(onward < -0.25, 0.7, 1.0))
        length[rows] = np.minimum(length[rows] * np.where(good, steady, 0.4), 8)
        length[moved[(gain[moved] > 1) & (length[moved] > 1)]] = 1
        length[
            moved[(gain[moved] < 1e-10) & ((new_score * new_step).sum(axis=1)[good] >= gain[moved])]
        ] = 0
    converged = (score * step).sum(axis=1) < 1e-8
    return Maximum(_with(form, point), loglik, converged, np.zeros(len(point), dtype=bool))


def maximise(form: Model, increments: Increments, estimate_power: bool = False) -> Maximum:
    """Fit models shaped like `form` to data sets along the first axis of `increments.values`.

    Only the form's settings count, not its parameter values. With `estimate_power`, the Tweedie
    power is profiled over `POWER_GRID` and refined between the best point's neighbours.
    """
    if not estimate_power:
        return _score(form, Likelihood.of(increments, form.law))

    def at(power: Array | float, rows: Array) -> Maximum:
        trial = replace(form, process="tweedie", tweedie_power=power)
        return maximise(trial, Increments(increments.intervals, increments.values[rows]))

    every = np.arange(len(increments.values))
    # An increment of zero has no chance at ρ ≥ 2, which ends that data set's search below 2.
    last = np.where(increments.values.all(axis=1), POWER_GRID.size, np.sum(POWER_GRID < 2)) - 1
    profile = np.full((every.size, POWER_GRID.size), -np.inf)
    for k, power in enumerate(POWER_GRID):
        if (rows := every[last >= k]).size:
            profile[rows, k] = at(power, rows).loglik
    best = profile.argmax(axis=1)
    powers, inside = POWER_GRID[best], every[(best > 0) & (best < last)]
    if inside.size:
        found = elementwise.find_minimum(
            lambda power, rows: -at(power.ravel(), rows.ravel().astype(int)).loglik,
            [POWER_GRID[best[inside] + k] for k in (-1, 0, 1)],
            args=(inside,),
            tolerances={"xrtol": 1e-7},
        )
        powers[inside] = np.where(np.isfinite(found.x), found.x, powers[inside])
    return at(powers, every)._replace(on_bound=(best == 0) | (best == last))
