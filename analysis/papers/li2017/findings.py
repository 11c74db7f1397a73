"""What does not hold in the paper, or cannot be checked, and why."""

import numpy as np
import pandas as pd

from analysis.files import bundled
from analysis.fitting.selection import fit
from analysis.papers.cells import Finding
from analysis.papers.li2017 import connectors, designs, formulas, ranges, trials, updates
from analysis.papers.li2017.study import CONNECTORS, CONVENTIONS, STATIC, TRUTHS, VARIANCES


def _span(values: pd.Series, spec: str = ".2f") -> str:
    return f"{values.min():{spec}} to {values.max():{spec}}"


def _central(values: pd.Series, spec: str) -> str:
    return _span(values.quantile([0.025, 0.975]), spec)


def _of_the_claim() -> dict[str, Finding]:
    rows = bundled.study("li2017-trials")
    ours = rows[rows["truth"].isin(ranges.RUN_TABLES)]
    ratios = trials.ratios(ours, ["setting", "truth"]).set_index(["method", "truth"]).sort_index()
    fast, slow = (ratios.loc[trials.PAPERS_METHOD, truth] for truth in ranges.RUN_TABLES)
    life = fast["quantity"] == "log life"
    runs = ours[ours["method"] == trials.PAPERS_METHOD]
    truth = CONNECTORS.model(TRUTHS["fast"])
    lives = formulas.quantile(truth, CONNECTORS.threshold, np.array([0.1, 0.99]))
    last = designs.decision(CONNECTORS, 2, draws=300)
    strays = [1 - designs.wins(last, draws, shared=False)[0] for draws in (10, 100)]
    return {
        "five-runs": Finding(
            "The sequential test does not beat the static one across the board",
            impact="decision",
            cause="Table 13 rests on five unpublished runs of each method, with no error bars. Its "
            "sequential method also differs from the static one in two ways: it replans, and it "
            "refits independent priors between stages, which forgets their correlations.",
            evidence=f"In {runs['replicate'].nunique()} paired runs under each of "
            f"{len(CONVENTIONS)} readings of the interval and the clock, the paper's method has "
            f"{_span(fast['ratio'][~life])} times the static plan's error in the parameters at "
            f"θ_T1, and {_span(fast['ratio'][life])} times in the log of the 10% life. At θ_T2 the "
            f"ratios are {_span(slow['ratio'])}. With the joint posterior carried, all are "
            f"{_span(ratios.loc['sequential, joint', 'ratio'])}. Five paired runs favour the "
            f"paper's method in all ten comparisons at most "
            f"{ranges.clean_sweeps(ours).max():.1%} of the time.",
            effect="Do not expect replanning to rescue a wrong prior in this test. If you do "
            "replan, carry the joint posterior.",
        ),
        "life-scale": Finding(
            "Table 13's errors in life cannot be in hours at θ_T1",
            impact="number",
            cause="Not established. The paper does not say which quantiles the sum covers. A "
            "posterior mean of life is dominated by draws of β near zero, and can be of any size.",
            evidence=f"At θ_T1 the 10% life is {lives[0]:.0f} h and the 99% life {lives[1]:.0f} h, "
            f"by equation 13. The printed errors exceed 10¹⁹.",
            effect="The column supports no comparison. We use the posterior median of log life.",
        ),
        "wandering-plans": Finding(
            "Tables 11 and 12 end at temperatures that the criterion never chose for us",
            impact="decision",
            cause="Not established, as the runs' readings are not published. A lead: Section 2.4 "
            "scores each plan on random draws of its own, how many it does not say, so noise can "
            "pick the winner.",
            evidence=f"Seven of the ten printed runs end above 50 °C. With the same draws for all "
            f"plans, {(runs['S1'] > 50).sum()} of our {len(runs):,} runs do. With fresh draws for "
            f"each plan from Table 8's prior, a warmer level wins {strays[0]:.0%} of the time on 10 "
            f"draws, and {strays[1]:.0%} on 100.",
            effect=f"The changes of temperature are no evidence of useful adapting. Under that "
            f"prior, ending at 62 °C gives {last.to_frame()['efficiency'][6]:.0%} of the "
            f"determinant at 50 °C.",
        ),
    }


