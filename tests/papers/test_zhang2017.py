"""The paper's procedure, against its printed equations and a separate recomputation."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError, Plan, Readings, StressScale, resources, simulate
from analysis.compendium import notebooks, pages
from analysis.compendium.ledger import audit
from analysis.files.bundled import measurements, published
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.methods.demonstration.hardening import AIMS
from analysis.methods.demonstration.stopping_rules import VARIANTS, PaperTest
from analysis.papers.zhang2017.audit import NOT_COMPUTED, RERUNS
from analysis.papers.zhang2017.findings import LEAD
from analysis.papers.zhang2017.reruns import units_text
from analysis.papers.zhang2017.study import FIGURE_2, RINGS

TEST = RINGS.paper_test()


@pytest.fixture(scope="module")
def ledger():
    return audit("zhang2017")


@pytest.fixture
def run(monkeypatch):
    """Run a page's code in this process, and give the tables that it saves and its prose."""

    def run_page(page, **settings):
        tables, prose, names = {}, [], {}

        def keep(frame, caption="", *, name=None, saved=None, **_):
            tables[name] = frame if saved is None else saved

        monkeypatch.setattr(pages, "table", keep)
        monkeypatch.setattr(pages, "say", prose.append)
        monkeypatch.setattr(pages, "figure", lambda fig, *_, **__: plt.close(fig))
        for cell in notebooks.read(resources.book_dir() / f"{page}.py").cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                if "parameters" in cell.metadata.get("tags", []):
                    names.update(settings)
        return tables, " ".join(prose).replace("\\", "")

    return run_page


def test_the_audit_has_its_recorded_verdicts(ledger):
    assert ledger.problems == [] and len(ledger.rows) == 199


def test_the_summary_gives_the_risk_under_both_interpretations(ledger):
    summary = ledger.findings["consumer-risk"].summary
    assert "61%" in summary and "43%" in summary


def test_every_table_and_figure_is_rerun_or_set_aside():
    printed = [f"{kind} {number}" for kind in ("Figure", "Table") for number in range(1, 6)]
    assert sorted([*RERUNS, *NOT_COMPUTED]) == printed


def test_the_default_rerun_of_the_tables_gives_the_ledgers_values(ledger, run):
    (page,) = {RERUNS[f"Table {number}"] for number in range(1, 6)}
    tables, _ = run(page)
    plan = ["extra_risk", "time_share", "coefficient", "cost", "units_run", "duration", "stress"]
    changes = ["cost", "units", "duration", "stress"]
    rerun = {
        "Table 1": tables["tables-1-and-2"].loc[["Table 1"], plan],
        "Table 2": tables["tables-1-and-2"].loc[["Table 2"], plan],
        "Table 3": tables["table-3"][["shape", "beta", "beta less allowance", "type II", "rule"]],
        "Table 4": tables["table-4"][changes],
        "Table 5": tables["table-5"][changes],
    }
    for name, values in rerun.items():
        computed = ledger.rows.loc[ledger.rows["table"] == name, "computed"]
        assert values.to_numpy().ravel() == pytest.approx(computed.to_numpy(), rel=1e-9)


def test_the_default_rerun_of_the_figures_gives_equations_21_and_25(run):
    (page,) = {RERUNS["Figure 1"], RERUNS["Figure 2"]}
    tables, _ = run(page)
    first, second = tables["figure-1"], tables["figure-2"]
    assert first[0.98].to_numpy() == pytest.approx(np.log(0.1 - first.index) / np.log(0.98))
    use, hard = 200, 200 * np.sqrt(second.index)
    target = stats.norm.cdf((stats.norm.ppf(0.9) * use**0.5 + use - hard) / hard**0.5)
    assert second[0.05].to_numpy() == pytest.approx(np.log(0.05) / np.log(target))


def test_a_rerun_follows_a_simulated_unit_until_a_rule_stops_it(run):
    tables, _ = run("zhang2017/tables", unit="simulated", pilot_wear=1.6, deviation=80)
    assert tables["table-3"]["rule"].tolist()[:-1] == [3] * (len(tables["table-3"]) - 1)
    assert tables["table-4"]["cost"].isna().tolist() == [False] * 6 + [True] * 3


@pytest.mark.parametrize("page", ["plans", "simulation", "tables"])
def test_a_page_names_its_own_setting_when_the_papers_limit_binds(run, page):
    quick = {} if page == "tables" else {"replicates": 10, "inspections": 2}
    _, prose = run(f"zhang2017/{page}", reliability=0.999, **quick)
    assert "paper_max_units binds" in prose and " max_units" not in prose
    with pytest.raises(InputError, match="paper_max_units must"):
        run(f"zhang2017/{page}", paper_max_units=[0, 150])


def test_a_plan_just_over_a_whole_number_shows_the_units_that_are_run():
    study = replace(RINGS, requirement=replace(RINGS.requirement, reliability=0.9), unit_cost=2000)
    plan = study.optima().loc["fewer units", "normal", "free"]
    assert (units_text(plan["units"]), plan["units_run"]) == ("3.003", 4)
    each = 2000 + 5 * plan["duration"] / 120
    assert plan["cost_run"] == pytest.approx(plan["cost"] + (4 - plan["units"]) * each)
    assert [units_text(n) for n in (8.7028, 9.0, 2.9996)] == ["8.70", "9", "2.9996"]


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
def test_each_acceleration_relationship_gives_equations_14_to_25(law, a, b, link):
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


def test_the_limits_on_degradation_are_the_three_rules():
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
        (
            lambda: replace(RINGS, stress_law="exponential"),
            "belong to the exponential relationship",
        ),
        (lambda: replace(RINGS, stress_law="arhenius"), "Did you mean arrhenius"),
        (lambda: replace(RINGS, hardening=1), "hardening must be"),
        (lambda: replace(RINGS, max_units=[15]), "two limits"),
        (lambda: replace(RINGS, interval=0.1), "Lengthen it"),
        (
            lambda: replace(TEST.problem, model=replace(RINGS.model, process="ig")),
            "one gamma model",
        ),
        (
            lambda: replace(TEST.problem, model=replace(RINGS.model, slope=None)),
            "speeds up degradation",
        ),
        (lambda: replace(TEST, extra_risk=0.2), "extra_risk must be"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
