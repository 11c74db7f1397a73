# %% [markdown]
# # Accelerating a test
#
# *Time: 50 minutes. Assumes: [the rate and the time scale](processes.ipynb).*
#
# An electrical connector works at 40 °C, and fails when its spring has lost 30% of
# its contact stress. At 40 °C that takes many years. So eighteen connectors were put
# in ovens at 65 °C, 85 °C and 100 °C for a few months. **What do the hot connectors
# say about one at 40 °C?**
#
# This is an {term}`accelerated degradation test`, or ADT. Whatever we raise to speed
# up the degradation is called the *stress*. Here it is the temperature, and it has
# nothing to do with the mechanical stress in the spring. Its level in service is the
# {term}`use stress`.

# %% [markdown]
# ## A rate at each temperature
#
# The data are those of {cite:t}`li2017`, of which the last page showed the coolest
# third. We assume that heat changes the rate $\mu$ and leaves the {term}`time scale`
# alone, so that the mean path is $\mu t^\beta$ with the same $\beta$ in every oven.
# We take $\beta = 0.45$, which is near the last page's rough value and is what
# [a full fit](likelihood.ipynb) will give. A connector's last reading divided by
# $t^\beta$ then estimates its rate.

# %%
import numpy as np

import analysis
from analysis.papers.li2017 import connectors

frame = connectors.readings().frame  # columns: unit, time (hours), value, stress (°C)
beta = 0.45
last = frame.groupby("unit").last()  # the last reading of each connector
celsius = last["stress"].to_numpy()
rates = (last["value"] / last["time"] ** beta).to_numpy()
for oven in (65, 85, 100):
    print(f"{oven:3} °C: mean rate {rates[celsius == oven].mean():.2f}")

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis import plots
from analysis.compendium.pages import check_answer, figure, say
from analysis.papers.yan2023 import chips

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(7.4, 3.2), sharex=True, sharey=True)
for ax, (oven, group) in zip(axes, frame.groupby("stress"), strict=True):
    plots.paths(ax, analysis.Readings(group, start=0))
    hours = np.linspace(0, group["time"].max(), 200)
    ax.plot(hours, rates[celsius == oven].mean() * hours**beta, "--", color="C1")
    ax.set(title=f"{oven:.0f} °C", xlabel="Hours")
axes[0].set_ylabel("Contact stress lost (%)")
figure(
    fig,
    "**Figure 1.** Six connectors in each oven. The dashed mean paths have the "
    "same shape, and differ only in their rate.",
    alt="Three panels of bending paths, which rise faster at higher temperatures",
)

# %% [markdown]
# ## Acceleration relationships
#
# To get from these rates to the rate at 40 °C, we need a formula that links the rate
# to the stress: an {term}`acceleration relationship`. Three are in common use. In
# each, $A$ is a constant of the product.
#
# **The Arrhenius relationship** is for temperature. Much degradation is a chemical
# reaction or a movement of atoms, which happens only when an atom has enough energy
# to cross a barrier. Write $T$ for the absolute temperature in kelvin, which is
# degrees Celsius plus 273.15. (On this page $T$ is not a life.) At that temperature,
# the share of atoms with more than an energy $E_a$ is roughly $e^{-E_a/(k_B T)}$,
# where $k_B = 8.617 \times 10^{-5}$ electronvolts (eV) per kelvin is Boltzmann's
# constant. This is a result of statistical physics, which we take as given. The
# {term}`Arrhenius relationship` takes the rate to be proportional to that share:
#
# $$
# \mu = A\,e^{-E_a/(k_B T)}, \qquad
# \log\mu = \log A + \frac{E_a}{k_B}\cdot\left(-\frac1T\right).
# $$ (acceleration-arrhenius)
#
# The height of the barrier, $E_a$, is the {term}`activation energy`.
#
# **The power relationship** is common for a voltage, a current or a load $S$. It says
# that each doubling of the stress multiplies the rate by the same factor:
#
# $$
# \mu = A\,S^{\gamma}, \qquad \log\mu = \log A + \gamma\log S .
# $$
#
# **The exponential relationship** is common for humidity. It says that each equal
# step in the stress multiplies the rate by the same factor:
#
# $$
# \mu = A\,e^{\gamma S}, \qquad \log\mu = \log A + \gamma S .
# $$
#
# ## Standardised stress
#
# In all three, $\log\mu$ is a straight line, $c_0 + c_1 x$, in some transformed
# stress $x$. That $x$ is $-1/T$, or $\log S$, or $S$ itself. We can therefore treat
# them as one. Let $x_0$ be the value of $x$ in use and $x_H$ its value at the highest
# stress allowed, and define the {term}`standardised stress`
#
# $$
# s = \frac{x - x_0}{x_H - x_0}.
# $$ (acceleration-standardised)
#
# It is 0 in use and 1 at the highest stress. Substituting $x = x_0 + (x_H - x_0)\,s$
# in the straight line gives
#
# $$
# \log\mu = \underbrace{c_0 + c_1 x_0}_{a} + \underbrace{c_1 (x_H - x_0)}_{b}\,s,
# $$
#
# so that every one of the three relationships reads
#
# $$
# \mu(s) = e^{a + bs}.
# $$ (acceleration-rate)
#
# The *intercept* $a$ is the logarithm of the rate in use. The *slope* $b$ says how
# much the stress helps: the rate at stress $s$ is $e^{bs}$ times the rate in use, and
# that ratio is the {term}`acceleration factor`. For the Arrhenius relationship
# $c_1 = E_a/k_B$, so $E_a = k_B\,b/(x_H - x_0)$.
#
# We can now fit a straight line to the logarithms of the eighteen rates.


