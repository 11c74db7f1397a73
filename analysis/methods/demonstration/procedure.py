"""What every demonstration procedure offers: its real risks, and a decision from readings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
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

MOST_INSPECTIONS = 2000
#: The default points of an operating characteristic, as multiples of the failures allowed.
_FAILURE_MULTIPLES = np.array([5, 3, 2, 1.5, 1, 0.75, 0.25, 0.1])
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
    """Whether to "pass", "fail" or "continue", the `reason`, and the working as a `table`."""

    outcome: Literal["pass", "fail", "continue"]
    reason: str
    table: pd.DataFrame

    def _display(self) -> Display:
        return Display(f"{self.outcome.capitalize()}. {self.reason}")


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
    def decide(self, readings: Readings, *, falling: bool | None = None) -> Decision:
        """The decision on the readings so far."""

    @abstractmethod
    def summary(self) -> str:
        """The test and its real risks, in words."""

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
        """The real chance of passing a product that has just the required reliability."""
        return self.acceptance(self.requirement.reliability)

    @cached_property
    def producer_risk(self) -> float:
        """The real chance of failing the good product, if the acceleration is as assumed."""
        return 1 - self.acceptance(self.requirement.good)

    def simulate(
        self, reliability: float, replicates: int, seed: Seed, acceleration: float = 1.0
    ) -> Simulated:
        """One point of the operating characteristic again, by running the test on simulated paths."""
        times, lower, upper, pooled, groups = self.limits
        count = whole("replicates", replicates, least=2)
        truth = self.product(number("reliability", reliability))
        truth = rescaled(rescaled(truth, number("acceleration", acceleration, 0)), pooled, pooled)
        gaps = np.diff(times, prepend=0)
        stresses, counts = np.full(times.size, self.stress), np.full(times.size, groups)
        passed, taken = [], []
        for block in draw_blocks(
            truth, Intervals(stresses, times - gaps, gaps, counts), count, seed
        ):
            paths = block.values.reshape(-1, times.size, groups).cumsum(axis=1)
            under = paths <= lower[:, None]
            look = (under | (paths > upper[:, None])).argmax(axis=1)
            passed.append(np.take_along_axis(under, look[:, None], axis=1).all(axis=(1, 2)))
            taken.append(times[look].mean(axis=1))
        shares, spans = pd.Series(np.concatenate(passed)), pd.Series(np.concatenate(taken))
        return Simulated(*map(float, (shares.mean(), shares.sem(), spans.mean(), spans.sem())))

    def to_frame(self) -> pd.DataFrame:
        """The schedule: at each inspection, the limits on the mean degradation of the units pooled."""
        times, lower, upper, pooled, _ = self.limits
        limits = {"pass at or below": lower / pooled, "fail above": upper / pooled}
        return pd.DataFrame({"time": times} | limits).replace([np.inf, -np.inf], np.nan)

    def _paths(self, readings: Readings, falling: bool | None) -> pd.DataFrame:
        """`unit`, `time` and `wear` so far, from readings that this test could have given."""
        steps = readings.steps
        if falling is not None and falling != readings.falling:
            steps = steps.assign(wear=-steps["wear"])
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
        if not self.model.law.normal:
            readings.refuse(
                steps,
                steps["wear"] < 0,
                f"moves against the direction of degradation, which the {self.model.process} "
                f"process cannot do. Use the wiener process, or correct the reading",
            )
        readings.refuse(
            steps, steps["wear"].isna(), "has no increment that can be computed. Fill in its value"
        )
        wear = steps.groupby("unit", sort=False)["wear"].cumsum()
        return steps[["unit", "time"]].assign(wear=wear)

    def _setting(self) -> str:
        units, scale = counted(self.units, "unit"), self.model.stress_scale
        if self.model.slope is None:
            return units
        if scale is None or scale.unit is None:
            return f"{units} at stress {self.stress:.5g}"
        return f"{units} at {self.stress:.5g} {symbol(scale.unit)}"

    def _display(self) -> Display:
        return Display(self.summary())
