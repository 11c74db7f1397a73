# %% [markdown]
# # He 2018: what is the best test that a budget can buy?
#
# *Time: 40 minutes. Assumes: [the Wiener process](../primer/wear.ipynb) and
# [acceleration](../primer/acceleration.ipynb).*
#
# You have 1,500 dollars to find out how long an LED lasts. Each LED costs 85, each reading of one
# costs 0.80, and the oven costs 1.60 for every four hours. **How many LEDs should you buy, how
# often should you read them, and when should you turn up the heat?**
#
# Every dollar spent on one of these is taken from the others. {cite:t}`he2018` settle the trade by
# trying every affordable {term}`step-stress test` (SSADT), and keeping the one that estimates the
# life most precisely. To do that they need a model of how an LED degrades, a rule for what happens
# when the temperature changes, and a formula for the life. This page builds those three.

# %% [markdown]
# ## The LEDs
#
# The paper starts from an earlier test of 75 LEDs, 25 in each of three ovens, whose brightness was
# read 29 times. An LED is meant for use at 20 °C, and it has failed when half of its light is gone.
# The paper takes the {term}`degradation` to be
#
# $$
# Y(t) = -\ln(\text{brightness at time } t \,/\, \text{brightness when new}),
# $$
#
# so that every LED starts at 0 and fails at the {term}`threshold` $\omega = \ln 2 = 0.693$. This book
# stores summary statistics of that test, which [the next page](leds.ipynb) describes.

# %%
import numpy as np
from scipy import stats

import analysis
from analysis.files.bundled import measurements

leds = measurements("led-summary")
threshold = analysis.AtDegradation(np.log(2))  # a number, measured from time 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.audit_pages import what_held
from analysis.compendium.pages import figure, say, table

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.4))
noise = {}
for (celsius, rows), marker in zip(leds.groupby("celsius"), "os^", strict=True):
    noise[celsius] = np.sqrt(rows["squares"] / (rows["count"] - 1))
    style = {"marker": marker, "markersize": 3, "linewidth": 1}
    left.plot([0, *rows["end"]], [0, *rows["mean"].cumsum()], **style)
    right.plot(rows["end"], noise[celsius], label=f"{celsius} °C", **style)
left.axhline(threshold, color="0.3", linestyle=":")
left.text(0, threshold + 0.02, "threshold")
left.set(xlabel="Hours", ylabel="Mean degradation")
right.set(
    xlabel="Hours", ylabel="Standard deviation\nof the increments", ylim=(0, None)
)
fig.legend(loc="outside upper center", ncols=3)
figure(
    fig,
    "**Figure 1.** The real LEDs. Hotter ones degrade faster (left). Their "
    "{term}`increments <increment>`, the changes from one reading to the next, are "
    "also more variable (right).",
    alt="Three rising mean paths, and three noisy lines of which the hottest is "
    "highest",
)

# %% tags=["check"]
assert noise[25].mean() < noise[65].mean() < noise[105].mean()

# %% [markdown]
# ## Noise that grows with the drift
#
# The ordinary {term}`Wiener process` cannot describe the right-hand panel, because heat raises its
# {term}`drift` and leaves its noise alone. The paper calls that model M1, and prefers one that it
# calls M0 (its equations 2 and 1):
#
# $$
# \begin{aligned}
# \text{M1:}\quad Y(t) &= \eta\,\Lambda(t) + \sigma_B\,B\big(\Lambda(t)\big), \\
# \text{M0:}\quad Y(t) &= \eta\,\Lambda(t) + \sigma\eta\,B\big(\Lambda(t)\big).
# \end{aligned}
# $$
#
# There are three ingredients.
#
# - The drift is $\eta = e^{a + bs}$ at the {term}`standardised stress` $s$, which is 0 in use and 1
#   at the highest temperature, 105 °C.
# - The {term}`time scale` $\Lambda(t) = t^\beta$ bends the paths. They speed up with age if
#   $\beta > 1$, and slow down if $\beta < 1$.
# - $B$ is *Brownian motion*. Its changes over separate intervals are independent and normal, with
#   mean 0 and a variance equal to the interval's length. The factor in front of it is the
#   {term}`diffusion` coefficient, which the paper calls the *volatility*.
#
# In M0 the drift appears twice, so heat multiplies the whole path, noise and all. That link between
# drift and volatility is the "correlation" of the paper's title.
#
# Suppose that the time scale gains $\lambda = \Lambda(t_1) - \Lambda(t_0)$ between two readings. The
# first term of M0 then gains $\eta\lambda$. The second gains $\sigma\eta$ times a normal variable of
# variance $\lambda$. So the increment $y$ is normal:
#
# $$
# y \sim N\big(\eta\lambda,\ \sigma^2\eta^2\lambda\big).
# $$ (he-increment)
#
# That is all we need to simulate a path. We use the paper's {term}`planning values`
# $\theta = (a, b, \sigma^2, \beta)$, and its stress scale.

