"""The information of tests under the general model's terms, where a unit's readings count together."""

from dataclasses import replace

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.information import information
from analysis.core.model.process import Model
from analysis.methods.budget.bounds import Additive
from analysis.methods.budget.space import Boxes
from analysis.methods.planning.allocation import interval_work
from analysis.numerics.arrays import Array

_MOST_KEPT = 50_000  # schedules whose information is remembered


def _of_one_unit(model: Model, stresses: Array, interval: Array, ends: Array) -> Array:
    """The information of single units, each of which leaves stress j after inspection `ends[j]`.

    `stresses` has a row for each level. Units that are read less often are padded with intervals of
    no duration that are not read.
    """
    longest = Plan(stresses[:1].tolist(), 1, [ends.max()]).intervals(model)
    number = longest.start + longest.duration  # of each inspection, with 0 for time 0
    read = number <= ends[..., -1:]
    level = (np.clip(number, 1, ends[..., -1:])[..., None] > ends[..., None, :]).sum(axis=-1)
    kinds = np.moveaxis(stresses.reshape(len(stresses), -1)[level], -1, 0)
    columns = dict(zip(("stress", "stress_2", "stress_3"), kinds, strict=False))
    columns["duration"] = longest.duration * interval[..., None] * read
    columns["start"], columns["count"] = longest.start * interval[..., None], longest.count * read
    return information(model, replace(longest, **columns))


class HeldUnits(Additive):
    """Constant stress. Information still adds over the units, so the bounds hold as they are."""

    def __init__(self, model: Model, stresses: Array) -> None:
        super().__init__(model, stresses, stepped=False)
        self._known: dict[tuple[float, int], Array] = {}

    def work(self, boxes: Boxes) -> Array:
        each = np.array([key not in self._known for key in self._keys(boxes)]) * boxes.inspections
        return (2 + each * interval_work(self.model)) * len(self.stresses)

    def _keys(self, boxes: Boxes) -> list[tuple[float, int]]:
        return list(zip(boxes.interval.tolist(), boxes.inspections.tolist(), strict=True))

    def _per_level(self, boxes: Boxes) -> Array:
        if len(self._known) > _MOST_KEPT:
            self._known.clear()
        keys = self._keys(boxes)
        if new := sorted(set(keys) - self._known.keys()):
            interval, inspections = map(np.array, zip(*new, strict=True))
            ends = inspections[:, None, None] * np.triu(np.ones((len(self.stresses),) * 2, int))
            found = _of_one_unit(self.model, self.stresses, interval[:, None], ends)
            self._known.update(zip(new, found, strict=True))
        return np.array([self._known[key] for key in keys])


class SteppedUnits:
    """Step stress. Information does not add over a unit's steps, so no bound is known."""

    bounded = False

    def __init__(self, model: Model, stresses: Array) -> None:
        self.model, self.stresses = model, stresses

    def work(self, boxes: Boxes) -> Array:
        """About how many plain intervals' worth of computing a plan takes."""
        return (1 + boxes.inspections) * interval_work(self.model)

    def information(self, plans: Boxes) -> Array:
        """The information of single plans."""
        each = _of_one_unit(self.model, self.stresses, plans.interval, plans.low.cumsum(axis=1))
        return each * plans.units[:, None, None]
