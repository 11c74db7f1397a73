import math

import pandas as pd
import pytest

from analysis.compendium import ledger, tables
from analysis.reports.display import Display, Displayed
from analysis.reports.numbers import COLUMN, TERMINAL, counted, figure, percents, typeset


@pytest.mark.parametrize(
    ("value", "prose", "column", "terminal"),
    [
        (0.0, "0", "0", "0"),
        (2.5, "2.5", "2.500", "2.5"),
        (100.0, "100", "100.0", "100"),
        (-12345.6, "-12,350", "-12350", "-12350"),
        (9.99996, "10", "10.00", "10"),
        (0.000099999, "0.0001", "0.0001000", "0.0001"),
        (1.5e-5, "1.5e-05", "1.500e-05", "1.5e-05"),
        (2e7, "20,000,000", "2.000e+07", "20000000"),
        (1e20, "1e+20", "1.000e+20", "1e+20"),
        (math.inf, "inf", "inf", "inf"),
        (math.nan, "–", "–", "–"),
    ],
)
def test_a_number_in_each_style(value, prose, column, terminal):
    assert figure(value) == prose
    assert figure(value, style=COLUMN) == column
    assert figure(value, style=TERMINAL) == terminal


def test_typesetting_and_counting():
    assert typeset("-1.50e-05") == "−1.50×10⁻⁵"
    assert typeset("1.50e-05", html=True) == "1.50×10<sup>−5</sup>"
    assert typeset("-0.00") == "0.00"
    assert [counted(n, "unit") for n in (0, 1, 2)] == ["0 units", "1 unit", "2 units"]


def test_an_object_shows_its_headline_table_and_warnings():
    class Thing(Displayed):
        def _display(self):
            return Display("a < b", pd.DataFrame({"x": [1.23456]}, ["row"]), ["<i>"], digits=3)

    assert repr(Thing()).split() == ["a", "<", "b", "x", "row", "1.23", "Warning:", "<i>"]
    html = Thing()._repr_html_()
    assert html.startswith("<p>a &lt; b</p><table") and html.endswith("&lt;i&gt;</p>")
    assert "<td>1.23</td>" in html


@pytest.mark.parametrize("error", [-1e-10, -2e-16, 2e-16, 1e-10])
def test_a_tie_is_written_the_same_whatever_its_last_bits(error):
    def written(value):
        frame = pd.DataFrame({"x": [value]})
        shown = tables.to_html(frame, formats=".2f"), ledger.like_printed(value, "0.63")
        return figure(value, 2), percents([value]), *shown

    assert written(0.625 * (1 + error)) == written(0.625)
    assert figure(0.6250001, 2) == "0.63"
