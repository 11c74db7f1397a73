# %% [markdown]
# # Rerun: other parameters and temperatures
#
# *Time: 10 minutes. Assumes: [spending the budget](budget.ipynb).*
#
# A plan rests on guessed parameters and on chosen temperatures. How much does each matter? This
# page solves the problems behind Tables 4 and 5 and Figure 1 of {cite:t}`he2018`, with correct
# derivatives. Plans are written $(n, f, l_1, l_2, \dots)$: the units, the time steps between
# inspections, and the inspections at each temperature. The *sd* is the standard deviation of the
# estimated life.
#
# The defaults are the paper's. To use your own rows:
#
# ```console
# $ adt rerun he2018/sensitivity -p errors "[[10, 0, 0, 0], [0, 0, 0, -20]]" \
#     -p pairs "[[25, 85], [40, 85]]" --out my-sensitivity
# ```

# %% tags=["remove-cell"]
from typing import Optional

# %% tags=["parameters"]
budget: float = 1500  # the most that a test may cost
# rows of percentage errors in a, b, variance and beta; with none, the paper's
errors: Optional[list[list[float]]] = None
# rows of a first and a second temperature, °C; with none, the paper's
pairs: Optional[list[list[float]]] = None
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

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import pandas as pd

from analysis import InputError, plots
from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label
from analysis.papers.he2018.study import ERRORS, PAIRS, Study

study = Study(
    *(a, b, variance, beta, temperatures, use, highest, arrhenius),
    *(threshold, p, approximate, unit_cost, reading_cost, time_cost, time_step),
    *(floor, max_units, max_duration, min_interval),
)
errors = ERRORS if errors is None else errors
pairs = PAIRS if pairs is None else pairs
if not (errors and pairs):
    raise InputError("errors and pairs each need at least one row.")
for pair in pairs:
    if len(pair) != 2 or not use <= pair[0] < pair[1] <= highest:
        raise InputError(
            "Each row of pairs must be two rising temperatures from use "
            f"({use:g} °C) to highest ({highest:g} °C), not {list(pair)}. Set pairs "
            "to such rows."
        )
mistaken = {label(f"{e:g}" for e in row): study.with_errors(row) for row in errors}
heated = {tuple(pair): replace(study, temperatures=pair) for pair in pairs}


def optimum(case):
    found = case.best(budget)
    plan = label(case.parts(found.plan))
    return {"plan": plan, "sd": found.value**0.5, "proved best": found.optimal}


# %% tags=["remove-input"]
if arrhenius == "celsius":
    say("""
        This run takes reciprocals of °C in the Arrhenius relationship, to suit the
        paper's $b$. With a $b$ of your own, set `arrhenius` to `kelvin`.
    """)

# %% [markdown]
# ## Wrong parameters
#
# Each row changes $a$, $b$, $\sigma^2$ and $\beta$ by the given percentages, and finds the best plan
# again. The last column answers a question that the paper's table leaves open: if the changed values
# are the truth, what is the {term}`efficiency` of the plan made for the unchanged ones?

# %% tags=["hide-input"]
kept = study.best(budget).plan
table_4 = pd.DataFrame(
    [optimum(case) | {"life": case.life} for case in mistaken.values()],
    index=pd.Index(mistaken, name="errors"),
)
table_4["efficiency"] = (table_4["sd"] / [c.sd(kept) for c in mistaken.values()]) ** 2
HEADERS = {
    "plan": "Best plan",
    "sd": "Its sd (hours)",
    "life": f"{100 * p:g}% life (hours)",
    "efficiency": "Efficiency of the unchanged plan",
}
table(
    table_4[list(HEADERS)].rename(columns=HEADERS).rename_axis("Errors (%)"),
    f"The best plan for a budget of {budget:g}, laid out as the paper's Table 4.",
    formats={HEADERS[c]: ".1f" for c in ("sd", "life")}
    | {HEADERS["efficiency"]: ".1%"},
    name="table-4",
    saved=table_4,
)

# %% tags=["remove-input"]
say(f"""
    The unchanged plan, {label(study.parts(kept))}, is at least
    {table_4["efficiency"].min():.1%} efficient in every row. The best sd runs from
    {table_4["sd"].min():.0f} to {table_4["sd"].max():.0f} hours.
""")

# %% [markdown]
# ## Other temperatures

# %% tags=["hide-input"]
table_5 = pd.DataFrame([optimum(case) for case in heated.values()])
table_5.insert(0, "first", [first for first, _ in heated])
table_5.insert(1, "second", [second for _, second in heated])
table(
    table_5.drop(columns="proved best").rename(
        columns=HEADERS | {"first": "First step (°C)", "second": "Second step (°C)"}
    ),
    f"The best plan for a budget of {budget:g}, laid out as the paper's Table 5.",
    formats={HEADERS["sd"]: ".1f"},
    name="table-5",
    saved=table_5,
)
fig, ax = plt.subplots(figsize=(7, 3.6))
for number, (second, rows) in enumerate(
    table_5.sort_values("first").groupby("second")
):
    ax.plot(
        rows["first"], rows["sd"], "osD^v"[number % 5] + "-", label=f"{second:g} °C"
    )
plots.plain_log_axes(ax, "y")
ax.set(xlabel="First step (°C)", ylabel="sd of the estimated life (hours)")
ax.legend(title="Second step")
figure(
    fig,
    "**Figure 1.** The table above, which is what the paper's Figure 1 plots. "
    "Lower is better, and the vertical scale is logarithmic.",
    alt="Standard deviation against the first temperature, a line for each second "
    "one",
)

# %% tags=["remove-input"]
say(
    "The best pair is {first:g} °C and {second:g} °C, with an sd of {sd:.0f} "
    "hours.".format(**table_5.loc[table_5["sd"].idxmin()])
)
if not (table_4["proved best"].all() and table_5["proved best"].all()):
    say("**Some searches were too large to finish.** A better plan may exist.")
