"""A guess that the numbers contradict is asked about, and the advice leads to the right readings."""

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError, read
from tests.files.made_up import LENGTHS, assert_same, csv, follow, offered, refusal, tidy

ORDERS = pytest.mark.parametrize("order", ["unit", "time"])


def in_columns(table):
    return table.pivot(index="time", columns="unit", values="value").reset_index()


@LENGTHS
@pytest.mark.parametrize(
    ("header", "start", "rates"),
    [
        ("Hours,Pout,Trq,Eff", [100, 48, 62], [-1, -1, -1]),
        ("Hours,Glanz,Gelbwert,Haftung", 100, [-1, 1, -1]),
        ("Hours,Abrieb,Spiel,Riss", 0, [1, 1, 50]),
        ("Hours,Power,Torque,Efficiency", 100, [-1, -1, -1]),
        ("Hours,Ch1,Ch2,Ch3", [900, 12, 30], [-1, -1, -1]),
    ],
)
def test_quantities_are_not_taken_for_units(saved, count, header, start, rates):
    table = tidy(count, rates, start)
    text = csv(in_columns(table), header)
    assert_same(follow(saved, text), table[table["unit"] == "U0"])
    assert_same(saved(text, **offered(refusal(saved, text))[1]), table)


def test_a_voltage_that_was_measured_is_not_taken_for_the_stress(saved):
    table = tidy(rates=[-1, -1], start=[100, 12])
    readings = follow(saved, csv(in_columns(table), "Cycle,Capacity,Voltage"))
    assert_same(readings, table[table["unit"] == "U0"])
    assert "stress" not in readings.frame


def test_quantities_in_rows_or_in_pairs_are_not_taken_for_units(saved):
    table = tidy(rates=[-1, -1], start=[100, 48]).replace({"U0": "Pout", "U1": "Trq"})
    assert "keep only the rows of one" in refusal(saved, csv(table, "Parameter,Hours,Value"))
    pairs = csv(in_columns(table)[["time", "Pout", "time", "Trq"]], "Hours,Pout,Hours,Trq")
    assert_same(follow(saved, pairs), table[table["unit"] == "Pout"])


@pytest.mark.parametrize("header", ["Hours,North,South,East", "Hours,A,B,C", "Hours,R1,R2,R3"])
@pytest.mark.parametrize("start", [0, [100, 104, 93]])
def test_units_that_only_differ_are_not_asked_about(saved, header, start):
    table = tidy(12, [0.5, 1, 3], start)
    assert_same(saved(csv(in_columns(table), header)), table)


def test_a_stress_among_the_units_of_a_wide_table(saved):
    table = tidy()
    text = csv(in_columns(table).assign(duty=50), "Hours,A,B,C,Duty")
    assert_same(follow(saved, text), table.assign(stress=50.0))


@LENGTHS
@ORDERS
@pytest.mark.parametrize("names", [["P-1", "P-2", "P-3"], [7, 8, 9]])
def test_units_that_are_read_at_different_times(saved, count, order, names):
    table = tidy(count, [0.7, 1, 1.4], offsets=[0.1, 0.4, 0.7])
    named = table.assign(unit=np.repeat(names, count)).sort_values(order, kind="stable")
    text = csv(named, "spec,hours,damage")
    assert_same(follow(saved, text, start=0), table)


def test_time_that_restarts_with_no_column_to_say_why(saved):
    text = csv(tidy(offsets=[0, 7, 9])[["time", "value"]])
    assert "the time starts again in rows 8 and 14" in refusal(saved, text)
    assert follow(saved, text).n_units == 1


@LENGTHS
@ORDERS
@pytest.mark.parametrize("offsets", [[0, 0, 0], [0, 0.3, 0.6]])
def test_ovens_are_not_taken_for_one_unit_under_step_stress(saved, count, order, offsets):
    table = tidy(count, [-0.3, -1, -3], 100, offsets).assign(stress=np.repeat([5.0, 25, 40], count))
    rows = table.sort_values(order, kind="stable")[["time", "stress", "value"]]
    readings = follow(saved, csv(rows, "Month,Temperature (C),Assay"))
    assert_same(readings, table)
    assert readings.origin == 100


