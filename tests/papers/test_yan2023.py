"""Yan's fits against a separate recomputation, and the claims in its findings."""

import json
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from analysis import InputError, Plan, refit, resources, simulate
from analysis.compendium import pages
from analysis.files.bundled import published
from analysis.papers.yan2023 import audit, chips, findings, formulas
from analysis.papers.yan2023.study import CHIPS, SECTION_5, Study, chip_plans

PRINTED = (
    published("yan2023").set_index(["table", "column", "row"])["printed"].astype(float).sort_index()
)


def test_exact_fits_match_a_separate_recomputation():
    exact = chips.fits(saddlepoint=False)
    assert exact.loc["TED"].tolist()[:5] == pytest.approx(
        [2.48372, 2.26635, 0.519237, 5.53983, -118.4420], rel=1e-5
    )
    assert exact["λ"]["Gamma"] == pytest.approx(3.51330, rel=1e-5)


def test_counterexamples_match_a_separate_recomputation():
    wiener, ig = (study.against_end_points() for study in findings.COUNTEREXAMPLES)
    assert wiener["optimum"].tolist() == [(0, 6, 0, 6), (0, 10, 0, 2)]
    assert wiener["efficiency"].tolist() == pytest.approx([0.645, 0.782], abs=5e-4)
    assert ig.loc["D"].tolist() == [(6, 0, 6, 0), pytest.approx(0.828, abs=5e-4)]


def test_a_rerun_adds_the_plans_that_beat_the_theorems():
    assert "D, by search" in findings.COUNTEREXAMPLES[0].plans(3, 12)
    assert list(SECTION_5.plans(3, 12)) == ["even", "D", "V, rounded up", "V, rounded down"]


def test_lack_of_fit_matches_nested_linear_models():
    found = chips.fit_at(chips.readings(), 2, saddlepoint=True)
    steps, family = found.readings.steps, sm.families.Gamma(sm.families.links.Log())
    designs = [np.vander(300 / steps["stress"], columns) for columns in (2, 3)]
    line, free = (sm.GLM(steps["wear"], x, family).fit(tol=1e-12).deviance for x in designs)
    assert chips.lack_of_fit(found)[0] == pytest.approx((line - free) / (free / 62), rel=1e-6)


def test_the_rounded_distribution_matches_rounded_paths():
    model = chips.fit_at(chips.readings(), 2.2, saddlepoint=True).model
    paths = (
        simulate(model, Plan([323], 200, [200]), seed=0).frame["value"].to_numpy().reshape(200, -1)
    )
    seen = (np.diff(paths.round()).reshape(-1, 1) <= np.arange(7)).mean(axis=0)
    np.testing.assert_allclose(chips.rounded_cdf(model, np.arange(7)), seen, atol=4 * 0.5 / 200)


def test_table_4_is_nine_times_ours_with_two_rows_swapped():
    ours = CHIPS.compare(chip_plans())
    swap = {"D, rounded up": "D, rounded down", "D, rounded down": "D, rounded up"}
    printed = PRINTED["Table 4"].unstack("column").rename(index=swap).loc[ours.index]
    np.testing.assert_allclose(printed["Avar"] / ours["V"], 9.42, atol=0.01)
    np.testing.assert_allclose(printed["RE of Avar"], ours["V efficiency"], atol=5e-4)


def test_no_threshold_gives_table_5():
    for threshold in np.linspace(45, 60, 16):
        study = replace(SECTION_5, threshold=threshold)
        even = study.compare(study.theorem_plans(3, 12) | {"even": study.plan(3, [3] * 4)}).loc[
            "even"
        ]
        assert abs(even["V efficiency"] - 0.4718) > 5e-4


def test_two_departures_give_table_5_and_the_stated_formula_does_not():
    for units, total in SECTION_5.sizes():
        for name, plan in SECTION_5.printed_plans(units, total).items():
            printed = PRINTED["Table 5", "Avar", f"N = {units}, M = {total}, {name}"]
            departed, stated = (SECTION_5.closed_form(plan, flag)["V"] for flag in (True, False))
            assert departed == pytest.approx(printed, abs=1e-4)
            assert 1.05 < printed / stated < 1.09


@pytest.mark.parametrize(("units", "fits"), [(20, True), (3, False)])
def test_the_lead_fits_table_6_but_for_three_units(units, fits):
    plan, replicates = SECTION_5.plan(units, [3] * 4), 500
    found = refit(SECTION_5.model, plan, replicates, seed=1, estimate_power=True).model
    estimates = np.column_stack([found.rate(), found.slope, found.precision, found.power])
    resampled = np.random.default_rng(1).choice(estimates, (200, replicates)).mean(axis=1)
    values = [formulas.criteria(plan, *mean, 50, 0.1, True)["V"] for mean in resampled]
    se = np.std(values) * np.sqrt(1 + replicates / 1000)
    printed = PRINTED["Table 6", "Avar", f"N = {units}, M = 12, even"]
    assert (abs(printed - np.mean(values)) < 3 * se) == fits


