"""What a demonstration takes on trust, and what the warnings of a saved fit or the reader mean for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.methods.demonstration.fixed_risk import JUST_PAST
from analysis.methods.demonstration.general.products import units_differ
from analysis.methods.demonstration.zero_failure import life_on_test
from analysis.reports.numbers import figure
from analysis.reports.wording import listing
from analysis.workbench.demonstration_assessment import DemonstrationAssessment

_FAR = 1.25  # a pass limit, over the degradation at failure

#: The kinds of a fit's warning that void the test's risks: what the fit found, and what follows.
_VOIDING = {
    "unit_effects": (
        "its units differ in their degradation rate",
        "This test judges the mean and gives all units one rate, so a product whose fastest units "
        "fail early can pass. Add `scatter_from: units` for a test that measures how they differ.",
    ),
    "poor_fit": (
        "its model fits its own readings poorly",
        "This test's limits come from that model, so they may pass a bad product or fail a good "
        "one. Find a model that fits before you rely on the test.",
    ),
    "correlation": (
        "spells of fast and slow degradation persist in its readings",
        "Units will drift further apart than this test's limits allow for, so a bad product "
        "passes more often than stated. Find the cause of the spells.",
    ),
    "measurement_error": (
        "its readings carry measurement error",
        "This test takes that error for real scatter, so its limits are in the wrong place. Fit "
        "again with `--measurement-error yes`.",
    ),
    "crossings": (
        "the units that failed on its test disagree with its fitted life",
        "This test infers the share that fails from the same model. Find one that matches those "
        "failures before you rely on the test.",
    ),
    "prediction": (
        "the early part of its readings does not predict the rest",
        "This test relies on paths keeping their shape up to the required life. Test for that "
        "long, or find a time scale that predicts.",
    ),
    "not_converged": (
        "its readings do not settle its parameters",
        "This test takes them as known. Fit a simpler model, or more readings.",
    ),
    "few_readings": (
        "it has too few readings to check its model",
        "This test takes the process and the scatter as known. Fit more readings.",
    ),
    "no_trend": (
        "its readings show no clear degradation",
        "This test's limits rest on the ratio of scatter to degradation, which is then unknown. "
        "Fit a longer or a harsher test.",
    ),
    "reversed_stress": (
        "its degradation is slower at higher stress",
        "This test converts time on test to time in use by that relationship. Check the fit's "
        "stress column.",
    ),
}
#: Those that call for care, but leave the risks standing.
_MILDER = {
    "stress_extrapolation": (
        "the stress in use is far from those that it tested",
        "This test's risks hold only if the acceleration relationship does, all the way. Allow for "
        "that in the `margin`.",
    ),
    "time_extrapolation": (
        "its units went only a small part of the way to the threshold",
        "This test's risks hold only if paths keep their shape and scatter for the rest of it.",
    ),
    "levels_off": (
        "its paths level off near the threshold, so a small error in that level moves a life far",
        "A test shorter than the required life relies on that shape. Test for that long if you can.",
    ),
    "boundary": (
        "its Tweedie power is at the end of the range searched",
        "This test takes that power as known. Check the fit's readings for coarse rounding.",
    ),
}
#: Those that a test answers by taking the scatter from its own units.
_OF_SCATTER = {"unit_effects", "measurement_error", "start_scatter"}
_OF_INTERVALS_ONLY = {"bootstrap"}


class Caveat(NamedTuple):
    """What the answer says in `brief`, and the `detail` that its warning adds."""

    brief: str
    detail: str


def _of_fit(review: DemonstrationAssessment) -> list[tuple[str, str]]:
    """The kind and the text of each of the saved fit's warnings that can bear on the test."""
    if (saved := review.product.saved) is None:
        return []
    kinds = saved.warning_kinds
    if len(kinds) != len(saved.warnings):
        kinds = ("",) * len(saved.warnings)
    pairs = zip(kinds, saved.warnings, strict=True)
    answered = _OF_INTERVALS_ONLY | (_OF_SCATTER if review.scatter_from == "units" else set())
    return [(kind, text) for kind, text in pairs if kind not in answered]


def _is_direct(review: DemonstrationAssessment) -> bool:
    """Whether the test sees its units through the required life in use, and so needs no model of it."""
    if review.scatter_from != "units" or review._general is None:
        return False
    return bool(
        review._general.rule.speed == 1 and np.isclose(review._general.rule.exposure, 1, 0.01)
    )


