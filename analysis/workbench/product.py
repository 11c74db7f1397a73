"""The product that a spec describes: its model, its threshold and its units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.core.model.catalogue import PROCESSES
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS
from analysis.errors import InputError
from analysis.files.fits import read_fit
from analysis.files.reading import read
from analysis.files.specs import PlanSpec, Spec
from analysis.fitting.saved import SavedFit
from analysis.methods.design import sensitivity
from analysis.numerics.arrays import Array
from analysis.reports.numbers import figure
from analysis.reports.wording import symbol
from analysis.workbench import dimensions
from analysis.workbench.planning_values import Gauge, from_fit, from_values, gauge_of, scale_of


@dataclass(frozen=True, eq=False)
class Product:
    """Planning values in real units. `covariance` is a saved fit's, if it had one."""

    model: Model
    gauge: Gauge
    time_unit: str
    stress_unit: str | None
    saved: SavedFit | None = None
    covariance: Array | None = None
    readings: Readings | None = None

    @classmethod
    def of(cls, spec: Spec, offered: list[float], others: Sequence[float] = ()) -> "Product":
        """Read a spec's files, for a test at the stresses `offered` and a rival at `others`."""
        saved = read_fit(spec.fit) if spec.fit else None
        gauge, unit = gauge_of(spec, saved), dimensions.stress_unit(spec.stress.unit)
        time, covariance = dimensions.time_unit(spec.time_unit) or spec.time_unit, None
        if saved:
            model, matrix = from_fit(spec, saved, offered)
            covariance = matrix if np.isfinite(matrix).all() and np.diag(matrix).min() > 0 else None
            theirs = dimensions.in_header(saved.labels, getattr(model.stress_scale, "unit", None))
            header = saved.labels.get("time", "Time")
            dimensions.agree("the stress", unit, theirs, str(spec.fit))
            dimensions.agree(
                "time", dimensions.time_unit(time), dimensions.time_unit(header), str(spec.fit)
            )
            unit, time = (
                unit or theirs,
                time or dimensions.time_unit(header) or f"units of “{header}”",
            )
        else:
            assert spec.model is not None
            model = from_values(spec.model, scale_of(spec, spec.model, offered), gauge.wear)
        if not time:
            raise InputError("Add `time_unit`, such as hours. Every time in the spec is in it.")
        product = cls(model, gauge, time, unit, saved, covariance)
        product._check(offered, others)
        return replace(product, readings=product._read(spec))

    @np.errstate(all="ignore")
    def _check(self, offered: list[float], others: Sequence[float]) -> None:
        scale = self.model.stress_scale
        for level in offered:
            if scale and scale.standardise(level) > 1 + 1e-9:
                raise InputError(
                    f"A stress of {self.at(level)} is beyond `stress.highest`, "
                    f"{self.at(scale.highest)}. Leave it out, or raise the highest."
                )
        every: list[float | None] = [None, *offered, *others]
        for stress in every:
            where = "in use" if stress is None else f"at {self.at(stress)}"
            if not (self.model.rate(stress) > 0 and 1e-30 < self.typical_life(stress) < 1e30):
                raise InputError(
                    f"These planning values give no sensible life {where}. Check their units, the "
                    f"stress's unit and the threshold."
                )

    def _read(self, spec: Spec) -> Readings | None:
        if spec.readings is None:
            return None
        options, gauge = spec.readings.model_dump(), self.gauge
        name = options.pop("file")
        start = gauge.start if self.saved else spec.start
        try:  # a file's own readings at time 0 come first
            readings = read(name, transform=gauge.transform, **options)
        except InputError:
            if start is None:
                raise
            readings = None
        if readings is None or readings.start not in (None, gauge.start):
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

    def typical_life(self, stress: float | None = None) -> float:
        """When the mean degradation reaches the threshold, in use or at a stress."""
        model = self.model
        return float(
            np.divide(self.gauge.wear, model.rate(stress)) ** (1 / (model.time_power or 1))
        )

    def at(self, stress: float) -> str:
        """A stress with its unit."""
        return f"{stress:g} {symbol(self.stress_unit or '')}".strip()

    def span(self, time: float, digits: int = 6) -> str:
        """A time with its unit."""
        return f"{figure(time, digits)} {self.time_unit}"

    def warnings(self, stresses: list[float]) -> list[str]:
        """The saved fit's warnings, and one for a test at `stresses` beyond those that it covers."""
        if self.saved is None:
            return []
        found = [f"From the saved fit: {text}" for text in self.saved.warnings]
        if (scale := self.model.stress_scale) and self.saved.stress_range:
            tested, top = (
                max(s, key=scale.standardise) for s in (self.saved.stress_range, stresses)
            )
            if scale.standardise(top) > scale.standardise(tested) + 1e-9:
                found.append(
                    f"The test runs at {self.at(top)}, but the saved fit has no reading beyond "
                    f"{self.at(tested)}. Make sure that units degrade there by the same mechanism, "
                    f"and by no other."
                )
        return found

    def assumptions(self) -> pd.DataFrame:
        """The planning values in an engineer's terms, as text."""
        model, gauge, scale = self.model, self.gauge, self.model.stress_scale
        source = "the spec"
        if self.saved:
            source = (
                f"a fit to {self.saved.n_units:,} units, {self.saved.n_increments:,} increments"
            )
        clock = "time" if model.time_power is None else f"time to the power {model.time_power:.3g}"
        failure = (
            f"the reading goes from {figure(gauge.start, gauge.digits)} to {gauge.threshold:.12g}"
        )
        if gauge.transform:
            failure += ", on a log scale"
        rows = {
            "Source": source,
            "Degradation": f"{PROCESSES[model.process].label} process, in proportion to {clock}",
            "Failure": failure,
            "Mean path gets there after": self.span(self.typical_life(), 3)
            + (f" at {self.at(scale.use)}" if scale else ""),
            "Scatter of paths by then": f"{sensitivity.value('scatter', gauge.wear, model):.1%} of its mean",
        }
        if scale and model.slope is not None:
            relationship = RELATIONSHIPS[scale.law]
            factor = self.typical_life() / self.typical_life(scale.highest)
            rows["Acceleration of life"] = (
                f"{figure(factor, 3)} times at {self.at(scale.highest)}, by the "
                f"{relationship.label} relationship"
            )
            if relationship.constant == "activation_energy" and model.rate_law == "log-linear":
                energy = model.slope * relationship.constant_unit / scale.span
                rows["Activation energy"] = f"{energy:.3g} eV" + (
                    f" for degradation, {energy / model.time_power:.3g} eV for life"
                    if model.time_power
                    else ""
                )
        return pd.DataFrame({"Assumed": list(rows), "Value": list(rows.values())})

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
