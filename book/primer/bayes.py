# %% [markdown]
# # Using what you already know
#
# *Time: 45 minutes. Assumes: [likelihood](likelihood.ipynb),
# [Fisher information](information.ipynb) and conditional probability.*
#
# Go back to the start of the test of the five LED chips. Suppose that experience with
# earlier designs tells you to expect a loss of about 2% of the light a month, give or
# take 0.5. After one month, the five chips have lost 3% on average. **What should you
# now believe about the rate?**
#
# Maximum likelihood says 3, and ignores your experience. Stubbornness says 2, and
# ignores the chips. Bayes' rule weighs the one against the other. The readings on
# this page are real, and the earlier experience is invented.

# %%
import numpy as np
from scipy import stats

import analysis
from analysis.files.bundled import measurements

chips = measurements("led-chips").head(7)
light = chips.filter(like="chip").to_numpy()
increments = np.diff(100 - light, axis=0, prepend=0)  # 7 months by 5 chips
first_month = increments[0]
print(first_month)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import check_answer, figure, say

# %% [markdown]
# ## Bayes' rule
#
# The probability that two things both happen can be written in two ways. For a
# hypothesis $H$ and data $D$,
#
# $$
# P(H \text{ and } D) = P(H \mid D)\,P(D) = P(D \mid H)\,P(H),
# $$
#
# where the bar is read as "given". Dividing by $P(D)$ gives Bayes' rule:
#
# $$
# P(H \mid D) = \frac{P(D \mid H)\,P(H)}{P(D)}.
# $$
#
# $P(H)$ is the {term}`prior` probability, which is what you believed before the data.
# $P(D \mid H)$ is the {term}`likelihood`. $P(H \mid D)$ is the {term}`posterior`
# probability, which is what you should believe afterwards. The denominator is the
# same for every hypothesis, and only makes the posterior probabilities add up to 1.
# So the recipe is: **multiply the prior by the likelihood, and rescale.**
#
# To see it at work, suppose that only three rates are possible. We use a
# {term}`Wiener process`, and for now we take its variance as known, $\sigma^2 = 2$.


# %%
def likelihood(rates, seen, variance=2):
    """The joint density of the monthly increments `seen`, at each of the rates."""
    densities = [stats.norm.pdf(y, rates, np.sqrt(variance)) for y in seen]
    return np.prod(densities, axis=0)


three_rates, three_priors = np.array([1, 2, 3]), np.array([0.125, 0.75, 0.125])
product = three_priors * likelihood(three_rates, first_month)
print("prior:    ", three_priors)
print("posterior:", (product / product.sum()).round(3))

# %% [markdown]
# The first month all but rules out a rate of 1, and makes 3 much more credible. A
# rate of 2 is still the favourite, because it started so far ahead.
#
# ## A continuous parameter
#
# A rate can really take any value, so we describe our belief by a prior *density*,
# $\pi(\theta)$. (Here $\pi$ is the customary name of a function, and not 3.14.) The
# rule is the same, with an integral in place of the sum:
#
# $$
# \pi(\theta \mid \text{data}) = \frac{L(\theta)\,\pi(\theta)}{\int L(\theta)\,\pi(\theta)\,d\theta}.
# $$ (bayes-rule)
#
# With one parameter we can compute this on a fine grid, exactly as we did for three
# rates. Our prior is normal, with mean 2 and standard deviation 0.5.

# %%
grid = np.linspace(0, 5, 501)
prior = stats.norm.pdf(grid, 2, 0.5)


def update(belief, seen):
    """The posterior probability of each rate on the grid."""
    product = belief * likelihood(grid, seen)
    return product / product.sum()


after_one = update(prior, first_month)
mean = np.sum(after_one * grid)
spread = np.sqrt(np.sum(after_one * (grid - mean) ** 2))
print(f"posterior mean {mean:.3f}, standard deviation {spread:.3f}")

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.4), sharey=True)
for ax, months in zip(axes, (1, 7), strict=True):
    seen, width = increments[:months].ravel(), grid[1]
    ax.plot(grid, prior, ":", color="0.3", label="prior")
    ax.plot(grid, update(1, seen) / width, "--", color="C1", label="likelihood")
    ax.plot(grid, update(prior, seen) / width, color="C0", label="posterior")
    ax.set(title=f"After month {months}", xlabel="Rate (% a month)")
