"""What a chapter calls to show its audit."""

import json
import shlex
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import pandas as pd
from IPython.display import publish_display_data
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from analysis.compendium.ledger import (
    IMPACTS,
    MEANINGS,
    UNCOUNTED,
    Ledger,
    counted_apart,
    headline,
    like_printed,
    marks,
)
from analysis.compendium.pages import say, table
from analysis.compendium.tables import LONG_TEXT
from analysis.files import bundled
from analysis.files.bundled import VERDICTS

_COMMAND_WIDTH = 80  # characters
# In pixels, as `adt.css` sets a table of stacked numbers in a window 1280 wide.
_PAGE_WIDTH, _FONT_SIZE, _LONG_LABEL = 688, 13.12, 224
_CELL_PADDING, _HEADER_PADDING = 30, 19
#: The class of a finding's box, by its impact.
STYLES = {"decision": "error", "number": "warning", "minor": "note"}


def badge(verdict: str, text: str) -> str:
    """Text with a verdict's colour and sign."""
    return f'<span class="verdict-{verdict}">{text}</span>'


def what_held(paper: str, held: str, did_not: str) -> None:
    """The box that sums up a chapter's audit. Its counts are the recorded ones, which the audit enforces."""
    recorded = bundled.recorded(paper)
    counts = recorded.loc[recorded["kind"] == "result", "verdict"].value_counts()
    tally = " ".join(badge(v, f"{v}: {counts[v]}") for v in VERDICTS if v in counts)
    say(
        f":::{{admonition}} What held, and what did not\n:class: important\n\n"
        f"**Held.** {textwrap.dedent(held).strip()}\n\n"
        f"**Did not.** {textwrap.dedent(did_not).strip()}\n\n"
        f"[The audit](audit.ipynb) judges its {counts.sum()} computed results. {tally}\n:::"
    )


def _stack(cells: pd.DataFrame) -> str:
    """Printed numbers, over ours in bold, over any that a named departure gives in italics."""

    def line(values: Sequence[object]) -> str:
        parts = [
            text if pd.isna(value) else like_printed(value, text)  # type: ignore[arg-type]
            for value, text in zip(values, cells["printed"], strict=True)
        ]
        return (parts[0] if len(parts) == 1 else f"({', '.join(parts)})").replace("-", "−")

    lines = [line([None] * len(cells))]
    if cells["computed"].notna().any():
        lines.append(f"**{line(list(cells['computed']))}**")
    elif cells["assumed"].notna().any():
        lines.append(f"**[{line(list(cells['assumed']))}]**")
    if cells["as_published"].notna().any():
        lines.append(f"*{line(list(cells['as_published']))}*")
    return "\\\n".join(lines)


def side_by_side(
    ledger: Ledger, name: str, caption: str, *, plan: Sequence[str] = (), rows: str = ""
) -> None:
    """Show one of the paper's tables, with our value under each printed one.

    The columns named in `plan` are joined into one. `rows` keeps the rows whose labels start so.
    """
    cells = ledger.rows[(ledger.rows["table"] == name) & ledger.rows["row"].str.startswith(rows)]
    if cells.empty:
        raise ValueError(f"{ledger.paper} has no {name!r} with rows that start {rows!r}.")
    cells = cells.assign(
        column=cells["column"].mask(cells["column"].isin(plan), "Plan"),
        row=cells["row"].str.removeprefix(rows),
        mark=marks(cells),
    )
    texts: dict[str, dict[str, str]] = {"Plan": {}} if cells["column"].eq("Plan").any() else {}
    styles: dict[str, dict[str, str]] = {column: {} for column in texts}
    for (row, column), group in cells.groupby(["row", "column"], sort=False):
        worst = max(group["mark"], key=[UNCOUNTED, *VERDICTS, *group["mark"]].index)
        texts.setdefault(column, {})[row] = _stack(group)
        styles.setdefault(column, {})[row] = f"stacked verdict-{worst}"
    order = cells["row"].unique()
    frame, classes = pd.DataFrame(texts, index=order), pd.DataFrame(styles, index=order)
    for number, columns in enumerate(_page_widths(frame)):
        table(frame[columns], "" if number else caption, classes=classes[columns].fillna("stacked"))
    if name in ledger.reruns and ledger.rows[ledger.rows["table"] == name].index[-1] in cells.index:
        show_rerun(ledger, name)


def rerun_command(ledger: Ledger, name: str) -> str:
    """The command for a printed table or figure, continued over lines between its options."""
    folder = f"{ledger.paper}-{name.lower().replace(' ', '-')}"
    options = ["adt rerun"]
    for word in shlex.split(f"{ledger.reruns[name]} --out {folder}", posix=False):
        if word == "-p" or word.startswith("--"):
            options.append(word)
        else:
            options[-1] += f" {word}"
    lines = options[:1]
    for option in options[1:]:
        if len(f"$ {lines[-1]} {option} \\") > _COMMAND_WIDTH:
            lines.append(f"  {option}")
        else:
            lines[-1] += f" {option}"
    return " \\\n".join(lines)


