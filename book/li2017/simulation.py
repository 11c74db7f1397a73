# %% [markdown]
# # Static against sequential, with your own numbers
#
# *Time: 15 minutes. Assumes: [the sequential scheme](plans.ipynb).*
#
# What if the product is not what the prior expects? This page runs a three-stage step-down test on
# such a product, in three ways: keeping the first plan, replanning from the joint posterior, and
# replanning from refitted marginals. The three share their random numbers, so their differences are
# the methods' own. It follows Section 4.2 of {cite:t}`li2017`.

# %% [markdown] tags=["book-only"]
# The settings below are the paper's, with its five runs, so the figures are counterparts of its
# Figures 7 to 10. It does not give the interval, and 10 h is our choice. Five runs prove little:
# [the study of 200](claim.ipynb) is the evidence. A replicate takes about a third of a second for
# each set of true values.
#
# ```console
# $ adt rerun li2017/simulation -p replicates 50 -p interval 24 -p units 5 --out daily
# ```

# %% tags=["parameters"]
prior_means: list[float] = [-1.8966, 1.7379, 0.6337, 0.4493]  # of a, b, λ and β
prior_variances: list[float] = [0.1903, 0.1738, 0.1968, 0.0178]  # of a, b, λ and β
truths: list[list[float]] = [[-1.02, 2.57, 1.52, 0.72], [-2.77, 0.9, 0.1, 0.18]]  # true a, b, λ, β
process: str = "ig"  # ig, gamma or wiener
interval: float = 10  # hours between inspections, τ
clock: str = "running"  # at a step in stress: running, restarted or equivalent age
units: int = 3  # units on test, n
inspections: int = 120  # readings of each unit in all, M
use_stress: float = 40  # temperature in use, °C
hottest: float = 100  # temperature of the first stage, °C
coolest: list[float] = [50, 55, 60, 65, 70, 75, 80]  # lowest temperatures on offer, °C
hot_shares: list[float] = [0.333, 0.25, 0.167, 0.083]  # shares on offer for the first stage
cool_shares: list[float] = [0.5, 0.556, 0.611, 0.667]  # shares of the rest for the last stage
last_step: float = 2  # spacing of the temperatures on offer for the last stage, °C
threshold: float = 30  # wear at which a unit fails
p: float = 0.1  # share failed, for the quantile of life
replicates: int = 5  # simulated tests for each method and set of true values
seed: int = 1  # seed of the random numbers

# %%
from analysis.papers.li2017 import trials
from analysis.papers.li2017.study import SYMBOLS, Study

design = (units, inspections, use_stress, hottest, coolest, hot_shares, cool_shares, last_step)
study = Study(interval, clock, prior_means, prior_variances, *design, threshold, process)
runs = trials.compare(study, truths, replicates, seed, p)

# %% [markdown]
# ## The plans that were run
#
# The static plan is the best under the prior. The sequential tests share its first stage. Plans are
# written hottest stage first.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis.compendium.pages import figure, say, table

named = runs.assign(
    temperatures=[f"{r.S3:g}, {r.S2:g}, {r.S1:g}" for r in runs.itertuples()],
    inspections=[f"{r.m3}, {r.m2}, {r.m1}" for r in runs.itertuples()],
)
counts = named.groupby(["truth", "method", "temperatures", "inspections"], sort=False).size()
table(
    counts.rename("runs").reset_index().groupby(["truth", "method"]).head(5).set_index("truth"),
    "The first five different plans of each method, and how many runs chose each. The saved table "
    "has every run, with its errors.",
    name="runs",
    saved=runs,
)

# %% [markdown]
# ## The estimates
#
# Each parameter is estimated by its posterior mean. The life curves come from the paper's
# approximate quantile (its equation 13) at those means. The figures show up to 20 runs.

# %% tags=["hide-input"]
from analysis import plots

STYLES = dict(zip(runs["method"].unique(), (("o", "-"), ("s", "--"), ("^", ":")), strict=True))
shares = np.linspace(0.01, 0.99, 50)
for number, values in enumerate(truths, 1):
    shown = runs[(runs["truth"] == number) & (runs["replicate"] < 20)]
    fig, axes = plt.subplot_mosaic([["a", "b", "life"], ["λ", "β", "life"]], figsize=(7.6, 4.6))
    for k, (method, (marker, line)) in enumerate(STYLES.items()):
        rows = shown[shown["method"] == method]
        estimates = rows[list(SYMBOLS.values())] + values
        for symbol, column in estimates.items():
            x = rows["replicate"] + 1 + 0.2 * (k - 1)
            axes[symbol].plot(x, column, marker, color=f"C{k}", label=method)
        fitted = study.model(estimates.to_numpy().T).lifetime(threshold, approximate=True)
        axes["life"].plot(shares, fitted.quantile(shares[:, None]), line, color=f"C{k}", lw=1)
    for symbol, value in zip(SYMBOLS.values(), values, strict=True):
        axes[symbol].axhline(value, color="k", linewidth=1.2, label="true")
        axes[symbol].set(xlabel="Run", ylabel=symbol)
        axes[symbol].locator_params(axis="x", integer=True)
    true_life = study.model(values).lifetime(threshold, approximate=True)
    axes["life"].plot(shares, true_life.quantile(shares), "k")
    axes["life"].set(xlabel="Share failed", ylabel="Life in use (h)")
    plots.plain_log_axes(axes["life"], "y")
    fig.legend(*axes["a"].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure(
        fig,
        f"Truth {number}, (a, b, λ, β) = ({', '.join(f'{v:g}' for v in values)}). Each run's three "
        f"markers are paired: look at which lies nearest to the black line.",
        alt="Four panels of estimates by run around a true value, and a fan of life curves",
    )

# %% [markdown]
# ## The errors
#
# The paper's measure, $\varepsilon$, is the root of the *sum* of squared errors over the runs. We
# take the root of their mean, which does not grow with the number of runs. Life is estimated by its
# posterior median, and compared on the log scale.

# %% tags=["hide-input"]
errors = trials.ratios(runs, ["truth"])
wide = errors.pivot_table("rmse", ["truth", "method"], "quantity", sort=False)
table(wide, "Root mean square error.", formats=".3f", name="errors", saved=errors)

others = errors[errors["method"] != "static"]
texts = others.assign(
    text=[f"{r.ratio:.2f} ({r.lower:.2f}–{r.upper:.2f})" for r in others.itertuples()]
)
table(
    texts.pivot_table("text", ["truth", "quantity"], "method", aggfunc="first", sort=False),
    "The error over that of the static plan, with a 95% interval. Below 1, sequential is better.",
)
say(
    f"Of these {len(others)} ratios, {(others['upper'] < 1).sum()} are clearly below 1 and "
    f"{(others['lower'] > 1).sum()} clearly above. "
    + f"With only {replicates} replicates the intervals are themselves rough. " * (replicates < 30)
    + f"{runs['poor'].sum()} runs had a poorly sampled posterior." * bool(runs["poor"].any())
)
