"""Turning readings into increments."""

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, Model, Readings


def lamp(values=(100, 97, 95, 90), **columns):
    return pd.DataFrame({"unit": "A", "time": [0, 1, 2, 4], "value": values} | columns)


def test_falling_paths_in_any_order_give_positive_wear():
    readings = Readings(lamp().iloc[::-1])
    assert readings.steps["wear"].tolist() == [3, 2, 5]
    assert readings.wear_to(50) == 50


def test_start_stands_in_for_a_reading_at_time_zero():
    readings = Readings(lamp().iloc[1:], start=100, transform="log")
    np.testing.assert_allclose(readings.steps["wear"], -np.diff(np.log([100, 97, 95, 90])))
    assert readings.wear_to(50) == pytest.approx(np.log(2))


def test_one_increment_spans_a_missing_reading():
    steps = Readings(lamp([100, 97, np.nan, 90])).steps
    assert steps[["start", "time", "wear"]].to_numpy().tolist() == [[0, 1, 3], [1, 4, 7]]


def test_a_gap_across_a_step_in_stress_is_not_one_increment():
    readings = Readings(lamp([100, 97, np.nan, 90], stress=[np.nan, 50, 50, 80]))
    assert readings.n_increments == 1
    assert readings.steps[["stress", "time"]].to_numpy().tolist() == [[50, 1], [50, 2], [80, 4]]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (lamp().drop(columns="time"), {}, "time cannot be found"),
        (lamp(time=[0, 1, 1, 2]), {}, "unit A at time 1 is the second"),
        (lamp(time=[-1, 0, 1, 2]), {}, "time of 0 or more"),
        (lamp([100, "dim", 95, 90]), {}, "must be numbers"),
        (lamp([100, np.inf, 95, 90]), {}, "infinite"),
        (lamp(unit=["A", "A", None, "A"]), {"start": 100}, "no unit name"),
        (lamp(stress=[1, 1, np.nan, 1]), {}, "time 2 has no stress"),
        (lamp().iloc[1:], {}, "value at time 0 is unknown"),
        (lamp().iloc[:1], {}, "no reading after time 0"),
        (lamp([3, 2, 1, 0]), {"transform": "log"}, "time 4 has no logarithm"),
    ],
)
def test_bad_readings_are_named(frame, options, message):
    with pytest.raises(InputError, match=message):
        Readings(frame, **options)


@pytest.mark.parametrize(
    ("values", "message"), [([100, 97, 98, 90], "moves against"), ([100, 97, 97, 90], "equals")]
)
def test_readings_that_a_law_cannot_produce_are_named(values, message):
    with pytest.raises(InputError, match=f"unit A at time 2 {message}"):
        Readings(lamp(values)).increments(Model("gamma", intercept=0, precision=1))


def test_a_threshold_on_the_wrong_side_is_refused():
    with pytest.raises(InputError, match="fall from 100"):
        Readings(lamp()).wear_to(120)
