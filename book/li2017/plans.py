# %% [markdown]
# # Plan, observe, update, plan again
#
# *Time: 50 minutes. Assumes: [from prior to posterior](posterior.ipynb),
# [Fisher information](../primer/information.ipynb) and
# [the D criterion](../primer/criteria.ipynb).*
#
# All three connectors share one oven, which steps *down* through three temperatures. The
# hottest stage of this {term}`step-stress test` goes first, because it shows degradation
# soonest. **How hot should the other stages be, and how should they share the 120
# inspections, when you do not know the parameters?**
#
# The scheme of {cite:t}`li2017` repeats three steps until the test is over.
#
# 1. Under the present prior, find the best plan for all the stages that are left.
# 2. Run only the first of those stages.
# 3. Update the prior with its readings.
#
# The last page did steps 2 and 3, and this one does step 1. As there, we inspect every
# 10 h. We let the time scale $t^\beta$ run on through the steps, which is one way to read
# the paper's equation 6.
#
# ## The information in a plan
#
# A plan is good if its readings will pin the parameters down, and the
# {term}`Fisher information` measures that: it is the expected curvature of the
# log-likelihood. Write $L = \Delta\Lambda$ for short. Multiplying out the square in
# [one increment's log-likelihood](index.ipynb#the-likelihood), and dropping what does not
# depend on the parameters, gives
#
# $$
# \ell = \tfrac12\log\lambda + \log L - \frac{\lambda y}{2\mu^2}
#        + \frac{\lambda L}{\mu} - \frac{\lambda L^2}{2y} .
# $$ (li-expanded)
#
# The parameters enter through three quantities: $\log\mu = a + bs$, then $\lambda$, and
# then $L$, which depends on $\beta$. Since $\partial\mu/\partial\log\mu = \mu$, the first
# derivatives are
#
# $$
# \begin{aligned}
# \frac{\partial\ell}{\partial\log\mu} &= \frac{\lambda y}{\mu^2} - \frac{\lambda L}{\mu},
# \qquad
# \frac{\partial\ell}{\partial L} = \frac1L + \frac{\lambda}{\mu} - \frac{\lambda L}{y}, \\
# \frac{\partial\ell}{\partial\lambda}
#   &= \frac{1}{2\lambda} - \frac{y}{2\mu^2} + \frac{L}{\mu} - \frac{L^2}{2y} .
# \end{aligned}
# $$
#
# The reading appears only as $y$ and $1/y$, so we need two means. We know that
# $\mathrm{E}\,y = \mu L$. For the other, recall that the slope of a log-likelihood
# averages to zero at the true parameters. Setting the mean of $\partial\ell/\partial L$
# to zero gives $\mathrm{E}(1/y) = 1/(\mu L) + 1/(\lambda L^2)$. Now differentiate once
# more, change the sign, and put in those means.
#
# | Derivative in | Minus the second derivative | Its mean |
# |---|---|---|
# | $\log\mu$, $\log\mu$ | $2\lambda y/\mu^2 - \lambda L/\mu$ | $\lambda L/\mu$ |
# | $\log\mu$, $\lambda$ | $L/\mu - y/\mu^2$ | $0$ |
# | $\log\mu$, $L$ | $\lambda/\mu$ | $\lambda/\mu$ |
# | $\lambda$, $\lambda$ | $1/(2\lambda^2)$ | $1/(2\lambda^2)$ |
# | $\lambda$, $L$ | $L/y - 1/\mu$ | $1/(\lambda L)$ |
# | $L$, $L$ | $1/L^2 + \lambda/y$ | $2/L^2 + \lambda/(\mu L)$ |
#
# The chain rule takes us to $\theta = (a, b, \lambda, \beta)$. A derivative in $a$ is one
# in $\log\mu$, a derivative in $b$ is $s$ times that, and a derivative in $\beta$ is $L'$
# times one in $L$, where
#
# $$
# L' = \frac{\partial L}{\partial\beta} = t_1^\beta\log t_1 - t_0^\beta\log t_0
# $$
#
# for an interval from $t_0$ to $t_1$. (The second derivative in $\beta$ has one more
# term, $L''\,\partial\ell/\partial L$, but its mean is zero.) So one increment's
# information is this symmetric matrix, in which a dot stands for the entry across the
# diagonal:
#
# $$
# \begin{pmatrix}
# \frac{\lambda L}{\mu} & \frac{s\lambda L}{\mu} & 0 & \frac{\lambda L'}{\mu} \\
# \cdot & \frac{s^2\lambda L}{\mu} & 0 & \frac{s\lambda L'}{\mu} \\
# \cdot & \cdot & \frac{1}{2\lambda^2} & \frac{L'}{\lambda L} \\
# \cdot & \cdot & \cdot & \frac{2L'^2}{L^2} + \frac{\lambda L'^2}{\mu L}
# \end{pmatrix} .
# $$ (li-information)
#
# Increments are independent, so the information $I(\eta, \theta)$ of a plan $\eta$ is the
# sum of this over all inspections and units. That is the paper's equation 9 and its
# Appendix A. (Equation 9 is written with the posterior, but the appendix differentiates
# only the likelihood, and so do we.) The code takes many values of $\theta$ at once, one
# in each row.

