"""Demonstrations that take the scatter from the units, and those of models with further terms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from analysis import (
    AtDegradation,
    Costs,
    Demonstration,
    InputError,
    Model,
    Readings,
    Requirement,
    StressScale,
    demonstration_plan,
    simulate,
)
from analysis.methods.demonstration.general import tolerance
from analysis.methods.demonstration.general.scores import Score, distribution

NEED = Requirement(0.9, life=6, threshold=AtDegradation(10), good_reliability=0.995)
GAMMA = Model("gamma", intercept=0, slope=2, precision=20, rate_sd=0.2)
NOISY = Model("wiener", intercept=0, slope=2, precision=20, variance_power=1, error_sd=0.3)
SECOND = {"slope_2": 1.0, "other_scales": (StressScale("power", 20, 40, "mA"),)}
MODELS = {
    "random rate": GAMMA,
    "runaway": replace(GAMMA, process="ig", variance_power=2, curvature=0.15),
    "levelling off": replace(GAMMA, curvature=-0.04, time_power=0.8),
    "curved only": replace(GAMMA, rate_sd=None, curvature=0.1),
    "error only": NOISY,
    "every term": replace(NOISY, rate_sd=0.2, start=3.0, start_sd=0.5, curvature=0.03, **SECOND),
    "path": Model("path", intercept=0, rate_sd=0.1, start=1.0, start_sd=1.0, error_sd=0.3),
    "one exact path": Model("path", intercept=0, error_sd=0.3),
}


def near(found, wanted, runs, errors=3.5):
    return abs(found - wanted) < errors * np.sqrt(wanted * (1 - wanted) / runs)


def readings(paths, times):
    """From a row of values for each unit."""
    frame = pd.DataFrame(np.asarray(paths, float), columns=pd.Index(times, name="time"))
    return Readings(frame.rename_axis("unit").stack().rename("value").reset_index())


@pytest.mark.parametrize("units", [2, 5, 30, 2000])
def test_for_log_normal_rates_the_test_is_the_noncentral_t(units):
    model = Model("path", intercept=0, slope=1, rate_sd=0.3)
    test = Demonstration(model, NEED, units, duration=2, stress=0.5, margin=0.05)
    root, z = np.sqrt(units), stats.norm.ppf([0.9, 0.995])
    k = stats.nct.ppf(0.9, units - 1, z[0] * root) / root
    limit = 10 * 0.95 * np.exp(0.5) * 2 / 6
    assert test.to_frame()["pass at or below"].item() == pytest.approx(limit, rel=2e-3)
    assert f"plus {k:.4f} standard deviations" in test.summary()
    passed = stats.nct.sf(k * root, units - 1, (z[1] + np.log(0.95) / 0.3) * root)
    assert test.producer_risk == pytest.approx(1 - passed, abs=2e-3)
    assert test.consumer_risk == pytest.approx(0.1, abs=1e-5)


@pytest.mark.parametrize("k", [0, 2.2])
@pytest.mark.parametrize(
    ("law", "error"),
    [(stats.norm(3, 2), 0.005), (stats.loggamma(8), 0.01), (stats.lognorm(0.25), 0.025)],
)
def test_the_bound_of_skewed_scores_has_nearly_the_distribution_that_is_computed(law, error, k):
    """The skewness is 0, −0.36 and 0.78, and the errors are those that the reference page states."""
    mean, variance, skewness, kurtosis = map(np.asarray, law.stats("mvsk"))
    shape = tolerance.Shape(mean, np.sqrt(variance), skewness, kurtosis)
    draws = law.rvs((40_000, 10), random_state=1)
    bounds = draws.mean(axis=1) + k * draws.std(axis=1, ddof=1)
    for chance in (0.1, 0.9):
        limit = tolerance.quantile(chance, shape, 10, k)
        assert (bounds <= limit).mean() == pytest.approx(chance, abs=error)
        assert tolerance.chance_within(limit, shape, 10, k) == pytest.approx(chance, abs=1e-5)


def test_the_moments_of_a_score_are_those_of_a_log_gamma_plus_a_normal():
    shape = distribution(replace(GAMMA, slope=None), Score(logged=True), 2.0, 0.25)
    mean, variance, skewness, _ = stats.loggamma(5, loc=np.log(0.5 / 5)).stats("mvsk")
    total = variance + 0.2**2
    assert shape[:3] == pytest.approx(
        (mean, total**0.5, skewness * (variance / total) ** 1.5), 1e-3
    )


@pytest.mark.parametrize("rate_sd", [0.0, 0.1, 0.25, 0.5])
def test_it_holds_its_risk_where_the_test_of_the_mean_does_not(rate_sd):
    """The borderline product and its readings are made here, from the gamma distribution."""
    rng, effects = np.random.default_rng(1), rate_sd * stats.norm.ppf((np.arange(999) + 0.5) / 999)
    scale = optimize.brentq(
        lambda s: stats.gamma.cdf(10, 120, scale=s * np.exp(effects)).mean() - 0.9, 1e-3, 1
    )
    ends = rng.gamma(120, scale * np.exp(rate_sd * rng.standard_normal((20_000, 12))))
    plain = replace(GAMMA, rate_sd=None)
    old, new = (Demonstration(plain, NEED, 12, duration=6, scatter_from=s) for s in (None, "units"))
    k, logs = stats.nct.ppf(0.9, 11, stats.norm.ppf(0.9) * 12**0.5) / 12**0.5, np.log(ends)
    bounds = np.exp(logs.mean(axis=1) + k * logs.std(axis=1, ddof=1))
    passed = bounds <= new.to_frame()["pass at or below"].item()
    assert 0.08 < passed.mean() < 0.107
    by_mean = (ends.mean(axis=1) <= old.to_frame()["pass at or below"].item()).mean()
    assert by_mean > 0.5 if rate_sd else near(by_mean, 0.1, 20_000)
    for run in (passed.argmax(), passed.argmin()):
        found = new.decide(
            readings(np.column_stack([np.zeros(12), ends[run]]), [0, 6]), fails_at=10
        )
        assert found.table["bound"].item() == pytest.approx(bounds[run])
        assert found.outcome == ("pass" if passed[run] else "fail")


@pytest.mark.parametrize(("stress", "duration"), [(1, 6 / np.e**2), (0, 24)])
def test_the_limit_is_lowered_where_the_test_hides_scatter_that_use_has(stress, duration):
    """Heat with a variance power of 0, or a long test, makes a Wiener path smoother than in use."""
    model = Model("wiener", intercept=0, slope=2, precision=3, rate_sd=0.02)
    test = Demonstration(model, NEED, 20, duration=duration, stress=stress)
    bad, rng = test.product(0.9), np.random.default_rng(2)
    mean = bad.rate(stress) * duration * np.exp(0.02 * rng.standard_normal((4000, 20)))
    logs = np.log(rng.normal(mean, np.sqrt(duration / bad.precision)))
    k = stats.nct.ppf(0.9, 19, stats.norm.ppf(0.9) * 20**0.5) / 20**0.5
    bounds = np.exp(logs.mean(axis=1) + k * logs.std(axis=1, ddof=1))
    unadjusted = 10 * np.exp(2 * stress) * duration / 6
    assert (bounds <= unadjusted).mean() > 0.8
    assert (bounds <= test.to_frame()["pass at or below"].item()).mean() < 0.1


@pytest.mark.parametrize("name", MODELS)
def test_every_model_gets_a_plan_whose_risks_hold_in_simulation(name):
    model, costs = MODELS[name], Costs(unit=10, time=30, reading=0.1)
    test = demonstration_plan(model, NEED, costs, margin=0.01, early_stopping=True, interval=0.4)
    assert test.scatter_from == ("units" if model.rate_sd else "model")
    assert test.consumer_risk == pytest.approx(0.1, abs=1e-4) and test.producer_risk <= 0.1
    assert replace(test, units=test.units - 1).producer_risk > 0.1
    bad, good = test.simulate(0.9, 2000, 1, acceleration=0.99), test.simulate(0.995, 2000, 2)
    assert bad.acceptance == pytest.approx(test.acceptance(0.9, 0.99), abs=0.025)
    assert test.acceptance(0.9, 0.99) < 0.1001
    assert near(1 - good.acceptance, test.producer_risk, 2000)
    assert test.held_up(0.995, 300, 3) <= 0.02
    assert test.to_frame()["pass at or below"][:-1].isna().all()
    assert test.operating_characteristic()["acceptance"].is_monotonic_increasing
    for reliability, outcome in [(0.999999, "pass"), (0.2, "fail")]:
        assert test.decide(simulate(test.product(reliability), test.plan, 4)).outcome == outcome


def test_paths_that_level_off_short_of_the_threshold_get_no_credit_for_a_noisy_gauge():
    model = replace(MODELS["path"], curvature=-0.12, error_sd=1.0)
    limit = Demonstration(model, NEED, 50, duration=6).to_frame()["pass at or below"].item()
    assert limit == pytest.approx(NEED.threshold, rel=1e-3)


def test_a_compound_poisson_process_with_a_random_rate_holds_its_risk():
    model = replace(GAMMA, process="tweedie", tweedie_power=1.5, precision=3)
    test = Demonstration(model, NEED, 8, duration=4, scatter_from="model")
    assert near(test.simulate(0.9, 4000, 1).acceptance, 0.1, 4000)


def test_with_curvature_and_error_alone_the_limit_has_a_closed_form():
    bent = Model("gamma", intercept=0, precision=20, variance_power=1, curvature=0.1)
    test = Demonstration(bent, NEED, 7, duration=3, unknown="rate")
    at_life = optimize.brentq(lambda m: stats.gamma.cdf(10, 20 * m, scale=1 / 20) - 0.9, 1, 20)
    mean = np.expm1(np.log1p(0.1 * at_life) / 2) / 0.1
    assert test.limits.lower[-1] == pytest.approx(
        stats.gamma.ppf(0.1, 140 * mean, scale=1 / 20), 1e-4
    )
    test = Demonstration(NOISY, NEED, 7, duration=3, unknown="rate")
    mean = test.product(0.9).rate() * 3
    limit = stats.norm.ppf(0.1, mean, np.sqrt((mean / 20 + 2 * 0.3**2) / 7))
    assert test.limits.lower[-1] / 7 == pytest.approx(limit, 1e-5)


def test_a_plan_keeps_within_one_life_unless_nothing_else_will_do():
    test = demonstration_plan(GAMMA, NEED, interval=0.1)
    assert np.exp(2 * test.stress) * test.duration <= 6 * (1 + 1e-9)
    assert demonstration_plan(GAMMA, NEED, stresses=[1], interval=2).duration >= 2


def test_a_test_far_beyond_the_life_ranks_below_one_that_trusts_the_models_scatter():
    """With a variance power of 2, heat adds scatter that only a long exposure would average away."""
    model, close = (
        replace(NOISY, variance_power=2, rate_sd=0.2),
        replace(NEED, good_reliability=0.93),
    )
    offered = {"stresses": [1], "interval": 0.4}
    default = demonstration_plan(model, close, **offered)
    asked = demonstration_plan(model, close, scatter_from="units", **offered)
    assert default.scatter_from == "model" and np.e**2 * default.duration <= 6
    assert np.e**2 * asked.duration > 12


def test_the_search_finds_the_cheapest_of_all_the_tests_on_offer():
    costs, offered = Costs(unit=10, time=100, stress=30), {"stresses": [0.3, 0.6], "interval": 0.3}
    found, prices = demonstration_plan(GAMMA, NEED, costs, max_duration=1.8, **offered), []
    for stress in offered["stresses"]:
        for duration in 0.3 * np.arange(1, 7):
            rule = Demonstration(GAMMA, NEED, 3, duration=duration, stress=stress)._general.rule
            if units := next((n for n in range(8, 25) if rule.producer_risk(n) <= 0.1), None):
                prices.append(costs.total(units, duration, 1, stress))
    assert len(prices) > 3 and found.cost == pytest.approx(min(prices))


def test_a_gauge_too_noisy_to_show_the_scatter_falls_back_on_the_model_and_says_so():
    model, close = replace(MODELS["path"], error_sd=1.5), replace(NEED, good_reliability=0.93)
    test = demonstration_plan(model, close)
    assert test.scatter_from == "model" and "differ no more than the model says" in test.summary()
    assert near(test.simulate(0.9, 2000, 1).acceptance, 0.1, 2000)
    with pytest.raises(InputError, match="No test of up to 10,000 units"):
        demonstration_plan(model, close, scatter_from="units")


TIMES = np.arange(0, 7, 2.0)
RATES = 0.8 * np.exp(0.2 * stats.norm.ppf((np.arange(12) + 0.5) / 12))


def honest():
    wobble = np.random.default_rng(1).gamma(40, 1 / 40, (12, 3))
    return np.column_stack([np.zeros(12), (RATES[:, None] * 2 * wobble).cumsum(axis=1)])


def altered(where, values):
    paths = honest()
    paths[where] = values(paths[where])
    return paths


@pytest.mark.parametrize("model", [GAMMA, replace(NOISY, rate_sd=0.2, error_sd=0.05)])
@pytest.mark.parametrize(
    ("paths", "kind"),
    [
        (honest(), None),
        (honest() * 0, "no_movement"),
        (honest() / 100, "too_little"),
        (altered(np.s_[6, 1:], lambda path: path[0] + 0.9 + 0 * path), "stuck outlier"),
        (altered(np.s_[:, 1], lambda first: first / 4), "path_shape"),
        (altered(np.s_[8, 2], lambda value: value / 10), "reversal outlier"),
        (altered(np.s_[:5, 1:], lambda paths: paths + 9), "refuted"),
    ],
)
def test_faulty_readings_do_not_pass(model, paths, kind):
    test = Demonstration(model, NEED, 12, duration=6)
    found = test.decide(readings(paths, TIMES), fails_at=10)
    assert (found.outcome == "pass") == (kind is None)
    assert kind is None or {conflict.kind for conflict in found.conflicts} & set(kind.split())


def test_units_that_differ_widely_are_no_conflict_unless_the_model_is_trusted():
    wide = readings(honest() * (RATES[:, None] / 0.8) ** 1.5 / 3, TIMES)
    assert Demonstration(GAMMA, NEED, 12, duration=6).decide(wide).outcome == "pass"
    trusting = Demonstration(GAMMA, NEED, 12, duration=6, scatter_from="model").decide(wide)
    assert (trusting.outcome, trusting.conflicts[0].kind) == ("inconclusive", "unit_scatter")


@pytest.mark.parametrize(
    ("ends", "words"), [([0, 3, 4], "Unit 0 shows no degradation"), ([3, 3, 3], "Every unit shows")]
)
def test_readings_that_show_no_scatter_are_inconclusive(ends, words):
    found = Demonstration(GAMMA, NEED, 3, duration=6).decide(
        readings([[0, e] for e in ends], [0, 6])
    )
    assert found.outcome == "inconclusive" and words in found.reason


def test_an_early_look_can_fail_but_not_pass():
    test = Demonstration(GAMMA, NEED, 12, duration=6, inspections=3)
    early = [test.decide(readings(honest()[:, :2] * by, TIMES[:2])).outcome for by in (0.3, 3)]
    assert early == ["continue", "fail"]
    assert test.simulate(0.05, 200, 1).mean_time < 3


def test_a_unit_that_starts_nearer_the_threshold_counts_for_that():
    model = replace(MODELS["path"], start=100.0)
    test, starts = Demonstration(model, NEED, 12, duration=6), np.linspace(-1, 1, 12)[:, None]
    paths = 100 - RATES[:, None] * [0, 6]
    outcomes = [
        test.decide(readings(paths - by * starts, [0, 6]), fails_at=90) for by in (0.1, 3.3)
    ]
    assert [each.outcome for each in outcomes] == ["pass", "fail"]
    assert test.decide(readings(paths - 3.3 * starts, [0, 6])).outcome == "fail"


def test_of_replicates_the_first_is_used_and_an_unread_start_is_the_models():
    model = replace(MODELS["path"], start=0.5)
    test, once = Demonstration(model, NEED, 12, duration=6), readings(honest() + 0.5, TIMES)
    again = once.frame.assign(value=once.frame["value"] + 0.2)
    twice = Readings(pd.concat([once.frame, again]), replicated=True)
    unread = Readings(once.frame.query("time > 0"), start="estimate")
    for same in (twice, unread):
        pd.testing.assert_frame_equal(test.decide(same).table, test.decide(once).table)
    with pytest.raises(InputError, match="need each unit's own start"):
        replace(test, scatter_from="model").decide(unread)


def test_a_late_last_reading_is_judged_as_a_longer_test():
    late = readings(honest()[:, [0, 3]], [0, 6])
    short, long = (Demonstration(GAMMA, NEED, 12, duration=end).decide(late) for end in (3, 6))
    pd.testing.assert_frame_equal(short.table, long.table)


def test_a_second_stress_speeds_up_the_test_and_must_be_the_planned_one():
    model = replace(GAMMA, **SECOND)
    two = Demonstration(model, NEED, 12, duration=1, stress=(0.25, 40))
    one = Demonstration(GAMMA, NEED, 12, duration=1, stress=0.75)
    assert two.limits.lower == pytest.approx(one.limits.lower) and "with 40 mA" in two.summary()
    with pytest.raises(InputError, match=r"not at the test's stress of 0\.25 with 40"):
        two.decide(simulate(model, replace(two, stress=(0.25, 30)).plan, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Demonstration(GAMMA, NEED, 1, duration=6, scatter_from="units"), "One unit"),
        (lambda: Demonstration(GAMMA, NEED, 9, duration=6, scatter_from="unit"), "mean units"),
        (lambda: Demonstration(GAMMA, NEED, 10**18, duration=6), "at most 1,000,000 units"),
        (lambda: Demonstration(GAMMA, NEED, 9, duration=6, stress=(0, 1)), "one number"),
        (lambda: Demonstration(MODELS["runaway"], NEED, 9, duration=60, stress=1), "run away"),
        (lambda: Demonstration(Model("path", intercept=0), NEED, 9, duration=6), "same time"),
        (lambda: Demonstration(GAMMA, NEED, 10**4, duration=6).simulate(0.9, 10**7, 1), "too many"),
        (lambda: demonstration_plan(GAMMA, NEED, max_units=4), r"need \d+ units.*scatter_from"),
        (lambda: demonstration_plan(GAMMA, NEED, margin=0.5), "lower the margin"),
        (lambda: demonstration_plan(GAMMA, 0.9), "a Requirement"),
    ],
)
def test_what_cannot_be_done_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
