"""What every source of the book keeps to, so that its page, download and reruns all work."""

import ast
import re

import nbformat
import papermill
import pytest

from analysis import resources
from analysis.compendium import notebooks
from analysis.compendium.running import execution, parameters
from analysis.compendium.site import downloads
from analysis.compendium.site.computed import contents

BOOK = resources.book_dir()
SOURCES = notebooks.sources(BOOK)
PAGES = [
    *SOURCES,
    *(notebooks.plain_name(p.relative_to(BOOK).as_posix()[:-3]) for p in BOOK.glob("*/*.md")),
]
MYST = re.compile(
    r"^[ >]*(?::::|```+\{|:class:|\([\w-]+\)=).*|\{[\w:]+\}`.*|\$\$ *\([\w:-]+\)$", re.M
)


def stored(name):
    return nbformat.read(BOOK / f"{name}.ipynb", as_version=4)


def download(name):
    return nbformat.reads(downloads.files(BOOK, [name])[f"{name}.ipynb"].decode(), as_version=4)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in notebooks.tags(cell)]


def prose(notebook):
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return texts + [o.get("data", {}).get("text/markdown", "") for o in execution.outputs(notebook)]


def faults(notebook):
    """The conventions that a source's cells break."""
    for at, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":
            continue
        tags, tree = notebooks.tags(cell), ast.parse(cell.source)
        defined, used = downloads.names(cell)
        later = notebook.cells[at + 1 :]
        where = f"in the cell that starts {cell.source[:60]!r}"
        if "check" in tags:
            later = [each for each in later if "check" not in notebooks.tags(each)]
        elif any(isinstance(node, ast.Assert) for node in ast.walk(tree)):
            yield f"an assert outside a check {where}"
        if "say" in used and ("remove-input" not in tags or used & {"figure", "table", "print"}):
            yield f"say is not alone under remove-input {where}"
        if ("say" in used or "check" in tags) and (
            needed := downloads.needed_later(defined, later)
        ):
            yield f"later cells need {sorted(needed)}, defined {where}"


@pytest.mark.parametrize("name", SOURCES)
def test_checks_and_prose_keep_to_cells_of_their_own(name):
    assert list(faults(notebooks.read(SOURCES[name]))) == []


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("# %%\nif x:\n    assert y", "an assert"),
        ("# %%\nsay('a')", "not alone"),
        ('# %% tags=["remove-input"]\nsay("a")\ntable(b)', "not alone"),
        ('# %% tags=["remove-input"]\nx = 1\nsay("a")\n\n# %%\nx', "need ['x']"),
        ('# %% tags=["check"]\nimport numpy as np\n\n# %%\nnp.e', "need ['np']"),
    ],
)
def test_those_checks_bite(tmp_path, source, fault):
    (tmp_path / "page.py").write_text(source)
    (found,) = faults(notebooks.read(tmp_path / "page.py"))
    assert fault in found


@pytest.mark.parametrize("name", SOURCES)
def test_papermill_sees_every_parameter(name):
    notebook = notebooks.read(SOURCES[name])
    declared = parameters.declared(notebook)
    assert list(papermill.inspect_notebook(BOOK / f"{name}.ipynb")) == list(declared)
    if declared and not name.startswith("workbench/"):
        assert tagged(notebook, "book-only") == [], "Papermill would show these at any settings."


@pytest.mark.parametrize("name", SOURCES)
def test_each_exercise_has_a_solution_that_its_answer_cell_accepts(name):
    notebook = stored(name)
    letters = {"exercise": "e", "solution": "s", "answer": "a"}
    order = "".join(letters.get(t, "") for cell in notebook.cells for t in notebooks.tags(cell))
    assert re.fullmatch("(e+s+a+)*", order)
    assert order or not name.endswith("exercises")
    for cell in tagged(notebook, "answer"):
        assert {notebooks.myst(output) for output in cell.outputs} == {"Correct."}


@pytest.mark.parametrize("name", SOURCES)
def test_figures_are_numbered_in_order(name):
    captions = [text for text in prose(stored(name)) if "adt-figure-caption" in text]
    numbers = [re.findall(r'caption">\s*\*\*Figure (\d+)\.\*\*', text) for text in captions]
    assert numbers == [[str(number)] for number in range(1, len(captions) + 1)]


@pytest.mark.parametrize("name", PAGES)
def test_a_download_is_ordinary_markdown_whose_links_lead_somewhere(name):
    folder = (BOOK / name).parent
    for path, content in downloads.files(BOOK, [name]).items():
        if not path.endswith(".ipynb"):
            continue
        notebook = nbformat.reads(content.decode(), as_version=4)
        nbformat.validate(notebook)
        text = "\n\n".join(prose(notebook))
        assert MYST.findall(text) == []
        pages = re.findall(r"\]\(([^():\s]+)\.ipynb", text)
        assert [p for p in pages if not any(folder.glob(f"{p}.[mi]*"))] == []
        for cell in notebook.cells:
            if "say" in downloads.names(cell)[1]:
                assert tagged(notebook, "parameters")
                assert cell.metadata.jupyter.source_hidden


@pytest.mark.parametrize(
    "name", [name for name in SOURCES if tagged(notebooks.read(SOURCES[name]), "solution")]
)
def test_a_students_download_runs_to_the_end_unanswered(name):
    notebook = download(name)
    assert tagged(notebook, "solution") == []
    result = execution.execute(notebook)
    assert not result.failure, str(result.failure)
    assert result.warnings == ""
    assert MYST.findall("\n\n".join(prose(result.notebook))) == []
    answers = tagged(result.notebook, "answer")
    assert answers
    for cell in answers:
        assert {notebooks.myst(output)[:13] for output in cell.outputs} == {"No answer yet"}


def borrowed(notebook):
    """The names that visible code uses, and that only folded code has defined."""
    folded, shown, found = set(), set(), set()
    for cell in notebook.cells:
        defined, used = downloads.names(cell)
        if (downloads.FOLDED | {"check"}).isdisjoint(notebooks.tags(cell)):
            shown |= defined
            found |= used & folded - shown
        else:
            folded |= defined
    return found - {"figure", "table", "plt", "pd"}  # which only dress a result


@pytest.mark.parametrize(
    "name", [name for name in SOURCES if not tagged(notebooks.read(SOURCES[name]), "parameters")]
)
def test_a_teaching_pages_visible_code_needs_no_name_from_a_folded_cell(name):
    assert borrowed(notebooks.read(SOURCES[name])) == set()


def test_a_borrowed_name_is_seen(tmp_path):
    (tmp_path / "page.py").write_text('# %% tags=["hide-input"]\nx = 1\n\n# %%\ny = x')
    assert borrowed(notebooks.read(tmp_path / "page.py")) == {"x"}


def test_the_syllabus_lists_every_page_that_states_a_time():
    timed = [name for name, path in SOURCES.items() if "*Time:" in path.read_text("utf-8")]
    syllabus = contents.syllabus(resources.root())
    assert len(timed) > 50
    assert [name for name in timed if f"`/book/{name}`" not in syllabus] == []
