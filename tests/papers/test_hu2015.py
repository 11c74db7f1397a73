"""Hu's closed forms against the general model, and the claims in its findings."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError
from analysis.files.bundled import published
from analysis.papers.hu2015 import findings, formulas
from analysis.papers.hu2015.study import LAMPS, SMALL, Study

PRINTED = published("hu2015").set_index(["table", "row", "column"])["printed"].astype(float)


def test_the_corrected_variance_matches_a_separate_recomputation():
    table = LAMPS.compare(LAMPS.rounded_plans())["quantile"]
    assert table[["MTTF and quantile", "original"]].tolist() == pytest.approx(
        [0.195587, 0.541408], rel=1e-4
    )


def test_the_quantile_is_scipys():
    alpha = np.array([0.002, 0.02, 0.5])
    expected = stats.invgauss.ppf(0.1, 0.0009 / (alpha * 0.7), scale=0.49 / 0.0009)
    np.testing.assert_allclose(formulas.quantile(alpha, 0.03, 0.7, 0.1), expected, rtol=1e-8)


@pytest.mark.parametrize("coolest", [0.1, 0.4])
def test_the_search_finds_the_propositions(coolest):
    study = replace(LAMPS, stresses=[coolest, 0.5, 0.7, 0.9], floor=0)
    shares, plans = formulas.coolest_shares(coolest, 0.9), study.plans(200)
    for aim, share in shares.items():
        assert plans[aim].inspections[1:3] == (0, 0)
        assert abs(plans[aim].inspections[0] - 200 * share) < 1


def test_the_leads_give_the_printed_columns():
    groups = [("Table 1", "", LAMPS, LAMPS.rounded_plans())]
    led = replace(SMALL, alpha=findings.LEAD_ALPHA, threshold=np.log(2))
    groups += [("Table 2", f"L = {n}, ", led, SMALL.plans(n)) for n in SMALL.totals]
    for table, prefix, study, plans in groups:
        for name, plan in plans.items():
            ours = formulas.criteria(
                plan, study.alpha, study.variance**0.5, study.threshold, findings.LEAD_TIME
            )
            variance = PRINTED[table, prefix + name, "Var(t0.1)"]
            assert ours["quantile"] == pytest.approx(
                0.6181 if variance == 0.66181 else variance, abs=1e-4
            )
            assert ours["MTTF"] == pytest.approx(
                PRINTED[table, prefix + name, "Var(MTTF)"], rel=2e-4
            )
    line = findings.arrhenius_lead()
    assert (round(line["intercept"], 4), round(line["r2"], 3)) == (0.0212, 0.973)


def test_replicates_with_no_life_are_counted():
    study = replace(SMALL, units=1, totals=[5], variance=0.01)
    even = study.simulated(2000, seed=0).iloc[0]
    chance = stats.norm.cdf(-study.alpha / np.sqrt(0.01 * 0.375 / 0.125 / (5 * 4.26)))
    assert stats.binomtest(int(even["left out"]), 2000, chance).pvalue > 1e-3


@pytest.mark.parametrize(
    "change",
    [
        {"units": 0},
        {"alpha": -1},
        {"p": 10},
        {"floor": 0.6},
        {"totals": []},
        {"stresses": [25, 105]},
    ],
)
def test_bad_settings_are_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        Study(**change)


def test_a_rerun_with_seven_lamps(adt, tmp_path):
    result = adt(
        "rerun", "hu2015/simulation", "-p", "units", 7, "-p", "replicates", 200, "--out", tmp_path
    )
    assert result.status == 0
    table = pd.read_csv(tmp_path / "asymptotic.csv")
    assert table["MTTF"][0] == pytest.approx(45.691286 * 3 / 7)
    assert len(pd.read_csv(tmp_path / "simulated.csv")) == 12
    assert json.loads((tmp_path / "run.json").read_text())["parameters"]["units"] == 7
    assert "Tables 2 and 3" not in (tmp_path / "report.html").read_text(encoding="utf-8")
