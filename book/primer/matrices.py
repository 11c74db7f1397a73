# %% [markdown]
# # The matrices we need
#
# *Time: 30 minutes. Assumes: [degradation and life](wear.ipynb).*
#
# Vectors, covariance matrices, inverses and determinants.
