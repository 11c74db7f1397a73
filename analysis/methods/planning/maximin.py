"""Several criteria at once: the plan whose worst efficiency is highest."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import information
from analysis.core.model.process import Model
from analysis.methods.planning.criteria import Criterion
from analysis.numerics.arrays import Array


class Regret:
    """Each criterion's log loss, less its `ideal`. A search makes the largest of these least.

    Where the ideal is the least loss that any plan has, this regret is −log efficiency.
    """

    def __init__(
        self, model: Model, criteria: Sequence[Criterion], ideal: Array | None = None
    ) -> None:
        self.model, self.criteria = model, criteria
        self.ideal = np.zeros(len(criteria)) if ideal is None else ideal
        self._losses = [criterion.log_loss(model) for criterion in criteria]

    def __call__(self, matrices: Array) -> Array:
        """The losses for some information matrices, with the criteria along a last axis."""
        with np.errstate(all="ignore"):
            return np.stack([loss(matrices) for loss in self._losses], axis=-1) - self.ideal


class Solution(NamedTuple):
    """The best `plan`, the `ideal` loss of each criterion alone, and whether all that is proved."""

    plan: Plan
    ideal: Array
    optimal: bool


def maximin(
    model: Model, criteria: Sequence[Criterion], search: Callable[[Regret], tuple[Plan, bool]]
) -> Solution:
    """Find the best plan for each criterion alone, then the one that falls least short of any.

    `search` gives the best plan for an objective, and whether it is proved best.
    """
    ideal, optimal = np.empty(len(criteria)), True
    for k, criterion in enumerate(criteria):
        alone = Regret(model, [criterion])
        plan, proved = search(alone)
        ideal[k] = alone(information(model, plan))[0]
        optimal = optimal and proved
    if len(criteria) > 1:
        plan, proved = search(Regret(model, criteria, ideal))
    return Solution(plan, ideal, optimal and proved)
