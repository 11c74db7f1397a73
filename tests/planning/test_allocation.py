"""The best allocation, against plain enumeration and closed forms."""

import itertools
import math

import numpy as np
import pytest

from analysis import Criterion, InputError, Model, Plan, optimal_plan, simulate
from analysis.numerics import integer_search

CRITERIA = [
    Criterion("D"),
    Criterion("A"),
    Criterion("mttf", threshold=20),
    Criterion("quantile", threshold=20, approximate=True),
]
WIENER = Model("wiener", intercept=0, slope=2.5, precision=5)
LEVELS = [0.25, 0.5, 0.75, 1]


def every_plan(plan, floors):
    total = sum(plan.allocation)
    for counts in itertools.product(*(range(floor, total + 1) for floor in floors)):
        if sum(counts) == total and np.count_nonzero(counts) > 1:
            yield plan.reallocate(counts)


@pytest.mark.parametrize("criterion", [CRITERIA[0], CRITERIA[1], CRITERIA[3]])
@pytest.mark.parametrize(
    "model", [WIENER, Model("gamma", intercept=0, slope=2, precision=3, time_power=0.6)]
)
@pytest.mark.parametrize("plan", [Plan(LEVELS, 2, [2, 2, 2, 2]), Plan(LEVELS, [2, 2, 2, 2], 3)])
@pytest.mark.parametrize("floors", [[0, 0, 0, 0], [2, 0, 1, 0]])
def test_no_plan_beats_the_optimum(criterion, model, plan, floors):
    best = optimal_plan(model, plan, criterion, floors=floors)
    assert np.all(np.array(best.allocation) >= floors)
    efficiencies = [criterion.efficiency(model, other, best) for other in every_plan(plan, floors)]
    assert max(efficiencies) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_pruning_changes_nothing(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    model = Model(
        ["wiener", "gamma", "ig"][seed % 3], intercept=0, slope=rng.uniform(0.5, 5), precision=5
    )
    plan = Plan(np.sort(rng.uniform(0, 1, 5)), 3, [5] * 5)
    criterion, floors = [*CRITERIA, CRITERIA][seed % 5], rng.integers(0, 2, 5)
    pruned = optimal_plan(model, plan, criterion, floors=floors)
    monkeypatch.setattr(integer_search, "_FEW", math.inf)
    assert pruned == optimal_plan(model, plan, criterion, floors=floors)


def test_a_search_too_large_to_list_finds_the_closed_form():
    # With weights exp(2·slope·s), the D-optimal levels are the top and 1/slope below it.
    plan = Plan(np.linspace(0.1, 1, 10), 4, [30] * 10)
    assert optimal_plan(WIENER, plan, Criterion("D")).inspections == (0,) * 5 + (150, 0, 0, 0, 150)


def test_several_criteria_maximise_the_worst_efficiency():
    plan, criteria = Plan(LEVELS, 2, [2, 2, 2, 2]), [CRITERIA[0], CRITERIA[2]]
    optima = [optimal_plan(WIENER, plan, criterion) for criterion in criteria]

    def worst(other):
        return min(c.efficiency(WIENER, other, o) for c, o in zip(criteria, optima, strict=True))

    best = max(map(worst, every_plan(plan, [0] * 4)))
    assert worst(optimal_plan(WIENER, plan, criteria)) == pytest.approx(best)


def test_allocations_lists_each_split_once():
    found = np.concatenate(list(integer_search.allocations(60, [1, 0, 2, 0, 0])))
    assert len(np.unique(found, axis=0)) == len(found) == math.comb(57 + 4, 4)
    assert np.all(found.sum(axis=1) == 60)


@pytest.mark.parametrize(
    ("model", "plan", "floors", "message"),
    [
        (WIENER, Plan(LEVELS, 2, [2] * 4), 3, "minimum allocations .* add up to 12"),
        (WIENER, Plan(LEVELS, 2, [2] * 4), [1, 1], "one for each of the 4"),
        (WIENER, Plan([1, 1], 2, [2, 2]), 0, "slope cannot be told"),
        (
            Model("ig", intercept=0, slope=1, precision=1, time_power=2),
            Plan(np.linspace(0, 1, 8), 2, [20] * 8),
            0,
            "too many to search",
        ),
    ],
)
def test_impossible_searches_say_why(model, plan, floors, message):
    with pytest.raises(InputError, match=message):
        optimal_plan(model, plan, Criterion("D"), floors=floors)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], 3, [1, 2, 3]), "list of 2"),
        (([0, 1], [1, 1], [1, 2]), "one number for the other"),
        (([0, 1], 0, [1, 2]), "units must be a whole number"),
        (([0, 1], 3, [1.5, 2]), "inspections must be a whole number"),
        (([0, 1], 3, [0, 0]), "total of inspections"),
        (([0, 1], 3, [1, 2], -1), "interval"),
    ],
)
def test_bad_plans_say_why(arguments, message):
    with pytest.raises(InputError, match=message):
        Plan(*arguments)


def test_a_simulated_constant_stress_test_keeps_each_unit_at_its_stress():
    frame = simulate(WIENER, Plan([0.2, 0.5, 1], [2, 0, 3], 4, interval=5), seed=0).frame
    assert frame.groupby("unit")["stress"].agg(set).tolist() == [{0.2}] * 2 + [{1}] * 3
    assert frame["time"].tolist() == [5, 10, 15, 20] * 5


def test_the_neighbours_are_the_splits_one_move_away():
    start, floors = np.array([3, 1, 2]), np.array([0, 1, 1])
    every = np.vstack(list(integer_search.allocations(6, floors)))
    close = every[np.abs(every - start).sum(axis=1) <= 2]
    assert integer_search.neighbours(start[None], floors).tolist() == close.tolist()
    assert integer_search.count_splits(6, floors) == len(every)


@pytest.mark.parametrize("convex", [False, True])
def test_the_search_gives_every_tie_of_a_known_loss(convex):
    def squared_distance(splits):
        return ((splits - [60.5, 39.5, 20]) ** 2).sum(axis=1, keepdims=True)

    start, floors = np.array([40, 40, 40]), np.zeros(3, dtype=int)
    found = integer_search.best_splits(squared_distance, start, floors, convex=convex, cost=3)
    assert found.tolist() == [[60, 40, 20], [61, 39, 20]]
