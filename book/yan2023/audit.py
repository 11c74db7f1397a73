# %% [markdown]
# # Yan 2023, number by number
#
# *Time: 20 minutes. Assumes: [the fit](saddlepoint.ipynb) and
# [the variance of the estimated life](variance.ipynb).*
#
# This page recomputes every number in Tables 3 to 6 of {cite:t}`yan2023`, and those in its prose.
# It fails to build if any verdict moves. `adt audit yan2023` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import (
    check,
    show_findings,
    show_rerun,
    side_by_side,
)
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
# - Likelihoods use the saddlepoint density, and lives the Birnbaum–Saunders distribution, as the
#   paper does.
# - Determinants are for $(\alpha, \beta, \lambda)$, with $\rho$ held fixed.
# - Table 4 starts from the printed estimates. They are rounded results, so its tolerances allow for
#   half a unit in the last digit of each.
# - Section 5 states no threshold or interval. We use 50 and 1, as in Section 4.
# - "RE" is the paper's relative efficiency, and "TED" its name for the Tweedie process. The gains
#   quoted in its prose are differences between efficiencies, in percentage points.
#
# ## Table 3: the fits
#
# Each row maximises [the saddlepoint likelihood](saddlepoint.ipynb#the-likelihood) of the 65
# increments. The package does that by Fisher scoring. As a second route, we search the paper's
# equation 13 directly, with code that the package's model does not share.

# %% tags=["remove-input"]
from dataclasses import replace

is_estimate = ledger.rows["column"].isin(["ρ", "α", "β", "λ"])
estimates = replace(ledger, rows=ledger.rows[is_estimate], reruns={})
side_by_side(
    estimates, "Table 3", "Four processes fitted to the chips: the estimates."
)
likelihoods = replace(ledger, rows=ledger.rows[~is_estimate])
side_by_side(likelihoods, "Table 3", "The same four fits: how well they fit.")

# %% [markdown]
# The paper's Figure 2 plots the readings, and its Figure 3 the profile log-likelihood. We redraw them
# on [the first page](index.ipynb#the-measurements) and with
# [the fit](saddlepoint.ipynb#which-process-wins), but do not judge them, since they print no numbers.

# %% tags=["remove-input"]
show_rerun(ledger, "Figure 2")
show_rerun(ledger, "Figure 3")

# %% [markdown]
# ## Table 4: plans for the chips
#
# A plan's first entry is the share from
# [Theorem 2](weights.ipynb#theorem-2-sharing-the-inspections-between-two-levels), rounded. Its other
# entries come from a search of every way to place the remaining inspections, so the zeros are found
# and not assumed. Det(I) is [the determinant of the information](weights.ipynb#the-two-criteria), and
# Avar is [the variance of the estimated 10% life](variance.ipynb#its-variance), in months squared. We
# compute both from the package's general model, and again from the paper's equations 17 and 21.

# %% tags=["remove-input"]
PLAN = ["m1", "m2", "m3", "m4"]
side_by_side(ledger, "Table 4", "Five chips and 13 inspections.", plan=PLAN)

# %% [markdown]
# ## Table 5: four levels, in theory
#
# These are computed as for Table 4. The values in italics make
# [two changes to the derivatives](variance.ipynb#the-second-example).
# The plans are the same for every sample size, so they are listed once.


# %% tags=["remove-input"]
def show_sizes(name):
    is_plan = ledger.rows["kind"] == "plan"
    plans = replace(ledger, rows=ledger.rows[is_plan], reruns={})
    side_by_side(plans, name, "The plans.", plan=PLAN, rows="N = 3, ")
    values = replace(ledger, rows=ledger.rows[~is_plan])
    for units in (3, 20, 35, 50):
        side_by_side(values, name, f"{units} units.", rows=f"N = {units}, ")


show_sizes("Table 5")

# %% [markdown]
# ## Table 6: four levels, simulated
#
# The paper averages 1,000 simulated results, but does not say what it simulated, which parameters it
# estimated or what it averaged. These numbers are therefore unverifiable. Our values, in square
# brackets, rest on assumptions of our own: we draw exact Tweedie increments, fit each of 1,000 tests
# by the saddlepoint likelihood with $\rho$ known, and average the criteria at the estimates.
# [The simulation page](simulation.ipynb) does the same.

# %% tags=["remove-input"]
show_sizes("Table 6")

# %% [markdown]
# ## Numbers in the prose
#
# Our Kolmogorov–Smirnov statistic assumes that the paper tested
# [the monthly increments](checks.ipynb#do-the-increments-have-the-fitted-distribution). The p-value is
# computed from the printed statistic. The gains and losses are taken from our Table 4.
# Two are printed as whole numbers, so they are allowed a difference of one.

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Sections 4.1 and 4.2.")
