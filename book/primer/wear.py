# %% [markdown]
# # Why measure degradation?
#
# *Time: 45 minutes. Assumes: one course in statistics, a little calculus, and NumPy.*
#
# Five LED chips have spent seven months in an oven at 50 °C. A chip counts as failed
# when it has lost half of its light, and none has failed. **How long will such chips
# last?**
#
# If you only count failures, you have learned very little. Five survivors would be no
# great surprise even if a third of all chips failed within seven months, and they say
# nothing about the eighth month. But the chips have been telling you something all
# along, because each is dimmer than it was. On this page we turn that dimming into a
# distribution of life.

# %% [markdown]
# ## Degradation paths
#
# Many products fail when something measurable has moved too far: a lamp's light, a
# battery's capacity, the length of a crack. We call the change since time 0 the
# {term}`degradation`, and write it $Y(t)$. We always count it as positive in the
# direction of failure, so here it is the light *lost*, as a percentage of the
# starting value. One unit's $Y(t)$, followed through time, is its
# {term}`degradation path`.
#
# The unit fails when its path first reaches a {term}`threshold` $\omega$ (omega). For
# the chips, $\omega = 50$.
#
# The readings are real. They are printed by {cite:t}`yan2023`, and they come with
# this book's Python package, `analysis`. The oven was turned up after month 7, so for
# now we keep only the first seven rows.

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.files.bundled import measurements

chips = measurements("led-chips").head(7)  # a pandas table
light = chips.filter(like="chip").to_numpy()  # a row for each month, a column a chip
loss = 100 - light
threshold = 50
print(loss)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import check_answer, figure, say

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.plot(range(8), np.vstack([np.zeros(5), loss]), "o-", color="C0", lw=1, ms=3)
ax.axhline(threshold, color="C1", linestyle="--")
ax.text(0.3, 51.5, "threshold", color="C1")
ax.set(xlabel="Month", ylabel="Light lost (%)", xlim=(0, 25), ylim=(0, 58))
figure(
    fig,
    "**Figure 1.** The degradation paths of the five chips. A ruler suggests "
    "that they will reach the threshold near month 18. To say how early the "
    "weakest chips will fail, we also need a model of the scatter.",
    alt="Five short rising paths, far below a horizontal threshold at 50%",
)

# %% [markdown]
# ## Increments
#
# Successive readings of one chip are not independent: a chip that is dim in month 5
# will still be dim in month 6. So we work with the {term}`increments <increment>`,
# the degradation added between one inspection and the next. Over an interval that
# starts at time $t$ and lasts $\Delta t$, the increment is
#
# $$
# y = Y(t + \Delta t) - Y(t).
# $$

# %%
increments = np.diff(loss, axis=0, prepend=0)
print(increments)

# %% [markdown]
# These 35 numbers look like a random sample, with no trend from the first month to
# the last. That suggests two assumptions.
#
# 1. Increments over separate intervals are independent.
# 2. The distribution of an increment depends only on the length of its interval.
#
# The two assumptions already fix how the mean and the variance grow. Suppose that a
# one-month increment has mean $\mu$ and variance $\sigma^2$. A three-month increment
# is the sum of three one-month increments. Means add, and the variances of
# independent quantities add, so it has mean $3\mu$ and variance $3\sigma^2$. The same
# argument works for fractions of a month, and so for any interval
#
# $$
# \mathrm{E}[y] = \mu\,\Delta t, \qquad \operatorname{Var}(y) = \sigma^2\,\Delta t .
# $$ (wear-moments)
#
# Here $\mathrm{E}$ stands for the mean, or expected value. We call $\mu$ the *rate*
# of degradation. The chips were read monthly, so $\Delta t = 1$, and the mean and the
# variance of the 35 increments estimate $\mu$ and $\sigma^2$. (NumPy's variance
# divides by $n$, not $n - 1$. [A later page](likelihood.ipynb) explains that choice.)

# %%
rate, variance = increments.mean(), increments.var()
print(f"rate {rate:.2f} and variance {variance:.2f}, per month")

