"""What does not hold in the paper, and why."""

import math
from dataclasses import replace

import pandas as pd

from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.hardening import Optimum
from analysis.methods.demonstration.requirement import clock
from analysis.methods.demonstration.stopping_rules import PaperTest
from analysis.papers.cells import Finding
from analysis.papers.zhang2017.study import RINGS

# A lead: a constant chosen to match the printed cost. It explains nothing, and no verdict uses it.
LEAD_FACTOR = 1.87239
LEAD = replace(
    RINGS, daily_cost=RINGS.daily_cost * LEAD_FACTOR, reading_cost=RINGS.reading_cost * LEAD_FACTOR
)
REPLICATES, SEED = 4000, 2017
REQUIRED, LIFE = RINGS.requirement.reliability, RINGS.requirement.life


def first_reading_share(test: PaperTest) -> float:
    """The share of a borderline product's units that rule 1 passes at their first reading."""
    degradation = Wear.of(test.product(test.requirement.reliability), test.stress)
    return float(degradation.cdf(test.limits.lower[0], clock(test.model, test.limits.times[0])))


def _consumer_risk(test: PaperTest) -> Finding:
    strict, pooled, unstopped = (
        replace(test, variant=variant).consumer_risk
        for variant in ("undecided fails", "pooled", "no early stop")
    )
    simulated = test.simulate(REQUIRED, REPLICATES, SEED)
    return Finding(
        "The nine-unit test passes a borderline product far more often than it promises",
        impact="decision",
        summary=f"The paper's test of nine magnet rings is to show 98% reliability at 90% "
        f"confidence, so a product that is only just 98% reliable should pass at most 10% of the "
        f"time. Under the paper's own model it passes {test.consumer_risk:.0%} of the time if a "
        f"unit that is undecided but unfailed at the end passes, and {strict:.0%} if that unit "
        f"fails. The paper does not say which it means.",
        advice="Do not stop a unit early by the paper's rules. Judge the total degradation of all "
        "the units against its exact distribution, as analysis.demonstration_plan does.",
        shown_at="risk.ipynb#counting-the-passes",
        cause=f"Rule 1 treats a unit's estimate of β as within ζ = {RINGS.allowance} of the truth "
        f"at every reading. The estimates are much noisier than that, and a unit gets a new chance "
        f"to pass at each one. For a borderline product, {first_reading_share(test):.0%} of units "
        f"pass at the first reading. Rule 2 cannot offset this: with the example's settings it "
        f"needs a negative estimate of β, so it never applies.",
        evidence=f"With β set so that the true reliability is 0.98, Table 1's plan passes with "
        f"probability {test.consumer_risk:.3f}, against a stated 0.1; {REPLICATES:,} simulated "
        f"tests give {simulated.acceptance:.2f} ± {simulated.acceptance_se:.2f}. That is one "
        f"interpretation, in which a unit still undecided at the end passes if it has not failed. "
        f"The probability is {strict:.3f} if such a unit fails, {pooled:.3f} if β is estimated "
        f"from the mean of the units, and {unstopped:.3f} with no early stop.",
        effect="A pass does not demonstrate a reliability of 0.98 at 90% confidence.",
    )


