"""The general model's likelihood, in the form that the posterior's sampler takes."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.data.unit_paths import as_modelled, unit_paths
from analysis.core.inference.information import information
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.methods.general.likelihood import log_likelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array

_NUDGE = 1e-3  # of a standard error, for the score


def suited(readings: Readings, model: Model) -> Readings:
    """The readings as any model takes them, after a check that it can produce them."""
    if not model.terms:
        readings.increments(model)
        return readings
    readings._refuse_impossible(model)
    return as_modelled(readings, model)


@dataclass(frozen=True, eq=False)
class PathLikelihood:
    """That of a `panel` on some `intervals`, given the same units' `earlier` readings, if any."""

    panel: Panel
    intervals: Intervals
    earlier: "PathLikelihood | None" = None

    @classmethod
    def of(cls, readings: Readings, model: Model) -> "PathLikelihood":
        """That of all the readings."""
        readings = suited(readings, model)
        intervals = unit_paths(readings)[0]
        information(model, intervals)  # refuses a model that takes repeated readings as exact
        return cls(Panel.of(readings, model), intervals)

    def until(self, time: float) -> "PathLikelihood":
        """That of the readings up to a time."""
        time, old = time * (1 + 1e-12), self.intervals
        panel = replace(
            self.panel, change=np.where(self.panel.time <= time, self.panel.change, np.nan)
        )
        count = np.where(old.start + old.duration <= time, old.count, 0)
        return PathLikelihood(
            panel.select(np.flatnonzero(panel.observed.any(axis=1))), replace(old, count=count)
        )

    @np.errstate(all="ignore")
    def __call__(self, models: Model) -> Array:
        """The log-likelihood of each of a batch."""
        return log_likelihood(self.panel, models) - (self.earlier(models) if self.earlier else 0)

    def _information(self, model: Model) -> Array:
        sign = np.where(np.equal(model.parameter_names, "start"), self.panel.sign, 1)
        matrix = information(model, self.intervals) * np.outer(sign, sign)
        return matrix - (self.earlier._information(model) if self.earlier else 0)

    @np.errstate(all="ignore")
    def derivatives(self, model: Model) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient by central differences, and the expected information."""
        names, matrix = model.parameter_names, self._information(model)
        values = np.array([getattr(model, name) for name in names])
        typical = [model.parameter(name).typical_change(getattr(model, name)) for name in names]
        nudges = _NUDGE * np.fmin(np.diag(matrix) ** -0.5, np.array(typical))
        points = np.vstack([values, values + np.diag(nudges), values - np.diag(nudges)])
        heights = self(model.with_values(dict(zip(names, points.T, strict=True))))
        up, down = heights[1:].reshape(2, -1)
        return heights[0], (up - down) / (2 * nudges), matrix
