"""The stored studies measure what `analysis.fit` does, and it meets its targets."""

import numpy as np
import pytest

from analysis import Readings, fit, simulate
from analysis.calibration import alarms, coverage, general
from analysis.calibration.cases import case
from analysis.compendium import studies
from analysis.core.data.increments import Increments
from analysis.core.inference.simulation import draw
from analysis.fitting import trials
from analysis.methods.inference.lives import log_quantiles

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}


def life(model):
    return log_quantiles(model.lifetime(60), 0.1)[0]


def one_test(process, seed):
    truth, plan = case(coverage.SETTINGS, "step stress", process, 5)
    readings = simulate(truth, plan, seed)
    intervals, values = readings.increments(case(coverage.SETTINGS, "power clock", process, 5)[0])
    return truth, readings, Increments(intervals, values[None])


@pytest.mark.parametrize("process", ["ig", "tweedie"])
def test_the_studys_intervals_are_the_fitters(process):
    truth, readings, tests = one_test(process, 1)
    found = fit(readings, process, "linear", **STANDARD)
    for method, ends in coverage._fitted(truth, tests, life, 0.95, process == "tweedie")[3].items():
        np.testing.assert_allclose(np.exp(ends[:, 0]), found.using(method).life(60)[2:], rtol=1e-4)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_studys_choice_is_the_fitters(seed, monkeypatch):
    monkeypatch.setattr(trials, "MOST_FOR_TWEEDIE", 0)
    truth, readings, tests = one_test("gamma", seed)
    ends = coverage._chosen(truth, tests, life, 0.95)[1, :, 0]
    alike = fit(readings, random_rate="no", measurement_error="no", curvature="no", **STANDARD)
    np.testing.assert_allclose(np.exp(ends), alike.life(60)[2:], rtol=1e-5)


def test_the_stored_study_shows_that_the_recommended_interval_covers():
    rates = coverage.rates(studies.load("coverage").rows)["coverage"]
    recommended = rates.xs(("step stress", "corrected"), level=["design", "method"])
    assert len(recommended) == 10
    assert recommended.between(0.93, 0.97).all()


def test_the_stored_study_shows_warnings_rare_when_sound_and_sure_when_faulty():
    rates = alarms.rates(studies.load("alarms").rows)
    assert rates.loc["none", "any"].max() < 0.04
    assert rates.loc["none", ["prediction", "crossings"]].max(axis=None) <= 0.02
    assert rates.drop("none").xs(50, level="units")["any"].min() > 0.95


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
def test_the_recommended_interval_covers_in_fresh_simulated_tests(process):
    truth, plan = case(coverage.SETTINGS, "step stress", process, 5)
    tests = draw(truth, plan.intervals(truth), np.random.default_rng(1), 3000)
    lower, upper = coverage._fitted(truth, tests, life, 0.95)[3]["corrected"]
    assert 0.92 < np.mean((lower < life(truth)) & (life(truth) < upper)) < 0.97


def test_the_fitter_rarely_warns_on_fresh_sound_readings_and_surely_on_faulty_ones():
    truth, plan = case(coverage.SETTINGS, "step stress", "gamma", 5)
    sound = [simulate(truth, plan, seed) for seed in range(100)]
    assert sum(bool(fit(each, "gamma", "linear", **STANDARD).warnings) for each in sound) <= 6
    for each in sound[:5]:
        uneven = Readings(each.frame.eval("value = value * unit"), start=0)
        assert "unit_effects" in fit(uneven, "gamma", "linear", **STANDARD).summary().warnings


def test_the_stored_study_shows_that_the_general_models_intervals_cover():
    rates = general.rates(studies.load("general-coverage").rows)
    assert rates["coverage"].round(3).between(0.93, 0.98).all()
    assert rates["failed"].max() == 0
    assert rates["warned"].mean() < 0.03
