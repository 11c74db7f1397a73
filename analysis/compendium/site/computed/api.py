"""The reference page of the public names, from their signatures and docstrings."""

import doctest
import inspect
import re
import textwrap
from functools import cached_property
from pathlib import Path
from typing import Any

import analysis

#: Members that the package's own modules call on each other, and that users have no need of.
_PLUMBING = {"law", "moments", "checked_moments", "intervals", "increments", "grouped", "refuse"}
_PLUMBING |= {"parameter", "with_values", "information_adds"}


def _signature(name: str, thing: Any) -> str:
    """The call without its annotations, which the prose covers."""
    if isinstance(thing, type) and issubclass(thing, Exception):
        return name
    signature = inspect.signature(thing)
    bare = [
        p.replace(annotation=p.empty)
        for p in signature.parameters.values()
        if p.name != "self" and not p.name.startswith("_")
    ]
    return f"{name}{inspect.Signature(bare)}".replace("<factory>", "{}")


def _prose(thing: Any) -> str:
    """A docstring as Markdown: its examples fenced, and its `name : meaning` lines a list."""
    blocks = []
    for block in (inspect.getdoc(thing) or "").split("\n\n"):
        if doctest.DocTestParser().get_examples(block):
            blocks.append(f"```pycon\n{block}\n```")
            continue
        block = re.sub(r"^\w+\n-{3,}\n", "", block)
        blocks.append(re.sub(r"^(\w+(?:, \w+)*) : ", r"- `\1`: ", block, flags=re.MULTILINE))
    return "\n\n".join(blocks)


def _members(kind: type) -> str:
    items = []
    inherited = {n: m for base in reversed(kind.__mro__[:-1]) for n, m in vars(base).items()}
    for name, member in inherited.items():
        is_value = isinstance(member, property | cached_property)
        is_call = inspect.isfunction(member) or isinstance(member, classmethod)
        if (is_value or is_call) and not name.startswith("_") and name not in _PLUMBING:
            member = getattr(kind, name)
            title = name if is_value else _signature(name, member)
            items.append(f"`.{title}`\n: {textwrap.indent(_prose(member), '  ').lstrip()}")
    return "\n\n".join(items)


def reference(_: Path) -> str:
    """A section for each name in `analysis.__all__`."""
    sections = []
    for name in analysis.__all__:
        thing = getattr(analysis, name)
        call = textwrap.fill(_signature(f"analysis.{name}", thing), 86, subsequent_indent="    ")
        members = _members(thing) if isinstance(thing, type) else ""
        sections.append(f"## {name}\n\n```python\n{call}\n```\n\n{_prose(thing)}\n\n{members}")
    return "\n\n".join(sections)
