"""The best plans under the general model, against trying every plan."""

import itertools
import logging
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigh

from analysis import (
    Costs,
    Criterion,
    InputError,
    Model,
    Plan,
    StressScale,
    budget_plan,
    information,
    optimal_plan,
    refit,
)
from analysis.methods.budget.space import cost_of
from analysis.methods.planning import allocation
from analysis.methods.planning.allocation import allocations, search_allocation
from analysis.methods.planning.maximin import Regret

LEVELS = [0.2, 0.6, 1.0]
LIFE = Criterion("quantile", threshold=30)
PLAIN = Model("wiener", intercept=-1, slope=1.5, precision=3, variance_power=1)
MODELS = {
    "random rate": replace(PLAIN, process="gamma", rate_sd=0.3),
    "error and a bend": replace(PLAIN, error_sd=0.5, curvature=-0.02),
    "all that scatters": replace(PLAIN, error_sd=0.3, rate_sd=0.2, start=5, start_sd=0.5),
}
TWO = replace(PLAIN, slope_2=1, other_scales=(StressScale("power", 1, 3),), rate_sd=0.2)
CORNERS = [(0.2, 3), (1, 1.5), (1, 3)]


def least_loss(model, criterion, plans):
    loss = criterion.log_loss(model)
    return min(loss(information(model, plan)) for plan in plans)


@pytest.mark.parametrize("model", [PLAIN, *MODELS.values()], ids=["plain", *MODELS])
@pytest.mark.parametrize(
    "plan",
    [
        Plan(LEVELS, 4, [2, 2, 3], interval=2),
        Plan(LEVELS, 4, [2, 2, 2], times=[1, 2, 4, 8, 16, 32]),
        Plan(LEVELS, [3, 3, 3], times=[1, 4, 9]),
    ],
    ids=["step", "uneven steps", "constant"],
)
def test_the_optimal_plan_is_the_best_of_all(model, plan):
    every = map(plan.reallocate, np.vstack(list(allocations(sum(plan.allocation), [0] * 3))))
    best = optimal_plan(model, plan, LIFE)
    assert np.log(LIFE.value(model, best)) == pytest.approx(least_loss(model, LIFE, every))


@pytest.mark.parametrize("plan", [Plan([0], 5, [6]), Plan([0], [5], 6), Plan([0, 1], 5, [3, 3])])
def test_a_model_with_no_slope_takes_any_plan(plan):
    model = replace(MODELS["random rate"], slope=None)
    best = optimal_plan(model, plan, LIFE)
    assert LIFE.value(model, best) == pytest.approx(LIFE.value(model, Plan([0], 5, 6)))


@pytest.mark.parametrize(
    ("model", "plan"),
    [
        (replace(PLAIN, process="ig", precision=30, rate_sd=0.3), Plan([0.2, 1], 30, [4, 3], 2)),
        (replace(PLAIN, variance_power=2, precision=30, rate_sd=0.3), Plan([0.2, 1], [20, 10], 4)),
        (
            replace(PLAIN, error_sd=0.5, precision=30, time_power=0.8),
            Plan([0.2, 1], [20, 10], 4, 5),
        ),
        (
            Model("path", intercept=-1, slope=1.5, start=2, start_sd=0.5),
            Plan([0.2, 1], [24, 12], 3, 5, destructive=True, baseline=6),
        ),
    ],
)
def test_the_promised_precision_is_that_of_simulated_fits(model, plan):
    fits = refit(model, plan, 800, seed=1).model
    lives = fits.lifetime(30 if model.start is None else 32 - fits.start).quantile(0.1)
    assert lives.std() == pytest.approx(LIFE.value(model, plan) ** 0.5, rel=0.1)


def test_a_life_that_never_comes_cannot_be_planned_for():
    with pytest.raises(InputError, match="level off short"):
        optimal_plan(replace(PLAIN, curvature=-0.5), Plan(LEVELS, 5, [2, 2, 2]), LIFE)


def test_a_destructive_test_shares_whole_units():
    model = Model("path", intercept=-1, slope=1.5, start=2, start_sd=0.5)
    plan = Plan(LEVELS, [5, 5, 4], times=[2, 5, 9], destructive=True, baseline=3)
    every = map(plan.reallocate, np.vstack(list(allocations(14, [0] * 3))))
    best = optimal_plan(model, plan, LIFE)
    assert (best.baseline, best.total_units) == (3, 17)
    assert cost_of(Costs(unit=10, reading=1, time=2), best) == 17 * 11 + 2 * 9
    assert np.log(LIFE.value(model, best)) == pytest.approx(least_loss(model, LIFE, every))


