"""The variance power as an estimate and as part of the choice, and a life without a few falls."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

from analysis import (
    Criterion,
    InputError,
    Model,
    Plan,
    Prior,
    Readings,
    fit,
    optimal_plan,
    simulate,
)
from analysis.fitting.falls import without_falls
from analysis.fitting.saved import SavedFit

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
ALIKE = {"random_rate": "no", "measurement_error": "no", "curvature": "no"}
PLAN = Plan([0.3, 0.6, 1], [6, 6, 6], 8, 250)
TRUTH = Model("gamma", intercept=-9, slope=4, precision=0.06)
LAWS = {
    "wiener": lambda m, v: stats.norm(m, np.sqrt(v)),
    "gamma": lambda m, v: stats.gamma(m**2 / v, scale=v / m),
    "ig": lambda m, v: stats.invgauss(v / m**2, scale=m**3 / v),
}


@pytest.fixture(scope="module")
def readings():
    return simulate(TRUTH, PLAN, seed=1)


@pytest.mark.parametrize("process", LAWS)
def test_the_estimate_and_its_covariance_are_those_of_scipys_densities(readings, process):
    steps = readings.steps
    found = fit(readings, process, "power", variance_power="estimate", **STANDARD)

    def loss(x):
        rate, elapsed = np.exp(x[0] + x[1] * steps.stress), steps.time ** x[3] - steps.start ** x[3]
        variance = rate ** x[4] * elapsed / np.exp(x[2])
        return -LAWS[process](rate * elapsed, variance).logpdf(steps.wear).sum()

    model = found.model
    ours = [model.intercept, model.slope, np.log(model.precision), model.time_power]
    ours = np.array([*ours, model.variance_power])
    assert found.parameter_names[-1] == "variance_power"
    assert found.aic == pytest.approx(2 * 5 + 2 * loss(ours))
    assert optimize.minimize(loss, ours + 0.01).fun > loss(ours) - 1e-6
    se = np.sqrt(np.diag(np.linalg.inv(approx_hess(ours, loss)))) * [1, 1, model.precision, 1, 1]
    np.testing.assert_allclose(found.parameters()["se"], se, rtol=2e-3)


@pytest.mark.parametrize(("process", "power"), [("wiener", 2), ("gamma", 1), ("wiener", 0.5)])
def test_auto_finds_the_variance_power(process, power):
    truth = Model(process, intercept=0, slope=4, precision=4 ** (power + 1), variance_power=power)
    readings = simulate(truth, replace(PLAN, interval=1), seed=2)
    found = fit(readings, time_scale="linear", **STANDARD)
    assert found.model.rate_power == pytest.approx(power, abs=0.2)
    assert found.ranking["variance_power"][0] == found.model.rate_power


def test_own_and_a_named_process_keep_each_process_as_it_is(readings):
    table = fit(readings, time_scale="linear", variance_power="own", **STANDARD, **ALIKE).ranking
    powers = table.set_index("process")["variance_power"]
    assert (len(table), powers["wiener"], powers["gamma"], powers["ig"]) == (4, 0, 2, 3)
    assert fit(readings, "wiener", **STANDARD).ranking["variance_power"].tolist() == [0, 0]


def test_a_power_that_a_demonstration_could_refuse_is_shown_but_not_ranked():
    truth = Model("wiener", intercept=0, slope=3, precision=200, variance_power=3)
    frame = simulate(truth, replace(PLAN, interval=1), seed=1).frame
    frame.loc[frame.time == 8, "value"] = frame.value.shift()  # which leaves only Wiener
    found = fit(Readings(frame.drop(frame.index[15::8]), start=0), **STANDARD, **ALIKE)
    estimated = found.ranking.query("variance_power_estimated")
    assert (found.model.variance_power, set(estimated["status"])) == (2, {"not ranked"})
    freely = fit(found.readings, variance_power="estimate", **STANDARD, **ALIKE)
    said = f"variance power of {freely.model.variance_power:.3g}, which is not ranked, fits better"
    assert said in " ".join(found.summary(90).notes)


def test_a_fit_with_an_estimated_power_goes_wherever_another_does(readings):
    found = fit(readings, "gamma", variance_power="estimate", **STANDARD)
    assert found.bending.variance_power_estimated
    saved = SavedFit.from_dict(found.summary(9).to_dict())
    assert (saved.model, saved.parameter_names) == (found.model, found.parameter_names)
    assert list(Prior.from_fit(found).marginals) == ["intercept", "slope", "precision"]
    assert sum(optimal_plan(found.model, PLAN, Criterion("D")).units) == 18
    resampled = found.using("bootstrap", replicates=199).parameters().loc["variance_power"]
    np.testing.assert_allclose(resampled, found.parameters().loc["variance_power"], rtol=0.05)


def test_what_cannot_settle_the_power_is_refused(readings):
    one_stress = Readings(readings.frame.query("stress == 1"), start=0)
    with pytest.raises(InputError, match="needs readings at several stresses"):
        fit(one_stress, variance_power="estimate")
    with pytest.raises(InputError, match="a number, own or estimate"):
        fit(readings, variance_power="two", **STANDARD)


def test_one_fall_hardly_moves_the_life_and_the_life_without_it_is_given(readings):
    frame = readings.frame.copy()
    frame.loc[3, "value"] = frame.loc[2, "value"] - 1e-3
    summary = fit(Readings(frame, start=0), time_scale="linear", **STANDARD).summary(9)
    life = summary.life.iloc[0]
    assert life.lower < TRUTH.lifetime(9).quantile(0.1) < life.upper < 1.5 * life.lower
    by_hand = fit(Readings(frame.drop(3), start=0), time_scale="linear", **STANDARD).life(9)
    np.testing.assert_allclose(summary.life_without_falls.iloc[0], by_hand)
    assert any("one reading (unit '1' at time 1000) rules out" in note for note in summary.notes)


def test_a_reading_that_decides_the_life_is_a_warning(readings):
    frame = readings.frame.copy()
    frame.loc[3, "value"] = frame.loc[2, "value"] - 1e-3
    found = fit(Readings(frame, start=0), time_scale="linear", variance_power="own", **STANDARD)
    assert "outside the interval" in found.summary(9).warnings["influential_readings"]


@pytest.mark.parametrize(
    ("changes", "rows"),
    [
        ({3: 40.0}, [3]),  # too high, so the fall comes after it
        ({3: 0.0}, [3]),
        ({7: 0.0}, [7]),  # a unit's last
        ({0: -1.0}, [0]),  # and its first
        ({3: 0.0, 4: 0.0, 20: 0.0}, [3, 4, 20]),
        (dict.fromkeys([2, 10, 18, 26], 0.0), None),
        ({}, None),
    ],
)
def test_which_readings_are_left_out(readings, changes, rows):
    frame = readings.frame.copy()
    frame.loc[list(changes), "value"] = list(changes.values())
    found = without_falls(Readings(frame, start=0))
    assert (found and found[1].index.tolist()) == rows


def test_the_range_among_close_models_is_that_of_the_table(readings):
    summary = fit(readings, time_scale="linear", **STANDARD).summary(9)
    close = summary.ranking.query("delta_aic < 4")["life"]
    assert len(close) > 1
    ends = re.search(r"runs from ([\d,]+) to ([\d,]+)", " ".join(summary.notes)).groups()
    said = [float(end.replace(",", "")) for end in ends]
    assert said == pytest.approx([close.min(), close.max()], rel=1e-3)
