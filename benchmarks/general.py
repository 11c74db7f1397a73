"""The general model, beside statsmodels' MixedLM and SurPyval's path models on the same data.

Their random slope is normal and ours log-normal, so there only the mean rate and the error must
agree. With a random start alone the model is the same, and so must the likelihood be.
"""

import tempfile
import timeit
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from surpyval.degradation import DegradationAnalysis

import analysis
from benchmarks.timing import Row, best_time, duration, race, run_python

SMALL, LARGE = analysis.Plan([0], 15, [16]), analysis.Plan([0], 1000, [100])
PATH = analysis.Model("path", intercept=0, rate_sd=0.2, error_sd=0.5)
NOISY = analysis.Model("wiener", intercept=0, precision=4, rate_sd=0.2, error_sd=0.5)
TERMS = {"random_rate": "yes", "measurement_error": "yes"}


def ours(frame: pd.DataFrame, process: str = "path", **options: float) -> analysis.Model:
    return analysis.fit(analysis.Readings(frame), process, "linear", **TERMS, **options).model


def mixed_lm(frame: pd.DataFrame) -> tuple[float, float]:
    """The mean slope and the standard deviation of the error."""
    found = smf.mixedlm("value ~ time", frame, groups="unit", re_formula="0 + time").fit(reml=False)
    return found.fe_params["time"], np.sqrt(found.scale)


def surpyval(frame: pd.DataFrame) -> tuple[float, float]:
    """The same."""
    columns = (frame[name].to_numpy() for name in ("time", "value", "unit"))
    found = DegradationAnalysis.fit(*columns, threshold=150, population_method="reml")
    return found.path_param_mean[1], np.sqrt(found.measurement_var)


def faster_peer(frame: pd.DataFrame) -> tuple[float, str, Callable]:
    peers = {"MixedLM": mixed_lm, "SurPyval": surpyval}
    return min((best_time(partial(peer, frame)), name, peer) for name, peer in peers.items())


def random_rates() -> Iterator[Row]:
    for size, plan, target in (("15 × 16", SMALL, 3), ("1,000 × 100", LARGE, 15)):
        frame = analysis.simulate(PATH, plan, seed=1).frame
        model = ours(frame)
        for peer in (mixed_lm, surpyval):
            mean_rate = model.rate() * np.exp(model.rate_sd**2 / 2)
            np.testing.assert_allclose((mean_rate, model.error_sd), peer(frame), rtol=0.03)
        theirs, name, _ = faster_peer(frame)
        work = f"Random-rate path model, {size}, beside {name}"
        yield race(work, best_time(partial(ours, frame)), theirs, target)
    frame = analysis.simulate(NOISY, LARGE, seed=1).frame
    theirs, name, _ = faster_peer(frame)
    for power in (0, 2):
        seconds = best_time(partial(ours, frame, "wiener", variance_power=power))
        work = f"With Wiener noise too (q = {power}), 1,000 × 100, beside {name}'s simpler model"
        yield race(work, seconds, theirs, 1)


def random_starts() -> Iterator[Row]:
    truth = analysis.Model("path", intercept=0, start=5, start_sd=1, error_sd=0.5)
    for size, plan in (("15 × 16", SMALL), ("1,000 × 100", LARGE)):
        frame = analysis.simulate(truth, plan, seed=1).frame

        def our_fit(frame=frame):
            readings = analysis.Readings(frame, "estimate")
            return analysis.fit(readings, "path", "linear", random_start="yes").loglik

        def their_fit(frame=frame):
            return smf.mixedlm("value ~ time", frame, groups="unit").fit(reml=False).llf

        np.testing.assert_allclose(our_fit(), their_fit(), rtol=1e-6)
        work = f"Random-start path model, {size}, beside MixedLM"
        yield race(work, best_time(our_fit), best_time(their_fit), 1)._replace(target="", met=None)


def refits(count: int = 1000) -> Iterator[Row]:
    frames = [analysis.simulate(PATH, SMALL, seed).frame for seed in range(count)]
    _, name, peer = faster_peer(frames[0])
    theirs: list[tuple[float, float]] = []
    loop = timeit.timeit(lambda: theirs.extend(map(peer, frames)), number=1)
    found = analysis.refit(PATH, SMALL, count, seed=1).model
    rates, slopes = found.rate() * np.exp(found.rate_sd**2 / 2), np.array(theirs)[:, 0]
    error = np.hypot(rates.std(), slopes.std()) / np.sqrt(count)
    np.testing.assert_allclose(rates.mean(), slopes.mean(), atol=4 * error)
    seconds = best_time(partial(analysis.refit, PATH, SMALL, count, 1))
    yield race(f"{count:,} refits with a random rate, 15 × 16, beside {name}", seconds, loop, 100)


def _time_and_memory(work: Callable[[], object]) -> np.ndarray:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([best_time(work), peak])


def choosing() -> Iterator[Row]:
    truth = analysis.Model(
        "wiener", intercept=-1, slope=1.5, precision=1, time_power=0.6, variance_power=2
    ).with_values({"rate_sd": 0.35, "error_sd": 0.15})
    plans = [analysis.Plan([0.1, 0.6, 1], [units] * 3, 29) for units in (25, 250)]
    readings = [analysis.simulate(truth, plan, seed=1) for plan in plans]
    with tempfile.TemporaryDirectory() as folder:
        readings[0].frame.to_csv(path := Path(folder) / "test.csv", index=False)
        options = "--threshold", 5, "--use-stress", 0, "--stress-law", "exponential"
        seconds, _ = run_python("-m", "analysis", "fit", path, *options, repeat=2)
    work = "`adt fit` with `auto`, 75 × 29 at three stresses"
    yield Row(work, duration(seconds), "under 10 s", seconds < 10)

    stress = {"use_stress": 0, "stress_law": "exponential"}
    named = {"process": "wiener", "time_scale": "power", "variance_power": 2} | TERMS
    for what, options in (("`auto`", stress), ("the model named", stress | named)):
        few, many = (_time_and_memory(partial(analysis.fit, each, **options)) for each in readings)
        result = "{:.1f}× the time and {:.1f}× the memory".format(*many / few)
        yield Row(f"Ten times those units, with {what}", result, "12×", max(many / few) <= 12)


def fits() -> Iterator[Row]:
    with warnings.catch_warnings():  # the peers warn of a variance on its boundary
        warnings.simplefilter("ignore")
        for group in (random_rates, random_starts, refits, choosing):
            yield from group()
