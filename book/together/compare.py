# %% [markdown]
# # The five papers side by side
#
# *Time: 30 minutes. Assumes: [the primer](../primer/information.ipynb) and any two chapters.*
#
# The papers use different symbols, and reach conclusions that seem to conflict. They are all settings
# of one model. Over an interval at standardised stress $s$, in which the clock advances by
# $\Delta\Lambda$, an increment follows the Tweedie law of power $\rho$, with
#
# $$
# \text{mean} = \mu(s)\,\Delta\Lambda, \qquad \text{variance} = \mu(s)^q\,\Delta\Lambda / \lambda .
# $$
#
# ## One table of models and notation
#
# | | In the package | [Hu](../hu2015/index.ipynb) | [Yan](../yan2023/index.ipynb) | [He](../he2018/index.ipynb) | [Li](../li2017/index.ipynb) | [Zhang](../zhang2017/index.ipynb) |
# |---|---|---|---|---|---|---|
# | Law, $\rho$ | `process` | Wiener, 0 | Tweedie, $\rho$ | Wiener, 0 | inverse Gaussian, 3 | gamma, 2 |
# | Power $q$ | `variance_power` | 0 | $\rho$ | 2 | 3 | 1 |
# | Rate $\mu(s)$ | `intercept`, `slope` | $\alpha + \beta x$ | $\alpha e^{\beta s}$ | $e^{a + bs}$ | $e^{a + b\varphi}$ | $h(ks)/\beta$ |
# | Precision $\lambda$ | `precision` | $1/\sigma^2$ | $\lambda$ | $1/\sigma^2$ | $\lambda$ | $\beta$ |
# | Clock $\Lambda$ | `time_power` | $t$ | $t$ | $t^\beta$, equivalent age | $t^\beta$, running | $t^c$ |
# | Threshold | `threshold` | $a$ | $\xi$ | $\omega$ | $X_D$ | $D_f$ |
# | Units | `units` | $N$ | $n$ | $n$ | $n$ | $n$ |
# | Inspections | `inspections` | $l_i$ | $m_k$ | $l_i$ | $m_k$ | $m$ |
# | Interval | `interval` | $\Delta t$ | $\Delta t$ | $f$ | $\tau$ | $\tau$ |
#
# Beware of $\beta$: it is a slope for Hu and Yan, the clock's power for He and Li, and a precision for
# Zhang.
#
# ## When are two stress levels enough?
#
# With a linear clock, a test is a weighted straight-line fit, and two well-chosen levels usually
# suffice. The real question is whether they are the two *ends*. That depends on how steeply the
# worth of a reading changes with stress. We search all plans of 20 inspections on five levels, for
# the 10% life.

# %%
from dataclasses import replace

import numpy as np

import analysis

even = analysis.Plan([0.2, 0.4, 0.6, 0.8, 1], units=5, inspections=[4, 4, 4, 4, 4])
life = analysis.Criterion("quantile", threshold=100)


def model(process, factor, **settings):
    """A process that wears `factor` times faster at the highest stress than in use."""
    return analysis.Model(process, intercept=0, slope=np.log(factor), precision=25, **settings)


# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import figure, say, table
from analysis.papers.cells import label

KINDS = {
    "Wiener, linear rate (Hu)": lambda f: replace(
        model("wiener", f), rate_law="linear", intercept=1, slope=f - 1
    ),
    "Wiener, q = 0": lambda f: model("wiener", f),
    "Wiener, q = 2 (He)": lambda f: model("wiener", f, variance_power=2),
    "Gamma, q = 1 (Zhang)": lambda f: model("gamma", f, variance_power=1),
    "Gamma, q = 2": lambda f: model("gamma", f),
    "Inverse Gaussian, q = 3 (Li)": lambda f: model("ig", f),
}
optima = {
    f"{factor}-fold": {
        name: analysis.optimal_plan(make(factor), even, life) for name, make in KINDS.items()
    }
    for factor in (3, 30, 300)
}
optima = pd.DataFrame(optima)
assert optima.map(lambda plan: np.count_nonzero(plan.inspections) <= 3).all(axis=None)
table(
    optima.map(
        lambda plan: (
            label(plan.inspections)
            if plan.inspections[0] * plan.inspections[-1]
            else f"**{label(plan.inspections)}**"
        )
    ),
    "The best inspections at s = 0.2, 0.4, 0.6, 0.8 and 1, by acceleration at the highest stress, all on "
    "a linear clock. Plans in bold leave out an end level.",
)

