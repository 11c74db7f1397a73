"""Lives, intervals and remaining life under the general model, against closed forms and simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from analysis import AtDegradation, Model, Plan, Readings, fit, simulate

SHARES = np.array([0.001, 0.1, 0.5, 0.95])


def test_straight_paths_with_a_random_rate_have_a_lognormal_life():
    life = Model("path", intercept=-2, time_power=0.5, rate_sd=0.3, error_sd=9).lifetime(4)
    law = stats.lognorm(0.6, scale=(4 * np.exp(2)) ** 2)
    np.testing.assert_allclose(life.quantile(SHARES), law.ppf(SHARES), rtol=1e-7)
    assert life.mean() == pytest.approx(law.mean(), rel=1e-7)


@pytest.mark.parametrize("precision", [0.5, 30, 3000])
@pytest.mark.parametrize("process", ["wiener", "gamma"])
def test_life_is_the_first_passage_averaged_over_rates_and_starts(process, precision):
    model = Model(process, intercept=0.2, precision=precision, variance_power=2, time_power=0.7)
    model = replace(model, rate_sd=0.35, curvature=0.04)
    if process == "wiener":
        model = replace(model, start=0, start_sd=0.8)
    times = model.lifetime(10).quantile(SHARES)
    u, start = np.linspace(-2.5, 2.5, 2001), np.linspace(-5, 5, 41)[:, None]
    rate = np.exp(0.2 + u)
    mean = np.expm1(0.04 * rate * times[:, None, None] ** 0.7) / 0.04
    if process == "wiener":
        shape = (10 - start) ** 2 * precision / rate
        each = stats.invgauss.cdf(mean, (10 - start) / shape, scale=shape)
    else:
        each = stats.gamma.sf(10 + 0 * start, mean * precision / rate, scale=rate / precision)
    each = integrate.trapezoid(each * stats.norm.pdf(u, scale=0.35), u)
    shares = integrate.trapezoid(each * stats.norm.pdf(start[:, 0], scale=0.8), start[:, 0])
    np.testing.assert_allclose(shares, SHARES, rtol=5e-3 if precision > 1000 else 1e-5)


def test_paths_that_level_off_leave_some_units_working_for_ever():
    model = Model("gamma", intercept=0, precision=4, variance_power=1, curvature=-0.1, rate_sd=0.2)
    life, never = model.lifetime(9), stats.gamma.cdf(9, 40, scale=1 / 4)
    assert life.reliability(1e9) == pytest.approx(never)
    assert np.isinf([life.mean(), *life.quantile([0.99 - never, 1.01 - never])]).tolist() == [
        1,
        0,
        1,
    ]

    found = fit(simulate(model, Plan([0], 20, [25]), seed=1), "gamma", "linear", curvature="yes")
    summary = found.summary(9, [0.1, 0.95])
    assert "never reach it" in summary.warnings["levels_off"]
    assert summary.life["upper"].iloc[0] < summary.life["estimate"].iloc[1] == np.inf
    assert summary.to_dict()["mean_life"]["estimate"] is None
    assert summary.reliability.notna().all(axis=None)
    assert "no unit reaches it" in found.summary(40).warnings["levels_off"]


@pytest.mark.parametrize("process", ["gamma", "ig"])
def test_simulated_units_fail_as_the_distribution_of_life_says(process):
    model = Model(process, intercept=0, slope=1, precision=4, rate_sd=0.25, curvature=-0.02)
    frame = simulate(model, Plan([0.5], 20_000, [8]), seed=1).frame
    failed = (frame.value >= 9).groupby(frame.time).mean()
    np.testing.assert_allclose(failed, model.lifetime(9, 0.5).cdf(failed.index), atol=0.012)


def test_the_interval_for_exact_paths_is_the_noncentral_t_one():
    rng, time = np.random.default_rng(1), np.arange(1.0, 6)
    log_rates = rng.normal(0, 0.3, 8)
    values = np.outer(np.exp(log_rates), time) + rng.normal(0, 1e-3, (8, 5))
    frame = pd.DataFrame({"unit": np.repeat(range(8), 5), "time": np.tile(time, 8)})
    found = fit(
        Readings(frame.assign(value=values.ravel()), 0), "path", "linear", random_rate="yes"
    )
    factors = stats.nct.ppf([0.975, 0.025], 7, stats.norm.ppf(0.9) * 8**0.5) / 8**0.5
    exact = 20 / np.exp(log_rates.mean() + factors * log_rates.std(ddof=1))
    np.testing.assert_allclose(found.life(20)[2:], exact, rtol=3e-3)
    scatter = log_rates.std(ddof=1) * np.sqrt(7 / stats.chi2.ppf([0.975, 0.025], 7))
    np.testing.assert_allclose(found.parameters().loc["rate_sd"].iloc[2:], scatter, rtol=3e-3)


@pytest.mark.parametrize(
    "model",
    [
        Model("gamma", intercept=0, precision=9, rate_sd=0.3, time_power=0.8),
        Model("path", intercept=0, rate_sd=0.2, error_sd=0.4, start=5, start_sd=1, curvature=0.02),
    ],
)
def test_remaining_life_learns_each_units_rate(model):
    """Units are fitted up to time 8, and then followed until they truly fail."""
    error, threshold = model.error_sd or 0, (model.start or 0) + 22
    paths = simulate(replace(model, error_sd=None), Plan([0], 300, [600], 0.25), seed=1)
    frame = paths.frame
    lives = frame[frame.value >= threshold].groupby("unit").time.min() - 0.125
    seen = frame[frame.time.isin(range(9))]
    seen = seen.assign(value=seen.value + np.random.default_rng(1).normal(0, error, len(seen)))
    terms = {"curvature": "yes", "random_start": "yes"} if error else {}
    scale = "linear" if error else "power"
    found = fit(Readings(seen, paths.start), model.process, scale, random_rate="yes", **terms)
    left = found.remaining_life(threshold).set_index("unit")
    truth = lives.reindex(left.index, fill_value=np.inf) - 8
    assert truth.between(left["lower"], left["upper"]).mean() == pytest.approx(0.955, abs=0.035)
    assert np.median(left["upper"] / left["lower"]) < 0.7 * truth.quantile(0.975) / truth.quantile(
        0.025
    )


def test_the_scatter_divides_as_the_model_says():
    truth = Model("wiener", intercept=0, precision=2, rate_sd=0.1, error_sd=1)
    readings = simulate(truth, Plan([0], 40, [12]), seed=1)
    found = fit(readings, "wiener", "linear", random_rate="yes", measurement_error="yes")
    model = found.model
    parts = [stats.lognorm(model.rate_sd, scale=20).var(), 20 / model.rate() / model.precision]
    parts = np.array([*parts, model.error_sd**2])
    rates, process, gauge = (f"{share:.0%}" for share in parts / parts.sum())
    said = f"{rates} from the units' rates, {process} from the process and {gauge} from the gauge"
    assert said in " ".join(found.summary(AtDegradation(20)).notes)


def test_the_interval_for_exact_paths_from_random_starts_is_the_noncentral_t_one_too():
    rng, time = np.random.default_rng(1), np.arange(6.0)
    starts = 1e6 + rng.normal(0, 1, 8)
    frame = pd.DataFrame({"unit": np.repeat(range(8), 6), "time": np.tile(time, 8)})
    values = (starts[:, None] + time + rng.normal(0, 1e-2, (8, 6))).ravel()
    found = fit(
        Readings(frame.assign(value=values), "estimate"), "path", "linear", random_start=True
    )
    factors = stats.nct.ppf([0.975, 0.025], 7, stats.norm.ppf(0.9) * 8**0.5) / 8**0.5
    exact = 1e6 + 30 - starts.mean() - factors * starts.std(ddof=1)
    np.testing.assert_allclose(found.life(1e6 + 30)[2:], exact, rtol=2e-3)
    mean = stats.t.interval(0.95, 7, starts.mean(), stats.sem(starts))
    np.testing.assert_allclose(found.parameters().loc["start"].iloc[2:], mean, rtol=0, atol=0.01)
    assert found.life(AtDegradation(30)).estimate == pytest.approx(30, rel=2e-3)  # from its own


def test_a_level_that_is_in_doubt_leaves_the_life_open_on_both_sides():
    truth = Model("gamma", intercept=0, precision=200, curvature=-0.1, rate_sd=0.1)
    readings = simulate(truth, Plan([0], 10, [8]), seed=1)
    found = fit(readings, "gamma", "linear", curvature="yes", random_rate="yes")
    curvature = found.parameters().loc["curvature"]
    threshold = -1 / (curvature.estimate + 1.2 * curvature.se)  # past the level, but not surely
    life = found.life(threshold, 0.5)
    assert life.lower < life.estimate == life.upper == np.inf
    hopeful = replace(found.model, curvature=curvature.upper).lifetime(threshold).quantile(0.5)
    assert life.lower == pytest.approx(hopeful, rel=0.1)
    late = found.reliability(threshold, [1e4]).iloc[0]
    assert late.lower < 0.5 < 0.9 < late.estimate
    left = found.remaining_life(0.85 * -1 / curvature.estimate)
    assert (left["lower"] > 0.5 * left["estimate"]).all()


@pytest.mark.parametrize(
    ("truth", "scale"),
    [
        (Model("gamma", intercept=0, precision=20, rate_sd=0.2, curvature=0.4), "linear"),
        (Model("gamma", intercept=0, precision=20, rate_sd=0.8, curvature=0.1), "linear"),
        (Model("path", intercept=0, rate_sd=0.3, error_sd=1e-4, time_power=0.7), "power"),
        (Model("path", intercept=0, rate_sd=0.3, error_sd=0.1, time_power=3), "power"),
    ],
)
def test_runaway_and_very_precise_paths_are_fitted(truth, scale):
    readings = simulate(truth, Plan([0], 12, [10]), seed=3)
    found = fit(readings, truth.process, scale, random_rate=True, curvature=bool(truth.curvature))
    table = found.parameters()
    misses = [(row.estimate - getattr(truth, name)) / row.se for name, row in table.iterrows()]
    assert np.abs(misses).max() < 4


@pytest.mark.parametrize("process", ["wiener", "gamma"])
@pytest.mark.parametrize(("rate_sd", "precision"), [(0.4, 200), (0.4, 2000)])
def test_slight_noise_that_grows_with_the_rate_gives_scipys_life(process, rate_sd, precision):
    model = Model(process, intercept=0, precision=precision, variance_power=2, rate_sd=rate_sd)
    u = np.linspace(-7, 7, 3001)
    rate, time = np.exp(rate_sd * u), model.lifetime(5).quantile(0.1)
    if process == "gamma":
        failed = stats.gamma.sf(5, precision * time, scale=rate / precision)
    else:
        shape = 25 * precision / rate**2
        failed = stats.invgauss.cdf(time, 5 / rate / shape, scale=shape)
    assert np.average(failed, weights=stats.norm.pdf(u)) == pytest.approx(0.1, abs=1e-5)
