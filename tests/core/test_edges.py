"""Branches of the core that ordinary fits pass over, each against a plain calculation."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

import analysis
from analysis import Criterion, InputError, Model, Plan, Readings, fit, simulate
from analysis.core.data.increments import Increments
from analysis.core.inference import simulation
from analysis.core.inference.information import identifying_information
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.objective import Rescaling
from analysis.core.inference.tweedie_power import maximise_with_power
from analysis.core.model.intervals import Intervals
from analysis.methods.planning.maximin import maximin

GAMMA = Model("gamma", intercept=0, slope=1, precision=4)
STEP = Plan([0.2, 1], units=3, inspections=[2, 2])


def saddlepoint_loglik(y, mean, precision, power):
    deviance = (
        y ** (2 - power) / ((1 - power) * (2 - power))
        - y * mean ** (1 - power) / (1 - power)
        + mean ** (2 - power) / (2 - power)
    )
    return np.sum(0.5 * np.log(precision / (2 * np.pi * y**power)) - precision * deviance)


def test_an_estimated_power_its_covariance_and_its_interval_are_scipys():
    truth = Model("tweedie", intercept=1, precision=6, tweedie_power=2.6)
    readings = simulate(truth, Plan([0], 10, [30]), seed=1)
    y, found = (
        readings.steps["wear"].to_numpy(),
        fit(readings, "tweedie", "linear", saddlepoint=True),
    )

    def loss(x):
        return -saddlepoint_loglik(y, np.exp(x[0]), x[1], x[2])

    def profile(power):
        return optimize.minimize_scalar(lambda p: loss([np.log(y.mean()), np.exp(p), power])).fun

    estimates = found.parameters()["estimate"].to_numpy()
    assert estimates[2] == pytest.approx(
        optimize.minimize_scalar(profile, bounds=(2.1, 2.9)).x, rel=1e-4
    )
    expected = np.linalg.inv(approx_hess(estimates, loss))
    np.testing.assert_allclose(found.covariance, expected, rtol=1e-2, atol=1e-5)
    low, high = found.power_interval()
    assert low < estimates[2] < high
    falls = [profile(end) + found.loglik for end in (low, high)]
    assert falls == pytest.approx([stats.chi2.ppf(0.95, 1) / 2] * 2, rel=1e-4)


def test_a_power_beyond_the_grid_stops_at_its_end():
    form = Model("tweedie", intercept=0, precision=1, tweedie_power=1.5, saddlepoint=True)
    y = np.array([[1.0] * 19 + [9.0]])  # as skewed as data can be
    found = maximise_with_power(form, Increments(Plan([0], 1, [20]).intervals(form), y))
    assert (found.model.power[0], found.on_bound[0]) == (6, True)


@pytest.mark.parametrize("power", [0, 1.5, 2, 3])
def test_the_likelihood_adds_up_the_densities_with_zeros_and_unseen_intervals(power):
    model = Model("tweedie", intercept=0.3, precision=2, tweedie_power=power)
    y = np.array([0.4, 2.0, 0.0 if power < 2 else 0.1, 1.1])
    intervals = Intervals(np.zeros(3), np.zeros(3), np.array([1.0, 3, 2]), np.array([3, 0, 1]))
    time = np.array([1, 1, 1, 2])
    plain = model.law.logpdf(y, model.rate() * time, time ** (1.0 - power) / 2).sum()
    assert Likelihood.of(Increments(intervals, y), model.law)(model) == pytest.approx(plain)


def test_parameters_that_give_no_distribution_have_no_likelihood():
    model = Model("gamma", intercept=-1, precision=1, rate_law="linear")
    increments = Increments(Plan([0], 1, [2]).intervals(model), np.array([1.0, 2]))
    assert Likelihood.of(increments, model.law)(model) == -np.inf


def test_scoring_takes_the_gammas_own_information():
    model = replace(GAMMA, precision=0.4)
    increments = simulate(model, STEP, seed=1).increments(model)
    matrix = Likelihood.of(increments, model.law).derivatives(model)[2]
    np.testing.assert_allclose(matrix, analysis.information(model, STEP), atol=1e-12)


def test_rescaling_puts_the_stresses_half_a_unit_either_side_and_the_end_at_one():
    intervals = replace(STEP, stresses=[3, 7]).intervals(replace(GAMMA, time_power=1.0))
    moved = Rescaling.of(GAMMA, intervals).intervals(GAMMA, intervals)
    assert moved.stress.tolist() == [-0.5, -0.5, 0.5, 0.5]
    assert (moved.start + moved.duration).tolist() == [0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize("rate", [-1e-12, 1e-12, -1e12, 1e12])
def test_a_straight_line_is_told_from_noise_in_any_unit(rate):
    time = np.arange(1, 9) / 7
    line = pd.DataFrame({"unit": 1, "time": time, "value": rate * time})
    with pytest.raises(InputError, match="straight line"):
        fit(Readings(line, start=0), "wiener", "linear")
    noisy = line.assign(value=line["value"] * (1 + 1e-6 * (-1) ** np.arange(8)))
    assert fit(Readings(noisy, start=0), "wiener", "linear").converged


def test_a_unit_whose_first_reading_is_missing_needs_a_start():
    frame = pd.DataFrame({"unit": 1, "time": [0, 1, 2], "value": [np.nan, 1, 3]})
    for rows in (frame, frame[1:]):
        with pytest.raises(InputError, match="value at time 0 is unknown"):
            Readings(rows)


def test_readings_that_end_together_cannot_show_a_curve():
    model = Model("wiener", intercept=0, precision=1, time_power=1.0)
    intervals = Intervals(np.zeros(2), np.array([0.0, 1]), np.array([3.0, 2]), np.array([2, 2]))
    with pytest.raises(InputError, match="at the same time"):
        identifying_information(model, intervals)


def test_confounded_parameters_are_named_whatever_their_units():
    model = Model("wiener", intercept=1, slope=1e-6, precision=1e9, rate_law="linear")
    with pytest.raises(InputError, match="cannot identify intercept and slope:"):
        identifying_information(model, Plan([1e6, 1e6 + 1e-4], [3, 3], 4))


@pytest.mark.parametrize("value", [0.0, 1e-12, 1e12])
def test_a_linear_rates_gradient_is_accurate_at_any_size(value):
    model = Model("wiener", intercept=value, precision=1, rate_law="linear")
    size = value or 1
    found = model.gradient(lambda m: np.exp(m.intercept / size))[0]
    assert found == pytest.approx(np.exp(value / size) / size, rel=1e-8)


def test_equivalent_time_survives_a_huge_rate_on_a_flat_time_scale():
    model = replace(GAMMA, time_power=0.05)
    huge = replace(model, intercept=30.0)  # its speed, e^600, is near the largest number
    means = [each.moments(STEP.intervals(each)).mean for each in (model, huge)]
    np.testing.assert_allclose(means[1], np.exp(30) * means[0])


@pytest.mark.parametrize(
    ("process", "time_power", "approximate"),
    [("wiener", None, False), ("gamma", None, False), ("gamma", 1.3, True)],
)
def test_the_mean_life_is_the_area_under_the_reliability(process, time_power, approximate):
    model = Model(process, intercept=0, precision=0.5, time_power=time_power)
    life = model.lifetime(2, approximate=approximate)
    time = np.linspace(0, 200, 40_001)
    assert life.mean() == pytest.approx(np.trapezoid(life.reliability(time), time), rel=1e-5)


def test_a_monotone_increment_is_surely_above_a_negative_number():
    assert (GAMMA.law.sf(-1, 1, 1), GAMMA.law.cdf(-1, 1, 1)) == (1, 0)


def test_replicates_come_in_blocks_of_bounded_size_and_a_quick_run_is_quiet(monkeypatch, caplog):
    monkeypatch.setattr(simulation, "_BLOCK_INCREMENTS", 40)
    with caplog.at_level(logging.INFO):
        blocks = list(simulation.draw_blocks(GAMMA, STEP.intervals(GAMMA), 7, seed=1))
        assert [block.values.shape for block in blocks] == [(3, 12), (3, 12), (1, 12)]
        assert caplog.messages == []
        monkeypatch.setattr("analysis.numerics.progress.SECONDS", -1)
        list(simulation.draw_blocks(GAMMA, STEP.intervals(GAMMA), 7, seed=1))
    assert caplog.messages == [f"{done} of 7 replicates" for done in (3, 6, 7)]


def test_simulated_paths_on_the_linear_time_scale_are_straight():
    frame = simulate(replace(GAMMA, precision=1e12), Plan([0], 1, [4], interval=3), seed=1).frame
    np.testing.assert_allclose(frame["value"], [3, 6, 9, 12], rtol=1e-5)


def test_a_batch_is_refused_as_the_truth_or_the_form_of_a_refit():
    batch = replace(GAMMA, precision=np.array([1.0, 2]))
    for truth, form in ((batch, GAMMA), (GAMMA, batch)):
        with pytest.raises(InputError, match="single model"):
            analysis.refit(truth, STEP, 2, seed=1, fit_as=form)


@pytest.mark.parametrize("criteria", [[], ["D"], "D"])
def test_only_criteria_are_taken_for_criteria(criteria):
    with pytest.raises(InputError, match="Give a Criterion"):
        analysis.optimal_plan(GAMMA, STEP, criteria)


@pytest.mark.parametrize("unproved", [None, 0, 1, 2])
def test_a_maximin_plan_is_proved_only_if_all_three_searches_were(unproved):
    proofs = iter(search != unproved for search in range(3))
    found = maximin(GAMMA, [Criterion("D"), Criterion("A")], lambda _: (STEP, next(proofs)))
    assert found.optimal == (unproved is None)
