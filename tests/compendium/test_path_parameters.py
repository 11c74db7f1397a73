"""A reader's own file as a notebook's parameter."""

import hashlib
import json
from pathlib import Path

import pytest

SOURCE = """# %%
from pathlib import Path

# %% tags=["parameters"]
file: Path | None = None  # your readings

# %%
print(file.read_text().upper())
"""


@pytest.fixture(autouse=True)
def reader(project):
    (project / "book" / "reader.py").write_text(SOURCE)


def test_a_relative_path_reaches_the_kernel_and_is_checksummed(adt):
    mine = Path("o'clock é.csv")
    mine.write_text("lamps")
    assert adt("rerun", "reader", "-p", "file", mine, "--out", "run").status == 0
    assert "LAMPS" in Path("run/report.html").read_text(encoding="utf-8")
    record = json.loads(Path("run/run.json").read_bytes())
    assert record["parameters"]["file"] == str(mine.resolve())
    assert record["input_sha256"][str(mine.resolve())] == hashlib.sha256(b"lamps").hexdigest()


@pytest.mark.parametrize("name", ["absent.csv", "book", "x" * 5000], ids=["absent", "dir", "long"])
def test_what_is_not_a_file_is_refused_at_once(adt, no_kernel, name):
    refused = adt("rerun", "reader", "-p", "file", name, "--out", "run")
    assert (refused.status, "must be a readable file or none" in refused.err) == (2, True)
