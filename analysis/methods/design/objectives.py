"""One way to score and to optimise allocations, for one criterion, several or a prior.

Where an exact search would be too large, these give a good plan and say that it is not proved best.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.model.process import Model
from analysis.methods.bayes.design import MOST_PLANS, Ranking, bayesian_plan
from analysis.methods.bayes.posterior import Posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.planning.allocation import best_allocation, even_split
from analysis.methods.planning.criteria import Criterion
from analysis.methods.planning.maximin import Regret, Solution, maximin
from analysis.numerics.arrays import Array
from analysis.numerics.integer_search import count_splits, exchange, neighbours

MOST_WORK = 2_000_000  # intervals × models evaluated to try every plan: a second or two
DRAWS = 200
_CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class PlanningCriteria:
    """Criteria at one model's values. Of several, the one that a plan serves worst counts."""

    model: Model
    criteria: Sequence[Criterion]

    @cached_property
    def _objective(self) -> Regret:
        return Regret(self.model, self.criteria)

    def losses(self, plan: Plan, batch: Array | None = None) -> Array:
        """The log loss under each criterion, for a plan or in a row for each of a `batch` of splits."""
        if batch is None:
            return _losses(self._objective, plan, np.array([plan.allocation]))[0]
        return _losses(self._objective, plan, batch)

    def solve(self, plan: Plan, floors: Array, work: float = MOST_WORK) -> Solution:
        """The best allocation, the least loss of each criterion alone, and whether that is proved.

        If trying every plan is more than `work`, counts move between levels until no move helps.
        """
        model = self.model
        additive = model.information_adds(plan.stepped)
        needed = count_splits(sum(plan.allocation), floors) * plan.intervals(model).start.size

        def search(objective: Regret) -> tuple[Plan, bool]:
            if additive or needed <= work:
                return best_allocation(objective, plan, floors), True
            return _good_allocation(objective, plan, floors), False

        return maximin(model, self.criteria, search)


def _losses(objective: Regret, plan: Plan, splits: Array) -> Array:
    model = objective.model
    rows = max(1, _CHUNK // plan.intervals(model).start.size)
    chunks = (splits[at : at + rows] for at in range(0, len(splits), rows))
    return np.vstack([objective(information(model, plan.intervals(model, c))) for c in chunks])


def _good_allocation(objective: Regret, plan: Plan, floors: Array) -> Plan:
    """The better of the local optima that the even split and the plan's own lead to."""
    losses = partial(_losses, objective, plan)
    starts = np.unique([even_split(sum(plan.allocation), floors), plan.allocation], axis=0)
    ends = np.array([exchange(losses, start, floors)[0] for start in starts])
    best = plan.reallocate(ends[losses(ends).max(axis=1).argmin()])
    identifying_information(objective.model, best)
    return best


def bayesian_best(
    belief: Prior | Posterior, plan: Plan, floors: Array, seed: int
) -> tuple[Ranking, bool]:
    """Allocations ranked by Bayesian D, and whether all were tried.

    If there are too many, the best on a coarse grid competes with `plan` and the neighbours of both.
    """
    most = min(MOST_PLANS, 2 * MOST_WORK // (DRAWS * plan.intervals(belief.model).start.size))
    block = 1
    while count_splits(sum(plan.allocation), floors, block) > max(most, 1):
        block += 1
    found = bayesian_plan(belief, plan, floors=floors.tolist(), block=block, draws=DRAWS, seed=seed)
    if block == 1:
        return found, True
    near = neighbours(np.array([found.best.allocation, plan.allocation]), floors)
    plans = [plan.reallocate(split) for split in near]
    return bayesian_plan(belief, plans, draws=DRAWS, seed=seed), False
