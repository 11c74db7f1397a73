"""Hu's closed forms against the general model, and the claims in its findings."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError
from analysis.compendium.ledger import last_digit
from analysis.files.bundled import published
from analysis.papers.hu2015 import audit, formulas, leads
from analysis.papers.hu2015.study import LAMPS, SMALL, Study

PRINTED = published("hu2015").set_index(["table", "row", "column"])["printed"]
SMALL_PLANS = {
    f"L = {total}, {name}": plan
    for total in SMALL.totals
    for name, plan in SMALL.plans(total).items()
}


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
    for name, share in shares.items():
        assert plans[name].inspections[1:3] == (0, 0)
        assert abs(plans[name].inspections[0] - 200 * share) < 1


@pytest.mark.parametrize(
    ("floor", "original", "coolest"),
    [
        (0.2, [7, 12, 16, 14, 6], [27, 28, 44, 32, 33]),
        (0.2, [4, 4, 2], [5, 8, 5, 6]),
        (0, [1, 1, 1], [1, 2, 2, 1, 2]),
    ],
)
def test_table_1s_search_finds_proposition_2_rounded_both_ways(floor, original, coolest):
    stresses, total = np.linspace(0, 1, len(original)).tolist(), sum(original)
    plans = Study(stresses=stresses, totals=[total], floor=floor).rounded_plans(original)
    middle = [0] * (len(original) - 2)
    expected = [original, *([count, *middle, total - count] for count in coolest)]
    assert [list(plan.inspections) for plan in plans.values()] == expected


@pytest.mark.parametrize("original", [[7, 12], [55, 0, 0, 0, 0], [9, -1, 0, 0, 9], [1, 0, 0, 0, 1]])
def test_a_bad_original_plan_is_named(original):
    with pytest.raises(InputError, match="original"):
        LAMPS.rounded_plans(original)


def test_the_quantiles_derivatives_are_its_finite_differences():
    alpha, sigma, step = 0.02, 0.03, 1e-7

    def life(alpha, sigma):
        return stats.invgauss.ppf(0.1, sigma**2 / (alpha * 0.7), scale=0.49 / sigma**2)

    expected = [
        (life(alpha + step, sigma) - life(alpha - step, sigma)) / (2 * step),
        (life(alpha, sigma + step) - life(alpha, sigma - step)) / (2 * step),
    ]
    gradient = formulas.quantile_gradient(alpha, sigma, 0.7, life(alpha, sigma))
    np.testing.assert_allclose(gradient, expected, rtol=1e-5)


def test_table_2s_inputs_give_three_columns_to_half_a_printed_digit():
    inputs = leads.TABLE_2_INPUTS
    for row, plan in SMALL_PLANS.items():
        ours = inputs.compare({row: inputs.plan(plan.allocation)}).loc[row]
        for key, column in {"D": "Det(I)", "A": "Trace", "MTTF": "Var(MTTF)"}.items():
            text = PRINTED["Table 2", row, column]
            assert ours[key] == pytest.approx(float(text), abs=last_digit(text) / 2)


def test_one_time_fits_every_table_but_not_at_the_stated_alpha():
    for table, study, plans in [
        ("Table 1", LAMPS, LAMPS.rounded_plans()),
        ("Table 2", leads.TABLE_2_INPUTS, SMALL_PLANS),
    ]:
        least, greatest = leads.times_that_fit(table, study, plans)
        assert least < leads.LEAD_TIME < greatest < least + 0.002
    stated = replace(leads.TABLE_2_INPUTS, alpha=SMALL.alpha)
    least, greatest = leads.times_that_fit("Table 2", stated, SMALL_PLANS)
    assert least > greatest
    assert np.abs(leads.table_3_scores(SMALL_PLANS)).max() < 2.5


def test_only_the_smallest_even_plan_has_an_unsteady_average():
    chances = {row: leads.chance_of_an_outlier(SMALL, plan) for row, plan in SMALL_PLANS.items()}
    assert [row for row, chance in chances.items() if chance >= audit.UNSTEADY] == ["L = 10, even"]
    error = np.sqrt(0.00082 * 0.375 / 0.125 / (30 * 4.26))
    each = stats.norm.cdf(0.02121 / 1000**0.25, 0.02121, error)
    assert chances["L = 10, even"] == pytest.approx(stats.binom.sf(0, 1000, each))


def test_the_arrhenius_line_has_the_printed_intercept_and_fit():
    line = leads.arrhenius_line()
    assert (round(line["intercept"], 4), round(line["r2"], 3)) == (0.0212, 0.973)


def test_each_rerun_gives_the_ledgers_values(adt, tmp_path):
    cells = audit.recompute().cells
    saved = {"Table 1": "plans", "Table 2": "asymptotic", "Table 3": "simulated"}
    assert audit.RERUNS.keys() == saved.keys()
    for table, name in saved.items():
        out = tmp_path / name
        assert adt("rerun", *audit.RERUNS[table].split(), "--out", out).status == 0
        rerun = pd.read_csv(out / f"{name}.csv")
        for key, (column, _) in audit.COLUMNS.items():
            ours = [c for c in cells if (c.table, c.column) == (table, column)]
            expected = [(c.computed or c.assumed).number for c in ours]
            assert rerun[key].tolist() == pytest.approx(expected, rel=1e-9, abs=0)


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
    assert "means of 200 tests" in (tmp_path / "report.html").read_text(encoding="utf-8")
