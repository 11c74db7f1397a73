# %% [markdown]
# # Exercises on priors and sequential plans
#
# *Time: 90 minutes. Assumes: [the sampler](posterior.ipynb) and
# [the sequential scheme](plans.ipynb).*
#
# The exercises start from last year's fit to the connectors, the paper's prior, and one
# connector's first five increments at 100 °C. Try each before you look at its solution.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import analysis
from analysis.papers.li2017 import connectors

fit = connectors.fit()
sd = np.sqrt([0.1903, 0.1738, 0.1968, 0.0178])
names = fit.model.parameter_names
prior = analysis.Prior.from_moments(fit.model, dict(zip(names, sd, strict=True)))

a, b, lam, beta = -1.9, 1.74, 0.63, 0.45
y = np.array([3.1, 0.5, 1.4, 0.3, 0.9])  # increments, in %
span = np.diff((10.0 * np.arange(6)) ** beta)  # their ΔΛ, 10 h apart

# %% tags=["hide-input"]
from analysis.compendium.pages import check_answer, say


def grid_moments(grid, density, mu, lam):
    """The posterior mean and sd of one parameter by brute force, to check answers."""
    shape = lam * span**2
    weights = density * stats.invgauss.pdf(y, mu * span / shape, scale=shape).prod(
        axis=1
    )
    centre = np.average(grid, weights=weights)
    return centre, np.sqrt(np.average((grid - centre) ** 2, weights=weights))


# %% [markdown]
# ## 1. A posterior with a formula
#
# Suppose that $a$, $b$ and $\beta$ are known, and that $\lambda$ has a gamma prior with
# shape $k$ and scale $c$. Show that after $N$ increments its posterior is gamma too, and
# find the new shape and scale. Then take $k = 2.04$ and $c = 0.31$, with the increments
# `y` and the values of `a`, `b` and `beta` above. Put the posterior mean of $\lambda$ in
# `precision_mean`.

# %% tags=["exercise"]
precision_mean = None  # your answer

# %% [markdown] tags=["solution"]
# As a function of $\lambda$, [the likelihood](index.ipynb#the-likelihood) of $N$
# increments is proportional to $\lambda^{N/2} e^{-\lambda R}$, where
#
# $$
# R = \sum \frac{(y - \mu\,\Delta\Lambda)^2}{2\mu^2 y} .
# $$
#
# The prior is proportional to $\lambda^{k-1}e^{-\lambda/c}$. Their product is
# $\lambda^{k + N/2 - 1} e^{-\lambda(1/c + R)}$, which is a gamma density with the shape
# $k + N/2$ and the scale $1/(1/c + R)$. Its mean is the shape times the scale. A prior
# whose posterior stays in the same family is called *conjugate*.

# %% tags=["solution"]
mu = np.exp(a + b)
misfit = np.sum((y - mu * span) ** 2 / (2 * mu**2 * y))
precision_mean = (2.04 + y.size / 2) / (1 / 0.31 + misfit)
print(f"{precision_mean:.3f}")

# %% tags=["answer"]
grid = np.linspace(0.001, 8, 2000)
density = stats.gamma.pdf(grid, 2.04, scale=0.31)
moments = grid_moments(grid, density, np.exp(a + b), grid[:, None])
check_answer(precision_mean, expected=moments[0])

# %% [markdown]
# ## 2. Your own sampler
#
# Now let $b$ be the only unknown, with a normal prior of mean 1.74 and variance 0.17. Its
# posterior has no formula. Write a Metropolis sampler for it, from the same five
# increments at 100 °C, where $s = 1$. Take at least 20,000 steps, and put the posterior
# mean and standard deviation of $b$, as a pair, in `slope_moments`.


# %% tags=["exercise"]
slope_moments = None  # your answer


# %% [markdown] tags=["solution"]
# Only the terms that hold $b$ are needed, since the others cancel from the ratio. Jumps
# of about twice the prior's standard deviation work well. The chain records its position
# at every step, including those at which it stays put.


# %% tags=["solution"]
def log_posterior(slope):
    mu = np.exp(a + slope)
    misfit = np.sum((y - mu * span) ** 2 / (2 * mu**2 * y))
    return -lam * misfit - (slope - 1.74) ** 2 / (2 * 0.17)


