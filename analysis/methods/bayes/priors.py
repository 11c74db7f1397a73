"""Priors: what is believed about a model's parameters before the readings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from analysis.core.inference.confidence import tail
from analysis.core.inference.fitting import FittedModel
from analysis.core.inference.simulation import generator
from analysis.core.model.process import PARAMETERS, Model
from analysis.errors import InputError, choice, number, whole, within
from analysis.methods.bayes.marginals import logpdf
from analysis.methods.planning.criteria import scatters
from analysis.numerics.arrays import Array, Numbers, Seed
from analysis.reports.display import Display, Displayed

POSITIVE = tuple(name for name, parameter in PARAMETERS.items() if parameter.positive)
_HELD = 1e-4  # the prior's standard deviation for a time power that is held, as a part of it
_WIDEST = 0.8  # the standard deviation of the log of a scatter
_AT_ZERO = 50  # a standard error over its estimate. A fit gives 100 for an estimate of zero


def _scatter_prior(value: float, se: float, power: float) -> Any:
    """A log-normal prior for a parameter that is a standard deviation σ to some `power`.

    Where σ may be zero, its relative error is no guide to its log, and would allow any size. The
    prior then reaches about as high as the likelihood does: that is half-normal in σ for an
    estimate of zero, and otherwise about normal in σ².
    """
    error = se / value / abs(power)  # of σ, as a part of it
    if error <= _WIDEST:
        return stats.lognorm(se / value, scale=value)
    reach = error if error > _AT_ZERO else np.sqrt(1 + 2 * error)  # one standard error up
    median = value * max(1, reach / np.exp(_WIDEST)) ** power
    return stats.lognorm(_WIDEST * abs(power), scale=median)


def _fit_weibull(values: Array) -> tuple[float, float, float]:
    """The log of a Weibull variable has the extreme value distribution, which is quicker to fit."""
    location, scale = stats.gumbel_l.fit(np.log(values))
    return 1 / scale, 0.0, np.exp(location)


#: Each family's SciPy distribution, and the maximum likelihood fit of its arguments to a sample.
FAMILIES: dict[str, tuple[Any, Callable[[Array], tuple[float, ...]]]] = {
    "normal": (stats.norm, stats.norm.fit),
    "extreme value": (stats.gumbel_l, stats.gumbel_l.fit),
    "logistic": (stats.logistic, stats.logistic.fit),
    "gamma": (stats.gamma, lambda values: stats.gamma.fit(values, floc=0)),
    "weibull": (stats.weibull_min, _fit_weibull),
}


def families_for(name: str) -> tuple[str, ...]:
    """The families that Li et al. (2017, Section 2.3) consider for a parameter."""
    if name in POSITIVE:
        return "gamma", "logistic", "weibull"
    return "normal", "extreme value", "logistic"


def _check_names(model: Model, given: Mapping[str, object], what: str) -> None:
    if not isinstance(model, Model) or model.shape:
        raise InputError("A prior needs a single Model, such as fit.model, to give it its form.")
    names = model.parameter_names
    if not isinstance(given, Mapping):
        raise InputError(f"Give a dict with {what} for each of {', '.join(names)}.")
    for name in given:
        choice("parameter", name, names)
    if absent := [name for name in names if name not in given]:
        raise InputError(f"The prior needs {what} for {' and '.join(absent)} too.")


@dataclass(frozen=True, eq=False, repr=False)
class Prior(Displayed):
    """A distribution over the parameters of a `model`, π(θ).

    Most priors come from `from_moments` or `from_fit`.

    Parameters
    ----------
    model : gives the process, the time scale and the stress scale. A Tweedie power stays fixed.
    marginals : a frozen SciPy distribution for each of the model's parameters. Those of
        the positive parameters are cut off at zero.
    correlation : that of the parameters' normal scores (a Gaussian copula). By default, none.

    >>> model = Model("ig", intercept=-1.9, slope=1.7, precision=0.6)
    >>> prior = Prior.from_moments(model, {"intercept": 0.4, "slope": 0.4, "precision": 0.3})
    >>> prior.sample(1000, seed=1).shape
    (1000,)
    """

    model: Model
    marginals: Mapping[str, Any]
    correlation: Array | None = None

    def __post_init__(self) -> None:
        _check_names(self.model, self.marginals, "a distribution")
        ordered = {name: self.marginals[name] for name in self.model.parameter_names}
        object.__setattr__(self, "marginals", ordered)
        for name, marginal in ordered.items():
            if not isinstance(getattr(marginal, "dist", None), stats.rv_continuous):
                raise InputError(f"The prior of {name} must be like scipy.stats.norm(0, 1).")
            within(f"The prior median of {name}", marginal.median(), PARAMETERS[name].lower)
        if self.correlation is not None:
            matrix, size = within("A correlation", self.correlation), len(ordered)
            shaped = np.shape(matrix) == (size, size) and np.allclose(matrix, matrix.T)
            if not (
                shaped and np.allclose(np.diag(matrix), 1) and np.linalg.eigvalsh(matrix)[0] > 0
            ):
                raise InputError(
                    f"The correlations must form a symmetric, positive definite {size} × {size} "
                    f"matrix with a unit diagonal, in the order {', '.join(ordered)}."
                )
            object.__setattr__(self, "correlation", matrix)

    @classmethod
    def from_moments(cls, model: Model, sd: Mapping[str, float]) -> "Prior":
        """Independent priors, with the model's values as means and these standard deviations.

        They are gamma for the positive parameters, and normal for the rest.
        """
        _check_names(model, sd, "a standard deviation")
        marginals = {}
        for name, value in sd.items():
            mean, spread = getattr(model, name), number(f"The prior sd of {name}", value, 0)
            if name in POSITIVE:
                marginals[name] = stats.gamma((mean / spread) ** 2, scale=spread**2 / mean)
            else:
                marginals[name] = stats.norm(mean, spread)
        return cls(model, marginals)

    @classmethod
    def from_covariance(cls, model: Model, covariance: Array, widen: float = 1.0) -> "Prior":
        """The joint prior that estimates and their covariance imply, correlations included.

        It is normal in the logs of the positive parameters and in the rest themselves, as a fit's
        intervals are. `widen` multiplies every standard error, for a product that may have changed.
        A time power with no variance is held, and a scatter that may be zero has a bounded spread.
        """
        names = model.parameter_names
        matrix = within("Each entry of the covariance", covariance)
        if np.shape(matrix) != (len(names),) * 2:
            raise InputError(f"The covariance needs a row and a column for each of {names}.")
        held = np.equal(names, "time_power") & (np.diag(matrix) == 0)
        matrix = matrix + np.diag(held * (_HELD * (model.time_power or 0)) ** 2)
        se = np.sqrt(within("Each variance", np.diag(matrix), 0))
        marginals = {}
        for name, spread in zip(names, number("widen", widen, 0) * se, strict=True):
            centre = getattr(model, name)
            if name in scatters(model):
                marginals[name] = _scatter_prior(centre, spread, -2 if name == "precision" else 1)
            elif name in POSITIVE:
                marginals[name] = stats.lognorm(spread / centre, scale=centre)
            else:
                marginals[name] = stats.norm(centre, spread)
        return cls(model, marginals, matrix / np.outer(se, se))

    @classmethod
    def from_fit(cls, fit: FittedModel, widen: float = 1.0) -> "Prior":
        """`from_covariance` for the fit to an earlier test. Do not update it with the same readings."""
        if not fit.converged or np.isnan(fit.covariance).any():
            raise InputError(
                "This fit has no standard errors, so it gives no prior. Fit a simpler model, or "
                "state the prior with Prior.from_moments."
            )
        table = pd.DataFrame(fit.covariance, list(fit.parameter_names), list(fit.parameter_names))
        names = list(fit.model.parameter_names)  # which a held time power is among
        matrix = table.reindex(index=names, columns=names, fill_value=0.0).to_numpy()
        return cls.from_covariance(fit.model, matrix, widen)

    @cached_property
    def positive(self) -> Array:
        """Which parameters must be above zero."""
        return np.isin(list(self.marginals), POSITIVE)

    @property
    def correlations(self) -> Array:
        """`correlation` as a matrix, even where there is none."""
        return np.eye(len(self.marginals)) if self.correlation is None else self.correlation

    def models(self, values: Array) -> Model:
        """The batch of models whose parameters lie along the last axis of `values`."""
        return replace(self.model, **dict(zip(self.marginals, values.T, strict=True)))

    def scores(self, values: Array) -> Array:
        """How many standard deviations out each value would lie if its marginal were normal."""
        pairs = zip(self.marginals.values(), values.T, strict=True)
        with np.errstate(all="ignore"):
            below, above = np.array([(m.logcdf(x), m.logsf(x)) for m, x in pairs]).swapaxes(0, 1)
        return (special.ndtri_exp(np.minimum(below, above)) * np.where(below < above, 1, -1)).T

    def log_density(self, values: Array) -> Array:
        """log π(θ), but for the cut at zero, with the parameters along the last axis."""
        pairs = zip(self.marginals.values(), values.T, strict=True)
        with np.errstate(all="ignore"):
            total = sum(logpdf(m.dist, x, *m.args, **m.kwds) for m, x in pairs)
            if self.correlation is not None:
                z = self.scores(values).T
                total -= 0.5 * (z * (np.linalg.solve(self.correlation, z) - z)).sum(axis=0)
                total -= 0.5 * np.linalg.slogdet(self.correlation)[1]
        return np.where(np.isfinite(total), total, -np.inf)

    def quantiles(self, shares: Numbers) -> Array:
        """Each parameter's quantiles after the cut at zero, with the parameters along a last axis."""
        columns = []
        for name, marginal in self.marginals.items():
            cut = marginal.cdf(PARAMETERS[name].lower)
            columns.append(marginal.ppf(cut + (1 - cut) * np.asarray(shares)))
        return np.stack(columns, axis=-1)

    def sample(self, draws: int, seed: Seed) -> Model:
        """A batch of models drawn from the prior."""
        rng, draws = generator(seed), whole("draws", draws)
        root, kept = np.linalg.cholesky(self.correlations), np.empty((0, len(self.marginals)))
        while len(kept) < draws:
            shares = special.ndtr(root @ rng.standard_normal((draws, len(root))).T)
            pairs = zip(self.marginals.values(), shares, strict=True)
            values = np.column_stack([marginal.ppf(share) for marginal, share in pairs])
            kept = np.vstack([kept, values[(values[:, self.positive] > 0).all(axis=1)]])
        return self.models(kept[:draws])

    def parameters(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each parameter's family, mean, standard deviation and central interval."""
        names = {law.name: family for family, (law, _) in FAMILIES.items()}
        rows = [
            (names.get(m.dist.name, m.dist.name), m.mean(), m.std())
            for m in self.marginals.values()
        ]
        frame = pd.DataFrame(rows, index=list(self.marginals), columns=["family", "mean", "sd"])
        lower, upper = self.quantiles([tail(confidence), 1 - tail(confidence)])
        return frame.assign(lower=lower, upper=upper)

    def _display(self) -> Display:
        kind = "independent" if self.correlation is None else "correlated"
        headline = f"Prior for the {self.model.process} process, with {kind} parameters"
        return Display(headline, self.parameters(), digits=3)