# %%
a, b, variance, beta = -12.9156, 1.3097, 12764.23, 1.4906
sigma = np.sqrt(variance)


def standardise(celsius):
    """The paper's stress scale, which takes reciprocals of °C."""
    return (1 / 20 - 1 / celsius) / (1 / 20 - 1 / 105)


def drift(celsius):
    return np.exp(a + b * standardise(celsius))


hours = np.arange(0, 2001, 40)
gains = np.diff(hours**beta)  # λ for each interval
normals = np.random.default_rng(1).standard_normal((8, gains.size))


def paths(eta, volatility):
    """Eight paths, each the running total of its increments."""
    return np.cumsum(eta * gains + volatility * np.sqrt(gains) * normals, axis=1)


m0 = {c: paths(drift(c), sigma * drift(c)) for c in (25, 105)}
m1 = {c: paths(drift(c), sigma * drift(25)) for c in (25, 105)}

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharey=True)
titles = "M1: heat raises the drift", "M0: heat scales the whole path"
for ax, drawn, title in zip(axes, (m1, m0), titles, strict=True):
    for celsius, style in (105, "C2-"), (25, "C0--"):
        lines = ax.plot(
            hours, np.pad(drawn[celsius], ((0, 0), (1, 0))).T, style, lw=1
        )
        lines[0].set_label(f"{celsius} °C")
    ax.set(title=title, xlabel="Hours")
axes[0].set_ylabel("Degradation")
axes[0].legend()
figure(
    fig,
    "**Figure 2.** Eight simulated LEDs at two temperatures, all from the same "
    "random numbers. The models agree at 25 °C. Under M0, the hot paths are "
    "rougher as well as steeper.",
    alt="Two panels of paths; the hot paths fan out more widely in the right-hand "
    "one",
)

# %% [markdown]
# :::{warning}
# Two things here should make you pause. The simulated paths curve upwards, where the real ones of
# Figure 1 curve downwards. And the {term}`Arrhenius relationship` needs reciprocals of kelvin, not of
# °C. [The next page](leds.ipynb) looks into both. We keep the paper's values and its stress scale so
# that we can follow its example, but they do not describe the real LEDs.
# :::
#
# ## Equivalent time
#
# A step-stress test moves its units to a hotter oven part of the way through. On a curved time scale
# that raises a question. How fast an LED degrades depends on how old it is, so how old is an LED that
# has just been moved?
#
# The paper assumes {term}`cumulative exposure`: the LED remembers its degradation, and not the
# calendar. It carries on like an LED that has always been hot and has reached the same mean
# degradation. The age of that LED is the {term}`equivalent time`.

