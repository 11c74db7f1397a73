# %% [markdown]
# # Fitting the real LEDs
#
# *Time: 35 minutes. Assumes: [the two Wiener models](index.ipynb) and
# [likelihood](../primer/likelihood.ipynb).*
#
# Every plan in {cite:t}`he2018` rests on its Table 1, a fit to 75 real LEDs. That fit has
# $\beta = 1.49$, so that degradation speeds up with age. The LEDs themselves appear to slow down.
# **Which is right, and how long do these LEDs last?**
#
# We will write out the likelihood, fit both models, and then find a slip that gives the printed
# table.

# %% [markdown]
# ## The data
#
# The paper takes its readings from the book *Bayesian Reliability*, by Hamada and others, and does
# not print them. A public copy has 25 LEDs at each of 25 °C, 65 °C and 105 °C, read every 336 hours
# (two weeks) for 9,744 hours. Its licence does not let us bundle it, so we store summary statistics.
# [Data sources](../reference/data-sources.md) says where the copy is, and how to remake them from it.
#
# There is one row for each temperature and interval. It has the `count` of LEDs, the `mean` of their
# {term}`increments <increment>`, and the sum of the `squares` of the increments' distances from that
# mean.

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.files.bundled import measurements

leds = measurements("led-summary")
first_rows = leds[["celsius", "start", "end", "count", "mean", "squares"]].head(3)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table
from analysis.files.bundled import published

table(first_rows, f"The first three of {len(leds)} rows. Times are in hours.")

# %% [markdown]
# ## The likelihood
#
# It may seem that we have thrown most of the data away. For these two models we have lost nothing, as
# the {term}`likelihood` will show.
#
# Each LED stayed at one temperature, so an interval from $t_0$ to $t_1$ has
# $\lambda = t_1^\beta - t_0^\beta$. Its increment is normal, with mean $m$ and variance $V$:
#
# $$
# m = \eta\lambda, \qquad V = \sigma^2\eta^q\lambda, \qquad \eta = e^{a + bs}.
# $$
#
# The power $q$ lets us treat both models at once. It is 2 for M0. It is 0 for M1, where $\sigma^2$
# stands for the paper's $\sigma_B^2$.
#
# The $n$ increments $y_1, \dots, y_n$ of one row are independent and share the same $m$ and $V$.
# Adding the logarithms of their normal densities gives that row's part of the log-likelihood:
#
# $$
# \ell_\text{row} = -\frac n2 \ln(2\pi V) - \frac{1}{2V}\sum_{k=1}^n (y_k - m)^2 .
# $$
#
# Now write $y_k - m$ as $(y_k - \bar y) + (\bar y - m)$, where $\bar y$ is the row's mean, and expand
# the square. The cross term vanishes, because the $y_k - \bar y$ sum to zero. What is left is
#
# $$
# \sum_{k=1}^n (y_k - m)^2 = S + n(\bar y - m)^2, \qquad S = \sum_{k=1}^n (y_k - \bar y)^2 .
# $$
#
# The readings enter only through $n$, $\bar y$ and $S$, which are the three numbers that we stored.
# Such numbers are called *sufficient statistics*. Increments over separate intervals are independent
# too, so the whole log-likelihood is a sum over the rows:
#
# $$
# \ell = -\frac12\sum_\text{rows}\left[n\ln(2\pi V) + \frac{S + n(\bar y - m)^2}{V}\right].
# $$ (he-likelihood)
#
# This is the logarithm of the paper's equation 12, for a test at constant stress.
#
# We can find one of the four estimates by hand. Since $V$ is proportional to $\sigma^2$, the
# derivative of {eq}`he-likelihood` is
#
# $$
# \frac{\partial\ell}{\partial\sigma^2} = -\frac{N}{2\sigma^2}
# + \frac{1}{2\sigma^4}\sum_\text{rows}\frac{S + n(\bar y - m)^2}{\eta^q\lambda},
# $$
#
# where $N$ is the number of increments in all. It is zero when $\sigma^2$ is that sum divided by $N$.
# So for any $a$, $b$ and $\beta$ we know the best $\sigma^2$, and SciPy has only three numbers to
# search for.

# %%
n, start, end = (leds[name].to_numpy() for name in ("count", "start", "end"))


