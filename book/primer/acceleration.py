# %% [markdown]
# # Speeding things up
#
# *Time: 35 minutes. Assumes: [rate and noise](wear.ipynb).*
#
# Sometimes wear in normal use is too slow even to measure. Then we apply a *stress*, such as heat or
# voltage, measure the faster wear, and work back to the rate in use. That is an *accelerated*
# degradation test. It needs a law that links the rate to the stress.
#
# ## Three laws, one line
#
# | Law | The log of the rate is linear in | Typical stress |
# |---|---|---|
# | Arrhenius | $-1/\text{kelvin}$ | temperature |
# | Power | the log of the stress | voltage, load |
# | Exponential | the stress | humidity |
#
# Rescale the middle column so that it is 0 in use and 1 at the highest stress, and call the result the
# *standardised stress* $s$. All three laws then read
#
# $$
# \mu(s) = e^{a + b s} .
# $$
#
# The *intercept* $a$ is the log of the rate in use. The *slope* $b$ is the log of the *acceleration
# factor*: how many times faster wear runs at the highest stress.

# %%
import numpy as np

import analysis

heat = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
seal = analysis.Model(
    "gamma", intercept=np.log(0.02), slope=np.log(50), precision=6, stress_scale=heat
)

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt

from analysis import plots
from analysis.compendium.pages import figure, say

celsius, tested = np.linspace(40, 120, 100), np.array([90, 120])
fig, ax = plt.subplots(figsize=(7, 3.8))
in_use = {}
for law, style in (("arrhenius", "-"), ("exponential", "--")):
    scale = analysis.StressScale(law, 40, 120, "C")
    line = np.polyfit(scale.standardise(tested), np.log(seal.rate(tested)), 1)
    ax.plot(celsius, np.exp(np.polyval(line, scale.standardise(celsius))), style, label=law.title())
    in_use[law] = np.exp(line[1])
ax.plot(tested, seal.rate(tested), "ko", label="tested")
plots.plain_log_axes(ax, "y")
ax.set(xlabel="Temperature (°C)", ylabel="Wear per week")
ax.legend()
figure(
    fig,
    "A seal used at 40 °C and tested at 90 °C and 120 °C. Both laws pass through the two measured "
    "rates, and part company on the way back.",
    alt="Two rising curves that agree at two hot points and separate towards 40 degrees",
)
say(f"""
    In use, the two laws differ by a factor of {in_use["exponential"] / in_use["arrhenius"]:.1f}, and no
    amount of data at these two temperatures can choose between them. The law has to come from physics.
    So does the highest stress: past it, the product fails in ways that it never would in use.
""")

# %% [markdown]
# ## Constant stress or step stress
#
# In a *constant-stress* test each group of units has an oven of its own. In a *step-stress* test all
# units share one oven, whose setting changes, so every unit is seen at every stress. That suits a few
# costly prototypes. A `Plan` is one or the other, according to which count you give for each stress.

# %%
constant = analysis.Plan([80, 100, 120], units=[3, 3, 3], inspections=18)
step = analysis.Plan([80, 100, 120], units=3, inspections=[8, 6, 4])

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.6), sharey=True)
readings = analysis.simulate(seal, constant, seed=1)
plots.paths(left, readings)
for stress, end in readings.frame.query("time == 18").groupby("stress")["value"].max().items():
    left.annotate(f"{stress:.0f} °C", (17, end), (0, 3), textcoords="offset points", ha="right")
plots.paths(right, analysis.simulate(seal, step, seed=1), step_label="{:.0f} °C".format)
left.set(xlabel="Week (constant stress)", ylabel="Wear")
right.set(xlabel="Week (step stress)")
figure(
    fig,
    "Nine seals in three ovens, and three seals in one.",
    alt="Three straight bundles of paths on the left; one bundle that bends upward twice on the right",
)

# %% [markdown]
# ## When wear is not linear in time
#
# Oxide layers grow more slowly as they thicken, and cracks grow faster. A *power clock* handles both:
# replace the time $t$ with $\Lambda(t) = t^{\beta}$, so that mean wear is $\mu\,t^{\beta}$.
#
# Under step stress this raises a question. When the oven is turned up, how old is the unit?
#
# - By **equivalent age**, the default here, it is as old as a unit that would have reached the same
#   wear at the new stress. Only the damage counts.
# - By a **running clock**, it is as old as the calendar says.
#
# The two agree when $\beta = 1$. [He's chapter](../he2018/index.ipynb) uses the first and
# [Li's](../li2017/index.ipynb) the second.

# %% tags=["hide-input"]
slowing = replace(seal, time_power=0.5)
two_steps, weeks = analysis.Plan([80, 120], 1, [100, 100], interval=0.1), np.arange(201) / 10
fig, ax = plt.subplots(figsize=(7, 3.6))
for name, style, equivalent in (("equivalent age", "-", True), ("running clock", "--", False)):
    model = replace(slowing, equivalent_age=equivalent)
    mean_wear = np.append(0, model.moments(two_steps.intervals(model)).mean.cumsum())
    ax.plot(weeks, mean_wear, style, label=name)
ax.axvspan(10, 20, color="0.5", alpha=0.1, linewidth=0)
ax.set(xlabel="Week (80 °C, then 120 °C from week 10)", ylabel="Mean wear", xlim=(0, 20))
ax.legend()
figure(
    fig,
    "Wear that slows with time, β = ½. Ten cool weeks do so little damage that, by equivalent age, the "
    "unit enters the hot step almost new, and wears as fast as a new one.",
    alt="One curve that splits at week 10 into a steep branch and a gentle one",
)

# %% [markdown]
# ## Exercises
#
# ### 1. Activation energy
#
# Chemists write the Arrhenius law as rate $\propto e^{-E/kT}$, with $k = 8.617 \times 10^{-5}$ eV per
# kelvin. What activation energy $E$ gives the seal's factor of 50 between 40 °C and 120 °C? What goes
# wrong at 80 °C if you forget to convert to kelvin?

# %% tags=["solution"]
energy = np.log(50) * 8.617e-5 / (1 / 313.15 - 1 / 393.15)
right_s, wrong_s = heat.standardise(80), (1 / 40 - 1 / 80) / (1 / 40 - 1 / 120)
say(f"""
    $E = {energy:.2f}$ eV. At 80 °C the standardised stress is {right_s:.2f} in kelvin but {wrong_s:.2f} in
    Celsius, which overstates the rate there by a factor of {50 ** (wrong_s - right_s):.1f}. The package
    refuses an Arrhenius scale with no unit for this reason.
""")

# %% [markdown]
# ### 2. Faster wear, or a faster clock?
#
# With $\beta = \tfrac12$, wear at 120 °C is 50 times that in use at every moment. By what factor is
# the time to reach a given mean wear shortened?

# %% tags=["solution"]
times = [(5 / seal.rate(stress)) ** 2 for stress in (40, 120)]
say(f"""
    Solving $\\mu\\,t^{{1/2}} = \\text{{threshold}}$ gives $t \\propto 1/\\mu^2$, so the factor is
    $50^2 = {times[0] / times[1]:.0f}$. With a slowing clock, a small error in the rate becomes a large
    one in the life.
""")

# %% [markdown]
# ## Where next
#
# You can now describe a test by its stresses, units and inspections.
# [The next page](information.ipynb) shows how to tell a good one from a poor one before running
# either.
