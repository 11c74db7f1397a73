"""Each simulation's time as a multiple of the time to draw its random numbers."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from unittest import mock

import numpy as np

import analysis
from analysis.papers.he2018.study import LEDS, stability_plans
from analysis.papers.hu2015.study import SMALL
from analysis.papers.li2017 import trials
from analysis.papers.yan2023.study import SECTION_5
from analysis.papers.zhang2017.study import RINGS
from benchmarks import peers
from benchmarks.timing import Row, duration


def _lives(process: str) -> None:
    fitted = analysis.refit(peers.truth(process), peers.SMALL, 20_000, seed=1).model
    fitted.lifetime(peers.THRESHOLD).quantile(0.1)


SIMULATIONS: dict[str, Callable[[], object]] = {
    "20,000 Wiener replicates with the 10% life": partial(_lives, "wiener"),
    "20,000 gamma replicates with the 10% life": partial(_lives, "gamma"),
    "Hu's Table 3": partial(SMALL.simulated, 1000, seed=1),
    "Yan's Table 6": partial(SECTION_5.simulated, 1000, seed=1),
    "He's Table 6": partial(LEDS.simulated, stability_plans(), 1000, seed=1),
    "Five replicates of the Li study": partial(trials.run, trials.SETTINGS, trials.SEED, range(5)),
    "20,000 runs of Zhang's test": partial(RINGS.paper_test().simulate, 0.98, 20_000, seed=1),
}


class TimedGenerator(np.random.Generator):
    """NumPy's generator, keeping count of the time spent in its methods."""

    seconds = 0.0

    def __getattribute__(self, name: str):
        member = super().__getattribute__(name)
        if name.startswith("_") or not callable(member):
            return member

        def timed(*arguments, **options):
            before, start = TimedGenerator.seconds, time.perf_counter()
            draws = member(*arguments, **options)
            TimedGenerator.seconds = before + time.perf_counter() - start  # nested calls count once
            return draws

        return timed


def multiples() -> Iterator[Row]:
    plain = np.random.default_rng
    for name, simulate in SIMULATIONS.items():
        TimedGenerator.seconds = 0.0
        with mock.patch(
            "numpy.random.default_rng", lambda seed: TimedGenerator(plain(seed).bit_generator)
        ):
            start = time.perf_counter()
            simulate()
            total = time.perf_counter() - start
        yield Row(name, f"{duration(total)}: {total / TimedGenerator.seconds:,.1f}× its draws")
