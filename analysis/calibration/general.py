"""How often the default interval holds the true life when units differ: a stored study.

Each test is fitted as users fit theirs, by `analysis.fit` with `auto`, which chooses the process,
the time scale and the terms. A replicate is a batch of simulated tests.
"""

import itertools
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.calibration import cases
from analysis.core.data.plans import Plan
from analysis.core.model.paths import bend
from analysis.core.model.process import Model
from analysis.fitting.selection import fit
from analysis.methods.checks.diagnostics import TESTED
from analysis.methods.simulation.readings import simulate

SEED, REPLICATES = 2028, 100
KEY = ["replicate", "kind", "units", "readings", "rate_sd"]
COUNTS = ["tests", "above", "below", "failed", "rate_sd_chosen", "error_chosen", "curvature_chosen"]
SETTINGS = {
    # Each case is a kind of test, its units, the readings of each, and the scatter of the log rate.
    "cases": [
        *(
            [kind, units, readings, rate_sd]
            for kind in ("gamma", "Wiener with error")
            for units, readings in ((6, 4), (15, 16), (50, 16))
            for rate_sd in (0.0, 0.05, 0.2)
        ),
        ["destructive", 40, 1, 0.0],
        ["destructive", 100, 1, 0.0],
        ["Wiener, step stress", 5, 13, 0.0],
        ["three stresses", 15, 8, 0.3],
        ["levelling off", 15, 8, 0.2],
        ["random start", 6, 8, 0.0],
    ],
    "noise": 0.5,  # an increment's coefficient of variation
    "error": 0.35,  # the standard deviation of a reading, in mean increments
    "start_sd": 0.1,  # as a share of the threshold
    "threshold": 1.25,  # times the mean degradation at the end of a test in use
    "bend": -0.5,  # the curvature times the exposure at the end of the test
    "tests": 10,
}


def case(
    settings: dict[str, Any], kind: str, units: int, readings: int, rate_sd: float
) -> tuple[Model, Plan, float]:
    """The truth, the plan and the threshold."""
    threshold, plan = settings["threshold"] * readings, Plan([0], units, [readings])
    plain = Model("gamma", intercept=0, precision=settings["noise"] ** -2, rate_sd=rate_sd or None)
    start = {"start": 0.0, "start_sd": settings["start_sd"] * threshold}
    match kind:
        case "Wiener with error":
            error = settings["error"]
            return (
                replace(plain, process="wiener", variance_power=2, error_sd=error),
                plan,
                threshold,
            )
        case "Wiener, step stress":  # the worst case of the corrected interval in `coverage`
            return *cases.case(cases.COMMON, "power clock", "wiener", units), 60.0
        case "three stresses":
            truth = replace(plain, process="ig", variance_power=2, intercept=-2, slope=2)
            return truth, Plan([0.35, 0.7, 1], [units // 3] * 3, readings), threshold
        case "levelling off":
            curvature = settings["bend"] / readings
            return replace(plain, curvature=curvature), plan, float(bend(threshold, curvature))
        case "random start":
            return Model("path", intercept=0, error_sd=settings["error"], **start), plan, threshold
        case "destructive":  # a tenth of the units are read at time 0, and the rest at three times
            each = [units * 3 // 10] * 3
            plan = Plan([0.5, 0.75, 1], each, 3, destructive=True, baseline=units // 10)
            return Model("path", intercept=-3, slope=2, **start), plan, threshold
    return plain, plan, threshold


def run(settings: dict[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """Counts of `tests`, of intervals `above` and `below` the true 10% life, of fits that `failed`,
    and of those that chose each term. `ratio` is the median of the upper end over the lower.

    The checks of the model cost as much again, so `warned` is for a batch's last test alone.
    """
    rows = []
    for replicate, key in itertools.product(replicates, settings["cases"]):
        truth, plan, threshold = case(settings, *key)
        true, rng = truth.lifetime(threshold).quantile(0.1), cases.stream(seed, replicate, *key)
        stress: dict[str, Any] = {"use_stress": 0, "stress_law": "exponential"}
        counts, ratios = Counter[str](), []
        for _ in range(settings["tests"]):
            found = fit(simulate(truth, plan, rng), **({} if truth.slope is None else stress))
            life, terms = (
                found.life(threshold),
                map(found.model._has, ("rate_sd", "error_sd", "curvature")),
            )
            outcomes = True, life.lower > true, life.upper < true, not life.lower >= 0, *terms
            counts.update(itertools.compress(COUNTS, outcomes))
            ratios.append(life.upper / life.lower if life.lower > 0 else np.inf)
        warned = not found._doubts(threshold).keys().isdisjoint(TESTED)
        rows.append((replicate, *key, *(counts[n] for n in COUNTS), int(warned), np.median(ratios)))
    return pd.DataFrame(rows, columns=[*KEY, *COUNTS, "warned", "ratio"])


def rates(rows: pd.DataFrame) -> pd.DataFrame:
    """Each case's shares. A fit that gave no interval counts as a miss."""
    groups = rows.groupby(KEY[1:], sort=False)
    total = groups[COUNTS].sum()
    shares = total[COUNTS[1:]].div(total["tests"], axis=0)
    coverage = 1 - shares[["above", "below", "failed"]].sum(axis=1)
    found = {"warned": groups["warned"].mean(), "ratio": groups["ratio"].median()}
    return shares.assign(coverage=coverage, **found, tests=total["tests"])
