"""From a table with one row a reading, or one column a unit, to a plain list of readings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.tables import dates, headers
from analysis.files.tables.framing import is_stress_row
from analysis.files.tables.numerals import Numbers, read_numbers
from analysis.files.tables.roles import OWN_ROW, Roles, combinations, option
from analysis.files.tables.table import MAX_READINGS, Column, Table, as_name, as_text
from analysis.reports.numbers import counted
from analysis.reports.wording import listing, quoted

#: What loggers write in place of a reading.
_SENTINELS = [-999, -999.9, -9999, -99999, 9999, 99999, 9.9e37, 9.91e37]


class Listed(NamedTuple):
    """One row a reading: `unit` (a position in `names`), `time`, `value`, `row`, maybe `stress`.

    The frame runs through the table's rows, by `position`, once for each column of values.
    """

    frame: pd.DataFrame
    names: np.ndarray
    labels: dict[str, str]
    stress_suffix: str


def split_stress_row(table: Table) -> tuple[Table, Table | None]:
    """Take off the first row, if it gives each unit's stress."""
    if table.rows.size < 2 or not is_stress_row(table.row(0)):
        return table, None
    rest, first = (
        replace(table, rows=table.rows[part], columns=[c.take(part) for c in table.columns])
        for part in (slice(1, None), slice(1))
    )
    return rest, first


def to_list(
    table: Table, roles: Roles, stress_row: Table | None, decimal: str | None, order: str | None
) -> Listed:
    """Read the cells that have a role, and stack the columns of a wide table."""
    width, length = len(roles.values), table.rows.size
    if width * length > MAX_READINGS:
        raise InputError(
            f"{table.where} is over the limit of {MAX_READINGS:,} readings. Keep fewer of each unit."
        )
    time = table.columns[roles.time]
    table.refuse(roles.time, time.equals(""), "should hold a time. Fill it in, or remove the row")
    clocked = dates.holds_dates(time) or dates.holds_clock_times(time)
    numeric = roles.values if clocked else [roles.time, *roles.values]
    numbers = read_numbers(
        table, numeric + ([] if roles.stress is None else [roles.stress]), decimal
    )
    _check_values(table, roles, numbers)
    units, names = _units(table, roles)
    frame = pd.DataFrame(
        {
            "unit": units,
            "value": np.concatenate([numbers[column].values for column in roles.values]),
            "row": np.tile(table.rows, width),
            "position": np.tile(np.arange(length, dtype=np.int32), width),
        }
    )
    labels = {"time": table.name(roles.time), "value": table.name(roles.values[0])}
    if width > 1:
        shared = numbers[roles.values[0]].suffix or "".join(_bracket(table.name(roles.values[0])))
        labels["value"] = f"Value ({shared})" if shared else "Value"
    if clocked:
        moments: dates.Moments | None = dates.read_moments(table, roles.time, roles.clock, order)
    else:
        times = numbers[roles.time].values
        table.refuse(roles.time, np.isnan(times), "is not a time. Fill it in, or remove the row")
        table.refuse(roles.time, times < 0, "is negative. Count time from the start of the test")
        frame["time"] = np.tile(times + 0.0, width)
        moments = (
            dates.coded_dates(table, roles.time, times) if headers.date(labels["time"]) else None
        )
    if moments is not None:
        frame["time"], labels["time"] = _hours(table, frame, moments, width), "Time (hours)"
    suffix = ""
    if roles.stress is not None:
        stress, suffix = numbers[roles.stress]
        frame["stress"], labels["stress"] = np.tile(stress, width), table.name(roles.stress)
        unknown = (frame["stress"].isna() & (frame["time"] > 0)).to_numpy().reshape(width, length)
        table.refuse(roles.stress, unknown.any(axis=0), "should hold a stress. Fill in every row")
    if own := _own_stresses(table, roles, stress_row, decimal):
        labels["stress"], (stress, suffix) = own
        frame["stress"] = np.repeat(stress, length)
    return Listed(frame, names, labels, suffix)


def _bracket(header: str) -> str:
    inside = header.partition("(")[2].partition(")")[0]
    return "" if headers.stated_temperature(inside) else inside


def _check_values(table: Table, roles: Roles, numbers: dict[int, Numbers]) -> None:
    suffixes = {numbers[c].suffix: c for c in roles.values if not np.isnan(numbers[c].values).all()}
    if len(suffixes) > 1:
        raise InputError(
            f"In {table.where}, {table.names(suffixes.values())} are written in different units. "
            f"Write every unit's readings in one, or choose a column with {option('value')}."
        )
    for column in roles.values:
        values = numbers[column].values
        if (coded := np.isin(values, _SENTINELS)).any():
            rest = np.nanmax(np.abs(values[~coded]), initial=0)
            table.refuse(
                column,
                coded & (np.abs(values) > 5 * rest),
                "looks like a code for a missing reading. Leave the cell empty",
            )