# %%
import numpy as np

import analysis

mean = np.array([-1.8966, 1.7379, 0.6337, 0.4493])  # the prior's, for a, b, λ and β
variance = np.array([0.1903, 0.1738, 0.1968, 0.0178])


def schedule(celsius, counts):
    """The standardised stress and the time, in hours, of each inspection."""
    kelvin = np.repeat(celsius, counts) + 273.15
    s = (1 / 313.15 - 1 / kelvin) / (1 / 313.15 - 1 / 373.15)
    return s, 10.0 * np.arange(1, s.size + 1)


def information(theta, celsius, counts, units=3):
    """A 4 × 4 matrix for each row of theta."""
    a, b, lam, beta = theta.T[:, :, None]  # the axes are θ and inspection
    s, t = schedule(celsius, counts)
    L, dL = np.diff(t**beta, prepend=0), np.diff(t**beta * np.log(t), prepend=0)
    w, zero = lam / np.exp(a + b * s), np.zeros_like(L)  # w is λ/μ
    matrix = [
        [w * L, s * w * L, zero, w * dL],
        [s * w * L, s**2 * w * L, zero, s * w * dL],
        [zero, zero, zero + 1 / (2 * lam**2), dL / (lam * L)],
        [w * dL, s * w * dL, dL / (lam * L), 2 * (dL / L) ** 2 + w * dL**2 / L],
    ]
    return units * np.sum(matrix, axis=-1).transpose(2, 0, 1)


# %% [markdown]
# We write a plan hottest stage first. The paper's first plan has 30, 40 and 50
# inspections at 100, 73 and 50 °C. Here is its information at the prior's means, by hand
# and from the package.

# %%
model = analysis.Model(
    "ig",
    intercept=mean[0],
    slope=mean[1],
    precision=mean[2],
    time_power=mean[3],
    stress_scale=analysis.StressScale("arrhenius", use=40, highest=100, unit="C"),
    equivalent_age=False,  # the time scale runs on through a step
)
papers = ((100, 73, 50), (30, 40, 50))
plan = analysis.Plan(papers[0], units=3, inspections=papers[1], interval=10)
by_hand = information(mean[None], *papers)[0]
print(by_hand.round().astype(int))
print("The package agrees:", np.allclose(by_hand, analysis.information(model, plan)))

# %% tags=["check"]
assert np.allclose(by_hand, analysis.information(model, plan))

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say
from analysis.papers.cells import label

