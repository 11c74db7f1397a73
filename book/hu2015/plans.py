# %% [markdown]
# # Two temperatures are enough
#
# *Time: 45 minutes. Assumes: [the information matrix](information.ipynb) and
# [the variance of the estimated 10% life](life.ipynb).*
#
# There are nearly half a million ways to share 55 inspections among five temperatures. **Which is
# the best?** The paper answers in two steps. Its Proposition 1 says which temperatures to use, and its
# Proposition 2 says how to split the inspections between them. We prove both, check them by trying
# every plan, and then look for one plan that serves all four criteria.

# %%
import numpy as np
from scipy import stats

import analysis

alpha, beta, sigma = 0.02121, 0.2096, np.sqrt(0.00082)
lamps, total, dt = 22, 55, 4.26
threshold = analysis.AtDegradation(np.log(2))
stresses = np.array([0, 0.25, 0.5, 0.75, 1])
original = np.array([7, 12, 16, 14, 6])

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# %% [markdown]
# ## What each criterion asks of a plan
#
# A plan enters the information matrix only through its mean stress $m_1$ and its mean squared stress
# $m_2$, averaged over the inspections. Its *spread* $V = m_2 - m_1^2$ is the variance of those
# stresses. Take the [four criteria](information.ipynb#four-criteria), and strip away the factors and
# terms that are the same for all plans with 22 lamps and 55 inspections. What remains is short.
#
# | Criterion | The paper's name | The best plan minimises |
# |---|---|---|
# | Determinant (D) | C1 | $1/V$ |
# | Variance of the estimated MTTF | C2 | $m_2/V$ |
# | Trace (A) | C3 | $(1 + m_2)/V$ |
# | Variance of the estimated 10% life | C4 | $m_2/V$ |
#
# None of these involves $\alpha$, $\beta$ or $\sigma$. So we can find the best plan without knowing
# the parameters that the test is meant to estimate. That is a gift of the straight line: when the
# drift is curved, as in [the last exercise](exercises.ipynb), the best plan depends on them.
#
# ## Proposition 1: use only the two ends
#
# **Under each of the four criteria, the best plan uses only the lowest stress $x_1$ and the highest
# stress $x_k$.**
#
# The reason is that we are fitting a straight line. The noise in an increment is the same at every
# stress, and an error of a given size tilts the line less when the points are far apart. A point in
# the middle helps to fix the height of the line, but says little about its slope. The same point at
# one of the ends would help with both.
#
# To see it in a picture, draw each plan as the point $(m_1, m_2)$. A plan with every inspection at
# one stress $x$ is the point $(x, x^2)$. Any other plan is a weighted average of those points.

# %% tags=["hide-input"]
mean, square = original @ stresses / total, original @ stresses**2 / total
fig, ax = plt.subplots(figsize=(6.4, 4.2))
ax.fill(stresses, stresses**2, alpha=0.15, label="all plans")
ax.plot([0, 1], [0, 1], color="C1", label="plans with 25 °C and 105 °C only")
ax.plot(stresses, stresses**2, "o", color="C0", label="one temperature only")
for x in stresses:
    ax.annotate(
        f"{25 + 80 * x:.0f} °C", (x, x**2), (7, -11), textcoords="offset points"
    )
ax.plot(mean, square, "ks", label="the original plan")
ax.annotate("", (mean, mean), (mean, square), arrowprops={"arrowstyle": "->"})
ax.set(xlabel="Mean stress, $m_1$", ylabel="Mean squared stress, $m_2$")
ax.set(xlim=(-0.04, 1.14), ylim=(-0.1, 1.05))
ax.legend()
figure(
    fig,
    "**Figure 1.** Moving straight up keeps the mean stress and increases the "
    "spread, which improves all four criteria. It can go on until the top edge, "
    "where only the two end temperatures are used.",
    alt="A lens-shaped region, with an arrow from the original plan up to its top "
    "edge",
)

