"""The product that a spec describes: its model, its threshold and its units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.model.catalogue import PROCESSES
from analysis.core.model.paths import unbend
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS, StressScale
from analysis.errors import InputError
from analysis.files.fits import read_fit
from analysis.files.reading import read
from analysis.files.specs import PlanSpec, Spec
from analysis.fitting.saved import SavedFit
from analysis.numerics.arrays import Array, Batch
from analysis.reports.numbers import figure
from analysis.reports.wording import symbol
from analysis.workbench import dimensions
from analysis.workbench.planning_values import Gauge, from_fit, gauge_of, planned

#: A value of the first stress, or of each stress in turn.
Setting = float | tuple[float, ...]


def is_destructive(model: Model) -> bool:
    """Whether a model is of units that are read once: nothing scatters a unit's later readings."""
    return model.process == "path" and model.error_sd is None


def _stress_units(ours: list[str | None], saved: SavedFit, spec: Spec) -> list[str | None]:
    """The unit of each of a saved fit's stresses: the spec's, or else the fit's own."""
    found = []
    stresses = saved.model._stresses.values() or [("stress", None)]
    for at, (column, scale) in enumerate(stresses):
        unit = ours[at] if at < len(ours) else None
        theirs = dimensions.in_header(saved.labels, scale.unit if scale else None, column)
        dimensions.agree("the stress", unit, theirs, str(spec.fit))
        found.append(unit or theirs)
    return found


