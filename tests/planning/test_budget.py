"""The budget search against trying every plan, and its bounds against every plan that they cover."""

import doctest
import itertools
import re
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from analysis import Costs, Criterion, InputError, Model, Plan, budget_plan, information
from analysis.methods.budget import optimum as budget
from analysis.methods.budget import space as budget_space
from analysis.methods.budget.search import Search, designs
from analysis.methods.budget.space import Boxes, Space
from analysis.methods.planning.allocation import allocations

STRESSES = [0.2, 0.6, 1.0]
COSTS = Costs(unit=9, reading=1.5, time=2)
LIFE = Criterion("quantile", threshold=30)
BASE = {"intercept": -1.0, "slope": 1.5, "precision": 3.0}
MODELS = {
    "wiener": Model("wiener", **BASE),
    "gamma": Model("gamma", **BASE),
    "tweedie": Model("tweedie", **BASE, tweedie_power=1.5),
    "wiener, q = 2, rising clock": Model("wiener", **BASE, variance_power=2, time_power=1.6),
    "wiener, linear rate": Model(
        "wiener", **BASE | {"intercept": 0.3}, rate_law="linear", time_power=0.7
    ),
    "gamma, q = 1, falling clock": Model("gamma", **BASE, variance_power=1, time_power=0.4),
    "gamma, falling rate": Model("gamma", **BASE | {"slope": -2}, time_power=2.2),
    "ig, running clock": Model("ig", **BASE, time_power=0.6, equivalent_age=False),
    "ig, straight clock": Model("ig", **BASE, time_power=1),
    "saddlepoint": Model("tweedie", **BASE, tweedie_power=2.5, time_power=1.3, saddlepoint=True),
    "tweedie, power clock": Model("tweedie", **BASE, tweedie_power=1.5, time_power=1.3),
}
LEDS = Model(
    "wiener",
    intercept=-12.9156,
    slope=1.3097,
    precision=1 / 12764.23,
    time_power=1.4906,
    variance_power=2,
)
LED_TEST = {
    "stresses": (1 / 20 - 1 / np.array([25, 65, 105])) / (1 / 20 - 1 / 105),
    "criterion": Criterion("quantile", threshold=np.log(2), approximate=True),
    "costs": Costs(unit=85, reading=0.8, time=0.4),
    "time_step": 4,
    "floors": 1,
}


def every_loss(model, criteria, money, stepped=True, floors=(0, 0, 0), allowed=lambda *_: True):
    """The log losses of every affordable plan, by a plain loop: plans × criteria."""
    matrices = []
    for units, interval, inspections in itertools.product(range(1, 12), range(1, 45), range(1, 45)):
        total = inspections if stepped else units
        if (
            9 * units + 1.5 * units * inspections + 2 * interval * inspections <= money
            and total >= sum(floors)
            and units * inspections >= len(model.parameter_names)
            and allowed(units, interval, inspections)
        ):
            splits = np.vstack(list(allocations(total, floors)))
            sizes = (units, splits[0]) if stepped else (splits[0], inspections)
            plan = Plan(STRESSES, *sizes, interval)
            matrices.append(information(model, plan.intervals(model, splits)))
    with np.errstate(invalid="ignore"):
        return np.column_stack([c.log_loss(model)(np.concatenate(matrices)) for c in criteria])


@pytest.mark.parametrize("stepped", [True, False], ids=["step", "constant"])
@pytest.mark.parametrize("name", MODELS)
def test_no_affordable_plan_is_better(name, stepped):
    model, criteria = MODELS[name], [replace(LIFE, approximate=True), Criterion("D")]
    losses = every_loss(model, criteria, 80, stepped)
    for criterion, least in zip(criteria, losses.min(axis=0), strict=True):
        found = budget_plan(model, STRESSES, criterion, COSTS, 80, stepped=stepped)
        assert found.optimal and found.plan.stepped == stepped and found.cost <= 80
        assert np.log(found.value) == pytest.approx(-least if criterion.name == "D" else least)


@pytest.mark.parametrize("stepped", [True, False], ids=["step", "constant"])
@pytest.mark.parametrize("name", list(MODELS)[::3])
def test_the_proof_finds_the_optimum_with_no_help_from_the_climb(name, stepped):
    model, criterion = MODELS[name], Criterion("A")
    space = Space(COSTS, 85, np.zeros(3, dtype=int), stepped)
    search = Search(space, designs(model, np.array(STRESSES), stepped), [criterion])
    assert search.prove(1e8)
    assert search.loss == pytest.approx(every_loss(model, [criterion], 85, stepped).min())


