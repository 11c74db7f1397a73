"""Paragraphs and tables for a terminal."""

import shutil
import textwrap

import pandas as pd

from analysis.reports.numbers import TERMINAL, figure

WIDEST = 100
_DIGITS = 5


def wrap(text: str, first: str = "", rest: str = "") -> str:
    """`text` without control characters, filled to the terminal's width after these indents."""
    width = min(WIDEST, shutil.get_terminal_size((WIDEST, 24)).columns)
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.fill(
        printable, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def cell(value: float, digits: int = _DIGITS) -> str:
    """A number in a terminal's table. One with more whole digits than `digits` keeps them all."""
    if 10**digits <= abs(value) < TERMINAL.exponent_from:
        return f"{value:.0f}"
    return figure(value, digits, TERMINAL)


def as_text(frame: pd.DataFrame, index: bool = True) -> str:
    """An indented table."""
    return textwrap.indent(frame.to_string(float_format=cell, na_rep="-", index=index), "  ")
