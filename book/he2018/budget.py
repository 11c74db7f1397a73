# %% [markdown]
# # Spending the budget
#
# *Time: 35 minutes. Assumes: [the precision of a plan](information.ipynb).*
#
# We can now return to the chapter's question. **What is the best test that 1,500 dollars can buy?**
# We will price a plan, list the plans that we can afford, and try them all. This is the method of
# Section 3.4 of {cite:t}`he2018`.

# %% [markdown]
# ## What a test costs
#
# A step-stress plan with two temperatures is four whole numbers, written $(n, f, l_1, l_2)$. There are
# $n$ units. They are read every $f$ time steps, where a time step is 4 hours. They have $l_1$
# inspections at 25 °C and then $l_2$ at 65 °C, which makes $L = l_1 + l_2$ in all.
#
# We pay for three things. The oven runs for $fL$ time steps at $C_{op}$ each. There are $nL$ readings
# at $C_{mea}$ each. And there are $n$ units at $C_{it}$ each. The total is the paper's equation 15:
#
# $$
# \text{cost} = C_{op}\,fL + C_{mea}\,nL + C_{it}\,n .
# $$ (he-cost)
#
# The cost depends on $L$, but not on how we split it between the temperatures. Once $n$ and $f$ are
# chosen, the units take $C_{it}n$ from the budget $C_b$, and each inspection takes
# $C_{op}f + C_{mea}n$ of what is left. So we can afford
#
# $$
# L \le \frac{C_b - C_{it}\,n}{C_{op}\,f + C_{mea}\,n}.
# $$ (he-most)

# %%
import numpy as np
from scipy import stats

import analysis

TIME_COST, READING_COST, UNIT_COST = 1.6, 0.8, 85  # dollars


def cost(n, f, l1, l2):
    return (TIME_COST * f + READING_COST * n) * (l1 + l2) + UNIT_COST * n


def most_inspections(budget, n, f):
    affordable = (budget - UNIT_COST * n) / (TIME_COST * f + READING_COST * n)
    return int(affordable + 1e-9)  # so that rounding cannot turn 55 into 54.999...


print(f"The paper's plan (6, 11, 25, 19) costs {cost(6, 11, 25, 19):.2f} dollars.")
print(f"With n = 6 and f = 11, the largest L is {most_inspections(1500, 6, 11)}.")

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.files.bundled import published
from analysis.papers.cells import label

# %% tags=["check"]
assert np.isclose(cost(6, 11, 25, 19), 1495.6) and most_inspections(1500, 6, 11) == 44

# %% [markdown]
# ## A plain search
#
# The best plan is the affordable one with the smallest standard deviation (*sd*) of the estimated 10%
# life. No formula gives it, but the choices are whole numbers and there are only so many.
#
# One observation saves most of the work. An extra inspection at the end of a test leaves all the
# earlier readings as they were, and more data cannot lose information. So for each $n$ and $f$ we need
# only the largest $L$ that {eq}`he-most` allows. That leaves the split, and we try every $l_1$ from 1
# to $L - 1$.
#
# The next cell gathers the formulas of [the last page](information.ipynb), with one change for speed.
# It scores all the splits at once, in arrays with a row for each split and a column for each
# inspection. (Indexing with `None` adds an axis, and `swapaxes` transposes each split's matrix.)
# As before, `printed=True` brings in the two slips that match the paper's tables.

# %%
a, b, variance, beta = -12.9156, 1.3097, 12764.23, 1.4906
z, sigma = stats.norm.ppf(0.1), np.sqrt(variance)
omega = analysis.AtDegradation(np.log(2))


def life_gradient(printed):
    root = np.sqrt(z**2 * variance + 4 * omega * np.exp(-a))
    x = (z * sigma + root) / 2
    xi = x ** (2 / beta)
    factor = xi / (2 * beta * x)
    by_variance = factor * z / sigma + (1 if printed else factor) * z**2 / root
    by_a = -4 * factor * omega * np.exp(-a) / root
    return np.array([by_a, 0, by_variance, -xi * np.log(xi) / beta])


