# %% [markdown]
# # Does replanning pay?
#
# *Time: 40 minutes. Assumes: [the sampler](posterior.ipynb) and
# [the sequential scheme](plans.ipynb).*
#
# Replanning costs something: the oven waits while someone analyses the readings, and no
# one can book it ahead. {cite:t}`li2017` argue that it repays this when the {term}`prior`
# is wrong. They simulate a *fast* and a *slow* product, whose parameters lie about two
# prior standard deviations above and below the means. They test each five times with the
# *static* plan, which is the first plan kept to the end, and five times sequentially. In
# their Table 13 the sequential method has the smaller error in all ten comparisons: the
# four parameters and the life, for each of the two products.
#
# **Would it still win in hundreds of runs, and if so, why?**
#
# ## A fair race
#
# The paper's sequential method differs from the static one in two ways. It replans, and
# it [refits the marginals](posterior.ipynb#what-the-refit-forgets) between stages. To
# tell the two apart, we give each combination a name.
#
# | | Keeps the first plan | Replans |
# |---|---|---|
# | **Keeps the joint posterior** | static | sequential, joint |
# | **Refits the marginals** | static, marginals | sequential, marginals (the paper's) |
#
# We judge an estimate by its *root mean square error* over many simulated tests, which
# are called *replicates*. Within a replicate the methods share their random numbers, so
# that luck largely cancels from a comparison.
#
# First, what does replanning choose? We have stored 200 replicates of each product under
# each of three conventions for what the paper leaves unsaid, with every decision made
# afresh from the readings. [The full study](claim.ipynb#the-full-study) describes them.
# The static plan is the paper's, with 30, 40 and 50 inspections. This counts the plans
# that were run. The control, *static, marginals*, has only the first two conventions.

# %%
import numpy as np

from analysis.compendium import studies

stored = studies.load("li2017-trials")
rows = stored.rows  # one row for each simulated test
runs = rows[rows["truth"].isin(["fast", "slow"])]
print(runs.groupby(["method", "S3", "S2", "S1", "m3", "m2", "m1"]).size().to_string())

# %% tags=["check"]
replanned = runs.loc[runs["method"].str.startswith("sequential")]
assert (
    replanned[["S3", "S2", "S1", "m3", "m2", "m1"]] == [100, 73, 50, 30, 30, 60]
).all(axis=None)
assert stored.check(range(17, 18), cases=stored.settings["cases"][::4]) == 11

# %% [markdown]
# The columns S are the temperatures and m the inspections, hottest first. Fast product or
# slow, replanning made the same choice every time: 30, 30 and 60 inspections at 100, 73
# and 50 °C. It is the choice that we made
# [by hand](plans.ipynb#stage-2-plan-what-is-left). In this model cooler is better at all
# believable parameters, so the best plan sits at the edge of what is on offer, and
# learning the parameters does not move it.
#
# ## A short simulation
#
# That lets us run the race with NumPy alone, since we can put the plan (30, 30, 60) in
# place of the replanning. We simulate 100 replicates of the fast product. As on the last
# page, [the log-likelihood](plans.ipynb#the-information-in-a-plan) needs only the means
# of $y$ and of $1/y$ over the three units.

# %%
mean = np.array([-1.8966, 1.7379, 0.6337, 0.4493])  # the prior's, for a, b, λ and β
variance = np.array([0.1903, 0.1738, 0.1968, 0.0178])
fast = np.array([-1.02, 2.57, 1.52, 0.72])  # the truth, from the paper's Table 10
times, replicates = 10.0 * np.arange(121), 100


def simulate(counts):
    """Each inspection's stress, and each replicate's means of y and 1/y there."""
    kelvin = np.repeat([100, 73, 50], counts) + 273.15
    s = (1 / 313.15 - 1 / kelvin) / (1 / 313.15 - 1 / 373.15)
    a, b, lam, beta = fast
    L = np.diff(times**beta)
    shared = np.random.default_rng(1)  # the same random numbers for every plan
    y = shared.wald(np.exp(a + b * s) * L, lam * L**2, size=(3, replicates, 120))
    return s, y.mean(axis=0), (1 / y).mean(axis=0)


