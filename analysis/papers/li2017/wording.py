"""Phrases that several findings share."""

import pandas as pd

#: What the ledger's assumed values assume.
ASSUMED = (
    "an interval of 1 h and a time scale that restarts at each stage (of our three "
    "conventions, the closest to the printed priors)"
)


def span(values: pd.Series, spec: str = ".2f") -> str:
    """From the least of some values to the greatest."""
    return f"{values.min():{spec}} to {values.max():{spec}}"


def central(values: pd.Series, spec: str) -> str:
    """The `span` of their central 95%."""
    return span(values.quantile([0.025, 0.975]), spec)
