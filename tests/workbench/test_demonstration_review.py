"""The review of a demonstration: its risks, its decisions and its warnings."""

import json
import re
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import analysis
from analysis import InputError, resources
from analysis.files.yaml_files import read_mapping
from analysis.papers.zhang2017.study import RINGS
from analysis.plots import demonstrations

EXAMPLES = resources.book_dir() / "workbench" / "examples"
SPEC = {
    "model": {"process": "gamma", "life": 5e4, "scatter": 0.1},
    "threshold": 10,
    "time_unit": "hours",
    "requirement": {"reliability": 0.95, "life": 4e4, "good_reliability": 0.999},
}


def review(**more):
    return analysis.review_demonstration(SPEC | more)


def test_a_start_of_first_is_refused_with_what_to_give():
    with pytest.raises(InputError, match="typical reading of a new unit"):
        review(start="first")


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


def test_the_papers_procedure_always_prints_the_risk_of_its_model(adt):
    done = adt("demonstrate", EXAMPLES / "demonstrate-paper.yml")
    text = " ".join(done.out.split())
    printed = float(re.search(r"as assumed, the consumer's risk is ([\d.]+)%", text)[1])
    assert printed / 100 == pytest.approx(RINGS.paper_test().consumer_risk, abs=0.02)
    assert "does not hold its stated consumer's risk" in done.err


LAMPS = {"start": 100, "threshold": 70, "transform": "log", "test": {"units": 3, "duration": 1e4}}


def judged(tmp_path, rows, process="gamma", **more):
    (path := tmp_path / "readings.csv").write_text("Hours,A,B,C\n" + rows)
    return review(**LAMPS | more, model=SPEC["model"] | {"process": process}, readings=path)


@pytest.mark.parametrize("process", ["wiener", "gamma"])
@pytest.mark.parametrize(
    ("last", "words"),
    [
        ("100,100,100", "No unit has moved"),
        ("104,105,106", "wrong way"),
        ("92,91,930", "unit C reads 930 at time 10000"),
    ],
)
def test_faulty_readings_of_a_falling_gauge_are_inconclusive(process, last, words, tmp_path):
    found = judged(tmp_path, f"0,100,100,100\n10000,{last}\n", process)
    decision = found.to_dict()["decision"]
    assert decision["outcome"] == decision["working"][-1]["outcome"] == "inconclusive"
    assert found.answer[0].startswith("INCONCLUSIVE") and words in found.answer[0]
    assert words in decision["conflicts"][0]["text"]


def test_inconclusive_exits_0_and_the_held_up_rate_has_its_own_key(adt, tmp_path):
    (tmp_path / "dead.csv").write_text("Hours,A,B,C\n0,100,100,100\n10000,100,100,100\n")
    (path := tmp_path / "spec.yml").write_text(json.dumps(SPEC | LAMPS | {"readings": "dead.csv"}))
    done = adt("demonstrate", path, "--json")
    record = json.loads(done.out)
    assert (done.status, record["decision"]["outcome"]) == (0, "inconclusive")
    assert record["held_up_replicates"] == 1000 and 0 <= record["held_up_rate"] <= 0.02
    assert record["consumer_risk"] == pytest.approx(0.1)


def test_a_unit_that_starts_near_the_threshold_fails_at_the_threshold(tmp_path):
    required = SPEC["requirement"] | {"reliability": 0.99}
    found = judged(tmp_path, "0,100,101,73\n10000,95,96,69.4\n", requirement=required)
    assert found.decision.outcome == "fail" and "unit C reads 69.4" in found.decision.reason


def test_the_figure_has_every_unit_and_the_threshold(tmp_path):
    ax = demonstrations.units(judged(tmp_path, "0,100,100,100\n10000,95,96,60\n")).axes[0]
    ends = [path[-1, 1] for lines in ax.collections for path in lines.get_segments()]
    assert ends == pytest.approx([95, 96, 60])
    assert [line.get_ydata()[0] for line in ax.lines if line.get_label() == "Threshold"] == [70]
    plt.close(ax.figure)


def test_the_readers_doubts_are_passed_on(tmp_path):
    found = judged(tmp_path, "0,100,100,100\n10000,95,96,95.5\n")
    doubted = replace(found.product.readings, warnings={"hidden": "2 rows are hidden."})
    shown = replace(found, product=replace(found.product, readings=doubted))
    assert "2 rows are hidden." in shown.warnings and "read rightly" in shown.answer[1]
    assert "read rightly" not in found.text()


