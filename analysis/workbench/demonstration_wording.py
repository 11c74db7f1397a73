"""What a demonstration's review says: the answer, the warnings, the notes and the tables."""

import numpy as np
import pandas as pd

from analysis.methods.demonstration.general.products import NOISIER, lacks_scatter
from analysis.methods.demonstration.general.scores import Score
from analysis.methods.demonstration.stresses import Setting, speed
from analysis.reports.numbers import counted, figure, figures, percents
from analysis.workbench import demonstration_caveats
from analysis.workbench.demonstration_assessment import DemonstrationAssessment
from analysis.workbench.results import Exhibit

_SLACK = 1e-4  # the accuracy of a computed risk
_SURE = 3.5  # standard errors of a simulated risk
_ROUNDING = 0.005  # of a margin that is shown as a whole percentage


def _share(reliability: float) -> str:
    return f"{100 * reliability:.9g}%"


def _wear(review: DemonstrationAssessment) -> str:
    gauge = review.product.gauge
    what = "natural log of the reading" if gauge.transform else "reading"
    return f"{'fall' if gauge.falling else 'rise'} in the {what}"


def _where(review: DemonstrationAssessment, stress: Setting) -> str:
    return f" at {review.product.at(stress)}" if review.product.scales else ""


def _judged(review: DemonstrationAssessment) -> str:
    """What the limits are on."""
    if review.spec.procedure == "paper":
        return f"each unit's {_wear(review)}"
    if review.scatter_from == "units":
        return f"the tolerance bound of the units' {_wear(review)}"
    return f"the units' mean {_wear(review)}"


def _criterion(review: DemonstrationAssessment) -> str:
    gauge, limit = review.product.gauge, review.schedule["pass_wear"].iloc[-1]
    text = f"At the end, pass if the mean {_wear(review)} is at most {figure(limit)}."
    if general := review._general:
        text = general.instruction(_wear(review), figure(gauge.start, gauge.digits + 1))
    if gauge.transform and not (general and (general.factor or general.rule.score != Score())):
        share, way = (
            np.exp(-limit if gauge.falling else limit),
            "least" if gauge.falling else "most",
        )
        text += (
            f" That is, the geometric mean of the readings must be at {way} {share:.2%} of its value "
            f"at the start. The ordinary mean will not do."
        )
    return text


def _headline(review: DemonstrationAssessment) -> str:
    test, product, required = review.test, review.product, review.test.requirement
    length = ("up to " if len(review.schedule) > 1 else "") + product.span(
        review.schedule["time"].iloc[-1]
    )
    size = f"{counted(test.units, 'unit')}{_where(review, test.stress)} for {length}"
    requirement = (
        f"The requirement is that {_share(required.reliability)} of units last "
        f"{product.span(required.life)}{product.in_use} before the reading reaches "
        f"{product.gauge.threshold:g}."
    )
    return (
        f"{requirement} The test runs {size}." if review.decision else f"Run {size}. {requirement}"
    )


def _instruction(review: DemonstrationAssessment) -> str:
    product, schedule, text = review.product, review.schedule, ""
    several = len(schedule) > 1
    if several:
        text += f"Read the units at the start and every {product.span(schedule['time'].iloc[0])}. "
    else:
        text += "Read the units at the start and at the end. "
    if review.spec.procedure == "paper":
        text += "By the procedure of Zhang et al. (2017), each unit stops when it crosses a limit, "
        return (
            text + f"and all must pass. Its own estimate of the cost is {figure(review.cost or 0)}."
        )
    if several and not review._general:
        text += "Stop as soon as a limit in the schedule is crossed. "
    text += _criterion(review)
    if several and review._general:
        judged = "tolerance bound" if review.scatter_from == "units" else "mean"
        text += (
            f" At each earlier inspection, fail at once if the {judged} is above its limit in the "
            f"schedule. No early inspection can pass."
        )
    if review.cost is not None:
        bound = "at most " if several else ""
        text += f" The cost is {bound}{figure(review.cost, 5)}."
    return text


