"""Every number of Tables 1 to 3 and of the prose, recomputed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.model.stress import StressScale
from analysis.numerics.arrays import Batch
from analysis.papers import comparison
from analysis.papers.cells import Cell, Kind, Recomputation
from analysis.papers.hu2015 import formulas, leads, study
from analysis.papers.hu2015.findings import findings
from analysis.papers.hu2015.study import LAMPS, SMALL, Study

CITATION = (
    "Hu, Lee and Tang (2015), Optimum step-stress accelerated degradation test for Wiener "
    "degradation process under constraints, European Journal of Operational Research 241(2), "
    "412–421. A machine-read copy of the published text."
)
REPLICATES, SEED = 4000, 2015
RERUNS = {
    "Table 1": "hu2015/lamps",
    "Table 2": "hu2015/simulation",
    "Table 3": f"hu2015/simulation -p replicates {REPLICATES} -p seed {SEED}",
}
NOT_COMPUTED: dict[str, str] = {}  # the paper has no figure and no other table
#: An average is not judged if one replicate doubles it in this share of simulations, or more.
UNSTEADY = 0.01
#: The printed column of each criterion, and the finding for where it is not reproduced.
COLUMNS = {
    "D": ("Det(I)", None),
    "MTTF": ("Var(MTTF)", "mttf-variance"),
    "A": ("Trace", None),
    "quantile": ("Var(t0.1)", "quantile-variance"),
}


def _closed_form(settings: Study, plan: Plan, draws: int = 0) -> dict:
    """The criteria by the paper's formulas: at the true values, or at `draws` estimates."""
    alpha: Batch = settings.alpha
    sigma: Batch = np.sqrt(settings.variance)
    if draws:
        rng = np.random.default_rng([SEED, *plan.allocation])
        alpha, sigma = formulas.draw_estimates(plan, float(alpha), float(sigma), draws, rng)
    time = formulas.quantile(alpha, sigma, settings.threshold, settings.p)
    return formulas.criteria(plan, alpha, sigma, settings.threshold, time)


def _slack(settings: Study, plans: comparison.Plans, exact: pd.DataFrame) -> pd.DataFrame:
    """How far half a unit in the last place of Δt, itself a rounded result, moves each value."""
    nudged = replace(settings, interval=settings.interval - 0.005)
    shifted = nudged.compare({name: nudged.plan(plan.allocation) for name, plan in plans.items()})
    return abs(shifted.drop(columns="allocation") - exact.drop(columns="allocation"))


def _table(
    table: str,
    prefix: str,
    settings: Study,
    plans: comparison.Plans,
    ours: pd.DataFrame,
    slack: pd.DataFrame,
) -> Iterator[Cell]:
    """The cells of one group of plans, from `ours`, which is simulated if it has standard errors."""
    replicates = REPLICATES if "D se" in ours else 0
    draws = {name: _closed_form(settings, plan, replicates) for name, plan in plans.items()}
    second = comparison.average(draws, plans, settings.criteria)
    for name, plan in plans.items():
        if name not in ("original", "even"):
            for level, count in enumerate(plan.allocation, 1):
                yield Cell(table, prefix + name, f"l{level}", count, kind="plan")
    yield from comparison.table_cells(
        table, prefix, COLUMNS, ours, second, slack, (REPLICATES, leads.PAPER_REPLICATES)
    )


def _in_table_2(cell: Cell, plan: Plan) -> Cell:
    """Add to a Var(MTTF) the value that one changed digit of α gives, with no slack."""
    if cell.column != "Var(MTTF)":
        return cell
    inputs = leads.TABLE_2_INPUTS
    return replace(cell, as_published=_closed_form(inputs, inputs.plan(plan.allocation))["MTTF"])


def _in_table_3(cell: Cell, plan: Plan) -> Cell:
    """Withhold judgement on an average of Var(MTTF) that one replicate can too easily double."""
    if "Var(MTTF)" not in cell.column:
        return cell
    cell = replace(cell, finding="unbounded-mean")
    if leads.chance_of_an_outlier(SMALL, plan) < UNSTEADY:
        return cell
    return replace(cell, computed=None, second=None, assumed=cell.computed)


def _original_test() -> Iterator[Cell]:
    """The numbers with which Section 5 describes the test that was run."""
    scale = StressScale("exponential", study.TEMPERATURES[0], study.TEMPERATURES[-1])
    inspections = np.diff(study.STEP_ENDS, prepend=0) / study.HOURS_BETWEEN_INSPECTIONS
    yield Cell("Text", "total inspections", "value", int(np.ceil(inspections).sum()))
    yield Cell("Text", "threshold", "value", -np.log(0.5))
    for celsius, count in zip(study.TEMPERATURES, inspections, strict=True):
        stress, row = float(scale.standardise(celsius)), f"original inspections at {celsius} °C"
        # The end levels are 0 and 1 by definition, and rounding leaves a whole number as it is.
        kind: Kind = "result" if 0 < stress < 1 else "identity"
        yield Cell("Text", f"standardised stress at {celsius} °C", "value", stress, kind=kind)
        yield Cell("Text", row, "value", count)
        kind = "identity" if count.is_integer() else "result"
        yield Cell("Text", f"{row}, rounded up", "value", int(np.ceil(count)), kind=kind)


def _section_5_1(table_1: pd.DataFrame, line: dict[str, float]) -> Iterator[Cell]:
    """The fitted line, Proposition 2's plans before rounding, and the gain that they bring."""
    assumed = {
        "intercept of the fitted line": line["intercept"],
        "slope of the fitted line": None,
        "R² of the fitted line, %": 100 * line["r2"],
    }
    for row, value in assumed.items():
        yield Cell("Text", row, "value", None, finding="fitted-line", assumed=value)
    total = sum(study.ORIGINAL)
    for name, share in formulas.coolest_shares(0, 1).items():
        yield Cell("Text", f"{name} optimum, coolest", "value", total * share, kind="plan")
        yield Cell("Text", f"{name} optimum, hottest", "value", total * (1 - share), kind="plan")
    gain = 100 * (1 - table_1["MTTF efficiency"]["original"])
    yield Cell("Text", "largest gain in efficiency, %", "value", gain)


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    lamp_plans, line = LAMPS.rounded_plans(), leads.arrhenius_line()
    table_1, table_2 = LAMPS.compare(lamp_plans), SMALL.asymptotic()
    table_3 = SMALL.simulated(REPLICATES, SEED)
    slack = _slack(LAMPS, lamp_plans, table_1)
    cells = [*_table("Table 1", "", LAMPS, lamp_plans, table_1, slack)]
    cells += [*_original_test(), *_section_5_1(table_1, line)]
    small_plans: dict[str, Plan] = {}
    for total in SMALL.totals:
        prefix, plans = f"L = {total}, ", SMALL.plans(total)
        small_plans |= {prefix + name: plan for name, plan in plans.items()}
        slack = _slack(SMALL, plans, table_2.loc[total])
        for cell in _table("Table 2", prefix, SMALL, plans, table_2.loc[total], slack):
            cells.append(_in_table_2(cell, small_plans[cell.row]))
        for cell in _table("Table 3", prefix, SMALL, plans, table_3.loc[total], slack):
            cells.append(_in_table_3(cell, small_plans[cell.row]))
    return Recomputation(cells, findings(table_1, table_2, lamp_plans, small_plans, line))
