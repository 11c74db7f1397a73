# %% [markdown]
# # What the paper's test really risks
#
# *Time: 30 minutes. Assumes: [the three rules](rules.ipynb).*
#
# The plan of {cite:t}`zhang2017` promises 90% confidence: a product that is only just 98%
# reliable should pass at most one time in ten. A promise like that can be checked. **Make
# such a product on a computer, test it ten thousand times, and count the passes.**
#
# We grant the paper its whole model. Degradation is exactly its
# {term}`gamma process`, the pilot's $a$, $b$ and $c$ are exactly right, and readings have
# no error.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis import plots
from analysis.compendium.pages import figure, say, table

# isort: split

# %% [markdown]
# ## Counting the passes
#
# The first three cells of this section use only NumPy, SciPy and numbers printed in the paper's
# Section V, so you can run them on their own. First we make the borderline product, by
# choosing the $\beta$ at which 98% of rings lose less than 3% of their flux in a year at
# 293 K. Then we simulate 10,000 tests, each of nine rings at 539.9 K, read every 120 hours
# for a year.

# %%
import numpy as np
from scipy import stats


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return 0.06 * np.exp(-300.23 / kelvin) * hours**0.61


alpha_s = shape(8760, 293)  # after a year in use
true_beta = stats.gamma.ppf(0.98, alpha_s) / 3

hours = np.arange(120, 8761, 120)
alpha = shape(hours, 539.9)  # at each of the 73 readings in the oven
gains = np.diff(alpha, prepend=0)  # the shape of each increment

rng = np.random.default_rng(2017)
increments = rng.gamma(gains, 1 / true_beta, size=(10_000, 9, 73))
loss = increments.cumsum(axis=2)  # axes: test, ring, reading

# %% [markdown]
# Next we apply the rules to every reading, with the levels that the paper prints for this
# plan: 0.00624 for rule 1 and 0.011 for rule 2.


# %%
def chance_of_failing(beta):
    """The chance of failing within a year in use, as in the paper's equation 26."""
    return stats.norm.sf((3 * beta - alpha_s) / np.sqrt(alpha_s))


estimate = alpha / loss
rule_1 = chance_of_failing(estimate - 0.05) <= 0.00624
rule_2 = 1 - chance_of_failing(estimate + 0.05) <= 0.011
print(f"readings that meet rule 2: {rule_2.sum()}")
print(f"rule 1 met after a ring has failed: {rule_1[loss >= 3].sum()}")

# %% [markdown]
# Both counts are zero, which keeps the rest simple: a ring is passed early if any of its
# readings meets rule 1. The product passes if all nine rings do.
#
# One choice is left. Some rings never meet rule 1, and yet are still under the threshold
# when the year ends. The paper does not say what becomes of them. In a zero-failure test a
# ring that has not failed is a success, so we take that as the natural interpretation. But
# we also count the passes if such a ring is a failure.

# %%
passed_early = rule_1.any(axis=2)  # axes: test, ring
survived = loss[:, :, -1] < 3

lenient = (passed_early | survived).all(axis=1)  # one entry for each test
strict = passed_early.all(axis=1)
print(f"share of tests passed, if an undecided ring passes: {lenient.mean():.3f}")
print(f"share of tests passed, if an undecided ring fails:  {strict.mean():.3f}")

# %% [markdown]
# The promise was 0.1. The standard error of a share $p$ of 10,000 tests is
# $\sqrt{p(1-p)/10{,}000}$, which is at most 0.005, so the excess is not luck.
#
# The package finds the two risks without random numbers. It carries the distribution
# of the loss from one reading to the next, and removes the rings that stop.

# %%
from dataclasses import replace

from analysis.papers.zhang2017.study import RINGS

test = RINGS.paper_test()
strict_test = replace(test, variant="undecided fails")
print(f"calculated: {test.consumer_risk:.3f} and {strict_test.consumer_risk:.3f}")

# %% [markdown]
# The two routes agree. **The borderline product passes 61% of the time, or 43% on the
# stricter interpretation.**
#
# ## Where the risk comes from
#
# The paper [divides the risk in two](index.ipynb#setting-risk-aside-to-stop-early). It
# allows $\delta - \delta_c = 0.044$ for the chance that all nine rings would survive the
# year in the oven, and $\delta_c = 0.056$ for the chance that the product passes although
# some ring would not.
# Our simulated rings all ran for the whole year, so we can measure both parts.

