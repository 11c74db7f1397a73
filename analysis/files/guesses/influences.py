"""Whether something that was left out of the readings, such as a column, bears on the fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.files.guesses.units import first_and_last
from analysis.files.tables import headers
from analysis.files.tables.roles import Named, Roles, is_outcome, numbers_in, option, stress_options
from analysis.files.tables.table import Table, as_text
from analysis.reports.wording import listing, quoted

_LEVEL = 0.01  # the chance of a false alarm, shared among the columns
_LEVEL_FOR_A_STRESS = 0.05  # for a column whose header names a stress
_SMALLEST_EFFECT = np.log(1.2)  # on the log rate
_MOST_LEVELS = 50  # of a column that is tested level by level
_LEVELS_APART = 1.2  # the ratio that tells stresses, as in 85C and 105C, from 101C and 102C
_DRIFTS = 0.5  # the correlation with time, within units, of a column that is no steady stress
_TOGETHER = 0.9  # the correlation of two stresses above which a fit can hardly separate them
_NEAR_ZERO = 0.25  # the share of the usual rate below which a rate is not taken on a log scale


class _Units(NamedTuple):
    """Each unit's rate, its group of units under the same stress, and one of its table rows."""

    rate: np.ndarray
    peers: np.ndarray
    position: np.ndarray


def warn(table: Table, roles: Roles, read: pd.DataFrame) -> None:
    """Warn of each unused column that is constant within units and goes with their rates."""
    columns = _constant_within_units(table, roles, read)
    if not columns:
        return
    units = _units(read)
    found = [_doubt(table, roles, index, units, _LEVEL / len(columns)) for index in columns]
    if any(found):
        table.warnings["unused_column"] = " ".join(filter(None, found))


def warn_of_measured(table: Table, roles: Roles, read: pd.DataFrame, named: Named) -> None:
    """Warn of a voltage or the like that was taken for a stress, but moves as a measurement does."""
    doubted = [] if named["stress"] is not None or roles.stress is None else [roles.stress]
    if named["value"] is None and headers.value(table.name(roles.values[0])) < 2:
        doubted += roles.unused(table)
    for index in doubted if len(roles.values) == 1 else []:
        name, varied = table.name(index), 2 * table.columns[index].distinct.size > table.rows.size
        numbers = numbers_in(table, index) if varied and headers.stress(name) == 2 else None
        if numbers is None or headers.only_a_stress(name):
            continue
        pairs = np.column_stack([read["time"], numbers[read["position"]]])
        if abs(pd.DataFrame(_about_peers(pairs, read["unit"].to_numpy())).corr()[0][1]) > _DRIFTS:
            value = table.name(roles.values[0])
            otherwise = f"If {quoted(value)} is, give {option('value', value)}"
            if index == roles.stress:
                otherwise = f"If it is the stress, give {option('stress', name)}, or else remove it"
            table.warnings["doubtful_value"] = (
                f"Column {quoted(name)} drifts with time as a measurement does, but {quoted(value)} "
                f"is fitted. If {quoted(name)} is what degrades, give {option('value', name)}. "
                f"{otherwise}."
            )


def warn_of_names(table: Table, read: pd.DataFrame, names: np.ndarray) -> None:
    """Warn of units' names that state a stress, or that stand out and were read only once."""
    counts = np.bincount(read["unit"], minlength=names.size)
    lone, usual = names[counts == 1][:_MOST_LEVELS], names[counts > 1][:_MOST_LEVELS].tolist()
    odd = [quoted(name) for name in lone if not headers.alike([*usual, name])]
    if odd and len(usual) > 1 and headers.alike(usual):
        table.warnings["lone_readings"] = (
            f"Read only once, and named unlike the other units: {listing(odd)}. Each is fitted as "
            f"a unit. Remove any row that is a summary, and correct any name that is mistyped."
        )
    if "stress" in read or not all(map(headers.stated_stress, names)):
        return
    levels, measures = zip(*filter(None, map(headers.stated_stress, names)), strict=True)
    if len(set(measures)) == 1 and max(levels) > _LEVELS_APART * min(levels):
        table.warnings["stress_in_names"] = (
            f"The units' names, {listing([quoted(name) for name in names])}, seem to state their "
            f"stresses, but all count as tested alike. If so, the life holds for none of them: add "
            f"a column headed 'Stress' or 'Temperature (°C)' or, where one column is a unit, a row "
            f"with that label under the header."
        )


def _constant_within_units(table: Table, roles: Roles, read: pd.DataFrame) -> list[int]:
    """Rows at time 0 do not count, since no stress has been applied by then."""
    columns = [
        index
        for index in roles.unused(table)
        if table.columns[index].distinct.size > 1 and not is_outcome(table, index)
    ]
    if not columns:
        return []
    later = read["time"].to_numpy() > 0
    position, same = read["position"].to_numpy()[later], np.diff(read["unit"][later]) == 0
    return [i for i in columns if not np.diff(table.columns[i].codes[position])[same].any()]


