"""Whether what were taken for units are different quantities, such as power and torque."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.guesses.units import first_and_last
from analysis.files.tables import headers
from analysis.files.tables.roles import EACH, Roles, option
from analysis.files.tables.table import Table
from analysis.reports.wording import listing, quoted

#: The ratio of first values that puts paths on different scales, by whether their names are alike.
_APART = {False: 1.25, True: 5}
_FASTER = 20  # the same for how far they move
_CLEAR = 0.9  # the correlation with time that gives a path a direction
_FEWEST_READINGS = 5  # that show how a path moves
_STILL = 0.1  # the share of the largest movement that is as good as none
_SAMPLE = 300  # readings of a path that show whether it keeps to a few levels


def check(
    table: Table, roles: Roles, read: pd.DataFrame, names: np.ndarray, by_header: bool, log: bool
) -> None:
    """Ask if the guessed units do not look like one measurement made on several of them.

    A sign that true units may also show draws only a warning.
    """
    in_columns = by_header or len(roles.values) > 1
    known = max((headers.unit(table.name(index)) for index in roles.units), default=0)
    if names.size < 2 or (known == 2 and not in_columns):
        return
    alike = headers.alike(names.tolist())
    if alike and not in_columns:
        return
    firsts, _ = first_and_last(read)
    shown = names[read["unit"].to_numpy()[firsts]]
    times, paths = (np.split(read[name].to_numpy(), firsts[1:]) for name in ("time", "value"))
    if in_columns and not by_header and (steady := _odd_one(paths, shown.tolist())) is not None:
        raise InputError(
            f"In {table.where}, column {quoted(shown[steady])} keeps to a few levels or hardly "
            f"moves, unlike the units beside it. If it is the stress, give "
            f"{option('stress', shown[steady])}. If it is a unit, give {option('unit', EACH)}. "
            f"Otherwise remove it."
        )
    own_stresses = "stress" in read and read["stress"].iloc[firsts].nunique() > 1
    by_numbers = not own_stresses and (in_columns or not known)
    signs = list(_signs(shown.tolist(), times, paths, in_columns, by_numbers, log))
    if not signs:
        return
    sign, sure = max(signs, key=lambda each: each[1])
    if in_columns:
        choose, keep = f"choose one, as in {option('value', shown[0])}", EACH
        if any(map(headers.stress, shown)):
            choose += f", and name any stress among them with {option('stress')}"
    else:
        choose, keep = "keep only the rows of one", table.name(roles.units[0])
    doubt = (
        f"In {table.where}, {listing([quoted(name) for name in shown])} do not look like "
        f"{'one column a unit' if in_columns else 'units'}: {sign}. If they are different "
        f"quantities, {choose}. If they are units, say so with {option('unit', keep)}."
    )
    if sure or len(signs) > 1:
        raise InputError(doubt)
    table.warnings["doubtful_units"] = doubt


def _signs(
    names: list[str],
    times: list[np.ndarray],
    paths: list[np.ndarray],
    in_columns: bool,
    by_numbers: bool,
    log: bool,
) -> Iterator[tuple[str, bool]]:
    """Each sign of different quantities, and whether it is enough by itself."""
    alike, named = headers.alike(names), set(map(headers.quantities, names))
    if in_columns and len(headers.measures(names)) > 1:
        yield "they differ in what is in their brackets", True
    if len(named) > 1 and not alike:
        yield "they are named like different measurements", len(named - {frozenset()}) > 1
    if by_numbers and (sign := _in_scales(paths, alike)):
        yield sign, not (alike and log)
    if by_numbers and _opposed(times, paths):
        yield "some rise while others fall", not alike


def _in_scales(paths: list[np.ndarray], alike: bool) -> str | None:
    first, moves = np.array([(path[0], np.ptp(path)) for path in paths]).T
    low, high = first.min(), first.max()
    far = np.abs(first).max() > _APART[alike] * np.abs(first).min() or low < 0 < high
    usual = moves.max() if alike else np.quantile(moves, 0.5, method="lower")
    if far and high - low > usual:
        return f"they start on different scales, from {low:g} to {high:g}"
    long = min(path.size for path in paths) >= _FEWEST_READINGS
    if long and not alike and moves.max() > _FASTER * usual > 0:
        return f"they move on different scales, by {moves.min():g} to {moves.max():g}"
    return None


@np.errstate(all="ignore")
def _opposed(times: list[np.ndarray], paths: list[np.ndarray]) -> bool:
    """A few units may drift the wrong way, but not a quarter of them, steadily and as far."""
    moves = np.array(
        [
            path[-1] - path[0]
            for time, path in zip(times, paths, strict=True)
            if path.size >= _FEWEST_READINGS and _steady(time, path)
        ]
    )
    return bool(4 * min(np.sum(moves > 0), np.sum(moves < 0)) >= len(paths))


def _steady(time: np.ndarray, path: np.ndarray) -> bool:
    """Whether a path follows time closely, and goes much further than a random walk would."""
    changes = np.diff(path)
    drifts = abs(changes.mean()) * np.sqrt(changes.size) > 3 * changes.std(ddof=1)
    return bool(drifts and abs(np.corrcoef(time, path)[0, 1]) > _CLEAR)


def _odd_one(paths: list[np.ndarray], names: list[str]) -> int | None:
    """Which path, if any, keeps still at values where the others are not, as 'Ambient' does."""
    first, moves = np.array([(path[0], abs(path[-1] - path[0])) for path in paths]).T
    few = np.array([3 * np.unique(path[:_SAMPLE]).size <= path[:_SAMPLE].size for path in paths])
    still = few | (moves < _STILL * moves.max())
    others = [name for name, skip in zip(names, still, strict=True) if not skip]
    if len(others) > 1 and headers.alike(others) and not headers.alike(names):
        margin = np.ptp(first[~still]) + _STILL * moves.max()  # named apart: it need only start so
        low, high = first[~still].min() - margin, first[~still].max() + margin
    elif few.any() and not few.all():
        values = np.concatenate([paths[i] for i in np.flatnonzero(~few)])
        still, low, high = few, values.min(), values.max()
    else:
        return None
    inside = [np.any((path >= low) & (path <= high)) for path in paths]
    return next((i for i in range(len(paths)) if still[i] and not inside[i]), None)
