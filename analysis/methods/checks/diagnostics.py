"""Reasons to distrust a fit, in plain words, each with what it means for the intervals.

Every function gives a dict from the kind of warning to its `Doubt`.
"""

from collections.abc import Mapping

import numpy as np

from analysis.core.inference.fitting import FittedModel
from analysis.core.model.paths import unbend
from analysis.core.model.process import Model
from analysis.core.model.stress import StressScale
from analysis.methods.checks.crossings import Crossings, Surplus
from analysis.methods.checks.doubts import Doubt, chance
from analysis.methods.checks.prediction import Prediction
from analysis.methods.checks.residuals import Evidence, Residuals
from analysis.numerics.arrays import Array
from analysis.reports.numbers import counted, figure
from analysis.reports.wording import quoted

#: The chance of a false alarm from each test. The last five make up "poor fit", at 1% in all.
LEVELS = {"units": 0.005, "correlation": 0.005} | dict.fromkeys(
    ("stress", "time", "scatter", "shape", "outlier"), 0.002
)
#: Sizes below which a departure is too small to matter, however many readings reveal it.
SMALLEST_SIZES = {"units": 1.25, "correlation": 0.1, "scatter": 0.01, "shape": 0.002}
PREDICTION_LEVEL, SMALLEST_MISS = 0.005, 0.05
CROSSINGS_LEVEL = 0.002
FEWEST_SPARE_INCREMENTS = 8
CLEAR_TREND = 3  # standard errors
MOST_FAILED = 0.02  # of the bootstrap's tests
FAR_IN_STRESS, FAR_IN_SPEED, FAR_IN_TIME = 2, 100, 5
#: The starts' scatter matters past both of these shares: of the rest of the scatter, and of the way to go.
START_OF_PROCESS, START_OF_WAY = 0.5, 0.03
#: The kinds of warning that come from testing the model against the readings.
TESTED = ("unit_effects", "measurement_error", "correlation", "poor_fit", "prediction", "crossings")
#: What the user can try against each fault, by its name in `LEVELS`, "error", "starts" or "not_converged".
Remedies = Mapping[str, str]


def departures(residuals: Residuals) -> dict[str, Evidence]:
    """The tests that the residuals fail, by their names in `LEVELS`."""

    def fails(name: str, evidence: Evidence) -> bool:
        return evidence.p < LEVELS[name] and abs(evidence.size) > SMALLEST_SIZES.get(name, 0)

    units = residuals.unit_effects()
    found = {
        "units": units,
        "correlation": residuals.correlation(),
        # Units that differ also scatter the levels' rates, through no fault of the relationship.
        "stress": residuals.stress_misfit(max(1, units.size)),
        "time": residuals.time_misfit(),
        "scatter": residuals.scatter_misfit(),
        "shape": residuals.shape_misfit(),
        "outlier": residuals.outlier(),
    }
    return {name: evidence for name, evidence in found.items() if fails(name, evidence)}


def mispredicted(prediction: Prediction | None) -> bool:
    """Whether the end of the test was missed by more than chance, and by enough to matter."""
    if prediction is None:
        return False
    return prediction.p < PREDICTION_LEVEL and abs(prediction.ratio - 1) > SMALLEST_MISS


def surpluses(crossings: Crossings) -> dict[str, Surplus]:
    """The failures that came too "early" for the model, and the units that failed too "late"."""
    found = {"early": crossings.early(), "late": crossings.late()}
    return {name: each for name, each in found.items() if each.p < CROSSINGS_LEVEL}


def can_be_checked(fit: FittedModel) -> bool:
    """Whether there are increments enough to test the model."""
    return fit.readings.n_increments - len(fit.parameter_names) >= FEWEST_SPARE_INCREMENTS


