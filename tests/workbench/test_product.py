"""Planning values and saved fits with the general model's terms, as a product in real units."""

import json

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError, Model, Plan
from analysis.files.specs import Spec
from analysis.workbench import dimensions
from analysis.workbench.product import Product

CURRENT = {"unit": "mA", "law": "power", "use": 20, "levels": [30, 40]}


def product(model, **more):
    spec = {"threshold": 10, "time_unit": "h", "stress": {"unit": "C", "use": 40}} | more
    values = {"process": "wiener", "life": 1e4, "activation_energy": 0.4, "scatter": 0.05}
    return Product.of(Spec.load(spec | {"model": values | model}), [60, 100])


def rows(found):
    return dict(found.assumptions().to_numpy())


def test_the_terms_mean_what_the_assumptions_say():
    terms = {"rate_sd": 0.2, "error_sd": 0.3, "start_sd": 0.5, "curvature": -0.04}
    found = product(terms, start=100, threshold=90)
    frame = analysis.simulate(found.model, Plan([40], 20_000, [1], 1e4), seed=1).frame
    first, last = (frame.loc[frame["time"] == t, "value"] for t in (0, 1e4))
    assert (first.mean(), first.std()) == pytest.approx((100, np.hypot(0.3, 0.5)), rel=0.02)
    assert last.median() - 100 == pytest.approx(10, rel=0.01)
    said = rows(found)
    assert "levels off at a reading of 75" in said["Shape of the path"]
    assert "within a factor of 1.48" in said["Units differ in rate"]
    assert said["Mean path gets there after"] == "10,000 hours at 40 °C"


def test_a_second_stress_multiplies_the_rate():
    found = product({}, other_stresses=CURRENT | {"stress_exponent": 2})
    assert found.typical_life((100, 20)) == pytest.approx(found.typical_life(100))
    assert found.typical_life(100) / found.typical_life((100, 40)) == pytest.approx(4)
    assert rows(found)["Acceleration of life, second stress"].startswith("4 times at 40 mA")


def test_a_fit_of_two_stresses_moves_to_other_use_values_as_fitting_again_would(tmp_path):
    truth, frames = Model("wiener", intercept=0, slope=1, precision=4, time_power=0.5), []
    for at, (heat, load) in enumerate([(1, 1), (1, 2), (2, 1), (2, 3)]):
        frame = analysis.simulate(truth, Plan([0.5 * heat + 0.2 * load], 3, [4]), seed=at).frame
        frames.append(frame.assign(unit=frame["unit"] + 3 * at, stress=heat, load=load))
    options = {"stress_column": ["stress", "load"], "start": 0}
    readings = analysis.read(pd.concat(frames), **options)

    def fit(use):
        laws = ["exponential", "power"]
        return analysis.fit(readings, "wiener", time_power=0.5, use_stress=use, stress_law=laws)

    (path := tmp_path / "fit.json").write_text(json.dumps(fit([0, 0.5]).summary(30).to_dict()))
    spec = {"fit": path, "stress": {"use": 0.3}, "other_stresses": {"use": 0.8}}
    found, again = Product.of(Spec.load(spec), []), fit([0.3, 0.8])
    assert found.model.lifetime(30).quantile(0.1) == pytest.approx(again.life(30).estimate, 1e-4)
    free = np.array(found.model.parameter_names) != "time_power"
    np.testing.assert_allclose(found.covariance[free][:, free], again.covariance, 1e-2, 1e-5)
    assert not found.covariance[~free].any() and "held" in rows(found)["Degradation"]


@pytest.mark.parametrize(
    ("model", "more", "message"),
    [
        ({"curvature": -0.2}, {}, "level off at a degradation of 5"),
        ({"process": "path"}, {}, "no noise along a path"),
        ({"process": "path", "scatter": None}, {}, "needs `error_sd`"),
        ({"process": "gamma", "error_sd": 1}, {}, "Give `process: wiener`"),
        ({}, {"other_stresses": CURRENT}, "Say how each of `other_stresses` acts"),
        ({}, {"other_stresses": [{"lvels": 3}]}, "under `other_stresses`. Did you mean levels"),
    ],
)
def test_terms_that_cannot_be_are_refused(model, more, message):
    with pytest.raises(InputError, match=message):
        product(model, **more)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Thousands of Hours", "thousand hours"),
        ("Millions of Cycles", "million cycles"),
        ("Time (hrs)", "hours"),
        ("Distance (km)", "km"),
        ("Time", "time units"),
    ],
)
def test_a_header_names_the_unit_of_time(header, name):
    assert dimensions.time_in_header(header) == name
