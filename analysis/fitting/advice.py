"""What a user can try against each fault of a fit: only what will run, and has not been tried."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import FittedModel
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS
from analysis.errors import InputError
from analysis.fitting.ranking import Candidate
from analysis.fitting.terms import OPTIONS
from analysis.methods.checks.diagnostics import Remedies
from analysis.methods.checks.residuals import Residuals
from analysis.methods.general.panel import MOST_CELLS

ENOUGH_UNITS, ENOUGH_INCREMENTS = 10, 200  # for the checks to have fair power
LARGE_UNIT_SCATTER = 0.2  # a standard deviation of the log rate, which real products often have
_MAY_BEND = (
    "The linear time scale has the least AIC, but the intervals of lives allow for a bend too "
    "slight for it to pick out."
)
_IF_STRAIGHT = (
    " If you know that degradation is linear in time, say so (--time-scale linear / "
    "time_scale='linear') for intervals that assume it."
)
_ANY_POWER = "The intervals of lives allow for a power of time as well as the curvature."
_MAY_DIFFER = (
    "The units show no clear difference in rate, but the intervals of lives allow for as much as so "
    "many units could hide. For intervals that take them as identical, give --random-rate no / "
    "random_rate='no'."
)
_TAKEN_AS_ALIKE = (
    "The units show no clear difference in rate, and this method's intervals then take them as "
    "nearly identical. The default intervals allow for as much as so many units could hide."
)
_OWN_STARTS = (
    "To allow for that, give --start estimate and --random-start yes (start='estimate', "
    "random_start='yes'), with the wiener or path process."
)


def _try(*options: str) -> str:
    """A sentence that offers each option such as "--transform log", and its Python keyword."""
    both = []
    for option in filter(None, options):
        flag, value = option.split()
        both.append(f"{option} / {flag[2:].replace('-', '_')}='{value}'")
    return f"Try {', or '.join(both)}." if both else ""


def _other_relationships(fit: FittedModel) -> list[str]:
    if (scale := fit.model.stress_scale) is None or fit.model.other_scales:
        return []
    found = []
    for law in RELATIONSHIPS.keys() - {scale.law}:
        try:
            replace(scale, law=law).standardise(fit.readings.stresses)
        except InputError:
            continue
        found.append(f"--stress-law {law}")
    return sorted(found)


def _has_logarithm(readings: Readings, threshold: float | None) -> bool:
    if readings.transform is not None or readings.frame["value"].min() <= 0:
        return False
    ends = [readings.origin, None if threshold is None else readings.reading_at(threshold)]
    return all(end is None or end > 0 for end in ends)


def _longest(readings: Readings) -> int:
    """The most readings that any unit has."""
    return int(np.bincount(readings._columns.unit).max())


def remedies(fit: FittedModel, tried: Sequence[Candidate], threshold: float | None) -> Remedies:
    """Advice for each fault that the diagnostics can find."""
    model, fits = fit.model, [each.fit for each in tried if each.fit is not None]
    named = len({each.process for each in tried}) == 1
    only_wiener = bool((fit.readings.steps["wear"] <= 0).any())
    log = "--transform log" if _has_logarithm(fit.readings, threshold) else ""
    only_wiener = only_wiener or bool(model.error_sd) or model.start is not None
    process = "--process auto" if named and not (only_wiener and model.law.normal) else ""
    bend = "" if any(each.time_scale == "power" for each in tried) else "--time-scale power"
    # Where the variance power was estimated and could be ranked, it has had its chance.
    settled = fit.variance_power_estimated or any(
        each.fit and each.fit.variance_power_estimated and not each.reason for each in tried
    )
    settled = settled or model.process == "path" or (model.slope is None and model.rate_sd is None)
    variance = "" if settled else "--variance-power estimate"
    simpler = [
        "--time-scale linear" if all(each.time_scale == "power" for each in fits) else "",
        "--variance-power own" if fit.variance_power_estimated else "",
        "--process wiener" if named and not model.law.normal else "",
        "--curvature no" if model.curvature is not None else "",
    ]
    level = "A level at which the degradation may have another mechanism can be left out."
    # The general model's terms, where they can be fitted.
    room = fit.readings.n_units * _longest(fit.readings) <= MOST_CELLS
    room = room and model._takes_terms
    free = room and not (named and model.process == "tweedie" and fit.power_estimated)
    new = {n for n in OPTIONS.values() if not any(each.model._has(n) for each in fits)}
    curve = "--curvature yes" if free and "curvature" in new else ""
    own_start = "--random-start yes" if model.start is not None and "start_sd" in new else ""
    units = _try(own_start, "--random-rate yes" if free and "rate_sd" in new else "")
    error = _try("--measurement-error yes" if room and "error_sd" in new else "")
    if error and named and not model.law.normal:
        error = error.replace("Try", "With the wiener process, try")
    return {
        "units": units or "If the units come from different lots or ovens, fit each by itself.",
        "error": error or "Average repeated measurements, or keep fewer readings further apart.",
        "starts": _OWN_STARTS if room else "",
        "stress": f"{_try(*_other_relationships(fit))} {level}".strip(),
        "time": _try(bend, curve, log) or "Look for a run-in period, or a change of mechanism.",
        "scatter": _try(variance, process, log),
        "shape": _try(process) or "Check for coarse rounding, and for misread values.",
        "not_converged": _try(*simpler) or "Add readings.",
    }


def allowances(chosen: Model, wider: Model, in_doubt: bool, corrected: bool) -> list[str]:
    """Notes on what the intervals of lives allow for, though the chosen model lacks it."""
    notes = []
    if wider.time_power and not chosen.time_power:
        straight = _MAY_BEND if in_doubt else _MAY_BEND + _IF_STRAIGHT
        notes.append(_ANY_POWER if chosen.curvature else straight)
    if wider.rate_sd and not chosen.rate_sd:
        notes.append(_MAY_DIFFER if corrected else _TAKEN_AS_ALIKE)
    return notes


def little_power(fit: FittedModel, residuals: Residuals, level: float) -> list[str]:
    """A note, for a small test, that the checks' silence says little."""
    units, increments = fit.readings.n_units, fit.readings.n_increments
    scatter = residuals.detectable_unit_scatter(level)
    if units >= ENOUGH_UNITS and increments >= ENOUGH_INCREMENTS and scatter < LARGE_UNIT_SCATTER:
        return []
    weak = (
        "No check found a fault in the model, but the checks have little power on a test of this "
        "size, so that is weak evidence that the model is right."
    )
    if fit.model.rate_sd is not None or fit.model.start is not None:
        return [weak] if units < ENOUGH_UNITS or increments < ENOUGH_INCREMENTS else []
    example = (
        f" For example, units' rates would have to differ with a standard deviation of about "
        f"{float(f'{100 * scatter:.2g}'):g}% for that to be caught four times in five."
        if np.isfinite(scatter)
        else " It cannot show whether units differ in rate."
    )
    return [weak + example if scatter >= LARGE_UNIT_SCATTER else weak]
