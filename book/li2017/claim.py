# %% [markdown]
# # Does replanning pay?
#
# *Time: 20 minutes. Assumes: [the sequential scheme](plans.ipynb).*
#
# Replanning costs something: the oven waits while someone analyses the readings, and no one can
# book it ahead. {cite:t}`li2017` argue that it repays this when the prior is wrong. They simulate a
# *fast* and a *slow* product, two prior standard deviations off in every parameter, and run each
# method five times. In their Table 13 the sequential method has the smaller error in all ten
# comparisons.
#
# Five runs can fall either way, so we ran 200.
#
# ## A fair race
#
# The paper's sequential method differs from the static one in two ways. It replans, and it refits
# independent priors between stages. To tell them apart we race all four combinations.
#
# | | Keeps the first plan | Replans |
# |---|---|---|
# | **Keeps the joint posterior** | static | sequential, joint |
# | **Refits marginals** | static, marginals | sequential, marginals (the paper's) |
#
# All start from the plan of the paper's Table 3. Within a replicate they share their random numbers,
# so that luck cancels from a comparison. The paper gives neither its interval nor what its clock
# does at a step, so we try three conventions. The first, 1 h with a clock that restarts from zero at
# each step, is the one that [its printed priors suggest](audit.ipynb). The others take 10 h, with
# [a running clock or equivalent age](../primer/acceleration.ipynb).
#
# The study takes about ten minutes, so it is stored. This page recomputes one replicate of three
# cases, and stops if they differ from the store. `make studies` recomputes it all.

# %%
from analysis.compendium import studies
from analysis.papers.li2017 import trials

stored = studies.load("li2017-trials")
checked = stored.check(range(17, 18), cases=stored.settings["cases"][::4])
rows = stored.rows
ratios = trials.ratios(rows, ["setting", "truth"])

# %% [markdown]
# ## The result
#
# We take each method's root mean square error over the 200 runs, and divide it by the static plan's.
# Parameters are estimated by their posterior means, and the log of the 10% life by its median.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis.compendium.pages import figure, say, table
from analysis.papers.li2017 import ranges
from analysis.papers.li2017.study import CONVENTIONS

JOINT, PAPERS, CONTROL = list(trials.METHODS)[1:]
fig, axes = plt.subplots(2, 3, figsize=(7.6, 5.4), sharex=True, sharey=True)
for pair, truth in zip(axes, ("fast", "slow"), strict=True):
    for ax, setting in zip(pair, CONVENTIONS, strict=True):
        case = ratios[(ratios["truth"] == truth) & (ratios["setting"] == setting)]
        for k, (method, marker) in enumerate(((JOINT, "o"), (PAPERS, "s"))):
            own = case[case["method"] == method]
            bars = (own[["lower", "upper"]].T - own["ratio"]).abs()
            ax.errorbar(
                own["ratio"],
                np.arange(5) + 0.3 * k - 0.15,
                xerr=bars,
                fmt=marker,
                ms=4,
                label=method,
            )
        ax.axvline(1, color="k", linewidth=1)
        ax.set(title=f"{truth.capitalize()}: {setting}", xscale="log", ylim=(4.6, -0.6))
        ax.set_yticks(range(5), trials.QUANTITIES)
        ax.set_xticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
        ax.minorticks_off()
fig.supxlabel("Error over that of the static plan (left of the line is better)", fontsize=11)
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
figure(
    fig,
    "Bars are 95% intervals. With the joint posterior, replanning changes little. The paper's method "
    "is better for some quantities and much worse for others.",
    alt="Six panels of ratios: circles hug the line at one, and squares scatter to both sides",
)


def span(values, spec=".2f"):
    return f"{values.min():{spec}} to {values.max():{spec}}"


wrong = ratios[ratios["truth"].isin(["fast", "slow"])]
joint, papers = (wrong[wrong["method"] == method] for method in (JOINT, PAPERS))
sweeps = ranges.clean_sweeps(rows)
assert sweeps.max() < 0.05
say(f"""
    Of the paper's method's {len(papers)} ratios, {(papers["upper"] < 1).sum()} are clearly below 1
    and {(papers["lower"] > 1).sum()} clearly above; they run from {span(papers["ratio"])}. With the
    joint posterior they run from {span(joint["ratio"])}. Could five runs have given Table 13's clean
    sweep by luck? Among random choices of five of our pairs, that happens at most
    {sweeps.max():.1%} of the time. So **we do not find the paper's ranking**. Its runs may differ
    from ours in some way that it does not state.
""")

# %% [markdown]
# ## It is the refit, not the replanning
#
# The control refits as the paper does, but never changes the plan. If replanning were at work, the
# two would differ.


# %% tags=["hide-input"]
def ratio_table(chosen, caption):
    texts = [f"{r.ratio:.2f}\\\n±{r.ratio * r.se:.2f}" for r in chosen.itertuples()]
    names = chosen["truth"] + "\\\n" + chosen["setting"]
    frame = chosen.assign(text=texts, Case=names, Method=chosen["method"])
    table(frame.pivot_table("text", ["Case", "Method"], "quantity", "first", sort=False), caption)