def show_rerun(ledger: Ledger, name: str) -> None:
    """Give the command that computes a printed table or figure afresh."""
    say(
        f"To rerun {name}, with any further `-p NAME VALUE` of your own:\n\n"
        f"```console\n$ {rerun_command(ledger, name)}\n```"
    )


def _pixels(texts: Iterable[str], weight: str) -> float:
    """The width of the widest text in DejaVu Sans, which is the widest of the usual fonts."""
    font = FontProperties(family="DejaVu Sans", weight=weight, size=_FONT_SIZE)
    return max(text_to_path.get_text_width_height_descent(t, font, False)[0] for t in texts)


def _column_width(header: str, cells: pd.Series) -> float:
    """A cell's lines stay whole, and a header may break between its words."""
    lines = {line.strip("*\\") for text in cells.dropna() for line in text.splitlines()}
    return max(
        _pixels(lines, "bold") + _CELL_PADDING, _pixels(header.split(), "bold") + _HEADER_PADDING
    )


def _page_widths(frame: pd.DataFrame) -> list[list[str]]:
    """The columns in as few runs as fit the page, so that no verdict is scrolled out of sight."""
    labels_wrap = max(map(len, frame.index)) > LONG_TEXT
    labels = _LONG_LABEL if labels_wrap else _pixels(frame.index, "normal") + _HEADER_PADDING
    widths = {column: _column_width(column, cells) for column, cells in frame.items()}
    runs: list[list[str]] = [[]]
    for column in frame.columns:
        run = runs[-1]
        if run and labels + sum(widths[each] for each in [*run, column]) > _PAGE_WIDTH:
            has_partner = len(run) > 1 and run[-1] in column  # "RE of Trace" takes "Trace" with it
            runs.append([run.pop()] if has_partner else [])
        runs[-1].append(column)
    return runs


def show_findings(ledger: Ledger, *keys: str) -> None:
    """Show the findings with these keys, or all of them."""
    for key in keys or ledger.findings:
        finding = ledger.findings[key]
        impact, style = IMPACTS[finding.impact], STYLES[finding.impact]
        verdicts = ledger.rows.loc[ledger.rows["finding"] == key, "verdict"].value_counts()
        reach = "".join(f" · {badge(v, f'{v}: {count}')}" for v, count in verdicts.items())
        advice = f"\n\n**What to do.** {finding.advice}" if finding.advice else ""
        shown = (
            f"\n\n[Confirm it in a few lines of code]({finding.shown_at})."
            if finding.shown_at
            else ""
        )
        say(
            f":::{{admonition}} {finding.title}\n:class: {style}\n:name: {ledger.paper}-{key}\n\n"
            f"*{impact}*{reach}\n\n**Cause.** {finding.cause}\n\n**Evidence.** {finding.evidence}\n\n"
            f"**What it changes.** {finding.effect}{advice}{shown}\n:::"
        )


def check(ledger: Ledger) -> None:
    """Show the verdicts by table, and fail if any is not the recorded one."""
    if ledger.problems:
        raise AssertionError("\n".join(["The audit has moved:", *ledger.problems]))
    table(headline(ledger.rows, "table"), "How many computed results have each verdict.")
    key = [f"- {badge(verdict, verdict)} {meaning}." for verdict, meaning in MEANINGS.items()]
    key.append(
        f"- {badge(UNCOUNTED, UNCOUNTED)} A setting or an identity, so a match shows nothing."
    )
    paragraphs = [
        counted_apart(ledger.rows),
        "In the tables below, each printed number stands over **ours, in bold**. Where the paper "
        "does not give all that is needed, ours is **[in square brackets]**: it rests on "
        "assumptions that the finding states, and is not judged. Where a named departure from the "
        "method or the data applies, its value follows *in italics*. "
        "[How the audit judges](../reference/audit-rules.md) has the rules behind these marks:",
        "\n".join(key),
        f"Text read: {ledger.citation}",
    ]
    say("\n\n".join(paragraphs))
    _leave_for_the_site(ledger)


def _leave_for_the_site(ledger: Ledger) -> None:
    """Attach the ledger to an unseen output, from which the site's own audit pages gather it."""
    rows = ledger.rows.copy()
    for column in rows.select_dtypes(float):
        rows[column] = rows[column].map(lambda value: float(f"{value:.10g}"))
    cells = rows.astype(object).where(rows.notna(), None).to_dict("split", index=False)
    findings = [{"key": key} | asdict(finding) for key, finding in ledger.findings.items()]
    record = {"paper": ledger.paper, "rows": json.dumps(cells), "findings": findings}
    publish_display_data({"text/html": "<!-- ledger -->"}, {"ledger": record})