# %% [markdown]
# ## The Wiener process
#
# To compute probabilities we need the shape of the distribution as well. If a month's
# loss is the sum of a great many small, independent disturbances, the central limit
# theorem suggests a normal distribution. Degradation with independent normal
# increments is a {term}`Wiener process`. The density of an increment is the normal
# density with the mean and variance of equation {eq}`wear-moments`:
#
# $$
# f(y) = \frac{1}{\sqrt{2\pi\sigma^2\Delta t}}
# \exp\left(-\frac{(y - \mu\,\Delta t)^2}{2\sigma^2\Delta t}\right).
# $$ (wear-normal)
#
# In this process the rate $\mu$ is also called the {term}`drift`, and $\sigma$ the
# {term}`diffusion` coefficient. Papers often define it as
# $Y(t) = \mu t + \sigma B(t)$, where $B$, *standard Brownian motion*, is the Wiener
# process with drift 0 and diffusion coefficient 1. That says the same thing.
#
# $Y(t)$ is itself an increment, from time 0 to time $t$. So it is normal with mean
# $\mu t$ and standard deviation $\sigma\sqrt{t}$: the paths fan out, but more slowly
# than they rise. To simulate a path, we draw many short increments and add them up.

# %%
rng = np.random.default_rng(1)
step = 0.02  # months
times = step * np.arange(1, 1501)
small = rng.normal(rate * step, np.sqrt(variance * step), size=(2000, times.size))
paths = small.cumsum(axis=1)  # a row for each of 2,000 simulated chips

# argmax finds the first True in each row: the first time at or above the threshold.
lives = times[(paths >= threshold).argmax(axis=1)]

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 4))
spread = 1.96 * np.sqrt(variance * times)
ax.fill_between(times, rate * times - spread, rate * times + spread, color="0.88")
for path, end in zip(paths[:15], lives[:15], strict=True):
    ax.plot(times[times <= end], path[times <= end], color="C0", lw=0.7)
ax.plot([], [], color="C0", lw=0.7, label="simulated paths")
ax.plot(np.repeat(range(1, 8), 5), loss.ravel(), "k.", label="real readings")
ax.plot(lives[:15], np.full(15, threshold), "o", color="C1", label="failures")
ax.axhline(threshold, color="C1", linestyle="--", linewidth=1)
ax.set(xlabel="Month", ylabel="Light lost (%)", xlim=(0, 25), ylim=(-2, 58))
ax.legend(loc="lower right")
figure(
    fig,
    "**Figure 2.** Fifteen paths of the fitted Wiener process, each followed "
    "until it fails. At any one time, 95% of all paths lie in the grey band. "
    "The scatter of the paths becomes a scatter of lives along the threshold.",
    alt="Jagged rising paths in a widening band, which meet the threshold at "
    "different times",
)

# %% [markdown]
# ## From degradation to life
#
# A unit's life $T$ is the {term}`first-passage time` of its path: the first time at
# which $Y(t) \ge \omega$. We want its distribution function $F(t) = P(T \le t)$, the
# share of units that have failed by time $t$. The share that still work, $1 - F(t)$,
# is the {term}`reliability`.
#
# A Wiener path can fall as well as rise, so there are two ways to have failed by time
# $t$. The path may be above the threshold at time $t$. Or it may have touched the
# threshold earlier and come back below it.

# %% tags=["hide-input"]
moments = np.linspace(0, 1, 401)
noise = np.append(0, np.random.default_rng(4).normal(0, 0.02, 400).cumsum())
knots = np.linspace(0, 1, 6)
noise -= np.interp(moments, knots, noise[::80])
sketch = np.interp(moments, knots, [0, 0.4, 0.75, 1.1, 0.8, 0.6]) + noise
touch = (sketch >= 1).argmax()
fig, ax = plt.subplots(figsize=(7, 3.2))
ax.plot(moments, sketch, linewidth=1.2, label="touches, and comes back")
mirror = 2 - sketch[touch:]
ax.plot(moments[touch:], mirror, color="0.6", lw=1.2, label="its mirror image")
ax.axhline(1, color="C1", linestyle="--", linewidth=1)
ax.plot(moments[touch], 1, "o", color="C1", label="failure")
ax.set_xticks([0, moments[touch], 1], labels=["0", "T", "t"])
ax.set_yticks([0, 0.6, 1, 1.4], labels=["0", "x", "ω", "2ω − x"])
ax.set(xlabel="Time", ylabel="Degradation", xlim=(0, 1), ylim=(-0.1, 1.7))
ax.legend(loc="upper left")
figure(
    fig,
    "**Figure 3.** A sketch of the second way. The blue unit failed at time T, "
    "although at time t it is back below the threshold, at x. The proof below "
    "counts such paths by pairing each with its mirror image, which ends above "
    "the threshold.",
    alt="A path that touches a threshold and falls back, and its reflection, which "
    "goes on rising",
)

