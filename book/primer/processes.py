# %% [markdown]
# # Four degradation processes
#
# *Time: 60 minutes. Assumes: [increments and first passage](wear.ipynb).*
#
# The Wiener process of the last page lets a chip grow brighter from one month to the
# next, with the probability computed below, yet no chip ever did. A crack does not
# close, and rust does not turn back into steel. **What can replace the normal
# distribution, and does the choice change the life?**

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.files.bundled import measurements

light = measurements("led-chips").head(7).filter(like="chip").to_numpy()
increments = np.diff(100 - light, axis=0, prepend=0).ravel()
rate, variance = increments.mean(), increments.var()
print(f"P(a negative increment) = {stats.norm.cdf(0, rate, np.sqrt(variance)):.3f}")

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis import plots
from analysis.compendium.pages import check_answer, figure, say, table

# %% [markdown]
# ## Four distributions for an increment
#
# We keep the assumptions of the last page, so an {term}`increment` over a time
# $\Delta t$ still has mean $\mu\,\Delta t$ and variance $\sigma^2\Delta t$. Not every
# distribution will do. Two one-month increments add up to a two-month increment, so
# we need a family in which a sum of independent members is again a member. Otherwise
# the model would depend on how often we happened to look. The normal family has this
# property, and gives the {term}`Wiener process`. Three other families are in common
# use.
#
# ### Separate shocks: the compound Poisson process
#
# Suppose that damage comes in shocks, which arrive at random, $\nu$ (nu) times per
# unit of time on average. The number of shocks $N$ in an interval then has the
# Poisson distribution,
#
# $$
# P(N = n) = e^{-\nu\Delta t}\,\frac{(\nu\Delta t)^n}{n!},
# $$
#
# whose mean and variance are both $\nu\Delta t$. Each shock adds an independent
# positive jump $J$, so the increment is $y = J_1 + \dots + J_N$. This is a
# {term}`compound Poisson process`. With probability $e^{-\nu\Delta t}$ there is no
# shock, and the increment is exactly zero. For $y > 0$ its density is a sum over the
# possible numbers of shocks,
#
# $$
# f(y) = \sum_{n=1}^{\infty} P(N = n)\,f_n(y),
# $$
#
# where $f_n$ is the density of a sum of $n$ jumps.
#
# :::{admonition} Why the number of shocks is Poisson
# :class: dropdown
#
# Cut the interval into $K$ pieces, so short that each holds one shock, with
# probability $\nu\Delta t/K$, or none. If the pieces are independent, the number of
# shocks is binomial:
#
# $$
# P(N = n) = \binom{K}{n}\Big(\frac{\nu\Delta t}{K}\Big)^n
# \Big(1 - \frac{\nu\Delta t}{K}\Big)^{K - n}.
# $$
#
# As $K$ grows, $\binom{K}{n}/K^n$ tends to $1/n!$, and the last factor tends to
# $e^{-\nu\Delta t}$. The binomial mean is $\nu\Delta t$, and the binomial variance,
# $\nu\Delta t\,(1 - \nu\Delta t/K)$, tends to the same value.
# :::
#
# For the mean and the variance, first hold $N$ fixed. Then $y$ has mean
# $N\,\mathrm{E}[J]$ and variance $N\operatorname{Var}(J)$. Now let $N$ vary. The
# overall mean is the average of these means. The overall variance is the average of
# these variances plus the variance of these means, just as the variance of grouped
# data has a part within the groups and a part between them:
#
# $$
# \begin{aligned}
# \mathrm{E}[y] &= \nu\Delta t\;\mathrm{E}[J], \\
# \operatorname{Var}(y) &= \nu\Delta t\operatorname{Var}(J) + \nu\Delta t\;\mathrm{E}[J]^2
# = \nu\Delta t\;\mathrm{E}[J^2].
# \end{aligned}
# $$ (processes-shocks)
#
# Both are proportional to $\Delta t$, as they must be. As a check, take three shocks
# a month, with jumps spread evenly between 0 and 2. Then $\mathrm{E}[J] = 1$ and
# $\mathrm{E}[J^2] = 4/3$, so a month's increment should have mean 3 and variance 4.

