"""What every demonstration procedure offers: its risks, and a decision from readings."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.core.inference.simulation import draw_blocks
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, number, whole, within
from analysis.methods.demonstration.boundaries import Wear, exits
from analysis.methods.demonstration.conflicts import Conflict, Vetting
from analysis.methods.demonstration.consistency import Checks
from analysis.methods.demonstration.readings import one_at_a_time, paths_of
from analysis.methods.demonstration.requirement import (
    Requirement,
    Unknown,
    clock,
    product,
    rescaled,
)
from analysis.methods.demonstration.stresses import Setting
from analysis.numerics.arrays import Array, Numbers, Seed
from analysis.numerics.progress import reported
from analysis.reports.display import Display, Displayed
from analysis.reports.numbers import counted
from analysis.reports.wording import symbol

Outcome = Literal["pass", "fail", "continue", "inconclusive"]
MOST_INSPECTIONS, MOST_REPLICATES = 2000, 10_000_000
#: The default points of an operating characteristic, as multiples of the failures allowed.
_FAILURE_MULTIPLES = np.array([5, 3, 2, 1.5, 1, 0.75, 0.25, 0.1])
_LAST_LOOK = 0.99  # of the test's duration, from which a reading may be its last


class Limits(NamedTuple):
    """A stopping rule for the total degradation of `pooled` units. All `groups` totals must pass.

    A total passes at the first of `times` when it is at or below `lower`, and fails when it is
    above `upper`. The last limits are equal.
    """

    times: Array
    lower: Array
    upper: Array
    pooled: int
    groups: int


class Simulated(NamedTuple):
    """The share of simulated tests that passed and the mean time on test, with standard errors."""

    acceptance: float
    acceptance_se: float
    mean_time: float
    mean_time_se: float


@dataclass(frozen=True, eq=False, repr=False)
class Decision(Displayed):
    """The `outcome`, the `reason`, the working as a `table`, and the readings' `conflicts`.

    The outcome is "pass", "fail", "continue" or, if the limits are met by readings that conflict
    with what the test assumed, "inconclusive". Only "pass" shows the requirement.
    """

    outcome: Outcome
    reason: str
    table: pd.DataFrame
    conflicts: tuple[Conflict, ...] = ()

    def _display(self) -> Display:
        return Display(f"{self.outcome.capitalize()}. {self.reason}")


def tabled(
    times: Numbers, wear: Numbers, lower: Numbers, upper: Numbers, outcomes: Numbers
) -> pd.DataFrame:
    """The working of a decision on the mean degradation, with a row for each inspection."""
    numbers = {"time": times, "mean wear": wear, "pass at or below": lower, "fail above": upper}
    table = pd.DataFrame(numbers, dtype=float).replace([np.inf, -np.inf], np.nan)
    return table.assign(decision=np.asarray(outcomes, dtype=str))


def _stops(limits: Limits, totals: Array) -> tuple[Array, Array]:
    """For totals by test, look and group: the look at which each stops, and whether all pass."""
    under = totals <= limits.lower[:, None]
    look = (under | (totals > limits.upper[:, None])).argmax(axis=1)
    return look, np.take_along_axis(under, look[:, None], axis=1)[:, 0].sum(axis=1) == limits.groups


def _replicates(replicates: int) -> int:
    if (count := whole("replicates", replicates, least=2)) > MOST_REPLICATES:
        raise InputError(
            f"replicates must be at most {MOST_REPLICATES:,}, not {count:,}. That many already "
            f"give a chance to within 0.0003, and `acceptance` computes it with no simulation."
        )
    return count


def _relabelled(table: pd.DataFrame, outcome: Outcome) -> pd.DataFrame:
    return table.assign(decision=table["decision"].replace("pass", outcome))


def _vetted(decision: Decision, vetting: Vetting, conflicts: tuple[Conflict, ...]) -> Decision:
    """The decision of the limits, overruled or qualified by the checks on the readings."""
    outcome, reason = decision.outcome, decision.reason
    if outcome == "fail":  # early failures are just what a bad product has
        conflicts = tuple(conflict for conflict in conflicts if conflict.kind != "failures")
    found = " ".join(conflict.text for conflict in conflicts)
    if not conflicts:
        if outcome == "pass":
            reason = " ".join([reason, *vetting.remarks()])
    elif conflicts[0].kind == "refuted":
        outcome, reason = "fail", found
    elif outcome == "pass":
        outcome = "inconclusive"
        reason = f"The limits are met, but the readings conflict with what they assume. {found}"
    else:
        reason += f" The readings also conflict with what the test assumed. {found}"
    table = _relabelled(decision.table, outcome) if decision.outcome == "pass" else decision.table
    return Decision(outcome, reason, table, conflicts)


class Procedure(Displayed, ABC):
    """A demonstration test at one stress. `unknown` is how a good product differs from a bad one."""

    model: Model
    requirement: Requirement
    units: int
    stress: Setting
    unknown: Unknown

    @property
    @abstractmethod
    def limits(self) -> Limits:
        """The stopping rule."""

    @abstractmethod
    def _by_limits(self, paths: pd.DataFrame) -> Decision:
        """The decision of the stopping rule alone."""

    @abstractmethod
    def summary(self) -> str:
        """The test and its risks, in words."""

    def decide(
        self, readings: Readings, *, falling: bool | None = None, fails_at: float | None = None
    ) -> Decision:
        """Pass, fail, continue or inconclusive, on the readings so far.

        The first limit that is crossed decides, but a pass stands only if all the readings agree
        with what the test assumed. Failures that refute the requirement fail it at any time.

        Parameters
        ----------
        falling : whether values fall with degradation. By default it is the way to `fails_at`, or
            else the way that they move on the whole, which a pass then says that it assumed.
        fails_at : the reading at which a unit has failed, for units whose starts differ. By default
            a unit has failed once it is the requirement's threshold away from its own start.
        """
        readings = one_at_a_time(readings, self.model.start)
        paths = paths_of(self, readings, falling, fails_at)
        if self._needs_starts:
            at_zero = readings.frame.dropna(subset="value").query("time == 0")["unit"]
            readings.refuse(
                firsts := paths.drop_duplicates("unit"),
                ~firsts["unit"].isin(at_zero).to_numpy(),
                "is the unit's first, but this test's limits need each unit's own start. Add its "
                "reading at time 0",
            )
        checks = self._checks(paths["time"].max())
        paths["past"] = paths["beyond"] >= checks.clearly_past
        decision, vetting = self._by_limits(paths), Vetting(checks, readings, paths)
        looks_remain = paths["time"].max() < _LAST_LOOK * self.limits.times[-1]
        if decision.outcome == "pass" and looks_remain and vetting.too_soon_to_move:
            reason = (
                "No unit has moved yet. That can happen so early, but nothing tells it from a dead "
                "gauge, so check the gauge and carry on to the next inspection."
            )
            return Decision("continue", reason, _relabelled(decision.table, "continue"))
        conflicts = vetting.conflicts
        if decision.outcome == "pass" and fails_at is not None and not self._counts_starts:
            conflicts += self._lack_of_room(vetting, fails_at)
        decision = _vetted(decision, vetting, conflicts)
        if decision.outcome == "pass" and falling is None and fails_at is None:
            way = "fall" if readings.falling else "rise"
            return replace(
                decision, reason=f"{decision.reason} Degradation is taken to be a {way}."
            )
        return decision

    def _lack_of_room(self, vetting: Vetting, fails_at: float) -> tuple[Conflict, ...]:
        """A conflict, if the limits are met only by taking units to start further from failure."""
        if not 0 < (share := vetting.head_start(fails_at)) < 1:
            return ()
        stretched = vetting.paths.assign(wear=vetting.paths["wear"] / (1 - share))
        return () if self._by_limits(stretched).outcome == "pass" else (vetting.near_start(share),)

    @property
    def _counts_starts(self) -> bool:
        """Whether the limits allow for where each unit starts."""
        return False

    @property
    def _needs_starts(self) -> bool:
        """Whether the risk could rise if the usual start stood in for a unit's own."""
        return False

    def _checks(self, until: float) -> Checks:
        """The checks on readings that go up to this time."""
        borderline = self.product(self.requirement.reliability)
        return Checks(self.model, borderline, self.requirement, self._first_stress)

    @property
    def _first_stress(self) -> float:
        return float(np.ravel(self.stress)[0])

    def product(self, reliability: Numbers) -> Model:
        """The model of a product whose true reliability at the required life is as given."""
        return product(self.model, self.requirement, reliability, self.unknown)

    def operating_characteristic(
        self, reliability: Numbers | None = None, acceleration: Numbers = 1.0
    ) -> pd.DataFrame:
        """The chance of a pass (`acceptance`) and the `mean_time` on test, by true reliability.

        `acceleration` is the true degradation rate on test over the assumed one, with life in use
        unchanged. Lists of both are taken pair by pair.
        """
        if reliability is None:
            allowed = 1 - self.requirement.reliability
            around = 1 - allowed * _FAILURE_MULTIPLES
            points = np.unique(np.round([*around[around > 0], self.requirement.good], 14))
            reliability = self._possible(points)
        levels = np.ravel(within("A reliability", reliability, 0, 1))
        factors = np.ravel(within("acceleration", acceleration, 0))
        if not (levels.size and factors.size) or len({levels.size, factors.size} - {1}) > 1:
            raise InputError("Give one reliability, one acceleration, or as many of each.")
        levels, factors = np.broadcast_arrays(levels, factors)
        rows = np.column_stack([levels, factors, self._chances(levels, factors)])
        return pd.DataFrame(
            rows, columns=["reliability", "acceleration", "acceptance", "mean_time"]
        )

    def _possible(self, reliabilities: Array) -> Array:
        """Those that some product has. Scatter in the start can rule out the highest, for one."""
        if not self.model.terms:
            return reliabilities
        found = []
        for each in reliabilities:
            with suppress(InputError):
                self.product(each)
                found.append(each)
        return np.array(found)

    def _chances(self, reliabilities: Array, accelerations: Array) -> list[tuple[float, float]]:
        """For each pair of these, the chance of a pass and the mean time on test."""
        products, (times, lower, upper, pooled, groups) = self.product(reliabilities), self.limits
        rows = []
        for index, factor in enumerate(reported(accelerations, "Chances of a pass")):
            wear = Wear.of(rescaled(products.select(index), factor), self._first_stress)
            chances = exits(wear, pooled * clock(self.model, times), lower, upper)
            rows.append((min(chances[0].sum(), 1.0) ** groups, chances.sum(axis=0) @ times))
        return rows

    def acceptance(self, reliability: float, acceleration: float = 1.0) -> float:
        """The chance that a product of this true reliability passes."""
        point = number("reliability", reliability), number("acceleration", acceleration)
        return float(self.operating_characteristic(*point)["acceptance"].iloc[0])

    @cached_property
    def consumer_risk(self) -> float:
        """By the model, the chance of passing a product that has just the required reliability."""
        return self.acceptance(self.requirement.reliability)

    @cached_property
    def producer_risk(self) -> float:
        """The chance of failing the good product, if the acceleration is as assumed."""
        return 1 - self.acceptance(self.requirement.good)

    def simulate(
        self, reliability: float, replicates: int, seed: Seed, acceleration: float = 1.0
    ) -> Simulated:
        """One point of the operating characteristic again, by running the test on simulated paths."""
        point = number("reliability", reliability), number("acceleration", acceleration, 0)
        blocks = zip(*self._runs(*point, _replicates(replicates), seed), strict=True)
        shares, spans = (pd.Series(np.concatenate(each)) for each in blocks)
        return Simulated(*map(float, (shares.mean(), shares.sem(), spans.mean(), spans.sem())))

    def _runs(
        self, reliability: float, acceleration: float, count: int, seed: Seed
    ) -> Iterator[tuple[Array, Array]]:
        """Blocks of simulated tests: whether each passed, and how long it took."""
        times, _, _, pooled, groups = self.limits
        truth = rescaled(rescaled(self.product(reliability), acceleration), pooled, pooled)
        gaps = np.diff(times, prepend=0)
        stresses, counts = np.full(times.size, self.stress), np.full(times.size, groups)
        intervals = Intervals(stresses, times - gaps, gaps, counts)
        for block in draw_blocks(truth, intervals, count, seed):
            paths = block.values.reshape(-1, times.size, groups).cumsum(axis=1)
            look, passes = _stops(self.limits, paths)
            yield passes, times[look].mean(axis=1)

    def held_up(self, reliability: float, replicates: int, seed: Seed) -> float:
        """The share of simulated tests that meet the limits but that the checks do not let pass.

        The product is honest: it follows the model, and has this reliability.
        """
        return self._held_up(number("reliability", reliability), _replicates(replicates), seed)

    def _held_up(self, reliability: float, count: int, seed: Seed) -> float:
        times, _, _, pooled, groups = self.limits
        truth, checks = self.product(reliability), self._checks(times[-1])
        gaps, size = np.diff(times, prepend=0), times.size
        intervals = Intervals(
            np.full(size, self.stress), times - gaps, gaps, np.full(size, self.units)
        )
        held = 0
        for block in draw_blocks(truth, intervals, count, seed):
            wear = block.values.reshape(-1, size, self.units)
            totals = wear.reshape(-1, size, groups, pooled).sum(axis=3).cumsum(axis=1)
            totals[:, :-1][totals[:, :-1] == 0] = np.nan  # with no movement yet, a test carries on
            look, passes = _stops(self.limits, totals)
            if passes.any():
                read = np.arange(size) <= np.repeat(look[passes], pooled, axis=1)[..., None]
                seen = checks.observed(wear[passes].swapaxes(1, 2), times, read)
                held += np.any(list(checks.objections(seen).values()), axis=0).sum()
        return float(held / count)

    def to_frame(self) -> pd.DataFrame:
        """The schedule: at each inspection, the limits on the mean degradation of the units pooled."""
        times, lower, upper, pooled, _ = self.limits
        limits = {"pass at or below": lower / pooled, "fail above": upper / pooled}
        return pd.DataFrame({"time": times} | limits).replace([np.inf, -np.inf], np.nan)

    def _setting(self) -> str:
        units, scales = (
            counted(self.units, "unit"),
            (self.model.stress_scale, *self.model.other_scales),
        )
        if self.model.slope is None:
            return units
        stresses = [
            f"{value:.5g} {symbol(scale.unit)}" if scale and scale.unit else f"stress {value:.5g}"
            for value, scale in zip(np.ravel(self.stress), scales, strict=True)
        ]
        return f"{units} at {' with '.join(stresses)}"

    def _display(self) -> Display:
        return Display(self.summary())
