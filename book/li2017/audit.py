# %% [markdown]
# # Li 2017, number by number
#
# *Time: 30 minutes. Assumes: [the sequential scheme](plans.ipynb).*
#
# This page takes every number in Tables 1 to 13 of {cite:t}`li2017`, and those in its
# prose. It fails to build if any verdict moves. `adt audit li2017` does the same in a
# terminal.
#
# Most of the results are unverifiable, because they come from simulated readings that
# were not published, at an interval that is not given. That does not make them wrong.
# Beside each we put, in square brackets, the value from one simulation of our own. A
# single simulation is not expected to match another, so we also show where the printed
# number falls among many of ours.

# %%
from analysis.compendium.audit_pages import (
    check,
    show_findings,
    show_rerun,
    side_by_side,
)
from analysis.compendium.ledger import audit

ledger = audit("li2017")
check(ledger)

# %% tags=["hide-input"]
import pandas as pd

from analysis.compendium.pages import say, table
from analysis.papers.cells import label
from analysis.papers.li2017.audit import sweep

# %% [markdown]
# ## Findings

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - One increment spans unit 2's missing reading. Units 1 to 6 are at 65 °C, as in the
#   text and Table A2.
# - Table 1's "Variance" is the square root that the text describes: a standard error.
# - Priors are Normal(mean, variance) and Gamma(shape, scale).
# - Plans on this page are in the paper's order, coolest first.
# - We call $\theta_{T1}$ the *fast* product and $\theta_{T2}$ the *slow* one.
# - The text cites Tables 7 and 8 the other way round. We go by their captions.
# - The paper does not say what the time scale does at a step in stress, so we try three
#   conventions. A *restarted* time scale goes back to zero, and a *running* one goes on.
#   One with *equivalent age* jumps to the age that gives the same mean degradation at the
#   new stress.
# - Our values in square brackets assume an interval of 1 h and a restarted time scale. We
#   chose that convention after seeing that it comes closest to Tables 5 and 8, so its
#   agreement with them is no test of the paper.
#
# Some printed numbers are settings that we take from the paper, and are not counted as
# results: the normal priors of Table 2, which copy Table 1; the grids of plans; and each
# entry of a plan that the grid or an earlier stage has already fixed.
#
# ## Tables 1, 2 and 10: estimates, priors and true values
#
# Table 1 maximises [the likelihood](index.ipynb#the-likelihood), and takes
# [standard errors](index.ipynb#standard-errors-not-variances) from its curvature. The
# bold values use the inspection times as printed, and the italic ones
# [927 h in place of 972 h](index.ipynb#two-corrections-to-the-data). Table 2
# [matches each prior's mean and variance](index.ipynb#from-a-fit-to-a-prior) to the
# printed Table 1. Table 10 adds and subtracts two of that prior's standard deviations.

# %% tags=["remove-input"]
side_by_side(ledger, "Table 1", "Table 1: the fit to the connectors.")
side_by_side(ledger, "Table 2", "Table 2: the first prior.")
side_by_side(ledger, "Table 10", "Table 10: the true values of the comparison.")

# %% [markdown]
# ## Tables 3, 6 and 9: the three decisions
#
# We score every plan on the paper's grid by
# [the Bayesian D criterion](plans.ipynb#a-criterion-for-unknown-parameters), starting
# each decision from the prior and the earlier stages printed for it. We do so at three
# intervals and under the three conventions. A temperature counts as reproduced if it wins
# in all nine cases. We list them under each of the paper's tables. In the column of the
# printed $\Phi$, our value is $e^\Phi$.

# %% tags=["remove-input"]
for name, ours in sweep().groupby("table"):
    side_by_side(ledger, name, f"{name}: temperatures S in °C, and inspections m.")
    best, scores = ours["best"], zip(ours["Φ"], ours["se"], strict=True)
    columns = {
        "Best S": [label(f"{s:g}" for s in plan.stresses[::-1]) for plan in best],
        "Best m": [label(plan.inspections[::-1]) for plan in best],
        "Φ of the printed plan": [f"{value:.1f} ± {se:.1f}" for value, se in scores],
        "Its gap to the best": ours["gap"].map("{:.2f}".format),
    }
    conventions = [f"{row.interval:g} h, {row.clock}" for row in ours.itertuples()]
    table(
        pd.DataFrame(columns).set_axis(conventions),
        f"Our searches for {name}, ± a standard error.",
    )

# %% [markdown]
# ## Tables 4, 5, 7 and 8: the updates
#
# After a stage we [sample the posterior](posterior.ipynb#a-small-sampler) and
# [fit a distribution to each parameter's draws](posterior.ipynb#the-next-prior). The
# log-likelihoods are sums over a number of draws that the paper does not state. We take
# 3,000, since the printed sums, divided by the entropies of the printed priors, come to
# about that. So their overall size is no test of the paper, though their pattern is.
#
# Under each of the paper's tables is a second one, from 200 simulated data sets for each
# convention. They follow the printed plan at Table 1's estimates. Each cell gives the
# central 95% of our values, in bold if it holds the printed number.

# %%
from analysis.compendium import studies
from analysis.papers.li2017 import ranges

updates, trials = studies.load("li2017-updates"), studies.load("li2017-trials")
samples = [*ranges.of_updates(updates.rows), *ranges.of_trials(trials.rows)]
placed = ranges.place(ledger.rows, samples)


# %% tags=["hide-input"]
def short(value):
    text = f"{value:.0f}" if 100 <= abs(value) < 1e5 else f"{value:.3g}"
    return (f"{value:.0e}" if "e" in text else text).replace("-", "−")


def span(cell):
    return " to ".join(dict.fromkeys([short(cell.lower), short(cell.upper)]))


