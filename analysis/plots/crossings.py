"""The units that failed on test, over the fitted distribution of life."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from analysis.fitting.summary import Summary
from analysis.methods.checks.crossings import Crossings
from analysis.numerics.arrays import Array
from analysis.plots import fits


def _groups(summary: Summary, found: Crossings) -> list[tuple[tuple, list]]:
    """The histories of stress in which a unit failed, or should have, each with its units.

    A unit that left a step-stress test early joins those that went on.
    """
    groups: dict[tuple, list] = {}
    histories = fits.histories(summary.fit.readings)
    whole: dict[tuple, tuple] = {}  # for each beginning of a history, the longest that has it
    for history in sorted(histories, key=len, reverse=True):
        for stages in range(1, min(len(history), fits.MOST_STAGES) + 1):
            whole.setdefault(history[:stages], history)
        groups.setdefault(whole.get(history, history), []).extend(histories[history])
    units = found.units.set_index("unit")
    expected = found.share_failed(units["mean"], units["variance"])
    failures = pd.Series(np.maximum(units["failed"], expected), units.index)
    busy = [(history, names) for history, names in groups.items() if failures[names].sum() >= 0.5]
    return sorted(busy, key=lambda group: -len(group[1]))[: fits.MOST_PANELS]


def observed(units: pd.DataFrame) -> tuple[Array, Array]:
    """Times, and the Kaplan–Meier share failed by each: a unit that left unfailed is censored."""
    times = stats.CensoredData.right_censored(units["time"], ~units["failed"])
    curve = stats.ecdf(times).cdf
    return np.append(0, curve.quantiles), np.append(0, curve.probabilities)


def _draw(ax: Axes, found: Crossings, names: list, confidence: float) -> None:
    readings = found.readings[found.readings["unit"].isin(names)]
    readings = readings.drop_duplicates("time").sort_values("time")
    readings = readings.iloc[fits.thin(len(readings), fits.MOST_ON_A_PATH)]
    times = np.append(0, readings["time"])
    shares = np.append(0, found.share_failed(readings["mean"], readings["variance"]))
    low, high = np.array(stats.binom.interval(confidence, len(names), shares)) / len(names)
    ax.plot(times, shares, color=fits.MODEL, label="fitted")
    band = f"{100 * confidence:g}% of such tests"
    ax.fill_between(times, low, high, color=fits.MODEL, alpha=0.15, linewidth=0, label=band)
    at, failed = observed(found.units[found.units["unit"].isin(names)])
    ax.step(at, failed, where="post", color=fits.DATA, label="on test")
    rose = np.flatnonzero(np.diff(failed, prepend=0) > 0)
    ax.plot(at[rose], failed[rose], "o", color=fits.DATA, markersize=4)


def crossings(summary: Summary) -> Figure | None:
    """A panel for each history of stress under which units failed or should have; None if none."""
    fit = summary.fit
    if summary.threshold is None or not fit.converged:
        return None
    found = fit._crossings(summary.threshold)
    if found is None or not (groups := sorted(_groups(summary, found))):
        return None
    fig, axes, columns = fits.panels(len(groups))
    for ax, (history, names) in zip(axes, groups, strict=True):
        _draw(ax, found, names, summary.confidence)
        if "stress" in fit.readings.frame:
            fits.mark_stresses(ax, history, fit.readings, room=6 // columns)
        ax.locator_params(axis="x", nbins=max(3, 8 // columns))
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    fig.supxlabel(fits.label(fit, "time"), fontsize=11)
    fig.supylabel("Share of units failed", fontsize=11)
    return fig
