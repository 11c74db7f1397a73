"""The reference page's toy relationship and toy distribution work, each from its one file."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, special, stats

from analysis import (
    Criterion,
    InputError,
    Model,
    Plan,
    fit,
    information,
    refit,
    resources,
    simulate,
)
from analysis.core.model.catalogue import PROCESSES, NamedProcess, ScipyLaw

PAGE = (resources.book_dir() / "reference" / "core.md").read_text(encoding="utf-8")
TOYS = dict(re.findall(r"At the end of `(\S+)`:\n\n```python\n(.*?)```", PAGE, flags=re.DOTALL))
STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
PLAN = Plan([0.3, 1], units=6, inspections=[5, 4], interval=1.5)
VALUES = {"intercept": 0.2, "slope": 1.0, "precision": 3.0, "time_power": 0.8}

SESSION = """
import contextlib, json, analysis
from analysis.cli import main

def adt(*words):
    with open(f"{words[0]}.out", "w") as out, contextlib.redirect_stdout(out):
        try:
            main(words)
        except SystemExit as stopped:
            assert not stopped.code, words

scale = analysis.StressScale("root", 4, 100)
truth = analysis.Model("lognormal", intercept=-1, slope=2, precision=1, stress_scale=scale)
analysis.simulate(truth, analysis.Plan([25, 100], [15, 15], 10), 1).frame.to_csv("a.csv", index=False)
options = "--start 0 --threshold 30 --use-stress 4 --stress-law root --time-scale linear".split()
adt("fit", "a.csv", *options)
adt("fit", "a.csv", *options, "--json")
test = {"kind": "step", "units": 6, "inspections": 12, "interval": 1}
spec = {"fit": "fit.out", "stress": {"levels": [25, 60, 100]}, "test": test, "replicates": 100}
json.dump(spec, open("plan.yml", "w"))
adt("plan", "plan.yml")
"""


def test_the_pages_two_edits_reach_the_command_line_and_a_plan(tmp_path):
    assert list(TOYS) == ["core/model/stress.py", "core/model/catalogue.py"]
    package = shutil.copytree(resources.PACKAGE, tmp_path / "analysis")
    (tmp_path / "data").symlink_to(resources.data_dir())
    for name, code in TOYS.items():
        with (package / name).open("a", encoding="utf-8") as file:
            file.write(f"\n\n{code}")
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"}
    subprocess.run([sys.executable, "-c", SESSION], cwd=tmp_path, env=environment, check=True)

    saved = json.loads((tmp_path / "fit.out").read_text(encoding="utf-8"))
    assert saved["process"] == "lognormal"  # auto tried it, and found it best
    coefficient = saved["parameters"]["stress_coefficient"]
    assert coefficient["lower"] < 2 / (10 - 2) < coefficient["upper"]
    review = " ".join((tmp_path / "plan.out").read_text(encoding="utf-8").split())
    assert "lognormal process" in review and "square-root" in review


def lognormal(mean, variance):
    spread = np.log1p(variance / mean**2)
    return stats.lognorm(np.sqrt(spread), scale=mean * np.exp(-spread / 2))


@pytest.fixture
def added(monkeypatch):
    def add(family, power=2.0):
        monkeypatch.setitem(PROCESSES, "toy", NamedProcess("toy", ScipyLaw(power, family=family)))
        return Model("toy", **VALUES)

    return add


def test_the_inverse_gaussian_given_through_scipy_is_the_built_in_one(added):
    toy = added(lambda m, v: stats.invgauss(v / m**2, scale=m**3 / v), power=3.0)
    own = Model("ig", **VALUES)
    readings = simulate(own, PLAN, seed=1)
    found, expected = (fit(readings, name, "power", **STANDARD) for name in ("toy", "ig"))
    assert found.loglik == pytest.approx(expected.loglik, abs=1e-8)
    np.testing.assert_allclose(found.life(30), expected.life(30), rtol=1e-4)
    assert toy.lifetime(30).mean() == pytest.approx(own.lifetime(30).mean(), rel=1e-8)
    assert Criterion("D").value(toy, PLAN) == pytest.approx(
        Criterion("D").value(own, PLAN), rel=1e-5
    )


def test_lognormal_information_and_estimates_are_those_of_a_normal_sample_of_logs(added):
    added(lognormal)
    model, plan = Model("toy", intercept=0.3, precision=2), Plan([0], 5, [8])

    def normal_of(values):  # the mean and the standard deviation of log y
        spread = np.log1p(1 / values[1])
        return np.array([values[0] - spread / 2, np.sqrt(spread)])

    jacobian = optimize.approx_fprime([0.3, 2.0], normal_of, 1e-7)
    expected = 40 * jacobian.T @ np.diag([1, 2]) @ jacobian / np.log1p(1 / 2)
    np.testing.assert_allclose(information(model, plan), expected, rtol=1e-5)

    readings = simulate(model, plan, seed=1)
    found, logs = fit(readings, "toy", "linear").model, np.log(readings.steps["wear"])
    estimates = normal_of([found.intercept, found.precision])
    np.testing.assert_allclose(estimates, [logs.mean(), logs.std(ddof=0)], rtol=1e-6)

    life = model.lifetime(20).quantile(0.1)
    centre, spread = normal_of([0.3 + np.log(life), 2 * life])
    assert special.ndtr((centre - np.log(20)) / spread) == pytest.approx(0.1)


def test_refits_of_a_new_distribution_scatter_as_its_information_says(added):
    model, plan = added(lognormal), Plan([0.3, 1], units=15, inspections=[3, 2])
    expected = np.sqrt(np.diag(np.linalg.inv(information(model, plan))))
    np.testing.assert_allclose(
        refit(model, plan, 300, seed=1).to_frame().std(), expected, rtol=0.25
    )


@pytest.mark.parametrize(
    ("family", "power"), [(lambda m, v: stats.laplace(m, np.sqrt(v / 2)), 2.0), (lognormal, 0.0)]
)
def test_a_distribution_whose_life_would_be_wrong_is_refused(family, power):
    with pytest.raises(InputError, match="positive increments"):
        ScipyLaw(power, family=family)
