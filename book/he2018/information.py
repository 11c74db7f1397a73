# %% [markdown]
# # How precise is a plan?
#
# *Time: 45 minutes. Assumes: [equivalent time](index.ipynb#equivalent-time),
# [matrices](../primer/matrices.ipynb) and [Fisher information](../primer/information.ipynb).*
#
# For 1,500 dollars, {cite:t}`he2018` recommend testing 6 LEDs and reading them every 44 hours, 25
# times at 25 °C and then 19 times at 65 °C. They say that this will estimate the 10% life with a
# standard deviation of 435.58 hours. **How can anyone know that before the test is run, and is it
# right?**
#
# The calculation has two parts. The {term}`Fisher information` says how precisely the test will
# estimate the parameters $\theta = (a, b, \sigma^2, \beta)$. The {term}`delta method` then turns that
# into the precision of the life. Both need derivatives, and we will check each one numerically.

# %%
import numpy as np
from scipy import stats

import analysis

theta = np.array([-12.9156, 1.3097, 12764.23, 1.4906])  # a, b, σ², β
s1, s2 = (1 / 20 - 1 / np.array([25, 65])) / (1 / 20 - 1 / 105)  # the paper's scale

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# %% [markdown]
# ## The information in one increment
#
# An increment $y$ is normal, with a mean $m$ and a variance $V$ that both depend on $\theta$. So it can
# tell us about a parameter in two ways: by where it falls, and by how widely it scatters. Its
# log-likelihood is
#
# $$
# \ell = -\tfrac12\ln(2\pi) - \tfrac12\ln V - \frac{(y - m)^2}{2V}.
# $$
#
# Write $\nabla$ for the *gradient*, the column of derivatives with respect to the four parameters. The
# information is the expected curvature of $\ell$, and it turns out to have one term for each of the two
# ways:
#
# $$
# I_\text{one} = \frac{\nabla m\,\nabla m^\top}{V} + \tfrac12\,\nabla\ln V\,(\nabla\ln V)^\top .
# $$ (he-normal)
#
# A column times a row, such as $\nabla m\,\nabla m^\top$, is the $4 \times 4$ matrix of all the
# products of their entries.
#
# :::{admonition} Proof
# :class: dropdown
# Let $u = \ln V$ and $r = y - m$, so that $\ell = -\tfrac12 u - \tfrac12 r^2 e^{-u}$ apart from a
# constant. Let a subscript $j$ or $k$ mean the derivative with respect to that parameter. Since
# $r_j = -m_j$,
#
# $$
# \ell_j = -\tfrac12 u_j + r\,m_j e^{-u} + \tfrac12 r^2 u_j e^{-u}.
# $$
#
# Differentiate again, and collect the terms by their power of $r$:
#
# $$
# \begin{aligned}
# \ell_{jk} = {} & -\tfrac12 u_{jk} - m_j m_k e^{-u} \\
# & + r\,(m_{jk} - m_j u_k - m_k u_j)\,e^{-u} \\
# & + \tfrac12 r^2 (u_{jk} - u_j u_k)\,e^{-u}.
# \end{aligned}
# $$
#
# The mean of $r$ is 0, so the second line averages to nothing. The mean of $r^2$ is $V = e^u$, so the
# third line averages to $\tfrac12(u_{jk} - u_j u_k)$. The two terms in $u_{jk}$ cancel, which leaves
#
# $$
# E(-\ell_{jk}) = \frac{m_j m_k}{V} + \tfrac12 u_j u_k .
# $$
#
# That is entry $(j, k)$ of the matrix.
# :::
#
# In our model $m = \eta\lambda$ and $V = \sigma^2\eta^2\lambda$, where $\eta = e^{a + bs}$ is the drift
# and $\lambda$ is the gain in the time scale over the interval. Logarithms turn these products into
# sums:
#
# $$
# \begin{aligned}
# \ln m &= a + bs + \ln\lambda, \\
# \ln V &= 2a + 2bs + \ln\sigma^2 + \ln\lambda .
# \end{aligned}
# $$
#
# The gain $\lambda$ depends on $\beta$, and after a step it depends on $b$ too, through the
# {term}`equivalent time`. Call those two derivatives $\lambda_\beta$ and $\lambda_b$ for now.
# Differentiating with respect to $a$, $b$, $\sigma^2$ and $\beta$ in turn gives
#
# $$
# g = \nabla\ln m = \begin{pmatrix} 1 \\ s + \lambda_b/\lambda \\ 0 \\ \lambda_\beta/\lambda \end{pmatrix},
# \qquad
# h = \nabla\ln V = \begin{pmatrix} 2 \\ 2s + \lambda_b/\lambda \\ 1/\sigma^2 \\ \lambda_\beta/\lambda \end{pmatrix}.
# $$
#
# Now $\nabla m = m g$, and $m^2/V = \lambda/\sigma^2$. Put these into {eq}`he-normal`. The increments
# are independent, so their information adds, and each of the $n$ units contributes the same:
#
# $$
# I(\theta) = n\sum_\text{inspections}\Big(\frac{\lambda}{\sigma^2}\,g g^\top + \tfrac12\,h h^\top\Big).
# $$ (he-information)
#
# The paper's appendix writes out the ten different entries of this matrix, and all ten agree with
# {eq}`he-information`. The first, for example, is the sum of $\lambda/\sigma^2 + 2$. The 2 comes from
# the scatter. In this model a rough path is evidence of a high drift, so even a reading taken just
# after the last one is worth something.
#
# ## The derivatives of the time scale
#
# Over one interval the equivalent time goes from $\rho_0$ to $\rho_1$, and
# $\lambda = \rho_1^\beta - \rho_0^\beta$. In the first step, $\rho_0$ and $\rho_1$ are ordinary hours.
# In the second, each is the hours since the step plus
#
# $$
# v = \tau_1 e^{-b(s_2 - s_1)/\beta},
# $$
#
# where $\tau_1$ is the length of the first step. Differentiating the exponent gives
#
# $$
# \frac{\partial v}{\partial b} = -\frac{s_2 - s_1}{\beta}\,v, \qquad
# \frac{\partial v}{\partial\beta} = \frac{b(s_2 - s_1)}{\beta^2}\,v .
# $$
#
# A change in $v$ moves $\rho_0$ and $\rho_1$ by the same amount, so
#
# $$
# \frac{\partial\lambda}{\partial v} = \beta\big(\rho_1^{\beta-1} - \rho_0^{\beta-1}\big).
# $$
#
# The parameter $b$ acts on $\lambda$ only through $v$. The parameter $\beta$ acts through $v$ as well,
# but it is also the exponent, and the derivative of $\rho^\beta$ at a fixed $\rho$ is
# $\rho^\beta\ln\rho$. By the chain rule, its two effects *add*:
#
# $$
# \begin{aligned}
# \lambda_b &= \frac{\partial\lambda}{\partial v}\,\frac{\partial v}{\partial b}, \\
# \lambda_\beta &= \big(\rho_1^\beta \ln\rho_1 - \rho_0^\beta \ln\rho_0\big)
# + \frac{\partial\lambda}{\partial v}\,\frac{\partial v}{\partial\beta}.
# \end{aligned}
# $$ (he-slopes)
#
# In the first step there is no $v$, and the terms that hold it are zero. With more than two steps, $v$
# is a sum over the earlier ones, and is differentiated term by term.
#
# ## The printed derivatives
#
# The appendix has the same $\lambda_b$ as {eq}`he-slopes`. Its $\lambda_\beta$, in our notation, is
#
# $$
# \lambda_\beta^\text{printed} = \big(\rho_1^\beta \ln\rho_1 - \rho_0^\beta \ln\rho_0\big)
# \times \frac{\partial v}{\partial\beta}.
# $$
#
# The two effects are multiplied, and the factor $\partial\lambda/\partial v$ is missing. In the first
# step this would be zero. The paper's tables match the correct form there, and the printed form in the
# later steps, so that is what `printed=True` does below. The plan has `l1` inspections in the first
# step and `l2` in the second, `interval` hours apart.


