"""The paper's planning examples as settings of the one model, and a function for each table."""

import itertools
import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.simulation import generator
from analysis.core.model.distributions import Law
from analysis.core.model.process import Model
from analysis.errors import number, whole
from analysis.methods.planning.allocation import optimal_plan
from analysis.methods.planning.criteria import Criterion
from analysis.numerics.arrays import Batch
from analysis.papers import comparison
from analysis.papers.yan2023 import formulas

#: Months at 323, 373 and 383 K in the test that was run.
ORIGINAL = (7, 4, 2)

_log = logging.getLogger(__name__)


def paper_parameters(model: Model) -> tuple[Batch, Batch, Batch]:
    """(α, β, λ), in which the paper takes determinants."""
    assert model.slope is not None
    return np.exp(model.intercept), model.slope, model.precision


@dataclass(frozen=True)
class Study:
    """A family of step-stress tests. The defaults are those of Section 5.

    The rate is `alpha` × exp(`beta` × stress), `power` is ρ and `precision` is λ. `units` lists the
    sample sizes, N, and `totals` the numbers of inspections, M. Section 5 states neither a threshold
    nor an interval, so those of Section 4 stand in.
    """

    alpha: float = 2
    beta: float = 2.5
    power: float = 1.8
    precision: float = 50
    interval: float = 1
    threshold: float = 50
    p: float = 0.1
    stresses: Sequence[float] = (0.25, 0.5, 0.75, 1)
    units: Sequence[int] = (3, 20, 35, 50)
    totals: Sequence[int] = (12, 24, 36)
    saddlepoint: bool = True

    def __post_init__(self) -> None:
        for name in ("alpha", "precision", "interval", "threshold"):
            number(name, getattr(self, name), 0)
        number("beta", self.beta)
        number("p", self.p, 0, 1)
        Law(self.power)
        comparison.check_levels(self.stresses, self.totals)
        comparison.check_sizes("units", self.units, least=1)

    @property
    def model(self) -> Model:
        """Equations 9 and 10, on the standardised stress."""
        return Model(
            "tweedie",
            intercept=np.log(self.alpha),
            slope=self.beta,
            precision=self.precision,
            tweedie_power=self.power,
            saddlepoint=self.saddlepoint,
        )

    @property
    def criteria(self) -> dict[str, Criterion]:
        """D, and V: the variance of the estimated Birnbaum–Saunders quantile, equation 19."""
        return {
            "D": Criterion("D", parameters=paper_parameters),
            "V": Criterion("quantile", threshold=self.threshold, p=self.p, approximate=True),
        }

    def plan(self, units: int, inspections: Sequence[int]) -> Plan:
        """The step-stress test with these inspections at each level."""
        return Plan(self.stresses, units, inspections, self.interval)

    def shares(self) -> dict[str, float]:
        """Theorem 2: each criterion's share of the inspections for the coolest level."""
        return formulas.coolest_shares(self.stresses[0], self.stresses[-1], self.beta, self.power)

    def theorem_plans(self, units: int, total: int) -> dict[str, Plan]:
        """The end-point plans of Theorem 2, rounded each way where they are not whole."""
        plans = {}
        for name, share in self.shares().items():
            count = np.clip(share * total, 1, total - 1)
            for way, cool in (("up", math.ceil(count)), ("down", math.floor(count))):
                inspections = [cool, *[0] * (len(self.stresses) - 2), total - cool]
                plans[name if cool == count else f"{name}, rounded {way}"] = self.plan(
                    units, inspections
                )
        return plans

    def printed_plans(self, units: int, total: int) -> dict[str, Plan]:
        """The rows of Tables 5 and 6."""
        even = self.plan(units, comparison.even_allocation(total, len(self.stresses)))
        return {"even": even} | self.theorem_plans(units, total)

    def with_optima(self, plans: dict[str, Plan]) -> dict[str, Plan]:
        """`plans` of one size, and any plan by which a search of all levels beats them."""
        plans, start = dict(plans), next(iter(plans.values()))
        for name, criterion in self.criteria.items():
            best = optimal_plan(self.model, start, criterion)
            if best not in plans.values():
                plans[f"{name}, by search"] = best
        return plans

    def plans(self, units: int, total: int) -> dict[str, Plan]:
        """The rows of Tables 5 and 6, with any better plan."""
        return self.with_optima(self.printed_plans(units, total))

    def closed_form(self, plan: Plan, as_in_table_5: bool = False) -> dict[str, float]:
        """A plan's criteria by the paper's own formulas, which `formulas.criteria` describes."""
        values = self.alpha, self.beta, self.precision, self.power
        return formulas.criteria(plan, *values, self.threshold, self.p, as_in_table_5)

    def best_completion(self, criterion: str, total: int, coolest: int) -> tuple[int, ...]:
        """The best of all the allocations of `total` inspections that give the first level `coolest`."""
        levels, plans = len(self.stresses), []
        for rest in itertools.combinations_with_replacement(range(1, levels), total - coolest):
            plans.append(self.plan(1, [coolest, *map(rest.count, range(1, levels))]))
        best = max if criterion == "D" else min
        return best(plans, key=lambda plan: self.closed_form(plan)[criterion]).allocation

    def compare(self, plans: comparison.Plans) -> pd.DataFrame:
        """Large-sample values and efficiencies of `plans`."""
        return comparison.compare(self.model, plans, self.criteria)

    def sizes(self) -> list[tuple[int, int]]:
        """Each pair of a number of units and a number of inspections."""
        return [(units, total) for units in self.units for total in self.totals]

    def asymptotic(self) -> pd.DataFrame:
        """Table 5."""
        parts = {size: self.compare(self.plans(*size)) for size in self.sizes()}
        return pd.concat(parts, names=["units", "total"])

    def simulated(self, replicates: int, seed: int, estimate_power: bool = False) -> pd.DataFrame:
        """Table 6: the criteria at the estimates, averaged over simulated tests."""
        whole("replicates", replicates, least=2)
        rng, parts = generator(seed), {}
        for size in self.sizes():
            _log.info("Simulating %d units with %d inspections", *size)
            parts[size] = comparison.compare_by_simulation(
                self.model, self.plans(*size), self.criteria, replicates, rng, estimate_power
            )
        return pd.concat(parts, names=["units", "total"])

    def against_end_points(self) -> pd.DataFrame:
        """For each criterion, the true optimum and the best end-point plan's efficiency against it."""
        units, total, model, rows = self.units[0], self.totals[0], self.model, {}
        every = self.plan(units, comparison.even_allocation(total, len(self.stresses)))
        ends = Plan([self.stresses[0], self.stresses[-1]], units, [1, total - 1], self.interval)
        for name, criterion in self.criteria.items():
            best, by_theorem = (optimal_plan(model, plan, criterion) for plan in (every, ends))
            rows[name] = (best.allocation, criterion.efficiency(model, by_theorem, best))
        return pd.DataFrame.from_dict(rows, orient="index", columns=["optimum", "efficiency"])


SECTION_5 = Study()
#: Section 4.2, from the estimates and standardised stresses as the paper prints them.
CHIPS = Study(
    alpha=2.25606,
    beta=0.52675,
    power=2.18069,
    precision=4.023736,
    stresses=(0.3487525, 0.9060085, 1),
    units=(5,),
    totals=(sum(ORIGINAL),),
)


def chip_plans(settings: Study = CHIPS, original: Sequence[int] = ORIGINAL) -> dict[str, Plan]:
    """The rows of Table 4."""
    units, total = settings.sizes()[0]
    return {"original": settings.plan(units, original)} | settings.theorem_plans(units, total)
