"""Fit a model to readings, or choose the best of several."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import TimeScale
from analysis.core.inference.tweedie_power import ANY_POWER
from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.catalogue import PROCESSES, Process
from analysis.core.model.process import Model, RateLaw
from analysis.core.model.stress import StressLaw
from analysis.errors import InputError, choice, number, showing
from analysis.fitting import stresses
from analysis.fitting.choice import best_of
from analysis.fitting.result import Fit
from analysis.fitting.terms import Switch, Terms
from analysis.fitting.trials import VARIANCE_POWER_OPTION, Open
from analysis.numerics.arrays import Numbers

Auto = Literal["auto"]
TIME_SCALES: tuple[TimeScale, ...] = ("linear", "power")


def _estimates_variance_power(given: object, rates_differ: bool) -> bool:
    if not isinstance(given, str):
        return False
    if given not in ("own", "estimate"):
        raise InputError(
            f"{VARIANCE_POWER_OPTION} must be a number, own or estimate, not {given!r}."
        )
    if given == "estimate" and not rates_differ:
        raise InputError(
            f"The variance power says how the scatter changes with the rate, so estimating it "
            f"needs readings at several stresses, or a random rate. Leave out {VARIANCE_POWER_OPTION}."
        )
    return given == "estimate"


def _time_powers(time_scale: str, held: float | None) -> list[float | None]:
    """The time power of each form to fit: none for the linear time scale."""
    if held is None:
        return [
            None if each == "linear" else 1.0
            for each in TIME_SCALES
            if time_scale in (each, "auto")
        ]
    if time_scale == "linear":
        raise InputError("--time-power / time_power= is for the power time scale. Give only one.")
    return [number("The time power", held, 0)]


def fit(
    readings: Readings,
    process: Process | Auto = "auto",
    time_scale: TimeScale | Auto = "auto",
    *,
    use_stress: Numbers | None = None,
    stress_law: StressLaw | Sequence[StressLaw] | None = None,
    highest_stress: Numbers | None = None,
    tweedie_power: float | None = None,
    variance_power: float | Literal["own", "estimate"] | None = None,
    rate_law: RateLaw = "log-linear",
    equivalent_age: bool = True,
    saddlepoint: bool = False,
    time_power: float | None = None,
    random_rate: Switch = None,
    measurement_error: Switch = None,
    curvature: Switch = None,
    random_start: Switch = None,
) -> Fit:
    """Fit a degradation model by maximum likelihood.

    `process` is "wiener", "gamma", "ig" or "tweedie", and `time_scale` "linear" or "power". Where
    either is "auto", every choice is fitted and the one of least AIC returned: see `Fit.ranking`.
    The `variance_power` is a number, each process's "own", or "estimate". By default a named
    process has its own, and "auto" ranks several. The Tweedie process estimates its power unless
    one is given. The `stress_law` is Arrhenius for a temperature, and the standardised stress is 1
    at `highest_stress`, by default the highest in the readings. `Model` explains the other settings.

    The general model's terms are a `random_rate` for each unit, `measurement_error`, `curvature` and
    a `random_start`. Each is "yes", "no" or "auto". One that is not given is "auto" if the process
    is, and otherwise off. The process "path" has no process noise, and `time_power` holds β. With
    several stresses, give a list for each setting of the stress.

    >>> from analysis import AtReading, Plan, simulate
    >>> truth = Model("gamma", intercept=0, precision=2)
    >>> readings = simulate(truth, Plan([0], 20, [30]), seed=2)
    >>> found = fit(readings)
    >>> found.model.process, found.time_scale, found.warnings
    ('gamma', 'linear', ())
    >>> life = found.life(AtReading(50), p=0.1)
    >>> print(f"{life.estimate:.1f}, from {life.lower:.1f} to {life.upper:.1f}")
    45.2, from 39.9 to 48.5
    """
    if not isinstance(readings, Readings):
        raise InputError(
            f"fit takes Readings, not {type(readings).__name__}. Pass it through analysis.read first."
        )
    choice("process", process, (*PROCESSES, "path", "auto"))
    choice("time scale", time_scale, (*TIME_SCALES, "auto"))
    if process == "auto" and saddlepoint:
        raise InputError("Processes are ranked on exact likelihoods. Name one for the saddlepoint.")
    if process == "path" and variance_power is not None:
        raise InputError(
            f"The path process has no noise to scale. Leave out {VARIANCE_POWER_OPTION}."
        )
    with showing(readings.notes):
        scales = stresses.scales(readings, stress_law, use_stress, highest_stress)
        general = rate_law == "log-linear" and equivalent_age and not saddlepoint
        terms = Terms.of(
            *(readings, process, tuple(scales[1:]), process == "auto" and general),
            random_rate=random_rate,
            measurement_error=measurement_error,
            curvature=curvature,
            random_start=random_start,
        )
        rates_differ = bool(scales) or "rate_sd" in terms.first
        estimate = _estimates_variance_power(variance_power, rates_differ)
        held_power = None if isinstance(variance_power, str) else variance_power

        def form(name: Process, power_of_time: float | None) -> Model:
            power = None if process == "auto" else tweedie_power  # which Model refuses
            if name == "tweedie":
                power = ANY_POWER if tweedie_power is None else tweedie_power
            plain = Model(
                name,
                intercept=1.0,
                slope=0.0 if scales else None,
                precision=np.inf if name == "path" else 1.0,
                time_power=power_of_time,
                tweedie_power=power,
                variance_power=None if name == "path" else held_power,
                rate_law=rate_law,
                stress_scale=scales[0] if scales else None,
                equivalent_age=equivalent_age,
                saddlepoint=saddlepoint,
            )
            return with_variance_power(terms.added_to(plain), estimate and name != "path")

        processes = terms.processes(list(PROCESSES)) if process == "auto" else [process]
        powers = _time_powers(time_scale, time_power)
        left_open = Open(
            process=process == "auto",
            time_scale=len(powers) > 1,
            tweedie_power=tweedie_power is None,
            variance_power=process == "auto" and variance_power is None,
            time_power=time_power is None,
        )
        forms = [form(name, power) for name in processes for power in powers]
        choose = partial(best_of, forms=forms, left_open=left_open, terms=terms)
        may_rule_out = "gamma" in processes and left_open.process
        return replace(choose(readings), _choose=choose) if may_rule_out else choose(readings)
