# %% [markdown]
# # Exercises on the Tweedie family
#
# *Time: 90 minutes. Assumes: the chapter as far as [the choice of levels](plans.ipynb).*
#
# In the downloaded notebook, put each answer in the cell below its exercise, and run the next cell to
# check it. Try each one before you unfold its solution. The first two cells set up everything that you need.

# %% tags=["hide-input"]
from analysis.compendium.pages import check_answer, say

# isort: split

# %%
import numpy as np
from scipy import integrate, optimize, stats

import analysis
from analysis.papers.yan2023 import chips

readings = chips.readings()
y = readings.steps["wear"].to_numpy()  # the 65 monthly increments
kelvin = readings.steps["stress"].to_numpy()
s = (1 / 298 - 1 / kelvin) / (1 / 298 - 1 / 383)

gamma = analysis.fit(readings, "gamma", "linear", use_stress=298).model
tweedie = analysis.fit(
    readings, "tweedie", "linear", use_stress=298, saddlepoint=True
).model

# %% [markdown]
# ## 1. The deviance at ρ = 1
#
# The general formula for [the deviance](saddlepoint.ipynb#the-derivation) divides by zero at $\rho = 1$.
# Go back to $d = 2\,[\,r\,(\omega_r - \omega) - (\kappa_r - \kappa)\,]$, find $\omega$ and $\kappa$ for that
# power, and derive $d$. Put its value for $r = 5$ and $\eta = 2$ in `deviance_at_one`.

# %% tags=["exercise"]
deviance_at_one = None  # your answer

# %% [markdown] tags=["solution"]
# At $\rho = 1$ we have $d\omega/d\eta = 1/\eta$ and $d\kappa/d\eta = 1$, so $\omega = \ln\eta$ and
# $\kappa = \eta$. Therefore
#
# $$
# d = 2\,\Big[\,r\ln\frac{r}{\eta} - (r - \eta)\Big].
# $$
#
# This is the second line of the paper's equation 4. It is the deviance of the Poisson distribution,
# whose variance equals its mean.

# %% tags=["solution"]
deviance_at_one = 2 * (5 * np.log(5 / 2) - (5 - 2))

# %% tags=["answer"]
check_answer(deviance_at_one, integrate.quad(lambda u: 2 * (5 - u) / u, 2, 5)[0])

# %% [markdown]
# ## 2. Without the last step
#
# The model [fitted badly](checks.ipynb#does-the-rate-follow-the-fitted-curve) at the higher
# temperatures. Keep only the increments with `kelvin < 383`, and fit the gamma process by minimising
# the total deviance, as [the chapter did](saddlepoint.ipynb#the-likelihood). Put the estimate of $\beta$ in
# `cooler_slope`. What would you tell the engineer?

# %% tags=["exercise"]
cooler_slope = None  # your answer

# %% [markdown] tags=["solution"]
# We use the deviance for $\rho = 2$, on the 55 increments that remain. With only two levels, the fitted
# line passes through the logarithms of both mean increments, which gives a check by hand.

# %% tags=["solution"]
kept = kelvin < 383


def total_deviance(line):
    ratio = y[kept] / np.exp(line[0] + line[1] * s[kept])
    return 2 * np.sum(ratio - 1 - np.log(ratio))


cooler_slope = optimize.minimize(total_deviance, [1, 0.5]).x[1]

# %% tags=["solution", "remove-input"]
say(f"""
    The slope is {cooler_slope:.2f}, against {gamma.slope:.2f} with all the data. Up
    to 373 K there is no sign that heat speeds up the degradation at all. The whole of
    the fitted acceleration comes from the last two months, so the engineer should
    examine the chips, and the records of those months, before extrapolating.
""")

# %% tags=["answer"]
check_answer(
    cooler_slope,
    np.log(y[kelvin == 373].mean() / y[kelvin == 323].mean())
    / np.ptp(s[kelvin < 383]),
)

