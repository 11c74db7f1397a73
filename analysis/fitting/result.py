"""The fit that users get: a fitted model with its rivals, its lives and its warnings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.inference.confidence import Estimate, Quantity, delta, tail
from analysis.core.inference.fitting import FittedModel
from analysis.core.inference.simulation import draw_blocks
from analysis.core.inference.tweedie_power import power_interval
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS
from analysis.core.model.thresholds import AtDegradation
from analysis.errors import InputError, choice, whole, within
from analysis.fitting import advice, falls, ranking
from analysis.fitting.ranking import Candidate
from analysis.fitting.summary import METHOD_NAMES, IntervalMethod, Method, Summary
from analysis.methods.checks import diagnostics
from analysis.methods.checks.crossings import Crossings
from analysis.methods.checks.doubts import Doubt, in_words
from analysis.methods.checks.prediction import Prediction, predict_the_rest
from analysis.methods.checks.residuals import Layout, Residuals
from analysis.methods.inference import lives
from analysis.methods.inference.bootstrap import Resamples, studentised
from analysis.methods.inference.remaining_life import remaining_life
from analysis.numerics.arrays import Array, Batch, Numbers
from analysis.reports.display import Display, Displayed
from analysis.reports.wording import listing

FEWEST_REPLICATES, MOST_REPLICATES = 19, 1_000_000
_NO_THRESHOLD = "For lives, give the value at which a unit fails (--threshold / threshold=)."


def _constant(model: Model, slope: str, factor: float, of_life: bool) -> Batch:
    """A slope in its relationship's own units, for the rate of degradation or else for life."""
    constant = factor * getattr(model, slope)
    return constant / model.time_power if of_life else constant