def log_posterior(theta, test, first, last, mean, variance):
    """For each replicate's θ and prior, given the inspections from first to last."""
    s, y_mean, inverse_mean = (part[..., first:last] for part in test)
    a, b, lam, beta = theta.T[:, :, None]
    mu, L = np.exp(a + b * s), np.diff(times[first : last + 1] ** beta)
    misfit = y_mean / (2 * mu**2) - L / mu + L**2 * inverse_mean / 2
    likelihood = 3 * np.sum(0.5 * np.log(lam) + np.log(L) - lam * misfit, axis=1)
    normal = -((theta - mean) ** 2) / (2 * variance)
    gamma = (mean**2 / variance - 1) * np.log(theta) - theta * mean / variance
    return likelihood + normal[:, :2].sum(axis=1) + gamma[:, 2:].sum(axis=1)


# %% [markdown]
# The sampler is [the Metropolis algorithm](posterior.ipynb#a-small-sampler) again, with
# one chain for each replicate. Six short runs warm it up and shape its jumps, and a
# long one gives the means and variances of each replicate's posterior.

# %%
rng = np.random.default_rng(2)


@np.errstate(all="ignore")
def update(test, first, last, mean, variance):
    """The posterior means and variances, with a row for each replicate."""
    known = (test, first, last, mean, variance)
    theta = mean + np.zeros((replicates, 4))  # each chain starts at its prior's mean
    height, spread = log_posterior(theta, *known), np.diag([1e-3, 1e-3, 1e-3, 1e-4])
    for steps in [200] * 6 + [1200]:
        path = np.empty((steps, replicates, 4))
        jumps = rng.multivariate_normal(np.zeros(4), spread, (steps, replicates))
        for step in range(steps):
            proposal = theta + jumps[step]
            new_height = log_posterior(proposal, *known)
            move = np.log(rng.random(replicates)) < new_height - height
            theta[move], height[move] = proposal[move], new_height[move]
            path[step] = theta
        spread = np.cov((path - path.mean(axis=0)).reshape(-1, 4).T)
    return path.mean(axis=0), path.var(axis=0)


# %% [markdown]
# Two of the methods make one update with all 120 inspections. The paper's method makes
# three, and passes on only the means and variances.

# %%
static, replanned = simulate([30, 40, 50]), simulate([30, 30, 60])
estimates = {
    "static": update(static, 0, 120, mean, variance)[0],
    "sequential, joint": update(replanned, 0, 120, mean, variance)[0],
}
belief = (mean, variance)
for first, last in [(0, 30), (30, 60), (60, 120)]:
    belief = update(replanned, first, last, *belief)
estimates["sequential, marginals"] = belief[0]

rmse = {}
print("root mean square error      a     b     λ     β")
for method, values in estimates.items():
    rmse[method] = np.sqrt(np.mean((values - fast) ** 2, axis=0))
    print(f"{method:23}", " ".join(f"{error:.3f}" for error in rmse[method]))

# %% [markdown]
# The stored study used the package's sampler, other random numbers and real replanning.
# Its columns `a`, `b`, `λ` and `β` hold each estimate's error, and they tell the same
# story.

# %%
same_case = runs[(runs["truth"] == "fast") & (runs["setting"] == "10 h, running")]
squares = same_case.set_index("method")[["a", "b", "λ", "β"]] ** 2
stored_rmse = np.sqrt(squares.groupby("method", sort=False).mean())
print(stored_rmse.round(3))

# %% tags=["check"]
for method, ours in rmse.items():
    assert np.allclose(ours, stored_rmse.loc[method], rtol=0.3)
assert np.allclose(rmse["sequential, joint"], rmse["static"], rtol=0.12)
assert (rmse["sequential, marginals"] > rmse["static"]).all()

