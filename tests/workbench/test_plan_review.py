"""The review of a plan, against closed forms, enumeration and simulated readings."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import analysis
from analysis import Criterion, InputError, Plan, resources
from analysis.methods.design import sensitivity as doubt
from analysis.methods.design.objectives import PlanningCriteria
from analysis.workbench.plan_tables import checklist

EXAMPLES = resources.book_dir() / "workbench" / "examples"
FIT = str(EXAMPLES / "springs-fit.json")
MODEL = {"process": "gamma", "life": 3e4, "activation_energy": 0.4, "scatter": 0.1}
LEVELS = [60, 80, 100]


def review(test=(), model=(), **more):
    size = {"kind": "step", "units": 6, "inspections": 9, "interval": 100} | dict(test)
    spec = {"model": MODEL | dict(model), "threshold": 10, "time_unit": "h", "test": size}
    stress = {"unit": "C", "use": 40, "levels": LEVELS}
    return analysis.review_plan(spec | {"stress": stress, "replicates": 100} | more)


def from_fit(**more):
    test = {"kind": "constant", "units": 12, "inspections": 4, "interval": 168}
    spec = {"fit": FIT, "stress": {"levels": LEVELS}, "test": test, "replicates": 100}
    return analysis.review_plan(spec | more)


def splits(total):
    return [s for s in itertools.product(range(total + 1), repeat=3) if sum(s) == total]


def saved(frame, tmp_path):
    path = tmp_path / "so-far.csv"
    frame.rename(columns={"stress": "Temperature (C)"}).to_csv(path, index=False)
    return path


def test_an_engineers_values_mean_what_they_say():
    model = review(model={"time_power": 0.5}).product.model
    assert model.rate() * 3e4**0.5 == pytest.approx(10)
    arrhenius = np.exp(0.4 / 8.617333e-5 * (1 / 313.15 - 1 / 373.15))
    assert model.rate(100) / model.rate() == pytest.approx(arrhenius, rel=1e-6)
    worn = analysis.simulate(model, Plan([40], 20_000, [1], 3e4), seed=1).frame["value"]
    assert worn.std() / worn.mean() == pytest.approx(0.1, rel=0.03)

    other = {"time_power": 0.5, "activation_energy": None}
    assert review(model=other | {"activation_energy_of_life": 0.8}).product.model == model
    stress = {"unit": "mA", "law": "power", "use": 40, "highest": 120, "levels": LEVELS}
    for law in ("linear", "log-linear"):
        values = other | {"acceleration_factor": 30, "rate_law": law}
        product = review(model=values, stress=stress).product
        assert product.typical_life() / product.typical_life(120) == pytest.approx(30)
    model = review(model=other | {"stress_exponent": 2}, stress=stress).product.model
    assert model.rate(80) / model.rate() == pytest.approx(4)


def test_fahrenheit_gives_the_plan_that_celsius_does():
    other = review(stress={"unit": "°F", "use": 104, "levels": [140, 176, 212]})
    pd.testing.assert_frame_equal(other.precision, review().precision, rtol=1e-6)


@pytest.mark.parametrize(("start", "threshold"), [(0, 1e-12), (0, 1e9), (20_000, 19_990)])
def test_the_scale_of_the_readings_does_not_matter(start, threshold):
    other, usual = review(start=start, threshold=threshold), review()
    pd.testing.assert_frame_equal(other.precision, usual.precision, rtol=1e-6)
    shown = checklist(other).shown["Mean reading"].iloc[-1].replace(",", "")
    share = (float(shown) - start) / (threshold - start)
    assert share == pytest.approx(usual.schedule["expected"].iloc[-1] / 10, rel=0.01)


def test_the_precision_is_that_of_a_straight_line_fit():
    """For Wiener wear with a linear rate, the mean life is threshold / a, and a is an intercept."""
    raw = {"process": "wiener", "rate_law": "linear", "intercept": 0.02, "slope": 0.2}
    raw |= {"precision": 400, "life": None, "activation_energy": None, "scatter": None}
    stress = {"unit": "V", "law": "exponential", "use": 0, "highest": 1, "levels": [0.25, 0.5, 1]}
    found = review({"inspections": 10}, raw, stress=stress, criterion="mttf")

    def log_se(counts):
        design = np.vander(np.repeat([0.25, 0.5, 1], counts), 2)
        return np.sqrt(np.linalg.inv(design.T @ design)[1, 1] / (400 * 6 * 100)) / 0.02

    assert found.plan.inspections == (8, 0, 2)  # shares of 1 : 0.25, by Elfving's theorem
    mean = found.precision.iloc[-1]
    assert (mean["estimate"], mean["log_se"]) == pytest.approx((500, log_se([8, 0, 2])), rel=1e-6)
    assert mean["upper"] == pytest.approx(500 * np.exp(stats.norm.ppf(0.975) * mean["log_se"]))
    even = found.comparison.set_index("plan").loc["even"]
    assert even["efficiency"] == pytest.approx((mean["log_se"] / log_se([3, 3, 4])) ** 2)
    assert found.schedule[["start", "end"]].to_numpy().tolist() == [[0, 800], [800, 1000]]
    assert found.schedule["expected"].tolist() == pytest.approx([0.07 * 800, 56 + 0.22 * 200])


def test_the_worst_case_plan_is_the_best_of_all_and_keeps_its_floors():
    found = review(
        {"floors": [0, 2, 0], "inspections": 6}, {"time_power": 0.7}, criterion=["d", "MTTF"]
    )
    plans = [found.plan.reallocate(s) for s in splits(6) if 2 <= s[1] < 6]
    model = found.product.model
    d = np.array([Criterion("D").value(model, plan) for plan in plans])
    matrices = np.array([analysis.information(model, plan) for plan in plans])
    v = np.exp(Criterion("mttf", threshold=10).log_loss(model)(matrices))
    worst = np.minimum(d / d.max(), v.min() / v)
    assert (found.plan, found.optimal) == (plans[worst.argmax()], True)
    assert found.comparison["efficiency"][0] == pytest.approx(worst.max())


@pytest.mark.parametrize("kind", ["step", "constant"])
@pytest.mark.parametrize(
    "clock", [{}, {"time_power": 0.6}, {"time_power": 0.6, "equivalent_age": False}]
)
def test_with_readings_the_rest_is_best_for_the_whole_test(kind, clock, tmp_path):
    """Every possible ending is written out as a file would hold it, and judged as readings."""
    model, stepped = review(model=clock).product.model, kind == "step"
    begun = Plan([100, 80], 4, [2, 1], 70) if stepped else Plan([80, 100], [2, 2], 3, 70)
    past = analysis.simulate(model, begun, seed=1).frame
    past = past[(past["unit"] != 1) | (past["time"] < 100)]  # one unit is taken off test
    test = {"kind": kind, "units": 8, "inspections": 8}
    found = review(test, clock, start=0, readings=saved(past, tmp_path))

    loss = Criterion("quantile", threshold=10).log_loss(model)

    def variance(split):
        steps, times = np.repeat(LEVELS, split), 100.0 * np.arange(1, 6)
        last = past.groupby("unit")["stress"].last().drop(1)
        rows = [(u, 210 + times, steps if stepped else s) for u, s in last.items()]
        rows += [(10 + u, times, steps if stepped else steps[u]) for u in range(4)]
        more = [pd.DataFrame({"unit": u, "time": t, "stress": s, "value": t}) for u, t, s in rows]
        whole = analysis.Readings(pd.concat([past, *more]), start=0)
        return np.exp(loss(analysis.information(model, whole)))

    variances = {split: variance(split) for split in splits(5 if stepped else 4)}
    best = min(variances, key=variances.get)
    assert found.plan.allocation == (best if stepped else tuple(np.add(best, [0, 1, 2])))
    life = found.precision.iloc[0]
    assert (life["log_se"] * life["estimate"]) ** 2 == pytest.approx(variances[best], rel=1e-5)
    assert (found.so_far["running"], found.schedule["start"].min()) == (3, 210)
    assert found.inspections["inspection"].agg(["min", "max"]).tolist() == [4, 8]
    assert "1 missed the last inspection" in found.notes[-1]


def test_readings_count_towards_floors_budget_and_the_current_plan(tmp_path):
    model = review().product.model
    past = analysis.simulate(model, Plan([80, 100], 6, [2, 1], 100), seed=2).frame
    more = {"readings": saved(past, tmp_path), "costs": {"unit": 50, "reading": 5, "time": 1}}
    more |= {"current_plan": {"stresses": [80, 100, 60], "units": 6, "inspections": [2, 3, 4]}}
    found = review({"inspections": None, "floors": 3}, budget={"total": 800}, **more)
    assert found.plan.inspections == (3, 1, 2)  # 800 buys six at 130, which the floors use up
    assert found.comparison["cost"][0] == 780
    assert found.plans["current"].inspections == (0, 2, 4)
    assert abs(found.so_far["wear_score"]) < 3
    assert any(
        "too far off" in text
        for text in review(model={"life": 3e3}, criterion="D", **more).warnings
    )
    for test, message in [({"inspections": 3}, "none is left"), ({"units": 5}, "readings have 6")]:
        with pytest.raises(InputError, match=message):
            review(test, **more)
    with pytest.raises(InputError, match="no further inspection"):
        review({"inspections": None}, budget={"total": 100}, **more)


def test_a_budget_is_spent_by_the_budget_search_which_says_if_it_gave_up():
    free = dict.fromkeys(("units", "inspections", "interval"))
    costs, budget = {"unit": 50, "reading": 2, "time": 1}, {"total": 1500, "time_step": 24}
    found = review(free, costs=costs, budget=budget)
    aim, prices = Criterion("quantile", threshold=10), analysis.Costs(**costs)
    direct = analysis.budget_plan(found.product.model, LEVELS, aim, prices, 1500, time_step=24)
    assert (found.plan, found.optimal) == (direct.plan, True)
    assert found.to_dict()["plan"]["cost"] == direct.cost <= 1500
    hurried = review(free, criterion="D", costs=costs, budget=budget | {"effort": 1e-9})
    assert not hurried.optimal and any("not proved optimal" in w for w in hurried.warnings)


def test_a_search_too_large_to_finish_is_good_and_is_not_called_optimal():
    found = review({"inspections": 30}, {"time_power": 0.7})
    aim, floors = found.problem.aim, found.problem.floors
    rough, _, proved = PlanningCriteria(aim.model, aim.criteria).solve(
        found.plans["even"], floors, work=5000
    )
    assert found.optimal and not proved
    assert aim.losses(rough) - aim.losses(found.plan) < 0.01
    assert not review({"inspections": 200}, {"time_power": 0.7}).optimal


def test_the_simulation_agrees_for_a_fair_test_and_says_when_it_does_not():
    fair = review({"units": 20}, replicates=2000)
    assert fair.simulation["agrees"].all()
    assert fair.simulation["within_factor"].tolist() == pytest.approx([0.95] * 2, abs=0.02)
    noisy = review(
        {"units": 2, "interval": 5}, {"process": "wiener", "scatter": 0.5}, criterion="D"
    )
    assert any("simulation disagrees" in text for text in noisy.warnings)
    json.dumps(noisy.to_dict(), allow_nan=False)


def test_a_current_plan_at_one_stress_is_shown_as_useless():
    found = review(current_plan={"stresses": 100, "units": 6, "inspections": 9})
    assert found.comparison["efficiency"].iloc[-1] == 0
    assert "cannot estimate the model" in found.answer[-1]


def test_each_case_of_the_sensitivity_is_a_spec_with_that_value():
    found = review(doubt={"rate": 3, "acceleration": 5})
    cases = found.sensitivity.set_index(["quantity", "side"])
    assert (cases["value"] / cases["planned"]).tolist() == pytest.approx(
        [1 / 3, 3, 0.2, 5, 2 / 3, 1.5]
    )
    energy = 0.4 + np.log(5) * 8.617333e-5 / (1 / 313.15 - 1 / 373.15)
    own = {"units": 6, "inspections": list(found.plan.inspections)}
    truth = review(model={"activation_energy": energy}, current_plan=own)
    case, current = cases.loc["acceleration", "high"], truth.comparison.iloc[-1]
    assert case["best_allocation"] == truth.plan.allocation
    assert (case["efficiency"], case["factor"]) == pytest.approx(
        (current["efficiency"], current["factor"]), rel=1e-5
    )


def test_the_prior_of_bayesian_d_holds_the_stated_doubt():
    found = review(criterion="Bayesian D", doubt={"rate": 3, "scatter": 2})
    prior = found.problem.belief
    assert found.plan == analysis.bayesian_plan(prior, found.plan, draws=200).best
    draws = prior.sample(400, seed=1)
    for quantity, factor in {"rate": 3, "acceleration": 2, "scatter": 2}.items():
        logs = np.log([doubt.value(quantity, 10, draws.select(i)) for i in range(400)])
        assert 1.96 * logs.std() == pytest.approx(np.log(factor), rel=0.12)


def test_a_saved_fit_supplies_the_life_units_prior_and_warnings(tmp_path):
    record = json.loads((EXAMPLES / "springs-fit.json").read_text())
    (path := tmp_path / "fit.json").write_text(json.dumps(record | {"warnings": ["Units differ."]}))
    found = from_fit(fit=path, criterion="bayesian-D", stress={"levels": [60, 110]})
    assert found.precision["estimate"][0] == pytest.approx(record["life"][0]["estimate"])
    assert (found.product.time_unit, found.product.stress_unit) == ("hours", "C")
    assert found.warnings[0] == "From the saved fit: Units differ."
    assert "no reading beyond 100 °C" in found.warnings[1]
    spread = found.problem.belief.marginals["time_power"].std()
    assert spread == pytest.approx(record["parameters"]["time_power"]["se"], rel=0.01)


def test_another_use_stress_and_threshold_give_what_fitting_again_would():
    found = from_fit(threshold=12, stress={"use": 55, "levels": [60, 80, 120]})
    readings = analysis.read(EXAMPLES / "springs.csv")
    again = analysis.fit(readings, "gamma", "power", use_stress=55, highest_stress=120)
    assert found.precision["estimate"][0] == pytest.approx(again.life(12).estimate, rel=1e-4)
    np.testing.assert_allclose(found.product.covariance, again.covariance, rtol=1e-3, atol=1e-9)


def test_readings_update_the_prior_unless_the_fit_is_of_them(tmp_path):
    test = {"kind": "constant", "units": 20, "inspections": 12, "interval": 168}
    more = {"test": test, "criterion": "bayesian-D", "stress": {"levels": [65, 85, 100]}}
    same = from_fit(readings=EXAMPLES / "springs.csv", **more)
    assert isinstance(same.problem.belief, analysis.Prior)
    past = analysis.simulate(same.product.model, Plan([65, 100], [2, 2], 3, 168), seed=1).frame
    other = from_fit(readings=saved(past, tmp_path), **more)
    assert isinstance(other.problem.belief, analysis.Posterior)
