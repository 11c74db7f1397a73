# %% [markdown]
# # Yan 2023, number by number
#
# *Time: 20 minutes. Assumes: [the fit](index.ipynb) and [the plans](plans.ipynb).*
#
# This page recomputes every number in Tables 3 to 6 of {cite:t}`yan2023`, and those in its prose.
# It fails to build if any verdict moves. `adt audit yan2023` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import check, show_findings, side_by_side
from analysis.compendium.ledger import audit

ledger = audit("yan2023")
check(ledger)

# %% [markdown]
# ## Findings

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## How we read the paper
#
# - Every chip starts from 100 at month 0, which gives 65 increments.
# - Likelihoods use the saddlepoint density, and lives the Birnbaum–Saunders law, as the paper does.
# - Determinants are for $(\alpha, \beta, \lambda)$, with $\rho$ held fixed.
# - Table 4 starts from the printed estimates. They are rounded results, so its tolerances allow for
#   half a unit in the last digit of each.
# - Section 5 states no threshold or interval. We use 50 and 1, as in Section 4.
# - "RE" is the paper's relative efficiency, and "TED" its name for the Tweedie process. The gains
#   quoted in its prose are differences between efficiencies, in percentage points.
#
# ## Table 3: the fits

# %% tags=["remove-input"]
side_by_side(ledger, "Table 3", "Four processes fitted to the chips.")

# %% [markdown]
# ## Table 4: plans for the chips

# %% tags=["remove-input"]
PLAN = ["m1", "m2", "m3", "m4"]
side_by_side(ledger, "Table 4", "Five chips and 13 inspections.", plan=PLAN)

# %% [markdown]
# ## Table 5: four levels, in theory
#
# The paper prints each plan once for all sample sizes, so it stands here under the first.

# %% tags=["remove-input"]
for units in (3, 20, 35, 50):
    side_by_side(ledger, "Table 5", f"{units} units.", plan=PLAN, rows=f"N = {units}, ")

# %% [markdown]
# ## Table 6: four levels, simulated
#
# The paper averages 1,000 simulated tests, and so do we. These cells are held to four standard errors.

# %% tags=["remove-input"]
for units in (3, 20, 35, 50):
    side_by_side(ledger, "Table 6", f"{units} units.", plan=PLAN, rows=f"N = {units}, ")

# %% [markdown]
# ## Numbers in the prose

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Sections 4.1 and 4.2.")
