"""The information of single plans, and a ceiling on that of every plan in a box.

For any matrix U, tr(UᵀIU) is a sum over the readings. A ceiling on that sum is a floor under each
criterion; the book's page on the budget search gives the two inequalities.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.core.inference.information import information
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.core.model.time_scales import power_clock
from analysis.methods.budget.space import Boxes
from analysis.numerics.arrays import Array

#: The least and the greatest value of something over a box.
Range = tuple[Array, Array]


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
    """Tests whose information adds over the stresses: constant stress, or a linear clock."""

    bounded = True

    def __init__(self, model: Model, stresses: Array, stepped: bool) -> None:
        self.model, self.stresses, self.stepped = model, stresses, stepped

    def work(self, boxes: Boxes) -> Array:
        """About how many intervals' worth of computing a box or a plan takes."""
        length = 2 + boxes.inspections * (self.model.time_power is not None)
        return length * self.stresses.size

    def _per_level(self, boxes: Boxes) -> Array:
        """What one more of the allocation adds at each stress: boxes × stresses × matrix."""
        timed = self.model.time_power is not None
        shared = boxes.units if self.stepped else boxes.inspections
        # As a complex number, an interval and a count sort as one key.
        keys, which = np.unique(boxes.interval + 1j * shared * timed, return_inverse=True)
        interval, position = keys.real[:, None, None], np.arange(shared.max() if timed else 1)
        count = position < np.maximum(keys.imag, 1)[:, None, None]
        stress = self.stresses[:, None] + 0 * interval
        each = information(self.model, Intervals(stress, position * interval, interval, count))
        return each[which] * (1 if timed else shared[:, None, None, None])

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


