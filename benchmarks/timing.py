"""Timers for functions and for whole commands."""

import subprocess
import sys
import timeit
from collections.abc import Callable
from typing import NamedTuple

# A child's peak memory starts from its parent's, so a small process of its own watches each command.
_WATCHER = """
import subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start)
if sys.platform == "win32":
    print("nan")
else:
    from resource import RUSAGE_CHILDREN, getrusage
    print(getrusage(RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
"""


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
    command = [sys.executable, "-c", _WATCHER, sys.executable, *map(str, arguments)]
    runs = (subprocess.check_output(command, text=True).split() for _ in range(repeat))
    return min((float(seconds), float(memory)) for seconds, memory in runs)


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def race(work: str, ours: float, theirs: float, times: float) -> Row:
    """A row that sets our time against a peer's, with the ratio that is wanted."""
    ratio = f"{theirs / ours:,.{1 + (theirs < ours)}f}"
    result = f"{duration(ours)} against {duration(theirs)}: {ratio}×"
    return Row(work, result, f"{times:g}×", theirs / ours >= times)
