"""A fitted model, and how well its parameters and lives are known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference import confidence as intervals
from analysis.core.inference.confidence import Estimate, Quantity, Resamples
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import covariance_with_power, power_interval
from analysis.core.inference.objective import covariance
from analysis.core.inference.simulation import draw_blocks
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.process import Model
from analysis.errors import InputError, choice, whole, within
from analysis.fitting import parameters, ranking
from analysis.fitting.summary import Summary
from analysis.methods.checks import diagnostics
from analysis.methods.checks.residuals import Layout, Residuals
from analysis.methods.inference import lives
from analysis.methods.inference.remaining_life import remaining_life
from analysis.numerics.arrays import Array, Batch

MOST_REPLICATES = 1_000_000
_CLOCKS = ("linear", "power")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A maximum likelihood fit, as `analysis.fit` makes it.

    `on_bound` marks an estimated Tweedie power at an end of its range. `candidates` are the models
    that were tried, and `method` is how intervals are formed: see `using`. Thresholds are on the
    readings' own scale, and lives are at the use stress unless a `stress` is given.

    >>> from analysis import Plan, fit, simulate
    >>> readings = simulate(Model("gamma", intercept=0, precision=2), Plan([0], 20, [30]), seed=2)
    >>> found = fit(readings, "gamma", "linear")
    >>> found.parameter_names, round(found.mean_life(threshold=50).estimate)
    (('intercept', 'precision'), 52)
    """

    model: Model
    readings: Readings
    loglik: float
    converged: bool
    power_estimated: bool = False
    on_bound: bool = False
    candidates: tuple[ranking.Candidate, ...] = ()
    method: str = "corrected"
    replicates: int = 0
    seed: int = 0

    @property
    def time_scale(self) -> str:
        """The clock: "linear" or "power"."""
        return "linear" if self.model.time_power is None else "power"

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters that have standard errors, in the order of `covariance`."""
        free_power = self.power_estimated and not self.on_bound
        return self.model.parameter_names + ("tweedie_power",) * free_power

    @property
    def aic(self) -> float:
        """Akaike's information criterion: smaller is better."""
        return 2 * (len(self.model.parameter_names) + self.power_estimated) - 2 * self.loglik

    @property
    def ranking(self) -> pd.DataFrame:
        """The models that were tried, best first, and why any of them is not ranked."""
        return ranking.table(self)

    @cached_property
    def _increments(self) -> Increments:
        found = self.readings.increments(self.model)
        return Increments(found.intervals, found.values[None])

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the observed information; NaN where the likelihood has no proper top."""
        if not self.converged:
            return np.full((len(self.parameter_names),) * 2, np.nan)
        if "tweedie_power" in self.parameter_names:
            return covariance_with_power(self.model, self._increments)[0]
        return covariance(self.model, Likelihood.of(self._increments, self.model.law))[0]

    @cached_property
    def _residuals(self) -> Residuals:
        layout = Layout.of(self.readings, self.model)
        return Residuals.of(self.model, layout, self.readings.steps["wear"].to_numpy()[layout.row])

    @property
    def residuals(self) -> pd.DataFrame:
        """Each increment with its `residual`, which is standard normal if the model is right."""
        found = self._residuals
        return self.readings.steps.iloc[found.layout.row].assign(residual=found.score)

    @cached_property
    def _warnings(self) -> dict[str, str]:
        return diagnostics.of_fit(self)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the fit. `summary` adds the one that depends on the threshold."""
        return tuple(self._warnings.values())

    def using(self, method: str, *, replicates: int = 1999, seed: int = 0) -> "Fit":
        """The same fit with another `method` for all its intervals.

        "corrected", the default, is the delta method with small-sample corrections; "delta" is
        the plain one; "bootstrap" is the studentised parametric bootstrap.
        """
        if choice("interval method", method, intervals.METHODS) != "bootstrap":
            return replace(self, method=method, replicates=0, seed=0)
        replicates = whole("The number of bootstrap replicates", replicates, 19)
        if replicates > MOST_REPLICATES:
            raise InputError(f"Ask for at most {MOST_REPLICATES:,} replicates; 1,999 is plenty.")
        return replace(self, method=method, replicates=replicates, seed=whole("seed", seed, 0))

    @cached_property
    def _resamples(self) -> list[Resamples]:
        if self.method != "bootstrap" or np.isnan(self.covariance).any():
            return []
        tests = draw_blocks(self.model, self._increments.intervals, self.replicates, self.seed)
        return [Resamples.of(self.model, block) for block in tests]

    @property
    def bootstrap_failures(self) -> int:
        """How many of the bootstrap's simulated tests gave no fit."""
        if self.method != "bootstrap":
            return 0
        return sum(int(np.sum(~block.kept)) for block in (self.bending or self)._resamples)

    @np.errstate(all="ignore")
    def _interval(self, quantity: Quantity, confidence: float, logged: Batch = True) -> Array:
        """Estimate, standard error and ends, along a first axis. `logged` values are unlogged."""
        needed = round(1 / intervals.tail(confidence)) - 1
        if self.method == "bootstrap" and self.replicates < needed:
            raise InputError(
                f"{self.replicates} bootstrap replicates cannot place the ends of a "
                f"{100 * confidence:g}% interval. Ask for at least {needed}, and better {50 * needed}."
            )
        model, names, value = self.model, self.parameter_names, np.asarray(quantity(self.model))
        se = intervals.standard_error(quantity, model, self.covariance, names)
        if self._resamples:
            pivots = [block.pivots(quantity, value[..., None]) for block in self._resamples]
            ends = intervals.studentised(value, se, np.concatenate(pivots, axis=-1), confidence)
        elif self.method == "corrected":
            count = self.readings.n_increments
            ends = intervals.corrected(quantity, model, se, count, len(names), confidence)
        else:
            ends = intervals.delta(value, se, confidence)
        unlogged = np.exp([value, value, *ends])
        unlogged[1] *= se
        return np.where(logged, unlogged, [value, se, *ends])

    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each parameter's estimate, standard error and interval."""
        return parameters.table(self, confidence)

    def acceleration(self, confidence: float = 0.95) -> pd.DataFrame:
        """The slope as a physical constant: under Arrhenius, the `activation_energy` in eV.

        It describes the rate of wear. On a power clock, life speeds up by that over the time
        power, which is given too. The table is empty if the model has no log-linear stress law.
        """
        return parameters.acceleration(self, confidence)

    def estimate(self, function: Callable[[Model], Batch], confidence: float = 0.95) -> Estimate:
        """Any positive function of the model. For the bootstrap, it must take a batch of models."""
        found = self._interval(lambda model: np.log(function(model)), confidence)
        return Estimate(*map(float, found))

    @cached_property
    def bending(self) -> "Fit | None":
        """The same process on the power clock, if AIC chose the linear one over it.

        Readings that cannot show a bend do not rule one out, and a slight bend moves an
        extrapolated life a long way. So the intervals of lives are those of this fit.
        """
        for process, time_scale, other, *_ in self.candidates:
            if other and process == self.model.process and (self.time_scale, time_scale) == _CLOCKS:
                other = replace(
                    other, method=self.method, replicates=self.replicates, seed=self.seed
                )
                with np.errstate(over="ignore"):
                    usable = 1e-300 < other.model.rate() < 1e300
                return other if usable and np.isfinite(other.covariance).all() else None
        return None

    @np.errstate(all="ignore")
    def _life_interval(self, quantity: Quantity, confidence: float) -> Array:
        if self.bending is None:
            return self._interval(quantity, confidence)
        value = np.exp(quantity(self.model))
        other, se, lower, upper = self.bending._interval(quantity, confidence)
        return np.array(
            [value, se * value / other, np.minimum(lower, value), np.maximum(upper, value)]
        )

    def _lifetime(self, threshold: float, stress: float | None) -> Callable[[Model], Lifetime]:
        wear = self.readings.wear_to(threshold)
        if self.model.slope is None and stress not in (None, self.readings.stresses[0]):
            raise InputError(
                f"The readings are all at one stress, so they say nothing of life at {stress:g}. "
                f"Read units at a second stress."
            )
        with np.errstate(over="ignore"):
            if not 1e-300 < self.model.rate(stress) < 1e300:
                raise InputError(
                    "The fitted rate of wear at that stress is not a positive, finite number, so "
                    "there is no life to give. The stress is too far from those tested, or the "
                    "readings show no wear: check the use stress and its unit."
                )
        return lambda model: model.lifetime(wear, stress)

    def lives(
        self,
        threshold: float,
        shares: Batch,
        *,
        stress: float | None = None,
        confidence: float = 0.95,
    ) -> pd.DataFrame:
        """`life` for each of several shares failed, as a table."""
        shares = np.atleast_1d(within("The share failed, p (0.1 for the 10% life),", shares, 0, 1))
        law = self._lifetime(threshold, stress)
        found = self._life_interval(
            lambda model: lives.log_quantiles(law(model), shares), confidence
        )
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
        law = self._lifetime(threshold, stress)
        return Estimate(
            *map(float, self._life_interval(lambda m: lives.log_mean(law(m)), confidence))
        )

    def reliability(
        self,
        threshold: float,
        times: Sequence[float] | Array | None = None,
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
        for doubt about the model. A unit that has reached the threshold has `failed`, and 0 left.
        """
        self._lifetime(threshold, stress)
        left = remaining_life(self, threshold, stress, confidence)
        if self.bending is not None:
            other = remaining_life(self.bending, threshold, stress, confidence)
            left["lower"] = np.minimum(other["lower"], left["estimate"])
            left["upper"] = np.maximum(other["upper"], left["estimate"])
        return left

    def summary(
        self, threshold: float | None = None, shares: Batch = (0.1,), *, confidence: float = 0.95
    ) -> Summary:
        """All that `adt fit` reports. It prints as text, and `to_dict` gives the saved form."""
        return Summary.of(self, threshold, shares, confidence)

    def power_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval around an estimated Tweedie power.

        An end is NaN if the profile has not fallen far enough where the search for ρ stops.
        """
        if not self.power_estimated:
            raise InputError("This fit holds the power fixed. Fit process='tweedie' with no power.")
        cut = self.loglik - special.chdtri(1, 2 * intervals.tail(confidence)) / 2
        return power_interval(self.model, self._increments, cut)

    @property
    def headline(self) -> str:
        """The model and its likelihood in one line."""
        return (
            f"{self.model.process} process, {self.time_scale} time scale: "
            f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.3f}"
            + ", by the saddlepoint density" * self.model.saddlepoint
            + f"; tweedie_power is on its bound, {self.model.power:g}" * self.on_bound
            + "; NOT CONVERGED" * (not self.converged)
        )

    def __repr__(self) -> str:
        table = self.parameters().to_string(float_format="{:.4g}".format)
        return "\n".join([self.headline, table, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        table = self.parameters().to_html(float_format="{:.4g}".format)
        doubts = "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings)
        return f"<p>{self.headline}</p>{table}{doubts}"
