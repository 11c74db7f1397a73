"""The search for a plan: of a given size, within a budget, or for a target precision.

All three find the units for one timing of the inspections. Where the timing is free, they search it.
"""

import math
from dataclasses import dataclass

import numpy as np

from analysis.core.data.plans import Plan
from analysis.errors import InputError
from analysis.files.specs import MOST_INSPECTIONS, MOST_UNITS, Budget
from analysis.methods.bayes.design import bayesian_plan
from analysis.methods.budget.optimum import budget_plan
from analysis.methods.design.objectives import DRAWS, bayesian_best
from analysis.methods.design.ovens import fits
from analysis.methods.design.timing import Timing, Timings
from analysis.numerics.arrays import Array
from analysis.numerics.integer_search import neighbours
from analysis.reports.numbers import figure
from analysis.workbench.plan_aims import Aims
from analysis.workbench.plan_setup import MOST_INCREMENTS

_BUDGET_KEYS = {
    "max_units": "`budget.max_units`",
    "max_duration": "`budget.max_duration`",
    "min_interval": "`budget.min_interval`",
}
_FIRST_UNITS = 24  # tried for a target


@dataclass(frozen=True, eq=False)
class Choice:
    """The best plan found, and the least loss that each criterion could have alone."""

    plan: Plan
    ideal: Array
    optimal: bool
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem(Aims):
    """A spec's question."""

    @property
    def fewest_inspections(self) -> int:
        """That a search may choose."""
        return 1

    def excess(self, plan: Plan) -> float:
        """How far a plan breaks any further rule. The best plan has none to keep."""
        return 0.0

    def _price(self, timing: Timing) -> tuple[float, float]:
        """What this timing costs with no units, and for each unit."""
        costs, reads = self.costs, 1 if self.destructive else timing.inspections
        assert costs is not None
        return costs.time * timing.duration, costs.unit + costs.reading * reads

    def most_units(self, timing: Timing) -> int:
        """What the laboratory has room for, and the money buys unless there is a target."""
        budget, ovens = self.spec.budget, self.spec.ovens
        reads = 1 if self.destructive else timing.inspections
        most = min((budget and budget.max_units) or MOST_UNITS, MOST_INCREMENTS // reads)
        if ovens:  # units that are read at time 0 need none
            room = sum(ovens.sizes)
            most = next(n for n in range(most, -1, -1) if n - self.baseline(n) <= room)
        if budget and budget.total and not self.spec.target_factor:
            fixed, each = self._price(timing)
            if not (each or budget.max_units or ovens):
                raise InputError("Units and readings are free. Give `budget.max_units`.")
            left = budget.total * (1 + 1e-12) - fixed
            if self.spec.test.times and not (budget.max_units or ovens) and left // each > most:
                raise InputError(
                    f"The budget buys {left // each:,.0f} units, and the limit at these times is "
                    f"{most:,}. Check the costs, or give `budget.max_units`."
                )
            most = 0 if left < 0 else min(most, int(left // each) if each else most)
        return most

    def factor(self, plan: Plan) -> float:
        """The default fit's. It is infinite where too few units would hide how they differ."""
        if plan.total_units < self._default_fit.fewest_units and self.progress is None:
            return math.inf
        return float(
            np.nan_to_num(self.forecast(plan)["auto_factor"][0], nan=math.inf, posinf=math.inf)
        )

    def _fewest(self, timing: Timing, guess: int) -> tuple[Plan | None, float]:
        """The plan of fewest units that meets the target, or else the largest; and its factor."""
        target = self.spec.target_factor
        assert target is not None
        found: dict[int, tuple[Plan | None, float]] = {}
        short = self.progress.running - 1 if self.progress else 0  # these are too few
        most = self.most_units(timing)
        enough, units = most + 1, guess
        while enough - short > 1:
            units = min(max(units, short + 1), enough - 1)
            self.ticker.tick(f"Trying {units:,} units for the target")
            try:
                plan = self.rough(units, timing)
                found[units] = plan, self.factor(plan)
            except InputError:  # too few for the minimum allocations
                found[units] = None, math.inf
            ratio = math.log(found[units][1]) / math.log(target)
            short, enough = (short, units) if ratio <= 1 else (units, enough)
            # The log of the factor falls about as the root of the units.
            units = math.ceil(units * min(ratio**2, 4 if units < _FIRST_UNITS else 100))
            if len(found) > 3 and enough <= most:
                units = (short + enough) // 2
        return found.get(min(enough, most), (None, math.inf))

    def _sized(self, timing: Timing, guess: int) -> tuple[tuple[float, float], Plan | None]:
        """A good plan at this timing, after its score: its shortfall, and what is to be least."""
        barred = (math.inf, math.inf)
        if target := self.spec.target_factor:
            plan, factor = self._fewest(timing, guess)
            if plan is None or factor == math.inf:
                return barred, None
            shortfall = max(math.log(factor / target), 0) + self.excess(plan)
            # Of plans that cost the same, the more precise is better.
            return (shortfall, (self.cost(plan) or plan.total_units) * (1 + 1e-9 * factor)), plan
        try:
            plan = self.rough(self.most_units(timing), timing)
        except InputError:
            if self.spec.test.times and self.fewest_inspections == 1:
                raise
            return barred, None
        loss = self._loss(plan)
        return ((self.excess(plan), loss), plan) if loss < math.inf else (barred, None)

    def _loss(self, plan: Plan) -> float:
        return float(self.aim.losses(plan)[0])

    def _timings(self) -> Timings:
        budget, costs = self.spec.budget or Budget(), self.costs
        assert costs is not None
        if not (costs.time or budget.max_duration):
            raise InputError("Time is free, so no plan is best. Give `budget.max_duration`.")
        if not (costs.unit or costs.reading or budget.max_units or self.spec.ovens):
            raise InputError("Units and readings are free. Give `budget.max_units`.")
        in_steps = budget.given("time_step") or not self.spec.target_factor
        return Timings(
            self.fewest_inspections,
            budget.time_step if in_steps else None,
            budget.min_interval or 0,
            budget.max_duration or math.inf,
        )

    def searched(self, timing: Timing | None, guess: int = _FIRST_UNITS) -> Plan | None:
        """The best plan found for the budget or the target, at this timing or at any."""
        if timing is not None:
            return self._sized(timing, guess)[1]
        plans: dict[Timing, Plan | None] = {}

        def score(each: Timing) -> tuple[float, float]:
            nonlocal guess
            self.ticker.tick(f"Tried {len(plans)} schedules of inspections")
            found, plan = self._sized(each, guess)
            plans[each], guess = plan, plan.total_units if plan else guess
            return found

        lives = (self.product.typical_life(setting, bent=False) for setting in self.settings)
        best = self._timings().best(score, min(lives))
        return None if best is None else plans[best]

    @property
    def timing(self) -> Timing | None:
        """The inspections to come, unless they are to be chosen."""
        test, budget, progress = self.spec.test, self.spec.budget, self.progress
        if test.interval is None and not test.times:
            return None
        whole = Timing(test.inspections or MOST_INSPECTIONS, test.interval or 1.0)
        left = self.timing_left(
            Timing(len(test.times), times=tuple(test.times)) if test.times else whole
        )
        if budget and progress and not self.spec.target_factor:
            if self.destructive:
                raise InputError(
                    "With `readings`, a `budget` buys more inspections, and a destructive test needs "
                    "more units. Remove it, and give `test.units` or a `target_factor`."
                )
            return self._affordable(left)
        if budget and self.now + left.duration > (budget.max_duration or math.inf) * (1 + 1e-9):
            raise InputError(
                "The inspections in `test` run past `budget.max_duration`. Change one."
            )
        return left

    def _affordable(self, left: Timing) -> Timing:
        """As many more inspections of a test under way as its budget allows."""
        budget, costs, progress = self.spec.budget, self.costs, self.progress
        assert budget and budget.total and costs and progress
        units = self.units_left(self.spec.test.units)
        each = float(costs.total(units, left.interval, 1)) - costs.unit * units
        money = budget.total - costs.unit * (units - progress.running)
        span = (budget.max_duration or np.inf) - progress.time
        paid = money / each if each else (np.inf if money >= 0 else 0.0)
        if (count := int(min(left.inspections, paid, span / left.interval) + 1e-9)) < 1:
            raise InputError(
                f"The `budget` allows no further inspection: one costs {each:g} and takes "
                f"{self.product.span(left.interval)}. Raise its total or max_duration."
            )
        return left._replace(inspections=count)

    @property
    def is_sized(self) -> bool:
        """Whether the spec settles the units, and only their split is to be chosen."""
        return not self.spec.target_factor and (self.progress is not None or not self.spec.budget)

    def _bought(self) -> Choice:
        """The exact search of what a budget buys."""
        budget, costs, ovens = self.spec.budget, self.costs, self.spec.ovens
        assert budget and budget.total and costs
        limits = [n for n in (budget.max_units, ovens and sum(ovens.sizes)) if n]
        try:
            found = budget_plan(
                self.product.model,
                self.settings,
                list(self.aim.criteria),
                costs,
                budget.total,
                stepped=self.stepped,
                time_step=budget.time_step,
                max_units=min(limits, default=None),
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
        return Choice(self.placed(found.plan), np.array(found.ideal), found.optimal)

    def shortfall(self, plan: Plan) -> str | None:
        """Why a plan does not answer a target, if it does not."""
        target, budget = self.spec.target_factor, self.spec.budget
        if target and (factor := self.factor(plan)) > target:
            return (
                f"No plan within the limits reaches a `target_factor` of {target:g}. The best "
                f"found has {plan.total_units:,} units and a factor of {figure(factor, 3)}. Allow "
                f"more time, more units or a wider range of stresses, or ask for less."
            )
        if target and budget and budget.total and (cost := self.cost(plan) or 0) > budget.total:
            return (
                f"A `target_factor` of {target:g} costs {figure(cost, 6)}, which is over "
                f"`budget.total`. Remove the target for the best that the budget buys."
            )
        return None

    def _best(self) -> Choice:
        timing = self.timing
        if timing and self.is_sized:
            return Choice(*self.solve(self.laid_out(self.units_left(self.spec.test.units), timing)))
        if not (timing or self.spec.target_factor or self.destructive):
            bought = self._bought()
            if not self.ovens or fits(bought.plan.allocation, self.ovens):
                return bought
        if timing and not self.spec.target_factor and not self.most_units(timing):
            fixed, each = self._price(timing)
            raise InputError(
                f"The `budget` buys no unit: the time costs {fixed:g}, and each unit {each:g}."
            )
        if (plan := self.searched(timing)) is None:
            if timing and self.spec.target_factor:  # the library says what is wrong
                self.solve(self.laid_out(self.most_units(timing), timing))
            raise InputError(
                "No test within these limits can identify the model. Allow more units, more "
                "inspections or more money."
            )
        if self.spec.target_factor:
            if reason := self.shortfall(plan):
                raise InputError(reason)
            return Choice(plan, self.aim.losses(plan), optimal=False)
        best, ideal, proved = self.solve(plan)
        return Choice(best, ideal, proved and timing is not None)  # more units are never worse

    def choose(self) -> Choice:
        """Search for the best plan."""
        self.check_lives()
        best = self._best()
        return self._with_belief(best) if self.bayesian else best

    def _with_belief(self, best: Choice) -> Choice:
        """The plan of the same size that Bayesian D prefers."""
        seed = self.spec.seed
        ranking, proved = bayesian_best(self.belief, best.plan, self.floors, seed)
        if self.ovens and not fits(ranking.best.allocation, self.ovens):
            near = neighbours(np.array([best.plan.allocation]), self.floors, (1, 2, 4))
            plans = [best.plan.reallocate(split) for split in near if fits(split, self.ovens)]
            ranking, proved = bayesian_plan(self.belief, plans, draws=DRAWS, seed=seed), False
        warnings = (*getattr(self.belief, "warnings", ()), *ranking.warnings)
        return Choice(ranking.best, best.ideal, proved and self.is_sized, warnings)
