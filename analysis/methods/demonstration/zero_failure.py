"""The plain alternative to a demonstration: run units for the whole required life, with none failing."""

from typing import NamedTuple

from analysis.core.model.process import Model
from analysis.methods.demonstration.requirement import Costs, Requirement
from analysis.methods.demonstration.stresses import Setting, harshness, speed


class ZeroFailure(NamedTuple):
    """Such a test, with its cost and the chance that it fails the good product."""

    units: int
    stress: Setting
    duration: float
    cost: float | None
    producer_risk: float


def life_on_test(
    model: Model, requirement: Requirement, stress: Setting, margin: float = 0.0
) -> float:
    """The time at a stress that ages a unit as much as the required life does in use.

    The margin lengthens it, unless the stress speeds nothing up.
    """
    if (faster := speed(model, stress)) != 1:
        faster *= 1 - margin
    return float(requirement.life / faster ** (1 / (model.time_power or 1)))


def zero_failure(
    model: Model,
    requirement: Requirement,
    stresses: list[Setting],
    longest: float,
    margin: float,
    costs: Costs | None,
) -> ZeroFailure | None:
    """The cheapest, and then the shortest, that ends in time. Each unit is read once."""
    units, found = requirement.zero_failure_units, []
    for stress in stresses:
        if (duration := life_on_test(model, requirement, stress, margin)) <= longest * (1 + 1e-9):
            cost = (
                float(costs.total(units, duration, 1, harshness(model, stress))) if costs else None
            )
            found.append(ZeroFailure(units, stress, duration, cost, 1 - requirement.good**units))
    return min(found, key=lambda test: (test.cost or 0, test.duration), default=None)
