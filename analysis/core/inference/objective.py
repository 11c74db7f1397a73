"""The log-likelihood as a surface, in coordinates that do not depend on the user's units."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.inference.likelihood import Likelihood
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array, Batch

LOG_LIMIT = 340.0  # of a precision whose square is still a finite number
_NUDGE = 3e-4  # for differences of the gradient, in standard errors


def whiten(matrices: Array) -> Array:
    """Columns A with A Aᵀ the inverse of each matrix: the axes of a confidence ellipsoid.

    Eigenvalues are taken as positive, so that the axes also lead uphill from a saddle.
    """
    size = matrices.shape[-1]
    with np.errstate(all="ignore"):
        scale = np.sqrt(np.abs(np.einsum("...ii->...i", matrices)))[..., None] + 1e-150
        scaled = matrices / scale / scale.mT
        usable = np.isfinite(scaled).all(axis=(-2, -1), keepdims=True)
        values, vectors = np.linalg.eigh(np.where(usable, scaled, np.eye(size)))
        axes = vectors / scale / np.sqrt(np.abs(values) + 1e-15)[..., None, :]
    return np.where(usable, axes, np.nan)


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
        return cls(length, float(level.min() + level.max()) / 2, float(np.ptp(level)))

    def intervals(self, form: Model, intervals: Intervals) -> Intervals:
        """The test in the new units, for models with no stress scale."""
        return replace(
            intervals,
            stress=(form.standardise(intervals.stress) - self.centre) / self.width,
            start=intervals.start / self.length,
            duration=intervals.duration / self.length,
        )

    def convert(self, form: Model, values: dict[str, Batch], back: bool) -> dict[str, Batch]:
        """Parameters in the new units, or `back` from them. The precision is on the log scale."""
        stretch = (-1 if back else 1) * values.get("time_power", 1.0) * np.log(self.length)
        intercept, slope = values["intercept"], values.get("slope", 0.0)
        if back:
            intercept, slope = intercept - slope * self.centre / self.width, slope / self.width
        else:
            intercept, slope = intercept + slope * self.centre, slope * self.width
        if form.rate_law == "linear":
            intercept, slope = intercept * np.exp(stretch), slope * np.exp(stretch)
        else:
            intercept = intercept + stretch
        precision = values["precision"] + (form.rate_power - 1) * stretch
        changed = {"intercept": intercept, "slope": slope, "precision": precision}
        return {name: changed.get(name, value) for name, value in values.items()}


@dataclass(frozen=True)
class Surface:
    """The log-likelihoods of a batch of data sets, each at a point of its own.

    A point is a row of rescaled parameters, with the precision and the time power as logarithms.
    """

    form: Model
    rescaling: Rescaling
    likelihood: Likelihood

    @classmethod
    def of(cls, form: Model, likelihood: Likelihood) -> "Surface":
        """The surface for models with the settings of `form`."""
        rescaling = Rescaling.of(form, likelihood.intervals)
        intervals = rescaling.intervals(form, likelihood.intervals)
        return cls(form, rescaling, replace(likelihood, intervals=intervals))

    def select(self, rows: Array) -> "Surface":
        """The data sets in `rows`, which increase."""
        if len(rows) == len(self.likelihood.average):
            return self
        form = self.form.select(rows) if self.form.shape else self.form
        return Surface(form, self.rescaling, self.likelihood.select(rows))

    def by_name(self, **values: float) -> Array:
        """One number for each coordinate."""
        return np.array([values[name] for name in self.form.parameter_names])

    def _values(self, point: Array) -> dict[str, Array]:
        values = dict(zip(self.form.parameter_names, point.T, strict=True))
        if "time_power" in values:
            values["time_power"] = np.exp(values["time_power"])
        return values

    def _model(self, values: dict[str, Batch], **settings: Batch) -> Model:
        precision = np.exp(np.clip(values["precision"], -LOG_LIMIT, LOG_LIMIT))
        return replace(self.form, **values | {"precision": precision} | settings)

    def rescaled(self, point: Array) -> Model:
        """The models at a batch of points, in the surface's own units."""
        return self._model(self._values(point), stress_scale=None)

    def model(self, point: Array) -> Model:
        """The models at a batch of points, in the user's units."""
        return self._model(self.rescaling.convert(self.form, self._values(point), back=True))

    def point(self, model: Model) -> Array:
        """The points of a model, or a batch of them, in the user's units."""
        values = {name: getattr(model, name) for name in model.parameter_names}
        values["precision"] = np.log(model.precision)
        values = self.rescaling.convert(model, values, back=False)
        if "time_power" in values:
            values["time_power"] = np.log(values["time_power"])
        return np.column_stack(np.broadcast_arrays(*values.values()))

    def look(self, point: Array) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient and the expected information."""
        model = self.rescaled(point)
        loglik, score, matrix = self.likelihood.derivatives(model)
        chain = np.ones_like(point)
        for k, name in enumerate(model.parameter_names):
            if name in ("precision", "time_power"):
                chain[:, k] = getattr(model, name)
        with np.errstate(all="ignore"):
            return loglik, score * chain, matrix * chain[:, :, None] * chain[:, None, :]

    @property
    def reach(self) -> Array:
        """How far each coordinate may move in one step and leave the surface recognisable."""
        rate = np.inf if self.form.rate_law == "linear" else 2.0
        return self.by_name(intercept=rate, slope=2 * rate, precision=8.0, time_power=0.7)

    def within_reach(self, axes: Array) -> Array:
        """`axes`, with any that is too long cut back."""
        return axes / np.maximum(1, (np.abs(axes) / self.reach[:, None]).max(axis=1, keepdims=True))

    @np.errstate(all="ignore")
    def curvature(self, point: Array, axes: Array) -> Array:
        """The observed information along `axes`, by differences of the exact gradient."""
        nudges = _NUDGE * np.nan_to_num(axes).transpose(2, 0, 1)
        falls = [self.look(point - nudge)[1] - self.look(point + nudge)[1] for nudge in nudges]
        matrix = np.stack(falls, axis=1) @ axes / (2 * _NUDGE)
        return (matrix + matrix.mT) / 2

    def observed_axes(self, point: Array, expected: Array) -> Array:
        """The axes of the observed information, from the `expected` ones; NaN at no proper top."""
        axes = self.within_reach(expected)
        curvature = self.curvature(point, axes)
        lowest = np.linalg.eigvalsh(np.nan_to_num(curvature, posinf=0, neginf=0))[:, :1, None]
        return np.where(lowest > 1e-8, axes @ whiten(curvature), np.nan)


def covariance(model: Model, likelihood: Likelihood) -> Array:
    """The inverse observed information at each data set's fit; NaN where that is no proper top.

    Past 50,000 distinct intervals it is the inverse expected information, which is then as good
    and costs a ninth as much.
    """
    surface = Surface.of(model, likelihood)
    point = surface.point(model)
    axes = whiten(surface.look(point)[2])
    if likelihood.intervals.count.size <= 50_000:
        axes = surface.observed_axes(point, axes)

    def parameters(at: Array) -> Array:
        moved = surface.model(at)
        return np.column_stack([getattr(moved, name) for name in model.parameter_names])

    steps = 1e-6 * np.where(np.isinf(surface.reach), np.abs(point[:, :1]) + 1e-300, 1.0)
    with np.errstate(all="ignore"):
        slopes = [
            (parameters(point + steps * one) - parameters(point - steps * one))
            / (2 * steps[..., [k]])
            for k, one in enumerate(np.eye(point.shape[1]))
        ]
        axes = np.stack(slopes, axis=-1) @ axes
        return axes @ axes.mT
