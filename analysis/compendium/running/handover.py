"""Hand a command's finished results to its notebook, so that a report does not compute them again."""

import ast
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import cloudpickle
import nbformat
from nbformat import NotebookNode

_LOAD = """\
import pathlib, pickle
_results = pickle.loads(pathlib.Path({file!r}).read_bytes())
"""


@contextmanager
def taking(notebook: NotebookNode, results: Mapping[str, object]) -> Iterator[NotebookNode]:
    """A copy of `notebook` in which each top-level `name = ...` takes the result of that name."""
    copy = nbformat.from_dict(notebook)
    with tempfile.TemporaryDirectory(prefix="adt-") as folder:
        file = Path(folder, "results.pickle")
        file.write_bytes(cloudpickle.dumps(dict(results)))
        opening = _LOAD.format(file=str(file))
        for cell in copy.cells:
            if cell.cell_type == "code" and (source := _rewritten(cell.source, results)):
                cell.source, opening = opening + source, ""
        yield copy


def _rewritten(source: str, results: Mapping[str, object]) -> str:
    """A cell's code with the results in place, or nothing if it assigns none of them."""
    tree, found = ast.parse(source), False
    for statement in tree.body:
        if isinstance(statement, ast.Assign):
            name = ast.unparse(statement.targets[0])
            if name in results:
                statement.value, found = ast.parse(f"_results[{name!r}]", mode="eval").body, True
    return ast.unparse(tree) if found else ""
