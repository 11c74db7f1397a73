# %% [markdown]
# # A lower target at a harsher stress
#
# *Time: 25 minutes. Assumes: [the gamma model of the rings](index.ipynb).*
#
# A zero-failure test needs 114 rings because failures are rare in use, even for a product
# that is only borderline. In an oven they are common. **If a few rings all survive a year
# in the oven, what have you shown about a year in use?**
#
# The answer is the main idea of {cite:t}`zhang2017`, who call it *hardened testing*. We
# start from the model and the requirement of the last page.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# isort: split

# %%
import numpy as np
from scipy import stats

a, b, c = 0.06, 300.23, 0.61  # from the pilot study
threshold, life = 3, 8760  # per cent of flux, and hours


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return a * np.exp(-b / kelvin) * hours**c


alpha_s, alpha_h = shape(life, 293), shape(life, 540)
borderline_beta = stats.gamma.ppf(0.98, alpha_s) / threshold
print(f"shape after a year: {alpha_s:.2f} in use, {alpha_h:.2f} at 540 K")

# %% tags=["hide-input"]
loss = np.linspace(0, 5.5, 400)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.1), sharey=True)
for ax, alpha, place in zip(
    axes, (alpha_s, alpha_h), ("293 K", "540 K"), strict=True
):
    after_a_year = stats.gamma(alpha, scale=1 / borderline_beta)
    density = after_a_year.pdf(loss)
    ax.plot(loss, density)
    ax.fill_between(loss, density, where=loss >= threshold, color="C1", alpha=0.5)
    ax.axvline(threshold, color="k", linestyle="--", linewidth=1)
    ax.set_title(f"{place}: {after_a_year.sf(threshold):.0%} fail")
    ax.set(xlabel="Flux lost in a year, %", ylim=(0, 0.75))
axes[0].set_ylabel("Density")
figure(
    fig,
    "**Figure 1.** The borderline product after a year in use and after a year in "
    "the oven. Heat moves the distribution to the right, and the shaded share "
    "beyond the threshold grows about ninefold.",
    alt="Two skewed densities. The hot one has much more area beyond the threshold",
)

# %% [markdown]
# ## The hardened target
#
# Write $\alpha_s = h(s)\,t_s^c$ for the shape after a year in use, and
# $\alpha_H = h(ks)\,t_s^c$ for the shape after a year in the oven. One product has the
# same $\beta$ in both places, so its two {term}`reliabilities <reliability>` are
#
# $$
# \begin{aligned}
# R &= G(\beta D_f;\ \alpha_s) && \text{in use,} \\
# R^H &= G(\beta D_f;\ \alpha_H) && \text{in the oven,}
# \end{aligned}
# $$
#
# where $G$ is the standard gamma distribution function. Both rise with $\beta$. So a
# product beats the borderline product in use exactly when it beats it in the oven, and we
# may hold the contest in the oven.
#
# The borderline product has $\beta_0 D_f = G^{-1}(R_s; \alpha_s)$. Put that into the
# second line, and we have its reliability in the oven, which is the *hardened target*:
#
# $$
# R_s^H = G\big(G^{-1}(R_s;\ \alpha_s);\ \alpha_H\big).
# $$ (zhang-exact-target)
#
# The {term}`threshold` has dropped out. Showing $R_s^H$ in the oven is the same as
# showing $R_s$ in use, so the zero-failure formula applies with the lower target (the
# paper's equation 25):
#
# $$
# n = \frac{\ln(\delta - \delta_c)}{\ln R_s^H}.
# $$ (zhang-hardened-units)
#
# On this page every ring stays for the whole year, so $\delta_c = 0$.


# %%
def gamma_target(alpha_h):
    """The reliability in the oven of a product that has 0.98 in use."""
    return stats.gamma.cdf(stats.gamma.ppf(0.98, alpha_s), alpha_h)


