# %% [markdown]
# # Zhang 2017, number by number
#
# *Time: 15 minutes. Assumes: [the paper's test](rules.ipynb).*
#
# This page recomputes every result in Tables 1 to 5 of {cite:t}`zhang2017`, and those in its prose.
# It fails to build if any verdict moves. `adt audit zhang2017` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import check, show_findings, side_by_side
from analysis.compendium.ledger import audit

ledger = audit("zhang2017")
check(ledger)

# %% [markdown]
# ## Findings
#
# The first three concern the method, and no printed number shows them.

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - $\beta$ is a rate, as in its equation 1. Time is in hours, and $w_2$ is a cost for each day.
# - Our values use the paper's normal approximation. $n$ varies freely, and is rounded up for display.
# - Table 3 estimates $\beta$ from one ring. Its readings are simulated, so we take them as inputs.
# - Our copy has no figures. Figures [1 and 2](index.ipynb) are redrawn from their equations and
#   [3 to 5](rules.ipynb) from the rules that they illustrate; none could be compared with print.
#
# ## Tables 1 and 2: the two plans

# %% tags=["remove-input"]
side_by_side(ledger, "Table 1", "Cost in dollars, time in hours and stress in kelvin.")
side_by_side(ledger, "Table 2", "The same for the second cost model.")

# %% [markdown]
# ## Table 3: one ring

# %% tags=["remove-input"]
side_by_side(ledger, "Table 3", "At inspection $m$: ours at 539.9 K, and in italics at 537.6 K.")

# %% [markdown]
# ## Tables 4 and 5: if the pilot is wrong

# %% tags=["remove-input"]
side_by_side(ledger, "Table 4", "Changes in Table 1's plan, in per cent.")
side_by_side(ledger, "Table 5", "Changes in Table 2's plan, in per cent.")

# %% [markdown]
# ## Numbers in the prose

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Section V.")