def among(cell, share):
    text = span(cell)
    if len(text) > 16:
        text = text.replace(" to ", " to\\\n")
    if cell.inside:
        text = f"**{text}**"
    return f"{text}\\\n{cell.below:.0%}" if share else text


def among_ours(name, caption, rows="", found=placed, share=False):
    cells = found[(found["table"] == name) & found["row"].str.startswith(rows)]
    cells = cells.assign(
        Number=cells["row"].str.removeprefix(rows) + "\\\n" + cells["column"],
        Printed=cells["printed"].str.replace("-", "−"),
        text=[among(cell, share) for cell in cells.itertuples()],
    )
    wide = cells.pivot_table(
        "text", ["Number", "Printed"], "setting", aggfunc="first", sort=False
    )
    table(wide, caption)


def five_runs(name, caption):
    cells = placed[placed["table"] == name]
    ours = cells.assign(
        text=list(map(span, cells.itertuples())), row=cells["setting"]
    )
    ours = ours.pivot_table("text", "row", "column", aggfunc="first", sort=False)
    table(ours.rename_axis(None), caption)


# %% tags=["remove-input"]
for name, caption in {
    "Table 4": "log-likelihoods of the families after stage 1",
    "Table 5": "the prior for stage 2",
    "Table 7": "log-likelihoods of the families after stage 2",
    "Table 8": "the prior for stage 3",
}.items():
    side_by_side(ledger, name, f"{name}: {caption}.")
    among_ours(name, f"{name} among our 200 data sets.")

# %% tags=["hide-input"]
priors = placed[placed["table"].isin(["Table 5", "Table 8"])]
inside = priors.groupby("setting", sort=False)["inside"].sum()
table(
    inside.rename_axis("Convention").to_frame("Inside our range"),
    "How many of the 16 numbers of Tables 5 and 8 lie in the central 95% of ours.",
)

# %% [markdown]
# ## Tables 11, 12 and 13: the five runs
#
# Our runs are those of [the paired study](claim.ipynb#the-full-study), and the values in
# square brackets are from the first five. Every run, the paper's and ours, starts with
# Table 3's 30 inspections at 100 °C. In the column of the printed $\Phi$, our value is
# again $e^\Phi$.

# %% tags=["remove-input"]
for truth, name in ranges.RUN_TABLES.items():
    side_by_side(ledger, name, f"{name}: the plans for the {truth} product.")
    five_runs(name, f"The central 95% of our 200 runs for the {truth} product.")

# %% [markdown]
# Table 13 gives the root of the sum of five squared errors (the paper's equation 15). To
# see how much that varies, we pick five of our 200 runs at random, 2,000 times. Our life
# is the posterior median of [the 10% life](claim.ipynb#the-errors-in-life).

# %% tags=["remove-input"]
side_by_side(ledger, "Table 13", "Table 13: the errors of the two methods.")
for truth in ranges.RUN_TABLES:
    among_ours("Table 13", f"The {truth} product's errors among ours.", f"{truth}, ")

# %% [markdown]
# ### A lead on Table 13
#
# The paper's sequential errors are smaller than ours. One way to get smaller errors is to
# give the last update all three stages' readings, although its prior already holds the
# first two. We reran our 200 tests that way, at 1 h on a restarted time scale. Under
# each range is the share of our values that lie below the printed number.

# %%
recount = studies.load("li2017-recount")
recounted = ranges.place(ledger.rows, list(ranges.of_recount(recount.rows)))

# %% tags=["hide-input"]
among_ours(
    "Table 13",
    "The printed sequential errors among ours, with stages 1 and 2 counted once or "
    "twice.",
    found=recounted,
    share=True,
)
held = recounted.groupby("setting")["inside"].sum()
static = placed[
    placed["row"].str.endswith("static") & (placed["column"] != ranges.LIFE)
]
static = static[static["setting"] == "1 h, restarted"]
edge = recounted["inside"] & (recounted["below"] < 0.1)

# %% tags=["remove-input"]
say(f"""
    Under this convention, {static["inside"].sum()} of the static method's 8 printed
    errors in the parameters lie inside our range. Of the sequential method's 8, that
    is true of {held["once"]} when each reading counts once, and of {held["twice"]}
    when the first two stages count twice. But {edge.sum()} of those lie in the lowest
    tenth of our values, and the paper states that it uses each reading only once. So
    this is a lead and not a cause, and the verdicts stay as they are.
""")

# %% tags=["check"]
assert updates.check(range(100, 102)) == 12
assert recount.check(range(7, 8)) == 4
assert inside.idxmax() == "1 h, restarted"
assert (recounted.loc[recounted["setting"] == "once", "below"] < 0.5).all()
simulated = ledger.rows[~ledger.rows["table"].isin(["Table 3", "Table 6", "Table 9"])]
assert len(placed) == 3 * simulated["verdict"].eq("unverifiable").sum()

# %% [markdown]
# ## Numbers in the prose
#
# Each middle temperature lies halfway between the lowest and 100 °C, on the scale of
# 1/kelvin. The other numbers describe the grids of plans.

# %% tags=["remove-input"]
side_by_side(
    ledger,
    "Text",
    "Section 4.1. The paper cuts a midpoint to a whole degree. Ours is rounded.",
)

# %% [markdown]
# ## The figures
#
# The copy that we read has no figures, so we cannot judge them. Figure 1 is a sketch.
# Three commands draw counterparts of the rest. The second also gives Figures 4 to 6, and
# the third Figures 8 to 10.

# %% tags=["remove-input"]
for name in ("Figure 2", "Figure 3", "Figure 7"):
    show_rerun(ledger, name)
