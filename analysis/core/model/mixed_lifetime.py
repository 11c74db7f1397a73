"""Lifetime where units differ in rate or start, where paths bend, or where they have no noise."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from scipy import special

from analysis.core.model.lifetime import Lifetime
from analysis.core.model.paths import bend, unbend
from analysis.errors import InputError, within
from analysis.numerics import roots
from analysis.numerics.arrays import TINY, Array, Batch, Numbers

_HERMITE = special.roots_hermitenorm(12)
_REACH = 7.5  # of a grid over a normal variable, in standard deviations
_SLIGHT = 0.1  # process noise this narrow beside the units' scatter counts as normal
_LEAST_WIDTH = 1e-7  # of the lives of identical units with no noise, on the log scale
_FOR_EVER = 1e250  # an exposure


def _nodes(scatter: float, width: float) -> tuple[Array, Array]:
    """Standard normal values and weights, to average a function that changes over `width`.

    A few Hermite nodes serve a smooth function, but one that is nearly a step needs a fine grid.
    """
    if scatter == 0:
        return np.zeros(1), np.ones(1)
    nodes, weights = _HERMITE
    if scatter > width / 2:
        half = np.arange(0, _REACH, width / np.hypot(scatter, width) / 2)
        nodes = np.append(-half[:0:-1], half)
        weights = np.exp(-(nodes**2) / 2)
    return nodes, weights / weights.sum()


@dataclass(frozen=True)
class MixedLifetime(Lifetime):
    """A single model's `Lifetime`, averaged over each unit's own rate and start.

    A unit whose rate is μ eᵘ follows the mean path M, and on that clock it is a plain process with
    rate 1 and variance (μ eᵘ)^(q − 1) / λ. `rate_power` is q. Measurement error plays no part.
    """

    _: KW_ONLY
    rate_power: float
    curvature: float = 0.0
    rate_sd: float = 0.0
    start_sd: float = 0.0

    @property
    def _widths(self) -> tuple[float, float, float]:
        """About how far the rate, the start and the process each scatter log z at failure."""
        threshold = float(self.threshold)
        z = float(unbend(threshold, self.curvature))
        slope = z * (1 + self.curvature * threshold) if z < np.inf else 0  # dM / d log z
        slope = max(slope, threshold / 1000)
        noise = float(np.sqrt(self.variance_rate / self.rate * threshold))
        return self.rate_sd, self.start_sd / slope, noise / slope

    def _smooth_share(self, z: Array, noise: Batch) -> Array:
        """The share failed where process noise is slight, and acts like more scatter in the start."""
        of_rate, of_start, of_process = self._widths
        scatter = np.sqrt(self.start_sd**2 + noise * self.threshold)
        of_level = float(np.hypot(of_start, of_process))
        if of_level > max(of_rate, _LEAST_WIDTH):
            nodes, weights = _nodes(of_rate, of_level)
            mean = bend(z * np.exp(of_rate * nodes), self.curvature)
            return special.ndtr((mean - self.threshold) / scatter) @ weights
        nodes, weights = _nodes(of_level, max(of_rate, _LEAST_WIDTH))
        needed = unbend(np.maximum(self.threshold + scatter * nodes, TINY), self.curvature)
        return special.ndtr(np.log(z / needed) / max(of_rate, _LEAST_WIDTH)) @ weights

    @np.errstate(all="ignore")
    def _failed(self, z: Batch) -> Array:
        """The share failed where a typical unit has had the exposure `z`."""
        z, noise = (
            np.asarray(np.clip(z, TINY, _FOR_EVER))[..., None],
            self.variance_rate / self.rate,
        )
        of_rate, of_start, of_process = self._widths
        if of_process <= _SLIGHT * max(of_rate, of_start):
            return self._smooth_share(z, noise)
        # The wider of the two is averaged finely, which leaves a smooth function of the other.
        rates, by_rate = _nodes(of_rate, of_process + (of_start if of_start > of_rate else 0))
        starts, by_start = _nodes(of_start, of_process + (0 if of_start > of_rate else of_rate))
        speed = np.exp(of_rate * rates)
        to_go = self.threshold + self.start_sd * starts[:, None]
        own_noise = noise * speed ** (self.rate_power - 1)
        unit = Lifetime(self.power, 1.0, own_noise, 1.0, to_go, self.approximate, self.law)
        shares = unit.cdf(np.asarray(bend(z * speed, self.curvature))[..., None, :])
        return np.where(to_go > 0, shares, 1.0) @ by_rate @ by_start

    @property
    def never_failing(self) -> float:
        """The share of units whose paths level off short of the threshold."""
        return max(1 - float(self._failed(_FOR_EVER)), 0) if self.curvature < 0 else 0.0

    def _share_at(self, time: Numbers, failed: bool) -> Array:
        time = np.asarray(time, dtype=float)
        if np.isnan(time).any():
            raise InputError("A time must be a number, not nan.")
        share = self._failed(self.rate * np.maximum(time, 0) ** self.time_power).clip(0, 1)
        return (share if failed else 1 - share)[()]

    def quantile(self, p: Numbers) -> Array:
        """The time by which a share `p` has failed: 0 if so many start failed, or else infinite if
        so many never fail."""
        shares = np.asarray(within("The share failed, p,", p, 0, 1))
        at_once, ever = float(self._failed(0.0)), 1 - self.never_failing
        z, inside = np.where(shares < ever, 0.0, np.inf), (shares > at_once) & (shares < ever)

        def gap(log_z: Array, share: Array) -> Array:
            failed = self._failed(np.exp(log_z)).clip(TINY, 1 - 1e-16)
            return special.ndtri(failed) - special.ndtri(share)

        if inside.any():
            width = float(np.clip(np.linalg.norm(self._widths), _LEAST_WIDTH, 1))
            middle = np.log(min(unbend(self.threshold, self.curvature), 10 * self.threshold))
            guess = middle + width * special.ndtri(shares[inside])
            z[inside] = np.exp(roots.solve(gap, guess, width, (shares[inside],), close=1e-9))
        return (z / self.rate) ** (1 / self.time_power)

    def mean(self) -> Array:
        """The mean time to failure. It is infinite if over one unit in 50 million never fails."""
        scores, weights = _HERMITE
        return self.quantile(special.ndtr(scores)) @ weights / weights.sum()
