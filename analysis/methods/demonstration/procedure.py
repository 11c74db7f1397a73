"""What every demonstration procedure offers: its risks, and a decision from readings."""

from abc import ABC, abstractmethod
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
from analysis.methods.demonstration.requirement import (
    Requirement,
    Unknown,
    clock,
    product,
    rescaled,
)
from analysis.numerics.arrays import Array, Numbers, Seed
from analysis.reports.display import Display, Displayed
from analysis.reports.numbers import counted
from analysis.reports.wording import symbol

Outcome = Literal["pass", "fail", "continue", "inconclusive"]
MOST_INSPECTIONS, MOST_REPLICATES = 2000, 10_000_000
#: The default points of an operating characteristic, as multiples of the failures allowed.
_FAILURE_MULTIPLES = np.array([5, 3, 2, 1.5, 1, 0.75, 0.25, 0.1])
_LAST_LOOK = 0.99  # of the test's duration, from which a reading may be its last
_SAME_RATE = 1e-3  # a stress is the test's if its rate is within this share of the test's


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
    stress: float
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
        paths = self._paths(readings, falling, fails_at)
        decision, vetting = self._by_limits(paths), Vetting(self._checks, readings, paths)
        looks_remain = paths["time"].max() < _LAST_LOOK * self.limits.times[-1]
        if decision.outcome == "pass" and looks_remain and vetting.too_soon_to_move:
            reason = (
                "No unit has moved yet. That can happen so early, but nothing tells it from a dead "
                "gauge, so check the gauge and carry on to the next inspection."
            )
            return Decision("continue", reason, _relabelled(decision.table, "continue"))
        conflicts = vetting.conflicts
        if decision.outcome == "pass" and fails_at is not None:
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

    @cached_property
    def _checks(self) -> Checks:
        borderline = self.product(self.requirement.reliability)
        return Checks(self.model, borderline, self.requirement, self.stress)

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
            reliability = np.unique(np.round([*around[around > 0], self.requirement.good], 14))
        levels = np.ravel(within("A reliability", reliability, 0, 1))
        factors = np.ravel(within("acceleration", acceleration, 0))
        if not (levels.size and factors.size) or len({levels.size, factors.size} - {1}) > 1:
            raise InputError("Give one reliability, one acceleration, or as many of each.")
        levels, factors = np.broadcast_arrays(levels, factors)
        products, (times, lower, upper, pooled, groups) = self.product(levels), self.limits
        rows = []
        for index, factor in enumerate(factors):
            wear = Wear.of(rescaled(products.select(index), factor), self.stress)
            chances = exits(wear, pooled * clock(self.model, times), lower, upper)
            passed = min(chances[0].sum(), 1.0) ** groups
            rows.append((levels[index], factor, passed, chances.sum(axis=0) @ times))
        return pd.DataFrame(
            rows, columns=["reliability", "acceleration", "acceptance", "mean_time"]
        )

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
        times, _, _, pooled, groups = self.limits
        count = _replicates(replicates)
        truth = self.product(number("reliability", reliability))
        truth = rescaled(rescaled(truth, number("acceleration", acceleration, 0)), pooled, pooled)
        gaps = np.diff(times, prepend=0)
        stresses, counts = np.full(times.size, self.stress), np.full(times.size, groups)
        passed, taken = [], []
        for block in draw_blocks(
            truth, Intervals(stresses, times - gaps, gaps, counts), count, seed
        ):
            paths = block.values.reshape(-1, times.size, groups).cumsum(axis=1)
            look, passes = _stops(self.limits, paths)
            passed.append(passes)
            taken.append(times[look].mean(axis=1))
        shares, spans = pd.Series(np.concatenate(passed)), pd.Series(np.concatenate(taken))
        return Simulated(*map(float, (shares.mean(), shares.sem(), spans.mean(), spans.sem())))

    def held_up(self, reliability: float, replicates: int, seed: Seed) -> float:
        """The share of simulated tests that meet the limits but that the checks do not let pass.

        The product is honest: it follows the model, and has this reliability.
        """
        times, _, _, pooled, groups = self.limits
        count, truth = _replicates(replicates), self.product(number("reliability", reliability))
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
                seen = self._checks.observed(wear[passes].swapaxes(1, 2), times, read)
                held += np.any(list(self._checks.objections(seen).values()), axis=0).sum()
        return float(held / count)

    def to_frame(self) -> pd.DataFrame:
        """The schedule: at each inspection, the limits on the mean degradation of the units pooled."""
        times, lower, upper, pooled, _ = self.limits
        limits = {"pass at or below": lower / pooled, "fail above": upper / pooled}
        return pd.DataFrame({"time": times} | limits).replace([np.inf, -np.inf], np.nan)

    def _paths(
        self, readings: Readings, falling: bool | None, fails_at: float | None
    ) -> pd.DataFrame:
        """The paths that `Vetting` describes, if the readings are of this test."""
        if not isinstance(readings, Readings):
            raise InputError(
                f"decide takes Readings, not {type(readings).__name__}. Make them from a file or a "
                f"DataFrame with analysis.read, and give it the start if there is no time 0."
            )
        readings._refuse_terms()
        if fails_at is not None:
            fails_at = number("fails_at", fails_at)
            falling = bool(fails_at < np.mean(readings._starts)) if falling is None else falling
        steps, falling = readings.steps, readings.falling if falling is None else falling
        if falling != readings.falling:
            steps = steps.assign(wear=0.0 - steps["wear"])
        if readings.n_units > self.units:
            raise InputError(
                f"The readings are of {readings.n_units} units, but the test is for {self.units}. "
                f"Set up the test with the number of units that it really has."
            )
        if "stress" in readings.frame and self.model.slope is not None:
            ratio = self.model.rate(steps["stress"].to_numpy()) / self.model.rate(self.stress)
            readings.refuse(
                steps,
                np.abs(ratio - 1) > _SAME_RATE,
                f"is not at the test's stress of {self.stress:g}, and the limits hold at that one "
                f"stress only. Check the stress's unit, or set up the test at the stress used",
            )
        if readings.start == "first":
            readings.refuse(
                steps,
                steps["wear"].isna(),
                "is the unit's first, but the limits are on degradation since time 0. Add each "
                "unit's reading at time 0, or give the value then as the start, in place of 'first'",
            )
        readings.refuse(
            steps, steps["wear"].isna(), "has no increment that can be computed. Fill in its value"
        )
        paths = steps[["unit", "start", "time"]].merge(readings.frame[["unit", "time", "value"]])
        wear = steps.groupby("unit", sort=False)["wear"].cumsum()
        past = wear >= self.requirement.threshold
        if fails_at is not None:
            beyond = paths["value"] - fails_at
            past = beyond <= 0 if falling else beyond >= 0
        return paths.assign(step=steps["wear"], wear=wear, past=past)

    def _setting(self) -> str:
        units, scale = counted(self.units, "unit"), self.model.stress_scale
        if self.model.slope is None:
            return units
        if scale is None or scale.unit is None:
            return f"{units} at stress {self.stress:.5g}"
        return f"{units} at {self.stress:.5g} {symbol(scale.unit)}"

    def _display(self) -> Display:
        return Display(self.summary())
