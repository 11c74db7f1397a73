"""The format of the spec that `adt demonstrate` reads. Its reference page explains every key."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.files.spec_checks import (
    LISTED,
    Number,
    Positive,
    Price,
    Section,
    Share,
    Whole,
    one_of,
)
from analysis.files.specs import Inspections, Prices, Spec, Units
from analysis.methods.demonstration.general.products import SOURCES, ScatterFrom
from analysis.methods.demonstration.hardening import AIMS, Purpose
from analysis.methods.demonstration.requirement import UNKNOWNS, Unknown

Risk = Annotated[Number, Field(gt=0, lt=0.5)]


class Required(Section):
    """`requirement`: what must be shown, and the risks."""

    reliability: Share
    life: Positive
    good_reliability: Share | None = None
    consumer_risk: Risk = 0.1
    producer_risk: Risk = 0.1


class PricesWithStress(Prices):
    """`costs` in a demonstration, which may also pay for a higher stress."""

    stress: Price = 0


class Search(Section):
    """`search`: the limits within which the cheapest demonstration is sought."""

    interval: Positive | None = None
    max_units: Whole | None = None
    max_duration: Positive | None = None
    early_stopping: bool = False


class FixedTest(Section):
    """`test` in a demonstration: one whose size is already settled."""

    units: Units
    duration: Positive
    stress: Annotated[list[Number], Field(min_length=1, max_length=3), LISTED] | None = None
    inspections: Inspections = 1


class PaperOptions(Section):
    """`paper`: the settings that only the procedure of Zhang et al. (2017) has."""

    allowance: Price = 0
    aim: Annotated[Purpose, one_of(AIMS)] = "fewer units"
    exact: bool = False
    whole_units: bool = False


class DemonstrationSpec(Spec):
    """The spec of `adt demonstrate`."""

    requirement: Required
    costs: PricesWithStress | None = None
    search: Search = Search()
    test: FixedTest | None = None
    margin: Annotated[Price, Field(lt=1)] = 0
    unknown: Annotated[Unknown, one_of(UNKNOWNS)] = "scale"
    scatter_from: Annotated[ScatterFrom, one_of(SOURCES)] | None = None
    procedure: Annotated[str, one_of(["exact", "paper"])] = "exact"
    paper: PaperOptions = PaperOptions()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.test and self.given("search"):
            raise ValueError("has both a fixed `test` and a `search` for one. Remove one of them.")
        if self.procedure == "exact":
            if self.given("paper"):
                raise ValueError("has a `paper` section. Add `procedure: paper`, or remove it.")
            return self
        unused = self.given("test", "margin", "scatter_from") + self.stress.given("levels")
        if unused := unused + self.search.given("max_duration", "early_stopping"):
            raise ValueError(f"has `{unused[0]}`, which the paper's procedure lacks. Remove it.")
        if not (self.costs and self.search.interval and self.search.max_units):
            raise ValueError(
                "asks for the paper's procedure, which needs `costs`, `search.interval` and "
                "`search.max_units`. Add them."
            )
        return self