def _reworded(kind: str, text: str, direct: bool = False) -> str:
    if kind not in _VOIDING | _MILDER:
        return f"From the saved fit: {text}"
    finding, consequence = (_VOIDING | _MILDER)[kind]
    if direct:
        consequence = (
            "This test lasts the required life in use and measures its own scatter, so that bears on "
            "its size and its producer's risk much more than on its consumer's risk."
        )
    return f"The saved fit warns that {finding}. {consequence}"


def _of_scatter(review: DemonstrationAssessment) -> list[Caveat]:
    """What the test takes on trust of a model whose units differ, or ignores of any with terms."""
    model = review.product.model
    if review.spec.procedure == "paper" and model.terms:
        brief = (
            f"Do not rely on this test's risks, or on a pass. The model has {listing(model.terms)}, "
            f"which the paper's procedure cannot allow for."
        )
        detail = (
            "It was given the gamma process with the same typical life and scatter, and the risks "
            "are that one's. Use `procedure: exact`."
        )
        return [Caveat(brief, detail)]
    if review.scatter_from == "model" and units_differ(model) and not review.spec.scatter_from:
        why, remedy = "One unit cannot show", "Test more units."
        if review.spec.test is None:
            why = "No test of a sensible size, within these limits, could both hold the risks and measure"
            remedy = (
                "For one that measures it, raise `good_reliability`, test for longer at a "
                "lower stress, or use a finer gauge. "
                "To keep this one, add `scatter_from: model` before you judge its readings."
            )
        brief = (
            "This test takes the scatter among units from the model, and its risks hold only if they "
            "differ no more than that."
        )
        return [Caveat(brief, f"{why} that scatter. {remedy}")]
    return []


def _far_past_failure(review: DemonstrationAssessment) -> list[Caveat]:
    test, product, end = review.test, review.product, review.schedule.iloc[-1]
    if (times := end["pass_wear"] / test.requirement.threshold) <= _FAR or review.decision:
        return []
    lives = {
        stress: life_on_test(test.model, test.requirement, stress) for stress in review._stresses
    }
    stress = min(lives, key=lives.__getitem__)
    where = f" at {product.at(stress)}" if product.scales else ""
    key = "test.duration" if review.spec.test else "search.max_duration"
    brief = (
        f"This test drives units far past failure. It passes them at a reading of "
        f"{figure(end['pass_value'], product.gauge.digits)}, which is {figure(times, 2)} times the "
        f"degradation at which they fail."
    )
    detail = (
        f"They may not survive that, or follow the model there. The required life takes only "
        f"{product.span(lives[stress], 3)}{where}, so set `{key}` to that, and see how many units "
        f"the test then needs."
    )
    return [Caveat(brief, detail)]


def beside_headline(review: DemonstrationAssessment) -> list[str]:
    """A paragraph on each thing that voids the risks, and one on doubts about the readings."""
    product, warned = review.product, _of_fit(review)
    found = [caveat.brief for caveat in _of_scatter(review) + _far_past_failure(review)]
    voiding = [_VOIDING[kind][0] for kind, _ in warned if kind in _VOIDING]
    if voiding and not _is_direct(review):
        found.append(
            f"Do not rely on this test's risks, or on a pass. The saved fit warns that "
            f"{', and that '.join(voiding)}. A test of the whole required life in use, with "
            f"`scatter_from: units`, would need much less of the fit."
        )
    if any(kind not in _VOIDING | _MILDER for kind, _ in warned):
        found.append(
            "This test's risks are only as good as the saved fit, and there is doubt about that "
            "fit or its readings: see the warnings from it."
        )
    if product.readings and product.readings.warnings:
        found.append("The decision holds only if the file was read rightly: see the warnings.")
    return found


def warnings(review: DemonstrationAssessment) -> list[str]:
    """The reader's doubts, the saved fit's, and those about what the test asks of the model."""
    product, test = review.product, review.test
    found = list(product.readings.warnings.values()) if product.readings else []
    found += [_reworded(kind, text, _is_direct(review)) for kind, text in _of_fit(review)]
    quiet = product.saved and replace(product.saved, warnings=())
    found += replace(product, saved=quiet).warnings([test._first_stress])
    far = _far_past_failure(review)
    found += [" ".join(caveat) for caveat in _of_scatter(review) + far]
    if not far and review.schedule["pass_wear"].iloc[-1] > test.requirement.threshold * JUST_PAST:
        found.append(
            "Units will degrade past the threshold. They must still be readable there, and still "
            "follow the same model."
        )
    return found
