"""The Li chapter: its data, its grids, its time scales, its error bars and its ledger."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError, Plan, information, simulate
from analysis.cli import main
from analysis.compendium import ledger, studies
from analysis.methods.sequential.stages import continuation, one_stage
from analysis.papers.li2017 import connectors, designs, formulas, ranges, trials
from analysis.papers.li2017.audit import RERUNS
from analysis.papers.li2017.study import (
    CLOSEST,
    CONNECTORS,
    MEANS,
    SEQUENTIAL,
    STATIC,
    STRESSES,
    THIRD_PRIOR,
    Study,
    usable_levels,
)

TRUTH = CONNECTORS.model(MEANS)


@pytest.fixture(scope="module")
def judged():
    return ledger.audit("li2017")


def test_the_fit_has_scipys_likelihood_with_one_increment_across_the_gap():
    fit = connectors.fit()
    steps, model = fit.readings.steps, fit.model
    clock = steps["time"] ** model.time_power - steps["start"] ** model.time_power
    mean, shape = model.rate(steps["stress"]) * clock, model.precision * clock**2
    assert len(steps) == 6 * 11 - 1 + 12 * 10
    assert stats.invgauss(mean / shape, scale=shape).logpdf(steps["wear"]).sum() == pytest.approx(
        fit.loglik
    )
    assert (fit.loglik, connectors.fit(972).loglik) == pytest.approx((-226.353, -231.979), abs=1e-3)


def test_the_appendix_and_equation_13_agree_with_the_general_model():
    plan, models = CONNECTORS.plan(STATIC), CONNECTORS.prior().sample(5, seed=1)
    assert formulas.appendix_information(models, plan) == pytest.approx(
        information(models, plan), rel=1e-6, abs=1e-6
    )
    assert np.linalg.slogdet(information(TRUTH, plan))[1] == pytest.approx(20.0486, abs=1e-4)
    approximate = models.lifetime(30, approximate=True).quantile(0.1)
    assert formulas.quantile(models, 30, 0.1) == pytest.approx(approximate)


def test_the_observed_information_averages_to_the_expected():
    plan, copies = CONNECTORS.plan(STATIC), replace(TRUTH, intercept=np.full(2000, MEANS[0]))
    observed = formulas.appendix_information(copies, plan, np.random.default_rng(2))
    error = np.abs(observed.mean(axis=0) - information(TRUTH, plan))
    assert np.all(error < 4 * stats.sem(observed) + 1e-6)


def test_a_restarted_clock_makes_each_stage_a_test_of_new_units():
    study = Study(clock="restarted")
    model, plan = study.model(MEANS), study.plan(STATIC)
    fresh = [
        information(TRUTH, study.plan([n], [s])) for s, n in zip(STRESSES, STATIC, strict=True)
    ]
    readings = simulate(model, plan, seed=3)
    middle = one_stage(readings.increments(model), model, 73).intervals
    rest = continuation(study.plan(STATIC[1:], STRESSES[1:]), model, study.stages(STATIC[:1]))
    assert information(model, plan) == pytest.approx(sum(fresh))
    assert information(model, readings) == pytest.approx(sum(fresh))
    assert information(model, middle) == pytest.approx(fresh[1])
    assert information(model, rest) == pytest.approx(sum(fresh[1:]))


def test_the_grids_are_the_papers_and_scale_with_the_test():
    first = CONNECTORS.plans()
    assert {plan.inspections for plan in first} == {(n, 40, 80 - n) for n in (10, 20, 30, 40)}
    assert CONNECTORS.plans(CONNECTORS.stages([30, 35]))[-1] == Plan([72], 3, [55], 10)
    for total in (6, 7, 50):
        study = Study(inspections=total)
        assert all(sum(p.inspections) == total and min(p.inspections) > 0 for p in study.plans())
        most = max(plan.inspections[0] for plan in study.plans())
        assert all(min(p.inspections) > 0 for p in study.plans(study.stages([most])))


def test_the_ratios_error_bar_is_the_scatter_between_studies():
    rng = np.random.default_rng(4)
    static = rng.normal(size=(60, 100, 5))
    errors = {"static": static, "other": 1.2 * static + 0.5 * rng.normal(size=static.shape)}
    index = pd.MultiIndex.from_product([errors, range(60), range(100)])
    rows = pd.DataFrame(np.reshape(list(errors.values()), (-1, 5)), index, trials.QUANTITIES)
    rows = rows.reset_index(names=["method", "study", "replicate"])
    found = trials.ratios(rows, ["study"]).query("method == 'other'")
    assert found["se"].mean() == pytest.approx(np.log(found["ratio"]).std(), rel=0.15)
    assert ((found["lower"] < 1.3) & (found["upper"] > 1.3)).mean() == pytest.approx(0.95, abs=0.04)


def test_a_printed_number_is_placed_among_our_values():
    printed = pd.DataFrame(
        {"table": "T", "row": ["r", "s"], "column": "c", "printed": ["30", "0.5"]}
    )
    placed = ranges.place(printed, [("T", row, "c", "1 h", np.arange(200.0)) for row in "rs"])
    assert placed["below"].tolist() == [30.5 / 200, 1 / 200]
    assert placed["inside"].tolist() == [True, False]


def test_the_stored_trials_are_what_the_code_gives():
    stored = studies.load("li2017-trials")
    assert stored.check(range(199, 200)) == len(stored.rows) // stored.replicates


def test_the_ledger_has_its_recorded_verdicts(judged):
    assert judged.problems == []
    table_1 = judged.rows[judged.rows["table"] == "Table 1"]
    assert table_1["verdict"].value_counts().to_dict() == {"explained": 7, "reproduced": 1}
    unverifiable = judged.rows[judged.rows["verdict"] == "unverifiable"]
    assert unverifiable["assumed"].notna().all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"means": (1, 2, 3)}, "four numbers"),
        ({"variances": (1, 1, -1, 1)}, "prior variance"),
        ({"means": (1, 1, -1, 1)}, "precision must be"),
        ({"coolest": (50, 100)}, "Each of coolest"),
        ({"hot_shares": ()}, "at least one value"),
        ({"clock": "runing"}, "Did you mean running"),
        ({"use_stress": 110, "hottest": 150}, "below reference_stress"),
        ({"inspections": 3}, "at least 6"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Study(**settings)


def test_the_hottest_stage_does_not_change_the_product():
    for hottest in (80, 120):
        study = Study(hottest=hottest, coolest=usable_levels(CONNECTORS.coolest, 40, hottest))
        assert study.model(MEANS).rate(100) == pytest.approx(np.exp(MEANS[0] + MEANS[1]))
        assert {plan.stresses[0] for plan in study.plans()} == {hottest}


def test_lowest_temperatures_that_do_not_fit_are_left_out_and_named():
    study = Study(use_stress=52, hottest=80, coolest=usable_levels(CONNECTORS.coolest, 52, 80))
    assert study.coolest == [55, 60, 65, 70, 75]
    assert "leaves out 50, 80 °C" in study.describe(CONNECTORS.coolest)
    with pytest.raises(InputError, match="hottest 52 °C"):
        usable_levels(CONNECTORS.coolest, 40, 52)


def test_an_inspection_cannot_be_moved_past_its_neighbours():
    with pytest.raises(InputError, match="eighth inspection"):
        connectors.readings(hours=1100)


def test_the_recount_has_the_readings_of_the_trials():
    once = studies.load("li2017-recount").rows.query("counted == 'once'")
    rows = studies.load("li2017-trials").rows
    rows = rows[(rows["setting"] == CLOSEST) & (rows["method"] == trials.PAPERS_METHOD)]
    ours, theirs = (
        frame.set_index(["truth", "replicate"]).sort_index()[["a", "b", "λ", "β"]]
        for frame in (once, rows)
    )
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-4)


def test_leaving_out_the_logarithm_does_not_give_the_printed_ratio_at_longer_intervals():
    study = Study(interval=10)
    first, last = (
        np.linalg.det(
            formulas.appendix_information(each.prior().sample(1000, 0), study.plan(split))
        )
        for each, split in ((study, STATIC), (study.with_prior(THIRD_PRIOR), SEQUENTIAL))
    )
    assert first.mean() / last.mean() > designs.unlogged_ratios().max()
    assert designs.unlogged_ratios().min() > 3.8465 / 2.5044


@pytest.mark.parametrize("command", sorted(set(RERUNS.values())))
def test_each_rerun_gives_the_ledgers_values(command, judged, tmp_path):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["rerun", *command.split(), "--out", str(tmp_path / "run")])
    names = [name for name in RERUNS if RERUNS[name] == command and name.startswith("Table")]
    for name in names:
        stem = {"Table 11": "plans-1", "Table 12": "plans-2"}.get(name, name.replace(" ", "-"))
        (path,) = tmp_path.rglob(f"{stem.lower()}.csv")
        saved = pd.read_csv(path, index_col=0).rename(columns={"exp(Φ) (×10¹⁰)": ranges.PHI})
        saved.index = saved.index.str.replace("truth 1", "fast").str.replace("truth 2", "slow")
        saved.index = saved.index.str.lstrip("'")  # which keeps +2σ from being a formula
        for cell in judged.rows[judged.rows["table"] == name].itertuples():
            if name == "Table 9" and cell.kind != "plan" and cell.column != ranges.PHI:
                continue  # the ledger carries the printed Table 6 forward, and a rerun its own
            ours = pd.Series([cell.as_published, cell.computed, cell.assumed]).dropna().iloc[0]
            allowed = cell.tolerance if name == "Table 1" and cell.verdict == "reproduced" else 0
            assert saved.loc[cell.row, cell.column] == pytest.approx(ours, rel=1e-3, abs=allowed)
