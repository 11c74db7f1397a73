"""The prose and tables of a plan's or a demonstration's report. Users' text is escaped here."""

from analysis.compendium import report_pages
from analysis.compendium.pages import literal, say, table
from analysis.workbench.results import Exhibit, Review

ROWS_SHOWN = 60


def answer(review: Review) -> None:
    """The spec's title, the answer with its first paragraph in bold, and the warnings."""
    first, *rest = map(report_pages.prose, review.answer)
    report_pages.title(review.spec.title)
    say("\n\n".join([f"**{first}**", *rest]))
    report_pages.warnings(review, otherwise="None of the checks gave a warning.")


def basis(review: Review) -> None:
    """What the answer rests on: the assumptions, and the notes on how the inputs were taken."""
    show("assumptions", review.assumptions._replace(caption=""))
    notes(review)


def notes(review: Review) -> None:
    """How the inputs were taken, and what the answer leaves out."""
    report_pages.notes(review)


def show(name: str, exhibit: Exhibit) -> None:
    """One table. A report saves all of its numbers as `name`.csv."""
    caption, shown, numbers = exhibit
    if len(shown) > ROWS_SHOWN:
        caption += f" These are the first {ROWS_SHOWN} of the {len(shown):,} rows in {name}.csv."
    table(shown.head(ROWS_SHOWN), literal(caption), name=name, saved=numbers, markup=False)


def tables(review: Review, *names: str) -> None:
    """Those of the named tables that the review has."""
    for name in names:
        if name in review.exhibits:
            show(name, review.exhibits[name])
