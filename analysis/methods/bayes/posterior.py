"""The posterior: a prior updated by readings."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.increments import Increments
from analysis.core.data.readings import Readings
from analysis.core.inference.confidence import Estimate, tail
from analysis.core.inference.likelihood import Likelihood
from analysis.core.inference.simulation import generator
from analysis.core.model.process import Model
from analysis.core.model.thresholds import AtDegradation
from analysis.errors import InputError, number, whole
from analysis.methods.bayes.marginals import logpdf
from analysis.methods.bayes.priors import FAMILIES, Prior, families_for
from analysis.methods.bayes.whole_paths import PathLikelihood
from analysis.numerics import importance
from analysis.numerics.arrays import Array, Batch, Seed
from analysis.numerics.matrices import invert
from analysis.reports.display import Display, Displayed

#: An effective sample size below this is poor, however few were asked for.
LEAST_EFFECTIVE = 100
_BLOCK = 12_000  # numbers in one evaluation of the likelihood: few enough to stay in the cache
_LEAST_AGREEMENT = 0.001
_LEAST_WEIGHT = 1e-15  # of a draw that is kept
_LOG_LIMIT = 300  # keeps exp() finite

# The search for the mode
_STARTS = 31  # random points tried beside the prior's median
_MOST_STEPS = 200
_LENGTHS = np.array([0, 2, 1, 0.5, 0.2, 0.05, 0.01, 1e-3, 1e-5])[:, None]  # tried along each step
_LONGEST_STEP = 4  # in the log of a positive parameter
_LEAST_GAIN = 0.01  # in log density, for the search to go on
_NUDGE = 1e-5  # of the prior's spread, for the slope of its log density

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Displayed):
    """p(θ | x), as weighted draws: one row of `values` and one of the `weights` for each.

    `warnings` says so if the draws are too few to trust.

    >>> from analysis import AtReading, Plan, simulate
    >>> model = Model("wiener", intercept=0, precision=25)
    >>> prior = Prior.from_moments(model, {"intercept": 1, "precision": 5})
    >>> found = posterior(prior, simulate(model, Plan([0], 20, [30]), seed=1))
    >>> round(found.life(AtReading(10), p=0.5).estimate), found.warnings
    (10, ())
    """

    prior: Prior
    values: Array
    weights: Array
    readings: Readings | None = None
    warnings: tuple[str, ...] = ()

    @property
    def effective_size(self) -> float:
        """About how many independent, equally weighted draws these are worth."""
        return float(1 / (self.weights**2).sum())

    @cached_property
    def draws(self) -> Model:
        """The draws as a batch of models. Any average over them needs the `weights`."""
        return self.prior.models(self.values)

    @property
    def model(self) -> Model:
        """The model at the posterior means."""
        return self.prior.models(self.weights @ self.values)

    @property
    def covariance(self) -> Array:
        """The parameters' covariance, in the order of `model.parameter_names`."""
        centred = self.values - self.weights @ self.values
        return centred.T * self.weights @ centred

    @property
    def agreement(self) -> float:
        """The prior's chance of parameters at least as far from its centre as the posterior's.

        A value below 0.001 says that the readings contradict the prior.
        """
        z = self.weights @ self.prior.scores(self.values)
        return float(special.chdtrc(z.size, z @ np.linalg.solve(self.prior.correlations, z)))

    def _resample(self, draws: int, offset: float) -> Array:
        """Systematic resampling, which repeats each draw in proportion to its weight."""
        marks = (np.arange(draws) + offset) / draws
        return self.values[np.searchsorted(np.cumsum(self.weights)[:-1], marks)]

    def sample(self, draws: int, seed: Seed) -> Model:
        """A batch of equally weighted models, picked from the draws."""
        return self.prior.models(self._resample(whole("draws", draws), generator(seed).random()))

    def _quantiles(self, values: Array, confidence: float) -> Array:
        shares = [0.5, tail(confidence), 1 - tail(confidence)]
        return np.quantile(values, shares, axis=0, weights=self.weights, method="inverted_cdf")

    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each parameter's mean, sd and central interval, and the mean's Monte Carlo error."""
        mean = self.weights @ self.values
        _, lower, upper = self._quantiles(self.values, confidence)
        columns = {"mean": mean, "sd": np.sqrt(np.diag(self.covariance))}
        columns |= {"lower": lower, "upper": upper}
        columns["mc_error"] = np.sqrt(self.weights**2 @ (self.values - mean) ** 2)
        return pd.DataFrame(columns, index=list(self.prior.marginals))

    def estimate(self, function: Callable[[Model], Batch], confidence: float = 0.95) -> Estimate:
        """The median and central interval of any function of the model.

        A life may have no finite mean or variance, so `se` is half the width of the central 68%.
        """
        values = np.asarray(function(self.draws))
        median, lower, upper = self._quantiles(values, confidence).tolist()
        _, below, above = self._quantiles(values, special.erf(0.5**0.5)).tolist()
        return Estimate(median, (above - below) / 2, lower, upper)

    def _wear_to(self, threshold: float) -> Batch:
        """The degradation at failure: for each draw, if the start is one of the parameters."""
        if (readings := self.readings) is None:
            number("threshold", threshold, 0)
            return threshold
        wear = readings.wear_to(threshold)
        if self.draws.start is None or isinstance(threshold, AtDegradation):
            return wear
        change = readings._transformed(threshold, "threshold") - self.draws.start
        return -change if readings.falling else change

    def life(
        self,
        threshold: float,
        p: float = 0.1,
        *,
        stress: float | None = None,
        confidence: float = 0.95,
        approximate: bool = False,
    ) -> Estimate:
        """The time by which a share `p` of units reaches `threshold`: see `AtReading`.

        A draw under which units do not degrade, as a linear rate allows, gives an infinite life.
        """
        p = number("The share failed, p,", p, 0, 1)
        wear = self._wear_to(threshold)

        def lives(models: Model) -> Array:
            times = np.where(np.greater(wear, 0), np.full(models.shape, np.inf), 0)
            wears = (models.rate(stress) > 0) & (times > 0)
            to_go = wear[wears] if isinstance(wear, np.ndarray) else wear
            with np.errstate(over="ignore"):
                lifetime = models.select(wears).lifetime(to_go, stress, approximate=approximate)
                times[wears] = lifetime.quantile(p)
            return times

        return self.estimate(lives, confidence)

    @cached_property
    def _families(self) -> dict[str, dict[str, tuple[float, tuple[float, ...]]]]:
        """For each parameter and family, the mean log-likelihood and the fitted arguments."""
        found: dict = {name: {} for name in self.prior.marginals}
        for name, values in zip(found, self._resample(len(self.values), 0.5).T, strict=True):
            for family in families_for(name):
                law, fit = FAMILIES[family]
                arguments = fit(values)
                found[name][family] = float(logpdf(law, values, *arguments).mean()), arguments
        return found

    def family_fits(self) -> pd.DataFrame:
        """The log-likelihood per draw of each family that is tried for each parameter."""
        rows = {n: {f: fit[0] for f, fit in fits.items()} for n, fits in self._families.items()}
        return pd.DataFrame.from_dict(rows, orient="index")

    def refit_marginals(self) -> Prior:
        """Independent priors, each of the family that fits its parameter's draws best.

        This is how Li et al. (2017, Section 3.2) pass from one stage to the next. It forgets the
        correlations, and with them much of what the readings said.
        """
        marginals = {}
        for name, fits in self._families.items():
            family = max(fits, key=fits.__getitem__)
            marginals[name] = FAMILIES[family][0](*fits[family][1])
        return Prior(self.model, marginals)

    def _display(self) -> Display:
        headline = (
            f"Posterior for the {self.prior.model.process} process: {len(self.weights)} draws, "
            f"worth {self.effective_size:.0f}"
        )
        if self.warnings:
            headline += "; POOR SAMPLE"
        if not self.agreement >= _LEAST_AGREEMENT:
            headline += "; THE READINGS CONTRADICT THE PRIOR"
        return Display(headline, self.parameters(), digits=3)


@dataclass(frozen=True)
class _Target:
    """The posterior density of points whose positive parameters are on the log scale."""

    prior: Prior
    likelihood: Likelihood | PathLikelihood

    def values(self, points: Array) -> Array:
        return np.where(
            self.prior.positive, np.exp(np.clip(points, -_LOG_LIMIT, _LOG_LIMIT)), points
        )

    def log_prior(self, points: Array) -> Array:
        jacobian = np.minimum(points[:, self.prior.positive], _LOG_LIMIT).sum(axis=1)
        return self.prior.log_density(self.values(points)) + jacobian

    def __call__(self, points: Array) -> Array:
        values, likelihood = self.values(points), self.likelihood
        rows = len(values)  # the general likelihood makes its own blocks
        if isinstance(likelihood, Likelihood):
            rows = max(1, _BLOCK // max(likelihood.average.size, likelihood.values.size))
        blocks = (values[at : at + rows] for at in range(0, len(values), rows))
        total = self.log_prior(points) + np.concatenate(
            [likelihood(self.prior.models(block)) for block in blocks]
        )
        return np.where(np.isfinite(total), total, -np.inf)

    def _prior_slope(self, point: Array, spread: Array) -> Array:
        nudges = _NUDGE * np.diag(spread)
        up, down = self.log_prior(point + np.vstack([nudges, -nudges])).reshape(2, -1)
        with np.errstate(all="ignore"):
            return np.nan_to_num((up - down) / (2 * _NUDGE * spread), posinf=0, neginf=0)

    def laplace(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """The mode, by Fisher scoring, and the inverse of the information there."""
        marks = self.prior.quantiles([0.16, 0.5, 0.84])
        marks[:, self.prior.positive] = np.log(np.maximum(marks[:, self.prior.positive], 1e-130))
        spread = (marks[2] - marks[0]) / 2
        curvature = np.linalg.inv(self.prior.correlations) / np.outer(spread, spread)
        trials = marks[1] + spread * np.vstack(
            [np.zeros_like(spread), rng.normal(size=(_STARTS, spread.size))]
        )
        scale = np.diag(spread**2)
        for step_number in range(_MOST_STEPS):
            heights = self(trials)
            if np.isneginf(heights).all():
                raise InputError(
                    "The prior gives these readings no chance. Check that its degradation rate is "
                    "positive at their stresses, and that it is in their units of time and "
                    "degradation."
                )
            point = trials[heights.argmax()]
            if step_number and heights.max() - heights[0] < _LEAST_GAIN:
                break
            values = self.values(point)
            _, score, matrix = self.likelihood.derivatives(self.prior.models(values))
            chain = np.where(self.prior.positive, values, 1.0)
            slope = self._prior_slope(point, spread)
            with np.errstate(all="ignore"):
                inverse = invert(matrix * np.outer(chain, chain) + curvature)[0]
                scale = inverse if np.isfinite(inverse).all() else scale
                step = np.nan_to_num(scale @ (score * chain + slope), posinf=0, neginf=0)
            trials = point + _LENGTHS * step / max(
                1, np.abs(step[self.prior.positive]).max() / _LONGEST_STEP
            )
        return point, (scale + scale.T) / 2


def update(
    prior: Prior, increments: Increments | PathLikelihood, effective: int, seed: Seed
) -> Posterior:
    """`posterior`, for increments that are already grouped, or for the general model's likelihood."""
    rng, effective = generator(seed), whole("effective", effective)
    if isinstance(increments, PathLikelihood):
        target = _Target(prior, increments)
    else:
        target = _Target(prior, Likelihood.of(increments, prior.model.law))
    points, log_weights = importance.sample(target, *target.laplace(rng), effective, rng)
    reached, warnings = importance.effective_size(log_weights), []
    if not reached:
        raise InputError(
            "No draw could explain the readings. Check the prior's units, or widen it."
        )
    if reached < max(effective, LEAST_EFFECTIVE):
        remedy = f"Ask for an effective size of at least {LEAST_EFFECTIVE}"
        if reached < effective:
            remedy = "The posterior is far from normal: narrow a vague prior, or add readings"
        warnings.append(
            f"The posterior's {len(points)} draws are worth only {reached:.0f}, so its means and "
            f"intervals are unreliable. {remedy}."
        )
        _log.warning(warnings[0])
    weights = importance.normalised(log_weights)
    kept = weights > _LEAST_WEIGHT
    return Posterior(prior, target.values(points[kept]), weights[kept], None, tuple(warnings))


