# %% [markdown]
# # Li 2017: should the plan change as the readings come in?
#
# *Time: 20 minutes. Assumes: [what makes a plan good](../primer/information.ipynb), and Bayes' rule.*
#
# You have three electrical connectors, an oven, and a budget of 120 inspections. The best plan
# depends on how fast the connectors wear, which is what the test is meant to find out. All you have
# is last year's test of a similar part. **Should you fix the plan now, or run the hottest stage
# first and let its readings choose the rest?**
#
# {cite:t}`li2017` propose the second way. They describe last year's knowledge by a *prior*
# distribution, and update it after each stage. This page builds that prior.

# %% tags=["remove-input"]
from analysis.compendium.audit_pages import what_held

what_held(
    "li2017",
    held="""
        The fit to the connectors, after two corrections to the printed data; the priors that follow
        from it; and the three temperatures of the plan.
    """,
    did_not="""
        The claim that the sequential test estimates better. In [200 paired runs](claim.ipynb) its
        gains and losses come from a shortcut in the updating, and changing the plan adds little.
        Most printed numbers cannot be checked, since the interval between inspections and the
        simulated readings are not given.
    """,
)

# %% [markdown]
# ## Last year's test
#
# A connector's spring slowly relaxes, and faster when hot. It counts as failed when it has lost 30%
# of its mechanical stress. That loss is the wear here, and the stress that we apply is heat. The
# paper prints the readings of 18 connectors, six at each of three temperatures, and credits them to
# Yang's *Life Cycle Reliability Engineering*. In use they run at 40 °C.

# %%
import analysis
from analysis.papers.li2017 import connectors

readings = connectors.readings()
readings

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table

fig, axes = plt.subplots(1, 3, figsize=(7.4, 3.2), sharex=True, sharey=True)
for ax, (celsius, rows) in zip(axes, readings.frame.groupby("stress"), strict=True):
    plots.paths(ax, analysis.Readings(rows, start=0))
    ax.axhline(30, color="C1", linestyle="--")
    ax.set(title=f"{celsius:g} °C", xlabel="Hours")
axes[0].set_ylabel("Stress lost (%)")
axes[0].text(0, 28, "failure", color="C1", va="top")
figure(
    fig,
    "Every path rises, quickly at first and then more slowly. None reaches failure, even at 100 °C.",
    alt="Three panels of six rising, flattening paths, steeper at each higher temperature",
)

# %% [markdown]
# ## A process that only goes up
#
# Lost stress never comes back, so the normal increments of a Wiener process will not do. The paper
# uses the [inverse Gaussian (IG) process](../primer/processes.ipynb), whose increments are positive
# and skewed. Between two inspections, a connector loses an amount with
#
# $$
# \text{mean } \mu\,\Delta\Lambda, \qquad \text{variance } \mu^3 \Delta\Lambda / \lambda,
# \qquad \text{where } \mu = e^{a + b s}, \quad \Lambda(t) = t^\beta .
# $$
#
# The [power clock](../primer/acceleration.ipynb) $\Lambda$ bends the paths: with $\beta$ below 1,
# they flatten. The standardised stress $s$ is 0 at 40 °C and 1 at 100 °C, and is linear in 1/kelvin
# between them, which is the Arrhenius law. The package calls $a, b, \lambda, \beta$ the `intercept`,
# `slope`, `precision` and
# `time_power`.

# %%
fit = analysis.fit(readings, "ig", "power", use_stress=40, equivalent_age=False)
print(fit)

# %% [markdown]
# Take the warning seriously. These are the paper's estimates, but the IG law does not describe the
# scatter of these readings well. As the warning suggests, we try another process.

# %%
gamma = analysis.fit(readings, "gamma", "power", use_stress=40, equivalent_age=False)

# %% tags=["hide-input"]
assert gamma.aic < fit.aic - 10 and "Warning" not in str(gamma)
by_ig, by_gamma = (round(found.life(30).estimate, -3) for found in (fit, gamma))
assert abs(by_gamma / by_ig - 1) < 0.05
say(f"""
    The gamma process is better by {fit.aic - gamma.aic:.0f} in AIC, and draws no warning. The 10% life
    at 40 °C hardly moves, from {by_ig:,.0f} h to {by_gamma:,.0f} h. But
    [the best plan depends on how the noise grows with the rate](../together/compare.ipynb), and there
    the two processes differ. We keep the IG process in order to follow the paper. Read the plans as a
    worked example of its method; for these connectors, we would plan with the gamma process.
""")

# %% [markdown]
# ## Two corrections to the data
#
# The files in `data/measurements/` hold the readings as printed. `connectors.readings()` changes
# two things, and you can undo either with its arguments.
#
# 1. Table A1 puts the first six units at 60 °C. Table A2 and the text say 65 °C.
# 2. Table A2 has the eighth inspection at 100 °C at 972 h. We read it as **927 h**.
#
# The second shows in the readings themselves. With 972 h, all six connectors would have worn at
# several times their usual rate in the next 33 hours.

