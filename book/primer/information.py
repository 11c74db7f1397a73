# %% [markdown]
# # What makes a plan good?
#
# *Time: 45 minutes. Assumes: [acceleration](acceleration.ipynb), standard errors and derivatives.*
#
# Two tests can cost the same, and one can be several times as precise. You can find out which before
# running either. The tool is *information*, and it starts from the likelihood.
#
# ## Likelihood: how well a guess fits
#
# For any guess at the parameters, multiply together the probability densities of all the observed
# increments. That product is the *likelihood*, and the guess that makes it largest is the *maximum
# likelihood estimate*. If the likelihood falls away sharply on each side, nearby guesses are ruled
# out and the estimate is precise.

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import analysis
from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label

rates = np.linspace(0.6, 1.5, 200)
fig, ax = plt.subplots(figsize=(7, 3.4))
for count, style in ((10, "--"), (40, "-."), (160, "-")):
    wear = np.random.default_rng(3).gamma(4, 1 / 4, count)
    loglik = stats.gamma.logpdf(wear[:, None], 4, scale=rates / 4).sum(axis=0)
    ax.plot(rates, loglik - loglik.max(), style, label=f"{count} increments")
ax.axhline(-1.92, color="0.4", linewidth=1)
ax.set(
    xlabel="Guess at the rate (the truth is 1)",
    ylabel="Log-likelihood, from its top",
    ylim=(-6, 0.3),
)
ax.legend(loc="lower right")
figure(
    fig,
    "Four times the data make the peak half as wide. The guesses above the grey line form a 95% interval.",
    alt="Three dome-shaped curves, narrower for more increments, cut by a horizontal line",
)

# %% [markdown]
# ## Information: the sharpness to expect
#
# The curvature of the log-likelihood at its top, averaged over all the data that a test might give,
# is the *Fisher information*. Three facts make it useful.
#
# 1. In a large test, **the variance of the estimate is one over the information.** With several
#    parameters the information is a matrix, and its inverse is their covariance.
# 2. **Information adds** over independent increments, so twice the units give half the variance.
# 3. It depends on the plan and the parameters, but **not on the data**.
#
# The catch is in the third: we need the parameters in order to plan the test that estimates them. We
# use *planning values*, from a pilot or a similar product, and check later that they need not be exact.
#
# Take the seal of the last page, with five units and 24 weekly inspections.

# %%
heat = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
seal = analysis.Model(
    "gamma", intercept=np.log(0.02), slope=np.log(50), precision=6, stress_scale=heat
)

even = analysis.Plan([60, 80, 100, 120], units=5, inspections=[6, 6, 6, 6])
plans = {
    "hot": even.reallocate([0, 0, 12, 12]),
    "even": even,
    "ends": even.reallocate([12, 0, 0, 12]),
}
covariances = {
    name: np.linalg.inv(analysis.information(seal, plan)) for name, plan in plans.items()
}

# %% tags=["hide-input"]
angles = np.linspace(0, 2 * np.pi, 100)
circle = np.sqrt(stats.chi2.ppf(0.95, 2)) * np.array([np.cos(angles), np.sin(angles)])
fig, axes = plt.subplots(1, 3, figsize=(7.4, 3.2), sharex=True, sharey=True)
for ax, (name, plan) in zip(axes, plans.items(), strict=True):
    fitted = analysis.refit(seal, plan, replicates=400, seed=1).model
    ax.plot(fitted.intercept, fitted.slope, ".", markersize=3, alpha=0.5)
    ellipse = np.linalg.cholesky(covariances[name][:2, :2]) @ circle
    ax.plot(seal.intercept + ellipse[0], seal.slope + ellipse[1], linewidth=1.2)
    ax.set(title=f"{name}: {label(plan.inspections)}", xlabel="Estimated intercept")
axes[0].set_ylabel("Estimated slope")
figure(
    fig,
    "Estimates from 400 simulated tests of each plan, inside the 95% ellipse that information predicts "
    "with no simulation. Testing only where it is hot leaves the rate in use badly known.",
    alt="Three tilted clouds of points, each outlined by an ellipse; the first is far longer",
)

# %% [markdown]
# ## A criterion: what do you want to know?
#
# Ellipses cannot be ranked until you say which direction matters. A *criterion* does that.
#
# - **D** asks for the smallest ellipse, by the determinant of the information. Use it when you care
#   about the model as a whole.
# - **A** asks for the smallest sum of the parameters' variances. It depends on their units.
# - **MTTF** and **quantile** ask for the smallest variance of the mean life (the *mean time to
#   failure*), or of a life such as the 10% life, in use. Use one of these when the test exists to
#   give that number.
#
# The variance of a life comes from the *delta method*: if $g$ holds the derivatives of the life with
# respect to the parameters, and $I$ is the information, the variance is $g^{\mathsf T} I^{-1} g$.
#
# A plan's *efficiency* is the best plan's variance divided by its own. At efficiency one half, you
# need twice the units for the same precision. The square root of an estimate's variance is its
# *standard error*.

# %%
criterion = analysis.Criterion("quantile", threshold=5, p=0.1)
best = analysis.optimal_plan(seal, even, criterion)

# %% tags=["hide-input"]
life = seal.lifetime(5).quantile(0.1)
rows = {
    name: {
        "Inspections": label(plan.inspections),
        "Standard error": np.sqrt(criterion.value(seal, plan)) / life,
        "Efficiency": criterion.efficiency(seal, plan, best),
    }
    for name, plan in (plans | {"best": best}).items()
}
table(
    pd.DataFrame(rows).T,
    "Precision of the 10% life at 40 °C, as a share of that life. Inspections are at 60, 80, 100 and 120 °C.",
    formats={"Standard error": ".1%", "Efficiency": ".2f"},
)
say(f"""
    The best plan spends {best.inspections[0]} of its 24 weeks at the *coolest* temperature. That is the
    usual shape: a few hot readings fix the slope, and the many cool ones shorten the extrapolation. The
    chapters build on this idea, starting with [Hu's proof](../hu2015/index.ipynb) that two levels
    can be enough.
""")

# %% [markdown]
# ## Exercises
#
# ### 1. Units or planning?
#
# How many units would the hot plan need to match the best plan with five?

# %% tags=["solution"]
efficiency = criterion.efficiency(seal, plans["hot"], best)
units = int(np.ceil(5 / efficiency))
assert criterion.efficiency(seal, replace(plans["hot"], units=units), best) >= 1
say(f"Its efficiency is {efficiency:.3f}, so it needs {units}. Planning is far cheaper than that.")

# %% [markdown]
# ### 2. Wrong planning values
#
# You planned for an acceleration factor of 50, and the truth is 10. How efficient is `best` then? Try
# the same with a Wiener process of precision 1000.

# %% tags=["solution"]
kept = {}
for model in (seal, replace(seal, process="wiener", precision=1000)):
    truth = replace(model, slope=np.log(10))
    planned, ideal = (analysis.optimal_plan(m, even, criterion) for m in (model, truth))
    kept[model.process] = criterion.efficiency(truth, planned, ideal)
assert kept["wiener"] < kept["gamma"]
say(f"""
    For the gamma process it is {kept["gamma"]:.2f}: every reading has the same relative noise, so the
    best plan does not depend on the slope. For the Wiener process it is {kept["wiener"]:.2f}, because
    there the slope decides which readings rise above the noise.
""")

# %% [markdown]
# ## Where next
#
# That is all the theory that the first paper needs. Go on to [Hu's lamps](../hu2015/index.ipynb), or
# take readings of your own to [the workbench](../workbench/fit.ipynb).