@pytest.mark.parametrize("stepped", [True, False], ids=["step", "constant"])
@pytest.mark.parametrize("name", list(MODELS)[:-1])
def test_no_plan_in_a_box_is_below_its_bound(name, stepped):
    rng, model = np.random.default_rng(0), MODELS[name]
    space = Space(COSTS, 1, np.zeros(3, dtype=int), stepped)
    tests = designs(model, np.array([0.6, 0.1, 1.0]), stepped)
    searches = [
        Search(space, tests, [c]) for c in (replace(LIFE, approximate=True), Criterion("D"))
    ]
    gaps = []
    for total, interval in ((6, 0.1), (17, 30.0), (40, 1.0)):
        sizes = (3, interval, total) if stepped else (total, interval, 4)
        boxes = space.whole_boxes(*(np.array([size]) for size in sizes))
        splits = np.vstack(list(allocations(total, [0, 0, 0])))
        plans = Boxes(*(np.full(len(splits), size) for size in sizes), splits, splits)
        with np.errstate(invalid="ignore"):
            losses = [search.objective(tests.information(plans))[:, 0] for search in searches]
        covered = np.zeros(len(splits), dtype=int)
        while boxes.units.size:
            boxes = boxes.take(rng.permutation(len(boxes.units)))
            inside = ((splits >= boxes.low[:, None]) & (splits <= boxes.high[:, None])).all(axis=2)
            for search, loss in zip(searches, losses, strict=True):
                gaps += list(np.where(inside, loss, np.inf).min(axis=1) - search.bounds(boxes))
            single = (boxes.low == boxes.high).all(axis=1)
            covered += inside[single].sum(axis=0)
            boxes = space.halve(boxes.take(~single))
        assert (covered == 1).all()
    assert -1e-8 < min(gaps) < 1e-3  # never above the truth, and not vacuous


def test_the_gamma_weight_is_monotone_as_the_bound_assumes():
    weights = MODELS["gamma"].law.dispersion_weight(1.0, np.linspace(-25, 25, 5001))
    assert np.diff(weights).min() > -1e-12


@pytest.mark.parametrize("stepped", [True, False], ids=["step", "constant"])
def test_several_criteria_get_the_best_worst_efficiency(stepped):
    model, criteria = MODELS["wiener, q = 2, rising clock"], [LIFE, Criterion("D"), Criterion("A")]
    losses = every_loss(model, criteria, 90, stepped)
    worst = np.exp(losses.min(axis=0) - losses).min(axis=1).max()
    found = budget_plan(model, STRESSES, criteria, COSTS, 90, stepped=stepped)
    assert found.optimal and found.value == pytest.approx(worst) and worst < 0.99


@pytest.mark.parametrize(
    ("limits", "allowed"),
    [
        ({"max_units": 1}, lambda n, f, total: n <= 1),
        ({"max_duration": 7}, lambda n, f, total: f * total <= 7),
        ({"min_interval": 8.5}, lambda n, f, total: f >= 9),
        ({"time_step": 5}, lambda n, f, total: f % 5 == 0),
        ({"floors": [1, 3, 2]}, lambda *_: True),
    ],
)
def test_each_limit_binds_and_is_met_exactly(limits, allowed):
    model = MODELS["wiener, q = 2, rising clock"]
    least = every_loss(model, [LIFE], 90, True, limits.get("floors", (0, 0, 0)), allowed).min()
    found = budget_plan(model, STRESSES, LIFE, COSTS, 90, **limits)
    assert np.log(found.value) == pytest.approx(least)
    assert found.value > budget_plan(model, STRESSES, LIFE, COSTS, 90).value


def test_free_units_and_time_are_used_to_their_limits():
    costs, limits = Costs(unit=0, reading=0, time=0), {"max_units": 5, "max_duration": 1.2}
    found = budget_plan(
        MODELS["ig, running clock"], STRESSES, LIFE, costs, 1, time_step=0.1, **limits
    )
    assert (found.plan.units, found.plan.duration, found.cost) == (5, pytest.approx(1.2), 0)


