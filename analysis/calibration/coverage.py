"""How often the intervals for a life hold the true one: a stored study.

A replicate is a batch of simulated tests, and a row counts that batch's misses on each side.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.calibration.cases import COMMON, case, stream
from analysis.core.data.increments import Increments
from analysis.core.inference.confidence import Quantity, corrected, delta, standard_error
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.objective import covariance
from analysis.core.inference.simulation import draw
from analysis.core.inference.tweedie_power import (
    covariance_with_power,
    estimated_names,
    maximise_with_power,
)
from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.catalogue import PROCESSES
from analysis.core.model.distributions import POWERS
from analysis.core.model.process import Model
from analysis.errors import choice
from analysis.fitting.ranking import ordered_powers
from analysis.fitting.trials import USUAL_VARIANCE_POWERS
from analysis.methods.inference.bootstrap import Resamples, studentised
from analysis.methods.inference.lives import log_quantiles
from analysis.numerics.arrays import Array

SEED, REPLICATES = 2026, 20
KEY = ["replicate", "design", "process", "units", "method"]
SETTINGS = COMMON | {
    "designs": ["step stress", "one stress", "power clock"],
    "processes": ["wiener", "gamma", "ig", "tweedie", "tweedie, power known"],
    "threshold": 60.0,
    "p": 0.1,
    "confidence": 0.95,
    # Tests in one replicate. The Tweedie cases are slow, and run on the step-stress design alone.
    "tests": {"closed form": 400, "tweedie, power known": 100, "tweedie": 40},
    "bootstrap_tests": {"closed form": 60, "tweedie, power known": 10, "tweedie": 0},
    "chosen_tests": 100,
    "resamples": 39,
}


def _fitted(
    form: Model, tests: Increments, life: Quantity, confidence: float, estimate_power: bool = False
) -> tuple[Model, Array, Array, dict[str, Array]]:
    """The fits, their AICs, their lives' standard errors, and the ends by the two delta methods."""
    found = maximise_with_power(form, tests) if estimate_power else maximise(form, tests)
    count = tests.values.shape[1]
    se, ends = np.full(len(tests.values), np.nan), np.full((2, 2, len(tests.values)), np.nan)
    for free in (False, True):  # a power on its bound is taken as known, as in `Fit`
        rows = found.converged & ((estimate_power & ~found.on_bound) == free)
        if rows.any():
            model, part = found.model.select(rows), Increments(tests.intervals, tests.values[rows])
            names = estimated_names(model, with_power=free)
            matrix = (
                covariance_with_power(model, part)
                if free
                else covariance(model, Likelihood.of(part, model.law))
            )
            se[rows] = standard_error(life, model, matrix, names)
            ends[0][:, rows] = delta(np.asarray(life(model)), se[rows], confidence)
            ends[1][:, rows] = corrected(life, model, se[rows], count, len(names), confidence)
    aic = np.where(found.converged, 2 * len(form.parameter_names) - 2 * found.loglik, np.inf)
    return found.model, aic, se, {"delta": ends[0], "corrected": ends[1]}


class _Choice:
    """The model of least AIC so far for each of a batch of tests, and its corrected intervals.

    The first interval takes the choice as known. The second is `Fit`'s, which lets straight paths
    bend.
    """

    def __init__(self, tests: Increments, life: Quantity, confidence: float) -> None:
        self.tests, self.life, self.confidence = tests, life, confidence
        size = len(tests.values)
        self.aic, self.ends = np.full(size, np.inf), np.full((2, 2, size), np.nan)
        self.process = np.full(size, "", dtype=object)

    def offer(self, form: Model, wanted: Array) -> None:
        """Try a form on both time scales, on the `wanted` tests."""
        if not (rows := np.flatnonzero(wanted)).size:
            return
        bent, (least, most) = np.zeros(0), ordered_powers(form)
        for time_power in (1.0, None):
            each = replace(form, time_power=time_power)
            models, aic, _, found = _fitted(
                each, self.tests.select(rows), self.life, self.confidence
            )
            own, value = found["corrected"], self.life(models)
            bent = own if time_power else np.where(np.isnan(bent), own, bent)
            both = np.array([own, [np.minimum(bent[0], value), np.maximum(bent[1], value)]])
            ranked = (least <= models.rate_power) & (models.rate_power <= most)
            better = ranked & (aic < self.aic[rows])
            won = rows[better]
            self.aic[won], self.ends[..., won] = aic[better], both[..., better]
            self.process[won] = form.process


