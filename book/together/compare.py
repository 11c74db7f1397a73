# %% [markdown]
# # The five papers side by side
#
# *Time: 40 minutes. Assumes: [information](../primer/information.ipynb),
# [criteria](../primer/criteria.ipynb) and any two chapters.*
#
# Hu proves that a test needs only its lowest and its highest stress. Yan's chapter
# finds cases in which an end level is not worth using, and He and Li search for their
# plans by computer. **Do the papers disagree, and whose advice applies to your
# product?**

# %% [markdown]
# ## One model in five notations
#
# The papers use different symbols, but all five are settings of
# [the primer's model](../primer/processes.ipynb). Take an interval at
# {term}`standardised stress` $s$, in which the {term}`time scale` advances by
# $\Delta\Lambda$. The {term}`increment` $y$ has the Tweedie distribution of power
# $\rho$, with
#
# $$
# \mathrm{E}[y] = \mu(s)\,\Delta\Lambda, \qquad
# \operatorname{Var}(y) = \frac{\mu(s)^q\,\Delta\Lambda}{\lambda}.
# $$
#
# Each row of this table gives one paper's settings, in that paper's own symbols.
#
# | Paper | Process | $q$ | Rate $\mu(s)$ | Precision $\lambda$ | Time scale $\Lambda$ |
# |---|---|---|---|---|---|
# | [Hu](../hu2015/index.ipynb) | Wiener | 0 | $\alpha + \beta x$ | $1/\sigma^2$ | $t$ |
# | [Yan](../yan2023/index.ipynb) | Tweedie | $\rho$ | $\alpha e^{\beta s}$ | $\lambda$ | $t$ |
# | [He](../he2018/index.ipynb) | Wiener | 2 | $e^{a + bs}$ | $1/\sigma^2$ | $t^\beta$, cumulative exposure |
# | [Li](../li2017/index.ipynb) | inverse Gaussian | 3 | $e^{a + b\varphi}$ | $\lambda$ | $t^\beta$, running on |
# | [Zhang](../zhang2017/index.ipynb) | gamma | 1 | $h(ks)/\beta$ | $\beta$ | $t^c$ |
#
# Hu's $x$ and Li's $\varphi$ are standardised stresses. Zhang's $h(ks)$ is the gamma
# shape per unit of $t^c$, at $k$ times the use stress. In the package, the columns
# are `process`, `variance_power`, `intercept` with `slope`, `precision`, and
# `time_power`. The symbols for the test itself differ too.
#
# | In the package | Hu | Yan | He | Li | Zhang |
# |---|---|---|---|---|---|
# | `threshold` | $a$ | $\xi$ | $\omega$ | $X_D$ | $D_f$ |
# | `units` | $N$ | $n$ | $n$ | $n$ | $n$ |
# | `inspections` | $l_i$ | $m_k$ | $l_i$ | $m_k$ | $m$ |
# | `interval` | $\Delta t$ | $\Delta t$ | $f$ | $\tau$ | $\tau$ |
#
# Beware of $\beta$. It is a slope for Hu and Yan, the power of time for He and Li,
# and a precision for Zhang. And $\rho$, which is the Tweedie power for Yan, is an
# equivalent time for He and the producer's risk for Zhang.
#
# ## When are the end levels best?
#
# On a linear time scale, a test is a weighted straight-line fit, and two well-chosen
# stress levels usually suffice. The real question is whether they are the two *ends*,
# and the answer lies in the weights.
#
# With the rate $\mu = e^{a + bs}$,
# [the weight of a reading](../primer/information.ipynb#the-information-in-an-accelerated-test)
# is its squared mean divided by its variance:
#
# $$
# w(s) = \lambda\,\Delta t\;\mu(s)^{2 - q}.
# $$ (compare-weight)
#
# The primer derived this for $q = \rho$. For another $q$ the scatter of the readings
# also says a little about the rate, which we neglect for the moment.
#
# :::{admonition} Proof that two levels suffice for the intercept
# :class: dropdown
#
# Give level $s_k$ a count of $n_k$ increments, each of weight $w_k$, so that its
# estimated log rate has the variance $1/(w_k n_k)$. The fitted intercept is a
# weighted sum of these log rates. Its coefficients $c_k$ must obey $\sum c_k = 1$ and
# $\sum c_k s_k = 0$, so that a straight line $a + bs_k$ gives back $a$. Its variance
# is $\sum c_k^2/(w_k n_k)$. With $N$ increments in all, that is smallest when $n_k$
# is proportional to $|c_k|/\sqrt{w_k}$, and it is then
#
# $$
# \frac1N\Big(\sum_k \frac{|c_k|}{\sqrt{w_k}}\Big)^2 .
# $$
#
# If three coefficients are not zero, the two conditions leave us free to slide them
# along a line. The sum changes at a steady rate until one of them reaches zero, so we
# can slide to such a point without raising it. That removes a level, and we repeat
# until two are left. This is a case of *Elfving's theorem*. It allows fractions of an
# inspection, so with whole numbers a third level can sometimes help a little.
# :::
#
# Put $n_L$ increments at a low level $s_L$, and $n_H$ at a high level $s_H$.
# [The primer's variance](../primer/criteria.ipynb#why-these-plans) of the estimated
# intercept holds with a separate weight at each level:
#
# $$
# \operatorname{Var}(\hat a) = \frac{1}{(s_H - s_L)^2}
# \left(\frac{s_H^2}{w_L\,n_L} + \frac{s_L^2}{w_H\,n_H}\right).
# $$
#
# As there, its derivative is zero when $s_H^2/(w_L n_L^2) = s_L^2/(w_H n_H^2)$, so
# that $n_L : n_H = s_H/\sqrt{w_L} : s_L/\sqrt{w_H}$. Substituting those counts, with
# $N$ increments in all, gives
#
# $$
# \operatorname{Var}(\hat a) = \frac1N
# \left(\frac{s_H/\sqrt{w_L} + s_L/\sqrt{w_H}}{s_H - s_L}\right)^2 .
# $$ (compare-variance)
#
# Moving a level inwards shrinks the denominator, which does harm. It is worth doing
# only if that level's weight rises enough to make up for it. Let us find the best
# pair among five levels, for three values of the {term}`acceleration factor` at the
# highest stress.

