"""The columns and rows that only the general model uses: further stresses, and destructive tests."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.tables.layouts import Listed
from analysis.files.tables.numerals import read_numbers
from analysis.files.tables.roles import EACH, JOIN, OWN_ROW, Named, Roles, option
from analysis.files.tables.stacking import Shape
from analysis.files.tables.table import Column, Table, as_text
from analysis.reports.numbers import counted

CENSORED = "censored"
_STRESSES = ("stress", "stress_2", "stress_3")
#: Where the true value lies, from the one that is written.
_BOUNDS = (
    dict.fromkeys(("", "exact", "observed", "uncensored", "none", "no", "false", "0"), 0)
    | dict.fromkeys(("right", "right censored", "right-censored", "above", ">"), 1)
    | dict.fromkeys(("left", "left censored", "left-censored", "below", "<"), -1)
)


def named_columns(stresses: str | Sequence[str] | None, censored: str | None) -> Named:
    """The header for each stress, the first of which may be None, and for the censoring."""
    given = list(stresses) if isinstance(stresses, list | tuple) else [stresses]
    if len(given) > len(_STRESSES):
        raise InputError(f"The model takes at most {len(_STRESSES)} stresses. Name fewer columns.")
    found = dict(zip(_STRESSES, given or [None], strict=False))
    found |= {} if censored is None else {CENSORED: censored}
    return {role: None if name is None else str(name) for role, name in found.items()}


def with_row_units(shape: Shape) -> Shape:
    """A destructive test's table, with a column that makes each row a unit."""
    table, named = shape.table, shape.named
    if shape.layout is not None or named["unit"] not in (None, EACH):
        raise InputError(
            "In a destructive test each row is another unit, with its own time and value. Leave "
            "out --unit-column, and give the table one column of times."
        )
    rows = Column.of(np.array([f"row {row}" for row in table.rows], object))
    table = replace(table, columns=[*table.columns, rows], headers=[*table.headers, OWN_ROW])
    unit = OWN_ROW if named["unit"] is None else f"{OWN_ROW}{JOIN}{EACH}"
    if named["unit"] is None and named["value"] is None and _has_replicates(table):
        raise InputError(
            f"{table.where} has several like columns of values. If each holds other specimens, "
            f"give {option('unit', EACH)}. If not, name one with {option('value')}."
        )
    return shape._replace(table=table, named=named | {"unit": unit})


def _has_replicates(table: Table) -> bool:
    """Whether headers differ only in a number, as "Rep 1" and "Rep 2" do."""
    numbered = [re.sub(r"\d+", "#", name) for name in table.headers if re.search(r"\d", name)]
    return len(set(numbered)) < len(numbered)


def add_columns(table: Table, roles: Roles, listed: Listed, decimal: str | None) -> dict[str, str]:
    """Put the further stresses and the bounds in the list. Returns each stress's written unit."""
    frame, position, suffixes = listed.frame, listed.frame["position"].to_numpy(), {}
    for role, index in roles.further.items():
        if role == CENSORED:
            frame["bound"] = _bounds(table, index)[position]
            continue
        values, suffixes[role] = read_numbers(table, [index], decimal)[index]
        later = np.isin(np.arange(values.size), position[frame["time"] > 0])
        table.refuse(index, np.isnan(values) & later, "should hold a stress. Fill in every row")
        frame[role], listed.labels[role] = values[position], table.name(index)
        table.notes.append(f"A further stress is in {table.names([index])}.")
    _warn_of_unnamed_bounds(table, roles)
    return suffixes


def _warn_of_unnamed_bounds(table: Table, roles: Roles) -> None:
    for index in roles.unused(table):
        cells = table.columns[index].distinct[: len(_BOUNDS) + 1]
        sides = {_BOUNDS.get(as_text(cell).casefold()) for cell in cells}
        marked = None not in sides and 0 in sides
        if len(cells) > 1 and (
            (marked and len(sides) > 1) or "censor" in table.name(index).lower()
        ):
            table.warnings["censoring"] = (
                f"Column {table.names([index])} is not used, but it seems to mark readings that are "
                f"only bounds. Taken as exact, they give a wrong life. In a destructive test, name "
                f"it with {option(CENSORED, table.name(index))}. Otherwise leave those readings empty."
            )


def _bounds(table: Table, index: int) -> np.ndarray:
    column = table.columns[index]
    words = [as_text(cell).casefold() for cell in column.distinct]
    table.refuse_cells(
        index,
        [word not in _BOUNDS for word in words],
        "does not say which side the true value is on. Write Right if it is above the reading, "
        "Left if it is below, and Exact or nothing if it is not censored",
    )
    bounds = np.array([_BOUNDS[word] for word in words])[column.codes]
    table.notes.append(
        f"By {table.names([index])}, there are {counted(int(np.sum(bounds == 1)), 'lower bound')} "
        f"and {counted(int(np.sum(bounds == -1)), 'upper bound')} among the readings."
    )
    return bounds


def without_copied_baselines(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """A destructive test often lists its unaged units again under each stress. Keep one copy."""
    stresses = [name for name in _STRESSES if name in frame]
    baseline = frame[(frame["time"] == 0) & frame["value"].notna()]
    if not stresses or baseline.empty:
        return frame
    groups = [rows for _, rows in baseline.groupby(stresses, dropna=False)]
    groups.sort(key=len, reverse=True)
    if len(groups) < 2 or not all(_is_copy(rows, groups[0]) for rows in groups[1:]):
        return frame
    table.notes.append(
        f"The same {len(groups[0])} values at time 0 stand under each of {len(groups)} stresses. "
        f"They are taken to be the same unaged units, and are counted once."
    )
    return frame.drop(pd.concat(groups[1:]).index).reset_index(drop=True)


def _is_copy(rows: pd.DataFrame, original: pd.DataFrame) -> bool:
    """Whether the values are the original's, or all but one. Too few could agree by chance."""
    values, lacking = Counter(rows["value"]), len(original) - len(rows)
    return lacking <= 1 and values <= Counter(original["value"]) and len(values) >= 2 + lacking
