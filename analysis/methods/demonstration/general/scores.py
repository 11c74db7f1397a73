"""The score that a demonstration gives each unit, and its distribution under the general model."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.core.model.distributions import Law
from analysis.core.model.paths import bend, unbend
from analysis.core.model.process import Model
from analysis.methods.demonstration.general.tolerance import Shape
from analysis.numerics.arrays import TINY, Array, Batch

_RATES = special.roots_hermitenorm(13)
_NOISES = special.roots_hermitenorm(21)
_SKEWED = np.linspace(-3.6, 3.6, 31)  # whose sinh reaches far into the long tail of a log
_FURTHEST = 50  # c z, past which a path has run away whatever its value


@dataclass(frozen=True)
class Score:
    """Puts a unit's degradation on a scale on which units scatter about normally.

    start_weight : the share of a unit's head start towards the threshold that counts as degradation.
    curvature : that of a path which runs away, and which is straightened first; or else 0.
    logged : whether the logarithm is then taken.
    noise : if above 0, asinh(x / noise) stands for the logarithm, so that x may be 0 or less.
    """

    start_weight: Batch = 0.0
    curvature: float = 0.0
    logged: bool = False
    noise: Batch = 0.0

    @np.errstate(all="ignore")
    def of(self, degradation: Batch) -> Array:
        """The score of some degradation, which includes the weighted head start."""
        x = np.where(degradation > 0, unbend(degradation, self.curvature or None), degradation)
        if not self.logged:
            return x
        return np.arcsinh(x / self.noise) if np.any(self.noise) else np.log(np.maximum(x, TINY))

    @np.errstate(all="ignore")
    def degradation(self, score: Batch) -> Array:
        """The degradation that has some score."""
        if self.logged:
            score = self.noise * np.sinh(score) if np.any(self.noise) else np.exp(score)
        return np.where(score > 0, bend(score, self.curvature or None), score)

    @property
    def formula(self) -> str:
        """The score of x, for a spreadsheet."""
        text = "x"
        if self.curvature:
            text = f"ln(1 + {self.curvature:.5g} x) / {self.curvature:.5g}"
        if not self.logged:
            return text
        return f"asinh({text} / {self.noise:.5g})" if self.noise else f"ln({text})"


def mean_path(product: Model, exposure: Batch) -> Batch:
    """The mean degradation of a unit that has had the exposure z."""
    if (curvature := product.curvature) is not None and curvature > 0:
        exposure = np.minimum(exposure, _FURTHEST / curvature)
    return bend(exposure, curvature)


def process_variance(product: Model, rate: Batch, mean: Batch) -> Batch:
    """The variance of the degradation of a unit with this `rate`, when its mean is as given."""
    return rate ** (product.rate_power - 1) * mean / product.precision


def added_variance(product: Model, start_weight: Batch) -> Batch:
    """What the unit's start, and the errors of its first and last readings, add to that."""
    error, start = product.error_sd or 0.0, product.start_sd or 0.0
    return error**2 * (1 + (1 - start_weight) ** 2) + (start * start_weight) ** 2


def _values(law: Law, mean: Array, variance: Array) -> tuple[Array, Array]:
    """Values and their chances, along a new last axis, that stand for a distribution."""
    mean, variance = mean[..., None], variance[..., None]
    if law.normal:
        return mean + np.sqrt(variance) * _NOISES[0], _NOISES[1] / _NOISES[1].sum()
    noise = variance / mean**2
    log_ratio = np.minimum(1.5 * np.sqrt(noise) * np.sinh(_SKEWED), _FURTHEST)
    ratio = np.exp(np.maximum(log_ratio, -4 * _FURTHEST))
    # The saddlepoint density, which scales to the exact one for the gamma and inverse Gaussian.
    log_density = (1 - law.power / 2) * log_ratio - law.half_deviance(ratio, 1.0) / noise
    weights = np.cosh(_SKEWED) * np.exp(log_density)
    weights /= weights.sum(axis=-1, keepdims=True)
    return mean * ratio / (weights * ratio).sum(axis=-1, keepdims=True), weights


@np.errstate(over="ignore", under="ignore")
def distribution(product: Model, score: Score, speed: Batch, clock: Batch) -> Shape:
    """That of one unit's score at Λ(t) = `clock`, where the rate is `speed` times that in use."""
    effects, chances = _RATES if product.rate_sd else (np.zeros(1), np.ones(1))
    speed, clock, weight, noise = (
        each[..., None]
        for each in np.broadcast_arrays(speed, clock, score.start_weight, score.noise)
    )
    rate = product.rate() * speed * np.exp((product.rate_sd or 0.0) * effects)
    mean = np.asarray(mean_path(product, rate * clock))
    variance = process_variance(product, rate, mean) + added_variance(product, weight)
    values, weights = _values(product.law, mean, np.asarray(variance))
    scores = Score(0.0, score.curvature, score.logged, noise[..., None]).of(values)
    weights = np.broadcast_to(weights * chances[:, None] / chances.sum(), scores.shape)
    flat = (*scores.shape[:-2], -1)
    return Shape.of(scores.reshape(flat), weights.reshape(flat))
