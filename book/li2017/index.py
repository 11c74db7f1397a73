# %% [markdown]
# # Li 2017: should the plan change as the readings come in?
#
# *Time: 45 minutes. Assumes: [the inverse Gaussian process](../primer/processes.ipynb),
# [acceleration](../primer/acceleration.ipynb), [likelihood](../primer/likelihood.ipynb)
# and [Bayes' rule](../primer/bayes.ipynb).*
#
# You have three electrical connectors, an oven, and a budget of 120 inspections. The best
# plan depends on how fast the connectors degrade, which is what the test is meant to find
# out. All you have is last year's test of a similar part. **Should you fix the plan now,
# or run the hottest stage first and let its readings choose the rest?**
#
# {cite:t}`li2017` propose the second way, which they call a *sequential*
# {term}`accelerated degradation test` (ADT). They describe last year's knowledge by a
# {term}`prior` distribution over the parameters, choose the plan that is best on average
# under that prior, and update the prior after each stage. This page fits last year's test
# and builds the first prior. The next three pages update it, plan with it, and ask
# whether the replanning was worth the trouble.
#
# ## Last year's test
#
# A connector's spring slowly relaxes, and faster when it is hot. Its {term}`degradation`
# is the percentage of its mechanical stress that it has lost, and it fails at a
# {term}`threshold` of 30%. (The word *stress* has two meanings here. From now on it means
# the temperature that we apply.) The paper prints the readings of 18 connectors, six at
# each of three temperatures, and credits them to Yang's *Life Cycle Reliability
# Engineering*. In use the connectors run at 40 °C.

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.papers.li2017 import connectors

readings = connectors.readings()  # with two corrections, which are explained below
frame = readings.frame.dropna()  # one reading was missed
print(frame.head(3))

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.audit_pages import what_held
from analysis.compendium.pages import figure, say, table

SYMBOLS = ["a", "b", "λ", "β"]
fig, axes = plt.subplots(1, 3, figsize=(7.4, 3.2), sharex=True, sharey=True)
for ax, (celsius, rows) in zip(axes, frame.groupby("stress"), strict=True):
    for _, path in rows.groupby("unit"):
        ax.plot([0, *path["time"]], [0, *path["value"]], ".-", color="C0", lw=1, ms=4)
    ax.axhline(30, color="C1", linestyle="--")
    ax.set(title=f"{celsius:g} °C", xlabel="Time (h)")
axes[0].set_ylabel("Degradation (%)")
axes[0].text(0, 28, "threshold", color="C1", va="top")
figure(
    fig,
    "**Figure 1.** Every degradation path rises, quickly at first and then more "
    "slowly. None reaches the threshold, even at 100 °C.",
    alt="Three panels of six rising, flattening paths, steeper at each higher "
    "temperature",
)

