"""Plans for the rest of a test in progress."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.methods.sequential.history import History, joined
from analysis.numerics.arrays import Array, Batch


@dataclass(frozen=True, eq=False)
class Progress:
    """How far a test has come. A unit last read before `cutoff` has been taken off it."""

    readings: Readings
    cutoff: float

    @cached_property
    def paths(self) -> list[History]:
        """Each distinct history, with how many of its units are still on test."""
        alike: dict[bytes, list[Array]] = {}
        for _, steps in self.readings.steps.groupby("unit", sort=False):
            rows = steps[["stress", "start", "time", "wear"]].to_numpy()
            alike.setdefault(rows[:, :3].tobytes(), []).append(rows)
        found = []
        for units in alike.values():
            stress, start, time, _ = units[0].T
            count = np.sum([~np.isnan(rows[:, 3]) for rows in units], axis=0)
            running = len(units) if time[-1] >= self.cutoff else 0
            found.append(History(Intervals(stress, start, time - start, count), running))
        return found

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
        return np.max([(path.stress[:, None] == levels).sum(axis=0) for path, _ in self.paths], 0)

    def units_at(self, levels: Array) -> Array:
        """How many units are now at each of `levels`."""
        return np.sum([np.where(h.stress == levels, h.running, 0) for h in self.paths], axis=0)


@dataclass(frozen=True)
class Remainder(Plan):
    """What is left of a test. Its `intervals` are those of the whole, so its information is too.

    `units` includes those already on test, which go on from their present age; any more are new.
    At constant stress, a unit stays where it is.
    """

    progress: Progress = field(kw_only=True)

    def future(self, allocations: Array | None = None) -> list[tuple[History, Intervals]]:
        """For each group of units, its history and its intervals to come, timed from now."""
        counts = np.array(self.allocation) if allocations is None else allocations
        levels, position = np.array(self.stresses), np.arange(self.total_inspections)
        histories, fresh = self.progress.paths, History.of_stages(())

        def ahead(stress: Batch, units: Batch) -> Intervals:
            each = np.ones_like(position)
            return Intervals(
                stress * each, position * self.interval, self.interval * each, units * each
            )

        if self.stepped:
            ends = np.cumsum(counts, axis=-1)[..., None, :-1]
            steps = levels[(position[:, None] >= ends).sum(axis=-1)]
            groups = [(history, ahead(steps, history.running)) for history in histories]
            return [*groups, (fresh, ahead(steps, self.total_units - self.progress.running))]
        weight = self._weight(allocations)
        groups = [(h, ahead(h.stress, h.running * weight)) for h in histories]
        new = counts - self.progress.units_at(levels) * weight
        return groups + [(fresh, ahead(stress, new[..., [k]])) for k, stress in enumerate(levels)]

    def _weight(self, allocations: Array | None) -> Array:
        """1 for any real allocation. Weighting what is fixed by it keeps information linear in the
        allocation wherever it is so for a new test, which the exact search relies on."""
        if allocations is None:
            return np.ones(1, dtype=int)
        return allocations.sum(axis=-1, keepdims=True) / sum(self.allocation)

    def intervals(self, model: Model, allocations: Array | None = None) -> Intervals:
        """The intervals of the readings so far, and those to come."""
        weight = self._weight(allocations)
        if model.time_power is None:
            past = self.progress.readings.intervals(model)
            coming = super().intervals(model, allocations)
            return joined([replace(past, count=past.count * weight), coming])
        paths = []
        for (past, _), coming in self.future(allocations):
            weighted = History(replace(past, count=past.count * weight))
            paths.append(weighted.followed_by(coming))
        position = np.concatenate([np.arange(path.start.size) for path in paths])
        return replace(joined(paths), position=position)


def inspections_of(model: Model, plan: Plan) -> pd.DataFrame:
    """Each inspection to come at each stress: its `time` since the test began, the `units` read,
    their expected mean degradation by then (`wear`), and the `sd` of one unit's degradation."""
    model = replace(model, time_power=model.time_power or 1.0)  # which keeps intervals apart
    if isinstance(plan, Remainder):
        groups, now, made = plan.future(), plan.progress.time, plan.progress.inspections
    else:
        singles = [plan]
        if not plan.stepped:
            pairs = zip(plan.stresses, plan.allocation, strict=True)
            singles = [Plan([s], n, [plan.total_inspections], plan.interval) for s, n in pairs if n]
        groups, now, made = (
            [(History.of_stages(()), one.intervals(model)) for one in singles],
            0.0,
            0,
        )
    frames = []
    for history, coming in groups:
        moments = model.checked_moments(history.followed_by(coming))
        variance = np.exp(moments.log_dispersion) * moments.mean**model.power
        number = 1 + np.arange(coming.start.size)
        columns = {
            "inspection": made + number,
            "time": now + number * plan.interval,
            "stress": coming.stress,
            "new": history.new,
            "units": coming.count,
            "wear": moments.mean.cumsum()[-number.size :] * coming.count,
            "sd": variance.cumsum()[-number.size :] * coming.count,
        }
        frames.append(pd.DataFrame(columns)[coming.count > 0])
    total = pd.concat(frames).groupby(["inspection", "time", "stress", "new"], as_index=False).sum()
    return total.assign(
        wear=total["wear"] / total["units"], sd=(total["sd"] / total["units"]) ** 0.5
    )
