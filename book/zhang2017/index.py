# %% [markdown]
# # Zhang 2017: can nine units prove 98% reliability?
#
# *Time: 30 minutes. Assumes: [the gamma process](../primer/processes.ipynb) and
# [acceleration](../primer/acceleration.ipynb).*
#
# You make magnet rings, the small ferrite cores inside inductors and transformers. A
# ring slowly loses magnetic flux, and it has failed once it has lost 3%. A customer will
# buy your rings if you can show, with 90% confidence, that 98% of them last a year. You
# can spare 15 rings, and would like an answer well inside the year. **What test would
# settle it?**
#
# The other chapters *estimate* a life. A {term}`demonstration test` only has to say pass
# or fail, and it is judged by how often it is wrong. {cite:t}`zhang2017` offer one that
# needs nine rings and about six months in an oven. This page sets out the test that they
# improve on, and the model of {term}`degradation` that makes the improvement possible.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure

# isort: split

# %% [markdown]
# ## The test that assumes nothing
#
# Write $t_s$ for the required life, one year or 8,760 hours, and $R_s = 0.98$ for the
# required {term}`reliability`: the share of rings that must last that long. The simplest
# demonstration is the *zero-failure test*. Run $n$ rings for the year under the
# conditions of use, and pass the product if none fails.
#
# How large must $n$ be? The customer's worry is that a poor product passes by luck. If
# the true reliability is $R$ and the rings fail independently, all $n$ survive with
# probability $R^n$. This rises with $R$. So, of all the products that are no better than
# required, the likeliest to pass is the *borderline product*, which has $R = R_s$
# exactly. Its chance of passing is the {term}`consumer's risk`, or type II error, and
# "90% confidence" means that this risk is at most $\delta = 0.1$. Set $R_s^n = \delta$
# and take logarithms (the paper's equation 20):
#
# $$
# n = \frac{\ln \delta}{\ln R_s}.
# $$ (zhang-zero-failure)
#
# A fraction must be rounded up, since rounding down would let the risk exceed $\delta$.

# %%
import numpy as np
from scipy import stats

import analysis

threshold = analysis.AtDegradation(3)  # a ring fails once it has lost 3%
requirement = analysis.Requirement(
    0.98, life=8760, threshold=threshold, consumer_risk=0.1
)
print(f"formula: {np.log(0.1) / np.log(0.98):.2f} rings")
print(f"package: {requirement.zero_failure_units} rings")

# %% [markdown]
# That is 114 rings for a whole year, and you have 15. The test is hard on you in another
# way too. Suppose that your product is good, with half the failures allowed, so that
# $R = 0.99$. It passes with probability $0.99^{114} = 0.32$. The chance of rejecting a
# good product, here 0.68, is the {term}`producer's risk`, or type I error.
#
# ## Setting risk aside to stop early
#
# If you measure the flux as the test goes on, you may see that a ring is in no danger and
# take it out early. Sometimes you will be wrong. The product can then pass in two ways:
#
# 1. None of the $n$ rings would have failed, had they all run for the year. For the
#    borderline product this has probability $R_s^n$.
# 2. Some ring would have failed, but it was taken out early as a pass. Suppose that we
#    can keep the probability of this under some $\delta_c$.
#
# The consumer's risk is then at most $R_s^n + \delta_c$. Set that equal to $\delta$ and
# solve as before (the paper's equation 21):
#
# $$
# n = \frac{\ln(\delta - \delta_c)}{\ln R_s}.
# $$ (zhang-split-risk)

# %%
set_aside = np.linspace(0, 0.095, 96)
rings_needed = np.log(0.1 - set_aside) / np.log(0.98)

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.2))
ax.plot(set_aside, rings_needed)
ax.set(xlabel=r"Risk set aside for stopping early, $\delta_c$", ylabel="Rings, n")
ax.set_ylim(0, None)
figure(
    fig,
    "**Figure 1.** The rings needed to show a reliability of 0.98 at a total risk of "
    "0.1. Setting aside a little of the risk costs few rings, and setting aside "
    "nearly all of it costs many.",
    alt="A curve of sample size that starts at 114 and rises ever more steeply",
)