# %% [markdown]
# ## A criterion for unknown parameters
#
# The {term}`D-optimal` plan makes $\det I$ as large as it can, which makes the confidence
# region for $\theta$ as small as it can. But {eq}`li-information` depends on $\theta$,
# which we do not know. So we draw $N$ believable values from the prior, score the plan
# under each, and average the logarithms (the paper's equation 8):
#
# $$
# \Phi(\eta) = \mathrm{E}_\theta \log\det I(\eta, \theta)
# \approx \frac1N \sum_{j=1}^{N} \log\det I(\eta, \theta_j).
# $$ (li-criterion)
#
# This is the *Bayesian D criterion*. The logarithm keeps a few draws with huge
# determinants from deciding the average.
#
# What is a difference in $\Phi$ worth? Multiplying the number of units by $c$ multiplies
# every entry of the $4 \times 4$ matrix by $c$, and so adds $4\log c$ to $\Phi$. A plan
# that trails by $d$ therefore needs $e^{d/4}$ times the units to catch up: 2.5% more for
# a gap of 0.1.

# %%
rng = np.random.default_rng(1)


def draw(mean, variance, size):
    """Values of θ from independent priors: two normal and two gamma."""
    normal = rng.normal(mean[:2], np.sqrt(variance[:2]), (size, 2))
    gamma = rng.gamma((mean**2 / variance)[2:], (variance / mean)[2:], (size, 2))
    return np.hstack([normal, gamma])


def log_det(theta, celsius, counts):
    return np.log(np.linalg.det(information(theta, celsius, counts)))


# %% [markdown]
# ## Stage 1: choose among 28 plans
#
# The paper offers seven lowest temperatures. With each goes a middle one, halfway to
# 100 °C on the scale of 1/kelvin, and there are four ways to share the inspections. We
# score all 28 plans on the same 500 draws.

# %%
pairs = [(73, 50), (76, 55), (78, 60), (81, 65), (84, 70), (87, 75), (89, 80)]
levels = [(100, middle, lowest) for middle, lowest in pairs]
splits = [(40, 40, 40), (30, 40, 50), (20, 40, 60), (10, 40, 70)]

theta = draw(mean, variance, 500)
first = {(c, m): log_det(theta, c, m).mean() for c in levels for m in splits}
best = max(first, key=first.get)
print(f"best:        {best}, Φ = {first[best]:.2f}")
print(f"the paper's: {papers}, Φ = {first[papers]:.2f}")


# %% tags=["hide-input"]
def criterion_figure(scores, caption, alt):
    fig, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.7))
    shares = list(dict.fromkeys(counts for _, counts in scores))
    for marker, counts in zip("osD^", shares, strict=True):
        values = [scores[celsius, counts] for celsius in levels]
        lowest = [celsius[-1] for celsius in levels]
        left.plot(lowest, values, marker=marker, ms=4, lw=1.2, label=label(counts))
        right.plot(counts[-1], values[0], marker, ms=8)
    left.set(
        xlabel="Lowest temperature (°C)", ylabel="Criterion Φ", title="Every plan"
    )
    right.set(xlabel="Inspections in the last stage", title="Those that end at 50 °C")
    right.set_xticks([counts[-1] for counts in shares])
    fig.legend(
        loc="outside upper center", ncols=4, title="Inspections, hottest first"
    )
    figure(fig, caption, alt)


criterion_figure(
    first,
    "**Figure 1.** Our version of the paper's Figure 2. Cooler is better. The share "
    "of the inspections matters far less: compare the two vertical scales.",
    alt="Four close falling curves, and an enlargement of their four highest points",
)

# %% tags=["remove-input"]
say(f"""
    The best temperatures are the paper's. Its split trails our best by
    {first[best] - first[papers]:.3f}, which is worth
    {np.expm1((first[best] - first[papers]) / 4):.1%} more units. Either will do, and
    we follow the paper's: the test opens with 30 inspections at 100 °C.
""")

# %% [markdown]
# Why does cool win, when cool connectors hardly degrade? In {eq}`li-information`, the
# information about the log of the rate is $\lambda L/\mu$, which *grows* as the rate
# falls. The variance of an IG increment shrinks as $\mu^3$, so in this model a slow path
# is also a very smooth one. A real gauge has noise of its own, which the model leaves
# out, and [last year's readings](index.ipynb#is-it-the-right-model) do not favour the
# cube.
#
# The package makes the same search, on draws of its own.

