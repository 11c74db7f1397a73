"""Every number of Tables 1 to 6 and of the prose, recomputed.

The stated method has the Arrhenius relationship in kelvin. Reciprocals of °C are a departure.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.fitting.result import Fit
from analysis.methods.budget.space import cost_of
from analysis.methods.planning.allocation import allocations
from analysis.methods.simulation.refits import refit
from analysis.papers.cells import Cell, Kind, Printed, Recomputation, Value, simulated
from analysis.papers.he2018 import as_published, leds, models
from analysis.papers.he2018.findings import findings
from analysis.papers.he2018.formulas import CORRECT
from analysis.papers.he2018.study import IN_KELVIN, LEDS, Study, cases, stability_plans

CITATION = (
    "He, Yue and He (2018), Step-stress accelerated degradation test planning based on Wiener "
    "process with correlation, Statistical Theory and Related Fields 2(1), 58–67. A machine-read "
    "copy of the published text, without the picture of Figure 1."
)
REPLICATES, PAPER_REPLICATES, SEED = 1000, 1000, 2018
_RIVALS = ",".join(str(list(LEDS.parts(p))) for p in stability_plans().values()).replace(" ", "")
RERUNS = {
    "Table 1": "he2018/models -p arrhenius kelvin",
    "Table 2": "he2018/plans -p arrhenius kelvin",
    "Table 3": "he2018/plans -p arrhenius kelvin -p temperatures 25,65,105",
    "Table 4": "he2018/sensitivity -p arrhenius kelvin",
    "Table 5": "he2018/sensitivity -p arrhenius kelvin",
    "Table 6": f"he2018/simulation -p arrhenius kelvin -p budgets 3000 -p seed {SEED} "
    f'-p rivals "{_RIVALS}"',
    "Figure 1": "he2018/sensitivity -p arrhenius kelvin",
}
NOT_COMPUTED: dict[str, str] = {}


def _sd_of_first_plan(printed: Printed) -> float:
    """What the departures give for the plan printed in the first row of Table 2."""
    parts = (int(printed("Table 2", "budget 1000", name)) for name in ("n", "f", "l1", "l2"))
    return as_published.sd(LEDS, LEDS.plan(*parts))


def _last_step_from_cost(printed: Printed) -> float:
    """Equation 15 solved for l₃, in the third row of Table 3."""
    n, f, l1, l2 = (int(printed("Table 3", "budget 2000", name)) for name in ("n", "f", "l1", "l2"))
    running = printed("Table 3", "budget 2000", "cost") - LEDS.unit_cost * n
    return running / (LEDS.time_cost * f + LEDS.reading_cost * n) - l1 - l2


def _sd_of_fourth_split(printed: Printed) -> float:
    """Table 6's printed third row, carried to the plan of its fourth under the departures."""
    third, fourth = "(12, 13, 36, 29)", "(12, 13, 40, 25)"
    sd = {row: as_published.sd(LEDS, stability_plans()[row]) for row in (third, fourth)}
    return printed("Table 6", third, "TS") * sd[fourth] / sd[third]


#: The cells that the rest of their row contradicts, each with what that row implies.
MISPRINTS = {
    ("Table 2", "budget 1000", "sd"): _sd_of_first_plan,
    ("Table 3", "budget 2000", "l3"): _last_step_from_cost,
    ("Table 6", "(12, 13, 40, 25)", "TS"): _sd_of_fourth_split,
}


def _numbers(study: Study, plan: Plan, sd: float) -> dict[str, float]:
    names = ["n", "f", *(f"l{k + 1}" for k in range(len(plan.stresses)))]
    parts = dict(zip(names, study.parts(plan), strict=True))
    return {**parts, "sd": sd, "cost": cost_of(study.costs, plan)}


def _cell(
    key: tuple[str, str, str], name: str, ours: float, theirs: float, second: float | None
) -> Cell:
    """The cell of a plan's number `name`. A plan's cost follows from its entries, and is no more."""
    kind: Kind = "result" if name == "sd" else "plan"
    finding = "misprints" if key in MISPRINTS else "derivatives"
    implied = MISPRINTS.get(key)
    return Cell(
        *key, ours, kind=kind, finding=finding, as_published=theirs, implied=implied, second=second
    )


