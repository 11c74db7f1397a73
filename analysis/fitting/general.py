"""The `Fit` of a model with a random rate, measurement error or any other general term."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.inference import confidence as intervals
from analysis.core.inference.confidence import Estimate, Quantity
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.mixed_lifetime import MixedLifetime
from analysis.core.model.paths import bend
from analysis.core.model.process import PARAMETERS, Model
from analysis.core.model.thresholds import AtDegradation
from analysis.fitting import general_notes
from analysis.fitting.result import Fit
from analysis.fitting.terms import Evidence
from analysis.methods.checks.crossings import Crossings
from analysis.methods.checks.doubts import Doubt
from analysis.methods.checks.prediction import Prediction
from analysis.methods.checks.residuals import Residuals
from analysis.methods.general import checks
from analysis.methods.general.estimation import estimate
from analysis.methods.general.intervals import (
    UnitScatter,
    along,
    holding,
    mixture,
    nearly_straight,
    slopes,
    spread,
)
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.methods.general.prediction import predict_the_rest
from analysis.methods.general.remaining_life import Outlook
from analysis.methods.general.replicates import refits
from analysis.methods.inference.bootstrap import Resamples
from analysis.methods.inference.lives import degrades
from analysis.methods.inference.remaining_life import Units
from analysis.numerics.arrays import Array, Batch

_NO_ERROR = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class GeneralFit(Fit):
    """A `Fit` whose estimates and covariance come from the general likelihood."""

    _: KW_ONLY
    _names: tuple[str, ...]
    _matrix: Array
    _evidence: Evidence

    @classmethod
    def of(
        cls, form: Model, names: tuple[str, ...], evidence: Evidence, near: Model | None = None
    ) -> "GeneralFit":
        """Estimate the parameters of `form` that are in `names`, starting `near` another model."""
        evidence.refuse_unsettled(form, names)
        model, loglik, converged, matrix = estimate(form, names, evidence.panel, near)
        readings = evidence.readings
        if model.start is not None:
            start = np.exp(model.start) if readings.transform == "log" else model.start
            readings = replace(readings, _fitted_start=float(start))
        estimated = "variance_power" in names
        return cls(
            *(model, readings, float(loglik), bool(converged)),
            variance_power_estimated=estimated,
            _names=names,
            _matrix=matrix,
            _evidence=evidence,
        )

    @property
    def _panel(self) -> Panel:
        return self._evidence.panel

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self._names

    @property
    def aic(self) -> float:
        return 2 * len(self._names) - 2 * self.loglik

    @cached_property
    def covariance(self) -> Array:
        return self._matrix

    def _resample(self) -> Iterator[Resamples]:
        model, names = self.model, self._names
        for found in refits(model, model, names, self._panel, self.replicates, self.seed):
            kept = found.converged & degrades(found.model)
            yield Resamples(found.model.select(kept), found.covariance[kept], kept, names)

    def estimate(self, function: Callable[[Model], Batch], confidence: float = 0.95) -> Estimate:
        def one_at_a_time(model: Model) -> Batch:
            if not model.shape or self.method == "bootstrap":
                return function(model)
            return np.array([function(model.select(at)) for at in range(model.shape[0])])

        return super().estimate(one_at_a_time, confidence)

    def _standard_error(self, quantity: Quantity) -> Array:
        if not self.converged:
            return np.asarray(quantity(self.model)) * np.nan
        return spread(slopes(quantity, self.model, self._matrix, self._names), self._matrix)

    @cached_property
    def _likelihood(self) -> UnitLikelihood:
        return UnitLikelihood.of(self._panel, self.model)

    @cached_property
    def _scatters(self) -> dict[str, UnitScatter]:
        """What is known of the scatter of the units' rates, and of their starts."""
        model, units, found = self.model, len(self._panel.time), {}
        of_the_mean = sum(PARAMETERS[name].of_the_mean for name in self._names) + 2
        if model.rate_sd is not None:
            within = 1 / self._likelihood.effects.information.mean()
            freedom = self._evidence.unit_freedom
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
        gradient = slopes(quantity, model, self._matrix, names)
        # The mixture allows for the scatters themselves. Other estimates do lean on that of the starts.
        matrix = holding(matrix, names, ["rate_sd"] if model.rate_sd else [])
        direct = np.array(names) != "start_sd"
        se = spread(gradient, matrix * np.outer(direct, direct))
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
        if self.method == "bootstrap":
            return super()._ends(quantity, se, confidence)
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
        return not nearly_straight(low, quantity(self.model), high, se).all()

    @np.errstate(all="ignore")
    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        rows = super().parameters(confidence)
        if self.method == "delta" or not self.converged:
            return rows
        if self.method == "bootstrap":  # which does not hold for a scatter near zero
            scatters = [name for name in ("rate_sd", "start_sd", "error_sd") if name in rows.index]
            rows.loc[scatters] = self.using("corrected").parameters(confidence).loc[scatters]
            return rows
        factor = intervals.small_sample_factor(self.readings.n_increments, len(rows), confidence)
        for name in (name for name in rows.index if PARAMETERS[name].within_units):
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
        if start is None:
            return plain
        if isinstance(threshold, AtDegradation):  # from each unit's own start
            return lambda model: plain(replace(model, start_sd=None))
        degradation, sign = self.readings.wear_to(threshold), self._panel.sign
        return lambda m: m.lifetime(degradation + sign * (start - np.asarray(m.start)), stress)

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
        if self.model.rate_sd is not None and self.converged:
            units = self.readings.frame["unit"].iloc[self._panel.row[:, 0]].to_numpy()
            effects, freedom = self._likelihood.effects, self._evidence.unit_freedom
            doubts |= checks.outlying_unit(units, effects, float(self.model.rate_sd), freedom)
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
