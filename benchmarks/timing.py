"""Clocks for functions and for whole commands."""

import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """One line of the report. `met` is None where there is no target."""

    work: str
    result: str
    target: str = ""
    met: bool | None = None


def best_time(function: Callable[[], object], seconds: float = 1.5) -> float:
    """The fastest of as many runs as fit in `seconds`, and at least three."""
    times = timeit.repeat(function, number=1, repeat=3)
    return min(times + timeit.repeat(function, number=1, repeat=int(seconds / max(times))))


def run_python(*arguments: object, repeat: int = 1) -> tuple[float, float]:
    """The best wall time of a Python command, and its peak memory in MB where the system tells."""
    times, memory = [], float("nan")
    for _ in range(repeat):
        command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        if hasattr(os, "wait4"):
            _, child.returncode, usage = os.wait4(child.pid, 0)
            memory = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        if child.wait():
            raise subprocess.CalledProcessError(child.returncode, command)
        times.append(time.perf_counter() - start)
    return min(times), memory


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    return f"{1000 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def race(work: str, ours: float, theirs: float, times: float) -> Row:
    """A row that sets our time against a peer's, with the ratio that is wanted."""
    result = f"{duration(ours)} against {duration(theirs)}: {theirs / ours:,.1f}×"
    return Row(work, result, f"{times:g}×", theirs / ours >= times)
