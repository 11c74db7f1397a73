"""Priors, posteriors and staged tests under the general model."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import (
    AtReading,
    Criterion,
    InputError,
    Model,
    Plan,
    Prior,
    Readings,
    StepDown,
    StressScale,
    bayesian_plan,
    fit,
    information,
    next_stage,
    posterior,
    read_fit,
    simulate,
)
from analysis.methods.bayes import design
from analysis.methods.bayes.whole_paths import PathLikelihood
from analysis.methods.sequential.interim import Progress, Remainder, inspections_of
from analysis.methods.sequential.simulation import rehearse

PLAIN = Model("wiener", intercept=-1, slope=1.5, precision=30, variance_power=1)
MODELS = {
    "random rate": replace(PLAIN, process="gamma", rate_sd=0.2),
    "error": replace(PLAIN, error_sd=0.2, rate_sd=0.2, time_power=0.8),
    "start": replace(PLAIN, error_sd=0.2, start=5, start_sd=0.4, curvature=-0.02),
}
TWO = replace(MODELS["error"], slope_2=1, other_scales=(StressScale("power", 1, 3),))
CORNERS = [(0.2, 3), (1, 1.5), (1, 3)]
TEST = StepDown([0.2, 0.6, 1], stages=2, units=5, inspections=12, block=3)


def prior_about(model):
    sizes = {name: 0.2 * abs(getattr(model, name)) for name in model.parameter_names}
    return Prior.from_moments(model, sizes)


def test_the_posterior_and_its_life_are_those_of_a_grid():
    """Falling straight paths from random starts, read twice at each time."""
    truth = Model("path", intercept=0, error_sd=0.3, start=20, start_sd=0.5)
    rng, times = np.random.default_rng(1), np.repeat([0.0, 1, 3], 2)
    values = rng.normal(20, 0.5, (4, 1)) - times + rng.normal(0, 0.3, (4, 6))
    frame = pd.DataFrame({"unit": np.repeat(range(4), 6), "time": np.tile(times, 4)})
    readings = Readings(frame.assign(value=values.ravel()), "estimate", replicated=True)
    sds = {"intercept": 0.3, "error_sd": 0.1, "start": 1, "start_sd": 0.2}
    prior = Prior.from_moments(truth, sds)
    found = posterior(prior, readings, effective=6000)

    axes = [(-0.3, 0.3), (0.1, 0.6), (18.5, 21.5), (0.05, 1.4)]
    a, error, start, spread = grid = np.meshgrid(*(np.linspace(*ends, 26) for ends in axes))
    logs = sum(m.logpdf(x) for m, x in zip(prior.marginals.values(), grid, strict=True))
    for unit in values:  # whose mean and whose deviations from that are independent
        misses = unit - start[..., None] + np.exp(a)[..., None] * times
        logs += stats.norm.logpdf(misses.mean(-1), 0, np.sqrt(spread**2 + error**2 / 6))
        logs -= 5 * np.log(error) + 3 * misses.var(-1) / error**2
    weights = np.exp(logs - logs.max()).ravel() / np.exp(logs - logs.max()).sum()
    table = found.parameters()
    for (_, row), x in zip(table.iterrows(), grid, strict=True):
        mean = weights @ x.ravel()
        assert row["mean"] == pytest.approx(mean, abs=4 * row["mc_error"])
        assert row["sd"] == pytest.approx(np.sqrt(weights @ (x.ravel() - mean) ** 2), rel=0.05)
    lives = ((start + stats.norm.ppf(0.1) * spread - 15) / np.exp(a)).ravel()
    ends = np.quantile(lives, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
    life = found.life(AtReading(15))
    assert (life.estimate, life.lower, life.upper) == pytest.approx(ends, rel=0.015)


def test_the_posterior_of_a_random_rate_is_that_of_a_grid():
    truth = Model("gamma", intercept=0, precision=6, rate_sd=0.3)
    readings = simulate(truth, Plan([0], 5, 4), seed=2)
    prior = Prior.from_moments(truth, {"intercept": 0.5, "precision": 2, "rate_sd": 0.15})
    table = posterior(prior, readings, effective=4000).parameters()

    axes = [(-1, 1), (1, 16), (0.02, 1)]
    grid = np.meshgrid(*(np.linspace(*ends, 30) for ends in axes), indexing="ij")
    logs = sum(m.logpdf(x) for m, x in zip(prior.marginals.values(), grid, strict=True))
    own, shape = np.linspace(-2, 2, 300), grid[1][0, :, :1, None]
    among = stats.norm.pdf(own, grid[0][:, :1, :, None], grid[2][:, :1, :, None])
    for unit in readings.steps["wear"].to_numpy().reshape(5, 4):
        given = stats.gamma.pdf(unit[:, None], shape, scale=np.exp(own) / shape).prod(axis=1)
        logs += np.log((among * given[:, None]).sum(axis=-1))
    weights = np.exp(logs) / np.exp(logs).sum()
    for (_, row), x in zip(table.iterrows(), grid, strict=True):
        assert row["mean"] == pytest.approx((weights * x).sum(), abs=4 * row["mc_error"])


def test_scatters_that_a_fit_puts_at_zero_get_priors_as_wide_as_their_errors():
    truth = Model("path", intercept=0, error_sd=0.3)
    readings = simulate(truth, Plan([0], 10, 8), seed=1)
    found = fit(readings, "wiener", "linear", random_rate="yes", measurement_error="yes")
    rows, prior = found.parameters(), Prior.from_fit(found)
    assert (rows["se"] / rows["estimate"])[["precision", "rate_sd"]].min() > 50
    upper = prior.parameters().loc["rate_sd", "upper"]
    assert upper == pytest.approx(stats.halfnorm.ppf(0.975) * rows.loc["rate_sd", "se"], rel=0.1)
    assert 1 / 0.3**2 < prior.parameters().loc["precision", "lower"] < 1e4
    other = replace(truth, process="wiener", precision=400.0, rate_sd=0.01)
    after = posterior(prior, simulate(other, Plan([0], 10, 8), seed=1))
    assert not after.warnings and after.agreement > 0.01


@pytest.mark.parametrize("terms", [{}, {"random_rate": "yes"}])
def test_a_held_time_power_stays_held_in_a_fit_and_in_its_saved_form(terms, tmp_path):
    truth = Model("gamma", intercept=0, precision=9, time_power=0.5, rate_sd=0.1)
    first, second = (simulate(truth, Plan([0], 12, 6), seed) for seed in (1, 2))
    found = fit(first, "gamma", time_power=0.6, **terms)
    (tmp_path / "fit.json").write_text(json.dumps(found.summary(AtReading(9)).to_dict()))
    prior = Prior.from_fit(found)
    saved = Prior.from_fit(read_fit(tmp_path / "fit.json"))
    pd.testing.assert_frame_equal(saved.parameters(), prior.parameters())
    assert prior.marginals["intercept"].std() == pytest.approx(found.covariance[0, 0] ** 0.5)
    assert posterior(prior, second).model.time_power == pytest.approx(0.6, rel=1e-3)


def test_a_known_start_serves_a_prior_that_estimates_it():
    model = replace(MODELS["start"], start=0.1)
    frame = simulate(model, Plan([0.2, 1], [3, 3], 4), seed=1).frame.query("time > 0")
    known, unknown = (posterior(prior_about(model), Readings(frame, s)) for s in (0.0, "estimate"))
    assert known.life(AtReading(9)) == unknown.life(AtReading(9))


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (MODELS["random rate"], {}, "moves against the direction"),
        (MODELS["error"], {"start": "estimate"}, "has no such parameter"),
        (replace(PLAIN, rate_sd=0.1), {"replicated": True}, "replicates"),
        (TWO, {}, "2 kind"),
        (Model("path", intercept=0, start=1, start_sd=1), {}, "destructive"),
    ],
)
def test_readings_that_the_priors_model_cannot_give_are_refused(model, settings, message):
    frame = simulate(replace(PLAIN, error_sd=2.0), Plan([1], 3, 5), seed=1).frame
    with pytest.raises(InputError, match=message):
        posterior(prior_about(replace(model, intercept=1)), Readings(frame, **settings))


@pytest.mark.parametrize("model", [*MODELS.values(), TWO], ids=[*MODELS, "two stresses"])
def test_a_ranking_averages_each_plans_own_criterion(model):
    levels = CORNERS if model.other_scales else [0.2, 0.6, 1]
    plans = [Plan(levels, 6, [3, 2, 3]), Plan(levels, [2, 2, 2], 2), Plan(levels, [3, 1, 2], 5)]
    plans.append(Plan(levels, 6, [2, 2, 2], times=[1, 2, 4, 8, 9, 12]))
    prior, life = prior_about(model), Criterion("quantile", threshold=9)
    ranking = bayesian_plan(prior, plans, life, draws=4, seed=3)
    models = prior.sample(4, seed=3)
    for plan, losses in zip(plans, ranking.losses, strict=True):
        each = [life.value(models.select(i), plan) for i in range(4)]
        np.testing.assert_allclose(np.exp(losses), each, rtol=1e-4)


def test_too_many_plans_are_screened_on_a_few_draws(monkeypatch):
    prior, plan = prior_about(MODELS["error"]), Plan([0.2, 0.6, 1], 5, [4, 4, 4])
    whole = bayesian_plan(prior, plan, draws=60)
    monkeypatch.setattr(design, "_SCREEN", 60_000)
    screened = bayesian_plan(prior, plan, draws=60)
    assert (screened.best, screened.value) == (whole.best, pytest.approx(whole.value))
    assert len(screened.plans) < 20 and "There are 91 plans" in screened.warnings[0]


@pytest.mark.parametrize("model", [*MODELS.values(), TWO], ids=[*MODELS, "two stresses"])
@pytest.mark.parametrize("stepped", [True, False])
def test_what_is_done_and_what_is_left_tell_as_much_as_the_whole(model, stepped):
    levels, times = CORNERS if model.other_scales else [0.2, 0.6, 1], [1, 2, 4, 5, 7, 10]
    if stepped:
        whole = Plan(levels, 4, [3, 1, 2], times=times)
        done, left, new = (4, [2, 0, 0]), (6, [1, 1, 2]), (2, [1, 1, 2])
    else:
        whole = Plan(levels, [2, 1, 3], times=times)
        done, left, new = ([2, 1, 3], 2), ([2, 4, 3], 4), ([0, 3, 0], 4)
    progress = Progress(simulate(model, Plan(levels, *done), seed=1), cutoff=1.5)
    rest = Remainder(levels, *left, times=[2, 3, 5, 8], progress=progress)
    expected = information(model, whole) + information(model, Plan(levels, *new, times=rest.times))
    np.testing.assert_allclose(information(model, rest), expected, rtol=1e-9, atol=1e-9)
    splits = np.array([rest.allocation] * 2) if stepped else np.eye(3, dtype=int)
    batch = information(model, rest.intervals(model, splits))
    found = batch[1] if stepped else np.tensordot(rest.allocation, batch, 1)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
    old = inspections_of(model, rest).query("not new").drop(columns="new")
    later = inspections_of(model, whole).query("time > 2").drop(columns="new")
    np.testing.assert_allclose(old, later)


def test_the_rest_of_a_destructive_test_is_of_new_units():
    model = Model("path", intercept=-1, slope=1.5, start=2, start_sd=0.5)
    done = Plan([0.2, 1], [4, 4], 2, destructive=True, baseline=3)
    progress = Progress(simulate(model, done, seed=1), cutoff=1.5)
    left = Plan([0.2, 1], [5, 3], times=[4, 8], destructive=True)
    found = information(model, Remainder(**vars(left), progress=progress))
    np.testing.assert_allclose(found, information(model, done) + information(model, left))
    assert inspections_of(model, left)["units"].tolist() == [2, 1, 3, 2]


@pytest.mark.parametrize("name", MODELS)
def test_inspections_expect_what_simulated_units_show(name):
    model, plan = MODELS[name], Plan([1, 0.2], 20_000, [2, 2], interval=3)
    values = simulate(model, plan, seed=1).frame.query("time > 0").groupby("time")["value"]
    table = inspections_of(model, plan)
    np.testing.assert_allclose(table["wear"] + (model.start or 0), values.mean(), rtol=0.005)
    np.testing.assert_allclose(table["sd"], values.std(), rtol=0.02)


@pytest.mark.parametrize("going_on", [5, 3])
@pytest.mark.parametrize("name", MODELS)
def test_the_next_stage_is_scored_on_the_units_whole_paths(name, going_on):
    model, first = MODELS[name], Plan([1], 5, [6])
    test, prior = replace(TEST, units=going_on), prior_about(model)
    advice = next_stage(prior, test, simulate(model, first, seed=1), draws=200, effective=200)
    models = advice.posterior.sample(200, seed=0)
    for plan, losses in zip(advice.ranking.plans, advice.ranking.losses, strict=True):
        whole = information(models, Plan([1, *plan.stresses], going_on, [6, *plan.allocation]))
        whole += information(models, first) * (5 - going_on) / 5
        assert -losses.mean() == pytest.approx(np.linalg.slogdet(whole)[1].mean(), abs=0.15)


def test_a_later_stage_counts_only_what_it_adds():
    model = MODELS["error"]
    readings = simulate(model, Plan([1, 0.6], 5, [3, 4]), seed=1)
    whole, models = PathLikelihood.of(readings, model), prior_about(model).sample(3, seed=1)
    early = PathLikelihood.of(Readings(readings.frame.query("time <= 3")), model)
    np.testing.assert_allclose(whole.until(3)(models), early(models), rtol=1e-6)
    test, prior = replace(TEST, stages=3), prior_about(model)
    joint, apart = (
        next_stage(prior, test, readings, carry=carry, draws=5).posterior.parameters()
        for carry in ("joint", "marginals")
    )
    assert ((joint["mean"] - apart["mean"]).abs() < joint["sd"]).all()
    assert (apart["sd"] > 0.8 * joint["sd"]).all()


@pytest.mark.parametrize("name", MODELS)
def test_a_rehearsal_keeps_its_units_from_stage_to_stage(name):
    model, test = MODELS[name], replace(TEST, units=40)
    run = rehearse(model, prior_about(model), test, seed=1, draws=10, effective=200)
    table = run.posteriors[-1].parameters()
    truth = [getattr(model, name) for name in table.index]
    assert ((table["mean"] - truth).abs() < 3.5 * table["sd"]).all()
    assert run.increments.values.size == run.increments.intervals.count.sum()
