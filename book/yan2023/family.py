# %% [markdown]
# # The Tweedie family
#
# *Time: 40 minutes. Assumes: [the chips and the model](index.ipynb), and differentiation.*
#
# The normal, gamma and inverse Gaussian densities look quite unlike one another. **How can one
# number, $\rho$, turn each into the next, and what lies between them?** On this page we start from
# the requirement that the variance be a power of the mean, and from one simple way of
# building a family. Together they leave at most one distribution for each power.
# This is the content of the paper's Section 2.1.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say

# isort: split

# %%
import numpy as np
from scipy import stats

import analysis

# %% [markdown]
# ## A tool: the cumulant generating function
#
# Degradation is a sum of increments, and the density of a sum is awkward to work out. There is
# another description of a distribution for which sums are easy. The *cumulant generating function*
# of a random quantity $Y$ is
#
# $$
# K(u) = \ln \operatorname{E}\big(e^{uY}\big).
# $$
#
# We need three facts about it.
#
# 1. **Its derivatives at zero give the mean and variance.** Differentiating once gives
#    $K'(u) = \operatorname{E}(Ye^{uY})/\operatorname{E}(e^{uY})$, so $K'(0) = \operatorname{E}(Y)$.
#    Differentiating that quotient gives
#    $K''(0) = \operatorname{E}(Y^2) - \operatorname{E}(Y)^2 = \operatorname{Var}(Y)$. One more
#    derivative gives $\operatorname{E}[(Y - \operatorname{E}Y)^3]$, which measures lopsidedness.
# 2. **It adds over independent quantities.** The mean of $e^{uY_1}e^{uY_2}$ is the product of the two
#    means, and the logarithm turns the product into a sum. So degradation over $t$ months has $t$
#    times the $K$ of one month.
# 3. **It identifies the distribution.** Two distributions with the same $K$ near zero are the same.
#    This is a theorem of probability that we take on trust.
#
# ## Making a family by tilting
#
# A test needs one distribution for each rate of degradation. Here is a way to make them all from
# one. Multiply a density by a rising exponential in $y$, and divide by whatever makes the area 1
# again. Large values become more probable, so the mean moves up. This is called *tilting*.

# %%
y = np.linspace(0, 40, 4001)
start = stats.gamma(4, scale=0.5).pdf(y)

tilted = {}
for tilt in (0, 0.6, 1):
    product = start * np.exp(tilt * y)
    tilted[tilt] = density = product / np.trapezoid(product, y)
    mean = np.trapezoid(y * density, y)
    variance = np.trapezoid((y - mean) ** 2 * density, y)
    print(f"times exp({tilt:.1f} y): mean {mean:.2f}, variance {variance:.2f}")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.3))
for (tilt, density), style in zip(tilted.items(), ["-", "--", "-."], strict=True):
    ax.plot(y, density, style, label=f"times exp({tilt} y)" if tilt else "the start")
ax.set(xlabel="Increment, y", ylabel="Density", xlim=(0, 10))
ax.legend()
figure(
    fig,
    "**Figure 1.** One density and two tilted copies of it. Tilting moves the mean, "
    "and the spread changes with it.",
    alt="Three right-skewed densities, each wider and further right than the last",
)

