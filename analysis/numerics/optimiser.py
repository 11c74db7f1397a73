"""Maximise a batch of log-likelihoods at once.

Each step goes along the axes of the information matrix, so that distances are in standard errors.
Fisher scoring is used far from the maximum, and BFGS within a standard error of it. A search that
is still moving after 20 steps goes on by Newton's method.
"""

from dataclasses import dataclass

import numpy as np

from analysis.numerics import curvature
from analysis.numerics.arrays import Array
from analysis.numerics.curvature import Objective, axes_of

_QUICK_STEPS, _MOST_STEPS = 20, 80
_LENGTHEN, _SHORTEN, _SHORTEST = 3.0, 0.3, 1e-6  # the share of a full step that is taken
# A step promises a rise in log-likelihood. Rounding hides one below the first of these, and is
# all that there is of one below the second.
_HIDDEN_RISE, _NO_RISE = 1e-4, 1e-11
_TOLERATED_FALL = 1e-3
# The slope at the end of a step over that at its start is 0 for a perfect step, and −1 for one that
# lands as far past the maximum as it began before it.
_OVERSHOT = -0.8
_BFGS_LOWEST, _BFGS_HIGHEST = -1.95, 0.95
_SETTLED = 1e-8  # the squared distance at which a search counts as converged, at the least
_VAST = 1e3  # steps in one standard error


def _squared_distance(score: Array, axes: Array) -> Array:
    """To the maximum, in standard errors."""
    return ((score[:, None] @ axes) ** 2).sum(axis=(1, 2))


def _bfgs(axes: Array, along: Array, fall: Array) -> Array:
    """The BFGS update of `axes`, after a move `along` them in which the score fell by `fall`."""
    move, fall = along[..., None], fall[:, None] @ axes
    bend, size = fall @ move, move.mT @ move
    return axes + axes @ move * (move.mT / np.sqrt(size * bend) - fall / bend)


@dataclass
class _Search:
    """Where each search stands, with one row for each in every array."""

    objective: Objective
    point: Array
    loglik: Array
    score: Array
    information: Array
    axes: Array
    length: Array

    def inside(self) -> Array:
        return np.asarray((np.abs(self.point) < self.objective.limits).all(axis=1))

    def unfinished(self, tolerance: float) -> Array:
        far = _squared_distance(self.score, self.axes) > tolerance
        return np.flatnonzero(far & (self.length > _SHORTEST) & self.inside())

    def newton_axes(self, rows: Array) -> Array:
        expected = curvature.shortened(axes_of(self.information[rows]), self.objective.steps)
        part = self.objective.select(rows)
        matrix = curvature.observed_information(part, self.point[rows], expected)
        observed = expected @ axes_of(matrix)
        return np.where(np.isfinite(observed), observed, expected)

    def advance(self, rows: Array, axes: Array) -> None:
        """Try one step along `axes` in each of `rows`, and keep those that went uphill."""
        # Each axis is held to one step by itself, so that a flat one does not stall the others.
        most = 1 / curvature.steps_in(axes, self.objective.steps)
        along = np.clip((self.score[rows, None] @ axes)[:, 0], -most, most)
        along *= self.length[rows, None]
        step = (axes @ along[..., None])[..., 0]
        step[~np.isfinite(step)] = 0
        loglik, score, information = self.objective.select(rows).derivatives(
            self.point[rows] + step
        )

        promised, rise = (self.score[rows] * step).sum(axis=1), loglik - self.loglik[rows]
        onward = (score * step).sum(axis=1) / promised
        no_worse = (onward > _OVERSHOT) & (rise > -_TOLERATED_FALL)
        good = np.where(promised < _HIDDEN_RISE, no_worse, rise > 0)
        good &= np.isfinite(loglik + information.sum(axis=(1, 2)))
        near = (promised < 1) & (onward > _BFGS_LOWEST) & (onward < _BFGS_HIGHEST)

        self.axes[rows[near]] = _bfgs(axes[near], along[near], (self.score[rows] - score)[near])
        if (far := good & ~near).any():
            self.axes[rows[far]] = axes_of(information[far])
        moved = rows[good]
        self.point[moved] += step[good]
        self.loglik[moved], self.score[moved] = loglik[good], score[good]
        self.information[moved] = information[good]
        change = np.where(good, _LENGTHEN, np.where(near, 1, _SHORTEN))
        self.length[rows] = np.minimum(self.length[rows] * change, 1)
        self.length[rows[(promised < _NO_RISE) & ~(good & near)]] = 0

    def settled(self, rows: Array, axes: Array, tolerance: float) -> Array:
        """On a plateau the slope dies away too, but there the standard errors are vast."""
        close = _squared_distance(self.score[rows], axes) < max(_SETTLED, 100 * tolerance)
        return close & (curvature.steps_in(axes, self.objective.steps) < _VAST).all(axis=1)


def climb(
    objective: Objective, point: Array, tolerance: float, rough: bool = False
) -> tuple[Array, Array, Array]:
    """The points reached from `point`, their log-likelihoods, and which of them are at a maximum.

    A search stops when its squared distance from the maximum is within `tolerance`. A `rough` one
    never uses the observed information.
    """
    loglik, score, information = objective.derivatives(point)
    search = _Search(
        objective, point, loglik, score, information, axes_of(information), np.ones(len(point))
    )
    for number in range(_QUICK_STEPS if rough else _MOST_STEPS):
        rows = search.unfinished(tolerance)
        if not rows.size:
            break
        search.advance(
            rows, search.axes[rows] if number < _QUICK_STEPS else search.newton_axes(rows)
        )

    inside, axes = search.inside(), axes_of(search.information)
    converged = inside & search.settled(np.arange(len(point)), axes, tolerance)
    # With as many distinct intervals as parameters, the expected information can be singular at a
    # maximum that the observed information shows to be sound.
    rows = np.flatnonzero(inside & ~converged)
    if rows.size and not rough:
        observed = curvature.observed_axes(objective.select(rows), search.point[rows], axes[rows])
        converged[rows] = search.settled(rows, observed, tolerance)
    return search.point, search.loglik, converged
