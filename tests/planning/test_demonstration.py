"""The exact demonstration, against closed forms, quadrature and simulated units."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from analysis import (
    Costs,
    Demonstration,
    InputError,
    Model,
    Plan,
    Readings,
    Requirement,
    StressScale,
    demonstration_plan,
    fit,
    resources,
    simulate,
)
from analysis.core.inference.simulation import draw

NEED = Requirement(0.95, life=100, threshold=10)
OVEN = StressScale("arrhenius", 40, 120, "C")


def model(process="gamma", **changes):
    settings = {"intercept": -1.5, "slope": 1.0, "precision": 2.0, "time_power": 0.7}
    return Model(process, **settings | {"variance_power": 1, "stress_scale": OVEN} | changes)


def small(of=None, **changes):
    settings = {"units": 6, "duration": 40, "stress": 100}
    return Demonstration(of or model(), NEED, **settings | changes)


def shape(time, stress=None):
    return 2.0 * model().rate(stress) * time**0.7


def beta(reliability):
    return stats.gamma.ppf(reliability, shape(100)) / 10


def readings(times, wear, units=6, **columns):
    """Every unit has the same path."""
    rows = [(u, t, y) for u in range(units) for t, y in zip(times, wear, strict=True)]
    return Readings(pd.DataFrame(rows, columns=["unit", "time", "value"]).assign(**columns), 0.0)


def a_fit():
    return fit(simulate(model(), Plan([60, 100], [3, 3], 4, 10), seed=1), "gamma", use_stress=40)


MODELS = {
    "gamma": model(),
    "gamma, own power": model(variance_power=None, precision=0.5),
    "wiener": model("wiener", variance_power=None, precision=8, time_power=None, intercept=-3),
    "linear rate": model("wiener", rate_law="linear", intercept=0.2, slope=0.4),
    "ig": model("ig", variance_power=None, precision=0.2),
    "compound Poisson": model("tweedie", tweedie_power=1.5),
    "stable": model("tweedie", tweedie_power=2.5),
}


def test_the_gamma_limit_and_its_operating_characteristic_have_closed_forms():
    test, total = small(), 6 * shape(40, 100)
    limit = stats.gamma.ppf(0.1, total) / beta(0.95)
    assert test.limits.lower == pytest.approx([limit])
    curve = test.operating_characteristic([0.9, 0.95, 0.999], acceleration=0.9)
    expected = stats.gamma.cdf(limit * beta(curve["reliability"]), 0.9 * total)
    assert curve["acceptance"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize("unknown", ["scale", "rate"])
@pytest.mark.parametrize("name", MODELS)
def test_single_units_of_every_process_pass_at_the_stated_risk(name, unknown):
    test = small(MODELS[name], unknown=unknown)
    borderline = test.product(0.95)
    assert borderline.lifetime(10).reliability(100) == pytest.approx(0.95, abs=1e-9)
    assert test.consumer_risk == pytest.approx(0.1, abs=1e-8)
    plan = Plan([100], [6], inspections=2, interval=20)
    wear = draw(borderline, plan.intervals(borderline), np.random.default_rng(1), 10_000).values
    assert np.mean(wear.sum(axis=1) <= test.limits.lower[0]) == pytest.approx(0.1, abs=0.012)


@pytest.mark.parametrize("inspections", [1, 3])
@pytest.mark.parametrize("name", ["gamma", "wiener", "ig"])
def test_the_risk_holds_within_the_margin_and_not_beyond(name, inspections):
    test = small(MODELS[name], units=30, margin=0.05, inspections=inspections)
    inside = test.operating_characteristic([0.95, 0.95, 0.95, 0.9, 0.3], [0.95, 0.98, 1.2, 0.95, 1])
    assert 0.09 < inside["acceptance"].max() == inside["acceptance"][0] <= 0.1 + 1e-8
    assert test.acceptance(0.95, 0.92) > 0.1


def test_two_looks_agree_with_quadrature_where_the_density_is_singular():
    test = small(units=1, duration=3, inspections=2, of=model(precision=1.0))
    (low, last), (high, _) = test.limits.lower, test.limits.upper
    first, second = np.diff([0, *shape(np.array([1.5, 3]), 100) / 2])
    assert second < first < 1
    scale = 10 / stats.gamma.ppf(0.95, shape(100) / 2)
    one, two = stats.gamma(first, scale=scale), stats.gamma(second, scale=scale)
    later = integrate.quad(lambda y: one.pdf(y) * two.cdf(last - y), max(low, 0), min(high, last))
    assert test.consumer_risk == pytest.approx(one.cdf(low) + later[0], abs=1e-4)


def test_early_passes_spend_the_risk_as_multivariate_normal_probabilities_say():
    test = small(MODELS["wiener"], units=40, inspections=3, unknown="rate")
    times, lower = test.limits.times, test.limits.lower
    mean, covariance = 40 * test.product(0.95).rate(100) * times, 5 * np.minimum.outer(times, times)
    for k in (1, 2, 3):
        law = stats.multivariate_normal(-mean[:k], covariance[:k, :k], seed=1)
        assert 1 - law.cdf(-lower[:k]) == pytest.approx(0.1 * (k / 3) ** 2, abs=1e-4)


@pytest.mark.parametrize("name", ["gamma", "wiener", "ig", "compound Poisson", "stable"])
def test_early_stopping_holds_both_risks_in_simulation_and_saves_time(name):
    test = demonstration_plan(MODELS[name], NEED, stresses=[120], interval=25, early_stopping=True)
    assert test.consumer_risk <= 0.1 and test.producer_risk <= 0.1
    assert replace(test, units=test.units - 1).producer_risk > 0.1
    for row in test.operating_characteristic([0.95, NEED.good]).itertuples():
        drawn = test.simulate(row.reliability, 10_000, seed=2)
        assert abs(drawn.acceptance - row.acceptance) < 4 * drawn.acceptance_se
        assert abs(drawn.mean_time - row.mean_time) < 4 * drawn.mean_time_se
        assert row.mean_time < 0.8 * test.duration


def test_the_plan_is_the_cheapest_by_exhaustive_search():
    costs, stresses = Costs(unit=20, time=15, reading=3, stress=900), [40, 80, 120]
    test = demonstration_plan(model(), NEED, costs, stresses=stresses, interval=10, max_units=90)
    n, t, s = np.meshgrid(np.arange(1, 91), np.arange(10, 101, 10), stresses)
    total = n * shape(t, s)
    power = stats.gamma.cdf(stats.gamma.ppf(0.1, total) * beta(0.975) / beta(0.95), total)
    price = np.where(power >= 0.9, 23 * n + 15 * t + 900 * (s - 40) / 80, np.inf)
    best = np.unravel_index(price.argmin(), price.shape)
    assert (test.units, test.duration, test.stress) == (n[best], t[best], s[best])
    assert test.cost == pytest.approx(price.min())


@pytest.mark.parametrize("name", MODELS)
def test_no_unit_is_to_spare(name):
    test = demonstration_plan(MODELS[name], NEED, stresses=[80, 120], margin=0.01)
    assert test.producer_risk <= 0.1 < replace(test, units=test.units - 1).producer_risk


@pytest.mark.parametrize("early", [False, True])
def test_the_limit_on_units_binds_exactly_where_it_should(early):
    options = {"interval": 25, "early_stopping": early}
    least = demonstration_plan(model(), NEED, **options).units
    assert (
        demonstration_plan(model(), NEED, Costs(time=1), max_units=least, **options).units == least
    )
    with pytest.raises(InputError, match=rf"max_units binds.* {least} units"):
        demonstration_plan(model(), NEED, max_units=least - 1, **options)


@pytest.mark.parametrize("factor", [1e-12, 1e9])
def test_the_plan_does_not_depend_on_the_unit_of_wear(factor):
    scaled = model(intercept=-1.5 + np.log(factor), precision=2 / factor)
    options = {"interval": 25, "early_stopping": True}
    test = demonstration_plan(scaled, replace(NEED, threshold=10 * factor), **options)
    plain = demonstration_plan(model(), NEED, **options)
    assert test.limits.lower / factor == pytest.approx(plain.limits.lower, rel=1e-6)


def test_one_look_decides_at_its_limit_and_not_before_its_time():
    test = small()
    limit = test.to_frame()["pass at or below"][0]
    assert test.decide(readings([20, 40], [0.6 * limit, limit * 0.999])).outcome == "pass"
    assert test.decide(readings([20, 40], [0.6 * limit, limit * 1.001])).outcome == "fail"
    waiting = test.decide(readings([20], [0.001]))
    assert waiting.outcome == "continue" and "time 40" in waiting.reason


def test_a_late_reading_gets_the_limit_for_its_real_time():
    table = small().decide(readings([47], [1.0])).table
    expected = stats.gamma.ppf(0.1, 6 * shape(47, 100)) / beta(0.95) / 6
    assert table["pass at or below"][0] == pytest.approx(expected)


def test_the_first_limit_crossed_decides():
    test = small(units=30, inspections=4)
    schedule = test.to_frame()
    between = schedule[["pass at or below", "fail above"]].mean(axis=1)
    so_far = test.decide(readings([10, 20], between[:2], 30))
    assert so_far.outcome == "continue" and "time 30" in so_far.reason
    assert so_far.table["fail above"].tolist() == pytest.approx(schedule["fail above"][:2].tolist())
    under = 0.99 * schedule["pass at or below"][1]
    passed = test.decide(readings([10, 20, 30], [between[0], under, between[2]], 30))
    assert passed.outcome == "pass" and passed.table["time"].tolist() == [10, 20]
    assert test.decide(readings([10], [99], 30)).outcome == "fail"
    assert test.decide(readings([3], [9], 30)).outcome == "continue"


def test_an_inspection_that_lacks_a_unit_is_skipped():
    test, frame = small(inspections=2), readings([10, 20, 40], [0.01, 0.02, 0.03]).frame
    assert test.decide(Readings(frame.drop(1), 0.0)).table["time"].tolist() == [40]
    waiting = test.decide(Readings(frame.drop([1, 2]), 0.0))
    assert waiting.outcome == "continue" and "Unit 0 has no reading" in waiting.reason


def test_falling_and_simulated_readings_are_understood():
    test = small(inspections=2)
    rising = simulate(test.product(0.9999), test.plan, seed=1)
    falling = Readings(rising.frame.assign(value=100 - rising.frame["value"]), start=100)
    pd.testing.assert_frame_equal(test.decide(falling).table, test.decide(rising).table)
    noisy, dipped = small(MODELS["wiener"]), readings([40], [-50])
    assert noisy.decide(dipped, falling=False).outcome == "inconclusive"
    assert noisy.decide(dipped, falling=True).outcome == "fail"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(NEED, reliability=98), "reliability must be .* below 1"),
        (lambda: replace(NEED, good_reliability=0.9), "good_reliability must be .* above 0.95"),
        (lambda: replace(NEED, consumer_risk=0.9), "consumer_risk must be .* below 0.5"),
        (lambda: replace(NEED, life=[1, 2]), "life must be one number"),
        (lambda: Costs(unit=-1), "unit cost must be 0 or more"),
        (lambda: small(stress=373), "outside the model's range"),
        (lambda: small(margin=5), "margin must be .* below 1"),
        (lambda: small(unknown="scael"), "Did you mean scale"),
        (lambda: small(inspections=10**6), "inspections must be"),
        (lambda: small(model(intercept=[-1, -2])), "single model"),
        (lambda: small(model(variance_power=3), margin=0.1), "need not degrade more"),
        (lambda: small(MODELS["wiener"], units=1, duration=0.1), "too small"),
        (lambda: small(MODELS["compound Poisson"], units=1, duration=0.01), "too small"),
        (
            lambda: small(model("ig", variance_power=3, precision=1e-5), unknown="rate"),
            "No rate of",
        ),
        (lambda: small().operating_characteristic([0.9, 0.8], [1, 2, 3]), "as many of each"),
        (lambda: small().decide(readings([40], [1], units=5)), "needs all 6"),
        (lambda: small().decide(readings([40], [1], units=7)), "test is for 6"),
        (lambda: small().decide(readings([40], [1], stress=90)), "not at the test's stress"),
        (lambda: small().decide(readings([40], [1]).frame), "not DataFrame.*analysis.read"),
        (lambda: small().decide("readings.csv"), "not str.*analysis.read"),
        (lambda: small().simulate(0.98, 10**12, 0), "at most 10,000,000"),
        (lambda: small().held_up(0.98, 10**12, 0), "at most 10,000,000"),
        (lambda: demonstration_plan(a_fit(), NEED), "not Fit.*fit.model"),
        (lambda: small(a_fit()), "not Fit.*fit.model"),
        (lambda: demonstration_plan(model(), NEED, margin=0.3), "The margin binds"),
        (lambda: demonstration_plan(model(), NEED, interval=101), "interval must fit"),
        (lambda: demonstration_plan(model(), NEED, stresses=[]), "at least one stress"),
    ],
)
def test_what_cannot_be_exact_is_refused_with_the_reason(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_reference_page_runs(capsys):
    page = (resources.book_dir() / "reference" / "demonstration.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["test"].decide(names["readings"]).outcome == "pass"
    assert "as assumed, the consumer's risk" in capsys.readouterr().out
