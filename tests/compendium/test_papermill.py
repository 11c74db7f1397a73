"""Plain papermill, with no help from `adt`."""

import subprocess
import sys

import nbformat
import pytest
from papermill.parameterize import parameterize_notebook

from analysis.compendium import injected, notebooks
from analysis.errors import InputError

SOURCE = """# %%
from pathlib import Path
from typing import Optional

# %% tags=["parameters"]
totals: list[int] = [10, 20]  # inspections in all
rate: float = 1  # for each hour
units: int = 3  # lamps on test
sheet: Optional[str] = None  # of a workbook
file: Optional[Path] = None  # your readings

# %%
print(totals, repr(rate), repr(sheet), file.read_text())
"""


@pytest.fixture
def notebook(tmp_path):
    (tmp_path / "page.py").write_text(SOURCE)
    return notebooks.read(tmp_path / "page.py")


def test_the_papermill_command_takes_a_list_and_a_file_name(notebook, tmp_path):
    notebooks.write(notebook, tmp_path / "in.ipynb")
    (tmp_path / "my file.csv").write_text("lamps")
    values = {"totals": "12,24", "file": "my file.csv", "sheet": "2024"}
    options = [word for pair in values.items() for word in ("-p", *pair)]
    command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb", "-y", "rate: 1e-3"]
    done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (output,) = nbformat.read(tmp_path / "out.ipynb", 4).cells[-1].outputs
    assert output.text == "[12, 24] 0.001 '2024' lamps\n"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"unit": 7}, "Unknown parameter 'unit'. Did you mean units"),
        ({"units": 2.5}, "units must be a whole number, not 2.5"),
        ({"units": True}, "units must be a whole number, not True"),
        ({"rate": float("nan")}, "rate must be a number"),
        ({"totals": "12;24"}, "totals must be a list of whole numbers"),
        ({"file": "absent.csv"}, "file must be a readable file"),
        ({"file": 2024}, "file must be a readable file"),
    ],
)
def test_a_wrong_name_or_value_is_refused(notebook, given, message):
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    history = [cell.source for cell in parameterize_notebook(notebook, given).cells[:4]]
    with pytest.raises(InputError, match=message):
        injected.check_parameters({"_ih": history, **given})