def _risks(review: DemonstrationAssessment) -> str:
    test, margin, general = review.test, review.spec.margin, review._general
    lead, bound = "", ""
    assumed = "all units follow the assumed process, with its scatter and time scale"
    if review.scatter_from == "units":
        lead, bound = "The test measures how much its own units differ. ", "at most "
        assumed = "their rates scatter log-normally, their paths have the assumed shape"
    if margin:
        assumed += f", and degradation on test is at most {100 * margin:g}% slower than assumed"
    elif speed(test.model, test.stress) != 1:
        assumed += ", and the acceleration is as assumed"
    elif lead:
        assumed = assumed.replace(",", " and")
    early = "at most " if general and len(review.schedule) > 1 else ""
    return (
        f"{lead}If {assumed}, the consumer's risk is {bound}{test.consumer_risk:.1%}: a product that "
        f"only just meets the requirement passes {'no more often' if bound else 'that often'}. With the "
        f"model just as assumed, the producer's risk is {early}{test.producer_risk:.1%}: one with a "
        f"reliability of {_share(test.requirement.good)} fails that often."
    )


def _cheaper(review: DemonstrationAssessment) -> list[str]:
    """A paragraph on the zero-failure test, if that costs less and this one has not begun."""
    if (
        review.decision
        or not review._zero_failure_is_cheaper
        or not (rival := review._zero_failure)
    ):
        return []
    price = f", at a cost of {figure(rival.cost, 5)}" if rival.cost else ""
    link = "but" if rival.producer_risk > review.test.producer_risk else "and"
    trust = " but the acceleration" if speed(review.test.model, rival.stress) != 1 else ""
    return [
        f"A plain zero-failure test would {'be cheaper' if price else 'need fewer units'}, {link} would "
        f"fail the good product {rival.producer_risk:.0%} of the time. It runs "
        f"{counted(rival.units, 'unit')}{_where(review, rival.stress)} for "
        f"{review.product.span(rival.duration, 4)}{price}, and passes if none reaches the threshold. "
        f"It holds the consumer's risk, and assumes nothing{trust}."
    ]


def _held_up(review: DemonstrationAssessment) -> str:
    text = "A pass also needs readings that agree with those assumptions. "
    if (rate := review.held_up_rate) is None:
        return text + "The test is too large to simulate how often that holds up a good product."
    return text + (
        f"Those checks held up the good product in {rate:.1%} of {review.held_up_replicates:,} "
        f"simulated tests, which is on top of the producer's risk."
    )


def answer(review: DemonstrationAssessment) -> list[str]:
    """The decision if there is one, the test, what voids its risks, how to judge it, and the risks."""
    decision = review.decision
    found = [] if decision is None else [f"{decision.outcome.upper()}. {decision.reason}"]
    found += [
        _headline(review),
        _instruction(review),
        _risks(review),
        _held_up(review),
        *_cheaper(review),
    ]
    return found[:1] + demonstration_caveats.beside_headline(review) + found[1:]