# %% [markdown]
# So stopping early saves time but takes *more* rings. To save rings we need a second
# idea, which is to test in an oven. Both ideas need a model of how a ring degrades.
#
# ## A gamma process for the lost flux
#
# Lost flux does not come back, so the paper describes it by a {term}`gamma process`,
# whose {term}`increments <increment>` are independent and never negative. Let $Y(t)$ be
# the flux lost after $t$ hours, in per cent. It has a gamma distribution with *shape*
# $\alpha(t)$ and *rate parameter* $\beta$, whose density is (the paper's equations 1
# and 2)
#
# $$
# f(y) = \frac{\beta^{\alpha(t)}}{\Gamma\big(\alpha(t)\big)}\,
# y^{\alpha(t) - 1} e^{-\beta y}.
# $$
#
# The gamma function $\Gamma$ is there to make the total area 1. The mean of $Y(t)$ is
# $\alpha(t)/\beta$ and its variance is $\alpha(t)/\beta^2$. The increment
# between times $t_1$ and $t_2$ is gamma too, with shape $\alpha(t_2) - \alpha(t_1)$ and
# the same $\beta$. The shape grows as a power of time, and faster when the ring is hot:
#
# $$
# \alpha(t) = h(s)\,t^c, \qquad h(s) = a\,e^{-b/s}.
# $$ (zhang-shape)
#
# The second formula is the {term}`Arrhenius relationship`. In this chapter the stress $s$
# is the temperature in kelvin, and it is not standardised. The {term}`use stress` is
# 293 K, or 20 °C. A pilot study of ten rings, which the paper calls grope testing, gave
# $a = 0.06$, $b = 300.23$ K and $c = 0.61$. These three are taken as known from here on.

# %%
a, b, c = 0.06, 300.23, 0.61


def shape(hours, kelvin):
    """α(t), the gamma shape of the flux lost by this time at this temperature."""
    return a * np.exp(-b / kelvin) * hours**c


print(f"shape after a year in use: {shape(8760, 293):.3f}")

# %% [markdown]
# That leaves $\beta$ as the one unknown, and it is what tells a good product from a poor
# one. Doubling $\beta$ halves every increment, so **a larger $\beta$ is a better
# product**. Do not confuse it with the rate of degradation, which moves the other way.
# The paper calls $\beta$ a scale parameter. SciPy's `scale` is $1/\beta$.
#
# ## From $\beta$ to reliability
#
# Substitute $x = \beta y$ in the density, so that $dy = dx/\beta$. The powers of $\beta$
# cancel, and
#
# $$
# P\big(Y(t) \le y\big)
# = \int_0^{\beta y} \frac{x^{\alpha(t)-1} e^{-x}}{\Gamma\big(\alpha(t)\big)}\,dx
# = G\big(\beta y;\ \alpha(t)\big).
# $$
#
# Here $G(x; \alpha)$ is the distribution function of the *standard* gamma distribution,
# the one with $\beta = 1$. In SciPy it is `stats.gamma.cdf(x, alpha)`, and its inverse
# $G^{-1}(p; \alpha)$ is `stats.gamma.ppf(p, alpha)`. We shall use both throughout.
#
# A ring fails when its loss reaches the {term}`threshold` $D_f = 3$. Its path never
# falls, so it has survived to time $t$ exactly when $Y(t) < D_f$. The reliability is
# therefore (the paper's equation 7)
#
# $$
# R(t) = G\big(\beta D_f;\ \alpha(t)\big).
# $$ (zhang-reliability)
#
# Write $\alpha_s$ for the shape after a year in use. Setting $R(t_s) = R_s$ in
# {eq}`zhang-reliability` and inverting $G$ gives the $\beta$ of the borderline product:
#
# $$
# \beta_0 = \frac{G^{-1}(R_s;\ \alpha_s)}{D_f}.
# $$ (zhang-borderline)
#
# To check this, we simulate 20,000 rings with that $\beta$. Each is read every 120
# hours, and its path is the running sum of its gamma increments.

