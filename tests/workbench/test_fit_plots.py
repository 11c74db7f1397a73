"""What the figures of a fit draw."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import Model, Plan, Readings, fit, simulate
from analysis.fitting import rates
from analysis.plots import fits as fit_plots

STANDARD = {"use_stress": 0, "stress_law": "exponential"}


@pytest.fixture(autouse=True)
def _closed():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_the_band_of_falling_paths_is_the_fitted_laws():
    frame = simulate(Model("gamma", intercept=0, precision=2), Plan([0], 60, [10]), seed=1).frame
    found = fit(Readings(frame.assign(value=100 - frame.value), start=100), "gamma", "linear")
    (ax,) = fit_plots.paths(found.summary(85)).axes
    band = ax.collections[0].get_paths()[0].vertices
    shape, rate = found.model.precision, found.model.rate()
    expected = 100 - stats.gamma.ppf([0.975, 0.025], 10 * shape, scale=rate / shape)
    np.testing.assert_allclose(np.unique(band[band[:, 0] == 10, 1]), expected, atol=0.3)
    assert len(ax.lines) == fit_plots.MOST_PATHS + 2  # and the fitted mean and the threshold


@pytest.mark.parametrize(
    ("plan", "titles"),
    [
        (Plan([1, 2, 3], 4, [3, 3, 3]), ["1 → 2 → 3"]),
        (Plan([1, 2, 3, 4, 5], [2] * 5, 5), ["1", "2", "3", "4", "5"]),
    ],
)
def test_a_panel_for_each_history_and_pooled_rates_near_the_truth(plan, titles):
    truth = Model("ig", intercept=0, slope=0.3, precision=900, time_power=0.7)
    summary = fit(simulate(truth, plan, seed=1), "ig", "power", **STANDARD).summary(20)
    assert [ax.get_title() for ax in fit_plots.paths(summary).axes] == titles
    stress, rate = fit_plots.stress_relation(summary).axes[0].lines[1].get_data()
    np.testing.assert_allclose(rate, truth.rate(stress), rtol=0.1)


def quickened(readings, stress, factor):
    """The readings with those at one stress degrading so many times as far."""
    frame = readings.frame
    value = frame["value"].mask(frame["stress"] == stress, frame["value"] * factor)
    return replace(readings, frame=frame.assign(value=value))


def test_own_rates_are_each_units_slope_and_show_a_stress_that_is_off_the_line():
    truth = Model("path", intercept=0, slope=1, rate_sd=0.1, error_sd=0.3)
    readings = quickened(simulate(truth, Plan([0.2, 0.6, 1], [6] * 3, 8), seed=1), 0.6, 2)
    found = fit(readings, "path", "linear", random_rate="yes", **STANDARD)
    own, pooled = rates.observed(found, 0.95)
    paths = readings.frame.groupby("unit", sort=False)
    slopes = [stats.linregress(path.time, path.value).slope for _, path in paths]
    np.testing.assert_allclose(own["rate"], slopes, rtol=1e-3)
    means = np.exp(np.log(slopes).reshape(3, 6).mean(axis=1))
    np.testing.assert_allclose(pooled["rate"], means, rtol=5e-3)
    assert pooled["lower"][1] > found.model.rate(0.6)


def test_pooled_rates_under_step_stress_show_a_step_that_is_off_the_line():
    truth = Model("gamma", intercept=0, slope=1, precision=400, rate_sd=0.2)
    frame = simulate(truth, Plan([0.2, 0.6, 1], 12, [5, 5, 5]), seed=1).frame
    change = frame.groupby("unit")["value"].diff().fillna(frame["value"])
    change = change.mask(frame["stress"] == 0.6, 1.5 * change)
    readings = Readings(frame.assign(value=change.groupby(frame["unit"]).cumsum()), start=0)
    found = fit(readings, "gamma", "linear", random_rate="yes", **STANDARD)
    own, pooled = rates.observed(found, 0.95)
    low, middle, high = pooled["rate"]
    assert own.empty and middle / np.sqrt(low * high) > 1.3


def test_a_destructive_test_has_pooled_rates_and_no_empty_panel():
    stress, time = np.repeat([0.5, 1], 20), np.tile(np.repeat([0.0, 1, 2, 4], 5), 2)
    value = 50 - np.exp(stress) * time + np.random.default_rng(1).normal(0, 0.5, 40)
    frame = pd.DataFrame({"unit": range(40), "time": time, "stress": stress, "value": value})
    summary = fit(Readings(frame, start="estimate"), "path", "linear", **STANDARD).summary(40)
    own, pooled = rates.observed(summary.fit, 0.95)
    lost, model = summary.fit.model.start - value, summary.fit.model
    squares = np.bincount(stress > 0.5, time**2)
    slopes = np.bincount(stress > 0.5, time * lost) / squares
    assert own.empty
    np.testing.assert_allclose(pooled["rate"], slopes, rtol=1e-3)
    margin = 1.96 * model.start_sd / np.sqrt(squares) / slopes
    np.testing.assert_allclose(np.log(pooled["upper"] / pooled["rate"]), margin, rtol=0.01)
    assert [len(ax.lines[0].get_xdata()) for ax in fit_plots.residuals(summary).axes] == [30] * 3


def test_each_stress_has_a_panel_in_which_the_other_is_in_use():
    grid = np.meshgrid([0.5, 1], [0.5, 1], range(3), [1.0, 2, 3], indexing="ij")
    first, second, _, time = (each.ravel() for each in grid)
    value = np.exp(first + 2 * second) * time + np.random.default_rng(1).normal(0, 0.01, 36)
    columns = {"time": time, "value": value, "stress": first, "stress_2": second}
    frame = pd.DataFrame({"unit": np.arange(36) // 3} | columns)
    readings = Readings(frame, start=0, other_stress_units=(None,))
    found = fit(readings, "path", "linear", use_stress=[0, 0], stress_law=["exponential"] * 2)
    for ax, slope in zip(fit_plots.stress_relation(found.summary(20)).axes, [1, 2], strict=True):
        drawn = {line.get_label(): line.get_data() for line in ax.lines}
        for name in ("one unit", "all units", "fitted"):
            stress, rate = drawn[name]
            np.testing.assert_allclose(rate, np.exp(slope * stress), rtol=0.01)
