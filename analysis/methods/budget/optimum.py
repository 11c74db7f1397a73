"""The best test that a budget can buy: its units, its interval and its allocation."""

import itertools
import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.inference.unit_information import PathMoments
from analysis.core.model.process import Model
from analysis.errors import InputError, number, whole, within
from analysis.methods.budget.search import Search, designs
from analysis.methods.budget.space import ROUNDING, Boxes, Space, cost_of
from analysis.methods.demonstration.requirement import Costs
from analysis.methods.planning.allocation import even_split, floor_list, refuse_absurd
from analysis.methods.planning.criteria import Criterion, criterion_list
from analysis.methods.planning.maximin import Regret, maximin
from analysis.numerics.arrays import Array
from analysis.numerics.effort import TooLargeError
from analysis.numerics.integer_search import allocations
from analysis.reports.display import Display, Displayed

_MOST_SPEED_UP = 1000  # of a path that runs away, in the course of a test
_MOST_UNITS, _MOST_READINGS = 10**9, 10**15
_log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class BudgetPlan(Displayed):
    """What `budget_plan` found.

    `value` is the criterion's determinant or variance; for a list of criteria, it is the worst of
    the plan's efficiencies. `optimal` is true only if every other plan was tried or proved no better.
    `ideal` is the least log loss that each criterion could have alone.
    """

    plan: Plan
    cost: float
    value: float
    optimal: bool
    ideal: tuple[float, ...] = ()

    def _display(self) -> Display:
        status = "Proved optimal"
        if not self.optimal:
            status = (
                "The best found, NOT proved optimal (the search was too large to finish: raise "
                "the effort, lengthen the time step, set limits or offer fewer stresses)"
            )
        headline = (
            f"{status}: interval {self.plan.interval:g}, cost {self.cost:g}, "
            f"criterion {self.value:.5g}"
        )
        return Display(headline, self.plan.to_frame(), digits=6)


def _check_space(space: Space) -> None:
    """Refuse prices that leave a test no end, and limits that contradict each other."""
    costs, (units, inspections) = space.costs, space.least
    if costs.stress:
        raise InputError(
            "The stresses are given here, so their cost is fixed. Take it off the budget, and "
            "leave the stress cost at 0."
        )
    if costs.unit == costs.reading == 0 and space.max_units == np.inf:
        raise InputError("Units and readings are free, so no plan is best. Give max_units.")
    if costs.time == 0 and space.max_duration == np.inf:
        raise InputError("Time is free, so no plan is best. Give max_duration.")
    if units > space.max_units:
        raise InputError(
            f"The minimum allocations (floors) need {units} units, but max_units is "
            f"{space.max_units:g}. Lower them or allow more units."
        )
    shortest = inspections * space.fewest_steps * space.time_step
    if shortest > space.max_duration * (1 + ROUNDING):
        raise InputError(
            f"The shortest test that the minimum allocations and the interval allow takes "
            f"{shortest:g}, but max_duration is {space.max_duration:g}. Allow a longer test or a "
            f"shorter interval."
        )


def _short_of_running_away(space: Space, model: Model, levels: Array) -> Space:
    """The tests that end before paths run away, as longer ones would promise any precision."""
    if model.curvature is None or model.curvature <= 0:
        return space
    once = Plan(levels.tolist(), [1] * len(levels), 1).intervals(model)
    with np.errstate(all="ignore"):
        fastest = np.exp(PathMoments(model, once).log_rate.max())
        limit = (np.log(_MOST_SPEED_UP) / model.curvature / fastest) ** (
            1 / (model.time_power or 1)
        )
    if limit >= space.most_steps(space.least[0], 1) * space.time_step:
        return space
    reason = (
        f"Paths run away at the harshest stress: by time {limit:.4g} they have sped up "
        f"{_MOST_SPEED_UP}-fold."
    )
    if limit < space.least[1] * space.fewest_steps * space.time_step * len(model.parameter_names):
        raise InputError(f"{reason} Allow a shorter interval (time_step), or milder stresses.")
    _log.warning("%s No longer test was tried. Give the max_duration that units can bear.", reason)
    return replace(space, max_duration=limit)


def _try_the_smallest(search: Search) -> None:
    """Find the cheapest plan which can identify the model, whatever the budget."""
    space, count = search.space, len(search.designs.model.parameter_names)
    interval = space.fewest_steps * space.time_step
    sizes = itertools.product(*(range(least, least + count + 1) for least in space.least))
    for units, inspections in sorted(sizes, key=lambda s: space.cost(s[0], s[1], interval)):
        if units > space.max_units or inspections * interval > space.max_duration * (1 + ROUNDING):
            continue
        for block in allocations(inspections if space.stepped else units, space.floors):
            each = np.ones(len(block), dtype=int)
            search.attempt(Boxes(units * each, interval * each, inspections * each, block, block))
        if search.best is not None:
            return


