# %% [markdown]
# # From prior to posterior
#
# *Time: 40 minutes. Assumes: [the connector model and its prior](index.ipynb), and
# [Bayes' rule](../primer/bayes.ipynb).*
#
# Three new connectors have spent 300 hours at 100 °C, and you have inspected them 30
# times. **What do you know now that you did not know before, and how should you carry it
# to the next stage?**
#
# ## The first stage's readings
#
# We simulate the readings, as {cite:t}`li2017` do. The *true*
# parameters are last year's estimates, which are also the means of the prior. The paper
# does not say how far apart its inspections are, and we take 10 h. NumPy calls the
# inverse Gaussian distribution `wald`, and takes its mean $\mu\,\Delta\Lambda$ and its
# shape $\lambda\,\Delta\Lambda^2$.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import analysis

mean = np.array([-1.8966, 1.7379, 0.6337, 0.4493])  # the prior's, for a, b, λ and β
variance = np.array([0.1903, 0.1738, 0.1968, 0.0178])
times = 10.0 * np.arange(31)  # hours, from 0 to 300
s = 1.0  # the standardised stress at 100 °C

rng = np.random.default_rng(1)
a, b, lam, beta = mean  # the true values
span = np.diff(times**beta)  # ΔΛ of each interval
# The increments, with a row for each unit.
y = rng.wald(np.exp(a + b * s) * span, lam * span**2, size=(3, 30))

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say

SYMBOLS = ["a", "b", "λ", "β"]
names = ["intercept", "slope", "precision", "time_power"]
fig, ax = plt.subplots(figsize=(6.4, 3.4))
pictured = np.random.default_rng(2)
rates = np.exp(pictured.normal(mean[:2].sum(), np.sqrt(variance[:2].sum()), 40))
powers = pictured.gamma(mean[3] ** 2 / variance[3], variance[3] / mean[3], 40)
believed = ax.plot(times, rates * times[:, None] ** powers, color="0.75", lw=1)
seen = ax.plot(times[1:], y.cumsum(axis=1).T, ".-", color="C0", lw=1)
ax.set(xlabel="Time at 100 °C (h)", ylabel="Degradation (%)", ylim=(0, 40))
labels = ["mean paths drawn from the prior", "the three connectors"]
fig.legend([believed[0], seen[0]], labels, loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 1.** The prior allows a wide fan of mean paths. The readings rule out "
    "most of them.",
    alt="A wide fan of grey curves, with three measured paths close together inside "
    "it",
)

# %% [markdown]
# ## Bayes' rule, up to a constant
#
# The {term}`posterior` keeps each $\theta = (a, b, \lambda, \beta)$ in proportion to its
# {term}`prior` density $\pi(\theta)$ and to the {term}`likelihood` that it gives the
# readings (the paper's equation 7):
#
# $$
# p(\theta \mid y) = \frac{p(y \mid \theta)\,\pi(\theta)}
#                         {\int p(y \mid \theta)\,\pi(\theta)\,d\theta} .
# $$
#
# The integral runs over four dimensions and has no formula. But it does not depend on
# $\theta$, so on the logarithmic scale it is only a constant:
#
# $$
# \log p(\theta \mid y) = \log p(y \mid \theta) + \log\pi(\theta) + \text{constant}.
# $$ (li-log-posterior)
#
# The first term is [the last page's log-likelihood](index.ipynb#the-likelihood). The
# second is a sum over the four independent priors. Leaving out constants again, a normal
# prior with mean $m$ and variance $\sigma^2$ adds $-(x - m)^2/(2\sigma^2)$ at the value $x$. A gamma
# density is proportional to $x^{k-1}e^{-x/c}$, with shape $k = m^2/\sigma^2$ and scale
# $c = \sigma^2/m$, so it adds $(k - 1)\log x - x/c$.
#
# We write the functions to take many values of $\theta$ at once, one in each row. Each
# `None` in an index adds an axis of length one, along which NumPy repeats the values. That
# pairs every $\theta$ with every unit and every interval, without a loop.


# %%
def log_prior(theta):
    normal = -((theta[:, :2] - mean[:2]) ** 2) / (2 * variance[:2])  # a and b
    shape, scale = (mean**2 / variance)[2:], (variance / mean)[2:]
    gamma = (shape - 1) * np.log(theta[:, 2:]) - theta[:, 2:] / scale  # λ and β
    return normal.sum(axis=1) + gamma.sum(axis=1)


