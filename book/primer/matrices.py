# %% [markdown]
# # The matrices we need
#
# *Time: 40 minutes. Assumes: [standardised stress](acceleration.ipynb), and fitting a
# straight line.*
#
# On the last page we fitted a straight line to the logarithms of eighteen connectors'
# rates, and read off its intercept, far outside the data. **How uncertain is that
# line, and how does its uncertainty depend on the temperatures that were tested?**
#
# A line has two parameters, and their errors are linked. Matrices are the bookkeeping
# for such linked errors. This page teaches all the matrix algebra that the book uses,
# on this one example. If you already know why the variance of
# $g^{\mathsf T}\hat\theta$ is $g^{\mathsf T} V g$, you can go on to
# [likelihood](likelihood.ipynb).

# %%
import numpy as np
from scipy import stats

import analysis
from analysis.papers.li2017 import connectors

last = connectors.readings().frame.groupby("unit").last()
heat = analysis.StressScale("arrhenius", use=40, highest=100, unit="C")
s = heat.standardise(last["stress"].to_numpy())
z = np.log(last["value"] / last["time"] ** 0.45).to_numpy()  # 18 log rates

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from analysis.compendium.pages import check_answer, figure, say

# %% [markdown]
# ## Vectors and matrices
#
# A *vector* is a list of numbers, written as a column. We gather the intercept and
# the slope in a vector $\theta$ (theta), and the two numbers that multiply them in a
# vector $x$:
#
# $$
# \theta = \begin{pmatrix} a \\ b \end{pmatrix}, \qquad
# x = \begin{pmatrix} 1 \\ s \end{pmatrix}.
# $$
#
# A *matrix* is a rectangular table of numbers, and $A_{ij}$ is the entry of $A$ in
# row $i$ and column $j$. The *transpose* $A^{\mathsf T}$ swaps the rows and the
# columns, so it turns a column into a row.
#
# There is one rule for multiplying. Entry $(i, j)$ of the product $AB$ comes from row
# $i$ of $A$ and column $j$ of $B$: multiply them term by term, and add.
#
# $$
# (AB)_{ij} = \sum_k A_{ik}B_{kj}.
# $$
#
# The order matters. A row times a column is a single number, whereas a column times a
# row is a matrix, called the *outer product*:
#
# $$
# x^{\mathsf T}\theta = a + bs, \qquad
# x\,x^{\mathsf T} = \begin{pmatrix} 1 & s \\ s & s^2 \end{pmatrix}.
# $$
#
# Transposing a product reverses it: $(AB)^{\mathsf T} = B^{\mathsf T}A^{\mathsf T}$.
# Matrices of the same size are added entry by entry. In NumPy the product is `@`, the
# transpose is `.T`, and the outer product is `np.outer`.
#
# Stack the rows $x^{\mathsf T}$ of all $n = 18$ connectors, and you have the *design
# matrix* $X$. Then $X\theta$ lists the height of the line at every connector. The
# product $X^{\mathsf T}X$ is the sum of the connectors' outer products:
#
# $$
# X^{\mathsf T}X = \sum_{i=1}^n x_i x_i^{\mathsf T}
# = \begin{pmatrix} n & \sum s_i \\ \sum s_i & \sum s_i^2 \end{pmatrix}.
# $$ (matrices-gram)

# %%
X = np.column_stack([np.ones(18), s])
print((X.T @ X).round(2))
print(np.allclose(X.T @ X, sum(np.outer(x, x) for x in X)))

