"""The scale of each stress in some readings, from the user's use stress and relationship."""

from collections.abc import Sequence

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.model.stress import STRESS_LAWS, TEMPERATURE_UNITS, StressScale
from analysis.errors import InputError, choice, number
from analysis.numerics.arrays import Array, Numbers

_USE, _LAW = "--use-stress / use_stress=", "--stress-law / stress_law="


def _scale(
    name: str,
    stresses: Array,
    unit: str | None,
    law: str | None,
    use: float | None,
    highest: float | None,
) -> StressScale | None:
    """The scale of one stress, or None if it plays no part."""
    if stresses.size == 1 and use in (None, stresses[0]):
        return None
    if use is None:
        raise InputError(
            f"The readings are at several stresses, from {stresses.min():g} to {stresses.max():g}. "
            f"Give the use stress to predict at, in the unit of {name!r} ({_USE})."
        )
    if law is None and unit not in TEMPERATURE_UNITS:
        raise InputError(
            "Say how the stress acts: give its unit, C, K or F, if it is a temperature "
            "(--stress-unit / stress_unit=), or else name the acceleration relationship, power or "
            f"exponential ({_LAW}). That is for {name!r}."
        )
    if highest is None:
        above = stresses.max() > number("The use stress", use)
        highest = stresses.max() if above else stresses.min()
    named = choice("acceleration relationship", law or "arrhenius", STRESS_LAWS)
    return StressScale(named, use, float(highest), unit)


def _one_each(given: object, option: str, names: list[str]) -> list:
    """A setting for each stress, from one value or a list."""
    if given is None:
        return [None] * len(names)
    values = list(given) if isinstance(given, list | tuple | np.ndarray) else [given]
    if len(values) != len(names):
        raise InputError(
            f"Give {option} once for each stress, in this order: {', '.join(names)}. "
            f"{'For a temperature, write arrhenius. ' if option == _LAW else ''}A further "
            f"stress is named with another --stress-column / stress_column=[...]."
        )
    return values


def scales(
    readings: Readings,
    laws: str | Sequence[str] | None,
    uses: Numbers | None,
    highest: Numbers | None,
) -> list[StressScale]:
    """A scale for each stress in the model. There is none if stress plays no part."""
    columns = ["stress", *readings._further]
    names = [readings.labels.get(column, "the stress") for column in columns]
    options = zip((laws, uses, highest), (_LAW, _USE, "highest_stress="), strict=True)
    each_law, each_use, each_highest = (_one_each(*pair, names) for pair in options)
    for law in filter(None, each_law):
        choice("acceleration relationship", law, STRESS_LAWS)
    if "stress" not in readings.frame and uses is not None:
        raise InputError(
            "The readings have no stress. Add that column or name it (--stress-column / "
            "stress_column=), or leave out the use stress."
        )
    levels = [readings.stresses]
    for column in columns[1:]:
        levels.append(np.unique(readings.frame[column][readings.frame["time"] > 0]))
    units = [readings.stress_unit, *readings.other_stress_units]
    for name, tested in zip(names, levels, strict=True):
        if tested.size == 1 and len(columns) > 1:
            raise InputError(
                f"{name!r} has one level, so it shows no effect. Leave that stress out."
            )
    found = map(_scale, names, levels, units, each_law, each_use, each_highest)
    return [scale for scale in found if scale is not None]