# %%
def time_scale(theta, interval, l1, l2, printed=False):
    """The stress, λ and its derivatives in b and β, for each inspection."""
    _, b, _, beta = theta
    j = np.arange(l1 + l2)
    hot = j >= l1
    v = np.where(hot, l1 * interval * np.exp(-b * (s2 - s1) / beta), 0)
    v_by_b, v_by_beta = -(s2 - s1) / beta * v, b * (s2 - s1) / beta**2 * v

    rho0 = v + np.where(hot, j - l1, j) * interval + 1e-30  # to avoid ln 0
    rho1 = rho0 + interval
    by_v = beta * (rho1 ** (beta - 1) - rho0 ** (beta - 1))
    direct = rho1**beta * np.log(rho1) - rho0**beta * np.log(rho0)
    by_beta = direct + by_v * v_by_beta
    if printed:
        by_beta = np.where(hot, direct * v_by_beta, direct)
    return np.where(hot, s2, s1), rho1**beta - rho0**beta, by_v * v_by_b, by_beta


# %% [markdown]
# We do not have to take either formula on trust. A derivative is the slope of a function, so we can
# measure it: nudge one parameter up and down, and divide the change in the function by the change in
# the parameter. This is called a *finite difference*. It uses only $\lambda$ itself, and none of our
# calculus.