# %% [markdown]
# ## The inverse and the determinant
#
# The *identity matrix* has ones on its diagonal, from top left to bottom right, and
# zeros elsewhere. Multiplying by it changes nothing. The *inverse* $A^{-1}$ of a
# square matrix is the matrix for which $A^{-1}A$ is the identity. It plays the part
# of division: the equations $A\theta = c$ have the solution $\theta = A^{-1}c$. For
# two rows and two columns there is a formula, which you can check by multiplying out:
#
# $$
# A^{-1} = \frac{1}{A_{11}A_{22} - A_{12}A_{21}}
# \begin{pmatrix} A_{22} & -A_{12} \\ -A_{21} & A_{11} \end{pmatrix}.
# $$ (matrices-inverse)
#
# The denominator, $A_{11}A_{22} - A_{12}A_{21}$, is the *determinant*, written
# $\det A$ or $|A|$. If it is zero, there is no inverse, and the matrix is called
# *singular*. For larger matrices we leave both to `np.linalg.inv` and
# `np.linalg.det`. Three facts about them will be useful. You can check each for two
# rows with equation {eq}`matrices-inverse`, and any first course in linear algebra
# proves them in general.
#
# - Multiplying a matrix of $p$ rows and $p$ columns by a number $c$ divides its
#   inverse by $c$, and multiplies its determinant by $c^p$.
# - The determinant of a product of square matrices is the product of their
#   determinants.
# - A matrix that is zero outside some square blocks along its diagonal is called
#   *block diagonal*. It is inverted one block at a time, and its determinant is the
#   product of those of the blocks.
#
# ## Least squares in one line
#
# The least-squares line makes $\sum_i (z_i - a - b s_i)^2$ as small as possible,
# where $z_i$ is the log rate of connector $i$. Set the derivatives with respect to
# $a$ and to $b$ equal to zero:
#
# $$
# \begin{aligned}
# n\,a + \Big(\sum s_i\Big)\,b &= \sum z_i, \\
# \Big(\sum s_i\Big)\,a + \Big(\sum s_i^2\Big)\,b &= \sum s_i z_i .
# \end{aligned}
# $$
#
# By equation {eq}`matrices-gram`, the left sides are $X^{\mathsf T}X\theta$, and the
# right sides are $X^{\mathsf T}z$. So the estimate, which we mark with a hat, is
#
# $$
# \hat\theta = (X^{\mathsf T}X)^{-1}X^{\mathsf T}z .
# $$ (matrices-least-squares)

# %%
theta = np.linalg.inv(X.T @ X) @ X.T @ z
print(theta.round(2))  # a and b, as on the last page

# %% [markdown]
# The determinant has a plain meaning here. It is
# $n\sum s_i^2 - (\sum s_i)^2 = n\sum(s_i - \bar s)^2$, where $\bar s$ is the mean
# stress, so it measures how widely the stresses are spread. If all the units share
# one stress, it is zero: no line can be fitted through a single column of points.
#
# ## The covariance matrix
#
# Another eighteen connectors would give other estimates. The *covariance* of two
# estimates, $\operatorname{Cov}(\hat a, \hat b)$, is the mean product of their
# deviations from their own means. It is negative if one tends to be too high when the
# other is too low. Dividing it by both standard deviations gives the correlation. The
# *covariance matrix* holds the variances on its diagonal and the covariances
# elsewhere:
#
# $$
# V = \begin{pmatrix}
# \operatorname{Var}(\hat a) & \operatorname{Cov}(\hat a, \hat b) \\
# \operatorname{Cov}(\hat a, \hat b) & \operatorname{Var}(\hat b)
# \end{pmatrix}.
# $$
#
# We often want a weighted sum of the estimates,
# $g_1\hat a + g_2\hat b = g^{\mathsf T}\hat\theta$. Square its deviation from its
# mean, and take the mean of each term:
#
# $$
# \begin{aligned}
# \operatorname{Var}(g^{\mathsf T}\hat\theta)
# &= g_1^2 V_{11} + 2g_1g_2V_{12} + g_2^2V_{22} \\
# &= g^{\mathsf T}Vg .
# \end{aligned}
# $$ (matrices-quadratic)
#
# This is the most used formula in the book, and it holds for any number of
# parameters. For several weighted sums at once, with their weights in the rows of a
# matrix $G$, the same calculation gives the covariance matrix $GVG^{\mathsf T}$.
#
# That is all we need to find $V$. By equation {eq}`matrices-least-squares`, the
# estimates are themselves weighted sums of the $z_i$, with
# $G = (X^{\mathsf T}X)^{-1}X^{\mathsf T}$. Suppose that the $z_i$ are independent,
# each with variance $\sigma_z^2$. Their covariance matrix is then $\sigma_z^2$ times
# the identity. The matrix $X^{\mathsf T}X$ is *symmetric*, meaning that it equals its
# own transpose, and so is its inverse. Therefore
#
# $$
# \begin{aligned}
# V = \sigma_z^2\,GG^{\mathsf T}
# &= \sigma_z^2\,(X^{\mathsf T}X)^{-1}X^{\mathsf T}X\,(X^{\mathsf T}X)^{-1} \\
# &= \sigma_z^2\,(X^{\mathsf T}X)^{-1}.
# \end{aligned}
# $$ (matrices-covariance)
#
# We estimate $\sigma_z^2$ from the scatter about the line, dividing by $n - 2$
# because two parameters were fitted. The square root of an estimate's variance is its
# *standard error*, and SciPy's routine for a straight line confirms ours.