controlled = wrong[wrong["setting"] != "10 h, equivalent age"]
ratio_table(
    controlled[controlled["method"].isin([PAPERS, CONTROL])],
    "Error over that of the static plan, ± a standard error. Each pair of rows is much alike.",
)
runs = rows[rows["truth"].isin(["fast", "slow"]) & (rows["method"] == JOINT)]
usual = runs.groupby(["S2", "S1", "m2", "m1"]).size().sort_values()
assert usual.iloc[-1] > 0.99 * len(runs)
say(f"""
    There is little to adapt. Replanning from the joint posterior chose
    {usual.index[-1][0]:g} °C and {usual.index[-1][1]:g} °C, with {usual.index[-1][2]} and
    {usual.index[-1][3]} inspections, in {usual.iloc[-1] / len(runs):.0%} of its runs, fast product
    or slow. In this model cooler is better at all believable parameters, so the best plan sits at the
    edge of what is allowed, and learning the parameters does not move it. Its small gains over
    the static plan come from mending the first plan's split, which needs no readings at all.
""")

# %% [markdown]
# Why should forgetting ever help? A method that forgets readings leans differently on the prior, and
# for one particular truth that bias may happen to point the right way. A fair test draws a new truth
# from the prior for each replicate. There the joint posterior's 95% intervals must hold the truth 95%
# of the time, which also checks our code.

# %% tags=["hide-input"]
drawn = ratios[(ratios["truth"] == trials.DRAWN) & (ratios["setting"] != "Wiener")]
ratio_table(drawn[drawn["method"] != "static"], "The same ratios when the prior is right.")
coverage = rows.pivot_table("covered", ["truth", "setting"], "method", sort=False)
table(
    coverage.rename_axis(["Truth", "Setting"]),
    "How often the 95% interval for the 10% life held the truth. A share near 95% has a standard "
    "error of 1.5 points. The Wiener rows belong to the next section.",
    formats=".0%",
)
assert (coverage.loc[trials.DRAWN, ["static", JOINT]] - 0.95).abs().max().max() < 4 * 0.0154
fair = coverage.loc[trials.DRAWN, "10 h, running"]
assert (drawn.loc[drawn["method"] == PAPERS, "ratio"] > 1).all()
say(f"""
    With a right prior, the refit helps with nothing, and its 95% intervals hold the truth only
    {fair[PAPERS]:.0%} of the time. With a wrong one, that falls as low as {coverage[PAPERS].min():.0%}.
    The joint posterior is no cure for a wrong prior either, but its worst is
    {coverage[JOINT].min():.0%} with replanning, and {coverage["static"].min():.0%} without.
""")

# %% [markdown]
# ## Where replanning does pay
#
# Replanning can help only if the best plan depends on something that the early stages reveal. So we
# built such a case. Keep the oven and the grids, but let the noise be the same at every temperature,
# as in a Wiener process. A stage that is too cool now shows nothing but noise, and how cool is too
# cool depends on the slope $b$. Make the prior for $b$ vague, $1.74 \pm 1$, and offer lowest
# temperatures up to 90 °C. The prior for $\lambda = 1/\sigma^2$ is $25 \pm 10$, and the static plan
# is the best under this prior. The *steep* product has $b = 3.74$.

# %% tags=["hide-input"]
wiener = rows[(rows["setting"] == "Wiener") & rows["method"].isin(["static", JOINT])]
fig, ax = plt.subplots(figsize=(7, 3.2))
for truth, hatch in ((trials.DRAWN, None), ("steep", "//")):
    lowest = wiener.loc[(wiener["truth"] == truth) & (wiener["method"] == JOINT), "S1"]
    ax.hist(lowest, np.arange(49, 96, 2), alpha=0.65, hatch=hatch, label=f"truth: {truth}")
ax.axvline(wiener.loc[wiener["method"] == "static", "S1"].iloc[0], color="k", label="static plan")
ax.set(xlabel="Temperature chosen for the last stage (°C)", ylabel="Runs")
ax.legend(loc="upper center")
figure(
    fig,
    "Now the readings do move the plan: the steeper the product, the warmer its last stage.",
    alt="Two histograms of temperatures, one spread widely and one gathered near 80 degrees",
)
paying = ratios[(ratios["setting"] == "Wiener") & (ratios["method"] != "static")]
ratio_table(paying, "Error over that of the static plan, ± a standard error.")
gains = paying[(paying["method"] == JOINT) & (paying["quantity"] == "log life")].set_index("truth")
gain = gains.loc["steep"]
assert gain["upper"] < 1 < gains.loc[trials.DRAWN, "upper"]
say(f"""
    For the steep product, replanning from the joint posterior cuts the error in log life by
    {1 - gain["ratio"]:.0%} (95% interval {1 - gain["upper"]:.0%} to {1 - gain["lower"]:.0%}). So the
    paper's idea is sound; its example is one with little to gain. The gain is modest,
    though we chose this case to favour it. Averaged over the prior, it is too small for
    200 runs to show. And the refit turns it into a large loss.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Find the best plan at a few extreme but believable parameter values. If it hardly changes, fix
#   the plan and save yourself the trouble.
# - If it does change, replan, and carry the joint posterior.
# - Compare methods on paired runs, by the hundred, with error bars. The
#   [simulation page](simulation.ipynb) does so for your own numbers.

# %% tags=["remove-input"]
say(f"""
    *Checks: {checked} stored rows were recomputed for this page. Of the {len(rows):,} simulated
    tests, {rows["poor"].sum()} had a posterior whose draws were worth fewer than the
    {stored.settings["effective"]} asked for. None was left out.*
""")
