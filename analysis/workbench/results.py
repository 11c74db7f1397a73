"""What both kinds of review offer: an answer, tables, warnings and notes, as text or plain data."""

from abc import abstractmethod
from typing import Any, NamedTuple

import pandas as pd

from analysis.files.spec_checks import FORMAT_VERSION
from analysis.files.specs import Spec
from analysis.fitting.saved import model_record
from analysis.reports.document import Remarks, Report, Section
from analysis.reports.records import plain
from analysis.reports.terminal import wrap
from analysis.workbench.product import Product

_ROWS = 30  # of a table on a terminal


class Exhibit(NamedTuple):
    """A table for people: its `caption`, the text that is `shown`, and the numbers behind it."""

    caption: str
    shown: pd.DataFrame
    numbers: pd.DataFrame


class Review(Report):
    """A spec's answer."""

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
        """Reasons to distrust the answer."""

    @property
    @abstractmethod
    def notes(self) -> list[str]:
        """How the inputs were taken, and what the answer leaves out."""

    @property
    def assumptions(self) -> Exhibit:
        """The planning values in an engineer's terms."""
        table = self.product.assumptions()
        return Exhibit("What was assumed.", table, table)

    def _record(self, name: str, own: dict[str, Any]) -> dict[str, Any]:
        head = {"format": name, "format_version": FORMAT_VERSION, "title": self.spec.title}
        rest = {
            "warnings": self.warnings,
            "notes": self.notes,
            "model": model_record(self.product.model),
        }
        return plain(head | own | rest | self.product.to_dict())

    def sections(self) -> list[Section]:
        found = [Section([text]) for text in (self.spec.title, *self.answer) if text]
        for name, (caption, shown, _) in self.exhibits.items():
            if name == "assumptions":
                items = [f"{key}: {value}" for key, value in shown.to_numpy()]
                found.append(Section([caption], items=items))
                continue
            items = []
            if len(shown) > _ROWS:
                items.append(f"The report and the JSON have all {len(shown):,} rows.")
            found.append(
                Section([caption], shown.head(_ROWS).map(wrap).rename(columns=wrap), items)
            )
        return found

    def remarks(self) -> Remarks:
        return Remarks(self.notes, self.warnings)
