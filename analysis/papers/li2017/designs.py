"""The three decisions of Section 4.1, each made from the prior and the history printed for it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.methods.bayes.design import D_OPTIMAL, Ranking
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


def decision(study: Study, stage: int, draws: int, seed: int = 0) -> Ranking:
    """The ranking at stage 0, 1 or 2: that of Figure 2, 4 or 6."""
    if stage:
        study = study.with_prior((SECOND_PRIOR, THIRD_PRIOR)[stage - 1])
    prior, done = study.prior(), SEQUENTIAL[:stage]
    observed = study.plan(done, STRESSES[:stage]).intervals(prior.model) if stage else None
    return advise(prior, study, study.stages(done), observed, D_OPTIMAL, draws, seed)


def sweep(intervals: Sequence[float] = INTERVALS, draws: int = 100) -> pd.DataFrame:
    """The best plan for each clock, interval and stage, and how the printed plan compares.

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
