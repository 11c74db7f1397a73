"""The paper's magnet ring as settings of the one model, and a function for each table."""

import contextlib
import itertools
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack, get_args

import numpy as np
import pandas as pd

from analysis.core.inference.simulation import generator
from analysis.core.model.process import Model
from analysis.core.model.stress import StressLaw, StressScale, TemperatureUnit
from analysis.errors import InputError, choice, not_negative, number, whole
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.methods.demonstration.hardening import AIMS, Hardening, Purpose
from analysis.methods.demonstration.procedure import Procedure
from analysis.methods.demonstration.requirement import Costs, Requirement, Unknown, severity
from analysis.methods.demonstration.sizing import demonstration_plan
from analysis.methods.demonstration.stopping_rules import VARIANTS, PaperTest

#: The deviations, in per cent, of the pilot's mean degradation and of ζ in Tables 4 and 5.
DEVIATIONS = tuple(itertools.product((-10, 0, 10), repeat=2))

_log = logging.getLogger(__name__)


class SearchOptions(TypedDict, total=False):
    """The keywords of `demonstration_plan`."""

    stresses: Sequence[float] | None
    interval: float | None
    max_units: int | None
    max_duration: float | None
    margin: float
    early_stopping: bool
    unknown: Unknown


@dataclass(frozen=True, kw_only=True)
class Study:
    """A demonstration in the paper's terms. The defaults are those of Section V, in hours.

    The shape is h(stress) t^c, with h = a exp(−b/stress) for a stress in kelvin, a stress^b or
    a exp(b stress). `pilot_wear` is the mean degradation at the required life in use, and
    `hardening` is k_c. The four costs are w₁ to w₄. `max_units` has n_a for each cost model.
    """

    requirement: Requirement = Requirement(0.98, life=8760, threshold=3)  # noqa: RUF009
    stress_law: StressLaw = "arrhenius"
    use_stress: float = 293
    hardening: float = 2.29
    a: float = 0.06
    b: float = 300.23
    c: float = 0.61
    pilot_wear: float = 1.55
    allowance: float = 0.05
    interval: float = 120
    unit_cost: float = 30
    daily_cost: float = 50
    reading_cost: float = 5
    stress_cost: float = 10_000
    max_units: Sequence[int] = (15, 150)

    def __post_init__(self) -> None:
        choice("stress_law", self.stress_law, get_args(StressLaw))
        for name in ("use_stress", "a", "b", "c", "pilot_wear"):
            number(name, getattr(self, name), 0)
        number("hardening", self.hardening, 1)
        for name in ("unit_cost", "daily_cost", "reading_cost", "stress_cost"):
            not_negative(name, getattr(self, name))
        if len(self.max_units) != len(AIMS):
            raise InputError("max_units must list two limits: for fewer units, and a shorter test.")
        for aim in AIMS:
            self.problem(aim)

    @property
    def model(self) -> Model:
        """Equations 1 to 5 and the link h. β, the model's `precision`, comes from `pilot_wear`."""
        use = self.use_stress
        unit: TemperatureUnit | None = "K" if self.stress_law == "arrhenius" else None
        scale = StressScale(self.stress_law, use, use * self.hardening, unit)
        linear = {"arrhenius": -1 / use, "power": np.log(use), "exponential": use}[self.stress_law]
        log_shape = np.log(self.a) + self.b * linear + self.c * np.log(self.requirement.life)
        if not -14 < log_shape < 21 or self.b * scale.span > 100:
            raise InputError(
                f"a, b and c give a gamma shape of 1e{log_shape / np.log(10):.0f} at the required "
                f"life in use, and 1e{self.b * scale.span / np.log(10):.0f} times that at the highest "
                f"stress. Check that they belong to the {self.stress_law} relationship and these "
                f"units."
            )
        return Model(
            "gamma",
            intercept=np.log(self.pilot_wear) - self.c * np.log(self.requirement.life),
            slope=self.b * scale.span,
            precision=np.exp(log_shape) / self.pilot_wear,
            time_power=self.c,
            variance_power=1,
            stress_scale=scale,
        )

    @property
    def costs(self) -> Costs:
        """Equation 28, by the hour."""
        return Costs(
            unit=self.unit_cost,
            time=self.daily_cost / 24,
            reading=self.reading_cost,
            stress=self.stress_cost * (self.hardening - 1),
        )

    def problem(self, aim: Purpose = AIMS[0], **options: bool) -> Hardening:
        """The paper's optimisation of one cost model, with `exact` and `whole_units` as options."""
        return Hardening(
            self.model,
            self.requirement,
            self.costs,
            interval=self.interval,
            max_units=self.max_units[aim == AIMS[1]],
            allowance=self.allowance,
            aim=aim,
            **options,
        )

    def paper_test(self, aim: Purpose = AIMS[0], **options: bool) -> PaperTest:
        """The paper's cheapest plan with its stopping rules."""
        return PaperTest.cheapest(self.problem(aim, **options))

    def exact_test(self, **options: Unpack[SearchOptions]) -> Demonstration:
        """The cheapest test that holds both risks. The options are those of `demonstration_plan`."""
        options.setdefault("interval", self.interval)
        return demonstration_plan(self.model, self.requirement, self.costs, **options)

    def optima(self) -> pd.DataFrame:
        """Tables 1 and 2 under each distribution and kind of n, or the limit that binds.

        `units_run`, `cost_run` and `true_risk` are those of the test, whose n is rounded up.
        """
        rows: dict[tuple, dict] = {}
        for aim, exact, whole_units in itertools.product(AIMS, (False, True), (False, True)):
            key = aim, "gamma" if exact else "normal", "whole" if whole_units else "free"
            problem = self.problem(aim, exact=exact, whole_units=whole_units)
            try:
                test = PaperTest.cheapest(problem)
            except InputError as error:
                rows[key] = {"refusal": str(error)}
            else:
                rows[key] = problem.optimum._asdict() | {
                    "true_risk": test.consumer_risk,
                    "units_run": test.units,
                    "cost_run": self.cost(test),
                }
        columns = ["extra_risk", "time_share", "stress", "units", "duration", "cost", "true_risk"]
        index = pd.MultiIndex.from_tuples(rows, names=["aim", "law", "n"])
        return pd.DataFrame(
            list(rows.values()), index, [*columns, "refusal", "units_run", "cost_run"]
        )

    def cost(self, test: PaperTest) -> float:
        """Equation 28 for the whole units of a test, at its planned average time."""
        readings, level = test.duration / self.interval, severity(self.model, test.stress)
        return float(self.costs.total(test.units, test.duration, readings, level))

    def deviated(self, wear: float, allowance: float) -> "Study":
        """The study with the pilot's mean degradation and ζ off by these percentages."""
        return replace(
            self,
            pilot_wear=self.pilot_wear * (1 + wear / 100),
            allowance=self.allowance * (1 + allowance / 100),
        )

    def robustness(
        self, aim: Purpose = AIMS[0], deviation: float = 10, **options: bool
    ) -> pd.DataFrame:
        """Tables 4 and 5: the change in the optimum, in per cent, with n rounded up.

        The pilot's mean degradation and ζ are each off by ± `deviation` per cent. A row is empty
        if no plan is feasible at its values. The options are those of `problem`.
        """
        number("deviation", deviation, 0, 100)
        optima = {(0.0, 0.0): self.problem(aim, **options).optimum}
        steps = (-deviation, 0, deviation)
        pairs = list(itertools.product(steps, steps))
        for pair in pairs:
            if pair not in optima:
                with contextlib.suppress(InputError):
                    optima[pair] = self.deviated(*pair).problem(aim, **options).optimum
        frame = pd.DataFrame(list(optima.values()), pd.MultiIndex.from_tuples(optima))
        frame = frame.reindex(pd.MultiIndex.from_tuples(pairs, names=["wear", "ζ"]))
        frame = frame[["cost", "units", "duration", "stress"]].assign(
            units=np.ceil(frame["units"].round(9))
        )
        return 100 * (frame / frame.loc[0, 0] - 1)