def test_one_stress_serves_a_model_with_no_slope():
    model = Model("gamma", intercept=0, precision=2, time_power=0.8)
    assert budget_plan(model, [0], LIFE, COSTS, 200).optimal


def test_three_levels_at_budget_3000_take_under_2_seconds_and_500_mb():
    start = time.process_time()
    found = budget_plan(LEDS, budget=3000, **LED_TEST)
    assert time.process_time() - start < 2
    assert (found.plan.units, found.plan.interval, found.plan.inspections) == (10, 68, (51, 1, 9))
    assert found.optimal and found.value**0.5 == pytest.approx(203.739, abs=1e-3)
    tracemalloc.start()
    budget_plan(LEDS, budget=3000, **LED_TEST)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6


@pytest.mark.parametrize(("money", "effort"), [(3000, 0.001), (1e9, 1)])
def test_a_search_that_cannot_finish_says_so(money, effort):
    found = budget_plan(LEDS, budget=money, effort=effort, **LED_TEST)
    assert not found.optimal and found.cost <= money * (1 + 1e-12) and found.value**0.5 < 204
    assert "NOT proved" in repr(found) and "NOT proved" in found._repr_html_()


@pytest.mark.parametrize("stepped", [True, False], ids=["step", "constant"])
@pytest.mark.parametrize("name", ["gamma", "gamma, q = 1, falling clock"])
def test_a_small_budget_is_told_the_smallest_that_would_do(name, stepped):
    model, costs = MODELS[name], Costs(unit=0.7, reading=0.1, time=1 / 3)
    with pytest.raises(InputError, match="smallest that would do") as refused:
        budget_plan(model, STRESSES, LIFE, costs, 0.5, stepped=stepped)
    smallest = float(re.search(r"would do is ([\d.]+),", str(refused.value))[1])
    found = budget_plan(model, STRESSES, LIFE, costs, smallest, stepped=stepped)
    assert found.cost == pytest.approx(smallest)
    space = Space(costs, smallest - 1e-6, np.zeros(3, dtype=int), stepped)
    search = Search(space, designs(model, np.array(STRESSES), stepped), [LIFE])
    assert search.prove(1e8) and search.best is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"budget": -1}, "budget must be"),
        ({"budget": [1, 2]}, "one number"),
        ({"stresses": []}, "one or more levels"),
        ({"stresses": [0.5, 0.5]}, "second stress"),
        ({"criterion": "D"}, "Give a Criterion"),
        ({"costs": (1, 2, 3)}, "Give the costs"),
        ({"costs": Costs(unit=0, reading=0, time=1)}, "Give max_units"),
        ({"costs": Costs(unit=1, reading=1, time=0)}, "Give max_duration"),
        ({"costs": Costs(unit=1, time=1, stress=5)}, "Take it off the budget"),
        ({"floors": [1, 1]}, "one for each of the 3"),
        ({"floors": 2, "max_duration": 5}, "takes 6"),
        ({"floors": 2, "max_units": 5, "stepped": False}, "need 6 units"),
        ({"max_units": 1, "max_duration": 2}, "whatever the budget"),
        ({"time_step": 0}, "time_step must be"),
        ({"effort": 0}, "effort must be"),
        ({"model": Model("gamma", intercept=[0, 1], precision=1)}, "not a batch"),
        (
            {"model": Model("gamma", **BASE | {"intercept": 1, "slope": -2}, rate_law="linear")},
            "rate",
        ),
    ],
)
def test_bad_input_is_refused_with_its_remedy(change, message):
    good = {"stresses": STRESSES, "criterion": LIFE, "costs": COSTS, "budget": 100}
    with pytest.raises(InputError, match=message):
        budget_plan(**{"model": MODELS["gamma"]} | good | change)


@pytest.mark.parametrize("module", [budget, budget_space])
def test_the_examples_run(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


def test_the_ideal_of_each_criterion_is_its_own_optimum_within_the_budget():
    model, costs = Model("gamma", intercept=-3, slope=2, precision=4), Costs(unit=50, time=1)
    d, life = Criterion("D"), Criterion("mttf", threshold=30)
    both, *alone = (
        budget_plan(model, [0.2, 1], c, costs, budget=160, time_step=10)
        for c in ([d, life], d, life)
    )
    assert both.ideal == pytest.approx((-np.log(alone[0].value), np.log(alone[1].value)))
