"""What does not hold in the paper, and why."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.inference.information import information
from analysis.fitting.result import Fit
from analysis.papers.cells import Finding, label
from analysis.papers.he2018 import as_published, leds, models
from analysis.papers.he2018.formulas import PUBLISHED, Departures
from analysis.papers.he2018.study import (
    BUDGETS,
    IN_KELVIN,
    LEDS,
    THREE_LEVELS,
    Study,
    stability_plans,
)

PUBLIC_COPY = (
    "The paper takes its readings from a book, and does not print them. We use summary statistics "
    f"of a public copy ({leds.SOURCE})."
)


def _led_data(real: dict[str, Fit]) -> Finding:
    model = real["M0"].model
    life = float(LEDS.criterion.target(model)[0])
    on_their_scale = leds.fits("celsius")["M0"].model
    life_on_their_scale = float(LEDS.criterion.target(on_their_scale)[0])
    coolest = leds.summary().query("celsius == 25").iloc[-1]
    predicted = float(LEDS.model.lifetime(LEDS.threshold, 25).cdf(coolest["end"]))
    return Finding(
        "The fitted LEDs degrade ever faster, where the real ones slow down and last far longer",
        impact="decision",
        summary=f"The paper's fit to 75 LEDs has degradation growing as time to the power "
        f"{models.FITTED.beta:.2f}, and its example has one LED in ten failing by "
        f"{LEDS.life:,.0f} hours. A public copy of the readings gives a power of "
        f"{model.time_power:.2f} and {life:,.0f} hours. The printed fit is consistent with a slip "
        f"in subtracting one reading from the next.",
        advice="Do not use the paper's parameters for real LEDs. Draw a fitted mean path over the "
        "readings before you plan a test from it.",
        shown_at="leds.ipynb#where-the-printed-table-comes-from",
        cause="Table 1 is consistent with differencing each path in place, from first reading to "
        "last, so that each reading has the previous difference subtracted from it and not the "
        "previous reading. It also needs the Arrhenius relationship in °C.",
        evidence=f"{PUBLIC_COPY} With those two departures, and no constant adjusted, they give all "
        f"12 numbers of Table 1. This was the 25th hypothesis tried, in an earlier search by an AI "
        f"model that the repository does not rerun. The paper's parameters expect "
        f"{predicted * coolest['count']:.0f} of the {coolest['count']:.0f} LEDs at 25 °C to fail by "
        f"{coolest['end']:,.0f} hours, and {coolest['failed']:.0f} did.",
        effect=f"With true increments, β is {on_their_scale.time_power:.3f} and the 10% life is "
        f"{life_on_their_scale:,.0f} hours on the paper's stress scale, or {model.time_power:.3f} "
        f"and {life:,.0f} hours in kelvin. The paper's choice of model holds: M0 beats M1 by "
        f"{real['M1'].aic - real['M0'].aic:.0f} in AIC. Tables 2 to 6 start from printed "
        f"parameters, so read them as a worked example and not as a description of these LEDs.",
    )


def _efficiency(study: Study, budget: float) -> float:
    """The efficiency of the plan that the departures give, on the paper's stress scale."""
    return study.best(budget).value / study.sd(as_published.best(study, budget)) ** 2


def _third_slip() -> float:
    """The largest share by which the third departure moves a standard deviation of Table 3."""
    without = replace(PUBLISHED, hottest_exponent=False)
    plans = [as_published.best(THREE_LEVELS, budget) for budget in BUDGETS]
    return max(
        abs(as_published.sd(THREE_LEVELS, plan, without) / as_published.sd(THREE_LEVELS, plan) - 1)
        for plan in plans
    )


