"""The ledger: every printed number beside our recomputation, with a verdict set by rule."""

import numbers
from dataclasses import dataclass, field, replace
from importlib import import_module

import pandas as pd

from analysis import papers
from analysis.errors import InputError, choice
from analysis.files import bundled
from analysis.files.bundled import UNCONFIRMED, VERDICTS
from analysis.papers.cells import Cell, Finding, Recomputation, Value
from analysis.reports.numbers import settled

STANDARD_ERRORS = 4
#: What following a paper would get wrong, gravest first.
IMPACTS = {"decision": "Changes a decision", "number": "Changes a quoted figure", "minor": "Minor"}
_MOST_DIGITS = 7  # shown; further digits can vary from one machine to another

Key = tuple[str, str, str]


def last_digit(printed: str) -> float:
    """One unit in the last printed place: 0.01 for "4.26", 1e15 for "1.0337e19"."""
    parts = bundled.NUMERAL.fullmatch(printed)
    assert parts is not None, printed
    return 10.0 ** (int(parts["exponent"] or 0) - len(parts["decimals"] or ""))


def like_printed(value: float, printed: str) -> str:
    """`value` with the exponent and decimals of a printed numeral."""
    mantissa, mark, exponent = printed.partition("e")
    value, decimals = value / 10.0 ** int(exponent or 0), len(mantissa.partition(".")[2])
    decimals = min(decimals, _MOST_DIGITS - len(str(int(abs(value)))) + (abs(value) < 1))
    rounded = round(settled(value), decimals) + 0.0
    return f"{rounded:.{max(decimals, 0)}f}{mark}{exponent}"


def _value(ours: float | Value) -> Value:
    return ours if isinstance(ours, Value) else Value(float(ours))


def tolerance(printed: str, ours: float | Value) -> float:
    """How far a printed number may lie from ours.

    A count must be exact. Otherwise it is a unit in the last printed digit, or four standard errors
    for a simulated number, plus whatever the rounding of an input accounts for.
    """
    if isinstance(ours, numbers.Integral):
        return 0.0
    value = _value(ours)
    return max(last_digit(printed), STANDARD_ERRORS * value.se) + value.slack


def _near(number: float, ours: float | Value, allowed: float) -> bool:
    return abs(number - _value(ours).number) <= allowed * (1 + 1e-9)  # for binary fractions


def _implied(cell: Cell, printed: dict[Key, str]) -> tuple[float, float]:
    """What the paper's other numbers give for a cell, and how far their rounding can move that."""
    used: set[Key] = set()

    def evaluate(nudged: Key | None = None) -> float:
        def look_up(table: str, row: str, column: str) -> float:
            used.add(key := (table, row, column))
            return float(printed[key]) + (key == nudged) * last_digit(printed[key]) / 2

        assert cell.implied is not None
        return cell.implied(look_up)

    centre = evaluate()
    return centre, sum(abs(evaluate(key) - centre) for key in list(used))


def verdict(cell: Cell, printed: dict[Key, str]) -> str:
    """The first verdict that a cell's evidence supports."""
    text, ours = printed[cell.table, cell.row, cell.column], cell.computed
    if ours is None:
        return "unverifiable"
    allowed = tolerance(text, ours)
    if _near(float(text), ours, allowed):
        return "reproduced"
    departed = cell.as_published
    if departed is not None and _near(float(text), departed, tolerance(text, departed)):
        return "explained"
    if cell.implied is not None:
        implied, rounding = _implied(cell, printed)
        contradicted = not _near(float(text), implied, rounding + last_digit(text) / 2)
        # A slip of the pen can sit on top of a departure that the paper's other numbers share.
        methods = [ours] if departed is None else [ours, departed]
        if contradicted and any(_near(implied, m, tolerance(text, m) + rounding) for m in methods):
            return "misprint"
    if cell.second is not None:
        # The paper's rounded inputs do not come between our two routes, so slack does not count.
        exact = isinstance(ours, numbers.Integral)
        se = (_value(ours).se ** 2 + _value(cell.second).se ** 2) ** 0.5
        between = 0.0 if exact else tolerance(text, Value(0, se))
        if _near(_value(cell.second).number, ours, between):
            return "differs"
    return UNCONFIRMED


