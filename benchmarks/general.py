"""The general model: beside statsmodels where the two fit the same model, and by itself."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import analysis
from benchmarks.timing import Row, best_time, duration

SIZES = {"15 × 16": analysis.Plan([0], 15, [16]), "1,000 × 100": analysis.Plan([0], 1000, [100])}
RANDOM_RATES = {
    "Random-rate path model": analysis.Model("path", intercept=0, rate_sd=0.2, error_sd=0.5),
    "With Wiener noise too": analysis.Model(
        "wiener", intercept=0, precision=4, rate_sd=0.2, error_sd=0.5
    ),
}


def ours(frame: pd.DataFrame) -> float:
    readings = analysis.Readings(frame, "estimate")
    return analysis.fit(readings, "path", "linear", random_start="yes").loglik


def theirs(frame: pd.DataFrame) -> float:
    return smf.mixedlm("value ~ time", frame, groups="unit").fit(reml=False).llf


def fits() -> Iterator[Row]:
    starts = analysis.Model("path", intercept=0, start=5, start_sd=1, error_sd=0.5)
    for size, plan in SIZES.items():
        frame = analysis.simulate(starts, plan, seed=1).frame
        np.testing.assert_allclose(ours(frame), theirs(frame), rtol=1e-6)
        our, their = (best_time(partial(fit, frame)) for fit in (ours, theirs))
        result = f"{duration(our)} against {duration(their)} for MixedLM: {their / our:.1f}×"
        yield Row(f"Random-start path model, {size}", result)
        for name, model in RANDOM_RATES.items():
            readings = analysis.simulate(model, plan, seed=1)
            terms = {"random_rate": "yes", "measurement_error": "yes"}
            seconds = best_time(partial(analysis.fit, readings, model.process, "linear", **terms))
            yield Row(f"{name}, {size}", duration(seconds))
