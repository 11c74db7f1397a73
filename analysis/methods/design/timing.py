"""When a test's inspections are, and a search over that for any purpose."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from analysis.core.data.plans import Plan

_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_RUNG = 10 ** (1 / len(_ROUND))  # from one round number to the next, on the whole
_INSPECTIONS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 75, 100)
_SHORTER, _LONGER = 40, 30  # rungs from the first guess at the duration
_SLACK = 1 + 1e-9


class Timing(NamedTuple):
    """So many `inspections`, once an `interval` or at `times`."""

    inspections: int
    interval: float = 1.0
    times: tuple[float, ...] | None = None

    @classmethod
    def of(cls, plan: Plan) -> "Timing":
        """That of a plan."""
        return cls(plan.total_inspections, plan.interval, tuple(plan.times or ()) or None)

    @property
    def duration(self) -> float:
        """The time of the last inspection."""
        return self.times[-1] if self.times else self.inspections * self.interval


def round_down(time: float, step: float | None = None) -> float:
    """The whole number of `step`s, or else the round number such as 250, that is at or under a time."""
    if step is not None:
        return math.floor(time / step * _SLACK) * step
    power = math.floor(math.log10(time * _SLACK))
    return float(f"{max(r for r in _ROUND if r <= time * _SLACK**2 / 10**power)}e{power}")


@dataclass(frozen=True)
class Timings:
    """The evenly spaced inspections that a laboratory allows."""

    fewest: int = 1
    step: float | None = None
    min_interval: float = 0.0
    max_duration: float = math.inf

    def near(self, inspections: int, duration: float) -> Timing | None:
        """So many inspections in about that time, if that is allowed."""
        interval = round_down(min(duration, self.max_duration) / inspections, self.step)
        if interval < (least := max(self.min_interval, self.step or 0)):
            interval = math.ceil(least / self.step / _SLACK) * self.step if self.step else least
        allowed = inspections * interval <= self.max_duration * _SLACK
        return Timing(inspections, interval) if allowed else None

    def best(self, score: Callable[[Timing], tuple[float, float]], guess: float) -> Timing | None:
        """A timing that no neighbour beats, from a `guess` at the duration; None if all are barred.

        The `score` is how far a timing is from being acceptable, and then what is to be least.
        """
        counts = [self.fewest, *(n for n in _INSPECTIONS if n > self.fewest)]
        guess, scores = min(guess, self.max_duration), dict[Timing, tuple[float, float]]()

        def value(place: tuple[int, int]) -> tuple[float, float]:
            inside = 0 <= place[0] < len(counts) and -_SHORTER <= place[1] <= _LONGER
            timing = self.near(counts[place[0]], guess * _RUNG ** place[1]) if inside else None
            if timing is not None and timing not in scores:
                scores[timing] = score(timing)
            return (math.inf, math.inf) if timing is None else scores[timing]

        starts = ((count, rung) for rung in range(0, -_SHORTER - 1, -4) for count in (2, 1, 0))
        if (here := next((p for p in starts if value(p)[0] < math.inf), None)) is None:
            return None
        for stride in (4, 2, 1):
            moves = list(product((0, -stride, stride), repeat=2))
            while (there := min(((here[0] + i, here[1] + j) for i, j in moves), key=value)) != here:
                here = there
        return min(scores, key=scores.__getitem__)
