"""The search for the best affordable plan: find a good one, then beat it or prove it best."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.inference.unit_information import fewest_units
from analysis.core.model.process import Model
from analysis.methods.budget.bounds import Additive, Ageing
from analysis.methods.budget.space import Boxes, Space
from analysis.methods.budget.whole_paths import HeldUnits, SteppedUnits
from analysis.methods.planning.allocation import MOST_INTERVALS, interval_work
from analysis.methods.planning.criteria import Criterion
from analysis.methods.planning.maximin import Regret
from analysis.numerics.arrays import Array
from analysis.numerics.effort import Effort, TooLargeError
from analysis.numerics.integer_search import count_splits, neighbours
from analysis.numerics.matrices import invert

WORK = 30_000_000  # intervals evaluated in one search at an effort of 1
_CHUNK = 40_000  # intervals evaluated at a time
_SMALL_CHUNK = 2000  # so few that boxes of any size may share them
_ALIKE = 0.6  # boxes share a chunk if their work is at least this share of the largest's
_OVERHEAD = 1000  # the fixed work of a chunk, in intervals
_GRID = 9  # numbers of units, and intervals, that the first coarse grid tries
_LEAST_GAIN = 1e-7  # in the log of the criterion, for the local search to go on
_NUDGE = 1e-7  # of a matrix's diagonal
_LONGEST_TRIED = 5000  # inspections, where each adds to the work
_TIE = 1e-10  # in the log of the criterion
_MARGIN = 1e-6  # by which a bound must exceed the best, to allow for rounding

Designs = Additive | Ageing | SteppedUnits


def designs(model: Model, stresses: Array, stepped: bool) -> Designs:
    """The information and bounds that suit a model and a kind of test."""
    if model.terms:
        return SteppedUnits(model, stresses) if stepped else HeldUnits(model, stresses)
    if model.information_adds(stepped):
        return Additive(model, stresses, stepped)
    return Ageing(model, stresses)


class Search:
    """Minimises the largest of some criteria's log losses, each less its `ideal`."""

    def __init__(
        self,
        space: Space,
        designs: Designs,
        criteria: Sequence[Criterion],
        ideal: Array | None = None,
    ) -> None:
        model = designs.model
        self.space, self.designs = space, designs
        self.objective = Regret(model, criteria, ideal)
        self.jacobians = [c.jacobian(model) for c in criteria]
        self.best: Boxes | None = None
        self.loss, self.cost, self.effort = np.inf, np.inf, Effort(WORK)

    def _overhead(self, boxes: Boxes) -> int:
        """The fixed work of a chunk. Measurement error takes a loop over the inspections."""
        model = self.designs.model
        if not model.terms:
            return _OVERHEAD
        return 3 * _OVERHEAD + (0 if model.error_sd is None else 40 * int(boxes.inspections.max()))

    def _chunks(self, boxes: Boxes) -> Iterator[Boxes]:
        """Groups of bounded work, each of boxes that take much the same."""
        work = self.designs.work(boxes)
        order = np.argsort(-work, kind="stable")
        falling, at = -work[order], 0
        while at < order.size:
            alike = max(
                np.searchsorted(falling, falling[at] * _ALIKE), at + _SMALL_CHUNK // -falling[at]
            )
            end = max(at + 1, min(alike, at + _CHUNK // -falling[at]))
            self.effort.spend(int(-falling[at]) * len(order[at:end]) + self._overhead(boxes))
            yield boxes.take(order[at:end])
            at = end

    def attempt(self, plans: Boxes) -> None:
        """Evaluate single plans, and keep the best so far; of equals, the cheapest."""
        model = self.designs.model
        enough = plans.units * plans.inspections >= len(model.parameter_names)
        enough &= plans.units >= fewest_units(model, self.space.stepped)
        if model.rate_sd is not None:  # one reading hardly tells a unit's rate from its noise
            enough &= plans.inspections > 1
        for chunk in self._chunks(plans.take(enough)):
            loss = self.objective(self.designs.information(chunk)).max(axis=-1)
            cost = np.asarray(self.space.cost(chunk.units, chunk.inspections, chunk.interval))
            row = int(np.where(loss <= loss.min() + _TIE, cost, np.inf).argmin())
            tied = np.isfinite(loss[row]) and loss[row] <= self.loss + _TIE
            if tied and (loss[row] < self.loss - _TIE or cost[row] < self.cost):
                self.best, self.loss, self.cost = chunk.take([row]), loss[row], cost[row]

    def bounds(self, boxes: Boxes) -> Array:
        """For each box, a loss that none of its plans is below."""
        assert not isinstance(self.designs, SteppedUnits)
        with np.errstate(all="ignore"):
            middle, ceiling = self.designs.outline(boxes, self.space.pick(boxes).low)
            size = middle.shape[-1]
            # Any probe gives a true bound, so a singular middle may be nudged until it has an inverse.
            covariance = invert(middle * (1 + _NUDGE * np.eye(size)))[0]
            lowest = np.full(len(middle), -np.inf)
            criteria, ideals = self.objective.criteria, self.objective.ideal
            for c, jacobian, ideal in zip(criteria, self.jacobians, ideals, strict=True):
                if c.name == "D":
                    usable = np.isfinite(covariance).all(axis=(1, 2), keepdims=True)
                    probe = np.linalg.cholesky(np.where(usable, covariance, np.eye(size)))
                    volume = 2 * np.linalg.slogdet(jacobian @ probe)[1]
                    bound = volume - size * np.log(ceiling(probe) / size)
                else:
                    probe = covariance @ jacobian.T
                    bound = np.log(np.einsum("ij,pji->p", jacobian, probe) ** 2 / ceiling(probe))
                lowest = np.fmax(lowest, np.where(np.isfinite(bound), bound - ideal, np.nan))
        return lowest

    def _attempt_sizes(self, units: Array, steps: Array, shares: Array) -> None:
        """Try these units and intervals, each with all the inspections it can afford."""
        space, (sizes, intervals) = self.space, self.space.ranges
        units, steps = np.unique(np.reshape(np.broadcast_arrays(units, steps), (2, -1)), axis=1)
        inside = (units >= sizes.start) & (steps >= intervals.start)
        units, interval = units[inside], steps[inside] * space.time_step
        most = space.most_inspections(units, interval)
        if (model := self.designs.model).time_power is not None or model.terms:
            most = np.minimum(most, max(_LONGEST_TRIED // interval_work(model), space.least[1]))
        fits = most >= space.least[1]
        boxes = space.whole_boxes(units[fits], interval[fits], most[fits])
        self.attempt(Boxes.join([space.pick(boxes, share) for share in shares]))

    def improve(self) -> None:
        """Find a good plan: from the best of a coarse grid, move while any neighbour is better."""
        space, levels = self.space, np.eye(self.space.floors.size, dtype=int)
        if not all(space.ranges):
            return
        units, steps = (np.geomspace(r[0], r[-1], _GRID).round().astype(int) for r in space.ranges)
        shares = np.array([levels.sum(axis=0), 3 * levels[0] + levels[-1]])
        self._attempt_sizes(units[:, None], steps, shares)
        before = np.inf
        while self.best is not None and self.loss < before - _LEAST_GAIN:
            before, best = self.loss, self.best
            units = best.units + _strides(best.units[0])[:, None]
            step = round(best.interval[0] / space.time_step)
            lengths = np.maximum(best.inspections + _strides(best.inspections[0]), 1)
            steps = np.hstack(
                [np.full_like(units, step) + _strides(step), space.most_steps(units, lengths)]
            )
            self._attempt_sizes(units, steps, best.low - space.floors + 1e-9)
            best = self.best
            strides = _strides(best.low.sum())
            near = neighbours(best.low, space.floors, strides[strides > 0])
            self.attempt(best.take([0] * len(near))._replace(low=near, high=near))

    def _can_try_all(self) -> bool:
        """Whether the effort is enough to evaluate every plan of the frontier."""
        space, work = self.space, self.effort.used
        for roots in space.frontier():
            for total, each in zip(space.total(roots), self.designs.work(roots), strict=True):
                work += count_splits(int(total), space.floors) * int(each)
                if work > self.effort.most:
                    return False
        return True

    def prove(self, most_work: float) -> bool:
        """Evaluate or rule out every plan. False if that would take more than `most_work`."""
        space = self.space
        self.effort = Effort(most_work, used=len(space.ranges[0]) * len(space.ranges[1]) // 10)
        if self.effort.used > most_work:
            return False
        if isinstance(self.designs, SteppedUnits) and not self._can_try_all():
            return False
        for roots in space.frontier():
            stack = [roots]
            while stack:
                boxes = stack.pop()
                work = self.designs.work(boxes)
                now = np.cumsum(work) - work < 20 * _CHUNK
                if not now.all():
                    stack.append(boxes.take(~now))
                needed = self.effort.used + work[now].sum()
                if needed > most_work or work.max(initial=0) > MOST_INTERVALS:
                    return False
                if (left := self._sift(boxes.take(now))).units.size:
                    stack.append(space.halve(left))
        return True

    def _sift(self, boxes: Boxes) -> Boxes:
        """Evaluate the single plans, and return the other boxes that may hold a better one."""
        single = (boxes.low == boxes.high).all(axis=1)
        self.attempt(boxes.take(single))
        boxes = boxes.take(~single)
        if not (self.designs.bounded and boxes.units.size):
            self.effort.spend(boxes.low.size)
            return boxes
        chunks = list(self._chunks(boxes))
        lowest = np.concatenate([self.bounds(chunk) for chunk in chunks])
        return Boxes.join(chunks).take(lowest <= self.loss + _MARGIN)

    def run(self, effort: float = 1.0) -> bool:
        """Search, and say whether `plan` is proved best."""
        try:
            self.effort = Effort(max(effort, 1) * WORK)
            self.improve()
            return self.prove(effort * WORK)
        except TooLargeError:
            return False

    @property
    def plan(self) -> Plan:
        """The best plan so far."""
        assert self.best is not None
        units, interval, inspections, allocation, _ = (column[0].tolist() for column in self.best)
        sizes = (units, allocation) if self.space.stepped else (allocation, inspections)
        return Plan(self.designs.stresses.tolist(), *sizes, interval)


def _strides(size: int) -> Array:
    """Moves to try from a count: none, and up or down by powers of 4 to about half of it."""
    up = 4 ** np.arange(max(1, int(size).bit_length() // 2))
    return np.concatenate([-up, [0], up])