# %% [markdown]
# :::{admonition} Proof
# :class: dropdown
#
# We treat the shares of the inspections as continuous, as the paper does, and show that any plan
# which uses a middle stress can be improved.
#
# **Step 1: the spread can be increased without changing the mean.** This is the paper's Lemma 1.
# Suppose that a share $u > 0$ of the inspections is at a stress $x$ between $x_1$ and $x_k$. Move a
# fraction $q$ of them to $x_1$ and the rest to $x_k$, where
#
# $$
# q = \frac{x_k - x}{x_k - x_1}, \qquad 1 - q = \frac{x - x_1}{x_k - x_1}.
# $$
#
# Their mean stress is still $q\,x_1 + (1 - q)\,x_k = x$, so $m_1$ does not change. Their mean squared
# stress was $x^2$, and becomes
#
# $$
# \begin{aligned}
# q\,x_1^2 + (1 - q)\,x_k^2 &= x\,(x_1 + x_k) - x_1 x_k \\
# &= x^2 + (x - x_1)(x_k - x).
# \end{aligned}
# $$
#
# So $m_2$, and with it $V$, grows by $u\,(x - x_1)(x_k - x)$, which is positive.
#
# **Step 2: that improves every criterion.** Put $m_2 = V + m_1^2$ into the three quantities to be
# minimised. They become
#
# $$
# \frac{1}{V}, \qquad 1 + \frac{m_1^2}{V}, \qquad 1 + \frac{1 + m_1^2}{V}.
# $$
#
# The plan used a stress above zero, so $m_1 > 0$. With $m_1$ fixed, each of the three falls when $V$
# grows. The new plan is therefore better, and no plan that uses a middle stress can be the best.
# :::
#
# Here is that move, made on the original plan. The fraction $q = (x_k - x)/(x_k - x_1)$ of the
# inspections at each stress $x$ goes to the cool end, and the rest go to the hot end.


# %%
def moments(inspections):
    """The mean stress, the mean squared stress and the spread of a plan."""
    m1, m2 = inspections @ stresses / total, inspections @ stresses**2 / total
    return m1, m2, m2 - m1**2


q = (stresses[-1] - stresses) / (stresses[-1] - stresses[0])
moved = np.array([original @ q, 0, 0, 0, original @ (1 - q)])
for inspections in (original, moved):
    m1, m2, spread = moments(inspections)
    print(f"mean stress {m1:.3f}, spread {spread:.3f}: {inspections.tolist()}")

# %% tags=["check"]
assert np.isclose(moments(moved)[0], moments(original)[0])
assert 2.5 < moments(moved)[2] / moments(original)[2] < 3

# %% [markdown]
# The mean stress is unchanged, and the spread has nearly tripled.
#
# ## Proposition 2: how to split the inspections
#
# One number is left to choose: the share $w$ of the inspections at the lowest stress, which the paper
# calls $p_1$. The rest are at the highest. **The best share is**
#
# $$
# \begin{aligned}
# w &= \tfrac12 && \text{for the determinant,} \\
# w &= \frac{x_k}{x_1 + x_k} && \text{for the two lives,} \\
# w &= \frac{\sqrt{1 + x_k^2}}{\sqrt{1 + x_1^2} + \sqrt{1 + x_k^2}} && \text{for the trace.}
# \end{aligned}
# $$ (hu-shares)
#
# The determinant treats the two ends alike. The lives depend on the height of the line at $x = 0$,
# so they favour the end that is nearer to it. The trace counts both that height and the slope, and
# falls in between.
#
# :::{admonition} Proof
# :class: dropdown
#
# With two stresses, the mean squared stress and the spread are
#
# $$
# m_2 = w\,x_1^2 + (1 - w)\,x_k^2, \qquad V = w(1 - w)(x_k - x_1)^2.
# $$
#
# The factor $(x_k - x_1)^2$ is the same for every $w$, so we leave it out. Write $1$ as
# $w + (1 - w)$, and divide each numerator by $w(1 - w)$, term by term. All three quantities then take
# the same form,
#
# $$
# g(w) = \frac{c}{w} + \frac{d}{1 - w},
# $$
#
# with these constants:
#
# | Quantity | $c$ | $d$ |
# |---|---|---|
# | $1/V$ | $1$ | $1$ |
# | $m_2/V$ | $x_k^2$ | $x_1^2$ |
# | $(1 + m_2)/V$ | $1 + x_k^2$ | $1 + x_1^2$ |
#
# The derivative $g'(w) = -c/w^2 + d/(1 - w)^2$ is zero where $\sqrt c\,(1 - w) = \sqrt d\,w$, that
# is, at
#
# $$
# w = \frac{\sqrt c}{\sqrt c + \sqrt d}.
# $$
#
# The derivative is negative below this point and positive above it, so this is the minimum. The three
# rows of the table give the three shares. If $d = 0$, then $g$ falls all the way to $w = 1$, and the
# formula still holds as a limit.
#
# The paper writes the share for the trace in another way. Multiply the top and bottom of ours by
# $\sqrt c - \sqrt d$, to get its form:
#
# $$
# w = \frac{x_k^2 + 1 - \sqrt{(x_1^2 + 1)(x_k^2 + 1)}}{x_k^2 - x_1^2}.
# $$
# :::