@dataclass(frozen=True, eq=False)
class Ledger:
    """One paper's audit. `problems` lists whatever departs from the recorded verdicts."""

    paper: str
    citation: str
    rows: pd.DataFrame
    findings: dict[str, Finding]
    problems: list[str]
    reruns: dict[str, str] = field(default_factory=dict)

    def counts(self) -> pd.DataFrame:
        """How many numbers of each table have each verdict."""
        return tally(self.rows, "table")

    def __repr__(self) -> str:
        return f"Ledger of {self.paper}\n{self.counts()}"


def tally(rows: pd.DataFrame, by: str) -> pd.DataFrame:
    """Counts of the verdicts in ledger rows, for each value of the column `by`."""
    counts = pd.crosstab(rows[by], rows["verdict"]).rename_axis(columns=None)
    return counts.reindex(index=rows[by].unique(), columns=list(VERDICTS), fill_value=0)


def _moved(rows: pd.DataFrame, expected: pd.DataFrame) -> list[str]:
    both = rows.merge(expected, on=bundled.KEY, how="outer", suffixes=("", "_recorded"))
    both = both.astype(object).fillna("")
    problems = []
    for row in both.itertuples():
        now = row.verdict, row.finding, row.kind
        before = row.verdict_recorded, row.finding_recorded, row.kind_recorded
        if now != before or row.verdict == UNCONFIRMED:
            problems.append(
                f"{row.table}, {row.row}, {row.column}: printed {row.printed}, computed "
                f"{row.computed}. Recorded as {' '.join(before).strip()}, but now "
                f"{' '.join(now).strip() or 'not printed'}."
            )
    return problems


def judge(paper: str, citation: str, recomputation: Recomputation, record: bool = False) -> Ledger:
    """Set a recomputation against the paper's printed numbers and its recorded verdicts.

    With `record`, its verdicts are first stored as the expected ones.
    """
    table = bundled.published(paper)
    printed = {(t, r, c): text for t, r, c, text in table.itertuples(index=False)}
    cells = {(cell.table, cell.row, cell.column): cell for cell in recomputation.cells}
    odd = sorted(printed.keys() ^ cells.keys())
    if odd or len(table) != len(printed) or len(cells) != len(recomputation.cells):
        raise InputError(
            f"Each number in {bundled.published_dir(paper)} must appear once and have one "
            f"recomputed cell. Unmatched: {odd[:5] or 'none, but a row is repeated'}."
        )
    records, problems = [], []
    for key, text in printed.items():
        cell = cells[key]
        outcome = verdict(cell, printed)
        finding = None if outcome == "reproduced" else cell.finding
        if outcome != "reproduced" and finding not in recomputation.findings:
            problems.append(f"{', '.join(key)}: the verdict is {outcome}, and no finding says why.")
        computed, departed = cell.computed, None if outcome == "reproduced" else cell.as_published
        records.append(
            {"paper": paper, **dict(zip(bundled.KEY, key, strict=True)), "printed": text}
            | {
                "computed": None if computed is None else _value(computed).number,
                "as_published": None if departed is None else _value(departed).number,
                "tolerance": None if computed is None else tolerance(text, computed),
                "verdict": outcome,
                "finding": finding,
                "kind": cell.kind,
                "assumed": None if cell.assumed is None else _value(cell.assumed).number,
            }
        )
    rows = pd.DataFrame(records).astype(
        {"computed": float, "as_published": float, "assumed": float}
    )
    if record:
        bundled.record(paper, rows)
    problems += _moved(rows, bundled.recorded(paper))
    return Ledger(paper, citation, rows, recomputation.findings, problems)


def audit(paper: str, record: bool = False) -> Ledger:
    """Recompute every number that a paper prints, and judge each."""
    module = import_module(f"analysis.papers.{choice('paper', paper, papers.names())}.audit")
    ledger = judge(paper, module.CITATION, module.recompute(), record)
    return replace(ledger, reruns=getattr(module, "RERUNS", {}))
