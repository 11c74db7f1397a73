"""Every number of Tables 3 to 6 and of the prose, recomputed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

from analysis.core.data.plans import Plan
from analysis.core.model.stress import StressScale
from analysis.numerics.arrays import Array, Batch
from analysis.papers import comparison
from analysis.papers.cells import Cell, Printed, Recomputation, Value
from analysis.papers.yan2023 import chips, formulas
from analysis.papers.yan2023.findings import findings
from analysis.papers.yan2023.study import CHIPS, SECTION_5, Study, chip_plans

CITATION = (
    "Yan, Xu, Bigaud and Cao (2023), Optimal design of step-stress accelerated degradation tests "
    "based on the Tweedie Exponential Dispersion Process, Reliability Engineering and System Safety "
    "230, 108917. A machine-read copy of the accepted manuscript; the version of record may differ."
)
REPLICATES, PAPER_REPLICATES, SEED = 1000, 1000, 2023
SCALE = StressScale("arrhenius", chips.USE_KELVIN, 383, "K")
#: The printed column of each criterion, and how the keys of its findings end.
COLUMNS = {"D": ("Det(I)", "det"), "V": ("Avar", "avar")}
#: Printed results that later numbers start from: each row's β, and the test statistic.
PRINTED_BETAS = {"Wiener": 0.5565, "Gamma": 0.53148, "IG": 0.50746}
KS_STATISTIC = 0.12198


def _table_3(ours: pd.DataFrame) -> Iterator[Cell]:
    steps = chips.readings().steps
    wear, level = steps["wear"].to_numpy(), SCALE.standardise(steps["stress"].to_numpy())

    def row_at(alpha: float, beta: float, power: float, precision: float | None = None) -> dict:
        """A three-parameter row by the paper's formulas, with λ from equation 14 unless given."""
        rate = alpha * np.exp(beta * level)
        precision = precision or formulas.best_precision(wear, rate, power)
        loglik = formulas.loglik(wear, rate, precision, power)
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
        alpha = wear @ growth ** (1 - power) / np.sum(growth ** (2 - power))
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
        for column in ours.columns[0 if fixed is None else 1 :]:
            derived = name == "Gamma" and column in ("Log-likelihood", "AIC")
            cell = Cell(
                "Table 3",
                name,
                column,
                ours[column][name],
                finding="gamma-loglik"
                if derived
                else "wiener-row"
                if name == "Wiener"
                else "last-digits",
                as_published=departures.get(name, {}).get(column),
                implied=partial(from_own_row, name, power, column) if derived else None,
                second=second.get(column),
            )
            yield cell
            if name == "TED" and column in "αβλρ":
                yield replace(cell, table="Text", row=f"estimate of {column}", column="value")


def _rounding(function: Callable[[Study], Batch]) -> Batch:
    """How far a result of Section 4.2 moves within the rounding of the estimates it starts from."""
    halves = {"alpha": 5e-6, "beta": 5e-6, "power": 5e-6, "precision": 5e-7}
    nudged = [replace(CHIPS, **{name: getattr(CHIPS, name) + h}) for name, h in halves.items()]
    return sum(abs(function(settings) - function(CHIPS)) for settings in nudged)


def _closed_form(settings: Study, plan: Plan, draws: int = 0) -> dict[str, Array]:
    """The criteria by the paper's formulas: at the true values, or at `draws` estimates."""
    values: tuple[Batch, Batch, Batch] = (settings.alpha, settings.beta, settings.precision)
    if draws:
        rng = np.random.default_rng([SEED, plan.units, *plan.allocation])
        values = formulas.draw_estimates(plan, *values, settings.power, draws, rng)
    return formulas.criteria(plan, *values, settings.power, settings.threshold, settings.p)


