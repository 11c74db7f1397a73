"""What a spec allows a plan to be, with the even plan and the user's own."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from analysis.core.data.plans import Plan
from analysis.errors import InputError, refuse_first
from analysis.files.specs import MOST_INSPECTIONS, MOST_UNITS, PlanSpec
from analysis.methods.bayes.whole_paths import suited
from analysis.methods.demonstration.requirement import Costs
from analysis.methods.design.local_search import filled
from analysis.methods.design.ovens import fits
from analysis.methods.design.timing import Timing
from analysis.methods.sequential.history import stresses_of
from analysis.methods.sequential.interim import Progress, Remainder
from analysis.numerics.arrays import Array
from analysis.numerics.progress import Ticker
from analysis.workbench.plan_offer import combined, first_levels
from analysis.workbench.product import Product, Setting, is_destructive

MOST_INCREMENTS = 200_000  # in a whole test
_EARLY = 1.05  # a ratio of times
_BASELINE = 0.1  # the share of a destructive test's units that is read at time 0


@dataclass(frozen=True, eq=False)
class Setup:
    """A spec in the planners' terms. Its sizes are for the whole test, and plans for what is left."""

    spec: PlanSpec
    product: Product
    ticker: Ticker = field(default_factory=Ticker, kw_only=True)

    @cached_property
    def offered(self) -> list[list[float]]:
        """The levels of each stress. A test at one stress has that one, or 0 if it has no name."""
        if levels := first_levels(self.spec):
            if self.spec.stress.range and self.going_on and not self.stepped:
                now = (float(path.stress[-1]) for path, running in self.going_on.paths if running)
                levels = sorted({*levels, *now})  # units that are on test stay where they are
            return [levels, *(other.levels or [] for other in self.spec.other_stresses)]
        scale, readings = self.product.model.stress_scale, self.product.readings
        if readings is not None and (len(readings.stresses) > 1 or scale is None):
            if len(readings.stresses) > 1:
                raise InputError("The readings are at several stresses. Add `stress.levels`.")
            return [[float(readings.stresses[0])]]
        return [[scale.use if scale else 0.0]]

    @property
    def settings(self) -> list[Setting]:
        """The stresses that a plan shares out its units or inspections over."""
        return combined(*self.offered)

    @property
    def levels(self) -> Array:
        """The same as an array, in the order given."""
        return np.array(self.settings)

    @property
    def stepped(self) -> bool:
        """Whether units step through the stresses."""
        return self.spec.test.kind == "step" and self.product.model.slope is not None

    @cached_property
    def destructive(self) -> bool:
        """Whether each unit is read once. So it is for smooth paths with no measurement error."""
        test, model = self.spec.test, self.product.model
        implied = is_destructive(model)
        found = implied if test.destructive is None else test.destructive
        faults = {
            "This model is of a destructive test: it has no scatter from one reading of a unit to "
            "the next. Remove `test.destructive`, or give `model.error_sd`": implied and not found,
            "A destructive test reads each unit once, so it cannot tell measurement error from "
            "the scatter of the start. Give `model` with all the scatter as `start_sd`": (
                found and model.error_sd and model.start_sd
            ),
            "A destructive test holds each unit at one stress. Give `test.kind: constant`": (
                found and self.stepped
            ),
            "`test.baseline` is for a destructive test whose start is estimated. Remove it": (
                test.baseline and not (found and model.start is not None)
            ),
        }
        refuse_first(faults)
        return found

    @property
    def ovens(self) -> list[int]:
        """What each oven holds, where that limits the split."""
        return self.spec.ovens.sizes if self.spec.ovens and not self.stepped else []

    @property
    def costs(self) -> Costs | None:
        """The prices, if any were given."""
        return Costs(**self.spec.costs.model_dump()) if self.spec.costs else None

    def cost(self, plan: Plan) -> float | None:
        """What is still to be paid. Units already on test have been."""
        if self.costs is None:
            return None
        paid = self.progress.running * self.costs.unit if self.progress else 0
        reads = 1 if plan.destructive else plan.total_inspections
        return float(self.costs.total(plan.total_units, plan.duration, reads)) - paid

    @cached_property
    def progress(self) -> Progress | None:
        """The test so far, if there are readings."""
        if (readings := self.product.readings) is None:
            return None
        if "stress" not in readings.frame and self.product.model.slope is not None:
            raise InputError(
                "The readings have no stress. Add it, or give `readings.stress_column`."
            )
        _check_size(readings.n_increments)
        readings = suited(readings, self.product.model)  # refuses those that it cannot give
        test, latest = self.spec.test, readings.frame["time"].max()
        gap = test.interval or latest - max([0, *(t for t in test.times or () if t < 0.9 * latest)])
        return Progress(readings, latest - gap / 2)

    @property
    def going_on(self) -> Progress | None:
        """The same, if its units are to be read again. A destructive test goes on with new ones."""
        return None if self.destructive else self.progress

    @property
    def now(self) -> float:
        """The time from which a plan's inspections count."""
        return self.going_on.time if self.going_on else 0.0

    @cached_property
    def floors(self) -> Array:
        """The least that each level must get in the plan for what is left."""
        return self._to_come(np.broadcast_to(self.spec.test.floors, len(self.settings)))

    def floors_for(self, total: int) -> Array:
        """The same, where there are so many units or inspections to share."""
        return self.floors

    def _to_come(self, floors: Array) -> Array:
        if (progress := self.going_on) is None:
            return floors
        if self.stepped:
            return np.maximum(floors - progress.inspections_at(self.levels), 0)
        return np.maximum(floors, self._staying(self.levels, "stress.levels"))

    def _staying(self, levels: Array, key: str) -> Array:
        assert self.progress is not None
        if (units := self.progress.units_at(levels)).sum() < self.progress.running:
            ends = (stresses_of(path)[:, -1] for path, running in self.progress.paths if running)
            offered = np.reshape(levels, (len(levels), -1)).tolist()
            absent = min(tuple(end) for end in ends if end.tolist() not in offered)
            raise InputError(
                f"Units are on test at {self.product.at(absent)}, and at constant "
                f"stress they stay there. Add it to `{key}`."
            )
        return units

    def units_left(self, units: int | None, key: str = "test") -> int:
        """The units on test from now on, from the whole test's."""
        if (progress := self.progress) is None:
            return units or 0
        if (new := (units or progress.readings.n_units) - progress.readings.n_units) < 0:
            raise InputError(
                f"`{key}.units` is {units}, but the readings have {progress.readings.n_units}. It "
                f"counts the whole test: give that number, or more to add new units."
            )
        if not progress.running + new:
            raise InputError(
                f"Each of the {progress.readings.n_units} units in the readings has been destroyed. "
                f"`{key}.units` counts the whole test: give more than that, to add new units."
            )
        return progress.running + new

    def timing_left(self, whole: Timing, key: str = "test") -> Timing:
        """The inspections to come, from the whole test's."""
        if (progress := self.going_on) is None:
            return whole
        if whole.times:
            # The last reading may have been a little early for its listed time.
            made = min(whole.times, key=lambda t: abs(t - progress.time))
            made = max(progress.time, made if made < _EARLY * progress.time else 0)
            if not (later := tuple(t - progress.time for t in whole.times if t > made)):
                raise InputError(
                    f"The last reading is at {self.product.span(progress.time)}, so none of "
                    f"`{key}.times` is left to plan. Add a later one."
                )
            return Timing(len(later), times=later)
        if whole.inspections <= progress.inspections:
            raise InputError(
                f"`{key}.inspections` comes to {whole.inspections}, and {progress.inspections} have "
                f"been made, so none is left to plan. It counts the whole test: raise it."
            )
        return whole._replace(inspections=whole.inspections - progress.inspections)

    def baseline(self, units: int) -> int:
        """How many of a destructive test's units are read at time 0."""
        if self.spec.test.baseline is not None:
            return self.spec.test.baseline
        estimated = self.destructive and self.product.model.start is not None and not self.progress
        return max(round(_BASELINE * units), 1) if estimated else 0

    def laid_out(self, units: int, timing: Timing) -> Plan:
        """The plan of this size that is as even as the minimum allocations allow."""
        baseline, room = self.baseline(units), self.spec.ovens and sum(self.spec.ovens.sizes)
        total = timing.inspections if self.stepped else units - baseline
        if total < 1:
            raise InputError(f"Of {units} unit(s), {baseline} are read at time 0. Add units.")
        if room and units - baseline > room:
            raise InputError(
                f"The test has {units - baseline:,} units to age, and the `ovens` hold {room:,}. "
                f"Test fewer units, or add an oven."
            )
        if (floors := self.floors_for(total)).sum() > total:
            raise InputError(
                f"The minimum allocations in `test.floors` need {floors.sum()} "
                f"{'inspections' if self.stepped else 'units'}, but there are only {total} to "
                f"share. Lower them or enlarge the test."
            )
        had = self.progress.inspections_at(self.levels) if self.progress and self.stepped else 0
        split = filled(total + int(np.sum(had)), floors + had, floors + had + total) - had
        plan = Plan(
            self.settings,
            units if self.stepped else split,
            split if self.stepped else timing.inspections,
            timing.interval,
            times=timing.times,
            destructive=self.destructive,
            baseline=baseline,
        )
        return self.placed(plan)

    def placed(self, plan: Plan) -> Plan:
        """A plan as the rest of any test that is under way, after a check of its size."""
        _check_size(plan.total_units * (1 if plan.destructive else plan.total_inspections))
        return Remainder(**vars(plan), progress=self.progress) if self.progress else plan

    def even(self, like: Plan) -> Plan | None:
        """The plan of the same size that is as even as the minimum allocations allow.

        Of a range it uses the ends and the middle. It is None if it does not fit in the ovens.
        """
        plan = self.laid_out(like.total_units, Timing.of(like))
        if self.spec.stress.range or 0 < len(self.ovens) < len(self.settings):
            first, total = (
                np.reshape(self.levels, (len(self.levels), -1))[:, 0],
                sum(plan.allocation),
            )
            count = min(len(self.ovens) or MOST_UNITS, 3 if self.spec.stress.range else MOST_UNITS)
            places = np.linspace(0, len(self.offered[0]) - 1, count).round().astype(int)
            used = np.isin(first, np.array(self.offered[0])[places]) | (self.floors > 0)
            plan = plan.reallocate(filled(total, self.floors, used * total))
        return plan if not self.ovens or fits(plan.allocation, self.ovens) else None

    def current(self) -> Plan | None:
        """What is left of the user's own plan."""
        if (own := self.spec.current_plan) is None:
            return None
        stresses, test = own.settings or self.settings, self.spec.test
        if self.spec.stress.range and not own.stresses:
            raise InputError("Add `current_plan.stresses`, as the spec offers a range.")
        times = own.times or (None if own.interval else test.times)
        if (interval := own.interval or test.interval) is None and not times:
            raise InputError(
                "Add `current_plan.interval`, the time between its inspections, or its `times`."
            )
        if not (counts := own.inspections or (times and [len(times)])):
            raise InputError("Add `current_plan.inspections`.")
        units, inspections = (n[0] if len(n) == 1 else n for n in (own.units, counts))
        if len(stresses) == 1 and not self.destructive:
            inspections = counts
        timing = Timing(
            sum(counts), 1.0 if times else interval or 1.0, (times and tuple(times)) or None
        )
        if timing.inspections > MOST_INSPECTIONS:
            raise InputError(
                f"`current_plan` has over {MOST_INSPECTIONS:,} inspections. Give fewer."
            )
        try:
            plan = Plan(
                *(stresses, units, inspections, timing.interval),
                times=times,
                destructive=self.destructive,
                baseline=self.baseline(sum(own.units)),
            )
        except InputError as error:
            raise InputError(f"In `current_plan`: {error}") from None
        return self.placed(plan if self.progress is None else self._rest_of(plan, self.progress))

    def _rest_of(self, plan: Plan, progress: Progress) -> Plan:
        running = self.units_left(plan.total_units, "current_plan")
        if plan.destructive:
            raise InputError(
                "A destructive test goes on with new units, so `current_plan` cannot be told from "
                "what has been done. Remove it or `readings`."
            )
        left = self.timing_left(Timing.of(plan), "current_plan")
        if plan.stepped:
            made = plan.total_inspections - left.inspections
            stages = np.diff(np.maximum(np.cumsum(plan.inspections) - made, 0), prepend=0)
            return replace(plan, units=running, inspections=stages, times=left.times)
        staying = self._staying(np.array(plan.stresses), "current_plan.stresses")
        begun = Progress(progress.readings, cutoff=0).units_at(np.array(plan.stresses))
        new = np.maximum(plan.units - begun, 0)
        return replace(plan, units=staying + new, inspections=left.inspections, times=left.times)


def _check_size(increments: int) -> None:
    if increments > MOST_INCREMENTS:
        raise InputError(
            f"A test of {increments:,} readings is over the limit of {MOST_INCREMENTS:,} for "
            f"planning. Check the units and inspections, or plan one batch of the units."
        )
