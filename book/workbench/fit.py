# %% [markdown]
# # Life from degradation readings

# %% [markdown] tags=["book-only"]
# *Time: 20 minutes. Assumes: [the four processes](../primer/processes.ipynb) and
# [acceleration](../primer/acceleration.ipynb).*
#
# You have a spreadsheet of {term}`degradation` readings from a test, and nothing has
# failed at the stress that matters. **How long will the product last in use, and how
# far can you trust the answer?**
#
# The example is {download}`springs.csv <examples/springs.csv>`, a simulated test of 18
# connector springs that lose force as they age. A spring fails when its reading reaches
# the {term}`threshold` of 15, and its {term}`use stress` is 40 °C. These lines are a
# whole analysis. Copy them, and put in your own file and your own two numbers.
#
# ```python
# import analysis
#
# readings = analysis.read("springs.csv")
# fit = analysis.fit(readings, use_stress=40)
# print(fit.summary(threshold=15))
# ```
#
# This command does the same, and also writes the results below as a report:
#
# ```console
# $ adt fit springs.csv --threshold 15 --use-stress 40 --report springs-report
# ```
#
# ## The analysis, with every setting
#
# Most files need only the first three settings. The others are for a file that is laid
# out unusually, or for holding part of the model fixed.
# {download}`fit.yml <examples/fit.yml>` explains the usual ones, and
# [the reference](../reference/fitting.md) describes them all.

# %% tags=["remove-cell"]
from pathlib import Path
from typing import Optional, Union

# %% tags=["parameters"]
file: Optional[Path] = None  # the readings; with none, the example of the springs
threshold: Optional[float] = None  # the value at which a unit fails
use_stress: Union[float, list[float], None] = None  # the stress to predict at
quantiles: list[float] = [0.1]  # shares failed, for the quantiles of life
confidence: float = 0.95  # of every interval
process: str = "auto"  # wiener, gamma, ig, tweedie, path or auto
time_scale: str = "auto"  # linear, power or auto
stress_law: Union[str, list[str], None] = None  # arrhenius, power or exponential
variance_power: Union[float, str, None] = None  # a number, own or estimate
tweedie_power: Optional[float] = None  # holds the Tweedie power, or else it is fitted
intervals: str = "corrected"  # corrected, delta or bootstrap
replicates: int = 1999  # simulated tests, for the bootstrap
seed: int = 0  # of the bootstrap
start: Union[float, str, None] = None  # the value at time 0, first or estimate
transform: Optional[str] = None  # log, to model the values' logarithm
stress_unit: Optional[str] = None  # C, K or F, if the header does not say
unit_column: Optional[str] = None  # the header of the unit names
time_column: Optional[str] = None  # the header of the times
value_column: Optional[str] = None  # the header of the readings
stress_column: Union[str, list[str], None] = None  # the header of the stresses
sheet: Optional[str] = None  # a workbook's sheet
decimal: Optional[str] = None  # point or comma
date_order: Optional[str] = None  # dmy, mdy or ymd
encoding: Optional[str] = None  # of a text file
random_rate: Union[bool, str, None] = None  # yes, no or auto: a rate for each unit
measurement_error: Union[bool, str, None] = None  # yes, no or auto: a noisy gauge
curvature: Union[bool, str, None] = None  # yes, no or auto: paths that bend
random_start: Union[bool, str, None] = None  # yes, no or auto: a start for each unit
time_power: Optional[float] = None  # holds the power of time
destructive: bool = False  # each row is another unit, read once
censored_column: Optional[str] = None  # marks a destructive test's bounds
title: Optional[str] = None  # of the report; with none, the file's name

# %% [markdown] tags=["book-only"]
# First, read the file. `analysis.read` works out which column holds what, and an
# argument left at `None` is one that it decides for itself.

# %%
import analysis
from analysis import resources

if file is None:  # use the example that comes with the package
    file = resources.book_dir() / "workbench" / "examples" / "springs.csv"
    threshold = 15 if threshold is None else threshold
    use_stress = 40 if use_stress is None else use_stress

readings = analysis.read(
    file,
    start=start,
    transform=transform,
    stress_unit=stress_unit,
    unit_column=unit_column,
    time_column=time_column,
    value_column=value_column,
    stress_column=stress_column,
    sheet=sheet,
    decimal=decimal,
    date_order=date_order,
    encoding=encoding,
    measurement_error=measurement_error,
    destructive=destructive,
    censored_column=censored_column,
)

# %% [markdown] tags=["book-only"]
# Then fit. Where the process or the {term}`time scale` is `"auto"`, each candidate is
# fitted by {term}`maximum likelihood`, and the one with the least {term}`AIC` is kept.
# With the process on `"auto"`, that also decides each term that you leave at `None`,
# such as whether units differ in their rates.
# Everything below is drawn from `summary`. Its tables are pandas DataFrames, such as
# `summary.lives`, `summary.parameters` and `summary.ranking`.

