"""The roots of a batch of rising functions, one for each entry of some arrays."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import elementwise

from analysis.numerics.arrays import Array, Batch

_SECANT_STEPS = 10
_FARTHEST = 4  # that a step may go, in widths
_CLOSE = 1e-13


def solve(
    gap: Callable[..., Array],
    guess: Array,
    width: Batch,
    arguments: tuple[Batch, ...],
    close: float = _CLOSE,
) -> Array:
    """Where `gap(x, *arguments)` is zero. It should be nearly straight, and rise by 1 over `width`.

    The secant method takes a third of the work of a bracketing search, which stands behind it.
    It stops when every gap is within `close`.
    """
    found = _secant(lambda x: gap(x, *arguments), guess, width, close)
    if found is not None:
        return found
    bracket = elementwise.bracket_root(gap, guess - width, guess + width, args=arguments).bracket
    tolerances = {"xatol": 1e-15, "fatol": 1e-14}
    return elementwise.find_root(gap, bracket, args=arguments, tolerances=tolerances).x


@np.errstate(all="ignore")
def _secant(
    gap: Callable[[Array], Array], guess: Array, width: Batch, close: float
) -> Array | None:
    """None unless every root is found."""
    point, height = guess, gap(guess)
    step = -height * width
    for _ in range(_SECANT_STEPS):
        if not np.isfinite(step).all():
            break
        step = np.clip(step, -_FARTHEST * width, _FARTHEST * width)
        point = point + step
        before, height = height, gap(point)
        done = np.abs(height) < close
        if done.all():
            return point
        step = np.where(done, 0.0, step * height / (before - height))
    return None
