"""The choice of a model, and the reasons for leaving one out."""

import numpy as np
import pytest

from analysis import InputError, Model, Plan, Readings, fit, simulate
from analysis.fitting import trials

PLAN = Plan([0], 15, [12])
ALIKE = {"random_rate": "no", "measurement_error": "no", "curvature": "no"}


def statuses(found):
    return found.ranking.groupby("process")["status"].agg(set).to_dict()


@pytest.mark.parametrize(
    ("process", "time_power"), [("wiener", None), ("gamma", 0.6), ("ig", None)]
)
def test_the_true_model_wins(process, time_power):
    truth = Model(process, intercept=0, precision=2, time_power=time_power)
    found = fit(simulate(truth, PLAN, seed=3), **ALIKE)
    # The Tweedie process holds the gamma and inverse Gaussian ones, so by chance it may edge ahead.
    first = found.ranking.query("process != 'tweedie'").iloc[0]
    assert (first["process"], first["time_scale"] == "linear") == (process, time_power is None)
    assert found.aic == found.ranking["aic"][0]
    ranked = found.ranking.query("status == 'ranked'")
    assert len(found.ranking) == 8
    assert ranked["aic"].is_monotonic_increasing
    last = ranked.iloc[-1]
    assert last["aic"] == fit(found.readings, last["process"], last["time_scale"]).aic


def test_a_fall_rules_out_the_monotone_processes_by_name():
    frame = simulate(Model("gamma", intercept=0, precision=9), PLAN, seed=1).frame
    frame.loc[14, "value"] = frame.loc[13, "value"] - 0.1
    found = fit(Readings(frame, start=0))
    assert statuses(found) == {"wiener": {"ranked"}, "path": {"ranked"}} | {
        p: {"ruled out"} for p in ("gamma", "ig", "tweedie")
    }
    assert found.ranking["reason"][-6:].str.contains("unit 2 at time 3 moves against").all()
    with pytest.raises(InputError, match="unit 2 at time 3"):
        fit(found.readings, "gamma")


def test_tweedie_with_zeros_is_shown_but_ranked_only_against_itself():
    truth = Model("tweedie", intercept=0, precision=1, tweedie_power=1.4, time_power=0.6)
    readings = simulate(truth, PLAN, seed=1)
    found = fit(readings, time_scale="power", **ALIKE)
    assert (statuses(found)["tweedie"], statuses(found)["gamma"]) == ({"not ranked"}, {"ruled out"})
    assert np.isfinite(found.ranking["aic"][1])
    named = fit(readings, "tweedie")
    assert (named.time_scale, named.warnings) == ("power", ())


def test_tweedie_on_its_bound_is_not_ranked():
    frame = simulate(Model("gamma", intercept=0, precision=9), PLAN, seed=1).frame
    steps = np.random.default_rng(0).poisson(5, (15, 12)).clip(1)
    readings = Readings(frame.assign(value=steps.cumsum(axis=1).ravel()), start=0)
    table = fit(readings, time_scale="linear").ranking.set_index("process")
    assert "on a bound" in table["reason"]["tweedie"]


def test_tweedie_is_skipped_on_a_large_test_and_says_so(monkeypatch):
    monkeypatch.setattr(trials, "MOST_FOR_TWEEDIE", 100)
    found = fit(simulate(Model("gamma", intercept=0, precision=9), PLAN, seed=1))
    assert found.ranking["reason"].iloc[-1].startswith("It is slow")
    assert statuses(found)["tweedie"] == {"not tried"}


def test_a_linear_clock_that_was_chosen_keeps_the_power_clocks_intervals():
    readings = simulate(Model("gamma", intercept=0, precision=9), PLAN, seed=3)
    chosen, linear, power = (fit(readings, "gamma", clock) for clock in ("auto", "linear", "power"))
    assert chosen.time_scale == "linear"
    assert chosen.life(50).estimate == linear.life(50).estimate
    assert chosen.life(50)[2:] == power.life(50)[2:] != linear.life(50)[2:]
    assert any("allow for a bend" in note for note in chosen.summary(50).notes)


def test_bad_arguments():
    readings = simulate(Model("gamma", intercept=0, precision=9), PLAN, seed=3)
    with pytest.raises(InputError, match="Did you mean wiener"):
        fit(readings, "weiner")
    with pytest.raises(InputError, match="exact likelihoods"):
        fit(readings, saddlepoint=True)
    with pytest.raises(InputError, match=r"analysis\.read"):
        fit(readings.frame)
