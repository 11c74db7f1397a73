"""A start from each unit's first reading, and a given start that the readings contradict."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import analysis
from analysis import InputError, Readings, read
from analysis.compendium.running import rerun
from analysis.methods.checks.crossings import Crossings
from analysis.plots import fits
from tests.files.made_up import LENGTHS, csv, offered, refusal, tidy

OWN = [100, 104, 97, 107]


@pytest.fixture(scope="module")
def late():
    """Units with starts of their own, first read at different times."""
    return tidy(8, [-1] * 4, OWN, offsets=[50, 50, 80, 80])


def differences(table):
    return table.groupby("unit")[["time", "value"]].diff().dropna().to_numpy().T


def test_the_fit_is_that_of_the_differences_and_life_is_from_their_mean(late):
    found = analysis.fit(read(late, start="first"), "wiener", "linear")
    time, change = differences(late)
    rate = -change.sum() / time.sum()
    variance = np.mean((change + rate * time) ** 2 / time)
    assert found.loglik == pytest.approx(
        stats.norm.logpdf(-change, rate * time, np.sqrt(variance * time)).sum()
    )
    paths = late.groupby("unit")["value"]
    assert found.mean_life(80).estimate == pytest.approx((paths.first().mean() - 80) / rate)
    shape = (paths.last().to_numpy() - 80) ** 2 / variance
    left = stats.invgauss((paths.last().to_numpy() - 80) / rate / shape, scale=shape).median()
    np.testing.assert_allclose(found.remaining_life(80)["estimate"], left, rtol=1e-5)
    assert len(found.residuals) == change.size
    interval = found.using("bootstrap", replicates=199).life(80)
    assert interval[2:] == pytest.approx(found.life(80)[2:], rel=0.03)


def test_a_power_time_scale_still_counts_from_time_0(late):
    found = analysis.fit(read(late, start="first"), "wiener", "power")
    model = found.model
    elapsed, change = differences(late.assign(time=late["time"] ** model.time_power))
    residual = -change - model.rate() * elapsed
    deviation = np.sqrt(np.mean(residual**2 / elapsed) * elapsed)
    assert found.loglik == pytest.approx(stats.norm.logpdf(residual, 0, deviation).sum())


@pytest.mark.parametrize("process", ["wiener", "gamma"])
def test_the_first_reading_is_like_a_gap_before_it_under_step_stress(process):
    table = tidy(8, [1] * 4, OWN, offsets=[50] * 4).assign(stress=([60] * 4 + [80] * 4) * 4)
    table.loc[0, "value"] = np.nan
    readings = Readings(table, "first", "log", "C")
    assert readings.n_increments == 27
    assert readings.origin == pytest.approx(stats.gmean(table["value"][[1, 8, 16, 24]]))
    assert analysis.fit(readings, process, "power", use_stress=50).converged


def test_crossings_count_degradation_from_the_first_readings(late):
    found = analysis.fit(read(late, start="first"), "wiener", "linear")
    units = Crossings.of(found.model, found.readings, 80).units
    np.testing.assert_allclose(units["mean"], 600 * found.model.rate())


def test_paths_are_drawn_from_the_first_readings_on_the_fitted_mean(late):
    figure = fits.paths(analysis.fit(read(late, start="first"), "wiener", "linear").summary())
    *paths, mean = (line.get_xydata() for line in figure.axes[0].lines)
    plt.close(figure)
    assert [path[0, 0] for path in paths] == [50, 50, 80, 80]
    assert mean[0].tolist() == pytest.approx([50, late.groupby("unit")["value"].first().mean()])
    assert paths[2][0, 1] == pytest.approx(np.interp(80, *mean.T))


def test_the_command_saves_the_mean_first_reading_as_the_start(adt, late, tmp_path):
    late.to_csv(path := tmp_path / "late.csv", index=False)
    done = adt("fit", path, "--start", "first", "--threshold", 80, "--process", "wiener", "--json")
    record, mean = json.loads(done.out)["readings"], late.groupby("unit")["value"].first().mean()
    assert (record["start"], record["wear_to_threshold"]) == pytest.approx((mean, mean - 80))
    assert "taken at time 50 to 80, and what degraded before then is not counted" in done.err
    assert "must be a number, first or estimate" in adt("fit", path, "--start", "frist").err
    for typed, value in [("first", "first"), ("3.5", 3.5)]:
        assert rerun.prepare("workbench/fit", {"start": typed}).values["start"] == value


def test_first_readings_far_into_the_test_draw_a_warning(late):
    assert read(late, start="first").warnings == {}
    assert "too short" in read(late[late["time"] > 300], start="first").warnings["late_start"]


def test_a_start_from_the_first_reading_needs_a_second(late):
    with pytest.raises(InputError, match="No unit is read twice"):
        Readings(late.groupby("unit").head(1), "first")


@LENGTHS
@pytest.mark.parametrize(
    ("own", "given", "offset"), [(OWN, 102, 1), (100, 0, 1), (100, 1000, 1), (100, 1, 0)]
)
def test_a_start_that_the_first_readings_contradict(saved, count, own, given, offset):
    table = tidy(count, [-1] * 4, own, offsets=[offset] * 4)
    warning = saved(csv(table), start=given).warnings["start"]
    readings = saved(csv(table), **offered(warning)[0])
    np.testing.assert_allclose(readings.steps["wear"].dropna(), -differences(table)[1])
    assert readings.warnings == {}


@pytest.mark.parametrize("power", [0.2, 1, 2])
def test_a_true_start_draws_no_warning_on_curved_paths_of_different_rates(power):
    table = tidy(8, [1] * 6, offsets=[50] * 6)
    rates = np.repeat([0.6, 0.8, 1, 1.1, 1.3, 1.7], 8)
    table["value"] = 100 - 30 * rates * (table["time"] / 600) ** power - table["value"] / 20
    assert read(table, start=100).warnings == {}


def test_an_unknown_start_offers_the_first_readings(saved, late):
    assert offered(refusal(saved, csv(late))) == [{"start": "first"}]