def _poor_fit(
    fit: FittedModel, residuals: Residuals, found: dict[str, Evidence], remedies: Remedies
) -> list[str]:
    worst = residuals.layout.row[np.abs(residuals.score).argmax()]
    unit, time = (fit.readings.steps[name].iloc[worst] for name in ("unit", "time"))
    faults = {
        "stress": "The rates at the tested stresses do not follow the acceleration relationship",
        "time": "The paths bend in a way that the time scale does not follow",
        "scatter": "The scatter does not follow stress or time as the model says",
        "shape": "The increments do not have the shape of the distribution that was fitted",
        "outlier": f"The change in unit '{unit}' at time {time:g} is far outside the rest",
    }
    advice = {**remedies, "outlier": "Check that reading and the one before."}
    if fit.readings.n_increments == fit.readings.n_units:  # each is read once
        faults["shape"] = faults["shape"].replace("increments", "readings")
        faults["outlier"] = f"The reading of unit '{unit}' is far outside the rest"
        advice["outlier"] = "Check that reading."
    texts = []
    for name in filter(found.__contains__, faults):
        texts.append(f"{faults[name]} ({chance(found[name].p)}).")
        if advice[name] and advice[name] not in texts:
            texts.append(advice[name])
    return texts


def _of_correlation(serial: Evidence, misfit: bool, remedy: str) -> dict[str, Doubt]:
    seen = f"successive increments are correlated at {serial.size:.2f}, not 0 ({chance(serial.p)})"
    if misfit:
        seen += ", which may in part be due to the poor fit"
    if serial.size < 0:
        doubt = Doubt(
            f"The readings seem to carry measurement error: {seen}.",
            "The model takes that error for real degradation, so it overstates the spread of "
            "lives, and low quantiles tend to be too short.",
            remedy,
            "cautious",
        )
        return {"measurement_error": doubt}
    doubt = Doubt(
        f"Spells of fast and slow degradation persist: {seen}.",
        "The readings hold less information than the model assumes, so the intervals are too "
        "narrow.",
        "Check for drift in the chamber or the gauge, and for smoothed readings.",
        "hopeful",
    )
    return {"correlation": doubt}


def _of_residuals(fit: FittedModel, residuals: Residuals, remedies: Remedies) -> dict[str, Doubt]:
    found, doubts = departures(residuals), {}
    if units := found.get("units"):
        doubts["unit_effects"] = Doubt(
            f"Units differ in their degradation rate: the variance between them is {units.size:.1f} "
            f"times what the model allows ({chance(units.p)}).",
            f"The model gives all units one rate, so the intervals are too narrow, by a factor of "
            f"roughly {np.sqrt(units.size):.1f} or more, and early failures will come sooner than "
            f"it says.",
            remedies["units"],
            "hopeful",
        )
    serial = found.get("correlation")
    if serial and (serial.size > 0 or fit.model.error_sd is None):
        misfit = "time" in found or "scatter" in found
        doubts |= _of_correlation(serial, misfit, remedies["error"])
    if faults := _poor_fit(fit, residuals, found, remedies):
        doubts["poor_fit"] = Doubt(
            " ".join(["The model is a poor fit.", *faults]),
            "The intervals assume the model, so they leave out this error and the true life may "
            "lie outside them.",
        )
    return doubts


def _of_prediction(prediction: Prediction | None) -> dict[str, Doubt]:
    if prediction is None or not mispredicted(prediction):
        return {}
    miss = f"{abs(prediction.ratio - 1):.0%} {'more' if prediction.ratio > 1 else 'less'}"
    doubt = Doubt(
        f"The model would not have predicted the end of this test. Fitted to the readings up to "
        f"time {prediction.cut:g}, it misses the rest: the units degraded {miss} than it said "
        f"({chance(prediction.p)}).",
        "A life beyond the test is a prediction of the same kind, so it may be off by more than "
        "its interval.",
    )
    return {"prediction": doubt}


