"""Fit one candidate model after another to the same readings."""

import logging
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
from analysis.fitting.terms import Evidence
from analysis.methods.general.estimation import score_test
from analysis.numerics.progress import Ticker

#: The exact Tweedie likelihood visits every increment at each of some 200 steps; the others do not.
MOST_FOR_TWEEDIE = 20_000
#: With 1, stress only speeds up time. With 2, it multiplies the whole path.
USUAL_VARIANCE_POWERS = (1.0, 2.0)
FEWEST_TO_ESTIMATE = 20  # increments, for "auto" to try an estimated variance power
VARIANCE_POWER_OPTION = "--variance-power / variance_power="
_START_FREED = (
    "The readings do not suit that start, so it is estimated instead. To hold it, give --start 0 / "
    "start=0."
)
_OWN_POWER = ("tweedie", "path")
_log = logging.getLogger(__name__)


class Open(NamedTuple):
    """Which choices the user left to the readings."""

    process: bool
    time_scale: bool
    tweedie_power: bool
    variance_power: bool
    time_power: bool


def _one_rate(form: Model) -> bool:
    return form.slope is None and form.rate_sd is None


def _key(form: Model) -> tuple[object, ...]:
    """What tells a form from others. At a single rate, the variance power plays no part."""
    power = "estimated" if "variance_power" in form.parameter_names else form.rate_power
    return form.process, form.time_power is None, form.terms, None if _one_rate(form) else power


def _labels(form: Model) -> tuple[str, str]:
    return form.process, "linear" if form.time_power is None else "power"


def _not_tried(form: Model, why: str) -> Candidate[Fit]:
    reason = f"{why} Ask for it by name (--process / process=)."
    return Candidate(*_labels(form), None, reason, tried=False)


class Trials:
    """The candidates so far. A form that has been tried is not fitted again."""

    def __init__(self, readings: Readings, left_open: Open) -> None:
        self.readings, self.open = readings, left_open
        self._ticker = Ticker()
        self.unpromising = False  # whether a score test has found no sign of curvature
        self._tried: dict[tuple[object, ...], Candidate[Fit]] = {}
        self._increments: dict[bool, Increments] = {}  # checked once for each time scale
        self._evidence: dict[bool, Evidence] = {}  # with the start known, and estimated

    @property
    def candidates(self) -> list[Candidate[Fit]]:
        """All of them, best first."""
        return sorted(self._tried.values(), key=ranking.place)

    @property
    def ranked(self) -> list[Candidate[Fit]]:
        """Those whose AICs compare, best first."""
        return [each for each in self.candidates if each.status == "ranked"]

    def _fit_general(self, form: Model, near: Model | None) -> Fit:
        if form.process == "tweedie" and self.open.tweedie_power:
            raise InputError(
                "The Tweedie power cannot be estimated beside these terms. Hold it "
                "(--tweedie-power / tweedie_power=), or take another process."
            )
        if not form._takes_terms:
            raise InputError(
                "A time power is held only with a log-linear rate, equivalent time and the exact "
                "density. Leave out time_power=, or those settings."
            )
        plain = with_variance_power(form, False)
        return GeneralFit.of(plain, self._names(form), self._evidence_for(form), near)

    def _names(self, form: Model) -> tuple[str, ...]:
        return tuple(n for n in form.parameter_names if self.open.time_power or n != "time_power")

    def _evidence_for(self, form: Model) -> Evidence:
        if (estimated := form.start is not None) not in self._evidence:
            readings = self.readings
            if estimated and readings.start != "estimate":
                warnings = {k: text for k, text in readings.warnings.items() if k != "start"}
                notes = *readings.notes, _START_FREED
                readings = replace(readings, start="estimate", notes=notes, warnings=warnings)
                if readings.falling != self.readings.falling:
                    raise InputError("From their first readings on, the paths go the other way.")
            self._evidence[estimated] = Evidence(readings, form)
        return self._evidence[estimated]

    def promise(self, fitted: Model, form: Model) -> float:
        """The score statistic for what a larger `form` adds to a `fitted` model."""
        panel = self._evidence_for(form).panel
        return score_test(fitted, with_variance_power(form, False), self._names(form), panel)

    def _fit(self, form: Model, near: Model | None) -> Fit:
        self._ticker.tick(f"Fitting model {len(self._tried) + 1}: the {form.process} process")
        if form.terms or not self.open.time_power:
            return self._fit_general(form, near)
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

    def _candidate(self, form: Model, near: Model | None) -> Candidate[Fit]:
        names = _labels(form)
        slow = form.process == "tweedie" and self.readings.n_increments > MOST_FOR_TWEEDIE
        if slow and self.open.process:
            return _not_tried(form, f"It is slow on more than {MOST_FOR_TWEEDIE:,} increments.")
        try:
            found = self._fit(form, near)
        except InputError as error:
            return Candidate(*names, None, str(error))
        reason = ranking.objection(found, self.open.process)
        if not reason and self.open.variance_power and found.variance_power_estimated:
            reason = ranking.unordered(found.model)
        return Candidate(*names, found, reason)

    def add(self, form: Model, near: Model | None = None) -> Candidate[Fit]:
        """Try one more form, starting from the values of a model that is `near` it."""
        if self.open.variance_power and _one_rate(form):
            form = replace(with_variance_power(form, False), variance_power=None)
        if (key := _key(form)) not in self._tried:
            if (found := self._candidate(form, near)).fit is None and near is not None:
                return found  # a step of the search that these readings do not allow
            self._tried[key] = found
        return self._tried[key]

    def pass_over(self, form: Model, why: str) -> None:
        """List a form without fitting it."""
        self._tried[_key(form)] = _not_tried(form, why)

    def hold_back(self, form: Model, reason: str) -> None:
        """Keep a form that was tried out of the ranking."""
        self._tried[_key(form)] = self._tried[_key(form)]._replace(reason=reason)

    def add_variance_powers(self) -> None:
        """Try the other usual variance powers, then estimate it for the process that leads.

        The Tweedie process keeps its own, since each of its fits costs as much as all of these.
        The path process has none.
        """
        forms = [each.fit.model for each in self._tried.values() if each.fit is not None]
        forms = [form for form in forms if not (form.process in _OWN_POWER or _one_rate(form))]
        for form in forms:
            for power in USUAL_VARIANCE_POWERS:
                self.add(replace(form, variance_power=power))
        leaders = [each.process for each in self.ranked if each.process not in _OWN_POWER]
        if leaders and self.readings.n_increments >= FEWEST_TO_ESTIMATE:
            for form in (form for form in forms if form.process == leaders[0]):
                self.add(with_variance_power(form, estimated=True))

    def best(self) -> Fit:
        """The ranked fit of least AIC. Failing that, the simplest."""
        if (first := self.candidates[0]).fit is None:
            raise InputError(first.reason)
        return first.fit
