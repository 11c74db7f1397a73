"""What a user can try against each fault of a fit: only what will run, and has not been tried."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import FittedModel
from analysis.core.model.stress import RELATIONSHIPS
from analysis.errors import InputError
from analysis.fitting.ranking import Candidate
from analysis.methods.checks.diagnostics import Remedies
from analysis.methods.checks.residuals import Residuals

ENOUGH_UNITS, ENOUGH_INCREMENTS = 10, 200  # for the checks to have fair power
LARGE_UNIT_SCATTER = 0.2  # a standard deviation of the log rate, which real products often have


def _try(*options: str) -> str:
    """A sentence that offers each option such as "--transform log", and its Python keyword."""
    both = []
    for option in filter(None, options):
        flag, value = option.split()
        both.append(f"{option} / {flag[2:].replace('-', '_')}='{value}'")
    return f"Try {', or '.join(both)}." if both else ""


def _other_relationships(fit: FittedModel) -> list[str]:
    if (scale := fit.model.stress_scale) is None:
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


def remedies(fit: FittedModel, tried: Sequence[Candidate], threshold: float | None) -> Remedies:
    """Advice for each fault that the diagnostics can find."""
    model, fits = fit.model, [each.fit for each in tried if each.fit is not None]
    named = len({each.process for each in tried}) == 1
    only_wiener = bool((fit.readings.steps["wear"] <= 0).any())
    log = "--transform log" if _has_logarithm(fit.readings, threshold) else ""
    process = "--process auto" if named and not (only_wiener and model.law.normal) else ""
    bend = "" if any(each.time_scale == "power" for each in tried) else "--time-scale power"
    # Where the variance power was estimated and could be ranked, it has had its chance.
    settled = fit.variance_power_estimated or any(
        each.fit and each.fit.variance_power_estimated and not each.reason for each in tried
    )
    variance = "" if settled or model.slope is None else "--variance-power estimate"
    simpler = [
        "--time-scale linear" if all(each.time_scale == "power" for each in fits) else "",
        "--variance-power own" if fit.variance_power_estimated else "",
        "--process wiener" if named and not model.law.normal else "",
    ]
    level = "A level at which the degradation may have another mechanism can be left out."
    return {
        "stress": f"{_try(*_other_relationships(fit))} {level}".strip(),
        "time": _try(bend, log) or "Look for a run-in period, or for paths that level off.",
        "scatter": _try(variance, process, log),
        "shape": _try(process) or "Check for coarse rounding, and for misread values.",
        "not_converged": _try(*simpler) or "Add readings.",
    }


def little_power(fit: FittedModel, residuals: Residuals, level: float) -> list[str]:
    """A note, for a small test, that the checks' silence says little."""
    units, increments = fit.readings.n_units, fit.readings.n_increments
    scatter = residuals.detectable_unit_scatter(level)
    if units >= ENOUGH_UNITS and increments >= ENOUGH_INCREMENTS and scatter < LARGE_UNIT_SCATTER:
        return []
    example = (
        f" For example, units' rates would have to differ with a standard deviation of about "
        f"{float(f'{100 * scatter:.2g}'):g}% for that to be caught four times in five."
        if np.isfinite(scatter)
        else " It cannot show whether units differ in rate."
    )
    return [
        f"No check found a fault in the model, but the checks have little power on a test of this "
        f"size, so that is weak evidence that the model is right."
        f"{example if scatter >= LARGE_UNIT_SCATTER else ''}"
    ]
