"""How often the general model's intervals hold the true life, and it warns in vain: a stored study.

Each test is fitted with the terms that made it, and always with a random rate if it has repeated
readings from a known start. A replicate is a batch of simulated tests.
"""

import itertools
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from analysis.calibration.cases import stream
from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.model.process import Model
from analysis.fitting.result import Fit
from analysis.fitting.selection import fit
from analysis.methods.checks.diagnostics import TESTED
from analysis.methods.simulation.readings import simulate

SEED, REPLICATES = 2028, 20
KEY = ["replicate", "kind", "units", "readings", "rate_sd"]
SETTINGS = {
    "kinds": ["gamma", "Wiener with error", "random start", "destructive"],
    "sizes": [[6, 4], [15, 16], [50, 4]],
    "rate_sds": [0.0, 0.05, 0.2],
    "noise": 0.5,  # an increment's coefficient of variation
    "error": 0.35,  # the standard deviation of a reading, in mean increments
    "start_sd": 0.1,  # as a share of the threshold
    "threshold": 1.25,  # times the mean degradation at the end of the test
    "tests": 25,
}


def _destructive(truth: Model, units: int, rng: np.random.Generator) -> Readings:
    """Each unit is read at one of four times, at one of three stresses."""
    frame = simulate(truth, Plan([0.5, 0.75, 1], [units // 3] * 3, 3), rng).frame
    return Readings(frame[frame["time"] == frame["unit"] % 4], "estimate")


def _one_test(
    settings: dict[str, Any],
    kind: str,
    units: int,
    readings: int,
    rate_sd: float,
    rng: np.random.Generator,
) -> tuple[Model, float, Fit]:
    """The truth, its threshold, and the fit to one simulated test."""
    threshold, plan = settings["threshold"] * readings, Plan([0], units, [readings])
    start = {"start": 0.0, "start_sd": settings["start_sd"] * threshold}
    if kind == "destructive":
        truth = Model("path", intercept=-3, slope=2, **start)
        stress: dict[str, Any] = {"use_stress": 0, "stress_law": "exponential"}
        return truth, threshold, fit(_destructive(truth, units, rng), "path", "linear", **stress)
    if kind == "random start":
        truth = Model("path", intercept=0, error_sd=settings["error"], **start)
        return (
            truth,
            threshold,
            fit(simulate(truth, plan, rng), "path", "linear", random_start=True),
        )
    error = kind != "gamma"
    truth = Model(
        "wiener" if error else "gamma",
        intercept=0,
        precision=settings["noise"] ** -2,
        variance_power=2,
        rate_sd=rate_sd or None,
        error_sd=settings["error"] if error else None,
    )
    terms: dict[str, Any] = {"variance_power": 2, "random_rate": True, "measurement_error": error}
    return truth, threshold, fit(simulate(truth, plan, rng), truth.process, "linear", **terms)


def _cases(settings: dict[str, Any]) -> list[tuple[str, int, int, float]]:
    found = []
    for kind, (units, readings) in itertools.product(settings["kinds"], settings["sizes"]):
        if kind == "destructive":  # as many units as the others have readings, up to a point
            found.append((kind, min(units * readings, 96), 1, 0.0))
        else:
            scatters = [0.0] if kind == "random start" else settings["rate_sds"]
            found += [(kind, units, readings, scatter) for scatter in scatters]
    return list(dict.fromkeys(found))


def run(settings: dict[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """Counts of `tests`, of intervals `above` and `below` the true 10% life, of fits that `failed`
    and of those that `warned`. `ratio` is the median of the upper end over the lower."""
    rows = []
    for replicate, case in itertools.product(replicates, _cases(settings)):
        rng, counts, ratios = stream(seed, replicate, *case), Counter[str](), []
        for _ in range(settings["tests"]):
            truth, threshold, found = _one_test(settings, *case, rng)
            true, life = truth.lifetime(threshold).quantile(0.1), found.life(threshold)
            warned = not found._doubts(threshold).keys().isdisjoint(TESTED)
            outcomes = life.lower > true, life.upper < true, not life.lower >= 0, warned
            counts.update(itertools.compress(("above", "below", "failed", "warned"), outcomes))
            ratios.append(life.upper / life.lower if life.lower > 0 else np.nan)
        totals = (counts[name] for name in ("above", "below", "failed", "warned"))
        rows.append((replicate, *case, settings["tests"], *totals, np.nanmedian(ratios)))
    return pd.DataFrame(
        rows, columns=[*KEY, "tests", "above", "below", "failed", "warned", "ratio"]
    )


def rates(rows: pd.DataFrame) -> pd.DataFrame:
    """Each case's shares. The `coverage` is among the fits that gave an interval."""
    groups = rows.groupby(KEY[1:], sort=False)
    total = groups[["tests", "above", "below", "failed", "warned"]].sum()
    coverage = 1 - (total["above"] + total["below"]) / (total["tests"] - total["failed"])
    shares = total[["failed", "warned"]].div(total["tests"], axis=0)
    return shares.assign(coverage=coverage, ratio=groups["ratio"].median(), tests=total["tests"])
