"""The book's notebooks: jupytext sources, and the executed copies stored beside them."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from analysis import resources
from analysis.compendium.running import execution
from analysis.errors import choice

MYST_TAGS = [
    f"{verb}-{part}" for verb in ("hide", "remove") for part in ("input", "output", "cell")
]
EXERCISE_TAGS = ["exercise", "solution", "answer"]
TAGS = ["parameters", "check-parameters", "check", "book-only", "full-width", "scroll-output"]
TAGS += EXERCISE_TAGS + MYST_TAGS
OFF_THE_PAGE = {"check-parameters", "check", "answer", "remove-cell"}
CHECK_PARAMETERS = """\
# Convert and check any values that papermill has put above this cell.
from analysis.compendium.injected import check_parameters

check_parameters(globals())"""


def sources(book: Path) -> dict[str, Path]:
    """Every notebook source under `book`, by a name such as `hu2015/simulation`."""
    paths = (path.relative_to(book) for path in sorted(book.rglob("*.py")))
    return {
        path.with_suffix("").as_posix(): book / path
        for path in paths
        if not any(part.startswith(("_", ".")) for part in path.parts)
    }


def plain_name(name: str) -> str:
    """A notebook's name from its name or from its path in a checkout."""
    name = name.replace("\\", "/").removeprefix("./").removeprefix("book/").rstrip("/")
    return name.removesuffix(".py").removesuffix(".ipynb")


def select(book: Path, only: Sequence[str] = ()) -> dict[str, Path]:
    """The sources that `only` names, singly or by folder; all of them if it is empty."""
    found = sources(book)
    folders = {folder.as_posix() for name in found for folder in Path(name).parents[:-1]}
    wanted = [choice("notebook", plain_name(name), sorted({*found, *folders})) for name in only]
    return {
        name: path
        for name, path in found.items()
        if not wanted or any(f"{name}/".startswith(f"{prefix}/") for prefix in wanted)
    }


def read(source: Path) -> NotebookNode:
    """The unexecuted notebook of a source."""
    cells = jupytext.reads(source.read_text(encoding="utf-8-sig"), fmt="py:percent").cells
    for cell in cells:
        known = [choice(f"cell tag in {source.name}:", tag, TAGS) for tag in tags(cell)]
        cell.metadata = {"tags": known} if known else {}
    return new(list(_with_parameter_check(cells)))


def new(cells: list[NotebookNode]) -> NotebookNode:
    """A notebook of these cells, with ids that are the same every time."""
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.kernelspec = {
        "display_name": "Python 3",
        "language": "python",
        "name": "python3",
    }
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    seen: Counter[str] = Counter()
    for cell in cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:12]
    notebook.cells = cells
    return nbformat.from_dict(notebook)


def tags(cell: NotebookNode) -> list[str]:
    """A cell's tags."""
    return cell["metadata"].get("tags", [])


def myst(output: NotebookNode) -> str:
    """The prose of an output as it was written, or nothing if it is not prose."""
    return output.get("metadata", {}).get("myst") or output.get("data", {}).get("text/markdown", "")


def _with_parameter_check(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    for cell in cells:
        if "check-parameters" not in tags(cell):  # jupytext may have copied it into the source
            yield cell
        if "parameters" in tags(cell):
            metadata = {"tags": ["check-parameters"]}
            yield nbformat.v4.new_code_cell(CHECK_PARAMETERS, metadata=metadata)


def page_runs(notebook: NotebookNode) -> Iterator[tuple[bool, list[NotebookNode]]]:
    """The cells that a page shows, in runs, each with whether it is a solution."""
    # An exercise's `answer` cell ends its solution, so cells are left out only after grouping.
    shown = (cell for cell in notebook.cells if "check" not in tags(cell))
    for is_solution, run in itertools.groupby(shown, lambda cell: "solution" in tags(cell)):
        if cells := [cell for cell in run if OFF_THE_PAGE.isdisjoint(tags(cell))]:
            yield is_solution, cells


def title(notebook: NotebookNode) -> str:
    """The notebook's first heading, or nothing."""
    text = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    lines = (line for source in text for line in source.splitlines())
    return next((line[2:].strip() for line in lines if line.startswith("# ")), "")


def write(notebook: NotebookNode, path: Path) -> None:
    """Save an executed notebook without its tables' CSV text, and with its figures' alt texts."""
    stored = nbformat.from_dict(notebook)
    for cell in stored.cells:
        extras = [output.get("metadata", {}) for output in cell.get("outputs", [])]
        for extra in extras:
            extra.pop("table", None)
        # Sphinx sees a cell's metadata but not an output's; `sphinx_extension` reads this.
        if alts := [extra["image/png"].get("alt", "") for extra in extras if "image/png" in extra]:
            cell.metadata["alt_texts"] = alts
    text = nbformat.writes(stored) + "\n"
    path.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def refresh(book: Path, only: Sequence[str] = (), jobs: int | None = None) -> dict[str, str]:
    """Execute sources in parallel and store each beside its source.

    Returns what went wrong, by notebook. One that fails or warns keeps its old stored copy.
    """
    chosen = select(book, only)
    problems = {}

    def store(name: str, result: execution.Result) -> None:
        if problem := result.failure or result.warnings or _machine_path(result.notebook):
            problems[name] = str(problem)
        else:
            write(result.notebook, chosen[name].with_suffix(".ipynb"))

    # The audits take longest, so they go first and no core is left waiting at the end.
    names = sorted(chosen, key=lambda name: not name.endswith("/audit"))
    execution.execute_all({name: read(chosen[name]) for name in names}, store, jobs=jobs)
    return dict(sorted(problems.items()))


def _machine_path(notebook: NotebookNode) -> str:
    for output in execution.outputs(notebook):
        texts = [output.get("text", ""), *output.get("data", {}).values()]
        for folder in (resources.PACKAGE.parent, Path.home()):
            if len(folder.parts) > 2 and any(str(folder) in str(text) for text in texts):
                return f"An output shows the path {folder}, which differs between machines."
    return ""
