"""The reader gives back the table that was saved, or refuses it. It never misreads or crashes."""

import contextlib
import csv
import io
from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from analysis import InputError
from analysis.files.tables import delimited, numerals

SEEDED = settings(
    max_examples=150,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
NAMES = ["007", "7", "1.10", "NA", "é µ", 'a "b"', "x,y;z", "=1+1", "<i>", "#2", "Mean", "1-2-3"]
VALUES = st.none() | st.integers(-3_000_000, 3_000_000).map(lambda number: number / 1000)


@SEEDED
@given(
    paths=st.dictionaries(
        st.sampled_from(NAMES), st.tuples(VALUES, VALUES, VALUES), min_size=1, max_size=3
    ),
    step=st.sampled_from([0.125, 1, 750, 1001]),
    separator=st.sampled_from(",;\t"),
    comma=st.booleans(),
    style=st.sampled_from([".3f", ",.3f", ".10g", ",.10g", ".9e"]),
    missing=st.sampled_from(["", "NA", "-"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Test 7"], []], [["Date", "2024-01-05"]]]),
    order=st.permutations(range(3)),
    shuffle=st.randoms(use_true_random=False),
)
def test_a_saved_table_is_read_exactly_or_refused(
    saved, paths, step, separator, comma, style, missing, encoding, title, order, shuffle
):
    def spell(number):
        text = missing if number is None else format(number, style)
        return text.translate(str.maketrans(".,", ",.")) if comma else text

    truth = {(n, i * step): v for n, path in paths.items() for i, v in enumerate(path)}
    rows = [[name, spell(time), spell(value)] for (name, time), value in truth.items()]
    shuffle.shuffle(rows)
    text = io.StringIO()
    rows = [[row[i] for i in order] for row in [["Unit", "Hours", "Wear"], *rows]]
    csv.writer(text, delimiter=separator).writerows(title + rows)
    try:
        frame = saved(text.getvalue().encode(encoding), start=0).frame.dropna()
    except InputError:
        return
    found = {(unit, time): value for unit, time, value in frame.to_numpy()}
    if (
        comma
        and separator == ","
        and "," not in "".join(row[i] for row in rows for i in range(3) if order[i])
    ):
        return  # between commas, a lone point is a decimal point by definition
    assert found == {key: value for key, value in truth.items() if value is not None}


CELLS = st.sampled_from(
    [
        *NAMES,
        *[
            "unit",
            "time",
            "date",
            "value",
            "°C",
            "temp",
            "0",
            "1",
            "2",
            "3",
            "1,5",
            "1.234",
            "5%",
            "1e400",
            "2024-01-05",
            "1/2/24",
            "12:30",
        ],
    ]
) | st.text(',;\t"\n\r .-e1:\0', max_size=3)


@SEEDED
@given(
    header=st.sampled_from(
        ["", "time,value\n", "unit,time,value\n", "date,time,A\n", "hours,°C,A\n"]
    ),
    rows=st.lists(st.lists(CELLS | st.sampled_from("01234"), min_size=2, max_size=3), max_size=4),
)
def test_any_other_text_is_read_or_refused(saved, header, rows):
    with contextlib.suppress(InputError):
        readings = saved(header + "\n".join(map(",".join, rows)))
        assert np.isfinite(readings.steps["time"]).all()


LOOKALIKES = ["001", "1", "1.0", "1.10", "1e3", "TRUE", "NA", " 1 ", "é" * 20, "a\nb", 'a "b"']
LOOKALIKES += ["9007199254740992", "9007199254740993", "x" * 15, "x" * 16, "x" * 40 + "y"]
ODD_CELLS = ["", "NA", "-", "inf", "TRUE", "1,5", "1.234", "1 234", "(0.5)", "5%", "0x1", "1_0"]
ODD_ROWS = [[], ["# pause"], ["Mean", "", "3"], ["End"], ["A", "1"], ["A", "1", "2", "3", "4"]]


def outcome(saved, text, **options):
    try:
        readings = saved(text, start=0, **options)
    except InputError as error:
        return str(error)
    return readings.frame.to_csv(), readings.notes


@settings(SEEDED, max_examples=60)
@given(
    length=st.sampled_from([-20, -2, -1, 0, 1, 2, 200]).map(lambda more: delimited._LONG + more),
    names=st.lists(st.sampled_from(LOOKALIKES), min_size=1, max_size=4, unique=True),
    header=st.sampled_from(["Unit,Hours,Wear", "Gizmo,Hours,Wear", "Hours,A,B"]),
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    style=st.sampled_from([".3f", ".17g", ".2e"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    odd_cells=st.dictionaries(st.integers(1, 300), st.sampled_from(ODD_CELLS), max_size=1),
    odd_rows=st.dictionaries(st.sampled_from([1, 2, 50]), st.sampled_from(ODD_ROWS), max_size=1),
    decimal=st.sampled_from([None, None, ".", ","]),
)
def test_the_fast_and_plain_paths_agree(
    saved, length, names, header, separator, mark, style, quoting, odd_cells, odd_rows, decimal
):
    rows = [header.split(",")]
    for row in range(length - 1):
        time, unit = divmod(row, len(names))
        first = [row, row % 97] if header.startswith("Hours") else [names[unit], time]
        rows.append([*first, format(row / 7, style).replace(".", mark)])
    for from_end, cell in odd_cells.items():
        rows[-from_end][2] = cell
    for from_end, row in odd_rows.items():
        rows[-from_end] = row
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)
    options = {"decimal": decimal, "unit_column": "Gizmo" if "Gizmo" in header else None}
    found = [outcome(saved, text.getvalue(), **options)]
    with mock.patch.object(delimited, "_LONG", 1):
        found.append(outcome(saved, text.getvalue(), **options))
    with (
        mock.patch.object(delimited, "_LONG", 10**9),
        mock.patch.object(numerals, "_plain", return_value=None),
    ):
        found.append(outcome(saved, text.getvalue(), **options))
    assert found[0] == found[1] == found[2]


@pytest.mark.parametrize("times", [2, 60])
@pytest.mark.parametrize("weights", [delimited._HASH, 0 * delimited._HASH], ids=["", "all collide"])
def test_names_that_look_alike_stay_apart_at_any_length(saved, monkeypatch, times, weights):
    monkeypatch.setattr(delimited, "_HASH", weights)
    names = [name for name in LOOKALIKES if name == name.strip() and "\n" not in name]
    rows = [[name, time, time / 7] for time in range(times) for name in names]
    text = io.StringIO()
    csv.writer(text).writerows([["Unit", "Hours", "Wear"], *rows])
    assert sorted(saved(text.getvalue()).frame.to_numpy().tolist()) == sorted(rows)
