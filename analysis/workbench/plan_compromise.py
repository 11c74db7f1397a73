"""A plan that can check its own assumptions, and the ways in which any plan cannot.

The compromise tests at the corners and the centre of the stresses, with enough at each. It has at
least three inspections, and stops before units are far past the threshold. Within those rules it
is the best found for the fit that will be run.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.model.intervals import Intervals
from analysis.core.model.paths import exposure, unbend
from analysis.core.model.stress import StressScale
from analysis.errors import InputError
from analysis.methods.design.objectives import PlanningCriteria
from analysis.methods.design.ovens import fits
from analysis.methods.design.timing import Timing, round_down
from analysis.methods.sequential.history import stresses_of
from analysis.numerics.arrays import Array
from analysis.workbench.choosing import Problem
from analysis.workbench.plan_offer import between, combined
from analysis.workbench.product import Setting

FEWEST_UNITS, FEWEST_INSPECTIONS = 3, 3
FURTHEST = 1.25  # times the degradation at the threshold
FEWEST_IN_A_STAGE = 2
_WORTH_ADDING = 1.3  # a last inspection, as a ratio of times
_LEAST_SHARE = 0.05  # of the units in any group, or of the inspections in a stage that counts
_MIDDLE = 0.3  # how far from halfway a level may be, and still check the relationship
_NOT_OFFERED = math.log(1.25)  # what a level that was not offered must gain, in log variance


def _settings(path: Intervals) -> list[Setting]:
    """The stress over each interval of a unit's past."""
    return [tuple(each) if len(each) > 1 else each[0] for each in stresses_of(path).T.tolist()]


def overrun(problem: Problem, plan: Plan) -> float:
    """The most that a typical unit ages in a plan, over the age at which it is too far gone."""
    product, power = problem.product, problem.product.model.time_power or 1.0
    logs, times = np.log([product.rate(s) for s in plan.stresses]), plan.inspection_times
    if plan.stepped:
        age = exposure(logs.repeat(plan.allocation), times, power)[-1] ** (1 / power)
    else:
        age = np.exp(logs[np.array(plan.allocation) > 0].max() / power) * times[-1]
    if problem.going_on:
        age += max(
            np.array([product.rate(s) for s in _settings(path)]) ** (1 / power) @ path.duration
            for path, running in problem.going_on.paths
            if running
        )
    return float(
        age / unbend(FURTHEST * product.gauge.wear, product.model.curvature) ** (1 / power)
    )


def _has_a_middle(scales: tuple[StressScale, ...], used: list[Setting]) -> bool:
    """Whether there are more stresses than a straight line needs, with one well between others."""
    for scale, levels in zip(scales, np.reshape(used, (len(used), -1)).T, strict=True):
        places = np.asarray(scale.standardise(levels))
        halfway = (places.min() + places.max()) / 2
        if np.abs(places - halfway).min() < _MIDDLE * np.ptp(places):
            return len(set(used)) > len(scales) + 1
    return False


def _fewest(problem: Problem) -> int:
    """Inspections: one more than the rate, the time power and any curvature use up."""
    return FEWEST_INSPECTIONS + (problem.product.model.curvature is not None)


def short_stage(problem: Problem, plan: Plan) -> Setting | None:
    """A stress at which a step test reads its units only once."""
    if not plan.stepped:
        return None
    had = problem.going_on.inspections_at(np.array(plan.stresses)) if problem.going_on else 0
    stages = zip(plan.stresses, plan.allocation, np.add(plan.allocation, had), strict=True)
    return next((s for s, more, whole in stages if more and whole < FEWEST_IN_A_STAGE), None)


def weaknesses(problem: Problem, plan: Plan) -> list[str]:
    """The rules that a plan breaks, of: levels, units, inspections and degradation."""
    product, progress = problem.product, problem.progress
    fleeting = _LEAST_SHARE * plan.total_inspections if plan.stepped else 0  # shows nothing
    used = [s for s, n in zip(plan.stresses, plan.allocation, strict=True) if n and n >= fleeting]
    used += [s for path, _ in progress.paths for s in _settings(path)] if progress else []
    groups = [plan.total_units] if plan.stepped else [n for n in plan.allocation if n]
    inspections = plan.total_inspections
    if plan.destructive:  # a group with few units is read at only the last few times
        inspections = min(inspections, *groups)
    inspections += progress.inspections if progress else 0
    broken = {
        "levels": product.model.slope is not None and not _has_a_middle(product.scales, used),
        "units": min(groups) < max(FEWEST_UNITS, _LEAST_SHARE * sum(groups)),
        "inspections": inspections < _fewest(problem) or short_stage(problem, plan) is not None,
        "degradation": overrun(problem, plan) > 1 + 1e-9,
    }
    return [rule for rule, is_broken in broken.items() if is_broken]


