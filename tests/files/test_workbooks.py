"""Workbooks are read as their sheets show them."""

import struct
import zipfile
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from analysis import InputError, read
from analysis.files.tables.workbooks import MAX_UNZIPPED_BYTES

ROWS = [["unit", "hours", "output"], [7, 0, 1], [7, 10, 0.975], [7, 20, "#N/A"], [7, 30, 0.57]]


class Cell(NamedTuple):
    """A number with its Excel format, and the text that a spreadsheet would show for it."""

    number: float
    style: str
    text: str = ""


def save_xlsx(path, rows, hidden_rows, hidden_columns):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Data"
    for r, row in enumerate(rows, 1):
        for c, cell in enumerate(row, 1):
            written = sheet.cell(r, c, cell.number if isinstance(cell, Cell) else cell)
            written.number_format = cell.style if isinstance(cell, Cell) else "General"
    for row in hidden_rows:
        sheet.row_dimensions[row + 1].hidden = True
    for column in hidden_columns:
        sheet.column_dimensions["ABCDEFGH"[column]].hidden = True
    book.save(path)


def save_strict(path, *content):
    save_xlsx(path, *content)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            for kind in (b"spreadsheetml", b"officeDocument"):
                old = b"schemas.openxmlformats.org/" + kind + b"/2006"
                part = part.replace(old, b"purl.oclc.org/ooxml/" + kind)
            archive.writestr(name, part)


def save_xls(path, rows, hidden_rows, hidden_columns):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, Cell):
                sheet.write(r, c, cell.number, xlwt.easyxf(num_format_str=cell.style))
            elif str(cell).startswith("#"):
                sheet.row(r).set_cell_error(c, {"#DIV/0!": 7, "#N/A": 42}[cell])
            else:
                sheet.write(r, c, cell)
    for row in hidden_rows:
        sheet.row(row).hidden = True
    for column in hidden_columns:
        sheet.col(column).hidden = True
    book.save(path)


def ods_cell(cell):
    text = cell.text if isinstance(cell, Cell) else cell
    if isinstance(cell, Cell) and "h" in cell.style:
        value = (
            f'"time" office:time-value="PT{round(24 * cell.number)}H0-1M60S"'  # as LibreOffice may
        )
    elif isinstance(cell, Cell):
        value = f'"{"percentage" if "%" in cell.style else "float"}" office:value="{cell.number}"'
    elif isinstance(cell, bool):
        value = f'"boolean" office:boolean-value="{str(cell).lower()}"'
    elif not isinstance(cell, str):
        value = f'"float" office:value="{cell}"'
    elif cell.startswith("="):
        return f'<table:table-cell table:formula="of:{cell}"/>'
    elif cell.startswith("#"):
        value = '"string" office:string-value="" calcext:value-type="error"'
    else:
        value = '"string"'
    return f"<table:table-cell office:value-type={value}><text:p>{text}</text:p></table:table-cell>"


def save_ods(path, rows, hidden_rows, hidden_columns, repeats=1, manifest=""):
    spaces = {
        **{
            n: f"urn:oasis:names:tc:opendocument:xmlns:{n}:1.0" for n in ("office", "table", "text")
        },
        "calcext": "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0",
    }
    hide = {True: ' table:visibility="collapse"', False: ""}
    body = "".join(f"<table:table-column{hide[c in hidden_columns]}/>" for c in range(8))
    for r, row in enumerate(rows):
        body += f'<table:table-row{hide[r in hidden_rows]} table:number-rows-repeated="{repeats}">'
        body += "".join(map(ods_cell, row)) or "<table:table-cell/>"
        body += "</table:table-row>"
    declared = " ".join(f'xmlns:{name}="{space}"' for name, space in spaces.items())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest>{manifest}</manifest>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {declared}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            f"</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.fixture(params=[save_xlsx, save_strict, save_xls, save_ods])
def any_format(request, tmp_path):
    """Save rows in each format, under a name that does not say which."""

    def save(rows, hidden_rows=(), hidden_columns=()):
        request.param(tmp_path / "readings", rows, hidden_rows, hidden_columns)
        return tmp_path / "readings"

    return save


def test_percentages_and_padded_names_are_read_as_shown(any_format):
    rows = [
        [Cell(unit, "000", "007"), hours, Cell(output, "0.0%") if hours != 20 else output]
        for unit, hours, output in ROWS[1:]
    ]
    readings = read(any_format([ROWS[0], *rows]))
    found = readings.frame.dropna().to_numpy().tolist()
    assert found == [["007", 0, 100], ["007", 10, 97.5], ["007", 30, 57]]
    assert not readings.warnings


@pytest.mark.parametrize(("cell", "shown"), [(True, "TRUE"), ("#DIV/0!", "#DIV/0!")])
def test_messages_count_the_sheets_own_rows(any_format, cell, shown):
    with pytest.raises(InputError, match=f"sheet 'Data', row 8, column 'output': '{shown}'"):
        read(any_format([["Title"], [], *ROWS, [7, 40, cell]]))


def timed(hours, style):
    shown = [f"{hour if '[' in style else hour % 24}:00" for hour in hours]
    cells = [Cell(hour / 24, style, text) for hour, text in zip(hours, shown, strict=True)]
    return [["time", "loss"], *([cell, count] for count, cell in enumerate(cells))]


