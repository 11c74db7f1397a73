"""Readings from a file or a DataFrame, as people save them."""

import os
from pathlib import Path
from typing import Literal, get_args

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings, Transform, reading_order
from analysis.core.model.stress import TEMPERATURE_UNITS, TemperatureUnit
from analysis.errors import InputError, choice, number
from analysis.files.tables import framing, headers, layouts, roles, sources
from analysis.files.tables.dates import DATE_ORDERS
from analysis.files.tables.table import Table
from analysis.reports.numbers import counted
from analysis.reports.wording import listing, quoted, rows_named

_SCALES = {"C": "°C", "K": "kelvin", "F": "°F"}
_STRESS_UNIT = "--stress-unit / stress_unit="

_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


def read(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    start: float | None = None,
    transform: Transform | None = None,
    stress_unit: TemperatureUnit | None = None,
    unit_column: str | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    stress_column: str | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ",", "point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    encoding: str | None = None,
) -> Readings:
    """Read a CSV, TSV or xlsx file, or a DataFrame, with one row a reading or one column a unit.

    The result's `notes` say how it was read. What is ambiguous or wrong raises `InputError`.

    Parameters
    ----------
    start : the value at time 0, for units with no reading then. It is taken as 0 only where the
        paths plainly rise from 0.
    transform : "log" to model the logarithm of the values.
    stress_unit : "C", "K" or "F", for a temperature whose header does not say.
    unit_column, time_column, value_column, stress_column : headers that are not recognised.
    sheet : a workbook's sheet, by name or by position from 1.
    decimal : "." or ",", where nothing in the table settles what 1,234 means.
    date_order : "dmy", "mdy" or "ymd", where nothing settles what 01/02/2024 means.
    encoding : such as "cp1250", if the guess at a file that is not Unicode garbles its names.

    >>> import pandas as pd
    >>> table = pd.DataFrame({"Hours": [0, 500, 1000], "A": [100, 97, 95], "B": [100, 98, 94]})
    >>> readings = read(table)
    >>> readings.notes[0]
    "One column is a unit: 'A' and 'B'. The time is in 'Hours'."
    >>> readings.n_increments
    4
    """
    mark = order = unit = None
    if decimal is not None:
        mark = _MARKS[choice("decimal mark", decimal, _MARKS)]
    if date_order is not None:
        order = choice("date order", str(date_order).lower(), DATE_ORDERS)
    if stress_unit is not None:
        unit = choice("stress unit", str(stress_unit).upper().lstrip("°"), TEMPERATURE_UNITS)
    if transform is not None:
        choice("transform", transform, get_args(Transform))
    if start is not None:
        start = number("The start (--start / start=)", start)
    if isinstance(source, pd.DataFrame):
        table = sources.from_frame(source)
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib's raises on "~$lock.xlsx")
        table = framing.find_header(sources.from_file(path, sheet, encoding), time_column)
    else:
        raise InputError(f"Give the path of a file or a DataFrame, not {type(source).__name__}.")
    table, stress_row = layouts.split_stress_row(framing.trim(table))
    named = {"unit": unit_column, "time": time_column, "value": value_column}
    found = roles.assign(table, named | {"stress": stress_column})
    listed = layouts.to_list(table, found, stress_row, mark, order)
    unit = _stress_unit(table, listed, unit)
    frame = _sorted(table, listed, has_units=found.unit is not None)
    frame = _without_empty_units(table, frame, listed.names)
    start = _start(table, frame, listed.names, start, transform)
    frame["unit"] = pd.array(listed.names, dtype=str).take(frame["unit"].to_numpy())
    return Readings(
        frame,
        start,
        transform,
        unit,
        notes=tuple(table.notes),
        labels=listed.labels,
        file_rows=frame[["unit", "time", "row"]],
        warnings=table.warnings,
    )


def _stress_unit(table: Table, listed: layouts.Listed, given: str | None) -> str | None:
    """The temperature scale: from the header, the cells or the user, who must all agree."""
    if (header := listed.labels.get("stress")) is None:
        if given:
            raise InputError(
                f"{table.where} has no stress column for {_STRESS_UNIT} to apply to. Name it with "
                f"{roles.option('stress')}, or leave out the unit."
            )
        table.notes.append("There is no stress column, so all units count as tested alike.")
        return None
    where = f"{table.where}, column {quoted(header)}"
    written = f"stress ({listed.stress_suffix})"
    stated = headers.temperature_units(header) | headers.temperature_units(written)
    if not stated:  # "Oven (C)" is a temperature once it is known to be the stress
        stated = {word.upper() for word in headers.measured_in(header)} & set(_SCALES)
    if len(stated) > 1:
        raise InputError(f"{where} is in both {listing(sorted(stated))}. Keep the right one.")
    other = headers.not_a_temperature(header) or headers.not_a_temperature(written)
    if given and (stated - {given} or (other and not stated)):
        found = f"in {_SCALES[min(stated)]}" if stated else "not a temperature"
        raise InputError(
            f"{where} is {found}, but {_STRESS_UNIT} says {given}. Leave that out, or correct the "
            f"header."
        )
    unit = given or min(stated, default=None)
    if unit is None:
        if headers.temperature(header):
            raise InputError(
                f"{where} is a temperature with no unit. Give {_STRESS_UNIT} as C, K or F, or put "
                f"the unit in the header, as in 'Temperature (°C)'."
            )
        return None
    frame = listed.frame
    cold = frame[(frame["stress"] <= -TEMPERATURE_UNITS[unit][0]) & (frame["time"] > 0)]
    if len(cold):
        raise InputError(
            f"{where}, row {cold['row'].iloc[0]}: {cold['stress'].iloc[0]:g} {_SCALES[unit]} is "
            f"not above absolute zero. Correct it, or its unit."
        )
    table.notes.append(
        f"The stress is a temperature in {_SCALES[unit]}, as {'the table says' if stated else 'given'}."
    )
    return unit


