"""What a header says about its column.

Each test gives 2 if the header means that and nothing else, 1 if it may, and 0 if it does not.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from string import ascii_lowercase
from typing import NamedTuple


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME_UNITS = _set(
    "hour hours hr hrs kh khr khrs day days week weeks wk month months year years yr yrs minute "
    "minutes min mins second seconds sec secs cycle cycles kcycles kilocycles megacycles km miles "
    "revolutions stunden tage heures jours horas dias stunde woche wochen monat monate zyklus "
    "zyklen heure jour semaine semaines mois hora dia semana semanas meses ciclo ciclos"
)
_TIME = _TIME_UNITS | _set(
    "time times age duration elapsed mileage zeit temps tiempo tempo 时间 時間 время"
)
_DATE = _set("date dates datetime timestamp stamp datum fecha 日期 日付 дата")
_UNIT = _set("unit specimen sample serial sn dut device item subject probe muestra echantillon")
_THINGS = _set(
    "part component board module cell battery chip die led lamp laser resistor capacitor connector "
    "coupon bearing panel sensor channel path name label units samples specimens devices"
)
_NUMBER = _set("id no nr num number # identifier code name label tag")
_TEMPERATURE = _set("temperature temperatures temp temperatur temperatura 温度 температура")
_OTHER_STRESS = _set(
    "voltage volt volts current humidity rh load pressure vibration irradiance amps force torque "
    "frequency bias spannung"
)
_VALUE = _set(
    "value values reading readings measurement degradation wear y response result wert messwert valeur valor"
)
_ASIDE = _set(
    "note notes comment comments remark remarks operator technician inspector status batch lot "
    "group index row unnamed # no nr step inspection run description location bemerkung"
)
SUMMARIES = _set(
    "mean average avg median sd std stdev min max minimum maximum total totals sum count"
)
_OUTCOME = _set(
    "censoring censored censor cens indicator flag status event failed failure fail pass verdict "
    "outcome valid final last slope life lifetime"
)
_VERDICTS = _set("exact censored uncensored observed ok pass passed fail failed valid invalid")
_PLACE = _set("oven chamber furnace bath group condition level leg run test rack ofen")
_QUANTITY = _set(
    "power torque efficiency resistance capacitance capacity impedance esr mass weight length width "
    "thickness depth diameter strength hardness force voltage current flux gain speed pressure "
    "humidity viscosity ph assay potency impurity moisture gloss colour color leakage"
)
_INITIAL = _set("initial baseline start begin before new anfang")
_SHORT_TIMES = _set("t h d s w m")
_FILLER = _set(
    "of in on the at since start test testing elapsed total cumulative thousands thousand millions "
    "hundreds exposure ageing aging operating inspection measurement measured reading applied "
    "level oven chamber ambient set setpoint relative accelerated and"
)
_DEGREES = _set("deg degree degrees grad")
_SCALES = {"celsius": "C", "centigrade": "C", "kelvin": "K", "kelvins": "K", "fahrenheit": "F"}
_LETTERS = {"c": "C", "k": "K", "f": "F"}
_STRESS_UNITS = _set("v kv mv ma mpa kpa bar psi kn hz pct percent")

_TEMPERATURE_IN_NAME = re.compile(
    r"(?<![\d.,])((?<!\w)-)?(\d+(?:[.,]\d+)?) ?(?:[°º] ?([CF])|(℃))"
    r"|\b(\d{3}(?:\.\d+)?) ?K\b|(?<=[ _(@])(\d{2,3})C(?![A-Za-z\d])"
)
_STRESS_IN_NAME = re.compile(
    r"(?<![\d.])(\d+(?:\.\d+)?) ?(°? ?C|° ?F|℃|[km]?V|mA|[kM]Pa|kN|W|Hz|bar|% ?(?:RH)?)(?![^\W_])"
)


class _Header(NamedTuple):
    name: frozenset[str]  # the words outside brackets
    unit: frozenset[str]  # and those inside


@lru_cache(maxsize=1024)
def _parse(header: str) -> _Header:
    text = unicodedata.normalize("NFKD", re.sub("[º˚]", "°", header[:200]))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u0305]", "", text))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower().replace("s/n", "sn")
    text = re.sub(r"°|\bdeg(?:rees?)?(?=[cfk]\b)|(?<=_)deg(?=[cfk]\b)", " deg ", text)
    text = re.sub(
        r"\b(temp|temperature)([cfk])\b|\b(unit|sample|serial)(id|no)\b", r"\1\3 \2\4", text
    )
    name, *unit = re.split(r"[(\[{/,]", text.lstrip("([{"), maxsplit=1)
    words = (frozenset(re.findall(r"[^\W\d_]+|\d+|#", part)) for part in (name, "".join(unit)))
    return _Header(*words)


def _rank(header: str, words: frozenset[str], beside: frozenset[str] = frozenset()) -> int:
    name = _parse(header).name
    return 0 if not name & words else 2 if name <= words | beside | _FILLER else 1


def measured_in(header: str) -> frozenset[str]:
    """The words in a header's brackets."""
    return _parse(header).unit


def measures(names: Sequence[str]) -> set[frozenset[str]]:
    """The different units in some headers' brackets. "(S1)" and "(S2)" only tell units apart."""
    plain = [re.split(r"[)\]}]", name)[0] for name in names if not stated_temperature(name)]
    found = {frozenset(filter(str.isalpha, measured_in(name))) for name in plain}
    return set() if found == set(map(frozenset, ascii_lowercase[: len(plain)])) else found


def time(header: str) -> int:
    name, unit = _parse(header)
    if temperature(header) == 2 or name == {"min"}:
        return int(name == {"min"})
    short = _set("t h d s")
    if name and name <= short and "t" in name and (unit or len(name) > 1):
        return 2
    rank = _rank(header, _TIME, short | _NUMBER | _DATE | {"k", "n"})
    return rank or int(name in ({"t"}, {"h"}) or bool(unit and unit <= _TIME_UNITS | {"h"}))


