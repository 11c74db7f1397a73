# %% [markdown]
# # Every reading has a weight
#
# *Time: 40 minutes. Assumes: [the saddlepoint formula](saddlepoint.ipynb),
# [Fisher information](../primer/information.ipynb) and [the criteria](../primer/criteria.ipynb).*
#
# You can run five more chips for 13 months, and read them once a month. **How long should they stay
# at each temperature?** To answer, we need to know what a reading at each temperature is worth. On
# this page we derive that, and from it the paper's Theorem 2.
#
# As in the paper, the estimates from the first test serve as {term}`planning values`, and $\rho$ is
# treated as known. That leaves three parameters: $\alpha$, $\beta$ and $\lambda$.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say

# isort: split

# %%
import numpy as np

import analysis

alpha, beta, lam, rho = 2.25606, 0.52675, 4.023736, 2.18069
s = np.array([0.3487525, 0.9060085, 1])  # 323, 373 and 383 K

# %% [markdown]
# ## The picture
#
# The model is a straight line for the logarithm of the rate, $\ln\eta = \ln\alpha + \beta s$. The test
# measures the height of that line at a few stresses, and we extend it to $s = 0$.
#
# A small relative error in a rate is the same as a small absolute error in its logarithm. So one
# monthly increment measures the height with a variance of about $\eta^{\rho-2}/\lambda$, the square
# of [its relative noise](index.ipynb#why-the-power-matters-for-planning). In regression, the *weight*
# of a point is one over its variance. We therefore expect a reading to have a weight proportional to
# $\eta^{2-\rho}$.

# %% tags=["hide-input"]
levels, line = np.array([0.25, 0.5, 0.75, 1]), np.array([0, 1.05])
fig, axes = plt.subplots(1, 3, figsize=(7, 3), sharey=True, layout="constrained")
for ax, power in zip(axes, (0, 2, 3), strict=True):
    noise = np.exp((power / 2 - 1) * 2.5 * levels)
    ax.plot(line, 2.5 * line, color="0.6")
    ax.errorbar(levels, 2.5 * levels, 0.9 * noise / noise.max(), fmt=".", capsize=3)
    ax.set(title=f"ρ = {power}", xlabel="Stress, s", xticks=[0, 0.5, 1])
axes[0].set(ylabel="Log rate, ln η")
figure(
    fig,
    "**Figure 1.** The same line, with β = 2.5, measured by three processes. The "
    "bars show the noise of a reading, scaled so that each panel's longest is the "
    "same. The accurate readings are the hot ones for ρ = 0, and the cool ones for "
    "ρ = 3.",
    alt="Three rising lines whose error bars shrink, stay equal, and grow with "
    "stress",
)

# %% [markdown]
# ## The information in one increment
#
# Now we derive that weight properly. The {term}`Fisher information` is the expected curvature of the
# log-likelihood. By the saddlepoint formula, an increment $y$ over an interval $\Delta t$ adds
#
# $$
# \ell = \tfrac12\ln\lambda - \tfrac12\lambda\,\Delta t\,d + \text{a term with no parameter in it}.
# $$
#
# The rate enters only through the deviance $d$. With $r = y/\Delta t$, the terms of $d$ that contain
# $\eta$ are $-2r\eta^{1-\rho}/(1-\rho)$ and $2\eta^{2-\rho}/(2-\rho)$. Their derivatives add up to
# $-2(r - \eta)/\eta^\rho$, and so
#
# $$
# \frac{\partial\ell}{\partial\eta} = \frac{\lambda\,(y - \eta\,\Delta t)}{\eta^\rho}.
# $$ (yan-score)
#
# Differentiate again, and change the sign:
#
# $$
# -\frac{\partial^2\ell}{\partial\eta^2} = \frac{\lambda\,\Delta t}{\eta^\rho}
# + \frac{\rho\,\lambda\,(y - \eta\,\Delta t)}{\eta^{\rho+1}}.
# $$
#
# The mean of $y$ is $\eta\,\Delta t$, so the last term averages to zero. The information about the
# rate is $\lambda\,\Delta t/\eta^\rho$.
#
# **From the rate to $\alpha$ and $\beta$.** For any two parameters $u$ and $v$ that act through the rate,
# the chain rule gives
#
# $$
# \frac{\partial^2\ell}{\partial u\,\partial v}
# = \frac{\partial^2\ell}{\partial\eta^2}\,\frac{\partial\eta}{\partial u}\,\frac{\partial\eta}{\partial v}
# + \frac{\partial\ell}{\partial\eta}\,\frac{\partial^2\eta}{\partial u\,\partial v}.
# $$
#
# By {eq}`yan-score`, the last term again averages to zero. From $\eta = \alpha e^{\beta s}$ we have
# $\partial\eta/\partial\alpha = \eta/\alpha$ and $\partial\eta/\partial\beta = s\eta$. Every product of
# two of these contains $\eta^2$, so every entry contains $\eta^{2-\rho}$, as the picture suggested. The
# paper's name for this weight is
#
# $$
# A(s) = \frac{\eta^{2-\rho}}{\alpha^2} = \alpha^{-\rho}\,e^{(2-\rho)\beta s}.
# $$ (yan-weight)
#
# The three entries are then $\lambda\Delta t\,A$ for $\alpha$, $\lambda\Delta t\,\alpha^2 s^2A$ for
# $\beta$, and $\lambda\Delta t\,\alpha sA$ for the pair.
#
# **The precision.** Differentiating $\ell$ twice in $\lambda$ gives the information $1/(2\lambda^2)$,
# at every stress. Differentiating {eq}`yan-score` in $\lambda$ leaves a multiple of
# $y - \eta\,\Delta t$, which averages to zero. So the entries that pair $\lambda$ with $\alpha$ or
# $\beta$ are zero.
#
# ## The information in a plan
#
# A plan puts $n$ units through the levels $s_1 < \dots < s_\gamma$, and makes a share $p_k$ of its $M$
# inspections at level $k$. Information adds over independent increments, so the plan enters only
# through three weighted sums, in which $A_k$ stands for $A(s_k)$:
#
# $$
# S_0 = \sum_k p_kA_k, \quad S_1 = \sum_k p_kA_ks_k, \quad S_2 = \sum_k p_kA_ks_k^2 .
# $$
#
# The information about $(\alpha, \beta, \lambda)$ is the paper's equation 16:
#
# $$
# I = nM\begin{pmatrix}
# \lambda\Delta t\,S_0 & \lambda\Delta t\,\alpha S_1 & 0 \\
# \lambda\Delta t\,\alpha S_1 & \lambda\Delta t\,\alpha^2S_2 & 0 \\
# 0 & 0 & 1/(2\lambda^2)
# \end{pmatrix}.
# $$


