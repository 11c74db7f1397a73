"""Work on kernels side by side, and leave none of them running however the work ends."""

import itertools
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import joblib

from analysis.compendium.running.kernels import Kernel

T = TypeVar("T")

TICK = 0.2  # seconds; on Windows, Ctrl-C cannot break a wait that has no limit
STOPS = [getattr(signal, s) for s in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, s)]


def supervise(
    tasks: Iterable[Callable[[Kernel], T]],
    finished: Callable[[T], None],
    *,
    jobs: int | None = None,
    watch: Callable[[], None] = lambda: None,
) -> None:
    """Give each task a kernel, `jobs` at a time (one a core), and hand over results as they come.

    The tasks go to threads, so that Ctrl-C always lands here, where the kernels are killed.
    `watch` is called at every tick, and stops the work by raising.
    """
    waiting, jobs = iter(tasks), jobs or joblib.cpu_count()
    running: dict[Kernel, Future[T]] = {}
    kernels: set[Kernel] = set()  # listed before they start, so that a signal can miss none
    with orderly_stop(), ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for task in itertools.islice(waiting, jobs - len(running)):
                    kernels.add(kernel := Kernel())
                    running[kernel] = pool.submit(task, kernel)
                if not running:
                    return
                wait(running.values(), TICK, FIRST_COMPLETED)
                for kernel in [kernel for kernel, future in running.items() if future.done()]:
                    kernels.remove(kernel)
                    finished(running.pop(kernel).result())
                watch()
        finally:
            for kernel in kernels:
                kernel.kill()


@contextmanager
def orderly_stop() -> Iterator[None]:
    """Make SIGTERM and SIGHUP unwind as Ctrl-C does, and let no second signal cut that short.

    A signal that is ignored, as under nohup, or that the caller handles is left alone.
    """
    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in STOPS if in_main}
    taken = [n for n, was in before.items() if was in (signal.SIG_DFL, signal.default_int_handler)]

    def stop(number: int, _: object) -> None:
        for each in taken:
            signal.signal(each, lambda *_: None)
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)

    try:
        for number in taken:
            signal.signal(number, stop)
        yield
    finally:
        for number in taken:
            signal.signal(number, before[number])
