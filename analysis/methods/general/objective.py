"""The general log-likelihood with its first and second derivatives, by finite differences."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from analysis.methods.general.coordinates import Coordinates
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array

DIFFERENCE, _NUDGE = 2e-4, 0.05  # the longest finite difference, and that in standard errors
_BLOCK = 8000  # values for each node at a time: larger arrays cost more to allocate than to fill
_TESTS_BLOCK = 1500  # units at a time, over all the tests
_WILD_EFFECT = 3  # a mode that is no place to start the next search from
_RUNAWAY = 60.0  # the size of a coordinate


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
class GeneralObjective:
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
        nudges = np.full((count, len(coordinates.names)), DIFFERENCE)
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

        # Where there is little to do, one call for all the points is quicker than two.
        few = len(points) * rows.size * panel.time.size <= _BLOCK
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
        self.nudges[self.rows] = np.maximum(np.fmin(DIFFERENCE, _NUDGE * errors), 1e-9)
        score = (up - down)[:, :size] / (2 * nudges)
        return heights[:, 0], score, -matrix / nudges[:, None] / nudges[..., None]
