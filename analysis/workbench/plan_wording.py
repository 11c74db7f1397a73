"""What a plan's review says in words: the answer, the warnings and the notes."""

import numpy as np

from analysis.reports.numbers import counted, figure
from analysis.reports.wording import listing
from analysis.workbench.plan_assessment import PlanAssessment

WIDE, FRAGILE = 3, 0.7  # a factor on life, and an efficiency, that are worth a warning
_FAR, _OFF = 3, 1.25  # standard deviations, and a factor, between readings and planning values
QUANTITIES = {
    "rate": "degradation rate in use",
    "acceleration": "acceleration factor",
    "scatter": "scatter",
    "time_power": "time power",
}


def criterion(review: PlanAssessment, name: str) -> str:
    """A criterion as a heading."""
    words = {"quantile": review.lives.names[0], "mttf": "mean life", "bayesian-D": "Bayesian D"}
    return words.get(name, name)


def _instruction(review: PlanAssessment) -> str:
    plan, product, so_far = review.plan, review.product, review.so_far
    used = [(product.at(s), n) for s, n in zip(plan.stresses, plan.allocation, strict=True) if n]
    units, inspections = plan.total_units, plan.total_inspections
    if plan.stepped:
        stages = ", then ".join(f"{counted(n, 'inspection')} at {at}" for at, n in used)
        text = f"Run {counted(units, 'unit')} together, and read them every "
        text += f"{product.span(plan.interval)}: {stages}."
    else:
        groups = [f"{counted(n, 'unit')} at {at}" for at, n in used]
        text = f"Run {listing(groups, len(groups))}. "
        text += f"Read them every {product.span(plan.interval)}, {counted(inspections, 'time')}."
    text += f" That takes {product.span(plan.duration)}"
    if (cost := review.problem.cost(plan)) is not None:
        text += f" and costs {figure(cost, 6)}"
    if so_far is None:
        return f"{text}."
    if new := units - int(so_far["running"]):
        text += f". Of those units, {new:,} start new now"
    return (
        f"So far there have been {counted(int(so_far['inspections']), 'inspection')}, the last at "
        f"{product.span(so_far['time'])}. This is the plan for the rest. {text}."
    )


def answer(review: PlanAssessment) -> list[str]:
    """What to run, what it will tell, and how it compares."""
    product, scale = review.product, review.product.model.stress_scale
    assert scale is not None
    life, table = review.precision.iloc[review.focus], review.comparison.set_index("plan")
    test = "whole test" if review.so_far else "test"
    precision = (
        f"If the planning values are right, the {life['life']} at {product.at(scale.use)} is "
        f"{product.span(life['estimate'], 3)}, and the {test} will find "
        f"it to within a factor of {figure(life['factor'], 3)}: a {100 * review.spec.confidence:g}% "
        f"interval of about {figure(life['lower'], 3)} to {figure(life['upper'], 3)}."
    )
    if np.isfinite(life["pooled_factor"]):
        precision += (
            f" Fitted together with the saved fit's readings, the factor is "
            f"{figure(life['pooled_factor'], 3)}."
        )
    if review.so_far and np.isfinite(alone := review.so_far["factor"]):
        precision += f" The readings so far give a factor of {figure(alone, 3)}."
    names = [criterion(review, name) for name in review.spec.criterion]
    goal = f"the worst case of {listing(names)}" if len(names) > 1 else names[0]
    goal = f"the {goal}" if goal.endswith("life") and len(names) == 1 else goal
    rivals = [f"It is the best {'allowed' if review.optimal else 'found'} for {goal}."]
    for name, who in (("even", "An even split"), ("current", "Your current plan")):
        if name in table.index and np.isfinite(factor := table.loc[name, "factor"]):
            ratio = table.loc[name, "efficiency"] / table.loc["recommended", "efficiency"]
            verdict = f"{ratio:.0%} as efficient, with a factor of {figure(factor, 3)}"
            same = review.plans[name] == review.plan
            rivals.append(f"{who} is {'the same plan' if same else verdict}.")
        elif name in table.index:
            rivals.append(f"{who} cannot estimate the model at all.")
    return [_instruction(review), precision, " ".join(rivals)]


def _not_proved(review: PlanAssessment) -> str:
    remedy = "Offer fewer levels or raise the minimum allocations in `test.floors`"
    if review.spec.budget and not review.so_far:
        remedy = "Raise `budget.effort` or `budget.time_step`, or offer fewer levels"
        if review.problem.bayesian:
            return (
                "This plan is not proved optimal. Its size is the best found for plain D at the "
                "planning values, and only its split is chosen by Bayesian D."
            )
    return (
        f"This plan is the best found, but it is not proved optimal, because there are too many "
        f"plans to search. {remedy}."
    )


def _disagreement(review: PlanAssessment) -> list[str]:
    row = review.simulation.iloc[0]
    if row["agrees"]:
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
    product, gauge, schedule = review.product, review.product.gauge, review.schedule
    found = [*product.warnings(schedule["stress"].tolist()), *review.choice.warnings]
    if not review.optimal:
        found.append(_not_proved(review))
    found += _disagreement(review)
    if (factor := review.precision["factor"].iloc[review.focus]) > WIDE:
        found.append(
            f"Even this plan leaves life uncertain by a factor of {figure(factor, 3)} either way. "
            f"Add units or time, or offer a wider range of stresses."
        )
    if (past := schedule[(schedule["expected"] < gauge.threshold) == gauge.falling]).size:
        found.append(
            f"Units at {product.at(past['stress'].iloc[-1])} are expected to reach "
            f"{figure(past['expected'].iloc[-1], gauge.digits)}, past the threshold of "
            f"{gauge.threshold:g}. The plan counts on their still being readable there, and still "
            f"following the same model."
        )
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
    readings, found, so_far = review.product.readings, [], review.so_far
    stresses = {*review.schedule["stress"], *(readings.stresses if readings else ())}
    if len(stresses) < 3:
        found.append(
            "With two stresses, the test cannot show whether the acceleration relationship is "
            "right. To check it, offer three levels or more and give each a minimum allocation "
            "with `test.floors`."
        )
    if review.product.model.time_power is None:
        found.append(
            "The precision takes it as known that degradation is linear in time. If the fit must "
            "estimate a time power too, its interval will be wider: plan with a model that has one."
        )
    if readings and so_far:
        found.append(" ".join(readings.notes))
        if gone := int(so_far["units"] - so_far["running"]):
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
