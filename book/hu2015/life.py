# %% [markdown]
# # The variance of the estimated 10% life
#
# *Time: 35 minutes. Assumes: [the variances of the estimates](information.ipynb) and
# [the delta method](../primer/information.ipynb#the-delta-method).*
#
# A warranty is set from the 10% life, the time by which one lamp in ten has failed. **How precisely
# will a test estimate that life, and does the plan make much difference?** This is the paper's
# criterion C4, and the paper finds that the plan makes little difference to it. We will derive the
# variance, get a different answer, and let a simulation decide. Until the last section, the page uses
# only NumPy and SciPy.

# %%
import numpy as np
from scipy import stats

alpha, beta, sigma = 0.02121, 0.2096, np.sqrt(0.00082)
lamps, dt, threshold = 22, 4.26, np.log(2)
stresses = [0, 0.25, 0.5, 0.75, 1]
plans = {"original": [7, 12, 16, 14, 6], "best": [44, 0, 0, 0, 11]}


def life(alpha, sigma):
    """The inverse Gaussian distribution of life in use."""
    mean, shape = threshold / alpha, (threshold / sigma) ** 2
    return stats.invgauss(mean / shape, scale=shape)


t_p = life(alpha, sigma).ppf(0.1)
print(f"The 10% life is {t_p:.2f} time units.")

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# %% [markdown]
# The plan called `best` is the paper's choice for this criterion. [The next page](plans.ipynb) shows
# that it deserves the name.
#
# ## How a quantile moves
#
# The {term}`quantile` $t_p$ is the time by which a share $p$ has failed in use. It depends on
# $\alpha$ and $\sigma$, but not on $\beta$, which plays no part at $x = 0$. The
# {term}`delta method` says that small errors in the estimates carry over in proportion to the
# derivatives:
#
# $$
# \hat t_p - t_p \approx \frac{\partial t_p}{\partial\alpha}(\hat\alpha - \alpha)
# + \frac{\partial t_p}{\partial\sigma}(\hat\sigma - \sigma).
# $$
#
# We found that $\hat\alpha$ and $\hat\sigma$ have zero covariance, so the variances of the two terms
# add:
#
# $$
# \operatorname{Var}(\hat t_p) =
# \left(\frac{\partial t_p}{\partial\alpha}\right)^2 \operatorname{Var}(\hat\alpha)
# + \left(\frac{\partial t_p}{\partial\sigma}\right)^2 \operatorname{Var}(\hat\sigma).
# $$ (hu-quantile-variance)
#
# The difficulty is that there is no formula for $t_p$ to differentiate. It is defined only as the
# solution of $F(t_p) = p$, where $F(t)$ is the share failed by time $t$. Figure 1 shows the way round.

# %% tags=["hide-input"]
faster = life(1.05 * alpha, sigma)
times, moved = np.linspace(20.5, 26, 100), faster.ppf(0.1)
arrow = {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0, "color": "k"}
fig, ax = plt.subplots(figsize=(6.4, 3.6))
ax.plot(times, life(alpha, sigma).cdf(times), label=r"drift $\alpha$")
ax.plot(times, faster.cdf(times), "--", label="drift 5% larger")
ax.annotate("", (t_p, faster.cdf(t_p)), (t_p, 0.1), arrowprops=arrow)
ax.annotate("", (moved, 0.1), (t_p, 0.1), arrowprops=arrow)
ax.annotate(
    "the curve rises", (t_p, faster.cdf(t_p)), (-88, 2), textcoords="offset points"
)
ax.annotate(
    "the 10% life moves left", (moved, 0.1), (-140, 2), textcoords="offset points"
)
ax.plot(t_p, 0.1, "ko")
ax.set(xlabel="Time in use (time units)", ylabel="Share failed, F(t)")
ax.legend()
figure(
    fig,
    "**Figure 1.** A larger drift lifts the curve $F$, which then reaches 10% "
    "earlier. The move to the left is the rise divided by the slope of the curve.",
    alt="Two rising curves, with one arrow up and one arrow left from the lower "
    "curve",
)

