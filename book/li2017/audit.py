# %% [markdown]
# # Li 2017, number by number
#
# *Time: 25 minutes. Assumes: [the sequential scheme](plans.ipynb).*
#
# This page takes every number in Tables 1 to 13 of {cite:t}`li2017`, and those in its prose. It
# fails to build if any verdict moves. `adt audit li2017` does the same in a terminal.
#
# Most are unverifiable, because they come from simulated readings that were not published, at an
# interval that is not given. That does not make them wrong. For each, we show where it falls among
# our own runs.

# %%
from analysis.compendium.audit_pages import check, show_findings, side_by_side
from analysis.compendium.ledger import audit

ledger = audit("li2017")
check(ledger)

# %% [markdown]
# ## Findings

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - The data have [two corrections](index.ipynb). One increment spans unit 2's missing reading.
# - Table 1's "Variance" is the square root that the text describes: a standard error.
# - Priors are Normal(mean, variance) and Gamma(shape, scale).
# - Plans here are in the paper's order, coolest first. A part of a plan counts as reproduced if it
#   is the same at every interval and clock that we tried, or is carried over from an earlier table.
# - We call $\theta_{T1}$ *fast* and $\theta_{T2}$ *slow*.
# - The text cites Tables 7 and 8 the other way round. We go by their captions.
#
# ## Tables 1, 2 and 10: estimates, priors and true values

# %% tags=["remove-input"]
side_by_side(ledger, "Table 1", "Table 1: the fit to the connectors.")
side_by_side(ledger, "Table 2", "Table 2: the first prior.")
side_by_side(ledger, "Table 10", "Table 10: the true values of the comparison.")

# %% [markdown]
# ## Tables 3, 6 and 9: the three decisions
#
# Each decision starts from the prior printed for it. Under the paper's table come our best plans
# at three intervals and on three clocks. At a step in stress, a *restarted* clock goes back to zero,
# a *running* one goes on, and one with *equivalent age* jumps to the age that gives the same mean
# wear at the new stress.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from analysis.compendium.pages import say, table
from analysis.papers.cells import label
from analysis.papers.li2017.audit import sweep

for name, ours in sweep().groupby("table"):
    side_by_side(ledger, name, f"{name}.")
    columns = {
        "Our best stresses": [
            label(f"{s:g}" for s in plan.stresses[::-1]) for plan in ours["best"]
        ],
        "Inspections": [label(plan.inspections[::-1]) for plan in ours["best"]],
        "Printed plan: gap": ours["gap"].map("{:.2f}".format),
        "Φ": [f"{value:.1f} ± {se:.1f}" for value, se in zip(ours["Φ"], ours["se"], strict=True)],
        "exp(Φ) (×10¹⁰)": (np.exp(ours["Φ"]) / 1e10).map("{:.2g}".format),
    }
    conventions = [f"{row.interval:g} h, {row.clock}" for row in ours.itertuples()]
    table(pd.DataFrame(columns).set_axis(conventions), f"Our runs for {name}, ± a standard error.")

# %% [markdown]
# ## Tables 4, 5, 7 and 8: the updates
#
# We simulated 200 data sets for each of three conventions, following the printed plan at Table 1's
# estimates. Each cell gives the central 95% of our values, over the share of them that lie below the
# printed number. It is bold if the printed number is inside that range.
#
# The log-likelihoods are sums over an unstated number of posterior draws. We take 3,000, since the
# printed sums over the entropies of the printed priors come to about that. So their overall size is
# no test of the paper, though their pattern is.

# %%
from analysis.compendium import studies
from analysis.papers.li2017 import ranges

updates, trials = studies.load("li2017-updates"), studies.load("li2017-trials")
assert updates.check(range(100, 102)) == 12
placed = ranges.place(
    ledger.rows, [*ranges.of_updates(updates.rows), *ranges.of_trials(trials.rows)]
)


# %% tags=["remove-input"]
def short(value):
    text = f"{value:.0f}" if 100 <= abs(value) < 1e5 else f"{value:.3g}"
    return (f"{value:.0e}" if "e" in text else text).replace("-", "−")


def span(cell):
    return " to ".join(dict.fromkeys([short(cell.lower), short(cell.upper)]))


def among_ours(name, caption, rows=""):
    cells = placed[(placed["table"] == name) & placed["row"].str.startswith(rows)]
    cells = cells.assign(
        Number=cells["row"].str.removeprefix(rows) + "\\\n" + cells["column"],
        Printed=cells["printed"].str.replace("-", "−"),
        text=[
            f"{f'**{span(c)}**' if c.inside else span(c)}\\\n{c.below:.0%}"
            for c in cells.itertuples()
        ],
    )
    wide = cells.pivot_table("text", ["Number", "Printed"], "setting", aggfunc="first", sort=False)
    table(wide, f"{name}: {caption}")


def five_runs(name, caption):
    cells = placed[placed["table"] == name]
    printed = cells.pivot_table("printed", "row", "column", aggfunc="first", sort=False)
    ours = cells.assign(text=list(map(span, cells.itertuples())), row="ours, " + cells["setting"])
    ours = ours.pivot_table("text", "row", "column", aggfunc="first", sort=False)
    table(pd.concat([printed, ours]).rename_axis(None), f"{name}: {caption}")


among_ours("Table 4", "log-likelihoods of the families after stage 1.")
among_ours("Table 5", "the prior for stage 2.")
among_ours("Table 7", "log-likelihoods of the families after stage 2.")
among_ours("Table 8", "the prior for stage 3.")
inside = placed[placed["table"].isin(["Table 5", "Table 8"])].groupby("setting", sort=False)[
    "inside"
]
counts = "; ".join(f"{count} at {setting}" for setting, count in inside.sum().items())
say(f"Of the 16 numbers of the two priors, these lie inside our range: {counts}.")

# %% [markdown]
# ## Tables 11, 12 and 13: the five runs
#
# Our runs are those of [the paired study](claim.ipynb), which checks them against the code. Beside a
# printed Φ we put our exp(Φ). Every printed run starts with Table 3's 30 inspections at 100 °C, as
# ours do, so those two columns are left out.

# %% tags=["remove-input"]
five_runs("Table 11", "the printed plans for the fast product, and the central 95% of ours.")
five_runs("Table 12", "the same for the slow product.")

# %% [markdown]
# For Table 13 we pick five of our 200 runs at random, 2,000 times, and take equation 15 as a sum
# over those five. The life is the posterior median of the 10% life.

# %% tags=["remove-input"]
for truth in ranges.RUN_TABLES:
    among_ours("Table 13", f"errors of the two methods for the {truth} product.", f"{truth}, ")
errors = placed.query("table == 'Table 13' and setting == '1 h, restarted'")
errors = errors[errors["column"] != ranges.LIFE]
static = errors["row"].str.endswith("static")
assert errors["inside"][static].sum() > errors["inside"][~static].sum()
say(f"""
    At 1 h on a restarted clock, {errors["inside"][static].sum()} of the static method's 8 errors in
    the parameters lie inside our range. Of the sequential method's 8,
    {(errors["printed"].astype(float) < errors["lower"])[~static].sum()} lie below it. So we part from
    the paper over its sequential runs, and we have not found why.
""")
assert (
    len(placed)
    == 3
    * ledger.rows.query("table not in ['Table 3', 'Table 6', 'Table 9']")["verdict"]
    .eq("unverifiable")
    .sum()
)

# %% [markdown]
# ## Numbers in the prose

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Section 4.1. The paper cuts each midpoint to a whole degree.")
