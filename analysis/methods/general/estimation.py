"""Maximum likelihood for the general model, by Newton's method on finite differences."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from analysis.core.model.process import Model
from analysis.methods.general.coordinates import Coordinates
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array
from analysis.numerics.optimiser import climb

_DIFFERENCE = 2e-4
_TOLERANCE = 1e-7  # in squared standard errors
_ROUNDS = 3  # of the optimiser's quick steps
_TIME_POWERS = (0.7, 0.3, 1.6)  # to start from, each if the one before fails
_RUNAWAY, _FLAT = 60.0, 30.0  # a coordinate, and its standard error
_LEAST_SCATTER = 0.01  # of its standard error: it stands for an estimate of zero
_BLOCK = 2000  # units × parameter values at a time, which suits a processor's cache


class Estimates(NamedTuple):
    """A fitted `model`. The `covariance` is NaN if the likelihood has no proper maximum there."""

    model: Model
    loglik: float
    converged: bool
    covariance: Array


@dataclass(frozen=True, eq=False)
class _Objective:
    """One data set's log-likelihood, as a batch of one for the optimiser."""

    coordinates: Coordinates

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
        return UnitLikelihood(space.panel, space.form.law, space.values(points))

    @cached_property
    def _moves(self) -> Array:
        """Along each coordinate, and then along each pair."""
        single = np.eye(self.steps.size)
        first, second = np.triu_indices(len(single), 1)
        return _DIFFERENCE * np.vstack([single, single[first] + single[second]])

    @np.errstate(all="ignore")
    def derivatives(self, point: Array) -> tuple[Array, Array, Array]:
        size, near = point.size, self._at(point).effects
        points = np.vstack([point, point + self._moves, point - self._moves])
        blocks = np.array_split(
            points, min(len(points), 1 + len(points) * near.mode.size // _BLOCK)
        )
        heights = np.concatenate([self._at(block).total(near) for block in blocks])
        up, down = np.split(heights[1:] - heights[0], 2)
        # A move's two heights add up to its quadratic form in the second derivatives.
        bends, (first, second) = (up + down) / _DIFFERENCE**2, np.triu_indices(size, 1)
        matrix = np.diag(bends[:size])
        mixed = (bends[size:] - bends[first] - bends[second]) / 2
        matrix[first, second] = matrix[second, first] = mixed
        return heights[:1], (up - down)[None, :size] / (2 * _DIFFERENCE), -matrix[None]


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


@np.errstate(all="ignore")
def estimate(form: Model, names: tuple[str, ...], panel: Panel) -> Estimates:
    """Estimate the parameters in `names`, and hold any others at their values in `form`."""
    space, tries = Coordinates(form, names, panel), []
    for time_power in _TIME_POWERS if "time_power" in names else (1.0,):
        tries.append(_search(_Objective(space), space.first_guess(time_power)))
        if tries[-1][2] is not None:
            break
    loglik, point, matrix = max(tries, key=lambda found: found[0] + (found[2] is not None) * 1e-3)

    signed = np.isin(names, space.signed)
    least = _LEAST_SCATTER * (_DIFFERENCE if matrix is None else np.sqrt(np.diag(matrix)))
    signs, point = (
        np.where(signed & (point < 0), -1, 1),
        np.where(signed, np.maximum(np.abs(point), least), point),
    )
    covariance = np.full((len(names),) * 2, np.nan)
    if matrix is not None:
        up, down = (space.values(point + side * 1e-6 * np.eye(len(names))) for side in (1, -1))
        jacobian = signs * np.array([up[name] - down[name] for name in names]) / 2e-6
        covariance = jacobian @ matrix @ jacobian.T
    values = space.values(point)
    model = form.with_values({name: float(values[name]) for name in names})
    return Estimates(model, float(loglik), matrix is not None, covariance)
