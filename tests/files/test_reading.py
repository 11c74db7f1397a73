"""Tables as people save them give the same readings as a clean file."""

import numpy as np
import pandas as pd
import pytest

from analysis import read, resources

CLEAN = """\
Unit,Time (h),Temperature (°C),Loss
Aé,0,85,0
Aé,500,85,0.5
Aé,1000,105,1250.25
B,0,85,0
B,500,85,
B,1000,105,2.5
"""
EXPECTED = pd.DataFrame(
    {
        "unit": ["Aé"] * 3 + ["B"] * 3,
        "time": [0.0, 500, 1000] * 2,
        "value": [0, 0.5, 1250.25, 0, np.nan, 2.5],
        "stress": [85.0, 85, 105] * 2,
    }
)
HEADER, *LINES = CLEAN.splitlines()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def lines(*rows):
    return "\n".join(rows) + "\n"


def timed(*times, header="Date"):
    text = CLEAN.replace("Time (h)", header)
    for hours, time in zip((0, 500, 1000), times, strict=True):
        text = text.replace(f"é,{hours},", f"é,{time},").replace(f"B,{hours},", f"B,{time},")
    return text


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "one stray byte": CLEAN.encode().replace("é".encode(), b"\xe9", 1),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": GERMAN,
    "quoted decimal commas": CLEAN.replace("0.5", '"0,5"')
    .replace("1250.25", '"1250,25"')
    .replace("2.5", '"2,5"'),
    "thousands points": GERMAN.replace("1000", "1.000").replace("1250", "1.250"),
    "thousands spaces": GERMAN.replace("1000", "1\u202f000").replace("1250", "1 250"),
    "thousands commas": CLEAN.replace("1000", '"1,000"').replace("1250.25", '"1,250.25"'),
    "percent signs": CLEAN.replace(".5", ".5%").replace(".25", ".25 %"),
    "degrees in cells": CLEAN.replace(" (°C)", "").replace("85", "85 °C").replace("105", "105°C"),
    "sep line": "sep=;\n" + GERMAN,
    "title": lines("Oven test", "Date:,2024-01-05", "Temp,85,RH,40", "", CLEAN),
    "units row": lines("Unit,Time,Temperature,Loss", ",h,°C,%", *LINES),
    "gaps": lines(HEADER, *LINES[:3], "", ",,,", "# second oven", HEADER, *LINES[3:]),
    "footer": lines(CLEAN, "Mean,,,250.6", "Exported by the logger"),
    "unsorted": lines(HEADER, *(LINES[i] for i in (2, 4, 0, 5, 3, 1))),
    "reversed columns": lines(*(",".join(row.split(",")[::-1]) for row in [HEADER, *LINES])),
    "index and notes": lines(
        f",{HEADER},Notes", *(f"{i},{x},after {i} days" for i, x in enumerate(LINES))
    ),
    **{
        f"missing {m}": CLEAN.replace("85,\n", f"85,{m}\n")
        for m in ("NA", "n/a", "#N/A", "-", "NaN", "?")
    },
    "wide": lines(
        "hours,celsius,Aé,B,Mean", "0,85,0,0,0", "500,85,0.5,,0.5", "1000,105,1250.25,2.5,626"
    ),
    "iso": timed("2024-01-05 08:00", "2024-01-26 04:00", "2024-02-16 00:00"),
    "zones": timed("2024-01-05T08:00Z", "2024-01-26T05:00+01:00", "2024-02-15T19:00:00-0500"),
    "day first": timed("05/01/2024 08:00", "26/01/2024 04:00", "16/02/2024"),
    "month first": timed("1/5/24 8:00 AM", "1/26/24 4:00 AM", "2/16/24 12:00 AM"),
    "month names": timed("5 Jan 2024 08:00", "26-Jan-2024 04:00", '"February 16, 2024"'),
    "date and time": timed(
        "05.01.2024,08:00", "26.01.2024,04:00", "16.02.2024,00:00", header="Date,Time"
    ),
    "date and hours": timed(
        "2024-01-05,0", "2024-03-01,500", "2024-09-01,1000", header="Date,Hours"
    ),
    "day numbers": timed(45296, 45296 + 500 / 24, 45296 + 1000 / 24),
    "unix time": timed(1704441600, 1706241600, 1708041600, header="Timestamp"),
    "durations": timed("0:00", "500:00", "1000:00:00", header="Elapsed"),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_readings_however_they_are_saved(saved, name):
    readings = saved(SAME[name])
    pd.testing.assert_frame_equal(readings.frame, EXPECTED)
    assert readings.stress_unit == "C"