def _optimum(study: Study, budget: float) -> dict[str, tuple[float, float, float | None]]:
    """Each number of a row: ours, as published, and ours again from the paper's formulas.

    The second route tries every split of our plan's inspections, so it does not check n, f or cost.
    """
    stated = replace(study, arrhenius="kelvin")
    found, printed = stated.best(budget), as_published.best(study, budget)
    if not found.optimal:
        raise RuntimeError(f"The search at budget {budget:g} was too large to finish.")
    plan = found.plan
    splits = np.vstack(list(allocations(plan.total_inspections, [1] * len(plan.stresses))))
    deviations = as_published.deviations(stated, plan, splits, CORRECT)
    second = _numbers(study, plan.reallocate(splits[deviations.argmin()]), deviations.min())
    theirs = _numbers(study, printed, as_published.sd(study, printed))
    return {
        name: (value, theirs[name], None if name in ("n", "f", "cost") else second[name])
        for name, value in _numbers(study, plan, found.value**0.5).items()
    }


def _table_1(stated: dict[str, Fit]) -> Iterator[Cell]:
    ours, theirs = (
        models.table_1(fits).rename(columns={"loglik": "log-likelihood"}).stack()
        for fits in (stated, leds.fits("celsius", in_place=True))
    )
    for (row, column), value in ours.items():
        departed = theirs[row, column]
        yield Cell("Table 1", row, column, value, finding="led-data", as_published=departed)


def _plan_tables() -> Iterator[Cell]:
    for table, rows in cases().items():
        for row, (study, budget) in rows.items():
            for column, values in _optimum(study, budget).items():
                if column != "cost" or table in ("Table 2", "Table 3"):
                    yield _cell((table, row, column), column, *values)
            if table == "Table 4":
                yield Cell(table, row, "ξ", study.life)


def _simulated(table: pd.DataFrame, row: str, column: str) -> Value:
    return simulated(table[column][row], table[f"{column} se"][row], REPLICATES, PAPER_REPLICATES)


def _table_6(kelvin: pd.DataFrame, celsius: pd.DataFrame) -> Iterator[Cell]:
    for row, plan in stability_plans().items():
        for column in (f"{k} {what}" for k in LEDS.truth.index for what in ("mean", "RMSE")):
            ours, theirs = _simulated(kelvin, row, column), _simulated(celsius, row, column)
            yield Cell("Table 6", row, column, ours, finding="celsius", as_published=theirs)
        by_formulas = as_published.sd(LEDS, plan), as_published.sd(IN_KELVIN, plan, CORRECT)
        yield _cell(("Table 6", row, "TS"), "sd", kelvin["sd"][row], *by_formulas)
    yield Cell("Table 6", "true value", "σ mean", LEDS.truth["σ"], kind="setting")
    yield Cell("Table 6", "true value", "ξ mean", LEDS.life)


def _pilot() -> Iterator[Cell]:
    """The paper's pilot estimates come from random numbers that it does not give. Ours are beside."""
    ours = refit(models.FITTED.model, models.PILOT, 1, SEED).model.select(0)
    estimates = ours.intercept, ours.slope, 1 / ours.precision, ours.time_power
    for name, value in zip(("a", "b", "σ²", "β"), np.array(estimates, dtype=float), strict=True):
        yield Cell(
            "Text", f"pilot estimate of {name}", "value", None, finding="pilot", assumed=value
        )


def _quoted_plans() -> Iterator[Cell]:
    quoted = {1500: ("n", "f", "l1", "l2", "cost", "sd"), 3000: ("n", "f", "l1", "l2")}
    for budget, names in quoted.items():
        for name in names:
            key = "Text", f"budget {budget}, {name}", "value"
            yield _cell(key, name, *_optimum(LEDS, budget)[name])
    ours, theirs, _ = _optimum(LEDS, 1500)["f"]
    key = "Text", "budget 1500, hours apart", "value"
    yield _cell(key, "f", LEDS.time_step * ours, LEDS.time_step * theirs, None)


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    real = leds.fits("kelvin")
    kelvin, celsius = (s.simulated(stability_plans(), REPLICATES, SEED) for s in (IN_KELVIN, LEDS))
    cells = [
        *_table_1(real),
        *_plan_tables(),
        *_table_6(kelvin, celsius),
        *_pilot(),
        *_quoted_plans(),
    ]
    return Recomputation(cells, findings(real, celsius, REPLICATES))
