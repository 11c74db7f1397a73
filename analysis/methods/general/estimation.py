"""Maximum likelihood for the general model, by Newton's method on finite differences."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from analysis.core.model.process import Model
from analysis.methods.general.coordinates import Coordinates
from analysis.methods.general.guesses import Sketch, origin
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array
from analysis.numerics.newton import newton

_DIFFERENCE, _NUDGE = 2e-4, 0.05  # the longest finite difference, and that in standard errors
_TIME_POWERS = (0.7, 0.3, 1.6)  # to start from, each if the one before fails
_TIE = 1e-3  # in log-likelihood
_RUNAWAY, _FLAT = 60.0, 30.0  # a coordinate, and its standard error
_LEAST_SCATTER = 0.01  # of its standard error: it stands for an estimate of zero
_BLOCK = 8000  # values for each node at a time: larger arrays cost more to allocate than to fill
_TESTS_BLOCK = 1500  # units at a time, over all the tests
_WILD_EFFECT = 3  # a mode that is no place to start the next search from
_AWAY = 0.1  # from zero, where a search would stall, for a scatter that starts from another fit


class Estimates(NamedTuple):
    """A fitted `model`. The `covariance` is NaN if the likelihood has no proper maximum there.

    For a batch of tests, each of these has a first axis for them.
    """

    model: Model
    loglik: Array
    converged: Array
    covariance: Array


@cache
def _moves(size: int) -> Array:
    """No move, then up each coordinate and each pair of them, and then down."""
    single, (first, second) = np.eye(size), _pairs(size)
    up = np.vstack([single, single[first] + single[second]])
    return np.vstack([np.zeros(size), up, -up])[:, None]


@cache
def _pairs(size: int) -> tuple[Array, ...]:
    return np.triu_indices(size, 1)


@dataclass(frozen=True, eq=False)
class _Objective:
    """The log-likelihoods of some `rows` of a panel's tests.

    Each test remembers its units' `modes`, and the `nudges` that suit it, from the call before.
    """

    coordinates: Coordinates
    panel: Panel
    rows: Array
    modes: Array
    nudges: Array

    @classmethod
    def of(cls, coordinates: Coordinates, panel: Panel) -> Self:
        count = 1 if panel.tests is None else len(panel.tests)
        nudges = np.full((count, len(coordinates.names)), _DIFFERENCE)
        return cls(coordinates, panel, np.arange(count), np.zeros((count, len(panel.time))), nudges)

    @property
    def steps(self) -> Array:
        return self.coordinates.steps

    @property
    def limits(self) -> Array:
        return np.full(self.steps.size, _RUNAWAY)

    def select(self, rows: Array) -> Self:
        return replace(self, rows=self.rows[rows])

    def _heights(self, points: Array, rows: Array) -> Array:
        """At points that lie close around the first, for a few tests."""
        space, panel = self.coordinates, self.panel
        if panel.tests is not None:
            panel = panel.with_tests(panel.tests[rows])

        def at(part: Array) -> UnitLikelihood:
            return UnitLikelihood(panel, space.form.law, space.values(part))

        few = (
            len(points) * rows.size * panel.time.size <= _BLOCK
        )  # then one call is quicker than two
        first = at(points if few else points[:1])
        near = first.effects_from(self.modes[None, rows])
        self.modes[rows] = np.where(np.abs(near.mode[0]) < _WILD_EFFECT, near.mode[0], 0)
        if few:
            return first.total(near, centred=True)
        block = max(1, _BLOCK // (rows.size * (panel.time.size // first.saving)))
        blocks = (points[start : start + block] for start in range(0, len(points), block))
        return np.concatenate([at(part).total(near) for part in blocks])

    @np.errstate(all="ignore")
    def derivatives(self, point: Array) -> tuple[Array, Array, Array]:
        size, nudges = point.shape[1], self.nudges[self.rows]
        points, tests = point + _moves(size) * nudges, 1 + _TESTS_BLOCK // len(self.panel.time)
        parts = (slice(at, at + tests) for at in range(0, len(point), tests))
        heights = np.hstack([self._heights(points[:, part], self.rows[part]) for part in parts]).T
        up, down = (heights[:, 1:] - heights[:, :1]).reshape(len(point), 2, -1).swapaxes(0, 1)
        # A move's two heights add up to its quadratic form in the second derivatives.
        bends, (first, second) = up + down, _pairs(size)
        matrix = bends[:, :size, None] * np.eye(size)
        pairs = (bends[:, size:] - bends[:, first] - bends[:, second]) / 2
        matrix[:, first, second] = matrix[:, second, first] = pairs
        # Very precise readings need shorter differences, next time.
        errors = nudges / np.sqrt(np.abs(bends[:, :size]))
        self.nudges[self.rows] = np.maximum(np.fmin(_DIFFERENCE, _NUDGE * errors), 1e-9)
        score = (up - down)[:, :size] / (2 * nudges)
        return heights[:, 0], score, -matrix / nudges[:, None] / nudges[..., None]


def _search(space: Coordinates, panel: Panel, point: Array) -> Estimates:
    """The estimates that a climb from `point` leads to, in each of the panel's tests."""
    objective = _Objective.of(space, panel)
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
    least = _LEAST_SCATTER * np.where(np.isnan(errors), _DIFFERENCE, errors)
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
    _, (score,), (matrix,) = _Objective.of(space, panel).derivatives(space.point_of(fitted)[None])
    if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix)[0] <= 0:
        return np.inf
    return float(score @ np.linalg.solve(matrix, score))


@np.errstate(all="ignore")
def estimate_each(truth: Model, form: Model, names: tuple[str, ...], panel: Panel) -> Estimates:
    """`estimate` for each of a panel's tests, by a search from the `truth` that gave them."""
    return _search_from(truth, form, names, panel)
