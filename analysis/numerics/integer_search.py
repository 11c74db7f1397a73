"""Searches over the ways to split a whole number among levels, each of which has a minimum."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from analysis.numerics.arrays import Array
from analysis.numerics.effort import Effort

#: From splits (splits × levels) to losses (splits × criteria), whose largest is to be least.
Losses = Callable[[Array], Array]

TIE = 1e-9  # losses closer than this are equal
_CHUNK = 200_000  # work done at a time
_FEW = 3000  # so few splits that trying them all beats pruning
_TANGENTS = 40  # points at which tangent planes are taken
_OFF_THE_FACES = 1e-3  # a loss may be infinite where a level has nothing
_STEP = 1e-5  # of the central differences


def count_splits(total: int, floors: Sequence[int] | Array, block: int = 1) -> int:
    """The number of ways to share, in blocks, what the minimums leave of `total`."""
    spare = (total - int(np.sum(floors))) // block
    return math.comb(spare + len(floors) - 1, spare)


def allocations(
    total: int,
    floors: Sequence[int] | Array,
    cuts: Array | None = None,
    effort: Effort | None = None,
) -> Iterator[Array]:
    """Every split of `total` that gives each level its minimum, in blocks of bounded size.

    Each row (c, bound) of `cuts` keeps only the splits n with n·c ≤ bound. Each partial split that
    is tried against them takes two from the `effort`.
    """
    least = np.asarray(floors)
    if cuts is None:
        cuts = np.zeros((0, least.size + 1))
    costs, bounds = cuts[:, :-1], cuts[:, -1]

    def extend(partial: Array, level: int) -> Iterator[Array]:
        spare = total - partial.sum(axis=1)
        if level == least.size - 1:
            partial[:, level] += spare
            yield partial
            return
        rows = max(1, _CHUNK // (int(spare.max()) + 1))
        for at in range(0, len(partial), rows):
            choices = spare[at : at + rows] + 1
            if effort is not None:
                effort.spend(2 * choices.sum())
            grown = np.repeat(partial[at : at + rows], choices, axis=0)
            firsts = np.repeat(np.cumsum(choices) - choices, choices)
            grown[:, level] += np.arange(len(grown)) - firsts
            cheapest = np.outer(total - grown.sum(axis=1), costs[:, level + 1 :].min(axis=1))
            grown = grown[(grown @ costs.T + cheapest <= bounds).all(axis=1)]
            if grown.size:
                yield from extend(grown, level + 1)

    return extend(least[None].copy(), 0)


def neighbours(splits: Array, floors: Array, strides: Iterable[int] = (1,)) -> Array:
    """The rows of `splits`, and all that moving one stride from a level to another makes of them."""
    levels = np.eye(floors.size, dtype=int)
    by_one = (levels[:, None] - levels).reshape(-1, floors.size)
    moves = np.concatenate([by_one * stride for stride in strides])
    near = np.unique((splits[:, None] + moves).reshape(-1, floors.size), axis=0)
    return near[(near >= floors).all(axis=1)]


def exchange(losses: Losses, start: Array, floors: Array) -> Array:
    """Move counts between levels while that helps. Gives the end point, then its neighbours by loss."""
    strides = [2**k for k in range(int(start.sum()).bit_length())]
    best, value = start, losses(start[None]).max()
    while True:
        near = neighbours(best[None], floors, strides)
        worst = losses(near).max(axis=1)
        if worst.min() >= value - TIE:
            return near[np.lexsort((worst, (near != best).any(axis=1)))]
        best, value = near[worst.argmin()], worst.min()


def descend(losses: Losses, start: Array, floors: Array) -> Array:
    """A quick way to a good split, from the best of `start` and the splits that use two levels.

    It makes only long moves at first, and then shorter ones.
    """
    levels, stride = np.eye(floors.size, dtype=int), int(start.sum() - floors.sum())
    one, other = np.triu_indices(floors.size, 1)
    pairs = floors + stride // 2 * levels[one] + (stride - stride // 2) * levels[other]
    worst = losses(near := np.vstack([start, pairs])).max(axis=1)
    best, value = near[worst.argmin()], worst.min()
    while stride:
        giving = np.flatnonzero(best > floors)
        moves = (levels - levels[giving, None]) * np.minimum(best - floors, stride)[
            giving, None, None
        ]
        near = np.unique(np.vstack([best, *(best + moves)]), axis=0)
        worst = losses(near).max(axis=1)
        if worst.min() < value - TIE:
            best, value = near[worst.argmin()], worst.min()
        else:
            stride //= 2
    return best


@np.errstate(invalid="ignore")
def _tangent_cuts(losses: Losses, start: Array, floors: Array) -> Array:
    """Linear bounds that no split better than a good one can break.

    A convex loss lies above each of its tangent planes. Exchange between levels finds a good
    split, and the planes at it and around it rule out nearly all the rest.
    """
    near = exchange(losses, start, floors)
    value = losses(near[:1]).max()
    points = near[:_TANGENTS] + _OFF_THE_FACES
    rises = [losses(points + h) - losses(points - h) for h in _STEP * np.eye(start.size)]
    slopes = np.stack(rises, axis=-1) / (2 * _STEP)
    margin = 1e-6 * start.sum() * (1 + 100 * np.abs(slopes).max(axis=-1))  # for the differencing
    bounds = value + margin - losses(points) + np.einsum("pck,pk->pc", slopes, points)
    cuts = np.concatenate([slopes, bounds[..., None]], axis=-1).reshape(-1, start.size + 1)
    return cuts[np.isfinite(cuts).all(axis=1)]


def best_splits(
    losses: Losses,
    start: Array,
    floors: Array,
    *,
    convex: bool,
    cost: int,
    effort: Effort | None = None,
) -> Array:
    """Every split of `start`'s total whose largest loss is finite and least.

    Each split is tried, unless the losses are `convex` and so prove it worse. `cost` is the work
    of trying one, and listing them takes from the `effort`.
    """
    total = int(start.sum())
    prune = convex and count_splits(total, floors) > _FEW
    cuts = _tangent_cuts(losses, start, floors) if prune else None
    best, values = np.empty((0, floors.size), dtype=int), np.empty(0)
    rows = max(1, _CHUNK // cost)
    for block in allocations(total, floors, cuts, effort if prune else None):
        found = [losses(block[at : at + rows]) for at in range(0, len(block), rows)]
        best, values = np.vstack([best, block]), np.append(values, np.vstack(found).max(axis=1))
        tied = np.isfinite(values) & (values <= values.min() + TIE)
        best, values = best[tied], values[tied]
    return best
