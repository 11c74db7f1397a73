# %% [markdown]
# # Do the intervals cover?
#
# *Time: 10 minutes. Assumes: [fitting your own readings](../workbench/fit.ipynb).*
#
# You have five units, thirteen readings of each, and a 95% interval for the 10% life.
# **Does such an interval hold the true life 95 times in 100?** Theory promises that
# only for large tests. So we simulate many tests from a model whose life we know,
# analyse each as `adt fit` would, and count. For identical units, the target
# is 93% to 97%.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from analysis.calibration import alarms, coverage, general
from analysis.compendium import studies
from analysis.compendium.pages import figure, say, table

LABELS = {"power clock": "power time scale"}  # for the rows of the stored study

study, warned = studies.load("coverage"), studies.load("alarms")
rates, raised, settings = (
    coverage.rates(study.rows),
    alarms.rates(warned.rows),
    study.settings,
)
checked = study.check(
    range(1), designs=["step stress"], processes=["gamma"], units=[5]
)
checked += warned.check(range(1), processes=["gamma"], units=[5])

# %% tags=["remove-input"]
say(f"""
    The studies take from minutes to an hour, so `make studies` computes them and stores them in
    `data/studies/` with their settings and seeds ({study.seed} and {warned.seed}).
    This page has just recomputed {checked} of their rows, and found them as stored.

    In the main design, 5 or 50 units go through the standardised stresses
    {", ".join(map(str, settings["stresses"]))}, with
    {", ".join(map(str, settings["inspections"]))} inspections. The rate is
    $e^{{{settings["slope"]:g}s}}$, an increment at the middle stress has a
    coefficient of variation of {settings["noise"]}, and a unit fails at
    {settings["threshold"]:g}, which is about the degradation that it reaches by the
    end of the test. The Tweedie power is {settings["tweedie_power"]}.
""")

# %% [markdown]
# ## With the right model
#
# There are three methods. The *delta* interval is the estimate ± 1.96 standard errors
# on the log scale. The *corrected* one, which is the default, uses Student's $t$, and
# enlarges the estimated variance to allow for the parameters that were fitted. The
# *bootstrap* refits simulated tests. [The reference](fitting.md) defines them.

# %% tags=["hide-input"]
methods = ["delta", "corrected", "bootstrap"]
main = rates.xs("step stress")
fig, axes = plt.subplots(1, 2, sharey=True, sharex=True, figsize=(7, 3.8))
for ax, units in zip(axes, settings["units"], strict=True):
    ax.axvspan(93, 97, color="0.5", alpha=0.15, linewidth=0)
    for k, method in enumerate(methods):
        found = main.xs((units, method), level=["units", "method"]).reindex(
            settings["processes"]
        )
        place = np.arange(len(found)) + 0.22 * (k - 1)
        ax.errorbar(
            100 * found["coverage"],
            place,
            xerr=200 * found["se"],
            fmt="os^"[k],
            label=method,
        )
    ax.set(title=f"{units} units × 13 readings", xlabel="Coverage (%)")
axes[0].set_yticks(
    range(len(found)), [name.replace(", ", ",\n") for name in found.index]
)
axes[0].invert_yaxis()
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure(
    fig,
    "**Figure 1.** Coverage of 95% intervals for the 10% life. The grey band is "
    "the target, and each bar is two standard errors of the simulation.",
    alt="Coverages of three methods for five processes at two sizes, close to 95%",
)


def widen(values, levels):
    """Move index levels to the columns, and keep the rows in their order."""
    order = values.index.droplevel(levels).unique()
    return values.unstack(levels).reindex(order)


def side_by_side(rows, methods):
    wide = widen(rows["coverage"], "method")[methods]
    wide = wide.rename_axis(index=str.capitalize, columns=None)
    return wide.rename(index=LABELS, columns=str.capitalize)


table(
    side_by_side(main, methods),
    "The same coverages.",
    formats=".1%",
    name="coverage",
    saved=rates,
)
default = main.xs("corrected", level="method")
small, count = main.xs(5, level="units"), main["tests"].xs(5, level="units")
worst = small.xs("corrected", level="method")["above"].max()

# %% tags=["remove-input"]
say(f"""
    The corrected interval covers {default["coverage"].min():.1%} to
    {default["coverage"].max():.1%} in every case, and needs no simulation. With five
    units the plain delta interval falls to
    {small.xs("delta", level="method")["coverage"].min():.1%}. The miss that matters
    most is a lower end above the true life. It should happen in 2.5% of tests, and
    with five units the corrected interval does it in at most {worst:.1%}.

    Each delta and corrected figure rests on {count["gamma", "delta"]:,} tests; for
    the Tweedie process, on {count["tweedie", "delta"]:,}, or
    {count["tweedie, power known", "delta"]:,} with its power known. Each bootstrap
    figure rests on {count["gamma", "bootstrap"]:,} tests
    ({count["tweedie, power known", "bootstrap"]} for Tweedie) with only
    {settings["resamples"]} resamples each, the fewest that place both ends. More
    resamples steady the ends. The bootstrap was not run with the Tweedie power
    estimated. A fit that fails counts as a miss.
""")

