"""A demonstration test that holds its consumer's risk, by judging the units' degradation."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.variance_power import ordered_powers
from analysis.core.model.process import Model
from analysis.errors import InputError, choice, not_negative, number, whole
from analysis.methods.demonstration.boundaries import Wear, spend
from analysis.methods.demonstration.consistency import Checks
from analysis.methods.demonstration.general.judging import GeneralTest
from analysis.methods.demonstration.general.products import (
    SOURCES,
    ScatterFrom,
    products_of,
    units_differ,
    with_scatter,
)
from analysis.methods.demonstration.general.rule import Rule
from analysis.methods.demonstration.procedure import (
    MOST_INSPECTIONS,
    Decision,
    Limits,
    Procedure,
    tabled,
)
from analysis.methods.demonstration.requirement import (
    UNKNOWNS,
    Costs,
    Requirement,
    Unknown,
    clock,
    product,
    rescaled,
)
from analysis.methods.demonstration.stresses import Setting, check_stress, harshness, speed
from analysis.numerics.arrays import Array, Numbers, Seed

MOST_UNITS = 1_000_000
JUST_PAST = (
    1.001  # times the threshold: a limit beyond it by more than the error of its computation
)
_EARLIEST = 0.01  # of an interval: how long before it is due a reading may be taken


def check_model(model: Model) -> None:
    """Refuse anything but one model."""
    if not isinstance(model, Model):
        raise InputError(
            f"A demonstration takes a Model, not {type(model).__name__}. For a fit, give fit.model."
        )
    if model.shape:
        raise InputError("A demonstration takes a single model. Pick one with model.select(i).")


def rivals(
    model: Model, requirement: Requirement, margin: float, unknown: Unknown
) -> tuple[Model, Model]:
    """The two products on test: the borderline one, slowed by the `margin`, and the good one.

    No worse product, and no smaller error in the acceleration, can be likelier to pass than the
    first. Models for which that cannot be shown are refused.
    """
    check_model(model)
    choice("unknown", unknown, UNKNOWNS)
    least, most = ordered_powers(model)
    moves_rate = not_negative("margin", margin, below=1) > 0 or unknown == "rate"
    if moves_rate and not least <= model.rate_power <= most:
        raise InputError(
            f"With a variance power of {model.rate_power:g}, a faster {model.process} process need "
            f"not degrade more, so no limit is sure to hold the risk. Use a variance power from "
            f"{least} to {most:g}, or take the scale as the unknown with no margin."
        )
    both = product(model, requirement, [requirement.reliability, requirement.good], unknown)
    return rescaled(both.select(0), 1 - margin), both.select(1)


@dataclass(frozen=True, repr=False)
class Demonstration(Procedure):
    """A test that passes a product if the degradation of its units is low enough.

    The limit is set so that a product with just the required reliability seldom meets it.
    `demonstration_plan` chooses the size; the model is taken as known but for `unknown`.

    Parameters
    ----------
    units, duration, stress : what is run. The default stress is that in use. For a model with
        several stresses, give a tuple.
    inspections : evenly spaced, the last at `duration`. With more than one, the test can stop early;
        but only to fail, if the scatter is from the units or the model has further terms.
    margin : the consumer's risk holds if degradation on test is slower than assumed by this share.
    unknown : how a bad product differs from a good one. "scale" multiplies every increment, as the
        β of Zhang et al. (2017) does; "rate" multiplies the rate μ and keeps the precision.
    costs : if given, the test reports its `cost`.
    scatter_from : "model" judges the mean degradation, and trusts the model's scatter. "units" judges
        a tolerance bound, mean + k × sd of the units' log degradation, and holds its risk however
        much they differ. That is the default if the model has a random rate or start.

    >>> from analysis import AtDegradation
    >>> ring = Model("gamma", intercept=-5, precision=3.5, time_power=0.6, variance_power=1)
    >>> required = Requirement(0.98, life=8760, threshold=AtDegradation(3))
    >>> test = Demonstration(ring, required, 9, duration=4380)
    >>> round(test.consumer_risk, 6), round(test.producer_risk, 2)
    (0.1, 0.79)
    """

    model: Model
    requirement: Requirement
    units: int
    _: KW_ONLY
    duration: float
    stress: Setting = None  # type: ignore[assignment]  # None becomes the stress in use
    inspections: int = 1
    margin: float = 0.0
    unknown: Unknown = "scale"
    costs: Costs | None = None
    scatter_from: ScatterFrom | None = None

    def __post_init__(self) -> None:
        check_model(self.model)
        if not isinstance(self.requirement, Requirement):
            raise InputError("A demonstration takes a Model, a Requirement and a number of units.")
        choice("unknown", self.unknown, UNKNOWNS)
        object.__setattr__(self, "units", whole("units", self.units))
        object.__setattr__(self, "duration", number("duration", self.duration, 0))
        object.__setattr__(self, "stress", check_stress(self.model, self.stress))
        object.__setattr__(self, "inspections", whole("inspections", self.inspections))
        number("inspections", self.inspections, 0, MOST_INSPECTIONS + 1)
        if self.units > MOST_UNITS:
            raise InputError(f"A test can have at most {MOST_UNITS:,} units, not {self.units:,}.")
        if self.scatter_from is None:
            own = units_differ(self.model) and self.units > 1
            object.__setattr__(self, "scatter_from", "units" if own else "model")
        if choice("scatter_from", self.scatter_from, SOURCES) == "units" and self.units == 1:
            raise InputError("One unit shows no scatter. Test more, or take it from the model.")
        if self._general and self._general.rule.runs_away:
            raise InputError(
                "By the end of this test, paths would have run away far beyond the threshold. "
                "Shorten it, or lower its stress."
            )
        if not self.limits.lower[-1] > 0:
            raise InputError(
                f"This test is too small to hold a consumer's risk of "
                f"{self.requirement.consumer_risk:g}: a borderline product too often shows little "
                f"or no degradation. Add units, time or stress."
            )

    @cached_property
    def _general(self) -> GeneralTest | None:
        """What judges the test, unless that is the total degradation of a plain process."""
        if self.scatter_from == "model" and not self.model.terms:
            return None
        assert self.scatter_from is not None
        products = products_of(self.model, self.requirement, self.unknown, self.scatter_from)
        margin = not_negative("margin", self.margin, below=1)
        rule = Rule(products, speed(self.model, self.stress), self.duration, margin)
        return GeneralTest(rule, self.units, self._times)

    @cached_property
    def _rivals(self) -> tuple[Wear, Wear]:
        bad, good = rivals(self.model, self.requirement, self.margin, self.unknown)
        return Wear.of(bad, self._first_stress), Wear.of(good, self._first_stress)

    @property
    def plan(self) -> Plan:
        """The test as a `Plan`, which `simulate` turns into readings."""
        stresses: list = [self.stress]
        return Plan(stresses, [self.units], self.inspections, self.duration / self.inspections)

    @property
    def _times(self) -> Array:
        return self.duration * np.arange(1, self.inspections + 1) / self.inspections

    def _limits_at(self, looks: Array, exposures: Array) -> tuple[Array, Array]:
        """The limits on total degradation at those of the inspections that were made."""
        (bad, good), requirement = self._rivals, self.requirement
        if self.inspections == 1:
            limit = bad.quantile(requirement.consumer_risk, exposures)
            return limit, limit
        planned = self.units * clock(self.model, self._times)
        # Each risk is spent as the square of the share of the exposure: little at first.
        risks = np.array([requirement.consumer_risk, requirement.producer_risk])
        budgets = np.outer(risks, (planned[looks] / planned[-1]) ** 2)
        lower, upper = spend(bad, good, exposures, budgets, bad.cell(planned[-1], planned.size))
        return lower, np.where(looks == self.inspections - 1, lower, upper)

    @cached_property
    def limits(self) -> Limits:
        """The limits on the total degradation, if every unit is read on time.

        With the scatter from the units, they are on the tolerance bound, times the number of units.
        """
        if general := self._general:
            lower, upper = (self.units * general.rule.score.degradation(x) for x in general.limits)
            lower[:-1] = -np.inf
            return Limits(self._times, lower, upper, pooled=self.units, groups=1)
        exposures = self.units * clock(self.model, self._times)
        lower, upper = self._limits_at(np.arange(self.inspections), exposures)
        return Limits(self._times, lower, upper, pooled=self.units, groups=1)

    @cached_property
    def consumer_risk(self) -> float:
        """The most chance of passing a product that is no better than required, within the margin."""
        if self._general:
            return self._general.rule.consumer_risk(self.units)
        return self.acceptance(self.requirement.reliability, 1 - self.margin)

    @cached_property
    def producer_risk(self) -> float:
        """The chance of failing the good product, if the acceleration is as assumed."""
        return self._general.producer_risk if self._general else super().producer_risk

    def product(self, reliability: Numbers) -> Model:
        """The model of a product whose true reliability at the required life is as given."""
        model = with_scatter(self.model, self.requirement.threshold)
        return product(model, self.requirement, reliability, self.unknown)

    def _chances(self, reliabilities: Array, accelerations: Array) -> list[tuple[float, float]]:
        if not (general := self._general):
            return super()._chances(reliabilities, accelerations)
        products = {each: general.rule.products.having(each) for each in set(reliabilities)}
        pairs = zip(reliabilities, accelerations, strict=True)
        return [general.chances(products[each], factor) for each, factor in pairs]

    def _runs(
        self, reliability: float, acceleration: float, count: int, seed: Seed
    ) -> Iterator[tuple[Array, Array]]:
        if not (general := self._general):
            return super()._runs(reliability, acceleration, count, seed)
        blocks = general.simulated(
            general.rule.products.having(reliability), acceleration, count, seed
        )
        return ((passed, self._times[look]) for _, look, passed in blocks)

    def _held_up(self, reliability: float, count: int, seed: Seed) -> float:
        if not (general := self._general):
            return super()._held_up(reliability, count, seed)
        return general.held_up(general.rule.products.having(reliability), count, seed)

    def _checks(self, until: float) -> Checks:
        return self._general.checks(until) if self._general else super()._checks(until)

    @property
    def _needs_starts(self) -> bool:
        if not (self._general and self.model.start_sd):
            return False
        return self.scatter_from == "model" or bool(self._general.rule.score.start_weight > 1.01)

    @property
    def _counts_starts(self) -> bool:
        return bool(self._general and self._general.rule.score.start_weight)

    @property
    def cost(self) -> float | None:
        """The cost if the test runs to its end."""
        if self.costs is None:
            return None
        level = harshness(self.model, self.stress)
        return float(self.costs.total(self.units, self.duration, self.inspections, level))

    def _by_limits(self, paths: pd.DataFrame) -> Decision:
        """An inspection uses each unit's first reading once it is due, and the limits are worked
        out again for the real times. One that lacks a unit is skipped."""
        units = paths["unit"]
        if units.nunique() < self.units:
            raise InputError(
                f"The readings are of {units.nunique()} units, but the test needs all "
                f"{self.units}. Add the others: leaving out the most degraded units would bias "
                f"the decision."
            )
        due = self._times - _EARLIEST * self._times[0]
        paths = paths.assign(look=np.searchsorted(due, paths["time"], side="right") - 1)
        paths = paths[paths["look"] >= 0].drop_duplicates(["unit", "look"])
        latest = paths["look"].max() if len(paths) else -1
        whole_looks = paths[paths.groupby("look")["unit"].transform("size") == self.units]
        found = (self._general.decide if self._general else self._by_totals)(whole_looks)
        if found.outcome != "continue":
            return found
        if latest < 0 or (whole_looks["look"] == latest).any():
            reason = f"The next inspection is at time {self._times[latest + 1]:g}."
        else:
            absent = units[~units.isin(paths.loc[paths["look"] == latest, "unit"])].iloc[0]
            reason = (
                f"Unit {absent} has no reading for the inspection at time {self._times[latest]:g}."
            )
        return Decision("continue", reason, found.table)

    def _by_totals(self, paths: pd.DataFrame) -> Decision:
        looks = (
            paths.assign(exposure=clock(self.model, paths["time"]))
            .groupby("look")
            .agg({"time": "max", "wear": "sum", "exposure": "sum"})
        )
        lower, upper = self._limits_at(looks.index.to_numpy(), looks["exposure"].to_numpy())
        wear = looks["wear"].to_numpy()
        outcomes = np.select([wear <= lower, wear > upper], ["pass", "fail"], "continue")
        # No movement says more of the gauge than of the product, so any later inspection decides.
        outcomes[:-1][wear[:-1] == 0] = "continue"
        n = self.units
        table = tabled(looks["time"].to_numpy(), wear / n, lower / n, upper / n, outcomes)
        if not (stops := np.flatnonzero(outcomes != "continue")).size:
            return Decision("continue", "", table)
        row = table.iloc[stops[0]]
        passed = row["decision"] == "pass"
        side, limit = ("within", "pass at or below") if passed else ("above", "fail above")
        reason = (
            f"At time {row['time']:g} the mean degradation is {row['mean wear']:.4g}, "
            f"{side} the limit of {row[limit]:.4g}."
        )
        return Decision(row["decision"], reason, table.iloc[: stops[0] + 1])

    def summary(self) -> str:
        """The test and its risks, in words."""
        requirement, limit = self.requirement, self.limits.lower[-1] / self.units
        text = f"Test {self._setting()} until time {self.duration:g}. "
        if self.inspections > 1:
            stop = "to fail if a limit is crossed" if self._general else "if a limit is crossed"
            text += f"Read them every {self._times[0]:g}, and stop {stop}. "
        if self._general:
            text += f"{self._general.instruction('degradation', 'the usual start')} "
        else:
            text += f"Pass if the mean degradation at the end is at most {limit:.4g}. "
        text += (
            f"Consumer's risk {self.consumer_risk:.3f} at reliability {requirement.reliability:.9g}"
        )
        if self.margin:
            text += f", with degradation on test up to {100 * self.margin:.3g}% slower than assumed"
        else:
            text += ", if the acceleration is just as assumed"
        text += f"; producer's risk {self.producer_risk:.3f} at {requirement.good:.9g}."
        if (cost := self.cost) is not None:
            digits = ",.0f" if cost >= 1000 else ".4g"
            bound = "at most " if self.inspections > 1 else ""
            text += f" Cost {bound}{cost:{digits}}."
        if self.scatter_from == "model" and units_differ(self.model):
            text += " The risks hold only if the units differ no more than the model says."
        if limit > JUST_PAST * requirement.threshold:
            text += " Units will degrade past the threshold, so the model must hold there too."
        return text
