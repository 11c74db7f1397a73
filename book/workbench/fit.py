# %% [markdown]
# # Life from degradation readings

# %% [markdown] tags=["book-only"]
# *Time: 15 minutes. Assumes: [the four processes](../primer/processes.ipynb) and
# [acceleration](../primer/acceleration.ipynb).*
#
# You have a spreadsheet of readings from a test, and nothing has failed at the stress that matters.
# **How long will the product last in use, and how far can you trust the answer?**
#
# ```console
# $ adt fit springs.csv --threshold 15 --use-stress 40 --report springs-report
# ```
#
# That command prints the answer and writes this page, computed from your file, as a report. Here
# it runs on {download}`springs.csv <examples/springs.csv>`, a simulated test of 18 connector springs
# that lose force as they age. {download}`fit.yml <examples/fit.yml>` explains the usual settings, and
# [the reference](../reference/fitting.md) lists them all.

# %% tags=["remove-cell"]
from pathlib import Path

# %% tags=["parameters", "hide-input"]
file: Path | None = None  # the readings; with none, the example of the springs
threshold: float | None = None  # the value at which a unit fails
use_stress: float | None = None  # the stress to predict at
quantiles: list[float] = [0.1]  # shares failed, for the quantiles of life
confidence: float = 0.95  # of every interval
process: str = "auto"  # wiener, gamma, ig, tweedie or auto
time_scale: str = "auto"  # linear, power or auto
stress_law: str | None = None  # arrhenius, power or exponential
variance_power: float | None = None  # variance grows as the rate to this power
tweedie_power: float | None = None  # holds the Tweedie power, which is otherwise estimated
intervals: str = "corrected"  # corrected, delta or bootstrap
replicates: int = 1999  # simulated tests, for the bootstrap
seed: int = 0  # of the bootstrap
start: float | None = None  # the value at time 0, if it was not read
transform: str | None = None  # log, to model the values' logarithm
stress_unit: str | None = None  # C, K or F, if the header does not say
unit_column: str | None = None  # the header of the unit names
time_column: str | None = None  # the header of the times
value_column: str | None = None  # the header of the readings
stress_column: str | None = None  # the header of the stresses
sheet: str | None = None  # a workbook's sheet
decimal: str | None = None  # point or comma
date_order: str | None = None  # dmy, mdy or ymd
encoding: str | None = None  # of a text file

# %% tags=["remove-input"]
from analysis import resources

if file is None:
    file = resources.book_dir() / "workbench" / "examples" / "springs.csv"
    threshold = 15 if threshold is None else threshold
    use_stress = 40 if use_stress is None else use_stress

# %% [markdown] tags=["book-only"]
# In Python it takes three calls:
# `analysis.fit(analysis.read("springs.csv"), use_stress=40).summary(threshold=15)`.

# %% tags=["hide-input"]
import analysis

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
)
fit = analysis.fit(
    readings,
    process,
    time_scale,
    use_stress=use_stress,
    stress_law=stress_law,
    variance_power=variance_power,
    tweedie_power=tweedie_power,
).using(intervals, replicates=replicates, seed=seed)
summary = fit.summary(threshold, quantiles, confidence=confidence)

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
from analysis.compendium import fit_pages
from analysis.compendium.pages import figure, literal, say
from analysis.plots import fits as fit_plots

fit_pages.answer(summary)

# %% tags=["remove-input"]
if not summary.reliability.empty:
    figure(
        fit_plots.reliability(summary),
        f"Reliability {summary.where}. The slope of the curve shows how much units differ by "
        "chance, and the width of the band how well this test has placed it.",
        alt="A falling S-shaped curve in a band, with a bar at each quantile of life",
    )

# %% [markdown]
# ## The readings
#
# Check first that the file was read as you meant it.

# %% tags=["remove-input"]
say("\n".join(f"- {literal(note.replace(str(file), file.name))}" for note in readings.notes))
figure(
    fit_plots.paths(summary),
    "The readings, moved to a common start, over the fitted model. About "
    f"{100 * confidence:g}% of them should lie in the band, and no unit should pull steadily away "
    f"from the rest. At most {fit_plots.MOST_PANELS} histories of stress are drawn, with "
    f"{fit_plots.MOST_PATHS} units each.",
    alt="Paths of the readings against time, with the fitted path and a band around it",
)

# %% [markdown]
# ## The model
#
# Every candidate says that a unit gains wear in independent random steps. They differ in the law of
# a step: the *Wiener* process allows a reading to fall back, the *gamma* and *inverse Gaussian* (ig)
# processes do not, and the *Tweedie* process has a power that tunes it between and beyond those
# two. On the *linear* time scale wear is steady; on the *power* scale it slows or quickens with age.

# %% tags=["remove-input"]
fit_pages.ranking(summary)
fit_pages.parameters(summary)

# %% tags=["remove-input"]
if fit.model.stress_scale is not None and fit.converged:
    figure(
        fit_plots.stress_relation(summary),
        "The rate of wear at each stress, and the fitted law with its interval. Life in use rests "
        "on where the line meets the use stress, so the pooled rates should lie on it.",
        alt="Rates of wear at the tested stresses, and a line that carries them to the use stress",
    )

# %% [markdown]
# ## Checks on the model
#
# A residual places one increment within its fitted law, on the scale of a standard normal variable.
# If the model is right, the residuals look like independent draws of one.

# %% tags=["remove-input"]
figure(
    fit_plots.residuals(summary),
    "Top left: the points should follow the line. Top right: there should be no trend and no "
    "funnel. Bottom left: about 95% of units should lie in the grey band, or else units differ in "
    "rate. Bottom right: a cloud that slopes down is the mark of measurement error.",
    alt="Residuals against normal quantiles, against time, by unit and against the one before",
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
