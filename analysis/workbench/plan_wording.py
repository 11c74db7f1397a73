"""What a plan's review says in words: the answer."""

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.reports.numbers import counted, figure
from analysis.reports.wording import listing
from analysis.workbench.plan_assessment import PlanAssessment
from analysis.workbench.plan_compromise import weaknesses
from analysis.workbench.product import Setting

_MOST_TIMES = 12  # listed in a sentence
VAST = 1e6  # a factor that says nothing
_SAME = 1.02  # a ratio of variances that is not worth a word
#: For each rule of the compromise, what a plan has if it keeps it, and if it does not.
_RULES = {
    "levels": ("enough stresses to check the acceleration relationship", "too few stresses"),
    "units": ("enough units in each group to show their scatter", "too few units in a group"),
    "inspections": ("enough inspections to show the shape of the path", "too few inspections"),
    "degradation": ("no group that goes far past the threshold", "units far past the threshold"),
}


def settings(table: pd.DataFrame) -> list[Setting]:
    """The stress of each row of a schedule, as a tuple if there are several."""
    columns = table.filter(like="stress")
    return [row if len(row) > 1 else row[0] for row in columns.itertuples(index=False, name=None)]


def factor_text(factor: float) -> str:
    """A factor with enough digits to show how far it is from 1."""
    return "no limit" if factor > VAST else figure(factor, 4 if factor < 1.1 else 3)


def _factor_of(factor: float) -> str:
    return f"a factor of {factor_text(factor)}" if factor <= VAST else "no useful interval"


def criterion(review: PlanAssessment, name: str) -> str:
    """A criterion as a heading."""
    words = {"quantile": review.lives.names[0], "mttf": "mean life", "bayesian-D": "Bayesian D"}
    return words.get(name, name)


def _when(review: PlanAssessment, plan: Plan) -> str:
    span, now = review.product.span, review.problem.now
    if not (plan.times or plan.destructive or plan.total_inspections == 1):
        return f"every {span(plan.interval)}"
    *earlier, last = now + plan.inspection_times
    if len(earlier) >= _MOST_TIMES:
        return f"at the {len(earlier) + 1:,} times from {figure(earlier[0], 6)} to {span(last)}"
    return f"at {listing([*(figure(time, 6) for time in earlier), span(last)], _MOST_TIMES)}"


def _instruction(review: PlanAssessment, plan: Plan) -> str:
    """What to run, after a verb."""
    product, when = review.product, _when(review, plan)
    alone = " under the conditions of the saved fit" if product.saved else " at one stress"
    pairs = [(s, n) for s, n in zip(plan.stresses, plan.allocation, strict=True) if n]
    used = [(f" at {product.at(s)}" if product.scales else alone, n) for s, n in pairs]
    groups = listing([counted(n, "unit") + at for at, n in used], len(used))
    if plan.stepped:
        stages = ", then ".join(counted(n, "inspection") + at for at, n in used)
        text = f"{counted(plan.total_units, 'unit')} together, and read them {when}: {stages}."
    elif plan.destructive:
        each = " of each group" if len(used) > 1 else ""
        share = "them" if plan.total_inspections == 1 else f"an even share{each}"
        text = f"{groups}. Take out {share} {when}, and read each unit once."
        if plan.baseline:
            text += f" Read another {counted(plan.baseline, 'unit')} new, at time 0."
    else:
        times = f", {counted(plan.total_inspections, 'time')}" if when.startswith("every") else ""
        text = f"{groups}. Read them {when}{times}."
    text += f" That takes {product.span(plan.duration)}"
    if (cost := review.problem.cost(plan)) is not None:
        text += f" and costs {figure(cost, 6)}"
    if (
        review.problem.going_on
        and review.so_far
        and (new := plan.total_units - int(review.so_far["running"]))
    ):
        text += f". Of those units, {new:,} start new now"
    return f"{text}."


def _headline(review: PlanAssessment) -> str:
    text = f"Run {_instruction(review, review.plan)}"
    if (so_far := review.so_far) is None:
        return text
    if review.plan.destructive:
        return f"So far {int(so_far['units']):,} units have been read. This adds new ones. {text}"
    return (
        f"So far there have been {counted(int(so_far['inspections']), 'inspection')}, the last at "
        f"{review.product.span(so_far['time'])}. This is the plan for the rest. {text}"
    )


