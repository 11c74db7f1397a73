# %% [markdown]
# # Exercises on priors and sequential plans
#
# *Time: 60 minutes. Assumes: [the sequential scheme](plans.ipynb).*
#
# Each exercise starts from the connectors. Try it before you unfold the solution.

# %%
import pandas as pd

import analysis
from analysis.compendium.pages import say
from analysis.papers.li2017 import connectors
from analysis.papers.li2017.study import CONNECTORS, STATIC, TRUTHS

fit, prior = connectors.fit(), CONNECTORS.prior()

# %% [markdown]
# ## 1. Does the width of the prior change the plan?
#
# The paper's prior is several times wider than its fit implies. Rank its 28 first plans under
# `Prior.from_fit(fit)` too. What would you lose by taking the wide prior's plan, if the narrow
# prior were right?

# %% tags=["solution"]
wide, narrow = (
    analysis.bayesian_plan(belief, CONNECTORS.plans(), draws=200)
    for belief in (prior, analysis.Prior.from_fit(fit))
)
gap = narrow.to_frame()["gap"][narrow.plans.index(wide.best)]
assert wide.best.stresses == narrow.best.stresses and gap < 0.02
say(f"""
    Next to nothing. Both choose 100, 73 and 50 °C. The wide prior shares the inspections as
    {wide.best.inspections} and the narrow one as {narrow.best.inspections}, and the loss in Φ is
    {gap:.3f}. A plan that hardly depends on the prior will hardly change when the prior is updated.
""")

# %% [markdown]
# ## 2. A confident prior that is wrong
#
# The new connectors turn out to have the fast parameters, `TRUTHS["fast"]`. Simulate the paper's
# static plan, and estimate the 10% life under both priors. Which interval holds the truth, and
# could you have told without knowing it?

# %% tags=["solution"]
truth = CONNECTORS.model(TRUTHS["fast"])
readings = analysis.simulate(truth, CONNECTORS.plan(STATIC), seed=2)
found = [analysis.posterior(belief, readings) for belief in (prior, analysis.Prior.from_fit(fit))]
loose, tight = (posterior.life(30) for posterior in found)
assert found[1].agreement < 0.001 < found[0].agreement
life = truth.lifetime(30).quantile(0.1)
assert loose.lower < life < loose.upper < tight.lower
say(f"""
    The true life is {life:.0f} h. The wide prior gives {loose.lower:.0f} to {loose.upper:.0f} h, and
    the narrow one {tight.lower:.0f} to {tight.upper:.0f} h, which misses. The prior's width mattered
    little for the plan, but it matters for the answer. The package notices: the narrow prior's
    `agreement` with its posterior is below 0.001, and printing that posterior says so.
""")

# %% [markdown]
# ## 3. In the middle of a real test
#
# You planned 24 daily inspections of two connectors, in three stages at 50, 60, ... or 100 °C.
# The first stage gave the readings below, with one missed, and none taken at the weekend. What
# should you run next? What can you already say about the 10% life?

# %%
log = pd.DataFrame(
    {
        "unit": ["A"] * 6 + ["B"] * 6,
        "time": [24, 48, 72, 96, 168, 192] * 2,
        "value": [3.4, 4.9, 5.6, 6.7, 8.4, 9.1, 3.9, 5.1, None, 7.2, 9.3, 9.7],
        "stress": 100,
    }
)

# %% tags=["solution"]
test = analysis.StepDown(
    range(50, 101, 10), stages=3, units=2, inspections=24, interval=24, block=3
)
advice = analysis.next_stage(prior, test, analysis.Readings(log, start=0))
life = advice.posterior.life(30)
assert life.upper > 10 * life.lower
say(f"""
    Run {advice.inspections} inspections at {advice.stress:g} °C, and expect to finish with
    {advice.ranking.best.inspections[1]} at {advice.ranking.best.stresses[1]:g} °C. So far the life
    lies between {round(life.lower, -3):,.0f} h and {round(life.upper, -4):,.0f} h. One temperature
    cannot show how heat speeds up the wear, so that range leans heavily on the prior.
""")

# %% [markdown]
# ## 4. Plan for the life, not for the parameters
#
# D treats all four parameters alike, but your report needs the 10% life. With stages at 100, 73
# and 50 °C, share the 120 inspections in blocks of 10, at least 10 a stage, under each aim. How
# efficient for the life is the D-optimal plan?

# %% tags=["solution"]
for_life = analysis.Criterion("quantile", threshold=30, p=0.1, approximate=True)
by_d, by_life = (
    analysis.bayesian_plan(prior, CONNECTORS.plan(STATIC), aim, floors=10, block=10, draws=100)
    for aim in (analysis.Criterion("D"), for_life)
)
efficiency = by_life.to_frame()["efficiency"][by_life.plans.index(by_d.best)]
assert by_life.best.inspections[0] < by_d.best.inspections[0]
say(f"""
    D chooses {by_d.best.inspections}, hottest first, and the life chooses
    {by_life.best.inspections}. For the life, the D-optimal plan's efficiency is {efficiency:.0%}.
    Life is needed at 40 °C, so the readings nearest to that are worth most, and on this clock they
    are worth more the earlier they start.
""")

# %% [markdown]
# ## Where next
#
# Four papers have asked how long a product lasts. [Zhang's](../zhang2017/index.ipynb) asks only
# whether it lasts long enough.
