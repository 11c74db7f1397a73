"""What does not hold in the paper, or cannot be checked, and why. Gravest first."""

import numpy as np
import pandas as pd

from analysis.core.model.catalogue import Process
from analysis.files import bundled
from analysis.fitting.selection import fit
from analysis.papers.cells import Finding
from analysis.papers.li2017 import connectors, designs, formulas, ranges, trials
from analysis.papers.li2017.minor_findings import minor_findings
from analysis.papers.li2017.study import CONNECTORS, CONVENTIONS, STATIC, TRUTHS
from analysis.papers.li2017.wording import ASSUMED, span


def _five_runs(rows: pd.DataFrame) -> Finding:
    ratios = trials.ratios(rows, ["setting", "truth"])
    papers, joint = (
        ratios.loc[ratios["method"] == method, "ratio"]
        for method in (trials.PAPERS_METHOD, "sequential, joint")
    )
    samples = list(ranges.of_recount(bundled.study("li2017-recount")))
    inside = ranges.place(bundled.published("li2017"), samples).groupby("setting")["inside"].sum()
    count = rows["replicate"].nunique()
    return Finding(
        "In our runs, replanning after each stage does not reliably beat a fixed plan",
        impact="decision",
        summary=f"The paper reports that a test replanned after each stage has smaller errors than "
        f"a fixed plan in all ten of its comparisons, from five simulated tests of each. In {count} "
        f"tests of each, we find its errors {span(papers)} times those of the fixed plan. Most "
        f"of that spread comes from a shortcut in its updating, which treats the parameters as "
        f"independent. Without the shortcut the range is {span(joint)}.",
        advice="Do not count on replanning to make up for wrong planning values. If you do replan, "
        "analyse all the readings together at each stage.",
        shown_at="claim.ipynb#a-short-simulation",
        cause=f"Not established. Table 13 rests on five unpublished runs of each method, with no "
        f"error bars. Its sequential method differs from the static one in two ways: it replans, "
        f"and it refits independent priors between stages, which forgets their correlations. A "
        f"lead: if the last update counts stages 1 and 2 twice, {inside['twice']} of the 8 printed "
        f"sequential errors in the parameters lie in the central 95% of ours, against "
        f"{inside['once']} if it counts them once. The paper says that each reading is used once.",
        evidence=f"In {count} paired runs for each of Table 10's two products, under {len(CONVENTIONS)} "
        f"conventions for the interval and the time scale, the paper's method has {span(papers)} "
        f"times the static plan's root mean square error. With the joint posterior carried, the "
        f"ratios are {span(joint)}. Five paired runs favour the paper's method in all ten "
        f"comparisons at most {ranges.clean_sweeps(rows).max():.1%} of the time. The values beside "
        f"Table 13 are our first five runs, with {ASSUMED}.",
        effect="In our runs of this example, replanning does not rescue a wrong prior. The idea itself "
        "is sound: it helps where the best plan depends on what the first stage reveals.",
    )


def _wandering_plans(rows: pd.DataFrame) -> Finding:
    runs = rows[rows["method"] == trials.PAPERS_METHOD]
    last = designs.decision(CONNECTORS, 2, draws=300)
    few, many = (1 - designs.wins(last, draws, shared=False)[0] for draws in (10, 100))
    warmest = last.plans.index(CONNECTORS.plan([55], [62]))
    kept = last.to_frame()["efficiency"][warmest]
    warmer = f"{(runs['S1'] > 50).sum()} of our {len(runs):,}"
    return Finding(
        "The replanned tests end at temperatures that the criterion never chose for us",
        impact="decision",
        summary=f"Seven of the paper's ten replanned tests end above 50 °C, at up to 62 °C, which "
        f"it reads as the plan adapting to the readings. That happens in {warmer} simulated tests. "
        f"Noise can do it: if each candidate plan is scored on 10 random draws of its own, a warmer "
        f"level wins {few:.0%} of the time.",
        advice="Score every candidate plan on the same random draws, and change the plan only for "
        "a gain well above its standard error.",
        shown_at="plans.ipynb#give-every-plan-the-same-draws",
        cause="Not established, as the runs' readings are not published. A lead: Section 2.4 scores "
        "each plan on random draws of its own, how many it does not say, so noise can pick the "
        "winner.",
        evidence=f"Seven of the ten runs of Tables 11 and 12 end above 50 °C. With the same draws "
        f"for all plans, {warmer} runs do. With fresh draws for each plan from Table 8's prior, a "
        f"warmer level wins {few:.0%} of the time on 10 draws, and {many:.0%} on 100. The values "
        f"beside the tables are our first five runs, with {ASSUMED}.",
        effect=f"The changes of temperature need not show useful adapting. Under Table 8's "
        f"prior, ending at 62 °C gives {kept:.0%} of the determinant that ending at 50 °C does.",
    )