def _of_the_criterion(decisions: pd.DataFrame) -> dict[str, Finding]:
    models, rng = CONNECTORS.prior().sample(2000, seed=0), np.random.default_rng(1)
    observed = formulas.appendix_information(models, CONNECTORS.plan(STATIC), rng)
    first = decisions.loc[decisions["table"] == "Table 3", "best"]
    hot_counts = pd.Series([plan.inspections[0] for plan in first])
    return {
        "criterion-scale": Finding(
            "The printed Φ is not the criterion that the paper defines",
            impact="number",
            cause="Equation 8 averages the log of a determinant, but the values are near 10¹⁰. "
            "They are consistent with a determinant whose log was not taken. Without the interval, "
            "that cannot be confirmed.",
            evidence=f"For intervals of {_span(decisions['interval'], 'g')} h and three clocks, "
            f"the printed plans have Φ from {_span(decisions['Φ'], '.1f')}, and exp(Φ) from "
            f"{_span(np.exp(decisions['Φ']) / 1e10, '.3f')} in units of 10¹⁰. We did not tune the "
            f"interval to match.",
            effect="Do not compare a Φ of your own with these. A mean of determinants would also "
            "be ruled by its few largest draws, and make the choice of plan noisy.",
        ),
        "observed-information": Finding(
            "The appendix's information matrix often has no log determinant",
            impact="number",
            cause="Equations A3 to A12 are written as expectations but hold the simulated "
            "increments, so they are the observed information, taken away from its maximum. They "
            "also print ξ for the standardised stress φ.",
            evidence=f"For the plan of Table 3 at 10 h, the determinant is negative in "
            f"{np.mean(np.linalg.det(observed) < 0):.0%} of {len(observed):,} simulated tests. "
            f"With x and 1/x replaced by their means, the formulas agree with our general model.",
            effect="Use the expected information, as we do. It needs no simulated readings.",
        ),
        "interval": Finding(
            "The split of the inspections depends on settings that are not given",
            impact="minor",
            cause="The paper gives no interval τ, and does not say whether the clock runs on at a "
            "step in stress. Nor does it say how a finished stage enters the information: we add "
            "it, as one stress alone gives a singular matrix.",
            evidence=f"The temperatures 50, 73 and 100 °C win at every interval and clock tried. "
            f"The hottest stage gets from {_span(hot_counts, 'd')} inspections. None of them gives "
            f"the printed splits, but these trail the best by at most {decisions['gap'].max():.2f}.",
            effect=f"Little: at worst, {np.expm1(decisions['gap'].max() / 4):.0%} more units.",
        ),
    }