# %%
scatter = np.sum((z - X @ theta) ** 2) / (18 - 2)
V = scatter * np.linalg.inv(X.T @ X)
errors = np.sqrt(np.diag(V))
line = stats.linregress(s, z)
print(f"standard errors of a and b: {errors[0]:.3f} and {errors[1]:.3f}")
print(
    f"from SciPy:                 {line.intercept_stderr:.3f} and {line.stderr:.3f}"
)
print(f"correlation: {V[0, 1] / errors.prod():.2f}")

# %% [markdown]
# The height of the line at a stress $s$ is the weighted sum with
# $g = (1, s)^{\mathsf T}$. So equation {eq}`matrices-quadratic` gives its standard
# error anywhere.

# %%
for stress in (0, 0.75, 1):
    g = np.array([1, stress])
    print(f"s = {stress:4}: standard error {np.sqrt(g @ V @ g):.3f}")

# %% tags=["hide-input"]
rng = np.random.default_rng(1)
repeats = X @ theta + rng.normal(0, np.sqrt(scatter), size=(500, 18))
estimates = repeats @ X @ np.linalg.inv(X.T @ X)
angles = np.linspace(0, 2 * np.pi, 200)
circle = np.sqrt(stats.chi2.ppf(0.95, 2)) * np.array([np.cos(angles), np.sin(angles)])
ellipse = theta[:, None] + np.linalg.cholesky(V) @ circle
fig, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.6))
left.plot(
    [0, 1], (estimates[:40] @ [[1, 1], [0, 1]]).T, color="C0", lw=0.6, alpha=0.5
)
left.plot(s, z, "ko", markersize=3)
left.set(xlabel="Standardised stress s", ylabel="Log rate")
right.plot(*estimates.T, ".", markersize=3, alpha=0.6)
right.plot(*ellipse, color="C1")
right.set(xlabel="Estimated intercept", ylabel="Estimated slope")
figure(
    fig,
    "**Figure 1.** Left: the real log rates, and the lines fitted to 40 "
    "simulated repeats of the test. The lines pivot about the middle of the "
    "data, and fan out towards the use stress. Right: 500 such lines, each "
    "drawn as a point, with the 95% ellipse of V. A steeper line has a lower "
    "intercept.",
    alt="A bundle of lines that is widest at stress zero, and a tilted cloud of "
    "points in an ellipse",
)

# %% [markdown]
# ## The size of an ellipse
#
# The right panel of Figure 1 is a picture of $V$. To see where the ellipse comes
# from, suppose first that the two estimates were normal and independent, with errors
# $d_1$ and $d_2$. Then $d_1^2/V_{11} + d_2^2/V_{22}$ would be a sum of two squared
# standard normal variables. That has the chi-squared distribution with two degrees of
# freedom, which is below $c$ with probability $1 - e^{-c/2}$, and so below 5.99 with
# probability 95%. In matrix form, 95% of the errors $d$ satisfy
#
# $$
# d^{\mathsf T}V^{-1}d \le 5.99 .
# $$
#
# This region is an ellipse with half-axes $\sqrt{5.99\,V_{11}}$ and
# $\sqrt{5.99\,V_{22}}$. The area of an ellipse is $\pi$ times the product of its
# half-axes, so
#
# $$
# \text{area} = 5.99\,\pi\sqrt{\det V}.
# $$ (matrices-area)
#
# If the estimates are correlated, the ellipse is tilted. We can turn the axes until
# it is upright, and turning changes neither the area nor the determinant, so both
# formulas still hold. (That every covariance matrix can be made diagonal by such a
# turn is the *spectral theorem* of linear algebra, which we do not prove. The turn is
# a matrix $G$ with determinant 1, so $GVG^{\mathsf T}$ has the determinant of $V$.)
#
# This gives two ways to sum up a covariance matrix in one number. Its determinant
# measures the area of the ellipse. Its *trace*, $\operatorname{tr}V$, is the sum of
# its diagonal, which is the sum of the variances. Both will return as
# [criteria for a test plan](criteria.ipynb).

