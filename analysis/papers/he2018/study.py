"""The paper's LED example as settings of the one model, and the cases of each table."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.inference.simulation import generator
from analysis.core.model.process import Model
from analysis.core.model.stress import StressScale
from analysis.errors import InputError, choice, number, whole
from analysis.methods.budget.optimum import BudgetPlan, budget_plan
from analysis.methods.budget.space import ROUNDING, Space, cost_of
from analysis.methods.demonstration.requirement import Costs
from analysis.methods.planning.criteria import Criterion
from analysis.methods.simulation.refits import refit
from analysis.numerics.arrays import Array, Seed
from analysis.papers.cells import label
from analysis.papers.he2018.formulas import Theta

BUDGETS = (1000, 1500, 2000, 2500, 3000)
#: Table 4: errors in a, b, σ² and β, in per cent.
ERRORS = (
    (4, 2, 8, 2),
    (4, 0, 0, 0),
    (4, -2, -8, -2),
    (0, 2, 0, -2),
    (0, 0, -8, 2),
    (0, -2, 8, 0),
    (-4, 2, -8, 0),
    (-4, 0, 8, -2),
    (-4, -2, 0, 2),
    (0, 0, 0, 0),
)
#: Table 5: the two temperatures.
PAIRS = tuple((low, high) for high in (65, 55, 45, 35) for low in range(25, high, 10))
#: Table 6: inspections at 25 °C, of the 65 that 12 units have every 13 time steps.
SPLITS = (30, 33, 36, 40, 42)

_log = logging.getLogger(__name__)


def stress_scale(arrhenius: str, use: float, highest: float) -> StressScale:
    """The Arrhenius scale for °C. "celsius" is the paper's: reciprocals of °C, as if of kelvin."""
    if choice("arrhenius scale", arrhenius, ("celsius", "kelvin")) == "kelvin":
        return StressScale("arrhenius", use, highest, "C")
    if min(use, highest) <= 0:
        raise InputError("Reciprocals of °C need temperatures above 0. Set arrhenius to kelvin.")
    return StressScale("arrhenius", use, highest, "K")


