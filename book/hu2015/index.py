# %% [markdown]
# # Hu 2015: where should the inspections go?
#
# *Time: 15 minutes. Assumes: [the Wiener process](../primer/processes.ipynb),
# [step stress](../primer/acceleration.ipynb) and least squares.*
#
# You have 22 LED lamps, an oven that can hold five temperatures, and time for 55 weekly
# inspections. Each lamp dims a little from week to week, and faster when hot, and you must predict
# its life at room temperature. **How many inspections should each temperature get?**
#
# The natural answer is to spread them out. {cite:t}`hu2015` prove that, for one widely used model,
# the three middle temperatures should get none.

# %% tags=["remove-input"]
from analysis.compendium.audit_pages import what_held

what_held(
    "hu2015",
    held="""Both propositions, every optimal plan, and every determinant and trace.""",
    did_not="""
        The variance of the 10% life is several times too small in all three tables. Once it is
        corrected, the plan matters as much for that life as for the mean,
        where the paper finds that it hardly does.
    """,
)

# %% [markdown]
# ## The test that was run
#
# The paper starts from a real *step-stress* test, which it credits to Tseng and Wen (2000). All the
# lamps shared one oven, whose temperature rose in steps from 25 °C to 105 °C. A lamp counts as
# failed when it has lost half of its light.
#
# The readings are not printed, so we simulate a test from the paper's fitted values. Two changes of
# scale make the paths straight. *Wear* is minus the logarithm of relative brightness, so a lamp
# starts at 0 and fails at $\ln 2$. Time runs on a transformed clock, on which inspections are 4.26
# units apart. Every life in this chapter is in those units.

# %%
import analysis

model = analysis.Model(
    "wiener", intercept=0.02121, slope=0.2096, precision=1 / 0.00082, rate_law="linear"
)
original = analysis.Plan(
    stresses=[0, 0.25, 0.5, 0.75, 1], units=22, inspections=[7, 12, 16, 14, 6], interval=4.26
)
readings = analysis.simulate(model, original, seed=2015)
readings

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table

fig, ax = plt.subplots()
plots.paths(ax, readings, step_label=lambda stress: f"{25 + 80 * stress:.0f} °C")
ax.set(xlabel="Time (transformed units)", ylabel="Wear, −ln(relative brightness)")
figure(
    fig,
    "Twenty-two simulated lamps. The paths steepen at each step in temperature, while the scatter "
    "that each week adds stays the same.",
    alt="Twenty-two close paths of wear against time, steepening at each of four steps in heat",
)

# %% [markdown]
# At the paper's values, wear runs far past $\ln 2$. As in its calculations, every lamp is read to
# the end of the test, whether or not it has crossed the threshold.
#
# ## The model
#
# Rescale the temperature to a *standardised stress* $x$, which is 0 in normal use (25 °C) and 1 at
# the hottest safe level (105 °C). Between two inspections $\Delta t$ apart, a lamp gains wear
#
# $$
# y \sim \text{Normal}\big((\alpha + \beta x)\,\Delta t,\; \sigma^2 \Delta t\big),
# $$
#
# independently of its past. This is a *Wiener process*: a steady drift, plus noise that builds up
# like a random walk. The drift in use is $\alpha$, heat adds $\beta x$ to it, and $\sigma$ sets the
# noise. The package calls them `intercept`, `slope` and `precision` $= 1/\sigma^2$. *Drift* is the
# usual name for a Wiener process's rate of wear, and $x$ is the primer's $s$. Unlike the primer's,
# this rate is itself linear in stress, with no logarithm: that is `rate_law="linear"`.
#
# ## Estimation is a straight-line fit
#
# Divide each increment by $\Delta t$ and plot it against its stress. The model says that these
# rates scatter evenly about a line, so maximum likelihood is least squares (the paper's equations
# 9 to 11):
#
# $$
# \hat\beta = \frac{\sum (x - \bar x)\,y}{\Delta t \sum (x - \bar x)^2}, \qquad
# \hat\alpha = \frac{\bar y}{\Delta t} - \hat\beta \bar x, \qquad
# \hat\sigma^2 = \frac{1}{n\,\Delta t} \sum \big(y - (\hat\alpha + \hat\beta x)\Delta t\big)^2 ,
# $$
#
# where the sums run over all $n$ increments of all lamps.

