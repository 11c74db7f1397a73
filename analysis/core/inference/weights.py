"""The information in independent increments, about their moments and then about the parameters."""

from typing import NamedTuple

import numpy as np

from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.distributions import Law
from analysis.core.model.process import Moments
from analysis.numerics import families
from analysis.numerics.arrays import Array


class Weights(NamedTuple):
    """Each interval's information about its mean m, about its log φ, and between the two.

    The last is zero throughout the Tweedie family.
    """

    mean: Array
    dispersion: Array
    cross: Array | None = None


def weights(law: Law, moments: Moments, count: Array) -> Weights:
    """The expected information in `count` increments of each interval."""
    mean, dispersion = moments.mean, np.exp(moments.log_dispersion)
    if isinstance(law, ScipyLaw):
        return Weights(*(count * w for w in families.information(law.frozen, mean, dispersion)))
    variance = dispersion * mean**law.power
    return Weights(count / variance, count * law.dispersion_weight(mean, moments.log_dispersion))


def information_from(moments: Moments, weight: Weights) -> Array:
    """Carry information about m and log φ over to the parameters, and add up the intervals."""
    by_mean, by_dispersion = moments.mean_gradient, moments.log_dispersion_gradient
    matrix = (by_mean * weight.mean[..., None]).mT @ by_mean
    matrix = matrix + (by_dispersion * weight.dispersion[..., None]).mT @ by_dispersion
    if weight.cross is not None:
        cross = (by_mean * weight.cross[..., None]).mT @ by_dispersion
        matrix = matrix + cross + cross.mT
    return matrix
