# %% [markdown]
# # How precise will a test be?
#
# *Time: 60 minutes. Assumes: [likelihood](likelihood.ipynb) and
# [covariance matrices](matrices.ipynb).*
#
# You are about to book an oven for 24 weeks, to test five rubber seals. Your manager
# wants their 10% life, and asks how far off the answer might be. **Can you give the
# standard error of an estimate before you have any data?**
#
# You can, in two steps. The Fisher information gives the variances of the estimated
# parameters, and the delta method turns those into the variance of the estimated
# life. Most of our five papers plan their tests with these tools.

# %%
import numpy as np
from scipy import special, stats

import analysis
from analysis.files.bundled import measurements

light = measurements("led-chips").head(7).filter(like="chip").to_numpy()
increments = np.diff(100 - light, axis=0, prepend=0)  # 7 months by 5 chips
rate, variance = increments.mean(), increments.var()

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import check_answer, figure, say

# %% [markdown]
# ## A sharp peak means a precise estimate
#
# We begin with the LED chips, and with one unknown parameter: the rate $\mu$ of a
# {term}`Wiener process` whose variance $\sigma^2$ we take as known. If the
# log-likelihood $\ell$ falls away steeply on each side of its peak, the data rule out
# all but a narrow range of rates.

# %% tags=["hide-input"]
guesses = np.linspace(0.8, 4.2, 200)
fig, ax = plt.subplots(figsize=(7, 3.4))
for count, style, name in ((1, "--", "the first chip"), (5, "-", "all five chips")):
    seen = increments[:, :count].reshape(-1, 1)
    heights = stats.norm.logpdf(seen, guesses, np.sqrt(variance)).sum(axis=0)
    ax.plot(guesses, heights - heights.max(), style, label=name)
ax.set(xlabel="Guess at the rate (% a month)", ylim=(-5, 0.3))
ax.set_ylabel("Log-likelihood less its maximum")
ax.legend(loc="upper right")
figure(
    fig,
    "**Figure 1.** More data make the peak of the log-likelihood sharper.",
    alt="A wide dome for one chip and a narrow dome for five",
)

