"""The information of single plans, and a ceiling on that of every plan in a box.

For any matrix U, tr(UᵀIU) is a sum over the readings. An upper bound on that sum gives a lower
bound on each criterion; the book's page on the budget search gives the two inequalities.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.core.inference.information import information
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.core.model.time_scales import power_increment
from analysis.methods.budget.space import Boxes
from analysis.numerics.arrays import Array

#: The least and the greatest value of something over a box.
Range = tuple[Array, Array]
_FEWEST_RUNS, _MOST_RUNS = 4, 40  # into which a level's readings are grouped


class Outline(NamedTuple):
    """Roughly the information at each box's `middle`, and the `ceiling` of tr(UᵀIU) for any U."""

    middle: Array
    ceiling: Callable[[Array], Array]


def ordered(one: Array, other: Array) -> Range:
    """The range of a monotone function, from its values at the two ends."""
    return np.minimum(one, other), np.maximum(one, other)


def product(first: Range, second: Range) -> Range:
    """The range of the product of two numbers that each lie in a range."""
    (a, b), (c, d) = (ordered(end * second[0], end * second[1]) for end in first)
    return np.minimum(a, c), np.maximum(b, d)


def _greatest_sum(values: Array, sure: Array, optional: Array, total: Array) -> Array:
    """The most that `total` items can be worth: all the `sure` ones, then the best of the rest."""
    order = np.argsort(-values, axis=1)
    best, offered = (np.take_along_axis(a, order, axis=1) for a in (values, optional))
    wanted = (total - sure.sum(axis=1))[:, None] - (np.cumsum(offered, axis=1) - offered)
    return (values * sure).sum(axis=1) + (best * np.clip(wanted, 0, offered)).sum(axis=1)


class Additive:
    """Tests whose information adds over the stresses: constant stress, or a linear time scale."""

    bounded = True

    def __init__(self, model: Model, stresses: Array, stepped: bool) -> None:
        self.model, self.stresses, self.stepped = model, stresses, stepped

    def work(self, boxes: Boxes) -> Array:
        """About how many intervals' worth of computing a box or a plan takes."""
        if self.model.time_power is None:
            return np.full(len(boxes.inspections), 2 * self.stresses.size)
        return (2 + boxes.inspections) * self.stresses.size

    def _per_level(self, boxes: Boxes) -> Array:
        """What one more of the allocation adds at each stress: boxes × stresses × matrix."""
        shared = boxes.units if self.stepped else boxes.inspections
        if self.model.time_power is None:  # every reading at a stress tells the same
            return (
                self._of_one_unit(boxes.interval, np.ones_like(shared))
                * shared[:, None, None, None]
            )
        return self._of_one_unit(boxes.interval, shared)

    def _of_one_unit(self, intervals: Array, inspections: Array) -> Array:
        """The information of one unit at each stress, computed once for each distinct schedule."""
        # As a complex number, an interval and a count sort as one key.
        keys, which = np.unique(intervals + 1j * inspections, return_inverse=True)
        interval, position = keys.real[:, None, None], np.arange(inspections.max())
        count = position < keys.imag[:, None, None]
        stress = self.stresses[:, None] + np.zeros_like(interval)
        each = information(self.model, Intervals(stress, position * interval, interval, count))
        return each[which]

    def information(self, plans: Boxes) -> Array:
        """The information of single plans."""
        return np.einsum("pl,plij->pij", plans.low, self._per_level(plans))

    def outline(self, boxes: Boxes, middle: Array) -> Outline:
        """The outline of boxes, given an allocation in the `middle` of each."""
        each = self._per_level(boxes)

        def ceiling(probe: Array) -> Array:
            values = np.einsum("plij,pij->pl", each, probe @ probe.mT)
            return _greatest_sum(values, boxes.low, boxes.high - boxes.low, middle.sum(axis=1))

        return Outline(np.einsum("pl,plij->pij", middle, each), ceiling)


