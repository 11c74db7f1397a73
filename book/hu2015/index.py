# %% [markdown]
# # Hu 2015: where should the inspections go?
#
# *Time: 35 minutes. Assumes: [the Wiener process](../primer/wear.ipynb),
# [step stress](../primer/acceleration.ipynb#constant-stress-and-step-stress) and [likelihood](../primer/likelihood.ipynb).*
#
# You have 22 LED lamps, an oven that can hold five temperatures, and time to measure the lamps 55
# times. They dim faster when hot, and you must predict their life at room temperature.
# **How many of the 55 inspections should each temperature get?**
#
# The natural answer is to spread them out. {cite:t}`hu2015` prove that, for one widely used model,
# the three middle temperatures should get none. This chapter derives their result from the start.
# On this page we write down the model, simulate a test, and estimate the life of a lamp from it.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import analysis

rng = np.random.default_rng(2015)  # the same random numbers on every run

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.audit_pages import what_held
from analysis.compendium.pages import figure, say, table

# %% [markdown]
# ## The test that was run
#
# The paper starts from a real step-stress {term}`accelerated degradation test` (SSADT), which it
# credits to Tseng and Wen (2000). All 22 lamps went through the same five temperatures, from 25 °C
# up to 105 °C, over 9,118 hours. At an *inspection*, about once a week, the brightness of every lamp
# was measured. A lamp counts as failed when it has lost half of its light.
#
# The paper describes this test on three transformed scales.
#
# - The {term}`degradation` of a lamp is minus the natural logarithm of its brightness relative to
#   the start. A new lamp is at 0, and it fails at the {term}`threshold` $a = -\ln 0.5 = 0.693$.
# - The {term}`standardised stress` is $x = (\text{temperature} - 25)/(105 - 25)$. It is 0 in normal
#   use and 1 at the hottest temperature that is thought not to change the way the lamps fail.
# - Time is on a transformed {term}`time scale`, chosen so that degradation grows in a straight line
#   at any fixed temperature. The paper treats the inspections as evenly spaced on that scale,
#   $\Delta t = 4.26$ units apart.
#
# | Temperature (°C) | 25 | 45 | 65 | 85 | 105 |
# |---|---|---|---|---|---|
# | Standardised stress, $x_i$ | 0 | 0.25 | 0.5 | 0.75 | 1 |
# | Inspections, $l_i$ | 7 | 12 | 16 | 14 | 6 |
#
# The last row is the test *plan*: the weeks at each temperature, which the paper rounds up to whole
# inspections. We call this one the original plan, and write it as (7, 12, 16, 14, 6).
#
# :::{note}
# **No life in this chapter can be put in hours.** The paper takes its time transformation from Liao
# and Tseng (2006), and does not state the formula. Nor can we convert at 168 hours to 4.26 units,
# since a transformation that straightens a curved path stretches some weeks more than others. So
# every life here is in *time units* of the transformed scale, as in the paper. We can still compare
# plans. In a large test, a plan that halves the variance of an estimated 10% life in these units
# halves it in hours too.
# :::
#
# ## The model
#
# At a fixed stress $x$, the paper takes a lamp's degradation to be a {term}`Wiener process` (its
# equations 1 and 3):
#
# $$
# W(t) = (\alpha + \beta x)\,t + \sigma B(t).
# $$
#
# The first term is a steady rise, whose rate $\alpha + \beta x$ is called the {term}`drift`. In use
# the drift is $\alpha$, and the hottest temperature adds $\beta$ to it. The second term is noise.
# $B(t)$ is standard Brownian motion, a random walk whose variance after a time $t$ is $t$, and the
# {term}`diffusion` $\sigma$ sets its size.
#
# What we observe is the {term}`increment` $y$, a lamp's gain in degradation from one inspection to
# the next. Over a time $\Delta t$ the steady rise adds $(\alpha + \beta x)\Delta t$, and the noise
# adds a normal amount with variance $\sigma^2 \Delta t$. So (the paper's equation 2)
#
# $$
# y \sim \text{Normal}\big((\alpha + \beta x)\,\Delta t,\; \sigma^2 \Delta t\big).
# $$ (hu-increment)
#
# The increments are independent, and each depends only on the stress during its own interval, not
# on the stresses that came before. Two more assumptions in {eq}`hu-increment` carry the whole
# chapter: **the drift is a straight line in the stress, and the noise is the same at every stress.**
# The first differs from the primer, where it is the *logarithm* of the rate that is a straight line.
#
# ### Notation
#
# We use the paper's symbols. Take care with $a$ and $\beta$, which mean other things in the primer.
#
# | Paper | Meaning | Primer | Package |
# |---|---|---|---|
# | $W(t)$ | degradation at time $t$ | $Y(t)$ | `value` |
# | $y_{hij}$ | increment $j$ of lamp $h$ at stress $i$ | $y$ | |
# | $x_1, \dots, x_k$ | standardised stresses | $s$ | `stresses` |
# | $\eta = \alpha + \beta x$ | drift | $\mu(s)$ | `rate` |
# | $\alpha$ | drift in use | | `intercept` |
# | $\beta$ | drift added at $x = 1$ | | `slope` |
# | $\sigma^2$ | variance per time unit | $1/\lambda$ | `1 / precision` |
# | $a$ | failure threshold | $\omega$ | `threshold` |
# | $N$ | number of lamps | | `units` |
# | $l_1, \dots, l_k$ | inspections at each stress | | `inspections` |
# | $L$ | their total | | |
# | $\Delta t$ | time between inspections | | `interval` |
# | $t_p$ | time by which a share $p$ fails | | `quantile(p)` |
#
# ## A simulated test
#
# The paper does not print the measurements. It gives values of $\alpha$, $\beta$ and $\sigma^2$
# that it derives from an earlier fit to them, and we simulate a test from those. Equation
# {eq}`hu-increment` is all that it takes. `AtDegradation` is an ordinary number, labelled so that
# the package reads it as the degradation since time 0.

