"""The posterior, against a closed form, quadrature, emcee and simulation-based calibration."""

import logging
import time
from dataclasses import replace

import emcee
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError, Model, Plan, Readings, simulate
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.simulation import draw
from analysis.methods.bayes.posterior import posterior, update
from analysis.methods.bayes.priors import Prior
from analysis.numerics import importance
from analysis.papers.li2017 import connectors
from analysis.papers.li2017.study import CONNECTORS, MEANS, STATIC, TRUTHS, Study

PRIOR, TRUTH = CONNECTORS.prior(), CONNECTORS.model(MEANS)
HOT = simulate(TRUTH, CONNECTORS.plan([30], [100]), seed=1)


def test_a_pinned_rate_gives_the_conjugate_gamma_posterior():
    model = Model("ig", intercept=0, precision=2)
    readings = simulate(model, Plan([0], 4, [10]), seed=2)
    y = readings.steps["wear"]
    exact = stats.gamma(4 + y.size / 2, scale=1 / (2 + ((y - 1) ** 2 / y).sum() / 2))
    prior = Prior.from_moments(model, {"intercept": 1e-6, "precision": 1})
    row = posterior(prior, readings, effective=20_000).parameters().loc["precision"]
    assert abs(row["mean"] - exact.mean()) < 4 * row["mc_error"] < 0.02
    assert row[["lower", "upper"]].tolist() == pytest.approx(exact.interval(0.95), rel=0.015)


@pytest.mark.parametrize(
    "form",
    [
        {"process": "wiener"},
        {"process": "wiener", "variance_power": 2},
        {"process": "gamma", "rate_law": "linear"},
        {"process": "tweedie", "tweedie_power": 1.5},
        {"process": "tweedie", "tweedie_power": 2.5},
    ],
    ids=str,
)
def test_every_process_agrees_with_quadrature(form):
    model = Model(**form, intercept=0.4, precision=2)
    readings = simulate(model, Plan([0], 2, [4]), seed=3)
    marginals = {"intercept": stats.norm(0.2, 0.5), "precision": stats.uniform(0.5, 4)}
    found = posterior(Prior(model, marginals), readings, effective=3000).parameters()
    a, precision = np.meshgrid(np.linspace(-2, 3, 201), np.linspace(0.55, 4.45, 40))
    likelihood = Likelihood.of(readings.increments(model), model.law)
    weights = np.exp(likelihood(replace(model, intercept=a, precision=precision)))
    weights *= marginals["intercept"].pdf(a)
    exact = [np.average(values, weights=weights) for values in (a, precision)]
    assert np.all(np.abs(found["mean"] - exact) < 4 * found["mc_error"])


@pytest.mark.parametrize("readings", [HOT, connectors.readings()], ids=["one stage", "connectors"])
def test_a_long_run_of_emcee_agrees(readings):
    """The density is written out afresh from equations 1 and 3, so only the prior is shared."""
    stress, start, end, y = readings.steps[["stress", "start", "time", "wear"]].to_numpy().T
    level = (1 / 313.15 - 1 / (stress + 273.15)) / (1 / 313.15 - 1 / 373.15)
    shapes = np.square(MEANS[2:]) / CONNECTORS.variances[2:]

    def log_density(points):
        a, b, precision, power = points.T[..., None]
        precision, power = np.exp(precision), np.exp(power)
        clock = end**power - start**power
        u, v = np.exp(a + b * level) * clock, precision * clock**2
        likelihood = (0.5 * np.log(v) - v * (y - u) ** 2 / (2 * u**2 * y)).sum(axis=1)
        normal = -0.5 * (points[:, :2] - MEANS[:2]) ** 2 / CONNECTORS.variances[:2]
        gamma = shapes * (points[:, 2:] - np.exp(points[:, 2:]) / MEANS[2:])
        return likelihood + (normal + gamma).sum(axis=1)

    first = np.random.default_rng(0).normal([*MEANS[:2], *np.log(MEANS[2:])], 0.01, (64, 4))
    sampler = emcee.EnsembleSampler(64, 4, log_density, vectorize=True)
    sampler.run_mcmc(emcee.State(first, random_state=np.random.RandomState(0).get_state()), 3000)
    chain = sampler.get_chain(discard=300, flat=True)
    chain[:, 2:] = np.exp(chain[:, 2:])
    worth = len(chain) / sampler.get_autocorr_time(discard=300, tol=30).max()
    found = posterior(PRIOR, readings, effective=10_000)
    ours, error = found.parameters(), chain.std(axis=0) * np.sqrt(1 / worth + 1e-4)
    assert worth > 2000
    assert np.all(np.abs(ours["mean"] - chain.mean(axis=0)) < 4 * error)
    assert ours["sd"].tolist() == pytest.approx(chain.std(axis=0), rel=0.05)
    ends = np.quantile(chain, [0.025, 0.975], axis=0).T
    assert np.all(np.abs(ours[["lower", "upper"]] - ends) < 4 * 3 * error[:, None])
    correlation = found.covariance / np.outer(ours["sd"], ours["sd"])
    assert correlation == pytest.approx(np.corrcoef(chain.T), abs=0.06)


@pytest.mark.parametrize("clock", ["running", "equivalent age"])
def test_simulation_based_calibration(clock):
    """A truth drawn from the prior has a uniform rank in its posterior, and so has its likelihood."""
    study, rng, ranks = Study(clock=clock), np.random.default_rng(5), []
    prior = study.prior()
    truths, intervals = prior.sample(200, rng), study.plan([8, 8, 8]).intervals(prior.model)
    for truth in map(truths.select, range(200)):
        increments = draw(truth, intervals, rng)
        found, likelihood = (
            update(prior, increments, 200, rng),
            Likelihood.of(increments, truth.law),
        )
        below = found.values < [getattr(truth, name) for name in truth.parameter_names]
        worse = likelihood(found.draws) < likelihood(truth)
        ranks.append(found.weights @ np.column_stack([below, worse]))
    assert stats.kstest(np.array(ranks), "uniform").pvalue.min() > 0.002
    assert np.var(ranks) == pytest.approx(1 / 12, rel=0.12)