# %%
def finite_differences(function, theta):
    """The slope of a function with respect to each parameter in turn."""
    nudges = np.diag(1e-6 * theta)
    return np.array(
        [(function(theta + d) - function(theta - d)) / (2 * d.sum()) for d in nudges]
    )


plan = 44, 25, 19  # hours between inspections, l1, l2
_, _, by_b, by_beta = time_scale(theta, *plan)
_, _, _, by_beta_printed = time_scale(theta, *plan, printed=True)
measured = finite_differences(lambda theta: time_scale(theta, *plan)[1], theta)

print("Derivative in b agrees:        ", np.allclose(by_b, measured[1]))
print("Derivative in β agrees:        ", np.allclose(by_beta, measured[3]))
print("Printed derivative in β agrees:", np.allclose(by_beta_printed, measured[3]))

# %% tags=["check"]
assert np.allclose(by_b, measured[1]) and np.allclose(by_beta, measured[3])
assert (by_beta_printed[25:] > 100 * measured[3, 25:]).all()

# %% tags=["hide-input"]
number = np.arange(1, 45)
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.axvspan(25.5, 45, color="0.5", alpha=0.1, linewidth=0)
ax.plot(number, by_beta, label="our formula")
ax.plot(number[25:], by_beta_printed[25:], "--", label="the printed formula")
ax.plot(number, measured[3], "k.", label="finite differences")
ax.set(xlabel="Inspection (65 °C is shaded)", xlim=(0, 45), yscale="log")
ax.set_ylabel(r"$\partial\lambda/\partial\beta$")
ax.legend()
too_large = np.mean(by_beta_printed[25:] / by_beta[25:])
figure(
    fig,
    "**Figure 1.** Finite differences fall on our formula. In the second step the "
    f"printed one is about {round(too_large, -1):.0f} times too large, which makes "
    r"each hot reading seem to say far more about $\beta$ than it does.",
    alt="Dots that follow a solid line, with a dashed line far above its second half",
)

# %% [markdown]
# With the derivatives in hand, {eq}`he-information` takes a few lines. Each column of `g` and `h` is
# one inspection, so a matrix product does the sum. In a large test, the inverse of the information is
# the covariance matrix of the estimates, and its diagonal holds their variances.


# %%
def information(theta, n, interval, l1, l2, printed=False):
    s, gain, by_b, by_beta = time_scale(theta, interval, l1, l2, printed)
    variance, one = theta[2], np.ones_like(gain)
    g = np.array([one, s + by_b / gain, 0 * one, by_beta / gain])
    h = np.array([2 * one, 2 * s + by_b / gain, one / variance, by_beta / gain])
    return n * ((gain / variance * g) @ g.T + 0.5 * h @ h.T)


covariance = np.linalg.inv(information(theta, 6, *plan))
for name, entry in zip(["a", "b", "σ²", "β"], np.diag(covariance), strict=True):
    print(f"Standard deviation of the estimated {name}: {np.sqrt(entry):.5g}")

