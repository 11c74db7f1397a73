# %% [markdown]
# # How well is ρ known?
#
# *Time: 30 minutes. Assumes: [the saddlepoint formula and the fit](saddlepoint.ipynb).*
#
# The paper reports $\hat\rho = 2.18069$. That number rests on 65 rounded increments and an
# approximate density. Before we choose a process by it, we should ask: **how much of it comes from
# the approximation, and how much from chance?** This page goes beyond the paper.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# isort: split

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.papers.yan2023 import chips

readings = chips.readings()
y = readings.steps["wear"].to_numpy()  # the 65 monthly increments
kelvin = readings.steps["stress"].to_numpy()
s = (1 / 298 - 1 / kelvin) / (1 / 298 - 1 / 383)

# %% [markdown]
# ## The approximation has too much area
#
# For an interval of one month, the {term}`saddlepoint approximation` is
#
# $$
# f(y) \approx \sqrt{\frac{\lambda}{2\pi y^\rho}}\;e^{-\lambda d/2},
# $$
#
# where $d$ is the deviance. Nothing in its derivation made its area equal to 1. At $\rho = 2$ we can
# find the area exactly. There $d/2 = y/\eta - 1 - \ln(y/\eta)$, and the true distribution is gamma
# with shape $\lambda$ and scale $\eta/\lambda$. The two densities are
#
# $$
# \begin{aligned}
# \text{saddlepoint:}\quad & \sqrt{\frac{\lambda}{2\pi}}\;e^{\lambda}
# \times \frac{1}{y}\Big(\frac{y}{\eta}\Big)^{\lambda} e^{-\lambda y/\eta}, \\
# \text{exact:}\quad & \frac{\lambda^\lambda}{\Gamma(\lambda)}
# \times \frac{1}{y}\Big(\frac{y}{\eta}\Big)^{\lambda} e^{-\lambda y/\eta}.
# \end{aligned}
# $$
#
# They differ only in the constant, so the area under the approximation is the ratio of the constants:
#
# $$
# \text{area} = \frac{\Gamma(\lambda)}{\sqrt{2\pi}\,\lambda^{\lambda - 1/2}\,e^{-\lambda}}
# \approx 1 + \frac{1}{12\lambda}.
# $$
#
# The denominator is Stirling's approximation to the gamma function $\Gamma$, and $1/(12\lambda)$ is
# its known relative error. Every increment therefore adds about $1/(12\lambda)$ too much to the
# log-likelihood, whatever its value. The paper's gamma fit has $\lambda = 3.36$, so 65 increments
# add about 1.6, which takes about 3.2 off the {term}`AIC`. The inverse Gaussian fit gains nothing, because for it
# the formula is exact.
#
# ## Gamma or inverse Gaussian?
#
# That gain is as large as the gamma process's whole lead. SciPy has both exact densities, so we can
# repeat the comparison without any approximation.


# %%
def gamma(eta, lam):
    return stats.gamma.logpdf(y, lam, scale=eta / lam)


def inverse_gaussian(eta, lam):
    return stats.invgauss.logpdf(y, eta / lam, scale=lam)


def exact_aic(log_density):
    def minus_loglik(x):  # x holds ln(alpha), beta and ln(lambda)
        return -log_density(np.exp(x[0] + x[1] * s), np.exp(x[2])).sum()

    return 2 * optimize.minimize(minus_loglik, [1, 0.5, 1]).fun + 2 * 3


by_hand = [exact_aic(gamma), exact_aic(inverse_gaussian)]
by_package = [
    analysis.fit(readings, process, "linear", use_stress=298).aic
    for process in ("gamma", "ig")
]
print("By hand: gamma {:.2f}, inverse Gaussian {:.2f}".format(*by_hand))
print("Package: gamma {:.2f}, inverse Gaussian {:.2f}".format(*by_package))

# %% tags=["check"]
table_3 = chips.fits(saddlepoint=True)
assert np.allclose(by_hand, by_package) and abs(by_hand[0] - by_hand[1]) < 0.1
assert round(table_3["λ"]["Gamma"], 2) == 3.36
assert round(65 / (12 * 3.36), 1) == 1.6
assert abs(by_hand[0] - table_3["AIC"]["Gamma"] - 3.2) < 0.1

