"""The stored studies measure what `analysis.fit` does, and it meets its targets."""

import numpy as np
import pytest

from analysis import fit, simulate
from analysis.calibration import alarms, coverage
from analysis.calibration.cases import case
from analysis.compendium import studies
from analysis.core.data.increments import Increments
from analysis.fitting import selection as fitting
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
    monkeypatch.setattr(fitting, "MOST_FOR_TWEEDIE", 0)
    truth, readings, tests = one_test("gamma", seed)
    ends = coverage._chosen(truth, tests, life, 0.95)[1, :, 0]
    np.testing.assert_allclose(np.exp(ends), fit(readings, **STANDARD).life(60)[2:], rtol=1e-5)


def test_the_recommended_interval_covers():
    rates = coverage.rates(studies.load("coverage").rows)["coverage"]
    recommended = rates.xs(("step stress", "corrected"), level=["design", "method"])
    assert len(recommended) == 10
    assert recommended.between(0.93, 0.97).all()


def test_warnings_are_rare_on_sound_readings_and_sure_on_large_faulty_tests():
    rates = alarms.rates(studies.load("alarms").rows)
    assert rates.loc["none", "any"].max() < 0.04
    assert rates.drop("none").xs(50, level="units")["any"].min() > 0.95
