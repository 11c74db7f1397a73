"""Uncertainty in the planning values: the cases to try a plan under, and the prior they span."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.core.model.process import Model
from analysis.methods.demonstration.requirement import rescaled, stress_range
from analysis.numerics.arrays import Array

Z = 1.959964  # uncertainty is stated at 95%
_LOG_LIMIT = 300  # keeps exp() finite
#: What an engineer calls each parameter.
QUANTITIES = {
    "intercept": "rate",
    "slope": "acceleration",
    "precision": "scatter",
    "time_power": "time_power",
}
#: For each quantity, the model with it low and with it high.
Cases = dict[str, tuple[Model, Model]]


def value(quantity: str, threshold: float, model: Model) -> float:
    """A planning value in an engineer's terms.

    The "rate" is the degradation rate in use, and the "acceleration" is the ratio of the rate at
    the highest stress to it. The "scatter" is the standard deviation of degradation over its mean,
    at the time when that mean reaches the threshold.
    """
    life = model.lifetime(threshold)
    values = {
        "rate": life.rate,
        "acceleration": model.rate(stress_range(model)[1]) / life.rate,
        "scatter": np.sqrt(life.variance_rate / life.rate / life.threshold),
        "time_power": life.time_power,
    }
    return float(values[quantity])


def _varied(model: Model, threshold: float, quantity: str, factor: float) -> Model:
    """The model with one quantity multiplied by `factor`, and the others as they were.

    For the time power, it is the time to reach the threshold that stays, and not the rate.
    """
    if quantity == "rate":
        return rescaled(model, factor, factor)
    if quantity == "scatter":
        return rescaled(model, 1.0, factor**2)
    if quantity == "time_power":
        assert model.time_power is not None
        speed = (threshold / model.rate()) ** (1 - factor)
        return replace(rescaled(model, speed, speed), time_power=model.time_power * factor)
    assert model.slope is not None
    if model.rate_law == "linear":
        return replace(model, slope=(model.intercept + model.slope) * factor - model.intercept)
    return replace(model, slope=model.slope + np.log(factor))


def _coordinates(model: Model) -> tuple[Array, Array]:
    """The parameters on their free scales, and each parameter's derivative in those."""
    pairs = [(model.parameter(name), getattr(model, name)) for name in model.parameter_names]
    free = [parameter.free(value) for parameter, value in pairs]
    return np.array(free), np.array([parameter.stretch(value) for parameter, value in pairs])


def from_factors(
    model: Model, threshold: float, factors: Mapping[str, float]
) -> tuple[Cases, Array]:
    """The cases, and the parameters' covariance, if each quantity is known within its factor."""
    cases, steps = {}, []
    for quantity in (QUANTITIES[name] for name in model.parameter_names):
        low, high = (_varied(model, threshold, quantity, factors[quantity] ** k) for k in (-1, 1))
        cases[quantity] = low, high
        steps.append((_coordinates(high)[0] - _coordinates(low)[0]) / (2 * Z))
    root = np.array(steps) * _coordinates(model)[1]
    return cases, root.T @ root


def from_covariance(model: Model, threshold: float, covariance: Array) -> Cases:
    """Each quantity at the ends of its 95% interval, with the others following as they correlate."""
    names, (centre, scale) = model.parameter_names, _coordinates(model)
    cases = {}

    def at(point: Array) -> Model:
        values = {}
        for name, free in zip(names, point, strict=True):
            parameter = model.parameter(name)
            if parameter.positive:
                free = np.clip(free, -_LOG_LIMIT, _LOG_LIMIT)
            values[name] = parameter.natural(free)
        return model.with_values(values)

    for quantity in (QUANTITIES[name] for name in names):
        slopes = model.gradient(partial(value, quantity, threshold))
        step = Z * (covariance @ slopes) / np.sqrt(slopes @ covariance @ slopes) / scale
        cases[quantity] = at(centre - step), at(centre + step)
    return cases