@pytest.mark.parametrize("offsets", [[0] * 4, [0, 0, 3, 3]])
@pytest.mark.parametrize("header", ["Sample,Hours,Loss,°C", "Slot,Hours,Loss,°C", None])
def test_units_that_are_numbered_afresh_in_each_oven(saved, offsets, header):
    table = tidy(rates=[1, 1, 3, 3], offsets=offsets).assign(stress=np.repeat([60.0, 80], 12))
    rows = table.assign(unit=np.repeat([1, 2, 1, 2], 6))
    if header is None:
        rows = rows.pivot(index=["stress", "time"], columns="unit", values="value").reset_index()
    assert_same(follow(saved, csv(rows, header or "°C,Hours,Rep 1,Rep 2"), start=0), table)


def test_a_named_unit_that_mixes_two_draws_a_warning(saved):
    table = tidy(rates=[1, 3], offsets=[0, 3]).assign(stress=np.repeat([60.0, 80], 6))
    text = csv(table.assign(unit=1), "Slot,Hours,Loss,°C")
    warning = saved(text, unit_column="Slot").warnings["mixed_units"]
    assert_same(saved(text, start=0, **offered(warning)[0]), table)


@pytest.mark.parametrize("stresses", [[60] * 4 + [80] * 4 + [99] * 4, [60, 99] * 6])
def test_step_stress_is_said_aloud(saved, stresses):
    table = pd.DataFrame({"Hours": np.arange(12), "°C": stresses})
    table["Loss"] = np.append(0, np.exp(table["°C"][1:] / 20).cumsum())
    alone = saved(csv(table))
    confirmed = saved(csv(table), **offered(alone.warnings["step_stress"])[0])
    for readings in (confirmed, saved(csv(table.assign(Unit="A")))):
        assert "step-stress test" in " ".join(readings.notes)
        assert readings.warnings == {}


@pytest.mark.parametrize("seed", range(5))
def test_one_unit_in_any_order_is_not_asked_about(saved, seed):
    table = tidy(30, [1], seed=seed)
    shifts = table.assign(unit=["day", "night"] * 15).rename(columns={"unit": "Shift"})
    for rows in (shifts, shifts[::-1], shifts.sample(frac=1, random_state=seed)):
        assert_same(saved(csv(rows)), table)


