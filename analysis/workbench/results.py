"""What both kinds of review offer: an answer, tables, warnings and notes, as text or plain data."""

from abc import ABC, abstractmethod
from dataclasses import asdict
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from analysis.files.spec_checks import FORMAT_VERSION
from analysis.files.specs import Spec
from analysis.reports.records import plain
from analysis.reports.terminal import as_text, wrap
from analysis.workbench.product import Product

_ROWS = 30  # of a table on a terminal


class Exhibit(NamedTuple):
    """A table for people: its `caption`, the text that is `shown`, and the numbers behind it."""

    caption: str
    shown: pd.DataFrame
    numbers: pd.DataFrame


class Review(ABC):
    """A spec's answer. Its texts are plain, and may hold the user's own words."""

    spec: Spec
    product: Product

    @property
    @abstractmethod
    def answer(self) -> list[str]:
        """The result, in a few paragraphs."""

    @property
    @abstractmethod
    def exhibits(self) -> dict[str, Exhibit]:
        """The tables, by name."""

    @property
    @abstractmethod
    def warnings(self) -> list[str]:
        """Reasons to doubt the answer."""

    @property
    @abstractmethod
    def notes(self) -> list[str]:
        """How the inputs were taken, and what the answer leaves out."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    @property
    def assumptions(self) -> Exhibit:
        """The planning values in an engineer's terms."""
        table = self.product.assumptions()
        return Exhibit("What was assumed.", table, table)

    def _record(self, name: str, own: dict[str, Any]) -> dict[str, Any]:
        head = {"format": name, "format_version": FORMAT_VERSION, "title": self.spec.title}
        rest = {"warnings": self.warnings, "notes": self.notes, "model": asdict(self.product.model)}
        return plain(head | own | rest | self.product.to_dict())

    def text(self, warnings: bool = True) -> str:
        """The review for a terminal."""
        parts = [wrap(text) for text in (self.spec.title, *self.answer) if text]
        for name, (caption, shown, _) in self.exhibits.items():
            if name == "assumptions":
                lines = [wrap(f"{key}: {value}", "  ", "    ") for key, value in shown.to_numpy()]
            else:
                cells = shown.head(_ROWS).map(wrap).rename(columns=wrap)
                lines = [as_text(cells, index=False)]
                lines += [f"  The report and the JSON have all {len(shown):,} rows."] * (
                    len(shown) > _ROWS
                )
            parts.append("\n".join([wrap(caption), *lines]))
        parts += [wrap(f"Note: {note}", rest="  ") for note in self.notes]
        return "\n\n".join(parts + self.warning_paragraphs() * warnings)

    def warning_paragraphs(self) -> list[str]:
        """The warnings, wrapped for a terminal."""
        return [wrap(f"Warning: {text}", rest="  ") for text in self.warnings]

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self.text())}</pre>"