def _table(
    table: str,
    prefix: str,
    settings: Study,
    plans: comparison.Plans,
    ours: pd.DataFrame,
    slack: Batch = None,
) -> Iterator[Cell]:
    """The cells of one group of plans, from `ours`, which is simulated if it has standard errors."""
    drawn = "D se" in ours
    draws = {name: _closed_form(settings, plan, REPLICATES * drawn) for name, plan in plans.items()}
    second = comparison.average(draws, plans, settings.criteria)
    for name, plan in plans.items():
        if name not in ("original", "even") and plan.units == settings.units[0]:
            for level, count in enumerate(plan.allocation, 1):
                yield Cell(table, prefix + name, f"m{level}", count)
    stem = table.lower().replace(" ", "-")
    columns = {name: (column, f"{stem}-{ending}") for name, (column, ending) in COLUMNS.items()}
    yield from comparison.table_cells(
        table, prefix, columns, ours, second, slack, (REPLICATES, PAPER_REPLICATES)
    )


def _text(table_4: pd.DataFrame, ks: float) -> Iterator[Cell]:
    def cell(row: str, value: float | Value, **evidence: Batch) -> Cell:
        return Cell("Text", row, "value", value, **evidence)

    wear, rate = chips.coolest_increments(chips.readings()), CHIPS.model.rate(CHIPS.stresses[0])
    law = replace(CHIPS.model.law, saddlepoint=False)
    area = {
        y: integrate.quad(lambda x: np.exp(law.logpdf(x, rate, 1 / CHIPS.precision)), 0, y)[0]
        for y in np.unique(wear)
    }
    by_scipy = stats.kstest(wear, np.vectorize(area.get)).statistic
    yield cell("KS statistic", ks, finding="ks-statistic", second=by_scipy)
    yield cell("KS p-value", stats.kstwo.sf(KS_STATISTIC, wear.size))
    yield cell("KS critical value", stats.kstwo.isf(0.05, wear.size))
    for kelvin in (323, 373, 383):
        yield cell(f"standardised stress at {kelvin} K", SCALE.standardise(kelvin))
    total = CHIPS.totals[0]
    for aim, share in CHIPS.shares().items():
        slack = total * _rounding(lambda settings, aim=aim: settings.shares()[aim])  # type: ignore[misc]
        yield cell(f"{aim} optimum, coolest", Value(total * share, slack=slack))
        yield cell(f"{aim} optimum, hottest", Value(total * (1 - share), slack=slack))

    # The paper quotes gains and losses as differences between efficiencies.
    def points(frame: pd.DataFrame, criterion: str, better: str, worse: str) -> float:
        return 100 * (
            frame[f"{criterion} efficiency"][better] - frame[f"{criterion} efficiency"][worse]
        )

    plans = chip_plans()
    second = comparison.average(
        {n: _closed_form(CHIPS, p) for n, p in plans.items()}, plans, CHIPS.criteria
    )
    for row, pair in {
        "gain in Det(I) from the D plan, %": ("D", "D, rounded up", "original"),
        "loss in Det(I) from (10, 0, 3), %": ("D", "original", "V, rounded up"),
        "gain in Avar from the V plan, %": ("V", "V, rounded up", "original"),
    }.items():
        yield cell(
            row, points(table_4, *pair), finding="table-4-avar", second=points(second, *pair)
        )
    yield cell(
        "loss in Avar from (7, 0, 6), %",
        points(table_4, "V", "original", "D, rounded up"),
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
    slack = _rounding(lambda settings: settings.compare(chip_plans(settings)).iloc[:, 1:])
    cells = [
        *_table_3(table_3),
        *_table("Table 4", "", CHIPS, chip_plans(), table_4, slack),
        *_text(table_4, ks),
    ]
    for size in SECTION_5.sizes():
        prefix, plans = "N = {}, M = {}, ".format(*size), SECTION_5.plans(*size)
        for table, ours in (("Table 5", table_5), ("Table 6", table_6)):
            cells += _table(table, prefix, SECTION_5, plans, ours.xs(size))
    return Recomputation(cells, findings(table_3, table_4, table_5, table_6, ks))
