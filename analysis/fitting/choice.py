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


def _why(chosen: Fit, trials: Trials, terms: Terms) -> str:
    """The choice in words, with what each open term gains over the best model that lacks it."""
    fits = [each.fit for each in trials.candidates if each.fit is not None and each.fit.converged]
    gains, needless, untried = [], [], []
    for name in (name for name in PARAMETERS if name in terms.open):
        others = [fit.aic for fit in fits if fit.model._has(name) != chosen.model._has(name)]
        if others and chosen.model._has(name):
            gain = min(others) - chosen.aic
            gains.append(f"without {PARAMETERS[name].term} by {gain:,.{int(gain < 10)}f}")
        elif not chosen.model._has(name) and (others or name == "curvature"):
            needless.append(PARAMETERS[name].term)  # curvature may have had only its score test
        elif not (chosen.model._has(name) or trials.open.process or name == "start_sd"):
            untried.append(PARAMETERS[name].term)
    words = f"Of {len(fits)} models fitted, AIC chose {ranking.described(chosen)}."
    if gains:
        words += f" It beats the best of those {listing(gains)}."
    if needless:
        either = " or ".join(filter(None, [", ".join(needless[:-1]), needless[-1]]))
        words += f" The readings do not call for {either}."
    if untried:
        words += f" With this process, {listing(untried)} could not be fitted."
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
    if sampled and sampled.ranked:
        Search(sampled, terms, forms).run()
        trials.add(sampled.best()._form, near=sampled.best().model)
    else:
        search.run()
    _add_tweedie(trials, later)
    # The fit that is made for the intervals is a candidate too, and might be the best.
    chosen, cautious = trials.best(), None
    while chosen.converged:
        cautious = search.cautious(chosen)
        if trials.best() is chosen:
            break
        search.simplify(trials.best())
        chosen = trials.best()
    why = _why(chosen, trials, terms)
    if sampled and sampled.ranked:
        why += f" To save time, the terms were first sifted on {sampled.readings.n_units:,} of the units."
    return replace(
        chosen,
        candidates=tuple(trials.candidates),
        _widened=None if cautious is chosen else cautious,
        _choice=(why, *remarks),
    )
