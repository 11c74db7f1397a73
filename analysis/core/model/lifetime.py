"""Lifetime: the first time that a unit's degradation reaches the failure threshold."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.core.model.distributions import INVERSE_GAUSSIAN, NORMAL, Law
from analysis.errors import InputError, within
from analysis.numerics import roots
from analysis.numerics.arrays import TINY, Array, Batch, Numbers

_NODES, _WEIGHTS = special.roots_sh_legendre(64)
_NEGLIGIBLE_SHARE = 1e-13
_LEAST_SHARE, _MOST_SHARE = TINY, 1 - 1e-16  # the nearest to 0 and 1 with a finite normal score


@dataclass(frozen=True)
class Lifetime:
    """The distribution of life at one stress, as `Model.lifetime` makes it.

    For the Wiener process, the first-passage time is inverse Gaussian on the scale Λ(t). The other
    processes never fall, so a unit has failed by t just when its degradation at t is past the
    threshold. `approximate` takes that degradation as normal, which gives the Birnbaum–Saunders
    distribution that the papers use (Yan et al. 2023, eqs. 6 and 19). `law` is the increments'
    distribution, where it is not the Tweedie one of this `power`.
    """

    power: Batch
    rate: Batch
    variance_rate: Batch
    time_power: Batch
    threshold: Batch
    approximate: bool = False
    law: Law | None = None

    # Measure degradation in units of the threshold, and Λ(t) in units of threshold/rate. Then at
    # time x, degradation has mean x and variance x × noise, and no other parameter is left.
    @property
    def _noise(self) -> Batch:
        return self.variance_rate / (self.rate * self.threshold)

    def _time(self, x: Batch) -> Array:
        return np.power(x * self.threshold / self.rate, 1 / self.time_power)

    def _share(self, x: Batch, noise: Batch, power: Batch, failed: bool) -> Array:
        """The share of units that have `failed` by time x, or else that still work."""
        if self.approximate:
            z = (x - 1) / np.sqrt(noise * x)
            return special.ndtr(z if failed else -z)
        # A root search hands back even a single power as an array, which would hide a closed form.
        law = self.law or Law(power if np.ndim(self.power) else self.power)
        if law.normal:
            passage = Law(INVERSE_GAUSSIAN)
            return passage.cdf(x, 1.0, noise) if failed else passage.sf(x, 1.0, noise)
        # Degradation over its mean has mean 1 and variance noise/x, and fails past 1/x.
        return law.sf(1 / x, 1.0, noise / x) if failed else law.cdf(1 / x, 1.0, noise / x)

    def _share_at(self, time: Numbers, failed: bool) -> Array:
        time = np.asarray(time, dtype=float)
        if np.isnan(time).any():
            raise InputError("A time must be a number, not nan.")
        x = np.maximum(time, 0) ** self.time_power * self.rate / self.threshold
        inside = (x > 0) & np.isfinite(x)
        share = self._share(np.where(inside, x, 1.0), self._noise, self.power, failed)
        at_the_ends = x > 0 if failed else x == 0
        return np.where(inside, share, at_the_ends)[()]

    def cdf(self, time: Numbers) -> Array:
        """The share of units that have failed by `time`."""
        return self._share_at(time, failed=True)

    def reliability(self, time: Numbers) -> Array:
        """The share of units that still work at `time`."""
        return self._share_at(time, failed=False)

    def _log_root(self, p: Batch, failed: bool = True) -> Array:
        """log x at which the share failed (or, if not `failed`, working) is p."""
        spread = np.sqrt(self._noise)
        z = special.ndtri(p) if failed else -special.ndtri(p)
        birnbaum_saunders = 2 * np.arcsinh(z * spread / 2)
        if self.approximate:
            return birnbaum_saunders

        def gap(log_x: Array, p: Array, noise: Array, power: Array) -> Array:
            share = self._share(np.exp(log_x), noise, power, failed)
            return special.ndtri(np.clip(share, _LEAST_SHARE, _MOST_SHARE)) - special.ndtri(p)

        width = np.minimum(spread, 1)
        return roots.solve(gap, birnbaum_saunders, width, (p, self._noise, self.power))

    def quantile(self, p: Numbers) -> Array:
        """The time by which a share `p` of units has failed: 0.1 gives the 10% life."""
        return self._time(np.exp(self._log_root(within("The share failed, p,", p, 0, 1))))

    def mean(self) -> Array:
        """The mean time to failure (MTTF)."""
        if np.all(self.time_power == 1):
            if self.approximate:
                return self._time(1 + self._noise / 2)
            if np.all(self.power == NORMAL):
                return self._time(np.ones_like(self._noise))
        # The mean is the median, less the area under the cdf before it, plus the area under the
        # reliability after it. Each is integrated in log x, where dt = t d(log x) / β.
        middle = self._log_root(0.5)
        total = self._time(np.exp(middle))
        nodes = _NODES.reshape(-1, *[1] * np.ndim(total))
        for failed in (True, False):
            length = self._log_root(_NEGLIGIBLE_SHARE, failed) - middle
            x = np.exp(middle + length * nodes)
            heights = self._share(x, self._noise, self.power, failed) * self._time(x)
            total = total + np.tensordot(_WEIGHTS, heights, 1) * length / self.time_power
        return total
