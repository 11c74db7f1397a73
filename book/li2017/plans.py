# %% [markdown]
# # Plan, observe, update, plan again
#
# *Time: 35 minutes. Assumes: [the connector model and its prior](index.ipynb), and
# [the D criterion](../primer/information.ipynb).*
#
# All three connectors share one oven, which steps *down* through three temperatures. The hottest
# stage goes first because it shows wear soonest. What should each stage be?
#
# The paper does not say how far apart the inspections are. This page takes 10 h, and keeps the clock
# $t^\beta$ [running through the steps](../primer/acceleration.ipynb), which is one way to read its
# equation 6. Its simulated readings are not published either, so our figures are counterparts of its
# Figures 2 to 6, not copies.
#
# ## A criterion for parameters that you do not know
#
# The D criterion scores a plan $\eta$ by the determinant of its information $I(\eta, \theta)$. For
# this model, the score depends on the unknown parameters $\theta$. So draw many believable values
# from the prior, score the plan under each, and average the logarithms:
#
# $$
# \Phi(\eta) = \mathrm{E}_\theta \log \det I(\eta, \theta)
# \approx \frac1Q \sum_{q=1}^{Q} \log \det I(\eta, \theta_q).
# $$
#
# This is *Bayesian D-optimality*. Taking logarithms keeps a few lucky draws from deciding the
# average. A plan that trails by 0.1 needs 2.5% more units to catch up, as there are four parameters.
#
# ## Stage 1: choose among 28 plans
#
# The paper offers seven lowest temperatures, each with the midpoint in 1/kelvin above it and
# 100 °C on top, and four ways to share the 120 inspections. `CONNECTORS` holds those choices and the
# last page's prior.

# %%
import analysis
from analysis.papers.li2017.study import CONNECTORS, MEANS, STATIC, SYMBOLS

prior = CONNECTORS.prior()
first = analysis.bayesian_plan(prior, CONNECTORS.plans(), draws=500)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label
from analysis.papers.li2017 import designs


def criterion_figure(ranking, caption, alt):
    frame = ranking.to_frame().sort_index()
    frame["lowest"] = frame["stresses"].map(min)
    fig, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.7))
    for marker, (split, rows) in zip("osD^", frame.groupby("allocation"), strict=False):
        style = {"marker": marker, "markersize": 4, "linewidth": 1.2, "capsize": 2}
        left.errorbar(rows["lowest"], rows["value"], 2 * rows["value_se"], **style)
        near = rows[rows["gap"] < 0.75]
        right.errorbar(
            near["lowest"], -near["gap"], 2 * near["gap_se"], label=label(split), **style
        )
    left.set(xlabel="Lowest temperature (°C)", ylabel="Φ", title="Every plan")
    right.set(xlabel="Lowest temperature (°C)", ylabel="Φ less the best Φ", title="The leaders")
    fig.legend(loc="outside upper center", ncols=4, title="Inspections, hottest stage first")
    figure(fig, caption, alt)


criterion_figure(
    first,
    "Our version of Figure 2. Cooler is better, and the share of inspections matters much less. Bars "
    "are two Monte Carlo standard errors: wide for Φ itself, and narrow for the gaps between plans.",
    alt="Four close falling curves with wide bars, and an enlargement of the top with tiny bars",
)
scores = first.to_frame()
theirs = scores.loc[first.plans.index(CONNECTORS.plan(STATIC))]
assert first.best.stresses == (100, 73, 50)
say(f"""
    The temperatures are the paper's: 100, 73 and 50 °C. Our best split is
    {first.best.inspections}. The paper's, {STATIC}, trails it by {theirs["gap"]:.3f}, which is
    worth {np.expm1(theirs["gap"] / 4):.1%} more units. Either will do, and we follow the paper's.
""")

# %% [markdown]
# Why does cool win, when cool connectors hardly wear? The IG variance falls as $\mu^3$, faster
# than the square of the mean. In this model a slow path is also a smooth one, so it gives the
# *relative* rate more precisely. A real gauge has noise of its own, which the model leaves out. And
# `fit` warned that [last year's scatter](index.ipynb) does not follow this model.
#
# ### Give every plan the same draws
#
# The two panels have such different bars because all plans were scored on the same draws of
# $\theta$: *common random numbers*. A draw that flatters one plan flatters them all, and cancels
# from the gap. Section 2.4 of the paper gives each plan draws of its own.

