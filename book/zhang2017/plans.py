# %% [markdown]
# # A test that holds its risk
#
# *Time: 30 minutes. Assumes: [the operating characteristic](rules.ipynb).*
#
# You must sign a report that says "reliability demonstrated". **Which test makes that true, and what
# will it cost?** This page plans one for the gamma model of {cite:t}`zhang2017`, protects it against
# a misjudged acceleration, lets it stop early, and sets the paper's own plans beside it.

# %% [markdown] tags=["book-only"]
# The settings are the paper's, with a good product, a margin and a number of looks
# added. To use your own:
#
# ```console
# $ adt rerun zhang2017/plans -p unit_cost 400 -p margin 0.05 --out my-plan
# ```

# %% tags=["parameters"]
reliability: float = 0.98  # share of units that must last, R_s
life: float = 8760  # hours that they must last in use, t_s
threshold: float = 3  # wear at which a unit fails, D_f
consumer_risk: float = 0.1  # most chance of passing a borderline product, δ
producer_risk: float = 0.1  # most chance of failing the good product, ρ
good_reliability: float | None = None  # none: half the failures allowed
stress_law: str = "arrhenius"  # arrhenius, power or exponential
use_stress: float = 293  # stress in use, s; in kelvin under Arrhenius
hardening: float = 2.29  # highest stress allowed over the stress in use, k_c
a: float = 0.06  # pilot's factor in the gamma shape h(s) t^c
b: float = 300.23  # pilot's coefficient of stress in h(s)
c: float = 0.61  # pilot's power of time
pilot_wear: float = 1.55  # pilot's mean wear at the required life in use
interval: float = 120  # hours between readings, τ, and the step in durations
unit_cost: float = 30  # cost of a unit, w1
daily_cost: float = 50  # cost of a day of testing, w2
reading_cost: float = 5  # cost of one reading of one unit, w3
stress_cost: float = 10000  # cost for each unit of k − 1, w4
allowance: float = 0.05  # the paper's allowance for error in β, ζ
paper_max_units: list[int] = [15, 150]  # n_a of the paper's two plans
max_units: int | None = None  # most units in the exact one-look test
margin: float = 0.02  # share by which wear on test may be slower than assumed
inspections: int = 6  # looks in the test that can stop early
replicates: int = 20000  # simulated tests of each product
seed: int = 1  # seed of the random numbers

# %% tags=["hide-input"]
import analysis
from analysis.errors import whole
from analysis.papers.zhang2017.study import Study, simulated_risks, stopping_early

whole("replicates", replicates, least=2)
whole("seed", seed, least=0)
requirement = analysis.Requirement(
    reliability,
    life=life,
    threshold=threshold,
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
    max_units=paper_max_units,
)

# %% [markdown]
# ## Add up the wear
#
# Counting failures throws away most of what a reading says. Add up the wear of all $n$ units
# instead. A sum of gamma variables with one rate is gamma again, so if $\beta_0$ belongs to the
# borderline product,
#
# $$
# \text{pass if}\quad \sum_{i=1}^n y_i(t) \;\le\; \frac{G^{-1}\big(\delta;\ n\,h(ks)\,t^c\big)}{\beta_0},
# $$
#
# where $G^{-1}$ is the quantile function of the standard gamma law of that shape. The consumer's
# risk is then exactly $\delta$, for any number of units. The sum holds all that the readings say
# about $\beta$, so no other rule with that risk passes a good product more often.
#
# What the size of the test buys is the *producer's* risk. `demonstration_plan` searches stresses and
# durations for the cheapest test that holds both. The settings above are gathered in `study` and
# `requirement`. We come to `early`, a version that can stop early, further down.

# %%
limits = {"interval": interval, "max_units": max_units, "margin": margin}
test = analysis.demonstration_plan(study.model, requirement, study.costs, **limits)
early = stopping_early(test, inspections)
test

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, literal, say, table

same_oven = {"stresses": [test.stress], "interval": test.duration, "max_duration": test.duration}
trusting = study.exact_test(**same_oven)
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
    ax.plot(
        100 * (1 - levels), each.operating_characteristic(levels)["acceptance"], style, label=name
    )
points = 100 * (1 - np.array([reliability, requirement.good]))
ax.plot(points, [consumer_risk, 1 - producer_risk], "ko", label="the two risks")
plots.plain_log_axes(ax, "x")
ax.set(xlabel="True share failing within the required life, %", ylabel="Chance of a pass")
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "Three exact tests at the same stress and duration, with the acceleration as assumed. Each keeps "
    "to the lower dot or under it. More units make the curve steep enough to reach the upper one.",
    alt="Three falling curves of the chance of a pass, and dots that mark the two risks",
)
say(f"""
    With {small.units} units the consumer is safe, but the good product fails
    {small.producer_risk:.0%} of the time. The plain zero-failure test, with its
    {requirement.zero_failure_units} units, fails it
    {1 - requirement.good**requirement.zero_failure_units:.0%} of the time.
""")

# %% [markdown]
# ## If the oven is less harsh than you think
#
# All of this takes the pilot's acceleration as known. If the units wear more slowly on test than
# assumed, a borderline product looks good. A large test is the most exposed, because it can resolve
# a small difference in wear and cannot tell where that difference came from.
#
# A `margin` sets the limit for a borderline product that wears that much more slowly. The risk then
# holds for any smaller error.

# %% tags=["hide-input"]
slower = np.linspace(0, min(0.95, max(0.15, 2 * margin)), 46)
fig, ax = plt.subplots()
for (name, each), style in zip(three.items(), (":", "--", "-"), strict=True):
    risk = each.operating_characteristic(reliability, 1 - slower)["acceptance"]
    ax.plot(100 * slower, risk, style, label=name)