# %% [markdown]
# The slope of $F$ is the density $f$. When $\alpha$ changes, $t_p$ moves so as to keep $F(t_p)$
# equal to $p$, and so the total change in $F$ is zero. By the chain rule,
#
# $$
# \frac{\partial F}{\partial\alpha} + f(t_p)\,\frac{\partial t_p}{\partial\alpha} = 0.
# $$
#
# The same holds for $\sigma$. Therefore
#
# $$
# \frac{\partial t_p}{\partial\alpha} = -\frac{\partial F/\partial\alpha}{f(t_p)}, \qquad
# \frac{\partial t_p}{\partial\sigma} = -\frac{\partial F/\partial\sigma}{f(t_p)},
# $$ (hu-implicit)
#
# with the derivatives of $F$ taken at the time $t_p$. For $F$ we do have a formula.
#
# ## The two derivatives
#
# Write $\Phi$ and $\phi$ for the standard normal distribution function and density, and $a$ for the
# threshold. With the abbreviations
#
# $$
# u = \frac{\alpha t - a}{\sigma\sqrt t}, \qquad v = \frac{\alpha t + a}{\sigma\sqrt t}, \qquad
# R = e^{2a\alpha/\sigma^2}\,\Phi(-v),
# $$
#
# the inverse Gaussian distribution of life (the paper's equations 6 and 7) is
#
# $$
# F(t) = \Phi(u) + R, \qquad f(t) = \frac{a\,\phi(u)}{\sigma\,t^{3/2}}.
# $$ (hu-life-distribution)
#
# Here $\Phi(u)$ is the chance that a lamp's degradation is above the threshold at time $t$, and $R$
# is the chance that it crossed earlier and has wandered back below. Differentiating $F$, and putting
# the results into {eq}`hu-implicit`, gives
#
# $$
# \frac{\partial t_p}{\partial\alpha} = -\frac{2aR}{\sigma^2 f(t_p)}, \qquad
# \frac{\partial t_p}{\partial\sigma} = -\frac{2}{\sigma}
# \left(t_p + \alpha\,\frac{\partial t_p}{\partial\alpha}\right).
# $$ (hu-derivatives)
#
# :::{admonition} Proof
# :class: dropdown
#
# One identity does most of the work. Expanding the squares gives $v^2 - u^2 = 4a\alpha/\sigma^2$.
# Since $\phi(z)$ is proportional to $e^{-z^2/2}$, it follows that
#
# $$
# e^{2a\alpha/\sigma^2}\,\phi(v) = \phi(u).
# $$
#
# Let $\theta$ stand for either parameter. Differentiate $F$, using the product rule on $R$, and then
# the identity:
#
# $$
# \frac{\partial F}{\partial\theta} = \phi(u)\,\frac{\partial (u - v)}{\partial\theta}
# + R\,\frac{\partial}{\partial\theta}\left(\frac{2a\alpha}{\sigma^2}\right).
# $$
#
# The difference $u - v = -2a/(\sigma\sqrt t)$ does not involve $\alpha$. So for $\theta = \alpha$
# only the second term is left, and for $\theta = \sigma$ there are both:
#
# $$
# \frac{\partial F}{\partial\alpha} = \frac{2aR}{\sigma^2}, \qquad
# \frac{\partial F}{\partial\sigma} = \frac{2a\,\phi(u)}{\sigma^2\sqrt t} - \frac{4a\alpha R}{\sigma^3}.
# $$
#
# By the formula for the density, the first term of $\partial F/\partial\sigma$ is
# $2t f(t)/\sigma$. Its second term is $-2\alpha/\sigma$ times $\partial F/\partial\alpha$. So
#
# $$
# \frac{\partial F}{\partial\sigma} =
# \frac{2}{\sigma}\left(t\,f(t) - \alpha\,\frac{\partial F}{\partial\alpha}\right).
# $$
#
# Set $t = t_p$ and divide both derivatives of $F$ by $-f(t_p)$, to finish the proof.
# :::
#
# Algebra like this is easy to get wrong, and easy to check. We nudge each parameter a little each
# way, let SciPy solve for the quantile again, and divide the change by the size of the nudge.


