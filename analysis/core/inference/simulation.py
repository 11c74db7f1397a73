"""Simulate a test many times, and refit the model to each replicate."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.core.data.increments import Increments
from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.inference.information import Design, identifying_information
from analysis.core.inference.maximise import maximise
from analysis.core.inference.tweedie_power import estimated_names, maximise_with_power
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, whole
from analysis.numerics.arrays import TINY, Array, Seed

_BLOCK_INCREMENTS = 400_000  # drawn and fitted at a time, which bounds the memory
_SECONDS_BETWEEN_REPORTS = 5
_log = logging.getLogger(__name__)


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


def draw_blocks(
    model: Model, intervals: Intervals, replicates: int, seed: Seed
) -> Iterator[Increments]:
    """`replicates` simulated tests in blocks of bounded size, each with its own random stream."""
    block = max(1, _BLOCK_INCREMENTS // int(intervals.count.sum()))
    starts = range(0, whole("replicates", replicates), block)
    # Seeding from a draw, where spawning would advance a SeedSequence, lets one be used twice.
    entropy, reported = generator(seed).integers(2**63, size=2), time.monotonic()
    for number, start in enumerate(starts):
        rng = np.random.default_rng([*entropy, number])
        yield draw(model, intervals, rng, min(block, replicates - start))
        if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            _log.info("%d of %d replicates", min(start + block, replicates), replicates)


def simulate(model: Model, plan: Plan, seed: Seed) -> Readings:
    """The readings of one simulated test, as degradation from 0.

    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> readings = simulate(model, Plan([0.2, 1], units=5, inspections=[4, 2]), seed=1)
    >>> readings.n_units, readings.n_increments
    (5, 30)
    """
    if model.shape:
        raise InputError(
            "simulate takes a single model, not a batch. Pick one with model.select(i)."
        )
    # The power time scale keeps every inspection apart, and with β = 1 it is the linear one.
    intervals = plan.intervals(replace(model, time_power=model.time_power or 1.0))
    values, count = draw(model, intervals, generator(seed)).values, intervals.count
    unit = np.concatenate([np.arange(1, units + 1) for units in count])
    if not plan.stepped:  # number the units on from those at the stresses before
        before = np.cumsum(plan.allocation) - plan.allocation
        unit += np.repeat(np.repeat(before, plan.total_inspections), count)
    frame = pd.DataFrame(
        {
            "unit": unit,
            "time": np.repeat(intervals.start + intervals.duration, count),
            "value": pd.Series(values).groupby(unit).cumsum(),
            "stress": np.repeat(intervals.stress, count),
        }
    )
    return Readings(frame, start=0.0, stress_unit=getattr(model.stress_scale, "unit", None))


@dataclass(frozen=True, eq=False)
class Refits:
    """The fits to simulated tests: a batch `model` of those that converged, and how many did not."""

    model: Model
    failures: int

    def to_frame(self) -> pd.DataFrame:
        """One row of estimates a replicate."""
        names = estimated_names(self.model, with_power=np.ndim(self.model.power) > 0)
        return pd.DataFrame({name: getattr(self.model, name) for name in names})

    def __repr__(self) -> str:
        return f"Refits: {self.model.shape[0]} converged, {self.failures} did not"


def refit(
    model: Model,
    plan: Design,
    replicates: int,
    seed: Seed,
    *,
    fit_as: Model | None = None,
    estimate_power: bool = False,
) -> Refits:
    """Run a test `replicates` times on a true `model`, and fit each by maximum likelihood.

    `fit_as` gives another form of model to fit, to study a wrong choice of process or time scale.
    `Readings` can stand for the `plan`, to repeat a test that was done.

    >>> from analysis import Plan
    >>> model = Model("wiener", intercept=0, precision=2)
    >>> found = refit(model, Plan([0], units=5, inspections=[10]), replicates=500, seed=1)
    >>> found.failures, round(float(found.to_frame()["intercept"].std()), 1)
    (0, 0.1)
    """
    form = model if fit_as is None else fit_as
    if model.shape or form.shape:
        raise InputError("refit takes a single model, not a batch. Pick one with model.select(i).")
    intervals = plan.intervals(max(model, form, key=_distinctions))
    identifying_information(form, intervals)
    names = estimated_names(form, estimate_power)
    fit_each = maximise_with_power if estimate_power else maximise
    kept: list[Array] = []
    for increments in draw_blocks(model, intervals, replicates, seed):
        found = fit_each(form, increments)
        kept.append(np.array([getattr(found.model, name)[found.converged] for name in names]))
    estimates = np.concatenate(kept, axis=1)
    if not estimates.size:
        raise InputError(
            "No replicate could be fitted: the test is too small or too noisy for this model, or "
            "its distribution cannot produce the simulated readings. Add units or inspections."
        )
    fitted = found.model.with_values(dict(zip(names, estimates, strict=True)))
    return Refits(fitted, replicates - estimates.shape[1])


def _distinctions(model: Model) -> int:
    """What tells this model's intervals apart: their stress, also their age, or also their history."""
    if model.time_power is None:
        return 0
    return 2 if model.equivalent_age else 1
