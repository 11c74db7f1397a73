"""What only looks like a unit, a value or a layout is caught, and honest files are still read."""

import numpy as np
import pandas as pd
import pytest

from analysis import read
from tests.files.made_up import assert_same, csv, follow, offered, refusal, tidy
from tests.files.test_guesses import in_columns


@pytest.mark.parametrize(
    ("names", "warns"),
    [
        ("40C,80C,120C", True),
        ("85C-1,85C-2,125C-1", True),
        ("A 5 V,B 10 V,C 15 V", True),
        ("RH 30%,RH 60%,RH 85%", True),
        ("101C,102C,103C", False),
        ("85C-1,85C-2,85C-3", False),
        ("1A,2A,3A", False),
    ],
)
def test_stresses_in_the_names_of_units(saved, names, warns):
    table = tidy()
    long = csv(table.assign(unit=np.repeat(names.split(","), 6)))
    header, rows = csv(in_columns(table), f"Hours,{names}").split("\n", 1)
    for text in (long, f"{header}\n{rows}"):
        assert list(saved(text).warnings) == ["stress_in_names"] * warns
    advised = saved(f"{header}\nStress,1,2,3\n{rows}")
    assert_same(advised, table.assign(stress=np.repeat([1.0, 2, 3], 6)))
    assert advised.warnings == {}


@pytest.mark.parametrize("room", [[7] * 6, [7.1, 6.8, 7.3, 6.9, 7.0, 7.2]])
def test_a_still_column_within_the_range_of_the_units(saved, room):
    table = tidy()
    assert "column 'Room' keeps to" in refusal(saved, csv(in_columns(table).assign(Room=room)))
    control = saved(csv(in_columns(table).assign(Control=np.subtract(room, room[0]))))
    assert (control.n_units, control.warnings) == (4, {})


@pytest.mark.parametrize(
    ("header", "rates", "start", "options"),
    [
        ("Hours,R1,R2,R3", [1, 1, -1], 100, {}),
        ("Hours,R1,R2,R3", [1, 1, 1], [100, 1000, 10_000], {"transform": "log"}),
        ("Hours,Power supply A,Power supply B,Spare", [1, 1, 1], 0, {}),
    ],
)
def test_a_sign_that_true_units_may_show_only_warns(saved, header, rates, start, options):
    table = tidy(30, rates, start)
    text = csv(in_columns(table), header)
    readings = saved(text, **options)
    assert_same(readings, table)
    assert saved(text, **options, **offered(readings.warnings["doubtful_units"])[1]).warnings == {}


@pytest.mark.parametrize(
    "header",
    [
        "Hours,Loss (S1),Loss (S2)",
        "Hours,Sample (A),Sample (B)",
        "Hours S1,Loss S1,Hours S2,Loss S2",
        "Days (S1),Mass (S1),Days (S2),Mass (S2)",
        "Time (s) 1,Wear 1,Time (s) 2,Wear 2",
        "Cycles (cell 1),Capacity (cell 1),Cycles (cell 2),Capacity (cell 2)",
    ],
)
def test_tags_in_headers_are_neither_times_nor_units_of_measure(saved, header):
    table = tidy(rates=[1, 1])
    columns = ["time", "U0", "U1"] if header.count(",") == 2 else ["time", "U0", "time", "U1"]
    readings = saved(csv(in_columns(table)[columns], header))
    assert_same(readings, table)
    assert readings.warnings == {}


@pytest.mark.parametrize("header", ["Unit,t,y,T", "Unit,Time (h),y,Time (days)"])
def test_a_list_with_two_headers_like_times_is_not_taken_for_pairs(saved, header):
    table = tidy()
    text = csv(table.assign(other=25 + table.index / 10), header)
    assert_same(saved(text, time_column=header.split(",")[1]), table)


def test_one_row_out_of_place_is_no_second_unit(saved):
    table = tidy(12, [1])[["time", "value"]]
    readings = saved(csv(pd.concat([table.drop(index=3), table.loc[[3]]])))
    assert_same(readings, table.assign(unit=1))


def test_units_that_were_tested_one_after_another(saved):
    table = tidy(offsets=[0, 700, 1400])
    assert_same(follow(saved, csv(table, "Drum,Hours,Wear"), start=0), table)


def test_a_unit_that_recovers_a_little_between_stretches_is_one_unit(saved):
    hours = np.arange(30)
    table = pd.DataFrame({"unit": 1, "time": hours, "value": hours - 4.0 * (hours // 10)})
    text = csv(table.assign(unit=np.repeat(list("xyz"), 10)), "Stretch,Hours,Wear")
    assert_same(saved(text), table)


@pytest.mark.parametrize("options", [{}, {"stress_column": "celsius"}])
def test_a_measured_voltage_that_is_passed_over(saved, options):
    table = tidy(rates=[-1, -1, -2], start=12)
    rows = table.rename(columns={"value": "Voltage"}).assign(Error=table.index % 5 / 10)
    if options:
        rows["celsius"] = table["stress"] = np.repeat([60.0, 70, 80], 6)
    warning = saved(csv(rows), **options).warnings["doubtful_value"]
    advised = saved(csv(rows), **options, **offered(warning)[0])
    assert_same(advised, table)
    assert saved(csv(rows), **options, **offered(warning)[1]).warnings == advised.warnings == {}


def test_a_logged_voltage_that_only_scatters_is_a_stress(saved):
    table = tidy(12)
    volts = np.repeat([5, 10, 15], 12) + np.random.default_rng(0).normal(0, 0.01, 36)
    assert saved(csv(table.assign(Voltage=volts), "Unit,Hours,Loss,Voltage")).warnings == {}


ROWS = [["Unit", "Hours", "Loss"], *tidy().to_numpy().tolist()]


def as_text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    "block",
    [
        [[], ["Limit", 3000, 20]],
        [[], [], ["Threshold", 80], ["Projected life", 5400, 6100]],
        [["Slope", 0.01, 0.02], ["R2", 0.99, 0.98]],
    ],
)
def test_working_is_skipped_alike_in_text_and_in_a_workbook(saved, workbook, block):
    for readings in (saved(as_text(ROWS + block)), read(workbook(Data=ROWS + block))):
        assert_same(readings, tidy())


def test_working_that_cannot_be_told_from_readings_is_pointed_out(saved):
    assert (
        "'Projected'" in saved(as_text([*ROWS, ["Projected", 5400, 9]])).warnings["lone_readings"]
    )
    assert saved(as_text([*ROWS, ["U3", 0, 0]])).warnings == {}
    message = refusal(saved, as_text([*ROWS, [], ["Forecast"], ["U0", 9000, 50]]))
    assert "If the readings end in row 19, remove all below" in message


@pytest.mark.parametrize("seed", range(4))
def test_a_rounded_path_is_not_taken_for_the_names_of_units(saved, seed):
    table = tidy(100, seed=seed)
    table["value"] = (table["value"] + np.random.default_rng(seed).normal(0, 0.2, 300)).round() + 0
    table.loc[table["unit"] == "U1", "value"] = table["value"][:100].to_numpy()
    assert_same(saved(csv(in_columns(table), "Hours,left,right,rear")), table)
