"""A good split of a whole number among levels, found with little work and with no proof."""

import numpy as np

from analysis.numerics.arrays import Array
from analysis.numerics.integer_search import TIE, Losses, neighbours


def climb(losses: Losses, start: Array, floors: Array, caps: Array | None = None) -> Array:
    """Move counts between levels while that helps, in long strides and then in shorter ones.

    No level goes under its floor or over its cap.
    """
    best, value = start, losses(start[None]).max()
    stride = 1 << max(int(start.sum() - floors.sum()).bit_length() - 2, 0)
    while stride:
        near = neighbours(best[None], floors, [stride])
        near = near if caps is None else near[(near <= caps).all(axis=1)]
        worst = losses(near).max(axis=1) if len(near) > 1 else np.array([value])
        if worst.min() < value - TIE:
            best, value = near[worst.argmin()], worst.min()
        else:
            stride //= 2
    return best


def filled(total: int, floors: Array, caps: Array) -> Array:
    """The split that is as even as the floors and the caps allow. They must allow one."""
    depth = int(np.searchsorted(np.clip(np.arange(total + 1)[:, None], floors, caps).sum(1), total))
    split = np.clip(depth, floors, caps)
    spare = np.flatnonzero(split > np.clip(depth - 1, floors, caps))
    split[spare[: split.sum() - total]] -= 1
    return split