def warnings(review: DemonstrationAssessment) -> list[str]:
    """Reasons to distrust the test."""
    test, spec, required = review.test, review.spec, review.test.requirement
    found = demonstration_caveats.warnings(review)
    if test.consumer_risk > required.consumer_risk + _SLACK:
        found.append(
            f"This procedure does not hold its stated consumer's risk of {required.consumer_risk:.1%}: "
            f"by its own model it is {test.consumer_risk:.1%}, so a pass does not show the "
            f"requirement. Use `procedure: exact` for a test that does."
        )
    if test.producer_risk > required.producer_risk + _SLACK:
        found.append(
            f"The producer's risk is {test.producer_risk:.1%}, above the {required.producer_risk:.1%} "
            f"asked for, so a fail says less than you wanted. Add units, time or stress."
        )
    if (needed := review.margin_needed) is not None and needed > spec.margin + _ROUNDING:
        slowest = max(1 - needed, 1e-6)
        risk = f"{test.acceptance(required.reliability, slowest):.0%}"
        if review._general:
            worst = f"{review._general.rule.consumer_risk(test.units, slowest):.0%}"
            if worst != risk:
                risk += f", and up to {worst} for other borderline products than the one assumed"
        remedy = "test longer at a lower stress, or measure the acceleration better first"
        if speed(test.model, test.stress) == 1:
            remedy = "test for longer, or measure the shape of the paths better first"
        found.append(
            f"The saved fit leaves room for degradation on test to be {needed:.0%} slower than "
            f"assumed (at 95% confidence), but the `margin` is {spec.margin:.0%}. At that extreme "
            f"the consumer's risk is {risk}. Raise the margin, {remedy}."
        )
    if review.decision is None and review.expected["acceptance"] < 0.5:
        found.append(
            f"The planning values put the product's own reliability at "
            f"{review.expected['reliability']:.2%}, so its chance of passing is only "
            f"{review.expected['acceptance']:.0%}. Improve it or review the requirement before you test."
        )
    check = review.simulation.iloc[0]
    if review._general and check["simulated"] > check["allowed"] + _SURE * np.sqrt(
        check["allowed"] / check["replicates"]
    ):
        found.append(
            f"In simulation the consumer's risk is {check['simulated']:.1%}, so the approximation "
            f"behind the limit does not suit a test so short or so small. Add units or time."
        )
    return found


def _basis(review: DemonstrationAssessment) -> list[str]:
    """What the risks rest on."""
    general, required = review._general, review.test.requirement
    rests = "the process, the scatter and the time power being as assumed"
    if review.scatter_from == "units":
        rests = "the shape of the paths, and on there being no separate group of weak units"
    found = [
        f"The test measures degradation and infers the share that fails, so its risks rest on {rests}. "
        f"With no model, the same claim needs {required.zero_failure_units:,} units to last the whole "
        f"required life in use."
    ]
    if general is None:
        return found
    products, model = general.rule.products, review.product.model
    if review.scatter_from == "units":
        noisier = f", and for up to {NOISIER} times the assumed scatter along a path"
        found.append(
            f"The limit holds the consumer's risk for a rate_sd of up to {products.widest:.2g}"
            f"{noisier * (model.process != 'path')}. Noise in the readings counts as scatter among "
            f"the units, which errs on the consumer's side."
        )
        if (gauge := review.product.gauge).start and not (model.start_sd or model.error_sd):
            found.append(
                f"Units are taken to start at {figure(gauge.start, gauge.digits + 1)}. For one that "
                f"does not, take the {_wear(review)} from there to its first reading, which may be "
                f"negative. Multiply that by {general.rule.score.start_weight:.3g}, and add it to "
                f"the unit's degradation before scoring it."
            )
    if lacks_scatter(model, required.threshold):
        found.append(
            "The model has every unit on one path, which leaves no reliability between 0 and 100%. So "
            "units are taken to differ in rate by as much as the gauge's error could hide."
        )
    return found


def notes(review: DemonstrationAssessment) -> list[str]:
    """How the inputs were taken, and what the risks leave out."""
    test, spec, readings = review.test, review.spec, review.product.readings
    scale, found = test.model.stress_scale, _basis(review)
    if speed(test.model, test.stress) != 1 and not spec.margin and review.margin_needed is None:
        found.append(
            "There is no margin, so the consumer's risk holds only if the acceleration is just as "
            "assumed. The table of sensitivity shows what an error would do."
        )
    if readings:
        found.append(" ".join(readings.notes))
        if readings.replicated and readings.frame.duplicated(["unit", "time"]).any():
            found.append("Of a unit's readings at one time, only the first is used.")
        if scale and "stress" not in readings.frame:
            found.append(f"The readings are taken to be at {review.product.at(test.stress)}.")
        if spec.test is None and spec.procedure == "exact":
            found.append(
                "The test was found afresh from this spec. Once it has begun, write its size under "
                "`test`, so that a later change to a cost or a limit cannot alter it."
            )
    return found


def _limits(table: pd.DataFrame) -> dict[str, list[str]]:
    return {
        "Pass at or below": figures(table["pass_wear"]),
        "Fail above": figures(table["fail_wear"]),
    }


