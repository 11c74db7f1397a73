# %% [markdown]
# # Three rules for stopping early
#
# *Time: 25 minutes. Assumes: [the hardened target](target.ipynb).*
#
# A ring has been in the oven for a month and has hardly degraded. **May you take it out
# and call it a pass?** {cite:t}`zhang2017` say when you may. After each reading they
# estimate the ring's $\beta$, work out its chance of failing in use, and stop if that
# chance is very small or very large. They credit the rules to earlier work by Yang, and
# apply them to the gamma process.
#
# We use the paper's plan, which [the next page](costs.ipynb) derives: $n = 9$ rings at
# 539.9 K, read every 120 hours, with $\delta_c = 0.0562$ of the {term}`consumer's risk`
# set aside for stopping early.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, table

# isort: split

# %%
import numpy as np
from scipy import stats

a, b, c = 0.06, 300.23, 0.61  # from the pilot study
threshold, life = 3, 8760  # per cent of flux, and hours
rings, oven, set_aside = 9, 539.9, 0.0562  # the plan: n, kelvin and δ_c


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return a * np.exp(-b / kelvin) * hours**c


alpha_s = shape(life, 293)  # after a year in use

# %% [markdown]
# ## Estimating $\beta$ from one ring
#
# Suppose that a ring has lost $y$ per cent of its flux after $t$ hours in the oven, where
# the shape has reached $\alpha(t) = h(ks)\,t^c$. The mean loss by then is
# $\alpha(t)/\beta$. Set the mean equal to what we saw, and solve:
#
# $$
# \hat\beta = \frac{\alpha(t)}{y}.
# $$ (zhang-estimate)
#
# This is how the paper's worked example estimates $\beta$. (Its equation 26 has the mean
# loss of all the rings in place of $y$, and
# [we try that later](risk.ipynb#does-another-interpretation-rescue-it).)
# It may seem wasteful to use only the latest reading, but this is also the
# {term}`maximum likelihood` estimate from the ring's whole path.
#
# :::{admonition} Proof
# :class: dropdown
# Let the {term}`increments <increment>` be $y_1, \dots, y_m$, with shapes
# $\alpha_1, \dots, \alpha_m$. They are independent, so the {term}`likelihood` is the
# product of their gamma densities (the paper's equation 19). Its logarithm is
#
# $$
# \ell(\beta) = \sum_j \big(\alpha_j \ln\beta - \beta y_j\big)
# + \text{terms without } \beta.
# $$
#
# The shapes add up to $\alpha(t)$ and the increments add up to $y$. So the part that
# depends on $\beta$ is $\alpha(t)\ln\beta - \beta y$. Its derivative,
# $\alpha(t)/\beta - y$, is positive below $\beta = \alpha(t)/y$ and negative above it.
# :::
#
# ## From the estimate to a decision
#
# By the paper's normal approximation, a ring with rate parameter $\beta$ fails within a
# year in use with probability
#
# $$
# F(\beta) = 1 - \Phi\left(\frac{\beta D_f - \alpha_s}{\sqrt{\alpha_s}}\right),
# $$ (zhang-failing)
#
# where $\alpha_s$ is the shape after a year in use and $D_f$ is the {term}`threshold`.
# This falls as $\beta$ rises.
#
# The estimate is not the truth, so the paper assumes that the true $\beta$ lies within
# $\zeta$ of $\hat\beta$. It takes this *allowance* from engineering experience, as
# $\zeta = 0.05$. The chance of failing is then at most $F(\hat\beta - \zeta)$, and the
# chance of lasting is at most $1 - F(\hat\beta + \zeta)$. These are its equations 26 and
# 27, the bounds on the type II and the type I error.
#
# How small must a bound be? The chance that at least one of $n$ events happens is at most
# the sum of their chances. So if each of $n$ rings is wrongly passed with probability at
# most $\delta_c/n$, the whole test stays within $\delta_c$. The {term}`producer's risk`,
# $\rho = 0.1$, is shared out in the same way. That gives the rules of the paper's
# Section IV-C:
#
# 1. **Pass** the ring if $F(\hat\beta - \zeta) \le \delta_c/n$.
# 2. **Fail** the ring if $1 - F(\hat\beta + \zeta) \le \rho/n$.
# 3. Otherwise **continue**, up to the required life.

