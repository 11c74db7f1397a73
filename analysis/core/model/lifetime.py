"""Lifetime: the first time that a unit's wear reaches the failure threshold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from analysis.core.model.distributions import Law
from analysis.errors import InputError, within
from analysis.numerics.arrays import Array, Batch

_NODES, _WEIGHTS = special.roots_sh_legendre(64)


def _secant(gap: Callable[[Array], Array], guess: Array, width: Batch) -> Array | None:
    """The roots of a batch of nearly straight functions that rise by about 1 over `width`.

    It takes a third of the work of a bracketing search. None unless every root is found.
    """
    with np.errstate(all="ignore"):
        point, height = guess, gap(guess)
        step = -height * width
        for _ in range(10):
            if not np.isfinite(step).all():
                break
            step = np.clip(step, -4 * width, 4 * width)
            point = point + step
            before, height = height, gap(point)
            if (done := np.abs(height) < 1e-13).all():
                return point
            step = np.where(done, 0.0, step * height / (before - height))
    return None


@dataclass(frozen=True)
class Lifetime:
    """The distribution of life at one stress, as `Model.lifetime` makes it.

    The exact law is inverse Gaussian in clock time for the Wiener process. The other processes
    never fall, so a unit has failed by t just when its wear at t is past the threshold.
    `approximate` takes that wear as normal, which gives the Birnbaum–Saunders law that the papers
    use (Yan et al. 2023, eqs. 6 and 19).
    """

    power: Batch
    rate: Batch
    variance_rate: Batch
    time_power: Batch
    threshold: Batch
    approximate: bool = False

    # Measure clock time in units of threshold/rate, and wear in units of the threshold. Then wear
    # at time x has mean x and variance x × noise, and nothing else is left of the parameters.
    @property
    def _noise(self) -> Batch:
        return self.variance_rate / (self.rate * self.threshold)

    def _time(self, x: Batch) -> Batch:
        return (x * self.threshold / self.rate) ** (1 / self.time_power)

    def _probability(self, x: Batch, noise: Batch, power: Batch, failed: bool) -> Array:
        if self.approximate:
            return special.ndtr((1 if failed else -1) * (x - 1) / np.sqrt(noise * x))
        law = Law(self.power if np.ndim(self.power) == 0 else power)
        if law.normal:
            return (Law(3).cdf if failed else Law(3).sf)(x, 1.0, noise)
        return (law.sf if failed else law.cdf)(1 / x, 1.0, noise / x)

    def _at(self, time: Batch, failed: bool) -> Array:
        time = np.asarray(time, dtype=float)
        if np.isnan(time).any():
            raise InputError("A time must be a number, not nan.")
        x = np.maximum(time, 0) ** self.time_power * self.rate / self.threshold
        inside = (x > 0) & np.isfinite(x)
        value = self._probability(np.where(inside, x, 1.0), self._noise, self.power, failed)
        return np.where(inside, value, (x > 0) == failed)[()]

    def cdf(self, time: Batch) -> Array:
        """The share of units that have failed by `time`."""
        return self._at(time, failed=True)

    def reliability(self, time: Batch) -> Array:
        """The share of units that still work at `time`."""
        return self._at(time, failed=False)

    def _log_root(self, p: Batch, failed: bool = True) -> Array:
        """log x at which the share failed (or, if not `failed`, working) is p."""
        root = np.sqrt(self._noise)
        guess = 2 * np.arcsinh((1 if failed else -1) * special.ndtri(p) * root / 2)
        if self.approximate:
            return guess

        def gap(log_x: Array, p: Array, noise: Array, power: Array) -> Array:
            share = self._probability(np.exp(log_x), noise, power, failed)
            return special.ndtri(np.clip(share, 1e-300, 1 - 1e-16)) - special.ndtri(p)

        arguments, width = (p, self._noise, self.power), np.minimum(root, 1)
        if (found := _secant(lambda log_x: gap(log_x, *arguments), guess, width)) is not None:
            return found
        bracket = elementwise.bracket_root(gap, guess - width, guess + width, args=arguments)
        tolerances = {"xatol": 1e-15, "fatol": 1e-14}
        return elementwise.find_root(gap, bracket.bracket, args=arguments, tolerances=tolerances).x

    def quantile(self, p: Batch) -> Array:
        """The time by which a share `p` of units has failed: 0.1 gives the 10% life."""
        return self._time(np.exp(self._log_root(within("The share failed, p,", p, 0, 1))))

    def mean(self) -> Array:
        """The mean time to failure (MTTF)."""
        if np.all(self.time_power == 1) and (self.approximate or np.all(self.power == 0)):
            return np.asarray(self._time(1 + self.approximate * self._noise / 2))[()]
        # Reliability integrated over time, in log x, between the quantiles where it changes.
        low, middle, high = self._log_root(1e-13), self._log_root(0.5), self._log_root(1e-13, False)
        total = self._time(np.exp(middle))
        nodes = _NODES.reshape(-1, *[1] * np.ndim(total))
        for end, failed in ((low, True), (high, False)):
            x = np.exp(middle + (end - middle) * nodes)
            area = self._probability(x, self._noise, self.power, failed) * self._time(x)
            total = total + np.tensordot(_WEIGHTS, area, 1) * (end - middle) / self.time_power
        return total
