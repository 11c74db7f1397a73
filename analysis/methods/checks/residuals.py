"""Residuals on one scale for every distribution, and the tests of a model that are made on them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.model.distributions import Law
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array


class Layout(NamedTuple):
    """Where increments fall. Each has its `row` of `Readings.steps`, its `unit` as a number and
    its `group` among the `intervals`; a unit's increments stand together in order of time."""

    intervals: Intervals
    row: Array
    unit: Array
    group: Array
    start: Array
    end: Array

    @classmethod
    def of(cls, readings: Readings, model: Model) -> "Layout":
        """The layout of the increments that enter the likelihood."""
        steps, (intervals, group) = readings.steps, readings.grouped(model)
        row = np.flatnonzero(steps["wear"].notna())
        unit = pd.factorize(steps["unit"].iloc[row])[0]
        start, end = (steps[name].to_numpy()[row] for name in ("start", "time"))
        return cls(intervals, row, unit, group[row], start, end)


class Evidence(NamedTuple):
    """A test's p-value, and the size of what it found."""

    p: float = 1.0
    size: float = 0.0


def _standard(column: Array) -> Array:
    """Centred and of unit spread, or zero if it is constant but for rounding."""
    spread = column.std()
    return (column - column.mean()) / (spread if spread > 1e-10 * np.abs(column).max() else np.inf)


def added(response: Array, base: list[Array], extra: list[Array]) -> tuple[float, int, int]:
    """The F ratio for adding `extra` columns to a regression on `base`, and its two freedoms."""
    columns = np.array(base + extra)
    gram, inner = columns @ columns.T, columns @ response
    scale = np.sqrt(np.diag(gram)) + 1e-300

    def explained(count: int) -> tuple[float, int]:
        values, vectors = np.linalg.eigh((gram / scale / scale[:, None])[:count, :count])
        parts = ((inner / scale)[:count] @ vectors)[values > 1e-9]
        return float(parts**2 @ (1 / values[values > 1e-9])), parts.size

    (before, used), (after, rank) = explained(len(base)), explained(len(columns))
    left, freedom = response @ response - after, response.size - rank
    if rank <= used or freedom < 3 or left <= 0:
        return 0.0, 1, 1
    return max(after - before, 0) / (rank - used) / (left / freedom), rank - used, freedom


def normal_scores(law: Law, values: Array, mean: Array, dispersion: Array) -> Array:
    """The standard normal values that have the same cumulative probabilities as these increments."""
    if law.normal:
        score = (values - mean) / np.sqrt(dispersion)
    else:
        place = law.cdf(values, mean, dispersion)
        # A zero could stand anywhere within the chance of one, so it is spread evenly there.
        place[values == 0] *= np.random.default_rng(0).random(np.sum(values == 0))
        score, high = special.ndtri(place), place > 0.9999
        if high.any():
            score[high] = -special.ndtri(law.sf(values[high], mean[high], dispersion[high]))
    return np.clip(np.nan_to_num(score), -38, 38)