# %%
borderline_beta = stats.gamma.ppf(0.98, shape(8760, 293)) / 3

rng = np.random.default_rng(1)
hours = np.arange(0, 8761, 120)


def simulate_paths(kelvin, rings):
    """The flux lost, with a row for each ring and a column for each reading."""
    gains = np.diff(shape(hours, kelvin))  # the shape of each increment
    increments = rng.gamma(gains, 1 / borderline_beta, size=(rings, gains.size))
    return increments.cumsum(axis=1)


in_use, in_oven = simulate_paths(293, 20_000), simulate_paths(540, 20_000)
print(f"borderline β: {borderline_beta:.3f}")
print(f"share that last the year at 293 K: {np.mean(in_use[:, -1] < 3):.3f}")
print(f"share that last the year at 540 K: {np.mean(in_oven[:, -1] < 3):.3f}")

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.6), sharey=True)
titles = "In use, 293 K", "In an oven, 540 K"
for ax, paths, title in zip(axes, (in_use, in_oven), titles, strict=True):
    for path in paths[:60]:
        colour = "C1" if path[-1] >= 3 else "C0"
        ax.plot(hours, np.append(0, path), color=colour, linewidth=0.7, alpha=0.7)
    ax.axhline(3, color="k", linestyle="--", linewidth=1, label="threshold")
    ax.set(title=title, xlabel="Hours")
axes[0].set_ylabel("Flux lost, %")
axes[0].legend(loc="upper left")
figure(
    fig,
    "**Figure 2.** Sixty simulated rings of the borderline product at each "
    "temperature. Those that fail within the year are orange. Failures are too rare "
    "in use for a few rings to reveal them, but in the oven they are common.",
    alt="Two fans of rising, jumpy paths. Many more cross the threshold in the oven",
)

# %% [markdown]
# ## What the oven is worth
#
# The {term}`acceleration factor` $A_F$ is the number of hours in use that do as much harm
# as one hour on test. The paper writes the test stress as $ks$, which is $k$ times the use
# stress, and calls $k$ the *hardened coefficient*. By {eq}`zhang-reliability`, $t$ hours
# on test and $A_F t$ hours in use give the same reliability if they give the same shape:
#
# $$
# h(ks)\,t^c = h(s)\,(A_F t)^c.
# $$
#
# The time cancels, so one factor serves for every $t$. Solve for it, and put in the
# Arrhenius relationship (the paper's equation 15):
#
# $$
# A_F = \left(\frac{h(ks)}{h(s)}\right)^{1/c}
# = \exp\left(\frac{(k - 1)\,b}{k\,s\,c}\right).
# $$ (zhang-acceleration)
#
# The time would not have cancelled if heat changed $c$, and equal shapes would not have
# been enough if heat changed $\beta$. This is why the paper lets the stress act on $h$
# alone (its equations 9 to 13). It also means that what we learn about $\beta$ in the
# oven holds in use.

# %%
k = 540 / 293
factor = np.exp((k - 1) * b / (k * 293 * c))
print(f"k = {k:.2f}, acceleration factor = {factor:.2f}")

# %% [markdown]
# This is a weak acceleration: an oven at 267 °C only about doubles the pace of ageing. We
# take the paper's example as it stands.
#
# ## The same model in the package
#
# The primer gives an increment the mean $\mu\,\Delta\Lambda$ and the variance
# $\mu^q \Delta\Lambda / \lambda$. Here the {term}`time scale` is $\Lambda(t) = t^c$ and
# the rate of degradation is $\mu = h(s)/\beta$. The variance is the mean divided by
# $\beta$, so the {term}`variance power` is $q = 1$ and the {term}`precision` is
# $\lambda = \beta$. The model's intercept is $\ln\mu$ in use, and its slope is the rise in
# $\ln\mu$ from there to the highest stress allowed, which is $k = 2.29$ or about 671 K.

