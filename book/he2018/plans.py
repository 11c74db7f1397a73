# %% [markdown]
# # Rerun: the best plan for each budget
#
# *Time: 10 minutes. Assumes: [spending the budget](budget.ipynb).*
#
# What does your budget buy, at your prices? This page solves the problem behind Tables 2 and 3 of
# {cite:t}`he2018`, with correct derivatives. A plan is written $(n, f, l_1, l_2, \dots)$: $n$ units,
# read every $f$ time steps, $l_1$ times at the first temperature, $l_2$ times at the second, and so
# on. The best plan has the smallest standard deviation (*sd*) of the estimated life.
#
# The defaults are the paper's. To plan with your own:
#
# ```console
# $ adt rerun he2018/plans -p budgets 2000,5000 -p unit_cost 20 --out my-plans
# ```

# %% tags=["remove-cell"]
from typing import Optional

# %% tags=["parameters"]
budgets: list[float] = [1000, 1500, 2000, 2500, 3000]  # one best plan for each
a: float = -12.9156  # log of the drift in use, with time in hours
b: float = 1.3097  # rise in that log from use to the highest temperature
variance: float = 12764.23  # σ², where the volatility is σ times the drift
beta: float = 1.4906  # power of the time scale
temperatures: list[float] = [25, 65]  # the steps, °C
use: float = 20  # temperature in use, °C
highest: float = 105  # temperature at which the standardised stress is 1, °C
arrhenius: str = "celsius"  # the scale of b: celsius (the paper's) or kelvin
threshold: float = 0.6931471805599453  # degradation at which a unit fails, ln 2
p: float = 0.1  # share failed, for the quantile of life
approximate: bool = True  # take that life from the paper's equation 13
unit_cost: float = 85  # price of one unit
reading_cost: float = 0.8  # price of one reading of one unit
time_cost: float = 1.6  # price of running the test for one time step
time_step: float = 4  # hours; inspections are a whole number of these apart
floor: int = 1  # minimum allocation: fewest inspections at each temperature
max_units: Optional[int] = None  # most units that the oven holds
max_duration: Optional[float] = None  # most hours for the whole test
min_interval: Optional[float] = None  # fewest hours between inspections
replicates: int = 500  # simulated tests, to check the plan for the middle budget
seed: int = 1  # seed of the random numbers

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.errors import whole
from analysis.papers.cells import label
from analysis.papers.he2018.study import Study

whole("replicates", replicates, 2)
whole("seed", seed, 0)
study = Study(
    *(a, b, variance, beta, temperatures, use, highest, arrhenius),
    *(threshold, p, approximate, unit_cost, reading_cost, time_cost, time_step),
    *(floor, max_units, max_duration, min_interval),
)
bought = study.buy(budgets)
budgets = sorted(budgets)
budget = budgets[(len(budgets) - 1) // 2]

# %% tags=["remove-input"]
if arrhenius == "celsius":
    say("""
        This run takes reciprocals of °C in the Arrhenius relationship, to suit the
        paper's $b$. With a $b$ of your own, set `arrhenius` to `kelvin`.
    """)

# %% [markdown]
# ## What each budget buys

# %% tags=["hide-input"]
table(
    bought.assign(
        **{"proved best": bought["proved best"].map({True: "yes", False: "**no**"})}
    ).rename(columns={"sd": "sd (hours)"}),
    "The best plan for each budget, and the sd of its estimated life.",
    formats={"cost": ".1f", "sd (hours)": ".1f"},
    name="plans",
    saved=bought,
)
sd, growth = bought["sd"].to_numpy(), np.array(budgets) / budgets[0]
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.plot(budgets, sd, "o-", label="the best plan for each budget")
ax.plot(budgets, sd[0] / growth**0.5, "--", label="repeats of the first plan")
plots.plain_log_axes(ax)
ax.set(xlabel="Budget", ylabel="sd of the estimated life (hours)")
ax.legend()
figure(
    fig,
    "**Figure 1.** Precision against cost, on log scales. Running a test four times "
    "would halve its sd, which is the slope of the dashed line.",
    alt="Standard deviation against budget, beside a dashed line for repeated tests",
)

# %% tags=["remove-input"]
if not bought["proved best"].all():
    say("**Some searches were too large to finish.** A better plan may exist.")
if len(budgets) > 1:
    say(f"""
        Multiplying the budget by {growth[-1]:.3g} divides the sd by
        {sd[0] / sd[-1]:.2f}. Repeating the first test would divide it by
        {growth[-1] ** 0.5:.2f}.
    """)

# %% [markdown]
# ## One plan in detail
#
# Each row above is one call of `budget_plan`. Here is the call for `budget`, the middle one of
# `budgets`. The object `study` holds the settings: `study.model` is their model, and `study.simulated`
# simulates and fits many tests of a plan.

# %%
import analysis

omega = analysis.AtDegradation(threshold)
found = analysis.budget_plan(
    study.model,
    temperatures,
    analysis.Criterion("quantile", threshold=omega, p=p, approximate=approximate),
    analysis.Costs(unit=unit_cost, reading=reading_cost, time=time_cost / time_step),
    budget,
    time_step=time_step,
    floors=floor,
    max_units=max_units,
    max_duration=max_duration,
    min_interval=min_interval,
)
best = found.plan
simulated = study.simulated({"best": best}, replicates, seed).iloc[0]

# %% tags=["remove-input"]
say(f"""
    For {budget:g}, the plan is {label(study.parts(best))}. It spends
    {unit_cost * best.units:.0f} on units,
    {reading_cost * best.units * sum(best.inspections):.0f} on readings and
    {study.costs.time * best.duration:.0f} on time. It estimates the {100 * p:g}%
    life, {study.life:.0f} hours, with an sd of {study.sd(best):.0f} hours in
    large-sample theory. Over {replicates - simulated["left out"]:,} simulated tests,
    the root mean squared error is {simulated["ξ RMSE"]:.0f} ±
    {simulated["ξ RMSE se"]:.0f} hours.
""")

# %% [markdown]
# How much does each choice matter? We move away from that plan in two ways. First we trade units
# against test time, and keep the inspections. Then we keep everything else, and move inspections
# between the coolest and the hottest step. The first curve can be jagged, because the interval must be
# a whole number of time steps and so some money goes unspent.

# %% tags=["hide-input"]
curves, chosen = study.neighbours(best, budget), (best.units, best.inspections[0])
fig, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True)
for ax, curve, at in zip(axes, curves, chosen, strict=True):
    ax.plot(curve, ".-", linewidth=1)
    ax.plot(at, study.sd(best), "k*", markersize=11)
    ax.locator_params(axis="x", integer=True)
axes[0].set_xlabel("Units (the rest goes on time)")
axes[0].set(ylabel="sd of the estimated life (hours)", ylim=(0, 2.5 * study.sd(best)))
axes[1].set_xlabel(f"Inspections at {temperatures[0]:g} °C")
figure(
    fig,
    f"**Figure 2.** Plans within a budget of {budget:g}; the star is the best. Where "
    "a curve is flat, the choice can be left to convenience.",
    alt="Two curves of standard deviation, each with a star at its lowest point",
)

# %% [markdown]
# Before you run a plan, see [how it depends on your assumptions](sensitivity.ipynb), and
# [simulate it](simulation.ipynb).
