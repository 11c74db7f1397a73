"""A good optimiser hides a bad start, so the starts are checked by themselves."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import Model, Plan
from analysis.core.data.increments import Increments
from analysis.core.inference import guesses
from analysis.core.inference import maximise as search
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.objective import Objective, covariance
from analysis.core.inference.simulation import draw

PLAN = Plan([0.3, 0.8], units=[4, 6], inspections=5, interval=3)


def paired_about_the_mean(model, plan):
    """Increments one standard deviation either side of their mean, so that every estimate is exact."""
    intervals = plan.intervals(model)
    moments = model.moments(intervals)
    mean, sd = (
        np.repeat(x, intervals.count) for x in (moments.mean, np.exp(moments.log_dispersion / 2))
    )
    return Increments(intervals, (mean + sd * (-1) ** np.arange(mean.size))[None])


def guess(model, *arguments, plan=PLAN):
    objective = Objective.of(model, Likelihood.of(paired_about_the_mean(model, plan), model.law))
    return objective.model(guesses.first_guess(objective, *arguments)).select(0)


@pytest.mark.parametrize("time_power", [None, 1.0, 0.4, 2.5])
@pytest.mark.parametrize("slope", [None, 1.5])
def test_the_first_guess_is_the_truth_where_the_sums_are_exact(time_power, slope):
    truth = Model("wiener", intercept=-0.5, slope=slope, precision=7, time_power=time_power)
    found = guess(truth, time_power or 1.0)
    for name in truth.parameter_names:
        assert getattr(found, name) == pytest.approx(getattr(truth, name), rel=1e-9)


def test_a_level_guess_is_the_pooled_rate_and_a_linear_one_the_mean_of_the_two():
    truth = Model("wiener", intercept=-0.5, slope=1.5, precision=7)
    rates = truth.rate([0.3, 0.8])
    level = guess(truth, 1.0, False)
    assert (level.slope, level.rate()) == pytest.approx((0, rates @ [0.4, 0.6]))
    linear = guess(Model("wiener", intercept=1, slope=2, precision=7, rate_law="linear"))
    assert (linear.slope, linear.intercept) == pytest.approx((0, (1.6 + 2.6) / 2))


def test_a_level_that_moves_backwards_is_guessed_at_a_tenth_of_the_mean_rate():
    form = Model("wiener", intercept=0, slope=0, precision=1)
    intervals = Plan([0, 1], [1, 1], 2, interval=2).intervals(form)
    likelihood = Likelihood.of(Increments(intervals, np.array([[-1.0, -3, 7, 9]])), form.law)
    objective = Objective.of(form, likelihood)
    found = objective.model(guesses.first_guess(objective)).select(0)
    np.testing.assert_allclose(found.rate([0, 1]), [0.1 * (4 + 16) / 8, 4])


@pytest.mark.parametrize("shape", [0.3, 40])
def test_the_closed_form_is_used_for_a_gamma_sample_and_is_scipys(shape):
    form = Model("gamma", intercept=0, precision=1)
    y = np.random.default_rng(0).gamma(shape, size=30)
    increments = Increments(Plan([0], 3, [10], interval=2).intervals(form), y[None])
    found = guesses.closed_form(form, Likelihood.of(increments, form.law)).select(0)
    assert 2 * found.precision == pytest.approx(stats.gamma.fit(y, floc=0)[0], rel=1e-9)
    assert 2 * found.rate() == pytest.approx(y.mean())


def test_a_backward_drift_has_no_closed_form():
    form = Model("wiener", intercept=0, precision=1)
    increments = Increments(Plan([0], 1, [2]).intervals(form), np.array([[-1.0, -2]]))
    assert guesses.closed_form(form, Likelihood.of(increments, form.law)) is None


@pytest.mark.parametrize("time_power", [None, 0.7])
def test_a_search_from_a_hopeless_start_is_tried_again_unless_it_is_rough(time_power):
    truth = Model("wiener", intercept=-0.5, slope=1.5, precision=7, time_power=time_power)
    increments, hopeless = paired_about_the_mean(truth, PLAN), replace(truth, slope=80.0)
    assert not search.maximise(truth, increments, start=hopeless, rough=True).converged[0]
    found = search.maximise(truth, increments, start=hopeless)
    assert found.converged[0] and not found.on_bound[0]
    assert (found.model.slope[0], found.model.precision[0]) == pytest.approx((1.5, 7), rel=1e-6)


@pytest.mark.parametrize("stepped", [False, True])
def test_a_pilot_fits_every_third_path(stepped, monkeypatch):
    truth = Model("gamma", intercept=0, slope=1, precision=9, time_power=0.8)
    one = Plan([0, 0.5, 1], 1, [2, 1, 1]).intervals(truth)
    columns = {name: np.tile(v, 9) for name, v in vars(one).items() if v is not None}
    intervals = replace(one, **columns | ({} if stepped else {"position": None}))
    increments = draw(truth, intervals, np.random.default_rng(0), 1)
    kept = np.arange(36) // (4 if stepped else 1) % 3 == 0
    fewer = {name: v[kept] for name, v in vars(intervals).items() if v is not None}
    part = Increments(replace(intervals, **fewer), increments.values[:, kept])
    assert search._pilot(truth, increments) is None
    monkeypatch.setattr(search, "_PILOT_INTERVALS", 12)
    assert search._pilot(truth, increments).slope == search.maximise(truth, part).model.slope


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_the_covariance_of_a_linear_rate_is_that_of_least_squares_in_any_unit(size):
    truth = Model("wiener", intercept=size, slope=2 * size, precision=size**-2, rate_law="linear")
    found = covariance(truth, Likelihood.of(paired_about_the_mean(truth, PLAN), truth.law))[0]
    design = np.column_stack([np.ones(50), np.repeat([0.3, 0.8], [20, 30])])
    np.testing.assert_allclose(found[:2, :2], size**2 * np.linalg.inv(3 * design.T @ design), 1e-5)
    assert found[2, 2] == pytest.approx(2 * truth.precision**2 / 50, rel=1e-5)
