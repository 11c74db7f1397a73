# %% [markdown]
# # Does the noise grow with the drift?
#
# *Time: 10 minutes. Assumes: [the two Wiener models](index.ipynb) and [AIC](../primer/processes.ipynb).*
#
# You have readings at several temperatures. Before planning the next test from them, you must choose
# between **M0**, whose volatility is $\sigma\eta$ and so grows with the drift $\eta$, and the ordinary
# **M1**, whose volatility $\sigma_B$ is the same at every stress. (*Volatility* is the standard
# deviation of the wear over one unit of the clock.) Table 1 of {cite:t}`he2018` makes that choice
# for 75 LEDs.

# %% [markdown] tags=["book-only"]
# The paper does not print those readings, and the public copy that we found is under a licence that
# this book cannot bundle. **So the readings on this page are simulated**, from the paper's estimates
# for M0. They show the method. They are no evidence about real LEDs, and M0 wins by construction.
# We read them every 336 hours, as in the public copy, and let the wear run on past failure.
#
# To run the page on a file of your own, with columns for the unit, the time, the value and the
# temperature:
#
# ```console
# $ adt rerun he2018/models -p file LedLuminosity.csv -p arrhenius kelvin --out my-leds
# ```

# %% tags=["remove-cell"]
from pathlib import Path
from typing import Literal

# %% tags=["parameters"]
file: Path | None = None  # your readings; with none, they are simulated
start: float | None = 1.0  # the file's value at time 0
transform: Literal["log"] | None = "log"  # model the logarithm of the file's values
stress_unit: Literal["C", "K", "F"] | None = None  # of its temperatures, if the header does not say
accumulate: bool = False  # take each reading for an increment; only to follow the audit's lead
use: float = 20  # temperature in use, °C
arrhenius: Literal["celsius", "kelvin"] = "celsius"  # the paper's scale, or the right one
seed: int = 1  # seed of the simulated readings

# %%
import analysis
from analysis.papers.he2018 import models

if file is None:
    readings = models.stand_in(seed)
else:
    readings = analysis.read(file, start=start, transform=transform, stress_unit=stress_unit)
wear = models.as_wear(readings, accumulate)
fits = models.fit_both(wear, arrhenius, use)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis.compendium.pages import figure, literal, say, table

source = "**simulated** from the paper's M0" if file is None else f"read from {literal(file.name)}"
say(f"The {wear.n_increments:,} increments of {wear.n_units} units were {source}.")
for note in readings.notes if file else ():
    say(f"- {literal(note)}")
if arrhenius == "celsius":
    say(
        "The stress scale takes reciprocals of °C, as the paper's appears to. For real work, use kelvin."
    )
if accumulate:
    say("**Each reading has been taken for an increment, so the fits do not describe the units.**")

fig, ax = plt.subplots(figsize=(7, 3.6))
for number, (celsius, group) in enumerate(wear.frame.groupby("stress")):
    for _, path in group.groupby("unit"):
        (line,) = ax.plot(path["time"], path["value"], color=f"C{number}", linewidth=0.7, alpha=0.7)
    line.set_label(f"{celsius:g} °C")
ax.set(xlabel="Time", ylabel="Wear")
ax.legend(reverse=True)
figure(
    fig,
    "Wear of each unit. Look for a fan that widens with temperature.",
    alt="Paths of wear against time, coloured by temperature",
)

# %% [markdown]
# ## Compare the fits
#
# Both models have four parameters, so the one with the higher log-likelihood also has the lower
# AIC, which is $2 \times 4$ less twice the log-likelihood. A gap of more than about 10 in AIC is
# usually taken as decisive.

# %% tags=["hide-input"]
table_1 = models.table_1(fits)
table(
    table_1.rename(
        columns={"variance": "$\\sigma^2$ or $\\sigma_B^2$", "loglik": "Log-likelihood"}
    ),
    "The two fits, laid out as in the paper's Table 1.",
    formats={"Log-likelihood": ".2f", "AIC": ".2f"},
    name="fits",
    saved=table_1.rename_axis("model"),
)
say(f"**{table_1['AIC'].idxmin()} fits better**, by {np.ptp(table_1['AIC']):.0f} in AIC.")
for name in (name for name, fit in fits.items() if not fit.converged):
    say(f"**The fit of {name} did not converge, so do not rely on this comparison.**")

# %% [markdown]
# ## See why
#
# AIC names a winner, but does not say that it is any good. Take each increment's distance from its
# fitted mean, in fitted standard deviations. Under a correct model these *residuals* have a spread
# of 1 at every temperature.

# %% tags=["hide-input"]
residuals = {name: models.residuals(fit) for name, fit in fits.items()}
fig, ax = plt.subplots(figsize=(7, 3.2))
for (name, steps), style in zip(residuals.items(), ("o-", "s--"), strict=True):
    ax.plot((steps["residual"] ** 2).groupby(steps["stress"]).mean() ** 0.5, style, label=name)
ax.axhline(1, color="0.4", linewidth=1, zorder=1)
ax.set(xlabel="Temperature (°C)", ylabel="Spread of the residuals", ylim=(0, None))
ax.legend()
figure(
    fig,
    "A line that climbs shows noise that grows with heat faster than its model allows.",
    alt="The root mean square residual at each temperature for each model, against a line at 1",
)
steps = residuals[table_1["AIC"].idxmin()]
previous = steps.groupby("unit")["residual"].shift()
correlation, limit = steps["residual"].corr(previous), 3 / max(previous.count(), 1) ** 0.5
verdict = (
    "**That is too far from 0 for either model.** A negative value suggests error in the readings "
    "themselves, and a positive one suggests that units differ in their rates."
    if abs(correlation) > limit
    else "That is consistent with independence."
)
say(f"""
    Both models take a unit's increments to be independent. Successive residuals of the better one
    have a correlation of {correlation:.2f}, where chance allows about ±{limit:.2f}. {verdict}
""")

# %% [markdown] tags=["book-only"]
# ## What the real readings give

# %% tags=["book-only", "remove-input"]
from analysis.papers.he2018.findings import PUBLIC_COPY

say(PUBLIC_COPY)

# %% [markdown]
# ## What to do on Monday
#
# - Fit both models. In `analysis.fit` they differ by one setting: `variance_power` is 2 or 0.
# - Plot the spread of the residuals against stress, even when AIC is decisive.
# - Check that successive residuals are unrelated. If error in the readings links them, frequent
#   readings are worth less than either model says, and a plan will buy too many.
#
# With a model chosen, [the next page](plans.ipynb) spends the budget.