# %% tags=["hide-input"]
step, end = 1500, 2200
age = step * (drift(25) / drift(65)) ** (1 / beta)
grid, after = np.linspace(0, end, 200), np.linspace(0, end - step, 50)
level, copied = drift(25) * step**beta, drift(65) * (age + after) ** beta
fig, ax = plt.subplots()
ax.plot(grid, drift(25) * grid**beta, ":", color="C0", label="always at 25 °C")
ax.plot(grid, drift(65) * grid**beta, "--", color="C1", label="always at 65 °C")
ax.plot(age + after, copied, color="C1", linewidth=7, alpha=0.3)
ax.plot(grid[grid < step], drift(25) * grid[grid < step] ** beta, "k")
ax.plot(step + after, copied, "k", label="moved from 25 °C to 65 °C")
ax.annotate(
    "", (age, level), (step, level), arrowprops={"arrowstyle": "->", "lw": 1.5}
)
ax.plot([age, step], [level] * 2, "ko")
ax.text(age - 50, level + 0.01, "$v_2$", ha="right", size=13)
ax.text(step + 20, level - 0.05, r"$\tau_1$", size=13)
ax.set(xlabel="Hours", ylabel="Mean degradation")
ax.legend()
figure(
    fig,
    rf"**Figure 3.** After $\tau_1$ = {step:,} hours at 25 °C, an LED has the mean "
    f"degradation of $v_2$ = {age:.0f} hours at 65 °C. From the step on, its mean "
    "path is a copy of the shaded stretch of the hot curve.",
    alt="A path that follows the cool curve, then copies an earlier part of the "
    "hot one",
)

# %% [markdown]
# Let step $i$ have stress $s_i$ and drift $\eta_i$, and let it last $\tau_i$ hours. Write $v_i$ for
# the equivalent time at its start, so that $v_1 = 0$. The first step ends with a mean degradation of
# $\eta_1\tau_1^\beta$. An LED that has always been at the second stress has $\eta_2 v_2^\beta$ at age
# $v_2$. Set the two equal, and solve for $v_2$:
#
# $$
# v_2 = \tau_1\Big(\frac{\eta_1}{\eta_2}\Big)^{1/\beta} = \tau_1\, e^{-b(s_2 - s_1)/\beta}.
# $$
#
# The parameter $a$ has cancelled, since $\eta_1/\eta_2 = e^{a + bs_1}/e^{a + bs_2}$. The same argument
# works at every later step. Step $i - 1$ ends at the equivalent time $v_{i-1} + \tau_{i-1}$, so (the
# paper's equation 7)
#
# $$
# v_i = (v_{i-1} + \tau_{i-1})\, e^{-b(s_i - s_{i-1})/\beta}.
# $$ (he-recursion)
#
# Put $v_2$ into this to get $v_3$. The exponents add, so $\tau_1$ is multiplied by
# $e^{-b(s_3 - s_1)/\beta}$ and $\tau_2$ by $e^{-b(s_3 - s_2)/\beta}$. Carrying on in this way gives
# the paper's equation 8, in which each earlier step is converted to hours at the present stress:
#
# $$
# v_i = \sum_{k < i} \tau_k\, e^{-b (s_i - s_k)/\beta}.
# $$
#
# Within a step, the equivalent time advances with the ordinary hours. The paper writes $\rho$ for its
# value at an inspection. Between two inspections it goes from $\rho_0$ to $\rho_1$, and the increment
# follows {eq}`he-increment` with $\lambda = \rho_1^\beta - \rho_0^\beta$. The code uses
# {eq}`he-recursion` to find the mean of every increment in a test.
#
# Only the *means* have been matched. A moved LED keeps the scatter that it gathered in the cool oven,
# which is not that of an LED that has always been hot. So we always work with its increments, as the
# paper's likelihood does.


# %%
def mean_increments(temperatures, inspections, interval):
    """The mean ηλ of each increment of a step-stress test."""
    means, rho, previous = [], [0.0], standardise(temperatures[0])
    for celsius, count in zip(temperatures, inspections, strict=True):
        s = standardise(celsius)
        start = rho[-1] * np.exp(-b * (s - previous) / beta)  # v for this step
        rho = start + interval * np.arange(count + 1)
        means.extend(drift(celsius) * np.diff(rho**beta))
        previous = s
    return np.array(means)


by_hand = mean_increments([25, 65, 105], inspections=[3, 2, 1], interval=500)
by_hand.round(4)

# %% [markdown]
# In the package, M0 is a Wiener `Model` with `variance_power=2`, because its variance goes as the
# square of the drift. Its `precision` is $1/\sigma^2$. To get the paper's stress scale, we tell the
# package that 20 and 105 are already in kelvin. A `Plan` describes the test, its `intervals` lists the
# stretches between inspections, and `moments` gives the mean and variance of the increment over each.

