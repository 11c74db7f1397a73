"""A demonstration test for a spec, with its risks and, given readings, its decision."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.files.demonstration_spec import DemonstrationSpec
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.methods.demonstration.procedure import Decision
from analysis.methods.demonstration.requirement import clock
from analysis.methods.demonstration.stopping_rules import PaperTest
from analysis.numerics.arrays import Batch
from analysis.workbench.product import Product

_ACCELERATIONS = np.array([0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.2])  # true over assumed
_INCREMENTS = 500_000  # simulated for the held-up rate, unless the fewest tests need more
_FEWEST_TESTS, _LARGEST_TEST = 100, 200_000  # the second is in readings
_COLUMNS = {
    "pass at or below": "pass_wear",
    "fail above": "fail_wear",
    "mean wear": "wear",
    "decision": "outcome",
}


@dataclass(frozen=True, eq=False, repr=False)
class DemonstrationAssessment:
    """A demonstration test and what it risks. `decision` is None without readings."""

    spec: DemonstrationSpec
    product: Product
    test: Demonstration | PaperTest
    decision: Decision | None

    @property
    def cost(self) -> float | None:
        """That of a test run to its end; for the paper's procedure, its own estimate."""
        test = self.test
        return test.cost if isinstance(test, Demonstration) else float(test.problem.optimum.cost)

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """Each inspection's limits, as degradation and as the reading of a unit from the usual start."""
        table, value = self.test.to_frame().rename(columns=_COLUMNS), self.product.gauge.value
        return table.assign(
            pass_value=value(table["pass_wear"]), fail_value=value(table["fail_wear"])
        )

    @cached_property
    def operating_characteristic(self) -> pd.DataFrame:
        """The chance of a pass and the mean time on test, by the product's true reliability."""
        return self.test.operating_characteristic().drop(columns="acceleration")

    @cached_property
    def simulation(self) -> pd.DataFrame:
        """Both risks again, from running the test on simulated degradation."""
        test, spec, rows = self.test, self.spec, []
        points = {
            "consumer": (test.requirement.reliability, 1 - spec.margin, test.consumer_risk),
            "producer": (test.requirement.good, 1.0, test.producer_risk),
        }
        for name, (reliability, acceleration, risk) in points.items():
            passed = test.simulate(reliability, spec.replicates, spec.seed, acceleration).acceptance
            rows.append(
                {
                    "risk": name,
                    "allowed": getattr(test.requirement, f"{name}_risk"),
                    "computed": risk,
                    "simulated": passed if name == "consumer" else 1 - passed,
                    "se": np.sqrt(max(risk * (1 - risk), 0) / spec.replicates),
                    "replicates": spec.replicates,
                }
            )
        return pd.DataFrame(rows)

    @property
    def held_up_replicates(self) -> int:
        """The simulated tests behind `held_up_rate`: fewer for a large test, and none for a huge one."""
        readings = self.test.units * len(self.schedule)
        if readings > _LARGEST_TEST:
            return 0
        return min(self.spec.replicates, max(_INCREMENTS // readings, _FEWEST_TESTS))

    @cached_property
    def held_up_rate(self) -> float | None:
        """How often the good product meets the limits, yet the checks on its readings deny it a pass."""
        if not (count := self.held_up_replicates):
            return None
        return self.test.held_up(self.test.requirement.good, count, self.spec.seed)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """Both risks if degradation on test is slower or faster than assumed, but life in use is not."""
        factors, required = _ACCELERATIONS, self.test.requirement
        bad, good = (
            self.test.operating_characteristic(reliability, factors)["acceptance"]
            for reliability in (required.reliability, required.good)
        )
        return pd.DataFrame(
            {"acceleration": factors, "consumer_risk": bad, "producer_risk": 1 - good}
        )

    @cached_property
    def expected(self) -> dict[str, float]:
        """The reliability that the planning values imply, and that product's chance of a pass."""
        life = self.product.model.lifetime(self.product.gauge.wear)
        reliability = float(life.reliability(self.test.requirement.life))
        try:
            passed = self.test.acceptance(float(np.clip(reliability, 1e-9, 1 - 1e-9)))
        except InputError:  # no product of the family is as extreme
            passed = np.nan
        return {"reliability": reliability, "acceptance": passed}

    @cached_property
    def margin_needed(self) -> float | None:
        """The margin that covers, with 95% confidence, a saved fit's uncertainty in the ratio of
        degradation at the end of the test to degradation at the required life in use."""
        if (covariance := self.product.covariance) is None:
            return None
        test, end = self.test, self.schedule["time"].iloc[-1]

        def log_ratio(model: Model) -> Batch:
            in_use = model.rate() * clock(model, test.requirement.life)
            return np.log(model.rate(test.stress) * clock(model, end) / in_use)

        slopes = test.model.gradient(log_ratio)
        return float(-np.expm1(special.ndtri(0.05) * np.sqrt(slopes @ covariance @ slopes)))

    @property
    def working(self) -> pd.DataFrame | None:
        """The readings against the limits: by inspection, or by unit for the paper's procedure."""
        return None if self.decision is None else self.decision.table.rename(columns=_COLUMNS)