# %%
sd = dict(zip(model.parameter_names, np.sqrt(variance), strict=True))
prior = analysis.Prior.from_moments(model, sd)
plans = [analysis.Plan(c, units=3, inspections=m, interval=10) for c, m in first]
ranking = analysis.bayesian_plan(prior, plans, draws=500)
columns = ["stresses", "allocation", "value", "value_se", "gap", "gap_se"]
print(ranking.to_frame()[columns].head(4).round(3).to_string(index=False))

# %% tags=["check"]
assert best[0] == papers[0] == ranking.best.stresses
assert first[best] - first[papers] < 0.1
assert (
    abs(ranking.value - first[best])
    < 4 * 2**0.5 * ranking.to_frame()["value_se"].max()
)

# %% [markdown]
# Its `value` is $\Phi$, and `gap` is how far a plan trails the best. The two `_se`
# columns are their Monte Carlo standard errors. They explain why its $\Phi$ is not quite
# ours.
#
# ## Stage 2: plan what is left
#
# [The last page](posterior.ipynb#the-next-prior) ran those 30 inspections and refitted
# the prior. Now 90 inspections are left, and the paper offers the same seven pairs of
# temperatures with four new splits. We score each choice by the information of the
# *whole* test, with the finished stage in front. The paper does not say whether it does
# so, but at stage 3 there is no other way, since one temperature alone cannot tell $a$
# from $b$.

# %%
second_mean = np.array([-1.87, 1.76, 0.99, 0.45])  # from the last page
second_variance = np.array([0.1056, 0.1033, 0.1988, 0.0011])
splits = [(30, 45, 45), (30, 40, 50), (30, 35, 55), (30, 30, 60)]

theta = draw(second_mean, second_variance, 500)
second = {(c, m): log_det(theta, c, m).mean() for c in levels for m in splits}
print("best:", max(second, key=second.get))

# %% tags=["hide-input"]
criterion_figure(
    second,
    "**Figure 2.** Our version of the paper's Figure 4. The update has left the "
    "shape of Figure 1 as it was.",
    alt="Four close falling curves, and an enlargement with the longest cool stage "
    "on top",
)
behind = max(second.values()) - second[(100, 73, 50), (30, 35, 55)]

# %% tags=["remove-input"]
say(f"""
    So the second stage is 30 inspections at 73 °C. The paper's Table 6 has 35, which
    trails by only {behind:.3f}. That completes one turn of the scheme: plan, observe,
    update, and plan again.
""")

# %% [markdown]
# ## Stage 3: the last temperature
#
# After the second stage and another update, only the lowest temperature is left to
# choose. This time we take up the paper's own numbers: its 35 inspections at 73 °C, and
# the prior of its Table 8. That table gives a shape and a scale for $\lambda$ and
# $\beta$, which we turn into means and variances.

# %%
shape, scale = np.array([13.19, 259.81]), np.array([0.0548, 0.0017])
third_mean = np.array([-1.92, 1.72, *(shape * scale)])
third_variance = np.array([0.06, 0.10, *(shape * scale**2)])

lowest = np.arange(50, 73, 2)
theta = draw(third_mean, third_variance, 1000)
third = np.array([log_det(theta, (100, 73, low), (30, 35, 55)) for low in lowest])
print("best:", lowest[third.mean(axis=1).argmax()], "°C")  # third is plans × draws

# %% tags=["check"]
assert max(second, key=second.get) == ((100, 73, 50), (30, 30, 60))
assert (third.argmax(axis=0) == 0).all()