# %%
alpha, beta, sigma = 0.02121, 0.2096, np.sqrt(0.00082)
lamps, dt = 22, 4.26
threshold = analysis.AtDegradation(np.log(2))
stresses, inspections = [0, 0.25, 0.5, 0.75, 1], [7, 12, 16, 14, 6]

x = np.repeat(stresses, inspections)  # the stress before each of the 55 inspections
y = rng.normal((alpha + beta * x) * dt, sigma * np.sqrt(dt), size=(lamps, x.size))
paths = y.cumsum(axis=1)  # one row a lamp, one column an inspection

# %% tags=["hide-input"]
from_zero = np.column_stack([np.zeros(lamps), paths]).T
ends = np.cumsum([0, *inspections])
fig, (whole, start) = plt.subplots(1, 2, figsize=(7, 3.6), width_ratios=[3, 2])
whole.plot(from_zero, color="C0", lw=0.8, alpha=0.5)
start.plot(from_zero[:11], color="C0", lw=0.8, alpha=0.5)
for step, stress in enumerate(stresses):
    whole.axvspan(*ends[step : step + 2], color="0.5", alpha=0.12 * (step % 2), lw=0)
    middle = ends[step : step + 2].mean()
    whole.text(middle, 32.5, f"{25 + 80 * stress:.0f} °C", ha="center", size="small")
start.axvspan(7, 10, color="0.5", alpha=0.12, lw=0)
start.axhline(threshold, color="C1", ls="--", label="threshold")
start.legend()
whole.set(xlabel="Inspection", ylabel="Degradation, −ln(relative brightness)")
whole.set(xlim=(0, 55), ylim=(0, 32))
start.set(xlabel="Inspection", xlim=(0, 10))
figure(
    fig,
    "**Figure 1.** The degradation paths of 22 simulated lamps. Left: the paths "
    "steepen at each step in temperature. Right: the first ten inspections, "
    "enlarged.",
    alt="Paths that steepen at four steps in heat, and a close view in which all of "
    "them cross the threshold within ten inspections",
)

# %% tags=["remove-input"]
say(f"""
    Figure 1 shows something odd. Every simulated lamp has crossed the threshold by
    inspection {(paths >= threshold).argmax(axis=1).max() + 1} of 55, and at the end
    the degradation is about {paths[:, -1].mean():.0f}, which would mean no light at
    all. That follows from the paper's values: even at 25 °C a lamp gains
    {alpha * dt:.2f} an inspection, and it fails at {threshold:.2f}. The real lamps
    are described as dimming very slowly, so **read these values as a worked example,
    and not as a portrait of those lamps.**
""")

# %% [markdown]
# The paper's formulas count all 55 increments of every lamp, whether or not it has crossed the
# threshold, and so do we. The best plans will turn out not to depend on the values of $\alpha$,
# $\beta$ and $\sigma$ at all, so the oddity does not touch them.
#
# ## The estimates
#
# Now forget the true values, and estimate them from the increments. Divide each increment by
# $\Delta t$ to make it a rate. By {eq}`hu-increment`, these rates scatter evenly about the line
# $\alpha + \beta x$, so we should expect the answer to be an ordinary straight-line fit.

# %% tags=["hide-input"]
jitter = np.random.default_rng(0).uniform(-0.02, 0.02, y.shape)
fig, ax = plt.subplots()
ax.plot((x + jitter).ravel(), y.ravel() / dt, ".", alpha=0.25, label="one increment")
ax.plot([0, 1], [alpha, alpha + beta], label=r"the true drift, $\alpha + \beta x$")
ax.set(xlabel="Standardised stress, x", ylabel="Degradation per time unit")
ax.legend()
figure(
    fig,
    "**Figure 2.** The same test as a regression, with the points spread sideways to "
    "show them. Life in use depends on the height of the line at $x = 0$.",
    alt="Five equally tall clouds of rates at five stresses, along a rising line",
)

