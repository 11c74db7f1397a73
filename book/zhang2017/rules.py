# %% [markdown]
# # The paper's test, and what it really risks
#
# *Time: 25 minutes. Assumes: [the hardened target](index.ipynb).*
#
# A ring has been in the oven for a month and has hardly worn. **May you take it out and call it a
# pass?** The paper says when you may, and plans the whole test around that answer.
#
# ## Three rules for one unit
#
# After each reading $y$ at time $t$, estimate the unit's rate parameter as
# $\hat\beta = h(ks)\,t^c / y$, and allow it to be wrong by up to $\zeta$. Then project the wear at
# the required life in use, and look at how much of it lies past the threshold.
#
# 1. **Pass** the unit if, even with $\hat\beta - \zeta$, its chance of failing is at most $\delta_c / n$.
# 2. **Fail** it if, even with $\hat\beta + \zeta$, its chance of lasting is at most $\rho / n$, where
#    $\rho$ is the *producer's risk*: the chance of rejecting a good product.
# 3. Otherwise **continue**, up to the required life.

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from analysis.compendium.pages import figure, say, table
from analysis.files.bundled import measurements
from analysis.papers.zhang2017.rules import VARIANTS, PaperTest
from analysis.papers.zhang2017.study import FIGURE_2, RINGS, risks_by_variant

sketch = PaperTest(FIGURE_2.problem(), units=9, stress=1.1e4, extra_risk=0.05, duration=2500)
three = sketch.follow([2500] * 3, [25.5, 38.5, 30.5])
assert three["rule"].tolist() == [1, 2, 3]
shape, wear = sketch.problem.shape(10_000), np.linspace(35, 92, 400)
fig, axes = plt.subplots(1, 3, figsize=(7, 2.9), sharey=True)
for ax, unit, word in zip(
    axes, three.to_dict("records"), ("pass", "fail", "continue"), strict=True
):
    failing = unit["rule"] == 2
    beta = unit["beta"] + (0.05 if failing else -0.05)
    density = stats.norm.pdf(wear, shape / beta, shape**0.5 / beta)
    ax.plot(wear, density)
    ax.fill_between(wear, density, where=(wear < 60) == failing, alpha=0.4, color="C1")
    ax.axvline(60, color="C1", linestyle="--")
    bound = unit["type I" if failing else "type II"]
    ax.set_title(f"Rule {unit['rule']}: {word}\nshaded chance {bound:.3f}")
axes[0].set_ylabel("Density")
axes[1].set_xlabel("Projected wear at the required life in use")
figure(
    fig,
    "The three cases of the paper's Figures 3 to 5, in our own drawing with the settings of its "
    "Figure 2. A unit stops when almost none of its projected wear is on the other side of the "
    "threshold (dashed).",
    alt="Three bell curves: below the threshold, above it, and across it",
)

# %% [markdown]
# ## The cheapest plan
#
# A ring costs \$30, the oven \$50 a day and a reading \$5. Hardening costs \$10,000 for each unit of
# $k - 1$, for the danger of damaging rings in a way that use would not. Call these prices $w_1$ to
# $w_4$. With readings every $\tau$ hours and an average time on test of $t_a$, the total is
#
# $$
# w_1 n + w_2 t_a + w_3 n\,t_a / \tau + w_4 (k - 1).
# $$
#
# The plan must let a ring with the pilot's average wear meet rule 1 by $t_a$. Choosing $n$ and $k$
# fixes $\delta_c$, and that fixes the least $t_a$, so the whole problem fits on one map. In the
# code, `RINGS` holds the paper's example, and a `PaperTest` is a plan with the three rules.

# %%
problem = RINGS.problem("fewer units")
test = PaperTest.cheapest(problem)
test

# %% tags=["hide-input"]
units, kelvin = np.meshgrid(np.linspace(3, 15, 240), np.linspace(400, 671, 240))
cost = np.ma.masked_invalid(problem.at(units, kelvin).cost) / 1000
best, shorter = problem.optimum, RINGS.paper_test("shorter test")
fig, ax = plt.subplots()
bands = ax.contourf(
    units, kelvin, cost, [19.9, 20.1, 20.5, 21, 22, 23, 25, 28], cmap="cividis_r", extend="max"
)
fig.colorbar(bands, label="Cost, thousands of dollars")
ax.plot(best.units, best.stress, "k*", markersize=12)
ax.text(3.4, 425, "no plan is feasible")
ax.set(xlabel="Rings, n", ylabel="Test temperature, K")
figure(
    fig,
    "The cost of the feasible plans with up to 15 rings. The star is the global optimum, and the "
    "plan of the paper's Table 1. The valley around it is broad.",
    alt="A contour map of cost over rings and temperature, with one broad minimum",
)
say(f"""
    The optimum has $n = {best.units:.2f}$, rounded up to {test.units}, and costs {best.cost:,.0f}
    dollars. The paper's second cost model spends the heat on time instead: it keeps the target at
    0.98 and divides the year by the acceleration factor. That takes {shorter.units} rings for
    {shorter.duration:,.0f} hours, and costs {shorter.problem.optimum.cost:,.0f} dollars.
    [The next page](plans.ipynb) solves both with whole rings and with the exact law too.
""")

# %% [markdown]
# ## One ring, reading by reading
#
# Since $\hat\beta$ depends only on the latest reading, rule 1 is a curve on the plot of wear. Here is
# the simulated ring of the paper's Table 3.