def sd_of_splits(n, f, total, s1, s2, printed=False):
    """The sd of the estimated life, for l1 = 1, 2, ..., total - 1."""
    l1, j, interval = np.arange(1, total)[:, None], np.arange(total), 4 * f
    hot = j >= l1
    v = np.where(hot, l1 * interval * np.exp(-b * (s2 - s1) / beta), 0)
    v_by_b, v_by_beta = -(s2 - s1) / beta * v, b * (s2 - s1) / beta**2 * v

    # The gain in the time scale, and its derivatives.
    rho0 = v + np.where(hot, j - l1, j) * interval + 1e-30
    rho1 = rho0 + interval
    power0, power1 = rho0**beta, rho1**beta
    gain, by_v = power1 - power0, beta * (power1 / rho1 - power0 / rho0)
    direct = power1 * np.log(rho1) - power0 * np.log(rho0)
    by_b, by_beta = by_v * v_by_b, direct + by_v * v_by_beta
    if printed:
        by_beta = np.where(hot, direct * v_by_beta, direct)

    # One information matrix for each split, then the delta method.
    s, one = np.where(hot, s2, s1), np.ones_like(gain)
    g = np.stack([one, s + by_b / gain, 0 * one, by_beta / gain], axis=1)
    h = np.stack([2 * one, s + g[:, 1], one / variance, g[:, 3]], axis=1)
    from_mean = (gain[:, None] / variance * g) @ g.swapaxes(1, 2)
    information = n * (from_mean + 0.5 * h @ h.swapaxes(1, 2))
    gradient = life_gradient(printed)
    return np.sqrt(np.linalg.inv(information) @ gradient @ gradient)


# %% [markdown]
# The search itself is two loops. We ask for at least four inspections, one for each parameter. The
# function returns the best plan for each number of units, with its sd in front.


# %%
def search(budget, s1, s2, printed=False):
    best_for_n = []
    for n in range(1, int(budget / UNIT_COST) + 1):
        candidates, f = [], 1
        while (total := most_inspections(budget, n, f)) >= 4:
            sds = sd_of_splits(n, f, total, s1, s2, printed)
            l1 = int(sds.argmin()) + 1
            candidates.append((sds.min(), (n, f, l1, total - l1)))
            f += 1
        if candidates:
            best_for_n.append(min(candidates))
    return best_for_n


def standardise(celsius, offset):
    use, highest = 20 + offset, 105 + offset
    return (1 / use - 1 / (celsius + offset)) / (1 / use - 1 / highest)


papers_scale = standardise(25, offset=0), standardise(65, offset=0)
best_for_n = search(1500, *papers_scale)
best_sd, best = min(best_for_n)
print(f"The best plan is {best}, with an sd of {best_sd:.2f} hours.")

# %% tags=["hide-input"]
n, f, l1, l2 = best
fig, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True)
axes[0].plot([plan[0] for _, plan in best_for_n], [sd for sd, _ in best_for_n], ".-")
axes[1].plot(range(1, l1 + l2), sd_of_splits(n, f, l1 + l2, *papers_scale), ".-")
for ax, at in zip(axes, (n, l1), strict=True):
    ax.plot(at, best_sd, "k*", markersize=12)
    ax.locator_params(axis="x", integer=True)
axes[0].set(xlabel="Units", ylabel="sd of the estimated life (hours)", ylim=(0, 1500))
axes[1].set_xlabel(f"Inspections at 25 °C, of {l1 + l2}")
figure(
    fig,
    "**Figure 1.** The star is the best plan for 1,500 dollars. On the left is the "
    "best that each number of units can do. On the right, only the split changes.",
    alt="Two curves of standard deviation, each with a star at its lowest point",
)

# %% tags=["remove-input"]
say(f"""
    The answer is to buy {n} LEDs and read them every {4 * f} hours, {l1} times at
    25 °C and then {l2} times at 65 °C. The units take {UNIT_COST * n} dollars, the
    readings {READING_COST * n * (l1 + l2):.0f} and the oven
    {TIME_COST * f * (l1 + l2):.0f}.
""")

# %% [markdown]
# Figure 1 shows the trade. With few units there is too little data. With many, there is no money left
# for the oven, and a short test must be extrapolated a long way along a curved time scale. Between
# the two the curve is flat, so one LED more or less hardly matters.
#
# The split may surprise you, because this accelerated test spends most of its time barely
# accelerated. But the life in use does not depend on $b$. Readings at 25 °C come close to measuring it
# directly, and the hot step is needed only to make the small correction from 25 °C to 20 °C.
#
# The package's `budget_plan` solves the same problem for any model and any number of steps. It is just
# as exact, but it [rules out most plans without trying them](../reference/budget-search.md). It prices
# time by the hour, and `floors=1` asks for at least one inspection at each temperature.

# %%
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
costs = analysis.Costs(unit=UNIT_COST, reading=READING_COST, time=TIME_COST / 4)


def buy(budget, temperatures=(25, 65), model=model):
    return analysis.budget_plan(
        model, temperatures, criterion, costs, budget, time_step=4, floors=1
    )


found = buy(1500)
plan = found.plan
print(f"n = {plan.units}, f = {plan.interval / 4:g}, inspections {plan.inspections}")
print(f"sd: {found.value**0.5:.2f} hours")

# %% tags=["check"]
assert (plan.units, plan.interval / 4, *plan.inspections) == best
assert np.isclose(found.value, best_sd**2, rtol=1e-6)