@dataclass(frozen=True, eq=False)
class _Careful(Problem):
    """The `parent`'s question, asked of only the `chosen` stresses and under the rules."""

    parent: Problem = field(kw_only=True)
    chosen: list[Setting] = field(kw_only=True)

    def __post_init__(self) -> None:
        """Share the parent's costly work."""
        shared = {"progress": self.parent.progress, "_default_fit": self.parent._default_fit}
        vars(self).update(shared)

    @property
    def settings(self) -> list[Setting]:
        return self.chosen

    @property
    def fewest_inspections(self) -> int:
        """Listed times are the laboratory's, so a stage makes do with one of those."""
        each = 1 if self.spec.test.times else FEWEST_IN_A_STAGE
        return max(_fewest(self), int(np.maximum(self.floors, each).sum()) * self.stepped)

    @cached_property
    def aim(self) -> PlanningCriteria:
        return self.parent.careful_aim

    @cached_property
    def floors(self) -> Array:
        given = dict(zip(self.parent.settings, self.parent.floors, strict=True))
        return np.array([given.get(setting, 0) for setting in self.chosen])

    def floors_for(self, total: int) -> Array:
        """Half an even share for each, and enough to be a group, or as near as the size allows."""
        enough = FEWEST_IN_A_STAGE if self.stepped else FEWEST_UNITS
        enough = max(enough, math.ceil(total / (2 * len(self.chosen))))
        if self.spec.target_factor and not self.stepped:  # which may buy more units
            return np.maximum(self.floors, min([enough, *self.ovens]))
        for least in range(min([enough, *self.ovens]), 0, -1):
            floors = np.maximum(self.floors, self._to_come(np.full(len(self.chosen), least)))
            if floors.sum() <= total:
                break
        return floors

    def excess(self, plan: Plan) -> float:
        small = "units" in weaknesses(self, plan)
        return math.log(max(overrun(self, plan) / (1 + 1e-9), 1)) + 10 * small

    def _loss(self, plan: Plan) -> float:
        return math.log(self.factor(plan))

    def _in(self, timing: Timing, duration: float) -> Timing:
        """The same inspections up to a `duration`; or, if that leaves too few, closer ones."""
        times = timing.times or tuple(timing.interval * np.arange(1, timing.inspections + 1))
        count = int(np.searchsorted(times, duration * (1 + 1e-9), "right"))
        fewest = self.fewest_inspections
        if timing.times and count < timing.inspections:  # a wide gap may leave room for one more
            last = round_down(duration)
            if count and count + 1 >= fewest and last > _WORTH_ADDING * times[count - 1]:
                return Timing(count + 1, times=(*times[:count], last))
        if count >= fewest:
            return Timing(count, timing.interval, timing.times and timing.times[:count])
        count = max(fewest, min(timing.inspections, 2 * FEWEST_INSPECTIONS))
        return Timing(count, round_down(min(duration, timing.duration) / count))

    def like(self, units: int, timing: Timing) -> tuple[Plan, bool]:
        """A plan of these units with about this timing, and whether it had to stop sooner."""
        if self.going_on:
            return self.rough(units, timing), False
        timing, shortened = self._in(timing, timing.duration), False
        while (over := overrun(self, plan := self.rough(units, timing))) > 1 + 1e-9:
            timing, shortened = self._in(timing, timing.duration / max(over, 1.001)), True
        return plan, shortened


def _designs(problem: Problem, top: float, centre: bool) -> Iterator[tuple[list[Setting], float]]:
    """Corners up to `top` and perhaps a centre, each with a penalty if that was not on offer."""
    scales, (first, *others) = problem.product.scales, problem.offered
    needed = [s for s, floor in zip(problem.settings, problem.floors, strict=True) if floor]
    for low in (s for s in first if scales[0].standardise(s) < scales[0].standardise(top)):
        ends = [[low, top], *([min(levels), max(levels)] for levels in others)]
        chosen, penalty = [*combined(*ends), *needed], 0.0
        if centre:
            each = zip(scales, problem.offered, ends, strict=True)
            middle = combined(*([between(s, levels, two, _MIDDLE)] for s, levels, two in each))[0]
            chosen.append(middle)
            penalty = 0 if middle in problem.settings else _NOT_OFFERED
        yield sorted(set(chosen), reverse=first[0] > first[-1]), penalty


def _candidates(
    problem: Problem, units: int, timing: Timing, centre: bool
) -> list[tuple[float, _Careful, Plan]]:
    """Each choice of stresses at about this size, after its loss."""
    found: list[tuple[float, _Careful, Plan]] = []
    if problem.product.model.slope is None:
        tops = [problem.offered[0][0]]
    else:
        tops = sorted(problem.offered[0], key=problem.product.scales[0].standardise, reverse=True)
    for top in tops:
        designs = _designs(problem, top, centre) if len(tops) > 1 else [(problem.settings, 0.0)]
        too_hot = False
        for chosen, penalty in designs:
            problem.ticker.tick("Searching for the compromise")
            careful = _Careful(
                problem.spec, problem.product, ticker=problem.ticker, parent=problem, chosen=chosen
            )
            if problem.ovens and not fits([1] * len(chosen), problem.ovens):
                continue
            try:
                plan, shortened = careful.like(units, timing)
            except InputError:  # it is too small for these stresses
                continue
            too_hot |= shortened
            found.append((float(careful.aim.losses(plan)[0]) + penalty, careful, plan))
        if found and not too_hot:  # then a lower top has nothing to gain
            break
    return sorted(found, key=lambda each: each[0])


def compromise(problem: Problem, best: Plan) -> Plan:
    """The plan that keeps the most rules. It is the `best` one itself if no other keeps more."""
    if not (broken := weaknesses(problem, best)):
        return best
    units = best.total_units
    if problem.spec.target_factor:  # which may buy a group for each corner and for the centre
        groups = FEWEST_UNITS * (2 ** len(problem.offered) + 1) + problem.floors.sum()
        units = min(
            max(units, int(groups) + best.baseline + 1), problem.most_units(Timing.of(best))
        )
    for centre in (True, False):
        for _, careful, like in _candidates(problem, units, Timing.of(best), centre)[:1]:
            timing = Timing.of(like) if problem.timing else None
            plan = like if problem.is_sized else careful.searched(timing, units)
            if plan is None or problem.shortfall(plan) or problem.factor(plan) == math.inf:
                continue
            return plan if len(weaknesses(problem, plan)) < len(broken) else best
    return best
