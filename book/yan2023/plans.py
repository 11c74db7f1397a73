# %% [markdown]
# # When the end levels are not enough
#
# *Time: 60 minutes. Assumes: [the weights](weights.ipynb) and
# [the variance of the estimated life](variance.ipynb).*
#
# Your oven offers four temperatures. **Is it always best to use only the lowest and the highest?**
# It was for the chips, and it was in [Hu's chapter](../hu2015/plans.ipynb). The paper's Theorem 1 says
# that it is so for every {term}`Tweedie process`, under both of its criteria. On this page we find a
# case in which it is not, locate the step at which the proof fails, and prove a version that is true.
#
# We need these results from the earlier pages. The levels are $s_1 < \dots < s_\gamma$, and a reading at
# $s_k$ has the weight
#
# $$
# A_k = \alpha^{-\rho}\,e^{c\,s_k}, \qquad c = (2-\rho)\,\beta .
# $$
#
# A plan with the shares $p_k$ has the sums $S_j = \sum_k p_kA_ks_k^j$. Criterion D asks for a large
# $G = S_0S_2 - S_1^2$, and criterion V asks for a small $S_2/G$. We call a plan that uses only the lowest
# and highest levels an *end-point plan*.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say

# isort: split

# %%
import itertools

import numpy as np
from scipy import stats

import analysis

# %% [markdown]
# ## A counterexample
#
# Take the settings of the paper's Section 5: four levels, 12 inspections, $\alpha = 2$, $\beta = 2.5$
# and $\lambda = 50$. There are few enough plans to try them all. We leave out those that use a single
# level, since they cannot estimate a slope.

# %%
s = np.array([0.25, 0.5, 0.75, 1])
alpha, beta, lam = 2, 2.5, 50

plans = np.array([m for m in itertools.product(range(12), repeat=4) if sum(m) == 12])
is_end_point = (plans[:, 1] == 0) & (plans[:, 2] == 0)


def sums(inspections, c):
    """S0, S1 and S2 of one plan or many, without their common factor alpha^-rho."""
    weighted = np.array(inspections) / 12 * np.exp(c * s)
    return [weighted @ s**j for j in range(3)]


def g(inspections, c):
    s0, s1, s2 = sums(inspections, c)
    return s0 * s2 - s1**2


def report(name, merit):
    """Print the best of all plans, and the best end-point plan's merit against it."""
    best, best_end = merit.argmax(), np.where(is_end_point, merit, 0).argmax()
    print(f"{name}: best {plans[best]}, best end-point {plans[best_end]},", end=" ")
    print(f"ratio {merit[best_end] / merit[best]:.3f}")


print(len(plans), "plans")
for rho in (1.8, 0):
    report(f"rho = {rho:3}", g(plans, c=(2 - rho) * beta))

# %% [markdown]
# At the paper's $\rho = 1.8$, the best plan is an end-point plan, as the theorem says. Then we changed
# one thing, and made the process Wiener, which the family includes. **The best plan no longer uses the
# lowest level**, and the best end-point plan reaches only 0.645 of its determinant. That is the plain
# ratio which the paper uses as its efficiency. The usual D-efficiency is its cube root, 0.86, since
# there are three parameters.
#
# Hu's process is Wiener too, but its rate is a straight line in the stress, and that gives every level
# the same weight. Here the rate is exponential in the stress, and the weights are far from equal.
#
# The end levels lose under criterion V as well. The next cell computes
# [the variance of the estimated 10% life](variance.ipynb#its-variance) for three units, with $\rho = 0$
# and a threshold of 50. At that power, the derivative of the life in $\alpha$ is $-2\,t_p^{3/2}/h_1$.

# %%
z, h2 = stats.norm.ppf(0.1), np.sqrt(1 / lam)
h1 = np.sqrt(z**2 * h2**2 + 4 * alpha * 50)
life = ((z * h2 + h1) / (2 * alpha)) ** 2
by_alpha, by_lam = -2 * life**1.5 / h1, -life * z * h2 / (lam * h1)

s2_over_g = sums(plans, c=2 * beta)[2] / g(plans, c=2 * beta)
variances = (by_alpha**2 * s2_over_g / lam + by_lam**2 * 2 * lam**2) / (3 * 12)
report("V", 1 / variances)

# %% [markdown]
# The theorem's plan would need $1/0.782 = 1.28$ times the units to match the best one. The package
# agrees on both counts. A criterion's `efficiency` compares a plan with a reference plan.

