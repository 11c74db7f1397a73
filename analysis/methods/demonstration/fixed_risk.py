"""A demonstration test that holds its consumer's risk, by judging the units' total degradation."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.variance_power import ordered_powers
from analysis.core.model.process import Model
from analysis.errors import InputError, choice, not_negative, number, whole
from analysis.methods.demonstration.boundaries import Wear, spend
from analysis.methods.demonstration.procedure import MOST_INSPECTIONS, Decision, Limits, Procedure
from analysis.methods.demonstration.requirement import (
    UNKNOWNS,
    Costs,
    Requirement,
    Unknown,
    clock,
    product,
    rescaled,
    severity,
    stress_range,
)
from analysis.numerics.arrays import Array

_EARLIEST = 0.01  # of an interval: how long before it is due a reading may be taken


def check_model(model: Model) -> None:
    """Refuse anything but one model."""
    if not isinstance(model, Model):
        raise InputError(
            f"A demonstration takes a Model, not {type(model).__name__}. For a fit, give fit.model."
        )
    if model.shape:
        raise InputError("A demonstration takes a single model. Pick one with model.select(i).")
    model._refuse_terms("A demonstration")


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


def check_stress(model: Model, stress: float | None) -> float:
    """The stress of a test, if it lies between use and the highest allowed. None is use."""
    use, highest = stress_range(model)
    stress = use if stress is None else number("stress", stress)
    if model.slope is not None and not -1e-9 <= severity(model, stress) <= 1 + 1e-9:
        raise InputError(
            f"A stress of {stress:g} lies outside the model's range, from {use:g} in use to "
            f"{highest:g} at the highest. Test within it, or give the model a wider stress scale."
        )
    return stress


@dataclass(frozen=True, repr=False)
class Demonstration(Procedure):
    """A test that passes a product if the mean degradation of its units is low enough.

    The limit is a quantile of that mean's exact distribution for a product with just the required
    reliability. `demonstration_plan` chooses the size; the model is taken as known but for `unknown`.

    Parameters
    ----------
    units, duration, stress : what is run. The default stress is that in use.
    inspections : evenly spaced, the last at `duration`. With more than one, the test can stop early.
    margin : the consumer's risk holds if degradation on test is slower than assumed by this share.
    unknown : how a bad product differs from a good one. "scale" multiplies every increment, as the
        β of Zhang et al. (2017) does; "rate" multiplies the rate μ and keeps the precision.
    costs : if given, the test reports its `cost`.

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
    stress: float = None  # type: ignore[assignment]  # None becomes the stress in use
    inspections: int = 1
    margin: float = 0.0
    unknown: Unknown = "scale"
    costs: Costs | None = None

    def __post_init__(self) -> None:
        check_model(self.model)
        object.__setattr__(self, "units", whole("units", self.units))
        object.__setattr__(self, "duration", number("duration", self.duration, 0))
        object.__setattr__(self, "stress", check_stress(self.model, self.stress))
        object.__setattr__(self, "inspections", whole("inspections", self.inspections))
        number("inspections", self.inspections, 0, MOST_INSPECTIONS + 1)
        if not self.limits.lower[-1] > 0:
            raise InputError(
                f"This test is too small to hold a consumer's risk of "
                f"{self.requirement.consumer_risk:g}: a borderline product too often shows little "
                f"or no degradation. Add units, time or stress."
            )

    @cached_property
    def _rivals(self) -> tuple[Wear, Wear]:
        bad, good = rivals(self.model, self.requirement, self.margin, self.unknown)
        return Wear.of(bad, self.stress), Wear.of(good, self.stress)

    @property
    def plan(self) -> Plan:
        """The test as a `Plan`, which `simulate` turns into readings."""
        return Plan([self.stress], [self.units], self.inspections, self.duration / self.inspections)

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
        """The limits on the total degradation, if every unit is read on time."""
        exposures = self.units * clock(self.model, self._times)
        lower, upper = self._limits_at(np.arange(self.inspections), exposures)
        return Limits(self._times, lower, upper, pooled=self.units, groups=1)

    @cached_property
    def consumer_risk(self) -> float:
        """The most chance of passing a product that is no better than required, within the margin."""
        return self.acceptance(self.requirement.reliability, 1 - self.margin)

    @property
    def cost(self) -> float | None:
        """The cost if the test runs to its end."""
        if self.costs is None:
            return None
        level = 0 if self.model.slope is None else severity(self.model, self.stress)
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
        due = self._times - _EARLIEST * self.plan.interval
        paths = paths.assign(look=np.searchsorted(due, paths["time"], side="right") - 1)
        paths = paths[paths["look"] >= 0].drop_duplicates(["unit", "look"])
        looks = (
            paths.assign(exposure=clock(self.model, paths["time"]))
            .groupby("look")
            .agg({"unit": "size", "time": "max", "wear": "sum", "exposure": "sum"})
        )
        latest = looks.index.max() if len(looks) else -1
        looks = looks[looks["unit"] == self.units]
        lower, upper = self._limits_at(looks.index.to_numpy(), looks["exposure"].to_numpy())
        wear = looks["wear"].to_numpy()
        outcomes = np.select([wear <= lower, wear > upper], ["pass", "fail"], "continue")
        # No movement says more of the gauge than of the product, so any later inspection decides.
        outcomes[:-1][wear[:-1] == 0] = "continue"
        means = {"mean wear": wear, "pass at or below": lower, "fail above": upper}
        table = pd.DataFrame(means).replace([np.inf, -np.inf], np.nan) / self.units
        table.insert(0, "time", looks["time"].to_numpy())
        table["decision"] = outcomes
        if (stops := np.flatnonzero(outcomes != "continue")).size:
            row = table.iloc[stops[0]]
            passed = row["decision"] == "pass"
            side, limit = ("within", "pass at or below") if passed else ("above", "fail above")
            reason = (
                f"At time {row['time']:g} the mean degradation is {row['mean wear']:.4g}, "
                f"{side} the limit of {row[limit]:.4g}."
            )
            return Decision(row["decision"], reason, table.iloc[: stops[0] + 1])
        if latest < 0 or latest in looks.index:
            reason = f"The next inspection is at time {self._times[latest + 1]:g}."
        else:
            absent = units[~units.isin(paths.loc[paths["look"] == latest, "unit"])].iloc[0]
            reason = (
                f"Unit {absent} has no reading for the inspection at time {self._times[latest]:g}."
            )
        return Decision("continue", reason, table)

    def summary(self) -> str:
        """The test and its risks, in words."""
        requirement, limit = self.requirement, self.limits.lower[-1] / self.units
        text = f"Test {self._setting()} until time {self.duration:g}. "
        if self.inspections > 1:
            text += f"Read them every {self.plan.interval:g}, and stop if a limit is crossed. "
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
        if limit > requirement.threshold:
            text += " Units will degrade past the threshold, so the model must hold there too."
        return text
