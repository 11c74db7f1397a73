"""A test's readings, checked against the test and laid out as each unit's path."""

from dataclasses import replace
from typing import Protocol

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.core.model.process import Model
from analysis.errors import InputError, number
from analysis.methods.demonstration.requirement import Requirement
from analysis.methods.demonstration.stresses import Setting, named, speed
from analysis.numerics.arrays import Batch

_SAME_RATE = 1e-3  # a stress is the test's if its rate is within this share of the test's


class Test(Protocol):
    """What readings must agree with."""

    model: Model
    requirement: Requirement
    units: int
    stress: Setting


def one_at_a_time(readings: Readings, usual_start: Batch | None) -> Readings:
    """The readings, with the first of any replicates, and with the model's start for an unknown one."""
    if not isinstance(readings, Readings):
        raise InputError(
            f"decide takes Readings, not {type(readings).__name__}. Make them from a file or a "
            f"DataFrame with analysis.read, and give it the start if there is no time 0."
        )
    if readings._destructive:
        raise InputError(
            "Each unit is read once, as in a destructive test, so its own degradation is unknown. "
            "A demonstration needs every unit read at the start and at the end."
        )
    start = "first" if readings.start == "estimate" else readings.start
    if usual_start is not None and (readings.start == "estimate" or readings._start_assumed):
        start = float(np.exp(usual_start) if readings.transform else usual_start)
    if start == readings.start and not readings.replicated:
        return readings
    # A mean of replicates would have less error than the limits were set for.
    frame = readings.frame.dropna(subset="value").drop_duplicates(["unit", "time"])
    return replace(readings, frame=frame, start=start, replicated=False)


def paths_of(
    test: Test, readings: Readings, falling: bool | None, fails_at: float | None
) -> pd.DataFrame:
    """The paths that `Vetting` describes, if the readings are of this test.

    In place of `past` they have how far each reading is `beyond` the threshold, and they add the
    `head_start` that its unit had towards that.
    """
    if fails_at is not None:
        fails_at = number("fails_at", fails_at)
        falling = bool(fails_at < np.mean(readings._starts)) if falling is None else falling
    steps, falling = readings.steps, readings.falling if falling is None else falling
    if falling != readings.falling:
        steps = steps.assign(wear=0.0 - steps["wear"])
    if readings.n_units > test.units:
        raise InputError(
            f"The readings are of {readings.n_units} units, but the test is for {test.units}. "
            f"Set up the test with the number of units that it really has."
        )
    _check_stresses(test, readings)
    if readings.start == "first":
        readings.refuse(
            steps,
            steps["wear"].isna(),
            "is the unit's first, but the limits are on degradation since time 0. Add each "
            "unit's reading at time 0, or give the value then as the start, in place of 'first'",
        )
    readings.refuse(
        steps, steps["wear"].isna(), "has no increment that can be computed. Fill in its value"
    )
    paths = steps[["unit", "start", "time"]].merge(readings.frame[["unit", "time", "value"]])
    wear = steps.groupby("unit", sort=False)["wear"].cumsum()
    level, way = readings._transformed(paths["value"].to_numpy(), "value"), -1 if falling else 1
    threshold, beyond = test.requirement.threshold, wear - test.requirement.threshold
    if fails_at is not None:
        beyond = way * (level - readings._transformed(fails_at, "threshold"))
    elif test.model.start is not None and test.model.start_sd is not None:
        beyond = way * (level - test.model.start) - threshold
    head_start = (
        (beyond + threshold - wear).groupby(paths["unit"], observed=True).transform("first")
    )
    return paths.assign(step=steps["wear"], wear=wear, beyond=beyond, head_start=head_start)


def _check_stresses(test: Test, readings: Readings) -> None:
    """Refuse a reading at another stress than the test's."""
    rows = readings.frame[readings.frame["time"] > 0]
    columns = [column for column, _ in test.model._stresses.values()]
    if readings._further and len(readings._further) >= max(len(columns), 1):
        raise InputError(
            "The readings have several stresses, and more than the model has. Read fewer."
        )
    planned = dict(zip(columns, np.ravel(test.stress), strict=False))
    for column in (name for name in columns if name in rows):
        values, which = np.unique(rows[column], return_inverse=True)
        speeds = [speed(test.model, tuple((planned | {column: v}).values())) for v in values]
        readings.refuse(
            rows,
            np.abs(np.array(speeds) / speed(test.model, test.stress) - 1)[which] > _SAME_RATE,
            f"is not at the test's stress of {named(test.stress)}, and the limits hold at that "
            f"one stress only. Check the stress's unit, or set up the test at the stress used",
        )
