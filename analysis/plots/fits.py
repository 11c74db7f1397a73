"""Figures of a fit: the paths, the stress relation, the residuals and the reliability."""

import math
import textwrap
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from scipy import special

from analysis.core.data.readings import Readings
from analysis.core.inference.simulation import draw, generator
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model
from analysis.core.model.stress import RELATIONSHIPS
from analysis.fitting import rates
from analysis.fitting.result import Fit
from analysis.fitting.summary import Summary
from analysis.methods.simulation.readings import draw_paths
from analysis.numerics.arrays import Array, Batch
from analysis.plots import COLOURS, plain_log_axes
from analysis.reports.numbers import figure
from analysis.reports.wording import symbol
from analysis.workbench.dimensions import in_header

MOST_PANELS, MOST_PATHS, MOST_POINTS = 6, 40, 3000
_MOST_COLUMNS, MOST_STAGES, MOST_ON_A_PATH = 3, 19, 500
_LONGEST_UNIT = 6  # characters, in a title
_SIMULATED = 4000  # paths behind a band
DATA, MODEL = COLOURS["blue"], COLOURS["vermilion"]


def safe(text: str, fallback: str, width: int = 45) -> str:
    """A user's text, made safe for a figure: no maths, and nothing that the font lacks."""
    text = textwrap.shorten(text, 2 * width, placeholder="…")
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if not text.strip("…") or not all(font.get_char_index(ord(c)) for c in text):
        return fallback
    return textwrap.fill(text, width).replace("$", r"\$")


def label(fit: Fit, column: str, width: int = 45) -> str:
    """A column's header, for an axis."""
    return safe(str(fit.readings.labels[column]), column.capitalize(), width)


def thin(count: int, most: int) -> Array:
    """At most so many positions, spread evenly over `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def histories(readings: Readings) -> dict[tuple, list]:
    """Each history of (start, stress, any further stresses), with the units that had it."""
    further = readings.frame[readings._further].iloc[readings._steps.row].reset_index(drop=True)
    steps = readings.steps[["unit", "start", "stress"]].join(further)
    held = steps.drop(columns="start")
    of_unit: dict[object, list] = {}
    for unit, *stage in steps[held.ne(held.shift()).any(axis=1)].itertuples(index=False):
        of_unit.setdefault(unit, []).append(tuple(stage))
    units: dict[tuple, list] = {}
    for unit, history in of_unit.items():
        units.setdefault(tuple(history), []).append(unit)
    return units


def _schedules(readings: Readings) -> list[tuple[tuple, list]]:
    """The most common `histories`, in order of stress."""
    units = histories(readings)
    common = sorted(units.items(), key=lambda item: -len(item[1]))[:MOST_PANELS]
    return sorted(common, key=lambda item: item[0][0][1:])


@np.errstate(all="ignore")
def _general_band(
    fit: Fit, times: Array, stresses: list[Array], begin: float, confidence: float
) -> tuple[Array, Array]:
    """`_band` under the general model's terms. Its line is the median of the paths."""
    model, log_rate = fit.model, np.full(times.size, fit.model.intercept)
    for (slope, (_, scale)), stress in zip(model._stresses.items(), stresses, strict=False):
        log_rate += getattr(model, slope) * (scale.standardise(stress) if scale else stress)
    each = np.tile(times, (_SIMULATED, 1))
    paths = draw_paths(model, each, log_rate, generator(0))[:, times >= begin]
    if fit.readings.start in (None, "first"):  # as the readings are drawn from their first
        paths = paths - paths[:, :1]
    shares = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
    return times[times >= begin], np.quantile(paths, shares, axis=0)


