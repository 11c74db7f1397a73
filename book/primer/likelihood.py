# %% [markdown]
# # Fitting by likelihood
#
# *Time: 50 minutes. Assumes: [the four processes](processes.ipynb),
# [acceleration](acceleration.ipynb) and partial derivatives.*
#
# So far we have estimated each parameter by a trick of its own: a mean here, a slope
# on logarithmic axes there. The connectors were read at uneven times and at three
# temperatures, and their model has four parameters. **Is there one method that uses
# every reading, and that can also say which process fits best?**
#
# There is, and all five papers rest on it. We meet it first on the LED chips, where
# it can be done by hand.

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.files.bundled import measurements

light = measurements("led-chips").head(7).filter(like="chip").to_numpy()
increments = np.diff(100 - light, axis=0, prepend=0).ravel()  # 35, of a month each

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import check_answer, figure, say, table

# %% [markdown]
# ## The likelihood
#
# Make a guess at the parameters, which we gather in a vector $\theta$. The guess
# gives each {term}`increment` $y_i$ a density $f(y_i; \theta)$. A good guess puts
# high density where the increments actually fell. Increments are independent, so the
# density of them all together is the product
#
# $$
# L(\theta) = f(y_1; \theta)\,f(y_2; \theta)\cdots f(y_n; \theta).
# $$
#
# With the data held fixed and $\theta$ free to vary, this is the {term}`likelihood`.
# A product of many small numbers is awkward, both on paper and in a computer, so we
# take its logarithm. The *log-likelihood* is a sum, and has its maximum at the same
# place:
#
# $$
# \ell(\theta) = \sum_{i=1}^n \log f(y_i; \theta).
# $$ (likelihood-sum)
#
# The {term}`maximum likelihood` estimate, or MLE, is the $\hat\theta$ at which $\ell$
# is largest. Let us try three guesses at the rate of a {term}`Wiener process`,
# holding its variance at 2.


# %%
def chip_log_likelihood(rate, variance):
    return stats.norm.logpdf(increments, rate, np.sqrt(variance)).sum()


for guess in (2.0, 2.8, 4.0):
    print(f"rate {guess}: log-likelihood {chip_log_likelihood(guess, 2):.1f}")

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.5))
left.hist(increments, np.arange(0.5, 7), density=True, color="0.85")
grid, guesses = np.linspace(-2, 8, 200), np.linspace(1.6, 4.2, 100)
right.plot(guesses, [chip_log_likelihood(guess, 2) for guess in guesses], color="0.3")
for guess, style, marker in ((2.0, "--", "s"), (2.8, "-", "o"), (4.0, "-.", "^")):
    left.plot(grid, stats.norm.pdf(grid, guess, np.sqrt(2)), style)
    height = chip_log_likelihood(guess, 2)
    right.plot(guess, height, marker, markersize=8, label=f"rate {guess}")
left.set(xlabel="Light lost in one month (%)", ylabel="Density")
right.set(xlabel="Guess at the rate (% a month)", ylabel="Log-likelihood")
right.legend(loc="lower center")
figure(
    fig,
    "**Figure 1.** Left: the densities of three guesses, over the chips' "
    "increments. Right: the log-likelihood of every guess. The density that "
    "lies best over the data has the highest log-likelihood.",
    alt="Three bell curves over a histogram, and a dome-shaped curve with the three "
    "guesses marked",
)

