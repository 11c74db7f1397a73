"""Numbers as text."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

MISSING = "–"
_SMALLEST = 1e-4  # that is written without an exponent
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Style(NamedTuple):
    """Whether to group thousands and keep trailing zeros, and from what size to use an exponent."""

    commas: bool
    zeros: bool
    exponent_from: float


PROSE = Style(commas=True, zeros=False, exponent_from=1e12)
COLUMN = Style(commas=False, zeros=True, exponent_from=1e6)
TERMINAL = Style(commas=False, zeros=False, exponent_from=1e9)


def settled(value: float) -> float:
    """`value`, or the short decimal that it equals but for rounding error.

    A result such as 0.625 arrives a hair above or below that, depending on the processor, and would
    then be written as 0.63 on one machine and 0.62 on another.
    """
    short = float(f"{value:.6g}")
    return short if math.isclose(value, short, rel_tol=1e-9) else value


def figure(value: float, digits: int = 4, style: Style = PROSE) -> str:
    """`value` to so many significant digits, with an exponent only if it is very large or small."""
    if math.isnan(value):
        return MISSING
    if value == 0:
        return "0"
    if math.isinf(value):
        return str(value)
    rounded = f"{settled(value):.{digits - 1}e}"
    text, _, exponent = rounded.partition("e")
    suffix = f"e{exponent}"
    if _SMALLEST <= abs(float(rounded)) < style.exponent_from:
        decimals = max(digits - 1 - int(exponent), 0)
        separator = "," if style.commas else ""
        text, suffix = f"{float(rounded):{separator}.{decimals}f}", ""
    if "." in text and not style.zeros:
        text = text.rstrip("0").rstrip(".")
    return text + suffix


def figures(values: Iterable[float], digits: int = 4) -> list[str]:
    """A column of numbers as text."""
    return [figure(value, digits) for value in values]


def percents(values: Iterable[float], decimals: int = 0) -> list[str]:
    """A column of shares as text."""
    return [MISSING if math.isnan(value) else f"{settled(value):.{decimals}%}" for value in values]


def counted(count: int, noun: str) -> str:
    """Such as "1 unit" or "2 units"."""
    return f"{count} {noun}" if count == 1 else f"{count:,} {noun}s"


def typeset(number: str, *, html: bool = False) -> str:
    """A written number with a real minus sign, a raised power of ten, and no sign on a zero."""
    number = re.sub(r"^-(?=0\.?0*(?![\d.,]))", "", number)
    number = re.sub(r"^-", "−", number)
    parts = re.fullmatch(r"([−+]?[\d.]+)e([-+]\d+)", number)
    if parts is None:
        return number
    power = str(int(parts[2]))
    if html:
        return f"{parts[1]}×10<sup>{power.replace('-', '−')}</sup>"
    return f"{parts[1]}×10{power.translate(_RAISED)}"
