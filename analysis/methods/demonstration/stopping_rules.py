"""The three stopping rules of Zhang et al. (2017), as a procedure whose risks can be computed."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from analysis.errors import choice, number, whole
from analysis.methods.demonstration.hardening import Hardening
from analysis.methods.demonstration.procedure import Decision, Limits, Outcome, Procedure
from analysis.methods.demonstration.requirement import UNKNOWNS, Unknown
from analysis.methods.demonstration.stresses import check_stress
from analysis.numerics.arrays import Array, Numbers
from analysis.reports.wording import listing

Variant = Literal["per unit", "undecided fails", "pooled", "no early stop", "one look"]
#: Ways to read what the paper leaves open. The first follows its Table 3, and is the default.
VARIANTS: dict[Variant, str] = {
    "per unit": "Each unit has its own estimate. One still undecided at the end passes if unfailed",
    "undecided fails": "The same, but a unit still undecided at the end fails",
    "pooled": "One estimate from the mean degradation, as in equation 26. Undecided at the end fails",
    "no early stop": "Every unit runs to the end, and must not have failed",
    "one look": "Every unit must meet rule 1 at the planned average time",
}


@dataclass(frozen=True, repr=False)
class PaperTest(Procedure):
    """Section IV-C for n `units` at a `stress`, with δ_c as `extra_risk`.

    `duration` is the planned average time on test. A unit that reaches the threshold fails. The
    summary and every decision state the consumer's risk that the model gives.
    """

    problem: Hardening
    units: int
    stress: float
    extra_risk: float
    duration: float
    variant: Variant = "per unit"
    unknown: Unknown = "scale"

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", self.problem.model)
        object.__setattr__(self, "requirement", self.problem.requirement)
        object.__setattr__(self, "units", whole("units", self.units))
        object.__setattr__(self, "stress", check_stress(self.model, self.stress))
        number("extra_risk", self.extra_risk, 0, self.requirement.consumer_risk * (1 + 1e-12))
        number("duration", self.duration, 0)
        choice("variant", self.variant, VARIANTS)
        choice("unknown", self.unknown, UNKNOWNS)

    @classmethod
    def cheapest(cls, problem: Hardening) -> "PaperTest":
        """The test of a problem's optimum, with its units rounded up."""
        best = problem.optimum
        units = math.ceil(round(float(best.units), 9))
        return cls(problem, units, float(best.stress), float(best.extra_risk), float(best.duration))

    @property
    def levels(self) -> tuple[float, float]:
        """δ_c / n and ρ / n, the error bounds at which rules 1 and 2 stop a unit."""
        return self.extra_risk / self.units, self.requirement.producer_risk / self.units

    @property
    def critical_betas(self) -> tuple[float, float]:
        """Rule 1 passes an estimate of β from the first up; rule 2 fails one up to the second."""
        problem, (passing, failing) = self.problem, self.levels
        return (
            float(problem.beta(passing) + problem.allowance),
            float(problem.beta(1 - failing) - problem.allowance),
        )

    def follow(self, times: Numbers, wear: Numbers) -> pd.DataFrame:
        """Table 3: the estimate of β, both error bounds and the rule met at each reading."""
        problem, (passing, failing) = self.problem, self.levels
        times, wear = np.asarray(times, float), np.asarray(wear, float)
        shape = problem.shape(times, self.stress)
        with np.errstate(divide="ignore"):
            beta = shape / wear
        type_2 = 1 - problem.reliability(beta - problem.allowance)  # eq. 26
        type_1 = problem.reliability(beta + problem.allowance)  # eq. 27
        columns = {"time": times, "wear": wear, "shape": shape, "beta": beta}
        rule = np.select([type_2 <= passing, type_1 <= failing], [1, 2], 3)
        return pd.DataFrame(columns | {"type II": type_2, "type I": type_1, "rule": rule})

    def _wear_limits(self, times: Array, last: Array) -> tuple[Array, Array]:
        """The rules as limits on one unit's degradation, or on the mean. They meet where `last`."""
        threshold = np.inf if self.variant == "pooled" else self.requirement.threshold
        shape, (passing, failing) = self.problem.shape(times, self.stress), self.critical_betas
        upper = np.minimum(shape / failing if failing > 0 else np.inf + shape, threshold)
        lower = np.minimum(shape / passing, upper)
        if self.variant == "no early stop":
            lower = upper = np.full(np.shape(times), threshold)
        if self.variant == "per unit":
            return np.where(last, upper, lower), upper
        return lower, np.where(last, lower, upper)

    @cached_property
    def limits(self) -> Limits:
        """The rules as limits on degradation, at each inspection."""
        interval, end = self.problem.interval, float(self.problem.horizon(self.stress))
        times = np.append(interval * np.arange(1, math.ceil(round(end / interval, 9))), end)
        if self.variant in ("no early stop", "one look"):
            times = np.array([self.duration if self.variant == "one look" else end])
        lower, upper = self._wear_limits(times, times == times[-1])
        pooled = self.units if self.variant == "pooled" else 1
        return Limits(times, pooled * lower, pooled * upper, pooled, self.units // pooled)

    def _by_limits(self, paths: pd.DataFrame) -> Decision:
        """Apply the rules to every reading so far. The table has a row for each unit's outcome."""
        times = self.limits.times
        if self.variant == "pooled":
            means = paths.groupby("time")["wear"].agg(["mean", "size"]).reset_index()
            paths = means[means["size"] == self.units].assign(unit="all", wear=means["mean"])
        last = paths["time"].to_numpy() >= times[-1] * (1 - 1e-4)
        lower, upper = self._wear_limits(paths["time"].to_numpy(), last)
        wear, heeded = paths["wear"].to_numpy(), last | (times.size > 1)
        stops = [heeded & (wear <= lower), heeded & (wear > upper)]
        paths = paths[["unit", "time", "wear"]].assign(
            decision=np.select(stops, ["pass", "fail"], "continue")
        )
        stopped = paths["decision"] != "continue"
        before = stopped.groupby(paths["unit"], sort=False).cumsum() - stopped
        table = paths[before == 0].drop_duplicates("unit", keep="last").reset_index(drop=True)
        passed, failed = (int((table["decision"] == word).sum()) for word in ("pass", "fail"))
        pooled, done = self.limits.pooled, passed == self.limits.groups
        outcome: Outcome = "continue"
        if failed:
            outcome = "fail"
        elif done:
            outcome = "pass"
        return Decision(
            outcome,
            f"Of {self.units} units, {passed * pooled} passed and {failed * pooled} failed by the "
            f"paper's rules. {self._risk()}",
            table,
        )

    def _risk(self) -> str:
        caveat = ""
        if ignored := self.problem._ignored:
            caveat = f"The procedure ignores that the model has {listing(ignored)}. "
        return caveat + (
            f"If the model is as assumed, the consumer's risk at reliability "
            f"{self.requirement.reliability:.9g} is {self.consumer_risk:.3f}, against a stated "
            f"{self.requirement.consumer_risk:g}."
        )

    def summary(self) -> str:
        """The test and its risks, in words."""
        return (
            f"The paper's procedure: {self._setting()}, read every {self.problem.interval:g}, "
            f"with a planned average time of "
            f"{self.duration:.5g}. {self._risk()} The producer's risk at "
            f"{self.requirement.good:.9g} is {self.producer_risk:.3f}."
        )
