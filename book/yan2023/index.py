# %% [markdown]
# # Yan 2023: which process, and does it matter?
#
# *Time: 20 minutes. Assumes: [the Tweedie family](../primer/processes.ipynb),
# [likelihood](../primer/information.ipynb) and [the Hu chapter](../hu2015/index.ipynb).*
#
# Five LED chips have spent 13 months in an oven, and have only ever grown dimmer. A Wiener process
# would let them recover, so it looks wrong; but should you use a gamma process, or an inverse
# Gaussian one? **Can the data choose, and does the choice change how to run the next test?**
#
# {cite:t}`yan2023` put all three in one family, estimate where in it the chips lie, and derive the
# best step-stress plan for the whole family.

# %% tags=["remove-input"]
from analysis.compendium.audit_pages import what_held

what_held(
    "yan2023",
    held="The Tweedie fit, Theorem 2, every recommended plan, and the determinants of Tables 4 and 5.",
    did_not="""
        Theorem 1, that the two end levels are always best, is true of the paper's examples but not
        in general. No variance of the 10% life reproduces in Tables 4 or 5, and over half of the
        simulated values in Table 6 lie outside simulation error.
    """,
)

# %% [markdown]
# ## The measurements
#
# Each chip's light output was read monthly, as a percentage of its starting value, while the
# temperature rose in two steps. A chip fails at 50%, and is used at 298 K. The paper credits the
# data to Shen and Gao (2015).

# %%
import analysis
from analysis.papers.yan2023 import chips

readings = chips.readings()
readings

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis import plots
from analysis.compendium.pages import figure, say, table

fig, ax = plt.subplots()
plots.paths(ax, readings, step_label="{:.0f} K".format)
ax.axhline(50, color="C1", linestyle="--")
ax.text(0.2, 51, "failure", color="C1")
ax.set(xlabel="Month", ylabel="Light output (%)")
figure(
    fig,
    "The five chips (the paper's Figure 2). None has failed, and none ever brightens. The last step "
    "speeds them up, but the first seems not to.",
    alt="Five falling paths of light output over 13 months, ending between 55% and 62%",
)

# %% [markdown]
# ## One family of processes
#
# Call the light lost *wear*. In a month at wear rate $\eta$ (the primer's $\mu$), every process here
# adds an independent amount with
#
# $$
# \text{mean } \eta, \qquad \text{variance } \eta^{\rho} / \lambda .
# $$
#
# These are the *Tweedie* laws. The power $\rho$ says how noise grows with the rate, and it also fixes
# the shape of the law: $\rho = 0$ is the Wiener process, $2$ the gamma and $3$ the inverse Gaussian.
# Between 1 and 2, wear comes in a random number of separate shocks, and a month may have none.

# %% tags=["hide-input"]
from analysis.model.laws import Law

NAMES = {0: "Wiener", 1.5: "shocks", 2: "gamma", 3: "inverse Gaussian"}
wear = np.linspace(-2.005, 9, 500)
fig, ax = plt.subplots(figsize=(7, 3.6))
for (power, name), style in zip(NAMES.items(), ["-", "--", "-.", ":"], strict=True):
    density = np.exp(Law(power).logpdf(wear, mean=2.7, dispersion=2.2 / 2.7**power))
    ax.plot(wear, density, style, label=f"ρ = {power}, {name}")
ax.set(xlabel="Wear in one month (points of light output)", ylabel="Density")
ax.legend()
figure(
    fig,
    "Four laws with the same mean and variance, close to the chips' at 323 K. As ρ rises, small "
    "losses become rare and large ones more common. Only the Wiener law lets wear be negative.",
    alt="Four density curves, from a symmetric bell to a peak with a long right tail",
)

# %% [markdown]
# Heat raises the rate by the Arrhenius law, $\eta = \alpha e^{\beta s}$. The standardised stress $s$
# is linear in $1/\text{kelvin}$, and runs from 0 at 298 K to 1 at 383 K. Under step stress, a chip
# keeps the wear that it has and carries on at the new rate.

# %% tags=["hide-input"]
months, ends = np.array([0, 7, 11, 13]), []
fig, ax = plt.subplots(figsize=(7, 3.6))
for k, rate in enumerate([1, 2.5, 5]):
    ax.plot([0, 13], [0, 13 * rate], ":", color=f"C{k}", label=f"held at stress {k + 1}")
    ends.append(sum(ends[-1:]) + rate * (months[k + 1] - months[k]))
    ax.plot(months[k : k + 2], [0, *ends][k : k + 2], color=f"C{k}", linewidth=3)
ax.set(xlabel="Time", ylabel="Mean wear", ylim=(0, 35), xticks=months[1:], yticks=[])
ax.set_xticklabels([r"$\tau_1$", r"$\tau_2$", r"$\tau_3$"])
ax.legend()
figure(
    fig,
    "A sketch of step stress (after the paper's Figure 1). Each thick piece is parallel to the path "
    "of a unit held at that stress from the start.",
    alt="A thick line that bends upward twice, beside three dotted straight lines from the origin",
)

# %% [markdown]
# ## Fitting the family
#
# Most Tweedie densities have no formula. The paper uses a simple formula that comes close, the
# *saddlepoint* approximation, and so do we on this page; [the next](exact.ipynb) asks what that
# costs.

