# %% [markdown]
# # Rerun the comparison of static and sequential tests
#
# *Time: 15 minutes. Assumes: [whether replanning pays](claim.ipynb).*
#
# What if the product is not what the prior expects? This page runs a three-stage
# step-down test on such a product in three ways: keeping the first plan, replanning from
# the joint posterior, and replanning from refitted marginals, which is the paper's way.
# The three share their random numbers, so their differences are the methods' own. It
# follows Section 4.2 of {cite:t}`li2017`, and gives counterparts of its Tables 11 to 13
# and Figures 7 to 10.
#
# The defaults are the paper's. It does not give `interval` or `clock`, so those are our
# choices. Its five runs prove little, so ask for more; each takes about a third of a
# second for each set of true values.
#
# ```console
# $ adt rerun li2017/simulation -p replicates 50 -p interval 24 --out daily
# ```

# %% tags=["parameters"]
prior_means: list[float] = [-1.8966, 1.7379, 0.6337, 0.4493]  # of a, b, λ and β
prior_variances: list[float] = [0.1903, 0.1738, 0.1968, 0.0178]  # of a, b, λ and β
# the true a, b, λ and β of each product
truths: list[list[float]] = [[-1.02, 2.57, 1.52, 0.72], [-2.77, 0.9, 0.1, 0.18]]
process: str = "ig"  # ig (inverse Gaussian), gamma or wiener
interval: float = 10  # hours between inspections, τ
clock: str = "running"  # time scale at a step: running, restarted or equivalent age
units: int = 3  # units on test, n
inspections: int = 120  # readings of each unit in all, M
use_stress: float = 40  # temperature in use, °C, where the log of the rate is a
reference_stress: float = 100  # °C at which the log of the rate is a + b
hottest: float = 100  # temperature of the first stage, °C
coolest: list[float] = [50, 55, 60, 65, 70, 75, 80]  # lowest temperatures on offer
hot_shares: list[float] = [0.333, 0.25, 0.167, 0.083]  # first stage's shares on offer
cool_shares: list[float] = [0.5, 0.556, 0.611, 0.667]  # last stage's, of the rest
last_step: float = 2  # spacing of the temperatures on offer for the last stage, °C
threshold: float = 30  # degradation at which a unit fails
p: float = 0.1  # share failed, for the quantile of life
replicates: int = 5  # simulated tests for each method and set of true values
seed: int = 1  # seed of the random numbers

# %%
from analysis.papers.li2017 import tables, trials
from analysis.papers.li2017.study import SYMBOLS, Study, usable_levels

study = Study(
    interval,
    clock,
    prior_means,
    prior_variances,
    units=units,
    inspections=inspections,
    use_stress=use_stress,
    reference_stress=reference_stress,
    hottest=hottest,
    coolest=usable_levels(coolest, use_stress, hottest),
    hot_shares=hot_shares,
    cool_shares=cool_shares,
    last_step=last_step,
    process=process,
    threshold=threshold,
)
runs = trials.compare(study, truths, replicates, seed, p)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table

# %% tags=["remove-input"]
say(study.describe(coolest))

# %% [markdown]
# ## The plans that were run
#
# The static plan is the best under the prior by our search, which
# [need not be the paper's](plans.ipynb#stage-1-choose-among-28-plans). The sequential
# tests share its first stage. The products are numbered in the order of `truths`.

# %% tags=["hide-input"]
named = runs.assign(
    temperatures=[f"{r.S3:g}, {r.S2:g}, {r.S1:g}" for r in runs.itertuples()],
    inspections=[f"{r.m3}, {r.m2}, {r.m1}" for r in runs.itertuples()],
)
keys = ["truth", "method", "temperatures", "inspections"]
counts = named.groupby(keys, sort=False).size().rename("runs").reset_index()
table(
    counts.groupby(["truth", "method"]).head(5).set_index("truth"),
    "The first five different plans of each method, hottest stage first, and how "
    "many runs chose each. The saved table has every run, with its errors.",
    name="runs",
    saved=runs,
)
for number, rows in runs.groupby("truth"):
    plans = tables.plans_run(rows).rename(columns={"Φ (×10¹⁰)": "exp(Φ) (×10¹⁰)"})
    table(
        plans.head(5),
        f"Truth {number}: the first runs of the paper's method, as in Tables 11 and "
        "12. Temperatures S are in °C and m counts inspections, coolest first.",
        name=f"plans-{number}",
        saved=plans,
    )

