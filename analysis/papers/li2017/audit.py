"""Every number of Tables 1 to 13 and of the prose, recomputed as far as the paper allows."""

from collections.abc import Hashable, Iterator
from functools import cache

import numpy as np
import pandas as pd

from analysis.files import bundled
from analysis.papers.cells import Cell, Kind, Recomputation
from analysis.papers.li2017 import connectors, designs, ranges, tables
from analysis.papers.li2017.findings import findings
from analysis.papers.li2017.ranges import LIFE, PHI, RUN_TABLES, RUNS, UPDATE_TABLES
from analysis.papers.li2017.study import (
    CLOSEST,
    CONNECTORS,
    CONVENTIONS,
    MEANS,
    SEQUENTIAL,
    STATIC,
    SYMBOLS,
    Study,
)

CITATION = (
    "Li, Hu, Sun and Kang (2017), A Bayesian optimal design for sequential accelerated degradation "
    "testing, Entropy 19(7), 325. A machine-read copy of the published text, without its figures."
)
#: The hottest stage's share of the inspections in Table 3, from which the later tables start.
PRINTED_SHARE = STATIC[0] / sum(STATIC)

_CLOSEST = "-p interval 1 -p clock restarted"
_STAGE_1 = f"li2017/stages {_CLOSEST}"
_LATER_STAGES = f"{_STAGE_1} -p hot_shares {PRINTED_SHARE}"
_FIVE_RUNS = f"li2017/simulation {_CLOSEST} -p hot_shares {PRINTED_SHARE} -p seed 2017"
RERUNS = {
    **{f"Table {n}": "li2017/estimates" for n in (1, 2, 10)},
    "Table 3": _STAGE_1,
    **{f"Table {n}": _LATER_STAGES for n in range(4, 10)},
    **{f"Table {n}": _FIVE_RUNS for n in range(11, 14)},
    "Figure 2": _STAGE_1,
    **{f"Figure {n}": _LATER_STAGES for n in range(3, 7)},
    **{f"Figure {n}": _FIVE_RUNS for n in range(7, 11)},
}
NOT_COMPUTED = {
    "Figure 1": "A sketch of the sequential scheme.",
    "Table A1": "The readings of the 18 connectors.",
    "Table A2": "The times of those readings.",
}

#: `designs.sweep`, kept so that the audit's page can show it without a second run.
sweep = cache(designs.sweep)


def _entries(frame: pd.DataFrame) -> Iterator[tuple[str, str, float]]:
    """The row, column and value of each number in a table."""
    rows: dict[Hashable, dict[Hashable, float]] = frame.to_dict("index")
    for row, values in rows.items():
        yield from ((str(row), str(c), value) for c, value in values.items() if not np.isnan(value))


def _estimates_and_priors() -> Iterator[Cell]:
    """Tables 1, 2 and 10. The text gives 65 °C, so only the time is taken as printed."""
    corrected = _entries(tables.estimates(connectors.fit()))
    as_printed = _entries(tables.estimates(connectors.fit(connectors.PRINTED_HOURS)))
    for (row, symbol, value), (*_, departed) in zip(as_printed, corrected, strict=True):
        yield Cell("Table 1", row, symbol, value, as_published=departed, finding="appendix-data")
    for symbol, column, value in _entries(tables.first_prior(CONNECTORS)):
        kind: Kind = "setting" if column in ("mean", "variance") else "result"
        yield Cell("Table 2", symbol, column, value, kind=kind)
    marginals = {SYMBOLS[name]: each for name, each in CONNECTORS.prior().marginals.items()}
    for row, symbol, value in _entries(tables.true_values(CONNECTORS)):
        again = marginals[symbol].mean() + {"+2σ": 2, "−2σ": -2}[row] * marginals[symbol].std()
        yield Cell("Table 10", row, symbol, value, finding="negative-truth", second=again)


def _one_test() -> dict[str, pd.DataFrame]:
    """Tables 3 to 9 under our assumptions, as the commands of `RERUNS` give them."""
    first = designs.decision(Study(**CONVENTIONS[CLOSEST]), 0, designs.DRAWS, designs.SEED)
    study = Study(**CONVENTIONS[CLOSEST], hot_shares=[PRINTED_SHARE])
    return tables.of_one_test(first, designs.one_test(study, MEANS)[1])