# %% [markdown]
# ## The variance of the estimated life
#
# Some of those standard deviations are large, but what we care about is the life. The estimated life
# $\hat\xi$ is a function of the four estimates. Near the true values it is almost linear in them, with slopes
# $\nabla\xi$, so its {term}`asymptotic variance` is (the paper's Section 3.2)
#
# $$
# \operatorname{AVar}(\hat\xi) = \nabla\xi^\top I(\theta)^{-1}\,\nabla\xi .
# $$ (he-avar)
#
# We need the four slopes. [The life](index.ipynb#the-life-to-be-estimated) is $\xi = x^{2/\beta}$,
# where
#
# $$
# x = \tfrac12(z\sigma + Q), \qquad Q = \sqrt{z^2\sigma^2 + 4\omega e^{-a}},
# $$
#
# and $z$ is the normal quantile. The life does not contain $b$, because the stress in use is zero. The
# parameters $a$ and $\sigma^2$ act through $x$. Differentiating the square roots $Q$ and
# $\sigma = \sqrt{\sigma^2}$ gives
#
# $$
# \frac{\partial x}{\partial a} = -\frac{\omega e^{-a}}{Q}, \qquad
# \frac{\partial x}{\partial\sigma^2} = \frac14\Big(\frac z\sigma + \frac{z^2}{Q}\Big),
# $$
#
# and each must be multiplied by $\partial\xi/\partial x = 2\xi/(\beta x)$. Finally,
# $\ln\xi = (2/\beta)\ln x$ has the derivative $-(\ln\xi)/\beta$ with respect to $\beta$. So
#
# $$
# \begin{aligned}
# \frac{\partial\xi}{\partial a} &= -\frac{2\xi}{\beta x}\,\frac{\omega e^{-a}}{Q}, &
# \frac{\partial\xi}{\partial b} &= 0, \\
# \frac{\partial\xi}{\partial\sigma^2} &= \frac{\xi}{2\beta x}\left[\frac z\sigma + \frac{z^2}{Q}\right], &
# \frac{\partial\xi}{\partial\beta} &= -\frac{\xi\ln\xi}{\beta}.
# \end{aligned}
# $$
#
# The appendix has all four right. The paper's tables, however, match the third one with its square
# brackets left out, so that the factor in front multiplies only $z/\sigma$. We give that a switch too.

# %%
z, omega = stats.norm.ppf(0.1), analysis.AtDegradation(np.log(2))


def life(theta):
    a, _, variance, beta = theta
    root = np.sqrt(z**2 * variance + 4 * omega * np.exp(-a))
    return ((z * np.sqrt(variance) + root) / 2) ** (2 / beta)


def life_gradient(theta, printed=False):
    a, _, variance, beta = theta
    xi, sigma = life(theta), np.sqrt(variance)
    x = xi ** (beta / 2)
    root, factor = 2 * x - z * sigma, xi / (2 * beta * x)
    by_variance = factor * (z / sigma + z**2 / root)
    if printed:
        by_variance = factor * z / sigma + z**2 / root
    by_a = -4 * factor * omega * np.exp(-a) / root
    return np.array([by_a, 0, by_variance, -xi * np.log(xi) / beta])


gradients = {
    "Finite differences": finite_differences(life, theta),
    "Our formulas": life_gradient(theta),
    "Without the brackets": life_gradient(theta, printed=True),
}

# %% tags=["hide-input"]
table(
    pd.DataFrame(gradients, index=["$a$", "$b$", r"$\sigma^2$", r"$\beta$"]).T + 0.0,
    "The derivative of the 10% life, in hours, with respect to each parameter.",
    formats=".5g",
)

# %% tags=["check"]
assert np.allclose(gradients["Finite differences"], gradients["Our formulas"])

# %% [markdown]
# Now {eq}`he-avar` answers the opening question. We report its square root, the standard deviation
# (*sd*) of the estimated life, and bring in the two slips one at a time.


# %%
def sd(n, interval, l1, l2, printed_lambda=False, printed_life=False):
    matrix = information(theta, n, interval, l1, l2, printed_lambda)
    gradient = life_gradient(theta, printed_life)
    return np.sqrt(gradient @ np.linalg.solve(matrix, gradient))


both = {"printed_lambda": True, "printed_life": True}
print(f"Correct derivatives:      {sd(6, *plan):.2f} hours")
print(f"With the printed ∂λ/∂β:   {sd(6, *plan, printed_lambda=True):.2f} hours")
print(f"And without the brackets: {sd(6, *plan, **both):.2f} hours")

# %% tags=["remove-input"]
say(f"""
    The last line is the paper's 435.58, to every digit. The correct sd is
    {sd(6, *plan) / 435.58 - 1:.0%} larger, and the derivative of the time scale
    accounts for nearly all of the gap. The package, whose information matrix is
    written for a more general model, agrees with our correct value.
""")