# %%
def derivatives(t):
    """The derivatives in α and σ of the quantile of life that equals t."""
    v = (alpha * t + threshold) / (sigma * np.sqrt(t))
    returned = np.exp(2 * threshold * alpha / sigma**2) * stats.norm.cdf(-v)  # R
    by_alpha = -2 * threshold * returned / (sigma**2 * life(alpha, sigma).pdf(t))
    return np.array([by_alpha, -2 / sigma * (t + alpha * by_alpha)])


h = 1e-6
by_nudging = np.array(
    [
        (life(alpha + h, sigma).ppf(0.1) - life(alpha - h, sigma).ppf(0.1)) / (2 * h),
        (life(alpha, sigma + h).ppf(0.1) - life(alpha, sigma - h).ppf(0.1)) / (2 * h),
    ]
)
print("formula:", derivatives(t_p).round(1))
print("nudging:", by_nudging.round(1))

# %% tags=["check"]
assert np.allclose(derivatives(t_p), by_nudging, rtol=1e-6)

# %% [markdown]
# Both derivatives are negative. A faster drift shortens every life, and more noise spreads the lives
# out, which brings the early failures earlier.
#
# ## The variance
#
# We now have every part of {eq}`hu-quantile-variance`. The variances of $\hat\alpha$ and
# $\hat\sigma$ come from [the previous page](information.ipynb#the-variances-of-the-estimates), where
# $n$ is the number of increments, $m_2$ the mean squared stress and $V$ the variance of the stresses.


# %%
def variance_terms(inspections, t):
    """What α and σ each add to the variance of the estimate of the quantile t."""
    x = np.repeat(stresses, inspections)
    n = lamps * x.size
    of_alpha = sigma**2 / (n * dt) * np.mean(x**2) / x.var()
    of_sigma = sigma**2 / (2 * n)
    return derivatives(t) ** 2 * [of_alpha, of_sigma]


terms = {name: variance_terms(counts, t_p) for name, counts in plans.items()}
calculated = {name: parts.sum() for name, parts in terms.items()}

# %% tags=["hide-input"]
columns = [r"From $\hat\alpha$", r"From $\hat\sigma$"]
shown = pd.DataFrame(terms, index=columns).T.assign(Total=pd.Series(calculated))
table(
    shown.rename_axis("Plan"),
    "The variance of the estimated 10% life, in squared time units, and its two "
    "parts.",
    formats=".4f",
)

# %% [markdown]
# Most of the variance comes from $\hat\alpha$, and that is the part which the plan controls. The part
# from $\hat\sigma$ is the same for every plan with 55 inspections. So the plan that is best for the
# 10% life is the one that minimises $\operatorname{Var}(\hat\alpha)$, just as for the MTTF.
#
# ## The printed variances are too small
#
# The paper's Table 1 gives these two variances as 0.0333 and 0.0302. To decide between its values
# and ours, we need a method that uses no derivative and no information matrix. So we simulate 4,000
# tests of each plan, estimate the 10% life from each, and measure how far the estimates scatter.


# %%
def one_test(inspections, rng):
    """Simulate a test, and return its estimates of α and σ."""
    x = np.repeat(stresses, inspections)
    y = rng.normal((alpha + beta * x) * dt, sigma * np.sqrt(dt), size=(lamps, x.size))
    beta_hat = np.mean((x - x.mean()) * y) / (dt * x.var())
    alpha_hat = y.mean() / dt - beta_hat * x.mean()
    residuals = y - (alpha_hat + beta_hat * x) * dt
    return alpha_hat, np.sqrt(np.mean(residuals**2) / dt)


printed = {"original": 0.0333, "best": 0.0302}
rng, lives = np.random.default_rng(1), {}
for name, counts in plans.items():
    alpha_hats, sigma_hats = np.transpose(
        [one_test(counts, rng) for _ in range(4000)]
    )
    lives[name] = life(alpha_hats, sigma_hats).ppf(0.1)
    print(
        f"{name:>8} plan: simulated {lives[name].var():.3f}, "
        f"calculated {calculated[name]:.3f}, printed {printed[name]}"
    )

