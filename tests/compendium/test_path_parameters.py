"""A reader's own file as a notebook's parameter."""

import hashlib
import json
import os
import sys
from pathlib import Path

import pytest

SOURCE = """# %%
from pathlib import Path
from typing import Optional

# %% tags=["parameters"]
file: Optional[Path] = None  # your readings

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


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems allow no such name.")
def test_names_that_are_not_utf8_lose_no_run(adt):
    folder = Path(os.fsdecode(b"caf\xe9")).resolve()
    folder.mkdir()
    mine, settings = folder / f"{folder.name}.csv", folder / "settings.yml"
    mine.write_text("lamps")
    settings.write_text("file: none")
    done = adt("rerun", "reader", "-f", settings, "-p", "file", mine, "--out", folder / "run")
    assert done.status == 0, done.err
    assert "LAMPS" in (folder / "run/report.html").read_text(encoding="utf-8")
    assert json.loads((folder / "run/run.json").read_bytes())["parameters"]["file"] == str(mine)


@pytest.mark.parametrize("name", ["absent.csv", "book", "x" * 5000], ids=["absent", "dir", "long"])
def test_what_is_not_a_file_is_refused_at_once(adt, no_kernel, name):
    refused = adt("rerun", "reader", "-p", "file", name, "--out", "run")
    assert (refused.status, "must be a readable file or none" in refused.err) == (2, True)