# %% [markdown]
# Again the coolest level on offer wins, as in the paper's Table 9.
#
# ### Give every plan the same draws
#
# We have scored all the plans on the same draws of $\theta$, which is called using
# *common random numbers*. A draw that flatters one plan flatters them all, and cancels
# from the gaps between them. That is why the package's `gap_se` was so much smaller than
# its `value_se`. The paper's Section 2.4 gives each plan draws of its own, and does not
# say how many. To see what that can do, we repeat the last decision 1,000 times on a few
# of our draws, both ways.

# %%
strays = {}
for size in (10, 100):
    picks = rng.integers(1000, size=(12, 1000, size))  # plans × repeats × draws
    own = np.array([row[p].mean(axis=1) for row, p in zip(third, picks, strict=True)])
    same = third[:, picks[0]].mean(axis=2)
    strays[size] = [np.mean(scores.argmax(axis=0) > 0) for scores in (own, same)]
    print(
        f"On {size:3} draws, a warmer level wins {strays[size][0]:3.0%} of the time "
        f"with own draws, {strays[size][1]:.0%} with the same."
    )

# %% tags=["check"]
assert 0.3 < strays[10][0] < 0.5 and 0.02 < strays[100][0] < 0.15
assert strays[10][1] == strays[100][1] == 0

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.2), sharey=True)
for repeat, marker in enumerate("osD^"):
    few = picks[:, repeat, :10]
    curves = third[:, few[0]], np.take_along_axis(third, few, axis=1)
    for ax, values in zip(axes, curves, strict=True):
        ax.plot(lowest, values.mean(axis=1), marker=marker, ms=4, lw=1.2)
        ax.set_xlabel("Last temperature (°C)")
axes[0].set(title="The same 10 draws for all plans", ylabel="Estimated Φ")
axes[1].set(title="10 draws of its own for each")
figure(
    fig,
    "**Figure 3.** Four attempts at the paper's Figure 6. On the left, chance "
    "shifts a whole curve and leaves its peak at 50 °C. On the right, it can move "
    "the peak.",
    alt="Smooth parallel falling curves beside four jagged ones",
)

# %% [markdown]
# Seven of the ten replanned tests in the paper's Tables 11 and 12 end above 50 °C, where
# none of [ours](claim.ipynb#a-fair-race) does. Noise of this kind could do that, though
# we cannot show that it did. The paper fits a surface to the scores of its first two
# stages, which would smooth the noise there, but mentions none for the last.
#
# ## Two cautions for a reader of the paper
#
# ### Expected or observed information
#
# The paper's Appendix A writes its matrix as an expectation, but its formulas still hold
# the increments. They come from the *middle* column of our table, and so give
# the observed information,
# which Section 2.4 evaluates on simulated readings. At the top of a likelihood that
# matrix has a positive determinant. At the true $\theta$, which is not the top, it need
# not. We simulate 1,000 tests of the paper's plan, and differentiate {eq}`li-expanded`
# numerically [as before](index.ipynb#standard-errors-not-variances).

# %%
theta = draw(mean, variance, 1000)
s, t = schedule(*papers)
a, b, lam, beta = theta.T[:, :, None]
L = np.diff(t**beta, prepend=0)
y = rng.wald(np.exp(a + b * s) * L, lam * L**2, size=(3, 1000, 120))
y_mean, inverse_mean = y.mean(axis=0), (1 / y).mean(axis=0)  # over the three units


def log_likelihood(theta):
    a, b, lam, beta = theta.T[:, :, None]
    mu, L = np.exp(a + b * s), np.diff(t**beta, prepend=0)
    misfit = y_mean / (2 * mu**2) - L / mu + L**2 * inverse_mean / 2
    return 3 * np.sum(0.5 * np.log(lam) + np.log(L) - lam * misfit, axis=1)


h = 1e-4
nudges = h * np.eye(4)


def curvature(u, v):
    same = log_likelihood(theta + u + v) + log_likelihood(theta - u - v)
    opposite = log_likelihood(theta + u - v) + log_likelihood(theta - u + v)
    return (opposite - same) / (4 * h**2)


