"""What a demonstration's review says: the answer, the warnings, the notes and the tables."""

import numpy as np
import pandas as pd

from analysis.reports.numbers import counted, figure, figures, percents
from analysis.workbench import demonstration_caveats
from analysis.workbench.demonstration_assessment import DemonstrationAssessment
from analysis.workbench.results import Exhibit

_SLACK = 1e-4  # the accuracy of a computed risk
_ROUNDING = 0.005  # of a margin that is shown as a whole percentage


def _share(reliability: float) -> str:
    return f"{100 * reliability:.9g}%"


def _wear(review: DemonstrationAssessment) -> str:
    gauge = review.product.gauge
    what = "natural log of the reading" if gauge.transform else "reading"
    return f"{'fall' if gauge.falling else 'rise'} in the {what}"


def _instruction(review: DemonstrationAssessment) -> str:
    test, product, schedule = review.test, review.product, review.schedule
    where = f" at {product.at(test.stress)}" if test.model.stress_scale else ""
    end, several = schedule.iloc[-1], len(schedule) > 1
    length = f"up to {product.span(end['time'])}" if several else product.span(end["time"])
    text = f"Run {counted(test.units, 'unit')}{where} for {length}. "
    if several:
        text += f"Read them at the start and every {product.span(schedule['time'].iloc[0])}. "
    else:
        text += "Read them at the start and at the end. "
    if review.spec.procedure == "paper":
        text += "By the procedure of Zhang et al. (2017), each unit stops when it crosses a limit, "
        return (
            text + f"and all must pass. Its own estimate of the cost is {figure(review.cost or 0)}."
        )
    if several:
        text += "Stop as soon as a limit in the schedule is crossed. "
    text += f"At the end, pass if the mean {_wear(review)} is at most {figure(end['pass_wear'])}."
    if review.cost is not None:
        bound = "at most " if several else ""
        text += f" The cost is {bound}{figure(review.cost, 5)}."
    return text


def _risks(review: DemonstrationAssessment) -> str:
    test, margin = review.test, review.spec.margin
    assumed = "all units follow the assumed process, with its scatter and time scale"
    if margin:
        assumed += f", and degradation on test is at most {100 * margin:g}% slower than assumed"
    elif test.model.stress_scale and test.stress != test.model.stress_scale.use:
        assumed += ", and the acceleration is as assumed"
    return (
        f"If {assumed}, the consumer's risk is {test.consumer_risk:.1%}: a product that only just "
        f"meets the requirement passes that often. With the model just as assumed, the producer's "
        f"risk is {test.producer_risk:.1%}: one with a reliability of "
        f"{_share(test.requirement.good)} fails that often."
    )


def _held_up(review: DemonstrationAssessment) -> str:
    text = "A pass also needs readings that agree with those assumptions. "
    if (rate := review.held_up_rate) is None:
        return text + "The test is too large to simulate how often that holds up a good product."
    return text + (
        f"Those checks held up the good product in {rate:.1%} of {review.held_up_replicates:,} "
        f"simulated tests, which is on top of the producer's risk."
    )


def answer(review: DemonstrationAssessment) -> list[str]:
    """The decision if there is one, what voids its risk, the requirement, the test and its risks."""
    test, product, required = review.test, review.product, review.test.requirement
    scale, decision = test.model.stress_scale, review.decision
    requirement = (
        f"The requirement is that {_share(required.reliability)} of units last "
        f"{product.span(required.life)}{f' at {product.at(scale.use)}' if scale else ''} before the "
        f"reading reaches {product.gauge.threshold:g}."
    )
    verdict = [] if decision is None else [f"{decision.outcome.upper()}. {decision.reason}"]
    found = [*verdict, requirement, _instruction(review), _risks(review), _held_up(review)]
    return found[:1] + demonstration_caveats.beside_headline(product) + found[1:]


def warnings(review: DemonstrationAssessment) -> list[str]:
    """Reasons to distrust the test."""
    test, spec, required = review.test, review.spec, review.test.requirement
    found = demonstration_caveats.warnings(review.product, test.stress)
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
        risk = test.acceptance(required.reliability, max(1 - needed, 1e-6))
        found.append(
            f"The saved fit leaves room for degradation on test to be {needed:.0%} slower than "
            f"assumed (at 95% confidence), but the `margin` is {spec.margin:.0%}. At that extreme "
            f"the consumer's risk is {risk:.0%}. Raise the margin, test longer at a lower stress, "
            f"or measure the acceleration better first."
        )
    if review.decision is None and review.expected["acceptance"] < 0.5:
        found.append(
            f"The planning values put the product's own reliability at "
            f"{review.expected['reliability']:.2%}, so its chance of passing is only "
            f"{review.expected['acceptance']:.0%}. Improve it or review the requirement before you test."
        )
    if review.schedule["pass_wear"].iloc[-1] > required.threshold * (1 + 1e-9):
        found.append(
            "Units will degrade past the threshold. They must still be readable there, and still "
            "follow the same model."
        )
    return found


def notes(review: DemonstrationAssessment) -> list[str]:
    """How the inputs were taken, and what the risks leave out."""
    test, spec, readings = review.test, review.spec, review.product.readings
    scale, found = test.model.stress_scale, []
    found.append(
        "The test measures degradation and infers the share that fails, so its risks rest on the "
        "process, the scatter and the time power being as assumed. With no model, the same claim "
        f"needs {test.requirement.zero_failure_units:,} units to last the whole required life in use."
    )
    if scale and test.stress != scale.use and not spec.margin and review.margin_needed is None:
        found.append(
            "There is no margin, so the consumer's risk holds only if the acceleration is just as "
            "assumed. The table of sensitivity shows what an error would do."
        )
    if readings:
        found.append(" ".join(readings.notes))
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
    whose = "each unit's" if review.spec.procedure == "paper" else "the units' mean"
    caption = f"The limits on {whose} {_wear(review)} since the start, by {review.product.time_unit} on test."
    if gauge.falling or gauge.start:
        shown["Pass reading"] = figures(table["pass_value"], gauge.digits + 1)
        shown["Fail reading"] = figures(table["fail_value"], gauge.digits + 1)
        start = figure(gauge.start, gauge.digits)
        caption += f" The last two columns give them as readings, from a start of {start}."
    return Exhibit(caption, pd.DataFrame(shown), table)


def _decision(review: DemonstrationAssessment, table: pd.DataFrame) -> Exhibit:
    shown = {"Unit": table["unit"].map(str).tolist()} if "unit" in table else {}
    shown["Time"] = figures(table["time"], 8)
    shown["Degradation" if "unit" in table else "Mean degradation"] = figures(table["wear"])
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
        "Mean time on test": figures(curve["mean_time"], 3),
    }
    caption = "The operating characteristic, if the acceleration is as assumed."
    found["operating-characteristic"] = Exhibit(caption, pd.DataFrame(shown), curve)
    shown = {"Risk": [f"{name.capitalize()}'s" for name in check["risk"]]}
    shown |= {n.capitalize(): percents(check[n], 1) for n in ("allowed", "computed", "simulated")}
    shown["Standard error"] = percents(check["se"], 1)
    caption = f"Both risks again, from {review.spec.replicates:,} simulated tests (seed {review.spec.seed})."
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
    found["sensitivity"] = Exhibit(caption, pd.DataFrame(shown), moved)
    return found