# %% [markdown]
# ## The Wiener process, by hand
#
# Let increment $y_i$ cover an interval $\Delta t_i$, so that it is normal with mean
# $\mu\,\Delta t_i$ and variance $\sigma^2\Delta t_i$. Putting the normal density into
# equation {eq}`likelihood-sum` gives
#
# $$
# \ell(\mu, \sigma^2) = -\frac12\sum_i \log(2\pi\sigma^2\Delta t_i)
# - \sum_i\frac{(y_i - \mu\,\Delta t_i)^2}{2\sigma^2\Delta t_i}.
# $$ (likelihood-wiener)
#
# At the maximum, both partial derivatives are zero. The first is
#
# $$
# \frac{\partial\ell}{\partial\mu} = \frac{1}{\sigma^2}\sum_i (y_i - \mu\,\Delta t_i) = 0,
# \quad\text{so}\quad
# \hat\mu = \frac{\sum_i y_i}{\sum_i \Delta t_i}.
# $$
#
# The estimated rate is the total degradation divided by the total time on test. The
# readings along the way do not enter it. They are needed for the variance, for which
# we differentiate with respect to $\sigma^2$ as a single symbol:
#
# $$
# \begin{aligned}
# \frac{\partial\ell}{\partial\sigma^2}
# &= -\frac{n}{2\sigma^2} + \frac{1}{2\sigma^4}\sum_i\frac{(y_i - \mu\,\Delta t_i)^2}{\Delta t_i} = 0, \\
# \text{so}\quad \hat\sigma^2 &= \frac1n\sum_i\frac{(y_i - \hat\mu\,\Delta t_i)^2}{\Delta t_i}.
# \end{aligned}
# $$
#
# With every $\Delta t_i = 1$, these are the mean and the variance that we used on
# [the first page](wear.ipynb), and this is why we divided by $n$ there. Dividing by
# $n$ makes the variance a little too small on average, by the factor $(n - 1)/n$.
# Maximum likelihood estimates often have such a bias, which fades as the test grows.
#
# :::{admonition} Proof of the bias
# :class: dropdown
#
# Write $y_i - \mu\,\Delta t_i$ as
# $(y_i - \hat\mu\,\Delta t_i) + (\hat\mu - \mu)\,\Delta t_i$, square it, divide by
# $\Delta t_i$, and add. The cross terms add up to zero, by the equation for
# $\hat\mu$, which leaves
#
# $$
# \sum_i\frac{(y_i - \mu\,\Delta t_i)^2}{\Delta t_i}
# = n\hat\sigma^2 + (\hat\mu - \mu)^2\sum_i\Delta t_i .
# $$
#
# Each of the $n$ terms on the left has mean $\sigma^2$. So has the last term on the
# right, because $\hat\mu$ has mean $\mu$ and variance $\sigma^2/\sum_i\Delta t_i$.
# Therefore $n\hat\sigma^2$ has mean $(n - 1)\,\sigma^2$.
# :::
#
# ## Letting the computer climb
#
# Most likelihoods have no such formula for their maximum, and we search for it
# numerically. SciPy's `minimize` goes downhill from a starting guess, so we hand it
# *minus* the log-likelihood. For a parameter that must be positive, we search over
# its logarithm, so that no step can make it negative. That does no harm, because the
# highest point is the same however we label the axes. For the same reason, the MLE of
# any function of the parameters, such as a life, is that function of their MLEs.
#
# We try the search first where we know the answer.


# %%
def maximise(log_likelihood, start):
    """The parameters that make a log-likelihood largest, and its value there."""
    found = optimize.minimize(
        lambda theta: -log_likelihood(theta),
        start,
        method="Nelder-Mead",  # a search that needs no derivatives
        options={"xatol": 1e-6, "maxfev": 5000},
    )
    return found.x, -found.fun


logs, _ = maximise(lambda logs: chip_log_likelihood(*np.exp(logs)), start=[1, 1])
print("by search: ", np.exp(logs).round(3))
print("by formula:", np.round([increments.mean(), increments.var()], 3))

# %% [markdown]
# ## An accelerated test
#
# Now for the eighteen connectors. We need each increment, with the times at which its
# interval starts and ends, and its {term}`standardised stress` $s$. `Readings.steps`
# lists the increments, in a column that it calls `wear`.

# %%
from analysis.papers.li2017 import connectors

readings = connectors.readings()
steps = readings.steps
heat = analysis.StressScale("arrhenius", use=40, highest=100, unit="C")
y, start, end = steps[["wear", "start", "time"]].to_numpy().T
s = heat.standardise(steps["stress"].to_numpy())
print(f"{y.size} increments, of which the first three are")
print(steps.head(3))

