"""Degradation readings, and the increments between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import InputError, choice, within
from analysis.model.arrays import Array, Batch
from analysis.model.clocks import Intervals
from analysis.model.process import Model


class Increments(NamedTuple):
    """Observed wear: `values` has the first interval's increments, then the second's, and so on.

    Leading axes of `values` hold a batch of data sets.
    """

    intervals: Intervals
    values: Array


def reading_order(units: Array | pd.Series, times: pd.Series) -> np.ndarray | slice:
    """The rows in order of unit number, then time. Most files come in that order."""
    next_unit = np.diff(units)
    if np.all(
        (next_unit > 0) | ((next_unit == 0) & (times.to_numpy()[1:] >= times.to_numpy()[:-1]))
    ):
        return slice(None)
    return np.lexsort((times, units))


def _firsts(units: Array | pd.Series) -> np.ndarray:
    """Which rows begin a unit, where units are numbered and their rows are together."""
    return np.diff(units, prepend=-2) != 0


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
    """

    frame: pd.DataFrame
    start: float | None = None
    transform: str | None = None
    stress_unit: str | None = None
    notes: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    file_rows: pd.DataFrame | None = None
    _units: Array = field(init=False)  # each row's unit as a number, which is faster to compare

    def __post_init__(self) -> None:
        if absent := [name for name in ("unit", "time", "value") if name not in self.frame]:
            raise InputError(
                f"Readings need the columns unit, time and value; {' and '.join(absent)} cannot "
                f"be found. Rename the columns that hold them."
            )
        if self.transform is not None:
            choice("transform", self.transform, ["log"])
        frame = self.frame[[c for c in ("unit", "time", "value", "stress") if c in self.frame]]
        try:
            frame = frame.astype(dict.fromkeys(frame.columns[1:], float))
        except (TypeError, ValueError) as error:
            raise InputError(f"Times, values and stresses must be numbers: {error}.") from None
        units = pd.factorize(frame["unit"])[0]
        order = reading_order(units, frame["time"])
        object.__setattr__(self, "frame", frame.iloc[order].reset_index(drop=True))
        object.__setattr__(self, "_units", units[order])
        plain = {name: name.capitalize() for name in frame.columns[1:]}
        object.__setattr__(self, "labels", plain | dict(self.labels))
        self._check()

    def _check(self) -> None:
        frame = self.frame
        later = frame["time"] > 0
        new_unit = _firsts(self._units)
        self.refuse(frame, self._units < 0, "has no unit name. Say which unit it belongs to")
        self.refuse(
            frame,
            ~np.isfinite(frame["time"]) | (frame["time"] < 0),
            "needs a time of 0 or more. Count time from the start of the test",
        )
        self.refuse(
            frame,
            ~new_unit & frame["time"].eq(frame["time"].shift()),
            "is the second at that time. Keep one of them, or their mean",
        )
        self.refuse(frame, np.isinf(frame["value"]), "is infinite. Correct it or leave it empty")
        if self.transform == "log":
            self.refuse(
                frame,
                frame["value"] <= 0,
                "has no logarithm. Drop the log transform (--transform / transform=)",
            )
        if "stress" in frame:
            self.refuse(frame, later & ~np.isfinite(frame["stress"]), "has no stress. Fill it in")
        if self.start is not None:
            self._transformed(self.start, "start")
        else:
            first = frame[new_unit]
            self.refuse(
                first,
                (first["time"] > 0) | first["value"].isna(),
                "is the unit's first, and its value at time 0 is unknown. Give that as the start",
            )
        if not (later & frame["value"].notna()).any():
            raise InputError("There is no reading after time 0, so there is no wear to analyse.")

    def refuse(self, rows: pd.DataFrame, wrong: Batch, problem: str) -> None:
        """Raise an error that names the first of `rows` that is `wrong`, if there is one."""
        if count := int(np.sum(wrong)):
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
    def _changes(self) -> pd.DataFrame:
        frame = self.frame.assign(stress=self.frame.get("stress", 0.0), number=self._units)
        stepped = ~_firsts(self._units) & frame["stress"].ne(frame["stress"].shift())
        stepped &= frame["time"].shift() > 0
        # A missing reading just before a step stays, to mark the time of the step.
        frame = frame[frame["value"].notna() | stepped.shift(-1, fill_value=False)]
        first = _firsts(frame["number"])
        level, origin = frame["value"], np.nan if self.start is None else self.start
        if self.transform == "log":
            level, origin = np.log(level), np.log(origin)
        changes = frame[["unit", "number", "stress", "time"]].assign(
            start=frame["time"].shift().mask(first, 0.0),
            wear=level - level.shift().mask(first, origin),
        )
        return changes[changes["time"] > 0].reset_index(drop=True)

    @property
    def falling(self) -> bool:
        """Whether the values fall as the units wear."""
        return bool(self._changes["wear"].sum() < 0)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """One row an interval of a unit: `unit`, `stress`, `start`, `time` (its end) and `wear`.

        One interval spans a missing reading. If the stress changes inside that gap, no single law
        describes the increment, and its wear is NaN.
        """
        changes = self._changes[["unit", "stress", "start", "time", "wear"]]
        return changes.assign(wear=(-1 if self.falling else 1) * changes["wear"] + 0.0)

    @property
    def n_units(self) -> int:
        """The number of units with a reading after time 0."""
        return int(_firsts(self._changes["number"]).sum())

    @property
    def n_increments(self) -> int:
        """The number of increments that enter the likelihood."""
        return int(self.steps["wear"].count())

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
        steps = self.steps.assign(duration=self.steps["time"] - self.steps["start"])
        keys = ["stress", "duration"] + ["start"] * (model.time_power is not None)
        history = model.time_power is not None and model.equivalent_age
        if history:
            same_unit = ~_firsts(self._changes["number"])
            history = bool((same_unit & steps["stress"].ne(steps["stress"].shift())).any())
        if history:  # only units with the same whole schedule share intervals
            paths = np.split(steps[keys].to_numpy(), np.flatnonzero(~same_unit)[1:])
            seen: dict[bytes, int] = {}
            schedules = [seen.setdefault(path.tobytes(), len(seen)) for path in paths]
            steps["schedule"] = np.repeat(schedules, [len(path) for path in paths])
            steps["position"] = steps.groupby(self._changes["number"]).cumcount()
            keys = ["schedule", "position"]
        group = steps.groupby(keys).ngroup().to_numpy()
        example = np.empty(group.max() + 1, dtype=int)
        example[group] = np.arange(group.size)
        stress, start, duration = steps[["stress", "start", "duration"]].to_numpy()[example].T
        count = np.bincount(group[steps["wear"].notna()], minlength=example.size)
        position = steps["position"].to_numpy()[example] if history else None
        return Intervals(stress, start, duration, count, position), group

    def intervals(self, model: Model) -> Intervals:
        """The test that gave these readings, for information and simulation."""
        return self.grouped(model)[0]

    def increments(self, model: Model) -> Increments:
        """The wear in each interval, after checking that the model's law can produce it."""
        wear = self.steps["wear"].to_numpy()
        if not model.law.normal:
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
        intervals, group = self.grouped(model)
        wear = wear[np.argsort(group, kind="stable")]
        return Increments(intervals, wear[~np.isnan(wear)])

    def __repr__(self) -> str:
        stresses = self.steps["stress"].nunique()
        return (
            f"Readings: {self.n_units} units, {self.n_increments} increments, "
            f"{'falling' if self.falling else 'rising'}, at {stresses} stress level(s)"
        )
