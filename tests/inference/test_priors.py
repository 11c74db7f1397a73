"""Priors: their moments, densities and draws, and what they refuse."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import InputError, Model
from analysis.methods.bayes.marginals import logpdf
from analysis.methods.bayes.priors import FAMILIES, Prior
from analysis.papers.li2017 import connectors

MODEL = Model("ig", intercept=-1.9, slope=1.7, precision=0.6, time_power=0.45)
SD = {"intercept": 0.4, "slope": 0.3, "precision": 0.4, "time_power": 0.1}


def columns(models):
    return np.column_stack([getattr(models, name) for name in models.parameter_names])


def test_draws_have_the_moments_asked_for_whatever_the_order_of_the_names():
    draws = columns(Prior.from_moments(MODEL, dict(reversed(SD.items()))).sample(20_000, 1))
    sd = np.array(list(SD.values()))
    assert np.all(np.abs(draws.mean(axis=0) - columns(MODEL)[0]) < 4 * sd / 20_000**0.5)
    assert draws.std(axis=0) == pytest.approx(sd, rel=0.03)
    assert np.abs(np.corrcoef(draws.T) - np.eye(4)).max() < 0.03


def test_a_prior_from_a_fit_is_normal_in_the_logs_and_keeps_the_correlations():
    fit = connectors.fit()
    prior, centre = Prior.from_fit(fit, widen=2), columns(fit.model)[0]
    chain = np.array([1, 1, *centre[2:]])
    law = stats.multivariate_normal(
        [*centre[:2], *np.log(centre[2:])], 4 * fit.covariance / np.outer(chain, chain)
    )
    draws = columns(prior.sample(5000, 2))
    draws[0] = centre + np.array([15, -15, 1e4, 1])  # far in both tails
    logs = np.column_stack([draws[:, :2], np.log(draws[:, 2:])])
    assert prior.log_density(draws) == pytest.approx(law.logpdf(logs) - logs[:, 2:].sum(axis=1))
    assert np.corrcoef(logs[1:].T) == pytest.approx(prior.correlation, abs=0.05)
    assert prior.parameters()["upper"].iloc[0] == pytest.approx(centre[0] + 3.92 * 0.1903, abs=1e-3)


def test_a_positive_parameter_is_cut_off_at_zero():
    model = Model("gamma", intercept=0, precision=1)
    prior = Prior(model, {"intercept": stats.norm(), "precision": stats.norm(0.5, 1)})
    cut = stats.truncnorm(-0.5, np.inf, 0.5)
    assert stats.kstest(prior.sample(4000, 3).precision, cut.cdf).pvalue > 0.001
    assert prior.quantiles(0.1)[1] == pytest.approx(cut.ppf(0.1))


@pytest.mark.parametrize(
    "marginal",
    [
        stats.norm(),
        stats.norm(0.3, scale=2),
        stats.gumbel_l(0.3, 0.2),
        stats.logistic(scale=0.2, loc=0.3),
        stats.gamma(1, 0.2),
        stats.gamma(a=0.5, scale=3),
        stats.gamma(260, 0, 0.0017),
        stats.weibull_min(1),
        stats.weibull_min(c=4, loc=0.2, scale=0.5),
        stats.t(3, 0.3),  # has no formula of ours
    ],
)
def test_log_densities_are_scipys_inside_and_outside_the_support(marginal):
    x = np.array([-1e3, -0.5, 0, 0.2, 0.44, 3, 100])
    found = logpdf(marginal.dist, x, *marginal.args, **marginal.kwds)
    assert found == pytest.approx(marginal.logpdf(x), rel=1e-12)


def test_the_quick_weibull_fit_is_the_maximum_likelihood_one():
    values = np.random.default_rng(4).gamma(5, 0.1, 500)
    assert FAMILIES["weibull"][1](values) == pytest.approx(
        stats.weibull_min.fit(values, floc=0), rel=1e-3
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Prior.from_moments(MODEL, {"intercept": 1}), "slope and precision and time_power"),
        (lambda: Prior.from_moments(MODEL, SD | {"slop": 1}), "Did you mean slope"),
        (lambda: Prior.from_moments(MODEL, SD | {"slope": 0}), "sd of slope must be"),
        (lambda: Prior.from_moments(MODEL, [1, 1, 1, 1]), "Give a dict"),
        (lambda: Prior.from_moments(replace(MODEL, slope=[1, 2]), SD), "single Model"),
        (lambda: Prior(MODEL, SD), "like scipy.stats.norm"),
        (lambda: Prior(MODEL, dict.fromkeys(SD, stats.norm(-1))), "median of precision"),
        (lambda: Prior.from_covariance(MODEL, np.eye(3)), "a row and a column"),
        (
            lambda: Prior.from_covariance(MODEL, np.ones((4, 4)) * 2 - np.eye(4)),
            "positive definite",
        ),
        (lambda: Prior.from_covariance(MODEL, np.eye(4), widen=-1), "widen must be"),
        (lambda: Prior.from_fit(replace(connectors.fit(), converged=False)), "no standard errors"),
    ],
)
def test_bad_priors_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
