"""One way to score and to optimise allocations, for one criterion, several or a prior.

Where an exact search would be too large, these give a good plan and say that it is not proved best.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.model.process import Model
from analysis.core.planning.allocation import even_split, exchange, optimal_plan
from analysis.core.planning.criteria import Criterion
from analysis.methods.bayes.design import MOST_PLANS, Ranking, bayesian_plan
from analysis.methods.bayes.posterior import Posterior
from analysis.methods.bayes.priors import Prior
from analysis.numerics.arrays import Array

MOST_WORK = 2_000_000  # intervals × models evaluated to try every plan: a second or two
DRAWS = 200
_CHUNK = 50_000


def _count(plan: Plan, floors: Array, block: int = 1) -> int:
    spare = (sum(plan.allocation) - int(floors.sum())) // block
    return math.comb(spare + floors.size - 1, spare)


@dataclass(frozen=True, eq=False)
class Aim:
    """Criteria at one model's values. Of several, the one that a plan serves worst counts."""

    model: Model
    criteria: Sequence[Criterion]

    @cached_property
    def _each(self) -> list[Callable[[Array], Array]]:
        return [criterion.log_loss(self.model) for criterion in self.criteria]

    def losses(self, plan: Plan, batch: Array | None = None) -> Array:
        """The log loss under each criterion, for a plan or in a row for each of a `batch` of splits."""
        if batch is None:
            return self.losses(plan, np.array([plan.allocation]))[0]
        rows, found = max(1, _CHUNK // plan.intervals(self.model).start.size), []
        for at in range(0, len(batch), rows):
            matrices = information(self.model, plan.intervals(self.model, batch[at : at + rows]))
            with np.errstate(all="ignore"):
                found.append(np.stack([loss(matrices) for loss in self._each], axis=-1))
        return np.vstack(found)

    def _best(self, plan: Plan, floors: Array, ideal: Array, work: float) -> tuple[Plan, bool]:
        model = self.model
        adds = model.time_power is None or not plan.stepped
        if adds or _count(plan, floors) * plan.intervals(model).start.size <= work:
            return optimal_plan(model, plan, self.criteria, floors=floors.tolist()), True

        def losses(batch: Array) -> Array:
            return self.losses(plan, batch) - ideal

        starts = np.unique([even_split(sum(plan.allocation), floors), plan.allocation], axis=0)
        ends = np.array([exchange(losses, start, floors)[0] for start in starts])
        best = plan.reallocate(ends[losses(ends).max(axis=1).argmin()])
        identifying_information(model, best)
        return best, False

    def solve(self, plan: Plan, floors: Array, work: float = MOST_WORK) -> tuple[Plan, Array, bool]:
        """The best allocation, the least loss of each criterion alone, and whether that is proved.

        If trying every plan is more than `work`, counts move between levels until no move helps.
        """
        alone = [Aim(self.model, [c])._best(plan, floors, np.zeros(1), work) for c in self.criteria]
        ideal = np.array([self.losses(found)[k] for k, (found, _) in enumerate(alone)])
        best, proved = alone[0] if len(alone) == 1 else self._best(plan, floors, ideal, work)
        return best, ideal, proved


def bayesian_best(
    belief: Prior | Posterior, plan: Plan, floors: Array, seed: int
) -> tuple[Ranking, bool]:
    """Allocations ranked by Bayesian D, and whether all were tried.

    If there are too many, the best on a coarse grid competes with `plan` and the neighbours of both.
    """
    most = min(MOST_PLANS, 2 * MOST_WORK // (DRAWS * plan.intervals(belief.model).start.size))
    block = next(b for b in range(1, 10**5) if _count(plan, floors, b) <= max(most, 1))
    found = bayesian_plan(belief, plan, floors=floors.tolist(), block=block, draws=DRAWS, seed=seed)
    if block == 1:
        return found, True
    levels = np.eye(floors.size, dtype=int)
    moves = (levels[:, None] - levels).reshape(-1, floors.size)
    near = np.unique(np.vstack([moves + found.best.allocation, moves + plan.allocation]), axis=0)
    plans = [plan.reallocate(split) for split in near[(near >= floors).all(axis=1)]]
    return bayesian_plan(belief, plans, draws=DRAWS, seed=seed), False
