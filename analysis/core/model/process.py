"""The degradation model that all five papers share."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.model import time_scales as clocks
from analysis.core.model.distributions import POWERS, Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.stress import StressScale
from analysis.errors import InputError, choice, within
from analysis.numerics.arrays import Array, Batch

PROCESSES = (*POWERS, "tweedie")
_PARAMETERS = ("intercept", "slope", "precision", "time_power")
_NUMBERS = (*_PARAMETERS, "tweedie_power", "variance_power")


def per_interval(value: Batch) -> Batch:
    """Give a batch of values a last axis, so that it broadcasts over intervals."""
    return value[..., None] if getattr(value, "ndim", 0) else value


class Moments(NamedTuple):
    """Mean m and log dispersion log φ of the increment over each interval.

    The gradients, where asked for, have a last axis in the order of `Model.parameter_names`.
    """

    mean: Array
    log_dispersion: Array
    mean_gradient: Array
    log_dispersion_gradient: Array


@dataclass(frozen=True)
class Model:
    """A degradation process with independent increments, accelerated by a stress.

    Over an interval at standardised stress s, an increment has mean μ(s) ΔΛ and variance
    μ(s)^q ΔΛ / λ. Parameters given as arrays make a batch of models, which every method takes.

    Parameters
    ----------
    process : "wiener", "gamma", "ig" (inverse Gaussian) or "tweedie".
    intercept, slope : a and b of the rate μ(s). With no slope, stress has no effect.
    precision : λ. For a plain Wiener process it is 1/σ².
    time_power : β of the clock Λ(t) = t^β. With none, the clock is t and β is not a parameter.
    tweedie_power : ρ, for the Tweedie process alone.
    variance_power : q. By default the law's own power; 1 makes stress speed up the clock.
    rate_law : "log-linear" for μ = exp(a + bs), "linear" for μ = a + bs.
    stress_scale : turns real stresses into s. With none, stresses are taken as standardised.
    equivalent_age : at a step in stress, restart the power clock at the age that gives the same
        mean wear under the new stress. If false, the clock runs on.
    saddlepoint : approximate the density in likelihoods and information.

    >>> lamp = Model("wiener", intercept=0.02, slope=0.2, precision=1200, rate_law="linear")
    >>> float(lamp.lifetime(threshold=0.7).mean().round(6))
    35.0
    """

    process: str
    _: KW_ONLY
    intercept: Batch
    precision: Batch
    slope: Batch = None
    time_power: Batch = None
    tweedie_power: Batch = None
    variance_power: Batch = None
    rate_law: str = "log-linear"
    stress_scale: StressScale | None = None
    equivalent_age: bool = True
    saddlepoint: bool = False

    def __post_init__(self) -> None:
        choice("process", self.process, PROCESSES)
        choice("rate law", self.rate_law, ("log-linear", "linear"))
        if (self.process == "tweedie") != (self.tweedie_power is not None):
            raise InputError(
                "tweedie_power goes with process='tweedie' and no other: give both or neither."
            )
        for name in _NUMBERS:
            if name in ("intercept", "precision") or getattr(self, name) is not None:
                above = 0 if name in ("precision", "time_power") else -np.inf
                object.__setattr__(self, name, within(name, getattr(self, name), above))
        Law(self.power)  # checks the power

    @property
    def power(self) -> Batch:
        """ρ, the Tweedie power of the increments' law."""
        return POWERS.get(self.process, self.tweedie_power)

    @property
    def rate_power(self) -> Batch:
        """q as it applies: the `variance_power`, or ρ where none is given."""
        return self.power if self.variance_power is None else self.variance_power

    @cached_property
    def law(self) -> Law:
        """The increments' law, shaped to broadcast over intervals."""
        return Law(per_interval(self.power), self.saddlepoint)

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters of information matrices, in order. ρ and q are held fixed."""
        return tuple(name for name in _PARAMETERS if getattr(self, name) is not None)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch; () for a single model."""
        return np.broadcast_shapes(*(np.shape(getattr(self, name)) for name in _NUMBERS))

    def select(self, index: Batch) -> "Model":
        """The members of a batch that a NumPy `index` picks."""
        values = {n: v for n in _NUMBERS if isinstance(v := getattr(self, n), np.ndarray)}
        arrays = zip(values, np.broadcast_arrays(*values.values()), strict=True)
        return replace(self, **{name: array[index] for name, array in arrays})

    def standardise(self, stress: Batch) -> Batch:
        """The standardised stress s."""
        if self.stress_scale is None:
            return within("A stress", stress)
        return self.stress_scale.standardise(stress)

    def _rate(self, intercept: Batch, slope: Batch, level: Batch) -> Batch:
        linear = intercept + (0.0 if slope is None else slope) * level
        return linear if self.rate_law == "linear" else np.exp(linear)

    def rate(self, stress: Batch = None) -> Batch:
        """μ, the mean wear per unit of clock time at a stress (by default, in use)."""
        level = 0.0 if stress is None else self.standardise(stress)
        return self._rate(self.intercept, self.slope, level)

    def lifetime(
        self, threshold: Batch, stress: Batch = None, *, approximate: bool = False
    ) -> Lifetime:
        """The law of the first time that wear reaches `threshold` at a constant stress (in use)."""
        with np.errstate(over="ignore"):
            rate = self.rate(stress)
        rate = within("For a unit to wear out, its rate at that stress", rate, 0)
        return Lifetime(
            power=self.power,
            rate=rate,
            variance_rate=rate**self.rate_power / self.precision,
            time_power=1.0 if self.time_power is None else self.time_power,
            threshold=within("threshold", threshold, 0),
            approximate=approximate,
        )

    def moments(self, intervals: Intervals, gradients: bool = False) -> Moments:
        """The increments' moments; NaN where the parameters give an interval no law."""
        level, law = self.standardise(intervals.stress), self.law
        precision, time_power = per_interval(self.precision), per_interval(self.time_power)
        excess = per_interval(self.rate_power - self.power)
        tied = not np.count_nonzero(excess)  # q = ρ, so that φ does not depend on the rate
        with np.errstate(all="ignore"):
            rate = self._rate(per_interval(self.intercept), per_interval(self.slope), level)
            design = [1.0, level][: 1 + (self.slope is not None)] if gradients else []
            rate_slopes = [d / rate for d in design] if self.rate_law == "linear" else design

            clock = intervals.duration
            clock_slopes: list[Batch] = [0.0 for _ in design]
            if time_power is not None:
                age, age_slopes = intervals.start, list[Batch]([*clock_slopes, 0.0])
                if self.equivalent_age and intervals.position is not None:
                    age, age_slopes = clocks.equivalent_age(
                        intervals, np.log(rate), time_power, rate_slopes
                    )
                clock, by_power, by_age = clocks.power_clock(age, intervals.duration, time_power)
                if gradients:
                    clock_slopes = [by_age * slope for slope in age_slopes]
                    clock_slopes[-1] = clock_slopes[-1] + by_power

            mean = rate * clock
            log_dispersion = (1 - law.power) * np.log(clock) - np.log(precision)
            if not tied:
                log_dispersion = log_dispersion + excess * np.log(rate)
            if not law.normal:
                mean = np.where(mean > 0, mean, np.nan)
            mean, log_dispersion = np.broadcast_arrays(mean, log_dispersion)

            shape = (*mean.shape, len(self.parameter_names) * gradients)
            by_mean, by_dispersion = np.zeros(shape), np.zeros(shape)
            for k, d in enumerate(design):
                direct = d * (clock if self.rate_law == "linear" else mean)
                by_mean[..., k] = direct + mean * clock_slopes[k]
                by_dispersion[..., k] = (1 - law.power) * clock_slopes[k]
                if not tied:
                    by_dispersion[..., k] += excess * rate_slopes[k]
            if gradients:
                by_dispersion[..., len(design)] = -1 / precision
                if time_power is not None:
                    by_mean[..., -1] = mean * clock_slopes[-1]
                    by_dispersion[..., -1] = (1 - law.power) * clock_slopes[-1]
        return Moments(mean, log_dispersion, by_mean, by_dispersion)

    def checked_moments(self, intervals: Intervals, gradients: bool = False) -> Moments:
        """`moments`, with an error that names the first stress at which the model has no law."""
        moments = self.moments(intervals, gradients)
        bad = ~(np.isfinite(moments.mean) & np.isfinite(moments.log_dispersion))
        if bad.any():
            raise InputError(
                f"The model's rate of wear is not a positive, finite number at stress "
                f"{np.broadcast_to(intervals.stress, bad.shape)[bad][0]:g}. Check the intercept "
                f"and slope, and that the stress is standardised or the model has a stress scale."
            )
        return moments

    def gradient(
        self, function: Callable[["Model"], Batch], names: Sequence[str] | None = None
    ) -> Array:
        """Derivatives of `function(model)` in the parameters, along a new last axis.

        Central differences serve exact and approximate lives alike, to about nine digits.
        """
        columns = []
        for name in names or self.parameter_names:
            value = getattr(self, name)
            if name in ("precision", "time_power"):
                scale = value
            elif self.rate_law == "linear" and name in ("intercept", "slope"):
                scale = np.where(value == 0, 1.0, np.abs(value))
            else:
                scale = 1.0
            step = 1e-5 * scale
            up, down = (function(replace(self, **{name: value + h})) for h in (step, -step))
            columns.append((np.asarray(up) - np.asarray(down)) / (2 * step))
        return np.stack(np.broadcast_arrays(*columns), axis=-1)
