"""Rank processes and time scales by AIC, and say why any is left out."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from analysis.core.inference.fitting import FittedModel
from analysis.methods.inference.lives import degrades
from analysis.reports.terminal import cell

CLOSE_AIC = 2
AnyFit = TypeVar("AnyFit", bound=FittedModel)


class Candidate(NamedTuple, Generic[AnyFit]):
    """A model that was tried. It is ranked unless there is a `reason`; one ruled out has no `fit`."""

    process: str
    time_scale: str
    fit: AnyFit | None = None
    reason: str = ""
    tried: bool = True

    @property
    def status(self) -> str:
        """One of "ranked", "not ranked", "ruled out" and "not tried"."""
        if self.fit is None:
            return "ruled out" if self.tried else "not tried"
        return "not ranked" if self.reason else "ranked"


def objection(fit: FittedModel, across_processes: bool) -> str:
    """Why a fit's AIC cannot be set beside the others', or nothing."""
    if not fit.converged:
        return "The fit did not converge."
    if across_processes and fit.model.process == "tweedie":
        if fit.readings.steps["wear"].eq(0).any():
            return "Some increments are 0, and their probabilities do not compare with densities."
        if fit.on_bound:
            return f"Its power is on a bound, {fit.model.power:g}, where AIC does not hold."
    return ""


def place(candidate: Candidate) -> tuple[int, float]:
    """A key to sort by: the ranked in order of AIC, then the other fits, then those with none."""
    if candidate.fit is None:
        return 2, 0.0
    if candidate.reason:
        return 1, 0.0
    return 0, candidate.fit.aic


def table(candidates: Sequence[Candidate], best_aic: float) -> pd.DataFrame:
    """One row a candidate. `delta_aic` is NaN for those not ranked."""
    rows = [
        {
            "process": one.process,
            "time_scale": one.time_scale,
            "loglik": one.fit.loglik if one.fit else np.nan,
            "aic": one.fit.aic if one.fit else np.nan,
            "delta_aic": one.fit.aic - best_aic if one.fit and not one.reason else np.nan,
            "status": one.status,
            "reason": one.reason,
        }
        for one in candidates
    ]
    return pd.DataFrame(rows)


@np.errstate(all="ignore")
def life_under(candidate: Candidate, degradation: float, share: float) -> float:
    """A candidate's life in use, which shows how much the choice matters; NaN if it has none."""
    fit = candidate.fit
    if fit is None or not (fit.converged and degrades(fit.model)):
        return np.nan
    return float(fit.model.lifetime(degradation).quantile(share))


def rival_notes(ranking: pd.DataFrame, life: pd.Series) -> list[str]:
    """A note if a model that fits about as well puts the life outside its interval."""
    close = ranking[ranking["delta_aic"] < CLOSE_AIC]
    outside = close[(close["life"] < life["lower"]) | (close["life"] > life["upper"])]
    if outside.empty:
        return []
    rival = outside.loc[outside["life"].idxmin()]
    return [
        f"The {rival['process']} process on the {rival['time_scale']} time scale fits "
        f"about as well, and puts the {100 * life.name:g}% life at {cell(rival['life'])}, outside "
        f"the interval. The interval takes the chosen process as known. Unless you know the "
        f"process on other grounds, fit that model too and take the more cautious answer."
    ]
