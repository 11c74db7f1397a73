# %% [markdown]
# # How precise will a plan be?
#
# *Time: 40 minutes. Assumes: [the lamp model](index.ipynb), [matrices](../primer/matrices.ipynb),
# [Fisher information](../primer/information.ipynb) and [criteria](../primer/criteria.ipynb).*
#
# You can run the lamp test only once. **Can you tell, before you run it, how precise its estimates
# will be?** You can, and the answer depends on the plan through just two averages. This page derives
# that answer, and turns it into scores by which plans can be ranked.

# %%
import numpy as np

import analysis

alpha, beta, sigma = 0.02121, 0.2096, np.sqrt(0.00082)
lamps, dt, threshold = 22, 4.26, np.log(2)
stresses = [0, 0.25, 0.5, 0.75, 1]

original = [7, 12, 16, 14, 6]  # the inspections at each stress
ends_only = [32, 0, 0, 0, 23]  # a rival plan, with the same total

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# %% [markdown]
# ## The slow way: repeat the test
#
# A computer can run a test as often as we like. The function below simulates one, and applies the
# [formulas for the estimates](index.ipynb#the-estimates). We run it 2,000 times for the original
# plan, and 2,000 times for a rival that uses only the two end temperatures.


# %%
def one_test(inspections, rng):
    """Simulate a test, and return its estimates of α, β and σ."""
    x = np.repeat(stresses, inspections)
    y = rng.normal((alpha + beta * x) * dt, sigma * np.sqrt(dt), size=(lamps, x.size))
    beta_hat = np.mean((x - x.mean()) * y) / (dt * x.var())
    alpha_hat = y.mean() / dt - beta_hat * x.mean()
    residuals = y - (alpha_hat + beta_hat * x) * dt
    return alpha_hat, beta_hat, np.sqrt(np.mean(residuals**2) / dt)


rng = np.random.default_rng(1)
from_original = np.array([one_test(original, rng) for _ in range(2000)])
from_ends = np.array([one_test(ends_only, rng) for _ in range(2000)])

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharex=True, sharey=True)
clouds = {tuple(original): from_original, tuple(ends_only): from_ends}
for ax, (counts, cloud) in zip(axes, clouds.items(), strict=True):
    ax.plot(cloud[:, 0], cloud[:, 1], ".", ms=3, alpha=0.3)
    ax.plot(alpha, beta, "k+", ms=12)
    ax.set(title=f"Plan {counts}", xlabel=r"$\hat\alpha$ (per time unit)")
axes[0].locator_params(axis="x", nbins=4)
axes[0].set_ylabel(r"$\hat\beta$ (per time unit)")
figure(
    fig,
    "**Figure 1.** Each dot is one simulated test, and the cross is the truth. The "
    "second plan costs the same as the first, but its estimates scatter less.",
    alt="Two clouds of estimates that slope downwards, the right one clearly smaller",
)

