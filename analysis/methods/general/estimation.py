"""Maximum likelihood for the general model, by Newton's method from one start or several."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.core.model.process import Model
from analysis.methods.general.coordinates import Coordinates
from analysis.methods.general.guesses import Sketch, origin
from analysis.methods.general.objective import DIFFERENCE, GeneralObjective
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array
from analysis.numerics.newton import newton

_TIME_POWERS = (0.7, 0.3, 1.6)  # to start from, each if the one before fails
_TIE = 1e-3  # in log-likelihood
_FLAT = 30.0  # the standard error of a coordinate
_LEAST_SCATTER = 0.01  # of its standard error: it stands for an estimate of zero
_AWAY = 0.1  # from zero, where a search would stall, for a scatter that starts from another fit


class Estimates(NamedTuple):
    """A fitted `model`. The `covariance` is NaN if the likelihood has no proper maximum there.

    For a batch of tests, each of these has a first axis for them.
    """

    model: Model
    loglik: Array
    converged: Array
    covariance: Array


def _search(space: Coordinates, panel: Panel, point: Array) -> Estimates:
    """The estimates that a climb from `point` leads to, in each of the panel's tests."""
    objective = GeneralObjective.of(space, panel)
    points, loglik, converged, information = newton(
        objective, np.tile(point, (len(objective.rows), 1))
    )
    information = np.nan_to_num(information, posinf=0, neginf=0)
    converged &= np.linalg.eigvalsh(information)[:, 0] > _FLAT**-2
    matrix = np.full(information.shape, np.nan)
    matrix[converged] = np.linalg.inv(information[converged])
    model, covariance = _in_own_units(space, points, matrix)
    return Estimates(model, loglik, converged, covariance)


def _in_own_units(space: Coordinates, points: Array, matrix: Array) -> tuple[Model, Array]:
    """The batch of models at some points, and their covariances from those of the coordinates."""
    names, errors = space.names, np.sqrt(np.einsum("tii->ti", matrix))
    signed = np.array([name in space.signed for name in names])
    least = _LEAST_SCATTER * np.where(np.isnan(errors), DIFFERENCE, errors)
    signs = np.where(signed & (points < 0), -1, 1)
    points = np.where(signed, np.maximum(np.abs(points), least), points)
    nudges = 1e-4 * errors[..., None] * np.eye(len(names))
    up, down = (space.values(points[:, None] + side * nudges) for side in (1, -1))
    jacobian = np.stack([up[name] - down[name] for name in names], axis=1)
    jacobian *= (signs / (2e-4 * errors))[:, None]
    values = space.values(points)
    return space.form.with_values({n: values[n] for n in names}), jacobian @ matrix @ jacobian.mT


def _sketches(form: Model, names: tuple[str, ...], panel: Panel) -> list[tuple[Sketch, bool]]:
    """Shapes to start from, and whether each is needed even after a maximum has been found.

    A curved path can have two maxima, with the bend put down to the time power or to the curvature.
    """
    start, any_power = 0.0 if form.start is None else origin(panel), "time_power" in names
    powers = _TIME_POWERS if any_power else (float(form.time_power or 1),)
    plain, curved = [Sketch(panel, start, power) for power in powers], "curvature" in names
    found = [(sketch, curved and sketch is plain[0]) for sketch in plain]
    if not (plain[0].repeated and (any_power or curved)):
        return found
    stepped = any(np.ptp(level, axis=1).any() for level in panel.levels.values())
    found.insert(int(stepped), (plain[0].closest(any_power, curved), curved))
    return found


@np.errstate(all="ignore")
def estimate(
    form: Model, names: tuple[str, ...], panel: Panel, near: Model | None = None
) -> Estimates:
    """Estimate the parameters in `names`, and hold any others at their values in `form`.

    The search starts from the values of the model `near`, if there is one, and goes on to the
    paths' own shape if that fails.
    """
    tries: list[Estimates] = []
    if near is not None:
        tries.append(_search_from(near, form, names, panel))
    # Where the time power and the curvature are both free, a new curvature may have a far maximum.
    far = {"curvature", "time_power"} <= set(names) and not (near and near.curvature)
    if far or not (tries and tries[0].converged[0]):
        for sketch, needed in _sketches(form, names, panel)[: None if near is None else 1]:
            if needed or not any(found.converged[0] for found in tries):
                space = Coordinates(form, names, sketch)
                tries.append(_search(space, panel, space.first_guess()))
    best = max(tries, key=lambda found: found.loglik[0] + _TIE * found.converged[0])
    return Estimates(best.model.select(0), *(part[0] for part in best[1:]))


def _around(near: Model, form: Model, names: tuple[str, ...], panel: Panel) -> Coordinates:
    one = panel if panel.tests is None else replace(panel, change=panel.tests[0], tests=None)
    start = 0.0 if form.start is None else origin(one)
    shape = float(near.time_power or 1), float(near.curvature or 0)
    return Coordinates(form, names, Sketch(one, start, *shape))


def _search_from(near: Model, form: Model, names: tuple[str, ...], panel: Panel) -> Estimates:
    space = _around(near, form, names, panel)
    point, signed = space.point_of(near), [name in space.signed for name in names]
    return _search(space, panel, np.where(signed, np.fmax(point, _AWAY), point))


@np.errstate(all="ignore")
def score_test(fitted: Model, form: Model, names: tuple[str, ...], panel: Panel) -> float:
    """About twice the log-likelihood that a larger `form` would gain over a `fitted` model.

    It takes the slope and the curvature at that model alone, and is infinite at a saddle.
    """
    space = _around(fitted, form, names, panel)
    _, (score,), (matrix,) = GeneralObjective.of(space, panel).derivatives(
        space.point_of(fitted)[None]
    )
    if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix)[0] <= 0:
        return np.inf
    return float(score @ np.linalg.solve(matrix, score))


@np.errstate(all="ignore")
def estimate_each(truth: Model, form: Model, names: tuple[str, ...], panel: Panel) -> Estimates:
    """`estimate` for each of a panel's tests, by a search from the `truth` that gave them."""
    return _search_from(truth, form, names, panel)
