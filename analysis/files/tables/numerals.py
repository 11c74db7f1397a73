"""Numbers as people write them: decimal commas, thousands separators, units and missing values."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from analysis.files.tables.table import DATAFRAME, Table, as_text

#: Marks for a missing value, in lower case.
MISSING = frozenset(
    [
        "",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "#n/a",
        "#na",
        "<na>",
        "nan",
        "-nan",
        "nat",
        "null",
        "(null)",
        "none",
        "nil",
        "missing",
        "(blank)",
        "\\n",
        "#nv",
        "k.a.",
        "-",
        "--",
        "---",
        "–",
        "—",
        "−",
        ".",
        "?",
    ]
)
COMMON_MISSING = MISSING | {mark.upper() for mark in MISSING} | {"NaN", "None"}
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_SUFFIX = re.compile(
    r"(?<=[\d.]) ?(%|°? ?[CF]|°? ?K(?<![\d.]K)|(?<=\d{3})K|deg ?[CF]|h|hrs?|hours?|d|days?|min|s"
    r"|weeks?|months?|years?|cycles?|[kmμ]?[VAW]|[cmμn]m|[kM]?Pa|[kmM]?(?:Ω|ohms?)|k?N|% ?RH)$"
)
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in [(".", ","), (",", ".")]
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SIGNS = str.maketrans("−–’", "--'")
_DATE = re.compile(
    r"\d{1,4}[-/. ]+(\d\d?|[A-Za-z]{3,9})[-/., ]+\d|[A-Za-z]{3,9}\.? \d\d?,? \d{4}|\d+:\d\d"
)


@dataclass(frozen=True)
class Percentage:
    """A workbook's number that is shown with a percent sign: 97 for a stored 0.97."""

    shown: float

    def __str__(self) -> str:
        return f"{as_text(self.shown)}%"


class Numbers(NamedTuple):
    """A column's numbers, NaN where missing, and the unit written after them, if any."""

    values: np.ndarray
    suffix: str


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def _split(cell: str) -> tuple[str, str]:
    """A cell's numeral in ASCII, and the unit after it."""
    if not cell.isascii():
        cell = re.sub("[º˚]", "°", cell)
        cell = cell if re.search("[²³¹⁰-⁹]", cell) else unicodedata.normalize("NFKC", cell)
        cell = cell.translate(_SIGNS)
    if cell.startswith(("'", '="')):  # how spreadsheets are told to keep a number as text
        cell = cell.strip("'=\"")
    suffix = None if cell[-1:].isdigit() else _SUFFIX.search(cell)
    return (cell[: suffix.start()], suffix[1]) if suffix else (cell, "")


def is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, numbers.Real | Decimal | Percentage) and not isinstance(cell, bool)
    numeral = _split(cell.strip())[0]
    return any(pattern.fullmatch(numeral) for pattern in _GROUPED.values())


def looks_numeric(cell: Any) -> bool:
    """Whether a cell is a number, a date or a time."""
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return True
    return is_number(cell) or (isinstance(cell, str) and bool(_DATE.match(cell.strip())))


class _Spelt(NamedTuple):
    """A column's distinct cells: `values` where they are known, and `numerals` at `places`."""

    values: np.ndarray
    places: np.ndarray
    numerals: list[str]
    suffix: str
    plain: bool  # nothing but digits, signs, exponents and one kind of mark, at most once a cell


def _spell(table: Table, column: int) -> _Spelt:
    cells = table.columns[column].distinct
    values = np.full(cells.size, np.nan)
    numeric = np.array([type(cell) is float or type(cell) is int for cell in cells.tolist()], bool)
    values[numeric] = cells[numeric]
    places = np.flatnonzero(~numeric)
    if set(map(type, cells[places])) <= {str}:
        places = places[[cell not in COMMON_MISSING for cell in cells[places].tolist()]]
        numerals = cells[places].tolist()
        if _are_plain(numerals):
            return _Spelt(values, places, numerals, "", True)
    spelt: dict[int, str] = {}
    suffixes: dict[int, str] = {}
    wrong = np.zeros(cells.size, bool)
    for place, cell in enumerate(cells):
        if isinstance(cell, Percentage):
            values[place], suffixes[place] = cell.shown, "%"
        elif is_missing(cell):
            continue
        elif not is_number(cell):
            wrong[place] = True
        elif isinstance(cell, str):
            spelt[place], suffixes[place] = _split(cell)
        else:
            values[place], suffixes[place] = float(cell), ""
    table.refuse_cells(
        column, wrong, "is not a number. Correct it or, if the reading is missing, leave it empty"
    )
    # Zero is zero in any unit but a temperature's, and "1 day" goes with "2 days".
    kept = {p: s for p, s in suffixes.items() if s or as_text(cells[p]) != "0"}
    suffix = next(iter(kept.values()), "")
    wrong[[p for p, s in kept.items() if s.rstrip("s") != suffix.rstrip("s")]] = True
    table.refuse_cells(
        column,
        wrong,
        f"is not written like the numbers above it, which have {suffix or 'no unit'} after them. "
        f"Write the whole column in one unit",
    )
    return _Spelt(values, np.array(list(spelt), int), list(spelt.values()), suffix, False)