def _standard_errors() -> Finding:
    se = connectors.fit().parameters()["se"]
    wider = span(se**-0.5, ".1f")
    return Finding(
        "Standard errors are used as variances, so the priors are much wider than the data imply",
        impact="number",
        summary=f"The four numbers that the paper's Table 1 calls variances are the standard "
        f"errors of its fit to 18 connectors. Its priors take them as variances, and so are {wider} "
        f"times wider than that fit implies. The chosen plan hardly changes.",
        advice="Square those four numbers before you quote them as variances. If you want a prior "
        "wider than an earlier fit, widen it by a factor that you state.",
        shown_at="index.ipynb#standard-errors-not-variances",
        cause="The text says that a square root was taken, but the row is headed Variance, and "
        "Tables 2 and 10 use it as one.",
        evidence=f"The row equals our standard errors from the observed information. The variance "
        f"of β is {se['time_power'] ** 2:.6f}, not 0.0178.",
        effect=f"The priors are {wider} times wider than the fit implies, and Table 10's ±2σ is "
        f"{span(2 * se**-0.5, '.0f')} standard errors. The plan hardly moves.",
    )


def _process() -> Finding:
    data, powers = connectors.readings(), (1, 2, 3)
    rising: tuple[Process, ...] = ("ig", "gamma")
    models: list[tuple[Process, int]] = [(process, q) for process in rising for q in powers]
    models.append(("wiener", 2))
    fits = {(p, q): fit(data, p, "power", use_stress=40, variance_power=q) for p, q in models}
    aic = pd.Series({model: found.aic for model, found in fits.items()})
    both, alike = aic["ig", 3] - aic["gamma", 2], span(aic["ig"] - aic["gamma"], ".0f")
    papers, best, wiener = (
        round(fits[model].life(CONNECTORS.threshold).estimate, -3)
        for model in (("ig", 3), ("gamma", 2), ("wiener", 2))
    )
    return Finding(
        "Other models fit the connectors better than the paper's inverse Gaussian process",
        impact="number",
        summary=f"The paper models the connectors by an inverse Gaussian process whose variance "
        f"grows as the cube of the degradation rate. A gamma process with the square fits better "
        f"by {both:.0f} in AIC, where 10 is a large gap. With the same power in both, the gap is "
        f"{alike}. The 10% life hardly moves, from {papers:,.0f} h to {best:,.0f} h, but the best "
        f"plan depends on that power.",
        advice="Before you plan, compare both the distribution of the increments and the way that "
        "their variance grows with the rate.",
        shown_at="index.ipynb#is-it-the-right-model",
        cause="The paper takes the inverse Gaussian process from earlier work on these data.",
        evidence=f"The gamma process with variance in μ² is better by {both:.0f} in AIC than the "
        f"paper's model, with μ³. That changes two things. With the same power of μ, from 1 to 3, "
        f"the gamma process is better by {alike}. A Wiener process with μ² trails it by only "
        f"{aic['wiener', 2] - aic['gamma', 2]:.0f}.",
        effect=f"The 10% life is {papers:,.0f} h by the paper's model, {best:,.0f} h by the gamma "
        f"process and {wiener:,.0f} h by the Wiener process. The power of μ decides how hot and "
        f"cool readings are weighed, so read the plans as a worked example of the method.",
    )


