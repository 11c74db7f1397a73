"""How often the fitter warns, on sound readings and on faulty ones: a stored study.

A replicate is a batch of simulated tests, and a row counts that batch's warnings of each kind.
"""

import itertools
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.calibration.cases import COMMON, case, stream
from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference.maximise import maximise
from analysis.core.inference.simulation import draw
from analysis.core.model.process import Model
from analysis.methods.checks.crossings import Crossings
from analysis.methods.checks.diagnostics import departures, mispredicted, surpluses
from analysis.methods.checks.prediction import predict_the_rest
from analysis.methods.checks.residuals import Layout, Residuals
from analysis.methods.simulation.readings import simulate
from analysis.numerics.arrays import Array

SEED, REPLICATES = 2027, 20
KEY = ["replicate", "fault", "process", "units"]
KINDS = ["unit_effects", "measurement_error", "correlation", "poor_fit", "not_converged"]
KINDS += ["prediction", "crossings"]
THRESHOLD = 60.0  # about the mean degradation at the end of the test
SETTINGS = COMMON | {
    "processes": ["wiener", "gamma", "ig", "tweedie"],
    "faults": ["none", "unit effects", "measurement error", "bent paths"],
    "unit_spread": 0.3,  # standard deviation of a unit's log rate
    "error": 1.0,  # standard deviation of a reading, over that of an increment at the middle stress
    "bend": 0.6,  # the time power of paths that are fitted as straight
    "tests": {"none": 50, "faulty": 10},
}


def _increments(
    settings: dict[str, Any], fault: str, truth: Model, layout: Layout, rng: np.random.Generator
) -> Array:
    """One test's increments, with a row for each unit."""
    units = layout.unit.max() + 1
    path = replace(layout.intervals, count=np.ones_like(layout.intervals.count))
    spread = settings["unit_spread"] if fault == "unit effects" else 0.0
    model = replace(truth, intercept=truth.intercept + spread * rng.standard_normal(units))
    if fault == "bent paths":
        model = replace(model, time_power=settings["bend"], equivalent_age=False)
    increments = draw(model, path, rng).values
    if fault == "measurement error":
        size = settings["error"] * np.sqrt(
            truth.rate(np.median(path.stress)) ** truth.power / truth.precision
        )
        increments = increments + np.diff(
            size * rng.standard_normal((units, increments.shape[1] + 1))
        )
    return increments


def _raised(
    model: Model, converged: bool, readings: Readings, layout: Layout, values: Array
) -> list[bool]:
    """Whether one fitted test gets each of the `KINDS` of warning."""
    failed = departures(Residuals.of(model, layout, values))
    serial = failed.pop("correlation").size if "correlation" in failed else 0
    differ = failed.pop("units", None) is not None
    missed = converged and mispredicted(predict_the_rest(model, layout, values))
    crossed = converged and bool(surpluses(Crossings.of(model, readings, THRESHOLD)))
    return [differ, serial < 0, serial > 0, bool(failed), not converged, missed, crossed]


def _counts(
    settings: dict[str, Any], fault: str, process: str, units: int, rng: np.random.Generator
) -> Counter[str]:
    truth, plan = case(settings, "step stress", process, units)
    example = simulate(truth, plan, seed=0)
    layout = Layout.of(example, replace(truth, time_power=1.0))
    tests = settings["tests"]["none" if fault == "none" else "faulty"]
    increments = np.array([_increments(settings, fault, truth, layout, rng) for _ in range(tests)])
    counts = Counter(tests=tests)
    # Readings that fall can be fitted only by the Wiener process.
    falls = (increments < 0).any(axis=(1, 2))
    wiener = replace(truth, process="wiener", tweedie_power=None)
    for form, group in ((truth, increments[~falls]), (wiener, increments[falls])):
        if not group.size:
            continue
        found = maximise(form, Increments(layout.intervals, group.mT.reshape(len(group), -1)))
        for k, one in enumerate(group):
            readings = Readings(example.frame.assign(value=one.cumsum(axis=1).ravel()), start=0)
            raised = _raised(
                found.model.select(k), found.converged[k], readings, layout, one.ravel()
            )
            counts.update(itertools.compress([*KINDS, "any"], [*raised, any(raised)]))
    return counts


def run(settings: dict[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """Counts of `tests`, of each kind of warning, and of tests with `any`."""
    rows, names = [], ["tests", *KINDS, "any"]
    cases = (settings[name] for name in ("faults", "processes", "units"))
    for key in itertools.product(replicates, *cases):
        _, fault, process, units = key
        counts = _counts(settings, fault, process, units, stream(seed, *key))
        rows.append((*key, *(counts[name] for name in names)))
    return pd.DataFrame(rows, columns=KEY + names)


def rates(rows: pd.DataFrame) -> pd.DataFrame:
    """The share of each case's tests that gave each warning."""
    total = rows.drop(columns="replicate").groupby(KEY[1:], sort=False).sum()
    return total.drop(columns="tests").div(total["tests"], axis=0).assign(tests=total["tests"])
