# %% [markdown]
# # Does the model fit?
#
# *Time: 25 minutes. Assumes: [the fit](saddlepoint.ipynb), and the idea of a p-value.*
#
# The {term}`AIC` only ranks models, and the best of four poor models is still poor. **Could the fitted
# model really have produced these readings?** It makes two claims that we can test: one about the
# distribution of the increments at a given temperature, and one about how their mean changes with
# temperature. The paper tests the first.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import figure, say

# isort: split

# %%
import numpy as np
from scipy import optimize, stats

import analysis
from analysis.papers.yan2023 import chips

readings = chips.readings()
y = readings.steps["wear"].to_numpy()  # the 65 monthly increments
month = readings.steps["time"].to_numpy()
kelvin = readings.steps["stress"].to_numpy()
s = (1 / 298 - 1 / kelvin) / (1 / 298 - 1 / 383)

fit = analysis.fit(readings, "tweedie", "linear", use_stress=298, saddlepoint=True)
model = fit.model

# %% [markdown]
# ## Do the increments have the fitted distribution?
#
# The Kolmogorov–Smirnov test draws two curves: the share of the data at or below each value, and
# the share that the model predicts. Its statistic is the largest vertical gap between them. The paper
# applies it to 35 values at 323 K. It does not say which values, and we take them to be the 35 monthly
# increments.

# %%
cool = y[kelvin == 323]


def fitted_cdf(x):
    return model.law.cdf(x, mean=model.rate(323), dispersion=1 / model.precision)


gap = stats.kstest(cool, fitted_cdf).statistic
print(f"Largest gap: {gap:.4f}")
print("How often 1, 2, ... occur:", np.bincount(cool.astype(int))[1:])

# %% [markdown]
# The paper prints 0.12198, which we could not recover. Nine of the increments are equal, so the data's
# curve jumps by $9/35$ at one point. A continuous curve must miss either the top or the bottom of that
# jump by at least half of it, which is 0.1286. The paper's statistic must therefore come from other
# values, or from another treatment of the ties.
#
# The jumps are there because the readings were rounded to whole numbers, and that is no fault of the
# model. A fair test rounds the model's readings too. We simulate many tests at 323 K, round them,
# and see how often their gap from the average staircase is as large as that of the real data.

# %%
tests = 2000
plan = analysis.Plan([323], units=5 * tests, inspections=[7])
paths = (
    analysis.simulate(model, plan, seed=1).frame["value"].to_numpy().reshape(-1, 7)
)
rounded = np.diff(paths.round(), prepend=0).reshape(tests, 35)

whole = np.arange(10)
staircases = np.mean(rounded[:, :, None] <= whole, axis=1)  # a row for each test
expected = staircases.mean(axis=0)
observed = np.mean(cool[:, None] <= whole, axis=0)

distance = np.abs(observed - expected).max()
p_value = np.mean(np.abs(staircases - expected).max(axis=1) >= distance)
print(f"Gap between the staircases: {distance:.2f}, p = {p_value:.1f}")

# %% tags=["hide-input"]
grid = np.linspace(0, 8, 200)
fig, ax = plt.subplots(figsize=(7, 3.6))
ax.ecdf(cool, label="the 35 increments")
ax.plot(grid, fitted_cdf(grid), ":", label="fitted distribution")
ax.step(whole, expected, "--", where="post", label="fitted distribution, rounded")
ax.set(xlabel="Increment at 323 K (points)", ylabel="Share at or below", xlim=(0, 8))
ax.set(ylim=(0, 1.03))
ax.legend()
figure(
    fig,
    "**Figure 1.** Most of the gap between the data and the smooth curve comes from "
    "rounding. The two staircases agree well.",
    alt="An observed staircase, a smooth curve through it, and a fitted staircase",
)

# %% tags=["remove-input"]
refitted_p = chips.rounded_ks_test(fit, replicates=400, seed=1)[1]
say(f"""
    This p-value is a little generous, because the model was fitted to the same data
    that it is tested on. The audit allows for that by refitting each simulated test,
    and gets $p = {refitted_p:.1f}$. Either way we agree with the paper's conclusion:
    at 323 K, there is no evidence against the fitted distribution.
""")

# %% tags=["check"]
assert np.isclose(gap, chips.ks_statistic(model, cool))
assert np.bincount(cool.astype(int)).max() == 9
assert np.allclose(expected, chips.rounded_cdf(model, whole), atol=0.008)
assert p_value > chips.rounded_ks_test(fit, replicates=400, seed=1)[1] > 0.3

