"""Choose among processes and time scales by AIC, and say why any is left out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import InputError

if TYPE_CHECKING:
    from analysis.fitting.result import Fit


class Candidate(NamedTuple):
    """A model that was tried. It is ranked unless there is a `reason`; one ruled out has no `fit`."""

    process: str
    time_scale: str
    fit: "Fit | None" = None
    reason: str = ""
    tried: bool = True

    @property
    def status(self) -> str:
        """One of "ranked", "not ranked", "ruled out" and "not tried"."""
        if self.fit is None:
            return "ruled out" if self.tried else "not tried"
        return "not ranked" if self.reason else "ranked"


def objection(fit: "Fit", across_processes: bool) -> str:
    """Why a fit's AIC cannot be set beside the others', or nothing."""
    if not fit.converged:
        return "The fit did not converge."
    if across_processes and fit.model.process == "tweedie":
        if fit.readings.steps["wear"].eq(0).any():
            return "Some increments are 0, and their probabilities do not compare with densities."
        if fit.on_bound:
            return f"Its power is on a bound, {fit.model.power:g}, where AIC does not hold."
    return ""


def best(candidates: Sequence[Candidate]) -> "Fit":
    """The ranked fit of least AIC, carrying all the candidates. Failing that, the simplest fit."""

    def order(one: Candidate) -> tuple[bool, bool, float]:
        return one.fit is None, bool(one.reason), one.fit.aic if one.fit and not one.reason else 0

    ordered = tuple(sorted(candidates, key=order))
    if ordered[0].fit is None:
        raise InputError(ordered[0].reason)
    return replace(ordered[0].fit, candidates=ordered)


def tried(fit: "Fit") -> tuple[Candidate, ...]:
    """A fit's candidates, or itself alone if there was no choice."""
    return fit.candidates or (Candidate(fit.model.process, fit.time_scale, fit),)


def table(fit: "Fit") -> pd.DataFrame:
    """One row a candidate. `delta_aic` is NaN for those not ranked."""
    rows = [
        {
            "process": one.process,
            "time_scale": one.time_scale,
            "loglik": one.fit.loglik if one.fit else np.nan,
            "aic": one.fit.aic if one.fit else np.nan,
            "delta_aic": one.fit.aic - fit.aic if one.fit and not one.reason else np.nan,
            "status": one.status,
            "reason": one.reason,
        }
        for one in tried(fit)
    ]
    return pd.DataFrame(rows)
