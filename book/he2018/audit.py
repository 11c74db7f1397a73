# %% [markdown]
# # He 2018, number by number
#
# *Time: 25 minutes. Assumes: [spending the budget](budget.ipynb).*
#
# This page recomputes every number in Tables 1 to 6 of {cite:t}`he2018`, and those in its prose.
# It fails to build if any verdict moves. `adt audit he2018` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import (
    check,
    show_findings,
    show_rerun,
    side_by_side,
)
from analysis.compendium.ledger import audit

ledger = audit("he2018")
check(ledger)

# %% [markdown]
# ## Findings

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - **Our values, in bold, have the Arrhenius relationship in kelvin**, which is the stated method.
#   The values in italics take reciprocals of °C, with the other departures that a finding names.
# - The chapter's pages also give a third kind of value: correct derivatives on the paper's own °C
#   scale. That is the fair measure of what the slips in the derivatives cost, because the paper's
#   $b$ belongs to that scale. To get it, leave `-p arrhenius kelvin` out of a command below.
# - Tables 2 to 6 start from the printed pilot estimates, so Table 1's departure is not counted again.
# - Time is in hours, so inspections are $4f$ apart. The cost counts $f$.
# - The life is the paper's approximation, [its equation 13](index.ipynb#the-life-to-be-estimated).
#
# ## Table 1: the two models
#
# We maximise [the likelihood](leds.ipynb#the-likelihood) of the 75 LEDs, from the stored summary
# statistics of a public copy. The values in italics use
# [in-place differences](leds.ipynb#where-the-printed-table-comes-from) for the increments.

# %% tags=["remove-input"]
side_by_side(
    ledger, "Table 1", r"The variance is $\sigma^2$ for M0 and $\sigma_B^2$ for M1."
)

# %% [markdown]
# ## Tables 2 and 3: the best plan for each budget
#
# Plans are $(n, f, l_1, l_2, \dots)$. Each comes from an exact [search](budget.ipynb#a-plain-search)
# for the smallest [standard deviation of the estimated life](information.ipynb#the-variance-of-the-estimated-life),
# which is the column *sd*, in hours. The values in italics come from the same search with
# [the printed derivatives](information.ipynb#the-printed-derivatives).
#
# Our sd and cost are those of *our* best plan. An entry of a plan, or its cost, is marked as
# reproduced where the two plans happen to agree on it (a cost, to one unit in its last digit),
# and is not counted as a computed result.

# %% tags=["remove-input"]
PLAN = ["n", "f", "l1", "l2", "l3"]
side_by_side(ledger, "Table 2", "Table 2: 25 °C and 65 °C.", plan=PLAN)
side_by_side(ledger, "Table 3", "Table 3: 25 °C, 65 °C and 105 °C.", plan=PLAN)

# %% [markdown]
# ## Table 4: other parameters
#
# The same search, with each parameter changed by a percentage. The 10% life $\xi$, in hours, depends
# on neither the stress scale nor the derivatives, and holds in every row.

# %% tags=["remove-input"]
side_by_side(
    ledger,
    "Table 4",
    r"A budget of 1,500 dollars, with these errors in $(a, b, \sigma^2, \beta)$.",
    plan=PLAN,
)

# %% [markdown]
# ## Table 5: other temperatures
#
# The same search, for each pair of temperatures. The paper's Figure 1 plots this table, and
# [its trends hold](budget.ipynb#which-temperatures).

# %% tags=["remove-input"]
side_by_side(ledger, "Table 5", "A budget of 1,500 dollars.", plan=PLAN)
show_rerun(ledger, "Figure 1")

# %% [markdown]
# ## Table 6: simulated tests
#
# Like the paper, we simulate 1,000 tests of each plan and fit each by maximum likelihood. Means and
# root mean squared errors (RMSE) are held to four standard errors, so they agree to fewer digits.
# Most are too insensitive to the stress scale to tell kelvin from °C. The errors of $b$ and of the
# life $\xi$ can tell, and they side with °C. TS is the theoretical sd of the estimated life. The
# true $\sigma$ is an input, and is not counted as a computed result.

# %% tags=["remove-input"]
side_by_side(ledger, "Table 6", "Five ways to split 65 inspections of 12 LEDs.")

# %% [markdown]
# ## Numbers in the prose
#
# The pilot estimates come from a simulated test that we cannot repeat. The values in square brackets
# are from one such test of our own. The other numbers repeat Table 2.

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Sections 4, 4.1 and 4.4.")
