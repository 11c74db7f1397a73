"""The ledger's rules, and that the audit fails when it should."""

import json
import logging
import re
import shutil
from dataclasses import replace
from importlib import import_module

import pandas as pd
import pytest

from analysis import InputError, resources
from analysis.compendium import audit_pages, ledger
from analysis.compendium.audit_pages import check
from analysis.core.model.distributions import Law
from analysis.files import bundled
from analysis.papers.cells import Cell, Value
from analysis.papers.hu2015 import audit as hu

PRINTED = {("T", "r", "x"): "4.26", ("T", "r", "double"): "9.00"}


def half_of_double(printed):
    return printed("T", "r", "double") / 2


@pytest.mark.parametrize(
    ("computed", "evidence", "expected"),
    [
        (4.27, {}, "reproduced"),
        (4.2701, {}, "unconfirmed"),
        (Value(4.5, se=0.061), {}, "reproduced"),
        (Value(4.5, se=0.059), {}, "unconfirmed"),
        (Value(4.3, slack=0.031), {}, "reproduced"),
        (None, {}, "unverifiable"),
        (4.5, {"as_published": 4.255, "implied": half_of_double, "second": 4.5}, "explained"),
        (4.5, {"as_published": 4.3, "implied": half_of_double, "second": 4.5}, "misprint"),
        (6.0, {"as_published": 4.5, "implied": half_of_double, "second": 6.0}, "misprint"),
        (6.0, {"as_published": 4.7, "implied": half_of_double, "second": 6.0}, "differs"),
        (6.0, {"as_published": 4.5, "second": 6.0}, "differs"),
        (4.28, {"implied": lambda printed: printed("T", "r", "x")}, "unconfirmed"),
        (None, {"assumed": 4.26}, "unverifiable"),
        (4.7, {"implied": half_of_double, "second": 4.7}, "differs"),
        (4.7, {"second": 4.8}, "unconfirmed"),
        (Value(4.7, slack=0.2), {"second": 4.8}, "unconfirmed"),
        (4.7, {"second": Value(4.8, se=0.03)}, "differs"),
        (float("nan"), {"second": float("nan")}, "unconfirmed"),
    ],
)
def test_verdicts_follow_the_rules(computed, evidence, expected):
    assert ledger.verdict(Cell("T", "r", "x", computed, **evidence), PRINTED) == expected


def test_a_count_must_be_exact():
    printed = {("T", "r", "n"): "27"}
    assert ledger.verdict(Cell("T", "r", "n", 27), printed) == "reproduced"
    assert ledger.verdict(Cell("T", "r", "n", 28, second=28), printed) == "differs"


@pytest.mark.parametrize(
    ("printed", "unit", "shown"),
    [("19720", 1, "1234"), ("-0.470", 1e-3, "1234.432"), ("1.03e3", 10, "1.23e3")],
)
def test_printed_digits_set_tolerance_and_display(printed, unit, shown):
    assert ledger.last_digit(printed) == pytest.approx(unit)
    assert ledger.like_printed(1234.4321, printed) == shown


MIXED = pd.DataFrame(
    [
        ("A", "result", "reproduced"),
        ("A", "result", "differs"),
        ("A", "plan", "explained"),
        ("A", "plan", "reproduced"),
        ("A", "identity", "reproduced"),
        ("B", "setting", "reproduced"),
        ("B", "setting", "misprint"),
    ],
    columns=["table", "kind", "verdict"],
)


def test_the_headline_counts_results_and_the_rest_are_accounted_for():
    assert ledger.headline(MIXED, "table").T.to_dict("list") == {
        "A": [1, 0, 0, 1, 0],
        "All": [1, 0, 0, 1, 0],
    }
    assert re.findall(r"\d+ \w+|\(\d+\)", ledger.counted_apart(MIXED)) == [
        "1 reproduced",
        "1 explained",
        "(2)",
        "(1)",
    ]
    assert ledger.counted_apart(MIXED[:2]) == ""


def test_counts_still_cover_every_kind():
    counts = ledger.Ledger("p", "", MIXED, {}, []).counts()
    assert counts.T.to_dict("list") == {"A": [3, 1, 0, 1, 0], "B": [1, 0, 1, 0, 0]}


def test_a_setting_or_identity_is_marked_uncounted_unless_it_is_wrong():
    assert ledger.marks(MIXED).tolist()[3:] == ["reproduced", "uncounted", "uncounted", "misprint"]


def test_a_wide_table_is_split_and_an_efficiency_stays_with_its_criterion():
    names = ["a", "b", "c", "d", "Trace", "RE of Trace"]
    frame = pd.DataFrame("1234.5678\\\n**1234.5678**", ["(12, 13, 30, 35)"], names)
    assert audit_pages._page_widths(frame[names[:5]]) == [names[:5]]
    assert audit_pages._page_widths(frame) == [names[:4], names[4:]]