# %% [markdown]
# It is a tie. The lead in the paper's Table 3 came from the approximation and not from the chips.
#
# ## An interval for the power
#
# The package uses exact densities unless you ask for the saddlepoint formula. Below $\rho = 2$ it sums
# a series, which we meet in the next section, and above 2 it evaluates an integral. So we can estimate
# the power both ways.
#
# A 95% interval for $\rho$ consists of the powers that a likelihood ratio test would not reject. At
# the true power, twice the drop of the profile log-likelihood from its top has approximately a
# chi-squared distribution with one degree of freedom, whose 95% point is 3.84. The interval
# therefore holds every power whose profile is within $3.84/2 = 1.92$ of the top.


# %%
def fit_chips(**options):
    return analysis.fit(readings, "tweedie", "linear", use_stress=298, **options)


approximate, exact = fit_chips(saddlepoint=True), fit_chips()
low, high = exact.power_interval()
drops = [exact.loglik - fit_chips(tweedie_power=rho).loglik for rho in (low, high)]
print(f"Saddlepoint: rho = {approximate.model.power:.2f}")
print(f"Exact:       rho = {exact.model.power:.2f}, from {low:.2f} to {high:.2f}")
print("Drop of the profile at those ends:", np.round(drops, 2))

# %% tags=["check"]
assert low < 2 and high > 3 and np.allclose(drops, 1.92, atol=0.005)

# %% tags=["hide-input"]
powers = np.linspace(1.2, 4.4, 17)
fig, ax = plt.subplots(figsize=(7, 3.8))
for fit, name, style in ((exact, "exact", "-"), (approximate, "saddlepoint", "--")):
    options = {"saddlepoint": fit.model.saddlepoint}
    profile = [fit_chips(tweedie_power=rho, **options).loglik for rho in powers]
    (line,) = ax.plot(powers, profile, style, label=name)
    ax.plot(fit.model.power, fit.loglik, "o", color=line.get_color())
ax.plot([low, high], [exact.loglik - 1.92] * 2, "k|-", label="95% interval, exact")
ax.set(xlabel="Tweedie power, ρ", ylabel="Profile log-likelihood")
ax.legend()
figure(
    fig,
    "**Figure 1.** The two profiles cross at ρ = 3, where the approximation is "
    "exact. It flatters smaller powers, and so pulls the estimate to the left.",
    alt="Two log-likelihood domes; the exact one is lower and peaks further right",
)

# %% [markdown]
# The interval takes in the gamma process, the inverse Gaussian process and some of the shock
# processes. These data say little more than that the chips do not follow a Wiener process.
#
# A simulation also shows how loosely five chips fix the power. `analysis.refit` runs a test many
# times on a model that we treat as the truth, and fits each simulated test.
# We use the paper's fit and the paper's method.

# %%
plan = analysis.Plan([323, 373, 383], units=5, inspections=[7, 4, 2])
refits = analysis.refit(approximate.model, plan, 300, seed=1, estimate_power=True)
estimates = refits.model.power
print(f"True power: {approximate.model.power:.2f}")
print(
    f"Estimates:  mean {estimates.mean():.2f}, std. deviation {estimates.std():.2f}"
)

# %% tags=["check"]
standard_error = estimates.std() / np.sqrt(estimates.size)
assert estimates.mean() < approximate.model.power - 3 * standard_error

# %% [markdown]
# The estimates scatter widely, and on average they are too low, as Figure 1 would lead us to expect.
# Their standard deviation leaves out that bias, so it is the interval above that we should report.
#
# ## A trap near ρ = 1
#
# For $1 < \rho < 2$ an increment is [a sum of shocks](family.ipynb#between-1-and-2-degradation-by-shocks),
# which gives us its exact density. Given $j$ shocks, the increment is gamma with shape $ja$ and scale
# $b$. We weight each of those gamma densities by the Poisson probability of $j$ shocks, and add.
#
# As $\rho$ falls towards 1, the shape $a$ of one shock grows without limit, so that all shocks have
# nearly the same size. The density then breaks up into spikes at the multiples of that size. Our
# readings were rounded to whole numbers, and shocks of size 1 put a spike on every one of them.


