"""Readings as the paths that their units took, which is how a model with terms sees a test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.increments import histories
from analysis.core.data.readings import Readings
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import refuse_first


def as_modelled(readings: Readings, model: Model) -> Readings:
    """The readings with a start that is estimated if the model's is, or an error if they conflict."""
    estimated, kinds = model.start is not None, 1 + len(readings.other_stress_units)
    faults = {
        "The readings' start is to be estimated, and the model has no such parameter. Give the "
        "model a start, or give the readings theirs": not estimated
        and readings.start == "estimate",
        "The readings have replicates, which need a model with measurement error (error_sd)": (
            model.error_sd is None and readings.replicated
        ),
        f"The model takes {1 + len(model.other_scales)} kind(s) of stress, and the readings have "
        f"{kinds}. Give the same ones, in one order": kinds != 1 + len(model.other_scales),
    }
    refuse_first(faults)
    convert = estimated and readings.start != "estimate"
    return replace(readings, start="estimate") if convert else readings


def unit_paths(readings: Readings) -> tuple[Intervals, np.ndarray]:
    """Each distinct path, with its readings at time 0, and how many units took it."""
    rows, change = readings._changes()
    frame = readings.frame.iloc[rows].reindex(
        columns=["unit", "time", "stress", *readings._further]
    )
    first = np.diff(pd.factorize(frame.pop("unit"))[0], prepend=-1) > 0
    time, seen = frame.pop("time").to_numpy(), ~np.isnan(change)
    # A reading at time 0 borrows a stress, which has no effect.
    frame.loc[time == 0] = np.nan
    stresses = frame.bfill().ffill().fillna(0).to_numpy(float).T
    path, position = histories(first, [time, seen, *stresses])
    units = np.bincount(path[first])
    keep = path > np.append(-1, np.maximum.accumulate(path))[np.arange(path.size) - position]
    start = np.where(first, 0, np.roll(time, 1))
    columns = stresses[0], start, time - start, seen * units[path], position, *stresses[1:]
    return Intervals(*(column[keep] for column in columns)), units