def _solve(search: Search, effort: float) -> bool:
    """Run a search that is sure to end with a plan, or say what budget would buy one."""
    space, model = search.space, search.designs.model
    count, interval = len(model.parameter_names), space.fewest_steps * space.time_step
    with suppress(TooLargeError):
        _try_the_smallest(search)
    if search.best is None:
        ample = Plan(search.designs.stresses.tolist(), count, [count] * space.floors.size, interval)
        identifying_information(model, ample)  # says why, if the stresses are at fault
    elif search.cost > space.budget * (1 + ROUNDING):
        plan = search.plan
        raise InputError(
            f"A budget of {space.budget:.12g} buys no test that can identify the model. The "
            f"smallest that would do is {search.cost:.13g}, for {plan.total_units} unit(s) and "
            f"{plan.total_inspections} inspection(s) at an interval of {plan.interval:g}."
        )
    proved = search.run(effort)
    if search.best is None:
        raise InputError(
            f"No test within these limits can identify the model's {count} parameters, whatever "
            f"the budget. Raise max_units or max_duration, or allow a shorter interval."
        )
    return proved


def budget_plan(
    model: Model,
    stresses: Sequence[Any],
    criterion: Criterion | Sequence[Criterion],
    costs: Costs,
    budget: float,
    *,
    stepped: bool = True,
    time_step: float = 1.0,
    max_units: int | None = None,
    max_duration: float | None = None,
    min_interval: float | None = None,
    floors: int | Sequence[int] = 0,
    effort: float = 1.0,
) -> BudgetPlan:
    """The number of units, the interval and the allocation that are best within a budget.

    This is the problem of He et al. (2018), Section 3.4, for any model and criterion. Given several
    criteria, it is the plan whose worst efficiency is highest.

    Parameters
    ----------
    stepped : whether all units go through the `stresses` in the order given, or each stays at one.
    time_step : the interval is a whole number of these, in the model's unit of time.
    max_units, max_duration, min_interval : the laboratory's limits, where it has them.
    floors : the minimum allocation to each stress, as one number or one for each level. It counts
        inspections under step stress, and units under constant stress.
    effort : how long the search may run before it gives up its proof; 1 is 10 to 20 seconds. It
        counts work and not time, so the result is the same on any machine.

    >>> from analysis import AtDegradation
    >>> model = Model("gamma", intercept=-3, slope=2, precision=4)
    >>> life = Criterion("mttf", threshold=AtDegradation(30))
    >>> costs = Costs(unit=50, reading=2, time=1)
    >>> best = budget_plan(model, [0.2, 0.6, 1], life, costs, budget=600)
    >>> best.plan.units, best.plan.inspections, best.plan.interval, best.cost, best.optimal
    (5, (4, 0, 1), 60.0, 600.0, True)
    """
    if model.shape:
        raise InputError("budget_plan takes a single model, not a batch. Use model.select(i).")
    if model.process == "path" and model.error_sd is None:
        raise InputError(
            "budget_plan reads each unit again and again, and this model has no scatter among one "
            "unit's readings. For a destructive test, give optimal_plan a Plan(destructive=True)."
        )
    levels = np.atleast_1d(within("A stress", stresses))
    if levels.ndim > 1 + bool(model.other_scales) or not levels.size:
        raise InputError(f"stresses must be a list of one or more levels, not {stresses!r}.")
    least, criteria = floor_list(floors, len(levels)), criterion_list(criterion)
    if not isinstance(costs, Costs):
        raise InputError("Give the costs as Costs(unit=..., reading=..., time=...).")
    space = Space(
        costs,
        number("budget", budget, 0),
        np.array(least),
        stepped,
        number("time_step", time_step, 0),
    )
    if max_units is not None:
        space = replace(space, max_units=whole("max_units", max_units))
    if max_duration is not None:
        space = replace(space, max_duration=number("max_duration", max_duration, 0))
    if min_interval is not None:
        steps = number("min_interval", min_interval, 0) / space.time_step
        space = replace(space, fewest_steps=math.ceil(steps * (1 - ROUNDING)))
    _check_space(space)
    fewest = even_split(max(space.least), space.floors)
    refuse_absurd(Plan(levels.tolist(), 1 if stepped else fewest, fewest if stepped else 1), model)
    effort, tests = number("effort", effort, 0), designs(model, levels, stepped)
    searched = _short_of_running_away(space, model, levels)

    def search(objective: Regret) -> tuple[Plan, bool]:
        found = Search(searched, tests, objective.criteria, objective.ideal)
        proved = _solve(found, effort)
        units, inspections = found.plan.total_units, found.plan.total_inspections
        if units > _MOST_UNITS or units * inspections > _MOST_READINGS:
            raise InputError(
                f"This budget buys {units:,} units and {inspections:,} inspections, which is too "
                f"large to plan. Check the budget and the costs, or give max_units and max_duration."
            )
        return found.plan, proved and searched is space

    plan, ideal, optimal = maximin(model, criteria, search)
    if len(criteria) == 1:
        value = float(criteria[0].value(model, plan))
    else:
        value = math.exp(-Regret(model, criteria, ideal)(information(model, plan)).max())
    return BudgetPlan(plan, cost_of(costs, plan), value, optimal, tuple(ideal.tolist()))
