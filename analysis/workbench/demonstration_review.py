"""The review of a demonstration: its assessment, in words, in tables and as plain data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files.demonstration_spec import DemonstrationSpec
from analysis.files.spec_checks import Source
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.methods.demonstration.hardening import Hardening
from analysis.methods.demonstration.requirement import Costs, Requirement
from analysis.methods.demonstration.sizing import demonstration_plan
from analysis.methods.demonstration.stopping_rules import PaperTest
from analysis.workbench import demonstration_wording
from analysis.workbench.demonstration_assessment import DemonstrationAssessment, offered
from analysis.workbench.product import Product
from analysis.workbench.results import Exhibit, Review


@dataclass(frozen=True, eq=False, repr=False)
class DemonstrationReview(DemonstrationAssessment, Review):
    """What `review_demonstration` gives. `decision` is None without readings."""

    @property
    def answer(self) -> list[str]:
        return demonstration_wording.answer(self)

    @property
    def warnings(self) -> list[str]:
        return demonstration_wording.warnings(self)

    @property
    def notes(self) -> list[str]:
        return demonstration_wording.notes(self)

    @cached_property
    def exhibits(self) -> dict[str, Exhibit]:
        """The tables, by name."""
        return demonstration_wording.exhibits(self) | {"assumptions": self.assumptions}

    @property
    def _score(self) -> dict[str, Any] | None:
        if (general := self._general) is None:
            return None
        score = general.rule.score
        return {
            "formula": score.formula,
            "start_weight": float(score.start_weight),
            "tolerance_factor": general.factor,
            "limit": general.limits[0][-1],
        }

    @property
    def _zero_failure_record(self) -> dict[str, Any] | None:
        if (rival := self._zero_failure) is None:
            return None
        first, *others = np.ravel(rival.stress)
        stresses = {"stress": first if self.product.scales else None, "other_stresses": others}
        return rival._asdict() | stresses | {"cheaper": self._zero_failure_is_cheaper}

    def to_dict(self) -> dict[str, Any]:
        test, spec, decision = self.test, self.spec, self.decision
        own = {
            "procedure": spec.procedure,
            "requirement": spec.requirement.model_dump()
            | {"good_reliability": test.requirement.good},
            "plan": {
                "units": test.units,
                "stress": test._first_stress if test.model.stress_scale else None,
                "other_stresses": np.ravel(test.stress)[1:],
                "duration": self.schedule["time"].iloc[-1],
                "inspections": len(self.schedule),
                "cost": self.cost,
            },
            "consumer_risk": test.consumer_risk,
            "producer_risk": test.producer_risk,
            "held_up_rate": self.held_up_rate,
            "held_up_replicates": self.held_up_replicates,
            "margin": spec.margin,
            "margin_needed": self.margin_needed,
            "unknown": spec.unknown,
            "scatter_from": self.scatter_from,
            "score": self._score,
            "zero_failure": self._zero_failure_record,
            "expected": self.expected,
            "decision": decision
            and {
                "outcome": decision.outcome,
                "reason": decision.reason,
                "working": self.working,
                "conflicts": [c._asdict() | {"unit": str(c.unit)} for c in decision.conflicts],
            },
            "seed": spec.seed,
        }
        tables = ("schedule", "operating_characteristic", "simulation", "sensitivity")
        return self._record(
            "adt-demonstration", own | {name: getattr(self, name) for name in tables}
        )


def _test(spec: DemonstrationSpec, product: Product) -> Demonstration | PaperTest:
    model, search = product.model, spec.search
    requirement = Requirement(**spec.requirement.model_dump(), threshold=product.gauge.wear)
    costs = Costs(**spec.costs.model_dump()) if spec.costs else None
    if spec.procedure == "paper":
        assert costs and search.interval and search.max_units
        problem = Hardening(
            model,
            requirement,
            costs,
            interval=search.interval,
            max_units=search.max_units,
            **spec.paper.model_dump(),
        )
        return replace(PaperTest.cheapest(problem), unknown=spec.unknown)
    shared = spec.model_dump(include={"margin", "unknown", "scatter_from"})
    if spec.test is None:
        options = search.model_dump() | shared
        return demonstration_plan(
            model, requirement, costs, stresses=offered(spec, model), **options
        )
    if len(given := spec.test.stress or []) != (needed := len(product.scales)):
        if needed > 1:
            raise InputError(
                f"Give `test.stress` as a list of {needed}, with a value of each stress."
            )
        raise InputError(
            "Give one number as `test.stress`."
            if given
            else "Add `test.stress`, the stress at which the units run."
        )
    size: dict[str, Any] = spec.test.model_dump() | {
        "stress": tuple(given) if needed > 1 else next(iter(given), None)
    }
    return Demonstration(model, requirement, costs=costs, **size, **shared)


def review_demonstration(spec: Source) -> DemonstrationReview:
    """The demonstration test for a spec, with its risks and, given readings, its decision.

    `spec` is the path of a YAML file, or a dict of the same shape. The result prints as
    `adt demonstrate` does.

    >>> review = review_demonstration({
    ...     "model": {"process": "gamma", "life": 5e4, "scatter": 0.1},
    ...     "threshold": 10,
    ...     "time_unit": "hours",
    ...     "requirement": {"reliability": 0.95, "life": 4e4, "good_reliability": 0.999},
    ... })
    >>> review.test.units, round(review.test.consumer_risk, 6)
    (4, 0.1)
    """
    checked = DemonstrationSpec.load(spec)
    fixed = checked.test.stress[:1] if checked.test and checked.test.stress else []
    product = Product.of(checked, [*(checked.stress.levels or []), *fixed])
    saved = product.saved
    if saved and saved.model.start is not None and saved.n_increments == saved.n_units:
        raise InputError(
            f"{checked.fit} is of a destructive test. A demonstration needs each unit's own "
            f"degradation, from a reading at the start and one at the end, and a unit that is "
            f"destroyed gives only one. Use `adt plan` for a test that estimates the life."
        )
    test, gauge, decision = _test(checked, product), product.gauge, None
    if product.readings is not None:
        decision = test.decide(product.readings, falling=gauge.falling, fails_at=gauge.threshold)
    return DemonstrationReview(checked, product, test, decision)
