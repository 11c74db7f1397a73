"""Table 1: a Wiener process whose volatility grows with its drift, against the ordinary one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.model.stress import TEMPERATURE_UNITS
from analysis.errors import InputError
from analysis.fitting.result import Fit
from analysis.fitting.selection import fit
from analysis.methods.simulation.readings import simulate
from analysis.numerics.arrays import Seed
from analysis.papers.he2018.study import LEDS, stress_scale

#: The estimates of Table 1 for M0, which the paper then takes as true.
FITTED = replace(LEDS, a=-12.9173, b=1.3035, variance=12819.21, beta=1.4916)
#: The test behind Table 1. The paper gives no interval; 336 hours is that of the public copy.
TEST = Plan((25, 65, 105), units=(25, 25, 25), inspections=29, interval=336)
#: The pilot test of Section 4.
PILOT = FITTED.plan(30, 10, 100, 100)
VARIANCE_POWERS = {"M0": 2, "M1": 0}


def stand_in(seed: Seed) -> Readings:
    """The degradation in a test like Table 1's, simulated from its estimates for M0."""
    return replace(simulate(FITTED.model, TEST, seed), stress_unit="C")


def as_wear(readings: Readings, accumulate: bool = False) -> Readings:
    """The same test as degradation from 0, at temperatures in °C.

    `accumulate` takes the degradation at each reading for an increment, and sums them. It is no
    way to analyse a test, and only shows what that mistake does to a fit.
    """
    if "stress" not in readings.frame or readings.stress_unit not in TEMPERATURE_UNITS:
        raise InputError("The readings need a column of temperatures, and its unit: C, K or F.")
    steps, (offset, factor) = readings.steps, TEMPERATURE_UNITS[str(readings.stress_unit)]
    wear = steps["wear"].groupby(steps["unit"]).cumsum()
    frame = steps[["unit", "time"]].assign(
        value=wear.groupby(steps["unit"]).cumsum() if accumulate else wear,
        stress=((steps["stress"] + offset) * factor - 273.15).round(9),
    )
    return Readings(frame, start=0.0, stress_unit="C")


def fit_both(wear: Readings, arrhenius: str, use: float) -> dict[str, Fit]:
    """M0 and M1, fitted to readings at temperatures in °C."""
    coolest = min(use, wear.steps["stress"].min())
    unit = stress_scale(arrhenius, coolest, coolest + 1).unit
    readings = replace(wear, stress_unit=unit)
    return {
        name: fit(readings, "wiener", "power", use_stress=use, variance_power=power)
        for name, power in VARIANCE_POWERS.items()
    }


def table_1(fits: dict[str, Fit]) -> pd.DataFrame:
    """The columns of Table 1. `variance` is σ² for M0 and σ_B² for M1."""
    rows = {
        name: (f.model.intercept, f.model.slope, 1 / f.model.precision, f.model.time_power)
        for name, f in fits.items()
    }
    frame = pd.DataFrame(rows, index=["a", "b", "variance", "β"], dtype=float).T
    return frame.assign(
        loglik=[f.loglik for f in fits.values()], AIC=[f.aic for f in fits.values()]
    )


def residuals(found: Fit) -> pd.DataFrame:
    """The steps of the readings, each with its `residual` in the model's standard deviations."""
    intervals, group = found.readings.grouped(found.model)
    moments, steps = found.model.moments(intervals), found.readings.steps
    spread = np.exp(moments.log_dispersion / 2)
    return steps.assign(residual=(steps["wear"] - moments.mean[group]) / spread[group])
