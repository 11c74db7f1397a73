"""Plan and analyse accelerated degradation tests.

`__init__.pyi` lists the public names. They load on first use, so that the command line starts
without NumPy.
"""

import ast
from importlib import import_module
from pathlib import Path

from analysis import moved

__version__ = "0.1.0"

_homes: dict[str, str] = {}
for _statement in ast.parse(Path(__file__).with_name("__init__.pyi").read_bytes()).body:
    if isinstance(_statement, ast.ImportFrom):
        _homes |= {each.name: str(_statement.module) for each in _statement.names}
    elif isinstance(_statement, ast.Assign):
        __all__ = ast.literal_eval(_statement.value)

moved.install()


def __getattr__(name: str) -> object:
    if name not in _homes:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return getattr(import_module(_homes[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
