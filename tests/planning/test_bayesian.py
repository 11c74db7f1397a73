"""Bayesian design, against closed forms, quadrature and the exact search."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from analysis import Criterion, InputError, Model, Plan, information, optimal_plan, simulate
from analysis.methods.bayes.design import bayesian_plan
from analysis.methods.bayes.posterior import posterior
from analysis.methods.bayes.priors import Prior
from analysis.papers.li2017.study import CONNECTORS, Study

WIENER = Model("wiener", intercept=0, slope=3, precision=4)
PRIOR = Prior.from_moments(WIENER, {"intercept": 0.5, "slope": 1, "precision": 2})
PLAN = Plan([0.2, 0.4, 0.6, 1], units=3, inspections=[3, 3, 3, 3])


def test_the_average_and_its_error_match_a_closed_form():
    """At two levels, det I = (n₁ n₂ λ² μ₁² μ₂² (s₂ − s₁)²) (n₁ + n₂) / 2λ², and λ cancels."""
    lows = np.array([0.2, 0.4, 0.6, 0.8])
    ranking = bayesian_plan(PRIOR, [Plan([s, 1], 1, [5, 5]) for s in lows], draws=4000)
    frame = ranking.to_frame().sort_index()
    exact = np.log(125 * (1 - lows) ** 2) + 2 * 3 * (1 + lows)
    assert ranking.best.stresses == (0.6, 1)
    assert np.all(np.abs(frame["value"] - exact) < 4 * frame["value_se"])
    assert np.all(np.abs(frame["gap"] - (exact.max() - exact)) <= 4 * frame["gap_se"])
    spread = np.hypot(4 * 0.5, 2 * (1 + lows))
    assert frame["value_se"].tolist() == pytest.approx(spread / 4000**0.5, rel=0.05)
    assert frame["gap_se"].tolist() == pytest.approx(2 * np.abs(lows - 0.6) / 4000**0.5, rel=0.05)


def test_a_criterion_about_life_matches_quadrature():
    prior = Prior.from_moments(WIENER, {"intercept": 1e-6, "slope": 0.5, "precision": 1e-6})
    criterion, (nodes, weights) = Criterion("quantile", threshold=9), special.roots_hermitenorm(20)
    exact = np.log(criterion.value(replace(WIENER, slope=3 + 0.5 * nodes), PLAN))
    row = bayesian_plan(prior, [PLAN], criterion).to_frame().iloc[0]
    assert abs(row["value"] - np.average(exact, weights=weights)) < 4 * row["value_se"]


@pytest.mark.parametrize("plan", [PLAN, Plan([0.2, 0.6, 1], units=[3, 3, 2], inspections=4)])
@pytest.mark.parametrize(
    "model",
    [
        WIENER,
        Model("ig", intercept=0, slope=4, precision=4, time_power=0.6),
        Model("tweedie", intercept=0, slope=2, precision=4, tweedie_power=1.5),
    ],
)
def test_a_sharp_prior_gives_the_locally_optimal_plan(model, plan):
    prior = Prior.from_moments(model, dict.fromkeys(model.parameter_names, 1e-6))
    criterion = Criterion("mttf", threshold=10, approximate=True)
    found = bayesian_plan(prior, plan, criterion, floors=1, draws=4)
    assert found.best == optimal_plan(model, plan, criterion, floors=1)


@pytest.mark.parametrize("clock", ["running", "equivalent age"])
def test_plans_in_a_batch_get_the_values_that_they_get_alone(clock):
    study = Study(clock=clock)
    plans = [*study.plans()[:5], study.plan([9, 9, 9]), Plan([50, 100], [2, 2], 60, 3.0)]
    models = study.prior().sample(6, seed=0)
    alone = [np.linalg.slogdet(information(models, plan))[1] for plan in plans]
    assert -bayesian_plan(study.prior(), plans, draws=6).losses == pytest.approx(np.array(alone))


def test_blocks_and_floors_shape_the_grid():
    frame = bayesian_plan(PRIOR, PLAN, floors=[1, 0, 0, 0], block=5, draws=5).to_frame()
    assert len(frame) == 10
    assert all(sum(a) == 12 and a[0] % 5 == 1 and a[1] % 5 == 0 for a in frame["allocation"])
    assert np.isinf(bayesian_plan(PRIOR, PLAN, block=6, draws=5).to_frame()["gap"]).sum() == 4


def test_more_draws_cannot_make_a_posterior_worth_more():
    found = posterior(PRIOR, simulate(WIENER, PLAN, seed=1), effective=200)
    assert bayesian_plan(found, [PLAN], draws=5000).effective_size < found.effective_size


def test_draws_under_which_units_do_not_wear_are_left_out_with_a_warning(caplog):
    model = Model("gamma", intercept=1, slope=1, precision=4, rate_law="linear")
    sd = {"intercept": 1, "slope": 0.1, "precision": 1}
    found = bayesian_plan(Prior.from_moments(model, sd), [PLAN])
    assert "left out" in found.warnings[0]
    assert f"{found!r}{caplog.text}".count(found.warnings[0]) == 1
    assert found.warnings[0] in found._repr_html_()
    with pytest.raises(InputError, match="not positive"):
        bayesian_plan(Prior.from_moments(replace(model, intercept=-3), sd), [PLAN])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((WIENER, PLAN), {}, "use optimal_plan"),
        ((PRIOR, []), {}, "at least one"),
        ((PRIOR, PLAN, "D"), {}, "Give a Criterion"),
        ((PRIOR, PLAN), {"draws": 1}, "draws must be"),
        ((PRIOR, PLAN), {"floors": 4}, "minimum allocations .* add up to 16"),
        ((PRIOR, [PLAN]), {"block": 2}, "apply to a single plan"),
        ((PRIOR, PLAN.reallocate([500, 0, 0, 0])), {}, "Raise block"),
        ((PRIOR, [Plan([1], 3, [9])]), {}, "slope cannot be told"),
        ((CONNECTORS.prior(), CONNECTORS.plans()), {"draws": 10**6}, "too long"),
    ],
)
def test_bad_requests_are_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        bayesian_plan(*arguments, **options)
