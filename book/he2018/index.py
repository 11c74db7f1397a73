# %% [markdown]
# # He 2018: what is the best test that a budget can buy?
#
# *Time: 20 minutes. Assumes: [the Wiener process](../hu2015/index.ipynb) and
# [the power clock](../primer/acceleration.ipynb).*
#
# You have 1,500 dollars to find out how long an LED lasts. Each LED costs 85, each reading of one
# costs 0.80, and the oven costs 1.60 for every four hours. **How many LEDs should you buy, how
# often should you read them, and when should you turn up the heat?**
#
# Every dollar spent on one of these is taken from the others. {cite:t}`he2018` settle the trade by
# trying every affordable plan, for a model in which a unit that wears faster also wears less evenly.

# %% tags=["remove-input"]
from analysis.compendium.audit_pages import what_held

what_held(
    "he2018",
    held="""
        The model, the way the problem is posed, every simulated number, and the advice to use two
        temperatures, far apart.
    """,
    did_not="""
        None of the 30 printed plans is the best one, and the standard deviations beside them are
        mostly too small. They are consistent with slips in the derivatives, and with an Arrhenius
        scale in °C. A public copy of the LED data ranks the models as Table 1 does, with other values.
    """,
)

# %% [markdown]
# ## Noise that grows with the drift
#
# *Wear* is minus the logarithm of relative brightness, so an LED starts at 0 and fails at $\ln 2$,
# when half of its light is gone. In the ordinary Wiener process, which the paper calls M1, heat
# raises the *drift*, or rate of wear, and leaves the noise alone. The paper's own model, M0, instead
# multiplies the whole path, noise and all.

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import analysis
from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.papers.he2018.study import LEDS

growing = LEDS.model
steady = replace(
    growing, variance_power=0, precision=growing.precision / growing.rate(25) ** 2
)
titles = {
    "Ordinary, M1: heat adds drift": steady,
    "The paper's, M0: heat scales all": growing,
}
fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharey=True)
for ax, (title, model) in zip(axes, titles.items(), strict=True):
    for celsius, colour, style in ((105, "C1", "-"), (25, "C0", "--")):
        frame = analysis.simulate(
            model, analysis.Plan([celsius], 8, [50], 40), celsius
        ).frame
        wear = frame.pivot(index="time", columns="unit", values="value")
        wear = wear.reindex([0, *wear.index], fill_value=0)
        ax.plot(wear, style, color=colour, linewidth=1)[0].set_label(f"{celsius} °C")
    ax.set(title=title, xlabel="Hours")
axes[0].set_ylabel("Wear, −ln(relative brightness)")
axes[0].legend()
figure(
    fig,
    "Eight simulated LEDs at each of two temperatures, from the same random numbers in both panels. "
    "The models agree at 25 °C. On the right, the hot paths are rougher as well as steeper.",
    alt="Two panels of wear paths; the hot paths fan out much more widely in the right-hand one",
)

# %% [markdown]
# Let $B$ be *Brownian motion*, a Wiener process with no drift and a variance of 1 per unit of time.
# Under M0, the wear at standardised stress $s$ is
#
# $$
# Y(t) = \eta\,\Lambda(t) + \sigma\eta\,B\big(\Lambda(t)\big), \qquad
# \eta = e^{a + bs}, \qquad \Lambda(t) = t^\beta .
# $$
#
# The drift $\eta$ appears twice. The clock $\Lambda$ lets wear speed up with age, as it does here
# with $\beta = 1.49$. In the package this is a Wiener `Model` with `variance_power=2`: the variance
# goes as the square of the drift. The code below calls it `growing`, and gives it the paper's values.
#
# ### Why it matters
#
# There are two reasons. The noise now *tells* us about the drift, so a test can learn $b$ from how rough
# the paths are, and frequent readings gain in value. And the noise of a hot test is not the noise in
# use. An ordinary model carries the one over to the other unchanged, which spreads the predicted
# lives too widely. To see how much, fit both models to one large test of LEDs that follow M0.

# %%
ovens = analysis.Plan(
    [25, 65, 105], units=[300, 300, 300], inspections=20, interval=100
)
large = analysis.simulate(growing, ovens, seed=1)
settings = {"use_stress": 20, "highest_stress": 105}
fitted = {
    "True": growing,
    "M0 fitted": analysis.fit(
        large, "wiener", "power", variance_power=2, **settings
    ).model,
    "M1 fitted": analysis.fit(
        large, "wiener", "power", variance_power=0, **settings
    ).model,
}

# %% tags=["hide-input"]
shares = {"1% life": 0.01, "10% life": 0.1, "Median life": 0.5}
lives = pd.DataFrame(
    {
        name: m.lifetime(np.log(2)).quantile(list(shares.values()))
        for name, m in fitted.items()
    },
    index=list(shares),
)
table(lives, "Life in use, in hours, from a test of 900 LEDs.", formats=".0f")
error = lives["M1 fitted"] / lives["True"] - 1
assert error["1% life"] < error["10% life"] < error["Median life"] < 0
assert np.allclose(lives["M0 fitted"], lives["True"], rtol=0.02)
say(f"""
    The ordinary model puts the 10% life {-error["10% life"]:.0%} too low and the 1% life
    {-error["1% life"]:.0%} too low. More LEDs would not mend that. [The next page](models.ipynb)
    shows how to tell which model your readings follow.
""")

