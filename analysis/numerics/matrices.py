"""Batches of information matrices."""

import numpy as np

from analysis.numerics.arrays import Array

_SINGULAR = 1e-13  # determinant of the information, scaled to a unit diagonal


def invert(matrices: Array) -> tuple[Array, Array]:
    """Inverses and log determinants of information matrices; NaN where one is singular.

    Scaling to a unit diagonal first makes the test independent of the parameters' units.
    """
    with np.errstate(all="ignore"):
        scale = np.sqrt(np.einsum("...ii->...i", matrices))
        outer = scale[..., :, None] * scale[..., None, :]
        scaled = matrices / outer
        determinant = np.linalg.det(scaled)
        regular = determinant > _SINGULAR
        keep = regular[..., None, None]
        inverse = np.linalg.inv(np.where(keep, scaled, np.eye(scale.shape[-1]))) / outer
        log_determinant = np.log(determinant) + 2 * np.log(scale).sum(axis=-1)
    return np.where(keep, inverse, np.nan), np.where(regular, log_determinant, np.nan)