# %%
allowance, producer_risk = 0.05, 0.1


def chance_of_failing(beta):
    """F(β), by the paper's normal approximation."""
    return stats.norm.sf((beta * threshold - alpha_s) / np.sqrt(alpha_s))


def rule(hours, loss):
    """The rule that a reading meets: 1 to pass, 2 to fail or 3 to continue."""
    estimate = shape(hours, oven) / loss
    if chance_of_failing(estimate - allowance) <= set_aside / rings:
        return 1
    if 1 - chance_of_failing(estimate + allowance) <= producer_risk / rings:
        return 2
    return 3


for loss in (0.4, 0.8, 2.4):
    print(f"{loss}% lost after 720 hours: rule {rule(720, loss)}")

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(7, 3))
views = {0.4: (-allowance, 0, 4), 0.8: (-allowance, -1, 6), 2.4: (allowance, -3, 16)}
for ax, (loss, (shift, left, right)) in zip(axes, views.items(), strict=True):
    beta = shape(720, oven) / loss + shift
    projected = np.linspace(left, right, 400)
    density = stats.norm.pdf(projected, alpha_s / beta, np.sqrt(alpha_s) / beta)
    if shift < 0:
        shaded, chance = projected > 3, f"fails: {chance_of_failing(beta):.4f}"
    else:
        shaded, chance = projected < 3, f"lasts: {1 - chance_of_failing(beta):.4f}"
    ax.plot(projected, density)
    ax.fill_between(projected, density, where=shaded, color="C1", alpha=0.5)
    ax.axvline(threshold, color="k", linestyle="--", linewidth=1)
    ax.set(title=f"{loss}% lost: rule {rule(720, loss)}\n{chance}", yticks=[])
    ax.set_ylim(0, None)
axes[0].set_ylabel("Density")
axes[1].set_xlabel("Projected loss of flux after a year in use, %")
figure(
    fig,
    "**Figure 1.** Three rings after 720 hours in the oven, each projected to a "
    "year in use. The first has almost no area beyond the threshold (dashed), and "
    "passes. The second has too much. The third is very poor, but the area that "
    "lasts is still above the 0.011 of rule 2.",
    alt="Three bell curves: below the threshold, across it, and mostly above it",
)

# %% [markdown]
# ## The rules as limits on a reading
#
# The third ring has used up most of its 3% in a month, and rule 2 still does not fail it.
# To see why, solve each rule for $\hat\beta$. Write $z_p = \Phi^{-1}(1 - p)$ for the point
# with a normal area $p$ above it. By {eq}`zhang-failing`, rule 1 says that
#
# $$
# \frac{(\hat\beta - \zeta) D_f - \alpha_s}{\sqrt{\alpha_s}} \ge z_{\delta_c/n}.
# $$
#
# Rearrange this, and treat rule 2 in the same way:
#
# $$
# \begin{aligned}
# \text{pass if } \hat\beta &\ge \beta_\text{pass}
# = \frac{\alpha_s + z_{\delta_c/n}\sqrt{\alpha_s}}{D_f} + \zeta, \\
# \text{fail if } \hat\beta &\le \beta_\text{fail}
# = \frac{\alpha_s - z_{\rho/n}\sqrt{\alpha_s}}{D_f} - \zeta.
# \end{aligned}
# $$ (zhang-critical)
#
# We compare these with the package, in which `RINGS.paper_test()` is the paper's plan with
# its three rules. SciPy's `isf(p)` gives $z_p$.

# %%
from analysis.papers.zhang2017.study import RINGS

z_pass, z_fail = stats.norm.isf([set_aside / rings, producer_risk / rings])
beta_pass = (alpha_s + z_pass * np.sqrt(alpha_s)) / threshold + allowance
beta_fail = (alpha_s - z_fail * np.sqrt(alpha_s)) / threshold - allowance

test = RINGS.paper_test()
print(f"β to pass: ours {beta_pass:.3f}, package {test.critical_betas[0]:.3f}")
print(f"β to fail: ours {beta_fail:.3f}, package {test.critical_betas[1]:.3f}")

