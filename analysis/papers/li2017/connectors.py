"""The connector measurements of Appendix B, their two corrections, and the fit of Table 1."""

from functools import cache

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.errors import number
from analysis.files.bundled import measurements
from analysis.fitting import selection as fitting

USE, HOTTEST, THRESHOLD = 40, 100, 30  # °C, °C and % of stress lost
#: The eighth inspection at 100 °C. Table 1 follows only with two digits of Table A2's exchanged.
PRINTED_HOURS, CORRECTED_HOURS = 972, 927
_SEVENTH_HOURS, _NINTH_HOURS = 729, 1005
#: Units 1 to 6. Table A1 has the first value; Table A2 and Section 4.1 have the second.
PRINTED_CELSIUS, CORRECTED_CELSIUS = 60, 65


@cache
def _printed() -> pd.DataFrame:
    """Tables A1 and A2 in one, with a row for each reading, and 65 °C for the first six units."""
    loss = measurements("connectors").melt(["unit", "celsius"], var_name="reading")
    times = measurements("connectors-hours").melt("celsius", var_name="reading", value_name="time")
    loss["celsius"] = loss["celsius"].replace(PRINTED_CELSIUS, CORRECTED_CELSIUS)
    return loss.merge(times.dropna())


def readings(hours: float = CORRECTED_HOURS, celsius: float = CORRECTED_CELSIUS) -> Readings:
    """Stress loss in %, with these values in place of the two suspect ones."""
    number("hours, the time of the eighth inspection,", hours, _SEVENTH_HOURS, _NINTH_HOURS)
    frame = _printed().copy()
    frame["time"] = frame["time"].replace(PRINTED_HOURS, hours)
    frame["stress"] = frame["celsius"].replace(CORRECTED_CELSIUS, celsius)
    return Readings(frame, start=0.0, stress_unit="C")


def fit(hours: float = CORRECTED_HOURS, celsius: float = CORRECTED_CELSIUS) -> fitting.Fit:
    """The inverse Gaussian process of equations 3 to 6, by maximum likelihood."""
    data = readings(hours, celsius)
    return fitting.fit(data, "ig", "power", use_stress=USE, equivalent_age=False)


def table_1(found: fitting.Fit) -> pd.Series:
    """The four estimates and then their four standard errors."""
    estimates = [getattr(found.model, name) for name in found.parameter_names]
    index = pd.MultiIndex.from_product([["estimate", "se"], found.parameter_names])
    return pd.Series(np.append(estimates, np.sqrt(np.diag(found.covariance))), index)
