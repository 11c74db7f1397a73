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
_TEMPERATURES = {"C": "c|celsius", "K": "k|kelvin", "F": "f|fahrenheit"}


def time_unit(text: str | None) -> str | None:
    """The usual name of the one unit of time that a header or a user's word names, if any."""
    words = re.findall(r"[a-z]+|\d+", (text or "").lower())
    named = [n for n, forms in _TIMES.items() if any(re.fullmatch(forms, w) for w in words)]
    scaled = any(word.isdigit() or word.startswith("thousand") for word in words)
    return named[0] if len(named) == 1 and not scaled else None


def stress_unit(text: str | None) -> str | None:
    """Any spelling of a temperature's unit as C, K or F; otherwise the text as it is."""
    for unit, forms in _TEMPERATURES.items():
        if re.fullmatch(rf"(?i)(?:[°º]|deg(?:rees?)?\.?)? ?(?:{forms})", text or ""):
            return unit
    return text or None


def in_header(labels: Mapping[str, str], temperature: str | None) -> str | None:
    """The unit of a file's stress: a temperature's, or what its header has in brackets."""
    found = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", labels.get("stress", ""))
    return temperature or (found[1].strip() if found else None)


def agree(what: str, ours: str | None, theirs: str | None, where: str) -> None:
    """Refuse two units that are both known and differ. Nothing is converted."""
    if ours and theirs and ours != theirs:
        raise InputError(
            f"The spec has {what} in {quoted(ours)}, but {where} has it in {quoted(theirs)}. "
            f"Nothing is converted for you: use one unit throughout."
        )