@pytest.fixture(scope="module")
def recomputation():
    return hu.recompute()


@pytest.fixture
def edit(tmp_path, monkeypatch, recomputation):
    """Changes text in a copy of Hu's published numbers, which the audit then reads."""
    shutil.copytree(resources.data_dir(), tmp_path / "data")
    monkeypatch.setattr(resources, "data_dir", lambda: tmp_path / "data")
    monkeypatch.setattr(hu, "recompute", lambda: recomputation)

    def change(name, old, new):
        path = tmp_path / "data" / "published" / "hu2015" / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")

    return change


def test_json_has_one_row_a_number(edit, adt):
    result = adt("audit", "hu2015", "--json")
    rows = {(row["table"], row["row"], row["column"]): row for row in json.loads(result.out)}
    assert result.status == 0
    assert sum(table != "Text" and column[0] != "l" for table, _, column in rows) == 240
    determinant = rows["Table 1", "original", "Det(I)"]
    assert determinant["printed"] == "1.0337e19"
    assert determinant["computed"] == pytest.approx(1.0337e19, rel=1e-4)
    assert (determinant["as_published"], determinant["finding"]) == (None, None)
    assert rows["Text", "slope of the fitted line", "value"]["computed"] is None


def test_the_command_and_the_page_headline_the_results(edit, adt, monkeypatch):
    results = bundled.recorded("hu2015").query("kind == 'result'")["verdict"].tolist()
    expected = [results.count(verdict) for verdict in ledger.VERDICTS]
    totals = re.search(r"^All((?: +\d+){5})$", adt("audit", "hu2015").out, re.MULTILINE)
    assert [int(count) for count in totals[1].split()] == expected
    shown = []
    monkeypatch.setattr(audit_pages, "table", lambda frame, _: shown.append(frame))
    check(ledger.audit("hu2015"))
    assert shown[0].loc["All"].tolist() == expected


def test_a_paper_must_list_its_reruns(edit, monkeypatch):
    monkeypatch.delattr(hu, "RERUNS")
    with pytest.raises(AttributeError, match="RERUNS"):
        ledger.audit("hu2015")


def test_a_changed_printed_digit_fails_the_command_and_the_page(edit, adt):
    edit("table-1.csv", "0.3547", "0.3647")
    result = adt("audit", "hu2015")
    assert result.status == 1
    assert "Table 1, original, RE of Det(I): printed 0.3647" in result.err
    with pytest.raises(AssertionError, match="Recorded as reproduced, but now differs"):
        check(ledger.audit("hu2015"))


def test_a_verdict_that_improves_fails_too_until_it_is_recorded(edit, adt):
    edit("table-1.csv", "0.0333", "0.5414")
    assert "but now reproduced" in adt("audit", "hu2015").err
    assert adt("audit", "hu2015", "--record").status == 0
    assert adt("audit", "hu2015").status == 0


def test_recording_recomputes_once_quietly_and_mends_the_record(edit, adt, monkeypatch):
    edit("verdicts.csv", "differs", "difers")
    stored, calls = hu.recompute(), []

    def recompute():
        calls.append(1)
        logging.getLogger("analysis.papers").info("Simulating")
        return stored

    monkeypatch.setattr(hu, "recompute", recompute)
    result = adt("audit", "hu2015", "--record")
    assert (result.status, len(calls), result.err) == (0, 1, "Recomputing hu2015 ...\n")
    assert not re.search(r"\w-\n", result.out)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("0.3547", "O.3547", "not a plain numeral"), ("original,", "first,", "Unmatched")],
)
def test_damaged_published_numbers_are_refused(edit, old, new, message):
    edit("table-1.csv", old, new)
    with pytest.raises(InputError, match=message):
        ledger.audit("hu2015")


@pytest.mark.parametrize("paper", ["hu2015", "yan2023"])
def test_a_wrong_term_in_the_information_matrix_fails(paper, monkeypatch):
    module = import_module(f"analysis.papers.{paper}.audit")
    monkeypatch.setattr(module, "REPLICATES", 20)
    monkeypatch.setattr(Law, "dispersion_weight", lambda *_: 1.0)  # it should be 1/2
    found = ledger.audit(paper)
    first_determinant = found.rows[found.rows["column"] == "Det(I)"].iloc[0]
    assert first_determinant["verdict"] == "unconfirmed"  # the paper's closed form sides with print
    assert found.problems


def test_a_mismatch_needs_a_finding(recomputation):
    cells = [replace(cell, finding=None) for cell in recomputation.cells]
    problems = ledger.judge("hu2015", "", recomputation._replace(cells=cells)).problems
    assert any("no finding says why" in problem for problem in problems)


def test_an_unknown_paper_gets_the_nearest_name(adt):
    result = adt("audit", "hu2051")
    assert (result.status, "Did you mean hu2015" in result.err) == (2, True)