# %%
def shock_density(y, eta, lam, rho):
    """The exact density at y > 0, for a power between 1 and 2."""
    nu = lam * eta ** (2 - rho) / (2 - rho)
    a, b = (2 - rho) / (rho - 1), (rho - 1) * eta ** (rho - 1) / lam
    j = np.arange(1, 60)[:, None]  # more shocks than this are too rare to matter
    return np.sum(
        stats.poisson.pmf(j, nu) * stats.gamma.pdf(y, j * a, scale=b), axis=0
    )


rates, near_one = exact.model.rate(kelvin), {}
for rho in (1.1, 1.05, 1.02, 1.01):
    trials = np.linspace(0.9, 1.5, 31)  # values of lambda
    near_one[rho] = max(
        np.log(shock_density(y, rates, lam, rho)).sum() for lam in trials
    )
    print(f"rho = {rho:.2f}: log-likelihood {near_one[rho]:.0f}")
print(f"The fit above: log-likelihood {exact.loglik:.0f}")

# %% tags=["check"]
assert near_one[1.01] > exact.loglik + 20 and near_one[1.1] < exact.loglik
shocks = analysis.Model("tweedie", tweedie_power=1.05, intercept=0, precision=1).law
assert np.allclose(
    np.log(shock_density(y, rates, 1, 1.05)), shocks.logpdf(y, rates, 1)
)

# %% tags=["hide-input"]
grid = np.linspace(0.2, 7.5, 1500)
fig, ax = plt.subplots(figsize=(7, 3.2))
for rho, style in ((1.01, "-"), (1.5, "--")):
    density = shock_density(grid, 2.7, 2.7 ** (rho - 1), rho)
    ax.plot(grid, density, style, label=f"ρ = {rho}")
ax.set(xlabel="Increment (points)", ylabel="Density")
ax.legend()
figure(
    fig,
    "**Figure 2.** Two exact densities with the same mean and variance. Near ρ = 1, "
    "the density can put a spike on every whole number.",
    alt="A comb of spikes at 1, 2, 3 and so on, over a smooth low curve",
)

# %% [markdown]
# The likelihood at $\rho = 1.01$ is far above that of the real fit, but it describes the rounding and
# not the chips. For this reason `analysis.fit` keeps an estimated power at 1.1 or more, and flags an
# estimate that lands on that bound. If the profile has not dropped by 1.92 when it reaches the bound,
# `power_interval` gives NaN for that end, to say that the data do not limit the power on that side.
#
# ## Does the choice matter?
#
# What the engineer wants is the *10% life*, the time by which one chip in ten has failed in use.
# `fit.life` gives it with a 95% interval, and we can ask for it at each power.

# %%
threshold = analysis.AtDegradation(50)  # a loss of 50 points since month 0
lives = {
    rho: fit_chips(tweedie_power=rho).life(threshold=threshold, p=0.1)
    for rho in (0, low, 2, 3, high)
}

# %% tags=["hide-input"]
frame = pd.DataFrame(list(lives.values()), index=[f"ρ = {rho:.2f}" for rho in lives])
table(
    frame[["estimate", "lower", "upper"]].set_axis(
        ["10% life", "Lower limit", "Upper limit"], axis=1
    ),
    "The estimated 10% life at 298 K and its 95% interval, in months, at five "
    "powers.",
    formats=".1f",
)

# %% tags=["remove-input"]
say(f"""
    Across the whole interval for ρ, the estimate moves by
    {np.ptp(frame["estimate"].iloc[1:]):.1f} months. At ρ = 2 alone, the interval is
    about {lives[2].upper - lives[2].lower:.0f} months wide. For this life, the choice
    among these processes hardly matters. For planning it can, as
    [a later page](plans.ipynb) shows.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Use exact densities to compare processes. An error of 2% in each density adds up over a data set.
# - Report an interval for $\rho$, and check whether your conclusion changes across it.
# - Distrust an estimate near $\rho = 1$ if the readings were rounded.
#
# All of this compares models with one another. [The next page](checks.ipynb) asks whether any of them
# fits.
