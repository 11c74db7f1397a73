# %% [markdown]
# # The saddlepoint formula, and the fit
#
# *Time: 35 minutes. Assumes: [the Tweedie family](family.ipynb) and
# [likelihood](../primer/likelihood.ipynb).*
#
# To estimate $\rho$ by {term}`maximum likelihood`, we need the density of an increment at every
# power, and for most powers it has no closed form. **How can we fit a distribution whose density we
# cannot write down?** The paper uses the {term}`saddlepoint approximation`. We derive it in two steps,
# and then use it to reproduce the paper's Table 3.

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

# %% [markdown]
# ## The idea
#
# A normal curve with the right mean and variance is a good approximation near the centre of a
# distribution, and a poor one in its tails. So, to find the density at a value $y$ out in a tail, we
# first tilt the distribution until $y$ is its mean. We use the normal approximation there, where it
# is good. Then we undo the tilt, which we can do exactly.

# %% tags=["hide-input"]
grid = np.linspace(0, 14, 500)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True, layout="constrained")
titles = {2.7: "As it is: mean 2.7", 7: "Tilted: mean 7"}
for ax, (mean, title) in zip(axes, titles.items(), strict=True):
    true, normal = stats.gamma(4, scale=mean / 4), stats.norm(mean, mean / 2)
    ax.semilogy(grid, true.pdf(grid), label="gamma density")
    ax.semilogy(grid, normal.pdf(grid), "--", label="normal approximation")
    ax.plot(7, true.pdf(7), "o", color="C0")
    ax.plot(7, normal.pdf(7), "s", color="C1")
    ax.set(xlabel="Increment (points)", title=title, ylim=(3e-4, 0.6))
axes[0].set(ylabel="Density, log scale")
axes[1].legend(loc="lower right")
figure(
    fig,
    "**Figure 1.** We want the density at 7. On the left, 7 is in the tail, and the "
    "normal curve is far too low. On the right, the distribution has been tilted so "
    "that 7 is its mean, and the two marks almost coincide.",
    alt="A gamma density and a normal curve, apart at 7 before tilting and equal "
    "after",
)

# %% [markdown]
# ## The derivation
#
# On the last page, the density of the degradation over a time $t$ at the rate $\eta$ was
#
# $$
# f(y \mid \eta) = c(y)\,\exp\{\lambda\,[\,y\,\omega - t\,\kappa\,]\},
# $$
#
# with $\omega = \eta^{1-\rho}/(1-\rho)$ and $\kappa = \eta^{2-\rho}/(2-\rho)$. The obstacle is the
# unknown function $c(y)$.
#
# **Step 1: tilt.** The member of the family whose mean is $y$ has the rate $r = y/t$. Call its two
# constants $\omega_r$ and $\kappa_r$. Both members have the same $c(y)$, so it cancels from their ratio:
#
# $$
# \frac{f(y \mid \eta)}{f(y \mid r)}
# = \exp\{-\lambda t\,[\,r\,(\omega_r - \omega) - (\kappa_r - \kappa)\,]\}.
# $$
#
# Twice the square bracket is called the *unit deviance*, $d$. Substitute for $\omega$ and $\kappa$,
# and collect the two terms in $r^{2-\rho}$ by using
# $\frac{1}{1-\rho} - \frac{1}{2-\rho} = \frac{1}{(1-\rho)(2-\rho)}$. The result is the paper's
# equation 4:
#
# $$
# d = 2\left[\frac{r^{2-\rho}}{(1-\rho)(2-\rho)} - \frac{r\,\eta^{1-\rho}}{1-\rho}
# + \frac{\eta^{2-\rho}}{2-\rho}\right].
# $$ (yan-deviance)
#
# At $\rho = 0$ this is $(r - \eta)^2$, so think of the deviance as a squared error that allows for the
# way in which the variance grows. It is zero when $r = \eta$ and positive otherwise. At $\rho = 2$,
# where $\omega = -1/\eta$ and $\kappa = \ln\eta$, the bracket gives
# $d = 2\,[\,r/\eta - 1 - \ln(r/\eta)\,]$ instead. So far nothing is approximate.
#
# **Step 2: approximate at the centre.** The tilted member has mean $y$ and variance
# $t\,r^\rho/\lambda = t^{1-\rho}y^\rho/\lambda$. The height of a normal density at its own mean is
# $1/\sqrt{2\pi \times \text{variance}}$, and we use that for $f(y \mid r)$. Multiplying by the ratio
# from step 1 gives the saddlepoint formula, which is the paper's equation 3:
#
# $$
# f(y \mid \eta) \approx \sqrt{\frac{\lambda}{2\pi\,t^{1-\rho}\,y^\rho}}\;
# \exp\left(-\frac{\lambda t}{2}\,d\right).
# $$ (yan-saddlepoint)
#
# The name comes from another derivation, by an integral in the complex plane, which we do not need.
# The chips were read monthly, so in the code $t = 1$ and $r = y$.


