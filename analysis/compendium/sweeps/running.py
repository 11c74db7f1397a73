"""Carry out a sweep, or what is left of one."""

import itertools
import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

from analysis.compendium.running import provenance, rerun, run_folder, supervision
from analysis.compendium.running.rerun import Request, Run
from analysis.compendium.sweeps import cluster, screening
from analysis.compendium.sweeps.folder import Folder
from analysis.compendium.sweeps.grid import Grid
from analysis.errors import InputError

log = logging.getLogger("analysis")


def sweep(
    grid: Grid,
    out: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    reports: bool = False,
    force: bool = False,
) -> Folder:
    """Do the runs of `grid` that `out` lacks, here or through a Dask `scheduler`, and gather all."""
    folder = Folder(out, grid, force=force)
    pending, total = folder.pending(), len(grid.requests)
    runner: AbstractContextManager[cluster.Runner] = nullcontext(_run_here)
    if scheduler is not None and pending:
        runner = cluster.connect(scheduler, folder.installation)
    with supervision.orderly_stop(), runner as run_all:
        if untried := [request for request in pending if folder.status(request) == "pending"]:
            log.info("Checking the values")
            screening.screen(grid, untried)
        with folder.opened():
            pending = folder.pending()
            count = itertools.count(total - len(pending) + 1)
            log.info("Runs: %d finished earlier, %d to do", total - len(pending), len(pending))
            if folder.other_version:
                log.info(
                    "Another version made them, and they stay as they are; --force runs all again."
                    "\n  %s",
                    "\n  ".join(folder.other_version),
                )

            def keep(run: Run) -> None:
                _check_unchanged(folder, run.request)
                folder.save(run)
                state = "failed after" if run.failure else "ran in"
                label = grid.label(run.request)
                log.info("[%d/%d] %s %s %.0f s", next(count), total, label, state, run.seconds)

            try:
                run_all(pending, keep, jobs)
            except (KeyboardInterrupt, SystemExit):
                done = total - len(folder.pending())
                log.info("Stopped with %d of %d runs kept. The same command resumes.", done, total)
                raise
            if reports:
                log.info("Writing the reports")
                for request in grid.requests:
                    if folder.status(request) == "ok":
                        run_folder.add_report(request, folder.place(request))
    return folder


def _run_here(requests: Sequence[Request], keep: Callable[[Run], None], jobs: int | None) -> None:
    tasks = (partial(rerun.attempt, request) for request in requests)
    supervision.supervise(tasks, keep, jobs=jobs)


def _check_unchanged(folder: Folder, request: Request) -> None:
    """Each kernel reads the code and files afresh, so an edit would put two versions in one table."""
    now = provenance.fingerprint()
    changed = [name for name in now if now[name] != folder.installation[name]]
    changed += [f for f in request.files if provenance.sha256(Path(f)) != request.checksums[f]]
    if changed:
        raise InputError(
            f"The sweep has stopped, because {' and '.join(changed)} changed while it ran. "
            "Undo the change and give the same command, or add --force to start again."
        )
