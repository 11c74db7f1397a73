"""The shape of a log-likelihood around a point: its axes, from expected or observed information."""

from typing import Protocol, Self

import numpy as np

from analysis.numerics.arrays import Array

_NUDGE = 3e-4  # for differences of the gradient, in standard errors
_FLAT = 1e-8  # observed over expected information, below which a point is no proper maximum


class Objective(Protocol):
    """A batch of log-likelihoods. A `point` has one row for each, and one column a coordinate."""

    @property
    def steps(self) -> Array:
        """How far each coordinate may move at once."""

    @property
    def limits(self) -> Array:
        """The size past which each coordinate is running away."""

    def derivatives(self, point: Array) -> tuple[Array, Array, Array]:
        """The log-likelihoods, their gradients and their expected information."""

    def select(self, rows: Array) -> Self:
        """Some of the batch."""


def axes_of(matrices: Array) -> Array:
    """Columns A with A Aᵀ the inverse of each matrix: the axes of a confidence ellipsoid.

    Eigenvalues are taken as positive, so that the axes also lead uphill from a saddle.
    """
    size = matrices.shape[-1]
    with np.errstate(all="ignore"):
        scale = np.sqrt(np.abs(np.einsum("...ii->...i", matrices)))[..., None] + 1e-150
        scaled = matrices / scale / scale.mT
        usable = np.isfinite(scaled).all(axis=(-2, -1), keepdims=True)
        values, vectors = np.linalg.eigh(np.where(usable, scaled, np.eye(size)))
        axes = vectors / scale / np.sqrt(np.abs(values) + 1e-15)[..., None, :]
    return np.where(usable, axes, np.nan)


def steps_in(axes: Array, steps: Array) -> Array:
    """The length of each axis, in `steps` of the coordinate that it moves most."""
    return (np.abs(axes) / steps[:, None]).max(axis=1)


def shortened(axes: Array, steps: Array) -> Array:
    """`axes`, with any that is longer than a step cut back."""
    return axes / np.maximum(1, steps_in(axes, steps))[:, None]


@np.errstate(all="ignore")
def observed_information(objective: Objective, point: Array, axes: Array) -> Array:
    """Minus the second derivatives along `axes`, by differences of the exact gradient."""
    falls = [
        objective.derivatives(point - nudge)[1] - objective.derivatives(point + nudge)[1]
        for nudge in _NUDGE * np.nan_to_num(axes).transpose(2, 0, 1)
    ]
    matrix = np.stack(falls, axis=1) @ axes / (2 * _NUDGE)
    return (matrix + matrix.mT) / 2


def observed_axes(objective: Objective, point: Array, expected: Array) -> Array:
    """The axes of the observed information, from the `expected` ones; NaN at no proper maximum."""
    axes = shortened(expected, objective.steps)
    matrix = observed_information(objective, point, axes)
    lowest = np.linalg.eigvalsh(np.nan_to_num(matrix, posinf=0, neginf=0))[:, :1, None]
    return np.where(lowest > _FLAT, axes @ axes_of(matrix), np.nan)
