"""Finding the table in a file: its header, and the rows around and within it that are no readings."""

import re
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.files.tables import across, headers, working
from analysis.files.tables.numerals import is_number, looks_numeric
from analysis.files.tables.roles import letter, option
from analysis.files.tables.table import HEAD_ROWS, Table, as_name, as_text
from analysis.reports.wording import quoted, rows_named

_UNIT_OF_MEASURE = re.compile(r"[(\[].*[)\]]|\D{1,20}")


def _filled(table: Table) -> np.ndarray:
    """How many cells of each row hold something."""
    return sum((~column.equals("") for column in table.columns), np.zeros(table.rows.size, int))


def _keep(table: Table, keep: np.ndarray) -> Table:
    if keep.all():
        return table
    columns = [column.take(keep) for column in table.columns]
    return replace(table, rows=table.rows[keep], columns=columns)


def _header_position(head: list[list], time_column: str | None) -> int:
    """The row that names the most kinds of column, a time with numbers under it among them."""

    def score(position: int) -> tuple[int, int, int]:
        row = head[position]
        names = {i: cell for i, cell in enumerate(row[:100]) if isinstance(cell, str) and cell}
        below = head[position + 1 : position + 4]
        timed = any(
            (name == time_column or headers.time(name) or headers.date(name))
            and any(looks_numeric(other[i]) for other in below)
            and not looks_numeric(name)
            for i, name in names.items()
        )
        if not timed or row in head[:position]:
            return 0, 0, 0
        tests = (headers.unit, headers.stress, headers.value)
        kinds = sum(any(test(name) == 2 for name in names.values()) for test in tests)
        width = widths[position] if 2 * widths[position] > max(widths) else 0
        return width, kinds, position

    widths = [sum(cell != "" for cell in row) for row in head]
    best = max(range(len(head)), key=score)
    if score(best)[0] > 1:
        return best
    first = next((p for p, row in enumerate(head) if sum(map(looks_numeric, row)) > 1), None)
    wordy = [p for p in range(first or 0) if 2 * widths[p] > max(widths)]
    return wordy[-1] if wordy else next(p for p, n in enumerate(widths) if 2 * n > max(widths))


def _above_working(table: Table, head: list[list]) -> list[list]:
    """The rows above any header of statistics that follows readings under a header of their own."""
    numeric = [sum(map(looks_numeric, row[:100])) > 1 for row in head]
    for first in range(1, len(head) - 1):
        if numeric[first] and numeric[first + 1] and not numeric[first - 1]:
            named = replace(table, headers=[as_text(cell) for cell in head[first - 1]])
            if any(headers.time(name) or headers.date(name) for name in named.headers):
                below = range(first, len(head))
                return head[: next((p for p in below if working.is_heading(named, head[p])), None)]
    return head


def find_header(table: Table, time_column: str | None) -> Table:
    """The rows under the header. A row of units' stresses above it is moved to just under it."""
    filled = np.flatnonzero(_filled(table))
    if not filled.size:
        raise InputError(f"{table.where} is empty. Give a table with a header and readings.")
    count = HEAD_ROWS if len(table.columns) < 200 else 20
    head = [table.row(position) for position in filled[:count]]
    at = _header_position(_above_working(table, head), time_column)
    names = [as_name(cell) for cell in head[at]]
    if (
        all(looks_numeric(cell) for cell in head[at][1:] if cell != "")
        and not any(
            name == time_column
            or headers.time(name)
            or headers.date(name)
            or headers.unit(name) == 2
            for name in names
        )
        and sum(map(bool, names)) > 1
        and not across.heads_times(head[at:])
    ):
        first = table.rows[filled[at]]
        names = _lettered(table, first, head[at:], time_column)
        return replace(_keep(table, table.rows >= first), headers=names)
    keep = np.arange(table.rows.size) > filled[at]
    titles = []
    for position, row in zip(filled[:at], head, strict=False):
        if is_stress_row(row):
            keep[position] = True
            continue
        numbers = sum(map(is_number, row))
        temperatures = {headers.stated_temperature(as_text(cell)) for cell in row} - {None}
        like_readings = numbers > max(1, sum(map(bool, names)) - 2, sum(c != "" for c in row) / 2)
        if len(temperatures) > 1 or like_readings:
            raise InputError(
                f"{table.where}, row {table.rows[position]} holds numbers but is above the header "
                f"in row {table.rows[filled[at]]}. Move or remove it. If it gives each unit's "
                f"stress, fill every unit's cell and label the row, as in 'Temperature (°C)'."
            )
        titles.append(table.rows[position])
    if titles:
        table.notes.append(f"Skipped {rows_named(titles)}, above the header.")
    if at + 1 < len(head) and _is_units_row(head[at + 1]):
        units = [cell.strip("()[]") for cell in head[at + 1]]
        names = [
            f"{n} ({u})" if n and u.strip("-") else n for n, u in zip(names, units, strict=True)
        ]
        keep[filled[at + 1]] = False
        table.notes.append(f"Row {table.rows[filled[at + 1]]} is taken as the headers' units.")
    for position in np.flatnonzero(keep & _same_as(table, head[at])):
        keep[position] = False
        table.notes.append(f"Skipped row {table.rows[position]}, which repeats the header.")
    return replace(_keep(table, keep), headers=names)