def _band(
    fit: Fit, history: tuple, begin: float, end: float, confidence: float
) -> tuple[Array, Array]:
    """Times, and the mean and the ends of a band of simulated degradation since `begin`."""
    starts, stresses, *further = np.array(history).T
    grid = begin + (end - begin) * np.linspace(0, 1, 61) ** 1.5
    times = np.union1d(grid, starts[thin(starts.size, 200)])
    if fit.model.terms:
        stage = np.maximum(np.searchsorted(starts, times) - 1, 0)
        levels = [each[stage] for each in (stresses, *further)]
        return _general_band(fit, times, levels, begin, confidence)
    stress = stresses[np.searchsorted(starts, times[:-1], "right") - 1]
    position = np.arange(times.size - 1)
    intervals = Intervals(stress, times[:-1], np.diff(times), np.ones_like(position), position)
    since = times[:-1] >= begin
    wear = draw(fit.model, intervals, generator(0), _SIMULATED).values[:, since].cumsum(axis=1)
    mean = fit.model.moments(intervals).mean[since].cumsum()
    ends = np.quantile(wear, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
    return times[times >= begin], np.pad([mean, *ends], ((0, 0), (1, 0)))


def _on_model_scale(readings: Readings, values: Array) -> Array:
    return np.log(values) if readings.transform == "log" else values


def _as_readings(readings: Readings, values: Array) -> Array:
    return np.exp(values) if readings.transform == "log" else values


def panels(count: int) -> tuple[Figure, list[Axes], int]:
    """A figure with so many panels in one row or two, and the number of columns."""
    rows = 1 if count <= _MOST_COLUMNS else 2
    columns = math.ceil(count / rows)
    fig, axes = plt.subplots(
        rows, columns, squeeze=False, sharey=True, figsize=(7, 1.6 + 2.4 * rows)
    )
    for ax in axes.flat[count:]:
        ax.remove()
    return fig, list(axes.flat[:count]), columns


def _draw_path(ax: Axes, time: Array, value: Array, name: str | None) -> None:
    """One unit's readings as a line. Replicates are dots, with the line through their means."""
    at = thin(time.size, MOST_ON_A_PATH)
    means = pd.Series(value[at]).groupby(time[at]).mean()
    ax.plot(means.index, means, color=DATA, linewidth=0.9, alpha=0.55, label=name)
    if len(means) < at.size:
        ax.plot(time[at], value[at], ".", color=DATA, alpha=0.55)


def _draw_readings(
    ax: Axes, readings: Readings, shown: pd.DataFrame, times: Array, mean: Array
) -> None:
    """Each unit's path, moved to start on the `mean` path, which is on the model's scale."""
    if readings.start == "estimate":  # the start is in the model, so nothing is moved
        once = shown["unit"].is_unique
        for number, (_, path) in enumerate([(0, shown)] if once else shown.groupby("unit")):
            name = "readings" if number == 0 else None
            if once:
                ax.plot(path["time"], path["value"], ".", color=DATA, alpha=0.55, label=name)
            else:
                _draw_path(ax, path["time"].to_numpy(), path["value"].to_numpy(), name)
        for side, marker in ((1, "^"), (-1, "v")) if "bound" in shown else ():
            bounds = shown[shown["bound"] == side]
            ax.plot(bounds["time"], bounds["value"], marker, color=DATA, markerfacecolor="white")
        return
    for number, (_, path) in enumerate(shown.groupby("unit", sort=False)):
        time, value = path["time"].to_numpy(), _on_model_scale(readings, path["value"].to_numpy())
        if time[0] > 0 and readings.start != "first":
            time, value = np.append(0, time), np.append(mean[0], value)
        value = value - value[time == time[0]].mean() + np.interp(time[0], times, mean)
        _draw_path(ax, time, _as_readings(readings, value), "readings" if number == 0 else None)


def _draw_panel(ax: Axes, summary: Summary, history: tuple, shown: pd.DataFrame) -> None:
    """The `shown` readings of units with one history of stress, and the fit if it converged."""
    readings = summary.fit.readings
    origin = _on_model_scale(readings, np.array([readings.origin]))
    begin = shown["time"].min() if readings.start == "first" else 0.0
    end = max(shown["time"].max(), history[-1][0])
    if not (summary.fit.converged and begin < end):
        _draw_readings(ax, readings, shown, np.zeros(1), origin)
        return
    times, wear = _band(summary.fit, history, begin, end, summary.confidence)
    levels = origin - wear if readings.falling else origin + wear
    _draw_readings(ax, readings, shown, times, levels[0])
    mean, low, high = _as_readings(readings, levels)
    ax.plot(times, mean, color=MODEL, label="fitted")
    name = f"{100 * summary.confidence:g}% of units"
    ax.fill_between(times, low, high, color=MODEL, alpha=0.15, linewidth=0, label=name)


def _stress_units(readings: Readings) -> list[str]:
    """What follows each stress in a title: a space and its unit, or nothing."""
    temperatures = [readings.stress_unit, *readings.other_stress_units]
    pairs = zip(temperatures, ["stress", *readings._further], strict=True)
    units = (symbol(in_header(readings.labels, *pair) or "") for pair in pairs)
    return [f" {safe(unit, '')}".rstrip() if len(unit) <= _LONGEST_UNIT else "" for unit in units]


def mark_stresses(ax: Axes, history: tuple, readings: Readings, room: int) -> None:
    """A title that lists the stresses, if there is `room` for so many, and a line at each step."""
    levels, (unit, *others) = [f"{stage[1]:g}" for stage in history], _stress_units(readings)
    if others:
        units = [unit, *others] if len(history) == 1 else [""] * (1 + len(others))
        levels = [", ".join(map("{:g}{}".format, stage[1:], units)) for stage in history]
        unit, room = "", max(room // 2, 1)
    if len(levels) > room:
        levels = [levels[0], "…", levels[-1]]
    ax.set_title(" → ".join(levels) + unit)
    if len(history) <= MOST_STAGES:
        for start, *_ in history[1:]:
            ax.axvline(start, color="0.5", linestyle=":", linewidth=1)


def paths(summary: Summary) -> Figure:
    """The readings over the fitted mean and band, with a panel for each history of stress."""
    fit, readings = summary.fit, summary.fit.readings
    frame = readings.frame.dropna(subset="value")
    groups = _schedules(readings)
    fig, axes, columns = panels(len(groups))
    for ax, (history, units) in zip(axes, groups, strict=True):
        shown = frame[frame["unit"].isin([units[k] for k in thin(len(units), MOST_PATHS)])]
        if frame["unit"].is_unique:  # a destructive test, whose unaged units belong to every panel
            shown = frame[frame["unit"].isin(units) | (frame["time"] == 0)]
            shown = shown.iloc[thin(len(shown), MOST_POINTS)]
        _draw_panel(ax, summary, history, shown)
        if summary.threshold is not None and _near(summary.threshold, frame["value"]):
            ax.axhline(
                summary.threshold, color="0.2", linestyle="--", linewidth=1, label="threshold"
            )
        if "stress" in frame:
            mark_stresses(ax, history, readings, room=6 // columns)
        ax.locator_params(axis="x", nbins=max(3, 8 // columns))
    handles, names = axes[0].get_legend_handles_labels()
    fig.legend(handles, names, loc="outside upper center", ncols=4)
    fig.supxlabel(label(fit, "time"), fontsize=11)
    fig.supylabel(label(fit, "value", 35), fontsize=11)
    return fig


def _near(threshold: float, values: pd.Series) -> bool:
    """Whether drawing the threshold would still leave the paths a third of the height."""
    spread = values.max() - values.min()
    return bool(values.min() - 2 * spread < threshold < values.max() + 2 * spread)


def has_stress_relation(summary: Summary) -> bool:
    """Whether `stress_relation` can be drawn."""
    return summary.fit.model.stress_scale is not None and summary.fit.converged


def _rate_at(model: Model, slope: str, level: float) -> Batch:
    """The rate with one stress at a standardised level, and any others in use."""
    return model._rate(model.intercept, getattr(model, slope), level)


def _draw_relation(ax: Axes, summary: Summary, slope: str, seen: rates.Rates) -> None:
    """The rates against the stress of one `slope`, with any other stresses brought to use."""
    fit, model = summary.fit, summary.fit.model
    column, scale = model._stresses[slope]
    assert scale is not None
    own, pooled = seen.own.iloc[thin(len(seen.own), MOST_POINTS)], seen.pooled
    by_others, pooled_by_others = (
        np.exp(rates.log_rate(model, part.drop(columns=column)) - model.intercept)
        for part in (own, pooled)
    )
    if len(own):
        ax.plot(own[column], own["rate"] / by_others, ".", color=DATA, alpha=0.4, label="one unit")
    if 0 < len(pooled) <= rates.MOST_CONDITIONS:
        rate = pooled["rate"] / pooled_by_others
        ax.plot(pooled[column], rate, "ko", markerfacecolor="white", zorder=3, label="all units")
    if "lower" in pooled:
        ends = [pooled[end] / pooled_by_others for end in ("lower", "upper")]
        ax.plot([pooled[column]] * 2, ends, "k_-", linewidth=1, markersize=8)

    tested = fit.readings.frame.query("time > 0")[column]
    grid = np.linspace(min(scale.use, tested.min()), max(scale.use, tested.max()), 25)
    at_levels = (partial(_rate_at, slope=slope, level=s) for s in np.array(scale.standardise(grid)))
    rate, _, lower, upper = np.array([fit.estimate(f, summary.confidence) for f in at_levels]).T
    name = f"{RELATIONSHIPS[scale.law].label} relationship"
    ax.plot(grid, rate, color=MODEL, label="fitted" if model.other_scales else f"fitted {name}")
    ax.fill_between(grid, lower, upper, color=MODEL, alpha=0.15, linewidth=0)
    ax.axvline(scale.use, color="0.2", linestyle="--", linewidth=1, label="use")
    ax.set_xlabel(label(fit, column, 45 // len(model._stresses)))
    if model.other_scales:
        ax.set_title(name[0].upper() + name[1:])


def stress_relation(summary: Summary) -> Figure:
    """The rates on test and the fitted relationship down to use, with a panel for each stress."""
    model, seen = summary.fit.model, rates.observed(summary.fit, summary.confidence)
    fig, axes, columns = panels(len(model._stresses))
    for ax, slope in zip(axes, model._stresses, strict=True):
        _draw_relation(ax, summary, slope, seen)
    if (seen.pooled["rate"] > 0).all():
        plain_log_axes(axes[0], "y")
    per = "time" if model.time_power is None else rf"time$^{{{model.time_power:.3g}}}$"
    what = "Degradation" if model.curvature is None else "Initial degradation"
    axes[0].set_ylabel(f"{what} per unit of {per}")
    if columns == 1:
        axes[0].legend()
    else:
        fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return fig


def _scatter(ax: Axes, x: Array, y: Array, **names: str) -> None:
    at = thin(len(x), MOST_POINTS)
    ax.plot(x[at], y[at], ".", color=DATA, alpha=max(0.15, min(0.8, 100 / max(1, at.size))))
    ax.axhline(0, color="0.4", linewidth=1)
    ax.set(**names)


def has_successive_residuals(summary: Summary) -> bool:
    """Whether any unit has two residuals, as none has in a destructive test."""
    return bool((np.diff(summary.fit._residuals.layout.unit) == 0).any())


def residuals(summary: Summary) -> Figure:
    """Views of the residuals, each of which shows one way for the model to be wrong."""
    found = summary.fit._residuals
    score, unit = found.score, found.layout.unit
    if successive := has_successive_residuals(summary):
        fig, ((shape, time), (units, serial)) = plt.subplots(2, 2, figsize=(7, 5.8))
    else:
        fig, (shape, time, *by_stress), _ = panels(2 + (summary.fit.model.slope is not None))
        fig.set_figheight(3)
    normal, at = (
        special.ndtri((np.arange(score.size) + 0.5) / score.size),
        thin(score.size, MOST_POINTS),
    )
    shape.plot(normal[at], np.sort(score)[at], ".", color=DATA, alpha=0.7)
    shape.axline((0, 0), slope=1, color="0.4", linewidth=1)
    shape.set(title="Shape of the distribution", xlabel="Normal quantile", ylabel="Residual")
    xlabel = label(summary.fit, "time", 28)
    _scatter(time, found.layout.end, score, title="Over time", xlabel=xlabel)
    time.locator_params(axis="x", nbins=4)
    if not successive:
        stress = summary.fit.residuals["stress"].to_numpy()
        for ax in by_stress:
            _scatter(ax, stress, score, title="By stress", xlabel=label(summary.fit, "stress", 20))
        return fig

    time.set_ylabel("Residual")
    own = found.unit_scores
    names = {"title": "Between units", "xlabel": "Unit, in order of reading"}
    _scatter(units, np.arange(own.size) + 1, own, **names, ylabel="Excess rate / its error")
    units.axhspan(-2, 2, color="0.5", alpha=0.15, linewidth=0)
    units.locator_params(axis="x", integer=True)
    pair = unit[1:] == unit[:-1]
    names = {"title": "One to the next", "xlabel": "Residual", "ylabel": "Next residual"}
    _scatter(serial, score[:-1][pair], score[1:][pair], **names)
    return fig


def reliability(summary: Summary) -> Figure:
    """The share still working against time, with its band and the intervals of the quantiles."""
    curve, life = summary.reliability, summary.life
    fig, ax = plt.subplots()
    ax.plot(curve["time"], curve["estimate"], color=MODEL, label="estimate")
    name = f"{100 * summary.confidence:g}% interval"
    ax.fill_between(
        curve["time"],
        curve["lower"],
        curve["upper"],
        color=MODEL,
        alpha=0.15,
        linewidth=0,
        label=name,
    )
    if curve["time"].max() > 20 * curve["time"].min():
        plain_log_axes(ax, "x")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
        if curve["time"].max() < 300 * curve["time"].min():
            short = curve["time"].max() < 1e5  # labels, of which more will fit
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if short else (1, 3)))
    ax.xaxis.set_major_formatter(lambda time, _: figure(time, 8))
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=6)
    _, edge = ax.set_xlim(ax.get_xlim())
    for number, (p, row) in enumerate(life.iterrows()):
        ends = np.minimum([row["lower"], row["upper"]], 2 * edge)  # an infinite end runs off it
        ax.plot(ends, [1 - p] * 2, "k|-", linewidth=1.2)
        ax.plot(row["estimate"], 1 - p, "k" + "os^Dv"[number % 5], label=f"{100 * p:g}% life")
    ax.set(xlabel=label(summary.fit, "time"), ylabel="Share of units still working")
    ax.legend()
    return fig
