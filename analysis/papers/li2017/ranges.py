"""What our runs give for each number that the paper's missing settings leave unverifiable."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.numerics.arrays import Array
from analysis.papers.li2017 import formulas, trials, updates
from analysis.papers.li2017.study import CONNECTORS, CONVENTIONS, SYMBOLS, TRUTHS

PHI, PHI_UNIT, LIFE, LIFE_UNIT = "Φ (×10¹⁰)", 1e10, "life (×10¹⁷)", 1e17
#: For each stage, the tables of its log-likelihoods and of the prior that it passes on.
UPDATE_TABLES = {1: ("Table 4", "Table 5"), 2: ("Table 7", "Table 8")}
RUN_TABLES = {"fast": "Table 11", "slow": "Table 12"}
RUNS = [f"run {number}" for number in range(1, 6)]

#: A table, row and column, a key of `CONVENTIONS`, and our values there in the printed units.
Sample = tuple[str, str, str, str, Array]


def of_updates(rows: pd.DataFrame) -> Iterator[Sample]:
    """Tables 4, 5, 7 and 8, from the rows of `updates.run`."""
    for (setting, stage), group in rows.groupby(["setting", "stage"], sort=False):
        for heading in group.columns.drop(updates.KEY):
            symbol, _, column = heading.partition(" ")
            of_prior = column in ("mean", "variance", "shape", "scale")
            values = group[heading].to_numpy() * (1 if of_prior else updates.ASSUMED_DRAWS)
            yield UPDATE_TABLES[stage][of_prior], symbol, column, setting, values


def true_life(truth: str) -> float:
    """The 10% life of one of `TRUTHS`, by equation 13."""
    return float(formulas.quantile(CONNECTORS.model(TRUTHS[truth]), CONNECTORS.threshold, 0.1))


def deviations(rows: pd.DataFrame, truth: str, setting: str) -> dict[str, Array]:
    """`trials.five_run_deviations` for one case of the paper's example, at the 10% life."""
    case = rows[(rows["truth"] == truth) & (rows["setting"] == setting)]
    return trials.five_run_deviations(case, true_life(truth))


def of_trials(rows: pd.DataFrame) -> Iterator[Sample]:
    """Tables 11 to 13, from the rows of `trials.run`. Beside the printed Φ we put exp(Φ)."""
    for truth, table in RUN_TABLES.items():
        for setting in CONVENTIONS:
            keys = rows[["truth", "setting", "method"]]
            runs = rows[(keys == (truth, setting, trials.PAPERS_METHOD)).all(axis=1)]
            runs = runs.assign(**{PHI: np.exp(runs["Φ"]) / PHI_UNIT})
            for column in ("S1", "S2", "m1", "m2", PHI):
                yield from ((table, row, column, setting, runs[column].to_numpy()) for row in RUNS)
            found = deviations(rows, truth, setting)
            for name, method in (("static", "static"), ("sequential", trials.PAPERS_METHOD)):
                columns = (found[method] / [1, 1, 1, 1, LIFE_UNIT]).T
                for column, values in zip([*SYMBOLS.values(), LIFE], columns, strict=True):
                    yield "Table 13", f"{truth}, {name}", column, setting, values


def of_recount(rows: pd.DataFrame, tables: int = 2000) -> Iterator[Sample]:
    """Table 13's sequential errors in the parameters, from the rows of `recount.run`.

    In place of a convention, each sample says how often stages 1 and 2 were counted.
    """
    count = rows["replicate"].nunique()
    picks = np.random.default_rng(0).random((tables, count)).argsort(axis=1)[:, : len(RUNS)]
    for (truth, counted), group in rows.groupby(["truth", "counted"], sort=False):
        for symbol in SYMBOLS.values():
            errors = group.sort_values("replicate")[symbol].to_numpy()
            values = np.linalg.norm(errors[picks], axis=1)
            yield "Table 13", f"{truth}, sequential", symbol, str(counted), values


def place(printed: pd.DataFrame, samples: list[Sample]) -> pd.DataFrame:
    """The central 95% of our values for each printed number, and the share that lie below it."""
    ours = pd.DataFrame(samples, columns=["table", "row", "column", "setting", "values"])
    both = printed[["table", "row", "column", "printed"]].merge(ours)
    number, values = both["printed"].astype(float), both.pop("values")
    ends = [np.quantile(v, [0.025, 0.975], method="closest_observation") for v in values]
    both[["lower", "upper"]] = ends
    both["below"] = [
        np.mean(v < x) + np.mean(v == x) / 2 for v, x in zip(values, number, strict=True)
    ]
    return both.assign(inside=number.between(both["lower"], both["upper"]))


def clean_sweeps(rows: pd.DataFrame) -> pd.Series:
    """For each setting, the chance that Table 13's ten comparisons all favour the paper's method."""
    chances = dict.fromkeys(CONVENTIONS, 1.0)
    for setting in CONVENTIONS:
        for truth in RUN_TABLES:
            found = deviations(rows, truth, setting)
            chances[setting] *= (found[trials.PAPERS_METHOD] < found["static"]).all(axis=1).mean()
    return pd.Series(chances)
