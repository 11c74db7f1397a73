"""The units that reached the threshold on test, set against the fitted distribution of life.

Units are under different stresses, so their times do not compare. What does compare is the share
of such units that the model expects to have failed by each time. Taken at a unit's true failure
time, that share is uniform between 0 and 1, and the readings on either side bracket it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array

SMALLEST_ODDS_RATIO = 1.5  # of a surplus that matters, however many units reveal it


class Surplus(NamedTuple):
    """More units than `expected` failed early, or lasted long. `units` numbers them, worst first."""

    p: float = 1.0
    expected: float = 0.0
    units: Array = np.zeros(0, dtype=int)


def _greatest_surplus(units: Array, expected: Array, trials: Array | int) -> Surplus:
    """The least likely of the counts 1, 2, 3, …, if each were binomial with that expected value.

    A sum of unequal chances varies less than a binomial count, so the p-value errs high.
    """
    count = np.arange(1, units.size + 1)
    p = special.bdtrc(count - 1, trials, np.minimum(expected / trials, 1))
    matters = count * (trials - expected) > SMALLEST_ODDS_RATIO * expected * (trials - count)
    if not matters.any():
        return Surplus()
    worst = np.where(matters, p, np.inf).argmin()
    return Surplus(float(p[worst]), float(expected[worst]), units[: worst + 1])


@dataclass(frozen=True, eq=False)
class Crossings:
    """`readings` has a row for each one: its `unit`, `time`, whether it is `past` the threshold,
    and the `mean` and `variance` of degradation until then.

    `units` has a row for each unit: whether it `failed`, and the `time`, `mean` and `variance` of
    its first reading past the threshold or else its last. The `mean_before` and `variance_before`
    are those of its last reading while it still worked.
    """

    model: Model
    degradation: float
    readings: pd.DataFrame
    units: pd.DataFrame

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, model: Model, readings: Readings, threshold: float) -> "Crossings":
        """What became of each unit, under its own history of stress."""
        intervals, which = readings.grouped(model)
        moments = model.moments(intervals)
        variance = np.exp(moments.log_dispersion) * moments.mean**model.power
        return cls.from_moments(model, readings, threshold, moments.mean[which], variance[which])

    @classmethod
    def from_moments(
        cls, model: Model, readings: Readings, threshold: float, mean: Array, variance: Array
    ) -> "Crossings":
        """The same, given the mean and the variance of each of the readings' steps."""
        steps, each = readings.steps, pd.DataFrame({"mean": mean, "variance": variance})
        if readings.start == "first":  # the threshold is measured from the first readings
            each[readings._steps.first & np.isnan(readings._steps.wear)] = 0.0
        value, end = readings.frame["value"].to_numpy(), readings.reading_at(threshold)
        value = value[readings._steps.row]
        table = each.groupby(np.cumsum(readings._steps.first)).cumsum()
        table = table.assign(unit=steps["unit"], time=steps["time"])
        table = table.assign(past=value <= end if readings.falling else value >= end)
        table = table[~np.isnan(value)].reset_index(drop=True)
        return cls(model, readings.wear_to(threshold), table, cls._by_unit(table))

    @staticmethod
    def _by_unit(table: pd.DataFrame) -> pd.DataFrame:
        row, number = np.arange(len(table)), pd.factorize(table["unit"])[0]
        first = np.flatnonzero(np.diff(number, prepend=-1))
        last = np.append(first[1:], len(table)) - 1
        end = np.minimum(np.minimum.reduceat(np.where(table["past"], row, np.inf), first), last)
        units = table.iloc[end.astype(int)].rename(columns={"past": "failed"})
        working = units.index - units["failed"].to_numpy()
        before = table[["mean", "variance"]].to_numpy()[working]
        before[working < first] = 0
        units = units.assign(mean_before=before[:, 0], variance_before=before[:, 1])
        return units.reset_index(drop=True)

    @np.errstate(all="ignore")
    def share_failed(self, mean: pd.Series, variance: pd.Series, seen: bool = False) -> Array:
        """The share that has failed where degradation has this mean and variance.

        A Wiener path can cross and come back. If only those `seen` count, it is the share that is
        past the threshold at that moment. After a step in stress the sum of the increments need
        not have their distribution, which then stands in for it with the same two moments.
        """
        pairs, where = np.unique(mean.to_numpy() + 1j * variance.to_numpy(), return_inverse=True)
        law, shares, moved = self.model.law, np.zeros(pairs.size), pairs.real > 0
        life = Lifetime(
            self.model.power,
            rate=pairs.real[moved],
            variance_rate=pairs.imag[moved],
            time_power=1.0,
            threshold=self.degradation,
            approximate=seen and law.normal,
            law=law if isinstance(law, ScipyLaw) else None,
        )
        if moved.any():
            shares[moved] = life.cdf(1.0)
        return shares[where]

    def early(self) -> Surplus:
        """The strongest sign that units failed sooner than the model allows."""
        failed = self.units["failed"].to_numpy()
        if not failed.any():
            return Surplus()
        share = self.share_failed(self.units["mean"], self.units["variance"])
        soonest = np.flatnonzero(failed)[share[failed].argsort(kind="stable")]
        cut = share[soonest]
        # A unit adds its chance of failing before the cut, or before its test ended if that is less.
        ends = np.sort(share[~failed])
        ended = np.searchsorted(ends, cut)
        expected = np.append(0, ends.cumsum())[ended] + (failed.size - ended) * cut
        return _greatest_surplus(soonest, expected, failed.size)

    def late(self) -> Surplus:
        """The strongest sign that units lasted longer than the model allows."""
        units = self.units
        share = self.share_failed(units["mean_before"], units["variance_before"], seen=True)
        longest = np.argsort(-share, kind="stable")
        # Those that left the test unfailed before the cut could not have been seen to outlast it.
        failed = units["failed"].to_numpy()
        trials = share.size - np.searchsorted(np.sort(share[~failed]), share[longest])
        return _greatest_surplus(longest, trials * (1 - share[longest]), trials)