# %%
def arrhenius(celsius):
    """The transformed stress x, which is −1/T with T in kelvin."""
    return -1 / (celsius + 273.15)


def standardise(stress, use, highest, transform):
    """The standardised stress s."""
    return (transform(stress) - transform(use)) / (
        transform(highest) - transform(use)
    )


s = standardise(celsius, 40, 100, arrhenius)
b, a = np.polyfit(s, np.log(rates), deg=1)
energy = 8.617e-5 * b / (arrhenius(100) - arrhenius(40))
print("standardised stresses:", np.unique(s).round(3))
print(f"a = {a:.2f}, b = {b:.2f}, activation energy {energy:.2f} eV")

# %% [markdown]
# The mean path in use, $e^a t^\beta$, reaches the threshold $\omega = 30$ at
# $t = (\omega/e^a)^{1/\beta}$. Let us compute that time, and see what we would have
# found with the exponential relationship, which uses the temperature as it stands.

# %%
s_exponential = (celsius - 40) / (100 - 40)
b_exponential, a_exponential = np.polyfit(s_exponential, np.log(rates), deg=1)
years = (30 / np.exp([a, a_exponential])) ** (1 / beta) / (24 * 365)
print(f"Arrhenius {years[0]:.1f} years, exponential {years[1]:.1f} years")

# %% tags=["hide-input"]
grid = np.linspace(40, 100, 100)
fig, ax = plt.subplots(figsize=(7, 3.8))
ax.plot(
    grid, np.exp(a + b * standardise(grid, 40, 100, arrhenius)), label="Arrhenius"
)
other = np.exp(a_exponential + b_exponential * (grid - 40) / 60)
ax.plot(grid, other, "--", label="exponential")
ax.plot(celsius, rates, "ko", markersize=4, label="the connectors")
plots.plain_log_axes(ax, "y")
ax.set(xlabel="Temperature (°C)", ylabel="Rate μ (logarithmic axis)")
ax.legend()
figure(
    fig,
    "**Figure 2.** The two relationships fit the tested temperatures about "
    "equally well, and part company on the way back to 40 °C.",
    alt="Two rising curves that agree through three columns of points and separate "
    "towards 40 degrees",
)

# %% tags=["remove-input"]
say(f"""
    At 40 °C the two rates differ by {np.exp(a_exponential - a) - 1:.0%}, and the two
    times by {years[0] / years[1] - 1:.0%}. The gap grows because time goes as the
    rate to the power $-1/\\beta$. For the same reason, an acceleration factor of
    {np.exp(b):.1f} in the rate at 100 °C shortens the time to failure by a factor of
    {np.exp(b / beta):.0f}.
""")