# %% [markdown]
# ## The model
#
# Figure 1 shows three things, and the model has a part for each.
#
# **The paths flatten.** So we measure time on the {term}`time scale`
# $\Lambda(t) = t^\beta$. With $\beta$ below 1, each later hour adds less to $\Lambda$
# than the one before. An interval from $t_0$ to $t_1$ has the length
# $\Delta\Lambda = t_1^\beta - t_0^\beta$ on this scale.
#
# **Hot paths are steeper.** The mean degradation per unit of $\Lambda$ is the rate $\mu$.
# It follows the {term}`Arrhenius relationship`, written with a
# {term}`standardised stress` $s$ that is 0 at 40 °C and 1 at 100 °C (the paper's
# equations 3 and 4). For a temperature $T$ in kelvin,
#
# $$
# \mu = e^{a + b s}, \qquad
# s = \frac{1/313.15 - 1/T}{1/313.15 - 1/373.15} .
# $$
#
# So $e^a$ is the rate in use, and the rate at 100 °C is $e^b$ times that.
#
# **No path ever falls.** So the paper takes the {term}`inverse Gaussian process` (IG),
# whose {term}`increments <increment>` are independent and positive. An inverse Gaussian
# variable with mean $u$ and shape $v$ has the variance $u^3/v$ and the density (the
# paper's equation 1)
#
# $$
# f(y) = \sqrt{\frac{v}{2\pi y^3}}\, \exp\left(-\frac{v\,(y - u)^2}{2u^2 y}\right) .
# $$ (li-density)
#
# An increment $y$ has $u = \mu\,\Delta\Lambda$ and $v = \lambda\,\Delta\Lambda^2$. Its
# variance is therefore $\mu^3\Delta\Lambda/\lambda$, and a large precision $\lambda$
# means smooth paths. The four unknowns are $\theta = (a, b, \lambda, \beta)$.
#
# The table sets the paper's symbols beside ours. The last five rows belong to later
# pages.
#
# | Paper | Meaning | Here and in the primer | Package |
# |---|---|---|---|
# | $X(t)$, $x$ | Degradation; an increment | $Y(t)$, $y$ | `value` |
# | $X_D$ | Threshold | $\omega$ | `threshold` |
# | $S_0$, $S_H$ | Use and highest stress | 40 and 100 °C | `StressScale` |
# | $\varphi(S)$ | Standardised stress | $s$ | `standardise` |
# | $a$, $b$ | Log rate in use; its slope in $s$ | the same | `intercept`, `slope` |
# | $\lambda$ | Precision | the same | `precision` |
# | $\beta$ | Power of the time scale | the same | `time_power` |
# | $n$, $\tau$ | Units; hours between inspections | the same | `units`, `interval` |
# | $S_k$, $m_k$ | Temperature and inspections of a stage | the same | `stresses`, `inspections` |
# | $\eta$ | A plan | the same | `Plan` |
# | $\pi(\theta)$, $p(\theta \mid x)$ | Prior; posterior | $\pi(\theta)$, $p(\theta \mid y)$ | `Prior`, `Posterior` |
# | $\Phi(\eta)$ | A plan's score | the same | `Ranking.value` |
#
# ## The likelihood
#
# Put $u = \mu\,\Delta\Lambda$ and $v = \lambda\,\Delta\Lambda^2$ into {eq}`li-density`.
# In the exponent, $v/u^2 = \lambda/\mu^2$. Taking the logarithm, one increment adds
#
# $$
# \ell = \tfrac12 \log\frac{\lambda\,\Delta\Lambda^2}{2\pi y^3}
#        - \frac{\lambda\,(y - \mu\,\Delta\Lambda)^2}{2\mu^2 y}
# $$ (li-likelihood)
#
# to the log-{term}`likelihood`. The increments are independent, so we add these terms
# up. That is the logarithm of the paper's equation 6. (Its equation 2 leaves out the
# $\mu^2$, so do not code that one.) First we turn the readings into increments.


# %%
def standardise(celsius):
    return (1 / 313.15 - 1 / (celsius + 273.15)) / (1 / 313.15 - 1 / 373.15)


# Each unit's previous reading, or zero before its first.
before = frame.groupby("unit")[["time", "value"]].shift(fill_value=0)
start, end = before["time"].to_numpy(), frame["time"].to_numpy()
y = (frame["value"] - before["value"]).to_numpy()
s = standardise(frame["stress"].to_numpy())


def log_likelihood(theta):
    a, b, lam, beta = theta
    mu, span = np.exp(a + b * s), end**beta - start**beta  # span is ΔΛ
    height = 0.5 * np.log(lam * span**2 / (2 * np.pi * y**3))
    return np.sum(height - lam * (y - mu * span) ** 2 / (2 * mu**2 * y))


# %% [markdown]
# The {term}`maximum likelihood` estimates are the parameters that make this largest.
# SciPy minimises, so we hand it the negative. Then we ask the package for the same fit:
# `"ig"` names the process, and `"power"` the time scale.


# %%
def maximise(function):
    """The parameters at which a function is largest, with λ and β kept positive."""
    found = optimize.minimize(
        lambda theta: -function(theta),
        x0=[-2, 2, 1, 0.5],
        bounds=[(None, None), (None, None), (1e-3, None), (1e-3, None)],
        method="Nelder-Mead",
        options={"xatol": 1e-7, "maxiter": 5000},
    )
    return found.x


estimates = maximise(log_likelihood)
fit = analysis.fit(readings, "ig", "power", use_stress=40)
print("by hand:", estimates.round(4))
print("package:", fit.parameters()["estimate"].to_numpy()[:4].round(4))

