"""`adt build`."""

import re
from pathlib import Path

import pytest


def earlier_build(out):
    for name in (".buildinfo", "_static/adt.css", "book/gone.html", "CNAME"):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text("old")
    return sorted(out.rglob("*"))


def test_build_executes_a_copy_and_replaces_an_earlier_site(project, adt):
    out = project.parent / "the site"
    earlier_build(out)
    before = sorted(project.rglob("*"))
    done = adt("build", "--out", out)
    assert done.status == 0, done.err
    assert sorted(project.rglob("*")) == before
    assert not (out / "book/gone.html").exists()
    assert (out / "CNAME").read_text() == "old"
    for name in ("index.html", "_static/mathjax/tex-chtml.js", "_sources/book/demo/lamps.ipynb"):
        assert (out / name).is_file()

    page = (out / "book/demo/lamps.html").read_text(encoding="utf-8")
    assert "There are <strong>3</strong>" in page
    assert re.findall(r'<img alt="([^"]*)"', page) == ["A rising line", "A falling line"]
    (solution,) = re.findall(r"<summary>Solution(.*?)</details>", page, re.DOTALL)
    assert "Multiply six" in solution
    assert "42" in solution
    assert not re.search("1000<|check_parameters", page)
    assert not re.findall(r'<(?:script|link|img)[^>]*(?:src|href)="(?:https?:)?//', page)


def test_a_sphinx_warning_fails_the_build_and_keeps_the_earlier_site(project, adt, no_kernel):
    before = earlier_build(Path("_build/html"))
    Path("_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    Path("book/index.md").write_text("# Home\n\n[Lost](nowhere.md)\n")
    done = adt("build", "--no-execute")
    assert done.status == 1
    assert "\nbook/index.md:3: WARNING" in done.err
    assert "Traceback" not in done.err
    assert sorted(Path("_build/html").rglob("*")) == before


def test_a_failed_notebook_fails_the_build(project, adt):
    Path("book/demo/lamps.py").write_text("# %%\nassert 1 == 2, 'the table moved'\n")
    done = adt("build")
    assert (done.status, "the table moved" in done.err) == (1, True)
    assert not Path("_build").exists()


@pytest.mark.parametrize(
    ("out", "message"),
    [(".", "not an earlier build"), ("book", "own files"), ("_toc.yml", "not a folder")],
)
def test_build_refuses_a_folder_that_is_not_its_own(project, adt, no_kernel, out, message):
    done = adt("build", "--out", out)
    assert (done.status, message in done.err) == (2, True)
