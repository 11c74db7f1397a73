"""One cell as a length of time: 36:30, 1 days 12:30:00, 1d 12h 30m or P1DT12H30M."""

import datetime
import re
from typing import Any

SECOND = 1_000_000  # microseconds
HOUR = 3600 * SECOND
DAY = 24 * HOUR

_AMOUNT = r"(\d{1,12}(?:[.,]\d{1,12})?)"
_CLOCK = re.compile(r"(?i)(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap])?(?(4)\.?m\.?)")
#: As pandas, Python, .NET and loggers put days before a clock: 1 days, "1 day,", 1. and 1:
_DAYS_AND_CLOCK = re.compile(
    r"(?i)(-?\d{1,6})(?: ?d(?:ays?)?,? ?\+?|[.:](?=\d+:\d+:))(\d\d?:[\d:.,]+)"
)
#: The amounts of each of `_LENGTHS`. Months and years have no fixed length.
_AMOUNTS = [
    re.compile(
        rf"P(?:0Y)?(?:0M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
        rf"(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
    ),
    re.compile(
        rf"(?i)(?:{_AMOUNT} ?w(?:eeks?)?,? ?)?(?:{_AMOUNT} ?d(?:ays?)?,? ?)?"
        rf"(?:{_AMOUNT} ?h(?:rs?|ours?)?,? ?)?"
        rf"(?:{_AMOUNT} ?m(?:ins?|inutes?)?,? ?)?(?:{_AMOUNT} ?s(?:ecs?|econds?)?)?"
    ),
]
_LENGTHS = [7 * DAY, DAY, HOUR, 60 * SECOND, SECOND]
#: 1,000 h may be a thousand hours or one, and 3m may be minutes or months.
_AMBIGUOUS = re.compile(r"(?i)[1-9],\d{3}(?!\d)|^[^ph]*\d ?m$")


class ClockFace(datetime.timedelta):
    """A workbook's number of days in a format like h:mm, which hides the whole days."""


def spelt_duration(text: str) -> int | None:
    """The microseconds in a text that can only be a duration."""
    if (parts := _DAYS_AND_CLOCK.fullmatch(text)) and (clock := _clock(parts[2])) is not None:
        return int(parts[1]) * DAY + clock
    for pattern in _AMOUNTS:
        if (parts := pattern.fullmatch(text)) and any(parts.groups()):
            if _AMBIGUOUS.search(text):
                return None
            amounts = (float(amount.replace(",", ".")) for amount in parts.groups("0"))
            return round(sum(a * length for a, length in zip(amounts, _LENGTHS, strict=True)))
    return None


def _clock(text: str) -> int | None:
    if not (parts := _CLOCK.fullmatch(text.replace("\u202f", " "))):
        return None
    hours, minutes, seconds = int(parts[1]), int(parts[2]), (parts[3] or "0").replace(",", ".")
    if parts[4]:
        hours %= 12
        if parts[4].lower() == "p":
            hours += 12
    return hours * HOUR + round((60 * minutes + float(seconds)) * SECOND)


def microseconds(cell: Any) -> int | None:
    """The microseconds in a time of day or a duration."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() * SECOND)
    clock = _clock(str(cell))
    return spelt_duration(str(cell)) if clock is None else clock


def could_be_time_of_day(cell: Any) -> bool:
    """Whether a cell shows no more than a clock on the wall does."""
    if isinstance(cell, datetime.timedelta):
        return isinstance(cell, ClockFace)
    clock = _clock(str(cell))
    return clock is not None and clock < DAY
