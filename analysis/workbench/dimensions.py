"""Units of time and stress: stated by the user or a header, checked against each other, and shown."""

import re
from collections.abc import Mapping

from analysis.errors import InputError
from analysis.reports.wording import quoted

_TIMES = {
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "d|days?",
    "weeks": "wks?|weeks?",
    "months": "months?",
    "years": "yrs?|years?",
    "cycles": "cycles?",
}
_MULTIPLES = ("hundred", "thousand", "million", "billion")
_TEMPERATURES = {"C": "c|celsius", "K": "k|kelvin", "F": "f|fahrenheit"}


def time_unit(text: str | None) -> str | None:
    """The usual name of the one unit of time that a header or a user's word names, if any."""
    words = re.findall(r"[a-z]+|\d+", (text or "").lower())
    named = [n for n, forms in _TIMES.items() if any(re.fullmatch(forms, w) for w in words)]
    if len(named) != 1 or any(word.isdigit() for word in words):
        return None
    multiples = [each for word in words for each in _MULTIPLES if word in (each, f"{each}s")]
    return " ".join([*multiples, *named])


def time_in_header(header: str) -> str:
    """What to call a file's unit of time after a number."""
    if known := time_unit(header):
        return known
    if header.strip().lower() in ("time", "t", "age"):
        return "time units"
    bracketed = _bracketed(header)
    return bracketed if bracketed and bracketed.isalpha() else f"units of “{header}”"


def stress_unit(text: str | None) -> str | None:
    """Any spelling of a temperature's unit as C, K or F; otherwise the text as it is."""
    for unit, forms in _TEMPERATURES.items():
        if re.fullmatch(rf"(?i)(?:[°º]|deg(?:rees?)?\.?)? ?(?:{forms})", text or ""):
            return unit
    return text or None


def _bracketed(header: str) -> str | None:
    found = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", header)
    return found[1].strip() if found else None


def in_header(
    labels: Mapping[str, str], temperature: str | None, column: str = "stress"
) -> str | None:
    """The unit of a file's stress: a temperature's, or what its header has in brackets."""
    return temperature or _bracketed(labels.get(column, ""))


def agree(what: str, ours: str | None, theirs: str | None, where: str) -> None:
    """Refuse two units that are both known and differ. Nothing is converted."""
    if ours and theirs and ours != theirs:
        raise InputError(
            f"The spec has {what} in {quoted(ours)}, but {where} has it in {quoted(theirs)}. "
            f"Nothing is converted for you: use one unit throughout."
        )
