# %% [markdown]
# # Rerun: the fits to the chips
#
# *Time: 5 minutes. Assumes: [the saddlepoint formula and the fit](saddlepoint.ipynb).*
#
# This page fits four processes to the LED chips of {cite:t}`yan2023`. The defaults are the paper's, and
# give its Figure 2, Table 3 and Figure 3. To fit readings of your own, use
# [the workbench](../workbench/fit.ipynb). For example, this command uses exact densities and leaves
# out the last month:
#
# ```console
# $ adt rerun yan2023/fits -p saddlepoint false -p last_month 12 --out exact
# ```

# %% tags=["parameters"]
saddlepoint: bool = True  # use the paper's approximate density, not the exact one
stress_law: str = "arrhenius"  # acceleration relationship: or exponential, or power
use_stress: float = 298  # temperature in use, in kelvin
last_month: int = 13  # the last month whose readings are used, from 8 to 13
highest_power: float = 5  # where the profile of the Tweedie power ends

# %%
import numpy as np

import analysis
from analysis.errors import choice, number
from analysis.papers.yan2023 import chips

choice("stress_law", stress_law, ["arrhenius", "exponential", "power"])
number("use_stress", use_stress, 0, 383)
number("highest_power", highest_power, 1.1, 10)
if last_month not in range(8, 14):
    raise analysis.InputError(
        f"last_month must be from 8 to 13, not {last_month}: the test lasted 13 "
        f"months, and reached its second temperature in month 8."
    )
readings = chips.until(chips.readings(), last_month)


def fit_chips(power):
    """The fit at one Tweedie power. With None, the power is estimated too."""
    return analysis.fit(
        readings,
        "tweedie",
        "linear",
        use_stress=use_stress,
        highest_stress=383,
        stress_law=stress_law,
        tweedie_power=power,
        saddlepoint=saddlepoint,
    )


named = {"Tweedie": None, "Wiener": 0, "Gamma": 2, "Inverse Gaussian": 3}
fits = {name: fit_chips(power) for name, power in named.items()}
powers = np.linspace(1.1, highest_power, 27)
logliks = [fit_chips(power).loglik for power in powers]

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table

# %% [markdown]
# ## The readings

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
plots.paths(ax, readings, step_label="{:.0f} K".format)
ax.set(xlabel="Month", ylabel="Light output (%)")
figure(
    fig,
    f"**Figure 1.** The five chips up to month {last_month}.",
    alt="Five falling paths of light output, with the temperature steps marked",
)

# %% [markdown]
# ## The fits
#
# The rate in use is α, in points a month, and the rate at 383 K is $e^\beta$ times that.

# %% tags=["hide-input"]
table_3 = chips.fit_table(fits)
table(
    table_3, "The four fits. A smaller AIC is better.", formats=".2f", name="table-3"
)

# %% tags=["remove-input"]
say(f"The best AIC is that of the **{table_3['AIC'].idxmin()}** row.")

# %% tags=["remove-input"]
if fits["Tweedie"].on_bound:
    say("The estimated power lies on a bound of the search, so do not rely on it.")

# %% [markdown]
# ## The profile of the power

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.plot(powers, logliks, color="0.5")
for (name, row), marker in zip(table_3.iterrows(), "os^D", strict=True):
    ax.plot(row["ρ"], row["Log-likelihood"], marker, label=name)
ax.set(xlabel="Tweedie power, ρ", ylabel="Profile log-likelihood")
ax.legend(loc="lower center")
figure(
    fig,
    "**Figure 2.** The best log-likelihood at each power, with the four fits marked.",
    alt="A curve of log-likelihood against the power, with four marked points",
)
profile = pd.DataFrame({"ρ": powers, "Profile log-likelihood": logliks})
table(
    profile.iloc[::5],
    "Some points of that curve. A rerun saves them all.",
    formats=".2f",
    name="profile",
    saved=profile,
)
