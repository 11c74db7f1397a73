# %% [markdown]
# # A demonstration of reliability

# %% [markdown] tags=["book-only"]
# *Time: 10 minutes. Assumes: [what a demonstration test is](../zhang2017/index.ipynb).*
#
# Suppose that a customer wants evidence that 98% of your door seals last five years, and wants it within eight
# weeks. **What is the cheapest test that shows it, and what counts as a pass?**
#
# ```console
# $ adt demonstrate demonstrate.yml --report seals-report
# ```
#
# That command prints the test and writes this page, computed from your spec, as a report. This is
# the example's spec, {download}`demonstrate.yml <examples/demonstrate.yml>`.
# [The reference](../reference/demonstration-spec.md) lists every key.
#
# ```{literalinclude} examples/demonstrate.yml
# :language: yaml
# :start-at: "title:"
# ```
#
# In Python it is one call, which takes a spec's path or a dict of the same shape. The result has the
# `test`, the `decision`, and each table below as a DataFrame.

# %% tags=["remove-cell"]
from pathlib import Path
from typing import Optional

# %% tags=["parameters"]
spec: Optional[Path] = None  # the spec to review; with none, the example

# %%
import analysis
from analysis import resources

examples = resources.book_dir() / "workbench" / "examples"
review = analysis.review_demonstration(spec or examples / "demonstrate.yml")

# %% tags=["hide-input"]
from analysis.compendium import review_pages
from analysis.compendium.pages import figure
from analysis.plots import demonstrations as review_plots

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
review_pages.answer(review)
review_pages.tables(review, "decision")


def show_units(review, label="The readings"):
    figure(
        review_plots.units(review),
        f"**{label}.** Every unit against the threshold. The limits judge the units "
        "together, so a pass also needs paths that agree with what the test assumed.",
        alt="Each unit's readings over time, with the threshold and the limits",
    )


if review.decision is not None:
    show_units(review)

# %% [markdown]
# ## What it rests on

# %% tags=["remove-input"]
review_pages.basis(review)

# %% [markdown]
# ## The limits
#
# No unit need fail in a {term}`demonstration test`. It asks whether the units degrade clearly less
# than those of a *borderline* product, one that only just meets the requirement.

# %% tags=["remove-input"]
review_pages.tables(review, "schedule")
figure(
    review_plots.limits(review),
    f"**Figure 1.** {review_plots.limits_caption(review)}",
    alt="Limits for passing and failing, beside a borderline and a good product",
)

# %% [markdown]
# ## The chance of a pass

# %% tags=["remove-input"]
figure(
    review_plots.operating_characteristic(review),
    "**Figure 2.** The chance of a pass, which is called the operating "
    "characteristic. The test holds the consumer's risk if the curve runs under the "
    "requirement's mark, and the producer's risk if it runs over the good product's.",
    alt="The chance of a pass falls as the share of failures rises",
)
review_pages.tables(review, "operating-characteristic", "simulation")

# %% [markdown]
# ## If the test is milder or harsher than assumed
#
# A test that is milder than the model says makes a bad product look good. The margin guards the
# consumer against that, up to its size and no further.

# %% tags=["remove-input"]
review_pages.tables(review, "sensitivity")

# %% [markdown] tags=["book-only"]
# ## Judging the readings
#
# Once the test has begun, write its size into the spec and name the file of readings, as in
# {download}`demonstrate-readings.yml <examples/demonstrate-readings.yml>`. The same command then
# says pass, fail or continue, or *inconclusive* if the limits are met by readings that
# [conflict with what the test assumed](../reference/demonstration.md#checks-on-the-readings). That example has two weeks of simulated readings of door seals,
# {download}`seals.csv <examples/seals.csv>`.

# %% tags=["book-only"]
judged = analysis.review_demonstration(examples / "demonstrate-readings.yml")
judged.decision

# %% tags=["book-only", "remove-input"]
review_pages.tables(judged, "decision")
show_units(judged, "Figure 3")

# %% [markdown] tags=["book-only"]
# The procedure of {cite:t}`zhang2017` is there for comparison, in
# {download}`demonstrate-paper.yml <examples/demonstrate-paper.yml>`. It always prints the risk that the model gives it.
#
# This test trusts the model's scatter. If your units may differ more than that,
# [take the scatter from the units](scatter.ipynb).
#
# ## What to do on Monday
#
# 1. Agree the requirement, both risks, the model and the margin with the customer before the test.
# 2. Set the margin from what you know of the acceleration. Given a saved fit, the command warns
#    if the margin is too small for it.
# 3. Keep the spec as it was agreed: only put `test` in place of `search`, and add `readings`.
# 4. Read every unit at every inspection. Leaving out the most degraded units would bias the decision.
# 5. Treat inconclusive as not passed. Look into the reading that it names before you test again.
