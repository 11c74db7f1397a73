# %% [markdown]
# # Exercises on demonstration
#
# *Time: 75 minutes. Assumes: the chapter up to [the exact test](exact.ipynb).*
#
# Every exercise is about the magnet rings: 98% must lose less than 3% of their flux in 8,760
# hours at 293 K, and both risks are 0.1. Put your answer in the name given, and run the cell
# after it to check it. The simulations work with any seed.

# %% tags=["hide-input"]
from analysis.compendium.pages import check_answer, say

# isort: split

# %%
from dataclasses import replace

import numpy as np
from scipy import optimize, stats

import analysis
from analysis.papers.zhang2017.study import RINGS


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return 0.06 * np.exp(-300.23 / kelvin) * hours**0.61


alpha_s = shape(8760, 293)  # after a year in use
beta_0 = stats.gamma.ppf(0.98, alpha_s) / 3  # the borderline product
rng = np.random.default_rng(1)

# The package's versions of the example, against which your answers are checked.
model, requirement, paper = RINGS.model, RINGS.requirement, RINGS.paper_test()
nine = analysis.Demonstration(model, requirement, 9, stress=539.9, duration=4560)

# %% [markdown]
# ## 1. How hot for an even chance?
#
# By the paper's [normal approximation](target.ipynb#the-normal-approximation), at what
# temperature is the hardened target exactly one half? Derive a formula in $\alpha_s$, $R_s$,
# $b$ and the use stress $s$. Put its value, in kelvin, in `even_kelvin`. May you test there?

# %% tags=["exercise"]
even_kelvin = None  # your answer

# %% [markdown] tags=["solution"]
# The target is one half when the argument of $\Phi$ is zero, that is, when
# $\alpha_H = \alpha_s + z\sqrt{\alpha_s}$ with $z = \Phi^{-1}(R_s)$. At a temperature $T$, the
# Arrhenius relationship gives $\alpha_H/\alpha_s = e^{b(1/s - 1/T)}$. Divide the first equation
# by $\alpha_s$, take logarithms, and solve:
#
# $$
# \frac{1}{T} = \frac{1}{s} - \frac{1}{b}\ln\left(1 + \frac{z}{\sqrt{\alpha_s}}\right).
# $$

# %% tags=["solution"]
z = stats.norm.ppf(0.98)
even_kelvin = 1 / (1 / 293 - np.log(1 + z / np.sqrt(alpha_s)) / 300.23)

# %% tags=["solution", "remove-input"]
say(f"""
    This is {even_kelvin:.0f} K. Four rings would then be enough, since $0.5^4 < 0.1$,
    but the paper allows no more than 673 K.
""")

# %% tags=["answer"]
check_answer(
    even_kelvin,
    expected=optimize.brentq(lambda t: paper.problem.target(t) - 0.5, 300, 2000),
    rtol=0.002,
)

# %% [markdown]
# ## 2. The cheapest plan without the approximation
#
# Rewrite [the first cost model](costs.ipynb#the-first-cost-model) with the gamma distribution
# in place of the normal one, both in the hardened target and in $\beta_\text{pass}$. Search over
# whole numbers of rings up to 15, and temperatures up to 670 K. Put the least cost, in dollars,
# in `least_cost`.

# %% tags=["exercise"]
least_cost = None  # your answer

# %% [markdown] tags=["solution"]
# The target is $G\big(G^{-1}(R_s; \alpha_s); \alpha_H\big)$. Rule 1 becomes
# $1 - G\big((\hat\beta - \zeta) D_f; \alpha_s\big) \le \delta_c/n$, which gives
#
# $$
# \beta_\text{pass} = \frac{G^{-1}(1 - \delta_c/n;\ \alpha_s)}{D_f} + \zeta.
# $$
#
# The other steps do not change.

# %% tags=["solution"]
rings, kelvin = np.meshgrid(np.arange(1, 16), np.arange(293, 671))
alpha_h = shape(8760, kelvin)
set_aside = 0.1 - stats.gamma.cdf(3 * beta_0, alpha_h) ** rings
beta_pass = stats.gamma.ppf(1 - set_aside / rings, alpha_s) / 3 + 0.05
hours = 8760 * (beta_pass * 1.55 / alpha_h) ** (1 / 0.61)
cost = 30 * rings + (50 / 24 + 5 * rings / 120) * hours + 10_000 * (kelvin / 293 - 1)
cost = np.where(hours <= 8760, cost, np.inf)
least_cost = cost.min()