# %% [markdown]
# The earlier pages give each increment a mean $m_i$ and a variance $v_i$, in terms of
# the four parameters $a$, $b$, $\lambda$ and $\beta$:
#
# $$
# \begin{aligned}
# \mu_i &= e^{a + bs_i}, &
# \Delta\Lambda_i &= \text{end}_i^{\,\beta} - \text{start}_i^{\,\beta}, \\
# m_i &= \mu_i\,\Delta\Lambda_i, &
# v_i &= \mu_i^q\,\Delta\Lambda_i/\lambda .
# \end{aligned}
# $$
#
# For a {term}`gamma process`, the increment has shape $k_i = m_i^2/v_i$ and scale
# $c_i = v_i/m_i$. Taking the logarithm of the gamma density and adding up gives
#
# $$
# \ell = \sum_i\Big[(k_i - 1)\log y_i - \frac{y_i}{c_i} - k_i\log c_i - \log\Gamma(k_i)\Big].
# $$ (likelihood-gamma)
#
# The code follows these formulas line by line, and leaves the logarithm of the
# density to SciPy. We use the gamma process's usual {term}`variance power`, $q = 2$.


# %%
def moments(theta, q):
    """The mean and variance of every increment. theta is (a, b, log λ, log β)."""
    a, b, precision, beta = theta[0], theta[1], np.exp(theta[2]), np.exp(theta[3])
    rate = np.exp(a + b * s)
    elapsed = end**beta - start**beta
    return rate * elapsed, rate**q * elapsed / precision


def gamma_log_likelihood(theta, q=2):
    m, v = moments(theta, q)
    return stats.gamma.logpdf(y, m**2 / v, scale=v / m).sum()


first_guess = [-2, 2, 1, np.log(0.5)]  # a, b and β are near our rough estimates
theta, top = maximise(gamma_log_likelihood, first_guess)
by_hand = np.array([*theta[:2], *np.exp(theta[2:])])
print(f"a, b, λ, β = {by_hand.round(3)}, log-likelihood {top:.2f}")

# %% [markdown]
# `analysis.fit` maximises the same function. The word `"power"` asks for the
# {term}`time scale` $t^\beta$, and a stress that is a temperature gets the Arrhenius
# relationship.

# %%
fit = analysis.fit(readings, "gamma", "power", use_stress=40)
model = fit.model
packaged = np.array([model.intercept, model.slope, model.precision, model.time_power])
print(f"a, b, λ, β = {packaged.round(3)}, log-likelihood {fit.loglik:.2f}")
threshold = analysis.AtDegradation(30)
hours = model.lifetime(threshold).quantile(0.1)
print(f"10% life at 40 °C: {hours / (24 * 365):.1f} years")

# %% [markdown]
# ## Choosing between models
#
# The maximised log-likelihood says how well a model can fit. But a model with an
# extra parameter can always fit at least as well, even if that parameter only follows
# the noise. We would rather know how well the fitted model would describe *new* data.
#
# In a large test, fitting $p$ parameters raises the log-likelihood of our own data by
# about $p/2$ above its value at the true parameters. The errors in those same
# estimates lower the log-likelihood of new data by about $p/2$. So the maximum
# flatters the model by about $p$, and $\ell(\hat\theta) - p$ is a fairer score.
# Akaike's information criterion, the {term}`AIC`, is that score multiplied by $-2$:
#
# $$
# \text{AIC} = 2p - 2\,\ell(\hat\theta).
# $$ (likelihood-aic)
#
# Smaller is better. Only differences between models for the same data mean anything.
# As a rule of thumb, a difference under 2 is no evidence, and one over 10 is strong
# evidence.
#
# :::{admonition} Where the two halves come from
# :class: dropdown
#
# Take one parameter, the Wiener rate, with $\sigma^2$ known. Equation
# {eq}`likelihood-wiener` is a parabola in $\mu$, so
#
# $$
# \ell(\hat\mu) - \ell(\mu) = \frac{(\hat\mu - \mu)^2\sum_i\Delta t_i}{2\sigma^2}.
# $$
#
# At the true $\mu$, the mean of $(\hat\mu - \mu)^2$ is $\sigma^2/\sum_i\Delta t_i$,
# so fitting gains $1/2$ on average. Now score new increments, over the same
# intervals, with $\hat\mu$ in place of $\mu$. The mean square of each deviation grows
# by $(\hat\mu - \mu)^2\Delta t_i^2$, so the log-likelihood falls by the same
# expression, which is again $1/2$ on average.
#
# In a large test, any smooth log-likelihood is nearly a parabola in each of $p$
# directions, and each direction adds its own half. We do not prove that step, which
# also assumes that the model is close to the truth.
# :::
#
# To try another process, we change the density and the variance power.


