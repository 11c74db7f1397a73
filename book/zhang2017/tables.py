# %% [markdown]
# # Rerun: the paper's five tables
#
# *Time: 10 minutes. Assumes: [the three rules](rules.ipynb) and [the cost models](costs.ipynb).*
#
# **What would the tables of {cite:t}`zhang2017` say for another product, or at other prices?**
# This page computes all five by the paper's stated method. [The audit](audit.ipynb) compares
# them with print. Times are in hours.
#
# The defaults are the paper's. To use your own:
#
# ```console
# $ adt rerun zhang2017/tables -p pilot_wear 1.4 -p deviation 20 --out my-tables
# $ adt rerun zhang2017/tables -p unit simulated -p seed 3 --out another-ring
# ```

# %% tags=["hide-input"]
from typing import Optional

import pandas as pd

from analysis.compendium.pages import literal, say, table

# %% tags=["parameters"]
reliability: float = 0.98  # share of units that must last, R_s
life: float = 8760  # hours that they must last in use, t_s
threshold: float = 3  # degradation at which a unit fails, D_f
consumer_risk: float = 0.1  # most chance of passing a borderline product, δ
producer_risk: float = 0.1  # sets the level of rule 2, ρ
stress_law: str = "arrhenius"  # arrhenius, power or exponential
use_stress: float = 293  # stress in use, s; in kelvin under Arrhenius
hardening: float = 2.29  # highest stress allowed over the stress in use, k_c
a: float = 0.06  # pilot's factor in the gamma shape h(s) t^c
b: float = 300.23  # pilot's coefficient of stress in h(s)
c: float = 0.61  # pilot's power of time
pilot_wear: float = 1.55  # pilot's mean degradation at the required life in use
interval: float = 120  # hours between readings, τ
unit_cost: float = 30  # cost of a unit, w1
daily_cost: float = 50  # cost of a day of testing, w2
reading_cost: float = 5  # cost of one reading of one unit, w3
stress_cost: float = 10000  # cost for each unit of k − 1, w4
allowance: float = 0.05  # the paper's allowance for error in β, ζ
paper_max_units: list[int] = [15, 150]  # n_a of the paper's two plans
exact: bool = False  # use the gamma distribution, not the normal approximation
whole_units: bool = False  # search over whole numbers of units only
unit: str = "printed"  # Table 3's unit: printed, or simulated from the pilot's model
# the stress on Table 3's unit; none: 539.9 if it is printed, else the plan's
unit_stress: Optional[float] = None
seed: int = 1  # seed of the simulated unit
deviation: float = 10  # per cent by which Tables 4 and 5 move their two inputs

# %% [markdown]
# The next cell checks the settings and gathers them in `study`.

# %%
from dataclasses import replace

import numpy as np

import analysis
from analysis.errors import choice, number, whole
from analysis.papers.zhang2017.reruns import refusal, unit_limits, units_text
from analysis.papers.zhang2017.study import Study

choice("unit", unit, ["printed", "simulated"])
whole("seed", seed, least=0)
number("deviation", deviation, above=0, below=100)
requirement = analysis.Requirement(
    reliability,
    life=life,
    threshold=analysis.AtDegradation(threshold),
    consumer_risk=consumer_risk,
    producer_risk=producer_risk,
)
study = Study(
    requirement=requirement,
    stress_law=stress_law,
    use_stress=use_stress,
    hardening=hardening,
    a=a,
    b=b,
    c=c,
    pilot_wear=pilot_wear,
    allowance=allowance,
    interval=interval,
    unit_cost=unit_cost,
    daily_cost=daily_cost,
    reading_cost=reading_cost,
    stress_cost=stress_cost,
    max_units=unit_limits(paper_max_units),
)
highest = use_stress * hardening
if unit_stress is not None and not use_stress <= unit_stress <= highest:
    raise analysis.InputError(
        f"unit_stress must lie from use_stress, {use_stress:g}, to use_stress times "
        f"hardening, {highest:g}."
    )

# %% [markdown]
# ## Tables 1 and 2: the two plans
#
# Table 1 spends the stress on fewer units, and Table 2 spends it on a shorter test.

# %%
options = {"exact": exact, "whole_units": whole_units}
aims = {"Table 1": "fewer units", "Table 2": "shorter test"}
tests, refused = {}, {}
for name, aim in aims.items():
    try:
        tests[name] = study.paper_test(aim, **options)
    except analysis.InputError as error:
        refused[name] = refusal(error)
if not tests:
    raise analysis.InputError(
        f"Neither plan exists. For Table 1: {refused['Table 1']}"
    )

