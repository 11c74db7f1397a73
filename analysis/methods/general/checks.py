"""Residuals and failures on test under the general model, in the forms that the checks take."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.model.intervals import Intervals
from analysis.core.model.mixed_lifetime import MixedLifetime
from analysis.core.model.process import PARAMETERS, Model
from analysis.methods.checks.crossings import Crossings
from analysis.methods.checks.doubts import Doubt, chance
from analysis.methods.checks.residuals import Evidence, Layout, Residuals, added, normal_scores
from analysis.methods.general.likelihood import Effects, UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.numerics.arrays import Array
from analysis.reports.numbers import figure
from analysis.reports.wording import quoted

_NUDGE = 1e-5  # in u
_MOST_LEVERAGE = 0.99
OUTLIER_LEVEL, _CLEAR_RATIO = 0.002, 1.25


def by_unit(values: Array) -> Array:
    """Steps under one model and one effect for each unit, as a row a unit."""
    return values[:, 0, 0, 0].T


def predictions(likelihood: UnitLikelihood, u: Array) -> tuple[Array, Array]:
    """The mean and variance of each unit's each change, given those before and its effect `u`."""
    mean, variance = map(by_unit, np.broadcast_arrays(*likelihood.steps(u)[:2]))
    return mean, variance


@np.errstate(all="ignore")
def start_variance(model: Model, panel: Panel) -> float:
    """The variance with which its own readings would place an average unit's start."""
    u, shift = UnitLikelihood.of(panel, model).effects.mode, model.start_sd or 0
    here, there = (
        replace(model, start=(model.start or 0) + by, start_sd=None) for by in (0, shift)
    )
    (mean, variance), (moved, _) = (
        predictions(UnitLikelihood.of(panel, m), u) for m in (here, there)
    )
    information = np.sum(((moved - mean) / shift) ** 2 / variance, axis=1, where=panel.observed)
    return float(np.nan_to_num(1 / information.mean()))  # it is exact if a reading has no scatter


@np.errstate(all="ignore")
def _scores(effects: Effects, rate_sd: float) -> Array:
    """Each unit's own rate as a standard normal score."""
    return np.nan_to_num(
        effects.mode / np.sqrt(rate_sd**2 - effects.sd**2), posinf=0, neginf=0
    ).ravel()


@np.errstate(all="ignore")
def outlying_unit(units: Array, effects: Effects, rate_sd: float, freedom: int) -> dict[str, Doubt]:
    """A warning if one unit's rate lies far outside the scatter of the others' (Grubbs's test).

    The fit would take it as a sign that all units differ widely, and no residual would show it.
    """
    scores, own = _scores(effects, rate_sd), effects.mode.ravel()
    at = int(np.abs(scores - scores.mean()).argmax())
    rest, ratio = np.delete(scores, at), np.exp(own[at] - np.median(np.delete(own, at)))
    if freedom < 2 or 1 / _CLEAR_RATIO < ratio < _CLEAR_RATIO:
        return {}
    spread = np.sqrt(rest.var() * scores.size / (freedom - 1))
    p = 2 * scores.size * special.stdtr(freedom - 1, -abs(scores[at] - rest.mean()) / spread)
    if not p < OUTLIER_LEVEL:
        return {}
    doubt = Doubt(
        f"Unit {quoted(str(units[at]))} is unlike the others: its rate is {figure(ratio, 2)} times a "
        f"typical unit's, far outside their scatter ({chance(p)}).",
        "The model spreads that difference over all units, in both directions, so the early lives "
        "may be far too short.",
        "Check its readings. If it is faulty or of another kind, fit the rest without it.",
    )
    return {"outlying_unit": doubt}