def fit(mean, squares, s, q):
    """Maximum likelihood from each row's mean, sum of squares and stress."""

    def variance_and_loglik(a, b, beta):
        eta, gain = np.exp(a + b * s), end**beta - start**beta
        scatter = squares + n * (mean - eta * gain) ** 2
        variance = np.sum(scatter / (eta**q * gain)) / n.sum()
        v = variance * eta**q * gain
        return variance, -0.5 * np.sum(n * np.log(2 * np.pi * v) + scatter / v)

    a, b, beta = optimize.minimize(
        lambda guess: -variance_and_loglik(*guess)[1],
        x0=[-10, 1, 1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "maxfev": 2000},
    ).x
    variance, loglik = variance_and_loglik(a, b, beta)
    return np.array([a, b, variance, beta, loglik])


# %% [markdown]
# ## Which model?
#
# The paper states an {term}`Arrhenius relationship`, in which the {term}`standardised stress` is
# linear in the reciprocal of the absolute temperature. It is 0 at 20 °C and 1 at 105 °C.


# %%
def standardise(celsius, offset=273.15):
    use, highest = 20 + offset, 105 + offset
    return (1 / use - 1 / (celsius + offset)) / (1 / use - 1 / highest)


celsius = leds["celsius"].to_numpy()
increments = leds["mean"].to_numpy(), leds["squares"].to_numpy()
m0 = fit(*increments, standardise(celsius), q=2)
m1 = fit(*increments, standardise(celsius), q=0)

# %% tags=["hide-input"]
COLUMNS = ["$a$", "$b$", r"$\sigma^2$", r"$\beta$", "Log-likelihood"]
FORMATS = dict(zip(COLUMNS, [".4f", ".4f", ".5g", ".4f", ".2f"], strict=True))
table(
    pd.DataFrame([m0, m1], index=["M0", "M1"], columns=COLUMNS),
    "The two models, fitted to the real LEDs.",
    formats=FORMATS,
)

# %% tags=["remove-input"]
say(rf"""
    The {{term}}`AIC` is twice the number of parameters less twice the log-likelihood,
    and lower is better. Both models have four parameters, so M0 wins by
    {2 * (m0[4] - m1[4]):.0f}, where a gap of 10 is usually taken as decisive. The
    paper's choice of model holds. But our $\beta$ is {m0[3]:.2f}, and the paper's is
    1.49.
""")

# %% [markdown]
# Before we doubt the paper, we should check our own code. The package fits whole paths, not
# summaries. But any paths whose increments have the right counts, means and sums of squares must give
# the same fit, so we can hand it made-up paths of that kind.

# %%
from analysis.papers.he2018.leds import equivalent_readings

found = analysis.fit(
    equivalent_readings(), "wiener", "power", variance_power=2, use_stress=20
)
print(f"By hand: β = {m0[3]:.4f}, log-likelihood {m0[4]:.2f}")
print(f"Package: β = {found.model.time_power:.4f}, log-likelihood {found.loglik:.2f}")

# %% tags=["check"]
ours = found.model
assert np.allclose(
    m0,
    [ours.intercept, ours.slope, 1 / ours.precision, ours.time_power, found.loglik],
    rtol=1e-5,
)

# %% [markdown]
# ## Where the printed table comes from
#
# To fit these models, one must first turn readings into increments by subtracting from each reading
# the one before it. Here is a natural way to write that, tried on a path that rises by exactly 1 at
# every reading.

# %%
y = np.array([1, 2, 3, 4, 5, 6, 7, 8])
print("True increments:", np.diff(y, prepend=0))

for j in range(1, len(y)):
    y[j] = y[j] - y[j - 1]
print("From the loop:  ", y)

# %% [markdown]
# The loop works *in place*. By the time that it reaches `y[j]`, it has already overwritten
# `y[j - 1]`, so it subtracts the previous difference and not the previous reading. Nothing warns of
# this, and the first two results are even right.
#
# Call the loop's results $d_j$, and the readings $Y_j$. Then $d_j = Y_j - d_{j-1}$, so two neighbouring
# results add up to $Y_j$, and each is roughly *half of the whole degradation so far*. They therefore
# grow for as long as the path rises, even if the true increments shrink. A model that takes them for
# increments must conclude that degradation is speeding up.
#
# We ran the same loop over each real LED, and stored the statistics of its results as well.

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True)
for (degrees, rows), marker in zip(leds.groupby("celsius"), "os^", strict=True):
    style = {"marker": marker, "markersize": 3, "linewidth": 1}
    axes[0].plot(rows["end"], rows["mean"], label=f"{degrees} °C", **style)
    axes[1].plot(rows["end"], rows["in_place_mean"], **style)