def rings_needed(target):
    """The rings that must all survive, before rounding up."""
    return np.log(0.1) / np.log(target)


target = gamma_target(alpha_h)
print(f"target at 540 K: {target:.3f}, which needs {rings_needed(target):.1f} rings")

# %% [markdown]
# Twelve rings in the oven do the work of 114 in use.
#
# ## The normal approximation
#
# The paper writes down the exact reliability, but computes with a simpler one. It
# replaces the gamma distribution of $Y(t)$ by the normal
# distribution with the same mean, $\alpha/\beta$, and the same standard deviation,
# $\sqrt{\alpha}/\beta$. With $\Phi$ for the standard normal distribution function,
#
# $$
# R = P\big(Y(t) < D_f\big)
# \approx \Phi\left(\frac{D_f - \alpha/\beta}{\sqrt{\alpha}/\beta}\right)
# = \Phi\left(\frac{\beta D_f - \alpha}{\sqrt{\alpha}}\right).
# $$ (zhang-normal)
#
# This is the paper's equation 22. Read as a function of time, it gives the life a
# {term}`Birnbaum–Saunders distribution` (its equation 8). Now repeat our two steps. First
# find the borderline product: set {eq}`zhang-normal` equal to $R_s$ in use, apply
# $\Phi^{-1}$ to both sides, and rearrange (the paper's equation 23):
#
# $$
# \beta_0 D_f \approx \alpha_s + \Phi^{-1}(R_s)\sqrt{\alpha_s}.
# $$
#
# Then put that into {eq}`zhang-normal` with the oven's shape (its equation 24):
#
# $$
# R_s^H \approx \Phi\left(
# \frac{\alpha_s + \Phi^{-1}(R_s)\sqrt{\alpha_s} - \alpha_H}{\sqrt{\alpha_H}}\right).
# $$ (zhang-normal-target)


# %%
def normal_target(alpha_h):
    """The hardened target by the paper's approximation."""
    beta_times_threshold = alpha_s + stats.norm.ppf(0.98) * np.sqrt(alpha_s)
    return stats.norm.cdf((beta_times_threshold - alpha_h) / np.sqrt(alpha_h))


# %% [markdown]
# The package holds the paper's example as `RINGS`. Its `problem` uses the normal
# approximation unless you ask for `exact=True`. Both of our functions agree with it.

# %%
from analysis.papers.zhang2017.study import RINGS

normal, gamma = RINGS.problem(), RINGS.problem(exact=True)
print(f"normal: ours {normal_target(alpha_h):.4f}, package {normal.target(540):.4f}")
print(f"gamma:  ours {gamma_target(alpha_h):.4f}, package {gamma.target(540):.4f}")

# %% tags=["hide-input"]
kelvin = np.linspace(293, 671, 200)
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(kelvin, rings_needed(gamma_target(shape(life, kelvin))), label="gamma")
ax.plot(
    kelvin, rings_needed(normal_target(shape(life, kelvin))), "--", label="normal"
)
ax.axhline(15, color="0.4", linewidth=1, linestyle=":", label="the 15 rings you have")
ax.set(xlabel="Test temperature, K", ylabel="Rings, n", ylim=(0, None))
ax.legend()
figure(
    fig,
    "**Figure 2.** The rings needed for a one-year test with no failures allowed. "
    "The first hundred kelvin save the most. In any oven the normal approximation "
    "asks for fewer rings than the gamma distribution does.",
    alt="Two curves that fall steeply from 114 rings as the temperature rises",
)

# %% [markdown]
# ## How good is the approximation?
#
# A gamma variable with a large shape is a sum of many independent parts, so it is nearly
# normal. But its skewness is $2/\sqrt{\alpha}$, and at $\alpha_s = 5.47$ that is still
# 0.86. The upper tail is heavier than the normal one, and the upper tail is where rings
# fail. Take the product that the approximation calls borderline, and find its true chance
# of failing. Then find the true risk of a test that the approximation has sized.

