"""Information under the general model's terms, where it adds over units but not over readings.

Arrays have axes for a batch, then for a unit's effect u, the paths, a path's steps, and the
parameters. The last has length 1 in all but derivatives.
"""

import numpy as np
from scipy import special

from analysis.core.inference.weights import information_from, weights
from analysis.core.model.distributions import Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model, Moments
from analysis.errors import InputError
from analysis.numerics import normal_information as chains
from analysis.numerics.arrays import Array, Batch

_EFFECTS = special.roots_hermitenorm(3)
_TYPICAL = np.zeros(1)
_LEAST_RISE = 1e-100  # on a path that has levelled off


class PathMoments:
    """A model's mean and variance over each step of each path, with their derivatives."""

    def __init__(self, model: Model, intervals: Intervals, effects: Array = _TYPICAL) -> None:
        assert intervals.position is not None
        self.model, self.intervals, self.position = model, intervals, intervals.position
        count = self.laid_out(intervals.count)
        self.units = count.sum(-2, keepdims=True) / (count != 0).sum(-2, keepdims=True).clip(1)
        self.seen = (count != 0).reshape(-1, *count.shape[-4:]).any(axis=0)
        if not np.allclose(count, self.units * self.seen):  # the batch differs in more than units
            self.seen = count != 0
        # A batch of plans keeps its shape even where the model has no use for their stresses.
        self.log_rate = self.value("intercept") + 0 * self.laid_out(intervals.stress)
        self.by_rate = self.by("intercept")
        for name, (column, scale) in model._stresses.items():
            stress = getattr(intervals, column)
            level = self.laid_out(stress if scale is None else scale.standardise(stress))
            self.log_rate = self.log_rate + self.value(name) * level
            self.by_rate = self.by_rate + self.by(name) * level
        u = self.value("rate_sd") * effects[:, None, None, None]
        self.rise, self.by_log_rise = self._rise(np.exp(u))
        power, precision = self.value("rate_power") - 1, self.value("precision")
        self.log_noise = power * (self.log_rate + u) - np.log(precision)  # of variance over mean
        self.by_log_noise = power * self.by_rate - self.by("precision") / precision
        self.by_log_noise = self.by_log_noise + self.log_rate * self.by("variance_power")

    def laid_out(self, values: Batch) -> Array:
        """With a row for each path. Shorter ones are padded with steps that have no effect."""
        path = np.cumsum(self.position == 0) - 1
        table = np.zeros((*np.shape(values)[:-1], path[-1] + 1, self.position.max() + 1))
        table[..., path, self.position] = values
        return table[..., None, :, :, None]

    def value(self, name: str, absent: float = 0.0) -> Array:
        found = getattr(self.model, name)
        return np.asarray(absent if found is None else found)[..., None, None, None, None]

    def by(self, name: str) -> Array:
        """The derivatives of a parameter itself."""
        return 1.0 * np.equal(self.model.parameter_names, name)

    def _rise(self, speed: Array) -> tuple[Array, Array]:
        """ΔM and the derivatives of its log. The formulas are those of `model/paths.py`."""
        power, duration = self.value("time_power", 1), self.laid_out(self.intervals.duration)
        fastest = self.log_rate.max(axis=-2, keepdims=True)
        log_pace = (self.log_rate - fastest) / power
        ageing = np.exp(log_pace) * duration
        age = ageing.cumsum(axis=-2)
        z, age = np.exp(fastest) * age**power, np.where(age > 0, age, 1)
        by_z = (ageing * (self.by_rate - log_pace * self.by("time_power"))).cumsum(axis=-2)
        by_z = z * (by_z / age + np.log(age) * self.by("time_power"))
        change, by_change = np.diff(z, axis=-2, prepend=0), np.diff(by_z, axis=-2, prepend=0)
        by_log = by_change / np.where(change > 0, change, np.inf)
        if self.model.curvature is None:
            return change * speed, by_log
        c, before = self.value("curvature"), z - change
        x = c * change * speed
        # This is the slope of log exprel(x).
        part = np.where(np.abs(x) < 1e-4, 0.5 + x / 12, -1 / np.expm1(-x) - 1 / x)
        by_log = by_log + speed * c * (by_z + (part - 1) * by_change)
        by_log = by_log + speed * (before + part * change) * self.by("curvature")
        return np.exp(c * before * speed) * change * speed * special.exprel(x), by_log

    def independent(self) -> chains.Chain:
        """Given u, exact readings from a known start have independent increments."""
        law, power = self.model.law, self.value("power")
        law = Law(power[..., 0]) if np.ndim(self.model.power) else law
        rise = np.maximum(self.rise, _LEAST_RISE)
        log_dispersion = self.log_noise + (1 - power) * np.log(rise)
        by_dispersion = self.by_log_noise + (1 - power) * self.by_log_rise
        by_mean = rise * self.by_log_rise
        moments = Moments(rise[..., 0], log_dispersion[..., 0], by_mean, by_dispersion)
        weight = weights(law, moments, (self.seen & (self.rise != 0))[..., 0])
        about_u = weight.mean[..., None] * by_mean[..., :1] ** 2
        as_if_normal = by_dispersion * np.sqrt(2 * weight.dispersion)[..., None]
        return chains.independent(information_from(moments, weight), about_u, as_if_normal)

    def correlated(self) -> chains.Chain:
        """A reading's error is in the change up to it, and with the other sign in the next."""
        later = (np.arange(self.seen.shape[-2]) > 0)[:, None]
        error, start = self.value("error_sd"), self.value("start_sd")
        by_error, by_start = 2 * error * self.by("error_sd"), 2 * start * self.by("start_sd")
        process = self.rise * np.exp(self.log_noise)
        variance = process + (1 + later) * error**2 + ~later * start**2
        by_variance = process * (self.by_log_rise + self.by_log_noise)
        by_variance = by_variance + ((1 + later) * by_error + ~later * by_start)
        by_mean = self.rise * self.by_log_rise + ~later * self.by("start")
        seen = self.seen & (variance != 0)
        linked = -1.0 * (seen & np.roll(seen, 1, axis=-2) & later)
        parts = by_mean * seen, np.where(seen, variance, 1), by_variance * seen
        return chains.tridiagonal(*parts, linked * error**2, linked * by_error)


