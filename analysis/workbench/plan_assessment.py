"""A test plan with what a design review asks of it: precision, rivals, a check and sensitivity."""

from contextlib import suppress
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
from analysis.methods.design.precision import Lives, refit_work
from analysis.methods.design.readings_so_far import total_degradation
from analysis.methods.sequential.interim import inspections_of
from analysis.numerics.arrays import Array
from analysis.numerics.matrices import invert
from analysis.workbench import plan_compromise
from analysis.workbench.choosing import Choice, Problem
from analysis.workbench.product import Product

_MOST_DRAWN = 20_000_000  # increments simulated for one plan, unless the spec sets the replicates
_FEWEST_REPLICATES = 100
_TWEEDIE_COST = 50  # how much slower a fit is if its likelihood needs every increment
_FEWEST_WITH_TERMS = 50
_SECOND = 1_000_000  # about, in the work of fitting a model with terms
_USUAL_WORK, _MOST_UNASKED, _MOST_ASKED = 6 * _SECOND, 60 * _SECOND, 7200 * _SECOND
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

    @property
    def lives(self) -> Lives:
        """The lives whose precision is reported."""
        return self.problem.lives

    @property
    def focus(self) -> int:
        """Which of the lives plans are compared on."""
        return self.problem.focus

    @cached_property
    def compromise(self) -> Plan:
        """A plan that can check its own assumptions. It is `plan` itself if that can."""
        return plan_compromise.compromise(self.problem, self.plan)

    @cached_property
    def _every(self) -> dict[str, Plan]:
        """The `plans`, with the compromise after the recommended one."""
        return {"recommended": self.plan, "compromise": self.compromise} | self.plans

    def _inspections(self, plan: Plan) -> pd.DataFrame:
        table, value = inspections_of(self.product.model, plan), self.product.gauge.value
        if plan.baseline:
            model = self.product.model
            first = {"inspection": 0, "time": 0.0, "new": True, "units": plan.baseline, "wear": 0.0}
            first["sd"] = float(np.hypot(model.start_sd or 0, model.error_sd or 0))
            table = pd.concat([pd.DataFrame([first]), table], ignore_index=True)[table.columns]
        ends = np.sort([value(table["wear"] + k * table["sd"]) for k in (-2, 2)], axis=0)
        extra = {"expected": value(table["wear"]), "lower": ends[0], "upper": ends[1]}
        return table.drop(columns=["wear", "sd"]).assign(**extra)

    @cached_property
    def inspections(self) -> pd.DataFrame:
        """Every inspection at each stress, with the mean reading to expect and its scatter."""
        return self._inspections(self.plan)

    def _schedule(self, plan: Plan) -> pd.DataFrame:
        table, now = self._inspections(plan), self.problem.now
        keys = [*(name for name in table if name.startswith("stress")), "new"]
        rows = table.groupby(keys, sort=False, as_index=False, dropna=False).agg(
            units=("units", "sum" if plan.destructive else "first"),
            start=("time", "first"),
            end=("time", "last"),
            inspections=("time", "size"),
            expected=("expected", "last"),
        )
        if plan.destructive:
            return rows.assign(start=0.0)
        times = now + np.append(0, plan.inspection_times)
        return rows.assign(
            start=times[np.abs(rows["start"].to_numpy()[:, None] - times).argmin(1) - 1]
        )

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """One row for each stage, or for each group of units at constant stress."""
        return self._schedule(self.plan)

    @cached_property
    def _expected(self) -> dict[str, pd.DataFrame]:
        tables = self.lives.expected(self.product.model, list(self._every.values()))
        return dict(zip(self._every, tables, strict=True))

    def _pooled(self) -> pd.Series | float:
        model, covariance = self.product.model, self.product.covariance
        if covariance is None or self.product.readings is not None:
            return np.nan
        # Information takes the start in the direction of degradation.
        signs = np.where(
            np.equal(model.parameter_names, "start") & self.product.gauge.falling, -1, 1
        )
        earlier = invert(covariance * np.outer(signs, signs))[0]
        return self.lives.expected(model, [self.plan], earlier)[0]["factor"]

    @cached_property
    def precision(self) -> pd.DataFrame:
        """Each life with the interval to expect: in large samples, and as `auto_` from the default
        fit. `pooled_factor` adds the saved fit's readings to the first."""
        fit = self.problem.default_fit(self.product.model, self.lives)
        table = self._expected["recommended"].assign(pooled_factor=self._pooled())
        return table.join(self.problem.forecast(self.plan, fit))

    @cached_property
    def _efficiencies(self) -> pd.DataFrame:
        plans = list(self._every.values())
        if self.problem.bayesian:
            ranking = bayesian_plan(self.problem.belief, plans, draws=DRAWS, seed=self.spec.seed)
            losses = ranking.losses.mean(axis=1, keepdims=True)
            gaps = losses[0] - losses
        else:
            gaps = self.choice.ideal - np.array([self.problem.aim.losses(plan) for plan in plans])
        return pd.DataFrame(np.exp(gaps), list(self._every), self.spec.criterion)

    @cached_property
    def efficiencies(self) -> pd.DataFrame:
        """Each plan's efficiency under each criterion, against the best plan for that one alone."""
        return self._efficiencies.drop("compromise")

    @cached_property
    def _comparison(self) -> pd.DataFrame:
        rows = [
            {"plan": name}
            | described(plan)
            | {"cost": self.problem.cost(plan), "efficiency": self._efficiencies.loc[name].min()}
            | {"efficiencies": self._efficiencies.loc[name].to_dict()}
            | self._expected[name].iloc[self.focus][["log_se", "factor"]].to_dict()
            | {"auto_factor": self.problem.forecast(plan)["auto_factor"][0]}
            for name, plan in self._every.items()
        ]
        return pd.DataFrame(rows)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """The recommended plan beside the even one and the user's own."""
        return _without_compromise(self._comparison)

    @cached_property
    def replicates(self) -> int:
        """How many times each plan is simulated. That is 0 if it would take minutes, unless asked."""
        model, asked = self.product.model, self.spec.replicates
        if model.terms:
            work = sum(refit_work(model, plan) for plan in set(self._every.values()))
            if not self.spec.given("replicates"):
                count = np.clip(_USUAL_WORK // work // 10 * 10, _FEWEST_WITH_TERMS, asked)
                return int(count) if count * work <= _MOST_UNASKED else 0
            if asked * work > _MOST_ASKED:
                raise InputError(
                    f"{asked:,} `replicates` of so large a test would take hours under this model. "
                    f"Remove that key, or ask for fewer."
                )
        if self.spec.given("replicates"):
            return asked
        size = max(int(plan.intervals(model).count.sum()) for plan in self.plans.values())
        if model.law.needs_values:
            size *= _TWEEDIE_COST
        return int(np.clip(_MOST_DRAWN // size, _FEWEST_REPLICATES, asked))

    def _simulated(self, name: str, plan: Plan) -> Array:
        """Slow fits are made a second's worth at a time, so that there is progress to show."""
        model, life, seed = self.product.model, self.lives.only(self.focus), self.spec.seed
        size, parts = self.replicates, [np.empty(0)]
        if model.terms:
            size = max(_SECOND // refit_work(model, plan), 1)
        for done in range(0, self.replicates, size):
            self.problem.ticker.tick(
                f"Simulating the {name} plan: test {done + 1} of {self.replicates}"
            )
            stream = np.random.SeedSequence([seed, done]) if model.terms else seed
            parts.append(life.simulated(model, plan, min(size, self.replicates - done), stream)[0])
        return np.concatenate(parts)

    @cached_property
    def _errors(self) -> dict[str, Array]:
        found: dict[Plan, Array] = {}
        for name, plan in self._every.items():
            if plan not in found and np.isfinite(self._expected[name]["log_se"].iloc[self.focus]):
                found[plan] = self._simulated(name, plan)
        return {name: found[plan] for name, plan in self._every.items() if plan in found}

    @cached_property
    def errors(self) -> dict[str, Array]:
        """For each plan that can identify the model, the log of each simulated life over the truth."""
        return {name: errors for name, errors in self._errors.items() if name != "compromise"}

    @cached_property
    def _simulation(self) -> pd.DataFrame:
        promised = self._comparison.set_index("plan")["log_se"]
        return pd.DataFrame(
            {"plan": name, "replicates": self.replicates}
            | self.lives.check(errors, promised[name], self.replicates)
            for name, errors in self._errors.items()
        )

    @cached_property
    def simulation(self) -> pd.DataFrame:
        """Each plan's promised precision against that of fits to simulated tests."""
        return _without_compromise(self._simulation)

    @np.errstate(all="ignore")
    def _case(self, quantity: str, model: Model) -> dict[str, object]:
        problem, lives = self.problem, self.lives.only(self.focus)
        fit, criteria = problem.default_fit(model, lives), problem.aim.criteria
        aim = PlanningCriteria(fit.stand_in if self.spec.target_factor else model, criteria)
        life = lives.expected(model, [self.plan])[0].iloc[0]
        best, ideal, _ = problem.solve(self.plan, aim, _CASE_WORK)
        kept = (aim.losses(best) - ideal).max() - (aim.losses(self.plan) - ideal).max()
        return {
            "life": life["estimate"],
            "factor": life["factor"],
            "efficiency": float(np.exp(min(kept, 0))),
            "best_allocation": best.allocation,
            "auto_factor": problem.forecast(self.plan, fit)["auto_factor"][0],
        }

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """The plan if one planning value is wrong, against the best plan of its size for that case."""
        rows, wear = list[dict[str, object]](), self.product.gauge.wear
        for quantity, models in self.problem.doubts[0].items():
            for side, model in zip(("low", "high"), models, strict=True):
                self.problem.ticker.tick("Checking the plan against other planning values")
                row = {"quantity": quantity, "side": side}
                values = (sensitivity.value(quantity, wear, m) for m in (self.product.model, model))
                found: dict[str, object] = dict.fromkeys(("life", "factor", "efficiency"), np.nan)
                found |= {"best_allocation": (), "auto_factor": np.nan}
                with suppress(InputError):  # so far out that units do not fail, or no plan can tell
                    found = self._case(quantity, model)
                rows.append(row | dict(zip(("planned", "value"), values, strict=True)) | found)
        return pd.DataFrame(rows)

    @cached_property
    def so_far(self) -> dict[str, float] | None:
        """The readings in hand: their size, the precision that they give alone, and their total
        degradation over what the planning values predict, with the gap in standard deviations."""
        if (progress := self.problem.progress) is None:
            return None
        model, readings, lives = self.product.model, progress.readings, self.lives.only(self.focus)
        change, mean, variance = total_degradation(model, progress)
        wear = -change if self.product.gauge.falling else change
        fit = self.problem.default_fit(model, lives)
        return {
            "units": readings.n_units,
            "running": progress.running,
            "inspections": progress.inspections,
            "time": progress.time,
            "factor": lives.expected(model, [readings])[0]["factor"][0],
            "auto_factor": fit.intervals(readings, readings.n_units)["auto_factor"][0],
            "wear_ratio": wear / mean,
            "wear_score": (wear - mean) / np.sqrt(variance),
        }


def _without_compromise(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["plan"] != "compromise"].reset_index(drop=True)


def described(plan: Plan) -> dict[str, object]:
    """A plan as plain data."""
    return {
        "kind": "step" if plan.stepped else "constant",
        "stresses": plan.stresses,
        "allocation": plan.allocation,
        "units": plan.total_units,
        "inspections": plan.total_inspections,
        "interval": None if plan.times else plan.interval,
        "duration": plan.duration,
        "times": plan.times,
        "destructive": plan.destructive,
        "baseline": plan.baseline,
    }
