"""A process or an acceleration relationship that is added to its table reaches the application."""

import numpy as np
import pytest
from scipy import stats

from analysis import (
    AtDegradation,
    AtReading,
    InputError,
    Requirement,
    review_demonstration,
    review_plan,
)
from analysis.core.model.catalogue import PROCESSES, NamedProcess, ScipyLaw
from analysis.core.model.stress import RELATIONSHIPS, Relationship

PRODUCT = {"threshold": 10, "time_unit": "hours"}


def spec(process="gamma", law="exponential", use=1, levels=(2, 3, 4)):
    return PRODUCT | {
        "model": {"process": process, "life": 5e3, "acceleration_factor": 20, "scatter": 0.1},
        "stress": {"unit": "V", "law": law, "use": use, "highest": levels[-1], "levels": levels},
        "test": {"kind": "constant", "units": 12, "inspections": 4, "interval": 100},
    }


@pytest.fixture(autouse=True)
def entries(monkeypatch):
    law = ScipyLaw(2.0, family=lambda mean, var: stats.gamma(mean**2 / var, scale=var / mean))
    monkeypatch.setitem(PROCESSES, "toy", NamedProcess("toy gamma", law))
    monkeypatch.setitem(RELATIONSHIPS, "root", Relationship("square root", np.sqrt, np.square))


def test_a_new_relationship_plans_as_the_exponential_one_does_on_its_own_scale():
    new, old = review_plan(spec(law="root", levels=[4, 9, 16])), review_plan(spec(levels=[2, 3, 4]))
    assert new.plan.units == old.plan.units
    assert new.precision["factor"].tolist() == pytest.approx(old.precision["factor"].tolist())
    assert "by the square root relationship" in new.assumptions.shown.to_string()


def test_a_new_process_plans_as_the_one_that_it_copies():
    new, old = (review_plan(spec(process, levels=[2, 4])) for process in ("toy", "gamma"))
    assert new.plan == old.plan
    assert new.precision["factor"][0] == pytest.approx(old.precision["factor"][0], rel=1e-3)
    assert "toy gamma process" in new.assumptions.shown.to_string()


def test_a_demonstration_refuses_a_process_whose_sums_are_not_known():
    model = {"process": "toy", "life": 5e4, "scatter": 0.1}
    with pytest.raises(InputError, match="not known for the toy process"):
        review_demonstration(
            PRODUCT | {"model": model, "requirement": {"reliability": 0.95, "life": 4e4}}
        )


def test_a_requirement_takes_a_degradation_and_refuses_a_reading():
    assert Requirement(0.9, life=1, threshold=AtDegradation(3)).threshold == 3
    with pytest.raises(InputError, match="does not know where the readings start"):
        Requirement(0.9, life=1, threshold=AtReading(70))
