# %% [markdown]
# # Rerun one sequential test
#
# *Time: 10 minutes. Assumes: [the sequential scheme](plans.ipynb).*
#
# This page plans a three-stage test, runs it on a simulated product, and replans after
# each stage, as Section 4.1 of {cite:t}`li2017` does. It gives counterparts of the
# paper's Tables 3 to 9 and Figures 2 to 6. They cannot be copies, because the paper's
# simulated readings are not published.
#
# The defaults are the paper's. It does not give `interval`, `clock` or the numbers of
# draws, so those are our choices. This command follows the paper's first stage of 30
# inspections, with five units in place of three:
#
# ```console
# $ adt rerun li2017/stages -p hot_shares 0.25 -p units 5 --out five-units
# ```

# %% tags=["parameters"]
prior_means: list[float] = [-1.8966, 1.7379, 0.6337, 0.4493]  # of a, b, λ and β
prior_variances: list[float] = [0.1903, 0.1738, 0.1968, 0.0178]  # of a, b, λ and β
truth: list[float] = [-1.8966, 1.7379, 0.6337, 0.4493]  # true a, b, λ and β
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
draws: int = 100  # draws of the parameters over which a plan's score is averaged
effective: int = 1000  # independent draws that each posterior must be worth
summed_draws: int = 3000  # posterior draws that a log-likelihood is summed over
seed: int = 1  # seed of the random numbers

# %%
from analysis.errors import whole
from analysis.papers.li2017 import designs, tables
from analysis.papers.li2017.study import SYMBOLS, Study, usable_levels

whole("summed_draws", summed_draws)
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
)
first, run = designs.one_test(study, truth, draws, effective, seed)
results = tables.of_one_test(first, run, summed_draws)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label


def show_criterion(ranking, number, theirs):
    scores = ranking.to_frame().sort_index()
    scores["lowest"] = scores["stresses"].map(min)
    fig, axes = plt.subplots(1, 2, figsize=(7.4, 3.7), sharex=True)
    for k, (split, rows) in enumerate(scores.groupby("allocation")):
        style = {"marker": "osD^v"[k % 5], "markersize": 4, "linewidth": 1.2}
        axes[0].plot(rows["lowest"], rows["value"], label=label(split), **style)
        above_worst = rows["value"] - scores.groupby("lowest")["value"].transform(
            "min"
        )
        axes[1].plot(rows["lowest"], above_worst[rows.index], **style)
    axes[0].set(xlabel="Lowest temperature (°C)", ylabel="Criterion Φ")
    axes[1].set(xlabel="Lowest temperature (°C)", ylabel="Φ above the worst split")
    if scores["allocation"].nunique() == 1:
        axes[1].remove()
        axes[0].set_subplotspec(axes[0].get_gridspec()[:])
    fig.legend(
        loc="outside upper center", ncols=4, title="Inspections, hottest first"
    )
    figure(
        fig,
        f"**Figure {number}.** The criterion of every plan on offer, as in the "
        f"paper's Figure {theirs}. The highest point wins.",
        alt="The criterion against the lowest temperature, with a curve for each "
        "split",
    )


def show_decision(number):
    table(
        results[f"Table {number}"].rename(columns={"Φ (×10¹⁰)": "exp(Φ) (×10¹⁰)"}),
        f"The best plan, as in Table {number}: temperatures S in °C and numbers of "
        "inspections m, coolest first.",
        name=f"table-{number}",
    )


def show_update(found, number, theirs, families, priors):
    table(
        results[f"Table {families}"],
        f"Log-likelihood of the posterior draws under each family, as in Table "
        f"{families}. The largest in a row gives the next prior.",
        formats=".1f",
        name=f"table-{families}",
    )
    table(
        results[f"Table {priors}"],
        f"The fitted normal and gamma distributions, as in Table {priors}.",
        name=f"table-{priors}",
    )
    refit = found.refit_marginals()
    fig, axes = plt.subplots(2, 2, figsize=(7, 4.6))
    for ax, (name, symbol) in zip(axes.flat, SYMBOLS.items(), strict=True):
        before, after = found.prior.marginals[name], refit.marginals[name]
        ends = [*before.interval(0.998), *after.interval(0.998)]
        grid = np.linspace(min(ends), max(ends), 241)
        shading = {"density": True, "color": "0.8", "label": "posterior"}
        ax.hist(
            getattr(found.draws, name), grid[::5], weights=found.weights, **shading
        )
        ax.plot(grid, before.pdf(grid), "--", label="prior")
        ax.plot(grid, after.pdf(grid), label="next prior")
        ax.set(xlabel=symbol, ylabel="Density")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure(
        fig,
        f"**Figure {number}.** Each parameter before and after the stage, as in the "
        f"paper's Figure {theirs}.",
        alt="Four histograms, each with a fitted curve and the earlier prior",
    )


# %% tags=["remove-input"]
say(study.describe(coolest))

# %% [markdown]
# ## The first plan
#
# The paper prints values of $\Phi$ near $10^{10}$, which a mean logarithm
# [cannot reach](plans.ipynb#the-size-of-the-criterion). The tables give $e^\Phi$, to
# have a number to set beside them. The best splits of the inspections
# [can be nearly tied](plans.ipynb#stage-1-choose-among-28-plans), so another `seed` or
# more `draws` may change the winner.

# %% tags=["hide-input"]
show_criterion(first, 1, theirs=2)
show_decision(3)

# %% [markdown]
# ## After the hottest stage

# %% tags=["hide-input"]
show_update(run.posteriors[0], 2, theirs=3, families=4, priors=5)
show_criterion(run.rankings[0], 3, theirs=4)
show_decision(6)

# %% [markdown]
# ## After the middle stage

# %% tags=["hide-input"]
show_update(run.posteriors[1], 4, theirs=5, families=7, priors=8)
show_criterion(run.rankings[1], 5, theirs=6)
show_decision(9)
