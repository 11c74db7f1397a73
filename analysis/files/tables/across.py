"""Tables with one row a unit, and the times across the header."""

import re
from collections.abc import Container

import numpy as np

from analysis.errors import InputError
from analysis.files.tables import headers, roles
from analysis.files.tables.dates import holds_dates
from analysis.files.tables.numerals import is_number, looks_numeric
from analysis.files.tables.roles import Named, option
from analysis.files.tables.stacking import Shape, check_cells, long_table, moved, repeated, stacked
from analysis.files.tables.table import Column, Table, as_name
from analysis.reports.wording import quoted

_FEWEST_TIMES = 2  # across a header
_FEWEST_ROWS = 5  # that show a column to increase


def heads_times(rows: list[list]) -> bool:
    """Whether the first of some rows, a label and then numbers, is a header and not readings."""
    label, *cells = (as_name(cell) for cell in rows[0])
    if looks_numeric(label) or any(row[0] == rows[0][0] != "" for row in rows[1:]):
        return False
    known = not label or headers.stress(label) or (headers.unit(label) and label.isalpha())
    word = len(label) > 2 and not any(map(str.isdigit, label))
    whole = all(cell.isdigit() or not is_number(cell) or cell[-1].isalpha() for cell in cells)
    return bool(known or (word and whole))


def _holds_times(table: Table, index: int) -> bool:
    return roles.numeric(table, index) or holds_dates(table.columns[index])


def _time_in(header: str) -> tuple[str, str] | None:
    """A header as a cell of times, and the unit of time that it names."""
    is_date = looks_numeric(header) and not is_number(header)
    if is_date or (is_number(header) and not header[-1].isalpha()):
        return header, ""
    return headers.stated_time(header)


def _timed_headers(table: Table) -> dict[int, tuple[str, str]]:
    """The headers that are times, if they stand together and are not names such as S1, S2, S3."""
    times = {i: time for i, header in enumerate(table.headers) if (time := _time_in(header))}
    between = table.headers[min(times, default=0) : max(times, default=0) + 1]
    numbered = all(re.fullmatch(r"[A-Za-z][-_ ]?0*[1-9]\d*", table.headers[i]) for i in times)
    numerals = {numeral for numeral, _ in times.values()}
    paired = 2 * len(numerals) <= len(times)  # as in "Hours S1, Loss S1, Hours S2, Loss S2"
    if len(times) < _FEWEST_TIMES or ((numbered or paired) and _counts(numerals)):
        return {}
    return times if sum(not headers.aside(h) for h in between if h) <= len(times) else {}


def _counts(numerals: set[str]) -> bool:
    numbers = [int(numeral) for numeral in numerals if numeral.isdecimal() and numeral != "0"]
    return len(numbers) == len(numerals) and max(numbers) - min(numbers) < len(numbers)


def times_across(table: Table, named: Named) -> dict[int, tuple[str, str]]:
    """Each header that is a time, if each row is a unit."""
    if named["time"] is not None or not (times := _timed_headers(table)):
        return {}
    labels = _other_columns(table, times)
    units = roles.unit_columns(table, named["unit"])[0]
    name = units[0] if units else _name_column(table, labels)
    for index in set(labels) - set(units):
        timed = headers.time(table.name(index)) and _holds_times(table, index)
        if timed or (holds_dates(table.columns[index]) and not _all_differ(table, name)):
            return {}
    if name is not None and not units and _may_be_times(table, name, labels):
        name = None
    if name is not None or all(headers.stress(table.name(index)) == 2 for index in labels):
        return times
    worded = not any(is_number(table.headers[index]) for index in times)
    if worded and all(_increases(table, index) for index in times):
        return {}  # as "Cycles 1" and "Cycles 2" do, beside a column of values
    first = table.name(labels[0])
    down = table.name(min(times)) if all(headers.time(table.name(i)) for i in times) else first
    raise InputError(
        f"In {table.where}, the headers {table.names(times)} may be times or units' names. If they "
        f"are times, and one row is a unit, give {option('unit', first)}. If the times run down "
        f"{quoted(down)}, give {option('time', down)}."
    )


def _may_be_times(table: Table, name: int, labels: list[int]) -> bool:
    """Whether the times may run down the rows after all: as "Week 4", or beside the names."""
    if headers.unit(table.name(name)):
        return False
    words = [headers.time_words(str(cell)) for cell in table.columns[name].distinct[:_FEWEST_ROWS]]
    unknown = [
        i for i in labels if not (headers.aside(table.name(i)) or headers.stress(table.name(i)))
    ]
    spelt_out = any(len(word) > 1 for each in words for word in each)
    return spelt_out or any(_increases(table, index) for index in unknown)


def _other_columns(table: Table, times: Container[int]) -> list[int]:
    return [i for i, c in enumerate(table.columns) if i not in times and c.is_filled()]


def _all_differ(table: Table, index: int | None) -> bool:
    """Whether a column is headed as one of units, and names another in every row."""
    if index is None or not headers.unit(table.name(index)):
        return False
    return table.columns[index].distinct.size == table.rows.size


def _increases(table: Table, index: int) -> bool:
    """Whether a column's numbers go up from row to row, for too long to be chance."""
    numbers = roles.numbers_in(table, index)
    if numbers is None or table.rows.size < _FEWEST_ROWS:
        return False
    return bool(np.all(np.diff(numbers[~np.isnan(numbers)]) > 0))


def _name_column(table: Table, labels: list[int]) -> int | None:
    """The column that best names the rows: by its header, or else by holding words."""
    ranks = {
        index: (headers.unit(table.name(index)), table.columns[index].distinct.size)
        for index in labels
        if headers.unit(table.name(index))
        or not (_holds_times(table, index) or headers.stress(table.name(index)))
    }
    named = [i for i, (rank, size) in ranks.items() if rank or not headers.aside(table.name(i))]
    named = named or [i for i, (_, size) in ranks.items() if size == table.rows.size]
    return max(named, key=ranks.__getitem__, default=None)


def stack_rows(
    table: Table, times: dict[int, tuple[str, str]], named: Named, decimal: str | None
) -> Shape:
    """From one row a unit."""
    columns, length = list(times), table.rows.size
    forms = {
        headers.wording(table.name(i)) for i, (time, unit) in times.items() if unit and time != "0"
    }
    if len(forms) > 1 or len({time for time, _ in times.values()}) < len(times):
        raise InputError(
            f"In {table.where}, the times across the header, {table.names(columns)}, are not one "
            f"series. Write them all in one unit, and keep one column for each time."
        )
    measure = max((unit for _, unit in times.values()), key=len)
    check_cells(table, columns, decimal)
    shared = _other_columns(table, times)
    parts = [
        (
            f"Time ({measure})" if measure else "Time",
            repeated([t for t, _ in times.values()], length),
        ),
        ("Value", stacked([table.columns[index] for index in columns])),
    ]
    unit = named["unit"]
    if unit is None and (index := _name_column(table, shared)) is not None:
        unit = None if headers.unit(table.name(index)) else table.name(index)
    elif unit is None:
        rows = Column.of(np.array([f"row {row}" for row in table.rows], object))
        parts.append(("Unit", stacked([rows] * len(columns))))
    return Shape(
        long_table(table, len(columns), parts, shared, slice(None)),
        None,
        moved(table, named | {"unit": unit}, shared, len(parts)) | {"time": 0, "value": 1},
        f"One row is a unit, and the times are across the header: {table.names(columns)}.",
    )