axes[0].set_ylabel("Density")
axes[0].legend()
figure(
    fig,
    "**Figure 1.** The posterior lies between the prior and the likelihood, and "
    "is narrower than either. After one month the prior still has a large say. "
    "After seven, the data have mostly taken over. The likelihood is rescaled "
    "to have area 1.",
    alt="Two panels of three bell curves; in the second, the posterior is close to "
    "the likelihood",
)

# %% [markdown]
# ### The normal case, by hand
#
# Here we can also find the posterior exactly. Let the prior have mean $\mu_0$ and
# variance $\tau^2$. The log-likelihood of a Wiener rate is a parabola, with its peak
# at the estimate $\hat\mu$ and with curvature equal to the
# {term}`Fisher information`, $I = \sum\Delta t_i/\sigma^2$. Taking logarithms in
# equation {eq}`bayes-rule`, and dropping the terms that do not contain $\mu$, gives
#
# $$
# \begin{aligned}
# \log\pi(\mu \mid \text{data})
# &= -\frac{(\mu - \mu_0)^2}{2\tau^2} - \frac{I\,(\mu - \hat\mu)^2}{2} + \dots \\
# &= -\frac12\Big(\frac{1}{\tau^2} + I\Big)\mu^2 + \Big(\frac{\mu_0}{\tau^2} + I\hat\mu\Big)\mu + \dots
# \end{aligned}
# $$
#
# The logarithm of a normal density with mean $m$ and variance $v$ is
# $-\mu^2/(2v) + (m/v)\,\mu + \dots$, which has the same form. So the posterior is
# normal, and matching the two coefficients gives
#
# $$
# \frac1v = \frac{1}{\tau^2} + I, \qquad
# m = \frac{\mu_0/\tau^2 + I\,\hat\mu}{1/\tau^2 + I}.
# $$ (bayes-normal)
#
# The prior acts like an earlier test with information $1/\tau^2$. The two amounts of
# information add, and the posterior mean is the average of the prior mean and the
# estimate, each weighted by its information.

# %%
prior_information, information = 1 / 0.5**2, 5 / 2
total = prior_information + information
exact_mean = (prior_information * 2 + information * first_month.mean()) / total
print(f"posterior mean {exact_mean:.3f}, standard deviation {total**-0.5:.3f}")

# %% [markdown]
# That answers the opening question. Each increment brings information
# $1/\sigma^2 = 0.5$, so your experience, with information 4, is worth eight
# increments. It outweighs the first five.
#
# ### Updating in stages
#
# The likelihood of independent increments is a product, and we can multiply in its
# factors in any grouping. So updating month by month, with each posterior as the next
# prior, gives the same result as using all the data at once. This is what lets a test
# be replanned while it runs.

# %%
belief = prior
for month in increments:
    belief = update(belief, month)
print(np.allclose(belief, update(prior, increments.ravel())))

# %% [markdown]
# :::{warning}
# Each reading may be used only once. If a prior was built from some data, updating it
# with the same data counts them twice, and makes you more certain than you should be.
# :::
#
# ## Several parameters: weighted draws
#
# A grid of 500 points for each of four parameters would have over 60 billion points.
# It is better to let random draws stand in for the grid.
#
# 1. Draw many parameter vectors $\theta_1, \dots, \theta_N$ from the prior.
# 2. Give each a weight $w_j$ proportional to its likelihood, and rescale the weights
#    to add up to 1.
#
# The draws are already dense where the prior is high, and the weights supply the
# other factor in Bayes' rule. So the posterior mean of any function $h(\theta)$ is
# about $\sum_j w_j\,h(\theta_j)$. This method is called *importance sampling*.
#
# We now treat both parameters of the chips as unknown, and use all seven months. The
# log rate $a$ gets a normal prior that says much the same as before. The
# {term}`precision` $\lambda = 1/\sigma^2$ must be positive, so it gets a gamma prior,
# with mean 0.5 and standard deviation 0.25.

