"""The step of a gauge, inferred from the readings that it gave."""

import numpy as np
import pandas as pd

from analysis.numerics.arrays import Array

_ROUND_STEPS = np.outer(10.0 ** np.arange(1, -9, -1), [5, 2.5, 2, 1]).ravel()
_FEWEST_ON_A_GRID = 10  # readings, before a step that is not a round number is believed
_OFF_GRID = 0.1  # relative; readings as shares of their own starts keep to a grid only roughly
_OFF_OWN_GRID = 0.03  # of a step, for the rounding of a reading after it was rescaled
_FEWEST_REPEATS = 3  # changes that confirm a step which another change of their unit has set


def resolution(values: Array, most: float) -> float:
    """The coarsest step, up to `most`, that a gauge could have had and shown these values; or 0."""
    if not most > 0:
        return 0.0
    distinct = np.unique(values)
    grids = [(step, distinct) for step in _ROUND_STEPS * 10 ** np.floor(np.log10(most))]
    if values.size >= _FEWEST_ON_A_GRID and distinct.size > 1:
        grids.append((np.diff(distinct).min(), distinct - distinct[0]))
    fits = (s for s, marks in grids if np.abs(marks / s - np.round(marks / s)).max() < 1e-4)
    return float(max((step for step in fits if step <= most * (1 + 1e-9)), default=0))


def rescaled_step(frame: pd.DataFrame, most: float) -> float:
    """The typical step, up to `most`, if each unit's values keep to a grid of their own; or 0.

    Readings do so when each is given as a share of its unit's first.
    """
    changes = frame.dropna(subset="value").groupby("unit", observed=True)["value"].diff().abs()
    changes = changes[changes > 0]
    least = changes.groupby(frame["unit"], observed=True).transform("min")
    if len(changes) - frame["unit"][changes.index].nunique() < _FEWEST_REPEATS:
        return 0.0
    typical = least[least < 1.5 * least.min()].median()  # of the changes by a single step
    multiples = changes / least * np.round(least / typical)
    on_grid = (np.abs(multiples - np.round(multiples)) < _OFF_OWN_GRID).mean() > 1 - _OFF_GRID
    return float(typical) if on_grid and typical <= most else 0.0


def step_at_most(wear: Array) -> Array:
    """For each test: its least change, or a quarter of it if the others are not near multiples of it."""
    least = np.where(wear != 0, np.abs(wear), np.inf).min(axis=(1, 2))
    multiples = np.abs(wear) / least[:, None, None]
    on_grid = (np.abs(multiples - np.round(multiples)) <= _OFF_GRID * multiples).all(axis=(1, 2))
    return np.where(on_grid, least, least / 4)
