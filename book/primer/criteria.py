# %% [markdown]
# # What makes a plan good?
#
# *Time: 50 minutes. Assumes:
# [Fisher information and the delta method](information.ipynb).*
#
# On the last page, five seals were to spend six weeks at each of 60, 80, 100 and 120
# °C. We spread the 24 weekly inspections evenly only because it seemed fair. **Would
# another allocation give a more precise answer at the same cost, and which is the
# best?**

# %% [markdown]
# ## Three plans, three ellipses
#
# We keep the last page's {term}`planning values`, and leave the
# {term}`Fisher information` to the package, which we have checked. Information adds,
# so we need only the matrix for one inspection of the five seals at each temperature.
# Any plan's information is a sum of those.

# %%
import itertools
from dataclasses import replace

import numpy as np

import analysis

heat = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
seal = analysis.Model(
    "gamma", intercept=np.log(0.02), slope=np.log(50), precision=6, stress_scale=heat
)
celsius = [60, 80, 100, 120]
once = [analysis.information(seal, analysis.Plan([c], 5, [1])) for c in celsius]


def information(allocation):
    """The information about (a, b, λ), given the inspections at each temperature."""
    return sum(count * matrix for count, matrix in zip(allocation, once, strict=True))


plans = {"hot": (0, 0, 12, 12), "even": (6, 6, 6, 6), "ends": (12, 0, 0, 12)}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import check_answer, figure, say, table

# %% tags=["hide-input"]
angles = np.linspace(0, 2 * np.pi, 100)
circle = np.sqrt(5.99) * np.array([np.cos(angles), np.sin(angles)])
fig, axes = plt.subplots(1, 3, figsize=(7.4, 3.2), sharex=True, sharey=True)
for ax, (name, allocation) in zip(axes, plans.items(), strict=True):
    fitted = analysis.refit(seal, analysis.Plan(celsius, 5, allocation), 400, 1).model
    ax.plot(fitted.intercept, fitted.slope, ".", markersize=3, alpha=0.5)
    block = np.linalg.inv(information(allocation))[:2, :2]
    ellipse = np.linalg.cholesky(block) @ circle
    ax.plot(seal.intercept + ellipse[0], seal.slope + ellipse[1], linewidth=1.2)
    ax.set(title=f"{name}: {allocation}", xlabel="Estimated intercept")
axes[0].set_ylabel("Estimated slope")
figure(
    fig,
    "**Figure 1.** Estimates from 400 simulated tests of each plan, with the "
    "95% ellipse that the information predicts. Testing only where it is hot "
    "produces the most degradation, yet leaves the rate in use badly known.",
    alt="Three tilted clouds of points, each outlined by an ellipse; the first is "
    "far longer",
)

# %% [markdown]
# ## Criteria
#
# The hot plan is plainly the worst. But in general one ellipse is narrower in one
# direction and wider in another, and we cannot rank them until we say what the test
# is for. A {term}`criterion` reduces the information matrix $I$ to one number. Three
# kinds are common.
#
# **The D criterion** is the determinant, $\det I$. The covariance matrix is $I^{-1}$,
# whose determinant is $1/\det I$. So
# [the area of the ellipse](matrices.ipynb#the-size-of-an-ellipse), or its volume when
# there are more parameters, is proportional to $1/\sqrt{\det I}$. The
# {term}`D-optimal` plan has the *largest* determinant. Use it when you care about the
# model as a whole.
#
# **The A criterion** is the trace of the inverse, $\operatorname{tr}(I^{-1})$, which
# is the sum of the variances of the estimated parameters. The {term}`A-optimal` plan
# has the *smallest* sum.
#
# **The variance of an estimated life** is $g^{\mathsf T}I^{-1}g$, by the
# {term}`delta method`, where $g$ is the gradient of that life. The life may be the
# {term}`MTTF` or a {term}`quantile`, at the use stress. The best plan has the
# *smallest* variance, and papers call it V-optimal or c-optimal. Use it when the test
# exists to give that one number.
#
# We take the 10% life, at the threshold of 30. `Model.gradient` nudges each parameter
# in turn, as our own `gradient` did on the last page.

# %%
threshold = analysis.AtDegradation(30)
g = seal.gradient(lambda model: model.lifetime(threshold).quantile(0.1))


def determinant(allocation):
    return np.linalg.det(information(allocation))


def summed_variance(allocation):
    return np.trace(np.linalg.inv(information(allocation)))


def life_variance(allocation):
    return g @ np.linalg.inv(information(allocation)) @ g


