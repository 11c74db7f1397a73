"""What a demonstration must show, what it costs, and the products that it must tell apart."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Literal, get_args

import numpy as np
from scipy import optimize
from scipy.optimize import elementwise

from analysis.core.model.paths import bend, unbend
from analysis.core.model.process import Model
from analysis.core.model.thresholds import refuse_reading
from analysis.errors import InputError, choice, not_negative, number, within
from analysis.numerics.arrays import Array, Batch, Numbers

Unknown = Literal["scale", "rate"]
UNKNOWNS = get_args(Unknown)
_STRIDES = 0.25 * 2.0 ** np.arange(7)  # of a search for a product, on the log scale


@dataclass(frozen=True)
class Requirement:
    """A share `reliability` of units must last for `life` in use before they reach `threshold`.

    Parameters
    ----------
    reliability, life : R_s and t_s of Zhang et al. (2017).
    threshold : D_f, the degradation since time 0 at which a unit fails: see `AtDegradation`.
    consumer_risk : δ, the most chance of passing a product that is no better than required.
    producer_risk : ρ, the most chance of failing a product that has `good_reliability`.
    good_reliability : by default, that of a product with half the failures allowed.

    >>> from analysis import AtDegradation
    >>> requirement = Requirement(0.98, life=8760, threshold=AtDegradation(3))
    >>> requirement.good, requirement.zero_failure_units
    (0.99, 114)
    """

    reliability: float
    _: KW_ONLY
    life: float
    threshold: float
    consumer_risk: float = 0.1
    producer_risk: float = 0.1
    good_reliability: float | None = None

    def __post_init__(self) -> None:
        refuse_reading(self.threshold)
        bounds = {"reliability": 1, "life": np.inf, "threshold": np.inf}
        for name, below in (bounds | {"consumer_risk": 0.5, "producer_risk": 0.5}).items():
            object.__setattr__(self, name, number(name, getattr(self, name), 0, below))
        number("good_reliability", self.good, self.reliability, 1)

    @property
    def good(self) -> float:
        """The reliability at which the producer's risk applies."""
        given = self.good_reliability
        return (1 + self.reliability) / 2 if given is None else given

    @property
    def zero_failure_units(self) -> int:
        """The units that must all last for `life` in use, if no model is assumed (eq. 20)."""
        return math.ceil(round(math.log(self.consumer_risk) / math.log(self.reliability), 9))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """What a test costs, in any one currency (Zhang et al. 2017, eq. 28).

    Parameters
    ----------
    unit : w₁, for each unit on test.
    time : w₂, for each unit of time that the test runs, however many units are in it.
    reading : w₃, for each reading of one unit.
    stress : for running at the model's highest stress. It falls in a straight line to 0 in use.

    >>> Costs(unit=30, time=2, reading=5).total(units=10, duration=100, inspections=4)
    700.0
    """

    unit: float = 0.0
    time: float = 0.0
    reading: float = 0.0
    stress: float = 0.0

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, not_negative(f"The {name} cost", getattr(self, name)))

    def total(
        self, units: Batch, duration: Batch, inspections: Batch, severity: Batch = 0
    ) -> Batch:
        """The cost of a test, whose `severity` runs from 0 in use to 1 at the highest stress."""
        each = self.unit + self.reading * inspections
        return units * each + self.time * duration + self.stress * severity


def stress_range(model: Model) -> tuple[float, float]:
    """The stress in use and the highest one allowed."""
    scale = model.stress_scale
    return (0.0, 1.0) if scale is None else (scale.use, scale.highest)


def severity(model: Model, stress: Batch) -> Batch:
    """How far a stress lies from use towards the highest, on the stress's own scale."""
    use, highest = stress_range(model)
    return (stress - use) / (highest - use)


def clock(model: Model, time: Batch) -> Array:
    """Λ(t)."""
    return np.power(time, model.time_power or 1.0)


def rescaled(model: Model, mean: Batch, variance: Batch | None = None) -> Model:
    """The model with the mean and variance of every increment multiplied by these factors.

    With no `variance`, the precision stays, and the variance follows the rate as the model says.
    """
    precision = model.precision
    if variance is not None:
        precision = precision * mean**model.rate_power / variance
    if model.rate_law == "log-linear":
        return replace(model, intercept=model.intercept + np.log(mean), precision=precision)
    slope = None if model.slope is None else model.slope * mean
    return replace(model, intercept=model.intercept * mean, slope=slope, precision=precision)


def product(
    model: Model, requirement: Requirement, reliability: Numbers, unknown: Unknown
) -> Model:
    """The model changed in its one `unknown` until it has this reliability at the required life.

    "scale" multiplies every increment by one factor. "rate" multiplies the rate μ at every stress,
    and keeps the precision.
    """
    scaled = choice("unknown", unknown, UNKNOWNS) == "scale"
    target = within("A reliability", reliability, 0, 1)

    def member(log_factor: Batch) -> Model:
        factor = np.exp(log_factor)
        moved = rescaled(model, factor, np.exp(2 * log_factor) if scaled else None)
        bent = scaled and model.curvature is not None
        return replace(moved, curvature=model.curvature / factor) if bent else moved

    def gap(log_factor: Batch, target: Batch) -> Array:
        return member(log_factor).lifetime(requirement.threshold).cdf(requirement.life) - 1 + target

    def refusal(missed: float) -> InputError:
        remedy = "." if scaled else ", or take the scale as the unknown."
        if model.start_sd:
            remedy += " Check too that fewer units than that start beyond the threshold."
        return InputError(
            f"No {unknown} of degradation gives this model a reliability of {missed:g} at time "
            f"{requirement.life:g}. Check its precision and the threshold{remedy}"
        )

    threshold = requirement.threshold
    z = model.lifetime(threshold).rate * clock(model, requirement.life)
    start = np.log(threshold / bend(z, model.curvature))
    if model.terms:  # each life is an integral, so these are found one at a time
        if not scaled:
            start = np.log(min(float(unbend(threshold, model.curvature)), 10 * threshold) / z)
        roots = np.vectorize(lambda each: _root(lambda x: float(gap(x, each)), float(start)))(
            target
        )
        if np.isnan(roots).any():
            raise refusal(np.ravel(target)[np.isnan(roots).argmax()])
        return member(roots[()])
    found = elementwise.bracket_root(gap, start - 0.5, start, args=(target,), maxiter=6)
    if not np.all(found.success):
        raise refusal(np.broadcast_to(target, found.success.shape)[~found.success].flat[0])
    return member(elementwise.find_root(gap, found.bracket, args=(target,)).x)


def _root(gap: Callable[[float], float], start: float) -> float:
    """Where a rising function is zero, or NaN if it is nowhere near `start`."""
    way = -1 if gap(start) > 0 else 1
    for stride in _STRIDES:
        if way * gap(start + way * stride) > 0:
            return optimize.brentq(gap, start, start + way * stride, xtol=1e-10)
        start += way * stride
    return np.nan
