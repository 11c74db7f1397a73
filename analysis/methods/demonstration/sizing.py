"""The cheapest demonstration that holds both the consumer's and the producer's risk."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from analysis.core.model.process import Model
from analysis.errors import InputError, choice, not_negative, number, whole
from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.fixed_risk import MOST_UNITS, Demonstration, check_model, rivals
from analysis.methods.demonstration.general.products import (
    SOURCES,
    ScatterFrom,
    products_of,
    units_differ,
)
from analysis.methods.demonstration.general.search import Size, cheapest
from analysis.methods.demonstration.procedure import MOST_INSPECTIONS
from analysis.methods.demonstration.requirement import (
    UNKNOWNS,
    Costs,
    Requirement,
    Unknown,
    clock,
)
from analysis.methods.demonstration.stresses import Setting, harshness, named, on_offer
from analysis.numerics.arrays import Array
from analysis.numerics.progress import reported

_MOST_DURATIONS = 100_000
_DURATIONS = 20  # on offer by default
_USUAL_MOST = 10_000  # units, unless more are allowed
_SMALLER = " With scatter_from as model, a smaller test trusts the model's scatter."
_LEAST_GROWTH, _MOST_GROWTH = 1.005, 1.5  # of the exposure, from one try to the next


def _exposure(bad: Wear, good: Wear, requirement: Requirement) -> Array:
    """At each stress, the least exposure at which one look holds both risks."""
    risks = requirement.consumer_risk, requirement.producer_risk

    def gap(log_exposure: Array, *rates: Array) -> Array:
        limit = Wear(bad.law, *rates[:2]).quantile(risks[0], np.exp(log_exposure))
        passed = Wear(bad.law, *rates[2:]).cdf(limit, np.exp(log_exposure))
        return np.where(limit > 0, passed, 0) - (1 - risks[1])

    spread = -special.ndtri(risks) @ np.sqrt(np.array([bad.variance_rate, good.variance_rate]))
    guess = 2 * np.log(spread / (bad.rate - good.rate))  # exact for normal degradation
    rates = bad.rate, bad.variance_rate, good.rate, good.variance_rate
    bracket = elementwise.bracket_root(gap, guess - 0.1, guess + 0.1, args=rates).bracket
    root = elementwise.find_root(gap, bracket, args=rates, tolerances={"xatol": 1e-9})
    return np.exp(root.x + 1e-8)


def _needed_exposure(
    products: tuple[Model, Model], levels: Array, requirement: Requirement, margin: float
) -> Array:
    """`_exposure` for the borderline and the good product, if they can be told apart."""
    bad, good = (Wear.of(each, levels) for each in products)
    if np.any(bad.rate <= good.rate):
        room = 1 - (1 - margin) * np.ravel(good.rate)[0] / np.ravel(bad.rate)[0]
        raise InputError(
            f"The margin binds: the good product degrades only {room:.2%} less than the borderline "
            f"one, so with a margin of {margin:.2%} no number of units can tell them apart. Lower "
            f"the margin by measuring the acceleration better, or raise good_reliability."
        )
    return _exposure(bad, good, requirement)


def _growth(test: Demonstration) -> float:
    """The factor on exposure that would mend the producer's risk if degradation were normal."""
    requirement = test.requirement
    z_consumer, z_wanted, z_got = special.ndtri(
        [requirement.consumer_risk, requirement.producer_risk, test.producer_risk]
    )
    factor = ((z_consumer + z_wanted) / (z_consumer + z_got)) ** 2
    return float(np.clip(factor, _LEAST_GROWTH, _MOST_GROWTH))


def _durations(interval: float | None, longest: float, early_stopping: bool) -> Array:
    interval = longest / _DURATIONS if interval is None else number("interval", interval, 0)
    count = int(longest / interval + 1e-9)
    most = MOST_INSPECTIONS if early_stopping else _MOST_DURATIONS
    if not 1 <= count <= most:
        raise InputError(
            f"interval must fit from 1 to {most:,} times into the longest test, {longest:g}, but "
            f"{interval:g} fits {count:,} times. Change it or max_duration."
        )
    return interval * np.arange(1, count + 1)


def demonstration_plan(
    model: Model,
    requirement: Requirement,
    costs: Costs | None = None,
    *,
    stresses: Sequence[Setting] | None = None,
    interval: float | None = None,
    max_units: int | None = None,
    max_duration: float | None = None,
    margin: float = 0.0,
    early_stopping: bool = False,
    unknown: Unknown = "scale",
    scatter_from: ScatterFrom | None = None,
) -> Demonstration:
    """The cheapest `Demonstration` that holds both risks; with no costs, that with fewest units.

    Parameters
    ----------
    stresses : those on offer. The default is 41 round levels from use to the model's highest.
    interval : the test lasts a whole number of these. The default is a twentieth of the longest.
    max_units, max_duration : limits. By default they are 10,000 and the required life.
    margin, unknown : as for `Demonstration`.
    scatter_from : likewise. But if it is not given, and no sensible test on offer could take the
        scatter from its units, it is "model". The test's summary then says so.
    early_stopping : read the units once an interval, and stop as soon as the answer is clear.

    >>> from analysis import AtDegradation
    >>> ring = Model("gamma", intercept=-5, precision=3.5, time_power=0.6, variance_power=1)
    >>> test = demonstration_plan(ring, Requirement(0.98, life=8760, threshold=AtDegradation(3)))
    >>> test.units, test.duration
    (151, 8760.0)
    """
    check_model(model)
    if not isinstance(requirement, Requirement) or not isinstance(costs, Costs | None):
        raise InputError("demonstration_plan takes a Model, a Requirement and, if any, Costs.")
    levels, margin = on_offer(model, stresses), not_negative("margin", margin, below=1)
    longest = requirement.life if max_duration is None else number("max_duration", max_duration, 0)
    durations = _durations(interval, longest, early_stopping)
    most = _USUAL_MOST if max_units is None else min(whole("max_units", max_units), MOST_UNITS)
    looks = np.arange(1, durations.size + 1) if early_stopping else np.ones(durations.size, int)
    choice("unknown", unknown, UNKNOWNS)
    search = _Search(model, requirement, costs, levels, durations, looks, most, margin, unknown)
    if scatter_from is not None:
        sources = [choice("scatter_from", scatter_from, SOURCES)]
    else:
        sources = ["units", "model"] if units_differ(model) else ["model"]
    return _general(search, sources) if model.terms or "units" in sources else _plain(search)