# %%
def deviance(y, eta, rho):
    if rho == 2:
        return 2 * (y / eta - 1 - np.log(y / eta))
    one, two = 1 - rho, 2 - rho
    return 2 * (y**two / (one * two) - y * eta**one / one + eta**two / two)


def log_density(y, eta, lam, rho):
    """The logarithm of the saddlepoint formula, for one unit of time."""
    return (np.log(lam / (2 * np.pi * y**rho)) - lam * deviance(y, eta, rho)) / 2


# %% [markdown]
# ## How good is it?
#
# For three members we know the true density. Here is the formula divided by the truth, from the left
# tail to the far right one.

# %%
eta, lam, points = 2.7, 4.0, np.array([0.5, 2.7, 7, 12])
members = {
    0: stats.norm(eta, np.sqrt(1 / lam)),
    2: stats.gamma(lam, scale=eta / lam),
    3: stats.invgauss(eta / lam, scale=lam),
}
ratios = {}
for rho, member in members.items():
    ratios[rho] = np.exp(log_density(points, eta, lam, rho) - member.logpdf(points))
    print(f"rho = {rho}:", ratios[rho].round(4))

# %% tags=["check"]
assert np.allclose([ratios[0], ratios[3]], 1)
assert np.allclose(ratios[2], 1.021, atol=1e-4)

# %% [markdown]
# The formula is exact for the normal and inverse Gaussian distributions. For the gamma distribution
# it is 2% too high, by the same factor everywhere, even far out in the tail. That looks harmless,
# but [the next page](exact.ipynb) shows that it is enough to sway the choice of a process.
#
# ## The likelihood
#
# The increments are independent, so the log-{term}`likelihood` is the sum of the logarithms of
# {eq}`yan-saddlepoint`. With $n$ chips, $M$ monthly inspections and so $nM = 65$ increments, it is the
# paper's equation 13:
#
# $$
# \ell = \frac{nM}{2}\ln\frac{\lambda}{2\pi} - \frac{\rho}{2}\sum_i \ln y_i
# - \frac{\lambda}{2}\sum_i d_i .
# $$
#
# Here $d_i$ is the deviance of the increment $y_i$ from its rate $\eta_i = \alpha e^{\beta s_i}$. One
# of the four parameters can be found by hand. Setting
# $\partial\ell/\partial\lambda = nM/(2\lambda) - \sum_i d_i/2$ to zero gives the paper's equation 14:
#
# $$
# \hat\lambda = \frac{nM}{\sum_i d_i}.
# $$
#
# So the precision is one over the mean deviance, just as a normal variance is estimated by the mean
# squared error. For a given $\rho$, the best $\alpha$ and $\beta$ are those that make the total
# deviance least, which is the counterpart of least squares. We leave that search to SciPy.

# %%
readings = chips.readings()
y = readings.steps["wear"].to_numpy()  # the 65 monthly increments
kelvin = readings.steps["stress"].to_numpy()
s = (1 / 298 - 1 / kelvin) / (1 / 298 - 1 / 383)


def fit_with_power(rho):
    """The best alpha, beta and lambda at one power, and their log-likelihood."""

    def total_deviance(line):
        return deviance(y, np.exp(line[0] + line[1] * s), rho).sum()

    best = optimize.minimize(total_deviance, [1, 0.5], method="Nelder-Mead", tol=1e-8)
    alpha, beta, lam = np.exp(best.x[0]), best.x[1], y.size / best.fun
    return alpha, beta, lam, log_density(y, alpha * np.exp(beta * s), lam, rho).sum()


# %% [markdown]
# The best log-likelihood at each power is called the *profile* log-likelihood. A second search, along
# that profile, gives the estimate of $\rho$. We set our result beside the package's.

