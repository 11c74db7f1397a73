"""The laws of an increment, against SciPy, mpmath and simulation."""

import numpy as np
import pytest
from scipy import integrate, stats

from analysis import InputError
from analysis.core.model.distributions import Law
from tests.model.textbook import series_logpdf

MEAN, DISPERSION = 2.5, 0.3
SCIPY = {
    0: stats.norm(MEAN, np.sqrt(DISPERSION)),
    2: stats.gamma(1 / DISPERSION, scale=MEAN * DISPERSION),
    3: stats.invgauss(MEAN * DISPERSION, scale=1 / DISPERSION),
}


@pytest.mark.parametrize("power", SCIPY)
def test_named_laws_match_scipy(power):
    y, law, peer = np.array([0.05, 1, 2.5, 7, 30]), Law(power), SCIPY[power]
    np.testing.assert_allclose(law.logpdf(y, MEAN, DISPERSION), peer.logpdf(y), rtol=1e-12)
    np.testing.assert_allclose(law.cdf(y, MEAN, DISPERSION), peer.cdf(y), rtol=1e-10)
    np.testing.assert_allclose(law.sf(y, MEAN, DISPERSION), peer.sf(y), rtol=1e-10)


@pytest.mark.parametrize("power", [2, 3])
def test_general_tweedie_route_gives_the_closed_forms(power):
    y, law = np.array([0.05, 1, 2.5, 7, 30]), Law(np.full(5, float(power)))  # arrays skip shortcuts
    np.testing.assert_allclose(law.logpdf(y, MEAN, DISPERSION), SCIPY[power].logpdf(y), atol=1e-11)
    np.testing.assert_allclose(law.cdf(y, MEAN, DISPERSION), SCIPY[power].cdf(y), rtol=1e-9)
    np.testing.assert_allclose(law.sf(y, MEAN, DISPERSION), SCIPY[power].sf(y), rtol=1e-9)


@pytest.mark.parametrize("power", [1.01, 1.1, 1.5, 1.9, 1.99, 2.05, 2.5, 3.5, 6])
@pytest.mark.parametrize(("y", "dispersion"), [(0.7, 0.4), (1.3, 0.1), (6.0, 3.0), (2.0, 200.0)])
def test_tweedie_density_matches_mpmath(power, y, dispersion):
    expected = series_logpdf(y, 1.5, dispersion, power)
    assert Law(power).logpdf(y, 1.5, dispersion) == pytest.approx(expected, abs=1e-9, rel=1e-11)


@pytest.mark.parametrize("power", [1.3, 1.8, 2.001, 2.4, 5])
@pytest.mark.parametrize("dispersion", [1e-8, 1e-3, 0.5, 4])
def test_tail_areas_integrate_the_density(power, dispersion):
    law, spread = Law(power), min(1, np.sqrt(dispersion))
    low, high = np.exp(-1.5 * spread), np.exp(spread)
    area = integrate.quad(lambda y: np.exp(law.logpdf(y, 1, dispersion)), low, high, epsabs=1e-12)[
        0
    ]
    outside = law.cdf(low, 1, dispersion) + law.sf(high, 1, dispersion)
    assert area + outside == pytest.approx(1, abs=1e-8)


def test_compound_poisson_has_its_mass_at_zero():
    law, chance = Law(1.4), np.exp(-(2**0.6) / (1.5 * 0.6))
    assert np.exp(law.logpdf(0, 2, 1.5)) == pytest.approx(chance)
    assert law.cdf(0, 2, 1.5) == pytest.approx(chance)
    zeros = np.sum(law.sample(2, 1.5, np.random.default_rng(0), (50_000,)) == 0)
    assert stats.binomtest(int(zeros), 50_000, chance).pvalue > 1e-3


@pytest.mark.parametrize("power", [2, 2.5, 3])
def test_monotone_laws_give_no_density_to_zero_or_less(power):
    assert np.all(Law(power).logpdf([-1.0, 0.0], 1, 1) == -np.inf)
    assert np.all(Law(power).cdf(np.array([-1.0, 0.0]), 1, 1) == 0)


def test_saddlepoint_is_the_printed_formula():
    y, mean, dispersion, p = 1.7, 2.2, 0.4, 2.3
    deviance = 2 * (y ** (2 - p) / ((1 - p) * (2 - p)) - y * mean ** (1 - p) / (1 - p))
    deviance += 2 * mean ** (2 - p) / (2 - p)
    expected = -0.5 * np.log(2 * np.pi * dispersion * y**p) - deviance / (2 * dispersion)
    assert Law(p, saddlepoint=True).logpdf(y, mean, dispersion) == pytest.approx(expected)


@pytest.mark.parametrize("power", [0, 1.2, 1.8, 2, 2.02, 2.5, 3, 4, 9])
@pytest.mark.parametrize("dispersion", [1e-5, 0.05, 0.4, 3])
def test_draws_follow_the_law(power, dispersion):
    law, size = Law(power), 60_000
    draws = law.sample(1.0, dispersion, np.random.default_rng(1), (size,))
    edges = np.unique(np.quantile(draws, np.linspace(0.005, 0.995, 25), method="lower"))
    expected = size * np.diff([0, *law.cdf(edges, 1.0, dispersion), 1])
    observed = np.bincount(np.searchsorted(edges, draws), minlength=edges.size + 1)
    assert stats.chisquare(observed, expected).pvalue > 1e-4


@pytest.mark.parametrize("power", [0, 1.15, 1.6, 2, 2.4, 3, 4.5])
@pytest.mark.parametrize("dispersion", [0.1, 1.5])
def test_dispersion_weight_is_the_variance_of_the_score(power, dispersion):
    law, step = Law(power), 1e-4
    y = law.sample(1.3, dispersion, np.random.default_rng(2), (200_000,))
    up, down = (law.logpdf(y, 1.3, dispersion * np.exp(h)) for h in (step, -step))
    squares = ((up - down) / (2 * step)) ** 2
    weight = law.dispersion_weight(1.3, np.log(dispersion))
    assert weight == pytest.approx(squares.mean(), abs=4 * stats.sem(squares))


@pytest.mark.parametrize("power", [-1, 0.5, 1, np.nan])
def test_powers_with_no_law_are_refused(power):
    with pytest.raises(InputError, match="tweedie_power"):
        Law(power)
