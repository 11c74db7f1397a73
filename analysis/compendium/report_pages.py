"""A report's warnings and notes on a page, whether it is of a fit, a plan or a demonstration."""

from collections.abc import Iterable

from analysis.compendium.pages import literal, say
from analysis.reports.document import Report


def _box(kind: str, texts: Iterable[str]) -> None:
    body = "\n\n".join(map(literal, texts))
    say(f":::{{{kind}}}\n{body}\n:::")


def warnings(report: Report, otherwise: str) -> None:
    """The warnings in a box, or a sentence to say that there are none."""
    if texts := report.remarks().warnings:
        _box("warning", texts)
    else:
        say(otherwise)


def notes(report: Report) -> None:
    """How the inputs were taken, and what the answer leaves out."""
    if texts := report.remarks().notes:
        _box("note", texts)