def _of_estimates(fit: FittedModel, remedies: Remedies) -> dict[str, Doubt]:
    doubts = {}
    if not fit.converged:
        doubts["not_converged"] = Doubt(
            "The fit has not converged: an estimate runs off towards a boundary, as when one "
            "stress level shows no degradation or the paths have no noise. The numbers are where "
            "the search stopped, and there are no intervals.",
            advice=remedies["not_converged"],
        )
    elif np.isnan(fit.covariance).any():
        doubts["not_converged"] = Doubt(
            "The likelihood is flat at the estimate, so the readings do not settle every parameter "
            "and there are no intervals.",
            advice=remedies["not_converged"],
        )
    if fit.on_bound:
        doubts["boundary"] = Doubt(
            f"The Tweedie power is on the boundary of its search, at {fit.model.power:g}.",
            "The intervals treat it as known, so they are too narrow.",
            "At the lower boundary, coarsely rounded readings are the usual cause.",
        )
    return doubts


def of_bootstrap(failures: int, replicates: int) -> dict[str, Doubt]:
    """A warning if too many of the simulated tests gave no fit."""
    if failures <= MOST_FAILED * replicates:
        return {}
    doubt = Doubt(
        f"{failures} of {replicates} bootstrap tests could not be fitted and were left out.",
        "They are the extreme ones, so the intervals are too narrow.",
    )
    return {"bootstrap": doubt}


def _of_test(fit: FittedModel, residuals: Residuals) -> dict[str, Doubt]:
    model, doubts = fit.model, {}
    if model.law.normal and np.sum(residuals.weight**2) < CLEAR_TREND**2:
        doubts["no_trend"] = Doubt(
            "The readings show no clear degradation: their drift is within three standard errors "
            "of zero.",
            "Life could be far longer than the intervals say.",
            "Test for longer, or at a higher stress.",
            "cautious",
        )
    frame = fit.readings.frame
    for slope, (column, scale) in model._stresses.items():
        if scale is None:
            continue
        tested = frame.loc[frame["time"] > 0, column].agg(["min", "max"]).to_numpy()
        which = f"In {quoted(fit.readings.labels[column])}: " if model.other_scales else ""
        for kind, doubt in _of_stress(model, slope, scale, tested).items():
            before = f"{doubts[kind].seen} " if kind in doubts else ""
            doubts[kind] = doubt._replace(seen=f"{before}{which}{doubt.seen}")
    return doubts


def _of_stress(model: Model, slope: str, scale: StressScale, tested: Array) -> dict[str, Doubt]:
    """The warnings about one stress, whose lowest and highest levels were those `tested`."""
    levels, doubts = np.asarray(scale.standardise(tested)), dict[str, Doubt]()
    if levels.prod() <= 0:  # the use stress is within the tested range
        return doubts
    nearest = np.abs(levels).argmin()
    gap = abs(levels[nearest]) / np.ptp(levels)
    with np.errstate(all="ignore"):
        rate = model._rate(model.intercept, getattr(model, slope), levels[nearest])
        speed = (rate / model.rate()) ** (1 / (model.time_power or 1))
    if gap > FAR_IN_STRESS or speed > FAR_IN_SPEED:
        doubts["stress_extrapolation"] = Doubt(
            f"This is a far extrapolation in stress: the use stress, {scale.use:g}, "
            f"lies {gap:.2g} times the tested range beyond the nearest level, {tested[nearest]:g}, "
            f"where units age {speed:.3g} times as fast.",
            "The intervals assume that the acceleration relationship holds all the way, which the "
            "readings cannot show.",
            "Check the use stress and its unit, and test nearer to it if you can.",
        )
    if speed < 1 and scale.use < tested[0]:
        doubts["reversed_stress"] = Doubt(
            "Degradation is slower at higher stress in these readings, so the fit makes use "
            "harsher than the test.",
            advice="If stress should speed up degradation, do not trust the life: check the stress "
            "column, or widen the range of stress.",
        )
    return doubts


def of_fit(
    fit: FittedModel, residuals: Residuals, prediction: Prediction | None, remedies: Remedies
) -> dict[str, Doubt]:
    """The warnings that hold whatever the threshold, beginning with those of the reader."""
    doubts = {kind: Doubt(text) for kind, text in fit.readings.warnings.items()}
    doubts |= _of_estimates(fit, remedies)
    if can_be_checked(fit):
        doubts |= _of_residuals(fit, residuals, remedies) | _of_prediction(prediction)
    else:
        doubts["few_readings"] = Doubt(
            f"There are only {fit.readings.n_increments} increments for "
            f"{len(fit.parameter_names)} parameters. That is too few to check the model.",
            "The intervals are rough.",
            "Add units or inspections.",
        )
    return doubts | _of_test(fit, residuals)


