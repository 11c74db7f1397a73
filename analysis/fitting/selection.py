"""Fit a model to readings, or choose the best of several."""

import logging
from dataclasses import replace

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference.information import identifying_information
from analysis.core.inference.maximise import maximise
from analysis.core.inference.objective import Rescaling
from analysis.core.model.process import PROCESSES, Model
from analysis.core.model.stress import STRESS_LAWS, TEMPERATURE_UNITS, StressScale
from analysis.errors import InputError, choice, number
from analysis.fitting import ranking
from analysis.fitting.ranking import Candidate
from analysis.fitting.result import Fit

TIME_SCALES = ("linear", "power")
#: The exact Tweedie likelihood visits every increment at each of some 200 steps; the others do not.
MOST_FOR_TWEEDIE = 20_000
_log = logging.getLogger(__name__)


def _stress_scale(
    readings: Readings, law: str | None, use: float | None, highest: float | None
) -> StressScale | None:
    """The scale for these readings, or None if stress plays no part in them."""
    stresses = readings.stresses
    if law is not None:
        choice("stress law", law, STRESS_LAWS)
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
            "(--stress-unit / stress_unit=), or else the law, power or exponential "
            "(--stress-law / stress_law=)."
        )
    if highest is None:
        highest = (
            stresses.max() if stresses.max() > number("The use stress", use) else stresses.min()
        )
    return StressScale(law or "arrhenius", use, float(highest), readings.stress_unit)


def _check(form: Model, increments: Increments) -> None:
    """Refuse readings that cannot settle the parameters of this form of model."""
    intervals, values = increments
    if not values.any():
        raise InputError(
            "The readings never change, so there is no wear to fit. Check the value column."
        )
    if len(form.parameter_names) > 2 or values.size < 2:  # two increments settle a rate and a noise
        rescaled = Rescaling.of(form, intervals).intervals(form, intervals)
        if np.ptp(intervals.stress) == 0:  # a refusal names this stress, so it keeps its unit
            rescaled = replace(rescaled, stress=intervals.stress)
        identifying_information(replace(form, saddlepoint=True, stress_scale=None), rescaled)
    rates = np.repeat(intervals.duration, intervals.count)
    np.divide(values, rates, out=rates)
    if rates.max() - rates.min() <= 1e-11 * max(rates.max(), -rates.min()):
        raise InputError(
            "The readings lie exactly on a straight line, so there is no noise to estimate. "
            "Check that they are measurements, with enough digits to show the wear."
        )


def _fit(
    readings: Readings, form: Model, estimate_power: bool, known: dict[bool, Increments]
) -> Fit:
    """One model's fit. `known` keeps the checked increments of each time scale for the next."""
    clock = form.time_power is not None
    if clock not in known or not (form.law.normal or known[clock].values.min() > 0):
        increments = readings.increments(form)
        _check(form, increments)
        known[clock] = increments
    intervals, values = known[clock]
    if values.size > MOST_FOR_TWEEDIE and form.law.needs_values:
        _log.info("Fitting the exact Tweedie law to %d increments, which is slow", values.size)
    found = maximise(form, Increments(intervals, values[None]), estimate_power)
    return Fit(
        found.model.select(0),
        readings,
        float(found.loglik[0]),
        bool(found.converged[0]),
        estimate_power,
        bool(found.on_bound[0]),
    )


def fit(
    readings: Readings,
    process: str = "auto",
    time_scale: str = "auto",
    *,
    use_stress: float | None = None,
    stress_law: str | None = None,
    highest_stress: float | None = None,
    tweedie_power: float | None = None,
    variance_power: float | None = None,
    rate_law: str = "log-linear",
    equivalent_age: bool = True,
    saddlepoint: bool = False,
) -> Fit:
    """Fit a degradation model by maximum likelihood.

    `process` is "wiener", "gamma", "ig" or "tweedie", and `time_scale` "linear" or "power". Where
    either is "auto", every choice is fitted and the one of least AIC returned: see `Fit.ranking`.
    The Tweedie process estimates its power unless one is given. The stress law is Arrhenius for a
    temperature, and the standardised stress is 1 at `highest_stress`, by default the highest in
    the readings. `Model` explains the other settings.

    >>> from analysis import Plan, simulate
    >>> truth = Model("gamma", intercept=0, precision=2)
    >>> readings = simulate(truth, Plan([0], 20, [30]), seed=2)
    >>> found = fit(readings)
    >>> found.model.process, found.time_scale, found.warnings
    ('gamma', 'linear', ())
    >>> life = found.life(threshold=50, p=0.1)
    >>> print(f"{life.estimate:.1f}, from {life.lower:.1f} to {life.upper:.1f}")
    45.2, from 42.7 to 48.9
    """
    if not isinstance(readings, Readings):
        raise InputError(
            f"fit takes Readings, not {type(readings).__name__}. Pass it through analysis.read first."
        )
    any_process = choice("process", process, (*PROCESSES, "auto")) == "auto"
    any_clock = choice("time scale", time_scale, (*TIME_SCALES, "auto")) == "auto"
    if any_process and saddlepoint:
        raise InputError("Processes are ranked on exact likelihoods. Name one for the saddlepoint.")
    scale = _stress_scale(readings, stress_law, use_stress, highest_stress)

    def form(name: str, clock: str) -> Model:
        given = tweedie_power if name == "tweedie" or not any_process else None
        return Model(
            name,
            intercept=1.0,
            slope=None if scale is None else 0.0,
            precision=1.0,
            time_power=None if clock == "linear" else 1.0,
            tweedie_power=1.5 if name == "tweedie" and given is None else given,
            variance_power=variance_power,
            rate_law=rate_law,
            stress_scale=scale,
            equivalent_age=equivalent_age,
            saddlepoint=saddlepoint,
        )

    forms = {
        (name, clock): form(name, clock)
        for name in (PROCESSES if any_process else [process])
        for clock in (TIME_SCALES if any_clock else [time_scale])
    }
    known: dict[bool, Increments] = {}
    candidates = []
    for (name, clock), one in forms.items():
        if any_process and name == "tweedie" and readings.n_increments > MOST_FOR_TWEEDIE:
            reason = (
                f"It is slow on more than {MOST_FOR_TWEEDIE:,} increments. Ask for "
                f"it by name (--process / process=)."
            )
            candidates.append(Candidate(name, clock, None, reason, tried=False))
            continue
        try:
            found = _fit(readings, one, name == "tweedie" and tweedie_power is None, known)
        except InputError as error:
            candidates.append(Candidate(name, clock, None, str(error)))
        else:
            candidates.append(Candidate(name, clock, found, ranking.objection(found, any_process)))
    return ranking.best(candidates)