@dataclass(frozen=True, eq=False)
class Residuals:
    """Each increment's `score`, which is standard normal if the model is right.

    It is the normal quantile of the increment's place in its own distribution. A unit that degrades faster by
    a small share moves its scores by that share times `weight`.
    """

    layout: Layout
    score: Array
    weight: Array
    level: Array
    slopes: list[Array]

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, model: Model, layout: Layout, values: Array) -> "Residuals":
        """The residuals of the increments `values`, which are in the layout's order."""
        law, group, moments = model.law, layout.group, model.moments(layout.intervals, True)
        mean, dispersion = moments.mean[group], np.exp(moments.log_dispersion)[group]
        deviation = np.sqrt(dispersion * mean**law.power)
        score = normal_scores(law, values, mean, dispersion)
        slopes = [
            _standard(np.nan_to_num(moments.mean_gradient[:, k] / moments.mean)[group])
            for k, name in enumerate(model.parameter_names)
            if name not in ("intercept", "precision")  # those that change the mean's shape
        ]
        level = np.asarray(model.standardise(layout.intervals.stress))[group]
        return cls(layout, score, np.nan_to_num(mean / deviation) + 1e-100, level, slopes)

    @cached_property
    def _by_unit(self) -> tuple[Array, Array, Array]:
        """Each unit's Σ weight × score and Σ weight², and the scores less its own rate."""
        unit = self.layout.unit
        inner, total = (np.bincount(unit, self.weight * x) for x in (self.score, self.weight))
        return inner, total, self.score - self.weight * (inner / total)[unit]

    @property
    def unit_scores(self) -> Array:
        """Each unit's excess rate over its standard error."""
        inner, total, _ = self._by_unit
        return inner / np.sqrt(total)

    @cached_property
    def _peers(self) -> Array:
        """A number shared by the units that start at one stress, or by all if few do."""
        first = self.level[np.diff(self.layout.unit, prepend=-1) > 0]
        levels, peers = np.unique(first, return_inverse=True)
        return np.zeros_like(peers) if 2 * levels.size > first.size else peers

    @property
    def _unit_freedoms(self) -> tuple[int, int]:
        """The degrees of freedom among units, and within them."""
        units = self._peers.size
        return units - self._peers.max() - 1, self.score.size - units

    def unit_effects(self) -> Evidence:
        """Analysis of variance among units that start at one stress. The size is its F ratio."""
        (inner, total, within), (among, freedom) = self._by_unit, self._unit_freedoms
        if among < 1 or freedom < 3 or not within @ within > 0:
            return Evidence()
        shared = np.bincount(self._peers, inner) ** 2 / np.bincount(self._peers, total)
        ratio = (inner**2 @ (1 / total) - shared.sum()) / among / (within @ within / freedom)
        return Evidence(float(special.fdtrc(among, freedom, max(ratio, 0))), float(ratio))

    def detectable_unit_scatter(self, level: float, power: float = 0.8) -> float:
        """The standard deviation σ of units' log rates that `unit_effects` finds with this `power`.

        It multiplies the F ratio by about 1 + σ² Σ weight², summed over an average unit.
        """
        among, freedom = self._unit_freedoms
        if among < 1 or freedom < 3:
            return np.inf
        critical, low = special.fdtri(among, freedom, [1 - level, 1 - power])
        return float(np.sqrt((critical / low - 1) / self._by_unit[1].mean()))

    def correlation(self) -> Evidence:
        """The correlation of successive scores about each unit's own rate, less its bias.

        Its mean and variance under the model are exact, as for the Durbin–Watson statistic.
        """
        _, total, within = self._by_unit
        unit, freedom = self.layout.unit, within.size - total.size
        pair = unit[1:] == unit[:-1]
        axis = self.weight / np.sqrt(total)[unit]
        neighbours = (np.append(axis[1:] * pair, 0) + np.append(0, axis[:-1] * pair)) / 2
        own = np.bincount(unit, axis * neighbours)
        trace, square = -own.sum(), pair.sum() / 2 - 2 * neighbours @ neighbours + own @ own
        if freedom < 5 or not within @ within > 0 or square - trace**2 / freedom < 1e-6:
            return Evidence()
        deviation = np.sqrt(2 * (square - trace**2 / freedom) / (freedom * (freedom + 2)))
        excess = (within[1:] * within[:-1]) @ pair / (within @ within) - trace / freedom
        size = excess * within.size / pair.sum()
        return Evidence(
            float(2 * special.ndtr(-abs(excess) / deviation)), float(np.clip(size, -1, 1))
        )

    def _rate_misfit(self, extra: list[Array], allowance: float = 1.0) -> Evidence:
        base = [self.weight, *(self.weight * slope for slope in self.slopes)]
        ratio, *freedoms = added(self.score, base, [self.weight * column for column in extra])
        return Evidence(float(special.fdtrc(*freedoms, ratio / allowance)), ratio)

    def stress_misfit(self, allowance: float = 1.0) -> Evidence:
        """Whether the rate leaves the acceleration relationship, by over `allowance` times the noise."""
        level = _standard(self.level)
        if not level.any():
            return Evidence()
        return self._rate_misfit([level * level, level * level * level], allowance)

    def time_misfit(self) -> Evidence:
        """Whether the rate drifts away from the time scale."""
        middle = (self.layout.start + self.layout.end) / 2
        time = _standard(middle)
        return self._rate_misfit([time, time * time, _standard(np.log(middle))])

    def scatter_misfit(self) -> Evidence:
        """Whether the scores' size changes with stress, time or the length of an interval.

        The size is the share of its variance that these explain.
        """
        start, end = self.layout.start, self.layout.end
        length = np.maximum(end - start, np.min(end - start, where=end > start, initial=end.max()))
        extra = [_standard(x) for x in (self.level, np.log(start + end), np.log(length))]
        ratio, gained, left = added(np.abs(self.score), [np.ones(start.size)], extra)
        share = ratio * gained / (ratio * gained + left)
        return Evidence(float(special.fdtrc(gained, left, ratio)), share)

    def shape_misfit(self) -> Evidence:
        """The Anderson–Darling test of the scores' normality. The size is its statistic over n."""
        ordered, n = np.sort(_standard(self.score)), self.score.size
        logs = special.log_ndtr(ordered) + special.log_ndtr(-ordered[::-1])
        statistic = -n - (2 * np.arange(n) + 1) @ logs / n
        adjusted = min(statistic * (1 + 0.75 / n + 2.25 / n**2), 100)
        p = np.exp(1.2937 - 5.709 * adjusted + 0.0186 * adjusted**2)  # good below p = 0.1
        return Evidence(float(min(p, 1)), float(statistic / n))

    def outlier(self) -> Evidence:
        """The largest score, judged by the spread of the others and by how many there are."""
        largest, n = np.abs(self.score).max(), self.score.size
        freedom = n - len(self.slopes) - 2
        others = np.sqrt(max(self.score @ self.score - largest**2, 1e-300) / freedom)
        p = 2 * n * special.stdtr(freedom, -largest / others)
        return Evidence(float(min(p, 1)), float(largest / others))