# %% [markdown]
# The sharpness of a peak is its *curvature*, by which we mean minus its second
# derivative. The last page found the first derivative of this log-likelihood, and we
# differentiate once more:
#
# $$
# \frac{\partial\ell}{\partial\mu} = \frac{1}{\sigma^2}\sum_i (y_i - \mu\,\Delta t_i),
# \qquad
# -\frac{\partial^2\ell}{\partial\mu^2} = \frac{\sum_i\Delta t_i}{\sigma^2}.
# $$
#
# Compare that with the variance of the estimate $\hat\mu = \sum y_i/\sum\Delta t_i$.
# The increments are independent, with variances $\sigma^2\Delta t_i$, so
#
# $$
# \operatorname{Var}(\hat\mu) = \frac{\sum_i\sigma^2\Delta t_i}{\big(\sum_i\Delta t_i\big)^2}
# = \frac{\sigma^2}{\sum_i\Delta t_i}.
# $$ (information-rate)
#
# The variance is exactly one over the curvature. This is no accident.
#
# ## Fisher information
#
# For now, let $\theta$ be a single parameter. In most models the curvature depends on
# the data, so we average it over all the data that the test might give. The result is
# the {term}`Fisher information`,
#
# $$
# I(\theta) = \mathrm{E}\left[-\frac{\partial^2\ell}{\partial\theta^2}\right].
# $$ (information-definition)
#
# There is a second way to compute it, which is often easier. The slope of the
# log-likelihood, $U = \partial\ell/\partial\theta$, is called the *score*. At the
# true value of $\theta$, the score has mean zero, and its variance is the
# information:
#
# $$
# \mathrm{E}[U] = 0, \qquad \operatorname{Var}(U) = I(\theta).
# $$ (information-score)
#
# :::{admonition} Proof
# :class: dropdown
#
# Let $f(y; \theta)$ be the density of the data, so that $\ell = \log f$. By the chain
# rule $U = (\partial f/\partial\theta)/f$, which we write as
# $\partial f/\partial\theta = Uf$.
#
# A density integrates to 1 for every $\theta$. Differentiate both sides of
# $\int f\,dy = 1$ with respect to $\theta$:
#
# $$
# \int U f\,dy = 0 .
# $$
#
# That is $\mathrm{E}[U] = 0$. Differentiate again, with the product rule:
#
# $$
# \int\frac{\partial U}{\partial\theta}\,f\,dy + \int U^2 f\,dy = 0 .
# $$
#
# The first integral is $-I(\theta)$. The second is $\mathrm{E}[U^2]$, which is the
# variance of $U$ because its mean is zero. We have differentiated under the integral
# sign, which is allowed for smooth densities whose range does not depend on $\theta$,
# as all of ours are.
# :::
#
# Now we can see why information gives the variance of an estimate. At the estimate
# $\hat\theta$, the log-likelihood is at its peak, so the score is zero. Near the true
# $\theta$, the score is nearly a straight line, and in a large test its slope is
# close to its average, $-I$. So
#
# $$
# 0 = U(\hat\theta) \approx U(\theta) - I\cdot(\hat\theta - \theta),
# \quad\text{and}\quad
# \hat\theta - \theta \approx \frac{U(\theta)}{I}.
# $$
#
# The score is a sum of independent terms, one for each increment, so by the central
# limit theorem it is nearly normal. Its mean is 0 and its variance is $I$. Therefore
# $\hat\theta$ is nearly normal, with mean $\theta$ and variance $I/I^2 = 1/I$. Since
# the argument needs a large test, $1/I$ is called the {term}`asymptotic variance`,
# which papers write as Avar. This is a sketch: we assumed that $\hat\theta$ is
# already close to $\theta$. Textbooks of mathematical statistics give the conditions,
# under *asymptotic normality of the maximum likelihood estimate*.
#
# ### Several parameters
#
# With several parameters, the score is the gradient $\nabla\ell$, and the information
# is a matrix:
#
# $$
# I_{jk} = \mathrm{E}\left[-\frac{\partial^2\ell}{\partial\theta_j\,\partial\theta_k}\right]
# = \operatorname{Cov}(U_j, U_k).
# $$
#
# The two forms are equal by the proof above, if we differentiate first with respect
# to $\theta_j$ and then with respect to $\theta_k$. The straight-line argument gives
# $\hat\theta - \theta \approx I^{-1}U$. These are weighted sums of the scores, so by
# the rule $GVG^{\mathsf T}$ of
# [the page on matrices](matrices.ipynb#the-covariance-matrix), their covariance
# matrix is $I^{-1}I\,I^{-1}$. That is,
#
# $$
# V \approx I(\theta)^{-1}.
# $$ (information-covariance)
#
# Two facts make this a tool for planning.
#
# 1. **Information adds.** The log-likelihood is a sum over increments, so the
#    information is a sum too. Twice the units give twice the information, and half
#    the variance.
# 2. **Information needs no data.** We have averaged over the data, so it depends only
#    on the plan and on the parameters.
#
# The catch is that we need the parameters in order to plan the test that estimates
# them. We use guesses, from a pilot test or a similar product, called
# {term}`planning values`. After the test, one can use the actual curvature at the
# estimate, which is called the *observed* information. The package's fits do that.
#
# ## The information in an accelerated test
#
# Take the model with rate $\mu = e^{a + bs}$, a linear time scale, and the usual
# {term}`variance power` $q = \rho$. Its parameters are $\theta = (a, b, \lambda)$.
# One increment has mean $\mu\,\Delta t$ and variance $\mu^\rho\Delta t/\lambda$. By
# the formulas of [the page on processes](processes.ipynb), a normal increment then
# has variance $\Delta t/\lambda$, a gamma increment has shape $\lambda\Delta t$ and
# scale $\mu/\lambda$, and an inverse Gaussian one has $\eta = \lambda\Delta t^2$. Put
# these into the three densities, take logarithms, and drop the terms that contain no
# parameter:
#
# $$
# \begin{aligned}
# \text{Wiener:}\quad \ell &= \tfrac12\log\lambda - \frac{\lambda\,(y - \mu\Delta t)^2}{2\Delta t}, \\[6pt]
# \text{gamma:}\quad \ell &= \lambda\Delta t\,\log\frac{\lambda y}{\mu} - \frac{\lambda y}{\mu} - \log\Gamma(\lambda\Delta t), \\[6pt]
# \text{inverse Gaussian:}\quad \ell &= \tfrac12\log\lambda - \frac{\lambda}{2y}\Big(\frac{y}{\mu} - \Delta t\Big)^2 .
# \end{aligned}
# $$
#
# **The intercept and the slope.** Differentiate each line with respect to $\mu$. The
# three results are one formula, with $\rho = 0$, 2 and 3:
#
# $$
# \frac{\partial\ell}{\partial\mu} = \frac{\lambda\,(y - \mu\,\Delta t)}{\mu^\rho}.
# $$ (information-slope)
#
# Only $y$ is random here, and its variance is $\mu^\rho\Delta t/\lambda$, so the
# variance of this score is $\lambda^2/\mu^{2\rho}$ times that, which makes
# $\lambda\Delta t/\mu^\rho$. By the chain rule, the score for $a$ is this score times
# $\partial\mu/\partial a = \mu$, and the score for $b$ is this score times
# $\partial\mu/\partial b = s\mu$. The information is the covariance matrix of the
# scores. So $I_{aa} = w$, $I_{ab} = ws$ and $I_{bb} = ws^2$, with the *weight*
#
# $$
# w(s) = \lambda\,\Delta t\;\mu(s)^{2 - \rho}.
# $$ (information-weight)
#
# The weight is the squared mean of the increment divided by its variance: a ratio of
# signal to noise. For a Wiener process it grows with the rate, so hot readings are
# worth more. For a gamma process it is the same at every stress. For an inverse
# Gaussian process it falls as the rate grows.
#
# **The cross terms.** Differentiate equation {eq}`information-slope` with respect to
# $\lambda$. The result is a multiple of $y - \mu\,\Delta t$, whose mean is zero. So
# $I_{a\lambda} = I_{b\lambda} = 0$.
#
# **The precision.** Differentiate each $\ell$ twice with respect to $\lambda$. The
# increment $y$ drops out, so there is nothing to average:
#
# $$
# I_{\lambda\lambda} =
# \begin{cases}
# 1/(2\lambda^2) & \text{Wiener and inverse Gaussian,} \\
# \Delta t^2\,\psi'(\lambda\Delta t) - \Delta t/\lambda & \text{gamma.}
# \end{cases}
# $$
#
# Here $\psi'$, the *trigamma function*, is just a name for the second derivative of
# $\log\Gamma$. SciPy has it as `polygamma(1, x)`.
#
# **The whole test.** If $n$ units each have $l_k$ inspections at the stress $s_k$, we
# add up the increments:
#
# $$
# I(\theta) = n\sum_k l_k
# \begin{pmatrix}
# w(s_k) & w(s_k)\,s_k & 0 \\
# w(s_k)\,s_k & w(s_k)\,s_k^2 & 0 \\
# 0 & 0 & I_{\lambda\lambda}
# \end{pmatrix}.
# $$ (information-matrix)
#
# The upper block is the matrix $X^{\mathsf T}X$ of a straight-line fit, with a weight
# on each point. An accelerated test is, in effect, a weighted regression of the log
# rate on the stress.
#
# ### The seals
#
# The seals are an invented example. A seal fails when it has lost 30% of its sealing
# force. Our planning values say that it follows a gamma process with $\lambda = 6$,
# loses 0.02% a week in use at 40 °C, and degrades 50 times faster at 120 °C. The plan
# is a step-stress test of five seals, with six weekly inspections at each of four
# temperatures.