# %% [markdown]
# The probability of the first way comes from the normal distribution. Write $\Phi$
# for the standard normal distribution function, and use its symmetry,
# $1 - \Phi(z) = \Phi(-z)$:
#
# $$
# P\big(Y(t) \ge \omega\big)
# = 1 - \Phi\left(\frac{\omega - \mu t}{\sigma\sqrt t}\right)
# = \Phi\left(\frac{\mu t - \omega}{\sigma\sqrt t}\right).
# $$
#
# That of the second takes more work, which is in the proof below. Together they give
#
# $$
# F(t) = \Phi\left(\frac{\mu t - \omega}{\sigma\sqrt t}\right)
# + e^{2\mu\omega/\sigma^2}\,\Phi\left(-\frac{\mu t + \omega}{\sigma\sqrt t}\right).
# $$ (wear-life)
#
# This is the *inverse Gaussian distribution*. Its density is the derivative of $F$,
#
# $$
# f_T(t) = \frac{\omega}{\sqrt{2\pi\sigma^2 t^3}}
# \exp\left(-\frac{(\omega - \mu t)^2}{2\sigma^2 t}\right),
# $$ (wear-density)
#
# and its mean and variance are
#
# $$
# \mathrm{E}[T] = \frac{\omega}{\mu}, \qquad
# \operatorname{Var}(T) = \frac{\omega\,\sigma^2}{\mu^3}.
# $$ (wear-life-moments)
#
# The mean life, called the mean time to failure or {term}`MTTF`, is just what the
# ruler gave: the distance divided by the speed.
#
# :::{admonition} Proof
# :class: dropdown
#
# **Step 1: with no drift, reflect.** Let $\mu = 0$, and take a path that touches
# $\omega$ and then ends, at time $t$, at a point $x$ below $\omega$, as in Figure 3.
# Mirror it in the threshold from the first touch onwards. The mirrored path ends at
# $2\omega - x$, above the threshold. With no drift, rises and falls are equally
# likely, and what follows the touch is independent of what came before. So the two
# paths are equally likely. (That a Wiener process starts afresh even at such a random
# time is its *strong Markov property*, which we take on trust.) And every path that
# ends above the threshold is the mirror image of one such path, because it must have
# touched $\omega$ on the way. So the density of "touched, and ended at $x$" is the
# normal density of $Y(t)$ at $2\omega - x$:
#
# $$
# \frac{1}{\sqrt{2\pi\sigma^2 t}}\exp\left(-\frac{(x - 2\omega)^2}{2\sigma^2 t}\right).
# $$
#
# **Step 2: put the drift back.** Divide the density {eq}`wear-normal` of one short
# increment by the same density with $\mu = 0$. The ratio is
# $\exp(\mu y/\sigma^2 - \mu^2\Delta t/(2\sigma^2))$. For a whole path we multiply
# these ratios. The increments add up to $x$ and the intervals to $t$, so the drift
# makes the path more likely by the factor
#
# $$
# \exp\left(\frac{\mu x}{\sigma^2} - \frac{\mu^2 t}{2\sigma^2}\right).
# $$
#
# The factor depends only on where the path ends, so it applies to all the paths of
# step 1 alike.
#
# **Step 3: add over the end points.** Multiply the two results, and complete the
# square in the exponent:
#
# $$
# \begin{aligned}
# &-\frac{(x - 2\omega)^2}{2\sigma^2 t} + \frac{\mu x}{\sigma^2} - \frac{\mu^2 t}{2\sigma^2} \\
# &\qquad = \frac{2\mu\omega}{\sigma^2} - \frac{(x - 2\omega - \mu t)^2}{2\sigma^2 t}.
# \end{aligned}
# $$
#
# The product is therefore $e^{2\mu\omega/\sigma^2}$ times a normal density with mean
# $2\omega + \mu t$ and variance $\sigma^2 t$. Its integral over all $x < \omega$ is
# the second term of equation {eq}`wear-life`.
#
# **Step 4: the density.** Call the two arguments of $\Phi$ in that equation $u$ and
# $w$, and let $\phi$ be the standard normal density. Since
# $w^2 - u^2 = 4\mu\omega/\sigma^2$, we have
# $e^{2\mu\omega/\sigma^2}\phi(w) = \phi(u)$. So $F'(t) = \phi(u)\,(u' + w')$. Now
# $u + w = -2\omega/(\sigma\sqrt t)$, whose derivative is $\omega/(\sigma t^{3/2})$.
# That gives equation {eq}`wear-density`.
#
# **Step 5: the mean and the variance.** For every positive $\mu$, the first term of
# $F(t)$ tends to 1 as $t$ grows and the second to 0, so the density integrates to 1.
# Differentiating $f_T$ with respect to $\mu$ multiplies it by
# $(\omega - \mu t)/\sigma^2$, and the derivative of 1 is 0, so
#
# $$
# \int_0^\infty (\omega - \mu t)\,f_T(t)\,dt = 0 .
# $$
#
# This says that $\mathrm{E}[T] = \omega/\mu$. Differentiate the last equation with
# respect to $\mu$ once more, to get
# $-\mathrm{E}[T] + \mathrm{E}[(\omega - \mu T)^2]/\sigma^2 = 0$. The second
# expectation is $\mu^2\operatorname{Var}(T)$, so
# $\operatorname{Var}(T) = \omega\sigma^2/\mu^3$.
# :::
#
# A warranty rests on the early failures rather than on the mean. The $p$
# {term}`quantile` of life, $t_p$, is the time by which a share $p$ of the units has
# failed, so it solves $F(t_p) = p$. Most of this book is about the *10% life*,
# $t_{0.1}$, which engineers also call B10. There is no formula for it, so we use
# SciPy's `brentq`, which finds where a function is zero between two limits.