def _normal_approximation(test: PaperTest, ring: pd.DataFrame) -> Finding:
    normal, exact = test.problem, replace(test.problem, exact=True)
    level, pilot = test.levels[0], RINGS.model.precision
    failing, at_level = (1 - exact.reliability(normal.beta(p)) for p in (1 - REQUIRED, level))
    too_few, enough = (math.ceil(each.sample_size(test.stress)) for each in (normal, exact))
    last = replace(test, problem=exact).follow(ring["hours"], ring["flux_loss_percent"]).iloc[-1]
    redone = replace(exact, whole_units=True).optimum
    return Finding(
        "A normal approximation understates the chance of failure, and so the units needed",
        impact="decision",
        summary=f"The paper models degradation as a gamma process, and computes its probabilities "
        f"from a normal approximation. In its example, a product that the approximation gives a 2% "
        f"chance of failing has a {failing:.1%} chance. A one-year test at {test.stress:.0f} K "
        f"with no failures allowed needs {enough} units, where the approximation gives {too_few}.",
        advice="Use the gamma distribution function itself, which is one call in SciPy.",
        shown_at="target.ipynb#how-good-is-the-approximation",
        cause=f"Degradation at one year has a gamma shape of {normal.shape(LIFE):.2f}, at which "
        f"its upper tail is much heavier than a normal one.",
        evidence=f"What the approximation puts at 0.02 is {failing:.4f}, and rule 1's level of "
        f"{level:.5f} is {at_level:.4f}. By the gamma distribution, Table 3's unit has a bound of "
        f"{last['type II']:.4f} at its last reading, and has not passed. The pilot's own rings "
        f"have a reliability of {normal.reliability(pilot):.3f} by the approximation, and "
        f"{exact.reliability(pilot):.3f} exactly.",
        effect=f"With the gamma distribution, the paper's first cost model gives "
        f"{redone.units:.0f} units at {redone.stress:.0f} K, at a cost of {redone.cost:,.0f} "
        f"dollars.",
    )


def _shorter_test(fewer: Optimum, shorter: Optimum) -> Finding:
    problem = LEAD.problem("shorter test")
    lead = problem.optimum
    factor = problem.acceleration_factor(lead.stress)
    printed_plan = RINGS.costs.total(123, 2126.5, 2126.5 / RINGS.interval, severity=1)
    return Finding(
        "The printed cost of the shorter test does not follow from its cost model",
        impact="number",
        summary=f"The paper's second plan (Table 2) tests 123 units for 2,126.5 hours, at a "
        f"printed cost of 45,206 dollars. The paper's own cost formula gives {printed_plan:,.0f} "
        f"dollars for that plan, and {shorter.cost:,.0f} for the cheapest one.",
        advice="Recompute the cost before you compare the two plans. The plan with nine units is "
        "still the cheaper.",
        shown_at="costs.ipynb#the-second-cost-model",
        cause=f"Not established. A lead: multiplying both costs that grow with time by "
        f"{LEAD_FACTOR} gives a risk set aside of {lead.extra_risk:.3f}, {math.ceil(lead.units)} units and "
        f"{lead.duration:.1f} hours at k = 2.29, and Table 5's costs and times. At that k it is "
        f"the same as an acceleration factor of {factor / LEAD_FACTOR:.5f} in the cost, in place "
        f"of {factor:.5f}. The multiplier is fitted to the printed cost. An earlier search by an "
        f"AI model, which this repository does not rerun, tried 8,203 hypotheses and found no "
        f"source for it. The printed 673 K is the stated ceiling; k = 2.29 is {lead.stress:.0f} K, "
        f"and the two differ by 0.3%, the size of every change in Table 5's last column.",
        evidence=f"By equation 38 the printed plan costs {printed_plan:,.0f} dollars, not 45,206. "
        f"The optimum costs {shorter.cost:,.0f}, with {math.ceil(shorter.units)} units for "
        f"{shorter.duration:,.0f} hours at {shorter.stress:.0f} K. A grid search and a constrained "
        f"solver on the printed equations agree.",
        effect=f"The printed plan is within {printed_plan / shorter.cost - 1:.1%} of the least "
        f"cost, and the paper's preference for fewer units stands. But the shorter test costs "
        f"{shorter.cost - fewer.cost:,.0f} dollars more, not about 25,000.",
    )