# %% [markdown]
# Both clouds slope downwards, because a fitted line that is too steep tends to start too low. The
# size and tilt of a cloud are described by the covariance matrix of the estimates. Simulation would
# be a slow way to get that matrix for every possible plan, and it would not say *why* one plan beats
# another. We want a formula.
#
# ## The information matrix
#
# The {term}`Fisher information` $I$ is the expected curvature of the log-likelihood: each entry is
# minus a second derivative, averaged over the data that the test might give. A sharply curved
# log-likelihood leaves little uncertainty about where its peak is. In a large test, the covariance
# matrix of the estimates is close to $I^{-1}$.
#
# One increment $y$ at stress $x$ has the residual $r = y - (\alpha + \beta x)\Delta t$. Apart from a
# constant, it adds to the log-likelihood
#
# $$
# \ell = -\ln\sigma - \frac{r^2}{2\sigma^2\Delta t}.
# $$
#
# Its first derivatives, as on the previous page, are
#
# $$
# \frac{\partial\ell}{\partial\alpha} = \frac{r}{\sigma^2}, \qquad
# \frac{\partial\ell}{\partial\beta} = \frac{x\,r}{\sigma^2}, \qquad
# \frac{\partial\ell}{\partial\sigma} = -\frac{1}{\sigma} + \frac{r^2}{\sigma^3\Delta t}.
# $$
#
# Differentiate each again, using $\partial r/\partial\alpha = -\Delta t$ and
# $\partial r/\partial\beta = -x\,\Delta t$, and change the sign. Then take the expectation. That
# needs only two facts: a residual has mean 0, and its square has mean $\sigma^2\Delta t$.
#
# | Parameters | Minus the second derivative | Its expectation |
# |---|---|---|
# | $\alpha, \alpha$ | $\Delta t/\sigma^2$ | $\Delta t/\sigma^2$ |
# | $\alpha, \beta$ | $x\,\Delta t/\sigma^2$ | $x\,\Delta t/\sigma^2$ |
# | $\beta, \beta$ | $x^2\Delta t/\sigma^2$ | $x^2\Delta t/\sigma^2$ |
# | $\alpha, \sigma$ | $2r/\sigma^3$ | $0$ |
# | $\beta, \sigma$ | $2x\,r/\sigma^3$ | $0$ |
# | $\sigma, \sigma$ | $3r^2/(\sigma^4\Delta t) - 1/\sigma^2$ | $2/\sigma^2$ |
#
# An increment at the use stress, $x = 0$, says nothing about the slope $\beta$, as you would expect.
# Every increment says the same amount about $\sigma$, whatever its stress.
#
# The increments are independent, so their information adds. There are $n = NL$ of them, from $N$
# lamps and $L$ inspections, of which $l_i$ are at the stress $x_i$. Write the mean stress and the
# mean squared stress as
#
# $$
# m_1 = \frac{1}{L}\sum_i l_i\,x_i, \qquad m_2 = \frac{1}{L}\sum_i l_i\,x_i^2.
# $$
#
# Over all the increments, $x$ then sums to $n\,m_1$ and $x^2$ to $n\,m_2$. With rows and columns in
# the order $\alpha, \beta, \sigma$, we have the paper's equation 12:
#
# $$
# I = \frac{n}{\sigma^2}
# \begin{pmatrix} \Delta t & m_1\Delta t & 0 \\ m_1\Delta t & m_2\Delta t & 0 \\ 0 & 0 & 2 \end{pmatrix}.
# $$ (hu-information)
#
# The plan enters only through $m_1$ and $m_2$. The order of the steps does not appear, and neither
# do $\alpha$ and $\beta$.


# %%
def information(inspections):
    """The Fisher information about (α, β, σ)."""
    x = np.repeat(stresses, inspections)
    m1, m2, n = x.mean(), np.mean(x**2), lamps * x.size
    matrix = [[dt, m1 * dt, 0], [m1 * dt, m2 * dt, 0], [0, 0, 2]]
    return n / sigma**2 * np.array(matrix)


covariance = np.linalg.inv(information(original))

# %% [markdown]
# ## The variances of the estimates
#
# The inverse is worth having by hand. Because of the zeros in {eq}`hu-information`, the upper
# $2 \times 2$ block and the corner can be inverted separately. To invert a $2 \times 2$ matrix, swap
# its diagonal entries, change the sign of the other two, and divide by its determinant. The determinant of
# the block, without the factor in front, is $m_2\Delta t^2 - (m_1\Delta t)^2 = V\Delta t^2$, where
#
# $$
# V = m_2 - m_1^2.
# $$
#
# This is the variance of the stresses over the inspections, and we call it the plan's *spread*. The
# inverse is therefore
#
# $$
# I^{-1} = \frac{\sigma^2}{n}
# \begin{pmatrix}
# \dfrac{m_2}{V\Delta t} & -\dfrac{m_1}{V\Delta t} & 0 \\
# -\dfrac{m_1}{V\Delta t} & \dfrac{1}{V\Delta t} & 0 \\
# 0 & 0 & \dfrac12
# \end{pmatrix}.
# $$ (hu-covariance)
#
# The diagonal holds the {term}`asymptotic variance`, or large-sample variance, of each estimate:
#
# $$
# \begin{aligned}
# \operatorname{Var}(\hat\alpha) &= \frac{\sigma^2}{n\,\Delta t}\,\frac{m_2}{V}, \qquad
# \operatorname{Var}(\hat\beta) = \frac{\sigma^2}{n\,\Delta t}\,\frac{1}{V}, \\
# \operatorname{Var}(\hat\sigma) &= \frac{\sigma^2}{2n}.
# \end{aligned}
# $$ (hu-variances)
#
# A wide spread helps both $\hat\alpha$ and $\hat\beta$, and no plan can help $\hat\sigma$. The
# negative covariance in {eq}`hu-covariance` is the tilt in Figure 1. Let us compare the square roots
# of the variances, the standard errors, with the scatter that we simulated.

