"""Where a test's real readings conflict with what it assumed: the reading, the reason and the remedy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.methods.demonstration.consistency import LEVELS, Checks, Observed
from analysis.methods.demonstration.gauge_step import rescaled_step, resolution
from analysis.methods.demonstration.requirement import clock
from analysis.numerics.arrays import Array
from analysis.reports.numbers import counted

_COARSEST = 0.1  # of the way to the threshold: round numbers alone do not prove a coarser gauge
_LOW_READING = 0.1  # the quantile at which a step is taken to the log scale
_MOST_NAMED = 3
_WHOLE_NUMBER = 1.0  # the coarsest step that is believed of a gauge that has shown no change
_HEAD_START_LEVEL = 0.002
_WORTH_A_LOOK = 0.02  # the chance of a run of equal readings, under which a pass mentions it
_REPLAN = "fit these readings and plan the test again from that fit"
#: A check is left unsaid if one of these others objects, since that is enough to set it off.
_EXPLAINED_BY = {
    "failures": {"refuted"},
    "stuck": {"no_movement", "reversal", "too_little", "outlier", "unit_outlier", "path_shape"},
    "too_little": {"no_movement", "reversal", "outlier", "unit_outlier"},
    "outlier": {"reversal", "path_shape"},
    "unit_outlier": {"reversal", "outlier"},
    "unit_scatter": {"reversal"},
    "path_shape": {"reversal"},
    "path_scatter": {"reversal", "outlier", "unit_outlier", "unit_scatter", "path_shape"},
}


class Conflict(NamedTuple):
    """The `kind` of check that objects, the `unit` and `time` of the reading to see first, and why."""

    kind: str
    unit: Any
    time: float
    text: str


def _chance(p: float) -> str:
    return "under 1 in 10,000" if p < 1e-4 else f"{100 * p:.2g}%"


@dataclass(frozen=True, eq=False)
class Vetting:
    """The `checks` on one test's `readings`.

    `paths` has a row for each reading after time 0, unit by unit: its `unit`, `start`, `time` and
    `value`, the `step` of degradation to it, the `wear` so far, and whether it is `past` the threshold.
    """

    checks: Checks
    readings: Readings
    paths: pd.DataFrame

    @cached_property
    def _rows(self) -> pd.DataFrame:
        paths, model = self.paths, self.checks.model
        reached = clock(model, paths["time"])
        return paths.assign(reached=reached, exposure=reached - clock(model, paths["start"]))

    @cached_property
    def _ends(self) -> pd.DataFrame:
        return self._rows.drop_duplicates("unit", keep="last")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """Each failed unit's first reading past the threshold, the earliest first."""
        rows = self._rows[self._rows["past"]]
        if not self.checks.model.law.normal:  # a unit cannot come back, so that is a reversal
            rows = rows[rows["unit"].isin(self._ends.loc[self._ends["past"], "unit"])]
        return rows.drop_duplicates("unit").sort_values("time", kind="stable")

    @cached_property
    def _resolution(self) -> float:
        """The gauge's step, on the model's scale. It is no more than any largest change."""
        values = self.readings.frame["value"].dropna().to_numpy()
        change, most = self._rows["step"].abs().max(), _COARSEST * self.checks.requirement.threshold
        most, coarsest = (min(most, change), np.inf) if change else (most / 2, _WHOLE_NUMBER)
        log = self.readings.transform == "log"
        most = min(np.expm1(most) * np.median(values) if log else most, coarsest)
        step = max(resolution(values, most), rescaled_step(self.readings.frame, most))
        return float(step / np.quantile(values, _LOW_READING)) if log else step

    @cached_property
    def _places(self) -> tuple[int, Array, Array]:
        """Where each row stands in the arrays of `_seen`."""
        units = self._rows["unit"]
        return 0, units.factorize()[0], units.groupby(units, observed=True).cumcount().to_numpy()

    @cached_property
    def _seen(self) -> Observed:
        rows, (_, unit, place) = self._rows, self._places
        wear, exposure = np.zeros((2, 1, unit.max() + 1, place.max() + 1))
        wear[self._places], exposure[self._places] = rows["step"], rows["exposure"]
        failed_at = np.full(wear.shape[:2], np.inf)
        failed_at[0, : len(self.failures)] = self.failures["time"]
        return Observed(wear, exposure, failed_at, self._resolution)

    @cached_property
    def _steps(self) -> pd.DataFrame:
        """The rows, with exposures that follow each unit's own path where the model has those."""
        return self._rows.assign(exposure=self.checks.exposures(self._seen)[self._places])

    @cached_property
    def conflicts(self) -> tuple[Conflict, ...]:
        """One for each check that objects, the gravest first."""
        kinds = [kind for kind, found in self.checks.objections(self._seen).items() if found[0]]
        words = {
            "refuted": self._refuted,
            "failures": self._early_failures,
            "no_movement": self._no_movement,
            "reversal": self._reversal,
            "stuck": self._stuck,
            "too_little": self._too_little,
            "outlier": self._outlier,
            "unit_outlier": self._unit_outlier,
            "unit_scatter": self._unit_scatter,
            "path_shape": self._path_shape,
            "path_scatter": self._path_scatter,
        }
        said = {k: words[k]() for k in kinds if _EXPLAINED_BY.get(k, set()).isdisjoint(kinds)}
        return tuple(
            Conflict(k, r["unit"], float(r["time"]), text) for k, (r, text) in said.items()
        )

    @property
    def too_soon_to_move(self) -> bool:
        """Whether no unit has moved, and the expected product might well not have either."""
        if self._rows["step"].any():
            return False
        exposure = self._ends["reached"].to_numpy()
        return self.checks.chance_of_no_movement(exposure, self._resolution) > LEVELS["too_little"]

    def head_start(self, fails_at: float) -> float:
        """The share of the assumed way to `fails_at` that new units have already gone, if it is sure."""
        readings, assumed = self.readings, self.checks.requirement.threshold
        starts, end = (readings._transformed(v, "start") for v in (readings._starts, fails_at))
        shares = pd.Series(np.ravel(1 - np.abs(end - starts) / assumed))
        error = -special.stdtrit(len(shares) - 1, _HEAD_START_LEVEL) * shares.sem()
        sure = shares.mean() > (error if len(shares) > 1 else 0)
        return float(shares.mean()) if sure else 0.0

    def near_start(self, share: float) -> Conflict:
        """The conflict for units with this `head_start`."""
        unit, start = self._ends["unit"].iloc[0], np.mean(self.readings._starts)
        text = (
            f"The units start at {start:.6g} on average, which leaves {share:.0%} less room before "
            f"the threshold than the test assumed. With that little room, their degradation does "
            f"not meet the limits. Check the start, and set up the test with the real one."
        )
        return Conflict("head_start", unit, 0.0, text)

    def remarks(self) -> list[str]:
        """What a pass should own up to, though the test allows it."""
        ends, counts = self._ends, np.count_nonzero(self._seen.exposure[0], axis=1)
        still = ends[self.checks.stuck_chances(self._seen)[0] < _WORTH_A_LOOK]
        short = (counts < np.median(counts)) & (ends["time"] < ends["time"].median())
        doubts = [
            (
                self.failures,
                "{units} reached the threshold, which a product that meets the requirement can do "
                "by this stage of the test.",
            ),
            (
                ends[self.checks.copies(self._seen)],
                "The changes in {units} match more closely than chance explains: {named}. If rows "
                "were copied, the test had too few units, and the pass does not hold.",
            ),
            (still, "The readings of {units} end with no change: {named}. Check the gauge."),
            (
                ends[short & ~ends["past"]],
                "The readings of {units} stop before the others do: {named}. If a unit failed, add "
                "the reading that shows it.",
            ),
        ]
        return [
            text.format(units=counted(len(rows), "unit"), named=self._named(rows))
            for rows, text in doubts
            if len(rows)
        ]

    @property
    def _rate(self) -> float:
        return float(self._ends["wear"].sum() / self._ends["reached"].sum())

    def _name(self, row: pd.Series) -> str:
        place = self.readings._place(row["unit"], row["time"])
        return f"unit {row['unit']} reads {row['value']:.8g} at time {row['time']:g}{place}"

    def _named(self, rows: pd.DataFrame) -> str:
        more = f"; and {len(rows) - _MOST_NAMED} more" if len(rows) > _MOST_NAMED else ""
        return "; ".join(self._name(row) for _, row in rows.head(_MOST_NAMED).iterrows()) + more

    def _furthest(self, rows: pd.DataFrame, wear: str, exposure: str) -> tuple[pd.Series, float]:
        """The row furthest from the median rate, and what that rate gives for it.

        The expected rate has a vote in the median, to settle which of two rows is the odd one.
        """
        rate = np.median([*(rows[wear] / rows[exposure]), float(self.checks.expected.rate)])
        distance = (rows[wear] - rate * rows[exposure]).abs() / np.sqrt(rows[exposure])
        row = rows.iloc[int(distance.argmax())]
        return row, float(rate * row[exposure])

    def _spread(self, rows: pd.DataFrame, wear: str, exposure: str) -> str:
        """The standard deviation of a typical row, beside the most that the test allows for."""
        typical, rate = rows[exposure].mean(), self._rate
        variance = ((rows[wear] - rate * rows[exposure]) ** 2 / rows[exposure]).sum()
        checks, believed = self.checks, rate if rate > 0 else self.checks.expected.rate
        allowed = typical * checks.variance_rate(believed) + checks.gauge_variance
        if rows is self._ends:
            allowed = checks.variance_among_units(believed, typical)
        seen, most = np.sqrt([typical * variance / (len(rows) - 1), allowed])
        if seen < rate * typical:
            mean = rate * typical
            return f"{seen / mean:.1%} of the mean, where the test allows for {most / mean:.1%}"
        return f"{seen:.3g}, where the test allows for {most:.3g}"

    def _refuted(self) -> tuple[pd.Series, str]:
        checks = self.checks
        count, chance = (each[0] for each in checks.refutation(self._seen.failed_at))
        life = "the required life"
        if not np.isclose(checks.life_on_test, checks.requirement.life):
            life += f", which is time {checks.life_on_test:.4g} at the test's stress"
        return self.failures.iloc[0], (
            f"{count} of {counted(len(self._ends), 'unit')} reached the threshold within {life}: "
            f"{self._named(self.failures.head(count))}. With a reliability of "
            f"{100 * checks.requirement.reliability:.9g}%, the chance of so many is "
            f"{_chance(chance)}, so these failures refute the claim."
        )

    def _early_failures(self) -> tuple[pd.Series, str]:
        chances = self.checks.failure_chances(self._seen.failed_at)[0]
        rows = self.failures.head(int(chances.argmin()) + 1)
        return rows.iloc[0], (
            f"{len(rows)} of {counted(len(self._ends), 'unit')} reached the threshold by time "
            f"{rows['time'].max():g}: {self._named(rows)}. The chance of that is "
            f"{_chance(chances.min())} even for a product that only just meets the requirement. "
            f"Check the readings, and if they are right, find out why those units failed."
        )

    def _no_movement(self) -> tuple[pd.Series, str]:
        row = self._ends.iloc[0]
        return row, (
            f"No unit has moved at all: {self._name(row)}, as it did at the start, where "
            f"degradation of about {self.checks.expected.rate * row['reached']:.3g} was expected. "
            f"Check that the gauge works and that the stress was on. If the gauge is too coarse "
            f"to show the change, use a finer one or test for longer."
        )

    def _reversal(self) -> tuple[pd.Series, str]:
        rows = self._rows[self._rows["step"] < 0].sort_values("step", kind="stable")
        return rows.iloc[0], (
            f"Readings move the wrong way, against the direction of degradation, which the "
            f"{self.checks.model.process} process cannot do: {self._named(rows)}. Check each with "
            f"the one before it, and check the start and the threshold. If the gauge is that "
            f"noisy, plan the test with the wiener process."
        )

    def _stuck(self) -> tuple[pd.Series, str]:
        chances = self.checks.stuck_chances(self._seen)[0]
        row = self._ends.iloc[int(chances.argmin())]
        own = self._rows[self._rows["unit"] == row["unit"]]
        since = max(own.loc[own["step"] != 0, "time"], default=0)
        return row, (
            f"The readings of {counted(int((chances < 1).sum()), 'unit')} have stopped changing, "
            f"which the gauge's step does not explain: {self._name(row)}, as it has since time "
            f"{since:g}. Check the gauge's channels, and that no reading was carried forward."
        )

    def _too_little(self) -> tuple[pd.Series, str]:
        ends = self._ends
        row, mean = ends.iloc[int(ends["wear"].argmin())], ends["wear"].mean()
        expected = self.checks.expected.rate * ends["reached"].mean()
        sizes = f"the mean degradation is {mean:.3g}, where about {expected:.3g} was expected"
        if mean < 0:
            return row, (
                f"On the whole the readings move the wrong way, away from the threshold: {sizes}, "
                f"and {self._name(row)}. Check the readings, the start and the threshold."
            )
        return row, (
            f"There is far too little degradation to be believed: {sizes}, and {self._name(row)}. "
            f"Check the units of the readings and the times (a fraction for a percentage, say), "
            f"the gauge, and that the stress was on. If all are right, {_REPLAN}."
        )

    def _outlier(self) -> tuple[pd.Series, str]:
        row, typical = self._furthest(self._steps, "step", "exposure")
        return row, (
            f"One change is far outside the rest: {self._name(row)}, a degradation of "
            f"{row['step']:.3g} since time {row['start']:g}, where {typical:.3g} is typical. Check "
            f"that reading and the one before, and correct them only from the record."
        )

    def _unit_outlier(self) -> tuple[pd.Series, str]:
        row, typical = self._furthest(self._ends, "wear", "reached")
        return row, (
            f"One unit is far outside the rest: {self._name(row)}, a degradation of "
            f"{row['wear']:.3g}, where {typical:.3g} is typical. Check that reading and the unit's "
            f"start. If they are right, find out why it differs, and do not leave it out."
        )

    def _unit_scatter(self) -> tuple[pd.Series, str]:
        row, _ = self._furthest(self._ends, "wear", "reached")
        return row, (
            f"The scatter between units is more than the test assumed, so more may fail than "
            f"their mean suggests. Its standard deviation is "
            f"{self._spread(self._ends, 'wear', 'reached')}. Furthest out, {self._name(row)}. If "
            f"the readings are right, plan the test again with the scatter that they show."
        )

    def _path_shape(self) -> tuple[pd.Series, str]:
        place = self._rows.groupby("unit", observed=True).cumcount()
        sums = self._steps.groupby(place)[["step", "exposure"]].sum()
        rows = self._steps[place == self._furthest(sums, "step", "exposure")[0].name]
        row, _ = self._furthest(rows, "step", "exposure")
        return row, (
            f"The paths do not keep to the assumed time scale: from time {row['start']:g} to "
            f"{row['time']:g} the mean degradation is {rows['step'].mean():.3g}, where the whole "
            f"test's rate gives {self._rate * rows['exposure'].mean():.3g}, and {self._name(row)}. "
            f"Check the readings, the gauge and the stress at that time. If all are right, {_REPLAN}."
        )

    def _path_scatter(self) -> tuple[pd.Series, str]:
        row, _ = self._furthest(self._steps, "step", "exposure")
        return row, (
            f"The scatter within paths is more than the test assumed. The standard deviation of a "
            f"change between readings is {self._spread(self._steps, 'step', 'exposure')}. Furthest "
            f"out, {self._name(row)}. Check the gauge's noise. If the readings are right, {_REPLAN}."
        )
