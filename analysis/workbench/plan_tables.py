"""The tables of a plan's review, as people read them on a terminal or in a report."""

from collections.abc import Iterable

import pandas as pd

from analysis.reports.numbers import figures, percents
from analysis.workbench.plan_assessment import PlanAssessment
from analysis.workbench.plan_wording import QUANTITIES, criterion
from analysis.workbench.results import Exhibit


def _splits(allocations: Iterable[Iterable[int]]) -> list[str]:
    return [" / ".join(map(str, counts)) or "–" for counts in allocations]


def _units(table: pd.DataFrame) -> list[str]:
    """Counts of units, with the new ones marked where others are already on test."""
    mixed = not table["new"].all()
    pairs = table[["units", "new"]].to_numpy(int)
    return [f"{n:,} new" if mixed and new else f"{n:,}" for n, new in pairs]


def _schedule(review: PlanAssessment) -> Exhibit:
    table, product, digits = review.schedule, review.product, review.product.gauge.digits
    shown = {
        "Stress": table["stress"].map(product.at),
        "Units": _units(table),
        "From": figures(table["start"], 8),
        "To": figures(table["end"], 8),
        "Inspections": figures(table["inspections"]),
        "Mean reading at the end": figures(table["expected"], digits),
    }
    how = (
        "Change the stress straight after the last inspection of a stage."
        if review.plan.stepped
        else "The groups run side by side. Assign new units to them at random."
    )
    first = " Read each unit before it starts." if table["new"].any() else ""
    caption = f"The schedule, in {product.time_unit} on test.{first} {how}"
    return Exhibit(caption, pd.DataFrame(shown), table)


def checklist(review: PlanAssessment) -> Exhibit:
    """Every inspection in turn, with what to do after it."""
    table, at, digits = review.inspections, review.product.at, review.product.gauge.digits
    stress = table.groupby("inspection")["stress"].first()
    changes = stress.shift(-1).where(stress.shift(-1) != stress).dropna()
    then = {n: f"Set {at(s)}" for n, s in changes.items()} | {stress.index[-1]: "Stop"}
    ends = zip(figures(table["lower"], digits), figures(table["upper"], digits), strict=True)
    shown = {
        "Inspection": figures(table["inspection"]),
        "Time": figures(table["time"], 8),
        "Stress": table["stress"].map(at),
        "Units": _units(table),
        "Mean reading": figures(table["expected"], digits),
        "Most units": [f"{low} to {high}" for low, high in ends],
        "Then": table["inspection"].map(then).fillna(""),
    }
    caption = (
        f"Each inspection, in {review.product.time_unit} on test, with the readings that the planning "
        f"values predict. The range is two standard deviations either way."
    )
    return Exhibit(caption, pd.DataFrame(shown), table)


def _precision(review: PlanAssessment) -> Exhibit:
    table = review.precision
    shown = {"Life": table["life"].str.capitalize()}
    names = {"estimate": "Planning value", "lower": "Lower", "upper": "Upper", "factor": "Factor"}
    if table["pooled_factor"].notna().any():
        names["pooled_factor"] = "With the saved fit"
    shown |= {title: figures(table[name], 3) for name, title in names.items()}
    caption = (
        f"The {100 * review.spec.confidence:g}% intervals to expect, in {review.product.time_unit}. "
        f"Each runs from the life divided by the factor to the life times it."
    )
    return Exhibit(caption, pd.DataFrame(shown), table)


def _comparison(review: PlanAssessment) -> Exhibit:
    table, names = review.comparison, review.spec.criterion
    splits = _splits(table["allocation"])
    for row, plan in enumerate(review.plans.values()):
        if (plan.stresses, plan.stepped) != (review.plan.stresses, review.plan.stepped):
            kind = "inspections" if plan.stepped else "units"
            splits[row] += f" {kind} at {' / '.join(f'{s:g}' for s in plan.stresses)}"
    shown = {"Plan": table["plan"].str.capitalize(), "Split": splits}
    shown |= {"Units": figures(table["units"], 6), "Duration": figures(table["duration"], 6)}
    if review.spec.costs:
        shown["Cost"] = figures(table["cost"], 6)
    shown["Factor"] = figures(table["factor"], 3)
    for name in names:
        title = criterion(review, name) if len(names) > 1 else "Efficiency"
        shown[title[0].upper() + title[1:]] = percents(review.efficiencies[name])
    levels = " / ".join(map(review.product.at, review.plan.stresses))
    caption = (
        f"The plans compared. The split is of {'inspections' if review.plan.stepped else 'units'} over "
        f"{levels}, and the factor is for the {review.lives.names[review.focus]}. "
    )
    if len(names) > 1:
        caption += "Each efficiency is against the best plan for that criterion alone. "
    if any(name.endswith("D") for name in names):
        caption += "Under D, efficiency is a ratio of determinants."
    else:
        caption += (
            "A plan that is 50% efficient has twice the variance, as if it had half the units."
        )
    numbers = table.drop(columns="efficiencies").assign(
        **{f"efficiency_{name}": review.efficiencies[name].to_numpy() for name in names}
    )
    return Exhibit(caption, pd.DataFrame(shown), numbers)


def _simulation(review: PlanAssessment) -> Exhibit:
    table = review.simulation
    shown = {
        "Plan": table["plan"].str.capitalize(),
        "Promised": figures(table["log_se"], 3),
        "Simulated": figures(table["simulated_log_se"], 3),
        "Median / truth": figures(table["median_ratio"], 3),
        "Within the factor": percents(table["within_factor"]),
        "No fit": percents(table["failed"]),
        "Agrees": table["agrees"].map({True: "yes", False: "NO"}),
    }
    caption = (
        f"The standard error of the log of the {review.lives.names[review.focus]}: as promised, and "
        f"over {review.replicates:,} simulated tests, each fitted afresh (seed {review.spec.seed}). "
        f"About {100 * review.spec.confidence:g}% should come within the plan's factor of the truth."
    )
    return Exhibit(caption, pd.DataFrame(shown), table)


def _sensitivity(review: PlanAssessment) -> Exhibit:
    table, life = review.sensitivity, review.lives.names[review.focus]
    shown = {
        "If the": table["quantity"].map(QUANTITIES),
        "is not": figures(table["planned"], 3),
        "but": figures(table["value"], 3),
        life.capitalize(): figures(table["life"], 3),
        "Factor": figures(table["factor"], 3),
        "Efficiency": percents(table["efficiency"]),
        "Best split": _splits(table["best_allocation"]),
    }
    source = "Each value moves by its factor in `doubt`, and the others stay."
    if review.problem.doubt_is_fitted:
        source = (
            "Each value moves to the ends of its 95% interval in the saved fit, and the others "
            "follow as they correlate with it."
        )
    under = ", under plain D" if review.problem.bayesian else ""
    caption = (
        f"The recommended plan if a planning value is wrong. {source} Efficiency is against the best "
        f"split found for that case{under}."
    )
    return Exhibit(caption, pd.DataFrame(shown), table)


def exhibits(review: PlanAssessment) -> dict[str, Exhibit]:
    """The tables that the terminal and the report share."""
    return {
        "schedule": _schedule(review),
        "precision": _precision(review),
        "comparison": _comparison(review),
        "simulation": _simulation(review),
        "sensitivity": _sensitivity(review),
    }
