"""What every report offers: sections, notes and warnings, as text for a terminal or as HTML."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from analysis.reports.terminal import as_text, wrap


class Section(NamedTuple):
    """Paragraphs, then perhaps a table, then indented items. A `labelled` table shows its index."""

    paragraphs: Sequence[str]
    table: pd.DataFrame | None = None
    items: Sequence[str] = ()
    labelled: bool = False

    def text(self) -> str:
        """The section for a terminal."""
        lines = [wrap(paragraph) for paragraph in self.paragraphs]
        if self.table is not None:
            lines.append(as_text(self.table, self.labelled))
        lines += [wrap(item, "  ", "    ") for item in self.items]
        return "\n".join(lines)


class Remarks(NamedTuple):
    """How a report's inputs were taken and what it leaves out, and the reasons to distrust it."""

    notes: Sequence[str]
    warnings: Sequence[str]


class Report(ABC):
    """A result for people to read. Its texts are plain, and may hold the user's own words."""

    @abstractmethod
    def sections(self) -> list[Section]:
        """The body of the report."""

    @abstractmethod
    def remarks(self) -> Remarks:
        """The notes and warnings that follow the body."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What a command prints with `--json`."""

    def text(self, warnings: bool = True) -> str:
        """The report for a terminal."""
        parts = [section.text() for section in self.sections()]
        parts += [wrap(f"Note: {note}", rest="  ") for note in self.remarks().notes]
        if warnings:
            parts += self.warning_paragraphs()
        return "\n\n".join(parts)

    def warning_paragraphs(self) -> list[str]:
        """The warnings, wrapped for a terminal."""
        return [wrap(f"Warning: {text}", rest="  ") for text in self.remarks().warnings]

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self.text())}</pre>"
