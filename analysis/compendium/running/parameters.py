"""A notebook's parameters: what its `parameters` cell declares, and checks on new values."""

import ast
import io
import re
import reprlib
import tokenize
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode
from pydantic import ValidationError

from analysis.compendium.running import annotations
from analysis.errors import InputError, choice


@dataclass(frozen=True)
class Parameter:
    """One statement of a parameters cell: `name: annotation = default  # meaning`."""

    name: str
    annotation: str
    default: Any
    meaning: str

    def check(self, value: Any) -> Any:
        """`value`, which may be text as typed, converted to the declared type."""
        kind = annotations.parse(self.annotation)
        try:
            return kind.convert(value)
        except ValidationError:
            example = "" if self.default is None else f" The default is {self.default!r}."
            shown = reprlib.Repr()
            shown.maxstring = 80
            raise InputError(
                f"{self.name} must be {kind.singular}, not {shown.repr(value)}.{example}"
            ) from None


def declared(notebook: NotebookNode) -> dict[str, Parameter]:
    """The parameters of a notebook, in order; none if it has no `parameters` cell."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    if len(cells) > 1:
        raise InputError("Two cells are tagged `parameters`. Put all parameters in one.")
    return parse(cells[0].source) if cells else {}


def parse(source: str) -> dict[str, Parameter]:
    """The parameters in the source of a cell. Nothing in it is run."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {token.start[0]: token for token in tokens if token.type == tokenize.COMMENT}
    found = {}
    for statement in ast.parse(source).body:
        malformed = InputError(
            f"Cannot read the parameter `{ast.unparse(statement)}`. "
            "Write `name: type = plain value  # meaning`."
        )
        match statement:
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value):
                try:
                    default = ast.literal_eval(value)
                except ValueError:
                    raise malformed from None
            case _:
                raise malformed
        meaning = _meaning(statement, comments)
        found[name] = Parameter(name, ast.unparse(annotation), default, meaning)
        found[name].check(default)
    return found


def check_all(parameters: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given values converted to their types."""
    return {
        name: parameters[choice("parameter", name, parameters)].check(value)
        for name, value in given.items()
    }


def _meaning(statement: ast.stmt, comments: Mapping[int, tokenize.TokenInfo]) -> str:
    """The comment on the statement's last or first line, or else the comment lines above it."""
    ends = (statement.end_lineno or statement.lineno, statement.lineno)
    beside = [comments[line] for line in ends if line in comments][:1]
    above: list[tokenize.TokenInfo] = []
    line = statement.lineno - 1
    while line in comments and comments[line].start[1] == 0:
        above.insert(0, comments[line])
        line -= 1
    return " ".join(re.sub(r"^#\s*", "", token.string).strip() for token in beside or above)