# %% [markdown]
# When the mean doubled, the variance became four times as large. We did not choose that: the
# starting density decided it. To see how, write the tilted density of the degradation over a time $t$
# as the paper does in its equation 1:
#
# $$
# f(y) = c(y)\,\exp\{\lambda\,[\,y\,\omega - t\,\kappa(\omega)\,]\}.
# $$ (yan-tilted)
#
# Here $c(y)$ is the starting shape, which may depend on $\lambda$ and $t$ but not on the tilt
# $\omega$. The term in $\kappa(\omega)$ is what restores the area to 1. It is proportional to $t$
# because of fact 2. A family of this form is called an *exponential dispersion* family.
#
# To say that the area is 1 is to say that, for every $\omega$,
#
# $$
# \int c(y)\,e^{\lambda y\omega}\,dy = e^{\lambda t\kappa(\omega)}.
# $$
#
# This one integral gives us $K$, because multiplying by $e^{uy}$ is just a further tilt of $u/\lambda$:
#
# $$
# \begin{aligned}
# \operatorname{E}\big(e^{uY}\big)
# &= e^{-\lambda t\kappa(\omega)} \int c(y)\,e^{\lambda y(\omega + u/\lambda)}\,dy \\
# &= e^{-\lambda t\kappa(\omega)}\; e^{\lambda t\kappa(\omega + u/\lambda)}.
# \end{aligned}
# $$
#
# Taking the logarithm,
#
# $$
# K(u) = \lambda t\,[\,\kappa(\omega + u/\lambda) - \kappa(\omega)\,].
# $$ (yan-cumulants)
#
# By fact 1, the mean is $t\,\kappa'(\omega)$ and the variance is $t\,\kappa''(\omega)/\lambda$. The mean
# rate is therefore $\eta = \kappa'(\omega)$, and the single function $\kappa$ ties the variance to the
# mean.
#
# ## Asking for a power
#
# Now we require that the variance be $t\,\eta^\rho/\lambda$ (the paper's equation 2). A power is a
# natural choice, since it keeps its form when we change the unit in which degradation is measured.
# The requirement says that $\kappa''(\omega) = \eta^\rho$. Because $\eta = \kappa'(\omega)$, that is
# the same as
#
# $$
# \frac{d\eta}{d\omega} = \eta^\rho .
# $$
#
# Turn this over to get $d\omega/d\eta = \eta^{-\rho}$. By the chain rule,
# $d\kappa/d\eta = \kappa'(\omega)\,d\omega/d\eta = \eta^{1-\rho}$. Integrating each of these gives
#
# $$
# \omega = \frac{\eta^{1-\rho}}{1-\rho}, \qquad \kappa = \frac{\eta^{2-\rho}}{2-\rho}.
# $$ (yan-omega-kappa)
#
# The constants of integration can be absorbed into $c(y)$, so we drop them. The integral of
# $1/\eta$ is a logarithm, so at $\rho = 1$ we have $\omega = \ln\eta$, and at $\rho = 2$ we have
# $\kappa = \ln\eta$.
#
# To use {eq}`yan-cumulants`, we need the rate $\eta_u$ that belongs to the tilt $\omega + u/\lambda$.
# From the first half of {eq}`yan-omega-kappa`,
# $\eta_u^{1-\rho} = \eta^{1-\rho} + (1-\rho)u/\lambda$, and so
#
# $$
# \eta_u = \eta\,(1 - bu)^{1/(1-\rho)}, \qquad b = \frac{(\rho-1)\,\eta^{\rho-1}}{\lambda}.
# $$
#
# Putting $\eta_u$ and $\eta$ into the second half, we arrive at
#
# $$
# K(u) = \frac{\lambda t\,\eta^{2-\rho}}{2-\rho}
# \Big[(1 - bu)^{(2-\rho)/(1-\rho)} - 1\Big].
# $$ (yan-tweedie)
#
# By fact 3, this is the whole distribution. We asked only for a mean and a variance, and tilting
# has left no further choice.
#
# ## Three familiar members
#
# **The normal distribution, $\rho = 0$.** Here $b = -1/(\lambda\eta)$, and the exponent in
# {eq}`yan-tweedie` is 2. Expanding the square gives $K(u) = \eta t u + t u^2/(2\lambda)$. That
# belongs to the normal distribution with mean $\eta t$ and variance $t/\lambda$.
#
# **The gamma distribution, $\rho = 2$.** With $\kappa = \ln\eta$, equation {eq}`yan-cumulants` becomes
# $K(u) = \lambda t\ln(\eta_u/\eta) = -\lambda t\ln(1 - \eta u/\lambda)$. A gamma distribution with
# shape $a$ and scale $b$ has $K(u) = -a\ln(1 - bu)$, so this one has shape $\lambda t$ and scale
# $\eta/\lambda$. Notice that stress changes only the scale.
#
# **The inverse Gaussian distribution, $\rho = 3$.** The exponent is $\tfrac12$, so
# $K(u) = (\lambda t/\eta)\big[1 - \sqrt{1 - 2\eta^2u/\lambda}\,\big]$. That belongs to the inverse
# Gaussian distribution with mean $\eta t$ and shape $\lambda t^2$.
#
# You need not take those three identifications on trust. We can compute
# $\ln\operatorname{E}(e^{uY})$ from SciPy's densities by integration, and set it beside our formula.


