"""Degradation readings, and the increments between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from analysis.core.data.increments import Increments, Steps, group
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.core.model.thresholds import AtDegradation
from analysis.errors import InputError, choice, showing, within
from analysis.numerics.arrays import Array, Batch
from analysis.reports.numbers import counted

Transform = Literal["log"]
Start = float | Literal["first", "estimate"] | None
_CLEAR_TREND = 3  # standard errors of the slope
_NO_UNIT = -2  # unlike any unit's number, which is −1 if it has no name


def reading_order(units: Array, times: Array) -> Array | slice:
    """The rows in order of unit number, then time. Most files come in that order."""
    units, times = np.asarray(units), np.asarray(times)
    onward = (units[1:] > units[:-1]) | ((units[1:] == units[:-1]) & (times[1:] >= times[:-1]))
    return slice(None) if onward.all() else np.lexsort((times, units))


def _before(values: Array, fill: float) -> Array:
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
    """Repeated readings of units that degrade, one row a reading.

    Parameters
    ----------
    frame : columns `unit`, `time`, `value` and, if there is one, `stress`: the stress during the
        interval that ends at that reading. Rows may come in any order. A missing value is NaN.
        Where each unit is read once and the start is estimated, `bound` may be 1 or −1 for a value
        that is known only to lie above or below the one given, or else 0.
    start : the value at time 0, for units that have no reading then. With "first", each unit
        starts from its own first reading, and what it degraded before that is not counted. With
        "estimate", the value at time 0 is a parameter of the fit.
    transform : "log" to model the logarithm of the values.
    stress_unit : "C", "K" or "F" where the stress is a temperature.
    notes : how a file was read, in plain sentences.
    labels : what the file calls "time", "value" and "stress", for axes.
    file_rows : columns `unit`, `time` and `row`, so that messages can name a reading's row.
    warnings : reasons to doubt how a file was read, by kind. A fit passes them on.
    replicated : whether a unit may have several readings at one time, which differ by their error.
    other_stress_units : for each further stress, in `stress_2` and `stress_3`, its unit or None.

    Paths may rise or fall. Degradation is the change in the direction that they move on the whole.

    >>> import pandas as pd
    >>> lamp = pd.DataFrame({"unit": "A", "time": [1, 2, 4], "value": [97, 95, 90]})
    >>> Readings(lamp, start=100).steps["wear"].tolist()
    [3.0, 2.0, 5.0]
    """

    frame: pd.DataFrame
    start: Start = None
    transform: Transform | None = None
    stress_unit: str | None = None
    notes: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    file_rows: pd.DataFrame | None = None
    warnings: Mapping[str, str] = field(default_factory=dict)
    replicated: bool = False
    other_stress_units: tuple[str | None, ...] = ()
    _fitted_start: float | None = field(default=None, kw_only=True)
    _start_assumed: bool = field(default=False, kw_only=True)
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
        if absent := [name for name in self._further if name not in self.frame]:
            raise InputError(f"For other_stress_units, the readings need a column {absent[0]}.")
        bound = ["bound"] if self.start == "estimate" else []
        names = [n for n in ("time", "value", "stress", *self._further, *bound) if n in self.frame]
        try:
            numbers = {n: self.frame[n].to_numpy(float, copy=True, na_value=np.nan) for n in names}
        except (TypeError, ValueError) as error:
            raise InputError(f"Times, values and stresses must be numbers: {error}.") from None
        unit = self.frame["unit"].array
        codes = unit.factorize()[0]
        order = reading_order(codes, numbers["time"])
        numbers = {name: column[order] for name, column in numbers.items()}
        frame = pd.DataFrame({"unit": unit[order].copy()} | numbers, copy=False)
        stress = numbers["stress"] if "stress" in numbers else np.zeros(codes.size)
        columns = _Columns(codes[order], numbers["time"], numbers["value"], stress)
        labels = {name: name.capitalize() for name in names} | dict(self.labels)
        for name, value in (("frame", frame), ("_columns", columns), ("labels", labels)):
            object.__setattr__(self, name, value)
        self._check()

    def _check(self) -> None:
        unit, time, value, stress = self._columns
        if self.start not in (None, "first", "estimate"):
            self._transformed(self.start, "start")
        first, later, read = unit != _before(unit, _NO_UNIT), time > 0, ~np.isnan(value)
        problems = {
            "has no unit name. Say which unit it belongs to": unit < 0,
            "needs a time of 0 or more. Count time from the start of the test": (
                ~np.isfinite(time) | (time < 0)
            ),
            "is the second at that time. Keep one of them or their mean, or give replicated=True": (
                not self.replicated and ~first & (time == _before(time, 0))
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
        for name in self._further:
            problems[f"has no {name}. Fill it in"] = later & ~np.isfinite(
                self.frame[name].to_numpy()
            )
        if self.start == "estimate" and "bound" in self.frame:
            bound = self.frame["bound"].to_numpy()
            problems["has a bound that is not −1, 0 or 1"] = ~np.isin(bound, (-1, 0, 1))
            problems["is censored, which needs each unit to be read once. Leave it empty"] = (
                not first.all() and bound != 0
            )
        for problem, wrong in problems.items():
            self.refuse(self.frame, wrong, problem)
        if not (later & read).any():
            raise InputError("There is no reading after time 0, so no degradation can be measured.")
        if self.start == "first" and not self.n_increments:
            raise InputError("No unit is read twice. Give the value at time 0 as the start.")

    @property
    def _further(self) -> list[str]:
        return [f"stress_{number + 2}" for number in range(len(self.other_stress_units))]

    def refuse(self, rows: pd.DataFrame, wrong: Array | bool, problem: str) -> None:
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

    def _used(self) -> tuple[Array, _Columns]:
        """The rows that are not missing. One just before a step in stress stays, to mark its time."""
        unit, time, value, stress = self._columns
        row, missing = np.arange(time.size), np.isnan(value)
        if not missing.any():
            return row, self._columns
        stresses = np.column_stack([stress, self.frame[self._further]])
        stepped = (stresses[1:] != stresses[:-1]).any(axis=1)
        before_step = (unit[1:] == unit[:-1]) & stepped & (time[:-1] > 0)
        row = row[~missing | np.append(before_step, False)]
        return row, _Columns(*(column[row] for column in self._columns))

    @cached_property
    def _differenced(self) -> tuple[Steps, bool]:
        """The steps from each reading to the next, and whether the values fall."""
        row, (unit, time, value, stress) = self._used()
        origin = np.nan if self.start is None or isinstance(self.start, str) else self.start
        if self.transform == "log":
            value, origin = np.log(value), np.log(origin)
        first, later = unit != _before(unit, _NO_UNIT), time > 0
        start, previous = _before(time, 0), _before(value, 0)
        start[first], previous[first] = 0.0, origin
        start, change = start[later], np.subtract(value, previous, out=previous)[later]
        falling = bool(change.sum(where=~np.isnan(change)) < 0)
        if self.start == "estimate" and np.isnan(change).all():  # as each unit is read once
            falling = bool(np.nansum((time - time.mean()) * (value - np.nanmean(value))) < 0)
        degradation = 0.0 - change if falling else change  # −change would make a zero negative
        return Steps(
            row[later], start == 0, stress[later], start, time[later], degradation
        ), falling

    def _changes(self) -> tuple[Array, Array]:
        """The rows in use, those at time 0 included, and the degradation since each one's last."""
        row, (unit, time, value, _) = self._used()
        value = np.log(value) if self.transform == "log" else value
        previous, first = _before(value, 0), unit != _before(unit, _NO_UNIT)
        previous[first] = 0.0 if self.start == "estimate" else np.nan
        if self.start is not None and not isinstance(self.start, str):
            previous[first & (time > 0)] = self._transformed(self.start, "start")
        return row, previous - value if self.falling else value - previous

    @property
    def _steps(self) -> Steps:
        return self._differenced[0]

    @property
    def falling(self) -> bool:
        """Whether the values fall as the units degrade."""
        return self._differenced[1]

    @cached_property
    def steps(self) -> pd.DataFrame:
        """One row an interval of a unit: `unit`, `stress`, `start`, `time` (its end) and `wear`.

        `wear` is the increment of degradation. One interval spans a missing reading. If the stress
        changes inside that gap, no single distribution describes the increment, and it is NaN.
        So is the one before a first reading that serves as the start.
        """
        steps = self._steps
        columns = {name: getattr(steps, name) for name in ("stress", "start", "time", "wear")}
        return pd.DataFrame({"unit": self.frame["unit"].array[steps.row]} | columns)

    @property
    def stresses(self) -> Array:
        """The distinct stresses, lowest first. Readings with no stress count as being at 0."""
        stress = self._steps.stress
        return np.unique(stress[stress != _before(stress, np.nan)])

    @property
    def n_units(self) -> int:
        """The number of units with a reading after time 0, or with any if the start is estimated."""
        if self.start == "estimate":
            return int(self.frame.dropna(subset="value")["unit"].nunique())
        return int(np.count_nonzero(self._steps.first))

    @cached_property
    def n_increments(self) -> int:
        """The number of increments that enter the likelihood."""
        if self.start == "estimate" or self.replicated:
            return int(np.count_nonzero(~np.isnan(self._changes()[1])))
        return int(np.count_nonzero(~np.isnan(self._steps.wear)))

    @cached_property
    def _destructive(self) -> bool:
        """Whether each unit is read once, from a start that must be estimated."""
        return self.start == "estimate" and self.n_increments == self.n_units

    @property
    def _starts(self) -> Batch:
        """The value at the start: the one that was given, or each unit's own."""
        if self.start == "estimate":  # the earliest readings stand in until there is a fit
            read = self.frame.dropna(subset="value")
            earliest = read["value"][read["time"] == read["time"].min()].to_numpy()
            return earliest if self._fitted_start is None else self._fitted_start
        if self.start == "first":
            return self.frame.groupby("unit", observed=True)["value"].first().dropna().to_numpy()
        if self.start is not None:
            return self.start
        return self.frame["value"][self.frame["time"] == 0].dropna().to_numpy()

    @property
    def origin(self) -> float:
        """The value from which a threshold is measured: the start, or the mean of the units' own."""
        mean = np.mean(self._transformed(self._starts, "start"))
        return float(np.exp(mean) if self.transform == "log" else mean)

    def _show_no_trend(self) -> bool:
        """Whether the values go up and down, about a line too flat to tell from their scatter."""
        if (self._steps.wear > 0).any() and not (self._steps.wear < 0).any():
            return False
        read = self.frame.dropna(subset="value").set_index("unit")[["time", "value"]]
        units = read.groupby("unit", observed=True)
        time, value = (read - units.transform("mean")).to_numpy().T
        explained, freedom = (time @ value) ** 2, len(read) - units.ngroups - 1
        return explained * freedom <= _CLEAR_TREND**2 * (time @ time * (value @ value) - explained)

    def wear_to(self, threshold: float) -> float:
        """The degradation from the `origin` to a threshold."""
        with showing(self.notes):
            return self._wear_to(threshold)

    def _wear_to(self, threshold: float) -> float:
        if isinstance(threshold, AtDegradation):
            return within("The degradation at failure", threshold, 0)
        end = self._transformed(threshold, "threshold")
        change = float(end - np.mean(self._transformed(self._starts, "start")))
        degradation = -change if self.falling else change
        if degradation <= 0 and self._show_no_trend():
            raise InputError(
                f"The readings show no trend from {self.origin:g}, so they do not say when a unit "
                f"reaches {threshold:g}. Check the value column, or test for longer or harder."
            )
        if degradation <= 0:
            moves, side = ("fall", "below") if self.falling else ("rise", "above")
            raise InputError(
                f"The readings {moves} from {np.mean(self._starts):g}, so they never reach a "
                f"threshold of {threshold:g}. Give one {side} the start, on the readings' own scale."
            )
        return degradation

    def reading_at(self, threshold: float) -> float:
        """A threshold on the readings' own scale, however it was given."""
        degradation = self.wear_to(threshold)
        if not isinstance(threshold, AtDegradation):
            return float(threshold)
        start = np.mean(self._transformed(self._starts, "start"))
        end = start - degradation if self.falling else start + degradation
        return float(np.exp(end) if self.transform == "log" else end)

    def _refuse_terms(self) -> None:
        if self.start == "estimate" or self.replicated or self._further:
            raise InputError(
                "These readings have an estimated start, replicates or several stresses, which "
                "only a fit allows for. Here, give readings with none of those."
            )

    def grouped(self, model: Model) -> tuple[Intervals, Array]:
        """The intervals that differ under `model`, and which of them each row of `steps` is."""
        self._refuse_terms()
        return group(self._steps, model)

    def intervals(self, model: Model) -> Intervals:
        """The test that gave these readings, for information and simulation."""
        return self.grouped(model)[0]

    def increments(self, model: Model) -> Increments:
        """The increments in each interval, after checking that the model can produce them."""
        values = self._steps.wear
        self._refuse_impossible(model)
        intervals, which = self.grouped(model)
        if intervals.count.size > 1:
            # NumPy sorts small integers in linear time.
            which = which.astype(np.min_scalar_type(intervals.count.size))
            values = values[which.argsort(kind="stable")]
        return Increments(intervals, values[~np.isnan(values)])

    def _refuse_impossible(self, model: Model) -> None:
        if model.law.normal or not (self._steps.wear <= 0).any():
            return
        self.refuse(
            self.steps,
            self._steps.wear < 0,
            f"moves against the direction of degradation, which the {model.process} process "
            f"cannot do. Use the wiener process, or correct the reading",
        )
        if not model.law.allows_zero:
            self.refuse(
                self.steps,
                self._steps.wear == 0,
                f"equals the one before, which the {model.process} process gives no chance. Use "
                f"the wiener process or a Tweedie power below 2, or record more digits",
            )

    def __repr__(self) -> str:
        direction = "falling" if self.falling else "rising"
        return (
            f"Readings: {self.n_units} units, {self.n_increments} increments, {direction}, "
            f"at {counted(self.stresses.size, 'stress level')}"
        )
