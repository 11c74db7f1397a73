"""How an object shows itself at a prompt and in a notebook."""

from collections.abc import Sequence
from functools import partial
from html import escape
from typing import NamedTuple

import pandas as pd

from analysis.reports.terminal import cell


class Display(NamedTuple):
    """A headline, a table to so many significant digits, and warnings. Any may be left out.

    The table's index is shown unless it only numbers the rows.
    """

    headline: str = ""
    table: pd.DataFrame | None = None
    warnings: Sequence[str] = ()
    digits: int = 4


class Displayed:
    """Gives text and HTML to a class that defines `_display`. A dataclass needs `repr=False`."""

    def _display(self) -> Display:
        raise NotImplementedError

    def __repr__(self) -> str:
        headline, table, warnings, digits = self._display()
        lines = [headline] if headline else []
        if table is not None:
            number = partial(cell, digits=digits)
            lines.append(table.to_string(index=_has_labels(table), float_format=number))
        return "\n".join([*lines, *(f"Warning: {text}" for text in warnings)])

    def _repr_html_(self) -> str:
        headline, table, warnings, digits = self._display()
        parts = [f"<p>{escape(line, quote=False)}</p>" for line in headline.splitlines()]
        if table is not None:
            number = partial(cell, digits=digits)
            parts.append(table.to_html(index=_has_labels(table), float_format=number))
        parts += [f"<p><b>Warning:</b> {escape(text, quote=False)}</p>" for text in warnings]
        return "".join(parts)


def _has_labels(table: pd.DataFrame) -> bool:
    return not pd.api.types.is_integer_dtype(table.index)
