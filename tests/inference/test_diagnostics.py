"""Each warning comes when it should, and the statistics behind them agree with their peers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad

from analysis import Model, Plan, Readings, fit, simulate

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
PLAN = Plan([0.3, 0.6, 1], [8, 8, 8], 15)
TRUTH = Model("wiener", intercept=0, slope=1, precision=9)


def warned(frame, threshold=30, **settings):
    found = fit(Readings(frame, start=0), "wiener", "linear", **STANDARD | settings)
    return found.summary(threshold).warnings


@pytest.fixture
def frame():
    return simulate(TRUTH, PLAN, seed=1).frame


def test_sound_readings_give_no_warning(frame):
    assert warned(frame) == {}


def test_units_that_differ(frame):
    rate = np.random.default_rng(0).normal(0, 0.2, 25)[frame.unit]
    found = warned(frame.assign(value=frame.value + rate * frame.time))
    assert list(found) == ["unit_effects"]
    assert "too narrow" in found["unit_effects"]


def test_measurement_error_and_smoothing(frame):
    noise = np.random.default_rng(0).normal(0, 0.4, len(frame))
    assert list(warned(frame.assign(value=frame.value + noise))) == ["measurement_error"]
    trend = TRUTH.rate(frame.stress.to_numpy()) * frame.time
    rest = frame.value - trend
    smooth = trend + (rest + rest.groupby(frame.unit).shift(fill_value=0)) / 2
    assert "correlation" in warned(frame.assign(value=smooth))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: f.value + 0.3 * f.time * (f.stress == 0.6), "do not follow the acceleration"),
        (lambda f: f.value + 0.02 * f.time**2, "paths bend"),
        (lambda f: f.value + 9 * ((f.unit == 3) & (f.time == 15)), "unit '3' at time 15"),
    ],
)
def test_poor_fit_names_the_fault(frame, change, words):
    assert words in warned(frame.assign(value=change(frame)))["poor_fit"]


@pytest.mark.parametrize(
    ("truth", "words"),
    [
        (replace(TRUTH, slope=2, variance_power=2), "scatter does not follow"),
        (replace(TRUTH, process="gamma", precision=1), "shape of the distribution"),
    ],
)
def test_the_wrong_law_is_a_poor_fit(truth, words):
    assert words in warned(simulate(truth, PLAN, seed=1).frame)["poor_fit"]


def test_extrapolation_and_a_reversed_stress(frame):
    assert list(warned(frame, threshold=400)) == ["time_extrapolation"]
    assert list(warned(frame, use_stress=-1.5)) == ["stress_extrapolation"]
    assert list(warned(frame.assign(stress=1.3 - frame.stress))) == ["reversed_stress"]


def test_too_few_readings_and_no_trend():
    few = simulate(TRUTH, Plan([0.3, 1], [1, 1], 4), seed=1).frame
    assert "few_readings" in warned(few)
    noise = simulate(Model("wiener", intercept=-9, precision=1), Plan([0], 8, [10]), seed=1)
    assert any("no clear degradation" in text for text in fit(noise, "wiener", "linear").warnings)


def test_the_statistics_are_the_textbook_ones():
    readings = simulate(Model("gamma", intercept=0, precision=1), Plan([0], 8, [10]), seed=1)
    wear, found = readings.steps["wear"], fit(readings, "gamma", "linear")
    law = stats.gamma(found.model.precision, scale=found.model.rate() / found.model.precision)
    scores = stats.norm.ppf(law.cdf(wear))
    np.testing.assert_allclose(found.residuals["residual"], scores, atol=1e-9)
    anova = stats.f_oneway(*scores.reshape(8, 10))
    assert found._residuals.unit_effects() == pytest.approx((anova.pvalue, anova.statistic))
    shape = fit(readings, "wiener", "linear")._residuals.shape_misfit()
    assert 80 * shape.size == pytest.approx(normal_ad(wear)[0], rel=0.02)


def test_the_correlations_p_value_is_uniform_on_short_uneven_paths():
    rng, readings = np.random.default_rng(0), simulate(TRUTH, Plan([0.3, 1], 12, [2, 2]), seed=1)
    base = fit(readings, "wiener", "linear", **STANDARD)._residuals
    p = [replace(base, score=rng.standard_normal(48)).correlation().p for _ in range(1500)]
    assert stats.kstest(p, "uniform").pvalue > 0.01