def sample_slope(steps, jump_sd, rng):
    slope, draws = 1.74, np.empty(steps)
    for step in range(steps):
        proposal = slope + rng.normal(0, jump_sd)
        if np.log(rng.random()) < log_posterior(proposal) - log_posterior(slope):
            slope = proposal
        draws[step] = slope
    return draws


draws = sample_slope(20_000, 0.8, np.random.default_rng(1))[500:]  # less a warm-up
slope_moments = draws.mean(), draws.std()
print(np.round(slope_moments, 2))

# %% tags=["answer"]
grid = np.linspace(-1, 5, 2000)
density = stats.norm.pdf(grid, 1.74, np.sqrt(0.17))
moments = grid_moments(grid, density, np.exp(a + grid[:, None]), lam)
check_answer(slope_moments, expected=moments, rtol=0.08)

# %% [markdown]
# ## 3. How much does the refit forget?
#
# Let $a$ and $b$ have independent normal priors, each with the variance $v$. Suppose that
# a very long first stage at 100 °C reveals $a + b$ exactly. Find the posterior variance
# of $a$, and then the variance of $a + b$ once the marginals have been refitted. (Hint:
# write $a$ in terms of $a + b$ and $a - b$.) Put the second, for $v = 0.18$, in
# `refitted_variance`.

# %% tags=["exercise"]
refitted_variance = None  # your answer

# %% [markdown] tags=["solution"]
# Under the prior, the sum $a + b$ and the difference $a - b$ each have the variance $2v$.
# Their covariance is $\operatorname{Var}(a) - \operatorname{Var}(b) = 0$, and they are
# jointly normal, so they are independent. Learning the sum thus leaves the difference as
# it was. Since $a = \tfrac12(a + b) + \tfrac12(a - b)$, its posterior variance is
# $\tfrac14 \cdot 2v = v/2$, and so is that of $b$.
#
# The refit makes $a$ and $b$ independent again, so their sum gets the variance
# $v/2 + v/2 = v$. We knew the sum exactly, and are left with half of its prior variance.
# No number of readings in that stage could have done better.

# %% tags=["solution"]
refitted_variance = 0.18 / 2 + 0.18 / 2

# %% tags=["answer"]
# Information adds: the prior's, and that of a very precise reading of a + b.
joint = np.linalg.inv(np.eye(2) / 0.18 + 1e8 * np.ones((2, 2)))
check_answer(refitted_variance, expected=np.trace(joint))

# %% [markdown]
# ## 4. Does the width of the prior change the plan?
#
# The paper's prior is several times wider than its fit implies. Here are two plans that
# differ only in their temperatures. Rank them with `analysis.bayesian_plan` under the
# narrow prior, `analysis.Prior.from_fit(fit)`. How many times as many units would the
# worse plan need to catch up? Put that factor in `units_factor`, and then see what the
# paper's `prior` gives.

# %%
two_plans = [
    analysis.Plan(celsius, units=3, inspections=[30, 40, 50], interval=10)
    for celsius in ([100, 73, 50], [100, 89, 80])
]

# %% tags=["exercise"]
units_factor = None  # your answer

# %% [markdown] tags=["solution"]
# A plan that trails by $d$ in $\Phi$ needs $e^{d/4}$ times the units. The cooler plan
# wins under both priors, by nearly the same margin. A choice that depends so little on
# the prior will hardly change when the prior is updated.

# %% tags=["solution"]
factors = []
for belief in (analysis.Prior.from_fit(fit), prior):
    gap = analysis.bayesian_plan(belief, two_plans).to_frame()["gap"].max()
    factors.append(np.exp(gap / 4))
units_factor = factors[0]
print(np.round(factors, 2))

# %% tags=["answer"]
cool, warm = (np.linalg.det(analysis.information(fit.model, p)) for p in two_plans)
check_answer(units_factor, expected=(cool / warm) ** 0.25, rtol=0.02)

# %% tags=["check"]
assert cool > warm and np.isclose(*factors, rtol=0.05)

# %% [markdown]
# ## 5. A confident prior that is wrong
#
# The new connectors turn out to be the paper's fast product, and the first of those plans
# gives the `readings` below. Find the 95% interval for the 10% life under the paper's
# prior, and under the narrow one. Put the two lower ends, in that order and in hours, in
# `lower_ends`. Which interval holds the truth? Print both posteriors: could you have told
# without knowing it?