@np.errstate(all="ignore")
def unit_information(model: Model, intervals: Intervals) -> Array:
    """The sum over units of each one's information, averaged over its rate. NaN if paths overflow."""
    random = model.rate_sd is not None
    effects, shares = _EFFECTS if random else (_TYPICAL, np.ones(1))
    paths = PathMoments(model, intervals, effects)
    repeated = paths.seen[..., 1:, :].any() or model.start_sd is None
    if model.process == "path" and model.error_sd is None and repeated:
        raise InputError(
            "This model has no process noise and no measurement error, so it takes readings of one "
            "unit as exact. Give it an error_sd, or a random start and a destructive test."
        )
    exact = model.error_sd is None and model.start is None
    chain = paths.independent() if exact else paths.correlated()
    each = chain.information
    if random:
        each = chains.with_random_effect(chain, paths.value("rate_sd"), paths.by("rate_sd"))
    each = np.einsum("...upij,u->...pij", each, shares / shares.sum())
    units = paths.units[..., 0, :, :, :]
    return np.where(units == 0, 0, each * units).sum(axis=-3)


def fewest_for_rates(model: Model, stepped: bool) -> int:
    """One more than the coefficients of the rate that are learnt by comparing units."""
    return 2 + (0 if stepped else len(model._stresses))


def fewest_units(model: Model, stepped: bool) -> int:
    """That can show how this model's units differ, if they do."""
    if model.rate_sd is None:
        return 1 + (model.start_sd is not None)
    return fewest_for_rates(model, stepped)


def refuse_too_few_units(model: Model, intervals: Intervals) -> None:
    """Refuse a test that leaves no unit over to show how units differ, as a fit to it would."""
    if model.terms and intervals.position is not None:
        units = np.maximum.reduceat(intervals.count, np.flatnonzero(intervals.position == 0)).sum()
        stresses = [getattr(intervals, column) for column, _ in model._stresses.values()]
        stepped = any(np.diff(stress)[intervals.position[1:] > 0].any() for stress in stresses)
        if units < (least := fewest_units(model, stepped)):
            raise InputError(f"This test needs at least {least} units to show how they differ.")
