# %% [markdown]
# # The variance of the estimated life
#
# *Time: 40 minutes. Assumes: [the weights](weights.ipynb) and
# [the delta method](../primer/information.ipynb).*
#
# The last page ranked the plans. A manager will want a figure: **with five chips and 13 months, how
# closely will we know the life?** We derive the variance of the estimated 10% life, and check it by
# simulation. This is where our numbers and the paper's Tables 4 to 6 part company.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table

# isort: split

# %%
import numpy as np
from scipy import stats

import analysis

threshold = analysis.AtDegradation(50)  # a loss of 50 points; it works as a number
z = stats.norm.ppf(0.1)  # -1.28, the 10% point of the standard normal distribution

# The planning values and stress levels of the paper's two examples
chips = {"alpha": 2.25606, "beta": 0.52675, "lam": 4.023736, "rho": 2.18069}
chips["s"] = np.array([0.3487525, 0.9060085, 1])
section_5 = {"alpha": 2, "beta": 2.5, "lam": 50, "rho": 1.8}
section_5["s"] = np.array([0.25, 0.5, 0.75, 1])

# %% [markdown]
# ## The 10% life
#
# A chip never recovers, so it has failed by time $t$ exactly when its degradation $Y(t)$ has reached
# the threshold $\xi$. In use, the rate is $\alpha$. After many months $Y(t)$ is the sum of many
# increments, so it is nearly normal, with mean $\alpha t$ and variance $h_2^2\,t$, where
# $h_2 = \sqrt{\alpha^\rho/\lambda}$. The share of chips that have failed is then
#
# $$
# P\big(Y(t) \ge \xi\big) \approx \Phi\left(\frac{\alpha t - \xi}{h_2\sqrt t}\right),
# $$
#
# where $\Phi$ is the standard normal distribution function. This is the
# {term}`Birnbaum–Saunders distribution` of the paper's equation 6.

# %% tags=["hide-input"]
t = np.linspace(0, 30, 301)
spread = -z * np.sqrt(chips["alpha"] ** chips["rho"] / chips["lam"] * t)
mean = chips["alpha"] * t
crossing = np.interp(threshold, mean + spread, t)
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(t, mean, label="mean degradation")
ax.fill_between(
    t, mean - spread, mean + spread, alpha=0.2, label="middle 80% of chips"
)
ax.axhline(threshold, color="C1", linestyle="--", label="threshold")
ax.plot([crossing, crossing], [0, threshold], "k:")
ax.text(crossing + 0.3, 4, "10% life")
ax.set(xlabel="Months in use", ylabel="Degradation (points)", ylim=(0, 80))
ax.legend(loc="upper left", ncols=2)
figure(
    fig,
    "**Figure 1.** One chip in ten lies above the band. The 10% life is the time at "
    "which the top of the band reaches the threshold.",
    alt="A rising line in a widening band, whose top meets the threshold near "
    "month 19",
)

# %% [markdown]
# For the {term}`quantile` $t_p$, the argument of $\Phi$ must equal the normal quantile $z$, which is
# $-1.28$ for $p = 0.1$. Write $x = \sqrt{t_p}$, and the condition is a quadratic equation:
#
# $$
# \alpha x^2 - z\,h_2\,x - \xi = 0 .
# $$ (yan-quadratic)
#
# Its positive root gives the paper's equation 19:
#
# $$
# t_p = \left(\frac{z\,h_2 + h_1}{2\alpha}\right)^2, \qquad h_1 = \sqrt{z^2h_2^2 + 4\alpha\xi}.
# $$
#
# ## Its variance
#
# The {term}`delta method` needs the derivatives of $t_p$ in $\alpha$ and $\lambda$. It is easiest to
# differentiate {eq}`yan-quadratic` as it stands. If $\alpha$ changes, then $x$ changes with it, and
# $\partial h_2/\partial\alpha = \rho h_2/(2\alpha)$. So
#
# $$
# (2\alpha x - z\,h_2)\,\frac{\partial x}{\partial\alpha} + x^2
# - \frac{\rho\,z\,h_2\,x}{2\alpha} = 0 .
# $$
#
# The first bracket equals $h_1$, by the formula for the root. In the same way,
# $\partial h_2/\partial\lambda = -h_2/(2\lambda)$ gives
# $h_1\,\partial x/\partial\lambda + z\,h_2\,x/(2\lambda) = 0$. Each derivative of $t_p = x^2$ is $2x$ times
# that of $x$, and so
#
# $$
# \frac{\partial t_p}{\partial\alpha} = -\frac{t_p\,(2\alpha x - \rho\,z\,h_2)}{\alpha\,h_1}, \qquad
# \frac{\partial t_p}{\partial\lambda} = -\frac{t_p\,z\,h_2}{\lambda\,h_1}.
# $$
#
# The estimates of $\alpha$ and $\lambda$ are uncorrelated in large samples, and we found their variances
# [on the last page](weights.ipynb#the-two-criteria). Together they give the paper's equation 21:
#
# $$
# \begin{aligned}
# \operatorname{Avar}(\hat t_p)
# &= \left(\frac{\partial t_p}{\partial\alpha}\right)^2\frac{S_2}{nM\lambda\,\Delta t\,G} \\
# &\quad + \left(\frac{\partial t_p}{\partial\lambda}\right)^2\frac{2\lambda^2}{nM}.
# \end{aligned}
# $$
#
# In the code, the interval $\Delta t$ is 1, and `**chips` passes the chips' values by name.


