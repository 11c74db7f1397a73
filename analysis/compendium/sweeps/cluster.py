"""Hand a sweep's runs to Dask. A run travels with its notebook and files; no disk is shared."""

import itertools
import logging
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from analysis.compendium.running import provenance, rerun, supervision
from analysis.compendium.running.annotations import FileName
from analysis.compendium.running.execution import Failure
from analysis.compendium.running.rerun import Request, Run
from analysis.errors import InputError

#: Does some runs, at most so many at once, and hands each to a function as it ends.
Runner = Callable[[Sequence[Request], Callable[[Run], None], int | None], None]

CONNECT_SECONDS = 10
BACKLOG = 100  # runs offered beyond the workers' threads, from which a cluster may decide to grow
SAME_EVERYWHERE = "Install the same adt-compendium[cluster] on the scheduler and every worker."

log = logging.getLogger("analysis")


@contextmanager
def connect(address: str, expected: Mapping[str, str]) -> Iterator[Runner]:
    """Reach a scheduler, and refuse it unless its workers have the fingerprint `expected`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is an extra. Install adt-compendium[cluster], "
            "or add it with: python -m pip install distributed"
        ) from None
    try:
        if not address.strip():
            raise ValueError("no address")
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.')}. "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        workers = client.run(provenance.fingerprint, on_error="return")
        for worker, found in workers.items():
            _check_worker(worker, expected, found)
        try:
            client.run_on_scheduler(provenance.versions)
        except ImportError as error:
            raise InputError(
                f"The scheduler cannot take runs: {error}. {SAME_EVERYWHERE}"
            ) from None
        if not workers:
            log.info("The scheduler has no workers yet. The runs will wait for one.")
        yield partial(_run_all, client, expected)


def _check_worker(worker: str, expected: Mapping[str, str], found: Any) -> None:
    if isinstance(found, BaseException):
        raise InputError(f"The worker {worker} cannot take runs: {found}. {SAME_EVERYWHERE}")
    if changes := provenance.differences(expected, found):
        raise InputError(f"On the worker {worker}, {'; '.join(changes)}. {SAME_EVERYWHERE}")


def _run_all(
    client: Any,
    expected: Mapping[str, str],
    requests: Sequence[Request],
    keep: Callable[[Run], None],
    jobs: int | None,
) -> None:
    @cache
    def sent(file: str) -> Any:
        """As a task, unlike scattered data, a file outlives the worker that holds it."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # "large graph"
            return client.submit(bytes, Path(file).read_bytes(), pure=False)

    waiting = iter(requests)
    running: dict[Any, Request] = {}
    limit = jobs or sum(client.nthreads().values()) + BACKLOG
    while True:
        for request in itertools.islice(waiting, limit - len(running)):
            task = partial(_on_worker, request, expected)
            running[client.submit(task, *map(sent, request.files), pure=False)] = request
        if not running:
            return
        time.sleep(supervision.TICK)
        for future in [future for future in running if future.done()]:
            keep(_outcome(future, running.pop(future)))


def _outcome(future: Any, request: Request) -> Run:
    try:
        return replace(future.result(), request=request)
    except InputError:
        raise
    except CancelledError:
        # The client is still trying to reconnect, and would log a traceback on being closed.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        raise ConnectionError(
            "The scheduler has gone, or has cancelled the runs. "
            "Finished runs are kept, and the same command resumes."
        ) from None
    except Exception as error:  # such as a run that took its worker down with it
        failure = Failure(type(error).__name__, str(error))
        return Run(request, request.notebook, {}, failure, "", {}, "", 0.0)


def _on_worker(request: Request, expected: Mapping[str, str], *contents: bytes) -> Run:
    """One run, on copies of its files."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    _check_worker(worker.address, expected, provenance.fingerprint())  # it may have joined late
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        """Dask cannot stop a running task. It marks one whose client has gone, however it went."""
        if task.state == "cancelled" or worker.status.name in ("closing", "closed"):
            raise Reschedule  # to another worker, if the run is still wanted

    runs: list[Run] = []
    with tempfile.TemporaryDirectory(prefix="adt-files-", ignore_cleanup_errors=True) as folder:
        given = dict(request.given)
        names = [name for name, value in given.items() if isinstance(value, FileName)]
        for name, content in zip(names, contents, strict=True):
            copy = Path(folder, name, given[name].replace("\\", "/").rpartition("/")[2])
            copy.parent.mkdir()
            copy.write_bytes(content)
            given[name] = FileName(copy)
        here = partial(rerun.attempt, replace(request, given=given))
        supervision.supervise([here], runs.append, jobs=1, watch=watch)
    return runs[0]
