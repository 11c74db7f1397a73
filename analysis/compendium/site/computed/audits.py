"""The audits of all papers together.

Each chapter's audit notebook leaves its ledger in an output's metadata. Gathering those shows just
what the chapters computed, and spares the build a second run of every audit.
"""

import json
from functools import cache
from html import escape
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from analysis.compendium import ledger as rules
from analysis.compendium.audit_pages import STYLES, badge
from analysis.compendium.site.computed import contents
from analysis.compendium.site.computed.markup import pipe_table, raw, select
from analysis.papers.cells import Finding

#: Within an impact, findings come in this order: by how much harm following the paper could do, and
#: how surely. Those not named follow, in the order of the book.
GRAVEST = [
    ("zhang2017", "consumer-risk"),
    ("he2018", "led-data"),
    ("zhang2017", "normal-approximation"),
    ("he2018", "derivatives"),
    ("yan2023", "theorem-1"),
    ("he2018", "celsius"),
    ("li2017", "five-runs"),
    ("yan2023", "swapped-rows"),
    ("li2017", "wandering-plans"),
    ("hu2015", "quantile-variance"),
    ("yan2023", "table-4-avar"),
    ("li2017", "standard-errors"),
    ("yan2023", "stress-relation"),
    ("zhang2017", "shorter-constraint"),
    ("zhang2017", "shorter-test"),
    ("li2017", "observed-information"),
    ("li2017", "process"),
    ("he2018", "smallest-rmse"),
]
_KINDS = {
    "result": "computed result",
    "plan": "plan entry",
    "setting": "setting",
    "identity": "identity",
}


class Gathered(NamedTuple):
    """Every paper's ledger rows, and its findings by paper and key."""

    rows: pd.DataFrame
    findings: dict[tuple[str, str], Finding]


@cache  # each build has a process of its own
def gather(root: Path) -> Gathered:
    """What the stored audit notebooks computed, in the order of the book."""
    pages = [page for part in contents.parts(root).values() for page in part]
    paths = [root / f"{page}.ipynb" for page in pages if page.endswith("/audit")]
    records = [
        output["metadata"]["ledger"]
        for path in paths
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        for output in cell.get("outputs", [])
        if "ledger" in output.get("metadata", {})
    ]
    found = {}
    for record in records:
        for fields in record["findings"]:
            key = fields.pop("key")
            found[record["paper"], key] = Finding(**fields)
    tables = [pd.DataFrame(**json.loads(record["rows"])) for record in records]
    return Gathered(pd.concat(tables, ignore_index=True), found)


def rows(root: Path) -> pd.DataFrame:
    """Every paper's ledger, with the columns of `adt audit --json`."""
    return gather(root).rows.copy()


def _name(paper: str, space: str = "\u00a0") -> str:
    return f"{paper[:-4].capitalize()}{space}{paper[-4:]}"


def scoreboard(root: Path) -> str:
    """How many computed results of each paper have each verdict, and what the verdicts mean."""
    every = rows(root)
    counts = rules.headline(every, "paper")
    papers = [f"[{_name(paper, '<br>')}](/book/{paper}/audit.ipynb)" for paper in counts.index[:-1]]
    lines = [
        [f"{badge(verdict, verdict)}<br>{meaning}", *counts[verdict]]
        for verdict, meaning in rules.MEANINGS.items()
    ]
    lines.append(["**All computed results**", *(f"**{n:,}**" for n in counts.sum(axis=1))])
    table = pipe_table(["Verdict", *papers, "All"], lines, right=len(counts))
    return f":::{{div}} adt-scoreboard\n{table}\n:::\n\n{rules.counted_apart(every)}"


def _bar(label: str, group: pd.DataFrame) -> str:
    counts = group["verdict"].value_counts()
    pieces = "".join(
        f'<span class="verdict-{verdict}" style="flex-grow: {counts[verdict]}">{counts[verdict]}</span>'
        for verdict in rules.VERDICTS
        if verdict in counts
    )
    words = rules.in_words(group)
    return f'<dt>{label}</dt><dd><div role="img" aria-label="{words}" title="{words}">{pieces}</div></dd>'


def verdicts_by_table(root: Path) -> str:
    """For each paper, a bar of verdicts for each table's results, and one for its plans."""
    key = " ".join(badge(verdict, verdict) for verdict in rules.VERDICTS)
    blocks = []
    for paper, numbers in rows(root).groupby("paper", sort=False):
        results, plans = (numbers[numbers["kind"] == kind] for kind in ("result", "plan"))
        bars = [_bar(table, group) for table, group in results.groupby("table", sort=False)]
        if not plans.empty:
            bars.append(_bar("<i>Plans</i>", plans))
        link = f'<a href="../{paper}/audit.html">{_name(paper)}</a>'
        blocks.append(f"<div><p>{link}</p><dl>{''.join(bars)}</dl></div>")
    return raw(f'<div class="adt-bars"><p>{key}</p>{"".join(blocks)}</div>')


