"""Fit a model to readings, or choose the best of several."""

import logging
from dataclasses import replace
from typing import Literal

from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import TimeScale, checked_increments, fit_model
from analysis.core.inference.tweedie_power import ANY_POWER
from analysis.core.model.catalogue import PROCESSES, Process
from analysis.core.model.process import Model, RateLaw
from analysis.core.model.stress import STRESS_LAWS, TEMPERATURE_UNITS, StressLaw, StressScale
from analysis.errors import InputError, choice, number, showing
from analysis.fitting import ranking
from analysis.fitting.ranking import Candidate
from analysis.fitting.result import Fit

Auto = Literal["auto"]
TIME_SCALES: tuple[TimeScale, ...] = ("linear", "power")
#: The exact Tweedie likelihood visits every increment at each of some 200 steps; the others do not.
MOST_FOR_TWEEDIE = 20_000
_log = logging.getLogger(__name__)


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


def _fit(
    readings: Readings, form: Model, estimate_power: bool, known: dict[bool, Increments]
) -> Fit:
    """One model's fit. `known` keeps the checked increments of each time scale for the next."""
    curved = form.time_power is not None
    if curved not in known or not (form.law.normal or known[curved].values.min() > 0):
        known[curved] = checked_increments(form, readings)
    size = known[curved].values.size
    if size > MOST_FOR_TWEEDIE and form.law.needs_values:
        _log.info("Fitting the exact Tweedie distribution to %d increments, which is slow", size)
    return Fit(**vars(fit_model(form, readings, known[curved], estimate_power)))


def _best_of(readings: Readings, forms: list[Model], any_process: bool, any_power: bool) -> Fit:
    """The ranked fit of least AIC, carrying all the candidates. Failing that, the simplest fit."""
    known: dict[bool, Increments] = {}
    candidates: list[Candidate[Fit]] = []
    for form in forms:
        names = form.process, "linear" if form.time_power is None else "power"
        tweedie = form.process == "tweedie"
        if any_process and tweedie and readings.n_increments > MOST_FOR_TWEEDIE:
            reason = (
                f"It is slow on more than {MOST_FOR_TWEEDIE:,} increments. Ask for "
                f"it by name (--process / process=)."
            )
            candidates.append(Candidate(*names, None, reason, tried=False))
            continue
        try:
            found = _fit(readings, form, tweedie and any_power, known)
        except InputError as error:
            candidates.append(Candidate(*names, None, str(error)))
        else:
            candidates.append(Candidate(*names, found, ranking.objection(found, any_process)))
    candidates.sort(key=ranking.place)
    if candidates[0].fit is None:
        raise InputError(candidates[0].reason)
    return replace(candidates[0].fit, candidates=tuple(candidates))


def fit(
    readings: Readings,
    process: Process | Auto = "auto",
    time_scale: TimeScale | Auto = "auto",
    *,
    use_stress: float | None = None,
    stress_law: StressLaw | None = None,
    highest_stress: float | None = None,
    tweedie_power: float | None = None,
    variance_power: float | None = None,
    rate_law: RateLaw = "log-linear",
    equivalent_age: bool = True,
    saddlepoint: bool = False,
) -> Fit:
    """Fit a degradation model by maximum likelihood.

    `process` is "wiener", "gamma", "ig" or "tweedie", and `time_scale` "linear" or "power". Where
    either is "auto", every choice is fitted and the one of least AIC returned: see `Fit.ranking`.
    The Tweedie process estimates its power unless one is given. The `stress_law` is Arrhenius for a
    temperature, and the standardised stress is 1 at `highest_stress`, by default the highest in
    the readings. `Model` explains the other settings.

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
            variance_power=variance_power,
            rate_law=rate_law,
            stress_scale=scale,
            equivalent_age=equivalent_age,
            saddlepoint=saddlepoint,
        )
        for name in processes
        for each_scale in time_scales
    ]
    with showing(readings.notes):
        return _best_of(readings, forms, process == "auto", any_power=tweedie_power is None)
