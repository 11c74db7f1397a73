"""What does not hold in the paper, and why."""

import math
from dataclasses import replace

import pandas as pd

from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.requirement import clock
from analysis.papers.cells import Finding
from analysis.papers.zhang2017.hardening import Optimum
from analysis.papers.zhang2017.rules import PaperTest
from analysis.papers.zhang2017.study import RINGS

# A lead: a constant chosen to match the printed cost. It explains nothing, and no verdict uses it.
LEAD_FACTOR = 1.87239
LEAD = replace(
    RINGS, daily_cost=RINGS.daily_cost * LEAD_FACTOR, reading_cost=RINGS.reading_cost * LEAD_FACTOR
)
REPLICATES, SEED = 4000, 2017


def first_reading_share(test: PaperTest) -> float:
    """The share of a borderline product's units that rule 1 passes at their first reading."""
    wear = Wear.of(test.product(test.requirement.reliability), test.stress)
    return float(wear.cdf(test.limits.lower[0], clock(test.model, test.limits.times[0])))


def _of_method(test: PaperTest, ring: pd.DataFrame) -> dict[str, Finding]:
    """Findings about the method, which no printed number shows."""
    problem, exact = test.problem, replace(test.problem, exact=True)
    risks = {
        variant: replace(test, variant=variant).consumer_risk
        for variant in ("undecided fails", "pooled", "no early stop")
    }
    simulated, level = test.simulate(0.98, REPLICATES, SEED), test.levels[0]
    last = replace(test, problem=exact).follow(ring["hours"], ring["flux_loss_percent"]).iloc[-1]
    redone = replace(exact, whole_units=True).optimum
    shorter = RINGS.paper_test("shorter test")
    return {
        "consumer-risk": Finding(
            "The procedure passes a borderline product far more often than it promises",
            impact="decision",
            cause=f"Rule 1 treats a unit's estimate of β as within ζ = {RINGS.allowance} of the truth "
            f"at every reading. Early estimates are much noisier than that, and a unit gets a new "
            f"chance to pass at each one. For a borderline product, {first_reading_share(test):.0%} "
            f"of units pass at the first reading. Rule 2 cannot offset this: with the example's "
            f"settings it needs a negative estimate of β, so it never fires.",
            evidence=f"With β set so that the true reliability is 0.98, Table 1's plan passes with "
            f"probability {test.consumer_risk:.3f}, against a stated 0.1; {REPLICATES:,} simulated "
            f"tests give {simulated.acceptance:.2f} ± {simulated.acceptance_se:.2f}. It is "
            f"{risks['undecided fails']:.3f} if a unit still undecided at the end fails, "
            f"{risks['pooled']:.3f} if β is estimated from the mean of the units, and "
            f"{risks['no early stop']:.3f} with no early stop.",
            effect="A pass does not demonstrate 0.98 at 90% confidence. Judge the total wear against "
            "its exact law, as this chapter's test does.",
        ),
        "normal-approximation": Finding(
            "The normal approximation understates the chance of failure",
            impact="decision",
            cause=f"Wear at one year has a gamma shape of {problem.shape(8760):.2f}, at which its "
            f"upper tail is much heavier than a normal one.",
            evidence=f"What the approximation puts at 0.02 is {1 - exact.reliability(problem.beta(0.02)):.4f}"
            f", and rule 1's level of {level:.5f} is {1 - exact.reliability(problem.beta(level)):.4f}. "
            f"By the gamma law, Table 3's unit has a bound of {last['type II']:.4f} at its last "
            f"reading, and has not passed. The pilot's own rings have a reliability of "
            f"{problem.reliability(RINGS.model.precision):.3f} by the approximation, and "
            f"{exact.reliability(RINGS.model.precision):.3f} exactly.",
            effect=f"Under the gamma law the paper's problem gives {redone.units:.0f} units at "
            f"{redone.stress:.0f} K, at a cost of {redone.cost:,.0f} dollars.",
        ),
        "shorter-constraint": Finding(
            "The shorter test is constrained at a time that it never reaches",
            impact="number",
            cause="Equations 35 and 39 estimate β after η t_s hours at the hardened stress, while "
            "the cost has the test end after η t_s / A_F. Equation 35 also has the hardened target "
            "in its limit on δ_c, where equation 39 rightly has R_s.",
            evidence=f"At the optimum the constraint is taken at "
            f"{shorter.problem.optimum.time_share * 8760:,.0f} hours, and the test is costed for "
            f"{shorter.duration:,.0f}. We solve equation 39 as printed.",
            effect=f"The planned time does not follow from the rules. Run with them up to t_s / A_F, "
            f"this plan has a consumer's risk of {shorter.consumer_risk:.3f}.",
        ),
    }