# %%
model = analysis.Model(
    "wiener",
    intercept=a,
    slope=b,
    precision=1 / variance,
    time_power=beta,
    variance_power=2,
    stress_scale=analysis.StressScale("arrhenius", 20, 105, "K"),
)
plan = analysis.Plan([25, 65, 105], units=1, inspections=[3, 2, 1], interval=500)
by_package = model.moments(plan.intervals(model)).mean
by_package.round(4)

# %% tags=["check"]
assert np.allclose(by_hand, by_package, rtol=1e-10)

# %% [markdown]
# Notice that the equivalent time depends on $b$ and $\beta$, which the test is meant to estimate. So
# what a reading tells us depends on every step before it. That will make the best plan harder to
# find, and the derivatives easy to get wrong.
#
# ## The life to be estimated
#
# The test is to estimate $\xi_p$, the time by which a share $p$ of LEDs have failed in use. With
# $p = 0.1$, this {term}`quantile` is the *10% life*.
#
# An LED fails when its path *first* reaches $\omega$. The paper asks an easier question: when is a
# share $p$ of the paths above $\omega$? In use the drift is $\eta = e^a$, and $Y(t)$ is normal with
# mean $\eta\Lambda$ and standard deviation $\sigma\eta\sqrt\Lambda$. With $\Phi$ for the standard
# normal distribution function,
#
# $$
# P\big(Y(t) \ge \omega\big) = \Phi\Big(\frac{\eta\Lambda - \omega}{\sigma\eta\sqrt\Lambda}\Big).
# $$
#
# This equals $p$ when the fraction equals the normal quantile $z_p$, which is $-1.28$ for $p = 0.1$.
# Write $x = \sqrt\Lambda$, multiply both sides by $\sigma x$, and the condition becomes a quadratic
# equation:
#
# $$
# x^2 - z_p\sigma x - \omega e^{-a} = 0.
# $$
#
# Only one of its roots is positive. Since $x^2 = t^\beta$, the time is $x^{2/\beta}$, and we have the
# paper's equation 13:
#
# $$
# \xi_p = \left[\tfrac12\Big(z_p\sigma + \sqrt{z_p^2\sigma^2 + 4\omega e^{-a}}\Big)\right]^{2/\beta}.
# $$ (he-life)
#
# The formula overlooks the LEDs that have crossed the threshold and wandered back, so it is always
# too long. We can see by how much. On the time scale $\Lambda$, the exact {term}`first-passage time`
# has an inverse Gaussian distribution, with mean $\omega/\eta$ and shape $\omega^2/(\sigma\eta)^2$
# ([the primer](../primer/wear.ipynb) introduces it). SciPy's `invgauss` takes the mean divided by the
# shape, with the shape as its `scale`. The power $1/\beta$ then turns a quantile of $\Lambda$ into hours.

# %%
z = stats.norm.ppf(0.1)
x = (z * sigma + np.sqrt(z**2 * variance + 4 * threshold * np.exp(-a))) / 2
approximate = x ** (2 / beta)

mean, shape = threshold / drift(20), (threshold / (sigma * drift(20))) ** 2
exact = stats.invgauss(mean / shape, scale=shape).ppf(0.1) ** (1 / beta)

lives = [
    model.lifetime(threshold, approximate=k).quantile(0.1) for k in (True, False)
]
print(f"By hand: {approximate:.1f} hours approximately, {exact:.1f} exactly")
print(f"Package: {lives[0]:.1f} hours approximately, {lives[1]:.1f} exactly")

# %% tags=["check"]
assert np.allclose(lives, [approximate, exact], rtol=1e-8)
assert abs(approximate - 3775.96) < 0.01

# %% tags=["remove-input"]
say(f"""
    The first number matches the paper's 3775.96. That is {approximate / exact - 1:.1%}
    longer than the exact life, which is small beside the error of any test that 1,500
    dollars can buy.
    The gap widens for noisier paths. This chapter keeps the approximation in order to
    follow the paper, and the package's default is the exact life.
""")

# %% [markdown]
# ## What the wrong model would cost
#
# Does the choice between M0 and M1 matter for the life? Under M0 the noise of a hot test is larger
# than the noise in use. M1 assumes that the noise in use is as large as in the ovens, so it should
# spread the lives too widely and predict early failures that will not happen. To see this, we simulate
# one very large {term}`constant-stress test` from M0 and let the package fit both models. A
# `variance_power` of 0 gives M1.

