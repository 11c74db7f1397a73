"""Our results in the rows and columns of the paper's tables, for the ledger and the reruns alike."""

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.fitting.result import Fit
from analysis.methods.bayes.design import Ranking
from analysis.methods.bayes.posterior import Posterior
from analysis.methods.bayes.priors import POSITIVE, families_for
from analysis.methods.sequential.simulation import SimulatedTest
from analysis.papers.li2017 import connectors, trials, updates
from analysis.papers.li2017.ranges import LIFE, LIFE_UNIT, PHI, PHI_UNIT, UPDATE_TABLES
from analysis.papers.li2017.study import SYMBOLS, Study

#: The row of each table that reports a decision.
PLAN_ROWS = {"Table 3": "first plan", "Table 6": "second plan", "Table 9": "final plan"}


def _frame(rows: dict[str, dict[str, float]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=list(rows))


def estimates(fit: Fit) -> pd.DataFrame:
    """Table 1. As in the paper, the row headed Variance holds standard errors."""
    values = connectors.table_1(fit).to_numpy().reshape(2, -1)
    return pd.DataFrame(values, ["Mean", "Variance"], list(SYMBOLS.values()))


def first_prior(study: Study) -> pd.DataFrame:
    """Table 2: the mean and variance of each normal prior, the shape and scale of each gamma."""
    rows = {}
    for name, mean, variance in zip(SYMBOLS, study.means, study.variances, strict=True):
        values = (mean**2 / variance, variance / mean) if name in POSITIVE else (mean, variance)
        rows[SYMBOLS[name]] = dict(zip(updates.arguments_of(name), values, strict=True))
    return _frame(rows)


def true_values(study: Study, distance: float = 2) -> pd.DataFrame:
    """Table 10: the parameters at `distance` prior standard deviations from their means."""
    shift = distance * np.sqrt(study.variances)
    rows = {f"+{distance:g}σ": study.means + shift, f"−{distance:g}σ": study.means - shift}
    return pd.DataFrame(list(rows.values()), list(rows), list(SYMBOLS.values()))


def decision(table: str, plan: Plan, criterion: float) -> pd.DataFrame:
    """Table 3, 6 or 9, coolest level first. In the column of the printed Φ we put exp(Φ)."""
    row = {f"S{level}": stress for level, stress in enumerate(plan.stresses[::-1], 1)}
    row |= {f"m{level}": count for level, count in enumerate(plan.allocation[::-1], 1)}
    return _frame({PLAN_ROWS[table]: row | {PHI: np.exp(criterion) / PHI_UNIT}})


def refit(found: Posterior, summed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables 4 and 5, or 7 and 8. The log-likelihoods are sums over `summed` draws."""
    numbers, families, priors = updates.summary(found), {}, {}
    for name, symbol in SYMBOLS.items():
        families[symbol] = {f: summed * numbers[f"{symbol} {f}"] for f in families_for(name)}
        priors[symbol] = {a: numbers[f"{symbol} {a}"] for a in updates.arguments_of(name)}
    return _frame(families), _frame(priors)


def of_one_test(
    first: Ranking, run: SimulatedTest, summed: int = updates.ASSUMED_DRAWS
) -> dict[str, pd.DataFrame]:
    """Tables 3 to 9, from `designs.one_test`."""
    second, third = run.rankings
    found = {
        "Table 3": decision("Table 3", first.best, first.value),
        "Table 6": decision("Table 6", second.best, second.value),
        "Table 9": decision("Table 9", run.plan, third.value),
    }
    for stage, names in UPDATE_TABLES.items():
        found |= dict(zip(names, refit(run.posteriors[stage - 1], summed), strict=True))
    return found


def plans_run(rows: pd.DataFrame) -> pd.DataFrame:
    """Table 11 or 12, from the rows of `trials.paired` for one truth. Φ is shown as exp(Φ)."""
    runs = rows[rows["method"] == trials.PAPERS_METHOD]
    shown = runs[trials.PLAN].assign(**{PHI: np.exp(runs["Φ"]) / PHI_UNIT})
    return shown.set_axis([f"run {replicate + 1}" for replicate in runs["replicate"]])


def deviations(rows: pd.DataFrame, truth: str, life: float) -> pd.DataFrame:
    """Table 13's two rows for one truth: equation 15 over all the runs. `life` is the true life."""
    found = {}
    for name, method in (("static", "static"), ("sequential", trials.PAPERS_METHOD)):
        runs = rows[rows["method"] == method]
        errors = runs[list(SYMBOLS.values())].assign(
            **{LIFE: life * np.expm1(runs["log life"]) / LIFE_UNIT}
        )
        found[f"{truth}, {name}"] = dict((errors**2).sum() ** 0.5)
    return _frame(found)
