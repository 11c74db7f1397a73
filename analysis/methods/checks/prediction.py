"""Whether a fit to the first two-thirds of a test would have predicted the rest of it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.data.increments import Increments
from analysis.core.inference.confidence import standard_error
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.maximise import maximise
from analysis.core.inference.objective import covariance
from analysis.core.model.distributions import Law
from analysis.core.model.process import Model
from analysis.methods.checks.residuals import Layout
from analysis.numerics.arrays import Array

FITTED_SHARE = 2 / 3  # of the test's length
FEWEST_SPARE = 5  # increments, beyond the number of parameters, in the part that is fitted


class Prediction(NamedTuple):
    """The degradation after the time `cut` was `ratio` times that predicted, with this p-value."""

    p: float
    ratio: float
    cut: float


def _part(layout: Layout, values: Array, kept: Array) -> Increments:
    """Some of the increments, as a batch of one. The other intervals still age their units."""
    group = layout.group[kept]
    count = np.bincount(group, minlength=layout.intervals.count.size)
    ordered = values[kept][group.argsort(kind="stable")]
    return Increments(replace(layout.intervals, count=count), ordered[None])


def _settles(form: Model, layout: Layout, early: Array) -> bool:
    """Whether the early readings have the stresses, the times and the number that a fit needs."""
    if early.sum() < len(form.parameter_names) + FEWEST_SPARE:
        return False
    if form.slope is not None and np.ptp(layout.intervals.stress[layout.group[early]]) == 0:
        return False
    return form.time_power is None or bool(np.ptp(layout.end[early]) > 0)


def _miss(law: Law, ratio: float, noise: float) -> float:
    """How many standard errors a ratio lies from 1.

    The total is skewed as its increments are, and its prediction is skewed the other way. So a
    miss counts as the least that it is on the plain scale, the log scale and the increments' own.
    """
    if ratio <= 0:
        return (1 - ratio) / noise
    beyond = np.minimum(law.cdf(ratio, 1.0, noise**2), law.sf(ratio, 1.0, noise**2))
    return min(abs(ratio - 1) / noise, abs(np.log(ratio)) / noise, -special.ndtri(beyond))


def in_first_part(times: Array) -> Array:
    """Which of a test's readings are fitted."""
    return times <= FITTED_SHARE * times.max() * (1 + 1e-9)


def judged(
    law: Law, seen: float, predicted: float, se: float, size: int, parameters: int, cut: float
) -> Prediction:
    """The test of a total that was `predicted`, with the error `se`, from `size` increments.

    The total is so weighted that its variance equals its mean.
    """
    freedom = size - parameters + 1
    ratio, noise = seen / predicted, np.sqrt((predicted + se**2) * size / freedom) / predicted
    return Prediction(
        float(2 * special.stdtr(freedom, -_miss(law, ratio, noise))), float(ratio), cut
    )


@np.errstate(all="ignore")
def predict_the_rest(form: Model, layout: Layout, values: Array) -> Prediction | None:
    """Refit a fitted model to the early increments, and test the later ones' total against it.

    Each increment is weighted by its mean over its variance, which best reveals a common change of
    rate. The total may miss through its own scatter or through the error of the early estimates.
    There is no result if the early readings cannot be fitted.
    """
    early = in_first_part(layout.end)
    if not _settles(form, layout, early):
        return None
    first = _part(layout, values, early)
    found = maximise(form, first, start=form)
    matrix = covariance(found.model, Likelihood.of(first, form.law))[0]
    if not (found.converged[0] and np.isfinite(matrix).all()):
        return None

    model, later = found.model.select(0), layout.group[~early]
    moments = model.moments(layout.intervals)
    weight = (moments.mean ** (1 - model.power) * np.exp(-moments.log_dispersion))[later]

    def total(each: Model) -> Array:
        return each.moments(layout.intervals).mean[later] @ weight

    se = float(standard_error(total, model, matrix, model.parameter_names))
    sizes, cut = (int(early.sum()), len(model.parameter_names)), float(layout.end[early].max())
    return judged(model.law, values[~early] @ weight, float(total(model)), se, *sizes, cut)
