"""Small pieces of sentences."""

from collections.abc import Sequence

import numpy as np

_LONGEST_QUOTE = 60
_SYMBOLS = {"C": "°C", "F": "°F"}


def quoted(text: str) -> str:
    """Users' text for a message: short, and with control characters spelt out."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return repr(text)


def listing(items: Sequence[object] | np.ndarray, most: int = 6) -> str:
    """The first few items in words: "1, 2 and 3"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def rows_named(rows: Sequence[int] | np.ndarray) -> str:
    """Such as "row 3" or "rows 3 and 4"."""
    return f"{'row' if len(rows) == 1 else 'rows'} {listing(rows)}"


def symbol(unit: str) -> str:
    """A unit as it is written after a number."""
    return _SYMBOLS.get(unit, unit)
