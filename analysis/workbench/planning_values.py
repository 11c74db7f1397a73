"""From an engineer's planning values, or a saved fit, to a model and a scale of readings."""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from analysis.core.data.readings import Transform
from analysis.core.model.paths import unbend
from analysis.core.model.process import Model
from analysis.core.model.stress import BOLTZMANN, RELATIONSHIPS, TEMPERATURE_UNITS, StressScale
from analysis.errors import InputError, choice, within
from analysis.files.specs import ACCELERATIONS, Acceleration, PlanningValues, Spec, Stress
from analysis.fitting.saved import SavedFit
from analysis.numerics.arrays import Array, Batch
from analysis.reports.numbers import figure
from analysis.workbench import dimensions

_LOG_LIMIT = 700  # keeps exp() finite


@dataclass(frozen=True)
class Gauge:
    """The readings' own scale: they go from `start`, and a unit fails at `threshold`."""

    start: float
    threshold: float
    transform: Transform | None

    def level(self, value: float) -> float:
        """A reading after any transform."""
        if self.transform is None:
            return value
        return float(np.log(within("Under the log transform, `start` or `threshold`", value, 0)))

    @property
    def falling(self) -> bool:
        """Whether readings fall as a unit degrades."""
        return self.threshold < self.start

    @property
    def wear(self) -> float:
        """The degradation at which a unit fails, on the model's scale."""
        return abs(self.level(self.threshold) - self.level(self.start))

    @property
    def digits(self) -> int:
        """Those that a reading needs for its change from the start to show three."""
        return 3 + math.ceil(math.log10(max(1, abs(self.start / (self.threshold - self.start)))))

    def value(self, wear: Batch) -> Batch:
        """What a unit with this degradation reads."""
        level = self.level(self.start) + (-wear if self.falling else wear)
        return np.exp(np.minimum(level, _LOG_LIMIT)) if self.transform else level


def _start_of(saved: SavedFit) -> float | None:
    """The value from which a saved fit measured the way to its threshold."""
    if saved.threshold is None or saved.wear is None:
        return saved.start
    back = saved.wear if saved.falling else -saved.wear
    return saved.threshold * np.exp(back) if saved.transform else saved.threshold + back


def gauge_of(spec: Spec, saved: SavedFit | None) -> Gauge:
    """The start, threshold and transform: the spec's, or else the saved fit's."""
    start, threshold, transform = spec.start, spec.threshold, spec.transform
    if saved:
        if transform not in (None, saved.transform):
            raise InputError(
                "The saved fit has no log transform. Remove `transform`, or fit again."
            )
        transform = saved.transform
        start = _start_of(saved) if start is None else start
        threshold = saved.threshold if threshold is None else threshold
    if threshold is None:
        again = ", or fit again with --threshold" if saved else ""
        raise InputError(f"Add `threshold`, the value at which a unit fails{again}.")
    if start is None and (saved or transform or threshold <= 0):
        raise InputError(
            "Add `start`, the value of a new unit, from which the threshold is reached."
        )
    gauge = Gauge(float(start or 0), threshold, transform)
    if gauge.wear == 0 or (saved and saved.falling != gauge.falling):
        side = ("below" if saved.falling else "above") if saved else "away from"
        raise InputError(
            f"Degradation never takes a unit from {gauge.start:g} to a `threshold` of "
            f"{threshold:g}. Give one {side} the start, on the readings' own scale."
        )
    return gauge


def _furthest(use: float, stresses: list[float]) -> float:
    return max(stresses) if max(stresses) > use else min(stresses)


