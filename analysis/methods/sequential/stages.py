"""Sequential step-down tests: plan, run the hottest stage, update, and plan what is left."""

import itertools
import logging
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, Protocol, get_args

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.inference.simulation import generator
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, choice, number, whole, within
from analysis.methods.bayes.design import D_OPTIMAL, MOST_PLANS, Ranking, rank, splits
from analysis.methods.bayes.posterior import Posterior, check_inputs, evidence, update
from analysis.methods.bayes.priors import Prior
from analysis.methods.bayes.whole_paths import PathLikelihood
from analysis.methods.planning.criteria import Criterion
from analysis.methods.sequential.history import History, Stage, side_by_side
from analysis.methods.sequential.interim import Progress, ahead
from analysis.numerics.arrays import Seed
from analysis.reports.display import Display, Displayed

Carry = Literal["joint", "marginals"]
CARRIES = get_args(Carry)
_log = logging.getLogger(__name__)


class Scheme(Protocol):
    """The rules of a sequential test, such as a `StepDown`."""

    def plans(self, done: Sequence[Stage] = ()) -> list[Plan]:
        """The step-stress plans on offer for what is left, hottest first."""


@dataclass(frozen=True)
class StepDown:
    """A test of `stages` stages, which starts at the highest of `stresses` and only steps down.

    All `units` go through every stage, and share `inspections` in all, one an `interval`. A stage
    gets at least one `block` of inspections, and grows by blocks. By default a block is a quarter
    of an even share.

    >>> test = StepDown([50, 75, 100], stages=2, units=3, inspections=30, interval=24, block=10)
    >>> [(plan.stresses, plan.inspections) for plan in test.plans()][:2]
    [((100.0, 75.0), (10, 20)), ((100.0, 75.0), (20, 10))]
    """

    stresses: Sequence[float]
    _: KW_ONLY
    stages: int
    units: int
    inspections: int
    interval: float = 1.0
    block: int | None = None

    def __post_init__(self) -> None:
        levels = np.unique(within("A stress", self.stresses))[::-1]
        object.__setattr__(self, "stresses", tuple(levels.tolist()))
        for name in ("stages", "units", "inspections"):
            object.__setattr__(self, name, whole(name, getattr(self, name)))
        block = max(1, self.inspections // (4 * self.stages)) if self.block is None else self.block
        object.__setattr__(self, "block", whole("block", block))
        number("interval", self.interval, 0)
        if levels.size < self.stages or self.inspections < self.stages * block:
            raise InputError(
                f"{self.stages} stages need at least {self.stages} different stresses and "
                f"{self.stages * block} inspections. Offer more, or lower stages or block."
            )

    def plans(self, done: Sequence[Stage] = ()) -> list[Plan]:
        """Every plan for what is left. It has fewer stages if stresses or inspections run short."""
        left = self.inspections - sum(stage.inspections for stage in done)
        cooler = [s for s in self.stresses if not done or s < done[-1].stress]
        stages, block = min(self.stages - len(done), len(cooler), left), self.block or 1
        if stages < 1:
            raise InputError(
                f"The test is over: it has run {len(done)} of {self.stages} stages and "
                f"{self.inspections - left} of {self.inspections} inspections, and {len(cooler)} "
                f"lower stresses are on offer. Extend it, or take the posterior of the readings."
            )
        stages = max(1, min(stages, left // block))
        first = [] if done else [cooler.pop(0)]
        shares = splits(left, [min(block, left)] * stages, block)
        if (count := len(shares) * math.comb(len(cooler), stages - len(first))) > MOST_PLANS:
            raise InputError(f"{count:,} plans are too many. Raise block, or offer fewer stresses.")
        return [
            Plan([*first, *rest], self.units, share, self.interval)
            for rest in itertools.combinations(cooler, stages - len(first))
            for share in shares
        ]


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Displayed):
    """What to run next, after the stages that are `done`.

    `ranking` compares the plans for the whole of the rest. `posterior` is None before any reading.
    """

    done: tuple[Stage, ...]
    ranking: Ranking
    posterior: Posterior | None

    @property
    def stress(self) -> float:
        """The stress of the next stage."""
        return self.ranking.best.stresses[0]

    @property
    def inspections(self) -> int:
        """How many inspections the next stage gets."""
        return self.ranking.best.allocation[0]

    def _display(self) -> Display:
        best = self.ranking.best
        text = f"Stage {len(self.done) + 1}: {self.inspections} inspections at {self.stress:g}."
        later = [f"{n} at {s:g}" for s, n in zip(best.stresses, best.allocation, strict=True)][1:]
        if later:
            text += f"\nThen, unless its readings say otherwise: {', '.join(later)}."
        return Display(text)


def continuation(plan: Plan, model: Model, done: Sequence[Stage]) -> Intervals:
    """A plan's intervals for units that have already been through some stages."""
    coming = plan.intervals(model)
    if coming.position is None or not done:  # the model has no use for a history, or there is none
        return coming
    return History.of_stages(done).followed_by(coming)


def _whole_tests(
    plans: Sequence[Plan], model: Model, readings: Readings
) -> tuple[list[Intervals], Intervals]:
    """For each plan, the whole paths of the units that go on. Also the paths of those that do not.

    Where fewer go on than are on test, every path gives up the same share of its units.
    """
    times = readings.steps["time"]
    progress = Progress(readings, times.max() - plans[0].interval / 2)
    histories = progress.whole_paths(model)
    share = plans[0].total_units / progress.running
    stopping = [replace(p, count=p.count * (1 - share if n else 1)) for p, n in histories]
    going = [(History(replace(p, count=p.count * share)), n * share) for p, n in histories if n]
    designs = []
    for plan in plans:
        stress = plan.schedules().stress[0].T
        designs.append(side_by_side([h.followed_by(ahead(plan, stress, n)) for h, n in going]))
    return designs, side_by_side(stopping)


def latest_stage(
    so_far: Increments | PathLikelihood, model: Model, done: Sequence[Stage]
) -> Increments | PathLikelihood:
    """What the last of the stages in `done` adds to those before it."""
    if isinstance(so_far, Increments):
        return one_stage(so_far, model, done[-1].stress)
    ends = np.cumsum([stage.duration for stage in done])
    return replace(so_far.until(ends[-1]), earlier=so_far.until(ends[-2]) if done[1:] else None)


def one_stage(increments: Increments, model: Model, stress: float) -> Increments:
    """The increments at one stress of a step-down test, and any history its time scale needs."""
    old, values = increments
    here = old.stress == stress
    history = model.equivalent_age and old.position is not None
    keep = old.stress >= stress if history else here
    new = Intervals(
        old.stress[keep], old.start[keep], old.duration[keep], np.where(here, old.count, 0)[keep]
    )
    position = old.position[keep] if history and old.position is not None else None
    return Increments(replace(new, position=position), values[np.repeat(here, old.count)])


def advise(
    belief: Prior | Posterior,
    test: Scheme,
    done: Sequence[Stage],
    observed: Intervals | Readings | None,
    criterion: Criterion,
    draws: int,
    seed: Seed,
) -> Ranking:
    """Rank the plans for the rest by the information of the whole test, `observed` and to come.

    A model with terms needs the readings themselves, and any other only their intervals.
    """
    plans, form = test.plans(done), belief.model
    if isinstance(observed, Readings):
        designs, observed = _whole_tests(plans, form, observed)
    else:
        designs = [continuation(plan, form, done) for plan in plans]
    ranking = rank(belief, plans, designs, criterion, draws, seed, observed)
    for text in ranking.warnings:  # advice prints without its ranking
        _log.warning(text)
    return ranking


def _stages(readings: Readings) -> tuple[Stage, ...]:
    """The stages so far, from the unit that has been on test longest."""
    rows = readings.frame[readings.frame["time"] > 0]
    extent = rows.groupby("unit", sort=False)["time"].agg(["max", "size"])
    path = rows[rows["unit"] == extent.sort_values(["max", "size"]).index[-1]]
    readings.refuse(
        path,
        path["stress"].diff() > 0,
        "is at a higher stress than the one before, and this test only steps down. Give each "
        "stage's set stress, not a measured one",
    )
    levels = path["stress"].unique()[::-1]
    readings.refuse(
        rows,
        ~rows["stress"].isin(levels)
        | (rows.groupby("unit")["stress"].transform("first") < levels[-1]),
        "does not follow the stages of the other units. All units must step down together; for "
        "new units after another kind of test, give its posterior to bayesian_plan",
    )
    visits = rows.groupby(["stress", "unit"])["time"].nunique().groupby("stress").max()
    ends = path.groupby("stress", sort=False)["time"].max()
    lengths = np.diff(ends, prepend=0.0)
    return tuple(
        Stage(s, int(visits[s]), float(t)) for s, t in zip(ends.index, lengths, strict=True)
    )


def next_stage(
    prior: Prior,
    test: Scheme,
    readings: Readings | None = None,
    criterion: Criterion = D_OPTIMAL,
    *,
    carry: Carry = "joint",
    draws: int = 500,
    effective: int = 1000,
    seed: Seed = 0,
) -> Advice:
    """What to run next in a step-down test (Li et al. 2017, Section 3).

    Give the prior from before the test, and all of its readings so far; the last stage in them
    counts as finished. They need not have kept to the plan, and some may be missing.

    `carry` is how knowledge passes between stages. "joint" keeps the whole posterior. "marginals"
    refits independent priors after each stage, as the paper does, and so forgets the correlations.
    `draws` is as in `bayesian_plan`, and `effective` as in `posterior`.

    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> prior = Prior.from_moments(model, {"intercept": 0.5, "slope": 0.5, "precision": 1})
    >>> next_stage(prior, StepDown([0.2, 0.6, 1], stages=2, units=5, inspections=12))
    Stage 1: 6 inspections at 1.
    Then, unless its readings say otherwise: 6 at 0.2.
    """
    choice("carry", carry, CARRIES)
    if not isinstance(prior, Prior) or not hasattr(test, "plans"):
        raise InputError("Give the Prior from before the test, then a StepDown, then the readings.")
    if prior.model.slope is None:
        raise InputError("The prior's model has no slope, so no stress is better than another.")
    if prior.model.other_scales:
        raise InputError(
            "A step-down test has one stress, and the prior's model has several. List the plans "
            "that you could run, and rank them with bayesian_plan."
        )
    rng = generator(seed)
    if readings is None:
        return Advice((), advise(prior, test, (), None, criterion, draws, rng), None)
    check_inputs(prior, readings)
    done, increments = _stages(readings), evidence(prior.model, readings)
    if (units := test.plans(done)[0].total_units) > readings.n_units:
        raise InputError(
            f"The test has {units} units, but the readings have {readings.n_units}. Give the "
            f"number of units that go on to the next stage."
        )
    belief: Prior | Posterior
    if carry == "joint":
        belief = found = update(prior, increments, effective, rng)
    else:
        belief = prior
        for count in range(1, len(done) + 1):
            new = latest_stage(increments, prior.model, done[:count])
            found = update(belief, new, effective, rng)
            belief = found.refit_marginals()
    observed = readings if prior.model.terms else increments.intervals
    ranking = advise(belief, test, done, observed, criterion, draws, rng)
    return Advice(done, ranking, replace(found, readings=readings))
