# %% [markdown]
# # A test that holds its risk
#
# *Time: 45 minutes. Assumes: [the gamma model](index.ipynb) and
# [the operating characteristic](risk.ipynb#the-operating-characteristic).*
#
# You must sign a report that says "reliability demonstrated". **Which test makes that
# true, and what will it cost?** On this page we keep the model and the prices of
# {cite:t}`zhang2017`, and derive a test whose risks are exactly what it says. The test is
# not in the paper. It is a standard test of a hypothesis about $\beta$.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say, table

# isort: split

# %% [markdown]
# A test can be wrong in two ways, so we name two products. The *borderline* product has a
# reliability of 0.98 and the rate parameter $\beta_0$. It may pass with probability at most
# $\delta = 0.1$, the {term}`consumer's risk`. The *good* product has 0.99, which is our
# choice, and $\beta_1$. It may fail with probability at most $\rho = 0.1$, the
# {term}`producer's risk`. As before, $G$ is the standard gamma distribution function, and a
# product of reliability $R$ has $\beta = G^{-1}(R; \alpha_s)/D_f$.

# %%
import numpy as np
from scipy import integrate, optimize, stats

import analysis


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return 0.06 * np.exp(-300.23 / kelvin) * hours**0.61


beta_0, beta_1 = stats.gamma.ppf([0.98, 0.99], shape(8760, 293)) / 3
print(f"borderline β = {beta_0:.3f}, good β = {beta_1:.3f}")

# %% [markdown]
# ## Add up the degradation
#
# Counting failures throws away most of what a reading says: a ring that has lost 0.5% and
# one that has lost 2.9% count the same. Instead, run $n$ rings for $t$ hours, read each
# once at the end, and add up their losses:
#
# $$
# S = Y_1(t) + \dots + Y_n(t).
# $$
#
# Independent gamma variables with the same $\beta$ add up to a gamma variable, and their
# shapes add. This is the same property that lets the {term}`increments <increment>` of one
# ring add up to its path. So $S$ is gamma, with rate parameter $\beta$ and the *total shape*
#
# $$
# A = n\,\alpha(t) = n\,h(ks)\,t^c.
# $$
#
# A better product loses less, so we pass the product if $S$ is at most some limit $L$. The
# chance of that is the test's whole operating characteristic:
#
# $$
# P(\text{pass}) = P(S \le L) = G(\beta L;\ A).
# $$ (zhang-acceptance)
#
# It rises with $\beta$, so no product worse than the borderline one passes more often than
# that one does. Set $G(\beta_0 L; A) = \delta$ and solve for the limit:
#
# $$
# L = \frac{G^{-1}(\delta;\ A)}{\beta_0}.
# $$ (zhang-limit)
#
# We have made no approximation, and have not treated any estimate as the truth. The
# consumer's risk is $\delta$ for any number of rings. Here is the test for the paper's nine
# rings and its oven, run for 4,560 hours, which is 38 of its intervals between readings. We
# check it by simulation, as we did the paper's.

# %%
alpha = shape(4560, 539.9)
limit = stats.gamma.ppf(0.1, 9 * alpha) / beta_0
print(f"pass if the total loss is at most {limit:.3f}, a mean of {limit / 9:.3f}%")

rng = np.random.default_rng(1)
for name, beta in {"borderline": beta_0, "good": beta_1}.items():
    totals = rng.gamma(alpha, 1 / beta, size=(100_000, 9)).sum(axis=1)
    formula = stats.gamma.cdf(beta * limit, 9 * alpha)
    counted = np.mean(totals <= limit)
    print(f"{name:10} passes: formula {formula:.3f}, counted {counted:.3f}")