def _shorter_constraint(shorter: PaperTest) -> Finding:
    constrained = shorter.problem.optimum.time_share * LIFE
    return Finding(
        "The shorter test is planned around a reading that comes after it has ended",
        impact="number",
        summary=f"The paper's second cost model requires that a typical unit can be passed early. "
        f"At the optimum, it checks this after {constrained:,.0f} hours in the oven, but pays for "
        f"a test that ends after {shorter.duration:,.0f} hours.",
        advice="Do not book an oven for the planned time. Simulate the stopping rules to learn how "
        "long a test will take.",
        shown_at="costs.ipynb#two-different-times",
        cause="Equations 35 and 39 estimate β after a share η of the required life at the hardened "
        "stress, while the cost has the test end after that time divided by the acceleration "
        "factor. Equation 35 also has the hardened target in its limit on the risk set aside, "
        "where equation 39 rightly has the required reliability.",
        evidence=f"At the optimum the constraint is taken at {constrained:,.0f} hours, and the "
        f"test is costed for {shorter.duration:,.0f}. We solve equation 39 as printed.",
        effect=f"The planned time does not follow from the rules. Run with them up to the required "
        f"life divided by the acceleration factor, this plan has a consumer's risk of "
        f"{shorter.consumer_risk:.3f}.",
    )


def _minor(test: PaperTest, no_allowance: Optimum, ring: pd.DataFrame) -> dict[str, Finding]:
    best = test.problem.optimum
    low, high = (RINGS.deviated(change, 0).problem().optimum for change in (-10, 10))
    moved = 100 * (RINGS.deviated(0, 10).problem().optimum.stress / best.stress - 1)
    rules = test.follow(ring["hours"], ring["flux_loss_percent"])["rule"]
    return {
        "allowance-left-out": Finding(
            "The nine-unit plan's cost and its worked example match a plan with no allowance "
            "for error",
            impact="minor",
            shown_at="costs.ipynb#how-much-do-the-inputs-matter",
            cause=f"Table 1's cost and Table 3 are consistent with a second solution of the "
            f"problem, with the allowance ζ = 0. It costs {no_allowance.cost:,.1f} dollars and "
            f"runs at {no_allowance.stress:.1f} K.",
            evidence=f"With ζ = {RINGS.allowance}, the other six numbers of Table 1 reproduce, and "
            f"the cost is {best.cost:,.0f}. Table 4's costs match changes from 19,720, and all of "
            f"Table 3 comes back at {no_allowance.stress:.1f} K in place of the stated "
            f"{best.stress:.1f} K. That table's column headed type I error holds the type II "
            f"bound, as its prose says.",
            effect=f"The budget is {1 - no_allowance.cost / best.cost:.1%} short. At the stated "
            f"temperature, the unit of Table 3 passes at inspection "
            f"{ring['inspection'][rules == 1].iloc[0]}, not 35.",
        ),
        "rounded-units": Finding(
            "With 10% less degradation in the pilot, the nine-unit plan needs a tenth unit",
            impact="minor",
            shown_at="costs.ipynb#how-much-do-the-inputs-matter",
            cause="The paper lets n vary freely and prints it as a whole number, which we "
            "round up to meet equation 25. No one rule of rounding gives nine units in every "
            "row of Table 4.",
            evidence=f"The optimum has n = {low.units:.2f} with 10% less degradation, "
            f"{best.units:.2f} as stated and {high.units:.2f} with 10% more. A grid search and a "
            f"constrained solver agree.",
            effect="Nine units would not meet equation 25 at that plan's stress and risk set aside.",
        ),
        "decimal-point": Finding(
            "Two of Table 4's changes in stress are about ten times too small",
            impact="minor",
            shown_at="costs.ipynb#how-much-do-the-inputs-matter",
            cause="Consistent with a misplaced decimal point.",
            evidence=f"A 10% change in ζ moves the stress by {moved:.3f}%, printed as 0.004 and "
            f"0.005. The table's other rows step by 0.04 and 0.05.",
            effect="None. The paper is right that ζ hardly moves the plan.",
        ),
    }


def findings(test: PaperTest, no_allowance: Optimum, ring: pd.DataFrame) -> dict[str, Finding]:
    """The findings by key, for Table 1's test, the optimum without ζ, and Table 3's readings."""
    shorter = RINGS.paper_test("shorter test")
    return {
        "consumer-risk": _consumer_risk(test),
        "normal-approximation": _normal_approximation(test, ring),
        "shorter-test": _shorter_test(test.problem.optimum, shorter.problem.optimum),
        "shorter-constraint": _shorter_constraint(shorter),
    } | _minor(test, no_allowance, ring)