# %% [markdown]
# ## The search with the printed derivatives
#
# That is not the paper's plan. So let us run the very same search with the two slips, and then score
# the plan that it picks with the correct derivatives.

# %%
promised_sd, theirs = min(search(1500, *papers_scale, printed=True))
n, f, l1, l2 = theirs
true_sd = sd_of_splits(n, f, l1 + l2, *papers_scale)[l1 - 1]
print(f"The search picks {theirs}, and promises an sd of {promised_sd:.2f} hours.")
print(f"The true sd of that plan is {true_sd:.2f} hours.")

# %% tags=["check"]
assert (theirs, round(promised_sd, 2)) == ((6, 11, 25, 19), 435.58)

# %% tags=["remove-input"]
say(f"""
    The first line is the row of the paper's Table 2 for this budget. The printed
    derivative overrates hot readings, so the search buys too many of them. The plan's
    {{term}}`efficiency` is the ratio of the variances,
    ({best_sd:.0f}/{true_sd:.0f})², or {(best_sd / true_sd) ** 2:.0%}. The other
    budgets of that table fare much the same.
""")

# %%
printed_plans = {
    1000: (4, 10, 19, 15),
    1500: (6, 11, 25, 19),
    2000: (8, 11, 31, 24),
    2500: (10, 13, 32, 25),
    3000: (12, 13, 36, 29),
}
bought, true_sds = {}, {}
for budget, (n, f, l1, l2) in printed_plans.items():
    bought[budget] = buy(budget)
    plan = analysis.Plan([25, 65], units=n, inspections=[l1, l2], interval=4 * f)
    true_sds[budget] = criterion.value(model, plan) ** 0.5


# %% tags=["hide-input"]
def written(plan):
    return label([plan.units, round(plan.interval / 4), *plan.inspections])


printed_sds = published("he2018").query("column == 'sd'").groupby("table")["printed"]
two = pd.DataFrame(
    {
        "Printed plan": [label(parts) for parts in printed_plans.values()],
        "Printed sd": printed_sds.get_group("Table 2").to_numpy(float),
        "Its true sd": true_sds.values(),
        "Best plan": [written(each.plan) for each in bought.values()],
        "Best sd": [each.value**0.5 for each in bought.values()],
    },
    index=pd.Index(map(str, printed_plans), name="Budget"),
)
two["Efficiency"] = (two["Best sd"] / two["Its true sd"]) ** 2
table(
    two,
    "The paper's Table 2 against the best plans, on its own stress scale. Budgets "
    "are in dollars and standard deviations in hours. The printed 699 looks like a "
    "misprint: with the slips, that plan gives 669.",
    formats=dict.fromkeys(["Printed sd", "Its true sd", "Best sd"], ".0f")
    | {"Efficiency": ".0%"},
)
gain = two["Best sd"].iloc[0] / two["Best sd"].iloc[-1]

# %% tags=["remove-input"]
say(f"""
    The table also shows what money is worth. Running the 1,000-dollar test three
    times would divide its sd by √3 = 1.73. One test for 3,000 dollars divides it by
    {gain:.2f}. The larger test shares the oven among more units, and it runs for
    longer, towards the ages at which LEDs fail.
""")

# %% tags=["check"]
assert gain > 3**0.5 and bought[3000].plan.duration > bought[1000].plan.duration
assert round(sd_of_splits(4, 10, 34, *papers_scale, printed=True)[18]) == 669
assert two["Efficiency"].between(0.55, 0.7).all()

# %% [markdown]
# ## Which temperatures?
#
# The paper goes on to ask whether a third temperature helps (its Table 3), and which two are best (its
# Table 5 and Figure 1). With the package, each question is one more search.

# %%
three, widest = buy(1500, [25, 65, 105]), buy(1500, [25, 105])
pairs = [(low, high) for high in (65, 55, 45, 35) for low in range(25, high, 10)]
pair_sds = [buy(1500, pair).value ** 0.5 for pair in pairs]

# %% tags=["hide-input"]
index = pd.MultiIndex.from_tuples(pairs)
panels = {
    "As printed": printed_sds.get_group("Table 5").to_numpy(float),
    "Correct derivatives": pair_sds,
}
grids = {title: pd.Series(sds, index).unstack() for title, sds in panels.items()}
fig, axes = plt.subplots(1, 2, figsize=(7, 3.5), sharey=True)
for ax, (title, grid) in zip(axes, grids.items(), strict=True):
    for high, marker in zip(grid.columns[::-1], "osD^", strict=True):
        ax.plot(grid[high], marker=marker, label=f"{high} °C")
    ax.set(title=title, xlabel="First temperature (°C)", xticks=grid.index)
