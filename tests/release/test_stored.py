"""What the release wrote still opens whole, and the same commands still write all its keys."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.compendium import studies
from analysis.compendium.running import run_folder
from tests.release import uses
from tests.release.interface import json_keys

STORED = uses.STORED
ANSWERS = sorted(path.stem for path in (STORED / "answers").glob("*.json"))


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def numbers(value, path=""):
    """Every number and flag in some JSON, by where it stands."""
    if isinstance(value, list | dict):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, item in items for k, v in numbers(item, f"{path}/{key}").items()}
    return {path: value} if isinstance(value, int | float) else {}


def assert_same_numbers(old, new):
    was, now = numbers(old), numbers(new)
    assert {path: now.get(path) for path in was} == pytest.approx(was, rel=1e-4, abs=1e-8)


@pytest.mark.parametrize("name", uses.FITS)
def test_a_saved_fit_opens_whole(name):
    path = STORED / "fits" / f"{name}.json"
    record, saved = load(path), analysis.read_fit(path)
    for setting, value in record["model"].items():
        if setting == "stress_scale" and value:
            assert saved.model.stress_scale == analysis.StressScale(**value)
        else:
            assert getattr(saved.model, setting) == value
    assert list(saved.parameter_names) == record["covariance"]["names"]
    np.testing.assert_array_equal(saved.covariance, record["covariance"]["matrix"])
    for key in ("converged", "threshold", "n_units", "n_increments"):
        assert getattr(saved, key) == record[key]
    for key in ("start", "transform", "falling", "labels"):
        assert getattr(saved, key) == record["readings"][key]
    assert list(saved.stress_range or ()) == (record["readings"]["stress_range"] or [])
    assert saved.wear == record["readings"]["wear_to_threshold"]
    assert list(saved.warnings) == record["warnings"]
    assert list(saved.shares) == [row["p"] for row in record["life"]]
    for row in record["life"]:
        life = saved.model.lifetime(saved.wear).quantile(row["p"])
        assert life == pytest.approx(row["estimate"], rel=1e-6)


@pytest.mark.parametrize("name", uses.FITS)
def test_a_fit_has_the_released_keys_and_for_a_named_process_the_numbers(adt, name):
    done = adt(*uses.FITS[name], "--json")
    old, new = load(STORED / "fits" / f"{name}.json"), json.loads(done.out)
    assert done.status == 0
    assert json_keys(old) - json_keys(new) == set()
    if "--process" in uses.FITS[name]:
        assert_same_numbers(old, new)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_released_spec_gives_the_released_keys_and_numbers(adt, name):
    done = adt(*uses.spec_command(uses.SPECS / f"{name}.yml"))
    old, new = load(STORED / "answers" / f"{name}.json"), json.loads(done.out)
    assert done.status == 0
    assert json_keys(old) - json_keys(new) == set()
    assert_same_numbers(old, new)


def test_a_released_parameter_file_still_runs(adt, tmp_path, monkeypatch):
    monkeypatch.chdir(uses.SPECS)
    assert adt("rerun", "workbench/fit", "-f", "fit.yml", "--out", tmp_path).status == 0
    assert load(tmp_path / "run.json")["parameters"]["quantiles"] == [0.01, 0.1]


def test_a_rerun_folder_is_known_and_is_replaced_by_the_same_tables(adt, tmp_path):
    folder = shutil.copytree(STORED / "rerun", tmp_path / "rerun")
    old = load(folder / "run.json")
    assert run_folder.read(folder) == old
    assert "holds an earlier rerun" in adt(*uses.RERUN, "--out", folder).err
    assert contents(folder) == contents(STORED / "rerun")

    assert adt(*uses.RERUN, "--out", folder, "--force").status == 0
    new = load(folder / "run.json")
    checksums = {key for key in json_keys(old) if key.startswith(".input_sha256.")}
    assert json_keys(old) - checksums - json_keys(new) == set()
    assert set(old["files"]) <= set(new["files"])
    name = "readings.csv"
    pd.testing.assert_frame_equal(pd.read_csv(folder / name), pd.read_csv(STORED / "rerun" / name))


def test_a_finished_sweep_opens_whole_and_is_gathered_again(adt, tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    (folder / "results.csv").unlink()
    done = adt(*uses.SWEEP, "--out", folder)
    assert done.status == 0, done.err
    assert "2 finished earlier, 0 to do" in done.err
    assert contents(folder / "runs") == contents(STORED / "sweep" / "runs")
    assert (folder / "results.csv").read_bytes() == (STORED / "sweep/results.csv").read_bytes()
    assert load(folder / "sweep.json") == load(STORED / "sweep/sweep.json")


def test_a_sweep_takes_no_runs_of_a_later_version_and_loses_nothing(adt, tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    done = adt(*uses.RERUN, "--sweep", "seed", "1..3", "--out", folder)
    assert (done.status, "the code of analysis is" in done.err) == (2, True)
    assert contents(folder) == contents(STORED / "sweep")


def test_a_new_sweep_has_the_released_keys_and_columns(adt, tmp_path):
    assert adt(*uses.SWEEP, "--out", tmp_path).status == 0
    old, new = (load(folder / "sweep.json") for folder in (STORED / "sweep", tmp_path))
    assert json_keys(old) - json_keys(new) == set()
    was, now = (pd.read_csv(folder / "results.csv") for folder in (STORED / "sweep", tmp_path))
    assert set(was) <= set(now)
    # A teacher's class has these readings already, and is marked by this key.
    pd.testing.assert_frame_equal(now[list(was)], was, rtol=1e-5)


@pytest.mark.parametrize("path", sorted((STORED / "studies").glob("*.json")), ids=lambda p: p.stem)
def test_a_study_keeps_the_keys_of_its_record(path):
    assert set(load(path)) <= set(load(studies.folder() / path.name))
    assert not studies.load(path.stem).rows.empty
