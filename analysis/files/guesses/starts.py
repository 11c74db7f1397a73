"""Where each unit starts, and whether a start that was given or assumed suits the first readings."""

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Start
from analysis.errors import InputError
from analysis.files.guesses.units import first_and_last
from analysis.files.tables.table import Table
from analysis.reports.numbers import counted
from analysis.reports.wording import quoted

_FIRST = "--start first / start='first'"
_LATE = 0.25  # the share of the test before the first readings that draws a warning
_LEVEL = 0.001  # the chance of a false alarm about the first readings' scatter
_WIDER = 4  # and the least ratio of variances that matters
_CLEAR = 5  # standard deviations
_LEAST_POWER = 0.08  # of time, that a path can be believed to follow from its start
_MOST_UNITS, _MOST_READINGS = 500, 100  # of each, that a start is checked against


def settle(
    table: Table, read: pd.DataFrame, names: np.ndarray, start: Start, transform: str | None
) -> Start:
    """The start for the readings, which are in order and not missing, with a note on it."""
    first = read.iloc[first_and_last(read)[0]]
    if start == "first":
        _note_first(table, first["time"], read["time"].max())
        return start
    if start == "estimate":
        table.notes.append("The value at time 0 will be estimated.")
        return start
    late, at_zero = first[first["time"] > 0], first["value"][first["time"] == 0]
    whose = "Units" if at_zero.empty else counted(len(late), "unit")
    if late.empty:
        note = "Each unit starts from its reading at time 0."
        if start is not None:
            note += f" The threshold is measured from the start given, {start:g}."
    elif start is not None:
        note = f"{whose} with no reading at time 0 will start from {start:g}, as given."
    elif transform is None and (_rise_from_zero(read) if at_zero.empty else (at_zero == 0).all()):
        reason = "the paths plainly rise from there" if at_zero.empty else "all the others do"
        start = 0.0
        note = (
            f"{whose} with no reading at time 0 will start from 0, because {reason}. If that is "
            f"wrong, give --start / start=."
        )
    else:
        unit, time, value, row = (late[name].iloc[0] for name in ("unit", "time", "value", "row"))
        remedy = (
            f"If all units share one, give it with --start / start= (such as 100 for a percentage "
            f"of the initial value). If each has its own, give {_FIRST} to measure each from its "
            f"first reading. To have it fitted, give --start estimate."
        )
        if at_zero.nunique() == 1:
            shared = f"{at_zero.iloc[0]:.12g}"
            remedy = (
                f"If it is that of the units that were read then, give --start {shared} / "
                f"start={shared}. If not, add its reading at time 0."
            )
        raise InputError(
            f"{table.where}, row {row}: the first reading of unit {quoted(names[unit])} is {value:g} "
            f"at time {time:g}, and its value at time 0 is unknown. {remedy}"
        )
    table.notes.append(note)
    if start is not None and (doubt := _doubt(_sample(read), start, transform)):
        table.warnings["start"] = (
            f"A start of {start:g} does not suit the first readings, which run from "
            f"{first['value'].min():g} to {first['value'].max():g}: {doubt}, so the life is wrong. "
            f"Correct the start, or give {_FIRST} to measure each unit from its own first reading."
        )
    return start


def _note_first(table: Table, times: pd.Series, end: float) -> None:
    note = "Each unit starts from its first reading, and the threshold is measured from their mean."
    if times.max() > 0:
        when = f"{times.min():g}" + (f" to {times.max():g}" if times.nunique() > 1 else "")
        note += (
            f" They were taken at time {when}, and what degraded before then is not counted: life "
            f"is the time from 0 that a new unit takes to degrade as far as from that mean to the "
            f"threshold."
        )
    table.notes.append(note)
    if times.mean() > _LATE * end:
        table.warnings["late_start"] = (
            f"The first readings come {100 * times.mean() / end:.0f}% of the way through the test. "
            f"New units have further to go to the threshold than these had by then, so the lives "
            f"are too short. If you know the value at time 0, give it with --start / start=. Each "
            f"unit's remaining life is not affected."
        )


def _sample(read: pd.DataFrame) -> pd.DataFrame:
    """The early readings and the last one, of the first units."""
    first, last = (rows[:_MOST_UNITS, None] for rows in first_and_last(read))
    return read.iloc[np.union1d(np.minimum(first + np.arange(_MOST_READINGS), last), last)]


@np.errstate(all="ignore")
def _doubt(read: pd.DataFrame, start: float, transform: str | None) -> str | None:
    """Why the paths cannot have come from `start`, if they cannot."""
    level = np.log if transform == "log" else np.asarray
    steps = read.assign(value=level(read["value"]) - level(start))
    if "stress" not in steps:
        steps["stress"] = 0.0
    paths = steps.groupby("unit")
    steps = steps.assign(change=paths["value"].diff(), number=paths.cumcount())
    first, last = paths.first(), paths.last()
    later = steps[steps["number"].between(1, _MOST_READINGS - 1)]
    noise, freedom = _scatter(later["change"], [later["stress"], later["number"]])
    step = later["change"].abs().mean()
    offset, moved = first["value"].mean(), (last["value"] - first["value"]).mean()
    late = first[first["time"] > 0]
    if late.empty:
        far = abs(offset) > max(abs(moved) / 2, np.ptp(first["value"]), step)
        return "the threshold is measured from a value that no unit had" if far else None
    counted_in = "The fit counts that as degradation"
    if abs(offset) > _CLEAR * (np.sqrt(noise) if freedom else step):
        # On a power of time, the first reading holds a known share of all the degradation.
        growth = (last["time"].mean() / first["time"].mean()) ** _LEAST_POWER - 1
        if offset * moved < 0 or abs(moved) < growth * abs(offset):
            return f"the paths do not lead back to it. {counted_in}"
    spread, among = _scatter(late["value"], [late["stress"]])
    if among and freedom:
        # A first interval that is longer, or that degrades more, may scatter more than the rest.
        longer = late["time"].mean() / paths["time"].diff().median()
        larger = np.sqrt(np.mean(late["value"].groupby(late["stress"]).mean() ** 2)) / step
        allowed = noise * max(1, longer, larger) ** 2
        if spread > allowed * max(_WIDER, special.fdtri(among, freedom, 1 - _LEVEL)):
            return f"they differ far more than the later changes do. {counted_in}"
    return None


def _scatter(values: pd.Series, groups: list[pd.Series]) -> tuple[float, int]:
    """The variance of values about the means of their groups, and its degrees of freedom."""
    grouped = values.groupby(groups)
    freedom = int(grouped.count().sum()) - grouped.ngroups
    return float(((values - grouped.transform("mean")) ** 2).sum() / max(freedom, 1)), freedom


def _rise_from_zero(read: pd.DataFrame) -> bool:
    """Whether the mean path is near 0 at first, or grows at first like a power of time.

    A path that starts well above 0 has an early slope near 0 on log-log axes.
    """
    begins, ends = first_and_last(read)
    begins, ends = begins[ends > begins], ends[ends > begins]
    points = read[["time", "value"]].to_numpy()
    (t1, first), (t2, second), (_, last) = (points[at].mean(0) for at in (begins, begins + 1, ends))
    if last > 0 and abs(first) <= last / 10:
        return True
    if not (0 < first < min(second, 0.75 * last)):
        return False
    return bool(0.25 <= np.log(second / first) / np.log(t2 / t1) <= 4)