# %% [markdown]
# The method of {term}`maximum likelihood` confirms it. There are $n = NL$ increments, from $N$ lamps
# and $L$ inspections. Call the gap between an increment and its mean the *residual*,
# $r = y - (\alpha + \beta x)\Delta t$. The normal density of one increment is then
#
# $$
# \frac{1}{\sqrt{2\pi\sigma^2\Delta t}} \exp\left(-\frac{r^2}{2\sigma^2\Delta t}\right).
# $$
#
# The increments are independent, so the {term}`likelihood` is the product of $n$ such densities, and
# its logarithm is a sum (the paper's equation 8):
#
# $$
# \ell = -\frac{n}{2}\ln(2\pi\Delta t) - n\ln\sigma - \frac{\sum r^2}{2\sigma^2\Delta t}.
# $$ (hu-likelihood)
#
# Every sum on this page runs over all $n$ increments, each with its own $x$ and $y$. At the maximum,
# the derivative of $\ell$ in each parameter is zero. Since $\partial r/\partial\alpha = -\Delta t$
# and $\partial r/\partial\beta = -x\,\Delta t$, the three derivatives are
#
# $$
# \begin{aligned}
# \frac{\partial\ell}{\partial\alpha} &= \frac{\sum r}{\sigma^2}, \qquad
# \frac{\partial\ell}{\partial\beta} = \frac{\sum x\,r}{\sigma^2}, \\
# \frac{\partial\ell}{\partial\sigma} &= -\frac{n}{\sigma} + \frac{\sum r^2}{\sigma^3\Delta t}.
# \end{aligned}
# $$ (hu-score)
#
# Set the first to zero and divide by $n$. With bars for averages and hats for estimates, it says that
# $\bar y = (\hat\alpha + \hat\beta\bar x)\Delta t$, which gives $\hat\alpha$ once we have
# $\hat\beta$. Subtracting this from the definition of a residual removes $\hat\alpha$:
#
# $$
# r = (y - \bar y) - \hat\beta\,(x - \bar x)\,\Delta t.
# $$
#
# The first two conditions are $\sum r = 0$ and $\sum x\,r = 0$, so $\sum (x - \bar x)\,r = 0$ as
# well. Put the residual into that sum. The term in $\bar y$ drops out, because
# $\sum (x - \bar x) = 0$, and we are left with
#
# $$
# \sum (x - \bar x)\,y - \hat\beta\,\Delta t \sum (x - \bar x)^2 = 0.
# $$
#
# Solve this for $\hat\beta$, and the third condition for $\hat\sigma^2$. The results are the paper's
# equations 9 to 11, in a shorter form:
#
# $$
# \begin{aligned}
# \hat\beta &= \frac{\sum (x - \bar x)\,y}{\Delta t \sum (x - \bar x)^2}, \qquad
# \hat\alpha = \frac{\bar y}{\Delta t} - \hat\beta \bar x, \\
# \hat\sigma^2 &= \frac{1}{n\,\Delta t} \sum \big(y - (\hat\alpha + \hat\beta x)\Delta t\big)^2 .
# \end{aligned}
# $$ (hu-estimates)
#
# The first two are the least-squares slope and intercept of the points in Figure 2. In the code we
# use averages in place of sums, which changes nothing because $n$ cancels.


# %%
def estimate(x, y):
    """The maximum likelihood estimates of α, β and σ from the increments y."""
    beta_hat = np.mean((x - x.mean()) * y) / (dt * x.var())
    alpha_hat = y.mean() / dt - beta_hat * x.mean()
    residuals = y - (alpha_hat + beta_hat * x) * dt
    return alpha_hat, beta_hat, np.sqrt(np.mean(residuals**2) / dt)


alpha_hat, beta_hat, sigma_hat = estimate(x, y)

# %% [markdown]
# The package knows nothing of these formulas. It maximises the likelihood numerically, so it makes a
# good check. It takes a table with one row for each measurement. Below, `start=0` says that every
# lamp begins at 0, `rate_law="linear"` makes the drift a straight line in the stress, and
# `time_scale="linear"` leaves our times as they are. `stress_law="exponential"` picks the
# [standardisation](../primer/acceleration.ipynb#standardised-stress) of the exponential
# relationship, which only shifts and rescales the stresses. Ours already run from 0 to 1, so it
# leaves them alone.