def _agreed(values: list[float]) -> int | None:
    """A decision that is the same at every interval and on every time scale needs neither."""
    return int(values[0]) if np.ptp(values) == 0 else None


def _plans(decisions: pd.DataFrame, assumed: dict[str, pd.DataFrame]) -> Iterator[Cell]:
    """Tables 3, 6 and 9. The grid, or an earlier stage, leaves no choice in some entries."""
    hot, middle, _ = CONNECTORS.stages(SEQUENTIAL)
    given = {
        "Table 3": {"S3": hot.stress, "m2": STATIC[1]},
        "Table 6": {},
        "Table 9": {
            "S3": hot.stress,
            "m3": hot.inspections,
            "S2": middle.stress,
            "m2": middle.inspections,
        },
    }
    for table, settings in given.items():
        plans = decisions.loc[decisions["table"] == table, "best"]
        best = pd.concat(tables.decision(table, plan, np.nan) for plan in plans)
        for row, column, ours in _entries(assumed[table]):
            if column in settings:
                yield Cell(table, row, column, settings[column], kind="setting")
            elif column == PHI:
                yield Cell(table, row, column, None, assumed=ours, finding="criterion-scale")
            elif (table, column) == ("Table 9", "m1"):
                yield Cell(table, row, column, _agreed(list(best[column])), kind="identity")
            elif (agreed := _agreed(list(best[column]))) is not None and column.startswith("S"):
                yield Cell(table, row, column, agreed, kind="plan")
            else:
                yield Cell(table, row, column, None, kind="plan", assumed=ours, finding="interval")


def _updates(assumed: dict[str, pd.DataFrame]) -> Iterator[Cell]:
    """Tables 4, 5, 7 and 8."""
    for table in (name for pair in UPDATE_TABLES.values() for name in pair):
        for symbol, column, ours in _entries(assumed[table]):
            suspect = table == "Table 7" and symbol in ("a", "b") and column != "normal"
            finding = "repeated-entries" if suspect else "unpublished-data"
            yield Cell(table, symbol, column, None, assumed=ours, finding=finding)


def _five_runs() -> Iterator[Cell]:
    """Tables 11 to 13, beside the first five of our stored runs."""
    rows = bundled.study("li2017-trials")
    rows = rows[(rows["setting"] == CLOSEST) & (rows["replicate"] < len(RUNS))]
    for truth, table in RUN_TABLES.items():
        runs = rows[rows["truth"] == truth]
        for row, column, ours in _entries(tables.plans_run(runs)):
            if column in ("S3", "m3"):  # every run starts from Table 3
                yield Cell(table, row, column, int(ours), kind="setting")
            elif column == PHI:
                yield Cell(table, row, column, None, assumed=ours, finding="criterion-scale")
            else:
                finding = "wandering-plans"
                yield Cell(table, row, column, None, kind="plan", assumed=ours, finding=finding)
        for row, column, ours in _entries(tables.deviations(runs, truth, ranges.true_life(truth))):
            finding = "life-scale" if column == LIFE else "five-runs"
            yield Cell("Table 13", row, column, None, assumed=ours, finding=finding)


def _text() -> Iterator[Cell]:
    """Only the midpoints are computed. The rest describe the grids, which we take from the paper."""
    for low in CONNECTORS.coolest:
        yield Cell("Text", f"midpoint above {low} °C", "value", CONNECTORS.midpoint(low))
    grids = [CONNECTORS.plans(CONNECTORS.stages(SEQUENTIAL[:stage])) for stage in range(3)]
    counts = {"middle inspections in every first plan": grids[0][0].allocation[1]}
    for middle, cool in (plan.allocation for plan in grids[1]):
        counts[f"middle inspections beside {cool} cool ones"] = middle
    for stage, grid in enumerate(grids):
        counts[f"plans at stage {stage + 1}"] = len(grid)
        if stage:
            counts[f"inspections left after stage {stage}"] = grid[0].total_inspections
    yield from (Cell("Text", row, "value", count, kind="setting") for row, count in counts.items())


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    assumed = _one_test()
    cells = [*_estimates_and_priors(), *_plans(sweep(), assumed), *_updates(assumed)]
    return Recomputation([*cells, *_five_runs(), *_text()], findings(sweep()))
