"""From an engineer's planning values, or a saved fit, to a model and a scale of readings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.data.readings import Transform
from analysis.core.model.process import Model
from analysis.core.model.stress import BOLTZMANN, RELATIONSHIPS, TEMPERATURE_UNITS, StressScale
from analysis.errors import InputError, choice, within
from analysis.files.specs import ACCELERATIONS, PlanningValues, Spec
from analysis.fitting.saved import SavedFit
from analysis.numerics.arrays import Array, Batch
from analysis.reports.wording import listing
from analysis.workbench import dimensions

_LOG_LIMIT = 700  # keeps exp() finite


@dataclass(frozen=True)
class Gauge:
    """The readings' own scale: they go from `start`, and a unit fails at `threshold`."""

    start: float
    threshold: float
    transform: Transform | None

    def _level(self, value: float) -> float:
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
        return abs(self._level(self.threshold) - self._level(self.start))

    @property
    def digits(self) -> int:
        """Those that a reading needs for its change from the start to show three."""
        return 3 + math.ceil(math.log10(max(1, abs(self.start / (self.threshold - self.start)))))

    def value(self, wear: Batch) -> Batch:
        """What a unit with this degradation reads."""
        level = self._level(self.start) + (-wear if self.falling else wear)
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


def scale_of(spec: Spec, values: PlanningValues, offered: list[float]) -> StressScale | None:
    """The stress scale for planning values, or None if they give no acceleration."""
    stress, unit = spec.stress, dimensions.stress_unit(spec.stress.unit)
    if not (way := values.given(*ACCELERATIONS)):
        if stress.model_fields_set or offered:
            raise InputError(
                f"Say how stress acts: add to `model` one of {', '.join(ACCELERATIONS)}."
            )
        return None
    if unit is None:
        raise InputError("Add `stress.unit`: C, K or F for a temperature, or another such as mA.")
    if stress.use is None:
        raise InputError("Add `stress.use`, the stress in service, in the same unit as the levels.")
    law = stress.law or ("arrhenius" if unit in TEMPERATURE_UNITS else None)
    if law is None:
        others = [name for name, each in RELATIONSHIPS.items() if not each.in_kelvin]
        raise InputError(
            f"This stress is not a temperature, so name its acceleration relationship. Add "
            f"`stress.law`: {' or '.join(others)}."
        )
    if stress.highest is None and (way[0] in ("acceleration_factor", "slope") or not offered):
        raise InputError(
            f"Add `stress.highest`, the highest stress at which `model.{way[0]}` holds."
        )
    law = choice("acceleration relationship", law, RELATIONSHIPS)
    constant = way[0].removesuffix("_of_life")
    owners = [name for name, each in RELATIONSHIPS.items() if each.constant == constant]
    if owners and law not in owners:
        raise InputError(
            f"`model.{way[0]}` belongs to the {owners[0]} relationship, but the stress follows "
            f"the {law} relationship. Give an acceleration_factor, or change `stress.law`."
        )
    highest = _furthest(stress.use, offered) if stress.highest is None else stress.highest
    return StressScale(law, stress.use, highest, unit)


@np.errstate(over="ignore", under="ignore")
def from_values(values: PlanningValues, scale: StressScale | None, wear: float) -> Model:
    """The model that planning values describe, for units that fail at the degradation `wear`."""
    power, linear = np.float64(values.time_power or 1), values.rate_law == "linear"
    if linear and values.given(*ACCELERATIONS[:3]):
        raise InputError("A linear `model.rate_law` takes a slope or an acceleration_factor.")
    if values.intercept is not None:
        rate = values.intercept if linear else np.exp(values.intercept)
    else:
        rate = values.rate or wear / np.float64(values.life) ** power
    rate = np.float64(within("The degradation rate in use that `model` gives", rate, 1e-100, 1e100))
    slope = values.slope
    if scale and slope is None:
        energy = values.activation_energy or power * (values.activation_energy_of_life or 0)
        slope = scale.span * (energy / BOLTZMANN + (values.stress_exponent or 0))
        slope += power * np.log(values.acceleration_factor or 1)
        slope = rate * np.expm1(slope) if linear else slope
    model = Model(
        intercept=rate if linear else np.log(rate),
        slope=slope,
        precision=values.precision or 1.0,
        stress_scale=scale,
        **values.model_dump(
            include={"process", "time_power", "tweedie_power", "variance_power", "rate_law"}
        ),
        equivalent_age=values.equivalent_age,
    )
    if values.scatter is None:
        return model
    return replace(model, precision=rate ** (model.rate_power - 1) / (values.scatter**2 * wear))


def from_fit(spec: Spec, saved: SavedFit, offered: list[float]) -> tuple[Model, Array]:
    """The fitted model and its covariance, moved to the spec's use and highest stresses."""
    model, stress, size = saved.model, spec.stress, len(saved.model.parameter_names)
    if model.terms or saved.parameter_names[:size] != model.parameter_names:
        raise InputError(
            f"{spec.fit} has {listing(model.terms or ['a time power that was held'])}, which plans "
            f"and demonstrations cannot allow for. Save a fit without. If the product has what "
            f"those terms describe, the precision or the risks that follow will be too hopeful."
        )
    covariance, old = saved.covariance[:size, :size], model.stress_scale
    if old is None:
        if stress.model_fields_set or offered:
            raise InputError(
                f"{spec.fit} was fitted at one stress, so it does not say how stress acts. Fit "
                f"readings at two or more, or give planning values under `model` in its place."
            )
        return model, covariance
    if stress.law not in (None, old.law):
        raise InputError(
            f"{spec.fit} follows the {old.law} relationship. Remove `stress.law`, or fit again."
        )
    use = old.use if stress.use is None else stress.use
    highest = _furthest(use, [old.highest, *offered]) if stress.highest is None else stress.highest
    new, change = replace(old, use=use, highest=highest), np.eye(size)
    change[:2, 1] = old.standardise(use), new.span / old.span
    intercept, slope = change[:2, :2] @ [model.intercept, model.slope]
    moved = replace(model, intercept=intercept, slope=slope, stress_scale=new)
    return moved, change @ covariance @ change.T