# %%
def cumulants(u, eta, lam, rho):
    """K(u) for one unit of time."""
    b = (rho - 1) * eta ** (rho - 1) / lam
    if rho == 2:
        return -lam * np.log(1 - b * u)
    exponent = (2 - rho) / (1 - rho)
    return lam * eta ** (2 - rho) / (2 - rho) * ((1 - b * u) ** exponent - 1)


eta, lam, u = 2.7, 4.0, 0.1
members = {
    0: stats.norm(eta, np.sqrt(1 / lam)),
    2: stats.gamma(lam, scale=eta / lam),
    3: stats.invgauss(eta / lam, scale=lam),  # SciPy takes mean / shape, and shape
}
integrated = {}
for rho, member in members.items():
    integrated[rho] = np.log(member.expect(lambda y: np.exp(u * y), lb=-5, ub=100))
    formula = cumulants(u, eta, lam, rho)
    print(f"rho = {rho}: formula {formula:.6f}, SciPy {integrated[rho]:.6f}")

# %% tags=["check"]
assert all(np.isclose(cumulants(u, eta, lam, r), integrated[r]) for r in members)
assert np.isclose(np.trapezoid(y * tilted[1], y), 4, atol=1e-3)

# %% [markdown]
# ## Between 1 and 2: degradation by shocks
#
# Imagine that damage comes in separate shocks. Their number $J$ in a time $t$ is Poisson with mean
# $\nu$, and the size of each is gamma with shape $a$ and scale $b$. This is a
# {term}`compound Poisson process`. For one shock, the mean of $e^{uY}$ is $g = (1 - bu)^{-a}$, and
# for the sum of $j$ shocks it is $g^j$. Averaging over the number of shocks,
#
# $$
# \operatorname{E}\big(e^{uY}\big) = \sum_{j=0}^\infty e^{-\nu}\,\frac{\nu^j}{j!}\,g^j
# = e^{\nu(g - 1)} .
# $$
#
# So $K(u) = \nu\,[(1 - bu)^{-a} - 1]$. This is exactly {eq}`yan-tweedie`, with the same $b$ and
#
# $$
# \nu = \frac{\lambda t\,\eta^{2-\rho}}{2-\rho}, \qquad a = \frac{2-\rho}{\rho-1}.
# $$
#
# All three are positive when $1 < \rho < 2$. We now have a recipe for drawing these increments,
# and we know that an interval has no shock at all with probability $e^{-\nu}$.

# %%
rho, lam = 1.5, 1.0
nu = lam * eta ** (2 - rho) / (2 - rho)
a, b = (2 - rho) / (rho - 1), (rho - 1) * eta ** (rho - 1) / lam

rng = np.random.default_rng(1)
shocks = rng.poisson(nu, size=200_000)
draws = rng.gamma(shocks * a, b)  # the sum of j shocks is gamma with shape j a

print(f"mean      {draws.mean():.2f}, in theory {eta:.2f}")
print(f"variance  {draws.var():.2f}, in theory {eta**rho / lam:.2f}")
print(f"no shock  {np.mean(draws == 0):.3f}, in theory {np.exp(-nu):.3f}")

# %% [markdown]
# The package has every member of the family. A model's `law` is the distribution of its increments,
# and it takes the mean and the dispersion, which for one unit of time is $1/\lambda$.

# %%
model = analysis.Model(
    "tweedie", tweedie_power=rho, intercept=np.log(eta), precision=lam
)
limits = np.array([1, 3, 6])
by_draws = np.mean(draws[:, None] <= limits, axis=0)
by_package = model.law.cdf(limits, mean=eta, dispersion=1 / lam)
print("Share at or below 1, 3 and 6")
print("our draws:  ", by_draws.round(3))
print("the package:", by_package.round(3))

# %% tags=["check"]
assert np.allclose(by_draws, by_package, atol=0.004)
assert np.allclose([draws.mean(), draws.var()], [eta, eta**rho / lam], rtol=0.02)
assert abs(np.mean(draws == 0) - np.exp(-nu)) < 0.002

