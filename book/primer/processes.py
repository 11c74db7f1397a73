# %% [markdown]
# # Four kinds of wear
#
# *Time: 35 minutes. Assumes: [rate, noise and first passage](wear.ipynb).*
#
# A mean and a variance do not fix the shape of an increment's distribution. Can wear reverse? Does it
# creep, or jump? Each answer gives a different *process*, and you must pick one before you can fit.

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import analysis
from analysis import plots
from analysis.compendium.pages import figure, say, table

same = {"intercept": 0, "precision": 1}
models = {
    "Wiener": analysis.Model("wiener", **same),
    "Shocks": analysis.Model("tweedie", **same, tweedie_power=1.2),
    "Gamma": analysis.Model("gamma", **same),
    "Inverse Gaussian": analysis.Model("ig", **same),
}
fig, axes = plt.subplots(2, 2, figsize=(7, 5), sharex=True, sharey=True)
for ax, (name, model) in zip(axes.flat, models.items(), strict=True):
    plots.paths(ax, analysis.simulate(model, analysis.Plan([0], 3, [200], interval=0.05), seed=3))
    ax.set_title(name)
fig.supxlabel("Time", size=11)
fig.supylabel("Wear", size=11)
figure(
    fig,
    "Three paths of each process, all with a rate of 1 and a variance of 1 per unit of time.",
    alt="Four panels of paths: jittery for Wiener, a staircase for shocks, uneven jumps for the others",
)

# %% [markdown]
# | Process | An increment is | Suits | Power $\rho$ |
# |---|---|---|---|
# | Wiener | normal, and may be negative | a property that fluctuates or partly recovers | 0 |
# | Shocks (compound Poisson) | a sum of a few jumps, and may be exactly zero | damage from separate events | between 1 and 2 |
# | Gamma | positive and skewed | steady loss by many tiny jumps, as in corrosion | 2 |
# | Inverse Gaussian | positive, with a longer tail | steady loss with an occasional large jump | 3 |
#
# ## One family
#
# All four are *Tweedie* processes. The power $\rho$ picks the shape, and also says how the noise grows
# when the rate $\mu$ does:
#
# $$
# \text{variance of an increment} = \frac{\mu^{\rho}\,\Delta t}{\lambda} .
# $$
#
# The *precision* $\lambda$ is large for quiet paths. A Wiener process is as noisy when it runs fast as
# when it runs slowly. A gamma process has the same *relative* noise at every rate.
#
# An increment's distribution is also called its *law*. Two of the papers keep a law's shape but give
# its variance another power of the rate. The package calls that the `variance_power`, $q$; unless
# you set it, $q = \rho$.
#
# ## Telling them apart
#
# **First, look at the signs.** One reading that moves the wrong way rules out all but the Wiener
# process. (It may instead be measurement error, which none of these models includes.) Two equal
# readings point to shocks, or to a gauge that is too coarse.
#
# **Second, compare fast and slow units.** Plot the variance of the increments against their mean on
# log scales. The slope estimates the power.

# %% tags=["hide-input"]
three_rates = analysis.Plan([0, 0.5, 1], units=[10, 10, 10], inspections=20)
fig, ax = plt.subplots(figsize=(6.4, 4))
for (name, model), marker in zip(models.items(), "os^D", strict=True):
    readings = analysis.simulate(replace(model, slope=2, precision=10), three_rates, seed=1)
    groups = readings.steps.groupby("stress")["wear"].agg(["mean", "var"])
    slope = np.polyfit(np.log(groups["mean"]), np.log(groups["var"]), 1)[0]
    assert abs(slope - model.power) < 0.4
    ax.plot(groups["mean"], groups["var"], marker=marker, label=f"{name}: slope {slope:.1f}")
plots.plain_log_axes(ax)
ax.set(xlabel="Mean increment", ylabel="Variance of the increments")
ax.legend()
figure(
    fig,
    "Thirty simulated units of each process, ten at each of three rates. The slopes are close to the "
    "true powers of 0, 1.2, 2 and 3.",
    alt="Four straight lines on log scales that fan out from one point, from flat to steep",
)

# %% [markdown]
# **Third, fit each and compare.** The *likelihood* is the probability density of the data under a
# fitted model. *AIC* is minus twice its logarithm, plus 2 for each parameter. Smaller is better, and a
# gap under about 2 means little. Below we simulate 6 units, read 15 times each at one stress. The
# package calls the inverse Gaussian process `"ig"`.

# %%
truth = analysis.Model("gamma", intercept=0, precision=4)
readings = analysis.simulate(truth, analysis.Plan([0], 6, [15]), seed=0)
fits = {process: analysis.fit(readings, process, "linear") for process in ("wiener", "gamma", "ig")}

# %% tags=["hide-input"]
rows = {
    name: [fit.aic, *(fit.model.lifetime(threshold).quantile(0.1) for threshold in (50, 2))]
    for name, fit in fits.items()
}
ranking = pd.DataFrame(rows, index=["AIC", "10% life, threshold 50", "10% life, threshold 2"]).T
table(ranking, "Three processes fitted to 90 increments of a gamma process.", formats=".2f")
assert ranking["AIC"].idxmin() == "gamma"

# %% [markdown]
# AIC finds the gamma process here, as it usually but not always will. And yet the three lives at
# the far threshold almost agree. Many
# increments add up to nearly a normal distribution, whatever their own shape. The choice of process
# matters more when the threshold is near, and, as [a later page](../together/compare.ipynb) shows, when
# you plan an accelerated test.
#
# ## Exercises
#
# ### 1. Which process?
#
# A battery's loss of capacity has increments with mean 0.5 and standard deviation 0.2 at one
# temperature, and mean 2.0 and standard deviation 0.8 at another. Estimate $\rho$.

# %% tags=["solution"]
power = np.log(0.8**2 / 0.2**2) / np.log(2.0 / 0.5)
say(f"""
    The variance grows 16-fold while the mean grows 4-fold, so $\\rho = {power:.0f}$. The relative noise
    is 40% at both temperatures, which is the mark of a gamma process.
""")

# %% [markdown]
# ### 2. Quiet paths hide their kind
#
# Simulate 20 gamma data sets like the one above, and count how often AIC prefers gamma to the Wiener
# process. Repeat with `precision=400`.

# %% tags=["solution"]
wins = {4: 0, 400: 0}
for precision in wins:
    for seed in range(20):
        data = analysis.simulate(
            replace(truth, precision=precision), analysis.Plan([0], 6, [15]), seed
        )
        aic = {
            process: analysis.fit(data, process, "linear").aic for process in ("gamma", "wiener")
        }
        wins[precision] += aic["gamma"] < aic["wiener"]
assert wins[400] < wins[4]
say(f"""
    Gamma wins {wins[4]} times with noisy paths and {wins[400]} times with quiet ones. A quiet gamma
    increment is almost normal, so at a single rate the data can barely tell. Testing at two rates
    would settle it.
""")

# %% [markdown]
# ## Where next
#
# So far we have watched wear at its natural pace. [The next page](acceleration.ipynb) speeds it up.