# %%
print("                  α        β        σ")
print("formula:   ", np.sqrt(np.diag(covariance)).round(6))
print("simulation:", from_original.std(axis=0).round(6))

# %% tags=["check"]
assert np.allclose(from_original.std(axis=0), np.diag(covariance) ** 0.5, rtol=0.05)
x = np.repeat(stresses, original)
by_formula = np.array([np.mean(x**2) / (x.var() * dt), 1 / (x.var() * dt), 0.5])
assert np.allclose(np.diag(covariance) * lamps * 55 / sigma**2, by_formula)

# %% [markdown]
# The formula agrees with the simulation, as closely as 2,000 tests can tell.
#
# ## Four criteria
#
# To rank plans we must reduce the matrix to one number, a *criterion*. The paper uses four, which it
# calls C1 to C4.
#
# **C1, the determinant.** Add $\hat\sigma$ to Figure 1 as a third axis. The volume of each cloud is
# then proportional to $1/\sqrt{\det I}$. The {term}`D-optimal` plan has the largest
# determinant, and so the smallest cloud. To find the determinant of {eq}`hu-information`, multiply
# that of the upper block, $V\Delta t^2$, by the 2 in the corner, and by the factor $n/\sigma^2$ once
# for each of the three rows:
#
# $$
# \det I = \frac{2n^3\Delta t^2}{\sigma^6}\,V.
# $$
#
# **C2, the variance of the estimated MTTF.** The estimate is $a/\hat\alpha$, where $a$ is the
# threshold. By the {term}`delta method`, a small error in $\hat\alpha$ is multiplied by the
# derivative $-a/\alpha^2$, and so its variance by the square of that:
#
# $$
# \operatorname{Var}(a/\hat\alpha) = \frac{a^2}{\alpha^4}\operatorname{Var}(\hat\alpha).
# $$
#
# **C3, the trace.** The trace of $I^{-1}$ is the sum of its diagonal, the three variances in
# {eq}`hu-variances`. The {term}`A-optimal` plan has the smallest:
#
# $$
# \operatorname{tr} I^{-1} = \frac{\sigma^2}{n}\left(\frac{1 + m_2}{V\Delta t} + \frac12\right).
# $$
#
# **C4, the variance of the estimated 10% life.** This needs more work, and has
# [the next page](life.ipynb) to itself.


# %%
def criteria(inspections):
    """The paper's criteria C1, C2 and C3."""
    matrix = information(inspections)
    covariance = np.linalg.inv(matrix)
    mttf_variance = threshold**2 / alpha**4 * covariance[0, 0]
    return np.array([np.linalg.det(matrix), mttf_variance, np.trace(covariance)])


of_original, of_ends = criteria(original), criteria(ends_only)

# %% tags=["hide-input"]
values = {
    "Better is": ["larger", "smaller", "smaller"],
    "Original plan": of_original,
    "Ends only": of_ends,
}
names = ["C1: determinant", "C2: variance of the estimated MTTF", "C3: trace"]
table(
    pd.DataFrame(values, index=names),
    "Three criteria for two plans. The paper's Table 1 has the same values, to "
    "within rounding. The variance of the estimated MTTF is in squared time units.",
)

# %% tags=["check"]
assert np.allclose(of_original, [1.0337e19, 1.4428, 2.7413e-6], rtol=3e-4, atol=0)
assert np.allclose(of_ends, [2.8376e19, 0.6491, 1.2661e-6], rtol=3e-4, atol=0)

