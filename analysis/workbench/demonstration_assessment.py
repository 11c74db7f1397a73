"""A demonstration test for a spec, with its risks and, given readings, its decision."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.model.paths import bend, unbend
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.files.demonstration_spec import DemonstrationSpec
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.methods.demonstration.general.judging import GeneralTest
from analysis.methods.demonstration.procedure import Decision
from analysis.methods.demonstration.requirement import Costs, clock
from analysis.methods.demonstration.stopping_rules import PaperTest
from analysis.methods.demonstration.stresses import Setting, check_stress, on_offer, speed
from analysis.methods.demonstration.zero_failure import ZeroFailure, zero_failure
from analysis.numerics.arrays import Batch
from analysis.workbench.product import Product

_ACCELERATIONS = np.array([0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.2])  # true over assumed
_INCREMENTS = 500_000  # simulated for the held-up rate, unless the fewest tests need more
_DRAWS = 10_000_000  # readings simulated for each risk under the general model, at most
_FEWEST_TESTS, _LARGEST_TEST = 100, 200_000  # the second is in readings
_NUDGE = 1e-3  # the step of a finite difference
_COLUMNS = {
    "pass at or below": "pass_wear",
    "fail above": "fail_wear",
    "mean wear": "wear",
    "mean score": "mean_score",
    "sd of scores": "score_sd",
    "decision": "outcome",
}


def offered(spec: DemonstrationSpec, model: Model) -> list[Setting] | None:
    """Every pairing of the spec's levels, or None if it lists none. An unlisted stress stays in use."""
    levels = [each.levels for each in (spec.stress, *spec.other_stresses)]
    if not any(levels) or model.stress_scale is None:
        return None
    scales = (model.stress_scale, *model.other_scales)
    pairs = zip(levels + [None] * len(scales), scales, strict=False)
    settings = itertools.product(*(given or [scale.use] for given, scale in pairs))
    return [each if model.other_scales else each[0] for each in settings]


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

    @property
    def _general(self) -> GeneralTest | None:
        return self.test._general if isinstance(self.test, Demonstration) else None

    @property
    def scatter_from(self) -> str:
        """Where the test takes the scatter among units from: "units" or "model"."""
        return str(getattr(self.test, "scatter_from", "model"))

    @property
    def _stresses(self) -> list[Setting]:
        """Those that the spec allows."""
        model = self.test.model
        return [self.test.stress] if self.spec.test else on_offer(model, offered(self.spec, model))

    @cached_property
    def _zero_failure(self) -> ZeroFailure | None:
        """The best zero-failure test within the spec's limits on stress and time."""
        test, spec = self.test, self.spec
        costs = Costs(**spec.costs.model_dump()) if spec.costs else None
        longest = spec.search.max_duration or test.requirement.life
        if spec.test:
            longest = np.inf if costs else spec.test.duration
        return zero_failure(
            test.model, test.requirement, self._stresses, longest, spec.margin, costs
        )

    @property
    def _zero_failure_is_cheaper(self) -> bool:
        if (rival := self._zero_failure) is None or rival.units > (
            self.spec.search.max_units or np.inf
        ):
            return False
        return rival.cost < self.cost if rival.cost and self.cost else rival.units < self.test.units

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
        count = spec.replicates
        if self._general:  # every reading is drawn, and the worst borderline product may be another
            assert isinstance(test, Demonstration)
            reliability, slower, _ = points["consumer"]
            points["consumer"] = reliability, slower, test.acceptance(reliability, slower)
            if test.units * test.inspections > _LARGEST_TEST // 2:
                test = replace(test, inspections=1)
            count = min(count, max(_DRAWS // (test.units * (test.inspections + 1)), 2))
        for name, (reliability, acceleration, risk) in points.items():
            passed = test.simulate(reliability, count, spec.seed, acceleration).acceptance
            rows.append(
                {
                    "risk": name,
                    "allowed": getattr(test.requirement, f"{name}_risk"),
                    "computed": risk,
                    "simulated": passed if name == "consumer" else 1 - passed,
                    "se": np.sqrt(max(risk * (1 - risk), 0) / count),
                    "replicates": count,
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

        model, life = self.product.model, test.requirement.life
        stress = check_stress(model, test.stress)

        def log_ratio(model: Model, slower: float = 0.0) -> Batch:
            in_use = model.rate() * clock(model, life)
            if model.curvature is not None and self.spec.unknown == "rate":
                in_use = np.minimum(
                    unbend(test.requirement.threshold, model.curvature),
                    10 * test.requirement.threshold,
                )
            exposure = (
                speed(model, stress) * clock(model, end) / clock(model, life) * np.exp(-slower)
            )
            return np.log(bend(in_use * exposure, model.curvature) / bend(in_use, model.curvature))

        # On a curved path, degradation is not in proportion to the rate, which the margin is of.
        per_margin = (log_ratio(model, -_NUDGE) - log_ratio(model, _NUDGE)) / (2 * _NUDGE)
        if not per_margin > _NUDGE:  # paths have levelled off, whatever their rate
            return None
        slopes = model.gradient(log_ratio) / per_margin
        return float(-np.expm1(special.ndtri(0.05) * np.sqrt(slopes @ covariance @ slopes)))

    @property
    def working(self) -> pd.DataFrame | None:
        """The readings against the limits: by inspection, or by unit for the paper's procedure."""
        return None if self.decision is None else self.decision.table.rename(columns=_COLUMNS)
