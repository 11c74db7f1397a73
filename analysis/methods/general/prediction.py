"""The prediction of a test's last third, where each unit's early readings inform its later ones."""

from dataclasses import replace

import numpy as np

from analysis.core.inference.confidence import standard_error
from analysis.core.model.process import Model
from analysis.methods.checks.prediction import FEWEST_SPARE, Prediction, in_first_part, judged
from analysis.methods.general.checks import predictions
from analysis.methods.general.estimation import estimate
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array


@np.errstate(all="ignore")
def predict_the_rest(form: Model, names: tuple[str, ...], panel: Panel) -> Prediction | None:
    """Refit to the early readings, and test the later degradation of the same units against it."""
    early = panel.observed & in_first_part(panel.time)
    panel, early = panel.select(early.any(axis=1)), early[early.any(axis=1)]
    later = panel.observed & ~early
    if early.sum() < len(names) + FEWEST_SPARE or not later.any():
        return None
    if any(np.ptp(level[early & (panel.time > 0)]) == 0 for level in panel.levels.values()):
        return None
    first = replace(panel, change=np.where(early, panel.change, np.nan))
    model, _, converged, matrix = estimate(form, names, first, near=form)
    if not converged:
        return None

    def totals(each: Model, shift: float = 0) -> Array:
        """The mean and variance of each unit's later total, with u so many deviations up."""
        units = UnitLikelihood.of(first, each)
        u = units.effects.mode + shift * units.effects.sd
        return np.sum(predictions(units, u), axis=-1, where=later)

    mean, variance = totals(model)
    # An error between two later changes cancels in their sum. The unit's own rate is in doubt.
    variance -= 2 * (model.error_sd or 0) ** 2 * np.maximum(later.sum(axis=1) - 1, 0)
    variance += ((totals(model, 1)[0] - totals(model, -1)[0]) / 2) ** 2
    weight = np.where(variance > 0, mean / variance, 0)
    se = standard_error(lambda each: totals(each)[0] @ weight, model, matrix, names)
    seen = np.sum(panel.change, axis=1, where=later) @ weight
    cut = float(panel.time[early].max())
    return judged(model.law, seen, mean @ weight, float(se), int(early.sum()), len(names), cut)
