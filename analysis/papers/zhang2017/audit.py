"""Every number of Tables 1 to 5 and of the prose, recomputed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from analysis.files import bundled
from analysis.methods.demonstration.hardening import AIMS, Optimum, Purpose
from analysis.methods.demonstration.stopping_rules import PaperTest
from analysis.papers.cells import Cell, Kind, Printed, Recomputation
from analysis.papers.zhang2017 import formulas
from analysis.papers.zhang2017.findings import findings
from analysis.papers.zhang2017.study import DEVIATIONS, RINGS

CITATION = (
    "Zhang, Ma and Zhao (2017), Reliability demonstration for long-life products based on hardened "
    "testing method and gamma process, IEEE Access 5, doi 10.1109/ACCESS.2017.2738066. A "
    "machine-read copy of the published text, without its figures."
)
RERUNS = {
    **{f"Table {number}": "zhang2017/tables" for number in (1, 2, 3, 4, 5)},
    **{f"Figure {number}": "zhang2017/sizes" for number in (1, 2)},
}
NOT_COMPUTED = {
    "Figure 3": "An illustration of rule 1, with no stated settings",
    "Figure 4": "An illustration of rule 2, with no stated settings",
    "Figure 5": "An illustration of rule 3, with no stated settings",
}
FEWER, SHORTER = AIMS
HIGHEST_KELVIN = 673
ZERO_CELSIUS = 273  # the paper takes 293 K as 20 °C


def _columns(best: Optimum) -> dict[str, float]:
    return {
        "δc": float(best.extra_risk),
        "η": float(best.time_share),
        "k": float(best.stress) / RINGS.use_stress,
        "Cost": float(best.cost),
        "Sample size": math.ceil(best.units),
        "Testing time": float(best.duration),
        "Stress level": float(best.stress),
    }


def _plan(table: str, aim: Purpose, best: Optimum, no_allowance: Optimum | None) -> Iterator[Cell]:
    second = _columns(formulas.solve(RINGS, aim))
    departed = {} if no_allowance is None else _columns(no_allowance)
    finding = "allowance-left-out" if aim == FEWER else "shorter-test"
    for column, value in _columns(best).items():
        yield Cell(
            table,
            aim,
            column,
            value,
            kind="result" if column == "Cost" else "plan",
            finding=finding,
            as_published=departed.get(column),
            second=second[column],
        )


def _unit(test: PaperTest, ring: pd.DataFrame) -> dict[str, pd.Series]:
    ours = test.follow(ring["hours"], ring["flux_loss_percent"])
    return {
        "Shape": ours["shape"],
        "Estimate of β": ours["beta"],
        "Less ζ": ours["beta"] - RINGS.allowance,
        "Error bound": ours["type II"],
        "Rule": ours["rule"],
    }


def _table_3(test: PaperTest, no_allowance: Optimum, ring: pd.DataFrame) -> Iterator[Cell]:
    """The table at the temperature stated for it, and at that of the optimum without ζ."""
    stated, departed = (
        _unit(replace(test, stress=round(float(stress), 1)), ring)
        for stress in (test.stress, no_allowance.stress)
    )
    for column, values in stated.items():
        for m, value, other in zip(ring["inspection"], values, departed[column], strict=True):
            yield Cell(
                "Table 3",
                f"m = {m}",
                column,
                value,
                finding="allowance-left-out",
                as_published=other,
            )


def _row(degradation: int, allowance: int) -> str:
    return f"wear {degradation:+d}%, ζ {allowance:+d}%".replace("+0", "0")


def _effect_of_allowance(allowance: int, printed: Printed) -> float:
    """What Table 4's other two groups of rows say that this change in ζ does to the stress."""
    return sum(
        printed("Table 4", _row(mean, allowance), "Stress level") / 2
        - printed("Table 4", _row(mean, 0), "Stress level") / 2
        for mean in (-10, 10)
    )


def _robustness(table: str, aim: Purpose, cost_ratio: float | None) -> Iterator[Cell]:
    """`cost_ratio` is the optimum's cost over the cost without ζ, where that is the baseline."""
    ours, base = RINGS.robustness(aim), _columns(formulas.solve(RINGS, aim))
    for pair in DEVIATIONS:
        second = _columns(formulas.solve(RINGS.deviated(*pair), aim))
        kind: Kind = "identity" if pair == (0, 0) else "result"
        for name, column, finding in (
            ("cost", "Cost", "allowance-left-out"),
            ("units", "Sample size", "rounded-units"),
            ("duration", "Testing time", None),
            ("stress", "Stress level", "decimal-point"),
        ):
            value, check = ours[name][pair], 100 * (second[column] / base[column] - 1)
            cell = Cell(table, _row(*pair), column, value, kind=kind, finding=finding, second=check)
            if cost_ratio is None:
                cell = replace(cell, finding="shorter-test")
            elif name == "cost":
                cell = replace(cell, as_published=(100 + value) * cost_ratio - 100)
            elif name == "stress" and pair[0] == 0:
                cell = replace(cell, implied=partial(_effect_of_allowance, pair[1]))
            yield cell


def _text(test: PaperTest, fewer: Optimum, shorter: Optimum) -> Iterator[Cell]:
    values = {
        "units for the plain zero-failure test": RINGS.requirement.zero_failure_units,
        "critical hardening coefficient": HIGHEST_KELVIN / RINGS.use_stress,
        "average number of inspections": round(float(fewer.duration) / RINGS.interval),
        "time saved by the shorter test, hours": float(fewer.duration - shorter.duration),
        "level of rule 1": test.levels[0],
        "level of rule 2": test.levels[1],
    }
    for row, value in values.items():
        yield Cell("Text", row, "value", value)
    celsius = float(fewer.stress) - ZERO_CELSIUS
    yield Cell("Text", "test temperature, °C", "value", celsius, kind="plan")
    second = float(formulas.solve(RINGS, SHORTER).cost - formulas.solve(RINGS, FEWER).cost)
    row, extra = "extra cost of the shorter test, dollars", float(shorter.cost - fewer.cost)
    yield Cell("Text", row, "value", extra, finding="shorter-test", second=second)


def recompute() -> Recomputation:
    """The cells and findings of this paper."""
    test, ring = RINGS.paper_test(), bundled.measurements("magnet-ring")
    fewer, shorter = test.problem.optimum, RINGS.problem(SHORTER).optimum
    no_allowance = replace(RINGS, allowance=0).problem().optimum
    cells = [
        *_plan("Table 1", FEWER, fewer, no_allowance),
        *_plan("Table 2", SHORTER, shorter, None),
        *_table_3(test, no_allowance, ring),
        *_robustness("Table 4", FEWER, float(fewer.cost / no_allowance.cost)),
        *_robustness("Table 5", SHORTER, None),
        *_text(test, fewer, shorter),
    ]
    return Recomputation(cells, findings(test, no_allowance, ring))
