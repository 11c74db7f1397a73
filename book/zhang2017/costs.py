# %% [markdown]
# # The cheapest plan
#
# *Time: 40 minutes. Assumes: [the hardened target](target.ipynb) and
# [the three rules](rules.ipynb).*
#
# A hotter oven saves rings, but it may damage them in ways that use never would. More
# rings cost more, but each may then be taken out sooner. **How many rings, how
# hot, and for how long?** {cite:t}`zhang2017` put a price on each, and find the cheapest
# plan. They do so twice, once using the heat to save rings and once using it to save time.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# isort: split

# %%
import numpy as np
from scipy import optimize, stats

a, b, c = 0.06, 300.23, 0.61  # from the pilot study
threshold, life = 3, 8760  # per cent of flux, and hours


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return a * np.exp(-b / kelvin) * hours**c


alpha_s = shape(life, 293)  # after a year in use

# %% [markdown]
# ## What a test costs
#
# A ring costs $w_1 = 30$ dollars. Running the test costs $w_2 = 50$ dollars a day, and one
# reading of one ring costs $w_3 = 5$ dollars. The danger of over-stressing the rings is
# priced at $w_4 = 10{,}000$ dollars for each unit of $k - 1$, where $k$ is the test
# temperature divided by 293 K.
#
# Rings leave the oven at different times, so the cost uses their average time on test,
# $t_a$ hours. With a reading every $\tau = 120$ hours, each ring is read $t_a/\tau$ times.
# The total is (the paper's equation 28, with the day written out)
#
# $$
# TC = w_1 n + w_2 \frac{t_a}{24} + w_3\,n\,\frac{t_a}{\tau} + w_4 (k - 1).
# $$ (zhang-cost)


# %%
def total_cost(rings, hours, kelvin):
    """The cost in dollars of a test with this average time."""
    readings = rings * hours / 120
    return 30 * rings + 50 * hours / 24 + 5 * readings + 10_000 * (kelvin / 293 - 1)


# %% [markdown]
# ## The first cost model
#
# The paper searches over three variables: $\delta_c$, $k$ and the share of the year spent
# on test, $\eta = t_a/t_s$ (its equations 31 and 33). It is easier to search over $n$ and
# $k$, because these two fix everything else in three steps.
#
# **The risk left for stopping early.** The temperature fixes the hardened target $R_s^H$.
# The borderline product gets all $n$ rings through the year with probability $(R_s^H)^n$,
# which leaves
#
# $$
# \delta_c = \delta - (R_s^H)^n.
# $$
#
# If this is not positive, there are too few rings for that temperature.
#
# **The estimate that passes a ring.** On the last page we solved rule 1 for the estimate.
# With $z_p$ for the point that has a normal area $p$ above it, a ring passes when
# $\hat\beta$ reaches
#
# $$
# \beta_\text{pass} = \frac{\alpha_s + z_{\delta_c/n}\sqrt{\alpha_s}}{D_f} + \zeta.
# $$
#
# **The time that this takes.** The paper requires that a typical ring meets rule 1 by the
# time $t_a = \eta t_s$. Its estimate will then be $\hat\beta = h(ks)(\eta t_s)^c / y$, but
# the reading $y$ is not known in advance. In its place the paper puts $\bar y = 1.55$, the
# mean loss of the pilot's rings after a year in use. Since
# $h(ks)(\eta t_s)^c = \alpha_H \eta^c$, where $\alpha_H$ is the shape after a year in the
# oven, the constraint is
#
# $$
# \frac{\alpha_H\,\eta^c}{\bar y} \ge \beta_\text{pass}.
# $$
#
# A longer test only costs more, so the cheapest plan meets this exactly:
#
# $$
# \eta = \left(\frac{\beta_\text{pass}\,\bar y}{\alpha_H}\right)^{1/c}.
# $$ (zhang-time-share)
#
# A plan is feasible if $\eta \le 1$. The paper also limits $n$ to 15 and $k$ to 2.29.


# %%
def beta_to_pass(level, allowance=0.05):
    """The least estimate of β that meets rule 1 at this level, δ_c / n."""
    z = stats.norm.isf(level)  # NaN if the level is negative
    return (alpha_s + z * np.sqrt(alpha_s)) / threshold + allowance


def fewer_rings(rings, kelvin, pilot_mean=1.55, allowance=0.05):
    """A plan's cost, which is ∞ if it is not feasible, and its average hours."""
    alpha_h = shape(life, kelvin)
    beta_times_threshold = alpha_s + stats.norm.ppf(0.98) * np.sqrt(alpha_s)
    target = stats.norm.cdf((beta_times_threshold - alpha_h) / np.sqrt(alpha_h))
    set_aside = 0.1 - target**rings
    beta = beta_to_pass(set_aside / rings, allowance)
    eta = (beta * pilot_mean / alpha_h) ** (1 / c)
    cost = total_cost(rings, eta * life, kelvin)
    return np.where(eta <= 1, cost, np.inf), eta * life


