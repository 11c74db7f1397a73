"""The readings of a simulated test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings, Start
from analysis.core.inference.simulation import draw, generator
from analysis.core.model.paths import bend_between, exposure
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.numerics.arrays import Array, Seed


@np.errstate(all="ignore")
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
def _simulate_paths(model: Model, plan: Plan, seed: Seed) -> Readings:
    """`simulate` unit by unit. Each is read at time 0 too, as that reading can err."""
    plan._stresses_for(model)  # refuses too many or too few
    groups = plan.schedules()
    time, stress = (np.repeat(each, groups.units, axis=0) for each in groups[:2])
    exact_start = model.start is not None and model.error_sd is model.start_sd is None
    if not (exact_start or plan.destructive):  # an exact reading would leave none to estimate
        time, stress = (
            np.pad(time, [(0, 0), (1, 0)]),
            np.pad(stress, [(0, 0), (1, 0), (0, 0)], "edge"),
        )
    log_rate, columns = np.log(model.rate(stress[..., 0])), {"stress": stress[..., 0]}
    for at, scale in enumerate(model.other_scales, 1):
        log_rate = log_rate + getattr(model, f"slope_{at + 1}") * scale.standardise(stress[..., at])
        columns[f"stress_{at + 1}"] = stress[..., at]
    value = (model.start or 0) + draw_paths(model, time, log_rate, generator(seed))
    columns = {"unit": np.indices(time.shape)[0] + 1, "time": time, "value": value} | columns
    start: Start = "estimate" if model.start is not None else 0.0 if plan.destructive else None
    return Readings(
        pd.DataFrame({name: column.ravel() for name, column in columns.items()}),
        start,
        stress_unit=getattr(model.stress_scale, "unit", None),
        other_stress_units=tuple(scale.unit for scale in model.other_scales),
    )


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
    if model.terms or plan.destructive:
        return _simulate_paths(model, plan, seed)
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