# %% [markdown]
# As $\rho$ rises towards 2, the shocks become more numerous and smaller, and their sum becomes the
# gamma process. Above 2 the increments are positive and continuous, but only at $\rho = 3$ does the
# density have a simple formula. As $\rho$ falls to 1, all the shocks come to have the same size,
# $1/\lambda$, so that an increment is a Poisson count times that size. No such family has a power between 0 and 1.
#
# :::{admonition} Why there is a gap between 0 and 1
# :class: dropdown
# Suppose that $0 < \rho < 1$, and let $\eta$ fall to zero. By {eq}`yan-omega-kappa`, both $\omega$ and
# $\kappa$ tend to zero, which is a finite value. So the family has a member with $\omega = 0$, and
# that member's variance is $t\,0^\rho/\lambda = 0$. A distribution with no variance sits on a single
# value. Tilting only changes the probabilities of the values that are already possible, so every
# other member would sit on that value too, and none could have a positive variance. For
# $\rho \ge 1$ the argument does not apply, since $\omega$ then runs off to $-\infty$.
# :::
#
# ## What the power does to the shape
#
# Hold the mean and the variance fixed, by adjusting $\lambda$, and change $\rho$. What is left to
# change is the lopsidedness. Since $\kappa'' = \eta^\rho$ and $d\eta/d\omega = \eta^\rho$, the next
# derivative is $\kappa''' = \rho\,\eta^{2\rho-1}$, and so $K'''(0) = t\rho\,\eta^{2\rho-1}/\lambda^2$.
# The *skewness* is this divided by the cube of the standard deviation:
#
# $$
# \text{skewness} = \rho\,\frac{\eta^{\rho/2-1}}{\sqrt{\lambda t}}
# = \rho \times \frac{\text{standard deviation}}{\text{mean}} .
# $$

# %% tags=["hide-input"]
names = {0: "normal", 1.5: "shocks", 2: "gamma", 3: "inverse Gaussian"}
grid = np.linspace(-2.005, 13, 700)
fig, (plain, logged) = plt.subplots(1, 2, figsize=(7, 3.5), layout="constrained")
curves = {}
for (power, name), style in zip(names.items(), ["-", "--", "-.", ":"], strict=True):
    one = analysis.Model("tweedie", tweedie_power=power, intercept=0, precision=1)
    curves[power] = np.exp(one.law.logpdf(grid, 2.7, 2.2 / 2.7**power))
    plain.plot(grid, curves[power], style, label=f"ρ = {power}, {name}")
    logged.semilogy(grid, curves[power], style)
plain.set(xlabel="Increment (points)", ylabel="Density", xlim=(-2, 8))
logged.set(xlabel="Increment (points)", ylabel="Density, log scale", ylim=(1e-5, 1))
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 2.** Four members with mean 2.7 and variance 2.2, which are close to "
    "the chips' at 323 K. As ρ rises, the peak moves to the left (left panel) and "
    "the far right tail grows heavier (right panel). Only the normal allows "
    "negative values.",
    alt="Four densities on a plain and a log scale, from symmetric to right-skewed",
)

# %% tags=["check"]
assert np.all(np.diff([grid[curve.argmax()] for curve in curves.values()]) < 0)
assert np.all(np.diff([curve[-1] for curve in curves.values()]) > 0)
for power, member in members.items():
    assert np.isclose(member.stats("s"), power * member.std() / member.mean())

# %% tags=["remove-input"]
say(f"""
    For the chips, the standard deviation is about {np.sqrt(2.2) / 2.7:.2f} of the
    mean. The skewness is then {2 * np.sqrt(2.2) / 2.7:.1f} for a gamma process and
    {3 * np.sqrt(2.2) / 2.7:.1f} for an inverse Gaussian one, and 65 increments will
    not tell those apart easily.
""")

# %% [markdown]
# ## What to remember
#
# - The data can tell us about $\rho$ in two ways: by how the variance grows with the rate, and by
#   the skewness of the increments at any one rate.
# - When the relative noise is small, so is the skewness, and every member is nearly normal. Only the
#   first of the two clues is then left.
# - We know $K(u)$ for every power, but we do not know $c(y)$, and so we have no density to put in a
#   likelihood. [The next page](saddlepoint.ipynb) finds a way round that.
