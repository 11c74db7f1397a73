"""Every layout gives the readings of the tidy table."""

import numpy as np
import pandas as pd
import pytest

from analysis import read
from tests.files.made_up import LENGTHS, assert_same, csv, follow, offered, refusal, tidy


def across(table, form="{:g}", labels=("unit",)):
    wide = table.pivot(index=list(labels), columns="time", values="value")
    return wide.rename(columns=form.format).reset_index()


def side_by_side(table, columns):
    paths = [path[columns].reset_index(drop=True) for _, path in table.groupby("unit")]
    return pd.concat(paths, axis=1)


@pytest.mark.parametrize(
    "form", ["{:g}", "{:g} h", "t={:g}", "Week {:g}", "T{:g}", "Loss at {:g} hours", "R_{:g}h"]
)
@pytest.mark.parametrize("corner", ["Unit", "Coupon", "Trommel", "", "Unit / hours"])
def test_times_across_the_header(saved, form, corner):
    table = tidy().drop(index=8)
    readings = saved(csv(across(table, form).rename(columns={"unit": corner})))
    assert_same(readings, table)
    assert readings.frame["unit"].unique().tolist() == ["U0", "U1", "U2"]


@pytest.mark.parametrize("units", [3, 450])
@pytest.mark.parametrize("labels", [["unit", "stress"], ["stress", "unit"], ["stress"]])
def test_times_across_the_header_with_a_stress(saved, units, labels):
    table = tidy(rates=[1] * units)
    table["stress"] = 60.0 + 20 * (table.index // 6 % 3)
    wide = across(table, labels=["unit", "stress"])
    wide = wide[labels + list(wide.columns[2:])].rename(columns={"stress": "Temp (°C)"})
    for readings in (saved("A title\n" + csv(wide)), read(wide)):
        assert_same(readings, table)
        assert (readings.stress_unit, readings.warnings) == ("C", {})


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Initial,1 day,2 days", [0, 1, 2]),
        ("2024-01-01,2024-01-02,2024-01-04", [0, 24, 72]),
        ('0,"0,5","1,5"', [0, 0.5, 1.5]),
    ],
)
def test_other_ways_to_head_a_time(saved, header, times):
    readings = saved(f"Sample,{header}\nA,0,1,2\nB,0,2,5\n")
    assert readings.frame["time"].tolist() == times * 2


@pytest.mark.parametrize("form", ["{:g}", "Week {:g}"])
def test_numbers_across_and_down_are_asked_about(saved, form):
    table = tidy()
    wide = across(table, form).assign(unit=[1, 2, 3]).rename(columns={"unit": "Drum"})
    assert_same(follow(saved, csv(wide)), table)


def test_numbered_units_under_an_unknown_time_are_not_taken_for_times(saved):
    table = tidy()
    wide = table.pivot(index="time", columns="unit", values="value").reset_index()
    text = csv(wide, "Standzeit,101,102,103")
    assert_same(saved(text, **offered(refusal(saved, text))[1]), table)
    for names in ("S1,S2,S3", "T1,T2,T3"):
        assert "--time-column" in refusal(saved, csv(wide, f"Standzeit,{names}"))
    for options in ({}, {"unit_column": "each"}):
        assert_same(saved(csv(wide, "Hours,101,102,103"), **options), table)


@LENGTHS
@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Cycle,Capacity,Cycle,Capacity,Cycle,Capacity", ["time", "value"]),
        ("Cycle,Loss,Cycle.1,Loss.1,Cycle.2,Loss.2", ["time", "value"]),
        ("Loss A (%),Time A (h),Loss B (%),Time B (h),Loss C (%),Time C (h)", ["value", "time"]),
        ("t1,y1,t2,y2,t3,y3", ["time", "value"]),
        ("Hours,North,Hours,South,Hours,East", ["time", "value"]),
        ("Ann hours,Ann,Bob hours,Bob,Cy hours,Cy", ["time", "value"]),
        ("Zeit,Wert,,Zeit,Wert,,Zeit,Wert,", ["time", "value", "gap"]),
        ("Day,°C,Loss,Day,°C,Loss,Day,°C,Loss", ["time", "stress", "value"]),
    ],
)
def test_a_time_and_a_value_column_for_each_unit(saved, count, header, columns):
    table = tidy(count, offsets=[0, 7, 9]).drop(index=[count - 2, count - 1])
    if "stress" in columns:
        table["stress"] = table["unit"].map({"U0": 60.0, "U1": 80.0, "U2": 99.0})
    readings = saved(csv(side_by_side(table.assign(gap=""), columns), header), start=0)
    assert_same(readings, table)
    assert readings.warnings == {}


