"""Expected information, against simulation and the settings of all five papers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from analysis import Criterion, InputError, Model, Plan, StressScale, information, refit
from analysis.core.data.increments import Increments
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.simulation import draw

STEP = Plan([0.2, 1], units=3, inspections=[4, 3], interval=1.5)
MODELS = [
    Model("wiener", intercept=0.5, slope=1, precision=2, rate_law="linear"),
    Model("wiener", intercept=0, slope=1, precision=2, time_power=1.4, variance_power=2),
    Model("gamma", intercept=0, slope=1, precision=1, time_power=0.7, variance_power=1),
    Model("ig", intercept=0, slope=1, precision=2, time_power=0.5, equivalent_age=False),
    Model("tweedie", intercept=0, slope=1, precision=0.8, time_power=0.8, tweedie_power=1.4),
    Model("tweedie", intercept=0, slope=1, precision=1, tweedie_power=2.5),
]


@pytest.mark.parametrize("model", MODELS)
def test_information_is_the_variance_of_the_differenced_score(model):
    increments = draw(model, STEP.intervals(model), np.random.default_rng(0), 20_000)
    scores = model.gradient(Likelihood.of(increments, model.law))
    products = scores[:, :, None] * scores[:, None, :]
    error = np.abs(products.mean(axis=0) - information(model, STEP))
    assert np.all(error < 4 * products.std(axis=0) / np.sqrt(20_000))


@pytest.mark.parametrize("model", MODELS)
def test_refits_scatter_as_the_information_says(model):
    plan = replace(STEP, units=100)
    refits = refit(model, plan, 800, seed=1)
    expected = np.sqrt(np.diag(np.linalg.inv(information(model, plan))))
    assert refits.failures == 0
    np.testing.assert_allclose(refits.to_frame().std(), expected, rtol=4 / np.sqrt(2 * 800))


def test_refits_follow_their_seed():
    first, again, other = (refit(MODELS[2], STEP, 20, seed).to_frame() for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_refits_can_estimate_the_power():
    model = replace(MODELS[4], time_power=None, saddlepoint=True, precision=30)
    powers = refit(model, replace(STEP, units=300), 200, 0, estimate_power=True).model.power
    assert powers.mean() == pytest.approx(1.4, abs=4 * powers.std() / np.sqrt(200))


def test_gamma_shape_information_is_the_trigamma():
    model = Model("gamma", intercept=0, precision=0.7)
    expected = special.polygamma(1, 0.7) - 1 / 0.7
    assert information(model, Plan([0], 1, [1]))[1, 1] == pytest.approx(expected, rel=1e-12)


def test_settings_of_he_2018_give_the_reference_deviation():
    scale = StressScale("arrhenius", 20, 105, "K")  # that paper's scale takes °C for kelvin
    values = {"intercept": -12.9156, "slope": 1.3097, "precision": 1 / 12764.23}
    model = Model("wiener", **values, time_power=1.4906, variance_power=2, stress_scale=scale)
    criterion = Criterion("quantile", threshold=np.log(2), approximate=True)
    variance = criterion.value(model, Plan([25, 65], 6, [25, 19], interval=44))
    assert np.sqrt(variance) == pytest.approx(606.790, abs=1e-3)


def test_settings_of_li_2017_give_the_reference_determinant():
    values = {"intercept": -1.8966, "slope": 1.7379, "precision": 0.6337, "time_power": 0.4493}
    scale = StressScale("arrhenius", 40, 100, "C")
    model = Model("ig", **values, stress_scale=scale, equivalent_age=False)
    plan = Plan([100, 73, 50], 3, [30, 40, 50], interval=10)
    assert np.log(Criterion("D").value(model, plan)) == pytest.approx(20.0486, abs=1e-4)


def test_a_singular_plan_names_the_confounded_parameters():
    model = replace(MODELS[3], slope=0.0)
    with pytest.raises(InputError, match="cannot identify intercept and slope"):
        Criterion("D").value(model, Plan([1, 1 + 1e-9], [3, 3], 4))


@pytest.mark.parametrize("model", [MODELS[2], MODELS[5]])
def test_a_replicate_does_not_depend_on_those_fitted_beside_it(model):
    intervals, values = draw(model, STEP.intervals(model), np.random.default_rng(0), 12)
    together = maximise(model, Increments(intervals, values)).model.slope
    chunks = [maximise(model, Increments(intervals, part)) for part in np.split(values, [1, 5])]
    np.testing.assert_allclose(
        np.concatenate([c.model.slope for c in chunks]), together, rtol=1e-12
    )