# %%
rng = np.random.default_rng(1)
shocks = rng.poisson(3, size=20_000)
totals = np.array([rng.uniform(0, 2, size=n).sum() for n in shocks])
print(f"mean {totals.mean():.1f}, variance {totals.var():.1f}")

# %% [markdown]
# ### Continual damage: the gamma process
#
# Now let the shocks become ever more frequent, and most of them ever smaller, so that
# some damage is done in every interval, however short. One such limit is the
# {term}`gamma process`, a common model for corrosion, creep and erosion. We do not
# prove that it is such a limit, since we need only the distribution. The increments
# have the gamma distribution with *shape* $k$ and *scale* $c$:
#
# $$
# f(y) = \frac{y^{k-1}\,e^{-y/c}}{\Gamma(k)\,c^{k}}, \qquad y > 0 .
# $$ (processes-gamma)
#
# The gamma function $\Gamma(k) = \int_0^\infty u^{k-1}e^{-u}\,du$ is there to make
# the area 1. It extends the factorial, in that $\Gamma(k + 1) = k\,\Gamma(k)$.
# Multiplying the density by $y$ raises the power of $y$ by one, so the substitution
# $u = y/c$ gives
#
# $$
# \begin{aligned}
# \mathrm{E}[y] &= c\,\frac{\Gamma(k+1)}{\Gamma(k)} = kc, \\
# \mathrm{E}[y^2] &= c^2\,\frac{\Gamma(k+2)}{\Gamma(k)} = k(k+1)c^2 .
# \end{aligned}
# $$
#
# The variance is $\mathrm{E}[y^2] - \mathrm{E}[y]^2 = kc^2$. To get an increment with
# a given mean $m$ and variance $v$, solve $kc = m$ and $kc^2 = v$:
#
# $$
# k = \frac{m^2}{v}, \qquad c = \frac{v}{m}.
# $$
#
# With $m = \mu\,\Delta t$ and $v = \sigma^2\Delta t$, the shape is proportional to
# $\Delta t$ and the scale does not depend on it. That is what we need, because
# independent gamma variables with the same scale add up to a gamma variable whose
# shape is the sum of their shapes.
#
# :::{admonition} Proof that the shapes add
# :class: dropdown
#
# The density of a sum at $y$ is the integral, over all ways to split $y$ into $x$ and
# $y - x$, of the product of the two densities. Leaving out constant factors, and then
# substituting $x = uy$, it is
#
# $$
# \begin{aligned}
# &\int_0^y x^{k_1-1}e^{-x/c}\,(y-x)^{k_2-1}e^{-(y-x)/c}\,dx \\
# &\qquad = y^{k_1+k_2-1}e^{-y/c}\int_0^1 u^{k_1-1}(1-u)^{k_2-1}\,du .
# \end{aligned}
# $$
#
# The last integral does not involve $y$. So this is a constant times the gamma
# density with shape $k_1 + k_2$ and scale $c$.
# :::
#
# ### A longer tail: the inverse Gaussian process
#
# On the last page we met the inverse Gaussian distribution as the time that a Wiener
# process takes to climb a given distance. The time to climb two distances, one after
# the other, is the sum of two independent such times, and it is also the time to
# climb the total distance. So this family, too, adds in the way that we need.
#
# The {term}`inverse Gaussian process` borrows this distribution for the *increments*:
# the length of the interval plays the part of the distance, and the degradation plays
# the part of the time taken. In the last page's density, $\omega$, $\mu$ and $\sigma$
# are now just three constants, and no longer those of the chips. Write $y$ for $t$,
# $m$ for the mean $\omega/\mu$ and $\eta$ (eta) for $\omega^2/\sigma^2$. It becomes
#
# $$
# f(y) = \sqrt{\frac{\eta}{2\pi y^3}}\,
# \exp\left(-\frac{\eta\,(y - m)^2}{2m^2 y}\right), \qquad y > 0,
# $$ (processes-ig)
#
# and its variance $\omega\sigma^2/\mu^3$ becomes $m^3/\eta$. So a mean $m$ and a
# variance $v$ need the shape parameter $\eta = m^3/v$.
#
# ### Side by side
#
# SciPy has the normal, gamma and inverse Gaussian distributions, each with parameters
# of its own. These three functions build them from a mean and a variance. We print
# those two as a check, with the *skewness*, which is 0 for a symmetric distribution
# and positive when the right tail is the longer.


