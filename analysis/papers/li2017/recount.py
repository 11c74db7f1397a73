"""A lead on Table 13, as a stored study: the last update is given all three stages' readings.

Its prior already holds stages 1 and 2, so they count twice. The paper says that it uses each
reading once, and nothing here shows otherwise. The readings are those of `trials`, run for run.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.methods.bayes.posterior import update
from analysis.methods.sequential.simulation import rehearse
from analysis.papers.li2017 import trials
from analysis.papers.li2017.study import CLOSEST, CONVENTIONS, SYMBOLS, TRUTHS, Study

SETTINGS: dict[str, Any] = {
    "study": CONVENTIONS[CLOSEST],
    "truths": {name: TRUTHS[name] for name in ("fast", "slow")},
    "inspections": (30, 30, 60),  # what replanning chooses in every run of `trials`
    "effective": trials.EFFECTIVE,
}
SEED, REPLICATES, KEY = trials.SEED, trials.REPLICATES, ["truth", "counted", "replicate"]


def run(settings: Mapping[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """The error of each posterior mean, with stages 1 and 2 counted once and twice."""
    study, effective = Study(**settings["study"]), settings["effective"]
    prior, plan = study.prior(), study.plan(settings["inspections"])
    options = {"first": plan, "adapt": False, "carry": "marginals", "effective": effective}
    rows = []
    for name, values in settings["truths"].items():
        truth = study.model(values)
        for replicate in replicates:
            shared, own = np.random.SeedSequence([seed, replicate]).spawn(2)
            test = rehearse(truth, prior, study, shared, **options)
            once = test.posteriors[-1]
            twice = update(once.prior, test.increments, effective, own)
            for counted, found in (("once", once), ("twice", twice)):
                errors = {
                    s: getattr(found.model, n) - getattr(truth, n) for n, s in SYMBOLS.items()
                }
                rows.append({"truth": name, "counted": counted, "replicate": replicate} | errors)
    return pd.DataFrame(rows)
