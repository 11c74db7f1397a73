"""The terms of the general model that a user asks for, and the reasons that some cannot be fitted."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from analysis.core.data.readings import Readings
from analysis.core.model.catalogue import Process
from analysis.core.model.process import Model
from analysis.core.model.stress import StressScale
from analysis.errors import InputError, choice, refuse_first, switch
from analysis.methods.general.panel import MOST_CELLS, Panel

Switch = Literal["yes", "no", "auto"] | bool | None
#: The parameter that each option adds.
OPTIONS = {
    "random_rate": "rate_sd",
    "measurement_error": "error_sd",
    "curvature": "curvature",
    "random_start": "start_sd",
}
MOST_TO_SEARCH = 2000  # readings of one unit, for "auto" to try the terms
_FEWEST_TO_BEND = 30  # increments: with fewer, chance often makes straight paths look curved
_ERROR = "--measurement-error yes / measurement_error='yes'"
_ESTIMATE = "--start estimate / start='estimate'"


def with_terms(form: Model, **wanted: bool) -> Model:
    """A form with each of these parameters, or without it. One that it has keeps its value."""
    changed = (name for name in wanted if wanted[name] != form._has(name))
    return replace(form, **{name: 1.0 if wanted[name] else None for name in changed})  # type: ignore[arg-type]


def _asked(option: str, value: Switch, by_default: bool) -> bool | None:
    """Whether a term is wanted, or None if that is left to the readings."""
    if isinstance(value, str):
        word = choice(f"{option.replace('_', ' ')} setting", value.lower(), ("yes", "no", "auto"))
        return None if word == "auto" else word == "yes"
    return None if value is None and by_default else bool(switch(option, value))


def _start_alike(readings: Readings) -> bool:
    values = readings._columns.value[readings._columns.time == 0]
    return values.size > 1 and np.nanmin(values) == np.nanmax(values)


@dataclass(frozen=True)
class Terms:
    """The parameters that the first fits have, and those that are `open` for the readings to choose.

    The path process always has measurement error, unless each unit is read once: that error cannot
    then be told from a random start. `exact_start` is whether readings at time 0 would fix an
    estimated start, and `untried` says why any terms that were left open are not tried.
    """

    first: frozenset[str]
    open: frozenset[str]
    other_scales: tuple[StressScale, ...]
    destructive: bool
    exact_start: bool
    untried: str = ""

    @classmethod
    def of(
        cls,
        readings: Readings,
        process: str,
        others: tuple[StressScale, ...],
        by_default: bool,
        **options: Switch,
    ) -> "Terms":
        """The terms that the `options` ask for, with those that the readings or the process imply.

        One that is not given is open if terms are chosen `by_default`, and otherwise off.
        """
        asked = {OPTIONS[name]: _asked(name, value, by_default) for name, value in options.items()}
        estimated, destructive = readings.start == "estimate", readings._destructive
        error, random_start = asked["error_sd"], asked["start_sd"]
        given = {OPTIONS[name] for name, value in options.items() if value is not None}
        said_no = {name for name in given if asked[name] is False}
        needs_error = not destructive and (process == "path" or readings.replicated)
        at_zero = bool((readings._columns.time == 0).any()) if estimated or by_default else True
        exact = estimated and at_zero
        faults = {
            f"A random start needs its mean estimated too. Give {_ESTIMATE}": (
                random_start and not estimated
            ),
            "Each unit is read once, so measurement error cannot be told from the scatter of the "
            "start. All of it is taken as the start's: leave out --measurement-error and "
            "--random-start": destructive and (error or "start_sd" in said_no),
            f"Replicates, and paths with no process noise, need measurement error. Give {_ERROR}": (
                needs_error and "error_sd" in said_no
            ),
            f"Readings at time 0 fix the start exactly, unless they scatter about it. Give "
            f"--random-start yes / random_start='yes' or {_ERROR}, or leave out {_ESTIMATE}": (
                exact and error is random_start is False and not (needs_error or destructive)
            ),
            f"Every reading at time 0 is the same, so the start is known. Leave out {_ESTIMATE}": (
                exact and not (error or needs_error or destructive) and _start_alike(readings)
            ),
        }
        refuse_first(faults)
        # A start that the reader only assumed is open too. With no readings at time 0, the data are
        # the same levels whether it is known or not.
        guessed = by_default and readings._start_assumed and not at_zero
        asked |= {"start": None if guessed else estimated, "slope_2": len(others) > 0}
        asked |= {"slope_3": len(others) > 1, "error_sd": needs_error or error}
        # After a late first reading, curvature would hang on how far each unit had gone unseen.
        unsound = by_default and (
            readings.start == "first" or readings.n_increments < _FEWEST_TO_BEND
        )
        if unsound and options["curvature"] is None:
            asked["curvature"] = False
        if destructive:
            asked |= {"error_sd": False, "start_sd": True}
        elif not (estimated or guessed):
            asked["start_sd"] = False
        first = {name for name in asked if asked[name]}
        if exact and first.isdisjoint({"error_sd", "start_sd"}):
            first.add("start_sd" if random_start is None else "error_sd")
        left = frozenset(name for name in asked if asked[name] is None)
        return cls(frozenset(first), left, others, destructive, exact)

    def that_suit(self, readings: Readings, form: Model) -> "Terms":
        """With only those left open that such readings can show."""
        if not self.open:
            return self
        longest, left, untried = int(np.bincount(readings._columns.unit).max()), self.open, ""
        if longest > MOST_TO_SEARCH or readings.n_units * longest > MOST_CELLS:
            left, untried = (
                frozenset(),
                (
                    f"No further terms were tried, as that is done only for up to {MOST_CELLS:,} "
                    f"readings, and {MOST_TO_SEARCH:,} of one unit. So the intervals do not allow for "
                    f"units that differ, unless you give --random-rate yes / random_rate='yes'."
                ),
            )
        elif readings.n_increments <= readings.n_units and not self.destructive:
            left &= {"curvature"}  # each unit has one change, whose scatter cannot be divided
        elif "rate_sd" in left and Evidence(readings, form).unit_freedom < 1:
            left, untried = (
                left - {"rate_sd"},
                (
                    "There are too few units to show how much units differ, so the lives and their "
                    "intervals take every unit to be like these. Test more units."
                ),
            )
        return replace(self, open=left, untried=untried)

    @property
    def kept(self) -> frozenset[str]:
        """The open terms that the intervals of lives allow for, even if AIC drops them."""
        return frozenset() if self.destructive else self.open & {"rate_sd"}

    def allows(self, form: Model) -> bool:
        """Whether a form leaves room for the readings at time 0 to differ, if it must."""
        return not self.exact_start or form._has("error_sd") or form._has("start_sd")

    def processes(self, usual: list[Process]) -> list[Process]:
        """Those for `auto` to rank."""
        if self.destructive:
            return ["path"]
        if "error_sd" in self.first:
            return ["wiener", "path"]
        if "start" in self.first:
            return ["wiener"]
        return [name for name in usual if not self.first or name != "tweedie"]

    def added_to(self, form: Model) -> Model:
        """A form of model with the first terms."""
        values = dict.fromkeys(self.first, 1.0)
        return replace(form, other_scales=self.other_scales, **values) if values else form  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Evidence:
    """What some readings can settle of any general model that has the stresses and start of `form`."""

    readings: Readings
    form: Model

    @cached_property
    def panel(self) -> Panel:
        """The readings, laid out for the likelihood."""
        return Panel.of(self.readings, self.form)

    @cached_property
    def unit_freedom(self) -> int:
        """The units, less the coefficients of the rate that must be learnt by comparing units."""
        steady = (not np.ptp(level, axis=1).any() for level in self.panel.schedules.levels.values())
        return len(self.panel.time) - 1 - sum(steady)

    @cached_property
    def _stresses(self) -> tuple[int, int]:
        """How many there are, and in how many directions they vary."""
        shared = self.panel.schedules
        levels = [level[shared.observed & (shared.time > 0)] for level in shared.levels.values()]
        rank = np.linalg.matrix_rank([each - each[:1] for each in levels]) if levels else 0
        return len(levels), int(rank)

    @cached_property
    def _times(self) -> int:
        """A level at one time gives a rate. A start or a difference takes one more time."""
        shared = self.panel.schedules
        return np.unique(shared.time[shared.observed]).size - (self.form.start is not None)

    def refuse_unsettled(self, form: Model, names: tuple[str, ...]) -> None:
        """Refuse a model whose parameters these readings plainly cannot settle."""
        self.readings._refuse_impossible(form)
        if np.nanmin(values := self.readings._columns.value) == np.nanmax(values):
            raise InputError("The readings never change, so there is no degradation to fit.")
        size, (stresses, directions) = int(self.panel.observed.sum()), self._stresses
        shapes = [name for name in names if name in ("time_power", "curvature")]
        faults = {
            f"{size} readings or increments cannot settle {len(names)} parameters "
            f"({', '.join(names)}). Add units or inspections, or leave out a term": size
            <= len(names),
            "A random rate needs more units than the rate has coefficients. Add units, or leave it out": (
                form.rate_sd is not None and self.unit_freedom < 1
            ),
            "A random start needs at least two units. Add units, or leave it out": (
                form.start_sd is not None and len(self.panel.time) < 2
            ),
            "Every reading is at one stress, so nothing shows how the stress acts. Leave out the use "
            "stress, or test at a second": (stresses, directions) == (1, 0),
            "The stresses do not vary apart from one another, so their effects cannot be told apart. "
            "Fit one of them, or test units that differ in only one": directions < stresses,
            f"The readings are at too few times to settle {' and '.join(shapes) or 'a rate'}. Read at "
            f"more times, or use the linear time scale with no curvature": self._times
            <= len(shapes),
        }
        refuse_first(faults)
