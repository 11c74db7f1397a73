"""The total degradation of several units, and the chance that it crosses one of two limits.

At one stress, increments share a Tweedie distribution's natural parameter, so any sum of them is
Tweedie too. It depends on the units and times only through the *exposure*, which is the
transformed time summed over the units.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, interpolate, special
from scipy.optimize import elementwise

from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.distributions import Law
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.numerics.arrays import Array, Batch
from analysis.numerics.progress import reported

_NEGLIGIBLE = 1e-11  # probability that the lattice may leave out of a tail
_LONGEST = 2**18  # cells for one increment
_TAIL = 7  # standard deviations that the lattice spans either way, at least
_REACHES = 1.3 ** np.arange(40)  # multiples of that, tried until the upper tail is negligible
_KNOTS = 16  # for each standard deviation, where a smooth distribution function is interpolated
_NEAR_ZERO = 20  # cells, within which the lattice cannot place a limit


@dataclass(frozen=True)
class Wear:
    """Degradation with this mean and variance for each unit of exposure."""

    law: Law
    rate: Batch
    variance_rate: Batch

    @staticmethod
    def check(model: Model) -> None:
        """Refuse a process whose increments do not add up to one of their own kind."""
        if isinstance(model.law, ScipyLaw):
            raise InputError(
                f"A demonstration adds up the units' degradation, and the distribution of that sum "
                f"is not known for the {model.process} process. Use one of the Tweedie family."
            )

    @classmethod
    def of(cls, model: Model, stress: Batch) -> "Wear":
        """A model's degradation at a constant stress."""
        cls.check(model)
        life = model.lifetime(1.0, stress)
        return cls(Law(model.power), life.rate, life.variance_rate)

    def cdf(self, wear: Batch, exposure: Batch) -> Array:
        """The chance of no more than this degradation."""
        mean = self.rate * exposure
        return self.law.cdf(wear / mean, 1.0, self.variance_rate * exposure / mean**2)

    def chance_within(self, reach: Batch, exposure: Batch) -> Array:
        """The chance of a change of no more than `reach`, either way."""
        below = self.cdf(-reach, exposure) if self.law.normal else 0
        return np.clip(self.cdf(reach, exposure) - below, 0, 1)

    def quantile(self, p: float, exposure: Batch) -> Array:
        """The degradation that is not exceeded with chance `p`; 0 if no positive value is so rare."""
        mean = self.rate * exposure
        noise = np.asarray(self.variance_rate * exposure / mean**2)
        if self.law.normal:
            return mean * np.maximum(1 + special.ndtri(p) * np.sqrt(noise), 0)
        if self.law.power == 2:
            return mean * noise * special.gammaincinv(1 / noise, p)

        def gap(log_ratio: Array, noise: Array) -> Array:
            return self.law.cdf(np.exp(log_ratio), 1.0, noise) - p

        width = np.sqrt(np.log1p(noise))
        guess = width * special.ndtri(p) - width**2 / 2
        found = elementwise.bracket_root(
            gap, guess - width / 4, guess + width / 4, args=(noise,), maxiter=7
        )
        root = elementwise.find_root(gap, found.bracket, args=(noise,), tolerances={"fatol": 1e-13})
        return mean * np.where(found.success, np.exp(root.x), 0)

    def cell(self, exposure: float, looks: int) -> float:
        """A lattice spacing that adds under 0.01% to the variance of degradation over so many looks."""
        return float(np.sqrt(self.variance_rate * exposure) / max(300, 30 * np.sqrt(looks)))


