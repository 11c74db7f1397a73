"""Each term of an interval or a criterion, where a small normal sample gives it in closed form."""

import json

import numpy as np
import pytest
from scipy import stats

import analysis
from analysis import Model, Plan, fit, simulate

PLAN = Plan([0], units=2, inspections=[4])


@pytest.fixture(scope="module")
def small():
    """A Wiener fit to eight increments, with their mean and their unbiased variance."""
    truth = Model("wiener", intercept=2, precision=4, rate_law="linear")
    readings = simulate(truth, PLAN, seed=3)
    y = readings.steps["wear"].to_numpy()
    return fit(readings, "wiener", "linear", rate_law="linear"), y.mean(), y.var(ddof=1)


def test_the_corrected_interval_is_centred_on_the_unbiased_variance(small):
    found, _, variance = small
    # The log of a variance from n = 8 has the asymptotic standard error √(2/n).
    margin = stats.t.ppf(0.975, 7) * np.sqrt(2 / 7)
    interval = found.estimate(lambda model: 1 / model.precision)
    assert interval.estimate == pytest.approx(variance * 7 / 8)
    assert interval.se == pytest.approx(interval.estimate * np.sqrt(2 / 8), rel=1e-5)
    np.testing.assert_allclose(interval[2:], variance * np.exp([-margin, margin]), rtol=1e-5)


def test_remaining_life_allows_for_the_error_of_the_rate(small):
    found, mean, variance = small
    # So far from the threshold, the unit's own chance is nothing beside the error of the mean.
    left = found.remaining_life(1e7)
    margin = stats.t.ppf(0.975, 7) * np.sqrt(variance / 8) / mean
    np.testing.assert_allclose(np.log(left["upper"] / left["estimate"]), margin, rtol=1e-4)
    np.testing.assert_allclose(np.log(left["estimate"] / left["lower"]), margin, rtol=1e-4)


@pytest.mark.parametrize(("power", "parameters"), [(None, 3), (1.5, 2)])
def test_aic_counts_a_tweedie_power_only_if_it_was_estimated(power, parameters):
    truth = Model("tweedie", intercept=0, precision=1, tweedie_power=1.5)
    readings = simulate(truth, Plan([0], 4, [10]), seed=1)
    found = fit(readings, "tweedie", "linear", tweedie_power=power)
    assert found.aic == pytest.approx(2 * parameters - 2 * found.loglik)
    assert len(found.parameters()) == parameters


def test_the_pooled_precision_is_that_of_the_old_test_and_the_new_together(tmp_path):
    truth = Model("wiener", intercept=0, slope=1, precision=4)
    readings = simulate(truth, Plan([0.5, 1], [4, 4], 6), seed=1)
    found = fit(readings, "wiener", "linear", use_stress=0, stress_law="exponential")
    (tmp_path / "fit.json").write_text(json.dumps(found.summary(30).to_dict()))
    test = {"kind": "constant", "units": 8, "inspections": 6, "interval": 1, "floors": 4}
    spec = {"fit": str(tmp_path / "fit.json"), "stress": {"levels": [0.5, 1]}, "test": test}
    life = analysis.review_plan(spec | {"replicates": 100}).precision.iloc[0]
    # The new test repeats the old one, so together they halve the variance.
    assert np.log(life["pooled_factor"]) == pytest.approx(np.log(life["factor"]) / np.sqrt(2), 1e-4)


def test_the_delta_interval_of_a_mean_is_the_normal_one(small):
    found, mean, variance = small
    row = found.using("delta").parameters(confidence=0.9).loc["intercept"]
    ends = stats.norm.interval(0.9, mean, np.sqrt(variance * 7 / 8 / 8))
    np.testing.assert_allclose(row[["lower", "upper"]], ends, rtol=1e-6)


def test_the_d_and_a_criteria_of_a_normal_sample():
    model = Model("wiener", intercept=2, precision=4, rate_law="linear")
    # Eight increments estimate the mean with variance σ²/8, and σ with variance σ²/16.
    with_sigma = {"parameters": lambda m: [m.intercept, m.precision**-0.5]}
    assert analysis.Criterion("A", **with_sigma).value(model, PLAN) == pytest.approx(
        1 / 32 + 1 / 64
    )
    assert analysis.Criterion("D", **with_sigma).value(model, PLAN) == pytest.approx(32 * 64)
    with pytest.raises(analysis.InputError, match="must give 2 values"):
        analysis.Criterion("D", parameters=lambda m: [m.intercept]).value(model, PLAN)
