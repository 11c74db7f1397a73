# %% [markdown]
# # A plan for the next test

# %% [markdown] tags=["book-only"]
# *Time: 15 minutes. Assumes: [what makes a plan good](../primer/information.ipynb), and
# [a fit to your readings](fit.ipynb) or a guess at the life.*
#
# Suppose that you have 24 springs, four ovens and twelve weeks. **Where should the springs go, and how well will
# you know the life at the end?**
#
# ```console
# $ adt fit springs.csv --threshold 15 --use-stress 40 --json > springs-fit.json
# $ adt plan plan.yml --report plan-report
# ```
#
# The second command prints a plan and writes this page, computed from your spec, as a report. This
# is the example's spec, {download}`plan.yml <examples/plan.yml>`:
#
# ```{literalinclude} examples/plan.yml
# :language: yaml
# :start-at: "title:"
# ```
#
# With no data yet, start from {download}`plan-budget.yml <examples/plan-budget.yml>`, which takes
# guesses and a budget. For a test that has begun, start from
# {download}`plan-underway.yml <examples/plan-underway.yml>`. To find how many units a precision takes, start from
# {download}`plan-target.yml <examples/plan-target.yml>`. [The reference](../reference/specs.md)
# lists every key.
#
# In Python it is one call, which takes a spec's path or a dict of the same shape. The result has the
# `plan`, the `compromise`, and each table below as a DataFrame.

# %% tags=["remove-cell"]
from pathlib import Path
from typing import Optional

# %% tags=["parameters"]
spec: Optional[Path] = None  # the spec to review; with none, the example

# %%
import analysis
from analysis import resources

examples = resources.book_dir() / "workbench" / "examples"
review = analysis.review_plan(spec or examples / "plan.yml")

# %% tags=["hide-input"]
from analysis.compendium import review_pages
from analysis.compendium.pages import figure
from analysis.plots import reviews as review_plots
from analysis.workbench.plan_tables import checklist

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
review_pages.answer(review)

# %% [markdown]
# ## What it rests on
#
# The best plan depends on the very things that the test is to measure, so it starts from
# {term}`planning values`. They decide where the effort goes. They do not enter the fit to the new readings.

# %% tags=["remove-input"]
review_pages.basis(review)

# %% [markdown]
# ## The schedule

# %% tags=["remove-input"]
review_pages.tables(review, "schedule")
figure(
    review_plots.schedule(review),
    "**Figure 1.** What the test should look like if the planning values are right. "
    "The lines give the mean at each inspection, and the bands two standard "
    "deviations of one unit. If the real means leave their bands, plan again.",
    alt="The expected reading against time at each stress, with the threshold",
)

# %% [markdown]
# ## The compromise
#
# The best plan trusts the model, and often cannot show that it is wrong. The compromise gives up some
# efficiency for a middle stress, enough units in each group, three inspections or more, and
# degradation that stays near the threshold.

# %% tags=["remove-input"]
review_pages.tables(review, "compromise")

# %% [markdown]
# ## What it will tell you
#
# A high stress gives degradation that stands well clear of the noise. A low stress shortens the
# extrapolation to the {term}`use stress`. The search weighs one against the other.
# The fit to the new readings will not know the form of the planning model, so its interval is wider
# than the large-sample formula says.

# %% tags=["remove-input"]
review_pages.tables(review, "precision", "comparison")

# %% [markdown]
# ## A check by simulation
#
# Both factors rest on a formula for large samples. To see whether it holds at this size, each
# plan is run many times on a simulated product, and the model is fitted to every run.

# %% tags=["remove-input"]
if review.replicates:
    figure(
        review_plots.precision(review),
        f"**Figure 2.** Where {100 * review.spec.confidence:g}% of the estimates "
        "fall, with their median. The vertical line is the true value. A shorter bar "
        "is a better plan, and the two bars of a plan should match.",
        alt="For each plan, bars for the expected and the simulated range of estimates",
    )
review_pages.tables(review, "simulation")

# %% [markdown]
# ## If the planning values are wrong
#
# An {term}`efficiency` near 100% means that you could have planned no better had you known the true
# values. Even then the precision may change, and the interval's factor shows by how much.

# %% tags=["remove-input"]
review_pages.tables(review, "sensitivity")

# %% [markdown]
# ## For the laboratory

# %% tags=["remove-input", "scroll-output"]
review_pages.show("inspections", checklist(review))
if review.compromise != review.plan:
    review_pages.show("compromise-inspections", checklist(review, compromise=True))

# %% [markdown] tags=["book-only"]
# ## What to do on Monday
#
# 1. Offer only stresses at which the product degrades as it does in use. The search usually favours the
#    highest that you offer, and cannot know that it is too high.
# 2. Run the compromise, unless earlier tests have settled the {term}`acceleration relationship` and
#    the shape of the path.
# 3. If the interval is too wide to decide on, change the test before it starts. Give `target_factor`
#    in place of `test.units` to find how many it takes.
# 4. Part of the way through, add `readings:` to the same spec and plan the rest.
#
# If the customer wants a yes or a no, and not a life, [plan a demonstration](demonstrate.ipynb)
# instead.
