"""The paper's procedure, against its printed equations and a separate recomputation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError, Plan, Readings, StressScale, simulate
from analysis.compendium.ledger import audit
from analysis.files.bundled import measurements, published
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.papers.zhang2017.findings import LEAD
from analysis.papers.zhang2017.hardening import AIMS
from analysis.papers.zhang2017.rules import VARIANTS, PaperTest
from analysis.papers.zhang2017.study import FIGURE_2, RINGS

TEST = RINGS.paper_test()


def test_the_audit_has_its_recorded_verdicts():
    ledger = audit("zhang2017")
    assert ledger.problems == [] and len(ledger.rows) == 199


@pytest.mark.parametrize(
    ("aim", "options", "expected"),
    [
        (AIMS[0], {}, (0.0562181, 0.526220, 19962.0, 8.70279, 4609.68)),
        (AIMS[0], {"whole_units": True}, (0.0582193, 0.529751, 19966.5, 9, 4640.62)),
        (
            AIMS[0],
            {"whole_units": True, "exact": True},
            (0.0595309, 0.598646, 25070.1, 11, 5244.14),
        ),
        (AIMS[1], {}, (0.0142860, 0.632312, 31858.7, 121.604, 2158.99)),
        (
            AIMS[1],
            {"whole_units": True, "exact": True},
            (0.0231380, 0.926578, 39947.7, 127, 3150.87),
        ),
    ],
)
def test_the_optima_match_a_separate_recomputation(aim, options, expected):
    assert RINGS.problem(aim, **options).optimum[:5] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_on_a_fine_grid_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    names = ("unit_cost", "daily_cost", "reading_cost", "stress_cost")
    study = replace(RINGS, **{n: getattr(RINGS, n) * 10 ** rng.uniform(-2, 2) for n in names})
    problem = replace(study, max_units=(400, 400)).problem(AIMS[seed % 2], whole_units=True)
    grid = problem.at(np.arange(1, 401)[:, None], np.linspace(293, 293 * 2.29, 400)).cost
    assert problem.optimum.units.is_integer()
    assert problem.optimum.cost <= grid.min() * (1 + 1e-9)
    assert replace(problem, whole_units=False).optimum.cost <= problem.optimum.cost * (1 + 1e-9)


@pytest.mark.parametrize(
    ("law", "a", "b", "link"),
    [
        ("arrhenius", 0.06, 300.23, lambda s: np.exp(-300.23 / s)),
        ("power", 0.001, 0.5, lambda s: s**0.5),
        ("exponential", 0.01, 0.002, lambda s: np.exp(0.002 * s)),
    ],
)
def test_each_stress_law_gives_equations_14_to_25(law, a, b, link):
    problem = replace(RINGS, stress_law=law, a=a, b=b).problem()
    use, hot = (a * link(s) * 8760**0.61 for s in (293, 500))
    target = stats.norm.cdf((stats.norm.ppf(0.98) * use**0.5 + use - hot) / hot**0.5)
    assert problem.acceleration_factor(500) == pytest.approx((hot / use) ** (1 / 0.61))
    assert problem.sample_size(500, 0.03) == pytest.approx(np.log(0.07) / np.log(target))
    exact = stats.gamma.cdf(stats.gamma.ppf(0.98, use), hot)
    assert replace(problem, exact=True).target(500) == pytest.approx(exact)


def test_a_model_in_celsius_gives_the_same_plan():
    scale = StressScale("arrhenius", 293 - 273.15, 293 * 2.29 - 273.15, "C")
    best = replace(TEST.problem, model=replace(RINGS.model, stress_scale=scale)).optimum
    assert best.stress + 273.15 == pytest.approx(TEST.stress)


@pytest.mark.parametrize(
    ("variant", "risk"), [("per unit", 0.610), ("undecided fails", 0.427), ("no early stop", 0.158)]
)
def test_the_true_risk_matches_a_separate_recomputation(variant, risk):
    assert replace(TEST, variant=variant).consumer_risk == pytest.approx(risk, abs=0.001)


def test_the_true_risk_follows_from_the_printed_equations_alone():
    shape = 0.06 * np.exp(-300.23 / 539.9) * np.arange(0, 8761, 120) ** 0.61
    in_use = 0.06 * np.exp(-300.23 / 293) * 8760**0.61
    scale = 3 / stats.gamma.ppf(0.98, in_use)
    wear = np.random.default_rng(1).gamma(np.diff(shape), scale, (40_000, 73)).cumsum(axis=1)
    bound = stats.norm.sf((3 * (shape[1:] / wear - 0.05) - in_use) / in_use**0.5)
    passed = (bound <= 6.24e-3).any(axis=1) | (wear[:, -1] < 3)
    assert passed.mean() == pytest.approx(TEST.consumer_risk ** (1 / 9), abs=4 * stats.sem(passed))


@pytest.mark.parametrize("variant", VARIANTS)
def test_decisions_and_simulation_agree_with_the_calculated_risk(variant):
    problem = replace(TEST.problem, interval=2190)
    test = replace(TEST, problem=problem, units=2, duration=4380, variant=variant)
    drawn = test.simulate(0.98, 20_000, seed=1)
    assert abs(drawn.acceptance - test.consumer_risk) < 4 * drawn.acceptance_se
    times, lower, upper, pooled, _ = test.limits
    truth, outcomes = test.product(0.9), set()
    for seed in range(12):
        readings = simulate(truth, Plan([test.stress], [2], 4, 2190), seed)
        wear = readings.frame.pivot(index="time", columns="unit", values="value").loc[times]
        totals = wear.to_numpy().T if pooled == 1 else [wear.sum(axis=1).to_numpy()]
        passed = all((y <= lower)[((y <= lower) | (y > upper)).argmax()] for y in totals)
        outcomes.add(outcome := test.decide(readings).outcome)
        assert outcome == ("pass" if passed else "fail")
    assert "fail" in outcomes


def test_the_limits_on_wear_are_the_three_rules():
    test = PaperTest(FIGURE_2.problem(), 9, 1.1e4, 0.05, 2500)
    time, low, high = (column[20] for column in test.limits[:3])
    wear = [low * 0.9999, low * 1.0001, high * 0.9999, high * 1.0001]
    assert test.follow([time] * 4, wear)["rule"].tolist() == [1, 3, 3, 2]


def test_the_printed_ring_is_followed_and_the_true_risk_always_stated():
    ring = measurements("magnet-ring").rename(
        columns={"hours": "time", "flux_loss_percent": "value"}
    )
    one = TEST.decide(Readings(ring.assign(unit=1), start=0))
    assert one.outcome == "continue"
    assert one.table[["time", "decision"]].to_numpy().tolist() == [[4080, "pass"]]
    nine = TEST.decide(Readings(pd.concat([ring.assign(unit=u) for u in range(9)]), start=0))
    assert nine.outcome == "pass"
    assert all("0.610" in text for text in (repr(one), repr(nine), str(TEST), TEST._repr_html_()))


def test_the_exact_test_of_the_rings_matches_a_separate_recomputation():
    nine = Demonstration(RINGS.model, RINGS.requirement, 9, stress=539.9, duration=4560)
    sized = RINGS.exact_test(stresses=[539.9], interval=4560)
    assert nine.limits.lower[0] == pytest.approx(11.6498, abs=1e-4) and sized.units == 141
    risks = [test.acceptance(0.98, acceleration=0.9) for test in (nine, sized)]
    assert risks == pytest.approx([0.303, 0.952], abs=0.001)


def test_the_lead_gives_the_costs_and_times_of_table_5_as_the_finding_says():
    printed = published("zhang2017").query("table == 'Table 5'").groupby("column")["printed"]
    ours = LEAD.robustness("shorter test")
    for name, column in {"cost": "Cost", "duration": "Testing time"}.items():
        expected = printed.get_group(column).astype(float).to_numpy()
        assert ours[name].to_numpy() == pytest.approx(expected, abs=0.06)


def test_the_units_that_a_refusal_asks_for_are_the_fewest_that_serve():
    with pytest.raises(InputError, match=r"max_units binds.* needs 5 units"):
        replace(RINGS, max_units=(4, 150)).paper_test()
    assert replace(RINGS, max_units=(5, 150)).paper_test().units == 5
    optima = replace(RINGS, max_units=(15, 100)).optima()
    assert optima["refusal"].notna().tolist() == [False] * 4 + [True] * 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(RINGS, pilot_wear=2.9).paper_test(), "highest stress binds"),
        (lambda: replace(RINGS, stress_law="exponential"), "belong to the exponential law"),
        (lambda: replace(RINGS, stress_law="arhenius"), "Did you mean arrhenius"),
        (lambda: replace(RINGS, hardening=1), "hardening must be"),
        (lambda: replace(RINGS, max_units=[15]), "two limits"),
        (lambda: replace(RINGS, interval=0.1), "Lengthen it"),
        (
            lambda: replace(TEST.problem, model=replace(RINGS.model, process="ig")),
            "one gamma model",
        ),
        (lambda: replace(TEST.problem, model=replace(RINGS.model, slope=None)), "speeds up wear"),
        (lambda: replace(TEST, extra_risk=0.2), "extra_risk must be"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
