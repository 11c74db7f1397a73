"""The `Fit` of a model with a random rate, measurement error or any other general term."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.inference import confidence as intervals
from analysis.core.inference.confidence import Quantity, standard_error
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.mixed_lifetime import MixedLifetime
from analysis.core.model.paths import bend
from analysis.core.model.process import Model
from analysis.core.model.thresholds import AtDegradation
from analysis.errors import InputError
from analysis.fitting import general_notes
from analysis.fitting.result import Fit
from analysis.fitting.summary import Method
from analysis.fitting.terms import refuse_unsettled, unit_freedom
from analysis.methods.checks.crossings import Crossings
from analysis.methods.checks.doubts import Doubt
from analysis.methods.checks.prediction import Prediction
from analysis.methods.checks.residuals import Residuals
from analysis.methods.general import checks
from analysis.methods.general.estimation import estimate
from analysis.methods.general.intervals import UnitScatter, along, holding, mixture
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.methods.general.prediction import predict_the_rest
from analysis.methods.general.remaining_life import Outlook
from analysis.methods.inference.remaining_life import Units
from analysis.numerics.arrays import Array

#: Parameters that are learnt within each unit, and so are known as well as its readings allow.
_WITHIN_UNITS = ("precision", "time_power", "variance_power", "curvature", "error_sd")
_NO_ERROR = 1e-9
_SLIGHT_BEND = 0.5  # in standard errors, of a second difference over two to each side


@dataclass(frozen=True, eq=False, repr=False)
class GeneralFit(Fit):
    """A `Fit` whose estimates and covariance come from the general likelihood."""

    _: KW_ONLY
    _names: tuple[str, ...]
    _matrix: Array
    _panel: Panel

    @classmethod
    def of(cls, form: Model, names: tuple[str, ...], readings: Readings) -> "GeneralFit":
        """Estimate the parameters of `form` that are in `names`."""
        if not form.law.normal and (readings._steps.wear <= 0).any():
            readings._refuse_impossible(form)
        if np.ptp(readings.frame["value"].dropna()) == 0:
            raise InputError("The readings never change, so there is no degradation to fit.")
        panel = Panel.of(readings, form)
        refuse_unsettled(form, names, readings, len(panel.time))
        model, loglik, converged, matrix = estimate(form, names, panel)
        if model.start is not None:
            start = np.exp(model.start) if readings.transform == "log" else model.start
            readings = replace(readings, _fitted_start=float(start))
        estimated = "variance_power" in names
        return cls(
            *(model, readings, float(loglik), bool(converged)),
            variance_power_estimated=estimated,
            _names=names,
            _matrix=matrix,
            _panel=panel,
        )

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self._names

    @property
    def aic(self) -> float:
        return 2 * len(self._names) - 2 * self.loglik

    @cached_property
    def covariance(self) -> Array:
        return self._matrix

    def using(self, method: Method, *, replicates: int = 1999, seed: int = 0) -> Fit:
        if method == "bootstrap":
            raise InputError(
                "There is no bootstrap with these terms or a held time power. Leave out --bootstrap and "
                "--intervals for the corrected intervals."
            )
        return super().using(method)

    @cached_property
    def _likelihood(self) -> UnitLikelihood:
        return UnitLikelihood.of(self._panel, self.model)

    @cached_property
    def _scatters(self) -> dict[str, UnitScatter]:
        """What is known of the scatter of the units' rates, and of their starts."""
        model, units, found = self.model, len(self._panel.time), {}
        of_the_mean = sum(name in checks.OF_THE_MEAN for name in self._names) + 2
        if model.rate_sd is not None:
            within = 1 / self._likelihood.effects.information.mean()
            freedom = unit_freedom(model, self.readings, units)
            found["rate_sd"] = UnitScatter(float(model.rate_sd) ** 2, within, units, freedom)
        if model.start_sd is not None:
            within = checks.start_variance(model, self._panel)
            freedom = units - (of_the_mean if self.readings._destructive else 1)
            found["start_sd"] = UnitScatter(float(model.start_sd) ** 2, within, units, freedom)
        return found

    def _ends_about(
        self, quantity: Quantity, model: Model, matrix: Array, confidence: float
    ) -> Array:
        """The interval's two ends, if these were the estimates and their covariance."""
        names, size = self._names, self.readings.n_increments
        # The mixture allows for the scatters themselves. Other estimates do lean on that of the starts.
        matrix = holding(matrix, names, ["rate_sd"] if model.rate_sd else [])
        direct = np.array(names) != "start_sd"
        se = standard_error(quantity, model, matrix * np.outer(direct, direct), names)
        value = np.asarray(quantity(model))
        # A life of zero or infinity has no error, and nor has one on the very edge of those.
        edge = np.isfinite(value) & ~np.isfinite(se)
        se = np.where(np.isfinite(se) & (se > 0), se, _NO_ERROR)
        if self._scatters:
            ends = mixture(quantity, model, se, self._scatters, confidence)
        else:
            if model.process != "path":  # maximum likelihood understates the noise
                shrink = (size - len(names) + 1) / size
                value = np.asarray(quantity(replace(model, precision=model.precision * shrink)))
            margin = intervals.small_sample_factor(size, len(names), confidence) * se
            ends = np.array([value - margin, value + margin])
        return np.where(edge, np.nan, ends)

    def _ends(self, quantity: Quantity, se: Array, confidence: float) -> tuple[Array, Array]:
        if self.method == "delta" or not self.converged:
            return intervals.delta(np.asarray(quantity(self.model)), se, confidence)
        ends = partial(self._ends_about, quantity)
        if self._is_bent(quantity, se):
            lower, upper = along(
                "curvature", self.model, self._matrix, self._names, ends, confidence
            )
        else:
            lower, upper = ends(self.model, self._matrix, confidence)
        return lower, upper

    @property
    def _curvatures(self) -> tuple[float, float]:
        """The curvature two standard errors to each side; 0 if there is none, and c if unconverged."""
        if self.model.curvature is None or not self.converged:
            return (float(self.model.curvature or 0),) * 2
        at = self._names.index("curvature")
        margin = 2 * np.sqrt(self._matrix[at, at])
        return self.model.curvature - margin, self.model.curvature + margin

    def _is_bent(self, quantity: Quantity, se: Array) -> bool:
        """Whether a quantity is far from a straight line in the curvature, as a life near the level
        at which paths stop is. The delta method then fails, and cannot reach an infinite life."""
        if self.model.curvature is None:
            return False
        low, high = (quantity(replace(self.model, curvature=c)) for c in self._curvatures)
        return not np.all(np.abs(low + high - 2 * quantity(self.model)) <= _SLIGHT_BEND * se)

    @np.errstate(all="ignore")
    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        rows = super().parameters(confidence)
        if self.method == "delta" or not self.converged:
            return rows
        factor = intervals.small_sample_factor(self.readings.n_increments, len(rows), confidence)
        for name in rows.index.intersection(_WITHIN_UNITS):
            value, se = rows.loc[name, ["estimate", "se"]]
            ends = value + factor * se * np.array([-1, 1])
            if name in ("precision", "time_power"):
                ends = value * np.exp(ends / value - 1)
            rows.loc[name, ["lower", "upper"]] = ends
        shares = np.array([intervals.tail(confidence), 1 - intervals.tail(confidence)])
        for name, scatter in self._scatters.items():
            value, se = rows.loc[name, ["estimate", "se"]]
            lower, upper = scatter.plausible(shares)[0]
            if (
                self.readings._destructive and len(self._scatters) > 1
            ):  # then units say unequal amounts
                lower, upper = (
                    max(min(lower, value - factor * se), 0),
                    max(upper, value + factor * se),
                )
            rows.loc[name, ["lower", "upper"]] = lower, upper
        if "error_sd" in rows.index:
            rows.loc["error_sd", "lower"] = max(rows.loc["error_sd", "lower"], 0)
        return rows

    def _lifetime(self, threshold: float, stress: float | None) -> Callable[[Model], Lifetime]:
        plain, start = super()._lifetime(threshold, stress), self.model.start
        if isinstance(threshold, AtDegradation) and self.model.start_sd is not None:
            raise InputError(
                "With a random start, units fail at one reading, so give AtReading. For a change "
                "from each unit's own start, fit readings with start='first' instead."
            )
        if start is None or isinstance(threshold, AtDegradation):
            return plain
        degradation, sign = self.readings.wear_to(threshold), self._panel.sign
        return lambda m: m.lifetime(degradation + sign * (start - (m.start or 0)), stress)

    @cached_property
    def _residuals(self) -> Residuals:
        return checks.residuals(self.model, self.readings, self._panel)

    @cached_property
    def _prediction(self) -> Prediction | None:
        if not self._checkable:
            return None
        return predict_the_rest(self.model, self._names, self._panel)

    @property
    def _furthest(self) -> float:
        return float(bend(self._likelihood.exposure.max(), self.model.curvature))

    def _crossings(self, threshold: float) -> Crossings | None:
        """A reading past the threshold is a failure only if it is exact, and the unit's own."""
        if self.model.error_sd or self.model.other_scales or self.readings.start == "first":
            return None
        if self.readings._destructive:
            return None
        return checks.MixedCrossings.under(self.model, self.readings, self._panel, threshold)

    def _doubts(self, threshold: float | None) -> dict[str, Doubt]:
        doubts = super()._doubts(threshold)
        if threshold is None or not self.model.terms:
            return doubts
        life = self._lifetime(threshold, None)(self.model)
        assert isinstance(life, MixedLifetime)
        return doubts | general_notes.levelling_off(life, self._curvatures)

    def _notes(self, threshold: float | None) -> list[str]:
        return general_notes.notes(self, threshold) if self.model.terms else []

    def _remaining_life(
        self, threshold: float, stress: float | None, confidence: float
    ) -> pd.DataFrame:
        units, panel = Units.of(self.readings, threshold), self._panel
        if self.readings._destructive:
            return units.table(np.zeros((3, units.to_go.size))).iloc[:0]  # they were destroyed
        own = units.names.get_indexer(self.readings.frame["unit"].iloc[panel.row[:, 0]])
        to_go = np.full(units.working.size, np.nan)
        to_go[units.working] = units.to_go
        left, known = np.full((3, to_go.size), np.nan), units.working[own]
        if known.any():
            freedoms = [scatter.freedom for scatter in self._scatters.values()]
            freedom = min([*freedoms, self.readings.n_increments - len(self._names) + 1])
            factor = -special.stdtrit(freedom, intervals.tail(confidence))
            outlook = Outlook(panel.select(known), to_go[own][known], stress)
            found = outlook.prediction(self.model, self._matrix, self._names, factor, confidence)
            left[:, own[known]] = found
        return units.table(left[:, units.working])
