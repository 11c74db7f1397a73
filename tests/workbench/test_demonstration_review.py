"""The review of a demonstration: its risks, its decisions and its warnings."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import analysis
from analysis import InputError, resources
from analysis.papers.zhang2017.study import RINGS

EXAMPLES = resources.book_dir() / "workbench" / "examples"
SPEC = {
    "model": {"process": "gamma", "life": 5e4, "scatter": 0.1},
    "threshold": 10,
    "time_unit": "hours",
    "requirement": {"reliability": 0.95, "life": 4e4, "good_reliability": 0.999},
}


def review(**more):
    return analysis.review_demonstration(SPEC | more)


def test_the_limit_and_both_risks_are_those_of_the_gamma_law():
    found = review(test={"units": 5, "duration": 1e4}, replicates=20_000)
    shape = 100 * 4e4 / 5e4  # a scatter of 10% is a shape of 100
    bad, good = (
        optimize.brentq(lambda s, r=r: stats.gamma.cdf(10, shape, scale=s) - r, 0.01, 1)
        for r in (0.95, 0.999)
    )
    limit = stats.gamma.ppf(0.1, 5 * shape / 4, scale=bad)
    record = found.to_dict()
    assert record["schedule"][0]["pass_wear"] == pytest.approx(limit / 5)
    assert record["consumer_risk"] == pytest.approx(0.1)
    assert record["producer_risk"] == pytest.approx(stats.gamma.sf(limit, 100, scale=good))
    assert record["expected"]["reliability"] == pytest.approx(stats.gamma.cdf(10, shape, scale=0.1))
    check = found.simulation
    assert (np.abs(check["simulated"] - check["computed"]) < 4 * check["se"]).all()
    assert any("producer's risk is" in text for text in found.warnings)
    assert any("chance of passing is only" in text for text in found.warnings)
    assert not review(model=SPEC["model"] | {"life": 6e4}).warnings


@pytest.mark.parametrize(
    ("share", "time", "outcome"), [(0.99, 1e4, "pass"), (1.01, 1e4, "fail"), (0.5, 5e3, "continue")]
)
@pytest.mark.parametrize("gauge", [{}, {"start": 100, "threshold": 70, "transform": "log"}])
def test_readings_just_either_side_of_the_printed_limit(share, time, outcome, gauge, tmp_path):
    spec = gauge | {"test": {"units": 3, "duration": 1e4}}
    start, limit = gauge.get("start", 0), review(**spec).schedule["pass_value"].iloc[-1]
    values = [start, start + share * (limit - start)]
    pd.DataFrame({"Hours": [0, time]} | dict.fromkeys("ABC", values)).to_csv(
        path := tmp_path / "readings.csv", index=False
    )
    found = review(**spec, readings=path)
    assert found.to_dict()["decision"]["outcome"] == outcome
    assert found.text().startswith(outcome.upper())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Days,A,B\n0,0,0\n10,1,2\n", "time in 'hours', but .* has it in 'days'"),
        ("Hours,A,B\n0,50,50\n10,51,52\n", "start near 50"),
        ("Hours,A,B\n0,0,0\n10,-1,-2\n", "away from the threshold"),
    ],
)
def test_readings_on_another_scale_are_refused(text, message, tmp_path):
    (path := tmp_path / "readings.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        review(test={"units": 2, "duration": 10}, readings=path)


def test_the_examples_are_one_test_before_and_during_it():
    planned = analysis.review_demonstration(EXAMPLES / "demonstrate.yml")
    judged = analysis.review_demonstration(EXAMPLES / "demonstrate-readings.yml")
    pd.testing.assert_frame_equal(planned.schedule, judged.schedule)
    assert max(planned.test.consumer_risk, planned.test.producer_risk) <= 0.1
    assert judged.decision.outcome == "pass"


def test_the_papers_procedure_always_prints_its_true_risk(adt):
    done = adt("demonstrate", EXAMPLES / "demonstrate-paper.yml")
    printed = float(re.search(r"true consumer's risk is ([\d.]+)%", done.out)[1])
    assert printed / 100 == pytest.approx(RINGS.paper_test().consumer_risk, abs=0.02)
    assert "does not hold its stated consumer's risk" in done.err


def test_a_saved_fit_says_what_margin_its_doubt_needs():
    def found(stress, duration):
        test = {"units": 10, "stress": stress, "duration": duration}
        requirement = {"reliability": 0.95, "life": 3e4}
        spec = {"fit": EXAMPLES / "springs-fit.json", "test": test, "requirement": requirement}
        return analysis.review_demonstration(spec)

    hot, fit = found(100, 1000), analysis.read_fit(EXAMPLES / "springs-fit.json")
    centre = [getattr(fit.model, name) for name in fit.parameter_names]
    draws = np.random.default_rng(1).multivariate_normal(centre, fit.covariance, 200_000) - centre
    slower = 1 - np.exp(draws[:, 1] + draws[:, 3] * np.log(1000 / 3e4))
    assert hot.margin_needed == pytest.approx(np.quantile(slower, 0.95), abs=0.003)
    assert any("leaves room" in text for text in hot.warnings)
    assert found(40, 3e4).margin_needed == pytest.approx(0, abs=1e-6)
