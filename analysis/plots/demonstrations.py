"""Figures of a demonstration."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter
from scipy import special

from analysis.core.data.readings import Readings
from analysis.errors import InputError
from analysis.methods.demonstration.general.rule import Rule
from analysis.methods.demonstration.general.scores import mean_path
from analysis.methods.demonstration.requirement import clock
from analysis.numerics.arrays import Array
from analysis.plots import COLOURS, plain_log_axes
from analysis.plots.fits import safe
from analysis.reports.numbers import counted
from analysis.workbench.demonstration_review import DemonstrationReview
from analysis.workbench.product import Product

_MOST_MARKED = 40
_FEW_DECADES = 500  # the ratio of a log axis's ends, under which it has room for 2s and 5s


def time_axis(ax: Axes, product: Product) -> None:
    ax.set_xlabel(safe(f"Time on test ({product.time_unit})", "Time on test"))


def operating_characteristic(review: DemonstrationReview) -> Figure:
    """The chance of a pass against the share of units that would really fail."""
    test, required, margin = review.test, review.test.requirement, review.spec.margin
    marks = 1 - np.array([required.reliability, required.good])
    points = 25 if len(review.schedule) > _MOST_MARKED else 60
    failing = np.geomspace(marks[1] / 5, min(5 * marks[0], (1 + marks[0]) / 2), points)
    failing = 1 - test._possible(1 - failing)
    fig, ax = plt.subplots()
    curves = {"As assumed": 0.0} | (
        {f"Degradation on test {margin:.1%} slower": margin} if margin else {}
    )
    for (name, slower), style in zip(curves.items(), ("-", "--"), strict=False):
        passed = test.operating_characteristic(1 - failing, 1 - slower)["acceptance"]
        ax.plot(failing, passed, style, label=name)
    ax.plot(marks[0], required.consumer_risk, "kv", ms=8, label="Requirement: at most this")
    ax.plot(marks[1], 1 - required.producer_risk, "k^", ms=8, label="Good product: at least this")
    ax.set(xscale="log", ylim=(-0.03, 1.03), ylabel="Chance of a pass")
    ax.set_xlabel("Share of units that fail within the required life")
    if failing[-1] < _FEW_DECADES * failing[0]:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{100 * x:g}%"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    fig.legend(loc="outside upper center", ncols=2)
    return fig


def _unit_paths(readings: Readings) -> dict[object, Array]:
    """Each unit's times and values, from its start."""
    paths = {}
    for unit, rows in readings.frame.dropna(subset="value").groupby("unit", sort=False):
        points = rows[["time", "value"]].to_numpy()
        paths[unit] = points if points[0, 0] == 0 else np.vstack([[0, readings.start], points])
    return paths


def _draw_paths(ax: Axes, paths: list[Array], label: str, colour: str, marker: str) -> None:
    if not paths:
        return
    few, points = len(paths) <= _MOST_MARKED, np.vstack(paths)
    lines = LineCollection(paths, colors=COLOURS[colour], linewidths=1, rasterized=not few)
    lines.set_alpha(0.8 if few else 0.3)
    ax.add_collection(lines)
    if len(points) > _MOST_MARKED * len(paths):
        points = np.array([path[-1] for path in paths])
    ax.plot(
        *points.T, marker, color=COLOURS[colour], markersize=3.5, label=label, rasterized=not few
    )


def units(review: DemonstrationReview) -> Figure:
    """Every unit's readings against the threshold, with those that the checks name ringed."""
    product, gauge, table = review.product, review.product.gauge, review.schedule
    readings, decision = product.readings, review.decision
    if readings is None or decision is None:
        raise InputError("There are no units to plot. Name a file under `readings` in the spec.")
    paths, way = _unit_paths(readings), -1 if gauge.falling else 1
    failed = {u for u, path in paths.items() if (way * (path[:, 1] - gauge.threshold) >= 0).any()}
    fig, ax = plt.subplots()
    working = [path for unit, path in paths.items() if unit not in failed]
    _draw_paths(
        ax, working, f"Short of the threshold ({counted(len(working), 'unit')})", "blue", "o"
    )
    _draw_paths(
        ax,
        [paths[u] for u in paths if u in failed],
        f"Reached it ({counted(len(failed), 'unit')})",
        "vermilion",
        "s",
    )
    ax.axhline(gauge.threshold, color="0.1", linestyle="--", linewidth=1.2, label="Threshold")
    whose = "each unit" if review.spec.procedure == "paper" else "the mean"
    if review.scatter_from == "units":
        whose = "the bound"
    style = "v" if len(table) <= _MOST_MARKED else "-"
    label = f"Pass limit for {whose}"
    ax.plot(table["time"], table["pass_value"], style, color=COLOURS["green"], ms=8, label=label)
    named = dict.fromkeys((conflict.unit, conflict.time) for conflict in decision.conflicts)
    for number, (unit, time) in enumerate(named):
        point = paths[unit][paths[unit][:, 0] == time][0]
        ax.plot(*point, "ko", mfc="none", ms=11, label=None if number else "Named in the decision")
        name = safe(str(unit), "", width=12)
        ax.annotate(name, point, xytext=(-9, 5), textcoords="offset points", ha="right")
    if gauge.transform:
        plain_log_axes(ax, "y")
    ax.set_xlim(left=0)
    ax.margins(y=0.08)
    ax.set_ylabel(safe(str(readings.labels["value"]), "Reading"))
    time_axis(ax, product)
    fig.legend(loc="outside upper center", ncols=2)
    return fig


