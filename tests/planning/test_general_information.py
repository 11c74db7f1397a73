"""Information under the general model, against dense covariances and the likelihood's own scores."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, Model, Plan, Readings, StressScale, information, simulate
from analysis.core.inference.information import identifying_information
from analysis.core.inference.variance_power import with_variance_power

CURRENT = StressScale("power", use=10, highest=40)
WIENER = Model("wiener", intercept=-1, slope=1.2, precision=30, time_power=0.8, variance_power=1)
STEP = Plan([1, 0.2, 0.6], 7, [2, 3, 1], times=[1, 2, 4, 7, 8, 12])
CONSTANT = Plan([0.2, 1], [5, 3], 4, interval=2)
DESTRUCTIVE = Plan([0.2, 1], [7, 9], times=[2, 5, 9], destructive=True, baseline=4)


def dense_moments(model, time, stress, destructive, u=0.0):
    """The mean and covariance of one unit's readings, as levels or as changes from time 0."""
    log_rate = model.intercept + u + model.slope * stress[:, 0]
    if model.slope_2 is not None:
        log_rate = log_rate + model.slope_2 * CURRENT.standardise(stress[:, 1])
    power, c = model.time_power or 1, model.curvature
    z = np.cumsum(np.exp(log_rate / power) * np.diff(time, prepend=0)) ** power
    mean = z if c is None else np.expm1(c * z) / c
    steps = np.diff(mean, prepend=0) * np.exp(log_rate * (model.rate_power - 1)) / model.precision
    if model.start is not None and not destructive and (model.error_sd or model.start_sd):
        mean, steps = np.append(0, mean), np.append(0, steps)
    error = (model.error_sd or 0) ** 2
    shared = error if model.start is None and not destructive else (model.start_sd or 0) ** 2
    matrix = np.minimum.outer(steps.cumsum(), steps.cumsum()) + error * np.eye(mean.size) + shared
    return mean + (model.start or 0), matrix


def dense_information(model, plan):
    """With a random rate, that of the linear mixed model at each of three rates, averaged."""
    total = 0
    for time, stress, units in zip(*plan.schedules(), strict=True):
        for node, share in [(0, 2 / 3), (3**0.5, 1 / 6), (-(3**0.5), 1 / 6)]:
            u, test = node * (model.rate_sd or 0), (time, stress, plan.destructive)
            up, down = (dense_moments(model, *test, u + h)[0] for h in (1e-5, -1e-5))
            effect = (up - down) / 2e-5

            def covariance(m, test=test, u=u, effect=effect):
                return (
                    dense_moments(m, *test, u)[1] + np.outer(effect, effect) * (m.rate_sd or 0) ** 2
                )

            inverse = np.linalg.inv(covariance(model))
            by_mean = model.gradient(lambda m, test=test, u=u: dense_moments(m, *test, u)[0])
            moved = np.einsum("ab,bci->aci", inverse, model.gradient(covariance))
            one = by_mean.T @ inverse @ by_mean + np.einsum("abi,baj->ij", moved, moved) / 2
            total = total + units * share * one
    return total


def assert_alike(found, expected, tolerance):
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(found / scale, expected / scale, atol=tolerance)


@pytest.mark.parametrize("plan", [STEP, CONSTANT, DESTRUCTIVE])
@pytest.mark.parametrize(
    "terms",
    [
        {"error_sd": 0.2},
        {"curvature": 0.15},
        {"curvature": -0.2, "error_sd": 0.1, "start": 3.0},
        {"curvature": 1e-9, "error_sd": 0.1, "start": 3.0, "start_sd": 0.4},
        {"start": -2.0, "start_sd": 0.3, "time_power": None},
        {"process": "path", "precision": np.inf, "error_sd": 0.1},
        # The rate leaves this variance alone, so the mixed model's information is exact.
        {"rate_sd": 0.3, "variance_power": 0, "time_power": None},
        {"rate_sd": 0.3, "variance_power": 0, "time_power": None, "error_sd": 0.2},
        {"process": "path", "precision": np.inf, "rate_sd": 0.2, "curvature": -0.1}
        | {"error_sd": 0.1, "start": 1.0, "start_sd": 0.2},
    ],
)
def test_information_is_that_of_the_dense_normal_distribution(terms, plan):
    model = replace(WIENER, **terms)
    if plan.destructive and not (model.error_sd or model.start_sd):
        plan = replace(plan, baseline=0)
    found, expected = information(model, plan), dense_information(model, plan)
    if terms.get("curvature") == 1e-9:  # differences in so small a number are all rounding
        expected = dense_information(replace(model, curvature=1e-4), plan)
    assert_alike(found, expected, 2e-3 if terms.get("curvature") == 1e-9 else 1e-6)


def test_a_second_stress_and_an_estimated_variance_power_take_their_places():
    model = replace(WIENER, slope_2=0.7, other_scales=(CURRENT,), error_sd=0.1)
    model = with_variance_power(model, estimated=True)
    stresses = [(0.2, 40), (1, 40), (1, 20)]
    for plan in Plan(stresses, [4, 3, 2], 5), Plan(stresses, 4, [3, 2, 2]):
        assert_alike(information(model, plan), dense_information(model, plan), 1e-6)
    with pytest.raises(InputError, match="must be a tuple of 2"):
        information(model, CONSTANT)
    with pytest.raises(InputError, match="must be one number"):
        information(WIENER, plan)


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
@pytest.mark.parametrize("plan", [STEP, CONSTANT, DESTRUCTIVE])
def test_a_vanishing_term_leaves_the_papers_information(process, plan):
    plain = replace(WIENER, process=process)
    found = information(replace(plain, rate_sd=1e-7), plan)[:-1, :-1]
    assert_alike(found, information(plain, plan), 1e-8)