# %%
def share_failed(t, rate, variance, threshold):
    """F(t), the distribution function of life for a Wiener process."""
    spread = np.sqrt(variance * t)
    above = stats.norm.cdf((rate * t - threshold) / spread)
    # A huge factor times a tiny one: adding their logarithms avoids an overflow.
    log_tail = stats.norm.logcdf(-(rate * t + threshold) / spread)
    came_back = np.exp(2 * rate * threshold / variance + log_tail)
    return above + came_back


ten_percent_life = optimize.brentq(
    lambda t: share_failed(t, rate, variance, threshold) - 0.1, 1, 100
)
print("months     formula  simulation")
print(f"mean life  {threshold / rate:7.1f}  {lives.mean():10.1f}")
print(f"10% life   {ten_percent_life:7.1f}  {np.quantile(lives, 0.1):10.1f}")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.ecdf(lives, color="0.7", linewidth=5, label="2,000 simulated chips")
ax.plot(times, share_failed(times, rate, variance, threshold), label="formula")
ax.plot(
    [10, ten_percent_life, ten_percent_life], [0.1, 0.1, 0], "--", label="10% life"
)
ax.set(xlabel="Month", ylabel="Share of chips failed", xlim=(10, 27))
ax.legend()
figure(
    fig,
    "**Figure 4.** The inverse Gaussian distribution function lies on that of "
    "the simulated lives. The distribution of life follows from the model of "
    "degradation, and needs no assumption of its own.",
    alt="An S-shaped curve of the share failed, lying on a staircase from simulated "
    "chips",
)

# %% [markdown]
# ## The same with the package
#
# From here on, each page builds an idea by hand and then checks it against
# `analysis`, which we can then use with a clear conscience. The package describes a
# process by a `Model`. It takes the natural logarithm of the rate, which it calls the
# `intercept` for a reason that [the page on acceleration](acceleration.ipynb) makes
# plain. In place of the variance it takes the {term}`precision` $\lambda$ (lambda),
# which for a Wiener process is $1/\sigma^2$.
#
# A threshold could mean a loss or a value of the reading, so we say which.
# `AtDegradation(50)` is a loss of 50 since time 0, and otherwise behaves as the
# number 50.

# %%
model = analysis.Model("wiener", intercept=np.log(rate), precision=1 / variance)
threshold = analysis.AtDegradation(50)
life = model.lifetime(threshold)
print(f"mean life {life.mean():.1f} and 10% life {life.quantile(0.1):.1f} months")

# %% [markdown]
# The package can also go straight from the readings to the life. `Readings` takes a
# table with one row for each reading, and the value from which every unit starts. The
# word `"linear"` says that mean degradation is proportional to time.

# %%
# melt stacks the five chips' columns into two, named "unit" and "value".
rows = chips.drop(columns="kelvin").melt("month", var_name="unit")
readings = analysis.Readings(rows.rename(columns={"month": "time"}), start=100)
estimate = analysis.fit(readings, "wiener", "linear").life(threshold, p=0.1)
print(f"{estimate.estimate:.1f}, from {estimate.lower:.1f} to {estimate.upper:.1f}")