def _units(table: Table, roles: Roles) -> tuple[np.ndarray, np.ndarray]:
    """Each reading's unit, as a position among the names."""
    parts = [_names_in(table, index) for index in roles.units]
    codes, names = parts[0] if parts else (np.zeros(table.rows.size, int), np.array([""], object))
    if len(parts) > 1:
        codes = combinations(replace(table, columns=parts), range(len(parts)))
        examples = np.unique(codes, return_index=True)[1]
        names = np.array([" / ".join(part.cell(row) for part in parts) for row in examples], object)
    if len(roles.values) == 1:
        return codes, names if parts else np.array(["1"], object)
    every = [
        f"{name} / {table.name(column)}" if parts else table.name(column)
        for column in roles.values
        for name in names
    ]
    offsets = names.size * np.arange(len(roles.values))
    return np.add.outer(offsets, codes).ravel(), np.array(every, object)


def _names_in(table: Table, index: int) -> Column:
    column = table.columns[index]
    table.refuse(index, column.equals(""), "should name a unit. Fill it in, or remove the row")
    merged = Column.of(np.array([as_name(cell) for cell in column.distinct], object))
    spellings: dict[str, str] = {}
    for position, name in enumerate(merged.distinct):
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            table.refuse_cells(
                index,
                merged.codes == position,
                f"differs from {quoted(first)} only in capitals. Write one unit's name in one way, "
                f"and give different units different names",
            )
    return Column(merged.codes[column.codes], merged.distinct)


def describe(table: Table, roles: Roles, layout: str | None) -> None:
    """Note which column is what. A table that was reshaped comes with its own `layout`."""
    if layout is not None:
        stress = "" if roles.stress is None else f" The stress is in {table.names([roles.stress])}."
        value = (
            ""
            if table.name(roles.values[0]) == "Value"
            else f" The value is in {table.names(roles.values)}."
        )
        table.notes.append(layout + value + stress)
        return
    time = "time is"
    if len(roles.values) > 1:
        within = f" for each {table.names(roles.units)}" if roles.units else ""
        layout = f"One column is a unit{within}: {table.names(roles.values)}. The"
    elif [table.name(index) for index in roles.units] == [OWN_ROW]:
        layout = "One row is a unit. The"
    elif roles.units:
        layout, time = (
            f"One row is a reading. The unit is in {table.names(roles.units)}, the",
            "time",
        )
    else:
        layout = "There is no column of units, so all the readings are of one unit. The"
    when = [column for column in (roles.time, roles.clock) if column is not None]
    parts = [f"{time} in {table.names(when)}"]
    if len(roles.values) == 1:
        parts.append(f"the value in {table.names(roles.values)}")
    if roles.stress is not None:
        parts.append(f"the stress in {table.names([roles.stress])}")
    table.notes.append(f"{layout} {listing(parts)}.")


def _hours(table: Table, frame: pd.DataFrame, moments: dates.Moments, width: int) -> np.ndarray:
    stamps = pd.Series(np.tile(moments.microseconds, width))
    if not moments.dated:
        table.notes.append("Durations are read in hours, so 36:30 is 36.5. Lives are in hours.")
        return stamps.to_numpy() / dates.HOUR
    # A unit that joins a wide table late has empty cells until then.
    read = stamps.where(frame["value"].notna() | (width == 1), stamps.max())
    origins = read.groupby(frame["unit"]).transform("min")
    shown = np.datetime_as_string(np.unique(origins).astype("datetime64[us]"), "s")
    first = [str(text).replace("T", " ").removesuffix(" 00:00:00") for text in shown[[0, -1]]]
    origin = (
        f"the first reading, on {first[0]}"
        if first[0] == first[1]
        else f"each unit's own first reading, between {first[0]} and {first[1]}"
    )
    table.notes.append(
        f"Time is counted in hours from {origin}, so lives are in hours. If the test began "
        f"earlier or was paused, give the time on test instead of dates."
    )
    return (stamps - origins).to_numpy() / dates.HOUR


def _own_stresses(
    table: Table, roles: Roles, row: Table | None, decimal: str | None
) -> tuple[str, Numbers] | None:
    """In a wide table, a stress for each unit: from a row of them, or from names like "A 85 °C"."""
    stated = [headers.stated_temperature(table.name(column)) for column in roles.values]
    if row is None and (roles.stress is not None or len(set(stated)) < 2):
        return None
    if row is not None:
        if roles.units or roles.stress is not None:
            raise InputError(
                f"{table.where}, row {row.rows[0]} gives stresses, which fits only a table with one "
                f"column a unit and no stress column. Remove that row."
            )
        numbers = read_numbers(row, roles.values, decimal)
        for column, (values, _) in numbers.items():
            row.refuse(column, np.isnan(values), "should hold the unit's stress. Fill it in")
        label = as_text(next(cell for cell in row.row(0) if cell != ""))
        stresses = [(each.values[0], each.suffix) for each in numbers.values()]
        source = f"row {row.rows[0]}, {quoted(label)}"
    else:
        stresses = [(float(each[0]), f"°{each[1]}") for each in stated if each]
        label, source = f"Temperature ({stresses[0][1].replace('°K', 'K')})", "its header"
    if len(stresses) < len(stated) or len({suffix for _, suffix in stresses}) > 1:
        raise InputError(
            f"In {table.where}, the {counted(len(stated), 'unit')} do not all have a stress in the "
            f"same unit. Give each one, as in 'A (85 °C)'."
        )
    table.notes.append(f"Each unit's stress is taken from {source}.")
    return label, Numbers(np.array([stress for stress, _ in stresses]), stresses[0][1])