# %% [markdown]
# The consumer is safe, but the good product usually fails. Could a cleverer use of the same
# rings do better? It could not. Among all rules with this consumer's risk, even those that
# use every ring's whole path, the rule on the total passes the good product most often.
#
# :::{admonition} Proof
# :class: dropdown
# Let $f_0$ and $f_1$ be the joint densities of all the increments, for the borderline and
# the good product. Each is a product of gamma densities, in which $\beta$ appears only as
# $\beta^A e^{-\beta S}$. So
#
# $$
# \frac{f_1}{f_0} = \left(\frac{\beta_1}{\beta_0}\right)^A e^{-(\beta_1 - \beta_0) S}.
# $$
#
# Since $\beta_1 > \beta_0$, this ratio falls as $S$ rises. Call its value at $S = L$ the
# constant $K$. Then $f_1 - K f_0$ is positive where $S < L$, and negative where $S > L$.
#
# Let $\phi$ be 1 for the data that our rule passes and 0 for the rest, and let $\psi$ be the
# same for any other rule. Where $S < L$ we have $\phi - \psi \ge 0$, and where $S > L$ we
# have $\phi - \psi \le 0$. So $(\phi - \psi)(f_1 - K f_0)$ is never negative. Integrate it
# over all possible data:
#
# $$
# \int (\phi - \psi) f_1 \ \ge\ K \int (\phi - \psi) f_0.
# $$
#
# The integral on the right is our consumer's risk minus the other rule's, which is not
# negative. The one on the left is our chance of passing the good product minus the other
# rule's, so that is not negative either. This argument is the Neyman–Pearson lemma.
# :::
#
# ## How large must the test be?
#
# The size of the test is what protects the producer. By {eq}`zhang-acceptance`, the good
# product passes often enough if $G(\beta_1 L; A) \ge 1 - \rho$, that is, if
# $\beta_1 L \ge G^{-1}(1 - \rho; A)$. Put in $L$ from {eq}`zhang-limit` and rearrange:
#
# $$
# \frac{G^{-1}(1 - \rho;\ A)}{G^{-1}(\delta;\ A)} \le \frac{\beta_1}{\beta_0}.
# $$ (zhang-size)
#
# The left-hand side falls towards 1 as $A$ grows, because a gamma distribution narrows
# relative to its mean. So there is a least total shape that holds both risks. Rings, hours
# and heat matter only through $A$, and you may buy it in whichever way is cheapest.
# To find it we use SciPy's `brentq`, which finds where a function is zero between two bounds.


# %%
def spread(total_shape):
    """The ratio of the 90% point to the 10% point of a gamma distribution."""
    return stats.gamma.ppf(0.9, total_shape) / stats.gamma.ppf(0.1, total_shape)


needed = optimize.brentq(lambda total: spread(total) - beta_1 / beta_0, 1, 1e5)
rings = int(np.ceil(needed / alpha))
print(f"total shape needed: {needed:.1f}, which is {rings} rings in this oven")

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharex=True)
mean_loss = np.linspace(0.8, 2.3, 500)
for ax, n in zip(axes, (9, rings), strict=True):
    edge = stats.gamma.ppf(0.1, n * alpha) / beta_0 / n
    for beta, style, name, wrong in (
        (beta_0, "-", "borderline product", mean_loss <= edge),
        (beta_1, "--", "good product", mean_loss > edge),
    ):
        density = stats.gamma.pdf(mean_loss, n * alpha, scale=1 / (n * beta))
        (line,) = ax.plot(mean_loss, density, style, label=name)
        ax.fill_between(
            mean_loss, density, where=wrong, color=line.get_color(), alpha=0.3
        )
    ax.axvline(edge, color="k", linewidth=1, label="limit")
    ax.set(title=f"{n} rings", xlabel="Mean loss of flux, %", ylim=(0, None))
axes[0].set_ylabel("Density")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure(
    fig,
    "**Figure 1.** The mean loss $S/n$ after 4,560 hours at 539.9 K. The blue area "
    "to the left of the limit is the consumer's risk, and is 0.1 in both panels. "
    "The orange area to its right is the producer's risk, which only a larger test "
    "can shrink.",
    alt="Two densities that overlap much for nine rings, and little for many",
)