# %% [markdown]
# ## The estimates
#
# Each parameter is estimated by its posterior mean. The curves of life come from the
# paper's approximate quantile (its equation 13) at those means. The figures show up to
# 20 runs.

# %% tags=["hide-input"]
styles = dict(zip(runs["method"].unique(), ("o-", "s--", "^:"), strict=True))
shares = np.linspace(0.01, 0.99, 50)
for number, values in enumerate(truths, 1):
    shown = runs[(runs["truth"] == number) & (runs["replicate"] < 20)]
    layout = [["a", "b", "life"], ["λ", "β", "life"]]
    fig, axes = plt.subplot_mosaic(layout, figsize=(7.6, 4.6))
    for k, (method, style) in enumerate(styles.items()):
        rows = shown[shown["method"] == method]
        estimates = rows[list(SYMBOLS.values())] + values
        for symbol, column in estimates.items():
            x = rows["replicate"] + 1 + 0.2 * (k - 1)
            axes[symbol].plot(x, column, style[0], color=f"C{k}", label=method)
        fitted = study.model(estimates.to_numpy().T).lifetime(
            threshold, approximate=True
        )
        lives = fitted.quantile(shares[:, None])
        axes["life"].plot(shares, lives, style[1:], color=f"C{k}", lw=1)
    for symbol, value in zip(SYMBOLS.values(), values, strict=True):
        axes[symbol].axhline(value, color="k", linewidth=1.2, label="true")
        axes[symbol].set(xlabel="Run", ylabel=symbol)
        axes[symbol].locator_params(axis="x", integer=True)
    true_life = study.model(values).lifetime(threshold, approximate=True)
    axes["life"].plot(shares, true_life.quantile(shares), "k")
    axes["life"].set(xlabel="Share failed", ylabel="Life in use (h)")
    plots.plain_log_axes(axes["life"], "y")
    handles = axes["a"].get_legend_handles_labels()
    fig.legend(*handles, loc="outside upper center", ncols=4)
    figure(
        fig,
        f"**Figure {number}.** Truth {number}, with (a, b, λ, β) = "
        f"({', '.join(f'{v:g}' for v in values)}). Each run's three markers are "
        "paired: look at which lies nearest to the black line.",
        alt="Four panels of estimates by run around a true value, and a fan of lives",
    )

# %% [markdown]
# ## The errors
#
# The paper's measure, $\varepsilon$ (its equation 15), is the root of the *sum* of the
# squared errors over the runs. We estimate the life by its posterior median.

# %% tags=["hide-input"]
parts = []
for number, rows in runs.groupby("truth"):
    lifetime = study.model(truths[number - 1]).lifetime(threshold, approximate=True)
    parts.append(tables.deviations(rows, f"truth {number}", lifetime.quantile(p)))
epsilons = pd.concat(parts)
in_hours = epsilons[list(SYMBOLS.values())].copy()
in_hours["life (h)"] = epsilons["life (×10¹⁷)"] * 1e17
table(
    in_hours,
    "The error ε of the static method and of the paper's sequential one, as in "
    "Table 13.",
    formats=".3g",
    name="table-13",
    saved=epsilons,
)

# %% [markdown]
# A sum grows with the number of runs, so the next tables take the root of the *mean*
# squared error. They compare lives on the logarithmic scale, because a life is a power
# $1/\beta$ of the time scale: when $\beta$ is small, its estimates can differ by many
# powers of ten.

# %% tags=["hide-input"]
errors = trials.ratios(runs, ["truth"])
wide = errors.pivot_table("rmse", ["truth", "method"], "quantity", sort=False)
table(wide, "Root mean square error.", formats=".3f", name="errors", saved=errors)

others = errors[errors["method"] != "static"]
texts = others.assign(
    text=[f"{r.ratio:.2f} ({r.lower:.2f}–{r.upper:.2f})" for r in others.itertuples()]
)
table(
    texts.pivot_table("text", ["truth", "quantity"], "method", "first", sort=False),
    "The error divided by that of the static plan, with a 95% interval. Below 1, the "
    "sequential test is better.",
    name="ratios",
    saved=others,
)

# %% tags=["remove-input"]
say(f"""
    Of these {len(others)} ratios, the number clearly below 1 is
    {(others["upper"] < 1).sum()}, and the number clearly above is
    {(others["lower"] > 1).sum()}.
""")
if replicates < 30:
    say(f"With only {replicates} replicates, the intervals are themselves rough.")
if runs["poor"].any():
    say(f"The posterior was poorly sampled in {runs['poor'].sum()} of the runs.")