class _Term(NamedTuple):
    """One of the two parts of a reading's information, `weight` × g gᵀ, for each run of readings.

    `gradient` is the middle of the range of g. It strays `factor` times as far as ∇ log ΔΛ does.
    """

    weight: Array
    gradient: Array
    factor: float

    def ceiling(self, probe: Array, slack: Array) -> Array:
        """The most that one reading adds to tr(UᵀIU), if Uᵀ∇ log ΔΛ can stray by `slack`."""
        longest = np.abs(probe.mT @ self.gradient) + abs(self.factor) * slack
        return self.weight * (longest**2).sum(axis=1)

    def information(self, count: Array) -> Array:
        """Roughly the information of so many readings in each run."""
        return (self.gradient * (self.weight * count)[:, None]) @ self.gradient.mT


def _by_box(values: Array) -> Array:
    """From last axes of stresses, runs and boxes to one row a box, with every run along the last."""
    runs = values.reshape(*values.shape[:-3], -1, values.shape[-1])
    return np.ascontiguousarray(np.moveaxis(runs, -1, 0))


class Ageing:
    """Step-stress tests on a power time scale, where a reading's information depends on past steps.

    A unit's age and that age's derivatives are linear in the time spent at earlier stresses, and
    all that a reading's information takes from the age is monotone in it. So each has a range.
    """

    def __init__(self, model: Model, stresses: Array) -> None:
        self.model, self.stresses = model, stresses
        # An exact Tweedie distribution's dispersion weight is not known to be monotone.
        self.bounded = not model.law.needs_values
        assert model.time_power is not None
        self.time_power = power = float(model.time_power)
        names = model.parameter_names
        ones = np.ones_like(stresses)
        once = Intervals(stresses, np.zeros_like(stresses), ones, ones)
        at_start = replace(model, equivalent_age=False).checked_moments(once, gradients=True)
        self.rate, self.log_dispersion = at_start.mean, at_start.log_dispersion
        self.by_dispersion = at_start.log_dispersion_gradient
        with np.errstate(all="ignore"):
            self.by_rate = at_start.mean_gradient / self.rate[:, None]
        #: [i, j]: the age at stress j that unit time at an earlier stress i gives, and ∇ of its log.
        self.carry = np.triu(np.ones((stresses.size,) * 2), 1)
        self.turn = np.zeros((*self.carry.shape, len(names)))
        if model.equivalent_age:
            with np.errstate(all="ignore"):
                log_ratio = np.triu(np.log(self.rate[:, None] / self.rate), 1) / power
            self.turn = (self.by_rate[:, None] - self.by_rate) * self.carry[..., None] / power
            self.turn[..., -1] = -log_ratio / power
            self.carry = self.carry * np.exp(log_ratio)

    def _blocks(self, boxes: Boxes) -> Array:
        """How many runs to group each level's readings in: more, as a box narrows."""
        widest = (boxes.high - boxes.low).max(axis=1)
        return np.minimum(
            np.clip(boxes.inspections // (widest + 1), _FEWEST_RUNS, _MOST_RUNS), boxes.inspections
        )

    def work(self, boxes: Boxes) -> Array:
        """About how many intervals' worth of computing a box or a plan takes."""
        single = (boxes.low == boxes.high).all(axis=1)
        return np.where(single, boxes.inspections, 2 * self.stresses.size * self._blocks(boxes))

    def information(self, plans: Boxes) -> Array:
        """The information of single plans. Shorter ones are padded with readings of no units."""
        position, interval = np.arange(plans.inspections.max()), plans.interval[:, None]
        level = sum(position >= end[:, None] for end in np.cumsum(plans.low, axis=1).T[:-1])
        count = np.where(position < plans.inspections[:, None], plans.units[:, None], 0)
        stress = self.stresses[np.broadcast_to(level, count.shape)]
        steps = Intervals(stress, position * interval, interval, count, position)
        return information(self.model, steps)

    def clock_slopes(self, by_power: Range, by_age: Range, age_slopes: Range) -> Range:
        """The range of ∇ log ΔΛ, with axes of parameters, stresses, runs and boxes."""
        low, high = np.zeros((2, len(age_slopes[0]), *by_age[0].shape))
        # However young the unit, by_age × age is at most |β − 1| in size.
        limits = abs(self.time_power - 1) * np.abs(self.turn).max(axis=0).T[..., None, None]
        for k in np.flatnonzero(self.turn.any(axis=(0, 1))):
            least, most = product(by_age, (age_slopes[0][k], age_slopes[1][k]))
            low[k], high[k] = np.maximum(least, -limits[k]), np.minimum(most, limits[k])
        low[-1] += by_power[0]
        high[-1] += by_power[1]
        return low, high

    def _ranges(self, boxes: Boxes, first: Array, last: Array) -> tuple[Range, Range]:
        """The ranges of ΔΛ and of ∇ log ΔΛ over each run of readings, `first` to `last`."""
        interval, power = boxes.interval, self.time_power
        least, most = boxes.low.T * interval, boxes.high.T * interval
        youngest = (self.carry.T @ least)[:, None] + first * interval
        oldest = (self.carry.T @ most)[:, None] + last * interval
        young = power_increment(youngest, interval, power, slopes=True)
        old = power_increment(oldest, interval, power, slopes=True)
        steepest = np.where(youngest > 0, young[2], np.sign(power - 1) * 1e100)
        gain = self.carry.T * self.turn.T
        middle, reach = gain @ (most + least) / 2, np.abs(gain) @ (most - least) / 2
        age_slopes = (middle - reach)[:, :, None], (middle + reach)[:, :, None]
        slopes = self.clock_slopes((young[1], old[1]), (steepest, old[2]), age_slopes)
        return ordered(young[0], old[0]), slopes

    def _runs(self, boxes: Boxes) -> tuple[Array, Array]:
        """The first reading and the size of each run: stresses × runs × boxes."""
        spacing = np.linspace(0, 1, self._blocks(boxes).max() + 1) ** 2  # early ages differ most
        edges = np.ceil(boxes.high.T[:, None] * spacing[:, None])
        return edges[:, :-1], np.diff(edges, axis=1)

    def _terms(self, elapsed: Range, slope: Array) -> tuple[_Term, _Term]:
        """A reading's information, (m²/v) ∇log m ∇log mᵀ + w ∇log φ ∇log φᵀ, at its largest weights.

        `elapsed` is the range of ΔΛ, and `slope` the middle of that of ∇ log ΔΛ.
        """
        law, stretch = self.model.law, 1 - float(self.model.power)
        rate, log_dispersion = self.rate[:, None, None], self.log_dispersion[:, None, None]
        sharpness = rate ** (2 - law.power) / np.exp(log_dispersion) * elapsed[1]
        weight = np.full(sharpness.shape, 0.5)
        if law.corrected:
            one, other = (log_dispersion + stretch * np.log(end) for end in elapsed)
            weight = np.maximum(law.dispersion_weight(1.0, one), law.dispersion_weight(1.0, other))
        by_mean = self.by_rate.T[..., None, None] + slope
        by_dispersion = self.by_dispersion.T[..., None, None] + stretch * slope
        return (
            _Term(_by_box(sharpness), _by_box(by_mean), 1),
            _Term(_by_box(weight), _by_box(by_dispersion), stretch),
        )

    def outline(self, boxes: Boxes, middle: Array) -> Outline:
        """The outline of boxes, given an allocation in the `middle` of each."""
        first, size = self._runs(boxes)
        elapsed, (low, high) = self._ranges(boxes, first, first + np.maximum(size - 1, 0))
        mean, dispersion = self._terms(elapsed, (high + low) / 2)
        reach = _by_box(high - low) / 2

        def taken(allocation: Array) -> Array:
            return _by_box(np.clip(allocation.T[:, None] - first, 0, size))

        def ceiling(probe: Array) -> Array:
            slack, sure = np.abs(probe.mT) @ reach, taken(boxes.low)
            values = mean.ceiling(probe, slack) + dispersion.ceiling(probe, slack)
            optional = _by_box(size) - sure
            return boxes.units * _greatest_sum(values, sure, optional, boxes.inspections)

        count = taken(middle) * boxes.units[:, None]
        return Outline(mean.information(count) + dispersion.information(count), ceiling)
