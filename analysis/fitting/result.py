"""The fit that users get: a fitted model with its rivals, its lives and its warnings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.inference.confidence import tail
from analysis.core.inference.tweedie_power import power_interval
from analysis.core.model.thresholds import AtDegradation
from analysis.errors import InputError
from analysis.fitting import advice, falls, ranking
from analysis.fitting.estimates import Estimator
from analysis.fitting.ranking import Candidate
from analysis.fitting.summary import IntervalMethod, Method, Summary
from analysis.methods.checks import diagnostics
from analysis.methods.checks.crossings import Crossings
from analysis.methods.checks.doubts import Doubt, in_words
from analysis.methods.checks.prediction import Prediction, predict_the_rest
from analysis.methods.checks.residuals import Layout, Residuals
from analysis.methods.inference import lives
from analysis.numerics.arrays import Numbers
from analysis.reports.display import Display, Displayed
from analysis.reports.wording import listing

_NO_THRESHOLD = "For lives, give the value at which a unit fails (--threshold / threshold=)."


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimator, Displayed):
    """A maximum likelihood fit, as `analysis.fit` makes it.

    `on_bound` marks an estimated Tweedie power at an end of its range. `candidates` are the models
    that were tried, and `method` is how intervals are formed: see `using`. A threshold is
    `AtReading` or `AtDegradation`, and a bare number is a reading. Lives are at the use stress
    unless a `stress` is given.

    >>> from analysis import AtReading, Model, Plan, fit, simulate
    >>> readings = simulate(Model("gamma", intercept=0, precision=2), Plan([0], 20, [30]), seed=2)
    >>> found = fit(readings, "gamma", "linear")
    >>> found.parameter_names, round(found.mean_life(AtReading(50)).estimate)
    (('intercept', 'precision'), 52)
    """

    candidates: tuple[Candidate["Fit"], ...] = ()
    method: Method = "corrected"
    replicates: int = 0
    seed: int = 0
    # Makes the same choice among processes for other readings.
    _choose: Callable[[Readings], "Fit"] | None = field(default=None, kw_only=True)
    # What the choice of terms has to say for itself, and the fit that it left for the intervals.
    _choice: tuple[str, ...] = field(default=(), kw_only=True)
    _widened: "Fit | None" = field(default=None, kw_only=True)

    @property
    def _tried(self) -> tuple[Candidate["Fit"], ...]:
        return self.candidates or (Candidate(self.model.process, self.time_scale, self),)

    @property
    def ranking(self) -> pd.DataFrame:
        """The models that were tried, best first, and why any of them is not ranked."""
        return ranking.table(self._tried, self.aic)

    @cached_property
    def _residuals(self) -> Residuals:
        layout = Layout.of(self.readings, self.model)
        return Residuals.of(self.model, layout, self.readings.steps["wear"].to_numpy()[layout.row])

    @property
    def residuals(self) -> pd.DataFrame:
        """Each increment with its `residual`, which is standard normal if the model is right."""
        found = self._residuals
        return self.readings.steps.iloc[found.layout.row].assign(residual=found.score)

    @property
    def _checkable(self) -> bool:
        return self.converged and diagnostics.can_be_checked(self)

    @cached_property
    def _prediction(self) -> Prediction | None:
        if not self._checkable:
            return None
        layout = self._residuals.layout
        return predict_the_rest(
            self._form, layout, self.readings.steps["wear"].to_numpy()[layout.row]
        )

    def _doubts(self, threshold: float | None) -> dict[str, Doubt]:
        remedies = advice.remedies(self, self._tried, threshold)
        doubts = diagnostics.of_fit(self, self._residuals, self._prediction, remedies)
        doubts |= diagnostics.of_bootstrap(self.bootstrap_failures, self.replicates)
        if threshold is None:
            return doubts
        doubts |= diagnostics.of_starts(self, threshold, remedies["starts"])
        if self._checkable and (crossings := self._crossings(threshold)):
            doubts |= diagnostics.of_crossings(crossings)
        return doubts | diagnostics.of_threshold(self, self._furthest, threshold)

    def _crossings(self, threshold: float) -> Crossings | None:
        """What became of the units on test, where that can be set against the fitted life."""
        return Crossings.of(self.model, self.readings, threshold)

    @property
    def _furthest(self) -> float:
        """The greatest mean degradation that any unit had on test."""
        layout = self._residuals.layout
        means = self.model.moments(layout.intervals).mean[layout.group]
        return float(np.bincount(layout.unit, means).max())

    def _notes(self, threshold: float | None) -> list[str]:
        """Remarks on this kind of model."""
        return []

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to distrust the fit. `summary` adds those that depend on the threshold."""
        return tuple(in_words(self._doubts(None)).values())

    @property
    def _kind(self) -> tuple[object, ...]:
        """What tells this model from the other candidates on its time scale."""
        held = None if self.variance_power_estimated else self.model.variance_power
        return self.model.process, self.variance_power_estimated, held, self.model.terms

    @cached_property
    def bending(self) -> "Fit | None":
        """The same process on the power time scale, if AIC chose the linear one over it.

        Readings that cannot show a bend do not rule one out, and a slight bend moves an
        extrapolated life a long way. So the intervals of lives are those of this fit, with a
        random rate added if that was left to "auto".
        """
        if self.time_scale != "linear":
            return None
        curved = (each.fit for each in self.candidates if each.time_scale == "power")
        other = next((fit for fit in curved if fit and fit._kind == self._kind), None)
        return self._usable(other)

    def _usable(self, other: "Fit | None") -> "Fit | None":
        """Another candidate with this fit's method for intervals, if it can give any."""
        if other is None or not (
            lives.degrades(other.model) and np.isfinite(other.covariance).all()
        ):
            return None
        return other._sampled(self.method, self.replicates, self.seed)

    @cached_property
    def _cautious(self) -> "Fit | None":
        """The fit whose intervals the lives get, if not this one: `bending`, with a random rate too
        if that was open. Few units cannot show that they differ, which does not make them alike."""
        return self._usable(self._widened) or self.bending

    def summary(
        self, threshold: float | None = None, shares: Numbers = (0.1,), *, confidence: float = 0.95
    ) -> Summary["Fit"]:
        """All that `adt fit` reports. It prints as text, and `to_dict` gives the saved form."""
        tail(confidence)
        if threshold is not None:
            self._lifetime(threshold, None)  # refuses a bad one before the work
        doubts, notes = self._doubts(threshold), [*self._choice, *self._notes(threshold)]
        if self.model.slope is None and "stress" in self.readings.frame:
            stress = self.readings.stresses[0]
            notes.append(
                f"Every reading is at stress {stress:g}, so lives hold only at that stress."
            )
        if not doubts.keys() & {
            *diagnostics.TESTED,
            "outlying_unit",
            "few_readings",
            "not_converged",
        }:
            notes += advice.little_power(self, self._residuals, diagnostics.LEVELS["units"])
        summary = Summary(
            fit=self,
            headline=self.headline,
            intervals=IntervalMethod(self.method, self.replicates, self.seed),
            confidence=confidence,
            parameters=pd.concat([self.parameters(confidence), self.acceleration(confidence)]),
            ranking=self.ranking,
            warnings=in_words(doubts),
            notes=tuple(notes),
        )
        if threshold is None:
            return replace(summary, notes=(*notes, _NO_THRESHOLD))
        return self._without_falls(self._with_lives(summary, threshold, shares), threshold)

    def _with_lives(
        self, summary: Summary["Fit"], threshold: float, shares: Numbers
    ) -> Summary["Fit"]:
        confidence = summary.confidence
        life, table = self.lives(threshold, shares, confidence=confidence), summary.ranking.copy()
        each = [ranking.life_under(one, threshold, life.index[0]) for one in self._tried]
        table.insert(table.columns.get_loc("status"), "life", each)
        notes = ranking.rival_notes(self._tried, table, life.iloc[0])
        notes += ranking.without_curvature(table, life.index[0])
        notes += ranking.better_unranked(table, life.index[0])
        if in_doubt := bool(summary.warnings.keys() & {"poor_fit", "prediction"}):
            notes += ranking.wider_range(table, life.iloc[0])
        if self._cautious is not None:
            notes[:0] = advice.allowances(
                self.model, self._cautious.model, in_doubt, self.method == "corrected"
            )
        return replace(
            summary,
            threshold=self.readings.reading_at(threshold),
            ranking=table,
            life=life,
            mean_life=self.mean_life(threshold, confidence=confidence),
            reliability=self.reliability(threshold, confidence=confidence),
            remaining_life=self.remaining_life(threshold, confidence=confidence),
            notes=(*summary.notes, *notes),
        )

    def _without_falls(self, summary: Summary["Fit"], threshold: float) -> Summary["Fit"]:
        """Add the lives without the readings that ruled out a process, if only a few did."""
        if self._choose is None or (found := falls.without_falls(self.readings)) is None:
            return summary
        kept, left_out = found
        if self.model.start is None:  # the mean start may move when readings are left out
            threshold = AtDegradation(self.readings.wear_to(threshold))
        try:
            other = self._choose(kept)
            life = other.lives(threshold, summary.life.index, confidence=summary.confidence)
        except InputError:  # what is left cannot be fitted
            return summary
        text, ours = falls.in_words(left_out, other, life.iloc[0]), summary.life.iloc[0]
        summary = replace(summary, life_without_falls=life)
        if not (
            life["estimate"].iloc[0] < ours["lower"] or life["estimate"].iloc[0] > ours["upper"]
        ):
            return replace(summary, notes=(*summary.notes, text))
        text += " That is outside the interval given here, so check before you rely on either."
        return replace(summary, warnings=summary.warnings | {"influential_readings": text})

    def power_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval around an estimated Tweedie power.

        An end is NaN if the profile has not fallen far enough where the search for ρ stops.
        """
        if not self.power_estimated:
            raise InputError("This fit holds the power fixed. Fit process='tweedie' with no power.")
        cut = self.loglik - special.chdtri(1, 2 * tail(confidence)) / 2
        return power_interval(self.model, self._increments, cut)

    @property
    def headline(self) -> str:
        """The model and its likelihood in one line."""
        line = f"{self.model.process} process, {self.time_scale} time scale"
        if self.model.variance_power is not None:
            line += f", variance power {self.model.variance_power:.3g}"
        if terms := [term for term in self.model.terms if term != "no process noise"]:
            line += f", with {listing(terms)}"
        line += f": log-likelihood {self.loglik:.3f}, AIC {self.aic:.3f}"
        if self.model.saddlepoint:
            line += ", by the saddlepoint density"
        if self.on_bound:
            line += f"; tweedie_power is on its bound, {self.model.power:g}"
        if not self.converged:
            line += "; NOT CONVERGED"
        return line

    def _display(self) -> Display:
        return Display(self.headline, self.parameters(), self.warnings)
