# %% [markdown]
# # Hu 2015, number by number
#
# *Time: 15 minutes. Assumes: [the four criteria and the best plans](plans.ipynb).*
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
# ## How each number was computed
#
# Each value of a criterion is computed twice: by the package's general model, which gives the value
# shown, and by the closed forms that this chapter derives. A number is said to differ only if those
# two agree with each other.
#
# | The paper's column | What it holds | Derivation |
# |---|---|---|
# | Det(I) | determinant of the information matrix | [C1](information.ipynb#four-criteria) |
# | Var(MTTF) | variance of the estimated mean life | [C2](information.ipynb#four-criteria) |
# | Trace | sum of the variances of the three estimates | [C3](information.ipynb#four-criteria) |
# | Var(t0.1) | variance of the estimated 10% life | [C4](life.ipynb#the-variance) |
# | RE | efficiency against the best plan of its group | [Efficiency](information.ipynb#efficiency) |
#
# Every optimal plan in the tables comes from [a search](plans.ipynb#checked-by-trying-every-plan) over
# all five levels, so its zeros are found and not assumed. Where Table 1 rounds a plan both ways, we
# search twice, and require one end or the other to get at least its share under
# [Proposition 2](plans.ipynb#proposition-2-how-to-split-the-inspections), rounded up. The entries of
# plans, and a best plan's efficiency of 1, are checked but do not count as computed results.
#
# We read the paper as follows.
#
# - Determinants and traces are for $(\alpha, \beta, \sigma)$, as in its equation 12, not $\sigma^2$.
# - Section 5.1 rounds $\alpha$ to 0.0212 and Section 5.2 gives it as 0.02121. We use the second.
# - $\Delta t = 4.26$ is itself a rounded result, so the tolerance of our value also allows for 0.005
#   in it. The values in italics in Table 2 get no such allowance.
# - The minimum allocation of 20% applies to the two end levels only.
#
# ## Table 1: the lamp test

# %% tags=["remove-input"]
PLAN = ["l1", "l2", "l3", "l4", "l5"]
side_by_side(ledger, "Table 1", "22 lamps and 55 inspections.", plan=PLAN)

# %% [markdown]
# ## Table 2: three lamps, in theory

# %% tags=["remove-input"]
for total in (10, 20, 30):
    side_by_side(
        ledger, "Table 2", f"{total} inspections.", plan=PLAN, rows=f"L = {total}, "
    )

# %% [markdown]
# ## Table 3: three lamps, simulated
#
# Each cell is a criterion evaluated at the [estimates](index.ipynb#the-estimates) from a simulated
# test, and then averaged: over 1,000 tests in the paper, and over 4,000 here. These cells are held to
# four standard errors, so they agree to fewer digits.
#
# A standard error says little about an average that a single test can dominate. So we do not judge an
# average of Var(MTTF), or its efficiency, if one test would double it in at least 1% of simulations
# like the paper's. That chance follows from the settings alone, and only the even plan with 10
# inspections reaches it.

# %% tags=["remove-input"]
for total in (10, 20, 30):
    side_by_side(
        ledger, "Table 3", f"{total} inspections.", plan=PLAN, rows=f"L = {total}, "
    )

# %% [markdown]
# ## Numbers in the prose
#
# The original inspections are the hours at each temperature divided by 168. The optima are
# Proposition 2's shares of 55 inspections. The largest gain is one minus the original plan's
# efficiency for the MTTF. The paper has no figures.

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Sections 5 and 5.1.")