# %% [markdown]
# ## The best plan, by trying them all
#
# There are only a few thousand ways to share 24 inspections among four temperatures,
# so we can try every one. We leave out those that use a single temperature, because
# they cannot tell the slope from the intercept, and their information has no inverse.

# %%
allocations = [
    counts
    for counts in itertools.product(range(24), repeat=4)  # each count is 0 to 23
    if sum(counts) == 24
]
best_d = max(allocations, key=determinant)
best_a = min(allocations, key=summed_variance)
best_life = min(allocations, key=life_variance)
print(f"{len(allocations)} plans")
print(f"D: {best_d}   A: {best_a}   10% life: {best_life}")

# %% [markdown]
# In the package, a `Criterion` rates a plan, and `optimal_plan` shares out the
# inspections of the plan that it is given.

# %%
even = analysis.Plan(celsius, units=5, inspections=[6, 6, 6, 6])
d_criterion, a_criterion = analysis.Criterion("D"), analysis.Criterion("A")
life_criterion = analysis.Criterion("quantile", threshold=threshold, p=0.1)
for criterion in (d_criterion, a_criterion, life_criterion):
    print(criterion.name, analysis.optimal_plan(seal, even, criterion).inspections)

# %% [markdown]
# ### Why these plans?
#
# All three use only the coolest and the hottest temperature. For this gamma process
# every reading has the same weight $w$, and a straight line is best fixed by points
# that are far apart. We can also derive how to split the inspections between the two
# ends.
#
# :::{admonition} Proof that a middle stress does not help
# :class: dropdown
#
# Let a plan have $N$ increments, and write $S_1 = \sum s_i$ and $S_2 = \sum s_i^2$.
# The block of the information for $(a, b)$ has the determinant $w^2(NS_2 - S_1^2)$,
# and by the formula for the inverse,
#
# $$
# \begin{aligned}
# \operatorname{Var}(\hat a) &= \frac{1}{w\,(N - S_1^2/S_2)}, \\
# \operatorname{Var}(\hat b) &= \frac{1}{w\,(S_2 - S_1^2/N)}.
# \end{aligned}
# $$
#
# Take the increments at a middle stress, and share them between the two ends so that
# their mean stress stays the same. That leaves $N$ and $S_1$ as they were. It raises
# $S_2$, because a mean square is the squared mean plus the variance, and these
# stresses had no variance before. So the determinant rises, and both variances fall.
#
# The argument allows fractions of an inspection. With whole numbers, a middle stress
# can occasionally survive in a small plan.
# :::
#
# Let there be $n_L$ increments at the low standardised stress $s_L$, and $n_H$ at the
# high one, $s_H$. The information about $\lambda$ does not depend on the split, so we
# need only the block for $(a, b)$ from
# [the last page](information.ipynb#the-information-in-an-accelerated-test):
#
# $$
# w\begin{pmatrix}
# n_L + n_H & n_Ls_L + n_Hs_H \\
# n_Ls_L + n_Hs_H & n_Ls_L^2 + n_Hs_H^2
# \end{pmatrix}.
# $$
#
# When we multiply out its determinant, the terms in $n_L^2$ and $n_H^2$ cancel, and
# leave
#
# $$
# w^2\,n_L\,n_H\,(s_H - s_L)^2 .
# $$ (criteria-determinant)
#
# This is largest when the stresses are as far apart as possible, and when
# $n_L = n_H$. So the D-optimal plan puts half of the inspections at each end.
#
# The life in use depends on $a$ and $\lambda$ but not on $b$, and no allocation
# changes how well $\lambda$ is known. The information is block diagonal, so the
# estimates of $a$ and $\lambda$ are uncorrelated. The best plan for the life is
# therefore the one that makes $\operatorname{Var}(\hat a)$ smallest. By the formula
# for the inverse, that variance is the bottom right entry divided by the determinant:
#
# $$
# \operatorname{Var}(\hat a) = \frac{1}{w\,(s_H - s_L)^2}
# \left(\frac{s_H^2}{n_L} + \frac{s_L^2}{n_H}\right).
# $$ (criteria-intercept)
#
# The total $n_L + n_H$ is fixed, so raising $n_L$ lowers $n_H$ by as much. The
# derivative of the bracket with respect to $n_L$ is then
# $-s_H^2/n_L^2 + s_L^2/n_H^2$, which is zero when $n_L/n_H = s_H/s_L$. So the share
# of the inspections at the low stress should be
#
# $$
# \frac{n_L}{n_L + n_H} = \frac{s_H}{s_L + s_H}.
# $$ (criteria-share)