def _lettered(table: Table, first: int, rows: list[list], time_column: str | None) -> list[str]:
    """Names for the columns of a table that begins with readings, if the time's letter is given."""
    names = [letter(index) for index in range(len(table.columns))]
    if str(time_column).casefold() in map(str.casefold, names):
        table.notes.append(f"There is no header: the readings begin in row {first}.")
        return names
    changing = [
        name
        for later in (rows[1:2], rows[1:])
        for i, name in enumerate(names)
        if looks_numeric(rows[0][i]) and any(row[i] != rows[0][i] for row in later)
    ]
    raise InputError(
        f"{table.where} has no header that can be recognised: row {first} holds numbers. Put a row "
        f"above the readings that names the columns, such as unit,hours,value, or give the letter "
        f"of the column of times, as in {option('time', (changing or names)[0])}. If that row "
        f"holds the times, and each row below it a unit, write Unit in its first cell."
    )


def _same_as(table: Table, row: list) -> np.ndarray:
    same = np.ones(table.rows.size, bool)
    for column, cell in zip(table.columns, row, strict=True):
        if same.sum() > 1:
            same &= column.equals(cell)
    return same


def _is_units_row(row: list) -> bool:
    cells = [cell for cell in row if cell != ""]
    if not all(isinstance(cell, str) and _UNIT_OF_MEASURE.fullmatch(cell) for cell in cells):
        return False
    return any(
        cell[0] in "([%°" or set(cell) == {"-"} or cell == "K" or headers.time(f"t_{cell}") == 2
        for cell in cells
    )


def is_stress_row(row: list) -> bool:
    """Whether a row is a label such as "Temperature (°C)" and then a number for each unit."""
    label, *cells = [cell for cell in row if cell != ""]
    labelled = isinstance(label, str) and headers.stress(label) == 2
    return labelled and len(cells) > 1 and all(map(is_number, cells))


def trim(table: Table) -> Table:
    """Drop blank rows, comments, and the notes and summaries under the table, saying which."""
    table = working.without_side_blocks(table)
    filled = _filled(table)
    keep = filled > 0
    inner = np.flatnonzero(~keep[: np.flatnonzero(keep).max(initial=0)])
    if len(inner):
        table.notes.append(f"Skipped blank {rows_named(table.rows[inner])}.")
    comments: list[int] = []
    for position in np.flatnonzero(keep & (filled < sum(map(bool, table.headers))))[:10_000]:
        first = table.columns[0].cell(position)
        if str(first).startswith("#") and not any(map(looks_numeric, table.row(position))):
            comments.append(position)
    keep[comments] = False
    footers = working.rows_under(table, np.flatnonzero(keep))
    keep[footers] = False
    for positions, kind in [
        (comments, "a comment"),
        (footers, "a note or summary under the table"),
    ]:
        if positions:
            first = next(cell for cell in table.row(positions[0]) if cell != "")
            table.notes.append(
                f"Skipped {rows_named(table.rows[positions])} as {kind}: {quoted(as_text(first))}."
            )
    if not keep.any():
        raise InputError(f"{table.where} has no readings under a header. Is it the right file?")
    table = _keep(table, keep)
    working.refuse_what_is_left(table)
    if table.separator in (",", " "):
        last = max((i for i, name in enumerate(table.headers) if name), default=0)
        for column in range(last + 1, len(table.columns)):
            table.refuse(
                column,
                ~table.columns[column].equals(""),
                "lies beyond the last header. Name its column or, if a separator has split a "
                "number or a name, put that in quotation marks",
            )
    return table