# %%
def life(alpha, lam, rho):
    h2 = np.sqrt(alpha**rho / lam)
    h1 = np.sqrt(z**2 * h2**2 + 4 * alpha * threshold)
    return ((z * h2 + h1) / (2 * alpha)) ** 2


def life_derivatives(alpha, lam, rho):
    t, h2 = life(alpha, lam, rho), np.sqrt(alpha**rho / lam)
    h1 = 2 * alpha * np.sqrt(t) - z * h2
    by_alpha = -t * (2 * alpha * np.sqrt(t) - rho * z * h2) / (alpha * h1)
    return by_alpha, -t * z * h2 / (lam * h1)


def avar(inspections, units, alpha, beta, lam, rho, s, derivatives=life_derivatives):
    """The asymptotic variance of the estimated 10% life."""
    total = sum(inspections)
    weighted = (
        np.array(inspections) / total * alpha**-rho * np.exp((2 - rho) * beta * s)
    )
    s0, s1, s2 = (np.sum(weighted * s**j) for j in range(3))
    by_alpha, by_lam = derivatives(alpha, lam, rho)
    from_alpha = by_alpha**2 * s2 / (lam * (s0 * s2 - s1**2))
    return (from_alpha + by_lam**2 * 2 * lam**2) / (units * total)


# %% [markdown]
# The package finds the same quantities by numerical differentiation. It uses the exact distribution
# of the life unless we pass `approximate=True`, which asks for the Birnbaum–Saunders one.

# %%
model = analysis.Model(
    "tweedie",
    intercept=np.log(chips["alpha"]),
    slope=chips["beta"],
    precision=chips["lam"],
    tweedie_power=chips["rho"],
    saddlepoint=True,
)
original = analysis.Plan(chips["s"], units=5, inspections=[7, 4, 2])
criterion = analysis.Criterion(
    "quantile", threshold=threshold, p=0.1, approximate=True
)

by_hand = [
    life(chips["alpha"], chips["lam"], chips["rho"]),
    avar([7, 4, 2], 5, **chips),
]
by_package = [
    model.lifetime(threshold, approximate=True).quantile(0.1),
    criterion.value(model, original),
]
print("By hand: life {:.3f} months, variance {:.3f}".format(*by_hand))
print("Package: life {:.3f} months, variance {:.3f}".format(*by_package))

# %% tags=["check"]
assert np.allclose(by_hand, by_package)

# %% [markdown]
# ## The plans for the chips
#
# The paper's Table 4 compares the plan that was run with the four roundings of Theorem 2. A plan's
# {term}`efficiency` is the smallest variance divided by its own.

# %%
printed = {  # the paper's variances
    (7, 4, 2): 102.7117,
    (7, 0, 6): 106.5393,
    (6, 0, 7): 94.6537,
    (9, 0, 4): 82.6341,
    (10, 0, 3): 82.4465,
}
ours = {plan: avar(plan, 5, **chips) for plan in printed}

# %% tags=["hide-input"]
frame = pd.DataFrame(
    {"Our variance": ours.values(), "Printed variance": printed.values()},
    index=[str(plan) for plan in printed],
)
frame["Our efficiency"] = min(ours.values()) / frame["Our variance"]
frame["Printed efficiency"] = min(printed.values()) / frame["Printed variance"]
table(
    frame,
    "The variance of the estimated 10% life, in months squared. Each plan lists its "
    "months at 323, 373 and 383 K.",
    formats=".2f",
)