# %% [markdown]
# ## Equivalent age
#
# Because the clock is curved, how fast an LED wears depends on how old it is. So how old is an LED
# that has just been moved to a hotter oven? The paper's answer is that it remembers its wear and not
# the calendar. It carries on like an LED that has always been hot and has reached the same mean wear.

# %% tags=["hide-input"]
step, end, beta = 1500, 2200, LEDS.beta
cool, hot = growing.rate(25), growing.rate(65)
age = step * (cool / hot) ** (1 / beta)
hours, after = np.linspace(0, end, 200), np.linspace(0, end - step, 50)
stepped = growing.moments(
    analysis.Plan([25, 65], 1, [15, 7], 100).intervals(growing)
).mean
assert np.isclose(stepped.sum(), hot * (age + end - step) ** beta)
fig, ax = plt.subplots()
ax.plot(hours, cool * hours**beta, ":", color="C0", label="always at 25 °C")
ax.plot(hours, hot * hours**beta, "--", color="C1", label="always at 65 °C")
ax.plot(age + after, hot * (age + after) ** beta, color="C1", linewidth=6, alpha=0.3)
ax.plot(
    np.arange(0, end + 1, 100), np.append(0, stepped.cumsum()), "k", label="stepped"
)
level = cool * step**beta
ax.annotate(
    "", (age, level), (step, level), arrowprops={"arrowstyle": "->", "linewidth": 1.5}
)
ax.plot([age, step], [level] * 2, "ko")
ax.set(xlabel="Hours", ylabel="Mean wear")
ax.legend()
figure(
    fig,
    f"After {step:,} hours at 25 °C, an LED has the wear of {age:.0f} hours at 65 °C: that is its "
    "equivalent age. From the step on, its path is a copy of the shaded stretch of the hot curve.",
    alt="A path that follows the cool curve, then rises like an earlier stretch of the hot curve",
)

# %% [markdown]
# Equating the two mean wears gives the paper's equation 8. After spending $\tau_k$ hours at each
# earlier stress $s_k$, an LED starts step $i$ at the age
#
# $$
# v_i = \sum_{k < i} \tau_k\, e^{-b (s_i - s_k)/\beta}.
# $$
#
# This age depends on $b$ and $\beta$, which the test is meant to estimate. So what a reading tells
# us depends on every step before it. That makes the best plan hard to find, and the derivatives easy
# to get wrong.
#
# ## The 10% life, exact and approximate
#
# An LED fails when its wear *first* reaches the threshold $\omega$. The paper's equation 13 asks
# instead when one LED in ten *is* beyond it, which has a closed form:
#
# $$
# \xi_p = \left[\tfrac12\Big(z_p\sigma + \sqrt{z_p^2\sigma^2 + 4\omega e^{-a}}\Big)\right]^{2/\beta},
# $$
#
# where $z_p$ is the normal quantile, $-1.28$ for $p = 0.1$. The formula overlooks the LEDs that have
# crossed and drifted back, so it is always too long. The exact law is inverse Gaussian on the clock
# $\Lambda$.

# %%
exact = growing.lifetime(threshold=np.log(2))
approximate = growing.lifetime(threshold=np.log(2), approximate=True)

# %% tags=["hide-input"]
noise = np.geomspace(0.1, 4, 40)
family = replace(growing, precision=growing.precision / noise**2)
fig, ax = plt.subplots(figsize=(7, 3.2))
ratio = family.lifetime(np.log(2), approximate=True).quantile(0.1)
ratio /= family.lifetime(np.log(2)).quantile(0.1)
excess = approximate.quantile(0.1) / exact.quantile(0.1) - 1
ax.plot(noise, 100 * (ratio - 1))
ax.plot(1, 100 * excess, "ko")
ax.annotate(
    "the paper's LEDs",
    (1, 100 * excess),
    (-4, 8),
    textcoords="offset points",
    ha="right",
)
plots.plain_log_axes(ax, "x")
ax.set(
    xlabel="σ, as a multiple of the paper's",
    ylabel="Excess of the approximate\n10% life (%)",
)
figure(
    fig,
    "The approximation is close for quiet paths, and flatters noisy ones.",
    alt="A curve that rises from near zero, ever more steeply, as the noise grows",
)
best, by_exact = LEDS.best(1500), replace(LEDS, approximate=False).best(1500)
assert best.plan == by_exact.plan
say(f"""
    Here the approximate 10% life is {approximate.quantile(0.1):.0f} hours and the exact one is
    {exact.quantile(0.1):.0f}, a gap of {excess:.1%}. That is small beside the standard error of
    {best.value**0.5:.0f} hours that 1,500 dollars can buy, and both lives lead to the same plan. This
    chapter keeps the approximation, to compare with the paper. The package's default is exact.
""")

# %% [markdown]
# The chapter goes on to [choose between the two models](models.ipynb) and to
# [spend the budget](plans.ipynb). Then come a [simulation](simulation.ipynb) of the chosen plans,
# [the audit](audit.ipynb) of every printed number, and [exercises](exercises.ipynb).