# %%
def normal(mean, variance):
    return stats.norm(mean, np.sqrt(variance))


def gamma(mean, variance):
    return stats.gamma(mean**2 / variance, scale=variance / mean)


def inverse_gaussian(mean, variance):
    eta = mean**3 / variance
    return stats.invgauss(mean / eta, scale=eta)


for family in (normal, gamma, inverse_gaussian):
    m, v, skewness = family(rate, variance).stats("mvs")
    print(f"{family.__name__:17} mean {m:.2f}, variance {v:.2f}, skew {skewness:.2f}")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.hist(increments, np.arange(0.5, 7), density=True, color="0.85", label="the chips")
grid = np.linspace(-2, 9, 400)
for family, style in ((normal, "-"), (gamma, "--"), (inverse_gaussian, "-.")):
    name = family.__name__.replace("_g", " G")
    ax.plot(grid, family(rate, variance).pdf(grid), style, label=name)
ax.set(xlabel="Light lost in one month (%)", ylabel="Density")
ax.legend()
figure(
    fig,
    "**Figure 1.** Three densities with the mean and variance of the chips' 35 "
    "increments. Only the normal density reaches below zero. The other two are "
    "skewed: they peak earlier, and have a longer tail on the right.",
    alt="A histogram under one symmetric density and two densities skewed to the "
    "right",
)

# %% tags=["hide-input"]
fine = 0.005  # months
months = fine * np.arange(1, 3601)
size, m, v = (20, months.size), rate * fine, variance * fine
rng = np.random.default_rng(2)
drawn = {
    "Wiener": normal(m, v).rvs(size, rng),
    "Compound Poisson": rng.gamma(rng.poisson(1.2 * m**2 / v, size) * 5, v / m / 6),
    "Gamma": gamma(m, v).rvs(size, rng),
    "Inverse Gaussian": inverse_gaussian(m, v).rvs(size, rng),
}
fig, axes = plt.subplots(4, 2, figsize=(7, 7.6), sharex="col", sharey="col")
for (near, far), (name, small) in zip(axes, drawn.items(), strict=True):
    paths = small.cumsum(axis=1)
    near.plot(months[:400], paths[0, :400], linewidth=1.2)
    far.plot(months, paths.T, color="C0", linewidth=0.5, alpha=0.6)
    far.plot(months, rate * months, "--", color="C1")
    near.set_title(f"{name}: one path")
    far.set_title("Twenty paths")
fig.supxlabel("Month", size=11)
fig.supylabel("Light lost (%)", size=11)
figure(
    fig,
    "**Figure 2.** Four processes with the same rate and the same variance. "
    "Close up, on the left, the Wiener path jitters up and down, the compound "
    "Poisson path is flat between shocks, and the other two rise by countless "
    "jumps, most of them too small to see and a few of them large. Over 18 "
    "months, on the right, all four spread alike about the same dashed mean.",
    alt="Four rows of panels: single paths that differ in texture, and fans of "
    "paths that look alike",
)

# %% [markdown]
# ## The life of a unit whose path only rises
#
# Apart from the Wiener process, these processes are *monotone*: their paths never
# fall. That makes the {term}`first-passage time` $T$ easy. A path cannot touch the
# {term}`threshold` $\omega$ and come back, so a unit has failed by time $t$ exactly
# when its degradation at time $t$ is at or above the threshold:
#
# $$
# F(t) = P(T \le t) = P\big(Y(t) \ge \omega\big).
# $$ (processes-life)
#
# $Y(t)$ is one long increment, with mean $\mu t$ and variance $\sigma^2 t$, so this
# is the upper tail of a distribution that we already have. SciPy calls the upper tail
# `sf`, for survival function.


