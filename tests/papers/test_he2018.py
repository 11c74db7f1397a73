"""He's formulas against the general model, both searches against the paper's loop, and simulation."""

import hashlib
import itertools
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import InputError, Readings, information, resources
from analysis.files.bundled import published
from analysis.methods.budget.space import Boxes, cost_of
from analysis.methods.planning.allocation import allocations
from analysis.papers.he2018 import as_published, audit, formulas, leds, models
from analysis.papers.he2018.formulas import CORRECT, PUBLISHED
from analysis.papers.he2018.study import (
    IN_KELVIN,
    LEDS,
    THREE_LEVELS,
    Study,
    cases,
    stability_plans,
)

PRINTED = published("he2018").set_index(["table", "row", "column"])["printed"].astype(float)


def literal_loop(study, budget, slips):
    """Steps 1 to 9 of Section 3.4, on the paper's formulas: the least sd and its plan."""
    m, (item, reading, running) = len(study.temperatures), (85, 0.8, 1.6)
    gradient, best = formulas.life_gradient(study.theta, study.threshold, study.p, slips), (np.inf,)
    for n in range(1, int((budget - m * running) / (m * reading + item)) + 1):
        for f in range(1, int((budget - m * n * reading - n * item) / (m * running) + 1e-9) + 1):
            most = int((budget - n * item) / (f * running + n * reading) + 1e-9)
            ends = np.array(list(itertools.combinations(range(1, most + 1), m)))
            counts, same = np.diff(ends, prepend=0), np.ones(len(ends))
            matrices = formulas.information(
                study.theta, study.levels, n * same, 4 * f * same, counts, slips
            )
            variances = np.abs(np.linalg.solve(matrices, gradient) @ gradient)
            best = min(best, (variances.min() ** 0.5, n, f, *counts[variances.argmin()]))
    return best[0], best[1:]


@pytest.mark.parametrize(("study", "budget"), [(LEDS, 200), (LEDS, 340), (THREE_LEVELS, 220)])
def test_both_searches_end_where_the_papers_loop_does(study, budget):
    sd, parts = literal_loop(study, budget, CORRECT)
    found = study.best(budget)
    assert (study.parts(found.plan), found.value**0.5) == (parts, pytest.approx(sd))
    assert (
        study.parts(as_published.best(study, budget)) == literal_loop(study, budget, PUBLISHED)[1]
    )


def test_the_bounds_hold_for_the_published_derivatives_too():
    search, sizes = as_published.search(THREE_LEVELS, 1500), (6, 48.0, 30)
    splits = np.vstack(list(allocations(30, [1, 1, 1])))
    plans = Boxes(*(np.full(len(splits), size) for size in sizes), splits, splits)
    losses = search.objective(search.designs.information(plans))[:, 0]
    boxes, gaps = search.space.whole_boxes(*(np.array([size]) for size in sizes)), []
    while boxes.units.size:
        inside = ((splits >= boxes.low[:, None]) & (splits <= boxes.high[:, None])).all(axis=2)
        gaps += list(np.where(inside, losses, np.inf).min(axis=1) - search.bounds(boxes))
        boxes = search.space.halve(boxes.take((boxes.low < boxes.high).any(axis=1)))
    assert -1e-8 < min(gaps) < 1e-3


def test_the_corrected_appendix_is_the_general_information():
    plan = THREE_LEVELS.plan(3, 7, 5, 2, 4)
    sizes = np.array([3]), np.array([28.0]), np.array([plan.inspections])
    theirs = formulas.information(LEDS.theta, THREE_LEVELS.levels, *sizes)[0]
    to_variance = np.array([1, 1, -(LEDS.variance**-2), 1])
    ours = information(LEDS.model, plan) * np.outer(to_variance, to_variance)
    np.testing.assert_allclose(theirs, ours, rtol=1e-10)


def test_the_gradient_of_life_matches_finite_differences():
    theta = np.array(LEDS.theta)
    up, down = (
        [formulas.life(formulas.Theta(*point), LEDS.threshold, 0.1) for point in points]
        for points in (theta + np.diag(theta * h) for h in (1e-6, -1e-6))
    )
    expected = np.subtract(up, down) / (2e-6 * theta)
    found = formulas.life_gradient(LEDS.theta, LEDS.threshold, 0.1)
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert formulas.life(LEDS.theta, LEDS.threshold, 0.1) == pytest.approx(LEDS.life)


@pytest.mark.parametrize(
    ("study", "budget", "parts", "sd"),
    [
        (LEDS, 1000, (3, 6, 56, 6), 773.579),
        (LEDS, 3000, (10, 17, 50, 11), 215.770),
        (THREE_LEVELS, 1500, (5, 9, 52, 1, 5), 466.748),
        (replace(LEDS, temperatures=(55, 65)), 1500, (4, 1, 163, 78), 2505.71),
        (replace(LEDS, arrhenius="kelvin"), 1500, (5, 16, 34, 2), 415.983),
    ],
)
def test_the_optima_match_a_separate_recomputation(study, budget, parts, sd):
    plan = study.best(budget).plan
    assert (study.parts(plan), study.sd(plan)) == (parts, pytest.approx(sd, rel=5e-6))


