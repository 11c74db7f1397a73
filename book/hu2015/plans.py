# %% [markdown]
# # Two temperatures are enough
#
# *Time: 25 minutes. Assumes: [the lamp model](index.ipynb) and
# [information and criteria](../primer/information.ipynb).*
#
# There are nearly half a million ways to share 55 inspections among five temperatures. To choose
# one, we need to know how precise each would be before running it.
#
# ## What a plan will tell us
#
# With $N$ lamps and $L$ inspections, the *Fisher information* about $(\alpha, \beta, \sigma)$ is
#
# $$
# I = \frac{NL}{\sigma^2}
# \begin{pmatrix} \Delta t & \Delta t\,\overline{x} & 0 \\
# \Delta t\,\overline{x} & \Delta t\,\overline{x^2} & 0 \\ 0 & 0 & 2 \end{pmatrix},
# $$
#
# and its inverse is the covariance of the estimates in a large test. The bars are averages over the
# inspections. A *criterion* turns the matrix into one number, and the paper uses four.
#
# | Criterion | The paper's name | It asks for |
# |---|---|---|
# | D | C1 | the largest determinant of $I$: the smallest joint confidence region |
# | MTTF | C2 | the smallest variance of the estimated mean life in use |
# | A | C3 | the smallest sum of the three parameters' variances, the trace of $I^{-1}$ |
# | quantile | C4 | the smallest variance of the estimated 10% life in use |
#
# ## Proposition 1: empty the middle
#
# The plan enters $I$ only through $\overline{x}$ and $\overline{x^2}$, so every plan is a point in
# a plane. At a given mean stress, a larger $\overline{x^2}$ adds information and takes none away,
# which helps every criterion.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import analysis
from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label
from analysis.papers.hu2015 import formulas
from analysis.papers.hu2015.study import LAMPS, ORIGINAL, TEMPERATURES

x = np.array(LAMPS.stresses)
mean, square = np.average(x, weights=ORIGINAL), np.average(x**2, weights=ORIGINAL)
fig, ax = plt.subplots(figsize=(6.4, 4.2))
ax.fill(x, x**2, alpha=0.15, label="all plans")
ax.plot([0, 1], [0, 1], color="C1", label="plans with 25 °C and 105 °C only")
ax.plot(x, x**2, "o", color="C0", label="every inspection at one temperature")
for level, celsius in zip(x, TEMPERATURES, strict=True):
    ax.annotate(f"{celsius} °C", (level, level**2), (7, -11), textcoords="offset points")
ax.plot(mean, square, "ks", label="the original plan")
ax.annotate("", (mean, mean), (mean, square), arrowprops={"arrowstyle": "->"})
ax.set(xlabel="Mean stress", ylabel="Mean squared stress", xlim=(-0.04, 1.14), ylim=(-0.1, 1.05))
ax.legend()
figure(
    fig,
    "A plan is a weighted average of the five dots. From any plan inside the region, moving straight "
    "up improves all four criteria, until only the two ends are left.",
    alt="A lens-shaped region with an arrow from the original plan up to its straight top edge",
)

# %% [markdown]
# That is the paper's Proposition 1: **the best plan uses only the coolest and the hottest level.**
# It is the rule for fitting any straight line, that you hold a ruler by its ends.
#
# ## Proposition 2: how to split them
#
# One number is left to choose: the share of inspections at the coolest level $x_1$, with the rest at
# the hottest, $x_k$. Setting a derivative to zero gives
#
# $$
# \text{D: } \frac12, \qquad
# \text{MTTF and quantile: } \frac{x_k}{x_1 + x_k}, \qquad
# \text{A: } \frac{x_k^2 + 1 - \sqrt{(x_1^2 + 1)(x_k^2 + 1)}}{x_k^2 - x_1^2}.
# $$
#
# In the code, `formulas` holds the paper's closed forms, and `LAMPS` the last page's model, threshold
# and test, with the four criteria. `ORIGINAL` is the split that was run.

# %%
shares = formulas.coolest_shares(coolest=0, hottest=1)
two_level = LAMPS.compare({n: LAMPS.plan([n, 0, 0, 0, 55 - n]) for n in range(1, 55)})

# %% tags=["hide-input"]
STYLES = {"D": "-", "MTTF": "--", "A": "-.", "quantile": ":"}
fig, ax = plt.subplots()
for name, style in STYLES.items():
    ax.plot(two_level[f"{name} efficiency"], style, label=name)
ax.plot([55 * share for share in shares.values()], [1] * 3, "kv", label="Proposition 2")
ax.axvspan(0, 11, color="0.5", alpha=0.15, lw=0)
ax.axvspan(44, 55, color="0.5", alpha=0.15, lw=0, label="under the 20% floor")
ax.set(xlabel="Inspections at 25 °C (the rest at 105 °C)", ylabel="Efficiency")
ax.legend(loc="lower center", ncols=2, bbox_to_anchor=(0.57, 0))
figure(
    fig,
    "Each criterion against the best two-level plan for it. D and A have flat tops, so rounding to "
    "whole inspections costs nothing. The two criteria about life climb all the way to the right.",
    alt="Two domed efficiency curves peaking near the middle, and two rising almost straight",
)

# %% [markdown]
# *Efficiency* is the ratio of a plan's criterion to the best plan's, turned so that 1 is best. For
# a variance it has a plain meaning: at efficiency one half, you need twice the lamps.
#
# Here the coolest level is the use temperature itself, so the formula for life says to stay there
# and never accelerate. Such a test could not estimate $\beta$ at all. The paper therefore gives
# each end a *floor* of 20% of the inspections.
#
# ## Checked by search
#
# The propositions treat shares as continuous. `optimal_plan` assumes neither of them: it finds the
# exact best whole-number plan over all five levels.

