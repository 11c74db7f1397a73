"""The best split of units over stresses, where each oven runs at one stress and holds only so many.

Setting every oven gives each level a cap: the room in the ovens that are set to it.
"""

from collections.abc import Sequence

import numpy as np

from analysis.errors import InputError
from analysis.methods.design.local_search import climb, filled
from analysis.numerics.arrays import Array
from analysis.numerics.integer_search import TIE, Losses, allocations, count_splits

_MOST_WAYS = 5000  # of setting the ovens


def fits(split: Sequence[int] | Array, ovens: Sequence[int]) -> bool:
    """Whether the ovens can be set so that every level has room for its units."""
    return _setting(np.array(split), ovens) is not None


def _setting(split: Array, ovens: Sequence[int]) -> list[int] | None:
    """A level for each oven that gives the `split` room, if there is one."""
    ways: dict[tuple[int, ...], list[int]] = {tuple(split.tolist()): []}  # by who still waits
    for at, size in enumerate(ovens):
        later, room = {}, sum(ovens[at + 1 :])
        for waiting, levels in ways.items():
            for level in np.flatnonzero(waiting).tolist() or [levels[-1] if levels else 0]:
                left = (*waiting[:level], max(waiting[level] - size, 0), *waiting[level + 1 :])
                if sum(left) <= room and np.count_nonzero(left) < len(ovens) - at:
                    later[tuple(sorted(left))] = left, [*levels, level]
        ways = dict(later.values())
    return next(iter(ways.values()), None)


def _every_cap(ovens: Sequence[int], levels: int, total: int) -> Array | None:
    """The caps that each way of setting the ovens gives, unless there are too many."""
    caps, each = np.zeros((1, levels), dtype=int), np.eye(levels, dtype=int)
    for size in ovens:
        grown = np.minimum(caps[:, None] + size * each, total).reshape(-1, levels)
        if len(caps := np.unique(grown, axis=0)) > _MOST_WAYS:
            return None
    return caps


def _try_all(losses: Losses, total: int, floors: Array, every: Array, most: float) -> Array | None:
    """The best split under any of the caps, unless there are over `most` to try."""
    every = every[(every >= floors).all(axis=1)]
    # A level must take whatever the others have no room for.
    least = np.maximum(floors, total - every.sum(axis=1, keepdims=True) + every)
    boxes = [(low, high) for low, high in zip(least, every, strict=True) if low.sum() <= total]
    if sum(count_splits(total, low[high > 0]) for low, high in boxes) > most:
        return None
    found = []
    for low, high in boxes:
        for block in allocations(total, low[high > 0]):
            splits = np.zeros((len(block), floors.size), dtype=int)
            splits[:, high > 0] = block
            found.append(splits[(splits <= high).all(axis=1)])
    splits = np.vstack(found)
    return splits[losses(splits).max(axis=1).argmin()]


def _reset_in_turn(losses: Losses, wish: Array, floors: Array, ovens: Sequence[int]) -> Array:
    """Set the ovens to suit the split that is best without them, then reset one while that helps."""
    total, seen = int(wish.sum()), dict[bytes, tuple[float, Array]]()

    def outcome(setting: list[int]) -> tuple[float, Array]:
        caps = np.bincount(setting, ovens, wish.size).astype(int)
        if (caps < floors).any():
            return np.inf, wish
        if (key := caps.tobytes()) not in seen:
            split = climb(losses, filled(total, floors, caps), floors, caps)
            seen[key] = float(losses(split[None]).max()), split
        return seen[key]

    greedy, waiting = [], wish.copy()
    for size in ovens:
        greedy.append(int(waiting.argmax()))
        waiting[greedy[-1]] -= size
    setting = min([greedy, _setting(floors, ovens) or greedy], key=lambda each: outcome(each)[0])
    while True:
        near = [
            [*setting[:oven], level, *setting[oven + 1 :]]
            for oven in range(len(ovens))
            for level in range(wish.size)
        ]
        best = min(near, key=lambda each: outcome(each)[0])
        if not outcome(best)[0] < outcome(setting)[0] - TIE:
            return outcome(setting)[1]
        setting = best


def best_in_ovens(
    losses: Losses, wish: Array, floors: Array, ovens: Sequence[int], most: float
) -> tuple[Array, bool]:
    """The best split that fits, and whether all were tried, which they are if at `most` so many.

    `wish` is the best split without the ovens.
    """
    total = int(wish.sum())
    if total > sum(ovens):
        raise InputError(
            f"The test has {total:,} units, and the `ovens` hold {sum(ovens):,}. Test fewer units, "
            f"or add an oven."
        )
    if not fits(floors, ovens):
        raise InputError(
            "The `ovens` have no room for the least that each stress must get, as each runs at one "
            "stress. Lower `test.floors`, or add an oven."
        )
    every = _every_cap(ovens, wish.size, total)
    best = None if every is None else _try_all(losses, total, floors, every, most)
    if best is None:
        return _reset_in_turn(losses, wish, floors, ovens), False
    return best, True