def of_crossings(crossings: Crossings) -> dict[str, Doubt]:
    """A warning if the units failed sooner on test than the model says that they should, or later."""
    found, units, seen = surpluses(crossings), crossings.units, []
    if early := found.get("early"):
        unit, time = (units[name].iloc[early.units[0]] for name in ("unit", "time"))
        seen.append(
            f"{early.units.size:,} did so early, such as unit {quoted(str(unit))} by time {time:g}, "
            f"where the model expects {figure(early.expected, 2)} so soon ({chance(early.p)})."
        )
    if late := found.get("late"):
        unit = units["unit"].iloc[late.units[0]]
        seen.append(
            f"{late.units.size:,} lasted long, such as unit {quoted(str(unit))}, where the model "
            f"expects {figure(late.expected, 2)} to last so long ({chance(late.p)})."
        )
    if not seen:
        return {}
    text = (
        f"The fitted life does not agree with what happened on test, where "
        f"{units['failed'].sum():,} of {counted(len(units), 'unit')} reached the threshold: "
        f"{' Also, '.join(seen)}"
    )
    advice = "Where the two differ, believe the units."
    if early:
        effect = "Early failures will come sooner than the fitted lives say."
        return {"crossings": Doubt(text, effect, advice, "hopeful")}
    effect = "The longest lives are longer than the model says."
    return {"crossings": Doubt(text, effect, advice)}


def of_starts(fit: FittedModel, threshold: float, advice: str) -> dict[str, Doubt]:
    """A warning if the units' own starts scatter their lives, which are all from the mean start."""
    readings, model = fit.readings, fit.model
    starts = np.atleast_1d(readings._starts)
    scatter = np.std(np.log(starts) if readings.transform == "log" else starts)
    needed, rate = readings.wear_to(threshold), model.rate()
    process = np.sqrt(needed * rate ** (model.rate_power - 1) / model.precision)
    # A faster unit is that much further on, unless the paths are levelling off.
    gap = max(1 + (model.curvature or 0) * needed, 0)
    by_rate = (model.rate_sd or 0) * (gap and gap * unbend(needed, model.curvature))
    others = np.hypot(process, np.hypot(by_rate, 3 * (model.error_sd or 0) * bool(gap)))
    if not scatter > max(START_OF_PROCESS * others, START_OF_WAY * needed):
        return {}
    seen = (
        f"The units start from {starts.min():g} to {starts.max():g}, a standard deviation of "
        f"{scatter / needed:.0%} of the way to the threshold, but the lives are those of units "
        f"that all start at the mean."
    )
    end = readings.reading_at(threshold)
    if past := int(np.sum(starts <= end if readings.falling else starts >= end)):
        seen += f" The threshold is reached from the start by {counted(past, 'unit')}."
    effect = "If the starts really differ, early failures will come sooner than the lives say."
    return {"start_scatter": Doubt(seen, effect, advice, "hopeful")}


def of_threshold(fit: FittedModel, seen: float, threshold: float) -> dict[str, Doubt]:
    """A warning if the threshold lies far beyond the mean degradation that the test has `seen`."""
    needed, bent = fit.readings.wear_to(threshold), fit.model.curvature
    with np.errstate(all="ignore"):
        longer = np.divide(unbend(needed, bent), unbend(seen, bent)) ** (
            1 / (fit.model.time_power or 1)
        )
    if not FAR_IN_TIME < longer < np.inf:
        return {}
    doubt = Doubt(
        f"This is a far extrapolation in time: the most degraded units have gone about "
        f"{100 * seen / needed:.2g}% of the way to the threshold, and would need {longer:.3g} times "
        f"the test's length to reach it.",
        "The intervals assume that the paths keep their shape that long, which the readings cannot "
        "show.",
    )
    return {"time_extrapolation": doubt}
