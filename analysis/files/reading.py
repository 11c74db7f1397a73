"""Readings from a file or a DataFrame, as people save them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings, Start, Transform, reading_order
from analysis.core.model.stress import TEMPERATURE_UNITS, TemperatureUnit
from analysis.errors import InputError, choice, number, showing, switch
from analysis.files.guesses import grouping, influences, quantities, starts
from analysis.files.tables import across, blocks, framing, further, headers, layouts, roles, sources
from analysis.files.tables.dates import DATE_ORDERS
from analysis.files.tables.stacking import Shape
from analysis.files.tables.table import Table
from analysis.reports.numbers import counted
from analysis.reports.wording import listing, quoted, rows_named

_SCALES = {"C": "°C", "K": "kelvin", "F": "°F"}
_START = "The start (--start / start=)"
_STRESS_UNIT = "--stress-unit / stress_unit="

_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


class _Asked(NamedTuple):
    """The user's settings that matter once the cells are read."""

    unit_given: bool
    stress_unit: str | None
    start: Start
    transform: Transform | None
    replicates: bool
    destructive: bool


def read(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    start: Start = None,
    transform: Transform | None = None,
    stress_unit: TemperatureUnit | None = None,
    unit_column: str | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    stress_column: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ",", "point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    encoding: str | None = None,
    measurement_error: Literal["yes", "no", "auto"] | bool | None = None,
    destructive: bool = False,
    censored_column: str | None = None,
) -> Readings:
    """Read a CSV, TSV or xlsx file, or a DataFrame, in any of the usual layouts.

    The result's `notes` say how it was read. What is ambiguous or wrong raises `InputError`,
    whose traceback ends with the notes so far.

    Parameters
    ----------
    start : the value at time 0, for units with no reading then. It is taken as 0 only where the
        paths plainly rise from 0. With "first", each unit starts from its own first reading.
        With "estimate", the fit estimates it.
    transform : "log" to model the logarithm of the values.
    stress_unit : "C", "K" or "F", for a temperature whose header does not say.
    unit_column, time_column, value_column, stress_column : headers that are not recognised. The
        unit may be "Oven + Slot", for two columns together, or "each": each column of values.
        A list of up to three stress columns gives a model of several stresses.
    sheet : a workbook's sheet, by name or by position from 1.
    decimal : "." or ",", where nothing in the table settles what 1,234 means.
    date_order : "dmy", "mdy" or "ymd", where nothing settles what 01/02/2024 means.
    encoding : such as "cp1250", if the guess at a file that is not Unicode garbles its names.
    measurement_error : with "yes" or "auto", several readings of a unit at one time are replicates.
    destructive : each row is another unit, and the start is estimated.
    censored_column : in a destructive test, the column that marks readings that are only bounds.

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
    start, auto = checked_start(start), str(measurement_error).lower() == "auto"
    replicates = auto or bool(switch("measurement_error", measurement_error))
    if destructive := bool(switch("destructive", destructive)):
        if start not in (None, "estimate"):
            raise InputError(f"{_START} is estimated in a destructive test. Leave it out.")
        start = "estimate"
    elif censored_column is not None:
        raise InputError(
            "Censored readings are fitted only in a destructive test (--destructive / "
            "destructive=True). Otherwise leave them empty, and leave out the censored column."
        )
    if isinstance(source, pd.DataFrame):
        table = sources.from_frame(source)
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib's raises on "~$lock.xlsx")
        table = sources.from_file(path, sheet, encoding)
    else:
        raise InputError(f"Give the path of a file or a DataFrame, not {type(source).__name__}.")
    given = {"unit": unit_column, "time": time_column, "value": value_column}
    named: roles.Named = {role: None if name is None else str(name) for role, name in given.items()}
    named |= further.named_columns(stress_column, censored_column)
    others = {role: named.pop(role) for role in list(named) if role not in (*given, "stress")}
    with showing(table.notes):
        if not isinstance(source, pd.DataFrame):
            table = framing.find_header(table, time_column)
        shape = _shape(framing.trim(table), named, mark)
        if destructive:
            shape = further.with_row_units(shape)
        found = roles.assign(shape.table, shape.named | others)
        layouts.describe(shape.table, found, shape.layout)
        listed = layouts.to_list(shape.table, found, shape.stress_row, mark, order)
        suffixes = further.add_columns(shape.table, found, listed, mark)
        asked = _Asked(unit_column is not None, unit, start, transform, replicates, destructive)
        return _readings(shape, found, listed, suffixes, asked)


def checked_start(start: float | str | None) -> Start:
    """A start as it may be typed: a number, "first" or "estimate"."""
    if isinstance(start, str):
        if (word := start.strip().lower()) in ("first", "estimate"):
            return "first" if word == "first" else "estimate"
        try:
            start = float(start)
        except ValueError:
            raise InputError(
                f"{_START} must be a number, first or estimate, not {start!r}."
            ) from None
    return None if start is None else number(_START, start)


def _shape(table: Table, named: roles.Named, decimal: str | None) -> Shape:
    """The table with its times in one column."""
    table, stress_row = layouts.split_stress_row(table)
    if stress_row is None and (times := across.times_across(table, named)):
        return across.stack_rows(table, times, named, decimal)
    if found := blocks.find_blocks(table, named):
        return blocks.stack_blocks(table, found, stress_row, named, decimal)
    return Shape(table, stress_row, named)


def _readings(
    shape: Shape,
    found: roles.Roles,
    listed: layouts.Listed,
    suffixes: dict[str, str],
    asked: _Asked,
) -> Readings:
    """The listed readings, once what was guessed about them is checked against their numbers."""
    table, names, unit_given = shape.table, listed.names, asked.unit_given or asked.destructive
    replicated = asked.replicates and bool(listed.frame.duplicated(["unit", "time"]).any())
    if not (asked.destructive or replicated):
        grouping.check(table, found, listed, shape.named["unit"])
    elif replicated and not (found.units or unit_given):
        grouping.check_replicates(table, found, listed)
    stress_units = _stress_units(table, listed, suffixes, asked.stress_unit)
    frame = _sorted(listed)
    if asked.destructive:
        frame = further.without_copied_baselines(table, frame.dropna(subset="value"))
        table.notes.append(f"The test is destructive, and has {counted(len(frame), 'unit')}.")
    else:
        frame = _without_empty_units(table, frame, names)
    read = frame.dropna(subset="value") if frame["value"].hasnans else frame
    if not unit_given:
        quantities.check(table, found, read, names, shape.by_header, asked.transform == "log")
    _note_steps(table, frame, unit_known=names.size > 1 or bool(found.units) or unit_given)
    start = starts.settle(table, read, names, asked.start, asked.transform)
    if not asked.destructive:
        influences.warn(table, found, read)
        influences.warn_of_measured(table, found, read, shape.named)
        influences.warn_of_names(table, read, names)
    frame["unit"] = pd.array(names, dtype=str).take(frame["unit"].to_numpy())
    return Readings(
        frame,
        start,
        asked.transform,
        stress_units[0],
        notes=tuple(table.notes),
        labels=listed.labels,
        file_rows=frame[["unit", "time", "row"]],
        warnings=table.warnings,
        replicated=replicated,
        other_stress_units=tuple(stress_units[1:]),
        _start_assumed=start != asked.start,
    )


def _stress_units(
    table: Table, listed: layouts.Listed, suffixes: dict[str, str], given: str | None
) -> list[str | None]:
    """Each stress's temperature scale. One that is `given` is for the first temperature."""
    suffixes = {"stress": listed.stress_suffix} | suffixes
    hot = (role for role in suffixes if headers.temperature(listed.labels.get(role, "")))
    meant = next(hot, "stress")
    return [
        _stress_unit(table, listed, role, suffix, given if role == meant else None)
        for role, suffix in suffixes.items()
    ]