# %%
a, b, variance, beta = theta
model = analysis.Model(
    "wiener",
    intercept=a,
    slope=b,
    precision=1 / variance,
    time_power=beta,
    variance_power=2,
    stress_scale=analysis.StressScale("arrhenius", 20, 105, "K"),  # the paper's scale
)
criterion = analysis.Criterion("quantile", threshold=omega, p=0.1, approximate=True)
recommended = analysis.Plan([25, 65], units=6, inspections=[25, 19], interval=44)
print(f"Package: {criterion.value(model, recommended) ** 0.5:.2f} hours")

# %% tags=["check"]
assert np.isclose(criterion.value(model, recommended), sd(6, *plan) ** 2, rtol=1e-6)
assert round(sd(6, *plan, **both), 2) == 435.58

# %% [markdown]
# ## What the paper's own simulation says
#
# There is one more judge, and it needs none of these formulas. Simulate the test many times, estimate
# the life from each run, and measure the root mean squared error (RMSE) of the estimates. In a large
# test the RMSE should equal the sd.
#
# The paper does this in its Table 6. It takes 12 LEDs, read 65 times at intervals of 52 hours, and
# tries five ways to split the inspections between the temperatures. We can set its simulated errors
# beside both versions of the theory, and add a simulation of our own. `analysis.refit` simulates a
# plan many times and fits the model to each run. Its `model` holds all the fits at once, so a quantile
# of its lifetime is an array with one estimate for each run.

# %%
splits = [30, 33, 36, 40, 42]  # inspections at 25 °C
their_rmse = np.array([300.66, 295.78, 263.50, 259.48, 259.36])  # Table 6
correct = np.array([sd(12, 52, l1, 65 - l1) for l1 in splits])
with_slips = np.array([sd(12, 52, l1, 65 - l1, **both) for l1 in splits])

our_rmse = []
for l1 in splits:
    test = analysis.Plan([25, 65], units=12, inspections=[l1, 65 - l1], interval=52)
    fits = analysis.refit(model, test, 1000, seed=l1).model
    estimates = fits.lifetime(omega, approximate=True).quantile(0.1)
    our_rmse.append(np.sqrt(np.mean((estimates - life(theta)) ** 2)))

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.8))
ax.plot(splits, correct, label="theory, correct derivatives")
ax.plot(splits, with_slips, "--", label="theory, with the slips")
ax.plot(splits, their_rmse, "ko", markersize=7, label="the paper's simulation")
ax.plot(splits, our_rmse, "s", color="C2", label="our simulation")
ax.set(xlabel="Inspections at 25 °C, of 65", xticks=splits, ylim=(200, 330))
ax.set_ylabel("Error of the estimated life (hours)")
ax.legend(ncols=2)
figure(
    fig,
    "**Figure 2.** Both simulations follow the correct theory. They are mostly a "
    "little above it, since the theory is exact only in the limit of a large test. "
    "Each point comes from 1,000 tests, and is itself uncertain by about 7 hours.",
    alt="Two sets of points near a falling solid line, far above a flat dashed line",
)

# %% tags=["check"]
assert np.allclose([their_rmse, our_rmse], correct, rtol=0.09)  # 4 standard errors
assert (np.array([their_rmse, our_rmse]) > correct).mean() > 0.5
assert (their_rmse > 1.15 * with_slips).all()
assert splits[with_slips.argmin()] == 36 and (np.diff(correct) < 0).all()

# %% tags=["remove-input"]
say(f"""
    The dashed line is lowest at 36 inspections, which is the paper's choice, and the
    paper says that its simulation found the smallest error there. Its own table has
    smaller ones at 40 and 42. Those gaps are within the noise, but the correct sd
    does keep falling, from {correct[2]:.0f} hours at 36 to {correct[4]:.0f} at 42. So
    the slips change more than the promised precision. They change which plan looks
    best.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Check every derivative that you code against finite differences. It takes five lines.
# - Simulate the plan, and compare the RMSE with the promised sd. If a large test misses its promise
#   by much more than the noise of the simulation, look for the cause.
#
# We can now score any plan. [The next page](budget.ipynb) finds the best one that the money will buy.
