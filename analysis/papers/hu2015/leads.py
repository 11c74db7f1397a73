"""What the printed numbers imply about the inputs behind them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import optimize, stats

from analysis.core.data.plans import Plan
from analysis.files.bundled import published
from analysis.numerics.arrays import Array
from analysis.papers.hu2015 import formulas
from analysis.papers.hu2015.study import LAMPS, SMALL, TEMPERATURES, Study

#: The inputs that give Table 2: one digit of α changed, the threshold to Section 5.1's six digits,
#: and the interval to the six that the table's determinants and traces fix.
TABLE_2_INPUTS = replace(SMALL, alpha=0.02125, interval=4.26019, threshold=LAMPS.threshold)
#: Fitted to the printed Var(t0.1) columns. It explains nothing, and no verdict uses it.
LEAD_TIME = 6.0258
PAPER_REPLICATES = 1000
_HALF_A_DIGIT = 0.00005  # of the Var(t0.1) columns
_MISPRINTED = {0.66181: 0.6181}  # the second is what that row's efficiency implies
_LOG_ARRHENIUS_FACTOR = 5.3669


@cache
def _printed() -> pd.DataFrame:
    return published("hu2015")


def _printed_variances(table: str) -> dict[str, float]:
    """A table's Var(t0.1) column, by row."""
    numbers = _printed()
    column = numbers[(numbers["table"] == table) & (numbers["column"] == "Var(t0.1)")]
    values = column["printed"].astype(float).replace(_MISPRINTED)
    return dict(zip(column["row"], values, strict=True))


def times_that_fit(table: str, study: Study, plans: dict[str, Plan]) -> tuple[float, float]:
    """The least and greatest time at which the derivatives give every Var(t0.1) of a table.

    If the least is above the greatest, no single time gives them all.
    """

    def time_for(plan: Plan, variance: float) -> float:
        plan = study.plan(plan.allocation)
        inputs = plan, study.alpha, study.variance**0.5, study.threshold
        return optimize.brentq(lambda t: formulas.criteria(*inputs, t)["quantile"] - variance, 5, 7)

    rows = [(plans[row], variance) for row, variance in _printed_variances(table).items()]
    return (
        max(time_for(plan, variance - _HALF_A_DIGIT) for plan, variance in rows),
        min(time_for(plan, variance + _HALF_A_DIGIT) for plan, variance in rows),
    )


def table_3_scores(plans: dict[str, Plan], draws: int = 10_000) -> Array:
    """Table 3's Var(t0.1), less the mean with `LEAD_TIME` in each replicate, in standard errors."""
    study, rng, scores = TABLE_2_INPUTS, np.random.default_rng(0), []
    for row, printed in _printed_variances("Table 3").items():
        plan = plans[row]
        estimates = formulas.draw_estimates(plan, study.alpha, study.variance**0.5, draws, rng)
        values = formulas.criteria(plan, *estimates, study.threshold, LEAD_TIME)["quantile"]
        error = values.std() * np.sqrt(1 / PAPER_REPLICATES + 1 / draws)
        scores.append((printed - values.mean()) / error)
    return np.array(scores)


def chance_of_an_outlier(study: Study, plan: Plan) -> float:
    """The chance that one replicate of the paper's simulation doubles its average of Var(MTTF).

    That variance goes as 1/α⁴, so this takes an estimate of α below α / replicates^¼.
    """
    mttf = study.threshold / study.alpha
    variance = formulas.criteria(plan, study.alpha, study.variance**0.5, study.threshold, mttf)
    relative_error = np.sqrt(variance["MTTF"]) / mttf  # which is that of α too
    each = stats.norm.cdf((PAPER_REPLICATES**-0.25 - 1) / relative_error)
    return float(1 - (1 - each) ** PAPER_REPLICATES)


def repeated_averages(studies: int = 1000) -> Array:
    """Table 3's first Var(MTTF), as each of many repeats of the paper's simulation would give it."""
    plan, rng, sigma = SMALL.even(10), np.random.default_rng(0), SMALL.variance**0.5
    alphas, sigmas = formulas.draw_estimates(
        plan, SMALL.alpha, sigma, studies * PAPER_REPLICATES, rng
    )
    at_truth = formulas.criteria(plan, SMALL.alpha, sigma, SMALL.threshold, 1.0)["MTTF"]
    variances = at_truth * (sigmas / sigma * (SMALL.alpha / alphas) ** 2) ** 2
    return variances.reshape(studies, -1).mean(axis=1)


def arrhenius_line() -> dict[str, float]:
    """The line through an Arrhenius curve whose constant is solved from the printed slope."""
    kelvin = 273.15 + np.linspace(TEMPERATURES[0], TEMPERATURES[-1], 801)

    def line(constant: float) -> dict[str, float]:
        rates = np.exp(_LOG_ARRHENIUS_FACTOR - constant / kelvin)
        fitted = stats.linregress(np.linspace(0, 1, kelvin.size), rates)
        summary = {"intercept": fitted.intercept, "slope": fitted.slope, "r2": fitted.rvalue**2}
        return summary | {"constant": constant, "rate in use": rates[0]}

    return line(optimize.brentq(lambda constant: line(constant)["slope"] - LAMPS.beta, 2000, 3000))