@dataclass(frozen=True, eq=False)
class OwnRateResiduals(Residuals):
    """Residuals about each unit's own fitted rate. `effects` are those rates, as normal scores."""

    effects: Array

    @property
    def unit_scores(self) -> Array:
        return self.effects

    def unit_effects(self) -> Evidence:
        return Evidence()  # they are in the model

    def stress_misfit(self, allowance: float = 1.0) -> Evidence:
        """Where each unit has one stress, a misfit goes into the units' own rates."""
        first = np.diff(self.layout.unit, prepend=-1) > 0
        level = self.level[first]
        if not np.array_equal(level[self.layout.unit], self.level):
            return super().stress_misfit(allowance)
        level = level - level.mean()
        ratio, *freedoms = added(self.effects, [level**0, level], [level**2, level**3])
        return Evidence(float(special.fdtrc(*freedoms, ratio)), ratio)


@np.errstate(all="ignore")
def residuals(model: Model, readings: Readings, panel: Panel) -> Residuals:
    """Each change against what its unit's rate and earlier readings predict of it.

    Readings at time 0 and censored ones have none.
    """
    likelihood = UnitLikelihood.of(panel, model)
    mode, sd, _ = likelihood.effects
    mean, variance = predictions(likelihood, mode)
    kept = panel.observed & (panel.time > 0) & (panel.bound == 0)[:, None]
    by_rate = (predictions(likelihood, mode + _NUDGE)[0] - mean) / _NUDGE
    weight = by_rate / np.sqrt(variance)
    dispersion = variance / mean**model.power
    score = normal_scores(model.law, panel.change[kept], mean[kept], dispersion[kept])
    # A unit's rate was fitted to these changes, which leaves them less scatter.
    score = score / np.sqrt(1 - np.minimum((weight * sd.reshape(-1, 1)) ** 2, _MOST_LEVERAGE))[kept]

    def means(each: Model) -> Array:
        return predictions(UnitLikelihood.of(panel, each), mode)[0][kept]

    names = [name for name in model.parameter_names if PARAMETERS[name].of_the_mean]
    slopes = list(np.nan_to_num(model.gradient(means, names).T / by_rate[kept])) if names else []
    row = np.searchsorted(readings._steps.row, panel.row[kept])
    stress, start, end = (readings.steps[n].to_numpy()[row] for n in ("stress", "start", "time"))
    units, unit = np.unique(np.nonzero(kept)[0], return_inverse=True)
    intervals = Intervals(stress, start, end - start, np.ones_like(row))
    layout = Layout(intervals, row, unit, np.arange(row.size), start, end)
    parts = layout, score, weight[kept] + 1e-100, np.asarray(model.standardise(stress)), slopes
    if model.rate_sd is None:
        return Residuals(*parts)
    return OwnRateResiduals(*parts, _scores(likelihood.effects, float(model.rate_sd))[units])


@dataclass(frozen=True, eq=False)
class MixedCrossings(Crossings):
    """`Crossings` in which the `mean` is a typical unit's exposure z, before any bend."""

    @classmethod
    def under(cls, model: Model, readings: Readings, panel: Panel, threshold: float) -> Crossings:
        """What became of each unit."""
        likelihood = UnitLikelihood.of(panel, model)
        change = np.diff(likelihood.exposure[0], prepend=0)
        variance = (
            change * np.exp((model.rate_power - 1) * likelihood.log_rate[0]) / model.precision
        )
        by_row, real = np.zeros((2, len(readings.frame))), panel.row >= 0
        by_row[:, panel.row[real]] = change[real], variance[real]
        kind = cls if model.terms else Crossings
        return kind.from_moments(model, readings, threshold, *by_row[:, readings._steps.row])

    @cached_property
    def _life(self) -> MixedLifetime:
        life = self.model.lifetime(self.degradation)
        assert isinstance(life, MixedLifetime)
        return life

    def share_failed(self, mean: pd.Series, variance: pd.Series, seen: bool = False) -> Array:
        pairs, where = np.unique(mean.to_numpy() + 1j * variance.to_numpy(), return_inverse=True)
        shares = np.zeros(pairs.size)
        for at in np.flatnonzero(pairs.real > 0):
            z, variance, normal = pairs[at].real, pairs[at].imag, self.model.law.normal
            life = replace(self._life, rate=z, variance_rate=variance, approximate=seen and normal)
            shares[at] = life.cdf(1.0)
        return shares.clip(0, 1)[where]