# %%
import itertools

import numpy as np

import analysis

levels = [0.2, 0.4, 0.6, 0.8, 1.0]
factors = (3, 30, 300)


def best_pair(q, factor):
    """The two levels that give the estimated intercept its smallest variance."""

    def relative_error(pair):
        low, high = pair
        w_low, w_high = (factor ** np.array(pair)) ** (2 - q)  # μ(s) is factor**s
        return (high / np.sqrt(w_low) + low / np.sqrt(w_high)) / (high - low)

    return min(itertools.combinations(levels, 2), key=relative_error)


for q in (0, 1, 2, 3):
    print(f"q = {q}:", *(f"{f:4}-fold {best_pair(q, f)}" for f in factors))

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from analysis.compendium.pages import check_answer, figure, say, table

# %% [markdown]
# Now the package searches all plans of 20 inspections on these levels, with the full
# information, for the variance of the estimated 10% life. In every model a unit
# degrades by 1 per interval in use, and fails at 100. Each model has a linear time
# scale, so it borrows only the distribution and $q$ from the paper that it names.


# %%
def model(process, q, factor):
    """A process that degrades `factor` times faster at s = 1 than in use."""
    return analysis.Model(
        process, intercept=0, slope=np.log(factor), precision=25, variance_power=q
    )


kinds = {
    "Wiener, q = 0": ("wiener", 0),
    "Gamma, q = 1 (Zhang)": ("gamma", 1),
    "Wiener, q = 2 (He)": ("wiener", 2),
    "Gamma, q = 2": ("gamma", 2),
    "Inverse Gaussian, q = 3 (Li)": ("ig", 3),
}
even = analysis.Plan(levels, units=5, inspections=[4, 4, 4, 4, 4])
life = analysis.Criterion("quantile", threshold=analysis.AtDegradation(100), p=0.1)
best = {
    (name, factor): analysis.optimal_plan(model(*kind, factor), even, life)
    for name, kind in kinds.items()
    for factor in factors
}
for factor in factors:  # Hu's rate is itself a straight line in the stress
    hu = analysis.Model(
        "wiener", intercept=1, slope=factor - 1, precision=25, rate_law="linear"
    )
    best["Wiener, linear rate (Hu)", factor] = analysis.optimal_plan(hu, even, life)

