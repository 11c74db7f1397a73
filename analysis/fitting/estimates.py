"""What a fit estimates, with intervals: its parameters, its lives and its units' remaining life."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd

from analysis.core.inference.confidence import Estimate, Quantity, delta, tail
from analysis.core.inference.fitting import FittedModel
from analysis.core.inference.simulation import draw_blocks
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS
from analysis.errors import InputError, choice, whole, within
from analysis.fitting.summary import METHOD_NAMES, Method
from analysis.methods.inference import lives
from analysis.methods.inference.bootstrap import Resamples, studentised
from analysis.methods.inference.remaining_life import remaining_life
from analysis.numerics.arrays import Array, Batch, Numbers

FEWEST_REPLICATES, MOST_REPLICATES = 19, 1_000_000


def _constant(model: Model, slope: str, factor: float, of_life: bool) -> Batch:
    """A slope in its relationship's own units, for the rate of degradation or else for life."""
    constant = factor * getattr(model, slope)
    return constant / model.time_power if of_life else constant


class Estimator(FittedModel):
    """The part of `Fit` that forms estimates and intervals."""

    method: Method
    replicates: int
    seed: int

    @cached_property
    def _cautious(self) -> "Estimator | None":
        """Another fit, if it is to give the intervals of lives."""
        return None

    def using(self, method: Method, *, replicates: int = 1999, seed: int = 0) -> Self:
        """The same fit with another `method` for all its intervals.

        "corrected", the default, is the delta method with small-sample corrections; "delta" is
        the plain one; "bootstrap" is the studentised parametric bootstrap.
        """
        if choice("interval method", method, METHOD_NAMES) != "bootstrap":
            return self._sampled(method, 0, 0)
        replicates = whole("The number of bootstrap replicates", replicates, FEWEST_REPLICATES)
        if replicates > MOST_REPLICATES:
            raise InputError(f"Ask for at most {MOST_REPLICATES:,} replicates; 1,999 is plenty.")
        return self._sampled(method, replicates, whole("seed", seed, 0))

    def _sampled(self, method: Method, replicates: int, seed: int) -> Self:
        return replace(self, method=method, replicates=replicates, seed=seed)  # type: ignore[call-arg]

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
