"""Fit one candidate model after another, and keep the best."""

import logging
import time
from dataclasses import fields, replace
from typing import NamedTuple

from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import checked_increments, fit_model
from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.fitting import ranking
from analysis.fitting.general import GeneralFit
from analysis.fitting.ranking import Candidate
from analysis.fitting.result import Fit

#: The exact Tweedie likelihood visits every increment at each of some 200 steps; the others do not.
MOST_FOR_TWEEDIE = 20_000
#: With 1, stress only speeds up time. With 2, it multiplies the whole path.
USUAL_VARIANCE_POWERS = (1.0, 2.0)
FEWEST_TO_ESTIMATE = 20  # increments, for "auto" to try an estimated variance power
VARIANCE_POWER_OPTION = "--variance-power / variance_power="
_OWN_POWER = ("tweedie", "path")
_SECONDS_BETWEEN_REPORTS = 2
_log = logging.getLogger(__name__)


class Open(NamedTuple):
    """Which choices the user left to the readings."""

    process: bool
    tweedie_power: bool
    variance_power: bool
    time_power: bool


class _Trials:
    """Fits one form of model after another to the same readings, and keeps the `candidates`."""

    def __init__(self, readings: Readings, left_open: Open) -> None:
        self.readings, self.open = readings, left_open
        self._reported = time.monotonic()
        self.candidates: list[Candidate[Fit]] = []
        self._increments: dict[bool, Increments] = {}  # checked once for each time scale

    def _fit_general(self, form: Model) -> Fit:
        if form.process == "tweedie" and self.open.tweedie_power:
            raise InputError(
                "The Tweedie power cannot be estimated beside these terms. Hold it "
                "(--tweedie-power / tweedie_power=), or take another process."
            )
        if form.rate_law == "linear" or form.saddlepoint or not form.equivalent_age:
            raise InputError(
                "A time power is held only with a log-linear rate, equivalent time and the exact "
                "density. Leave out time_power=, or those settings."
            )
        if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            _log.info("Fitting model %d: the %s process", len(self.candidates) + 1, form.process)
        names = tuple(n for n in form.parameter_names if self.open.time_power or n != "time_power")
        return GeneralFit.of(with_variance_power(form, False), names, self.readings)

    def _fit(self, form: Model) -> Fit:
        if form.terms or not self.open.time_power:
            return self._fit_general(form)
        curved, known = form.time_power is not None, self._increments
        if curved not in known or not (form.law.normal or known[curved].values.min() > 0):
            known[curved] = checked_increments(with_variance_power(form, False), self.readings)
        size = known[curved].values.size
        if size < len(form.parameter_names):
            raise InputError(
                f"{size} increments are too few to estimate the variance power as well. Give it "
                f"a value ({VARIANCE_POWER_OPTION})."
            )
        if size > MOST_FOR_TWEEDIE and form.law.needs_values:
            _log.info(
                "Fitting the exact Tweedie distribution to %d increments, which is slow", size
            )
        estimate_power = form.process == "tweedie" and self.open.tweedie_power
        found = fit_model(form, self.readings, known[curved], estimate_power)
        return Fit(**{field.name: getattr(found, field.name) for field in fields(found)})

    def add(self, form: Model) -> Candidate[Fit]:
        """Try one more form."""
        names = form.process, "linear" if form.time_power is None else "power"
        slow = form.process == "tweedie" and self.readings.n_increments > MOST_FOR_TWEEDIE
        if slow and self.open.process:
            reason = (
                f"It is slow on more than {MOST_FOR_TWEEDIE:,} increments. Ask for "
                f"it by name (--process / process=)."
            )
            candidate: Candidate[Fit] = Candidate(*names, None, reason, tried=False)
        else:
            try:
                found = self._fit(form)
                candidate = Candidate(*names, found, ranking.objection(found, self.open.process))
            except InputError as error:
                candidate = Candidate(*names, None, str(error))
        self.candidates.append(candidate)
        return candidate

    def add_variance_powers(self) -> None:
        """Try the other usual variance powers, then estimate it for the process that leads.

        The Tweedie process keeps its own, since each of its fits costs as much as all of these.
        The path process has none.
        """
        forms = [each.fit.model for each in self.candidates if each.fit is not None]
        forms = [form for form in forms if form.process not in _OWN_POWER]
        for form in forms:
            for power in USUAL_VARIANCE_POWERS:
                if power != form.power:
                    self.add(replace(form, variance_power=power))
        ranked = [each for each in self.candidates if each.status == "ranked"]
        ranked = [each for each in ranked if each.process not in _OWN_POWER]
        if not ranked or self.readings.n_increments < FEWEST_TO_ESTIMATE:
            return
        leader = min(ranked, key=ranking.place).process
        for form in (form for form in forms if form.process == leader):
            found = self.add(with_variance_power(form, estimated=True))
            if found.fit is not None and not found.reason:
                self.candidates[-1] = found._replace(reason=ranking.unordered(found.fit.model))

    def best(self) -> Fit:
        """The ranked fit of least AIC, carrying all the candidates. Failing that, the simplest."""
        candidates = sorted(self.candidates, key=ranking.place)
        if candidates[0].fit is None:
            raise InputError(candidates[0].reason)
        return replace(candidates[0].fit, candidates=tuple(candidates))


def best_of(readings: Readings, forms: list[Model], left_open: Open) -> Fit:
    """The best fit among the `forms`, and among other variance powers if that choice is open."""
    trials = _Trials(readings, left_open)
    for form in forms:
        trials.add(form)
    if left_open.variance_power:
        trials.add_variance_powers()
    return trials.best()
