"""Run a sequential test on a simulated product, from its first plan to its last posterior."""

from dataclasses import dataclass

import numpy as np

from analysis.core.data.increments import Increments
from analysis.core.data.plans import Plan
from analysis.core.inference.simulation import draw, generator
from analysis.core.model.process import Model
from analysis.errors import InputError, choice
from analysis.methods.bayes.design import D_OPTIMAL, Ranking
from analysis.methods.bayes.posterior import Posterior, update
from analysis.methods.bayes.priors import Prior
from analysis.methods.planning.criteria import Criterion
from analysis.methods.sequential.history import Stage
from analysis.methods.sequential.stages import CARRIES, Carry, Scheme, advise, one_stage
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
    ahead = _stages_of(rest)
    done: list[Stage] = []
    values, rankings, posteriors, carried = np.empty(0), [], [], prior
    while ahead:
        paths, sampler, design = (np.random.default_rng([*entropy, len(done), k]) for k in range(3))
        done.append(ahead.pop(0))
        plan = _as_run(done, rest)
        intervals, drawn = draw(truth, plan.intervals(truth), paths)
        values = np.append(values, drawn[values.size :])
        increments = Increments(intervals, values)
        if joint and ahead and not adapt:
            continue
        if opening is not None and len(done) == 1:
            posteriors.append(opening)
        else:
            new = increments if joint else one_stage(increments, prior.model, done[-1].stress)
            posteriors.append(update(carried, new, effective, sampler))
        if ahead and not joint:
            carried = posteriors[-1].refit_marginals()
        if ahead and adapt:
            belief = posteriors[-1] if joint else carried
            rankings.append(advise(belief, test, done, intervals, criterion, draws, design))
            rest = rankings[-1].best
            ahead = _stages_of(rest)
    return SimulatedTest(plan, increments, tuple(rankings), tuple(posteriors))