class Walk:
    """The distribution of total degradation among the tests still running, on a moving lattice."""

    def __init__(self, wear: Wear, cell: float) -> None:
        self.wear, self.cell = wear, cell
        self.exposure, self.first, self.mass = 0.0, 0.0, np.ones(1)

    def advance(self, exposure: float) -> None:
        """Go on to a later look."""
        wear, gained = self.wear, exposure - self.exposure
        mean, spread = wear.rate * gained, np.sqrt(wear.variance_rate * gained)
        low = mean - _TAIL * spread if wear.law.normal else max(mean - _TAIL * spread, 0)
        reach = _TAIL * spread * _REACHES
        far = wear.cdf(mean + reach, gained) > 1 - _NEGLIGIBLE
        far[-1] = True
        size = min(int((mean + reach[far.argmax()] - low) / self.cell) + 2, _LONGEST)
        places = self.cell * np.arange(size)
        edges, knots = low + places[:-1] + self.cell / 2, int(_KNOTS * places[-1] / spread)
        if mean > 3 * spread and knots < size:  # a smooth bell, whose areas may be costly
            coarse = np.linspace(edges[0], edges[-1], knots)
            below = interpolate.CubicSpline(coarse, wear.cdf(coarse, gained))(edges)
        else:
            below = wear.cdf(edges, gained)
        step = np.diff(below, prepend=0, append=1)
        # Rounding to the lattice moves a skewed increment's mean, so the lattice moves it back.
        self.first += mean - step @ places if size < _LONGEST else low
        length = self.mass.size + size - 1
        padded = fft.next_fast_len(length, real=True)
        both = fft.irfft(fft.rfft(self.mass, padded) * fft.rfft(step, padded), padded)
        self.exposure, self.mass = exposure, np.maximum(both[:length], 0)

    @property
    def _edges(self) -> Array:
        return self.first + self.cell * (np.arange(self.mass.size + 1) - 0.5)

    def limit(self, chance: float, upper: bool = False) -> float:
        """The degradation with this `chance` below it, or above it."""
        way = -1 if upper else 1
        if chance < 100 * _NEGLIGIBLE:
            return -way * np.inf
        tail = np.append(0, np.cumsum(self.mass[::way]))
        return float(np.interp(chance, tail, self._edges[::way]))

    def stop(self, lower: float, upper: float) -> tuple[float, float]:
        """Take out the tests at or below `lower` and above `upper`, and give the chance of each."""
        starts = self._edges[:-1]
        under, within = (np.clip((x - starts) / self.cell, 0, 1) for x in (lower, upper))
        chances = float(self.mass @ under), float(self.mass @ (1 - within))
        mass = self.mass * (within - under)
        kept = np.flatnonzero(mass > _NEGLIGIBLE * 1e-4)
        first, last = (kept[0], kept[-1]) if kept.size else (0, 0)
        self.first, self.mass = self.first + first * self.cell, mass[first : last + 1]
        return chances


def exits(wear: Wear, exposures: Array, lower: Array, upper: Array) -> Array:
    """The chances of passing (first row) and of failing (second row) at each look."""
    if exposures.size == 1:
        passed = wear.cdf(lower, exposures)
        return np.array([passed, 1 - passed])
    walk, chances = Walk(wear, wear.cell(exposures[-1], exposures.size)), []
    for exposure, low, high in zip(exposures, lower, upper, strict=True):
        walk.advance(exposure)
        chances.append(walk.stop(low, high))
    return np.array(chances).T


def spend(
    bad: Wear, good: Wear, exposures: Array, budgets: Array, cell: float
) -> tuple[Array, Array]:
    """Limits by which `bad` has passed, and `good` failed, with the chances in `budgets`' two rows.

    The lower limits are set as if no test ever failed early, so they hold even if one is overruled.
    A limit too near 0 for the lattice is dropped, and its chance is carried to the next look.
    """
    lower, upper = np.full(exposures.size, -np.inf), np.full(exposures.size, np.inf)
    bad_walk, good_walk, passed, failed = Walk(bad, cell), Walk(good, cell), 0.0, 0.0
    for look, exposure in enumerate(reported(exposures, "Limits of inspections")):
        bad_walk.advance(exposure)
        if (limit := bad_walk.limit(budgets[0, look] - passed)) > _NEAR_ZERO * cell:
            lower[look] = limit
        passed += bad_walk.stop(lower[look], np.inf)[0]
        good_walk.advance(exposure)
        limit = max(good_walk.limit(budgets[1, look] - failed, upper=True), lower[look])
        if limit > _NEAR_ZERO * cell:
            upper[look] = limit
        failed += good_walk.stop(lower[look], upper[look])[1]
    return lower, upper
