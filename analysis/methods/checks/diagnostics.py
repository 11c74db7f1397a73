"""Reasons to distrust a fit, in plain words, each with what it means for the intervals.

Every function gives a dict from the kind of warning to its text.
"""

import numpy as np

from analysis.core.inference.fitting import FittedModel
from analysis.methods.checks.residuals import Evidence, Residuals

#: The chance of a false alarm from each test. The last five make up "poor fit", at 1% in all.
LEVELS = {"units": 0.005, "correlation": 0.005} | dict.fromkeys(
    ("stress", "time", "scatter", "shape", "outlier"), 0.002
)
#: Sizes below which a departure is too small to matter, however many readings reveal it.
SMALLEST_SIZES = {"units": 1.25, "correlation": 0.1, "scatter": 0.01, "shape": 0.002}
FEWEST_SPARE_INCREMENTS = 8
CLEAR_TREND = 3  # standard errors
MOST_FAILED = 0.02  # of the bootstrap's tests
FAR_IN_STRESS, FAR_IN_SPEED, FAR_IN_TIME = 2, 100, 5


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


def _chance(evidence: Evidence) -> str:
    return "p < 0.0001" if evidence.p < 1e-4 else f"p = {evidence.p:.1g}"


def _poor_fit(fit: FittedModel, residuals: Residuals, found: dict[str, Evidence]) -> list[str]:
    model = fit.model
    worst = residuals.layout.row[np.abs(residuals.score).argmax()]
    unit, time = (fit.readings.steps[name].iloc[worst] for name in ("unit", "time"))
    remedy = "try the power time scale" if model.time_power is None else "look for a run-in period"
    faults = {
        "stress": "the rates at the tested stresses do not follow the acceleration relationship "
        "({}); try another relationship, or leave out a level at which the degradation may have "
        "another mechanism",
        "time": f"the paths bend in a way that the time scale does not follow ({{}}); {remedy}, or "
        "try the log transform",
        "scatter": "the scatter does not follow stress or time as the model says ({}); "
        "try another process or variance power",
        "shape": f"the increments do not have the shape of the {model.process} process's "
        "distribution ({}); try another process, and check for coarse rounding",
    }
    texts = [text.format(_chance(found[name])) for name, text in faults.items() if name in found]
    if "outlier" in found:
        texts.append(
            f"the change in unit '{unit}' at time {time:g} is far outside the rest "
            f"({_chance(found['outlier'])}); check that reading and the one before"
        )
    return texts


def _of_residuals(fit: FittedModel, residuals: Residuals) -> dict[str, str]:
    found, warnings = departures(residuals), {}
    if units := found.get("units"):
        warnings["unit_effects"] = (
            f"Units differ in their degradation rate: the variance between them is {units.size:.1f} "
            f"times what the model allows ({_chance(units)}). The model gives all units one rate, "
            f"so the intervals are too narrow, by a factor of roughly {np.sqrt(units.size):.1f} or "
            f"more, and early failures will come sooner than it says. A model with a random rate "
            f"for each unit would suit these readings better."
        )
    if serial := found.get("correlation"):
        seen = (
            f"successive increments are correlated at {serial.size:.2f}, not 0 ({_chance(serial)})"
        )
        if "time" in found or "scatter" in found:
            seen += ", which may in part be due to the poor fit"
        if serial.size < 0:
            warnings["measurement_error"] = (
                f"The readings seem to carry measurement error: {seen}. The model takes that "
                f"error for real degradation, so it overstates the spread of lives: low "
                f"quantiles tend to be too short, and the intervals too wide and off centre. "
                f"Average repeated measurements, or keep fewer readings further apart."
            )
        else:
            warnings["correlation"] = (
                f"Spells of fast and slow degradation persist: {seen}. The readings hold less "
                f"information than the model assumes, so the intervals are too narrow. "
                f"Check for drift in the chamber or the gauge, and for smoothed readings."
            )
    if faults := _poor_fit(fit, residuals, found):
        listed = " ".join(f"{fault[0].upper()}{fault[1:]}." for fault in faults)
        warnings["poor_fit"] = (
            f"The model is a poor fit. {listed} The intervals assume the model, so they leave out "
            f"this error and the true life may lie outside them."
        )
    return warnings


