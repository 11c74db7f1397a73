# %% [markdown]
# # Bayes' rule
#
# *Time: 30 minutes. Assumes: [likelihood](likelihood.ipynb).*
#
# From a prior to a posterior.
