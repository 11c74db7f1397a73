"""The reader gives back the table that was saved, or refuses it. It never misreads or crashes."""

import contextlib
import csv
import io

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from analysis import InputError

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