# %% [markdown]
# With the joint posterior, the replanned test is about as good as the static one. With
# the paper's refits it is *worse* for all four parameters. The last row shows why: a test
# that refits but never replans has the same errors as the paper's method. So the refit
# makes the difference, and the replanning does not.
#
# ## The errors in life
#
# What an engineer wants is the life. A connector has failed by the time $t$ if its
# degradation has passed the {term}`threshold` $\omega$. That degradation has the mean
# $\mu\Lambda$ and the variance $\mu^3\Lambda/\lambda$, and as a sum of many increments it
# is nearly normal. So a share $p$ has failed when
#
# $$
# \frac{\mu\Lambda - \omega}{\sqrt{\mu^3\Lambda/\lambda}} = z_p ,
# $$
#
# where $z_p$ is the standard normal {term}`quantile`. Multiplying out gives a quadratic
# in $\sqrt\Lambda$, namely $\Lambda - z_p\sqrt{\mu/\lambda}\sqrt\Lambda - \omega/\mu = 0$.
# Squaring its positive root, and using $\Lambda = t^\beta$, gives the paper's equation 13:
#
# $$
# t_p = \left[\frac{\mu}{4\lambda}
#       \left(z_p + \sqrt{z_p^2 + 4\omega\lambda/\mu^2}\right)^2\right]^{1/\beta} .
# $$

# %%
from scipy import stats


def life(theta, p, threshold=30):
    """The time in hours by which a share p has failed in use."""
    a, _, lam, beta = theta.T
    mu, z = np.exp(a), stats.norm.ppf(p)
    scaled = mu / (4 * lam) * (z + np.sqrt(z**2 + 4 * threshold * lam / mu**2)) ** 2
    return scaled ** (1 / beta)


print(f"The fast product: 10% fail by {life(fast, 0.1):.0f} h", end=", ")
print(f"and 99% by {life(fast, 0.99):.0f} h.")
life_error = {}
for method, values in estimates.items():
    life_error[method] = np.sqrt(np.mean((life(values, 0.1) - life(fast, 0.1)) ** 2))
    print(f"{method:23} error in the 10% life: {life_error[method]:.0f} h")

# %% tags=["check"]
from analysis.papers.li2017.study import CONNECTORS

exact = CONNECTORS.model(fast).lifetime(30)
assert np.isclose(life(fast, 0.1), exact.quantile(0.1), rtol=0.02)
assert life_error["sequential, marginals"] < life_error["static"] < 100

# %% [markdown]
# The errors are tens of hours. The paper's Table 13 gives errors in life of more than
# $10^{19}$ for this product, so that column cannot be in hours, and we do not know what
# it holds.
#
# Notice, too, that here the paper's method does *better* than the static plan: its errors
# in the parameters happen to offset each other. One product under one convention cannot
# settle the matter, so we turn to the whole study.
#
# ## The full study
#
# The study adds the slow product, which has $\theta = (-2.77, 0.90, 0.10, 0.18)$. Two
# standard deviations would take its $\lambda$ below zero, and 0.10 is the paper's value.
#
# The paper gives neither its interval nor what its time scale does at a step in stress,
# so the stored study tries three conventions. Under the first, inspections are 1 h apart
# and the time scale *restarts* from zero at each step, which is what
# [the paper's printed priors suggest](audit.ipynb#tables-4-5-7-and-8-the-updates).
# The other two take 10 h. In one the time scale is *running*, as on these pages, and in
# the other it jumps to the {term}`equivalent age <equivalent time>` at the new stress.
# The study takes about ten minutes, and `make studies` recomputes it.
#
# We divide each method's root mean square error by the static plan's. The life is
# estimated by its posterior median, and compared on the logarithmic scale.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say, table
from analysis.papers.li2017 import ranges, trials
from analysis.papers.li2017.study import CONVENTIONS

