"""The pass limit under the general model: the highest that holds the risk for every borderline product."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from analysis.core.model.distributions import Law
from analysis.core.model.process import Model
from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.general import tolerance
from analysis.methods.demonstration.general.products import Products
from analysis.methods.demonstration.general.scores import (
    Score,
    added_variance,
    distribution,
    mean_path,
    process_variance,
)
from analysis.methods.demonstration.general.tolerance import Shape
from analysis.methods.demonstration.requirement import clock
from analysis.numerics.arrays import Array, Batch

#: The choices of a score's `noise`, in standard deviations of the noise that can hide degradation.
_NOISES = (0.1, 0.5, 2.0, 8.0)
_USUAL_UNITS = 30  # for which that choice is made
RUNAWAY = 10  # c z at the end of a test, past which no reading could be taken


@dataclass(frozen=True, eq=False)
class Rule:
    """How a test is judged that ends at `time`, with a rate `speed` times that in use.

    Both may be arrays, for a batch of tests, of which only `rough_risks` and `score` can be had.
    """

    products: Products
    speed: Batch
    time: Batch
    margin: float

    @cached_property
    def _clock(self) -> Array:
        return clock(self.products.planned, self.time)

    @property
    def exposure(self) -> Array:
        """That on test, over that of the required life in use."""
        products = self.products
        return self.speed * self._clock / clock(products.planned, products.requirement.life)

    @property
    def runs_away(self) -> Array:
        """Whether a borderline product's paths would be past any gauge by the end."""
        bad = self.products.borderline
        return (bad.curvature or 0) * bad.rate() * self.speed * self._clock > RUNAWAY

    @cached_property
    def score(self) -> Score:
        """The score of a unit."""
        products, bad = self.products, self.products.borderline
        rate = bad.rate() * self.speed
        mean = mean_path(bad, rate * self._clock)
        weight = mean / mean_path(bad, rate * self._clock / self.exposure)
        straighten = max(0.0, *(float(each.curvature or 0) for each in products.borderlines))
        if products.scatter_from == "model":
            return Score(weight if bad.start_sd else 0.0, straighten if bad.rate_sd else 0.0)
        variance = added_variance(bad, weight)
        if bad.law.allows_zero:
            variance = variance + process_variance(bad, rate, mean)
        plain = Score(weight, straighten, logged=True)
        if not np.any(variance):
            return plain
        scores = [replace(plain, noise=each * np.sqrt(variance)) for each in _NOISES]
        best = np.argmax([self._separation(score) for score in scores], axis=0)
        return replace(plain, noise=np.array(_NOISES)[best] * np.sqrt(variance))

    def _separation(self, score: Score) -> Array:
        """How well a score tells the good product from the borderline ones."""
        good = distribution(self.products.good, score, self.speed, self._clock)
        bad = self._borderline_shapes(score, {1 - self.margin})
        return self._room(bad, good, _USUAL_UNITS, float(self.factor(_USUAL_UNITS)))

    def _room(self, bad: Shape, good: Shape, units: float, factor: float) -> Array:
        """Roughly, the standard deviations by which the good product's bound is under the limit."""
        middle, spread = tolerance.roughly(bad, units, factor)
        limit = middle + special.ndtri(self.products.requirement.consumer_risk) * spread
        middle, spread = tolerance.roughly(good, units, factor)
        return (limit.min(axis=0) - middle) / spread

    def factor(self, units: Batch) -> Batch:
        """k, the standard deviations that are added to the mean score."""
        if self.products.scatter_from == "model":
            return 0.0 * units
        required = self.products.requirement
        return tolerance.tolerance_factor(units, required.reliability, required.consumer_risk)

    def shape(self, product: Model, acceleration: float = 1.0, at: Batch | None = None) -> Shape:
        """The distribution of a unit's score at the end, or `at` earlier times."""
        reached = self._clock if at is None else clock(product, at)
        return distribution(product, self.score, self.speed * acceleration, reached)

    def _borderline_shapes(self, score: Score, accelerations: set[float]) -> Shape:
        """The scores of each borderline product at each acceleration, along a first axis."""
        shapes = [
            distribution(bad, score, self.speed * each, self._clock)
            for bad in self.products.borderlines
            for each in accelerations
        ]
        return Shape(*map(np.array, zip(*shapes, strict=True)))

    @cached_property
    def _bad(self) -> Shape:
        return self._borderline_shapes(self.score, {1 - self.margin, 1.0})

    @cached_property
    def _good(self) -> Shape:
        return self.shape(self.products.good)

    @property
    def _adds_exactly(self) -> bool:
        """Whether the mean score has the distribution of the process itself."""
        return not (self.score.logged or self.products.planned.rate_sd)

    def _wear(self, product: Model, shape: Shape, units: int) -> Wear:
        return Wear(Law(product.power), shape.mean, shape.sd**2 / units)

    def limit(self, units: int) -> float:
        """The highest bound on the scores that passes."""
        risk, k = self.products.requirement.consumer_risk, float(self.factor(units))
        if self._adds_exactly and not self.products.planned.law.normal:
            return float(
                self._wear(self.products.planned, self._bad, units).quantile(risk, 1).min()
            )
        return float(tolerance.quantile(risk, self._bad, units, k).min())

    def chance_within(self, limit: Batch, shape: Shape, units: int) -> Array:
        """The chance that the bound on scores of this `shape` is at most `limit`."""
        if self._adds_exactly and not self.products.planned.law.normal:
            return self._wear(self.products.planned, shape, units).cdf(limit, 1)
        return tolerance.chance_within(limit, shape, units, float(self.factor(units)))

    def consumer_risk(self, units: int, acceleration: float | None = None) -> float:
        """The most chance that a borderline product passes: within the margin, or at an acceleration."""
        bad = (
            self._bad
            if acceleration is None
            else self._borderline_shapes(self.score, {acceleration})
        )
        return float(self.chance_within(self.limit(units), bad, units).max())

    def producer_risk(self, units: int) -> float:
        """The chance that the good product does not pass at the end."""
        return 1 - float(self.chance_within(self.limit(units), self._good, units))

    def rough_risks(self, sizes: Array) -> Array:
        """The producer's risk for each number of units, along a first axis, as in a large sample."""
        pairs = zip(sizes, np.ravel(self.factor(sizes)), strict=True)
        return special.ndtr([-self._room(self._bad, self._good, units, k) for units, k in pairs])