# %% [markdown]
# An estimate of $\beta$ is never negative, so **in this example rule 2 can never apply**.
# The cause is the normal approximation, which gives weight to a negative loss of flux, as
# the third panel of Figure 1 shows. Even with $\hat\beta = 0$, the bound on the chance of
# lasting is $1 - F(\zeta)$, which is just above $\rho/n$. The test is a zero-failure test,
# so we take it that a ring still fails if it reaches the threshold in the oven.
#
# Rule 1 is a curve on the plot of a ring's path. By {eq}`zhang-estimate`, a ring passes at
# the first reading for which
#
# $$
# y \le \frac{\alpha(t)}{\beta_\text{pass}}.
# $$
#
# The right-hand side is the mean path of a product whose $\beta$ is $\beta_\text{pass}$.
#
# ## One ring, reading by reading
#
# The paper's Table 3 follows one simulated ring, and prints 21 of its 35 readings. We
# apply our functions to them.

# %%
from analysis.files.bundled import measurements

ring = measurements("magnet-ring")
hours, losses = ring["hours"].to_numpy(), ring["flux_loss_percent"].to_numpy()

estimates = shape(hours, oven) / losses
bounds = chance_of_failing(estimates - allowance)
rules = [rule(t, y) for t, y in zip(hours, losses, strict=True)]
print(f"rule 1 is first met after {hours[rules.index(1)]} hours")

# %% tags=["hide-input"]
working = pd.DataFrame(
    {
        "Hours": hours,
        "Flux lost, %": losses,
        r"Shape $\alpha(t)$": shape(hours, oven),
        r"$\hat\beta$": estimates,
        r"$F(\hat\beta - \zeta)$": bounds,
        "Rule": rules,
    }
)
table(
    working.iloc[[0, 5, 10, 15, 18, 19, 20]].reset_index(drop=True),
    f"Seven of the ring's readings. Rule 1 needs a bound of {set_aside / rings:.5f}.",
    formats=dict.fromkeys(working.columns[1:5], ".4f"),
)
times = np.linspace(0, 5000, 200)
fig, ax = plt.subplots(figsize=(7, 3.4))
ax.plot(times, shape(times, oven) / beta_pass, label="limit of rule 1")
ax.fill_between(times, shape(times, oven) / beta_pass, alpha=0.12, linewidth=0)
ax.plot(hours, losses, "ko", markersize=4, label="printed readings")
ax.text(3000, 0.5, "pass")
ax.text(1000, 1.4, "continue")
ax.set(
    xlabel="Hours in the oven", ylabel="Flux lost, %", xlim=(0, 5000), ylim=(0, 1.8)
)
ax.legend(loc="lower right")
figure(
    fig,
    "**Figure 2.** The ring of the paper's Table 3. It starts badly, then has a long "
    "quiet spell, and passes when the rising limit catches up with it.",
    alt="Readings that start above a rising curve and finally fall just under it",
)

# %% tags=["check"]
followed = test.follow(hours, losses)
assert followed["rule"].tolist() == rules and hours[rules.index(1)] == 4080
assert np.allclose(followed["type II"], bounds, rtol=1e-3)
assert np.allclose(test.critical_betas, (beta_pass, beta_fail), atol=2e-4)
assert 1 < (1 - chance_of_failing(allowance)) / (producer_risk / rings) < 1.05
assert beta_fail < 0 and [rule(720, y) for y in (0.4, 0.8, 2.4)] == [1, 3, 3]
assert (round(estimates.min(), 1), round(estimates.max(), 1)) == (2.6, 3.9)
assert round(test.extra_risk, 4) == set_aside and round(test.stress, 1) == oven

# %% [markdown]
# The paper's ring passes one reading later, after 4,200 hours. Its table matches an oven at
# 537.6 K rather than the stated 539.9 K, for a reason that
# [the next page](costs.ipynb#how-much-do-the-inputs-matter) suggests.
#
# Before you go on, look again at the column of estimates. They all belong to one ring, with
# one true $\beta$, and they run from 2.6 to 3.9. The rules assume that each is within 0.05
# of the truth. We shall [measure what that does to the risk](risk.ipynb), once we have seen
# [how the plan was chosen](costs.ipynb).
