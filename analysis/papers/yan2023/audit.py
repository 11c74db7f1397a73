"""Every number of Tables 3 to 6 and of the prose, recomputed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, stats

from analysis.core.model.stress import StressScale
from analysis.papers import comparison
from analysis.papers.cells import Cell, Kind, Printed, Recomputation, Value
from analysis.papers.yan2023 import chips, formulas
from analysis.papers.yan2023.findings import findings
from analysis.papers.yan2023.study import CHIPS, SECTION_5, Study, chip_plans

CITATION = (
    "Yan, Xu, Bigaud and Cao (2023), Optimal design of step-stress accelerated degradation tests "
    "based on the Tweedie Exponential Dispersion Process, Reliability Engineering and System Safety "
    "230, 108917. A machine-read copy of the accepted manuscript; the version of record may differ."
)
_ALL_SIZES = "yan2023/simulation -p units 3,20,35,50"
RERUNS = {
    "Table 3": "yan2023/fits",
    "Table 4": "yan2023/chip-plans",
    "Table 5": _ALL_SIZES,
    "Table 6": _ALL_SIZES,
    "Figure 2": "yan2023/fits",
    "Figure 3": "yan2023/fits",
}
NOT_COMPUTED = {
    "Table 1": "A list of the Tweedie family's members",
    "Table 2": "The measurements of the five chips",
    "Figure 1": "A sketch of a degradation path under step stress",
}
REPLICATES, PAPER_REPLICATES, SEED = 1000, 1000, 1
SCALE = StressScale("arrhenius", chips.USE_KELVIN, 383, "K")
#: The findings that apply to each table's determinants and to its variances.
FINDINGS = {
    "Table 4": (None, "table-4-avar"),
    "Table 5": (None, "table-5-avar"),
    "Table 6": ("table-6-det", "table-6-avar"),
}
#: The two rows of Table 4 whose variances stand in each other's place.
SWAPPED = {"D, rounded up": "D, rounded down", "D, rounded down": "D, rounded up"}
#: Printed results that later numbers start from: each row's β, and the test statistic.
PRINTED_BETAS = {"Wiener": 0.5565, "Gamma": 0.53148, "IG": 0.50746}
KS_STATISTIC, KS_SAMPLE = 0.12198, 35


def _table_3(ours: pd.DataFrame) -> Iterator[Cell]:
    steps = chips.readings().steps
    increments, level = steps["wear"].to_numpy(), SCALE.standardise(steps["stress"].to_numpy())

    def row_at(alpha: float, beta: float, power: float, precision: float | None = None) -> dict:
        """A three-parameter row by the paper's formulas, with λ from equation 14 unless given."""
        rate = alpha * np.exp(beta * level)
        precision = precision or formulas.best_precision(increments, rate, power)
        loglik = formulas.loglik(increments, rate, precision, power)
        return {
            "α": alpha,
            "β": beta,
            "λ": precision,
            "Log-likelihood": loglik,
            "AIC": 6 - 2 * loglik,
        }

    def from_own_row(name: str, power: float, column: str, printed: Printed) -> float:
        alpha, beta, precision = (printed("Table 3", name, symbol) for symbol in "αβλ")
        return row_at(alpha, beta, power, precision)[column]

    departures = {"TED": {"λ": row_at(CHIPS.alpha, CHIPS.beta, CHIPS.power)["λ"]}}
    for name, beta in PRINTED_BETAS.items():
        power, growth = ours["ρ"][name], np.exp(beta * level)
        alpha = increments @ growth ** (1 - power) / np.sum(growth ** (2 - power))
        departures[name] = row_at(alpha, beta, power)
        del departures[name]["β"]  # it is put in, so it explains nothing
    for name, fixed in chips.POWERS.items():
        power = ours["ρ"][name]
        top = optimize.minimize(
            lambda x, power=power: -row_at(x[0], x[1], power)["Log-likelihood"],
            [2, 0.5],
            method="Nelder-Mead",
            options={"xatol": 1e-9, "fatol": 1e-13},
        )
        second = row_at(top.x[0], top.x[1], power)
        finding = "wiener-row" if name == "Wiener" else "last-digits"
        for column in ours.columns[0 if fixed is None else 1 :]:
            derived = name == "Gamma" and column in ("Log-likelihood", "AIC")
            cell = Cell(
                "Table 3",
                name,
                column,
                ours[column][name],
                finding="gamma-loglik" if derived else finding,
                as_published=departures.get(name, {}).get(column),
                implied=partial(from_own_row, name, power, column) if derived else None,
                second=second.get(column),
            )
            yield cell
            if name == "TED" and column in "αβλρ":
                yield replace(cell, table="Text", row=f"estimate of {column}", column="value")


