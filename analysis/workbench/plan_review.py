"""The review of a plan: its assessment, in words, in tables and as plain data."""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from analysis.files.spec_checks import Source
from analysis.files.specs import PlanSpec
from analysis.workbench import plan_caveats, plan_tables, plan_wording
from analysis.workbench.choosing import Problem
from analysis.workbench.plan_assessment import PlanAssessment, described
from analysis.workbench.plan_compromise import weaknesses
from analysis.workbench.plan_offer import first_levels
from analysis.workbench.product import Product
from analysis.workbench.results import Exhibit, Review

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class PlanReview(PlanAssessment, Review):
    """What `review_plan` gives. Each table is a DataFrame with the columns of the JSON."""

    @property
    def answer(self) -> list[str]:
        return plan_wording.answer(self)

    @property
    def warnings(self) -> list[str]:
        return plan_caveats.warnings(self)

    @property
    def notes(self) -> list[str]:
        return plan_caveats.notes(self)

    @cached_property
    def exhibits(self) -> dict[str, Exhibit]:
        """The tables, by name."""
        return plan_tables.exhibits(self) | {"assumptions": self.assumptions}

    def _compromise_record(self) -> dict[str, Any]:
        row = self._comparison.set_index("plan").loc["compromise"]
        checked = self._simulation.set_index("plan").to_dict("index").get("compromise")
        return (
            described(self.compromise)
            | row[["cost", "efficiency", "log_se", "factor", "auto_factor"]].to_dict()
            | {"unmet": weaknesses(self.problem, self.compromise), "simulation": checked}
            | {"schedule": self._schedule(self.compromise)}
        )

    def to_dict(self) -> dict[str, Any]:
        tables = ("schedule", "inspections", "precision", "comparison", "simulation", "sensitivity")
        own = {
            "criterion": self.spec.criterion,
            "plan": described(self.plan) | {"cost": self.problem.cost(self.plan)},
            "compromise": self._compromise_record(),
            "target_factor": self.spec.target_factor,
            "optimal": self.optimal,
            "life": self.lives.names[self.focus],
            "confidence": self.spec.confidence,
            "seed": self.spec.seed,
            "so_far": self.so_far,
        }
        return self._record("adt-plan", own | {name: getattr(self, name) for name in tables})


def review_plan(spec: Source) -> PlanReview:
    """The best test for a spec, with its schedule, precision, efficiency, check and sensitivity.

    `spec` is the path of a YAML file, or a dict of the same shape. The result prints as
    `adt plan` does.

    >>> review = review_plan({
    ...     "model": {"process": "gamma", "life": 5e4, "activation_energy": 0.6, "scatter": 0.1},
    ...     "threshold": 10,
    ...     "time_unit": "hours",
    ...     "stress": {"unit": "C", "use": 40, "levels": [70, 85, 100]},
    ...     "test": {"kind": "constant", "units": 12, "inspections": 6, "interval": 168},
    ... })
    >>> review.plan.units, review.optimal
    ((8, 0, 4), True)
    """
    checked = PlanSpec.load(spec)
    own = checked.current_plan.settings if checked.current_plan else []
    levels = first_levels(checked)
    product = Product.of(checked, levels, own).under(bool(levels) + len(checked.other_stresses))
    problem = Problem(checked, product)
    current, _ = problem.current(), problem.doubts  # refuses bad ones before the search
    if checked.budget and not checked.target_factor:
        _log.info("Searching the plans that the budget can buy")
    choice = problem.choose()
    plans = {"recommended": choice.plan, "even": problem.even(choice.plan), "current": current}
    return PlanReview(checked, product, problem, choice, {k: p for k, p in plans.items() if p})