@dataclass(frozen=True)
class Study:
    """An LED test, with time in hours and temperatures in °C. The defaults are Section 4's.

    `time_cost` is C_op, the price of one `time_step` of hours. `floor` is the minimum allocation of
    inspections to each temperature. `approximate` takes the life from equation 13.
    """

    a: float = -12.9156
    b: float = 1.3097
    variance: float = 12764.23
    beta: float = 1.4906
    temperatures: Sequence[float] = (25, 65)
    use: float = 20
    highest: float = 105
    arrhenius: str = "celsius"
    threshold: float = float(np.log(2))
    p: float = 0.1
    approximate: bool = True
    unit_cost: float = 85
    reading_cost: float = 0.8
    time_cost: float = 1.6
    time_step: float = 4
    floor: int = 1
    max_units: int | None = None
    max_duration: float | None = None
    min_interval: float | None = None

    def __post_init__(self) -> None:
        for name in ("variance", "beta", "threshold", "time_step"):
            number(name, getattr(self, name), 0)
        number("a", self.a, -100, 100)
        number("b", self.b, -100, 100)
        number("p", self.p, 0, 1)
        whole("floor", self.floor, 0)
        for name in ("unit_cost", "reading_cost", "time_cost"):
            if getattr(self, name) < 0:
                raise InputError(f"{name} must be 0 or more, not {getattr(self, name):g}.")
        levels = tuple(self.temperatures)
        object.__setattr__(self, "temperatures", levels)
        rising = len(levels) > 1 and np.all(np.diff(levels) > 0)
        if not (rising and self.use <= levels[0] and levels[-1] <= self.highest):
            raise InputError(
                f"temperatures must be two or more that rise, from use ({self.use:g} °C) to highest "
                f"({self.highest:g} °C) or within that range, not {list(levels)}."
            )
        stress_scale(self.arrhenius, self.use, self.highest)

    @property
    def theta(self) -> Theta:
        """The parameters as the paper writes them."""
        return Theta(self.a, self.b, self.variance, self.beta)

    @property
    def model(self) -> Model:
        """Equations 4 and 5, with the equivalent time of equation 8."""
        return Model(
            "wiener",
            intercept=self.a,
            slope=self.b,
            precision=1 / self.variance,
            time_power=self.beta,
            variance_power=2,
            stress_scale=stress_scale(self.arrhenius, self.use, self.highest),
        )

    @property
    def levels(self) -> Array:
        """The standardised stresses, s."""
        return np.asarray(self.model.standardise(self.temperatures))

    @property
    def criterion(self) -> Criterion:
        """The variance of the estimated p-quantile of life in use."""
        return Criterion(
            "quantile", threshold=self.threshold, p=self.p, approximate=self.approximate
        )

    @property
    def costs(self) -> Costs:
        """Equation 15, with time priced by the hour."""
        hourly = self.time_cost / self.time_step
        return Costs(unit=self.unit_cost, reading=self.reading_cost, time=hourly)

    @property
    def life(self) -> float:
        """ξ, the life that the test is to estimate."""
        return float(self.criterion.target(self.model)[0])

    def with_errors(self, errors: Sequence[float]) -> "Study":
        """The study with a, b, σ² and β each changed by a percentage, as in Table 4."""
        if len(errors) != len(self.theta) or min(errors) <= -100:
            raise InputError(
                f"Each row of errors needs four percentages above -100, for a, b, variance and "
                f"beta, not {list(errors)}."
            )
        a, b, variance, beta = (v * (1 + e / 100) for v, e in zip(self.theta, errors, strict=True))
        return replace(self, a=a, b=b, variance=variance, beta=beta)

    def plan(self, units: int, steps: int, *inspections: int) -> Plan:
        """The plan that the paper writes (n, f, l₁, l₂, …)."""
        return Plan(self.temperatures, units, inspections, steps * self.time_step)

    def given(self, parts: Sequence[int]) -> Plan:
        """A reader's [n, f, l₁, l₂, …] as a plan, checked to identify the model."""
        if len(parts) != 2 + len(self.temperatures):
            raise InputError(
                f"A plan is the units, the time steps between inspections, and the inspections at "
                f"each of the {len(self.temperatures)} temperatures, not {list(parts)}."
            )
        identifying_information(self.model, plan := self.plan(*parts))
        return plan

    def parts(self, plan: Plan) -> tuple[int, ...]:
        """(n, f, l₁, l₂, …) of a plan."""
        return plan.total_units, round(plan.interval / self.time_step), *plan.allocation

    def sd(self, plan: Plan) -> float:
        """The large-sample standard deviation of the estimated life."""
        return float(self.criterion.value(self.model, plan) ** 0.5)

    @lru_cache(maxsize=256)  # noqa: B019 (tables share cases, and a study is a few numbers)
    def best(self, budget: float) -> BudgetPlan:
        """The best plan within a budget."""
        return budget_plan(
            self.model,
            self.temperatures,
            self.criterion,
            self.costs,
            budget,
            time_step=self.time_step,
            floors=self.floor,
            max_units=self.max_units,
            max_duration=self.max_duration,
            min_interval=self.min_interval,
        )

    def buy(self, budgets: Sequence[float]) -> pd.DataFrame:
        """The best plan for each budget, as in Tables 2 and 3."""
        if not budgets or len(set(budgets)) < len(budgets):
            raise InputError(f"budgets must list at least one, each once, not {list(budgets)}.")
        rows = {}
        for budget in sorted(budgets):
            _log.info("Searching for the best plan that %g buys", budget)
            found = self.best(budget)
            plan = found.plan
            rows[f"{budget:.12g}"] = {
                "units": plan.units,
                "hours apart": plan.interval,
                "inspections": label(plan.allocation),
                "hours in all": plan.duration,
                "cost": found.cost,
                "sd": found.value**0.5,
                "proved best": found.optimal,
            }
        return pd.DataFrame(rows.values(), index=pd.Index(rows, name="budget"))

    def neighbours(self, plan: Plan, budget: float) -> tuple[pd.Series, pd.Series]:
        """The sd of a plan's affordable variants, by units and by inspections at the first step.

        In the first, the interval is the longest that the rest of the budget pays for. In the
        second, the last step takes up the difference.
        """
        model, (units, steps, first, *middle, last) = self.model, self.parts(plan)
        loss, total = self.criterion.log_loss(model), plan.total_inspections
        longest = self.max_duration or np.inf
        space = Space(self.costs, budget, np.zeros(1), True, self.time_step, max_duration=longest)

        def sd(*parts: int) -> float:
            return float(np.exp(loss(information(model, self.plan(*parts))) / 2))

        def some(low: int, high: int, keep: int) -> list[int]:
            return sorted({keep, *np.linspace(low, high, 80).round().astype(int).tolist()})

        sizes = some(1, min(3 * units, self.max_units or 3 * units), units)
        paid = {n: int(space.most_steps(n, total)) for n in sizes} | {units: steps}
        shortest = max(self.time_step, self.min_interval or 0) * (1 - ROUNDING)
        by_units = {
            n: sd(n, f, *plan.allocation) for n, f in paid.items() if f * self.time_step >= shortest
        }
        splits = some(self.floor, first + last - self.floor, first)
        by_split = {k: sd(units, steps, k, *middle, first + last - k) for k in splits}
        return pd.Series(by_units), pd.Series(by_split)

    def estimates(self, plan: Plan, replicates: int, seed: Seed) -> pd.DataFrame:
        """a, b, σ, β and the life ξ, as estimated from each simulated test that could be fitted."""
        fitted = refit(self.model, plan, whole("replicates", replicates, 2), seed).model
        columns = (fitted.intercept, fitted.slope, fitted.precision**-0.5, fitted.time_power)
        life = self.criterion.target(fitted)[0]
        return pd.DataFrame(dict(zip(self.truth.index, (*columns, life), strict=True)))

    @property
    def truth(self) -> pd.Series:
        """The true values of what `estimates` gives."""
        values = (self.a, self.b, self.variance**0.5, self.beta, self.life)
        return pd.Series(values, index=["a", "b", "σ", "β", "ξ"])

    def simulated(self, plans: Mapping[str, Plan], replicates: int, seed: Seed) -> pd.DataFrame:
        """Table 6 for any plans: each estimate's mean and RMSE, with their standard errors."""
        rng, rows = generator(seed), {}
        for name, plan in plans.items():
            _log.info("Simulating %s tests of the plan %s", replicates, label(self.parts(plan)))
            drawn = self.estimates(plan, replicates, rng)
            squares = (drawn - self.truth) ** 2
            rmse = squares.mean() ** 0.5
            summaries = {
                "mean": drawn.mean(),
                "mean se": drawn.sem(),
                "RMSE": rmse,
                "RMSE se": squares.sem() / (2 * rmse),
            }
            rows[name] = {
                "plan": label(self.parts(plan)),
                "cost": cost_of(self.costs, plan),
                "sd": self.sd(plan),
                **{f"{k} {what}": v for what, row in summaries.items() for k, v in row.items()},
                "left out": replicates - len(drawn),
            }
        return pd.DataFrame(rows.values(), index=list(rows))


LEDS = Study()
IN_KELVIN = replace(LEDS, arrhenius="kelvin")
THREE_LEVELS = replace(LEDS, temperatures=(25, 65, 105))


def cases() -> dict[str, dict[str, tuple[Study, float]]]:
    """The settings and the budget of each row of Tables 2 to 5."""
    return {
        "Table 2": {f"budget {budget}": (LEDS, budget) for budget in BUDGETS},
        "Table 3": {f"budget {budget}": (THREE_LEVELS, budget) for budget in BUDGETS},
        "Table 4": {f"{label(errors)}%": (LEDS.with_errors(errors), 1500) for errors in ERRORS},
        "Table 5": {f"{label(t)} °C": (replace(LEDS, temperatures=t), 1500) for t in PAIRS},
    }


def stability_plans() -> dict[str, Plan]:
    """The rows of Table 6."""
    return {label(p): LEDS.plan(*p) for p in ((12, 13, cool, 65 - cool) for cool in SPLITS)}