# %%
measurements = {
    "unit": np.repeat(np.arange(lamps), x.size),
    "time": np.tile(dt * np.arange(1, x.size + 1), lamps),
    "stress": np.tile(x, lamps),
    "value": paths.ravel(),
}
fit = analysis.fit(
    analysis.read(pd.DataFrame(measurements), start=0),
    process="wiener",
    time_scale="linear",
    rate_law="linear",
    stress_law="exponential",
    use_stress=0,
)
by_package = [fit.model.intercept, fit.model.slope, fit.model.precision**-0.5]

# %% tags=["hide-input"]
estimates = {
    "True value": [alpha, beta, sigma],
    "Our formulas": [alpha_hat, beta_hat, sigma_hat],
    "The package": by_package,
}
table(
    pd.DataFrame(estimates, index=[r"$\alpha$", r"$\beta$", r"$\sigma$"]),
    "Estimates from the simulated test, by two routes.",
    formats=".5f",
)

# %% tags=["check"]
assert np.allclose(by_package, [alpha_hat, beta_hat, sigma_hat], rtol=1e-6, atol=0)

# %% [markdown]
# ## From degradation to life
#
# A lamp's life is its {term}`first-passage time`, the first time that its degradation reaches the
# threshold $a$. [The primer](../primer/wear.ipynb#from-degradation-to-life) shows that for a
# Wiener process this time has an *inverse Gaussian* distribution. In use the drift is $\alpha$, and the distribution has mean
# $a/\alpha$ and shape parameter $a^2/\sigma^2$ (the paper's equation 5).
#
# Two numbers summarise it. One is the mean time to failure, or {term}`MTTF`, which is the distance
# $a$ divided by the speed $\alpha$. The other is the *10% life* $t_{0.1}$, the {term}`quantile` by
# which one lamp in ten has failed. A warranty depends on early failures, and so on the second.
# To estimate either, we put the estimates in place of the true parameters.


# %%
def life(alpha, sigma):
    """The distribution of life in use. SciPy wants mean / shape, and then shape."""
    mean, shape = threshold / alpha, (threshold / sigma) ** 2
    return stats.invgauss(mean / shape, scale=shape)


true_life, estimated_life = life(alpha, sigma), life(alpha_hat, sigma_hat)
ten_percent = fit.life(threshold=threshold, p=0.1)  # the package, with an interval

for name, lives in {"true": true_life, "estimated": estimated_life}.items():
    print(f"{name:>9}: MTTF {lives.mean():.2f}, 10% life {lives.ppf(0.1):.2f}")
print(f"The package estimates the 10% life as {ten_percent.estimate:.2f}.")

# %% tags=["check"]
assert np.isclose(ten_percent.estimate, estimated_life.ppf(0.1), rtol=1e-6)

# %% tags=["hide-input"]
times = np.linspace(10, 65, 200)
bar = [ten_percent.lower, ten_percent.upper]
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(times, true_life.cdf(times), label="true")
ax.plot(times, estimated_life.cdf(times), "--", label="estimated")
ax.plot(bar, [0.1, 0.1], "k|-", label="95% interval for the 10% life")
ax.set(xlabel="Time in use (time units)", ylabel="Share of lamps failed")
ax.legend()
figure(
    fig,
    "**Figure 3.** The distribution of life in use, true and as this one test "
    f"estimates it. The bar runs from {bar[0]:.1f} to {bar[1]:.1f} time units.",
    alt="Two close S-shaped curves of the share failed, and a bar at the 10% level",
)

# %% [markdown]
# ## The rest of the chapter
#
# The bar in Figure 3 is the package's 95% confidence interval for the 10% life. Its length was
# largely settled before any lamp was switched on, by the plan.
# With the same lamps and the same number of inspections, a better plan would have made it shorter.
#
# 1. [How precise will a plan be?](information.ipynb) derives the variances of the estimates, and
#    the paper's criteria for a good plan.
# 2. [The variance of the estimated 10% life](life.ipynb) derives the hardest of those criteria, and
#    tests the paper's values of it.
# 3. [Two temperatures are enough](plans.ipynb) proves the paper's two propositions, which give the
#    best plans.
#
# After those you can rerun the [lamp test](lamps.ipynb) and a
# [simulation of small tests](simulation.ipynb) with your own numbers, and try the
# [exercises](exercises.ipynb). We also recomputed the numbers that the paper prints, with this result.

# %% tags=["remove-input"]
what_held(
    "hu2015",
    held="""
        The proof that the best plan uses only the coolest and the hottest
        temperature, the rule for sharing the inspections between them, and every best
        plan in the tables. Three of the paper's four measures of precision hold too,
        apart from one column that is off by less than 1%, and one simulated average
        that cannot be checked.
    """,
    did_not="""
        The fourth measure, the variance of the estimated 10% life, is several times
        too small in all three tables. Once it is corrected, the plan matters almost
        as much for that life as for the mean life, where the paper finds that it
        hardly matters.
    """,
)
