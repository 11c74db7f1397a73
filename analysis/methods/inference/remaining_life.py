"""How long each unit has left, from its last reading."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.inference.confidence import small_sample_factor, standard_error, tail
from analysis.core.inference.fitting import FittedModel
from analysis.core.model.process import Model
from analysis.methods.inference.lives import log_quantiles
from analysis.numerics.arrays import TINY, Array


@dataclass(frozen=True)
class Units:
    """Where each unit stands. `to_go` is the degradation left, for the `working` units alone.

    `times` is how long the unit numbered in `whose` has spent at each of `stresses`.
    """

    names: pd.Index
    last_time: Array
    last_value: Array
    working: Array
    to_go: Array
    whose: Array
    stresses: Array
    times: Array

    @classmethod
    def of(cls, readings: Readings, threshold: float) -> "Units":
        frame = readings.frame.dropna(subset="value")
        values, end = frame["value"].to_numpy(), readings.reading_at(threshold)
        rise = np.log(end) - np.log(values) if readings.transform == "log" else end - values
        gap = -rise if readings.falling else rise
        numbers, names = pd.factorize(frame["unit"])
        last = np.flatnonzero(np.diff(numbers, append=-1))
        working = np.bincount(numbers, weights=gap <= 0) == 0
        last_time = frame["time"].to_numpy()[last]

        steps = readings.steps.assign(number=names.get_indexer(readings.steps["unit"]))
        steps = steps[(steps["number"] >= 0) & (steps["time"] <= last_time[steps["number"]])]
        spent = (steps["time"] - steps["start"]).groupby([steps["number"], steps["stress"]]).sum()
        whose, stresses = (spent.index.get_level_values(k).to_numpy() for k in (0, 1))
        to_go = gap[last][working]
        return cls(
            names, last_time, values[last], working, to_go, whose, stresses, spent.to_numpy()
        )

    def table(self, predicted: Array) -> pd.DataFrame:
        """Every unit's row, from the working ones' median times left and the two ends."""
        left = np.zeros((3, self.working.size))
        left[:, self.working] = predicted
        columns = {"unit": self.names, "last_time": self.last_time, "last_value": self.last_value}
        ends = dict(zip(("estimate", "lower", "upper"), left, strict=True))
        return pd.DataFrame(columns | {"failed": ~self.working} | ends)

    def log_left(self, model: Model, stress: float | None, shares: list[float]) -> Array:
        """Quantiles of the log of the time that each working unit has left."""
        life = replace(model.lifetime(self.to_go, stress), time_power=1.0)
        log_elapsed, power = log_quantiles(life, shares), model.time_power  # ΔΛ until failure
        if power is None:
            return log_elapsed
        age = self.last_time
        if model.equivalent_age:
            speed = (model.rate(self.stresses) / model.rate(stress)) ** (1 / power)
            age = np.bincount(self.whose, speed * self.times, minlength=age.size)
        log_age = np.log(age[self.working] + TINY)
        growth = np.logaddexp(0, log_elapsed - power * log_age) / power  # log of end age over age
        return log_age + growth + np.log(-np.expm1(-growth))


@np.errstate(all="ignore")
def _prediction(fit: FittedModel, units: Units, stress: float | None, confidence: float) -> Array:
    """Each working unit's median time left, and the ends of its prediction interval."""
    beyond, names = tail(confidence), fit.parameter_names
    low, median, high = units.log_left(fit.model, stress, [beyond, 0.5, 1 - beyond])
    se = standard_error(
        lambda model: units.log_left(model, stress, [0.5])[0], fit.model, fit.covariance, names
    )
    # The unit's own chance and the error of the estimates are independent, so they add as squares.
    z = -special.ndtri(beyond)
    factor = small_sample_factor(fit.readings.n_increments, len(names), confidence)
    below = factor * np.hypot((median - low) / z, se)
    above = factor * np.hypot((high - median) / z, se)
    return np.exp([median, median - below, median + above])


def remaining_life(
    fit: FittedModel, threshold: float, stress: float | None, confidence: float
) -> pd.DataFrame:
    """See `Fit.remaining_life`."""
    units = Units.of(fit.readings, threshold)
    if not units.working.any():
        return units.table(np.zeros((3, 0)))
    return units.table(_prediction(fit, units, stress, confidence))
