"""What `auto` chooses, what it says of that, and the intervals that follow."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from analysis import AtDegradation, InputError, Model, Plan, Readings, fit, read, refit, simulate
from analysis.fitting import choice, terms
from analysis.methods.general import checks
from analysis.methods.general.estimation import score_test
from analysis.methods.general.likelihood import Effects

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
GAMMA = Model("gamma", intercept=0, precision=9)
NOISY = Model("wiener", intercept=0, precision=3, variance_power=2, error_sd=0.5)
PLAN = Plan([0], 15, [10])
OFF = {"random_rate": "no", "measurement_error": "no", "curvature": "no"}


@pytest.fixture(scope="module")
def alike():
    return fit(simulate(GAMMA, PLAN, seed=2))


@pytest.mark.parametrize(
    "truth",
    [
        replace(GAMMA, rate_sd=0.3),
        replace(GAMMA, rate_sd=0.3, curvature=0.03),
        NOISY,
        replace(NOISY, rate_sd=0.3),
        replace(NOISY, start=5, start_sd=2),
    ],
    ids=lambda model: ", ".join(model.terms),
)
def test_it_finds_the_terms_that_made_the_readings(truth):
    found = fit(simulate(truth, Plan([0], 15, [24]), seed=2))
    assert found.model.terms == truth.terms
    assert found.aic == found.ranking.query("status == 'ranked'")["aic"].min()


def test_the_search_ends_where_trying_every_combination_does():
    readings = simulate(replace(NOISY, rate_sd=0.25, slope=1), Plan([0.3, 1], [5, 5], 6), seed=3)
    every = [
        fit(
            readings,
            "wiener",
            scale,
            variance_power=q,
            random_rate=u,
            measurement_error=e,
            **STANDARD,
        )
        for scale, q, u, e in product(("linear", "power"), (0, 1, 2), (True, False), (True, False))
    ]
    least = min(each.aic for each in every if each.converged)
    assert fit(readings, curvature="no", **STANDARD).aic == pytest.approx(least, abs=1e-3)


def test_a_variance_power_from_the_readings_is_always_paid_for():
    truth = replace(GAMMA, slope=3, variance_power=1.5, rate_sd=0.2)
    ranking = fit(simulate(truth, Plan([0, 0.5, 1], [6, 6, 6], 8), seed=1), **STANDARD).ranking
    held = ranking[~ranking["variance_power_estimated"] & (ranking["process"] != "tweedie")]
    assert ranking["variance_power_estimated"][0]
    assert set(held["variance_power"].dropna()) <= {0, 1, 2, 3}


def test_its_sentence_gives_the_gain_over_the_best_model_without_the_term():
    readings = simulate(replace(GAMMA, rate_sd=0.3), PLAN, seed=1)
    found, without = fit(readings), fit(readings, random_rate="no", curvature="no")
    sentence = found.summary().notes[0]
    assert f"those without a random rate by {without.aic - found.aic:.0f}." in sentence
    assert "do not call for curvature or measurement error" in sentence


def test_the_interval_keeps_a_random_rate_that_aic_drops(alike):
    wide = fit(alike.readings, alike.model.process, "power", variance_power=2, random_rate="yes")
    narrow = fit(alike.readings, **OFF)
    assert alike.model == narrow.model
    np.testing.assert_allclose(alike.life(12)[2:], wide.life(12)[2:], rtol=1e-3)
    assert alike.life(12).lower < narrow.life(12).lower
    assert any("--random-rate no" in note for note in alike.summary(12).notes)


def test_a_named_process_has_only_the_terms_that_are_given_or_left_to_auto():
    readings = simulate(replace(NOISY, rate_sd=0.3), PLAN, seed=1)
    assert set(fit(readings, "wiener").ranking["terms"]) == {""}
    found = fit(readings, "wiener", "linear", measurement_error="auto")
    assert set(found.ranking["terms"]) == {"", "error_sd"}
    assert (found.model.terms, found.model.variance_power) == (("measurement error",), None)


def test_curvature_that_gains_little_is_shown_and_not_chosen():
    readings = simulate(replace(GAMMA, curvature=-0.015), PLAN, seed=9)
    straight, curved = (fit(readings, "gamma", "linear", curvature=c) for c in ("no", "yes"))
    found = fit(readings, "gamma", "linear", curvature="auto")
    assert 0 < straight.aic - curved.aic < 4
    assert found.model == straight.model
    assert "too little to extrapolate on" in found.ranking["reason"][1]
    assert f"to {curved.life(15).estimate:.2f}." in " ".join(found.summary(15).notes)


def test_the_score_test_is_the_likelihood_ratio_in_a_large_sample():
    readings = simulate(replace(GAMMA, curvature=-0.002), Plan([0], 1000, [10]), seed=1)
    straight, curved = (fit(readings, "gamma", "linear", curvature=c) for c in ("no", "yes"))
    promised = score_test(straight.model, curved.model, curved.parameter_names, curved._panel)
    assert promised == pytest.approx(2 * (curved.loglik - straight.loglik), rel=0.05)


def test_only_a_start_that_the_reader_assumed_can_be_estimated():
    truth = Model("wiener", intercept=0, precision=400, start=0.6)
    frame = simulate(truth, Plan([0], 12, [8]), seed=1).frame.drop(columns="stress")
    found = fit(read(frame))
    assert found.model.start == pytest.approx(0.6, abs=0.1)
    assert "estimated instead" in found.readings.notes[-1]
    assert found.life(AtDegradation(10)).estimate == pytest.approx(9.8, abs=0.2)
    assert not fit(read(frame, start=0)).ranking["terms"].str.contains("start").any()


def test_one_unit_cannot_show_a_random_rate_and_the_fit_says_so():
    found = fit(simulate(GAMMA, Plan([0], 1, [20]), seed=1))
    assert not found.ranking["terms"].str.contains("rate_sd").any()
    assert any("too few units" in note for note in found.summary(25).notes)


def test_a_large_test_has_its_terms_chosen_on_a_sample_and_fitted_to_all(monkeypatch):
    readings = simulate(replace(NOISY, rate_sd=0.3), Plan([0], 60, [10]), seed=1)
    monkeypatch.setattr(choice, "PILOT", 200)
    found = fit(readings, time_scale="linear", variance_power=2)
    named = fit(
        readings, "wiener", "linear", variance_power=2, random_rate=True, measurement_error=True
    )
    assert found.loglik == pytest.approx(named.loglik, abs=1e-3)
    assert "sifted on 20 of the units" in found.summary().notes[0]


def test_a_test_too_large_to_search_says_what_its_intervals_leave_out(monkeypatch, alike):
    monkeypatch.setattr(terms, "MOST_TO_SEARCH", 5)
    found = fit(alike.readings)
    assert found.life(12) == fit(alike.readings, **OFF).life(12)
    assert "do not allow for units that differ" in found.summary().notes[0]


def test_a_late_first_reading_is_no_ground_for_curvature():
    frame = simulate(replace(GAMMA, curvature=-0.2), PLAN, seed=1).frame.query("time > 0")
    assert not fit(Readings(frame, "first")).ranking["terms"].str.contains("curvature").any()


def test_any_function_of_a_general_fit_gets_an_interval_without_taking_batches():
    readings = simulate(Model("path", intercept=0, rate_sd=0.3, error_sd=1e-3), PLAN, seed=1)
    rates = np.log(readings.frame.query("time == 10")["value"] / 10)
    exact = stats.t.interval(0.95, 14, rates.mean(), stats.sem(rates))
    found = fit(readings, "path", "linear", random_rate="yes").estimate(lambda m: float(m.rate()))
    np.testing.assert_allclose(np.log(found[2:]), exact, atol=1e-3)


@pytest.mark.parametrize("factor", [30, -1, 0])
def test_one_wild_or_dead_unit_is_named(factor):
    frame = simulate(replace(NOISY, precision=400, error_sd=0.05, rate_sd=0.1), PLAN, seed=1).frame
    noise = np.random.default_rng(1).normal(0, 0.05, len(frame))
    frame["value"] = frame.value.where(frame.unit != 4, frame.value * factor + noise)
    assert "Unit '4' is unlike" in fit(Readings(frame)).summary(20).warnings["outlying_unit"]


def test_a_sound_unit_is_called_outlying_as_rarely_as_the_level_says():
    rng, units, count = np.random.default_rng(1), np.arange(8), 10_000
    modes = rng.normal(0, 1, (count, 8))
    alarms = sum(bool(checks.outlying_unit(units, Effects(u, 0 * u, u), 1, 7)) for u in modes)
    assert stats.binomtest(alarms, count, checks.OUTLIER_LEVEL).pvalue > 0.01


def test_a_start_that_every_unit_shares_exactly_is_not_estimated():
    with pytest.raises(InputError, match="the start is known"):
        fit(Readings(simulate(replace(GAMMA, rate_sd=0.1), PLAN, seed=1).frame, "estimate"))


def test_a_term_that_the_named_process_cannot_have_is_reported(alike):
    found = fit(alike.readings, "gamma", "linear", measurement_error="auto")
    assert "No model with measurement error could be" in found.summary().notes[0]


def test_only_the_corrected_interval_claims_to_allow_for_hidden_differences(alike):
    assert "take them as nearly identical" in " ".join(alike.using("delta").summary(12).notes)


def test_a_fit_can_be_refitted_on_its_own_readings():
    found = fit(simulate(replace(GAMMA, rate_sd=0.3), PLAN, seed=1), "gamma", random_rate=True)
    again = refit(found.model, found.readings, 200, seed=1).to_frame()
    assert again["intercept"].std() == pytest.approx(
        found.parameters()["se"]["intercept"], rel=0.15
    )


def test_scattered_starts_are_warned_of_where_paths_level_off_short_of_the_threshold():
    truth = replace(NOISY, precision=400, rate_sd=0.4, curvature=-0.2, start=0, start_sd=1)
    readings = Readings(simulate(truth, PLAN, seed=1).frame)
    found = fit(readings, "path", "linear", random_rate="yes", curvature="yes")
    assert {"start_scatter", "levels_off"} <= found.summary(6).warnings.keys()


def test_a_model_that_fails_its_checks_gives_the_range_of_all_the_fits():
    frame = simulate(replace(GAMMA, rate_sd=0.5), Plan([0], 40, [10]), seed=1).frame
    frame["value"] += 2 * (frame.time > 7)
    summary = fit(Readings(frame), time_scale="linear").summary(40)
    lives = summary.ranking["life"]
    assert "prediction" in summary.warnings
    assert f"life runs from {lives.min():.4g} to {lives.max():.4g}" in summary.notes[-1]
