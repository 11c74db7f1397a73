"""Dates, timestamps and clock times, as hours."""

import datetime
import re
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.files.tables.numerals import is_number, looks_numeric
from analysis.files.tables.table import Column, Table, as_text

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
HOUR = 3_600_000_000  # microseconds

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::[\d.]+)?)?")
_NUMERIC = re.compile(r"(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})\.?(?:(?:T|,? +)(.+))?")
_NAMED = re.compile(
    r"(?i)(?:\d[-/. ]*(?:st|nd|rd|th)? ?[a-z]{3,9}[-/., ]+\d\d|[a-z]{3,9}\.? \d\d?\w*,? \d{4})"
)
_CLOCK = re.compile(r"(?i)(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap])?(?(4)\.?m\.?)")
_ZONE = re.compile(r"(?i)(.*:.*?) ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)")
_EXCEL_EPOCH = -25_569 * 24 * HOUR


class Moments(NamedTuple):
    """Each row's microseconds: since 1970 if `dated`, otherwise since the start of the test."""

    microseconds: np.ndarray
    dated: bool


def _clock(cell: Any) -> int | None:
    """The microseconds in a time of day or a duration."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() * 1e6)
    if not (parts := _CLOCK.fullmatch(str(cell).replace("\u202f", " "))):
        return None
    hours, minutes, seconds = int(parts[1]), int(parts[2]), (parts[3] or "0").replace(",", ".")
    if parts[4]:
        hours %= 12
        if parts[4].lower() == "p":
            hours += 12
    return hours * HOUR + round((60 * minutes + float(seconds)) * 1e6)


def holds_clock_times(column: Column) -> bool:
    cells = [cell for cell in column.distinct[:20] if cell != ""]
    return 2 * sum(_clock(cell) is not None for cell in cells) > len(cells)


def holds_dates(column: Column) -> bool:
    cells = [cell for cell in column.distinct[:20] if cell != ""]
    dates = sum(looks_numeric(cell) and not is_number(cell) for cell in cells)
    return 2 * dates > len(cells) and not holds_clock_times(column)


def _iso(cell: Any, order: str) -> str:
    """A cell as an ISO timestamp, reading 01/02/2024 in `order`; "" if it is no date."""
    text = str(cell)
    if parts := _NUMERIC.fullmatch(text):
        date = dict(zip("ymd" if len(parts[1]) == 4 else order, parts.groups(), strict=False))
        if len(date["y"]) == 2:
            date["y"] = ("20" if date["y"] < "69" else "19") + date["y"]
        zoned = _ZONE.fullmatch(parts[4] or "")
        clock = _clock(zoned[1] if zoned else parts[4] or "0:00")
        if clock is None or clock >= 24 * HOUR or len(date["y"]) != 4:
            return ""
        zone = re.sub("(?i)UTC|GMT|Z", "Z", zoned[2]) if zoned else ""
        time = (datetime.datetime.min + datetime.timedelta(microseconds=clock)).time()
        return f"{date['y']}-{date['m']:0>2}-{date['d']:0>2}T{time}{zone}"
    if not _NAMED.search(text):
        return ""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # an unknown time zone would be dropped
            return pd.to_datetime(text, format="mixed", dayfirst=True).isoformat()
    except (ValueError, OverflowError, Warning):
        return ""


def _parse(texts: list[str]) -> pd.DatetimeIndex:
    return pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce").as_unit("us")


def _dates(table: Table, column: int, order: str | None) -> np.ndarray:
    """The microseconds since 1970 of each distinct cell."""
    cells = table.columns[column].distinct
    texts = [str(cell) for cell in cells]
    if all(map(_ISO.fullmatch, texts)) and not (plain := _parse(texts)).hasnans:
        return plain.asi8
    unclear = [m for text in texts if not text[:4].isdigit() and (m := _NUMERIC.fullmatch(text))]
    orders = [order] if order else ["dmy", "mdy"] if unclear else ["ymd"]
    if not order and unclear and all(re.match(r"\d+\.\d+\.\d{4}", m[0]) for m in unclear):
        orders = ["dmy"] if all(int(m[2]) <= 12 for m in unclear) else orders
    spelt = {each: [_iso(text, each) for text in texts] for each in orders}
    found = {each: _parse(spelt[each]) for each in orders}
    best = min(orders, key=lambda each: found[each].isna().sum())
    reading = f" in the order {DATE_ORDERS[best]}" if unclear else ""
    table.refuse_cells(
        column,
        found[best].isna(),
        f"is not a date{reading}. Write it like 2024-01-31 or 2024-01-31 14:30",
    )
    for other in orders:
        if other != best and not found[other].hasnans:
            table.refuse_cells(
                column,
                found[other] != found[best],
                "may have the day or the month first, and no other date settles it. Give "
                "--date-order / date_order= as dmy or mdy",
            )
    zoned = np.array([bool(re.search(r"T.*[-+Z]", text)) for text in spelt[best]])
    table.refuse_cells(
        column,
        zoned != zoned[0],
        "differs from the first date in having a time zone or not. Give all of them one, or none",
    )
    if unclear:
        table.notes.append(f"Dates are in the order {DATE_ORDERS[best]}.")
    return found[best].asi8


def _clocks(table: Table, column: int) -> np.ndarray:
    cells = table.columns[column].distinct
    clocks = [0 if as_text(cell) == "0" else _clock(cell) for cell in cells]
    table.refuse_cells(column, [c is None for c in clocks], "is not a time like 14:30. Correct it")
    return np.array(clocks, np.int64)[table.columns[column].codes]


def read_moments(table: Table, column: int, clock: int | None, order: str | None) -> Moments:
    """A column of dates, with the times of day in `clock`; or a column of durations like 36:30."""
    if holds_dates(table.columns[column]):
        moments = _dates(table, column, order)[table.columns[column].codes]
        if clock is not None:
            times = _clocks(table, clock)
            table.refuse(
                clock,
                times > 24 * HOUR,
                "is not a time of day. If it is the time on test, name its column with "
                "--time-column / time_column=",
            )
            moments = moments - moments % (24 * HOUR) + times
        return Moments(moments, True)
    moments = _clocks(table, column)
    durations = isinstance(table.columns[column].distinct[0], datetime.timedelta)
    if not durations and moments.min() > 0 and moments.max() < 24 * HOUR:
        table.refuse(
            column,
            np.arange(moments.size) == 0,
            "may be a time of day or the time on test. Add a column of dates, or give hours",
        )
    return Moments(moments, False)


def coded_dates(table: Table, column: int, values: np.ndarray) -> Moments | None:
    """Numbers under a header such as "Date": 20240131, a spreadsheet's 45322, or Unix time."""
    low, high = values.min(), values.max()
    if low < 20_000:
        return None
    if high < 80_000:
        kind, moments = (
            "a spreadsheet's day numbers",
            _EXCEL_EPOCH + np.round(values * 86_400) * 1e6,
        )
    elif low > 1e9 and high < 4e9:
        kind, moments = "Unix time in seconds", np.round(values * 1e6)
    else:
        dates = pd.to_datetime([f"{v:.15g}" for v in values], format="%Y%m%d", errors="coerce")
        table.refuse(column, dates.isna(), "is not a date. Write it like 2024-01-31 14:30")
        kind, moments = "year, month and day", dates.as_unit("us").asi8
    table.notes.append(f"The numbers in {table.names([column])} are read as dates: {kind}.")
    return Moments(moments.astype(np.int64), True)