# %% tags=["hide-input"]
close = (scores["gap"].sort_index() < 0.02).to_numpy()
chances = {
    f"{draws} draws": [designs.wins(first, draws, shared)[close].sum() for shared in (True, False)]
    for draws in (10, 30, 100)
}
table(
    pd.DataFrame(chances, index=["The same draws for all plans", "Fresh draws for each plan"]),
    "How often the winner is within 0.02 of the best Φ, when our 500 draws are resampled.",
    formats=".0%",
)

# %% [markdown]
# ## Stage 2: update, and plan what is left
#
# Run 30 inspections at 100 °C. We simulate them from Table 1's estimates, as the paper does.
# Bayes' rule then multiplies the prior by the likelihood of the readings, to give the *posterior*.
# `next_stage` does that, and ranks the plans for the 90 inspections that are left, by the
# information of the whole test. Given `carry="marginals"`, it updates as the paper does.

# %%
truth = CONNECTORS.model(MEANS)
hot = analysis.simulate(truth, CONNECTORS.plan([30], [100]), seed=1)
second = analysis.next_stage(prior, CONNECTORS, hot, carry="marginals", draws=300, effective=3000)
print(second.posterior)

# %% [markdown]
# The posterior has no formula, so it is held as weighted draws. The heading says how many
# independent draws they are worth, and `mc_error` how far the sampling may have moved each mean.
# [The reference](../reference/bayesian.md) describes the sampler and its tests.
#
# The paper does not keep the draws. It fits three families of distribution to each parameter, and
# takes the likeliest as that parameter's next prior. The distribution of one parameter by itself is
# called its *marginal*, so we call this step *refitting the marginals*.


# %% tags=["hide-input"]
def update_figure(found, caption):
    refit = found.refit_marginals()
    fig, axes = plt.subplots(2, 2, figsize=(7, 4.6))
    for ax, (name, symbol) in zip(axes.flat, SYMBOLS.items(), strict=True):
        before, draws = found.prior.marginals[name], getattr(found.draws, name)
        grid = np.linspace(*before.interval(0.998), 241)
        shading = {"density": True, "color": "0.8", "label": "posterior"}
        ax.hist(draws, grid[::5], weights=found.weights, **shading)
        ax.plot(grid, before.pdf(grid), "--", label="prior")
        ax.plot(grid, refit.marginals[name].pdf(grid), label="refitted: the next prior")
        ax.axvline(getattr(truth, name), color="k", linewidth=1, label="true value")
        ax.set(xlabel=symbol, ylabel="Density")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure(fig, caption, alt="Four histograms, each under a close fitted curve and a wider prior")


table(
    second.posterior.family_fits().rename(index=SYMBOLS),
    "Log-likelihood per draw of each family, as in Table 4. The largest in a row wins.",
    formats=".3f",
)
update_figure(
    second.posterior,
    "Our version of Figure 3. The hot stage teaches much about β, and little about a or b alone.",
)

# %% [markdown]
# ### What the refit forgets
#
# Each curve fits its histogram well, yet together they lose much of what was learnt. At 100 °C the
# rate is $e^{a+b}$, so the readings speak of the *sum* of $a$ and $b$. That knowledge lies in a
# correlation, and independent priors have none.

# %% tags=["hide-input"]
kept, refit = second.posterior.sample(1500, 1), second.posterior.refit_marginals().sample(1500, 1)
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.6))
pairs = [("intercept", "slope"), ("precision", "time_power")]
for ax, (x, y) in zip(axes, pairs, strict=True):
    for draws, name, colour in (
        (refit, "refitted marginals", "C3"),
        (kept, "joint posterior", "C0"),
    ):
        ax.plot(
            getattr(draws, x), getattr(draws, y), ".", ms=3, color=colour, alpha=0.5, label=name
        )
    ax.set(xlabel=SYMBOLS[x], ylabel=SYMBOLS[y])
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2, markerscale=4)
figure(
    fig,
    "The two clouds cast the same shadow on each axis. But the refit brings back combinations that "
    "the readings had ruled out.",
    alt="Two panels, each with a narrow slanting cloud of points inside a round one",
)
correlations = [np.corrcoef(getattr(kept, x), getattr(kept, y))[0, 1] for x, y in pairs]
spreads = [np.log(draws.rate(100) * 300**draws.time_power).std() for draws in (kept, refit)]
say(rf"""
    The correlations are ${correlations[0]:.2f}$ and ${correlations[1]:.2f}$. Ask for the mean wear
    after 300 h at 100 °C, the very thing just measured. The joint posterior knows its logarithm to
    ±{spreads[0]:.2f}, and the refit only to ±{spreads[1]:.2f}. So by default `next_stage` carries
    the joint posterior: it goes back to the first prior, and uses all the readings so far.
""")

