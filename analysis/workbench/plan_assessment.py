"""A test plan with what a design review asks of it: precision, rivals, a check and sensitivity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.files.specs import PlanSpec
from analysis.methods.bayes.design import bayesian_plan
from analysis.methods.design import sensitivity
from analysis.methods.design.objectives import DRAWS, MOST_WORK, PlanningCriteria
from analysis.methods.design.precision import Lives
from analysis.methods.sequential.interim import inspections_of
from analysis.numerics.arrays import Array
from analysis.numerics.matrices import invert
from analysis.workbench.choosing import Choice, Problem
from analysis.workbench.product import Product

_MOST_DRAWN = 20_000_000  # increments simulated for one plan, unless the spec sets the replicates
_FEWEST_REPLICATES = 100
_TWEEDIE_COST = 50  # how much slower a fit is if its likelihood needs every increment
_CASE_WORK = MOST_WORK / 20  # for the search in each case of the sensitivity check


@dataclass(frozen=True, eq=False, repr=False)
class PlanAssessment:
    """A chosen plan and its rivals. Each table is a DataFrame with the columns of the JSON."""

    spec: PlanSpec
    product: Product
    problem: Problem
    choice: Choice
    plans: dict[str, Plan]

    @property
    def plan(self) -> Plan:
        """The recommended plan; with readings, for what is left."""
        return self.choice.plan

    @property
    def optimal(self) -> bool:
        """Whether every other plan was tried or proved no better."""
        return self.choice.optimal

    @cached_property
    def lives(self) -> Lives:
        """The lives whose precision is reported."""
        return Lives(self.product.gauge.wear, self.problem.shares, self.spec.confidence)

    @property
    def focus(self) -> int:
        """Which of the lives plans are compared on."""
        return -1 if "mttf" in self.spec.criterion and "quantile" not in self.spec.criterion else 0

    @cached_property
    def inspections(self) -> pd.DataFrame:
        """Every inspection at each stress, with the mean reading to expect and its scatter."""
        table, value = inspections_of(self.product.model, self.plan), self.product.gauge.value
        ends = np.sort([value(table["wear"] + k * table["sd"]) for k in (-2, 2)], axis=0)
        extra = {"expected": value(table["wear"]), "lower": ends[0], "upper": ends[1]}
        return table.drop(columns=["wear", "sd"]).assign(**extra)

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """One row for each stage, or for each group of units at constant stress."""
        rows = self.inspections.groupby(["stress", "new"], sort=False, as_index=False).agg(
            units=("units", "first"),
            start=("time", "first"),
            end=("time", "last"),
            inspections=("time", "size"),
            expected=("expected", "last"),
        )
        return rows.assign(start=rows["start"] - self.plan.interval)

    @cached_property
    def _expected(self) -> dict[str, pd.DataFrame]:
        tables = self.lives.expected(self.product.model, list(self.plans.values()))
        return dict(zip(self.plans, tables, strict=True))

    @cached_property
    def precision(self) -> pd.DataFrame:
        """Each life with the interval to expect. `pooled_factor` adds the saved fit's readings."""
        covariance, pooled = self.product.covariance, np.nan
        if covariance is not None and self.product.readings is None:
            earlier = invert(covariance)[0]
            pooled = self.lives.expected(self.product.model, [self.plan], earlier)[0]["factor"]
        return self._expected["recommended"].assign(pooled_factor=pooled)

    @cached_property
    def efficiencies(self) -> pd.DataFrame:
        """Each plan's efficiency under each criterion, against the best plan for that one alone."""
        plans = list(self.plans.values())
        if self.problem.bayesian:
            ranking = bayesian_plan(self.problem.belief, plans, draws=DRAWS, seed=self.spec.seed)
            losses = ranking.losses.mean(axis=1, keepdims=True)
            gaps = losses[0] - losses
        else:
            gaps = self.choice.ideal - np.array([self.problem.aim.losses(plan) for plan in plans])
        return pd.DataFrame(np.exp(gaps), list(self.plans), self.spec.criterion)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """The recommended plan beside the even one and the user's own."""
        rows = [
            {"plan": name}
            | described(plan)
            | {"cost": self.problem.cost(plan), "efficiency": self.efficiencies.loc[name].min()}
            | {"efficiencies": self.efficiencies.loc[name].to_dict()}
            | self._expected[name].iloc[self.focus][["log_se", "factor"]].to_dict()
            for name, plan in self.plans.items()
        ]
        return pd.DataFrame(rows)

    @cached_property
    def replicates(self) -> int:
        """How many times each plan is simulated."""
        if self.spec.given("replicates"):
            return self.spec.replicates
        model = self.product.model
        size = max(int(plan.intervals(model).count.sum()) for plan in self.plans.values())
        if model.law.needs_values:
            size *= _TWEEDIE_COST
        return int(np.clip(_MOST_DRAWN // size, _FEWEST_REPLICATES, self.spec.replicates))

    @cached_property
    def errors(self) -> dict[str, Array]:
        """For each plan that can identify the model, the log of each simulated life over the truth."""
        found: dict[Plan, Array] = {}
        for name, plan in self.plans.items():
            if plan not in found and np.isfinite(self._expected[name]["log_se"]).all():
                errors = self.lives.only(self.focus).simulated(
                    self.product.model, plan, self.replicates, self.spec.seed
                )
                found[plan] = errors[0]
        return {name: found[plan] for name, plan in self.plans.items() if plan in found}

    @cached_property
    def simulation(self) -> pd.DataFrame:
        """Each plan's promised precision against that of fits to simulated tests."""
        promised = self.comparison.set_index("plan")["log_se"]
        return pd.DataFrame(
            {"plan": name, "replicates": self.replicates}
            | self.lives.check(errors, promised[name], self.replicates)
            for name, errors in self.errors.items()
        )

    def _case(self, quantity: str, model: Model) -> dict[str, object]:
        product, criteria = self.product, PlanningCriteria(model, self.problem.aim.criteria)
        with np.errstate(all="ignore"):
            life = self.lives.only(self.focus).expected(model, [self.plan])[0].iloc[0]
            best, ideal, _ = criteria.solve(self.plan, self.problem.floors, _CASE_WORK)
            kept = (criteria.losses(best) - ideal).max() - (
                criteria.losses(self.plan) - ideal
            ).max()
        return {
            "value": sensitivity.value(quantity, product.gauge.wear, model),
            "life": life["estimate"],
            "factor": life["factor"],
            "efficiency": float(np.exp(min(kept, 0))),
            "best_allocation": best.allocation,
        }

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """The plan if one planning value is wrong, against the best plan of its size for that case."""
        rows = []
        for quantity, models in self.problem.doubts[0].items():
            for side, model in zip(("low", "high"), models, strict=True):
                try:
                    found = self._case(quantity, model)
                except InputError:  # so far out that units do not degrade, or no plan can tell
                    found = dict.fromkeys(("value", "life", "factor", "efficiency"), np.nan)
                    found["best_allocation"] = ()
                planned = sensitivity.value(quantity, self.product.gauge.wear, self.product.model)
                rows.append({"quantity": quantity, "side": side, "planned": planned} | found)
        return pd.DataFrame(rows)

    @cached_property
    def so_far(self) -> dict[str, float] | None:
        """The readings in hand: their size, the precision that they give alone, and their total
        degradation over what the planning values predict, with the gap in standard deviations."""
        if (progress := self.problem.progress) is None:
            return None
        model, readings = self.product.model, progress.readings
        intervals, wear = readings.increments(model)
        wear = wear if readings.falling == self.product.gauge.falling else -wear
        moments = model.checked_moments(intervals)
        mean = moments.mean @ intervals.count
        variance = (np.exp(moments.log_dispersion) * moments.mean**model.power) @ intervals.count
        return {
            "units": readings.n_units,
            "running": progress.running,
            "inspections": progress.inspections,
            "time": progress.time,
            "factor": self.lives.only(self.focus).expected(model, [readings])[0]["factor"][0],
            "wear_ratio": wear.sum() / mean,
            "wear_score": (wear.sum() - mean) / np.sqrt(variance),
        }


def described(plan: Plan) -> dict[str, object]:
    """A plan as plain data."""
    return {
        "kind": "step" if plan.stepped else "constant",
        "stresses": plan.stresses,
        "allocation": plan.allocation,
        "units": plan.total_units,
        "inspections": plan.total_inspections,
        "interval": plan.interval,
        "duration": plan.duration,
    }