# %%
low = heat.standardise(60)
print(
    f"s_L = {low:.3f}, so {24 / (low + 1):.1f} of 24 inspections should be at 60 °C"
)

# %% [markdown]
# That agrees with the search, to the nearest whole inspection. Most of the time goes
# to the *coolest* temperature, where least seems to happen. The cool readings anchor
# the line near the use stress, and a few hot ones are enough to fix its slope.
#
# :::{warning}
# The two ends are best here because all the weights are equal. If the weight changes
# steeply with the stress, an end level can be too noisy to be worth using, as
# [Yan's chapter](../yan2023/plans.ipynb) shows. And a test at two stresses cannot
# check the acceleration relationship, since a line fits any two points. In practice
# one often gives a middle level a *minimum allocation*, which `optimal_plan` takes as
# `floors`.
# :::
#
# ## Efficiency
#
# The {term}`efficiency` of a plan compares it with the best plan, on a scale from 0
# to 1. For a criterion that is a variance,
#
# $$
# \text{efficiency} = \frac{\text{the best plan's variance}}{\text{this plan's variance}}.
# $$
#
# Variance is inversely proportional to the number of units. So a plan with
# efficiency 0.5 needs twice the units to match the best plan.
#
# For the D criterion **two definitions are in use**. The first is the *raw ratio* of
# the determinants. But with $p$ parameters, doubling the units doubles every entry of
# $I$, and so multiplies its determinant by $2^p$. To get a number that again reads as
# a share of the units, textbooks take the *$p$-th root*:
#
# $$
# \text{raw ratio} = \frac{\det I}{\det I_{\text{best}}}, \qquad
# \text{D-efficiency} = \left(\frac{\det I}{\det I_{\text{best}}}\right)^{1/p}.
# $$ (criteria-efficiency)
#
# The two rank plans in the same order, but the raw ratio makes a loss look larger.
# Hu's paper uses the raw ratio, and so does the package's `Criterion.efficiency`.
# Here $p = 3$.


# %%
def life_efficiency(allocation):
    return life_variance(best_life) / life_variance(allocation)


def raw_ratio(allocation):
    return determinant(allocation) / determinant(best_d)


def d_efficiency(allocation):
    return raw_ratio(allocation) ** (1 / 3)


by_package = d_criterion.efficiency(seal, even, reference=even.reallocate(best_d))
print(f"raw ratio of the even plan: {raw_ratio(plans['even']):.3f} by hand,")
print(f"and {by_package:.3f} by the package")

# %% tags=["hide-input"]
rated = {
    f"{name}: {allocation}": {
        "D, raw ratio": raw_ratio(allocation),
        "D, cube root": d_efficiency(allocation),
        "10% life": life_efficiency(allocation),
    }
    for name, allocation in (plans | {"best for life": best_life}).items()
}
table(
    pd.DataFrame(rated).T,
    "Efficiencies of four plans, given as inspections at 60, 80, 100 and 120 °C.",
    formats=".2f",
)

# %% tags=["remove-input"]
say(f"""
    For the 10% life, the even plan has an efficiency of
    {life_efficiency(plans["even"]):.2f}. It would need
    {np.ceil(5 / life_efficiency(plans["even"])):.0f} seals to do what the best plan
    does with five.
""")

# %% [markdown]
# ### The A criterion depends on how the parameters are written
#
# The A criterion adds up variances that have different units, so it changes when we
# rewrite a parameter. Suppose that we report $\log\lambda$ in place of $\lambda$. By
# the delta method, the new estimates have the covariance matrix
# $GI^{-1}G^{\mathsf T}$, where each row of $G$ is the gradient of one new parameter.
# Here $G$ is diagonal, with entries 1, 1 and $1/\lambda$.


# %%
def summed_with_log(allocation):
    G = np.diag([1, 1, 1 / 6])
    return np.trace(G @ np.linalg.inv(information(allocation)) @ G.T)


for name, loss in (("λ", summed_variance), ("log λ", summed_with_log)):
    efficiency = min(map(loss, allocations)) / loss(plans["hot"])
    print(f"A-efficiency of the hot plan, with {name}: {efficiency:.2f}")