ax.axhline(consumer_risk, color="0.4", linewidth=1)
ax.axvspan(0, 100 * margin, color="0.5", alpha=0.15, linewidth=0, label="the margin")
ax.set(xlabel="Wear on test slower than assumed, %", ylabel="Real consumer's risk", ylim=(0, 1.02))
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "The grey line is the promised risk. The test with a margin stays under it across the shaded "
    "band, and no further.",
    alt="Three curves of risk that rise with the error in acceleration, more steeply for more units",
)
room = 1 - test.product(requirement.good).rate() / test.product(reliability).rate()
margins = room * np.array([0, 0.25, 0.5, 0.75])
sizes = [study.exact_test(**same_oven, margin=share) for share in margins]
table(
    pd.DataFrame(
        {"Margin": margins, "Units": [t.units for t in sizes], "Cost": [t.cost for t in sizes]}
    ),
    "The price of a margin, at the same stress and duration.",
    formats={"Margin": ".1%", "Cost": ",.0f"},
    name="margins",
)
say(f"""
    With no margin, wear that is 10% slower than assumed takes the risk to
    {small.acceptance(reliability, 0.9):.2f} with {small.units} units, and to
    {trusting.acceptance(reliability, 0.9):.2f} with {trusting.units}. The good product wears only
    {room:.1%} less than the borderline one, so no test can have a margin as large as that.
""")

# %% [markdown]
# ## Stopping early, safely
#
# A very good or very bad product shows itself long before the end. To look several times, treat each
# risk as a budget. By the time a share $u$ of the clock $t^c$ has run, allow a borderline product to
# have passed with probability $\delta u^2$, and the good one to have failed with probability
# $\rho u^2$. Each look's limits follow from the law of the total wear among tests still running.

# %%
early

# %% tags=["hide-input"]
schedule = early.to_frame()
table(
    schedule.rename(columns=str.capitalize),
    "Limits on the mean wear of the units, by hours on test. Between them, continue.",
    name="schedule",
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
    f"The test that can stop early, against the {test.duration:,.0f} hours of one look.",
    formats=dict(zip(headings.values(), (".6g", ".3f", ",.0f", ".0%"), strict=True)),
    name="early-stopping",
)
checked = simulated_risks({"early": early}, replicates, seed).loc["early"]
drawn = checked["simulated_acceptance"]
say(f"""
    For the good product it saves **{1 - checked["mean_time"]["good"] / test.duration:.0%}** of the
    time, and takes {early.units} units in place of {test.units}. The extra readings cost money too:
    run to its end, it comes to {early.cost:,.0f} against {test.cost:,.0f}. In {replicates:,}
    simulated tests of each product, the consumer's risk at the edge of the margin is
    {drawn["borderline"]:.3f} and the producer's risk is {1 - drawn["good"]:.3f}, with standard
    errors of up to {checked["simulated_acceptance_se"].max():.3f}.
""")

# %% [markdown]
# When the readings come in, `decide` applies the limits. Here is one simulated test of the good product.

# %%
readings = analysis.simulate(early.product(requirement.good), early.plan, seed)
early.decide(readings)

# %% [markdown]
# ## The paper's plans, with their true risk
#
# Each of the paper's two cost models is solved four ways: by its normal approximation or the exact
# gamma law, and with $n$ free or whole. The last column is the real consumer's risk of running the
# plan with the paper's stopping rules, and with $n$ rounded up.

# %% tags=["hide-input"]
optima = study.optima()
columns = {
    "extra_risk": (r"$\delta_c$", ".4f"),
    "stress": ("Stress", ".4g"),
    "units": ("Units", ".2f"),
    "duration": ("Hours", ",.0f"),
    "cost": ("Cost", ",.0f"),
    "true_risk": ("True risk", ".3f"),
}
table(
    optima[list(columns)].set_axis([heading for heading, _ in columns.values()], axis=1),
    f"The global optima. Each is meant to have a risk of {consumer_risk:g}.",
    formats=dict(columns.values()),
    name="paper-plans",
    saved=optima,
)
for (aim, law, kind), refusal in optima["refusal"].dropna().items():
    say(f"*No plan for {aim}, {law} law, {kind} n.* {literal(refusal)}")

# %% tags=["book-only", "hide-input"]
assert (optima["true_risk"] > consumer_risk).all()
confident = replace(study, requirement=replace(requirement, good_reliability=0.998))
fifteen = confident.exact_test(margin=margin, max_units=15)
say(f"""
    The exact law and whole units do not mend the rules: the lowest risk is still
    {optima["true_risk"].min():.2f}.

    At these prices rings are cheap and heat is dear, so the test that holds both risks takes
    {test.units} rings in a mild oven. What of the 15 that you could spare? They are enough if you
    believe that your product reaches 0.998: run {fifteen.units} at {fifteen.stress:.0f} K for
    {fifteen.duration:,.0f} hours, with the same margin. That costs {fifteen.cost:,.0f} dollars, against
    {optima["cost"].iloc[0]:,.0f} for the paper's plan.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Agree two reliabilities with the customer: one that must seldom pass, and one that should.
# - Judge the total wear, not the count of failures. With few units the consumer's risk can still be
#   held; it is the producer who pays.
# - Take the margin from the pilot's lower confidence limit for the acceleration. If it leaves no room,
#   spend on the pilot before the demonstration.
# - Stop early where time costs more than readings do.
# - Check [the assumptions](../reference/demonstration.md). The test reads reliability from mean wear,
#   so it cannot see a rare rogue unit.