def _scale(
    stress: Stress, way: str, offered: list[float], key: str, source: str = "model"
) -> StressScale:
    """The scale of the stress under `key`, whose acceleration is given as `way` under `source`."""
    if (unit := dimensions.stress_unit(stress.unit)) is None:
        raise InputError(f"Add `{key}.unit`: C, K or F for a temperature, or another such as mA.")
    if stress.use is None:
        raise InputError(f"Add `{key}.use`, the stress in service, in the same unit as the levels.")
    law = stress.law or ("arrhenius" if unit in TEMPERATURE_UNITS else None)
    if law is None:
        others = [name for name, each in RELATIONSHIPS.items() if not each.in_kelvin]
        raise InputError(
            f"This stress is not a temperature, so name its acceleration relationship. Add "
            f"`{key}.law`: {' or '.join(others)}."
        )
    if stress.highest is None and (way in ("acceleration_factor", "slope") or not offered):
        raise InputError(
            f"Add `{key}.highest`, the highest stress at which `{source}.{way}` holds."
        )
    law = choice("acceleration relationship", law, RELATIONSHIPS)
    constant = way.removesuffix("_of_life")
    owners = [name for name, each in RELATIONSHIPS.items() if each.constant == constant]
    if owners and law not in owners:
        raise InputError(
            f"`{source}.{way}` belongs to the {owners[0]} relationship, but the stress follows "
            f"the {law} relationship. Give an acceleration_factor, or change `{key}.law`."
        )
    highest = _furthest(stress.use, offered) if stress.highest is None else stress.highest
    return StressScale(law, stress.use, highest, unit)


def scale_of(spec: Spec, values: PlanningValues, offered: list[float]) -> StressScale | None:
    """The stress scale for planning values, or None if they give no acceleration."""
    if way := values.given(*ACCELERATIONS):
        if not spec.stress.model_fields_set:
            raise InputError(
                f"Add `stress.unit` and `stress.use`, to which `model.{way[0]}` refers. For a test "
                f"at one stress, remove that key instead."
            )
        return _scale(spec.stress, way[0], offered, "stress")
    if spec.stress.model_fields_set or offered or spec.other_stresses:
        raise InputError(f"Say how stress acts: add to `model` one of {', '.join(ACCELERATIONS)}.")
    return None


def _log_slope(given: Acceleration, scale: StressScale, time_power: float) -> float:
    """The log of the rate at the highest stress over that in use."""
    energy = given.activation_energy or time_power * (given.activation_energy_of_life or 0)
    slope = scale.span * (energy / BOLTZMANN + (given.stress_exponent or 0))
    return slope + time_power * np.log(given.acceleration_factor or 1)


def _exposure_to(wear: float, curvature: Batch | None) -> float:
    """The rate times Λ(t) at which a typical unit's mean path reaches the degradation `wear`."""
    if curvature is not None and curvature * wear <= -1:
        raise InputError(
            f"With a curvature of {curvature:.4g}, paths level off at a degradation of "
            f"{figure(-1 / float(curvature), 3)}, and the threshold is at {figure(wear, 3)}. A "
            f"typical unit never fails, so it has no `model.life`. Check the curvature and the "
            f"threshold, or give `model.rate`."
        )
    return float(unbend(wear, curvature))


@np.errstate(over="ignore", under="ignore")
def from_values(values: PlanningValues, scale: StressScale | None, wear: float) -> Model:
    """The process that planning values describe, for units that fail at the degradation `wear`."""
    power, linear = np.float64(values.time_power or 1), values.rate_law == "linear"
    if linear and values.given(*ACCELERATIONS[:3]):
        raise InputError("A linear `model.rate_law` takes a slope or an acceleration_factor.")
    if values.intercept is not None:
        rate = values.intercept if linear else np.exp(values.intercept)
    else:
        rate = (
            values.rate or _exposure_to(wear, values.curvature) / np.float64(values.life) ** power
        )
    rate = np.float64(within("The degradation rate in use that `model` gives", rate, 1e-100, 1e100))
    slope = values.slope
    if scale and slope is None:
        slope = _log_slope(values, scale, power)
        slope = rate * np.expm1(slope) if linear else slope
    model = Model(
        intercept=rate if linear else np.log(rate),
        slope=slope,
        precision=np.inf if values.process == "path" else values.precision or 1.0,
        stress_scale=scale,
        **values.model_dump(
            include={"process", "time_power", "tweedie_power", "variance_power", "rate_law"}
        ),
        equivalent_age=values.equivalent_age,
        curvature=values.curvature or None,
        rate_sd=values.rate_sd or None,
        error_sd=values.error_sd or None,
    )
    if values.scatter is None:
        return model
    return replace(model, precision=rate ** (model.rate_power - 1) / (values.scatter**2 * wear))