@pytest.mark.parametrize(
    ("name", "note"),
    [
        (
            "clean",
            "unit is in 'Unit', the time in 'Time (h)', the value in 'Loss' and the stress in",
        ),
        ("clean", "1 value is missing, in row 6."),
        ("cp1252", "guessed to be cp1252"),
        ("decimal commas", "A comma is the decimal mark in 'Loss'."),
        ("thousands commas", "thousands, not decimals, in 'Time (h)' and 'Loss'"),
        ("title", "Skipped rows 1, 2 and 3, above the header."),
        ("gaps", "Skipped blank rows 5 and 6."),
        ("gaps", "Skipped row 7 as a comment"),
        ("gaps", "Skipped row 8, which repeats the header."),
        ("footer", "Skipped rows 9 and 10 as a note or summary"),
        ("wide", "Not used: 'Mean'."),
        ("day first", "in hours from the first reading, on 2024-01-05 08:00:00"),
        ("month first", "month, day, year"),
    ],
)
def test_the_reading_is_said_back(saved, name, note):
    assert note in " ".join(saved(SAME[name]).notes)


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Specimen Number,Millions of Cycles,DegreesC,Length (in)", "C"),
        ("Resistor ID,Thousands of Hours,kelvin,Percent Increase", "K"),
        ("serial_no,time_hr,temp_F,drift", "F"),
        ("SampleID,ElapsedDays,TempC,Stress relaxation (%)", "C"),
        ("id,t,T [K],y", "K"),
        ("S/N,Age/weeks,Oven temp / ℃,Current (mA)", "C"),
        ("Lamp,Hours,°C,Response time (ms)", "C"),
        ("Gizmo,cycles,Voltage (V),Leakage current", None),
        ("unit,time,stress,value", None),
        ("Probe,Zeit (h),Temperatur (°C),Messwert", "C"),
    ],
)
def test_ordinary_headers_are_recognised(saved, header, scale):
    readings = saved(lines(header, *LINES))
    pd.testing.assert_frame_equal(readings.frame, EXPECTED)
    assert readings.stress_unit == scale
    assert [readings.labels[role] for role in ("time", "stress", "value")] == header.split(",")[1:]


def test_other_headers_can_be_named(saved):
    names = {"unit_column": "p", "time_column": "Q", "stress_column": "r", "value_column": "s"}
    readings = saved(lines("A title", "p,q,r,s", *LINES), stress_unit="c", **names)
    pd.testing.assert_frame_equal(readings.frame, EXPECTED)


@pytest.mark.parametrize("repeats", [1, 150])  # the longer file takes the fast path
def test_names_stay_text(saved, repeats):
    names = ["007", "7", "1.10", "1.1", "NA", "1e3", "=A1", "<b>$x$</b>"]
    names += [f"{number}.50" for number in range(2 * repeats)]
    rows = [f"{name},{time},{time * (i + 0.5)}" for time in (0, 1) for i, name in enumerate(names)]
    assert saved(lines("unit,time,value", *rows)).frame["unit"].unique().tolist() == names


@pytest.mark.parametrize(
    ("name", "page"), [("Образец номер один", "cp1251"), ("試験サンプルその一", "cp932")]
)
def test_other_code_pages(saved, name, page):
    raw = lines("unit,time,value", f"{name},0,0", f"{name},1,2").encode(page)
    assert saved(raw).frame["unit"][0] == saved(raw, encoding=page).frame["unit"][0] == name