# %%
rng = np.random.default_rng(1)
a = rng.normal(np.log(2), 0.25, size=50_000)
precision = rng.gamma(shape=4, scale=0.125, size=50_000)

log_likelihood = sum(
    stats.norm.logpdf(y, np.exp(a), 1 / np.sqrt(precision))
    for y in increments.ravel()
)
weights = np.exp(log_likelihood - log_likelihood.max())  # avoids an underflow
weights /= weights.sum()
print(f"posterior means: a {weights @ a:.2f}, λ {weights @ precision:.2f}")
print(f"effective number of draws: {1 / np.sum(weights**2):.0f}")

# %% tags=["hide-input"]
picked = rng.choice(a.size, size=1000, p=weights)
fig, ax = plt.subplots(figsize=(6.4, 3.8))
ax.plot(np.exp(a[:1000]), precision[:1000], ".", color="0.7", ms=4, label="prior")
ax.plot(np.exp(a[picked]), precision[picked], ".", ms=3, label="posterior")
ax.set(xlabel="Rate (% a month)", ylabel="Precision λ")
ax.legend(markerscale=3)
figure(
    fig,
    "**Figure 2.** A thousand draws from the prior, and a thousand picked from "
    "all the draws in proportion to their weights. The data keep only a small "
    "part of what the prior allowed.",
    alt="A wide grey cloud of points with a compact blue cloud inside its right half",
)

# %% [markdown]
# The *effective number of draws*, $1/\sum w_j^2$, says roughly how many equally
# weighted draws ours are worth. With fixed weights, a weighted mean of independent
# values of variance $v$ has the variance $v\sum w_j^2$, as a plain mean of
# $1/\sum w_j^2$ values does. The number is $N$ if all the weights are equal, and 1 if
# one draw has all the weight. If the data are far more precise than the prior, few
# draws land where the likelihood is high, and this number collapses. Then a cleverer
# sampler is needed, such as the one in [Li's chapter](../li2017/posterior.ipynb).
#
# The package has such a sampler. `Prior.from_moments` takes the prior means as a
# model, with a standard deviation for each parameter, and builds the same normal and
# gamma priors as ours.

# %%
centre = analysis.Model("wiener", intercept=np.log(2), precision=0.5)
before = analysis.Prior.from_moments(centre, {"intercept": 0.25, "precision": 0.25})
rows = chips.drop(columns="kelvin").melt("month", var_name="unit")
readings = analysis.Readings(rows.rename(columns={"month": "time"}), start=100)
after = analysis.posterior(before, readings, effective=10_000, seed=1)
print(
    f"posterior means: a {after.model.intercept:.2f}, λ {after.model.precision:.2f}"
)

# %% [markdown]
# ### From the parameters to a life
#
# No delta method is needed now. Each draw has a mean life of its own, $\omega/\mu$,
# and the weighted draws give the posterior distribution of that life. The range that
# holds the middle 95% of it is a *credible interval*. Given the prior and the model,
# the mean life lies in it with probability 95%.

# %%
mean_lives = 50 / np.exp(a)
lower, median, upper = np.quantile(
    mean_lives, [0.025, 0.5, 0.975], weights=weights, method="inverted_cdf"
)
print(f"mean life {median:.1f} months, from {lower:.1f} to {upper:.1f}")

# %% tags=["remove-input"]
say(f"""
    The chips alone gave a mean life of {50 / increments.mean():.1f} months. The prior
    expected slower degradation, so it pulls the answer up to {median:.1f}. If a
    decision hangs on a difference of that size, try another reasonable prior, and
    report both answers.
""")

# %% [markdown]
# ## Planning with a prior
#
# A prior also helps before the test. [The last page](criteria.ipynb) rated a plan at
# one set of {term}`planning values`. With a prior, we can rate it at many draws, and
# take the average. The *Bayesian D criterion*, for example, is the prior mean of the
# logarithm of the determinant of the information:
#
# $$
# \mathrm{E}\big[\log\det I(\theta)\big] \approx \frac1N\sum_{j=1}^N\log\det I(\theta_j).
# $$
#
# The plan that maximises it has to do well over the whole range of parameters that
# you find plausible. Once some readings are in, the posterior can replace the prior,
# and the rest of the test can be planned again. That is the idea of Li's paper.

