"""The model's moments, clocks, stress scales and domain."""

import numpy as np
import pytest

from analysis import InputError, Model, Plan, StressScale
from analysis.core.model.intervals import Intervals

STEPS = Plan([0.2, 1.0, 0.6], units=3, inspections=[3, 2, 4], interval=1.7)


def test_equivalent_age_follows_the_recursion_of_he_2018():
    model = Model("wiener", intercept=-1, slope=1.3, precision=5, time_power=1.5, variance_power=2)
    age, previous, means, variances = 0.0, STEPS.stresses[0], [], []
    for stress, count in zip(STEPS.stresses, STEPS.inspections, strict=True):
        age, previous = age * np.exp(-1.3 * (stress - previous) / 1.5), stress
        for _ in range(count):
            rate, clock = np.exp(-1 + 1.3 * stress), (age + 1.7) ** 1.5 - age**1.5
            means.append(rate * clock)
            variances.append(rate**2 * clock / 5)
            age += 1.7
    moments = model.moments(STEPS.intervals(model))
    np.testing.assert_allclose(moments.mean, means, rtol=1e-12)
    np.testing.assert_allclose(np.exp(moments.log_dispersion), variances, rtol=1e-12)


def test_a_running_clock_ignores_the_steps():
    model = Model("ig", intercept=-1, slope=1.3, precision=5, time_power=0.5, equivalent_age=False)
    rates = np.exp(-1 + 1.3 * np.repeat(STEPS.stresses, STEPS.inspections))
    expected = rates * np.diff(np.sqrt(1.7 * np.arange(10)))
    np.testing.assert_allclose(model.moments(STEPS.intervals(model)).mean, expected)


def test_each_path_has_its_own_history():
    model = Model("gamma", intercept=0, slope=30, precision=1, time_power=0.7)
    plans = [Plan([1, 0.9], 1, [4, 3]), Plan([0, 0.1], 1, [2, 3])]
    parts = [plan.intervals(model) for plan in plans]
    names = "stress", "start", "duration", "count", "position"
    both = Intervals(*(np.concatenate([vars(p)[name] for p in parts]) for name in names))
    expected = np.concatenate([model.moments(part).mean for part in parts])
    np.testing.assert_allclose(model.moments(both).mean, expected, rtol=1e-12)


@pytest.mark.parametrize("process", ["wiener", "gamma"])
@pytest.mark.parametrize("rate_law", ["linear", "log-linear"])
@pytest.mark.parametrize("variance_power", [None, 1])
@pytest.mark.parametrize(
    "clock", [{}, {"time_power": 0.6}, {"time_power": 1.4, "equivalent_age": False}]
)
def test_gradients_match_finite_differences(process, rate_law, variance_power, clock):
    settings = {"rate_law": rate_law, "variance_power": variance_power, **clock}
    model = Model(process, intercept=0.4, slope=1.1, precision=3, **settings)
    intervals = STEPS.intervals(model)
    moments = model.moments(intervals, gradients=True)
    by_mean = model.gradient(lambda m: m.moments(intervals).mean)
    by_dispersion = model.gradient(lambda m: m.moments(intervals).log_dispersion)
    np.testing.assert_allclose(moments.mean_gradient, by_mean, atol=1e-8)
    np.testing.assert_allclose(moments.log_dispersion_gradient, by_dispersion, atol=1e-8)


def test_a_batch_is_its_members():
    batch = Model("ig", intercept=[0.1, 0.5], slope=1, precision=[2, 3], time_power=[0.5, 2])
    intervals = STEPS.intervals(batch)
    for k in range(2):
        alone = batch.select(k).moments(intervals, gradients=True)
        for whole, part in zip(batch.moments(intervals, gradients=True), alone, strict=True):
            np.testing.assert_allclose(whole[k], part)


@pytest.mark.parametrize(
    ("scale", "stress", "expected"),
    [
        (StressScale("arrhenius", 298, 383, "K"), 373, (1 / 298 - 1 / 373) / (1 / 298 - 1 / 383)),
        (StressScale("arrhenius", 0, 100, "C"), 50, 50 / 100 * 373.15 / 323.15),
        (StressScale("arrhenius", 32, 212, "F"), 122, 50 / 100 * 373.15 / 323.15),
        (StressScale("power", 2, 32), 4, 0.25),
        (StressScale("exponential", 25, 105), 45, 0.25),
    ],
)
def test_stress_scales(scale, stress, expected):
    assert scale.standardise(stress) == pytest.approx(expected)
    assert scale.restore(expected) == pytest.approx(stress)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("arrhenius", 20, 100), "unit"),
        (("arrhenius", -300, 100, "C"), "above -273.15"),
        (("power", 0, 5), "above 0"),
        (("exponential", 5, 5), "both 5"),
        (("arhenius", 20, 100, "C"), "Did you mean arrhenius"),
    ],
)
def test_bad_stress_scales_say_why(arguments, message):
    with pytest.raises(InputError, match=message):
        StressScale(*arguments)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"precision": 0}, "precision must be a finite number above 0"),
        ({"precision": [1, -2]}, "not -2"),
        ({"time_power": -1}, "time_power"),
        ({"intercept": np.nan}, "intercept"),
        ({"slope": "steep"}, "slope must be a number"),
        ({"process": "weiner"}, "Did you mean wiener"),
        ({"process": "tweedie"}, "tweedie_power"),
        ({"tweedie_power": 1.5}, "tweedie_power"),
        ({"process": "tweedie", "tweedie_power": 0.5}, "between 0 and 1"),
    ],
)
def test_parameters_outside_their_domain_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Model(**{"process": "gamma", "intercept": 0, "precision": 1} | change)


def test_a_rate_that_is_not_positive_is_named():
    model = Model("gamma", intercept=1, slope=-2, precision=1, rate_law="linear")
    with pytest.raises(InputError, match="at stress 1"):
        model.checked_moments(STEPS.intervals(model))
    with pytest.raises(InputError, match="rate at that stress"):
        model.lifetime(5, stress=1)
