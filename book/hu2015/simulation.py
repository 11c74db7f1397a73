# %% [markdown]
# # Do the plans still win in a small test?
#
# *Time: 15 minutes. Assumes: [the four criteria](plans.ipynb).*
#
# The criteria rest on a large-sample approximation, and a new product may have only a few
# prototypes. This page finds the best plans for a small step-stress test of a Wiener process with
# linear drift, then runs each plan many times to see what it delivers. It follows Section 5.2 of
# {cite:t}`hu2015`.

# %% [markdown] tags=["book-only"]
# The settings below are the paper's, so the two tables are its Tables 2 and 3, which
# [the audit](audit.ipynb) compares with print. To use your own:
#
# ```console
# $ adt rerun hu2015/simulation -p units 7 -p totals 12,24 --out seven-lamps
# ```

# %% tags=["parameters"]
units: int = 3  # lamps on test, N
totals: list[int] = [10, 20, 30]  # inspections in all, L: one group of plans for each
stresses: list[float] = [0, 0.25, 0.5, 0.75, 1]  # standardised stress levels on offer
alpha: float = 0.02121  # drift in use
beta: float = 0.2096  # extra drift at the highest stress
variance: float = 0.00082  # variance added per unit of time, σ²
interval: float = 4.26  # time between inspections
threshold: float = 0.6931  # wear at which a lamp fails
p: float = 0.1  # share failed, for the quantile of life
floor: float = 0.2  # least share of the inspections for each end level
replicates: int = 1000  # simulated tests of each plan
seed: int = 1  # seed of the random numbers

# %%
from analysis.papers.hu2015.study import Study

study = Study(alpha, beta, variance, interval, threshold, p, stresses, units, totals, floor)
simulated = study.simulated(replicates, seed)
asymptotic = study.asymptotic()

# %% [markdown]
# ## What large-sample theory promises
#
# For each number of inspections there are four plans: an even spread, and the exact best for each
# aim. D is a determinant, so larger is better; the other three are variances. Efficiency is
# measured against the best of the four plans.

# %% tags=["hide-input"]
from analysis.compendium.comparison_pages import comparison_table, promise_figure, promise_summary

comparison_table(asymptotic, "The criteria at the true parameters.", name="asymptotic")

# %% [markdown]
# ## What simulated tests report
#
# An experimenter does not know the true parameters, and puts estimates into the same formulas. The
# next table averages those reports over the simulated tests.

# %% tags=["hide-input"]
comparison_table(
    simulated, f"The criteria at the estimates: means of {replicates:,} tests.", name="simulated"
)

# %% [markdown]
# Two features of small samples separate the tables. The estimate of $\sigma^2$ is biased low, which
# flatters D and A. And the estimated drift can fall near zero, which makes the estimated mean life
# and its variance enormous; the MTTF column can therefore be unsteady from one seed to the next.
#
# ## What they really deliver
#
# A reported variance is itself an estimate. Since we know the truth here, we can measure the real
# error of the estimated quantile of life.

# %% tags=["hide-input"]
promise_figure(asymptotic, simulated, "quantile", f"{100 * p:g}% life")
promise_summary(asymptotic, simulated, "quantile", f"{100 * p:g}% life")
