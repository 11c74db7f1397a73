"""The format of the spec that `adt plan` reads, and what `adt demonstrate` shares of it.

The book's reference page on specs explains every key.
"""

import math
import os
from collections import ChainMap
from itertools import pairwise
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, Field, field_validator, model_validator

from analysis.core.data.readings import Transform
from analysis.core.model.catalogue import PROCESSES
from analysis.core.model.process import RATE_LAWS, RateLaw
from analysis.core.model.stress import RELATIONSHIPS
from analysis.files.spec_checks import (
    FORMAT_VERSION,
    LISTED,
    File,
    Number,
    Positive,
    Price,
    Section,
    Share,
    Text,
    Whole,
    one_of,
)
from analysis.methods.planning.criteria import CRITERIA

MOST_LEVELS, MOST_UNITS, MOST_INSPECTIONS, MOST_REPLICATES = 12, 10_000, 2000, 100_000
MOST_SETTINGS = 27  # combinations of the levels of several stresses
BAYESIAN = "bayesian-D"
SPEEDS = ("life", "rate", "intercept")
ACCELERATIONS = (
    "activation_energy",
    "activation_energy_of_life",
    "stress_exponent",
    "acceleration_factor",
    "slope",
)


def _distinct(values: list) -> list:
    if twice := [value for value in values if values.count(value) > 1]:
        raise ValueError(f"lists {twice[0]} twice. Give each once.")
    return values


def _rising(times: list[float]) -> list[float]:
    """The times after 0, at which every unit is read in any case."""
    for before, after in pairwise(times):
        if after <= before:
            raise ValueError(
                f"must rise, but {after:g} follows {before:g}. Give each as the time since the "
                f"test began, with no thousands separator: 1000, not 1,000."
            )
    if not (later := [time for time in times if time > 0]):
        raise ValueError("needs a time after 0.")
    return later


_DISTINCT = AfterValidator(_distinct)
Levels = Annotated[list[Number], Field(min_length=1, max_length=MOST_LEVELS), LISTED]
Counts = Annotated[
    list[Annotated[Whole, Field(le=MOST_UNITS)]],
    Field(min_length=1, max_length=MOST_SETTINGS),
    LISTED,
]
#: Each is a list with one value of every stress.
Settings = Annotated[list[Levels], Field(min_length=1, max_length=MOST_SETTINGS), LISTED]
Times = Annotated[list[Price], Field(max_length=MOST_INSPECTIONS), LISTED, AfterValidator(_rising)]
Units = Annotated[Whole, Field(ge=1, le=MOST_UNITS)]
Inspections = Annotated[Whole, Field(ge=1, le=MOST_INSPECTIONS)]
Factor = Annotated[Number, Field(gt=1, le=100)]


class Acceleration(Section):
    """The ways to say how much a stress speeds up degradation."""

    activation_energy: Annotated[Positive, Field(le=10)] | None = None
    activation_energy_of_life: Annotated[Positive, Field(le=10)] | None = None
    stress_exponent: Number | None = None
    acceleration_factor: Annotated[Number, Field(ge=1)] | None = None
    slope: Number | None = None


class PlanningValues(Acceleration):
    """`model`: how the product degrades, in an engineer's terms or as raw parameters."""

    process: Annotated[str, one_of(ChainMap({"path": None}, PROCESSES))]
    life: Positive | None = None
    rate: Positive | None = None
    intercept: Number | None = None
    scatter: Annotated[Positive, Field(le=3)] | None = None
    precision: Positive | None = None
    time_power: Annotated[Number, Field(ge=0.05, le=10)] | None = None
    tweedie_power: Number | None = None
    variance_power: Number | None = None
    rate_law: Annotated[RateLaw, one_of(RATE_LAWS)] = "log-linear"
    equivalent_age: bool = True
    rate_sd: Annotated[Number, Field(ge=0, le=3)] | None = None
    error_sd: Annotated[Number, Field(ge=0)] | None = None
    start_sd: Annotated[Number, Field(ge=0)] | None = None
    curvature: Number | None = None

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        self.exactly_one(*SPEEDS)
        if self.process != "path":
            self.exactly_one("scatter", "precision")
        elif noise := self.given("scatter", "precision", "variance_power"):
            raise ValueError(
                f"has `{noise[0]}`, but the path process has no noise along a path. Remove it, and "
                f"give the scatter as rate_sd, start_sd or error_sd."
            )
        elif not (self.error_sd or self.start_sd):
            raise ValueError(
                "needs `error_sd` with the path process, or `start_sd` for a destructive test. "
                "Without either, the readings would be exact."
            )
        if self.process not in ("wiener", "path") and (self.error_sd or self.start_sd):
            raise ValueError(
                f"has {'error_sd' if self.error_sd else 'start_sd'}, which goes only with the "
                f"wiener or path process. Give `process: wiener` and `variance_power: 2` for the "
                f"mean and the variance of a gamma process, or 3 for the inverse Gaussian."
            )
        if self.given(*ACCELERATIONS):
            self.exactly_one(*ACCELERATIONS)
        return self


