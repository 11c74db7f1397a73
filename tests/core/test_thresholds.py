"""A threshold means what its spelling says, or is refused."""

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import AtDegradation, AtReading, InputError, Model, Plan, Readings

TRUTH = Model("gamma", intercept=0, precision=4)
RISING = analysis.simulate(TRUTH, Plan([0], 6, [10]), seed=1).frame


@pytest.mark.parametrize(
    ("values", "start", "transform", "reading"),
    [
        (100 - RISING["value"], 100, None, 70),
        (100 + RISING["value"], 100, None, 130),
        (100 * np.exp(-RISING["value"]), 100, "log", 100 * np.exp(-30)),
    ],
)
def test_both_spellings_give_the_life_of_the_same_paths_from_zero(
    values, start, transform, reading
):
    plain = analysis.fit(Readings(RISING, start=0), "gamma", "linear").summary(30)
    fit = analysis.fit(Readings(RISING.assign(value=values), start, transform), "gamma", "linear")
    for threshold in (reading, AtReading(reading), AtDegradation(30)):
        summary = fit.summary(threshold)
        assert summary.threshold == pytest.approx(reading, rel=1e-9, abs=0)
        pd.testing.assert_frame_equal(summary.lives, plain.lives, rtol=1e-5)
        np.testing.assert_allclose(
            summary.remaining_life["upper"], plain.remaining_life["upper"], 1e-5
        )
    from_model = fit.model.lifetime(AtDegradation(30)).quantile(0.1)
    assert from_model == pytest.approx(fit.life(AtReading(reading)).estimate)


@pytest.mark.parametrize(
    "ask",
    [
        TRUTH.lifetime,
        lambda threshold: analysis.Criterion("mttf", threshold=threshold),
        lambda threshold: analysis.Requirement(0.9, life=10, threshold=threshold),
    ],
)
def test_what_has_no_readings_refuses_a_reading(ask):
    ask(AtDegradation(70))
    with pytest.raises(InputError, match=r"AtDegradation\(readings.wear_to\(70\)\)"):
        ask(AtReading(70))


def test_a_posterior_takes_both():
    readings = Readings(RISING.assign(value=100 - RISING["value"]), start=100)
    prior = analysis.Prior.from_moments(TRUTH, {"intercept": 1, "precision": 2})
    found = analysis.posterior(prior, readings, effective=200)
    assert found.life(AtReading(70)) == found.life(AtDegradation(30))


@pytest.mark.parametrize("degradation", [0, -30])
def test_a_fall_is_not_given_as_negative_degradation(degradation):
    with pytest.raises(InputError, match="above 0"):
        Readings(RISING, start=0).wear_to(AtDegradation(degradation))
