"""What is ambiguous or wrong is refused, with the place and the remedy."""

import re

import pandas as pd
import pytest

from analysis import InputError, Model, read
from analysis.files.tables import sources, table

TWO = "unit,time,value\nA,0,0\nA,1,1\n"
HOT = "unit,time,{},value\nA,0,85,0\nA,1,85,1\n"
LONG = "unit,time,value\n" + "".join(f"A,{time},{time / 7}\n" for time in range(600))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            "Title\n\n" + TWO + "A,1,2\n",
            {},
            "rows 5 and 6 are readings of unit 'A' at the same time",
        ),
        (TWO + "A,2,broken\n", {}, "row 4, column 'value': 'broken' is not a number"),
        (LONG + "A,600,broken\n", {}, "row 602, column 'value': 'broken' is not a number"),
        (LONG + "A,600,inf\n", {}, "row 602, column 'value': 'inf' is infinite"),
        *[
            (TWO + f"A,2,{x}\n", {}, "is not a number")
            for x in ("1_0", "<0.1", "2k", "10²", "#DIV/0!")
        ],
        (TWO + "A,2,1e999\n", {}, "is infinite"),
        (TWO + "A,2,-999\n", {}, "code for a missing reading"),
        (TWO + "A,2,5%\n", {}, "row 4, column 'value': '5%' is not written like"),
        (TWO + "A,2,1,5\n", {}, "row 4, column D: '5' lies beyond the last header"),
        (LONG + "A,600,1,5\n", {}, "row 602, column D"),
        (TWO + "A,,2\n", {}, "row 4, column 'time': the empty cell should hold a time"),
        (TWO + "A,-1,2\n", {}, "row 4, column 'time': '-1' is negative"),
        (TWO + ",2,2\n", {}, "row 4, column 'unit': the empty cell should name a unit"),
        (TWO + "a,2,2\n", {}, "only in capitals"),
        (TWO + '"A,2,2\nA,3,3\n', {}, "row 4 opens a quotation mark"),
        (TWO + '"A,2,2\nA,3,3\n"A,4,4\n', {}, "runs on over the rows below"),
        ("time;value\n0;1,234\n1;1,236\n", {}, "may be 1.234 or 1234, and no other number settles"),
        ("time\tvalue\n0\t1.234\n1\t1.236\n", {}, "--decimal / decimal="),
        ("time;value\n0;0,5\n1;1.5\n", {}, "row 3, column 'value': '1.5' is not a number with a"),
        ("date,value\n01/02/2024,0\n01/03/2024,1\n", {}, "--date-order / date_order="),
        (
            "date,value\n13/02/2024,0\n02/14/2024,1\n",
            {},
            "row 3, column 'date': '02/14/2024' is not",
        ),
        ("date,value\n2024-02-28,0\n2024-02-30,1\n", {}, "'2024-02-30' is not a date"),
        ("date,value\n2024-02-01 10:00Z,0\n2024-02-02 10:00,1\n", {}, "time zone"),
        ("time,value\n23:00,0\n01:00,1\n", {}, "may be a time of day"),
        (HOT.format("Temperature"), {}, "no unit. Give --stress-unit / stress_unit="),
        (HOT.format("Temp (°C)"), {"stress_unit": "K"}, "is in °C, but --stress-unit"),
        (HOT.format("Voltage"), {"stress_unit": "K"}, "is not a temperature"),
        (HOT.format("kelvin").replace("85", "-5"), {}, "absolute zero"),
        (HOT.format("kelvin") + "A,2,,2\n", {}, "row 4, column 'kelvin': the empty cell"),
        (TWO, {"stress_unit": "C"}, "has no stress column"),
        ("time,°C,RH (%),value\n0,85,40,0\n1,85,60,1\n", {}, "more than one stress column"),
        ("unit,time,value\nA,1,1\nB,1,2\nC,2,3\n", {"start": 0}, "destructive test"),
        ("time,value\n1,1\n1,2\n2,3\n", {}, "--unit-column / unit_column="),
        ("unit,time,mass,length\nA,0,0,0\nA,1,1,2\n", {}, "any of 'mass' and 'length'"),
        ("time,Mass (g),Length (mm)\n0,0,0\n1,1,2\n", {}, "do not look like one column a unit"),
        ("time,Duty,A,B\n0,50,0,0\n1,50,1,2\n2,50,2,3\n", {}, "'Duty' keeps to a few levels"),
        (
            "unit,time,T,value\nA,0,8,0\nA,1,8,1\nB,0,9,0\nB,1,9,2\n",
            {},
            "'T' keeps to a few levels",
        ),
        ("time,A,B\n0,0,0\n1,x,1\n2,y,2\n", {}, "row 3, column 'A': 'x' is not a number"),
        ("time,value\n0,0\n1,1\n2x,broken\n", {}, "row 4, column 'time'"),
        ("time,A,A\n0,0,0\n1,1,2\n", {}, "several columns called 'A'"),
        (",60 °C,80 °C\ntime,A,B\n0,0,0\n1,1,2\n", {}, "row 1 holds numbers but is above"),
        ("unit,0,100,200\nA,0,1,2\nB,0,2,3\n", {}, "Transpose it"),
        ("p,q,r\nA,0,0\nA,1,1\n", {}, "--time-column / time_column="),
        ("A,0,0\nA,1,1\n", {}, "no header"),
        (TWO, {"value_column": "valeu"}, "Did you mean value?"),
        (TWO, {"value_column": "time", "time_column": "time"}, "two roles"),
        (TWO, {"transform": "log"}, "at time 0 (row 2) has no logarithm"),
        (TWO, {"sheet": "Data"}, "has no sheets"),
        (TWO, {"encoding": "klingon"}, "--encoding / encoding="),
        *[
            (f"time,value\n1,{a}\n2,{b}\n3,{c}\n", {}, "--start / start=")
            for a, b, c in [(97, 95, 92), (101, 102, 104), (1.1, 1.2, 2.5), (-1, -2, -3)]
        ],
        ("time,value\n1,1\n2,2\n", {"transform": "log"}, "--start / start="),
        ("", {}, "is empty"),
        ("unit,time,value\n", {}, "no readings"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", {}, "damaged workbook"),
        (b"%PDF-1.7", {}, "a PDF"),
        (bytes(range(50)), {}, "not a table"),
        (LONG + "A\0,600,1\n", {}, "line 602 holds a NUL"),
        (b"PK\x03\x04 cut short", {}, "damaged workbook"),
        ('[{"time": 0, "value": 1}]', {}, "JSON"),
        ("<html><table>", {}, "HTML"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_refusals(saved, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        saved(content, **options)


def test_a_reading_that_the_process_cannot_produce_is_named_by_its_row(saved):
    readings = saved("Title\n" + TWO + "A,3,5\nA,2,0.5\n")
    with pytest.raises(InputError, match=r"unit A at time 2 \(row 6\) moves against"):
        readings.increments(Model("gamma", intercept=0, precision=1))


def test_what_is_no_file(tmp_path):
    for source in (tmp_path, tmp_path / "absent.csv", [1, 2], pd.DataFrame()):
        with pytest.raises(InputError):
            read(source)


def test_too_many_rows_are_refused_before_they_are_parsed(saved, monkeypatch):
    monkeypatch.delattr(pd, "read_csv")
    with pytest.raises(InputError, match="limit of 5,000,000 readings"):
        saved("time,value\n" + "1,1\n" * (table.MAX_READINGS + 1000))


def test_too_large_a_file_is_refused(saved, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="limit of 10 bytes"):
        saved(TWO)
