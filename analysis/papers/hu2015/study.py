"""The paper's lamp example as settings of the one model, and a function for each table."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.simulation import generator
from analysis.core.model.process import Model
from analysis.errors import InputError, number, whole
from analysis.methods.planning.allocation import optimal_plan
from analysis.methods.planning.criteria import Criterion
from analysis.numerics.arrays import Batch
from analysis.papers import comparison
from analysis.papers.hu2015 import formulas

#: The test of Tseng and Wen (2000), as the paper reports it.
TEMPERATURES = (25, 45, 65, 85, 105)
STEP_ENDS = (1104, 3120, 5808, 8110, 9118)  # hours
HOURS_BETWEEN_INSPECTIONS = 168
ORIGINAL = (7, 12, 16, 14, 6)

_CRITERION_OF_ROW = {"D": "D", "MTTF and quantile": "MTTF", "A": "A"}
_log = logging.getLogger(__name__)


def paper_parameters(model: Model) -> tuple[Batch, Batch, Batch]:
    """(α, β, σ), in which the paper takes determinants and traces."""
    assert model.slope is not None  # the paper's model always has one
    return model.intercept, model.slope, model.precision**-0.5


def check_original(original: Sequence[int], levels: int) -> None:
    """Refuse an allocation of inspections with which the best plans cannot be compared."""
    counts = [whole("Each of original", count, least=0) for count in original]
    if len(counts) != levels or sum(count > 0 for count in counts) < 2 or sum(counts) < 3:
        raise InputError(
            f"original must give the inspections at each of the {levels} stresses, at least three "
            f"in all and at two stresses or more, not {counts}."
        )


@dataclass(frozen=True)
class Study:
    """A lamp test. The defaults are those of Section 5.1, with α to the four digits of 5.2.

    The drift is `alpha` + `beta` × stress, and `variance` is σ². `floor` is the least share of the
    inspections for the coolest and for the hottest level. `totals` are the test sizes, L.
    """

    alpha: float = 0.02121
    beta: float = 0.2096
    variance: float = 0.00082
    interval: float = 4.26
    threshold: float = 0.693147
    p: float = 0.1
    stresses: Sequence[float] = (0, 0.25, 0.5, 0.75, 1)
    units: int = 22
    totals: Sequence[int] = (55,)
    floor: float = 0.2

    def __post_init__(self) -> None:
        for name in ("alpha", "variance", "interval", "threshold"):
            number(name, getattr(self, name), 0)
        number("beta", self.beta)
        number("p", self.p, 0, 1)
        whole("units", self.units)
        comparison.check_levels(self.stresses, self.totals)
        if not 0 <= self.floor <= 0.5 or any(sum(self.floors(n)) > n for n in self.totals):
            raise InputError(
                f"floor must be a share from 0 to 0.5 that both end levels can have of each "
                f"total, in whole inspections, not {self.floor:g}."
            )

    @property
    def model(self) -> Model:
        """Equations 1 and 3, on the standardised stress."""
        return Model(
            "wiener",
            intercept=self.alpha,
            slope=self.beta,
            precision=1 / self.variance,
            rate_law="linear",
        )

    @property
    def criteria(self) -> dict[str, Criterion]:
        """[C1] to [C4]."""
        return {
            "D": Criterion("D", parameters=paper_parameters),
            "MTTF": Criterion("mttf", threshold=self.threshold),
            "A": Criterion("A", parameters=paper_parameters),
            "quantile": Criterion("quantile", threshold=self.threshold, p=self.p),
        }

    def plan(self, inspections: Sequence[int]) -> Plan:
        """The step-stress test with these inspections at each level."""
        return Plan(self.stresses, self.units, inspections, self.interval)

    def even(self, total: int) -> Plan:
        """The plan that shares `total` inspections as evenly as it can."""
        return self.plan(comparison.even_allocation(total, len(self.stresses)))

    def floors(self, total: int) -> list[int]:
        """The least number of inspections at each level. Only the two ends have a minimum."""
        least = math.ceil(round(self.floor * total, 9))
        return [least, *[0] * (len(self.stresses) - 2), least]

    def best(self, total: int, *names: str) -> Plan:
        """The exact optimum for one criterion, or the best worst case over several."""
        criteria = [self.criteria[name] for name in names]
        return optimal_plan(self.model, self.even(total), criteria, floors=self.floors(total))

    def plans(self, total: int) -> dict[str, Plan]:
        """The rows of Tables 2 and 3. One plan is best for both criteria about life."""
        best = {row: self.best(total, name) for row, name in _CRITERION_OF_ROW.items()}
        return {"even": self.even(total)} | best

    def rounded_plans(self, original: Sequence[int] = ORIGINAL) -> dict[str, Plan]:
        """The rows of Table 1: the `original` plan, and the best plans with as many inspections.

        Where Proposition 2 gives a fraction, the paper lists both roundings. Each is found here by
        a search over all levels, in which one end must get at least its share, rounded up.
        """
        check_original(original, len(self.stresses))
        plans, total = {"original": self.plan(original)}, sum(original)
        least = self.floors(total)
        for row, share in formulas.coolest_shares(self.stresses[0], self.stresses[-1]).items():
            coolest = round(min(max(share * total, least[0]), total - least[-1]), 9)
            minimums = {row: least}
            if coolest != int(coolest):
                minimums = {
                    f"{row}, rounded down": [*least[:-1], math.ceil(total - coolest)],
                    f"{row}, rounded up": [math.ceil(coolest), *least[1:]],
                }
            criterion = self.criteria[_CRITERION_OF_ROW[row]]
            for name, floors in minimums.items():
                if max(floors) < total:  # one level alone cannot give the slope
                    plans[name] = optimal_plan(
                        self.model, self.even(total), criterion, floors=floors
                    )
        return plans

    def compare(self, plans: comparison.Plans) -> pd.DataFrame:
        """Large-sample values and efficiencies of `plans`. Of `rounded_plans`, this is Table 1."""
        return comparison.compare(self.model, plans, self.criteria)

    def asymptotic(self) -> pd.DataFrame:
        """Table 2."""
        return pd.concat({n: self.compare(self.plans(n)) for n in self.totals}, names=["total"])

    def simulated(self, replicates: int, seed: int) -> pd.DataFrame:
        """Table 3: the criteria at the estimates, averaged over simulated tests."""
        whole("replicates", replicates, least=2)
        rng, parts = generator(seed), {}
        for total in self.totals:
            _log.info("Simulating %d tests of %d inspections for each plan", replicates, total)
            parts[total] = comparison.compare_by_simulation(
                self.model, self.plans(total), self.criteria, replicates, rng
            )
        return pd.concat(parts, names=["total"])


LAMPS = Study()
#: Section 5.2.
SMALL = replace(LAMPS, units=3, totals=(10, 20, 30), threshold=0.6931)