# %%
from analysis.papers.hu2015 import formulas

alpha, beta, variance = formulas.estimates(readings)

# %% tags=["hide-input"]
steps = readings.steps
jitter = np.random.default_rng(0).uniform(-0.02, 0.02, len(steps))
fig, ax = plt.subplots()
ax.plot(steps["stress"] + jitter, steps["wear"] / 4.26, ".", alpha=0.25, label="one increment")
ax.plot([0, 1], [alpha, alpha + beta], label=r"$\hat\alpha + \hat\beta x$")
ax.set(xlabel="Standardised stress, x", ylabel="Wear per unit of time")
ax.legend()
figure(
    fig,
    "The same test as a regression (points are spread sideways to show them). Life in use depends "
    "on where the line meets $x = 0$. Points in the middle do little to hold its ends still.",
    alt="Five clouds of wear rates at five stresses, with a rising straight line through them",
)

# %% [markdown]
# The package's general fitter knows nothing of these formulas, and must agree with them. Our
# stresses are already standardised, and `stress_law="exponential"` leaves them as they are.

# %%
fit = analysis.fit(
    readings, "wiener", "linear", rate_law="linear", stress_law="exponential", use_stress=0
)
general = [fit.model.intercept, fit.model.slope, 1 / fit.model.precision]
assert np.allclose(general, [alpha, beta, variance], rtol=1e-7, atol=0)

# %% tags=["hide-input"]
estimates = {
    "True value": [model.intercept, model.slope, 1 / model.precision],
    "Closed form": [alpha, beta, variance],
    "General fitter": general,
}
table(
    pd.DataFrame(estimates, index=[r"$\alpha$", r"$\beta$", r"$\sigma^2$"]),
    "Estimates from the simulated test.",
)

# %% [markdown]
# ## From wear to life
#
# A lamp's life is the first time that its wear reaches the threshold $a = \ln 2$. For a Wiener
# process that time has an *inverse Gaussian* distribution, with mean $a/\alpha$ in use. Two numbers
# summarise it: the mean time to failure (MTTF), and the *10% life* $t_{0.1}$, by which one lamp in
# ten has failed. Warranties depend on the second.

# %%
life = model.lifetime(threshold=np.log(2))
estimate = fit.life(threshold=np.log(2), p=0.1)

# %% tags=["hide-input"]
times = np.linspace(10, 65, 200)
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(times, life.cdf(times), label="true")
ax.plot(times, fit.model.lifetime(np.log(2)).cdf(times), "--", label="estimated")
ax.plot([estimate.lower, estimate.upper], [0.1, 0.1], "k|-", label="95% interval for the 10% life")
ax.set(xlabel="Time in use (transformed units)", ylabel="Share of lamps failed")
ax.legend()
figure(
    fig,
    "Life in use, true and as this one test estimates it. A better plan would shorten the bar.",
    alt="Two close S-shaped curves of the share failed, and a short bar at the 10% level",
)
say(f"""
    The true mean life is {life.mean():.1f} and the true 10% life is {life.quantile(0.1):.1f}. This
    test puts the 10% life at {estimate.estimate:.1f}, with a 95% interval from
    {estimate.lower:.1f} to {estimate.upper:.1f}.
""")

# %% [markdown]
# The width of that interval was settled before any lamp was switched on, by the plan.
# [The next page](plans.ipynb) finds the plan that makes it shortest. After that come a
# [simulation of small tests](simulation.ipynb) that you can rerun with your own numbers,
# [the audit](audit.ipynb) of every printed number, and [exercises](exercises.ipynb).