# %% [markdown]
# ## 3. The exact life
#
# The paper treats the accumulated degradation as normal. For a gamma process we need not, since $Y(t)$
# is gamma with shape $\lambda t$ and scale $\alpha/\lambda$. Write `exact_life(threshold)`, which returns
# the time at which $P(Y(t) \ge \text{threshold}) = 0.1$ for the fitted `gamma` model. Its $\alpha$ is
# `gamma.rate()` and its $\lambda$ is `gamma.precision`. The function `optimize.brentq(f, a, b)` finds where
# `f` is zero between `a` and `b`.
#
# Then compare your result with [the approximate life](variance.ipynb#its-variance) at thresholds of 50, 5
# and 1 points.


# %% tags=["exercise"]
def exact_life(threshold):
    """The 10% life in use of the fitted gamma process, in months."""


# %% [markdown] tags=["solution"]
# The probability of having failed rises with time, so there is exactly one root.


# %% tags=["solution"]
def exact_life(threshold):
    """The 10% life in use of the fitted gamma process, in months."""
    alpha, lam = gamma.rate(), gamma.precision

    def excess(t):
        return stats.gamma.sf(threshold, lam * t, scale=alpha / lam) - 0.1

    return optimize.brentq(excess, 1e-6, 1000)


for threshold in (50, 5, 1):
    exact = exact_life(threshold)
    approximate = gamma.lifetime(analysis.AtDegradation(threshold), approximate=True)
    error = approximate.quantile(0.1) / exact - 1
    print(f"threshold {threshold:2}: exact {exact:6.3f}, error {error:+.1%}")

# %% [markdown] tags=["solution"]
# Reaching 50 takes many months' increments, whose sum is nearly normal. A threshold that a single month
# can cross gets no such help from the central limit theorem.

# %% tags=["answer"]
check_answer(
    None if exact_life(50) is None else [exact_life(limit) for limit in (50, 5, 1)],
    [
        gamma.lifetime(analysis.AtDegradation(limit)).quantile(0.1)
        for limit in (50, 5, 1)
    ],
    rtol=1e-3,
)

# %% [markdown]
# ## 4. How many chips would pin down ρ?
#
# Treat the model `tweedie` as the truth. Simulate the same 13-month test 300 times with 20 chips, and
# estimate the power each time, as [the chapter did](exact.ipynb#an-interval-for-the-power) with five. Use any
# seed. Put the standard deviation of the estimates in `power_sd`. Is that enough chips to tell a gamma
# process from an inverse Gaussian one?

# %% tags=["exercise"]
power_sd = None  # your answer

# %% [markdown] tags=["solution"]
# Only the number of units changes. Four times the chips should roughly halve the standard deviation.

# %% tags=["solution"]
plan = analysis.Plan([323, 373, 383], units=20, inspections=[7, 4, 2])
refits = analysis.refit(tweedie, plan, 300, seed=2, estimate_power=True)
power_sd = refits.model.power.std()

# %% tags=["solution", "remove-input"]
say(f"""
    The standard deviation is {power_sd:.2f}, so a 95% interval would reach about
    {2 * power_sd:.1f} to each side. The two processes are 1 apart, so 20 chips would
    usually tell them apart. Use exact densities for the real analysis, since more chips
    do not cure the saddlepoint formula's bias: these estimates average
    {refits.model.power.mean():.2f}, and the truth is {tweedie.power:.2f}.
""")

# %% tags=["answer"]
reference = analysis.refit(
    tweedie,
    analysis.Plan([323, 373, 383], 20, [7, 4, 2]),
    600,
    0,
    estimate_power=True,
)
check_answer(power_sd, reference.model.power.std(), rtol=0.25)

# %% [markdown]
# ## 5. The best lower level for the life
#
# For criterion D, the best two levels lie $2/c$ apart. Derive the distance for criterion V. Take the upper
# level at 1, the lower at $s$, and the weight $A(s) = e^{cs}$ with $c > 0$. First put
# [Theorem 2's share](weights.ipynb#theorem-2-sharing-the-inspections-between-two-levels) into $S_2/G$, and
# then minimise over $s$. You will reach an equation that must be solved numerically. Put the best $s$
# for $c = 5$ in `lower_level`.

