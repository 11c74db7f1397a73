"""Numbers as people write them: decimal commas, thousands separators, units and missing values."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.files.tables.durations import spelt_duration
from analysis.files.tables.table import DATAFRAME, Table, Uncalculated, as_text, refuse_uncalculated

#: Marks for a missing value, in lower case.
_NO_VALUE = (
    "na n/a n.a. n.a #n/a #na <na> nan -nan nat null (null) none nil missing (blank) \\n #nv"
)
MISSING = frozenset(["", *_NO_VALUE.split(), "k.a.", "-", "--", "---", "–", "—", "−", ".", "?"])
_COMMON_MISSING = MISSING | {mark.upper() for mark in MISSING} | {"NaN", "None"}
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
_SIGNS = str.maketrans("−–—‒‐˗’", "------'")
#: How accounts and some loggers write -0.017: (0.017), (1.7)%, 0.017- and - 0.017.
_NEGATIVE = re.compile(r"\( ?([\d.,][^()]*?) ?\)( ?%)?|([\d.,][^()]*?) ?-|- ([\d.,].*)")
_LARGE_SHARE = 0.2  # of a column's largest number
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
    if negative := _NEGATIVE.fullmatch(cell):
        cell = "-" + "".join(negative.groups(""))
    suffix = None if cell[-1:].isdigit() else _SUFFIX.search(cell)
    return (cell[: suffix.start()], suffix[1]) if suffix else (cell, "")


def is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        kinds = numbers.Real | Decimal | Percentage | Uncalculated
        return isinstance(cell, kinds) and not isinstance(cell, bool)
    if _GROUPED["."].fullmatch(cell):
        return True
    numeral = _split(cell.strip())[0]
    return any(pattern.fullmatch(numeral) for pattern in _GROUPED.values())


def looks_numeric(cell: Any) -> bool:
    """Whether a cell is a number, a date or a time."""
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return True
    text = cell.strip() if isinstance(cell, str) else ""
    return is_number(cell) or bool(_DATE.match(text)) or spelt_duration(text) is not None


class _Spelt(NamedTuple):
    """A column's distinct cells: `values` where they are known, and `numerals` at `places`."""

    values: np.ndarray
    places: np.ndarray
    numerals: list[str]
    suffix: str
    marks: set[str]  # the points and commas among the numerals
    plain: np.ndarray | None  # the numerals' values, if their one mark is a decimal mark


def _spell(table: Table, column: int) -> _Spelt:
    cells = table.columns[column].distinct
    values = np.full(cells.size, np.nan)
    kind = pd.api.types.infer_dtype(cells, skipna=False)
    if kind in ("floating", "integer", "mixed-integer-float"):
        return _Spelt(cells.astype(float), np.array([], int), [], "", set(), np.array([]))
    texts = np.ones(cells.size, bool)
    if kind != "string":
        texts = np.array([type(cell) not in (float, int) for cell in cells.tolist()], bool)
        values[~texts] = cells[~texts]
    places = np.flatnonzero(texts)
    numerals = (cells if kind == "string" else cells[places]).tolist()
    if not (plain := _plain(numerals)):
        places = places[[cell not in _COMMON_MISSING for cell in numerals]]
        plain = _plain(numerals := cells[places].tolist())
    if plain:
        return _Spelt(values, places, numerals, "", *plain)
    refuse_uncalculated(cells)
    spelt: dict[int, str] = {}
    suffixes: dict[int, str] = {}
    wrong = np.zeros(cells.size, bool)
    for place, cell in enumerate(cells):
        if isinstance(cell, Percentage):
            values[place], suffixes[place] = cell.shown, "%"
        elif is_missing(cell):
            continue
        elif str(cell).lower().lstrip("+-") in ("inf", "infinity"):
            values[place] = np.inf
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
    numerals = list(spelt.values())
    marks = set(".,") & set("".join(numerals))
    return _Spelt(values, np.array(list(spelt), int), numerals, suffix, marks, None)


