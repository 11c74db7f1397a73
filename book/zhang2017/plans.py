# %% [markdown]
# # Rerun: plan a demonstration
#
# *Time: 15 minutes. Assumes: [the test that holds its risk](exact.ipynb).*
#
# **What would the test cost with your requirement, your pilot study and your prices?** This
# page plans the exact test for the gamma model of {cite:t}`zhang2017`, protects it against a
# misjudged acceleration, lets it stop early, and sets the paper's own plans beside it. Times
# are in hours.
#
# The defaults are the paper's, with a good product, a margin and a number of looks added. To
# use your own:
#
# ```console
# $ adt rerun zhang2017/plans -p unit_cost 400 -p margin 0.05 --out my-plan
# ```

# %% tags=["hide-input"]
from dataclasses import replace
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, literal, say, table

# %% tags=["parameters"]
reliability: float = 0.98  # share of units that must last, R_s
life: float = 8760  # hours that they must last in use, t_s
threshold: float = 3  # degradation at which a unit fails, D_f
consumer_risk: float = 0.1  # most chance of passing a borderline product, δ
producer_risk: float = 0.1  # most chance of failing the good product, ρ
good_reliability: Optional[float] = None  # none: half the failures allowed
stress_law: str = "arrhenius"  # arrhenius, power or exponential
use_stress: float = 293  # stress in use, s; in kelvin under Arrhenius
hardening: float = 2.29  # highest stress allowed over the stress in use, k_c
a: float = 0.06  # pilot's factor in the gamma shape h(s) t^c
b: float = 300.23  # pilot's coefficient of stress in h(s)
c: float = 0.61  # pilot's power of time
pilot_wear: float = 1.55  # pilot's mean degradation at the required life in use
interval: float = 120  # hours between readings, τ, and the step in durations
unit_cost: float = 30  # cost of a unit, w1
daily_cost: float = 50  # cost of a day of testing, w2
reading_cost: float = 5  # cost of one reading of one unit, w3
stress_cost: float = 10000  # cost for each unit of k − 1, w4
allowance: float = 0.05  # the paper's allowance for error in β, ζ
paper_max_units: list[int] = [15, 150]  # n_a of the paper's two plans
max_units: Optional[int] = None  # most units in the exact one-look test
margin: float = 0.02  # share by which degradation on test may be slower than assumed
inspections: int = 6  # looks in the test that can stop early
replicates: int = 20000  # simulated tests of each product
seed: int = 1  # seed of the random numbers

# %% [markdown]
# The next cell checks the settings and gathers them in `study`, which gives the model and
# the prices.

# %%
import analysis
from analysis.errors import whole
from analysis.papers.zhang2017.reruns import refusal, unit_limits, units_text
from analysis.papers.zhang2017.study import Study, simulated_risks, stopping_early

whole("replicates", replicates, least=2)
whole("seed", seed, least=0)
requirement = analysis.Requirement(
    reliability,
    life=life,
    threshold=analysis.AtDegradation(threshold),
    consumer_risk=consumer_risk,
    producer_risk=producer_risk,
    good_reliability=good_reliability,
)
study = Study(
    requirement=requirement,
    stress_law=stress_law,
    use_stress=use_stress,
    hardening=hardening,
    a=a,
    b=b,
    c=c,
    pilot_wear=pilot_wear,
    allowance=allowance,
    interval=interval,
    unit_cost=unit_cost,
    daily_cost=daily_cost,
    reading_cost=reading_cost,
    stress_cost=stress_cost,
    max_units=unit_limits(paper_max_units),
)

# %% [markdown]
# ## The cheapest test that holds both risks
#
# The test reads each unit once, and [judges the total](exact.ipynb#add-up-the-degradation).
# The search covers stresses from use to the highest allowed, and durations up to the
# required life. We come to `early`, a version that can stop early, further down.

# %%
limits = {"interval": interval, "max_units": max_units, "margin": margin}
test = analysis.demonstration_plan(study.model, requirement, study.costs, **limits)
early = stopping_early(test, inspections)
test

