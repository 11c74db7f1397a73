"""The checks of a fit against what happened on test: its failures, and its last third."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from analysis import Model, Plan, Readings, fit, simulate
from analysis.methods.checks.crossings import Crossings
from analysis.plots.crossings import crossings, observed

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
GAMMA = Model("gamma", intercept=0, precision=4)


def units_that_differ(scatter=0.2, units=15, seed=3):
    frame = simulate(GAMMA, Plan([0], units, [16]), seed).frame
    speed = np.exp(np.random.default_rng(seed).normal(0, scatter, units + 1))
    return frame.assign(value=frame.value * speed[frame.unit])


def test_the_chance_of_the_early_failures_is_the_binomial_one():
    frame = units_that_differ(0)
    frame.loc[frame.unit <= 4, "value"] *= 1.5
    found = Crossings.of(GAMMA, Readings(frame, start=0), 20)
    times = np.sort(frame[frame.value >= 20].groupby("unit")["time"].min())
    shares = stats.gamma.sf(20, 4 * times, scale=1 / 4)
    chances = stats.binom.sf(np.arange(times.size), 15, shares)
    assert found.units["failed"].sum() == times.size > 1
    assert found.early().p == pytest.approx(chances.min())


def test_a_wiener_unit_may_have_crossed_unseen():
    model = Model("wiener", intercept=0, precision=1)
    found = Crossings.of(model, simulate(model, Plan([0], 3, [10]), seed=1), 9)
    moments = pd.Series([10.0]), pd.Series([10.0])
    assert found.share_failed(*moments) == pytest.approx(stats.invgauss.cdf(10, 1 / 9, scale=81))
    assert found.share_failed(*moments, seen=True) == pytest.approx(stats.norm.sf(9, 10, 10**0.5))


@pytest.mark.parametrize("falling", [False, True])
def test_failures_that_come_too_soon_are_a_warning(falling):
    frame = units_that_differ(0.3)
    readings = Readings(frame.assign(value=50 - frame.value), start=50) if falling else None
    found = fit(readings or Readings(frame, start=0), "gamma", "linear")
    summary = found.summary(28 if falling else 22)
    failed = frame[frame.value >= 22].unit.nunique()
    assert f"{failed} of 15 units reached the threshold" in summary.warnings["crossings"]
    steps = crossings(summary).axes[0].lines[1].get_ydata()
    assert steps[-1] == pytest.approx(failed / 15)


def test_units_that_outlast_the_model_are_a_warning():
    frame = simulate(GAMMA, Plan([0], 20, [16]), seed=1).frame
    frame.loc[frame.unit <= 3, "value"] *= 0.4
    warning = fit(Readings(frame, start=0), "gamma", "linear").summary(7).warnings["crossings"]
    assert "3 lasted long" in warning


@pytest.mark.parametrize("process", ["wiener", "gamma"])
def test_units_taken_off_test_when_they_fail_raise_no_alarm(process):
    truth = Model(process, intercept=0, slope=1, precision=4)
    frame = simulate(truth, Plan([0.2, 0.6, 1], 300, [5, 5, 5]), seed=1).frame
    failed_before = (frame.value >= 17).groupby(frame.unit).cummax().groupby(frame.unit).shift()
    readings = Readings(frame[failed_before.ne(True)], start=0)
    summary = fit(readings, process, "linear", **STANDARD).summary(17)
    assert not summary.warnings.keys() & {"crossings", "prediction"}
    assert [ax.get_title() for ax in crossings(summary).axes] == ["0.2 → 0.6 → 1"]


def test_there_is_no_plot_if_nothing_failed_or_should_have():
    found = fit(simulate(GAMMA, Plan([0], 5, [16]), seed=1), "gamma", "linear")
    assert crossings(found.summary(60)) is crossings(found.summary()) is None


def test_a_unit_that_left_unfailed_is_censored():
    units = pd.DataFrame({"time": [1, 2, 3, 4], "failed": [True, False, True, False]})
    np.testing.assert_allclose(observed(units)[1], [0, 0.25, 0.25, 0.625, 0.625])


def test_the_prediction_test_is_students_for_wiener_increments():
    readings = simulate(Model("wiener", intercept=0, precision=4), Plan([0], 5, [9]), seed=2)
    steps = readings.steps
    late = (steps.time > 6).astype(float)
    early = sm.OLS(steps.wear[late == 0], np.ones(30)).fit()
    ratio = steps.wear[late == 1].mean() / early.params.iloc[0]
    miss = min(abs(ratio - 1), abs(np.log(ratio))) * early.params.iloc[0]
    p = 2 * stats.t.sf(miss / np.sqrt(early.scale * (1 / 15 + 1 / 30)), 29)
    assert fit(readings, "wiener", "linear")._prediction == pytest.approx((p, ratio, 6), rel=1e-4)


@pytest.mark.parametrize(("factor", "words"), [(1.8, "more"), (0.5, "less")])
def test_a_change_late_in_the_test_is_a_warning(factor, words):
    frame = simulate(GAMMA, Plan([0], 12, [15]), seed=1).frame
    steps = frame.groupby("unit").value.diff().fillna(frame.value)
    value = steps.where(frame.time <= 10, factor * steps).groupby(frame.unit).cumsum()
    warning = fit(Readings(frame.assign(value=value), start=0), "gamma").summary().warnings
    assert re.search(rf"up to time 10, .* \d+% {words} than", warning["prediction"])


def test_a_step_test_whose_first_two_thirds_are_at_one_stress_is_not_predicted():
    readings = simulate(replace(GAMMA, slope=1), Plan([0.3, 1], 8, [9, 3]), seed=1)
    assert fit(readings, "gamma", "linear", **STANDARD)._prediction is None


def test_opposite_faults_do_not_contradict_each_other():
    frame = units_that_differ(0.4, units=30)
    noise = np.random.default_rng(0).normal(0, 0.5, len(frame))
    readings = Readings(frame.assign(value=frame.value + noise), start=0)
    found = fit(readings, "wiener").summary(60).warnings
    assert {"unit_effects", "measurement_error"} <= found.keys()
    assert not re.search("too narrow|too short|sooner", " ".join(found.values()))
    assert "either side" in found["unit_effects"]


def test_a_small_test_says_that_its_checks_are_weak_and_how_weak():
    def notes(units):
        found = fit(simulate(GAMMA, Plan([0], units, [16]), seed=1), "gamma", "linear")
        return found, " ".join(found.summary().notes)

    assert "little power" not in notes(40)[1]
    small, said = notes(5)
    scatter = float(re.search(r"little power .* about (\d+)%", said)[1]) / 100
    rng, residuals = np.random.default_rng(0), small._residuals

    def caught():
        shift = residuals.weight * rng.normal(0, scatter, 5)[residuals.layout.unit]
        return replace(residuals, score=shift + rng.standard_normal(80)).unit_effects().p < 0.005

    assert np.mean([caught() for _ in range(500)]) == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("process", ["auto", "wiener"])
@pytest.mark.parametrize("start", [0, 50])
def test_every_option_that_a_warning_offers_can_be_run_and_changes_the_fit(process, start):
    truth = Model("wiener", intercept=0, slope=2, precision=3, variance_power=3)
    frame = simulate(truth, Plan([0.3, 0.6, 1], [8, 8, 8], 12), seed=1).frame
    frame["value"] += start + 0.02 * frame.time**3 + 2 * frame.time * (frame.stress == 0.6)
    settings = STANDARD | {"process": process, "time_scale": "linear"}
    found = fit(Readings(frame, start=start), **settings)
    offers = re.findall(r"/ (\w+)='(\w+)'", found.summary(start + 90).warnings["poor_fit"])
    assert ("time_scale", "power") in offers
    assert ("process", "auto") not in offers  # a reading falls, which leaves only Wiener
    for name, value in offers:
        reading = {name: value} if name == "transform" else {}
        readings = Readings(frame, start=start, **reading)
        other = fit(readings, **settings | ({} if reading else {name: value}))
        assert other.loglik != found.loglik


@pytest.mark.parametrize(("scatter", "past"), [(0.2, None), (4, False), (30, True)])
def test_starts_that_differ_are_a_warning_once_they_rival_the_process(scatter, past):
    frame = simulate(GAMMA, Plan([0], 20, [10]), seed=1).frame
    frame = pd.concat([frame.drop_duplicates("unit").assign(time=0.0, value=0.0), frame])
    own = scatter * stats.norm.ppf((frame.unit - 0.5) / 20)
    found = fit(Readings(frame.assign(value=frame.value + own)), "gamma", "linear")
    warning = found.summary(40).warnings.get("start_scatter")
    assert (warning and "from the start by 2 units" in warning) == past
