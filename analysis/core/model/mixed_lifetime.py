"""Lifetime where units differ in rate or start, where paths bend, or where they have no noise."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from analysis.core.model.lifetime import Lifetime
from analysis.core.model.paths import bend, unbend
from analysis.errors import InputError, within
from analysis.numerics import normal_grids, roots
from analysis.numerics.arrays import TINY, Array, Batch, Numbers

_SLIGHT = 0.1  # process noise this narrow beside the units' scatter counts as normal
_LEAST_WIDTH = 1e-7  # of the lives of identical units with no noise, on the log scale
_FASTEST = 5  # in standard deviations, of the units whose own noise is allowed for
_FOR_EVER = 1e250  # an exposure
_BLOCK = 200_000  # values of the distribution function at a time


@dataclass(frozen=True)
class MixedLifetime(Lifetime):
    """`Lifetime`, averaged over each unit's own rate and start.

    A unit whose rate is μ eᵘ follows the mean path M, and on that clock it is a plain process with
    rate 1 and variance (μ eᵘ)^(q − 1) / λ. `rate_power` is q. Measurement error plays no part.
    """

    _: KW_ONLY
    rate_power: Batch
    curvature: Batch | None = None
    rate_sd: Batch = 0.0
    start_sd: Batch = 0.0

    @cached_property
    def _batch(self) -> dict[str, Array]:
        """The fields that are arrays, at one shape."""
        names = [n for n in self.__dataclass_fields__ if np.ndim(getattr(self, n))]
        return dict(zip(names, np.broadcast_arrays(*(vars(self)[n] for n in names)), strict=True))

    @property
    def _members(self) -> Array:
        """A number for each member of the batch."""
        shape = np.shape(next(iter(self._batch.values()), 0))
        return np.arange(np.prod(shape, dtype=int)).reshape(shape)

    @cached_property
    @np.errstate(all="ignore")
    def _widths(self) -> Array:
        """About how far the rate, the start and the process each scatter log z at failure."""
        z, c = unbend(self.threshold, self.curvature), self.curvature
        slope = z if c is None else np.where(z < np.inf, z * (1 + c * self.threshold), 0)
        slope = np.maximum(slope, self.threshold / 1000)  # of M in log z
        noise = np.sqrt(self.variance_rate / self.rate * self.threshold)
        widths = self.rate_sd, self.start_sd / slope, noise / slope, self._members
        return np.array(np.broadcast_arrays(*widths))[:3]

    @cached_property
    def _grids(self) -> Array:
        """For each member: the sizes of its grids of rates and of starts.

        Slight noise acts as more scatter in the start. Then the wider of the rate and the start is
        averaged in closed form, and its grid has the size 0. Otherwise the wider gets a fine grid,
        which leaves a smooth function of the other.
        """
        rate, start, process = self._widths.reshape(3, -1)
        slight, level = process <= _SLIGHT * np.maximum(rate, start), np.hypot(start, process)
        by_rate = normal_grids.size(rate, process + np.where(start > rate, start, 0))
        by_start = normal_grids.size(start, process + np.where(start > rate, 0, rate))
        rate_first = level <= (rate := np.maximum(rate, _LEAST_WIDTH))
        closed_rate = 0 * slight, normal_grids.size(level, rate)
        closed_start = normal_grids.size(self._widths[0].ravel(), level), 0 * slight
        closed = np.where(rate_first, closed_rate, closed_start)
        return np.where(slight, closed, (by_rate, by_start)).T

    def _average(self, z: Array, by_rate: int, by_start: int) -> Array:
        """The share failed at each z, where the batch has one axis and its members share grids."""
        (rates, rate_weights), (starts, start_weights) = map(normal_grids.of, (by_rate, by_start))
        speed, starts = np.exp(self.rate_sd * rates[:, None]), starts[:, None]
        mean = bend(z * speed, self.curvature)
        if not by_start:
            needed, scatter = self._needed(speed)
            return rate_weights @ special.ndtr((mean - needed) / scatter)
        if not by_rate:  # the noise that counts is that of the unit that is just fast enough
            just, reach = np.ones(1), np.exp(_FASTEST * self.rate_sd)
            for _ in range(3 if np.any(self.variance_rate) else 1):
                needed, scatter = self._needed(np.clip(just, 1 / reach, reach))
                just = unbend(np.maximum(needed + scatter * starts, TINY), self.curvature) / z
            return start_weights @ special.ndtr(
                -np.log(just) / np.maximum(self.rate_sd, _LEAST_WIDTH)
            )
        to_go = self.threshold + self.start_sd * starts[..., None]
        noise = self._own_noise(speed)
        unit = Lifetime(self.power, 1.0, noise, 1.0, to_go, self.approximate, self.law)
        return start_weights @ (rate_weights @ np.where(to_go > 0, unit.cdf(mean), 1.0))

    def _own_noise(self, speed: Batch) -> Batch:
        return self.variance_rate / self.rate * speed ** (self.rate_power - 1)

    def _needed(self, speed: Batch) -> tuple[Batch, Batch]:
        """The mean and the scatter of M at failure. A path with jumps overshoots the threshold."""
        noise, jumps = self._own_noise(speed), self.approximate | np.not_equal(self.power, 0)
        return self.threshold + jumps * noise / 2, np.sqrt(
            self.start_sd**2 + noise * self.threshold
        )

    @np.errstate(all="ignore")
    def _failed(self, z: Batch, members: Array | None = None) -> Array:
        """The share failed where a typical unit of each of the `members` has had the exposure `z`."""
        z = np.clip(np.nan_to_num(z), TINY, _FOR_EVER)
        z, members = np.broadcast_arrays(z, self._members if members is None else members)
        grids, shares = self._grids[members.ravel()], np.empty(z.size)
        for by_rate, by_start in set(map(tuple, self._grids.tolist())):
            rows = np.flatnonzero((grids[:, 0] == by_rate) & (grids[:, 1] == by_start))
            block = 1 + _BLOCK // (max(by_rate, 1) * max(by_start, 1))
            for part in (rows[at : at + block] for at in range(0, rows.size, block)):
                picked: dict[str, Any] = {
                    n: v.flat[members.flat[part]] for n, v in self._batch.items()
                }
                shares[part] = replace(self, **picked)._average(z.flat[part], by_rate, by_start)
        return shares.reshape(z.shape)

    @cached_property
    def never_failing(self) -> Batch:
        """The share of units whose paths level off short of the threshold."""
        if self.curvature is None:
            return 0.0
        return np.where(self.curvature < 0, np.maximum(1 - self._failed(_FOR_EVER), 0), 0.0)[()]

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
        at_once = self._failed(0.0) if np.any(self.start_sd) else 0.0
        shares, members = np.broadcast_arrays(shares, self._members)
        ever = shares < 1 - self.never_failing
        z, inside = np.where(ever, 0.0, np.inf), (shares > at_once) & ever

        def gap(log_z: Array, share: Array, member: Array) -> Array:
            failed = self._failed(np.exp(log_z), member.astype(int)).clip(TINY, 1 - 1e-16)
            return special.ndtri(failed) - special.ndtri(share)

        if inside.any():
            width = np.clip(np.linalg.norm(self._widths, axis=0), _LEAST_WIDTH, 1)
            middle = np.log(np.minimum(unbend(self.threshold, self.curvature), 10 * self.threshold))
            guess, width = np.broadcast_arrays(middle + width * special.ndtri(shares), width)
            known = shares[inside], members[inside]
            z[inside] = np.exp(roots.solve(gap, guess[inside], width[inside], known, close=1e-9))
        return (z / self.rate) ** (1 / self.time_power)

    def mean(self) -> Array:
        """The mean time to failure. It is infinite if over one unit in 50 million never fails."""
        scores, weights = normal_grids.of(normal_grids.HERMITE)
        shares = special.ndtr(scores).reshape(-1, *[1] * self._members.ndim)
        return np.tensordot(weights, self.quantile(shares), 1)[()]