def _units(read: pd.DataFrame) -> _Units:
    """Peers are compared over the same span of time, since on a curved path the rate changes."""
    time, value = read["time"].to_numpy(), read["value"].to_numpy()
    first, last = first_and_last(read)
    peers = np.zeros(first.size, int)
    if "stress" in read:
        stress = np.nan_to_num(read["stress"].to_numpy())
        history = np.column_stack([stress[np.minimum(first + 1, last)], stress[last]])
        peers = np.unique(history, axis=0, return_inverse=True)[1].ravel()
    span = pd.Series(time[last]).groupby(peers).transform("quantile", 0.25).to_numpy()
    within = np.add.reduceat(time <= np.repeat(span, last - first + 1), first, dtype=int)
    end = np.minimum(first + np.maximum(within - 1, 1), last)
    kept = time[end] > time[first]
    first, end = first[kept], end[kept]
    rate = (value[end] - value[first]) / (time[end] - time[first])
    return _Units(rate, pd.factorize(peers[kept])[0], read["position"].to_numpy()[end])


def _doubt(table: Table, roles: Roles, index: int, units: _Units, level: float) -> str | None:
    """The warning about one column, if it needs one."""
    name = table.names([index])
    codes = pd.factorize(table.columns[index].codes[units.position])[0]
    if not codes.any():
        return None
    numbers = numbers_in(table, index)
    numbers = None if numbers is None else numbers[units.position]
    is_stress = headers.stress(table.name(index)) > 0
    level = _LEVEL_FOR_A_STRESS if is_stress else level
    follows = pd.Series(codes).groupby(units.peers).nunique().max() == 1
    if roles.stress is not None and follows:
        pooled = units._replace(peers=np.zeros_like(codes))
        if _restates(table, index, roles.stress) or not (
            is_stress or _explains(pooled, codes, numbers, level)
        ):
            return None
        stress = table.names([roles.stress])
        if _vary_apart(numbers, numbers_in(table, roles.stress), units.position):
            return (
                f"Column {name} is not used, but it changes together with {stress}. The fit puts "
                f"all the degradation down to {stress}, and the life is wrong if {name} matters. "
                f"To fit both, give {_as_further(table, roles, index)}."
            )
        return (
            f"Column {name} is not used, but it changes together with {stress}, so the readings "
            f"cannot tell which of them drives the degradation. The fit puts it all down to "
            f"{stress}, and the life is wrong if {name} matters. To tell them apart, test units "
            f"that differ in only one."
        )
    if not _explains(units, codes, numbers, level):
        return None
    remedy = f"Fit the rows at each value of {name} as a file of their own"
    if roles.stress is None and numbers is not None:
        remedy += f" or, if it is the stress, give {option('stress', table.name(index))}"
    elif numbers is not None:
        remedy += f" or, if it is a further stress, give {_as_further(table, roles, index)}"
    return (
        f"Column {name} is not used, but it explains why some units degrade faster than others. "
        f"The fit pools them, so its life holds for none of them. {remedy}."
    )


def _as_further(table: Table, roles: Roles, index: int) -> str:
    others = [column for role, column in roles.further.items() if role.startswith("stress")]
    return stress_options(table, [roles.stress or 0, *others, index])


def _vary_apart(own: np.ndarray | None, stress: np.ndarray | None, rows: np.ndarray) -> bool:
    """Whether units' own numbers are far enough from a line in the stress to fit both."""
    if own is None or stress is None or np.isnan(own + stress[rows]).any():
        return False
    return bool(np.ptp(stress[rows]) and abs(np.corrcoef(own, stress[rows])[0, 1]) < _TOGETHER)


def _restates(table: Table, index: int, stress: int) -> bool:
    """Whether a column is the stress under another name: its oven, its kelvin, or "85C"."""
    name, own, other = table.name(index), table.columns[index], table.columns[stress]
    if headers.place(name) or (
        headers.temperature(name) and headers.temperature(table.name(stress))
    ):
        return True
    return as_text(other.cell(-1)) in as_text(own.cell(-1)) and as_text(other.cell(0)) in as_text(
        own.cell(0)
    )


def _about_peers(values: np.ndarray, peers: np.ndarray) -> np.ndarray:
    frame = pd.DataFrame(values, dtype=float)
    return (frame - frame.groupby(peers).transform("mean")).to_numpy()


def _explains(units: _Units, codes: np.ndarray, numbers: np.ndarray | None, level: float) -> bool:
    """An F test of the log rates among peers: on the column's levels, and on its numbers."""
    usual = pd.Series(np.abs(units.rate)).groupby(units.peers).transform("mean").to_numpy()
    logs = np.arcsinh(units.rate / (_NEAR_ZERO * np.where(usual > 0, usual, 1)))
    response = _about_peers(logs, units.peers)[:, 0]
    designs = [np.eye(codes.max() + 1)[codes]] if codes.max() < _MOST_LEVELS else []
    if numbers is not None and codes.max() > 1 and not np.isnan(numbers).any():
        designs.append(np.log(numbers) if numbers.min() > 0 else numbers)
    for design in designs:
        centred = _about_peers(design, units.peers)
        weights, _, added, _ = np.linalg.lstsq(centred, response, rcond=1e-9)
        fitted, left = centred @ weights, response.size - units.peers.max() - 1 - added
        if added and left > 0 and np.ptp(fitted) > _SMALLEST_EFFECT:
            critical = special.fdtri(added, left, 1 - level / len(designs))
            if fitted @ fitted / added > critical * np.sum((response - fitted) ** 2) / left:
                return True
    return False