JOINT, PAPERS = "sequential, joint", "sequential, marginals"
ratios = trials.ratios(rows, ["setting", "truth"])
fig, axes = plt.subplots(2, 3, figsize=(7.6, 5.4), sharex=True, sharey=True)
for pair, truth in zip(axes, ("fast", "slow"), strict=True):
    for ax, setting in zip(pair, CONVENTIONS, strict=True):
        case = ratios[(ratios["truth"] == truth) & (ratios["setting"] == setting)]
        for k, (method, marker) in enumerate(((JOINT, "o"), (PAPERS, "s"))):
            own = case[case["method"] == method]
            bars = (own[["lower", "upper"]].T - own["ratio"]).abs()
            heights = np.arange(5) + 0.3 * k - 0.15
            ax.errorbar(
                own["ratio"], heights, xerr=bars, fmt=marker, ms=4, label=method
            )
        ax.axvline(1, color="k", linewidth=1)
        ax.set(
            title=f"{truth.capitalize()}\n{setting}", xscale="log", ylim=(4.6, -0.6)
        )
        ax.set_yticks(range(5), trials.QUANTITIES)
        ax.set_xticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
        ax.minorticks_off()
fig.supxlabel("Error ÷ the static plan's (left of the line is better)", fontsize=11)
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 1.** With the joint posterior, replanning changes little. The paper's "
    "method is better for some quantities and much worse for others. Bars are 95% "
    "intervals.",
    alt="Six panels of ratios: circles hug the line at one, and squares lie on both "
    "sides",
)
wrong = ratios[ratios["truth"].isin(["fast", "slow"])]
joint, papers = (wrong[wrong["method"] == method] for method in (JOINT, PAPERS))
sweeps = ranges.clean_sweeps(rows)

# %% tags=["remove-input"]
say(f"""
    Of the {len(papers)} ratios of the paper's method, {(papers["upper"] < 1).sum()}
    are clearly below 1 and {(papers["lower"] > 1).sum()} clearly above. They run from
    {papers["ratio"].min():.2f} to {papers["ratio"].max():.2f}. With the joint
    posterior they run from {joint["ratio"].min():.2f} to {joint["ratio"].max():.2f},
    and since the choice never varied, those small gains needed no readings. Could
    five runs have won all ten comparisons by luck? Among random choices of five of
    our replicates, that happens at most {sweeps.max():.1%} of the time. So **we do
    not find the paper's ranking**. Its runs may differ from ours in some way that it
    does not state, and the audit has [one lead](audit.ipynb#a-lead-on-table-13).
""")

# %% [markdown]
# ### When the prior is right
#
# Why should forgetting ever help? A method that forgets part of the readings leans on the
# prior in a different way, and for one particular product that bias may happen to point
# the right way. A fairer test draws a new product from the prior for each replicate. Then
# the joint posterior's 95% intervals must hold the truth 95% of the time, which also
# checks our code. The column `covered` says whether the interval for the 10% life did.

# %%
drawn = rows[
    (rows["truth"] == "from the prior") & (rows["setting"] == "10 h, running")
]
coverage = drawn.groupby("method", sort=False)["covered"].mean()
print(coverage.to_string())


# %% tags=["hide-input"]
def ratio_table(chosen, by, caption):
    texts = [f"{r.ratio:.2f}\\\n±{r.ratio * r.se:.2f}" for r in chosen.itertuples()]
    frame = chosen.assign(text=texts)
    table(frame.pivot_table("text", by, "quantity", "first", sort=False), caption)


others = ratios[ratios["method"] != "static"]
fair = others[(others["truth"] == trials.DRAWN) & (others["setting"] != "Wiener")]
ratio_table(
    fair,
    "method",
    "Error divided by the static plan's, ± a standard error, when the prior is "
    "right.",
)
worst = (
    runs.groupby(["method", "truth", "setting"])["covered"]
    .mean()
    .groupby("method")
    .min()
)