axes[0].set(title="True increments", xlabel="Hours", ylabel="Mean over 25 LEDs")
axes[1].set(title="In-place differences", xlabel="Hours")
axes[0].legend(reverse=True)
figure(
    fig,
    "**Figure 1.** The true increments of the real LEDs shrink with age. The "
    "in-place differences of the same readings grow.",
    alt="Three lines that fall towards zero, beside three that zigzag upwards",
)

# %% [markdown]
# Now we fit the in-place differences. We also make one other change, with which all of the paper's
# tables turn out to be consistent: we take reciprocals of °C, without adding 273.15.

# %%
in_place = leds["in_place_mean"].to_numpy(), leds["in_place_squares"].to_numpy()
m0_in_place = fit(*in_place, standardise(celsius, offset=0), q=2)
m1_in_place = fit(*in_place, standardise(celsius, offset=0), q=0)

# %% tags=["hide-input"]
printed = published("he2018").query("table == 'Table 1' and column != 'AIC'")
printed = printed["printed"].to_numpy(float).reshape(2, 5)
table(
    pd.DataFrame(
        [printed[0], m0_in_place, printed[1], m1_in_place],
        index=["M0, printed", "M0, in place", "M1, printed", "M1, in place"],
        columns=COLUMNS,
    ),
    "The paper's Table 1, and our fits to the in-place differences in °C.",
    formats=FORMATS,
)

# %% tags=["check"]
last_digits = [[1e-4, 1e-4, 0.011, 1e-4, 0.01], [1e-4, 1e-4, 1e-11, 1e-4, 0.01]]
assert (np.abs([m0_in_place, m1_in_place] - printed) <= last_digits).all()

# %% [markdown]
# Every number agrees to within one unit in its last digit, and so do the two values of AIC, which
# follow from the log-likelihoods. We adjusted no constant to get this. We have not seen the authors'
# code, so what we can say is that their table is consistent with these two departures. The in-place
# loop was the 25th hypothesis tried, in a search by an AI model that this book does not rerun.
#
# ## What the slip does to the paths and the life
#
# A fitted model says that the mean path is $\eta t^\beta$. We can draw that over the data.


# %%
def mean_path(estimates, s, hours):
    a, b, _, beta, _ = estimates
    return np.exp(a + b * s) * hours**beta


ours = mean_path(m0, standardise(celsius), end)
theirs = mean_path(m0_in_place, standardise(celsius, offset=0), end)

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(7, 3.6), sharey=True)
for ax, (degrees, rows) in zip(axes, leds.groupby("celsius"), strict=True):
    ax.plot(rows["end"], rows["mean"].cumsum(), "k.", label="real LEDs", zorder=3)
    ax.plot(rows["end"], ours[rows.index], label="fit to increments")
    ax.plot(rows["end"], theirs[rows.index], "--", label="printed fit")
    ax.axhline(np.log(2), color="0.3", linestyle=":", linewidth=1, label="threshold")
    ax.set(title=f"{degrees} °C", xlabel="Hours", ylim=(0, 1.5))
axes[0].set_ylabel("Mean degradation")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
figure(
    fig,
    "**Figure 2.** The fit to the true increments bends the way that the LEDs do. "
    "The printed fit bends the other way, and leaves the top of the picture in "
    "every oven.",
    alt="Three panels in which a solid curve runs near the dots and a dashed one "
    "soars",
)

# %% [markdown]
# Which of the two departures does the harm? We fit M0 in all four ways, and put each fit into
# [the formula for the 10% life](index.ipynb#the-life-to-be-estimated).


# %%
def life(estimates):
    """The paper's equation 13, for the 10% life in use."""
    a, _, variance, beta, _ = estimates
    z_sigma = stats.norm.ppf(0.1) * np.sqrt(variance)
    x = (z_sigma + np.sqrt(z_sigma**2 + 4 * np.log(2) * np.exp(-a))) / 2
    return x ** (2 / beta)


lives = {}
for data, statistics in ("True increments", increments), ("In place", in_place):
    for scale, offset in ("kelvin", 273.15), ("°C", 0):
        estimates = fit(*statistics, standardise(celsius, offset), q=2)
        lives[f"{data}, {scale}"] = estimates[3], life(estimates)

