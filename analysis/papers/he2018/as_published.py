"""The paper's own optimisation: the general search, run on its departures from the method."""

from functools import lru_cache

import numpy as np

from analysis.core.data.plans import Plan
from analysis.methods.budget.bounds import Ageing, Range, product
from analysis.methods.budget.search import Search
from analysis.methods.budget.space import Boxes, Space
from analysis.methods.planning.criteria import Criterion
from analysis.numerics.arrays import Array
from analysis.papers.he2018 import formulas
from analysis.papers.he2018.formulas import PUBLISHED, Departures
from analysis.papers.he2018.study import Study


def deviations(study: Study, plan: Plan, counts: Array, slips: Departures) -> Array:
    """The sd of the estimated life by the paper's formulas, for each allocation in `counts`."""
    units, interval = np.full(len(counts), plan.units), np.full(len(counts), plan.interval)
    matrices = formulas.information(study.theta, study.levels, units, interval, counts, slips)
    gradient = formulas.life_gradient(study.theta, study.threshold, study.p, slips)
    return np.sqrt(np.linalg.solve(matrices, gradient) @ gradient)


def sd(study: Study, plan: Plan, slips: Departures = PUBLISHED) -> float:
    """A plan's standard deviation of the estimated life, by the paper's formulas."""
    return float(deviations(study, plan, np.array([plan.inspections]), slips)[0])


class PublishedAgeing(Ageing):
    """The information, and so its bounds, with the published derivatives of the time scale."""

    def __init__(self, study: Study) -> None:
        super().__init__(study.model, np.array(study.temperatures, dtype=float))
        self.theta, self.levels = study.theta, study.levels
        self.turn[0, 1] *= self.carry[0, -1] / self.carry[0, 1]  # the hottest exponent

    def information(self, plans: Boxes) -> Array:
        matrices = formulas.information(
            self.theta, self.levels, plans.units, plans.interval, plans.low, PUBLISHED
        )
        to_precision = np.array([1, 1, -(self.theta.variance**2), 1])
        return matrices * np.outer(to_precision, to_precision)

    def clock_slopes(self, by_power: Range, by_age: Range, age_slopes: Range) -> Range:
        low, high = super().clock_slopes(by_power, by_age, age_slopes)
        wrong = product(by_power, (age_slopes[0][-1], age_slopes[1][-1]))
        low[-1, 1:], high[-1, 1:] = wrong[0][1:], wrong[1][1:]
        return low, high


def search(study: Study, budget: float) -> Search:
    """Section 3.4's problem with every departure, ready to run."""
    gradient = formulas.life_gradient(study.theta, study.threshold, study.p, PUBLISHED)
    # The variance of a linear function of θ with the published gradient is the published criterion.
    criterion = Criterion(
        "A", parameters=lambda m: [gradient @ [m.intercept, m.slope, 1 / m.precision, m.time_power]]
    )
    floors = np.ones(len(study.temperatures), dtype=int)
    space = Space(study.costs, budget, floors, time_step=study.time_step)
    return Search(space, PublishedAgeing(study), [criterion])


@lru_cache(maxsize=256)
def best(study: Study, budget: float) -> Plan:
    """The plan that the paper's loop ends with."""
    found = search(study, budget)
    if not found.run():
        raise RuntimeError(f"The search at budget {budget:g} was too large to finish.")
    return found.plan
