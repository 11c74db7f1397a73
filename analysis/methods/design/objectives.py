"""One way to score and to optimise allocations, for one criterion, several or a prior.

Where an exact search would be too large, these give a good plan and say that it is not proved best.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import information
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.methods.bayes.design import MOST_PLANS, Ranking, bayesian_plan
from analysis.methods.bayes.posterior import Posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.design.local_search import climb
from analysis.methods.design.ovens import best_in_ovens, fits
from analysis.methods.planning.allocation import search_allocation, split_information
from analysis.methods.planning.criteria import Criterion
from analysis.methods.planning.maximin import Regret, Solution, maximin
from analysis.numerics.arrays import Array
from analysis.numerics.integer_search import Losses, count_splits, neighbours
from analysis.numerics.matrices import log_determinant

MOST_WORK = 2_000_000  # intervals × models evaluated to try every plan: a second or two
DRAWS = 200
_CHUNK = 50_000
_FEW_SPLITS = 2000
_TIE_BREAK = 1e-7  # so that of equal plans, the most informative is taken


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
            return self._objective(information(self.model, plan))
        return _losses(self._objective, plan)(batch)

    def solve(
        self, plan: Plan, floors: Array, work: float = MOST_WORK, ovens: Sequence[int] = ()
    ) -> Solution:
        """The best allocation, the least loss of each criterion alone, and whether that is proved.

        If a proof is more than `work`, it is the best found. Units at constant stress must fit in
        any `ovens`, which are given as the units that each holds.
        """

        def search(objective: Regret) -> tuple[Plan, bool]:
            best, proved = search_allocation(objective, plan, floors, work / MOST_WORK)
            if not ovens or fits(best.allocation, ovens):
                return best, proved
            each = floors.size if plan.information_adds(self.model) else plan.total_inspections * 50
            losses, wish = _losses(objective, plan, _TIE_BREAK), np.array(best.allocation)
            split, proved = best_in_ovens(losses, wish, floors, ovens, 2 * work / each)
            if not np.isfinite(losses(split[None])).all():
                raise InputError(
                    f"No plan that fits in the {len(ovens)} `ovens` can identify the model, as each "
                    f"runs at one stress. Add an oven, or use step stress."
                )
            return plan.reallocate(split), proved

        if len(self.criteria) > 1:
            return maximin(self.model, self.criteria, search)
        best, proved = search(self._objective)
        return Solution(best, self.losses(best), proved)

    def rough(self, plan: Plan, floors: Array, ovens: Sequence[int] = ()) -> Plan:
        """A good allocation for the first criterion, found quickly from the plan's own."""
        every = _losses(self._objective, plan, _TIE_BREAK)

        def losses(splits: Array) -> Array:
            return every(splits)[:, :1]

        split = climb(losses, np.array(plan.allocation), floors)
        if ovens and not fits(split, ovens):
            split = best_in_ovens(losses, split, floors, ovens, _FEW_SPLITS)[0]
        return plan.reallocate(split)


def _losses(objective: Regret, plan: Plan, tie_break: float = 0.0) -> Losses:
    """From other allocations of a plan to their losses, less a `tie_break` share of log D."""
    model, matrices = objective.model, split_information(objective.model, plan)
    each_split = 1 if plan.information_adds(model) else plan.intervals(model).start.size
    rows = max(1, _CHUNK // each_split)

    def of(splits: Array) -> Array:
        each = matrices(splits)
        return objective(each) - tie_break * np.nan_to_num(log_determinant(each))[:, None]

    return lambda splits: np.vstack(
        [of(splits[at : at + rows]) for at in range(0, len(splits), rows)]
    )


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
