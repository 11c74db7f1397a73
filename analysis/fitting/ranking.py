"""Rank processes and time scales by AIC, and say why any is left out."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from analysis.core.inference.fitting import FittedModel
from analysis.core.inference.variance_power import ordered_powers
from analysis.core.model.catalogue import named
from analysis.core.model.process import PARAMETERS, Model
from analysis.errors import InputError
from analysis.methods.inference.lives import degrades
from analysis.reports.numbers import figure
from analysis.reports.wording import listing

#: Models this near the best fit about as well. It is about the cut of a 95% likelihood interval.
CLOSE_AIC = 4
CLEAR_AIC = 10
_ALL_SHOWN = 10
_MUCH_SHORTER = 1.5
_NO_NOISE = "no process noise"  # which the name of the process says
_TERMS = [name for name, parameter in PARAMETERS.items() if parameter.term]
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


def unordered(model: Model) -> str:
    """Why an estimated variance power is not ranked, or nothing. A demonstration may refuse it."""
    least, most = ordered_powers(model)
    if least <= model.rate_power <= most:
        return ""
    return (
        f"Its estimated variance power is outside {least} to {most:g}, beyond which a faster unit "
        f"need not degrade more. To use it all the same, give --variance-power estimate / "
        f"variance_power='estimate'."
    )


def too_little_gain(term: str) -> str:
    """Why a model with a term that moves lives a long way is not ranked."""
    return f"{term} gains less than {CLOSE_AIC} in AIC, which is too little to extrapolate on."


def described(fit: FittedModel) -> str:
    """A model's name for a sentence."""
    model, label = fit.model, "general path model"
    if model.process != "path":
        label = f"{named(model.process).label} process"
    extras = [term for term in model.terms if term != _NO_NOISE]
    if not (np.isnan(_variance_power(fit)) or model.variance_power is None):
        extras.insert(0, f"variance power {model.variance_power:.3g}")
    words = f"the {label} on the {fit.time_scale} time scale"
    return f"{words} with {listing(extras)}" if extras else words


def place(candidate: Candidate) -> tuple[int, float]:
    """A key to sort by: the ranked in order of AIC, then the other fits, then those with none."""
    if candidate.fit is None:
        return 2, 0.0
    if candidate.reason:
        return 1, 0.0
    return 0, candidate.fit.aic


def _variance_power(fit: FittedModel | None) -> float:
    """q, or NaN where it plays no part: at a single rate it cannot be told from the precision."""
    if fit is None or fit.model.process == "path":
        return np.nan
    one_rate = fit.model.slope is None and fit.model.rate_sd is None
    return np.nan if one_rate else float(fit.model.rate_power)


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
            "variance_power": _variance_power(one.fit),
            "variance_power_estimated": bool(one.fit and one.fit.variance_power_estimated),
            "terms": " ".join(n for n in _TERMS if one.fit and one.fit.model._has(n)),
        }
        for one in candidates
    ]
    return pd.DataFrame(rows)


@np.errstate(all="ignore")
def life_under(candidate: Candidate, threshold: float, share: float) -> float:
    """A candidate's life in use, which shows how much the choice matters; NaN if it has none."""
    fit = candidate.fit
    if fit is None or not (fit.converged and degrades(fit.model)):
        return np.nan
    try:
        return float(fit.model.lifetime(fit.readings.wear_to(threshold)).quantile(share))
    except InputError:  # its own estimate of the start is past the threshold
        return np.nan


def leaders(ranking: pd.DataFrame) -> pd.DataFrame:
    """The rows worth showing, with the variance power as text if it plays a part.

    Of many fits, they are those close to the best, and each process's best on each time scale. Where
    terms were chosen, they are the best with each set of terms, and each process's best.
    """
    fitted = ranking[ranking["loglik"].notna()]
    first, close = (
        ~fitted.duplicated(["process", "time_scale", "status"]),
        fitted["delta_aic"] < CLOSE_AIC,
    )
    if chosen := fitted["terms"].nunique() > 1:
        first = ~fitted.duplicated(["terms", "status"]) | ~fitted.duplicated("process")
        close &= np.arange(len(fitted)) < _ALL_SHOWN // 2
    shown = fitted[first | close | (len(fitted) <= _ALL_SHOWN)]
    powers = shown["variance_power"].map("{:.3g}".format).replace("nan", "-")
    powers = powers.mask(shown["variance_power_estimated"], powers + " (fitted)")
    shown = shown.drop(columns=["variance_power", "variance_power_estimated", "terms"])
    if chosen:
        shown.insert(
            2, "terms", fitted["terms"].str.replace(r"slope_\d ?", "", regex=True).replace("", "-")
        )
    if fitted["variance_power"].notna().any():
        shown.insert(2, "variance_power", powers)
    return shown