# %% tags=["check"]
assert default["coverage"].between(0.93, 0.97).all()

# %% [markdown]
# ## An easier design and a harder one
#
# With *one stress* there is no slope to estimate. With a *power time scale*,
# $t^{0.8}$, under step stress, the test must tell the effect of age from that of
# stress although the two rise together.

# %% tags=["hide-input"]
others = rates.drop("step stress").xs(5, level="units")
table(side_by_side(others, methods), "Coverage with five units.", formats=".1%")
hard = others.xs("corrected", level="method")["coverage"]
large = rates.drop("step stress").xs((50, "corrected"), level=["units", "method"])[
    "coverage"
]
hardest = others.loc[hard.idxmin()]

# %% tags=["remove-input"]
say(f"""
    One case falls short: the Wiener process on a power time scale, where the
    corrected interval covers {hard.min():.1%}. Its misses are on the cautious side,
    with the lower end above the true life in only {hardest["above"]["corrected"]:.1%}
    of tests, and the bootstrap covers {hardest["coverage"]["bootstrap"]:.1%}. With
    fifty units the corrected interval covers {large.min():.1%} to {large.max():.1%}
    in these designs.
""")

# %% tags=["check"]
assert hard.idxmin() == ("power clock", "wiener")
assert hard.drop(hard.idxmin()).min() > 0.93

# %% [markdown]
# ## When the readings choose the model
#
# By default `adt fit` takes the model of least AIC. A small test
# often cannot show that its paths bend, so AIC picks straight ones, and an interval
# that takes that choice as known is too sure of itself. `adt fit` therefore takes the
# interval for a life from the power time scale, even when it picks the linear one.
# Here the choice is among the Wiener, gamma and inverse Gaussian processes, on both
# time scales, and among their variance powers. The units are known to be alike, as
# `--random-rate no --measurement-error no --curvature no` would say. The default, which
# is not told that, is measured [further down](#units-that-differ).

# %% tags=["hide-input"]
choices = ["chosen, taken as known", "chosen"]
chosen = rates[rates.index.isin(choices, level="method")]
both = widen(chosen["coverage"], ["units", "method"]).rename_axis(
    index=str.capitalize
)
both = both.sort_index(axis=1).reindex(columns=choices, level="method")
both = both.rename(
    columns=dict(zip(choices, ["Choice as known", "Bend allowed"], strict=True))
)
table(
    both.rename(index=LABELS).rename(columns="{} units".format, level=0),
    "Coverage after choosing by AIC.",
    formats=".1%",
)
naive, ours = (chosen.xs(name, level="method") for name in choices)
price = [
    rates["ratio"]["step stress", "gamma", 5, method]
    for method in ("chosen", "corrected")
]

# %% tags=["remove-input"]
say(f"""
    Taking the choice as known, coverage falls as low as
    {naive["coverage"].min():.0%}. Those that allow for a bend cover
    {ours["coverage"].min():.1%} to {ours["coverage"].max():.1%}, each from
    {ours["tests"].min():,} tests; they still take the process, and a variance
    power that is held fixed, as known. The price is width. For five gamma units under step stress, the upper end is typically
    {price[0]:.1f} times the lower, against {price[1]:.1f} times for someone who knows
    that the paths are straight.
""")

# %% [markdown]
# ## Do the warnings work?
#
# A warning is worth reading only if it is rare on sound readings and common on faulty
# ones. These tests have the main design, and are fitted with the true process (and
# Tweedie power) on the linear time scale. Where measurement error makes a reading
# fall, they are fitted with the Wiener process. *Drift* is the warning of correlated
# increments. *Last third* and *failures* are the two checks against what happened: the
# prediction of the end of the test, and the units that reached the threshold.

# %% tags=["hide-input"]
names = {"unit_effects": "Units differ", "measurement_error": "Gauge error"}
names |= {
    "correlation": "Drift",
    "poor_fit": "Poor fit",
    "prediction": "Last third",
    "crossings": "Failures",
    "any": "Any",
}
sound = raised.xs("none")
table(
    sound[list(names)].rename(columns=names).rename_axis(index=str.capitalize),
    f"False alarms in {sound['tests'].min():,} tests simulated from the model.",
    formats=".1%",
    name="warnings",
    saved=raised,
)
meant = {
    "unit effects": "unit_effects",
    "measurement error": "measurement_error",
    "bent paths": "poor_fit",
}
faulty = raised.drop("none")
own = [row[meant[fault]] for (fault, *_), row in faulty.iterrows()]
power = widen(faulty.assign(own=own)[["own", "any"]], "units").swaplevel(axis=1)
power = power.sort_index(axis=1, level=0, sort_remaining=False).rename_axis(
    index=str.capitalize
)
table(
    power.rename(columns={"own": "Its own", "any": "Any"}).rename(
        columns="{} units".format, level=0
    ),
    "How often a fault brings its own warning, and any warning, in "
    f"{faulty['tests'].min()} tests.",
    formats=".0%",
)
faults, caught = warned.settings, faulty["any"].groupby("units").agg(["min", "max"])

