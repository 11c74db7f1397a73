"""Intervals, lives and remaining lives, against closed forms, statsmodels and simulation."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from analysis import InputError, Model, Plan, Readings, StressScale, fit, simulate
from analysis.methods.inference import lives

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
STEP = Plan([0.3, 0.6, 1], units=5, inspections=[5, 4, 4])


@pytest.fixture(scope="module")
def gamma():
    truth = Model("gamma", intercept=0, slope=1, precision=3, time_power=0.8)
    return fit(simulate(truth, STEP, seed=1), "gamma", "power", **STANDARD)


def test_in_a_regression_corrected_and_bootstrap_intervals_are_students():
    truth = Model("wiener", intercept=2, slope=3, precision=1, rate_law="linear")
    readings = simulate(truth, Plan([0, 0.5, 1], 2, [2, 1, 2]), seed=1)
    exact = (
        sm.OLS(readings.steps["wear"], sm.add_constant(readings.steps["stress"])).fit().conf_int()
    )
    found = fit(readings, "wiener", "linear", rate_law="linear", **STANDARD)

    def ends(one):
        return one.parameters()[["lower", "upper"]].to_numpy()[:2]

    width = np.ptp(exact.to_numpy(), axis=1).max()
    np.testing.assert_allclose(ends(found), exact, atol=1e-6)
    np.testing.assert_allclose(
        ends(found.using("bootstrap", replicates=9999)), exact, atol=0.025 * width
    )
    assert np.abs(ends(found.using("delta")) - exact.to_numpy()).max() > 0.1 * width


def test_the_bootstrap_follows_its_seed_and_needs_enough_replicates(gamma):
    first, again, other = (
        gamma.using("bootstrap", replicates=99, seed=s).life(30) for s in (1, 1, 2)
    )
    assert first == again != other
    assert first.estimate == other.estimate == gamma.life(30).estimate
    with pytest.raises(InputError, match="at least 199"):
        gamma.using("bootstrap", replicates=99).life(30, confidence=0.99)


@pytest.mark.parametrize("power", [0, 1.5, 2, 3])
def test_interpolated_lives_are_the_solved_ones(power):
    rng = np.random.default_rng(0)
    precision, time_power = rng.lognormal(0, 2, 40), rng.uniform(0.6, 2, 40)
    batch = Model(
        "tweedie", intercept=0, precision=precision, time_power=time_power, tweedie_power=power
    )
    life = batch.lifetime(30)
    solved = np.log(life.quantile([[0.01], [0.5]]))
    np.testing.assert_allclose(lives.log_quantiles(life, [0.01, 0.5]), solved, atol=1e-4)
    np.testing.assert_allclose(lives.log_mean(life), np.log(life.mean()), atol=1e-3)


def test_the_reliability_band_passes_through_the_ends_of_a_life(gamma):
    curve = gamma.reliability(30, [0, *np.array(gamma.life(30, 0.1))[[2, 0, 3]], 1e9])
    np.testing.assert_allclose(np.diag(curve[["lower", "estimate", "upper"]][1:4]), 0.9, atol=1e-3)
    np.testing.assert_allclose(curve.iloc[[0, -1], 1:], [[1] * 3, [0] * 3], atol=1e-4)


def test_activation_energy_is_in_electronvolts():
    factor = np.exp(0.7 / 8.617333262e-5 * (1 / 313.15 - 1 / 393.15))
    scale = StressScale("arrhenius", 40, 120, "C")
    truth = Model(
        "ig", intercept=0, slope=np.log(factor), precision=1e9, time_power=0.5, stress_scale=scale
    )
    found = fit(simulate(truth, Plan([80, 120], [4, 4], 6), seed=1), "ig", "power", use_stress=25)
    energy = found.acceleration()["estimate"].to_dict()
    assert energy == pytest.approx(
        {"activation_energy": 0.7, "activation_energy_of_life": 1.4}, rel=1e-3
    )


@pytest.mark.parametrize("process", ["wiener", "ig"])
def test_a_life_with_almost_no_noise(process):
    readings = simulate(Model(process, intercept=0, precision=1e14), Plan([0], 5, [8]), seed=1)
    summary = fit(readings, process, "linear").summary(20)
    np.testing.assert_allclose(summary.lives[["estimate", "lower", "upper"]], 20, rtol=1e-6)
    np.testing.assert_allclose(
        summary.remaining_life[["estimate", "lower", "upper"]], 12, rtol=1e-6
    )
    assert np.isfinite(summary.reliability).all(axis=None)


def test_remaining_life_of_falling_wiener_paths_is_inverse_gaussian():
    frame = simulate(Model("wiener", intercept=-3, precision=900), Plan([0], 6, [10]), seed=1).frame
    frame.loc[9, "value"] = np.nan  # the first unit's last
    found = fit(Readings(frame.assign(value=np.exp(-frame.value)), 1, "log"), "wiener", "linear")
    left = found.remaining_life(0.6)
    assert left["last_time"].tolist() == [9] + [10] * 5
    assert left["failed"].tolist() == (frame.groupby("unit").value.max() >= -np.log(0.6)).tolist()
    assert 0 < left["failed"].sum() < 6
    assert (left.loc[left["failed"], "upper"] == 0).all()
    left = left[~left["failed"]]
    gap = np.log(left["last_value"] / 0.6)
    shape, mean = gap**2 * found.model.precision, gap / found.model.rate()
    np.testing.assert_allclose(
        left["estimate"], stats.invgauss.median(mean / shape, scale=shape), rtol=1e-6
    )


def test_remaining_life_predicts_paths_that_go_on_in_use():
    truth = Model("gamma", intercept=0, slope=1, precision=3, time_power=0.7)
    frame = simulate(truth, Plan([0.5, 1, 0], 400, [12, 12, 500], interval=0.25), seed=1).frame
    found = fit(
        Readings(frame[(frame.time <= 6) & (frame.time % 1 == 0)], 0), "gamma", "power", **STANDARD
    )
    # At the true parameters, so that the units do not all share one error of estimation.
    left = replace(found, model=truth).remaining_life(20, confidence=0.8).set_index("unit")
    actual = frame[frame.value >= 20].groupby("unit").time.min() - 6.125
    assert len(actual) == 400
    shares = [(actual < left[name]).mean() for name in ("lower", "estimate", "upper")]
    assert shares == pytest.approx([0.1, 0.5, 0.9], abs=0.07)


def test_a_test_at_one_stress_gives_no_life_at_another():
    found = fit(
        simulate(Model("gamma", intercept=0, precision=3), replace(STEP, stresses=[85] * 3), 1),
        "gamma",
    )
    assert "only at that stress" in found.summary(30).notes[0]
    with pytest.raises(InputError, match="second stress"):
        found.life(30, stress=40)