# %%
wiener = analysis.Model("wiener", intercept=np.log(alpha), slope=beta, precision=lam)
even = analysis.Plan(s, units=3, inspections=[3, 3, 3, 3])
ends = analysis.Plan([0.25, 1], units=3, inspections=[6, 6])
threshold = analysis.AtDegradation(50)
criteria = {
    "D": analysis.Criterion("D"),
    "V": analysis.Criterion("quantile", threshold=threshold, p=0.1, approximate=True),
}
found = {}
for name, criterion in criteria.items():
    best = analysis.optimal_plan(wiener, even, criterion)
    best_end = analysis.optimal_plan(wiener, ends, criterion)
    found[name] = criterion.efficiency(wiener, best_end, reference=best)
    print(f"{name}: best {best.inspections}, ratio {found[name]:.3f}")

# %% tags=["check"]
assert np.isclose(found["D"], g(plans[is_end_point], 5).max() / g(plans, 5).max())
assert np.isclose(found["V"], variances.min() / variances[is_end_point].min())
assert np.allclose([found["D"], found["V"]], [0.645, 0.782], atol=5e-4)
assert round(found["D"] ** (1 / 3), 2) == 0.86
assert is_end_point[g(plans, 0.5).argmax()]
assert plans[g(plans, 5).argmax()].tolist() == [0, 6, 0, 6]

# %% [markdown]
# ## Why it happens
#
# Keep half of the inspections at $s = 1$, and put the other half at a lower level $s$ of our choice. By
# [the formula for two levels](weights.ipynb#theorem-2-sharing-the-inspections-between-two-levels), $G$ is
# proportional to
#
# $$
# e^{cs}\,(1 - s)^2 .
# $$
#
# Two effects pull against each other. Lowering $s$ puts the levels further apart, which helps to fix
# the slope. But when $c > 0$ it also lowers the weight, because the slow degradation there is lost in
# the noise.

# %% tags=["hide-input"]
lower = np.linspace(0.25, 1, 301)
fig, ax = plt.subplots(figsize=(7, 3.5))
for rho, style in ((1.8, "-"), (1.2, "--"), (0, "-.")):
    value = np.exp((2 - rho) * beta * lower) * (1 - lower) ** 2
    (line,) = ax.plot(lower, value / value.max(), style, label=f"ρ = {rho}")
    ax.plot(lower[value.argmax()], 1, "o", color=line.get_color())
ax.set(
    xlabel="Standardised stress of the lower level, s",
    ylabel="G, relative to its best",
)
ax.legend()
figure(
    fig,
    "**Figure 1.** The determinant as the lower level moves, with β = 2.5. For ρ = "
    "1.8 and 1.2, the lowest level on offer is best. For the Wiener process the "
    "best is well inside the range.",
    alt="Two curves that fall from the left edge, and one that peaks at a stress "
    "of 0.6",
)

# %% [markdown]
# The logarithm of this expression has the derivative $c - 2/(1 - s)$, which is zero when $1 - s = 2/c$.
# So for D the best two levels lie a distance $2/|c|$ apart. If the range on offer is wider than that, some of
# it should go unused. In the counterexample $c = 5$, so the ideal lower level is 0.6, and the search
# chose the nearest one. When $\rho > 2$, $c$ is negative and the picture is reversed: it is the hot end
# that should be given up. Here is an inverse Gaussian process with $\beta = 4$.

# %%
report("rho = 3", g(plans, c=(2 - 3) * 4))

# %% tags=["check"]
assert plans[g(plans, -4).argmax()].tolist() == [6, 0, 6, 0]

# %% [markdown]
# ## The step at which the proof fails
#
# The paper's Appendix A treats several ranges of $\rho$ in the same way. We follow its first case,
# criterion D with $\rho \le 2$. Then $A(s)$, $sA(s)$ and $s^2A(s)$ never fall as $s$ rises. Start from any
# plan, and make two end-point plans from it:
#
# - the *hot* plan moves all the middle inspections to the highest level, which can only raise each of
#   the three sums;
# - the *cool* plan moves them to the lowest level, which can only lower each sum.
#
# In $G = S_0S_2 - S_1^2$, the product is added and the square is subtracted. To bound $G$ from above, the
# appendix therefore takes the product from one plan and the square from the other:
#
# $$
# G \le S_0^{\text{hot}}\,S_2^{\text{hot}} - \big(S_1^{\text{cool}}\big)^2 .
# $$
#
# This inequality is true, and its right side mentions only the two end levels. The theorem would follow
# if that right side were the $G$ of an end-point plan. **But it mixes the sums of two different plans,
# so it need not be the $G$ of any plan.** The middle inspections cannot be moved to both ends at once.
# Here are the numbers for our counterexample.