def log_likelihood(theta):
    a, b, lam, beta = theta.T[:, :, None, None]  # the axes are θ, unit and interval
    mu, span = np.exp(a + b * s), np.diff(times**beta)
    terms = 0.5 * np.log(lam * span**2) - lam * (y - mu * span) ** 2 / (2 * mu**2 * y)
    return terms.sum(axis=(1, 2))


def log_posterior(theta):
    return log_likelihood(theta) + log_prior(theta)


# %% [markdown]
# ## A small sampler
#
# If we had many random draws from the posterior, their mean would be the posterior mean,
# their histogram would be its density, and so on. The paper gets its draws by *Markov
# chain Monte Carlo* (MCMC). The simplest such method, the *Metropolis algorithm*, is a
# random walk that prefers to go uphill.
#
# 1. From the present $\theta$, propose $\theta'$ by adding a random jump. A jump and its
#    reverse must be equally likely, as they are for a normal jump with mean zero.
# 2. Work out the ratio $r = p(\theta' \mid y) / p(\theta \mid y)$. The unknown constant
#    of {eq}`li-log-posterior` cancels from it.
# 3. If $r \ge 1$, move to $\theta'$. If $r < 1$, move there with probability $r$, and
#    otherwise stay. Record where you are, whether you moved or not.
#
# In the long run the walk, which is called a *chain*, spends its time in each region in
# proportion to that region's posterior probability.
#
# :::{admonition} Why the chain keeps the posterior
# :class: dropdown
# Imagine a great many walkers, spread out with the posterior's density $p$. Take two
# points with $p(\theta') \le p(\theta)$, and let $g$ be the density of the jump between
# them, which is the same in both directions. In one step, the flow of walkers downhill is
# the number at $\theta$, times the chance of that proposal, times the chance that it is
# accepted:
#
# $$
# p(\theta)\; g\; \frac{p(\theta')}{p(\theta)} = p(\theta')\, g .
# $$
#
# Every uphill proposal is accepted, so the flow back is $p(\theta')\, g$ too. The flows
# between every pair of points cancel, and so the density stays $p$. It is a standard
# theorem on Markov chains that a walk which can reach every region, and sometimes stays
# put, approaches this unchanging density from any start.
# :::
#
# The code runs several chains side by side, one in each row. For a uniform random number
# $U$, the test $\log U < \log r$ passes with probability $r$, and always if $r \ge 1$. A
# negative $\lambda$ or $\beta$ gives a log density of NaN, which fails the test, as it
# should.


# %%
def metropolis(log_density, start, jump_covariance, steps):
    """The path of each chain, as an array of steps × chains × parameters."""
    theta, height = start.copy(), log_density(start)
    jumps = rng.multivariate_normal(np.zeros(4), jump_covariance, (steps, len(start)))
    path = np.empty_like(jumps)
    for step in range(steps):
        proposal = theta + jumps[step]
        with np.errstate(all="ignore"):
            new_height = log_density(proposal)
        move = np.log(rng.random(len(theta))) < new_height - height
        theta[move], height[move] = proposal[move], new_height[move]
        path[step] = theta
    return path


# %% [markdown]
# The size of the jumps matters. Tiny jumps are nearly all accepted but go nowhere, and
# huge ones are nearly all refused. Jumps shaped like the posterior itself work well, so
# we learn their covariance from a few short trial runs. Those runs, called the *warm-up*,
# also let the chains forget where they started. We throw them away.

# %%
start, jump_covariance = np.tile(mean, (40, 1)), np.diag(variance) / 100  # 40 chains
for _ in range(4):
    trial = metropolis(log_posterior, start, jump_covariance, steps=200)
    start, jump_covariance = trial[-1], np.cov(trial[100:].reshape(-1, 4).T)

path = metropolis(log_posterior, start, jump_covariance, steps=2000)
draws = path.reshape(-1, 4)  # all the chains together

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 1, figsize=(7, 3.8), sharex=True)
for ax, k in zip(axes, (0, 3), strict=True):
    for chain, style in enumerate(("-", "--")):
        ax.plot(path[:600, chain, k], style, lw=1, label=f"chain {chain + 1}")
    ax.set_ylabel(SYMBOLS[k])
axes[1].set_xlabel("Step")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 2.** Two of the chains. Both wander over the same range with no "
    "trend, as they should after the warm-up. A flat stretch is a run of refused "
    "proposals.",
    alt="Two panels of two jagged lines that cross each other often",
)