class Stress(Section):
    """`stress`: what speeds up degradation, in real units."""

    unit: Text | None = None
    law: Annotated[str, one_of(RELATIONSHIPS)] | None = None
    use: Number | None = None
    highest: Number | None = None
    levels: Annotated[Levels, _DISTINCT] | None = None


class OtherStress(Acceleration, Stress):
    """One of `other_stresses`. Beside planning values, it also says how it acts."""


class ReadingsFile(Section):
    """`readings`: a file, with the options of `analysis.read`."""

    file: File
    stress_unit: Text | None = None
    unit_column: Text | None = None
    time_column: Text | None = None
    value_column: Text | None = None
    stress_column: Text | Annotated[list[Text], Field(min_length=1, max_length=3)] | None = None
    sheet: Text | None = None
    decimal: Text | None = None
    date_order: Text | None = None
    encoding: Text | None = None


class Spec(Section):
    """What both specs say about the product."""

    format_version: Whole = FORMAT_VERSION
    title: Text | None = None
    fit: File | None = None
    model: PlanningValues | None = None
    threshold: Number | None = None
    start: Number | None = None
    transform: Annotated[Transform, one_of(get_args(Transform))] | None = None
    time_unit: Text | None = None
    stress: Stress = Stress()
    other_stresses: Annotated[list[OtherStress], Field(max_length=2), LISTED] = Field(default=[])
    readings: ReadingsFile | None = None
    replicates: Annotated[Whole, Field(ge=100, le=MOST_REPLICATES)] = 1000
    seed: Whole = 0

    @field_validator("readings", mode="before")
    @classmethod
    def _a_bare_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | os.PathLike) else value

    @field_validator("start", mode="before")
    @classmethod
    def _not_first(cls, value: Any) -> Any:
        if isinstance(value, str) and value == "first":
            raise ValueError(
                "must be a number here: the typical reading of a new unit. A unit that was read "
                "at time 0 still starts from its own reading."
            )
        return value

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.exactly_one("fit", "model")
        return self

    @property
    def files(self) -> list[str]:
        """The other files that it names."""
        return [name for name in (self.fit, self.readings and self.readings.file) if name]


class Prices(Section):
    """`costs`, in any one currency."""

    unit: Price = 0
    reading: Price = 0
    time: Price = 0


class OfferedStress(Stress):
    """`stress` in a plan, which may offer a range in place of levels."""

    range: Annotated[list[Number], Field(min_length=2, max_length=2), _DISTINCT] | None = None


class Timed(Section):
    """A section that may list the times of its inspections."""

    interval: Positive | None = None
    times: Times | None = None

    @model_validator(mode="after")
    def _times_or_interval(self) -> Self:
        if self.times and self.interval:
            raise ValueError("has both `times` and an `interval`. Remove one of them.")
        return self


class Layout(Timed):
    """`test` in a plan: its kind and its size."""

    kind: Annotated[str, one_of(["step", "constant"])] = "constant"
    units: Units | None = None
    inspections: Inspections | None = None
    floors: Counts = Field(default=[0])
    destructive: bool | None = None
    baseline: Annotated[Whole, Field(le=MOST_UNITS)] | None = None

    @model_validator(mode="after")
    def _a_time_for_each(self) -> Self:
        if self.times and self.inspections not in (None, len(self.times)):
            raise ValueError(
                f"has {self.inspections} `inspections` but {len(self.times)} `times` after 0. "
                f"Remove `inspections`."
            )
        return self


class Ovens(Section):
    """`ovens`: the chambers or rigs, each of which runs at one stress at a time."""

    count: Annotated[Whole, Field(ge=1, le=MOST_LEVELS)] | None = None
    holds: Annotated[list[Units], Field(min_length=1, max_length=MOST_LEVELS), LISTED] | None = None

    @model_validator(mode="after")
    def _counted(self) -> Self:
        listed = len(self.holds or ())
        if self.count is None and listed < 2:
            raise ValueError("needs a `count`, or a list under `holds` with a number for each.")
        if listed > 1 and self.count not in (None, listed):
            raise ValueError(f"has a `count` of {self.count}, but `holds` lists {listed}.")
        return self

    @property
    def sizes(self) -> list[int]:
        """The units that each can hold."""
        holds = self.holds or [MOST_UNITS]
        return holds if len(holds) > 1 else holds * (self.count or 1)


class Budget(Section):
    """`budget`: the money, and the laboratory's limits."""

    total: Positive | None = None
    time_step: Positive = 1
    max_units: Units | None = None
    max_duration: Positive | None = None
    min_interval: Positive | None = None
    effort: Annotated[Positive, Field(le=100)] = 0.25


class CurrentPlan(Timed):
    """`current_plan`: what the user would run otherwise."""

    stresses: Settings | None = None
    units: Counts
    inspections: Counts | None = None

    @property
    def settings(self) -> list[Any]:
        """Its stresses as numbers, or as tuples where each has several values."""
        return [tuple(each) if len(each) > 1 else each[0] for each in self.stresses or ()]