# %% [markdown]
# :::{warning}
# The data can hardly choose between the relationships, so the choice has to come from
# physics. So does the highest stress. Above some level, plastics soften and solder
# melts, and the product fails in ways that it never would in use.
# :::
#
# In the package, a `StressScale` does the standardising, and a `Model` that has one
# takes real temperatures. It also needs a process and a precision. We choose the
# gamma process, which the full fit will favour. The precision plays no part in the
# mean; it is near the value that the full fit will give.

# %%
heat = analysis.StressScale("arrhenius", use=40, highest=100, unit="C")
connector = analysis.Model(
    "gamma", intercept=a, slope=b, precision=1.5, time_power=beta, stress_scale=heat
)
print("standardised stresses:", heat.standardise([65, 85, 100]).round(3))
print("rates:", connector.rate([65, 85, 100]).round(2))

# %% [markdown]
# One of our papers, [Hu's](../hu2015/index.ipynb), makes the rate itself a straight
# line, $\mu(s) = a + bs$. The package calls that `rate_law="linear"`.
#
# ## Constant stress and step stress
#
# The connectors had a {term}`constant-stress test` (CSADT): each unit stayed in one
# oven. In a {term}`step-stress test` (SSADT), all the units share one oven, whose
# setting is changed at stated times. Every unit is then seen at every stress, which
# suits a few costly prototypes. The LED chips of the first page had such a test, and
# we saw only its first step.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
lost = chips.readings().frame.assign(value=lambda rows: 100 - rows["value"])
plots.paths(
    ax, analysis.Readings(lost, start=0), lambda kelvin: f"{kelvin - 273:.0f} °C"
)
ax.set(xlabel="Month", ylabel="Light lost (%)")
figure(
    fig,
    "**Figure 3.** The whole step-stress test of the five chips. The paths "
    "steepen in the last step. The first rise in temperature has no visible "
    "effect, which is a reason to doubt the Arrhenius relationship for these "
    "chips.",
    alt="Five rising paths through three bands of temperature, steepest in the last",
)

# %% [markdown]
# A *test plan* lists the stresses, the number of units, the number of inspections and
# the interval between them. A constant-stress plan shares the *units* among the
# stresses, and a step-stress plan shares the *inspections*. The package tells them
# apart by which of the two is a list.

# %%
constant = analysis.Plan([65, 85, 100], units=[6, 6, 6], inspections=10, interval=100)
stepped = analysis.Plan([65, 100], units=6, inspections=[10, 5], interval=100)
stepped  # with the hours at which each step starts and ends

# %% [markdown]
# ## Cumulative exposure
#
# Step stress raises a new question. When the oven is turned up, what does a unit
# remember of its past?
#
# If $\beta = 1$, there is nothing to remember. The mean path is a straight line at
# each stress, and it simply changes its slope. But if the paths bend, a unit's speed
# depends on its age, and we must say how old it is at the start of the new step.
#
# The usual answer is the {term}`cumulative exposure` model: only the damage done so
# far matters, and not how it was done. Suppose that a unit spends a time $t_1$ at
# rate $\mu_1$, and then moves to rate $\mu_2$. Its mean degradation at the change is
# $\mu_1 t_1^\beta$. A unit that had been at the second stress from the start would
# have reached the same level at the time $\tau$ (tau) for which
# $\mu_2\tau^\beta = \mu_1 t_1^\beta$. That is the {term}`equivalent time`,
#
# $$
# \tau = t_1\left(\frac{\mu_1}{\mu_2}\right)^{1/\beta}.
# $$ (acceleration-equivalent)
#
# From then on, the unit follows the mean path of the second stress as if its age were
# $\tau$:
#
# $$
# \mathrm{E}[Y(t)] = \mu_2\,(\tau + t - t_1)^\beta, \qquad t > t_1 .
# $$ (acceleration-exposure)
#
# There is a simpler alternative, in which the time scale runs on through the step, so
# that the unit is as old as the calendar says. The new rate then applies to what
# $t^\beta$ gains after the change:
#
# $$
# \mathrm{E}[Y(t)] = \mu_1 t_1^\beta + \mu_2\,(t^\beta - t_1^\beta), \qquad t > t_1 .
# $$
#
# Put $\beta = 1$ in both, and both become $\mu_1 t_1 + \mu_2(t - t_1)$. Otherwise
# they can differ a great deal. Here they are for the plan `stepped`, which has 1,000
# hours at 65 °C and then 500 hours at 100 °C.

