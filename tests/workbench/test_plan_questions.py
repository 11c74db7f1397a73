"""The questions that a plan's spec can ask, against enumeration, closed forms and real fits."""

import itertools
import json

import numpy as np
import pytest
from scipy import optimize, stats

import analysis
from analysis import Criterion, InputError, Plan
from analysis.methods.design import ovens
from analysis.workbench.plan_compromise import weaknesses
from analysis.workbench.plan_offer import across

MODEL = {"process": "gamma", "life": 6e4, "activation_energy": 0.4, "scatter": 0.1}
STRESS = {"unit": "C", "use": 55, "levels": [55, 85, 105]}
SIZE = {"units": 60, "inspections": 6, "interval": 1000}
FREE = dict.fromkeys(SIZE)
TIMES = {"inspections": None, "interval": None, "times": [0, 24, 48, 168, 500, 1000]}
CURRENT = {"unit": "mA", "law": "power", "use": 20, "levels": [25, 40], "stress_exponent": 1}
PATH = {"process": "path", "scatter": None}
ALONE = {"activation_energy": None}
COSTS = {"unit": 50, "reading": 20, "time": 1}


def review(test=(), model=(), **more):
    spec = {"model": MODEL | dict(model), "threshold": 10, "time_unit": "h", "stress": STRESS}
    return analysis.review_plan(spec | {"test": SIZE | dict(test), "replicates": 100} | more)


def splits(total, levels):
    return [s for s in itertools.product(range(total + 1), repeat=levels) if sum(s) == total]


def losses(found, plans):
    model = found.product.model
    loss = Criterion("quantile", threshold=10).log_loss(model)
    return loss(np.array([analysis.information(model, plan) for plan in plans]))


def test_the_promise_is_the_median_interval_of_real_default_fits():
    found = review({}, {"process": "wiener"})
    tests = (analysis.simulate(found.product.model, found.plan, seed) for seed in range(5))
    lives = [analysis.fit(readings, use_stress=55).life(10) for readings in tests]
    median = np.median([np.log(life.upper / life.lower) / 2 for life in lives])
    promised = found.precision.iloc[0]
    assert np.log(promised["auto_factor"]) == pytest.approx(median, rel=0.1)
    assert np.log(promised["factor"]) < median / 2
    assert f"factor of {promised['auto_factor']:.3g}:" in found.answer[1]


def test_for_exact_straight_paths_the_promise_is_the_noncentral_t_interval():
    model = ALONE | PATH | {"rate_sd": 0.3, "error_sd": 1e-3, "life": 6e3}
    life = review({"units": 8}, model, stress=None).precision.iloc[0]
    sd = 0.3 * np.sqrt(stats.chi2.median(7) / 7)
    k = stats.nct.ppf([0.025, 0.975], 7, stats.norm.ppf(0.9) * np.sqrt(8)) / np.sqrt(8)
    assert [life["auto_upper"], life["auto_lower"]] == pytest.approx(6e3 * np.exp(-k * sd), 0.01)


def test_listed_times_give_the_best_split_and_the_schedule():
    found = review(TIMES | {"units": 9}, {"time_power": 0.6, "rate_sd": 0.1})
    plans = [Plan(STRESS["levels"], s, times=TIMES["times"][1:]) for s in splits(9, 3)]
    assert (found.plan, found.optimal) == (plans[losses(found, plans).argmin()], True)
    assert sorted(set(found.inspections["time"])) == [24, 48, 168, 500, 1000]
    assert "at 24, 48, 168, 500 and 1,000 hours" in found.answer[0]
    stepped = review(TIMES | {"units": 5, "kind": "step", "floors": [2, 1, 2]}).schedule
    assert stepped[["start", "end"]].to_numpy().tolist() == [[0, 48], [48, 168], [168, 1000]]


def test_a_range_is_nearly_as_good_as_the_best_of_any_two_stresses():
    model = {"process": "wiener", "activation_energy": 0.8}
    found = review({}, model, stress=STRESS | {"levels": None, "range": [55, 105]})

    def loss(point):
        plan = Plan([point[0], 105], [1, 1], 6, 1000)
        low, high = (
            analysis.information(found.product.model, plan.reallocate(s)) for s in [(1, 0), (0, 1)]
        )
        matrix = 60 * (point[1] * low + (1 - point[1]) * high)
        return Criterion("quantile", threshold=10).log_loss(found.product.model)(matrix)

    best = optimize.minimize(loss, [80, 0.7], bounds=[(55, 100), (0.05, 0.95)])
    assert 60 < best.x[0] < 100
    assert 0 <= losses(found, [found.plan])[0] - best.fun < 0.03


