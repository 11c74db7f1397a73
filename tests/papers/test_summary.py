"""What every paper's audit must offer, and the pages that gather them.

The findings are read from the stored audit notebooks, which is where the site gets them.
"""

import re
import subprocess
from importlib import import_module

import pytest
import typer
from myst_parser.mdit_to_docutils.base import default_slugify

from analysis import papers, resources
from analysis.compendium import audit_pages, notebooks
from analysis.compendium.ledger import IMPACTS, VERDICTS, Ledger
from analysis.compendium.running import rerun
from analysis.compendium.site.computed import audits
from analysis.files import bundled

ROOT = resources.root()
# Counted in each paper's text: its tables, its figures, and the tables of its appendix.
PRINTED = {
    "hu2015": (3, 0, 0),
    "yan2023": (6, 3, 0),
    "he2018": (6, 1, 0),
    "li2017": (13, 10, 2),
    "zhang2017": (5, 5, 0),
}
every_paper = pytest.mark.parametrize("paper", papers.names())


def module(paper):
    return import_module(f"analysis.papers.{paper}.audit")


def findings(paper):
    found = {key: f for (name, key), f in audits.gather(ROOT).findings.items() if name == paper}
    assert found
    return found


@every_paper
def test_every_printed_table_and_figure_is_rerun_or_accounted_for(paper):
    audit = module(paper)
    expected = [
        f"{word}{number}"
        for word, total in zip(("Table ", "Figure ", "Table A"), PRINTED[paper], strict=True)
        for number in range(1, total + 1)
    ]
    assert sorted([*audit.RERUNS, *audit.NOT_COMPUTED]) == sorted(expected)
    assert set(bundled.published(paper)["table"]) - {"Text"} <= set(audit.RERUNS)
    assert all(audit.NOT_COMPUTED.values())


@every_paper
def test_each_command_can_be_pasted_and_its_notebook_accepts_it(paper, adt, monkeypatch, tmp_path):
    requests = []

    def stop_before_running(request):
        requests.append(request)
        raise typer.Exit(0)

    monkeypatch.setattr(rerun, "execute", stop_before_running)
    monkeypatch.chdir(tmp_path)
    reruns = module(paper).RERUNS
    page = (resources.book_dir() / paper / "audit.ipynb").read_text(encoding="utf-8")
    for name, words in reruns.items():
        command = audit_pages.rerun_command(Ledger(paper, "", None, {}, [], reruns), name)
        assert max(map(len, f"$ {command}".splitlines())) <= 86
        script = f'adt() {{ printf "%s\\n" "$@"; }}\n{command}'
        arguments = subprocess.check_output(["sh", "-c", script], text=True).splitlines()
        result = adt(*arguments)
        assert (result.status, result.err) == (0, "")
        request = requests.pop()
        assert request.name == words.split()[0]
        assert set(request.given) == set(re.findall(r"-p (\w+)", words))
        if name.startswith("Table"):
            assert f"To rerun {name}," in page


def headings(source):
    texts = [cell.source for cell in notebooks.read(source).cells if cell.cell_type == "markdown"]
    return [default_slugify(h) for h in re.findall(r"^#{1,3} (.+)", "\n".join(texts), re.MULTILINE)]


@every_paper
def test_a_finding_that_matters_has_figures_advice_and_a_section_that_shows_it(paper):
    for key, finding in findings(paper).items():
        if finding.impact != "minor":
            assert re.search(r"\d", finding.summary) and finding.advice and finding.shown_at, key
        if finding.shown_at:
            page, _, heading = finding.shown_at.partition("#")
            assert heading in headings((resources.book_dir() / paper / page).with_suffix(".py")), (
                key
            )


def test_an_unverifiable_number_has_an_assumed_value_or_a_reason_for_none():
    rows, found = audits.gather(ROOT)
    is_unverifiable = rows["verdict"] == "unverifiable"
    assert rows.loc[~is_unverifiable, "assumed"].isna().all()
    for row in rows[is_unverifiable & rows["assumed"].isna()].itertuples():
        assert "no value of ours" in found[row.paper, row.finding].cause, row


@every_paper
def test_the_gathered_verdicts_are_the_recorded_ones(paper):
    columns = [*bundled.KEY, "printed", "verdict", "finding", "kind"]
    gathered = audits.rows(ROOT).query("paper == @paper")[columns].fillna("")
    assert sorted(gathered.values.tolist()) == sorted(
        bundled.recorded(paper)[columns].values.tolist()
    )


@every_paper
def test_the_summary_gives_the_papers_title(paper):
    page = (resources.book_dir() / "audit" / "index.md").read_text(encoding="utf-8")
    title = re.search(rf"\(\.\./{paper}/index\.ipynb\).*\*(.+)\*", page)[1]
    assert f", {title}, ".lower() in module(paper).CITATION.lower()


def test_the_summary_has_every_finding_worst_first():
    ranked, page = audits.ranked(ROOT), audits.findings(ROOT)
    assert [key for key in ranked if key in audits.GRAVEST] == audits.GRAVEST
    impacts = [finding.impact for finding in ranked.values()]
    assert impacts == sorted(impacts, key=list(IMPACTS).index)
    assert re.findall(r"\]\(#(\w+)-([\w-]+)\)", page) == list(ranked)
    assert set(ranked) == set(audits.gather(ROOT).findings)


def test_the_scoreboard_and_the_bars_count_what_is_recorded():
    scoreboard, bars = audits.scoreboard(ROOT), audits.verdicts_by_table(ROOT)
    records = [bundled.recorded(paper) for paper in audits.rows(ROOT)["paper"].unique()]
    for verdict in VERDICTS:
        kinds = [each.loc[each["verdict"] == verdict, "kind"].tolist() for each in records]
        results = [each.count("result") for each in kinds]
        line = re.search(rf"^\| <span class=\"verdict-{verdict}.*", scoreboard, re.MULTILINE)[0]
        assert [int(n) for n in re.findall(r"\d+", line)] == [*results, sum(results)]
        pieces = re.findall(rf'verdict-{verdict}" style="flex-grow: (\d+)">\1<', bars)
        assert sum(map(int, pieces)) == sum(results) + sum(each.count("plan") for each in kinds)


def test_the_ledger_page_shows_kinds_and_assumed_values():
    rows, page = audits.rows(ROOT), audits.ledger(ROOT)
    assert page.count("<td>[") == rows["assumed"].notna().sum()
    assert re.findall(r'data-kind="(\w+)"', page) == rows["kind"].tolist()
    assert not re.search(r'data-kind="(setting|identity)" data-verdict="reproduced"', page)
