"""Every number of Tables 1 to 13 and of the prose, recomputed as far as the paper allows."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from analysis.methods.bayes.priors import POSITIVE, families_for
from analysis.papers.cells import Cell, Recomputation
from analysis.papers.li2017 import connectors, designs, updates
from analysis.papers.li2017.findings import findings
from analysis.papers.li2017.ranges import LIFE, PHI, RUN_TABLES, RUNS, UPDATE_TABLES
from analysis.papers.li2017.study import CONNECTORS, MEANS, SEQUENTIAL, SYMBOLS, VARIANCES

CITATION = (
    "Li, Hu, Sun and Kang (2017), A Bayesian optimal design for sequential accelerated degradation "
    "testing, Entropy 19(7), 325. A machine-read copy of the published text, without its figures."
)
PLAN_ROWS = dict(zip(designs.TABLES, ("first plan", "second plan", "final plan"), strict=True))
#: `designs.sweep`, kept so that the audit's page can show it without a second run.
sweep = cache(designs.sweep)


def _estimates_and_priors() -> Iterator[Cell]:
    """Tables 1, 2 and 10."""
    fitted, marginals = connectors.table_1(connectors.fit()), CONNECTORS.prior().marginals
    for (name, symbol), mean, variance in zip(SYMBOLS.items(), MEANS, VARIANCES, strict=True):
        yield Cell("Table 1", "Mean", symbol, fitted["estimate", name])
        yield Cell("Table 1", "Variance", symbol, fitted["se", name])
        first, second = marginals[name].stats()
        for row, sign in (("+2σ", 2), ("−2σ", -2)):
            value, again = mean + sign * variance**0.5, first + sign * second**0.5
            yield Cell("Table 10", row, symbol, value, finding="negative-truth", second=again)
        if name in POSITIVE:
            first, second = first**2 / second, second / first
        for column, value in zip(updates.arguments_of(name), (first, second), strict=True):
            yield Cell("Table 2", symbol, column, float(value))


def _agreed(values: list[float]) -> int | None:
    """A decision that is the same at every interval and on both clocks needs neither."""
    return int(values[0]) if np.ptp(values) == 0 else None


def _plans(decisions: pd.DataFrame) -> Iterator[Cell]:
    """Tables 3, 6, 9, 11 and 12. What an earlier stage fixed is carried over from its table."""
    for stage, (table, row) in enumerate(PLAN_ROWS.items()):
        best = decisions.loc[decisions["table"] == table, "best"]
        for level in (1, 2, 3)[: 2 if stage == 1 else 3]:
            if level > 3 - stage:
                stress, count = CONNECTORS.stages(SEQUENTIAL)[-level][:2]
            else:
                stress = _agreed([plan.stresses[-level] for plan in best])  # type: ignore[assignment]
                forced = stage == 2 or (stage, level) == (0, 2)  # by the grid, whatever Φ is
                count = _agreed([p.inspections[-level] for p in best]) if forced else None  # type: ignore[assignment]
            yield Cell(table, row, f"S{level}", stress, finding="interval")
            yield Cell(table, row, f"m{level}", count, finding="interval")
        yield Cell(table, row, PHI, None, finding="criterion-scale")
    hottest, hot_count, _ = CONNECTORS.stages(SEQUENTIAL)[0]
    for table in RUN_TABLES.values():
        for row in RUNS:
            yield from (Cell(table, row, "S3", hottest), Cell(table, row, "m3", hot_count))
            yield Cell(table, row, PHI, None, finding="criterion-scale")
            for column in ("S1", "S2", "m1", "m2"):
                yield Cell(table, row, column, None, finding="wandering-plans")


def _from_unpublished_data() -> Iterator[Cell]:
    """Tables 4, 5, 7, 8 and 13."""
    for likelihoods, priors in UPDATE_TABLES.values():
        for name, symbol in SYMBOLS.items():
            for family in families_for(name):
                suspect = likelihoods == "Table 7" and name not in POSITIVE and family != "normal"
                finding = "repeated-entries" if suspect else "unpublished-data"
                yield Cell(likelihoods, symbol, family, None, finding=finding)
            for column in updates.arguments_of(name):
                yield Cell(priors, symbol, column, None, finding="unpublished-data")
    for row in (f"{truth}, {way}" for truth in RUN_TABLES for way in ("static", "sequential")):
        yield from (Cell("Table 13", row, s, None, finding="five-runs") for s in SYMBOLS.values())
        yield Cell("Table 13", row, LIFE, None, finding="life-scale")


def _text() -> Iterator[Cell]:
    values: dict[str, float | None] = {
        f"midpoint above {low} °C": CONNECTORS.midpoint(low) for low in CONNECTORS.coolest
    }
    grids = [CONNECTORS.plans(CONNECTORS.stages(SEQUENTIAL[:stage])) for stage in range(3)]
    values["middle inspections in every first plan"] = _agreed([p.inspections[1] for p in grids[0]])
    for middle, cool in (plan.inspections for plan in grids[1]):
        values[f"middle inspections beside {cool} cool ones"] = middle
    for stage, grid in enumerate(grids):
        values[f"plans at stage {stage + 1}"] = len(grid)
        if stage:
            values[f"inspections left after stage {stage}"] = sum(grid[0].inspections)
    return (Cell("Text", row, "value", value) for row, value in values.items())


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    cells = [*_estimates_and_priors(), *_plans(sweep()), *_from_unpublished_data(), *_text()]
    return Recomputation(cells, findings(sweep()))
