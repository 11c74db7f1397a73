# %% [markdown]
# # Rerun: simulate the risks
#
# *Time: 10 minutes. Assumes: [the risk of the paper's test](risk.ipynb) and
# [the exact test](exact.ipynb).*
#
# A customer need not trust our integrals. **Run each test thousands of times on a product
# whose reliability is known, and count the passes.** This page does so for the two plans of
# {cite:t}`zhang2017`, and for the exact test with one look and with several. Times are in
# hours.
#
# The defaults are those of [the planning page](plans.ipynb), with fewer replicates.
# To use your own:
#
# ```console
# $ adt rerun zhang2017/simulation -p margin 0.04 -p replicates 20000 --out wary
# ```

# %% tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from analysis.compendium.pages import figure, literal, say, table

# %% tags=["parameters"]
reliability: float = 0.98  # share of units that must last, R_s
life: float = 8760  # hours that they must last in use, t_s
threshold: float = 3  # degradation at which a unit fails, D_f
consumer_risk: float = 0.1  # most chance of passing a borderline product, δ
producer_risk: float = 0.1  # most chance of failing the good product, ρ
good_reliability: Optional[float] = None  # none: half the failures allowed
stress_law: str = "arrhenius"  # arrhenius, power or exponential
use_stress: float = 293  # stress in use, s; in kelvin under Arrhenius
hardening: float = 2.29  # highest stress allowed over the stress in use, k_c
a: float = 0.06  # pilot's factor in the gamma shape h(s) t^c
b: float = 300.23  # pilot's coefficient of stress in h(s)
c: float = 0.61  # pilot's power of time
pilot_wear: float = 1.55  # pilot's mean degradation at the required life in use
interval: float = 120  # hours between readings, τ, and the step in durations
unit_cost: float = 30  # cost of a unit, w1
daily_cost: float = 50  # cost of a day of testing, w2
reading_cost: float = 5  # cost of one reading of one unit, w3
stress_cost: float = 10000  # cost for each unit of k − 1, w4
allowance: float = 0.05  # the paper's allowance for error in β, ζ
paper_max_units: list[int] = [15, 150]  # n_a of the paper's two plans
max_units: Optional[int] = None  # most units in the exact one-look test
margin: float = 0.02  # share by which degradation on test may be slower than assumed
inspections: int = 6  # looks in the test that can stop early
replicates: int = 2000  # simulated tests of each product
seed: int = 1  # seed of the random numbers

# %% [markdown]
# The next cell checks the settings and gathers them in `study`.

# %%
import analysis
from analysis.errors import whole
from analysis.papers.zhang2017.reruns import refusal, unit_limits
from analysis.papers.zhang2017.study import Study, simulated_risks, stopping_early

whole("replicates", replicates, least=2)
whole("seed", seed, least=0)
requirement = analysis.Requirement(
    reliability,
    life=life,
    threshold=analysis.AtDegradation(threshold),
    consumer_risk=consumer_risk,
    producer_risk=producer_risk,
    good_reliability=good_reliability,
)
study = Study(
    requirement=requirement,
    stress_law=stress_law,
    use_stress=use_stress,
    hardening=hardening,
    a=a,
    b=b,
    c=c,
    pilot_wear=pilot_wear,
    allowance=allowance,
    interval=interval,
    unit_cost=unit_cost,
    daily_cost=daily_cost,
    reading_cost=reading_cost,
    stress_cost=stress_cost,
    max_units=unit_limits(paper_max_units),
)

# %% [markdown]
# ## The tests
#
# The paper's plans are run with their number of units rounded up. A unit that is undecided
# but unfailed at the end passes.

# %%
exact = study.exact_test(max_units=max_units, margin=margin)
tests = {
    "Exact, one look": exact,
    "Exact, stopping early": stopping_early(exact, inspections),
}
refused = {}
for aim in ("fewer units", "shorter test"):
    try:
        tests[f"Paper, {aim}"] = study.paper_test(aim)
    except analysis.InputError as error:
        refused[aim] = refusal(error)

# %% tags=["remove-input"]
say("\n".join(f"- **{name}.** {literal(test)}" for name, test in tests.items()))
for aim, reason in refused.items():
    say(f"*The paper's method has no plan for {aim}.* {literal(reason)}")

# %% [markdown]
# ## Calculated and counted
#
# The calculation carries the distribution of the degradation from one look to the next. The
# simulation draws gamma increments and applies the limits, as we
# [did in a few lines](risk.ipynb#counting-the-passes), and shares none of that arithmetic. For the
# exact tests, the borderline product is also given the whole margin: it degrades that much
# more slowly on test.

# %%
risks = simulated_risks(tests, replicates, seed)

# %% tags=["hide-input"]
columns = {
    "acceptance": ("Passes, calculated", ".3f"),
    "simulated_acceptance": ("Passes, simulated", ".3f"),
    "mean_time": ("Hours, calculated", ",.0f"),
    "simulated_mean_time": ("Hours, simulated", ",.0f"),
}
shown = risks[list(columns)].rename_axis(["Test", "Product"])
table(
    shown.set_axis([heading for heading, _ in columns.values()], axis=1),
    f"The share of {replicates:,} tests that pass, and a unit's mean time on test.",
    formats=dict(columns.values()),
    name="risks",
    saved=risks,
)
fig, axes = plt.subplots(1, 2, figsize=(7, 3.2), sharey=True)
promises = {"borderline": (0, consumer_risk), "good": (1 - producer_risk, 1)}
for ax, (product, band) in zip(axes, promises.items(), strict=True):
    rows = risks.xs(product, level="product")
    ax.axvspan(*band, color="C2", alpha=0.2, linewidth=0, label="wanted")
    ax.plot(rows["acceptance"], rows.index, "k|", markersize=16, label="calculated")
    ax.plot(rows["simulated_acceptance"], rows.index, "o", label="simulated")
    ax.set(title=f"The {product} product", xlabel="Chance of a pass", xlim=(0, 1))
axes[0].set_ylim(len(tests) - 0.5, -0.5)
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure(
    fig,
    "**Figure 1.** A test holds both risks if its marks lie in the shaded bands, or "
    "on their edges. The paper names no good product, so its plans were not sized "
    "for the right-hand band.",
    alt="Calculated and simulated chances of a pass, against the wanted ranges",
)
calculated = risks["acceptance"]
error = np.sqrt(calculated * (1 - calculated) / replicates).clip(lower=1 / replicates)
gaps = (risks["simulated_acceptance"] - calculated).abs() / error
holding = (calculated.xs("borderline", level="product") <= consumer_risk + 1e-4).sum()

# %% tags=["remove-input"]
say(f"""
    The largest gap between the two routes is {gaps.max():.1f} standard errors. Of the
    {len(tests)} tests, {holding} hold the consumer's risk of {consumer_risk:g}.
""")
