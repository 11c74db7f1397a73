"""What does not hold in the paper, and why."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.papers.cells import Finding, label
from analysis.papers.yan2023 import chips
from analysis.papers.yan2023.study import SECTION_5

#: Section 5's test with settings at which Theorem 1 fails.
COUNTEREXAMPLES = (replace(SECTION_5, power=0), replace(SECTION_5, power=3, beta=4))


def _about_the_fit(table_3: pd.DataFrame, ks: float) -> dict[str, Finding]:
    data, exact = chips.readings(), chips.fits(saddlepoint=False)
    found = chips.fit_at(data, None, saddlepoint=True)
    rates = data.steps.groupby("stress")["wear"].mean()
    statistic, p_value = chips.lack_of_fit(found)
    ties = np.unique(chips.coolest_increments(data), return_counts=True)[1]
    distance, rounded_p = chips.rounded_ks_test(found, replicates=400, seed=1)
    wiener, gamma = table_3.loc["Wiener"], table_3.loc["Gamma"]
    return {
        "stress-relation": Finding(
            "The chips do not follow the Arrhenius curve",
            impact="number",
            cause="The paper tests its fit at 323 K alone, which cannot show a fault in how the rate "
            "depends on temperature.",
            evidence="The mean monthly losses at 323, 373 and 383 K are {:.2f}, {:.2f} and {:.2f} "
            "points. ".format(*rates)
            + f"Against a free rate at each temperature, the curve is rejected (F = {statistic:.1f}, "
            f"p = {p_value:.4f}). Wear that speeds up late in life would look the same.",
            effect="Treat any life at 298 K from these data as an illustration. A two-level plan "
            "could not have revealed this.",
        ),
        "saddlepoint": Finding(
            "The saddlepoint density tilts the choice of process",
            impact="number",
            cause="For powers between 1 and 3 the approximate density has an area above 1, which adds to "
            "the likelihood. It is exact for the Wiener and inverse Gaussian laws, which gain nothing.",
            evidence=f"Gamma leads the inverse Gaussian by {table_3['AIC']['IG'] - gamma['AIC']:.2f} "
            f"in AIC with the approximation, and by {exact['AIC']['IG'] - exact['AIC']['Gamma']:.2f} "
            f"with exact densities. The estimate of ρ moves from {table_3['ρ']['TED']:.2f} to "
            f"{exact['ρ']['TED']:.2f}.",
            effect="These data cannot choose between gamma and inverse Gaussian. Both still beat the "
            "Wiener process clearly.",
        ),
        "ks-statistic": Finding(
            "The Kolmogorov–Smirnov statistic cannot come from these increments",
            impact="minor",
            cause="Not established. The paper does not say how it treated ties.",
            evidence=f"We get {ks:.4f}, as does SciPy's test, against a printed 0.12198. The 35 "
            f"increments are whole numbers, {ties.max()} of them equal, so no continuous law can come "
            f"closer than {ties.max() / 70:.4f}. The printed p-value and critical value do follow "
            f"from the printed statistic.",
            effect=f"The conclusion stands. A test that allows for rounding and for estimation gives "
            f"a distance of {distance:.3f} and p = {rounded_p:.1f}.",
        ),
        "wiener-row": Finding(
            "Table 3's Wiener row is not the maximum",
            impact="minor",
            cause="The row is consistent with β held at 0.5565: given that, the other four numbers "
            "follow to the last digit. We did not find where that β comes from.",
            evidence=f"The maximum is at β = {wiener['β']:.4f}, with log-likelihood "
            f"{wiener['Log-likelihood']:.4f} against the printed −129.0482. Fisher scoring and a direct "
            f"search of equation 13 agree.",
            effect="None: the Wiener process is last either way.",
        ),
        "gamma-loglik": Finding(
            "One digit of the gamma log-likelihood is wrong, and its AIC follows",
            impact="minor",
            cause="Consistent with a 6 written for a 3.",
            evidence=f"The row's own α, β and λ give {gamma['Log-likelihood']:.4f}, printed −117.6303.",
            effect="None: the order by AIC is the same.",
        ),
        "last-digits": Finding(
            "Three estimates differ in their sixth decimal",
            impact="minor",
            cause="Each is consistent with being calculated from the other estimates in its row after "
            "they had been rounded for print.",
            evidence=f"The Tweedie λ is {table_3['λ']['TED']:.6f} at the maximum, and the printed "
            f"4.023736 at the printed α, β and ρ. The gamma and inverse Gaussian α follow in the same "
            f"way from their printed β.",
            effect="None.",
        ),
    }


def _about_the_plans(
    table_4: pd.DataFrame, table_5: pd.DataFrame, table_6: pd.DataFrame
) -> dict[str, Finding]:
    wiener, ig = (settings.against_end_points() for settings in COUNTEREXAMPLES)
    up, down = (table_4.loc[f"D, rounded {way}"] for way in ("up", "down"))
    theory, drawn = table_5.iloc[0], table_6.iloc[0]
    return {
        "theorem-1": Finding(
            "Theorem 1 is false in general: the best plan need not use the end levels",
            impact="decision",
            cause="A reading at stress s carries the weight exp((2 − ρ)βs). When that changes steeply, "
            "the lightly weighted end is worth less than a level nearer the other. The proof bounds "
            "three sums by three different end-point plans, so its bound need not be reached by any one.",
            evidence=f"With the four levels of Section 5, 12 inspections, ρ = 0 and β = 2.5, the "
            f"D-optimum is {label(wiener['optimum']['D'])}, and the best end-point plan has efficiency "
            f"{wiener['efficiency']['D']:.3f}; for V they are {label(wiener['optimum']['V'])} and "
            f"{wiener['efficiency']['V']:.3f}. With ρ = 3 and β = 4 the D-optimum is "
            f"{label(ig['optimum']['D'])}, and the efficiency {ig['efficiency']['D']:.3f}.",
            effect="The theorem holds in both of the paper's examples, and always for the gamma "
            "process. For other processes under strong acceleration, search all the levels.",
        ),
        "table-4-avar": Finding(
            "Table 4's variances of the 10% life are about nine times too large",
            impact="number",
            cause="Not established. The printed derivative formulas are right. We searched slips in "
            "them and in their inputs, singly and in pairs, and none gave the column.",
            evidence=f"The original plan's variance is {table_4['V']['original']:.4f}, printed 102.7117. "
            f"The general model and the paper's own equation 21 agree. The printed efficiencies are "
            f"within 0.0005 of ours once two swapped rows are put back.",
            effect="The best plan stands. A standard error taken from the table is three times too "
            "large, and a test sized from it would have nine times too many chips.",
        ),
        "swapped-rows": Finding(
            "Table 4 swaps the variances of (7, 0, 6) and (6, 0, 7)",
            impact="decision",
            cause="The two printed values are consistent with each other's row, and the prose follows them.",
            evidence=f"The variance falls as inspections move to the cool end, up to about 9.6 of them. "
            f"So (7, 0, 6) has efficiency {up['V efficiency']:.4f} and (6, 0, 7) has "
            f"{down['V efficiency']:.4f}; the paper prints 0.7739 and 0.8710.",
            effect="Of the two D-optimal plans, choose (7, 0, 6). It beats the original plan on both "
            "criteria, where the paper reports a loss on one.",
        ),
        "table-5-avar": Finding(
            "Table 5's variances of the 10% life are about 7% high",
            impact="minor",
            cause="Not established. Section 5 gives no threshold, so we use Section 4's 50; a higher one "
            "would match the variances but not their efficiencies. A lead: taking z as +1.28 and h₂ as "
            "√(ρ/λ) gives the column. That pair came from a search wide enough to match by chance, and "
            "does not give Table 4.",
            evidence=f"The first row is {theory['V']:.4f}, printed 1.5268, with efficiency "
            f"{theory['V efficiency']:.4f}, printed 0.4718. The general model and equation 21 agree.",
            effect="None: the plans rank the same, with nearly the same efficiencies.",
        ),
        "table-6-avar": Finding(
            "Table 6 makes a small test look more precise than it is",
            impact="number",
            cause="Not established. The paper does not describe its simulation. We hold ρ fixed and "
            "average the criterion at each replicate's estimates. Re-estimating ρ does not give the "
            "column either, and it inherits Table 5's gap.",
            evidence=f"For three units and the even plan of 12 inspections we average {drawn['V']:.2f}, "
            f"and the estimated life really has a mean squared error of {drawn['V actual']:.2f}. The paper "
            f"prints 0.6477, under half of its own large-sample 1.5268. A second simulation, from the "
            f"estimates' sampling laws, confirms ours.",
            effect="The plans rank the same. For a small test, use Table 5's variances and not Table 6's.",
        ),
        "table-6-det": Finding(
            "Table 6's determinants scatter more than averages of 1,000 should",
            impact="minor",
            cause="Not established. They are centred on the right values, but with more noise than a "
            "fixed ρ allows, which suggests a different simulation from ours.",
            evidence=f"The first cell is {drawn['D']:.0f} with a standard error of {drawn['D se']:.0f}, "
            f"printed 1188. The printed cells fall on both sides of ours, all within 10%. A second "
            f"simulation, from the estimates' sampling laws, confirms ours.",
            effect="None: the D-optimal plan is best by a wide margin in every group.",
        ),
    }


def findings(
    table_3: pd.DataFrame,
    table_4: pd.DataFrame,
    table_5: pd.DataFrame,
    table_6: pd.DataFrame,
    ks: float,
) -> dict[str, Finding]:
    """The findings by key, with figures from our tables and our test statistic."""
    return _about_the_plans(table_4, table_5, table_6) | _about_the_fit(table_3, ks)
