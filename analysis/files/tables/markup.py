"""What calamine leaves out of a workbook's values: number formats, errors, formulas, hidden rows."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from functools import lru_cache
from itertools import product
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from analysis.files.tables.durations import DAY, ClockFace, could_be_time_of_day
from analysis.files.tables.numerals import Percentage

Place = tuple[int, int]  # a row and a column, counted from 0

_FIRST_DATE = 20_000  # a larger number of days is a date, whatever its format
_EXACT_DIGITS = 15  # of a whole number that is stored as a float
_BUILT_IN_FORMATS = {
    **dict.fromkeys(["9", "10"], "0%"),
    **dict.fromkeys(["18", "19", "20", "21", "45", "47"], "h:mm"),
    "46": "[h]:mm:ss",
}
_IN_A_DAY = {"D": 1, "H": 24, "M": 24 * 60, "S": 24 * 60 * 60}
_TRUE = ("1", "true")
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class Markup:
    """One sheet's size, the cells that show something other than their value, and what is hidden."""

    height: int = 0
    width: int = 0
    shown: dict[Place, Any] = field(default_factory=dict)
    uncalculated: list[Place] = field(default_factory=list)
    # By column and row, whether each formula's stored result is 0.
    is_zero: dict[int, dict[int, bool]] = field(default_factory=lambda: defaultdict(dict))
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    def add(self, row: int, column: int, shown: Any) -> None:
        """Count a cell that holds something. `shown` is None if its value says all."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if shown is not None:
            self.shown[row, column] = shown

    def placeholders(self) -> dict[int, list[int]]:
        """By column, the rows of formulas that are all 0, as a program stores them uncalculated."""
        zeros = {column: list(rows) for column, rows in self.is_zero.items() if all(rows.values())}
        if len(zeros) == len(self.is_zero):
            return zeros
        return {column: rows for column, rows in zeros.items() if len(rows) > 1}


@lru_cache(maxsize=1024)
def _codes(style: str) -> str:
    """A number format without its literal text, colours and locale."""
    return re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm|general', "", style.lower())


def _formatted(number: float, style: str) -> Any:
    """A number as a percentage, a name such as 007 or a time, if its format makes it one."""
    codes = _codes(style)
    if "%" in codes:
        return Percentage(float(f"{100 * number:.15g}"))
    if re.fullmatch("00+", style) and number.is_integer():
        return f"{int(number):0{len(style)}d}"
    if re.search("[hs]|\\[m", codes) and "y" not in codes and abs(number) < _FIRST_DATE:
        kind = timedelta if "[" in codes or "d" in codes else ClockFace
        return kind(milliseconds=round(number * DAY / 1000))
    return None


def _elements(part: IO[bytes], names: set[str]) -> Iterator[tuple[str, Element]]:
    """The elements with those names, in any namespace. Each is emptied once it has been seen."""
    for _, element in ElementTree.iterparse(part):
        if (name := element.tag.rpartition("}")[2]) in names:
            yield name, element
            element.clear()


def of_xlsx(archive: zipfile.ZipFile, main_part: str, title: str) -> Markup:
    """The ordinary and the strict form differ only in their namespaces."""
    book = ElementTree.fromstring(archive.read(main_part))
    links = ElementTree.fromstring(archive.read(main_part.replace("/", "/_rels/") + ".rels"))
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    # A program that cannot calculate asks the next spreadsheet to do so.
    stale = any(
        each.get("fullCalcOnLoad") in _TRUE or each.get("calcOnSave", "1") not in _TRUE
        for each in book.iterfind("{*}calcPr")
    )
    with archive.open("xl/" + target.removeprefix("/").removeprefix("xl/")) as part:
        markup = _xlsx_sheet(part, _xlsx_styles(archive))
    if stale:
        for column, rows in markup.placeholders().items():
            markup.uncalculated += product(rows, [column])
    return markup


def _xlsx_styles(archive: zipfile.ZipFile) -> dict[str, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = _BUILT_IN_FORMATS | own
    return {
        str(index): formats.get(each.get("numFmtId", ""), "")
        for index, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**i for i, letter in enumerate(letters[::-1])) - 1


def _xlsx_sheet(part: IO[bytes], styles: dict[str, str]) -> Markup:
    markup, row = Markup(), -1
    for name, element in _elements(part, {"row", "col"}):
        hidden = element.get("hidden") in _TRUE
        if name == "col":
            if hidden and "min" in element.attrib:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                markup.hidden_columns.append(range(first - 1, last))
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if hidden:
            markup.hidden_rows.append(range(row, row + 1))
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789").upper()
            column = _column_number(letters) if letters else column + 1
            if not (parts := {each.tag.rpartition("}")[2]: each.text or "" for each in cell}):
                continue
            kind, value = cell.get("t", "n"), parts.get("v", "").strip()
            markup.add(row, column, _xlsx_cell(kind, value, styles.get(cell.get("s", "0"), "")))
            if "f" in parts and not value and (kind != "str" or "v" not in parts):
                markup.uncalculated.append((row, column))
            elif "f" in parts:
                markup.is_zero[column][row] = value == "0"
    return markup


def _xlsx_cell(kind: str, value: str, style: str) -> Any:
    if kind == "e":
        return value
    if kind != "n" or not value:
        return None
    if len(value) > _EXACT_DIGITS and value.isdigit():
        return int(value)
    return _formatted(float(value), style) if style else None


def of_xls(raw: bytes) -> dict[str, Markup]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    styles = [book.format_map[each.format_key].format_str or "" for each in book.xf_list]
    sheets = {}
    for sheet in book.sheets():
        markup = sheets[sheet.name] = Markup(
            hidden_rows=[range(i, i + 1) for i, row in sheet.rowinfo_map.items() if row.hidden],
            hidden_columns=[range(i, i + 1) for i, c in sheet.colinfo_map.items() if c.hidden],
        )
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    markup.add(row, column, xlrd.error_text_from_code[cell.value])
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    markup.add(row, column, _formatted(float(cell.value), styles[cell.xf_index]))
                elif cell.value != "":
                    markup.add(row, column, None)
    return sheets


def of_ods(archive: zipfile.ZipFile, check: Callable[[Markup], None]) -> dict[str, Markup]:
    """A row or a cell may stand for a million like it, so the size is `check`ed on the way."""
    sheets, markup, row, column = {}, Markup(), 0, 0
    with archive.open("content.xml") as part:
        for name, element in _elements(part, {"table", "table-column", "table-row"}):
            hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
            if name == "table":
                sheets[element.get(f"{_TABLE}name", "")] = markup
                markup, row, column = Markup(), 0, 0
            elif name == "table-column":
                columns = _repeated(element, "columns", column)
                markup.hidden_columns += [columns] * hidden
                column = columns.stop
            else:
                rows = _repeated(element, "rows", row)
                markup.hidden_rows += [rows] * hidden
                _ods_row(markup, element, rows, check)
                row = rows.stop
    return sheets


def _repeated(element: Element, what: str, start: int) -> range:
    return range(start, start + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _ods_row(markup: Markup, row: Element, rows: range, check: Callable[[Markup], None]) -> None:
    columns = range(0)
    for cell in row:
        columns = _repeated(cell, "columns", columns.stop)
        valued, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        if not valued and not formula:
            continue
        markup.add(rows[-1], columns[-1], None)
        check(markup)
        if not len(cell) and formula and not any(key.endswith("value") for key in cell.attrib):
            markup.uncalculated += product(rows, columns)
            continue
        if formula:
            for row_number, column in product(rows, columns):
                markup.is_zero[column][row_number] = cell.get(f"{_OFFICE}value") == "0"
        if (shown := _ods_cell(cell)) is not None:
            markup.shown.update(dict.fromkeys(product(rows, columns), shown))


def _ods_cell(cell: Element) -> Any:
    """An ods file keeps the text that a cell shows beside its value."""
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value", "nan")
    text = "".join(piece for line in cell.iterfind("{*}p") for piece in line.itertext())
    if cell.get(f"{_CALC}value-type") == "error":
        return text
    if kind == "percentage":
        return _formatted(float(value), "0%")
    if kind == "float" and re.fullmatch("0[0-9]+", text):
        return _formatted(float(value), "0" * len(text))
    if kind == "time":
        days = _ods_days(cell.get(f"{_OFFICE}time-value", ""))
        return _formatted(days, "h:mm" if could_be_time_of_day(text) else "[h]:mm")
    return None


def _ods_days(duration: str) -> float:
    """ISO 8601, but for a slip of LibreOffice's, which may write 793 hours as PT793H0-1M60S."""
    parts = re.findall(r"(-?[\d.]+)([DHMS])", duration.removeprefix("-"))
    days = sum(float(amount) / _IN_A_DAY[unit] for amount, unit in parts)
    return -days if duration.startswith("-") else days
