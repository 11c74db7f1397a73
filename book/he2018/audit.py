# %% [markdown]
# # He 2018, number by number
#
# *Time: 20 minutes. Assumes: [the budget search](plans.ipynb).*
#
# This page recomputes every number in Tables 1 to 6 of {cite:t}`he2018`, and those in its prose.
# It fails to build if any verdict moves. `adt audit he2018` does the same in a terminal.

# %%
from analysis.compendium.audit_pages import check, show_findings, side_by_side
from analysis.compendium.ledger import audit

ledger = audit("he2018")
check(ledger)

# %% [markdown]
# ## Findings

# %% tags=["remove-input"]
show_findings(ledger)

# %% [markdown]
# ## The two derivatives
#
# Over an interval in which the equivalent age goes from $\rho_0$ to $\rho_1$, the clock gains
# $\lambda = \rho_1^\beta - \rho_0^\beta$. The power $\beta$ acts on it directly, and also through
# the age $v$ at which the step began. The two effects add:
#
# $$
# \frac{\partial\lambda}{\partial\beta}
# = \big(\rho_1^\beta \ln\rho_1 - \rho_0^\beta \ln\rho_0\big)
# + \beta\big(\rho_1^{\beta-1} - \rho_0^{\beta-1}\big)\frac{\partial v}{\partial\beta}.
# $$
#
# The appendix has the first bracket *times* $\partial v/\partial\beta$. At the first step that would
# be zero, and there the tables match the correct form.
#
# With $Q = \sqrt{z_p^2\sigma^2 + 4\omega e^{-a}}$ and $B = (z_p\sigma + Q)/2$, the appendix rightly has
#
# $$
# \frac{\partial\xi_p}{\partial\sigma^2}
# = \frac{B^{2/\beta - 1}}{2\beta}\left[\frac{z_p}{\sigma} + \frac{z_p^2}{Q}\right].
# $$
#
# The tables match this with the square brackets removed.
#
# ## How we read the paper
#
# - Time is in hours, so inspections are $4f$ apart. The cost counts $f$.
# - Our values keep the paper's approximate life and its stress scale,
#   $s = (1/20 - 1/S)/(1/20 - 1/105)$ with $S$ in °C.
# - In Tables 2 to 5, our standard deviation (sd) and cost are those of *our* best plan.
#   [Spending the budget](plans.ipynb) gives the true sd of the printed plans, and redraws Figure 1.
# - Plans are $(n, f, l_1, l_2, \dots)$. A part of one counts as reproduced where the two plans happen
#   to share it.
#
# ## Table 1: the two models

# %% tags=["remove-input"]
side_by_side(ledger, "Table 1", "The variance is $\\sigma^2$ for M0 and $\\sigma_B^2$ for M1.")

# %% [markdown]
# ## Tables 2 and 3: the best plan for each budget

# %% tags=["remove-input"]
PLAN = ["n", "f", "l1", "l2", "l3"]
side_by_side(ledger, "Table 2", "Table 2: 25 °C and 65 °C.", plan=PLAN)
side_by_side(ledger, "Table 3", "Table 3: 25 °C, 65 °C and 105 °C.", plan=PLAN)

# %% [markdown]
# ## Table 4: other parameters

# %% tags=["remove-input"]
side_by_side(
    ledger,
    "Table 4",
    "A budget of 1500, with these errors in $(a, b, \\sigma^2, \\beta)$.",
    plan=PLAN,
)

# %% [markdown]
# ## Table 5: other temperatures

# %% tags=["remove-input"]
side_by_side(ledger, "Table 5", "A budget of 1500.", plan=PLAN)

# %% [markdown]
# ## Table 6: simulated tests
#
# The paper summarises 1,000 simulated tests and we summarise 2,000. Means and root mean squared
# errors (RMSE) are held to four standard errors, so they agree to fewer digits. TS is the
# theoretical sd of the estimated life $\xi$. Ours follows the printed RMSE; the printed TS does not.

# %% tags=["remove-input"]
side_by_side(ledger, "Table 6", "Five ways to split 65 inspections of 12 LEDs.")

# %% [markdown]
# ## Numbers in the prose
#
# The pilot estimates come from one simulated test. They are held to four of its standard errors
# about the values that it was simulated from, which is a weak check.

# %% tags=["remove-input"]
side_by_side(ledger, "Text", "Sections 4, 4.1 and 4.4.")
