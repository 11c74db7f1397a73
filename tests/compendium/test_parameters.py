"""Reading a parameters cell, and converting what users type."""

import pytest

from analysis.compendium.running import parameters
from analysis.compendium.running.parameters import Parameter
from analysis.errors import InputError

CELL = """
units: int = 3  # lamps on test
# A colour, which may
# hold a hash.
colour: str = "#00f"
plans: list[list[int]] = [
    [1, 2],  # not the meaning
    [3, 4],
]  # inspections at each level
rates: dict[str, float] = {  # by name
    "a": -1e-3,
}
"""


def test_a_cell_gives_defaults_and_meanings():
    assert [(p.name, p.default, p.meaning) for p in parameters.parse(CELL).values()] == [
        ("units", 3, "lamps on test"),
        ("colour", "#00f", "A colour, which may hold a hash."),
        ("plans", [[1, 2], [3, 4]], "inspections at each level"),
        ("rates", {"a": -0.001}, "by name"),
    ]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("units = 3", "name: type"),
        ("units: int = int('3')", "plain value"),
        ("units: int = 2.5", "must be a whole number"),
        ("units: set[int] = {1}", "cannot have the type"),
    ],
)
def test_a_malformed_declaration_is_refused(cell, message):
    with pytest.raises(InputError, match=message):
        parameters.parse(cell)


@pytest.mark.parametrize(
    ("annotation", "given", "expected"),
    [
        ("int", "-7", -7),
        ("int", "1e4", 10000),
        ("int", "12345678901234567891", 12345678901234567891),
        ("float", "1e-3", 0.001),
        ("float", "−2", -2.0),
        ("bool", "no", False),
        ("str", "007", "007"),
        ("str", "a: [b", "a: [b"),
        ("list[int]", "10,20", [10, 20]),
        ("list[int]", "[10, 20]", [10, 20]),
        ("list[int]", "10", [10]),
        ("list[int]", 10, [10]),
        ("list[int]", "[]", []),
        ("list[float]", "1,0.5,0,-1e-3", [1.0, 0.5, 0.0, -0.001]),
        ("list[str]", "D,no,1.10", ["D", "no", "1.10"]),
        ("list[list[int]]", "[[1,2],[3]]", [[1, 2], [3]]),
        ("list[list[int]]", "[1,2],[3]", [[1, 2], [3]]),
        ("dict[int, list[float]]", "1: [2, 3]", {1: [2.0, 3.0]}),
        ("float | None", "None", None),
        ("str | None", "none", None),
        ("Optional[str]", "none", None),
        ("Optional[list[int]]", "1,2", [1, 2]),
        ("list[Optional[float]]", "1,none", [1.0, None]),
        ("Union[str, float]", "1.5", 1.5),
        ("list[int] | None", None, None),
        ("list[float | None]", "1,none", [1.0, None]),
        ("str | float", "1.5", 1.5),
        ("float | Literal['auto']", "auto", "auto"),
    ],
)
def test_values_take_the_declared_type(annotation, given, expected):
    assert repr(Parameter("x", annotation, None, "").check(given)) == repr(expected)


@pytest.mark.parametrize(
    ("annotation", "given", "wanted"),
    [
        ("int", True, "a whole number"),
        ("int", "", "a whole number"),
        ("int", None, "a whole number"),
        ("float", "nan", "a number"),
        ("float", "1e999", "a number"),
        ("float", "0,5", "a number"),
        ("bool", "maybe", "true or false"),
        ("list[int]", "1,000", "a list of whole numbers"),
        ("list[int]", "1,,2", "a list of whole numbers"),
        ("list[int]", "[1, 2", "a list of whole numbers"),
        ("list[list[int]]", "1,2", "a list of lists of whole numbers"),
        ("dict[str, int]", "a: 1, a: 2", "a mapping from texts to whole numbers"),
        ("Literal['D', 'A'] | None", "E", "one of 'D', 'A' or none"),
    ],
)
def test_other_values_are_refused_with_what_is_wanted(annotation, given, wanted):
    with pytest.raises(InputError, match=f"x must be {wanted}, not"):
        Parameter("x", annotation, None, "").check(given)