def _of_estimates(fit: FittedModel) -> dict[str, str]:
    model, warnings = fit.model, {}
    if not fit.converged:
        warnings["not_converged"] = (
            "The fit has not converged: an estimate runs off towards a boundary, as when one "
            "stress level shows no degradation or the paths have no noise. The numbers are where "
            "the search stopped, and there are no intervals. Try a simpler model, or add readings."
        )
    elif np.isnan(fit.covariance).any():
        warnings["not_converged"] = (
            "The likelihood is flat at the estimate, so the readings do not settle every parameter "
            "and there are no intervals. Try a simpler model, or add readings."
        )
    if fit.on_bound:
        warnings["boundary"] = (
            f"The Tweedie power is on the boundary of its search, at {model.power:g}. The intervals "
            f"treat it as known, so they are too narrow. At the lower boundary, coarsely rounded "
            f"readings are the usual cause."
        )
    return warnings


def _of_bootstrap(failures: int, replicates: int) -> dict[str, str]:
    if failures <= MOST_FAILED * replicates:
        return {}
    return {
        "bootstrap": f"{failures} of {replicates} bootstrap tests could not be fitted and "
        f"were left out. They are the extreme ones, so the intervals are too narrow."
    }


def _of_test(fit: FittedModel, residuals: Residuals) -> dict[str, str]:
    model, warnings = fit.model, {}
    if model.law.normal and np.sum(residuals.weight**2) < CLEAR_TREND**2:
        warnings["no_trend"] = (
            "The readings show no clear degradation: their drift is within three standard errors "
            "of zero. Life could be far longer than the intervals say. Test for longer, or at a "
            "higher stress."
        )
    if model.stress_scale is None:
        return warnings
    tested = fit.readings.stresses[[0, -1]]
    levels = np.asarray(model.standardise(tested))
    if levels.prod() <= 0:  # the use stress is within the tested range
        return warnings
    nearest = np.abs(levels).argmin()
    gap = abs(levels[nearest]) / np.ptp(levels)
    with np.errstate(all="ignore"):
        speed = (model.rate(tested[nearest]) / model.rate()) ** (1 / (model.time_power or 1))
    if gap > FAR_IN_STRESS or speed > FAR_IN_SPEED:
        warnings["stress_extrapolation"] = (
            f"This is a far extrapolation in stress: the use stress, {model.stress_scale.use:g}, "
            f"lies {gap:.2g} times the tested range beyond the nearest level, {tested[nearest]:g}, "
            f"where units age {speed:.3g} times as fast. The intervals assume that the "
            f"acceleration relationship holds all the way, which the readings cannot show. Check "
            f"the use stress and its unit, and test nearer to it if you can."
        )
    if speed < 1 and model.stress_scale.use < tested[0]:
        warnings["reversed_stress"] = (
            "Degradation is slower at higher stress in these readings, so the fit makes use "
            "harsher than the test. If stress should speed up degradation, do not trust the life "
            "or its interval: check the stress column, or widen the range of stress."
        )
    return warnings


def of_fit(
    fit: FittedModel, residuals: Residuals, failures: int, replicates: int
) -> dict[str, str]:
    """The warnings that hold whatever the threshold. The last two arguments are the bootstrap's."""
    warnings = dict(fit.readings.warnings) | _of_estimates(fit) | _of_bootstrap(failures, replicates)
    count, parameters = fit.readings.n_increments, len(fit.parameter_names)
    if count - parameters < FEWEST_SPARE_INCREMENTS:
        warnings["few_readings"] = (
            f"There are only {count} increments for {parameters} parameters. That is too few to "
            f"check the model, and the intervals are rough. Add units or inspections."
        )
    else:
        warnings |= _of_residuals(fit, residuals)
    return warnings | _of_test(fit, residuals)


def of_threshold(fit: FittedModel, residuals: Residuals, threshold: float) -> dict[str, str]:
    """A warning if the threshold lies far beyond the degradation that the test saw."""
    wear, layout = fit.readings.wear_to(threshold), residuals.layout
    seen = np.bincount(layout.unit, fit.model.moments(layout.intervals).mean[layout.group]).max()
    with np.errstate(all="ignore"):
        longer = (wear / seen) ** (1 / (fit.model.time_power or 1))
    if not longer > FAR_IN_TIME:
        return {}
    return {
        "time_extrapolation": f"This is a far extrapolation in time: the most degraded units "
        f"have gone about {100 * seen / wear:.2g}% of the way to the threshold, and would need "
        f"{longer:.3g} times the test's length to reach it. The intervals assume that the paths "
        f"keep their shape that long, which the readings cannot show."
    }