# %%
def wiener_log_likelihood(theta, q=0):
    m, v = moments(theta, q)
    return stats.norm.logpdf(y, m, np.sqrt(v)).sum()


def ig_log_likelihood(theta, q=3):
    m, v = moments(theta, q)
    eta = m**3 / v
    return stats.invgauss.logpdf(y, m / eta, scale=eta).sum()


candidates = {
    "wiener": wiener_log_likelihood,
    "gamma": gamma_log_likelihood,
    "ig": ig_log_likelihood,
}
aic = {}
for process, log_likelihood in candidates.items():
    aic[process] = 2 * 4 - 2 * maximise(log_likelihood, first_guess)[1]
    print(f"{process:7} AIC {aic[process]:.1f}")

# %% [markdown]
# The table comes from `analysis.fit`, and has the same three values. It adds the fits
# with $\beta$ held at 1, which have one parameter fewer.

# %% tags=["hide-input"]
names = {"wiener": "Wiener", "gamma": "Gamma", "ig": "Inverse Gaussian"}
fits = {
    (process, scale): analysis.fit(readings, process, scale, use_stress=40)
    for scale in ("power", "linear")
    for process in names
}
ranking = pd.DataFrame(
    {
        "Process": names[process],
        "Time scale": scale,
        "AIC": found.aic,
        "10% life (years)": float(found.model.lifetime(threshold).quantile(0.1))
        / (24 * 365),
    }
    for (process, scale), found in fits.items()
)
table(ranking, "Six models of the connectors, with lives at 40 °C.", formats=".1f")

# %% tags=["remove-input"]
say(f"""
    The gamma process on the power time scale wins, by
    {min(aic["wiener"], aic["ig"]) - aic["gamma"]:.0f} in AIC. The time scale matters
    even more than the process: forcing straight paths on the gamma process costs
    {fits["gamma", "linear"].aic - fit.aic:.0f} in AIC, and cuts the estimated life
    from {ranking.iloc[1, 3]:.1f} years to {ranking.iloc[4, 3]:.1f}.
""")

# %% [markdown]
# ## Does the best model fit?
#
# AIC only ranks the models that we thought of, and the best of them may still be
# poor. To check a model, ask where each increment falls in its own fitted
# distribution. If the model is right, the probability of a smaller increment is
# spread evenly between 0 and 1: it is below 0.3, say, exactly when the increment is
# below its own 0.3 quantile, which happens 30% of the time. Passing that probability
# through the standard normal quantile function gives a *residual*, which should look
# like a draw from the standard normal distribution.

# %%
m, v = moments(theta, q=2)
residuals = stats.norm.ppf(stats.gamma.cdf(y, m**2 / v, scale=v / m))
print(f"standard deviation of the residuals: {residuals.std():.2f}")

# %% tags=["hide-input"]
straight = fits["gamma", "linear"].residuals
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.4), sharey=True)
axes[0].plot(end, residuals, ".", alpha=0.6)
axes[1].plot(straight["time"], straight["residual"], ".", alpha=0.6)
for ax, title in zip(axes, ("Power time scale", "Linear time scale"), strict=True):
    ax.axhline(0, color="0.3", linewidth=1)
    ax.set(title=title, xlabel="End of the interval (hours)")
axes[0].set_ylabel("Residual")
figure(
    fig,
    "**Figure 2.** Residuals of two gamma processes. On the power time scale "
    "they show no steady trend, although the units of one oven are sometimes "
    "all high or all low together. On the linear time scale the early "
    "increments are too large for the model and the late ones too small, which "
    "is the sign of paths that bend.",
    alt="A level band of points on the left; on the right, points that start high "
    "and then sink",
)

