"""Tables 4, 5, 7 and 8 for many simulated data sets, as a stored study.

The paper's own data set is not published. Each of ours follows its printed plan at its θ_T, and
each stage starts from the prior printed for it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.inference.simulation import draw
from analysis.methods.bayes.posterior import Posterior, update
from analysis.methods.bayes.priors import FAMILIES, POSITIVE, families_for
from analysis.methods.sequential.stages import one_stage
from analysis.papers.li2017.study import (
    CONVENTIONS,
    MEANS,
    SECOND_PRIOR,
    SEQUENTIAL,
    SYMBOLS,
    Study,
)

#: The paper does not say how many draws its log-likelihoods sum over. Each printed sum, over the
#: entropy of the distribution printed for it, is near this round number. It is a lead, no more.
ASSUMED_DRAWS = 3000
SETTINGS: dict[str, Any] = {"conventions": CONVENTIONS, "effective": 1000}
SEED, REPLICATES, KEY = 2017, 200, ["setting", "stage", "replicate"]


def arguments_of(name: str) -> tuple[str, str]:
    """What the paper prints of a parameter's prior."""
    return ("shape", "scale") if name in POSITIVE else ("mean", "variance")


def summary(found: Posterior) -> dict[str, float]:
    """The log-likelihood per draw of each family, and the fitted normal or gamma prior."""
    fits, draws = found.family_fits(), found.sample(len(found.weights), 0)
    numbers: dict[str, float] = {}
    for name, symbol in SYMBOLS.items():
        numbers |= {f"{symbol} {family}": fits.loc[name, family] for family in families_for(name)}
        first, *_, second = FAMILIES[families_for(name)[0]][1](getattr(draws, name))
        values = first, second if name in POSITIVE else second**2
        numbers |= {f"{symbol} {a}": v for a, v in zip(arguments_of(name), values, strict=True)}
    return numbers


def run(settings: Mapping[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """A `summary` of the posterior after the first stage, and one after the second."""
    rows = []
    for setting, options in settings["conventions"].items():
        study = Study(**options)
        truth, plan = study.model(MEANS), study.plan(SEQUENTIAL)
        priors = study.prior(), study.with_prior(SECOND_PRIOR).prior()
        for replicate in replicates:
            rng = np.random.default_rng([seed, replicate])
            increments = draw(truth, plan.intervals(truth), rng)
            for stage, prior in enumerate(priors, 1):
                new = one_stage(increments, truth, plan.stresses[stage - 1])
                found = summary(update(prior, new, settings["effective"], rng))
                rows.append({"setting": setting, "stage": stage, "replicate": replicate} | found)
    return pd.DataFrame(rows)