# %%
def monotone_life(family, rate, variance, threshold, p=0.1):
    """The time by which a share p has failed, for a path that only rises."""

    def share_failed(t):
        return family(rate * t, variance * t).sf(threshold)

    mean_life = threshold / rate  # roughly; it only sets the limits of the search
    return optimize.brentq(
        lambda t: share_failed(t) - p, mean_life / 100, mean_life * 10
    )


print(f"10% life: {monotone_life(gamma, rate, variance, 50):.2f} months")

# %% [markdown]
# ### The Birnbaum–Saunders approximation
#
# Papers on test planning want a formula for the life, which they can differentiate.
# By the time a unit fails, $Y(t)$ is the sum of many increments, so it is nearly
# normal whatever their shape. Putting a normal distribution into equation
# {eq}`processes-life` gives the {term}`Birnbaum–Saunders distribution`, in which
# $\Phi$ is again the standard normal distribution function:
#
# $$
# F(t) \approx \Phi\left(\frac{\mu t - \omega}{\sigma\sqrt t}\right).
# $$
#
# This is the first of the two terms in the life of a Wiener process, so it
# approximates that life too. To find the $p$ {term}`quantile`, let $z_p$ be the
# standard normal quantile, for which $\Phi(z_p) = p$; for the 10% life,
# $z_p = -1.28$. We need $\mu t - \omega = z_p\sigma\sqrt t$. With $r = \sqrt t$, that
# is the quadratic equation $\mu r^2 - z_p\sigma r - \omega = 0$. Squaring its
# positive root gives
#
# $$
# t_p \approx \left(\frac{z_p\sigma + \sqrt{z_p^2\sigma^2 + 4\mu\omega}}{2\mu}\right)^2 .
# $$ (processes-bs)
#
# The same formula gives the mean. If we put a standard normal variable $Z$ in place
# of $z_p$, we get a random life with this distribution. Multiply out the square. The
# cross term changes sign with $Z$, so its mean is zero, and $\mathrm{E}[Z^2] = 1$.
# What is left is
#
# $$
# \mathrm{E}[T] \approx \frac{2\sigma^2 + 4\mu\omega}{4\mu^2}
# = \frac{\omega}{\mu} + \frac{\sigma^2}{2\mu^2}.
# $$


# %%
def approximate_life(rate, variance, threshold, p=0.1):
    """The p quantile of the Birnbaum–Saunders distribution."""
    z_sigma = stats.norm.ppf(p) * np.sqrt(variance)
    return ((z_sigma + np.sqrt(z_sigma**2 + 4 * rate * threshold)) / (2 * rate)) ** 2


print(f"10% life: {approximate_life(rate, variance, 50):.2f} months")

# %% tags=["hide-input"]
wiener = analysis.Model("wiener", intercept=np.log(rate), precision=1 / variance)
lives = pd.DataFrame(
    {
        f"10% life, threshold {limit}": {
            "Wiener": float(
                wiener.lifetime(analysis.AtDegradation(limit)).quantile(0.1)
            ),
            "Gamma": monotone_life(gamma, rate, variance, limit),
            "Inverse Gaussian": monotone_life(
                inverse_gaussian, rate, variance, limit
            ),
            "Birnbaum–Saunders": approximate_life(rate, variance, limit),
        }
        for limit in (50, 2)
    }
)
table(lives, "Lives in months, at the chips' rate and variance.", formats=".2f")

# %% tags=["remove-input"]
say(f"""
    At the real threshold of 50, the longest of these lives exceeds the shortest by
    only {lives.iloc[:, 0].max() / lives.iloc[:, 0].min() - 1:.0%}. At a threshold
    of 2, which a chip reaches in less than a month, the gap is
    {lives.iloc[:, 1].max() / lives.iloc[:, 1].min() - 1:.0%}. The shape of the
    distribution matters when a few jumps can end a life, and hardly at all when it
    takes many.
""")

