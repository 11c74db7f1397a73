"""A workbench report as a document: what it shows, and that its answer is computed once."""

import json
import re

import nbformat
import pytest

from analysis import resources, review_demonstration
from analysis.cli import reports
from analysis.compendium import report_pages
from analysis.compendium.running.prose import Page

EXAMPLE = resources.book_dir() / "workbench" / "examples" / "demonstrate.yml"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The spec that is named cannot be read, so only the review that is handed over can serve."""
    folder = tmp_path_factory.mktemp("document")
    (spec := folder / "lot 7.yml").write_text("not: a spec")
    (inner := folder / "spec.yml").write_text(re.sub("title:.*", "", EXAMPLE.read_text("utf-8")))
    review = review_demonstration(inner)
    reports.write("workbench/demonstrate", {"spec": spec}, folder / "out", False, review=review)
    return folder / "out"


def test_it_opens_with_the_files_name_and_the_answer_and_has_no_teaching(folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    main = html.partition("<main>")[2].partition("</main>")[0]
    assert re.findall("<h[12]>(.*?)</h", main)[:2] == ["lot 7", "The answer"]
    assert not re.search(
        "(?i)rerun|notebook|workbench|<details|Monday", re.sub('src=".*?"', "", main)
    )
    assert "</h2>\n<h2>" not in main
    cells = nbformat.read(folder / "notebook.ipynb", as_version=4).cells
    lines = [line for c in cells if c.cell_type == "markdown" for line in c.source.splitlines()]
    assert not [line for line in lines if len(line) > 60 and line in main]
    checksum = json.loads((folder / "run.json").read_text())["input_sha256"]
    assert checksum[str(folder.parent / "lot 7.yml")] in main


def test_the_notebook_that_is_kept_computes_its_own_answer(folder):
    code = (folder / "notebook.ipynb").read_text(encoding="utf-8")
    assert "review = analysis.review_demonstration(" in code and "pickle" not in code


def test_only_a_specs_key_is_shown_as_code():
    html = Page().to_html(report_pages.prose("Set `search.max_units`, not `<b>` or *this*."))
    assert html == "<p>Set <code>search.max_units</code>, not `&lt;b&gt;` or *this*.</p>\n"