# %% [markdown]
# The best plan is (10, 0, 3) by either set of figures, and the plan that was run is 80% efficient. But
# two things disagree.
#
# First, the rows (7, 0, 6) and (6, 0, 7) are the other way round. Theorem 2 settles which is right: the
# variance falls as months move to the cool end, until 9.56 of them are there, so 7 must be better
# than 6. The two printed values fit each other's rows.
#
# Second, once those two are exchanged, every printed variance is 9.4 times ours. We have not found
# the cause. With a gap so large, we should not rely on algebra alone.

# %% tags=["check"]
exchanged = printed | {(7, 0, 6): printed[6, 0, 7], (6, 0, 7): printed[7, 0, 6]}
assert all(round(exchanged[plan] / ours[plan], 1) == 9.4 for plan in ours)
assert round(ours[10, 0, 3] / ours[7, 4, 2], 2) == 0.80

# %% [markdown]
# ## Checking the variance by simulation
#
# The variance is a claim about how far the estimate would scatter if we repeated the test many times.
# So let us repeat it. To keep the code short, we make two simplifications. We draw gamma increments
# with the model's mean and variance. And we fit the line by weighted least squares through the
# logarithms of the mean increments, with $\lambda$ estimated from the scatter at each level. In large
# samples, that line is as precise as the maximum likelihood one. If $T_0$ and $T_1$ are the sums $S_0$
# and $S_1$ with each term multiplied by its log mean increment, then the line's intercept is
# $(S_2T_0 - S_1T_1)/G$.


# %%
def simulated_lives(inspections, units, alpha, beta, lam, rho, s, tests=20_000):
    """The estimated 10% life from each of many simulated tests."""
    rng = np.random.default_rng(1)
    counts = units * np.array(inspections)
    s, counts = s[counts > 0], counts[counts > 0]
    means, scatter = [], 0
    for eta, count in zip(alpha * np.exp(beta * s), counts, strict=True):
        variance = eta**rho / lam
        y = rng.gamma(eta**2 / variance, variance / eta, size=(tests, count))
        means.append(y.mean(axis=1))
        scatter += count * y.var(axis=1) / means[-1] ** rho
    lam_hat = (counts.sum() - counts.size) / scatter

    means = np.column_stack(means)  # a row for each test, a column for each level
    w = counts * means ** (2 - rho)
    s0, s1, s2 = (w @ s**j for j in range(3))
    t0, t1 = ((w * np.log(means)) @ s**j for j in range(2))
    intercept = (s2 * t0 - s1 * t1) / (s0 * s2 - s1**2)  # of the weighted line
    return life(np.exp(intercept), lam_hat, rho)


lives = {plan: simulated_lives(plan, 5, **chips) for plan in printed}
print("plan        simulated  formula  printed")
for plan, found in lives.items():
    print(f"{plan!s:11} {found.var():9.1f} {ours[plan]:8.1f} {printed[plan]:8.1f}")

# %% tags=["hide-input"]
grid = np.linspace(0, 45, 300)
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.hist(lives[7, 4, 2], np.arange(46), density=True, color="0.75", label="simulated")
for name, value, style in (("formula", ours, "-"), ("printed", printed, "--")):
    curve = stats.norm.pdf(grid, by_hand[0], np.sqrt(value[7, 4, 2]))
    ax.plot(grid, curve, style, label=f"normal, {name} variance")
ax.set(xlabel="Estimated 10% life (months)", ylabel="Density")
ax.legend()
figure(
    fig,
    "**Figure 2.** The estimates from 20,000 repeats of the original test. They "
    "scatter as the formula says, and far less than the printed variance implies.",
    alt="A histogram that matches a narrow normal curve, under a much wider one",
)

# %% [markdown]
# The simulation sides with the formula, and it confirms that (7, 0, 6) beats (6, 0, 7). Its variances
# are slightly larger than the formula's, because five chips are not a very large sample. The package
# can repeat the experiment without our two simplifications, with exact Tweedie increments and maximum
# likelihood.

# %%
refits = analysis.refit(model, original, replicates=2000, seed=1)
refitted = refits.model.lifetime(threshold, approximate=True).quantile(0.1)
print(f"Variance under the original plan: {refitted.var():.1f}")

# %% tags=["check"]
assert all(1 < lives[plan].var() / ours[plan] < 1.15 for plan in ours)
assert lives[7, 0, 6].var() < lives[6, 0, 7].var()
assert abs(refitted.var() / lives[7, 4, 2].var() - 1) < 0.15