def _rounding(function: Callable[[Study], pd.DataFrame]) -> pd.DataFrame:
    """How far results of Section 4.2 move within the rounding of the estimates they start from."""
    halves = {"alpha": 5e-6, "beta": 5e-6, "power": 5e-6, "precision": 5e-7}
    nudged = [replace(CHIPS, **{name: getattr(CHIPS, name) + h}) for name, h in halves.items()]
    return sum(abs(function(settings) - function(CHIPS)) for settings in nudged)


def _by_formulas(
    settings: Study, plans: comparison.Plans, as_in_table_5: bool = False
) -> pd.DataFrame:
    """The criteria and efficiencies of `plans`, by the paper's closed forms."""
    rows = {name: settings.closed_form(plan, as_in_table_5) for name, plan in plans.items()}
    frame = pd.DataFrame(rows).T
    frame["D efficiency"] = frame["D"] / frame["D"].max()
    frame["V efficiency"] = frame["V"].min() / frame["V"]
    return frame


def _plan_cells(table: str, prefix: str, settings: Study, total: int) -> Iterator[Cell]:
    """Theorem 2 gives a plan's first entry, and a search of all the other levels gives the rest."""
    for name, plan in settings.theorem_plans(1, total).items():
        criterion = name.partition(",")[0]
        found = settings.best_completion(criterion, total, coolest=plan.allocation[0])
        for level, count in enumerate(found, 1):
            yield Cell(table, prefix + name, f"m{level}", count, kind="plan")


def _cells(
    table: str,
    prefix: str,
    ours: pd.DataFrame,
    second: pd.DataFrame,
    slack: pd.DataFrame | None = None,
) -> Iterator[Cell]:
    """The criteria and efficiencies of one group of plans."""
    of_d, of_v = FINDINGS[table]
    columns = {"D": ("Det(I)", of_d), "V": ("Avar", of_v)}
    replicates = REPLICATES, PAPER_REPLICATES
    return comparison.table_cells(table, prefix, columns, ours, second, slack, replicates)


def _table_4(ours: pd.DataFrame) -> Iterator[Cell]:
    slack = _rounding(lambda settings: _by_formulas(settings, chip_plans(settings)))
    yield from _plan_cells("Table 4", "", CHIPS, CHIPS.totals[0])
    for cell in _cells("Table 4", "", ours, _by_formulas(CHIPS, chip_plans()), slack):
        if cell.column == "RE of Avar" and cell.row in SWAPPED:
            other = ours["V efficiency"][SWAPPED[cell.row]]
            yield replace(cell, finding="swapped-rows", as_published=other)
        else:
            yield cell


def _table_5(prefix: str, plans: comparison.Plans, ours: pd.DataFrame) -> Iterator[Cell]:
    second = _by_formulas(SECTION_5, plans)
    departed = _by_formulas(SECTION_5, plans, as_in_table_5=True)
    both = (_cells("Table 5", prefix, values, second) for values in (ours, departed))
    for cell, changed in zip(*both, strict=True):
        yield replace(cell, as_published=changed.computed) if "Avar" in cell.column else cell


def _table_6(prefix: str, ours: pd.DataFrame) -> Iterator[Cell]:
    """The paper does not describe its simulation, so ours stands beside it as an assumption."""
    for cell in _cells("Table 6", prefix, ours, ours):
        if cell.kind == "result":
            yield replace(cell, computed=None, assumed=cell.computed, second=None)
        else:
            yield replace(cell, second=None)


