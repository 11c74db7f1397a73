"""What a chapter calls to show its audit."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd
from IPython.display import publish_display_data

from analysis.compendium.ledger import IMPACTS, Ledger, like_printed
from analysis.compendium.pages import say, table
from analysis.files import bundled
from analysis.files.bundled import VERDICTS

_PAGE_WIDTH = 96  # characters
_STYLES = {"decision": "error", "number": "warning", "minor": "note"}


def _badge(verdict: str, text: str) -> str:
    return f'<span class="verdict-{verdict}">{text}</span>'


def what_held(paper: str, held: str, did_not: str) -> None:
    """The box that sums up a chapter's audit. Its counts are the recorded ones, which the audit enforces."""
    recorded = bundled.recorded(paper)
    counts = recorded.loc[recorded["kind"] == "result", "verdict"].value_counts()
    tally = " ".join(_badge(v, f"{v}: {counts[v]}") for v in VERDICTS if v in counts)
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
    )
    texts: dict[str, dict[str, str]] = {"Plan": {}} if cells["column"].eq("Plan").any() else {}
    marks: dict[str, dict[str, str]] = {column: {} for column in texts}
    for (row, column), group in cells.groupby(["row", "column"], sort=False):
        worst = max(group["verdict"], key=[*VERDICTS, *group["verdict"]].index)
        texts.setdefault(column, {})[row] = _stack(group)
        marks.setdefault(column, {})[row] = f"stacked verdict-{worst}"
    order = cells["row"].unique()
    frame, classes = pd.DataFrame(texts, index=order), pd.DataFrame(marks, index=order)
    for number, columns in enumerate(_page_widths(frame)):
        table(frame[columns], "" if number else caption, classes=classes[columns].fillna("stacked"))
    if name in ledger.reruns and ledger.rows[ledger.rows["table"] == name].index[-1] in cells.index:
        show_rerun(ledger, name)


def show_rerun(ledger: Ledger, name: str) -> None:
    """Give the command that computes a printed table or figure afresh."""
    folder = f"{ledger.paper}-{name.lower().replace(' ', '-')}"
    say(
        f"To rerun {name}, with any further `-p NAME VALUE` of your own:\n\n"
        f"```console\n$ adt rerun {ledger.reruns[name]} --out {folder}\n```"
    )


def _page_widths(frame: pd.DataFrame) -> list[list[str]]:
    """The columns in as few runs as fit the page, so that no verdict is scrolled out of sight."""
    room = max(_PAGE_WIDTH - max(map(len, frame.index)), _PAGE_WIDTH // 2)
    runs: list[list[str]] = []
    used = room
    for column, texts in frame.items():
        lines = [line.strip("*\\") for text in texts.dropna() for line in text.splitlines()]
        width = 5 + max(map(len, [*lines, *column.split()]))
        if used + width > room:
            # "RE of Trace" takes "Trace" with it
            partner = len(runs) > 0 and len(runs[-1]) > 1 and runs[-1][-1] in column
            runs.append([runs[-1].pop()] if partner else [])
            used = width * partner
        runs[-1].append(column)
        used += width
    return runs


def show_findings(ledger: Ledger, *keys: str) -> None:
    """Show the findings with these keys, or all of them."""
    for key in keys or ledger.findings:
        finding = ledger.findings[key]
        impact, style = IMPACTS[finding.impact], _STYLES[finding.impact]
        verdicts = ledger.rows.loc[ledger.rows["finding"] == key, "verdict"].value_counts()
        reach = "".join(f" · {_badge(v, f'{v}: {count}')}" for v, count in verdicts.items())
        shown = (
            f"\n\n[Confirm it in a few lines of code]({finding.shown_at})."
            if finding.shown_at
            else ""
        )
        say(
            f":::{{admonition}} {finding.title}\n:class: {style}\n:name: {ledger.paper}-{key}\n\n"
            f"*{impact}*{reach}\n\n**Cause.** {finding.cause}\n\n**Evidence.** {finding.evidence}\n\n"
            f"**What it changes.** {finding.effect}{shown}\n:::"
        )


def check(ledger: Ledger) -> None:
    """Show the verdicts by table, and fail if any is not the recorded one."""
    if ledger.problems:
        raise AssertionError("\n".join(["The audit has moved:", *ledger.problems]))
    counts = ledger.counts().rename_axis(None)
    counts.loc["All"] = counts.sum()
    table(counts, "How many printed numbers have each verdict.")
    key = ", ".join(_badge(verdict, verdict) for verdict in VERDICTS)
    say(f"""
        In the tables below, each printed number stands over **ours, in bold**. Where a named
        departure from the method applies, its value follows *in italics*. The
        marks are {key}; [how the audit judges](../reference/audit-rules.md) defines them.

        Text read: {ledger.citation}
    """)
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