# %% tags=["check"]
assert estimates.round(4).tolist() == [-1.8966, 1.7379, 0.6337, 0.4493]
assert np.allclose(estimates, fit.parameters()["estimate"].to_numpy()[:4], atol=1e-5)
assert np.isclose(log_likelihood(estimates), fit.loglik)

# %% tags=["remove-input"]
say(rf"""
    These are the four estimates of the paper's Table 1, to the last digit. The
    connectors degrade $e^b = {np.exp(estimates[1]):.1f}$ times as fast at 100 °C as
    in use, and roughly as the square root of time. By this fit, the *10% life* in
    use, which is the time by which one connector in ten has failed, is
    {round(fit.life(30).estimate, -3):,.0f} h.
""")

# %% [markdown]
# ### Two corrections to the data
#
# The files in `data/measurements/` hold the readings as printed. `connectors.readings()`
# changes two things, and its arguments `celsius` and `hours` undo them.
#
# 1. The paper's Table A1 puts the first six units at 60 °C. Its Table A2 and its text say
#    65 °C, and we follow those.
# 2. Table A2 has the eighth inspection at 100 °C at 972 h. We read it as **927 h**.
#
# The second shows in the readings themselves. With 972 h, all six connectors would have
# degraded at several times their usual rate in the 33 hours that follow.

# %% tags=["hide-input"]
as_printed = connectors.fit(hours=972)
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.3), sharey=True)
for ax, hours, found in zip(axes, (972, 927), (as_printed, fit), strict=True):
    hot, power = found.readings.steps.query("stress == 100"), found.model.time_power
    fitted = found.model.rate(100) * (hot["time"] ** power - hot["start"] ** power)
    ratio, number = hot["wear"] / fitted, hot.groupby("unit").cumcount() + 1
    moved = hot[["start", "time"]].eq(hours).any(axis=1)
    ax.plot(number[~moved], ratio[~moved], "o", alpha=0.6, label="other intervals")
    ax.plot(
        number[moved], ratio[moved], "D", alpha=0.7, label="next to that inspection"
    )
    ax.axhline(1, color="0.4", linewidth=1)
    ax.set(title=f"Eighth inspection at {hours} h", xlabel="Interval at 100 °C")
    ax.set_xticks(range(1, 11))
axes[0].set_ylabel("Increment ÷ fitted mean")
axes[1].legend()
figure(
    fig,
    "**Figure 2.** With the printed time, the ninth interval stands far out from the "
    "rest. Exchanging two digits brings it most of the way back.",
    alt="Two panels of ratios about one; on the left the ninth interval is far above",
)
fits = {
    "927 h, 65 °C": fit,
    "972 h, 65 °C": as_printed,
    "927 h, 60 °C": connectors.fit(celsius=60),
    "926 h, 65 °C": connectors.fit(hours=926),
    "928 h, 65 °C": connectors.fit(hours=928),
}
variants = pd.DataFrame(
    {name: connectors.table_1(each) for name, each in fits.items()}
)
variants.columns = [name.replace(", ", ",\\\n") for name in variants]
variants.index = [*SYMBOLS, *(f"se of {symbol}" for symbol in SYMBOLS)]
printed = [-1.8966, 1.7379, 0.6337, 0.4493, 0.1903, 0.1738, 0.1968, 0.0178]
table(
    pd.concat([pd.Series(printed, variants.index, name="Printed"), variants], axis=1),
    "The paper's Table 1, and our estimates and standard errors (se) under five "
    "versions of the data. Only the first version gives all eight numbers.",
    formats=".4f",
)

# %% tags=["check"]
assert variants.round(4).eq(printed, axis=0).all().tolist() == [True] + [False] * 4

# %% tags=["remove-input"]
say(f"""
    The correction also raises the log-likelihood by
    {fit.loglik - as_printed.loglik:.1f}. All this is consistent with the authors
    having fitted 927 h, and two digits being exchanged in the appendix. We have not
    seen Yang's book. The effect is small: the correction moves the 10% life by
    {abs(fit.life(30).estimate / as_printed.life(30).estimate - 1):.1%}.
""")

