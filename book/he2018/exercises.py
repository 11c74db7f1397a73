# %% [markdown]
# # Exercises on budgets
#
# *Time: 45 minutes. Assumes: [the budget search](plans.ipynb).*
#
# Each exercise starts from the paper's LEDs and prices, with a budget of 1,500 dollars. Try it
# before you unfold the solution.

# %%
from dataclasses import replace

import analysis
from analysis.compendium.pages import say
from analysis.papers.he2018.study import LEDS

model, life = LEDS.model, LEDS.criterion  # the variance of the estimated 10% life
costs = analysis.Costs(unit=85, reading=0.8, time=0.4)


def buy(budget=1500, model=model, costs=costs, **limits):
    return analysis.budget_plan(
        model, [25, 65], life, costs, budget, time_step=4, floors=1, **limits
    )


best = buy()
best

# %% [markdown]
# ## 1. Equivalent age by hand
#
# An LED spends 1,000 hours at 25 °C and then 500 at 65 °C. Find its equivalent age at the step, and
# its mean wear at the end. Would the mean wear differ if the hot step came first?

# %% tags=["solution"]
cool, hot, beta = model.rate(25), model.rate(65), model.time_power
age = 1000 * (cool / hot) ** (1 / beta)
wear = hot * (age + 500) ** beta
for plan in (
    analysis.Plan([25, 65], 1, [2, 1], 500),
    analysis.Plan([65, 25], 1, [1, 2], 500),
):
    assert abs(model.moments(plan.intervals(model)).mean.sum() / wear - 1) < 1e-9
say(rf"""
    The age is $1000\,(\eta_{{25}}/\eta_{{65}})^{{1/\beta}}$ = {age:.0f} hours, and the mean wear is
    $\eta_{{65}}\,({age:.0f} + 500)^\beta$ = {wear:.3f}. The order makes no difference: the mean wear is
    $(\sum_k \eta_k^{{1/\beta}} \tau_k)^\beta$, and a sum can be taken in any order.
""")

# %% [markdown]
# ## 2. A deadline
#
# The report is due in 30 days, and nobody will read the LEDs more than once a day. What is the best
# plan now? Would doubling the budget make up for the deadline?

# %% tags=["solution"]
limits = {"max_duration": 30 * 24, "min_interval": 24}
rushed, doubled = buy(**limits), buy(3000, **limits)
assert doubled.value > best.value
say(f"""
    The plan has {rushed.plan.units} LEDs and {rushed.plan.inspections} inspections,
    {rushed.plan.interval:g} hours apart. Its standard error is {rushed.value**0.5:.0f} hours,
    against {best.value**0.5:.0f} for the free choice, which runs for {best.plan.duration / 24:.0f}
    days. Twice the money buys {doubled.plan.units} LEDs and reaches {doubled.value**0.5:.0f}, which
    is still worse. So these limits cost more than the whole first budget.
""")

# %% [markdown]
# ## 3. The price of a target
#
# You need the 10% life with a standard error of 10% of its value. Find the smallest budget that
# will do, to the nearest 50 dollars.

# %% tags=["solution"]
from bisect import bisect_left

target, budgets = 0.1 * LEDS.life, range(1500, 2300, 50)
needed = budgets[
    bisect_left(budgets, True, key=lambda budget: buy(budget).value <= target**2)
]
say(f"""
    More money never buys a worse plan, so bisection works. The target of {target:.1f} hours takes
    {needed:,} dollars, which gives {buy(needed).value ** 0.5:.1f}. With 50 fewer, the best is
    {buy(needed - 50).value ** 0.5:.1f}.
""")

# %% [markdown]
# ## 4. Planning with wrong parameters
#
# The paper's Table 4 shows how the best plan moves when the parameters do. A more useful question is
# what you lose by keeping your plan. Suppose that the true $a$ is 4% larger in size than you thought.
# How efficient is `best`?

# %% tags=["solution"]
truth = replace(model, intercept=1.04 * model.intercept)
ideal = buy(model=truth)
efficiency = life.efficiency(truth, best.plan, ideal.plan)
assert efficiency > 0.95
say(f"""
    The drift is then {1 - truth.rate() / model.rate():.0%} lower, and the best plan is
    {LEDS.parts(ideal.plan)} in place of {LEDS.parts(best.plan)}. That looks a large change, yet the
    old plan is {efficiency:.1%} efficient. That supports the paper's claim that the plan is robust.
    The promised precision is not: the standard error grows from {best.value**0.5:.0f} to
    {life.value(truth, best.plan) ** 0.5:.0f} hours.
""")

# %% [markdown]
# ## 5. Two ovens
#
# A second oven would let each LED stay at one temperature. Find the best constant-stress plan
# (`stepped=False`) if the second oven is free, and if it doubles the price of an hour.

# %% tags=["solution"]
free, paid = buy(stepped=False), buy(stepped=False, costs=replace(costs, time=0.8))
assert paid.value > best.value
say(f"""
    With a free oven, {free.plan.units[0]} LEDs stay at 25 °C and {free.plan.units[1]} at 65 °C, for a
    standard error of {free.value**0.5:.0f} hours against {best.value**0.5:.0f} for step stress.
    If the oven must be paid for, that becomes {paid.value**0.5:.0f}. Step stress earns its place by
    needing one oven.
""")

# %% [markdown]
# ## Where next
#
# Every plan so far has taken its planning values as known. [Li's chapter](../li2017/index.ipynb)
# allows for doubt about them, and replans as the readings come in.