def _chosen(truth: Model, tests: Increments, life: Quantity, confidence: float) -> Array:
    """The two intervals after choosing as `fit` does, but with no Tweedie process."""
    chosen, rising = _Choice(tests, life, confidence), (tests.values > 0).all(axis=1)
    forms = [replace(truth, process=choice("process", name, PROCESSES)) for name in POWERS]
    for form in forms:
        for power in sorted({float(form.power), *USUAL_VARIANCE_POWERS}):
            chosen.offer(replace(form, variance_power=power), np.logical_or(rising, form.law.normal))
    leader = chosen.process.copy()
    for form in forms:
        chosen.offer(with_variance_power(form, estimated=True), leader == form.process)
    return chosen.ends


def _ends(
    settings: dict[str, Any], design: str, process: str, units: int, rng: np.random.Generator
) -> Iterator[tuple[str, Array]]:
    """Each method's intervals for log life, less the true log life."""

    def life(model: Model) -> Array:
        return log_quantiles(model.lifetime(settings["threshold"]), settings["p"])[0]

    truth, plan = case(settings, design, process, units)
    kind, confidence = "closed form" if process in POWERS else process, settings["confidence"]
    if design != "step stress" and process not in POWERS:
        return
    schedule, true = plan.intervals(truth), life(truth)
    tests = draw(truth, schedule, rng, settings["tests"][kind])
    models, _, se, found = _fitted(truth, tests, life, confidence, process == "tweedie")
    yield from ((method, ends - true) for method, ends in found.items())
    if design != "one stress" and (count := settings["bootstrap_tests"][kind]):
        parents = models.select(np.repeat(np.arange(count), settings["resamples"]))
        value = life(models.select(slice(count)))
        resamples = Resamples.of(truth, draw(parents, schedule, rng))
        pivots = resamples.pivots(life, np.repeat(value, settings["resamples"])).reshape(count, -1)
        yield "bootstrap", studentised(value, se[:count], pivots, confidence) - true
    if process in POWERS and (count := settings["chosen_tests"]):
        every = plan.intervals(replace(truth, time_power=1.0))
        chosen = _chosen(truth, draw(truth, every, rng, count), life, confidence) - true
        yield from zip(("chosen, taken as known", "chosen"), chosen, strict=True)


def run(settings: dict[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """Counts of `tests`, of intervals `above` and `below` the true life, and of fits that `failed`.

    `ratio` is the median of the upper end over the lower.
    """
    rows = []
    cases = (settings[name] for name in ("designs", "processes", "units"))
    for key in itertools.product(replicates, *cases):
        _, design, process, units = key
        for method, (lower, upper) in _ends(settings, design, process, units, stream(seed, *key)):
            counts = lower.size, np.sum(lower > 0), np.sum(upper < 0), np.isnan(lower).sum()
            rows.append((*key, method, *counts, np.exp(np.nanmedian(upper - lower))))
    return pd.DataFrame(rows, columns=[*KEY, "tests", "above", "below", "failed", "ratio"])


def rates(rows: pd.DataFrame) -> pd.DataFrame:
    """The coverage of each case and its standard error. A fit that failed counts as a miss."""
    groups = rows.groupby(KEY[1:], sort=False)
    total = groups[["tests", "above", "below", "failed"]].sum()
    shares = total[["above", "below", "failed"]].div(total["tests"], axis=0)
    coverage = 1 - shares.sum(axis=1)
    se = np.sqrt(coverage * (1 - coverage) / total["tests"])
    return shares.assign(
        coverage=coverage, se=se, tests=total["tests"], ratio=groups["ratio"].median()
    )
