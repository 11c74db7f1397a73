"""Yan's fits against a separate recomputation, and the claims in its findings."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import special

from analysis import InputError, Plan, simulate
from analysis.files.bundled import published
from analysis.papers.yan2023 import chips, findings, formulas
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


def test_the_rounded_law_matches_rounded_paths():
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


def test_the_lead_gives_table_5():
    z, h2 = special.ndtri(0.9), np.sqrt(1.8 / 50)
    h1 = np.sqrt(z**2 * 2**1.8 / 50 + 400)
    by_alpha = (h1 + z * h2) * (-0.2 * z * 2**1.8 * (h1 + z * h2) - 20_000 * h2) / (1600 * h1 * h2)
    by_precision = z * h2 * (h1 + z * h2) ** 2 / (800 * h1)
    for units, total in SECTION_5.sizes():
        for name, plan in SECTION_5.plans(units, total).items():
            plain, linear, square = formulas.mean_information(plan, 2, 2.5, 1.8)
            variance = by_alpha**2 * square / (50 * (plain * square - linear**2))
            variance += by_precision**2 * 5000 / (units * total)
            assert variance == pytest.approx(
                PRINTED["Table 5", "Avar", f"N = {units}, M = {total}, {name}"], abs=1e-4
            )


def test_table_6s_determinants_straddle_the_theory():
    ratio = PRINTED["Table 6", "Det(I)"] / PRINTED["Table 5", "Det(I)"]
    assert 0.9 < ratio.min() < 1 < ratio.max() < 1.1


def test_estimating_the_power_does_not_give_table_6():
    even = replace(SECTION_5, units=[3], totals=[12]).simulated(200, 0, estimate_power=True).iloc[0]
    assert even["V"] - 4 * even["V se"] > 0.6477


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
