"""A small stand-in for the book."""

import shutil

import pytest

from analysis import resources

PROJECT = resources.root()

LAMPS = r'''# %% [markdown]
# # Lamps on test
#
# The mean is $\mu t$, as {cite:t}`paper` say.

# %% tags=["remove-cell"]
from typing import Optional

# %% tags=["parameters"]
units: int = 3  # lamps on test
totals: list[int] = [10, 20]  # inspections in all
label: str = "lamp"  # the product's name
shifts: Optional[dict[int, float]] = None  # added at each level
seed: int = 1  # seed of the random numbers

# %% tags=["hide-input"]
import logging

import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, literal, say, table
from analysis.errors import whole

whole("units", units)
logging.getLogger("analysis").info("step %d of %d", 3, 12)
say(f"""
    There are **{units}** of {literal(label)}; go [home](../index.md).
""")
print(shifts)

# %%
shares = pd.DataFrame({"total": totals, "$n/3$": [total / 3 for total in totals]})
table(shares, "Shares.", name="shares")
for word in ("rising", "falling"):
    fig, ax = plt.subplots(figsize=(2, 2))
    figure(fig, f"It is {word}.", f"A {word} line")

# %% tags=["book-only"]
say("As in the paper.")

# %% [markdown] tags=["solution"]
# Multiply six by seven.

# %% tags=["solution"]
print(6 * 7)

# %% tags=["check"]
assert units != 1000
'''


@pytest.fixture(scope="session")
def make_project(tmp_path_factory):
    """Makes a project with the real configuration and two pages, in a path with a space."""

    def make():
        root = tmp_path_factory.mktemp("project") / "a project"
        shutil.copytree(PROJECT / "book" / "_static", root / "book" / "_static")
        shutil.copy(PROJECT / "_config.yml", root)
        files = {
            "_toc.yml": "format: jb-book\nroot: book/index\nchapters:\n- file: book/demo/lamps\n",
            "book/index.md": "# Home\n\n```{bibliography}\n```\n",
            "book/references.bib": "@misc{paper, author={Ay, A. and Be, B.}, year={2015}}\n",
            "book/demo/lamps.py": LAMPS,
            "data/readings.csv": "",
        }
        for name, text in files.items():
            (root / name).parent.mkdir(exist_ok=True)
            (root / name).write_text(text, encoding="utf-8")
        return root

    return make


@pytest.fixture
def project(make_project, monkeypatch):
    root = make_project()
    monkeypatch.setattr(resources, "root", lambda: root)
    monkeypatch.chdir(root)
    return root


@pytest.fixture
def no_kernel(monkeypatch):
    """Fails a test that gets as far as starting a kernel."""
    monkeypatch.setattr(
        "analysis.compendium.running.supervision.Kernel",
        lambda: pytest.fail("A kernel was started."),
    )