# %% tags=["check"]
for name in plans:
    assert abs(lives[name].var() / calculated[name] - 1) < 4 * np.sqrt(2 / 4000)
    assert terms[name][0] > 5 * terms[name][1]

# %% tags=["hide-input"]
grid = np.linspace(t_p - 3, t_p + 3, 400)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharey=True)
for ax, (name, counts) in zip(axes, plans.items(), strict=True):
    ours, theirs = (stats.norm(t_p, v[name] ** 0.5) for v in (calculated, printed))
    ax.hist(lives[name], grid[::8], density=True, color="0.75", label="simulated")
    ax.plot(grid, ours.pdf(grid), label="calculated variance")
    ax.plot(grid, theirs.pdf(grid), "--", label="printed variance")
    ax.set(title=f"{name.capitalize()}: {tuple(counts)}")
    ax.set(xlabel="Estimated 10% life (time units)")
axes[0].set_ylabel("Density")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure(
    fig,
    "**Figure 2.** Estimates from 4,000 simulated tests of each plan, under normal "
    "curves with our variance and with the paper's. The printed variances are far "
    "too small, and nearly equal. The real ones are clearly different.",
    alt="Two histograms, each matched by a wide normal curve and missed by a narrow "
    "one",
)

# %% tags=["remove-input"]
efficiency = calculated["best"] / calculated["original"]
say(f"""
    The simulation, whose variances have a standard error of about
    {np.sqrt(2 / 4000):.0%}, sides with the calculation. The variance is
    {calculated["original"] / printed["original"]:.0f} times the printed one for the
    original plan, and {calculated["best"] / printed["best"]:.1f} times for the best.

    This changes one of the paper's conclusions. It gives the original plan an
    efficiency of 0.9054, and so sees little to gain from a better plan.
    The efficiency is really **{efficiency:.2f}**: the original plan would need
    {np.ceil(lamps / efficiency):.0f} lamps to do what the best plan does with
    {lamps}. The correction makes the paper's own case for planning stronger.
""")

# %% [markdown]
# ### Where might the printed values come from?
#
# We have not established the cause, but we have a lead. The derivatives in {eq}`hu-derivatives` must
# be taken at the 10% life. If we take them at the time 6.0258 instead, we get the printed values.

# %%
for name, counts in plans.items():
    print(f"{name:>8} plan: {variance_terms(counts, t=6.0258).sum():.4f}")

# %% tags=["check"]
for name, counts in plans.items():
    assert round(variance_terms(counts, 6.0258).sum(), 4) == printed[name]
    from_alpha, from_sigma = variance_terms(counts, 6.0258)
    assert from_sigma > 5 * from_alpha

# %% [markdown]
# At so early a time, most of the variance comes from $\hat\sigma$, which would explain why the plan
# seemed not to matter. The same time is consistent with the paper's other two tables. But we chose it
# to fit, and found no source for it, so [the audit](audit.ipynb#findings) does not count it as an
# explanation. The paper's own formulas for the derivatives are too garbled in our copy to check.
#
# ## The same in the package
#
# The package calls this criterion `"quantile"`. It finds the derivatives for any of its models, so
# you need not repeat the algebra for your own.

# %%
import analysis

model = analysis.Model(
    "wiener", intercept=alpha, slope=beta, precision=1 / sigma**2, rate_law="linear"
)
failure = analysis.AtDegradation(threshold)
criterion = analysis.Criterion("quantile", threshold=failure, p=0.1)
for name, counts in plans.items():
    variance = criterion.value(model, analysis.Plan(stresses, lamps, counts, dt))
    print(f"{name:>8} plan: package {variance:.4f}, by hand {calculated[name]:.4f}")

# %% tags=["check"]
for name, counts in plans.items():
    variance = criterion.value(model, analysis.Plan(stresses, lamps, counts, dt))
    assert np.isclose(variance, calculated[name], rtol=1e-6)

# %% [markdown]
# Before you size a test from a variance formula, whether a paper's or your own, check it once by
# simulation, as we did here. With all four criteria in hand, we can now
# [find the best plans](plans.ipynb).