# %%
plan, hot, cool = [0, 6, 0, 6], [0, 0, 0, 12], [6, 0, 0, 6]
bound = sums(hot, 5)[0] * sums(hot, 5)[2] - sums(cool, 5)[1] ** 2

print(f"The bound:          {bound:6.0f}")
for name, inspections in {"our": plan, "the hot": hot, "the cool": cool}.items():
    print(f"{'G of ' + name + ' plan:':19} {abs(g(inspections, 5)):6.0f}")

# %% tags=["check"]
assert bound > 100 * g(plans, 5).max() and g(plan, 5) > g(cool, 5) > g(hot, 5)

# %% [markdown]
# The bound holds with a great deal to spare, and yet both of the plans from which it was built are
# worse than ours. The argument for criterion V mixes the same two plans, and has the same gap.
#
# ## A version that is true
#
# The theorem needs a condition, which limits how much the weight changes across the range.
#
# :::{note}
# **The end levels are best when the weights are even enough.** Let $\delta = (2-\rho)\,\beta\,(s_\gamma - s_1)$,
# so that the weights at the two ends differ by the factor $e^\delta$. If $|\delta| \le 2$, then no sharing of the
# inspections over the levels from $s_1$ to $s_\gamma$ beats the end-point plans of Theorem 2, for D or for V.
# :::
#
# Like Theorem 2, this treats the shares as continuous. For D the limit of 2 cannot be raised: beyond
# it, the range is wider than $2/|c|$, and a level just inside the lightly weighted end does better than
# the end itself.
#
# :::{admonition} Proof for D
# :class: dropdown
# Measure the position of a level by $u = (s - s_1)/(s_\gamma - s_1)$, which runs from 0 to 1. Its weight is
# then proportional to $e^{\delta u}$. Changing from $s$ to $u$ multiplies every plan's $G$ by the same constant,
# since $G$ depends on the levels' positions only through their squared differences. So we may work with
# $u$ and $e^{\delta u}$, and then the end-point plan with equal shares has $G = e^\delta/4$.
#
# For any plan, define three sums over its levels:
#
# $$
# \begin{aligned}
# P &= \textstyle\sum p\,e^{\delta u}(1-u)^2 = S_0 - 2S_1 + S_2, \\
# Q &= \textstyle\sum p\,e^{\delta u}u^2 = S_2, \\
# R &= \textstyle\sum p\,e^{\delta u}u(1-u) = S_1 - S_2 .
# \end{aligned}
# $$
#
# Multiplying out shows that $G = PQ - R^2$, so $G \le PQ$. A product of two numbers is at most the square
# of their mean, and we apply that to $P$ and $e^{-\delta}Q$:
#
# $$
# G \le e^\delta\left(\frac{P + e^{-\delta}Q}{2}\right)^2 = \frac{e^\delta}{4}\Big(\sum p\,f(u)\Big)^2,
# $$
#
# where $f(u) = (1-u)^2e^{\delta u} + u^2e^{-\delta(1-u)}$. The shares add up to 1, so we are done if $f(u) \le 1$.
#
# As a function of $\delta$, $f$ is a sum of exponentials, so it is *convex*: its second derivative is positive.
# Its largest value for $|\delta| \le 2$ is therefore at $\delta = 2$ or $\delta = -2$, and exchanging $u$ with $1 - u$ turns one of those cases into the other.
# At $\delta = 2$, multiply the claim $f \le 1$ by $e^{-2u}$, and it says that
#
# $$
# h(u) = e^{-2u} - (1-u)^2 - e^{-2}u^2 \ge 0 .
# $$
#
# Now $h(0) = h'(0) = 0$ and $h(1) = 0$. The second derivative, $4e^{-2u} - 2 - 2e^{-2}$, starts positive and
# changes sign once. So the slope $h'$ first rises from zero, and then falls for good. Once $h$ has
# begun to fall it cannot rise again, and since it ends at zero, it is never negative on the way.
# :::
#
# :::{admonition} Proof for V
# :class: dropdown
# We find a number below which no plan's $S_2/G$ can go, and show that Theorem 2's plan reaches it.
#
# The intercept of a weighted regression is a combination of its points. For each level that the plan
# uses, the coefficient is
#
# $$
# a_j = p_jA_j\,\frac{S_2 - S_1s_j}{G}.
# $$
#
# Adding up, $\sum a_j = (S_0S_2 - S_1^2)/G = 1$ and $\sum a_js_j = (S_1S_2 - S_1S_2)/G = 0$. So
# $\sum a_jL(s_j) = L(0)$ for every straight line $L$. In the same way,
#
# $$
# \sum_j \frac{a_j^2}{p_jA_j} = \sum_j a_j\,\frac{S_2 - S_1s_j}{G} = \frac{S_2}{G}.
# $$
#
# The left side is $\sum p_jx_j^2$, where $x_j = |a_j|/(p_j\sqrt{A_j})$. The shares add up to 1, so this is a
# mean of squares. That is at least the square of the mean, because a variance cannot be negative:
#
# $$
# \frac{S_2}{G} \ge \Big(\sum_j p_jx_j\Big)^2 = \Big(\sum_j \frac{|a_j|}{\sqrt{A_j}}\Big)^2 .
# $$
#
# Choose the line $L$ that equals $1/\sqrt{A_1}$ at $s_1$ and $-1/\sqrt{A_\gamma}$ at $s_\gamma$. Suppose for the
# moment that $|L(s)| \le 1/\sqrt{A(s)}$ across the range. Then each term of the last sum is at least
# $a_jL(s_j)$, so the sum is at least $L(0)$. That is positive, since $s_1 \ge 0$, and so every plan has
#
# $$
# \frac{S_2}{G} \ge L(0)^2
# = \left(\frac{s_\gamma/\sqrt{A_1} + s_1/\sqrt{A_\gamma}}{s_\gamma - s_1}\right)^2 .
# $$
#
# Putting Theorem 2's share into the two-level formula for $S_2/G$ gives exactly this value, so that plan
# is best.
#
# It remains to check what we supposed. Use $u$ as in the proof for D, and take $\delta \ge 0$; for negative $\delta$,
# exchange the two ends. After dividing by $1/\sqrt{A_1}$, we need
#
# $$
# \big|1 - u\,(1 + e^{-\delta/2})\big| \le e^{-\delta u/2}.
# $$
#
# Where the line is negative, its size is at most $e^{-\delta/2}$, so the inequality holds. Where it is positive,
# note that the convex curve $e^{-\delta u/2}$ lies above its tangent $1 - \delta u/2$. So it is enough that
# $\delta/2 \le 1 + e^{-\delta/2}$. That is true up to about $\delta = 2.56$, and in particular up to $\delta = 2$.
# :::
#
# Both of the paper's examples meet the condition easily, so the plans that it recommends are right.