# %% [markdown]
# ### The second decision

# %% tags=["hide-input"]
criterion_figure(
    second.ranking,
    "Our version of Figure 4. The readings have narrowed the bars, and left the shape as it was.",
    alt="Four close falling curves, and an enlargement that puts the longest cool stage on top",
)

# %%
second

# %% [markdown]
# ## Stage 3: the last temperature
#
# Run that stage, and ask again. All that is left to choose is the lowest temperature.

# %%
so_far = CONNECTORS.plan([30, second.inspections], [100, second.stress])
warm = analysis.simulate(truth, so_far, seed=1)
third = analysis.next_stage(prior, CONNECTORS, warm, carry="marginals", draws=300, effective=3000)
third

# %% tags=["hide-input"]
assert warm.frame.query("stress == 100")["value"].tolist() == hot.frame["value"].tolist()
update_figure(
    third.posterior, "Our version of Figure 5: the second stage updates the refitted prior."
)
scores = third.ranking.to_frame().sort_index()
fig, ax = plt.subplots(figsize=(6, 3))
ax.errorbar(
    scores["stresses"].map(min), -scores["gap"], 2 * scores["gap_se"], marker="o", capsize=2
)
ax.set(xlabel="Last temperature (°C)", ylabel="Φ less the best Φ")
figure(
    fig,
    "Our version of Figure 6. Again the coolest level on offer wins. The error bars are smaller than "
    "the dots.",
    alt="A curve that falls steadily from 50 to 72 degrees",
)

# %% [markdown]
# ## The result, and your own test
#
# After the last stage, one posterior from all the readings gives the life in use.

# %%
whole = CONNECTORS.plan([*so_far.inspections, third.inspections], [*so_far.stresses, third.stress])
life = analysis.posterior(prior, analysis.simulate(truth, whole, seed=1)).life(threshold=30, p=0.1)

# %% tags=["hide-input"]
hours = [round(x, -3) for x in (*life, truth.lifetime(30).quantile(0.1))]
say(f"""
    The 10% life is {hours[0]:,.0f} h, with 95% of the posterior between {hours[2]:,.0f} h and
    {hours[3]:,.0f} h. The true value is {hours[4]:,.0f} h.
""")

# %% [markdown]
# `CONNECTORS` holds the paper's grids. For a test of your own, a `StepDown` lists what your oven can
# do, with any number of stages. The readings are a table of `unit`, `time`, `value` and `stress`,
# and need not have kept to the plan.

# %%
mine = analysis.StepDown(
    [50, 60, 70, 80, 90, 100], stages=4, units=3, inspections=120, interval=10, block=15
)
advice = analysis.next_stage(prior, mine, hot, draws=100)
assert advice.ranking.best == CONNECTORS.plan([15, 15, 60], [90, 60, 50])
advice

# %% [markdown]
# Left free, the criterion gives the middle stages the least that it may, and pushes them as near
# to 100 °C and 50 °C as it can. Like [Hu's](../hu2015/plans.ipynb), it trusts the model and
# wants the two ends.
#
# ## What to do on Monday
#
# - Build the prior from your last fit with `Prior.from_fit`, and widen it on purpose.
# - Compare plans on the same draws, and read a gap beside its standard error.
# - Between stages, keep the joint posterior. It costs milliseconds, and a refit loses information.
# - Keep a middle stage to check the Arrhenius law. No criterion here will ask for one.
# - Before you promise that replanning will help, [see whether it can](claim.ipynb).
