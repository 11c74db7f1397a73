"""What does not hold in the paper, and why."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.papers.cells import Finding, label
from analysis.papers.he2018 import as_published
from analysis.papers.he2018.formulas import PUBLISHED, Departures
from analysis.papers.he2018.study import BUDGETS, LEDS, THREE_LEVELS, cases, stability_plans

#: Copied from three reruns of the page he2018/models on a file that cannot be bundled.
PUBLIC_COPY = (
    "A public copy of these data (LedLuminosity.csv in the repository "
    "Center-for-Risk-and-Reliability/RMT, commit 69b4f335) was fitted with both models. In "
    "kelvin, M0 and M1 have log-likelihoods 3958.23 and 3767.75; on the paper's scale, 3906.51 and "
    "3760.69. The paper prints 1594.93 and 1502.81. The ranking holds and the values do not: β comes "
    "out near 0.76, not 1.49. In kelvin, M0's successive residuals have a correlation of −0.41, which "
    "suggests an error of measurement that neither model has. "
    "A lead: with each reading taken as an increment, β is 1.52 and 1.49, "
    "and M1 has b = 2.333 and σ_B² = 7.88e-7. That is near the printed table, but is no match."
)


def _efficiencies(*tables: str) -> list[float]:
    """The efficiency of each plan that the departures give, against the true optimum."""
    rows = [case for table in tables for case in cases()[table].values()]
    return [s.best(budget).value / s.sd(as_published.best(s, budget)) ** 2 for s, budget in rows]


def findings(table_6: pd.DataFrame, replicates: int) -> dict[str, Finding]:
    """The findings by key, with figures from our Table 6."""
    printed, best = as_published.best(LEDS, 1500), LEDS.best(1500).plan
    only_clock = as_published.sd(LEDS, printed, Departures(clock_derivative=True))
    three = [as_published.best(THREE_LEVELS, budget) for budget in BUDGETS]
    without = replace(PUBLISHED, hottest_exponent=False)
    shift = max(
        abs(as_published.sd(THREE_LEVELS, p, without) / as_published.sd(THREE_LEVELS, p) - 1)
        for p in three
    )
    budgets, pairs = _efficiencies("Table 2", "Table 3"), _efficiencies("Table 5")
    kelvin = replace(LEDS, arrhenius="kelvin")
    in_kelvin = kelvin.best(1500).plan
    chosen, last = table_6.loc["(12, 13, 36, 29)"], table_6.loc["(12, 13, 42, 23)"]
    first_sd = as_published.sd(LEDS, as_published.best(LEDS, 1000))
    fourth_sd = as_published.sd(LEDS, stability_plans()["(12, 13, 40, 25)"])
    return {
        "derivatives": Finding(
            "The printed plans are not the best, and their standard deviations do not hold",
            impact="decision",
            cause=f"The tables are consistent with three slips in derivatives. First, the appendix's "
            f"∂λ/∂β multiplies two terms that should be added and drops a factor; the tables match "
            f"if it is used from the second step on. Second, ∂ξ/∂σ² is printed correctly, but the "
            f"tables match it with its last brackets dropped. Third, in Table 3 only and on weaker "
            f"evidence, the second step's ∂λ/∂b and ∂λ/∂β have s₃ for s₂ in their exponent, which "
            f"moves a standard deviation by at most {shift:.2%}.",
            evidence=f"With these, an exact search gives all 30 plans of Tables 2 to 5 and all 35 "
            f"standard deviations, but for three misprints. At a budget of 1500 the printed plan "
            f"{label(LEDS.parts(printed))} has a standard deviation of {LEDS.sd(printed):.2f} hours, "
            f"which the first slip turns to {only_clock:.2f} and the second to "
            f"{as_published.sd(LEDS, printed):.2f}. The paper's own simulation sides with the "
            f"correct value: Table 6 prints an RMSE of 263.50 beside a theoretical 219.20, where we "
            f"calculate {chosen['sd']:.2f}.",
            effect=f"The best plan for 1500 is {label(LEDS.parts(best))}, with a standard deviation "
            f"of {LEDS.sd(best):.0f} hours: it stays far longer at 25 °C. The plans of Tables 2 and "
            f"3 are {min(budgets):.0%} to {max(budgets):.0%} efficient, and those of Table 5 as "
            f"little as {min(pairs):.0%}. The advice to use two levels, far apart, stands.",
        ),
        "celsius": Finding(
            "The Arrhenius scale appears to be in degrees Celsius",
            impact="decision",
            cause="The paper names the Arrhenius law but does not write out its standardised "
            "stress. Its tables are consistent with reciprocals of °C, where the law needs kelvin.",
            evidence=f"That puts 25 °C at {LEDS.levels[0]:.3f} of the way from use to the highest "
            f"stress, and kelvin puts it at {kelvin.levels[0]:.3f}. In kelvin the other departures "
            f"give {as_published.sd(kelvin, printed):.2f} for the printed 435.58. The paper's b "
            f"belongs to its own scale, so the audit keeps that scale and counts no number against it.",
            effect=f"With the same parameters in kelvin, 1500 buys {label(kelvin.parts(in_kelvin))}, "
            f"whose standard deviation is {kelvin.sd(in_kelvin):.0f} hours; the printed plan has "
            f"{kelvin.sd(printed):.0f}. Fit and plan in kelvin.",
        ),
        "smallest-rmse": Finding(
            "Table 6 does not show that the chosen plan has the smallest error",
            impact="number",
            cause="Section 4.4 says that the plan (12, 13, 36, 29) has the smallest RMSE of the "
            "estimated life. Its table prints 263.50 for it, and 259.48 and 259.36 for the two plans "
            "that stay longer at 25 °C.",
            evidence=f"Those gaps are within the noise of 1,000 tests, but the correct standard "
            f"deviation does fall down the whole table, from {table_6['sd'].iloc[0]:.0f} to "
            f"{last['sd']:.0f}. Our {replicates:,} tests give an RMSE of {chosen['ξ RMSE']:.0f} for "
            f"the chosen plan and {last['ξ RMSE']:.0f} for the last, each with a standard error "
            f"near {np.round(last['ξ RMSE se']):.0f}.",
            effect=f"The simulation is sound, and points towards the true optimum, "
            f"{label(LEDS.parts(LEDS.best(3000).plan))}.",
        ),
        "misprints": Finding(
            "Three numbers and a header look like misprints",
            impact="minor",
            cause="Each number is a digit or two from what the departures give. Our corrected value "
            "differs from both, so the verdict is 'differs'. They may also be faults of our copy.",
            evidence=f"Table 2 has 699.49 for {first_sd:.2f}, and Table 6 has 222.90 for "
            f"{fourth_sd:.2f}. Table 3 has l₃ = 14 at a budget of 2000, where both its printed cost "
            f"and its standard deviation need {three[2].inspections[-1]}. Table 5's header has a "
            f"factor of 100 that its first row, a repeat of Table 2, does not bear out.",
            effect="None beyond that of the derivatives.",
        ),
        "led-data": Finding(
            "Table 1 cannot be checked, and a public copy of its data gives other values",
            impact="number",
            cause="The paper takes the readings from a book, and prints neither them nor their times.",
            evidence=PUBLIC_COPY,
            effect="None on Tables 2 to 6, which start from printed parameters. But read those as a "
            "worked example, and not as a description of these LEDs.",
        ),
    }
