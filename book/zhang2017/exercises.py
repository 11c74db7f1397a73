# %% [markdown]
# # Exercises on demonstration
#
# *Time: 45 minutes. Assumes: [the exact test](plans.ipynb).*
#
# Each exercise starts from the magnet rings. Try it before you unfold the solution.

# %%
from dataclasses import replace

import numpy as np
from scipy import optimize, stats

import analysis
from analysis.compendium.pages import say
from analysis.papers.zhang2017.study import RINGS

model, requirement = RINGS.model, RINGS.requirement
nine = analysis.Demonstration(model, requirement, units=9, stress=539.9, duration=4560)
nine

# %% [markdown]
# ## 1. The limit, from first principles
#
# Using only `scipy.stats.gamma` and the pilot's $a$, $b$ and $c$, find the $\beta$ of the borderline
# product, and then the limit on the total wear of these nine rings. Would a total of 12.1 pass?

# %% tags=["solution"]
in_use = 0.06 * np.exp(-300.23 / 293) * 8760**0.61
on_test = 0.06 * np.exp(-300.23 / 539.9) * 4560**0.61
beta = stats.gamma.ppf(0.98, in_use) / 3
limit = stats.gamma.ppf(0.1, 9 * on_test) / beta
assert np.isclose(limit, nine.limits.lower[0]) and limit < 12.1
say(f"""
    The borderline product has $\\beta = {beta:.4f}$, and the limit is {limit:.3f}. A total of 12.1
    fails, although it is less than the {9 * on_test / beta:.1f} that a borderline product gives on
    average. A demonstration asks for evidence, and being a little better than average is not enough.
""")

# %% [markdown]
# ## 2. What can nine rings show?
#
# How reliable must your product really be to pass this test nine times in ten?

# %% tags=["solution"]
needed = optimize.brentq(lambda true: nine.acceptance(true) - 0.9, 0.98, 0.99999)
say(f"""
    It must have a reliability of {needed:.4f}, which is {0.02 / (1 - needed):.0f} times fewer failures
    than allowed. A small test is fair to the consumer, and serves a producer who has that much in hand.
""")

# %% [markdown]
# ## 3. A limit that binds
#
# Ask for a test with at most 15 rings that passes a product of reliability 0.99 nine times in ten.
# Read the refusal. Then try again for a product of 0.998, with the paper's costs.

# %% tags=["solution"]
try:
    analysis.demonstration_plan(model, requirement, max_units=15)
except analysis.InputError as error:
    say(f"> {error}")
better = replace(requirement, good_reliability=0.998)
test = analysis.demonstration_plan(model, better, RINGS.costs, interval=120, max_units=15)
say(f"A better product is easier to tell from a borderline one:\n\n> {test}")

# %% [markdown]
# ## 4. Can a larger allowance mend the paper's rules?
#
# Keep the paper's nine rings and temperature, and raise $\zeta$ until the true consumer's risk is
# 0.1. How large must it be? Compare the producer's risk with that of `nine`.

# %% tags=["solution"]
paper = RINGS.paper_test()


def with_allowance(zeta):
    return replace(paper, problem=replace(paper.problem, allowance=zeta), variant="undecided fails")


zeta = optimize.brentq(lambda zeta: with_allowance(zeta).consumer_risk - 0.1, 0.05, 3, xtol=1e-3)
mended = with_allowance(zeta)
assert mended.producer_risk > nine.producer_risk
say(f"""
    Failing the undecided rings, it takes $\\zeta = {zeta:.1f}$ in place of 0.05. The good product then
    fails {mended.producer_risk:.0%} of the time, against {nine.producer_risk:.0%} for the test on
    total wear, though a ring may stay in the oven for the whole year. The rules can be made safe, but
    they use the readings less well.
""")

# %% [markdown]
# ## 5. Another process
#
# Suppose that the wear is inverse Gaussian, with the same mean and variance. Size the test at 539.9 K
# and 4,560 hours under both laws. Why do they differ?

# %% tags=["solution"]
oven = {"stresses": [539.9], "interval": 4560, "max_duration": 4560}
gamma, inverse = (
    analysis.demonstration_plan(replace(model, process=process), requirement, **oven)
    for process in ("gamma", "ig")
)
assert inverse.units < gamma.units
assert inverse.product(0.98).rate() < gamma.product(0.98).rate()
say(f"""
    The gamma law needs {gamma.units} rings, with a mean wear of at most
    {gamma.limits.lower[0] / gamma.units:.3f}. The inverse Gaussian needs {inverse.units}, with at most
    {inverse.limits.lower[0] / inverse.units:.3f}. Its upper tail is heavier, so a borderline product
    must wear less on average, and halving the failures takes a larger step in mean wear, which is
    easier to see. The test infers a tail from a mean, so the choice of law is part of the claim.
""")

# %% [markdown]
# ## Where next
#
# That was the last of the papers. [The next page](../together/compare.ipynb) sets all five side by
# side, and [the workbench](../workbench/demonstrate.ipynb) plans a demonstration for your own
# product.