# %% tags=["solution", "remove-input"]
redone = RINGS.paper_test(exact=True, whole_units=True)
say(f"""
    The cheapest plan has {rings.flat[cost.argmin()]} rings at
    {kelvin.flat[cost.argmin()]} K, and costs {least_cost:,.0f} dollars. Run with the
    three rules, its consumer's risk is still {redone.consumer_risk:.2f}, so the
    approximation is not the main fault.
""")

# %% tags=["answer"]
check_answer(
    least_cost,
    expected=RINGS.problem(exact=True, whole_units=True).optimum.cost,
    rtol=0.003,
)

# %% [markdown]
# ## 3. Would fewer readings help?
#
# Each reading is another chance of a lucky pass. Adapt
# [the simulation](risk.ipynb#counting-the-passes) so that the nine rings are read only four
# times, every 2,190 hours. A ring that is undecided but unfailed at the end passes. Simulate at
# least 50,000 tests, and put the share that pass in `quarterly_risk`.

# %% tags=["exercise"]
quarterly_risk = None  # your answer

# %% [markdown] tags=["solution"]
# Only the times change. We use rule 1 in its short form, $\hat\beta \ge 3.821$.

# %% tags=["solution"]
alpha = shape(2190 * np.arange(1, 5), 539.9)
gains = np.diff(alpha, prepend=0)
loss = rng.gamma(gains, 1 / beta_0, size=(50_000, 9, 4)).cumsum(axis=2)
passed = (alpha / loss >= 3.821).any(axis=2) | (loss[:, :, -1] < 3)
quarterly_risk = passed.all(axis=1).mean()

# %% tags=["solution", "remove-input"]
say(f"""
    The risk falls from {paper.consumer_risk:.2f} to {quarterly_risk:.2f}, mainly
    because the very noisy early readings are gone. It is still well above 0.1.
""")

# %% tags=["answer"]
quarterly = replace(paper, problem=replace(paper.problem, interval=2190))
check_answer(quarterly_risk, expected=quarterly.consumer_risk, rtol=0.05)

# %% [markdown]
# ## 4. Can a larger allowance mend the rules?
#
# Go back to a reading every 120 hours, and let an undecided ring fail. With no allowance, rule 1
# passes a ring when $\hat\beta \ge 3.771$. How large must $\zeta$ be for the consumer's risk to
# be 0.1? Simulate at least 10,000 tests, and put your value in `safe_allowance`.
#
# You need only one simulation. For each test, ask what the largest $\zeta$ is at which it would
# still have passed.

# %% tags=["exercise"]
safe_allowance = None  # your answer

# %% [markdown] tags=["solution"]
# A ring passes if its highest estimate reaches $3.771 + \zeta$, and a test passes if the lowest
# of its nine highest estimates does. We want that to happen in one test out of ten, so
# $3.771 + \zeta$ is the 90% point of that lowest value.

# %% tags=["solution"]
alpha = shape(np.arange(120, 8761, 120), 539.9)
gains = np.diff(alpha, prepend=0)
loss = rng.gamma(gains, 1 / beta_0, size=(10_000, 9, 73)).cumsum(axis=2)
weakest = (alpha / loss).max(axis=2).min(axis=1)
safe_allowance = np.quantile(weakest, 0.9) - 3.771

# %% tags=["solution", "remove-input"]
wider = replace(paper.problem, allowance=safe_allowance)
mended = replace(paper, problem=wider, variant="undecided fails")
say(f"""
    It takes $\\zeta = {safe_allowance:.1f}$ in place of 0.05. A product of
    reliability 0.99 then fails {mended.producer_risk:.0%} of the time, against
    {nine.producer_risk:.0%} for the test on the total loss of nine rings after 4,560
    hours. The rules can be made safe, but they use the readings less well.
""")


