"""The planning problem of Zhang et al. (2017): a lower target at a hardened stress, at least cost."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
from scipy import special

from analysis.core.model.paths import unbend
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS, TEMPERATURE_UNITS
from analysis.errors import InputError, choice, not_negative, number, whole
from analysis.methods.demonstration.fixed_risk import check_model
from analysis.methods.demonstration.procedure import MOST_INSPECTIONS
from analysis.methods.demonstration.requirement import (
    Costs,
    Requirement,
    clock,
    severity,
    stress_range,
)
from analysis.numerics.arrays import Array, Batch

Purpose = Literal["fewer units", "shorter test"]
AIMS = get_args(Purpose)
_GRID, _STRESSES = 257, 33  # points of the first grids over n and the stress
_WHOLE = 60  # whole sample sizes above the least that are all tried
_ZOOM, _ROUNDS = 17, 9  # points of each finer grid, and how many there are


class Optimum(NamedTuple):
    """A solution: δ_c, η, the cost, n, the average time on test and the stress ks, or a batch of them."""

    extra_risk: Batch
    time_share: Batch
    cost: Batch
    units: Batch
    duration: Batch
    stress: Batch


def _least(loss: Callable[[Array], Batch], grid: Array, whole_numbers: bool = False) -> Array:
    """Where `loss` is least along a grid's last axis, refined between that point's neighbours."""
    for _ in range(_ROUNDS):
        grid = np.round(grid) if whole_numbers else grid
        index = np.argmin(loss(grid), axis=-1)[..., None]
        best = np.take_along_axis(grid, index, -1)
        below = np.where(grid < best, grid, grid[..., :1]).max(axis=-1, keepdims=True)
        above = np.where(grid > best, grid, grid[..., -1:]).min(axis=-1, keepdims=True)
        along = np.linspace(0, 1, _ZOOM // 2 + 1)[1:]
        grid = np.concatenate(
            [best - (best - below) * along[::-1], best, best + (above - best) * along], axis=-1
        )
    return best[..., 0]


def _as_the_papers(model: Model, threshold: float) -> Model:
    """The paper's kind of process that reaches the threshold when the model does, with its scatter."""
    exposure = float(min(unbend(threshold, model.curvature), 10 * threshold))
    per_effect = exposure * max(1 + (model.curvature or 0) * threshold, 0)
    variance = model.rate() ** (model.rate_power - 1) * threshold / model.precision
    variance += (per_effect * (model.rate_sd or 0)) ** 2 + (model.start_sd or 0) ** 2
    return Model(
        "gamma",
        intercept=model.intercept + np.log(threshold / exposure),
        slope=model.slope,
        precision=threshold / (variance or (model.error_sd or 1e-3 * threshold) ** 2),
        time_power=model.time_power,
        variance_power=1,
        stress_scale=model.stress_scale,
    )


