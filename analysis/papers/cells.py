"""What a paper's module hands to the ledger: its recomputed numbers and its findings."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

import numpy as np

from analysis.numerics.arrays import Batch

#: Looks up one of the paper's printed numbers by table, row and column.
Printed = Callable[[str, str, str], float]
#: What a printed number is. Only a "result" counts towards a headline.
#: "plan" is one entry of a plan that a search found, "setting" an input that we take from the
#: paper, and "identity" a number that cannot fail, such as a best plan's efficiency against itself.
Kind = Literal["result", "plan", "setting", "identity"]


class Value(NamedTuple):
    """A number that is not known exactly.

    `se` is a simulation's standard error; beside a printed number, the paper's and ours combined.
    `slack` is how far the number moves within the rounding of an input that is itself a result.
    """

    number: float
    se: float = 0.0
    slack: float = 0.0


@dataclass(frozen=True)
class Cell:
    """Our side of one printed number. The ledger, not the paper's module, gives the verdict.

    computed : the paper's stated method, done without slips. An int must match exactly.
        None where the paper does not give what is needed.
    kind : see `Kind`.
    finding : the key of the finding that applies if the number is not reproduced.
    assumed : where `computed` is None, our value under assumptions that the finding states.
    as_published : what a named departure from that method, or from the printed data, gives.
    implied : what the paper's other printed numbers say this one should be.
    second : `computed` again, by an independent route.
    """

    table: str
    row: str
    column: str
    computed: float | Value | None
    _: KW_ONLY
    kind: Kind = "result"
    finding: str | None = None
    assumed: float | Value | None = None
    as_published: float | Value | None = None
    implied: Callable[[Printed], float] | None = None
    second: float | Value | None = None


@dataclass(frozen=True)
class Finding:
    """Why some numbers or claims do not hold, in plain text that reads in a terminal too.

    `impact` is what following the paper would get wrong: the choice of plan ("decision"), a figure
    that a report would quote ("number"), or nothing of substance ("minor").

    The summary page shows the `title`, `summary` and `advice` alone, to someone who has read
    nothing else. So `summary` says what the paper prints and what we get, in figures, and `advice`
    says what to do. `shown_at` is the section whose visible code confirms the finding without this
    package, as in "plans.ipynb#the-variance-of-the-life". A minor finding needs none of the three.
    """

    title: str
    _: KW_ONLY
    impact: Literal["decision", "number", "minor"]
    cause: str
    evidence: str
    effect: str
    summary: str = ""
    advice: str = ""
    shown_at: str = ""


class Recomputation(NamedTuple):
    """Every printed number of a paper, and the findings by key."""

    cells: list[Cell]
    findings: dict[str, Finding]


def label(allocation: Iterable[object]) -> str:
    """An allocation as the papers write it: (44, 0, 11)."""
    return f"({', '.join(map(str, allocation))})"


def simulated(mean: Batch, se: Batch, ours: int, theirs: int) -> Value:
    """Our mean of `ours` replicates, with the error of the paper's mean of `theirs` folded in."""
    return Value(float(mean), float(se * np.sqrt(1 + ours / theirs)))
