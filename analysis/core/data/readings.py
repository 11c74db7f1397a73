"""Degradation readings, and the increments between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.core.data.increments import Increments, Steps, group
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, choice, within
from analysis.numerics.arrays import Array, Batch


def reading_order(units: Batch, times: Batch) -> np.ndarray | slice:
    """The rows in order of unit number, then time. Most files come in that order."""
    units, times = np.asarray(units), np.asarray(times)
    onward = (units[1:] > units[:-1]) | ((units[1:] == units[:-1]) & (times[1:] >= times[:-1]))
    return slice(None) if onward.all() else np.lexsort((times, units))


def _before(values: Array, fill: Batch) -> Array:
    """Each value's predecessor, with `fill` for the first."""
    return np.concatenate([[fill], values])[:-1]


class _Columns(NamedTuple):
    """The sorted readings as arrays, which are far quicker than a frame. Units are numbered."""

    unit: Array
    time: Array
    value: Array
    stress: Array


@dataclass(frozen=True, eq=False, repr=False)
class Readings:
    """Repeated readings of units that wear, one row a reading.

    Parameters
    ----------
    frame : columns `unit`, `time`, `value` and, if there is one, `stress`: the stress during the
        interval that ends at that reading. Rows may come in any order. A missing value is NaN.
    start : the value at time 0, for units that have no reading then.
    transform : "log" to model the logarithm of the values.
    stress_unit : "C", "K" or "F" where the stress is a temperature.
    notes : how a file was read, in plain sentences.
    labels : what the file calls "time", "value" and "stress", for axes.
    file_rows : columns `unit`, `time` and `row`, so that messages can name a reading's row.

    Paths may rise or fall. Wear is the change in the direction that they move on the whole.

    >>> import pandas as pd
    >>> lamp = pd.DataFrame({"unit": "A", "time": [1, 2, 4], "value": [97, 95, 90]})
    >>> Readings(lamp, start=100).steps["wear"].tolist()
    [3.0, 2.0, 5.0]
    """

    frame: pd.DataFrame
    start: float | None = None
    transform: str | None = None
    stress_unit: str | None = None
    notes: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    file_rows: pd.DataFrame | None = None
    _columns: _Columns = field(init=False)

    def __post_init__(self) -> None:
        if not isinstance(self.frame, pd.DataFrame):
            raise InputError("Readings takes a pandas DataFrame. For a file, use analysis.read.")
        if absent := [name for name in ("unit", "time", "value") if name not in self.frame]:
            raise InputError(
                f"Readings need the columns unit, time and value; {' and '.join(absent)} cannot "
                f"be found. Rename the columns that hold them."
            )
        if self.transform is not None:
            choice("transform", self.transform, ["log"])
        names = [name for name in ("time", "value", "stress") if name in self.frame]
        try:
            numbers = {n: self.frame[n].to_numpy(float, copy=True, na_value=np.nan) for n in names}
        except (TypeError, ValueError) as error:
            raise InputError(f"Times, values and stresses must be numbers: {error}.") from None
        unit = self.frame["unit"].array
        codes = unit.factorize()[0]
        order = reading_order(codes, numbers["time"])
        numbers = {name: column[order] for name, column in numbers.items()}
        frame = pd.DataFrame({"unit": unit[order].copy()} | numbers, copy=False)
        columns = _Columns(codes[order], **{"stress": np.zeros(codes.size)} | numbers)
        labels = {name: name.capitalize() for name in names} | dict(self.labels)
        for name, value in (("frame", frame), ("_columns", columns), ("labels", labels)):
            object.__setattr__(self, name, value)
        self._check()

    def _check(self) -> None:
        unit, time, value, stress = self._columns
        if self.start is not None:
            self._transformed(self.start, "start")
        first, later, read = unit != _before(unit, -2), time > 0, ~np.isnan(value)
        problems = {
            "has no unit name. Say which unit it belongs to": unit < 0,
            "needs a time of 0 or more. Count time from the start of the test": (
                ~np.isfinite(time) | (time < 0)
            ),
            "is the second at that time. Keep one of them, or their mean": (
                ~first & (time == _before(time, 0))
            ),
            "is infinite. Correct it or leave it empty": np.isinf(value),
            "has no logarithm. Drop the log transform (--transform / transform=)": (
                self.transform == "log" and value <= 0
            ),
            "has no stress. Fill it in": later & ~np.isfinite(stress),
            "is the unit's first, and its value at time 0 is unknown. Give that as the start": (
                self.start is None and first & (later | ~read)
            ),
        }
        for problem, wrong in problems.items():
            self.refuse(self.frame, wrong, problem)
        if not (later & read).any():
            raise InputError("There is no reading after time 0, so there is no wear to analyse.")

    def refuse(self, rows: pd.DataFrame, wrong: Batch, problem: str) -> None:
        """Raise an error that names the first of `rows` that is `wrong`, if there is one."""
        if count := np.count_nonzero(wrong):
            unit, time = (rows[name][np.asarray(wrong)].iloc[0] for name in ("unit", "time"))
            others = f" ({count} readings in all are like this.)" if count > 1 else ""
            reading = f"The reading of unit {unit} at time {time:g}{self._place(unit, time)}"
            raise InputError(f"{reading} {problem}.{others}")

    def _place(self, unit: object, time: float) -> str:
        if (rows := self.file_rows) is None:
            return ""
        found = rows["row"][(rows["unit"] == unit) & (rows["time"] == time)]
        return f" (row {found.iloc[0]})" if len(found) else ""

    def _transformed(self, value: Batch, name: str) -> Batch:
        if self.transform == "log":
            return np.log(within(f"Under the log transform, the {name}", value, 0))
        return within(f"The {name}", value)

    @cached_property
    def _wear(self) -> tuple[Steps, bool]:
        """The steps, and whether the values fall."""
        unit, time, level, stress = self._columns
        row, missing = np.arange(time.size), np.isnan(level)
        if missing.any():
            # A missing reading just before a step stays, to mark the time of the step.
            before_step = (unit[1:] == unit[:-1]) & (stress[1:] != stress[:-1]) & (time[:-1] > 0)
            row = row[~missing | np.append(before_step, False)]
            unit, time, level, stress = (column[row] for column in self._columns)
        origin = np.nan if self.start is None else self.start
        if self.transform == "log":
            level, origin = np.log(level), np.log(origin)
        first, later = unit != _before(unit, -2), time > 0
        start, previous = _before(time, 0), _before(level, 0)
        start[first], previous[first] = 0.0, origin
        start, change = start[later], np.subtract(level, previous, out=previous)[later]
        falling = bool(change.sum(where=~np.isnan(change)) < 0)
        wear = 0.0 - change if falling else change
        return Steps(row[later], start == 0, stress[later], start, time[later], wear), falling

    @property
    def falling(self) -> bool:
        """Whether the values fall as the units wear."""
        return self._wear[1]

    @cached_property
    def steps(self) -> pd.DataFrame:
        """One row an interval of a unit: `unit`, `stress`, `start`, `time` (its end) and `wear`.

        One interval spans a missing reading. If the stress changes inside that gap, no single law
        describes the increment, and its wear is NaN.
        """
        steps = self._wear[0]
        columns = {name: getattr(steps, name) for name in ("stress", "start", "time", "wear")}
        return pd.DataFrame({"unit": self.frame["unit"].array[steps.row]} | columns)

    @property
    def stresses(self) -> Array:
        """The distinct stresses, lowest first. Readings with no stress count as being at 0."""
        stress = self._wear[0].stress
        return np.unique(stress[stress != _before(stress, np.nan)])

    @property
    def n_units(self) -> int:
        """The number of units with a reading after time 0."""
        return int(np.count_nonzero(self._wear[0].first))

    @property
    def n_increments(self) -> int:
        """The number of increments that enter the likelihood."""
        return int(np.count_nonzero(~np.isnan(self._wear[0].wear)))

    def wear_to(self, threshold: float) -> float:
        """The wear from the start (or the mean value at time 0) to a value on the readings' scale."""
        at_zero = self.frame["value"][self.frame["time"] == 0].dropna()
        start = at_zero.to_numpy() if self.start is None else self.start
        change = self._transformed(threshold, "threshold") - np.mean(
            self._transformed(start, "start")
        )
        wear = float(-change if self.falling else change)
        if wear <= 0:
            moves, side = ("fall", "below") if self.falling else ("rise", "above")
            raise InputError(
                f"The readings {moves} from {np.mean(start):g}, so they never reach a threshold "
                f"of {threshold:g}. Give one {side} the start, on the readings' own scale."
            )
        return wear

    def grouped(self, model: Model) -> tuple[Intervals, Array]:
        """The intervals that differ under `model`, and which of them each row of `steps` is."""
        return group(self._wear[0], model)

    def intervals(self, model: Model) -> Intervals:
        """The test that gave these readings, for information and simulation."""
        return self.grouped(model)[0]

    def increments(self, model: Model) -> Increments:
        """The wear in each interval, after checking that the model's law can produce it."""
        wear = self._wear[0].wear
        if not model.law.normal and (wear <= 0).any():
            self.refuse(
                self.steps,
                wear < 0,
                f"moves against the wear, which the {model.process} process cannot do. Use the "
                f"wiener process, or correct the reading",
            )
            self.refuse(
                self.steps,
                (wear == 0) & np.any(model.power >= 2),
                f"equals the one before, which the {model.process} process gives no chance. Use "
                f"the wiener process or a Tweedie power below 2, or record more digits",
            )
        intervals, which = self.grouped(model)
        if intervals.count.size > 1:  # NumPy sorts small integers in linear time
            wear = wear[
                which.astype(np.min_scalar_type(intervals.count.size)).argsort(kind="stable")
            ]
        return Increments(intervals, wear[~np.isnan(wear)])

    def __repr__(self) -> str:
        stresses = self.stresses.size
        return (
            f"Readings: {self.n_units} units, {self.n_increments} increments, "
            f"{'falling' if self.falling else 'rising'}, at {stresses} stress level{'s' * (stresses > 1)}"
        )
