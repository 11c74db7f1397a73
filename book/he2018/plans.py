# %% [markdown]
# # Spending the budget
#
# *Time: 25 minutes. Assumes: [the LED model](index.ipynb) and
# [information and criteria](../primer/information.ipynb).*
#
# A step-stress plan is a few whole numbers, written $(n, f, l_1, l_2, \dots)$: $n$ units, read
# every $f$ time steps, $l_1$ times at the first temperature, $l_2$ times at the second, and so on.
# With $L$ inspections in all, it costs
#
# $$
# C_\text{unit}\, n + C_\text{reading}\, nL + C_\text{time}\, fL .
# $$
#
# We want the affordable plan whose estimate of a quantile of life in use has the smallest standard
# error. The paper calls that a standard deviation, so the tables here say *sd*. This is the problem
# of Section 3 of {cite:t}`he2018`.

# %% [markdown] tags=["book-only"]
# The settings below are the paper's. To plan with your own:
#
# ```console
# $ adt rerun he2018/plans -p budgets 2000,5000 -p unit_cost 20 -p max_units 24 --out my-plans
# ```

# %% tags=["remove-cell"]
from typing import Literal

# %% tags=["parameters"]
budgets: list[float] = [1000, 1500, 2000, 2500, 3000]  # one best plan for each
a: float = -12.9156  # log of the drift in use, with time in hours
b: float = 1.3097  # rise in that log from use to the highest temperature
variance: float = 12764.23  # σ², where the volatility is σ times the drift
beta: float = 1.4906  # power of the clock
temperatures: list[float] = [25, 65]  # the steps, °C
use: float = 20  # temperature in use, °C
highest: float = 105  # temperature at which the standardised stress is 1, °C
arrhenius: Literal["celsius", "kelvin"] = "celsius"  # the scale of b: the paper's, or the right one
threshold: float = 0.6931471805599453  # wear at which a unit fails, ln 2
p: float = 0.1  # share failed, for the quantile of life
approximate: bool = True  # take that life from equation 13, and not the exact law
unit_cost: float = 85  # price of one unit
reading_cost: float = 0.8  # price of one reading of one unit
time_cost: float = 1.6  # price of running the test for one time step
time_step: float = 4  # hours; inspections are a whole number of these apart
floor: int = 1  # fewest inspections at each temperature
max_units: int | None = None  # most units that the oven holds
max_duration: float | None = None  # most hours for the whole test
min_interval: float | None = None  # fewest hours between inspections
replicates: int = 500  # simulated tests, to check the plan for the middle budget
seed: int = 1  # seed of the random numbers

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.errors import whole
from analysis.papers.cells import label
from analysis.papers.he2018.study import Study

whole("replicates", replicates, 2)
whole("seed", seed, 0)
study = Study(
    *(a, b, variance, beta, temperatures, use, highest, arrhenius, threshold, p, approximate),
    *(unit_cost, reading_cost, time_cost, time_step),
    *(floor, max_units, max_duration, min_interval),
)
bought = study.buy(budgets)
budgets = sorted(budgets)
budget = budgets[(len(budgets) - 1) // 2]
if arrhenius == "celsius":
    say(
        "The stress scale takes reciprocals of °C, to suit the paper's $b$. For your own, use kelvin."
    )

# %% [markdown]
# ## The search
#
# The paper's method is to try every affordable plan. `budget_plan` is as exact, but
# [proves most plans worse without trying them](../reference/budget-search.md). It takes any model in
# this book, and any criterion. Here `study` holds the settings above, and `budget` is the middle one
# of the budgets.

# %%
import analysis

found = analysis.budget_plan(
    study.model,
    temperatures,
    analysis.Criterion("quantile", threshold=threshold, p=p, approximate=approximate),
    analysis.Costs(unit=unit_cost, reading=reading_cost, time=time_cost / time_step),
    budget,
    time_step=time_step,
    floors=floor,
    max_units=max_units,
    max_duration=max_duration,
    min_interval=min_interval,
)
found

# %% tags=["hide-input"]
best, total = found.plan, sum(found.plan.inspections)
spent = [
    unit_cost * best.units,
    reading_cost * best.units * total,
    study.costs.time * best.duration,
]
check = study.simulated({"best": best}, replicates, seed).iloc[0]
say(f"""
    For {budget:g}, that is the plan {label(study.parts(best))}. It spends {spent[0]:.0f} on units,
    {spent[1]:.0f} on readings and {spent[2]:.0f} on time. It estimates the {100 * p:g}% life,
    {study.life:.0f} hours, with an sd of {study.sd(best):.0f} hours in large-sample theory. Over
    {replicates - check["left out"]:,} simulated tests, the root mean squared error is
    {check["ξ RMSE"]:.0f} ± {check["ξ RMSE se"]:.0f} hours.
""")

# %% [markdown]
# ## How much does each choice matter?
#
# Move away from that plan in two ways. First trade units against test time, keeping the inspections.
# Then keep everything else and move inspections between the coolest and the hottest step.

# %% tags=["hide-input"]
by_units, by_split = study.neighbours(best, budget)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True)
for ax, curve, at in zip(
    axes, (by_units, by_split), (best.units, best.inspections[0]), strict=True
):
    ax.plot(curve, ".-", linewidth=1)
    ax.plot(at, study.sd(best), "k*", markersize=11)
    ax.locator_params(axis="x", integer=True)
