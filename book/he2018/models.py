# %% [markdown]
# # Rerun: compare the two models
#
# *Time: 10 minutes. Assumes: [fitting the real LEDs](leds.ipynb).*
#
# Does the noise in your readings grow with the drift? This page fits the two models of Table 1 of
# {cite:t}`he2018`. In **M0** the volatility is $\sigma\eta$, and so grows with the drift $\eta$.
# In **M1** it is $\sigma_B$ at every stress.
#
# With no file, the page fits the paper's real LEDs from their stored summary statistics, and then
# shows the checks on simulated readings. A file of your own needs columns for the unit, the time,
# the value and the temperature:
#
# ```console
# $ adt rerun he2018/models -p file leds.csv -p arrhenius kelvin --out my-leds
# ```

# %% tags=["remove-cell"]
from pathlib import Path
from typing import Optional

# %% tags=["parameters"]
file: Optional[Path] = None  # your readings; with none, they are simulated
start: Optional[float] = 1.0  # the file's value at time 0
transform: Optional[str] = "log"  # log, to model the logarithm of its values, or none
stress_unit: Optional[str] = None  # C, K or F, if the file's header does not say
accumulate: bool = False  # take each reading for an increment, to see that mistake
use: float = 20  # temperature in use, °C
arrhenius: str = "celsius"  # the stress scale: celsius (the paper's) or kelvin
seed: int = 1  # seed of the simulated readings

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis.compendium.pages import figure, literal, say, table
from analysis.errors import choice

choice("arrhenius", arrhenius, ("celsius", "kelvin"))
if transform is not None:
    choice("transform", transform, ("log",))
if stress_unit is not None:
    choice("stress_unit", stress_unit, ("C", "K", "F"))
HEADERS = {"variance": r"$\sigma^2$ or $\sigma_B^2$", "loglik": "Log-likelihood"}
FORMATS = {"Log-likelihood": ".2f", "AIC": ".2f"}

# %% tags=["remove-input"]
if arrhenius == "celsius":
    say("""
        This run takes reciprocals of °C in the Arrhenius relationship, as the paper
        appears to. For real work, set `arrhenius` to `kelvin`.
    """)

# %%
import analysis
from analysis.papers.he2018 import leds, models

# %% tags=["hide-input"]
if file is None:
    real = pd.concat(
        models.table_1(leds.fits(arrhenius, in_place, use)).add_suffix(suffix, axis=0)
        for in_place, suffix in ((False, ""), (True, ", in place"))
    )
    table(
        real.rename(columns=HEADERS),
        "The paper's Table 1, for the 75 real LEDs. The first two rows use the true "
        "increments. The last two use the in-place differences, which give the "
        "printed table at the default settings.",
        formats=FORMATS,
        name="table-1",
        saved=real.rename_axis("model"),
    )

# %% [markdown]
# ## The readings
#
# With no file, `stand_in` simulates readings. `as_wear` turns readings into degradation that rises
# from 0, and `fit_both` calls `analysis.fit` twice, with a `variance_power` of 2 for M0 and 0 for M1.

# %%
if file is None:
    readings = models.stand_in(seed)
else:
    readings = analysis.read(
        file, start=start, transform=transform, stress_unit=stress_unit
    )
degradation = models.as_wear(readings, accumulate)
fits = models.fit_both(degradation, arrhenius, use)

# %% tags=["remove-input"]
if file is None:
    say(f"""
        The checks below need each unit's own path, so they use {degradation.n_units}
        units **simulated** from the paper's printed M0. They show the method, and are
        no evidence about real LEDs.
    """)
else:
    say(f"""
        The {degradation.n_increments:,} increments of {degradation.n_units} units
        were read from {literal(file.name)}.
    """)
    say("\n".join(f"- {literal(note)}" for note in readings.notes))
if accumulate:
    say("**Each reading was taken for an increment, so these fits are wrong.**")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
for number, (celsius, group) in enumerate(degradation.frame.groupby("stress")):
    for _, path in group.groupby("unit"):
        (line,) = ax.plot(path["time"], path["value"], f"C{number}", linewidth=0.7)
    line.set_label(f"{celsius:g} °C")
ax.set(xlabel="Time", ylabel="Degradation")
ax.legend(reverse=True)
figure(
    fig,
    "**Figure 1.** The degradation path of each unit. Look for a fan that widens "
    "with temperature.",
    alt="Paths of degradation against time, coloured by temperature",
)

# %% [markdown]
# ## Compare the fits
#
# Both models have four parameters, so the one with the higher log-likelihood also has the lower
# {term}`AIC`. A gap of more than about 10 in AIC is usually taken as decisive.

# %% tags=["hide-input"]
table_1 = models.table_1(fits)
table(
    table_1.rename(columns=HEADERS),
    "The two fits to the readings of Figure 1.",
    formats=FORMATS,
    name="fits",
    saved=table_1.rename_axis("model"),
)
better = table_1["AIC"].idxmin()

# %% tags=["remove-input"]
say(f"**{better} fits better**, by {np.ptp(table_1['AIC']):.0f} in AIC.")
if not all(fit.converged for fit in fits.values()):
    say("**A fit did not converge, so do not rely on this comparison.**")

# %% [markdown]
# ## Check the better fit
#
# AIC names the better model, but does not say that it is a good one. So take each increment's
# distance from its fitted mean, in fitted standard deviations. Under a correct model these
# *residuals* have a spread of 1 at every temperature.

# %% tags=["hide-input"]
residuals = {name: models.residuals(fit) for name, fit in fits.items()}
fig, ax = plt.subplots(figsize=(7, 3.2))
for (name, steps), style in zip(residuals.items(), ("o-", "s--"), strict=True):
    spread = (steps["residual"] ** 2).groupby(steps["stress"]).mean() ** 0.5
    ax.plot(spread, style, label=name)
ax.axhline(1, color="0.4", linewidth=1, zorder=1)
ax.set(xlabel="Temperature (°C)", ylabel="Spread of the residuals", ylim=(0, None))
ax.legend()
figure(
    fig,
    "**Figure 2.** A line that climbs shows noise that grows with temperature faster "
    "than its model allows.",
    alt="The root mean square residual at each temperature, against a line at 1",
)
steps = residuals[better]
previous = steps.groupby("unit")["residual"].shift()
correlation = steps["residual"].corr(previous)
limit = 3 / max(previous.count(), 1) ** 0.5

# %% tags=["remove-input"]
say(f"""
    Both models take a unit's increments to be independent. Successive residuals of
    {better} have a correlation of {correlation:.2f}, where chance allows about
    ±{limit:.2f}.
""")
if abs(correlation) > limit:
    say("""
        **That is too far from 0 for either model.** A negative value suggests
        measurement error, and a positive one suggests that units differ in their
        rates.
    """)

# %% [markdown]
# With a model chosen, [the next page](plans.ipynb) finds the best plan for a budget.