# %% [markdown]
# The two products differ by only 8.5% in their mean loss, and it takes many rings to tell them
# apart. The zero-failure test has a similar size, but it runs for a whole year and
# rejects the good product two times in three.
#
# In the package this test is a `Demonstration`. It takes the model that we
# [built on the first page](index.ipynb#the-same-model-in-the-package), which we load here
# with the paper's requirement and prices. The test sets $\beta$ for itself, so the model's
# own value of $\beta$ does not matter. A test describes itself in a short paragraph, with
# times in the model's own unit, which here is the hour.

# %%
from analysis.papers.zhang2017.study import RINGS

model, requirement, prices = RINGS.model, RINGS.requirement, RINGS.costs
sized = analysis.Demonstration(model, requirement, rings, stress=539.9, duration=4560)
sized

# %% [markdown]
# ## The cheapest test
#
# For each temperature and duration, the rings needed are $A/\alpha(t)$, rounded up. We price
# each such test by [the paper's formula](costs.ipynb#what-a-test-costs), with one reading of
# each ring, and take the cheapest.

# %%
ovens = np.array([293, *range(300, 671, 10)])
kelvin, hours = np.meshgrid(ovens, np.arange(120, 8761, 120))
units = np.ceil(needed / shape(hours, kelvin))
cost = (30 + 5) * units + 50 * hours / 24 + 10_000 * (kelvin / 293 - 1)
best = cost.argmin()
print(
    f"{units.flat[best]:.0f} rings at {kelvin.flat[best]} K for {hours.flat[best]} "
    f"hours: {cost.flat[best]:.0f} dollars"
)

cheapest = analysis.demonstration_plan(
    model, requirement, prices, stresses=ovens, interval=120
)
cheapest

# %% [markdown]
# At these prices rings are cheap and heat is dear, so the cheapest test uses no oven at all.
# It holds both risks, and costs less than the paper's plan. It still trusts the pilot's $a$
# and $c$, since it judges a year from the first four months.
#
# But you have only 15 rings. Ask for that, and the package tells you what stands in the way.

# %%
import textwrap

try:
    analysis.demonstration_plan(model, requirement, prices, max_units=15)
except analysis.InputError as refusal:
    print(textwrap.fill(str(refusal), 80))

# %% [markdown]
# Within a year and the hottest oven allowed, fifteen rings cannot tell 0.99 from 0.98 at these
# risks, and no rule will change that. They can tell a much
# better product from the borderline one. If you believe that your rings reach 0.998, say so:

# %%
confident = analysis.Requirement(
    0.98, life=8760, threshold=analysis.AtDegradation(3), good_reliability=0.998
)
fifteen = analysis.demonstration_plan(
    model, confident, prices, interval=120, max_units=15
)
fifteen

# %% [markdown]
# That answers the question with which the chapter began: 15 rings for nine months.
# A small test can be fair to the consumer,
# and it serves a producer who has a lot of reliability in hand.
#
# ## If the acceleration is misjudged
#
# All of this takes the pilot's $a$, $b$ and $c$ as known. Suppose that rings on test degrade
# more slowly than we assumed, by a share $m$, while their life in use is unchanged. The true
# total shape is then $(1 - m)A$, and by {eq}`zhang-acceptance` the real consumer's risk is
#
# $$
# G\big(\beta_0 L;\ (1 - m) A\big).
# $$


# %%
def real_risk(n, slower, margin=0):
    """The risk of n rings that degrade more slowly on test than we assumed."""
    limit = stats.gamma.ppf(0.1, (1 - margin) * n * alpha) / beta_0
    return stats.gamma.cdf(beta_0 * limit, (1 - slower) * n * alpha)


for n in (9, rings):
    print(f"{n:3} rings, 10% slower than assumed: risk {real_risk(n, 0.1):.2f}")