@dataclass(frozen=True)
class Hardening:
    """Equations 31 to 35. The model is the pilot's: a gamma process that stress speeds up.

    A model with further terms gives way to the nearest such process, and the risks are then not its own.

    Parameters
    ----------
    interval, max_units : τ and n_a.
    allowance : ζ, the error allowed for in an estimate of β, which is the model's `precision`.
    aim : "fewer units" lowers the target (eq. 29); "shorter test" shortens the time (eq. 30).
    exact : use the gamma distribution of degradation in place of the paper's normal approximation.
    whole_units : keep n a whole number. The paper lets it vary freely, then rounds it up.
    """

    model: Model
    requirement: Requirement
    costs: Costs
    _: KW_ONLY
    interval: float
    max_units: int
    allowance: float = 0.0
    aim: Purpose = "fewer units"
    exact: bool = False
    whole_units: bool = False
    _ignored: tuple[str, ...] = field(init=False, repr=False, default=())

    def __post_init__(self) -> None:
        check_model(self.model)
        object.__setattr__(self, "_ignored", self.model.terms)
        if self.model.terms:
            object.__setattr__(
                self, "model", _as_the_papers(self.model, self.requirement.threshold)
            )
        model = self.model
        if model.shape or model.process != "gamma" or model.rate_power != 1:
            raise InputError(
                "The paper's procedure needs one gamma model with variance_power=1, in which stress "
                "only speeds up the time scale. Fit that model, or use the exact test."
            )
        if not model.rate(stress_range(model)[1]) > model.rate() > 0:
            raise InputError(
                "The paper's procedure needs a stress that speeds up degradation. Give the model a "
                "slope above 0, or use the exact test."
            )
        choice("aim", self.aim, AIMS)
        whole("max_units", self.max_units)
        not_negative("allowance", self.allowance)
        if self.requirement.life / number("interval", self.interval, 0) > MOST_INSPECTIONS:
            raise InputError(
                f"An interval of {self.interval:g} gives over {MOST_INSPECTIONS:,} inspections in "
                f"the required life. Lengthen it."
            )

    def shape(self, time: Batch, stress: Batch | None = None) -> Batch:
        """α(t) = h(ks) t^c."""
        return self.model.precision * self.model.rate(stress) * clock(self.model, time)

    def coefficient(self, stress: Batch) -> Batch:
        """k, the ratio of a stress to that in use. Temperatures are in kelvin."""
        scale = self.model.stress_scale
        offset = 0.0
        if scale is not None and RELATIONSHIPS[scale.law].in_kelvin:
            offset, _ = TEMPERATURE_UNITS[str(scale.unit)]
        return (stress + offset) / (stress_range(self.model)[0] + offset)

    def acceleration_factor(self, stress: Batch) -> Batch:
        """A_F, equations 14 to 16."""
        return (self.model.rate(stress) / self.model.rate()) ** (1 / (self.model.time_power or 1))

    def reliability(self, beta: Batch, stress: Batch | None = None) -> Batch:
        """Equation 22: the reliability at the required life of a product with this β."""
        shape, reach = self.shape(self.requirement.life, stress), beta * self.requirement.threshold
        if self.exact:
            return special.gammainc(shape, np.maximum(reach, 0))
        return special.ndtr((reach - shape) / np.sqrt(shape))

    def beta(self, failed: Batch) -> Batch:
        """Equation 23: the β at which this share has failed at the required life in use."""
        shape = self.shape(self.requirement.life)
        if self.exact:
            return special.gammainccinv(shape, failed) / self.requirement.threshold
        return (shape - special.ndtri(failed) * np.sqrt(shape)) / self.requirement.threshold

    def target(self, stress: Batch) -> Batch:
        """R_s^H, equation 24: the reliability at a hardened stress of a borderline product."""
        return self.reliability(self.beta(1 - self.requirement.reliability), stress)

    def sample_size(self, stress: Batch, extra_risk: Batch = 0.0) -> Batch:
        """n, equation 25. In use, this is equation 21."""
        return np.log(self.requirement.consumer_risk - extra_risk) / np.log(self.target(stress))

    def horizon(self, stress: Batch) -> Batch:
        """The time at which the test ends for a unit that no rule has stopped."""
        factor = 1 if self.aim == "fewer units" else self.acceleration_factor(stress)
        return self.requirement.life / factor

    def at(self, units: Batch, stress: Batch) -> Optimum:
        """The cheapest plan with these units and stress. Its cost is ∞ if there is none.

        They fix δ_c, and cost rises with η, so the constraint on the type II error fixes η.
        """
        requirement, model = self.requirement, self.model
        each = self.target(stress) if self.aim == "fewer units" else requirement.reliability
        extra = requirement.consumer_risk - each**units
        beta = self.beta(np.where(extra > 0, extra / units, 0.5)) + self.allowance
        ratio = beta * model.rate() / (model.precision * model.rate(stress))
        share = np.where(extra > 0, ratio, np.inf) ** (1 / (model.time_power or 1))
        duration = np.minimum(share, 1) * self.horizon(stress)
        cost = self.costs.total(units, duration, duration / self.interval, severity(model, stress))
        return Optimum(extra, share, np.where(share <= 1, cost, np.inf), units, duration, stress)

    def _best_stress(self, units: Array) -> Array:
        use, highest = stress_range(self.model)
        levels = np.broadcast_to(np.linspace(0, 1, _STRESSES), (*units.shape, _STRESSES))
        best = _least(lambda x: self.at(units[..., None], use + x * (highest - use)).cost, levels)
        return use + best * (highest - use)

    def _sizes(self, most: int) -> Array:
        """Sample sizes up to `most`, dense just above the least, where δ_c changes fastest."""
        use, highest = stress_range(self.model)
        with np.errstate(divide="ignore"):
            least = max(1, float(self.sample_size(highest if self.aim == "fewer units" else use)))
        sizes = least + np.geomspace(1e-4, 1, _GRID) * max(most - least, 0)
        sizes = np.union1d(sizes, np.arange(float(np.ceil(least)), min(most, least + _WHOLE) + 1))
        return np.clip(np.unique(np.ceil(sizes)) if self.whole_units else sizes, 1, most)

    def _refuse(self) -> InputError:
        highest = stress_range(self.model)[1]
        sizes = np.unique(np.ceil(self._sizes(1000 * self.requirement.zero_failure_units)))
        shares = np.asarray(self.at(sizes, highest).time_share)
        if shares.min() <= 1:
            return InputError(
                f"max_units binds: even at the highest stress, {highest:g}, the paper's procedure "
                f"needs {sizes[shares <= 1][0]:.0f} units, and only {self.max_units} are allowed. "
                f"Allow more units or a higher stress."
            )
        return InputError(
            f"The highest stress binds: even at {highest:g}, with any number of units, an average "
            f"unit would need {shares.min():.3g} times the time allowed to pass. Allow a higher "
            f"stress, or check that the pilot's degradation is low enough to meet the requirement."
        )

    @cached_property
    def optimum(self) -> Optimum:
        """The global optimum, by a grid over n and the stress, refined around its best point."""
        sizes = self._sizes(self.max_units)
        if not np.isfinite(self.at(sizes, stress_range(self.model)[1]).cost).any():
            raise self._refuse()
        units = _least(lambda n: self.at(n, self._best_stress(n)).cost, sizes, self.whole_units)
        return Optimum(*map(float, self.at(units, self._best_stress(units))))