# %%
all_survive = survived.all(axis=1)
wrongly_passed = lenient & ~all_survive
print(f"all nine would survive:     {all_survive.mean():.3f} (allowed: 0.044)")
print(f"passed, but some would not: {wrongly_passed.mean():.3f} (allowed: 0.056)")

# %% [markdown]
# The first part is too large because the normal approximation
# [sets the hardened target too low](target.ipynb#how-good-is-the-approximation). The second
# part is the main fault, and it has two causes.
#
# **The estimate is far noisier than the allowance.** The bound of rule 1 holds only if
# $\hat\beta$ is within $\zeta = 0.05$ of $\beta$, which is about 1%. But $\hat\beta$ is
# $\alpha(t)/y$, and the reading $y$ has mean $\alpha(t)/\beta$ and standard deviation
# $\sqrt{\alpha(t)}/\beta$. The standard deviation is thus $1/\sqrt{\alpha(t)}$ times the mean. This is 125% at
# the first reading, and it is still 34% after a year.
#
# We can find the chance of passing at the first reading exactly. Rule 1 is met when
# $y \le \alpha(t)/\beta_\text{pass}$, and [we found](rules.ipynb#the-rules-as-limits-on-a-reading) that
# $\beta_\text{pass} = 3.821$. With $G$ for the standard gamma distribution function, and
# $\beta_0 = 3.756$ for the borderline product,
#
# $$
# P\left(Y(t) \le \frac{\alpha(t)}{\beta_\text{pass}}\right)
# = G\left(\frac{\beta_0}{\beta_\text{pass}}\,\alpha(t);\ \alpha(t)\right).
# $$ (zhang-first-reading)
#
# The two values of $\beta$ are nearly equal, so this is close to the chance that a gamma
# variable is below its own mean. The distribution is skewed to the right, which makes that
# more than a half.

# %%
beta_pass = 3.821
at_once = stats.gamma.cdf(true_beta / beta_pass * alpha[0], alpha[0])
print(f"pass at the first reading: formula {at_once:.3f}")
print(f"                           counted {rule_1[:, :, 0].mean():.3f}")

# %% [markdown]
# **Every reading is another chance.** Two rings in three are passed after five days, most
# of them simply because their first large jump has not yet come. The others get 72 more
# tries, and one lucky reading is enough. Nothing pulls the other way, because rule 2 never
# applies.

# %%
passed_by_now = np.logical_or.accumulate(rule_1, axis=2)
share_passed = passed_by_now.mean(axis=(0, 1))  # of all rings, at each reading

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.6))
for ring in range(9):
    left.plot(hours, estimate[0, ring], color="C0", linewidth=0.8, alpha=0.7)
left.axhline(beta_pass, color="C1", label="rule 1 passes above")
left.set(xlabel="Hours in the oven", ylabel=r"Estimate $\hat\beta$", ylim=(0, 12))
left.legend(loc="upper right")
right.plot(hours, share_passed, label="passed by rule 1")
right.axhline(
    0.1 ** (1 / 9), color="k", linestyle="--", label="most for a risk of 0.1"
)
right.set(xlabel="Hours in the oven", ylabel="Share of rings", ylim=(0, 1))
right.legend(loc="lower right")
figure(
    fig,
    "**Figure 1.** Left: the estimates for the nine rings of one simulated test. "
    "The rules take each to be within 0.05 of the true 3.756. Right: the share of "
    "all rings that rule 1 has passed. Nine rings keep the promise only if each "
    "passes with probability at most $0.1^{1/9} = 0.774$.",
    alt="Estimates that wander far on both sides of the passing line, and a share of "
    "passed rings that starts at two thirds and climbs to nine tenths",
)

# %% tags=["remove-input"]
stopped = rule_1 | (loss >= 3) | (hours == 8760)
say(f"""
    The rings also leave much sooner than planned. A borderline ring stays in the oven
    for {hours[stopped.argmax(axis=2)].mean():,.0f} hours on average, where the cost
    model assumes {test.duration:,.0f}.
""")

# %% [markdown]
# ## The operating characteristic
#
# The {term}`operating characteristic` of a test is its chance of a pass, plotted against
# the product's true reliability. The {term}`consumer's risk` is one point on this curve.
# We could find the others by changing 0.98 in the simulation; the package calculates them.