# %% tags=["hide-input"]
same_setting = {
    "stresses": [test.stress],
    "interval": test.duration,
    "max_duration": test.duration,
}
trusting = study.exact_test(**same_setting)
small = replace(trusting, units=min(9, trusting.units))
three = {
    f"{small.units} units, no margin": small,
    f"sized with no margin: {trusting.units} units": trusting,
    f"sized with the margin: {test.units} units": test,
}
allowed, good = -np.log(reliability), -np.log(requirement.good)
levels = np.exp(-np.geomspace(good / 3, min(3 * allowed, allowed + 2), 41))
fig, ax = plt.subplots()
for (name, each), style in zip(three.items(), (":", "--", "-"), strict=True):
    passing = each.operating_characteristic(levels)["acceptance"]
    ax.plot(100 * (1 - levels), passing, style, label=name)
points = 100 * (1 - np.array([reliability, requirement.good]))
ax.plot(points, [consumer_risk, 1 - producer_risk], "ko", label="the two risks")
plots.plain_log_axes(ax, "x")
ax.set_xlabel("True share failing within the required life, %")
ax.set_ylabel("Chance of a pass")
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 1.** Three exact tests at the same stress and duration, with the "
    "acceleration as assumed. Each keeps to the lower dot or under it. A test that "
    "is sized for the producer's risk reaches the upper dot too.",
    alt="Three falling curves of the chance of a pass, and dots for the two risks",
)

# %% tags=["remove-input"]
say(f"""
    With {small.units} units the consumer is safe, and the good product fails
    {small.producer_risk:.0%} of the time. The plain zero-failure test, with its
    {requirement.zero_failure_units} units, fails it
    {1 - requirement.good**requirement.zero_failure_units:.0%} of the time.
""")

# %% [markdown]
# ## The margin
#
# If the units degrade more slowly on test than assumed, a borderline product looks good. The
# [margin](exact.ipynb#if-the-acceleration-is-misjudged) sets the limit for a borderline
# product that degrades that much more slowly, so the risk holds for any smaller error.

# %% tags=["hide-input"]
slower = np.linspace(0, min(0.95, max(0.15, 2 * margin)), 46)
fig, ax = plt.subplots()
for (name, each), style in zip(three.items(), (":", "--", "-"), strict=True):
    risk = each.operating_characteristic(reliability, 1 - slower)["acceptance"]
    ax.plot(100 * slower, risk, style, label=name)
ax.axhline(consumer_risk, color="0.4", linewidth=1)
ax.axvspan(0, 100 * margin, color="0.5", alpha=0.15, linewidth=0, label="the margin")
ax.set(xlabel="Degradation on test slower than assumed, %", ylim=(0, 1.02))
ax.set_ylabel("Consumer's risk")
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 2.** The grey line is the promised risk. The test that is sized with "
    "the margin stays under it up to that margin, and no further.",
    alt="Three curves of risk that rise with the error in the acceleration",
)
room = 1 - test.product(requirement.good).rate() / test.product(reliability).rate()
margins = room * np.array([0, 0.25, 0.5, 0.75])
sizes = [study.exact_test(**same_setting, margin=share) for share in margins]
prices = {"Units": [t.units for t in sizes], "Cost": [t.cost for t in sizes]}
table(
    pd.DataFrame({"Margin": margins} | prices),
    "The price of a margin, at the same stress and duration.",
    formats={"Margin": ".1%", "Cost": ",.0f"},
    name="margins",
)

# %% tags=["remove-input"]
say(f"""
    With no margin, degradation that is 10% slower than assumed takes the risk to
    {small.acceptance(reliability, 0.9):.2f} with {small.units} units, and to
    {trusting.acceptance(reliability, 0.9):.2f} with {trusting.units}. The good
    product degrades {room:.1%} less than the borderline one, so no test can have a
    margin as large as that.
""")

# %% [markdown]
# ## Stopping early
#
# This test runs at the same stress, and [spends each risk](exact.ipynb#stopping-early-safely)
# over several looks.

