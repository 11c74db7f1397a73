# %% [markdown]
# # Do the plans keep their promise?
#
# *Time: 15 minutes. Assumes: [the budget search](plans.ipynb).*
#
# The search ranks plans by a large-sample standard error (*sd* in the tables), and a small budget
# buys only a few units. Can you trust the ranking, or the sd? This page runs each budget's best plan
# many times, fits the model to every run, and measures how far the estimated life falls from the
# truth. It extends Section 4.4 of {cite:t}`he2018`.

# %% [markdown] tags=["book-only"]
# The settings below are the paper's, and the rivals are its printed plans for the same budgets. To
# use your own:
#
# ```console
# $ adt rerun he2018/simulation -p budgets 2000,4000 -p reading_cost 5 --out dear-readings
# ```

# %% tags=["remove-cell"]
from typing import Literal

# %% tags=["parameters"]
budgets: list[float] = [1000, 1500, 3000]  # one best plan for each
a: float = -12.9156  # log of the drift in use, with time in hours
b: float = 1.3097  # rise in that log from use to the highest temperature
variance: float = 12764.23  # σ², where the volatility is σ times the drift
beta: float = 1.4906  # power of the clock
temperatures: list[float] = [25, 65]  # the steps, °C
use: float = 20  # temperature in use, °C
highest: float = 105  # temperature at which the standardised stress is 1, °C
arrhenius: Literal["celsius", "kelvin"] = "celsius"  # the scale of b: the paper's, or the right one
threshold: float = 0.6931471805599453  # wear at which a unit fails, ln 2
p: float = 0.1  # share failed, for the quantile of life
approximate: bool = True  # take that life from equation 13, and not the exact law
unit_cost: float = 85  # price of one unit
reading_cost: float = 0.8  # price of one reading of one unit
time_cost: float = 1.6  # price of running the test for one time step
time_step: float = 4  # hours; inspections are a whole number of these apart
floor: int = 1  # fewest inspections at each temperature
max_units: int | None = None  # most units that the oven holds
max_duration: float | None = None  # most hours for the whole test
min_interval: float | None = None  # fewest hours between inspections
rivals: list[list[int]] | None = None  # other plans to simulate, each as [n, f, l1, l2, ...]
replicates: int = 1000  # simulated tests of each plan
seed: int = 1  # seed of the random numbers

# %% tags=["book-only"]
printed = [[4, 10, 19, 15], [6, 11, 25, 19], [12, 13, 36, 29]]
if rivals is None and temperatures == [25, 65] and budgets == [1000, 1500, 3000]:
    rivals = printed

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis import plots
from analysis.compendium.pages import figure, say, table
from analysis.errors import whole
from analysis.papers.he2018.study import Study

whole("replicates", replicates, 2)
whole("seed", seed, 0)
study = Study(
    *(a, b, variance, beta, temperatures, use, highest, arrhenius, threshold, p, approximate),
    *(unit_cost, reading_cost, time_cost, time_step),
    *(floor, max_units, max_duration, min_interval),
)
others = {f"rival {k}": study.given(parts) for k, parts in enumerate(rivals or [], 1)}
bought = study.buy(budgets)
best = {f"best for {budget:.12g}": study.best(budget).plan for budget in sorted(budgets)}
if arrhenius == "celsius":
    say(
        "The stress scale takes reciprocals of °C, to suit the paper's $b$. For your own, use kelvin."
    )

# %% [markdown]
# ## What theory promises
#
# Plans are written $(n, f, l_1, l_2, \dots)$: the units, the time steps between inspections, and the
# inspections at each temperature.

# %% tags=["hide-input"]
table(
    bought.assign(**{"proved best": bought["proved best"].map({True: "yes", False: "**no**"})}),
    f"The best plan for each budget, and the sd of its estimated {100 * p:g}% life in hours.",
    formats={"cost": ".1f", "sd": ".1f"},
    name="plans",
    saved=bought,
)

# %% [markdown]
# ## What simulated tests deliver
#
# The root mean squared error (RMSE) counts bias as well as scatter. In a large test it equals the
# sd. In the code, `study` holds the settings, `best` the plans above, and `others` any rivals.

# %%
results = study.simulated(best | others, replicates, seed)

# %% tags=["hide-input"]
shown = results[["plan", "cost", "sd", "ξ RMSE", "ξ RMSE se", "ξ mean"]]
shown.columns = ["Plan", "Cost", "Promised sd", "RMSE", "Its standard error", "Mean estimate"]
table(
    shown,
    f"The estimated life over {replicates:,} tests of each plan. The truth is {study.life:.0f} hours.",
    formats=".0f",
    name="simulated",
    saved=results.rename_axis("name"),
)
if lost := results["left out"].sum():
    say(f"Left out, because their fit did not converge: {lost} of the simulated tests.")

fig, ax = plt.subplots()
for plans, colour, marker, kind in ((best, "C0", "o", "best plans"), (others, "C1", "s", "rivals")):
    if plans:
        rows = results.loc[list(plans)].sort_values("cost")
        ax.plot(rows["cost"], rows["sd"], "_--", color=colour, label=f"{kind}: promised")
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
    "Simulated errors, with bars of two standard errors, against the promised ones. A mark above its "
    "dashed line is a promise not kept.",
    alt="Simulated and promised error against cost, on log scales",
)
ratio = (results["ξ RMSE"] / results["sd"])[list(best)]
say(
    f"For the best plans, the real error is {ratio.min():.2f} to {ratio.max():.2f} times the promised one."
)

# %% tags=["book-only", "hide-input"]
if rivals is printed and (study, replicates, seed) == (Study(), 1000, 1):
    error = results["ξ RMSE"].to_numpy()
    assert ratio.iloc[0] == ratio.max() and abs(ratio.iloc[-1] - 1) < 0.09  # 4 standard errors
    gain = error[:3] / error[3:]
    assert gain.max() < 1
    say(f"""
        The promise is optimistic for the three LEDs that 1,000 dollars buy, and good for the ten
        that 3,000 buy. The ranking holds throughout: each corrected plan beats the printed plan of
        the same budget, with {gain.min():.2f} to {gain.max():.2f} times its error. The paper
        promises 219.20 hours for the last rival. It delivers {error[-1]:.0f} here, and 263.50 in
        the paper's own simulation.
    """)

# %% [markdown]
# ## The parameters
#
# A plan that is best for one life need not be best for anything else. Here is how well each plan
# estimates the parameters themselves.

# %% tags=["hide-input"]
summary = results[["plan", *(f"{name} RMSE" for name in ("a", "b", "σ", "β"))]]
table(
    summary.set_axis(["Plan", "$a$", "$b$", r"$\sigma$", r"$\beta$"], axis=1),
    f"The RMSE of each parameter. The true values are {a:.4g}, {b:.4g}, {variance**0.5:.4g} and "
    f"{beta:.4g}.".replace("-", "−"),
    formats=lambda error: f"{error:#.3g}".rstrip("."),
)