@pytest.mark.parametrize(
    ("low", "high"), [(83, 173), (0.2, 0.35), (-40, 5), (1e4, 1e6), (1, 1.001)]
)
def test_a_range_is_tried_at_its_ends_and_between(low, high):
    levels = across(low, high, 12)
    assert (levels[0], levels[-1]) == (low, high)
    assert 5 <= len(levels) <= 12 and (np.diff(levels) > 0).all()


@pytest.mark.parametrize("sizes", [[5, 5, 5], [8, 3, 2], [7, 7]])
def test_the_plan_is_the_best_that_fits_in_the_ovens(sizes):
    levels = [55, 70, 85, 105]
    found = review({"units": 12}, stress=STRESS | {"levels": levels}, ovens={"holds": sizes})
    settings = itertools.product(range(4), repeat=len(sizes))
    rooms = np.array([np.bincount(setting, sizes, 4) for setting in settings])
    allowed = [s for s in splits(12, 4) if (rooms >= s).all(axis=1).any()]
    assert allowed == [s for s in splits(12, 4) if ovens.fits(s, sizes)]
    plans = [found.plan.reallocate(split) for split in allowed]
    best, least = found.plan, losses(found, plans).min()
    assert best in plans and found.optimal and losses(found, [best]) == pytest.approx(least)
    assert best.units[-1] > 0  # any second level would do as well, but this one is furthest
    assert ovens.fits(found.compromise.allocation, sizes)
    assert ("levels" in found.to_dict()["compromise"]["unmet"]) == (len(sizes) == 2)

    def of(rows):
        return found.problem.aim.losses(best, rows)

    rough, proved = ovens.best_in_ovens(of, np.array([11, 0, 0, 1]), np.zeros(4, int), sizes, 0)
    assert tuple(rough) in allowed and not proved and of(rough[None])[0] == pytest.approx(least)


def test_a_target_is_met_by_the_fewest_units_and_by_the_compromise():
    model = {"rate_sd": 0.2}
    found = review({"units": None}, model, target_factor=1.3)
    assert found.precision["auto_factor"][0] <= 1.3 and not found.optimal
    assert found.problem.factor(found.compromise) <= 1.3
    assert found.compromise.total_units > found.plan.total_units
    fewer = review({"units": found.plan.total_units - 1}, model | {"time_power": 1})
    assert fewer.precision["auto_factor"][0] > 1.3
    with pytest.raises(InputError, match="best found has 20 units and a factor of"):
        review({"units": None}, model, target_factor=1.1, ovens={"count": 2, "holds": 10})


def test_the_least_cost_for_a_target_beats_a_grid_of_schedules():
    more = {"costs": COSTS, "target_factor": 1.25, "stress": None}
    found = review(FREE, ALONE, **more)
    grid = [
        review({"units": None, "inspections": count, "interval": length / count}, ALONE, **more)
        for count in (1, 2, 4)
        for length in (1000, 2000, 4000)
    ]
    cost = found.problem.cost(found.plan)
    assert cost <= min(each.problem.cost(each.plan) for each in grid)
    assert found.precision["auto_factor"][0] <= 1.25
    with pytest.raises(InputError, match="which is over `budget"):
        review({"units": None}, ALONE, budget={"total": 500}, **more)


