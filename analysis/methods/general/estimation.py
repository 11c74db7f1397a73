"""Maximum likelihood for the general model, by Newton's method on finite differences."""

from typing import NamedTuple, Self

import numpy as np

from analysis.core.model.process import Model
from analysis.methods.general.coordinates import Coordinates
from analysis.methods.general.guesses import Sketch, origin
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array
from analysis.numerics.optimiser import climb

_DIFFERENCE, _NUDGE = 2e-4, 0.05  # the longest finite difference, and that in standard errors
_TOLERANCE = 1e-7  # in squared standard errors
_ROUNDS = 3  # of the optimiser's quick steps
_TIME_POWERS = (0.7, 0.3, 1.6)  # to start from, each if the one before fails
_TIE = 1e-3  # in log-likelihood
_RUNAWAY, _FLAT = 60.0, 30.0  # a coordinate, and its standard error
_LEAST_SCATTER = 0.01  # of its standard error: it stands for an estimate of zero
_BLOCK = 2000  # units × parameter values at a time, which suits a processor's cache


class Estimates(NamedTuple):
    """A fitted `model`. The `covariance` is NaN if the likelihood has no proper maximum there."""

    model: Model
    loglik: float
    converged: bool
    covariance: Array


class _Objective:
    """One data set's log-likelihood, as a batch of one for the optimiser."""

    def __init__(self, coordinates: Coordinates) -> None:
        self.coordinates = coordinates
        self._nudges = np.full(len(coordinates.names), _DIFFERENCE)

    @property
    def steps(self) -> Array:
        return self.coordinates.steps

    @property
    def limits(self) -> Array:
        return np.full(self.steps.size, _RUNAWAY)

    def select(self, rows: Array) -> Self:
        return self

    def _at(self, points: Array) -> UnitLikelihood:
        space = self.coordinates
        return UnitLikelihood(space.sketch.panel, space.form.law, space.values(points))

    @np.errstate(all="ignore")
    def derivatives(self, point: Array) -> tuple[Array, Array, Array]:
        size, near, nudges = point.size, self._at(point).effects, self._nudges
        single, (first, second) = np.diag(nudges), np.triu_indices(size, 1)
        moves = np.vstack([single, single[first] + single[second]])
        points = np.vstack([point, point + moves, point - moves])
        blocks = min(len(points), 1 + len(points) * near.mode.size // _BLOCK)
        heights = np.concatenate([self._at(b).total(near) for b in np.array_split(points, blocks)])
        up, down = np.split(heights[1:] - heights[0], 2)
        # A move's two heights add up to its quadratic form in the second derivatives.
        bends = up + down
        matrix = np.diag(bends[:size])
        matrix[first, second] = (bends[size:] - bends[first] - bends[second]) / 2
        matrix[second, first] = matrix[first, second]
        matrix /= np.outer(nudges, nudges)
        # Very precise readings need shorter differences, next time.
        self._nudges = np.fmin(_DIFFERENCE, _NUDGE / np.sqrt(np.abs(np.diag(matrix)))).clip(1e-9)
        return heights[:1], ((up - down)[:size] / (2 * nudges))[None], -matrix[None]


def _search(objective: _Objective, point: Array) -> tuple[float, Array, Array | None]:
    """The height and the point reached, and the coordinates' covariance if that is a maximum."""
    point = point[None].copy()
    for _ in range(_ROUNDS):
        point, _, converged = climb(objective, point, _TOLERANCE, rough=True)
        if converged[0] or np.abs(point).max() > _RUNAWAY:
            break
    loglik, _, (information,) = objective.derivatives(point)
    proper = np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > _FLAT**-2
    return loglik[0], point[0], np.linalg.inv(information) if converged[0] and proper else None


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
def estimate(form: Model, names: tuple[str, ...], panel: Panel) -> Estimates:
    """Estimate the parameters in `names`, and hold any others at their values in `form`."""
    tries: list[tuple[tuple[float, Array, Array | None], Coordinates]] = []
    for sketch, needed in _sketches(form, names, panel):
        if needed or not any(found[2] is not None for found, _ in tries):
            space = Coordinates(form, names, sketch)
            tries.append((_search(_Objective(space), space.first_guess()), space))
    (loglik, point, matrix), space = max(
        tries, key=lambda t: t[0][0] + _TIE * (t[0][2] is not None)
    )

    signed = np.isin(names, space.signed)
    least = _LEAST_SCATTER * (_DIFFERENCE if matrix is None else np.sqrt(np.diag(matrix)))
    signs, point = (
        np.where(signed & (point < 0), -1, 1),
        np.where(signed, np.maximum(np.abs(point), least), point),
    )
    covariance = np.full((len(names),) * 2, np.nan)
    if matrix is not None:
        nudge = 1e-4 * np.sqrt(np.diag(matrix))
        up, down = (space.values(point + side * np.diag(nudge)) for side in (1, -1))
        jacobian = signs * np.array([up[name] - down[name] for name in names]) / (2 * nudge)
        covariance = jacobian @ matrix @ jacobian.T
    values = space.values(point)
    model = form.with_values({name: float(values[name]) for name in names})
    return Estimates(model, float(loglik), matrix is not None, covariance)
