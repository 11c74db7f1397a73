# %% [markdown]
# # Rerun: do the plans keep their promise?
#
# *Time: 15 minutes. Assumes: [spending the budget](budget.ipynb).*
#
# The search ranks plans by a large-sample standard deviation (*sd*), and a small budget buys only a
# few units. Can you trust the ranking, or the sd? This page simulates each budget's best plan many
# times, fits the model to every run, and measures how far the estimated life falls from the truth.
# It extends Table 6 of {cite:t}`he2018`, whose own command is on
# [the audit page](audit.ipynb#table-6-simulated-tests).
#
# The default model and prices are the paper's. To use your own:
#
# ```console
# $ adt rerun he2018/simulation -p budgets 2000,4000 -p reading_cost 5 --out dear
# ```

# %% tags=["remove-cell"]
from typing import Optional

# %% tags=["parameters"]
budgets: list[float] = [1000, 1500, 3000]  # one best plan for each
a: float = -12.9156  # log of the drift in use, with time in hours
b: float = 1.3097  # rise in that log from use to the highest temperature
variance: float = 12764.23  # σ², where the volatility is σ times the drift
beta: float = 1.4906  # power of the time scale
temperatures: list[float] = [25, 65]  # the steps, °C
use: float = 20  # temperature in use, °C
highest: float = 105  # temperature at which the standardised stress is 1, °C
arrhenius: str = "celsius"  # the scale of b: celsius (the paper's) or kelvin
threshold: float = 0.6931471805599453  # degradation at which a unit fails, ln 2
p: float = 0.1  # share failed, for the quantile of life
approximate: bool = True  # take that life from the paper's equation 13
unit_cost: float = 85  # price of one unit
reading_cost: float = 0.8  # price of one reading of one unit
time_cost: float = 1.6  # price of running the test for one time step
time_step: float = 4  # hours; inspections are a whole number of these apart
floor: int = 1  # minimum allocation: fewest inspections at each temperature
max_units: Optional[int] = None  # most units that the oven holds
max_duration: Optional[float] = None  # most hours for the whole test
min_interval: Optional[float] = None  # fewest hours between inspections
rivals: Optional[list[list[int]]] = None  # other plans, each as [n, f, l1, l2, ...]
replicates: int = 1000  # simulated tests of each plan
seed: int = 1  # seed of the random numbers

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.errors import whole
from analysis.papers.he2018.study import Study

whole("replicates", replicates, 2)
whole("seed", seed, 0)
study = Study(
    *(a, b, variance, beta, temperatures, use, highest, arrhenius),
    *(threshold, p, approximate, unit_cost, reading_cost, time_cost, time_step),
    *(floor, max_units, max_duration, min_interval),
)
against_print = rivals is None and study == Study() and budgets == [1000, 1500, 3000]
if against_print:
    rivals = [[4, 10, 19, 15], [6, 11, 25, 19], [12, 13, 36, 29]]
others = {f"rival {k}": study.given(parts) for k, parts in enumerate(rivals or [], 1)}
bought = study.buy(budgets)
best = {f"best for {money:.12g}": study.best(money).plan for money in sorted(budgets)}

# %% tags=["remove-input"]
if arrhenius == "celsius":
    say("""
        This run takes reciprocals of °C in the Arrhenius relationship, to suit the
        paper's $b$. With a $b$ of your own, set `arrhenius` to `kelvin`.
    """)
if against_print:
    say("No `rivals` were given, so they are the paper's plans for the same budgets.")

# %% [markdown]
# ## What theory promises

# %% tags=["hide-input"]
table(
    bought.assign(
        **{"proved best": bought["proved best"].map({True: "yes", False: "**no**"})}
    ).rename(columns={"sd": "sd (hours)"}),
    f"The best plan for each budget, and the sd of its estimated {100 * p:g}% life.",
    formats={"cost": ".1f", "sd (hours)": ".1f"},
    name="plans",
    saved=bought,
)