# %%
highest = 2.29 * 293
borderline = analysis.Model(
    "gamma",
    intercept=np.log(a * np.exp(-b / 293) / borderline_beta),
    slope=b * (1 / 293 - 1 / highest),
    precision=borderline_beta,
    time_power=c,
    variance_power=1,
    stress_scale=analysis.StressScale("arrhenius", 293, highest, "K"),
)
for kelvin in (293, 540):
    ours = stats.gamma.cdf(borderline_beta * 3, shape(8760, kelvin))
    package = borderline.lifetime(threshold, kelvin).reliability(8760)
    print(f"reliability at {kelvin} K: formula {ours:.4f}, package {package:.4f}")

# %% tags=["check"]
assert np.isclose(ours, package) and round(0.99**114, 2) == 0.32
assert requirement.zero_failure_units == 114 and 2 < factor < 2.3
assert abs(np.mean(in_use[:, -1] < 3) - 0.98) < 0.004
assert abs(np.mean(in_oven[:, -1] < 3) - ours) < 0.012
assert np.isclose(shape(100, 540), shape(100 * factor, 293))

# %% [markdown]
# ## Notation
#
# Several letters mean something else in the primer, so keep this table at hand. The last
# six rows are for the pages to come.
#
# | Paper | Meaning | Package | Primer |
# |---|---|---|---|
# | $R_s$, $t_s$ | Required reliability and life | `reliability`, `life` | |
# | $D_f$ | Threshold | `threshold` | $\omega$ |
# | $\delta$ | Consumer's risk | `consumer_risk` | |
# | $\delta_c$ | Its part for stopping early | `extra_risk` | |
# | $\rho$ | Producer's risk | `producer_risk` | Not the Tweedie $\rho$ |
# | $s$, $ks$ | Use stress and test stress | `stress` | Not standardised |
# | $a$, $b$ | Constants of $h(s)$ | In `intercept`, `slope` | Not its $a$, $b$ |
# | $h(s)$ or $\lambda$ | Shape for each unit of $t^c$ | | $\lambda\mu$ |
# | $c$ | Power of time | `time_power` | $\beta$ |
# | $\beta$ | Gamma rate parameter | `precision` | $\lambda$ |
# | $n$, $n_a$ | Units, and the most allowed | `units`, `max_units` | |
# | $R_s^H$ | Hardened target | `target` | |
# | $\zeta$ | Allowance for error in $\beta$ | `allowance` | |
# | $\tau$ | Hours between readings | `interval` | $\Delta t$ |
# | $t_a$ | Average hours on test | `duration` | |
# | $\eta$ | That time as a share of $t_s$ | `time_share` | |
# | $w_1$ to $w_4$ | Prices | `Costs` | |
#
# The symbols $G$, $\alpha_s$ and $\beta_0$ are ours.
#
# ## Where this chapter goes
#
# The paper's method has three parts. Failures are common in the oven, so it
# [lowers the target there](target.ipynb), which saves rings. It gives
# [three rules](rules.ipynb) for taking a ring out early, which saves time. And it chooses
# the number of rings and the temperature [at the least cost](costs.ipynb). We derive each
# part, then [measure the real risk](risk.ipynb) of the result, and then
# [derive a test that holds its risk](exact.ipynb).

# %% tags=["remove-input"]
from analysis.compendium.audit_pages import what_held

what_held(
    "zhang2017",
    held="""
        The way that a reliability target carries over to the oven, and the plan of
        nine rings, which is the true optimum of the paper's cost model.
    """,
    did_not="""
        The 90% confidence. The rules for stopping early pass the borderline product
        61% of the time, where 10% is promised, or 43% of the time if a ring that they
        leave undecided counts as a failure. The printed cost of a second, shorter
        plan does not follow from its formula.
    """,
)

# %% tags=["check"]
from dataclasses import replace

from analysis.papers.zhang2017.study import RINGS

nine = RINGS.paper_test()
assert round(nine.consumer_risk, 2) == 0.61
assert round(replace(nine, variant="undecided fails").consumer_risk, 2) == 0.43