def _stress_unit(
    table: Table, listed: layouts.Listed, role: str, suffix: str, given: str | None
) -> str | None:
    """The temperature scale: from the header, the cells or the user, who must all agree."""
    if (header := listed.labels.get(role)) is None:
        if given:
            raise InputError(
                f"{table.where} has no stress column for {_STRESS_UNIT} to apply to. Name it with "
                f"{roles.option('stress')}, or leave out the unit."
            )
        table.notes.append("There is no stress column, so all units count as tested alike.")
        return None
    where = f"{table.where}, column {quoted(header)}"
    written = f"stress ({suffix})"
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
    cold = frame[(frame[role] <= -TEMPERATURE_UNITS[unit][0]) & (frame["time"] > 0)]
    if len(cold):
        raise InputError(
            f"{where}, row {cold['row'].iloc[0]}: {cold[role].iloc[0]:g} {_SCALES[unit]} is "
            f"not above absolute zero. Correct it, or its unit."
        )
    table.notes.append(
        f"The stress is a temperature in {_SCALES[unit]}, as {'the table says' if stated else 'given'}."
    )
    return unit


def _sorted(listed: layouts.Listed) -> pd.DataFrame:
    """Each unit's readings in order of time."""
    frame = listed.frame[listed.frame["time"] >= 0]  # all but empty cells before a first date
    return frame.iloc[reading_order(frame["unit"], frame["time"])].reset_index(drop=True)


def _without_empty_units(table: Table, frame: pd.DataFrame, names: np.ndarray) -> pd.DataFrame:
    missing = frame["value"].isna().to_numpy()
    counts = np.bincount(frame["unit"][~missing], minlength=names.size)
    if not (frame["time"][~missing] > 0).any():
        raise InputError(
            f"{table.where} has no reading after time 0, so no degradation can be measured."
        )
    if counts.max() == 1:
        raise InputError(f"{table.where} has only one reading of each unit. {grouping.DESTRUCTIVE}")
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


def _note_steps(table: Table, frame: pd.DataFrame, unit_known: bool) -> None:
    """Say if a unit's stress changes, since a mistake about the units looks just the same."""
    if "stress" not in frame:
        return
    unit, time, stress = (frame[name].to_numpy() for name in ("unit", "time", "stress"))
    steps = np.flatnonzero((np.diff(unit) == 0) & (time[:-1] > 0) & (np.diff(stress) != 0))
    if not steps.size:
        return
    at = steps[0]
    said = (
        f"This is read as a step-stress test: the stress on "
        f"{counted(np.unique(unit[steps]).size, 'unit')} changes, as from {stress[at]:g} to "
        f"{stress[at + 1]:g} after time {time[at]:g}."
    )
    table.notes.append(said)
    if not unit_known:
        table.warnings["step_stress"] = (
            f"{said} No column names the unit. If each stress had a unit of its own, the life is "
            f"wrong: add a column that names them. If one unit went through all the stresses, say "
            f"so with {roles.option('unit', roles.EACH)}."
        )