# %%
reliabilities = 1 - np.geomspace(0.2, 0.002, 11)
curve = test.operating_characteristic(reliabilities)["acceptance"]
strict_curve = strict_test.operating_characteristic(reliabilities)["acceptance"]

# %% tags=["hide-input"]
fig, ax = plt.subplots()
failing, fine = 100 * (1 - reliabilities), np.geomspace(0.2, 20, 100)
ax.plot(failing, curve, label="nine rings, undecided passes")
ax.plot(failing, strict_curve, "-.", label="nine rings, undecided fails")
ax.plot(fine, (1 - fine / 100) ** 114, "--", label="114 rings for a year in use")
ax.plot(2, 0.1, "ko", label="the promise")
plots.plain_log_axes(ax, "x")
ax.set(xlabel="True share failing within a year, %", ylabel="Chance of a pass")
ax.set_ylim(0, 1)
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "**Figure 2.** A test keeps its promise if its curve goes through the dot or "
    "under it. The plain zero-failure test does, and the paper's test does not.",
    alt="Three falling curves. Those for nine rings lie far above the promised point",
)

# %% tags=["remove-input"]
say(f"""
    A product of which 10% fail, five times the share allowed, still passes
    {test.acceptance(0.9):.0%} of the time, or {strict_test.acceptance(0.9):.0%} on
    the stricter interpretation.
""")

# %% [markdown]
# ## Does another interpretation rescue it?
#
# A fair reader will ask whether we have misread the paper. Its equation 26 estimates
# $\beta$ from the mean of all the rings, while its Table 3 uses one ring. It might intend
# no decision before the planned time. And "borderline" could mean the product that its
# normal approximation calls 98% reliable. The package tries each of these.

# %%
from analysis.papers.zhang2017.study import risks_by_variant

risks = risks_by_variant(test)

# %% tags=["hide-input"]
interpretations = {
    "per unit": "Each ring alone; undecided passes",
    "undecided fails": "Each ring alone; undecided fails",
    "pooled": "The mean of the nine rings; undecided fails",
    "no early stop": "No early stop; all must survive the year",
    "one look": "All must meet rule 1 at 4,610 hours",
}
headings = {
    "scale": "Borderline",
    "rate": "Borderline by shape",
    "approximate": "Borderline by normal",
    "good": "Good product",
}
table(
    risks.rename(index=interpretations, columns=headings).rename_axis(
        "Interpretation"
    ),
    "The chance of a pass. The first three columns should be at most 0.1. *By "
    r"shape* keeps the $\beta$ of the pilot's rings, which is $\alpha_s$ over their "
    "mean loss of 1.55, and changes $a$ until the reliability is "
    "0.98. *By normal* is the product that the approximation calls 0.98, which is "
    "in truth worse. The good product has a reliability of 0.99, and should pass.",
    formats=".3f",
)

# %% [markdown]
# Every interpretation that stops as soon as a rule allows has a risk above 0.3. With no
# early stop the risk is 0.158, and the excess is due to the normal approximation alone. The
# last row keeps under 0.1 in every column, but it almost never passes the good product
# either.
#
# ## What to do on Monday
#
# - Before you agree to any demonstration, ask for its operating characteristic. A stated
#   confidence is a claim about one point of that curve, and a short simulation
#   will check it.
# - Keep the hardened target, but take it from the gamma distribution.
# - Do not treat an estimate as the truth. Set the limit from the distribution of the
#   reading itself, and allow for every look, as [the next page](exact.ipynb) does.

# %% tags=["check"]
assert not rule_2.any() and not rule_1[loss >= 3].any()
assert (round(test.consumer_risk, 2), round(strict_test.consumer_risk, 2)) == (
    0.61,
    0.43,
)
assert abs(lenient.mean() - test.consumer_risk) < 0.015
assert abs(strict.mean() - strict_test.consumer_risk) < 0.015
assert round(test.critical_betas[0], 3) == beta_pass and round(true_beta, 3) == 3.756
assert round(test.extra_risk, 3) == 0.056 and round(test.duration, -1) == 4610
assert np.round(alpha[[0, -1]] ** -0.5, 2).tolist() == [1.25, 0.34]
assert abs(at_once - rule_1[:, :, 0].mean()) < 0.007 and abs(at_once - 2 / 3) < 0.02
assert (risks.loc[["per unit", "undecided fails", "pooled"]] > 0.3).all(axis=None)
assert round(risks["scale"]["no early stop"], 3) == 0.158
assert (risks.loc["one look"] < 0.02).all()