# %%
search = optimize.minimize_scalar(
    lambda rho: -fit_with_power(rho)[3], bounds=(1.1, 5)
)
by_hand = np.array([search.x, *fit_with_power(search.x)])

fit = analysis.fit(readings, "tweedie", "linear", use_stress=298, saddlepoint=True)
model = fit.model
by_package = [model.power, model.rate(), model.slope, model.precision, fit.loglik]

print("             rho  alpha   beta  lambda  log-likelihood")
for name, values in {"by hand": by_hand, "package": by_package}.items():
    print("{:9} {:6.3f} {:6.3f} {:6.3f} {:7.3f} {:15.3f}".format(name, *values))

# %% tags=["check"]
assert np.allclose(by_hand, by_package, rtol=1e-4)
assert np.allclose(
    by_hand, [2.18069, 2.25606, 0.52675, 4.023736, -117.2488], rtol=1e-4
)

# %% [markdown]
# These are the paper's estimates. In the call to `analysis.fit`, `"linear"` says that the time scale
# is plain time, and `model.rate()` with no stress is the rate in use.
#
# ## Which process wins?
#
# The Tweedie fit must have the highest likelihood, since it contains the other three. The
# {term}`AIC` makes the comparison fair by charging for the extra parameter. It is
# $-2\ell + 2 \times (\text{number of parameters})$, and smaller is better.

# %%
powers = {"Tweedie": search.x, "Wiener": 0, "Gamma": 2, "Inverse Gaussian": 3}
rows = {}
for name, rho in powers.items():
    *estimates, loglik = fit_with_power(rho)
    parameters = 4 if name == "Tweedie" else 3
    rows[name] = [rho, *estimates, loglik, -2 * loglik + 2 * parameters]

# %% tags=["hide-input"]
table_3 = pd.DataFrame(rows, index=["ρ", "α", "β", "λ", "Log-likelihood", "AIC"]).T
table(
    table_3,
    "The paper's Table 3, recomputed. The rate α is in points a month.",
    formats=".2f",
)
grid = np.linspace(1.1, 5, 27)
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.plot(grid, [fit_with_power(rho)[3] for rho in grid])
ax.plot(table_3["ρ"], table_3["Log-likelihood"], "o")
offsets = [(0, 7), (0, 7), (-52, 2), (6, 4)]
for (name, row), offset in zip(table_3.iterrows(), offsets, strict=True):
    ax.annotate(
        name, (row["ρ"], row["Log-likelihood"]), offset, textcoords="offset points"
    )
ax.axvspan(0, 1, color="0.5", alpha=0.12, linewidth=0)
ax.text(0.5, -124, "no such\nprocess", ha="center")
ax.set(
    xlabel="Tweedie power, ρ", ylabel="Profile log-likelihood", ylim=(None, -115.5)
)
figure(
    fig,
    "**Figure 2.** The best fit at each power (the paper's Figure 3). The Wiener "
    "process is far behind, but the top of the curve is broad.",
    alt="A dome of log-likelihood peaking just above 2, with the Wiener point far "
    "below",
)

# %% tags=["check"]
assert np.allclose(table_3, chips.fits(saddlepoint=True), rtol=1e-4)
assert table_3["AIC"].idxmin() == "Gamma"

# %% tags=["remove-input"]
aic, loglik = table_3["AIC"], table_3["Log-likelihood"]
say(f"""
    Freeing the power gains only {loglik["Tweedie"] - loglik["Gamma"]:.2f} in
    log-likelihood over the gamma process, so the gamma process has the best AIC. It
    leads the inverse Gaussian process by
    {aic["Inverse Gaussian"] - aic["Gamma"]:.1f}, and the Wiener process by
    {aic["Wiener"] - aic["Gamma"]:.0f}. The paper finds the same order, and keeps the
    Tweedie fit for its flexibility. Its Wiener and gamma rows differ a little from
    ours, as [the audit](audit.ipynb#table-3-the-fits) explains.
""")

# %% [markdown]
# ## What to remember
#
# - The saddlepoint formula makes every Tweedie fit as simple as least squares, with the deviance in
#   place of the squared error.
# - Its only approximate part is the factor in front, which does not contain the rate. So at a given
#   $\rho$ it gives exactly the right $\hat\alpha$ and $\hat\beta$.
# - It does affect $\hat\lambda$, $\hat\rho$ and the AIC. [The next page](exact.ipynb) measures by how
#   much.
