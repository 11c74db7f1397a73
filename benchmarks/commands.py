"""Whole commands, each in a new process, with start-up included."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import analysis
from benchmarks.timing import Row, duration, run_python

CELL = """
from analysis.papers import comparison
from analysis.papers.hu2015.study import SMALL
comparison.compare_by_simulation(SMALL.model, {{"even": SMALL.even(30)}}, SMALL.criteria, {}, seed=1)
"""


def _under(work: str, seconds: float, limit: float) -> Row:
    return Row(work, duration(seconds), f"under {limit:g} s", seconds < limit)


def many_replicates() -> Iterator[Row]:
    start_up, tenth, whole = (run_python("-c", CELL.format(n)) for n in (2, 100_000, 1_000_000))
    growth = (whole[0] - start_up[0]) / (tenth[0] - start_up[0])
    result = f"{whole[1]:.0f} MB; {duration(whole[0])}, which is {growth:.1f}× that for 100,000"
    met = whole[1] < 500 and growth < 13
    yield Row("A million replicates of one cell of Hu's Table 3", result, "500 MB; linear", met)


def large_file() -> Iterator[Row]:
    model, found = analysis.Model("gamma", intercept=0, precision=4), {}
    with tempfile.TemporaryDirectory() as folder:
        for units in (5, 10_000):
            path = Path(folder, f"{units}.csv")
            frame = analysis.simulate(model, analysis.Plan([0], units, [100]), seed=1).frame
            frame.drop(columns="stress").to_csv(path, index=False, float_format="%.6f")
            found[units] = run_python("-m", "analysis", "fit", path, "--threshold", 150, repeat=2)
    (small, _), (large, memory) = found.values()
    result = (
        f"{memory:.0f} MB; {duration(large)}, which is {large / small:.1f}× that for five units"
    )
    yield Row(
        "adt fit on a million readings", result, "1 GB; 6×", memory < 1000 and large < 6 * small
    )


def whole_book() -> Iterator[Row]:
    yield _under("`adt --help`", run_python("-m", "analysis", "--help", repeat=5)[0], 0.3)
    yield _under("adt audit, all papers", run_python("-m", "analysis", "audit")[0], 60)
    with tempfile.TemporaryDirectory() as folder:
        yield _under("make book", run_python("-m", "analysis", "build", "--out", folder)[0], 240)
