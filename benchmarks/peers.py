"""The same data and the same model, here and in SurPyval and the tweedie package.

Both sides start from plain arrays, so each pays for checking and sorting its input.
"""

import timeit
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import tweedie
from surpyval.degradation import GammaProcess, WienerProcess

import analysis
from analysis.core.model.distributions import Law
from analysis.numerics import special
from benchmarks.timing import Row, best_time, race
from tests.model.textbook import series_logpdf

PEERS = {"wiener": WienerProcess, "gamma": GammaProcess}
THRESHOLD = 400.0
SMALL = analysis.Plan([0], 15, [16])
PLANS = {
    "15 × 16": (SMALL, 1),
    "1,000 × 100": (analysis.Plan([0], 1000, [100]), 10),
    "1,000 × 100, step stress": (analysis.Plan([0.3, 0.6, 1], 1000, [50, 30, 20]), 10),
}


def truth(process: str, stressed: bool = False) -> analysis.Model:
    """SurPyval's stress speeds up the time scale, which is a variance power of 1."""
    slope = 1.0 if stressed else None
    return analysis.Model(process, intercept=0.5, slope=slope, precision=3, variance_power=1)


def columns(process: str, plan: analysis.Plan, seed: int) -> dict[str, np.ndarray]:
    """A simulated test with its readings at time 0, which SurPyval needs."""
    stressed = len(plan.stresses) > 1
    frame = analysis.simulate(truth(process, stressed), plan, seed).frame
    start = frame.drop_duplicates("unit").assign(time=0.0, value=0.0)
    frame = pd.concat([start, frame]).sort_values(["unit", "time"])
    return {name: frame[name].to_numpy() for name in frame.columns[: 3 + stressed]}


def our_fit(process: str, data: dict[str, np.ndarray]) -> analysis.Fit:
    stress = {"use_stress": 0, "stress_law": "exponential"} if "stress" in data else {}
    readings = analysis.Readings(pd.DataFrame(data))
    return analysis.fit(readings, process, "linear", variance_power=1, **stress)


def their_fit(process: str, data: dict[str, np.ndarray]):
    stress = {"Z": data["stress"], "stress_ref": [0]} if "stress" in data else {}
    return PEERS[process].fit(
        data["time"], data["value"], data["unit"], THRESHOLD, y0=0.0, **stress
    )


def fits() -> Iterator[Row]:
    for process in PEERS:
        for size, (plan, target) in PLANS.items():
            data = columns(process, plan, seed=1)
            ours, theirs = our_fit(process, data), their_fit(process, data)
            life = theirs.qf(0.1, Z=[0]) if "stress" in data else theirs.qf(0.1)
            np.testing.assert_allclose(
                ours.model.lifetime(THRESHOLD).quantile(0.1), life, rtol=1e-4
            )
            times = [best_time(partial(fit, process, data)) for fit in (our_fit, their_fit)]
            yield race(f"One {process} fit, {size}", *times, target)


def replicates(count: int = 2000) -> Iterator[Row]:
    unit, time = np.indices((15, 17)).reshape(2, -1)
    for process in PEERS:
        model, rng, lives = truth(process), np.random.default_rng(1), {}

        def ours(model=model, lives=lives):
            lives["ours"] = (
                analysis.refit(model, SMALL, count, 1).model.lifetime(THRESHOLD).quantile(0.1)
            )

        def theirs(model=model, lives=lives, rng=rng):
            rate = model.rate()
            wear = model.law.sample(rate, rate ** (1 - model.power) / 3, rng, (count, 15, 16))
            paths = np.pad(wear.cumsum(axis=2), [(0, 0), (0, 0), (1, 0)]).reshape(count, -1)
            data = ({"unit": unit, "time": time, "value": path} for path in paths)
            lives["theirs"] = np.array([their_fit(model.process, d).qf(0.1) for d in data])

        times = best_time(ours), timeit.timeit(theirs, number=1)
        error = np.hypot(*(np.std(values) for values in lives.values())) / np.sqrt(count)
        np.testing.assert_allclose(lives["ours"].mean(), lives["theirs"].mean(), atol=4 * error)
        yield race(f"{count:,} {process} replicates with the 10% life, 15 × 16", *times, 100)


def tweedie_density() -> Iterator[Row]:
    for power in (1.5, 2.5):
        law = Law(power)
        y = law.sample(1.5, 0.4, np.random.default_rng(1), (100_000,))

        def ours(law=law, y=y):
            special._panel.cache_clear()  # so that building the interpolant is timed too
            return law.logpdf(y, 1.5, 0.4)

        def theirs(power=power, y=y):
            with np.errstate(all="ignore"):
                return tweedie.tweedie(mu=1.5, p=power, phi=0.4).logpdf(y)

        spread = np.argsort(y)[np.linspace(np.sum(y == 0), y.size - 1, 25).astype(int)]
        exact = [series_logpdf(value, 1.5, 0.4, power) for value in y[spread]]
        error, wrong = np.abs(ours()[spread] - exact).max(), ~(np.abs(theirs() - ours()) < 1e-6)
        work = f"Tweedie log-density, 100,000 points, ρ = {power}"
        yield race(work, best_time(ours), best_time(theirs), 3)
        result = f"{error:.0e} (the peer is off by over 1e-6 at {wrong.mean():.1%} of points)"
        yield Row("… its largest error against mpmath, at 25 points", result, "1e-8", error < 1e-8)
