"""The cheapest demonstration that holds both the consumer's and the producer's risk."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from analysis.core.model.process import Model
from analysis.errors import InputError, number, whole
from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.fixed_risk import Demonstration, check_stress, rivals
from analysis.methods.demonstration.procedure import MOST_INSPECTIONS
from analysis.methods.demonstration.requirement import (
    Costs,
    Requirement,
    Unknown,
    clock,
    severity,
    stress_range,
)
from analysis.numerics.arrays import Array

_MOST_DURATIONS = 100_000
_LEVELS, _DURATIONS = 41, 20  # on offer by default
_LEAST_GROWTH, _MOST_GROWTH = 1.005, 1.5  # of the exposure, from one try to the next


def _exposure(bad: Wear, good: Wear, requirement: Requirement) -> Array:
    """At each stress, the least exposure at which one look holds both risks."""
    risks = requirement.consumer_risk, requirement.producer_risk

    def gap(log_exposure: Array, *rates: Array) -> Array:
        limit = Wear(bad.law, *rates[:2]).quantile(risks[0], np.exp(log_exposure))
        passed = Wear(bad.law, *rates[2:]).cdf(limit, np.exp(log_exposure))
        return np.where(limit > 0, passed, 0) - (1 - risks[1])

    spread = -special.ndtri(risks) @ np.sqrt(np.array([bad.variance_rate, good.variance_rate]))
    guess = 2 * np.log(spread / (bad.rate - good.rate))  # exact for normal degradation
    rates = bad.rate, bad.variance_rate, good.rate, good.variance_rate
    bracket = elementwise.bracket_root(gap, guess - 0.1, guess + 0.1, args=rates).bracket
    root = elementwise.find_root(gap, bracket, args=rates, tolerances={"xatol": 1e-9})
    return np.exp(root.x + 1e-8)


def _needed_exposure(
    products: tuple[Model, Model], levels: Array, requirement: Requirement, margin: float
) -> Array:
    """`_exposure` for the borderline and the good product, if they can be told apart."""
    bad, good = (Wear.of(each, levels) for each in products)
    if np.any(bad.rate <= good.rate):
        room = 1 - (1 - margin) * np.ravel(good.rate)[0] / np.ravel(bad.rate)[0]
        raise InputError(
            f"The margin binds: the good product degrades only {room:.2%} less than the borderline "
            f"one, so with a margin of {margin:.2%} no number of units can tell them apart. Lower "
            f"the margin by measuring the acceleration better, or raise good_reliability."
        )
    return _exposure(bad, good, requirement)


def _growth(test: Demonstration) -> float:
    """The factor on exposure that would mend the producer's risk if degradation were normal."""
    requirement = test.requirement
    z_consumer, z_wanted, z_got = special.ndtri(
        [requirement.consumer_risk, requirement.producer_risk, test.producer_risk]
    )
    factor = ((z_consumer + z_wanted) / (z_consumer + z_got)) ** 2
    return float(np.clip(factor, _LEAST_GROWTH, _MOST_GROWTH))


def _levels(model: Model, stresses: Sequence[float] | None) -> Array:
    if stresses is None:
        use, highest = stress_range(model)
        decimals = -int(np.floor(np.log10(abs(highest - use) / (_LEVELS - 1))))
        between = np.linspace(use, highest, _LEVELS)[1:-1].round(decimals)
        stresses = [use] if model.slope is None else [use, *between, highest]
    if not np.size(stresses):
        raise InputError("stresses must list at least one stress to test at.")
    levels = np.array([check_stress(model, stress) for stress in np.ravel(stresses)])
    return levels[np.argsort(severity(model, levels))]


def _durations(interval: float | None, longest: float, early_stopping: bool) -> Array:
    interval = longest / _DURATIONS if interval is None else number("interval", interval, 0)
    count = int(longest / interval + 1e-9)
    most = MOST_INSPECTIONS if early_stopping else _MOST_DURATIONS
    if not 1 <= count <= most:
        raise InputError(
            f"interval must fit from 1 to {most:,} times into the longest test, {longest:g}, but "
            f"{interval:g} fits {count:,} times. Change it or max_duration."
        )
    return interval * np.arange(1, count + 1)


def demonstration_plan(
    model: Model,
    requirement: Requirement,
    costs: Costs | None = None,
    *,
    stresses: Sequence[float] | None = None,
    interval: float | None = None,
    max_units: int | None = None,
    max_duration: float | None = None,
    margin: float = 0.0,
    early_stopping: bool = False,
    unknown: Unknown = "scale",
) -> Demonstration:
    """The cheapest `Demonstration` that holds both risks; with no costs, that with fewest units.

    Parameters
    ----------
    stresses : those on offer. The default is 41 round levels from use to the model's highest.
    interval : the test lasts a whole number of these. The default is a twentieth of the longest.
    max_units, max_duration : limits. By default there is none on units, and the required life on time.
    margin, unknown : as for `Demonstration`.
    early_stopping : read the units once an interval, and stop as soon as the answer is clear.

    >>> from analysis import AtDegradation
    >>> ring = Model("gamma", intercept=-5, precision=3.5, time_power=0.6, variance_power=1)
    >>> test = demonstration_plan(ring, Requirement(0.98, life=8760, threshold=AtDegradation(3)))
    >>> test.units, test.duration
    (151, 8760.0)
    """
    products, levels = rivals(model, requirement, margin, unknown), _levels(model, stresses)
    longest = requirement.life if max_duration is None else number("max_duration", max_duration, 0)
    durations = _durations(interval, longest, early_stopping)
    most = np.inf if max_units is None else whole("max_units", max_units)
    needed = _needed_exposure(products, levels, requirement, margin)[:, None] / clock(
        model, durations
    )
    looks = np.arange(1, durations.size + 1) if early_stopping else np.ones(durations.size, int)

    def build(units: float, level: int, length: int) -> Demonstration:
        return Demonstration(
            model,
            requirement,
            int(units),
            duration=durations[length],
            stress=levels[level],
            inspections=looks[length],
            margin=margin,
            unknown=unknown,
            costs=costs,
        )

    # Looking often costs some power, so add exposure until the producer's risk holds again.
    extra, best_level = 1.0, int(needed[:, -1].argmin())
    while np.any((units := np.ceil(extra * needed)) <= most):
        price = (costs or Costs()).total(units, durations, looks, severity(model, levels[:, None]))
        order = np.lexsort((units.ravel(), np.where(units <= most, price, np.inf).ravel()))
        level, length = divmod(int(order[0]), durations.size)
        test = build(units[level, length], level, length)
        if test.inspections == 1:
            return test
        if test.producer_risk <= requirement.producer_risk:
            return _trimmed(test, np.ceil(needed[level, length]))
        extra *= _growth(test)
    least = np.ceil(needed[best_level, -1])
    if least <= most:
        test = build(most, best_level, durations.size - 1)
        if test.producer_risk <= requirement.producer_risk:
            return test
    bound = "at least " if early_stopping else ""
    raise InputError(
        f"max_units binds: both risks need {bound}{max(least, most + 1):.0f} "
        f"units even at stress {levels[best_level]:g} until time {durations[-1]:g}, and only {most} "
        f"are allowed. Allow more units, time or stress, or raise good_reliability or a risk."
    )


def _trimmed(test: Demonstration, least: float) -> Demonstration:
    """The same test with the fewest units that hold the producer's risk, by bisection."""
    too_few = int(least) - 1
    while test.units - too_few > 1:
        trial = replace(test, units=(too_few + test.units) // 2)
        if trial.producer_risk <= test.requirement.producer_risk:
            test = trial
        else:
            too_few = trial.units
    return test
