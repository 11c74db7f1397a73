"""How `auto` chooses the terms of the general model: one change at a time, for as long as AIC falls.

The search keeps the time power and the random rate in until the end. Either can hide another term
if it is left out, and the intervals of lives need the fit that has both in any case.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from analysis.core.inference.variance_power import with_variance_power
from analysis.core.model.process import Model
from analysis.fitting import ranking
from analysis.fitting.result import Fit
from analysis.fitting.terms import Terms, with_terms
from analysis.fitting.trials import FEWEST_TO_ESTIMATE, USUAL_VARIANCE_POWERS, Trials

_MOST_SWEEPS = 3
_SIGN = 2.0  # a score statistic, at which a term would just pay for itself in AIC
_FEWEST_RATES = 10  # units at one stress, to estimate the variance power from
_SHOWS_VARIANCE_POWER = 0.1  # a scatter of the log rates, below which they are as good as one rate
#: These move an extrapolated life so far that they must gain clearly.
_BOLD = {"curvature": "Curvature", "start": "An estimated start"}


@dataclass
class Search:
    """A search among `trials`, over the `terms` that are open. `forms` are those first tried."""

    trials: Trials
    terms: Terms
    forms: list[Model]

    def _widened(self, form: Model) -> Model:
        """With the time power and the random rate, where they are open."""
        if self.trials.open.time_scale:
            form = replace(form, time_power=form.time_power or 1.0)
        if "rate_sd" not in self.terms.kept or form.rate_sd is not None:
            return form
        form = with_terms(form, rate_sd=True)
        return self._with_default_power(form) if form.slope is None else form

    def _as_process(self, form: Model, process: str) -> Model:
        """The nearest form under another process, whose scatter grows with the rate in the same way."""
        other = next(each for each in self.forms if each.process == process)
        held = {name: form._has(name) for name in self.terms.open}
        other = with_terms(replace(other, time_power=form.time_power), **held)
        if not self.trials.open.variance_power or form.process == "path":
            return self._with_default_power(other)
        other = replace(other, variance_power=form.rate_power)
        return with_variance_power(other, "variance_power" in form.parameter_names)

    def _with_default_power(self, form: Model) -> Model:
        """For a form in which the variance power has played no part so far."""
        chosen = self.trials.open.variance_power and form.process != "path"
        return replace(form, variance_power=2.0) if chosen else form

    def _processes(self, leader: Model) -> Iterator[Model]:
        exact = not (leader._has("error_sd") or leader._has("start"))
        for process in dict.fromkeys(each.process for each in self.forms):
            suits = exact and process in ("wiener", "gamma", "ig")
            if suits or process == "wiener":
                yield self._as_process(leader, process)

    def _normal(self, leader: Model) -> Model | None:
        """The same under a process that can have measurement error or an estimated start."""
        if leader.law.normal:
            return leader
        has_wiener = any(each.process == "wiener" for each in self.forms)
        return self._as_process(leader, "wiener") if has_wiener else None

    def _errors(self, leader: Model) -> Iterator[Model]:
        optional = "error_sd" in self.terms.open and leader.process != "path"
        if optional and (normal := self._normal(leader)):
            yield with_terms(normal, error_sd=not leader._has("error_sd"))

    def _paths(self, leader: Model) -> Iterator[Model]:
        """With measurement error, the process may have no noise of its own. That can fit far better
        where an error beside the noise gained nothing, so it is always tried."""
        errs = "error_sd" in self.terms.open or leader._has("error_sd")
        if errs and self.trials.open.process and leader.process != "path":
            plain = with_variance_power(leader, estimated=False)
            path = replace(plain, process="path", precision=float("inf"), variance_power=None)
            yield with_terms(path, error_sd=True)

    def _starts(self, leader: Model) -> Iterator[Model]:
        if "start_sd" in self.terms.open and leader._has("start"):
            yield with_terms(leader, start_sd=not leader._has("start_sd"))
        if "start" in self.terms.open and (normal := self._normal(leader)):
            scattered = "start_sd" in self.terms.open and not leader._has("start")
            yield with_terms(normal, start=not leader._has("start"), start_sd=scattered)

    def _curvatures(self, leader: Model) -> Iterator[Model]:
        """A fit with curvature is costly, so it is made only where a score test finds a sign."""
        if "curvature" in self.terms.open:
            other = with_terms(leader, curvature=not leader._has("curvature"))
            if leader._has("curvature") or self.trials.promise(leader, other) > _SIGN:
                yield other
            else:
                self.trials.unpromising = True

    def _rates(self, leader: Model) -> Iterator[Model]:
        if "rate_sd" in self.terms.open - self.terms.kept:
            yield with_terms(leader, rate_sd=not leader._has("rate_sd"))

    def _variance_powers(self, leader: Model) -> Iterator[Model]:
        shown = leader.slope is not None or (leader.rate_sd or 0) > _SHOWS_VARIANCE_POWER
        if self.trials.open.variance_power and shown and leader.process != "path":
            for power in dict.fromkeys([float(leader.power), *USUAL_VARIANCE_POWERS]):
                yield replace(with_variance_power(leader, estimated=False), variance_power=power)
            readings = self.trials.readings
            rates = leader.slope is not None or readings.n_units >= _FEWEST_RATES
            if rates and readings.n_increments >= FEWEST_TO_ESTIMATE:
                yield with_variance_power(leader, estimated=True)

    def _simpler(self, leader: Model) -> Iterator[Model]:
        """Without the time power, the random rate, or both."""
        straight = [replace(leader, time_power=None)] if self.trials.open.time_scale else []
        yield from straight
        if "rate_sd" in self.terms.kept:
            yield from (with_terms(form, rate_sd=False) for form in (leader, *straight))

    def _try(self, form: Model, leader: Fit) -> Fit:
        """The better of the leader and a fit of this form."""
        if not self.terms.allows(form):
            return leader
        found = self.trials.add(form, near=leader.model)
        if found.fit is None or found.reason or found.fit.aic >= leader.aic:
            return leader
        for name, words in _BOLD.items():
            new = name in self.terms.open and form._has(name) and not leader.model._has(name)
            if new and found.fit.aic > leader.aic - ranking.CLOSE_AIC:
                self.trials.hold_back(form, ranking.too_little_gain(words))
                return leader
        return found.fit

    def _sweep(self, leader: Fit, changes: Callable[[Model], Iterator[Model]]) -> Fit:
        for form in changes(leader._form):
            leader = self._try(form, leader)
        return leader

    def _first_leader(self) -> Fit | None:
        """The best of the first fits that can still be fitted when it is widened."""
        ranked = [each.fit for each in self.trials.ranked if each.fit is not None]
        for fit in ranked:
            found = self.trials.add(self._widened(fit._form), near=fit.model)
            if found.fit is not None and not found.reason:
                return found.fit
        return None

    def run(self) -> None:
        """Add to the trials."""
        if (leader := self._first_leader()) is None:
            return
        kinds = self._errors, self._curvatures, self._starts, self._rates, self._processes
        for _ in range(_MOST_SWEEPS):
            before = leader
            for changes in (*kinds, self._variance_powers, self._paths):
                leader = self._sweep(leader, changes)
            if leader.model.terms == before.model.terms:
                break
        simplest = self.simplify(leader)
        model, free = simplest.model, self.trials.open.time_scale and "curvature" in self.terms.open
        if free and model.time_power and not model._has("curvature"):
            # Curvature on the linear time scale is a rival account of the bend.
            self._try(
                with_terms(replace(simplest._form, time_power=None), curvature=True), simplest
            )

    def simplify(self, leader: Fit) -> Fit:
        """The best of a fit and those without its time power or its random rate."""
        return self._sweep(leader, self._simpler)

    def cautious(self, chosen: Fit) -> Fit | None:
        """The fit that gives the intervals of lives: the chosen one, widened.

        Failing that, it is the best of those that are wide.
        """
        if chosen.model.process != "tweedie" or not self.terms.kept:
            found = self.trials.add(self._widened(chosen._form), near=chosen.model).fit
            if found is not None and found.converged:
                return found
        fits = (each.fit for each in self.trials.ranked if each.fit is not None)
        return next((fit for fit in fits if self._widened(fit.model) == fit.model), None)
