"""Lifetime distributions, against SciPy, mpmath and simulated paths."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

from analysis import InputError, Model

PROCESSES = [
    {"process": "wiener"},
    {"process": "gamma"},
    {"process": "ig"},
    {"process": "tweedie", "tweedie_power": 1.5},
    {"process": "tweedie", "tweedie_power": 2.5},
]


def test_wiener_life_is_inverse_gaussian():
    life = Model("wiener", intercept=0.02, precision=1200, rate_law="linear").lifetime(0.7)
    peer = stats.invgauss(35 / (0.49 * 1200), scale=0.49 * 1200)
    np.testing.assert_allclose(life.cdf([10, 35, 90]), peer.cdf([10, 35, 90]), rtol=1e-10)
    np.testing.assert_allclose(life.quantile([0.01, 0.1, 0.9]), peer.ppf([0.01, 0.1, 0.9]))
    assert life.mean() == pytest.approx(peer.mean())


def test_approximate_life_is_birnbaum_saunders():
    life = Model("gamma", intercept=np.log(2), precision=4).lifetime(50, approximate=True)
    peer = stats.fatiguelife(np.sqrt(1 / (2 * 50)), scale=25)
    np.testing.assert_allclose(life.cdf([15, 25, 30]), peer.cdf([15, 25, 30]))
    assert life.quantile(0.1) == pytest.approx(peer.ppf(0.1))
    assert life.mean() == pytest.approx(peer.mean())


def test_quiet_inverse_gaussian_life_matches_mpmath():
    life = Model("ig", intercept=0, precision=1e7, time_power=0.5).lifetime(30)
    with mp.workdps(50):
        clock, root = mp.sqrt(899.9), mp.sqrt(mp.mpf(10) ** 7 / 30)
        expected = mp.ncdf(root * (clock - 30)) - mp.exp(2e7 * clock) * mp.ncdf(
            -root * (clock + 30)
        )
    assert life.cdf(899.9) == pytest.approx(float(expected), rel=1e-9)


@pytest.mark.parametrize("settings", PROCESSES[1:])
def test_monotone_life_matches_simulated_paths(settings):
    model = Model(**settings, intercept=0.2, precision=1.5)
    rate, paths = np.exp(0.2), 40_000
    steps = model.law.sample(
        rate / 2, 0.5 ** (1 - model.power) / 1.5, np.random.default_rng(0), (paths, 8)
    )
    failed = int(np.sum(steps.sum(axis=1) >= 6))
    assert stats.binomtest(failed, paths, float(model.lifetime(6).cdf(4))).pvalue > 1e-3


@pytest.mark.parametrize("settings", PROCESSES)
@pytest.mark.parametrize("precision", [0.3, 20, 1e9])
@pytest.mark.parametrize("approximate", [False, True])
def test_quantile_inverts_the_cdf(settings, precision, approximate):
    model = Model(**settings, intercept=-1, precision=precision, time_power=0.7)
    life, p = model.lifetime(3, approximate=approximate), np.array([1e-6, 0.1, 0.5, 0.999])
    np.testing.assert_allclose(life.cdf(life.quantile(p)), p, rtol=1e-7)
    np.testing.assert_allclose(life.reliability(life.quantile(p)), 1 - p, rtol=1e-7)


@pytest.mark.parametrize("settings", PROCESSES)
@pytest.mark.parametrize("precision", [0.5, 30])
def test_mean_is_the_area_under_reliability(settings, precision):
    life = Model(**settings, intercept=-1, precision=precision, time_power=1.3).lifetime(3)
    area = integrate.quad(life.reliability, 0, life.quantile(1 - 1e-12), limit=200)[0]
    assert life.mean() == pytest.approx(area, rel=1e-7)


@pytest.mark.parametrize("settings", PROCESSES)
def test_the_ends_of_time(settings):
    life = Model(**settings, intercept=0, precision=2).lifetime(3)
    assert life.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
    assert life.reliability([0, np.inf]).tolist() == [1, 0]


def test_a_batch_of_lives_is_its_members():
    batch = Model("tweedie", intercept=[0, 0.5], precision=4, tweedie_power=[1.6, 2.7])
    for summary in (lambda m: m.lifetime(5).quantile(0.1), lambda m: m.lifetime(5).mean()):
        np.testing.assert_allclose(summary(batch), [summary(batch.select(k)) for k in (0, 1)])


def test_bad_questions_are_refused():
    model = Model("gamma", intercept=0, precision=2)
    with pytest.raises(InputError, match="threshold"):
        model.lifetime(-1)
    with pytest.raises(InputError, match="above 0 and below 1, not 10"):
        model.lifetime(1).quantile(10)