# %% [markdown]
# The large test is the more exposed. It can detect a small difference in degradation, and it
# cannot tell whether the product or the oven made that difference.
#
# The remedy is the `margin` in that function: set the limit for the slowest degradation that
# you think possible, by using $(1 - m)A$ in {eq}`zhang-limit`. The risk is then $\delta$ at
# that error, and less at any smaller one. The limit is lower, so the producer needs more
# rings. We keep the oven and the 4,560 hours, so that only the number of rings changes.

# %%
same_oven = {"stresses": [539.9], "interval": 4560, "max_duration": 4560}
guarded = {
    margin: analysis.demonstration_plan(
        model, requirement, margin=margin, **same_oven
    )
    for margin in (0, 0.02, 0.04, 0.06)
}
for margin, test in guarded.items():
    print(f"margin {margin:.0%}: {test.units} rings")

# %% tags=["hide-input"]
slower = np.linspace(0, 0.12, 61)
fig, ax = plt.subplots(figsize=(7, 3.6))
for n, margin, style in (
    (9, 0, ":"),
    (rings, 0, "--"),
    (guarded[0.04].units, 0.04, "-"),
):
    label = f"{n} rings, margin {margin:.0%}"
    ax.plot(100 * slower, real_risk(n, slower, margin), style, label=label)
ax.axhline(0.1, color="0.4", linewidth=1)
ax.set(xlabel="Degradation on test slower than assumed, %", ylim=(0, 1.02))
ax.set_ylabel("Consumer's risk")
ax.legend()
figure(
    fig,
    "**Figure 2.** The grey line is the promised risk. A test with a margin of 4% "
    "stays under it for any error up to 4%, and no further.",
    alt="Three curves of risk that rise with the error, more steeply for more rings",
)

# %% [markdown]
# As the margin nears the 8.5% that separates the two products, the number of rings grows without
# limit. If the pilot cannot fix the shape in the oven better than that, spend on the pilot first.
#
# The margin is a share of the shape, and not of the {term}`acceleration factor` $A_F$. The
# shape on test is proportional to $A_F^c$. So if the factor may be only 0.9 times what you
# assumed, the margin is $m = 1 - 0.9^{0.61}$, or about 6%.
#
# ## Stopping early, safely
#
# A very good product shows itself long before the end, and the paper is right to want to use
# that. Call each time at which we read the rings and may decide a *look*. The safe way is to
# treat $\delta$ as a budget for all the looks together. Take two
# looks, half-way and at the end, with totals $S_1$ and $S_2$ and total shapes $A_1$ and $A$.
# Let $u = A_1/A$.
#
# We spend $\delta u^2$ at the first look. Any rule for spending would hold the risk; the square
# keeps most of it for the end, when we know most. As in {eq}`zhang-limit`, the first limit is
#
# $$
# L_1 = \frac{G^{-1}(\delta u^2;\ A_1)}{\beta_0}.
# $$
#
# The borderline product passes at the second look if $S_1 > L_1$ and $S_2 \le L_2$. The further
# loss $S_2 - S_1$ is independent of $S_1$, and is gamma with shape $A - A_1$. So if $S_1 = x$,
# the chance of ending under $L_2$ is $G\big(\beta_0 (L_2 - x); A - A_1\big)$. Average this over
# the density $g$ of $S_1$, and choose $L_2$ to spend what is left:
#
# $$
# \int_{L_1}^{L_2} g(x)\,G\big(\beta_0 (L_2 - x);\ A - A_1\big)\,dx = \delta - \delta u^2.
# $$

# %%
half, full = rings * shape(2280, 539.9), rings * shape(4560, 539.9)
spent = 0.1 * (half / full) ** 2
first_total = stats.gamma(half, scale=1 / beta_0)
further_loss = stats.gamma(full - half, scale=1 / beta_0)
limit_1 = first_total.ppf(spent)


