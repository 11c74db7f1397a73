"""The findings that change nothing of substance for someone planning a test."""

import numpy as np
import pandas as pd

from analysis.files import bundled
from analysis.papers.cells import Finding
from analysis.papers.li2017 import connectors, updates
from analysis.papers.li2017.study import CONNECTORS, CONVENTIONS, MEANS, VARIANCES
from analysis.papers.li2017.wording import ASSUMED, central, span


def _of_the_plans(decisions: pd.DataFrame) -> dict[str, Finding]:
    first = decisions.loc[decisions["table"] == "Table 3", "best"]
    hot_counts, gap = pd.Series([plan.inspections[0] for plan in first]), decisions["gap"].max()
    return {
        "interval": Finding(
            "The split of the inspections depends on settings that the paper does not give",
            impact="minor",
            cause="The paper gives no interval τ, and does not say whether the time scale runs on "
            "at a step in stress. Nor does it say how a finished stage enters the information: we "
            "add it, as one stress alone gives a singular matrix.",
            evidence=f"The temperatures 50, 73 and 100 °C win at every interval and time scale "
            f"tried. The hottest stage gets from {span(hot_counts, 'd')} inspections. None of these "
            f"conventions gives the printed splits, which trail the best by at most {gap:.2f} in "
            f"Φ. The values beside the tables are from one simulated test, with {ASSUMED}.",
            effect=f"Little: at worst, {np.expm1(gap / 4):.0%} more units.",
        )
    }


def _of_the_updates() -> dict[str, Finding]:
    rows = bundled.study("li2017-updates")
    second = rows[rows["stage"] == 2].set_index("setting")
    restarted, running = (second.loc[setting, "λ shape"] for setting in list(CONVENTIONS)[:2])
    logistic, extreme = (
        central(updates.ASSUMED_DRAWS * (second["a normal"] - second[f"a {family}"]), ".0f")
        for family in ("logistic", "extreme value")
    )
    return {
        "unpublished-data": Finding(
            "The updated priors come from one simulated data set that is not published",
            impact="minor",
            cause="For Tables 4, 5, 7 and 8, the readings, their interval and the number of "
            "posterior draws are not given.",
            evidence=f"We simulated {rows['replicate'].nunique()} data sets under each of "
            f"{len(CONVENTIONS)} conventions. Table 8's shape for λ is 13.19. At 1 h on a time "
            f"scale that restarts at each stage, 95% of our runs give {central(restarted, '.1f')}; "
            f"at 10 h on one that runs on, {central(running, '.1f')}. That is a lead, not a match. "
            f"The values beside the tables are from one simulated test under the first convention, "
            f"with sums over {updates.ASSUMED_DRAWS:,} draws.",
            effect="None on the method. But a time scale that restarts treats degraded units as new.",
        ),
        "repeated-entries": Finding(
            "Two log-likelihoods of Table 7 repeat those of Table 4",
            impact="minor",
            cause="Its logistic entries for a and b, −1268.49 and −1521.26, are Table 4's extreme "
            "value entries. The column before them is consistent with the logistic fits.",
            evidence=f"For a, the logistic trails the normal by {logistic} in 95% of our runs, and "
            f"the extreme value by {extreme}, at {updates.ASSUMED_DRAWS:,} draws. The printed gaps "
            f"are 1358 and 43. The values beside the table are from one simulated test, with "
            f"{ASSUMED}.",
            effect="None: the normal wins either way.",
        ),
    }


def _of_the_print() -> dict[str, Finding]:
    fit, as_printed = connectors.fit(), connectors.fit(connectors.PRINTED_HOURS)
    low = MEANS[2] - 2 * VARIANCES[2] ** 0.5
    splits = [plan.allocation for plan in CONNECTORS.plans()]
    unordered = sum(not hot < middle < cool for hot, middle, cool in splits)
    exponent = 2 * fit.model.precision * connectors.THRESHOLD / fit.model.rate() ** 2
    return {
        "appendix-data": Finding(
            "The fit to the connectors follows only if one printed inspection time is corrected",
            impact="minor",
            cause="Table A2's 972 h is consistent with 927 h with two digits exchanged. Table A1 "
            "also has 60 °C where Table A2 and the text have 65 °C; we follow the text throughout.",
            evidence=f"With 927 h, all eight numbers of Table 1 come back to their last digit, "
            f"which neither 926 h nor 928 h achieves. With 972 h, a is "
            f"−{-as_printed.model.intercept:.4f} against the printed −1.8966, and the "
            f"log-likelihood is {fit.loglik - as_printed.loglik:.1f} lower.",
            effect="None on the paper's results. Use 927 h and 65 °C if you reuse the data.",
        ),
        "negative-truth": Finding(
            "The slow product's λ in Table 10 is not two standard deviations below its mean",
            impact="minor",
            cause="That value is negative, and λ must be positive. The printed 0.10 is consistent "
            "with a substitute, which the text does not mention.",
            evidence=f"0.6337 − 2√0.1968 is −{-low:.3f}, from Table 1 or from Table 2's gamma prior.",
            effect="None. We use 0.10 too.",
        ),
        "equations": Finding(
            "Two equations and the grid of plans need care when they are coded",
            impact="minor",
            cause="Equation 2 lacks μ² under its exponent. Equation 5 multiplies a huge exponential "
            "by a tiny tail area. Model 10 asks for m₁ > m₂ > m₃, which the grid does not keep.",
            evidence=f"Equations 1 and 6 have the μ², and Table 1 follows from them. Equation 5's "
            f"exponent is {exponent:.0f} near the median life in use, and a double overflows above "
            f"709. Of the {len(splits)} first plans, {unordered} break the ordering.",
            effect="None on the tables. Code equation 6, and evaluate equation 5 in logs.",
        ),
    }


def minor_findings(decisions: pd.DataFrame) -> dict[str, Finding]:
    """The findings by key, with figures from `designs.sweep` and the stored updates."""
    return _of_the_plans(decisions) | _of_the_updates() | _of_the_print()
