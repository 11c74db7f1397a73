"""The degradation rates that the readings show, free of the fitted acceleration relationship.

The rest of the model, such as the time power and the start, is held at its estimates.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from analysis.core.inference.confidence import tail
from analysis.core.model.process import Model
from analysis.fitting.general import GeneralFit
from analysis.fitting.result import Fit
from analysis.methods.general.likelihood import UnitLikelihood, log_likelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array

MOST_CONDITIONS = 30
_POOLS = 6  # of neighbouring conditions, where there are more than that
_ANY_RATE = 5.0  # a scatter of the log rates so wide that it pulls no unit towards the rest
_VAGUE = 1.0  # the standard error of a log rate that says next to nothing
_FURTHEST, _NUDGE = 6.0, 1e-3  # in the log rate


class Rates(NamedTuple):
    """Tables of the stresses and a `rate`: for each unit, and `pooled` over those at one condition.

    Under the general model a pooled rate also has a `lower` and an `upper` limit.
    """

    own: pd.DataFrame
    pooled: pd.DataFrame


def observed(fit: Fit, confidence: float) -> Rates:
    """The rates of a fit that has a stress scale."""
    return _likeliest(fit, confidence) if isinstance(fit, GeneralFit) else _ratios(fit)


def log_rate(model: Model, stresses: pd.DataFrame) -> Array:
    """The fitted log rate of a typical unit, for each row. A stress with no column is in use."""
    total = np.full(len(stresses), model.intercept)
    for slope, (column, scale) in model._stresses.items():
        if scale is not None and column in stresses:
            total += getattr(model, slope) * scale.standardise(stresses[column].to_numpy())
    return total


def _ratios(fit: Fit) -> Rates:
    """With independent increments, a rate is the degradation over the time that it took."""
    model, steps, layout = fit.model, fit.residuals, fit._residuals.layout
    mean = model.moments(layout.intervals).mean[layout.group]
    steps = steps.assign(clock=mean / model.rate(steps["stress"].to_numpy()))
    own = steps.groupby(["stress", "unit"])[["wear", "clock"]].sum()
    parts = own, own.groupby(level="stress").sum()
    return Rates(*((part["wear"] / part["clock"]).rename("rate").reset_index() for part in parts))


def _likeliest(fit: GeneralFit, confidence: float) -> Rates:
    """Rates by maximum likelihood, which allows for the start, the bend, errors and censoring."""
    model, panel = fit.model, fit._panel
    aged = np.diff(panel.time, prepend=0) > 0
    columns = [column for column, _ in model._stresses.values()]
    steps = fit.readings.frame[columns].iloc[panel.row[aged]]
    distinct, which = np.unique(steps.to_numpy(), axis=0, return_inverse=True)
    conditions = pd.DataFrame(distinct, columns=columns)
    condition = np.full(aged.shape, -1)
    condition[aged] = which.ravel()

    # A unit has a rate of its own only if it was read again and again under one condition.
    last = condition.max(axis=1)
    steady = ((condition == last[:, None]) | ~aged).all(axis=1) & (last >= 0)
    effects = UnitLikelihood.of(panel, replace(model, rate_sd=_ANY_RATE)).effects
    known = steady & (effects.sd.ravel() < _VAGUE) & (not fit.readings._destructive)
    own = conditions.iloc[last[known]]
    own = own.assign(rate=np.exp(log_rate(model, own) + effects.mode.ravel()[known]))

    count = len(conditions)
    pools = np.array_split(np.arange(count), count if count <= MOST_CONDITIONS else _POOLS)
    pooled = pd.DataFrame([distinct[pool].mean(axis=0) for pool in pools], columns=columns)
    excess, se = np.array([_excess(model, panel, np.isin(condition, pool)) for pool in pools]).T
    rate = np.exp(log_rate(model, pooled) + excess)
    margin = np.exp(-special.ndtri(tail(confidence)) * se)
    pooled = pooled.assign(rate=rate, lower=rate / margin, upper=rate * margin)
    return Rates(own, pooled[se < _VAGUE])


@np.errstate(all="ignore")
def _excess(model: Model, panel: Panel, steps: Array) -> tuple[float, float]:
    """The likeliest shift of the log rate in some `steps` alone, and its standard error."""
    units = np.flatnonzero(steps.any(axis=1))
    part, levels = panel.select(units), panel.levels["slope"][units]

    def loss(shift: float) -> float:
        moved = {"slope": levels + steps[units] * shift / model.slope}
        return -float(log_likelihood(replace(part, levels=part.levels | moved), model))

    best = optimize.minimize_scalar(loss, bounds=(-_FURTHEST, _FURTHEST), options={"xatol": _NUDGE})
    information = (loss(best.x - _NUDGE) - 2 * best.fun + loss(best.x + _NUDGE)) / _NUDGE**2
    return best.x, np.sqrt(1 / information)
