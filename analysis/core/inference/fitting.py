"""One model fitted to readings, and how well its parameters and their functions are known."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference.confidence import Estimate, Quantity, corrected, standard_error
from analysis.core.inference.information import identifying_information
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.objective import Rescaling, covariance
from analysis.core.inference.tweedie_power import (
    covariance_with_power,
    estimated_names,
    maximise_with_power,
)
from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.numerics.arrays import Array, Batch

TimeScale = Literal["linear", "power"]
_ROUNDING = 1e-11  # rates that agree to this share of their size differ only by rounding


def checked_increments(form: Model, readings: Readings) -> Increments:
    """The readings' increments, unless they cannot settle the parameters of this form of model."""
    intervals, values = increments = readings.increments(form)
    if not values.any():
        raise InputError(
            "The readings never change, so there is no degradation to fit. Check the value column."
        )
    if len(form.parameter_names) > 2 or values.size < 2:  # two increments settle a rate and a noise
        rescaled = Rescaling.of(form, intervals).intervals(form, intervals)
        if np.ptp(intervals.stress) == 0:  # a refusal names this stress, so it keeps its unit
            rescaled = replace(rescaled, stress=intervals.stress)
        identifying_information(replace(form, saddlepoint=True, stress_scale=None), rescaled)
    rates = np.repeat(intervals.duration, intervals.count)
    np.divide(values, rates, out=rates)
    lowest, highest = rates.min(), rates.max()
    if highest - lowest <= _ROUNDING * max(highest, -lowest):
        raise InputError(
            "The readings lie exactly on a straight line, so there is no noise to estimate. "
            "Check that they are measurements, with enough digits to show the degradation."
        )
    return increments


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel:
    """The `model` of greatest likelihood. `on_bound` marks a Tweedie power at an end of its range."""

    model: Model
    readings: Readings
    loglik: float
    converged: bool
    power_estimated: bool = False
    on_bound: bool = False
    variance_power_estimated: bool = field(default=False, kw_only=True)

    @cached_property
    def _form(self) -> Model:
        """The model as it was fitted, which is what to fit to other data."""
        return with_variance_power(self.model, self.variance_power_estimated)

    @property
    def time_scale(self) -> TimeScale:
        """Either "linear" or "power"."""
        return "linear" if self.model.time_power is None else "power"

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters that have standard errors, in the order of `covariance`."""
        return estimated_names(self._form, self.power_estimated and not self.on_bound)

    @property
    def aic(self) -> float:
        """Akaike's information criterion: smaller is better."""
        return 2 * len(estimated_names(self._form, self.power_estimated)) - 2 * self.loglik

    @cached_property
    def _increments(self) -> Increments:
        """As a batch of one data set."""
        found = self.readings.increments(self.model)
        return Increments(found.intervals, found.values[None])

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the observed information; NaN if the likelihood has no proper maximum."""
        size = len(self.parameter_names)
        if not self.converged:
            return np.full((size, size), np.nan)
        if "tweedie_power" in self.parameter_names:
            return covariance_with_power(self._form, self._increments)[0]
        return covariance(self._form, Likelihood.of(self._increments, self.model.law))[0]

    def _standard_error(self, quantity: Quantity) -> Array:
        return standard_error(quantity, self.model, self.covariance, self.parameter_names)

    def _ends(self, quantity: Quantity, se: Array, confidence: float) -> tuple[Array, Array]:
        increments, parameters = self.readings.n_increments, len(self.parameter_names)
        return corrected(quantity, self.model, se, increments, parameters, confidence)

    @np.errstate(all="ignore")
    def _interval(
        self, quantity: Quantity, confidence: float, logged: Array | bool = True
    ) -> Array:
        """The estimate, its standard error and its interval's ends, along a first axis.

        Where the quantity is `logged`, they are those of its exponential.
        """
        value = quantity(self.model)
        se = self._standard_error(quantity)
        lower, upper = self._ends(quantity, se, confidence)
        unlogged = [np.exp(value), np.exp(value) * se, np.exp(lower), np.exp(upper)]
        return np.where(logged, np.array(unlogged), np.array([value, se, lower, upper]))

    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each parameter's estimate, standard error and interval."""
        declared = {name: self.model.parameter(name) for name in self.parameter_names}

        def free_values(model: Model) -> Array:
            values = [each.free(getattr(model, name)) for name, each in declared.items()]
            return np.array(np.broadcast_arrays(*values))

        logged = np.array([each.positive for each in declared.values()])
        found = self._interval(free_values, confidence, logged)
        return pd.DataFrame(found.T, index=list(declared), columns=Estimate._fields)

    def estimate(self, function: Callable[[Model], Batch], confidence: float = 0.95) -> Estimate:
        """Any positive function of the model. For the bootstrap, it must take a batch of models."""
        found = self._interval(lambda model: np.log(function(model)), confidence)
        return Estimate(*map(float, found))


def fit_model(
    form: Model, readings: Readings, increments: Increments, estimate_power: bool = False
) -> FittedModel:
    """Fit a model shaped like `form` to the `checked_increments` of some readings."""
    batch = Increments(increments.intervals, increments.values[None])
    found = maximise_with_power(form, batch) if estimate_power else maximise(form, batch)
    return FittedModel(
        with_variance_power(found.model.select(0), estimated=False),
        readings,
        loglik=float(found.loglik[0]),
        converged=bool(found.converged[0]),
        power_estimated=estimate_power,
        on_bound=bool(found.on_bound[0]),
        variance_power_estimated="variance_power" in form.parameter_names,
    )