# %%
cool, hot = connector.rate([65, 100])
tau = 1000 * (cool / hot) ** (1 / beta)
by_exposure = hot * (tau + 500) ** beta
by_calendar = cool * 1000**beta + hot * (1500**beta - 1000**beta)
print(f"equivalent time {tau:.0f} hours")
print(f"mean loss at the end: {by_exposure:.1f}% or {by_calendar:.1f}%")

# %% tags=["hide-input"]
first, after = np.linspace(0, 1000, 300), np.linspace(0, 500, 200)
level, piece = cool * 1000**beta, hot * (tau + after) ** beta
fig, ax = plt.subplots(figsize=(7, 4))
ax.plot(first, hot * first**beta, ":", color="0.4", label="always at 100 °C")
ax.plot(tau + after, piece, color="C0", linewidth=5, alpha=0.25)
ax.plot(first, cool * first**beta, color="k", label="first step, at 65 °C")
ax.plot(1000 + after, piece, color="C0", label="cumulative exposure")
running = level + hot * ((1000 + after) ** beta - 1000**beta)
ax.plot(1000 + after, running, "--", color="C1", label="time scale runs on")
ax.annotate("", (1000, level), (tau, level), arrowprops={"arrowstyle": "->"})
ax.plot(tau, level, "ko")
ax.annotate("age τ", (tau, level), (4, -15), textcoords="offset points")
ax.axvspan(1000, 1500, color="0.5", alpha=0.1, linewidth=0)
ax.set(
    xlabel="Hours (100 °C from hour 1,000)", ylabel="Mean loss (%)", xlim=(0, 1500)
)
ax.set_ylim(0, 26)
ax.legend(loc="upper left", fontsize=9)
figure(
    fig,
    "**Figure 4.** Under cumulative exposure, the second step is the blue "
    "piece of the hot curve, moved to the right to join the first step. The "
    "unit enters the hot step almost new, and so degrades quickly. If the time "
    "scale runs on, the unit is already old and slow.",
    alt="A cool path that splits at hour 1,000 into a steep branch, copied from the "
    "hot curve, and a gentle branch",
)

# %% [markdown]
# The package uses cumulative exposure unless you set `equivalent_age=False`. To check
# our two numbers, we have it simulate 2,000 connectors under each assumption.
# Python's `replace` copies a model or a plan with some settings changed.

# %%
from dataclasses import replace

many = replace(stepped, units=2000)
simulated = []
for equivalent in (True, False):
    model = replace(connector, equivalent_age=equivalent)
    rows = analysis.simulate(model, many, seed=1).frame
    simulated.append(rows.query("time == 1500")["value"].mean())
print(f"mean loss at the end: {simulated[0]:.1f}% or {simulated[1]:.1f}%")

# %% tags=["check"]
assert np.allclose(simulated, [by_exposure, by_calendar], rtol=0.02)
assert np.isclose(
    connector.moments(stepped.intervals(connector)).mean.sum(), by_exposure
)
assert np.allclose(heat.standardise(celsius), s)
full = analysis.fit(connectors.readings(), "gamma", "power", use_stress=40).model
assert round(full.time_power, 2) == beta and round(full.precision, 1) == 1.5
fits = [np.corrcoef(x, np.log(rates))[0, 1] for x in (s, s_exponential)]
assert abs(fits[0] - fits[1]) < 0.01 and years[0] > years[1] > 5
monthly = chips.readings().steps.groupby("stress")["wear"].mean().to_numpy()
assert monthly[1] < 1.05 * monthly[0] and monthly[2] > 1.5 * monthly[0]

# %% [markdown]
# [He's chapter](../he2018/index.ipynb) uses cumulative exposure, and
# [Li's](../li2017/index.ipynb) lets the time scale run on.
#
# ## Exercises
#
# ### 1. From a data sheet
#
# A data sheet gives an activation energy of 0.7 eV. From equation
# {eq}`acceleration-arrhenius`, find the acceleration factor between use at 40 °C and
# a test at 120 °C. Put it in `factor`.