# %%
low, high = stresses[0], stresses[-1]
shares = {
    "determinant": 0.5,
    "lives": high / (low + high),
    "trace": np.sqrt(1 + high**2) / (np.sqrt(1 + low**2) + np.sqrt(1 + high**2)),
}
for name, share in shares.items():
    print(f"{name:>11}: {share * total:.2f} of {total} inspections at 25 °C")

# %% [markdown]
# The answer for the lives is a surprise: never heat the lamps at all. Our lowest stress is the use
# stress itself, where the drift $\alpha$ can be measured directly. A hot inspection measures
# $\alpha + \beta$, which tells us nothing about $\alpha$ while $\beta$ is unknown. Acceleration pays
# in this model only if you cannot test at the use stress, as in the
# [first exercise](exercises.ipynb).
#
# A test at one stress could not estimate $\beta$, however. The paper requires a
# *minimum allocation* of 20% at each end, which is 11 inspections. The best plan for the lives is then (44, 0, 0, 0, 11).
#
# ## Checked by trying every plan
#
# The proofs allow fractions of an inspection, and a real plan does not. So let us score every
# whole-number plan that meets the minimum allocation. The function below collects the formulas of
# the previous two pages. It returns $1/\det I$ for the first criterion, so that smaller is better for
# all four.


# %%
def ten_percent_life(alpha, sigma):
    mean, shape = threshold / alpha, (threshold / sigma) ** 2
    return stats.invgauss.ppf(0.1, mean / shape, scale=shape)


h = 1e-6  # the derivatives of the 10% life, by nudging each parameter
by_alpha = ten_percent_life(alpha + h, sigma) - ten_percent_life(alpha - h, sigma)
by_sigma = ten_percent_life(alpha, sigma + h) - ten_percent_life(alpha, sigma - h)
by_alpha, by_sigma = by_alpha / (2 * h), by_sigma / (2 * h)


def losses(plans):
    """C1 (inverted) to C4: one row for each plan, one column for each criterion."""
    _, m2, spread = moments(plans)
    n = lamps * total
    var_beta = sigma**2 / (n * dt * spread)
    var_alpha, var_sigma = m2 * var_beta, sigma**2 / (2 * n)
    return np.column_stack(
        [
            sigma**6 / (2 * n**3 * dt**2 * spread),
            threshold**2 / alpha**4 * var_alpha,
            var_alpha + var_beta + var_sigma,
            by_alpha**2 * var_alpha + by_sigma**2 * var_sigma,
        ]
    )


# %% [markdown]
# To list the plans, we try every count at the first four temperatures that leaves at least 11
# inspections for the last. The first four can share at most 44, and `range` stops one short of 45.

# %%
every_plan = np.array(
    [
        (l1, l2, l3, l4, total - l1 - l2 - l3 - l4)
        for l1 in range(11, 45)
        for l2 in range(45 - l1)
        for l3 in range(45 - l1 - l2)
        for l4 in range(45 - l1 - l2 - l3)
    ]
)
scores = losses(every_plan)
winners = every_plan[scores.argmin(axis=0)]

