"""Plans for the rest of a test in progress."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.data.unit_paths import as_modelled, unit_paths
from analysis.core.inference.unit_information import PathMoments
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.methods.sequential.history import History, joined, side_by_side, stresses_of
from analysis.numerics.arrays import Array, Batch

_RATES = special.roots_hermitenorm(5)  # of units, over which a reading is averaged


def _at(stresses: Array, levels: Array) -> Array:
    """Which of the `levels`, each a number or a row, each column of `stresses` is at."""
    return (stresses.T[:, None] == np.reshape(levels, (len(levels), -1))).all(axis=-1)


@dataclass(frozen=True, eq=False)
class Progress:
    """How far a test has come. A unit last read before `cutoff` has been taken off it."""

    readings: Readings
    cutoff: float
    _split: dict[bool, list[History]] = field(default_factory=dict, init=False, repr=False)

    def _on_test(self, last_read: float) -> bool:
        return last_read >= self.cutoff and not self.readings._destructive

    @cached_property
    def paths(self) -> list[History]:
        """Each distinct history, with how many of its units are still on test."""
        readings, alike = self.readings, dict[bytes, list[Array]]()
        further = {n: readings.frame[n].to_numpy()[readings._steps.row] for n in readings._further}
        table = readings.steps.assign(**further).query("time > start")  # which drops replicates
        for _, steps in table.groupby("unit", sort=False):
            rows = steps[["stress", "start", "time", *further, "wear"]].to_numpy()
            alike.setdefault(rows[:, :-1].tobytes(), []).append(rows)
        found = []
        for units in alike.values():
            stress, start, time, *others, _ = units[0].T
            count = np.sum([~np.isnan(rows[:, -1]) for rows in units], axis=0)
            past = Intervals(stress, start, time - start, count, None, *others)
            found.append(History(past, len(units) if self._on_test(time[-1]) else 0))
        return found

    def whole_paths(self, model: Model) -> list[History]:
        """`paths` for a model with terms, to which every reading and every gap matters."""
        estimated = model.start is not None
        if estimated not in self._split:
            every, units = unit_paths(as_modelled(self.readings, model))
            columns = {name: v for name, v in vars(every).items() if v is not None}
            path, found = np.cumsum(columns["position"] == 0) - 1, []
            for number, size in enumerate(units.tolist()):
                past = Intervals(**{name: v[path == number] for name, v in columns.items()})
                found.append(History(past, size if self._on_test(History(past).age) else 0))
            self._split[estimated] = found
        return self._split[estimated]

    @property
    def time(self) -> float:
        """That of the latest reading."""
        return float(self.readings.steps["time"].max())

    @property
    def running(self) -> int:
        """How many units are still on test."""
        return sum(units for _, units in self.paths)

    @property
    def inspections(self) -> int:
        """How many have been made: the most that any unit has had."""
        return max(path.stress.size for path, _ in self.paths)

    def inspections_at(self, levels: Array) -> Array:
        """How many have been made at each of `levels`."""
        return np.max([_at(stresses_of(path), levels).sum(axis=0) for path, _ in self.paths], 0)

    def units_at(self, levels: Array) -> Array:
        """How many units are now at each of `levels`."""
        return np.sum([_at(stresses_of(path), levels)[-1] * n for path, n in self.paths], axis=0)


def ahead(plan: Plan, stresses: Array, units: Batch) -> Intervals:
    """A group's intervals under a plan. The first axis of `stresses` is that of their kinds."""
    each = np.ones(plan.total_inspections, dtype=int)
    start = np.append(0, plan.inspection_times[:-1])
    duration = plan.inspection_times - start if plan.times else plan.interval * each
    first, *others = stresses * each
    return Intervals(first, start, duration, units * each, None, *others)


