"""Run a sequential test on a simulated product, from its first plan to its last posterior."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.inference.simulation import draw, generator
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, choice
from analysis.methods.bayes.design import D_OPTIMAL, Ranking
from analysis.methods.bayes.posterior import Posterior, evidence, update
from analysis.methods.bayes.priors import Prior
from analysis.methods.bayes.whole_paths import PathLikelihood
from analysis.methods.planning.criteria import Criterion
from analysis.methods.sequential.history import Stage
from analysis.methods.sequential.stages import CARRIES, Carry, Scheme, advise, latest_stage
from analysis.methods.simulation.readings import draw_paths, simulate
from analysis.numerics.arrays import Seed


@dataclass(frozen=True, eq=False)
class SimulatedTest:
    """One simulated test: the `plan` as it was run, and the `increments` that it gave.

    `rankings` has one entry for each time that the rest was planned anew, and `posteriors` one for
    each update. The last posterior is the test's result.
    """

    plan: Plan
    increments: Increments
    rankings: tuple[Ranking, ...]
    posteriors: tuple[Posterior, ...]


class _Units:
    """Units of a model with terms. Each keeps its own rate, start and readings from stage to stage."""

    def __init__(self, truth: Model, count: int, rng: np.random.Generator) -> None:
        effect, start, error = rng.standard_normal((3, count, 1))
        self.truth, self.effect = truth, (truth.rate_sd or 0) * effect
        self.level = (truth.start or 0) + (truth.start_sd or 0) * start
        self.values = self.level + (truth.error_sd or 0) * error

    def read(self, plan: Plan, rng: np.random.Generator) -> tuple[Readings, Increments]:
        """Run the part of a plan that is new, and give all the readings so far and their changes."""
        truth, (time,), (stress,), _ = self.truth, *plan.schedules()
        exact = replace(truth, rate_sd=None, start_sd=None, error_sd=None)
        log_rate = np.log(truth.rate(stress[:, 0])) + self.effect
        paths = draw_paths(exact, np.broadcast_to(time, log_rate.shape), log_rate, rng)
        new = np.diff(paths, prepend=0)[:, self.values.shape[1] - 1 :]
        levels = self.level + new.cumsum(axis=1)
        errors = (truth.error_sd or 0) * rng.standard_normal(levels.shape)
        self.level, self.values = levels[:, -1:], np.hstack([self.values, levels + errors])

        readings, intervals = simulate(truth, plan, seed=0), plan.intervals(truth)  # for the layout
        values = self.values[:, -len(readings.frame) // len(levels) :]
        readings = replace(readings, frame=readings.frame.assign(value=values.ravel()))
        changes = np.diff(values, prepend=0)[:, -np.count_nonzero(intervals.count) :]
        return readings, Increments(intervals, changes.T.ravel())


def _stages_of(plan: Plan) -> list[Stage]:
    pairs = zip(plan.stresses, plan.allocation, strict=True)
    return [Stage(stress, count, count * plan.interval) for stress, count in pairs]


def _as_run(done: list[Stage], like: Plan) -> Plan:
    stresses, inspections, _ = zip(*done, strict=True)
    return Plan(stresses, like.units, inspections, like.interval)


def rehearse(
    truth: Model,
    prior: Prior,
    test: Scheme,
    seed: Seed,
    *,
    first: Plan | None = None,
    adapt: bool = True,
    carry: Carry = "joint",
    criterion: Criterion = D_OPTIMAL,
    draws: int = 500,
    effective: int = 1000,
    opening: Posterior | None = None,
) -> SimulatedTest:
    """Run a test on a product whose model is `truth`, deciding each stage as `next_stage` does.

    `first` is the plan to start from, by default the best under the prior. Without `adapt`, it is
    kept to the end. Runs with one seed are paired: while their plans agree so do their
    readings, and afterwards each stage still draws on the same random numbers. So they share the
    posterior after the first stage: give that of a paired run as `opening`, to save sampling it again.
    """
    joint = choice("carry", carry, CARRIES) == "joint"
    if truth.shape or truth.parameter_names != prior.model.parameter_names:
        raise InputError("The true model must be a single one, with the parameters of the prior's.")
    entropy = generator(seed).integers(2**63, size=2)
    rest = first or advise(prior, test, (), None, criterion, draws, generator(seed)).best
    if rest.times is not None:
        raise InputError(
            "A test that is planned again needs an even interval. Leave out the times."
        )
    ahead = _stages_of(rest)
    done: list[Stage] = []
    values, rankings, posteriors, carried = np.empty(0), [], [], prior
    units = _Units(truth, rest.total_units, np.random.default_rng(entropy)) if truth.terms else None
    observed: Intervals | Readings
    so_far: Increments | PathLikelihood
    while ahead:
        paths, sampler, design = (np.random.default_rng([*entropy, len(done), k]) for k in range(3))
        done.append(ahead.pop(0))
        plan = _as_run(done, rest)
        if units is None:
            intervals, drawn = draw(truth, plan.intervals(truth), paths)
            values = np.append(values, drawn[values.size :])
            increments = Increments(intervals, values)
            observed, so_far = intervals, increments
        else:
            observed, increments = units.read(plan, paths)
            so_far = evidence(prior.model, observed)
        if joint and ahead and not adapt:
            continue
        if opening is not None and len(done) == 1:
            posteriors.append(opening)
        else:
            new = so_far if joint else latest_stage(so_far, prior.model, done)
            posteriors.append(update(carried, new, effective, sampler))
        if ahead and not joint:
            carried = posteriors[-1].refit_marginals()
        if ahead and adapt:
            belief = posteriors[-1] if joint else carried
            rankings.append(advise(belief, test, done, observed, criterion, draws, design))
            rest = rankings[-1].best
            ahead = _stages_of(rest)
    return SimulatedTest(plan, increments, tuple(rankings), tuple(posteriors))
