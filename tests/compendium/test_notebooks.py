"""Executing sources into stored notebooks, and the checks on those."""

import shutil
import subprocess
import sys

import nbformat
import pytest

from analysis.compendium import notebooks, stored
from analysis.errors import InputError


@pytest.fixture(scope="module")
def executed(make_project):
    book = make_project() / "book"
    assert notebooks.refresh(book) == {}
    return book


@pytest.fixture
def source(executed, tmp_path):
    return shutil.copytree(executed, tmp_path / "book") / "demo" / "lamps.py"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_a_second_run_stores_the_same_bytes(source):
    before = source.with_suffix(".ipynb").read_bytes()
    source.with_suffix(".ipynb").unlink()
    assert stored.faults(source) == ["it has never been executed"]
    assert notebooks.refresh(source.parents[1], ["demo"]) == {}
    assert source.with_suffix(".ipynb").read_bytes() == before
    assert stored.faults(source) == []


@pytest.mark.parametrize("text", ["step 3 of 12", '"papermill"', '"csv"', "jupytext"])
def test_nothing_of_the_run_itself_is_stored(source, text):
    assert text not in source.with_suffix(".ipynb").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("suffix", "old", "new", "fault"),
    [
        (".py", "6 * 7", "6 * 8", "differs from its source"),
        (".py", "The mean", "The median", "differs from its source"),
        (".py", "hide-input", "remove-input", "differs from its source"),
        (".ipynb", '"execution_count": 1,', '"execution_count": null,', "not each run"),
        (".ipynb", '"stdout"', '"stderr"', "error or a warning"),
        (".ipynb", '"A falling line"', '""', "no alt text"),
    ],
)
def test_the_checks_on_stored_notebooks_bite(source, suffix, old, new, fault):
    edit(source.with_suffix(suffix), old, new)
    (found,) = stored.faults(source)
    assert fault in found


def test_nbval_fails_on_a_changed_digit_and_on_nothing_else(source):
    edit(source.with_suffix(".ipynb"), "<td>3.333</td>", "<td>3.334</td>")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "lamps.ipynb"]
    done = subprocess.run(command, cwd=source.parent, capture_output=True, text=True)
    assert "1 failed, 7 passed" in done.stdout
    assert "3.334" in done.stdout


def test_notebooks_that_fail_warn_or_die_are_named_and_not_stored(project, adt):
    bodies = {
        "raises": "1 / 0",
        "warns": "import warnings\nwarnings.warn('careful')",
        "dies": "import os\nos._exit(1)",
        "fine": "import os\nprint(os.environ['OPENBLAS_NUM_THREADS'])",
    }
    folder = project / "book" / "mixed"
    folder.mkdir()
    for name, body in bodies.items():
        (folder / f"{name}.py").write_text(f"# %%\n{body}\n")
    done = adt("notebooks", "mixed")
    assert done.status == 1
    for words in ("ZeroDivisionError", "UserWarning: careful", "DeadKernelError"):
        assert words in done.err
    assert list(project.rglob("*.ipynb")) == [folder / "fine.ipynb"]
    assert nbformat.read(folder / "fine.ipynb", 4).cells[0].outputs[0].text == "1\n"


def test_notebooks_are_chosen_by_folder_name_or_path(project):
    book = project / "book"
    (book / "demo" / "lamps2.py").touch()
    assert list(notebooks.select(book, ["demo/"])) == ["demo/lamps", "demo/lamps2"]
    assert list(notebooks.select(book, ["book/demo/lamps.py"])) == ["demo/lamps"]
    with pytest.raises(InputError, match="Did you mean demo"):
        notebooks.select(book, ["dmeo"])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('# %% tags=["soluton"]\n1', "Did you mean solution"),
        ('# %% tags=["nbval-skip"]\n1', "Unknown cell tag"),
    ],
)
def test_a_tag_that_would_do_nothing_or_harm_is_refused(tmp_path, cell, message):
    (tmp_path / "page.py").write_text(cell)
    with pytest.raises(InputError, match=message):
        notebooks.read(tmp_path / "page.py")
