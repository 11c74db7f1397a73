"""Prose, tables and figures, as a notebook shows them and as a report renders them."""

import base64
import io
import re
import string
from html import unescape

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from analysis.compendium import pages, tables
from analysis.compendium.running.prose import Page


def cells(values, **options):
    return re.findall(r"<td[^>]*>(.*?)</td>", tables.to_html(pd.DataFrame(values), **options))


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(pages, "publish_display_data", lambda *output: outputs.append(output))
    return outputs


@pytest.mark.parametrize(
    ("value", "formats", "expected"),
    [
        (19723.4, None, "19720"),
        (-0.000123456, None, "−0.0001235"),
        (9.99996, None, "10.00"),
        (1.0337e19, None, "1.034×10<sup>19</sup>"),
        (-2.5e-7, None, "−2.500×10<sup>−7</sup>"),
        (1234567, ".2f", "1234567"),
        (25.0, None, "25"),
        (-0.0, None, "0"),
        (-0.001, ".2f", "0.00"),
        (-0.00001, ".1%", "0.0%"),
        (-0.05, ".2f", "−0.05"),
        (12345.0, {"x": ",d"}, "12,345"),
        (2.26, {"x": "{:.1f} h"}, "2.3 h"),
        (2, {"x": lambda value: f"<{value}"}, "&lt;2"),
        (np.nan, ".2f", "–"),
        (None, None, "–"),
        (-np.inf, None, "−∞"),
        (True, None, "True"),
        ("1.200", ".1f", "1.200"),
    ],
)
def test_numbers_are_rounded_for_reading(value, formats, expected):
    assert cells({"x": [value]}, formats=formats) == [expected]


def test_a_long_table_is_whole():
    assert len(cells(np.zeros((500, 40)))) == 20000


def test_only_an_index_that_means_something_is_shown():
    frame = pd.DataFrame({"level": [3, 1], "x": [1, 2]})
    assert 'scope="row"' not in tables.to_html(frame.sort_values("level"))
    assert '<th scope="row">3</th>' in tables.to_html(frame.set_index("level"))
    assert tables.to_csv(frame.set_index("level")) == tables.to_csv(frame) == "level,x\n3,1\n1,2\n"


def test_grouped_columns_share_a_heading():
    frame = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_product([["Ours"], ["a", "b"]]))
    assert 'colspan="2">Ours</th>' in tables.to_html(frame)
    assert tables.to_csv(frame) == "Ours a,Ours b\n1,2\n"


def test_maths_is_marked_unless_the_text_is_a_users():
    text = {"x": ["$a<b$ <i>"]}
    assert cells(text) == [r'<span class="math mathjax_process">\(a&lt;b\)</span> &lt;i&gt;']
    assert cells(text, markup=False) == ["$a&lt;b$ &lt;i&gt;"]


@pytest.mark.parametrize("text", [string.punctuation, "$a$ {sub}`b` <b>c</b> [d](e)", "1. *f*"])
def test_literal_text_survives_prose_and_tables(text):
    assert unescape(Page().to_html(pages.literal(text))) == f"<p>{text}</p>\n"
    assert unescape(*cells({"x": [pages.literal(text)]})) == text


def test_classes_follow_their_rows():
    frame = pd.DataFrame({"x": [1, 2]})
    classes = pd.DataFrame({"x": ["verdict-differs", None]})
    html = tables.to_html(frame[::-1], classes=classes)
    assert '<tr><td>2</td></tr>\n<tr><td class="verdict-differs">1</td></tr>' in html


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formats": {"y": ".1f"}}, "columns are"),
        ({"classes": {"x": []}}, "one class for each"),
        ({"name": "../x"}, "file name"),
    ],
)
def test_a_mistaken_option_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        pages.table(pd.DataFrame({"x": [1]}), **options)


def test_csv_holds_no_formula_and_keeps_numbers():
    frame = pd.DataFrame({"=h": ["=1+1", "@a", "-0.5", -0.1 - 0.2]})
    assert tables.to_csv(frame) == "'=h\n'=1+1\n'@a\n-0.5\n-0.30000000000000004\n"


def test_a_figure_is_small_opaque_captioned_and_closed(shown):
    fig, ax = plt.subplots()
    ax.plot(np.random.default_rng(1).normal(size=(30, 6)).cumsum(axis=0))
    pages.figure(fig, "Paths.", "Six lines")
    (data, metadata), (caption, _) = shown
    png = base64.b64decode(data["image/png"])
    assert len(png) < 50_000
    assert Image.open(io.BytesIO(png)).convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert metadata["image/png"]["alt"] == "Six lines"
    assert "Paths." in caption["text/markdown"]
    assert not plt.fignum_exists(fig.number)
    with pytest.raises(ValueError, match="alt text"):
        pages.figure(fig, "Paths.", " ")


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        ("$a<b$", r'<span class="math">\(a&lt;b\)</span>'),
        ("$$a$$ (first)\n\nSee {eq}`first`.", r"\[a \tag{1}\]</div><p>See (1)."),
        (":::{admonition} Held\n:class: tip\n*All*\n:::", "Held</p><p><em>All</em></p>"),
        ("```{warning} Mind\n```", "Warning</p><p>Mind</p>"),
        ("```{dropdown} More\nText\n```", "<details><summary>More</summary>"),
        ("(target)=\n[home](../index.md), {doc}`data <../data>`", "<p><a>home</a>, data</p>"),
        ("{cite:p}`key`", "(Ay, 2015)"),
    ],
)
def test_reports_understand_myst(markdown, expected):
    assert expected in Page({"key": ("Ay", "2015")}).to_html(markdown)
