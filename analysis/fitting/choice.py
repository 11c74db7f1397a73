"""Choose among the candidates, and say what was chosen and why."""

from dataclasses import replace

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.model.process import PARAMETERS, Model
from analysis.errors import InputError
from analysis.fitting import ranking
from analysis.fitting.result import Fit
from analysis.fitting.search import Search
from analysis.fitting.terms import Terms
from analysis.fitting.trials import Open, Trials
from analysis.reports.wording import listing

#: Of more readings than this, the terms are chosen on a sample of the units of about this size.
PILOT = 5000
_FEWEST_FOR_TWEEDIE = 30  # increments, to estimate its power from
_FEWEST_IN_PILOT = 12  # units


def _pilot(readings: Readings) -> Readings | None:
    """Units taken at random, but always the same ones. None if all of them will do."""
    count = max(PILOT * readings.n_units // readings.n_increments, _FEWEST_IN_PILOT)
    if 2 * count > readings.n_units:
        return None
    unit = readings._columns.unit
    picked = np.random.default_rng(0).choice(unit.max() + 1, count, replace=False)
    try:
        return replace(readings, frame=readings.frame[np.isin(unit, picked)], file_rows=None)
    except InputError:
        return None


def _first_trials(readings: Readings, forms: list[Model], left_open: Open) -> Trials:
    trials = Trials(readings, left_open)
    for form in forms:
        trials.add(form)
    if left_open.variance_power:
        trials.add_variance_powers()
    return trials


def _add_tweedie(trials: Trials, forms: list[Model]) -> None:
    """Fit it only where it might win: on the leading time scale, and if terms have gained little."""
    plain = [each.fit for each in trials.ranked if each.fit and not each.fit.model.terms]
    open_race = bool(plain) and plain[0].aic < trials.best().aic + ranking.CLEAR_AIC
    open_race = open_race and trials.readings.n_increments >= _FEWEST_FOR_TWEEDIE
    ruled_out = bool((trials.readings._steps.wear < 0).any())  # which costs nothing to say
    for form in forms:
        if ruled_out or (open_race and bool(form.time_power) == bool(plain[0].model.time_power)):
            trials.add(form)
        else:
            trials.pass_over(form, "It is slow, and unlikely to win here.")


def _either(terms: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(terms[:-1]), terms[-1]]))


def _why(chosen: Fit, trials: Trials, sifted: Trials, terms: Terms) -> str:
    """The choice in words, with what each open term gains over the best model that lacks it.

    The terms were `sifted` on these trials, or on those of a sample.
    """
    fits, seen = (
        [c.fit for c in t.candidates if c.fit and c.fit.converged] for t in (trials, sifted)
    )
    gains, needless, untried = [], [], []
    for name, term in ((n, each.term) for n, each in PARAMETERS.items() if n in terms.open):
        screened = name == "curvature" and sifted.unpromising
        if chosen.model._has(name):
            if others := [fit.aic for fit in fits if not fit.model._has(name)]:
                gain = min(others) - chosen.aic
                gains.append(f"without {term} by {gain:,.{int(gain < 10)}f}")
        elif screened or any(fit.model._has(name) for fit in (*fits, *seen)):
            needless.append(term)
        elif name != "start_sd":
            untried.append(term)
    words = f"Of {len(fits)} models fitted, AIC chose {ranking.described(chosen)}."
    if gains:
        words += f" It beats the best of those {listing(gains)}."
    if needless:
        words += f" The readings do not call for {_either(needless)}."
    if untried:
        words += f" No model with {_either(untried)} could be fitted."
    return words


def best_of(readings: Readings, forms: list[Model], left_open: Open, terms: Terms) -> Fit:
    """The best fit among the `forms`, and among the variance powers and the terms that are open."""
    terms = terms.that_suit(readings, forms[0])
    # The Tweedie process has no terms, and costs as much as all the rest. It waits for the search.
    later = [
        form for form in forms if terms.open and left_open.process and form.process == "tweedie"
    ]
    forms = [form for form in forms if form not in later]
    trials = _first_trials(readings, forms, left_open)
    trials.best()  # refuses readings that no model can fit
    remarks: tuple[str, ...] = (terms.untried,) if terms.untried else ()
    if not terms.open:
        return replace(trials.best(), candidates=tuple(trials.candidates), _choice=remarks)

    search = Search(trials, terms, forms)
    pilot = _pilot(readings)
    sampled = pilot and _first_trials(pilot, forms, left_open)
    sifted = sampled if sampled and sampled.ranked else trials
    Search(sifted, terms, forms).run()
    if sifted is not trials:
        trials.add(sifted.best()._form, near=sifted.best().model)
    _add_tweedie(trials, later)
    # The fit that is made for the intervals is a candidate too, and might be the best.
    chosen, cautious = trials.best(), None
    while chosen.converged:
        cautious = search.cautious(chosen)
        if trials.best() is chosen:
            break
        search.simplify(trials.best())
        chosen = trials.best()
    if chosen.converged:
        sample = (
            f" To save time, the terms were sifted on {sifted.readings.n_units:,} of the units."
        )
        why = _why(chosen, trials, sifted, terms) + ("" if sifted is trials else sample)
        remarks = (why, *remarks)
    return replace(
        chosen,
        candidates=tuple(trials.candidates),
        _widened=None if cautious is chosen else cautious,
        _choice=remarks,
    )
