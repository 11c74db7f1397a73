# %% [markdown]
# # Yan 2023: which process, and does it matter?
#
# *Time: 20 minutes. Assumes: [the four processes](../primer/processes.ipynb) and
# [acceleration](../primer/acceleration.ipynb).*
#
# Five LED chips have spent 13 months in an oven, and have only ever grown dimmer. A
# {term}`Wiener process` would let them recover, so it looks wrong. But should you use a
# {term}`gamma process`, or an {term}`inverse Gaussian process`? **Can the data choose, and does the
# choice change how to run the next test?**
#
# {cite:t}`yan2023` put all three processes in one family, estimate where in that family the chips
# lie, and derive the best plan for a {term}`step-stress test` (SSADT) for the whole family at once.
# This page sets out their data and their model. The pages after it derive each result.
#
# ## The measurements
#
# Each chip's light output was read once a month, as a percentage of its starting value. The oven
# was at 323 K for seven months, at 373 K for four and at 383 K for two. A chip is used at 298 K,
# and it has failed once its output is down to 50%. The data are the paper's Table 2, which credits
# them to Shen and Gao (2015).

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis import plots
from analysis.compendium.audit_pages import what_held
from analysis.compendium.pages import figure

# isort: split

# %%
import numpy as np

from analysis.papers.yan2023 import chips

readings = chips.readings()
output = readings.frame["value"].to_numpy().reshape(5, 13)  # a row for each chip
print(output.astype(int))

# %% tags=["hide-input"]
fig, ax = plt.subplots()
plots.paths(ax, readings, step_label="{:.0f} K".format)
ax.axhline(50, color="C1", linestyle="--")
ax.text(0.2, 51, "failure", color="C1")
ax.set(xlabel="Month", ylabel="Light output (%)")
figure(
    fig,
    "**Figure 1.** The five chips (the paper's Figure 2). None has failed, and none "
    "ever brightens. They dim faster after the second rise in temperature, but not "
    "visibly after the first.",
    alt="Five falling paths of light output over 13 months, ending from 55% to 62%",
)

# %% [markdown]
# A chip's {term}`degradation` $Y(t)$ is the output that it has lost by month $t$, in percentage
# points. It starts at 0, and the chip fails when it reaches the {term}`threshold` $\xi = 50$. The
# model describes the {term}`increments <increment>`, which are the losses from one reading to the
# next. The package lists them in `readings.steps`, in the column called `wear`.

# %%
increments = -np.diff(output, prepend=100)
print(increments.astype(int))
print(
    "As in the package:", np.array_equal(increments.ravel(), readings.steps["wear"])
)

# %% tags=["check"]
assert np.array_equal(increments.ravel(), readings.steps["wear"])
assert increments.min() == 1 and increments.size == 65

# %% [markdown]
# These 65 whole numbers are all the data that we have. Every one is positive, and there are more
# small values than large ones.
#
# ## The model
#
# The paper's model has three parts.
#
# **The increments.** Increments over separate intervals are independent. If a chip degrades at the
# mean rate $\eta$, then its increment $y$ over an interval of length $\Delta t$ has
#
# $$
# \operatorname{E}(y) = \eta\,\Delta t, \qquad
# \operatorname{Var}(y) = \frac{\eta^{\rho}\,\Delta t}{\lambda}.
# $$ (yan-moments)
#
# The precision $\lambda$ sets how much noise there is, and the power $\rho$ sets how the noise
# grows with the rate. The power also fixes the shape of the distribution, as
# [the next page](family.ipynb) shows: $\rho = 0$ gives the Wiener process, $\rho = 2$ the gamma
# process and $\rho = 3$ the inverse Gaussian process. A process of this kind is called a
# {term}`Tweedie process`.
#
# **The effect of temperature.** The rate follows the {term}`Arrhenius relationship`. In terms of the
# {term}`standardised stress` $s$, which runs from 0 in use to 1 at the highest temperature, it is
#
# $$
# \eta = \alpha\,e^{\beta s}, \qquad s = \frac{1/298 - 1/S}{1/298 - 1/383},
# $$
#
# where $S$ is the temperature in kelvin (the paper's equations 8 and 9). So $\alpha$ is the rate in
# use, and $e^\beta$ is the {term}`acceleration factor` at 383 K.

# %%
kelvin = np.array([323, 373, 383])
s = (1 / 298 - 1 / kelvin) / (1 / 298 - 1 / 383)
print(s.round(4))

# %% [markdown]
# **The steps.** When the temperature rises, a chip keeps the degradation that it has and carries on
# at the new rate (the paper's equation 11). An increment therefore depends only on the temperature
# during its own month, and the order of the temperatures does not matter to the model.

