"""What the warnings of a saved fit, and of the reader, mean for a demonstration."""

from dataclasses import replace

from analysis.workbench.product import Product

#: The kinds of a fit's warning that void the test's risks: what the fit found, and what follows.
_VOIDING = {
    "unit_effects": (
        "its units differ in their degradation rate",
        "This test judges the mean and gives all units one rate, so a product whose fastest units "
        "fail early can pass. Test enough units to the required life to count the failures.",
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
        "again with fewer readings further apart, or with repeated ones averaged.",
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
    "boundary": (
        "its Tweedie power is at the end of the range searched",
        "This test takes that power as known. Check the fit's readings for coarse rounding.",
    ),
}
_OF_INTERVALS_ONLY = {"bootstrap"}


def _of_fit(product: Product) -> list[tuple[str, str]]:
    """The kind and the text of each of the saved fit's warnings that can bear on the test."""
    if (saved := product.saved) is None:
        return []
    kinds = saved.warning_kinds
    if len(kinds) != len(saved.warnings):
        kinds = ("",) * len(saved.warnings)
    pairs = zip(kinds, saved.warnings, strict=True)
    return [(kind, text) for kind, text in pairs if kind not in _OF_INTERVALS_ONLY]


def _reworded(kind: str, text: str) -> str:
    if kind not in _VOIDING | _MILDER:
        return f"From the saved fit: {text}"
    finding, consequence = (_VOIDING | _MILDER)[kind]
    return f"The saved fit warns that {finding}. {consequence}"


def beside_headline(product: Product) -> list[str]:
    """A paragraph on the fit's warnings that void the risks, and one on doubts about the readings."""
    warned, found = _of_fit(product), []
    voiding = [_reworded(kind, text) for kind, text in warned if kind in _VOIDING]
    if voiding:
        lead = "Do not rely on this test's risks, or on a pass."
        found.append(" ".join([lead, *voiding]))
    if any(kind not in _VOIDING | _MILDER for kind, _ in warned):
        found.append(
            "This test's risks are only as good as the saved fit, and there is doubt about that "
            "fit or its readings: see the warnings from it."
        )
    if product.readings and product.readings.warnings:
        found.append("The decision holds only if the file was read rightly: see the warnings.")
    return found


def warnings(product: Product, stress: float) -> list[str]:
    """The reader's doubts, the saved fit's, and one for a test at a `stress` that the fit never saw."""
    found = list(product.readings.warnings.values()) if product.readings else []
    found += [_reworded(kind, text) for kind, text in _of_fit(product)]
    quiet = product.saved and replace(product.saved, warnings=())
    return found + replace(product, saved=quiet).warnings([stress])
