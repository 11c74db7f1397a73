"""What the planning values predict of the readings that a test under way has had."""

import numpy as np
from scipy import special

from analysis.core.model.paths import bend, exposure
from analysis.core.model.process import Model
from analysis.methods.sequential.history import stresses_of
from analysis.methods.sequential.interim import Progress

_EFFECTS = special.roots_hermitenorm(15)


def total_degradation(model: Model, progress: Progress) -> tuple[float, float, float]:
    """The change in all the units' readings together, and the mean and variance of their degradation.

    The change counts from the model's `start`, if it has one.
    """
    readings = progress.readings
    sign = -1 if readings.falling else 1
    if not model.terms:
        intervals, wear = readings.increments(model)
        moments = model.checked_moments(intervals)
        each = np.exp(moments.log_dispersion) * moments.mean**model.power
        return sign * wear.sum(), moments.mean @ intervals.count, each @ intervals.count
    effects, shares = _EFFECTS[0], _EFFECTS[1] / _EFFECTS[1].sum()
    mean = variance = 0.0
    for path, _ in progress.whole_paths(model):
        log_rate = model.intercept + (model.rate_sd or 0) * effects[:, None] + 0 * path.stress
        for (name, (_, scale)), stress in zip(
            model._stresses.items(), stresses_of(path), strict=False
        ):
            log_rate += getattr(model, name) * (scale.standardise(stress) if scale else stress)
        z = exposure(log_rate, path.duration.cumsum(), model.time_power or 1.0)
        rises, units = (
            np.diff(bend(z, model.curvature), prepend=0) * (path.count > 0),
            path.count.max(),
        )
        noise = (rises * np.exp((model.rate_power - 1) * log_rate)).sum(axis=1) / model.precision
        typical = shares @ rises.sum(axis=1)
        own = shares @ (noise + (rises.sum(axis=1) - typical) ** 2)
        mean += units * typical
        variance += units * (own + 2 * (model.error_sd or 0) ** 2 + (model.start_sd or 0) ** 2)
    changes = readings._changes()[1]
    return sign * np.nansum(changes) - readings.n_units * (model.start or 0), mean, variance
