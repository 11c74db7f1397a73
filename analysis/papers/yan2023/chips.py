"""The LED chip measurements: the fits of Table 3, and how well they fit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.simulation import draw, generator
from analysis.core.model.process import Model
from analysis.core.model.stress import StressLaw
from analysis.files.bundled import measurements
from analysis.fitting.result import Fit
from analysis.fitting.selection import fit
from analysis.numerics.arrays import Array, Batch

USE_KELVIN, COOLEST_KELVIN = 298, 323
#: The rows of Table 3. The first estimates the power.
POWERS = {"TED": None, "Wiener": 0.0, "Gamma": 2.0, "IG": 3.0}


def readings() -> Readings:
    """Table 2: light output as a percentage, which starts at 100 and fails at 50."""
    wide = measurements("led-chips").rename(columns={"month": "time", "kelvin": "stress"})
    return Readings(wide.melt(["time", "stress"], var_name="unit"), start=100, stress_unit="K")


def until(data: Readings, month: int) -> Readings:
    """The readings up to and including a month."""
    return replace(data, frame=data.frame[data.frame["time"] <= month])


def fit_at(
    data: Readings,
    power: float | None,
    saddlepoint: bool,
    stress_law: StressLaw = "arrhenius",
) -> Fit:
    """The paper's model at one Tweedie power, or with the power estimated."""
    return fit(
        data,
        "tweedie",
        "linear",
        use_stress=USE_KELVIN,
        stress_law=stress_law,
        tweedie_power=power,
        saddlepoint=saddlepoint,
    )


def fit_table(found: Mapping[str, Fit]) -> pd.DataFrame:
    """The columns of Table 3, with a row for each fit."""
    rows = {
        name: [f.model.power, f.model.rate(), f.model.slope, f.model.precision, f.loglik, f.aic]
        for name, f in found.items()
    }
    return pd.DataFrame(rows, index=["ρ", "α", "β", "λ", "Log-likelihood", "AIC"]).T


def fits(saddlepoint: bool) -> pd.DataFrame:
    """Table 3, by the paper's saddlepoint likelihood or by the exact one."""
    data = readings()
    return fit_table({name: fit_at(data, power, saddlepoint) for name, power in POWERS.items()})


def monthly_cdf(model: Model, wear: Batch, stress: float = COOLEST_KELVIN) -> Array:
    """The exact chance of a monthly increment of at most `wear`. Models lie on the first axis."""
    rate, dispersion = (np.expand_dims(v, -1) for v in (model.rate(stress), 1 / model.precision))
    return model.law.cdf(np.ravel(wear), rate, dispersion).reshape(*model.shape, *np.shape(wear))


def rounded_cdf(model: Model, counts: Array) -> Array:
    """The chance that the difference of two readings, each rounded, is at most each of `counts`.

    The first reading's rounding error is uniform, which averages the CDF over the next unit.
    """
    nodes, weights = special.roots_sh_legendre(4)
    return monthly_cdf(model, counts[:, None] + nodes) @ weights


def coolest_increments(data: Readings) -> Array:
    """The 35 increments at 323 K, on which the paper tests its fit."""
    return data.steps["wear"][data.steps["stress"] == COOLEST_KELVIN].to_numpy()


def ks_statistic(model: Model, wear: Array) -> float:
    """The Kolmogorov–Smirnov distance between monthly increments and a continuous distribution."""
    gaps = np.arange(1, wear.size + 1) / wear.size - monthly_cdf(model, np.sort(wear))
    return float(max(gaps.max(), (1 / wear.size - gaps).max()))


def rounded_ks_test(found: Fit, replicates: int, seed: int) -> tuple[float, float]:
    """The distance to the distribution of rounded increments, and its bootstrap p-value.

    Each simulated test is refitted with ρ fixed before it is rounded, since rounding can give an
    increment of zero that the model cannot.
    """
    model, counts = found.model, np.arange(10)

    def distance(fitted: Model, wear: Array) -> Array:
        seen = (wear[..., None] <= counts).mean(axis=-2)
        return np.abs(seen - rounded_cdf(fitted, counts)).max(axis=-1)

    observed = float(distance(model, coolest_increments(found.readings)))
    drawn = draw(model, found.readings.intervals(model), generator(seed), replicates)
    paths = drawn.values[:, : drawn.intervals.count[0]].reshape(
        replicates, found.readings.n_units, -1
    )
    rounded = np.diff(paths.cumsum(axis=-1).round(), prepend=0).reshape(replicates, -1)
    simulated = distance(maximise(model, drawn).model, rounded)
    return observed, (1 + np.sum(simulated >= observed)) / (1 + replicates)


def lack_of_fit(found: Fit) -> tuple[float, float]:
    """The F statistic and p-value for the acceleration relationship against a free rate at each level."""
    model = found.model
    summary = Likelihood.of(found.readings.increments(model), model.law)
    unit_precision = replace(model, precision=1.0).moments(summary.intervals)
    within, total = summary.spread.sum(), summary.misfit(model.law, unit_precision).sum()
    levels, count = summary.average.size, found.readings.n_increments
    statistic = (total - within) / (levels - 2) / (within / (count - levels))
    return float(statistic), float(special.fdtrc(levels - 2, count - levels, statistic))