# %%
as_printed = connectors.fit(hours=972)

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.3), sharey=True)
for ax, hours, found in zip(axes, (972, 927), (as_printed, fit), strict=True):
    hot = found.readings.steps.query("stress == 100")
    power = found.model.time_power
    ratio = hot["wear"] / (found.model.rate(100) * (hot["time"] ** power - hot["start"] ** power))
    number, moved = hot.groupby("unit").cumcount() + 1, hot[["start", "time"]].eq(hours).any(axis=1)
    ax.plot(number[~moved], ratio[~moved], "o", alpha=0.6, label="other intervals")
    ax.plot(number[moved], ratio[moved], "D", alpha=0.7, label="next to that inspection")
    ax.axhline(1, color="0.4", linewidth=1)
    ax.set(
        title=f"Eighth inspection at {hours} h", xlabel="Interval at 100 °C", xticks=range(1, 11)
    )
axes[0].set_ylabel("Stress lost, over the fitted mean")
axes[1].legend()
figure(
    fig,
    "With the printed time, the ninth interval stands far out from the rest. Exchanging two digits "
    "brings it most of the way back.",
    alt="Two panels of ratios scattered about one; on the left the ninth interval is far above",
)

# %% [markdown]
# The paper's own Table 1 settles it. Only with both corrections do we get its eight numbers. Even an
# hour either way moves a last digit.

# %% tags=["hide-input"]
from analysis.files.bundled import published
from analysis.papers.li2017.study import SYMBOLS

printed = published("li2017").query("table == 'Table 1'")["printed"].astype(float).to_numpy()
fits = {
    "927 h, 65 °C": fit,
    "972 h, 65 °C": as_printed,
    "927 h, 60 °C": connectors.fit(celsius=60),
    "926 h, 65 °C": connectors.fit(hours=926),
    "928 h, 65 °C": connectors.fit(hours=928),
}
ours = pd.DataFrame({name: connectors.table_1(found) for name, found in fits.items()})
matches = ours.round(4).eq(printed, axis=0)
assert matches.all().tolist() == [True, False, False, False, False]
ours.insert(0, "Printed", printed)
ours.index = [*SYMBOLS.values(), *(f"se of {symbol}" for symbol in SYMBOLS.values())]
table(ours, "Table 1, and our fit under five readings of the data.", formats=".4f")
say(f"""
    The correction also raises the log-likelihood by {fit.loglik - as_printed.loglik:.1f}.
    All this is consistent with the authors having fitted 927 h, and two digits being exchanged in
    the appendix. We have not seen Yang's book. The effect on the answer is small: the 10% life at
    40 °C is {fit.life(30).estimate:,.0f} h with the correction and
    {as_printed.life(30).estimate:,.0f} h without.
""")

# %% [markdown]
# ## From a fit to a prior
#
# A prior says which parameter values you would find believable for the *new* connectors. The paper
# takes the four parameters as independent: normal for $a$ and $b$, and gamma for $\lambda$ and
# $\beta$, which must be positive. Each gets a mean $m$ and a variance $v$ from Table 1. A gamma
# distribution then has shape $m^2/v$ and scale $v/m$.
#
# There is a catch. The row that Table 1 calls "Variance" holds *standard errors*, as the table above
# shows. Table 2 uses them as variances, so its standard deviations are their square roots.

# %%
se = fit.parameters()["se"]
papers = analysis.Prior.from_moments(fit.model, sd=(se**0.5).to_dict())
implied = analysis.Prior.from_fit(fit)
print(papers)

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 2, figsize=(7, 4.6))
for ax, (name, symbol) in zip(axes.flat, SYMBOLS.items(), strict=True):
    grid = np.linspace(*papers.marginals[name].interval(0.995), 300)
    ax.plot(grid, papers.marginals[name].pdf(grid), label="the paper's prior")
    ax.plot(grid, implied.marginals[name].pdf(grid), "--", label="what the fit implies")
    ax.set(xlabel=f"{symbol} ({name})", ylabel="Density")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
figure(
    fig,
    "The paper's priors are much wider than last year's test implies, and most of all for β.",
    alt="Four panels, each with a wide solid density and a narrow dashed one",
)
lives = [
    np.quantile(prior.sample(2000, seed=1).lifetime(30).quantile(0.1), [0.025, 0.975])
    for prior in (implied, papers)
]
say(f"""
    They are {(se**-0.5).min():.1f} to {(se**-0.5).max():.1f} times too wide to describe the fit.
    The fit puts the 10% life between {round(lives[0][0], -3):,.0f} h and
    {round(lives[0][1], -3):,.0f} h. The paper's prior allows anything from
    $10^{{{np.log10(lives[1][0]):.1f}}}$ to $10^{{{np.log10(lives[1][1]):.1f}}}$ h.
""")

# %% [markdown]
# A wide prior is not wrong in itself, since the new part may differ from the old. But the width
# should be a choice, as in `Prior.from_fit(fit, widen=2)`. To follow the paper, the rest of this
# chapter uses its prior.
#
# [The next page](plans.ipynb) plans the test, stage by stage. Then come
# [a test of the paper's claim](claim.ipynb), a [simulation](simulation.ipynb) that you can rerun
# with your own numbers, [the audit](audit.ipynb) of every printed number, and
# [exercises](exercises.ipynb).