# %% tags=["hide-input"]
shown = pd.DataFrame(lives, index=[r"$\beta$", "10% life (hours)"]).T
table(
    shown,
    "M0 fitted in four ways. The first row is the stated method, and the last is the "
    "paper's Table 1.",
    formats={r"$\beta$": ".3f", "10% life (hours)": ",.0f"},
)
stated, in_celsius, _, as_printed = shown["10% life (hours)"]

# %% tags=["remove-input"]
say(f"""
    The differences do most of it. On the paper's stress scale they shorten the life
    from {in_celsius:,.0f} to {as_printed:,.0f} hours, a factor of
    {in_celsius / as_printed:.1f}. The stated method gives {stated:,.0f} hours, which
    is {stated / as_printed:.1f} times the printed fit's life. (The paper quotes 3,776
    hours, because its planning values come from a pilot test that it simulated from
    this fit.)
""")

# %% tags=["check"]
assert 4 < stated / as_printed < in_celsius / as_printed < 5.5

# %% [markdown]
# The simplest check needs no life at all. By the end of the test, how many LEDs should be above the
# threshold? The degradation at time $t$ is normal, with mean $\eta t^\beta$ and standard deviation
# $\sigma\eta t^{\beta/2}$, so each fit gives us an expected count. We set it beside the number that
# had failed, which also includes any LED that crossed the threshold and came back.


# %%
def expected_above(estimates, s, hours=9744):
    a, b, variance, beta, _ = estimates
    eta = np.exp(a + b * s)
    spread = eta * np.sqrt(variance * hours**beta)
    return 25 * stats.norm.sf(np.log(2), eta * hours**beta, spread)


ovens = np.array([25, 65, 105])
counts = {
    "Failed, of 25": leds.query("end == 9744")["failed"].to_numpy(),
    "Expected by our fit": expected_above(m0, standardise(ovens)),
    "Expected by the printed fit": expected_above(m0_in_place, standardise(ovens, 0)),
}

# %% tags=["hide-input"]
table(
    pd.DataFrame(counts, index=[f"{degrees} °C" for degrees in ovens]),
    "LEDs that had reached the threshold by 9,744 hours. The printed fit "
    "expects all of the coolest LEDs to have failed, and none had.",
    formats=".1f",
)

# %% tags=["check"]
assert counts["Failed, of 25"][0] == 0
assert counts["Expected by the printed fit"][0] > 24.99
assert counts["Expected by our fit"][2] < counts["Failed, of 25"][2]

# %% [markdown]
# ## How far to trust the corrected fit
#
# Our fit is far better, but Figure 2 shows that it is not perfect. It runs above the coolest LEDs and
# below the hottest. In M0 one drift must account for both the mean and the noise, and the fit is a
# compromise between them.
#
# There is a second warning sign. Both models take an LED's increments to be independent, so that one
# increment should be uncorrelated with the next. To test that, we stored one more column. `products`
# multiplies each increment's distance from its mean by that of the increment before, and sums over the
# LEDs. Dividing by the sums of squares turns it into a correlation.

# %%
correlations = {}
for degrees, rows in leds.groupby("celsius"):
    squares = rows["squares"].to_numpy()
    scale = np.sqrt(squares[1:].sum() * squares[:-1].sum())
    correlations[degrees] = rows["products"].sum() / scale
    print(f"{degrees:3} °C: correlation {correlations[degrees]:.2f}")

# %% tags=["check"]
assert max(correlations.values()) < -0.2

# %% [markdown]
# Each oven has 700 pairs of increments, so chance would explain a correlation of at most about
# $3/\sqrt{700} = 0.11$ either way. These are well beyond that, and negative. That is what measurement error does: a reading that is too
# high by accident makes one increment too large and the next too small. Neither model allows for it.
# Our 10% life also lies beyond the end of the test. Take it as the answer of the paper's method, and
# not as the last word on these LEDs.
#
# ## What to do on Monday
#
# - Draw the fitted mean path over the readings. Figure 2 takes a minute, and it would catch almost
#   any slip in preparing the data.
# - Take increments with `np.diff`, and check that they add up to the last reading.
# - Fit both models. In `analysis.fit` they differ by one setting: `variance_power` is 2 or 0.
#   [A rerun page](models.ipynb) does this for a file of your own.
# - Look for measurement error. Where it is present, frequent readings are worth less than either model
#   says, and a plan will buy too many.
#
# The paper's later tables start from its printed values, and so will we, as a worked example.
# [The next page](information.ipynb) asks how precisely a new test would estimate the life.