# %% [markdown]
# Neighbouring draws are alike, so these 80,000 are worth far fewer independent ones. The
# 40 chains are independent of each other, though, so the scatter of their 40 means gives
# an honest standard error for the overall mean. This is the *Monte Carlo error*: the part
# that more steps would remove.
#
# We check the result against `analysis.posterior`, which uses
# [a different method](../reference/bayesian.md). It takes the prior, and a table of
# readings. Here `start=0` says that every unit read 0 at time 0, and `effective` is the
# number of independent draws that the answer must be worth. `equivalent_age=False` will
# keep the time scale running at a change of temperature.

# %%
model = analysis.Model(
    "ig",
    intercept=a,
    slope=b,
    precision=lam,
    time_power=beta,
    stress_scale=analysis.StressScale("arrhenius", use=40, highest=100, unit="C"),
    equivalent_age=False,
)
sd = dict(zip(model.parameter_names, np.sqrt(variance), strict=True))
prior = analysis.Prior.from_moments(model, sd)
rows = pd.DataFrame(
    {
        "unit": np.repeat([1, 2, 3], 30),
        "time": np.tile(times[1:], 3),
        "value": y.cumsum(axis=1).ravel(),
        "stress": 100,
    }
)
found = analysis.posterior(prior, analysis.Readings(rows, start=0), effective=10_000)

mc_error = stats.sem(path.mean(axis=0))
print("our means:        ", draws.mean(axis=0).round(3))
print("Monte Carlo error:", mc_error.round(3))
print("package's means:  ", found.parameters()["mean"].to_numpy().round(3))
print("our sd:           ", draws.std(axis=0).round(3))
print("package's sd:     ", found.parameters()["sd"].to_numpy().round(3))
print("the prior's sd:   ", np.sqrt(variance).round(3))

# %% tags=["check"]
theirs = found.parameters()
allowed = 4 * np.hypot(mc_error, theirs["mc_error"])
assert (abs(draws.mean(axis=0) - theirs["mean"]) < allowed).all()
assert np.allclose(draws.std(axis=0), theirs["sd"], rtol=0.08)
assert (draws.std(axis=0) / np.sqrt(variance))[:2].min() > 0.7
assert draws[:, 3].std() < 0.4 * np.sqrt(variance[3])

# %% [markdown]
# The two agree. The readings have taught us much about $\beta$, but rather little about
# $a$ or $b$ alone, and $\lambda$ is as uncertain as before. We shall see
# [below](posterior.ipynb#what-the-refit-forgets) that much of what they taught us lies in
# the correlations.
#
# ## The next prior
#
# The posterior after one stage is the prior for the next. The paper does not keep the
# draws. It takes one parameter at a time, fits three families of distribution to that
# parameter's draws by maximum likelihood, and keeps the family with the largest
# log-likelihood (its Section 4.1.2 and Table 4). Here is that step for $a$.

# %%
thinned = draws[::27, 0]  # about 3,000 of the draws of a
families = {
    "normal": stats.norm,
    "extreme value": stats.gumbel_l,
    "logistic": stats.logistic,
}
for name, family in families.items():
    print(f"{name:14} {family.logpdf(thinned, *family.fit(thinned)).sum():.0f}")

# %% [markdown]
# The normal wins, as in the paper. For $\lambda$ and $\beta$ the paper tries the gamma,
# logistic and Weibull families, and the gamma wins. So the next prior has the same form
# as the first, and we come very close to it by giving each parameter the mean and the
# variance of its draws. These are our counterpart of the paper's Table 5.

# %%
next_mean, next_variance = draws.mean(axis=0), draws.var(axis=0)
print("means:    ", next_mean.round(2))
print("variances:", next_variance.round(4))

# %% tags=["check"]
fitted = {n: f.logpdf(thinned, *f.fit(thinned)).sum() for n, f in families.items()}
assert max(fitted, key=fitted.get) == "normal"
# The next page starts from these numbers.
assert np.allclose(next_mean, [-1.87, 1.76, 0.99, 0.45], atol=0.02)
assert np.allclose(next_variance, [0.1056, 0.1033, 0.1988, 0.0011], rtol=0.1)

