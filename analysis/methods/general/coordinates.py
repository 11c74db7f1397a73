"""The general model's parameters as an optimiser sees them: free, without units, and of size 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.model.process import LOG_LIMIT, PARAMETERS, Model
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array, Batch

_FIRST_RATE_SD = 0.15
_LEAST_RATE = 0.1  # that is guessed for a unit, as a share of the typical one


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A point has a coordinate for each of the `names`. The `form` gives the other parameters.

    Time is in units of the test's length, stress is centred, and degradation is in units of a
    typical unit's total. The start and the readings' scatter are in units of a typical residual.
    """

    form: Model
    names: tuple[str, ...]
    panel: Panel

    @cached_property
    def _origin(self) -> float:
        """A guess at the start, in the direction of degradation: the earliest readings' mean."""
        if self.form.start is None:
            return 0.0
        time, first = self.panel.time[:, 0], self.panel.change[:, 0]
        return float(np.nanmean(first[time == time.min()])) if time.min() == 0 else self._back()

    def _back(self) -> float:
        """Where a straight line through all the readings meets time 0."""
        seen = self.panel.observed
        level = np.nancumsum(self.panel.change, axis=1)[seen]
        return float(np.polynomial.Polynomial.fit(self.panel.time[seen], level, 1)(0))

    @cached_property
    def _changes(self) -> Array:
        change = self.panel.change.copy()
        change[:, 0] -= self._origin
        return change

    @cached_property
    def _size(self) -> float:
        return float(np.abs(np.nansum(self._changes, axis=1)).mean())

    @cached_property
    def _stresses(self) -> dict[str, tuple[float, float]]:
        """The centre and the range of each."""
        levels = self.panel.levels.items()
        return {n: ((s.min() + s.max()) / 2, np.ptp(s)) for n, s in levels}

    def _rates(self, time_power: float) -> tuple[Array, Array]:
        """Each step's share of the time scale, and a line through the units' log rates."""
        panel = self.panel
        elapsed = np.diff((panel.time / panel.time.max()) ** time_power, prepend=0) * panel.observed
        steps = {n: (panel.levels[n] - mid) / span for n, (mid, span) in self._stresses.items()}
        design = np.stack([np.ones_like(elapsed), *steps.values()], axis=-1)[elapsed > 0]
        # Steps at the same stresses are pooled, as their rates one by one may be negative.
        lines, which = np.unique(design.round(1), axis=0, return_inverse=True)
        time = np.bincount(which.ravel(), elapsed[elapsed > 0])
        rates = np.bincount(which.ravel(), self._changes[elapsed > 0]) / time / self._size
        rates = np.maximum(rates, _LEAST_RATE * np.abs(rates).mean())
        line = np.linalg.lstsq(lines * np.sqrt(time)[:, None], np.log(rates) * np.sqrt(time))[0]
        return elapsed, line

    @cached_property
    def _scatter(self) -> float:
        """That of the changes about each unit's own straight line, or else about their mean."""
        elapsed, change = self._rates(1.0)[0], self._changes
        if self.panel.observed.sum() < 2 * len(change):
            return float(np.nanstd(change) + 1e-6 * self._size) / 2
        rate = np.nansum(change, axis=1) / np.maximum(elapsed.sum(axis=1), 1e-12)
        return float(np.nanstd(change - rate[:, None] * elapsed) + 1e-6 * self._size)

    @cached_property
    def _noise(self) -> float:
        """The relative variance at the end of the test, if the process made all that scatter."""
        return (
            float(self._scatter**2 / self._rates(1.0)[0][self.panel.observed].mean())
            / self._size**2
        )

    @cached_property
    def signed(self) -> tuple[str, ...]:
        """Those optimised as a standard deviation with a sign, so that zero is not a boundary.

        The process's noise is one of them only where something else can scatter the readings.
        """
        others = {"error_sd", "start_sd"}.intersection(self.names)
        return ("rate_sd", *others, *(["precision"] if others else []))

    def first_guess(self, time_power: float) -> Array:
        """A point to start from, if the time power were about this."""
        if "time_power" not in self.names:
            time_power = float(self.form.time_power or 1)
        guess = dict(zip(("intercept", *self._stresses), self._rates(time_power)[1], strict=True))
        guess |= {"time_power": np.log(time_power), "variance_power": 1.5}
        guess |= {"rate_sd": _FIRST_RATE_SD, "error_sd": 0.5, "start_sd": 1.0}
        guess["precision"] = 0.7 if "precision" in self.signed else 0.0
        return np.array([guess.get(name, 0.0) for name in self.names])

    @cached_property
    def steps(self) -> Array:
        """How far each coordinate may move at once."""
        most = [0.5 if name in self.signed else 2.0 for name in self.names]
        return np.minimum([PARAMETERS[name].step for name in self.names], most)

    def values(self, points: Array) -> dict[str, Batch]:
        """The parameters at a batch of points, in the user's units. A scatter keeps its sign."""
        free = dict(zip(self.names, np.moveaxis(points, -1, 0), strict=True))
        found: dict[str, Batch] = {"variance_power": self.form.rate_power} | free
        if "time_power" in free:
            found["time_power"] = np.exp(free["time_power"])
        elif self.form.time_power is not None:
            found["time_power"] = self.form.time_power
        log_length = found.get("time_power", 1.0) * np.log(self.panel.time.max())
        found["intercept"] = log_rate = free["intercept"] + np.log(self._size) - log_length
        for name, (centre, span) in self._stresses.items():
            found[name] = free[name] / span
            found["intercept"] = found["intercept"] - found[name] * centre
        if "precision" in free:
            own = free["precision"]
            noise = np.log(self._noise) + (np.log(own**2) if "precision" in self.signed else -own)
            log_variance = found["variance_power"] * log_rate + log_length - 2 * np.log(self._size)
            found["precision"] = np.exp(np.clip(log_variance - noise, -LOG_LIMIT, LOG_LIMIT))
        units = {"curvature": 1 / self._size, "error_sd": self._scatter, "start_sd": self._scatter}
        found |= {name: free[name] * unit for name, unit in units.items() if name in free}
        if "start" in free:
            found["start"] = self.panel.sign * (self._origin + self._scatter * free["start"])
        return found