@pytest.mark.parametrize(
    ("study", "parts"),
    [(LEDS, (6, 11, 25, 19)), (LEDS, (5, 9, 51, 7)), (THREE_LEVELS, (10, 17, 51, 1, 9))],
)
def test_simulation_confirms_the_correct_sd_and_not_the_published_one(study, parts):
    plan = study.plan(10 * parts[0], *parts[1:])  # enough units for large-sample theory
    row = study.simulated({"plan": plan}, 2000, seed=3).iloc[0]
    assert row["left out"] == 0
    assert abs(row["ξ RMSE"] - row["sd"]) < 4 * row["ξ RMSE se"]
    assert abs(row["ξ RMSE"] - as_published.sd(study, plan)) > 4 * row["ξ RMSE se"]


def test_each_departure_is_needed_and_kelvin_matches_no_row():
    def misses(table, slips=PUBLISHED, **settings):
        for row, (study, _) in cases()[table].items():
            numbers, study = PRINTED[table][row], replace(study, **settings)
            plan = study.plan(*numbers[numbers.index.str.fullmatch(r"n|f|l\d")])
            yield abs(as_published.sd(study, plan, slips) - numbers["sd"]) > 0.01

    assert [sum(misses(f"Table {number}")) for number in (2, 3, 4, 5)] == [1, 1, 0, 0]
    for slip in ("clock_derivative", "dropped_bracket", "hottest_exponent"):
        assert all(misses("Table 3", replace(PUBLISHED, **{slip: False})))
    assert all(all(misses(table, arrhenius="kelvin")) for table in cases())


def test_the_misprinted_plan_contradicts_its_own_cost():
    cost = [cost_of(LEDS.costs, THREE_LEVELS.plan(8, 11, 34, 1, last)) for last in (14, 20)]
    assert cost[0] < cost[1] == pytest.approx(PRINTED["Table 3", "budget 2000", "cost"])