# %% tags=["remove-input"]
say(f"""
    A share near 0.95 has a standard error of 0.015 here. With a right prior the refit
    helps with nothing, and its 95% intervals hold the truth only
    {coverage[PAPERS]:.0%} of the time. For the fast and slow products that falls as
    low as {worst[PAPERS]:.0%}. The joint posterior is no cure for a wrong prior
    either: its worst is {worst[JOINT]:.0%} with replanning, and {worst["static"]:.0%}
    without.
""")

# %% [markdown]
# ## Where replanning does pay
#
# Replanning can help only if the best plan depends on something that the early stages
# reveal. So we built such a case. Keep the oven and the grids, but use a
# {term}`Wiener process` whose increments have the variance $\Delta\Lambda/\lambda$ at every
# temperature. A stage that is too cool then shows nothing but noise, and how cool is too
# cool depends on the slope $b$. Make the prior for $b$ vague, with a mean of 1.74 and a
# standard deviation of 1, and offer lowest temperatures up to 90 °C. The prior for
# $\lambda$ has a mean of 25 and a standard deviation of 10, and the static plan is the
# best under this prior. We test products drawn from the prior, and a *steep* product with
# $b = 3.74$.

# %% tags=["hide-input"]
wiener = rows[rows["setting"] == "Wiener"]
fig, ax = plt.subplots(figsize=(7, 3.2))
for truth, hatch in ((trials.DRAWN, None), ("steep", "//")):
    lowest = wiener.loc[
        (wiener["truth"] == truth) & (wiener["method"] == JOINT), "S1"
    ]
    ax.hist(lowest, np.arange(49, 96, 2), alpha=0.65, hatch=hatch, label=truth)
fixed = wiener.loc[wiener["method"] == "static", "S1"].iloc[0]
ax.axvline(fixed, color="k", label="static plan")
ax.set(xlabel="Temperature chosen for the last stage (°C)", ylabel="Replicates")
ax.legend(loc="upper center")
figure(
    fig,
    "**Figure 2.** Here the readings do move the plan. The steep product gets a much "
    "warmer last stage than the static plan gives it.",
    alt="Two histograms of temperatures, one spread widely and one near 80 degrees",
)
paying = others[others["setting"] == "Wiener"]
ratio_table(
    paying,
    ["truth", "method"],
    "Error divided by the static plan's, ± a standard error, for the Wiener process.",
)
gains = paying[paying["quantity"] == "log life"].set_index(["truth", "method"])
gain = gains.loc["steep", JOINT]

# %% tags=["remove-input"]
say(f"""
    For the steep product, replanning from the joint posterior cuts the error in log
    life by {1 - gain["ratio"]:.0%} (95% interval {1 - gain["upper"]:.0%} to
    {1 - gain["lower"]:.0%}). So the paper's idea is sound, and its example is one
    with little to gain. The gain is modest, though we chose this case to favour it.
    Averaged over the prior, it is too small for 200 replicates to show. For the steep
    product, the refit turns it into a large loss.
""")

# %% tags=["check"]
assert sweeps.max() < 0.05
assert (coverage[["static", JOINT]] - 0.95).abs().max() < 4 * 0.0154
assert (fair.loc[fair["method"] == PAPERS, "ratio"] > 1).all()
assert gain["upper"] < 1 < gains.loc[(trials.DRAWN, JOINT), "upper"]
assert gains.loc[("steep", PAPERS), "lower"] > 1
assert np.allclose(
    stored_rmse.loc["static, marginals"], stored_rmse.loc[PAPERS], rtol=0.03
)

# %% [markdown]
# ## What to do on Monday
#
# - Find the best plan at a few extreme but believable values of the parameters. If it
#   hardly changes, fix the plan and save yourself the trouble.
# - If it does change, replan, and carry the joint posterior.
# - Compare methods on paired runs, by the hundred, with error bars. The
#   [simulation page](simulation.ipynb) does so for your own numbers.

# %% tags=["remove-input"]
say(f"""
    *Of the {len(rows):,} stored tests, {rows["poor"].sum()} had a posterior whose
    draws were worth fewer than the {stored.settings["effective"]} asked for. None was
    left out.*
""")
