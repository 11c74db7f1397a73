# %% [markdown]
# # Exercises on the Tweedie family
#
# *Time: 50 minutes. Assumes: [the fit](index.ipynb) and [the plans](plans.ipynb).*
#
# Try each one before you unfold its solution.

# %%
from dataclasses import replace

import numpy as np

import analysis
from analysis.compendium.pages import say
from analysis.papers.yan2023 import chips

readings = chips.readings()
gamma = analysis.fit(readings, "gamma", "linear", use_stress=298)

# %% [markdown]
# ## 1. Without the last step
#
# The Arrhenius curve fitted badly. Drop the two months at 383 K, refit the gamma process, and compare
# the slope and the 10% life at 298 K. What would you tell the engineer?

# %% tags=["solution"]
cooler = replace(readings, frame=readings.frame.query("stress < 383"))
refitted = analysis.fit(cooler, "gamma", "linear", use_stress=298)
slope = refitted.parameters().loc["slope"]
assert slope["lower"] < 0 < slope["upper"]
say(f"""
    The slope is now {slope["estimate"]:.2f}, with a 95% interval from {slope["lower"]:.2f} to
    {slope["upper"]:.2f}: there is no evidence that heat does anything up to 373 K. The 10% life falls
    from {gamma.life(50).estimate:.1f} to {refitted.life(50).estimate:.1f} months. All the acceleration
    comes from the last step, where a new failure mechanism may have started. Examine the chips before
    extrapolating.
""")

# %% [markdown]
# ## 2. The approximate life
#
# The paper treats accumulated wear as normal, which gives the Birnbaum–Saunders law of life. For the
# fitted gamma process, compare its 10% life with the exact one at thresholds of 50, 5 and 1 points.

# %% tags=["solution"]
errors = {
    threshold: gamma.model.lifetime(threshold, approximate=True).quantile(0.1)
    / gamma.model.lifetime(threshold).quantile(0.1)
    - 1
    for threshold in (50, 5, 1)
}
assert abs(errors[50]) < abs(errors[5]) < abs(errors[1])
say(f"""
    The errors are {errors[50]:+.1%}, {errors[5]:+.1%} and {errors[1]:+.1%}. Reaching 50 takes many
    months' increments, whose sum is nearly normal. A threshold that one month can cross gets no such
    help from the central limit theorem.
""")

# %% [markdown]
# ## 3. How many chips would pin down ρ?
#
# Suppose that the fitted gamma process is the truth. Simulate the same 13-month test with 5 chips and
# with 80, and find the 95% interval for ρ from each. Use the saddlepoint density, for speed.

# %% tags=["solution"]
widths = {}
for units in (5, 80):
    plan = analysis.Plan([323, 373, 383], units, [7, 4, 2])
    simulated = analysis.simulate(gamma.model, plan, seed=units)
    found = analysis.fit(simulated, "tweedie", "linear", use_stress=298, saddlepoint=True)
    widths[units] = np.ptp(found.power_interval())
say(f"""
    The intervals are {widths[5]:.2f} and {widths[80]:.2f} wide. Sixteen times the chips make the interval
    about four times narrower, as usual. To tell ρ = 2 from ρ = 3 reliably needs a width well under 1,
    and so several times the five chips that were tested.
""")
assert 2.5 < widths[5] / widths[80] < 6

# %% [markdown]
# ## 4. Planning for the wrong process
#
# You offer levels ¼, ½, ¾ and 1 with 12 inspections, and expect a 50-fold acceleration. You plan for
# the 10% life as if the process were gamma, but it is Wiener. What do you lose? And the other way
# round? Take an intercept of 0, a precision of 50 and a threshold of 50 for both.

# %% tags=["solution"]
models = {
    process: analysis.Model(process, intercept=0, slope=np.log(50), precision=50)
    for process in ("wiener", "gamma")
}
life = analysis.Criterion("quantile", threshold=50)
even = analysis.Plan([0.25, 0.5, 0.75, 1], 5, [3, 3, 3, 3])
best = {process: analysis.optimal_plan(model, even, life) for process, model in models.items()}
assumed_gamma = life.efficiency(models["wiener"], best["gamma"], best["wiener"])
assumed_wiener = life.efficiency(models["gamma"], best["wiener"], best["gamma"])
assert max(assumed_gamma, assumed_wiener) < 0.5
say(f"""
    The gamma plan is {best["gamma"].inspections} and the Wiener plan {best["wiener"].inspections}.
    Wrongly assuming gamma leaves {assumed_gamma:.0%} efficiency; wrongly assuming Wiener leaves
    {assumed_wiener:.0%}. Under strong acceleration, how the noise grows with the rate decides the plan,
    so a pilot should measure the scatter at two stresses.
""")

# %% [markdown]
# ## Where next
#
# So far the units and the length of the test were given. In [He's chapter](../he2018/index.ipynb)
# only the money is.