@pytest.mark.parametrize(
    ("kind", "beside", "quoted"),
    [
        ("unit_effects", "Do not rely on this test's risks", False),
        ("crossings", "units that failed on its test disagree", False),
        ("from_a_later_version", "only as good as the saved fit", True),
        ("time_extrapolation", "Read the units", False),
    ],
)
def test_a_fits_warning_that_voids_the_risk_is_beside_the_headline(kind, beside, quoted, tmp_path):
    record = json.loads((EXAMPLES / "springs-fit.json").read_text(encoding="utf-8"))
    record |= {"warnings": ["The intervals are too narrow."], "warning_kinds": [kind]}
    (path := tmp_path / "fit.json").write_text(json.dumps(record))
    test, required = (
        {"units": 10, "stress": 100, "duration": 1000},
        {"reliability": 0.95, "life": 3e4},
    )
    found = analysis.review_demonstration({"fit": path, "test": test, "requirement": required})
    assert beside in found.answer[1]
    assert any("saved fit warns" in text for text in found.warnings) != quoted
    assert ("intervals" in found.text()) == quoted
    assert not re.search(r"\btrue\b", found.text(), re.IGNORECASE)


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


DIFFERING = SPEC["model"] | {"life": 8e4, "rate_sd": 0.2}
HOT = {"unit": "N", "law": "power", "use": 200, "highest": 800}


def test_the_printed_rule_worked_by_hand_gives_the_decision(tmp_path):
    terms = {"process": "wiener", "start_sd": 0.01, "error_sd": 0.005, "curvature": 0.8}
    spec = LAMPS | {"model": DIFFERING | terms, "test": {"units": 6, "duration": 2e4}}
    starts, ends = (
        np.array([99, 100, 101, 100.5, 98, 100]),
        np.array([93, 93.5, 95, 92.5, 92, 94.6]),
    )
    path = tmp_path / "lamps.csv"
    pd.DataFrame([starts, ends], pd.Index([0, 2e4], name="Hours"), list("ABCDEF")).to_csv(path)
    found = review(**spec, readings=path)
    rule = r"score asinh\(ln\(1 \+ (\S+) x\) / \S+ / (\S+)\).*plus (\S+) times.*plus (\S+) stan"
    words = " ".join(found.answer)
    bend, noise, weight, k = map(float, re.search(rule, words).groups())
    x = np.log(starts / ends) + weight * np.log(100 / starts)
    scores = np.arcsinh(np.log1p(bend * x) / bend / noise)
    record = found.to_dict()
    (row,) = record["decision"]["working"]
    assert (row["mean_score"], row["score_sd"]) == pytest.approx(
        (scores.mean(), scores.std(ddof=1)), 1e-3
    )
    assert scores.mean() + k * scores.std(ddof=1) < record["score"]["limit"]
    assert (record["scatter_from"], record["decision"]["outcome"]) == ("units", "pass")
    for draw in (demonstrations.limits, demonstrations.units):
        plt.close(draw(found))


def test_a_limit_on_a_log_scale_is_said_to_be_a_geometric_mean(tmp_path):
    found = review(**LAMPS)
    share = float(re.search(r"geometric mean .* at least ([\d.]+)%", found.answer[1])[1])
    for factor, outcome in [(1.001, "pass"), (0.999, "fail")]:
        ends = ",".join(str(factor * share * each) for each in (1 / 1.01, 1, 1.01))
        assert judged(tmp_path, f"0,100,100,100\n10000,{ends}\n").decision.outcome == outcome


def test_a_test_far_past_failure_says_so_and_its_remedy_works():
    spec = {"model": SPEC["model"] | {"stress_exponent": 1.3, "variance_power": 1}, "stress": HOT}
    found = review(**spec)
    (warning,) = (text for text in found.warnings if "past" in text)
    assert "far past failure" in found.answer[1] and warning.startswith(found.answer[1])
    hours = float(re.search(r"only ([\d,]+) hours at 800 N", warning)[1].replace(",", ""))
    assert hours == pytest.approx(4e4 / 4**1.3, rel=0.005)
    assert "past" not in review(**spec, search={"max_duration": hours}).text()


