"""How long each unit has left, from its last reading."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.core.inference import confidence as intervals
from analysis.core.model.process import Model
from analysis.methods.inference.lives import log_quantiles
from analysis.numerics.arrays import Array

if TYPE_CHECKING:
    from analysis.fitting.result import Fit


def remaining_life(
    fit: "Fit", threshold: float, stress: float | None, confidence: float
) -> pd.DataFrame:
    """See `Fit.remaining_life`."""
    readings = fit.readings
    readings.wear_to(threshold)  # refuses a threshold on the wrong side
    frame = readings.frame.dropna(subset="value")
    scale = np.log if readings.transform == "log" else np.asarray
    gap = (-1 if readings.falling else 1) * (scale(threshold) - scale(frame["value"].to_numpy()))
    numbers, names = pd.factorize(frame["unit"])
    last = np.flatnonzero(np.diff(numbers, append=-1))
    working = np.bincount(numbers, weights=gap <= 0) == 0
    last_time, to_go = frame["time"].to_numpy()[last], gap[last][working]

    steps = readings.steps.assign(number=names.get_indexer(readings.steps["unit"]))
    steps = steps[(steps["number"] >= 0) & (steps["time"] <= last_time[steps["number"]])]
    exposure = (steps["time"] - steps["start"]).groupby([steps["number"], steps["stress"]]).sum()
    whose, levels = (exposure.index.get_level_values(k).to_numpy() for k in (0, 1))

    def log_left(model: Model, shares: list[float]) -> Array:
        on_clock = log_quantiles(replace(model.lifetime(to_go, stress), time_power=1.0), shares)
        if (power := model.time_power) is None:
            return on_clock
        age = last_time
        if model.equivalent_age:
            speed = (model.rate(levels) / model.rate(stress)) ** (1 / power)
            age = np.bincount(whose, speed * exposure.to_numpy(), minlength=last.size)
        log_age = np.log(age[working] + 1e-300)
        growth = np.logaddexp(0, on_clock - power * log_age) / power  # log of end age over age
        return log_age + growth + np.log(-np.expm1(-growth))

    left = np.zeros((3, last.size))
    if working.any():
        tail, names_fitted = intervals.tail(confidence), fit.parameter_names
        with np.errstate(all="ignore"):
            low, median, high = log_left(fit.model, [tail, 0.5, 1 - tail])
            doubt = intervals.standard_error(
                lambda model: log_left(model, [0.5])[0], fit.model, fit.covariance, names_fitted
            )
            # The unit's own luck and the doubt about the model are independent, so add as squares.
            widen = intervals.small_sample_factor(
                readings.n_increments, len(names_fitted), confidence
            )
            normal = intervals.delta(np.zeros(1), np.ones(1), confidence)[1]
            below, above = (widen * np.hypot((end - median) / normal, doubt) for end in (low, high))
            left[:, working] = np.exp([median, median - below, median + above])
    return pd.DataFrame(
        {
            "unit": names,
            "last_time": last_time,
            "last_value": frame["value"].to_numpy()[last],
            "failed": ~working,
        }
        | dict(zip(("estimate", "lower", "upper"), left, strict=True))
    )
