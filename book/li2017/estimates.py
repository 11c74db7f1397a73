# %% [markdown]
# # Rerun the fit and the first prior
#
# *Time: 5 minutes. Assumes: [the connector model and its prior](index.ipynb).*
#
# This page fits the connectors, and turns the fit into a prior and into two extreme
# products. It gives Tables 1, 2 and 10 of {cite:t}`li2017`. The defaults are the
# paper's, with the eighth inspection at 100 °C corrected from 972 h to 927 h. This
# command uses the time as it is printed:
#
# ```console
# $ adt rerun li2017/estimates -p hours 972 --out as-printed
# ```

# %% tags=["parameters"]
hours: float = 927  # time of the eighth inspection at 100 °C
celsius: float = 65  # temperature of units 1 to 6, °C
process: str = "ig"  # ig (inverse Gaussian), gamma or wiener
use_stress: float = 40  # temperature in use, °C, where the log of the rate is a
reference_stress: float = 100  # °C at which the log of the rate is a + b
square_errors: bool = False  # square the standard errors to get prior variances
distance: float = 2  # prior standard deviations from the mean to an extreme product

# %%
import analysis
from analysis.errors import choice, number
from analysis.papers.li2017 import connectors, tables
from analysis.papers.li2017.study import Study

number("distance", distance, 0)
number("reference_stress", reference_stress, use_stress)
fit = analysis.fit(
    connectors.readings(hours, celsius),
    choice("process", process, ("ig", "gamma", "wiener")),
    "power",
    use_stress=use_stress,
    highest_stress=reference_stress,
)
estimates = tables.estimates(fit)

# %% tags=["hide-input"]
from analysis.compendium.pages import say, table

table(
    estimates.rename({"Mean": "Estimate", "Variance": "Standard error"}),
    "The maximum likelihood estimates, as in Table 1. The paper, and the saved "
    "table, head the rows Mean and Variance.",
    formats=".4f",
    name="table-1",
    saved=estimates,
)

# %% tags=["remove-input"]
say(f"The fit's AIC is {fit.aic:.1f}. Between two fits, the lower AIC is better.")

# %% [markdown]
# ## The prior
#
# The prior starts from the table above, rounded as it is shown. The paper takes the
# standard errors themselves as the prior's variances. Set `square_errors` to take their
# squares.

# %%
means, errors = estimates.round(4).to_numpy()
variances = errors**2 if square_errors else errors
study = Study(means=means, variances=variances)

# %% tags=["hide-input"]
table(
    tables.first_prior(study),
    "The first prior, as in Table 2: normal for a and b, and gamma for λ and β.",
    name="table-2",
)
extremes = tables.true_values(study, distance)
table(
    extremes, "Two extreme products, as in Table 10.", formats=".2f", name="table-10"
)

# %% tags=["remove-input"]
if (extremes[["λ", "β"]] <= 0).any(axis=None):
    say("""
        No product can have a λ or a β of zero or less. Put a small positive number in
        its place before you [simulate that product](simulation.ipynb).
    """)
