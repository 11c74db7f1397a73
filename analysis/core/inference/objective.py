"""The log-likelihood as an optimiser sees it: in coordinates that are free, and have no units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.core.inference.likelihood import Likelihood
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import LOG_LIMIT, Model
from analysis.numerics import curvature
from analysis.numerics.arrays import TINY, Array, Batch

#: Past so many distinct intervals, expected information is as good as observed, at a ninth the cost.
_MOST_FOR_OBSERVED = 50_000
_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class Rescaling:
    """Time in units of the test's length, and stress from −1/2 to 1/2 over the levels tested.

    Times near 1e9, or stresses of 20000 ± 10, otherwise tie the parameters so closely together
    that their information matrix is singular to rounding error.
    """

    length: float
    centre: float
    width: float

    @classmethod
    def of(cls, form: Model, intervals: Intervals) -> "Rescaling":
        """The rescaling for a test."""
        length = float(np.max(intervals.start + intervals.duration))
        level = form.standardise(intervals.stress)
        if form.slope is None or np.ptp(level) == 0:
            return cls(length, 0.0, 1.0)
        return cls(length, float(np.min(level) + np.max(level)) / 2, float(np.ptp(level)))

    def intervals(self, form: Model, intervals: Intervals) -> Intervals:
        """The test in the new units, for models with no stress scale."""
        return replace(
            intervals,
            stress=np.asarray((form.standardise(intervals.stress) - self.centre) / self.width),
            start=intervals.start / self.length,
            duration=intervals.duration / self.length,
        )

    def inverse(self) -> "Rescaling":
        """The rescaling that leads back to the user's units."""
        return Rescaling(1 / self.length, -self.centre / self.width, 1 / self.width)

    def convert(self, form: Model, free: dict[str, Batch]) -> dict[str, Batch]:
        """Parameters on their free scales, in the new units.

        A new unit of time holds length^β of the old Λ(t). That multiplies the rate μ, and so
        multiplies λ by its (q − 1)th power, since the variance μ^q Λ/λ must stay as it is.
        """
        log_factor = np.exp(free.get("time_power", 0.0)) * np.log(self.length)
        intercept, slope = free["intercept"], free.get("slope", 0.0)
        intercept, slope = intercept + slope * self.centre, slope * self.width
        if form.rate_law == "linear":
            intercept, slope = intercept * np.exp(log_factor), slope * np.exp(log_factor)
        else:
            intercept = intercept + log_factor
        variance_power = free.get("variance_power", form.rate_power)
        precision = free["precision"] + (variance_power - 1) * log_factor
        changed = {"intercept": intercept, "slope": slope, "precision": precision}
        return {name: changed.get(name, value) for name, value in free.items()}


@dataclass(frozen=True)
class Objective:
    """The log-likelihoods of a batch of data sets, each at a point of its own.

    A point is a row of rescaled parameters, each on its free scale.
    """

    form: Model
    rescaling: Rescaling
    likelihood: Likelihood

    @classmethod
    def of(cls, form: Model, likelihood: Likelihood) -> "Objective":
        """The objective for models with the settings of `form`."""
        rescaling = Rescaling.of(form, likelihood.intervals)
        intervals = rescaling.intervals(form, likelihood.intervals)
        return cls(form, rescaling, replace(likelihood, intervals=intervals))

    def select(self, rows: Array) -> "Objective":
        """The data sets in `rows`, which increase."""
        if len(rows) == len(self.likelihood.average):
            return self
        form = self.form.select(rows) if self.form.shape else self.form
        return Objective(form, self.rescaling, self.likelihood.select(rows))

    @cached_property
    def steps(self) -> Array:
        """How far each coordinate may move at once."""
        return np.array([self.form.parameter(name).step for name in self.form.parameter_names])

    @cached_property
    def limits(self) -> Array:
        """The size past which each coordinate is running away."""
        return np.array([self.form.parameter(name).limit for name in self.form.parameter_names])

    def _by_name(self, point: Array) -> dict[str, Batch]:
        return dict(zip(self.form.parameter_names, point.T, strict=True))

    def _with_free_values(self, form: Model, free: dict[str, Batch]) -> Model:
        values = {}
        for name, value in free.items():
            parameter = form.parameter(name)
            finite = np.clip(value, -LOG_LIMIT, LOG_LIMIT) if parameter.positive else value
            values[name] = parameter.natural(finite)
        return form.with_values(values)

    @cached_property
    def _rescaled_form(self) -> Model:
        return replace(self.form, stress_scale=None)

    def rescaled(self, point: Array) -> Model:
        """The models at a batch of points, in the objective's own units."""
        return self._with_free_values(self._rescaled_form, self._by_name(point))

    def model(self, point: Array) -> Model:
        """The models at a batch of points, in the user's units."""
        free = self.rescaling.inverse().convert(self.form, self._by_name(point))
        return self._with_free_values(self.form, free)

    def point(self, model: Model) -> Array:
        """The points of a model, or a batch of them, in the user's units."""
        free = {n: model.parameter(n).free(getattr(model, n)) for n in model.parameter_names}
        return np.column_stack(np.broadcast_arrays(*self.rescaling.convert(model, free).values()))

    @np.errstate(all="ignore")
    def derivatives(self, point: Array) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient and the expected information."""
        model = self.rescaled(point)
        loglik, score, matrix = self.likelihood.derivatives(model)
        chain = np.empty_like(point)
        for column, name in enumerate(model.parameter_names):
            chain[:, column] = model.parameter(name).stretch(getattr(model, name))
        return loglik, score * chain, matrix * chain[:, :, None] * chain[:, None, :]

    def jacobian(self, point: Array) -> Array:
        """The derivatives of the user's parameters (rows) in the coordinates (columns)."""
        names, columns = self.form.parameter_names, []
        for name, direction in zip(names, np.eye(len(names)), strict=True):
            # A coordinate with units has those of the rate, which is the first.
            size = np.abs(point[:, :1]) + TINY if self.form.parameter(name).has_units else 1.0
            step = _DIFFERENCE * size
            up, down = self.model(point + step * direction), self.model(point - step * direction)
            change = np.column_stack([getattr(up, n) - getattr(down, n) for n in names])
            columns.append(change / (2 * step))
        return np.stack(columns, axis=-1)


@np.errstate(all="ignore")
def covariance(model: Model, likelihood: Likelihood) -> Array:
    """The inverse observed information at each data set's fit; NaN at no proper maximum."""
    objective = Objective.of(model, likelihood)
    point = objective.point(model)
    axes = curvature.axes_of(objective.derivatives(point)[2])
    if likelihood.intervals.count.size <= _MOST_FOR_OBSERVED:
        axes = curvature.observed_axes(objective, point, axes)
    axes = objective.jacobian(point) @ axes
    return axes @ axes.mT
