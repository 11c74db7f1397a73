"""Readings as rectangular arrays, with a row for each unit and a column for each of its steps."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.numerics.arrays import Array

MOST_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Panel:
    """Each unit's steps from one reading to the next, padded at the end with steps of no length.

    time : when each step ends.
    levels : the standardised stress during it, by the name of the slope that multiplies it.
    change : the degradation in it, or NaN where that is not data. Such a step ends at a reading
        from which the next is measured, as one at time 0 does. Where the start is estimated, a
        unit's first change is from zero to its first reading.
    row : the row of `Readings.frame` that ends it, or −1 for padding.
    sign : −1 if the readings fall as units degrade, or else 1.
    bound : for each unit of a destructive test, 1 or −1 if its degradation is known only to be
        above or below the one given, or else 0.
    """

    time: Array
    levels: dict[str, Array]
    change: Array
    row: Array
    sign: float
    bound: Array

    @classmethod
    def of(cls, readings: Readings, model: Model) -> "Panel":
        """The panel of some readings, on a model's stress scales."""
        rows, change = readings._changes()
        frame = readings.frame.iloc[rows]
        unit = pd.factorize(frame["unit"])[0]
        place = np.arange(unit.size) - np.searchsorted(unit, unit)
        shape = unit.max() + 1, place.max() + 1
        if shape[0] * shape[1] > MOST_CELLS:
            raise InputError(
                f"These terms can be fitted to at most {MOST_CELLS:,} readings, counting every unit "
                f"as having as many as the one with most. Keep fewer readings of each unit."
            )

        def laid_out(values: Array, padding: float) -> Array:
            table = np.full(shape, padding)
            table[unit, place] = values
            return table

        levels, later = {}, frame["time"].to_numpy() > 0
        for name, (column, scale) in model._stresses.items():
            level, stress = np.full(unit.size, np.nan), frame[column].to_numpy()[later]
            level[later] = stress if scale is None else scale.standardise(stress)
            # A step of no length borrows a stress, which then has no effect.
            table = pd.DataFrame(laid_out(level, np.nan)).bfill(axis=1).ffill(axis=1)
            levels[name] = table.fillna(np.nanmin(level)).to_numpy()
        sign = -1.0 if readings.falling else 1.0
        bound = sign * frame["bound"].to_numpy() if "bound" in frame else np.zeros(unit.size)
        time = np.maximum.accumulate(laid_out(frame["time"].to_numpy(), 0.0), axis=1)
        panel = cls(
            time, levels, laid_out(change, np.nan), laid_out(rows, -1), sign, bound[place == 0]
        )
        return panel.select(np.flatnonzero(panel.observed.any(axis=1)))

    def select(self, units: Array) -> "Panel":
        """Some of the units."""
        arrays = {name: getattr(self, name)[units] for name in ("time", "change", "row", "bound")}
        levels = {name: level[units] for name, level in self.levels.items()}
        return replace(self, levels=levels, **arrays)

    @property
    def observed(self) -> Array:
        """Which steps are data."""
        return ~np.isnan(self.change)

    @property
    def last(self) -> Array:
        """The column of each unit's last step that is data."""
        return self.time.shape[1] - 1 - self.observed[:, ::-1].argmax(axis=1)