# %% [markdown]
# ## How the variance grows with the rate
#
# On the next page we shall heat the units to raise their rate $\mu$. Does $\sigma^2$
# rise too? That depends on *how* heat speeds things up. Suppose that it doubles the
# rate.
#
# - If it adds a steady loss and leaves the random disturbances as they were, the
#   variance does not change.
# - If it makes the same jumps come twice as often, one hot month is like two cool
#   ones, and the variance doubles.
# - If it makes every jump twice as large, each increment is multiplied by 2, and its
#   variance by 4.
#
# One formula covers all three cases, with a {term}`variance power` $q$ of 0, 1 and 2:
#
# $$
# \sigma^2 = \frac{\mu^q}{\lambda}.
# $$ (processes-power)
#
# The {term}`precision` $\lambda$ is a constant that does not change with the rate,
# and is large for quiet paths. Taking logarithms gives
# $\log\sigma^2 = q\log\mu - \log\lambda$. (In this book, $\log$ is always the natural
# logarithm.) So if you have increments at several rates, the slope of their variance
# against their mean, on logarithmic axes, estimates $q$.

# %% tags=["hide-input"]
rng = np.random.default_rng(3)
fig, ax = plt.subplots(figsize=(6.4, 3.8))
cases = [(normal, 0, "o-"), (gamma, 1, "s--"), (gamma, 2, "^--"), (normal, 2, "D-")]
slopes = []
for family, q, style in cases:
    samples = np.array([family(mu, mu**q / 10).rvs(200, rng) for mu in (1, 2, 4, 8)])
    means, variances = samples.mean(axis=1), samples.var(axis=1)
    slopes.append(np.polyfit(np.log(means), np.log(variances), 1)[0])
    name = "Wiener" if family is normal else "gamma"
    ax.plot(means, variances, style, label=f"{name}, q = {q}")
plots.plain_log_axes(ax)
ax.set(xlabel="Mean of the increments", ylabel="Variance of the increments")
ax.legend()
figure(
    fig,
    "**Figure 3.** Two hundred simulated increments at each of four rates. The "
    "slope shows q, and not the distribution: the two gamma processes have "
    "different slopes, while the Wiener and gamma processes with q = 2 have the "
    "same slope.",
    alt="Four lines on logarithmic axes: one flat, one of slope 1, and two together "
    "of slope 2",
)

# %% [markdown]
# ### The Tweedie family
#
# Each distribution has one value of $q$ that makes its algebra simplest, and that
# value is the usual choice. The normal distribution with a fixed $\sigma$ has
# $q = 0$. The gamma distribution with a fixed shape $k$ has variance $m^2/k$, so
# $q = 2$. The inverse Gaussian distribution with a fixed $\eta$ has variance
# $m^3/\eta$, so $q = 3$.
#
# These are members of one family, the {term}`Tweedie processes <Tweedie process>`, in
# which a single power $\rho$ (rho) picks the distribution.
#
# | Process | Power $\rho$ | An increment is | Name in the package |
# |---|---|---|---|
# | Wiener | 0 | of either sign | `"wiener"` |
# | Compound Poisson with gamma jumps | between 1 and 2 | zero or positive | `"tweedie"` |
# | Gamma | 2 | positive and skewed | `"gamma"` |
# | Inverse Gaussian | 3 | positive and more skewed | `"ig"` |
#
# [Yan's chapter](../yan2023/family.ipynb) derives the family, and estimates $\rho$
# from data. For now, keep the two powers apart: **$\rho$ names the shape of the
# distribution, and $q$ says how its variance grows with the rate.** The package takes
# $q = \rho$ unless you give a `variance_power`. Two of our five papers do need one:
# {cite:t}`he2018` have a Wiener process with $q = 2$, and {cite:t}`zhang2017` have a
# gamma process with $q = 1$.
#
# By equation {eq}`processes-power`, the precision to give the package is
# $\lambda = \mu^q/\sigma^2$. Its lives agree with ours.

