"""Maximum likelihood, against closed forms, statsmodels and SciPy's optimiser."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

from analysis import InputError, Model, Plan, Readings, fit, simulate
from analysis.core.inference.likelihood import Likelihood

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
STEP = Plan([0.2, 0.6, 1], units=6, inspections=[6, 4, 5], interval=2)
CONSTANT = Plan([0.2, 1], units=[5, 4], inspections=9, interval=2)
LAWS = [("wiener", None), ("gamma", None), ("ig", None), ("tweedie", 1.4), ("tweedie", 2.6)]


def plain_loglik(model, readings):
    """Unit by unit and reading by reading, with none of the likelihood's grouping."""
    total = 0.0
    for _, path in readings.steps.groupby("unit"):
        worn = 0.0
        for step in path.itertuples():
            rate, power = model.rate(step.stress), model.time_power or 1
            age = (worn / rate) ** (1 / power) if model.equivalent_age else step.start
            mean = rate * ((age + step.time - step.start) ** power - age**power)
            variance = mean * rate ** (model.rate_power - 1) / model.precision
            if not np.isnan(step.wear):
                total += model.law.logpdf(step.wear, mean, variance / mean**model.power)
            worn += mean
    return total


def moved(model, names, values):
    return replace(model, **dict(zip(names, values, strict=True)))


@pytest.mark.parametrize(("process", "power"), LAWS)
@pytest.mark.parametrize("plan", [STEP, CONSTANT])
@pytest.mark.parametrize("settings", [{}, {"variance_power": 1, "equivalent_age": False}])
def test_fit_is_the_top_of_the_plain_likelihood(process, power, plan, settings):
    settings = {"tweedie_power": power, **settings}
    truth = Model(process, intercept=0.3, slope=1, precision=2, time_power=0.8, **settings)
    frame = simulate(truth, plan, seed=3).frame
    frame.loc[[2, 5, 20, 21], "value"] = np.nan  # row 5 is the last before a step
    readings = Readings(frame, start=0)
    found = fit(readings, process, "power", **STANDARD, **settings)
    assert found.converged
    assert found.loglik == pytest.approx(plain_loglik(found.model, readings), abs=1e-9)

    names, likelihood = truth.parameter_names, Likelihood.of(readings.increments(truth), truth.law)

    def loss(values):
        return -float(likelihood(moved(truth, names, values))) if min(values[2:]) > 0 else np.inf

    peer = optimize.minimize(loss, [getattr(truth, n) for n in names], method="Nelder-Mead")
    estimates = found.parameters()["estimate"].to_numpy()
    assert found.loglik >= -peer.fun - 1e-9
    np.testing.assert_allclose(estimates, peer.x, atol=2e-3)
    np.testing.assert_allclose(
        found.covariance, np.linalg.inv(approx_hess(estimates, loss)), rtol=2e-3, atol=1e-6
    )


@pytest.mark.filterwarnings("ignore:The Log link")
@pytest.mark.parametrize("power", [1.5, 2, 3])
def test_rate_matches_a_generalised_linear_model(power):
    truth = Model("tweedie", intercept=0.3, slope=1, precision=2, tweedie_power=power)
    readings = simulate(truth, STEP, seed=1)
    steps, family = readings.steps, sm.families.Tweedie(var_power=power)
    peer = sm.GLM(steps["wear"] / 2, sm.add_constant(steps["stress"]), family).fit(tol=1e-12)
    model = fit(readings, "tweedie", "linear", tweedie_power=power, **STANDARD).model
    np.testing.assert_allclose([model.intercept, model.slope], peer.params, atol=1e-6)


def test_without_stress_a_gamma_fit_is_scipys():
    readings = simulate(Model("gamma", intercept=0, precision=3), Plan([0], 8, [10]), seed=2)
    shape, _, scale = stats.gamma.fit(readings.steps["wear"], floc=0)
    model = fit(readings, "gamma", "linear").model
    assert (model.precision, model.rate()) == pytest.approx((shape, shape * scale))


@pytest.mark.parametrize("power", [1.5, 2.6])
def test_estimated_power_with_its_errors(power):
    truth = Model("tweedie", intercept=0, slope=1.5, precision=1.5, tweedie_power=power)
    readings = simulate(truth, replace(STEP, units=20, interval=1), seed=5)
    found = fit(readings, "tweedie", "linear", **STANDARD)
    table = found.parameters()

    def loss(values):
        model = moved(truth, table.index, values)
        return -float(Likelihood.of(readings.increments(model), model.law)(model))

    peer = optimize.minimize(loss, [0, 1.5, 1.5, power], method="Nelder-Mead")
    np.testing.assert_allclose(table["estimate"], peer.x, atol=1e-3)
    hessian = approx_hess(table["estimate"].to_numpy(), loss)
    np.testing.assert_allclose(found.covariance, np.linalg.inv(hessian), rtol=5e-3, atol=2e-6)
    for end in found.power_interval():
        fall = (
            found.loglik - fit(readings, "tweedie", "linear", tweedie_power=end, **STANDARD).loglik
        )
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)


