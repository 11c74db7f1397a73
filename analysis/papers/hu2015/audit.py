"""Every number of Tables 1 to 3 and of the prose, recomputed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.model.stress import StressScale
from analysis.papers import comparison
from analysis.papers.cells import Cell, Recomputation
from analysis.papers.hu2015 import formulas, study
from analysis.papers.hu2015.findings import findings
from analysis.papers.hu2015.study import LAMPS, SMALL, Study

CITATION = (
    "Hu, Lee and Tang (2015), Optimum step-stress accelerated degradation test for Wiener "
    "degradation process under constraints, European Journal of Operational Research 241(2), "
    "412–421. A machine-read copy of the published text."
)
REPLICATES, PAPER_REPLICATES, SEED = 4000, 1000, 2015
#: The printed column of each criterion, and the finding for where it is not reproduced.
COLUMNS = {
    "D": ("Det(I)", None),
    "MTTF": ("Var(MTTF)", "mttf-variance"),
    "A": ("Trace", None),
    "quantile": ("Var(t0.1)", "quantile-variance"),
}


def _closed_form(settings: Study, plan: Plan, draws: int = 0) -> dict:
    """The criteria by the paper's formulas: at the true values, or at `draws` estimates."""
    alpha, sigma = settings.alpha, np.sqrt(settings.variance)
    if draws:
        rng = np.random.default_rng([SEED, *plan.allocation])
        alpha, sigma = formulas.draw_estimates(plan, alpha, sigma, draws, rng)  # type: ignore[assignment]
    time = formulas.quantile(alpha, sigma, settings.threshold, settings.p)
    return formulas.criteria(plan, alpha, sigma, settings.threshold, time)


def _table(
    table: str, prefix: str, settings: Study, plans: comparison.Plans, ours: pd.DataFrame
) -> Iterator[Cell]:
    """The cells of one group of plans, from `ours`, which is simulated if it has standard errors."""
    drawn = "D se" in ours
    draws = {name: _closed_form(settings, plan, REPLICATES * drawn) for name, plan in plans.items()}
    second = comparison.average(draws, plans, settings.criteria)
    # Δt = 4.26 is itself a rounded result, so half a unit in its last place is allowed for.
    nudged = replace(settings, interval=settings.interval - 0.005)
    exact = settings.compare(plans)
    shift = nudged.compare({name: nudged.plan(plan.allocation) for name, plan in plans.items()})
    for name, plan in plans.items():
        if name not in ("original", "even"):
            for level, count in enumerate(plan.allocation, 1):
                yield Cell(table, prefix + name, f"l{level}", count)
    columns = COLUMNS | ({"MTTF": ("Var(MTTF)", "unbounded-mean")} if drawn else {})
    slack = abs(shift.drop(columns="allocation") - exact.drop(columns="allocation"))
    yield from comparison.table_cells(
        table, prefix, columns, ours, second, slack, (REPLICATES, PAPER_REPLICATES)
    )


def _text(table_1: pd.DataFrame) -> Iterator[Cell]:
    scale = StressScale("exponential", study.TEMPERATURES[0], study.TEMPERATURES[-1])
    inspections = np.diff(study.STEP_ENDS, prepend=0) / study.HOURS_BETWEEN_INSPECTIONS
    total = int(np.ceil(inspections).sum())
    values: dict[str, float | None] = {
        "total inspections": total,
        "threshold": -np.log(0.5),
        "largest gain in efficiency, %": 100 * (1 - table_1["MTTF efficiency"]["original"]),
    }
    for celsius, count in zip(study.TEMPERATURES, inspections, strict=True):
        values[f"standardised stress at {celsius} °C"] = scale.standardise(celsius)
        values[f"original inspections at {celsius} °C"] = count
        values[f"original inspections at {celsius} °C, rounded up"] = int(np.ceil(count))
    for aim, share in formulas.coolest_shares(0, 1).items():
        values |= {
            f"{aim} optimum, coolest": total * share,
            f"{aim} optimum, hottest": total * (1 - share),
        }
    for row, value in values.items():
        yield Cell("Text", row, "value", value)
    for row in (
        "intercept of the fitted line",
        "slope of the fitted line",
        "R² of the fitted line, %",
    ):
        yield Cell("Text", row, "value", None, finding="fitted-line")


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    table_1, table_2 = LAMPS.compare(LAMPS.rounded_plans()), SMALL.asymptotic()
    table_3 = SMALL.simulated(REPLICATES, SEED)
    cells = [*_table("Table 1", "", LAMPS, LAMPS.rounded_plans(), table_1), *_text(table_1)]
    for total in SMALL.totals:
        for table, ours in (("Table 2", table_2), ("Table 3", table_3)):
            cells += _table(table, f"L = {total}, ", SMALL, SMALL.plans(total), ours.loc[total])
    return Recomputation(cells, findings(table_1, table_2))
