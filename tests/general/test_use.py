"""The general model as users meet it: files, options, warnings, reports and refusals."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError, Model, Plan, Readings, fit, read, simulate
from analysis.cli import main
from analysis.plots import fits as fit_plots
from analysis.plots.crossings import crossings

STANDARD = {"use_stress": 0, "highest_stress": 1, "stress_law": "exponential"}
DIFFERING = Model("gamma", intercept=0, slope=1, precision=9, rate_sd=0.25)
PLAN = Plan([0.3, 0.6, 1], [5, 5, 5], 8)


@pytest.fixture(scope="module")
def readings():
    return simulate(DIFFERING, PLAN, seed=2)


@pytest.fixture(scope="module")
def found(readings):
    return fit(readings, "gamma", "linear", random_rate="yes", **STANDARD)


def adt_json(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["fit", *map(str, arguments), "--json"])
    printed = capsys.readouterr()
    assert stop.value.code == 0, printed.err
    return json.loads(printed.out)


def two_stresses():
    rng, rows = np.random.default_rng(1), []
    for unit, (celsius, volts) in enumerate(4 * [(60, 5), (60, 10), (90, 5), (90, 10)]):
        rate = 3e4 * np.exp(-0.4 / 8.617333e-5 / (celsius + 273.15)) * volts**1.5
        values = np.append(0, rng.gamma(50, rate / 50, 6)).cumsum()
        rows += [(unit, day, celsius, volts, value) for day, value in enumerate(values)]
    return pd.DataFrame(rows, columns=["Unit", "Day", "Temp, oven (C)", "Voltage (V)", "Drift"])


def bonds():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        {"DegreesC": np.repeat([50, 60, 70], 16), "Weeks": np.tile([0, 2, 6, 12], 12)}
    )
    fall = np.exp(0.08 * (frame.DegreesC - 70) - 1.2) * np.sqrt(frame.Weeks)
    frame["Newtons"] = np.exp(4.4 - fall + rng.normal(0, 0.1, 48)).round(1)
    frame.loc[frame.Weeks == 0, "Newtons"] = np.tile(frame.Newtons[:16:4], 3)
    return frame.assign(Censoring=np.where(frame.index == 47, "Right", "Exact"))


def test_the_term_that_a_warning_offers_silences_it(readings, found):
    plain = fit(readings, "gamma", "linear", **STANDARD).summary(15)
    assert "--random-rate yes" in plain.warnings["unit_effects"]
    assert found.summary(15).warnings == {}
    life = found.life(15)
    assert life.lower < DIFFERING.lifetime(15).quantile(0.1) < life.upper
    scores = found.residuals["residual"]
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.1)


def test_a_level_off_the_relationship_is_seen_through_the_random_rates():
    frame = simulate(DIFFERING, Plan([0.3, 0.6, 1], [12, 12, 12], 5), seed=1).frame
    frame.loc[frame.stress == 0.6, "value"] *= 1.8
    found = fit(Readings(frame), "gamma", "linear", random_rate="yes", **STANDARD)
    assert "do not follow the acceleration" in found.summary().warnings["poor_fit"]


def test_auto_ranks_the_processes_that_suit_the_terms():
    truth = Model("path", intercept=0, rate_sd=0.2, error_sd=0.5)
    readings = simulate(truth, Plan([0], 8, [6]), seed=1)
    found = fit(readings, time_scale="linear", random_rate="yes", measurement_error="yes")
    assert (found.model.process, set(found.ranking["process"])) == ("path", {"path", "wiener"})


def test_two_stresses_from_a_file_give_both_physical_constants(tmp_path, capsys):
    two_stresses().to_csv(tmp_path / "two.csv", index=False)
    with pytest.raises(InputError, match="To fit them together, give --stress-column"):
        read(tmp_path / "two.csv")
    options = ["--stress-column", "Voltage (V)", "--stress-column", "Temp, oven (C)"]
    options += ["--use-stress", 3, "--use-stress", 25, "--stress-law", "power"]
    options += ["--stress-law", "arrhenius", "--process", "gamma", "--time-scale", "linear"]
    report = ["--threshold", 5, "--report", tmp_path / "report"]
    record = adt_json(capsys, tmp_path / "two.csv", *options, *report)
    for name, true in {"stress_exponent": 1.5, "activation_energy_2": 0.4}.items():
        assert record["parameters"][name]["lower"] < true < record["parameters"][name]["upper"]
    in_report = pd.read_csv(tmp_path / "report/life.csv")["estimate"][0]
    assert in_report == pytest.approx(record["life"][0]["estimate"])


def test_a_destructive_file_counts_its_baseline_once_and_keeps_its_bounds(tmp_path, capsys):
    bonds().to_csv(tmp_path / "bonds.csv", index=False)
    with pytest.raises(InputError, match="--destructive"):
        read(tmp_path / "bonds.csv")
    options = ["--destructive", "--censored-column", "Censoring", "--transform", "log"]
    record = adt_json(
        capsys, tmp_path / "bonds.csv", *options, "--use-stress", 30, "--threshold", 40
    )
    frame = bonds().drop(range(16, 48, 4)).set_axis(["stress", "time", "value", "bound"], axis=1)
    frame = frame.assign(unit=frame.index, bound=frame.bound.eq("Right"))
    by_hand = fit(Readings(frame, "estimate", "log", "C"), use_stress=30)
    assert (record["n_units"], record["remaining_life"]) == (40, [])
    assert record["life"][0]["lower"] == pytest.approx(by_hand.life(40).lower)
    (tmp_path / "fit.json").write_text(json.dumps(record))
    saved = analysis.read_fit(tmp_path / "fit.json")
    life = saved.model.lifetime(saved.wear).quantile(0.1)
    assert life == pytest.approx(record["life"][0]["estimate"])


def test_replicates_are_read_when_there_is_measurement_error(readings):
    frame = readings.frame.query("stress == 1").drop(columns="stress")
    twice = pd.concat([frame, frame.assign(value=frame.value + 0.1)])
    with pytest.raises(InputError, match="--measurement-error yes"):
        read(twice)
    assert read(twice, measurement_error="yes").n_increments == len(twice) - 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"destructive": True, "start": 80}, "is estimated"),
        ({"destructive": True, "unit_column": "DegreesC"}, "Leave out --unit-column"),
        ({"censored_column": "Censoring"}, "only in a destructive"),
        ({"destructive": True, "censored_column": "Flag"}, "which side"),
        ({"measurement_error": "yes"}, "no column of units"),
        ({"stress_column": list("abcd")}, "at most 3"),
    ],
)
def test_options_that_do_not_suit_a_file_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        read(bonds().assign(Flag="yes"), **options)


@pytest.mark.parametrize(
    ("start", "options", "words"),
    [
        (None, {"process": "gamma", "measurement_error": "yes"}, "only with the wiener or path"),
        (None, {"process": "path", "measurement_error": "no"}, "need measurement error"),
        (None, {"process": "path", "variance_power": 2}, "no noise to scale"),
        (None, {"process": "tweedie", "random_rate": "yes"}, "Hold it"),
        (None, {"random_start": "yes"}, "--start estimate"),
        (None, {"random_rate": "maybe"}, "Choose from: yes, no"),
        (None, {"time_scale": "linear", "time_power": 0.5}, "only one"),
        (None, {"curvature": "yes", "equivalent_age": False}, "equivalent time"),
        (None, {"use_stress": [0, 0]}, "once for each stress"),
        ("estimate", {"process": "wiener"}, "fix the start exactly"),
    ],
)
def test_terms_that_do_not_go_together_are_refused(readings, start, options, words):
    with pytest.raises(InputError, match=words):
        fit(Readings(readings.frame, start), **STANDARD | options)


def test_terms_that_the_readings_cannot_settle_are_refused(readings):
    frame = readings.frame
    with pytest.raises(InputError, match="more units than"):
        fit(Readings(frame[frame.unit.isin([1, 15])]), "gamma", random_rate="yes", **STANDARD)
    with pytest.raises(InputError, match="too few times"):
        fit(Readings(frame[frame.time < 3]), "gamma", "power", curvature="yes", **STANDARD)
    with pytest.raises(InputError, match="do not vary apart"):
        both = {name: [value] * 2 for name, value in STANDARD.items()}
        tied = Readings(frame.assign(stress_2=frame.stress / 2), other_stress_units=(None,))
        fit(tied, "gamma", **both)


def test_the_figures_show_the_scatter_of_the_units(found):
    plt.switch_backend("agg")
    summary, model = found.summary(15), found.model
    band = fit_plots.paths(summary).axes[-1].collections[0].get_paths()[0].vertices
    ends = np.unique(band[band[:, 0] == 8, 1])
    past = [float(model.lifetime(end, 1).cdf(8)) for end in ends]
    assert past == pytest.approx([0.975, 0.025], abs=0.008)
    fitted = crossings(summary).axes[-1].lines[0]
    np.testing.assert_allclose(
        fitted.get_ydata(), model.lifetime(15, 1).cdf(fitted.get_xdata()), atol=1e-12
    )
    plt.close("all")


@pytest.mark.parametrize(
    "truth",
    [DIFFERING, Model("wiener", intercept=0, slope=1, precision=9, rate_sd=0.25, error_sd=0.3)],
)
def test_the_last_third_is_predicted_from_each_units_own_rate(truth):
    def warnings(frame):
        terms = {"random_rate": True, "measurement_error": truth.error_sd is not None}
        return fit(Readings(frame), truth.process, "linear", **terms, **STANDARD).summary().warnings

    frame = simulate(truth, Plan([0.3, 1], [10, 10], 9), seed=1).frame
    since = (frame.value - frame.value.where(frame.time == 6).groupby(frame.unit).ffill()).fillna(0)
    assert "prediction" not in warnings(frame)
    assert "up to time 6" in warnings(frame.assign(value=frame.value + 0.4 * since))["prediction"]


def test_warnings_on_stress_do_not_depend_on_the_order_of_the_columns():
    frame = two_stresses().assign(**{"Voltage (V)": lambda f: 15 - f["Voltage (V)"]})
    settings = [("Temp, oven (C)", 25, "arrhenius"), ("Voltage (V)", 3, "power")]
    for order in (settings, settings[::-1]):
        columns, uses, laws = map(list, zip(*order, strict=True))
        readings = read(frame, stress_column=columns)
        found = fit(readings, "gamma", "linear", use_stress=uses, stress_law=laws)
        assert found.summary().warnings["reversed_stress"].startswith("In 'Voltage (V)'")
    with pytest.raises(InputError, match="one value of the first stress"):
        found.life(5, stress=[3, 25])
    test = analysis.Demonstration(
        Model("gamma", intercept=0, precision=9),
        analysis.Requirement(0.9, life=8, threshold=15),
        16,
        duration=6,
    )
    with pytest.raises(InputError, match="several stresses"):
        test.decide(readings)


def test_a_destructive_file_asks_about_bounds_and_replicate_columns_that_were_not_named():
    assert "--censored-column 'Censoring'" in read(bonds(), destructive=True).warnings["censoring"]
    wide = bonds().drop(columns="Censoring").rename(columns={"Newtons": "Rep 1"})
    wide["Rep 2"] = wide["Rep 1"] + np.arange(48) / 10
    with pytest.raises(InputError, match="--unit-column 'each'"):
        read(wide, destructive=True)
    assert read(wide, destructive=True, unit_column="each").n_units == 96


def test_columns_that_only_share_a_name_with_the_terms_are_passed_over(readings):
    plain = Readings(readings.frame.assign(stress_2="a", bound="b"))
    assert list(plain.frame) == ["unit", "time", "value", "stress"]


@pytest.mark.parametrize(
    ("blank", "changed", "units"),
    [([0], [], 40), ([16, 36], [], 40), ([0, 4], [], 46), ([], [16], 48)],
)
def test_a_copied_baseline_may_lack_a_value_but_not_differ(tmp_path, blank, changed, units):
    frame = bonds()
    frame.loc[blank, "Newtons"] = np.nan
    frame.loc[changed, "Newtons"] += 1
    frame.to_csv(tmp_path / "bonds.csv", index=False)
    readings = read(tmp_path / "bonds.csv", destructive=True, censored_column="Censoring")
    assert len(readings.frame) == units


def test_an_unknown_column_of_a_destructive_file_is_offered_only_real_ones(tmp_path):
    bonds().to_csv(tmp_path / "bonds.csv", index=False)
    with pytest.raises(InputError, match=r"from: DegreesC, Weeks, Newtons, Censoring\."):
        read(tmp_path / "bonds.csv", destructive=True, censored_column="Bound")
