"""A report's title, warnings and notes on a page, whether it is of a fit, a plan or a demonstration."""

import re
from collections.abc import Iterable

from IPython.display import publish_display_data

from analysis.compendium.pages import literal, say
from analysis.reports.document import Report

_KEY = re.compile(r"\\`((?:[a-z]|\\[_.]){3,})\\`")  # as `literal` leaves it


def title(text: str | None) -> None:
    """Name the user's work. That makes the notebook's report a document: see `running.document`.

    With no `text`, the document takes the name of the user's file.
    """
    shown = f"*{literal(text)}*" if text else ""
    publish_display_data({"text/markdown": shown}, {"document": {"title": text or ""}})


def prose(text: str) -> str:
    """A report's plain text as Markdown. The key of a spec, in backticks, is shown as code."""
    parts = _KEY.split(literal(text))
    parts[1::2] = ["`" + key.replace("\\", "") + "`" for key in parts[1::2]]
    return "".join(parts)


def _box(kind: str, texts: Iterable[str]) -> None:
    body = "\n\n".join(map(prose, texts))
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