def _derivatives() -> Finding:
    printed, best = as_published.best(LEDS, 1500), LEDS.best(1500).plan
    only_first = as_published.sd(LEDS, printed, Departures(clock_derivative=True))
    budgets = [_efficiency(LEDS, budget) for budget in BUDGETS]
    close_pair = _efficiency(replace(LEDS, temperatures=(55, 65)), 1500)
    return Finding(
        "The printed test plans are not the best, and their stated precision does not hold",
        impact="decision",
        summary=f"For 1,500 dollars the paper prints a plan that estimates the LEDs' 10% life with "
        f"a standard error of 435.58 hours. On the paper's own model and stress scale that plan "
        f"gives {LEDS.sd(printed):.0f} hours, and another of the same budget gives "
        f"{LEDS.sd(best):.0f}. None of its 30 plans is the best for its budget. They are consistent "
        f"with slips in two derivatives.",
        advice="Do not copy the plans or the appendix's derivative in β. Search again with correct "
        "derivatives, and check any that you code against finite differences.",
        shown_at="budget.ipynb#the-search-with-the-printed-derivatives",
        cause=f"The tables are consistent with a stress scale in °C and three slips in derivatives. "
        f"First, the appendix's ∂λ/∂β multiplies two terms that should be added and drops a "
        f"factor; the tables match if it is used from the second step on. Second, ∂ξ/∂σ² is "
        f"printed correctly, but the tables match it with its last brackets dropped. Third, in "
        f"Table 3 only and on weaker evidence, the second step's ∂λ/∂b and ∂λ/∂β have s₃ for s₂ in "
        f"their exponent, which moves a standard deviation by at most {_third_slip():.2%}.",
        evidence=f"With these, an exact search gives all 30 plans of Tables 2 to 5 and all 35 "
        f"standard deviations, but for three misprints. On the paper's stress scale the printed "
        f"plan {label(LEDS.parts(printed))} has a standard deviation of {LEDS.sd(printed):.2f} "
        f"hours, which the first slip turns to {only_first:.2f} and the second to "
        f"{as_published.sd(LEDS, printed):.2f}. The paper's own simulation sides with the correct "
        f"value: Table 6 prints an RMSE of 263.50 beside a theoretical 219.20, where we calculate "
        f"{LEDS.sd(stability_plans()['(12, 13, 36, 29)']):.2f}.",
        effect=f"On that scale the best plan for 1,500 dollars is {label(LEDS.parts(best))}, which "
        f"stays far longer at 25 °C. The plans of Table 2 are {min(budgets):.0%} to "
        f"{max(budgets):.0%} efficient, and Table 5's for 55 °C and 65 °C only "
        f"{close_pair:.0%}. The advice to use two temperatures, far apart, stands.",
    )


def _celsius() -> Finding:
    printed, best = as_published.best(LEDS, 1500), IN_KELVIN.best(1500).plan
    return Finding(
        "The Arrhenius relationship appears to be in degrees Celsius, where it needs kelvin",
        impact="decision",
        summary=f"The paper's tables match reciprocals of temperatures in °C. On that scale, "
        f"25 °C lies {LEDS.levels[0]:.0%} of the way from use (20 °C) to the highest stress (105 °C), "
        f"where kelvin puts it at {IN_KELVIN.levels[0]:.0%}. With the same parameters in kelvin, "
        f"the best plan for 1,500 dollars has {LEDS.parts(best)[-1]} inspections at 65 °C, against "
        f"{LEDS.parts(LEDS.best(1500).plan)[-1]} in °C.",
        advice="Add 273.15 to a temperature in °C before taking its reciprocal, both when you fit "
        "and when you plan.",
        shown_at="budget.ipynb#the-search-in-kelvin",
        cause="The paper names the Arrhenius relationship but does not write out its standardised "
        "stress. All six tables are consistent with reciprocals of °C.",
        evidence=f"Against our simulation in kelvin, Table 6's errors run low for b and high for "
        f"the life. In °C every simulated number there matches. In kelvin the other departures give "
        f"{as_published.sd(IN_KELVIN, printed):.2f} for Table 2's 435.58. The numbers of Tables 1 "
        f"to 5 need °C too, and are counted under the two findings above.",
        effect=f"With the same parameters in kelvin, 1,500 dollars buy "
        f"{label(LEDS.parts(best))}, whose standard deviation is {IN_KELVIN.sd(best):.0f} hours; "
        f"the printed plan has {IN_KELVIN.sd(printed):.0f}. The paper's b was estimated on its own "
        f"scale, so this shows how much the scale matters and is no new plan for these LEDs.",
    )


