"""The stresses that a plan may use: levels, round values across a range, and their combinations."""

import math
from itertools import product

import numpy as np

from analysis.core.model.stress import StressScale
from analysis.files.specs import MOST_LEVELS, PlanSpec
from analysis.workbench.product import Setting

_FEWEST = 3  # levels across a range


def across(low: float, high: float, most: int) -> list[float]:
    """Both ends of a range, and round values between them: as many as `most` allows."""
    power = math.floor(math.log10((high - low) / most))
    for step in (size * 10.0**power for size in (1, 2, 5, 10, 20)):
        # A round value that is next to an end adds nothing.
        first, last = math.ceil(low / step + 0.25), math.floor(high / step - 0.25)
        inside = [float(f"{k * step:.12g}") for k in range(first, last + 1)]
        if len(inside) + 2 <= most:
            break
    return [low, *(inside or [float(f"{(low + high) / 2:.12g}")]), high]


def first_levels(spec: PlanSpec) -> list[float]:
    """The levels of the first stress, in the order of a step test; none for a test at one stress."""
    if not (ends := spec.stress.range):
        return spec.stress.levels or []
    others = math.prod(len(other.levels or ()) for other in spec.other_stresses)
    levels = across(min(ends), max(ends), max(MOST_LEVELS // others, _FEWEST))
    return levels if ends[0] < ends[1] else levels[::-1]


def between(scale: StressScale, levels: list[float], two: list[float], most: float) -> float:
    """The level nearest to halfway between `two` stresses, if it is within `most` of their
    distance from there. If none is, a round value that is."""
    (one, other), ends = two, np.asarray(scale.standardise(two))

    def gap(level: float) -> float:
        return float(abs((scale.standardise(level) - ends.mean()) / (ends[1] - ends[0])))

    if gap(nearest := min(levels, key=gap)) <= most:
        return nearest
    halfway = float(scale.restore(ends.mean()))
    power = math.ceil(math.log10(max(abs(one), abs(other))))
    steps = (size * 10.0**k for k in range(power, power - 20, -1) for size in (1, 0.5))
    values = (float(f"{round(halfway / step) * step:.12g}") for step in steps)
    return next(
        (v for v in values if min(one, other) < v < max(one, other) and gap(v) < 0.1), halfway
    )


def combined(*levels: list[float]) -> list[Setting]:
    """Every combination of the levels of several stresses, with the last changing fastest."""
    return list(levels[0]) if len(levels) == 1 else list(product(*levels))
