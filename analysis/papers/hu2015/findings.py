"""What does not hold in the paper, and why."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import optimize, stats

from analysis.papers.cells import Finding
from analysis.papers.hu2015 import formulas
from analysis.papers.hu2015.study import LAMPS, SMALL, TEMPERATURES

# Leads: constants chosen to match the printed columns. They explain nothing, and no verdict uses them.
LEAD_TIME = 6.0258
LEAD_ALPHA = 0.02125


def arrhenius_lead() -> dict[str, float]:
    """The line through an Arrhenius curve whose constant is solved from the printed slope."""
    kelvin = 273.15 + np.linspace(TEMPERATURES[0], TEMPERATURES[-1], 801)

    def line(constant: float) -> dict[str, float]:
        rates = np.exp(5.3669 - constant / kelvin)
        fitted = stats.linregress(np.linspace(0, 1, kelvin.size), rates)
        summary = {"intercept": fitted.intercept, "slope": fitted.slope, "r2": fitted.rvalue**2}
        return summary | {"constant": constant, "rate in use": rates[0]}

    return line(optimize.brentq(lambda constant: line(constant)["slope"] - LAMPS.beta, 2000, 3000))


def repeated_averages(studies: int = 1000) -> np.ndarray:
    """Table 3's first Var(MTTF), as each of many repeats of the paper's simulation would give it."""
    plan, rng = SMALL.even(10), np.random.default_rng(0)
    alpha, sigma = formulas.draw_estimates(
        plan, SMALL.alpha, SMALL.variance**0.5, studies * 1000, rng
    )
    variances = formulas.criteria(plan, alpha, sigma, SMALL.threshold, 1.0)["MTTF"]
    return variances.reshape(studies, -1).mean(axis=1)


def findings(table_1: pd.DataFrame, table_2: pd.DataFrame) -> dict[str, Finding]:
    """The findings by key, with figures from our Tables 1 and 2."""
    original, best = table_1.loc["original"], table_1.loc["MTTF and quantile"]
    life = float(LAMPS.model.lifetime(LAMPS.threshold).quantile(LAMPS.p))
    lead = formulas.criteria(
        LAMPS.rounded_plans()["MTTF and quantile"],
        LAMPS.alpha,
        LAMPS.variance**0.5,
        LAMPS.threshold,
        LEAD_TIME,
    )["quantile"]
    mttf = table_2["MTTF"].iloc[0]
    lead_mttf = replace(SMALL, alpha=LEAD_ALPHA).compare({"even": SMALL.even(10)})["MTTF"].iloc[0]
    averages, line = repeated_averages(), arrhenius_lead()
    low, high = np.quantile(averages, [0.025, 0.975])
    return {
        "quantile-variance": Finding(
            "The variance of the 10% life is far too small, and hides how much the plan matters",
            impact="number",
            cause=f"Not established. A lead: the correct derivatives give the columns of Tables 1 "
            f"and 2 if they are taken at time {LEAD_TIME} in place of the 10% life, {life:.3f} "
            f"({lead:.4f} for the best plan of Table 1). That time is fitted, and we found no "
            f"source for it. Table 2's 0.66181 is also a slip of the pen: its own efficiency "
            f"implies 0.6181.",
            evidence=f"For the best plan of Table 1 the variance is {best['quantile']:.4f}, printed "
            f"0.0302; for the original plan it is {original['quantile']:.4f}, printed 0.0333. The "
            f"general model and the paper's own matrix with closed-form derivatives agree, and so "
            f"does the scatter of estimates over simulated tests.",
            effect=f"The optimal plans stand. But the original plan's efficiency is "
            f"{original['quantile efficiency']:.3f}, not 0.9054, so the remark that the choice of "
            f"plan is not crucial for this criterion does not hold. A test sized from the printed "
            f"variance would have {best['quantile'] / lead:.1f} times too few lamps.",
        ),
        "mttf-variance": Finding(
            "Table 2's variances of the mean life are slightly low",
            impact="minor",
            cause=f"Not established. A lead: α = {LEAD_ALPHA} in place of the stated "
            f"{SMALL.alpha} gives the column ({lead_mttf:.2f} in its first row). That value is fitted.",
            evidence=f"The first row is {mttf:.2f}, printed 45.3524, and every row is low by the "
            f"same share, which is more than the rounding of Δt allows. The general model and the "
            f"paper's closed form agree, and Table 1's column reproduces.",
            effect=f"None to speak of: the gap is {1 - 45.3524 / mttf:.2%}, and cancels from "
            f"every efficiency.",
        ),
        "unbounded-mean": Finding(
            "Table 3 averages a variance that has no finite mean",
            impact="minor",
            cause="The estimated Var(MTTF) has the fourth power of the estimated α below the line, "
            "and that estimate can fall near zero. One such replicate dominates an average, so no "
            "number of replicates settles it, and standard errors understate its scatter.",
            evidence=f"Of {averages.size} repeats of the paper's simulation for the even plan at "
            f"L = 10, 95% gave an average from {low:.0f} to {high:.0f}, and "
            f"{np.mean(averages >= 168.234):.1%} reached the printed 168.234. The printed value is "
            f"therefore consistent with a correct simulation and an unlucky draw.",
            effect="The ranking of the plans stands. For tests this small, read medians and not means.",
        ),
        "fitted-line": Finding(
            "The line that replaces the Arrhenius curve cannot be checked",
            impact="minor",
            cause="One constant of the Arrhenius curve is unreadable in our copy, and the paper "
            "does not say at which temperatures it took the curve.",
            evidence=f"A lead: on a grid of 0.1 °C, the constant {line['constant']:.1f} K gives the "
            f"printed slope, and with it the intercept {line['intercept']:.4f} and R² = "
            f"{line['r2']:.1%}, both as printed.",
            effect=f"None on the tables, which start from the line. If the lead is right, the curve "
            f"gives a drift of {line['rate in use']:.4f} in use, "
            f"{line['rate in use'] / line['intercept']:.1f} "
            f"times the line's: a high R² does not make the two agree on the lamp's life.",
        ),
    }
