"""Merge the intervals of many units that a model cannot tell apart."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array


class Increments(NamedTuple):
    """Observed wear: `values` has the first interval's increments, then the second's, and so on.

    Leading axes of `values` hold a batch of data sets.
    """

    intervals: Intervals
    values: Array


class Steps(NamedTuple):
    """Each interval of each unit, in order. `row` is the reading that ends it.

    `first` marks a unit's first interval, and `wear` is NaN where it was not observed.
    """

    row: Array
    first: Array
    stress: Array
    start: Array
    time: Array
    wear: Array


def _number(keys: list[Array]) -> Array:
    """Number the distinct combinations of `keys` from 0, in sorted order."""
    group = np.zeros(keys[0].size, dtype=np.intp)
    for key in keys:
        if key.min() < key.max():
            codes, values = pd.factorize(key, sort=True)
            group = (
                pd.factorize(group * values.size + codes, sort=True)[0] if group.any() else codes
            )
    return group


def group(steps: Steps, model: Model) -> tuple[Intervals, Array]:
    """The intervals that differ under `model`, and which of them each step is."""
    duration, position = steps.time - steps.start, None
    keys = [steps.stress, duration] + [steps.start] * (model.time_power is not None)
    history = model.time_power is not None and model.equivalent_age
    if history and (~steps.first[1:] & (steps.stress[1:] != steps.stress[:-1])).any():
        # Only units with the same whole schedule share intervals.
        firsts = np.flatnonzero(steps.first)
        lengths = np.diff(firsts, append=duration.size)
        seen: dict[bytes, int] = {}
        paths = np.split(np.column_stack(keys), firsts[1:])
        schedules = [seen.setdefault(path.tobytes(), len(seen)) for path in paths]
        position = np.arange(duration.size) - np.repeat(firsts, lengths)
        keys = [np.repeat(schedules, lengths), position]
    which, unseen = _number(keys), np.isnan(steps.wear)
    one = np.zeros(which.max() + 1, dtype=int)  # a step to stand for each interval
    if one.size > 1:
        one[which] = np.arange(which.size)
    count = np.bincount(which) - np.bincount(which[unseen], minlength=one.size)
    timing = steps.stress[one], steps.start[one], duration[one]
    return Intervals(*timing, count, None if position is None else position[one]), which