def _sorted(table: Table, listed: layouts.Listed, has_units: bool) -> pd.DataFrame:
    """Each unit's readings in order of time, with no time given twice."""
    frame = listed.frame[
        listed.frame["time"] >= 0
    ]  # all but empty cells before a unit's first date
    frame = frame.iloc[reading_order(frame["unit"], frame["time"])].reset_index(drop=True)
    twice = np.flatnonzero((np.diff(frame["unit"]) == 0) & (np.diff(frame["time"]) == 0))
    if twice.size:
        unit, time = frame["unit"].iloc[twice[0]], frame["time"].iloc[twice[0]]
        rows = frame["row"][(frame["unit"] == unit) & (frame["time"] == time)].to_numpy()
        whose = f"of unit {quoted(listed.names[unit])} " if has_units else ""
        remedy = "Keep one of them or their mean" + (
            ", or give different units different names."
            if has_units
            else f". If they are of different units, name the column that says so with "
            f"{roles.option('unit')}. A destructive test, with one reading a unit, cannot be fitted."
        )
        others = f" ({twice.size:,} readings in all repeat a time.)" if twice.size > 1 else ""
        raise InputError(
            f"{table.where}, {rows_named(rows)} are readings {whose}at the same time, {time:g} in "
            f"{quoted(listed.labels['time'])}. {remedy}{others}"
        )
    return frame


def _without_empty_units(table: Table, frame: pd.DataFrame, names: np.ndarray) -> pd.DataFrame:
    missing = frame["value"].isna().to_numpy()
    counts = np.bincount(frame["unit"][~missing], minlength=names.size)
    if not (frame["time"][~missing] > 0).any():
        raise InputError(
            f"{table.where} has no reading after time 0, so no degradation can be measured."
        )
    if counts.max() == 1:
        raise InputError(
            f"{table.where} has only one reading of each unit, as from a destructive test. These "
            f"models need repeated readings of the same unit. If there are some, name the column "
            f"that tells units apart with {roles.option('unit')}; if not, use a regression for "
            f"destructive degradation data."
        )
    table.notes.append(
        f"There are {counted(counts.sum(), 'reading')} of {counted(int(np.sum(counts > 0)), 'unit')}, "
        f"at times from {frame['time'].min():g} to {frame['time'].max():g}."
    )
    if missing.any():
        table.notes.append(
            f"{counted(int(missing.sum()), 'value')} {'is' if missing.sum() == 1 else 'are'} missing, in "
            f"{rows_named(np.unique(frame['row'][missing]))}. An increment spans each gap."
        )
    if (counts == 1).any():
        lone = listing([quoted(name) for name in names[counts == 1]])
        table.notes.append(f"Read only once, so check the spelling: {lone}.")
    if (counts == 0).any():
        empty = [quoted(name) for name in names[counts == 0]]
        table.notes.append(f"Left out, having no readings: {listing(empty)}.")
        return frame[counts[frame["unit"]] > 0].reset_index(drop=True)
    return frame


def _start(
    table: Table, frame: pd.DataFrame, names: np.ndarray, start: float | None, transform: str | None
) -> float | None:
    read = frame[frame["value"].notna()]
    first = read[np.diff(read["unit"], prepend=-1) != 0]
    late, at_zero = first[first["time"] > 0], first["value"][first["time"] == 0]
    if late.empty:
        note = "Each unit starts from its reading at time 0."
        if start is not None:
            note += f" The threshold is measured from the start given, {start:g}."
        table.notes.append(note)
        return start
    whose = "Units" if at_zero.empty else counted(len(late), "unit")
    if start is not None:
        table.notes.append(
            f"{whose} with no reading at time 0 will start from {start:g}, as given."
        )
        return start
    if transform is None and (_rise_from_zero(read) if at_zero.empty else (at_zero == 0).all()):
        reason = "the paths plainly rise from there" if at_zero.empty else "all the others do"
        table.notes.append(
            f"{whose} with no reading at time 0 will start from 0, because {reason}. If that is "
            f"wrong, give --start / start=."
        )
        return 0.0
    unit, time, value, row = (late[name].iloc[0] for name in ("unit", "time", "value", "row"))
    raise InputError(
        f"{table.where}, row {row}: the first reading of unit {quoted(names[unit])} is {value:g} "
        f"at time {time:g}, and its value at time 0 is unknown. Give that with --start / start= "
        f"(such as 100 for a percentage of the initial value), or add the readings at time 0."
    )


def _rise_from_zero(read: pd.DataFrame) -> bool:
    """Whether the mean path is near 0 at first, or grows at first like a power of time.

    A path that starts well above 0 has an early slope near 0 on log-log axes.
    """
    begins = np.flatnonzero(np.diff(read["unit"], prepend=-1))
    ends = np.append(begins[1:], len(read)) - 1
    begins, ends = begins[ends > begins], ends[ends > begins]
    points = read[["time", "value"]].to_numpy()
    (t1, first), (t2, second), (_, last) = (points[at].mean(0) for at in (begins, begins + 1, ends))
    if last > 0 and abs(first) <= last / 10:
        return True
    if not (0 < first < min(second, 0.75 * last)):
        return False
    return bool(0.25 <= np.log(second / first) / np.log(t2 / t1) <= 4)
