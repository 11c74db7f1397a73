"""Durations, dates and negative numbers as people and programs write them."""

from datetime import datetime, time, timedelta

import pandas as pd
import pytest

from analysis import InputError, read


def table(times, values=None, header="Time;Loss"):
    rows = zip(times, values or range(len(times)), strict=True)
    return "\n".join([header, *(f"{when};{value}" for when, value in rows)])


HOURS = [0, 12, 24, 36.5, 240]


@pytest.mark.parametrize(
    "times",
    [
        [pd.Timedelta(hours=hours) for hours in HOURS],
        [pd.Timedelta(hours=hours).isoformat() for hours in HOURS],
        [timedelta(hours=hours) for hours in HOURS],
        ["PT0S", "PT12H", "P1D", "PT36,5H", "P1W3D"],
        ["0:00", "12:00", "24:00", "36:30", "240:00:00"],
        ["0 days", "0 days 12:00:00", "1 days", "1 days 12:30:00", "10 days"],
        ["0", "12h", "1d", "1d 12h 30m", "1 week, 3 days"],
        ["00:00:00", "12:00:00", "1.00:00:00", "1.12:30:00", "10.00:00:00"],
        ["0:00:00:00", "0:12:00:00", "1:00:00:00", "1:12:30:00", "10:00:00:00"],
    ],
    ids=lambda times: str(times[3]),
)
def test_durations_become_hours(saved, times):
    for readings in (saved(table(times)), read(pd.DataFrame({"Time": times, "Loss": range(5)}))):
        assert readings.frame["time"].tolist() == HOURS
        assert "in hours" in " ".join(readings.notes)


def test_whole_days_stay_days_and_say_so(saved):
    readings = saved(table(["0 days", "1 days", "7 days"]))
    assert readings.frame["time"].tolist() == [0, 1, 7]
    assert "'Time' stay in days" in " ".join(readings.notes)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["22:00", "23:00", "00:00", "01:00"], "may be a time of day after midnight"),
        (["0:00", "10:00", "20:00", "6:00"], "may be a time of day after midnight"),
        (["11:00 PM", "12:00 AM", "1:00 AM"], "may be a time of day after midnight"),
        ([time(23), time(0), time(1)], "may be a time of day after midnight"),
        (["8:00", "9:00"], "may be a time of day or the time on test"),
        (["0m", "3m", "6m"], "'0m' is not a number"),
        (["P0D", "P1D", "P1M"], "'P1M' is not a time"),
        ([pd.Timedelta(hours=hours) for hours in (-1, 0, 1)], "is negative"),
    ],
)
def test_times_that_may_not_be_times_on_test_are_refused(times, message):
    with pytest.raises(InputError, match=message):
        read(pd.DataFrame({"Time": times, "Loss": range(len(times))}), start=0)


def test_a_row_counter_does_not_hide_midnight(saved):
    rows = [f"{row};A;{clock}" for row, clock in enumerate(["22:00", "23:00", "0:00", "1:00"])]
    with pytest.raises(InputError, match="after midnight"):
        saved(table(rows, header="ID;Unit;Time;Loss"))


@pytest.mark.parametrize("header", ["Unit;Elapsed;Loss", "Gizmo;Time;Loss"])
def test_a_short_test_starts_again_with_each_unit(saved, header):
    first = "0:30" if "Elapsed" in header else "0:00"
    times = [f"{unit};{clock}" for unit in "AB" for clock in (first, "1:30", "2:00")]
    assert saved(table(times, header=header), start=0).frame["time"].tolist()[1::3] == [1.5, 1.5]


WEEKS = [datetime(2024, 1, 15) + timedelta(weeks=week) for week in range(12)]


def opened_in_the_other_order(date, style):
    return date.replace(day=date.month, month=date.day) if date.day <= 12 else f"{date:{style}}"


@pytest.mark.parametrize("style", ["%d/%m/%Y", "%m/%d/%y", "%d-%m-%Y %H:%M"])
def test_half_converted_dates_are_refused(workbook, style):
    rows = [[opened_in_the_other_order(date, style), n] for n, date in enumerate(WEEKS)]
    with pytest.raises(InputError, match=r"row 5.*day and month swapped.*original CSV"):
        read(workbook(Data=[["Date", "Loss"], *rows]))


@pytest.mark.parametrize(
    ("converted", "left"),
    [("%Y-%m-%d", "%d/%m/%Y"), ("%d-%b-%y", "%d/%m/%Y"), ("%d/%m/%Y",) * 2, ("%Y-%m-%d",) * 2],
)
def test_half_converted_dates_are_refused_when_saved_back(saved, converted, left):
    cells = [opened_in_the_other_order(date, left) for date in WEEKS]
    cells = [cell if isinstance(cell, str) else f"{cell:{converted}}" for cell in cells]
    rows = [f"{unit};{cell}" for unit in "AB" for cell in cells]
    with pytest.raises(InputError, match="day and month swapped"):
        saved(table(rows, header="Unit;Date;Loss"))


@pytest.mark.parametrize(
    "cells",
    [
        [f"{d.day}/{d.month}/2024" if d.day <= 12 else f"{d:%d/%m/%Y}" for d in WEEKS],
        [f"{date:%d/%m/%Y}" if date == WEEKS[1] else date for date in WEEKS],
        WEEKS[::-1],
        WEEKS[6:] + WEEKS[:6],
    ],
    ids=["saved back as they came", "one typed as text", "latest first", "in two runs"],
)
def test_dates_that_are_right_are_read(workbook, cells):
    rows = [[cell, count] for count, cell in enumerate(cells)]
    found = read(workbook(Data=[["Date", "Loss"], *rows])).frame["time"]
    assert found.tolist() == [168 * week for week in range(12)]


@pytest.mark.parametrize(
    "cell",
    [
        "(0.017)",
        "( 0.017 )",
        "0.017-",
        "−0.017",
        "–0.017",
        "‑0.017",
        "－0.017",
        "- 0.017",
        "1.7e−2−",
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_negative_numbers(saved, cell, mark):
    values = [value.replace(".", mark) for value in ("0.01", cell, "0.03", "0.5")]
    assert saved(table(range(4), values)).frame["value"].tolist() == [0.01, -0.017, 0.03, 0.5]


def test_negative_numbers_with_units_and_thousands(saved):
    values = ["0%", "(1.5%)", "(2.5)%", "(3.5 %)", "(1,234.5%)"]
    assert saved(table(range(5), values)).frame["value"].tolist() == [0, -1.5, -2.5, -3.5, -1234.5]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["100", "97", "(95)", "93"], "may be a negative number or a doubtful reading"),
        (["0", "-1", "(2)", "-3"], "may be a negative number or a doubtful reading"),
        *[(["0", "1", cell, "3"], "is not a number") for cell in ("(-2)", "-2-", "(2", "2(1)")],
    ],
)
def test_brackets_that_may_mean_something_else_are_refused(saved, values, message):
    with pytest.raises(InputError, match=message):
        saved(table(range(4), values))
