"""YAML files as people save them, read strictly and within limits."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from analysis.errors import InputError
from analysis.files.text import decode

MAX_BYTES = 250_000
MAX_DEPTH = 20
MAX_VALUES = 100_000  # counted with every alias written out

_TAG = "tag:yaml.org,2002:"
_PLAIN_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,99})",
    "float": r"[-+]?((\.[0-9]+|[0-9]+\.[0-9]*)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
    "merge": r"<<",
}


class _TabLoader(yaml.SafeLoader):
    """Takes a tab for a space wherever YAML does, which is everywhere but in indentation.

    PyYAML finds tokens with `peek` and copies their text by other means, so text keeps its tabs.
    """

    def __init__(self, text: str) -> None:
        super().__init__(text)
        margins = re.finditer(r"(?<![^\r\n])[ \t]+(?=[^\s#])", text)
        self.indentation = {index for margin in margins for index in range(*margin.span())}

    def peek(self, index: int = 0) -> str:
        character = super().peek(index)
        if character == "\t" and (self.flow_level or self.index + index not in self.indentation):
            return " "
        return character


class _TextLoader(_TabLoader):
    """Leaves every scalar as text, and refuses a key that is given twice."""

    yaml_implicit_resolvers: dict = {}  # noqa: RUF012 (PyYAML's own class attribute)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        lines: dict[Hashable, int] = {}
        for key_node, _ in node.value:
            if isinstance(key_node, yaml.ScalarNode) and key_node.tag != f"{_TAG}merge":
                key = self.construct_object(key_node)
                if key in lines:
                    problem = f"{key!r} was already given on line {lines[key]}; keep one of them"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key_node.start_mark)
                lines[key] = key_node.start_mark.line + 1
        return super().construct_mapping(node, deep)


class _Loader(_TextLoader):
    """Reads 1e-3 as a number, and leaves 010, 1:30, no and dates as text; PyYAML would not."""


for _kind, _pattern in _PLAIN_SCALARS.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(f"(?:{_pattern})$"), None)


def read_mapping(path: Path) -> dict[str, Any]:
    """The `name: value` pairs of a YAML (or JSON) file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Is it the right file?")
    content = parse(decode(raw, path), str(path))
    if not isinstance(content, dict):
        found = {list: "a list", type(None): "nothing"}.get(type(content), "a single value")
        raise InputError(f"{path} holds {found}. Write one `name: value` a line.")
    if odd := [key for key in content if not isinstance(key, str)]:
        raise InputError(f"{path} has {odd[0]!r} where a name belongs. Write `name: value`.")
    return content


def parse(text: str, where: str, *, scalars_as_text: bool = False) -> Any:
    """The value of one YAML document. `where` names it in messages."""
    try:
        _check_limits(text, where)
        return yaml.load(text, _TextLoader if scalars_as_text else _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = ", ".join(filter(None, [error.context, error.problem]))
        hint = " Use spaces, not tabs." if r"'\t'" in problem else ""
        hint += " Replace its no-break spaces with ordinary ones." if "\xa0" in text else ""
        hint += " Remove the lines of ``` around it." if "'`'" in problem and "```" in text else ""
        raise InputError(f"{where}{line} is not valid YAML: {problem}.{hint}") from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError, TypeError) as error:
        # A control character, or a value that does not fit its explicit tag (`!!int x`).
        reason = str(error).partition("\n")[0]
        raise InputError(f"{where} is not valid YAML: {reason}. Keep to plain text.") from None


def _check_limits(text: str, where: str) -> None:
    """Measure the document from its events, before anything is built from it."""
    count = 0
    sizes: dict[str | None, int] = {}
    unclosed: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _TabLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, count))
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unclosed.pop()
            sizes[anchor] = count - before
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _ in unclosed):
                raise InputError(f"{where} has &{event.anchor} inside itself. Write it out.")
            count += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.ScalarEvent):
            count += 1
        if len(unclosed) > MAX_DEPTH:
            raise InputError(f"{where} is nested more than {MAX_DEPTH} deep. Flatten it.")
        if count > MAX_VALUES:
            raise InputError(f"{where} holds more than {MAX_VALUES:,} values. Give fewer.")