# %% [markdown]
# The test is the same, yet its rating is quite different. The variance of
# $\hat\lambda$ is a large number that no allocation can change, and it hides the
# differences between the plans. So an A-efficiency means little until you know the
# parameters behind it. The package uses $a$, $b$ and $\lambda$ unless you give
# `Criterion` other `parameters`.
#
# The other criteria are free of this trouble. Rewriting the parameters divides every
# plan's $\det I$ by the same number, $(\det G)^2$, which cancels in a ratio, and it
# does not change a life at all.
#
# ## Several purposes at once: maximin
#
# Suppose that one colleague wants the whole model, and another wants the 10% life. A
# fair compromise rates each plan by the *lower* of its two efficiencies, and picks
# the plan for which that is highest. This is the {term}`maximin` plan. It compares
# efficiencies across criteria, so now it does matter which D-efficiency we use.

# %%
with_raw = max(allocations, key=lambda n: min(raw_ratio(n), life_efficiency(n)))
with_root = max(allocations, key=lambda n: min(d_efficiency(n), life_efficiency(n)))
packaged = analysis.optimal_plan(seal, even, [d_criterion, life_criterion])
print("with the raw ratio:", with_raw)
print("with the cube root:", with_root)
print("the package:       ", packaged.inspections)

# %% tags=["hide-input"]
counts = np.arange(8, 23)
fig, ax = plt.subplots(figsize=(7, 3.8))
curves = {
    "10% life": (life_efficiency, "o-"),
    "D, raw ratio": (raw_ratio, "s--"),
    "D, cube root": (d_efficiency, "^-."),
}
for name, (rating, style) in curves.items():
    heights = [rating((n, 0, 0, 24 - n)) for n in counts]
    ax.plot(counts, heights, style, markersize=4, label=name)
for chosen, rating in ((with_raw, raw_ratio), (with_root, d_efficiency)):
    worst = min(rating(chosen), life_efficiency(chosen))
    ax.plot(chosen[0], worst, "ko", markersize=13, markerfacecolor="none")
ax.set(xlabel="Inspections at 60 °C (the rest are at 120 °C)", ylabel="Efficiency")
ax.set_ylim(0.5, 1.03)
ax.legend(loc="lower center")
figure(
    fig,
    "**Figure 2.** Each maximin plan, ringed, lies next to the point where the "
    "curve for the life crosses a curve for D. The raw ratio falls faster than "
    "its cube root, so it pulls the compromise towards the D-optimal plan. "
    "Every peak is flat, so being one inspection off costs little.",
    alt="Three arched curves of efficiency, with rings near the two crossings",
)

# %% tags=["remove-input"]
say(f"""
    With the raw ratio, both efficiencies are at least
    {min(raw_ratio(with_raw), life_efficiency(with_raw)):.2f}. With the cube root they
    are at least {min(d_efficiency(with_root), life_efficiency(with_root)):.2f}. The
    root is the fairer choice, since both numbers then mean a share of the units. The
    package uses the raw ratio, so say which one you mean whenever you quote a result.
""")

# %% tags=["check"]
for criterion, found in zip(
    (d_criterion, a_criterion, life_criterion),
    (best_d, best_a, best_life),
    strict=True,
):
    assert analysis.optimal_plan(seal, even, criterion).inspections == found
    assert found[1:3] == (0, 0)
assert best_d == (12, 0, 0, 12) and best_life[0] == round(24 / (low + 1))
assert packaged.inspections == with_raw and with_raw[0] < with_root[0]
assert np.isclose(by_package, raw_ratio(plans["even"]))
block = information((19, 0, 0, 5))[:2, :2]
assert np.isclose(np.linalg.det(block), 6**2 * 95 * 25 * (1 - low) ** 2)
assert np.isclose(
    np.linalg.inv(block)[0, 0], (1 / 95 + low**2 / 25) / (6 * (1 - low) ** 2)
)

# %% [markdown]
# ## When the planning values are wrong
#
# A plan is optimal only at the planning values for which it was made, and is
# therefore called *locally* optimal. To see what a wrong guess costs, make the plan
# with the guess, and rate it under another truth, against the plan that would have
# been best for that truth.
#
# Here we plan for an acceleration factor of 50 when the truth is 10. We do so for the
# gamma process, and for a Wiener process.

# %%
kept = {}
for guess in (seal, replace(seal, process="wiener", precision=1000)):
    truth = replace(guess, slope=np.log(10))
    planned = analysis.optimal_plan(guess, even, life_criterion)
    ideal = analysis.optimal_plan(truth, even, life_criterion)
    kept[guess.process] = life_criterion.efficiency(truth, planned, reference=ideal)
    print(
        f"{guess.process:6}: planned {planned.inspections}, "
        f"ideal {ideal.inspections}, efficiency {kept[guess.process]:.2f}"
    )