# %% tags=["hide-input"]
shown = {f"{factor}-fold": {} for factor in factors}
for (name, factor), plan in best.items():
    text = ",\u00a0".join(map(str, plan.inspections))
    both_ends = plan.inspections[0] > 0 and plan.inspections[-1] > 0
    shown[f"{factor}-fold"][name] = text if both_ends else f"**{text}**"
table(
    pd.DataFrame(shown),
    "The best numbers of inspections at s = 0.2, 0.4, 0.6, 0.8 and 1, for three "
    "acceleration factors. Plans in bold leave out an end level.",
)

# %% tags=["check"]
for (name, factor), plan in best.items():
    used = tuple(np.array(levels)[np.nonzero(plan.inspections)])
    assert used == (best_pair(kinds[name][1], factor) if name in kinds else (0.2, 1))

# %% [markdown]
# The search picks the same levels as equation {eq}`compare-variance`, and the pattern
# follows from equation {eq}`compare-weight`.
#
# - With $q = 2$, all the weights are equal, and the ends are best at any
#   acceleration.
# - With $q < 2$ and strong acceleration, the cool readings drown in noise, and the
#   lower level moves up.
# - With $q > 2$ and strong acceleration, it is the hot readings that are noisy, and
#   the upper level moves down.
# - In Hu's model the line is fitted to the rate itself, not to its logarithm, and the
#   variance is the same at every stress. So its weights are equal too, and the ends
#   are best.
#
# It is $q$ that decides, and not the name of the process. The two gamma processes get
# different plans, while the Wiener and gamma processes with $q = 2$ get the same one.
# [Yan's chapter](../yan2023/plans.ipynb) maps the boundary. On a power time scale it
# also matters *when* a reading is taken, so this argument does not apply, and He and
# Li have to search.
#
# ## What a plan for the wrong process loses
#
# Make the best plan for one model, and run it when another is true. The acceleration
# is 30-fold throughout.
#
# Every {term}`efficiency` on this page is a ratio of variances of the estimated 10%
# life, so a plan at 0.5 needs twice the units. None is a D-efficiency. (For D, the
# package gives the raw ratio of determinants, and not
# [its $p$-th root](../primer/criteria.ipynb#efficiency).)

# %%
names = [name for name in kinds if name != "Wiener, q = 2 (He)"]  # one for each q
candidates = {name: best[name, 30] for name in names} | {"Even spread": even}
kept = {
    truth: {
        name: life.efficiency(
            model(*kinds[truth], 30), plan, reference=best[truth, 30]
        )
        for name, plan in candidates.items()
    }
    for truth in names
}

# %% tags=["hide-input"]
short = {name: name.split(" (")[0].replace(" = ", "\u00a0=\u00a0") for name in names}
wrong_process = pd.DataFrame(kept).rename(index=short, columns=short)
worst = wrong_process.min(axis=1)
table(
    wrong_process.assign(Worst=worst).rename_axis("Planned for"),
    "Efficiency for the 10% life. Each row is a plan, and each column a true model.",
    formats=".2f",
)

# %% tags=["remove-input"]
say(f"""
    A confident mistake can be costly: the plan for *{worst.idxmin()}* keeps as little
    as {worst.min():.0%}. So a pilot test should measure the scatter at two stresses,
    which gives an estimate of $q$. The even spread is never best, but it keeps
    {worst["Even spread"]:.0%} or more.
""")

# %% [markdown]
# ## What wrong planning values lose
#
# Now keep the process, plan for a 30-fold acceleration, and let the true acceleration
# differ.

# %%
true_factors = np.geomspace(3, 300, 13)
curves = {name: [] for name in names}
for name in names:
    for factor in true_factors:
        truth = model(*kinds[name], factor)
        ideal = analysis.optimal_plan(truth, even, life)
        curves[name].append(life.efficiency(truth, best[name, 30], reference=ideal))

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7, 3.8))
for name, style in zip(names, ["-", "--", "-.", ":"], strict=True):
    ax.semilogx(true_factors, curves[name], style, label=short[name])
