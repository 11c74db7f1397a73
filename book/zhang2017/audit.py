# %% [markdown]
# # Zhang 2017, number by number
#
# *Time: 15 minutes. Assumes: [the cost models](costs.ipynb) and
# [the risk of the paper's test](risk.ipynb).*
#
# **Which of the paper's numbers can you rely on?** This page recomputes every result in Tables 1
# to 5 of {cite:t}`zhang2017`, and those in its prose. It fails to build if any verdict moves.
# `adt audit zhang2017` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import (
    check,
    show_findings,
    show_rerun,
    side_by_side,
)
from analysis.compendium.ledger import audit

ledger = audit("zhang2017")
check(ledger)

# %% [markdown]
# ## Findings
#
# The gravest come first. The first two and the fourth concern the method, so no printed number
# shows them.

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - $\beta$ is a rate parameter, as in the paper's equation 1. Time is in hours, and $w_2$ is a
#   cost for each day, as in its equation 36.
# - Our values use the paper's [normal approximation](target.ipynb#the-normal-approximation).
# - The number of units $n$ varies freely in the search, and is then rounded up.
# - The entries of a plan are checked, but only its cost is counted as a computed result. Nor do we
#   count the middle rows of Tables 4 and 5, which compare a plan with itself.
#
# ## Tables 1 and 2: the two plans
#
# We minimise the paper's equations 36 and 38 under their constraints, by
# [reducing each problem to two variables](costs.ipynb#the-first-cost-model) and refining a grid. A
# constrained solver in the paper's own three variables, which shares no code with that search,
# confirms each optimum.

# %% tags=["remove-input"]
side_by_side(
    ledger, "Table 1", "Cost in dollars, time in hours and stress in kelvin."
)
side_by_side(ledger, "Table 2", "The same for the second cost model.")

# %% [markdown]
# ## Table 3: one ring
#
# The paper simulated this ring, so we take its readings as inputs. From each we compute the shape,
# [the estimate of $\beta$, the bound and the rule](rules.ipynb#one-ring-reading-by-reading).

# %% tags=["remove-input"]
side_by_side(
    ledger,
    "Table 3",
    "At inspection $m$: ours at 539.9 K, and in italics at 537.6 K.",
)

# %% [markdown]
# ## Tables 4 and 5: if the inputs are wrong
#
# Each row [solves the problem again](costs.ipynb#how-much-do-the-inputs-matter), with the pilot's
# mean degradation, which the ledger's rows call "wear", and the allowance ζ moved as shown.

# %% tags=["remove-input"]
side_by_side(ledger, "Table 4", "Changes in Table 1's plan, in per cent.")
side_by_side(ledger, "Table 5", "Changes in Table 2's plan, in per cent.")

# %% [markdown]
# ## Numbers in the prose
#
# The first is the size of [the zero-failure test](index.ipynb#the-test-that-assumes-nothing), and
# the second is 673 K divided by 293 K. The rest follow from our two plans; the levels of the rules
# are $\delta_c/9$ and $\rho/9$.

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "The paper's Section V.")

# %% [markdown]
# ## The figures
#
# Our copy of the paper has no figures, so none could be compared with print. Its Figures 1 and 2
# are [redrawn from their equations](sizes.ipynb). Its Figures 3 to 5 illustrate the three rules,
# with no stated settings; [our own picture](rules.ipynb#from-the-estimate-to-a-decision) uses the
# magnet rings.

# %% tags=["remove-input"]
show_rerun(ledger, "Figure 1")
show_rerun(ledger, "Figure 2")