def _section_5(table_5: pd.DataFrame, table_6: pd.DataFrame) -> Iterator[Cell]:
    for units, total in SECTION_5.sizes():
        prefix = f"N = {units}, M = {total}, "
        if units == SECTION_5.units[0]:  # each plan is printed once for all sample sizes
            for cell in _plan_cells("Table 5", prefix, SECTION_5, total):
                yield from (cell, replace(cell, table="Table 6"))
        plans = SECTION_5.printed_plans(units, total)
        yield from _table_5(prefix, plans, table_5.xs((units, total)))
        yield from _table_6(prefix, table_6.xs((units, total)))


def _d_optimum(total: int) -> float:
    """Where the determinant of an end-point plan, a parabola in its coolest count, has its top."""
    counts = [1, 2, 3]
    plans = [CHIPS.plan(1, [count, 0, total - count]) for count in counts]
    values = np.array([CHIPS.criteria["D"].value(CHIPS.model, plan) for plan in plans])
    square, linear, _ = np.polyfit(counts, values, 2)
    return float(-linear / (2 * square))


def _text(table_4: pd.DataFrame, ks: float) -> Iterator[Cell]:
    def cell(row: str, value: float | Value | None, kind: Kind = "result") -> Cell:
        return Cell("Text", row, "value", value, kind=kind)

    yield replace(cell("KS statistic", None), finding="ks-statistic", assumed=ks)
    yield cell("KS p-value", stats.kstwo.sf(KS_STATISTIC, KS_SAMPLE))
    yield cell("KS critical value", stats.kstwo.isf(0.05, KS_SAMPLE))
    for kelvin in (323, 373):
        yield cell(f"standardised stress at {kelvin} K", float(SCALE.standardise(kelvin)))
    yield cell("standardised stress at 383 K", float(SCALE.standardise(383)), kind="identity")
    total = CHIPS.totals[0]
    for_d, for_v = _d_optimum(total), total * CHIPS.shares()["V"]
    yield cell("D optimum, coolest", for_d, kind="plan")
    yield cell("D optimum, hottest", total - for_d, kind="plan")
    slack = total * _rounding(lambda settings: pd.DataFrame([settings.shares()]))["V"][0]
    yield cell("V optimum, coolest", Value(for_v, slack=slack))
    yield cell("V optimum, hottest", Value(total - for_v, slack=slack))

    # The paper quotes gains and losses as differences between efficiencies.
    def points(frame: pd.DataFrame, criterion: str, better: str, worse: str) -> float:
        return 100 * (
            frame[f"{criterion} efficiency"][better] - frame[f"{criterion} efficiency"][worse]
        )

    second = _by_formulas(CHIPS, chip_plans())
    for row, pair in {
        "gain in Det(I) from the D plan, %": ("D", "D, rounded up", "original"),
        "loss in Det(I) from (10, 0, 3), %": ("D", "original", "V, rounded up"),
        "gain in Avar from the V plan, %": ("V", "V, rounded up", "original"),
    }.items():
        gain = cell(row, points(table_4, *pair))
        yield replace(gain, finding="table-4-avar", second=points(second, *pair))
    yield replace(
        cell("loss in Avar from (7, 0, 6), %", points(table_4, "V", "original", "D, rounded up")),
        finding="swapped-rows",
        as_published=points(table_4, "V", "original", "D, rounded down"),
    )


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    table_3, table_4 = chips.fits(saddlepoint=True), CHIPS.compare(chip_plans())
    table_5, table_6 = SECTION_5.asymptotic(), SECTION_5.simulated(REPLICATES, SEED)
    ks = chips.ks_statistic(
        replace(CHIPS.model, stress_scale=SCALE), chips.coolest_increments(chips.readings())
    )
    cells = [
        *_table_3(table_3),
        *_table_4(table_4),
        *_section_5(table_5, table_6),
        *_text(table_4, ks),
    ]
    return Recomputation(cells, findings(table_3, table_4, table_5, table_6, ks))