# %% tags=["check"]
assert np.allclose(np.exp(logs), [increments.mean(), increments.var()], rtol=1e-4)
assert np.allclose(by_hand, packaged, rtol=1e-4) and np.isclose(top, fit.loglik)
assert all(np.isclose(aic[name], fits[name, "power"].aic) for name in aic)
assert ranking["AIC"].idxmin() == 1
assert np.allclose(residuals, fit.residuals["residual"], atol=0.01)
shape, scale = m**2 / v, v / m
from scipy.special import gammaln

terms = (shape - 1) * np.log(y) - y / scale - shape * np.log(scale) - gammaln(shape)
assert np.isclose(terms.sum(), top)
assert straight.query("start == 0")["residual"].mean() > 1
assert straight.query("start > 1000")["residual"].mean() < -0.2

# %% [markdown]
# The package runs checks of this kind on every fit, and lists what they find in
# `fit.warnings`. [The workbench](../workbench/fit.ipynb) shows them at work on a file
# of your own.
#
# ## Exercises
#
# ### 1. The inverse Gaussian process, by hand
#
# For the chips, $\Delta t = 1$, and an inverse Gaussian increment with $q = 3$ has
#
# $$
# \log f(y) = \frac12\log\frac{\lambda}{2\pi y^3} - \frac{\lambda\,(y - \mu)^2}{2\mu^2 y}.
# $$
#
# Derive the maximum likelihood estimates of $\mu$ and $\lambda$. Evaluate them for
# `increments`, and put the pair in `ig_estimates`.

# %% tags=["exercise"]
ig_estimates = None  # your answer: [rate, precision]

# %% [markdown] tags=["solution"]
# Write the last term as $-\lambda\,(y/\mu - 1)^2/(2y)$. Its derivative with respect
# to $\mu$ is $\lambda\,(y - \mu)/\mu^3$. The sum of these is zero when
# $\hat\mu = \bar y$, the mean increment. Then
#
# $$
# \frac{\partial\ell}{\partial\lambda} = \frac{n}{2\lambda} - \sum_i\frac{(y_i - \mu)^2}{2\mu^2 y_i} = 0
# $$
#
# gives $1/\hat\lambda$ as the mean of $(y_i - \hat\mu)^2/(\hat\mu^2 y_i)$.

# %% tags=["solution"]
mean = increments.mean()
ig_estimates = [mean, 1 / np.mean((increments - mean) ** 2 / (mean**2 * increments))]

# %% tags=["answer"]
ratio, _, eta = stats.invgauss.fit(increments.astype(float), floc=0)
check_answer(ig_estimates, expected=[ratio * eta, eta])

# %% [markdown]
# ### 2. More jumps, or larger jumps?
#
# We took $q = 2$ for the connectors, which says that heat makes the jumps larger.
# With $q = 1$ it would make them more frequent. Fit the gamma process with $q = 1$ by
# `maximise`, and put its AIC in `aic_frequent`. Which do the data prefer?

# %% tags=["exercise"]
aic_frequent = None  # your answer

# %% [markdown] tags=["solution"]
# The model still has four estimated parameters, since we fix $q$ and do not estimate
# it.

# %% tags=["solution"]
_, top_frequent = maximise(
    lambda theta: gamma_log_likelihood(theta, q=1), first_guess
)
aic_frequent = 2 * 4 - 2 * top_frequent

# %% tags=["solution", "remove-input"]
say(f"""
    The AIC is {aic_frequent:.1f} with $q = 1$, against {aic["gamma"]:.1f} with
    $q = 2$. The difference is under 2, so these data cannot choose between the two.
""")

# %% tags=["answer"]
frequent = analysis.fit(readings, "gamma", "power", use_stress=40, variance_power=1)
check_answer(aic_frequent, expected=frequent.aic, rtol=0.001)

# %% tags=["check"]
assert abs(frequent.aic - fit.aic) < 2

# %% [markdown]
# ## What to take away
#
# - To fit any of these models, write down the mean and the variance of each
#   increment, add up the log densities, and maximise.
# - Rank the candidates by AIC, and then look at the residuals of the winner.
# - Report how much the life changes among the models that fit about equally well.
#
# An estimate needs a standard error. [The next page](information.ipynb) finds it in
# the shape of the log-likelihood.
