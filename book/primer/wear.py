# %% [markdown]
# # Why measure wear?
#
# *Time: 30 minutes. Assumes: one course in statistics.*
#
# A new lamp should last about 20,000 hours, and marketing wants a warranty next quarter. You put
# twelve lamps on test for 2,000 hours. None fails. What have you learned?
#
# If you only counted failures, very little. Twelve survivors would be no great surprise even if a fifth
# of all lamps died that early, and they say nothing about hour 2,001. But the lamps have been telling you
# something all along: each is a little dimmer than it was.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

import analysis
from analysis import plots
from analysis.compendium.pages import figure, say

lamp = analysis.Model("gamma", intercept=np.log(1.5), precision=1)
whole_lives = analysis.simulate(lamp, analysis.Plan([0], 12, [128], interval=0.25), seed=4)
test = analysis.Readings(whole_lives.frame.query("time <= 2"), start=0)

fig, (near, far) = plt.subplots(1, 2, figsize=(7.4, 3.6), width_ratios=[1, 1.6])
plots.paths(near, test)
plots.paths(far, whole_lives)
failures = whole_lives.frame.query("value >= 30").groupby("unit")["time"].min()
far.axhline(30, color="C1", linestyle="--")
far.text(3, 31, "failure", color="C1")
far.plot(failures, np.full(failures.size, 30), "o", color="C1")
far.axvspan(0, 2, color="0.5", alpha=0.2, linewidth=0)
near.set(title="What the test sees", xlabel="Thousands of hours", ylabel="Light lost (%)")
far.set(title="What we want to know", xlabel="Thousands of hours", ylim=(0, 36), xlim=(0, 32))
figure(
    fig,
    "Twelve simulated lamps, which fail on losing 30% of their light. The left panel is the grey "
    "strip of the right one.",
    alt="Twelve short rising paths, and the same paths continued until each crosses a threshold",
)

# %% [markdown]
# ## Failure as a crossing
#
# Many products fail when something measurable has drifted too far: a lamp's light, a battery's
# capacity, a crack's length. We call that drift *wear*, or *degradation*, and the limit the
# *threshold*. A unit's life is the time at which its wear first reaches the threshold, its
# *first-passage time*.
#
# So a model of wear is also a model of life, and it can be fitted long before anything fails.
#
# ## A model in two numbers
#
# Look at the *increments*, the wear added between one reading and the next. The models in this book
# assume that increments are independent, and that over a time $\Delta t$ they have
#
# $$
# \text{mean} = \mu\,\Delta t, \qquad \text{variance} = v\,\Delta t .
# $$
#
# The *rate* $\mu$ sets the typical life, about threshold$/\mu$. The *noise* $v$ sets how much lives
# differ. Variances of independent increments add, so after a time $t$ the paths have spread by
# $\sqrt{vt}$: they fan out, but more slowly than they rise.
#
# Our lamps lose 1.5% per thousand hours. The package takes the logarithm of that rate as its
# `intercept`, and a `precision` that is large when the noise is small. The next page explains "gamma".

# %%
lamp = analysis.Model("gamma", intercept=np.log(1.5), precision=1)
life = lamp.lifetime(threshold=30)
ten_percent_life = life.quantile(0.1)

# %% tags=["hide-input"]
many = analysis.simulate(lamp, analysis.Plan([0], 1000, [200], interval=0.25), seed=1).frame
crossings = many.query("value >= 30").groupby("unit")["time"].min()
times = np.linspace(5, 36, 200)
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.ecdf(crossings, color="0.6", linewidth=4, label="1,000 simulated lamps")
ax.plot(times, life.cdf(times), label="first-passage law")
ax.plot([5, ten_percent_life, ten_percent_life], [0.1, 0.1, 0], "--", label="10% life")
ax.set(xlabel="Thousands of hours", ylabel="Share of lamps failed", xlim=(5, 36))
ax.legend()
figure(
    fig,
    "The distribution of life follows from the model of wear. It needs no assumption of its own.",
    alt="An S-shaped curve of the share failed, lying on a staircase from simulated lamps",
)
say(f"""
    The mean life is {life.mean():.1f} thousand hours, but one lamp in ten has failed by
    {ten_percent_life:.1f}. That *10% life*, also written $t_{{0.1}}$ or B10, is what a warranty rests on,
    and it is the number that most of this book tries to estimate.
""")

# %% [markdown]
# ## From the short test to the life
#
# The readings in the left panel of the first figure are in `test`. They hold 96 increments, which is
# enough to estimate two numbers. Here "linear" says that mean wear grows in proportion to time.

# %%
fit = analysis.fit(test, "gamma", "linear")
estimate = fit.life(threshold=30, p=0.1)

# %% tags=["hide-input"]
assert estimate.lower < ten_percent_life < estimate.upper
say(f"""
    With no failure at all, the test puts the 10% life at {estimate.estimate:.1f} thousand hours, with
    a 95% interval from {estimate.lower:.1f} to {estimate.upper:.1f}. The truth is {ten_percent_life:.1f}.
""")

# %% [markdown]
# The price is trust in the model. We have assumed that wear goes on as it began, that all lamps share
# one rate, and that nothing else kills them first. The data can check only part of that.
#
# ## Exercises
#
# ### 1. What survivors prove
#
# Twelve lamps survive a test. What is the largest chance of failure that would still make this happen
# at least 5% of the time? How many survivors would bring that bound down to 1%?

# %% tags=["solution"]
bound = 1 - 0.05 ** (1 / 12)
needed = np.ceil(np.log(0.05) / np.log(0.99))
say(f"""
    Solve $(1 - p)^{{12}} = 0.05$ to get $p = {bound:.2f}$. A bound of 1% needs {needed:.0f} lamps, and it
    would still speak only of the hours that were tested.
""")

# %% [markdown]
# ### 2. Noise shortens the warranty
#
# Keep the rate, and make the variance four times as large by setting `precision=0.25`. Predict what
# happens to the mean life and to the 10% life, then check.

# %% tags=["solution"]
noisy = analysis.Model("gamma", intercept=np.log(1.5), precision=0.25).lifetime(threshold=30)
assert noisy.quantile(0.1) < ten_percent_life and noisy.mean() > life.mean()
say(f"""
    The mean life hardly moves, from {life.mean():.1f} to {noisy.mean():.1f}, because the rate sets it. The
    10% life falls from {ten_percent_life:.1f} to {noisy.quantile(0.1):.1f}. A test must measure the noise
    as well as the rate.
""")

# %% [markdown]
# ## Where next
#
# We took the gamma process on trust. [The next page](processes.ipynb) sets it beside three others,
# and shows how to choose.