# %% tags=["remove-input"]
say(f"""
    With no failure at all, the test puts the 10% life at 50 °C at
    {estimate.estimate:.1f} months, with a 95% confidence interval from
    {estimate.lower:.1f} to {estimate.upper:.1f}.
    [The page on information](information.ipynb) shows where such an interval comes
    from.
""")

# %% tags=["check"]
assert np.allclose([life.quantile(0.1), estimate.estimate], ten_percent_life)
assert (paths[:, -1] > threshold).all() and round(threshold / rate) == 18
assert abs(np.quantile(lives, 0.1) - ten_percent_life) < 0.2
assert np.isclose(lives.var(), threshold * variance / rate**3, rtol=0.1)
assert (2 / 3) ** 5 > 0.1
assert np.corrcoef(increments[:-1].ravel(), increments[1:].ravel())[0, 1] < -0.3

# %% [markdown]
# :::{warning}
# The price of this answer is trust in the model. We have assumed that degradation
# goes on as it began, that all chips share one rate, that the readings have no error,
# and that nothing else kills a chip first. The data can check only part of that.
# Here, for example, a large increment tends to be followed by a small one, which
# hints at some measurement error.
# :::
#
# ## Exercises
#
# Each exercise has a cell for your answer and a cell that checks it. Download the
# notebook to work on them.
#
# ### 1. What survivors prove
#
# Five chips survive a test. What is the largest probability of failure for which that
# would still happen at least 5% of the time? Put it in `bound`, as a number between 0
# and 1.

# %% tags=["exercise"]
bound = None  # your answer

# %% [markdown] tags=["solution"]
# If each chip fails with probability $p$, all five survive with probability
# $(1 - p)^5$. Set that equal to 0.05 and solve for $p$.

# %% tags=["solution"]
bound = 1 - 0.05 ** (1 / 5)

# %% tags=["solution", "remove-input"]
say(f"""
    Counting failures shows only that fewer than {bound:.0%} of chips fail within
    seven months. The model of degradation says far more from the same test.
""")

# %% tags=["answer"]
check_answer(bound, expected=stats.beta.ppf(0.95, 1, 5))

# %% [markdown]
# ### 2. How much do lives differ?
#
# From equation {eq}`wear-life-moments`, derive the standard deviation of life as a
# share of the mean life. A demanding customer counts a chip as failed when it has
# lost 20% of its light. Evaluate your formula at that threshold, and put the result
# in `relative_spread`.

# %% tags=["exercise"]
relative_spread = None  # your answer

# %% [markdown] tags=["solution"]
# Divide the standard deviation by the mean:
#
# $$
# \frac{\sqrt{\omega\sigma^2/\mu^3}}{\omega/\mu} = \frac{\sigma}{\sqrt{\mu\,\omega}} .
# $$
#
# The nearer the threshold, the more lives differ relative to their mean, because good
# and bad months have less time to average out.

# %% tags=["solution"]
relative_spread = np.sqrt(variance / (rate * 20))

# %% tags=["answer"]
demanding = stats.invgauss(variance / (20 * rate), scale=20**2 / variance)
check_answer(relative_spread, expected=demanding.std() / demanding.mean())

# %% [markdown]
# ### 3. The life that remains
#
# The dimmest chip has lost 23% of its light by month 7. Use `share_failed` and
# `brentq` to find how many *more* months pass before its probability of having failed
# reaches 10%. Put the number in `remaining`.

# %% tags=["exercise"]
remaining = None  # your answer, in months

# %% [markdown] tags=["solution"]
# Future increments are independent of past ones. So the chip is like a new one whose
# threshold is only $50 - 23 = 27$ away.

# %% tags=["solution"]
remaining = optimize.brentq(
    lambda t: share_failed(t, rate, variance, 27) - 0.1, 1, 100
)

# %% tags=["answer"]
check_answer(
    remaining,
    expected=model.lifetime(analysis.AtDegradation(threshold - 23)).quantile(0.1),
)

# %% [markdown]
# ## What to take away
#
# - When failure is the crossing of a threshold, record the degradation and not only
#   the failures. It gives a life long before anything fails.
# - Work with the increments. Their mean sets the typical life, and their variance
#   sets how early the first failures come.
#
# We took the normal distribution on trust. [The next page](processes.ipynb) sets it
# beside three others.
