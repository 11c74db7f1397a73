# %% [markdown]
# # When the end levels are not enough
#
# *Time: 25 minutes. Assumes: [the Tweedie fit](index.ipynb) and [Hu's plans](../hu2015/plans.ipynb).*
#
# You can run five more chips for 13 months. How long should they stay at each temperature?
#
# ## Readings now have weights
#
# The parameters describe a line for the *logarithm* of the rate, $\ln\eta = \ln\alpha + \beta s$. A
# reading fixes that logarithm with a variance equal to its squared relative noise,
# $\eta^{\rho-2}/\lambda$. So we are again fitting a straight line, but a reading at stress $s$ has
# the weight
#
# $$
# w(s) \propto e^{(2-\rho)\beta s}.
# $$
#
# For the gamma process all readings weigh the same, and Hu's results carry over. Below $\rho = 2$
# hot readings weigh more; above it, cool ones do. The paper calls its two criteria D, for the
# determinant, and V, for the variance of the 10% life (the primer's quantile criterion), and states
# two theorems.
#
# **Theorem 1.** For either criterion, the best plan uses only the coolest and hottest levels.
#
# **Theorem 2.** With those levels at $s_1$ and $s_k$, the coolest's share of the inspections
# is $1/2$ for D, and for V it is
#
# $$
# \frac{s_k \sqrt{w(s_k)}}{s_1 \sqrt{w(s_1)} + s_k \sqrt{w(s_k)}} .
# $$
#
# ## The chips

# %%
import analysis
from analysis.papers.yan2023.study import CHIPS, chip_plans

original = CHIPS.plan(units=5, inspections=[7, 4, 2])
searched = {
    name: analysis.optimal_plan(CHIPS.model, original, c) for name, c in CHIPS.criteria.items()
}
assert all(plan in chip_plans().values() for plan in searched.values())

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis.compendium.comparison_pages import comparison_table
from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label

table_4 = CHIPS.compare(chip_plans())
comparison_table(
    table_4, "The paper's Table 4, recomputed; V is in months squared.", name="table-4"
)
say(f"""
    Theorem 2 gives the cool end {13 * CHIPS.shares()["D"]:.1f} months for D and
    {13 * CHIPS.shares()["V"]:.2f} for V. A search of every plan on all three levels finds
    {label(searched["D"].inspections)} and {label(searched["V"].inspections)}, so both theorems hold
    here. The gain is modest: the original plan is already {table_4["V efficiency"]["original"]:.0%}
    efficient for the 10% life. It is also the only one that could reveal
    [the fault in the Arrhenius curve](index.ipynb).
""")

# %% [markdown]
# The paper's variances are about nine times ours. If ours are right, they should match the scatter
# of the estimated life over repeats of the test. The formula is for large tests, so we try both 5
# chips and 50.

# %%
from dataclasses import replace

criterion, rows = CHIPS.criteria["V"], {}
for units in (5, 50):
    plan = replace(original, units=units)
    refits = analysis.refit(CHIPS.model, plan, replicates=1500, seed=1)
    lives = refits.model.lifetime(50, approximate=True).quantile(0.1)
    rows[units] = [lives.var(), criterion.value(CHIPS.model, plan), 102.7117 * 5 / units]
    assert abs(rows[units][0] / rows[units][1] - 1) < 0.2

# %% tags=["hide-input"]
table(
    pd.DataFrame(rows, index=["Simulated", "Ours", "From the paper"]).T.rename_axis("Chips"),
    "Variance of the estimated 10% life under the original plan, over 1,500 simulated tests.",
    formats=".3g",
)

# %% [markdown]
# ## A counterexample to Theorem 1
#
# Take the paper's own simulation settings, with four levels and 12 inspections, and change one
# thing: make the process Wiener, which the family includes.

# %%
from analysis.papers.yan2023.study import SECTION_5

wiener = replace(SECTION_5, power=0)
counterexample = wiener.against_end_points()
assert (counterexample["efficiency"] < 0.8).all()

# %% tags=["hide-input"]
shown = counterexample.assign(optimum=counterexample["optimum"].map(label))
table(
    shown.set_axis(["True optimum", "Efficiency of the best end-point plan"], axis=1),
    "Inspections at s = ¼, ½, ¾ and 1, for ρ = 0 and β = 2.5. Neither optimum uses the coolest level.",
    formats=".3f",
)

# %% [markdown]
# To see why, keep half of the inspections at $s = 1$ and slide the other half. The determinant is
# proportional to $w(s)\,w(1)\,(1-s)^2$. Moving away lengthens the lever, but if the weight falls
# fast enough, the far readings are too noisy to hold it.

