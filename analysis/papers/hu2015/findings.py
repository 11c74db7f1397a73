"""What does not hold in the paper, and why."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.papers.cells import Finding
from analysis.papers.hu2015 import formulas, leads
from analysis.papers.hu2015.leads import LEAD_TIME, TABLE_2_INPUTS
from analysis.papers.hu2015.study import LAMPS, SMALL

Plans = dict[str, Plan]


def _quantile_lead(lamp_plans: Plans, small_plans: Plans) -> str:
    life = formulas.quantile(LAMPS.alpha, LAMPS.variance**0.5, LAMPS.threshold, LAMPS.p)
    lamps = replace(LAMPS, interval=TABLE_2_INPUTS.interval)
    first = leads.times_that_fit("Table 1", lamps, lamp_plans)
    second = leads.times_that_fit("Table 2", TABLE_2_INPUTS, small_plans)
    typical_score = np.sqrt(np.mean(leads.table_3_scores(small_plans) ** 2))
    rounded_alpha = round(LAMPS.alpha, 4)
    near = formulas.quantile(rounded_alpha, rounded_alpha**0.5, LAMPS.threshold, LAMPS.p)
    return (
        f"Not established. A lead: all three tables are consistent with the correct derivatives "
        f"taken at one fixed time, about {LEAD_TIME}, in place of the 10% life, {life:.3f}. Any "
        f"time from {first[0]:.4f} to {first[1]:.4f} gives Table 1's column. Any from "
        f"{second[0]:.5f} to {second[1]:.5f} gives Table 2's, which also needs that table's α of "
        f"{TABLE_2_INPUTS.alpha}, and 0.6181 for the printed 0.66181, as that row's own efficiency "
        f"implies. Holding the time fixed in every replicate predicts Table 3's 12 variances, with "
        f"a root mean square gap of {typical_score:.1f} standard errors. But the time is fitted, and "
        f"we found no source for it. The nearest is {near:.4f}, the 10% life if α and σ² are "
        f"both set to {rounded_alpha}, and it lies outside both ranges. It was the only "
        f"near miss among 2,358 single slips in a search by an AI model, which this repository does "
        f"not rerun. The paper's formulas for the derivatives are too garbled in our copy to check."
    )


def _quantile_variance(table_1: pd.DataFrame, lamp_plans: Plans, small_plans: Plans) -> Finding:
    original, best = table_1.loc["original"], table_1.loc["MTTF and quantile"]
    printed_original, printed_best = 0.0333, 0.0302
    factors = best["quantile"] / printed_best, original["quantile"] / printed_original
    efficiency = original["quantile efficiency"]
    return Finding(
        "The printed variance of the estimated 10% life is far too small, and hides how much the "
        "test plan matters",
        impact="number",
        cause=_quantile_lead(lamp_plans, small_plans),
        evidence=f"For the best plan of Table 1 the variance is {best['quantile']:.4f}, printed "
        f"{printed_best}; for the original plan it is {original['quantile']:.4f}, printed "
        f"{printed_original}. The general model and the paper's own matrix with closed-form "
        f"derivatives agree, and so does the scatter of estimates over simulated tests.",
        effect=f"Both propositions and every optimal plan stand. But the original plan's efficiency "
        f"is {efficiency:.3f}, not 0.9054, and the even plans of Tables 2 and 3 fall likewise. So "
        f"the remarks that the best plan gains little for this criterion (Section 5.1), and that the "
        f"choice of plan seems not to be crucial (Section 5.2), do not hold. A test of the best "
        f"plan that was sized from the printed variance would need {factors[0]:.1f} times as many "
        f"lamps as it was given.",
        summary=f"For a test of {LAMPS.units} LED lamps, the paper prints how precisely each plan "
        f"estimates the time by which 10% of lamps fail. It gives variances of {printed_best} for "
        f"the best plan and {printed_original} for the plan that was run. We get "
        f"{best['quantile']:.4f} and {original['quantile']:.4f}, which are {factors[0]:.1f} and "
        f"{factors[1]:.0f} times as large, and simulation agrees with us. So the plan that was run "
        f"is {efficiency:.0%} as efficient as the best, not 91%.",
        advice="Use the paper's two-temperature plans, which are right and gain more than it "
        "reports. Do not size a test or quote a precision from its Var(t0.1) columns: recompute "
        "that variance.",
        shown_at="life.ipynb#the-printed-variances-are-too-small",
    )


def _mttf_variance(table_2: pd.DataFrame) -> Finding:
    ours, printed, inputs = table_2["MTTF"].iloc[0], 45.3524, TABLE_2_INPUTS
    return Finding(
        "Table 2's variances of the estimated mean life fit a drift that differs from the stated "
        "one in its last digit",
        impact="minor",
        cause=f"Consistent with α = {inputs.alpha} in place of the stated {SMALL.alpha}. The "
        f"table's determinants and traces, which do not involve α, fix Δt at {inputs.interval}. "
        f"With that, and the threshold {inputs.threshold} of Section 5.1, the one changed digit "
        f"gives all 12 variances to their last printed digit, which is the fifth or sixth.",
        evidence=f"With the stated α the first row is {ours:.2f}, printed {printed}. Every printed row is "
        f"low by the same share, which is more than the rounding of Δt allows. We solved for α from "
        f"this column, and tried no list of slips; the 12 cells are multiples of one number, so they "
        f"are one check and not 12. The Var(t0.1) column is a second: one fixed time gives all of it "
        f"at α = {inputs.alpha}, and none does at the stated α. Table 1's column reproduces with "
        f"the stated α.",
        effect=f"None to speak of: the gap is {1 - printed / ours:.2%}, and cancels from every "
        f"efficiency.",
    )


def _unbounded_mean() -> Finding:
    averages, printed = leads.repeated_averages(), 168.234
    low, high = np.quantile(averages, [0.025, 0.975])
    chance = leads.chance_of_an_outlier(SMALL, SMALL.even(10))
    return Finding(
        "One simulated average in Table 3 depends too much on the random draws to be checked",
        impact="minor",
        cause=f"The estimated Var(MTTF) divides by the fourth power of the estimated α, which can "
        f"fall near zero, so it has no finite mean. For the even plan at L = 10, {chance:.1%} of "
        f"simulations like the paper's hold one replicate that doubles the average by itself. That "
        f"average and its efficiency could be checked only with the paper's own random numbers. The "
        f"values beside them assume the stated method, with our random numbers.",
        evidence=f"Of {averages.size:,} repeats of the paper's simulation for that plan, 95% gave "
        f"an average from {low:.0f} to {high:.0f}, and {np.mean(averages >= printed):.1%} reached "
        f"the printed {printed}. The printed value is therefore consistent with a correct "
        f"simulation and a rare draw.",
        effect="The ranking of the plans stands. For tests this small, read medians and not means.",
    )


def _fitted_line(line: dict[str, float]) -> Finding:
    return Finding(
        "The straight line that replaces the Arrhenius relationship cannot be checked",
        impact="minor",
        cause="One constant of the Arrhenius relationship is unreadable in our copy, and the paper "
        "does not say at which temperatures it evaluated the curve. The values beside the intercept "
        "and R² assume a grid of 0.1 °C, and the constant that gives the printed slope. The slope "
        "is thus an input, and has no value of ours.",
        evidence=f"That constant is {line['constant']:.1f} K. It gives the intercept "
        f"{line['intercept']:.4f} and R² = {line['r2']:.1%}, both as printed.",
        effect=f"None on the tables, which start from the line. Under these assumptions the curve "
        f"gives a drift of {line['rate in use']:.4f} in use, "
        f"{line['rate in use'] / line['intercept']:.1f} times the line's: a high R² does not make "
        f"the two agree on the lamp's life.",
    )


def findings(
    table_1: pd.DataFrame,
    table_2: pd.DataFrame,
    lamp_plans: Plans,
    small_plans: Plans,
    line: dict[str, float],
) -> dict[str, Finding]:
    """The findings by key, gravest first. The plans are those of Tables 1 and 2, by printed row."""
    return {
        "quantile-variance": _quantile_variance(table_1, lamp_plans, small_plans),
        "mttf-variance": _mttf_variance(table_2),
        "unbounded-mean": _unbounded_mean(),
        "fitted-line": _fitted_line(line),
    }