axes[0].set(xlabel="Units (the rest goes on time)", ylabel="sd of the estimated life (hours)")
axes[1].set(xlabel=f"Inspections at {temperatures[0]:g} °C", ylim=(0, 2.5 * study.sd(best)))
figure(
    fig,
    f"Plans within a budget of {budget:g}; the star is the best. Where a curve is flat, the choice "
    "can be left to convenience.",
    alt="Two curves of standard deviation, each with a star at its lowest point",
)

# %% [markdown]
# ## What a budget buys

# %% tags=["hide-input"]
table(
    bought.assign(**{"proved best": bought["proved best"].map({True: "yes", False: "**no**"})}),
    "The best plan for each budget, and the sd of its estimated life in hours.",
    formats={"cost": ".1f", "sd": ".1f"},
    name="plans",
    saved=bought,
)
if not bought["proved best"].all():
    say("**Some searches were too large to finish.** Their plans are the best found, and no more.")
sd = bought["sd"].to_numpy()
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.plot(budgets, sd, "o-", label="the best plan for each budget")
ax.plot(
    budgets,
    sd[0] * (budgets[0] / np.array(budgets)) ** 0.5,
    "--",
    label="repeats of the first plan",
)
plots.plain_log_axes(ax)
ax.set(xlabel="Budget", ylabel="sd of the estimated life (hours)")
ax.legend()
figure(
    fig,
    "Precision against cost, on log scales. Repeating a test four times would halve its sd, which is "
    "the slope of the dashed line.",
    alt="Standard deviation against budget, beside a dashed line for the square-root law",
)
if len(budgets) > 1:
    say(f"""
        Multiplying the budget by {budgets[-1] / budgets[0]:.3g} divides the sd by {sd[0] / sd[-1]:.2f}.
        Repeating the test would divide it by {(budgets[-1] / budgets[0]) ** 0.5:.2f}.
    """)

# %% [markdown] tags=["book-only"]
# One large test beats several small ones for two reasons. The units share the oven's cost. And the
# test runs longer, towards the ages at which LEDs fail, so the curved clock is extrapolated less.
#
# ## What the printed plans give away
#
# The paper's Tables 2 and 3 answer the same question with other plans. They give the hot step a third
# or more of the inspections, where the best plans stay cool nearly to the end.
# [The audit](audit.ipynb) traces the difference to the derivatives in the information matrix.

# %% tags=["book-only", "hide-input"]
from analysis.files.bundled import published
from analysis.papers.he2018.study import BUDGETS, LEDS, PAIRS, cases

printed = published("he2018").pivot(index=["table", "row"], columns="column", values="printed")
printed = printed.astype(float)
printed.loc[("Table 3", "budget 2000"), "l3"] = 20  # as its printed cost requires


def against_print(name):
    rows = {}
    for row, (case, money) in cases()[name].items():
        plan = case.plan(*printed.loc[name, row][["n", "f", "l1", "l2", "l3"]].dropna())
        ours = case.best(money).plan
        rows[row.removeprefix("budget ")] = {
            "Printed plan": label(case.parts(plan)),
            "Printed sd": printed.loc[(name, row), "sd"],
            "Its true sd": case.sd(plan),
            "Best plan": label(case.parts(ours)),
            "Best sd": case.sd(ours),
            "Efficiency": (case.sd(ours) / case.sd(plan)) ** 2,
        }
    return pd.DataFrame(rows.values(), index=list(rows))


