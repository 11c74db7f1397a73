"""Calls that give other results under some of the allowed versions are kept out."""

import ast
import re
import tomllib

from analysis import resources


def unsorted_unstacks(source):
    """On pandas 2.2 and 2.3, `unstack(sort=False)` puts values in the wrong cells."""
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [
        call.lineno
        for call in calls
        if getattr(call.func, "attr", "") == "unstack"
        and any(k.arg == "sort" for k in call.keywords)
    ]


def test_no_table_is_unstacked_without_sorting():
    assert unsorted_unstacks("rows['a'].unstack('b', sort=False)")
    paths = [*resources.PACKAGE.rglob("*.py"), *resources.book_dir().rglob("*.py")]
    assert [p for p in paths if unsorted_unstacks(p.read_text(encoding="utf-8"))] == []


def test_every_dependency_has_a_floor():
    project = tomllib.loads((resources.root() / "pyproject.toml").read_text(encoding="utf-8"))[
        "project"
    ]
    extras = project["optional-dependencies"]
    needed = [*project["dependencies"], *extras["cluster"], *extras["test"]]
    assert [name for name in needed if not re.search(r">=\d", name)] == []