def test_the_reported_monte_carlo_error_is_the_scatter_between_seeds():
    runs = [posterior(PRIOR, HOT, effective=200, seed=seed).parameters() for seed in range(40)]
    scatter = np.std([run["mean"] for run in runs], axis=0, ddof=1)
    assert np.mean([run["mc_error"] for run in runs], axis=0) == pytest.approx(scatter, rel=0.35)


def test_the_papers_posterior_takes_under_50_ms():
    readings, times = simulate(TRUTH, CONNECTORS.plan(STATIC), seed=1), []
    for seed in range(15):
        started = time.thread_time()
        assert posterior(PRIOR, readings, seed=seed).effective_size >= 1000
        times.append(time.thread_time() - started)
    assert min(times) < 0.05


def test_a_vague_prior_far_from_the_truth_gives_back_the_fit():
    far = replace(TRUTH, intercept=5, slope=-3, precision=50, time_power=1.5)
    prior = Prior.from_moments(
        far, {"intercept": 30, "slope": 30, "precision": 50, "time_power": 1.5}
    )
    found, fit = posterior(prior, connectors.readings()), connectors.fit()
    assert not found.warnings
    table = fit.parameters()
    assert np.all(np.abs(found.parameters()["mean"] - table["estimate"]) < table["se"])
    assert found.life(30)[2:] == pytest.approx(fit.life(30)[2:], rel=0.25)


def test_a_curved_ridge_is_followed():
    study = Study(clock="equivalent age")
    readings = simulate(study.model(TRUTHS["slow"]), study.plan(STATIC), seed=4)
    found = posterior(study.prior(), readings)
    assert found.effective_size > max(1000, 0.2 * len(found.weights))


def test_a_poor_sample_says_so(monkeypatch, caplog):
    monkeypatch.setattr(importance, "_ROUNDS", 1)
    monkeypatch.setattr(importance, "_MOST_DRAWS", 1)
    with caplog.at_level(logging.WARNING):
        found = posterior(PRIOR, HOT)
    assert "far from normal" in found.warnings[0] == caplog.messages[0]
    assert "POOR" in repr(found)
    monkeypatch.undo()
    assert "at least 100" in posterior(PRIOR, HOT, effective=10).warnings[0]


def test_readings_that_contradict_the_prior_are_pointed_out():
    sharp = Prior.from_fit(connectors.fit())
    fast = simulate(CONNECTORS.model(TRUTHS["fast"]), CONNECTORS.plan(STATIC), seed=2)
    assert "CONTRADICT" in repr(posterior(sharp, fast))
    found = posterior(sharp, HOT)
    centre = np.array([getattr(sharp.model, name) for name in sharp.marginals])
    linear, ratios = found.values[:, :2] - centre[:2], found.values[:, 2:] / centre[2:]
    shift = found.weights @ np.hstack([linear, centre[2:] * np.log(ratios)])
    distance = shift @ np.linalg.solve(connectors.fit().covariance, shift)
    assert found.agreement == pytest.approx(stats.chi2(4).sf(distance))
    assert "CONTRADICT" not in repr(found)


def test_refitting_keeps_the_marginals_and_loses_the_correlations():
    found = posterior(PRIOR, HOT, effective=4000)
    refit, fits = found.refit_marginals(), found.family_fits()
    table = refit.parameters()
    assert table["family"].tolist() == fits.idxmax(axis=1).tolist()
    assert table[["mean", "sd"]].to_numpy() == pytest.approx(
        found.parameters()[["mean", "sd"]].to_numpy(), rel=0.03
    )
    entropy = refit.marginals["slope"].entropy()
    assert fits.loc["slope"].max() == pytest.approx(-entropy, abs=0.005)
    assert np.std(found.sample(4000, 1).rate(100)) < 0.7 * np.std(refit.sample(4000, 1).rate(100))


def test_a_life_is_on_the_readings_scale_and_may_be_endless():
    frame = pd.DataFrame({"unit": 1, "time": [1, 2, 3], "value": [99.0, 99.5, 98.0]})
    model = Model("wiener", intercept=0.5, precision=1, rate_law="linear")
    prior = Prior.from_moments(model, {"intercept": 1, "precision": 0.01})
    life = posterior(prior, Readings(frame, start=100), effective=20_000).life(90, 0.5)
    median = replace(model, intercept=(0.5 + 2) / 4).lifetime(10).quantile(0.5)  # conjugate normal
    assert (life.estimate, life.upper) == (pytest.approx(median, rel=0.03), np.inf)


def test_readings_that_do_not_suit_the_prior_are_refused():
    with pytest.raises(InputError, match="no stress"):
        posterior(PRIOR, Readings(HOT.frame.drop(columns="stress"), start=0))
    with pytest.raises(InputError, match="in C and the readings' in K"):
        posterior(PRIOR, replace(HOT, stress_unit="K"))
    with pytest.raises(InputError, match="old and new"):
        posterior(posterior(PRIOR, HOT), HOT)
    falling = Model("gamma", intercept=-5, precision=1, rate_law="linear")
    with pytest.raises(InputError, match="no chance"):
        posterior(Prior.from_moments(falling, {"intercept": 0.1, "precision": 1}), HOT)
