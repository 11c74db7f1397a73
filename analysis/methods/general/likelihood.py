"""The likelihood of each unit: given its own rate, and then averaged over the rates it might have.

Arrays have three axes: a batch of parameter values, the units, and values of a unit's effect u,
which multiplies its rate by eᵘ.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.model.distributions import Law
from analysis.core.model.paths import bend_between, exposure
from analysis.core.model.process import PARAMETERS, Model
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array, Batch

_NODES, _WEIGHTS = special.roots_hermitenorm(11)
_NUDGE = 1e-3 * np.array([-1, 0, 1])  # in u, for its two derivatives
_LONGEST_MOVE, _MOST_MOVES, _NEAR = 0.7, 40, 1e-2  # the last is in standard deviations
_LEAST_SD = 1e-8


class Step(NamedTuple):
    """What a unit's earlier readings predict of a change: its `mean` and `variance`.

    `rise` is the mean degradation in the step. Once it is seen, the measurement error of its
    reading has the mean `error` and the variance `error_variance`.
    """

    mean: Array
    variance: Array
    rise: Array
    error: Batch = 0.0
    error_variance: Batch = 0.0


class Effects(NamedTuple):
    """Each unit's likeliest u, its standard deviation, and its readings' information about it."""

    mode: Array
    sd: Array
    information: Array


@dataclass(frozen=True, eq=False)
class UnitLikelihood:
    """A `panel` under a batch of parameter `values`, by name. A term that is absent has none."""

    panel: Panel
    law: Law
    values: Mapping[str, Batch]

    @classmethod
    def of(cls, panel: Panel, model: Model) -> "UnitLikelihood":
        """That of one model, as a batch of one."""
        values = {name: getattr(model, name) for name in PARAMETERS}
        values["variance_power"] = model.rate_power
        return cls(panel, model.law, {n: v for n, v in values.items() if v is not None})

    def _value(self, name: str, absent: float = 0.0) -> Array:
        return np.reshape(self.values.get(name, absent), (-1, 1, 1))

    @cached_property
    def log_rate(self) -> Array:
        """log μ in each step, for a unit with u = 0. The last axis is that of the steps."""
        terms = (self._value(name) * level for name, level in self.panel.levels.items())
        return sum(terms, self._value("intercept") + np.zeros(self.panel.time.shape))

    @cached_property
    def exposure(self) -> Array:
        """z at the end of each step, likewise."""
        return exposure(self.log_rate, self.panel.time, self._value("time_power", 1))

    @cached_property
    def _by_step(self) -> list[tuple[Array, ...]]:
        """For each step: z before it, the change in z, and the variance for each unit of mean."""
        change = np.diff(self.exposure, prepend=0)
        noise = np.exp((self._value("variance_power") - 1) * self.log_rate)
        parts = self.exposure - change, change, noise / self._value("precision", np.inf)
        return list(zip(*(np.moveaxis(p, -1, 0)[..., None].copy() for p in parts), strict=True))

    def steps(self, u: Array) -> Iterator[Step]:
        """Each step in turn. Under measurement error this is a Kalman filter for that error.

        A reading that was too high makes the next change look small, so the prediction of that
        change is lowered by the error that the last reading is thought to have had.
        """
        speed, panel = np.exp(u), self.panel
        more_noise = np.exp((self._value("variance_power") - 1) * u)
        curvature = self._value("curvature") if "curvature" in self.values else None
        gauge = self._value("error_sd") ** 2
        # An unknown start acts as an error in a reading of zero.
        error, doubt = -panel.sign * self._value("start"), self._value("start_sd") ** 2
        filtered = self.values.keys() & {"error_sd", "start"}
        for column, (before, change, noise) in enumerate(self._by_step):
            rise = np.asarray(bend_between(before * speed, change * speed, curvature))
            variance = rise * more_noise * noise
            if not filtered:
                yield Step(rise, variance, rise)
                continue
            seen = panel.change[:, column, None]
            mean, variance = rise - error, variance + doubt + gauge
            gain = np.where(np.isnan(seen), 0, gauge / variance)
            error, doubt = gain * (np.nan_to_num(seen) - mean), gauge * (1 - gain)
            yield Step(mean, variance, rise, error, doubt)

    def _log_density(self, seen: Array, step: Step) -> Array:
        if not self.law.normal:
            return self.law.logpdf(seen, step.mean, step.variance / step.mean**self.law.power)
        squared = (seen - step.mean) ** 2 / step.variance
        density = -0.5 * (np.log(2 * np.pi * step.variance) + squared)
        if not (bound := self.panel.bound[:, None]).any():
            return density
        beyond = special.log_ndtr(bound * (step.mean - seen) / np.sqrt(step.variance))
        return np.where(bound == 0, density, beyond)

    @np.errstate(all="ignore")
    def given(self, u: Array) -> Array:
        """Each unit's log-likelihood if its effect were `u`."""
        total = np.zeros(1)
        for seen, step in zip(self.panel.change.T[..., None], self.steps(u), strict=True):
            missing = np.isnan(seen)
            density = self._log_density(np.where(missing, 1, seen), step)
            total = total + (np.where(missing, 0, density) if missing.any() else density)
        return np.where(np.isnan(total), -np.inf, total)

    @property
    def _rate_sd(self) -> Array:
        return np.maximum(np.abs(self._value("rate_sd")), _LEAST_SD)

    @np.errstate(all="ignore")
    def _improved(self, u: Array) -> Effects:
        """One step of Newton's method towards each unit's mode."""
        below, at, above = np.split(self.given(u + _NUDGE), 3, axis=-1)
        slope = (above - below) / (2 * _NUDGE[-1])
        information = np.maximum((2 * at - above - below) / _NUDGE[-1] ** 2, 0)
        variance = 1 / (np.nan_to_num(information) + self._rate_sd**-2)
        move = variance * (slope - u / self._rate_sd**2)
        move = np.where(np.isfinite(move), move, -_LONGEST_MOVE)  # the path has overflowed
        return Effects(u + move.clip(-_LONGEST_MOVE, _LONGEST_MOVE), np.sqrt(variance), information)

    @cached_property
    def effects(self) -> Effects:
        """What the readings say of each unit's effect. It is zero with no random rate."""
        u = np.zeros((1, self.panel.time.shape[0], 1))
        found = Effects(u, u, u)
        for _ in range(_MOST_MOVES if "rate_sd" in self.values else 0):
            before, found = found.mode, self._improved(found.mode)
            if (np.abs(found.mode - before) < _NEAR * found.sd).all():
                break
        return found

    def total(self, near: Effects) -> Array:
        """The log-likelihood of each member of the batch, whose units' modes are `near` these.

        The average over u is by adaptive Gauss–Hermite quadrature. A unit's readings can pin its
        u down far more closely than σᵤ does, so each unit has its own nodes, around its mode.
        """
        if "rate_sd" not in self.values:
            return self.given(near.mode).sum(axis=(1, 2))
        mode, sd, _ = self._improved(near.mode)
        u, weights = mode + sd * _NODES, _WEIGHTS / _WEIGHTS.sum()
        with np.errstate(all="ignore"):
            logs = self.given(u) + (_NODES**2 - (u / self._rate_sd) ** 2) / 2
            logs = logs + np.log(weights * sd / self._rate_sd)
            top = logs.max(axis=-1, keepdims=True)
            total = (np.log(np.exp(logs - top).sum(axis=-1)) + top[..., 0]).sum(axis=1)
        return np.where(np.isnan(total), -np.inf, total)