def _plain(cells: list[Any]) -> tuple[set[str], np.ndarray] | None:
    """The fast path: the marks and values of cells that `float` reads, once a comma is a point."""
    try:
        joined = "".join(cells)
        marks = {mark for mark in ".," if mark in joined}
        if len(marks) > 1 or joined.encode().translate(None, b"0123456789.,eE+-"):
            return None
        pointed = map(str.replace, cells, repeat(","), repeat(".")) if "," in marks else cells
        return marks, np.fromiter(map(float, pointed), float, len(cells))
    except (TypeError, ValueError):
        return None


def _floats(numerals: list[str], mark: str) -> list[float]:
    ascii_only = str.maketrans(mark, ".", " '" + _OTHER_MARK[mark])
    return [float(numeral.translate(ascii_only)) for numeral in numerals]


def _shown_mark(numerals: list[str]) -> str | None:
    """The decimal mark, if some numeral can be read in only one way."""
    for numeral in numerals:
        if ("." in numeral or "," in numeral) and not _EITHER.fullmatch(numeral):
            return "." if _GROUPED["."].fullmatch(numeral) else ","
    return None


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


def _has_brackets(table: Table, column: int, values: np.ndarray) -> bool:
    """Whether a column has negative numbers like (0.017). Brackets that mean doubt are refused."""
    codes, cells = table.columns[column]
    bracketed = np.array([str(cell).startswith("(") for cell in cells]) & ~np.isnan(values)
    if not bracketed.any():
        return False
    path = values[codes]
    beside = np.fmin(np.append(path[1:], np.nan), np.append(np.nan, path[:-1]))
    # Large, and among large positive readings: a change of sign would be a wild jump.
    jumps = np.minimum(-path, beside) > _LARGE_SHARE * np.nanmax(np.abs(path))
    if jumps[bracketed[codes]].all() or (values[~bracketed] < 0).any():
        table.refuse_cells(
            column,
            bracketed,
            "may be a negative number or a doubtful reading. Write it with a minus sign or "
            "without brackets, or leave it empty",
        )
    return True


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None) -> dict[int, Numbers]:
    """The numbers in some columns. 1,234 is settled by its column, then by the others, or refused."""
    spelt = {column: _spell(table, column) for column in columns}
    shown = {column: _shown_mark(spelt[column].numerals) for column in columns}
    elsewhere = set(filter(None, shown.values()))
    read, commas, grouped, bracketed = {}, [], [], []
    for column, cells in spelt.items():
        marks = cells.marks
        mark = "."
        if marks:
            mark = (
                decimal or shown[column] or _unsettled_mark(table, column, cells, marks, elsewhere)
            )
        values = cells.values
        if cells.plain is not None and marks <= {mark}:
            values[cells.places] = cells.plain
        else:
            _refuse_other_marks(table, column, cells, mark, asked=bool(decimal))
            values[cells.places] = _floats(cells.numerals, mark)
            if _has_brackets(table, column, values):
                bracketed.append(column)
        table.refuse_cells(column, np.isinf(values), "is infinite. Correct it or leave it empty")
        read[column] = Numbers(values[table.columns[column].codes], cells.suffix)
        if mark == "," and mark in marks:
            commas.append(column)
        if marks - {mark}:
            grouped.append(column)
    percent = [column for column in columns if read[column].suffix == "%"]
    days = [column for column in columns if read[column].suffix in ("day", "days")]
    for found, note in [
        (commas, "A comma is the decimal mark in {}."),
        (grouped, "Separators mark thousands, not decimals, in {}."),
        (percent, "Percentages in {} are read as shown: 97% is 97."),
        (bracketed, "Numbers in brackets are negative in {}."),
        (days, "The numbers in {} stay in days, as written."),
    ]:
        if found:
            table.notes.append(note.format(table.names(found)))
    return read