# %%
model = analysis.Model("gamma", intercept=np.log(rate), precision=rate**2 / variance)
threshold = analysis.AtDegradation(50)
exact = model.lifetime(threshold).quantile(0.1)
approximate = model.lifetime(threshold, approximate=True).quantile(0.1)
print(f"exact {exact:.2f} and Birnbaum–Saunders {approximate:.2f} months")

# %% [markdown]
# ## Paths that bend: the time scale
#
# So far, mean degradation has been proportional to time. Often it is not. An oxide
# layer grows more slowly as it thickens, and a crack grows faster as it lengthens.
#
# Here is a second set of real data, printed by {cite:t}`li2017`. The spring of an
# electrical connector slowly relaxes, and the degradation is the percentage of its
# contact stress that has been lost. We take the six connectors that were held at 65
# °C. (The package calls the oven's temperature the `stress`. Its loader corrects
# [two values](../li2017/index.ipynb) in the printed tables.)
#
# If the mean path is $\mu t^\beta$, its logarithm is $\log\mu + \beta\log t$. So the
# slope of a straight line on logarithmic axes gives a first estimate of $\beta$.

# %%
from analysis.papers.li2017 import connectors

# One row for each reading, with its unit, time (hours), value and stress (°C).
cool = connectors.readings().frame.query("stress == 65").dropna()
beta, log_rate = np.polyfit(np.log(cool["time"]), np.log(cool["value"]), deg=1)
print(f"β = {beta:.2f}")

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.4), sharey=True)
for _, unit in cool.groupby("unit"):
    hours, lost = np.append(0, unit["time"]), np.append(0, unit["value"])
    left.plot(hours, lost, ".-", color="C0", linewidth=1)
    right.plot(hours**beta, lost, ".-", color="C0", linewidth=1)
left.set(xlabel="Time t (hours)", ylabel="Contact stress lost (%)")
right.set(xlabel=f"Transformed time $t^{{{beta:.2f}}}$")
figure(
    fig,
    "**Figure 4.** Six connectors at 65 °C. Against time their paths bend. "
    "Against a power of time they are close to straight.",
    alt="Six paths that flatten with time, and the same paths nearly straight on a "
    "transformed axis",
)

# %% [markdown]
# The remedy is to measure time on the scale that makes the paths straight. That
# {term}`time scale` is written $\Lambda(t)$ (capital lambda), and in this book it is
# always $\Lambda(t) = t^\beta$. Degradation slows down if $\beta < 1$, and speeds up
# if $\beta > 1$. Everything above still holds if we replace $\Delta t$ by
#
# $$
# \Delta\Lambda = \Lambda(t + \Delta t) - \Lambda(t).
# $$
#
# We have now reached the model of the whole book. Increments are independent, have
# one of the four distributions, and have
#
# $$
# \mathrm{E}[y] = \mu\,\Delta\Lambda, \qquad
# \operatorname{Var}(y) = \frac{\mu^q\,\Delta\Lambda}{\lambda}.
# $$ (processes-model)
#
# The formulas for a quantile of life now give $\Lambda(t_p)$, and raising that to the
# power $1/\beta$ turns it back into hours. The package calls $\beta$ the
# `time_power`.

# %% tags=["check"]
assert np.isclose(exact, monotone_life(gamma, rate, variance, 50))
assert np.isclose(approximate, approximate_life(rate, variance, 50))
assert np.isclose(
    model.lifetime(threshold, approximate=True).mean(),
    50 / rate + variance / (2 * rate**2),
)
ig = analysis.Model("ig", intercept=np.log(rate), precision=rate**3 / variance)
assert np.isclose(
    ig.lifetime(analysis.AtDegradation(2)).quantile(0.1),
    monotone_life(inverse_gaussian, rate, variance, 2),
)
assert np.allclose([totals.mean(), totals.var()], [3, 4], rtol=0.03)
assert np.allclose(slopes, [0, 1, 2, 2], atol=0.15) and increments.min() > 0
for small in drawn.values():
    monthly = small.reshape(20, 18, -1).sum(axis=2)
    assert np.allclose([monthly.mean(), monthly.var()], [rate, variance], rtol=0.3)
