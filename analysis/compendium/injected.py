"""Values that papermill has put into a running notebook. It checks neither names nor types."""

import ast
from pathlib import Path
from typing import Any

PAPERMILLS_HEADING = "# Parameters\n"


def check_parameters(namespace: dict[str, Any]) -> None:
    """Give each injected value its declared type, and refuse a wrong value or an unknown name.

    Papermill puts its cell between the `parameters` cell and the one that calls this, so the two
    are the latest in IPython's history. With no such cell, there is nothing to do.
    """
    declarations, injected, _ = ["", "", "", *namespace.get("_ih", [])][-3:]
    if not (names := _assigned(injected)):
        return
    # Not at the top: these are slow to import, and most runs are given no values.
    from analysis.compendium.running import annotations, parameters
    from analysis.errors import InputError, choice

    declared = parameters.parse(declarations)
    for name in names:
        parameter, value = declared[choice("parameter", name, declared)], namespace[name]
        try:
            value = parameter.check(value)
        except InputError:
            if type(value) is not int:
                raise
            value = parameter.check(str(value))  # papermill takes a name such as 2024 for a number
        namespace[name] = Path(value) if isinstance(value, annotations.FileName) else value


def _assigned(cell: str) -> list[str]:
    """The names that a cell sets, if papermill wrote it."""
    if not cell.startswith(PAPERMILLS_HEADING):
        return []
    statements = ast.parse(cell).body
    return [ast.unparse(each.targets[0]) for each in statements if isinstance(each, ast.Assign)]
