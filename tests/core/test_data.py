"""Plans and readings as intervals, against small cases worked by hand."""

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, Model, Plan, Readings, fit, refit, simulate
from analysis.core.data.readings import reading_order

LINEAR = Model("wiener", intercept=0, slope=1, precision=4)
POWER = Model("wiener", intercept=0, slope=1, precision=4, time_power=0.5)
RUNNING = Model("wiener", intercept=0, slope=1, precision=4, time_power=0.5, equivalent_age=False)


def paths(*stresses, **columns):
    """A unit for each list of stresses, read at times 1, 2, 3 and so on."""
    rows = [(u, t, t**1.1 + u, s) for u, each in enumerate(stresses) for t, s in enumerate(each, 1)]
    return pd.DataFrame(rows, columns=["unit", "time", "value", "stress"]).assign(**columns)


def test_a_schedule_runs_on_under_step_stress_and_side_by_side_under_constant():
    step = Plan([10, 20, 30], units=4, inspections=[2, 0, 3], interval=5)
    assert step.to_frame().to_numpy().tolist() == [[10, 4, 2, 0, 10], [30, 4, 3, 10, 25]]
    constant = Plan([10, 20], units=[4, 1], inspections=3, interval=5)
    assert constant.to_frame().to_numpy().tolist() == [[10, 4, 3, 0, 15], [20, 1, 3, 0, 15]]
    assert (step.duration, constant.duration) == (25, 15)
    assert (step.total_units, constant.total_units) == (4, 5)
    assert "<td>25</td>" in step._repr_html_()


@pytest.mark.parametrize(
    ("model", "stresses", "counts", "by_history"),
    [
        (LINEAR, ([0, 1, 1], [0, 0, 1]), [3, 3], False),
        (RUNNING, ([0, 1, 1], [0, 0, 1]), [2, 1, 1, 2], False),
        (POWER, ([0, 1, 1], [0, 0, 1], [0, 1, 1]), [2, 2, 2, 1, 1, 1], True),
        (POWER, ([0, 0], [1, 1], [0, 0, 0]), [2, 2, 1, 1, 1], False),
    ],
)
def test_intervals_merge_as_far_as_the_model_allows(model, stresses, counts, by_history):
    intervals = Readings(paths(*stresses), start=0).intervals(model)
    assert intervals.count.tolist() == counts
    assert (intervals.position is not None) == by_history


def test_an_increment_that_was_not_seen_is_not_counted():
    readings = Readings(paths([0, 0, 1, 1], value=[1, np.nan, 3, 5]), start=0)
    assert readings.intervals(LINEAR).count.tolist() == [1, 1]
    assert readings.increments(LINEAR).values.tolist() == [1, 2]


def test_rows_are_sorted_only_if_they_are_out_of_order():
    assert reading_order([0, 0, 1, 1], [1, 2, 0, 3]) == slice(None)
    assert reading_order([0, 0, 1], [2, 1, 3]).tolist() == [1, 0, 2]
    assert reading_order([1, 0, 0], [1, 2, 3]).tolist() == [1, 2, 0]


def test_a_stress_that_is_visited_once_is_listed():
    readings = Readings(paths([3, 1, 1, 2]), start=0)
    assert readings.stresses.tolist() == [1, 2, 3]
    assert repr(readings) == "Readings: 1 units, 4 increments, rising, at 3 stress levels"


def test_a_refusal_names_the_files_row_and_counts_the_like():
    frame = paths([0, 0], [0, 0], value=[1, 2, 3, np.inf])
    rows = frame[["unit", "time"]].assign(row=[11, 12, 13, 14])
    with pytest.raises(InputError, match=r"unit 1 at time 2 \(row 14\) is infinite.*empty\.$"):
        Readings(frame, start=0, file_rows=rows)
    with pytest.raises(InputError, match=r"\(4 readings in all"):
        Readings(frame.assign(value=np.inf), start=0)


def test_a_path_that_only_goes_back_or_stands_still_is_still_checked():
    readings = Readings(paths([0, 0], value=[0, 0]), start=0)
    with pytest.raises(InputError, match="equals the one before"):
        readings.increments(Model("gamma", intercept=0, precision=1))


def test_a_test_too_small_for_its_model_is_refused_with_the_stress_in_its_own_unit():
    with pytest.raises(InputError, match="1 increments cannot identify 2"):
        fit(Readings(paths([0]), start=0), "wiener", "linear")
    with pytest.raises(InputError, match="Every reading is at stress 85,"):
        fit(Readings(paths([85] * 5), 0, stress_unit="C"), "wiener", "linear", use_stress=25)


def test_information_adds_unless_a_step_test_is_on_the_power_time_scale():
    answers = [model.information_adds(stepped) for model in (LINEAR, POWER) for stepped in (0, 1)]
    assert answers == [True, True, True, False]


def test_simulated_units_are_numbered_on_and_read_on_the_plans_schedule():
    frame = simulate(LINEAR, Plan([0, 1], units=[1, 2], inspections=2, interval=3), seed=1).frame
    expected = [[1, 3, 0], [1, 6, 0], [2, 3, 1], [2, 6, 1], [3, 3, 1], [3, 6, 1]]
    assert frame[["unit", "time", "stress"]].to_numpy().tolist() == expected


def test_a_refit_in_another_form_sees_the_intervals_that_either_model_needs():
    quiet = {"precision": 1e8}
    plan = Plan([0, 1], units=2, inspections=[3, 3])
    curved = refit(LINEAR.with_values(quiet), plan, 3, seed=1, fit_as=POWER)
    np.testing.assert_allclose(curved.model.time_power, 1, rtol=1e-3)
    assert (curved.failures, list(curved.to_frame())) == (0, list(POWER.parameter_names))
    straight = refit(RUNNING.with_values(quiet), plan, 3, seed=1, fit_as=LINEAR)
    np.testing.assert_allclose(straight.model.rate(0), 3**0.5 / 3, rtol=1e-3)