# %%
def gamma_information(stresses, inspections, units, precision, interval=1):
    """The Fisher information about (a, b, λ), for a gamma process with q = 2."""
    weight = precision * interval
    trigamma = special.polygamma(1, precision * interval)
    total = np.zeros((3, 3))
    for s, count in zip(stresses, inspections, strict=True):
        total[:2, :2] += units * count * weight * np.outer([1, s], [1, s])
        total[2, 2] += units * count * (interval**2 * trigamma - interval / precision)
    return total


theta = np.array([np.log(0.02), np.log(50), 6])  # the planning values of a, b and λ
heat = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
stresses = heat.standardise([60, 80, 100, 120])
information = gamma_information(stresses, [6, 6, 6, 6], units=5, precision=6)
print(information.round(2))

# %% [markdown]
# We check this in two ways. `analysis.information` should give the same matrix. And
# if we simulate the test many times and fit each one, which `analysis.refit` does,
# the estimates should scatter as equation {eq}`information-covariance` says.

# %%
seal = analysis.Model(
    "gamma", intercept=theta[0], slope=theta[1], precision=6, stress_scale=heat
)
plan = analysis.Plan([60, 80, 100, 120], units=5, inspections=[6, 6, 6, 6])
print("the same matrix:", np.allclose(information, analysis.information(seal, plan)))

