"""Working under a table or beside it is left out with a note. Readings never are."""

from itertools import zip_longest

import pandas as pd
import pytest

from analysis import InputError

WIDE = ["Hours,A,B", *(f"{100 * t},{t / 2},{t / 4}" for t in range(6))]
LONG = ["Unit,Hours,Loss", *(f"{u},{100 * t},{t / 2}" for u in "AB" for t in range(4))]


@pytest.mark.parametrize(
    ("table", "block"),
    [
        (WIDE, "\n\n,200 hours,400 hours\n,0.9,0.8\n,0.7,0.6"),
        (WIDE, "\nDrift,0.5,0.25\nFit quality,1,1\n\n,0.375"),
        (WIDE, "\nHours,Mean,SD\n100,0.4,0.1\n200,0.8,0.2"),
        (WIDE, "\nÜbersicht\n\nRate,0.5,0.25"),
        (WIDE, "Mean,1,2\nStd. dev.,1,1\nN,6,6"),
        (LONG, "\nUnit,Slope,Intercept\nA,0.005,0\nB,0.005,0"),
        (LONG, "\nSummary\nUnit,Rate\nA,0.005\nB,0.005"),
        (LONG, "\nMean,100,0.5\nMean,200,1\nSD,100,0\nSD,200,0"),
        (LONG, "\nUnit,Slope,Fit\nA,0.005,1\nB,0.005,1"),
        (LONG, "\nSummary\n,100,200\nMean,0.5,1"),
        (LONG, "\nThreshold,15\nEa (eV),0.7"),
        (LONG, "\n,Mean loss,1.5\n,Worst,2"),
        (LONG, "Standard deviation,,0.5"),
    ],
)
def test_a_block_under_the_table(saved, table, block):
    readings = saved("\n".join([*table, block]))
    pd.testing.assert_frame_equal(readings.frame, saved("\n".join(table)).frame)
    assert "as a note or summary under the table" in " ".join(readings.notes)


def beside(left, right):
    empty = "," * left[0].count(",")
    return "\n".join(f"{a or empty},,{b or ''}" for a, b in zip_longest(left, right))


@pytest.mark.parametrize(
    ("table", "block"),
    [
        (WIDE, ["Statistic,A,B", "Mean,1,2", "SD,1,1"]),
        (WIDE, ["", "Threshold,15", "Rate,0.2"]),
        (WIDE, ["Mean,1.5", *["Max,2"] * 9]),
        (LONG, ["Unit,Slope", "A,0.005", "B,0.005"]),
        (LONG, ["Hours,Mean loss", "0,0", "100,0.5"]),
    ],
)
def test_a_block_beside_the_table(saved, table, block):
    readings = saved(beside(table, block))
    pd.testing.assert_frame_equal(readings.frame, saved("\n".join(table)).frame)
    assert "Skipped columns E" in " ".join(readings.notes)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("\n".join([*WIDE, "", "600,3,2"]), 14),
        ("\n".join([*WIDE, "", "Second oven,restarted", "600,3,2", "700,4,3"]), None),
        ("\n".join([*WIDE, "", "Summary", "600,3,2", "700,4,3"]), None),
        ("\n".join([*WIDE, "", "6OO,3,2"]), None),
        ("\n".join([*WIDE, "", "week 4,3,2"]), None),
        ("\n".join([*WIDE, "", ",3,2"]), None),
        ("\n".join([*WIDE, "", ",,,Hours,C", ",,,0,0", ",,,100,1", ",,,200,2"]), None),
        ("\n".join([*WIDE, "", "Hours,C,Mean", "0,0,0", "100,1,1"]), None),
        ("\n".join([*LONG, "", "C,0,0", "C,100,1"]), 10),
        *[("\n".join([*LONG, "", f"{n},0,0", f"{n},9,1"]), 10) for n in ("R2", "SD1", "Std")],
        ("\n".join([*LONG, "", "Hours,60,80", "100,1,2", "200,2,4"]), None),
        ("\n".join([*LONG, "", "C,,0", "C,,1"]), None),
        ("\n".join([*LONG, "Mean,0,0", "Mean,100,0.5"]), None),
        (beside(WIDE, ["C,D", "0,0", "1,2"]), 16),
        (beside(WIDE, ["C,Mean", "0,0", "1,2"]), 14),
        (beside(WIDE, ["", "0", "1"]), None),
    ],
)
def test_what_may_be_readings_is_read_or_refused(saved, text, count):
    if count is None:
        with pytest.raises(InputError):
            saved(text)
    else:
        assert saved(text).frame["value"].count() == count
