# %% [markdown]
# # Exercises on two-level plans
#
# *Time: 45 minutes. Assumes: [the two propositions](plans.ipynb).*
#
# Each exercise starts from the lamp test. Try it before you unfold the solution.

# %%
import numpy as np

import analysis
from analysis.compendium.pages import say

model = analysis.Model(
    "wiener", intercept=0.02121, slope=0.2096, precision=1 / 0.00082, rate_law="linear"
)
original = analysis.Plan([0, 0.25, 0.5, 0.75, 1], 22, [7, 12, 16, 14, 6], interval=4.26)
ten_percent_life = analysis.Criterion("quantile", threshold=np.log(2), p=0.1)
best = analysis.optimal_plan(model, original, ten_percent_life, floors=[11, 0, 0, 0, 11])

# %% [markdown]
# ## 1. An oven that cannot run cool
#
# Your oven's lowest setting is 45 °C, where $x = 0.25$. Use Proposition 2 to split 55 inspections
# for the 10% life, and check by search. How much precision do you lose against `best`?

# %% tags=["solution"]
warm = analysis.Plan([0.25, 0.5, 0.75, 1], 22, [14, 14, 14, 13], interval=4.26)
found = analysis.optimal_plan(model, warm, ten_percent_life)
assert found.inspections[0] == round(55 * 1 / (0.25 + 1))
say(f"""
    The cool end gets $1 / (0.25 + 1) = 80\\%$ of the inspections, and the search agrees:
    {found.inspections}. No floor is needed now, since the hot readings are what carries the line
    back to $x = 0$. The efficiency is {ten_percent_life.efficiency(model, found, best):.2f}: that
    short extrapolation costs about half of the information.
""")

# %% [markdown]
# ## 2. The price of checking the line
#
# A reviewer wants at least 8 inspections at 65 °C, to see whether the drift is really linear. Find
# the best such plan. How many lamps would restore the precision of `best`?

# %% tags=["solution"]
checked = analysis.optimal_plan(model, original, ten_percent_life, floors=[11, 0, 8, 0, 11])
efficiency = ten_percent_life.efficiency(model, checked, best)
say(f"""
    The plan is {checked.inspections}, with efficiency {efficiency:.2f}. Variances fall in proportion
    to the number of lamps, so {np.ceil(22 / efficiency):.0f} lamps in place of 22 make up for it.
    That is cheap insurance against a wrong model.
""")

# %% [markdown]
# ## 3. Sizing a test
#
# You must estimate the 10% life with a standard error of 1% of its value. How many lamps does the
# best plan need? Confirm it by simulation.

# %% tags=["solution"]
from dataclasses import replace

life = model.lifetime(np.log(2)).quantile(0.1)
one_lamp = ten_percent_life.value(model, replace(best, units=1))
lamps = int(np.ceil(one_lamp / (0.01 * life) ** 2))
refits = analysis.refit(model, replace(best, units=lamps), replicates=2000, seed=3)
error = refits.model.lifetime(np.log(2)).quantile(0.1).std() / life
assert abs(error - 0.01) < 0.001
say(f"""
    One lamp gives a variance of {one_lamp:.2f}, and $N$ lamps give $1/N$ of that, so you need
    {lamps}. Over 2,000 simulated tests of that size, the standard error is {error:.2%} of the life.
""")

# %% [markdown]
# ## 4. When the drift is not a line
#
# Suppose that the drift grows exponentially between the same two end values, with the same noise.
# Predict whether the D-optimal plan still uses the two ends, then search.

# %% tags=["solution"]
slope = np.log(model.rate(1) / model.rate(0))
curved = analysis.Model("wiener", intercept=np.log(0.02121), slope=slope, precision=1 / 0.00082)
d_optimal = analysis.optimal_plan(curved, original, analysis.Criterion("D"))
assert d_optimal.inspections[0] == 0
ends = analysis.Criterion("D").efficiency(curved, original.reallocate([28, 0, 0, 0, 27]), d_optimal)
say(f"""
    It does not: the optimum is {d_optimal.inspections}, and the two ends reach only {ends:.0%} of its
    determinant. The parameters now describe the *logarithm* of the drift. At 25 °C the drift is so
    small beside the noise that a reading says little about its logarithm, so a warmer level is
    worth more despite its shorter lever.
""")

# %% [markdown]
# ## Where next
#
# The last exercise broke the rule of the two ends. [Yan's chapter](../yan2023/index.ipynb) tries
# that rule on a whole family of processes.