def test_the_variance_of_a_median_life_is_the_regressions_with_its_unknown_start():
    model = Model("path", intercept=np.log(2), start=10, error_sd=0.5)
    line = np.column_stack([np.ones(5), np.arange(5)])
    slopes = np.array([-1 / 2, -30 / 2**2])  # of the life (40 − start) / rate
    expected = slopes @ np.linalg.inv(3 * line.T @ line / 0.5**2) @ slopes
    found = Criterion("quantile", threshold=30, p=0.5).value(model, Plan([0], 3, 4))
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("criterion", [LIFE, Criterion("A"), Criterion("mttf", threshold=30)])
@pytest.mark.parametrize("name", ["rate_sd", "error_sd", "start_sd", "precision"])
def test_a_scatter_near_zero_gives_the_same_answer_however_near(name, criterion):
    sizes = (1e5, 1e9) if name == "precision" else (2e-3, 2e-5)
    models = [replace(MODELS["all that scatters"], **{name: size}) for size in sizes]
    plan = Plan(LEVELS, [6, 6, 6], 8)
    assert criterion.value(models[1], plan) == pytest.approx(criterion.value(models[0], plan), 0.01)
    assert optimal_plan(models[0], plan, criterion) == optimal_plan(models[1], plan, criterion)


def test_a_search_too_large_to_prove_says_so_and_keeps_to_its_effort(caplog, monkeypatch):
    model, plan = MODELS["random rate"], Plan(np.linspace(0.2, 1, 4), 5, [6] * 4)
    exact = optimal_plan(model, plan, LIFE)
    assert not caplog.text
    monkeypatch.setattr(allocation, "WORK", 20_000)
    assert optimal_plan(model, plan, LIFE) == exact and "not proved" in caplog.text

    monkeypatch.setattr("analysis.numerics.progress.SECONDS", 0)
    caplog.set_level(logging.INFO, "analysis")
    many, floors = Plan(np.linspace(0.2, 1, 12), [800] * 12, 20), np.zeros(12, dtype=int)
    best, proved = search_allocation(Regret(PLAIN, [LIFE]), many, floors, effort=30)
    assert not proved and np.flatnonzero(best.allocation).tolist() == [0, 11]
    assert "of its effort" in caplog.text


def test_an_absurd_size_is_refused():
    with pytest.raises(InputError, match="too large to plan"):
        optimal_plan(MODELS["random rate"], Plan([0, 1], 5, [10**6, 1]), LIFE)
    with pytest.raises(InputError, match="too large to plan"):
        budget_plan(PLAIN, LEVELS, LIFE, Costs(unit=1, time=1), 1e30, floors=10**9)
    with pytest.raises(InputError, match="too large to plan"):
        budget_plan(PLAIN, [0, 1], LIFE, Costs(unit=1, time=1), 1e30)


@pytest.mark.parametrize("stepped", [True, False], ids=["step", "constant"])
@pytest.mark.parametrize("name", [*MODELS, "two stresses"])
def test_the_budget_plan_is_the_best_of_all(name, stepped):
    model, levels = (MODELS[name], LEVELS[::2]) if name in MODELS else (TWO, CORNERS)
    costs, every = Costs(unit=9, reading=1.5, time=2), []
    for units, inspections, interval in itertools.product(
        range(1, 9), range(1, 30), range(3, 48, 3)
    ):
        if costs.total(units, inspections * interval, inspections) > 100:
            continue
        for split in np.vstack(
            list(allocations(inspections if stepped else units, [0] * len(levels)))
        ):
            sizes = (units, split) if stepped else (split, inspections)
            if units * inspections >= len(model.parameter_names) and inspections > bool(
                model.rate_sd
            ):
                every.append(Plan(levels, *sizes, interval))
    found = budget_plan(model, levels, LIFE, costs, 100, stepped=stepped, time_step=3)
    fewest = 1 if model.rate_sd is None else 2 if stepped else 2 + np.size(levels[0])
    best = least_loss(model, LIFE, [plan for plan in every if plan.total_units >= fewest])
    assert found.optimal and found.cost <= 100
    assert np.log(found.value) == pytest.approx(best)


def test_another_inspection_never_loses_information():
    """The budget search's proof rests on this, and the random rate's part is an approximation."""
    rng = np.random.default_rng(0)
    for process in ["wiener", "gamma", "ig"] * 20:
        values = dict(
            zip(("precision", "rate_sd"), 10 ** rng.uniform([0, -2], [3, -0.2]), strict=True)
        )
        values |= {"time_power": rng.uniform(0.3, 2), "variance_power": rng.integers(4)}
        model = replace(PLAIN, process=process, **values)
        fewer, more = (information(model, Plan([0.2, 1], [5, 5], n, 0.3)) for n in (3, 4))
        assert eigh(more, fewer)[0][0] > 1 - 1e-9


def test_a_budget_is_not_spent_on_paths_that_have_run_away(caplog):
    model = replace(PLAIN, process="gamma", curvature=0.05)
    found = budget_plan(
        model, LEVELS, LIFE, Costs(unit=9, time=0.1), 60, stepped=False, time_step=5
    )
    assert found.plan.duration <= np.log(1000) / 0.05 / model.rate(1)
    assert not found.optimal and "Paths run away" in caplog.text
