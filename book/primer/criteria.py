# %% [markdown]
# # What makes a plan good?
#
# *Time: 30 minutes. Assumes: [information](information.ipynb).*
#
# The D and A criteria, the variance of an estimated life, efficiency and maximin.