@dataclass(frozen=True, eq=False)
class _Search:
    """What is on offer. A test of each of the `durations` has so many `looks`."""

    model: Model
    requirement: Requirement
    costs: Costs | None
    levels: list[Setting]
    durations: Array
    looks: Array
    most: int
    margin: float
    unknown: Unknown

    def build(
        self, units: float, level: int, length: int, source: ScatterFrom = "model"
    ) -> Demonstration:
        return Demonstration(
            self.model,
            self.requirement,
            int(units),
            duration=self.durations[length],
            stress=self.levels[level],
            inspections=self.looks[length],
            margin=self.margin,
            unknown=self.unknown,
            costs=self.costs,
            scatter_from=source,
        )

    def too_many(self, needed: str, level: int, length: int, remedy: str = "") -> InputError:
        """The refusal of a test that needs more units than are allowed."""
        where = "" if self.model.slope is None else f" at stress {named(self.levels[level])}"
        return InputError(
            f"max_units binds: both risks need {needed} units even{where} until time "
            f"{self.durations[length]:g}, and only {self.most} are allowed. Allow more units, time "
            f"or stress, or raise good_reliability or a risk.{remedy}"
        )

    def hopeless(self, remedy: str = "") -> InputError:
        """The refusal of a test that no laboratory could run."""
        required, lower = self.requirement, ", or lower the margin" if self.margin else ""
        return InputError(
            f"No test of up to {max(self.most, _USUAL_MOST):,} units can tell a reliability of "
            f"{required.good:.12g} from one of {required.reliability:.12g} with these risks. Raise "
            f"good_reliability or a risk, or allow more time or stress{lower}.{remedy}"
        )


def _general(search: _Search, sources: list[ScatterFrom]) -> Demonstration:
    """The cheapest test from the first source of scatter that has one of any sensible size.

    A test that takes units far beyond the required life is the last resort.
    """

    def find(source: ScatterFrom, far: bool, most: int, costs: Costs | None) -> Size | None:
        products = products_of(search.model, search.requirement, search.unknown, source)
        offered = search.levels, search.durations, search.looks, costs or Costs()
        return cheapest(products, search.margin, *offered, most, far)

    remedy = ""
    for far, source in itertools.product((False, True), sources):
        remedy = _SMALLER if source == "units" else ""
        if size := find(source, far, search.most, search.costs):
            return search.build(*size, source)
        if search.most < _USUAL_MOST and (needed := find(source, far, _USUAL_MOST, None)):
            if not far and (size := find(source, True, search.most, search.costs)):
                return search.build(*size, source)
            raise search.too_many(f"{needed.units:,}", needed.level, needed.length, remedy)
    raise search.hopeless(remedy)


def _plain(search: _Search) -> Demonstration:
    """The cheapest test of the total degradation of a plain process."""
    model, requirement, durations, looks = (
        search.model,
        search.requirement,
        search.durations,
        search.looks,
    )
    products, most = rivals(model, requirement, search.margin, search.unknown), search.most
    needed = _needed_exposure(products, np.array(search.levels), requirement, search.margin)
    needed = needed[:, None] / clock(model, durations)
    harsh = np.array([[harshness(model, stress)] for stress in search.levels])

    # Looking often costs some power, so add exposure until the producer's risk holds again.
    extra, best_level = 1.0, int(needed[:, -1].argmin())
    for _ in reported(itertools.count(), "Sizes tried"):
        if not np.any((units := np.ceil(extra * needed)) <= most):
            break
        price = (search.costs or Costs()).total(units, durations, looks, harsh)
        order = np.lexsort((units.ravel(), np.where(units <= most, price, np.inf).ravel()))
        level, length = divmod(int(order[0]), durations.size)
        test = search.build(units[level, length], level, length)
        if test.inspections == 1:
            return test
        if test.producer_risk <= requirement.producer_risk:
            return _trimmed(test, np.ceil(needed[level, length]))
        extra *= _growth(test)
    least = np.ceil(needed[best_level, -1])
    if least <= most:
        test = search.build(most, best_level, durations.size - 1)
        if test.producer_risk <= requirement.producer_risk:
            return test
    if not least <= MOST_UNITS:
        raise search.hopeless()
    bound = "at least " if looks[-1] > 1 else ""
    raise search.too_many(f"{bound}{max(least, most + 1):.0f}", best_level, durations.size - 1)


def _trimmed(test: Demonstration, least: float) -> Demonstration:
    """The same test with the fewest units that hold the producer's risk, by bisection."""
    too_few = int(least) - 1
    for _ in reported(itertools.count(), "Smaller sizes tried"):
        if test.units - too_few <= 1:
            break
        trial = replace(test, units=(too_few + test.units) // 2)
        if trial.producer_risk <= test.requirement.producer_risk:
            test = trial
        else:
            too_few = trial.units
    return test