class Ageing:
    """Step-stress tests on a power clock, where what a reading tells depends on the steps before.

    A unit's age and that age's derivatives are linear in the time spent at earlier stresses, and
    all that a reading's information takes from the age is monotone in it. So each has a range.
    """

    def __init__(self, model: Model, stresses: Array) -> None:
        self.model, self.stresses = model, stresses
        # An exact Tweedie law's dispersion weight is not known to be monotone.
        self.bounded = not model.law.needs_values
        power, names = model.time_power, model.parameter_names
        once = Intervals(stresses, 0 * stresses, 1 + 0 * stresses, 1 + 0 * stresses)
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
        return np.minimum(np.clip(boxes.inspections // (widest + 1), 4, 40), boxes.inspections)

    def work(self, boxes: Boxes) -> Array:
        """About how many intervals' worth of computing a box or a plan takes."""
        single = (boxes.low == boxes.high).all(axis=1)
        return np.where(single, boxes.inspections, 2 * self.stresses.size * self._blocks(boxes))

    def information(self, plans: Boxes) -> Array:
        """The information of single plans. Shorter ones are padded with readings of no units."""
        position, interval = np.arange(plans.inspections.max()), plans.interval[:, None]
        level = sum(position >= end[:, None] for end in np.cumsum(plans.low, axis=1).T[:-1])
        count = plans.units[:, None] * (position < plans.inspections[:, None])
        stress = self.stresses[level + 0 * count]
        steps = Intervals(stress, position * interval, interval, count, position)
        return information(self.model, steps)

    def clock_slopes(self, by_power: Range, by_age: Range, age_slopes: Range) -> Range:
        """The range of ∇ log ΔΛ, with axes of parameters, stresses, runs and boxes."""
        low, high = np.zeros((2, len(age_slopes[0]), *by_age[0].shape))
        # However young the unit, by_age × age is at most |β − 1| in size.
        limits = abs(self.model.time_power - 1) * np.abs(self.turn).max(axis=0).T[..., None, None]
        for k in np.flatnonzero(self.turn.any(axis=(0, 1))):
            least, most = product(by_age, (age_slopes[0][k], age_slopes[1][k]))
            low[k], high[k] = np.maximum(least, -limits[k]), np.minimum(most, limits[k])
        low[-1] += by_power[0]
        high[-1] += by_power[1]
        return low, high

    def _ranges(self, boxes: Boxes, first: Array, last: Array) -> tuple[Range, Range]:
        """The ranges of ΔΛ and of ∇ log ΔΛ over each run of readings, `first` to `last`."""
        interval, power = boxes.interval, self.model.time_power
        least, most = boxes.low.T * interval, boxes.high.T * interval
        youngest = (self.carry.T @ least)[:, None] + first * interval
        oldest = (self.carry.T @ most)[:, None] + last * interval
        young, old = power_clock(youngest, interval, power), power_clock(oldest, interval, power)
        steepest = np.where(youngest > 0, young[2], np.sign(power - 1) * 1e100)
        gain = self.carry.T * self.turn.T
        middle, reach = gain @ (most + least) / 2, np.abs(gain) @ (most - least) / 2
        age_slopes = (middle - reach)[:, :, None], (middle + reach)[:, :, None]
        slopes = self.clock_slopes((young[1], old[1]), (steepest, old[2]), age_slopes)
        return ordered(young[0], old[0]), slopes

    def outline(self, boxes: Boxes, middle: Array) -> Outline:
        """The outline of boxes, given an allocation in the `middle` of each."""
        law, stretch = self.model.law, 1 - self.model.power
        spacing = np.linspace(0, 1, self._blocks(boxes).max() + 1) ** 2  # early ages differ most
        edges = np.ceil(boxes.high.T[:, None] * spacing[:, None])  # stresses × runs × boxes
        first, size = edges[:, :-1], np.diff(edges, axis=1)
        clock, (low, high) = self._ranges(boxes, first, first + np.maximum(size - 1, 0))

        def flat(values: Array) -> Array:
            """One row a box, and along the last axis every run at every stress."""
            runs = values.reshape(*values.shape[:-3], -1, len(middle))
            return np.ascontiguousarray(np.moveaxis(runs, -1, 0))

        def taken(allocation: Array) -> Array:
            return flat(np.clip(allocation.T[:, None] - first, 0, size))

        # A reading's information is (m²/v) ∇log m ∇log mᵀ + w ∇log φ ∇log φᵀ.
        rate, log_dispersion = self.rate[:, None, None], self.log_dispersion[:, None, None]
        sharpness = rate ** (2 - law.power) / np.exp(log_dispersion) * clock[1]
        weight = np.full(size.shape, 0.5)
        if law.corrected:
            ends = [log_dispersion + stretch * np.log(end) for end in clock]
            weight = np.maximum(*(law.dispersion_weight(1.0, end) for end in ends))
        slope, reach = (high + low) / 2, flat(high - low) / 2
        terms = [
            (flat(sharpness), flat(self.by_rate.T[..., None, None] + slope), 1),
            (flat(weight), flat(self.by_dispersion.T[..., None, None] + stretch * slope), stretch),
        ]

        def ceiling(probe: Array) -> Array:
            slack, sure = np.abs(probe.mT) @ reach, taken(boxes.low)
            by_mean, by_dispersion = (
                scale * ((np.abs(probe.mT @ gradient) + abs(factor) * slack) ** 2).sum(axis=1)
                for scale, gradient, factor in terms
            )
            values = by_mean + by_dispersion
            return boxes.units * _greatest_sum(values, sure, flat(size) - sure, boxes.inspections)

        count = taken(middle) * boxes.units[:, None]
        rough = [(g * (scale * count)[:, None]) @ g.mT for scale, g, _ in terms]
        return Outline(rough[0] + rough[1], ceiling)


def designs(model: Model, stresses: Array, stepped: bool) -> Additive | Ageing:
    """The information and bounds that suit a model and a kind of test."""
    if stepped and model.time_power is not None:
        return Ageing(model, stresses)
    return Additive(model, stresses, stepped)