def _precision(review: PlanAssessment) -> str:
    product, life = review.product, review.precision.iloc[review.focus]
    text = (
        f"If the planning values are right, the {life['life']}{product.in_use or ' there'} is "
        f"{product.span(life['estimate'], 3)}. The default fit to the "
        f"{'whole ' if review.so_far else ''}test will typically "
    )
    interval = f"{100 * review.spec.confidence:g}% interval"
    if life["auto_factor"] <= VAST:
        text += (
            f"find it to within a factor of {factor_text(life['auto_factor'])}: a {interval} of "
            f"about {figure(life['auto_lower'], 3)} to {figure(life['auto_upper'], 3)}."
        )
    else:
        text += f"give no useful {interval} for it."
    if review.so_far and (alone := review.so_far["auto_factor"]) <= VAST:
        text += f" The readings so far give a factor of {factor_text(alone)}."
    if life["factor"] > VAST:
        return text
    text += (
        f" The large-sample factor, which takes the form of the model as known, is "
        f"{factor_text(life['factor'])}"
    )
    if np.isfinite(life["pooled_factor"]):
        text += f", or {factor_text(life['pooled_factor'])} with the saved fit's readings added"
    return f"{text}."


def _price(review: PlanAssessment) -> str:
    """What the compromise costs in precision, or for a target in units."""
    best, careful = review._comparison["auto_factor"][:2]
    if not (best <= VAST and careful <= VAST):
        return f"The default fit gives it {_factor_of(careful)}."
    both = f"its factor is {factor_text(careful)} against {factor_text(best)}"
    if review.spec.target_factor:
        units = review.compromise.total_units, review.plan.total_units
        return f"It meets the target too, with {units[0]:,} units against {units[1]:,}."
    if (ratio := (np.log(careful) / np.log(best)) ** 2) < _SAME:
        return f"That costs no precision: {both}."
    lost = f"{1 - 1 / ratio:.0%}" if ratio < 100 else "over 99%"
    return f"That costs precision: {both}, as if about {lost} of the units were lost."


def _compromise(review: PlanAssessment) -> str:
    problem, plan, best = review.problem, review.compromise, review.plan
    unmet, before = weaknesses(problem, plan), weaknesses(problem, best)
    lacks = listing([_RULES[rule][1] for rule in unmet])
    if plan == best:
        if not (unmet or review.comparison["auto_factor"][0] <= VAST):
            return ""
        if unmet:
            return f"This plan has {lacks}, and no compromise was found within your limits."
        return (
            "This plan has the units and inspections to check the model, and needs no compromise."
        )
    gains = listing([_RULES[rule][0] for rule in before if rule not in unmet])
    text = f"For a compromise that can check the assumptions, run {_instruction(review, plan)}"
    text += f" Unlike the first plan, it has {gains}. {_price(review)}"
    if "degradation" in before and plan.duration < best.duration and len(plan.stresses) > 1:
        text += (
            ""
            if plan.stepped
            else " All its groups stop together; letting the milder ones run on would add precision."
        )
    if added := [s for s in plan.stresses if s not in problem.settings]:
        text += f" You did not offer {review.product.at(added[0])}; a stress near it will do."
    return text + (f" Within your limits it still has {lacks}." if unmet else "")


def _standing(review: PlanAssessment) -> str:
    """What the recommended plan is best at, and how surely. There may have been no choice."""
    spec, product = review.spec, review.product
    text = "It" if review.compromise == review.plan else "The first plan"
    if target := spec.target_factor:
        least = "has the fewest units" if spec.is_timed else "is the cheapest"
        text += f" {least} found for a factor of {target:g}"
    elif product.model.slope is None and review.problem.is_sized:
        return ""
    else:
        names = [criterion(review, name) for name in spec.criterion]
        goal = f"the worst case of {listing(names)}" if len(names) > 1 else names[0]
        goal = f"the {goal}" if goal.endswith("life") and len(names) == 1 else goal
        text += f" is the best {'allowed' if review.optimal else 'found'} for {goal}"
        text += ", in large samples"
    if spec.stress.range:
        levels = review.problem.offered[0]
        text += f", among {len(levels)} stresses from {levels[0]:g} to {product.at(levels[-1])}"
    return f"{text}."


def _rivals(review: PlanAssessment) -> str:
    table, found = review.comparison.set_index("plan"), [_standing(review)]
    for name, who in (("even", "An even split"), ("current", "Your current plan")):
        if name not in table.index or (name == "even" and len(review.plan.stresses) == 1):
            continue
        ratio = table.loc[name, "efficiency"] / table.loc["recommended", "efficiency"]
        if review.plans[name] == review.plan:
            found.append(f"{who} is the same plan.")
        elif np.isfinite(table.loc[name, "factor"]):
            found.append(
                f"{who} is {ratio:.0%} as efficient by that measure, and the default fit gives it "
                f"{_factor_of(table.loc[name, 'auto_factor'])}."
            )
        else:
            found.append(f"{who} cannot estimate the model at all.")
    return " ".join(found).strip()


def answer(review: PlanAssessment) -> list[str]:
    """What to run, what it will tell, the compromise, and how the plan compares."""
    found = [_headline(review), _precision(review), _compromise(review), _rivals(review)]
    return [paragraph for paragraph in found if paragraph]
