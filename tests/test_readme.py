"""The README's figures and commands are today's."""

import re
import shlex

import pandas as pd
import pytest

from analysis import papers, resources
from analysis.compendium.ledger import VERDICTS
from analysis.files.bundled import recorded

README = (resources.root() / "README.md").read_text(encoding="utf-8")


def stated(opening):
    sentence = re.search(rf"^{opening}.*", README, re.MULTILINE)[0]
    return [int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", sentence)]


def test_the_counts_are_the_recorded_ones():
    numbers = pd.concat(map(recorded, papers.names()))
    for kind, words in {"result": "computed results", "plan": "entries"}.items():
        verdicts = numbers.loc[numbers["kind"] == kind, "verdict"].tolist()
        assert stated(rf"Of [\d,]+ {words}") == [len(verdicts), *map(verdicts.count, VERDICTS)]
    assert stated(r"Another \d") == [numbers["kind"].isin(["setting", "identity"]).sum()]


def test_the_linked_files_exist():
    links = re.findall(r"\]\(([^)#]+)[^)]*\)", README)
    assert links
    assert [link for link in links if not (resources.root() / link).is_file()] == []


@pytest.mark.parametrize("name", ["fit", "plan", "demonstrate"])
def test_a_workbench_command_runs_as_printed(name, adt, monkeypatch):
    monkeypatch.chdir(resources.root())
    result = adt(
        *shlex.split(re.search(rf"^\$ adt ({name} .*)", README, re.MULTILINE)[1], comments=True)
    )
    assert (result.status, "units" in result.out) == (0, True)