# %% [markdown]
# ## The second example
#
# The paper's Section 5 considers an imagined product with four stress levels and much less noise, and its Table 5
# gives the variance of the estimated life for 48 combinations of a plan and a number of units. It states no threshold
# or interval, so we keep 50 and 1. This time the printed values are about 7% above ours, and we can
# reproduce them.
#
# The paper's derivatives, printed under its equation 19, are another arrangement of ours and are
# correct. The table is consistent with two changes to their inputs. One is $z = +1.28$, which belongs
# to the 90% life. The other is $h_2 = \sqrt{\rho/\lambda}$ in place of $\sqrt{\alpha^\rho/\lambda}$.


# %%
def paper_derivatives(alpha, lam, rho, z, h2):
    h1 = np.sqrt(z**2 * alpha**rho / lam + 4 * alpha * threshold)
    root = h1 + z * h2
    bracket = (rho - 2) * z * alpha**rho * root - 4 * lam * alpha * threshold * h2
    by_alpha = root * bracket / (4 * lam * alpha**3 * h1 * h2)
    return by_alpha, -z * h2 * root**2 / (4 * lam * alpha**2 * h1)


def as_stated(alpha, lam, rho):
    return paper_derivatives(alpha, lam, rho, z, np.sqrt(alpha**rho / lam))


def as_changed(alpha, lam, rho):
    return paper_derivatives(alpha, lam, rho, -z, np.sqrt(rho / lam))


table_5 = {
    (3, 3, 3, 3): 1.5268,
    (6, 0, 0, 6): 1.0285,
    (10, 0, 0, 2): 0.7204,
}  # 3 units
routes = (life_derivatives, as_stated, as_changed)
print("plan             ours   stated  changed  printed")
for plan, value in table_5.items():
    row = [avar(plan, 3, **section_5, derivatives=route) for route in routes]
    print("{!s:13} {:7.4f} {:8.4f} {:8.4f} {:8.4f}".format(plan, *row, value))

# %% tags=["check"]
for plan, value in table_5.items():
    row = [avar(plan, 3, **section_5, derivatives=route) for route in routes]
    assert np.isclose(row[0], row[1]) and abs(row[2] - value) < 1e-4
    assert round(value / row[0], 2) == 1.07

# %% [markdown]
# [The audit](audit.ipynb#table-5-four-levels-in-theory) shows that the same two changes give all 48
# variances. They alter no ranking of plans, and they do not explain Table 4.
#
# ## A very small test
#
# The paper's Table 6 reports simulated variances for the same plans. For three units they are far
# below its own large-sample values, which would mean that a small test is more precise than theory
# promises. The paper does not describe its simulation, so we cannot repeat it. We can, however,
# measure the real error of the estimate.

# %%
table_6 = {
    (3, 3, 3, 3): 0.6477,
    (6, 0, 0, 6): 0.6242,
    (10, 0, 0, 2): 0.4725,
}  # 3 units
truth = life(section_5["alpha"], section_5["lam"], section_5["rho"])
errors = {}
print("plan          mean squared error  formula  Table 6")
for plan, value in table_6.items():
    errors[plan] = np.mean((simulated_lives(plan, 3, **section_5) - truth) ** 2)
    formula = avar(plan, 3, **section_5)
    print(f"{plan!s:13} {errors[plan]:18.2f} {formula:8.2f} {value:8.2f}")

# %% tags=["check"]
for plan, value in table_6.items():
    assert abs(errors[plan] / avar(plan, 3, **section_5) - 1) < 0.05
    assert errors[plan] > 1.3 * value

# %% [markdown]
# Even with three units, the real error is close to the formula and well above Table 6. You can
# [rerun the whole simulation](simulation.ipynb) with exact increments and your own settings.
#
# ## What to do on Monday

# %% tags=["remove-input"]
say(f"""
    - Quote the square root of the variance. Five chips give a life of
      {by_hand[0]:.0f} months a standard error of {np.sqrt(ours[7, 4, 2]):.1f} months
      under the original plan, and of {np.sqrt(ours[10, 0, 3]):.1f} months under the
      best one.
    - The variance is proportional to $1/n$. To halve the standard error takes four
      times the chips, which no choice of plan can match here.
    - Before you size a test from a formula, simulate it once. A few lines will catch
      a factor of nine.
""")

# %% [markdown]
# [The next page](plans.ipynb) returns to the choice of the stress levels.