def test_the_bundled_wide_table():
    path = resources.data_dir() / "measurements" / "led-chips.csv"
    readings, table = read(path, start=100), pd.read_csv(path)
    assert readings.frame["value"].tolist() == table.iloc[:, 2:].to_numpy().T.ravel().tolist()
    assert readings.frame["stress"].tolist() == table["kelvin"].tolist() * 5


@pytest.mark.parametrize(
    "top",
    [
        "hours,A (60 °C),B (80 °C)",
        "hours,A_60C,B_80C",
        "Temperature (°C),60,80\nhours,A,B",
        "hours,101,102\nTemperature (°C),60,80",
    ],
)
def test_a_wide_table_with_a_stress_for_each_unit(saved, top):
    readings = saved(lines(top, "0,0,0", "10,1,3"))
    assert readings.steps[["stress", "wear"]].to_numpy().tolist() == [[60, 1], [80, 3]]
    assert readings.stress_unit == "C"


@pytest.mark.parametrize("text", ["day,wear\n0,1\n2,4\n", "day  wear\n0    1\n2    4\n"])
def test_a_single_unit(saved, text):
    assert saved(text).steps[["time", "wear"]].to_numpy().tolist() == [[2, 3]]


def test_a_header_longer_than_any_cell_may_be(saved):
    names = [f"{'lamp ' * 30}{number}" for number in range(1000)]
    readings = saved(lines(",".join(["hours", *names]), "0" + ",0" * 1000, "1" + ",2" * 1000))
    assert readings.frame["unit"].unique().tolist() == names


def test_units_that_begin_on_different_dates_each_count_from_their_own(saved):
    readings = saved(lines("date,A,B", "2024-01-01,0,", "2024-01-02,1,0", "2024-01-04,2,5"))
    assert readings.steps["time"].tolist() == [24, 72, 48]
    assert "each unit's own first reading" in " ".join(readings.notes)


def test_options_settle_what_the_table_does_not(saved):
    text = lines("date;value", "01/02/2024;1,234", "01/03/2024;1,236")
    one = saved(text, decimal=",", date_order="mdy").frame.iloc[1]
    other = saved(text, decimal=".", date_order="dmy").frame.iloc[1]
    assert (one["time"], one["value"], other["time"], other["value"]) == (24, 1.236, 29 * 24, 1236)


@pytest.mark.parametrize("values", [(1, 2, 3, 4), (1, 1.4, 1.7, 2), (-0.1, 1.2, 2, 3)])
def test_paths_that_plainly_rise_from_zero_start_there(saved, values):
    readings = saved(lines("time,value", *(f"{t},{v}" for t, v in enumerate(values, 1))))
    assert readings.start == 0
    assert "plainly rise" in readings.notes[-1]


def test_dataframes_of_any_types():
    table = EXPECTED.astype({"unit": "category", "value": "Float64", "stress": int})
    spans = pd.to_timedelta(table["time"], "h")
    stamps = pd.Timestamp("2024-03-20", tz="Europe/Paris") + spans  # across a change of the clocks
    for frame in (
        table,
        table.assign(time=spans),
        table.assign(time=stamps).set_index(["unit", "time"]),
    ):
        before = frame.copy()
        pd.testing.assert_frame_equal(read(frame).frame, EXPECTED)
        pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "na_rep": "n/a"}])
@pytest.mark.parametrize("footer", ["", "End of log\n"])
def test_a_long_file_keeps_every_digit(saved, style, footer):
    values = np.random.default_rng(0).lognormal(0, 12, 1000)
    values[[303, 777]] = np.nan
    table = pd.DataFrame(
        {"unit": np.arange(1000) // 10, "time": np.arange(1000) % 10, "value": values}
    )
    readings = saved("A title\n" + table.to_csv(index=False, **style) + footer)
    np.testing.assert_array_equal(readings.frame["value"], values)
    assert "rows 306 and 780" in " ".join(readings.notes)