def test_a_budget_buys_as_many_units_as_it_can_at_listed_times():
    found = review(TIMES | {"units": None}, costs=COSTS, budget={"total": 4100})
    assert (found.plan.total_units, found.optimal) == ((4100 - 1000) // (50 + 5 * 20), True)


def test_one_hot_unit_is_warned_of_and_the_compromise_is_the_best_under_its_rules():
    found = review()
    assert found.plan.units == (59, 0, 1)
    assert "only 1 unit of its 60 at 105 °C" in found.warnings[0]
    record = found.to_dict()["compromise"]
    assert (record["units"], record["unmet"], min(record["allocation"])) == (60, [], 10)
    gap = losses(found, [found.plan, found.compromise]) @ [1, -1]
    assert record["efficiency"] == pytest.approx(np.exp(gap))
    rivals = [found.plan.reallocate(np.add(s, 2) * 5) for s in splits(6, 3)]
    assert record["auto_factor"] <= 1.005 * min(map(found.problem.factor, rivals))


def test_one_inspection_is_warned_of_and_the_compromise_keeps_the_budget():
    budget = {"total": 12000, "time_step": 500, "max_duration": 6000}
    found = review(FREE, {"process": "wiener"}, costs=COSTS, budget=budget)
    assert found.plan.total_inspections == 1
    assert any("only 1 inspection" in text for text in found.warnings)
    plan = found.compromise
    assert plan.total_inspections >= 3 and min(plan.units) >= 3 and plan.interval % 500 == 0
    assert found.problem.cost(plan) <= 12000 and plan.duration <= 6000


@pytest.mark.parametrize("kind", ["constant", "step"])
def test_the_compromise_stays_near_the_threshold_and_adds_a_level(kind):
    test = {"kind": kind, "units": 18, "inspections": 12, "interval": 3000}
    found = review(test, {"activation_energy": 0.7}, stress=STRESS | {"levels": [75, 105]})
    assert found.schedule["expected"].max() > 20
    record = found.to_dict()["compromise"]
    assert max(row["expected"] for row in record["schedule"]) <= 12.5
    assert (record["stresses"], record["unmet"]) == ([75, 90, 105], [])
    assert "You did not offer 90 °C" in found.answer[2]


def test_a_plan_that_keeps_the_rules_is_its_own_compromise():
    found = review({"floors": 8})
    assert found.compromise == found.plan and "compromise" not in found.exhibits
    small = review({"units": 4})
    assert "units" in weaknesses(small.problem, small.compromise)
    assert "still has too few units" in small.answer[2]


def test_stress_that_slows_degradation_is_warned_of():
    stress = {"unit": "N", "law": "power", "use": 200, "levels": [300, 800]}
    for exponent in (-1.3, 1.3):
        found = review({}, ALONE | {"stress_exponent": exponent}, stress=stress)
        assert any("slows degradation" in text for text in found.warnings) == (exponent < 0)


def test_paths_that_may_level_off_near_the_threshold_are_warned_of():
    for curvature, interval in [(-0.09, 200), (-0.02, 1000)]:
        model = ALONE | {"curvature": curvature, "life": 8000, "scatter": 0.03}
        found = review({"units": 6, "inspections": 8, "interval": interval}, model, stress=None)
        assert (found.precision["auto_upper"][0] == np.inf) == (curvature < -0.08)
        assert any("level off near" in text for text in found.warnings) == (curvature < -0.08)


def test_two_stresses_share_the_units_over_their_combinations():
    stress = STRESS | {"levels": [70, 105]}
    own = {"stresses": [[70, 25], [105, 40]], "units": [5, 5], "inspections": 6}
    found = review({"units": 10}, stress=stress, other_stresses=CURRENT, current_plan=own)
    assert found.plan.stresses == ((70, 25), (70, 40), (105, 25), (105, 40))
    plans = [found.plan.reallocate(split) for split in splits(10, 4)]
    assert found.plan == plans[losses(found, plans).argmin()]
    assert len(found.compromise.stresses) == 5
    assert "cannot estimate the model" in found.answer[-1]
    assert "at 55 °C with 20 mA" in found.answer[1]


def test_a_destructive_test_has_the_precision_of_a_straight_line():
    """The median life is the way to the threshold over the slope, both from least squares."""
    model = ALONE | PATH | {"start_sd": 0.5, "life": 2000}
    test = {"units": 30, "inspections": 3, "interval": 500, "baseline": 6}
    found = review(test, model, stress=None, quantiles=0.5, costs=COSTS, start=100, threshold=90)
    design = np.vander(np.repeat([0, 500, 1000, 1500], [6, 8, 8, 8]), 2)
    slopes = np.array([2000 / 10, 1 / 10])
    se = 0.5 * np.sqrt(slopes @ np.linalg.inv(design.T @ design) @ slopes)
    assert found.precision["log_se"][0] == pytest.approx(se, rel=1e-4)
    assert found.inspections["units"].tolist() == [6, 8, 8, 8]
    assert found.to_dict()["plan"]["cost"] == 30 * (50 + 20) + 1500
    assert found.simulation["agrees"].all()


def test_a_saved_fit_with_terms_plans_the_rest_and_pools_as_one_fit_would(tmp_path):
    terms = {"error_sd": 0.2, "start_sd": 0.5, "start": 0.0}
    truth = analysis.Model("path", intercept=-5, **terms)
    past = analysis.simulate(truth, Plan([0], 40, 4, 250), seed=1).frame.drop(columns="stress")
    past.assign(value=100 - past["value"]).to_csv(file := tmp_path / "so-far.csv", index=False)
    readings = analysis.read(file, start="estimate")
    fit = analysis.fit(readings, "path", "linear", random_start="yes")
    (path := tmp_path / "fit.json").write_text(json.dumps(fit.summary(90).to_dict()))
    spec = {"fit": path, "test": {"units": 40, "inspections": 4, "interval": 250}}
    again = analysis.review_plan(spec | {"replicates": 100}).precision.iloc[0]
    assert np.log(again["pooled_factor"]) == pytest.approx(np.log(again["factor"]) / 2**0.5, 0.01)
    rest = analysis.review_plan(spec | {"readings": file, "test": {"times": [500, 1000, 1500]}})
    assert rest.inspections["time"].tolist() == [1500]
    assert rest.so_far["factor"] == pytest.approx(again["factor"])
    assert rest.so_far["wear_ratio"] == pytest.approx(1, abs=0.02)


def test_a_fit_of_several_stresses_plans_a_test_at_the_use_stress():
    fit = analysis.resources.book_dir() / "workbench" / "examples" / "springs-fit.json"
    found = analysis.review_plan({"fit": fit, "test": SIZE, "replicates": 100})
    assert found.plan.stresses == (40,) and found.product.model.slope is None
    life = json.loads(fit.read_text())["life"][0]["estimate"]
    assert found.precision["estimate"][0] == pytest.approx(life)


@pytest.mark.parametrize(
    ("test", "model", "more", "message"),
    [
        (TIMES | {"times": [500, 1, 0]}, {}, {}, "1000, not 1,000"),
        (TIMES | {"interval": 5}, {}, {}, "both `times` and an `interval`"),
        (TIMES | {"inspections": 3}, {}, {}, "3 `inspections` but 5 `times`"),
        ({}, {}, {"stress": STRESS | {"range": [60, 90]}}, "both `stress.range` and"),
        ({}, {}, {"stress": STRESS | {"levels": 85}}, "leave out `stress`"),
        ({}, {}, {"stress": None}, "For a test at one stress, remove that key"),
        ({}, {}, {"ovens": {"holds": 20}}, "needs a `count`"),
        ({}, {}, {"ovens": {"count": 2, "holds": 20}}, "the `ovens` hold 40"),
        ({}, {}, {"ovens": {"count": 1}}, "Add an oven, or use step stress"),
        ({"floors": 1}, {}, {"ovens": {"count": 2}}, "no room for the least"),
        ({}, {}, {"target_factor": 1.2}, "which `target_factor` decides"),
        (FREE, {}, {"target_factor": 1.2}, "For the least cost, give `costs`"),
        ({"units": None}, {}, {"target_factor": 0.2}, "must be above 1"),
        ({"units": None}, {}, {"target_factor": 2, "criterion": "D"}, "is for one life"),
        (FREE, {}, {"costs": COSTS, "budget": {"max_units": 9}}, "lacks `budget.total`"),
        ({"kind": "step"}, PATH | {"start_sd": 1}, {}, "holds each unit at one stress"),
        (
            TIMES | {"units": None},
            {},
            {"costs": COSTS, "budget": {"total": 1e9}},
            "Check the costs",
        ),
        ({"baseline": 3}, {}, {}, "is for a destructive test"),
        ({}, PATH | {"start_sd": 9}, {}, "10% life is zero"),
        ({}, {"life": None, "rate": 1e-4, "curvature": -0.2}, {}, "10% life is infinite"),
        ({}, {}, {"other_stresses": CURRENT | {"levels": 30}}, "two or more `other_stresses"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(test, model, more, message):
    with pytest.raises(InputError, match=message):
        review(test, model, **more)


def test_a_simulation_of_hours_is_left_out_or_refused():
    model = {"process": "wiener", "rate_sd": 0.2, "error_sd": 0.1}
    test, model = {"units": 5000, "inspections": 20, "interval": 300}, model | ALONE
    found = review(test, model, replicates=None, stress=None)
    assert found.to_dict()["simulation"][0]["agrees"] is None
    assert any("not checked by simulation" in note for note in found.notes)
    with pytest.raises(InputError, match="would take hours"):
        review(test, model, replicates=1000, stress=None).text()