@pytest.mark.parametrize(
    ("style", "hours"),
    [
        ("h:mm", [0, 12, 36, 59 * 24, 60 * 24, 61 * 24]),  # a calendar gives two of these one date
        ("[h]:mm:ss", [0, 12, 36, 2000]),
        ("[h]:mm", [12, 36, 2000]),
    ],
)
def test_a_format_does_not_hide_whole_days(any_format, style, hours):
    assert read(any_format(timed(hours, style)), start=0).frame["time"].tolist() == hours


@pytest.mark.parametrize("hours", [[22, 23, 0, 1], [22, 23, 24, 25], [0, 10, 20, 6]])
def test_times_of_day_that_pass_midnight_are_refused(any_format, hours):
    with pytest.raises(InputError, match="may be a time of day"):
        read(any_format(timed(hours, "h:mm")), start=0)


def test_hidden_rows_and_columns_are_read_and_counted(any_format):
    rows = [*ROWS, ["dummy", 0, 1], ["dummy", 10, 1], []]
    readings = read(any_format(rows, hidden_rows=[5, 6, 7], hidden_columns=[1, 5]))
    assert readings.frame["unit"].unique().tolist() == ["7", "dummy"]
    assert (
        "2 hidden or filtered rows (rows 6 and 7) and 1 hidden column (B)"
        in readings.warnings["hidden_cells"]
    )


def test_a_workbook_that_is_cut_short_is_named_as_damaged(any_format):
    path = any_format(ROWS)
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged workbook"):
        read(path)


def test_a_password_is_named(tmp_path):
    ods, xls, xlsx = (tmp_path / name for name in ("a.ods", "a.xls", "a.xlsx"))
    save_ods(ods, ROWS, (), (), manifest="<manifest:encryption-data/>")
    save_xls(xls, ROWS, (), ())
    plain = xls.read_bytes()
    interface, password = (struct.pack("<HH", record, 2) for record in (0xE1, 0x2F))
    xls.write_bytes(plain.replace(interface, password, 1))
    xlsx.write_bytes(plain[:512] + "EncryptedPackage".encode("utf-16-le"))
    for path in (ods, xls, xlsx):
        with pytest.raises(InputError, match="workbook with a password"):
            read(path)


def test_a_small_file_of_a_vast_sheet_is_refused_before_it_is_built(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("CV400000", 1)
    save_ods(tmp_path / "a.ods", [[1] * 40], (), (), repeats=1_000_000)
    for name, end in [("a.xlsx", "400,000 and column CV"), ("a.ods", "1,000,000")]:
        with pytest.raises(InputError, match=f"reaches to row {end}"):
            read(tmp_path / name)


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


@pytest.mark.parametrize("save", [save_xlsx, save_strict, save_ods])
@pytest.mark.parametrize("column", range(3))
def test_a_formula_with_no_result_is_no_reading_time_or_name(tmp_path, save, column):
    last = [7, 40, 0.5]
    last[column] = "=C5-0.1"
    save(tmp_path / "a", [*ROWS, last], (), ())
    with pytest.raises(InputError, match=f"cell {'ABC'[column]}6 has a formula but no result"):
        read(tmp_path / "a")


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_formulas_that_pandas_wrote_are_refused_only_if_they_are_used(tmp_path, engine):
    table = pd.DataFrame({"unit": "A", "hours": [0, 1, 2], "loss": [0, 1, "=C3*2"]})
    table.to_excel(tmp_path / "a.xlsx", index=False, engine=engine)
    with pytest.raises(InputError, match=r"cell C4 has a formula but no result.*recalculate"):
        read(tmp_path / "a.xlsx")
    table = table.assign(loss=[0, 1, 2], ratio="=C2/2").astype(object)
    table.loc[3] = ["Mean", None, "=AVERAGE(C2:C4)", None]
    table.to_excel(tmp_path / "a.xlsx", index=False, engine=engine)
    assert read(tmp_path / "a.xlsx", value_column="loss").frame["value"].tolist() == [0, 1, 2]


@pytest.mark.parametrize(("calculated", "last"), [(True, 2), (False, "=C3*2")])
def test_a_calculated_zero_is_a_reading(tmp_path, calculated, last):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.calc_on_load = not calculated  # as a spreadsheet saves it
        sheet = book.add_worksheet()
        for number, row in enumerate([ROWS[0], [7, 0, "=5-5"], [7, 1, 1], [7, 2, last]]):
            sheet.write_row(number, 0, row)
        if not calculated:  # but the program stored the results
            sheet.write_formula("C4", last, None, 2)
    readings = read(tmp_path / "a.xlsx")
    assert readings.frame["value"].tolist() == [0, 1, 2]
    assert not readings.warnings


def test_placeholders_that_a_spreadsheet_saved_again_draw_a_warning(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.calc_on_load = False
        sheet = book.add_worksheet()
        for number, row in enumerate([*ROWS[:3], [7, 20, "=C3*0.9"], [7, 30, "=C4*0.9"]]):
            sheet.write_row(number, 0, row)
    assert "column C gives 0" in read(tmp_path / "a.xlsx").warnings["zero_formulas"]


@pytest.mark.parametrize(
    ("part", "size", "message"),
    [
        ("content.xml", 1, "not an xlsx, xls or ods workbook"),
        ("word/document.xml", 1, "not an xlsx, xls or ods workbook"),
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
