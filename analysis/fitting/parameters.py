"""A fit's parameters with their intervals, and its slope as a physical constant."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.core.inference.confidence import Estimate
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array

if TYPE_CHECKING:
    from analysis.fitting.result import Fit

BOLTZMANN = 8.617333262e-5  # eV/K
_POSITIVE = ("precision", "time_power")
_STRESS_CONSTANTS = {
    "arrhenius": ("activation_energy", BOLTZMANN),
    "power": ("stress_exponent", 1.0),
    "exponential": ("stress_coefficient", 1.0),
}


def table(fit: "Fit", confidence: float) -> pd.DataFrame:
    """See `Fit.parameters`."""
    names = fit.parameter_names
    logged = np.isin(names, _POSITIVE)

    def values(model: Model) -> Array:
        found = np.array(np.broadcast_arrays(*(getattr(model, name) for name in names)))
        found[logged] = np.log(found[logged])
        return found

    rows = pd.DataFrame(
        fit._interval(values, confidence, logged).T,
        index=list(names),
        columns=Estimate._fields,
    )
    if fit.method == "bootstrap" and "tweedie_power" in names:  # resampling holds it fixed
        rows.iloc[-1] = fit.using("corrected").parameters(confidence).iloc[-1]
    return rows


def acceleration(fit: "Fit", confidence: float) -> pd.DataFrame:
    """See `Fit.acceleration`."""
    scale, rows = fit.model.stress_scale, {}
    if scale is not None and fit.model.rate_law == "log-linear":
        name, unit = _STRESS_CONSTANTS[scale.law]
        factor = unit / scale.span
        rows[name] = fit._interval(lambda m: factor * m.slope, confidence, False)
        if fit.model.time_power is not None:
            rows[f"{name}_of_life"] = fit._interval(
                lambda m: factor * m.slope / m.time_power, confidence, False
            )
    return pd.DataFrame(list(rows.values()), list(rows), Estimate._fields, dtype=float)