# %% tags=["remove-input"]
say(f"""
    The faults are a standard deviation of {faults["unit_spread"]} in the units' log
    rates; a measurement error as large as the scatter of one increment; and a time
    scale $t^{{{faults["bend"]}}}$ that is fitted as straight. At most
    {sound["any"].max():.1%} of sound tests get any of these warnings. With fifty
    units a fault brings one in {faulty["any"].xs(50, level="units").mean():.0%} of
    tests, but with five in only {caught["min"][5]:.0%} to {caught["max"][5]:.0%}. The
    warnings on extrapolation are left out: they describe the design, and are not
    tests.
""")

# %% [markdown]
# ## Units that differ
#
# These tests are fitted by `analysis.fit` with its defaults, so `auto` chooses the
# process, the time scale and [the general model's terms](general-model.md) afresh for
# each. The target is 93% to 98%. The scatter of the units' log rates is $\sigma_u$.

# %% tags=["hide-input"]
differing = studies.load("general-coverage")
differing.check(range(1), cases=[["gamma", 6, 4, 0.2], ["destructive", 40, 1, 0.0]])
wider = general.rates(differing.rows)
shown = {
    "coverage": "Coverage",
    "ratio": "Upper / lower",
    "rate_sd_chosen": "Chose a random rate",
    "error_chosen": "Chose an error",
}
table(
    wider[list(shown)]
    .rename(columns=shown)
    .rename(index="{:g}".format, level=3)
    .rename_axis(["Test", "Units", "Readings", r"$\sigma_u$"]),
    f"The default 95% interval for the 10% life in {wider['tests'].min():,} tests of "
    "each kind: its coverage and median width, and how often `auto` chose two terms.",
    formats=dict.fromkeys(shown.values(), ".0%")
    | {"Coverage": ".1%", "Upper / lower": ".2f"},
    name="general-coverage",
    saved=wider,
)

# %% tags=["remove-input"]
given, small = differing.settings, wider.loc["gamma", 6, 4, 0.2]
straight, stepped = (
    wider.drop("levelling off"),
    wider.loc["Wiener, step stress"].iloc[0],
)
say(f"""
    The interval covers {wider["coverage"].min():.1%} to {wider["coverage"].max():.1%},
    with a standard error of {(0.95 * 0.05 / wider["tests"].min()) ** 0.5:.1%} in each
    row. Of all the fits, {wider["failed"].mean():.2%} gave no interval, and those count
    as misses. A check of the model warned in {wider["warned"].mean():.1%} of the tests
    on which the checks were run, which were a tenth of them, and curvature was chosen
    for {straight["curvature_chosen"].mean():.1%} of those that had none. For the paths that
    level off it was chosen in {wider["curvature_chosen"]["levelling off"].iloc[0]:.0%}.
    The time power covers for it there, since their threshold is near the end of the
    test. It would not do so for one far beyond.

    Six gamma units that differ by 20% show it to AIC in only
    {small["rate_sd_chosen"]:.0%} of tests. The interval covers all the same, because it
    keeps the random rate either way. That has a price when the units are few and really
    are alike. The row with step stress is the five Wiener units on a power time scale
    from above. By default they get {stepped["coverage"]:.1%}, but with an upper end
    {stepped["ratio"]:.0f} times the lower, against
    {rates["ratio"]["power clock", "wiener", 5, "chosen"]:.0f} times for someone who
    knows that they are alike.

    In the other rows an increment has a coefficient of variation of {given["noise"]},
    the measurement error is {given["error"]} of a mean increment, and a random start has
    a standard deviation of {given["start_sd"]:.0%} of the threshold. A typical unit
    fails at {given["threshold"]} times the test's length, if it has one stress. The test
    with three stresses has inverse Gaussian increments, and that which levels off has
    gamma ones. The destructive test has three stresses too. It and the one with a random
    start have no process noise.
""")

# %% [markdown]
# ## What to do on Monday
#
# - Keep the default intervals. If you name the Wiener process for a few units under
#   step stress, add `--bootstrap 1999`.
# - If physics or an earlier test tells you the time scale, name it. The interval can
#   be much shorter.
# - With five units, do not read the lack of a warning as proof that the model is
#   right.