@LENGTHS
@pytest.mark.parametrize("header", ["Drum Number,Hours,Error Rate", "Lot,Hours,Length (in)"])
def test_a_unit_with_an_unknown_header_is_suggested(saved, count, header):
    table = tidy(count)
    text = csv(table.assign(unit=table.index // count + 1), header)
    assert f"{2 * count} of {3 * count:,} readings repeat" in refusal(saved, text)
    assert_same(follow(saved, text), table)


def test_a_column_that_counts_the_rows_is_not_left_as_the_unit(saved):
    table = tidy()
    assert_same(follow(saved, csv(table.assign(n=table.index), "Lot,Day,Loss,Sample ID")), table)


def test_replicates_are_counted_and_their_means_can_be_read(saved):
    table = tidy()
    twice = pd.concat([table, table[table["time"] > 300]]).sort_index(kind="stable")
    message = refusal(saved, csv(twice, "Batch,Month,Assay"))
    assert "21 of 27 readings repeat" in message
    assert "leaves 9 repeats, as in rows 5 and 6" in message
    means = twice.groupby(["unit", "time"], as_index=False).mean()
    assert_same(saved(csv(means, "Batch,Month,Assay"), **offered(message)[0]), table)


@pytest.mark.parametrize(
    ("name", "cells"),
    [("Censoring Indicator", ["Right", "Exact"]), ("Art", ["Bruch", "Riss"]), ("Z", [0, 1])],
)
def test_an_indicator_is_not_the_unit_of_a_destructive_test(saved, name, cells):
    table = tidy(rates=[1] * 6).assign(unit=np.repeat([55, 75], 18))
    table[name] = np.random.default_rng(0).choice(cells, 36)
    message = refusal(saved, csv(table, f"DegreesC,Weeks,Newtons,{name}"))
    assert "give --destructive" in message
    assert not any("unit_column" in option for option in offered(message))


def with_column(name, cells, rates, count=6):
    table = tidy(count, rates).assign(celsius=np.repeat([60, 80], count * len(rates) // 2))
    return table.assign(**{name: np.repeat(cells, count)})


@LENGTHS
@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Current (mA)", [100, 100, 400, 400] * 2),
        ("Supplier", ["Acme", "Acme", "Bolt", "Bolt"] * 2),
        ("Strain rate", [1.1, 0.9, 3.2, 3.1, 1.2, 1.0, 2.9, 3.0]),
    ],
)
def test_an_unused_column_that_explains_the_rates(saved, count, name, cells):
    options = {"stress_column": "celsius"}
    table = with_column(name, cells, [1, 1, 3, 3, 2, 2, 6, 6], count)
    assert f"{name!r} is not used" in saved(csv(table), **options).warnings["unused_column"]
    assert read(table[table[name] == cells[0]], **options).warnings == {}
    assert read(with_column(name, cells, [1] * 4 + [2] * 4, count), **options).warnings == {}


@pytest.mark.parametrize(
    ("name", "cells", "warns"),
    [
        ("Current (mA)", [100, 400], True),
        ("Atmosphere", ["air", "oxygen"], True),
        ("Oven", ["A", "B"], False),
        ("kelvin", [333, 353], False),
        ("Tag", ["at 60", "at 80"], False),
    ],
)
def test_a_column_that_changes_together_with_the_stress(name, cells, warns):
    table = with_column(name, np.repeat(cells, 4), [1] * 4 + [3] * 4)
    warning = read(table, stress_column="celsius").warnings.get("unused_column", "")
    assert ("changes together with 'celsius'" in warning) == warns


def test_a_stress_that_was_left_out_is_offered():
    table = with_column("Grams", np.repeat([10, 50], 4), [1] * 4 + [3] * 4).drop(columns="celsius")
    warning = read(table, value_column="value").warnings["unused_column"]
    assert read(table, **offered(warning)[0]).stresses.tolist() == [10, 50]


FLAT = pd.DataFrame(
    {
        "unit": np.repeat(["A", "B"], 5),
        "month": [0, 3, 6, 12, 24] * 2,
        "water": [2.5, 2.1, 2.8, 2.2, 2.4, 2.4, 2.9, 2.3, 2.7, 2.3],
    }
)


@pytest.mark.parametrize("sign", [1, -1])
def test_flat_readings_have_no_trend_on_either_side(sign):
    readings = read(FLAT.assign(water=sign * FLAT["water"]))
    with pytest.raises(InputError, match="show no trend"):
        readings.wear_to(4 * sign)
    assert "no_trend" in analysis.fit(readings, "wiener").summary(sign).warnings


@pytest.mark.parametrize(("rate", "word"), [(1, "rise"), (-1, "fall")])
@pytest.mark.parametrize("count", [2, 200])
def test_a_trend_away_from_the_threshold_is_still_called_one(rate, word, count):
    with pytest.raises(InputError, match=f"The readings {word} from 0"):
        read(tidy(count, [rate])).wear_to(-rate)


def test_an_error_shows_how_the_file_was_read(adt, tmp_path):
    table = tidy(rates=[1, 2]).assign(celsius=np.repeat([60, 80], 6))
    said = "the time in 'time', the value in 'value' and the stress in 'celsius'"
    for attempt in (
        lambda: read(table.assign(time=table["time"] - 1)),
        lambda: read(table, transform="log"),
        lambda: analysis.fit(read(table)),
        lambda: analysis.fit(read(table), "wiener", "linear", use_stress=40).life(-1),
    ):
        with pytest.raises(InputError) as caught:
            attempt()
        assert "".join(caught.value.__notes__).count(said) == 1
    table.to_csv(path := tmp_path / "readings.csv", index=False)
    for options in (["--transform", "log"], ["--threshold", -1], []):
        done = adt("fit", path, *options)
        assert (done.status, done.err[:6], done.err.count(said)) == (2, "Error:", 1)


def test_a_column_that_follows_the_stress_but_not_in_a_line_is_offered_as_a_second():
    table = with_column("Current (mA)", np.repeat([30, 40, 30, 40], 2), np.repeat([1, 3, 2, 6], 2))
    table["celsius"] = np.repeat([60, 75, 90, 105], len(table) // 4)
    both = "stress_column=['celsius', 'Current (mA)']"
    assert both in refusal(read, table)
    assert both in read(table, stress_column="celsius").warnings["unused_column"]
    assert read(table, stress_column=["celsius", "Current (mA)"]).warnings == {}


@pytest.mark.parametrize("setting", ["yes", "auto"])
def test_replicates_of_batches_lead_to_their_options(setting):
    months = np.tile([0, 0, 3, 3, 6, 6, 12, 12], 3)
    potency = 100 - 0.2 * months + np.random.default_rng(0).normal(0, 0.1, months.size)
    table = pd.DataFrame({"Batch": np.repeat([*"abc"], 8), "Month": months, "Potency": potency})
    assert "unit_column='Batch'" in refusal(read, table, measurement_error=setting)
    readings = read(table, measurement_error=setting, unit_column="Batch")
    assert (readings.replicated, readings.n_units) == (True, 3)