covariance = np.linalg.inv(information)
fitted = analysis.refit(seal, plan, replicates=2000, seed=1).model  # 2,000 fits
scatter = np.std([fitted.intercept, fitted.slope, fitted.precision], axis=1)
print("standard errors of a, b and λ:", np.sqrt(np.diag(covariance)).round(3))
print("scatter of 2,000 estimates:   ", scatter.round(3))

# %% [markdown]
# ## The delta method
#
# The manager asked about a life, not about $a$, $b$ and $\lambda$. A life is a
# function $h(\theta)$ of the parameters, and we estimate it by $h(\hat\theta)$. Over
# the small range in which $\hat\theta$ is likely to fall, a smooth function is close
# to its tangent. With one parameter,
#
# $$
# h(\hat\theta) \approx h(\theta) + h'(\theta)\,(\hat\theta - \theta),
# $$
#
# so the standard error of $h(\hat\theta)$ is that of $\hat\theta$ multiplied by the
# steepness $|h'(\theta)|$.
#
# Take the chips' mean life, $h(\mu) = \omega/\mu$, for which
# $h'(\mu) = -\omega/\mu^2$. Equation {eq}`information-rate` gives the standard error
# of the rate, from 35 months on test in all.

# %%
rate_error = np.sqrt(variance / 35)
life_error = 50 / rate**2 * rate_error
print(f"rate {rate:.2f}, with standard error {rate_error:.2f} (% a month)")
print(f"mean life {50 / rate:.1f}, with standard error {life_error:.1f} (months)")

# %% tags=["hide-input"]
grid = np.linspace(1.8, 4, 100)
fig, ax = plt.subplots(figsize=(6.4, 3.8))
ax.plot(grid, 50 / grid, label="mean life, 50/μ")
ax.plot(grid, 50 / rate - 50 / rate**2 * (grid - rate), "--", label="its tangent")
for sign in (-1, 1):
    across, up = rate + sign * rate_error, 50 / rate - sign * life_error
    ax.plot([across, across, 1.8], [10, up, up], color="0.4", linewidth=1)
ax.plot(rate, 50 / rate, "ko")
ax.set(xlabel="Rate μ (% a month)", ylabel="Mean life (months)")
ax.set(xlim=(1.8, 4), ylim=(10, 28))
ax.legend()
figure(
    fig,
    "**Figure 2.** The tangent carries one standard error either side of the "
    "rate into one standard error either side of the life. Over that range, the "
    "curve and its tangent hardly differ.",
    alt="A falling curve and its tangent, with lines that map a range of rates to a "
    "range of lives",
)

# %% [markdown]
# With several parameters, the tangent is
# $h(\theta) + g^{\mathsf T}(\hat\theta - \theta)$, where $g = \nabla h$ is the
# [gradient](matrices.ipynb#gradients). That is a constant plus a weighted sum of the
# estimates, whose variance is $g^{\mathsf T}Vg$. This is the {term}`delta method`:
#
# $$
# \operatorname{Avar}\big(h(\hat\theta)\big) = g^{\mathsf T}\,I(\theta)^{-1}\,g .
# $$ (information-delta)
#
# For the seals, $h$ is the 10% life in use. We take the
# [Birnbaum–Saunders formula](processes.ipynb#the-birnbaumsaunders-approximation) for
# it, with $\mu = e^a$ and $\sigma^2 = \mu^2/\lambda$, and find its gradient
# numerically.


# %%
def ten_percent_life(theta):
    """The seal's 10% life in use, in weeks."""
    a, _, precision = theta
    mu = np.exp(a)
    z_sigma = stats.norm.ppf(0.1) * mu / np.sqrt(precision)
    return ((z_sigma + np.sqrt(z_sigma**2 + 4 * mu * 30)) / (2 * mu)) ** 2


def gradient(h, theta, step=1e-5):
    """The partial derivatives of h at theta, by central differences."""
    nudges = step * np.eye(len(theta))
    return np.array([(h(theta + d) - h(theta - d)) / (2 * step) for d in nudges])