assert 2 / rate < 1 and np.ptp(lives.iloc[:, 0]) < 0.2

# %% [markdown]
# ## Exercises
#
# ### 1. Which power?
#
# A battery's weekly loss of capacity has mean 0.5 and standard deviation 0.2 at one
# temperature, and mean 2.0 and standard deviation 0.8 at another. Estimate $q$, and
# put it in `power`. Does it tell you which distribution the increments have?

# %% tags=["exercise"]
power = None  # your answer

# %% [markdown] tags=["solution"]
# The variance grows 16-fold while the mean grows 4-fold, so $4^q = 16$ and $q = 2$.
# This does not identify the distribution. A gamma process has $q = 2$ by default, but
# a Wiener process whose standard deviation is 40% of its rate would give the same
# four numbers. To tell them apart, you must look at the shape of the increments.

# %% tags=["solution"]
power = np.log(0.8**2 / 0.2**2) / np.log(2.0 / 0.5)

# %% tags=["answer"]
check_answer(power, np.polyfit(np.log([0.5, 2]), np.log([0.04, 0.64]), deg=1)[0])

# %% [markdown]
# ### 2. A month with no shock
#
# Suppose that the chips degrade by shocks with exponentially distributed jumps, which
# are gamma jumps with shape 1. Use equation {eq}`processes-shocks` to derive $\nu$ in
# terms of $\mu$ and $\sigma^2$. Put the probability that a chip loses nothing in a
# month in `no_loss`.

# %% tags=["exercise"]
no_loss = None  # your answer

# %% [markdown] tags=["solution"]
# With shape 1 and scale $c$, a jump has $\mathrm{E}[J] = c$ and
# $\mathrm{E}[J^2] = 2c^2$. So $\mu = \nu c$ and $\sigma^2 = 2\nu c^2$. Dividing the
# square of the first by the second gives $\nu = 2\mu^2/\sigma^2$, and a month has no
# shock with probability $e^{-\nu}$. That is so small that the absence of zeros
# among 35 increments is no evidence against shocks.

# %% tags=["solution"]
no_loss = np.exp(-2 * rate**2 / variance)

# %% tags=["answer"]
# Exponential jumps make the Tweedie process with ρ = 1.5.
jumps = analysis.Model(
    "tweedie",
    intercept=np.log(rate),
    precision=rate**1.5 / variance,
    tweedie_power=1.5,
)
check_answer(
    no_loss, expected=jumps.lifetime(analysis.AtDegradation(1e-9)).reliability(1)
)

# %% [markdown]
# ### 3. A life on a bent time scale
#
# A connector follows a gamma process with $\mu = 0.3$, $q = 2$, $\lambda = 1.5$ and
# $\beta = 0.45$, with time in hours. It fails at a loss of 30%. Use `monotone_life`
# to find its 10% life in hours, and put it in `hours_to_fail`.

# %% tags=["exercise"]
hours_to_fail = None  # your answer

# %% [markdown] tags=["solution"]
# Find $\sigma^2$ from equation {eq}`processes-power`, find the life on the
# transformed scale, and undo the transformation.

# %% tags=["solution"]
transformed = monotone_life(gamma, rate=0.3, variance=0.3**2 / 1.5, threshold=30)
hours_to_fail = transformed ** (1 / 0.45)

# %% tags=["answer"]
bent = analysis.Model("gamma", intercept=np.log(0.3), precision=1.5, time_power=0.45)
check_answer(
    hours_to_fail, expected=bent.lifetime(analysis.AtDegradation(30)).quantile(0.1)
)

# %% [markdown]
# ## What to take away
#
# - Plot the paths first. If they bend, you need a time scale.
# - Look at the signs of the increments. A negative one rules out all but the Wiener
#   process, unless it is a measurement error.
#   [The page on likelihood](likelihood.ipynb) shows how to choose among the rest.
# - For a distant threshold, the mean and the variance matter far more than the shape.
#
# So far each unit has stayed at one temperature. [The next page](acceleration.ipynb)
# links the temperatures together.
