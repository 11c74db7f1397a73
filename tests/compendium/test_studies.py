"""Stored studies: what is stored is what a slice gives, and a stale store is caught."""

import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from analysis import InputError
from analysis.compendium import studies

REGISTERED = list(studies.MODULES)


def run(settings, seed, replicates):
    rows = [
        (n, f"scale {scale}", scale * np.random.default_rng([seed, n]).normal(), n % 2 == 0, np.nan)
        for n in replicates
        for scale in settings["scales"]
    ]
    return pd.DataFrame(rows, columns=["replicate", "case", "draw", "even", "missing"])


@pytest.fixture
def toy(monkeypatch, tmp_path, adt):
    module = SimpleNamespace(
        SETTINGS={"scales": (1, 1e-3)}, SEED=5, REPLICATES=45, KEY=["replicate", "case"], run=run
    )
    monkeypatch.setitem(sys.modules, "toy_study", module)
    monkeypatch.setattr(studies, "MODULES", {"toy": "toy_study"})
    monkeypatch.setattr(studies, "folder", lambda: tmp_path)
    assert adt("studies", "--jobs", 1).status == 0
    return module


def test_the_store_holds_the_whole_study_and_any_slice_checks(toy):
    stored = studies.load("toy")
    pd.testing.assert_frame_equal(stored.rows, run(toy.SETTINGS, 5, range(45)), rtol=1e-5)
    assert stored.check(range(17, 20)) == 6
    assert stored.check(range(44, 45), scales=[1e-3]) == 1


@pytest.mark.parametrize(
    ("column", "change"), [("draw", lambda x: 1.001 * x), ("even", lambda x: ~x)]
)
def test_a_changed_computation_fails_the_check(toy, column, change):
    toy.run = lambda *given: run(*given).assign(**{column: lambda rows: change(rows[column])})
    with pytest.raises(AssertionError, match=f"has moved.*{column}.*make studies ONLY=toy"):
        studies.load("toy").check(range(2))


@pytest.mark.parametrize("replicates", [range(0), range(44, 46)])
def test_a_slice_outside_the_store_fails_the_check(toy, replicates):
    with pytest.raises(AssertionError, match="lacks rows"):
        studies.load("toy").check(replicates)


def test_a_stale_or_missing_store_is_refused(toy, tmp_path):
    toy.SEED, toy.SETTINGS = 6, {"scales": [2]}
    with pytest.raises(InputError, match="out of date in its seed and settings"):
        studies.load("toy")
    (tmp_path / "toy.csv").unlink()
    with pytest.raises(InputError, match="Cannot read the study toy"):
        studies.load("toy")


def test_an_unknown_study_is_bad_input(toy, adt):
    done = adt("studies", "tou")
    assert (done.status, "Did you mean toy?" in done.err) == (2, True)


def test_the_books_studies_are_stored_whole_and_up_to_date():
    stored = [studies.load(name) for name in REGISTERED]
    assert all(set(s.rows["replicate"]) == set(range(s.replicates)) for s in stored)
    assert {path.stem for path in studies.folder().glob("*.csv")} == set(REGISTERED)