# %% tags=["check"]
assert np.allclose([mean, spread], [exact_mean, total**-0.5], rtol=1e-4)
assert np.allclose(belief, update(prior, increments.ravel()))
assert first_month.mean() == 3 and product.argmax() == 1
assert product[0] / product.sum() < 0.01 and product[2] / product.sum() > 0.3
assert np.allclose(
    [weights @ a, weights @ precision],
    [after.model.intercept, after.model.precision],
    rtol=0.015,
)
assert median > 50 / increments.mean()

# %% [markdown]
# ## Exercises
#
# ### 1. How long until the data take over?
#
# Use equation {eq}`bayes-normal`, with $\sigma^2 = 2$ and $\tau = 0.5$. After how
# many whole months of testing five chips does the prior mean first get less than a
# tenth of the weight in the posterior mean? Put the number in `months_needed`.

# %% tags=["exercise"]
months_needed = None  # your answer

# %% [markdown] tags=["solution"]
# After $k$ months the information is $5k/2$, so the prior's weight is $4/(4 + 2.5k)$.
# That is below 0.1 when $2.5k > 36$, or $k > 14.4$.

# %% tags=["solution"]
months_needed = np.ceil(9 * prior_information / information)

# %% tags=["answer"]
# If every increment were 3, the posterior mean would be 3 less the prior's weight.
pulls = [3 - update(prior, [3] * 5 * k) @ grid for k in range(1, 21)]
check_answer(months_needed, expected=1 + np.argmax(np.array(pulls) < 0.1))

# %% [markdown]
# ### 2. A posterior for the precision
#
# Suppose that the rate is known to be 2.8. The gamma prior for $\lambda$, with
# shape 4 and scale 0.125, has a density proportional to $\lambda^{3}e^{-8\lambda}$.
# Show that the posterior after $n$ monthly increments is again a gamma distribution.
# Put its mean, given all 35 increments, in `mean_precision`.

# %% tags=["exercise"]
mean_precision = None  # your answer

# %% [markdown] tags=["solution"]
# Each normal density is proportional to $\lambda^{1/2}e^{-\lambda(y_i - \mu)^2/2}$.
# Write $S = \sum(y_i - \mu)^2$. The prior times the likelihood is then proportional
# to
#
# $$
# \lambda^{3 + n/2}\,e^{-(8 + S/2)\lambda}.
# $$
#
# This is a gamma density with shape $4 + n/2$ and scale $1/(8 + S/2)$, and its mean
# is the shape times the scale. A prior whose posterior stays in the same family is
# called *conjugate*.

# %% tags=["solution"]
mean_precision = (4 + 35 / 2) / (8 + np.sum((increments - 2.8) ** 2) / 2)

# %% tags=["answer"]
values = np.linspace(0.01, 2, 400)
heights = stats.gamma.pdf(values, 4, scale=0.125)
heights *= likelihood(2.8, increments.ravel(), variance=1 / values)
check_answer(mean_precision, expected=heights @ values / heights.sum())

# %% [markdown]
# ### 3. Will the chips meet a requirement?
#
# A customer requires a mean life of at least 18 months at this temperature. Use the
# weighted draws to find the posterior probability that the chips meet the
# requirement, and put it in `probability`.

# %% tags=["exercise"]
probability = None  # your answer

# %% [markdown] tags=["solution"]
# Add up the weights of the draws that meet the requirement.

# %% tags=["solution"]
probability = weights[mean_lives >= 18].sum()

# %% tags=["answer"]
meets = after.draws.lifetime(analysis.AtDegradation(50)).mean() >= 18
check_answer(probability, expected=after.weights @ meets, rtol=0.05)

# %% [markdown]
# ## What to take away
#
# - The posterior is the prior times the likelihood, rescaled. A prior counts as so
#   much extra information, so ask how many readings yours is worth.
# - Weighted draws turn a posterior into answers about any life, with no further
#   algebra.
#
# That completes the primer. Go on to [Hu's lamps](../hu2015/index.ipynb), the first
# of the five papers, or take readings of your own to
# [the workbench](../workbench/fit.ipynb).
