# %% [markdown]
# # Exercises on two-level plans
#
# *Time: 75 minutes. Assumes: [the two propositions](plans.ipynb).*
#
# Each exercise starts from the lamp test, which the first cell sets up. Put your answer in place of
# `None`, and run the cell that checks it. Try each one before you look at its solution.

# %%
import numpy as np

import analysis

alpha, beta, sigma = 0.02121, 0.2096, np.sqrt(0.00082)
lamps, dt = 22, 4.26
threshold = analysis.AtDegradation(np.log(2))
stresses = [0, 0.25, 0.5, 0.75, 1]

model = analysis.Model(
    "wiener", intercept=alpha, slope=beta, precision=1 / sigma**2, rate_law="linear"
)
original = analysis.Plan(stresses, lamps, inspections=[7, 12, 16, 14, 6], interval=dt)
best = original.reallocate([44, 0, 0, 0, 11])
for_ten_percent_life = analysis.Criterion("quantile", threshold=threshold, p=0.1)

# %% tags=["hide-input"]
from analysis.compendium.pages import check_answer, say

# %% [markdown]
# ## 1. An oven that cannot run cool
#
# Your oven's lowest setting is 45 °C, where $x = 0.25$. Use Proposition 2 to split 55 inspections
# between 45 °C and 105 °C for the 10% life. What is the efficiency of that plan against `best`? Put
# it in `warm_efficiency`, as a number between 0 and 1.

# %% tags=["exercise"]
warm_efficiency = None  # your answer

# %% [markdown] tags=["solution"]
# The cool end gets the share $x_k/(x_1 + x_k) = 1/1.25 = 0.8$, which is 44 inspections. No minimum
# allocation is needed this time, since the hot inspections are what carries the line back to $x = 0$.
# The efficiency is the variance under `best` divided by the variance under this plan.

# %% tags=["solution"]
warm = analysis.Plan([0.25, 1], lamps, inspections=[44, 11], interval=dt)
warm_efficiency = for_ten_percent_life.efficiency(model, warm, best)

# %% tags=["solution", "remove-input"]
say(f"""
    It is {warm_efficiency:.2f}. Even this short extrapolation means that you need
    {1 / warm_efficiency:.1f} times the lamps.
""")

# %% tags=["answer"]
start = analysis.Plan(stresses[1:], lamps, inspections=[14, 14, 14, 13], interval=dt)
searched = analysis.optimal_plan(model, start, for_ten_percent_life)
check_answer(warm_efficiency, for_ten_percent_life.efficiency(model, searched, best))

# %% [markdown]
# ## 2. The price of extrapolation
#
# Start from $\operatorname{Var}(\hat\alpha) = \sigma^2 m_2/(n\,\Delta t\,V)$. Derive a formula for its
# least value over all splits between two stresses $x_1$ and $x_k$, in terms of $\sigma$, $n$,
# $\Delta t$, $x_1$ and $x_k$. Evaluate it for 22 lamps, 60 inspections, $x_1 = 0.5$ and $x_k = 1$,
# and put the result in `least_variance`.

# %% tags=["exercise"]
least_variance = None  # your answer

# %% [markdown] tags=["solution"]
# With a share $w$ at $x_1$, we have $m_2 = w\,x_1^2 + (1 - w)\,x_k^2$ and
# $V = w(1 - w)(x_k - x_1)^2$. So
#
# $$
# \frac{m_2}{V} = \frac{1}{(x_k - x_1)^2}\left(\frac{x_k^2}{w} + \frac{x_1^2}{1 - w}\right).
# $$
#
# At the best split, $w = x_k/(x_1 + x_k)$ and $1 - w = x_1/(x_1 + x_k)$. The bracket becomes
# $x_k(x_1 + x_k) + x_1(x_1 + x_k) = (x_1 + x_k)^2$, and
#
# $$
# \operatorname{Var}(\hat\alpha) = \frac{\sigma^2}{n\,\Delta t}
# \left(\frac{x_k + x_1}{x_k - x_1}\right)^2.
# $$
#
# The first factor is the variance from a test run wholly at the use stress. The second is the price
# of extrapolation. It is 9 when the coolest level is halfway to the hottest.