# %% [markdown]
# With only two variables, we can work out the cost of every plan on a grid and look at it.
# Like the paper, we let $n$ take any value for now, and round it up at the end.

# %%
ring_grid, kelvin_grid = np.meshgrid(
    np.linspace(3, 15, 241), np.linspace(400, 2.29 * 293, 241)
)
costs, _ = fewer_rings(ring_grid, kelvin_grid)
best = costs.argmin()
start = ring_grid.flat[best], kelvin_grid.flat[best]

# %% tags=["hide-input"]
fig, ax = plt.subplots()
edges = [19.9, 20.1, 20.5, 21, 22, 23, 25, 28]
thousands = np.ma.masked_invalid(costs) / 1000
bands = ax.contourf(
    ring_grid, kelvin_grid, thousands, edges, cmap="cividis_r", extend="max"
)
fig.colorbar(bands, label="Cost, thousands of dollars")
ax.plot(*start, "k*", markersize=12)
ax.text(3.4, 425, "no plan is feasible")
ax.set(xlabel="Rings, n", ylabel="Test temperature, K")
figure(
    fig,
    "**Figure 1.** The cost of every feasible plan with up to 15 rings. The star is "
    "the cheapest. The valley around it is broad, so a ring more or less matters "
    "little.",
    alt="A contour map of cost over rings and temperature, with one broad minimum",
)

# %% [markdown]
# There is one valley, and its lowest point is inside the limits. So a general-purpose
# minimiser can finish the job, starting from the best point of the grid.


# %%
def cheapest(model, start, **inputs):
    """The rings, kelvin, hours and cost of a cost model's optimum near `start`."""
    found = optimize.minimize(
        lambda x: model(x[0], x[1], **inputs)[0], start, method="Nelder-Mead"
    )
    rings, kelvin = found.x
    cost, hours = model(rings, kelvin, **inputs)
    return np.array([rings, kelvin, hours, cost])


def show(name, rings, kelvin, hours, cost):
    """Print a plan on one line."""
    print(f"{name}: n {rings:.2f}, {kelvin:.1f} K, {hours:.1f} h, {cost:.0f} dollars")


first = cheapest(fewer_rings, start)
show("ours", *first)

# %% [markdown]
# The package solves the same problem, for the paper's example `RINGS` or for any other.

# %%
from analysis.papers.zhang2017.study import RINGS

optimum = RINGS.problem("fewer units").optimum
show("package", optimum.units, optimum.stress, optimum.duration, optimum.cost)

# %% [markdown]
# Rounded up, this is the plan of the paper's Table 1: nine rings at 539.9 K, for 4,609.7
# hours on average. Only the printed cost, 19,720 dollars, is a little different, and we
# come back to it [below](costs.ipynb#how-much-do-the-inputs-matter).
#
# :::{note}
# The planned time is not a forecast. Holding the reading at 1.55 makes $\hat\beta$ grow
# with time, as if waiting made a ring look better. For a real ring the reading grows too,
# and $\hat\beta$ wanders around the ring's true $\beta$. [The next page](risk.ipynb) finds
# how long rings really stay.
# :::
#
# ## The second cost model
#
# The heat can be spent on time instead. A test of $t_s/A_F$ hours in the oven ages a ring
# as much as a year in use, where $A_F$ is the {term}`acceleration factor`. The target then
# stays at $R_s = 0.98$, so no rings are saved, and the paper raises its limit to 150 of
# them. Two things change (its equations 34 and 39):
#
# $$
# \delta_c = \delta - R_s^n, \qquad t_a = \frac{\eta\,t_s}{A_F}.
# $$
#
# The share $\eta$ still comes from {eq}`zhang-time-share`.


# %%
def shorter_test(rings, kelvin, pilot_mean=1.55, allowance=0.05):
    """The cost and the average hours of a plan that keeps the target at 0.98."""
    alpha_h = shape(life, kelvin)
    set_aside = 0.1 - 0.98**rings
    beta = beta_to_pass(set_aside / rings, allowance)
    eta = (beta * pilot_mean / alpha_h) ** (1 / c)
    factor = (alpha_h / alpha_s) ** (1 / c)
    hours = eta * life / factor
    return np.where(eta <= 1, total_cost(rings, hours, kelvin), np.inf), hours


ring_grid, kelvin_grid = np.meshgrid(
    np.arange(114, 151), np.linspace(293, 2.29 * 293, 241)
)
best = shorter_test(ring_grid, kelvin_grid)[0].argmin()
second = cheapest(shorter_test, [ring_grid.flat[best], kelvin_grid.flat[best]])
show("optimum", *second)