observed = np.array([[curvature(u, v) for u in nudges] for v in nudges]).T
negative = np.mean(np.linalg.det(observed) < 0)
print(f"The determinant is negative in {negative:.0%} of the tests.")

# %% tags=["check"]
assert 0.3 < negative < 0.5
relative = (observed / (information(theta, *papers) + 1e-9))[:, [0, 1, 3], [0, 1, 3]]
assert np.allclose(relative.mean(axis=0), 1, atol=0.05)

# %% [markdown]
# A negative number has no logarithm, so {eq}`li-criterion` cannot be computed that way.
# The expected information has no such trouble, and needs no simulated readings.
#
# ### The size of the criterion
#
# Our values of $\Phi$ are near 20. The paper prints $3.8465 \times 10^{10}$ for its first
# plan and $2.5044 \times 10^{10}$ for its last, and no determinant has a logarithm of
# that size. A natural guess is that the logarithm was left out, so we try it.

# %%
dets = np.linalg.det(information(theta, *papers)), np.exp(third[0])
for name, values in zip(("first plan", "last plan "), dets, strict=True):
    print(f"{name}  mean log {np.log(values).mean():.1f}, mean {values.mean():.1e}")

# %% tags=["check"]
assert dets[0].mean() > 3 * dets[1].mean()

# %% [markdown]
# The mean determinant can reach the printed size, but it has the wrong pattern. The first
# prior is so wide that a few draws give huge determinants, and the first plan's mean is
# many times the last's, where the printed ratio is 1.54. We have not found what the
# printed values are, so do not test your own code against them.
#
# ## The whole scheme, with the package
#
# For a test of your own, a `StepDown` lists what your oven can do. Here it can hold any
# of six temperatures, and a stage's inspections come in blocks of 15. `next_stage` takes
# the first prior and all the readings so far, updates the prior, and ranks every plan for
# what is left. We let `simulate` play the oven: with a fixed seed, it repeats the earlier
# stages' readings each time that the test grows.

# %%
oven = analysis.StepDown(
    [50, 60, 70, 80, 90, 100],
    stages=3,
    units=3,
    inspections=120,
    interval=10,
    block=15,
)
celsius, counts, readings = [], [], None
for _ in range(3):
    advice = analysis.next_stage(prior, oven, readings, draws=100)
    print(advice)
    celsius.append(advice.stress)
    counts.append(advice.inspections)
    so_far = analysis.Plan(celsius, units=3, inspections=counts, interval=10)
    readings = analysis.simulate(model, so_far, seed=1)

threshold = analysis.AtDegradation(30)  # a unit fails when it has degraded by 30%
life = analysis.posterior(prior, readings).life(threshold, p=0.1)

# %% tags=["check"]
opening = analysis.simulate(model, analysis.Plan([100], 3, counts[:1], 10), seed=1)
assert readings.frame.query("stress == 100")["value"].tolist() == list(
    opening.frame["value"]
)
assert counts[1] == 15 and celsius[1] in (60, 90) and celsius[2] == 50

# %% tags=["remove-input"]
say(f"""
    At the end, `life.estimate` puts the 10% life in use at
    {round(life.estimate, -3):,.0f} h, the posterior median. The posterior has 95% of
    its probability between `life.lower`, {round(life.lower, -3):,.0f} h, and
    `life.upper`, {round(life.upper, -3):,.0f} h. The true value is
    {round(model.lifetime(threshold).quantile(0.1), -3):,.0f} h.
""")

# %% [markdown]
# Left free, the criterion gives the middle stage the least that it may, and pushes it
# next to one end of the range. Like [Hu's](../hu2015/plans.ipynb), it trusts the model
# and wants only the two extremes.
#
# ## What to do on Monday
#
# - Build the prior from your last fit with `Prior.from_fit`, and widen it on purpose.
# - Compare plans on the same draws, and read each gap beside its standard error.
# - Keep a real middle stage to check the Arrhenius relationship. No criterion here will
#   ask for one.
# - Before you promise that replanning will help, [see whether it can](claim.ipynb).
