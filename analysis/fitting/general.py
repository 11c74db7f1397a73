"""The `Fit` of a model with a random rate, measurement error or any other general term."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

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
from analysis.methods.checks.diagnostics import can_be_checked
from analysis.methods.checks.doubts import Doubt
from analysis.methods.checks.prediction import Prediction
from analysis.methods.checks.residuals import Residuals
from analysis.methods.general import checks
from analysis.methods.general.estimation import estimate
from analysis.methods.general.intervals import UnitScatter, mixture
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.methods.general.prediction import predict_the_rest
from analysis.methods.general.remaining_life import Outlook
from analysis.methods.inference.remaining_life import Units
from analysis.numerics.arrays import Array

#: Parameters that are learnt within each unit, and so are known as well as its readings allow.
_WITHIN_UNITS = ("precision", "time_power", "variance_power", "curvature", "error_sd")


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
            *(model, readings, loglik, converged),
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
                "There is no bootstrap for a model with these terms. Leave out --bootstrap and "
                "--intervals for the corrected intervals."
            )
        return super().using(method)

    @cached_property
    def _likelihood(self) -> UnitLikelihood:
        return UnitLikelihood.of(self._panel, self.model)

    @cached_property
    def _unit_scatter(self) -> UnitScatter:
        units, within = len(self._panel.time), 1 / self._likelihood.effects.information.mean()
        freedom = unit_freedom(self.model, self.readings, units)
        return UnitScatter(float(self.model.rate_sd or 0) ** 2, float(within), units, freedom)

    @cached_property
    def _counts(self) -> tuple[int, int]:
        """The independent pieces of data behind a life, and the parameters that they estimate."""
        size, units = self.readings.n_increments, len(self._panel.time)
        if size > units and (self.model.start_sd or self.model.rate_sd):
            return units, units - self._unit_freedom + 1
        return size, len(self._names) - (self.model.start_sd is not None and size > units)

    @property
    def _unit_freedom(self) -> int:
        return self._unit_scatter.freedom if self.model.rate_sd else len(self._panel.time) - 1

    def _ends(self, quantity: Quantity, se: Array, confidence: float) -> tuple[Array, Array]:
        model, names = self.model, self._names
        if self.method == "delta" or not self.converged:
            return intervals.delta(np.asarray(quantity(model)), se, confidence)
        if model.rate_sd is not None:
            # With σᵤ known, the others' covariance loses the part that follows it.
            with_sd = self._matrix[names.index("rate_sd")]
            held = self._matrix - np.outer(with_sd, with_sd) / with_sd[names.index("rate_sd")]
            se = standard_error(quantity, model, held, names)
            return mixture(quantity, model, se, self._unit_scatter, confidence)
        size, parameters = self._counts
        shrink = (size - parameters + 1) / size  # maximum likelihood understates every scatter
        if model.start_sd is not None:
            model = replace(model, start_sd=model.start_sd / np.sqrt(shrink))
        elif model.process != "path":
            model = replace(model, precision=model.precision * shrink)
        margin = intervals.small_sample_factor(size, parameters, confidence) * se
        return quantity(model) - margin, quantity(model) + margin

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
        if "rate_sd" in rows.index:
            rows.loc["rate_sd", ["lower", "upper"]] = self._unit_scatter.plausible(shares)[0]
        if "start_sd" in rows.index:
            rows.loc["start_sd", ["lower", "upper"]] = self._start_scatter().plausible(shares)[0]
        if "error_sd" in rows.index:
            rows.loc["error_sd", "lower"] = max(rows.loc["error_sd", "lower"], 0)
        return rows

    def _start_scatter(self) -> UnitScatter:
        """The same reasoning for σ₀, whose standard error shows how well a unit's start is known."""
        size, parameters = self._counts
        at, sd = self._names.index("start_sd"), float(self.model.start_sd or 0)
        total = max(sd * np.sqrt(2 * size * self._matrix[at, at]), size * self._matrix[at, at] / 2)
        return UnitScatter(sd**2, max(total - sd**2, 0), size, size - parameters + 1)

    def _lifetime(self, threshold: float, stress: float | None) -> Callable[[Model], Lifetime]:
        plain, start = super()._lifetime(threshold, stress), self.model.start
        if start is None or isinstance(threshold, AtDegradation):
            return plain
        degradation, sign = self.readings.wear_to(threshold), self._panel.sign
        return lambda m: m.lifetime(degradation + sign * (start - (m.start or 0)), stress)

    @cached_property
    def _residuals(self) -> Residuals:
        return checks.residuals(self.model, self.readings, self._panel)

    @cached_property
    def _prediction(self) -> Prediction | None:
        if not (self.converged and can_be_checked(self)):
            return None
        return predict_the_rest(self.model, self._names, self._panel)

    @property
    def _furthest(self) -> float:
        return float(bend(self._likelihood.exposure.max(), self.model.curvature))

    def _crossings(self, threshold: float) -> Crossings | None:
        """A reading past the threshold is a failure only if it is exact, and the unit's own."""
        if self.model.error_sd or self.model.other_scales or self.readings.start == "first":
            return None
        if self.readings.n_increments == len(self._panel.time):
            return None
        return checks.MixedCrossings.under(self.model, self.readings, self._panel, threshold)

    def _doubts(self, threshold: float | None) -> dict[str, Doubt]:
        doubts = super()._doubts(threshold)
        if threshold is None or not self.model.terms:
            return doubts
        life = self._lifetime(threshold, None)(self.model)
        assert isinstance(life, MixedLifetime)
        return doubts | general_notes.levelling_off(life)

    def _notes(self, threshold: float | None) -> list[str]:
        return general_notes.notes(self, threshold) if self.model.terms else []

    def _remaining_life(
        self, threshold: float, stress: float | None, confidence: float
    ) -> pd.DataFrame:
        units, panel = Units.of(self.readings, threshold), self._panel
        if self.readings.n_increments == len(panel.time) and self.model.start is not None:
            return units.table(np.zeros((3, units.to_go.size))).iloc[:0]  # they were destroyed
        own = units.names.get_indexer(self.readings.frame["unit"].iloc[panel.row[:, 0]])
        to_go = np.full(units.working.size, np.nan)
        to_go[units.working] = units.to_go
        left, known = np.full((3, to_go.size), np.nan), units.working[own]
        if known.any():
            factor = -special.stdtrit(
                self._counts[0] - self._counts[1] + 1, intervals.tail(confidence)
            )
            outlook = Outlook(panel.select(known), to_go[own][known], stress)
            found = outlook.prediction(self.model, self._matrix, self._names, factor, confidence)
            left[:, own[known]] = found
        return units.table(left[:, units.working])