# %% tags=["check"]
assert np.allclose(theta, [line.intercept, line.slope])
assert np.allclose(errors, [line.intercept_stderr, line.stderr])
assert np.isclose(np.linalg.det(X.T @ X), 18 * np.sum((s - s.mean()) ** 2))
misses = estimates - theta
assert (
    0.92 < np.mean(np.sum(misses @ np.linalg.inv(V) * misses, axis=1) < 5.99) < 0.98
)
area = abs(np.trapezoid(ellipse[1], ellipse[0]))
assert np.isclose(area, 5.99 * np.pi * np.sqrt(np.linalg.det(V)), rtol=0.01)

# %% [markdown]
# ## Gradients
#
# One more piece of notation completes the kit. For a function $h(\theta)$ of several
# parameters, the *partial derivative* $\partial h/\partial\theta_j$ is the ordinary
# derivative with respect to $\theta_j$, with the other parameters held fixed. The
# *gradient* $\nabla h$ is the vector of all the partial derivatives. For a small
# change $d$ in the parameters, their effects add:
#
# $$
# h(\theta + d) \approx h(\theta) + (\nabla h)^{\mathsf T}d .
# $$
#
# For example, the rate $\mu = e^{a + bs}$ has $\partial\mu/\partial a = \mu$ and
# $\partial\mu/\partial b = s\mu$, so $\nabla\mu = \mu\,x$. When a derivative is
# tedious, the computer can find it by nudging one parameter at a time.


# %%
def gradient(h, theta, step=1e-5):
    """The partial derivatives of h at theta, by central differences."""
    nudges = step * np.eye(len(theta))  # np.eye is the identity matrix
    return np.array([(h(theta + d) - h(theta - d)) / (2 * step) for d in nudges])


x = np.array([1, 0.5])
by_nudging = gradient(lambda theta: np.exp(x @ theta), theta)
by_formula = np.exp(x @ theta) * x
print(by_nudging.round(4), by_formula.round(4))

# %% tags=["check"]
assert np.allclose(by_nudging, by_formula)

# %% [markdown]
# ## Exercises
#
# ### 1. Where is the line best known?
#
# Use equation {eq}`matrices-quadratic` to derive the stress at which the height of
# the fitted line has the smallest variance. Put its value for the connectors in
# `pivot`.

# %% tags=["exercise"]
pivot = None  # your answer, a standardised stress

# %% [markdown] tags=["solution"]
# The variance is $V_{11} + 2sV_{12} + s^2V_{22}$. Its derivative with respect to $s$
# is zero at $s = -V_{12}/V_{22}$. By equations {eq}`matrices-gram` and
# {eq}`matrices-inverse`, that ratio is $\sum s_i/n$. A line is best known at the mean
# of the tested stresses, and the further that is from the use stress, the worse the
# extrapolation.

# %% tags=["solution"]
pivot = -V[0, 1] / V[1, 1]

# %% tags=["answer"]
check_answer(pivot, expected=s.mean())

# %% [markdown]
# ### 2. A better test, at no cost
#
# Equation {eq}`matrices-covariance` needs the stresses but not the readings, so it
# can rate a test that has not been run. Suppose that twelve connectors had been put
# at 65 °C and six at 100 °C, with the same `scatter`. Compute the standard error of
# the intercept, and put it in `better_error`.

# %% tags=["exercise"]
better_error = None  # your answer

# %% [markdown] tags=["solution"]
# Build the design matrix of the new test, and take the first diagonal entry of its
# covariance matrix.

# %% tags=["solution"]
new_s = heat.standardise(np.repeat([65, 100], [12, 6]))
new_X = np.column_stack([np.ones(18), new_s])
better_error = np.sqrt(scatter * np.linalg.inv(new_X.T @ new_X)[0, 0])

# %% tags=["solution", "remove-input"]
say(f"""
    The standard error falls from {errors[0]:.3f} to {better_error:.3f}, with the same
    eighteen connectors and one oven fewer. You have just planned a test.
""")

# %% tags=["answer"]
low = heat.standardise(65)
check_answer(better_error, np.sqrt(scatter * (1 / 12 + low**2 / 6)) / (1 - low))

# %% [markdown]
# ## What to take away
#
# - A covariance matrix $V$ describes the errors of several estimates together, and
#   any weighted sum of them has the variance $g^{\mathsf T}Vg$.
# - For a straight line, $V$ is the inverse of a sum of outer products, one for each
#   observation. It depends on where you observe, and you can compute it before you
#   do.
#
# We used only the last reading of each connector, and we took $\beta$ as known.
# [The next page](likelihood.ipynb) uses every reading to estimate all the parameters
# at once.
