"""Maximise a batch of log-likelihoods whose second derivatives are known, by Newton's method."""

from typing import NamedTuple

import numpy as np

from analysis.numerics.arrays import Array
from analysis.numerics.curvature import Objective, axes_of, steps_in
from analysis.numerics.progress import reported

_MOST_STEPS = 50
_LENGTHEN, _SHORTEN, _SHORTEST = 3.0, 0.3, 1e-3  # the share of a full step that is taken
_NEAR = 3e-6  # squared standard errors, from where one more step is taken on trust
# Rounding or quadrature can hide the rise over a short step, so that is judged by the slope too.
_SHORT, _HIDDEN = 0.05, 0.02  # squared standard errors, and log-likelihood


class Summit(NamedTuple):
    """Where each search ended, whether the slope has died away there, and the information."""

    point: Array
    loglik: Array
    converged: Array
    information: Array


@np.errstate(all="ignore")
def newton(objective: Objective, point: Array) -> Summit:
    """Search from each row of `point`. The objective's information must be the observed one."""
    loglik, score, information = objective.derivatives(point)
    length, arrived = np.ones(len(point)), np.zeros(len(point), dtype=bool)
    rows = np.arange(len(point))
    for _ in reported(range(_MOST_STEPS), "Steps of the fit"):
        # Each axis is held to one step by itself, so that a flat one does not stall the others.
        axes = axes_of(information[rows])
        along, most = (score[rows, None] @ axes)[:, 0], 1 / steps_in(axes, objective.steps)
        distance = (along**2).sum(axis=1)
        step = (axes @ np.minimum(np.maximum(along, -most), most)[..., None])[..., 0]
        if (near := distance < _NEAR).any():
            arrived[rows[near]] = True
            point[rows[near]] += step[near]
            loglik[rows[near]] += distance[near] / 2
        inside = (np.abs(point[rows]) < objective.limits).all(axis=1)
        going = (distance >= _NEAR) & (length[rows] > _SHORTEST) & inside
        rows, step = rows[going], step[going] * length[rows[going], None]
        if not rows.size:
            break
        height, slope, matrix = objective.select(rows).derivatives(point[rows] + step)
        rise = height - loglik[rows]
        flatter = ((slope[:, None] @ axes[going]) ** 2).sum(axis=(1, 2)) < distance[going]
        good = (rise > 0) | (flatter & (distance[going] < _SHORT) & (rise > -_HIDDEN))
        good &= np.isfinite(matrix).all(axis=(1, 2))
        moved = rows[good]
        point[moved] += step[good]
        loglik[moved], score[moved], information[moved] = height[good], slope[good], matrix[good]
        length[rows] = np.minimum(length[rows] * np.where(good, _LENGTHEN, _SHORTEN), 1)
    return Summit(point, loglik, arrived, information)