def _of_the_data() -> dict[str, Finding]:
    fit, as_printed = connectors.fit(), connectors.fit(connectors.PRINTED_HOURS)
    se, rows = fit.parameters()["se"], bundled.study("li2017-updates")
    second = rows[rows["stage"] == 2].set_index("setting")
    restarted, running = (second.loc[setting, "λ shape"] for setting in list(CONVENTIONS)[:2])
    behind = {
        family: updates.ASSUMED_DRAWS * (second["a normal"] - second[f"a {family}"])
        for family in ("logistic", "extreme value")
    }
    low = CONNECTORS.means[2] - 2 * VARIANCES[2] ** 0.5
    splits = [plan.inspections for plan in CONNECTORS.plans()]
    unordered = sum(not hot < middle < cool for hot, middle, cool in splits)
    return {
        "standard-errors": Finding(
            "Table 1's variances are standard errors, so the priors are much wider than the data",
            impact="number",
            cause="The text says that a square root was taken, but the row is headed Variance, and "
            "Tables 2 and 10 use it as one.",
            evidence=f"The row equals our standard errors from the observed information. The "
            f"variance of β is {se['time_power'] ** 2:.6f}, not 0.0178.",
            effect=f"The priors are {_span(se**-0.5, '.1f')} times wider than the fit implies, and "
            f"Table 10's ±2σ is {_span(2 * se**-0.5, '.0f')} standard errors. The plan hardly moves.",
        ),
        "appendix-data": Finding(
            "Table 1 needs two corrections to the printed data",
            impact="minor",
            cause="Table A2's 972 h is consistent with 927 h with two digits exchanged. Table A1's "
            "60 °C is 65 °C in Table A2 and in the text.",
            evidence=f"With both corrections, all eight numbers come back to their last digit. With "
            f"972 h, a is −{-as_printed.model.intercept:.4f} against the printed −1.8966, and the "
            f"log-likelihood is {fit.loglik - as_printed.loglik:.1f} lower.",
            effect="None on the paper's results. Make both corrections if you reuse the data.",
        ),
        "unpublished-data": Finding(
            "Tables 4, 5, 7 and 8 come from one simulated data set that is not published",
            impact="minor",
            cause="The readings, their interval and the number of posterior draws are not given.",
            evidence=f"We simulated {rows['replicate'].nunique()} data sets under each of "
            f"{len(CONVENTIONS)} conventions. The printed priors are consistent with an interval "
            f"near 1 h and a clock that restarts at each stage: Table 8's shape for λ is 13.19, "
            f"where 95% of such runs give {_central(restarted, '.1f')}, against "
            f"{_central(running, '.1f')} at 10 h on a running clock. That is a lead, not a match.",
            effect="None on the method. But a clock that restarts treats worn units as new ones.",
        ),
        "repeated-entries": Finding(
            "Two entries of Table 7 repeat Table 4",
            impact="minor",
            cause="Its logistic entries for a and b, −1268.49 and −1521.26, are Table 4's extreme "
            "value entries. The column before them is consistent with the logistic fits.",
            evidence=f"For a, the logistic trails the normal by {_central(behind['logistic'], '.0f')} "
            f"in 95% of our runs, and the extreme value by "
            f"{_central(behind['extreme value'], '.0f')}, at {updates.ASSUMED_DRAWS:,} draws. The "
            f"printed gaps are 1358 and 43.",
            effect="None: the normal wins either way.",
        ),
        "negative-truth": Finding(
            "Table 10's lower λ is not two standard deviations below its mean",
            impact="minor",
            cause="That value is negative, and λ must be positive. The printed 0.10 is consistent "
            "with a substitute, which the text does not mention.",
            evidence=f"0.6337 − 2√0.1968 is −{-low:.3f}, from Table 1 or from Table 2's gamma prior.",
            effect="None. We use 0.10 too.",
        ),
        "equations": Finding(
            "Slips in the equations and the grid",
            impact="minor",
            cause="Equation 2 lacks μ² under its exponent. Equation 5 multiplies a huge exponential "
            "by a tiny tail area. Model 10 asks for m₁ > m₂ > m₃, which the grid does not keep.",
            evidence=f"Equations 1 and 6 have the μ², and Table 1 follows from them. Equation 5's "
            f"exponent is {2 * fit.model.precision * connectors.THRESHOLD / fit.model.rate() ** 2:.0f} "
            f"near the median life in use, and a double overflows above 709. Of the "
            f"{len(splits)} first plans, {unordered} break the ordering.",
            effect="None on the tables. Code equation 6, and evaluate equation 5 in logs.",
        ),
    }


def _of_the_process() -> dict[str, Finding]:
    data = connectors.readings()
    ig, gamma = (fit(data, process, "power", use_stress=40) for process in ("ig", "gamma"))
    change = gamma.life(CONNECTORS.threshold).estimate / ig.life(CONNECTORS.threshold).estimate - 1
    return {
        "process": Finding(
            "A gamma process fits the connectors far better than the inverse Gaussian",
            impact="number",
            cause="The paper takes the inverse Gaussian process from earlier work on these data.",
            evidence=f"With the same rate law and clock, the gamma process is better by "
            f"{ig.aic - gamma.aic:.0f} in AIC.",
            effect=f"The 10% life moves by only {abs(change):.0%}. But the two processes weigh hot and "
            f"cool readings differently, so read the plans as a worked example of the method.",
        )
    }


def findings(decisions: pd.DataFrame) -> dict[str, Finding]:
    """The findings by key, with figures from `designs.sweep` and the two stored studies."""
    return _of_the_claim() | _of_the_criterion(decisions) | _of_the_process() | _of_the_data()