two, three, pairs = (against_print(f"Table {number}") for number in (2, 3, 5))
formats = {"Printed sd": ".0f", "Its true sd": ".0f", "Best sd": ".0f", "Efficiency": ".0%"}
table(two, "Table 2: 25 °C and 65 °C, for each budget.", formats=formats)
table(three, "Table 3: 105 °C as well. We read $l_3$ as 20 at a budget of 2000.", formats=formats)
gain = 1 - three["Best sd"] / two["Best sd"]
assert all(plan.split(", ")[3] == "1" for plan in three["Best plan"])
say(f"""
    Efficiency is the ratio of the variances. The printed two-level plans give away
    {1 - two["Efficiency"].max():.0%} to {1 - two["Efficiency"].min():.0%} of the information that
    their money could buy. Two of the paper's conclusions survive the correction. The middle of three
    temperatures gets only the one inspection that it must have, and adding 105 °C trims the sd by
    just {gain.min():.0%} to {gain.max():.0%}.
""")

# %% [markdown] tags=["book-only"]
# ## Which two temperatures?
#
# The paper's Figure 1 plots its Table 5: the best sd that 1,500 dollars buys for each pair.

# %% tags=["book-only", "hide-input"]
pairs.index = pd.MultiIndex.from_tuples(PAIRS)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.5), sharey=True)
for ax, column, title in zip(
    axes, ("Printed sd", "Best sd"), ("As printed", "Correct"), strict=True
):
    grid = pairs[column].unstack()
    for high, marker in zip(grid.columns[::-1], "osD^", strict=True):
        ax.plot(grid[high], marker=marker, label=f"{high} °C")
    ax.set(title=title, xlabel="First temperature (°C)", xticks=grid.index)
    assert not (grid.diff() < 0).any(axis=None) and not (grid.diff(axis=1) > 0).any(axis=None)
plots.plain_log_axes(axes[0], "y")
axes[0].set_ylabel("sd of the estimated life (hours)")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", title="Second")
figure(
    fig,
    "Figure 1, redrawn from Table 5 and recomputed. The paper's trends hold: a cooler first step and "
    "a hotter second one both help, and the first matters far more.",
    alt="Two panels in which standard deviation climbs steeply with the first temperature",
)

# %% [markdown] tags=["book-only"]
# ## The plans in kelvin
#
# The Arrhenius law acts through the reciprocal of *absolute* temperature. The paper's numbers match
# reciprocals of °C, which make the five degrees from 20 °C to 25 °C a quarter of the whole range of
# stress. Here are the same parameters on the right scale.

# %% tags=["book-only", "hide-input"]
kelvin = replace(LEDS, arrhenius="kelvin")
rows = {}
for money in BUDGETS:
    plan = kelvin.plan(*printed.loc["Table 2", f"budget {money}"][["n", "f", "l1", "l2"]])
    ours = kelvin.best(money).plan
    rows[str(money)] = {
        "Best plan in kelvin": label(kelvin.parts(ours)),
        "Best sd": kelvin.sd(ours),
        "sd of the printed plan": kelvin.sd(plan),
        "Efficiency": (kelvin.sd(ours) / kelvin.sd(plan)) ** 2,
    }
table(
    pd.DataFrame(rows.values(), index=list(rows)),
    "Table 2 in kelvin.",
    formats={"Best sd": ".0f", "sd of the printed plan": ".0f", "Efficiency": ".0%"},
)
say(f"""
    In kelvin, 25 °C is at {kelvin.levels[0]:.2f} on the standardised scale and not at
    {LEDS.levels[0]:.2f}. It is so nearly the use temperature that little is left to extrapolate, and
    the hot step shrinks to a few inspections. This shows how much the scale matters. It is not a new
    analysis of the LEDs, for which $b$ would have to be estimated again in kelvin.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Get three prices: a unit, a reading, and an hour of the chamber. Put your limits into the search.
# - Fit and plan in kelvin, and make the first step as cool as you can.
# - Price several budgets before you ask for one. The curve shows what the next dollar is worth.
# - [Simulate the plan](simulation.ipynb) before you run it. The sd is a large-sample promise, and a
#   small test may not keep it.
