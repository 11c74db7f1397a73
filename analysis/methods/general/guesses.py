"""Where the search for the general model's estimates begins, from the shape of the paths alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from analysis.core.model.paths import bend, unbend
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array

_LEAST_RATE = 0.1  # that is guessed at any stress, as a share of the mean one
_NEAREST_LIMIT = 0.97  # the largest degradation, as a share of the level at which paths stop
_LEAST_RATE_SD = 0.05
_MOST_UNITS = 60  # whose paths are used to choose a shape


def origin(panel: Panel) -> float:
    """A guess at an unknown start, in the direction of degradation."""
    time, first, seen = panel.time[:, 0], panel.change[:, 0], panel.observed
    if (seen[:, 0] & (time == 0)).any():
        return float(np.nanmean(first[time == 0]))
    level = np.nancumsum(panel.change, axis=1)[seen]
    return float(np.polynomial.Polynomial.fit(panel.time[seen], level, 1)(0))


@dataclass(frozen=True, eq=False)
class Sketch:
    """Each unit's path drawn through its total, with this time power and curvature.

    `origin` is taken from each unit's first change, which then is degradation like the rest.
    """

    panel: Panel
    origin: float
    time_power: float
    curvature: float = 0.0

    @cached_property
    def _levels(self) -> Array:
        return np.nancumsum(self.panel.change, axis=1) - self.origin * self.panel.observed[:, :1]

    @cached_property
    def size(self) -> float:
        """A typical unit's total degradation."""
        totals = np.abs(self._levels[:, -1])
        return float(np.median(totals[totals > 0])) if totals.any() else 1.0

    @cached_property
    def elapsed(self) -> Array:
        """Each step's share of the whole test on the time scale, or 0 if it is not data."""
        time = self.panel.time / self.panel.time.max()
        return np.diff(time**self.time_power, prepend=0) * self.panel.observed

    @cached_property
    def _exposures(self) -> Array:
        if not self.curvature:
            return self._levels
        reached = np.maximum(self.curvature * self._levels, -_NEAREST_LIMIT)
        return np.asarray(unbend(reached / self.curvature, self.curvature))

    @property
    def repeated(self) -> bool:
        """Whether units are read often enough to show their own shape and scatter."""
        return bool(np.median(self.panel.observed.sum(axis=1)) > 1)

    @cached_property
    def _squares(self) -> Array:
        """Each unit's mean squared miss in its changes."""
        share = self.elapsed.cumsum(axis=1) / np.maximum(self.elapsed.sum(axis=1), 1e-12)[:, None]
        misses = np.diff(
            self._levels - bend(self._exposures[:, -1:] * share, self.curvature), prepend=0
        )
        counts = self.panel.observed.sum(axis=1)
        return ((misses**2).sum(axis=1) / counts)[counts > 1] + (1e-7 * self.size) ** 2

    @cached_property
    def scatter(self) -> float:
        """That of a change about the sketch, or else half that of the units' totals."""
        if self.repeated:
            return float(np.sqrt(np.median(self._squares)))
        return float(self._levels[:, -1].std() / 2 + 1e-7 * self.size)

    def line(self, levels: list[Array]) -> Array:
        """The intercept and slopes of the log rate, over `size` for the whole test.

        Each of the `levels` runs from −½ to ½.
        """
        ageing, changes = self.elapsed > 0, np.diff(self._exposures, prepend=0)
        # Steps at the same stresses are pooled, as their rates one by one may be negative.
        tenths = [np.rint(10 * level[ageing]).astype(int) + 5 for level in levels]  # from 0 to 10
        which = sum((11**at * each for at, each in enumerate(tenths)), np.zeros(ageing.sum(), int))
        time = np.bincount(which, self.elapsed[ageing])
        used = np.flatnonzero(time)
        rates, time = np.bincount(which, changes[ageing])[used] / time[used] / self.size, time[used]
        stresses = (used // 11**at % 11 / 10 - 0.5 for at in range(len(levels)))
        rows = np.column_stack([np.ones(used.size), *stresses])
        rates = np.maximum(rates, _LEAST_RATE * np.abs(rates).mean() + 1e-12)
        return np.linalg.lstsq(rows * np.sqrt(time)[:, None], np.log(rates) * np.sqrt(time))[0]

    @property
    def rate_scatter(self) -> float | None:
        """That of the units' log totals, if they all had the same test."""
        totals = self._exposures[:, -1]
        if len(self.panel.schedules.time) > 1 or totals.min() <= 0:
            return None
        return max(float(np.log(totals).std()), _LEAST_RATE_SD)

    def closest(self, any_power: bool, any_curvature: bool) -> "Sketch":
        """The sketch whose shape follows the paths best. It takes no account of steps in stress."""
        panel = self.panel.select(
            np.arange(len(self._levels))[:: 1 + len(self._levels) // _MOST_UNITS]
        )
        flattest = -_NEAREST_LIMIT / max(self._levels.max(), self.size)

        def shape(point: Array) -> tuple[float, float]:
            power = np.exp(np.clip(point[0], -2.5, 2)) if any_power else self.time_power
            curvature = max(np.sinh(np.clip(point[1], -9, 9)) / self.size, flattest)
            return float(power), float(curvature) if any_curvature else 0.0

        def misfit(point: Array) -> float:
            return float(np.log(Sketch(panel, self.origin, *shape(point))._squares).sum())

        options = {
            "initial_simplex": [[0, 0], [-0.4, 0], [0, 0.5]],
            "xatol": 0.003,
            "fatol": np.inf,
        }
        best = optimize.minimize(misfit, np.zeros(2), method="Nelder-Mead", options=options)
        return Sketch(self.panel, self.origin, *shape(best.x))