def check_inputs(prior: Prior, readings: Readings) -> None:
    """Refuse a prior and readings that do not speak of the same stress."""
    if not (isinstance(prior, Prior) and isinstance(readings, Readings)):
        raise InputError(
            "Give a Prior and then Readings. To add to a posterior, give its prior and all the "
            "readings, old and new."
        )
    if prior.model.slope is not None and "stress" not in readings.frame:
        raise InputError("The prior has a slope, but the readings have no stress. Add that column.")
    scales = prior.model.stress_scale, *prior.model.other_scales
    for scale, given in zip(
        scales, (readings.stress_unit, *readings.other_stress_units), strict=False
    ):
        if None not in (unit := getattr(scale, "unit", None), given) and unit != given:
            raise InputError(
                f"The prior's temperatures are in {unit} and the readings' in {given}. "
                f"Convert the readings."
            )


def evidence(model: Model, readings: Readings) -> Increments | PathLikelihood:
    """The readings in the form that `update` takes."""
    return PathLikelihood.of(readings, model) if model.terms else readings.increments(model)


def posterior(
    prior: Prior, readings: Readings, *, effective: int = 1000, seed: Seed = 0
) -> Posterior:
    """Update a prior with readings, by Bayes' rule (Li et al. 2017, eq. 7).

    The readings need not identify the model: one stress level will do. Sampling goes on until the
    draws are worth `effective` independent ones, and logs a warning if it cannot get there.

    >>> import pandas as pd
    >>> model = Model("wiener", intercept=0, precision=25)
    >>> prior = Prior.from_moments(model, {"intercept": 1, "precision": 5})
    >>> frame = pd.DataFrame({"unit": 1, "time": [1, 2, 3, 4], "value": [2.1, 3.9, 6.0, 8.0]})
    >>> round(float(posterior(prior, Readings(frame, start=0)).model.rate()), 1)
    2.0
    """
    check_inputs(prior, readings)
    found = update(prior, evidence(prior.model, readings), effective, seed)
    return replace(found, readings=readings)
