"""What nbval does not check about the notebooks stored in the book."""

import re

import pytest
import yaml

from analysis import resources
from analysis.compendium import notebooks, stored
from analysis.compendium.running import parameters

BOOK = resources.book_dir()
SOURCES = notebooks.sources(BOOK)


@pytest.mark.parametrize("name", SOURCES)
def test_the_stored_notebook_is_current_executed_and_described(name):
    assert stored.faults(SOURCES[name]) == [], (
        f"Run: make notebooks ONLY={name}\n"
        f"If you edited the notebook and not its source, first: jupytext --sync book/{name}.ipynb"
    )


@pytest.mark.parametrize("name", SOURCES)
def test_the_notebook_has_a_title_and_explains_its_parameters(name):
    notebook = notebooks.read(SOURCES[name])
    assert notebooks.title(notebook)
    assert [p.name for p in parameters.declared(notebook).values() if not p.meaning] == []


@pytest.mark.parametrize("name", SOURCES)
def test_no_cell_opts_out_of_nbval(name):
    assert not re.search(r"NBVAL_|PYTEST_VALIDATE_", SOURCES[name].read_text(encoding="utf-8"))


def test_every_stored_notebook_has_a_source():
    found = (path for path in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
    assert [path for path in found if not path.with_suffix(".py").exists()] == []


def pages_in(entry):
    if isinstance(entry, list):
        return {page for item in entry for page in pages_in(item)}
    if not isinstance(entry, dict):
        return set()
    here = {notebooks.plain_name(entry[key]) for key in ("root", "file") if key in entry}
    return here | pages_in(list(entry.values()))


def test_every_notebook_is_in_the_table_of_contents():
    contents = yaml.safe_load((resources.root() / "_toc.yml").read_text(encoding="utf-8"))
    assert set(SOURCES) - pages_in(contents) == set()