class Uncertainty(Section):
    """`doubt`: the uncertainty of each planning value, as a factor either way at 95%."""

    rate: Factor = 2
    acceleration: Factor = 2
    scatter: Factor = 1.5
    time_power: Annotated[Number, Field(gt=1, le=3)] = 1.2
    widen: Annotated[Positive, Field(le=10)] = 1


class PlanSpec(Spec):
    """The spec of `adt plan`."""

    stress: OfferedStress = OfferedStress()
    test: Layout
    ovens: Ovens | None = None
    target_factor: Factor | None = None
    budget: Budget | None = None
    costs: Prices | None = None
    criterion: Annotated[
        list[Annotated[str, one_of([*CRITERIA, BAYESIAN])]],
        Field(min_length=1),
        LISTED,
        _DISTINCT,
    ] = Field(default=["quantile"])
    quantiles: (
        Annotated[list[Share], Field(min_length=1, max_length=10), LISTED, _DISTINCT] | None
    ) = None
    confidence: Annotated[Share, Field(ge=0.5, le=0.999)] = 0.95
    current_plan: CurrentPlan | None = None
    doubt: Uncertainty = Uncertainty()

    @property
    def is_timed(self) -> bool:
        """Whether it says when every inspection is."""
        return bool(self.test.times or (self.test.interval and self.test.inspections))

    @model_validator(mode="after")
    def _stresses_on_offer(self) -> Self:
        stress, others = self.stress, self.other_stresses
        if stress.range and (stress.levels or any(self.test.floors)):
            key = "stress.levels" if stress.levels else "test.floors"
            raise ValueError(f"has both `stress.range` and `{key}`. Remove one of them.")
        if (stress.model_fields_set or others) and len(stress.levels or stress.range or ()) < 2:
            raise ValueError(
                "needs `stress.levels`: a list of two or more stresses to test at, or else a "
                "`stress.range`. For a test at the use stress alone, leave out `stress`."
            )
        if any(len(other.levels or ()) < 2 for other in others):
            raise ValueError(
                "needs two or more `other_stresses.levels`. To leave a stress of a saved fit at "
                "its use value, leave it out."
            )
        count = math.prod(len(each.levels or [0] * 3) for each in (stress, *others))
        if count > MOST_SETTINGS:
            raise ValueError(
                f"has {count} combinations of stresses, and the limit is {MOST_SETTINGS}. Offer "
                f"fewer levels."
            )
        if len(self.test.floors) not in (1, count if stress.levels else 1):
            each = "combination of the stresses" if others else "stress level"
            raise ValueError(f"needs one number in `test.floors`, or one for each {each}.")
        return self

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        test, budget, target = self.test, self.budget, self.target_factor
        if BAYESIAN in self.criterion and len(self.criterion) > 1:
            raise ValueError(f"lists {BAYESIAN} with other criteria. Give it alone.")
        if budget and not (budget.total or target):
            raise ValueError("lacks `budget.total`. Add it, or a `target_factor`.")
        if budget and budget.total and not self.costs:
            raise ValueError(
                "has a `budget` but no `costs`. Give those of a unit, reading and time."
            )
        if target:
            return self._with_a_target()
        if not budget:
            needed = ["units"] * (not self.readings) + ["interval", "inspections"] * (
                not test.times
            )
        else:
            chosen = ["inspections"] if self.readings else ["units", "inspections", "interval"]
            if both := test.given(*chosen):
                raise ValueError(
                    f"has `test.{both[0]}`, which the `budget` decides. Remove one of them."
                )
            needed = ["interval"] if self.readings else []
            if self.readings and test.times:
                raise ValueError(
                    "has `readings` and a `budget`, which buys more inspections at one "
                    "`test.interval`. Give that in place of `test.times`, or remove the budget."
                )
        if absent := [key for key in needed if not test.given(key)]:
            instead = "a `target_factor`" if absent[0] == "units" else "`test.times`"
            other = "" if budget else f", or give {instead}, or a `budget` and `costs`"
            raise ValueError(f"lacks `test.{absent[0]}`. Add it{other}.")
        return self

    def _with_a_target(self) -> Self:
        if self.test.units:
            raise ValueError("has `test.units`, which `target_factor` decides. Remove one of them.")
        if self.criterion not in (["quantile"], ["mttf"]):
            raise ValueError(
                "has a `target_factor`, which is for one life. Give quantile or mttf alone as the "
                "`criterion`."
            )
        if not self.is_timed and (
            self.readings or not self.costs or self.test.given("interval", "inspections")
        ):
            cheapest = (
                "" if self.readings else " For the least cost, give `costs` and none of those."
            )
            raise ValueError(
                "has a `target_factor`. For the fewest units, give `test.times`, or both "
                f"`test.interval` and `test.inspections`.{cheapest}"
            )
        return self