printed_plan = 123, 2.29 * 293, 2126.5  # the paper's Table 2: n, kelvin and hours
show("Table 2", *printed_plan, total_cost(rings=123, hours=2126.5, kelvin=2.29 * 293))

# %% [markdown]
# The plan of the paper's Table 2 is very nearly the optimum. But the paper gives its cost
# as 45,206 dollars, and {eq}`zhang-cost` gives 31,919. We have not found the cause;
# [the audit](audit.ipynb) records one lead. The paper's conclusion stands: the shorter test
# halves the time, and the plan with nine rings is much cheaper.
#
# ### Two different times
#
# The second model has an inconsistency. Its constraint estimates $\beta$ after $\eta t_s$
# hours in the oven, while its cost ends the test after $\eta t_s/A_F$ hours. Here is the
# paper's typical estimate, $h(ks)\,t^c/\bar y$, at both times.

# %%
rings, kelvin, paid_hours, _ = second
checked_hours = paid_hours * (shape(life, kelvin) / alpha_s) ** (1 / c)

print(f"rule 1 needs an estimate of {beta_to_pass((0.1 - 0.98**rings) / rings):.2f}")
for hours in (checked_hours, paid_hours):
    print(f"after {hours:.0f} hours it is {shape(hours, kelvin) / 1.55:.2f}")

# %% [markdown]
# When the test is meant to end, the paper's typical ring is far from passing. So the
# planned time of the shorter test does not follow from the rules.
#
# ## How much do the inputs matter?
#
# The pilot's mean $\bar y$ is an estimate, and the allowance $\zeta$ is a judgement. The
# paper's Tables 4 and 5 move each by 10% and solve the problem again. We do the same for
# the first cost model, and also try no allowance at all.

# %%
changes = {
    "As stated": {},
    "Pilot mean 10% lower": {"pilot_mean": 1.55 * 0.9},
    "Pilot mean 10% higher": {"pilot_mean": 1.55 * 1.1},
    "Allowance 10% higher": {"allowance": 0.055},
    "No allowance": {"allowance": 0},
}
optima = {
    name: cheapest(fewer_rings, start, **inputs) for name, inputs in changes.items()
}

# %% tags=["hide-input"]
columns = {"Rings": ".2f", "Kelvin": ".1f", "Hours": ",.0f", "Dollars": ",.0f"}
optima = pd.DataFrame(optima, index=list(columns)).T
table(
    optima, "The optimum of the first cost model under other inputs.", formats=columns
)

# %% tags=["remove-input"]
moved = optima.loc["Pilot mean 10% higher"] / optima.loc["As stated"] - 1
say(f"""
    The paper's conclusions hold. The allowance hardly matters, and a pilot mean that
    is 10% higher adds {moved["Hours"]:.0%} to the time and {moved["Kelvin"]:.0%} to
    the temperature. One detail differs: with a lower pilot mean, $n$ rounds up to ten
    rings, where the paper's Table 4 keeps nine.
""")

# %% [markdown]
# The last row accounts for two small puzzles. Its cost is the 19,720 dollars printed in the
# paper's Table 1. And its temperature, 537.6 K, gives the shapes in the paper's Table 3,
# which run from 1.6994 after 600 hours to 5.5692 after 4,200 hours. The stated temperature does not.

# %%
for oven in (537.6, 539.9):
    print(
        f"shapes at {oven:.1f} K: {shape(600, oven):.4f} to {shape(4200, oven):.4f}"
    )

# %% [markdown]
# So the printed cost and Table 3 are both consistent with a second solution of the problem,
# with $\zeta = 0$.
#
# A plan that hardly moves when its inputs do is reassuring, but it does not show that the
# test keeps its promise. [The next page](risk.ipynb) checks that.

# %% tags=["check"]
for ours, aim in ((first, "fewer units"), (second, "shorter test")):
    found = RINGS.problem(aim).optimum
    assert np.allclose(
        ours, [found.units, found.stress, found.duration, found.cost], 1e-5
    )
assert (round(first[1], 1), round(first[2], 1)) == (539.9, 4609.7)
assert round(total_cost(123, 2126.5, 2.29 * 293)) == 31_919
assert 0.45 < second[2] / first[2] < 0.5
assert shape(paid_hours, kelvin) < 0.6 * shape(checked_hours, kelvin)
assert round(optima["Dollars"]["No allowance"]) == 19_720
assert round(optima["Kelvin"]["No allowance"], 1) == 537.6
shapes = shape(np.array([600, 4200]), 537.6)
assert np.allclose(shapes.round(4), [1.6994, 5.5692])
assert 9 < optima["Rings"]["Pilot mean 10% lower"] < 10
