"""Faults in a stored notebook that nbval would pass."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from analysis.compendium import notebooks
from analysis.compendium.running import execution


def faults(source: Path) -> list[str]:
    """How the notebook stored beside `source` falls short of a clean run of that source."""
    path = source.with_suffix(".ipynb")
    if not path.exists():
        return ["it has never been executed"]
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    outputs = list(execution.outputs(notebook))
    checks = {
        "it differs from its source": _inputs(notebook) != _inputs(notebooks.read(source)),
        "its cells were not each run once, in order": any(
            cell.execution_count != count for count, cell in enumerate(code, start=1)
        ),
        "it shows an error or a warning": any(
            output.output_type == "error" or output.get("name") == "stderr" for output in outputs
        ),
        "a figure has no alt text; show it with figure()": not all(map(_is_described, code)),
    }
    return [fault for fault, found in checks.items() if found]


def _inputs(notebook: NotebookNode) -> list[tuple]:
    return [(cell.cell_type, cell.source, notebooks.tags(cell)) for cell in notebook.cells]


def _is_described(cell: NotebookNode) -> bool:
    kinds = [kind for output in cell.outputs for kind in output.get("data", {})]
    alts = cell.metadata.get("alt_texts", [])
    return all(alts) and len(alts) == sum(kind.startswith("image/") for kind in kinds)
