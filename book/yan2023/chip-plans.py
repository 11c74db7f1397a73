# %% [markdown]
# # Rerun: plans for the chips
#
# *Time: 5 minutes. Assumes: [the weights](weights.ipynb) and
# [the variance of the estimated life](variance.ipynb).*
#
# This page compares a given step-stress plan with the best plans of the same length. The defaults are
# those of {cite:t}`yan2023`, and give the rows of its Table 4. For example, this command asks about
# eight chips and a longer test:
#
# ```console
# $ adt rerun yan2023/chip-plans -p units 8 -p original 8,8,8 --out longer
# ```

# %% tags=["parameters"]
units: int = 5  # chips on test
original: list[int] = [7, 4, 2]  # inspections at each level in the given plan
stresses: list[float] = [0.3487525, 0.9060085, 1]  # standardised stress levels
alpha: float = 2.25606  # rate of degradation in use
beta: float = 0.52675  # log of the acceleration factor at the highest stress
power: float = 2.18069  # Tweedie power: 0, or above 1
precision: float = 4.023736  # lambda; larger means less noise
interval: float = 1  # time between inspections
threshold: float = 50  # degradation at which a unit fails
p: float = 0.1  # share failed, for the quantile of life
saddlepoint: bool = True  # use the paper's approximate density, not the exact one

# %%
import analysis
from analysis.errors import whole
from analysis.papers.yan2023.study import Study, chip_plans

whole("units", units)
used = [count for count in original if whole("Each of original", count, least=0)]
if len(original) != len(stresses) or len(used) < 2 or sum(used) < 3:
    raise analysis.InputError(
        f"original must give inspections for each of the {len(stresses)} stresses, "
        f"with 3 or more in all and at least two levels in use, not {original}."
    )
study = Study(
    alpha=alpha,
    beta=beta,
    power=power,
    precision=precision,
    interval=interval,
    threshold=threshold,
    p=p,
    stresses=stresses,
    units=[units],
    totals=[sum(original)],
    saddlepoint=saddlepoint,
)
table_4 = study.compare(study.with_optima(chip_plans(study, original)))

# %% tags=["hide-input"]
from analysis.compendium.comparison_pages import comparison_table
from analysis.compendium.pages import say

# %% [markdown]
# ## The plans compared
#
# The rows are the given plan and the end-point plans of Theorem 2. If a search of all the levels finds
# a better plan, that gets a row too. D is the determinant of the information about
# $(\alpha, \beta, \lambda)$, so larger is better. V is the variance of the estimated quantile of life, in
# units of time squared, so smaller is better. Each efficiency is a plain ratio to the best row.

# %% tags=["hide-input"]
comparison_table(table_4, "The two criteria for each plan.", name="table-4")

# %% tags=["remove-input"]
say(f"""
    Of the {sum(original)} inspections, Theorem 2 gives the lowest level
    {sum(original) * study.shares()["D"]:.2f} for D and
    {sum(original) * study.shares()["V"]:.2f} for V. For the {100 * p:g}% life, the
    given plan is {table_4["V efficiency"]["original"]:.0%} efficient.
""")

# %% tags=["remove-input"]
if table_4.index.str.endswith("by search").any():
    say(
        "**At these settings the search found a plan outside those of the theorems.**"
    )
else:
    say("At these settings the search found nothing better than the plans above.")
