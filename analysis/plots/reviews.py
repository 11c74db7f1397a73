"""Figures of a planned test. Released notebooks also look here for those of a demonstration."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from analysis.plots import plain_log_axes
from analysis.plots.demonstrations import limits, operating_characteristic, time_axis  # noqa: F401
from analysis.plots.fits import safe
from analysis.workbench.plan_review import PlanReview
from analysis.workbench.plan_wording import settings

_MARKERS = "osD^vP<>Xph*"
_MOST_MARKED = 40


def schedule(review: PlanReview, compromise: bool = False) -> Figure:
    """The mean reading to expect at each inspection, with the range of most units."""
    fig, ax = plt.subplots()
    product, plan = review.product, review.compromise if compromise else review.plan
    table = review._inspections(plan).query("time > 0")
    mixed, spread = not table["new"].all(), product.model.start_sd or 0
    origin = [review.problem.now, *(product.gauge.value(k * spread) for k in (0, -2, 2))]
    origin[2:] = sorted(origin[2:])
    before: dict[object, list] = {}  # where each group of units ended its last stage
    groups = table.assign(setting=settings(table)).groupby(["setting", "new"], sort=False)
    for number, ((stress, new), rows) in enumerate(groups):
        points = rows[["time", "expected", "lower", "upper"]].to_numpy()
        line = np.vstack([*before.get(new, [origin] if new else []), points])
        before = before | {new: [points[-1]]} if plan.stepped else {}
        name = product.at(stress) if product.scales else "Mean"
        ax.fill_between(line[:, 0], line[:, 2], line[:, 3], color=f"C{number}", alpha=0.18, lw=0)
        ax.plot(
            *line[:, :2].T,
            color=f"C{number}",
            marker=_MARKERS[number % len(_MARKERS)] if len(rows) <= _MOST_MARKED else "",
            markevery=slice(len(line) - len(points), None),
            label=safe(f"{name}, new units" if mixed and new else name, f"Group {number + 1}"),
        )
    ax.axhline(product.gauge.threshold, color="0.3", linestyle="--", linewidth=1, label="Threshold")
    header = product.saved.labels.get("value", "Reading") if product.saved else "Reading"
    ax.set_ylabel(safe(header, "Reading"))
    time_axis(ax, product)
    fig.legend(loc="outside right upper")
    return fig


def precision(review: PlanReview) -> Figure:
    """For each plan, the promised range of the estimate of life beside the simulated one."""
    table = review._comparison.set_index("plan").loc[review.exhibits["simulation"].numbers["plan"]]
    life, tail = review.precision.iloc[review.focus], (1 - review.spec.confidence) / 2
    fig, ax = plt.subplots(figsize=(7, 1.6 + 0.6 * len(table)))
    for row, (name, factor) in enumerate(table["factor"].items()):
        ranges = {"Large-sample": np.log(factor) * np.array([-1, 0, 1])}
        if review._errors[name].size:
            ranges["Simulated"] = np.quantile(review._errors[name], [tail, 0.5, 1 - tail])
        for k, (kind, logs) in enumerate(ranges.items()):
            ends, at = life["estimate"] * np.exp(logs.clip(-14, 14)), [row + 0.28 * k - 0.14] * 3
            label = kind if row == 0 else None
            ax.plot(ends, at, color=f"C{k}", marker="os"[k], markevery=[1], lw=3, ms=8, label=label)
    ax.axvline(life["estimate"], color="0.3", linewidth=1, zorder=1)
    ax.set_yticks(range(len(table)), table.index.str.capitalize())
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.grid(axis="y", visible=False)
    plain_log_axes(ax, "x")
    title = f"Estimate of the {life['life']}"
    ax.set_xlabel(safe(f"{title} ({review.product.time_unit})", title, width=70))
    fig.legend(loc="outside upper center", ncols=2)
    return fig