def ranked(root: Path) -> dict[tuple[str, str], Finding]:
    """The findings of all papers, worst first."""
    found = gather(root).findings
    order, impacts = [*GRAVEST, *found], list(rules.IMPACTS)
    keys = sorted(found, key=lambda key: (impacts.index(found[key].impact), order.index(key)))
    return {key: found[key] for key in keys}


def _box(number: int, paper: str, key: str, finding: Finding) -> str:
    return (
        f":::{{admonition}} {number}\\. {_name(paper)}: {finding.title}\n"
        f":class: {STYLES[finding.impact]}\n\n{finding.summary}\n\n"
        f"**What to do.** {finding.advice}\n\n"
        f"[The code that confirms it](../{paper}/{finding.shown_at}) · "
        f"[The evidence in full](#{paper}-{key})\n:::"
    )


def findings(root: Path) -> str:
    """Every finding under its impact. A minor one gets only its title."""
    sections: dict[str, list[str]] = {}
    for number, ((paper, key), finding) in enumerate(ranked(root).items(), start=1):
        if finding.impact == "minor":
            text = f"- {_name(paper)}: [{finding.title}](#{paper}-{key})"
        else:
            text = _box(number, paper, key, finding)
        sections.setdefault(rules.IMPACTS[finding.impact], []).append(text)
    return "\n\n".join(
        "\n".join([f"### {heading}", "", *texts]) for heading, texts in sections.items()
    )


def _ledger_line(row: pd.Series, finding: Finding | None) -> str:
    def shown(column: str) -> str:
        return "" if pd.isna(row[column]) else rules.like_printed(row[column], row["printed"])

    ours = shown("computed")
    if not ours and shown("assumed"):
        ours = f"[{shown('assumed')}]"
    outcome = badge(row["mark"], row["mark"])
    if row["kind"] != "result":
        outcome += f"<br>{_KINDS[row['kind']]}"
    if finding is not None:
        target = f"../{row['paper']}/audit.html#{row['paper']}-{row['finding']}"
        outcome += f'<br><a href="{target}" title="{escape(finding.title)}">{row["finding"]}</a>'
    place = row["row"] if row["column"] == "value" else f"{row['row']}: {row['column']}"
    return (
        f'<tr data-paper="{row["paper"]}" data-table="{row["table"]}" data-kind="{row["kind"]}" '
        f'data-verdict="{row["mark"]}">'
        f'<td class="text wraps">{_name(row["paper"])}, {row["table"]}<br>{escape(place)}</td>'
        f"<td>{row['printed']}</td><td>{ours}</td><td>{shown('as_published')}</td>"
        f'<td class="text">{outcome}</td></tr>'
    )


def ledger(root: Path) -> str:
    """The whole ledger as a table, with the controls that `ledger.js` brings to life."""
    every, found = gather(root)
    lines = [
        _ledger_line(row, found.get((row["paper"], row["finding"])))
        for _, row in every.assign(mark=rules.marks(every)).iterrows()
    ]
    tables = sorted(every["table"].unique(), key=lambda name: (name[:2], len(name), name))
    verdicts = [*rules.VERDICTS, rules.UNCOUNTED]
    controls = [
        '<label>Search <input type="search" name="words"></label>',
        select("paper", "Paper", {"": "all"} | {p: _name(p) for p in every["paper"].unique()}),
        select("table", "Table", {"": "all"} | {name: name for name in tables}),
        select("kind", "Kind", {"": "all"} | _KINDS),
        select("verdict", "Verdict", {"": "all"} | {name: name for name in verdicts}),
    ]
    return raw(f"""<div id="ledger">
<form class="adt-controls">{"".join(controls)}</form>
<p><output aria-live="polite">{len(every)} numbers</output> ·
<a href="ledger.csv" download>Download the whole ledger as CSV</a></p>
<div class="adt-table" tabindex="0"><table><thead><tr><th class="text">Where</th>
<th>In the paper</th><th>Ours</th><th>Ours, with the departure</th><th class="text">Verdict</th>
</tr></thead><tbody>{"".join(lines)}</tbody></table></div></div>
<script src="../../_static/ledger.js"></script>""")