life, g = ten_percent_life(theta), gradient(ten_percent_life, theta)
error = np.sqrt(g @ covariance @ g)
lives = ten_percent_life([fitted.intercept, fitted.slope, fitted.precision])
print("gradient:", g.round(1))
print(f"10% life {life:.0f} weeks, with standard error {error:.0f}")
print(f"scatter of the 2,000 estimated lives: {lives.std():.0f}")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.hist(lives, 40, density=True, color="0.8", label="2,000 simulated tests")
grid = np.linspace(life - 4 * error, life + 4 * error, 200)
ax.plot(grid, stats.norm.pdf(grid, life, error), label="the delta method")
ax.set(xlabel="Estimated 10% life (weeks)", ylabel="Density")
ax.legend()
figure(
    fig,
    "**Figure 3.** The normal curve, computed with no data and no simulation, "
    "predicts how the estimated life varies from test to test. The simulated "
    "estimates lean slightly to the right.",
    alt="A histogram of estimated lives under a bell curve of the same width",
)

# %% tags=["remove-input"]
say(f"""
    So you can tell the manager now that, if the planning values are about right, the
    test will give the 10% life with a standard error of {error / life:.0%}. The
    middle entry of the gradient is zero, because the life in use does not involve the
    slope. The slope still matters: not knowing it is what makes the intercept
    uncertain.
""")

# %% [markdown]
# ### A confidence interval
#
# An estimate that is nearly normal lies within 1.96 standard errors of the truth
# in 95% of tests. A life is positive, and its estimates lean to the right, so this
# works better for its logarithm. The derivative of $\log h$ is $1/h$, so by the delta
# method the standard error of $\log\hat h$ is the *relative* standard error of
# $\hat h$. Undoing the logarithm gives the 95% interval
#
# $$
# \hat h\,\exp\left(\pm 1.96\,\frac{\text{standard error}}{\hat h}\right).
# $$
#
# Here it is for the mean life of the real chips, by hand and from the package.

# %%
interval = 50 / rate * np.exp(np.array([-1.96, 1.96]) * life_error / (50 / rate))

rows = measurements("led-chips").head(7).drop(columns="kelvin")
rows = rows.melt("month", var_name="unit").rename(columns={"month": "time"})
fit = analysis.fit(analysis.Readings(rows, start=100), "wiener", "linear")
packaged = fit.using("delta").mean_life(analysis.AtDegradation(50))
print(f"by hand: {interval[0]:.1f} to {interval[1]:.1f} months")
print(f"package: {packaged.lower:.1f} to {packaged.upper:.1f} months")

# %% [markdown]
# :::{note}
# All of this is exact only in the limit of a large test. In a small one the interval
# is too short, for the same reason that a first course replaces 1.96 with Student's
# $t$. Without `using("delta")`, the package makes corrections of that kind. When a
# decision hangs on a small test, simulate it, as we did above.
# :::

# %% tags=["check"]
assert np.allclose(information, analysis.information(seal, plan))
assert np.allclose(scatter, np.sqrt(np.diag(covariance)), rtol=0.1)
assert np.isclose(lives.std(), error, rtol=0.05) and stats.skew(lives) > 0.05
criterion = analysis.Criterion(
    "quantile", threshold=analysis.AtDegradation(30), approximate=True
)
assert np.isclose(criterion.value(seal, plan), error**2)
assert np.allclose(interval, [packaged.lower, packaged.upper], rtol=1e-4)
for process, rho in (("wiener", 0), ("gamma", 2), ("ig", 3)):
    other = analysis.Model(process, intercept=0.3, slope=1, precision=6)
    one = analysis.information(other, analysis.Plan([0.5], 1, [1], interval=2))
    w = 6 * 2 * np.exp(0.8) ** (2 - rho)
    corner = 4 * special.polygamma(1, 12) - 2 / 6 if rho == 2 else 1 / 72
    assert np.allclose(one, [[w, w / 2, 0], [w / 2, w / 4, 0], [0, 0, corner]])