# %% tags=["check"]
assert np.isclose(kept["gamma"], 1) and kept["wiener"] < 0.99

# %% [markdown]
# The gamma plan loses nothing, because its weights do not involve the slope. The
# Wiener weights are proportional to $\mu^2$, so there the slope decides which
# readings rise above the noise, and a wrong guess has a price.
#
# ## Exercises
#
# ### 1. Units or planning?
#
# How many seals would the hot plan need to estimate the 10% life as precisely as the
# best plan does with five? Put the whole number in `seals_needed`.

# %% tags=["exercise"]
seals_needed = None  # your answer

# %% [markdown] tags=["solution"]
# Divide the five seals by the plan's efficiency, and round upwards.

# %% tags=["solution"]
seals_needed = np.ceil(5 / life_efficiency(plans["hot"]))

# %% tags=["solution", "remove-input"]
say(f"""
    It needs {seals_needed:.0f} seals. Planning is far cheaper than that.
""")

# %% tags=["answer"]
for count in range(5, 500):
    hot = analysis.Plan(celsius, count, plans["hot"])
    if life_criterion.efficiency(seal, hot, even.reallocate(best_life)) >= 1:
        break
check_answer(seals_needed, expected=count, rtol=0.001)

# %% [markdown]
# ### 2. The A-optimal split
#
# For a plan on two stresses, derive $\operatorname{Var}(\hat b)$ in the way that we
# derived equation {eq}`criteria-intercept`. Then find the share of the inspections at
# the low stress that minimises
# $\operatorname{Var}(\hat a) + \operatorname{Var}(\hat b)$. Evaluate it for 60 °C
# and 120 °C, and put it in `a_share`.

# %% tags=["exercise"]
a_share = None  # your answer, between 0 and 1

# %% [markdown] tags=["solution"]
# The variance of $\hat b$ is the top left entry divided by the determinant. That
# comes to $(1/n_L + 1/n_H)$ over $w\,(s_H - s_L)^2$. So the sum of the two variances
# is proportional to
#
# $$
# \frac{1 + s_H^2}{n_L} + \frac{1 + s_L^2}{n_H}.
# $$
#
# As before, its derivative is zero when each count is proportional to the square root
# of its numerator. The share is
#
# $$
# \frac{\sqrt{1 + s_H^2}}{\sqrt{1 + s_H^2} + \sqrt{1 + s_L^2}}.
# $$

# %% tags=["solution"]
a_share = np.sqrt(2) / (np.sqrt(2) + np.sqrt(1 + low**2))

# %% tags=["answer"]
long_test = analysis.Plan([60, 120], units=5, inspections=[500, 500])
long_best = analysis.optimal_plan(seal, long_test, a_criterion)
check_answer(a_share, expected=long_best.inspections[0] / 1000)

# %% [markdown]
# ### 3. The price of a check
#
# To be able to check the Arrhenius relationship, you decide that every temperature
# must get at least three inspections. Search `allocations` for the best such plan for
# the 10% life. Put its efficiency, against the unrestricted best plan, in
# `guarded_efficiency`.

# %% tags=["exercise"]
guarded_efficiency = None  # your answer

# %% [markdown] tags=["solution"]
# Keep the allocations that obey the rule, and take the best of them.

# %% tags=["solution"]
allowed = [counts for counts in allocations if min(counts) >= 3]
guarded = min(allowed, key=life_variance)
guarded_efficiency = life_efficiency(guarded)

# %% tags=["solution", "remove-input"]
say(f"""
    The plan is {guarded}, with efficiency {guarded_efficiency:.2f}. That is the price
    of the chance to discover that the extrapolation is wrong.
""")

# %% tags=["answer"]
floored = analysis.optimal_plan(seal, even, life_criterion, floors=3)
unrestricted = even.reallocate(best_life)
check_answer(
    guarded_efficiency, life_criterion.efficiency(seal, floored, unrestricted)
)

# %% [markdown]
# ## What to take away
#
# - Decide what the test is for before you optimise it. If it is for a life, use the
#   variance of that estimated life.
# - For a life on a linear time scale, expect the best plan to use two stresses, and
#   usually to spend most of its time at the lower one.
# - Rate your plan under other planning values, and keep a few inspections for
#   checking the model.
#
# This is all the theory that [Hu's chapter](../hu2015/index.ipynb) needs, and you can
# try plans for yourself in [the plan explorer](../together/explorer.md).
# [The primer's last page](bayes.ipynb) treats the planning values as uncertain, in
# preparation for Li's chapter.
