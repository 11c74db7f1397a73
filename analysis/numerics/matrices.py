"""Batches of information matrices."""

import numpy as np

from analysis.numerics.arrays import Array

_SINGULAR = 1e-13  # determinant of the information, scaled to a unit diagonal


@np.errstate(all="ignore")
def _scaled(matrices: Array) -> tuple[Array, Array, Array]:
    """Matrices scaled to a unit diagonal, their divisors, and the log determinants before scaling.

    Scaling makes the test for a singular matrix independent of the parameters' units.
    """
    scale = np.sqrt(np.einsum("...ii->...i", matrices))
    outer = scale[..., :, None] * scale[..., None, :]
    scaled = matrices / outer
    determinant = np.linalg.det(scaled)
    logs = np.log(determinant) + 2 * np.log(scale).sum(axis=-1)
    return scaled, outer, np.where(determinant > _SINGULAR, logs, np.nan)


def log_determinant(matrices: Array) -> Array:
    """Log determinants of information matrices; NaN where one is singular."""
    return _scaled(matrices)[2]


@np.errstate(all="ignore")
def invert(matrices: Array) -> tuple[Array, Array]:
    """Inverses and log determinants of information matrices; NaN where one is singular."""
    scaled, outer, logs = _scaled(matrices)
    singular = np.isnan(logs)[..., None, None]
    inverse = np.linalg.inv(np.where(singular, np.eye(scaled.shape[-1]), scaled)) / outer
    return np.where(singular, np.nan, inverse), logs