# %% [markdown]
# ## Other models
#
# A power time scale, or a variance power other than $\rho$, changes the algebra but
# not the method. One further result covers every Wiener model in this book. Let an
# increment be normal, with a mean $m$ and a variance $v$ that depend on the
# parameters in any way. Then $\ell = -\tfrac12\log(2\pi v) - (y - m)^2/(2v)$. Writing
# $Z = (y - m)/\sqrt v$, the chain rule gives the score
#
# $$
# U = Z\,\frac{\nabla m}{\sqrt v} + (Z^2 - 1)\,\frac{\nabla v}{2v}.
# $$
#
# $Z$ is standard normal, with $\mathrm{E}[Z^2] = 1$, $\mathrm{E}[Z^3] = 0$ and
# $\mathrm{E}[Z^4] = 3$. So $Z$ has variance 1, while $Z^2 - 1$ has variance
# $3 - 1 = 2$, and the two are uncorrelated. The covariance matrix of the score is
# therefore
#
# $$
# I(\theta) = \frac{\nabla m\,\nabla m^{\mathsf T}}{v} + \frac{\nabla v\,\nabla v^{\mathsf T}}{2v^2}.
# $$ (information-normal)
#
# The first term is what we learn from the level of the increments, and the second is
# what we learn from their scatter. [Hu's chapter](../hu2015/information.ipynb) and
# [He's](../he2018/information.ipynb) both use information of this form.
#
# ## Exercises
#
# ### 1. The acceleration factor
#
# The seals' acceleration factor at 120 °C is $e^b$. Derive its standard error by the
# delta method. Evaluate it for the plan above, and put it in `factor_error`.

# %% tags=["exercise"]
factor_error = None  # your answer

# %% [markdown] tags=["solution"]
# The gradient of $e^b$ with respect to $(a, b, \lambda)$ is $(0, e^b, 0)$. So
# $g^{\mathsf T}Vg = e^{2b}\,V_{bb}$, and the standard error is $e^b$ times that of
# $\hat b$.

# %% tags=["solution"]
factor_error = 50 * np.sqrt(covariance[1, 1])

# %% tags=["answer"]
towards = gradient(lambda theta: np.exp(theta[1]), theta)
check_answer(factor_error, expected=np.sqrt(towards @ covariance @ towards))

# %% [markdown]
# ### 2. How many seals?
#
# The manager wants the standard error of the 10% life to be at most 5% of that life.
# What is the smallest number of seals that will do, on the same schedule? Put it in
# `seals_needed`.

# %% tags=["exercise"]
seals_needed = None  # your answer

# %% [markdown] tags=["solution"]
# Information is proportional to the number of units $n$, so the standard error is
# proportional to $1/\sqrt n$. Scale up from five seals, and round upwards.

# %% tags=["solution"]
seals_needed = np.ceil(5 * (error / life / 0.05) ** 2)

# %% tags=["answer"]
for count in range(1, 100):
    trial = analysis.information(seal, analysis.Plan(plan.stresses, count, [6] * 4))
    if np.sqrt(g @ np.linalg.inv(trial) @ g) <= 0.05 * life:
        break
check_answer(seals_needed, expected=count)

# %% [markdown]
# ### 3. A Wiener process
#
# Suppose that the seals follow a Wiener process with the same $a$ and $b$, and with
# $\lambda = 1000$. Write code for equation {eq}`information-matrix` in that case, for
# the same plan. Put the matrix in `wiener_information`.

# %% tags=["exercise"]
wiener_information = None  # your answer: a 3 by 3 array

# %% [markdown] tags=["solution"]
# With $\rho = 0$ and $\Delta t = 1$, the weight is $\lambda\mu^2$. Each stress has
# $5 \times 6 = 30$ increments. A reading at 120 °C now carries far more weight than
# one at 60 °C.

# %% tags=["solution"]
wiener_information = np.zeros((3, 3))
for s in stresses:
    weight = 1000 * np.exp(theta[0] + theta[1] * s) ** 2
    wiener_information[:2, :2] += 30 * weight * np.outer([1, s], [1, s])
    wiener_information[2, 2] += 30 / (2 * 1000**2)

# %% tags=["answer"]
noisy = analysis.Model(
    "wiener", intercept=theta[0], slope=theta[1], precision=1000, stress_scale=heat
)
check_answer(wiener_information, expected=analysis.information(noisy, plan))

# %% [markdown]
# ## What to take away
#
# - Before you run a test, add up its information, invert it, and apply the delta
#   method to the number that you will report.
# - If the standard error is too large to be useful, it is far cheaper to learn that
#   now.
#
# More units are one remedy. [The next page](criteria.ipynb) finds another that costs
# nothing: a better plan.