# %% tags=["exercise"]
lower_level = None  # your answer

# %% [markdown] tags=["solution"]
# An expression $a^2/p_1 + b^2/(1 - p_1)$ is least at $p_1 = a/(a + b)$, where it equals $(a + b)^2$. So with
# the best share,
#
# $$
# \sqrt{\frac{S_2}{G}} = \frac{e^{-cs/2} + s\,e^{-c/2}}{1 - s}.
# $$
#
# Write $x = c\,(1 - s)/2$, so that $s = 1 - 2x/c$. The right side becomes
#
# $$
# e^{-c/2}\left[\frac{c}{2}\,\frac{e^x + 1}{x} - 1\right].
# $$
#
# Its derivative is zero when $x\,e^x = e^x + 1$, that is, when $x = 1 + e^{-x}$. The root is $x = 1.278$, so
# the best levels lie $2.56/c$ apart. Criterion V reaches further down than D does, because it needs the
# rate at $s = 0$.

# %% tags=["solution"]
x = optimize.brentq(lambda x: 1 + np.exp(-x) - x, 1, 2)
lower_level = 1 - 2 * x / 5

# %% tags=["answer"]
level, share = np.meshgrid(np.linspace(0, 0.99, 991), np.linspace(0.01, 0.99, 197))
ratio = np.exp(-5 * level) / share + level**2 * np.exp(-5) / (1 - share)
check_answer(lower_level, level.flat[np.argmin(ratio / (1 - level) ** 2)])

# %% [markdown]
# ## 6. Planning for the wrong process
#
# You have five units, 12 inspections and the levels ¼, ½, ¾ and 1, and you expect a 50-fold acceleration.
# You plan for the 10% life as if the process were the paper's gamma process, but it is Wiener. What is your plan's
# efficiency against the best one? And what is it if you make the opposite mistake? For both models, take
# an intercept of 0, a precision of 50 and a threshold of 50.
# [The counterexample](plans.ipynb#a-counterexample) shows the calls. Put the two efficiencies in the list
# `efficiencies`, in that order.

# %% tags=["exercise"]
efficiencies = None  # your answer

# %% [markdown] tags=["solution"]
# We find the best plan for each process, and then judge each plan under the other process.

# %% tags=["solution"]
life = analysis.Criterion("quantile", threshold=analysis.AtDegradation(50), p=0.1)
even = analysis.Plan([0.25, 0.5, 0.75, 1], units=5, inspections=[3, 3, 3, 3])
models, best = {}, {}
for name in ("wiener", "gamma"):
    models[name] = analysis.Model(name, intercept=0, slope=np.log(50), precision=50)
    best[name] = analysis.optimal_plan(models[name], even, life)
efficiencies = [
    life.efficiency(models["wiener"], best["gamma"], reference=best["wiener"]),
    life.efficiency(models["gamma"], best["wiener"], reference=best["gamma"]),
]

# %% tags=["solution", "remove-input"]
say(f"""
    The gamma plan is {best["gamma"].inspections} and the Wiener plan is
    {best["wiener"].inspections}. Wrongly assuming gamma leaves {efficiencies[0]:.0%}
    efficiency, and wrongly assuming Wiener leaves {efficiencies[1]:.0%}. Under strong
    acceleration, the way in which the noise grows with the rate decides the plan. A
    pilot test should therefore measure the scatter at two stresses.
""")

# %% tags=["answer"]
from analysis.papers.yan2023.study import Study

studies = [Study(alpha=1, beta=np.log(50), power=power) for power in (0, 2)]
optima = [study.against_end_points()["optimum"]["V"] for study in studies]
values = [[st.closed_form(st.plan(5, m))["V"] for m in optima] for st in studies]
check_answer(
    efficiencies,
    [values[0][0] / values[0][1], values[1][1] / values[1][0]],
    rtol=0.03,
)

# %% [markdown]
# ## Where next
#
# So far the number of units and the length of the test were given. In
# [He's chapter](../he2018/index.ipynb), only the budget is.