def test_the_fits_do_not_depend_on_how_a_file_states_its_readings():
    wear = models.stand_in(seed=2)
    frame = wear.frame.assign(
        value=np.exp(-wear.frame["value"]), stress=wear.frame["stress"] + 273.15
    )
    light = Readings(frame, start=1, transform="log", stress_unit="K")
    fits = models.fit_both(models.as_wear(light), "celsius", 20)
    expected = models.table_1(models.fit_both(wear, "celsius", 20))
    np.testing.assert_allclose(models.table_1(fits), expected, rtol=1e-5)
    slope = fits["M0"].parameters().loc["slope"]
    assert abs(slope["estimate"] - models.FITTED.b) < 4 * slope["se"]
    assert fits["M0"].aic < fits["M1"].aic - 10
    assert (models.residuals(fits["M0"])["residual"] ** 2).mean() == pytest.approx(1)
    with pytest.raises(InputError, match="column of temperatures"):
        models.as_wear(replace(light, stress_unit=None))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"temperatures": [65, 25]}, "two or more that rise"),
        ({"temperatures": [25, 125]}, "two or more that rise"),
        ({"use": -10}, "Set arrhenius to kelvin"),
        ({"variance": 0}, "variance must be"),
        ({"reading_cost": -1}, "reading_cost must be"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Study(**settings)


def test_bad_budgets_and_rivals_are_refused():
    with pytest.raises(InputError, match="each once"):
        LEDS.buy([1000, 1000])
    with pytest.raises(InputError, match=r"smallest that would do is 94\.6"):
        LEDS.buy([50, 1000])
    with pytest.raises(InputError, match="each of the 2 temperatures"):
        LEDS.given([4, 10, 19])
    for errors in ([4, 2], [0, 0, -100, 0]):
        with pytest.raises(InputError, match="four percentages above -100"):
            LEDS.with_errors(errors)


def test_a_rerun_with_other_prices_limits_and_a_rival(adt, tmp_path):
    settings = {
        "budgets": "900",
        "temperatures": "30,60,90",
        "arrhenius": "kelvin",
        "unit_cost": 20,
    }
    settings |= {"max_units": 6, "replicates": 50, "rivals": "[[6, 10, 8, 8, 8]]"}
    pairs = [word for pair in settings.items() for word in ("-p", *pair)]
    assert adt("rerun", "he2018/simulation", *pairs, "--out", tmp_path).status == 0
    study = Study(temperatures=[30, 60, 90], arrhenius="kelvin", unit_cost=20, max_units=6)
    expected = [study.sd(study.best(900).plan), study.sd(study.plan(6, 10, 8, 8, 8))]
    assert pd.read_csv(tmp_path / "simulated.csv")["sd"].tolist() == pytest.approx(expected)
    assert "219.20" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_table_1_reruns_on_a_readers_file(adt, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wear = models.stand_in(seed=5)
    light = wear.frame.assign(value=np.exp(-wear.frame["value"]))
    light.set_axis(["Unit", "Time", "Luminosity", "Temperature (C)"], axis=1).to_csv(
        "leds.csv", index=False
    )
    assert adt("rerun", "he2018/models", "-p", "file", "leds.csv", "--out", "run").status == 0
    expected = models.table_1(models.fit_both(wear, "celsius", 20))
    np.testing.assert_allclose(pd.read_csv("run/fits.csv", index_col=0), expected, rtol=1e-5)


def test_the_statistics_are_remade_from_a_file_with_the_right_checksum(tmp_path, monkeypatch):
    paths = {"A": [0.1, 0.8, 0.6], "B": [0.3, 0.4, 0.5], "C": [0.2, 0.4, 0.9], "D": [0.2, 0.6, 0.9]}
    kelvin = {"A": 298.15, "B": 298.15, "C": 338.15, "D": 338.15}
    lines = ["Time (hrs),LED Luminosity,Unit Number,Temperature (K)"]
    for unit, path in paths.items():
        lines += [f"{10 * j},{np.exp(-y)},{unit},{kelvin[unit]}" for j, y in enumerate(path, 1)]
    file = tmp_path / "leds.csv"
    with pytest.raises(InputError, match="There is no file"):
        leds.remake(file)
    file.write_text("\n".join(lines))
    with pytest.raises(InputError, match="Use an unchanged copy"):
        leds.remake(file)
    monkeypatch.setattr(leds, "SHA256", hashlib.sha256(file.read_bytes()).hexdigest())
    remade = leds.remake(file)
    by_hand = [  # in place, A is 0.1, 0.7, -0.1 and B is 0.3, 0.1, 0.4
        [25, 0, 10, 2, 0.2, 0.02, 0.2, 0.02, 0, 0],
        [25, 10, 20, 2, 0.4, 0.18, 0.4, 0.18, -0.06, 1],
        [25, 20, 30, 2, -0.05, 0.045, 0.15, 0.125, -0.09, 1],
    ]
    np.testing.assert_allclose(remade[:3], by_hand)
    assert remade["failed"].tolist()[3:] == [0, 0, 2]
    assert list(remade) == list(leds.summary())


def test_the_stated_checksum_is_the_one_that_is_checked():
    notes = resources.data_dir() / "measurements" / "README.md"
    assert leds.SHA256 in notes.read_text(encoding="utf-8")


def test_the_two_sets_of_stored_means_describe_the_same_paths():
    for _, rows in leds.summary().groupby("celsius"):
        in_place = rows["in_place_mean"]
        np.testing.assert_allclose(in_place + in_place.shift(fill_value=0), rows["mean"].cumsum())


@pytest.mark.parametrize(
    ("arrhenius", "in_place", "beta", "logliks"),
    [  # from SciPy's normal density and Nelder-Mead, on the 2,175 readings themselves
        ("kelvin", False, 0.768681, [3958.22931, 3767.74647]),
        ("celsius", False, 0.761970, [3906.51382, 3760.68865]),
        ("celsius", True, 1.491674, [1594.93702, 1502.81929]),
    ],
)
def test_the_statistics_give_the_fits_of_the_full_readings(arrhenius, in_place, beta, logliks):
    table = models.table_1(leds.fits(arrhenius, in_place))
    assert table["loglik"].tolist() == pytest.approx(logliks, abs=1e-5)
    assert table["β"]["M0"] == pytest.approx(beta, abs=1e-6)


def test_the_real_leds_contradict_the_printed_parameters():
    last = leds.summary().query("celsius == 25").iloc[-1]
    share = LEDS.model.lifetime(LEDS.threshold, 25).cdf(last["end"])
    assert stats.binom.cdf(last["failed"], last["count"], share) < 1e-100


def rerun(adt, name, folder):
    assert adt("rerun", *shlex.split(audit.RERUNS[name]), "--out", folder).status == 0
    return lambda table: pd.read_csv(folder / f"{table}.csv")


def test_the_command_for_table_1_gives_the_ledgers_values(adt, tmp_path):
    table = rerun(adt, "Table 1", tmp_path)("table-1").set_index("model")
    np.testing.assert_allclose(table[:2], models.table_1(leds.fits("kelvin")), rtol=1e-6)


@pytest.mark.parametrize(
    ("command", "tables"),
    [
        ("Table 2", {"Table 2": "plans"}),
        ("Table 3", {"Table 3": "plans"}),
        ("Figure 1", {"Table 4": "table-4", "Table 5": "table-5"}),
    ],
)
def test_the_commands_for_the_plans_give_the_ledgers_values(adt, tmp_path, command, tables):
    saved = rerun(adt, command, tmp_path)
    for name, file in tables.items():
        assert audit.RERUNS[name] == audit.RERUNS[command]
        rows = cases()[name].values()
        expected = [replace(s, arrhenius="kelvin").best(budget).value ** 0.5 for s, budget in rows]
        assert saved(file)["sd"].tolist() == pytest.approx(expected)


def test_the_command_for_table_6_gives_the_ledgers_values(adt, tmp_path):
    rivals = rerun(adt, "Table 6", tmp_path)("simulated")[1:]
    expected = IN_KELVIN.simulated(stability_plans(), audit.REPLICATES, audit.SEED)
    numbers = expected.columns.drop("plan")
    np.testing.assert_allclose(rivals[numbers], expected[numbers], rtol=1e-6)
