"""Everything that is reported about a fit, as tables, as text and as plain data."""

from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, Protocol

import pandas as pd

from analysis.core.inference.confidence import Estimate
from analysis.fitting import saved
from analysis.fitting.ranking import AnyFit
from analysis.numerics.arrays import Numbers
from analysis.reports.records import plain
from analysis.reports.terminal import as_text, wrap

Method = Literal["corrected", "delta", "bootstrap"]
METHOD_NAMES: dict[Method, str] = {
    "corrected": "the delta method with small-sample corrections",
    "delta": "the plain delta method",
    "bootstrap": "the studentised parametric bootstrap",
}
_UNITS_SHOWN = 10


class IntervalMethod(NamedTuple):
    """How a fit forms its intervals. The last two are the bootstrap's."""

    name: Method
    replicates: int
    seed: int


class _Summarised(Protocol):
    def summary(
        self, threshold: float | None, shares: Numbers, *, confidence: float
    ) -> "Summary": ...


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(Generic[AnyFit]):
    """What `Fit.summary` gives. `warnings` maps each kind of warning to its text.

    `threshold` is on the readings' scale. With none, the tables of lives are empty and there is no
    `mean_life`.
    """

    fit: AnyFit
    headline: str
    intervals: IntervalMethod
    confidence: float
    parameters: pd.DataFrame
    ranking: pd.DataFrame
    warnings: dict[str, str]
    notes: tuple[str, ...]
    threshold: float | None = None
    life: pd.DataFrame = field(default_factory=pd.DataFrame)
    mean_life: Estimate | None = None
    reliability: pd.DataFrame = field(default_factory=pd.DataFrame)
    remaining_life: pd.DataFrame = field(default_factory=pd.DataFrame)

    @staticmethod
    def of(
        fit: _Summarised, threshold: float | None, shares: Numbers, confidence: float
    ) -> "Summary":
        """The same as `fit.summary`."""
        return fit.summary(threshold, shares, confidence=confidence)

    @property
    def method(self) -> str:
        """How the intervals were formed, in words."""
        name, replicates, seed = self.intervals
        words = f"{100 * self.confidence:g}% intervals by {METHOD_NAMES[name]}"
        return f"{words} ({replicates:,} replicates, seed {seed})" if name == "bootstrap" else words

    @property
    def where(self) -> str:
        """The stress at which lives are given, as words to follow "life"."""
        if (scale := self.fit.model.stress_scale) is None:
            return "under the test's conditions"
        return f"at {'' if self.stress_unit else 'stress '}{scale.use:g}{self.stress_unit}"

    @property
    def stress_unit(self) -> str:
        """What follows a stress in text: a space and a temperature's unit, or nothing."""
        return {"C": " °C", "F": " °F", "K": " K"}.get(str(self.fit.readings.stress_unit), "")

    @property
    def lives(self) -> pd.DataFrame:
        """The quantiles and the mean of life in one table, with readable names."""
        rows = {f"{100 * p:g}% life": tuple(row) for p, row in self.life.iterrows()}
        rows |= {"mean life": self.mean_life} if self.mean_life else {}
        return pd.DataFrame(list(rows.values()), list(rows), Estimate._fields)

    def to_dict(self) -> dict[str, Any]:
        """What `adt fit --json` prints, and `analysis.read_fit` reads."""
        fit, readings, intervals = self.fit, self.fit.readings, self.intervals
        scale = fit.model.stress_scale
        record = {
            "format": saved.FORMAT,
            "format_version": saved.FORMAT_VERSION,
            "process": fit.model.process,
            "time_scale": fit.time_scale,
            "n_units": readings.n_units,
            "n_increments": readings.n_increments,
            "loglik": fit.loglik,
            "aic": fit.aic,
            "converged": fit.converged,
            "parameters": self.parameters.to_dict("index"),
            "threshold": self.threshold,
            "use_stress": None if scale is None else scale.use,
            "life": self.life.reset_index(),
            "mean_life": None if self.mean_life is None else self.mean_life._asdict(),
            "warnings": list(self.warnings.values()),
            "warning_kinds": list(self.warnings),
            "notes": [*readings.notes, *self.notes],
            "intervals": {
                "method": intervals.name,
                "confidence": self.confidence,
                "replicates": intervals.replicates or None,
                "seed": intervals.seed if intervals.replicates else None,
            },
            "ranking": self.ranking,
            "model": saved.model_record(fit.model),
            "covariance": {"names": fit.parameter_names, "matrix": fit.covariance},
            "readings": saved.readings_record(readings, self.threshold),
            "reliability": self.reliability,
            "remaining_life": self.remaining_life,
        }
        return plain(record)

    def _candidates(self) -> list[str]:
        table = self.ranking
        names = {"delta_aic": "above best", "aic": "AIC", "time_scale": "time scale"}
        if "life" in table:
            names["life"] = self.lives.index[0]
        fitted = table[table["loglik"].notna()].drop(columns=["status", "reason"])
        lines = ["Models, best first", as_text(fitted.rename(columns=names), index=False)]
        for (status, reason), rows in table[table["reason"] != ""].groupby(
            ["status", "reason"], sort=False
        ):
            which = ", ".join(rows["process"] + " " + rows["time_scale"])
            lines.append(wrap(f"{str(status).capitalize()} ({which}): {reason}", "  ", "    "))
        return lines

    def text(self, warnings: bool = True) -> str:
        """The report for a terminal."""
        readings = self.fit.readings
        count = f"Units: {readings.n_units:,}. Increments: {readings.n_increments:,}."
        parts = [[wrap(note) for note in (*readings.notes, count)]]
        if len(self.ranking) > 1:
            parts.append(self._candidates())
        shown = self.parameters.rename(lambda n: n + " (eV)" * n.startswith("activation"))
        parts.append([wrap(f"Fit: {self.headline}"), wrap(self.method), as_text(shown)])
        if self.threshold is not None:
            unit = f"in the unit of {readings.labels['time']!r}"
            title = f"Life {self.where} to a threshold of {self.threshold:g}, {unit}"
            parts.append([wrap(title), as_text(self.lives.drop(columns="se"))])
            curve = self.reliability.iloc[::5].round(dict.fromkeys(Estimate._fields, 4))
            parts.append(["Share of units still working", as_text(curve, index=False)])
            left = self.remaining_life
            working = (
                left[~left["failed"]].drop(columns="failed").nsmallest(_UNITS_SHOWN, "estimate")
            )
            title = (
                f"Remaining life {self.where}, shortest first: {len(working)} of "
                f"{(~left['failed']).sum():,} working units; {left['failed'].sum():,} have failed"
            )
            working["unit"] = [wrap(str(name)) for name in working["unit"]]
            parts.append([wrap(title), *[as_text(working, index=False)] * (not working.empty)])
        parts += [[wrap(f"Note: {note}", rest="  ")] for note in self.notes]
        if warnings:
            parts += [[text] for text in self.warning_paragraphs()]
        return "\n\n".join("\n".join(lines) for lines in parts)

    def warning_paragraphs(self) -> list[str]:
        """The warnings, wrapped for a terminal."""
        return [wrap(f"Warning: {text}", rest="  ") for text in self.warnings.values()]

    def __repr__(self) -> str:
        return self.text()