plots.plain_log_axes(axes[0], "y")
axes[0].set_ylabel("sd of the estimated life (hours)")
fig.legend(
    *ax.get_legend_handles_labels(), loc="outside right center", title="Second"
)
figure(
    fig,
    "**Figure 2.** The best sd that 1,500 dollars buy for each pair of "
    "temperatures. The left panel redraws the paper's Figure 1 from its Table 5.",
    alt="Two panels in which standard deviation climbs with the first temperature",
)

# %% tags=["check"]
for grid in grids.values():
    assert not (grid.diff() < 0).any(axis=None)
    assert not (grid.diff(axis=1) > 0).any(axis=None)
assert three.plan.inspections[1] == 1 and widest.value < three.value

# %% tags=["remove-input"]
say(f"""
    Here the paper's conclusions survive the correction. A cooler first step and a
    hotter second one both help, and the first matters far more. With 105 °C as a
    third step, the best plan is {written(three.plan)}. The middle temperature gets
    only the one inspection that it must have, and the sd falls by just
    {1 - three.value**0.5 / best_sd:.0%}, to {three.value**0.5:.0f} hours. Even that
    gain comes from the greater heat, since 25 °C and 105 °C alone give
    {widest.value**0.5:.0f}. Two temperatures, far apart, are enough.
""")

# %% [markdown]
# ## The search in kelvin
#
# So far we have kept the paper's stress scale, which takes reciprocals of °C. The
# {term}`Arrhenius relationship` is about absolute temperature, so let us add 273.15 and search again.

# %%
kelvin = standardise(25, offset=273.15), standardise(65, offset=273.15)
kelvin_sd, in_kelvin = min(search(1500, *kelvin))
print(f"25 °C is at s = {papers_scale[0]:.2f} in °C, and {kelvin[0]:.2f} in kelvin.")
print(f"In kelvin the best plan is {in_kelvin}, with an sd of {kelvin_sd:.2f} hours.")

# %% tags=["check"]
assert (in_kelvin, round(kelvin_sd, 2)) == ((5, 16, 34, 2), 415.98)

# %% [markdown]
# Reciprocals of °C make the five degrees from 20 °C to 25 °C a quarter of the whole range of stress.
# In kelvin, 25 °C is so near to use that there is almost nothing to correct, and the hot step shrinks
# to two inspections. This is the plan that [the audit](audit.ipynb) shows in bold, since the Arrhenius
# relationship is the paper's stated method.
#
# ## A plan for the real LEDs
#
# One thing is still wrong: the planning values [do not describe the real LEDs](leds.ipynb). Here is
# the search once more, with the values that we fitted to them in kelvin. We tell the package that
# the temperatures are in °C, and it converts them.

# %%
real = analysis.Model(
    "wiener",
    intercept=-8.1204,
    slope=0.8431,
    precision=1 / 174.93,
    time_power=0.7687,
    variance_power=2,
    stress_scale=analysis.StressScale("arrhenius", 20, 105, "C"),
)
for_real = buy(1500, model=real)
real_life = real.lifetime(omega, approximate=True).quantile(0.1)
example_life = model.lifetime(omega, approximate=True).quantile(0.1)

# %% tags=["check"]
from analysis.papers.he2018 import leds, models

fitted = models.table_1(leds.fits("kelvin")).loc["M0"].iloc[:4]
typed = [real.intercept, real.slope, 1 / real.precision, real.time_power]
assert np.allclose(typed, fitted, rtol=1e-4)

# %% tags=["remove-input"]
say(f"""
    The best plan is {written(for_real.plan)}, and its sd is about
    {round(for_real.value**0.5, -2):,.0f} hours. That is
    {for_real.value**0.5 / real_life:.0%} of the life to be estimated, against
    {best_sd / example_life:.0%} in the paper's example. The test lasts
    {for_real.plan.duration:,.0f} hours, and the real LEDs' 10% life is about
    {real_life / for_real.plan.duration:.0f} times that. With so large an error, the
    large-sample formula is itself only a rough guide. The useful conclusion is that
    1,500 dollars are too little for these LEDs, and it is better to learn that before
    spending them.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Get three prices: a unit, a reading, and an hour of the oven. Give `budget_plan` your limits too,
#   as `max_units`, `max_duration` and `min_interval`. [A rerun page](plans.ipynb) does this in one
#   command.
# - Fit and plan in kelvin. Use two temperatures, and make the first as cool as you can.
# - Price several budgets before you ask for one.
# - See [how the plan depends on your planning values](sensitivity.ipynb), and
#   [simulate it](simulation.ipynb). The sd is a large-sample promise, and a test of three or four
#   units may not keep it.
#
# Now try [the exercises](exercises.ipynb).
