"""Fit a model to readings, or choose the best of several."""

from dataclasses import replace
from functools import partial
from typing import Literal

from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import TimeScale
from analysis.core.inference.tweedie_power import ANY_POWER
from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.catalogue import PROCESSES, Process
from analysis.core.model.process import Model, RateLaw
from analysis.core.model.stress import STRESS_LAWS, TEMPERATURE_UNITS, StressLaw, StressScale
from analysis.errors import InputError, choice, number, showing
from analysis.fitting.result import Fit
from analysis.fitting.trials import VARIANCE_POWER_OPTION, best_of

Auto = Literal["auto"]
TIME_SCALES: tuple[TimeScale, ...] = ("linear", "power")


def _stress_scale(
    readings: Readings, law: StressLaw | None, use: float | None, highest: float | None
) -> StressScale | None:
    """The scale for these readings, or None if stress plays no part in them."""
    stresses = readings.stresses
    if law is not None:
        choice("acceleration relationship", law, STRESS_LAWS)
    if "stress" not in readings.frame and use is not None:
        raise InputError(
            "The readings have no stress. Add that column or name it (--stress-column / "
            "stress_column=), or leave out the use stress."
        )
    if stresses.size == 1 and use in (None, stresses[0]):
        return None
    if use is None:
        raise InputError(
            f"The readings are at several stresses, from {stresses.min():g} to {stresses.max():g}. "
            f"Give the use stress to predict at, in the same unit (--use-stress / use_stress=)."
        )
    if law is None and readings.stress_unit not in TEMPERATURE_UNITS:
        raise InputError(
            "Say how the stress acts: give its unit, C, K or F, if it is a temperature "
            "(--stress-unit / stress_unit=), or else name the acceleration relationship, power or "
            "exponential (--stress-law / stress_law=)."
        )
    if highest is None:
        highest = (
            stresses.max() if stresses.max() > number("The use stress", use) else stresses.min()
        )
    return StressScale(law or "arrhenius", use, float(highest), readings.stress_unit)


def _estimates_variance_power(given: object, scale: StressScale | None) -> bool:
    if not isinstance(given, str):
        return False
    if given not in ("own", "estimate"):
        raise InputError(
            f"{VARIANCE_POWER_OPTION} must be a number, own or estimate, not {given!r}."
        )
    if given == "estimate" and scale is None:
        raise InputError(
            f"The variance power says how the scatter changes with the rate, so estimating it "
            f"needs readings at several stresses. Leave out {VARIANCE_POWER_OPTION}."
        )
    return given == "estimate"


def fit(
    readings: Readings,
    process: Process | Auto = "auto",
    time_scale: TimeScale | Auto = "auto",
    *,
    use_stress: float | None = None,
    stress_law: StressLaw | None = None,
    highest_stress: float | None = None,
    tweedie_power: float | None = None,
    variance_power: float | Literal["own", "estimate"] | None = None,
    rate_law: RateLaw = "log-linear",
    equivalent_age: bool = True,
    saddlepoint: bool = False,
) -> Fit:
    """Fit a degradation model by maximum likelihood.

    `process` is "wiener", "gamma", "ig" or "tweedie", and `time_scale` "linear" or "power". Where
    either is "auto", every choice is fitted and the one of least AIC returned: see `Fit.ranking`.
    The `variance_power` is a number, each process's "own", or "estimate". By default a named
    process has its own, and "auto" ranks several. The Tweedie process estimates its power unless
    one is given. The `stress_law` is Arrhenius for a temperature, and the standardised stress is 1
    at `highest_stress`, by default the highest in the readings. `Model` explains the other settings.

    >>> from analysis import AtReading, Plan, simulate
    >>> truth = Model("gamma", intercept=0, precision=2)
    >>> readings = simulate(truth, Plan([0], 20, [30]), seed=2)
    >>> found = fit(readings)
    >>> found.model.process, found.time_scale, found.warnings
    ('gamma', 'linear', ())
    >>> life = found.life(AtReading(50), p=0.1)
    >>> print(f"{life.estimate:.1f}, from {life.lower:.1f} to {life.upper:.1f}")
    45.2, from 42.7 to 48.9
    """
    if not isinstance(readings, Readings):
        raise InputError(
            f"fit takes Readings, not {type(readings).__name__}. Pass it through analysis.read first."
        )
    choice("process", process, (*PROCESSES, "auto"))
    choice("time scale", time_scale, (*TIME_SCALES, "auto"))
    if process == "auto" and saddlepoint:
        raise InputError("Processes are ranked on exact likelihoods. Name one for the saddlepoint.")
    with showing(readings.notes):
        scale = _stress_scale(readings, stress_law, use_stress, highest_stress)

    estimate = _estimates_variance_power(variance_power, scale)

    def power_of(name: Process) -> float | None:
        if name == "tweedie":
            return ANY_POWER if tweedie_power is None else tweedie_power
        return None if process == "auto" else tweedie_power  # which Model refuses

    processes: list[Process] = list(PROCESSES) if process == "auto" else [process]
    time_scales = TIME_SCALES if time_scale == "auto" else (time_scale,)
    forms = [
        Model(
            name,
            intercept=1.0,
            slope=None if scale is None else 0.0,
            precision=1.0,
            time_power=None if each_scale == "linear" else 1.0,
            tweedie_power=power_of(name),
            variance_power=None if isinstance(variance_power, str) else variance_power,
            rate_law=rate_law,
            stress_scale=scale,
            equivalent_age=equivalent_age,
            saddlepoint=saddlepoint,
        )
        for name in processes
        for each_scale in time_scales
    ]
    choose = partial(
        best_of,
        forms=[with_variance_power(form, estimate) for form in forms],
        any_process=process == "auto",
        any_tweedie_power=tweedie_power is None,
        any_variance_power=process == "auto" and variance_power is None and scale is not None,
    )
    with showing(readings.notes):
        return replace(choose(readings), _choose=choose if process == "auto" else None)
