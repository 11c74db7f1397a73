"""The runs of a sweep, from what was typed after each `--sweep`."""

import itertools
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from analysis.compendium.running.parameters import Parameter
from analysis.compendium.running.rerun import Request
from analysis.errors import InputError, choice

MAX_RUNS = 10_000

_NUMBER = r"([-+]?(?:\d{1,30}(?:\.\d{1,30})?|\.\d{1,30})(?:[eE][-+]?\d{1,2})?)"
_RANGE = re.compile(rf"{_NUMBER}\.\.(?!\.){_NUMBER}(?::{_NUMBER})?")
# Quoted text, a mark that structures a list, or a stretch of anything else.
_TOKEN = re.compile(r"""\s*(?:"[^"]*"|'[^']*')|[,\[\]{}]|[^,\[\]{}:]+|:""")


@dataclass(frozen=True)
class Grid:
    """Every combination of the `swept` values, on top of the settings of `base`."""

    base: Request
    swept: dict[str, list[Any]]
    requests: list[Request]

    @property
    def settings(self) -> dict[str, Any]:
        """The parameters that all runs share."""
        return {name: value for name, value in self.base.values.items() if name not in self.swept}

    def point(self, request: Request) -> dict[str, Any]:
        """The swept values of one run."""
        return {name: request.given[name] for name in self.swept}

    def label(self, request: Request) -> str:
        """A run as messages name it: `units=3, seed=1`."""
        return ", ".join(f"{name}={as_text(value)}" for name, value in self.point(request).items())


def build(base: Request, typed: Mapping[str, str]) -> Grid:
    """Check every value's type and lay out the runs. The last parameter varies fastest."""
    swept = {
        name: values(base.parameters[choice("parameter", name, base.parameters)], text)
        for name, text in typed.items()
    }
    _check_size(math.prod(map(len, swept.values())))
    # One request a value, so that a file is checksummed once however many runs read it.
    axes = [[base.having({name: value}) for value in swept[name]] for name in swept]
    requests = []
    for parts in itertools.product(*axes):
        point = {name: part.given[name] for name, part in zip(swept, parts, strict=True)}
        checksums = {label: sha for part in parts for label, sha in part.checksums.items()}
        requests.append(
            Request(base.name, base.notebook, base.parameters, base.given | point, checksums)
        )
    return Grid(base, swept, requests)


def values(parameter: Parameter, text: str) -> list[Any]:
    """The values in text such as `3,5`, `1..30`, `0..1:0.25` or `[10,20],[30,40]`."""
    found: dict[str, Any] = {}
    for piece in _split(text):
        if not piece:
            raise InputError(
                f"--sweep {parameter.name} {text!r} has an empty value. "
                "Write the values with one comma between them and no spaces, as in 3,5,7."
            )
        for each in _expand(parameter.name, piece):
            value = parameter.check(each)
            if re.match(r"0\d", piece) and not isinstance(value, str):
                raise InputError(
                    f"--sweep {parameter.name} {text} has the value {piece}. Commas part the "
                    "values, so write numbers with a decimal point and no thousands separator."
                )
            if key(value) in found:
                raise InputError(f"--sweep {parameter.name} has {each} twice. Give it once.")
            found[key(value)] = value
        _check_size(len(found))
    return list(found.values())


def key(value: Any) -> str:
    """Text that equal values share, whether they were typed, defaults or read back from JSON."""

    def number(text: str) -> float:
        return int(float(text)) if float(text).is_integer() else float(text)

    return json.dumps(json.loads(json.dumps(value), parse_float=number), ensure_ascii=False)


def as_text(value: Any) -> str:
    """A value as `-p` would take it."""
    if isinstance(value, str):
        return str(value)
    return "none" if value is None else key(value)


def _split(text: str) -> list[str]:
    """The parts between commas that are outside brackets and quotes."""
    pieces, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth <= 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return [piece.strip() for piece in pieces]


def _expand(name: str, piece: str) -> list[str]:
    """The members of a range, in decimal arithmetic; or else the one value, less its quotes."""
    if quoted := re.fullmatch(r"""(["'])(.*)\1""", piece, re.DOTALL):
        return [quoted[2]]
    if not (found := _RANGE.fullmatch(piece)):
        return [piece]
    first, last, step = (Decimal(part) for part in found.groups("1"))
    if step <= 0 or last < first:
        raise InputError(
            f"--sweep {name} {piece} is not a rising range. Write FIRST..LAST or FIRST..LAST:STEP."
        )
    steps = (last - first) / step
    if found[3] is None and steps != int(steps):
        raise InputError(f"--sweep {name} {piece} needs a step. Write it as FIRST..LAST:STEP.")
    _check_size(int(steps) + 1)
    return [f"{first + at * step:f}" for at in range(int(steps) + 1)]


def _check_size(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(
            f"That is {runs:,} runs, and a sweep takes at most {MAX_RUNS:,}. Give fewer values."
        )