# %% tags=["solution"]
least_variance = sigma**2 / (lamps * 60 * dt) * ((1 + 0.5) / (1 - 0.5)) ** 2

# %% tags=["answer"]
splits = [analysis.Plan([0.5, 1], lamps, [n, 60 - n], dt) for n in range(1, 60)]
inverses = [np.linalg.inv(analysis.information(model, split)) for split in splits]
check_answer(least_variance, min(inverse[0, 0] for inverse in inverses))

# %% [markdown]
# ## 3. The price of checking the line
#
# A colleague wants at least 8 inspections at 65 °C, to see whether the drift is really linear. Keep
# at least 11 at each end too, and find the best such plan for the 10% life. What is the fewest lamps
# with which it is at least as precise as `best` is with 22? Put that number in `lamps_with_check`.

# %% tags=["exercise"]
lamps_with_check = None  # your answer

# %% [markdown] tags=["solution"]
# Give the search a minimum allocation at the middle level. Variances are proportional to $1/N$, so
# dividing 22 by the efficiency, and rounding up, gives the lamps that make up the loss.

# %% tags=["solution"]
floors = [11, 0, 8, 0, 11]
checked = analysis.optimal_plan(model, original, for_ten_percent_life, floors=floors)
efficiency = for_ten_percent_life.efficiency(model, checked, best)
lamps_with_check = np.ceil(lamps / efficiency)

# %% tags=["solution", "remove-input"]
say(f"""
    The plan is {checked.inspections}, with an efficiency of {efficiency:.2f}, so it
    needs {lamps_with_check:.0f} lamps. That is cheap insurance against a wrong model.
""")

# %% tags=["answer"]
one_lamp_plans = [
    analysis.Plan(stresses, 1, [n, 0, 8, 0, 47 - n], dt) for n in range(11, 37)
]
least = min(for_ten_percent_life.value(model, plan) for plan in one_lamp_plans)
check_answer(
    lamps_with_check, np.ceil(least / for_ten_percent_life.value(model, best))
)

# %% [markdown]
# ## 4. Sizing a test
#
# The 10% life is 23.58 time units, and you must estimate it with a standard error of at most 1% of
# that. How many lamps does the plan (44, 0, 0, 0, 11) need? Put the number in `lamps_needed`. How
# many would you have ordered from the paper's variance of 0.0302 for 22 lamps?

# %% tags=["exercise"]
lamps_needed = None  # your answer

# %% [markdown] tags=["solution"]
# The variance must be at most $(0.01 \times 23.58)^2$. With $N$ lamps it is $22/N$ times the variance
# with 22, so we solve for $N$ and round up.

# %% tags=["solution"]
allowed = (0.01 * 23.58) ** 2
lamps_needed = np.ceil(lamps * for_ten_percent_life.value(model, best) / allowed)
lamps_by_the_paper = np.ceil(lamps * 0.0302 / allowed)

# %% tags=["solution", "remove-input"]
small = analysis.Plan(stresses, int(lamps_by_the_paper), best.inspections, dt)
say(f"""
    You need {lamps_needed:.0f} lamps. The printed variance suggests
    {lamps_by_the_paper:.0f}, which would give a standard error of
    {for_ten_percent_life.value(model, small) ** 0.5 / 23.58:.1%}.
""")

# %% tags=["answer"]
one_lamp = for_ten_percent_life.value(model, analysis.Plan([0, 1], 1, [44, 11], dt))
target = 0.01 * model.lifetime(threshold).quantile(0.1)
check_answer(lamps_needed, np.ceil(one_lamp / target**2))

# %% [markdown]
# ## 5. Test a printed number yourself
#
# The paper's Table 1 says that the variance of the estimated MTTF under the original plan is 1.4428.
# Test that by simulation, with NumPy alone. Write the function `estimated_mttf`, call it 5,000 times,
# and put the variance of the results in `simulated_variance`. Any seed will do.


# %% tags=["exercise"]
def estimated_mttf(inspections, rng):
    """Simulate one test of this plan, and return its estimate of the MTTF."""


one_estimate = estimated_mttf([7, 12, 16, 14, 6], np.random.default_rng(1))  # a trial
simulated_variance = None  # your answer

