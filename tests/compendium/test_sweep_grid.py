"""The values after `--sweep`, and the gathering of tables."""

import pytest

from analysis.compendium.running.parameters import Parameter
from analysis.compendium.sweeps import gathering, grid
from analysis.errors import InputError


def values(annotation, text):
    return grid.values(Parameter("x", annotation, None, ""), text)


@pytest.mark.parametrize(
    ("annotation", "text", "expected"),
    [
        ("int", "7", [7]),
        ("int", "-1..1, 1e3,10..25:10", [-1, 0, 1, 1000, 10, 20]),
        ("int", f"{2**64}..{2**64 + 1}", [2**64, 2**64 + 1]),
        ("float", "0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("float", "1e-3..2e-3:5e-4,0", [0.001, 0.0015, 0.002, 0]),
        ("float | None", "none,0.5", [None, 0.5]),
        ("bool", "yes,false", [True, False]),
        ("list[int]", "[10,20],[30],40", [[10, 20], [30], [40]]),
        ("list[list[int]]", "[[1,2],[3]],[[4]]", [[[1, 2], [3]], [[4]]]),
        ("dict[str, str]", "{a: 1, b: '}'},{a: 2}", [{"a": "1", "b": "}"}, {"a": "2"}]),
        ("str", "o'clock, \"a, b\",it's,'1..3',007", ["o'clock", "a, b", "it's", "1..3", "007"]),
        ("str", r"..\a,C:\b c", [r"..\a", r"C:\b c"]),
    ],
)
def test_values_are_read_as_typed(annotation, text, expected):
    assert values(annotation, text) == expected


@pytest.mark.parametrize(
    ("annotation", "text", "message"),
    [
        ("int", "", "empty value"),
        ("int", "3,", "empty value"),
        ("int", "3,x", "whole number, not 'x'"),
        ("int", "1..2:0.5", "whole number, not '1.5'"),
        ("int", "1...3", "whole number"),
        ("int", "500,1,000", "thousands separator"),
        ("float", "1..3,2.0", "2.0 twice"),
        ("int", "5..1", "not a rising range"),
        ("int", "1..5:0", "not a rising range"),
        ("float", "0.1..0.5", "needs a step"),
        ("int", "1..1e99", "at most 10,000"),
        ("list[int]", "[1,2", "list of whole numbers"),
    ],
)
def test_unclear_values_are_refused(annotation, text, message):
    with pytest.raises(InputError, match=message):
        values(annotation, text)


def test_gathering_keeps_every_column_digit_and_line_break(tmp_path):
    (tmp_path / "a.csv").write_text("n,table,σ,σ\n1,x,0.10000000000000002,NA\n", "utf-8-sig")
    (tmp_path / "b.csv").write_bytes('note,σ\n"two\nlines",1e-300\n'.encode())
    runs = [
        ({"n": [1, 2], "label": "=1+1"}, [tmp_path / "a.csv"]),
        ({"n": None, "label": ""}, [tmp_path / "b.csv"]),
    ]
    assert gathering.gather(["n", "label"], runs) == (
        "n,label,table,n (2),table (2),σ,σ (2),note\n"
        '"[1, 2]",\'=1+1,a,1,x,0.10000000000000002,NA,\n'
        'none,,b,,,1e-300,,"two\nlines"\n'
    )
    assert gathering.gather(["n"], []) == "n,table\n"