# %% tags=["answer"]
def excess_risk(allowance):
    problem = replace(paper.problem, allowance=allowance)
    return (
        replace(paper, problem=problem, variant="undecided fails").consumer_risk - 0.1
    )


check_answer(
    safe_allowance,
    expected=optimize.brentq(excess_risk, 0.05, 3, xtol=0.005),
    rtol=0.08,
)

# %% [markdown]
# ## 5. What can nine rings show?
#
# Take [the test on the total loss](exact.ipynb#add-up-the-degradation) of nine rings, after 4,560
# hours at 539.9 K. Derive a formula for the $\beta$ of a product that passes it nine times in
# ten. What share of that product's rings fail within a year in use? Put the share, as a
# fraction, in `share_failing`.

# %% tags=["exercise"]
share_failing = None  # your answer

# %% [markdown] tags=["solution"]
# With a total shape $A$, the limit is $L = G^{-1}(0.1; A)/\beta_0$, and a product passes with
# probability $G(\beta L; A)$. Set that to 0.9 and solve:
#
# $$
# \beta = \frac{G^{-1}(0.9;\ A)}{L} = \beta_0\,\frac{G^{-1}(0.9;\ A)}{G^{-1}(0.1;\ A)}.
# $$
#
# The share that fail in use is $1 - G(\beta D_f; \alpha_s)$.

# %% tags=["solution"]
total_shape = 9 * shape(4560, 539.9)
beta = beta_0 * stats.gamma.ppf(0.9, total_shape) / stats.gamma.ppf(0.1, total_shape)
share_failing = stats.gamma.sf(3 * beta, alpha_s)

# %% tags=["solution", "remove-input"]
say(f"""
    Only {share_failing:.3%} of its rings may fail, where the requirement allows 2%.
    To pass a small test reliably, a product must have {0.02 / share_failing:.0f}
    times fewer failures than it is asked to show.
""")

# %% tags=["answer"]
passing = optimize.brentq(lambda r: nine.acceptance(r) - 0.9, 0.98, 0.9999, xtol=1e-7)
check_answer(share_failing, expected=1 - passing, rtol=0.01)

# %% [markdown]
# ## 6. A rule of thumb for the size
#
# For a large total shape $A$, a standard gamma variable is nearly normal, with mean and variance
# $A$. Use this in [the condition on the size](exact.ipynb#how-large-must-the-test-be) to derive
# a formula for $A$ in terms of $r = \beta_1/\beta_0$, when both risks are 0.1. How many rings
# does it give for 4,560 hours at 539.9 K, if the good product has a reliability of 0.995? Put the
# number in `rings_by_thumb`.

# %% tags=["exercise"]
rings_by_thumb = None  # your answer

# %% [markdown] tags=["solution"]
# With $z = \Phi^{-1}(0.9)$, the two quantiles are about $A + z\sqrt{A}$ and $A - z\sqrt{A}$. Set
# their ratio equal to $r$ and divide through by $\sqrt{A}$, which gives
# $\sqrt{A} + z = r(\sqrt{A} - z)$. So
#
# $$
# A = z^2 \left(\frac{r + 1}{r - 1}\right)^2.
# $$
#
# Halving the gap $r - 1$ between the two products makes the test about four times as large. The
# normal approximation is safe here, because the shape is in the hundreds and we are not far out
# in a tail.

# %% tags=["solution"]
r = stats.gamma.ppf(0.995, alpha_s) / 3 / beta_0
total_shape = (stats.norm.ppf(0.9) * (r + 1) / (r - 1)) ** 2
rings_by_thumb = np.ceil(total_shape / shape(4560, 539.9))
print(f"total shape {total_shape:.0f}, {rings_by_thumb:.0f} rings")

# %% tags=["answer"]
better = replace(requirement, good_reliability=0.995)
sized = analysis.demonstration_plan(model, better, stresses=[539.9], interval=4560)
check_answer(rings_by_thumb, expected=sized.units, rtol=0.03)

# %% [markdown]
# ## Where next
#
# That was the last of the papers. [The next page](../together/compare.ipynb) sets all five side
# by side, and [the workbench](../workbench/demonstrate.ipynb) plans a demonstration for your own
# product.
