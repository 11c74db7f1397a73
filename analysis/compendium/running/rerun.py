"""Run a notebook with other parameters. The result is plain data; `run_folder` saves it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from papermill.parameterize import parameterize_notebook
from papermill.translators import PythonTranslator, papermill_translators

from analysis import resources
from analysis.compendium import notebooks
from analysis.compendium.running import execution, handover, parameters, provenance
from analysis.compendium.running.annotations import FileName
from analysis.compendium.running.execution import Failure, Result
from analysis.compendium.running.kernels import Kernel
from analysis.compendium.running.parameters import Parameter
from analysis.errors import InputError, choice


@dataclass(frozen=True)
class Request:
    """A notebook and checked values for some of its parameters."""

    name: str
    notebook: NotebookNode
    parameters: dict[str, Parameter]
    given: dict[str, Any]
    checksums: dict[str, str]
    inputs: tuple[str, ...] = ()  # the user's files that are not parameters

    @property
    def values(self) -> dict[str, Any]:
        """The value of every parameter."""
        return {name: each.default for name, each in self.parameters.items()} | self.given

    @property
    def files(self) -> list[str]:
        """The files that are given as parameters."""
        return [value for value in self.given.values() if isinstance(value, FileName)]

    def having(self, values: Mapping[str, Any]) -> "Request":
        """This request with further checked values, and the checksums of any files among them."""
        files = [value for value in values.values() if isinstance(value, FileName)]
        checksums = self.checksums | {str(file): provenance.sha256(Path(file)) for file in files}
        return replace(self, given={**self.given, **values}, checksums=checksums)


@dataclass(frozen=True)
class Run:
    """What a request gave. `tables` holds CSV text by name."""

    request: Request
    notebook: NotebookNode
    tables: dict[str, str]
    failure: Failure | None
    warnings: str
    versions: dict[str, str]
    started: str
    seconds: float


class _Literals(PythonTranslator):
    """papermill's own translation turns a mapping's numeric keys into text."""

    @classmethod
    def translate(cls, val: Any) -> str:
        return f"Path({val!r})" if isinstance(val, FileName) else repr(val)


papermill_translators.register("adt", _Literals)


def rerunnable() -> dict[str, NotebookNode]:
    """The notebooks that have parameters, by name."""
    found = notebooks.sources(resources.book_dir())
    read = {name: notebooks.read(source) for name, source in found.items()}
    return {name: notebook for name, notebook in read.items() if parameters.declared(notebook)}


def prepare(name: str, given: Mapping[str, Any], inputs: Sequence[Path] = ()) -> Request:
    """Check a notebook's name and the values for it, without starting a kernel.

    `inputs` are the user's files. Their checksums, and those of files given as parameters, are
    recorded beside the book's own.
    """
    name = notebooks.plain_name(name)
    found = notebooks.sources(resources.book_dir())
    if name not in found:
        choice("notebook", name, rerunnable())
    notebook = notebooks.read(found[name])
    declared = parameters.declared(notebook)
    if not declared:
        raise InputError(f"{name} has no parameters. `adt list` names the notebooks that do.")
    own = [found[name], *sorted(resources.data_dir().rglob("*"))]
    files = {path.relative_to(resources.root()).as_posix(): path for path in own}
    values = parameters.check_all(declared, given)
    files |= {str(path): path for path in inputs}
    checksums = {label: provenance.sha256(path) for label, path in files.items() if path.is_file()}
    return Request(name, notebook, declared, {}, checksums, tuple(map(str, inputs))).having(values)


def execute(request: Request) -> Run:
    """Run the notebook. An InputError raised in it is raised here; other failures are returned."""
    return _unless_refused(_as_run(request, execution.execute(with_values(request))))


def present(request: Request, results: Mapping[str, object]) -> Run:
    """`execute`, quietly, where the caller has already computed some of the notebook's variables.

    The notebook that is kept has its own code, and so computes the same results if it is run.
    """
    notebook = with_values(request)
    with handover.taking(notebook, results) as shortened:
        result = execution.execute(shortened, execution.log.debug)
    for cell, own in zip(result.notebook.cells, notebook.cells, strict=True):
        cell.source = own.source
    return _unless_refused(_as_run(request, result))


def _unless_refused(run: Run) -> Run:
    if run.failure and run.failure.kind == InputError.__name__:
        raise InputError(run.failure.message)
    return run


def attempt(request: Request, kernel: Kernel) -> Run:
    """Run the notebook quietly in a supervised kernel. Every failure is returned."""
    return _as_run(request, execution.run_in(kernel, with_values(request), execution.log.debug))


def _as_run(request: Request, result: Result) -> Run:
    started = datetime.now(UTC) - timedelta(seconds=result.seconds)
    failure = result.failure
    tables = {}
    for output in execution.outputs(result.notebook):
        if table := output.get("metadata", {}).get("table"):
            if table["name"] in tables:
                failure = failure or Failure("ValueError", f"Two tables are named {table['name']}.")
            tables[table["name"]] = table["csv"]
    return Run(
        request=request,
        notebook=result.notebook,
        tables=tables,
        failure=failure,
        warnings=result.warnings,
        versions=provenance.versions(),
        started=started.isoformat(timespec="seconds"),
        seconds=result.seconds,
    )


def with_values(request: Request) -> NotebookNode:
    """The notebook as a rerun runs it: with the given values, and without `book-only` cells."""
    notebook = nbformat.from_dict(request.notebook)
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    notebook.cells = [cell for cell in notebook.cells if "book-only" not in cell.metadata.tags]
    if not request.given:
        return notebook
    return parameterize_notebook(notebook, request.given, kernel_name="adt", language="python")