# %%
examples = {  # rho, beta and the lowest level
    "The chips": (2.18069, 0.52675, 0.3487525),
    "Section 5": (1.8, 2.5, 0.25),
    "The counterexample": (0, 2.5, 0.25),
}
for name, (power, slope, lowest) in examples.items():
    print(f"{name:19} delta = {(2 - power) * slope * (1 - lowest):6.3f}")

# %% tags=["check"]
# The two bounds, against plans on levels drawn at random.
rng = np.random.default_rng(1)
levels, shares = rng.uniform(0.25, 1, (20_000, 3)), rng.dirichlet([1] * 3, 20_000)
levels[:, 0], levels[::2, 2] = 0.25, 1
levels[::4, 0] = rng.uniform(0.25, 0.4, 5000)
for k in (-3, -2, -1, 0, 1, 2, 3):
    weighted = shares * np.exp(k / 0.75 * levels)
    s0, s1, s2 = (np.sum(weighted * levels**j, axis=1) for j in range(3))
    first, last = np.exp(k / 0.75 * np.array([0.25, 1]))
    d_holds = np.all(s0 * s2 - s1**2 <= first * last * 0.75**2 / 4)
    least = ((first**-0.5 + 0.25 * last**-0.5) / 0.75) ** 2
    v_holds = np.all(s2 >= least * (s0 * s2 - s1**2))
    assert d_holds == v_holds == (abs(k) <= 2)
half = np.array([2.555, 2.565]) / 2
assert (half <= 1 + np.exp(-half)).tolist() == [True, False]

# %% [markdown]
# ## A map of where it fails
#
# The weights depend on $\rho$ and $\beta$ only through $c$. So one run of searches along $c$ covers every
# process and every acceleration, for these four levels.

