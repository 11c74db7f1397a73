"""What must hold for any model and plan, tried on seeded random ones."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Criterion, Model, Plan, Readings, fit, information, optimal_plan, simulate
from analysis.core.model.intervals import Intervals

quick = settings(max_examples=25, derandomize=True, deadline=None, database=None)
LAWS = [("wiener", None), ("gamma", None), ("ig", None), ("tweedie", 1.5), ("tweedie", 2.5)]
LEVELS = [0.1, 0.4, 0.7, 1]
counts = st.lists(st.integers(1, 5), min_size=4, max_size=4)


@st.composite
def models(draw):
    process, power = draw(st.sampled_from(LAWS))
    return Model(
        process,
        tweedie_power=power,
        intercept=draw(st.floats(-1, 1)),
        slope=draw(st.floats(0.3, 3)),
        precision=draw(st.floats(20, 500)),
        time_power=draw(st.none() | st.floats(0.6, 1.6)),
        variance_power=draw(st.sampled_from([None, 1, 2])),
        equivalent_age=draw(st.booleans()),
    )


@quick
@given(models(), st.floats(-6, 6), st.floats(-9, 9), st.integers(0, 99))
def test_units_of_time_and_value_change_nothing_else(model, log_time, log_value, seed):
    def life(per_time, per_value):
        scaled = frame.assign(time=frame["time"] * per_time, value=frame["value"] * per_value)
        found = fit(
            Readings(scaled, start=0),
            model.process,
            "linear" if model.time_power is None else "power",
            use_stress=0,
            stress_law="exponential",
            tweedie_power=model.tweedie_power,
            variance_power=model.variance_power,
            equivalent_age=model.equivalent_age,
        )
        return np.array(found.life(30 * per_value)) / per_time

    frame = simulate(model, Plan(LEVELS, 6, [4, 3, 3, 3]), seed).frame
    np.testing.assert_allclose(life(10**log_time, 10**log_value), life(1, 1), rtol=1e-4)


@quick
@given(models(), st.floats(0.01, 1000), st.floats(1e-6, 1 - 1e-6), st.booleans())
def test_quantile_and_cdf_are_inverse(model, threshold, p, approximate):
    life = model.lifetime(threshold, approximate=approximate)
    assert life.cdf(life.quantile(p)) == pytest.approx(p, rel=1e-6)


@quick
@given(models(), counts, st.integers(1, 9))
def test_information_adds_over_inspections_and_units(model, inspections, units):
    plan = Plan(LEVELS, units, inspections)
    one_unit = replace(plan, units=1).intervals(model)
    singly = Intervals(**vars(one_unit) | {"count": np.diag(one_unit.count)})
    total = units * information(model, singly).sum(axis=0)
    np.testing.assert_allclose(information(model, plan), total, rtol=1e-9, atol=1e-12)


@quick
@given(models(), counts, st.sampled_from(["D", "A", "quantile"]), st.booleans())
def test_no_feasible_plan_beats_the_optimum(model, allocation, name, stepped):
    plan = Plan(LEVELS, 3, allocation) if stepped else Plan(LEVELS, allocation, 3)
    criterion, floors = Criterion(name, threshold=30), [1, 0, 0, 1]
    best = optimal_plan(model, plan, criterion, floors=floors)
    assert criterion.efficiency(model, plan, best) <= 1 + 1e-9
