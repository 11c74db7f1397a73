"""Simulate a test many times, and refit the model to each replicate."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.core.data.increments import Increments
from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings, Start
from analysis.core.inference.information import Design, identifying_information
from analysis.core.inference.maximise import maximise
from analysis.core.inference.tweedie_power import estimated_names, maximise_with_power
from analysis.core.model.intervals import Intervals
from analysis.core.model.paths import bend_between, exposure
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


def draw_paths(model: Model, time: Array, log_rate: Array, rng: np.random.Generator) -> Array:
    """Degradation as it is read, under any terms, with a row a unit and a column a reading.

    `log_rate` is a typical unit's since the reading before. A unit's own start is included as its
    distance from the mean one.
    """
    scatter = {name: getattr(model, name) or 0.0 for name in ("rate_sd", "start_sd", "error_sd")}
    log_rate = log_rate + scatter["rate_sd"] * rng.standard_normal((len(time), 1))
    z = exposure(log_rate, time, model.time_power or 1.0)
    change = np.diff(z, prepend=0)
    rise = np.array(bend_between(z - change, change, model.curvature))
    if not np.isfinite(rise).all():
        raise InputError(
            "Some paths run away past any number. Shorten the test or lower its stress."
        )
    if model.process != "path":
        variance, moves = (
            rise * np.exp((model.rate_power - 1) * log_rate) / model.precision,
            rise > 0,
        )
        rise[moves] = model.law.sample(rise[moves], (variance / rise**model.power)[moves], rng)
    errors = scatter["error_sd"] * rng.standard_normal(time.shape)
    return scatter["start_sd"] * rng.standard_normal((len(time), 1)) + rise.cumsum(axis=1) + errors


@np.errstate(all="ignore")
def _simulate_terms(model: Model, plan: Plan, seed: Seed) -> Readings:
    """`simulate` for the general model. Each unit is read at time 0 too, as that reading can err."""
    if model.other_scales:
        raise InputError("A Plan has one stress, so it cannot be run on a model of several.")
    layout = simulate(Model("wiener", intercept=0, precision=1), plan, 0).frame
    layout = pd.concat([layout.drop_duplicates("unit").assign(time=0.0), layout])
    layout = layout.sort_values(["unit", "time"], ignore_index=True)
    time, stress = (
        layout[name].to_numpy().reshape(layout["unit"].max(), -1) for name in ("time", "stress")
    )
    paths = draw_paths(model, time, np.log(model.rate(stress)), generator(seed))
    frame = layout.assign(value=(model.start or 0) + paths.ravel())
    start: Start = None if model.start is None else "estimate"
    return Readings(frame, start, stress_unit=getattr(model.stress_scale, "unit", None))


def simulate(model: Model, plan: Plan, seed: Seed) -> Readings:
    """The readings of one simulated test, as degradation from 0, or from the model's `start`.

    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> readings = simulate(model, Plan([0.2, 1], units=5, inspections=[4, 2]), seed=1)
    >>> readings.n_units, readings.n_increments
    (5, 30)
    """
    if model.shape:
        raise InputError(
            "simulate takes a single model, not a batch. Pick one with model.select(i)."
        )
    if model.terms:
        return _simulate_terms(model, plan, seed)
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
    for each in (model, form):
        each._refuse_terms("A batch of refits")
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
