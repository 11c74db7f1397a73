"""Whether what were taken for units are different quantities, such as power and torque."""

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.tables import headers
from analysis.files.tables.roles import EACH, Roles, option
from analysis.files.tables.table import Table
from analysis.reports.wording import listing, quoted

#: The ratio of first values that puts paths on different scales, by whether their names are alike.
_APART = {False: 1.25, True: 5}
_FASTER = 20  # the same for how far they move
_CLEAR = 0.9  # the correlation with time that gives a path a direction
_FEWEST_READINGS = 5  # that show how a path moves
_SAMPLE = 300  # readings of a path that show whether it keeps to a few levels


def check(
    table: Table, roles: Roles, read: pd.DataFrame, names: np.ndarray, by_header: bool
) -> None:
    """Ask if the guessed units do not look like one measurement made on several of them."""
    in_columns = by_header or len(roles.values) > 1
    known = max((headers.unit(table.name(index)) for index in roles.units), default=0)
    if names.size < 2 or (known == 2 and not in_columns):
        return
    alike = headers.alike(names.tolist())
    if alike and not in_columns:
        return
    firsts = np.flatnonzero(np.diff(read["unit"], prepend=-1))
    shown = names[read["unit"].to_numpy()[firsts]]
    times, paths = (np.split(read[name].to_numpy(), firsts[1:]) for name in ("time", "value"))
    if in_columns and not by_header and (steady := _like_a_stress(paths)) is not None:
        raise InputError(
            f"In {table.where}, column {quoted(shown[steady])} keeps to a few levels, unlike the "
            f"units beside it. If it is the stress, give {option('stress', shown[steady])}. If it "
            f"is a unit, give {option('unit', EACH)}. Otherwise remove it."
        )
    own_stresses = "stress" in read and read["stress"].iloc[firsts].nunique() > 1
    sign = _in_names(shown.tolist(), alike, in_columns)
    if not (sign or own_stresses) and (in_columns or not known):
        sign = _in_scales(paths, alike) or _in_directions(times, paths)
    if not sign:
        return
    if in_columns:
        choose, keep = f"choose one, as in {option('value', shown[0])}", EACH
        if any(map(headers.stress, shown)):
            choose += f", and name any stress among them with {option('stress')}"
    else:
        choose, keep = "keep only the rows of one", table.name(roles.units[0])
    raise InputError(
        f"In {table.where}, {listing([quoted(name) for name in shown])} do not look like "
        f"{'one column a unit' if in_columns else 'units'}: {sign}. If they are different "
        f"quantities, {choose}. If they are units, say so with {option('unit', keep)}."
    )


def _in_names(names: list[str], alike: bool, in_columns: bool) -> str | None:
    plain = [name for name in names if not headers.stated_temperature(name)]
    if in_columns and len(set(map(headers.measured_in, plain))) > 1:
        return "they differ in what is in their brackets"
    named = {headers.quantities(name) for name in names}
    return "they are named like different measurements" if len(named) > 1 and not alike else None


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
def _in_directions(times: list[np.ndarray], paths: list[np.ndarray]) -> str | None:
    """A few units may drift the wrong way, but not a quarter of them, steadily and as far."""
    moves = np.array(
        [
            path[-1] - path[0]
            for time, path in zip(times, paths, strict=True)
            if path.size >= _FEWEST_READINGS and _steady(time, path)
        ]
    )
    fewer = min(np.sum(moves > 0), np.sum(moves < 0))
    return "some rise while others fall" if 4 * fewer >= len(paths) else None


def _steady(time: np.ndarray, path: np.ndarray) -> bool:
    """Whether a path follows time closely, and goes much further than a random walk would."""
    changes = np.diff(path)
    drifts = abs(changes.mean()) * np.sqrt(changes.size) > 3 * changes.std(ddof=1)
    return bool(drifts and abs(np.corrcoef(time, path)[0, 1]) > _CLEAR)


def _like_a_stress(paths: list[np.ndarray]) -> int | None:
    """Which path, if any, keeps to a few levels that are far from the others' values."""
    steady = [3 * np.unique(path[:_SAMPLE]).size <= path[:_SAMPLE].size for path in paths]
    if not any(steady) or all(steady):
        return None
    others = np.concatenate([path for path, few in zip(paths, steady, strict=True) if not few])
    low, high = others.min(), others.max()
    apart = (
        i
        for i, few in enumerate(steady)
        if few and not np.any((paths[i] >= low) & (paths[i] <= high))
    )
    return next(apart, None)