# %%
products = np.linspace(-12, 12, 193)
kept = np.array(
    [g(plans[is_end_point], c).max() / g(plans, c).max() for c in products]
)

# %% tags=["hide-input"]
power, slope = np.meshgrid(np.linspace(0, 4, 201), np.linspace(0, 6, 151))
surface = np.interp((2 - power * (power > 1)) * slope, products, kept)
fig, ax = plt.subplots(figsize=(7, 4.2))
edges = [0, 0.25, 0.5, 0.75, 0.9, 0.999, 1.001]
bands = ax.contourf(power, slope, surface, edges, cmap="Blues_r")
bar = fig.colorbar(bands, label="Share of the best determinant", ticks=edges[:-1])
bar.ax.set_yticklabels(["0", "0.25", "0.5", "0.75", "0.9", "1"])
ax.axvspan(0.15, 1.02, color="0.85", linewidth=0)
ax.text(0.58, 5.2, "no such\nprocess", ha="center")
marks = {
    "the chips": (2.18, 0.53),
    "Section 5": (1.8, 2.5),
    "counterexample": (0.07, 2.5),
}
for name, point in marks.items():
    ax.plot(*point, "o", color="C1")
    ax.annotate(name, point, (6, 4), textcoords="offset points")
ax.set(xlabel="Tweedie power, ρ", ylabel="Slope of the log rate, β")
ax.grid(visible=False)
figure(
    fig,
    "**Figure 2.** How much of the best determinant the best end-point plan keeps, "
    "with four levels and 12 inspections. Theorem 1 holds for D in the palest "
    "region. The strip at the left edge stands for the Wiener process, ρ = 0.",
    alt="A map that is pale around ρ = 2 and darkens towards both upper corners",
)

# %% tags=["remove-input"]
fine = np.linspace(3, 3.5, 501)
limit = next(c for c in fine if not is_end_point[g(plans, c).argmax()])
say(f"""
    Our condition guarantees the end points up to $|c| = 2/0.75 = {2 / 0.75:.2f}$.
    With only four levels on offer they last a little longer, until at $|c| = {limit:.2f}$
    it pays to move one inspection to the next level. A Wiener process passes that limit
    once its hottest rate is {np.exp(limit / 2):.0f} times its rate in use, which is a
    mild accelerated test.
""")

# %% tags=["check"]
assert np.all((kept > 1 - 1e-9) == (np.abs(products) < 3.16))
assert plans[g(plans, 3.16).argmax()].tolist() == [6, 0, 0, 6]
assert plans[g(plans, 3.17).argmax()].tolist() == [5, 1, 0, 6]

# %% [markdown]
# ## Not every gamma process is safe
#
# At $\rho = 2$ we have $\delta = 0$ whatever the acceleration, so the end levels are always best for the
# paper's gamma process. The reason is that its variance is proportional to the *square* of the rate:
# stress changes the scale of the gamma distribution. In the primer's notation, $q = 2$.
#
# Another gamma process is also in common use, in which stress changes the shape and leaves the scale
# alone. [Zhang's chapter](../zhang2017/index.ipynb) uses it. Its variance is proportional to the rate
# itself, so $q = 1$ and its relative noise falls as the rate rises. Its hot readings weigh more, and the
# end levels can lose. In the package, $q$ is the `variance_power`.

# %%
gamma_plans = {}
for q in (2, 1):
    gamma = analysis.Model(
        "gamma", intercept=0, slope=5, precision=50, variance_power=q
    )
    gamma_plans[q] = analysis.optimal_plan(gamma, even, criteria["D"]).inspections
    print(f"q = {q}: {gamma_plans[q]}")

# %% tags=["check"]
assert gamma_plans == {2: (6, 0, 0, 6), 1: (0, 6, 0, 6)}

# %% [markdown]
# ## What to do on Monday
#
# - Work out $\delta = (2-\rho)\,\beta\,(s_\gamma - s_1)$ from your planning values. If it lies between $-2$ and
#   2, use the end levels and Theorem 2.
# - Otherwise, search all the levels with `optimal_plan`. It takes a fraction of a second.
# - Find out how the variance grows with the rate. The name of the distribution does not tell you.
# - A pilot test will leave $\rho$ uncertain, so check your plan at both ends of its interval.
# - Keep a third level if you can afford it, as the paper also advises.
#   [These very data](checks.ipynb#does-the-rate-follow-the-fitted-curve) needed one.
