"""Random draws of a test's increments, once or many times."""

from collections.abc import Iterator

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import whole
from analysis.numerics.arrays import TINY, Seed
from analysis.numerics.progress import Ticker

_BLOCK_INCREMENTS = 400_000  # drawn and fitted at a time, which bounds the memory


def generator(seed: Seed) -> np.random.Generator:
    """NumPy's generator for a seed, with a plain error for a bad one."""
    if isinstance(seed, np.random.SeedSequence | np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole("seed", seed, least=0))


def draw(
    model: Model, intervals: Intervals, rng: np.random.Generator, replicates: int | None = None
) -> Increments:
    """Exact draws of every increment, for one test or along a first axis of `replicates`."""
    moments = model.checked_moments(intervals)
    mean = np.repeat(moments.mean, intervals.count, axis=-1)
    dispersion = np.repeat(np.exp(moments.log_dispersion), intervals.count, axis=-1)
    shape = mean.shape if replicates is None else (replicates, mean.shape[-1])
    values = model.law.sample(mean, dispersion, rng, shape)
    if not model.law.allows_zero:  # a gamma draw of tiny shape can underflow
        values = np.maximum(values, TINY * mean)
    return Increments(intervals, values)


def blocks(size: int, replicates: int, seed: Seed) -> Iterator[tuple[int, np.random.Generator]]:
    """Shares of the `replicates` of a test of this `size`, each with its own random stream."""
    block = max(1, _BLOCK_INCREMENTS // size)
    starts = range(0, whole("replicates", replicates), block)
    # Seeding from a draw, where spawning would advance a SeedSequence, lets one be used twice.
    entropy, ticker = generator(seed).integers(2**63, size=2), Ticker()
    for number, start in enumerate(starts):
        yield min(block, replicates - start), np.random.default_rng([*entropy, number])
        ticker.tick(f"{min(start + block, replicates)} of {replicates} replicates")


def draw_blocks(
    model: Model, intervals: Intervals, replicates: int, seed: Seed
) -> Iterator[Increments]:
    """`replicates` simulated tests, in blocks of bounded size."""
    for count, rng in blocks(int(intervals.count.sum()), replicates, seed):
        yield draw(model, intervals, rng, count)
