"""One package a paper: its settings, its tables and the recomputation of what it prints.

Each has an `audit` module with a `CITATION` and a function `recompute()`, which returns a
`Recomputation`. A paper's slips live in its own package, named, and nowhere else.
"""

from analysis import resources


def names() -> list[str]:
    """The papers, such as "hu2015", oldest first."""
    return resources.papers()
