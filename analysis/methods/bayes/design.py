"""Bayesian design: rank plans by a criterion averaged over what the parameters might be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.information import identifying_information, information
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.errors import InputError, whole
from analysis.methods.bayes.posterior import Posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.planning.allocation import floor_list, interval_work
from analysis.methods.planning.criteria import Criterion
from analysis.numerics.arrays import Array, Batch, Seed
from analysis.numerics.integer_search import TIE, allocations, count_splits
from analysis.numerics.progress import Ticker
from analysis.reports.display import Display, Displayed

D_OPTIMAL = Criterion("D")
MOST_PLANS = 20_000
_BLOCK = 16_000  # intervals × draws evaluated at a time: few enough to stay in the cache
_MOST_WORK = 400_000_000  # intervals × draws in one ranking: about a minute
_LEFT_OUT = 0.01  # share of the draws that may be left out without a warning
_SCREEN = (
    15_000_000  # work for each of two rounds, if a model with terms has too many plans for one
)
_FEWEST_DRAWS, _FEWEST_PLANS = 4, 10  # in the first and the second of those
_SHARING = 32  # plans evaluated at a time, if they have the same paths
_COLUMNS = ("stress", "start", "duration", "count", "stress_2", "stress_3")


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Displayed):
    """Plans under an averaged criterion. `losses` has a row for each plan and a column for each draw.

    A loss is −log det or a log variance, and ∞ for a plan that cannot identify the model.
    `effective_size` is what the draws are worth, and `warnings` says if many had to be left out.
    """

    plans: tuple[Plan, ...]
    criterion: Criterion
    losses: Array
    effective_size: float
    warnings: tuple[str, ...] = ()

    @property
    def _winner(self) -> int:
        means = self.losses.mean(axis=1)
        return int(np.argmax(means <= means.min() + TIE))  # rounding must not break a tie

    @property
    def best(self) -> Plan:
        """The plan with the best average."""
        return self.plans[self._winner]

    @property
    def value(self) -> float:
        """The best plan's average: E log det, Φ(η), for D, and otherwise E log variance."""
        return float(self._sign * self.losses[self._winner].mean())

    @property
    def _sign(self) -> int:
        return -1 if self.criterion.name == "D" else 1

    def to_frame(self) -> pd.DataFrame:
        """The plans, best first, numbered as they were given.

        `value` is the average and `gap` how far it trails the best, each with its Monte Carlo error.
        The plans share their draws, so a gap is known far better than a value. `efficiency` is
        exp(−gap), in the sense of `Criterion.efficiency`.
        """
        gaps, root = self.losses - self.losses[self._winner], np.sqrt(self.effective_size)
        with np.errstate(invalid="ignore"):
            columns = {
                "stresses": [plan.stresses for plan in self.plans],
                "allocation": [plan.allocation for plan in self.plans],
                "value": self._sign * self.losses.mean(axis=1),
                "value_se": self.losses.std(axis=1, ddof=1) / root,
                "gap": gaps.mean(axis=1).round(9).clip(0),
                "gap_se": gaps.std(axis=1, ddof=1) / root,
            }
        frame = pd.DataFrame(columns).sort_values("gap", kind="stable")
        return frame.assign(efficiency=np.exp(-frame["gap"]))

    def _display(self) -> Display:
        title = f"The best of {len(self.plans)} plans, by Bayesian {self.criterion.name}"
        return Display(title, self.to_frame().head(), self.warnings)


def splits(total: int, floors: Sequence[int], block: int) -> list[Array]:
    """Each way to share `total` in blocks, above the minimums. The last level takes any odd ones."""
    blocks, odd = divmod(total - sum(floors), whole("block", block))
    if blocks < 0:
        raise InputError(
            f"The minimum allocations (floors) add up to {sum(floors)}, but there are only "
            f"{total} to share."
        )
    if (count := count_splits(total, floors, block)) > MOST_PLANS:
        raise InputError(
            f"{count:,} plans are too many to rank. Raise block, or offer fewer levels."
        )
    shares = block * np.vstack(list(allocations(blocks, [0] * len(floors)))) + floors
    shares[:, -1] += odd
    return list(shares)


