"""The stresses at which a demonstration may run, and how much each speeds up degradation."""

from collections.abc import Sequence

import numpy as np

from analysis.core.model.process import Model
from analysis.errors import InputError, number

#: A stress, or for a model with several, a value of each.
Setting = float | tuple[float, ...]
_LEVELS = 41  # on offer by default


def _ranges(model: Model) -> list[tuple[float, float]]:
    """For each stress, its value in use and the highest allowed."""
    scales = (model.stress_scale, *model.other_scales)
    return [(0.0, 1.0) if scale is None else (scale.use, scale.highest) for scale in scales]


def _shares(model: Model, stress: Setting) -> list[float]:
    pairs = zip(np.ravel(stress), _ranges(model), strict=True)
    return [float((value - use) / (highest - use)) for value, (use, highest) in pairs]


def harshness(model: Model, stress: Setting) -> float:
    """How far a setting lies from use towards the highest, averaged over its stresses."""
    return 0.0 if model.slope is None else float(np.mean(_shares(model, stress)))


def check_stress(model: Model, stress: Setting | None) -> Setting:
    """A test's stress, if it lies between use and the highest allowed. Any not given is in use."""
    ranges, given = _ranges(model), [] if stress is None else [stress]
    if model.other_scales and isinstance(stress, tuple | list | np.ndarray):
        given = list(stress)
    if len(given) > len(ranges):
        raise InputError(
            f"The model has {len(ranges)} stresses, not {len(given)}. Give one of each."
        )
    values = (
        *(number("stress", each) for each in given),
        *(use for use, _ in ranges[len(given) :]),
    )
    for value, share, (use, highest) in zip(values, _shares(model, values), ranges, strict=True):
        if model.slope is not None and not -1e-9 <= share <= 1 + 1e-9:
            raise InputError(
                f"A stress of {value:g} lies outside the model's range, from {use:g} in use to "
                f"{highest:g} at the highest. Test within it, or give the model a wider stress scale."
            )
    return values if model.other_scales else values[0]


def speed(model: Model, stress: Setting) -> float:
    """The rate μ at a setting, over that in use."""
    first, *others = np.ravel(stress)
    further = zip(list(model._stresses)[1:], model.other_scales, others, strict=True)
    log_rest = sum(
        getattr(model, slope) * scale.standardise(value) for slope, scale, value in further
    )
    return float(model.rate(first) / model.rate() * np.exp(log_rest))


def named(stress: Setting) -> str:
    """A setting for a message, without units."""
    return " with ".join(f"{value:g}" for value in np.ravel(stress))


def on_offer(model: Model, stresses: Sequence[Setting] | None) -> list[Setting]:
    """The settings to try, mildest first. By default all stresses rise together, in round steps."""
    if stresses is None:
        columns = []
        for use, highest in _ranges(model):
            decimals = -int(np.floor(np.log10(abs(highest - use) / (_LEVELS - 1))))
            columns.append(
                [use, *np.linspace(use, highest, _LEVELS)[1:-1].round(decimals), highest]
            )
        stresses = list(zip(*columns, strict=True))[: 1 if model.slope is None else None]
    listed = np.ravel(stresses).tolist() if not model.other_scales else stresses
    if not isinstance(listed, Sequence | np.ndarray) or not len(listed):
        raise InputError("stresses must list at least one stress to test at.")
    return sorted((check_stress(model, s) for s in listed), key=lambda s: harshness(model, s))
