"""Whether readings could have come from the kind of product that a demonstration assumes.

The limits judge only the mean degradation. These checks judge the rest, for a batch of tests at
once, so that the same code vets real readings and measures how often it holds up honest ones.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.model.process import Model
from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.gauge_step import step_at_most
from analysis.methods.demonstration.requirement import Requirement, clock
from analysis.numerics.arrays import Array, Batch

#: The p-value below which each check objects. Only a product with nearly as many failures as the
#: requirement allows comes near the first, and such a product seldom meets the limits.
LEVELS = {
    "refuted": 0.05,
    "failures": 0.002,
    "stuck": 0.002,
    "too_little": 0.007,
    "outlier": 0.001,
    "unit_outlier": 0.001,
    "unit_scatter": 0.004,
    "path_shape": 0.001,
    "path_scatter": 0.001,
}
BELIEVED, DOUBTED = 10, 20  # times slower than expected
LEAST_EXCESS = 1.25  # a smaller ratio of variances is let by, however many readings reveal it
BEND = 0.1  # so is this relative error in the mean degradation between two inspections
_LATE = 1.01  # a reading this far past the required life still counts as within it
_RATE_ERRORS = 2  # standard errors allowed for, where the variance follows an estimated rate
_REFINEMENTS = 4  # of that allowance, which itself depends on the rate
_LOOKS = 5  # a test that stops at its first low total has about so many tries at one
_UNSEEN_STEP = 0.01  # of the threshold: a gauge's step that a change of units may have hidden
_COINCIDENCE = 1e-4  # the chance of matching paths, under which they look copied
_LEAST_RATE = 1e-6  # of the borderline product's, to keep ratios finite


class Observed(NamedTuple):
    """The readings of a batch of tests. The axes are the test, the unit and the unit's readings.

    `wear` and `exposure` are increments, and are 0 where a unit was not read. `failed_at` is when
    each unit was first seen past the threshold, or infinity. `resolution` is the gauge's step.
    """

    wear: Array
    exposure: Array
    failed_at: Array
    resolution: float = 0.0


class Deviances(NamedTuple):
    """How far each part of a test lies from the common rate, as nearly a chi-squared variable."""

    size: Array
    freedom: Array

    def too_scattered(self, level: float) -> Array:
        """Whether their sum is too large. One degree of freedom went on the rate."""
        total, freedom = self.size.sum(axis=1), self.freedom.sum(axis=1) - 1
        rare = special.chdtrc(np.maximum(freedom, 1), total) < level
        return (
            (np.count_nonzero(self.freedom, axis=1) > 1) & rare & (total > LEAST_EXCESS * freedom)
        )

    def has_outlier(self, level: float) -> Array:
        """Whether the largest is too large, for the number of parts."""
        worst = self.size.argmax(axis=1)[:, None]
        size, freedom = (np.take_along_axis(each, worst, axis=1)[:, 0] for each in self)
        parts = np.count_nonzero(self.freedom, axis=1)
        return (parts > 1) & (parts * special.chdtrc(np.maximum(freedom, 1), size) < level)


@dataclass(frozen=True, eq=False)
class Checks:
    """The checks of a test at `stress`, planned with `model`, whose `borderline` product is given."""

    model: Model
    borderline: Model
    requirement: Requirement
    stress: float

    @cached_property
    def _anchors(self) -> tuple[Wear, Wear]:
        return Wear.of(self.borderline, self.stress), Wear.of(self.model, self.stress)

    @cached_property
    def expected(self) -> Wear:
        """The planning values' product on test, or the borderline one if that is slower."""
        return min(self._anchors, key=lambda wear: float(wear.rate))

    @cached_property
    def life_on_test(self) -> float:
        """The time on test that ages a unit as much as the required life does in use."""
        speed = self.model.rate(self.stress) / self.model.rate()
        return float(self.requirement.life / speed ** (1 / (self.model.time_power or 1)))

    @property
    def gauge_variance(self) -> float:
        """What the errors of two readings add to the variance of the change between them."""
        return 0.0

    @property
    def clearly_past(self) -> float:
        """How far beyond the threshold a reading must be to show a failure."""
        return 0.0

    def exposures(self, seen: Observed) -> Array:
        """Those to which the expected increments are in proportion."""
        return seen.exposure

    def variance_among_units(self, rate: Batch, exposure: Batch) -> Array:
        """The most variance of the units' degradation, for an honest product with this rate."""
        return self.variance_rate(rate) * exposure

    @property
    def _slowing_power(self) -> float:
        """The least power of the rate that a better product's variance may follow.

        It is 2 if every increment shrinks, 1 if time slows, and the variance power if μ falls.
        """
        return float(np.clip(self.model.rate_power, 0, 1))

    def variance_rate(self, rate: Batch) -> Array:
        """The most variance, for each unit of exposure, of an honest product with this rate."""
        bad = self._anchors[0]
        faster = bad.variance_rate * (rate / bad.rate) ** max(2, self.model.rate_power)
        slower = (w.variance_rate * (rate / w.rate) ** self._slowing_power for w in self._anchors)
        return np.maximum(np.maximum(*slower), np.where(rate > bad.rate, faster, 0))

    def failure_share(self, time: Batch) -> Array:
        """The share of a borderline product that has failed by a time on test."""
        return self.borderline.lifetime(self.requirement.threshold, self.stress).cdf(time)

    def refutation(self, failed_at: Array) -> tuple[Array, Array]:
        """The failures within the required life, and the binomial chance of so many if it is met."""
        count = (failed_at <= _LATE * self.life_on_test).sum(axis=-1)
        # Some variance powers scatter units more on test than in use, so that more of them fail.
        share = max(1 - self.requirement.reliability, float(self.failure_share(self.life_on_test)))
        return count, special.bdtrc(count - 1, failed_at.shape[-1], share)

    def failure_chances(self, failed_at: Array) -> Array:
        """For the first failure, the second and so on: a borderline product's chance of one so soon."""
        times, which = np.unique(np.sort(failed_at, axis=-1), return_inverse=True)
        shares = np.where(times < np.inf, self.failure_share(times), 1.0)[which]
        units = failed_at.shape[-1]
        return special.bdtrc(np.arange(units), units, shares.reshape(failed_at.shape))

    def _rate(self, seen: Observed) -> tuple[Array, Array]:
        """Each test's rate, and the most variance that goes with it, as columns."""
        bad, exposure = self._anchors[0], seen.exposure.sum(axis=(1, 2))[:, None]
        rate = seen.wear.sum(axis=(1, 2))[:, None] / exposure
        positive = np.maximum(rate, _LEAST_RATE * bad.rate)
        if (
            not bad.law.normal
        ):  # a slower product is the more skewed, so take the lowest likely rate
            low = positive
            for _ in range(_REFINEMENTS):
                low = positive / (
                    1 + _RATE_ERRORS * np.sqrt(self.variance_rate(low) / exposure) / low
                )
            return positive, self.variance_rate(low) * (positive / low) ** bad.law.power
        error = np.sqrt(bad.variance_rate / exposure)
        highest = np.maximum(np.minimum(positive + _RATE_ERRORS * error, bad.rate), positive)
        return rate, self.variance_rate(highest)

    def _deviances(
        self,
        seen: Observed,
        wear: Array,
        exposure: Array,
        error: Batch,
        wider: Batch = 1.0,
        added: float = 0.0,
    ) -> Deviances:
        """Those of parts with this `wear` and `exposure`, each of which may be out by `error`.

        Their variance is `wider` times the process's, with some `added`.
        """
        law, (rate, variance_rate) = self.expected.law, self._rate(seen)
        read = exposure > 0
        exposure = np.where(read, exposure, 1)
        mean = rate * exposure
        # Half of the error is forgiven. What two roundings can leave over counts as variance.
        wear = np.clip(mean, wear - error / 2, wear + error / 2)
        variance, freedom = (
            wider * variance_rate * exposure + added + error**2 / 24,
            np.ones(mean.shape),
        )
        if law.normal:
            size = (wear - mean) ** 2 / variance
        else:
            shape = mean**2 / variance
            size = 2 * shape * law.half_deviance(np.maximum(wear / mean, _LEAST_RATE), 1.0)
            if law.corrected:  # the mean of a gamma variable's deviance, which rises from 1 to 2
                freedom = 2 * shape * (np.log(shape) - special.digamma(shape))
        return Deviances(np.where(read, size, 0), np.where(read, freedom, 0))

    def _chance_of_so_little(self, seen: Observed, variance_rate: Batch) -> Array:
        """For the slowest product that is believed: that of so low a total, or of units so still."""
        expected, units = self.expected, seen.wear.shape[1]
        totals, exposure = seen.wear.sum(axis=2), seen.exposure.sum(axis=(1, 2))
        variance_rate = variance_rate + self.gauge_variance * units / exposure
        slow = Wear(expected.law, expected.rate / BELIEVED, variance_rate)
        low = slow.cdf(totals.sum(axis=1) + units * seen.resolution / 2, exposure)
        reach = np.abs(totals).max(axis=1) + seen.resolution / 2
        return np.minimum(_LOOKS * low, slow.chance_within(reach, exposure / units) ** units)

    def _too_little(self, seen: Observed) -> Array:
        total = seen.wear.sum(axis=(1, 2)) + seen.wear.shape[1] * seen.resolution / 2
        found = total < self.expected.rate * seen.exposure.sum(axis=(1, 2)) / DOUBTED
        if found.any():
            slow = seen._replace(wear=seen.wear[found], exposure=seen.exposure[found])
            least = self.expected.variance_rate / BELIEVED**2
            most = self.variance_rate(self.expected.rate / BELIEVED)
            chances = [self._chance_of_so_little(slow, v) for v in np.geomspace(least, most, 3)]
            found[found] = np.max(chances, axis=0) < LEVELS["too_little"]
        return found

    def chance_of_no_movement(self, exposure: Array, step: float) -> float:
        """That a gauge with this `step` shows none in any unit of the expected product."""
        variance_rate = self.expected.variance_rate + self.gauge_variance / exposure
        read = Wear(self.expected.law, self.expected.rate, variance_rate)
        return float(np.prod(read.chance_within(step / 2, exposure)))

    def stuck_chances(self, seen: Observed) -> Array:
        """For each unit, at most the chance of a last run of equal readings as long as its own."""
        wear, exposure = seen.wear, seen.exposure
        still = (np.cumsum(wear[..., ::-1] != 0, axis=2)[..., ::-1] == 0) & (exposure > 0)
        if not still.any():
            return np.ones(wear.shape[:2])
        unseen = np.minimum(step_at_most(wear), _UNSEEN_STEP * self.requirement.threshold)
        step = np.maximum(seen.resolution, unseen)
        expected, (rate, most) = self.expected, (each[:, 0] for each in self._rate(seen))
        rate = np.maximum(rate, _LEAST_RATE * expected.rate)
        least = expected.variance_rate * (rate / expected.rate) ** 2
        test, chances = np.nonzero(still)[0], np.ones((2, *wear.shape))
        for chance, variance in zip(chances, (least, most), strict=True):
            read = variance[test] + self.gauge_variance / exposure[still]
            product = Wear(expected.law, rate[test], read)
            chance[still] = product.chance_within(step[test], exposure[still])
        return chances.prod(axis=3).max(axis=0)

    def _stuck(self, seen: Observed) -> Array:
        """Whether one unit has stood still for too long, or too many have for a while."""
        chances, units = np.sort(self.stuck_chances(seen), axis=1), seen.wear.shape[1]
        return special.bdtrc(np.arange(units), units, chances).min(axis=1) < LEVELS["stuck"]

    def copies(self, seen: Observed) -> Array:
        """For the units of one test, whether their changes match more closely than by chance."""
        threshold, expected = self.requirement.threshold, self.expected
        wear, exposure = np.round(seen.wear[0] / threshold, 9) * threshold, seen.exposure[0]
        least_gap = np.diff(np.unique(wear)).min(initial=_UNSEEN_STEP * threshold)
        step, rate = max(seen.resolution, least_gap), abs(wear.sum()) / exposure.sum()
        spread = np.sqrt(expected.variance_rate * exposure) * rate / expected.rate
        spread = np.hypot(spread, np.sqrt(self.gauge_variance))
        # A change near zero is no evidence, since a skewed process gives many of those.
        telling = (spread > step) & (np.abs(wear) > spread)
        match = np.divide(step, spread, out=np.ones(wear.shape), where=telling).prod(axis=1)
        _, group, sizes = np.unique(wear, axis=0, return_inverse=True, return_counts=True)
        others = sizes[group.ravel()] - 1
        return len(wear) * special.bdtrc(others - 1, len(wear) - 1, match) < _COINCIDENCE

    def _of_any_model(self, seen: Observed) -> dict[str, Array]:
        """The objections that do not ask how units scatter."""
        return {
            "refuted": self.refutation(seen.failed_at)[1] < LEVELS["refuted"],
            "failures": self.failure_chances(seen.failed_at).min(axis=1) < LEVELS["failures"],
            "no_movement": ~seen.wear.any(axis=(1, 2)),
            "reversal": (seen.wear < 0).any(axis=(1, 2)) & (not self.expected.law.normal),
            "stuck": self._stuck(seen),
            "too_little": self._too_little(seen),
        }

    def objections(self, seen: Observed) -> dict[str, Array]:
        """For each check, which of the tests it objects to."""
        wear, exposure, _, step = seen
        runs, by_time = len(wear), exposure.sum(axis=1)
        units = self._deviances(seen, wear.sum(axis=2), exposure.sum(axis=2), step)
        steps = self._deviances(seen, wear.reshape(runs, -1), exposure.reshape(runs, -1), step)
        error = step * wear.shape[1] + 2 * BEND * np.abs(self._rate(seen)[0]) * by_time
        times = self._deviances(seen, wear.sum(axis=1), by_time, error)
        repeated = (exposure[:, :, 1:] > 0).any(axis=(1, 2))
        return self._of_any_model(seen) | {
            "outlier": repeated & steps.has_outlier(LEVELS["outlier"]),
            "unit_outlier": units.has_outlier(LEVELS["unit_outlier"]),
            "unit_scatter": units.too_scattered(LEVELS["unit_scatter"]),
            "path_shape": times.too_scattered(LEVELS["path_shape"]),
            "path_scatter": repeated & steps.too_scattered(LEVELS["path_scatter"]),
        }

    def observed(self, wear: Array, times: Array, read: Array) -> Observed:
        """Simulated increments up to these `times`, of which only those `read` were seen."""
        wear = np.where(read, wear, 0)
        past = wear.cumsum(axis=2) >= self.requirement.threshold
        exposure = read * np.diff(clock(self.model, times), prepend=0)
        return Observed(wear, exposure, np.where(past, times, np.inf).min(axis=2))
