"""The audits of all papers together.

Each chapter's audit notebook leaves its ledger in an output's metadata. Gathering those shows just
what the chapters computed, and spares the build a second run of every audit.
"""

import json
from html import escape
from pathlib import Path

import pandas as pd

from analysis.compendium.ledger import IMPACTS, VERDICTS, like_printed, tally
from analysis.compendium.site.computed import contents
from analysis.compendium.site.computed.markup import pipe_table, raw, select


def _ledgers(root: Path) -> list[dict]:
    pages = [page for part in contents.parts(root).values() for page in part]
    paths = [root / f"{page}.ipynb" for page in pages if page.endswith("/audit")]
    return [
        output["metadata"]["ledger"] | {"rows": json.loads(output["metadata"]["ledger"]["rows"])}
        for path in paths
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        for output in cell.get("outputs", [])
        if "ledger" in output.get("metadata", {})
    ]


def rows(root: Path) -> pd.DataFrame:
    """Every paper's ledger, with the columns of `adt audit --json`."""
    return pd.concat(pd.DataFrame(**found["rows"]) for found in _ledgers(root))


def _name(paper: str) -> str:
    return f"{paper[:-4].capitalize()}\u00a0{paper[-4:]}"


def _count_table(counts: pd.DataFrame, first: str) -> str:
    header = [first, *(f'<span class="verdict-{v}">{v}</span>' for v in VERDICTS), "all"]
    lines = [[name, *(n or "·" for n in row), row.sum()] for name, row in counts.iterrows()]
    return pipe_table(header, lines, right=len(VERDICTS) + 1)


def scoreboard(root: Path) -> str:
    """How many numbers of each paper have each verdict."""
    counts = tally(rows(root), "paper").rename(lambda p: f"[{_name(p)}](/book/{p}/audit.ipynb)")
    counts.loc["**All**"] = counts.sum()
    return _count_table(counts, "Paper")


def verdicts_by_table(root: Path) -> str:
    """A fold-out table of counts for each paper."""
    return "\n\n".join(
        f":::{{dropdown}} {_name(paper)}\n{_count_table(tally(group, 'table'), 'Table')}\n:::"
        for paper, group in rows(root).groupby("paper", sort=False)
    )


def findings(root: Path) -> str:
    """Every finding under its impact, with what it changes and a link to its evidence."""
    sections, ledgers = [], _ledgers(root)
    for impact, heading in IMPACTS.items():
        items = [
            f"- **{_name(found['paper'])}:** [{finding['title']}](#{found['paper']}-{finding['key']}). "
            + finding["effect"] * (impact != "minor")
            for found in ledgers
            for finding in found["findings"]
            if finding["impact"] == impact
        ]
        sections.append(f"### {heading}\n\n" + "\n".join(items))
    return "\n\n".join(sections)


def ledger(root: Path) -> str:
    """The whole ledger as a table, with the controls that `ledger.js` brings to life."""
    every = rows(root)
    titles = {(f["paper"], v["key"]): v["title"] for f in _ledgers(root) for v in f["findings"]}
    lines = []
    for row in every.itertuples():
        ours = [
            "" if pd.isna(v) else like_printed(v, row.printed)
            for v in (row.computed, row.as_published)
        ]
        why = ""
        if title := titles.get((row.paper, row.finding)):
            target = f"../{row.paper}/audit.html#{row.paper}-{row.finding}"
            why = f'<br><a href="{target}" title="{escape(title)}">{row.finding}</a>'
        place = escape(row.row if row.column == "value" else f"{row.row}: {row.column}")
        lines.append(
            f'<tr data-paper="{row.paper}" data-table="{row.table}" data-verdict="{row.verdict}">'
            f'<td class="text long">{_name(row.paper)}, {row.table}<br>{place}</td>'
            + "".join(f"<td>{number}</td>" for number in (row.printed, *ours))
            + f'<td class="text"><span class="verdict-{row.verdict}">{row.verdict}</span>{why}</td></tr>'
        )
    tables = sorted(every["table"].unique(), key=lambda name: (name[:2], len(name), name))
    controls = [
        '<label>Search <input type="search" name="words"></label>',
        select("paper", "Paper", {"": "all"} | {p: _name(p) for p in every["paper"].unique()}),
        select("table", "Table", {"": "all"} | {name: name for name in tables}),
        select("verdict", "Verdict", {"": "all"} | {name: name for name in VERDICTS}),
    ]
    return raw(f"""<div id="ledger">
<form class="adt-controls">{"".join(controls)}</form>
<p><output aria-live="polite">{len(every)} numbers</output> ·
<a href="ledger.csv" download>Download the whole ledger as CSV</a></p>
<div class="adt-table" tabindex="0"><table><thead><tr><th class="text">Where</th><th>Printed</th>
<th>Ours</th><th>As published</th><th class="text">Verdict</th></tr></thead>
<tbody>{"".join(lines)}</tbody></table></div></div>
<script src="../../_static/ledger.js"></script>""")