def _schedule(review: DemonstrationAssessment) -> Exhibit:
    table, gauge = review.schedule, review.product.gauge
    shown = {"Time": figures(table["time"], 8)} | _limits(table)
    caption = (
        f"The limits on {_judged(review)} since the start. Time is in {review.product.time_unit}."
    )
    if gauge.falling or gauge.start:
        shown["Pass reading"] = figures(table["pass_value"], gauge.digits + 1)
        shown["Fail reading"] = figures(table["fail_value"], gauge.digits + 1)
        start = figure(gauge.start, gauge.digits)
        caption += f" They are also given as readings, from a start of {start}."
        if gauge.transform and review.scatter_from == "model" and review.spec.procedure == "exact":
            caption += " They are limits on the geometric mean."
    if len(table) == 1:  # whatever does not pass fails
        shown = {name: column for name, column in shown.items() if not name.startswith("Fail")}
    return Exhibit(caption, pd.DataFrame(shown), table)


def _decision(review: DemonstrationAssessment, table: pd.DataFrame) -> Exhibit:
    shown = {"Unit": table["unit"].map(str).tolist()} if "unit" in table else {}
    shown["Time"] = figures(table["time"], 8)
    shown["Degradation" if "unit" in table else "Mean degradation"] = figures(table["wear"])
    if "mean_score" in table:
        shown |= {
            "Mean score": figures(table["mean_score"]),
            "Scores' sd": figures(table["score_sd"]),
        }
    if "bound" in table and not np.allclose(table["bound"], table["wear"]):
        shown["Tolerance bound" if "mean_score" in table else "As scored"] = figures(table["bound"])
    if "unit" not in table:
        shown |= _limits(table)
    shown["Decision"] = table["outcome"].tolist()
    return Exhibit(f"The decision. Degradation is the {_wear(review)}.", pd.DataFrame(shown), table)


def exhibits(review: DemonstrationAssessment) -> dict[str, Exhibit]:
    """The tables that the terminal and the report share."""
    curve, check, moved = review.operating_characteristic, review.simulation, review.sensitivity
    working, found = review.working, {}
    if working is not None and len(working):
        found["decision"] = _decision(review, working)
    found["schedule"] = _schedule(review)
    shown = {
        "Reliability": [_share(value) for value in curve["reliability"]],
        "Chance of a pass": percents(curve["acceptance"], 1),
    }
    if len(review.schedule) > 1:
        name = "Mean time on test" + (", at most" if review._general else "")
        shown[name] = figures(curve["mean_time"], 4 if review._general else 3)
    caption = "The operating characteristic, if the acceleration is as assumed."
    found["operating-characteristic"] = Exhibit(caption, pd.DataFrame(shown), curve)
    shown = {"Risk": [f"{name.capitalize()}'s" for name in check["risk"]]}
    shown |= {n.capitalize(): percents(check[n], 1) for n in ("allowed", "computed", "simulated")}
    shown["Standard error"] = percents(check["se"], 1)
    count = check["replicates"].iloc[0]
    caption = f"Both risks again, from {count:,} simulated tests (seed {review.spec.seed})."
    if review._general and review.test.consumer_risk > check["computed"].iloc[0] + _ROUNDING:
        caption += (
            " These products have the assumed scatter. The limit allows for other borderline ones too, "
            "which is why this one passes less often than it might."
        )
    found["simulation"] = Exhibit(caption, pd.DataFrame(shown), check)
    shown = {
        "Degradation on test": [
            f"{abs(f - 1):.0%} {'slower' if f < 1 else 'faster'}"
            if not np.isclose(f, 1)
            else "as assumed"
            for f in moved["acceleration"]
        ],
        "Consumer's risk": percents(moved["consumer_risk"], 1),
        "Producer's risk": percents(moved["producer_risk"], 1),
    }
    caption = "Sensitivity: both risks if the test is milder or harsher than the model says."
    if review.scatter_from == "units":
        caption += " They are for products with the assumed scatter."
    found["sensitivity"] = Exhibit(caption, pd.DataFrame(shown), moved)
    return found
