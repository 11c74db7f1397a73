"""Everything that is reported about a fit, as tables, as text and as plain data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from analysis.core.inference import confidence as intervals
from analysis.core.inference.confidence import Estimate
from analysis.fitting import ranking, saved
from analysis.methods.checks import diagnostics
from analysis.numerics.arrays import Batch
from analysis.reports.terminal import as_text, cell, wrap

if TYPE_CHECKING:
    from analysis.fitting.result import Fit

METHOD_NAMES = {
    "corrected": "the delta method with small-sample corrections",
    "delta": "the plain delta method",
    "bootstrap": "the studentised parametric bootstrap",
}
CLOSE_AIC = 2
_UNITS_SHOWN = 10


def _ranking(fit: "Fit", wear: float, share: float) -> pd.DataFrame:
    """The ranking with each candidate's life, which shows how much the choice matters."""

    def life(one: ranking.Candidate) -> float:
        with np.errstate(all="ignore"):
            if one.fit is None or not (one.fit.converged and 0 < one.fit.model.rate() < np.inf):
                return np.nan
            return float(one.fit.model.lifetime(wear).quantile(share))

    table = fit.ranking
    table.insert(5, "life", [life(one) for one in ranking.tried(fit)])
    return table


def _rival(table: pd.DataFrame, life: pd.Series) -> list[str]:
    close = table[table["delta_aic"] < CLOSE_AIC]
    outside = close[(close["life"] < life["lower"]) | (close["life"] > life["upper"])]
    if outside.empty:
        return []
    rival = outside.loc[outside["life"].idxmin()]
    return [
        f"The {rival['process']} process on the {rival['time_scale']} time scale fits "
        f"about as well, and puts the {100 * life.name:g}% life at {cell(rival['life'])}, outside "
        f"the interval. The interval takes the chosen process as known. Unless you know the "
        f"process on other grounds, fit that model too and take the more cautious answer."
    ]


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """What `Fit.summary` gives. `warnings` maps each kind of warning to its text.

    With no threshold, the tables of lives are empty and there is no `mean_life`.
    """

    fit: "Fit"
    threshold: float | None
    confidence: float
    parameters: pd.DataFrame
    ranking: pd.DataFrame
    life: pd.DataFrame
    mean_life: Estimate | None
    reliability: pd.DataFrame
    remaining_life: pd.DataFrame
    warnings: dict[str, str]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, fit: "Fit", threshold: float | None, shares: Batch, confidence: float) -> "Summary":
        """Compute every part."""
        intervals.tail(confidence)
        readings, warnings, notes = fit.readings, dict(fit._warnings), []
        if fit.model.slope is None and "stress" in readings.frame:
            stress = readings.stresses[0]
            notes.append(
                f"Every reading is at stress {stress:g}, so lives hold only at that stress."
            )
        if threshold is None:
            notes.append(
                "For lives, give the value at which a unit fails (--threshold / threshold=)."
            )
            table, mean = fit.ranking, None
            life = curve = left = pd.DataFrame()
        else:
            life = fit.lives(threshold, shares, confidence=confidence)
            mean = fit.mean_life(threshold, confidence=confidence)
            curve = fit.reliability(threshold, confidence=confidence)
            left = fit.remaining_life(threshold, confidence=confidence)
            table = _ranking(fit, readings.wear_to(threshold), life.index[0])
            warnings |= diagnostics.of_threshold(fit, threshold)
            if fit.bending is not None:
                notes.append(
                    "The paths look straight, but the intervals of lives allow for a bend too slight "
                    "for these readings to show. If you know that wear is linear in time, say so "
                    "(--time-scale linear / time_scale='linear') for intervals that assume it."
                )
            notes += _rival(table, life.iloc[0])
        parameters = pd.concat([fit.parameters(confidence), fit.acceleration(confidence)])
        return cls(
            fit,
            threshold,
            confidence,
            parameters,
            table,
            life,
            mean,
            curve,
            left,
            warnings,
            tuple(notes),
        )

    @property
    def method(self) -> str:
        """How the intervals were formed, in words."""
        fit = self.fit
        count = f" ({fit.replicates:,} replicates, seed {fit.seed})" * (fit.method == "bootstrap")
        return f"{100 * self.confidence:g}% intervals by {METHOD_NAMES[fit.method]}{count}"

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
        return saved.to_dict(self)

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
        fit, readings = self.fit, self.fit.readings
        count = f"Units: {readings.n_units:,}. Increments: {readings.n_increments:,}."
        parts = [[wrap(note) for note in (*readings.notes, count)]]
        if len(self.ranking) > 1:
            parts.append(self._candidates())
        shown = self.parameters.rename(lambda n: n + " (eV)" * n.startswith("activation"))
        parts.append([wrap(f"Fit: {fit.headline}"), wrap(self.method), as_text(shown)])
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