# %%
ring = measurements("magnet-ring")
followed = test.follow(ring["hours"], ring["flux_loss_percent"])

# %% tags=["hide-input"]
by_gamma = replace(test, problem=replace(problem, exact=True))
passed = followed[followed["rule"] == 1].iloc[0]
assert (by_gamma.follow(ring["hours"], ring["flux_loss_percent"])["rule"] == 3).all()
fig, ax = plt.subplots(figsize=(7, 3.6))
for rules, style, name in ((test, "-", "normal approximation"), (by_gamma, "--", "gamma law")):
    ax.plot(rules.limits.times[:42], rules.limits.lower[:42], style, label=f"rule 1, {name}")
ax.plot(followed["time"], followed["wear"], "ko", markersize=4, label="printed readings")
ax.set(xlabel="Hours", ylabel="Flux lost, %", xlim=(0, None), ylim=(0, None))
ax.legend(loc="lower right")
figure(
    fig,
    f"The ring passes once it falls under the curve, at {passed['time']:,.0f} hours. By the exact "
    "gamma law it has not passed when the table ends.",
    alt="Readings that start above two rising curves and finally touch the upper one",
)

# %% [markdown]
# ## How often does a borderline product pass?
#
# The *operating characteristic* of a test is its chance of a pass, plotted against the product's
# true reliability. At the required reliability it must be no higher than $\delta$. We compute it
# under the paper's own model, with $a$, $b$ and $c$ known exactly and $\beta$ set to give each
# reliability. The product passes if all nine rings do.

# %%
curve = test.operating_characteristic(1 - np.geomspace(0.2, 0.002, 11))

# %% tags=["hide-input"]
from analysis import plots
from analysis.papers.zhang2017.findings import first_reading_share

fig, ax = plt.subplots()
failing = 100 * (1 - curve["reliability"])
ax.plot(failing, curve["acceptance"], label="the paper's nine rings")
fine = np.geomspace(0.2, 20, 100)
ax.plot(fine, (1 - fine / 100) ** 114, "--", label="114 rings for a year in use")
ax.plot(2, 0.1, "ko", label="the promise")
ax.annotate("", (2, test.consumer_risk), (2, 0.1), arrowprops={"arrowstyle": "->"})
plots.plain_log_axes(ax, "x")
ax.set(xlabel="True share failing within a year, %", ylabel="Chance of a pass", ylim=(0, 1))
ax.legend()
figure(
    fig,
    "Both tests claim to go through the dot. Only the plain one does.",
    alt="Two falling curves of the chance of a pass, the paper's far above the promised point",
)
say(f"""
    The real consumer's risk is **{test.consumer_risk:.2f}**. A product with five times the failures
    allowed still passes {test.acceptance(0.9):.0%} of the time.

    Rule 1 trusts $\\hat\\beta$ to within $\\zeta = 0.05$, and it is nowhere near that precise. After
    120 hours the gamma shape is only {problem.shape(120, test.stress):.2f}, so the standard deviation
    of a reading is {problem.shape(120, test.stress) ** -0.5:.0%} of its mean.
    Most rings have not yet had a large jump, and
    **{first_reading_share(test):.0%} of a borderline product's rings pass at their first reading**.
    The rest get 72 more tries. Nothing pulls the other way: rule 2 needs
    $\\hat\\beta \\le {test.critical_betas[1]:.3f}$, which cannot happen.
""")

# %% [markdown]
# ## Does another interpretation rescue it?
#
# The paper does not say what becomes of a ring that is undecided after a year. Its equation 26
# estimates $\beta$ from the mean of all the rings, while its Table 3 uses one ring. And "borderline"
# could be meant in more than one way. We tried each choice.

# %%
risks = risks_by_variant(test)

# %% tags=["hide-input"]
headings = {
    "scale": "Borderline",
    "rate": "Borderline by shape",
    "approximate": "Borderline by the normal law",
    "good": "Good (0.99)",
}
table(
    risks.rename(index=VARIANTS, columns=headings).rename_axis("Interpretation"),
    "The chance of a pass. The first three columns should be at most 0.1. The last is for a good "
    "product of our choosing, which should pass. "
    "*By shape* keeps the pilot's $\\beta$ and changes $a$. *By the normal law* is the product that "
    "the approximation calls 0.98, which is in truth worse.",
    formats=".3f",
)
assert (risks.loc[["per unit", "undecided fails", "pooled"]] > 0.3).all(axis=None)
assert (risks["good"][risks["scale"] <= 0.1] < 0.05).all()
say(f"""
    Every interpretation that stops as soon as a rule allows has a risk above 0.3. With no early stop it is
    {risks["scale"]["no early stop"]:.3f}. That test would hold its risk if the wear were normal,
    but the gamma law's upper tail is heavier. The only one that keeps under 0.1 in every column
    passes a good product {risks["good"]["one look"]:.1%} of the time.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Before you agree to any demonstration, ask for its operating characteristic. A stated confidence
#   is a claim about one point of that curve, and can be checked.
# - Keep the hardened target, but take it from the gamma law unless the shape is in the hundreds.
# - Do not stop a unit on a point estimate. Each look is another chance of a lucky pass, and the
#   limits must allow for them all, as [the next page's](plans.ipynb) do.
