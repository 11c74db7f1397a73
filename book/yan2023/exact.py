# %% [markdown]
# # Past the paper: how well is ρ known?
#
# *Time: 15 minutes. Assumes: [the Tweedie fit](index.ipynb) and
# [intervals from a likelihood](../primer/information.ipynb).*
#
# The paper reports $\rho = 2.18069$ and treats it as the chips' true power. It rests on 65 rounded
# increments and an approximate density. Before choosing a process on it, we should ask how much of
# that number is the approximation, and how much is chance.
#
# ## The approximation is not a density
#
# The saddlepoint formula has the right shape, but its area need not be 1. A law with too much area
# gains likelihood on every reading, whatever the data say. Below, `chips.fit_at` fits the chips at a
# given power, or estimates the power if given `None`.

# %%
import numpy as np

from analysis.model.laws import Law
from analysis.papers.yan2023 import chips

readings = chips.readings()
approximate = chips.fit_at(readings, None, saddlepoint=True)
rate, dispersion = approximate.model.rate(323), 1 / approximate.model.precision

wear = np.linspace(0, 40, 8001)
densities = {
    name: np.exp(Law(approximate.model.power, saddlepoint).logpdf(wear, rate, dispersion))
    for name, saddlepoint in {"saddlepoint": True, "exact": False}.items()
}
areas = {name: np.trapezoid(density, wear) for name, density in densities.items()}
assert abs(areas["exact"] - 1) < 1e-6

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

say(f"""
    At the paper's estimates, the saddlepoint density has area {areas["saddlepoint"]:.3f}. Over 65
    increments that is worth about {65 * np.log(areas["saddlepoint"]):.1f} in log-likelihood. The
    formula is exact for the Wiener and inverse Gaussian laws, so those two get no such gift.
""")

# %% [markdown]
# ## With exact densities
#
# The package evaluates exact Tweedie densities by default: by a series over the number of shocks
# when $\rho < 2$, and by an integral when $\rho > 2$.

# %%
exact = chips.fit_at(readings, None, saddlepoint=False)
low, high = exact.power_interval()
assert low < 2 and high > 3

# %% tags=["hide-input"]
aics = {"Saddlepoint": chips.fits(True)["AIC"], "Exact": chips.fits(False)["AIC"]}
table(
    pd.DataFrame(aics).rename(index={"TED": "Tweedie", "IG": "Inverse Gaussian"}),
    "AIC both ways. The gamma process's clear lead over the inverse Gaussian becomes a tie.",
    formats=".2f",
)
powers = np.linspace(1.2, 4.4, 25)
fig, ax = plt.subplots()
for fit, name, style in ((exact, "exact", "-"), (approximate, "saddlepoint", "--")):
    profile = [chips.fit_at(readings, power, fit.model.saddlepoint).loglik for power in powers]
    (line,) = ax.plot(powers, profile, style, label=name)
    ax.plot(fit.model.power, fit.loglik, "o", color=line.get_color())
ax.plot([low, high], [exact.loglik - 1.92] * 2, "k|-", label="95% interval, exact")
ax.set(xlabel="Tweedie power, ρ", ylabel="Best log-likelihood")
ax.legend()
figure(
    fig,
    "The two curves cross at ρ = 3, where the approximation is exact. Elsewhere it tilts the curve "
    "towards small powers. The interval holds every power within 1.92 of the top.",
    alt="Two log-likelihood domes; the exact one is lower on the left and peaks further right",
)
say(f"""
    The exact estimate is {exact.model.power:.2f}, with a 95% interval from **{low:.2f} to
    {high:.2f}**. It takes in the gamma process, the inverse Gaussian, and some of the shock
    processes. These data say little more than that the chips are not a Wiener process.
""")

# %% [markdown]
# ## A trap near ρ = 1
#
# As $\rho$ falls towards 1 the shocks become equal in size, and the density breaks into spikes at
# their multiples. Readings rounded to whole numbers can be placed exactly on those spikes.

# %% tags=["hide-input"]
near_one = {
    power: np.max(
        [
            Law(power)
            .logpdf(readings.steps["wear"], exact.model.rate(readings.steps["stress"]), d)
            .sum()
            for d in np.linspace(0.7, 1.2, 51)
        ]
    )
    for power in (1.1, 1.05, 1.02, 1.01)
}
assert near_one[1.01] > exact.loglik + 20
wear = np.linspace(0.2, 7.5, 1500)
fig, ax = plt.subplots(figsize=(7, 3.2))
for power, style in ((1.01, "-"), (1.5, "--")):
    ax.plot(
        wear,
        np.exp(Law(power).logpdf(wear, rate, rate ** (1 - power))),
        style,
        label=f"ρ = {power}",
    )
ax.set(xlabel="Wear in one month (points)", ylabel="Density")
ax.legend()
figure(
    fig,
    "Near ρ = 1 the exact density can put a spike on every whole number.",
    alt="A comb of spikes at 1, 2, 3 and so on, over a smooth low curve",
)
say(f"""
    Keeping the fitted rates and tuning only λ, the log-likelihood is {near_one[1.1]:.0f} at ρ = 1.1,
    then {near_one[1.05]:.0f} at 1.05 and {near_one[1.01]:.0f} at 1.01. The last is far above the
    real fit's {exact.loglik:.0f}. It is fitting the rounding, not the chips.
    So `fit` keeps ρ at 1.1 or more, and
    flags an estimate on that bound.
""")

# %% [markdown]
# ## Does the choice matter?

# %%
lives = {
    power: chips.fit_at(readings, power, saddlepoint=False).life(50)
    for power in (0, low, 2, 3, high)
}

# %% tags=["hide-input"]
frame = pd.DataFrame(list(lives.values()), index=pd.Index(list(lives), name="ρ"))
table(
    frame[["estimate", "lower", "upper"]],
    "The 10% life at 298 K in months, with its 95% interval, across the powers.",
    formats={"ρ": ".2f", "estimate": ".1f", "lower": ".1f", "upper": ".1f"},
)
inside = frame["estimate"].iloc[1:]
say(f"""
    Across the whole interval for ρ, the estimate moves by {np.ptp(inside):.1f} months. The interval
    at any one power is about {(frame["upper"] - frame["lower"])[2]:.0f} months wide. For this life, the
    choice among those processes hardly matters. For planning it can, as
    [the next page](plans.ipynb) shows.
""")
