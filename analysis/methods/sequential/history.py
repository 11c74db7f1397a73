"""What the units of a test in progress have been through, and how intervals to come follow on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.core.model.intervals import Intervals
from analysis.numerics.arrays import Array

_FURTHER = ("stress_2", "stress_3")


class Stage(NamedTuple):
    """One stage that has been run."""

    stress: float
    inspections: int
    duration: float


class History(NamedTuple):
    """The `past` intervals that some units share, and how many of them are still `running`."""

    past: Intervals
    running: int = 0

    @classmethod
    def of_stages(cls, done: Sequence[Stage]) -> "History":
        """Each stage as one interval, which ages the units and is not read. New units have none."""
        stresses = np.array([stage.stress for stage in done], dtype=float)
        durations = np.array([stage.duration for stage in done], dtype=float)
        starts = np.cumsum(durations) - durations
        return cls(Intervals(stresses, starts, durations, np.zeros(len(done), dtype=int)))

    @property
    def new(self) -> bool:
        """Whether the units have yet to start."""
        return self.past.start.size == 0

    @property
    def age(self) -> float:
        """The units' time on test."""
        return 0.0 if self.new else self.past.start[-1] + self.past.duration[-1]

    @property
    def stress(self) -> float:
        """The stress at which the units were last."""
        return self.past.stress[-1]

    def followed_by(self, coming: Intervals) -> Intervals:
        """The units' whole path, if the intervals `coming`, which are timed from now, come next."""
        path = joined([self.past, replace(coming, start=self.age + coming.start)])
        return replace(path, position=np.arange(path.start.size))


def joined(parts: Sequence[Intervals]) -> Intervals:
    """Intervals end to end, where some of them may hold a batch."""

    def join(name: str) -> Array:
        columns = [getattr(part, name) for part in parts]
        if any(column.ndim > 1 for column in columns):
            batch = np.broadcast_shapes(*(column.shape[:-1] for column in columns))
            columns = [np.broadcast_to(c, (*batch, c.shape[-1])) for c in columns]
        return np.concatenate(columns, axis=-1)

    parts = [part for part in parts if part.start.size]
    further = [join(name) for name in _FURTHER if getattr(parts[0], name) is not None]
    return Intervals(join("stress"), join("start"), join("duration"), join("count"), None, *further)


def side_by_side(paths: Sequence[Intervals]) -> Intervals:
    """The paths of several groups of units, each of which has its `position`, as one test."""
    position = np.concatenate([np.asarray(path.position) for path in paths])
    return replace(joined(paths), position=position)


def stresses_of(path: Intervals) -> Array:
    """A row for each kind of stress."""
    return np.array([s for name in ("stress", *_FURTHER) if (s := getattr(path, name)) is not None])