def test_a_zero_failure_test_is_offered_only_where_it_is_cheaper():
    close = {"reliability": 0.95, "life": 4e4}
    found = review(model=DIFFERING, requirement=close, costs={"unit": 10, "time": 0.01})
    rival = found.to_dict()["zero_failure"]
    assert (rival["units"], rival["cost"], rival["cheaper"]) == (45, 850, True)
    assert rival["producer_risk"] == pytest.approx(stats.binom.sf(0, 45, 0.025))
    assert (
        "cheaper, but would fail the good product 68% of the time. It runs 45 units"
        in found.answer[-1]
    )
    assert "zero-failure" not in review().text()
    assert review(requirement=close, search={"max_duration": 1e4}).to_dict()["zero_failure"] is None


def test_an_absurd_size_is_refused():
    with pytest.raises(InputError, match="No test of up to 10,000 units"):
        review(requirement=SPEC["requirement"] | {"good_reliability": 0.9500000001})


def test_two_stresses_are_searched_in_pairs_and_fixed_as_a_list():
    current = {"unit": "mA", "law": "power", "use": 20, "levels": [20, 40], "stress_exponent": 1}
    spec = {
        "model": DIFFERING | {"stress_exponent": 1, "variance_power": 1},
        "stress": HOT | {"levels": [400, 800]},
        "other_stresses": current,
    }
    plan = review(**spec, costs={"unit": 1, "time": 1}, search={"interval": 5000}).to_dict()["plan"]
    assert (plan["stress"], plan["other_stresses"], plan["duration"]) == (800, [40], 5000)
    fixed = {"units": 9, "duration": 5000, "stress": [800, 40]}
    assert "9 units at 800 N with 40 mA" in review(**spec, test=fixed).answer[0]
    with pytest.raises(InputError, match="list of 2"):
        review(**spec, test=fixed | {"stress": 800})


def test_where_a_term_is_ignored_or_trusted_that_is_beside_the_headline():
    one = review(model=DIFFERING, test={"units": 1, "duration": 4e4})
    assert "takes the scatter among units from the model" in one.answer[1]
    paper = read_mapping(EXAMPLES / "demonstrate-paper.yml")
    plain = analysis.review_demonstration(paper | {"replicates": 100})
    paper["model"] |= {"rate_sd": 0.01}
    found = analysis.review_demonstration(paper | {"replicates": 100})
    assert "a random rate, which the paper's procedure cannot allow for" in found.answer[1]
    wear, (old, new) = found.product.gauge.wear, (each.test.model for each in (plain, found))
    assert wear / new.precision == pytest.approx(wear / old.precision + (0.01 * wear) ** 2)
    assert "ignores that the model has a random rate" in found.test.summary()


def test_the_fit_of_a_destructive_test_is_refused_with_the_reason(tmp_path):
    times = np.repeat([0.0, 1, 2, 4], 5)
    frame = pd.DataFrame({"Weeks": times, "N": np.random.default_rng(1).normal(80 - 4 * times, 2)})
    found = analysis.fit(analysis.read(frame, destructive=True), "path", "linear")
    record = found.summary(analysis.AtReading(40)).to_dict()
    (path := tmp_path / "fit.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match=r"destructive test\. A demonstration needs"):
        analysis.review_demonstration({"fit": path, "requirement": {"reliability": 0.9, "life": 5}})


def test_a_whole_life_in_use_with_its_own_scatter_needs_little_of_a_doubted_fit(tmp_path):
    record = json.loads((EXAMPLES / "springs-fit.json").read_text(encoding="utf-8"))
    record |= {"warnings": ["", ""], "warning_kinds": ["unit_effects", "poor_fit"]}
    (path := tmp_path / "fit.json").write_text(json.dumps(record))
    spec = {"fit": path, "requirement": {"reliability": 0.95, "life": 3e4}, "scatter_from": "units"}
    for stress, duration, voided in [(40, 3e4, False), (100, 500, True)]:
        test = {"units": 10, "stress": stress, "duration": duration}
        text = " ".join(analysis.review_demonstration(spec | {"test": test}).text().split())
        assert ("Do not rely" in text) == voided
        assert "fits its own readings poorly" in text and "differ in their degradation" not in text
