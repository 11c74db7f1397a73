"""The general model's parameters as an optimiser sees them: free, without units, and of size 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.model.process import LOG_LIMIT, PARAMETERS, Model
from analysis.methods.general.guesses import Sketch
from analysis.numerics.arrays import Array, Batch

_FIRST = {
    "variance_power": 1.5,
    "rate_sd": 0.15,
    "error_sd": 0.5,
    "start_sd": 1.0,
    "precision": 0.7,
}


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A point has a coordinate for each of the `names`. The `form` gives the other parameters.

    Time is in units of the test's length, and stress is centred. The `sketch` gives the unit of
    degradation, which is its size, and that of the start and the readings' scatter.
    """

    form: Model
    names: tuple[str, ...]
    sketch: Sketch

    @cached_property
    def _stresses(self) -> dict[str, tuple[float, float]]:
        """The centre and the range of each."""
        levels = self.sketch.panel.levels.items()
        return {name: ((s.min() + s.max()) / 2, np.ptp(s)) for name, s in levels}

    @cached_property
    def _log_duration(self) -> float:
        return float(np.log(self.sketch.panel.time.max()))

    @cached_property
    def signed(self) -> tuple[str, ...]:
        """Those optimised as a standard deviation with a sign, so that zero is not a boundary.

        The process's noise is one of them only where something else can scatter the readings.
        """
        others = {"error_sd", "start_sd"}.intersection(self.names)
        return ("rate_sd", *others, *(["precision"] if others else []))

    @cached_property
    def steps(self) -> Array:
        """How far each coordinate may move at once."""
        longest = dict.fromkeys(self.signed, 0.5) | {"rate_sd": 0.3}
        most = [longest.get(name, 2.0) for name in self.names]
        return np.minimum([PARAMETERS[name].step for name in self.names], most)

    def first_guess(self) -> Array:
        """The point that the sketch suggests."""
        sketch = self.sketch
        levels = [
            (sketch.panel.levels[n] - mid) / span for n, (mid, span) in self._stresses.items()
        ]
        guess = dict(zip(("intercept", *self._stresses), sketch.line(levels), strict=True))
        guess["time_power"] = np.log(sketch.time_power)
        guess["rate_sd"] = sketch.rate_scatter or self._first("rate_sd")
        guess["curvature"] = np.arcsinh(sketch.curvature * sketch.size)
        return np.array([guess.get(name, self._first(name)) for name in self.names])

    def point_of(self, model: Model) -> Array:
        """The point of a model's values, with the sketch's guess at any that it lacks."""
        sketch, stresses = self.sketch, self._stresses
        free = {name: getattr(model, name) for name in self.names if model._has(name)}
        free["variance_power"] = model.rate_power
        log_rate = model.intercept + sum(free[name] * mid for name, (mid, _) in stresses.items())
        log_length = (model.time_power or 1) * self._log_duration
        free["intercept"] = log_rate + log_length - np.log(sketch.size)
        free["time_power"] = np.log(model.time_power or 1)
        free["curvature"] = np.arcsinh(free.get("curvature", 0) * sketch.size)
        free |= {name: free[name] * span for name, (_, span) in stresses.items()}
        free |= {n: free[n] / sketch.scatter for n in ("error_sd", "start_sd") if n in free}
        if "precision" in free:
            noise = (model.rate_power - 1) * log_rate - np.log(model.precision) - self._log_noise
            free["precision"] = np.exp(noise / 2) if "precision" in self.signed else -noise
        if "start" in free:
            free["start"] = (sketch.panel.sign * free["start"] - sketch.origin) / sketch.scatter
        return np.array([free.get(name, self._first(name)) for name in self.names])

    def _first(self, name: str) -> float:
        if name == "error_sd" and "precision" not in self.names:
            return np.sqrt(0.5)  # a change has two errors, and no other scatter
        return _FIRST.get(name, 0.0) if name != "precision" or name in self.signed else 0.0

    @cached_property
    def _log_noise(self) -> float:
        """Of the variance for each unit of mean degradation, if the process made all the scatter."""
        sketch = self.sketch
        share = sketch.elapsed[sketch.panel.observed].mean()
        return float(np.log(sketch.scatter**2 / (share * sketch.size)))

    def values(self, points: Array) -> dict[str, Batch]:
        """The parameters at a batch of points, in the user's units. A scatter keeps its sign."""
        sketch, free = self.sketch, dict(zip(self.names, np.moveaxis(points, -1, 0), strict=True))
        found: dict[str, Batch] = {"variance_power": self.form.rate_power} | free
        if "time_power" in free:
            found["time_power"] = np.exp(free["time_power"])
        elif self.form.time_power is not None:
            found["time_power"] = self.form.time_power
        log_length = found.get("time_power", 1.0) * self._log_duration
        found["intercept"] = log_rate = free["intercept"] + np.log(sketch.size) - log_length
        for name, (centre, span) in self._stresses.items():
            found[name] = free[name] / span
            found["intercept"] = found["intercept"] - found[name] * centre
        if "precision" in free:  # that variance is μ^(q − 1) / λ, at the centre of the stresses
            own = free["precision"]
            noise = self._log_noise + (np.log(own**2) if "precision" in self.signed else -own)
            log_precision = (found["variance_power"] - 1) * log_rate - noise
            found["precision"] = np.exp(np.clip(log_precision, -LOG_LIMIT, LOG_LIMIT))
        if "curvature" in free:  # c times the size grows exponentially on a runaway path
            found["curvature"] = np.sinh(free["curvature"]) / sketch.size
        found |= {n: free[n] * sketch.scatter for n in ("error_sd", "start_sd") if n in free}
        if "start" in free:
            found["start"] = sketch.panel.sign * (sketch.origin + sketch.scatter * free["start"])
        return found
