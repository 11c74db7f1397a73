"""What the chapter's rerunnable pages share: they name a setting as their own parameters do."""

from collections.abc import Sequence

from analysis.errors import InputError, whole

_FEWEST_DECIMALS, _MOST_DECIMALS = 2, 9


def unit_limits(paper_max_units: Sequence[int]) -> list[int]:
    """The paper's n_a for each of its two cost models, checked under the pages' name for them."""
    if len(paper_max_units) != 2:
        raise InputError(
            "paper_max_units must list two limits: for the plan with fewer units, and for the "
            "shorter test."
        )
    return [whole("paper_max_units", limit) for limit in paper_max_units]


def refusal(error: InputError | str) -> str:
    """Why the paper's method has no plan. On a page, `max_units` limits the exact test alone."""
    message = str(error).replace("max_units binds", "paper_max_units binds")
    return f"{message} The highest stress is use_stress times hardening."


def units_text(units: float) -> str:
    """A sample size, with enough decimals to show that it will be rounded up: 8.70, 3.003, 9."""
    for decimals in range(_FEWEST_DECIMALS, _MOST_DECIMALS + 1):
        if not round(float(units), decimals).is_integer():
            return f"{units:.{decimals}f}"
    return f"{units:.0f}"