# %%
fit = analysis.fit(
    readings,
    process,
    time_scale,
    use_stress=use_stress,
    stress_law=stress_law,
    variance_power=variance_power,
    tweedie_power=tweedie_power,
    time_power=time_power,
    random_rate=random_rate,
    measurement_error=measurement_error,
    curvature=curvature,
    random_start=random_start,
)
fit = fit.using(intervals, replicates=replicates, seed=seed)
summary = fit.summary(threshold, quantiles, confidence=confidence)

# %% tags=["hide-input"]
from analysis.compendium import fit_pages, report_pages
from analysis.compendium.pages import figure, literal, say
from analysis.plots import fits as fit_plots
from analysis.plots.crossings import crossings

# Not every file gives every figure, so they are numbered here.
failures = crossings(summary)
drawn = {
    "reliability": not summary.reliability.empty,
    "paths": True,
    "stress": fit_plots.has_stress_relation(summary),
    "residuals": True,
    "crossings": failures is not None,
}
names = [name for name in drawn if drawn[name]]
label = {name: f"**Figure {n}.**" for n, name in enumerate(names, start=1)}

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
report_pages.title(title)
fit_pages.lives(summary)

# %% [markdown]
# ## What it rests on

# %% tags=["remove-input"]
fit_pages.basis(summary)

# %% [markdown]
# ## Reliability

# %% tags=["remove-input"]
if drawn["reliability"]:
    figure(
        fit_plots.reliability(summary),
        f"{label['reliability']} Reliability {literal(summary.where)}. The slope of "
        "the curve shows how much units differ by chance, and the width of the band "
        "shows how well this test has placed the curve.",
        alt="A falling S-shaped curve in a band, with a bar at each quantile of life",
    )
fit_pages.reliability(summary)

# %% [markdown]
# ## The readings
#
# Check first that the file was read as you meant it.

# %% tags=["remove-input"]
say(
    "\n".join(
        f"- {literal(note.replace(str(file), file.name))}"
        for note in fit.readings.notes
    )
)

# %% tags=["remove-input"]
figure(
    fit_plots.paths(summary),
    f"{label['paths']} {fit_pages.paths_caption(summary)}",
    alt="Degradation paths against time, with the fitted path and a band around it",
)

# %% [markdown]
# ## The model
#
# A unit degrades by random {term}`increments <increment>`, perhaps with
# [further terms](../reference/general-model.md) such as a rate of its own. The
# candidates differ in those terms, and in the distribution of an increment. The *path*
# model has no chance in its increments at all.
# The *Wiener* process allows a reading to fall back, and the *gamma* and
# *inverse Gaussian* (ig) processes do not. The *Tweedie* process has a power that tunes
# it between and beyond those two. On the *linear* time scale degradation is steady, and
# on the *power* time scale it slows or quickens with age. With several stresses, the
# candidates also differ in the *variance power*, which says how the scatter grows with
# the rate. It sets how much scatter is carried down to the use stress, and so it can
# move the early failures a long way.

# %% tags=["remove-input"]
fit_pages.ranking(summary)
fit_pages.parameters(summary)

# %% tags=["remove-input"]
if drawn["stress"]:
    figure(
        fit_plots.stress_relation(summary),
        f"{label['stress']} {fit_pages.stress_caption(summary)}",
        alt="Rates at the tested stresses, and a line carried on to the use stress",
    )

# %% [markdown]
# ## Checks on the model
#
# If the model is right, what it leaves unexplained looks like independent draws of a
# standard normal variable.

# %% tags=["remove-input"]
figure(
    fit_plots.residuals(summary),
    f"{label['residuals']} {fit_pages.residuals_caption(summary)}",
    alt="Residuals against normal quantiles, time, unit and the residual before",
)

# %% [markdown]
# ## The answer against what happened
#
# A life is a prediction, so the fairest checks are of predictions. The first hides the
# last third of the test, and asks whether the model would have foreseen it. The second
# counts the units that reached the threshold on test.

# %% tags=["remove-input"]
fit_pages.hindsight(summary, crossed=failures is not None)

# %% tags=["remove-input"]
if failures is not None:
    figure(
        failures,
        f"{label['crossings']} The share of units that had reached the threshold at "
        "each reading, over the fitted distribution of life under the same stresses. "
        "The steps should stay within the band.",
        alt="Rising steps of failed units, over a fitted curve with a band around it",
    )

# %% [markdown]
# ## What each unit has left

# %% tags=["remove-input"]
fit_pages.remaining_life(summary)

# %% [markdown] tags=["book-only"]
# ## What to do on Monday
#
# 1. Run `adt fit` on your file, and read how it was understood before you read the life.
# 2. Read the warnings. An interval measures chance alone, and each warning names an error that
#    it leaves out. [The calibration page](../reference/calibration.ipynb) shows how often the
#    intervals hold the truth, and how often the warnings catch a fault.
# 3. Quote the lower end of the interval, not the estimate.
# 4. If the interval is too wide to decide on, save the fit with `--json > fit.json`. It holds the
#    planning values for a better test, which [the next page](plan.ipynb) plans.