# %%
early

# %% tags=["hide-input"]
schedule = early.to_frame().rename(columns=str.capitalize)
table(
    schedule.rename(columns={"Time": "Hours"}),
    "Limits on the mean degradation of the units. Between them, continue.",
    name="schedule",
    saved=schedule,
)
curve = early.operating_characteristic()
curve["saving"] = 1 - curve["mean_time"] / test.duration
headings = {
    "reliability": "True reliability",
    "acceptance": "Chance of a pass",
    "mean_time": "Mean hours",
    "saving": "Time saved",
}
table(
    curve[list(headings)].rename(columns=headings),
    f"The test that can stop early, against the {test.duration:,.0f} hours of one "
    "look. The acceleration is as assumed here, so any margin lowers the borderline "
    "product's chance of a pass below the stated risk.",
    formats=dict(zip(headings.values(), (".6g", ".3f", ",.0f", ".0%"), strict=True)),
    name="early-stopping",
)
checked = simulated_risks({"early": early}, replicates, seed).loc["early"]
drawn = checked["simulated_acceptance"]

# %% tags=["remove-input"]
say(f"""
    For the good product it saves
    **{1 - checked["mean_time"]["good"] / test.duration:.0%}** of the time. It takes
    {early.units} units, against {test.units} for one look. Run to its end, with all
    its readings, it costs {early.cost:,.0f} against {test.cost:,.0f}. In
    {replicates:,} simulated tests of each product, the consumer's risk at the edge of
    the margin is {drawn["borderline"]:.3f} and the producer's risk is
    {1 - drawn["good"]:.3f}, with standard errors of up to
    {checked["simulated_acceptance_se"].max():.3f}.
""")

# %% [markdown]
# When the readings come in, `decide` applies the limits. Here is one simulated test of the
# good product.

# %%
readings = analysis.simulate(early.product(requirement.good), early.plan, seed)
decision = early.decide(readings)
decision.outcome

# %% tags=["remove-input"]
say(literal(decision.reason))

# %% [markdown]
# ## The paper's plans, with their risk under its model
#
# Each of the paper's [two cost models](costs.ipynb) is solved four ways: with its normal
# approximation or the gamma distribution, and with $n$ free or held to whole numbers. A test
# needs whole units, so the second table rounds a free $n$ up.

# %%
optima = study.optima()

# %% tags=["hide-input"]
optima["refusal"] = optima["refusal"].map(refusal, na_action="ignore")
shown = optima.rename_axis(["Cost model", "Distribution", "$n$"])
optimum_columns = {
    "extra_risk": (r"$\delta_c$", ".4f"),
    "stress": ("Stress", ".4g"),
    "units": ("Units", units_text),
    "duration": ("Hours", ",.0f"),
    "cost": ("Cost", ",.0f"),
}
run_columns = {
    "units_run": ("Units run", ".0f"),
    "cost_run": ("Cost as run", ",.0f"),
    "true_risk": ("Consumer's risk", ".3f"),
}
for columns, caption, name in (
    (optimum_columns, "The global optima.", "paper-plans"),
    (
        run_columns,
        "The same plans, run with the paper's three rules. Each is meant to have a "
        f"risk of {consumer_risk:g}. A unit that is undecided but unfailed at the "
        "end passes.",
        "paper-plans-as-run",
    ),
):
    headings = [heading for heading, _ in columns.values()]
    table(
        shown[list(columns)].set_axis(headings, axis=1),
        caption,
        formats=dict(columns.values()),
        name=name,
        saved=optima if name == "paper-plans" else optima[list(columns)],
    )

# %% tags=["remove-input"]
for (aim, distribution, kind), reason in optima["refusal"].dropna().items():
    say(f"*No plan for {aim}, {distribution}, {kind} n.* {literal(reason)}")
if optima["true_risk"].notna().any():
    say(f"""
        The lowest risk among these plans is {optima["true_risk"].min():.2f}. The
        exact test at the top of the page has {test.consumer_risk:.2f}.
    """)