@dataclass(frozen=True, eq=False)
class Product:
    """Planning values in real units.

    `covariance` is a saved fit's, if it had one, in the order of `model.parameter_names`. A time
    power that the fit held has zeros there. `other_units` are those of any further stresses.
    """

    model: Model
    gauge: Gauge
    time_unit: str
    stress_unit: str | None
    saved: SavedFit | None = None
    covariance: Array | None = None
    readings: Readings | None = None
    other_units: tuple[str | None, ...] = ()

    @classmethod
    def of(cls, spec: Spec, offered: list[float], others: Sequence[Setting] = ()) -> "Product":
        """Read a spec's files, for a test at the stresses `offered` and a rival at `others`."""
        saved = read_fit(spec.fit) if spec.fit else None
        gauge = gauge_of(spec, saved)
        units = [dimensions.stress_unit(s.unit) for s in (spec.stress, *spec.other_stresses)]
        time, covariance = dimensions.time_unit(spec.time_unit) or spec.time_unit, None
        if saved:
            model, matrix = from_fit(spec, saved, offered)
            estimated = np.isin(model.parameter_names, saved.parameter_names)
            if np.isfinite(matrix).all() and np.diag(matrix)[estimated].min() > 0:
                covariance = matrix
            units, header = _stress_units(units, saved, spec), saved.labels.get("time", "Time")
            dimensions.agree(
                "time", dimensions.time_unit(time), dimensions.time_unit(header), str(spec.fit)
            )
            time = time or dimensions.time_in_header(header)
        else:
            model = planned(spec, gauge, offered)
        if not time:
            raise InputError("Add `time_unit`, such as hours. Every time in the spec is in it.")
        product = cls(model, gauge, time, units[0], saved, covariance, None, tuple(units[1:]))
        product._check(spec, offered, others)
        return replace(product, readings=product._read(spec))

    @np.errstate(all="ignore")
    def _check(self, spec: Spec, offered: list[float], others: Sequence[Setting]) -> None:
        further = [other.levels or [] for other in spec.other_stresses]
        for which, (scale, levels) in enumerate(
            zip(self.scales, [offered, *further], strict=False)
        ):
            if beyond := [level for level in levels if scale.standardise(level) > 1 + 1e-9]:
                raise InputError(
                    f"A stress of {self.at(beyond[0], which)} is beyond "
                    f"`{'other_stresses' if which else 'stress'}.highest`, "
                    f"{self.at(scale.highest, which)}. Leave it out, or raise the highest."
                )
        if wrong := [each for each in others if np.size(each) != 1 + len(further)]:
            raise InputError(
                f"Each of `current_plan.stresses` needs {1 + len(further)} value(s), one for each "
                f"stress in the spec, and {list(np.ravel(wrong[0]).tolist())} has not."
            )
        every: list[Setting | None] = [None, *offered, *others]
        if self.model.other_scales:
            every.append(tuple(scale.highest for scale in self.scales))
        for stress in every:
            where = "in use" if stress is None else f"at {self.at(stress)}"
            if not (self.rate(stress) > 0 and 1e-30 < self.typical_life(stress, bent=False) < 1e30):
                raise InputError(
                    f"These planning values give no sensible life {where}. Check their units, the "
                    f"stress's unit and the threshold."
                )

    def _as_fitted(self, spec: PlanSpec, columns: str | list[str] | None) -> dict[str, Any]:
        """The options of `read` that the model implies for the readings of a test under way."""
        model, options = self.model, dict[str, Any]()
        if model.start is not None:
            options["start"] = "estimate"
            options["destructive"] = spec.test.destructive or is_destructive(model)
        if spec.other_stresses and not isinstance(columns, list):
            if self.saved is None:
                raise InputError(
                    "Give `readings.stress_column` as a list, with each stress's header."
                )
            options["stress_column"] = [self.saved.labels[c] for c, _ in model._stresses.values()]
        return options

    def _read(self, spec: Spec) -> Readings | None:
        if spec.readings is None:
            return None
        options, gauge = spec.readings.model_dump(), self.gauge
        name = options.pop("file")
        start = gauge.start if self.saved else spec.start
        if self.model.error_sd is not None:  # which lets a file hold replicates
            options["measurement_error"] = "yes"
        if isinstance(spec, PlanSpec):
            options |= self._as_fitted(spec, options["stress_column"])
        try:  # a file's own readings at time 0 come first
            readings = read(name, transform=gauge.transform, **options)
        except InputError:
            if start is None or "start" in options:
                raise
            readings = None
        if readings is None or readings.start not in (None, "estimate", gauge.start):
            readings = read(name, start=start, transform=gauge.transform, **options)
        backwards = readings.falling != gauge.falling and not self.model.law.normal
        if backwards and isinstance(spec, PlanSpec):  # a demonstration's decision reports it
            raise InputError(
                f"The readings in {name} {'fall' if readings.falling else 'rise'}, away from the "
                f"threshold. Give `start` and `threshold` on the readings' own scale."
            )
        theirs = dimensions.in_header(readings.labels, readings.stress_unit)
        dimensions.agree("the stress", self.stress_unit, theirs, name)
        times = (dimensions.time_unit(text) for text in (self.time_unit, readings.labels["time"]))
        dimensions.agree("time", next(times), next(times), name)
        first = readings.frame.loc[readings.frame["time"] == 0, "value"].mean()
        if abs(first - gauge.start) > abs(gauge.threshold - gauge.start) / 2:
            raise InputError(
                f"The readings in {name} start near {first:.4g}, but the spec's go from "
                f"{gauge.start:g} to a threshold of {gauge.threshold:g}. Give `start` and "
                f"`threshold` on the readings' own scale."
            )
        notes = tuple(note.replace(name, Path(name).name) for note in readings.notes)
        return replace(readings, notes=notes)

    @property
    def scales(self) -> tuple[StressScale, ...]:
        """The scale of each stress that the model has."""
        first = self.model.stress_scale
        return () if first is None else (first, *self.model.other_scales)

    def under(self, stresses: int) -> "Product":
        """The product in a test that varies only its first so many stresses."""
        model, covariance = self.model, self.covariance
        if not (unused := list(model._stresses)[stresses:]):
            return self
        kept = ~np.isin(model.parameter_names, unused)
        others = model.other_scales[: max(stresses - 1, 0)]
        return replace(
            self,
            model=replace(model, other_scales=others, **dict.fromkeys(unused)),  # type: ignore[arg-type]
            covariance=None if covariance is None else covariance[kept][:, kept],
        )

    def rate(self, stress: Setting | None = None) -> float:
        """A typical unit's rate μ. Any stress that is not given is at its use value."""
        if not isinstance(stress, tuple):
            return float(self.model.rate(stress))
        pairs = zip(self.model._stresses, self.scales, stress, strict=False)
        logs = [getattr(self.model, name) * scale.standardise(s) for name, scale, s in pairs]
        return float(self.model.rate() * np.exp(sum(logs)))

    def typical_life(self, stress: Setting | None = None, *, bent: bool = True) -> float:
        """When a typical unit's mean path reaches the threshold, in use or at a stress.

        That is never if it levels off short of it. If not `bent`, any curvature is left out.
        """
        exposure = unbend(self.gauge.wear, self.model.curvature if bent else None)
        return float(np.divide(exposure, self.rate(stress)) ** (1 / (self.model.time_power or 1)))

    def at(self, stress: Setting, which: int = 0) -> str:
        """A value of the first stress, or of another, with its unit. A tuple has one of each."""
        if isinstance(stress, tuple):
            return " with ".join(self.at(value, k) for k, value in enumerate(stress))
        return f"{stress:g} {symbol((self.stress_unit, *self.other_units)[which] or '')}".strip()

    @property
    def in_use(self) -> str:
        """Such as " at 40 °C", or nothing if stress plays no part."""
        return f" at {self.at(tuple(scale.use for scale in self.scales))}" if self.scales else ""

    def span(self, time: float, digits: int = 6) -> str:
        """A time with its unit."""
        return f"{figure(time, digits)} {self.time_unit}"

    def warnings(self, stresses: Sequence[Setting]) -> list[str]:
        """The saved fit's warnings, and those for a test at `stresses` that the model makes odd."""
        model, found = self.model, []
        if self.saved:
            found = [f"From the saved fit: {text}" for text in self.saved.warnings]
        columns = np.reshape(stresses, (len(stresses), -1)).T
        each = zip(model._stresses, self.scales, columns, strict=False)
        for which, (name, scale, levels) in enumerate(each):
            top = max(levels, key=scale.standardise)
            if getattr(model, name) < 0 < scale.standardise(top):
                found.append(
                    f"This stress slows degradation: by the model, units last longer at "
                    f"{self.at(top, which)} than at {self.at(scale.use, which)}, so the test is "
                    f"not accelerated. Check the sign of the acceleration, and the use stress."
                )
            if (tested := self._furthest_fitted(which)) is None:
                continue
            if scale.standardise(top) > scale.standardise(tested) + 1e-9:
                found.append(
                    f"The test runs at {self.at(top, which)}, but the saved fit has no reading "
                    f"beyond {self.at(tested, which)}. Make sure that units degrade there by the "
                    f"same mechanism, and by no other."
                )
        return found

    def _furthest_fitted(self, which: int) -> float | None:
        if self.saved is None or not self.saved.stress_range:
            return None
        if which:
            return self.saved.model.other_scales[which - 1].highest
        return max(self.saved.stress_range, key=self.scales[0].standardise)

    def assumptions(self) -> pd.DataFrame:
        """The planning values in an engineer's terms, as text."""
        model, gauge, source = self.model, self.gauge, "the spec"
        if saved := self.saved:
            kind = "increments" if model.start is None else "readings"
            source = f"a fit to {saved.n_units:,} units, {saved.n_increments:,} {kind}"
        failure = (
            f"the reading goes from {figure(gauge.start, gauge.digits)} to {gauge.threshold:.12g}"
        )
        life = self.typical_life()
        rows = {
            "Source": source,
            "Degradation": self._degradation(),
            "Failure": failure + (", on a log scale" if gauge.transform else ""),
            "Mean path gets there after": self.span(life, 3) + self.in_use
            if life < np.inf
            else "never",
        }
        if model.process != "path":
            scatter = np.sqrt(model.rate() ** (model.rate_power - 1) / model.precision / gauge.wear)
            name = "Scatter along a path by then" if model.terms else "Scatter of paths by then"
            rows[name] = f"{scatter:.1%} of its mean"
        rows |= self._terms()
        for which in range(len(self.scales) if model.slope is not None else 0):
            rows |= self._acceleration(which)
        return pd.DataFrame({"Assumed": list(rows), "Value": list(rows.values())})

    def _degradation(self) -> str:
        model, clock = self.model, "time"
        if model.time_power is not None:
            clock += f" to the power {model.time_power:.3g}"
            if self.saved and "time_power" not in self.saved.parameter_names:
                clock += ", which that fit held"
        path = model.process == "path"
        kind = "smooth paths" if path else f"{PROCESSES[model.process].label} process"
        return f"{kind}, {'at first ' if model.curvature else ''}in proportion to {clock}"

    def _terms(self) -> dict[str, str]:
        """The general model's terms, on the readings' own scale."""
        model, gauge, rows = self.model, self.gauge, {}

        def spread(sd: Batch) -> str:
            size = f"about {sd:.1%} of the reading" if gauge.transform else figure(float(sd), 3)
            return f"a standard deviation of {size}"

        if (bend := model.curvature) and bend < 0:
            limit = figure(float(gauge.value(-1 / bend)), gauge.digits)
            rows["Shape of the path"] = f"it levels off at a reading of {limit}"
        elif bend:
            faster = figure(float(1 + bend * gauge.wear), 3)
            rows["Shape of the path"] = f"it runs away: {faster} times as fast at the threshold"
        if model.rate_sd:
            factor = figure(float(np.exp(special.ndtri(0.975) * model.rate_sd)), 3)
            rows["Units differ in rate"] = (
                f"95% are within a factor of {factor} of the typical unit (rate_sd "
                f"{model.rate_sd:.3g})"
            )
        if model.start_sd:
            rows["Units differ at the start"] = spread(model.start_sd)
        if model.error_sd:
            rows["Measurement error"] = spread(model.error_sd)
        return rows

    def _acceleration(self, which: int) -> dict[str, str]:
        model, scale = self.model, self.scales[which]
        relationship, named = RELATIONSHIPS[scale.law], ("", ", second stress", ", third stress")
        setting = (*(each.use for each in self.scales[:which]), scale.highest)
        factor = (self.rate(setting if which else scale.highest) / self.rate()) ** (
            1 / (model.time_power or 1)
        )
        rows = {
            f"Acceleration of life{named[which]}": (
                f"{figure(float(factor), 3)} times at {self.at(scale.highest, which)}, by the "
                f"{relationship.label} relationship"
            )
        }
        if relationship.constant == "activation_energy" and model.rate_law == "log-linear":
            slope = getattr(model, list(model._stresses)[which])
            energy = slope * relationship.constant_unit / scale.span
            rows[f"Activation energy{named[which]}"] = f"{energy:.3g} eV" + (
                f" for degradation, {energy / model.time_power:.3g} eV for life"
                if model.time_power
                else ""
            )
        return rows

    def to_dict(self) -> dict[str, object]:
        """The part that both commands' JSON share."""
        return {
            "time_unit": self.time_unit,
            "stress_unit": self.stress_unit,
            "start": self.gauge.start,
            "threshold": self.gauge.threshold,
            "transform": self.gauge.transform,
            "wear_to_threshold": self.gauge.wear,
        }
