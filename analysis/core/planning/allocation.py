"""The exact best whole-number allocation of inspections or units over all stress levels."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.model.process import Model
from analysis.core.planning.criteria import Criterion, criterion_list
from analysis.errors import InputError, whole
from analysis.numerics.arrays import Array
from analysis.numerics.matrices import invert

#: From allocations (plans × levels) to log losses (plans × criteria), whose largest is minimised.
Losses = Callable[[Array], Array]

_CHUNK = 200_000  # intervals evaluated at a time
_MOST_WORK = 200_000_000  # intervals evaluated in one search: about a minute
_FEW = 3000  # so few plans that trying them all beats pruning
_TIE = 1e-9


def allocations(
    total: int, floors: Sequence[int] | Array, cuts: Array | None = None
) -> Iterator[Array]:
    """Every split of `total` that gives each level its floor, in blocks of bounded size.

    Each row (c, bound) of `cuts` keeps only the splits n with n·c ≤ bound.
    """
    floors = np.asarray(floors)
    cuts = np.zeros((0, floors.size + 1)) if cuts is None else cuts
    costs = cuts[:, :-1]

    def extend(partial: Array, level: int) -> Iterator[Array]:
        spare = total - partial.sum(axis=1)
        if level == floors.size - 1:
            partial[:, level] += spare
            yield partial
            return
        rows = max(1, _CHUNK // (int(spare.max()) + 1))
        for at in range(0, len(partial), rows):
            choices = spare[at : at + rows] + 1
            grown = np.repeat(partial[at : at + rows], choices, axis=0)
            grown[:, level] += np.arange(len(grown)) - np.repeat(
                np.cumsum(choices) - choices, choices
            )
            cheapest = np.outer(total - grown.sum(axis=1), costs[:, level + 1 :].min(axis=1))
            grown = grown[(grown @ costs.T + cheapest <= cuts[:, -1]).all(axis=1)]
            if grown.size:
                yield from extend(grown, level + 1)

    return extend(floors[None].copy(), 0)


def floor_list(floors: int | Sequence[int], levels: int) -> list[int]:
    """The least that each level must get, from one number for all or one a level."""
    if np.shape(floors) not in ((), (levels,)):
        raise InputError(f"Give one floor for all levels, or one for each of the {levels}.")
    return [whole("A floor", n, 0) for n in np.broadcast_to(floors, levels).tolist()]


def even_split(total: int, floors: Array) -> Array:
    """The floors, and an equal share of what they leave. The last levels take any odd ones."""
    return floors + (total - floors.sum() + np.arange(floors.size)) // floors.size


def exchange(losses: Losses, start: Array, floors: Array) -> Array:
    """Move counts between levels while that helps. Gives the end point, then its neighbours by loss."""
    levels = np.eye(start.size, dtype=int)
    moves = (levels[:, None] - levels[None, :]).reshape(-1, start.size)
    moves = np.concatenate([moves * 2**k for k in range(int(start.sum()).bit_length())])
    best, value = start, losses(start[None]).max()
    while True:
        near = np.unique(best + moves, axis=0)
        near = near[(near >= floors).all(axis=1)]
        worst = losses(near).max(axis=1)
        if worst.min() >= value - _TIE:
            return near[np.lexsort((worst, (near != best).any(axis=1)))]
        best, value = near[worst.argmin()], worst.min()


def _cuts(losses: Losses, start: Array, floors: Array) -> Array:
    """Linear bounds that no allocation better than a good one can break.

    Where information adds over the levels, a log loss is convex in the allocation and so lies
    above each of its tangent planes. Exchange between levels finds a good allocation, and the
    planes at it and around it rule out nearly all the rest.
    """
    levels, near = np.eye(start.size, dtype=int), exchange(losses, start, floors)
    value = losses(near[:1]).max()
    points = near[:40] + 1e-3  # off the faces, where information is singular
    step, at_points = 1e-5, losses(points)
    slopes = np.stack([losses(points + h) - losses(points - h) for h in step * levels], axis=-1)
    slopes /= 2 * step
    margin = 1e-6 * start.sum() * (1 + 100 * np.abs(slopes).max(axis=-1))  # for the differencing
    bounds = value + margin - at_points + np.einsum("pck,pk->pc", slopes, points)
    cuts = np.concatenate([slopes, bounds[..., None]], axis=-1).reshape(-1, start.size + 1)
    return cuts[np.isfinite(cuts).all(axis=1)]


def _search(model: Model, plan: Plan, floors: Array, loss: Callable[[Array], Array]) -> Plan:
    """The allocation whose largest `loss` is least; of equals, the most informative."""
    total, levels = sum(plan.allocation), floors.size
    spare = total - floors.sum()
    even = even_split(total, floors)
    additive = model.time_power is None or not plan.stepped
    if additive:
        per_level = information(model, plan.intervals(model, np.eye(levels, dtype=int)))

    def matrices(batch: Array) -> Array:
        if additive:
            return np.tensordot(batch, per_level, 1)
        return information(model, plan.intervals(model, batch))

    plans, cost = math.comb(spare + levels - 1, levels - 1), levels if additive else total
    cuts, work, rows = None, 0, max(1, _CHUNK // cost)
    too_many = InputError(
        f"There are {plans:,} ways to split {total} over {levels} levels, too many to search "
        f"exactly for this model. Offer fewer levels, or raise their floors."
    )
    if additive and plans > _FEW:
        with np.errstate(invalid="ignore"):
            cuts = _cuts(lambda batch: loss(matrices(batch)), even, floors)
    elif plans * cost > _MOST_WORK:
        raise too_many
    best, values = even[None][:0], np.empty(0)
    for block in allocations(total, floors, cuts):
        if (work := work + len(block) * cost) > _MOST_WORK:
            raise too_many
        found = [loss(matrices(block[at : at + rows])) for at in range(0, len(block), rows)]
        best, values = np.vstack([best, block]), np.append(values, np.vstack(found).max(axis=1))
        tied = np.isfinite(values) & (values <= values.min() + _TIE)
        best, values = best[tied], values[tied]
    if not best.size:
        identifying_information(model, plan.reallocate(even))  # says why
        raise InputError("No allocation can identify the model. Add units or inspections.")
    breadth = invert(matrices(best))[1]
    return plan.reallocate(best[breadth >= breadth.max() - _TIE][-1])


def optimal_plan(
    model: Model,
    plan: Plan,
    criterion: Criterion | Sequence[Criterion],
    *,
    floors: int | Sequence[int] = 0,
) -> Plan:
    """The best way to share a plan's inspections (or, at constant stress, units) over its stresses.

    The result is exact: every whole-number allocation is either tried or proved worse. Given
    several criteria, it is the plan whose worst efficiency is highest. `floors` is the least that
    each level must get, as one number or one a level.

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
            f"The floors add up to {least.sum()}, but the plan has only {total} to share. "
            f"Lower the floors or enlarge the plan."
        )
    criteria = criterion_list(criterion)
    losses = [c.log_loss(model) for c in criteria]
    ideal = np.zeros(len(criteria))
    if len(criteria) > 1:
        plans = [optimal_plan(model, plan, c, floors=floors) for c in criteria]
        ideal = np.array([f(information(model, p)) for f, p in zip(losses, plans, strict=True)])
    return _search(model, plan, least, lambda m: np.stack([f(m) for f in losses], axis=-1) - ideal)