# %% [markdown]
# ## Standard errors, not variances
#
# The more sharply the log-likelihood curves at its top, the better the parameters are
# known. The matrix of its second derivatives, with the sign changed, is the *observed
# information*, and [its inverse](../primer/information.ipynb) estimates the covariance
# matrix of the estimates. We can get each second derivative from four nearby values of
# the function.


# %%
def observed_information(function, theta, h=1e-4):
    """Minus the second derivatives of a function, by central differences."""

    def second(u, v):
        same = function(theta + u + v) + function(theta - u - v)
        opposite = function(theta + u - v) + function(theta - u + v)
        return (same - opposite) / (4 * h**2)

    nudges = h * np.eye(4)  # each row moves one parameter
    return -np.array([[second(u, v) for u in nudges] for v in nudges])


covariance = np.linalg.inv(observed_information(log_likelihood, estimates))
errors = np.sqrt(np.diag(covariance))
print("variances:      ", (errors**2).round(4))
print("standard errors:", errors.round(4))

# %% tags=["check"]
assert errors.round(4).tolist() == printed[4:]
assert np.allclose(errors, fit.parameters()["se"].to_numpy()[:4], rtol=1e-3)

# %% [markdown]
# The second row of the paper's Table 1 is headed "Variance", and reads 0.1903, 0.1738,
# 0.1968 and 0.0178. Those are the *standard errors*. The paper goes on to use them as
# variances, and we shall see below what that does to its prior.
#
# ## Is it the right model?
#
# The IG process makes two claims at once. It says that an increment has the shape of
# {eq}`li-density`, and that its variance grows as $\mu^3$. We can test them apart. Keep
# the mean $\mu\,\Delta\Lambda$, let the variance be $\mu^q\Delta\Lambda/\lambda$ for
# $q = 1$, 2 or 3, and try three distributions with that mean and variance. The
# {term}`gamma process` and the {term}`Wiener process` have gamma and normal increments.
# Each model has four parameters, so its {term}`AIC` is 8 minus twice its largest
# log-likelihood, and lower is better.


# %%
def log_density(process, mean, variance):
    if process == "ig":
        shape = mean**3 / variance
        return stats.invgauss.logpdf(y, mean / shape, scale=shape)
    if process == "gamma":
        return stats.gamma.logpdf(y, mean**2 / variance, scale=variance / mean)
    return stats.norm.logpdf(y, mean, np.sqrt(variance))


def aic(process, q):
    def total(theta):
        a, b, lam, beta = theta
        mu, span = np.exp(a + b * s), end**beta - start**beta
        return log_density(process, mu * span, mu**q * span / lam).sum()

    return 8 - 2 * total(maximise(total))


scores = {}
print("q =         1     2     3")
for process in ("ig", "gamma", "wiener"):
    scores[process] = np.array([aic(process, q) for q in (1, 2, 3)])
    print(f"{process:7}", scores[process].round(1))

# %% tags=["check"]
for process, values in scores.items():
    for q, value in enumerate(values, 1):
        same = analysis.fit(
            readings, process, "power", use_stress=40, variance_power=q
        )
        assert np.isclose(same.aic, value, atol=0.01)
assert scores["ig"][2] == np.max(list(scores.values()))
assert scores["gamma"][1] == np.min(list(scores.values()))

# %% tags=["remove-input"]
say(f"""
    The paper's model, at the top right, is the worst of the nine. A gamma
    process with $q = 2$ is better by {scores["ig"][2] - scores["gamma"][1]:.0f},
    where a gap of 10 is already large. But that comparison changes both claims.
    Within one column, the gamma distribution beats the IG by
    {min(scores["ig"] - scores["gamma"]):.0f} to
    {max(scores["ig"] - scores["gamma"]):.0f}, and at $q = 2$ a Wiener process trails
    the gamma by only {scores["wiener"][1] - scores["gamma"][1]:.0f}.
""")