ax.set(xlabel="True acceleration factor (planned for 30)", ylabel="Efficiency")
ax.set_ylim(0, 1.05)
ax.set_xticks([3, 10, 30, 100, 300], labels=["3", "10", "30", "100", "300"])
ax.legend()
figure(
    fig,
    "**Figure 1.** With q = 2 the best plan does not depend on the "
    "acceleration. The other plans lose a little when the guess is close, and "
    "more when it is out tenfold.",
    alt="One flat efficiency curve at 1, and three that fall away from a peak at 30",
)

# %% tags=["remove-input"]
say(f"""
    With the acceleration wrong by a factor of three either way, every plan keeps at
    least {min(min(curve[3:10]) for curve in curves.values()):.0%}. A rough guess at
    the slope does far less harm than a wrong guess at $q$. You can try other cases in
    [the plan explorer](explorer.md).
""")

# %% tags=["check"]
assert np.allclose(curves["Gamma, q = 2"], 1, atol=1e-3)
assert min(min(curve[3:10]) for curve in curves.values()) > 0.75 > worst.max()
assert (wrong_process.loc["Even spread"] < 1).all()

# %% [markdown]
# ## Exercises
#
# ### 1. The split between two levels
#
# For the inverse Gaussian process with a 30-fold acceleration, use equation
# {eq}`compare-weight` to derive the share of the inspections that should go to
# $s = 0.2$ when the rest go to $s = 1$. Put it in `low_share`.

# %% tags=["exercise"]
low_share = None  # your answer, between 0 and 1

# %% [markdown] tags=["solution"]
# With $q = 3$ the weight is proportional to $1/\mu = 30^{-s}$, so $1/\sqrt w$ is
# proportional to $30^{s/2}$. The counts are therefore in the ratio
# $1 \times 30^{0.1}$ to $0.2 \times 30^{0.5}$. The hot readings are the noisy ones,
# so more of them are needed than when the weights are equal.

# %% tags=["solution"]
low_share = 30**0.1 / (30**0.1 + 0.2 * 30**0.5)

# %% tags=["answer"]
long_test = analysis.Plan([0.2, 1], units=5, inspections=[500, 500])
long_best = analysis.optimal_plan(model("ig", 3, 30), long_test, life)
check_answer(low_share, expected=long_best.inspections[0] / 1000)

# %% [markdown]
# ### 2. When does the coolest level stop paying?
#
# For a Wiener process with $q = 0$, use `best_pair` to find the smallest whole
# acceleration factor at which the level $s = 0.2$ is no longer in the best pair. Put
# it in `turning_factor`.

# %% tags=["exercise"]
turning_factor = None  # your answer

# %% [markdown] tags=["solution"]
# Raise the factor until the lower level changes.

# %% tags=["solution"]
turning_factor = 2
while best_pair(0, turning_factor)[0] == 0.2:
    turning_factor += 1

# %% tags=["solution", "remove-input"]
say(f"""
    It happens at a factor of only {turning_factor}, which is mild for an accelerated
    test.
""")

# %% tags=["answer"]
mean_life = analysis.Criterion("mttf", threshold=analysis.AtDegradation(100))
three_levels = analysis.Plan([0.2, 0.4, 1], units=5, inspections=[100, 100, 100])
for factor in range(2, 30):
    found = analysis.optimal_plan(model("wiener", 0, factor), three_levels, mean_life)
    if found.inspections[0] < found.inspections[1]:
        break
check_answer(turning_factor, expected=factor)

# %% [markdown]
# ## Which method when
#
# | Your situation | Method | Chapter |
# |---|---|---|
# | You have readings, and want a life | Fit and rank the processes, then heed the warnings | [Fit your own data](../workbench/fit.ipynb) |
# | Units and duration are fixed | Share the inspections among the stresses | [Hu](../hu2015/plans.ipynb), [Yan](../yan2023/plans.ipynb) |
# | The test has several criteria | Maximise the lowest efficiency | [Maximin](../primer/criteria.ipynb#several-purposes-at-once-maximin) |
# | Only the money is fixed | Search units, interval and inspections together | [He](../he2018/index.ipynb) |
# | The planning values are vague, or the test has begun | Average over a prior, and update it | [Li](../li2017/index.ipynb) |
# | A customer wants a yes or a no | Demonstrate the requirement at stated risks | [Zhang](../zhang2017/index.ipynb) |