print(f"Of {len(every_plan):,} plans, the best for")
for name, winner in zip(["C1", "C2", "C3", "C4"], winners, strict=True):
    print(f"  {name} is {winner.tolist()}")

# %% [markdown]
# No winner uses a middle temperature, and each is the share in {eq}`hu-shares`, rounded or held back
# by the minimum allocation. For the determinant, 27 and 28 inspections at 25 °C are equally good.
#
# The package's `optimal_plan` does the same search for any of its models. It takes a plan whose
# inspections it may move, a criterion, and the minimum allocation of each level as `floors`. As
# [before](information.ipynb#the-trace-depends-on-how-the-parameters-are-written), we ask for the
# paper's parameters.


# %%
def paper_parameters(model):
    """(α, β, σ), from the package's intercept, slope and precision."""
    return model.intercept, model.slope, model.precision**-0.5


model = analysis.Model(
    "wiener", intercept=alpha, slope=beta, precision=1 / sigma**2, rate_law="linear"
)
plan = analysis.Plan(stresses, units=lamps, inspections=original, interval=dt)
criteria = {
    "C1": analysis.Criterion("D", parameters=paper_parameters),
    "C2": analysis.Criterion("mttf", threshold=threshold),
    "C3": analysis.Criterion("A", parameters=paper_parameters),
    "C4": analysis.Criterion("quantile", threshold=threshold, p=0.1),
}
floors = [11, 0, 0, 0, 11]
for name, criterion in criteria.items():
    best = analysis.optimal_plan(model, plan, criterion, floors=floors)
    print(name, best.inspections)

# %% tags=["check"]
assert winners[0, 0] in (27, 28)
assert winners[1:, 0].tolist() == [44, 32, 44]
assert not winners[:, 1:4].any()
for column, criterion in enumerate(criteria.values()):
    best = analysis.optimal_plan(model, plan, criterion, floors=floors)
    value = criterion.value(model, best) ** (-1 if criterion.name == "D" else 1)
    assert np.isclose(value, scores[:, column].min(), rtol=1e-6, atol=0)

# %% [markdown]
# ## What the better plans gain
#
# A plan's [efficiency](information.ipynb#efficiency) is the best plan's score divided by its own. For
# the determinant this is the paper's plain ratio, with no cube root.


# %%
def efficiencies(plans):
    """One row for each plan, one column for each criterion."""
    return scores.min(axis=0) / losses(np.array(plans))


compared = [original, [28, 0, 0, 0, 27], [32, 0, 0, 0, 23], [44, 0, 0, 0, 11]]
gains = efficiencies(compared)

# %% tags=["hide-input"]
NAMES = ["Determinant", "MTTF", "Trace", "10% life"]


def show_efficiencies(plans, values, caption):
    rows = pd.Index([str(tuple(map(int, counts))) for counts in plans], name="Plan")
    headers = [f"Efficiency: {name}" for name in NAMES]
    table(pd.DataFrame(values, rows, headers), caption, formats=".3f")


show_efficiencies(
    compared,
    gains,
    "Efficiencies of the original plan and of three best plans, as in the paper's "
    "Table 1. Only the last column differs from print, as [the previous "
    "page](life.ipynb) found. You can [rerun the whole table](lamps.ipynb) with your "
    "own numbers.",
)

# %% tags=["check"]
assert np.allclose(gains[0, :3], [0.3547, 0.3272, 0.4618], atol=1e-4)
assert np.allclose(gains[0, [1, 3]], 1 / 3, atol=0.03)

# %% [markdown]
# For either life, the original plan has about three times the variance that the same lamps and
# inspections could have given. Figure 2 shows how much the exact split matters. An efficiency
# above 1 there belongs to a plan that beats the best allowed one by breaking the minimum allocation.

# %% tags=["hide-input"]
cool = np.arange(1, total)
curves = efficiencies([[count, 0, 0, 0, total - count] for count in cool])
fig, ax = plt.subplots()
for curve, name, style in zip(curves.T, NAMES, ["-", "--", "-.", ":"], strict=True):
    ax.plot(cool, curve, style, label=name)