# %% tags=["hide-input"]
rows = {
    "extra_risk": (r"Risk set aside, $\delta_c$", "{:.4f}".format),
    "time_share": (r"Share of the time, $\eta$", "{:.4f}".format),
    "coefficient": ("Hardened coefficient, $k$", "{:.3f}".format),
    "stress": ("Stress", "{:,.5g}".format),
    "duration": ("Average hours on test", "{:,.1f}".format),
    "units": ("Units at the optimum, $n$", units_text),
    "cost": ("Cost at the optimum", "{:,.0f}".format),
    "units_run": ("Units run, rounded up", "{:.0f}".format),
    "cost_run": ("Cost as run", "{:,.0f}".format),
    "true_risk": (
        "Consumer's risk by the model, if an undecided unit passes",
        "{:.3f}".format,
    ),
    "strict_risk": ("The same, if an undecided unit fails", "{:.3f}".format),
}
plans = {
    name: test.problem.optimum._asdict()
    | {
        "coefficient": test.stress / use_stress,
        "units_run": test.units,
        "cost_run": study.cost(test),
        "true_risk": test.consumer_risk,
        "strict_risk": replace(test, variant="undecided fails").consumer_risk,
    }
    for name, test in tests.items()
}
shown = {
    name: {label: text(plan[key]) for key, (label, text) in rows.items()}
    for name, plan in plans.items()
}
table(
    pd.DataFrame(shown),
    "The cheapest plans. Each is meant to have a consumer's risk of "
    f"{consumer_risk:g}.",
    name="tables-1-and-2",
    saved=pd.DataFrame(plans).T.rename_axis("table"),
)

# %% tags=["remove-input"]
for name, reason in refused.items():
    say(f"*{name} has no plan, so its tables are left out.* {literal(reason)}")

# %% [markdown]
# ## Table 3: one unit, reading by reading
#
# The three rules of Table 1's plan are applied to one unit. The printed unit is a fixed list of
# readings, which the paper simulated at 539.9 K; it does not change with the settings. A
# simulated unit is drawn from the pilot's model, and is followed until a rule stops it, it
# reaches the threshold, or the time is up.

# %%
from analysis.files.bundled import measurements

PRINTED_KELVIN = 539.9
stress, followed = unit_stress, None
if stress is None and "Table 1" in tests:
    stress = PRINTED_KELVIN if unit == "printed" else tests["Table 1"].stress

if "Table 1" in tests and use_stress <= stress <= highest:
    test = replace(tests["Table 1"], stress=stress)
    if unit == "printed":
        ring = measurements("magnet-ring")
        followed = test.follow(ring["hours"], ring["flux_loss_percent"])
    else:
        hours = test.limits.times
        gains = np.diff(test.problem.shape(hours, stress), prepend=0)
        increments = np.random.default_rng(seed).gamma(
            gains, 1 / study.model.precision
        )
        followed = test.follow(hours, increments.cumsum())
        stops = (followed["rule"] != 3) | (followed["wear"] >= threshold)
        if stops.any():
            followed = followed.loc[: stops.idxmax()]

# %% tags=["hide-input"]
if followed is not None:
    followed = followed.rename(columns={"time": "hours", "wear": "degradation"})
    followed.insert(4, "beta less allowance", followed["beta"] - allowance)
    headings = {
        "hours": "Hours",
        "degradation": "Reading",
        "shape": r"Shape $\alpha(t)$",
        "beta": r"$\hat\beta$",
        "beta less allowance": r"$\hat\beta - \zeta$",
        "type II": "Type II bound",
        "rule": "Rule",
    }
    table(
        followed[list(headings)].rename(columns=headings),
        f"The {unit} unit, at a stress of {stress:.5g}. Rule 1 passes it at a type "
        f"II bound of {test.levels[0]:.3g} or less.",
        formats=dict.fromkeys(list(headings.values())[1:6], ".4f"),
        name="table-3",
        saved=followed,
    )

# %% tags=["remove-input"]
if followed is None and "Table 1" in tests:
    say(f"""
        *Table 3 is left out.* The printed unit was read at {PRINTED_KELVIN} K, which
        lies outside this study's stresses, {use_stress:g} to {highest:g}. Set `unit`
        to `simulated` to follow a unit of this study.
    """)

# %% [markdown]
# ## Tables 4 and 5: if the inputs are wrong
#
# The pilot's mean degradation and the allowance $\zeta$ are each moved down and up, and the plan
# is found again. The change in units is that of $n$ after rounding up.

# %%
changes = {
    name: study.robustness(aims[plan], deviation, **options)
    for name, plan in {"Table 4": "Table 1", "Table 5": "Table 2"}.items()
    if plan in tests
}

# %% tags=["hide-input"]
headings = {
    "mean": "Pilot mean, %",
    "allowance": r"$\zeta$, %",
    "cost": "Cost, %",
    "units": "Units, %",
    "duration": "Time, %",
    "stress": "Stress, %",
}
for name, change in changes.items():
    change = change.rename_axis(["mean", "allowance"]).reset_index()
    gaps = (
        " A row with no results has no feasible plan."
        if change.isna().any(axis=None)
        else ""
    )
    table(
        change.rename(columns=headings),
        f"{name}, recomputed: two inputs moved, and the change in the plan, all in "
        f"per cent.{gaps}",
        formats=dict.fromkeys(list(headings.values())[2:], ".2f"),
        name=name.lower().replace(" ", "-"),
        saved=change,
    )
