"""The step-down scheme: advice from real readings, and rehearsals of a whole test."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, Model, Plan, Readings, information, simulate
from analysis.core.inference.likelihood import Likelihood
from analysis.methods.bayes.posterior import posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.sequential.simulation import rehearse
from analysis.methods.sequential.stages import Stage, StepDown, continuation, next_stage, one_stage

SD = {"intercept": 0.5, "slope": 1, "precision": 2, "time_power": 0.1}
RUNNING = Model("ig", intercept=0, slope=1.5, precision=9, time_power=0.6, equivalent_age=False)
MODELS = [RUNNING, replace(RUNNING, equivalent_age=True), replace(RUNNING, time_power=None)]
TEST = StepDown([0.2, 0.4, 0.6, 0.8, 1], stages=4, units=3, inspections=24, interval=2, block=4)
TWO_STAGES = Plan([1, 0.8], 3, [5, 4], 2)


def prior_for(model):
    return Prior.from_moments(model, {name: SD[name] for name in model.parameter_names})


def test_every_plan_on_offer_steps_down_and_spends_what_is_left():
    plans = TEST.plans()
    assert len(set(plans)) == 4 * 10
    assert all(p.stresses[0] == 1 and np.all(np.diff(p.stresses) < 0) for p in plans)
    assert all(sum(p.inspections) == 24 and min(p.inspections) >= 4 for p in plans)
    assert {sum(p.inspections) for p in TEST.plans([Stage(1, 7, 14)])} == {17}
    assert TEST.plans([Stage(1, 7, 14), Stage(0.3, 4, 8)]) == [Plan([0.2], 3, [13], 2)]
    assert {p.inspections for p in TEST.plans([Stage(1, 22, 44)])} == {(2,)}


@pytest.mark.parametrize("model", MODELS)
def test_what_is_done_and_what_is_left_add_up_to_the_whole_test(model):
    done = [Stage(1, 5, 10), Stage(0.8, 4, 8)]
    rest = continuation(Plan([0.6, 0.2], 3, [7, 8], 2), model, done)
    whole = information(model, Plan([1, 0.8, 0.6, 0.2], 3, [5, 4, 7, 8], 2))
    assert information(model, TWO_STAGES) + information(model, rest) == pytest.approx(whole)


@pytest.mark.parametrize("model", MODELS)
def test_the_stages_use_each_reading_once(model):
    frame = simulate(model, TWO_STAGES, seed=1).frame.drop(index=[2, 15])
    increments = Readings(frame, start=0).increments(model)
    parts = [Likelihood.of(one_stage(increments, model, s), model.law)(model) for s in (1, 0.8)]
    assert sum(parts) == pytest.approx(Likelihood.of(increments, model.law)(model))


@pytest.mark.parametrize("model", MODELS)
def test_advice_is_the_average_for_the_whole_test_under_the_posterior(model):
    advice = next_stage(prior_for(model), TEST, simulate(model, TWO_STAGES, seed=2))
    assert advice.done == (Stage(1, 5, 10), Stage(0.8, 4, 8))
    best, found = advice.ranking.best, advice.posterior
    assert (advice.stress, advice.inspections) == (best.stresses[0], best.inspections[0])
    whole = Plan([1, 0.8, *best.stresses], 3, [5, 4, *best.inspections], 2)
    exact = found.weights @ np.linalg.slogdet(information(found.draws, whole))[1]
    assert abs(advice.ranking.value - exact) < 4 * advice.ranking.to_frame()["value_se"].iloc[0]


def test_the_advice_follows_the_readings():
    """For a Wiener process the best lower stress is 1 − 1/b, and a known intercept reveals b."""
    model = Model("wiener", intercept=0, slope=3, precision=100)
    prior = Prior.from_moments(model, {"intercept": 0.01, "slope": 1.5, "precision": 20})
    test = StepDown(np.linspace(0, 1, 11).round(1), stages=2, units=3, inspections=20, block=10)
    for slope in (2, 5):
        readings = simulate(replace(model, slope=slope), Plan([1], 3, [10]), seed=3)
        assert next_stage(prior, test, readings).stress == pytest.approx(1 - 1 / slope)


def test_untidy_real_readings_are_taken_as_they_are():
    frame = pd.DataFrame(
        {
            "unit": [*"AAAA", *"BBB", *"CC"],
            "time": [1.5, 4, 6.5, 9, 1.5, 4, 9, 1.5, 4],
            "value": [95, 90, np.nan, 84, 94, 91, 85, 96, 90],
            "stress": [1, 1, 0.7, 0.7, 1, 1, 0.7, 1, 1],
        }
    )
    for carry in ("joint", "marginals"):
        readings = Readings(frame.sample(frac=1, random_state=0), start=100)
        advice = next_stage(prior_for(MODELS[1]), replace(TEST, units=2), readings, carry=carry)
        assert advice.done == (Stage(1, 2, 4), Stage(0.7, 2, 5))
        assert sum(advice.ranking.best.inspections) == 20
        assert repr(advice).startswith("Stage 3: ")
        assert 0 < advice.posterior.life(50).lower < np.inf


def test_carrying_marginals_is_an_update_a_refit_and_an_update_on_the_new_readings_alone():
    model, prior = MODELS[2], prior_for(MODELS[2])
    readings = simulate(model, TWO_STAGES, seed=4)
    hot, warm = (
        readings.frame[mask]
        for mask in (readings.frame["time"] <= 10, readings.frame["time"] >= 10)
    )
    carried = posterior(prior, Readings(hot, start=0), effective=8000).refit_marginals()
    expected = posterior(carried, Readings(warm.assign(time=warm["time"] - 10)), effective=8000)
    joint, marginals = (
        next_stage(
            prior, TEST, readings, carry=carry, draws=20, effective=8000
        ).posterior.covariance
        for carry in ("joint", "marginals")
    )
    assert marginals[:2, :2] == pytest.approx(expected.covariance[:2, :2], rel=0.08)
    assert joint[:2, :2] != pytest.approx(expected.covariance[:2, :2], rel=0.3)


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
def test_rehearsals_with_one_seed_are_paired(process):
    model = replace(RUNNING, process=process)
    options = {"first": Plan([1, 0.8, 0.6, 0.4], 3, [8, 8, 4, 4], 2), "draws": 20, "effective": 200}
    static = rehearse(model, prior_for(model), TEST, 5, adapt=False, **options)
    assert (static.plan, len(static.posteriors), static.rankings) == (options["first"], 1, ())
    for carry in ("joint", "marginals"):
        run = rehearse(model, prior_for(model), TEST, 5, carry=carry, **options)
        assert (sum(run.plan.inspections), len(run.posteriors), len(run.rankings)) == (24, 4, 3)
        assert np.array_equal(run.increments.values[:24], static.increments.values[:24])
        chosen = [ranking.best.stresses[0] for ranking in run.rankings]
        assert list(run.plan.stresses) == [1, *chosen]


@pytest.mark.parametrize("model", MODELS)
def test_a_shared_first_posterior_changes_no_result(model):
    given = model, prior_for(model), TEST, 5
    options = {"draws": 20, "effective": 200}
    opening = rehearse(*given, carry="joint", **options).posteriors[0]
    alone = rehearse(*given, carry="marginals", **options)
    shared = rehearse(*given, carry="marginals", opening=opening, **options)
    assert shared.posteriors[0] is opening
    assert shared.plan == alone.plan
    assert shared.posteriors[-1].values == pytest.approx(alone.posteriors[-1].values)


def test_a_rehearsal_starts_from_the_first_advice():
    run = rehearse(RUNNING, prior_for(RUNNING), TEST, 6, adapt=False)
    assert run.plan == next_stage(prior_for(RUNNING), TEST, seed=6).ranking.best


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (Plan([0.8, 1], 3, [4, 4]), "only steps down"),
        (Plan([1, 0.8], [2, 2], 4), "step down together"),
        (Plan([1], 2, [4]), "readings have 2"),
        (Plan([1], 3, [24]), "test is over"),
        (Plan([1, 0.2], 3, [4, 4]), "0 lower stresses"),
    ],
)
def test_readings_of_another_kind_of_test_are_refused(plan, message):
    with pytest.raises(InputError, match=message):
        next_stage(prior_for(RUNNING), TEST, simulate(RUNNING, plan, seed=7))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(TEST, stages=6), "6 different stresses"),
        (lambda: replace(TEST, interval=0), "interval must be"),
        (lambda: replace(TEST, inspections=2000).plans(), "Raise block"),
        (lambda: next_stage(prior_for(RUNNING), TEST, carry="join"), "Did you mean joint"),
        (lambda: next_stage(RUNNING, TEST), "Give the Prior"),
        (lambda: next_stage(prior_for(replace(RUNNING, slope=None)), TEST), "no slope"),
        (lambda: rehearse(MODELS[2], prior_for(RUNNING), TEST, 1), "parameters of the prior's"),
    ],
)
def test_bad_schemes_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