# %% tags=["hide-input"]
s = np.linspace(0.25, 1, 200)
fig, ax = plt.subplots(figsize=(7, 3.6))
for power, style in ((1.8, "-"), (1, "--"), (0, "-.")):
    determinant = np.exp((2 - power) * 2.5 * s) * (1 - s) ** 2
    name = "ρ near 1" if power == 1 else f"ρ = {power}"
    (line,) = ax.plot(s, determinant / determinant.max(), style, label=name)
    ax.plot(s[determinant.argmax()], 1, "o", color=line.get_color())
ax.set(
    xlabel="Standardised stress of the cooler level, s", ylabel="Determinant, relative to its best"
)
ax.legend()
figure(
    fig,
    "With β = 2.5. At the paper's ρ = 1.8, cooler is always better. For the Wiener process the best "
    "cooler level is well inside the range.",
    alt="Two curves that fall from the left edge, and one that peaks at a stress of 0.6",
)

# %% [markdown]
# Setting the derivative to zero puts the best pair of levels a distance $2/|(2-\rho)\beta|$ apart. If
# the range on offer is wider than that, part of it should go unused.
#
# ## Past the paper: a map of where it fails
#
# The weights depend on $\rho$ and $\beta$ only through $(2-\rho)\beta$. So one run of searches along
# that product maps the whole plane.

# %%
products = np.linspace(-12, 12, 97)
searches = [
    replace(SECTION_5, power=0 if c > 0 else 4, beta=abs(c) / 2).against_end_points()
    for c in products
]
efficiency = pd.DataFrame([search["efficiency"] for search in searches], index=products)

# %% tags=["hide-input"]
power, beta = np.meshgrid(np.linspace(0, 4, 201), np.linspace(0, 6, 151))
surface = np.interp((2 - power * (power > 1)) * beta, products, efficiency["D"])
fig, ax = plt.subplots(figsize=(7, 4.2))
bands = ax.contourf(power, beta, surface, [0, 0.25, 0.5, 0.75, 0.9, 0.999, 1.001], cmap="Blues_r")
bar = fig.colorbar(bands, label="D-efficiency of the best end-point plan", ticks=bands.levels[:-1])
bar.ax.set_yticklabels(["0", "0.25", "0.5", "0.75", "0.9", "1"])
ax.axvspan(0.15, 1.02, color="0.85", linewidth=0)
ax.text(0.55, 5.4, "no law", ha="center")
marks = {"the chips": (2.18, 0.53), "Section 5": (1.8, 2.5), "counterexample": (0.07, 2.5)}
for name, point in marks.items():
    ax.plot(*point, "o", color="C1")
    ax.annotate(name, point, (6, 4), textcoords="offset points")
ax.set(xlabel="Tweedie power, ρ", ylabel="Acceleration, β")
ax.grid(visible=False)
figure(
    fig,
    "Theorem 1 for D, with Section 5's four levels. It holds in the palest region, which contains both "
    "of the paper's examples. The strip at the left edge is the Wiener process.",
    alt="A map that is pale around ρ = 2 and darkens towards the upper left and upper right corners",
)

fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(efficiency["D"], label="D")
ax.plot(efficiency["V"], "--", label="V")
ax.set(xlabel="(2 − ρ) β", ylabel="Efficiency of the end points", ylim=(0, 1.05))
ax.legend()
figure(
    fig,
    "Both criteria along the product (ρ = 4 on the left, ρ = 0 on the right). V holds over a slightly "
    "wider range, and then fails too.",
    alt="Two curves that equal 1 in the middle and fall on each side, D faster than V",
)
limit = 4 * np.log(9 / 4)  # where the levels (½, 1) overtake (¼, 1)
assert ((efficiency["D"] > 1 - 1e-9) == (np.abs(products) < limit)).all()
say(f"""
    With these levels, the end points are D-optimal while $|(2-\\rho)\\beta|$ is below {limit:.2f}.
    A Wiener process passes that limit once its hottest rate is {np.exp(limit / 2):.0f} times its rate
    in use, which is a mild accelerated test.
""")

# %% [markdown]
# ## What to do on Monday
#
# - For a gamma process, or whenever $|(2-\rho)\beta|$ is below about 2, use the end levels and
#   Theorem 2.
# - Otherwise search every level with `optimal_plan`. It takes a fraction of a second.
# - A pilot will leave $\rho$ uncertain, so check the plan at both ends of its interval.
# - Keep a third level if you can afford it. These very data needed one.