def date(header: str) -> int:
    return _rank(header, _DATE, _set("time utc local"))


def unit(header: str) -> int:
    name = _parse(header).name
    if re.search(r"\(([A-Z]|\d+)\)$", header):  # "Sample (A)" heads the values of one
        return 0
    if _rank(header, _UNIT, _NUMBER | _THINGS) == 2:
        return 2
    if name & _THINGS - _NUMBER and name & _NUMBER and name <= _THINGS | _NUMBER:
        return 2
    named = bool(name & _set("id serial")) and not any(word.isdigit() for word in name)
    return int(named or _rank(header, _THINGS) == 2)


def temperature_units(header: str) -> set[str]:
    """The scales that a header names: C, K or F. A bare letter needs "temp" or the like by it."""
    name, unit = _parse(header)
    words = name | unit
    found = {scale for word, scale in _SCALES.items() if word in words}
    if words & (_TEMPERATURE | _DEGREES) or name & _set("t tj ta stress oven chamber ambient"):
        found |= {scale for letter, scale in _LETTERS.items() if letter in words}
    return found


def temperature(header: str) -> int:
    name = _parse(header).name
    beside = _DEGREES | _set("t tj ta stress junction c k f") | frozenset(_SCALES)
    if rank := _rank(header, _TEMPERATURE, beside):
        return rank
    if not temperature_units(header) or stated_temperature(header):
        return 0
    return 2 if name <= beside | _FILLER else 1


def stated_temperature(text: str) -> tuple[str, str] | None:
    """The numeral and scale in a name such as "Unit 3 (85 °C)"."""
    found = _TEMPERATURE_IN_NAME.search(text)
    if not found:
        return None
    if found[2]:
        return (found[1] or "") + found[2].replace(",", "."), found[3] or "C"
    return (found[5], "K") if found[5] else (found[6], "C")


def stated_stress(name: str) -> tuple[float, str] | None:
    """The number and its unit in a name such as "85C-1" or "LED 350 mA"."""
    found = _STRESS_IN_NAME.search(name)
    return (float(found[1]), found[2]) if found else None


def stress(header: str) -> int:
    beside = _STRESS_UNITS | _set("stress drive")
    if _parse(header).name in ({"ma"}, {"mv"}, {"kv"}, {"mpa"}, {"kpa"}):
        return 2
    return max(temperature(header), _rank(header, _OTHER_STRESS | {"stress"}, beside))


def only_a_stress(header: str) -> bool:
    """Whether a column cannot be what was measured, as a voltage or a current can."""
    return temperature(header) == 2 or _rank(header, _set("stress")) == 2


def not_a_temperature(header: str) -> bool:
    name, unit = _parse(header)
    return not temperature(header) and bool(name & _OTHER_STRESS or (name | unit) & _STRESS_UNITS)


def value(header: str) -> int:
    return _rank(header, _VALUE)


def aside(header: str) -> bool:
    """Whether a column is bookkeeping or a summary, and so neither a reading nor a unit's path."""
    name = _parse(header).name
    words = _ASIDE | SUMMARIES
    return "unnamed" in name or bool(name & words and name <= words | _NUMBER | {"dev"})


def outcome(header: str, cells: Sequence[object]) -> bool:
    """Whether a column says how a reading or a unit turned out, as a censoring indicator does."""
    words = {str(cell).lower() for cell in cells}
    return bool(_parse(header).name & _OUTCOME or words & _VERDICTS)


def place(header: str) -> bool:
    """Whether a column names an oven or the like, and so may only be a label for the stress."""
    name = _parse(header).name
    return bool(name & _PLACE) and name <= _PLACE | _NUMBER | {"stress"}


def quantities(header: str) -> frozenset[str]:
    """The words of a header that name what was measured, and not what it was measured on."""
    return _parse(header).name & (_QUANTITY | _TIME | _VALUE - {"y"})


def stem(header: str) -> frozenset[str]:
    """A header's words without the number or letter that tells one unit from the next."""
    words = {word for word in _parse(_TEMPERATURE_IN_NAME.sub("", header)).name if word.isalpha()}
    return frozenset({word for word in words if len(word) > 1} or words)


def alike(names: Sequence[str]) -> bool:
    """Whether names are of one form, as "chip 1" and "chip 2" are, or "A", "B" and "C"."""
    letters = sorted(map(ord, names)) if all(len(name) == 1 for name in names) else []
    lettered = bool(letters) and letters[-1] - letters[0] < len(letters)
    stems = set(map(stem, names))
    return lettered or (len(stems) == 1 and not stem(names[0]) & _set("column col var field"))


def time_words(header: str) -> frozenset[str]:
    """The words of a header that speak of time."""
    name, unit = _parse(header)
    return (name | unit) & (_TIME | _DATE | _SHORT_TIMES)


def wording(header: str) -> frozenset[str]:
    """All the words of a header, in the singular."""
    name, unit = _parse(header)
    return frozenset(word.removesuffix("s") or word for word in name | unit if word.isalpha())


def stated_time(header: str) -> tuple[str, str] | None:
    """The numeral and the unit of time, if any, in a header such as "500 h", "t=24" or "Week 4"."""
    name = _parse(header).name
    if name and name <= _INITIAL:
        return "0", ""
    numerals = re.findall(r"\d+(?:[.,' ]\d+)*", header)
    words = time_words(header)
    if len(numerals) != 1 or not words:
        return None
    measures = words & _TIME_UNITS or (words & _SHORT_TIMES) - {"t"}
    return numerals[0], min(measures, default="")
