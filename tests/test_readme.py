"""The README's figures and commands are today's."""

import re
import shlex

import pandas as pd
import pytest

from analysis import papers, resources
from analysis.compendium.ledger import VERDICTS
from analysis.files.bundled import recorded

README = (resources.root() / "README.md").read_text(encoding="utf-8")


def test_the_counts_are_the_recorded_ones():
    verdicts = pd.concat(map(recorded, papers.names()))["verdict"]
    sentence = re.search(r"^Of [\d,]+ printed numbers.*", README, re.MULTILINE)[0]
    stated = [int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", sentence)]
    assert stated == [len(verdicts), *verdicts.value_counts()[list(VERDICTS)]]


def test_the_linked_files_exist():
    links = re.findall(r"\]\(([^)]+)\)", README)
    assert links
    assert [link for link in links if not (resources.root() / link).is_file()] == []


@pytest.mark.parametrize("name", ["fit", "plan", "demonstrate"])
def test_a_workbench_command_runs_as_printed(name, adt, monkeypatch):
    monkeypatch.chdir(resources.root())
    result = adt(
        *shlex.split(re.search(rf"^\$ adt ({name} .*)", README, re.MULTILINE)[1], comments=True)
    )
    assert (result.status, "units" in result.out) == (0, True)
