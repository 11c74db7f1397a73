"""Maximum likelihood for a batch of data sets at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, elementwise

from analysis.core.data.increments import Increments
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.objective import LOG_LIMIT, Surface, covariance
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array, Batch
from analysis.numerics.optimiser import climb

#: Where an estimated Tweedie power is sought. The lower bound matters: on rounded readings the
#: exact likelihood grows without limit as ρ → 1, where the law becomes a lattice of spikes.
POWER_GRID = np.array([1.1, 1.101, 1.25, 1.5, 1.75, 1.989, 1.99, 2.3, 2.7, 3.3, 4.2, 5.999, 6.0])
_PILOT_INTERVALS = 20_000


class Maximum(NamedTuple):
    """Fitted models, one for each data set. `on_bound` marks a Tweedie power at an end."""

    model: Model
    loglik: Array
    converged: Array
    on_bound: Array


def _first_guess(surface: Surface, time_power: float = 1.0, sloping: bool = True) -> Array:
    """A line through the wear rates on a given clock."""
    form, likelihood = surface.form, surface.likelihood
    intervals, level = likelihood.intervals, likelihood.intervals.stress * (form.slope is not None)
    clock = intervals.duration
    if time_power != 1:
        clock = (intervals.start + clock) ** time_power - intervals.start**time_power
    time, wear = intervals.count * clock, intervals.count * likelihood.average
    # Rates pooled over the lower and the upper stresses are steady even when increments are not.
    upper = sloping & (level > level @ intervals.count / intervals.count.sum())
    halves = [h for h in (~upper, upper) if time[h].sum() > 0]
    levels = [level[h] @ time[h] / time[h].sum() for h in halves]
    floor = 0.1 * (np.abs(wear).sum(axis=-1) / time.sum()) + 1e-300
    rates = [np.maximum(wear[..., h].sum(axis=-1) / time[h].sum(), floor) for h in halves]
    if form.rate_law == "linear":  # start level, as a sloping line may cross zero
        intercept, slope = np.mean(rates, axis=0), 0 * rates[0]
    else:
        slope = np.log(rates[-1] / rates[0]) / ((levels[-1] - levels[0]) or 1)
        intercept = np.log(rates[0]) - slope * levels[0]
    start = {"intercept": intercept, "slope": slope, "time_power": 0 * slope + np.log(time_power)}
    return np.column_stack([start.get(name, 0 * slope) for name in form.parameter_names])


def _with_precision(surface: Surface, point: Array) -> Array:
    """The point with the precision that suits its other coordinates."""
    likelihood, column = surface.likelihood, surface.form.parameter_names.index("precision")
    point = point.copy()
    point[:, column] = 0
    with np.errstate(all="ignore"):
        moments = surface.rescaled(point).moments(likelihood.intervals)
        misfit = likelihood.misfit(surface.form.law, moments).sum(axis=-1)
        log_precision = np.log(likelihood.nonzero.sum(axis=-1) / (2 * misfit))
    point[:, column] = np.clip(np.nan_to_num(log_precision), -LOG_LIMIT, LOG_LIMIT)
    return point


def _pilot(form: Model, increments: Increments) -> Model | None:
    """A fit to a share of a large test with uneven times, which leaves few steps for the whole."""
    intervals, values = increments
    stride = intervals.count.size // _PILOT_INTERVALS
    if stride < 3:
        return None
    position = intervals.position
    path = np.arange(intervals.count.size) if position is None else np.cumsum(position == 0) - 1
    kept = path % stride == 0
    if kept.mean() > 0.5:
        return None
    fewer = replace(intervals, **{k: v[kept] for k, v in vars(intervals).items() if v is not None})
    found = maximise(form, Increments(fewer, values[:, np.repeat(kept, intervals.count)]))
    return found.model if found.converged.all() else None


def _direct(form: Model, likelihood: Likelihood) -> Maximum | None:
    """The fit with no stress and a linear clock, where it needs no climb.

    The rate is then the total wear over the total time. The precision has a closed form under the
    saddlepoint density, from which the exact gamma law needs a few Newton steps in log λ.
    """
    law, intervals, nonzero = form.law, likelihood.intervals, likelihood.nonzero
    if len(form.parameter_names) > 2 or law.needs_values:
        return None
    rate = likelihood.average @ intervals.count / (intervals.duration @ intervals.count)
    intercept = rate if form.rate_law == "linear" else np.log(rate)
    if not np.all((rate > 0) & np.isfinite(rate)):
        return None
    moments = replace(form, intercept=intercept, precision=1.0).moments(intervals)
    misfit = likelihood.misfit(law, moments).sum(axis=-1)
    log_precision = np.log(nonzero.sum(axis=-1) / (2 * misfit))
    for _ in range(20 * law.corrected):
        log_dispersion = moments.log_dispersion - log_precision[:, None]
        slope, bend = (
            (nonzero * law.correction(log_dispersion, 0, k)).sum(axis=-1) for k in (1, 2)
        )
        wanted = nonzero.sum(axis=-1) / 2 - slope
        step = (np.log(wanted / misfit) - log_precision) / (1 - bend / wanted)
        log_precision += step
        if np.abs(step).max() < 1e-5:  # the next would be about its square
            break
    if not np.all(np.abs(log_precision) < LOG_LIMIT - 1):
        return None
    model = replace(form, intercept=intercept, precision=np.exp(log_precision))
    return Maximum(model, likelihood(model), rate > 0, np.zeros(rate.size, dtype=bool))


@np.errstate(all="ignore")
def _known_law(
    form: Model, increments: Increments, start: Model | None = None, rough: bool = False
) -> Maximum:
    """The fit from `start` or a guess. Unless it is `rough`, a failure is tried from other starts."""
    likelihood = Likelihood.of(increments, form.law)
    if (found := _direct(form, likelihood)) is not None:
        return found
    surface = Surface.of(form, likelihood)
    start = _pilot(form, increments) if start is None else start
    point = _first_guess(surface) if start is None else surface.point(start)
    if start is None or np.any(start.power != form.power):
        point = _with_precision(surface, point)
    point, loglik, converged = climb(surface, point, rough)
    clocks = [1.0] if form.time_power is None else [1.0, 0.4, 2.5]
    for time_power in [] if rough or increments.intervals.count.size > _PILOT_INTERVALS else clocks:
        if not (rows := np.flatnonzero(~converged)).size:
            break
        part = surface.select(rows)
        guess = _first_guess(part, time_power, sloping=time_power != 1)
        other, height, top = climb(part, _with_precision(part, guess))
        better = height > loglik[rows] - 1e-6 * top
        won = rows[better]
        point[won], loglik[won], converged[won] = other[better], height[better], top[better]
    model = surface.model(point)
    converged &= np.abs(np.log(model.precision)) < LOG_LIMIT - 1
    return Maximum(model, loglik, converged, np.zeros(len(point), dtype=bool))


def at_powers(
    form: Model, increments: Increments, power: Batch, start: Model | None = None
) -> Maximum:
    """Fits with the Tweedie power held at one value, or at one for each data set."""
    return _known_law(replace(form, process="tweedie", tweedie_power=power), increments, start)


def maximise(form: Model, increments: Increments, estimate_power: bool = False) -> Maximum:
    """Fit models shaped like `form` to data sets along the first axis of `increments.values`.

    Only the form's settings count, not its parameter values. With `estimate_power`, the Tweedie
    power is profiled over `POWER_GRID` and refined between the best point's neighbours.
    """
    if not estimate_power:
        return _known_law(form, increments)
    intervals, values = increments
    every, names = np.arange(len(values)), (*form.parameter_names, "tweedie_power")
    # An increment of zero has no chance at ρ ≥ 2, which ends that data set's search below 2.
    last = np.where(values.all(axis=1), POWER_GRID.size, np.sum(POWER_GRID < 2)) - 1
    form = replace(form, process="tweedie", tweedie_power=1.5)
    best, height = np.zeros(every.size, dtype=int), np.full(every.size, -np.inf)
    leaders = np.ones((len(names), every.size)) + 0.5
    for k, power in enumerate(POWER_GRID):
        if (rows := every[last >= k]).size:
            trial = replace(form, tweedie_power=power)
            found = _known_law(trial, Increments(intervals, values[rows]), rough=True)
            higher = found.loglik > height[rows]
            best[rows[higher]], height[rows[higher]] = k, found.loglik[higher]
            estimates = np.broadcast_arrays(*(getattr(found.model, name) for name in names))
            leaders[:, rows[higher]] = np.array(estimates)[:, higher]
    start = replace(form, **dict(zip(names, leaders, strict=True)))

    def at(power: Array, rows: Array) -> Maximum:
        return at_powers(form, Increments(intervals, values[rows]), power, start.select(rows))

    powers, inside = POWER_GRID[best], every[(best > 0) & (best < last)]
    if inside.size:
        top = elementwise.find_minimum(
            lambda power, rows: -at(power.ravel(), rows.ravel().astype(int)).loglik,
            [POWER_GRID[best[inside] + k] for k in (-1, 0, 1)],
            args=(inside,),
            tolerances={"xrtol": 1e-6, "fatol": 1e-9},
        )
        powers[inside] = np.where(np.isfinite(top.x), top.x, powers[inside])
    return at(powers, every)._replace(on_bound=(best == 0) | (best == last))


def covariance_with_power(model: Model, increments: Increments) -> Array:
    """The covariance of fits whose Tweedie power was estimated too, with that power last.

    Its variance comes from the profile likelihood, which also shows how the rest move with it.
    """
    step, names = 1e-3, (*model.parameter_names, "tweedie_power")
    below, above = (at_powers(model, increments, model.power + h, model) for h in (-step, step))
    likelihood = Likelihood.of(increments, model.law)
    drift = np.column_stack(
        [(getattr(above.model, n) - getattr(below.model, n)) / (2 * step) for n in names]
    )
    curvature = (2 * likelihood(model) - below.loglik - above.loglik) / step**2
    variance = 1 / np.where(curvature > 0, curvature, np.nan)
    held = covariance(model, likelihood)
    moving = variance[:, None, None] * drift[:, :, None] * drift[:, None, :]
    return np.pad(held, ((0, 0), (0, 1), (0, 1))) + moving


def power_interval(model: Model, increments: Increments, cut: float) -> tuple[float, float]:
    """Where one data set's profile likelihood falls to `cut`, on each side of the model's power."""
    intervals, values = increments

    def above_cut(powers: Array) -> Array:
        copies = Increments(intervals, np.tile(values, (len(powers), 1)))
        return at_powers(model, copies, powers).loglik - cut

    grid = POWER_GRID if values.all() else POWER_GRID[POWER_GRID < 2]
    outside = grid[above_cut(grid) < 0]

    def end(beyond: Array) -> float:
        if not beyond.size:
            return np.nan
        return brentq(
            lambda power: above_cut(np.array([power]))[0], model.power, beyond[0], xtol=1e-6
        )

    return end(outside[outside < model.power][::-1]), end(outside[outside > model.power])
