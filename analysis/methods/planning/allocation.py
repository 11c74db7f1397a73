"""The exact best whole-number allocation of inspections or units over all stress levels."""

from collections.abc import Sequence

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.model.process import Model
from analysis.errors import InputError, whole
from analysis.methods.planning.criteria import Criterion, criterion_list
from analysis.methods.planning.maximin import Regret, maximin
from analysis.numerics.arrays import Array
from analysis.numerics.integer_search import (
    TIE,
    TooLargeError,
    allocations,
    best_splits,
    count_splits,
)
from analysis.numerics.matrices import invert

__all__ = ["allocations", "best_allocation", "even_split", "floor_list", "optimal_plan"]


def floor_list(floors: int | Sequence[int], levels: int) -> list[int]:
    """The least that each level must get, from one number for all or one a level."""
    if np.shape(floors) not in ((), (levels,)):
        raise InputError(
            f"Give one minimum allocation (floors) for all levels, or one for each of the {levels}."
        )
    return [
        whole("A minimum allocation (floors)", n, 0)
        for n in np.broadcast_to(floors, levels).tolist()
    ]


def even_split(total: int, floors: Array) -> Array:
    """The minimums, and an equal share of what they leave. The last levels take any odd ones."""
    return floors + (total - floors.sum() + np.arange(floors.size)) // floors.size


def best_allocation(objective: Regret, plan: Plan, floors: Array) -> Plan:
    """The allocation whose largest loss is least; of equals, the most informative."""
    model, total, levels = objective.model, sum(plan.allocation), floors.size
    even = even_split(total, floors)
    # Where information adds over the levels, a log loss is convex in the allocation.
    additive = plan.information_adds(model)
    if additive:
        per_level = information(model, plan.intervals(model, np.eye(levels, dtype=int)))

    def matrices(splits: Array) -> Array:
        if additive:
            return np.tensordot(splits, per_level, 1)
        return information(model, plan.intervals(model, splits))

    def losses(splits: Array) -> Array:
        return objective(matrices(splits))

    try:
        best = best_splits(
            losses, even, floors, convex=additive, cost=levels if additive else total
        )
    except TooLargeError:
        raise InputError(
            f"There are {count_splits(total, floors):,} ways to split {total} over {levels} levels, "
            f"too many to search exactly for this model. Offer fewer levels, or raise their "
            "minimum allocations (floors)."
        ) from None
    if not best.size:
        identifying_information(model, plan.reallocate(even))  # says why
        raise InputError("No allocation can identify the model. Add units or inspections.")
    _, log_determinants = invert(matrices(best))
    return plan.reallocate(best[log_determinants >= log_determinants.max() - TIE][-1])


def optimal_plan(
    model: Model,
    plan: Plan,
    criterion: Criterion | Sequence[Criterion],
    *,
    floors: int | Sequence[int] = 0,
) -> Plan:
    """The best way to share a plan's inspections (or, at constant stress, units) over its stresses.

    The result is exact: every whole-number allocation is either tried or proved worse. Given
    several criteria, it is the plan whose worst efficiency is highest. `floors` is the minimum
    allocation: the least that each level must get, as one number or one for each level.

    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> plan = Plan([0.2, 0.6, 1], units=5, inspections=[4, 4, 4])
    >>> optimal_plan(model, plan, Criterion("D")).inspections
    (6, 0, 6)
    """
    if model.shape:
        raise InputError("optimal_plan takes a single model, not a batch. Use model.select(i).")
    least, total = np.array(floor_list(floors, len(plan.stresses))), sum(plan.allocation)
    if least.sum() > total:
        raise InputError(
            f"The minimum allocations (floors) add up to {least.sum()}, but the plan has only "
            f"{total} to share. Lower them or enlarge the plan."
        )

    def search(objective: Regret) -> tuple[Plan, bool]:
        return best_allocation(objective, plan, least), True

    return maximin(model, criterion_list(criterion), search).plan
