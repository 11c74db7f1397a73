# %% [markdown]
# # Hu 2015, number by number
#
# *Time: 15 minutes. Assumes: [the four criteria](plans.ipynb).*
#
# This page recomputes every number in Tables 1 to 3 of {cite:t}`hu2015`, and those in its prose.
# It fails to build if any verdict moves. `adt audit hu2015` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import check, show_findings, side_by_side
from analysis.compendium.ledger import audit

ledger = audit("hu2015")
check(ledger)

# %% [markdown]
# ## Findings

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - Determinants and traces are for $(\alpha, \beta, \sigma)$, as in its equation 12, not $\sigma^2$.
# - Section 5.1 rounds $\alpha$ to 0.0212 and Section 5.2 gives it as 0.02121. We use the second.
# - $\Delta t = 4.26$ is itself a rounded result, so each tolerance also allows for 0.005 in it.
# - The 20% floor applies to the two end levels only.
# - "RE" is the paper's relative efficiency.
#
# ## Table 1: the lamp test

# %% tags=["remove-input"]
PLAN = ["l1", "l2", "l3", "l4", "l5"]
side_by_side(ledger, "Table 1", "22 lamps and 55 inspections.", plan=PLAN)

# %% [markdown]
# ## Table 2: three lamps, in theory

# %% tags=["remove-input"]
for total in (10, 20, 30):
    side_by_side(ledger, "Table 2", f"{total} inspections.", plan=PLAN, rows=f"L = {total}, ")

# %% [markdown]
# ## Table 3: three lamps, simulated
#
# The paper averages 1,000 simulated tests and we average 4,000. These cells are held to four
# standard errors, so they agree to fewer digits.

# %% tags=["remove-input"]
for total in (10, 20, 30):
    side_by_side(ledger, "Table 3", f"{total} inspections.", plan=PLAN, rows=f"L = {total}, ")

# %% [markdown]
# ## Numbers in the prose

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Sections 5 and 5.1.")
