"""The general likelihood and its maximum, against dense covariances, quadrature and statsmodels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import integrate, optimize, stats
from statsmodels.tools.numdiff import approx_hess

from analysis import Model, Plan, Readings, StressScale, fit, simulate
from analysis.methods.general.likelihood import log_likelihood
from analysis.methods.general.panel import Panel

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
TIMES, STRESS, SECOND = np.array([[1, 2.5, 2.5, 4, 7], [0.3, 0.3, 0.3, 1, 1], [2, 2, 2, 2, 5]])
VALUES = np.array([[0.9, 2.1, 2.0, 4.2, 7.9], [1.4, 2.0, 2.3, 3.1, 6.0]])
SECOND_UNIT = {"other_stress_units": (None,)}
TERMS = {"intercept": -0.5, "slope": 0.6, "time_power": 0.8, "curvature": -0.05, "rate_sd": 0.3}
TERMS |= {"slope_2": 0.2, "other_scales": (StressScale("power", 1, 5),)}


def loglik(model, readings):
    return log_likelihood(Panel.of(readings, model), model)


def frame_of(values, kept=slice(None)):
    columns = {"time": TIMES[kept], "stress": STRESS[kept], "stress_2": SECOND[kept]}
    return pd.concat(
        pd.DataFrame({"unit": unit, "value": row[kept]} | columns)
        for unit, row in enumerate(values)
    )


def moments(model, u):
    """The mean path at each time and its variance, by carrying the age over each step."""
    age, before, means, variances = 0.0, None, [0.0], [0.0]
    for length, stress, second in zip(np.diff(TIMES, prepend=0), STRESS, SECOND, strict=True):
        log_rate = (
            model.intercept + model.slope * stress + model.slope_2 * np.log(second) / np.log(5)
        )
        rate = np.exp(log_rate + u)
        age = age * ((before or rate) / rate) ** (1 / model.time_power) + length
        means.append(np.expm1(model.curvature * rate * age**model.time_power) / model.curvature)
        rise, before = means[-1] - means[-2], rate
        variances.append(variances[-1] + rate ** (model.rate_power - 1) * rise / model.precision)
    return np.array(means[1:]), np.array(variances[1:])


def averaged(density, model):
    def weighted(u):
        return density(*moments(model, u)) * stats.norm.pdf(u, scale=model.rate_sd)

    grid = np.linspace(-1.5, 1.5, 151)
    return np.log(integrate.trapezoid([weighted(u) for u in grid], grid))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("start", ["estimate", "first", 0.2])
@pytest.mark.parametrize("noise", [{"precision": 9, "variance_power": 1.4}, {}])
def test_the_filter_is_the_dense_normal_density(noise, start, sign):
    model = Model("wiener" if noise else "path", error_sd=0.25, **TERMS, **noise)
    if start == "estimate":
        model = replace(model, start=0.2 * sign, start_sd=0.4)
    contrast = np.diff(np.eye(5), axis=0) if start == "first" else np.eye(5)

    def unit(values):
        def density(mean, variance):
            matrix = np.minimum.outer(variance, variance) + (model.start_sd or 0) ** 2
            matrix = contrast @ (matrix + 0.25**2 * np.eye(5)) @ contrast.T
            return stats.multivariate_normal.pdf(contrast @ (values - 0.2 - mean), cov=matrix)

        return averaged(density, model)

    given = start if isinstance(start, str) else sign * start
    readings = Readings(frame_of(sign * VALUES), given, replicated=True, **SECOND_UNIT)
    assert loglik(model, readings) == pytest.approx(sum(map(unit, VALUES)), abs=1e-4)


@pytest.mark.parametrize(
    ("process", "law"),
    [
        ("gamma", lambda m, v: stats.gamma(m**2 / v, scale=v / m)),
        ("ig", lambda m, v: stats.invgauss(v / m**2, scale=m**3 / v)),
    ],
)
def test_rising_processes_have_scipys_densities_averaged_over_the_rate(process, law):
    model, kept = Model(process, precision=9, variance_power=1.4, **TERMS), [0, 1, 3, 4]

    def unit(values):
        def density(*totals):
            mean, variance = (np.diff(each[kept], prepend=0) for each in totals)
            return law(mean, variance).pdf(np.diff(values[kept], prepend=0)).prod()

        return averaged(density, model)

    readings = Readings(frame_of(VALUES, kept), start=0, **SECOND_UNIT)
    assert loglik(model, readings) == pytest.approx(sum(map(unit, VALUES)), abs=1e-4)


def test_random_starts_with_replicates_are_statsmodels_mixed_model():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        {"unit": np.repeat(range(7), 8), "time": np.tile([0, 0, 3, 3, 6, 9, 9, 18], 7)}
    )
    frame["value"] = (
        100 - 0.3 * frame.time + rng.normal(0, 1.2, 7)[frame.unit] + rng.normal(0, 0.6, 56)
    )
    frame = frame.drop([5, 23, 40])
    theirs = smf.mixedlm("value ~ time", frame, groups="unit").fit(reml=False)
    ours = fit(Readings(frame, "estimate", replicated=True), "path", "linear", random_start="yes")
    model = ours.model
    assert ours.loglik == pytest.approx(theirs.llf, abs=1e-5)
    np.testing.assert_allclose(
        [model.start, -model.rate(), model.start_sd**2, model.error_sd**2],
        [*theirs.fe_params, theirs.cov_re.iloc[0, 0], theirs.scale],
        rtol=2e-3,
    )
    assert ours.parameters()["se"]["start"] == pytest.approx(theirs.bse.iloc[0], rel=1e-2)


def test_a_censored_destructive_test_is_a_tobit_regression():
    rng = np.random.default_rng(2)
    time, stress = rng.choice([0, 2, 6, 12], 90), rng.choice([0.5, 0.75, 1], 90)
    true = 4.5 - np.exp(-3 + 2 * stress) * np.sqrt(time) + rng.normal(0, 0.15, 90)
    bound = (true > 4.55) * 1 - (true < 3.4)
    value = true.clip(3.4, 4.55)

    def loss(x):
        law = stats.norm(x[2] - np.exp(x[0] + x[1] * stress) * np.sqrt(time), x[3])
        return -np.choose(bound + 1, [law.logcdf(value), law.logpdf(value), law.logsf(value)]).sum()

    frame = pd.DataFrame({"unit": range(90), "time": time, "stress": stress, "bound": bound})
    found = fit(Readings(frame.assign(value=value), "estimate"), time_power=0.5, **STANDARD)
    table = found.parameters()
    best = optimize.minimize(loss, [-3, 2, 4.5, 0.15], method="Nelder-Mead", tol=1e-7)
    assert set(bound) == {-1, 0, 1}
    assert found.aic == pytest.approx(8 + 2 * best.fun, abs=1e-5)
    np.testing.assert_allclose(table["estimate"], best.x, rtol=1e-4)
    se = np.sqrt(np.diag(np.linalg.inv(approx_hess(best.x, loss))))
    np.testing.assert_allclose(table["se"], se, rtol=1e-3)


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
def test_with_no_terms_it_is_the_papers_likelihood(process):
    truth = Model(process, intercept=0, slope=1, precision=20, time_power=0.7)
    readings = simulate(truth, Plan([0.3, 0.6, 1], 6, [3, 3, 3]), seed=1)
    free = fit(readings, process, "power", **STANDARD)
    held = fit(readings, process, time_power=free.model.time_power, **STANDARD)
    assert (held.loglik, held.aic) == pytest.approx((free.loglik, free.aic - 2), abs=1e-6)
    assert held.life(9).estimate == pytest.approx(free.life(9).estimate, rel=1e-4)
    information = np.linalg.inv(free.covariance)[:3, :3]
    np.testing.assert_allclose(held.covariance, np.linalg.inv(information), rtol=5e-3, atol=1e-6)


def test_the_units_of_time_and_of_the_readings_make_no_difference():
    truth = Model("wiener", intercept=0, precision=9, rate_sd=0.2, error_sd=0.3, curvature=-0.03)
    frame = simulate(truth, Plan([0], 10, [10]), seed=1).frame
    terms = dict.fromkeys(("random_rate", "measurement_error", "curvature"), "yes")
    plain = fit(Readings(frame), "wiener", "linear", **terms)
    other = Readings(frame.assign(time=frame.time * 1e7, value=3 - frame.value * 1e-6))
    scaled = fit(other, "wiener", "linear", **terms)
    np.testing.assert_allclose(scaled.life(3 - 8e-6), 1e7 * np.array(plain.life(8)), rtol=1e-3)
