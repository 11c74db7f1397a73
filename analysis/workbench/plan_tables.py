"""The tables of a plan's review, as people read them on a terminal or in a report."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.reports.numbers import figures, percents
from analysis.workbench.plan_assessment import PlanAssessment
from analysis.workbench.plan_caveats import QUANTITIES
from analysis.workbench.plan_wording import VAST, criterion, factor_text, settings
from analysis.workbench.product import Setting
from analysis.workbench.results import Exhibit

_GEOMETRIC = " The model is on a log scale, so a mean reading is a geometric mean."
_MANY_REPLICATES = 200
_SPACED = 4  # levels
_WIDEST_SPLIT = 42  # characters
_MOST_IN_A_SPLIT = 6  # levels; of more, only those in use are named


def _split(counts: Sequence[int], stresses: Sequence[Setting] | None = None) -> str:
    """Counts in the order of the levels, or else each that is not 0 with its stress."""
    if stresses is None or not counts:
        return (" / " if len(counts) <= _SPACED else "/").join(map(str, counts)) or "–"
    names = ("/".join(f"{value:g}" for value in np.ravel(stress)) for stress in stresses)
    text = ", ".join(f"{n} at {name}" for n, name in zip(counts, names, strict=True) if n)
    return (
        text if len(text) <= _WIDEST_SPLIT else f"spread over {np.count_nonzero(counts)} stresses"
    )


def _by_name(review: PlanAssessment) -> bool:
    """Whether a split names its stresses."""
    return len(review.plan.stresses) > _MOST_IN_A_SPLIT


def _factors(values: Iterable[float]) -> list[str]:
    return list(map(factor_text, values))


def _stresses(review: PlanAssessment, table: pd.DataFrame, time: str) -> dict[str, list[str]]:
    """A column of stresses, unless they play no part. A unit that is read at time 0 has had none."""
    if not review.product.scales:
        return {}
    pairs = zip(settings(table), table[time], strict=True)
    return {"Stress": [review.product.at(stress) if aged else "none" for stress, aged in pairs]}


def _units(table: pd.DataFrame) -> list[str]:
    """Counts of units, with the new ones marked where others are already on test."""
    mixed = not table["new"].all()
    pairs = table[["units", "new"]].to_numpy(int)
    return [f"{n:,} new" if mixed and new else f"{n:,}" for n, new in pairs]


def _schedule(review: PlanAssessment, plan: Plan, name: str) -> Exhibit:
    table, product = review._schedule(plan), review.product
    shown = _stresses(review, table, "end") | {
        "Units": _units(table),
        "From": figures(table["start"], 8),
        "To": figures(table["end"], 8),
        "Inspections": figures(table["inspections"]),
        "Mean reading at the end": figures(table["expected"], product.gauge.digits),
    }
    caption = f"The {name}, in {product.time_unit} on test."
    if plan.destructive:
        caption += " Each unit is read once. Assign units to stresses and times at random."
    elif table["new"].any():
        caption += " Read each unit before it starts."
    if plan.stepped:
        caption += " Change the stress straight after the last inspection of a stage."
    elif len(table) > 1 and not plan.destructive:
        caption += " The groups run side by side. Assign new units to them at random."
    caption += _GEOMETRIC if product.gauge.transform else ""
    return Exhibit(caption, pd.DataFrame(shown), table)


def checklist(review: PlanAssessment, compromise: bool = False) -> Exhibit:
    """Every inspection in turn, with what to do after it, for the recommended plan or the compromise."""
    plan, at = review.compromise if compromise else review.plan, review.product.at
    table, digits = review._inspections(plan), review.product.gauge.digits
    stress = dict(zip(table["inspection"], settings(table), strict=True))
    then = {max(stress): "Stop"}
    if plan.stepped:
        then |= {n - 1: f"Set {at(s)}" for n, s in stress.items() if stress.get(n - 1, s) != s}
    ends = zip(figures(table["lower"], digits), figures(table["upper"], digits), strict=True)
    shown = {"Inspection": figures(table["inspection"]), "Time": figures(table["time"], 8)}
    shown |= _stresses(review, table, "time") | {
        "Units": _units(table),
        "Mean reading": figures(table["expected"], digits),
        "Most units": [f"{low} to {high}" for low, high in ends],
        "Then": [then.get(number, "") for number in table["inspection"]],
    }
    caption = (
        f"Each inspection of the {'compromise' if compromise else 'recommended plan'}, in "
        f"{review.product.time_unit} on test, with the readings that the planning values predict. "
        f"The range is two standard deviations either way."
    )
    caption += _GEOMETRIC if review.product.gauge.transform else ""
    return Exhibit(caption, pd.DataFrame(shown), table)


def _precision(review: PlanAssessment) -> Exhibit:
    table = review.precision
    shown = {"Life": table["life"].str.capitalize().tolist()}
    for name, title in (
        ("estimate", "Planning value"),
        ("auto_lower", "Lower"),
        ("auto_upper", "Upper"),
    ):
        values = table[name].where((table["auto_factor"] <= VAST) | (name == "estimate"))
        shown[title] = [text.replace("inf", "infinite") for text in figures(values, 3)]
    names = {"auto_factor": "Factor", "factor": "Large-sample factor"}
    if table["pooled_factor"].notna().any():
        names["pooled_factor"] = "Pooled"
    shown |= {title: _factors(table[name]) for name, title in names.items()}
    caption = (
        f"The {100 * review.spec.confidence:g}% intervals that the default fit will typically give, "
        f"in {review.product.time_unit}. The upper limit is the lower times the factor squared."
    )
    if "Pooled" in shown:
        caption += " The pooled factor is the large-sample one with the saved fit's readings added."
    return Exhibit(caption, pd.DataFrame(shown), table)


def _distinct(review: PlanAssessment, table: pd.DataFrame) -> pd.DataFrame:
    """Without the compromise or the even plan where it only repeats the first."""
    alone = len(review.plan.stresses) == 1
    repeats = ["compromise"] * (review.compromise == review.plan) + ["even"] * alone
    return table[~table["plan"].isin(repeats)].reset_index(drop=True)


def _comparison(review: PlanAssessment) -> Exhibit:
    table, names, first = _distinct(review, review._comparison), review.spec.criterion, review.plan
    efficiencies, splits = review._efficiencies.loc[table["plan"]], []
    for plan in map(review._every.__getitem__, table["plan"]):
        named = _by_name(review) or plan.stresses != first.stresses
        splits.append(_split(plan.allocation, plan.stresses if named else None))
        if plan.stepped != first.stepped:
            splits[-1] += " (inspections)" if plan.stepped else " (units)"
    shown = {"Plan": table["plan"].str.capitalize().tolist()}
    caption = "The plans compared. "
    if len(first.stresses) > 1:
        shown["Split"] = splits
        levels = (
            "the stresses"
            if _by_name(review)
            else " / ".join(map(review.product.at, first.stresses))
        )
        caption += f"The split is of {'inspections' if first.stepped else 'units'} over {levels}. "
    shown |= {"Units": figures(table["units"], 6), "Duration": figures(table["duration"], 6)}
    if review.spec.costs:
        shown["Cost"] = figures(table["cost"], 6)
    shown["Factor"] = _factors(table["auto_factor"])
    for name in names:
        title = criterion(review, name) if len(names) > 1 else "Efficiency"
        shown[title[0].upper() + title[1:]] = percents(efficiencies[name])
    caption += f"The factor is the default fit's, for the {review.lives.names[review.focus]}. "
    if len(names) > 1:
        caption += "Each efficiency is against the best plan for that criterion alone. "
    if any(name.endswith("D") for name in names):
        caption += "Under D, efficiency is a ratio of determinants."
    else:
        caption += "A plan that is 50% efficient has twice the large-sample variance."
    numbers = table.drop(columns="efficiencies").assign(
        **{f"efficiency_{name}": efficiencies[name].to_numpy() for name in names}
    )
    return Exhibit(caption, pd.DataFrame(shown), numbers)


def _simulation(review: PlanAssessment) -> Exhibit:
    table = _distinct(review, review._simulation)
    shown = {
        "Plan": table["plan"].str.capitalize(),
        "Large-sample": figures(table["log_se"], 3),
        "Simulated": figures(table["simulated_log_se"], 3),
        "Median / truth": figures(table["median_ratio"], 3),
        "Within its factor": percents(table["within_factor"]),
        "No fit": percents(table["failed"]),
        "Agrees": table["agrees"].map({True: "yes", False: "NO"}),
    }
    caption = (
        f"The standard error of the log of the {review.lives.names[review.focus]}: in large "
        f"samples, and over {review.replicates:,} simulated tests, each fitted with the planning "
        f"model's form (seed {review.spec.seed}). About {100 * review.spec.confidence:g}% should "
        f"come within the large-sample factor of the truth."
    )
    if review.replicates < _MANY_REPLICATES:
        caption += (
            f" With so few, the simulated figure is itself uncertain by about "
            f"{np.sqrt(2 / review.replicates):.0%}: ask for more replicates."
        )
    return Exhibit(caption, pd.DataFrame(shown), table)


def _sensitivity(review: PlanAssessment) -> Exhibit:
    table, life = review.sensitivity, review.lives.names[review.focus]
    shown = {
        "Planning value": [QUANTITIES[name].capitalize() for name in table["quantity"]],
        "Assumed": figures(table["planned"], 3),
        "Could be": figures(table["value"], 3),
        life.capitalize(): [text.replace("inf", "infinite") for text in figures(table["life"], 3)],
        "Factor": _factors(table["auto_factor"]),
    }
    source = "Each value moves by its factor of doubt, and the others stay."
    if review.problem.doubt_is_fitted:
        source = (
            "Each value moves to the ends of its 95% interval in the saved fit, and the others "
            "follow as they correlate with it."
        )
    caption = f"The recommended plan if a planning value is wrong. {source}"
    if len(stresses := review.plan.stresses) > 1:
        shown["Efficiency"] = percents(table["efficiency"])
        named = stresses if _by_name(review) else None
        shown["Best split"] = [_split(counts, named) for counts in table["best_allocation"]]
        under = ", under plain D" if review.problem.bayesian else ""
        caption += f" Efficiency is against the best split found for that case{under}."
    return Exhibit(caption, pd.DataFrame(shown), table)


def exhibits(review: PlanAssessment) -> dict[str, Exhibit]:
    """The tables that the terminal and the report share."""
    found = {"schedule": _schedule(review, review.plan, "schedule")}
    if review.compromise != review.plan:
        found["compromise"] = _schedule(review, review.compromise, "schedule of the compromise")
    found["precision"] = _precision(review)
    if len(_distinct(review, review._comparison)) > 1:
        found["comparison"] = _comparison(review)
    if review.replicates:
        found["simulation"] = _simulation(review)
    return found | {"sensitivity": _sensitivity(review)}
