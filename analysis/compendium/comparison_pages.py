"""What a simulation notebook calls to show a comparison of plans, whatever its settings.

The frames are those of `analysis.papers.comparison`, stacked over test sizes.
"""

import matplotlib.pyplot as plt
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.reports import numbers


def comparison_table(frame: pd.DataFrame, caption: str, name: str) -> None:
    """Show each criterion with its efficiency in brackets. A rerun saves every column of `frame`."""
    shown = frame[["allocation"]].copy()
    for column in frame.columns[frame.columns.str.endswith(" efficiency")]:
        criterion = column.removesuffix(" efficiency")
        values = [numbers.figure(value, style=numbers.COLUMN) for value in frame[criterion]]
        pairs = zip(map(numbers.typeset, values), frame[column], strict=True)
        shown[criterion] = [f"{value} ({numbers.settled(share):.2f})" for value, share in pairs]
    table(
        shown.rename(columns=_heading).reset_index("plan"),
        f"{caption} Efficiencies are in brackets.",
        name=name,
        saved=frame,
        classes=dict.fromkeys(["plan", *map(_heading, shown.columns[1:])], ["wraps"] * len(shown)),
    )
    if "left out" in frame and (lost := int(frame["left out"].sum())):
        say(f"""
            :::{{warning}}
            {lost} simulated tests are left out, because their fit failed or put the degradation
            rate in use at or below zero. The averages therefore flatter the plans.
            :::
        """)


def _heading(column: str) -> str:
    """What a column holds, where its name alone would mislead."""
    headings = {
        "D": "Determinant (D)",
        "A": "Trace (A)",
        "MTTF": "Variance of estimated MTTF",
        "quantile": "Variance of estimated quantile",
        "V": "Variance of estimated life (V)",
    }
    return headings.get(column, column)


def promise_figure(
    theory: pd.DataFrame, simulated: pd.DataFrame, criterion: str, what: str, number: int = 1
) -> None:
    """Plot the real error of an estimated life against its promise, as the page's Figure `number`."""
    fig, ax = plt.subplots(figsize=(6.4, 4))
    plots.promised_and_actual(ax, theory[criterion] ** 0.5, simulated[f"{criterion} actual"] ** 0.5)
    ax.set(xlabel=f"Promised standard error of the {what}", ylabel="Root mean squared error")
    figure(
        fig,
        f"**Figure {number}.** One mark for each plan and test size, on logarithmic axes. On the line, "
        "theory keeps its promise; above it, the real error is larger. Lower is better.",
        alt="Simulated error against promised error for each plan, with the line of equality",
    )


def promise_summary(
    theory: pd.DataFrame, simulated: pd.DataFrame, criterion: str, what: str
) -> None:
    """Say how the real error compares with the promise, and with that of the even plan."""
    actual = simulated[f"{criterion} actual"] ** 0.5
    ratio, sizes = actual / theory[criterion] ** 0.5, list(theory.index.names[:-1])
    chosen = actual[theory[criterion].groupby(sizes).idxmin()].droplevel("plan")
    gain = chosen / actual.xs("even", level="plan")
    say(f"""
        The real error of the {what} is {ratio.min():.2f} to {ratio.max():.2f} times the promised one.
        The plan that theory ranks first for this life beats the even spread at {(gain < 1).sum()} of
        {gain.size} test sizes, with {gain.min():.2f} to {gain.max():.2f} times its error.
    """)
