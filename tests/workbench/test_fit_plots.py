"""What the figures of a fit draw."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

from analysis import Model, Plan, Readings, fit, simulate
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
