"""The Tweedie power ρ, estimated by its profile: the best log-likelihood at each value of it."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq, elementwise

from analysis.core.data.increments import Increments
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import Maximum, maximise
from analysis.core.inference.objective import covariance
from analysis.core.model.distributions import GAMMA
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array, Batch

#: Where the power is sought. The lower bound matters: on rounded readings the exact likelihood
#: grows without limit as ρ → 1, where the distribution becomes a lattice of spikes.
POWER_GRID = np.array([1.1, 1.101, 1.25, 1.5, 1.75, 1.989, 1.99, 2.3, 2.7, 3.3, 4.2, 5.999, 6.0])
#: An increment of zero has no chance at ρ ≥ 2, so data that hold one are sought only here.
_GRID_WITH_ZEROS = POWER_GRID[POWER_GRID < GAMMA]
ANY_POWER = 1.5  # for a form whose power is yet to be estimated
_DIFFERENCE = 1e-3


def estimated_names(model: Model, with_power: bool) -> tuple[str, ...]:
    """The model's `parameter_names`, and last the Tweedie power if it is estimated too."""
    return (*model.parameter_names, "tweedie_power") if with_power else model.parameter_names


def profile(
    form: Model, increments: Increments, power: Batch, start: Model | None = None
) -> Maximum:
    """Fits with the Tweedie power held at one value, or at one for each data set."""
    return maximise(replace(form, process="tweedie", tweedie_power=power), increments, start=start)


def _best_on_the_grid(form: Model, increments: Increments, last: Array) -> tuple[Array, Model]:
    """For each data set, its best place on the grid up to `last`, and a rough fit there."""
    names, size = estimated_names(form, with_power=True), last.size
    best, height = np.zeros(size, dtype=int), np.full(size, -np.inf)
    leaders = {name: np.full(size, ANY_POWER) for name in names}
    for place, power in enumerate(POWER_GRID[: last.max() + 1]):
        rows = np.flatnonzero(last >= place)
        found = maximise(replace(form, tweedie_power=power), increments.select(rows), rough=True)
        higher = found.loglik > height[rows]
        best[rows[higher]], height[rows[higher]] = place, found.loglik[higher]
        for name, values in leaders.items():
            values[rows[higher]] = np.broadcast_to(getattr(found.model, name), rows.shape)[higher]
    return best, form.with_values(leaders)


def maximise_with_power(form: Model, increments: Increments) -> Maximum:
    """`maximise`, with the power tried on the grid and refined between its best point's neighbours."""
    form = replace(form, process="tweedie", tweedie_power=ANY_POWER)
    last = np.where(increments.values.all(axis=1), POWER_GRID.size, _GRID_WITH_ZEROS.size) - 1
    best, start = _best_on_the_grid(form, increments, last)

    def loss(power: Array, rows: Array) -> Array:
        rows = rows.ravel().astype(int)
        return -profile(form, increments.select(rows), power.ravel(), start.select(rows)).loglik

    powers, on_bound = POWER_GRID[best], (best == 0) | (best == last)
    inside = np.flatnonzero(~on_bound)
    if inside.size:
        bracket = [POWER_GRID[best[inside] + side] for side in (-1, 0, 1)]
        tolerances = {"xrtol": 1e-6, "fatol": 1e-9}
        refined = elementwise.find_minimum(loss, bracket, args=(inside,), tolerances=tolerances).x
        powers[inside] = np.where(np.isfinite(refined), refined, powers[inside])
    return profile(form, increments, powers, start)._replace(on_bound=on_bound)


def covariance_with_power(model: Model, increments: Increments) -> Array:
    """The covariance of fits whose Tweedie power was estimated too, with that power last.

    The power's variance is the inverse curvature of the profile. Each other estimate varies as it
    would with the power held, and also by following the power along the profile.
    """
    below = profile(model, increments, model.power - _DIFFERENCE, start=model)
    above = profile(model, increments, model.power + _DIFFERENCE, start=model)
    names, likelihood = (
        estimated_names(model, with_power=True),
        Likelihood.of(increments, model.law),
    )
    changes = [getattr(above.model, name) - getattr(below.model, name) for name in names]
    follows = np.column_stack(changes) / (2 * _DIFFERENCE)
    curvature = (2 * likelihood(model) - below.loglik - above.loglik) / _DIFFERENCE**2
    variance = 1 / np.where(curvature > 0, curvature, np.nan)
    held = np.pad(covariance(model, likelihood), ((0, 0), (0, 1), (0, 1)))
    return held + variance[:, None, None] * follows[:, :, None] * follows[:, None, :]


def power_interval(model: Model, increments: Increments, cut: float) -> tuple[float, float]:
    """Where one data set's profile falls to `cut`, on each side of the model's power."""

    def above_cut(powers: Array) -> Array:
        copies = increments.select(np.zeros(powers.size, dtype=int))
        return profile(model, copies, powers).loglik - cut

    def end(beyond: Array) -> float:
        if not beyond.size:
            return np.nan
        return brentq(
            lambda power: above_cut(np.array([power]))[0], model.power, beyond[0], xtol=1e-6
        )

    grid = POWER_GRID if increments.values.all() else _GRID_WITH_ZEROS
    outside = grid[above_cut(grid) < 0]
    return end(outside[outside < model.power][::-1]), end(outside[outside > model.power])