# %% [markdown]
# This matters for planning, because
# [the best plan depends on $q$](../together/compare.ipynb). We keep the IG process in
# order to follow the paper. Read the chapter's plans as a worked example of its method.
# For these connectors we would plan with the gamma process.
#
# ## From a fit to a prior
#
# A prior says which values of the parameters you would find believable for the *new*
# connectors. The paper takes the four as independent: normal for $a$ and $b$, and gamma
# for $\lambda$ and $\beta$, which must be positive. Each gets a mean $m$ and a variance
# $\sigma^2$ from Table 1. A gamma distribution with shape $k$ and scale $c$ has the mean $kc$
# and the variance $kc^2$. Dividing the second by the first gives $c = \sigma^2/m$, and
# then $k = m/c = m^2/\sigma^2$.

# %%
mean = estimates.round(4)
variance = errors.round(4)  # as in the paper: the standard errors, not their squares
print("shapes of λ and β:", (mean**2 / variance)[2:].round(2))
print("scales of λ and β:", (variance / mean)[2:].round(2))

# %% [markdown]
# These are the numbers of the paper's Table 2. The package builds the same prior from a
# model that holds the means, and the standard deviations. `Prior.from_fit` builds the
# prior that the fit itself implies, with its true standard errors and its correlations.

# %%
names = ["intercept", "slope", "precision", "time_power"]
sd = dict(zip(names, np.sqrt(variance), strict=True))
papers = analysis.Prior.from_moments(fit.model, sd)
implied = analysis.Prior.from_fit(fit)
print(papers)

# %% tags=["check"]
assert (mean**2 / variance)[2:].round(2).tolist() == [2.04, 11.34]
assert (variance / mean)[2:].round(2).tolist() == [0.31, 0.04]

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 2, figsize=(7, 4.6))
for ax, name, symbol in zip(axes.flat, names, SYMBOLS, strict=True):
    grid = np.linspace(*papers.marginals[name].interval(0.995), 300)
    ax.plot(grid, papers.marginals[name].pdf(grid), label="the paper's prior")
    ax.plot(
        grid, implied.marginals[name].pdf(grid), "--", label="what the fit implies"
    )
    ax.set(xlabel=f"{symbol} ({name})", ylabel="Density")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 3.** The paper's priors are much wider than last year's test implies, "
    "and most of all for β.",
    alt="Four panels, each with a wide solid density and a narrow dashed one",
)
narrow, wide = (
    np.quantile(prior.sample(2000, seed=1).lifetime(30).quantile(0.1), [0.025, 0.975])
    for prior in (implied, papers)
)
wider = np.sqrt(variance) / errors

# %% tags=["remove-input"]
say(f"""
    The paper's standard deviations are {wider.min():.1f} to {wider.max():.1f} times
    the standard errors. With 95% probability, the fit puts the 10% life between
    {round(narrow[0], -3):,.0f} h and {round(narrow[1], -3):,.0f} h. The paper's prior
    allows anything from $10^{{{np.log10(wide[0]):.1f}}}$ to
    $10^{{{np.log10(wide[1]):.1f}}}$ h.
""")

# %% [markdown]
# A wide prior is not wrong in itself, since the new part may differ from the old. But the
# width should be a choice, as in `Prior.from_fit(fit, widen=2)`. To follow the paper, the
# rest of this chapter uses its prior.
#
# ## Where the chapter goes
#
# 1. [From prior to posterior](posterior.ipynb) runs the hottest stage, and updates the
#    prior with a sampler of a dozen lines.
# 2. [Plan, observe, update, plan again](plans.ipynb) derives the score of a plan, and
#    makes each of the scheme's decisions.
# 3. [Does replanning pay?](claim.ipynb) races the sequential test against a fixed one.
#
# After those, you can rerun [the fit](estimates.ipynb), [one test](stages.ipynb) and
# [the race](simulation.ipynb) with your own numbers, read [the audit](audit.ipynb) of
# every printed number, and try [the exercises](exercises.ipynb).

# %% tags=["remove-input"]
what_held(
    "li2017",
    held="""
        The fit to the connectors, once one inspection time is corrected; the
        arithmetic that turns it into a prior; and the three temperatures that the
        paper chooses for the new test.
    """,
    did_not="""
        The prior's variances are standard errors. And we do not find that the
        sequential test estimates better than a fixed one: in our simulations,
        changing the plan adds little. Most printed numbers cannot be checked, since
        the paper gives neither the time between inspections nor its simulated
        readings.
    """,
)
