"""Fit a model to readings, and say how well its parameters and lives are known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from analysis.errors import InputError, choice, within
from analysis.inference.information import identifying_information
from analysis.inference.likelihood import Likelihood
from analysis.inference.maximise import POWER_GRID, maximise
from analysis.inference.readings import Increments, Readings
from analysis.model.arrays import Array, Batch, invert
from analysis.model.process import Model
from analysis.model.stress import TEMPERATURE_UNITS, StressScale


class Estimate(NamedTuple):
    """An estimate, its standard error and its confidence interval."""

    estimate: float
    se: float
    lower: float
    upper: float


def _interval(estimate: float, se: float, confidence: float, positive: bool) -> Estimate:
    """A Wald interval, formed on the log scale for a quantity that must be `positive`."""
    margin = (
        special.ndtri((1 + within("confidence", confidence, 0, 1)) / 2) * se * np.array([-1, 1])
    )
    with np.errstate(over="ignore"):
        ends = estimate * np.exp(margin / estimate) if positive else estimate + margin
    return Estimate(float(estimate), float(se), float(ends[0]), float(ends[1]))


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A maximum likelihood fit. `on_bound` marks an estimated Tweedie power at an end of its range."""

    model: Model
    readings: Readings
    loglik: float
    converged: bool
    power_estimated: bool = False
    on_bound: bool = False

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters that have standard errors, in the order of `covariance`."""
        free_power = self.power_estimated and not self.on_bound
        return self.model.parameter_names + ("tweedie_power",) * free_power

    @property
    def aic(self) -> float:
        """Akaike's information criterion: smaller is better."""
        return 2 * (len(self.model.parameter_names) + self.power_estimated) - 2 * self.loglik

    @cached_property
    def _increments(self) -> Increments:
        return self.readings.increments(self.model)

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the observed information; NaN where the likelihood has no proper top.

        The curvature is differenced from the exact gradient, along the axes of the expected
        confidence ellipsoid, so that neither units nor correlations cost it accuracy.
        """
        model, names = self.model, self.model.parameter_names
        centre = np.array([getattr(model, name) for name in names])
        likelihood = Likelihood.of(self._increments, model.law)
        expected = invert(likelihood.derivatives(model)[2])[0]
        if np.isnan(expected).any():
            return np.full((len(self.parameter_names),) * 2, np.nan)
        axes = np.linalg.cholesky(expected)
        positive = [name in ("precision", "time_power") for name in names]
        axes *= 1e-4 / max(1, np.abs(axes[positive] / centre[positive, None]).max())
        points = centre + np.concatenate([axes.T, -axes.T])
        scores = likelihood.derivatives(replace(model, **dict(zip(names, points.T, strict=True))))[
            1
        ]
        curvature = (scores[len(names) :] - scores[: len(names)]) @ axes / 2
        curvature = (curvature + curvature.T) / 2
        covariance = axes @ invert(curvature)[0] @ axes.T
        if np.linalg.eigvalsh(np.nan_to_num(curvature))[0] <= 0:
            covariance *= np.nan
        return covariance if len(self.parameter_names) == len(names) else self._widen(covariance)

    def _at_powers(self, powers: Array) -> tuple[Model, Array]:
        """The best models, and their log-likelihoods, with the Tweedie power held at each value."""
        intervals, values = self._increments
        form = replace(self.model, process="tweedie", tweedie_power=powers)
        return maximise(form, Increments(intervals, np.tile(values, (len(powers), 1))))[:2]

    def _widen(self, covariance: Array) -> Array:
        """Add the estimated power: its variance from the profile, and how the rest move with it."""
        step = 1e-3
        models, loglik = self._at_powers(self.model.power + step * np.array([-1, 0, 1]))
        drift = np.array([np.gradient(getattr(models, n), step)[1] for n in self.parameter_names])
        curvature = -np.diff(loglik, 2)[0] / step**2
        variance = 1 / curvature if curvature > 0 else np.nan
        return np.pad(covariance, (0, 1)) + variance * np.outer(drift, drift)

    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each parameter's estimate, standard error and Wald interval."""
        rows = {
            name: _interval(
                getattr(self.model, name), se, confidence, name in ("precision", "time_power")
            )
            for name, se in zip(
                self.parameter_names, np.sqrt(np.diag(self.covariance)), strict=True
            )
        }
        return pd.DataFrame(list(rows.values()), index=list(rows))

    def estimate(self, function: Callable[[Model], Batch], confidence: float = 0.95) -> Estimate:
        """Any positive function of the model, with a delta-method interval on the log scale."""
        gradient = self.model.gradient(function, self.parameter_names)
        se = np.sqrt(gradient @ self.covariance @ gradient)
        return _interval(function(self.model), se, confidence, positive=True)

    def life(
        self,
        threshold: float,
        p: float = 0.1,
        *,
        stress: float | None = None,
        confidence: float = 0.95,
    ) -> Estimate:
        """The time by which a share `p` of units reaches `threshold`, on the readings' scale."""
        wear = self.readings.wear_to(threshold)
        return self.estimate(lambda model: model.lifetime(wear, stress).quantile(p), confidence)

    def power_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval around an estimated Tweedie power.

        An end is NaN if the profile has not fallen far enough where the search for ρ stops.
        """
        if not self.power_estimated:
            raise InputError("This fit holds the power fixed. Fit process='tweedie' with no power.")
        cut = self.loglik - special.chdtri(1, 1 - within("confidence", confidence, 0, 1)) / 2
        grid = POWER_GRID if self._increments.values.all() else POWER_GRID[POWER_GRID < 2]
        outside = grid[self._at_powers(grid)[1] < cut]

        def end(beyond: Array) -> float:
            if not beyond.size:
                return np.nan
            return optimize.brentq(
                lambda power: self._at_powers(np.array([power]))[1][0] - cut,
                self.model.power,
                beyond[0],
                xtol=1e-6,
            )

        power = self.model.power
        return end(outside[outside < power][::-1]), end(outside[outside > power])

    def _headline(self) -> str:
        model = self.model
        return (
            f"{model.process} process, {'linear' if model.time_power is None else 'power'} time "
            f"scale: log-likelihood {self.loglik:.3f}, AIC {self.aic:.3f}"
            + ", by the saddlepoint density" * model.saddlepoint
            + f"; tweedie_power is on its bound, {model.power:g}" * self.on_bound
            + "; NOT CONVERGED" * (not self.converged)
        )

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.parameters().to_string(float_format='{:.4g}'.format)}"

    def _repr_html_(self) -> str:
        return f"<p>{self._headline()}</p>{self.parameters().to_html(float_format='{:.4g}'.format)}"


def _stress_scale(
    readings: Readings, law: str | None, use: float | None, highest: float | None
) -> StressScale | None:
    """The scale for these readings, or None if stress plays no part in them."""
    stresses = readings.steps["stress"].unique()
    if "stress" not in readings.frame and use is not None:
        raise InputError(
            "The readings have no stress. Add that column, or leave out the use stress."
        )
    if stresses.size == 1 and use in (None, stresses[0]):
        return None
    if use is None:
        raise InputError("The readings are at several stresses. Give the use stress to predict at.")
    if law is None and readings.stress_unit not in TEMPERATURE_UNITS:
        raise InputError(
            "Say how the stress acts: give the stress unit (C, K or F) if it is a temperature, or "
            "the stress law (power or exponential) if it is not."
        )
    if highest is None:
        highest = (
            stresses.max() if stresses.max() > within("The use stress", use) else stresses.min()
        )
    return StressScale(law or "arrhenius", use, float(highest), readings.stress_unit)


def fit(
    readings: Readings,
    process: str,
    time_scale: str = "linear",
    *,
    use_stress: float | None = None,
    stress_law: str | None = None,
    highest_stress: float | None = None,
    tweedie_power: float | None = None,
    variance_power: float | None = None,
    rate_law: str = "log-linear",
    equivalent_age: bool = True,
    saddlepoint: bool = False,
) -> Fit:
    """Fit a degradation model by maximum likelihood.

    `time_scale` is "linear" or "power". The Tweedie process estimates its power unless one is
    given. The stress law is Arrhenius for a temperature, and the standardised stress is 1 at
    `highest_stress`, by default the highest in the readings. `Model` explains the other settings.
    """
    scale = _stress_scale(readings, stress_law, use_stress, highest_stress)
    estimate_power = process == "tweedie" and tweedie_power is None
    form = Model(
        process,
        intercept=1.0,
        slope=None if scale is None else 0.0,
        precision=1.0,
        time_power={"linear": None, "power": 1.0}[
            choice("time scale", time_scale, ("linear", "power"))
        ],
        tweedie_power=1.5 if estimate_power else tweedie_power,
        variance_power=variance_power,
        rate_law=rate_law,
        stress_scale=scale,
        equivalent_age=equivalent_age,
        saddlepoint=saddlepoint,
    )
    intervals, values = readings.increments(form)
    identifying_information(replace(form, saddlepoint=True), intervals)
    rates = values / np.repeat(intervals.duration, intervals.count)
    if np.ptp(rates) <= 1e-14 * np.abs(rates).max():
        raise InputError(
            "The readings lie exactly on a straight line, so there is no noise to estimate. "
            "Check that they are measurements, with enough digits to show the wear."
        )
    found = maximise(form, Increments(intervals, values[None]), estimate_power)
    return Fit(
        found.model.select(0),
        readings,
        float(found.loglik[0]),
        bool(found.converged[0]),
        estimate_power,
        bool(found.on_bound[0]),
    )
