"""Increments, grouped so that the intervals which a model cannot tell apart count as one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array


class Increments(NamedTuple):
    """Observed degradation: `values` has the first interval's increments, then the second's, and on.

    Leading axes of `values` hold a batch of data sets.
    """

    intervals: Intervals
    values: Array

    def select(self, rows: Array) -> "Increments":
        """Some of the data sets of a batch."""
        return Increments(self.intervals, self.values[rows])


class Steps(NamedTuple):
    """Each interval of each unit, in order. `row` is the reading that ends it.

    `first` marks a unit's first interval. `wear` is the increment, or NaN if it was not observed.
    """

    row: Array
    first: Array
    stress: Array
    start: Array
    time: Array
    wear: Array


def group(steps: Steps, model: Model) -> tuple[Intervals, Array]:
    """The intervals that differ under `model`, and which of them each step is."""
    duration, position = steps.time - steps.start, None
    keys = [steps.stress, duration]
    if model.time_power is not None:
        keys.append(steps.start)
        stress_changes = ~steps.first[1:] & (steps.stress[1:] != steps.stress[:-1])
        if model.equivalent_age and stress_changes.any():
            history, position = histories(steps.first, keys)
            keys = [history, position]

    which = _number_combinations(keys)
    size = which.max() + 1
    example = np.zeros(size, dtype=int)  # a step to stand for each interval
    if size > 1:
        example[which] = np.arange(which.size)
    count = np.bincount(which) - np.bincount(which[np.isnan(steps.wear)], minlength=size)
    if position is not None:
        position = position[example]
    timing = steps.stress[example], steps.start[example], duration[example]
    return Intervals(*timing, count, position), which


def histories(first: Array, keys: list[Array]) -> tuple[Array, Array]:
    """For each step, a number shared by units with the same whole schedule, and its place in that."""
    firsts = np.flatnonzero(first)
    lengths = np.diff(firsts, append=first.size)
    seen: dict[bytes, int] = {}
    schedules = np.split(np.column_stack(keys), firsts[1:])
    numbers = [seen.setdefault(schedule.tobytes(), len(seen)) for schedule in schedules]
    return np.repeat(numbers, lengths), np.arange(first.size) - np.repeat(firsts, lengths)


def _number_combinations(keys: list[Array]) -> Array:
    """Number the distinct combinations of `keys` from 0, in sorted order."""
    numbers = np.zeros(keys[0].size, dtype=np.intp)
    for key in keys:
        if key.min() == key.max():
            continue
        codes, values = pd.factorize(key, sort=True)
        if numbers.any():
            codes = pd.factorize(numbers * values.size + codes, sort=True)[0]
        numbers = codes
    return numbers