def _are_plain(numerals: list[str]) -> bool:
    """The fast path: whether `float` reads every numeral, once a comma is made a point."""
    joined = "".join(numerals)
    if joined.encode(errors="replace").translate(None, b"0123456789.,eE+-") or (
        "," in joined and "." in joined
    ):
        return False
    try:
        _floats(numerals, "," if "," in joined else ".", plain=True)
    except ValueError:
        return False
    return True


def _floats(numerals: list[str], mark: str, plain: bool) -> np.ndarray:
    if numerals and not (plain and mark == "."):
        ascii_only = str.maketrans(mark, ".", " '" + _OTHER_MARK[mark])
        numerals = "\n".join(numerals).translate(ascii_only).split("\n")
    return np.fromiter(map(float, numerals), float, len(numerals))


def _shown_mark(numerals: list[str]) -> str | None:
    """The decimal mark, if some numeral can be read in only one way."""
    for numeral in numerals:
        if ("." in numeral or "," in numeral) and not _EITHER.fullmatch(numeral):
            return "." if _GROUPED["."].fullmatch(numeral) else ","
    return None


def plain_mark(cells: list[str]) -> str | None:
    """The decimal mark of cells that are mostly different plain numbers, if they settle it."""
    numerals = [cell for cell in cells if cell not in COMMON_MISSING]
    varied = 2 * len(set(numerals)) > len(cells)
    return _shown_mark(numerals) if varied and _are_plain(numerals) else None


def _mark_of_thousands(numerals: list[str], example: str) -> str | None:
    """In 750, 1,000, 1,250 the comma marks thousands: with decimals, 750 would be 750,000."""
    hundreds = any(len(numeral) == 3 and numeral.isdigit() for numeral in numerals)
    longer = any(len(numeral) > 3 and numeral.isdigit() for numeral in numerals)
    padded = any(numeral.endswith("0") and _EITHER.fullmatch(numeral) for numeral in numerals)
    if hundreds and padded and not longer:
        return "." if "," in example else ","
    return None


def _unsettled_mark(
    table: Table, column: int, spelt: _Spelt, marks: set[str], elsewhere: set[str]
) -> str:
    """The decimal mark of a column whose own numerals, which hold `marks`, can be read both ways."""
    if len(elsewhere) == 1:
        return next(iter(elsewhere))
    if marks == {"."} and (table.separator == "," or table.where == DATAFRAME):
        return "."
    example = next(numeral for numeral in spelt.numerals if _EITHER.fullmatch(numeral))
    mark = _mark_of_thousands(spelt.numerals, example)
    if mark is None:
        wrong = np.zeros(spelt.values.size, bool)
        wrong[spelt.places[spelt.numerals.index(example)]] = True
        table.refuse_cells(
            column,
            wrong,
            f"may be {example.replace(',', '.')} or {re.sub('[.,]', '', example)}, and no "
            f"other number settles it. Give the decimal mark with --decimal / decimal=, "
            f"as '.' or ','",
        )
    return str(mark)


def _refuse_other_marks(table: Table, column: int, spelt: _Spelt, mark: str, asked: bool) -> None:
    wrong = np.zeros(spelt.values.size, bool)
    wrong[spelt.places] = [not _GROUPED[mark].fullmatch(numeral) for numeral in spelt.numerals]
    table.refuse_cells(
        column,
        wrong,
        f"is not a number with a decimal {_MARK_NAMES[mark]}, which "
        f"{'--decimal / decimal= asks for' if asked else 'other numbers here have'}. "
        f"Write the whole column in one way",
    )


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None) -> dict[int, Numbers]:
    """The numbers in some columns. 1,234 is settled by its column, then by the others, or refused."""
    spelt = {column: _spell(table, column) for column in columns}
    shown = {column: _shown_mark(spelt[column].numerals) for column in columns}
    elsewhere = set(filter(None, shown.values()))
    read, commas, grouped = {}, [], []
    for column, cells in spelt.items():
        joined = "".join(cells.numerals)
        marks = {mark for mark in ".," if mark in joined}
        mark = "."
        if marks:
            mark = (
                decimal or shown[column] or _unsettled_mark(table, column, cells, marks, elsewhere)
            )
        plain = cells.plain and marks <= {mark}
        if not plain:
            _refuse_other_marks(table, column, cells, mark, asked=bool(decimal))
        values = cells.values
        values[cells.places] = _floats(cells.numerals, mark, plain)
        table.refuse_cells(column, np.isinf(values), "is infinite. Correct it or leave it empty")
        read[column] = Numbers(values[table.columns[column].codes], cells.suffix)
        if mark == "," and mark in marks:
            commas.append(column)
        if marks - {mark}:
            grouped.append(column)
    percent = [column for column in columns if read[column].suffix == "%"]
    for found, note in [
        (commas, "A comma is the decimal mark in {}."),
        (grouped, "Separators mark thousands, not decimals, in {}."),
        (percent, "Percentages in {} are read as shown: 97% is 97."),
    ]:
        if found:
            table.notes.append(note.format(table.names(found)))
    return read