# %% [markdown]
# The end levels are safe in Hu's model, when $q = 2$, or when the acceleration is mild. With
# $q$ below 2 and strong acceleration, cool readings drown in noise, and the lower level should move up.
# With $q$ above 2 it is the hot readings that are noisy, and the upper level should move down.
# [Yan's chapter](../yan2023/plans.ipynb) maps the boundary.
#
# A power clock adds a second consideration, since *when* a reading is taken then matters too. The
# theorems no longer apply, and only a search will do.
#
# ## What a plan for the wrong process loses
#
# Make the best plan for one model, and run it on another. The acceleration is 30-fold throughout.
# `optima` holds the plans of the last table, and `KINDS` makes the model of each of its rows.

# %%
names = ["Wiener, q = 0", "Gamma, q = 1 (Zhang)", "Gamma, q = 2", "Inverse Gaussian, q = 3 (Li)"]
best = optima["30-fold"]
candidates = {name: best[name] for name in names} | {"Even spread": even}
wrong_process = pd.DataFrame(
    {
        truth: {
            name: life.efficiency(KINDS[truth](30), plan, best[truth])
            for name, plan in candidates.items()
        }
        for truth in names
    }
)

# %% tags=["hide-input"]
short = {name: name.split(" (")[0].replace(" = ", "\u00a0=\u00a0") for name in names}
wrong_process = wrong_process.rename(index=short, columns=short)
table(
    wrong_process.assign(Worst=wrong_process.min(axis=1)).rename_axis("Planned for"),
    "Efficiency for the 10% life. Each column is a true model.",
    formats=".2f",
)
worst = wrong_process.min(axis=1)
say(f"""
    A confident mistake can be costly: the plan for *{worst.idxmin()}* keeps as little as {worst.min():.0%}.
    What matters is $q$, how the noise grows with the rate, and not the name of the law. So a pilot
    should measure the scatter at two stresses. The even spread is never best, but it keeps
    {worst["Even spread"]:.0%} or more.
""")

# %% [markdown]
# ## What wrong planning values lose
#
# Now keep the process, plan for a 30-fold acceleration, and let the truth differ.

# %% tags=["hide-input"]
factors = np.geomspace(3, 300, 13)
fig, ax = plt.subplots(figsize=(7, 3.8))
least = {}
for name, style in zip(names, ["-", "--", "-.", ":"], strict=True):
    truths = [KINDS[name](factor) for factor in factors]
    kept = [life.efficiency(t, best[name], analysis.optimal_plan(t, even, life)) for t in truths]
    ax.semilogx(factors, kept, style, label=short[name])
    least[name] = min(kept[3:10])
ax.set(xlabel="True acceleration (planned for 30)", ylabel="Efficiency", ylim=(0, 1.05))
ax.set_xticks([3, 10, 30, 100, 300], labels=["3", "10", "30", "100", "300"])
ax.legend()
figure(
    fig,
    "With q = 2 the best plan does not depend on the acceleration. The other plans lose a little "
    "nearby, and more when the guess is out tenfold.",
    alt="One flat efficiency curve at 1, and three that fall away from a peak at 30",
)
say(f"""
    With the acceleration wrong by a factor of three either way, every plan keeps at least
    {min(least.values()):.0%}. A rough guess at the slope does far less harm than a wrong guess at $q$. Try other cases in
    [the plan explorer](explorer.md).
""")

# %% [markdown]
# ## Which method when
#
# | Your situation | Method | Chapter |
# |---|---|---|
# | You have readings, and want a life | Fit and rank the processes, then heed the warnings | [Fit your own data](../workbench/fit.ipynb) |
# | Units and duration are fixed | Share the inspections over the stresses | [Hu](../hu2015/plans.ipynb), [Yan](../yan2023/plans.ipynb) |
# | The test has several aims | Maximise the worst efficiency | [Hu](../hu2015/plans.ipynb) |
# | Only the money is fixed | Search units, interval and inspections together | [He](../he2018/index.ipynb) |
# | The planning values are vague, or the test has begun | Average over a prior, and update it | [Li](../li2017/index.ipynb) |
# | A customer wants a yes or a no | Demonstrate the requirement at stated risks | [Zhang](../zhang2017/index.ipynb) |
