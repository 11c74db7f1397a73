"""The plans that a spec puts in play: the best one, the even one and the user's own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.core.data.plans import Plan
from analysis.errors import InputError, choice
from analysis.files.specs import BAYESIAN, MOST_INSPECTIONS, MOST_UNITS, PlanSpec
from analysis.methods.bayes.posterior import Posterior, posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.budget.optimum import BudgetPlan, budget_plan
from analysis.methods.budget.space import cost_of
from analysis.methods.demonstration.requirement import Costs
from analysis.methods.design import sensitivity
from analysis.methods.design.objectives import PlanningCriteria, bayesian_best
from analysis.methods.planning.criteria import CRITERIA, Criterion
from analysis.methods.sequential.interim import Progress, Remainder
from analysis.numerics.arrays import Array
from analysis.workbench.product import Product

MOST_INCREMENTS = 200_000  # in a whole test
_BUDGET_KEYS = {
    "max_units": "`budget.max_units`",
    "max_duration": "`budget.max_duration`",
    "min_interval": "`budget.min_interval`",
}


@dataclass(frozen=True, eq=False)
class Choice:
    """The best plan found, and the least loss that each criterion could have alone."""

    plan: Plan
    ideal: Array
    optimal: bool
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    """A spec in the planners' terms. Its sizes are for the whole test, and plans for what is left."""

    spec: PlanSpec
    product: Product

    @property
    def levels(self) -> Array:
        """The stresses on offer, in the order given."""
        return np.array(self.spec.stress.levels)

    @property
    def stepped(self) -> bool:
        """Whether units step through the stresses."""
        return self.spec.test.kind == "step"

    @property
    def bayesian(self) -> bool:
        """Whether the criterion is averaged over a prior."""
        return self.spec.criterion == [BAYESIAN]

    @property
    def shares(self) -> list[float]:
        """The shares failed, for quantiles of life. The first is the criterion's."""
        saved = self.product.saved
        return self.spec.quantiles or list(saved.shares if saved else []) or [0.1]

    @cached_property
    def aim(self) -> PlanningCriteria:
        """The criteria at the planning values. For Bayesian D, that is plain D."""
        names = ["D"] if self.bayesian else self.spec.criterion
        wear, share = self.product.gauge.wear, self.shares[0]
        criteria = [
            Criterion(choice("criterion", n, CRITERIA), threshold=wear, p=share) for n in names
        ]
        return PlanningCriteria(self.product.model, criteria)

    @property
    def costs(self) -> Costs | None:
        """The prices, if any were given."""
        return Costs(**self.spec.costs.model_dump()) if self.spec.costs else None

    def cost(self, plan: Plan) -> float | None:
        """What is still to be paid. Units already on test have been."""
        if self.costs is None:
            return None
        paid = self.progress.running * self.costs.unit if self.progress else 0
        return cost_of(self.costs, plan) - paid

    @cached_property
    def progress(self) -> Progress | None:
        """The test so far, if there are readings."""
        if (readings := self.product.readings) is None:
            return None
        if "stress" not in readings.frame:
            raise InputError(
                "The readings have no stress. Add it, or give `readings.stress_column`."
            )
        _check_size(readings.n_increments)
        readings.increments(self.product.model)  # refuses those that the process cannot give
        return Progress(readings, readings.steps["time"].max() - (self.spec.test.interval or 0) / 2)

    @property
    def fit_is_of_these_readings(self) -> bool:
        """Whether the saved fit and the readings are the same evidence, judged by their sizes."""
        saved, readings = self.product.saved, self.product.readings
        if saved is None or readings is None:
            return False
        return (saved.n_units, saved.n_increments) == (readings.n_units, readings.n_increments)

    @property
    def doubt_is_fitted(self) -> bool:
        """Whether the planning values' uncertainty is the saved fit's, and not stated as factors."""
        stated = self.spec.doubt.given(*sensitivity.QUANTITIES.values())
        return self.product.covariance is not None and not stated

    @cached_property
    def doubts(self) -> tuple[sensitivity.Cases, Array]:
        """The cases for the sensitivity check, and the prior's covariance."""
        product, given = self.product, self.spec.doubt
        if product.covariance is None or not self.doubt_is_fitted:
            if given.given("widen"):
                raise InputError(
                    "`doubt.widen` scales a saved fit's standard errors, which are not in use "
                    "here. Give either it with a fit, or the factors."
                )
            return sensitivity.from_factors(product.model, product.gauge.wear, given.model_dump())
        covariance = product.covariance * given.widen**2
        return sensitivity.from_covariance(
            product.model, product.gauge.wear, covariance
        ), covariance

    @cached_property
    def belief(self) -> Prior | Posterior:
        """The prior, updated with any readings that it does not already hold."""
        prior, readings = (
            Prior.from_covariance(self.product.model, self.doubts[1]),
            self.product.readings,
        )
        if readings is None or self.fit_is_of_these_readings:
            return prior
        if readings.falling != self.product.gauge.falling:
            raise InputError(
                "On the whole the readings move away from the threshold, so they cannot update the "
                "prior. Check `start` and `threshold`, or use another criterion until the units "
                "show some degradation."
            )
        return posterior(prior, readings, seed=self.spec.seed)

    @cached_property
    def floors(self) -> Array:
        """The least that each level must get in the plan for what is left."""
        floors, progress = np.broadcast_to(self.spec.test.floors, self.levels.shape), self.progress
        if progress is None:
            return floors
        if self.stepped:
            return np.maximum(floors - progress.inspections_at(self.levels), 0)
        return np.maximum(floors, self._staying(self.levels, "stress.levels"))

    def _staying(self, levels: Array, key: str) -> Array:
        assert self.progress is not None
        if (units := self.progress.units_at(levels)).sum() < self.progress.running:
            now = {path.stress[-1] for path, running in self.progress.paths if running}
            raise InputError(
                f"Units are on test at {self.product.at(min(now - set(levels)))}, and at constant "
                f"stress they stay there. Add it to `{key}`."
            )
        return units

    def _left(self, units: int | None, inspections: int, key: str) -> tuple[int, int]:
        """The units on test from now on and the inspections left, from the whole test's."""
        if (progress := self.progress) is None:
            return units or 0, inspections
        if (new := (units or progress.readings.n_units) - progress.readings.n_units) < 0:
            raise InputError(
                f"`{key}.units` is {units}, but the readings have {progress.readings.n_units}. It "
                f"counts the whole test: give that number, or more to add new units."
            )
        if inspections <= progress.inspections:
            raise InputError(
                f"`{key}.inspections` comes to {inspections}, and {progress.inspections} have been "
                f"made, so none is left to plan. It counts the whole test: raise it."
            )
        return progress.running + new, inspections - progress.inspections

    def _even(self, units: int, inspections: int, interval: float) -> Plan:
        total, what = (inspections, "inspections") if self.stepped else (units, "units")
        if self.floors.sum() > total:
            raise InputError(
                f"The minimum allocations in `test.floors` need {self.floors.sum()} {what}, but "
                f"there are only {total} to share. Lower them or enlarge the test."
            )
        split = np.array(self.floors)
        had = self.progress.inspections_at(self.levels) if self.progress and self.stepped else 0
        for _ in range(total - split.sum()):  # each goes to the level that has had least
            split[-1 - np.argmin((split + had)[::-1])] += 1
        sizes = (units, split) if self.stepped else (split, inspections)
        return self._placed(Plan(self.levels.tolist(), sizes[0], sizes[1], interval))

    def _placed(self, plan: Plan) -> Plan:
        _check_size(plan.total_units * plan.total_inspections)
        return Remainder(**vars(plan), progress=self.progress) if self.progress else plan

    def even(self, like: Plan) -> Plan:
        """The plan of the same size that is as even as the minimum allocations allow."""
        return self._even(like.total_units, like.total_inspections, like.interval)

    def _sized(self) -> Plan:
        test, budget, progress = self.spec.test, self.spec.budget, self.progress
        assert test.interval is not None
        units, left = self._left(test.units, test.inspections or MOST_INSPECTIONS, "test")
        if budget and progress and (costs := self.costs):
            each = float(costs.total(units, test.interval, 1)) - costs.unit * units
            money = budget.total - costs.unit * (units - progress.running)
            time = (budget.max_duration or np.inf) - progress.time
            paid = np.inf if money >= 0 else 0.0  # if an inspection is free
            if each:
                paid = money / each
            if (left := int(min(left, paid, time / test.interval) + 1e-9)) < 1:
                raise InputError(
                    f"The `budget` allows no further inspection: one costs {each:g} and takes "
                    f"{self.product.span(test.interval)}. Raise its total or max_duration."
                )
        return self._even(units, left, test.interval)

    def _bought(self, criteria: list[Criterion]) -> BudgetPlan:
        budget, costs = self.spec.budget, self.costs
        assert budget is not None and costs is not None
        try:
            found = budget_plan(
                self.product.model,
                self.levels.tolist(),
                criteria,
                costs,
                budget.total,
                stepped=self.stepped,
                time_step=budget.time_step,
                max_units=budget.max_units,
                max_duration=budget.max_duration,
                min_interval=budget.min_interval,
                floors=self.floors.tolist(),
                effort=budget.effort,
            )
        except InputError as error:
            message = str(error)
            for argument, key in _BUDGET_KEYS.items():
                message = message.replace(argument, key)
            raise InputError(message) from None
        units, inspections = found.plan.total_units, found.plan.total_inspections
        if units > MOST_UNITS or inspections > MOST_INSPECTIONS:
            raise InputError(
                f"The budget buys {units:,} units and {inspections:,} inspections, and the limits "
                f"are {MOST_UNITS:,} and {MOST_INSPECTIONS:,}. Check the costs, or give "
                f"`budget.max_units` and `budget.min_interval`."
            )
        return replace(found, plan=self._placed(found.plan))

    def choose(self) -> Choice:
        """Search for the best plan."""
        bought = self.spec.budget is not None and self.progress is None
        if bought:
            found = self._bought(list(self.aim.criteria))
            best = Choice(found.plan, np.array(found.ideal), found.optimal)
        else:
            best = Choice(*self.aim.solve(self._sized(), self.floors))
        if not self.bayesian:
            return best
        ranking, proved = bayesian_best(self.belief, best.plan, self.floors, self.spec.seed)
        warnings = (*getattr(self.belief, "warnings", ()), *ranking.warnings)
        return Choice(ranking.best, best.ideal, proved and not bought, warnings)

    def current(self) -> Plan | None:
        """What is left of the user's own plan."""
        if (own := self.spec.current_plan) is None:
            return None
        stresses, interval = (
            own.stresses or self.levels.tolist(),
            own.interval or self.spec.test.interval,
        )
        if interval is None:
            raise InputError("Add `current_plan.interval`, the time between its inspections.")
        units, inspections = (n[0] if len(n) == 1 else n for n in (own.units, own.inspections))
        try:
            plan = Plan(
                stresses, units, own.inspections if len(stresses) == 1 else inspections, interval
            )
        except InputError as error:
            raise InputError(f"In `current_plan`: {error}") from None
        if plan.total_inspections > MOST_INSPECTIONS:
            raise InputError(
                f"`current_plan` has over {MOST_INSPECTIONS:,} inspections. Give fewer."
            )
        if self.progress is None:
            return self._placed(plan)
        running, left = self._left(plan.total_units, plan.total_inspections, "current_plan")
        if plan.stepped:
            reached = np.maximum(np.cumsum(plan.inspections) - self.progress.inspections, 0)
            return self._placed(
                replace(plan, units=running, inspections=np.diff(reached, prepend=0))
            )
        staying = self._staying(np.array(stresses), "current_plan.stresses")
        begun = self.progress.readings.steps.groupby("unit")["stress"].last().to_numpy()
        new = np.maximum(plan.units - (begun[:, None] == stresses).sum(axis=0), 0)
        return self._placed(replace(plan, units=staying + new, inspections=left))


def _check_size(increments: int) -> None:
    if increments > MOST_INCREMENTS:
        raise InputError(
            f"A test of {increments:,} readings is over the limit of {MOST_INCREMENTS:,} for "
            f"planning. Check the units and inspections, or plan one batch of the units."
        )