# %% tags=["hide-input"]
next_prior = analysis.Prior.from_moments(
    prior.models(next_mean), dict(zip(names, np.sqrt(next_variance), strict=True))
)
fig, axes = plt.subplots(2, 2, figsize=(7, 4.6))
for k, (ax, name) in enumerate(zip(axes.flat, names, strict=True)):
    grid = np.linspace(*prior.marginals[name].interval(0.998), 241)
    ax.hist(draws[:, k], grid[::5], density=True, color="0.8", label="posterior")
    ax.plot(grid, prior.marginals[name].pdf(grid), "--", label="prior")
    ax.plot(grid, next_prior.marginals[name].pdf(grid), label="next prior")
    ax.axvline(mean[k], color="k", linewidth=1, label="true value")
    ax.set(xlabel=SYMBOLS[k], ylabel="Density")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
figure(
    fig,
    "**Figure 3.** Our version of the paper's Figure 3. Each parameter's next prior "
    "fits its posterior draws closely.",
    alt="Four histograms, each under a close fitted curve and a wider prior",
)

# %% [markdown]
# ## What the refit forgets
#
# The distribution of one parameter by itself is called its *marginal*, and that of all
# four together is the *joint* distribution. So we call the paper's step *refitting the
# marginals*. Each curve in Figure 3 fits well, and yet together they lose much of what
# was learnt.
#
# At 100 °C the rate is $e^{a+b}$, so the readings speak only of the *sum* of $a$ and $b$.
# A high $a$ is still believable, provided that $b$ is low. That knowledge lies in a
# negative covariance:
#
# $$
# \operatorname{Var}(a + b)
#   = \operatorname{Var}(a) + \operatorname{Var}(b) + 2\operatorname{Cov}(a, b).
# $$
#
# Independent priors keep the first two terms and set the third to zero. We can imitate
# them by shuffling each column of the draws separately, which keeps every marginal and
# destroys every correlation. Then we ask both sets of draws about the very thing that we
# have just measured: the mean degradation after 300 h at 100 °C, $e^{a+b}\,300^\beta$.

# %%
shuffled = rng.permuted(draws, axis=0)
ranges = {}
for name, theta in {"joint posterior": draws, "marginals only": shuffled}.items():
    degradation = np.exp(theta[:, 0] + theta[:, 1]) * 300 ** theta[:, 3]
    ranges[name] = np.quantile(degradation, [0.025, 0.975])
    print(f"{name:16} 95% interval, in %: {ranges[name].round(1)}")

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.6))
clouds = {
    "marginals only": (shuffled, "x", "C1"),
    "joint posterior": (draws, ".", "C0"),
}
for ax, (i, j) in zip(axes, [(0, 1), (2, 3)], strict=True):
    for name, (theta, marker, colour) in clouds.items():
        x, z = theta[::53, i], theta[::53, j]
        ax.plot(x, z, marker, ms=3, color=colour, alpha=0.5, label=name)
    ax.set(xlabel=SYMBOLS[i], ylabel=SYMBOLS[j])
handles = ax.get_legend_handles_labels()
fig.legend(*handles, loc="outside upper center", ncols=2, markerscale=3)
figure(
    fig,
    "**Figure 4.** The two clouds cast the same shadow on each axis. But the "
    "marginals bring back combinations that the readings had ruled out.",
    alt="Two panels, each with a narrow slanting cloud of points inside a round one",
)
correlation = np.corrcoef(draws.T)

# %% tags=["remove-input"]
say(rf"""
    The posterior correlation is ${correlation[0, 1]:.2f}$ between $a$ and $b$, and
    ${correlation[2, 3]:.2f}$ between $\lambda$ and $\beta$. Without the correlations,
    the interval for what we have just measured is
    {np.ptp(ranges["marginals only"]) / np.ptp(ranges["joint posterior"]):.0f} times
    as wide.
""")

# %% [markdown]
# Nothing forces this loss on us. The increments of two stages, $y_1$ and $y_2$, are
# independent once $\theta$ is given, so
#
# $$
# \begin{aligned}
# p(\theta \mid y_1, y_2)
#   &\propto p(y_2 \mid \theta)\; p(y_1 \mid \theta)\,\pi(\theta) \\
#   &\propto p(y_2 \mid \theta)\; p(\theta \mid y_1).
# \end{aligned}
# $$
#
# The second line says to update the joint posterior with the new stage. The first says
# that you get the same answer by going back to the first prior and using all the readings
# so far, which is easy. The package does that unless you ask for the paper's way.
#
# ## What to do on Monday
#
# - Run several chains, and check that they agree before you trust any of them.
# - Look at the posterior's correlations as well as its histograms.
# - Between stages, keep the readings, and update the first prior with all of them.
#
# [The next page](plans.ipynb) uses a prior to choose a plan.