# %% tags=["exercise"]
factor = None  # your answer

# %% [markdown] tags=["solution"]
# The constant $A$ cancels in the ratio of the two rates, which leaves
#
# $$
# \exp\left(\frac{E_a}{k_B}\left(\frac{1}{313.15} - \frac{1}{393.15}\right)\right).
# $$
#
# The temperatures must be in kelvin. In degrees Celsius the answer would be absurdly
# large.

# %% tags=["solution"]
factor = np.exp(0.7 / 8.617e-5 * (arrhenius(120) - arrhenius(40)))

# %% tags=["answer"]
oven_scale = analysis.StressScale("arrhenius", use=40, highest=120, unit="C")
check_answer(factor, expected=np.exp(0.7 / 8.617e-5 * oven_scale.span))

# %% [markdown]
# ### 2. A voltage test
#
# A capacitor is used at 5 V and may be tested at up to 20 V. Under the power
# relationship, which voltages have the standardised stresses 0.25, 0.5 and 0.75?
# Write code that inverts equation {eq}`acceleration-standardised`, and put the three
# numbers in `volts`.

# %% tags=["exercise"]
volts = None  # your answer: three voltages

# %% [markdown] tags=["solution"]
# Here $x = \log S$, so $\log S = \log 5 + s\,(\log 20 - \log 5)$. Equal steps in $s$
# are equal *ratios* of voltage.

# %% tags=["solution"]
volts = np.exp(np.log(5) + np.array([0.25, 0.5, 0.75]) * (np.log(20) - np.log(5)))

# %% tags=["answer"]
check_answer(volts, analysis.StressScale("power", 5, 20).restore([0.25, 0.5, 0.75]))

# %% [markdown]
# ### 3. Does the order of the steps matter?
#
# Show that under cumulative exposure, after steps of lengths $d_1, \dots, d_K$ at
# rates $\mu_1, \dots, \mu_K$, the mean degradation is
# $\big(\sum_k \mu_k^{1/\beta} d_k\big)^\beta$. Evaluate it for `connector` after 500
# hours at each of 65 °C, 85 °C and 100 °C, and put the result in `final_loss`.

# %% tags=["exercise"]
final_loss = None  # your answer, in per cent

# %% [markdown] tags=["solution"]
# Let $M$ be the mean degradation at the start of step $k$. The equivalent time solves
# $\mu_k\tau^\beta = M$, so $\mu_k^{1/\beta}\tau = M^{1/\beta}$. At the end of the
# step the mean is $M_{\text{end}} = \mu_k(\tau + d_k)^\beta$, and so
#
# $$
# M_{\text{end}}^{1/\beta} = \mu_k^{1/\beta}(\tau + d_k) = M^{1/\beta} + \mu_k^{1/\beta} d_k .
# $$
#
# Each step adds $\mu_k^{1/\beta} d_k$ to $M^{1/\beta}$, which starts at zero. That
# sum is the exposure that accumulates. A sum does not depend on the order of its
# terms, so neither does the final mean.

# %% tags=["solution"]
final_loss = np.sum(connector.rate([65, 85, 100]) ** (1 / beta) * 500) ** beta

# %% tags=["answer"]
hot_first = analysis.Plan([100, 85, 65], units=1, inspections=[1, 1, 1], interval=500)
noiseless = analysis.simulate(replace(connector, precision=1e9), hot_first, seed=0)
check_answer(final_loss, expected=noiseless.frame["value"].max())

# %% [markdown]
# ## What to take away
#
# - Choose the acceleration relationship and the highest stress from what you know of
#   the physics. Then standardise the stress, and the problem is a straight line in
#   $\log\mu$.
# - What you want is the intercept of that line, which lies outside the data.
# - If the paths bend and the stress steps, say what you assume about a unit's age.
#
# How far can an extrapolated intercept be trusted? [The next page](matrices.ipynb)
# answers that, and brings in the few facts about matrices that the rest of the book
# needs.
