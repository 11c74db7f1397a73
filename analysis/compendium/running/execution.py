"""Run notebooks with papermill, each in a kernel of its own that never outlives the call."""

import itertools
import logging
import re
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import nbformat
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager

from analysis.compendium.running.kernels import Kernel
from analysis.compendium.running.progress import MIME_TYPE
from analysis.compendium.running.supervision import supervise

log = logging.getLogger("analysis")


@dataclass(frozen=True)
class Failure:
    """Why a notebook stopped. `kind` is the name of the exception."""

    kind: str
    message: str
    traceback: str = ""

    def __str__(self) -> str:
        return self.traceback or f"{self.kind}: {self.message}"


@dataclass(frozen=True)
class Result:
    """A notebook with the outputs of the cells that ran, and what stopped it, if anything did."""

    notebook: NotebookNode
    failure: Failure | None
    seconds: float

    @property
    def warnings(self) -> str:
        """Everything that the cells wrote to standard error."""
        return "".join(out.text for out in outputs(self.notebook) if out.get("name") == "stderr")


def outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """The outputs of all cells, in order."""
    return (output for cell in notebook.cells for output in cell.get("outputs", []))


def execute(notebook: NotebookNode, progress: Callable[[str], None] = log.info) -> Result:
    """Run one notebook, telling `progress` of each cell and of what its code logs to `analysis`."""
    results: list[Result] = []
    supervise([partial(run_in, source=notebook, progress=progress)], results.append, jobs=1)
    return results[0]


def execute_all(
    notebooks: Mapping[str, NotebookNode],
    finished: Callable[[str, Result], None],
    *,
    jobs: int | None = None,
) -> None:
    """Start notebooks in order (by default one a core), and hand over each result as it comes."""
    count = itertools.count(1)

    def task(name: str, kernel: Kernel) -> tuple[str, Result]:
        return name, run_in(kernel, notebooks[name], log.debug)

    def announce(named: tuple[str, Result]) -> None:
        name, result = named
        state = "failed after" if result.failure or result.warnings else "ran in"
        log.info("[%d/%d] %s %s %.0f s", next(count), len(notebooks), name, state, result.seconds)
        finished(name, result)

    supervise((partial(task, name) for name in notebooks), announce, jobs=jobs)


class _Client(PapermillNotebookClient):
    """Takes progress messages out of the stream of outputs."""

    progress: Callable[[str], None]

    def process_message(self, msg: dict, *args: Any, **kwargs: Any) -> NotebookNode | None:
        if msg["msg_type"] == "display_data" and MIME_TYPE in msg["content"]["data"]:
            self.progress(f"  {msg['content']['data'][MIME_TYPE]}")
            return None
        return super().process_message(msg, *args, **kwargs)


def run_in(kernel: Kernel, source: NotebookNode, progress: Callable[[str], None]) -> Result:
    """Start `kernel`, run a notebook in it and end it. This is a task for `supervise`."""
    started = time.perf_counter()
    working = nbformat.from_dict(source)
    working.metadata.papermill = {}
    total = sum(cell.cell_type == "code" and bool(cell.source.strip()) for cell in working.cells)
    count = itertools.count(1)
    manager = NotebookExecutionManager(working, progress_bar=False, autosave_cell_every=0)
    manager.notebook_start()
    failure = None
    with kernel.started() as kernel_manager:
        client = _Client(manager, km=kernel_manager, startup_timeout=120, record_timing=False)
        client.progress = progress
        client.on_cell_execute = lambda **_: progress(f"Notebook cell {next(count)} of {total}")
        client.log = kernel.log
        try:
            client.execute()
        except (DeadKernelError, RuntimeError) as error:
            advice = "It may have run out of memory: try smaller settings."
            failure = Failure("DeadKernelError", f"{error}. {advice}\n{kernel.stderr()}".strip())
        finally:
            if client.kc is not None:
                client.kc.stop_channels()

    executed = nbformat.from_dict(source)
    for cell, ran in zip(executed.cells, working.cells, strict=True):
        if cell.cell_type == "code":
            cell.execution_count, cell.outputs = ran.execution_count, _join_streams(ran.outputs)
    return Result(executed, failure or _first_error(executed), time.perf_counter() - started)


def _join_streams(pieces: list[NotebookNode]) -> list[NotebookNode]:
    """Printed text arrives in pieces whose bounds depend on timing."""
    joined: list[NotebookNode] = []
    for piece in pieces:
        if joined and piece.output_type == "stream" and joined[-1].get("name") == piece.name:
            joined[-1].text += piece.text
        else:
            joined.append(piece)
    return joined


def _first_error(notebook: NotebookNode) -> Failure | None:
    for output in outputs(notebook):
        if output.output_type == "error":
            uncoloured = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(output.traceback))
            return Failure(output.ename, output.evalue, uncoloured)
    return None
