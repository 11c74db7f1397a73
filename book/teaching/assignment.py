# %% [markdown]
# # An assignment: fit, predict and plan
#
# *Time: 90 minutes. Assumes: [the primer](../primer/information.ipynb) and [the workbench](../workbench/fit.ipynb).*
#
# This notebook makes one student's data set and its answer key. The seed decides the true process and
# its parameters as well as the readings, so no two students have the same answers.
# [The teachers' page](index.md) shows how to make a whole class's at once.

# %% tags=["parameters"]
seed: int = 1  # one for each student
units: int = 5  # seals at each temperature
inspections: int = 12  # weekly readings of each seal
temperatures: list[float] = [80, 100, 120]  # of the ovens, in °C
use_temperature: float = 40  # in °C
threshold: float = 25  # loss of force, in %, at which a seal fails
noise: float = 0.3  # a week's standard deviation over its mean, at a middling stress

# %% tags=["hide-input"]
# This cell draws the true model and its readings, so it gives the answers away.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import analysis
from analysis import plots
from analysis.compendium.pages import check_answer, figure, say, table
from analysis.errors import whole, within

VARIANCE_POWERS = {"wiener": 0, "gamma": 2, "ig": 3}

test = analysis.Plan(
    temperatures,
    [whole("units", units)] * len(temperatures),
    whole("inspections", inspections, 3),
)
within("Each of temperatures", temperatures, above=use_temperature)
whole("The number of different temperatures", len(set(temperatures)), least=2)
within("threshold", threshold, 0)
within("noise", noise, 0, 1)

rng = np.random.default_rng(whole("seed", seed, least=0))
process = str(rng.choice(list(VARIANCE_POWERS)))
heat = analysis.StressScale("arrhenius", use_temperature, max(temperatures), "C")
slope = np.log(rng.uniform(8, 25))
hottest_rate = threshold * rng.uniform(0.6, 0.9) / inspections
middle_rate = hottest_rate * np.exp(
    slope * (heat.standardise(temperatures).mean() - 1)
)
truth = analysis.Model(
    process,
    intercept=np.log(hottest_rate) - slope,
    slope=slope,
    precision=middle_rate ** (VARIANCE_POWERS[process] - 2) / noise**2,
    stress_scale=heat,
)
simulated = analysis.simulate(truth, test, rng).frame
start = simulated.drop_duplicates("unit").assign(time=0.0, value=0.0)
headers = {
    "unit": "Unit",
    "stress": "Temperature (°C)",
    "time": "Week",
    "value": "Force lost (%)",
}
handout = pd.concat([start, simulated]).sort_values(
    ["unit", "time"], ignore_index=True
)
handout = handout[list(headers)].round(5).rename(columns=headers)

# %% [markdown]
# ## The task

# %% tags=["remove-input"]
say(f"""
    Rubber seals were held at {", ".join(f"{t:g}" for t in temperatures)} °C, {units}
    at each temperature, and their loss of sealing force was read weekly. A seal is
    used at {use_temperature:g} °C, and fails when it has lost {threshold:g}% of its
    force. The mean degradation is known to be linear in time, the seals to be alike
    and the gauge to be exact. Take each process in its usual form. In `analysis.fit`,
    give the settings in `known`, below.

    1. Plot the degradation paths. Which process do the data prefer, and by how much?
    2. Estimate the activation energy, and the 10% life in use with a 95% interval.
    3. The next test has the same number of seals and weeks. How should the seals be
       shared among the ovens, to estimate that life best? How efficient was the
       first test?
    4. What could make your interval wrong that these data cannot show?
""")

# %% [markdown]
# A student is given the file `readings.csv`. In this notebook the same table is the
# DataFrame `handout`, and `analysis.read` takes either. The plan of the first test has
# the same number of seals in each oven.

# %%
readings = analysis.read(handout)
first_test = analysis.Plan(temperatures, [units] * len(temperatures), inspections)
known = {
    "time_scale": "linear",
    "variance_power": "own",
    "random_rate": "no",
    "measurement_error": "no",
    "curvature": "no",
}

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.6))
plots.paths(ax, readings)
ax.set(xlabel="Week", ylabel="Force lost (%)")
figure(
    fig,
    "**Figure 1.** This student's readings. Each line is one seal.",
    alt="Bundles of rising paths, one bundle for each oven",
)
table(
    handout.head(4),
    "The first rows of `readings.csv`.",
    name="readings",
    saved=handout,
)

# %% [markdown]
# ## Your answer, and the key
#
# Put your estimate of the 10% life in use, in weeks, in `estimated_life`. The
# downloaded notebook checks that number, and the key answers all four questions.

# %% tags=["exercise"]
estimated_life = None  # your answer

# %% [markdown] tags=["solution"]
# The fit tries each process on the linear time scale, and keeps the one with the least
# {term}`AIC`. The next test is planned from that fit, with the variance of the
# estimated 10% life as its criterion.

# %% tags=["solution"]
fit = analysis.fit(readings, use_stress=use_temperature, **known)
life = fit.life(threshold, p=0.1)
estimated_life = life.estimate

criterion = analysis.Criterion("quantile", threshold=threshold, p=0.1)
best = analysis.optimal_plan(fit.model, first_test, criterion)
efficiency = criterion.efficiency(fit.model, first_test, best)

# %% tags=["solution", "hide-input"]
key = {
    "true process": process,
    "fitted process": fit.model.process,
    "activation energy (eV)": fit.acceleration()["estimate"].iloc[0],
    "true 10% life": float(truth.lifetime(threshold).quantile(0.1)),
    "10% life": life.estimate,
    "lower": life.lower,
    "upper": life.upper,
    "best units": " ".join(map(str, best.units)),
    "efficiency": efficiency,
}
table(
    pd.DataFrame([key]).T.set_axis(["Answer"], axis=1),
    "The key. Lives are in weeks, and the best units are in the order of the ovens.",
    name="key",
    saved=pd.DataFrame([key]),
)
gaps = fit.ranking.set_index("process")[["delta_aic"]]
table(
    gaps.set_axis(["AIC above the best"], axis=1),
    "By how much the data prefer that process. A gap under about 2 means little, and "
    "a process with no number could not be ranked.",
    formats=".1f",
    name="ranking",
)

# %% [markdown] tags=["solution"]
# Mark against the fitted values, which a correct analysis gives. The true values are
# for discussion. For the last question, look for the {term}`Arrhenius relationship`
# failing below the coolest oven, degradation that slows or quickens later in life, a
# second way to fail, and differences between batches.

# %% tags=["answer"]
marking = analysis.fit(readings, use_stress=use_temperature, **known)
check_answer(estimated_life, expected=marking.life(threshold, p=0.1).estimate)
