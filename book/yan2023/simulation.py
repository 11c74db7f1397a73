# %% [markdown]
# # Rerun: plans at every test size
#
# *Time: 15 minutes. Assumes: [the variance of the estimated life](variance.ipynb) and
# [the choice of levels](plans.ipynb).*
#
# How much does a good plan save as a test grows, and when can its promised precision be trusted?
# This page compares step-stress plans for a {term}`Tweedie process`, in theory and over simulated
# tests. It follows Section 5 of {cite:t}`yan2023`.
#
# The defaults give the rows of the paper's Tables 5 and 6 for its two smaller samples. The first
# command below runs all four sizes, and the second runs a case in which Theorem 1 fails.
#
# ```console
# $ adt rerun yan2023/simulation -p units 3,20,35,50 --out all-sizes
# $ adt rerun yan2023/simulation -p power 0 --out wiener
# ```

# %% tags=["parameters"]
units: list[int] = [3, 20]  # units on test, N: one group of plans for each
totals: list[int] = [12, 24, 36]  # inspections in all, M: one group for each
stresses: list[float] = [0.25, 0.5, 0.75, 1]  # standardised stress levels on offer
alpha: float = 2  # rate of degradation in use
beta: float = 2.5  # log of the acceleration factor at the highest stress
power: float = 1.8  # Tweedie power ρ: 0, or above 1
precision: float = 50  # λ; larger means less noise
interval: float = 1  # time between inspections
threshold: float = 50  # degradation at which a unit fails
p: float = 0.1  # share failed, for the quantile of life
saddlepoint: bool = True  # use the paper's approximate density, not the exact one
estimate_power: bool = False  # estimate ρ in each simulated test (slower)
replicates: int = 1000  # simulated tests of each plan
seed: int = 1  # seed of the random numbers

# %%
from analysis.papers.yan2023.study import Study

study = Study(
    alpha=alpha,
    beta=beta,
    power=power,
    precision=precision,
    interval=interval,
    threshold=threshold,
    p=p,
    stresses=stresses,
    units=units,
    totals=totals,
    saddlepoint=saddlepoint,
)
simulated = study.simulated(replicates, seed, estimate_power)
asymptotic = study.asymptotic()

# %% [markdown]
# ## What large-sample theory promises
#
# Each size has an even spread and the end-point plans of Theorem 2. If a search of all levels finds
# a better plan, it gets a row too. D is the determinant of the information, so larger is better; V is
# the variance of the estimated quantile of life. Each efficiency is a plain ratio to the best row of
# its size.

# %% tags=["hide-input"]
from analysis.compendium.comparison_pages import (
    comparison_table,
    promise_figure,
    promise_summary,
)
from analysis.compendium.pages import say

comparison_table(
    asymptotic, "The criteria at the true parameters.", name="asymptotic"
)

# %% tags=["remove-input"]
if asymptotic.index.get_level_values("plan").str.endswith("by search").any():
    say(
        "**At these settings the search found a plan outside those of the theorems.**"
    )
else:
    say("At these settings the search found nothing better than the plans above.")

# %% [markdown]
# Information is proportional to the number of units. So V falls as $1/N$, the determinant of three
# parameters grows as $N^3$, and the efficiencies do not depend on $N$ at all.
#
# ## What simulated tests report
#
# Each simulated test is fitted, and the criteria are evaluated at its estimates, as an experimenter
# would. The table averages them. The paper does not describe its own simulation, so this is our
# reading of its Table 6.

# %% tags=["hide-input"]
comparison_table(
    simulated,
    f"The criteria at the estimates: means of {replicates:,} tests.",
    name="simulated",
)

# %% [markdown]
# ## What they really deliver
#
# Since we know the truth here, we can also measure the real error of the estimated life.

# %% tags=["hide-input"]
promise_figure(asymptotic, simulated, "V", f"{100 * p:g}% life")

# %% tags=["remove-input"]
promise_summary(asymptotic, simulated, "V", f"{100 * p:g}% life")