def _observed_information() -> Finding:
    models, rng = CONNECTORS.prior().sample(1000, seed=0), np.random.default_rng(1)
    observed = formulas.appendix_information(models, CONNECTORS.plan(STATIC), rng)
    negative = np.mean(np.linalg.det(observed) < 0)
    return Finding(
        "The information matrix of the appendix often has a negative determinant",
        impact="number",
        summary=f"The paper scores a plan by the logarithm of a determinant, computed from "
        f"simulated readings. Coded as printed, that determinant is negative, and so has no "
        f"logarithm, in {negative:.0%} of our simulated tests, with inspections 10 h apart.",
        advice="Use the expected information, which needs no simulated readings.",
        shown_at="plans.ipynb#expected-or-observed-information",
        cause="Equations A3 to A12 are written as expectations but hold the simulated increments, "
        "so they are the observed information, taken away from the likelihood's maximum. They also "
        "print ξ for the standardised stress φ.",
        evidence=f"For the plan of Table 3 at 10 h, the determinant is negative in {negative:.0%} "
        f"of {len(observed):,} simulated tests. With x and 1/x replaced by their means, the "
        f"formulas agree with our general model.",
        effect="We could not compute the criterion as described, and use the expected information.",
    )


def _criterion_scale(decisions: pd.DataFrame) -> Finding:
    ours = span(decisions["Φ"], ".0f")
    return Finding(
        "The printed scores of the plans are not the criterion that the paper defines",
        impact="number",
        summary=f"The paper defines a plan's score, Φ, as the mean logarithm of a determinant, and "
        f"prints values from 1.4 × 10¹⁰ to 5.5 × 10¹⁰. By that definition we get {ours} for its "
        f"plans. We have not found what the printed values are.",
        advice="Do not check your own code against the printed scores. Compare plans by the "
        "differences between their scores.",
        shown_at="plans.ipynb#the-size-of-the-criterion",
        cause=f"Not established. Leaving out equation 8's logarithm can give numbers of this size, "
        f"but not their pattern: at 1 h, Table 3's value would be about "
        f"{span(designs.unlogged_ratios(), '.1f')} times Table 9's, and more at longer intervals. "
        f"The printed ratio is 1.54. An earlier search by an AI model, which is not rerun here, "
        f"tried 44 variants without a match.",
        evidence=f"For intervals of {span(decisions['interval'], 'g')} h and three time scales, the "
        f"printed plans have Φ from {span(decisions['Φ'], '.1f')}. Beside each printed value we put "
        f"exp(Φ), only to have a number on the same scale, with {ASSUMED}.",
        effect="A Φ of your own cannot be compared with these. The temperatures chosen in Tables "
        "3, 6 and 9 hold all the same.",
    )


def _life_scale() -> Finding:
    truth = CONNECTORS.model(TRUTHS["fast"])
    early, late = formulas.quantile(truth, CONNECTORS.threshold, np.array([0.1, 0.99]))
    return Finding(
        "The printed errors in life are far larger than the life itself",
        impact="number",
        summary=f"For its fast-degrading example, the paper's Table 13 gives errors in the "
        f"estimated life above 10¹⁹. By the paper's own formula, 10% of those units fail by "
        f"{early:.0f} h and 99% by {late:.0f} h, so the errors cannot be in hours.",
        advice="Do not quote that column. Compare estimated lives on a logarithmic scale.",
        shown_at="claim.ipynb#the-errors-in-life",
        cause="Not established. The paper does not say which quantiles the sum covers, or how its "
        "equation 14 turns a posterior into one life.",
        evidence=f"For the fast product the 10% life is {early:.0f} h and the 99% life {late:.0f} h, by equation "
        f"13. The printed errors exceed 10¹⁹. The values beside them are for the posterior median "
        f"of the 10% life in our first five runs, with {ASSUMED}.",
        effect="The column supports no comparison. We use the posterior median of log life.",
    )


def findings(decisions: pd.DataFrame) -> dict[str, Finding]:
    """The findings by key, with figures from `designs.sweep` and the stored studies."""
    rows = bundled.study("li2017-trials")
    rows = rows[rows["truth"].isin(ranges.RUN_TABLES)]
    return {
        "five-runs": _five_runs(rows),
        "wandering-plans": _wandering_plans(rows),
        "observed-information": _observed_information(),
        "standard-errors": _standard_errors(),
        "process": _process(),
        "criterion-scale": _criterion_scale(decisions),
        "life-scale": _life_scale(),
    } | minor_findings(decisions)