def planned(spec: Spec, gauge: Gauge, offered: list[float]) -> Model:
    """The model of a spec's planning values, with its random start and its further stresses."""
    values = spec.model
    assert values is not None
    model = from_values(values, scale_of(spec, values, offered), gauge.wear)
    if values.start_sd:
        model = replace(model, start=gauge.level(gauge.start), start_sd=values.start_sd)
    for name, other in zip(("slope_2", "slope_3"), spec.other_stresses, strict=False):
        if len(way := other.given(*ACCELERATIONS)) != 1:
            raise InputError(
                f"Say how each of `other_stresses` acts: give it one of {', '.join(ACCELERATIONS)}."
            )
        scale = _scale(other, way[0], other.levels or [], "other_stresses", "other_stresses")
        slope = other.slope
        if slope is None:
            slope = _log_slope(other, scale, values.time_power or 1)
        model = replace(model, other_scales=(*model.other_scales, scale), **{name: slope})  # type: ignore[arg-type]
    return model


def _moved(old: StressScale, stress: Stress, offered: list[float], key: str) -> StressScale:
    """A fit's scale of one stress, with the use and highest stresses of the spec's `key`."""
    if stress.law not in (None, old.law):
        raise InputError(
            f"The saved fit follows the {old.law} relationship. Remove `{key}.law`, or fit again."
        )
    use = old.use if stress.use is None else stress.use
    highest = _furthest(use, [old.highest, *offered]) if stress.highest is None else stress.highest
    return replace(old, use=use, highest=highest)


def _covariance(saved: SavedFit) -> Array:
    """In the order of the model's `parameter_names`. A time power that was held has no variance."""
    picks = np.array(saved.model.parameter_names)[:, None] == saved.parameter_names
    known = picks.any(axis=1)
    rows = picks.argmax(axis=1)
    return np.where(np.outer(known, known), saved.covariance[np.ix_(rows, rows)], 0.0)


def from_fit(spec: Spec, saved: SavedFit, offered: list[float]) -> tuple[Model, Array]:
    """The fitted model and its covariance, moved to the spec's use and highest stresses."""
    model, covariance, others = saved.model, _covariance(saved), spec.other_stresses
    if model.start is not None and spec.start is not None:
        gauge = gauge_of(spec, saved)
        model = replace(model, start=gauge.level(gauge.start))
    if model.stress_scale is None:
        if spec.stress.model_fields_set or offered or others:
            raise InputError(
                f"{spec.fit} was fitted at one stress, so it does not say how stress acts. Remove "
                f"`stress` for a test at that same stress. For others, fit readings at two or "
                f"more, or give planning values under `model` in its place."
            )
        return model, covariance
    if len(others) > len(model.other_scales):
        raise InputError(
            f"{spec.fit} has {1 + len(model.other_scales)} stress(es), and the spec has "
            f"{1 + len(others)}. Remove one of `other_stresses`, or fit again with that stress."
        )
    if twice := [way for other in others for way in other.given(*ACCELERATIONS)]:
        raise InputError(f"The fit says how each stress acts. Remove `other_stresses.{twice[0]}`.")
    old, new = [model.stress_scale, *model.other_scales], []
    new.append(_moved(old[0], spec.stress, offered, "stress"))
    for scale, other in zip_longest(old[1:], others, fillvalue=None):
        assert scale is not None
        new.append(_moved(scale, other, other.levels or [], "other_stresses") if other else scale)
    names, change = model.parameter_names, np.eye(len(covariance))
    for at, before, after in zip(map(names.index, model._stresses), old, new, strict=True):
        change[[0, at], at] = before.standardise(after.use), after.span / before.span
    values = change @ [getattr(model, name) for name in names]
    moved = model.with_values(dict(zip(names, values, strict=True)))
    moved = replace(moved, stress_scale=new[0], other_scales=tuple(new[1:]))
    return moved, change @ covariance @ change.T
