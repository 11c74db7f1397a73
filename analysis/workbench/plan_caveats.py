"""What a plan's review warns of, and its notes on how the inputs were taken."""

import numpy as np

from analysis.core.inference.information import information
from analysis.numerics.matrices import invert
from analysis.reports.numbers import counted, figure
from analysis.reports.wording import listing
from analysis.workbench.plan_assessment import PlanAssessment
from analysis.workbench.plan_compromise import short_stage, weaknesses
from analysis.workbench.plan_wording import VAST, settings

WIDE, FRAGILE = 3, 0.7  # a factor on life, and an efficiency, that are worth a warning
_FAR, _OFF = 3, 1.25  # standard deviations, and a factor, between readings and planning values
_NEAR_THE_LIMIT = 0.8  # of the level at which paths stop
QUANTITIES = {
    "rate": "degradation rate in use",
    "acceleration": "acceleration of the rate",
    "acceleration_2": "acceleration by the second stress",
    "acceleration_3": "acceleration by the third stress",
    "scatter": "scatter along a path",
    "time_power": "time power",
    "curvature": "curvature",
    "rate_sd": "scatter of the units' rates",
    "error_sd": "measurement error",
    "start_sd": "scatter of the starts",
}


def _not_proved(review: PlanAssessment) -> list[str]:
    """A warning where a proof was sought and the user can get one."""
    spec, problem = review.spec, review.problem
    if review.optimal or spec.target_factor:
        return []
    remedy = "Offer fewer levels" + ", as `stress.levels`" * bool(spec.stress.range)
    remedy += " or raise the minimum allocations in `test.floors`" * (not spec.stress.range)
    if not problem.is_sized and problem.bayesian:
        return [
            "This plan is not proved optimal. Its size is the best found for plain D at the "
            "planning values, and only its split is chosen by Bayesian D."
        ]
    if not (problem.is_sized or spec.is_timed):
        if problem.destructive or problem.ovens:
            return []  # the answer says "the best found", and no setting would prove it
        remedy = "Raise `budget.effort` or `budget.time_step`, or offer fewer levels"
    return [
        f"This plan is the best found, but it is not proved optimal, because there are too many "
        f"plans to search. {remedy}."
    ]


def _fragile(review: PlanAssessment) -> list[str]:
    """Where the plan leans on very few units or inspections."""
    plan, product, found = review.plan, review.product, []
    broken, unmet = (weaknesses(review.problem, each) for each in (plan, review.compromise))

    def remedy(rule: str) -> str:
        return f"Add {rule}." if rule in unmet else "The compromise mends that."

    if "units" in broken:
        count, where = plan.total_units, ""
        if not plan.stepped and np.count_nonzero(plan.allocation) > 1:
            count, stress = min(
                (n, s) for n, s in zip(plan.allocation, plan.stresses, strict=True) if n
            )
            where = f" of its {plan.total_units:,} at {product.at(stress)}"
        found.append(
            f"The plan is fragile: it has only {counted(count, 'unit')}{where}. One odd or lost "
            f"unit there would move the answer, and the readings could hardly show it. "
            f"{remedy('units')}"
        )
    if (stage := short_stage(review.problem, plan)) is not None:
        found.append(
            f"The plan is fragile: it has only 1 inspection at {product.at(stage)}. A fault in "
            f"that one would move the answer, and no other could show it. {remedy('inspections')}"
        )
    elif "inspections" in broken:
        count = min(
            [plan.total_inspections, *(n for n in plan.allocation if n and plan.destructive)]
        )
        count += int(review.so_far["inspections"]) if review.so_far else 0
        found.append(
            f"The plan is fragile: with only {counted(count, 'inspection')}, it cannot check the "
            f"shape of the path, and a bend would move an extrapolated life a long way. "
            f"{remedy('inspections')}"
        )
    return found


def _levelling_off(review: PlanAssessment) -> list[str]:
    """Near the level at which paths stop, life is far from linear in it, and no forecast holds."""
    model, gauge = review.product.model, review.product.gauge
    if model.curvature is None:
        return []
    at = model.parameter_names.index("curvature")
    lowest = model.curvature - 2 * np.sqrt(invert(information(model, review.plan))[0][at, at])
    if not lowest * gauge.wear < -_NEAR_THE_LIMIT:
        return []
    other = "a fit without curvature (--curvature no)" if review.product.saved else "no curvature"
    return [
        f"This test may not tell whether the paths level off near the threshold or short of it. "
        f"The interval for life may then be far wider than promised, or have no upper end. Test "
        f"for longer, choose an earlier quantile, or, if the paths cannot level off, plan with "
        f"{other}."
    ]


def _past_the_threshold(review: PlanAssessment) -> list[str]:
    product, gauge, schedule = review.product, review.product.gauge, review.schedule
    past = schedule[(schedule["expected"] < gauge.threshold) == gauge.falling]
    if past.empty:
        return []
    past = past.loc[[(past["expected"] - gauge.start).abs().idxmax()]]
    where = f" at {product.at(settings(past)[0])}" if product.scales else ""
    return [
        f"Units{where} are expected to reach {figure(past['expected'].iloc[0], gauge.digits)}, "
        f"past the threshold of {gauge.threshold:g}. The plan counts on their still being readable "
        f"there, and still following the same model."
    ]


