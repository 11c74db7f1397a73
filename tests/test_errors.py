"""A setting that is one number refuses several."""

import numpy as np
import pytest

from analysis import Criterion, InputError, Plan, StepDown


@pytest.mark.parametrize("several", [[1.0, 2.0], (1.0,), np.ones(2)])
@pytest.mark.parametrize(
    "make",
    [
        lambda value: Plan([0, 1], 5, [2, 2], interval=value),
        lambda value: Criterion("mttf", threshold=value),
        lambda value: StepDown([0, 1], stages=2, units=5, inspections=8, interval=value),
    ],
)
def test_a_list_is_not_one_number(make, several):
    with pytest.raises(InputError, match="must be one number"):
        make(several)