def second_look(limit_2):
    """The chance that the borderline product passes at the second look."""
    x = np.linspace(limit_1, limit_2, 2001)
    return integrate.simpson(first_total.pdf(x) * further_loss.cdf(limit_2 - x), x=x)


limit_2 = optimize.brentq(
    lambda L: second_look(L) - (0.1 - spent), limit_1, 3 * rings
)

two_looks = analysis.Demonstration(
    model, requirement, rings, stress=539.9, duration=4560, inspections=2
)
print(f"our limits on the total: {limit_1:.1f} and {limit_2:.1f}")
print("the package's limits:    {:.1f} and {:.1f}".format(*two_looks.limits.lower))

# %% [markdown]
# The package does the same for any number of looks. It also spends the producer's risk, as
# $\rho u^2$, on limits above which a product fails early. A borderline product that fails early
# loses its later chances to pass, so the consumer's risk comes out a little under $\delta$.
# Here is a test with six looks, sized so that both risks still hold.

# %%
early = analysis.demonstration_plan(
    model,
    requirement,
    stresses=[539.9],
    interval=760,
    max_duration=4560,
    early_stopping=True,
)
outcomes = early.operating_characteristic([0.9, 0.98, 0.99, 0.998])

# %% tags=["hide-input"]
schedule = early.to_frame()
schedule.columns = ["Hours", "Pass at or below, %", "Fail above, %"]
table(
    schedule,
    f"Limits on the mean loss of {early.units} rings. Between them, continue.",
    formats=dict.fromkeys(schedule.columns[1:], ".3f"),
)
columns = {"reliability": "True reliability", "acceptance": "Chance of a pass"}
columns["mean_time"] = "Mean hours on test"
table(
    outcomes[list(columns)].rename(columns=columns),
    "How four products fare in that test. With one look, each would take 4,560 "
    "hours.",
    formats=dict(zip(columns.values(), (".3f", ".3f", ",.0f"), strict=True)),
)

# %% tags=["remove-input"]
say(f"""
    Looking six times takes {early.units} rings in place of {rings}, and saves the
    good product {1 - outcomes["mean_time"][2] / 4560:.0%} of the time. A very good or
    very poor product is settled at about the first look.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Agree two reliabilities with the customer: one that must seldom pass, and one that should.
# - Judge the total degradation, not the count of failures. With few units the consumer's risk
#   can still be held; it is the producer who pays.
# - Take the margin from the pilot's lower confidence limit for the shape in the oven.
# - Stop early where time costs more than readings do.
# - Check [the assumptions](../reference/demonstration.md). The test infers reliability from the
#   mean degradation, so it cannot see a rare rogue unit.
#
# You can [plan this test with your own numbers](plans.ipynb), or go on to
# [the exercises](exercises.ipynb).

# %% tags=["check"]
assert np.isclose(sized.limits.lower[0], stats.gamma.ppf(0.1, rings * alpha) / beta_0)
assert abs(formula - counted) < 0.006 and formula < 0.5
assert guarded[0].units == rings and round(1 - beta_0 / beta_1, 3) == 0.085
assert (cheapest.units, cheapest.stress) == (units.flat[best], 293)
assert np.isclose(cheapest.cost, cost.min()) and cheapest.cost < 19_720
assert np.isclose(real_risk(rings, 0.1), sized.acceptance(0.98, acceleration=0.9))
assert np.isclose(
    real_risk(guarded[0.04].units, 0.02, 0.04), guarded[0.04].acceptance(0.98, 0.98)
)
assert np.allclose(two_looks.limits.lower, [limit_1, limit_2], rtol=1e-4)
assert early.inspections == 6 and (outcomes["mean_time"][[0, 3]] < 1.3 * 760).all()
assert round(cheapest.duration / 730) == 4
assert fifteen.units == 15 and round(fifteen.duration / 730) == 9