# %% [markdown]
# ## What simulated tests deliver
#
# The root mean squared error (RMSE) counts bias as well as scatter. In a large test it equals the
# sd. Plans are written $(n, f, l_1, l_2, \dots)$: the units, the time steps between inspections, and
# the inspections at each temperature. In the code, `study` holds the settings, `best` the plans
# above, and `others` any rivals. `pd.concat`, from pandas, joins their tables of results.

# %%
results = pd.concat(
    study.simulated(plans, replicates, seed) for plans in (best, others) if plans
)

# %% tags=["hide-input"]
HEADERS = {
    "plan": "Plan",
    "cost": "Cost",
    "sd": "Promised sd",
    "ξ RMSE": "RMSE",
    "ξ RMSE se": "Its standard error",
    "ξ mean": "Mean estimate",
}
table(
    results[list(HEADERS)].rename(columns=HEADERS),
    f"The estimated life in hours, over {replicates:,} tests of each plan. The truth "
    f"is {study.life:.0f} hours.",
    formats=".0f",
    name="simulated",
    saved=results.rename_axis("name"),
)
fig, ax = plt.subplots()
for plans, kind, colour, marker in (
    (best, "best", "C0", "o"),
    (others, "rival", "C1", "s"),
):
    if plans:
        rows = results.loc[list(plans)].sort_values("cost")
        ax.plot(rows["cost"], rows["sd"], "_--", c=colour, label=f"{kind}: promised")
        ax.errorbar(
            *(rows["cost"], rows["ξ RMSE"], 2 * rows["ξ RMSE se"], None, marker),
            color=colour,
            label=f"{kind}: simulated",
        )
plots.plain_log_axes(ax)
ax.set(xlabel="Cost", ylabel="Error of the estimated life (hours)")
ax.legend()
figure(
    fig,
    "**Figure 1.** Simulated errors, with bars of two standard errors, against the "
    "promised ones. A mark well above its dashed line is a promise not kept.",
    alt="Simulated and promised error against cost, on log scales",
)
ratio = (results["ξ RMSE"] / results["sd"])[list(best)]
error = results["ξ RMSE"].to_numpy()
as_in_the_book = against_print and (replicates, seed) == (1000, 1)

# %% tags=["remove-input"]
if results["left out"].any():
    say(
        "Tests left out because the fit did not converge: "
        f"{results['left out'].sum()}."
    )
say(f"""
    For the best plans, the simulated error is {ratio.min():.2f} to {ratio.max():.2f}
    times the promised one.
""")
if as_in_the_book:
    say(f"""
        The promise is optimistic for the three LEDs that 1,000 dollars buy, and good
        for the ten that 3,000 buy. The ranking holds throughout: each best plan beats
        the printed plan of the same budget. The paper promises 219.20 hours for the
        last rival. It delivers {error[-1]:.0f} here, and 263.50 in the paper's own
        simulation.
    """)

# %% tags=["check"]
if as_in_the_book:
    assert list(bought["units"].iloc[[0, -1]]) == [3, 10]
    assert ratio.iloc[0] == ratio.max() and abs(ratio.iloc[-1] - 1) < 0.09
    assert (error[:3] < error[3:]).all()

# %% [markdown]
# ## The parameters
#
# A plan that is best for one life need not be best for anything else. Here is how well each plan
# estimates the parameters themselves.

# %% tags=["hide-input"]
summary = pd.DataFrame({"Plan": results["plan"]})
for name in ("a", "b", "σ", "β"):
    summary[f"{name} = {study.truth[name]:.4g}".replace("-", "−")] = [
        f"{mean:.4g} ({rmse:.3g})".replace("-", "−")
        for mean, rmse in results[[f"{name} mean", f"{name} RMSE"]].to_numpy()
    ]
table(
    summary.reset_index(drop=True),
    "The mean of each estimate, with its RMSE in brackets, as in the paper's Table "
    "6. The headers give the true values.",
)
