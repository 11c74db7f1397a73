"""The book's own tables are read exactly, or refused."""

import pytest

from analysis import InputError, resources
from analysis.files import bundled


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "data_dir", lambda: tmp_path)

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")

    return write


def test_measurements_survive_a_spreadsheets_padding(data):
    data("measurements/a.csv", "\ufeffmonth , flux,\n1, 97.5,\n,,\n2,96,\n")
    assert bundled.measurements("a").to_dict("list") == {"month": [1, 2], "flux": [97.5, 96]}


@pytest.mark.parametrize(
    "text", ["a;b\n1;2\n", "Title,\na,b\n1,2\n", "a,b\n1,dim\n", "a,b\n1,2\0\n", ""]
)
def test_measurements_that_are_not_a_plain_table_are_refused(data, text):
    data("measurements/a.csv", text)
    with pytest.raises(InputError, match=r"a\.csv"):
        bundled.measurements("a")


def test_other_columns_in_the_record_are_left_out(data):
    data("published/p/text.csv", "row,value\nlife,1.50\n")
    header = "table,row,column,verdict,finding,printed\n"
    data("published/p/verdicts.csv", header + "Text,life,value,differs,x,9\n")
    assert bundled.recorded("p").iloc[0, 3:].tolist() == ["1.50", "differs", "x", "result"]


def test_a_misspelt_verdict_is_refused(data):
    data("published/p/text.csv", "row,value\nlife,1.50\n")
    data("published/p/verdicts.csv", "table,row,column,verdict,finding\nText,life,value,difers,x\n")
    with pytest.raises(InputError, match=r"verdicts\.csv.*Did you mean differs"):
        bundled.recorded("p")
