"""Kernels that run this Python and this copy of `analysis`, whatever Jupyter is set up to use."""

import logging
import os
import sysconfig
import tempfile
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

from analysis import resources

THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
ARGUMENTS = [
    "--HistoryManager.enabled=False",
    "--InteractiveShell.xmode=Plain",
    "--ext=analysis.compendium.running.progress",
]
LONGEST_SOCKET_FOLDER = 80  # a socket's whole path must fit in about 100 bytes


def environment() -> dict[str, str]:
    """The variables that give another process this `analysis` and one BLAS thread."""
    variables = dict.fromkeys(THREAD_LIMITS, "1")
    home = resources.PACKAGE.parent
    if home != Path(sysconfig.get_path("purelib")).resolve():
        paths = [str(home), os.environ.get("PYTHONPATH", "")]
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return variables


class Kernel:
    """One kernel, working in a temporary folder. One thread runs it and any other may kill it."""

    # Jupyter logs a dead kernel as well as raising; the exception is enough.
    log = logging.Logger("kernel", logging.CRITICAL)

    def __init__(self) -> None:
        self._manager: AsyncKernelManager | None = None
        self._stderr = Path()
        self._killed = False

    @contextmanager
    def started(self) -> Iterator[AsyncKernelManager]:
        """Start the kernel, and afterwards end it with any processes that it started."""
        with tempfile.TemporaryDirectory(prefix="adt-", ignore_cleanup_errors=True) as folder:
            self._stderr = Path(folder, "stderr.txt")
            self._manager = manager = AsyncKernelManager(
                kernel_name="python3",
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                connection_file=str(Path(folder, "kernel.json")),
                log=self.log,
            )
            if os.name == "posix" and len(os.fsencode(folder)) <= LONGEST_SOCKET_FOLDER:
                manager.transport, manager.ip = "ipc", str(Path(folder, "ipc"))
            # With a fixed hash seed, a set's order is the same in every kernel.
            variables = os.environ | environment() | {"IPYTHONDIR": folder, "PYTHONHASHSEED": "0"}
            try:
                with self._stderr.open("wb") as sink:
                    run_sync(manager.start_kernel)(
                        extra_arguments=ARGUMENTS,
                        cwd=folder,
                        env=variables,
                        stdout=sink,
                        stderr=sink,
                    )
                if self._killed:
                    raise CancelledError
                yield manager
            finally:
                if manager.has_kernel:
                    run_sync(manager.shutdown_kernel)(now=True)
                self._manager = None

    def kill(self) -> None:
        """Kill the kernel's process, now or as soon as it has one."""
        self._killed = True
        provisioner = getattr(self._manager, "provisioner", None)
        if process := getattr(provisioner, "process", None):
            process.kill()

    def stderr(self) -> str:
        """The last things that the running kernel's process wrote outside any cell."""
        return self._stderr.read_text(encoding="utf-8", errors="replace")[-2000:]
