# %% [markdown]
# # Exercises on budgets
#
# *Time: 60 minutes. Assumes: [spending the budget](budget.ipynb).*
#
# Each exercise starts from the paper's planning values, stress scale and prices, which the next cell
# sets up as on [the last page](budget.ipynb). Try it before you unfold the solution.

# %%
import numpy as np

import analysis

a, b, variance, beta = -12.9156, 1.3097, 12764.23, 1.4906
model = analysis.Model(
    "wiener",
    intercept=a,
    slope=b,
    precision=1 / variance,
    time_power=beta,
    variance_power=2,
    stress_scale=analysis.StressScale("arrhenius", 20, 105, "K"),  # the paper's scale
)
criterion = analysis.Criterion(
    "quantile", threshold=analysis.AtDegradation(np.log(2)), p=0.1, approximate=True
)
costs = analysis.Costs(unit=85, reading=0.8, time=0.4)  # time is priced by the hour


def drift(celsius):
    return np.exp(a + b * (1 / 20 - 1 / celsius) / (1 / 20 - 1 / 105))


def buy(budget=1500, model=model, time_step=4, **options):
    """The best plan at 25 °C and 65 °C. Its `value` is the variance, in hours²."""
    return analysis.budget_plan(
        model,
        [25, 65],
        criterion,
        costs,
        budget,
        time_step=time_step,
        floors=1,
        **options,
    )


best = buy()

# %% tags=["hide-input"]
from analysis.compendium.pages import check_answer, say

# %% [markdown]
# ## 1. Does the order of the steps matter?
#
# An LED spends $\tau_k$ hours at a drift of $\eta_k$, for $k = 1, \dots, m$. Starting from
# [the equivalent time](index.ipynb#equivalent-time), derive a formula for its mean degradation at the
# end, in terms of the $\eta_k$, the $\tau_k$ and $\beta$ alone. Does the order of the steps matter?
#
# Put in `degradation` the formula's value for 1,000 hours at 25 °C, 500 at 65 °C and 250 at 105 °C.

# %% tags=["exercise"]
degradation = None  # your answer

# %% [markdown] tags=["solution"]
# The last step ends at the equivalent time $v_m + \tau_m$. Since
# $e^{-b(s_m - s_k)} = \eta_k/\eta_m$, the paper's equation 8 gives
#
# $$
# v_m + \tau_m = \sum_{k=1}^m \tau_k\Big(\frac{\eta_k}{\eta_m}\Big)^{1/\beta}.
# $$
#
# The mean degradation is $\eta_m$ times the $\beta$-th power of this. Take $\eta_m$ inside the power,
# as $\eta_m^{1/\beta}$, and it cancels:
#
# $$
# \eta_m(v_m + \tau_m)^\beta = \Big(\sum_{k=1}^m \eta_k^{1/\beta}\,\tau_k\Big)^\beta .
# $$
#
# A sum can be taken in any order, so the order of the steps does not change the mean.

# %% tags=["solution"]
drifts, hours = drift(np.array([25, 65, 105])), np.array([1000, 500, 250])
degradation = np.sum(drifts ** (1 / beta) * hours) ** beta
print(f"{degradation:.4f}")

# %% tags=["answer"]
steps = analysis.Plan([25, 65, 105], 1, [4, 2, 1], 250).intervals(model)
check_answer(degradation, expected=model.moments(steps).mean.sum(), rtol=0.002)

# %% [markdown]
# ## 2. What are frequent readings worth?
#
# Suppose that $n$ units stay at one temperature for $T$ hours, and are read $L$ times. From
# [the information in one increment](information.ipynb#the-information-in-one-increment), derive the
# first entry of the information matrix, $I_{aa}$, as a formula with no sum in it. Which part grows
# when you read more often, and why might you distrust that part?
#
# Put in `information_aa` its value for $n = 5$, $T = 2000$ and $L = 50$.

# %% tags=["exercise"]
information_aa = None  # your answer

# %% [markdown] tags=["solution"]
# The first entries of $g$ and $h$ are 1 and 2, so each increment adds
# $\lambda/\sigma^2 + \tfrac12 \times 2^2$. The gains $\lambda$ of successive intervals add up to the
# whole gain in the time scale, $T^\beta$. So
#
# $$
# I_{aa} = n\Big(\frac{T^\beta}{\sigma^2} + 2L\Big).
# $$
#
# The first term comes from the mean, and depends only on the length of the test. The second comes from
# the scatter, and grows without limit as the readings get closer. It counts all the roughness of a
# path as evidence about the drift. If some of that roughness is measurement error, as it
# [appears to be for the real LEDs](leds.ipynb#how-far-to-trust-the-corrected-fit), the model overrates
# frequent readings.

# %% tags=["solution"]
from_mean, from_scatter = 5 * 2000**beta / variance, 5 * 2 * 50
information_aa = from_mean + from_scatter
print(f"{from_mean:.1f} from the mean, and {from_scatter} from the scatter")

# %% tags=["answer"]
one_oven = analysis.Plan([25], units=5, inspections=[50], interval=40)
check_answer(information_aa, analysis.information(model, one_oven)[0, 0], rtol=0.002)

# %% [markdown]
# ## 3. A search with a deadline
#
# The report is due in 30 days, and inspections must be a whole number of days apart. The budget is
# still 1,500 dollars. Write your own plain search, without `buy`. You can score a plan with
# `criterion.value(model, plan)`, and you need only try plans with at least four inspections.
#
# Put the smallest sd, in hours, in `rushed_sd`.

# %% tags=["exercise"]
rushed_sd = None  # your answer