def _allowed_for(review: PlanAssessment) -> bool:
    """Whether the simulated estimates stay within the default fit's factor as often as they should.

    With few units, maximum likelihood makes too little of their scatter, which that fit corrects.
    """
    model, errors = review.product.model, review.errors.get("recommended", np.empty(0))
    if not (model.rate_sd or model.start_sd) or not review.replicates:
        return False
    within = np.sum(np.abs(errors) <= np.log(review.comparison["auto_factor"][0]))
    share, count = review.spec.confidence, review.replicates
    return bool(within / count >= share - 2 * np.sqrt(share * (1 - share) / count))


def _disagreement(review: PlanAssessment) -> list[str]:
    row = review.simulation.iloc[0]
    if not review.replicates or row["agrees"] or _allowed_for(review):
        return []
    text = "The simulation disagrees with the large-sample precision. "
    if row["failed"] > 0:
        text += f"{row['failed']:.1%} of the simulated tests gave no estimate of life. "
    if np.isfinite(row["simulated_log_se"]):
        text += (
            f"The estimates scatter {figure(row['simulated_log_se'] / row['log_se'], 3)} times as "
            f"much as promised, their median is {figure(row['median_ratio'], 3)} times the truth, and "
            f"{row['within_factor']:.0%} of tests came within the promised factor. "
        )
    return [text + "Believe the simulation, and add units or time if that is not good enough."]


def warnings(review: PlanAssessment) -> list[str]:
    """Reasons to distrust the plan."""
    plan = review.plan
    used = [s for s, n in zip(plan.stresses, plan.allocation, strict=True) if n]
    found = [*review.product.warnings(used), *review.choice.warnings, *_fragile(review)]
    found += [*_not_proved(review), *(levels_off := _levelling_off(review)), *_disagreement(review)]
    if not (levels_off or (factor := review.precision["auto_factor"].iloc[review.focus]) <= WIDE):
        size = f"a factor of {figure(factor, 3)} either way" if factor <= VAST else "any amount"
        wider = ", or offer a wider range of stresses" if len(plan.stresses) > 1 else ""
        found.append(f"This plan leaves life uncertain by {size}. Add units or time{wider}.")
    found += _past_the_threshold(review)
    so_far = review.so_far
    if so_far and abs(so_far["wear_score"]) > _FAR and not 1 / _OFF < so_far["wear_ratio"] < _OFF:
        found.append(
            f"The readings so far show {figure(so_far['wear_ratio'], 2)} times the degradation "
            f"that the planning values predict, which is too far off for chance. Check their "
            f"units, then revise the values, or fit the readings and plan from that fit."
        )
    if (fragile := review.sensitivity[review.sensitivity["efficiency"] < FRAGILE]).size:
        worst = fragile.loc[fragile["efficiency"].idxmin()]
        found.append(
            f"The plan depends on the planning values: if the {QUANTITIES[worst['quantity']]} is "
            f"{figure(worst['value'], 3)} and not {figure(worst['planned'], 3)}, it is only "
            f"{worst['efficiency']:.0%} efficient. Run part of it, then plan again with the readings."
        )
    return found


def notes(review: PlanAssessment) -> list[str]:
    """How the inputs were taken, and what the plan leaves out."""
    product, found, so_far = review.product, [], review.so_far
    readings, model, saved = product.readings, product.model, product.saved
    if model.slope is not None and "levels" in weaknesses(review.problem, review.plan):
        mended = "levels" not in weaknesses(review.problem, review.compromise)
        found.append(
            "With so few stresses, the test cannot show whether the acceleration relationship is "
            "right. "
            + ("The compromise can." if mended else "That takes one more, midway between.")
        )
    if saved and len(saved.model._stresses) > len(model._stresses):
        found.append(
            "The spec gives no levels for a stress of the saved fit, so the test holds that stress "
            "at its use value."
        )
    kept = ["a time power"] * (model.time_power is None)
    kept += ["a scatter of the units' rates"] * (
        model.rate_sd is None and not review.plan.destructive
    )
    if kept:
        found.append(
            f"The planning model lacks {listing(kept)}. The default fit cannot know that, and "
            f"allows for {'them' if len(kept) > 1 else 'one'} where the test can show "
            f"{'them' if len(kept) > 1 else 'it'}, so its factor is above the large-sample one."
        )
    if saved and model.time_power and "time_power" not in saved.parameter_names:
        found.append(
            "The saved fit held its time power. The plan lets the next fit estimate it, as the "
            "default fit does. Holding it again would narrow the interval."
        )
    if not review.replicates:
        found.append(
            "The precision was not checked by simulation, which would take minutes for so large a "
            "test. To have it checked, give `replicates`."
        )
    elif not review.simulation["agrees"][0] and _allowed_for(review):
        found.append(
            "With so few units the simulation departs from the large-sample formula, but its "
            "estimates stay within the default fit's factor as often as they should."
        )
    if readings and so_far:
        found.append(" ".join(readings.notes))
        if review.problem.going_on and (gone := int(so_far["units"] - so_far["running"])):
            found.append(
                f"Of the units read so far, {gone:,} missed the last inspection and count as taken "
                f"off test. Their readings still count."
            )
    if review.problem.bayesian and readings:
        same = review.problem.fit_is_of_these_readings
        found.append(
            "The saved fit appears to be of these readings, so they do not update its prior again."
            if same
            else "The readings update the prior. The precision is at the original planning values."
        )
    return found
