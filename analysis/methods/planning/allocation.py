"""The best whole-number allocation of inspections or units over all stress levels."""

import logging
from collections.abc import Callable, Sequence

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.model.process import Model
from analysis.errors import InputError, whole
from analysis.methods.planning.criteria import Criterion, criterion_list
from analysis.methods.planning.maximin import Regret, maximin
from analysis.numerics.arrays import Array
from analysis.numerics.effort import Effort, TooLargeError
from analysis.numerics.integer_search import (
    TIE,
    allocations,
    best_splits,
    count_splits,
    descend,
    exchange,
)
from analysis.numerics.matrices import invert

__all__ = ["allocations", "even_split", "floor_list", "optimal_plan", "search_allocation"]

WORK = 8_000_000  # plain intervals evaluated in one search at an effort of 1
MOST_INTERVALS = 500_000  # in one plan, for the sake of memory
_MOST_SHARED = 10**7
_EFFORT, _EFFORT_WITH_TERMS = 100, 10  # of `optimal_plan`
_INVERSE = 8  # the work of one loss, given the information
_CHUNK = 50_000
_ROUNDS = 10  # of exchange, for which the effort must be enough
_log = logging.getLogger(__name__)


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


def interval_work(model: Model) -> int:
    """About how many plain intervals take as long to evaluate as one of this model's."""
    if not model.terms:
        return 1
    correlated = model.error_sd is not None or model.start is not None
    return 2 if model.rate_sd is None else 6 if correlated else 3


def _work(model: Model, plan: Plan) -> int:
    return plan.intervals(model).start.size * interval_work(model)


def refuse_absurd(plan: Plan, model: Model) -> None:
    """Refuse a test too large to search, or to hold in memory."""
    each = plan.total_inspections * (1 if plan.stepped else len(plan.stresses))
    alike = model.time_power is None and not model.terms and not plan.destructive
    if (each > MOST_INTERVALS and not alike) or sum(plan.allocation) > _MOST_SHARED:
        raise InputError(
            f"A test of {plan.total_units:,} units and {plan.total_inspections:,} inspections is "
            f"too large to plan. Check those numbers, or read less often."
        )


def split_information(model: Model, plan: Plan) -> Callable[[Array], Array]:
    """A function from other allocations of a plan to their information."""
    if not plan.information_adds(model):
        return lambda splits: information(model, plan.intervals(model, splits))
    per_level = information(model, plan.intervals(model, np.eye(len(plan.stresses), dtype=int)))
    return lambda splits: np.tensordot(splits, per_level, 1)


class _Trials:
    """Evaluates the splits of a plan within an `effort`, and remembers the `best` and its loss."""

    def __init__(self, objective: Regret, plan: Plan, floors: Array, effort: Effort) -> None:
        self.objective, self.plan, self.effort, model = objective, plan, effort, objective.model
        self.best, self.least = even_split(sum(plan.allocation), floors), np.inf
        self.matrices, self.adds = split_information(model, plan), plan.information_adds(model)
        self.cost = _INVERSE if self.adds else _work(model, plan)

    def __call__(self, splits: Array) -> Array:
        found, rows = [], max(1, _CHUNK // self.cost)
        for at in range(0, len(splits), rows):
            part = splits[at : at + rows]
            self.effort.spend(len(part) * self.cost)
            found.append(self.objective(self.matrices(part)))
            worst = found[-1].max(axis=1)
            if part.dtype.kind == "i" and worst.min() < self.least:  # tangents need fractions
                self.best, self.least = part[worst.argmin()], worst.min()
        return np.vstack(found)


def _proved_best(trials: _Trials, floors: Array) -> Array:
    """The split whose largest loss is least; of equals, the most informative."""
    even = even_split(sum(trials.plan.allocation), floors)
    # Where information adds over the levels, a log loss is convex in the allocation.
    best = best_splits(
        trials, even, floors, convex=trials.adds, cost=trials.cost, effort=trials.effort
    )
    if not best.size:
        return even
    _, log_determinants = invert(trials.matrices(best))
    return best[log_determinants >= log_determinants.max() - TIE][-1]


def _good(trials: _Trials, floors: Array) -> Array:
    """The better of the local optima that the even split and the plan's own lead to."""
    own = np.array(trials.plan.allocation)
    starts = np.unique([even_split(own.sum(), floors), own], axis=0)
    starts = starts[(starts >= floors).all(axis=1)]
    one_round = floors.size**2 * int(own.sum()).bit_length() * trials.cost
    if _ROUNDS * one_round > trials.effort.most:
        return descend(trials, starts[trials(starts).max(axis=1).argmin()], floors)
    ends = np.array([exchange(trials, start, floors)[0] for start in starts])
    return ends[trials(ends).max(axis=1).argmin()]


def _can_try_all(model: Model, plan: Plan, floors: Array, effort: float) -> bool:
    """Whether a proof is worth trying. Where information adds, it rules out most splits untried."""
    refuse_absurd(plan, model)
    if plan.information_adds(model):
        return True
    return count_splits(sum(plan.allocation), floors) * _work(model, plan) <= effort * WORK / 4


def search_allocation(
    objective: Regret, plan: Plan, floors: Array, effort: float = 1.0
) -> tuple[Plan, bool]:
    """The allocation whose largest loss is least, and whether that is proved.

    If a proof would take more than the `effort`, where 1 is about two seconds, it is the best found
    by moving counts between levels.
    """
    model = objective.model
    proved = _can_try_all(model, plan, floors, effort)
    trials = _Trials(objective, plan, floors, Effort(effort * WORK))
    try:
        split = _proved_best(trials, floors) if proved else _good(trials, floors)
    except TooLargeError:
        split, proved = trials.best, False
    best = plan.reallocate(split)
    if model.terms or trials.least == np.inf:
        identifying_information(model, best)  # says why, if no allocation will do
    return best, proved


def best_allocation(objective: Regret, plan: Plan, floors: Array) -> Plan:
    """The allocation that is proved best. For a model with terms, failing that, the best found."""
    model, total = objective.model, sum(plan.allocation)
    effort = _EFFORT_WITH_TERMS if model.terms else _EFFORT
    if model.terms or _can_try_all(model, plan, floors, effort):
        best, proved = search_allocation(objective, plan, floors, effort)
        if proved:
            return best
    size = (
        f"There are {count_splits(total, floors):,} ways to split {total} over {floors.size} levels"
    )
    if not model.terms:
        raise InputError(
            f"{size}, too many to search exactly for this model. Offer fewer levels, or raise "
            f"their minimum allocations (floors)."
        )
    _log.warning("%s, too many to try. This plan is the best found, and is not proved best.", size)
    return best


def optimal_plan(
    model: Model,
    plan: Plan,
    criterion: Criterion | Sequence[Criterion],
    *,
    floors: int | Sequence[int] = 0,
) -> Plan:
    """The best way to share a plan's inspections (or, at constant stress, units) over its stresses.

    The result is exact: every whole-number allocation is either tried or proved worse. If there
    are too many for that, a model with terms gets the best found, and a warning in the log. Given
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
