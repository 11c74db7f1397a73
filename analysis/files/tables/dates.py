"""Dates, timestamps and clock times, as hours."""

import datetime
import operator
import re
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.files.tables import headers
from analysis.files.tables.durations import DAY, HOUR, could_be_time_of_day, microseconds
from analysis.files.tables.numerals import is_number, looks_numeric
from analysis.files.tables.table import Column, Table, as_text, refuse_uncalculated

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::[\d.]+)?)?")
_NUMERIC = re.compile(r"(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})\.?(?:(?:T|,? +)(.+))?")
_NAMED = re.compile(
    r"(?i)(?:\d[-/. ]*(?:st|nd|rd|th)? ?[a-z]{3,9}[-/., ]+\d\d|[a-z]{3,9}\.? \d\d?\w*,? \d{4})"
)
_ZONE = re.compile(r"(?i)(.*:.*?) ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)")
_ELAPSED = re.compile(r"(?i)elapsed|duration|on test|exposure|\bage\b|dauer|dur[ée]e")
_EXCEL_EPOCH = -25_569 * DAY
_LONGEST = 1_000_000_000 * HOUR  # of a duration, so that its microseconds fit in 64 bits
_MONTHS = 12
_STEPS_TO_A_TURN = 4  # rows are in order if no more than one step in this many goes back


class Moments(NamedTuple):
    """Each row's microseconds: since 1970 if `dated`, otherwise since the start of the test."""

    microseconds: np.ndarray
    dated: bool


def holds_clock_times(column: Column) -> bool:
    """Whether a column holds times of day or durations. "2 days" alone is a number with a unit."""
    cells = [cell for cell in column.distinct[:20] if cell != ""]
    clocks = [cell for cell in cells if microseconds(cell) is not None]
    return 2 * len(clocks) > len(cells) and not all(map(is_number, clocks))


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
        clock = microseconds(zoned[1] if zoned else parts[4] or "0:00")
        if clock is None or not 0 <= clock < DAY or len(date["y"]) != 4:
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
    refuse_uncalculated(cells)
    texts = [str(cell) for cell in cells]
    if all(map(_ISO.fullmatch, texts)) and not (plain := _parse(texts)).hasnans:
        _refuse_half_converted(table, column, texts, plain)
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
    _refuse_half_converted(table, column, texts, found[best])
    if unclear:
        table.notes.append(f"Dates are in the order {DATE_ORDERS[best]}.")
    return found[best].asi8


def _refuse_half_converted(
    table: Table, column: int, texts: list[str], dates: pd.DatetimeIndex
) -> None:
    """A month-first spreadsheet takes 05/02/2024 for 2 May, and leaves 15/02/2024 as text.

    That shows in which cells are still text or, once all look alike, in the order of the rows.
    """
    early = np.asarray(dates.day <= _MONTHS)
    swappable = early & (dates.day != dates.month)
    if early.all() or not swappable.any():
        return
    numeric = (not text[:4].isdigit() and _NUMERIC.fullmatch(text) for text in texts)
    converted = (not match for match in numeric)
    if all(map(operator.eq, converted, early)):
        sign, remedy = "only dates up to the 12th of a month were converted from text", ""
    elif _swapping_sorts(dates, early, table.columns[column].codes):
        sign = "swapping them back would put the rows in order"
        remedy = ". If the dates are right, sort the rows by date"
    else:
        return
    table.refuse_cells(
        column,
        swappable,
        f"seems to have its day and month swapped: {sign}. That happens when a spreadsheet opens a "
        f"CSV file whose dates are in the other order. Give the original CSV file, or import it "
        f"again with the order of its dates stated{remedy}",
    )


def _swapping_sorts(dates: pd.DatetimeIndex, early: np.ndarray, codes: np.ndarray) -> bool:
    """Whether the rows are in better order, and span less time, with `early` dates swapped."""
    year, month, day = (np.asarray(part, int) for part in (dates.year, dates.month, dates.day))
    as_read = (year * _MONTHS + month) * 31 + day
    swapped = np.where(early, (year * _MONTHS + day) * 31 + month, as_read)

    def turns(days: np.ndarray) -> int:
        steps = np.diff(days[codes])
        return int(min(np.sum(steps < 0), np.sum(steps > 0)))

    steps = np.count_nonzero(np.diff(as_read[codes]))
    in_order = _STEPS_TO_A_TURN * (turns(swapped) + 1) <= steps + 1
    shorter = np.ptp(swapped) < np.ptp(as_read)
    return bool(in_order and shorter and turns(swapped) < turns(as_read))


def _clocks(table: Table, column: int) -> np.ndarray:
    codes, cells = table.columns[column]
    refuse_uncalculated(cells)
    clocks = [0 if as_text(cell) == "0" else microseconds(cell) for cell in cells]
    table.refuse_cells(
        column,
        [clock is None or abs(clock) > _LONGEST for clock in clocks],
        "is not a time like 14:30 or 2 days 14:30:00. Correct it",
    )
    times = np.array(clocks, np.int64)[codes]
    table.refuse(column, times < 0, "is negative. Count time from the start of the test")
    return times


def _refuse_times_of_day(table: Table, column: int, times: np.ndarray) -> None:
    """Times that never show a whole day are times on test only if they run on from 0:00."""
    cells = table.columns[column].distinct
    if not all(could_be_time_of_day(cell) or as_text(cell) == "0" for cell in cells):
        return
    problem = "may be a time of day or the time on test"
    remedy = "Add a column of dates, or give hours"
    if times.min() > 0 and not _ELAPSED.search(table.name(column)):
        table.refuse(column, np.arange(times.size) == 0, f"{problem}. {remedy}")
    named = [i for i in range(len(table.columns)) if i != column and headers.unit(table.name(i))]
    named = [i for i in named if table.columns[i].distinct.size < times.size]  # not a row counter
    units = [table.columns[index].codes for index in named] or [np.zeros(times.size, int)]
    steps = pd.Series(times).groupby(units).diff().to_numpy()
    falls, rises = steps < 0, steps > 0
    if not named and times[0] == 0:  # where the next unit may begin
        falls &= times > 0
    if rises.any() and times.max() < DAY:
        table.refuse(
            column,
            falls,
            f"is earlier than the time before it, so it may be a time of day after midnight. "
            f"{remedy}. If these are times on test, all under 24 hours, sort the rows by time",
        )


def read_moments(table: Table, column: int, clock: int | None, order: str | None) -> Moments:
    """A column of dates, with the times of day in `clock`; or a column of durations like 36:30."""
    if holds_dates(table.columns[column]):
        moments = _dates(table, column, order)[table.columns[column].codes]
        if clock is not None:
            times = _clocks(table, clock)
            table.refuse(
                clock,
                times > DAY,
                "is not a time of day. If it is the time on test, name its column with "
                "--time-column / time_column=",
            )
            moments = moments - moments % DAY + times
        return Moments(moments, True)
    moments = _clocks(table, column)
    _refuse_times_of_day(table, column, moments)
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
