# %% [markdown]
# # Zhang 2017: can nine units prove 98% reliability?
#
# *Time: 15 minutes. Assumes: [the gamma process](../primer/processes.ipynb) and
# [acceleration](../primer/acceleration.ipynb).*
#
# You make magnet rings. A customer will take them if you can show, with 90% confidence, that 98%
# last a year before losing 3% of their magnetic flux. You can spare 15 rings, and would like an
# answer well inside the year. **What test would settle it?**
#
# The other chapters *estimate* a life. A *demonstration* only has to say pass or fail, and is judged
# by how often it is wrong. {cite:t}`zhang2017` offer one that needs nine rings and about six months.

# %% tags=["remove-input"]
from analysis.compendium.audit_pages import what_held
from analysis.papers.zhang2017.study import FIGURE_2, RINGS

what_held(
    "zhang2017",
    held="""
        The way that a reliability target carries over to a harsher stress, and the nine-ring plan,
        which is the true optimum of the paper's cost model.
    """,
    did_not=f"""
        The 90% confidence. The stopping rules pass a product that only just meets the requirement
        {RINGS.paper_test().consumer_risk:.0%} of the time, where 10% is promised. The second plan's
        cost does not follow from its model.
    """,
)

# %% [markdown]
# ## The test that assumes nothing
#
# Run $n$ rings for the year, and pass the product if none fails. A *borderline* product, whose
# reliability is just the required $R_s$, passes with probability $R_s^n$. That chance is the
# *consumer's risk* $\delta$, and 90% confidence means $\delta = 0.1$. So
#
# $$
# n = \frac{\ln \delta}{\ln R_s}.
# $$

# %%
import analysis

requirement = analysis.Requirement(0.98, life=8760, threshold=3, consumer_risk=0.1)
requirement.zero_failure_units

# %% [markdown]
# Watching the flux fall might let you stop sooner, at some chance of passing a ring that would have
# failed. The paper sets aside a part $\delta_c$ of the risk for that, which leaves $\delta -
# \delta_c$ for the formula above.

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table

extra = np.linspace(0, 0.095, 100)
fig, ax = plt.subplots(figsize=(7, 3.4))
for required, style in {0.99: "-", 0.98: "--", 0.95: "-.", 0.9: ":"}.items():
    problem = replace(RINGS, requirement=replace(requirement, reliability=required)).problem()
    ax.plot(extra, problem.sample_size(293, extra), style, label=f"{required}")
ax.set(xlabel=r"Risk set aside for stopping early, $\delta_c$", ylabel="Units, n", ylim=(0, None))
ax.legend(title="Required reliability", ncols=2)
figure(
    fig,
    "The paper's Figure 1, redrawn from its equation 21 with our choice of curves. Setting aside a "
    "little of the risk is cheap; setting aside nearly all of it is not.",
    alt="Four curves of sample size that rise slowly and then steeply with the risk set aside",
)

# %% [markdown]
# ## Wear that never goes back
#
# Lost flux does not return, so the paper models it as a *gamma process*: a sum of independent,
# positive jumps, most of them tiny. After $t$ hours at a stress $s$, which in this chapter is the
# temperature in kelvin and is not standardised, the wear is
#
# $$
# Y(t) \sim \text{Gamma}\big(\text{shape } h(s)\,t^c,\ \text{rate } \beta\big),
# \qquad h(s) = a\,e^{-b/s}.
# $$
#
# The gamma law's *rate parameter* $\beta$ is not the rate of wear: mean wear is the shape divided by
# $\beta$. Heat raises $h$, which only makes the clock run faster. A pilot study supplies $a = 0.06$,
# $b = 300.23$ K and $c = 0.61$, and they are then taken as known. That leaves $\beta$ as the one
# unknown: **a better product is one whose wear is smaller by a constant factor**. In the package
# this is a gamma `Model` with `variance_power=1`, and $\beta$ is its `precision`. `RINGS` holds the
# paper's example.

# %%
from analysis.papers.zhang2017.study import RINGS

test = RINGS.paper_test()
borderline = test.product(reliability=0.98)
plans = [analysis.Plan([kelvin], [60], 73, interval=120) for kelvin in (293, 540)]
in_use, hot = (analysis.simulate(borderline, plan, seed=4) for plan in plans)

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.6), sharey=True)
for ax, readings, kelvin in zip(axes, (in_use, hot), (293, 540), strict=True):
    plots.paths(ax, readings)
    ax.axhline(3, color="C1", linestyle="--", label="failure")
    lasting = borderline.lifetime(3, kelvin).reliability(8760)
    ax.set(title=f"{kelvin} K: {lasting:.0%} last the year", xlabel="Hours")