def stopping_early(test: Demonstration, inspections: int) -> Demonstration:
    """The test at the same stress that may stop at any of several inspections, sized again."""
    early = demonstration_plan(
        test.model,
        test.requirement,
        stresses=[test.stress],
        interval=test.duration / whole("inspections", inspections, least=2),
        max_duration=test.duration,
        margin=test.margin,
        early_stopping=True,
        unknown=test.unknown,
    )
    return replace(early, costs=test.costs)


def simulated_risks(tests: Mapping[str, Procedure], replicates: int, seed: int) -> pd.DataFrame:
    """Each test on the borderline and the good product: calculated, and then "simulated".

    The borderline product degrades more slowly on test by the whole of any margin.
    """
    rng, rows = generator(seed), {}
    for name, test in tests.items():
        _log.info("Simulating %s tests of each product: %s", replicates, name)
        slowest, need = 1 - getattr(test, "margin", 0), test.requirement
        for product, point in {
            "borderline": (need.reliability, slowest),
            "good": (need.good, 1),
        }.items():
            drawn = test.simulate(point[0], replicates, rng, point[1])._asdict()
            rows[name, product] = dict(test.operating_characteristic(*point).iloc[0]) | {
                f"simulated_{column}": value for column, value in drawn.items()
            }
    return pd.DataFrame(rows).T.rename_axis(["test", "product"])


def risks_by_variant(test: PaperTest) -> pd.DataFrame:
    """The chance of a pass under each way to read the rules, for four products.

    The borderline product has the required reliability through its β ("scale"), through its shape
    ("rate"), or only by the normal approximation ("approximate"). The last is the "good" one.
    """
    requirement, normal = test.requirement, replace(test.problem, exact=False)
    flattered = replace(normal, exact=True).reliability(normal.beta(1 - requirement.reliability))
    rows = {}
    for variant in VARIANTS:
        one = replace(test, variant=variant, unknown="scale")
        rows[variant] = {
            "scale": one.consumer_risk,
            "rate": replace(one, unknown="rate").consumer_risk,
            "approximate": one.acceptance(float(flattered)),
            "good": 1 - one.producer_risk,
        }
    return pd.DataFrame(rows).T.rename_axis("variant")


RINGS = Study()
#: The settings of Figure 2. The pilot's mean degradation plays no part in it.
FIGURE_2 = Study(
    requirement=Requirement(0.9, life=10_000, threshold=60),
    stress_law="power",
    use_stress=1e4,
    a=0.02,
    b=0.5,
    c=0.5,
)
