# %% [markdown]
# # Accelerated degradation testing
#
# Some products last too long for any of them to fail in a laboratory. How can we know their life before we sell them? We measure their {term}`degradation` instead of waiting for failures, speed it up with a stress such as heat, and work back to the life in normal use. That is an {term}`accelerated degradation test`, or ADT.

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import numpy as np

import analysis
from analysis.compendium.pages import figure

heat = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
seal = analysis.Model(
    "gamma", intercept=np.log(0.1), slope=2.2, precision=1.2, stress_scale=heat
)
readings = analysis.simulate(
    seal, analysis.Plan([80, 100, 120], [6, 6, 6], 20, 0.5), seed=2
)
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
    weeks,
    threshold,
    threshold + 2.6 * density / density.max(),
    color="C0",
    alpha=0.6,
    linewidth=0,
)
ax.axhline(threshold, color="0.2", linewidth=1)
ax.text(40, threshold + 0.2, "failure threshold", color="0.2", ha="center")
ax.text(1, 13.4, "1. Measure degradation\nin a short, hot test", va="center")
ax.text(64, 3.4, "2. Work back to the degradation\nin use, at 40 °C", color="C0")
ax.text(
    life.quantile(0.5), 13.4, "3. Predict life", color="C0", ha="center", va="center"
)
ax.set(xlabel="Week", ylabel="Degradation", xlim=(0, 140), ylim=(0, 14.5))
ax.grid(visible=False)
figure(
    fig,
    "**Figure 1.** Ten weeks in three ovens predict a life of about two years. "
    "The band holds the middle 80% of units. The data are simulated.",
    alt="Steep degradation paths from a short hot test, a shallow predicted band "
    "for normal use, and a bell of lifetimes where that band meets the failure "
    "threshold",
)

# %% tags=["check"]
assert round(life.quantile(0.5) / 52) == 2

# %% [markdown]
# This book teaches how to plan and analyse such tests, through five research papers, and gives you the same tools for your own product. It also audits the papers: it shows which of their printed numbers hold, which do not, and which cannot be checked. Where we found the cause of a mismatch, it shows that too.
#
# ::::{grid} 1 1 2 2
# :gutter: 3
#
# :::{grid-item-card} To learn the subject
# Start with [the primer](#the-primer), which assumes one course in statistics and a little NumPy. Then take the papers in order, from [Hu's two-level plans](hu2015/index.ipynb).
# :::
#
# :::{grid-item-card} To use your own numbers
# [Fit](workbench/fit.ipynb) your own readings, [plan](workbench/plan.ipynb) the next test or [demonstrate](workbench/demonstrate.ipynb) a requirement. Or [rerun](reference/command-line.md) a paper's study with your settings.
# :::
#
# :::{grid-item-card} To teach a course
# Take [the syllabus](teaching/index.md), the exercises with their solutions, [the plan explorer](together/explorer.md), and a different data set for each student.
# :::
#
# :::{grid-item-card} To check a paper
# Read [the findings](audit/index.md), worst first, each with what to do about it. Or search [the ledger](audit/ledger.md) for one printed number.
# :::
# ::::
#
# ## The primer
#
# Its eight pages build what the papers take for granted.
#
# 1. [Why measure degradation?](primer/wear.ipynb) From a degradation path to a life.
# 2. [Four degradation processes](primer/processes.ipynb). How to model the scatter in the paths.
# 3. [Accelerating a test](primer/acceleration.ipynb). How stress changes the rate, held constant or raised in steps.
# 4. [The matrices we need](primer/matrices.ipynb). Covariances, determinants and gradients.
# 5. [Fitting by likelihood](primer/likelihood.ipynb). How to estimate a model, and choose between models.
# 6. [How precise will a test be?](primer/information.ipynb) The variance of an estimate, before any data exist.
# 7. [What makes a plan good?](primer/criteria.ipynb) Criteria for a test plan, and the search for the best.
# 8. [Using what you already know](primer/bayes.ipynb). Bayes' rule, and planning with a prior.
#
# ## What the audit found
#
# Each result that a paper prints gets one of five verdicts, and only the first is a pass. One slip can move a whole column, so [the findings](audit/index.md) say more than these counts do. The recomputation was written by an AI model, from machine-read copies, and the papers' authors have not reviewed it.
#
# <!-- computed: scoreboard -->
#
# ## Running the book yourself
#
# Every page with code is a notebook that you can download and change. To run one, [get the package](reference/command-line.md#getting-the-package-and-the-notebooks), which this site carries. It needs Python 3.11 or newer.