axes[0].set_ylabel("Flux lost, %")
axes[0].legend(loc="upper left")
figure(
    fig,
    "Sixty simulated rings of a borderline product, in use and in an oven. Failures are too rare in "
    "use for a few rings to reveal them. In the oven they are common.",
    alt="Two fans of rising, jumpy paths, with many more crossing the failure line in the hot one",
)

# %% [markdown]
# ## A lower bar at a harsher stress
#
# That picture is the paper's main idea. Test at a *hardened* stress $ks$, which is $k$ times that in
# use, and ask only for the reliability $R_s^H$ that a borderline product would have there. A lower
# target needs far fewer units. Let $t_s$ be the required life, and $\Phi$ the standard normal
# distribution function. Taking the wear as normal, with shapes $\alpha = h(s)\,t_s^c$ in use and
# $\alpha_H = h(ks)\,t_s^c$ on test, the paper's equations 24 and 25 are
#
# $$
# R_s^H = \Phi\left(\frac{\Phi^{-1}(R_s)\sqrt{\alpha} + \alpha - \alpha_H}{\sqrt{\alpha_H}}\right),
# \qquad n = \frac{\ln(\delta - \delta_c)}{\ln R_s^H}.
# $$

# %% tags=["hide-input"]
k = np.linspace(1, 1.2, 101)
fig, ax = plt.subplots(figsize=(7, 3.4))
for risk, style in {0.08: ":", 0.05: "-.", 0.02: "--", 0: "-"}.items():
    ax.plot(
        k, FIGURE_2.problem().sample_size(k * FIGURE_2.use_stress, risk), style, label=f"{risk}"
    )
ax.set(xlabel="Hardening coefficient, k", ylabel="Units, n", ylim=(0, None))
ax.legend(title=r"$\delta_c$")
figure(
    fig,
    "The paper's Figure 2, redrawn from its settings: $R_s = 0.9$ and $h = 0.02\\sqrt{ks}$ for a "
    "pressure of $s = 10^4$ kPa, with $\\delta = 0.1$ as our choice. A tenth more stress saves more "
    "units than stopping early costs.",
    alt="Four curves of sample size that fall steeply as the hardening coefficient rises from 1",
)
assert FIGURE_2.problem().sample_size(1.1e4, 0.08) < FIGURE_2.problem().sample_size(1e4)

# %% [markdown]
# The stress can act through any of three laws: Arrhenius, a power $h = a s^b$, or an exponential
# $h = a e^{bs}$. Suppose that the pilot measured the rings at 293 K and 400 K only, so that all three
# fit it equally well. They then disagree about 540 K. The acceleration factor here is for time: the
# hours in use that one hour on test is worth.

# %% tags=["hide-input"]
log_gain = RINGS.b * (1 / 293 - 1 / 400)
in_use_h = RINGS.a * np.exp(-RINGS.b / 293)
power, growth = log_gain / np.log(400 / 293), log_gain / (400 - 293)
laws = {
    "Arrhenius": RINGS,
    "Power": replace(RINGS, stress_law="power", a=in_use_h / 293**power, b=power),
    "Exponential": replace(
        RINGS, stress_law="exponential", a=in_use_h / np.exp(293 * growth), b=growth
    ),
}
rows = {}
for name, study in laws.items():
    normal, gamma = study.problem(), study.problem(exact=True)
    rows[name] = {
        "Acceleration factor": normal.acceleration_factor(540),
        "Target, normal": normal.target(540),
        "Units, normal": np.ceil(normal.sample_size(540)),
        "Target, gamma": gamma.target(540),
        "Units, gamma": np.ceil(gamma.sample_size(540)),
    }
targets = pd.DataFrame(rows).T
table(
    targets,
    "The target at 540 K and the units for a full year's test, by the paper's normal approximation "
    "and by the exact gamma law.",
    formats={"Acceleration factor": ".2f", "Target, normal": ".3f", "Target, gamma": ".3f"},
)
say(f"""
    Under Arrhenius, the 114 rings become {targets["Units, normal"]["Arrhenius"]:.0f} by the
    approximation and {targets["Units, gamma"]["Arrhenius"]:.0f} by the exact law. Believe the
    exponential law and you would test only {targets["Units, gamma"]["Exponential"]:.0f}. The units
    saved are paid for with trust in the model.
""")

# %% [markdown]
# [The next page](rules.ipynb) follows the paper to its plan and its stopping rules, and measures
# the risk that they really carry. Then come [a test that holds its risk](plans.ipynb) and
# [a simulation](simulation.ipynb), both of which you can rerun with your own numbers,
# [the audit](audit.ipynb) of every printed number, and [exercises](exercises.ipynb).