@dataclass(frozen=True)
class Remainder(Plan):
    """What is left of a test. Its `intervals` are those of the whole, so its information is too.

    `units` includes those already on test, which go on from their present age; any more are new.
    At constant stress, a unit stays where it is. Any `times` count from the latest reading.
    """

    progress: Progress = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.destructive != self.progress.readings._destructive:
            raise InputError(
                "The readings so far and the plan for the rest must both be destructive, or neither."
            )

    def _going_on(self, histories: list[History], allocations: Array | None) -> list[Intervals]:
        """The intervals to come for the units of each history, timed from now."""
        if self.stepped:
            return [ahead(self, self._steps(allocations), running) for _, running in histories]
        weight = self._weight(allocations)
        return [ahead(self, stresses_of(past)[:, -1:], n * weight) for past, n in histories]

    def _steps(self, allocations: Array | None) -> Array:
        counts = np.array(self.allocation) if allocations is None else allocations
        levels = np.reshape(self.stresses, (len(self.stresses), -1)).T
        return levels[:, self._groups(counts)[1][..., 0, :]]

    def _new(self, allocations: Array | None) -> Array:
        """How many units are new, at each level under constant stress."""
        if self.stepped:
            return np.array(self.total_units - self.progress.running)
        counts = np.array(self.allocation) if allocations is None else allocations
        return counts - self.progress.units_at(np.array(self.stresses)) * self._weight(allocations)

    def future(self, allocations: Array | None = None) -> list[tuple[History, Intervals]]:
        """For each group of units, its history and its intervals to come, timed from now."""
        histories, fresh, new = self.progress.paths, History.of_stages(()), self._new(allocations)
        groups = list(zip(histories, self._going_on(histories, allocations), strict=True))
        if self.stepped:
            return [*groups, (fresh, ahead(self, self._steps(allocations), new))]
        levels = np.reshape(self.stresses, (len(self.stresses), -1, 1))
        return groups + [(fresh, ahead(self, s, new[..., [k]])) for k, s in enumerate(levels)]

    def _weight(self, allocations: Array | None) -> Array:
        """1 for any real allocation. Weighting what is fixed by it keeps information linear in the
        allocation wherever it is so for a new test, which the exact search relies on."""
        if allocations is None or self.destructive:
            return np.ones(1, dtype=int)
        return allocations.sum(axis=-1, keepdims=True) / sum(self.allocation)

    def intervals(self, model: Model, allocations: Array | None = None) -> Intervals:
        """The intervals of the readings so far, and those to come."""
        weight = self._weight(allocations)
        if model.time_power is None and not model.terms:
            past = self.progress.readings.intervals(model)
            coming = super().intervals(model, allocations)
            return joined([replace(past, count=past.count * weight), coming])
        if model.terms:
            histories = self.progress.whole_paths(model)
            groups = list(zip(histories, self._going_on(histories, allocations), strict=True))
        else:
            groups = self.future(allocations)
        paths = []
        for (past, running), coming in groups:
            weighted = History(replace(past, count=past.count * weight))
            goes_on = running or not model.terms
            paths.append(weighted.followed_by(coming) if goes_on else weighted.past)
        if model.terms and self.stepped:
            new = super().intervals(model, allocations)
            paths.append(replace(new, count=new.count // self.total_units * self._new(allocations)))
        elif model.terms:
            paths.append(super().intervals(model, self._new(allocations)))
        return side_by_side(paths)


def _moments(model: Model, path: Intervals) -> tuple[Array, Array]:
    """The mean and variance of a unit's reading at the end of each interval, from the mean start."""
    if not model.terms:
        moments = model.checked_moments(path)
        variance = np.exp(moments.log_dispersion) * moments.mean**model.power
        return moments.mean.cumsum(), variance.cumsum()
    effects, shares = _RATES[0], _RATES[1] / _RATES[1].sum()
    with np.errstate(all="ignore"):
        steps = PathMoments(model, path, effects)
        means = steps.rise.cumsum(axis=-2)[:, 0, :, 0]
        noise = (steps.rise * np.exp(steps.log_noise)).cumsum(axis=-2)[:, 0, :, 0]
        variance = shares @ ((means - shares @ means) ** 2 + noise)
    return shares @ means, variance + (model.start_sd or 0) ** 2 + (model.error_sd or 0) ** 2


def inspections_of(model: Model, plan: Plan) -> pd.DataFrame:
    """Each inspection to come at each stress: its `time` since the test began, the `units` read,
    their expected mean degradation by then (`wear`), and the `sd` of one unit's reading."""
    model = replace(model, time_power=model.time_power or 1.0)  # which keeps intervals apart
    plan._stresses_for(model)  # refuses too many or too few
    if isinstance(plan, Remainder) and not plan.destructive:
        groups, now, made = plan.future(), plan.progress.time, plan.progress.inspections
    else:
        groups, now, made = [], 0.0, 0
        for time, stress, units in zip(*plan.schedules(), strict=True):
            read = np.isin(plan.inspection_times, time)
            groups.append((History.of_stages(()), ahead(plan, stress.T, units * read)))
    frames, names = [], ["stress", "stress_2", "stress_3"][: 1 + len(model.other_scales)]
    for history, coming in groups:
        mean, variance = _moments(model, history.followed_by(coming))
        number = 1 + np.arange(coming.start.size)
        columns = {
            "inspection": made + number,
            "time": now + plan.inspection_times,
            **{name: getattr(coming, name) for name in names},
            "new": history.new,
            "units": coming.count,
            "wear": mean[-number.size :] * coming.count,
            "sd": variance[-number.size :] * coming.count,
        }
        frames.append(pd.DataFrame(columns)[coming.count > 0])
    total = pd.concat(frames).groupby(["inspection", "time", *names, "new"], as_index=False).sum()
    return total.assign(
        wear=total["wear"] / total["units"], sd=(total["sd"] / total["units"]) ** 0.5
    )
