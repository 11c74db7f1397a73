# %% [markdown]
# # Accelerated degradation testing
#
# Some products wear too slowly to fail in the lab. So we measure the wear instead of waiting for failures, speed it up with a stress such as heat, and work back to the life in normal use.

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import numpy as np

import analysis
from analysis.compendium.pages import figure

heat = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
seal = analysis.Model("gamma", intercept=np.log(0.1), slope=2.2, precision=1.2, stress_scale=heat)
readings = analysis.simulate(seal, analysis.Plan([80, 100, 120], [6, 6, 6], 20, 0.5), seed=2)
fitted = analysis.fit(readings, "gamma", "linear", use_stress=40).model
threshold, weeks = 10, np.linspace(0.01, 140, 400)
life = fitted.lifetime(threshold)

fig, ax = plt.subplots(figsize=(7.6, 4))
ax.axvspan(0, 10, color="0.5", alpha=0.12, linewidth=0)
for (stress, group), colour in zip(
    readings.frame.groupby("stress"), ["C2", "C3", "C1"], strict=True
):
    for _, path in group.groupby("unit"):
        ax.plot([0, *path["time"]], [0, *path["value"]], color=colour, linewidth=0.9)
    end = group.query("time == 10")["value"].mean()
    ax.text(11.5, end, f"{stress:.0f} °C", color=colour, va="center")
levels = np.linspace(0.02, threshold, 60)
early, late = (fitted.lifetime(levels).quantile(p) for p in (0.1, 0.9))
ax.fill_betweenx(levels, early, late, color="C0", alpha=0.2, linewidth=0)
ax.plot(fitted.lifetime(levels).quantile(0.5), levels, "--", color="C0")
density = np.gradient(life.cdf(weeks), weeks)
ax.fill_between(
    weeks, threshold, threshold + 2.6 * density / density.max(), color="C0", alpha=0.6, linewidth=0
)
ax.axhline(threshold, color="0.2", linewidth=1)
ax.text(40, threshold + 0.2, "failure threshold", color="0.2", ha="center")
ax.text(1, 13.4, "1. Measure wear in a\nshort, hot test", va="center")
ax.text(64, 3.4, "2. Work back to the wear\nin use, at 40 °C", color="C0")
ax.text(life.quantile(0.5), 13.4, "3. Predict life", color="C0", ha="center", va="center")
ax.set(xlabel="Week", ylabel="Wear", xlim=(0, 140), ylim=(0, 14.5))
ax.grid(visible=False)
figure(
    fig,
    "Ten weeks in three ovens predict a life of about two years. The band holds the middle 80% of "
    "units. The data are simulated.",
    alt="Steep wear paths from a short hot test, a shallow predicted band for normal use, and a bell "
    "of lifetimes where that band meets the failure threshold",
)

# %% [markdown]
# This book teaches how to plan and analyse such tests, through five research papers. It recomputes every number that they print, says which hold and why the rest do not, and gives you the same tools for your own product.
#
# ::::{grid} 1 1 2 2
# :gutter: 3
#
# :::{grid-item-card} Learn
# Start with [the primer](primer/wear.ipynb), which assumes one course in statistics. Then take the papers in order, from [Hu's two-level plans](hu2015/index.ipynb).
# :::
#
# :::{grid-item-card} Rerun
# [Fit](workbench/fit.ipynb) your own readings, [plan](workbench/plan.ipynb) the next test or [demonstrate](workbench/demonstrate.ipynb) a requirement. Or [rerun](reference/command-line.md) a paper's study with your numbers.
# :::
#
# :::{grid-item-card} Teach
# Take [the syllabus](teaching/index.md), the exercises with their solutions, [the plan explorer](together/explorer.md), and a different data set for each student.
# :::
#
# :::{grid-item-card} Audit
# Read [the findings](audit/index.md), ranked by what they change, or search [the ledger](audit/ledger.md) of every printed number.
# :::
# ::::
#
# ## The scoreboard
#
# Each printed number gets [one of five verdicts](reference/audit-rules.md). The recomputation is model-written, and the papers' authors have not reviewed it.
#
# <!-- computed: scoreboard -->
#
# ## Running the book yourself
#
# Every page with code is a notebook, which the download button at its top gives you. It runs by itself once the package is installed. In a copy of the project, with Python 3.11 or newer:
#
# ```console
# $ pip install -c constraints.txt .
# $ adt --help
# ```