# %% tags=["hide-input"]
months, rates = np.array([0, 7, 11, 13]), np.array([1, 2.5, 5])
reached = np.append(0, np.cumsum(rates * np.diff(months)))
fig, ax = plt.subplots(figsize=(7, 3.4))
for k, rate in enumerate(rates):
    ax.plot(
        [0, 13], [0, 13 * rate], ":", color=f"C{k}", label=f"held at level {k + 1}"
    )
    ax.plot(months[k : k + 2], reached[k : k + 2], color=f"C{k}", linewidth=3)
ax.set(xlabel="Time", ylabel="Mean degradation", ylim=(0, 35), yticks=[])
ax.set_xticks(months[1:], [r"$\tau_1$", r"$\tau_2$", r"$\tau_3$"])
ax.legend()
figure(
    fig,
    "**Figure 2.** A sketch of step stress, after the paper's Figure 1. Each thick "
    "piece is parallel to the mean path of a unit held at that level from the "
    "start.",
    alt="A thick line that bends upward twice, beside three dotted straight lines",
)

# %% [markdown]
# ## Why the power matters for planning
#
# To plan a test is to decide how many inspections to make at each temperature, and an inspection is
# worth more where it measures the rate more accurately. Divide the standard deviation in
# {eq}`yan-moments` by the mean, for an interval of one month:
#
# $$
# \text{relative noise} = \frac{\sqrt{\eta^\rho/\lambda}}{\eta}
# = \frac{\eta^{\rho/2 - 1}}{\sqrt\lambda}.
# $$
#
# Suppose that heat multiplies the rate by nine. Here is what that does to the relative noise.

# %%
for rho in (0, 2, 3):
    print(
        f"rho = {rho}: the relative noise is multiplied by {9 ** (rho / 2 - 1):.2f}"
    )

# %% [markdown]
# For a Wiener process the hot readings are by far the more accurate, and for an inverse Gaussian
# process the cool ones are. At $\rho = 2$ all are equally good. That one fact lies behind both of
# the paper's theorems, and behind the failure of the first.
#
# ## The way through the chapter
#
# The first four pages ask which process the chips follow.
#
# 1. [The Tweedie family](family.ipynb) derives all the distributions from one equation.
# 2. [The saddlepoint formula](saddlepoint.ipynb) gives them one approximate density, and fits it.
# 3. [How well is ρ known?](exact.ipynb) repeats the fit with exact densities.
# 4. [Does the model fit?](checks.ipynb) tests the distribution, and the effect of temperature.
#
# The next three plan a test.
#
# 5. [Every reading has a weight](weights.ipynb) derives the information, and how to share the
#    inspections between two temperatures. That is the paper's Theorem 2.
# 6. [The variance of the estimated life](variance.ipynb) puts a figure on each plan.
# 7. [When the end levels are not enough](plans.ipynb) asks whether the lowest and highest
#    temperatures are always the two to use. The paper's Theorem 1 says that they are.
#
# Three pages rerun [the fits](fits.ipynb), [the plans for the chips](chip-plans.ipynb) and
# [the simulation](simulation.ipynb) with your own settings. [The audit](audit.ipynb) and
# [the exercises](exercises.ipynb) close the chapter.
#
# ## Notation
#
# This chapter uses the paper's symbols, so that you can read the two side by side. Take care with
# $\beta$ and $\omega$, which mean other things in the primer.
#
# | Paper | Meaning | Package | Primer |
# |---|---|---|---|
# | $\eta$ | Mean rate of degradation | `model.rate(stress)` | $\mu$ |
# | $\alpha$ | Rate in use | `exp(intercept)` | $e^a$ |
# | $\beta$ | Slope of the log rate | `slope` | $b$ |
# | $\lambda$ | Precision; the paper says "dispersion" | `precision` | |
# | $\rho$ | Tweedie power | `tweedie_power` | $\rho$ and $q$ |
# | $\omega$ | Tilt of a distribution | | |
# | $\xi$ | Failure threshold | `threshold` | $\omega$ |
# | $s_1, \dots, s_\gamma$ | The $\gamma$ standardised stress levels | `stresses` | |
# | $n$ or $N$ | Units on test | `units` | |
# | $m_k$, $M$ | Inspections at level $k$, and in all | `inspections` | |
# | $p_k$ | The share $m_k/M$ | | |
# | $\Delta t$ | Time between inspections | `interval` | |
# | $t_p$ | Time by which a share $p$ fails | `quantile(p)` | |
#
# The primer lets the power $q$ of the rate in the variance differ from the power $\rho$ that names
# the distribution. In this paper they are always equal, and the {term}`time scale` is plain time.
#
# ## What the chapter finds

# %% tags=["remove-input"]
what_held(
    "yan2023",
    held="""
        The Tweedie fit to the chips, the information matrix, the rule for sharing
        inspections between two temperatures, and the best plans in both of the
        paper's examples.
    """,
    did_not="""
        The lowest and highest temperatures are not always the best two to use. The
        variances of the chips' estimated life are printed about nine times too large,
        and two of them are exchanged. The simulation is not described fully enough
        to be verified.
    """,
)
