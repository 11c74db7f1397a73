"""Each simulation's time as a multiple of the time to draw its random numbers."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from unittest import mock

import analysis
from analysis.model.laws import Law
from analysis.papers.hu2015.study import SMALL
from analysis.papers.yan2023.study import SECTION_5
from benchmarks import peers
from benchmarks.timing import Row, duration


def _lives(process: str) -> None:
    fitted = analysis.refit(peers.truth(process), peers.SMALL, 20_000, seed=1).model
    fitted.lifetime(peers.THRESHOLD).quantile(0.1)


SIMULATIONS: dict[str, Callable[[], object]] = {
    "20,000 wiener replicates, 15 × 16": partial(_lives, "wiener"),
    "20,000 gamma replicates, 15 × 16": partial(_lives, "gamma"),
    "Hu's Table 3": partial(SMALL.simulated, 1000, seed=1),
    "Yan's Table 6": partial(SECTION_5.simulated, 1000, seed=1),
}


def multiples() -> Iterator[Row]:
    sample, drawing = Law.sample, []

    def timed_sample(*arguments, **options):
        start = time.perf_counter()
        draws = sample(*arguments, **options)
        drawing.append(time.perf_counter() - start)
        return draws

    for name, simulate in SIMULATIONS.items():
        drawing.clear()
        with mock.patch.object(Law, "sample", timed_sample):
            start = time.perf_counter()
            simulate()
            total = time.perf_counter() - start
        yield Row(name, f"{duration(total)}: {total / sum(drawing):,.1f}× its draws")