def left_out(ranking: pd.DataFrame) -> list[tuple[str, str, str]]:
    """Each reason for not ranking a model: its status, the models that it concerns, and itself."""
    found = []
    groups = ranking[ranking["reason"] != ""].groupby(["status", "reason"], sort=False)
    for (status, reason), rows in groups:
        fitted = rows["variance_power_estimated"].map({True: " with q fitted", False: ""})
        terms = (" + " + rows["terms"]).where(rows["terms"] != "", "")
        terms = terms if ranking.dropna(subset="aic")["terms"].nunique() > 1 else ""
        which = (rows["process"] + " " + rows["time_scale"] + terms + fitted).unique()
        found.append((str(status).capitalize(), ", ".join(which), str(reason)))
    return found


def better_unranked(ranking: pd.DataFrame, share: float) -> list[str]:
    """A note if a variance power that could not be ranked fits far better than the chosen one."""
    estimated = ranking[ranking["variance_power_estimated"] & ranking["life"].notna()]
    gain = ranking["aic"].iloc[0] - estimated["aic"]
    if not gain.max() > CLEAR_AIC:
        return []
    power, life = estimated.loc[gain.idxmax(), ["variance_power", "life"]]
    return [
        f"A variance power of {power:.3g}, which is not ranked, fits better by {gain.max():.0f} in "
        f"AIC, and puts the {100 * share:g}% life at {figure(life)}."
    ]


def without_curvature(ranking: pd.DataFrame, share: float) -> list[str]:
    """A note if curvature was chosen, and the best model without it has a much shorter life."""
    ranked = ranking[ranking["delta_aic"].notna()]
    straight = ranked[~ranked["terms"].str.contains("curvature")]
    if straight.empty or not straight["life"].iloc[0] < ranked["life"].iloc[0] / _MUCH_SHORTER:
        return []
    gap, life = straight.iloc[0][["delta_aic", "life"]]
    return [
        f"This life rests on the paths' curvature going on as fitted. The best model without it is "
        f"worse by {gap:,.0f} in AIC, and puts the {100 * share:g}% life at {figure(life)}."
    ]


def _range_of(lives: pd.Series) -> str:
    least, most = (figure(x) if x < np.inf else "infinity" for x in (lives.min(), lives.max()))
    if least != most:
        return f"runs from {least} to {most}"
    return f"is {least.replace('infinity', 'infinite')} in all"


def wider_range(ranking: pd.DataFrame, life: pd.Series) -> list[str]:
    """For a model that fails its checks, a note if other fits give lives outside its interval."""
    lives = ranking.loc[ranking["time_scale"] == ranking["time_scale"].iloc[0], "life"].dropna()
    if not (lives.min() < life["lower"] or lives.max() > life["upper"]):
        return []
    return [
        f"The checks find fault with this model, so the least AIC is no guarantee. Over all "
        f"{len(lives)} fits on its time scale, the {100 * life.name:g}% life {_range_of(lives)}."
    ]


def rival_notes(tried: Sequence[Candidate], ranking: pd.DataFrame, life: pd.Series) -> list[str]:
    """How far the life moves among the models that fit about as well as the best."""
    name = f"the {100 * life.name:g}% life"
    held_back = ranking["reason"].str.endswith(too_little_gain(""))
    if ranking["delta_aic"].count() + held_back.sum() < 2:
        return []
    held_back &= ranking["aic"] < ranking["aic"].iloc[0] + CLOSE_AIC
    close = ranking.loc[(ranking["delta_aic"] < CLOSE_AIC) | held_back, "life"].dropna()
    if len(close) < 2:
        return [f"No other ranked model fits about as well (within {CLOSE_AIC} in AIC)."]
    note = (
        f"Among the {len(close)} models that fit about as well (within {CLOSE_AIC} in AIC), {name} "
        f"{_range_of(close)}."
    )
    if close.min() < life["lower"] or close.max() > life["upper"]:
        note += " That goes outside the interval, which takes the chosen model as known."
    if close.min() < life["lower"] and (rival := tried[close.idxmin()].fit):
        note += (
            f" Unless you know the model on other grounds, take the cautious answer, which is that "
            f"of {described(rival)}."
        )
    return [note]
