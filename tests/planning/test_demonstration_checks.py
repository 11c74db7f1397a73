"""No pass for readings that conflict with what a test assumed, and few honest ones held up."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import Demonstration, InputError, Model, Readings, Requirement, StressScale, simulate
from analysis.methods.demonstration import consistency
from analysis.methods.demonstration.gauge_step import resolution
from analysis.methods.demonstration.requirement import rescaled
from analysis.papers.zhang2017.study import RINGS

NEED = Requirement(0.95, life=100, threshold=10)
POWERS = {"wiener": 0, "gamma": 2, "ig": 3}


def model(process="gamma", **more):
    """The mean path is at 7 by the required life, and scatters by 8% at the threshold."""
    power = more.setdefault("variance_power", POWERS.get(process))
    return Model(process, intercept=np.log(0.07), precision=0.07 ** (power - 1) / 0.064, **more)


@cache
def planned(process="gamma", units=15, inspections=1):
    return Demonstration(model(process), NEED, units, duration=100, inspections=inspections)


def readings(paths, end=100, start=0.0):
    """From a row of evenly spaced values for each unit."""
    paths = np.reshape(paths, (len(paths), -1))
    times = end * np.arange(1, paths.shape[1] + 1) / paths.shape[1]
    rows = [(u, t, y) for u, path in enumerate(paths) for t, y in zip(times, path, strict=True)]
    return Readings(pd.DataFrame(rows, columns=["unit", "time", "value"]), start)


def honest(test, seed=0):
    frame = simulate(test.model, replace(test, inspections=5).plan, seed).frame
    return frame["value"].to_numpy().reshape(test.units, 5).copy()


def kinds(decision):
    return {conflict.kind for conflict in decision.conflicts}


@pytest.mark.parametrize("failed", [1, 2, 3, 4])
def test_failures_refute_the_claim_by_the_binomial_distribution(failed):
    decision = planned().decide(readings([10.1] * failed + [7.3] * (15 - failed)))
    chance = stats.binom.sf(failed - 1, 15, 0.05)
    assert (decision.outcome == "fail") == (chance < 0.05) == (failed >= 3)
    assert (f"{100 * chance:.2g}%" in decision.reason) == (failed >= 3)


def test_a_pass_owns_up_to_a_failure_that_the_claim_allows():
    decision = planned().decide(readings([10.05, *np.linspace(7.6, 8.8, 14)]))
    assert decision.outcome == "pass" and "1 unit reached the threshold" in decision.reason


def test_failures_count_before_the_end_and_after_the_unit_has_come_back():
    paths = honest(test := planned("wiener"))
    paths[:3, 3] = 10.2
    assert test.decide(readings(paths)).outcome == "fail"
    assert test.decide(readings(paths[:, :4], end=80)).outcome == "fail"


def test_failures_beyond_the_required_life_refute_nothing():
    oven = StressScale("arrhenius", 40, 120, "C")
    hot = model(slope=np.log(10), stress_scale=oven, variance_power=1)
    test = Demonstration(hot, NEED, 15, stress=120, duration=14)  # 140 in use
    assert test.decide(readings(np.linspace(9.5, 11.5, 15), end=14)).outcome == "pass"
    spread = readings([10.1] * 4 + [6] * 11, end=9.9)
    assert "which is time 10 at the test's stress" in test.decide(spread).reason


def test_a_failure_far_too_early_is_a_conflict_though_one_is_allowed():
    test = replace(planned(), duration=50)
    decision = test.decide(readings([10.5] + [3] * 14, end=50))
    assert decision.outcome == "inconclusive" and "failures" in kinds(decision)


def spoilt(paths, fault):
    odd = np.arange(len(paths))[:, None] % 2
    match fault:
        case "dead gauge":
            return 0 * paths
        case "flickering gauge":
            return 0 * paths + 0.01 * odd
        case "fractions":
            return paths / 100
        case "wrong way":
            return -paths
        case "units differ":
            return paths * (0.55 + 0.7 * odd)
        case "stalled gauge":
            return np.minimum(paths, paths[:, [1]])
        case "jerky paths":
            return (np.diff(paths, prepend=0) * (0.02 + 1.9 * ((odd + np.arange(5)) % 2))).cumsum(1)
        case "dead channel":
            paths[-1] = 0
        case "slipped point":
            paths[-1, 2] /= 10
    return paths


FAULTS = ["dead gauge", "flickering gauge", "fractions", "wrong way", "units differ"]
FAULTS += ["stalled gauge", "jerky paths", "dead channel", "slipped point"]


@pytest.mark.parametrize("units", [2, 40])
@pytest.mark.parametrize("process", POWERS)
def test_each_fault_is_inconclusive_where_the_honest_readings_pass(process, units):
    test = planned(process, units)
    assert test.decide(readings(honest(test).round(3))).outcome == "pass"
    for fault in FAULTS:
        paths = spoilt(honest(test), fault).round(3)
        decision = test.decide(readings(50 - paths, start=50), falling=True)
        assert decision.outcome == "inconclusive", fault
        _, unit, time, text = decision.conflicts[0]
        assert f"unit {unit} reads {50 - paths[unit, round(time / 20) - 1]:.8g} at" in text


def test_the_scatter_between_units_is_judged_by_the_chi_squared_distribution():
    test = Demonstration(model("wiener"), NEED, 5, duration=50, unknown="rate")
    pattern = np.array([-1, -1, 0, 1, 1]) / 2 * np.sqrt(50 / test.model.precision)
    edge = np.sqrt(stats.chi2.isf(0.004, 4))
    assert test.decide(readings(np.pi + 0.99 * edge * pattern, end=50)).outcome == "pass"
    assert kinds(test.decide(readings(np.pi + 1.01 * edge * pattern, end=50))) == {"unit_scatter"}


def test_readings_after_an_early_pass_are_checked_too():
    test = planned(inspections=5)
    paths = honest(test) / 2
    assert test.decide(readings(paths)).table["time"].tolist() == [20]
    paths[:, 3:] += 4
    assert "path_shape" in kinds(decision := test.decide(readings(paths)))
    assert decision.outcome == "inconclusive"


def test_a_gauge_too_coarse_for_the_first_inspection_does_not_pass_a_bad_product():
    test = replace(planned(units=3), duration=20, inspections=5)
    assert test.decide(readings([np.round(0.45 * np.arange(1, 6))] * 3, end=20)).outcome == "fail"


@pytest.mark.parametrize("frozen", [slice(0, 1), slice(None)])
def test_readings_that_freeze_are_a_conflict_though_the_process_is_noisy(frozen):
    test = replace(planned("wiener", 6), duration=20)
    paths = honest(test).round(3)
    assert test.decide(readings(paths, end=20), falling=False).outcome == "pass"
    paths[frozen, 1:] = paths[frozen, :1]
    decision = test.decide(readings(paths, end=20), falling=False)
    assert decision.outcome == "inconclusive" and kinds(decision) == {"stuck"}
    assert "as it has since time 4." in decision.reason


def test_no_movement_carries_on_only_while_the_gauge_could_hide_it():
    test = replace(planned(units=30), duration=10, inspections=5)  # 0.14 in each interval
    early = test.decide(readings(np.full(30, 50), end=2, start=50), fails_at=60)
    assert early.outcome == "continue" and set(early.table["decision"]) == {"continue"}
    for start, end in [(50.01, 2), (50, 10)]:  # a finer gauge, and the last inspection
        still = readings(np.full(30, start), end=end, start=start)
        assert test.decide(still, fails_at=start + 10).outcome == "inconclusive"


def test_a_pass_must_hold_in_the_room_that_the_units_really_have():
    test = planned()
    wear = honest(test)[:, -1]
    edge = 10 * wear.mean() / test.to_frame()["pass at or below"].iloc[-1]  # the least room
    risen = readings(50 + wear, start=50)
    assert "head_start" not in kinds(test.decide(risen, fails_at=50 + 1.01 * edge))
    tight = test.decide(risen, fails_at=50 + 0.99 * edge)
    assert "head_start" in kinds(tight) and tight.outcome != "pass"


def test_a_pass_tells_of_copied_rows_and_of_readings_that_stop():
    test = planned(inspections=5)
    paths = (honest(test) / 2).round(3)
    assert test.decide(readings(paths), falling=False).reason.count(". ") == 0
    frame = readings(paths).frame.query("unit != 3 or time < 50")
    assert "1 unit stop before the others do: unit 3" in test.decide(Readings(frame, 0)).reason
    paths[7] = paths[2]
    assert "The changes in 2 units match" in test.decide(readings(paths)).reason


def test_first_readings_serve_as_the_start_only_at_time_0():
    frame = readings(honest(test := planned())).frame
    with pytest.raises(InputError, match="Add each unit's reading at time 0"):
        test.decide(Readings(frame, "first"))
    whole = pd.concat([frame.drop_duplicates("unit").assign(time=0, value=0), frame])
    assert test.decide(Readings(whole, "first")).outcome == "pass"


def test_the_direction_comes_from_the_failing_reading_or_is_owned_up_to():
    test, risen = planned("wiener"), readings(50 + honest(planned("wiener")), start=50)
    assert test.decide(risen, fails_at=40).outcome == "inconclusive"
    assert test.decide(risen, fails_at=60).outcome == "pass"
    assert test.decide(risen).reason.endswith("taken to be a rise.")


def test_a_fail_stands_and_names_the_reading_in_doubt():
    decision = planned().decide(readings([*[7.0] * 14, 70]))
    assert decision.outcome == "fail" and "unit 14 reads 70" in decision.reason


def test_the_papers_procedure_is_checked_too():
    test = RINGS.paper_test()
    assert test.decide(readings(np.zeros(test.units), end=120)).outcome == "inconclusive"


@pytest.mark.parametrize("process", POWERS)
def test_a_better_product_passes_however_it_is_better_and_though_rounded(process):
    test, outcomes = planned(process, 4), []
    for slower in (2, 10):
        for power in {1, 2, POWERS[process]}:
            better = rescaled(test.model, 1 / slower, slower**-power)
            for seed, step in enumerate([0.1, 0.25]):
                paths = honest(replace(test, model=better), 10 * slower + seed)
                rounded = readings(step * np.round(paths / step))
                outcomes.append(test.decide(rounded, falling=False).outcome)
    assert set(outcomes) == {"pass"}


@pytest.mark.parametrize("process", ["gamma", "ig"])
def test_rounded_readings_pass_as_shares_of_each_units_start(process):
    test = replace(planned(process, 20), duration=20)
    starts = np.linspace(92, 108, 20).round()[:, None]
    shown = 0.25 * np.round(starts * (1 - honest(test) / 100) / 0.25)
    shares = readings((100 * shown / starts).round(4), end=20, start=100)
    assert (shares.steps["wear"] == 0).any()
    assert test.decide(shares, fails_at=90).outcome == "pass"


@pytest.mark.parametrize(("units", "inspections"), [(2, 1), (3, 10), (30, 4)])
@pytest.mark.parametrize("process", POWERS)
def test_honest_tests_are_seldom_held_up(process, units, inspections):
    test = planned(process, units, inspections)
    assert max(test.held_up(reliability, 2000, 1) for reliability in (0.95, 0.99, 0.99999)) < 0.02


def test_the_held_up_rate_is_that_of_decide(monkeypatch):
    monkeypatch.setitem(consistency.LEVELS, "unit_scatter", 0.5)  # so that few runs measure it
    test = planned(units=8, inspections=2)
    truth = test.product(0.9999)
    held = [test.decide(simulate(truth, test.plan, s)).outcome == "inconclusive" for s in range(60)]
    assert (
        0.1 < np.mean(held) == pytest.approx(test.held_up(0.9999, 4000, 1), abs=3 * stats.sem(held))
    )


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([100, 99.7, 98.1], 0.1),
        ([0, 0.25, 1.75], 0.25),
        ([0, 10, 20, 30], 1),
        (0.0254 * np.arange(3, 15), 0.0254),
    ],
)
def test_the_gauges_step_is_found_but_not_overrated(values, step):
    assert resolution(np.array(values), most=1) == pytest.approx(step)
