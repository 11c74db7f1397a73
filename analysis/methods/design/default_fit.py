"""The interval for a life that `fit` will give by default, foretold before there are readings.

That fit does not know the planning model. It keeps a time power and a random rate in its interval
even where the readings show neither, and allows for how little a few units say of their scatter.
The forecast follows the same steps, from the expected information and the median estimates.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.inference.confidence import small_sample_factor
from analysis.core.inference.information import Design, information, intervals_of
from analysis.core.inference.unit_information import fewest_for_rates
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.methods.design.precision import LOG_LIMIT, Lives
from analysis.methods.general.intervals import UnitScatter, along, mixture, nearly_straight, spread
from analysis.numerics.arrays import Array
from analysis.numerics.matrices import invert

_SLIGHT = 0.25  # a scatter of rates, beside that of the readings at the threshold
_NEXT_TO_NOTHING = 1e-3  # of the scatter with which one unit's own value is known


def _typical(sd: float, within: float, units: int, freedom: int) -> UnitScatter:
    """A scatter among units as half of all tests will find it, or less."""
    total = (sd**2 + within) * special.chdtri(freedom, 0.5) / units
    return UnitScatter(max(total - within, within * _NEXT_TO_NOTHING**2), within, units, freedom)


@dataclass(frozen=True, eq=False)
class DefaultFit:
    """What it will say of some `lives` if `model` is true, in a test that is `stepped` or not."""

    model: Model
    lives: Lives
    stepped: bool
    destructive: bool = False

    @property
    def keeps_random_rate(self) -> bool:
        """Whether its interval allows for units that differ."""
        return self.model.rate_sd is not None or (self.model._takes_terms and not self.destructive)

    @property
    def fewest_units(self) -> int:
        """For the random rate that it keeps."""
        return fewest_for_rates(self.model, self.stepped)

    @cached_property
    def _forms(self) -> list[tuple[Model, Array]]:
        """The model with a time power and then as it is, each with the slopes of the log lives."""
        forms = [self.model]
        if self.model.time_power is None:
            forms.insert(0, replace(self.model, time_power=1.0))
        return [(form, self.lives.slopes(form)) for form in forms]

    @property
    def stand_in(self) -> Model:
        """A model with the terms that are kept, so that a plan which suits it suits that fit."""
        model, threshold = self._forms[0][0], self.lives.threshold
        if model.rate_sd is not None or not self.keeps_random_rate:
            return model
        process = model.rate() ** (model.rate_power - 1) / model.precision * threshold
        variance = process + (model.start_sd or 0) ** 2 + (model.error_sd or 0) ** 2
        return replace(model, rate_sd=min(_SLIGHT * np.sqrt(variance) / threshold, _SLIGHT))

    def _scatters(self, form: Model, test: Design, units: int) -> dict[str, UnitScatter]:
        found, alike = {}, replace(form, rate_sd=None)
        if self.keeps_random_rate and units >= self.fewest_units:
            within = units / information(alike, test)[0, 0]
            freedom = units - self.fewest_units + 1
            found["rate_sd"] = _typical(float(form.rate_sd or 0), within, units, freedom)
        if form.start_sd is not None:
            within, freedom = 0.0, units - len(form.parameter_names) + 1
            if not self.destructive:
                at, freedom = alike.parameter_names.index("start"), units - 1
                both = units / information(alike, test)[at, at]
                within = max(both - float(form.start_sd) ** 2, 0)
            found["start_sd"] = _typical(float(form.start_sd), within, units, max(freedom, 1))
        return found

    def _ends(self, form: Model, slopes: Array, test: Design, units: int) -> Array | None:
        """The logs of the lower and the upper ends, or None if the test cannot settle this form."""
        if np.isnan(invert(information(form, test))[1]):
            return None
        scatters = self._scatters(form, test, units)
        found = form.with_values({n: np.sqrt(each.variance) for n, each in scatters.items()})
        # The mixture allows for the scatters themselves, so the standard error leaves them out.
        free = np.array(form.parameter_names) != "rate_sd"
        names = np.array(form.parameter_names)[free].tolist()
        matrix = information(found if form.rate_sd else replace(found, rate_sd=None), test)
        covariance = invert(matrix[free][:, free])[0]
        readings = int(intervals_of(form, test).count.sum())

        def error(model: Model, matrix: Array) -> Array:
            own = (
                slopes
                if model is found
                else self.lives.slopes(replace(model, rate_sd=form.rate_sd))
            )
            return spread(own[:, free] * np.not_equal(names, "start_sd"), matrix)

        def about(model: Model, matrix: Array, confidence: float) -> Array:
            se = error(model, matrix)
            ends, known = np.full((2, se.size), np.nan), np.isfinite(se) & (se > 0)
            if scatters and known.any():
                each = (lambda m: self._logs(m)[known]), model, se[known], scatters, confidence
                ends[:, known] = mixture(*each)
            elif readings >= len(names):
                margin = small_sample_factor(readings, len(names), confidence) * se
                ends = self._logs(model) + np.array([-margin, margin])
            return np.where(self._logs(model) == np.inf, np.inf, ends)

        ends = about(found, covariance, self.lives.confidence)
        if form.curvature is None:
            return ends
        # Near the level at which paths stop, a life is far from linear in the curvature.
        margin = 2 * np.sqrt(np.diag(covariance)[names.index("curvature")])
        low, high = (
            self._logs(replace(found, curvature=form.curvature + k * margin)) for k in (-1, 1)
        )
        straight = nearly_straight(low, self._logs(found), high, error(found, covariance))
        if straight.all():
            return ends
        try:
            wider = along("curvature", found, covariance, names, about, self.lives.confidence)
        except InputError:  # some of those models are out of all bounds
            wider = np.array([[-np.inf], [np.inf]])
        return np.where(straight, ends, wider)

    def _logs(self, model: Model) -> Array:
        """The log lives. Units fail at one reading, wherever the start is thought to be."""
        if self.model.start is None or model.start is None:
            return self.lives.logs(model)
        return self.lives.logs(model, self.lives.threshold + self.model.start - model.start)

    @np.errstate(all="ignore")
    def intervals(self, test: Design, units: int) -> pd.DataFrame:
        """For each life, the median interval from a test of so many `units`, and its factor: the
        square root of its upper end over its lower. NaN if the test cannot identify the model."""
        each = (self._ends(form, slopes, test, units) for form, slopes in self._forms)
        missing = np.full((2, len(self.lives.names)), np.nan)
        lower, upper = next((ends for ends in each if ends is not None), missing)
        logs = {"auto_factor": (upper - lower) / 2, "auto_lower": lower, "auto_upper": upper}
        return pd.DataFrame(
            {name: np.where(log > LOG_LIMIT, np.inf, np.exp(log)) for name, log in logs.items()}
        )