def _reallocations(plan: Plan, floors: int | Sequence[int], block: int) -> list[Plan]:
    least = floor_list(floors, len(plan.stresses))
    return [plan.reallocate(split) for split in splits(sum(plan.allocation), least, block)]


def _same_paths(one: Intervals, other: Intervals) -> bool:
    """Whether two designs differ only in their units, so that each path is worked out once."""
    names = (name for name in _COLUMNS if name != "count")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


def _batches(
    designs: Sequence[Intervals], draws: int, terms: bool
) -> Iterator[tuple[list[int], Intervals]]:
    """Designs of one shape, stacked along a first axis and broadcast over a second for the draws."""
    alike = defaultdict(list)
    for number, design in enumerate(designs):
        paths = None if design.position is None else design.position.tobytes()
        alike[design.stress.size, paths].append(number)
    for (size, _), numbers in alike.items():
        rows = max(1, _BLOCK // (size * draws))
        if terms and all(_same_paths(designs[numbers[0]], designs[n]) for n in numbers):
            rows = max(rows, _SHARING)
        for at in range(0, len(numbers), rows):
            part, fields = numbers[at : at + rows], {}
            for name in (n for n in _COLUMNS if getattr(designs[part[0]], n) is not None):
                stack = np.array([getattr(designs[n], name) for n in part])
                fields[name] = stack[0] if (stack == stack[0]).all() else stack[:, None]
            yield part, replace(designs[part[0]], **fields)


def _degrading(models: Model, designs: Sequence[Intervals], criterion: Criterion) -> Array:
    """Which draws give a positive degradation rate wherever one is needed."""
    stresses = np.concatenate([design.stress for design in designs])
    needed: list[float | None] = []
    if not models.law.normal:
        needed += [stresses.min(), stresses.max()]
    if criterion.name in ("mttf", "quantile"):
        needed.append(None)  # the stress in use
    with np.errstate(over="ignore"):
        rates = np.reshape([models.rate(stress) for stress in needed], (-1, *models.shape))
    return np.asarray((rates > 0).all(axis=0))


def _information(models: Model, intervals: Intervals) -> Array:
    """`information`, for a few models at a time if their terms make each one's arrays large."""
    rows = max(1, _BLOCK // intervals.start.shape[-1]) if models.terms else models.shape[0]
    if rows >= models.shape[0]:
        return information(models, intervals)
    blocks = (models.select(slice(at, at + rows)) for at in range(0, models.shape[0], rows))
    return np.concatenate([information(block, intervals) for block in blocks], axis=-3)


@np.errstate(all="ignore")
def _losses(
    models: Model, designs: Sequence[Intervals], criterion: Criterion, done: Intervals | None
) -> Array:
    """A row for each design, and a column for each draw under which plans can be told apart."""
    known: Batch = 0.0 if done is None else _information(models, done)
    matrices_loss, losses = criterion.log_loss(models), np.empty((len(designs), *models.shape))
    ticker = Ticker()
    for part, intervals in _batches(designs, losses.shape[1], bool(models.terms)):
        losses[part] = matrices_loss(known + _information(models, intervals))
        ticker.tick(f"{part[-1] + 1} of {len(designs)} plans")
    # A draw so extreme that even the steadiest plan is singular cannot tell the plans apart.
    regular = np.isfinite(losses)
    return losses[:, regular[regular.sum(axis=1).argmax()]]


def rank(
    belief: Prior | Posterior,
    plans: Sequence[Plan],
    designs: Sequence[Intervals],
    criterion: Criterion,
    draws: int,
    seed: Seed,
    done: Intervals | None = None,
) -> Ranking:
    """Rank plans by their `designs`, each of which adds to the information of what is `done`."""
    if not isinstance(criterion, Criterion):
        raise InputError("Give a Criterion, such as Criterion('D').")
    draws, form = whole("draws", draws, 2), belief.model
    work = sum(design.stress.size for design in designs) * interval_work(form)  # for one draw
    first, finalists = draws, max(_FEWEST_PLANS, _SCREEN * len(plans) // (work * draws))
    if form.terms and 2 * finalists < len(plans):
        first = min(draws, max(_FEWEST_DRAWS, _SCREEN // work))
    if work * max(first, draws * min(1, finalists / len(plans))) > _MOST_WORK:
        raise InputError(
            f"{len(plans):,} plans at {draws:,} draws would take too long. Offer fewer plans, as a "
            f"larger block does, or use fewer draws."
        )
    models = belief.sample(draws, seed)
    usable = _degrading(models, [*designs, *([done] if done else [])], criterion)
    if usable.sum() < max(2, draws / 2):
        raise InputError(
            "Under most of the prior, the degradation rate is not positive at the stresses that "
            "matter. Check its intercept and slope, or use the log-linear rate."
        )
    models = models.select(usable)
    warnings = []
    if first < draws:
        some = models.select(np.linspace(0, models.shape[0] - 1, first).astype(int))
        totals = _losses(some, designs, criterion, done).sum(axis=1)
        best = np.sort(np.argsort(totals, kind="stable")[:finalists])
        warnings.append(
            f"There are {len(plans):,} plans, so only the {best.size} that did best on {first} of "
            f"the draws are ranked on all of them."
        )
        plans, designs = [plans[n] for n in best], [designs[n] for n in best]
    losses = _losses(models, designs, criterion, done)
    kept = losses.shape[1]
    if kept < 2:
        if done is None:
            criterion.jacobian(form)  # says so, if the life is infinite
            identifying_information(models.select(0), designs[0])  # says why
        raise InputError("No plan on offer can identify the model. Add stresses or inspections.")
    if kept < (1 - _LEFT_OUT) * draws:
        warnings.append(
            f"{1 - kept / draws:.0%} of the draws were left out, because under them units do not "
            f"{'fail' if form.terms else 'degrade'} or the test gives no information. The "
            f"ranking is for the rest. A narrower prior avoids this."
        )
    worth = 1 / (1 / kept + 1 / getattr(belief, "effective_size", np.inf))
    return Ranking(tuple(plans), criterion, losses, worth, tuple(warnings))


def bayesian_plan(
    belief: Prior | Posterior,
    plans: Plan | Sequence[Plan],
    criterion: Criterion = D_OPTIMAL,
    *,
    floors: int | Sequence[int] = 0,
    block: int = 1,
    draws: int = 500,
    seed: Seed = 0,
) -> Ranking:
    """Rank tests of new units by the log of a criterion, averaged over a prior or a posterior.

    For D this is Φ(η) = E log det I(η, θ) (Li et al. 2017, eq. 8), with the expected information.
    Give the plans to compare, or one plan to try each way of sharing its inspections (at constant
    stress, its units) in steps of `block`, above the minimum allocations in `floors`.
    All plans get the same `draws`.

    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> prior = Prior.from_moments(model, {"intercept": 0.5, "slope": 0.5, "precision": 1})
    >>> bayesian_plan(prior, Plan([0.2, 0.6, 1], units=5, inspections=[4, 4, 4])).best.inspections
    (6, 0, 6)
    """
    if not isinstance(belief, Prior | Posterior):
        raise InputError("Give a Prior or a Posterior. For a single model, use optimal_plan.")
    if isinstance(plans, Plan):
        plans = _reallocations(plans, floors, block)
    elif np.any(floors) or block != 1:
        raise InputError("floors and block apply to a single plan. Leave them out with a list.")
    plans = list(plans)
    if not plans or not all(isinstance(plan, Plan) for plan in plans):
        raise InputError("Give a Plan, or a list of at least one.")
    form = belief.model
    return rank(belief, plans, [plan.intervals(form) for plan in plans], criterion, draws, seed)