# %% [markdown]
# ## Does the rate follow the fitted curve?
#
# A test at one temperature says nothing about the {term}`acceleration relationship`, and it is that
# relationship which carries us to 298 K. Look first at the mean increments.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(
    1, 2, figsize=(7, 3.5), sharey=True, layout="constrained"
)
levels = readings.steps.groupby("stress")["wear"].agg(["mean", "sem"])
curve = np.linspace(298, 388, 50)
left.plot(curve, model.rate(curve), label="fitted rate")
left.errorbar(levels.index, levels["mean"], 2 * levels["sem"], fmt="o", label="mean")
left.set(xlabel="Temperature (K)", ylabel="Increment (points a month)", ylim=(0, 8))
left.legend(loc="upper left")
right.step(month[:13], model.rate(kelvin[:13]), where="mid")
right.plot(month[:13], y.reshape(5, 13).mean(axis=0), "o")
right.set(xlabel="Month", xticks=[1, 4, 7, 10, 13])
figure(
    fig,
    "**Figure 2.** Left: the mean at each temperature, with two standard errors on "
    "each side. A rise of 50 K changes nothing, and 10 K more doubles the rate. "
    "Right: the same data by month. The last month stands well apart.",
    alt="Mean increments by temperature and by month; the fitted rate misses the "
    "last",
)

# %% [markdown]
# To see whether chance could explain the misses, we compare two models. One is the fitted curve,
# with two parameters. The other gives each of the three temperatures its own rate, and its best
# estimates are simply the three means. Let $D_\text{curve}$ and $D_\text{free}$ be their total
# deviances.
#
# The deviance plays the part of a sum of squares, so we can use the F test of ordinary regression.
# It divides the deviance that the one extra parameter removes by the deviance that remains for each
# spare increment:
#
# $$
# F = \frac{D_\text{curve} - D_\text{free}}{D_\text{free}/(65 - 3)} .
# $$
#
# If the curve is right, this has approximately the F distribution with 1 and 62 degrees of freedom.
# We hold $\rho$ at the paper's estimate.


# %%
def deviance(y, eta, rho=2.18069):
    one, two = 1 - rho, 2 - rho
    return 2 * (y**two / (one * two) - y * eta**one / one + eta**two / two)


def lack_of_fit(y, s):
    """F and its p-value, for a straight line in the log rate at three levels of s."""
    curve = optimize.minimize(
        lambda line: deviance(y, np.exp(line[0] + line[1] * s)).sum(), [1, 0.5]
    ).fun
    free = sum(deviance(y[s == at], y[s == at].mean()).sum() for at in np.unique(s))
    f = (curve - free) / (free / (y.size - 3))
    return f, stats.f.sf(f, 1, y.size - 3)


results = {
    "Arrhenius relationship": lack_of_fit(y, s),
    "Exponential relationship": lack_of_fit(y, (kelvin - 298) / (383 - 298)),
    "Arrhenius, without month 13": lack_of_fit(y[month < 13], s[month < 13]),
}
for name, (f, p) in results.items():
    print(f"{name:28} F = {f:4.1f}, p = {p:.4f}")

# %% tags=["check"]
by_package = [
    chips.lack_of_fit(chips.fit_at(data, 2.18069, True, relationship))
    for data, relationship in [
        (readings, "arrhenius"),
        (readings, "exponential"),
        (chips.until(readings, 12), "arrhenius"),
    ]
]
assert np.allclose(list(results.values()), by_package, rtol=1e-4)
assert by_package[0][1] < 0.001 and by_package[1][1] < 0.001 < 0.01 < by_package[2][1]

# %% [markdown]
# The fitted model is clearly rejected. But we should be careful about what is to blame.
#
# - The {term}`Arrhenius relationship` is not singled out. The exponential relationship, in which the
#   log rate is linear in the temperature itself, does just as badly.
# - Every chip met the temperatures in the same order, so the hottest months are also the last.
#   Degradation that speeds up with age would look the same as degradation that speeds up at 383 K.
#   Temperature and age are *confounded*.
# - Much of the evidence comes from one month. Without month 13 it is only borderline, and anything
#   that disturbed the oven or the meter in that month would have affected all five chips.

# %% tags=["remove-input"]
life = fit.life(threshold=analysis.AtDegradation(50), p=0.1)
say(f"""
    The model puts the 10% life at 298 K at {life.estimate:.1f} months, with a 95%
    interval from {life.lower:.1f} to {life.upper:.1f}. That interval assumes that the
    model is right. We follow the paper in using the fit to illustrate planning, but
    we would not base a warranty on it.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Check the acceleration relationship as well as the distribution. That takes three stress levels,
#   because a straight line passes through any two points.
# - If you can, hold a few units at a constant stress beside the stepped ones, so that age and stress
#   can be told apart.
# - Plot the increments against time before you trust any test statistic.
#
# [The next page](weights.ipynb) turns from fitting this test to planning another.