@dataclass(frozen=True, eq=False, repr=False)
class Fit(FittedModel, Displayed):
    """A maximum likelihood fit, as `analysis.fit` makes it.

    `on_bound` marks an estimated Tweedie power at an end of its range. `candidates` are the models
    that were tried, and `method` is how intervals are formed: see `using`. A threshold is
    `AtReading` or `AtDegradation`, and a bare number is a reading. Lives are at the use stress
    unless a `stress` is given.

    >>> from analysis import AtReading, Plan, fit, simulate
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

    def using(self, method: Method, *, replicates: int = 1999, seed: int = 0) -> "Fit":
        """The same fit with another `method` for all its intervals.

        "corrected", the default, is the delta method with small-sample corrections; "delta" is
        the plain one; "bootstrap" is the studentised parametric bootstrap.
        """
        if choice("interval method", method, METHOD_NAMES) != "bootstrap":
            return replace(self, method=method, replicates=0, seed=0)
        replicates = whole("The number of bootstrap replicates", replicates, FEWEST_REPLICATES)
        if replicates > MOST_REPLICATES:
            raise InputError(f"Ask for at most {MOST_REPLICATES:,} replicates; 1,999 is plenty.")
        return replace(self, method=method, replicates=replicates, seed=whole("seed", seed, 0))

    @cached_property
    def _resamples(self) -> list[Resamples]:
        if self.method != "bootstrap" or np.isnan(self.covariance).any():
            return []
        return list(self._resample())

    def _resample(self) -> Iterator[Resamples]:
        tests = draw_blocks(self.model, self._increments.intervals, self.replicates, self.seed)
        return (Resamples.of(self._form, block) for block in tests)

    @property
    def bootstrap_failures(self) -> int:
        """How many of the bootstrap's simulated tests gave no fit."""
        if self.method != "bootstrap":
            return 0
        return sum(int(np.sum(~block.kept)) for block in (self._cautious or self)._resamples)

    def _ends(self, quantity: Quantity, se: Array, confidence: float) -> tuple[Array, Array]:
        if self.method == "corrected":
            return super()._ends(quantity, se, confidence)
        needed = round(1 / tail(confidence)) - 1
        if self.method == "bootstrap" and self.replicates < needed:
            raise InputError(
                f"{self.replicates} bootstrap replicates cannot place the ends of a "
                f"{100 * confidence:g}% interval. Ask for at least {needed}, and better {50 * needed}."
            )
        value = np.asarray(quantity(self.model))
        if not self._resamples:
            return delta(value, se, confidence)
        pivots = [block.pivots(quantity, value[..., None]) for block in self._resamples]
        return studentised(value, se, np.concatenate(pivots, axis=-1), confidence)

    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each parameter's estimate, standard error and interval."""
        rows = super().parameters(confidence)
        if (
            self.method == "bootstrap" and "tweedie_power" in rows.index
        ):  # resampling holds it fixed
            rows.iloc[-1] = self.using("corrected").parameters(confidence).iloc[-1]
        return rows

    def acceleration(self, confidence: float = 0.95) -> pd.DataFrame:
        """The slope as a physical constant: under Arrhenius, the `activation_energy` in eV.

        It describes the rate of degradation. On a power time scale, life speeds up by that over the
        time power, which is given too. The table is empty unless the log rate is linear in stress.
        """
        rows = {}
        for slope, (_, scale) in self.model._stresses.items():
            if scale is None or self.model.rate_law == "linear":
                continue
            relationship, suffix = RELATIONSHIPS[scale.law], slope.removeprefix("slope")
            factor = relationship.constant_unit / scale.span
            for of_life in ("", "_of_life") if self.model.time_power else ("",):
                constant = partial(_constant, slope=slope, factor=factor, of_life=bool(of_life))
                name = f"{relationship.constant}{of_life}{suffix}"
                rows[name] = self._interval(constant, confidence, logged=False)
        return pd.DataFrame(list(rows.values()), list(rows), Estimate._fields, dtype=float)

    @property
    def _kind(self) -> tuple[object, ...]:
        """What tells this model from the other candidates on its time scale."""
        held = None if self.variance_power_estimated else self.model.variance_power
        return self.model.process, self.variance_power_estimated, held, self.model.terms

    @cached_property
    def bending(self) -> "Fit | None":
        """The same process on the power time scale, if AIC chose the linear one over it.

        Readings that cannot show a bend do not rule one out, and a slight bend moves an
        extrapolated life a long way. So the intervals of lives are those of this fit.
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
        return replace(other, method=self.method, replicates=self.replicates, seed=self.seed)

    @cached_property
    def _cautious(self) -> "Fit | None":
        """The fit whose intervals the lives get, if not this one: `bending`, with a random rate too
        if that was open. Few units cannot show that they differ, which does not make them alike."""
        return self._usable(self._widened) or self.bending

    @np.errstate(all="ignore")
    def _life_interval(
        self,
        threshold: float,
        stress: float | None,
        log_life: Callable[[Lifetime], Array],
        confidence: float,
    ) -> Array:
        life = self._lifetime(threshold, stress)
        if self._cautious is None:
            return self._interval(lambda model: log_life(life(model)), confidence)
        value, wider = (
            np.exp(log_life(life(self.model))),
            self._cautious._lifetime(threshold, stress),
        )
        other, se, lower, upper = self._cautious._interval(lambda m: log_life(wider(m)), confidence)
        return np.array(
            [value, se * value / other, np.minimum(lower, value), np.maximum(upper, value)]
        )

    def _lifetime(self, threshold: float, stress: float | None) -> Callable[[Model], Lifetime]:
        degradation = self.readings.wear_to(threshold)
        if stress is not None and np.size(stress) > 1:
            raise InputError(
                "stress= is one value of the first stress. To change another, fit with its use stress."
            )
        if self.model.slope is None and stress not in (None, self.readings.stresses[0]):
            raise InputError(
                f"The readings are all at one stress, so they say nothing of life at {stress:g}. "
                f"Read units at a second stress."
            )
        if not lives.degrades(self.model, stress):
            raise InputError(
                "The fitted degradation rate at that stress is not a positive, finite number, so "
                "there is no life to give. The stress is too far from those tested, or the "
                "readings show no degradation: check the use stress and its unit."
            )
        return lambda model: model.lifetime(degradation, stress)

    def lives(
        self,
        threshold: float,
        shares: Numbers,
        *,
        stress: float | None = None,
        confidence: float = 0.95,
    ) -> pd.DataFrame:
        """`life` for each of several shares failed, as a table."""
        shares = np.atleast_1d(within("The share failed, p (0.1 for the 10% life),", shares, 0, 1))
        quantiles = partial(lives.log_quantiles, shares=shares)
        found = self._life_interval(threshold, stress, quantiles, confidence)
        return pd.DataFrame(found.T, pd.Index(shares, name="p"), Estimate._fields)

    def life(
        self,
        threshold: float,
        p: float = 0.1,
        *,
        stress: float | None = None,
        confidence: float = 0.95,
    ) -> Estimate:
        """The time by which a share `p` of units reaches `threshold`."""
        if np.ndim(p):
            raise InputError("life takes one share p. For several, use lives.")
        return Estimate(*self.lives(threshold, p, stress=stress, confidence=confidence).iloc[0])

    def mean_life(
        self, threshold: float, *, stress: float | None = None, confidence: float = 0.95
    ) -> Estimate:
        """The mean time to reach `threshold` (MTTF)."""
        found = self._life_interval(threshold, stress, lives.log_mean, confidence)
        return Estimate(*map(float, found))

    def reliability(
        self,
        threshold: float,
        times: Numbers | None = None,
        *,
        stress: float | None = None,
        confidence: float = 0.95,
    ) -> pd.DataFrame:
        """The share of units that still work at `times`, by default 41 that span their lives.

        The band is that of the life quantiles, read the other way, so the two always agree.
        """
        quantiles = self.lives(threshold, lives.BAND_SHARES, stress=stress, confidence=confidence)
        return lives.curve(self._lifetime(threshold, stress)(self.model), quantiles, times)

    def remaining_life(
        self, threshold: float, *, stress: float | None = None, confidence: float = 0.95
    ) -> pd.DataFrame:
        """Each unit's median time left after its last reading, if it goes on at the use stress.

        `lower` and `upper` predict that one unit's life: they allow for its own chance as well as
        for uncertainty in the model. A unit that has reached the threshold has `failed`, and 0 left.
        """
        self._lifetime(threshold, stress)
        left = self._remaining_life(threshold, stress, confidence)
        if self._cautious is not None:
            other = self._cautious._remaining_life(threshold, stress, confidence)
            left["lower"] = np.minimum(other["lower"], left["estimate"])
            left["upper"] = np.maximum(other["upper"], left["estimate"])
        return left

    def _remaining_life(
        self, threshold: float, stress: float | None, confidence: float
    ) -> pd.DataFrame:
        return remaining_life(self, threshold, stress, confidence)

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
        if not doubts.keys() & {*diagnostics.TESTED, "few_readings", "not_converged"}:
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
        if self._cautious is not None:
            in_doubt = bool(summary.warnings.keys() & {"poor_fit", "prediction"})
            notes[:0] = advice.allowances(self.model, self._cautious.model, in_doubt)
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