# %%
def information(inspections, units=5, interval=1):
    """The information about (alpha, beta, lambda) in a plan for the chips."""
    total = sum(inspections)
    shares = np.array(inspections) / total
    weights = alpha**-rho * np.exp((2 - rho) * beta * s)
    s0, s1, s2 = (np.sum(shares * weights * s**j) for j in range(3))
    matrix = np.diag([0, 0, 1 / (2 * lam**2)])
    matrix[:2, :2] = [[s0, alpha * s1], [alpha * s1, alpha**2 * s2]]
    matrix[:2, :2] *= lam * interval
    return units * total * matrix


by_hand = information([7, 4, 2])  # the plan that was run
print(by_hand.round(2))
print(f"Determinant: {np.linalg.det(by_hand):.3f}")

# %% [markdown]
# The determinant is the first entry of the paper's Table 4. The package works with $\ln\alpha$ in
# place of $\alpha$. Since $d\ln\alpha/d\alpha = 1/\alpha$, we divide its first row and its first column
# by $\alpha$ before we compare.

# %%
model = analysis.Model(
    "tweedie",
    intercept=np.log(alpha),
    slope=beta,
    precision=lam,
    tweedie_power=rho,
    saddlepoint=True,
)
original = analysis.Plan(s, units=5, inspections=[7, 4, 2])
rescale = np.diag([1 / alpha, 1, 1])
by_package = rescale @ analysis.information(model, original) @ rescale
print(np.allclose(by_hand, by_package))

# %% tags=["check"]
assert np.allclose(by_hand, by_package)
assert abs(np.linalg.det(by_hand) - 1546.279) < 1e-3

