"""Everything that is reported about a fit, as tables, as text and as plain data."""

import re
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, Protocol

import pandas as pd

from analysis.core.inference.confidence import Estimate
from analysis.core.model.stress import TEMPERATURE_UNITS, StressScale
from analysis.fitting import ranking, saved
from analysis.fitting.ranking import AnyFit
from analysis.numerics.arrays import Numbers
from analysis.reports.document import Remarks, Report, Section
from analysis.reports.records import plain
from analysis.reports.terminal import wrap
from analysis.reports.wording import symbol

Method = Literal["corrected", "delta", "bootstrap"]
METHOD_NAMES: dict[Method, str] = {
    "corrected": "the delta method with small-sample corrections",
    "delta": "the plain delta method",
    "bootstrap": "the studentised parametric bootstrap",
}
_UNITS_SHOWN = 10
_CURVE_STEP = 5  # a terminal shows every fifth point of the reliability curve


def _stress_words(scale: StressScale, header: str) -> str:
    """The use stress, with its unit if that is known or the header ends in one."""
    if scale.unit in TEMPERATURE_UNITS:
        return f"{scale.use:g} {symbol(scale.unit)}"
    if unit := re.search(r"[(\[](.+)[)\]]$", header):
        return f"{scale.use:g} {unit[1]}"
    return f"{'stress' if header == 'Stress' else header} {scale.use:g}"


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
class Summary(Report, Generic[AnyFit]):
    """What `Fit.summary` gives. `warnings` maps each kind of warning to its text.

    `threshold` is on the readings' scale. With none, the tables of lives are empty and there is no
    `mean_life`. `life_without_falls` is `life` from a fit without the few readings that ruled out
    the processes that only rise, and is empty if there are none such.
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
    life_without_falls: pd.DataFrame = field(default_factory=pd.DataFrame)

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
        if self.fit.model.stress_scale is None:
            return "under the test's conditions"
        labels, stresses = self.fit.readings.labels, self.fit.model._stresses.values()
        words = [_stress_words(s, labels.get(name, "stress")) for name, s in stresses if s]
        return f"at {' and '.join(words)}"

    @property
    def stress_unit(self) -> str:
        """What follows a stress in text: a space and a temperature's unit, or nothing."""
        unit = self.fit.readings.stress_unit
        return f" {symbol(unit)}" if unit in TEMPERATURE_UNITS else ""

    @property
    def lives(self) -> pd.DataFrame:
        """The quantiles and the mean of life in one table, with readable names."""
        rows = {f"{100 * p:g}% life": tuple(row) for p, row in self.life.iterrows()}
        if self.mean_life is not None:
            rows["mean life"] = self.mean_life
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
            "life_without_falls": self.life_without_falls.reset_index(),
        }
        return plain(record)

    def sections(self) -> list[Section]:
        readings = self.fit.readings
        data = "Readings" if readings.start == "estimate" else "Increments"
        count = f"Units: {readings.n_units:,}. {data}: {readings.n_increments:,}."
        found = [Section([*readings.notes, count])]
        if len(self.ranking) > 1:
            found.append(self._candidates())
        shown = self.parameters.rename(lambda n: f"{n} (eV)" if n.startswith("activation") else n)
        found.append(Section([f"Fit: {self.headline}", self.method], shown, labelled=True))
        if self.threshold is None:
            return found
        unit = f"in the unit of {readings.labels['time']!r}"
        title = f"Life {self.where} to a threshold of {self.threshold:g}, {unit}"
        curve = self.reliability.iloc[::_CURVE_STEP].round(dict.fromkeys(Estimate._fields, 4))
        return [
            *found,
            Section([title], self.lives.drop(columns="se"), labelled=True),
            Section(["Share of units still working"], curve),
            *([] if self.remaining_life.empty else [self._remaining()]),
        ]

    def remarks(self) -> Remarks:
        return Remarks(self.notes, list(self.warnings.values()))

    def _candidates(self) -> Section:
        names = {"delta_aic": "above best", "aic": "AIC", "time_scale": "time scale"}
        names["variance_power"] = "variance power"
        if "life" in self.ranking:
            names["life"] = self.lives.index[0]
        shown = ranking.leaders(self.ranking).drop(columns=["status", "reason"])
        items = [
            f"{status} ({which}): {why}" for status, which, why in ranking.left_out(self.ranking)
        ]
        title, fitted = "Models, best first", self.ranking["loglik"].count()
        if len(shown) < fitted:
            title += f": {len(shown)} of the {fitted} fitted"
        return Section([title], shown.rename(columns=names), items)

    def _remaining(self) -> Section:
        failed = self.remaining_life["failed"]
        working = self.remaining_life[~failed].drop(columns="failed")
        shown = working.nsmallest(_UNITS_SHOWN, "estimate")
        title = (
            f"Remaining life {self.where}, shortest first: {len(shown)} of "
            f"{len(working):,} working units; {failed.sum():,} have failed"
        )
        if shown.empty:
            return Section([title])
        return Section([title], shown.assign(unit=[wrap(str(name)) for name in shown["unit"]]))