# %%
fast = analysis.Model(
    "ig",
    intercept=-1.02,
    slope=2.57,
    precision=1.52,
    time_power=0.72,
    stress_scale=fit.model.stress_scale,
    equivalent_age=False,
)
readings = analysis.simulate(fast, two_plans[0], seed=2)
threshold = analysis.AtDegradation(30)

# %% tags=["exercise"]
lower_ends = None  # your answer

# %% [markdown] tags=["solution"]
# The width of the prior mattered little for the plan, but it matters for the answer. The
# narrow prior's interval misses the truth. That prior ties the four parameters closely
# together, so the readings can raise $\beta$ only by dragging $\lambda$ and $a$ to absurd
# values. The package notices that this posterior lies far out in its prior's tail, and
# says so in the first line when you print it.

# %% tags=["solution"]
beliefs = (prior, analysis.Prior.from_fit(fit))
posteriors = [analysis.posterior(belief, readings) for belief in beliefs]
wide, narrow = (found.life(threshold, p=0.1) for found in posteriors)
lower_ends = [wide.lower, narrow.lower]

# %% tags=["solution", "remove-input"]
say(f"""
    The true life is {fast.lifetime(threshold).quantile(0.1):.0f} h. The paper's prior gives
    {wide.lower:.0f} to {wide.upper:.0f} h, and the narrow one {narrow.lower:.0f} to
    {narrow.upper:.0f} h.
""")

# %% tags=["answer"]
expected = [
    analysis.posterior(belief, readings, effective=4000, seed=9).life(threshold).lower
    for belief in (prior, analysis.Prior.from_fit(fit))
]
check_answer(lower_ends, expected=expected, rtol=0.05)

# %% tags=["check"]
assert wide.lower < fast.lifetime(threshold).quantile(0.1) < wide.upper < narrow.lower
assert ["CONTRADICT" in str(found) for found in posteriors] == [False, True]

# %% [markdown]
# ## 6. In the middle of a real test
#
# You planned 24 daily inspections of two connectors, in three stages at 50, 60, ... or
# 100 °C, with inspections in blocks of three. The first stage gave the readings below,
# with one missed, and none taken at the weekend. Under the paper's prior, what should you
# run next? Put its temperature and its number of inspections, as a pair, in `next_step`.
# What can you already say about the 10% life?

# %%
log = pd.DataFrame(
    {
        "unit": ["A"] * 6 + ["B"] * 6,
        "time": [24, 48, 72, 96, 168, 192] * 2,
        "value": [3.4, 4.9, 5.6, 6.7, 8.4, 9.1, 3.9, 5.1, None, 7.2, 9.3, 9.7],
        "stress": 100,
    }
)
so_far = analysis.Readings(log, start=0)

# %% tags=["exercise"]
next_step = None  # your answer

# %% [markdown] tags=["solution"]
# Describe the whole test in a `StepDown`, and give `next_stage` the first prior and the
# readings. They need not have kept to the plan.

# %% tags=["solution"]
oven = analysis.StepDown(
    range(50, 101, 10), stages=3, units=2, inspections=24, interval=24, block=3
)
advice = analysis.next_stage(prior, oven, so_far)
next_step = advice.stress, advice.inspections
life = analysis.posterior(prior, so_far).life(threshold, p=0.1)
print(advice)

# %% tags=["solution", "remove-input"]
say(f"""
    So far the life lies between {round(life.lower, -3):,.0f} h and
    {round(life.upper, -4):,.0f} h. One temperature cannot show how much heat speeds
    up the degradation, so that range leans heavily on the prior.
""")

# %% tags=["answer"]
test = analysis.StepDown(
    [50, 60, 70, 80, 90, 100], stages=3, units=2, inspections=24, interval=24, block=3
)
again = analysis.next_stage(prior, test, so_far, seed=9)
check_answer(next_step, expected=(again.stress, again.inspections))

# %% [markdown]
# ## Where next
#
# Four papers have asked how long a product lasts. [Zhang's](../zhang2017/index.ipynb)
# asks only whether it lasts long enough.
