# %% [markdown]
# # Fitting by likelihood
#
# *Time: 30 minutes. Assumes: [acceleration](acceleration.ipynb).*
#
# Likelihood, maximum likelihood estimates and AIC.
