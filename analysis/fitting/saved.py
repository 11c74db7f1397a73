"""A fit as plain data, and back again as the planning values and prior of the next test."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from analysis.core.data.readings import Readings, Transform
from analysis.core.inference.tweedie_power import estimated_names
from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.process import PARAMETERS, Model
from analysis.core.model.stress import StressScale
from analysis.errors import InputError, number, whole
from analysis.numerics.arrays import Array

FORMAT, FORMAT_VERSION = "adt-fit", 1
_REMEDY = "Save it afresh with: adt fit FILE --json > fit.json"


def model_record(model: Model) -> dict[str, Any]:
    """The saved form of a model: its process, each declared parameter, and its settings."""
    scale, others = model.stress_scale, [asdict(each) for each in model.other_scales]
    values = {name: getattr(model, name) for name in PARAMETERS}
    return {
        "process": model.process,
        **{name: v for name, v in values.items() if v is not None or not PARAMETERS[name].term},
        **({"other_scales": others} if others else {}),
        "rate_law": model.rate_law,
        "stress_scale": None if scale is None else asdict(scale),
        "equivalent_age": model.equivalent_age,
        "saddlepoint": model.saddlepoint,
    }


def readings_record(readings: Readings, threshold: float | None) -> dict[str, Any]:
    """What a saved fit keeps of its readings."""
    return {
        "start": readings.origin if isinstance(readings.start, str) else readings.start,
        "transform": readings.transform,
        "falling": readings.falling,
        "wear_to_threshold": None if threshold is None else readings.wear_to(threshold),
        "labels": readings.labels,
        "stress_unit": readings.stress_unit,
        "stress_range": readings.stresses[[0, -1]] if "stress" in readings.frame else None,
        "duration": readings.steps["time"].max(),
    }


@dataclass(frozen=True, eq=False)
class SavedFit:
    """What a saved fit holds for planning.

    `covariance` is in the order of `parameter_names`, and NaN if the fit had none. `threshold` is
    on the readings' scale. `wear` is the degradation from the start to it, on the model's scale,
    which is what `Model.lifetime` takes. Both are None if the fit was given no threshold.
    """

    model: Model
    parameter_names: tuple[str, ...]
    covariance: Array
    converged: bool
    threshold: float | None
    wear: float | None
    shares: tuple[float, ...]
    n_units: int
    n_increments: int
    start: float | None
    transform: Transform | None
    falling: bool
    stress_range: tuple[float, ...] | None
    labels: dict[str, str]
    warnings: tuple[str, ...]
    warning_kinds: tuple[str, ...] = ()

    @classmethod
    def from_dict(cls, record: Any, name: str = "This") -> "SavedFit":
        """Check and rebuild what `Summary.to_dict` gave. Messages call it `name`."""
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise InputError(f"{name} is not a saved fit. {_REMEDY}")
        if type(version := record.get("format_version")) not in (int, float):
            raise InputError(
                f"{name} is damaged: its format_version must be a number, not {version!r}. {_REMEDY}"
            )
        if version != FORMAT_VERSION:
            raise InputError(
                f"{name} has format version {version!r}, and this program reads version "
                f"{FORMAT_VERSION}. Upgrade the program, or fit again. {_REMEDY}"
            )
        try:
            return cls._rebuild(record)
        except KeyError as error:
            raise InputError(f"{name} lacks the entry {error}. {_REMEDY}") from None
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"{name} is damaged: {str(error).rstrip('.')}. {_REMEDY}") from None

    @classmethod
    def _rebuild(cls, record: dict[str, Any]) -> "SavedFit":
        def optional(name: str, value: object, above: float = -np.inf) -> float | None:
            return None if value is None else number(name, value, above)

        scale, readings = record["model"]["stress_scale"], record["readings"]
        settings = record["model"] | {"stress_scale": scale and StressScale(**scale)}
        settings["other_scales"] = tuple(StressScale(**s) for s in settings.get("other_scales", ()))
        if settings["process"] == "path":  # whose precision is infinite, and so was saved as null
            settings.pop("precision", None)
        model, names = Model(**settings), tuple(record["covariance"]["names"])
        matrix = np.array(record["covariance"]["matrix"], dtype=float)
        form = with_variance_power(model, estimated="variance_power" in names)
        but_time = tuple(name for name in form.parameter_names if name != "time_power")
        expected = (form.parameter_names, estimated_names(form, with_power=True), but_time)
        if model.shape or names not in expected or matrix.shape != (len(names),) * 2:
            raise ValueError("its covariance does not match its model's parameters")
        tested = readings["stress_range"]
        return cls(
            model=model,
            parameter_names=names,
            covariance=matrix,
            converged=bool(record["converged"]),
            threshold=optional("threshold", record["threshold"]),
            wear=optional("wear_to_threshold", readings["wear_to_threshold"], 0),
            shares=tuple(number("p", row["p"], 0, 1) for row in record["life"]),
            n_units=whole("n_units", record["n_units"]),
            n_increments=whole("n_increments", record["n_increments"]),
            start=optional("start", readings["start"]),
            transform=readings["transform"],
            falling=bool(readings["falling"]),
            stress_range=tested and tuple(map(float, tested)),
            labels={str(key): str(label) for key, label in readings["labels"].items()},
            warnings=tuple(map(str, record["warnings"])),
            warning_kinds=tuple(map(str, record.get("warning_kinds", ()))),
        )
