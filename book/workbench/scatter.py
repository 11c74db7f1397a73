# %% [markdown]
# # A demonstration when units differ
#
# *Time: 15 minutes. Assumes: [a demonstration of reliability](demonstrate.ipynb).*
#
# A test of the mean degradation takes the scatter among units on trust. But the units that fail
# are the fastest, not the average ones. **If the units differ more than the model says, how often
# does a borderline product pass, and what does it cost to stop that?**
#
# ## Two tests of one requirement
#
# Suppose that 95% of some lasers must last 2,500 hours before their current rises by 10%. The
# planning model gives every laser the same rate. We test 15 for the whole time, and judge them in
# two ways.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
from matplotlib.ticker import PercentFormatter

from analysis.compendium.pages import figure, say, table

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import analysis

model = analysis.Model("gamma", intercept=np.log(10 / 5000), precision=0.03125)
required = analysis.Requirement(
    0.95, life=2500, threshold=analysis.AtDegradation(10), good_reliability=0.999
)
of_mean = analysis.Demonstration(model, required, 15, duration=2500)
of_bound = replace(of_mean, scatter_from="units")
of_bound

# %% [markdown]
# The second test takes the log of each unit's degradation, and works out a *tolerance bound*: the
# mean of those logs plus $k$ standard deviations. If the logs are normal, the bound is above their
# 95th percentile in nine samples out of ten. That holds whatever their scatter, provided that
#
# $$
# k = t'_{1-\delta}\left(n - 1,\; z_R \sqrt{n}\right) / \sqrt{n},
# $$
#
# where $t'$ is a quantile of the noncentral $t$ distribution, $n$ is the number of units, $\delta$
# is the consumer's risk, and $z_R$ is the normal quantile of the required reliability.
#
# ## The consumer's risk
#
# Now give each laser its own rate, with a scatter $\sigma_u$ on the log scale. For each $\sigma_u$
# we find the product of which just 95% last, draw 20,000 tests of it, and apply both rules by hand.
# Neither test is told about $\sigma_u$.

# %%
rng, runs, n = np.random.default_rng(1), 20_000, 15
k = stats.nct.ppf(0.9, n - 1, stats.norm.ppf(0.95) * np.sqrt(n)) / np.sqrt(n)
mean_limit, bound_limit = (t.limits.lower[-1] / n for t in (of_mean, of_bound))

rows = []
for rate_sd in (0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5):
    truth = replace(of_bound, model=replace(model, rate_sd=rate_sd)).product(0.95)
    rate = truth.rate() * np.exp(rate_sd * rng.standard_normal((runs, n)))
    ends = rng.gamma(truth.precision * 2500, rate / truth.precision)
    logs = np.log(ends)
    bound = np.exp(logs.mean(axis=1) + k * logs.std(axis=1, ddof=1))
    rows.append(
        {
            "σᵤ": rate_sd,
            "Units that fail": np.mean(ends > 10),
            "Passes by the mean": np.mean(ends.mean(axis=1) <= mean_limit),
            "Passes by the bound": np.mean(bound <= bound_limit),
        }
    )
risks = pd.DataFrame(rows)

# %% tags=["remove-input"]
fig, ax = plt.subplots()
ax.plot(
    risks["σᵤ"], risks["Passes by the mean"], "-s", color="C1", label="By the mean"
)
ax.plot(risks["σᵤ"], risks["Passes by the bound"], "-o", label="By the bound")
ax.axhline(0.1, color="0.3", linestyle="--", linewidth=1, label="The stated risk")
ax.set(xlabel="Scatter of the units' log rates, $\\sigma_u$", ylim=(0, 1.03))
ax.set_ylabel("Borderline product's chance of a pass")
ax.yaxis.set_major_formatter(PercentFormatter(1))
ax.legend()
figure(
    fig,
    "**Figure 1.** The real consumer's risk of two tests that both state 10%.",
    alt="The mean's risk climbs to 100% as units differ; the bound's stays near 10%",
)
table(
    risks,
    "The same, from 20,000 simulated tests a row. A share near 10% is good to ±0.4%.",
    formats={"σᵤ": "g"} | dict.fromkeys(risks.columns[1:], ".1%"),
)

# %% tags=["check"]
assert np.allclose(risks["Units that fail"], 0.05, atol=0.002)
assert risks["Passes by the bound"].between(0.07, 0.107).all()
assert (risks["Passes by the mean"][risks["σᵤ"] >= 0.2] > 0.95).all()

# %% [markdown]
# A product that scatters more must have a lower mean to meet the requirement at all, and the test
# of the mean takes that for a margin of safety. By $\sigma_u = 0.2$ it nearly always passes. The
# [checks on the readings](../reference/demonstration.md#checks-on-the-readings), which are left out
# here, would call the grosser of these cases inconclusive, but they cannot be relied on with few units.
#
# ## What it costs
#
# A standard deviation is harder to estimate than a mean, and $k$ multiplies its error. Here are the
# fewest units that hold both risks at 10%, for lasers with $\sigma_u = 0.2$. The test of the mean
# is now given the true scatter.

# %%
lasers, rows = replace(model, rate_sd=0.2), []
for good in (0.975, 0.99, 0.999, 0.9999):
    wanted = replace(required, good_reliability=good)
    mean, bound = (
        analysis.demonstration_plan(lasers, wanted, scatter_from=source).units
        for source in ("model", "units")
    )
    rows.append((good, mean, bound, 1 - good**wanted.zero_failure_units))
columns = ["Good product", "By the mean", "By the bound", "Zero-failure risk"]
sizes = pd.DataFrame(rows, columns=columns)
ratios = sizes["By the bound"] / sizes["By the mean"]

# %% tags=["remove-input"]
table(
    sizes,
    "Units needed, by the reliability of the good product. The last column is the "
    f"producer's risk of the zero-failure test, which has {required.zero_failure_units} "
    "units.",
    formats={"Good product": ".2%", "Zero-failure risk": ".1%"},
)

# %% tags=["remove-input"]
say(
    f"Measuring the scatter takes {ratios.min():.1f} to {ratios.max():.1f} times the "
    "units. If the good product is close to the requirement, the zero-failure test is "
    "smaller than either, but it usually fails that product."
)

# %% tags=["check"]
assert sizes["By the mean"][0] > required.zero_failure_units
assert sizes["Zero-failure risk"][0] > 0.5

# %% [markdown]
# ## In a spec
#
# The bound is the default when the model has a random rate or start, as a saved fit often does.
# Otherwise add `scatter_from: units`. This is
# {download}`demonstrate-units.yml <examples/demonstrate-units.yml>`.
#
# ```{literalinclude} examples/demonstrate-units.yml
# :language: yaml
# :start-at: "title:"
# ```

# %%
from analysis import resources

spec = resources.book_dir() / "workbench" / "examples" / "demonstrate-units.yml"
answer = analysis.review_demonstration(spec).answer

# %% tags=["remove-input"]
say("\n>\n".join(f"> {paragraph}" for paragraph in answer[:3]))

# %% [markdown]
# The bound still assumes that rates are log-normal, with no separate group of weak units. It counts
# the gauge's noise as scatter, so a noisy gauge costs units.
# [The reference](../reference/demonstration.md#scatter-from-the-units) says how it allows for
# acceleration, curved paths and units that start apart.
