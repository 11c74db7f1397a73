"""The look of every figure, and the plots that more than one page draws."""

from collections.abc import Callable

import matplotlib.style
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from analysis.core.data.readings import Readings

# Okabe and Ito's palette, which survives colour blindness. Yellow is faint on white, so it is last.
COLOURS = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#000000",
    "yellow": "#F0E442",
}

STYLE = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.facecolor": "white",  # opaque, so that a figure also reads on a dark page
    "figure.figsize": (7, 4),
    "font.size": 11,
    "grid.color": "#E6E6E6",
    "image.cmap": "cividis",
    "legend.edgecolor": "none",
    "legend.fontsize": 10,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "savefig.facecolor": "white",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}
_CROWDED = 100  # the ratio of a log axis's ends, past which only 1s and 3s fit side by side


def use_style() -> None:
    """Make the book's style matplotlib's default, whatever the user's own settings."""
    matplotlib.style.use(["default", STYLE])


def paths(ax: Axes, readings: Readings, step_label: Callable[[float], str] | None = None) -> None:
    """Draw each unit's readings. With `step_label`, band and name the first unit's stress steps."""
    for _, path in readings.frame.dropna(subset="value").groupby("unit", sort=False):
        time, value = path["time"].to_numpy(), path["value"].to_numpy()
        if time[0] > 0 and readings.start not in (None, "first"):
            time, value = np.append(0, time), np.append(readings.origin, value)
        ax.plot(time, value, color=COLOURS["blue"], linewidth=1, alpha=0.6)
    if step_label is not None:
        steps = readings.steps[readings.steps["unit"] == readings.steps["unit"].iloc[0]]
        for number, step in steps.groupby(steps["stress"].ne(steps["stress"].shift()).cumsum()):
            start, end = step["start"].iloc[0], step["time"].iloc[-1]
            ax.axvspan(start, end, color="0.5", alpha=0.1 * (number % 2), linewidth=0)
            text = step_label(step["stress"].iloc[0])
            ax.text((start + end) / 2, 1.02, text, ha="center", transform=ax.get_xaxis_transform())
        ax.grid(axis="x", visible=False)
        ax.margins(x=0)


def plain_log_axes(ax: Axes, which: str = "xy") -> None:
    """Put the named axes on a log scale whose ticks are ordinary numbers."""

    class Plain(LogFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            low, high = sorted(ax.get_xlim())
            crowded = self.axis is ax.xaxis and high > _CROWDED * low and f"{x:e}"[0] not in "13"
            return f"{x:g}" if super().__call__(x, pos) and not crowded else ""

    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        axis.set_major_formatter(Plain())
        axis.set_minor_formatter(Plain(minor_thresholds=(2, 0.5)))


def promised_and_actual(ax: Axes, promised: pd.Series, actual: pd.Series) -> None:
    """Simulated errors against theoretical ones, with a marker for each `plan` of their index."""
    for number, (plan, values) in enumerate(promised.groupby(level="plan", sort=False)):
        ax.plot(values, actual[values.index], "os^Dv<>"[number % 7], label=plan, alpha=0.85)
    ends = [0.9 * promised.min(), 1.1 * promised.max()]
    ax.plot(ends, ends, color="0.4", linewidth=1, zorder=1)
    plain_log_axes(ax)
    ax.legend(title="Plan")
