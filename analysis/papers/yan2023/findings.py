"""What does not hold in the paper, and why."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.papers.cells import Finding, label
from analysis.papers.yan2023 import chips
from analysis.papers.yan2023.study import SECTION_5

#: Section 5's test with settings at which Theorem 1 fails.
COUNTEREXAMPLES = (replace(SECTION_5, power=0), replace(SECTION_5, power=3, beta=4))
_SEARCH = "an earlier search by an AI model, which this repository does not rerun"


def _theorem_1() -> Finding:
    wiener, ig = (settings.against_end_points() for settings in COUNTEREXAMPLES)
    best, efficiency = wiener["optimum"].map(label), wiener["efficiency"]
    return Finding(
        "The best plan does not always use the lowest and highest stresses, as Theorem 1 claims",
        impact="decision",
        cause="A reading at stress s carries the weight exp((2 − ρ)βs). When that changes steeply, "
        "the lightly weighted end is worth less than a level nearer the other. Appendix A bounds "
        "three sums by two different end-point plans, so no one plan need reach its bound.",
        evidence=f"With the four levels of Section 5, 12 inspections, ρ = 0 and β = 2.5, the "
        f"D-optimum is {best['D']}, and the best end-point plan has {efficiency['D']:.3f} of its "
        f"determinant. For V the optimum is {best['V']} and the efficiency {efficiency['V']:.3f}. "
        f"With ρ = 3 and β = 4 the D-optimum is {label(ig['optimum']['D'])}, and the ratio "
        f"{ig['efficiency']['D']:.3f}.",
        effect="The theorem holds in both of the paper's examples, and whenever |(2 − ρ)β| times "
        "the range of standardised stress is at most 2, as the chapter proves for continuous "
        "shares of the inspections. That includes the "
        "paper's gamma process, whose variance is proportional to the square of the rate. It need "
        "not include a gamma process whose variance is proportional to the rate itself.",
        summary=f"The paper's Theorem 1 says that a step-stress test should use only its lowest and "
        f"highest stress. That is right in its two examples, but not in general. With its "
        f"simulation settings and a Wiener process, the best plan skips the lowest stress, and the "
        f"theorem's plan needs {1 / efficiency['V'] - 1:.0%} more units to estimate the 10% life "
        f"as precisely.",
        advice="Under strong acceleration, compare plans over all the stress levels on offer, "
        "unless the standard deviation of the increments is proportional to their mean.",
        shown_at="plans.ipynb#a-counterexample",
    )


def _about_table_4(table_4: pd.DataFrame) -> dict[str, Finding]:
    original, up, down = (table_4.loc[n] for n in ("original", "D, rounded up", "D, rounded down"))
    return {
        "swapped-rows": Finding(
            "Table 4 ranks two plans in the wrong order for estimating the life",
            impact="decision",
            cause="The variances printed for (7, 0, 6) and (6, 0, 7) are consistent with each "
            "other's row, and the prose follows them.",
            evidence=f"The variance falls as inspections move to the cool end, up to about 9.6 of "
            f"them. So (7, 0, 6) has efficiency {up['V efficiency']:.4f} and (6, 0, 7) has "
            f"{down['V efficiency']:.4f}; the paper prints 0.7739 and 0.8710. Exchanged, they are "
            f"within 0.0004 of ours, like the other efficiencies in that column.",
            effect="Of the two D-optimal plans, (7, 0, 6) is the better. It beats the original plan "
            "on both criteria, where the paper reports a loss on one.",
            summary=f"For estimating the 10% life of LED chips, the paper rates 7 cool and 6 hot "
            f"months at 77% efficiency, and 6 cool and 7 hot months at 87%. We get "
            f"{up['V efficiency']:.0%} and {down['V efficiency']:.0%}, the other way round.",
            advice="Of these two plans, choose the one with 7 months at the lowest temperature.",
            shown_at="variance.ipynb#the-plans-for-the-chips",
        ),
        "table-4-avar": Finding(
            "Table 4's variances of the estimated 10% life are about nine times too large",
            impact="number",
            cause=f"Not established. The printed derivative formulas are right. Over a million "
            f"variants of them and of their inputs were tried in {_SEARCH}, and none gave the column.",
            evidence=f"The original plan's variance is {original['V']:.4f}, printed 102.7117. The "
            f"general model and the paper's own equation 21 agree. The printed efficiencies are "
            f"within 0.0005 of ours once two swapped rows are put back.",
            effect="The best plan stands. A standard error taken from the table is three times too "
            "large, and a test sized from it would have nine times too many chips.",
            summary=f"For its test of five LED chips, the paper gives the estimated 10% life a "
            f"variance of 102.7 months². Its own formula gives {original['V']:.1f}, and simulated "
            f"tests agree with the formula. Its choice of the best plan is not affected.",
            advice="Size a test from the paper's equation 21, and not from its Table 4.",
            shown_at="variance.ipynb#checking-the-variance-by-simulation",
        ),
    }


def _about_section_5(theory: pd.Series, drawn: pd.Series) -> dict[str, Finding]:
    """The findings on Tables 5 and 6, from our first row of each."""
    return {
        "table-6-avar": Finding(
            "Table 6's simulated variances for three units are well below the real error",
            impact="number",
            cause=f"The paper does not describe its simulation, so the column cannot be verified. We "
            f"assume a threshold of 50 and an interval of 1, draw exact increments, fit by the "
            f"saddlepoint likelihood with ρ known, and average the criterion at the estimates of "
            f"1,000 tests. There is a lead, from {_SEARCH}: estimate ρ too, and evaluate Table 5's "
            f"formula, with its two departures, at the mean of the estimates. That fits the 36 "
            f"variances for 20 or more units within simulation error, but not the 12 for three units.",
            evidence=f"For three units and the even plan of 12 inspections we average "
            f"{drawn['V']:.2f}, and the estimated life has a mean squared error of "
            f"{drawn['V actual']:.2f}. The paper prints 0.6477, under half of its own large-sample "
            f"1.5268.",
            effect="The plans rank the same. For a small test, Table 5 is the better guide.",
            summary=f"For a test of three units, the paper's simulation gives the estimated 10% life "
            f"a variance of 0.65, where its theory gives 1.53. It does not say how it simulated. In "
            f"our simulation the mean squared error is {drawn['V actual']:.1f}, near the theory.",
            advice="Do not expect a small test to be more precise than the large-sample formula says.",
            shown_at="variance.ipynb#a-very-small-test",
        ),
        "table-5-avar": Finding(
            "Table 5's variances of the estimated 10% life are about 7% high",
            impact="minor",
            cause=f"Consistent with two departures in the derivatives under equation 19: the normal "
            f"quantile is +1.2816, which belongs to the 90% life, and h₂ has ρ in place of η to "
            f"the power ρ. Section 5 states no threshold or interval, so we use Section 4's 50 and 1. "
            f"This was the only match among 449 single changes, each with either sign of the "
            f"quantile, in {_SEARCH}. That search put the chance of a fluke at 0.001, or 0.05 if all "
            f"28,870 pairs of changes that it tried are counted. The departures do not give Table 4.",
            evidence=f"The first row is {theory['V']:.4f}, printed 1.5268, with efficiency "
            f"{theory['V efficiency']:.4f}, printed 0.4718. With the departures, all 48 variances and "
            f"all 48 efficiencies match within a unit of the last digit, and nothing is fitted.",
            effect="None: the plans rank the same, with nearly the same efficiencies.",
        ),
        "table-6-det": Finding(
            "Table 6's simulated determinants cannot be verified, but are near ours",
            impact="minor",
            cause="The paper does not describe its simulation. Ours makes the same assumptions as for "
            "the table's variances. The lead for those, the formula at the mean of the estimates with "
            "ρ estimated, fits the 24 determinants of the even and D plans within simulation error. "
            "It misses 8 of the 24 for the V plans by over three standard errors.",
            evidence=f"Our first cell is {drawn['D']:.0f} with a standard error of "
            f"{drawn['D se']:.0f}, printed 1188. The printed cells fall on both sides of ours, all "
            f"within 10%, but scatter more than averages of 1,000 tests with ρ known would.",
            effect="None: the D-optimal plan is best by a wide margin in every group.",
        ),
    }


def _stress_relation(power: float) -> Finding:
    data = chips.readings()
    rates = data.steps.groupby("stress")["wear"].mean()
    statistic, p_value = chips.lack_of_fit(chips.fit_at(data, power, True))
    exponential_p = chips.lack_of_fit(chips.fit_at(data, power, True, "exponential"))[1]
    shorter_p = chips.lack_of_fit(chips.fit_at(chips.until(data, 12), power, True))[1]
    losses = "{:.2f}, {:.2f} and {:.2f}".format(*rates)
    return Finding(
        "The fitted model misses the chips' rates at the two higher temperatures",
        impact="number",
        cause="Not established. The paper tests its fit at 323 K alone, which cannot show this. Every "
        "chip met the temperatures in the same order, so the data cannot tell an effect of "
        "temperature from one of age, or from an unusual last month.",
        evidence=f"The mean monthly losses at 323, 373 and 383 K are {losses} points. Against a free "
        f"rate at each temperature, the fitted model is rejected (F = {statistic:.1f}, "
        f"p = {p_value:.4f}), and so is one with the exponential relationship in place of Arrhenius's "
        f"(p = {exponential_p:.4f}). Without month 13 the evidence is much weaker "
        f"(p = {shorter_p:.3f}, at the same ρ).",
        effect="A life at 298 K from these data is an illustration. A plan with two levels could not "
        "have revealed the misfit, a risk that the paper itself points out.",
        summary=f"The paper's LED chips lose {losses} points of light output a month at 323, 373 and "
        f"383 K. Its model, a rate that rises smoothly with temperature and not with age, does not "
        f"fit that (p = {p_value:.4f}). Much of the evidence is from the last month alone.",
        advice="Do not quote a life from these data. In your own test, keep a third stress level, "
        "so that the model can be checked.",
        shown_at="checks.ipynb#does-the-rate-follow-the-fitted-curve",
    )


def _saddlepoint(table_3: pd.DataFrame) -> Finding:
    exact = chips.fits(saddlepoint=False)
    lead, exact_lead = (fits["AIC"]["IG"] - fits["AIC"]["Gamma"] for fits in (table_3, exact))
    return Finding(
        "The gamma process's lead over the inverse Gaussian comes from an approximate density",
        impact="number",
        cause="At the gamma fit and the Tweedie fit, the saddlepoint density has an area above 1, "
        "which adds to the likelihood. It is exact for the normal and inverse Gaussian "
        "distributions, which gain nothing.",
        evidence=f"Gamma leads the inverse Gaussian by {lead:.2f} in AIC with the approximation, and "
        f"by {exact_lead:.2f} with exact densities. The estimate of ρ moves from "
        f"{table_3['ρ']['TED']:.2f} to {exact['ρ']['TED']:.2f}.",
        effect="These data cannot choose between gamma and inverse Gaussian. Both still beat the "
        "Wiener process clearly.",
        summary=f"The paper compares processes for its LED chips with an approximate density, by which "
        f"the gamma process beats the inverse Gaussian by {lead:.1f} in AIC (2.6 as printed). With "
        f"exact densities the lead is {exact_lead:.2f}, which is a tie.",
        advice="Use exact densities when you choose between degradation processes.",
        shown_at="exact.ipynb#gamma-or-inverse-gaussian",
    )


def _about_the_fit(table_3: pd.DataFrame, ks: float) -> dict[str, Finding]:
    data = chips.readings()
    ties = np.unique(chips.coolest_increments(data), return_counts=True)[1]
    found = chips.fit_at(data, table_3["ρ"]["TED"], saddlepoint=True)
    distance, rounded_p = chips.rounded_ks_test(found, replicates=400, seed=1)
    wiener, gamma = table_3.loc["Wiener"], table_3.loc["Gamma"]
    return {
        "ks-statistic": Finding(
            "The Kolmogorov–Smirnov statistic cannot be verified, but its conclusion holds",
            impact="minor",
            cause=f"The paper tests 35 values at 323 K, and does not say whether they are increments "
            f"or accumulated degradation, or how it treated ties. We assume the monthly increments, "
            f"and the exact distribution at the printed estimates. None of 1,480 variants in "
            f"{_SEARCH}, gave the printed value.",
            evidence=f"Under that assumption we get {ks:.4f}, against a printed 0.12198. The "
            f"increments are whole numbers, {ties.max()} of them equal, so no continuous distribution "
            f"can come closer to them than {ties.max() / (2 * ties.sum()):.4f}. The printed p-value "
            f"and critical value do follow from the printed statistic.",
            effect=f"None. A test of the increments that allows for rounding and for estimation gives "
            f"a distance of {distance:.3f} and p = {rounded_p:.1f}.",
        ),
        "wiener-row": Finding(
            "Table 3's Wiener estimates are not quite at the maximum of the likelihood",
            impact="minor",
            cause=f"The row is consistent with β held at 0.5565: given that, the other four numbers "
            f"follow to the last digit. That β came from none of 38 hypotheses in {_SEARCH}.",
            evidence=f"The maximum is at β = {wiener['β']:.4f}, with log-likelihood "
            f"{wiener['Log-likelihood']:.4f} against the printed −129.0482. Fisher scoring and a direct "
            f"search of equation 13 agree.",
            effect="None: the Wiener process is last either way.",
        ),
        "gamma-loglik": Finding(
            "One digit of Table 3's gamma log-likelihood is wrong, and its AIC follows",
            impact="minor",
            cause="Consistent with a 6 written for a 3.",
            evidence=f"The row's own α, β and λ give {gamma['Log-likelihood']:.4f}, printed −117.6303.",
            effect="None: the order by AIC is the same.",
        ),
        "last-digits": Finding(
            "Three estimates in Table 3 differ in their last digits",
            impact="minor",
            cause="Each is consistent with being calculated from the other estimates in its row after "
            "they had been rounded for print.",
            evidence=f"The Tweedie λ is {table_3['λ']['TED']:.6f} at the maximum, and the printed "
            f"4.023736 at the printed α, β and ρ. The gamma and inverse Gaussian α follow in the same "
            f"way from their printed β.",
            effect="None.",
        ),
    }


def findings(
    table_3: pd.DataFrame,
    table_4: pd.DataFrame,
    table_5: pd.DataFrame,
    table_6: pd.DataFrame,
    ks: float,
) -> dict[str, Finding]:
    """The findings by key, gravest first, with figures from our tables and our test statistic."""
    section_5 = _about_section_5(table_5.iloc[0], table_6.iloc[0])
    return {
        "theorem-1": _theorem_1(),
        **_about_table_4(table_4),
        "table-6-avar": section_5.pop("table-6-avar"),
        "stress-relation": _stress_relation(table_3["ρ"]["TED"]),
        "saddlepoint": _saddlepoint(table_3),
        **section_5,
        **_about_the_fit(table_3, ks),
    }