ax.axvspan(0, 11, color="0.5", alpha=0.15, lw=0)
ax.axvspan(44, 55, color="0.5", alpha=0.15, lw=0, label="not allowed")
ax.set(xlabel="Inspections at 25 °C (the rest at 105 °C)", ylabel="Efficiency")
ax.set(xlim=(0, 55))
ax.legend(loc="lower center", ncols=2, bbox_to_anchor=(0.55, 0))
figure(
    fig,
    "**Figure 2.** The efficiency of each two-level plan, against the best plan that "
    "the minimum allocation allows. The determinant and the trace have flat tops, so "
    "rounding costs almost nothing. The two lives gain from every extra cool "
    "inspection.",
    alt="Two domed curves that peak near the middle, and two that rise almost "
    "straight",
)

# %% [markdown]
# ## One plan for all four criteria
#
# A test is seldom run for one number, and the paper closes by asking for a plan that does well on
# several criteria at once. One answer is the {term}`maximin` plan: judge each plan by the worst of
# its four efficiencies, and take the plan whose worst is highest.
#
# This compares efficiencies across criteria, so now it matters
# [which kind](information.ipynb#efficiency) we use for the determinant. We try both.

# %%
plain = efficiencies(every_plan)
rooted = plain ** [1 / 3, 1, 1, 1]  # the usual D-efficiency in the first column

for name, values in {"plain ratio": plain, "cube root": rooted}.items():
    worst = values.min(axis=1)
    maximin = every_plan[worst.argmax()]
    print(f"{name:>11}: {maximin.tolist()}, worst efficiency {worst.max():.2f}")

# %% [markdown]
# The plain ratio makes a loss in the determinant look larger than it is in lamps, and so pulls the
# plan towards an even split. With the cube root, all four efficiencies mean the same thing, the share
# of the lamps that the best plan would need. **Prefer the cube root when you weigh the determinant
# against variances.**

# %% tags=["hide-input"]
compromises = [every_plan[values.min(axis=1).argmax()] for values in (plain, rooted)]
candidates = [winners[2], *compromises]
in_lamps = efficiencies(candidates) ** [1 / 3, 1, 1, 1]
show_efficiencies(
    candidates,
    in_lamps,
    "The A-optimal plan, which the paper suggests as a compromise, and the two "
    "maximin plans. In this table the efficiency for the determinant is the cube "
    "root.",
)

# %% tags=["remove-input"]
say(f"""
    The A-optimal plan falls to {in_lamps[0].min():.0%} for the MTTF. With
    {compromises[1][0]} inspections at 25 °C and {compromises[1][-1]} at 105 °C, no
    criterion falls below {in_lamps[2].min():.0%}.

    Given a list of criteria, `optimal_plan` finds a maximin plan too. It follows the
    paper in using the **plain ratio**, so it returns the first of our two.
""")

# %%
analysis.optimal_plan(model, plan, list(criteria.values()), floors=floors).inspections

# %% tags=["check"]
found = analysis.optimal_plan(model, plan, list(criteria.values()), floors=floors)
assert list(found.inspections) == compromises[0].tolist() == [38, 0, 0, 0, 17]
assert compromises[1].tolist() == [41, 0, 0, 0, 14]
assert in_lamps[0].argmin() == 1

# %% [markdown]
# ## What to do on Monday
#
# - If the drift is linear in the stress and the noise does not depend on it, test at two levels, as
#   far apart as you can go without changing the way the product fails.
# - To predict life in use, put most of the inspections at the cool end.
# - Two levels cannot reveal that the line is really a curve, as the paper itself warns. Its own line
#   is an approximation to an {term}`Arrhenius relationship`. If you are unsure of yours, pay for a few
#   inspections in the middle; [an exercise](exercises.ipynb) works out the price.
# - Do not carry the rule to other models unchecked. [The next chapter](../yan2023/index.ipynb) shows
#   where it breaks.
