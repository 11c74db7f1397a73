# %% [markdown]
# # Rerun: the paper's figures of sample size
#
# *Time: 10 minutes. Assumes: [the hardened target](target.ipynb).*
#
# Stopping early costs units, and a harsher stress saves them. **Which effect is the larger?**
# Figures 1 and 2 of {cite:t}`zhang2017` show the two effects, and this page draws both from their
# equations.
#
# The paper's Figure 2 is not about the magnet rings. It is for a made-up product whose stress is a
# pressure, 10,000 kPa in use, and which must last 10,000 days. Its gamma shape follows a power
# relationship, $h = a s^b$. The stress enters the formulas only through $h$, so the derivation is
# the same as for an oven.
#
# The defaults for that product are the paper's. Our copy of the paper has no figures, so the
# consumer's risk, the curves and the range of $k$ are our choice. To use your own:
#
# ```console
# $ adt rerun zhang2017/sizes -p reliability 0.95 -p hardening 1.4 --out my-sizes
# ```

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, table

# %% tags=["parameters"]
consumer_risk: float = 0.1  # most chance of passing a borderline product, δ
reliabilities: list[float] = [0.99, 0.98, 0.95, 0.9]  # R_s of Figure 1's curves
risk_shares: list[float] = [0.8, 0.5, 0.2, 0]  # δ_c / δ of Figure 2's curves
reliability: float = 0.9  # share of units that must last in Figure 2, R_s
life: float = 10000  # time that they must last in use, t_s; the paper's is in days
stress_law: str = "power"  # arrhenius, power or exponential
use_stress: float = 10000  # stress in use, s; the paper's is in kPa
hardening: float = 1.2  # the largest hardened coefficient k to draw
a: float = 0.02  # factor in the gamma shape h(s) t^c
b: float = 0.5  # coefficient of stress in h(s)
c: float = 0.5  # power of time
exact: bool = False  # use the gamma distribution, not the normal approximation

# %%
import numpy as np

import analysis
from analysis.errors import not_negative, number
from analysis.papers.zhang2017.study import Study

if not (reliabilities and risk_shares):
    raise analysis.InputError("reliabilities and risk_shares must each list a value.")
for required in reliabilities:
    number("Each of reliabilities", required, above=0, below=1)
for share in risk_shares:
    not_negative("Each of risk_shares", share, below=1)

# The threshold and the interval between readings have no effect on a sample size.
requirement = analysis.Requirement(
    reliability,
    life=life,
    threshold=analysis.AtDegradation(60),
    consumer_risk=consumer_risk,
)
study = Study(
    requirement=requirement,
    stress_law=stress_law,
    use_stress=use_stress,
    hardening=hardening,
    a=a,
    b=b,
    c=c,
    interval=life,
)

# %% [markdown]
# ## The cost of stopping early
#
# At the use stress, [the units needed](index.ipynb#setting-risk-aside-to-stop-early) are
# $\ln(\delta - \delta_c)/\ln R_s$, which is the paper's equation 21.

# %%
set_aside = consumer_risk * np.linspace(0, 0.95, 96)
in_use = {r: np.log(consumer_risk - set_aside) / np.log(r) for r in reliabilities}


# %% tags=["hide-input"]
def draw(curves, legend):
    """Plot each column of a table of sample sizes against its index."""
    fig, ax = plt.subplots(figsize=(7, 3.4))
    for place, (name, units) in enumerate(curves.items()):
        ax.plot(units, ("-", "--", "-.", ":")[place % 4], label=f"{name:g}")
    ax.set(ylabel="Units, n", ylim=(0, None))
    fig.legend(title=legend, loc="outside right upper")
    return fig, ax


curves = pd.DataFrame(in_use, index=pd.Index(set_aside, name="extra_risk"))
fig, ax = draw(curves, "$R_s$")
ax.set_xlabel(r"Risk set aside for stopping early, $\delta_c$")
figure(
    fig,
    "**Figure 1.** The paper's Figure 1, redrawn. The more risk is set aside, the "
    "faster the sample size grows.",
    alt="Curves of sample size that rise ever more steeply with the risk set aside",
)
table(
    curves.iloc[::25].rename(index="{:.3g}".format).rename_axis(r"$\delta_c$"),
    "Some of those sample sizes, before rounding up, with a column for each $R_s$.",
    formats=".1f",
    name="figure-1",
    saved=curves,
)

# %% [markdown]
# ## The saving from a harsher stress
#
# At $k$ times the use stress, [the hardened target](target.ipynb#the-hardened-target) takes the
# place of $R_s$, which gives the paper's equation 25.

# %%
problem = study.problem(exact=exact)
k = np.linspace(1, hardening, 101)
extra_risks = consumer_risk * np.array(risk_shares)
with np.errstate(divide="ignore"):  # a very harsh stress has a target of 0
    hardened = {
        risk: problem.sample_size(k * use_stress, risk) for risk in extra_risks
    }

# %% tags=["hide-input"]
curves = pd.DataFrame(hardened, index=pd.Index(k, name="k"))
fig, ax = draw(curves, r"$\delta_c$")
ax.set_xlabel("Hardened coefficient, k")
figure(
    fig,
    "**Figure 2.** The paper's Figure 2, redrawn. Moving to a higher curve shows "
    "the cost of stopping early, and moving to the right shows the saving from the "
    "stress.",
    alt="Curves of sample size that fall as the hardened coefficient rises from 1",
)
some = curves.iloc[::25].rename(index="{:.4g}".format, columns="{:g}".format)
table(
    some.rename_axis("$k$"),
    "Some of those sample sizes, before rounding up, with a column for each "
    r"$\delta_c$.",
    formats=".1f",
    name="figure-2",
    saved=curves,
)