# %%
approximate_beta = (alpha_s + stats.norm.ppf(0.98) * np.sqrt(alpha_s)) / threshold
truly_failing = stats.gamma.sf(approximate_beta * threshold, alpha_s)  # sf is 1 - cdf
print(f"chance of failing: 0.0200 by the approximation, {truly_failing:.4f} in truth")

by_normal = np.ceil(rings_needed(normal_target(alpha_h)))
by_gamma = np.ceil(rings_needed(gamma_target(alpha_h)))
for rings in (by_normal, by_gamma):
    risk = gamma_target(alpha_h) ** rings
    print(f"{rings:2.0f} rings at 540 K: true consumer's risk {risk:.3f}")

# %% tags=["check"]
assert np.isclose(normal_target(alpha_h), normal.target(540))
assert np.isclose(gamma_target(alpha_h), gamma.target(540))
assert (by_normal, by_gamma) == (7, 12)
assert round(alpha_s, 2) == 5.47 and round(2 / np.sqrt(alpha_s), 2) == 0.86
assert round((1 - target) / 0.02) == 9 and 1.8 < truly_failing / 0.02 < 2
hotter = shape(life, kelvin[1:])
assert (normal_target(hotter) < gamma_target(hotter)).all()

# %% [markdown]
# The approximation misses nearly half of the failures, and a test that it has sized has
# well over the promised risk of 0.1. The idea of the hardened target is sound; take it
# from {eq}`zhang-exact-target`. The next two pages keep the approximation, so that we can
# follow the paper to its numbers.
#
# ## The price is trust in the model
#
# The test in use assumed nothing about how rings degrade. The test in the oven relies on
# $\alpha_H$, and so on the {term}`acceleration relationship`. The paper allows three (its
# equations 14 to 16): Arrhenius, a power $h = a s^b$, and an exponential $h = a e^{bs}$.
#
# Each makes $\ln h$ a straight line in some function $x$ of the stress: $-1/s$, $\ln s$
# and $s$. Suppose that the pilot measured rings at 293 K and 400 K only. A line can
# always be drawn through two points, so all three fit it perfectly. We extend each line
# to 540 K.

# %%
rise = np.log(shape(life, 400) / alpha_s)  # what the pilot saw
scales = {"Arrhenius": lambda s: -1 / s, "Power": np.log, "Exponential": lambda s: s}
oven_shapes = {}
for name, x in scales.items():
    slope = rise / (x(400) - x(293))
    oven_shapes[name] = alpha_s * np.exp(slope * (x(540) - x(293)))

# %% tags=["hide-input"]
choices = pd.DataFrame({"Shape at 540 K": oven_shapes})
choices["Hardened target"] = gamma_target(choices["Shape at 540 K"])
choices["Rings needed"] = np.ceil(rings_needed(choices["Hardened target"]))
choices["Risk if Arrhenius is true"] = target ** choices["Rings needed"]
table(
    choices,
    "One pilot study, extended to 540 K in three ways, with the gamma distribution.",
    formats=dict(zip(choices, (".2f", ".3f", ".0f", ".2f"), strict=True)),
)

# %% tags=["remove-input"]
say(f"""
    If you believe the exponential relationship, you will test only
    {choices["Rings needed"]["Exponential"]:.0f} rings. If the truth is Arrhenius, the
    oven is gentler than you think, and your risk is
    {choices["Risk if Arrhenius is true"]["Exponential"]:.2f}. The rings that
    hardening saves are paid for with trust in the model, so the pilot should include
    the temperature at which you mean to test.
""")

# %% [markdown]
# Nothing in the derivation needs the stress to be a temperature. The paper first
# illustrates {eq}`zhang-hardened-units` with a different, made-up product under pressure.
# [A later page](sizes.ipynb) redraws that figure.
#
# We have saved rings, but they still spend a year in the oven.
# [The next page](rules.ipynb) takes them out early.
