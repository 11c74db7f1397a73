"""Many general models or tests at once: their lives, their likelihoods and their refits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import InputError, Model, Plan, Readings, StressScale, fit, refit, simulate
from analysis.methods.general.estimation import estimate_each
from analysis.methods.general.likelihood import UnitLikelihood, log_likelihood
from analysis.methods.general.panel import Panel
from analysis.methods.general.replicates import draw_tests

EXACT = Model("path", intercept=0, rate_sd=0.3, error_sd=1e-3)
STEPPED = Plan([0.3, 1], 6, [3, 3])
STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
SHARED = {"intercept": -0.3, "slope": 1, "time_power": 0.8, "rate_sd": 0.3}
SCALING = [
    Model("gamma", precision=9, **SHARED),
    Model("gamma", precision=9, variance_power=1, **SHARED),
    Model("ig", precision=9, variance_power=1.4, **SHARED),
    Model("tweedie", precision=1, tweedie_power=1.3, variance_power=2, **SHARED),
    Model("wiener", precision=9, variance_power=1.4, **SHARED),
    Model("wiener", precision=9, error_sd=0.3, start=2, start_sd=0.5, **SHARED),
    Model("path", error_sd=0.3, **SHARED),
    Model("path", error_sd=0.3, start=2, start_sd=0.5, **SHARED),
]


@pytest.mark.parametrize("model", SCALING, ids=lambda model: model.process)
def test_a_units_sums_give_the_likelihood_of_its_steps(model):
    readings = simulate(model, STEPPED, seed=1)
    frame = readings.frame.drop([6, 9]).assign(value=lambda f: f.value.mask(f.index == 17))
    units = UnitLikelihood.of(Panel.of(replace(readings, frame=frame), model), model)
    u = np.linspace(-0.5, 0.5, 3).reshape(-1, 1, 1, 1)
    assert units.saving > 1
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(units.given(u), units._step_by_step(u), rtol=1e-9)


def test_a_batch_has_the_lives_and_likelihoods_of_its_members():
    batch = Model(
        "wiener", intercept=0, precision=np.array([4, 4e4, 4e4, 4]), error_sd=0.3, start=0
    )
    batch = batch.with_values({"rate_sd": np.array([0.01, 0.3, 0.01, 0.6])})
    batch = replace(
        batch, start_sd=np.array([0.1, 0.1, 2, 3]), curvature=np.array([0, 0.1, -0.02, -0.1])
    )
    panel = Panel.of(simulate(batch.select(0), Plan([0], 4, [5]), seed=1), batch)
    for work in (
        lambda model: model.lifetime(10).quantile(0.1),
        lambda model: model.lifetime(10).mean(),
        lambda model: model.lifetime(10).cdf(9),
        lambda model: log_likelihood(panel, model),
    ):
        np.testing.assert_allclose(
            work(batch), [work(batch.select(i)) for i in range(4)], rtol=1e-5
        )


def test_refits_of_exact_paths_have_the_distributions_of_a_normal_sample():
    found = refit(EXACT, Plan([0], 8, [5]), 1000, seed=1)
    rows = found.to_frame()
    assert found.failures == 0
    assert stats.kstest(rows["intercept"], stats.norm(0, 0.3 / 8**0.5).cdf).pvalue > 0.01
    assert stats.kstest(8 * (rows["rate_sd"] / 0.3) ** 2, stats.chi2(7).cdf).pvalue > 0.01


def test_each_refit_is_the_fit_of_its_own_test():
    truth = Model("wiener", precision=9, variance_power=2, error_sd=0.3, **SHARED)
    template = simulate(truth, STEPPED, seed=1)
    panel = Panel.of(template, truth)
    tests = draw_tests(truth, panel, 3, np.random.default_rng(1))
    found = estimate_each(truth, truth, truth.parameter_names, panel.with_tests(tests))
    for changes, loglik in zip(tests, found.loglik, strict=True):
        readings = Readings(template.frame.assign(value=changes.cumsum(axis=1).ravel()))
        terms = {"variance_power": 2, "random_rate": True, "measurement_error": True}
        assert fit(readings, "wiener", "power", **terms, **STANDARD).loglik == pytest.approx(
            loglik, abs=1e-3
        )


def test_a_refit_that_ignores_the_random_rate_takes_it_for_noise():
    truth = Model("wiener", intercept=0, precision=25, variance_power=2, rate_sd=0.3)
    plain = Model("wiener", intercept=0, precision=1)
    found = refit(truth, Plan([0], 200, [5]), 40, seed=1, fit_as=plain).to_frame()
    rate = stats.lognorm(0.3)
    assert (1 / found["precision"]).mean() == pytest.approx(
        rate.var() + rate.moment(2) / 25, rel=0.05
    )
    with pytest.raises(InputError, match="true model's stresses"):
        refit(truth, STEPPED, 5, seed=1, fit_as=replace(plain, slope=1))


def test_a_destructive_test_of_two_stresses_is_simulated_and_refitted():
    second = {"slope_2": 0.5, "other_scales": (StressScale("power", 1, 4),)}
    truth = Model("path", intercept=-1, slope=1, start=3, start_sd=1e-4, **second)
    plan = Plan([(0, 1), (1, 1), (1, 2)], [4, 4, 4], times=[2, 8], destructive=True, baseline=3)
    frame = simulate(truth, plan, seed=1).frame
    mean = 3 + np.exp(frame.stress - 1) * frame.stress_2 ** (0.5 / np.log(4)) * frame.time
    assert (frame.unit.nunique(), len(frame), sum(frame.time == 0)) == (15, 15, 3)
    np.testing.assert_allclose(frame.value, mean, atol=1e-3)
    found = refit(truth, plan, 20, seed=1).to_frame()
    np.testing.assert_allclose(found[["slope", "slope_2", "start"]].mean(), [1, 0.5, 3], atol=1e-3)


def test_the_bootstrap_for_exact_paths_is_the_noncentral_t_interval():
    readings = simulate(EXACT, Plan([0], 8, [5]), seed=1)
    rates = np.log(readings.frame.query("time == 5")["value"] / 5)
    factors = stats.nct.ppf([0.975, 0.025], 7, stats.norm.ppf(0.9) * 8**0.5) / 8**0.5
    exact = np.log(20) - rates.mean() - factors * rates.std()
    found = fit(readings, "path", "linear", random_rate="yes").using("bootstrap", replicates=3999)
    np.testing.assert_allclose(np.log(found.life(20)[2:]), exact, atol=0.06 * np.ptp(exact))
    assert found.bootstrap_failures == 0