def test_a_lattice_drives_the_power_to_its_bound():
    counts = np.random.default_rng(0).poisson(2, (6, 12)).cumsum(axis=1)
    unit, time = np.indices(counts.shape).reshape(2, -1)
    frame = pd.DataFrame({"unit": unit, "time": time + 1, "value": counts.ravel()})
    found = fit(Readings(frame, start=0), "tweedie", "linear")
    assert found.on_bound
    assert "tweedie_power" not in found.parameters().index
    assert "on its bound" in repr(found)


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
@pytest.mark.parametrize(("per_time", "per_value"), [(1e9, 1e-12), (1e-6, 1e9)])
def test_units_of_time_and_value_change_nothing_else(process, per_time, per_value):
    truth = Model(process, intercept=0.3, slope=1, precision=5, time_power=0.6)
    readings = simulate(truth, STEP, seed=4)
    frame = readings.frame
    scaled = Readings(frame.assign(time=frame.time * per_time, value=frame.value * per_value), 0)
    life = fit(readings, process, "power", **STANDARD).life(20)
    same = fit(scaled, process, "power", **STANDARD).life(20 * per_value)
    np.testing.assert_allclose(np.array(same) / per_time, life, rtol=1e-5)


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
def test_almost_noiseless_paths(process):
    truth = Model(process, intercept=0.3, slope=2, precision=1e14, time_power=0.6)
    found = fit(simulate(truth, STEP, seed=4), process, "power", **STANDARD)
    assert found.converged
    assert found.life(20).estimate == pytest.approx((20 / np.exp(0.3)) ** (1 / 0.6), rel=1e-5)


def test_life_interval_has_the_closed_form_error():
    truth = Model("wiener", intercept=2, precision=400, rate_law="linear")
    found = fit(simulate(truth, Plan([0], 10, [20]), seed=0), "wiener", "linear", rate_law="linear")
    found = found.using("delta")
    rate, rate_se = found.model.intercept, np.sqrt(1 / (found.model.precision * 200))
    mean = found.estimate(lambda model: model.lifetime(50).mean(), confidence=0.9)
    assert mean.se == pytest.approx(50 / rate**2 * rate_se, rel=1e-6)
    assert mean.upper == pytest.approx(50 / rate * np.exp(stats.norm.ppf(0.95) * rate_se / rate))


@pytest.mark.parametrize(
    ("plan", "arguments", "message"),
    [
        (STEP, {}, "use stress"),
        (STEP, {"use_stress": 0}, "how the stress acts"),
        (Plan([1], 5, [5]), STANDARD, "slope cannot be told"),
        (Plan([0, 1], [4, 4], 1), STANDARD | {"time_scale": "power"}, "time_power cannot be told"),
        (Plan([0, 1], 1, [1, 1]), STANDARD, "2 increments cannot identify 3"),
        (Plan([0, 1], 9, [1, 1]), STANDARD | {"time_scale": "cubic"}, "Unknown time scale"),
    ],
)
def test_readings_that_cannot_be_fitted_say_why(plan, arguments, message):
    readings = simulate(Model("gamma", intercept=0, slope=1, precision=5), plan, seed=0)
    with pytest.raises(InputError, match=message):
        fit(readings, "gamma", **{"time_scale": "linear"} | arguments)


def test_a_perfect_line_is_refused():
    frame = pd.DataFrame({"unit": "a", "time": [1, 2, 3, 4], "value": [2, 4, 6, 8]})
    with pytest.raises(InputError, match="no noise"):
        fit(Readings(frame, start=0), "wiener")


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
@pytest.mark.parametrize("precision", [0.4, 50, 1e9])
@pytest.mark.parametrize("settings", [{}, {"variance_power": 1, "rate_law": "linear"}])
def test_the_direct_fit_is_the_climbs(process, precision, settings, monkeypatch):
    frame = simulate(
        Model(process, intercept=1, precision=precision), Plan([0], 5, [12], 3), 1
    ).frame
    readings = Readings(frame.drop(index=[1, 2, 17, 30]), start=0)  # so that intervals differ
    direct = fit(readings, process, "linear", **settings)
    monkeypatch.setattr("analysis.core.inference.guesses.closed_form", lambda *_: None)
    climbed = fit(readings, process, "linear", **settings)
    assert direct.loglik == pytest.approx(climbed.loglik, abs=1e-8)
    np.testing.assert_allclose(direct.parameters(), climbed.parameters(), rtol=1e-5)