# %% [markdown] tags=["solution"]
# As before, we need only the largest number of inspections for each number of units and each interval.
# There are two limits on it, the money and the deadline, and the smaller one binds.

# %% tags=["solution"]
candidates = []
for n in range(1, 1500 // 85 + 1):
    for days in range(1, 30 // 4 + 1):
        affordable = int((1500 - 85 * n) / (0.4 * 24 * days + 0.8 * n) + 1e-9)
        total = min(affordable, 30 // days)
        if total < 4:
            continue
        for l1 in range(1, total):
            plan = analysis.Plan([25, 65], n, [l1, total - l1], interval=24 * days)
            sd = criterion.value(model, plan) ** 0.5
            candidates.append((sd, n, days, l1, total - l1))
rushed_sd, n, days, l1, l2 = min(candidates)
print(f"Plan ({n}, {6 * days}, {l1}, {l2}), with an sd of {rushed_sd:.0f} hours")

# %% tags=["solution", "remove-input"]
say(f"""
    Without the deadline, the same money gives {best.value**0.5:.0f} hours from a test
    of {best.plan.duration / 24:.0f} days. Extra LEDs are a poor substitute for time.
""")

# %% tags=["answer"]
check_answer(rushed_sd, buy(time_step=24, max_duration=720).value ** 0.5, rtol=0.002)

# %% [markdown]
# ## 4. The price of a target
#
# You need the 10% life with an sd of at most 375 hours, which is about a tenth of its value. Use `buy`
# to find the smallest budget that will do, among the multiples of 50 dollars. Put it in `needed`.

# %% tags=["exercise"]
needed = None  # your answer

# %% [markdown] tags=["solution"]
# We know that 1,500 dollars are too little. More money never buys a worse plan, so we can raise the
# budget until the target is met.

# %% tags=["solution"]
needed = 1500
while buy(needed).value > 375**2:
    needed += 50
print(f"{needed} dollars give an sd of {buy(needed).value ** 0.5:.1f} hours")

# %% tags=["answer"]
enough = (money for money in range(1500, 3001, 50) if buy(money).value <= 375**2)
check_answer(needed, expected=next(enough), rtol=0.001)

# %% [markdown]
# ## 5. Planning with the wrong parameters
#
# The paper's Table 4 changes each parameter by a few per cent, and finds that the best plan hardly
# moves. The real LEDs are much further from the planning values than that. Suppose that you run
# `best.plan`, and the truth is the model `real` below. What is the plan's {term}`efficiency`: the
# smallest variance that 1,500 dollars could have bought, divided by the variance that you get?
#
# Put it in `efficiency`, as a number between 0 and 1.

# %%
real = analysis.Model(
    "wiener",
    intercept=-8.1204,
    slope=0.8431,
    precision=1 / 174.93,
    time_power=0.7687,
    variance_power=2,
    stress_scale=analysis.StressScale("arrhenius", 20, 105, "C"),
)

# %% tags=["exercise"]
efficiency = None  # your answer

# %% [markdown] tags=["solution"]
# Both variances must be computed under the truth. Only the plan comes from the wrong values.

# %% tags=["solution"]
obtained = criterion.value(real, best.plan)
efficiency = buy(model=real).value / obtained
print(f"{efficiency:.3f}")

# %% tags=["solution", "remove-input"]
say(f"""
    The plan is still {efficiency:.0%} efficient, which supports the paper's claim
    that it is robust. The promised precision is not: the sd is about
    {round(obtained**0.5, -2):,.0f} hours, where you expected {best.value**0.5:.0f}.
    Wrong planning values mislead you far more about the budget that you need than
    about how to spend it.
""")

# %% tags=["check"]
assert efficiency > 0.8 and obtained > 100 * best.value

# %% tags=["answer"]
ideal = buy(model=real).plan
check_answer(efficiency, criterion.efficiency(real, best.plan, ideal), rtol=0.01)

# %% [markdown]
# ## 6. Two ovens
#
# A second oven would let each LED stay at one temperature. `buy(stepped=False)` finds the best such
# {term}`constant-stress test`, as if the second oven were free. Suppose instead that it doubles the
# price of an hour. Call `analysis.budget_plan` as `buy` does, but with those costs and `stepped=False`.
# Put the best sd, in hours, in `two_ovens_sd`. Is the second oven worth its price?

# %% tags=["exercise"]
two_ovens_sd = None  # your answer

# %% tags=["solution"]
dearer = analysis.Costs(unit=85, reading=0.8, time=0.8)
paid = analysis.budget_plan(
    model, [25, 65], criterion, dearer, 1500, time_step=4, floors=1, stepped=False
)
two_ovens_sd = paid.value**0.5

# %% tags=["solution", "remove-input"]
say(f"""
    Step stress gives {best.value**0.5:.0f} hours. Constant stress gives
    {buy(stepped=False).value ** 0.5:.0f} with a free second oven, and
    {two_ovens_sd:.0f} if the oven must be paid for. Step stress earns its place by
    needing only one.
""")

# %% tags=["check"]
assert paid.value > best.value

# %% tags=["answer"]
both = analysis.Costs(unit=costs.unit, reading=costs.reading, time=2 * costs.time)
problem = model, [25, 65], criterion, both, 1500
least = analysis.budget_plan(*problem, time_step=4, floors=1, stepped=False).value
check_answer(two_ovens_sd, expected=least**0.5)

# %% [markdown]
# ## Where next
#
# Every plan so far has taken its planning values as known. [Li's chapter](../li2017/index.ipynb)
# allows for uncertainty about them, and plans again as the readings come in.