def test_our_table_6_matches_a_simulation_of_level_means():
    # With two levels the fitted rates are the mean increments, so no optimiser is needed.
    study, rng = replace(SECTION_5, units=[3], totals=[12]), np.random.default_rng(0)
    rates = 2 * np.exp(2.5 * np.array([[0.25], [1]]))
    shocks = rng.poisson(50 * rates**0.2 / 0.2, (2000, 2, 18))
    y = rng.gamma(shocks * 0.2 / 0.8, 0.8 * rates**0.8 / 50)
    means = y.mean(axis=2, keepdims=True)
    precisions = 1 / formulas.deviance(y, means, 1.8).mean(axis=(1, 2))
    cool, hot = np.log(means[..., 0]).T
    betas, plan = (hot - cool) / 0.75, study.plan(3, [6, 0, 0, 6])
    values = pd.DataFrame(
        formulas.criteria(plan, *estimates, 1.8, 50, 0.1)
        for estimates in zip(np.exp(hot - betas), betas, precisions, strict=True)
    )
    ours = study.simulated(1000, seed=1).loc[3, 12, "D"]
    for name in "DV":
        se = np.hypot(ours[f"{name} se"], values[name].sem())
        assert ours[name] == pytest.approx(values[name].mean(), abs=4 * se)


def test_the_search_behind_a_plans_zeros_can_find_a_middle_level():
    assert findings.COUNTEREXAMPLES[1].best_completion("D", 12, coolest=6) == (6, 0, 6, 0)
    assert SECTION_5.best_completion("V", 12, coolest=9) == (9, 0, 0, 3)


def test_the_misfit_is_not_peculiar_to_arrhenius_and_rests_much_on_one_month():
    data = chips.readings()
    exponential = chips.fit_at(data, CHIPS.power, True, "exponential")
    shorter = chips.fit_at(chips.until(data, 12), CHIPS.power, True)
    assert chips.lack_of_fit(exponential)[1] < 0.001
    assert chips.lack_of_fit(shorter)[1] == pytest.approx(0.041, abs=5e-4)


def test_table_6s_determinants_straddle_the_theory():
    ratio = PRINTED["Table 6", "Det(I)"] / PRINTED["Table 5", "Det(I)"]
    assert 0.9 < ratio.min() < 1 < ratio.max() < 1.1


def test_estimating_the_power_does_not_give_table_6():
    even = replace(SECTION_5, units=[3], totals=[12]).simulated(200, 0, estimate_power=True).iloc[0]
    assert even["V"] - 4 * even["V se"] > 0.6477


@pytest.fixture(scope="module")
def ledger_values():
    """Our value of each printed number, from the stored audit page, which nbval keeps current."""
    notebook = json.loads((resources.book_dir() / "yan2023/audit.ipynb").read_bytes())
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    (record,) = [o["metadata"]["ledger"] for o in outputs if "ledger" in o.get("metadata", {})]
    rows = pd.DataFrame(**json.loads(record["rows"])).set_index(["table", "row", "column"])
    return rows["computed"].fillna(rows["assumed"])


def default_run(table, monkeypatch):
    monkeypatch.setattr(pages, "publish_display_data", lambda *_: None)
    page = audit.RERUNS[table].split()[0]
    return runpy.run_path(str(resources.book_dir() / f"{page}.py"))


def assert_in_ledger(frame, values, table, prefix=""):
    columns = {"D": "Det(I)", "V": "Avar", "D efficiency": "RE of Det(I)"}
    for column, heading in (columns | {"V efficiency": "RE of Avar"}).items():
        expected = [values[table, prefix + row, heading] for row in frame.index]
        np.testing.assert_allclose(frame[column], expected, rtol=1e-6)


def test_the_reruns_of_tables_3_and_4_give_the_ledgers_values(ledger_values, monkeypatch):
    fits = default_run("Table 3", monkeypatch)["table_3"].set_axis(list(chips.POWERS))
    for (row, column), value in ledger_values["Table 3"].items():
        assert fits[column][row] == pytest.approx(value, rel=1e-5)
    assert_in_ledger(default_run("Table 4", monkeypatch)["table_4"], ledger_values, "Table 4")


def test_the_rerun_of_tables_5_and_6_gives_the_ledgers_values(ledger_values, monkeypatch):
    # The command only adds the two larger samples, whose random numbers are drawn afterwards.
    command = f"yan2023/simulation -p units {','.join(map(str, SECTION_5.units))}"
    assert audit.RERUNS["Table 5"] == audit.RERUNS["Table 6"] == command
    run = default_run("Table 5", monkeypatch)
    for table, name in (("Table 5", "asymptotic"), ("Table 6", "simulated")):
        for size in run["study"].sizes():
            prefix = "N = {}, M = {}, ".format(*size)
            assert_in_ledger(run[name].xs(size), ledger_values, table, prefix)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"power": 0.5}, "between 0 and 1"),
        ({"units": [3, 3]}, "each once"),
        ({"precision": 0}, "precision"),
    ],
)
def test_bad_settings_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Study(**change)
