"""The three decisions of Section 4.1: from the inputs printed for each, or in one simulated test."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.core.inference.information import information
from analysis.errors import whole
from analysis.methods.bayes.design import D_OPTIMAL, Ranking
from analysis.methods.sequential.simulation import SimulatedTest, rehearse
from analysis.methods.sequential.stages import advise
from analysis.papers.li2017.study import (
    CLOCKS,
    SECOND_PRIOR,
    SEQUENTIAL,
    STATIC,
    STRESSES,
    THIRD_PRIOR,
    Study,
)

#: The table that reports each stage's decision.
TABLES = ("Table 3", "Table 6", "Table 9")
INTERVALS = (1.0, 10.0, 100.0)
#: The defaults of the page li2017/stages.
DRAWS, EFFECTIVE, SEED = 100, 1000, 1


def decision(study: Study, stage: int, draws: int, seed: int = 0) -> Ranking:
    """The ranking at stage 0, 1 or 2: that of Figure 2, 4 or 6."""
    if stage:
        study = study.with_prior((SECOND_PRIOR, THIRD_PRIOR)[stage - 1])
    prior, done = study.prior(), SEQUENTIAL[:stage]
    observed = study.plan(done, STRESSES[:stage]).intervals(prior.model) if stage else None
    return advise(prior, study, study.stages(done), observed, D_OPTIMAL, draws, seed)


def one_test(
    study: Study,
    values: Sequence[float],
    draws: int = DRAWS,
    effective: int = EFFECTIVE,
    seed: int = SEED,
) -> tuple[Ranking, SimulatedTest]:
    """The first ranking, and the test that follows it on a product with these true `values`."""
    truth, seed = study.model(values, "truth"), whole("seed", seed, 0)
    first = decision(study, 0, draws, seed)
    run = rehearse(
        truth,
        study.prior(),
        study,
        seed,
        first=first.best,
        carry="marginals",
        draws=draws,
        effective=effective,
    )
    return first, run


def unlogged_ratios(draws: int = 1000) -> pd.Series:
    """Table 3's mean determinant over Table 9's, on each time scale, at the shortest interval.

    The printed values of Φ would be in this ratio if they were means of determinants.
    """
    ratios = []
    for clock in CLOCKS:
        study = Study(min(INTERVALS), clock)
        first, last = (
            np.linalg.det(information(belief.prior().sample(draws, 0), study.plan(split))).mean()
            for belief, split in ((study, STATIC), (study.with_prior(THIRD_PRIOR), SEQUENTIAL))
        )
        ratios.append(float(first / last))
    return pd.Series(ratios, CLOCKS)


def sweep(intervals: Sequence[float] = INTERVALS, draws: int = 40) -> pd.DataFrame:
    """The best plan for each time scale, interval and stage, and how the printed plan compares.

    `Φ` is the printed plan's, and `gap` how far that trails the best.
    """
    rows = []
    for clock in CLOCKS:
        for interval in intervals:
            study = Study(interval, clock)
            for stage, table in enumerate(TABLES):
                ranking = decision(study, stage, draws)
                printed = study.plan((SEQUENTIAL if stage else STATIC)[stage:], STRESSES[stage:])
                theirs = ranking.to_frame().loc[ranking.plans.index(printed)]
                rows.append(
                    {"table": table, "clock": clock, "interval": interval, "best": ranking.best}
                    | {"Φ": theirs["value"], "se": theirs["value_se"], "gap": theirs["gap"]}
                )
    return pd.DataFrame(rows)


def wins(ranking: Ranking, draws: int, shared: bool, repeats: int = 2000) -> np.ndarray:
    """How often each plan would come first on so few draws, `shared` by the plans or not.

    The paper's Section 2.4 gives each plan draws of its own. This resamples those of `ranking`.
    """
    plans, size = ranking.losses.shape
    rng, means = np.random.default_rng(0), np.empty((plans, repeats))
    picks = rng.integers(size, size=(repeats, draws))
    for number, losses in enumerate(ranking.losses):
        means[number] = losses[picks if shared else rng.integers(size, size=picks.shape)].mean(
            axis=1
        )
    return np.bincount(means.argmin(axis=0), minlength=plans) / repeats