def findings(test: PaperTest, no_allowance: Optimum, ring: pd.DataFrame) -> dict[str, Finding]:
    """The findings by key, for Table 1's test, the optimum without ζ, and Table 3's readings."""
    best, shorter = test.problem.optimum, RINGS.problem("shorter test").optimum
    lead = LEAD.problem("shorter test").optimum
    printed_plan = RINGS.costs.total(123, 2126.5, 2126.5 / RINGS.interval, severity=1)
    low, high = (RINGS.deviated(wear, 0).problem().optimum for wear in (-10, 10))
    moved = 100 * (RINGS.deviated(0, 10).problem().optimum.stress / best.stress - 1)
    rules = test.follow(ring["hours"], ring["flux_loss_percent"])["rule"]
    return _of_method(test, ring) | {
        "shorter-test": Finding(
            "Tables 2 and 5 do not follow from their cost model",
            impact="number",
            cause=f"Not established. A lead: multiplying both costs that grow with time by "
            f"{LEAD_FACTOR} gives δ_c = {lead.extra_risk:.3f}, {math.ceil(lead.units)} units and "
            f"{lead.duration:.1f} hours at k = 2.29, and Table 5's costs and times. That factor is "
            f"fitted to the printed cost, and we found no source for it. The printed 673 K is the "
            f"stated ceiling; k = 2.29 is {lead.stress:.0f} K, and the two differ by the 0.3% that "
            f"fills Table 5's last column.",
            evidence=f"By equation 38 the printed plan costs {printed_plan:,.0f} dollars, not "
            f"45,206. The optimum costs {shorter.cost:,.0f}, with {math.ceil(shorter.units)} units "
            f"for {shorter.duration:,.0f} hours at {shorter.stress:.0f} K. A grid search and a "
            f"constrained solver on the printed equations agree.",
            effect=f"The printed plan is within {printed_plan / shorter.cost - 1:.1%} of the "
            f"least cost, and the paper's preference for fewer units stands. But the shorter test "
            f"costs {shorter.cost - best.cost:,.0f} dollars more, not about 25,000.",
        ),
        "allowance-left-out": Finding(
            "Table 1's cost and all of Table 3 belong to a plan without the allowance ζ",
            impact="minor",
            cause=f"The numbers are consistent with a second solution of the problem, with ζ = 0. It "
            f"costs {no_allowance.cost:,.1f} dollars and runs at {no_allowance.stress:.1f} K.",
            evidence=f"With ζ = {RINGS.allowance}, the other six numbers of Table 1 reproduce, and the "
            f"cost is {best.cost:,.0f}. Table 4's costs are changes from 19,720, and all of Table 3 "
            f"comes back at {no_allowance.stress:.1f} K in place of the stated {best.stress:.1f} K. "
            f"That table's column headed type I error holds the type II bound, as its prose says.",
            effect=f"The budget is {1 - no_allowance.cost / best.cost:.1%} short. At the stated "
            f"temperature, the unit of Table 3 passes at inspection "
            f"{ring['inspection'][rules == 1].iloc[0]}, not 35.",
        ),
        "rounded-units": Finding(
            "With 10% less wear in the pilot, the plan needs a tenth unit",
            impact="minor",
            cause="The paper lets n vary freely and prints it as a whole number, which must be "
            "rounded up. No one rule of rounding gives nine units in every row of Table 4.",
            evidence=f"The optimum has n = {low.units:.2f} with 10% less wear, {best.units:.2f} as "
            f"stated and {high.units:.2f} with 10% more. A grid search and a constrained solver agree.",
            effect="Nine units would not meet equation 25 at that plan's stress and δ_c.",
        ),
        "decimal-point": Finding(
            "Two of Table 4's changes in stress are about ten times too small",
            impact="minor",
            cause="Consistent with a misplaced decimal point.",
            evidence=f"A 10% change in ζ moves the stress by {moved:.3f}%, printed as 0.004 and "
            f"0.005. The table's other rows step by 0.04 and 0.05.",
            effect="None. The paper is right that ζ hardly moves the plan.",
        ),
    }