@pytest.mark.parametrize("plan", [STEP, CONSTANT, DESTRUCTIVE])
def test_batches_of_models_and_allocations_are_the_single_ones(plan):
    other = np.array(plan.allocation)
    other[:2] = 0, other[:2].sum()
    splits = np.array([plan.allocation, other])
    model = replace(WIENER, rate_sd=0.2, error_sd=0.1, curvature=-0.1)
    found = information(model, plan.intervals(model, splits))
    for split, matrix in zip(splits, found, strict=True):
        np.testing.assert_allclose(matrix, information(model, plan.reallocate(split)), atol=1e-9)


@pytest.mark.parametrize("terms", [{}, {"error_sd": 0.1}, {"start": 2.0, "start_sd": 0.2}])
@pytest.mark.parametrize("plan", [Plan([1, 0.2], 4, [2, 3]), CONSTANT])
def test_readings_tell_what_their_plan_does(terms, plan):
    model = replace(WIENER, rate_sd=0.2, **terms)
    assert_alike(information(model, simulate(model, plan, seed=1)), information(model, plan), 1e-9)


def test_replicates_are_worth_a_better_gauge_and_a_missing_reading_is_not_made():
    model = Model("wiener", intercept=0, precision=9, error_sd=0.3, start=1.0, start_sd=0.2)
    frame = pd.DataFrame({"unit": 1, "time": [0, 1, 3, 4.0], "value": [1, 2, np.nan, 5]})
    twice = Readings(pd.concat([frame, frame]), "estimate", replicated=True)
    better = information(replace(model, error_sd=0.3 / 2**0.5), Plan([0], 1, times=[1, 4]))
    shared = np.ix_(*[np.array(model.parameter_names) != "error_sd"] * 2)
    assert_alike(information(model, twice)[shared], better[shared], 1e-9)


def test_schedules_list_the_groups_that_have_units():
    time, stress, units = STEP.schedules()
    assert (time.tolist(), units.tolist()) == ([[1, 2, 4, 7, 8, 12]], [7])
    assert stress.tolist() == [[[1], [1], [0.2], [0.2], [0.2], [0.6]]]
    assert STEP.to_frame()[["start", "end"]].to_numpy().tolist() == [[0, 2], [2, 8], [8, 12]]
    time, stress, units = Plan([(1, 5), (2, 6), (3, 7)], [4, 0, 2], 2, interval=3).schedules()
    assert (time.tolist(), units.tolist()) == ([[3, 6]] * 2, [4, 2])
    assert stress.tolist() == [[[1, 5]] * 2, [[3, 7]] * 2]
    time, stress, units = DESTRUCTIVE.schedules()
    assert (time.T.tolist(), units.tolist()) == ([[0, 2, 5, 9, 2, 5, 9]], [4, 2, 2, 3, 3, 3, 3])
    assert (DESTRUCTIVE.total_units, DESTRUCTIVE.duration) == (20, 9)
    assert eval(repr(DESTRUCTIVE)) == DESTRUCTIVE


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [1, 2], "interval": 24}, "not both"),
        ({"times": [[1, 2], [3, 4]]}, "one list"),
        ({"inspections": 2, "destructive": "no"}, "True or False"),
        ({"times": [2, 2]}, "must rise"),
        ({"times": [0, 2]}, "above 0"),
        ({"times": []}, "inspections must be"),
        ({"times": [1, 2], "inspections": 3}, "2 times for 3 inspections"),
        ({"units": 4, "inspections": [1, 1], "destructive": True}, "each unit at one stress"),
        ({"inspections": 2, "baseline": 3}, "Only a destructive"),
        ({"stresses": [(1, 2), 3], "inspections": 2}, "A stress must be a number"),
    ],
)
def test_a_plan_that_contradicts_itself_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        Plan(**{"stresses": [0, 1], "units": [2, 2]} | options)


@pytest.mark.parametrize(
    ("terms", "plan", "message"),
    [
        ({"rate_sd": 0.2}, Plan([0, 1], [1, 1], 9), "at least 3 units"),
        ({"rate_sd": 0.2}, Plan([0, 1], 1, [9, 9]), "at least 2 units"),
        ({"rate_sd": 0.2}, Plan([25, 85], [3, 3], 9), "standardised"),
        ({"curvature": 50}, Plan([0, 1], [3, 3], 90), "run away"),
        ({"start": 0, "start_sd": 1, "error_sd": 1}, DESTRUCTIVE, "error_sd and start_sd"),
        ({"process": "path", "precision": np.inf, "start": 0, "start_sd": 1}, STEP, "destructive"),
    ],
)
def test_a_test_that_could_not_be_fitted_is_refused(terms, plan, message):
    with pytest.raises(InputError, match=message):
        identifying_information(replace(WIENER, **terms), plan)


@pytest.mark.parametrize("terms", [{"process": "gamma"}, {"error_sd": 0.1, "curvature": -0.1}])
def test_a_batch_of_models_gives_the_single_ones(terms):
    rates = np.array([0.1, 0.2, 0.3])
    models = replace(WIENER, rate_sd=rates, time_power=1 - rates, **terms)
    singles = [information(models.select(i), STEP) for i in range(3)]
    np.testing.assert_allclose(information(models, STEP), singles, atol=1e-9)


def test_changes_from_a_late_first_reading_tell_what_levels_from_any_start_do():
    model = replace(WIENER, error_sd=0.2, curvature=-0.1)
    frame = simulate(model, CONSTANT, seed=1).frame.query("time > 0")
    levels = information(replace(model, start=0, start_sd=1e5), Readings(frame, "estimate"))
    assert_alike(information(model, Readings(frame, "first")), levels[:-2, :-2], 1e-6)