@pytest.mark.parametrize(
    "top", ["Day,A (60 °C),Day,B (80 °C)", "Temperature (°C),60,,80\nDay,A,Day,B"]
)
def test_pairs_with_a_stress_for_each_unit(saved, top):
    readings = saved(f"{top}\n0,0,0,0\n10,1,9,3\n")
    assert readings.steps[["stress", "time", "wear"]].to_numpy().tolist() == [
        [60, 10, 1],
        [80, 9, 3],
    ]
    assert readings.stress_unit == "C"


@LENGTHS
@pytest.mark.parametrize(
    ("name", "options"),
    [("Cycles{}", {}), ("Cycles{}", {"time_column": "Cycles2"}), ("N{}", {"time_column": "N1"})],
)
def test_one_column_of_values_and_a_column_of_times_for_each_unit(saved, count, name, options):
    times = np.random.default_rng(0).integers(800, 1200, (count, 3)).cumsum(axis=0) - 1000.0
    times[0], times[-1, 1] = 0, np.nan
    wide = pd.DataFrame(times, columns=[name.format(n) for n in (1, 2, 3)])
    wide.insert(0, "Crack (mm)", 5 + np.arange(count) / 2)
    table = wide.melt("Crack (mm)", var_name="unit", value_name="time").dropna()
    assert_same(saved(csv(wide), **options), table.rename(columns={"Crack (mm)": "value"}))


@LENGTHS
@pytest.mark.parametrize(
    "columns", [["time", "value"], ["unit", "time", "value"], ["number", "time", "value"]]
)
def test_a_table_with_no_header(saved, count, columns):
    table = tidy(count, rates=[1] * (1 if len(columns) == 2 else 3))
    text = csv(table.assign(number=table.index // count + 1)[columns], header="")
    assert_same(follow(saved, text), table)


def test_letters_mean_the_files_own_columns_after_stacking(saved):
    text = "Grams,Drum,0,100\n5,1,0,1\n9,2,0,3\n"
    readings = saved(text, stress_column="column A", unit_column="column B")
    assert readings.steps[["unit", "stress", "wear"]].to_numpy().tolist() == [
        ["1", 5, 1],
        ["2", 9, 3],
    ]


def test_a_date_and_a_time_of_day_for_each_unit(saved):
    rows = "2024-01-01,08:00,0,2024-01-01,09:00,0\n2024-01-02,10:00,1,2024-01-03,09:30,2\n"
    assert saved("Date,Time,Loss,Date,Time,Loss\n" + rows).steps["time"].tolist() == [26, 48.5]


@pytest.mark.parametrize("header", ["Time (h),Time (d),Loss", "time_h,time_d,Loss"])
def test_one_time_in_two_units_is_not_two_units(saved, header):
    text = f"{header}\n0,0,0\n24,1,2\n48,2,5\n"
    assert "the time could be in any of" in refusal(saved, text)
    assert saved(text, time_column=header.split(",")[0]).frame["time"].tolist() == [0, 24, 48]


@pytest.mark.parametrize(
    ("labels", "cells"), [("Point", "Week {0}"), ("Standzeit,Wer", "{0},P{0}")]
)
def test_times_down_the_rows_are_not_taken_for_units_names(saved, labels, cells):
    rows = "".join(f"{cells.format(n)},{n},{2 * n}\n" for n in range(5))
    assert "may be times or units' names" in refusal(saved, f"{labels},101,102\n{rows}")
