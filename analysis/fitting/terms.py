"""The terms of the general model that a user asks for, and the reasons that some cannot be fitted."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.model.catalogue import Process
from analysis.core.model.process import Model
from analysis.core.model.stress import StressScale
from analysis.errors import refuse_first, switch

Switch = Literal["yes", "no"] | bool | None
_ERROR = "--measurement-error yes / measurement_error='yes'"
_ESTIMATE = "--start estimate / start='estimate'"


@dataclass(frozen=True)
class Terms:
    """Which terms a fit has. The path process always has measurement error, unless each unit is
    read once: that error cannot then be told from a random start."""

    random_rate: bool
    measurement_error: bool
    curvature: bool
    random_start: bool
    estimated_start: bool
    destructive: bool
    other_scales: tuple[StressScale, ...]

    @classmethod
    def of(
        cls, readings: Readings, process: str, others: tuple[StressScale, ...], **asked: Switch
    ) -> "Terms":
        """The terms that were `asked` for, with those that the readings or the process imply."""
        given = {name: switch(name, value) for name, value in asked.items()}
        estimated = readings.start == "estimate"
        destructive = readings._destructive
        error, random_start = given["measurement_error"], given["random_start"]
        needs_error = not destructive and (process == "path" or readings.replicated)
        at_zero = estimated and bool((readings.frame["time"] == 0).any())
        faults = {
            f"A random start needs its mean estimated too. Give {_ESTIMATE}": (
                random_start and not estimated
            ),
            "Each unit is read once, so measurement error cannot be told from the scatter of the "
            "start. All of it is taken as the start's: leave out --measurement-error and "
            "--random-start": destructive and (error or random_start is False),
            f"Replicates, and paths with no process noise, need measurement error. Give {_ERROR}": (
                needs_error and error is False
            ),
            f"Readings at time 0 fix the start exactly, unless they scatter about it. Give "
            f"--random-start yes / random_start='yes' or {_ERROR}, or leave out {_ESTIMATE}": (
                at_zero and not (destructive or needs_error or error or random_start)
            ),
        }
        refuse_first(faults)
        return cls(
            random_rate=bool(given["random_rate"]),
            measurement_error=bool(error or needs_error),
            curvature=bool(given["curvature"]),
            random_start=bool(random_start or destructive),
            estimated_start=estimated,
            destructive=destructive,
            other_scales=others,
        )

    def processes(self, usual: list[Process]) -> list[Process]:
        """Those for `auto` to rank."""
        if self.destructive:
            return ["path"]
        if self.measurement_error:
            return ["wiener", "path"]
        if self.estimated_start:
            return ["wiener"]
        bare = not (self.random_rate or self.curvature or self.other_scales)
        return [name for name in usual if bare or name != "tweedie"]

    def added_to(self, form: Model) -> Model:
        """A form of model with these terms."""
        has = {
            "rate_sd": self.random_rate,
            "error_sd": self.measurement_error,
            "curvature": self.curvature,
            "start": self.estimated_start,
            "start_sd": self.random_start,
            "slope_2": len(self.other_scales) > 0,
            "slope_3": len(self.other_scales) > 1,
        }
        values = {name: 1.0 for name in has if has[name]}
        return replace(form, other_scales=self.other_scales, **values) if values else form  # type: ignore[arg-type]


def refuse_unsettled(form: Model, names: tuple[str, ...], readings: Readings, units: int) -> None:
    """Refuse a general model whose parameters these readings plainly cannot settle."""
    steps = readings.frame[readings.frame["time"] > 0].dropna(subset="value")
    stresses = steps[[column for column, _ in form._stresses.values()]].to_numpy()
    shapes = [name for name in names if name in ("time_power", "curvature")]
    # A level at one time gives a rate. A start or a difference takes one more time.
    times = readings.frame.dropna(subset="value")["time"].nunique()
    times -= form.start is not None or readings.start == "first" or len(steps) < len(readings.frame)
    faults = {
        f"{readings.n_increments} readings or increments cannot settle {len(names)} parameters "
        f"({', '.join(names)}). Add units or inspections, or leave out a term": (
            readings.n_increments <= len(names)
        ),
        "A random rate needs more units than the rate has coefficients. Add units, or leave it out": (
            form.rate_sd is not None and unit_freedom(form, readings, units) < 1
        ),
        "A random start needs at least two units. Add units, or leave it out": (
            form.start_sd is not None and units < 2
        ),
        "Every reading is at one stress, so nothing shows how the stress acts. Leave out the use "
        "stress, or test at a second": stresses.shape[1] == 1 and np.ptp(stresses) == 0,
        "The stresses do not vary apart from one another, so their effects cannot be told apart. "
        "Fit one of them, or test units that differ in only one": (
            stresses.size and np.linalg.matrix_rank(stresses - stresses[0]) < stresses.shape[1]
        ),
        f"The readings are at too few times to settle {' and '.join(shapes) or 'a rate'}. Read at "
        f"more times, or use the linear time scale with no curvature": times <= len(shapes),
    }
    refuse_first(faults)


def unit_freedom(form: Model, readings: Readings, units: int) -> int:
    """The units, less the coefficients of the rate that must be learnt by comparing units."""
    later = readings.frame[readings.frame["time"] > 0]
    columns = [column for column, _ in form._stresses.values()]
    varies = later.groupby("unit", observed=True)[columns].nunique().max() > 1
    return units - 1 - int((~varies).sum())