def _paths_and_limits(review: DemonstrationReview, rule: Rule) -> Figure:
    """The limits as degradation, over the paths of a borderline and of a good product."""
    table, working, required = review.schedule, review.working, review.test.requirement
    times, own = np.linspace(0, table["time"].iloc[-1], 60), review.scatter_from == "units"
    fig, ax = plt.subplots()
    products = {"Borderline": rule.products.borderline, "Good": rule.products.good}
    for (name, product), colour in zip(products.items(), ("orange", "sky"), strict=True):
        typical = mean_path(product, product.rate() * rule.speed * clock(product, times))
        ax.plot(times, typical, color=COLOURS[colour], label=f"{name} product, typical unit")
        if own:
            shape = rule.shape(product, at=times[1:])
            worst = rule.score.degradation(
                shape.mean + special.ndtri(required.reliability) * shape.sd
            )
            label = f"{name} product, {100 * required.reliability:.6g}% are under"
            ax.plot(times[1:], worst, "--", color=COLOURS[colour], label=label)
    style = "^" if len(table) <= _MOST_MARKED else "-"
    if len(early := table.iloc[:-1]):
        ax.plot(
            early["time"], early["fail_wear"], style, color=COLOURS["vermilion"], label="Fail above"
        )
    end = table.iloc[-1]
    ax.plot(
        end["time"], end["pass_wear"], "v", color=COLOURS["green"], ms=9, label="Pass at or below"
    )
    if working is not None and len(working):
        label = "Tolerance bound of the readings" if own else "Readings"
        ax.plot(working["time"], working["bound"], "o", color=COLOURS["blue"], label=label)
    ax.set(xlim=(0, 1.05 * end["time"]), ylabel="Degradation")
    ax.set_ylim(0, min(ax.get_ylim()[1], 3 * end["pass_wear"]))
    time_axis(ax, review.product)
    fig.legend(loc="outside upper center", ncols=2)
    return fig


def limits_caption(review: DemonstrationReview) -> str:
    """What the figure of `limits` shows."""
    borderline = "A borderline product only just meets the requirement."
    if review._general is None:
        text = (
            "The limits, as shares of the borderline product's mean degradation at the same time."
        )
        if len(review.schedule) > 1:
            text += " Between them the test goes on. They meet at the last inspection."
        return f"{text} {borderline}"
    text = f"The limits, over the degradation of two products on this test. {borderline}"
    if review.scatter_from == "units":
        text += " The tolerance bound is a cautious estimate of a product's dashed line."
    return text


def limits(review: DemonstrationReview) -> Figure:
    """The limits and any readings, over the mean path of a product that just meets the requirement."""
    if review._general:
        return _paths_and_limits(review, review._general.rule)
    test, table, working = review.test, review.schedule, review.working
    rate, good = (
        test.product(r).rate(test._first_stress)
        for r in (test.requirement.reliability, test.requirement.good)
    )
    fig, ax = plt.subplots()

    def draw(rows: pd.DataFrame, column: str, style: str, label: str, colour: str) -> None:
        ratio = rows[column] / (rate * clock(test.model, rows["time"]))
        ax.plot(rows["time"], ratio, style, label=label, color=COLOURS[colour], markersize=7)

    ax.axhline(1, color="0.3", linewidth=1, linestyle="--", label="Borderline product")
    ax.axhline(float(good / rate), color="0.3", linewidth=1, linestyle=":", label="Good product")
    marked = len(table) <= _MOST_MARKED
    draw(table, "fail_wear", "-^" if marked else "-", "Fail above", "vermilion")
    draw(table, "pass_wear", "-v" if marked else "-", "Pass at or below", "green")
    if working is not None and len(working):
        draw(working, "wear", "o", "Readings", "blue")
    ax.set(xlim=(0, 1.05 * table["time"].iloc[-1]), ylabel="Degradation ÷ borderline mean")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    time_axis(ax, review.product)
    fig.legend(loc="outside upper center", ncols=3)
    return fig
