"""The papermill, nbval and jupytext commands of the README and the reference, as they are shown."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import pytest

from analysis import resources
from analysis.compendium import notebooks, stored

ROOT = resources.root()
DOCS = "".join(
    (ROOT / name).read_text("utf-8") for name in ("README.md", "book/reference/command-line.md")
)


def shown(tool):
    lines = re.findall(rf"^\$ ({tool} .*)", DOCS, re.MULTILINE)
    return sorted({" ".join(shlex.split(line, comments=True)) for line in lines})


def run(command, folder):
    words = [sys.executable, "-m", *command.split()]
    done = subprocess.run(words, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT / "book", tmp_path / "book")
    return tmp_path


@pytest.mark.parametrize("command", shown("papermill"))
def test_papermill(checkout, command):
    out = run(command, checkout)
    if "--help-notebook" in command:
        assert "units: int" in out
    else:
        notebook = nbformat.read(checkout / "out.ipynb", 4)
        assert set(notebook.metadata.papermill.parameters) == set(re.findall(r"-p (\S+)", command))


@pytest.mark.parametrize("command", shown("pytest"))
def test_nbval_collects_the_notebooks(command):
    sources = notebooks.sources(ROOT / "book").items()
    with_code = [name for name, path in sources if "import " in path.read_text("utf-8")]
    named = re.findall(r"book/(\S+)\.ipynb", command) or with_code
    out = run(f"{command} --collect-only -q -p no:cacheprovider", ROOT)
    assert set(re.findall(r"^book/(\S+)\.ipynb::", out, re.MULTILINE)) == set(named)
    assert ("test_book.py" in out) == (command == "pytest --nbval")


@pytest.mark.parametrize("edited", [".ipynb", ".py"])
def test_jupytext_carries_an_edit_either_way(checkout, edited):
    (command,) = shown("jupytext")
    source = (checkout / command.split()[-1]).with_suffix(".py")
    before = notebooks.read(source).cells
    path = source.with_suffix(edited)
    path.write_text(path.read_text("utf-8").replace("# An assignment", "# A task"), "utf-8")
    os.utime(source.with_suffix(".py" if edited == ".ipynb" else ".ipynb"), (1e9, 1e9))
    assert stored.faults(source) == ["it differs from its source"]

    run(command, checkout)
    after = notebooks.read(source).cells
    assert after[0].source == before[0].source.replace("# An assignment", "# A task")
    assert after[1:] == before[1:]
    notebook = nbformat.read(source.with_suffix(".ipynb"), 4)
    assert notebooks.title(notebook).startswith("A task")
    assert any(cell.get("outputs") for cell in notebook.cells)


def test_the_lines_that_the_fit_page_offers_to_copy(monkeypatch, capsys):
    folder = ROOT / "book" / "workbench"
    text = "\n".join(cell.source for cell in notebooks.read(folder / "fit.py").cells)
    monkeypatch.chdir(folder / "examples")
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    assert "10% life" in capsys.readouterr().out