# %% [markdown]
# ## Efficiency
#
# The {term}`efficiency` of a plan compares it with a better one, usually the best. For a variance
# or a trace, it is the better plan's value divided by this plan's. The paper calls it the relative
# efficiency, RE. Every variance in {eq}`hu-variances` is proportional to $1/N$, so efficiency has a
# plain meaning: at an efficiency of one half, you need twice the lamps for the same precision.
#
# For the determinant there are two conventions. The paper divides this plan's determinant by the
# better plan's. But $\det I$ is proportional to $N^3$, one power for each parameter, so that ratio
# does not count lamps. The usual *D-efficiency* is its cube root, which does.

# %%
ratio = of_original[0] / of_ends[0]
print(f"Ratio of determinants:   {ratio:.3f}")
print(f"Its cube root:           {ratio ** (1 / 3):.3f}")
print(f"Efficiency for the MTTF: {of_ends[1] / of_original[1]:.3f}")
print(f"Efficiency by the trace: {of_ends[2] / of_original[2]:.3f}")

# %% [markdown]
# Both conventions put plans in the same order. The difference matters only when the determinant is
# weighed against other criteria, as it will be [later](plans.ipynb#one-plan-for-all-four-criteria).
# The package, like the paper, reports the plain ratio.
#
# ## The same in the package
#
# A `Model` holds the parameters and a `Plan` the test. The package describes the noise by the
# *precision* $\lambda = 1/\sigma^2$, so its information matrix is about $(\alpha, \beta, \lambda)$.
# The upper block should be the same as ours.

# %%
model = analysis.Model(
    "wiener", intercept=alpha, slope=beta, precision=1 / sigma**2, rate_law="linear"
)
plan = analysis.Plan(stresses, units=lamps, inspections=original, interval=dt)
rival = plan.reallocate(ends_only)

np.allclose(analysis.information(model, plan)[:2, :2], information(original)[:2, :2])

# %% [markdown]
# ### The trace depends on how the parameters are written
#
# Writing $\lambda$ for $\sigma$ does not change the model. It cannot change the variance of an
# estimated life, and it multiplies every plan's determinant by the same constant. But the trace adds
# up variances that are in different units, and it changes completely. By the delta method, with
# $d\lambda/d\sigma = -2/\sigma^3$,
#
# $$
# \operatorname{Var}(\hat\lambda) = \frac{4}{\sigma^6}\cdot\frac{\sigma^2}{2n} = \frac{2}{n\,\sigma^4}.
# $$

# %% tags=["remove-input"]
say(rf"""
    For the lamps this is {2 / (lamps * 55 * sigma**4):,.0f}, while the variances of
    $\hat\alpha$ and $\hat\beta$ add up to {np.trace(covariance[:2, :2]):.7f}. The
    trace is then nearly all $\operatorname{{Var}}(\hat\lambda)$, which no plan can
    change, so all plans look equally good. To get the paper's criterion, we must tell
    `Criterion` to use the paper's parameters.
""")


# %%
def paper_parameters(model):
    """(α, β, σ), from the package's intercept, slope and precision."""
    return model.intercept, model.slope, model.precision**-0.5


with_precision = analysis.Criterion("A")
with_sigma = analysis.Criterion("A", parameters=paper_parameters)

print("Efficiency of the original plan, by the trace")
print(f"  for (α, β, λ): {with_precision.efficiency(model, plan, rival):.3f}")
print(f"  for (α, β, σ): {with_sigma.efficiency(model, plan, rival):.3f}")

# %% tags=["check"]
ours, theirs = information(original), analysis.information(model, plan)
assert np.allclose(theirs[:2, :2], ours[:2, :2])
assert np.isclose(1 / theirs[2, 2], 2 / (lamps * 55 * sigma**4))
assert np.isclose(with_precision.efficiency(model, plan, rival), 1)
assert np.isclose(
    with_sigma.efficiency(model, plan, rival), of_ends[2] / of_original[2]
)

# %% [markdown]
# The second value is the one that we found by hand. Whenever you quote an A-optimal plan, say which
# parameters it is for. If you care about a life, use the variance of that estimated life, which has
# no such ambiguity. [The next page](life.ipynb) derives it for the 10% life.
