# %% [markdown]
# # Do the plans still win in a small test?
#
# *Time: 15 minutes. Assumes: [the four criteria and the best plans](plans.ipynb).*
#
# The criteria rest on a large-sample approximation, and a new product may have only a few
# prototypes. This page finds the best plans for a small step-stress test of a Wiener process with
# linear drift, then runs each plan many times to see what it delivers. It follows Section 5.2 of
# {cite:t}`hu2015`. The defaults are the paper's, and give our versions of its Tables 2 and 3, which
# [the audit](audit.ipynb) compares with print. To use your own:
#
# ```console
# $ adt rerun hu2015/simulation -p units 7 -p totals 12,24 --out seven-lamps
# ```

# %% tags=["parameters"]
units: int = 3  # lamps on test, N
totals: list[int] = [10, 20, 30]  # inspections in all, L: a group of plans for each
stresses: list[float] = [0, 0.25, 0.5, 0.75, 1]  # standardised stress levels on offer
alpha: float = 0.02121  # drift in use
beta: float = 0.2096  # drift added at a standardised stress of 1
variance: float = 0.00082  # variance added per unit of time, σ²
interval: float = 4.26  # time between inspections
threshold: float = 0.6931  # degradation at which a lamp fails
p: float = 0.1  # share failed, for the quantile of life
floor: float = 0.2  # least share of the inspections for each end level
replicates: int = 1000  # simulated tests of each plan
seed: int = 1  # seed of the random numbers

# %% [markdown]
# `Study` holds these settings. For each plan it does what we did by hand for
# [the 10% life](life.ipynb#the-printed-variances-are-too-small): it simulates many tests, and
# estimates $\alpha$, $\beta$ and $\sigma$ from each.

# %%
from analysis.papers.hu2015.study import Study

study = Study(
    alpha, beta, variance, interval, threshold, p, stresses, units, totals, floor
)
simulated = study.simulated(replicates, seed)
asymptotic = study.asymptotic()

# %% [markdown]
# ## What large-sample theory promises
#
# For each total number of inspections there are four plans: an even spread, and the best plans for
# the determinant (D), for the two lives (the MTTF and the quantile), and for the trace (A). A larger
# determinant is better; for the other three criteria, smaller is better. Determinants and traces are
# for $(\alpha, \beta, \sigma)$. Efficiency is measured against the best of the four plans, and for
# the determinant it is the plain ratio.

# %% tags=["hide-input"]
from analysis.compendium.comparison_pages import (
    comparison_table,
    promise_figure,
    promise_summary,
)

comparison_table(
    asymptotic, "The criteria at the true parameters.", name="asymptotic"
)

# %% [markdown]
# ## What simulated tests report
#
# An experimenter does not know the true parameters, and puts estimates into the same formulas. The
# next table averages those reports over the simulated tests.

# %% tags=["hide-input"]
comparison_table(
    simulated,
    f"The criteria at the estimates: means of {replicates:,} tests.",
    name="simulated",
)

# %% [markdown]
# Two features of small samples separate the tables.
#
# The first is that $\hat\sigma^2$ is too small on average. The line is fitted to the data, so
# the residuals are smaller than the true errors. With $n$ increments and two fitted coefficients, the
# mean of $\hat\sigma^2$ is $\sigma^2 (n - 2)/n$. The trace is proportional to $\sigma^2$ and the
# determinant to $1/\sigma^6$, so a small test tends to report better values of both than it has earned.
#
# The second is that the variance of the estimated MTTF has $\alpha^4$ in its denominator. If one test
# in a thousand happens to put $\hat\alpha$ near zero, its enormous report can outweigh all the others.
# In a very small test, the average in that column can therefore change greatly with the seed.
#
# ## What they really deliver
#
# A reported variance is itself an estimate. Since we know the truth here, we can measure the real
# error of the estimated quantile of life: the root of the mean squared gap between the estimates and
# the true value. Figure 1 sets it against the standard error that large-sample theory promises.

# %% tags=["hide-input"]
promise_figure(asymptotic, simulated, "quantile", f"{100 * p:g}% life")
promise_summary(asymptotic, simulated, "quantile", f"{100 * p:g}% life")
