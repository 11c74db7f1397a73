"""The one exception for bad input, and the checks that raise it."""

import difflib
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf
from typing import TYPE_CHECKING, TypeVar, cast, overload

if TYPE_CHECKING:
    from numpy import ndarray

Option = TypeVar("Option", bound=str)


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    >>> from analysis import AtDegradation, Requirement
    >>> try:
    ...     Requirement(98, life=8760, threshold=AtDegradation(3))
    ... except InputError as error:
    ...     print(error)
    reliability must be a finite number above 0 and below 1, not 98.
    """


@contextmanager
def showing(notes: Sequence[str]) -> Iterator[None]:
    """Attach the `notes` on how a file was read to any `InputError`, for its traceback to show."""
    try:
        yield
    except InputError as error:
        if notes and not hasattr(error, "__notes__"):
            error.add_note("\n  ".join(["How the readings were understood:", *notes]))
        raise


def refuse_first(faults: Mapping[str, object]) -> None:
    """Raise the first message whose condition holds, if any does."""
    for message, found in faults.items():
        if found:
            raise InputError(f"{message}.")


def choice(name: str, value: object, options: Iterable[Option]) -> Option:
    """Return `value` if it is one of `options`; otherwise name the nearest ones."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return cast(Option, value)
    near: list[str] = difflib.get_close_matches(str(value), known, n=3, cutoff=0.5)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise InputError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(known)}.")


def whole(name: str, value: object, least: int = 1) -> int:
    """Return `value` as an int if it is a whole number of at least `least`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        size = cast(float, value)
        if float(size).is_integer() and size >= least:
            return int(size)
    raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


@overload
def within(name: str, value: float | None, above: float = ..., below: float = ...) -> float: ...
@overload
def within(
    name: str, value: "Sequence[float] | ndarray", above: float = ..., below: float = ...
) -> "ndarray": ...
def within(name: str, value: object, above: float = -inf, below: float = inf) -> "float | ndarray":
    """Return `value` as a float or a float array if all of it lies strictly between the bounds."""
    if isinstance(value, (float, int)) and above < value < below:  # the common case, kept quick
        return float(value)
    import numpy as np  # not at the top: the command line imports this module before it needs NumPy

    try:
        array = np.asarray(np.nan if value is None else value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    outside = ~((array > above) & (array < below))
    if outside.any():
        found = "None" if value is None else f"{array[outside].flat[0]:g}"
        raise InputError(f"{name} must be {_describe_range(above, below)}, not {found}.")
    return array if array.ndim else float(array)


def _describe_range(above: float, below: float) -> str:
    limits = []
    if above > -inf:
        limits.append(f"above {above:g}")
    if below < inf:
        limits.append(f"below {below:g}")
    return f"a finite number {' and '.join(limits)}".strip()


def number(name: str, value: object, above: float = -inf, below: float = inf) -> float:
    """Return `value` as a float if it is one number strictly between the bounds."""
    if isinstance(value, bool | list | tuple | range) or getattr(value, "ndim", 0) > 0:
        raise InputError(f"{name} must be one number, not {value!r}.")
    return within(name, cast(float, value), above, below)


def not_negative(name: str, value: object, below: float = inf) -> float:
    """Return `value` as a float if it is one number of 0 or more, and under `below`."""
    size = number(name, value, below=below)
    if size < 0:
        raise InputError(f"{name} must be 0 or more, not {size:g}.")
    return size


def switch(name: str, value: object) -> bool | None:
    """Return "yes" or "no" as a truth value. True, False and None stay as they are."""
    if value is None or isinstance(value, bool):
        return value
    return choice(f"{name.replace('_', ' ')} setting", str(value).lower(), ("yes", "no")) == "yes"
