"""The optimiser on awkward readings, against SciPy's and against changes of unit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from analysis import InputError, Model, Plan, Readings, fit, simulate
from analysis.core.inference import maximise
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.simulation import draw
from analysis.core.model.intervals import Intervals

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}


def uneven(truth, units, inspections, seed):
    """A step-stress test in which every unit is read at times of its own."""
    rng, frames = np.random.default_rng(seed), []
    stress, position = np.arange(inspections) * 3 // inspections / 2, np.arange(inspections)
    for unit in range(units):
        gap = rng.lognormal(0, 1, inspections)
        path = Intervals(stress, gap.cumsum() - gap, gap, np.ones_like(position), position)
        wear = draw(truth, path, rng).values.cumsum()
        frames.append(
            pd.DataFrame({"unit": unit, "time": gap.cumsum(), "value": wear, "stress": stress})
        )
    return Readings(pd.concat(frames), start=0)


@pytest.mark.parametrize(
    ("process", "settings", "precision", "units", "inspections"),
    [
        ("wiener", {"variance_power": 2}, 0.3, 6, 12),
        ("wiener", {}, 0.5, 2, 6),
        ("gamma", {"variance_power": 1}, 1, 2, 6),
        ("ig", {}, 2, 3, 6),
        ("tweedie", {"tweedie_power": 1.3}, 0.3, 4, 9),
    ],
)
@pytest.mark.parametrize("seed", [1, 2])
def test_scipy_finds_no_higher_top(process, settings, precision, units, inspections, seed):
    truth = Model(process, intercept=0, slope=2, precision=precision, time_power=0.7, **settings)
    readings = uneven(truth, units, inspections, seed)
    assert process != "tweedie" or readings.steps["wear"].eq(0).any()
    found = fit(readings, process, "power", **STANDARD, **settings)
    likelihood = Likelihood.of(readings.increments(truth), truth.law)

    def loss(x):
        model = replace(
            truth, intercept=x[0], slope=x[1], precision=np.exp(x[2]), time_power=np.exp(x[3])
        )
        return -float(likelihood(model))

    peer = optimize.minimize(
        loss, [0, 2, np.log(precision), -0.35], bounds=[(-9, 9)] * 3 + [(-3, 2)]
    )
    assert found.converged
    assert -peer.fun - 1e-8 < found.loglik < -peer.fun + 1e-3


@pytest.mark.parametrize("process", ["wiener", "gamma", "ig"])
@pytest.mark.parametrize(("per_time", "per_value"), [(1e9, 1e-12), (1e-5, 1e9)])
def test_close_stresses_and_extreme_units_together(process, per_time, per_value):
    truth = Model(process, intercept=0, slope=1, precision=30, time_power=1.8)
    readings = simulate(truth, Plan([0, 0.5, 1], [3, 3, 3], 6), seed=1)
    frame = readings.frame
    moved = frame.assign(
        time=frame.time * per_time, value=frame.value * per_value, stress=19990 + 20 * frame.stress
    )
    plain = fit(readings, process, "power", **STANDARD)
    far = fit(
        Readings(moved, start=0), process, "power", use_stress=18000, stress_law="exponential"
    )
    life = far.life(50 * per_value, stress=19990)
    np.testing.assert_allclose(np.array(life) / per_time, plain.life(50), rtol=1e-4)
    assert "far extrapolation in stress" in " ".join(far.warnings)


def test_a_level_with_no_wear_is_a_runaway_and_gets_no_interval():
    frame = simulate(
        Model("wiener", intercept=0, slope=2, precision=4), Plan([0.5, 1], [4, 4], 8), 1
    ).frame
    frame.loc[frame.stress == 0.5, "value"] *= -0.05
    found = fit(Readings(frame, start=0), "wiener", "linear", **STANDARD)
    assert not found.converged
    assert "not converged" in found.warnings[0]
    assert np.isnan(found.life(50).lower)


def test_a_pilot_fit_leads_to_the_same_top(monkeypatch):
    readings = uneven(Model("gamma", intercept=0, slope=1, precision=9, time_power=0.8), 30, 9, 1)
    whole = fit(readings, "gamma", "power", **STANDARD)
    monkeypatch.setattr(maximise, "_PILOT_INTERVALS", 60)
    assert maximise._pilot(whole.model, whole._increments) is not None
    assert fit(readings, "gamma", "power", **STANDARD).loglik == pytest.approx(
        whole.loglik, abs=1e-8
    )


def test_readings_that_never_change_are_refused():
    frame = pd.DataFrame({"unit": "a", "time": [1, 2, 3, 4], "value": 7})
    with pytest.raises(InputError, match="never change"):
        fit(Readings(frame, start=7))