def _smallest_rmse(table_6: pd.DataFrame, replicates: int) -> Finding:
    chosen, last = table_6.loc["(12, 13, 36, 29)"], table_6.loc["(12, 13, 42, 23)"]
    return Finding(
        "The paper's simulation does not show that its chosen plan has the smallest error",
        impact="number",
        summary=f"The paper says that its plan for 3,000 dollars had the smallest error in the "
        f"estimated life, of five plans simulated. Its Table 6 prints 263.50 hours for that plan, "
        f"and 259.48 and 259.36 for two others. Correct derivatives give {chosen['sd']:.0f} hours "
        f"for the chosen plan and {last['sd']:.0f} for the one that stays longest at the lower "
        f"temperature.",
        advice="Simulate a plan beside its neighbours, and look into any trend that disagrees with "
        "the theory.",
        shown_at="information.ipynb#what-the-papers-own-simulation-says",
        cause="Section 4.4 says that the plan (12, 13, 36, 29) has the smallest RMSE of the "
        "estimated life. Its table prints 263.50 for it, and 259.48 and 259.36 for the two plans "
        "that stay longer at 25 °C.",
        evidence=f"Those gaps are within the noise of 1,000 tests, but on the paper's stress scale "
        f"the correct standard deviation falls down the whole table, from "
        f"{table_6['sd'].iloc[0]:.0f} to {last['sd']:.0f}. Our {replicates:,} tests give an RMSE of "
        f"{chosen['ξ RMSE']:.0f} for the chosen plan and {last['ξ RMSE']:.0f} for the last, each "
        f"with a standard error near {last['ξ RMSE se']:.0f}.",
        effect=f"The paper's simulation agrees with ours, and points towards the best plan on "
        f"that scale, {label(LEDS.parts(LEDS.best(3000).plan))}.",
    )


def _misprints() -> Finding:
    first_sd = as_published.sd(LEDS, as_published.best(LEDS, 1000))
    fourth_sd = as_published.sd(LEDS, stability_plans()["(12, 13, 40, 25)"])
    last_step = LEDS.parts(as_published.best(THREE_LEVELS, 2000))[-1]
    # The cubic through the rest of Table 6's last column, as printed: it uses no model of ours.
    cubic = np.polyfit([30, 33, 36, 42], [224.28, 220.58, 219.20, 223.39], 3)
    return Finding(
        "Three numbers and a header look like misprints",
        impact="minor",
        cause="Each number disagrees with the plan or the cost printed in its row, under the "
        "departures that give every other row. They may also be faults of our copy.",
        evidence=f"Table 2 has 699.49 where its plan gives {first_sd:.2f}, and Table 6 has 222.90 "
        f"where its plan gives {fourth_sd:.2f}; a cubic through the other four printed values of "
        f"that column, which needs no departure, gives {np.polyval(cubic, 40):.2f}. "
        f"Table 3 has l₃ = 14 at a budget of 2000, where both "
        f"its printed cost and its standard deviation need {last_step}. Table 5's header has a "
        f"factor of 100 that its first row, a repeat of Table 2, does not bear out.",
        effect="None beyond that of the derivatives.",
    )


def _pilot() -> Finding:
    truth = models.FITTED
    to_variance = np.array([1, 1, -(truth.variance**-2), 1])  # from the precision to σ²
    matrix = information(truth.model, models.PILOT) * np.outer(to_variance, to_variance)
    gap = np.subtract(LEDS.theta, truth.theta)
    errors = gap / np.sqrt(np.diag(np.linalg.inv(matrix)))
    as_close = special.chdtr(gap.size, gap @ matrix @ gap)
    return Finding(
        "The estimates from the paper's simulated pilot test cannot be checked",
        impact="minor",
        cause="They come from simulated readings, and the paper gives neither those nor its random "
        "numbers. Beside them we show one pilot test of our own, simulated from Table 1's M0 with "
        "the paper's plan and the stress scale in °C. It is not expected to match.",
        evidence=f"The farthest printed estimate is {np.abs(errors).max():.2f} standard errors from "
        f"the value that it was simulated from. In large-sample theory, {as_close:.2%} of such "
        f"tests come as close in all four, so expect your own pilot test to be less exact.",
        effect="None: Tables 2 to 6 take these estimates as given, and so do we.",
    )


def findings(real: dict[str, Fit], table_6: pd.DataFrame, replicates: int) -> dict[str, Finding]:
    """The findings, gravest first, from the real LEDs' fits in kelvin and our Table 6 in °C."""
    return {
        "led-data": _led_data(real),
        "derivatives": _derivatives(),
        "celsius": _celsius(),
        "smallest-rmse": _smallest_rmse(table_6, replicates),
        "misprints": _misprints(),
        "pilot": _pilot(),
    }