# %% [markdown]
# ## The two criteria
#
# A {term}`D-optimal` plan makes the determinant of $I$ as large as possible, and so pins down all the
# parameters together. Because of the zeros, the determinant is that of the upper two-by-two block
# times the last entry. This gives the paper's equations 17 and 20:
#
# $$
# \det I = \tfrac12\,n^3M^3\alpha^2\Delta t^2\,G, \qquad G = S_0S_2 - S_1^2 .
# $$
#
# What the paper calls a *V-optimal* plan makes the variance of the estimated 10% life as small as
# possible. The life in use depends on $\alpha$ and $\lambda$, but not on $\beta$, because $s = 0$
# there. The variance of $\hat\lambda$ is $2\lambda^2/(nM)$, however the inspections are shared. So a
# plan can improve the estimated life only by improving $\hat\alpha$, whose
# {term}`asymptotic variance` is the top left entry of the inverse of $I$:
#
# $$
# \operatorname{Avar}(\hat\alpha) = \frac{1}{nM\lambda\,\Delta t}\,\frac{S_2}{G}.
# $$
#
# In short, **D asks for a large $G$, and V asks for a small $S_2/G$** (the paper's equation 22).
#
# There is a more telling way to write $G$. Multiply out the sums. Each pair of different levels $j$
# and $k$ contributes $p_jp_kA_jA_k$ times $s_j^2 + s_k^2$ to $S_0S_2$, and the same factor times
# $2s_js_k$ to $S_1^2$. The terms with $j = k$ cancel. Therefore
#
# $$
# G = \sum_{j<k} p_j\,p_k\,A_j\,A_k\,(s_k - s_j)^2 .
# $$ (yan-pairs)
#
# A pair of levels is valuable when the two are far apart, and when *both* have a large weight.
#
# ## Theorem 2: sharing the inspections between two levels
#
# Suppose that we use only the lowest level $s_1$, with the share $p_1$, and the highest level
# $s_\gamma$, with the share $1 - p_1$. Then {eq}`yan-pairs` has a single term:
#
# $$
# G = p_1(1 - p_1)\,A_1A_\gamma\,(s_\gamma - s_1)^2 .
# $$
#
# **For D**, we maximise $p_1(1 - p_1)$, whose top is at $p_1 = \tfrac12$. The weights do not matter.
#
# **For V**, we divide $S_2 = p_1A_1s_1^2 + (1 - p_1)A_\gamma s_\gamma^2$ by $G$:
#
# $$
# \frac{S_2}{G} = \frac{1}{(s_\gamma - s_1)^2}
# \left[\frac{s_\gamma^2}{p_1A_1} + \frac{s_1^2}{(1 - p_1)A_\gamma}\right].
# $$
#
# The bracket grows without limit as $p_1$ nears 0 or 1, so its minimum is where its derivative is
# zero. That happens when
#
# $$
# \frac{s_\gamma^2}{p_1^2A_1} = \frac{s_1^2}{(1 - p_1)^2A_\gamma}.
# $$
#
# Take square roots, and solve for $p_1$:
#
# $$
# p_1 = \frac{s_\gamma\sqrt{A_\gamma}}{s_1\sqrt{A_1} + s_\gamma\sqrt{A_\gamma}} .
# $$ (yan-share)
#
# These two shares are the paper's Theorem 2. With equal weights, {eq}`yan-share` gives more than half of
# the inspections to the cool level, because that level is nearer to the use stress. Unequal weights
# move inspections towards the *noisier* level, which needs more of them.

# %%
root_weights = np.exp((2 - rho) * beta * s / 2)  # the factor in alpha cancels
share = s[-1] * root_weights[-1] / (s[0] * root_weights[0] + s[-1] * root_weights[-1])
print(f"Months at 323 K: {13 / 2} for D, and {13 * share:.2f} for V")

# %% tags=["hide-input"]
cool = np.linspace(0.3, 12.7, 125)
matrices = np.array([information([m, 0, 13 - m]) for m in cool])
determinant, variance = np.linalg.det(matrices), np.linalg.inv(matrices)[:, 0, 0]
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(cool, determinant / determinant.max(), label="D: determinant")
ax.plot(cool, variance.min() / variance, "--", label="V: 1 / Avar of estimated α")
ax.plot(6.5, 1, "o", color="C0")
ax.plot(13 * share, 1, "o", color="C1")
ax.set(xlabel="Months at 323 K, with the rest of the 13 at 383 K", ylim=(0, 1.06))
ax.set(ylabel="Relative to the best")
ax.legend(loc="lower center")
figure(
    fig,
    "**Figure 2.** The two criteria for the chips, with the optima of Theorem 2 "
    "marked. Both tops are flat, so rounding to whole months costs little.",
    alt="Two arches, one peaking at 6.5 months and the other near 9.6",
)

# %% [markdown]
# Inspections come in whole numbers, so the paper rounds each share both ways. The package's
# `optimal_plan` does not use the theorem. It searches the whole-number plans on all three levels, so
# it makes a good check. The criterion that it calls `"quantile"` is the paper's V.

# %%
criteria = {
    "D": analysis.Criterion("D"),
    "V": analysis.Criterion("quantile", threshold=analysis.AtDegradation(50), p=0.1),
}
best = {}
for name, criterion in criteria.items():
    best[name] = analysis.optimal_plan(model, original, criterion)
    print(name, best[name].inspections)

# %% tags=["check"]
assert abs(13 * share - 9.560719) < 1e-5
assert abs(cool[variance.argmin()] - 13 * share) < 0.06
assert best["D"].inspections in [(7, 0, 6), (6, 0, 7)]
assert best["V"].inspections == (10, 0, 3)

# %% tags=["remove-input"]
say(f"""
    The search agrees with the theorem, and leaves the middle temperature unused. For
    D, (7, 0, 6) and (6, 0, 7) tie. The chips' weights hardly vary: a reading at 383 K
    is worth {(root_weights[-1] / root_weights[0]) ** 2:.2f} of one at 323 K.
""")

# %% [markdown]
# ## What to remember
#
# - Planning a test is planning a weighted regression of the log rate on stress.
# - The weight {eq}`yan-weight` changes with stress only through the product $(2-\rho)\beta$.
# - Theorem 2 holds for any two levels. Whether they should be the lowest and the highest is
#   [another question](plans.ipynb). First we ask [what these plans buy](variance.ipynb).