# %% [markdown] tags=["solution"]
# Draw the increments, fit the line, and divide the threshold by the estimated drift in use.


# %% tags=["solution"]
def estimated_mttf(inspections, rng):
    """Simulate one test of this plan, and return its estimate of the MTTF."""
    x = np.repeat(stresses, inspections)
    y = rng.normal((alpha + beta * x) * dt, sigma * np.sqrt(dt), size=(lamps, x.size))
    beta_hat = np.mean((x - x.mean()) * y) / (dt * x.var())
    return threshold / (y.mean() / dt - beta_hat * x.mean())


rng = np.random.default_rng(5)
simulated_variance = np.var(
    [estimated_mttf([7, 12, 16, 14, 6], rng) for _ in range(5000)]
)

# %% tags=["solution", "remove-input"]
say(f"""
    We get {simulated_variance:.2f}. A variance from 5,000 draws has a standard error
    of about {np.sqrt(2 / 5000):.0%}, so this printed number passes the test.
""")

# %% tags=["answer"]
for_mttf = analysis.Criterion("mttf", threshold=threshold)
check_answer(simulated_variance, for_mttf.value(model, original), rtol=0.1)

# %% [markdown]
# ## 6. When the drift is not a line
#
# Suppose that the drift is $\eta(x) = e^{c + bx}$, with the same values as before at $x = 0$ and
# $x = 1$, and the same noise. The cell below sets up that model, which is the package's
# default when no `rate_law` is given. Half of the inspections are at
# $x = 1$, and you may put the other half at any lower stress. Derive the information matrix for
# $(c, b)$, and find the lower stress that maximises its determinant. Put it in `best_stress`.
#
# *Hint:* if an increment's mean is $\eta\,\Delta t$, its information about two parameters $\theta$
# and $\psi$ of the drift is $(\Delta t/\sigma^2)(\partial\eta/\partial\theta)(\partial\eta/\partial\psi)$.
# Check first that this gives [the table](information.ipynb#the-information-matrix) for
# $\eta = \alpha + \beta x$.

# %%
c, b = np.log(alpha), np.log((alpha + beta) / alpha)
curved = analysis.Model("wiener", intercept=c, slope=b, precision=1 / sigma**2)

# %% tags=["exercise"]
best_stress = None  # your answer

# %% [markdown] tags=["solution"]
# The derivatives are $\partial\eta/\partial c = \eta$ and $\partial\eta/\partial b = x\,\eta$, so an
# increment at $x$ has the same information as before, multiplied by $\eta(x)^2$. With $n/2$
# increments at each stress, the matrix is $n\,\Delta t/(2\sigma^2)$ times
#
# $$
# \eta(x)^2 \begin{pmatrix} 1 & x \\ x & x^2 \end{pmatrix}
# + \eta(1)^2 \begin{pmatrix} 1 & 1 \\ 1 & 1 \end{pmatrix}.
# $$
#
# Multiplied out, the determinant of this is $\eta(x)^2\,\eta(1)^2\,(1 - x)^2$. Its logarithm is
# $2bx + 2\ln(1 - x)$ plus a constant, and the derivative $2b - 2/(1 - x)$ is zero at $x = 1 - 1/b$.

# %% tags=["solution"]
best_stress = 1 - 1 / b

# %% tags=["solution", "remove-input"]
say(f"""
    The best lower stress is {best_stress:.2f}, or {25 + 80 * best_stress:.0f} °C, so
    Proposition 1 does not extend to this model. The parameters describe the
    *logarithm* of the drift. At 25 °C the drift is small beside the noise, and an
    increment says little about its logarithm. A warmer level is worth more, though it
    narrows the spread.
""")

# %% tags=["answer"]
grid = np.arange(0, 0.9, 0.005)
pairs = [analysis.Plan([x, 1], lamps, [27, 27], dt) for x in grid]
determinants = [np.linalg.det(analysis.information(curved, pair)) for pair in pairs]
check_answer(best_stress, grid[np.argmax(determinants)], rtol=0.02)

# %% [markdown]
# ## Where next
#
# The last exercise broke the rule of the two ends, as the paper's summary warns that a curved
# drift may. [Yan's chapter](../yan2023/index.ipynb) tries
# that rule on a whole family of processes.
