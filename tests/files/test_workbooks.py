"""Workbooks are read as their sheets show them."""

import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from analysis import InputError, read
from analysis.files.tables.workbooks import MAX_UNZIPPED_BYTES

ROWS = [["unit", "hours", "output"], [7, 0, 1], [7, 10, 0.975], [7, 20, "#N/A"], [7, 30, 0.57]]


def test_percentages_and_padded_names_are_read_as_shown(workbook):
    frame = read(workbook({"A": "000", "C": "0.0%"}, Data=ROWS)).frame.dropna()
    assert frame.to_numpy().tolist() == [["007", 0, 100], ["007", 10, 97.5], ["007", 30, 57]]


def test_messages_count_the_sheets_own_rows(workbook):
    with pytest.raises(InputError, match="sheet 'Data', row 8, column 'output': 'TRUE'"):
        read(workbook(Data=[["Title"], [], *ROWS, [7, 40, True]]))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        (["When"], [datetime(2024, 1, 2, 6)], [datetime(2024, 1, 3, 18)]),
        (["Date", "Time"], [date(2024, 1, 2), time(6)], [date(2024, 1, 3), time(18)]),
        (["Elapsed"], [timedelta(0)], [timedelta(hours=36)]),
    ],
)
def test_dates_and_durations_become_hours(workbook, header, first, second):
    readings = read(workbook(Data=[[*header, "wear"], [*first, 0], [*second, 1.234]]))
    assert readings.steps[["time", "wear"]].to_numpy().tolist() == [[36, 1.234]]


def test_the_sheet_with_the_table_is_found_or_asked_for(workbook):
    assert "sheet 'Data', and not 'About'" in read(workbook(About=[["Text"]], Data=ROWS)).notes[0]
    path = workbook(Hot=ROWS, Cold=ROWS[:3])
    assert read(path, sheet="Cold").n_increments == read(path, sheet=2).n_increments == 1
    with pytest.raises(InputError, match=r"'Hot' and 'Cold'\. Choose one with --sheet / sheet="):
        read(path)
    with pytest.raises(InputError, match="Did you mean Cold"):
        read(path, sheet="Colt")


def test_a_formula_with_no_result_is_not_a_missing_reading(workbook):
    with pytest.raises(InputError, match="cell C6 has a formula but no result"):
        read(workbook(Data=[*ROWS, [7, 40, "=C5-0.1"]]))


@pytest.mark.parametrize(
    ("part", "size", "message"),
    [
        ("content.xml", 1, "OpenDocument"),
        ("word/document.xml", 1, "not an xlsx workbook"),
        ("xl/workbook.xml", 1, "damaged"),
        ("xl/workbook.xml", MAX_UNZIPPED_BYTES + 1, "when unzipped"),
    ],
)
def test_other_archives_are_refused(tmp_path, part, size, message):
    with zipfile.ZipFile(
        tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr(part, bytes(size))
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.xlsx")
