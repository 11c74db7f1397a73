# %% [markdown]
# # How good is your plan?
#
# *Time: 10 minutes. Assumes: [the two propositions](plans.ipynb).*
#
# You have a plan for a step-stress test of a Wiener process with linear drift. **How much precision
# would the best plans add, with the same units and the same number of inspections?** This page makes
# that comparison, as Section 5.1 of {cite:t}`hu2015` does. The defaults are the paper's, and give our
# version of its Table 1. To use your own:
#
# ```console
# $ adt rerun hu2015/lamps -p original 5,5,5 -p stresses 0.2,0.6,1 --out mine
# ```

# %% tags=["parameters"]
units: int = 22  # lamps on test, N
original: list[int] = [7, 12, 16, 14, 6]  # your plan: the inspections at each stress
stresses: list[float] = [0, 0.25, 0.5, 0.75, 1]  # standardised stress levels
alpha: float = 0.02121  # drift in use
beta: float = 0.2096  # drift added at a standardised stress of 1
variance: float = 0.00082  # variance added per unit of time, σ²
interval: float = 4.26  # time between inspections
threshold: float = 0.693147  # degradation at which a lamp fails
p: float = 0.1  # share failed, for the quantile of life
floor: float = 0.2  # least share of the inspections for each end level

# %% [markdown]
# `Study` holds these settings, and makes the calls to `Criterion` and `optimal_plan` that
# [the previous page](plans.ipynb#checked-by-trying-every-plan) made one by one. It takes a list of
# totals of inspections, of which we have just one. `check_original` first makes sure that your plan
# suits your stresses.

# %%
from analysis.papers.hu2015.study import Study, check_original

check_original(original, levels=len(stresses))
totals = [sum(original)]
study = Study(
    alpha, beta, variance, interval, threshold, p, stresses, units, totals, floor
)
compared = study.compare(study.rounded_plans(original))

# %% [markdown]
# ## The plans compared
#
# The first row is your plan. The others are the best plans for the determinant (D), for the two
# lives (the MTTF and the quantile), and for the trace (A). Where Proposition 2 asks for a fraction of
# an inspection at the lowest stress, it is rounded down and up. Determinants and traces are for
# $(\alpha, \beta, \sigma)$. A larger determinant is better, and its efficiency is the plain ratio;
# for the other three, smaller is better.

# %% tags=["hide-input"]
from analysis import AtDegradation
from analysis.compendium.comparison_pages import comparison_table
from analysis.compendium.pages import say

comparison_table(compared, "The four criteria for each plan.", name="plans")

# %% tags=["remove-input"]
life = study.model.lifetime(AtDegradation(threshold)).quantile(p)
yours, best = compared.loc["original"], compared.loc[compared["quantile"].idxmin()]
say(f"""
    The {100 * p:g}% life is {life:.4g}, in the time units of `interval`. Your plan
    estimates it with a standard error of {yours["quantile"] ** 0.5:.3g}. The best
    plan in the table for that life is {best["allocation"]}, with a standard error of
    {best["quantile"] ** 0.5:.3g}. So your plan's efficiency for it is
    {yours["quantile efficiency"]:.0%}.
""")

# %% [markdown]
# These are large-sample values. If your test is small, [simulate it](simulation.ipynb) before you
# rely on them.
