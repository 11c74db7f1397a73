"""The one exception for bad input, and the checks that raise it."""

import difflib
import numbers
from collections.abc import Iterable
from math import inf
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    >>> from analysis import Requirement
    >>> try:
    ...     Requirement(98, life=8760, threshold=3)
    ... except InputError as error:
    ...     print(error)
    reliability must be a finite number above 0 and below 1, not 98.
    """


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    """Return `value` if it is one of `options`; otherwise name the nearest ones."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    near = difflib.get_close_matches(str(value), known, n=3, cutoff=0.5)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise InputError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(known)}.")


def whole(name: str, value: Any, least: int = 1) -> int:
    """Return `value` as an int if it is a whole number of at least `least`."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_real and float(value).is_integer() and value >= least):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def within(name: str, value: Any, above: float = -inf, below: float = inf) -> Any:
    """Return `value` as a float or a float array if all of it lies strictly between the bounds."""
    if isinstance(value, float) and above < value < below:  # the common case, kept quick
        return float(value)
    import numpy as np  # not at the top: the command line imports this module before it needs NumPy

    try:
        array = np.asarray(np.nan if value is None else value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    outside = ~((array > above) & (array < below))
    if outside.any():
        limits = [f"above {above:g}"] * (above > -inf) + [f"below {below:g}"] * (below < inf)
        wanted = f"a finite number {' and '.join(limits)}".strip()
        found = "None" if value is None else f"{array[outside].flat[0]:g}"
        raise InputError(f"{name} must be {wanted}, not {found}.")
    return array if array.ndim else float(array)


def number(name: str, value: Any, above: float = -inf, below: float = inf) -> float:
    """Return `value` as a float if it is one number strictly between the bounds."""
    if isinstance(value, bool | list | tuple | range) or getattr(value, "ndim", 0) > 0:
        raise InputError(f"{name} must be one number, not {value!r}.")
    return within(name, value, above, below)


def not_negative(name: str, value: Any, below: float = inf) -> float:
    """Return `value` as a float if it is one number of 0 or more, and under `below`."""
    if number(name, value, below=below) < 0:
        raise InputError(f"{name} must be 0 or more, not {float(value):g}.")
    return float(value)
