"""One package a paper: its settings, its tables and the recomputation of what it prints.

Each has an `audit` module with

    CITATION      what was read
    recompute()   a `Recomputation`
    RERUNS        for each printed table and figure, by a name such as "Table 2" or "Figure 1", the
                  words after `adt rerun` that give it, without `--out`
    NOT_COMPUTED  for the other tables and figures, such as a sketch or a list of data, what each is

A paper's slips live in its own package, named, and nowhere else.
"""

from analysis import resources


def names() -> list[str]:
    """The papers, such as "hu2015", oldest first."""
    return resources.papers()
