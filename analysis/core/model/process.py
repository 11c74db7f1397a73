"""The degradation model that all five papers share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np

from analysis.core.model.catalogue import Process, ScipyLaw, named
from analysis.core.model.distributions import Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.mixed_lifetime import MixedLifetime
from analysis.core.model.parameters import Parameter, declared_by
from analysis.core.model.stress import StressScale
from analysis.core.model.thresholds import refuse_reading
from analysis.core.model.time_scales import Derivatives, equivalent_time, power_increment
from analysis.errors import InputError, choice, refuse_first, within
from analysis.numerics.arrays import Array, Batch, Index, Numbers

RateLaw = Literal["log-linear", "linear"]
RATE_LAWS: tuple[RateLaw, ...] = get_args(RateLaw)
LOG_LIMIT = 340.0  # the log of the largest number whose square is still finite, or nearly
_DIFFERENCE = 1e-5  # the step of a finite difference, as a part of a typical change


class Moments(NamedTuple):
    """Mean m and log dispersion log φ of the increment over each interval.

    The gradients, where asked for, have a last axis in the order of `Model.parameter_names`.
    """

    mean: Array
    log_dispersion: Array
    mean_gradient: Array
    log_dispersion_gradient: Array


def per_interval(value: Batch) -> Batch:
    """Give a batch of values a last axis, so that it broadcasts over intervals."""
    return value[..., None] if isinstance(value, np.ndarray) else value


@dataclass(frozen=True)
class Model:
    """A degradation process with independent increments, accelerated by a stress.

    Over an interval at standardised stress s, an increment has mean μ(s) ΔΛ and variance
    μ(s)^q ΔΛ / λ. Parameters given as arrays make a batch of models, which every method takes.

    Parameters
    ----------
    process : "wiener", "gamma", "ig" (inverse Gaussian), "tweedie", or "path": no process noise.
    intercept, slope : a and b of the rate μ(s). With no slope, stress has no effect.
    precision : λ. For a plain Wiener process it is 1/σ². The path model has none.
    time_power : β of the time scale Λ(t) = t^β. With none, Λ(t) = t and β is not a parameter.
    tweedie_power : ρ, for the Tweedie process alone.
    variance_power : q. By default the distribution's own power; 1 makes stress speed up time.
    rate_law : "log-linear" for μ = exp(a + bs), "linear" for μ = a + bs.
    stress_scale : turns real stresses into s. With none, stresses are taken as standardised.
    equivalent_age : at a step in stress, go on from the equivalent time, which gives the same
        mean degradation under the new stress (cumulative exposure). If false, time runs on.
    saddlepoint : approximate the density in likelihoods and information.

    The rest are the terms of the general model, under which a unit's increments are not independent.

    rate_sd : σᵤ. Each unit's log rate differs from a + bs by a normal amount with this scatter.
    error_sd : σₑ, the standard deviation of the measurement error in each reading.
    curvature : c. The mean path is (exp(c z) − 1)/c, where z = μ Λ(t).
    start, start_sd : the mean and the scatter σ₀ of the units' values at time 0.
    slope_2, slope_3, other_scales : the slopes of further stresses, and a scale for each.

    >>> from analysis import AtDegradation
    >>> lamp = Model("wiener", intercept=0.02, slope=0.2, precision=1200, rate_law="linear")
    >>> float(lamp.lifetime(AtDegradation(0.7)).mean().round(6))
    35.0
    """

    process: Process
    _: KW_ONLY
    # An estimate has run away if rates are e^25 apart, or if the time power is 1/50 or 50.
    intercept: Annotated[Batch, Parameter(in_rate=True, step=2)]
    slope: Annotated[Batch | None, Parameter(in_rate=True, of_the_mean=True, step=4, limit=25)] = (
        None
    )
    precision: Annotated[
        Batch, Parameter(positive=True, within_units=True, step=8, limit=LOG_LIMIT)
    ] = np.inf
    time_power: Annotated[
        Batch | None,
        Parameter(positive=True, of_the_mean=True, within_units=True, step=0.7, limit=3.9),
    ] = None
    tweedie_power: Annotated[Batch | None, Parameter(held=True)] = None
    variance_power: Annotated[
        Batch | None, Parameter(held=True, within_units=True, step=1, limit=20)
    ] = None
    rate_law: RateLaw = "log-linear"
    stress_scale: StressScale | None = None
    equivalent_age: bool = True
    saddlepoint: bool = False
    slope_2: Annotated[
        Batch | None, Parameter(term="a second stress", of_the_mean=True, step=4)
    ] = None
    slope_3: Annotated[Batch | None, Parameter(term="a third stress", of_the_mean=True, step=4)] = (
        None
    )
    curvature: Annotated[
        Batch | None,
        Parameter(term="curvature", of_the_mean=True, within_units=True, has_units=True, step=1),
    ] = None
    rate_sd: Annotated[Batch | None, Parameter(term="a random rate", positive=True)] = None
    error_sd: Annotated[
        Batch | None, Parameter(term="measurement error", positive=True, within_units=True)
    ] = None
    start: Annotated[Batch | None, Parameter(term="an estimated start", has_units=True)] = None
    start_sd: Annotated[Batch | None, Parameter(term="a random start", positive=True)] = None
    other_scales: tuple[StressScale, ...] = ()

    def __post_init__(self) -> None:
        choice("rate_law", self.rate_law, RATE_LAWS)
        if (named(self.process).law is None) != (self.tweedie_power is not None):
            raise InputError(
                "tweedie_power goes with process='tweedie' and no other: give both or neither."
            )
        noiseless = isinstance(self.precision, float) and self.precision == np.inf
        if noiseless != (self.process == "path"):
            raise InputError(
                "Give a finite precision for every process but 'path', which has none."
            )
        given = {name: v for name in PARAMETERS if (v := getattr(self, name)) is not None}
        given = {"intercept": None, "precision": None} | given  # which may not be left out
        if noiseless:
            del given["precision"]
        for name, value in given.items():
            object.__setattr__(self, name, within(name, value, PARAMETERS[name].lower))
        if self.tweedie_power is not None:
            Law(self.tweedie_power)  # checks the power
        if noiseless or self.other_scales or not _TERMS.keys().isdisjoint(given):
            self._check_terms()

    def _has(self, name: str) -> bool:
        if name == "precision":
            return self.process != "path"
        return name == "intercept" or getattr(self, name) is not None

    @property
    def _takes_terms(self) -> bool:
        """Whether its settings are those that the general model's terms need."""
        return self.rate_law == "log-linear" and self.equivalent_age and not self.saddlepoint

    def _check_terms(self) -> None:
        noisy = self.error_sd is not None or self.start is not None
        slopes = [name for name in ("slope", "slope_2", "slope_3") if self._has(name)]
        faults = {
            "Measurement error and an estimated start go only with the wiener or path process, "
            "which can match the mean and variance of the others": noisy and not self.law.normal,
            "A random start needs its mean": self._has("start_sd") and not self._has("start"),
            "Give the slopes in order, with one of other_scales for each after the first": (
                slopes != list(self._stresses) or len(self.other_scales) > len(slopes[1:])
            ),
            "The general model's terms need a log-linear rate, equivalent time and the exact "
            "density": not self._takes_terms,
        }
        refuse_first(faults)

    @cached_property
    def terms(self) -> tuple[str, ...]:
        """In words, what this model has beyond a process with independent increments."""
        found = tuple(term for name, term in _TERMS.items() if getattr(self, name) is not None)
        return ("no process noise", *found) if self.process == "path" else found

    def _refuse_terms(self, work: str) -> None:
        """Stop `work` that holds only for independent increments, if the model has other terms."""
        if self.terms:
            raise InputError(
                f"{work} cannot allow for {' or '.join(self.terms)}, as this model has. Use a "
                f"model without, and treat its precision and its risks as too hopeful."
            )

    @property
    def _stresses(self) -> dict[str, tuple[str, StressScale | None]]:
        """For each slope, the column of the readings that holds its stress, and that one's scale."""
        scales = () if self.slope is None else (self.stress_scale, *self.other_scales)
        names = zip(("", "_2", "_3"), scales, strict=False)
        return {f"slope{suffix}": (f"stress{suffix}", scale) for suffix, scale in names}

    @property
    def power(self) -> Batch:
        """ρ, the power of the mean in the increments' variance φ m^ρ."""
        return self.law.power if self.tweedie_power is None else self.tweedie_power

    @property
    def rate_power(self) -> Batch:
        """q as it applies: the `variance_power`, or ρ where none is given."""
        return self.power if self.variance_power is None else self.variance_power

    @cached_property
    def law(self) -> Law:
        """The increments' distribution, shaped to broadcast over intervals."""
        law = named(self.process).law
        if law is None:
            assert self.tweedie_power is not None
            return Law(per_interval(self.tweedie_power), self.saddlepoint)
        return replace(law, saddlepoint=True) if self.saddlepoint else law

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters of information matrices, in order. ρ and q are held fixed."""
        estimated = (name for name, parameter in PARAMETERS.items() if not parameter.held)
        return tuple(name for name in estimated if self._has(name))

    def parameter(self, name: str) -> Parameter:
        """The domain and the free scale of one of this model's parameters."""
        return PARAMETERS[name].under_linear_rate if self.rate_law == "linear" else PARAMETERS[name]

    def with_values(self, values: Mapping[str, Batch]) -> "Model":
        """The same model with other values for some of its parameters."""
        return replace(self, **values)  # type: ignore[arg-type]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch; () for a single model."""
        values = (getattr(self, name) for name in PARAMETERS)
        return np.broadcast_shapes(*(v.shape for v in values if isinstance(v, np.ndarray)))

    def select(self, index: Index) -> "Model":
        """The members of a batch that a NumPy `index` picks."""
        varying = [name for name in PARAMETERS if isinstance(getattr(self, name), np.ndarray)]
        arrays = np.broadcast_arrays(*(getattr(self, name) for name in varying))
        return self.with_values({n: array[index] for n, array in zip(varying, arrays, strict=True)})

    def information_adds(self, stepped: bool) -> bool:
        """Whether a plan's information is a sum over its stresses, in proportion to what each gets.

        It is not where an increment depends on what came earlier in a `stepped` test.
        """
        return not stepped or (self.time_power is None and not self.terms)

    def standardise(self, stress: Numbers) -> Batch:
        """The standardised stress s."""
        if self.stress_scale is None:
            return within("A stress", stress)
        return self.stress_scale.standardise(stress)

    def _rate(self, intercept: Batch, slope: Batch | None, level: Batch) -> Batch:
        linear = intercept + (0.0 if slope is None else slope) * level
        return linear if self.rate_law == "linear" else np.exp(linear)

    def rate(self, stress: Numbers | None = None) -> Batch:
        """μ, the mean degradation per unit of Λ(t) at a stress (by default, in use)."""
        level = 0.0 if stress is None else self.standardise(stress)
        return self._rate(self.intercept, self.slope, level)

    def lifetime(
        self, threshold: Numbers, stress: Numbers | None = None, *, approximate: bool = False
    ) -> Lifetime:
        """The distribution of life at a constant stress (by default, in use).

        `threshold` is the degradation at which a unit fails: see `AtDegradation`. With a random
        start, it is measured from the mean start.
        """
        refuse_reading(threshold)
        with np.errstate(over="ignore"):
            rate = self.rate(stress)
        rate = within("For a unit to fail, its degradation rate at that stress", rate, 0)
        plain = Lifetime(
            power=self.power,
            rate=rate,
            variance_rate=rate**self.rate_power / self.precision,
            time_power=1.0 if self.time_power is None else self.time_power,
            threshold=within("threshold", threshold, 0),
            approximate=approximate,
            law=self.law if isinstance(self.law, ScipyLaw) else None,
        )
        if not self.terms:
            return plain
        scatters = {n: getattr(self, n) for n in ("rate_sd", "start_sd") if self._has(n)}
        return MixedLifetime(
            **vars(plain), rate_power=self.rate_power, curvature=self.curvature, **scatters
        )

    @np.errstate(all="ignore")
    def moments(self, intervals: Intervals, gradients: bool = False) -> Moments:
        """The increments' moments; NaN where the parameters give an interval no distribution.

        The variance is both φ m^ρ and μ^q ΔΛ / λ, where m = μ ΔΛ. So

            log φ = (1 − ρ) log ΔΛ + (q − ρ) log μ − log λ.
        """
        self._refuse_terms("Work on independent increments")
        level, precision = self.standardise(intervals.stress), per_interval(self.precision)
        slope = None if self.slope is None else per_interval(self.slope)
        rate = self._rate(per_interval(self.intercept), slope, level)
        by_rate, by_log_rate = self._rate_derivatives(rate, level) if gradients else ({}, {})
        elapsed, by_log_elapsed = self._elapsed(intervals, rate, by_log_rate)

        mean = rate * elapsed
        if not self.law.normal:
            mean = np.where(mean > 0, mean, np.nan)
        of_time, of_rate = 1 - self.law.power, per_interval(self.rate_power - self.power)
        log_dispersion = of_time * np.log(elapsed) - np.log(precision)
        dispersion_terms = [(of_time, by_log_elapsed), (-1 / precision, _BY_PRECISION)]
        if np.count_nonzero(of_rate):  # otherwise a Wiener rate may be negative, and have no log
            log_dispersion = log_dispersion + of_rate * np.log(rate)
            dispersion_terms.append((of_rate, by_log_rate))
        names = self.parameter_names if gradients else ()
        if "variance_power" in names:
            dispersion_terms.append((np.log(rate), {"variance_power": 1.0}))

        mean, log_dispersion = np.broadcast_arrays(mean, log_dispersion)
        by_mean = _chain_rule([(elapsed, by_rate), (mean, by_log_elapsed)], names, mean.shape)
        by_dispersion = _chain_rule(dispersion_terms, names, mean.shape)
        return Moments(mean, log_dispersion, by_mean, by_dispersion)

    def _rate_derivatives(self, rate: Batch, level: Batch) -> tuple[Derivatives, Derivatives]:
        """The derivatives of μ, and those of log μ."""
        by_line: Derivatives = {"intercept": 1.0}  # of a + bs
        if self.slope is not None:
            by_line["slope"] = level
        if self.rate_law == "linear":
            return by_line, {name: change / rate for name, change in by_line.items()}
        return {name: change * rate for name, change in by_line.items()}, by_line

    def _elapsed(
        self, intervals: Intervals, rate: Batch, by_log_rate: Derivatives
    ) -> tuple[Array, Derivatives]:
        """ΔΛ over each interval, and the derivatives of its log."""
        if self.time_power is None:
            return intervals.duration, {}
        power, by_age = per_interval(self.time_power), Derivatives()
        age, duration = intervals.start, intervals.duration
        if self.equivalent_age and intervals.position is not None:
            age, by_age = equivalent_time(intervals, np.log(rate), power, by_log_rate)
        if not by_log_rate:
            return power_increment(age, duration, power, slopes=False)[0], {}
        elapsed, per_power, per_age = power_increment(age, duration, power, slopes=True)
        derivatives: Derivatives = {name: per_age * change for name, change in by_age.items()}
        derivatives["time_power"] = derivatives.get("time_power", 0.0) + per_power
        return elapsed, derivatives

    def checked_moments(self, intervals: Intervals, gradients: bool = False) -> Moments:
        """`moments`, with an error that names the first stress at which there are none."""
        moments = self.moments(intervals, gradients)
        bad = ~(np.isfinite(moments.mean) & np.isfinite(moments.log_dispersion))
        if bad.any():
            raise InputError(
                f"The model's degradation rate is not a positive, finite number at stress "
                f"{np.broadcast_to(intervals.stress, bad.shape)[bad][0]:g}. Check the intercept "
                f"and slope, and that the stress is standardised or the model has a stress scale."
            )
        return moments

    def gradient(
        self,
        function: Callable[["Model"], Batch],
        names: Sequence[str] | None = None,
        sizes: Mapping[str, Batch] | None = None,
    ) -> Array:
        """Derivatives of `function(model)` in the parameters, along a new last axis.

        Central differences serve exact and approximate lives alike, to about nine digits. `sizes`
        gives a large change in any parameter whose own value is no guide to that.
        """
        columns = []
        for name in names or self.parameter_names:
            value = getattr(self, name)
            step = _DIFFERENCE * (sizes or {}).get(name, self.parameter(name).typical_change(value))
            up = function(self.with_values({name: value + step}))
            down = function(self.with_values({name: value - step}))
            columns.append((np.asarray(up) - np.asarray(down)) / (2 * step))
        return np.stack(np.broadcast_arrays(*columns), axis=-1)


#: Every parameter that a model can have.
PARAMETERS = declared_by(Model)
_TERMS = {name: parameter.term for name, parameter in PARAMETERS.items() if parameter.term}
_BY_PRECISION: Derivatives = {"precision": 1.0}


def _chain_rule(
    terms: list[tuple[Batch, Derivatives]], names: Sequence[str], shape: tuple[int, ...]
) -> Array:
    """The sum of factor × derivative over the `terms`, with a last axis for the parameters."""
    gradient = np.zeros((*shape, len(names)))
    for column, name in enumerate(names):
        parts = [factor * changes[name] for factor, changes in terms if name in changes]
        if parts:
            gradient[..., column] = sum(parts[1:], parts[0])
    return gradient
