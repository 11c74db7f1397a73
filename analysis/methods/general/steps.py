"""The density of each unit's changes, if its own rate were known.

Arrays have up to five axes: the steps, values of a unit's effect u (which multiplies its rate by
eᵘ), two axes for a batch of parameter values, and the units. The second of those two also runs
over the tests, where the panel holds several.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.distributions import Law
from analysis.core.model.paths import bend_between, exposure
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import TINY, Array, Batch

_LOG_2PI = np.log(2 * np.pi)


class Steps(NamedTuple):
    """What a unit's earlier readings predict of each change: its `mean` and `variance`.

    Once the change is seen, the error of its reading has the mean `error` and `error_variance`.
    """

    mean: Array
    variance: Array
    error: Batch = 0.0
    error_variance: Batch = 0.0


class _Sums(NamedTuple):
    """All that a unit's changes say about its rate, where that only scales their means and variances.

    `best` is the factor on the means that fits best, `misfit` the half deviance that it leaves, and
    `weight` how fast that grows at other factors. `constant` does not depend on the rate.
    """

    best: Array
    misfit: Array
    weight: Array
    constant: Array
    size: Array
    log_dispersion: Array


def _filter(process: Array, gauge: Batch, start: Batch, observed: Array) -> tuple[Array, Array]:
    """The variance of each change given those before, and the share of it that is its reading's error.

    This is a Kalman filter for that error. An unknown start acts as an error in a reading of zero.
    """
    variance = process + gauge + np.zeros(np.broadcast_shapes(np.shape(start), observed.shape))
    gain, gauge_seen = np.empty_like(variance), gauge * observed
    variance[0] += start
    variance[1:] += gauge
    for step in range(len(variance)):
        if step:
            variance[step] -= gauge * gain[step - 1]
        np.divide(gauge_seen[step], variance[step], out=gain[step])
    gain[~np.broadcast_to(observed, gain.shape)] = 0
    return variance, gain


def _surprises(misses: Array, gain: Array) -> Array:
    """A reading that was too high makes the next change look small, so add back its likely error."""
    found = misses + np.zeros(gain.shape)
    for step in range(1, len(found)):
        found[step] += gain[step - 1] * found[step - 1]
    return found


def _total(values: Array, observed: Array) -> Array:
    """The sum over the steps that are data."""
    return (values if observed.all() else np.where(observed, values, 0)).sum(axis=0)


@dataclass(frozen=True, eq=False)
class GivenRate:
    """A `panel` under a batch of parameter `values`, by name. A term that is absent has none."""

    panel: Panel
    law: Law
    values: Mapping[str, Batch]

    @cached_property
    def _shaped(self) -> dict[str, Array]:
        return {name: np.array(value, ndmin=2)[..., None] for name, value in self.values.items()}

    def _value(self, name: str, absent: float = 0.0) -> Array:
        return self._shaped[name] if name in self._shaped else np.array([[[absent]]])

    @cached_property
    def _acceleration(self) -> tuple[Array, Array]:
        """log μ − a and z / eᵃ, with last axes for the panel's schedules and their steps."""
        shared = self.panel.schedules
        terms = (self._value(name)[..., None] * level for name, level in shared.levels.items())
        log_rate = sum(terms, np.zeros((1, 1, *shared.time.shape)))
        return log_rate, exposure(log_rate, shared.time, self._value("time_power", 1)[..., None])

    @property
    def log_rate(self) -> Array:
        """log μ for a unit with u = 0, with axes for the batch, the units and the steps."""
        found = self._value("intercept")[..., None] + self._acceleration[0]
        return found[..., self.panel.schedules.of_unit, :].reshape(-1, *self.panel.time.shape)

    @property
    def exposure(self) -> Array:
        """z at the end of each step, likewise."""
        found = np.exp(self._value("intercept"))[..., None] * self._acceleration[1]
        return found[..., self.panel.schedules.of_unit, :].reshape(-1, *self.panel.time.shape)

    @cached_property
    def _schedules(self) -> tuple[Array, Array, Array]:
        """For each schedule, where a + u = 0 and λ = 1: z before each step, the change in z, and
        the variance for each unit of mean."""
        log_rate, z = (each.transpose(3, 0, 1, 2)[:, None].copy() for each in self._acceleration)
        before = np.concatenate([np.zeros_like(z[:1]), z[:-1]])
        return before, z - before, np.exp((self._value("variance_power") - 1) * log_rate)

    @cached_property
    def _changes(self) -> Array:
        """The changes, with the first measured from the start if that is a parameter."""
        changes = self.panel.by_step
        if "start" in self.values:
            start = self.panel.sign * self._value("start")
            changes = changes + np.zeros(start.shape)
            changes[0] -= start
        return changes

    @property
    def _filtered(self) -> bool:
        return "error_sd" in self.values or "start" in self.values

    def _moments(self, u: Array) -> tuple[Array, Array]:
        """The mean and variance of the true degradation in each step."""
        before, change, noise = map(self.panel.schedules.by_unit, self._schedules)
        log_speed = self._value("intercept") + u
        speed, curvature = np.exp(log_speed), self._value("curvature")
        rise = change * speed
        if "curvature" in self.values:
            rise = np.asarray(bend_between(before * speed, rise, curvature))
        more = np.exp((self._value("variance_power") - 1) * log_speed)
        return rise, rise * noise * (more / self._value("precision", np.inf))

    def _filtered_moments(self, u: Array) -> tuple[Array, Array, Array]:
        """By how much each change misses its prediction, the variance of that, and the gain."""
        (rise, process), observed = self._moments(u), self.panel.observed.T[:, None, None, None]
        gauge, start = self._value("error_sd") ** 2, self._value("start_sd") ** 2
        variance, gain = _filter(process, gauge, start, observed)
        return _surprises(self._changes - rise, gain), variance, gain

    def steps(self, u: Array) -> Steps:
        """Every step, for units with the effects `u`."""
        if not self._filtered:
            return Steps(*self._moments(u))
        surprise, variance, gain = self._filtered_moments(u)
        gauge = self._value("error_sd") ** 2
        return Steps(self.panel.by_step - surprise, variance, gain * surprise, gauge * (1 - gain))

    def _step_by_step(self, u: Array) -> Array:
        observed, seen = self.panel.observed.T[:, None, None, None], self.panel.by_step
        if not self.law.normal:
            mean, variance = self._moments(u)
            return _total(self.law.logpdf(seen, mean, variance / mean**self.law.power), observed)
        if self._filtered:
            surprise, variance, _ = self._filtered_moments(u)
        else:
            mean, variance = self._moments(u)
            surprise = seen - mean
        twice = np.log(variance) + surprise**2 / variance
        density = -0.5 * (_total(twice, observed) + _LOG_2PI * observed.sum(axis=0))
        if not (bound := self.panel.bound).any():
            return density
        beyond = special.log_ndtr(-bound * surprise[0] / np.sqrt(variance[0]))
        return np.where(bound == 0, density, beyond)

    @cached_property
    def _scale(self) -> Array:
        """A factor that every variance shares."""
        if np.all(self._value("precision", np.inf) == np.inf):
            return self._value("error_sd") ** 2
        return 1 / self._value("precision")

    @cached_property
    @np.errstate(all="ignore")
    def _sums(self) -> _Sums | None:
        """None unless a unit's rate only scales the means and the variances of its changes.

        A bend does not scale, and nor does measurement error beside a noise that does.
        """
        law, shared = self.law, self.panel.schedules
        if "curvature" in self.values or isinstance(law, ScipyLaw) or self.panel.bound.any():
            return None
        if self._filtered and (self._value("variance_power").any() or not self._scale.all()):
            return None
        (_, mean, noise), seen = self._schedules, self._changes
        variance, observed = mean * noise, shared.observed.T[:, None, None, None]
        if self._filtered:
            start = self._value("start_sd") ** 2 / self._scale if "start_sd" in self.values else 0
            if np.all(self._value("precision", np.inf) == np.inf):
                variance, gain = _filter(np.zeros(1), 1.0, start, observed)
            else:
                gauge = self._value("error_sd") ** 2 / self._scale
                variance, gain = _filter(variance, gauge, start, observed)
            mean, seen = _surprises(mean, gain), _surprises(seen, shared.by_unit(gain))
        pull = np.where(observed, mean / variance, 0)
        weight = shared.by_unit((pull * mean).sum(axis=0))
        best = np.einsum("i...,i...->...", shared.by_unit(pull), seen) / weight
        log_dispersion = np.where(observed, np.log(variance / mean**law.power), 0)
        of_units, counted = shared.by_unit(log_dispersion), shared.by_unit(observed)
        if law.normal:
            constant = shared.by_unit(log_dispersion.sum(axis=0))
        else:  # a change of exactly zero has a probability, and no density
            best, counted = np.maximum(best, np.sqrt(TINY)), counted & (seen > 0)
            constant = _total(of_units + law.power * np.log(seen), counted)
        misfits = law.half_deviance(seen, best * shared.by_unit(mean))
        misfit = _total(misfits * shared.by_unit(np.exp(-log_dispersion)), shared.by_unit(observed))
        return _Sums(best, misfit, weight, constant, counted.sum(axis=0), of_units)

    @property
    def saving(self) -> int:
        """How many times less a value of u costs than a visit to every step."""
        return 1 if self._sums is None else len(self.panel.by_step)

    def _corrections(self, sums: _Sums, log_factor: Array) -> Array:
        """What the exact density adds to the saddlepoint form, if each log dispersion moves so far."""
        seen, shared = self.panel.by_step, self.panel.schedules
        counted = shared.by_unit(shared.observed.T[:, None, None, None])
        if self.law.gamma:  # whose correction does not depend on the change itself
            found = self.law.correction(sums.log_dispersion + log_factor, 0.0)
            return _total(np.asarray(found), counted)
        log_seen = np.log(np.where(seen > 0, seen, 1))
        found = self.law.correction(sums.log_dispersion + log_factor, log_seen)
        return _total(np.asarray(found), counted & (seen > 0))

    @np.errstate(all="ignore")
    def given(self, u: Array) -> Array:
        """Each unit's log-likelihood if its effect were `u`."""
        if (sums := self._sums) is None:
            total = self._step_by_step(u)
        else:
            log_speed, log_factor = self._value("intercept") + u, np.log(self._scale)
            if (excess := self._value("variance_power") - self.law.power).any():
                log_factor = log_factor + excess * log_speed
            misfit = sums.misfit + sums.weight * self.law.half_deviance(
                sums.best, np.exp(log_speed)
            )
            constant = sums.constant + sums.size * (_LOG_2PI + log_factor)
            total = -0.5 * constant - misfit * np.exp(-log_factor)
            if self.law.corrected:
                total = total + self._corrections(sums, log_factor)
        return np.fmax(total, -np.inf)  # NaN is where a path has overflowed
