"""Uncertainty in the planning values: the cases to try a plan under, and the prior they span."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.core.model.paths import unbend
from analysis.core.model.process import Model
from analysis.methods.demonstration.requirement import rescaled, stress_range
from analysis.methods.planning.criteria import scatters
from analysis.numerics.arrays import Array, Batch

Z = 1.959964  # uncertainty is stated at 95%
_LOG_LIMIT = 300  # keeps exp() finite
#: What an engineer calls each parameter.
QUANTITIES = {
    "intercept": "rate",
    "slope": "acceleration",
    "precision": "scatter",
    "time_power": "time_power",
    "slope_2": "acceleration_2",
    "slope_3": "acceleration_3",
    "curvature": "curvature",
    "rate_sd": "rate_sd",
    "error_sd": "error_sd",
    "start": "start",
    "start_sd": "start_sd",
}
_SLOPES = {quantity: name for name, quantity in QUANTITIES.items() if name.startswith("slope")}
#: The quantities that are as doubtful as another, and so share its factor.
_LIKE = dict.fromkeys(("rate_sd", "error_sd", "start_sd"), "scatter")
_LIKE |= dict.fromkeys(_SLOPES, "acceleration") | {"curvature": "time_power"}
_START_DOUBT = 0.1  # of the way to the threshold
_WELL_KNOWN = 0.5  # a standard error on the log scale
#: For each quantity, the model with it low and with it high.
Cases = dict[str, tuple[Model, Model]]


def value(quantity: str, threshold: float, model: Model) -> float:
    """A planning value in an engineer's terms.

    The "rate" is the degradation rate in use, and the "acceleration" is the ratio of the rate at
    the highest stress to it. The "scatter" is the standard deviation of one unit's degradation over
    its mean, at the time when that mean reaches the threshold. The rest are the model's own.
    """
    if quantity == "rate":
        return float(model.rate())
    if quantity == "acceleration":
        return float(model.rate(stress_range(model)[1]) / model.rate())
    if quantity in _SLOPES:
        return float(np.exp(getattr(model, _SLOPES[quantity])))
    if quantity == "scatter":
        return float(np.sqrt(model.rate() ** (model.rate_power - 1) / model.precision / threshold))
    return float(getattr(model, quantity))


def _sped_up(model: Model, speed: Batch) -> Model:
    """The model with its rate multiplied, and the same scatter at a given degradation."""
    if model.process == "path":
        return replace(model, intercept=model.intercept + np.log(speed))
    return rescaled(model, speed, speed)


def _varied(model: Model, threshold: float, quantity: str, factor: float) -> Model:
    """The model with one quantity multiplied by `factor`, and the others as they were.

    For the time power, it is the time to reach the threshold that stays, and not the rate.
    """
    if quantity == "rate":
        return _sped_up(model, factor)
    if quantity == "scatter":
        return replace(model, precision=model.precision / factor**2)
    if quantity == "time_power":
        assert model.time_power is not None
        exposure = unbend(threshold, model.curvature)
        speed = ((exposure if exposure < np.inf else threshold) / model.rate()) ** (1 - factor)
        return replace(_sped_up(model, speed), time_power=model.time_power * factor)
    if quantity not in _SLOPES:
        return model.with_values({quantity: getattr(model, quantity) * factor})
    slope = getattr(model, name := _SLOPES[quantity])
    if model.rate_law == "linear":
        return replace(model, slope=(model.intercept + slope) * factor - model.intercept)
    return model.with_values({name: slope + np.log(factor)})


def _coordinates(model: Model) -> tuple[Array, Array]:
    """The parameters on their free scales, and each parameter's derivative in those."""
    pairs = [(model.parameter(name), getattr(model, name)) for name in model.parameter_names]
    free = [parameter.free(value) for parameter, value in pairs]
    return np.array(free), np.array([parameter.stretch(value) for parameter, value in pairs])


def from_factors(
    model: Model, threshold: float, factors: Mapping[str, float], names: Sequence[str] = ()
) -> tuple[Cases, Array]:
    """The cases, and the parameters' covariance, if each quantity is known within its factor.

    With `names`, only those parameters are in doubt. The start has no case, as it changes no plan.
    """
    cases, steps = {}, []
    for quantity in (QUANTITIES[name] for name in names or model.parameter_names):
        if quantity == "start":
            steps.append(np.equal(model.parameter_names, "start") * _START_DOUBT * threshold / Z)
            continue
        factor = factors[_LIKE.get(quantity, quantity)]
        low, high = (_varied(model, threshold, quantity, factor**k) for k in (-1, 1))
        cases[quantity] = (low, high) if value(quantity, threshold, model) > 0 else (high, low)
        steps.append((_coordinates(high)[0] - _coordinates(low)[0]) / (2 * Z))
    root = np.array(steps) * _coordinates(model)[1]
    return cases, root.T @ root


def from_covariance(model: Model, threshold: float, covariance: Array) -> Cases:
    """Each quantity at the ends of its 95% interval, with the others following as they correlate.

    A scatter that may well be zero has no such interval on the log scale. It stays as it is in the
    others' cases, and in its own it goes from a tenth of its estimate to its upper limit.
    """
    names, (centre, scale) = model.parameter_names, _coordinates(model)
    errors, cases = np.sqrt(np.diag(covariance)), {}
    vague = np.isin(names, scatters(model)) & (errors > _WELL_KNOWN * np.abs(scale))

    def at(point: Array) -> Model:
        values = {}
        for name, free in zip(names, np.where(vague, centre, point), strict=True):
            parameter = model.parameter(name)
            if parameter.positive:
                free = np.clip(free, -_LOG_LIMIT, _LOG_LIMIT)
            values[name] = parameter.natural(free)
        return model.with_values(values)

    for name, error, is_vague in zip(names, errors, vague, strict=True):
        if name == "start" or error == 0:
            continue
        quantity = QUANTITIES[name]
        slopes = model.gradient(partial(value, quantity, threshold))
        spread, size = np.sqrt(slopes @ covariance @ slopes), value(quantity, threshold, model)
        if is_vague:
            low, high = (
                _varied(model, threshold, quantity, k) for k in (0.1, 1 + Z * spread / size)
            )
        else:
            step = Z * (covariance @ slopes) / spread / scale
            low, high = at(centre - step), at(centre + step)
        cases[quantity] = low, high
    return cases
