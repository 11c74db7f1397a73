"""Every number of Tables 1 to 6 and of the prose, recomputed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.information import information
from analysis.core.planning.allocation import allocations
from analysis.methods.budget.space import cost_of
from analysis.numerics.matrices import invert
from analysis.papers.cells import Cell, Recomputation, Value, simulated
from analysis.papers.he2018 import as_published, models
from analysis.papers.he2018.findings import findings
from analysis.papers.he2018.formulas import CORRECT
from analysis.papers.he2018.study import LEDS, Study, cases, stability_plans

CITATION = (
    "He, Yue and He (2018), Step-stress accelerated degradation test planning based on Wiener "
    "process with correlation, Statistical Theory and Related Fields 2(1), 58–67. A machine-read "
    "copy of the published text, without the picture of Figure 1."
)
REPLICATES, PAPER_REPLICATES, SEED = 2000, 1000, 2018
#: The cells that are a digit or two away from what the departures give.
MISPRINTS = {
    ("Table 2", "budget 1000", "sd"),
    ("Table 3", "budget 2000", "l3"),
    ("Table 6", "(12, 13, 40, 25)", "TS"),
}


def _numbers(study: Study, plan: Plan, sd: float) -> dict[str, float]:
    names = ["n", "f", *(f"l{k + 1}" for k in range(len(plan.stresses)))]
    parts = dict(zip(names, study.parts(plan), strict=True))
    return {**parts, "sd": sd, "cost": cost_of(study.costs, plan)}


def _cell(key: tuple[str, str, str], ours: float, theirs: float, second: float | None) -> Cell:
    finding = "misprints" if key in MISPRINTS else "derivatives"
    return Cell(*key, ours, finding=finding, as_published=theirs, second=second)


def _optimum(study: Study, budget: float) -> dict[str, tuple[float, float, float | None]]:
    """Each number of a row: ours, as published, and ours again from the paper's formulas.

    The second route tries every split of our plan's inspections, so it does not check n, f or cost.
    """
    found, printed = study.best(budget), as_published.best(study, budget)
    if not found.optimal:
        raise RuntimeError(f"The search at budget {budget:g} was too large to finish.")
    plan = found.plan
    splits = np.vstack(list(allocations(sum(plan.inspections), [1] * len(plan.stresses))))
    deviations = as_published.deviations(study, plan, splits, CORRECT)
    second = _numbers(study, plan.reallocate(splits[deviations.argmin()]), deviations.min())
    theirs = _numbers(study, printed, as_published.sd(study, printed))
    return {
        name: (value, theirs[name], None if name in ("n", "f", "cost") else second[name])
        for name, value in _numbers(study, plan, found.value**0.5).items()
    }


def _plan_tables() -> Iterator[Cell]:
    for table, rows in cases().items():
        for row, (study, budget) in rows.items():
            for column, values in _optimum(study, budget).items():
                if column != "cost" or table in ("Table 2", "Table 3"):
                    yield _cell((table, row, column), *values)
            if table == "Table 4":
                yield Cell(table, row, "ξ", study.life)


def _table_6(ours: pd.DataFrame) -> Iterator[Cell]:
    for row, plan in stability_plans().items():
        for column in (f"{k} {what}" for k in LEDS.truth.index for what in ("mean", "RMSE")):
            value = simulated(
                ours[column][row], ours[f"{column} se"][row], REPLICATES, PAPER_REPLICATES
            )
            yield Cell("Table 6", row, column, value)
        by_formulas = as_published.sd(LEDS, plan), as_published.sd(LEDS, plan, CORRECT)
        yield _cell(("Table 6", row, "TS"), ours["sd"][row], *by_formulas)
    for name in ("σ", "ξ"):
        yield Cell("Table 6", "true value", f"{name} mean", LEDS.truth[name])


def _table_1() -> Iterator[Cell]:
    for row in models.VARIANCE_POWERS:
        for column in ("a", "b", "variance", "β", "log-likelihood", "AIC"):
            yield Cell("Table 1", row, column, None, finding="led-data")


def _text() -> Iterator[Cell]:
    # The pilot's estimates are one simulated draw, which scatters about the truth as theory says.
    truth = models.FITTED
    errors = np.sqrt(np.diag(invert(information(truth.model, models.PILOT))[0]))
    errors[2] *= truth.variance**2  # from the precision to σ²
    for name, value, se in zip(("a", "b", "σ²", "β"), truth.theta, errors, strict=True):
        yield Cell("Text", f"pilot estimate of {name}", "value", Value(value, se))
    quoted = {budget: _optimum(LEDS, budget) for budget in (1500, 3000)}
    hours = [LEDS.time_step * f for f in quoted[1500]["f"][:2]]
    yield _cell(("Text", "budget 1500, hours apart", "value"), hours[0], hours[1], None)
    for budget, numbers in quoted.items():
        for name in ("n", "f", "l1", "l2", "cost", "sd")[: 6 if budget == 1500 else 4]:
            yield _cell(("Text", f"budget {budget}, {name}", "value"), *numbers[name])


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    table_6 = LEDS.simulated(stability_plans(), REPLICATES, SEED)
    cells = [*_table_1(), *_plan_tables(), *_table_6(table_6), *_text()]
    return Recomputation(cells, findings(table_6, REPLICATES))
