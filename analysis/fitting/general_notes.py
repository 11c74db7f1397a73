"""What the terms of a general model say about the product, in words."""

import numpy as np
from scipy import special

from analysis.core.inference.fitting import FittedModel
from analysis.core.model.mixed_lifetime import MixedLifetime
from analysis.core.model.paths import bend, unbend
from analysis.core.model.process import Model
from analysis.methods.checks.doubts import Doubt
from analysis.reports.numbers import figure
from analysis.reports.wording import listing

_NOTICEABLE = 1e-7  # a share of units that never fail, which can make the mean life infinite
_NEAR_THE_LIMIT = 0.8  # of the level at which paths stop
_DESTRUCTIVE = (
    "Each unit was read once, so differences between units cannot be told from measurement error. "
    "All the scatter is taken as real, which gives the shorter life."
)


def variance_shares(model: Model, degradation: float, stress: float | None) -> dict[str, float]:
    """What makes up the variance of a reading, when the mean path has come so far. They add to 1."""
    nodes, weights = special.roots_hermitenorm(21)
    weights, speed = weights / weights.sum(), np.exp((model.rate_sd or 0) * nodes)
    mean = bend(unbend(degradation, model.curvature) * speed, model.curvature)
    noise = (model.rate(stress) * speed) ** (model.rate_power - 1) / model.precision
    variances = {
        "the units' rates": weights @ (mean - weights @ mean) ** 2 if model.rate_sd else 0,
        "their starts": (model.start_sd or 0) ** 2,
        "the process": weights @ (mean * noise),
        "the gauge": (model.error_sd or 0) ** 2,
    }
    total = sum(variances.values())
    return {name: float(variance / total) for name, variance in variances.items() if variance > 0}


def _rounded(share: float) -> str:
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


@np.errstate(all="ignore")
def notes(fit: FittedModel, threshold: float | None) -> list[str]:
    """How the scatter divides among units, process and gauge, and what cannot be told apart."""
    model, readings, found = fit.model, fit.readings, []
    if readings._destructive:
        found.append(_DESTRUCTIVE)
    if threshold is None:
        return found
    degradation, when = readings.wear_to(threshold), "reaches the threshold"
    if not np.isfinite(unbend(degradation, model.curvature)):
        degradation, when = -0.5 / float(model.curvature or 0), "is halfway to levelling off"
    shares = variance_shares(model, degradation, None)
    parts = [f"{_rounded(share)} from {name}" for name, share in shares.items()]
    if len(parts) > 1:
        found.append(
            f"When a typical unit {when} in use, the variance of the readings is {listing(parts)}."
        )
    if model.error_sd is not None:
        found.append(
            "Life ends when a unit's true value reaches the threshold. Under remaining life, "
            "though, a unit counts as failed once any reading of it has."
        )
    return found


def levelling_off(life: MixedLifetime, curvatures: tuple[float, float]) -> dict[str, Doubt]:
    """A warning if, within the `curvatures`' interval, paths stop near or short of the threshold."""
    never, curvature = float(life.never_failing), float(life.curvature or 0)
    if never < _NOTICEABLE and curvatures[0] * life.threshold > -_NEAR_THE_LIMIT:
        return {}
    low, high = (figure(-1 / c, 3) if c < 0 else "no limit" for c in curvatures)
    level = f"may level off at a degradation as low as {low}"
    if curvature < 0:
        level = f"level off at a degradation of {figure(-1 / curvature, 3)} ({low} to {high})"
    seen = f"The paths {level}, and the threshold is at {figure(float(life.threshold), 3)}."
    if never >= _NOTICEABLE:
        share = f"{figure(100 * never, 3)}% of the units never reach it"
        seen += (
            f" By the estimates, {'no unit reaches it' if never > 0.9995 else share}. The mean life is then "
            f"infinite, and so is the life for any larger share than ever fails."
        )
    effect = "A small error in that level moves a life a long way, so rely on the lower limits."
    return {"levels_off": Doubt(seen, effect)}
