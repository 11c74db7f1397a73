"""The true models and the tests that the studies simulate."""

import zlib
from typing import Any

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.model.catalogue import PROCESSES
from analysis.core.model.distributions import POWERS
from analysis.core.model.process import Model
from analysis.errors import choice

#: Settings that both studies share. `noise` is an increment's coefficient of variation at the
#: middle stress on a linear time scale.
COMMON = {
    "units": [5, 50],
    "stresses": [0.35, 0.7, 1.0],
    "inspections": [5, 4, 4],
    "slope": 2.0,
    "noise": 0.5,
    "time_power": 0.8,
    "tweedie_power": 1.5,
}


def case(settings: dict[str, Any], design: str, process: str, units: int) -> tuple[Model, Plan]:
    """The truth and the plan for the design "one stress", "step stress" or "power clock"."""
    stresses, inspections = settings["stresses"], settings["inspections"]
    tweedie_power = None if process in POWERS else settings["tweedie_power"]
    log_rate = settings["slope"] * stresses[len(stresses) // 2]
    power = POWERS.get(process, settings["tweedie_power"])
    stepped = design != "one stress"
    truth = Model(
        choice("process", process, PROCESSES) if process in POWERS else "tweedie",
        intercept=0.0 if stepped else log_rate,
        slope=settings["slope"] if stepped else None,
        precision=np.exp((power - 2) * log_rate) / settings["noise"] ** 2,
        time_power=settings["time_power"] if design == "power clock" else None,
        tweedie_power=tweedie_power,
    )
    return truth, Plan(
        *((stresses, units, inspections) if stepped else ([0], units, [sum(inspections)]))
    )


def stream(seed: int, *key: object) -> np.random.Generator:
    """Random numbers of a row's own, whichever other rows are computed."""
    return np.random.default_rng([seed, zlib.crc32(repr(key).encode())])
