"""The climb to the top of each log-likelihood in a batch."""

import numpy as np

from analysis.core.inference.objective import LOG_LIMIT, Surface, whiten
from analysis.numerics.arrays import Array

_QUICK_STEPS, _MOST_STEPS = 20, 80


def _gain(score: Array, axes: Array) -> Array:
    """The squared distance to the top, in standard errors."""
    return ((score[:, None] @ axes) ** 2).sum(axis=(1, 2))


def _bend(axes: Array, along: Array, fall: Array) -> Array:
    """The BFGS update of `axes`, after a move `along` them in which the score fell by `fall`."""
    move, fall = along[..., None], fall[:, None] @ axes
    bend, size = fall @ move, move.mT @ move
    return axes + axes @ move * (move.mT / np.sqrt(size * bend) - fall / bend)


def climb(surface: Surface, point: Array, rough: bool = False) -> tuple[Array, Array, Array]:
    """The points reached, their log-likelihoods, and which of them are at a top.

    Fisher scoring is used far from the top, and BFGS within a standard error of it. A data set
    that is still moving after 20 steps goes on by Newton's method, unless the climb is `rough`.
    """
    # Past these an estimate is running away: rates e^25 apart, or a time power of 1/50 or 50.
    steepest = np.inf if surface.form.rate_law == "linear" else 25.0
    limit = surface.by_name(intercept=np.inf, slope=steepest, precision=LOG_LIMIT, time_power=3.9)
    costly = surface.likelihood.intervals.count.size > 10_000
    reach, close = surface.reach[:, None], 1e-7 if rough else 1e-8 if costly else 1e-14

    loglik, score, matrix = surface.look(point)
    axes, length = whiten(matrix), np.ones(len(point))
    for number in range(_QUICK_STEPS if rough else _MOST_STEPS):
        inside = (np.abs(point) < limit).all(axis=1)
        rows = np.flatnonzero((_gain(score, axes) > close) & (length > 1e-6) & inside)
        if not rows.size:
            break
        part, ways = surface.select(rows), axes[rows]
        if number >= _QUICK_STEPS:
            ways = part.within_reach(whiten(matrix[rows]))
            bent = ways @ whiten(part.curvature(point[rows], ways))
            ways = np.where(np.isfinite(bent), bent, ways)
        # Each axis is held within reach by itself, so that a flat one does not stall the others.
        most = 1 / (np.abs(ways) / reach).max(axis=1)
        along = np.clip((score[rows, None] @ ways)[:, 0], -most, most) * length[rows, None]
        step = (ways @ along[..., None])[..., 0]
        step[~np.isfinite(step)] = 0
        new_loglik, new_score, new_matrix = part.look(point[rows] + step)

        promised, rise = (score[rows] * step).sum(axis=1), new_loglik - loglik[rows]
        onward = (new_score * step).sum(axis=1) / promised
        # Near the top, rounding hides the rise; the slope still shows an overshoot.
        good = np.where(promised < 1e-4, (onward > -0.8) & (rise > -1e-3), rise > 0)
        good &= np.isfinite(new_loglik + new_matrix.sum(axis=(1, 2)))
        near = (promised < 1) & (np.abs(onward + 0.5) < 1.45)
        axes[rows[near]] = _bend(ways[near], along[near], (score[rows] - new_score)[near])
        if (far := good & ~near).any():
            axes[rows[far]] = whiten(new_matrix[far])
        moved = rows[good]
        point[moved] += step[good]
        loglik[moved], score[moved] = new_loglik[good], new_score[good]
        matrix[moved] = new_matrix[good]
        length[rows] = np.minimum(length[rows] * np.where(good, 3.0, np.where(near, 1, 0.3)), 1)
        length[rows[(promised < 1e-11) & ~(good & near)]] = 0  # nothing is left but rounding

    def settled(rows: Array, axes: Array) -> Array:
        """On a plateau the slope dies away too, but there the standard errors are vast."""
        return (_gain(score[rows], axes) < max(1e-8, 100 * close)) & (
            np.abs(axes) < 1e3 * reach
        ).all(axis=(1, 2))

    inside, axes = (np.abs(point) < limit).all(axis=1), whiten(matrix)
    top = inside & settled(np.arange(len(point)), axes)
    # With as many distinct intervals as parameters, the expected information can be singular at a
    # top that the observed information shows to be sound.
    if not rough and (rows := np.flatnonzero(inside & ~top)).size:
        top[rows] = settled(rows, surface.select(rows).observed_axes(point[rows], axes[rows]))
    return point, loglik, top