# %%
original = LAMPS.plan(ORIGINAL)
floors = [11, 0, 0, 0, 11]
best = {
    name: analysis.optimal_plan(LAMPS.model, original, criterion, floors=floors)
    for name, criterion in LAMPS.criteria.items()
}
assert all(plan.inspections[1:4] == (0, 0, 0) for plan in best.values())

# %% tags=["hide-input"]
aims = {"D": "D", "MTTF": "MTTF and quantile", "A": "A", "quantile": "MTTF and quantile"}
found = {
    "Proposition 2: inspections at 25 °C": [55 * shares[aims[name]] for name in best],
    "Search, with the floor": [label(plan.inspections) for plan in best.values()],
}
table(pd.DataFrame(found, index=list(best)), "The search finds the propositions' plans.")

# %% [markdown]
# ## What the better plans buy

# %%
table_1 = LAMPS.compare(LAMPS.rounded_plans())

# %% tags=["hide-input"]
efficiencies = {f"{name} efficiency": name for name in LAMPS.criteria}
table(
    table_1[["allocation", *efficiencies]].rename(columns=efficiencies),
    "Efficiencies in the paper's Table 1, recomputed. [The audit](audit.ipynb) has the values behind "
    "them, beside the printed ones.",
    formats=".3f",
)

# %% [markdown]
# ### The 10% life is not indifferent to the plan
#
# The last column is where we part from the paper. It prints an efficiency of 0.9054 for the
# original plan, and concludes that the plan is not crucial for the 10% life. Simulation can settle
# it: run each test many times, and see how far the estimates scatter.

# %%
plans = {"original": original, "best": best["quantile"]}
lives = {
    name: analysis.refit(LAMPS.model, plan, replicates=10_000, seed=1)
    .model.lifetime(LAMPS.threshold)
    .quantile(0.1)
    for name, plan in plans.items()
}
theory = LAMPS.compare(plans)["quantile"]
assert all(abs(lives[name].var() / theory[name] - 1) < 0.06 for name in plans)  # 4 standard errors

# %% tags=["hide-input"]
from scipy import stats

from analysis.files.bundled import published

printed = published("hu2015").set_index(["table", "column", "row"])["printed"].astype(float)
rows = {"original": "original", "best": "MTTF and quantile"}
claimed = {name: printed["Table 1", "Var(t0.1)", row] for name, row in rows.items()}
truth = LAMPS.model.lifetime(LAMPS.threshold).quantile(0.1)
grid = np.linspace(truth - 3, truth + 3, 400)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharey=True)
for ax, (name, plan) in zip(axes, plans.items(), strict=True):
    ax.hist(lives[name], grid[::8], density=True, color="0.75", label="simulated")
    ax.plot(grid, stats.norm.pdf(grid, truth, theory[name] ** 0.5), label="our variance")
    ax.plot(grid, stats.norm.pdf(grid, truth, claimed[name] ** 0.5), "--", label="printed variance")
    ax.set(title=f"The {name} plan, {label(plan.inspections)}", xlabel="Estimated 10% life")
axes[0].set_ylabel("Density")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure(
    fig,
    "Estimates from 10,000 simulated tests of each plan. The printed variances are far too small, "
    "and nearly equal. The real ones are not.",
    alt="Two histograms, each matched by a wide normal curve and missed by a narrow one",
)
efficiency = theory["best"] / theory["original"]
say(f"""
    The simulated variances are {lives["original"].var():.3f} and {lives["best"].var():.3f}. We
    calculate {theory["original"]:.3f} and {theory["best"]:.3f}, and the paper prints
    {claimed["original"]} and {claimed["best"]}. So the original plan's efficiency is
    **{efficiency:.2f}**: it would need {np.ceil(22 / efficiency):.0f} lamps to do what the best plan
    does with 22. The correction makes the paper's own case for planning stronger.
""")

# %% [markdown]
# ## Past the paper: one plan for all four aims
#
# A test is seldom run for one number. The paper closes by asking for a plan that does well on all
# four criteria at once. Give `optimal_plan` several, and it maximises the *worst* efficiency.

# %%
robust = analysis.optimal_plan(LAMPS.model, original, list(LAMPS.criteria.values()), floors=floors)

# %% tags=["hide-input"]
candidates = {"original": original, "D": best["D"], "A": best["A"], "life": best["MTTF"]}
summary = LAMPS.compare(candidates | {"best worst case": robust})
summary = summary[["allocation", *efficiencies]].rename(columns=efficiencies)
summary["worst"] = summary[list(LAMPS.criteria)].min(axis=1)
table(summary, "Efficiency of each plan under each criterion, and its worst.", formats=".3f")
say(f"""
    With {robust.inspections[0]} inspections at 25 °C and {robust.inspections[-1]} at 105 °C, no
    criterion falls below {summary["worst"]["best worst case"]:.0%}. The A-optimal plan, which the
    paper suggests as an all-rounder, falls to {summary["worst"]["A"]:.0%}.
""")

# %% [markdown]
# ## What to do on Monday
#
# - If the drift is linear in stress and the noise does not depend on it, test at two levels, as far
#   apart as the failure mechanism allows.
# - To predict life in use, put most inspections at the cool end.
# - Two levels cannot reveal that the line is really a curve. If you doubt it, pay for a few
#   inspections in the middle; [Exercise 2](exercises.ipynb) prices them.
# - Do not carry the rule to other models unchecked. [The next chapter](../yan2023/index.ipynb) shows
#   where it breaks.