# %%
fit = analysis.fit(readings, "tweedie", "linear", use_stress=298, saddlepoint=True)
table_3 = chips.fits(saddlepoint=True)

# %% tags=["hide-input"]
table(
    table_3.rename(index={"TED": "Tweedie", "IG": "Inverse Gaussian"}),
    "The paper's Table 3, recomputed. AIC charges 2 for each parameter, and smaller is better.",
    formats={"ρ": ".3f", "Log-likelihood": ".2f", "AIC": ".2f"},
)
powers = np.linspace(1.1, 5, 27)
profile = [chips.fit_at(readings, power, saddlepoint=True).loglik for power in powers]
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.plot(powers, profile)
ax.plot(table_3["ρ"], table_3["Log-likelihood"], "o")
offsets = {"Tweedie": (0, 7), "Wiener": (0, 7), "gamma": (-52, 2), "inverse Gaussian": (6, 4)}
for (name, offset), (_, row) in zip(offsets.items(), table_3.iterrows(), strict=True):
    ax.annotate(name, (row["ρ"], row["Log-likelihood"]), offset, textcoords="offset points")
ax.axvspan(0, 1, color="0.5", alpha=0.12, linewidth=0)
ax.text(0.5, -122, "no law", ha="center")
ax.set(xlabel="Tweedie power, ρ", ylabel="Best log-likelihood", ylim=(None, -115.5))
figure(
    fig,
    "The best fit at each power (the paper's Figure 3). The Wiener process is far behind, but the top "
    "is broad.",
    alt="A dome of log-likelihood peaking just above 2, with the Wiener point far below",
)
say(f"""
    The best power is {fit.model.power:.2f}. Freeing it gains only
    {fit.loglik - table_3["Log-likelihood"]["Gamma"]:.2f} in log-likelihood over the gamma process,
    which therefore wins on AIC.
""")

# %% [markdown]
# ## Does it fit?
#
# AIC only ranks models, and all of them may be bad. The paper compares the 35 increments at 323 K
# with the fitted law by a Kolmogorov–Smirnov test, which takes the largest gap between the two
# distribution functions. But the readings are whole numbers, so their distribution is a staircase
# that no smooth curve can follow. The fair comparison is with the law of *rounded* increments.

# %%
increments = chips.coolest_increments(readings)
plain = chips.ks_statistic(fit.model, increments)
distance, p_value = chips.rounded_ks_test(fit, replicates=1000, seed=1)

# %% tags=["hide-input"]
grid, counts = np.linspace(0, 8, 200), np.arange(9)
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.ecdf(increments, label="the 35 increments")
ax.plot(grid, chips.monthly_cdf(fit.model, grid), ":", label="fitted law")
ax.step(
    counts, chips.rounded_cdf(fit.model, counts), "--", where="post", label="fitted law, rounded"
)
ax.set(xlabel="Wear in one month at 323 K (points)", ylabel="Share at or below", ylim=(0, 1.03))
ax.legend()
figure(
    fig,
    "Most of the gap to the smooth curve is rounding. The two staircases agree well.",
    alt="An observed staircase, a smooth curve through its risers, and a fitted staircase close to it",
)
say(f"""
    The gap to the smooth curve is {plain:.3f}; the paper prints 0.12198, which we could not recover.
    The gap between the staircases is {distance:.3f}, and {p_value:.0%} of simulated tests do worse.
    So we agree with the paper: at 323 K, the law fits.
""")

# %% [markdown]
# That test looks at one temperature, and cannot check the Arrhenius law. Three temperatures can.

# %%
statistic, arrhenius_p = chips.lack_of_fit(fit)
assert arrhenius_p < 0.001

# %% tags=["hide-input"]
rates = readings.steps.groupby("stress")["wear"].agg(["mean", "sem"])
kelvin = np.linspace(298, 388, 50)
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(kelvin, fit.model.rate(kelvin), label="fitted Arrhenius curve")
ax.errorbar(rates.index, rates["mean"], 2 * rates["sem"], fmt="o", label="mean ± 2 standard errors")
ax.set(xlabel="Temperature (K)", ylabel="Wear per month (points)", ylim=(0, None))
ax.legend(loc="upper left")
figure(
    fig,
    "Fifty degrees change nothing, and ten more double the rate. No Arrhenius curve does that.",
    alt="Three mean rates with error bars; the fitted curve misses the middle and the last",
)
life = fit.life(threshold=50, p=0.1)
say(f"""
    A test against a free rate at each temperature gives $p = {arrhenius_p:.4f}$. The model puts the
    10% life at 298 K at {life.estimate:.1f} months, with a 95% interval from {life.lower:.1f} to
    {life.upper:.1f}; but that interval assumes the curve. We follow the paper in using the fit to
    illustrate planning, and would not base a warranty on it.
""")

# %% [markdown]
# Next: [exact likelihoods and an interval for ρ](exact.ipynb), then
# [the best plan and where the paper's theorem fails](plans.ipynb), a
# [simulation to rerun](simulation.ipynb), [the audit](audit.ipynb) and [exercises](exercises.ipynb).