# %%
ovens = analysis.Plan([25, 65, 105], units=[300] * 3, inspections=20, interval=100)
large = analysis.simulate(model, ovens, seed=1)
fitted = {
    name: analysis.fit(
        large, "wiener", "power", variance_power=q, use_stress=20
    ).model
    for name, q in (("M0 fitted", 2), ("M1 fitted", 0))
}

# %% tags=["hide-input"]
shares = {"1% life": 0.01, "10% life": 0.1, "Median life": 0.5}
compared = pd.DataFrame(
    {
        name: each.lifetime(threshold).quantile(list(shares.values()))
        for name, each in ({"True": model} | fitted).items()
    },
    index=list(shares),
)
table(
    compared,
    "The exact life in use, in hours, from a test of 900 LEDs.",
    formats=".0f",
)
error = compared["M1 fitted"] / compared["True"] - 1

# %% tags=["check"]
assert error["1% life"] < error["10% life"] < error["Median life"] < 0
assert np.allclose(compared["M0 fitted"], compared["True"], rtol=0.02)

# %% tags=["remove-input"]
say(f"""
    The ordinary model puts the 10% life {-error["10% life"]:.0%} too low and the 1%
    life {-error["1% life"]:.0%} too low. More LEDs would not mend that, so it pays to
    choose the model before planning the test.
""")

# %% [markdown]
# ## Notation
#
# This chapter uses the paper's symbols. Take care with $\lambda$ and $\rho$, which mean other things
# in the primer.
#
# | Paper | Meaning | Package | Primer |
# |---|---|---|---|
# | $S_i$, $s_i$ | Temperature of step $i$, and its standardised stress | `stresses`, `standardise` | |
# | $\eta$ | Drift | `rate` | $\mu$ |
# | $a$, $b$ | Intercept and slope of $\ln\eta$ | `intercept`, `slope` | |
# | $\sigma^2$ | Variance factor of M0 | `1 / precision` | $1/\lambda$ |
# | $\beta$ | Power of the time scale | `time_power` | |
# | $v_i$, $\rho_{ij}$ | Equivalent time at the start of step $i$, and at inspection $j$ | | |
# | $t_i - t_{i-1}$ | Length of step $i$, our $\tau_i$ (the paper's $\tau$ is the time of failure) | | |
# | $\lambda_{ij}$ | Gain in the time scale over one interval | | $\Delta\Lambda$ |
# | $\omega$ | Threshold | `threshold` | |
# | $\xi_p$ | Life by which a share $p$ has failed | `quantile(p)` | |
# | $n$, $l_i$ | Units, and inspections in step $i$ | `units`, `inspections` | |
# | $f$ | Time between inspections, in steps of 4 hours | `interval / 4` | |
# | $C_{it}$, $C_{mea}$, $C_{op}$ | Prices of a unit, a reading and 4 hours | `Costs` | |
# | $C_b$ | Budget | `budget` | |
#
# ## The rest of the chapter
#
# 1. [Fitting the real LEDs](leds.ipynb) estimates the model, and finds a slip that would make the
#    paper's paths curve the wrong way.
# 2. [How precise is a plan?](information.ipynb) derives the variance of the estimated life.
# 3. [Spending the budget](budget.ipynb) searches for the plan that makes it smallest.
#
# The [exercises](exercises.ipynb) follow. Four short pages then rerun the paper's tables with settings
# of your own, starting with [the choice of model](models.ipynb), and [the audit](audit.ipynb) checks
# every printed number. Here is what we will find.

# %% tags=["remove-input"]
what_held(
    "he2018",
    held="""
        The model, the equivalent time, the formula for the life and the way that the
        problem is posed. So did the choice of M0 over M1, and the advice to use two
        temperatures, far apart.
    """,
    did_not="""
        The fit to the real LEDs has paths that speed up, where the real ones slow
        down. Fitted again, the model gives a life four to five times as long. None of
        the 30 printed plans is the best for its budget, and the precision promised
        for them does not hold. The printed numbers are consistent with slips in
        taking differences and derivatives, and with an Arrhenius relationship in °C.
    """,
)
